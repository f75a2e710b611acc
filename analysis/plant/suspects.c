/*
 * Which sensor or loss explains a failed test, by a generalised likelihood ratio.
 * Each would move the tests in a direction of its own, and is a suspect if what is
 * left of their residuals beside that direction would pass.
 */
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/propagation.h"
#include "analysis/plant/evaluation.h"
#include "analysis/plant/reconciliation.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/number.h"

#define ALIKE 0.9995 /* the cosine between directions that no test tells apart */
#define NEAR_BEST 4  /* of chi-square, within which a pair is as likely as the best */
#define FAR_OUT 2    /* a factor by which a meter is wrong in its unit or range, not by drift */

struct candidate {
    struct whr_suspect suspect;
    double direction[WHR_MAX_EQUATIONS]; /* of length 1 */
    double scale;                        /* what a unit of its size moves the tests by */
    double along;                        /* the residuals' share in that direction */
    double rank;                         /* within its group */
    bool chosen;
};

struct inquiry {
    const struct whr_balance *balance;
    size_t tests, count;
    double residuals[WHR_MAX_EQUATIONS], chi_square;
    struct candidate *candidates;
};

double whr_chi_square_tail(double chi_square, int freedom)
{
    if (freedom <= 0)
        return 1;
    double half = fmax(chi_square, 0) / 2, odd = freedom % 2 / 2.0;
    double tail = odd ? erfc(sqrt(half)) : 0;
    double term = exp(-half) * (odd ? 2 * sqrt(half / M_PI) : 1);
    for (int i = 1; i <= freedom / 2; i++) {
        tail += term;
        term *= half / (i + odd);
    }
    return tail;
}

/* What a component's streams give up, where that is known to bound its loss. */
static double most_loss(const struct whr_balance *balance, int index)
{
    const struct whr_plant_component *component = &balance->setup.plant->components[index];
    if (component->kind == WHR_EXPANDER)
        return whr_shaft_power(balance, component) +
               whr_balance_get(balance, component->results[WHR_PART_Q_LOSS]);
    return whr_balance_get(balance, component->results[WHR_PART_Q_HOT]);
}

/* A loss is no gain, and a sensor would not be wrong by so much and still look alive. */
static bool is_possible(const struct inquiry *inquiry, const struct whr_suspect *suspect,
                        double size)
{
    const struct whr_balance *balance = inquiry->balance;
    if (suspect->input == WHR_NONE) {
        struct whr_losses losses = whr_component_losses(balance, suspect->component);
        if (size > fmax(most_loss(balance, suspect->component), 0) * (1 + 1e-6) &&
            !isnan(most_loss(balance, suspect->component)))
            return false;
        return size > 0 || (losses.stated && size + losses.shell > -0.5 * losses.shell);
    }
    double reading = balance->in[suspect->input];
    enum whr_dimension dimension = balance->setup.plant->inputs[suspect->input].dimension;
    if (dimension == WHR_TEMPERATURE)
        return fabs(size) < reading / 2;
    if (dimension == WHR_PRESSURE || dimension == WHR_DIMENSIONLESS)
        return size < reading && size > -2 * reading;
    return size < reading; /* the truth is positive */
}

/* A flow that reads far too low makes the tests too sharp, so they are made again without it. */
static void retest_far_out(const struct whr_balance *balance, const struct whr_tests *tests,
                           struct whr_suspect *suspect)
{
    enum whr_dimension dimension = balance->setup.plant->inputs[suspect->input].dimension;
    double reading = balance->in[suspect->input], truth = reading - suspect->size;
    if ((dimension != WHR_MASS_FLOW && dimension != WHR_VOLUME_FLOW) || truth < FAR_OUT * reading)
        return;
    struct whr_balance mended;
    whr_balance_fork(&mended, balance);
    mended.balances_only = true;
    mended.in[suspect->input] = truth;
    whr_balance_compute(&mended, NULL, NULL);
    suspect->left = fmin(suspect->left, tests->retest(tests->problem, &mended));
}

static void add_candidate(struct inquiry *inquiry, const struct whr_tests *tests, size_t column,
                          int input, int component)
{
    struct candidate *candidate = &inquiry->candidates[inquiry->count];
    for (size_t i = 0; i < inquiry->tests; i++)
        candidate->direction[i] = tests->rows[i * tests->length + column];
    candidate->scale = sqrt(whr_dot(candidate->direction, candidate->direction, inquiry->tests));
    if (!(candidate->scale > (input == WHR_NONE ? 1e-9 : 0)))
        return;
    for (size_t i = 0; i < inquiry->tests; i++)
        candidate->direction[i] /= candidate->scale;
    candidate->along = whr_dot(candidate->direction, inquiry->residuals, inquiry->tests);
    candidate->suspect =
        (struct whr_suspect){input, component, candidate->along / candidate->scale,
                             fmax(inquiry->chi_square - pow(candidate->along, 2), 0)};
    if (input != WHR_NONE)
        retest_far_out(inquiry->balance, tests, &candidate->suspect);
    inquiry->count++;
}

static bool choose_singles(struct inquiry *inquiry)
{
    bool any = false;
    for (size_t i = 0; i < inquiry->count; i++) {
        struct candidate *candidate = &inquiry->candidates[i];
        const struct whr_suspect *suspect = &candidate->suspect;
        /* One that takes little off chi-square explains nothing, however narrowly it failed. */
        candidate->chosen =
            is_possible(inquiry, suspect, suspect->size) &&
            whr_chi_square_tail(suspect->left, (int)inquiry->tests - 1) >= WHR_CLEARED &&
            suspect->left < inquiry->chi_square - 1;
        any |= candidate->chosen;
    }
    return any;
}

static void try_pair(struct inquiry *inquiry, struct candidate *pair[2])
{
    double cosine = whr_dot(pair[0]->direction, pair[1]->direction, inquiry->tests);
    if (fabs(cosine) > ALIKE)
        return;
    double sizes[2], left = inquiry->chi_square;
    for (int i = 0; i < 2; i++) {
        double along = (pair[i]->along - cosine * pair[!i]->along) / (1 - cosine * cosine);
        left -= along * pair[i]->along;
        sizes[i] = along / pair[i]->scale;
        if (!is_possible(inquiry, &pair[i]->suspect, sizes[i]))
            return;
    }
    /* Of pairs that fit alike, as all do against two tests, the one with the least errors. */
    double strain = pow(sizes[0] * pair[0]->scale, 2) + pow(sizes[1] * pair[1]->scale, 2);
    for (int i = 0; i < 2; i++) {
        struct whr_suspect *suspect = &pair[i]->suspect;
        if (suspect->paired && left + 1e-6 * strain >= suspect->left + 1e-6 * pair[i]->rank)
            continue;
        *suspect = (struct whr_suspect){suspect->input, suspect->component, sizes[i], fmax(left, 0),
                                        .paired = true};
        pair[i]->rank = strain;
    }
}

static void choose_pairs(struct inquiry *inquiry)
{
    struct candidate *all = inquiry->candidates;
    for (size_t i = 0; i < inquiry->count; i++)
        for (size_t j = 0; j < i; j++)
            try_pair(inquiry, (struct candidate *[]){&all[i], &all[j]});
    double best = INFINITY;
    for (size_t i = 0; i < inquiry->count; i++)
        if (all[i].suspect.paired)
            best = fmin(best, all[i].suspect.left);
    for (size_t i = 0; i < inquiry->count; i++)
        all[i].chosen = all[i].suspect.paired && all[i].suspect.left <= best + NEAR_BEST;
}

/* The best of those not yet listed: in `leader`'s group, or if that is NULL to lead the next. */
static struct candidate *next_suspect(const struct inquiry *inquiry, const struct candidate *leader)
{
    struct candidate *best = NULL;
    for (size_t i = 0; i < inquiry->count; i++) {
        struct candidate *each = &inquiry->candidates[i];
        if (!each->chosen ||
            (leader && fabs(whr_dot(each->direction, leader->direction, inquiry->tests)) < ALIKE))
            continue;
        if (!best || (leader ? each->rank < best->rank : each->suspect.left < best->suspect.left))
            best = each;
    }
    return best;
}

/* A loss or a sensor with no stated accuracy could be anything, and so leads its group. */
static void list_suspects(struct inquiry *inquiry, struct whr_assessment *assessment)
{
    for (size_t i = 0; i < inquiry->count; i++) {
        const struct whr_suspect *suspect = &inquiry->candidates[i].suspect;
        double u95 = suspect->input == WHR_NONE ? NAN : assessment->input_u95[suspect->input];
        inquiry->candidates[i].rank = isnan(u95) ? 0 : fabs(suspect->size) / u95;
    }
    assessment->suspects =
        whr_realloc(assessment->suspects, assessment->suspect_count + inquiry->count + 1,
                    sizeof *assessment->suspects);
    int group = assessment->suspect_count > 0;
    for (struct candidate *leader; (leader = next_suspect(inquiry, NULL));) {
        group++;
        for (struct candidate *each; (each = next_suspect(inquiry, leader));) {
            each->chosen = false;
            each->suspect.group = group;
            assessment->suspects[assessment->suspect_count++] = each->suspect;
        }
    }
}

void whr_find_suspects(const struct whr_balance *balance, const struct whr_tests *tests,
                       struct whr_assessment *assessment)
{
    const struct whr_plant *plant = assessment->plant;
    struct inquiry inquiry = {balance, (size_t)tests->count};
    size_t most = (size_t)plant->component_count + 1;
    for (int input = 0; input < plant->input_count; input++)
        most += whr_set_has(&assessment->checked_inputs, input);
    inquiry.candidates = whr_alloc(most, sizeof *inquiry.candidates);
    for (size_t i = 0; i < inquiry.tests; i++)
        inquiry.residuals[i] = tests->rows[i * tests->length + tests->at_residual];
    inquiry.chi_square = whr_dot(inquiry.residuals, inquiry.residuals, inquiry.tests);
    for (int input = 0; input < plant->input_count; input++)
        if (plant->input_facts[input].measured && whr_set_has(&assessment->checked_inputs, input) &&
            !whr_set_has(&assessment->unchecked_inputs, input))
            add_candidate(&inquiry, tests, tests->at_inputs + (size_t)input, input, WHR_NONE);
    for (int i = 0; i < plant->component_count; i++)
        add_candidate(&inquiry, tests, tests->at_losses + (size_t)i, WHR_NONE, i);
    if (!choose_singles(&inquiry) && assessment->suspect_count == 0)
        choose_pairs(&inquiry);
    list_suspects(&inquiry, assessment);
    free(inquiry.candidates);
}

static json_t *name_of(const struct whr_plant *plant, const struct whr_suspect *suspect)
{
    if (suspect->input != WHR_NONE)
        return json_string(plant->inputs[suspect->input].name);
    return json_sprintf("%s_loss",
                        plant->declared ? plant->components[suspect->component].name : "shell");
}

json_t *whr_suspect_names(const struct whr_assessment *assessment)
{
    json_t *names = json_array();
    struct whr_set named = {0};
    for (size_t i = 0; i < assessment->suspect_count; i++) {
        const struct whr_suspect *suspect = &assessment->suspects[i];
        if (suspect->input == WHR_NONE || !whr_set_has(&named, suspect->input))
            json_array_append_new(names, name_of(assessment->plant, suspect));
        if (suspect->input != WHR_NONE)
            whr_set_add(&named, suspect->input);
    }
    return names;
}

static json_t *explain(const struct whr_balance *balance, const struct whr_suspect *suspect)
{
    const struct whr_plant *plant = balance->setup.plant;
    const char *more = suspect->paired ? ", and something in another group is wrong too" : "";
    if (suspect->input == WHR_NONE)
        return json_sprintf("%s loses or stores %.0f W %s than is counted%s",
                            plant->components[suspect->component].name, fabs(suspect->size),
                            suspect->size > 0 ? "more" : "less", more);
    const struct whr_parameter *sensor = &plant->inputs[suspect->input];
    if (suspect->swapped) {
        const char *other = plant->inputs[suspect[1].input].name;
        return json_sprintf(
            "%s and %s are swapped; for a stored trial, run whr reanalyse with --swap %s,%s",
            sensor->name, other, sensor->name, other);
    }
    double truth = balance->in[suspect->input] - suspect->size;
    bool temperature = sensor->dimension == WHR_TEMPERATURE;
    double ratio = balance->in[suspect->input] / truth, factor = fmax(ratio, 1 / ratio);
    char number[WHR_NUMBER_SIZE];
    if (!temperature && ratio < 0)
        return json_sprintf("%s has the wrong sign; a 'gain' of -1 turns it%s", sensor->name, more);
    if (!temperature && factor > FAR_OUT && isfinite(factor))
        return json_sprintf("%s reads %s times too %s; check its unit and its range%s",
                            sensor->name, whr_number_round(factor, 3, number),
                            ratio > 1 ? "high" : "low", more);
    return json_sprintf("%s reads %.3g %s too %s%s", sensor->name,
                        fabs(temperature ? suspect->size : 100 * suspect->size / truth),
                        temperature ? "K" : "%", suspect->size > 0 ? "high" : "low", more);
}

json_t *whr_suspects_explained(const struct whr_balance *balance,
                               const struct whr_assessment *assessment)
{
    const struct whr_plant *plant = assessment->plant;
    json_t *rows = json_array();
    for (size_t i = 0; i < assessment->suspect_count; i += 1 + assessment->suspects[i].swapped) {
        const struct whr_suspect *suspect = &assessment->suspects[i];
        bool loss = suspect->input == WHR_NONE;
        json_array_append_new(
            rows,
            json_pack(
                "{s:o, s:i, s:o, s:s, s:o, s:o, s:o}", "cause",
                suspect->swapped ? json_string("swapped") : name_of(plant, suspect), "group",
                suspect->group, "size", whr_json_number(suspect->size), "unit",
                whr_dimension_symbol(loss ? WHR_POWER : plant->inputs[suspect->input].dimension),
                "times_u95",
                whr_json_number(loss ? NAN
                                     : fabs(suspect->size) / assessment->input_u95[suspect->input]),
                "chi_square_left", whr_json_number(suspect->left), "message",
                explain(balance, suspect)));
    }
    return rows;
}
