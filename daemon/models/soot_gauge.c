/* The live soot gauge. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/probes.h"
#include "analysis/filter/soot_trend.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "daemon/models/model_thread.h"
#include "rig/sections/filter.h"

#define SUSPECT_AFTER 10.0 /* s for which a reading must be impossible to earn a warning */
/* A regeneration is simulated again when load or flow has changed by this part. */
#define HUMIDITY_CHANGE 2e-4  /* kg/kg; less moves the pressure drop by under 0.02 % */
#define PEAK_LOAD_CHANGE 0.01 /* of the limit */
#define PEAK_FLOW_CHANGE 0.1

/* The newest estimate, which stays when the gauge can no longer tell. */
struct estimate {
    double time; /* s; NaN if there has been none */
    double load, u95;
    double t_regen_peak;
};

struct state {
    const struct whr_filter_config *config;
    struct whr_gauge *gauge;
    struct whr_soot_trend trend;
    struct estimate last;
    double peak_load, peak_flow; /* for which t_regen_peak was found */
    struct whr_error reason;     /* why the load is unknown; its code is empty if it is known */
    double plausible;            /* s: when the reading was last not impossible */
    double values[WHR_SOOT_SIGNAL_COUNT];
    struct whr_warnings warnings;
    double humidity_ratio; /* that the gauge has */
};

static void put_estimate(json_t *object, const struct estimate *estimate, double volume)
{
    json_object_set_new(object, "time", whr_json_number(estimate->time));
    whr_json_put(object, "soot_load", WHR_DENSITY, estimate->load);
    whr_json_put(object, "soot_load_u95", WHR_DENSITY, estimate->u95);
    whr_json_put(object, "soot_mass", WHR_MASS, estimate->load * volume);
    whr_json_put(object, "t_regen_peak", WHR_TEMPERATURE, estimate->t_regen_peak);
}

static json_t *save(void *running)
{
    const struct state *state = running;
    struct whr_pooled_slope sums = whr_soot_trend_pooled(&state->trend);
    json_t *saved = json_pack("{s:[ffff]}", "trend", sums.xx, sums.xy, sums.yy, sums.freedom);
    whr_json_put(saved, "volume", WHR_VOLUME, state->config->design.volume);
    put_estimate(saved, &state->last, state->config->design.volume);
    return saved;
}

/* What was saved of a filter of another size is not this one's. */
static void restore(struct state *state, const json_t *saved)
{
    if (!(fabs(whr_json_get(saved, "volume", WHR_VOLUME) / state->config->design.volume - 1) <
          1e-6))
        return;
    state->last = (struct estimate){whr_json_get(saved, "time", WHR_DIMENSIONLESS),
                                    whr_json_get(saved, "soot_load", WHR_DENSITY),
                                    whr_json_get(saved, "soot_load_u95", WHR_DENSITY),
                                    whr_json_get(saved, "t_regen_peak", WHR_TEMPERATURE)};
    struct whr_pooled_slope sums;
    if (json_unpack(json_object_get(saved, "trend"), "[FFFF]", &sums.xx, &sums.xy, &sums.yy,
                    &sums.freedom) == 0)
        state->trend.earlier = sums;
}

static void *start(const void *configured, const struct whr_rig *rig, const json_t *saved,
                   struct whr_error *error)
{
    (void)rig;
    const struct whr_filter_config *config = configured;
    struct whr_gauge *gauge = whr_gauge_new(&config->design, error);
    if (!gauge)
        return NULL;
    struct state *state = whr_alloc(1, sizeof *state);
    *state = (struct state){config,
                            gauge,
                            .last = {NAN, NAN, NAN, NAN},
                            .peak_load = NAN,
                            .plausible = NAN,
                            .humidity_ratio = NAN};
    for (int i = 0; i < WHR_SOOT_SIGNAL_COUNT; i++)
        state->values[i] = NAN;
    whr_error_set(&state->reason, "waiting", "there have been no readings yet");
    whr_soot_trend_start(&state->trend, config->design.load_limit);
    restore(state, saved);
    return state;
}

static void stop(void *state)
{
    whr_gauge_free(((struct state *)state)->gauge);
    free(state);
}

static void follow_humidity(struct state *state, const struct whr_frame *frame)
{
    double humidity_ratio = whr_frame_get(frame, state->config->humidity);
    if (isnan(humidity_ratio) || fabs(humidity_ratio - state->humidity_ratio) < HUMIDITY_CHANGE)
        return;
    struct whr_fuel fuel = state->config->design.fuel;
    whr_fuel_take_humidity(&fuel, state->humidity_ratio = humidity_ratio);
    whr_gauge_set_fuel(state->gauge, &fuel);
}

static void gather(const struct whr_filter_config *config, const struct whr_frame *frame,
                   struct whr_gauge_inputs *inputs)
{
    for (int i = 0; i < WHR_GAUGE_INPUT_COUNT; i++) {
        int signal = config->inputs[i];
        const struct whr_filter_specification *own = &config->specifications[i];
        double value = inputs->values[i] = whr_frame_get(frame, signal);
        inputs->present[i] = signal != WHR_NO_SIGNAL;
        inputs->u95[i] = inputs->present[i] ? frame->values[signal].u95 : NAN;
        double size = isnan(value) ? 0 : value;
        if (own->limit.stated || own->u95.stated)
            inputs->u95[i] = hypot(whr_accuracy_at(&own->limit, size) * WHR_K95 / sqrt(3),
                                   whr_accuracy_at(&own->u95, size));
    }
}

static void follow_peak(struct state *state, const struct whr_gauge_point *point)
{
    double load = state->last.load;
    if (fabs(load - state->peak_load) < PEAK_LOAD_CHANGE * state->config->design.load_limit &&
        fabs(point->m_ex / state->peak_flow - 1) < PEAK_FLOW_CHANGE)
        return;
    state->peak_load = load;
    state->peak_flow = point->m_ex;
    state->last.t_regen_peak = whr_gauge_regeneration_peak(state->gauge, point, load);
}

static bool estimate(struct state *state, double now, const struct whr_gauge_point *point,
                     bool may_burn)
{
    const struct whr_gauge_design *design = &state->config->design;
    struct whr_gauge_reading reading;
    if (!whr_soot_trend_settled(&state->trend, now, point->m_ex) && point->m_ex > 0)
        return whr_fail(&state->reason, "settling", "the flow has just changed");
    if (!whr_gauge_read(state->gauge, point, &reading, &state->reason))
        return false;
    double load = fmax(whr_soot_trend_add(&state->trend, now, reading.load, point, may_burn), 0);
    state->last = (struct estimate){now, load, reading.u95, state->last.t_regen_peak};
    follow_peak(state, point);

    double *values = state->values, room = design->load_limit - load;
    double growth = state->trend.loss != 0 ? NAN : whr_soot_trend_growth(&state->trend);
    values[WHR_SOOT_LOAD] = load;
    values[WHR_SOOT_LOAD_U95] = reading.u95;
    values[WHR_SOOT_MASS] = load * design->volume;
    values[WHR_SOOT_MASS_U95] = reading.u95 * design->volume;
    values[WHR_SOOT_RATE] = growth * design->volume;
    values[WHR_SOOT_TIME_TO_LIMIT] = room > 0 ? room / growth : 0;
    values[WHR_SOOT_T_REGEN_PEAK] = state->last.t_regen_peak;
    return true;
}

static void warn(struct state *state, double now)
{
    whr_gauge_warn(&state->config->design, state->last.load, state->last.t_regen_peak,
                   &state->warnings);
    if (whr_word_index("below_clean|off_scale", state->reason.code) < 0 || isnan(state->plausible))
        state->plausible = now;
    if (now - state->plausible >= SUSPECT_AFTER)
        whr_warn(&state->warnings, "soot_implausible", "the soot load is unknown: %s",
                 state->reason.message);
}

static void step(void *running, const struct whr_frame *frame, double *slots,
                 struct whr_warnings *warnings)
{
    struct state *state = running;
    const struct whr_filter_config *config = state->config;
    const struct whr_gauge_design *design = &config->design;
    double now = whr_seconds(frame->time), *values = state->values;
    for (int i = 0; i < WHR_SOOT_SIGNAL_COUNT; i++)
        values[i] = NAN;
    state->warnings.count = 0;
    state->reason.code[0] = '\0';

    struct whr_gauge_inputs inputs;
    struct whr_gauge_point point;
    gather(config, frame, &inputs);
    follow_humidity(state, frame);
    bool complete = whr_gauge_point_of(design, &inputs, &point, &state->warnings, &state->reason);
    /* A fall in the estimate is taken for burning only as far as the soot's kinetics allow. */
    double t_in = inputs.present[WHR_GAUGE_T_EX_IN] ? inputs.values[WHR_GAUGE_T_EX_IN] : point.t;
    double most_soot =
        isnan(state->last.load) ? design->load_limit : state->last.load + state->last.u95;
    double most_heat =
        whr_gauge_most_heat(state->gauge, &point, most_soot, point.t > t_in ? point.t : t_in);
    bool known = complete && estimate(state, now, &point, most_heat > 0);
    double heat = (known ? state->trend.loss : NAN) * design->volume *
                  whr_soot_heat_per_mass(&design->wall_flow.soot);
    values[WHR_SOOT_Q] = most_heat == 0 ? 0 : isnan(heat + most_heat) ? NAN : fmin(heat, most_heat);
    values[WHR_SOOT_T_FILTER] = point.t;
    values[WHR_SOOT_DP_FILTER] = point.dp;
    warn(state, now);

    for (int i = 0; i < WHR_SOOT_SIGNAL_COUNT; i++)
        if (config->slots[i] >= 0)
            slots[config->slots[i]] = values[i];
    whr_warn_all(warnings, &state->warnings);
}

static json_t *describe(const void *running)
{
    const struct state *state = running;
    const struct whr_gauge_design *design = &state->config->design;
    json_t *last = json_null();
    if (!isnan(state->last.load))
        put_estimate(last = json_object(), &state->last, design->volume);
    json_t *reply = json_pack("{s:b, s:s, s:o, s:o, s:o}", "estimate", true, "core",
                              design->is_foam ? "foam" : "wall-flow", "reason",
                              state->reason.code[0] ? whr_json_error(&state->reason) : json_null(),
                              "last", last, "warnings", whr_json_warnings(&state->warnings));
    whr_json_put(reply, "volume", WHR_VOLUME, design->volume);
    whr_json_put(reply, "load_limit", WHR_DENSITY, design->load_limit);
    whr_json_put(reply, "t_limit", WHR_TEMPERATURE, design->t_limit);
    whr_json_put(reply, "t_regen", WHR_TEMPERATURE, design->t_regen);
    for (int i = 0; i < WHR_SOOT_SIGNAL_COUNT; i++)
        whr_json_put(reply, whr_soot_signals[i].name, whr_soot_signals[i].dimension,
                     state->values[i]);
    return reply;
}

const struct whr_estimator whr_estimator_filter = {
    .feature = &whr_feature_filter,
    .start = start,
    .step = step,
    .save = save,
    .describe = describe,
    .stop = stop,
};
