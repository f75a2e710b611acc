/* The stage that turns each scale's weight into a flow. */
#include "rig/pipeline/flow_stage.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/probes.h"
#include "analysis/stats/hand_weighing.h"
#include "common/json.h"
#include "common/memory.h"

#define PUMP_CHANGE 0.1   /* a command that moves by this share starts the flow afresh */
#define OLDEST_WEIGHT 120 /* s; a weight may be slow to go stale, but its flow is not */
#define TYPED_MEMORY 3000 /* s; less than the hour that reanalysis reads before a trial */

static const struct role {
    const char *mass, *flow, *label;
    struct whr_scale scale;
} roles[] = {
    {"supply_mass", "m_wf", "Working fluid's flow", {WHR_SCALE_EITHER, .wobble = 0.01}},
    {"fuel_mass", "m_fuel", "Fuel flow", {WHR_SCALE_FALLING, .wobble = 0.001}},
    {"condensate_mass", "m_steam", "Steam flow", {WHR_SCALE_RISING, .wobble = 0.002}},
    {NULL, NULL, NULL, {WHR_SCALE_EITHER, .wobble = 0.01}},
};

struct follower {
    struct whr_weighings weighings;
    struct whr_flow flow, recent;
    int64_t second; /* in which they were last fitted */
    bool watching;  /* a typed-in weight has been seen, even as unknown */
    double typed;   /* that weight */
    double weighed_at;
};

struct flows {
    const struct whr_rig *rig;
    const struct whr_rig_scales *scales;
    double command, commanded_at;
    struct follower followers[];
};

extern const struct whr_stage whr_stage_flow;

const struct whr_rig_scales *whr_rig_scales(const struct whr_rig *rig)
{
    static const struct whr_rig_scales none = {.pump = WHR_NO_SIGNAL};
    const struct whr_rig_scales *scales = whr_rig_config(rig, &whr_stage_flow.feature);
    return scales ? scales : &none;
}

void whr_rig_scale_warn(const struct whr_rig *rig, const struct whr_rig_scale *scale,
                        const struct whr_flow *flow, struct whr_warnings *warnings)
{
    if (flow->flow > 0 && flow->rising && scale->scale.direction == WHR_SCALE_EITHER)
        whr_warn(warnings, "bucket_filling",
                 "%s rises, and is taken for a bucket that collects the flow; if this is a refill, "
                 "%s is wrong: set 'direction' to falling or rising",
                 rig->signals[scale->mass].name, rig->signals[scale->flow].name);
}

/* False on a mistake. A flow meter keeps the usual name, and the scale then stands beside it. */
static bool name_flow(struct whr_rig *rig, const struct whr_signal *mass, const struct role *role,
                      char name[WHR_KEY_SIZE])
{
    const char *chosen = whr_section_text(mass->section, "flow", NULL);
    whr_name_canonical(chosen ? chosen : role->flow, name);
    bool taken = whr_rig_find(rig, name) != WHR_NO_SIGNAL;
    if (!chosen && taken)
        snprintf(name, WHR_KEY_SIZE, "%s_flow", mass->name);
    enum whr_dimension dimension = WHR_MASS_FLOW;
    whr_name_dimension(name, &dimension);
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_");
    if (chosen && (taken || dimension != WHR_MASS_FLOW || *name < 'a' || name[length] ||
                   length + strlen("_recent") >= WHR_NAME_SIZE)) {
        whr_section_report(mass->section, "flow",
                           "'%s' cannot name this flow; give a short name, such as m_fuel, that "
                           "nothing else has",
                           chosen);
        return false;
    }
    return true;
}

static void add_scale(struct whr_rig *rig, struct whr_rig_scales *scales, int signal,
                      const struct role *role)
{
    const struct whr_signal *mass = &rig->signals[signal];
    struct whr_section *section = mass->section;
    struct whr_rig_scale scale = {role->scale, signal};
    scale.scale.direction =
        whr_section_choice(section, "direction", "auto|falling|rising", (int)role->scale.direction);
    scale.scale.resolution = whr_section_quantity(section, "resolution", WHR_MASS, 1e-8, 10, 0);
    scale.scale.wobble =
        whr_section_quantity(section, "wobble", WHR_MASS, 1e-8, 10, role->scale.wobble);
    char name[WHR_KEY_SIZE], recent[WHR_KEY_SIZE];
    if (!name_flow(rig, mass, role, name))
        return;
    if (scales->count == WHR_MAX_SCALES) {
        whr_section_report(section, NULL, "a rig may have at most %d scales", WHR_MAX_SCALES);
        return;
    }
    snprintf(recent, sizeof recent, "%s_recent", name);
    const char *label = role->flow && strcmp(name, role->flow) == 0 ? role->label : NULL;
    scale.flow = whr_rig_add_signal(rig, -1, name, label, WHR_MASS_FLOW, WHR_COMPUTED);
    scale.recent = whr_rig_add_signal(rig, -1, recent, NULL, WHR_MASS_FLOW, WHR_COMPUTED);
    scale.typed = mass->kind == WHR_TYPED;
    scale.pumped = role == roles || strcmp(name, roles[0].flow) == 0;
    if (scale.flow != WHR_NO_SIGNAL && scale.recent != WHR_NO_SIGNAL)
        scales->items[scales->count++] = scale;
}

static void *configure(struct whr_rig *rig)
{
    struct whr_rig_scales *scales = whr_alloc(1, sizeof *scales);
    for (int signal = 0, count = (int)rig->signal_count; signal < count; signal++) {
        const struct whr_signal *mass = &rig->signals[signal];
        const struct role *role = roles;
        while (role->mass && strcmp(role->mass, mass->name) != 0)
            role++;
        if (mass->dimension == WHR_MASS &&
            (role->mass || whr_section_text(mass->section, "flow", NULL)))
            add_scale(rig, scales, signal, role);
        else if (role->mass && mass->sensor)
            whr_section_report(mass->section, NULL, "'%s' must be a mass; give its 'unit'",
                               mass->name);
    }
    if (scales->count > 0)
        return scales;
    free(scales);
    return NULL;
}

static void resolve(void *config, struct whr_rig *rig)
{
    ((struct whr_rig_scales *)config)->pump = whr_rig_find(rig, "pump");
}

/* Weights carry over a reload. If the calibration changed with it, that shows as a jump. */
static void inherit(struct flows *flows, const struct flows *previous)
{
    flows->command = previous->command;
    flows->commanded_at = previous->commanded_at;
    for (size_t i = 0; i < flows->scales->count; i++)
        for (size_t old = 0; old < previous->scales->count; old++)
            if (strcmp(flows->rig->signals[flows->scales->items[i].mass].name,
                       previous->rig->signals[previous->scales->items[old].mass].name) == 0)
                flows->followers[i] = previous->followers[old];
}

static void *start(const void *config, const struct whr_rig *rig, void *previous)
{
    const struct whr_rig_scales *scales = config;
    struct flows *flows = whr_alloc(1, sizeof *flows + scales->count * sizeof *flows->followers);
    *flows = (struct flows){rig, scales, NAN, -INFINITY};
    for (size_t i = 0; i < scales->count; i++)
        flows->followers[i].flow.flow = flows->followers[i].recent.flow =
            flows->followers[i].weighed_at = NAN;
    if (previous)
        inherit(flows, previous);
    return flows;
}

static bool pump_changed(struct flows *flows, const struct whr_frame *frame)
{
    double command = whr_frame_get(frame, flows->scales->pump);
    if (isnan(flows->command))
        flows->command = command;
    if (!(fabs(command - flows->command) > PUMP_CHANGE * fmax(command, flows->command)))
        return false;
    flows->command = command;
    flows->commanded_at = whr_seconds(frame->time);
    return true;
}

/* A typed-in or logged `pump` may be out of date, so only the daemon's own command is believed. */
static bool pump_stopped(const struct flows *flows, const struct whr_frame *frame)
{
    int pump = flows->scales->pump;
    return whr_frame_get(frame, pump) == 0 && flows->rig->signals[pump].kind == WHR_CONTROL;
}

/* With the pump stopped, a moving weight does not show which way the pump moves it. */
static struct whr_flow fit(struct follower *follower, const struct whr_scale *scale, double since,
                           struct whr_flow last, bool stopped)
{
    struct whr_weighings *weighings = &follower->weighings;
    double rising_s = weighings->rising_s, falling_s = weighings->falling_s;
    struct whr_flow flow = whr_flow_next(scale, weighings, since, last);
    if (!stopped || scale->direction != WHR_SCALE_EITHER)
        return flow;
    weighings->rising_s = rising_s;
    weighings->falling_s = falling_s;
    return flow.rising ? (struct whr_flow){NAN, NAN} : flow;
}

static void follow(struct follower *follower, const struct whr_scale *scale,
                   const struct whr_value *mass, whr_time now, double since, bool stopped)
{
    if (mass->quality >= WHR_STALE || now - mass->time > OLDEST_WEIGHT * WHR_SECOND) {
        follower->flow.flow = follower->recent.flow = NAN;
        return;
    }
    if (!mass->fresh)
        return;
    whr_weighings_push(&follower->weighings, whr_seconds(mass->time), mass->value);
    if (now / WHR_SECOND == follower->second)
        return;
    follower->second = now / WHR_SECOND;
    follower->recent = fit(follower, scale, -INFINITY, follower->recent, stopped);
    follower->flow = follower->recent.span >= whr_seconds(mass->time) - since
                         ? fit(follower, scale, since, follower->flow, stopped)
                         : follower->recent;
    if (!follower->flow.settled)
        follower->flow.flow = NAN;
}

/*
 * A typed-in weight is logged again each minute, so only a change is a weighing. Nor is the first
 * that is seen one: it is the rig file's, or was remembered, from nobody knows when.
 */
static void note_typed(struct follower *follower, const struct whr_value *mass, whr_time now)
{
    bool known = mass->quality < WHR_STALE;
    double time = whr_seconds(mass->time);
    if (!known) {
        follower->weighings.count = 0;
        follower->weighed_at = NAN;
    } else if (follower->watching && mass->value != follower->typed) {
        if (!(time - follower->weighed_at < WHR_CORRECTION_TIME))
            follower->weighed_at = time;
        whr_weighings_note(&follower->weighings, follower->weighed_at, mass->value);
    }
    /* A value that was never read bears the frame's own time. */
    follower->watching |= known || mass->time != now;
    follower->typed = mass->value;
}

/* The flow stands until the next weighing is long overdue. */
static void follow_typed(struct follower *follower, const struct whr_scale *scale,
                         const struct whr_value *mass, whr_time now, double since)
{
    note_typed(follower, mass, now);
    const struct whr_weighings *weighings = &follower->weighings;
    since = fmax(since, whr_seconds(now) - TYPED_MEMORY);
    follower->flow = whr_flow_by_hand_now(scale, weighings, since);
    if (!isnan(follower->flow.flow)) {
        const struct whr_weighing *last = &weighings->items[weighings->count - 1];
        if (whr_seconds(now) - last->time > 2 * (last->time - last[-1].time) + OLDEST_WEIGHT)
            follower->flow.flow = NAN;
    }
    follower->recent = follower->flow;
}

static void publish(struct whr_frame *frame, int signal, const struct whr_flow *flow,
                    enum whr_quality of_mass)
{
    whr_frame_set(frame, signal, flow->flow, of_mass);
    if (!isnan(flow->flow))
        frame->values[signal].u95 = WHR_K95 * flow->error;
}

static void step(void *state, struct whr_frame *frame)
{
    struct flows *flows = state;
    bool changed = pump_changed(flows, frame);
    for (size_t i = 0; i < flows->scales->count; i++) {
        const struct whr_rig_scale *scale = &flows->scales->items[i];
        struct follower *follower = &flows->followers[i];
        const struct whr_value *mass = &frame->values[scale->mass];
        if (changed && scale->pumped)
            follower->flow.flow = NAN;
        double since = scale->pumped ? flows->commanded_at : -INFINITY;
        if (scale->typed)
            follow_typed(follower, &scale->scale, mass, frame->time, since);
        else
            follow(follower, &scale->scale, mass, frame->time, since,
                   scale->pumped && pump_stopped(flows, frame));
        frame->weighed_at[i] = follower->weighed_at;
        publish(frame, scale->flow, &follower->flow, mass->quality);
        publish(frame, scale->recent, &follower->recent, mass->quality);
        whr_rig_scale_warn(flows->rig, scale, &follower->recent, &frame->warnings);
    }
}

static void status(void *state, json_t *object)
{
    const struct flows *flows = state;
    json_t *scales = json_object();
    for (size_t i = 0; i < flows->scales->count; i++) {
        const struct whr_flow *flow = &flows->followers[i].flow;
        bool known = !isnan(flow->flow);
        json_t *scale = json_object();
        whr_json_put(scale, "flow", WHR_MASS_FLOW, flow->flow);
        whr_json_put(scale, "standard_error", WHR_MASS_FLOW, known ? flow->error : NAN);
        whr_json_put(scale, "window", WHR_DURATION, known ? flow->span : NAN);
        json_object_set_new(scales, flows->rig->signals[flows->scales->items[i].flow].name, scale);
    }
    json_object_set_new(object, "scales", scales);
}

const struct whr_stage whr_stage_flow = {{"flow", configure, resolve}, start, step, status};
