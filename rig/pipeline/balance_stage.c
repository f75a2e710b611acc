/*
 * The stage that balances each frame, and assesses the balance about once a second. A costly
 * assessment is set aside on one second and shown from the next. The daemon does it meanwhile in
 * another thread, and a replay when it is due, so both show the same numbers in the same frames.
 */
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/assessment.h"
#include "analysis/stats/window.h"
#include "common/json.h"
#include "common/memory.h"
#include "rig/pipeline/formula_errors.h"
#include "rig/pipeline/noise.h"
#include "rig/pipeline/rig_balance.h"

#define LIVE_SLACK 2.0    /* K; the thermocouples of a cold rig disagree by this much */
#define WARMING_WINDOW 60 /* s */
#define USUAL_TRIAL 600.0 /* s, over which a scale's systematic error is spread */
#define PROBING_PERIOD 10 /* s between trials of the slopes, while they hold */
#define COMPONENTS_A_SECOND 4

struct study {
    struct whr_probes probes;
    struct whr_balance balance;
    struct whr_set known; /* inputs */
    struct whr_assessment assessment;
    struct whr_warnings findings;
    bool done;
};

struct live {
    const struct whr_rig_balance *config;
    const struct whr_plant *plant;
    bool leisurely; /* frames are so far apart that nothing need be set aside */
    struct whr_probes probes;
    struct whr_noise noise[WHR_MAX_PROBES];
    struct whr_window *shells; /* by warming; with the name of each one's probe */
    char (*shell_names)[WHR_NAME_SIZE];
    size_t shell_count;
    struct whr_balance balance;
    struct whr_warnings warnings;
    int64_t second;
    struct whr_set known; /* results, as of the last study */

    struct study studies[2];
    struct study *shown, *aside; /* the second is NULL if there is none */
    bool claimed;
    pthread_mutex_t working; /* held by whoever works on `aside` */
    json_t *report;          /* of `shown`; made when first asked for */
};

static void carry_out(struct study *study)
{
    if (study->done)
        return;
    whr_assessment_free(&study->assessment);
    whr_balance_assess(&study->balance, &study->probes, &study->assessment);
    study->findings.count = 0;
    if (study->assessment.plant->declared)
        free(whr_balance_verdict(&study->balance, &study->assessment, &study->findings));
    study->done = true;
}

static void show_study(struct live *live)
{
    if (!live->aside)
        return;
    pthread_mutex_lock(&live->working);
    carry_out(live->aside);
    pthread_mutex_unlock(&live->working);
    live->shown = live->aside;
    live->aside = NULL;
    json_decref(live->report);
    live->report = NULL;
}

static struct whr_set known_among(const double *values, int count)
{
    struct whr_set known = {0};
    for (int i = 0; i < count; i++)
        if (!isnan(values[i]))
            whr_set_add(&known, i);
    return known;
}

static void begin_study(struct live *live, const struct whr_frame *frame, bool probing)
{
    struct study *study = live->aside = &live->studies[live->shown == live->studies];
    whr_probes_copy(&study->probes, &live->probes);
    if (frame && live->config->formulas) {
        double values[WHR_MAX_SIGNALS];
        whr_frame_values(frame, values);
        whr_formulas_trace_inputs(live->config->formulas, values, &study->probes);
    }
    whr_balance_copy(&study->balance, &live->balance);
    study->balance.setup.trusts_slopes = !probing;
    study->known = known_among(live->balance.in, live->plant->input_count);
    study->done = live->claimed = false;
}

static bool has_chore(const void *state)
{
    const struct live *live = state;
    return live->aside && !live->claimed;
}

static void do_chore(void *state)
{
    struct live *live = state;
    carry_out(live->aside);
    pthread_mutex_unlock(&live->working);
}

static struct whr_chore claim_chore(void *state)
{
    struct live *live = state;
    pthread_mutex_lock(&live->working);
    live->claimed = true;
    return (struct whr_chore){do_chore, live};
}

static void start_shells(struct live *live, const struct live *previous)
{
    const struct whr_rig_balance *config = live->config;
    live->shell_count = config->warming_count;
    live->shells = whr_alloc(live->shell_count + 1, sizeof *live->shells);
    live->shell_names = whr_alloc(live->shell_count + 1, sizeof *live->shell_names);
    for (size_t i = 0; i < live->shell_count; i++) {
        memcpy(live->shell_names[i], config->probes.items[config->warmings[i].probe].name,
               WHR_NAME_SIZE);
        live->shells[i] = (struct whr_window){WARMING_WINDOW};
        for (size_t old = 0; previous && old < previous->shell_count; old++)
            if (strcmp(previous->shell_names[old], live->shell_names[i]) == 0)
                live->shells[i] = previous->shells[old];
    }
}

static void *start(const void *config, const struct whr_rig *rig, void *previous)
{
    struct live *live = whr_alloc(1, sizeof *live);
    live->config = config;
    live->plant = whr_plant_of(&live->config->setup);
    live->leisurely = rig->period > WHR_SECOND;
    pthread_mutex_init(&live->working, NULL);
    whr_probes_copy(&live->probes, &live->config->probes);
    start_shells(live, previous);
    for (size_t i = 0; i < live->probes.count; i++) {
        if (live->config->scales[i] >= 0) {
            live->probes.items[i].weighing_time = USUAL_TRIAL;
            live->probes.items[i].stretches = 1;
        }
    }
    struct whr_balance_setup setup = live->config->setup;
    setup.slack = LIVE_SLACK;
    setup.hurried = true;
    whr_balance_start(&live->balance, &setup);
    begin_study(live, NULL, false);
    show_study(live);
    return live;
}

static void follow_warming(struct live *live, size_t index, const struct whr_frame *frame)
{
    struct whr_probe *probe = &live->probes.items[live->config->warmings[index].probe];
    double now = whr_seconds(frame->time);
    double t_shell = whr_rig_balance_t_shell(live->config, index, frame);
    if (isnan(t_shell)) {
        probe->reading = NAN;
        return;
    }
    whr_window_add(&live->shells[index], now, t_shell);
    if (frame->time / WHR_SECOND == live->second && !isnan(probe->reading))
        return;
    struct whr_window_view view = whr_window_view(&live->shells[index], now);
    probe->reading = view.to - view.from >= WARMING_WINDOW / 6.0 ? whr_line_slope(&view.line) : NAN;
    probe->noise = whr_line_slope_error(&view.line);
}

static bool is_measured(const struct live *live, const struct whr_probe *probe)
{
    return probe->input != WHR_NO_INPUT && live->plant->input_facts[probe->input].measured;
}

/* Gives the quality of a result that turns out unknown. */
static enum whr_quality take_readings(struct live *live, const struct whr_frame *frame)
{
    const struct whr_rig_balance *config = live->config;
    enum whr_quality worst = WHR_STALE;
    for (size_t i = 0; i < live->probes.count; i++) {
        if (config->signals[i] == WHR_NO_SIGNAL)
            continue;
        const struct whr_value *value = &frame->values[config->signals[i]];
        struct whr_probe *probe = &live->probes.items[i];
        probe->reading = value->value;
        probe->noise = config->scales[i] >= 0 ? value->u95 / WHR_K95
                                              : whr_noise_follow(&live->noise[i], value);
        if (value->quality == WHR_FAULT && is_measured(live, probe))
            worst = WHR_FAULT;
    }
    for (size_t i = 0; i < config->warming_count; i++)
        follow_warming(live, i, frame);
    return worst;
}

/* What only an assessment gives does not outlast a reading that it rests on. */
static bool is_outdated(const struct live *live)
{
    for (int input = 0; live->plant->declared && input < live->plant->input_count; input++)
        if (isnan(live->balance.in[input]) && whr_set_has(&live->shown->known, input))
            return true;
    return false;
}

static void publish(const struct live *live, struct whr_frame *frame, enum whr_quality if_unknown)
{
    const struct whr_rig_balance *config = live->config;
    const struct whr_assessment *assessment = &live->shown->assessment;
    bool outdated = is_outdated(live);
    for (int result = 0; result < live->plant->result_count; result++) {
        int signal = config->outputs[result];
        if (signal == WHR_NO_SIGNAL)
            continue;
        double value = result < live->plant->computed_count ? live->balance.out[result]
                       : outdated                           ? NAN
                                                            : live->shown->balance.out[result];
        whr_frame_set(frame, signal, value, isnan(value) ? if_unknown : WHR_GOOD);
        if (!isnan(value))
            frame->values[signal].u95 = assessment->u95[result];
    }
    for (size_t i = 0; i < live->probes.count; i++) {
        const struct whr_probe *probe = &live->probes.items[i];
        if (config->signals[i] != WHR_NO_SIGNAL && !isnan(probe->reading) &&
            probe->input != WHR_NO_INPUT && probe->input != WHR_IN_T_SURFACE &&
            whr_set_has(&assessment->sources.stated_inputs, probe->input))
            frame->values[config->signals[i]].u95 = assessment->input_u95[probe->input];
    }
    whr_warn_all(&frame->warnings, &live->warnings);
    if (!outdated)
        whr_warn_all(&frame->warnings, &live->shown->findings);
}

/* The simplest plant's slopes alone cost no more than a few frames, and are taken at once. */
static void study_if_due(struct live *live, const struct whr_frame *frame)
{
    int64_t second = frame->time / WHR_SECOND;
    const struct whr_plant *plant = live->plant;
    if (frame->unwatched && !plant->declared) { /* whose studies give no value to a frame */
        live->second = second;
        return;
    }
    struct whr_set known = known_among(live->balance.out, plant->computed_count);
    bool changed = memcmp(&known, &live->known, sizeof known) != 0;
    bool urgent = live->leisurely || (changed && !plant->declared);
    if (second == live->second && !urgent)
        return;
    live->second = second;
    show_study(live);
    int period = 1 + plant->component_count / COMPONENTS_A_SECOND;
    if (second % period != 0 && !changed && !urgent)
        return;
    live->known = known;
    bool probing = changed || live->shown->assessment.bent || live->leisurely ||
                   second % PROBING_PERIOD < period;
    begin_study(live, frame, probing);
    if (urgent || (!probing && !plant->declared))
        show_study(live);
}

static void step(void *state, struct whr_frame *frame)
{
    struct live *live = state;
    enum whr_quality if_unknown = take_readings(live, frame);
    whr_probes_feed(&live->probes, &live->balance);
    live->warnings.count = 0;
    struct whr_error error;
    if (!whr_balance_compute(&live->balance, &live->warnings, &error)) {
        whr_warn(&live->warnings, error.code, "%s", error.message);
        if_unknown = WHR_FAULT;
    }
    study_if_due(live, frame);
    publish(live, frame, if_unknown);
    frame->probes = &live->shown->probes;
    frame->assessment = &live->shown->assessment;
}

static void status(void *state, json_t *object)
{
    struct live *live = state;
    if (!live->report) {
        struct whr_warnings warnings = live->warnings;
        live->report = json_object();
        whr_balance_report(&live->shown->balance, &live->shown->assessment, &warnings,
                           live->report);
        json_object_set_new(live->report, "warnings", whr_json_warnings(&warnings));
    }
    json_object_set(object, "balance", live->report);
}

static void stop(void *state)
{
    struct live *live = state;
    pthread_mutex_lock(&live->working); /* until a chore under way is done */
    pthread_mutex_unlock(&live->working);
    pthread_mutex_destroy(&live->working);
    for (size_t i = 0; i < WHR_COUNT(live->studies); i++)
        whr_assessment_free(&live->studies[i].assessment);
    json_decref(live->report);
    free(live->shells);
    free(live->shell_names);
    free(live);
}

const struct whr_stage whr_stage_balance = {
    {"balance", whr_rig_balance_configure, whr_rig_balance_resolve},
    start,
    step,
    status,
    stop,
    has_chore,
    claim_chore};

const struct whr_rig_balance *whr_rig_balance(const struct whr_rig *rig)
{
    return whr_rig_config(rig, &whr_stage_balance.feature);
}

static bool has_signal(const void *rig, const char *name)
{
    return whr_rig_find(rig, name) != WHR_NO_SIGNAL;
}

json_t *whr_rig_plant_json(const struct whr_rig *rig)
{
    const struct whr_rig_balance *config = whr_rig_balance(rig);
    return config ? whr_plant_describe(&config->setup, has_signal, rig) : json_null();
}
