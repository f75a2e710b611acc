/* The questions that most campaigns raise, asked and answered for the report. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/figure.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/campaign/drawing.h"
#include "rig/campaign/exchangers.h"
#include "rig/campaign/methods.h"
#include "rig/campaign/questions.h"
#include "store/export/selection.h"

#define MOST_FACTORS 3
#define MOST_FINDINGS 14 /* and as many warnings fill a page */
#define MOST_HEADLINES 3
#define MOST_COLUMNS 5
#define MOST_LOADS 8
#define LEAST_CHANGE 0.03 /* of a lesser result, for a place among the findings */

struct review {
    struct whr_campaign *campaign;
    json_t *answer, *factors;
    json_t *results;  /* their names, the headlines first */
    size_t headlines; /* those that are compared and drawn */
    size_t merits;    /* those that are compared, and reported if they differ */
    const char *flow; /* the one with the most settings, or NULL */
};

static bool has_variable(const struct whr_campaign *campaign, const char *name)
{
    struct whr_variable variable;
    bool found = whr_variable_find(campaign, name, &variable, NULL);
    whr_variable_free(&variable);
    return found;
}

static void offer(const struct review *review, json_t *list, const char *name)
{
    const json_t *lists[] = {review->results, list};
    for (size_t i = 0; i < WHR_COUNT(lists); i++)
        for (size_t j = 0; j < json_array_size(lists[i]); j++)
            if (strcmp(json_string_value(json_array_get(lists[i], j)), name) == 0)
                return;
    if (has_variable(review->campaign, name))
        json_array_append_new(list, json_string(name));
}

/* Those of a plant's results whose names end in one of `endings`; or the simplest plant's. */
static void offer_of_plant(const struct review *review, json_t *list, const json_t *plant,
                           const char *endings, const char *simplest)
{
    char word[WHR_NAME_SIZE];
    const json_t *headlines = json_object_get(plant, "headlines");
    while (!headlines && whr_word_next(&simplest, word, sizeof word))
        offer(review, list, word);
    for (size_t i = 0; i < json_array_size(headlines); i++) {
        const char *name = whr_member_text(json_array_get(headlines, i), "name");
        for (const char *rest = endings; whr_word_next(&rest, word, sizeof word);)
            if (strlen(name) >= strlen(word) &&
                strcmp(name + strlen(name) - strlen(word), word) == 0 &&
                !json_is_true(json_object_get(json_array_get(headlines, i), "input")))
                offer(review, list, name);
    }
}

/* First the few that stand for each plant, then its other merits, then its heats and powers. */
static void choose_results(struct review *review)
{
    json_t *lesser = json_array(), *plant, *name;
    size_t i, j;
    json_array_foreach (review->campaign->plants, i, plant) {
        json_t *merits = json_array();
        offer_of_plant(review, merits, plant,
                       "plant_w_net|plant_efficiency|_eta_power|_eta_enthalpy|_effectiveness|_ua",
                       "effectiveness|ua");
        json_array_foreach (merits, j, name)
            json_array_append(j < MOST_HEADLINES ? review->results : lesser, name);
        json_decref(merits);
    }
    review->headlines = json_array_size(review->results);
    json_array_foreach (lesser, i, name)
        offer(review, review->results, json_string_value(name));
    json_decref(lesser);
    review->merits = json_array_size(review->results);
    json_array_foreach (review->campaign->plants, i, plant)
        offer_of_plant(review, review->results, plant, "_w|_q|_q_cold|_q_hot|_closure",
                       "q_wf|q_ex|closure");
}

static const char *most_varied_flow(const struct whr_campaign *campaign)
{
    json_t *conditions = whr_campaign_conditions(campaign);
    struct whr_trend_point *points = whr_alloc(campaign->count + 1, sizeof *points);
    const char *best = NULL;
    size_t most = 1;
    for (size_t i = 0; i < json_array_size(conditions); i++) {
        struct whr_variable flow;
        (void)whr_variable_find(campaign, json_string_value(json_array_get(conditions, i)), &flow,
                                NULL);
        size_t count = 0;
        for (size_t trial = 0; flow.dimension == WHR_MASS_FLOW && trial < campaign->count; trial++)
            if (!isnan(flow.values[trial].value))
                points[count++].x = flow.values[trial];
        size_t levels = whr_trend_levels(points, count, WHR_SAME_SETTING);
        /* Where the pump was set with each load, the results follow the working fluid. */
        if (levels > most || (best && levels == most && strcmp(flow.name, "m_wf") == 0))
            best = whr_campaign_text(campaign, "%s", flow.name);
        most = levels > most ? levels : most;
        whr_variable_free(&flow);
    }
    free(points);
    json_decref(conditions);
    return best;
}

static void add_new_items(json_t *list, const json_t *items)
{
    for (size_t i = 0; i < json_array_size(items) && json_array_size(list) < MOST_FINDINGS; i++) {
        bool seen = false;
        for (size_t j = 0; j < json_array_size(list); j++)
            seen = seen || json_equal(json_array_get(list, j), json_array_get(items, i));
        if (!seen)
            json_array_append(list, json_array_get(items, i));
    }
}

/* Takes `request`. NULL if the question has no answer here. */
static json_t *ask(struct review *review, whr_question *question, json_t *request)
{
    json_t *answer = question(review->campaign, request, NULL);
    json_decref(request);
    json_array_append_new(review->campaign->pool, answer);
    return answer;
}

static void adopt(struct review *review, const json_t *answer)
{
    add_new_items(json_object_get(review->answer, "findings"), json_object_get(answer, "findings"));
    add_new_items(json_object_get(review->answer, "warnings"), json_object_get(answer, "warnings"));
}

static bool add_figure(struct review *review, const json_t *answer, const char *remark)
{
    const json_t *figure = json_object_get(answer, "figure");
    if (json_array_size(json_object_get(figure, "series")) == 0)
        return false;
    struct whr_buffer svg = {0};
    whr_figure_svg(figure, &svg);
    char *fits = whr_join_texts(json_object_get(answer, "findings"), NULL, " ");
    json_array_append_new(
        json_object_get(review->answer, "figures"),
        json_pack("{ss ss}", "svg", svg.data, "caption",
                  whr_campaign_text(review->campaign, "%s. %s",
                                    whr_member_text(json_object_get(figure, "y"), "label"),
                                    remark ? remark : fits)));
    free(fits);
    whr_buffer_free(&svg);
    return true;
}

/* The first factor; else the engine's load, so that no curve is drawn across several loads. */
static const char *series_by(const struct review *review)
{
    static const char *const loads[] = {"torque", "t_ex_in"};
    const struct whr_campaign *campaign = review->campaign;
    const char *by = json_string_value(json_array_get(review->factors, 0));
    const char **settings = whr_alloc(campaign->count + 1, sizeof *settings);
    for (size_t i = 0; !by && i < WHR_COUNT(loads); i++) {
        size_t count = whr_variable_settings(campaign, loads[i], settings);
        if (count > 1 && count <= MOST_LOADS && count < campaign->count)
            by = loads[i];
    }
    free(settings);
    return by;
}

static bool plot(struct review *review, const char *x, const char *y, const char *fit)
{
    return add_figure(
        review,
        ask(review, whr_campaign_plot,
            json_pack("{ss ss ss ss*}", "x", x, "y", y, "fit", fit, "by", series_by(review))),
        NULL);
}

static void add_column(const struct whr_campaign *campaign, const char *name, bool with_u95,
                       json_t *headings, json_t *cells)
{
    struct whr_variable variable;
    if (whr_variable_find(campaign, name, &variable, NULL)) {
        json_array_append_new(headings, json_sprintf(*variable.unit.symbol ? "%s (%s)" : "%s%s",
                                                     name, variable.unit.symbol));
        variable.unit.symbol[0] = '\0';
    }
    for (size_t i = 0; variable.known && i < campaign->count; i++) {
        const char *id =
            whr_campaign_text(campaign, "%lld", json_integer_value(whr_campaign_id(campaign, i)));
        struct whr_estimate value = variable.values[i];
        char number[WHR_NUMBER_SIZE];
        if (!json_object_get(cells, id))
            json_object_set_new(cells, id, json_array());
        json_array_append_new(
            json_object_get(cells, id),
            json_string(
                isnan(value.value) ? "–"
                : with_u95
                    ? whr_variable_amount(campaign, &variable, value.value, value.u95)
                    : whr_number_round(whr_shown_value(variable.unit, value.value), 3, number)));
    }
    whr_variable_free(&variable);
}

static json_t *tabulate(const struct review *review)
{
    json_t *headings = json_array(), *cells = json_object();
    if (review->flow)
        add_column(review->campaign, review->flow, false, headings, cells);
    for (size_t i = 0; i < json_array_size(review->results) && i < MOST_COLUMNS; i++)
        add_column(review->campaign, json_string_value(json_array_get(review->results, i)), true,
                   headings, cells);
    return json_pack("{so so}", "headings", headings, "cells", cells);
}

static void say_overview(struct review *review)
{
    const struct whr_campaign *campaign = review->campaign;
    size_t judged = 0, closing = 0;
    for (size_t i = 0; i < campaign->count; i++) {
        const json_t *closes =
            json_object_get(json_object_get(whr_campaign_trial(campaign, i), "summary"), "closes");
        judged += json_is_boolean(closes);
        closing += json_is_true(closes);
    }
    if (judged)
        whr_answer_say(review->answer,
                       "The energy balance closes within its uncertainty in %zu of %zu trials.",
                       closing, judged);
    size_t i;
    json_t *row;
    json_array_foreach (json_object_get(review->answer, "uncertainties"), i, row)
        if (i < review->headlines)
            whr_answer_say(review->answer, "%s ranges from %s.",
                           json_string_value(json_array_get(row, 0)),
                           json_string_value(json_array_get(row, 1)));
}

/* One that is both sure and large enough to matter. */
static bool finds_a_difference(const json_t *answer)
{
    const json_t *differences = json_object_get(answer, "differences");
    for (size_t i = 0; i < json_array_size(differences); i++) {
        const json_t *each = json_array_get(differences, i);
        if (json_is_true(json_object_get(each, "significant")) &&
            !(fabs(whr_member_number(each, "ratio") - 1) < LEAST_CHANGE))
            return true;
    }
    return false;
}

static void draw_conclusions(struct review *review)
{
    size_t factors = json_array_size(review->factors);
    for (size_t i = 0; i < review->merits; i++) {
        for (size_t j = 0; j == 0 || (j < factors && j < MOST_FACTORS); j++) {
            const json_t *answer =
                ask(review, whr_campaign_compare,
                    json_pack("{sO sO*}", "of", json_array_get(review->results, i), "by",
                              json_array_get(review->factors, j)));
            if (i < review->headlines || finds_a_difference(answer))
                adopt(review, answer);
        }
    }
    const char *x = review->flow ? review->flow : "trial";
    for (size_t i = 0; i < json_array_size(review->results); i++) {
        const char *name = json_string_value(json_array_get(review->results, i));
        bool closure = strstr(name, "closure");
        /* A plant that lacks the flow is drawn trial by trial. */
        if ((closure || i <= review->headlines) &&
            (closure || !review->flow || !plot(review, x, name, "auto")))
            plot(review, "trial", name, "none");
    }
    if (!review->flow)
        return;
    const json_t *wilson = ask(review, whr_campaign_wilson, json_pack("{ss}", "vary", x));
    if (!json_is_true(json_object_get(wilson, "determined")))
        return;
    adopt(review, wilson);
    add_figure(review, wilson, "A Wilson plot: each line meets the axis at the other resistances.");
    if (json_is_object(json_object_get(wilson, "pressure_drop")))
        plot(review, x, whr_campaign_text(review->campaign, "dp_%s", x + 2), "power");
}

json_t *whr_campaign_review(struct whr_store *store, const json_t *ids, struct whr_error *error)
{
    struct whr_buffer list = {0};
    for (size_t i = 0; i < json_array_size(ids); i++)
        whr_buffer_printf(&list, "%s%lld", i ? "," : "",
                          json_integer_value(json_array_get(ids, i)));
    struct whr_campaign *campaign =
        whr_campaign_load(store, &(struct whr_trial_choice){list.data}, error);
    whr_buffer_free(&list);
    if (!campaign)
        return NULL;
    struct review review = {campaign, whr_answer_new(campaign), whr_campaign_factors(campaign),
                            json_array(), .flow = most_varied_flow(campaign)};
    json_object_set_new(review.answer, "figures", json_array());
    if (campaign->count > 0) {
        choose_results(&review);
        json_object_update_new(review.answer,
                               json_pack("{so so so so}", "table", tabulate(&review), "instruments",
                                         whr_campaign_instruments(campaign), "uncertainties",
                                         whr_campaign_uncertainties(campaign, review.results),
                                         "methods", whr_campaign_methods(campaign)));
        say_overview(&review);
        draw_conclusions(&review);
    }
    json_decref(review.factors);
    json_decref(review.results);
    whr_campaign_free(campaign);
    return review.answer;
}

json_t *whr_campaign_names(struct whr_campaign *campaign, const json_t *request,
                           struct whr_error *error)
{
    (void)request, (void)error;
    struct review review = {campaign, whr_answer_new(campaign), .results = json_array()};
    choose_results(&review);
    json_t *names = whr_variable_names(campaign), *variables = json_array(), *name;
    size_t i;
    json_array_foreach (names, i, name)
        json_array_append_new(variables,
                              json_pack("{sO ss}", "name", name, "label",
                                        whr_variable_label(campaign, json_string_value(name))));
    json_decref(names);
    json_object_update_new(review.answer,
                           json_pack("{so so so so}", "variables", variables, "factors",
                                     whr_campaign_factors(campaign), "results", review.results,
                                     "flow", whr_json_text(most_varied_flow(campaign))));
    return review.answer;
}
