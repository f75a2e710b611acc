/*
 * A difference between groups is a weighted sum of trials. Each sensor's error enters it by the
 * same sum, and so cancels as far as the groups share it; the rest is the scatter of repeats.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/stats/line.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/campaign/points.h"
#include "rig/campaign/questions.h"
#include "rig/campaign/sensors.h"

#define MOST_LEVELS 50
#define ALL_CLASSES (-1)

enum {
    REFERENCE,
    OTHER,
    NEITHER
};

struct comparison {
    const struct whr_campaign *campaign;
    const char *by;
    struct whr_variable result;
    struct whr_points points;
    struct whr_repeats repeats;
    json_t *answer;
    /* Of the pair in hand. */
    const char *levels[2];
    int *groups, *classes; /* by trial */
    size_t (*counts)[2];   /* by class and group */
    size_t matched;        /* classes that hold both groups */
};

static size_t count_matches(struct comparison *pair)
{
    memset(pair->counts, 0, pair->campaign->count * sizeof *pair->counts);
    for (size_t i = 0; i < pair->campaign->count; i++)
        if (pair->classes[i] >= 0 && pair->groups[i] != NEITHER)
            pair->counts[pair->classes[i]][pair->groups[i]]++;
    pair->matched = 0;
    for (size_t i = 0; i < pair->campaign->count; i++)
        pair->matched += pair->counts[i][REFERENCE] && pair->counts[i][OTHER];
    return pair->matched;
}

/* Like is set against like in every other factor too, as far as that leaves anything to compare. */
static void match_factors(struct comparison *pair)
{
    size_t size = pair->campaign->count * sizeof(int);
    int *before = whr_alloc(size + 1, 1);
    json_t *factors = whr_campaign_factors(pair->campaign);
    for (size_t i = 0; i < json_array_size(factors); i++) {
        const char *factor = json_string_value(json_array_get(factors, i));
        if (strcasecmp(factor, pair->by) == 0)
            continue;
        memcpy(before, pair->classes, size);
        whr_classes_split(pair->campaign, factor, pair->classes);
        if (count_matches(pair) > 0)
            continue;
        memcpy(pair->classes, before, size);
        whr_answer_warn(pair->answer, "confounded",
                        "%s and %s differ in %s as well, so the difference may be due to either",
                        pair->levels[OTHER], pair->levels[REFERENCE], factor);
    }
    count_matches(pair);
    json_decref(factors);
    free(before);
}

/* False if no point is common to both, so that the groups are taken whole. */
static bool match(struct comparison *pair)
{
    const struct whr_campaign *campaign = pair->campaign;
    for (size_t i = 0; i < campaign->count; i++) {
        const char *level = whr_campaign_level(campaign, i, pair->by);
        pair->groups[i] = whr_same_level(level, pair->levels[REFERENCE]) ? REFERENCE
                          : whr_same_level(level, pair->levels[OTHER])   ? OTHER
                                                                         : NEITHER;
        pair->classes[i] = pair->points.of_trial[i];
    }
    bool common = count_matches(pair) > 0;
    for (size_t i = 0; !common && i < campaign->count; i++)
        pair->classes[i] = isnan(pair->result.values[i].value) ? -1 : 0;
    if (count_matches(pair) > 0)
        match_factors(pair);
    return common;
}

/* A trial's part in its group's mean, in which each matched class counts alike. */
static double weight_of(const struct comparison *pair, size_t trial, int class)
{
    int own = pair->classes[trial];
    if (own < 0 || pair->groups[trial] == NEITHER || (class != ALL_CLASSES && own != class) ||
        !pair->counts[own][REFERENCE] || !pair->counts[own][OTHER])
        return 0;
    return 1.0 / (double)pair->counts[own][pair->groups[trial]] /
           (class == ALL_CLASSES ? (double)pair->matched : 1);
}

/* The groups' means times `slopes`. Where repeats show the scatter, that is its random part. */
static struct whr_estimate sum_of(const struct comparison *pair,
                                  const struct whr_variable *variable, int class,
                                  const double slopes[2])
{
    struct whr_estimate sum = whr_estimate_new(pair->campaign->pool, 0);
    double squares = 0, size = 0;
    for (size_t i = 0; i < pair->campaign->count; i++) {
        if (weight_of(pair, i, class) == 0 || slopes[pair->groups[i]] == 0)
            continue;
        double weight = weight_of(pair, i, class) * slopes[pair->groups[i]];
        const struct whr_estimate *term = &variable->values[i];
        sum.value += weight * term->value;
        size += fabs(weight * term->value);
        squares += weight * weight;
        whr_estimate_add(&sum, weight, term);
        if (!term->effects)
            whr_estimate_add_effect(&sum, pair->groups[i] == OTHER ? "n other" : "n reference",
                                    weight * term->u95 / whr_student_t(0.95, INFINITY));
    }
    bool repeated = pair->repeats.deviation > 0;
    if (repeated)
        sum.random = pair->repeats.deviation * sqrt(squares);
    sum.value = whr_beyond_rounding(sum.value, size);
    sum.random = whr_beyond_rounding(sum.random, size);
    sum.u95 = whr_beyond_rounding(
        whr_estimate_expand(&sum, sum.random, repeated ? pair->repeats.freedom : INFINITY), size);
    return sum;
}

static struct whr_estimate mean_of(const struct comparison *pair,
                                   const struct whr_variable *variable, int class, int group)
{
    return sum_of(pair, variable, class, (double[]){group == REFERENCE, group == OTHER});
}

static json_t *ids_of(const struct comparison *pair, int class, bool used)
{
    json_t *ids = json_array();
    for (size_t i = 0; i < pair->campaign->count; i++)
        if (pair->groups[i] != NEITHER && (weight_of(pair, i, class) > 0) == used)
            json_array_append(ids, whr_campaign_id(pair->campaign, i));
    return ids;
}

/* `spread` gains each point's difference. */
static json_t *list_points(const struct comparison *pair, struct whr_line *spread)
{
    json_t *list = json_array();
    for (int class = 0; class < (int)pair->campaign->count; class ++) {
        if (!pair->counts[class][REFERENCE] || !pair->counts[class][OTHER])
            continue;
        struct whr_estimate difference = sum_of(pair, &pair->result, class, (double[]){-1, 1});
        whr_line_add(spread, sum_of(pair, &pair->result, class, (double[]){1, 0}).value,
                     difference.value);
        json_t *conditions = json_object();
        struct whr_buffer where = {0};
        for (size_t i = 0; i < pair->points.condition_count; i++) {
            const struct whr_variable *condition = &pair->points.conditions[i];
            double value = sum_of(pair, condition, class, (double[]){0.5, 0.5}).value;
            char number[WHR_NUMBER_SIZE];
            whr_json_put(conditions, condition->name, condition->dimension, value);
            whr_buffer_printf(&where, "%s%s %s %s", i ? ", " : "", condition->name,
                              whr_number_round(whr_shown_value(condition->unit, value), 3, number),
                              condition->unit.symbol);
        }
        json_array_append_new(
            list,
            json_pack("{so so so so ss}", "conditions", conditions, "trials",
                      ids_of(pair, class, true), "difference", whr_json_number(difference.value),
                      "u95", whr_json_number(difference.u95), "text",
                      whr_campaign_text(pair->campaign, "%s at %s",
                                        whr_variable_difference(pair->campaign, &pair->result,
                                                                difference.value, difference.u95),
                                        where.length ? where.data : "any conditions")));
        whr_buffer_free(&where);
    }
    return list;
}

/* An exchanger's results change at most about in proportion to a flow or to the inlets' span. */
static double judge_conditions(const struct comparison *pair, struct whr_estimate difference,
                               double level, bool common)
{
    const struct whr_campaign *campaign = pair->campaign;
    double total = 0, largest = 0;
    const char *cause = "they could not be matched";
    for (size_t i = 0; i < pair->points.condition_count; i++) {
        const struct whr_variable *condition = &pair->points.conditions[i];
        double from = mean_of(pair, condition, ALL_CLASSES, REFERENCE).value;
        double to = mean_of(pair, condition, ALL_CLASSES, OTHER).value;
        double share = fabs(to - from) / whr_points_scale(&pair->points, condition, from);
        total += isnan(share) ? 0 : share;
        if (share > largest)
            cause = whr_campaign_text(campaign, "%s is %s against %s", condition->name,
                                      whr_variable_amount(campaign, condition, to, NAN),
                                      whr_variable_amount(campaign, condition, from, NAN));
        largest = fmax(largest, share);
    }
    double explained = total * whr_points_scale(&pair->points, &pair->result, level);
    double size = fabs(difference.value);
    if (!common)
        whr_answer_warn(pair->answer, "unmatched",
                        "%s and %s share no operating point within %g %%, so their plain means are "
                        "compared; run both at the same points, or widen 'within'",
                        pair->levels[OTHER], pair->levels[REFERENCE], 100 * pair->points.tolerance);
    if (explained > size / 2 && fmax(size, explained) > difference.u95 && total > 1e-9)
        whr_answer_warn(pair->answer, "conditions_differ",
                        "the conditions of %s and %s differ by enough to explain up to %s of the "
                        "difference in %s: %s",
                        pair->levels[OTHER], pair->levels[REFERENCE],
                        whr_variable_difference(campaign, &pair->result, explained, NAN),
                        pair->result.name, cause);
    return explained;
}

/* With no repeats, the points' own differences show the scatter, and perhaps more than that. */
static void widen_without_repeats(const struct comparison *pair, const struct whr_line *spread,
                                  struct whr_estimate *difference, struct whr_estimate *ratio,
                                  double reference, double *freedom)
{
    if (pair->repeats.freedom > 0)
        return;
    whr_answer_warn(pair->answer, "no_repeats", "%s",
                    spread->count > 1
                        ? "no point was repeated, so the scatter is taken from how the difference "
                          "varies between the points"
                        : "no point was repeated, so the interval holds only the noise within "
                          "each trial, and is likely too narrow; repeat a point");
    /* A difference may be the same at every point, or the same share, as a heat rate's often is. */
    double share = spread->y / spread->x;
    double about_share = spread->yy - 2 * share * spread->xy + share * share * spread->xx;
    double squares = fmin(spread->yy, isnan(about_share) ? INFINITY : fmax(about_share, 0));
    double random =
        whr_beyond_rounding(sqrt(squares / (spread->count - 1) / spread->count), reference);
    /* A few points may agree by luck more closely than the noise within their trials allows. */
    if (!(random * whr_student_t(0.95, spread->count - 1) >
          difference->random * whr_student_t(0.95, INFINITY)))
        return;
    *freedom = spread->count - 1;
    difference->random = random;
    difference->u95 = whr_estimate_expand(difference, random, *freedom);
    ratio->u95 = whr_estimate_expand(ratio, random / fabs(reference), *freedom);
}

static void say_difference(const struct comparison *pair, const struct whr_estimate means[2],
                           struct whr_estimate difference, struct whr_estimate ratio, bool common)
{
    const struct whr_campaign *campaign = pair->campaign;
    const struct whr_variable *result = &pair->result;
    const char *verdict = isnan(difference.u95) ? "cannot be judged"
                          : fabs(difference.value) <= difference.u95
                              ? "is within its interval, so they cannot be told apart"
                              : "lies outside its interval";
    whr_answer_say(
        pair->answer,
        "%s, %s %s less %s: %s%s%s, %s. The difference %s. Alone they read %s and %s.",
        result->label, pair->by, pair->levels[OTHER], pair->levels[REFERENCE],
        whr_variable_difference(campaign, result, difference.value, difference.u95),
        isnan(ratio.value) ? "" : ", a ratio of ",
        isnan(ratio.value) ? "" : whr_plain_amount(campaign, ratio, ""),
        common ? whr_campaign_text(campaign, "at %zu matched point%s", pair->matched,
                                   pair->matched == 1 ? "" : "s")
               : "at UNLIKE operating points",
        verdict, whr_variable_amount(campaign, result, means[OTHER].value, means[OTHER].u95),
        whr_variable_amount(campaign, result, means[REFERENCE].value, means[REFERENCE].u95));
}

static json_t *compare_pair(struct comparison *pair)
{
    bool common = match(pair);
    if (pair->matched == 0)
        return NULL;
    const struct whr_variable *result = &pair->result;
    struct whr_estimate means[] = {mean_of(pair, result, ALL_CLASSES, REFERENCE),
                                   mean_of(pair, result, ALL_CLASSES, OTHER)};
    double base = means[REFERENCE].value, quotient = means[OTHER].value / base;
    struct whr_estimate difference = sum_of(pair, result, ALL_CLASSES, (double[]){-1, 1});
    struct whr_estimate ratio =
        sum_of(pair, result, ALL_CLASSES, (double[]){-quotient / base, 1 / base});
    ratio.value = quotient;
    struct whr_line spread = {0};
    json_t *points = list_points(pair, &spread), *unused = ids_of(pair, ALL_CLASSES, false);
    double freedom = pair->repeats.deviation > 0 ? pair->repeats.freedom : INFINITY;
    widen_without_repeats(pair, &spread, &difference, &ratio, base, &freedom);
    if (result->dimension == WHR_TEMPERATURE || !(fabs(base) > means[REFERENCE].u95))
        ratio.value = ratio.u95 = NAN;
    if (difference.u95 == 0 && json_object_size(difference.effects) == 0)
        difference.u95 = ratio.u95 = NAN;
    for (int i = 0; i < 2; i++)
        if (json_object_size(means[i].effects) == 0)
            means[i].u95 = NAN;
    say_difference(pair, means, difference, ratio, common);
    if (json_array_size(unused) > 0)
        whr_answer_warn(pair->answer, "unused",
                        "%zu trials of %s and %s have no counterpart or no value, and do not count",
                        json_array_size(unused), pair->levels[OTHER], pair->levels[REFERENCE]);
    json_t *reply = json_pack(
        "{ss ss so so sb so so so sI so so}", "level", pair->levels[OTHER], "against",
        pair->levels[REFERENCE], "difference", whr_json_number(difference.value), "u95",
        whr_json_number(difference.u95), "significant", fabs(difference.value) > difference.u95,
        "systematic_u95", whr_json_number(whr_estimate_expand(&difference, 0, INFINITY)),
        "random_u95", whr_json_number(difference.random * whr_student_t(0.95, freedom)),
        "explained_by_conditions",
        whr_json_number(judge_conditions(pair, difference, base, common)), "matched_points",
        (json_int_t)(common ? pair->matched : 0), "points", points, "unused", unused);
    whr_answer_put(reply, "ratio", "", ratio);
    whr_answer_put(reply, "mean", "", means[OTHER]);
    whr_answer_put(reply, "against_mean", "", means[REFERENCE]);
    return reply;
}

static void warn_of_gaps(const struct comparison *pair)
{
    size_t unlabelled = 0, whole = 0, unstated = 0;
    for (size_t i = 0; i < pair->campaign->count; i++) {
        const struct whr_estimate *value = &pair->result.values[i];
        unlabelled += !whr_campaign_level(pair->campaign, i, pair->by);
        whole += !isnan(value->value) && !value->effects;
        unstated += !isnan(value->value) && isnan(value->u95);
    }
    if (unlabelled)
        whr_answer_warn(pair->answer, "no_factor", "%zu trials have no %s, and do not count",
                        unlabelled, pair->by);
    if (whole)
        whr_answer_warn(pair->answer, "not_cancelled",
                        "the uncertainty of %zu trials cannot be traced to their sensors, so none "
                        "of it is taken to cancel",
                        whole);
    if (unstated)
        whr_answer_warn(pair->answer, "uncertainty_incomplete",
                        "%s has no stated uncertainty in %zu trials, so the interval leaves out "
                        "their sensors' errors",
                        pair->result.name, unstated);
}

static const char *choose_reference(const json_t *levels, const char *by, const char *against,
                                    struct whr_error *error)
{
    size_t count = json_array_size(levels);
    if (count < 2 || count > MOST_LEVELS) {
        whr_error_set(error, "no_data",
                      "%.64s has %zu value%s among these trials; a comparison needs from 2 to %d",
                      by, count, count == 1 ? "" : "s", MOST_LEVELS);
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        if (!against || whr_same_level(against, json_string_value(json_array_get(levels, i))))
            return json_string_value(json_array_get(levels, i));
    whr_error_set(error, "not_found", "none of the trials has %.64s=%.64s", by, against);
    return NULL;
}

static bool compare_levels(struct comparison *pair, const char *against, struct whr_error *error)
{
    size_t count = pair->campaign->count + 1;
    json_t *levels = whr_campaign_levels(pair->campaign, pair->by);
    json_t *differences = json_object_get(pair->answer, "differences");
    pair->levels[REFERENCE] = choose_reference(levels, pair->by, against, error);
    pair->groups = whr_alloc(count, sizeof *pair->groups);
    pair->classes = whr_alloc(count, sizeof *pair->classes);
    pair->counts = whr_alloc(count, sizeof *pair->counts);
    for (size_t i = 0; pair->levels[REFERENCE] && i < json_array_size(levels); i++) {
        pair->levels[OTHER] = json_string_value(json_array_get(levels, i));
        if (pair->levels[OTHER] != pair->levels[REFERENCE] &&
            json_array_append_new(differences, compare_pair(pair)) != 0)
            whr_answer_warn(pair->answer, "no_data", "%s or %s has no value of %s",
                            pair->levels[OTHER], pair->levels[REFERENCE], pair->result.name);
    }
    warn_of_gaps(pair);
    free(pair->groups);
    free(pair->classes);
    free(pair->counts);
    json_decref(levels);
    return pair->levels[REFERENCE] != NULL;
}

/* A misspelt sensor would go on cancelling. */
static bool check_changed(const struct whr_campaign *campaign, struct whr_error *error)
{
    char *list = whr_strdup(campaign->changed ? campaign->changed : "all");
    bool known = true;
    for (char *rest = list; known && rest;) {
        char name[WHR_NAME_SIZE];
        whr_name_canonical(whr_trim(strsep(&rest, ",")), name);
        known = strcmp(name, "all") == 0;
        for (size_t i = 0; !known && i < campaign->count; i++)
            known = whr_campaign_section(campaign, i, "channel", name) != NULL;
        if (!known)
            whr_error_set(error, "unknown_name",
                          "the rig has no channel '%s'; name the changed sensors, or all", name);
    }
    free(list);
    return known;
}

static bool answer_with(struct comparison *pair, const json_t *request, struct whr_error *error)
{
    json_t *conditions = json_array(), *answer = pair->answer;
    for (size_t i = 0; i < pair->points.condition_count; i++)
        json_array_append_new(conditions, whr_json_text(pair->points.conditions[i].name));
    json_object_update_new(
        answer, json_pack("{so ss so so s[]}", "of", whr_json_text(pair->result.name), "unit",
                          whr_dimension_symbol(pair->result.dimension), "by",
                          whr_json_text(pair->by), "conditions", conditions, "differences"));
    pair->repeats =
        whr_repeats_judge(pair->campaign, &pair->points, &pair->result, pair->by, answer);
    if (pair->by && !compare_levels(pair, whr_request_option(request, "against"), error))
        return false;
    /* The repeats' sentence goes last. */
    json_t *findings = json_object_get(answer, "findings");
    json_array_append(findings, json_array_get(findings, 0));
    json_array_remove(findings, 0);
    return true;
}

json_t *whr_campaign_compare(struct whr_campaign *campaign, const json_t *request,
                             struct whr_error *error)
{
    const char *of = whr_request_option(request, "of");
    struct comparison pair = {campaign, whr_request_option(request, "by"),
                              .answer = whr_answer_new(campaign)};
    campaign->changed = whr_request_option(request, "changed");
    campaign->changed_with = pair.by;
    bool ok = (of || whr_fail(error, "bad_option",
                              "name the result to compare with 'of', such as effectiveness")) &&
              (!pair.by || whr_campaign_check_factor(campaign, pair.by, error)) &&
              check_changed(campaign, error) &&
              whr_variable_find(campaign, of, &pair.result, error) &&
              whr_points_find(campaign, request, &pair.result, &pair.points, error) &&
              answer_with(&pair, request, error);
    campaign->changed = campaign->changed_with = NULL;
    whr_points_free(&pair.points);
    whr_variable_free(&pair.result);
    if (ok)
        return pair.answer;
    json_decref(pair.answer);
    return NULL;
}
