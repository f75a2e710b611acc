/* What a reader of a trial's result should be told about how it went. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/stats/hand_weighing.h"
#include "common/buffer.h"
#include "common/json.h"
#include "common/text.h"
#include "rig/trials/summary_sums.h"

#define HALVES_AGREE 0.02 /* beyond their random errors; a dosing pump repeats within 1 % */
#define GOOD_ENOUGH 0.005 /* relative standard error of a flow that needs no earlier readings */
#define WELL_WEIGHED 0.8  /* of a trial, that weighings by hand should span */
#define FEW_READINGS 12
#define MOST_HELD 0.25 /* of a trial, that a raised `stale_after` may bridge unremarked */

double whr_summary_duration(const struct whr_summary *summary)
{
    return summary->frames ? whr_seconds(summary->last - summary->start) : 0;
}

/*
 * A trial of seconds holds few counts of the scale. The live window reaches back before it, and
 * stands in if it is the more precise and the trial's own readings do not contradict it.
 */
static bool borrow_live_flow(const struct whr_summary *summary, size_t index, struct whr_flow *flow)
{
    const struct whr_rig_scale *scale = &whr_rig_scales(summary->rig)->items[index];
    const struct whr_value *recent = &summary->scales[index].recent;
    double error = recent->u95 / WHR_K95;
    if (summary->frames == 0 || summary->channels[scale->recent].average.count < summary->frames ||
        flow->error <= fmax(GOOD_ENOUGH * flow->flow, 1.2 * error) ||
        fabs(flow->flow - recent->value) > 3 * flow->error)
        return false;
    flow->flow = recent->value;
    flow->error = error;
    flow->span = whr_summary_duration(summary);
    flow->stretches = 1;
    return true;
}

/* Whether each logged weight is a weighing of its own, and none the last one repeated. */
static bool are_weighings(const struct whr_weighings *weighings, const struct whr_flow *flow)
{
    for (size_t i = 1; i < weighings->count; i++)
        if (weighings->items[i].mass == weighings->items[i - 1].mass)
            return false;
    return flow->by_hand;
}

static json_t *check_halves(const struct whr_summary *summary, size_t index,
                            const struct whr_flow *flow, json_t *object,
                            struct whr_warnings *warnings)
{
    const struct whr_rig_scale *scale = &whr_rig_scales(summary->rig)->items[index];
    const struct whr_weighings *weighings = &summary->scales[index].weighings;
    double middle = (whr_seconds(summary->first) + whr_seconds(summary->last)) / 2;
    struct whr_flow first, second;
    if (scale->typed || are_weighings(weighings, flow)) { /* the middle weighing belongs to both */
        size_t half = weighings->count / 2;
        first = whr_flow_by_hand(&scale->scale, weighings->items, weighings->count ? half + 1 : 0);
        second = whr_flow_by_hand(&scale->scale, weighings->items + half, weighings->count - half);
    } else {
        first = whr_flow_over(&scale->scale, weighings, -INFINITY, middle);
        second = whr_flow_over(&scale->scale, weighings, middle, INFINITY);
    }
    whr_json_put(object, "first_half", WHR_MASS_FLOW, first.flow);
    whr_json_put(object, "second_half", WHR_MASS_FLOW, second.flow);
    if (isnan(first.flow + second.flow))
        return json_null();
    double allowed =
        hypot(3 * hypot(first.error, second.error), HALVES_AGREE * fmax(first.flow, second.flow));
    if (fabs(first.flow - second.flow) <= allowed)
        return json_true();
    whr_warn(warnings, "flow_changed",
             "%s was %.4g g/s in the first half and %.4g g/s in the second",
             summary->rig->signals[scale->flow].name, 1000 * first.flow, 1000 * second.flow);
    return json_false();
}

/* The flow from the trial's own weights. True if they were weighed by hand. */
static bool weigh(const struct whr_summary *summary, size_t index, struct whr_flow *flow)
{
    const struct whr_rig_scale *scale = &whr_rig_scales(summary->rig)->items[index];
    const struct whr_weighings *weighings = &summary->scales[index].weighings;
    if (scale->typed) {
        *flow = whr_flow_by_hand(&scale->scale, weighings->items, weighings->count);
        return true;
    }
    *flow = whr_flow_over(&scale->scale, weighings, -INFINITY, INFINITY);
    /* Only the live record knows of a bucket that was lifted off before the trial. */
    if (flow->flow == 0 && summary->channels[scale->recent].average.count == 0)
        flow->flow = flow->error = NAN;
    int source = summary->rig->signals[scale->mass].source;
    if (source < 0 || summary->rig->sources[source].kind == WHR_SOURCE_DEVICE)
        return false;
    /* Among very few readings, the straight stretches would be found by chance. */
    if (flow->flow > 0 && weighings->count > FEW_READINGS)
        return false;
    struct whr_flow copied = whr_flow_of_copied_weighings(&scale->scale, weighings);
    if (copied.flow > 0)
        *flow = copied;
    return copied.flow > 0;
}

static void warn_of_few_weighings(const struct whr_summary *summary,
                                  const struct whr_rig_scale *scale, const struct whr_flow *flow,
                                  struct whr_warnings *warnings)
{
    const struct whr_signal *signals = summary->rig->signals;
    if (isnan(flow->flow))
        whr_warn(warnings, "few_weighings",
                 "%s is unknown: it needs two new weights of %s, typed in at the trial's start and "
                 "just before its end. The rig file's value is no weighing",
                 signals[scale->flow].name, signals[scale->mass].name);
    else if (flow->span < WELL_WEIGHED * whr_seconds(summary->last - summary->first))
        whr_warn(warnings, "few_weighings",
                 "the weighings of %s span %.0f s of the trial's %.0f s, and %s is taken to be the "
                 "same in the rest",
                 signals[scale->mass].name, flow->span, whr_summary_duration(summary),
                 signals[scale->flow].name);
}

static json_t *fit_scale(const struct whr_summary *summary, size_t index, struct whr_flow *flow,
                         struct whr_warnings *warnings)
{
    const struct whr_rig_scale *scale = &whr_rig_scales(summary->rig)->items[index];
    const char *name = summary->rig->signals[scale->flow].name;
    bool by_hand = weigh(summary, index, flow);
    if ((!by_hand || isnan(flow->flow)) && borrow_live_flow(summary, index, flow))
        whr_warn(warnings, "short_trial",
                 "the trial is too short for the scale, so %s rests on weights from before it too",
                 name);
    else if (flow->disturbances && !isnan(flow->flow))
        whr_warn(warnings, "scale_disturbed",
                 "%s was tared, knocked or refilled; %s rests on the other %.0f s",
                 summary->rig->signals[scale->mass].name, name, flow->span);
    if (by_hand)
        warn_of_few_weighings(summary, scale, flow, warnings);
    whr_rig_scale_warn(summary->rig, scale, flow, warnings);

    json_t *object = json_pack("{s:i}", "disturbances", (int)flow->disturbances);
    whr_json_put(object, "flow", WHR_MASS_FLOW, flow->flow);
    whr_json_put(object, "standard_error", WHR_MASS_FLOW, flow->error);
    int pump = whr_rig_scales(summary->rig)->pump;
    if (flow->varied && scale->pumped && pump != WHR_NO_SIGNAL &&
        summary->channels[pump].average.count > 0 &&
        summary->channels[pump].min == summary->channels[pump].max)
        whr_warn(warnings, "flow_changed",
                 "%s changed though the pump's setting did not, and its mean is given; if the "
                 "bucket was slowly refilled or leant on, that mean is wrong",
                 name);
    json_object_set_new(object, "halves_agree",
                        check_halves(summary, index, flow, object, warnings));
    if (flow->varied)
        whr_warn(warnings, "flow_changed", "%s changed during the trial; its mean is given", name);
    return object;
}

void whr_summary_fit_scales(const struct whr_summary *summary,
                            struct whr_flow flows[WHR_MAX_SCALES], json_t *object,
                            struct whr_warnings *warnings)
{
    const struct whr_rig_scales *scales = whr_rig_scales(summary->rig);
    json_t *fits = json_object();
    for (size_t i = 0; i < scales->count; i++)
        json_object_set_new(fits, summary->rig->signals[scales->items[i].flow].name,
                            fit_scale(summary, i, &flows[i], warnings));
    json_object_set_new(object, "scales", fits);
}

/* Rounded for a message, so that %.10g writes it with no exponent. */
static double shown_seconds(double seconds)
{
    return seconds < 100 ? round(100 * seconds) / 100 : round(seconds);
}

static double seconds_of(const struct whr_summary *summary, size_t frames)
{
    return shown_seconds(
        fmin((double)frames * whr_seconds(summary->rig->period), whr_summary_duration(summary)));
}

static void flag_steadiness(const struct whr_summary *summary, json_t *object,
                            struct whr_warnings *warnings)
{
    double share = summary->frames ? (double)summary->steady_frames / (double)summary->frames : NAN;
    whr_json_put(object, "steady_fraction", WHR_DIMENSIONLESS, share);
    if (share < 1)
        whr_warn(warnings, "not_steady", "%s: the rig was not steady for %.10g s of %.10g s",
                 summary->lost_steadiness ? "steadiness was lost" : "the trial began unsteady",
                 seconds_of(summary, summary->frames - summary->steady_frames),
                 shown_seconds(whr_summary_duration(summary)));
}

static void flag_gaps(const struct whr_summary *summary, struct whr_warnings *warnings)
{
    struct whr_buffer gaps = {0};
    double period = whr_seconds(summary->rig->period);
    double unlogged =
        whr_seconds(summary->last - summary->first) - ((double)summary->frames - 1) * period;
    if (summary->frames > 0 && unlogged > period / 2)
        whr_buffer_printf(&gaps, ", everything for %.10g s", shown_seconds(unlogged));
    for (size_t i = 0; i < summary->rig->signal_count; i++) {
        const struct whr_signal *signal = &summary->rig->signals[i];
        size_t missed = summary->frames - summary->channels[i].average.count;
        if ((double)summary->channels[i].held > MOST_HELD * (double)summary->frames)
            missed += summary->channels[i].held;
        if (signal->kind == WHR_MEASURED && signal->section && missed > 0)
            whr_buffer_printf(&gaps, ", %s for %.10g s", signal->name, seconds_of(summary, missed));
    }
    if (gaps.data)
        whr_warn(warnings, "gaps", "readings are missing: %s", gaps.data + strlen(", "));
    whr_buffer_free(&gaps);
}

static void flag_typed(const struct whr_summary *summary, json_t *object,
                       struct whr_warnings *warnings)
{
    json_t *names = json_array();
    struct whr_buffer list = {0};
    for (size_t i = 0; i < summary->rig->signal_count; i++) {
        const struct whr_signal *signal = &summary->rig->signals[i];
        const struct whr_summary_channel *channel = &summary->channels[i];
        if (signal->kind != WHR_TYPED || channel->average.count == 0)
            continue;
        json_array_append_new(names, json_string(signal->name));
        whr_buffer_printf(&list, ", %s%s", signal->name,
                          channel->min < channel->max ? " (changed during the trial)" : "");
    }
    const struct whr_rig_balance *balance = whr_rig_balance(summary->rig);
    for (size_t i = 0; balance && i < balance->probes.count; i++) {
        const struct whr_probe *probe = &balance->probes.items[i];
        if (balance->signals[i] == WHR_NO_SIGNAL &&
            (probe->input < WHR_IN_WARMING_RATE ||
             whr_plant_of(&balance->setup)->input_facts[probe->input].measured)) {
            json_array_append_new(names, json_string(probe->name));
            whr_buffer_printf(&list, ", %s", probe->name);
        }
    }
    json_object_set_new(object, "typed_in", names);
    if (list.data)
        whr_warn(warnings, "typed_in", "typed in, not measured: %s", list.data + strlen(", "));
    whr_buffer_free(&list);
}

/* A mean can hide a spell of boiling or of a rich mixture. */
static void flag_spells(const struct whr_summary *summary, struct whr_warnings *warnings)
{
    for (size_t i = 0; i < summary->seen.count; i++) {
        const struct whr_error *seen = &summary->seen.items[i];
        if (whr_word_index(
                "frozen|boiling|freezing|extrapolated|condensing|second_law|rich|out_of_range|"
                "typed_outdated",
                seen->code) >= 0)
            whr_warn(warnings, seen->code, "for %.10g s of the trial, at first: %s",
                     seconds_of(summary, summary->seen_frames[i]), seen->message);
    }
}

void whr_summary_flag(const struct whr_summary *summary, json_t *object,
                      struct whr_warnings *warnings)
{
    flag_steadiness(summary, object, warnings);
    flag_gaps(summary, warnings);
    int alarms = whr_rig_find(summary->rig, "alarms_active");
    if (alarms != WHR_NO_SIGNAL && summary->channels[alarms].max > 0)
        whr_warn(warnings, "alarms", "an alarm was active during the trial; see its events");
    flag_typed(summary, object, warnings);
    flag_spells(summary, warnings);
}
