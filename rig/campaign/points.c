#include "rig/campaign/points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/stats/line.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/campaign/exchangers.h"

#define USUAL_TOLERANCE 0.05
#define LEAST_SPAN 20.0 /* K */
#define DRIFT_CONFIDENCE 0.99

static bool add_condition(const struct whr_campaign *campaign, const char *name,
                          const char *unwanted, struct whr_points *points, struct whr_error *error)
{
    if (points->condition_count == WHR_MOST_CONDITIONS)
        return whr_fail(error, "bad_option", "match at most %d conditions", WHR_MOST_CONDITIONS);
    struct whr_variable *condition = &points->conditions[points->condition_count];
    bool found = whr_variable_find(campaign, name, condition, error);
    if (found && strcmp(condition->name, unwanted) != 0)
        points->condition_count++;
    else
        whr_variable_free(condition);
    return found;
}

/* The usual ones that no trial has are passed over, and so is what is being compared. */
static bool read_conditions(const struct whr_campaign *campaign, const json_t *request,
                            const char *result, struct whr_points *points, struct whr_error *error)
{
    const char *match = whr_request_option(request, "match");
    const char *by = whr_request_option(request, "by");
    json_t *usual = match ? NULL : whr_campaign_conditions(campaign);
    for (size_t i = 0; i < json_array_size(usual); i++) {
        const char *name = json_string_value(json_array_get(usual, i));
        if (!by || strcasecmp(by, name) != 0)
            (void)add_condition(campaign, name, result, points, NULL);
    }
    json_decref(usual);
    if (!match || strcmp(match, "none") == 0)
        return true;
    char *list = whr_strdup(match);
    bool ok = true;
    for (char *rest = list; ok && rest;)
        ok = add_condition(campaign, whr_trim(strsep(&rest, ",")), result, points, error);
    free(list);
    return ok;
}

double whr_points_scale(const struct whr_points *points, const struct whr_variable *variable,
                        double value)
{
    return variable->dimension == WHR_TEMPERATURE ? points->span : fmax(fabs(value), 1e-300);
}

static double inlet_span(const struct whr_campaign *campaign, const struct whr_points *points)
{
    struct whr_line spans = {0};
    for (size_t trial = 0; trial < campaign->count; trial++) {
        double low = NAN, high = NAN;
        for (size_t i = 0; i < points->condition_count; i++) {
            if (points->conditions[i].dimension != WHR_TEMPERATURE)
                continue;
            low = fmin(low, points->conditions[i].values[trial].value);
            high = fmax(high, points->conditions[i].values[trial].value);
        }
        if (!isnan(low))
            whr_line_add(&spans, 0, high - low);
    }
    return fmax(spans.y, LEAST_SPAN);
}

/* The largest relative difference in any condition; NaN if one is unknown. */
static double distance(const struct whr_points *points, size_t one, size_t other)
{
    double largest = 0;
    for (size_t i = 0; i < points->condition_count; i++) {
        const struct whr_variable *condition = &points->conditions[i];
        double a = condition->values[one].value, b = condition->values[other].value;
        if (isnan(a - b))
            return NAN;
        largest = fmax(largest, fabs(a - b) / whr_points_scale(points, condition, (a + b) / 2));
    }
    return largest;
}

bool whr_points_find(const struct whr_campaign *campaign, const json_t *request,
                     const struct whr_variable *result, struct whr_points *points,
                     struct whr_error *error)
{
    *points = (struct whr_points){.tolerance = USUAL_TOLERANCE,
                                  .of_trial = whr_alloc(campaign->count + 1, sizeof(int))};
    if (!whr_request_amount(request, "within", WHR_DIMENSIONLESS, 0, 0.5, &points->tolerance,
                            error) ||
        !read_conditions(campaign, request, result->name, points, error))
        return false;
    points->span = inlet_span(campaign, points);
    /* A trial joins the point whose first trial is nearest, or else begins one. */
    for (size_t trial = 0; trial < campaign->count; trial++) {
        bool usable = !isnan(result->values[trial].value + distance(points, trial, trial));
        double nearest = points->tolerance;
        points->of_trial[trial] = usable ? (int)trial : -1;
        for (size_t first = 0; usable && first < trial; first++) {
            if (points->of_trial[first] != (int)first || distance(points, first, trial) > nearest)
                continue;
            nearest = distance(points, first, trial);
            points->of_trial[trial] = (int)first;
        }
    }
    return true;
}

void whr_points_free(struct whr_points *points)
{
    while (points->condition_count > 0)
        whr_variable_free(&points->conditions[--points->condition_count]);
    free(points->of_trial);
}

void whr_classes_split(const struct whr_campaign *campaign, const char *factor, int *classes)
{
    /* Backwards, so that the earlier trials still show their old classes. */
    for (size_t trial = campaign->count; trial-- > 0;) {
        size_t first = 0;
        while (classes[trial] >= 0 &&
               (classes[first] != classes[trial] ||
                !whr_same_level(whr_campaign_level(campaign, first, factor),
                                whr_campaign_level(campaign, trial, factor))))
            first++;
        classes[trial] = classes[trial] < 0 ? -1 : (int)first;
    }
}

/* Hours from the first trial; or its place, if the trials' times do not tell them apart. */
static double *list_moments(const struct whr_campaign *campaign)
{
    double *moments = whr_alloc(campaign->count + 1, sizeof *moments);
    bool timed = true;
    for (size_t i = 0; i < campaign->count; i++) {
        moments[i] = whr_json_get(whr_campaign_trial(campaign, i), "start", WHR_DIMENSIONLESS);
        timed = timed && !isnan(moments[i]) && (i == 0 || moments[i] != moments[i - 1]);
    }
    for (size_t i = 0; !timed && i < campaign->count; i++)
        moments[i] = (double)i;
    return moments;
}

/* One slope through all the repeated points, each about its own mean. */
static void judge_drift(const struct whr_campaign *campaign, const struct whr_variable *result,
                        const struct whr_line *pooled, double freedom, double length,
                        json_t *answer)
{
    if (freedom < 2 || !(pooled->xx > 0)) {
        json_object_set_new(answer, "drift", json_null());
        return;
    }
    double change = whr_beyond_rounding(pooled->xy / pooled->xx * length, pooled->y);
    double misfit = fmax(pooled->yy - pooled->xy * pooled->xy / pooled->xx, 0);
    double error =
        whr_beyond_rounding(sqrt(misfit / (freedom - 1) / pooled->xx) * length, pooled->y);
    double u95 = error * whr_student_t(0.95, freedom - 1);
    bool significant =
        fabs(change) > error * whr_student_t(DRIFT_CONFIDENCE, freedom - 1) && change != 0;
    json_object_set_new(answer, "drift",
                        json_pack("{so so sb}", "change", whr_json_number(change), "u95",
                                  whr_json_number(u95), "significant", significant));
    if (significant)
        whr_answer_warn(answer, "drift",
                        "at repeated points %s drifts by %s from the first trial to the last; "
                        "look for fouling or a sensor that moves, and distrust differences between "
                        "groups that were run one after the other",
                        result->name, whr_variable_difference(campaign, result, change, u95));
}

static json_t *describe_cell(const struct whr_campaign *campaign, const int *cells, int cell,
                             const struct whr_line *line)
{
    json_t *ids = json_array();
    for (size_t i = 0; i < campaign->count; i++)
        if (cells[i] == cell)
            json_array_append(ids, whr_campaign_id(campaign, i));
    return json_pack("{so so so}", "trials", ids, "mean", whr_json_number(line->y), "std",
                     whr_json_number(whr_beyond_rounding(whr_line_deviation(line), line->y)));
}

static void report_repeats(const struct whr_campaign *campaign, const struct whr_variable *result,
                           struct whr_repeats repeats, double stated, json_t *list, json_t *answer)
{
    double u95 = repeats.deviation * whr_student_t(0.95, repeats.freedom);
    size_t count = json_array_size(list);
    json_object_set_new(answer, "repeats",
                        json_pack("{so so sI so so}", "std", whr_json_number(repeats.deviation),
                                  "u95", whr_json_number(u95), "freedom",
                                  (json_int_t)repeats.freedom, "stated_u95",
                                  whr_json_number(stated), "points", list));
    if (count == 0) {
        whr_answer_say(answer, "No point was repeated, so repeatability and drift cannot be told.");
        return;
    }
    whr_answer_say(answer,
                   "%s repeats with a standard deviation of %s at %zu repeated point%s (± %s at "
                   "95 %%); %s%s.",
                   result->label, whr_variable_difference(campaign, result, repeats.deviation, NAN),
                   count, count == 1 ? "" : "s",
                   whr_variable_difference(campaign, result, u95, NAN),
                   isnan(stated) ? "no uncertainty is stated" : "the stated uncertainty is ± ",
                   isnan(stated) ? "" : whr_variable_difference(campaign, result, stated, NAN));
    if (2 * repeats.deviation > stated)
        whr_answer_warn(answer, "poor_repeatability",
                        "repeats of %s scatter by more than its stated uncertainty; something "
                        "changed between them that no factor or condition records",
                        result->name);
}

struct whr_repeats whr_repeats_judge(const struct whr_campaign *campaign,
                                     const struct whr_points *points,
                                     const struct whr_variable *result, const char *by,
                                     json_t *answer)
{
    size_t count = campaign->count;
    int *cells =
        memcpy(whr_alloc(count + 1, sizeof *cells), points->of_trial, count * sizeof *cells);
    json_t *factors = whr_campaign_factors(campaign), *list = json_array();
    whr_classes_split(campaign, by, cells);
    for (size_t i = 0; i < json_array_size(factors); i++)
        whr_classes_split(campaign, json_string_value(json_array_get(factors, i)), cells);
    double *moments = list_moments(campaign), first = NAN, last = NAN;
    struct whr_line *lines = whr_alloc(count + 1, sizeof *lines), pooled = {0}, stated = {0};
    for (size_t i = 0; i < count; i++) {
        if (cells[i] < 0)
            continue;
        whr_line_add(&lines[cells[i]], moments[i], result->values[i].value);
        whr_line_add(&stated, 0, result->values[i].u95);
        first = fmin(first, moments[i]);
        last = fmax(last, moments[i]);
    }
    struct whr_repeats repeats = {NAN, 0};
    for (size_t i = 0; i < count; i++) {
        if (lines[i].count < 2)
            continue;
        repeats.freedom += lines[i].count - 1;
        pooled = (struct whr_line){.y = lines[i].y,
                                   .xx = pooled.xx + lines[i].xx,
                                   .xy = pooled.xy + lines[i].xy,
                                   .yy = pooled.yy + lines[i].yy};
        repeats.deviation = whr_beyond_rounding(sqrt(pooled.yy / repeats.freedom), pooled.y);
        json_array_append_new(list, describe_cell(campaign, cells, (int)i, &lines[i]));
    }
    report_repeats(campaign, result, repeats, stated.count ? stated.y : NAN, list, answer);
    judge_drift(campaign, result, &pooled, repeats.freedom, last - first, answer);
    json_decref(factors);
    free(lines);
    free(moments);
    free(cells);
    return repeats;
}
