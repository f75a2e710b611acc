/*
 * Wilson's (1915) method: while one flow varies and all else is held, 1/UA = r_rest + C flow^-n.
 * With geometry the flow becomes Re, and each point's properties are allowed for.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/stats/line.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/campaign/drawing.h"
#include "rig/campaign/passage.h"
#include "rig/campaign/points.h"
#include "rig/campaign/questions.h"

#define HELD_WITHIN 0.1       /* the other flow, within one series */
#define WELL_HELD 0.03        /* and what passes without a warning */
#define VAGUEST_EXPONENT 0.25 /* its 95 % half-width */
#define UNKNOWN ((struct whr_estimate){NAN, NAN})

struct wilson {
    const struct whr_campaign *campaign;
    struct whr_exchanger_names names;
    const struct whr_exchanger_side *side;
    struct whr_variable flow, ua, other, ntu, drop;
    struct whr_passage passage;
    bool geometric;
    double exponent;
    json_t *answer, *figure, *factors;
    int *series; /* by trial: the first trial of its series, or -1 */
    struct whr_passage_fluid *fluids;

    /* Of the series in hand. */
    const char *label, *lead; /* "finned", and "finned: " */
    size_t count, *trials;
    struct whr_trend_point *points;
    struct whr_trend curve;
};

static struct whr_estimate scaled(const struct wilson *wilson, double value, double slope,
                                  const struct whr_estimate *term)
{
    struct whr_estimate estimate = whr_estimate_new(wilson->campaign->pool, value);
    whr_estimate_add(&estimate, slope, term);
    estimate.u95 = fabs(slope) * term->u95;
    return estimate;
}

static struct whr_estimate derived(const struct wilson *wilson, double value, double by_rest,
                                   double by_side, double by_exponent)
{
    return whr_trend_derive(wilson->campaign->pool, &wilson->curve, value,
                            (double[]){by_rest, by_side, by_exponent});
}

static void gather(struct wilson *wilson, int series)
{
    const struct whr_passage *passage = &wilson->passage;
    wilson->count = 0;
    for (size_t i = 0; i < wilson->campaign->count; i++) {
        if (wilson->series[i] != series)
            continue;
        struct whr_trend_point point = {wilson->flow.values[i], wilson->ua.values[i], 1};
        if (wilson->geometric) {
            const struct whr_passage_fluid *fluid = &wilson->fluids[i];
            double per_flow = passage->diameter / (passage->flow_area * fluid->mu);
            point.x = scaled(wilson, per_flow * point.x.value, per_flow, &point.x);
            point.gain = passage->diameter /
                         (fluid->k * passage->area * pow(fluid->pr, passage->pr_exponent));
        }
        wilson->trials[wilson->count] = i;
        wilson->points[wilson->count++] = point;
    }
}

/* A factor that only names the flows, as `flow=low` does, parts nothing. */
static bool parts_series(const struct wilson *wilson, const char *factor)
{
    const struct whr_campaign *campaign = wilson->campaign;
    const struct whr_estimate *flows = wilson->flow.values;
    for (size_t i = 0; i < campaign->count; i++)
        for (size_t j = 0; j < i; j++)
            if (fabs(flows[i].value / flows[j].value - 1) > HELD_WITHIN &&
                whr_same_level(whr_campaign_level(campaign, i, factor),
                               whr_campaign_level(campaign, j, factor)))
                return true;
    return false;
}

static size_t find_series(struct wilson *wilson)
{
    const struct whr_campaign *campaign = wilson->campaign;
    const struct whr_estimate *other = wilson->other.values;
    size_t usable = 0;
    for (size_t i = 0; i < campaign->count; i++) {
        bool known = wilson->flow.values[i].value > 0 && wilson->ua.values[i].value > 0;
        size_t first = 0;
        while (first < i && (wilson->series[first] != (int)first ||
                             fabs(other[i].value / other[first].value - 1) > HELD_WITHIN))
            first++;
        wilson->series[i] = known ? (int)first : -1;
        usable += known;
    }
    wilson->factors = whr_campaign_factors(campaign);
    for (size_t i = json_array_size(wilson->factors); i-- > 0;) {
        const char *factor = json_string_value(json_array_get(wilson->factors, i));
        if (parts_series(wilson, factor))
            whr_classes_split(campaign, factor, wilson->series);
        else
            json_array_remove(wilson->factors, i);
    }
    return usable;
}

static void name_series(struct wilson *wilson, bool several_flows)
{
    const struct whr_campaign *campaign = wilson->campaign;
    struct whr_buffer label = {0};
    for (size_t i = 0; i < json_array_size(wilson->factors); i++) {
        const char *level = whr_campaign_level(
            campaign, wilson->trials[0], json_string_value(json_array_get(wilson->factors, i)));
        whr_buffer_printf(&label, "%s%s", i ? ", " : "", level ? level : "not stated");
    }
    double low = NAN, high = NAN;
    for (size_t i = 0; i < wilson->count; i++) {
        low = fmin(low, wilson->other.values[wilson->trials[i]].value);
        high = fmax(high, wilson->other.values[wilson->trials[i]].value);
    }
    char number[WHR_NUMBER_SIZE];
    if (several_flows)
        whr_buffer_printf(
            &label, "%s%s %s %s", label.length ? ", " : "", wilson->other.name,
            whr_number_round(whr_shown_value(wilson->other.unit, (low + high) / 2), 3, number),
            wilson->other.unit.symbol);
    wilson->label = whr_campaign_text(campaign, "%s", label.length ? label.data : "");
    wilson->lead = whr_campaign_text(campaign, "%s%s", wilson->label, label.length ? ": " : "");
    whr_buffer_free(&label);
    if (high / low - 1 > WELL_HELD)
        whr_answer_warn(wilson->answer, "not_held",
                        "%s%s varies by %.0f %%, which the fit takes for the effect of %s; hold it "
                        "steadier",
                        wilson->lead, wilson->other.name, 100 * (high / low - 1),
                        wilson->flow.name);
}

/* The half-width from the scatter alone, which tells whether the fit itself holds. */
static double by_scatter(const struct wilson *wilson, struct whr_estimate estimate)
{
    return estimate.random * whr_student_t(0.95, wilson->curve.freedom);
}

static void warn_if_vague(const struct wilson *wilson)
{
    struct whr_estimate side = derived(wilson, wilson->curve.p[1], 0, 1, 0);
    if (side.u95 > side.value || derived(wilson, 0, 0, 0, 1).u95 > VAGUEST_EXPONENT)
        whr_answer_warn(wilson->answer, "cannot_tell",
                        "%sthe points fit well, but the sensors' errors alone could bend them as "
                        "much, so the data cannot tell the resistances apart; fix the exponent, or "
                        "match the thermometers",
                        wilson->lead);
}

static bool has_result(const struct wilson *wilson, const json_t *summary, const char *kind,
                       const char *state)
{
    return !isnan(whr_json_get(summary, whr_campaign_text(wilson->campaign, "%s_%s", kind, state),
                               WHR_TEMPERATURE_DIFFERENCE));
}

/* Whether the varied side boils or condenses in any trial of the series. */
static bool changes_phase(const struct wilson *wilson)
{
    const struct whr_exchanger_side *side = wilson->side;
    for (size_t i = 0; i < wilson->count; i++) {
        const json_t *summary =
            json_object_get(whr_campaign_trial(wilson->campaign, wilson->trials[i]), "summary");
        if ((has_result(wilson, summary, "subcooling", side->in) &&
             has_result(wilson, summary, "superheat", side->out)) ||
            (has_result(wilson, summary, "superheat", side->in) &&
             has_result(wilson, summary, "subcooling", side->out)) ||
            (strcmp(side->stream, "wf") == 0 && whr_json_get(summary, "q_steam", WHR_POWER) > 0))
            return true;
    }
    return false;
}

/* Why the resistances cannot be parted, or NULL. */
static const char *judge(const struct wilson *wilson, bool fitted)
{
    const struct whr_trend *curve = &wilson->curve;
    bool is_free = isnan(wilson->exponent);
    size_t levels = whr_trend_levels(wilson->points, wilson->count, WHR_SAME_SETTING);
    if (changes_phase(wilson))
        return whr_campaign_text(
            wilson->campaign,
            "%s boils or condenses in this exchanger, so %s follows no one "
            "power of its flow; vary the other side, or choose another with 'of'",
            wilson->side->stream, wilson->ua.name);
    if (!fitted || levels < curve->terms || curve->freedom < 1)
        return whr_campaign_text(
            wilson->campaign,
            "there %s only %zu trial%s at %zu flow%s, which is too few; it takes %d "
            "trials at %d flows%s",
            wilson->count == 1 ? "is" : "are", wilson->count, wilson->count == 1 ? "" : "s", levels,
            levels == 1 ? "" : "s", 3 + is_free, 2 + is_free,
            is_free ? ", or a fixed exponent" : "");
    struct whr_estimate side = derived(wilson, curve->p[1], 0, 1, 0);
    struct whr_estimate rest = derived(wilson, curve->p[0], 1, 0, 0);
    if (is_free &&
        (curve->at_limit || !(by_scatter(wilson, derived(wilson, 0, 0, 0, 1)) < VAGUEST_EXPONENT)))
        return "these points do not fix the exponent; widen the range of flow, or fix the "
               "exponent, which is about 0.8 in turbulent flow";
    if (!(side.value > by_scatter(wilson, side)) ||
        side.value * wilson->points[0].gain < 1e-9 * rest.value)
        return "UA does not rise with this flow by more than its uncertainty; widen the range of "
               "flow, or vary the other";
    if (rest.value + rest.u95 < -1e-6 * side.value * wilson->points[0].gain)
        return "the other resistances come out negative, so the exponent is too small or "
               "something else changed with the flow";
    return NULL;
}

static double scaled_nusselt(const void *context, double re)
{
    const struct whr_trend *curve = context;
    return pow(re / curve->scale, curve->p[2]) / curve->p[1];
}

static double resistance(const void *context, double power)
{
    const struct whr_trend *curve = context;
    return curve->p[0] + curve->p[1] * pow(curve->scale, curve->p[2]) * power;
}

/* Nu / Pr^m, from what is left of the point's resistance. */
static struct whr_estimate point_nusselt(const struct wilson *wilson,
                                         const struct whr_trend_point *point)
{
    double total = 1 / point->y.value, side = total - wilson->curve.p[0];
    if (!(side > 0))
        return UNKNOWN;
    double value = point->gain / side;
    struct whr_estimate nusselt = derived(wilson, value, value / side, 0, 0);
    double random = hypot(nusselt.random, value / side * total * wilson->curve.scatter);
    whr_estimate_add(&nusselt, value / side * total * total, &point->y);
    nusselt.u95 = whr_estimate_expand(&nusselt, random, wilson->curve.freedom);
    return nusselt;
}

static json_t *describe_point(const struct wilson *wilson, size_t index, bool fitted,
                              bool determined, json_t *drawn)
{
    const struct whr_trend_point *point = &wilson->points[index];
    size_t trial = wilson->trials[index];
    double total = 1 / point->y.value;
    double model = fitted ? 1 / whr_trend_at(&wilson->curve, point->x.value, point->gain) : NAN;
    json_t *row =
        json_pack("{sO so so}", "trial", whr_campaign_id(wilson->campaign, trial), "r_total_K_W",
                  whr_json_number(total), "residual_K_W", whr_json_number(total - model));
    whr_answer_put(row, "flow", whr_dimension_suffix(wilson->flow.dimension),
                   wilson->flow.values[trial]);
    whr_answer_put(row, "ua", "W_K", point->y);
    whr_answer_put(row, "ntu", "", wilson->ntu.values[trial]);
    whr_answer_put(row, "dp", "Pa", wilson->drop.values[trial]);
    const json_t *whole = whr_campaign_trial(wilson->campaign, trial);
    if (wilson->geometric) {
        double pr = wilson->fluids[trial].pr, factor = pow(pr, wilson->passage.pr_exponent);
        struct whr_estimate nusselt = determined ? point_nusselt(wilson, point) : UNKNOWN;
        whr_answer_put(row, "re", "", point->x);
        json_object_set_new(row, "pr", whr_json_number(pr));
        whr_answer_put(row, "nu", "", scaled(wilson, nusselt.value * factor, factor, &nusselt));
        if (!isnan(nusselt.value))
            whr_drawing_add_point(drawn, whole, point->x, nusselt,
                                  scaled_nusselt(&wilson->curve, point->x.value));
    } else if (determined) {
        double exponent = wilson->curve.p[2], power = pow(point->x.value, -exponent);
        whr_drawing_add_point(drawn, whole,
                              scaled(wilson, power, -exponent * power / point->x.value, &point->x),
                              scaled(wilson, total, -total * total, &point->y), model);
    }
    return row;
}

static void put_nusselt(const struct wilson *wilson, struct whr_estimate coefficient,
                        struct whr_estimate exponent, json_t *fit)
{
    const struct whr_campaign *campaign = wilson->campaign;
    double inverse = 1 / coefficient.value, re[2] = {NAN, NAN}, pr[2] = {NAN, NAN};
    struct whr_estimate lead = scaled(wilson, inverse, -inverse * inverse, &coefficient);
    for (size_t i = 0; i < wilson->count; i++) {
        re[0] = fmin(re[0], wilson->points[i].x.value);
        re[1] = fmax(re[1], wilson->points[i].x.value);
        pr[0] = fmin(pr[0], wilson->fluids[wilson->trials[i]].pr);
        pr[1] = fmax(pr[1], wilson->fluids[wilson->trials[i]].pr);
    }
    json_t *nusselt = json_pack("{sf}", "pr_exponent", wilson->passage.pr_exponent);
    whr_answer_put(nusselt, "coefficient", "", lead);
    whr_answer_put(nusselt, "re_exponent", "", exponent);
    json_object_set_new(fit, "nusselt", nusselt);
    whr_answer_say(wilson->answer,
                   "%sNu = (%s) Re^(%s) Pr^%g, for Re from %.0f to %.0f and Pr from %.3g to %.3g. "
                   "The exponent of Pr is assumed.",
                   wilson->lead, whr_plain_amount(campaign, lead, ""),
                   whr_plain_amount(campaign, exponent, ""), wilson->passage.pr_exponent, re[0],
                   re[1], pr[0], pr[1]);
}

static void put_resistances(const struct wilson *wilson, bool determined, json_t *fit)
{
    const struct whr_campaign *campaign = wilson->campaign;
    const double *p = wilson->curve.p;
    struct whr_estimate rest = UNKNOWN, side = UNKNOWN, coefficient = UNKNOWN;
    struct whr_estimate exponent = {wilson->exponent, NAN};
    double gain = 0, flow = 0;
    for (size_t i = 0; i < wilson->count; i++) {
        gain += wilson->points[i].gain / (double)wilson->count;
        flow += log(wilson->flow.values[wilson->trials[i]].value) / (double)wilson->count;
    }
    if (determined) {
        double size = pow(wilson->curve.scale, p[2]);
        rest = derived(wilson, p[0], 1, 0, 0);
        side = derived(wilson, p[1] * gain, 0, gain, 0);
        coefficient = derived(wilson, p[1] * size, 0, size, p[1] * size * log(wilson->curve.scale));
        exponent = isnan(wilson->exponent) ? derived(wilson, p[2], 0, 0, 1) : exponent;
        whr_answer_say(
            wilson->answer,
            "%sat %s = %s the %s side's resistance is %s (%.0f %% of the whole), and all the rest "
            "%s. It falls with the flow to the power %s%s. The points scatter by %.2g %% about the "
            "fit.",
            wilson->lead, wilson->flow.name,
            whr_variable_amount(campaign, &wilson->flow, exp(flow), NAN), wilson->side->stream,
            whr_plain_amount(campaign, side, "K/W"), 100 * side.value / (side.value + rest.value),
            whr_plain_amount(campaign, rest, "K/W"), whr_plain_amount(campaign, exponent, ""),
            isnan(wilson->exponent) ? "" : ", as fixed", 100 * wilson->curve.scatter);
    }
    whr_answer_put(fit, "exponent", "", exponent);
    whr_answer_put(fit, "r_rest", "K_W", rest);
    whr_answer_put(fit, "r_side", "K_W", side);
    whr_json_put(fit, "at_flow", wilson->flow.dimension, exp(flow));
    whr_answer_put(fit, "coefficient", "", coefficient);
    json_object_set_new(fit, "scatter", whr_json_number(determined ? wilson->curve.scatter : NAN));
    if (determined && wilson->geometric)
        put_nusselt(wilson, coefficient, exponent, fit);
}

/* It takes over the series' points. */
static json_t *fit_pressure_drop(struct wilson *wilson)
{
    const struct whr_campaign *campaign = wilson->campaign;
    size_t count = 0, resolved = 0;
    for (size_t i = 0; i < wilson->count; i++) {
        struct whr_estimate drop = wilson->drop.values[wilson->trials[i]];
        resolved += drop.value > 0 && !(drop.u95 > drop.value);
        if (!isnan(drop.value))
            wilson->points[count++] =
                (struct whr_trend_point){wilson->flow.values[wilson->trials[i]], drop, 1};
    }
    if (count < 3 || whr_trend_levels(wilson->points, count, WHR_SAME_SETTING) < 2)
        return json_null();
    struct whr_trend curve = {WHR_TREND_POWER};
    if (resolved < count || !whr_trend_fit(campaign->pool, &curve, wilson->points, count)) {
        whr_answer_say(wilson->answer,
                       "%sthe pressure drop is not clear of its uncertainty at every flow, so no "
                       "law is fitted to it.",
                       wilson->lead);
        return json_null();
    }
    double value = exp(curve.p[0]);
    struct whr_estimate drop = whr_trend_derive(campaign->pool, &curve, value, (double[3]){value});
    struct whr_estimate exponent =
        whr_trend_derive(campaign->pool, &curve, curve.p[1], (double[3]){0, 1});
    json_t *law =
        json_pack("{so}", "coefficient", whr_json_number(value / pow(curve.scale, curve.p[1])));
    whr_answer_put(law, "exponent", "", exponent);
    whr_answer_put(law, "dp", "Pa", drop);
    whr_json_put(law, "at_flow", wilson->flow.dimension, curve.scale);
    whr_answer_say(wilson->answer,
                   "%sthe pressure drop is %s at %s, and rises with the flow to the power %s.",
                   wilson->lead, whr_variable_amount(campaign, &wilson->drop, drop.value, drop.u95),
                   whr_variable_amount(campaign, &wilson->flow, curve.scale, NAN),
                   whr_plain_amount(campaign, exponent, ""));
    return law;
}

static json_t *fit_series(struct wilson *wilson)
{
    wilson->curve = (struct whr_trend){WHR_TREND_WILSON, wilson->exponent};
    bool fitted =
        whr_trend_fit(wilson->campaign->pool, &wilson->curve, wilson->points, wilson->count);
    const char *doubt = judge(wilson, fitted);
    if (doubt)
        whr_answer_warn(wilson->answer, "cannot_tell",
                        "%sthe data cannot tell the resistances apart: %s", wilson->lead, doubt);
    else
        warn_if_vague(wilson);
    json_t *fit = json_pack("{ss sb sb}", "label", wilson->label, "determined", !doubt,
                            "exponent_fixed", !isnan(wilson->exponent));
    json_t *rows = json_array();
    json_t *drawn = doubt ? NULL : whr_drawing_add_series(wilson->figure, wilson->label);
    put_resistances(wilson, !doubt, fit);
    for (size_t i = 0; i < wilson->count; i++)
        json_array_append_new(rows, describe_point(wilson, i, fitted, !doubt, drawn));
    if (drawn)
        whr_drawing_add_curve(drawn, wilson->geometric ? scaled_nusselt : resistance,
                              &wilson->curve);
    json_object_set_new(fit, "points", rows);
    json_object_set_new(fit, "pressure_drop", fit_pressure_drop(wilson));
    return fit;
}

static json_t *new_figure(const struct wilson *wilson)
{
    const struct whr_campaign *campaign = wilson->campaign;
    struct whr_shown_unit plain = {"", 1, 0};
    if (wilson->geometric)
        return whr_drawing_new(
            wilson->answer, whr_drawing_axis("re", "Re", "", plain, true),
            whr_drawing_axis("nu_scaled",
                             whr_campaign_text(campaign, "Nu / Pr^%g", wilson->passage.pr_exponent),
                             "", plain, true));
    const char *label = whr_campaign_text(campaign, "(%s in %s)⁻ⁿ", wilson->flow.label,
                                          whr_dimension_symbol(wilson->flow.dimension));
    return whr_drawing_new(wilson->answer, whr_drawing_axis("flow_power", label, "", plain, false),
                           whr_drawing_axis("r_total", "1 / UA", "K_W",
                                            (struct whr_shown_unit){"K/kW", 1e-3, 0}, false));
}

/* The answer's own keys are those of the largest series that could be fitted. */
static void fit_all(struct wilson *wilson)
{
    size_t count = wilson->campaign->count, most = 0;
    double low = NAN, high = NAN;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, wilson->other.values[i].value);
        high = fmax(high, wilson->other.values[i].value);
    }
    json_t *all = json_array(), *largest = NULL;
    wilson->figure = new_figure(wilson);
    for (size_t i = 0; i < count; i++) {
        if (wilson->series[i] != (int)i)
            continue;
        gather(wilson, (int)i);
        name_series(wilson, high / low - 1 > HELD_WITHIN);
        json_t *fit = fit_series(wilson);
        size_t rank =
            wilson->count + (json_is_true(json_object_get(fit, "determined")) ? count : 0);
        largest = rank > most ? fit : largest;
        most = rank > most ? rank : most;
        json_array_append_new(all, fit);
    }
    json_object_update(wilson->answer, largest);
    if (json_array_size(all) > 1)
        whr_answer_warn(wilson->answer, "several_series",
                        "the trials differ in a factor or in the other flow, so %zu series are "
                        "fitted apart; choose trials to have one",
                        json_array_size(all));
    json_object_update_new(wilson->answer,
                           json_pack("{so so so so}", "vary", whr_json_text(wilson->flow.name),
                                     "of", whr_json_text(wilson->ua.name), "series", all, "figure",
                                     wilson->figure));
}

static bool find_side(struct wilson *wilson, const char *of, struct whr_error *error)
{
    const char *flow = wilson->flow.name;
    for (size_t i = 0; whr_campaign_exchanger(wilson->campaign, i, &wilson->names); i++) {
        if (of && strncasecmp(of, wilson->names.prefix, strlen(wilson->names.prefix)) != 0)
            continue;
        for (int side = 0; side < 2; side++)
            if (strlen(flow) > 2 && strcmp(flow + 2, wilson->names.sides[side].stream) == 0)
                wilson->side = &wilson->names.sides[side];
        if (wilson->side)
            return true;
    }
    /* A table may call its flow anything. */
    if (wilson->flow.dimension != WHR_MASS_FLOW && wilson->flow.dimension != WHR_VOLUME_FLOW)
        return whr_fail(error, "bad_option", "'vary' names a stream's flow, such as m_wf, not %s",
                        flow);
    wilson->names = (struct whr_exchanger_names){"", {{""}, {"varied"}}};
    wilson->side = &wilson->names.sides[1];
    return true;
}

static bool find_variables(struct wilson *wilson, const json_t *request, struct whr_error *error)
{
    const struct whr_campaign *campaign = wilson->campaign;
    const char *vary = whr_request_option(request, "vary"), *of = whr_request_option(request, "of");
    if (!vary)
        return whr_fail(error, "bad_option", "name the flow that varies with 'vary', such as m_wf");
    if (!whr_variable_find(campaign, vary, &wilson->flow, error) || !find_side(wilson, of, error))
        return false;
    const char *prefix = wilson->names.prefix;
    const struct whr_exchanger_side *other =
        &wilson->names.sides[wilson->side == wilson->names.sides];
    (void)whr_variable_find(campaign, whr_campaign_text(campaign, "m_%s", other->stream),
                            &wilson->other, NULL);
    (void)whr_variable_find(campaign, whr_campaign_text(campaign, "%sntu", prefix), &wilson->ntu,
                            NULL);
    (void)whr_variable_find(campaign,
                            whr_campaign_text(campaign, "%sdp_%s", prefix, wilson->side->stream),
                            &wilson->drop, NULL);
    return whr_variable_find(campaign, of ? of : whr_campaign_text(campaign, "%sua", prefix),
                             &wilson->ua, error) &&
           (wilson->ua.dimension == WHR_CONDUCTANCE ||
            whr_fail(error, "bad_option", "'of' names a UA, in W/K, which %s is not",
                     wilson->ua.name));
}

static bool read_fluids(struct wilson *wilson, struct whr_error *error)
{
    wilson->geometric = !isnan(wilson->passage.diameter);
    if (wilson->geometric && wilson->flow.dimension != WHR_MASS_FLOW)
        return whr_fail(error, "bad_option", "Re needs a mass flow, such as m_wf");
    for (size_t i = 0; wilson->geometric && i < wilson->campaign->count; i++) {
        if (wilson->series[i] < 0 ||
            whr_passage_fluid(wilson->campaign, i, wilson->side, &wilson->fluids[i], error))
            continue;
        whr_error_prefix(error, "trial %lld",
                         json_integer_value(whr_campaign_id(wilson->campaign, i)));
        return false;
    }
    return true;
}

static bool check_trials(struct wilson *wilson, struct whr_error *error)
{
    size_t usable = find_series(wilson), untraced = 0;
    for (size_t i = 0; i < wilson->campaign->count; i++)
        untraced += wilson->series[i] >= 0 && json_object_size(wilson->ua.values[i].effects) == 0;
    if (usable < wilson->campaign->count)
        whr_answer_warn(wilson->answer, "unused",
                        "%zu trials lack a %s or a %s above 0, and do not count",
                        wilson->campaign->count - usable, wilson->flow.name, wilson->ua.name);
    if (untraced)
        whr_answer_warn(wilson->answer, "scatter_only",
                        "the sensors' errors in %s are not known, so the intervals come from the "
                        "scatter alone",
                        wilson->ua.name);
    return usable > 0 || whr_fail(error, "no_data", "no trial has both %s and %s above 0",
                                  wilson->flow.name, wilson->ua.name);
}

json_t *whr_campaign_wilson(struct whr_campaign *campaign, const json_t *request,
                            struct whr_error *error)
{
    size_t room = campaign->count + 1;
    struct wilson wilson = {campaign,
                            .exponent = NAN,
                            .answer = whr_answer_new(campaign),
                            .series = whr_alloc(room, sizeof *wilson.series),
                            .fluids = whr_alloc(room, sizeof *wilson.fluids),
                            .trials = whr_alloc(room, sizeof *wilson.trials),
                            .points = whr_alloc(room, sizeof *wilson.points)};
    const char *exponent = whr_request_option(request, "exponent");
    bool ok =
        ((exponent && strcasecmp(exponent, "free") == 0) ||
         whr_request_amount(request, "exponent", WHR_DIMENSIONLESS, 0.05, 3, &wilson.exponent,
                            error)) &&
        find_variables(&wilson, request, error) &&
        whr_passage_read(request, wilson.side != wilson.names.sides, &wilson.passage, error) &&
        check_trials(&wilson, error) && read_fluids(&wilson, error);
    if (ok)
        fit_all(&wilson);
    else
        json_decref(wilson.answer);
    struct whr_variable *variables[] = {&wilson.flow, &wilson.ua, &wilson.other, &wilson.ntu,
                                        &wilson.drop};
    for (size_t i = 0; i < WHR_COUNT(variables); i++)
        whr_variable_free(variables[i]);
    json_decref(wilson.factors);
    free(wilson.series);
    free(wilson.fluids);
    free(wilson.trials);
    free(wilson.points);
    return ok ? wilson.answer : NULL;
}
