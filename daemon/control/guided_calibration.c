#include "daemon/control/guided_calibration.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/json_request.h"
#include "common/memory.h"
#include "rig/difference.h"
#include "rig/pipeline/rig_balance.h"
#include "rig/trims.h"

/* Readings are averaged over two halves of this length; their difference shows a drift. */
#define HALF_WINDOW (5 * WHR_SECOND)

struct half {
    double sum;
    unsigned count;
    bool broken;
};

struct averages {
    const struct whr_rig *rig;
    whr_time began, half_ends;
    struct half halves[3][WHR_MAX_SIGNALS]; /* the oldest first; the last is being filled */
};

struct action {
    const char *target_key;
    enum whr_dimension dimension;
    /* Past these the sensors are not at one state, or one is broken: an offset would hide it. */
    double largest_offset, largest_drift;
    const char *preparation;
};

/* A PX309 may be 4 kPa off, and a standard type J 2.2 K. */
static const struct action zero = {"pressure", WHR_PRESSURE, 10e3, 200,
                                   "stop the engine and the pump, and vent the lines"};
static const struct action match = {"temperature", WHR_TEMPERATURE, 5, 0.2,
                                    "put the sensors in one stirred bath and let them settle"};

static bool differ_in_trims_alone(const struct whr_rig *one, const struct whr_rig *other)
{
    const char *before = whr_settings_text(one->settings),
               *after = whr_settings_text(other->settings);
    json_t *all = whr_rig_difference(before, after, NULL);
    json_t *trims = whr_rig_difference(before, after, "trim");
    bool alone = json_array_size(all) == json_array_size(trims);
    json_decref(all);
    json_decref(trims);
    return alone;
}

static bool keeps_trims(const struct whr_rig *old, const struct whr_rig *rig, int signal)
{
    const struct whr_signal *now = &rig->signals[signal];
    bool kept =
        strcmp(old->signals[signal].name, now->name) == 0 && old->signals[signal].trim == now->trim;
    for (int need = 0; kept && need < WHR_NEED_COUNT; need++)
        kept = now->needs[need] == WHR_NO_SIGNAL || keeps_trims(old, rig, now->needs[need]);
    return kept;
}

/* Each calibration reloads the rig, which is no break in the channels that it leaves alone. */
static void inherit(struct averages *averages, const struct averages *previous)
{
    if (!differ_in_trims_alone(previous->rig, averages->rig))
        return;
    averages->half_ends = previous->half_ends;
    for (size_t i = 0; i < averages->rig->signal_count; i++)
        for (size_t half = 0; half < WHR_COUNT(averages->halves); half++)
            if (keeps_trims(previous->rig, averages->rig, (int)i))
                averages->halves[half][i] = previous->halves[half][i];
}

static void *start(struct whr_daemon *daemon, void *previous)
{
    struct averages *averages = whr_alloc(1, sizeof *averages);
    averages->rig = whr_daemon_rig(daemon);
    averages->began = whr_now();
    averages->half_ends = averages->began + HALF_WINDOW;
    if (previous)
        inherit(averages, previous);
    return averages;
}

static void on_frame(void *state, const struct whr_frame *frame)
{
    struct averages *averages = state;
    if (frame->time > averages->half_ends) {
        memmove(averages->halves[0], averages->halves[1], 2 * sizeof averages->halves[0]);
        memset(averages->halves[2], 0, sizeof averages->halves[2]);
        averages->half_ends = frame->time + HALF_WINDOW;
    }
    for (size_t i = 0; i < frame->count; i++) {
        struct half *half = &averages->halves[2][i];
        if (frame->values[i].quality < WHR_STALE) {
            half->sum += frame->values[i].value;
            half->count++;
        } else if (half->count || averages->halves[1][i].count) {
            half->broken = true;
        }
    }
}

const struct whr_module whr_module_calibration = {
    .start = start,
    .on_frame = on_frame,
};

static bool average(const struct averages *averages, int signal, const struct action *action,
                    double *mean, double *drift, struct whr_error *error)
{
    const char *name = averages->rig->signals[signal].name;
    const struct half *old = &averages->halves[0][signal];
    const struct half *middle = &averages->halves[1][signal];
    const struct half *new = &averages->halves[2][signal];
    whr_time wait = averages->began + 2 * (HALF_WINDOW + averages->rig->period) - whr_now();
    if (!old->count && wait > 0)
        return whr_fail(error, "not_ready",
                        "it takes 10 s of readings after a start, a reload or a "
                        "calibration of the same channel; try again in %.0f s",
                        ceil(whr_seconds(wait)));
    if (!old->count || !middle->count || old->broken || middle->broken || new->broken)
        return whr_fail(error, "not_ready",
                        "%s has not read without a break for the last 10 s; check it, wait and "
                        "try again",
                        name);
    *drift = (middle->sum + new->sum) / (middle->count + new->count) - old->sum / old->count;
    if (fabs(*drift) > action->largest_drift)
        return whr_fail(error, "not_ready", "%s is still changing, by %.3g %s in the last 10 s; %s",
                        name, *drift, whr_dimension_symbol(action->dimension), action->preparation);
    *mean = (old->sum + middle->sum + new->sum) / (old->count + middle->count + new->count);
    return true;
}

struct selection {
    size_t count;
    int signals[WHR_MAX_SIGNALS];
};

/* Unless named, the pressures with a role are zeroed, and all trims are cleared. */
static bool select_channels(const struct whr_rig *rig, const json_t *names,
                            const struct action *action, struct selection *selection,
                            struct whr_error *error)
{
    if (names && !json_is_array(names))
        return whr_fail(error, "bad_request", "'channels' must be a list of names");
    bool chosen[WHR_MAX_SIGNALS] = {0};
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        int found = whr_rig_lookup(rig, name ? name : "", error);
        if (found == WHR_NO_SIGNAL)
            return false;
        const struct whr_signal *signal = &rig->signals[found];
        if (!signal->sensor || (action && signal->dimension != action->dimension))
            return whr_fail(error, "bad_request", "%s is not a measured %s; leave it out", name,
                            action ? whr_dimension_name(action->dimension) : "channel");
        chosen[found] = true;
    }
    for (size_t i = 0; i < rig->signal_count; i++) {
        enum whr_dimension role;
        const struct whr_signal *signal = &rig->signals[i];
        bool usual = action == &zero ? signal->sensor && whr_name_dimension(signal->name, &role) &&
                                           role == WHR_PRESSURE
                                     : !action && signal->trim != 0;
        if (json_array_size(names) ? chosen[i] : usual)
            selection->signals[selection->count++] = (int)i;
    }
    if (action && selection->count == 0)
        return whr_fail(error, "bad_request", "name the %s channels to calibrate%s",
                        whr_dimension_name(action->dimension),
                        action == &zero ? "; only one that is open to the room can be zeroed" : "");
    return true;
}

static bool check_at_rest(struct whr_daemon *daemon, struct whr_error *error)
{
    static const struct {
        const char *name;
        double most; /* SI; above a resting sensor's noise */
    } motions[] = {{"pump", 0}, {"speed", 5}, {"m_ex", 5e-4}};
    const struct whr_rig *rig = whr_daemon_rig(daemon);
    for (size_t i = 0; i < WHR_COUNT(motions); i++) {
        int signal = whr_rig_find(rig, motions[i].name);
        if (signal != WHR_NO_SIGNAL && rig->signals[signal].kind != WHR_TYPED &&
            whr_frame_get(whr_daemon_frame(daemon), signal) > motions[i].most)
            return whr_fail(error, "not_ready", "%s is not zero, so the rig is not at rest; %s",
                            motions[i].name, zero.preparation);
    }
    return true;
}

static bool default_target(struct whr_daemon *daemon, const struct action *action,
                           const double *means, size_t count, double *target,
                           struct whr_error *error)
{
    if (action == &zero) {
        int ambient = whr_rig_find(whr_daemon_rig(daemon), "p_ambient");
        *target = whr_frame_get(whr_daemon_frame(daemon), ambient);
        return !isnan(*target) ||
               whr_fail(error, "bad_request",
                        "p_ambient is unknown; give the barometer's reading as 'pressure'");
    }
    *target = 0;
    for (size_t i = 0; i < count; i++)
        *target += means[i] / count;
    return count > 1 || whr_fail(error, "bad_request",
                                 "name two channels to match, or give the bath's 'temperature'");
}

static double drift_of(const struct selection *selection, const double *drifts, int signal)
{
    for (size_t i = 0; i < selection->count; i++)
        if (selection->signals[i] == signal)
            return drifts[i];
    return NAN;
}

/* A match is no better than the difference of the sensors was steady. */
static bool check_match(const struct whr_rig *rig, const struct selection *selection,
                        const double *drifts, struct whr_error *error)
{
    const struct whr_rig_balance *balance = whr_rig_balance(rig);
    for (size_t i = 0; balance && i < balance->probes.count; i++) {
        const struct whr_probe *probe = &balance->probes.items[i];
        if (probe->matched_to < 0 || !(probe->match.fixed > 0))
            continue;
        double apart = fabs(drift_of(selection, drifts, balance->signals[i]) -
                            drift_of(selection, drifts, balance->signals[probe->matched_to]));
        if (apart > probe->match.fixed)
            return whr_fail(error, "not_ready",
                            "%s moved by %.2g K against %s in the last 10 s, which is more than "
                            "its match_u95; %s, or force it",
                            probe->name, apart, balance->probes.items[probe->matched_to].name,
                            match.preparation);
    }
    return true;
}

static bool find_trims(struct whr_daemon *daemon, const struct action *action,
                       const json_t *request, const struct selection *selection, json_t *trims,
                       json_t *report, struct whr_error *error)
{
    const struct whr_rig *rig = whr_daemon_rig(daemon);
    const struct averages *averages = whr_daemon_module(daemon, &whr_module_calibration);
    bool forced = json_is_true(json_object_get(request, "force"));
    double target = NAN;
    double means[WHR_MAX_SIGNALS] = {0}, drifts[WHR_MAX_SIGNALS] = {0};
    if (!whr_get_quantity(request, action->target_key, action->dimension, &target, error) ||
        (action == &zero && !forced && !check_at_rest(daemon, error)))
        return false;
    for (size_t i = 0; i < selection->count; i++)
        if (!average(averages, selection->signals[i], action, &means[i], &drifts[i], error))
            return false;
    if (action == &match && !forced && !check_match(rig, selection, drifts, error))
        return false;
    if (isnan(target) && !default_target(daemon, action, means, selection->count, &target, error))
        return false;

    const char *unit = whr_dimension_symbol(action->dimension);
    for (size_t i = 0; i < selection->count; i++) {
        const struct whr_signal *signal = &rig->signals[selection->signals[i]];
        /* A gauge sensor at rest must read the ambient channel, whatever that says. */
        int ambient = signal->needs[WHR_AMBIENT];
        double wanted =
            ambient == WHR_NO_SIGNAL ? target : whr_frame_get(whr_daemon_frame(daemon), ambient);
        double offset = signal->trim + wanted - means[i];
        if (isnan(offset) || (!forced && fabs(offset) > action->largest_offset))
            return whr_fail(error, "not_ready",
                            "%s would move by %.5g %s, more than a sound sensor is off; %s, or "
                            "force it",
                            signal->name, offset, unit, action->preparation);
        if (whr_trims_in_file(rig, trims, selection->signals[i]))
            return whr_fail(error, "conflict",
                            "the rig file's [trim.%s] would override this offset; remove that "
                            "section and reload, or leave the channel out",
                            signal->name);
        whr_trims_set(trims, rig, selection->signals[i], offset);
        json_array_append_new(report,
                              json_pack("{so ss sf sf}", "name", whr_json_text(signal->name),
                                        "unit", unit, "reading", means[i], "offset", offset));
    }
    return true;
}

/* An offset alone leaves each sensor's whole accuracy in the uncertainty of their difference. */
static json_t *advise_on_match(const struct whr_rig *rig, const struct selection *selection)
{
    for (size_t i = 0; i < selection->count; i++)
        if (*whr_section_peek(rig->signals[selection->signals[i]].section, "matched_to"))
            return NULL;
    if (selection->count < 2)
        return NULL;
    return json_sprintf("The uncertainties count this match only once [channel.%s] has "
                        "'matched_to = %s' and a 'match_u95', such as 0.1 K.",
                        rig->signals[selection->signals[1]].name,
                        rig->signals[selection->signals[0]].name);
}

static void clear_trims(const struct whr_rig *rig, const struct selection *selection, json_t *trims,
                        json_t *report)
{
    for (size_t i = 0; i < selection->count; i++) {
        const struct whr_signal *signal = &rig->signals[selection->signals[i]];
        if (json_object_del(trims, signal->name) == 0)
            json_array_append_new(report,
                                  json_pack("{so ss sn sf}", "name", whr_json_text(signal->name),
                                            "unit", whr_dimension_symbol(signal->dimension),
                                            "reading", "offset", 0.0));
    }
}

static void log_trims(struct whr_daemon *daemon, const char *action, const json_t *report,
                      const json_t *before)
{
    for (size_t i = 0; i < json_array_size(report); i++) {
        const json_t *trim = json_array_get(report, i);
        const char *name = json_string_value(json_object_get(trim, "name"));
        whr_daemon_event(
            daemon, WHR_LOG_INFO, "operator",
            "calibration (%s): the offset of %s was %.5g, and is now %.5g %s", action, name,
            json_number_value(json_object_get(json_object_get(before, name), "offset")),
            json_number_value(json_object_get(trim, "offset")),
            json_string_value(json_object_get(trim, "unit")));
    }
}

json_t *whr_calibrate(struct whr_daemon *daemon, const char *name, const json_t *request,
                      struct whr_error *error)
{
    const struct action *action = strcmp(name, "zero") == 0    ? &zero
                                  : strcmp(name, "match") == 0 ? &match
                                                               : NULL;
    const char *keys = action == &zero ? "channels|pressure|force"
                       : action        ? "channels|temperature|force"
                                       : "channels";
    if (!whr_check_keys(request, keys, error))
        return NULL;

    whr_daemon_lock(daemon);
    const json_t *kept = whr_daemon_recall(daemon, WHR_TRIMS_KEY);
    json_t *trims = kept ? json_deep_copy(kept) : json_object();
    json_t *before = json_deep_copy(kept), *report = json_array();
    struct whr_rig_change change = {.trims = trims, .run = whr_daemon_run(daemon)};
    struct selection selection = {0};
    bool done = select_channels(whr_daemon_rig(daemon), json_object_get(request, "channels"),
                                action, &selection, error);
    if (done && action)
        done = find_trims(daemon, action, request, &selection, trims, report, error);
    else if (done)
        clear_trims(whr_daemon_rig(daemon), &selection, trims, report);
    json_t *advice =
        done && action == &match ? advise_on_match(whr_daemon_rig(daemon), &selection) : NULL;
    whr_daemon_unlock(daemon);

    done = done && (json_array_size(report) == 0 || whr_daemon_reload(daemon, &change, error));
    json_decref(trims);
    if (done)
        log_trims(daemon, name, report, before);
    json_decref(before);
    if (!done) {
        json_decref(report);
        json_decref(advice);
        return NULL;
    }
    return json_pack("{so so*}", "trims", report, "advice", advice);
}
