/* The live estimate of what the [cycle] of the rig file would make of the heat being recovered. */
#include <math.h>
#include <stdlib.h>

#include "analysis/orc/diagram.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/series_json.h"
#include "daemon/models/model_thread.h"
#include "rig/sections/cycle.h"
#include "rig/sections/model_signals.h"

#define NOTICEABLE_HEAT 10.0 /* W; less than this is a cold rig's noise */

struct state {
    const struct whr_cycle_config *config;
    struct whr_heat_source source;
    double values[WHR_CYCLE_SLOT_COUNT];
    struct whr_warnings warnings;
};

static void forget(struct state *state)
{
    state->warnings.count = 0;
    for (size_t slot = 0; slot < WHR_CYCLE_SLOT_COUNT; slot++)
        state->values[slot] = NAN;
}

static void *start(const void *config, const struct whr_rig *rig, const json_t *saved,
                   struct whr_error *error)
{
    (void)rig, (void)saved, (void)error;
    struct state *state = whr_alloc(1, sizeof *state);
    state->config = config;
    forget(state);
    return state;
}

/*
 * Cold water draws more from the exhaust than a fluid that boils at t_evap could, so the cycle is
 * given no more than its pinch allows.
 */
static void estimate(struct state *state, const double inputs[WHR_CYCLE_INPUT_COUNT])
{
    const struct whr_cycle_config *config = state->config;
    const struct whr_cycle *cycle = &config->cycle;
    struct whr_heat_source *source = &state->source;
    *source = (struct whr_heat_source){.t_in = inputs[WHR_CYCLE_T_EX_IN],
                                       .flow = fmax(inputs[WHR_CYCLE_M_EX], 0),
                                       .parallel = config->parallel};
    struct whr_fuel fuel = config->fuel;
    whr_fuel_take_humidity(&fuel, inputs[WHR_CYCLE_HUMIDITY]);
    if (isnan(inputs[WHR_CYCLE_Q_WF] + inputs[WHR_CYCLE_M_EX]) ||
        !whr_gas_check_t("t_ex_in", source->t_in, NULL) ||
        !whr_gas_exhaust(&fuel, inputs[WHR_CYCLE_AFR], &source->gas, NULL))
        return;
    double most = whr_flow_at_pinch(source, cycle, &config->curve, config->min_pinch) * cycle->q_in;
    double q_in = fmin(fmax(inputs[WHR_CYCLE_Q_WF], 0), most);
    if (inputs[WHR_CYCLE_Q_WF] > most + NOTICEABLE_HEAT)
        whr_warn(&state->warnings, "cycle_pinch",
                 "a cycle making vapour at %.0f K could not take all the heat that is being "
                 "recovered, so its estimate uses what a pinch of %.3g K allows; a lower t_evap "
                 "in [cycle] would take more",
                 cycle->state3.t, config->min_pinch);

    double *values = state->values;
    values[WHR_CYCLE_Q_IN] = q_in;
    values[WHR_CYCLE_ETA] = whr_cycle_efficiency(cycle);
    values[WHR_CYCLE_M_WF] = q_in / cycle->q_in;
    values[WHR_CYCLE_W_NET] = q_in * values[WHR_CYCLE_ETA];
    values[WHR_CYCLE_GAIN] = inputs[WHR_CYCLE_ENGINE_POWER] > 0
                                 ? values[WHR_CYCLE_W_NET] / inputs[WHR_CYCLE_ENGINE_POWER]
                                 : NAN;
    values[WHR_CYCLE_PINCH] =
        whr_pinch_of(source, cycle, &config->curve, values[WHR_CYCLE_M_WF]).difference;
}

static void step(void *running, const struct whr_frame *frame, double *values,
                 struct whr_warnings *warnings)
{
    struct state *state = running;
    double inputs[WHR_CYCLE_INPUT_COUNT];
    for (enum whr_cycle_input i = 0; i < WHR_CYCLE_INPUT_COUNT; i++)
        inputs[i] = whr_frame_get(frame, state->config->signals[i]);
    forget(state);
    estimate(state, inputs);
    for (size_t slot = 0; slot < WHR_CYCLE_SLOT_COUNT; slot++)
        values[slot] = state->values[slot];
    whr_warn_all(warnings, &state->warnings);
}

/* The states are fixed, so the calculator is asked for one watt, and its rates are then scaled. */
static json_t *describe(const void *running)
{
    const struct state *state = running;
    const struct whr_cycle_config *config = state->config;
    const double *values = state->values;
    struct whr_case *input = whr_case_copy(config->settings);
    whr_case_set_number(input, "q_in", 1, NULL);
    struct whr_result *per_watt = whr_calculate(input, NULL);
    json_t *reply = whr_result_json(per_watt);
    static const char *const powers[] = {"w_net", "q_in", "w_expander", "w_pump", "q_out"};
    for (size_t i = 0; i < WHR_COUNT(powers); i++)
        whr_json_put(reply, powers[i], WHR_POWER,
                     whr_result_number(per_watt, powers[i]) * values[WHR_CYCLE_Q_IN]);
    whr_result_free(per_watt);
    whr_case_free(input);

    whr_json_put(reply, "m_wf", WHR_MASS_FLOW, values[WHR_CYCLE_M_WF]);
    if (config->cycle.q_recuperated > 0)
        whr_json_put(reply, "q_recuperator", WHR_POWER,
                     values[WHR_CYCLE_M_WF] * config->cycle.q_recuperated);
    whr_json_put(reply, "gain", WHR_DIMENSIONLESS, values[WHR_CYCLE_GAIN]);
    whr_json_put(reply, "pinch", WHR_TEMPERATURE_DIFFERENCE, values[WHR_CYCLE_PINCH]);
    json_object_set_new(reply, "fluid", json_string(config->cycle.fluid->name));
    json_object_set_new(reply, "estimate", json_true());
    for (size_t i = 0; i < state->warnings.count; i++)
        json_array_append_new(json_object_get(reply, "warnings"),
                              whr_json_error(&state->warnings.items[i]));
    struct whr_series *diagram =
        whr_ts_diagram(&config->cycle, isnan(values[WHR_CYCLE_M_WF]) ? NULL : &state->source,
                       values[WHR_CYCLE_M_WF]);
    json_object_set_new(reply, "diagram", whr_series_json(diagram));
    whr_series_free(diagram);
    return reply;
}

const struct whr_estimator whr_estimator_cycle = {
    .feature = &whr_feature_cycle,
    .start = start,
    .step = step,
    .describe = describe,
    .stop = free,
};
