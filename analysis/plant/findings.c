#include "analysis/plant/findings.h"

#include <stdlib.h>

#include "analysis/plant/evaluation.h"
#include "analysis/plant/reconciliation.h"
#include "common/buffer.h"
#include "common/memory.h"

#define UNSTATED_SLACK 0.01 /* of a quantity's scale, where it has no uncertainty to go by */
#define IMPLAUSIBLE_CLOSURE 1.5
#define MOST_NAMED 8

struct judge {
    const struct whr_balance *balance;
    const struct whr_assessment *assessment;
    const struct whr_plant_component *component;
};

static double value_of(const struct judge *judge, enum whr_component_result result)
{
    return whr_balance_get(judge->balance, judge->component->results[result]);
}

/* Whether it lies outside the limits by more than its uncertainty. */
static bool is_outside(const struct judge *judge, enum whr_component_result result, double low,
                       double high, double scale)
{
    double value = value_of(judge, result);
    if (isnan(value))
        return false;
    double u95 = judge->assessment->u95[judge->component->results[result]];
    double slack = isnan(u95) ? UNSTATED_SLACK * fabs(scale) : u95 + 1e-9 * fabs(scale);
    return value < low - slack || value > high + slack;
}

static void check_machine(const struct judge *judge, struct whr_warnings *warnings)
{
    const struct whr_plant_component *machine = judge->component;
    bool expands = machine->kind == WHR_EXPANDER;
    double power = value_of(judge, WHR_PART_W);
    if (expands && is_outside(judge, WHR_PART_Q_LOSS, 0, INFINITY, power))
        whr_warn(warnings, "first_law",
                 "%s gives %.0f W more than its vapour loses; check its power, the flow and the "
                 "thermocouples on both sides",
                 machine->name, -value_of(judge, WHR_PART_Q_LOSS));
    if (is_outside(judge, WHR_PART_W_ISENTROPIC, 0, INFINITY, 0))
        whr_warn(warnings, "second_law",
                 "the pressure %s through %s; look for swapped gauges, and check its 'path'",
                 expands ? "rises" : "falls", machine->name);
    if (is_outside(judge, WHR_PART_ETA_POWER, 0, 1, 1))
        whr_warn(warnings, "second_law",
                 "%s has an efficiency of %.3g by its power, which no machine can; check its "
                 "power, the flow and both pressures",
                 machine->name, value_of(judge, WHR_PART_ETA_POWER));
    if (expands && is_outside(judge, WHR_PART_ETA_ENTHALPY, 0, 1, 1))
        whr_warn(warnings, "second_law",
                 "%s has an efficiency of %.3g by its states; it loses much heat, or its "
                 "thermocouples or gauges are wrong",
                 machine->name, value_of(judge, WHR_PART_ETA_ENTHALPY));
}

static void check_component(const struct judge *judge, struct whr_warnings *warnings)
{
    const struct whr_plant_component *component = judge->component;
    if (component->kind == WHR_EXPANDER || component->kind == WHR_PUMP)
        check_machine(judge, warnings);
    double heat =
        fmax(fabs(value_of(judge, WHR_PART_Q_HOT)), fabs(value_of(judge, WHR_PART_Q_COLD)));
    if (is_outside(judge, WHR_PART_Q_HOT, 0, INFINITY, heat) ||
        is_outside(judge, WHR_PART_Q_COLD, 0, INFINITY, heat))
        whr_warn(warnings, "second_law",
                 "%s passes heat from its cold side to its hot side; look for swapped "
                 "thermocouples, and check which way its streams are said to run",
                 component->name);
    double closure = value_of(judge, WHR_PART_CLOSURE);
    if (judge->assessment->verdict == WHR_UNDECIDED &&
        (closure > IMPLAUSIBLE_CLOSURE || closure < 1 / IMPLAUSIBLE_CLOSURE))
        whr_warn(warnings, "imbalance",
                 "%s takes up %.2f times the heat that its hot side gives; check both flows, their "
                 "units, the fluids and the thermocouples",
                 component->name, closure);
    int inlet =
        component->inlets[component->inlets[0] == WHR_NONE]; /* a hot side may be left out */
    /* Without an uncertainty, only a heat gives the scale of what could be a sensor's error. */
    if (is_outside(judge, WHR_PART_EXERGY_DESTROYED, 0, INFINITY,
                   fmax(heat, isnan(heat) ? 1e4 * whr_state_flow(judge->balance, inlet) : 0)))
        whr_warn(warnings, "second_law",
                 "%s would create %.0f W of exergy; check the sensors on both sides of it",
                 component->name, -value_of(judge, WHR_PART_EXERGY_DESTROYED));
}

static void warn_of_imbalance(const struct whr_assessment *assessment,
                              struct whr_warnings *warnings)
{
    struct whr_buffer names = {0};
    json_t *suspects = whr_suspect_names(assessment);
    for (size_t i = 0; i < json_array_size(suspects) && i <= MOST_NAMED; i++)
        whr_buffer_printf(&names, "%s%s", i ? ", " : "; suspect ",
                          i < MOST_NAMED ? json_string_value(json_array_get(suspects, i)) : "...");
    json_decref(suspects);
    char *unstated = whr_plant_input_names(assessment->plant, &assessment->unstated_inputs, true);
    bool paired = assessment->suspect_count > 0 && assessment->suspects[0].paired;
    whr_warn(warnings, "imbalance",
             "the readings do not meet the balances within their errors%s%s%s%.160s",
             paired ? ", and no one fault explains it" : "",
             names.data ? names.data : ", and no one or two faults explain it",
             *unstated ? "; taken as exact, with no stated accuracy: " : "", unstated);
    free(unstated);
    whr_buffer_free(&names);
}

char *whr_plant_verdict(const struct whr_balance *balance, const struct whr_assessment *assessment,
                        bool crossed, struct whr_warnings *warnings)
{
    const struct whr_plant *plant = assessment->plant;
    for (int i = 0; warnings && i < plant->component_count; i++)
        check_component(&(struct judge){balance, assessment, &plant->components[i]}, warnings);
    if (assessment->redundancy == 0)
        return whr_strdup("unknown: no balance is to spare for a test");
    if (assessment->verdict == WHR_UNDECIDED)
        return whr_strdup("unknown: no sensor's accuracy is stated");
    if (assessment->verdict == WHR_IMBALANCE)
        warn_of_imbalance(assessment, warnings);
    return whr_format("%s: chi-square is %.3g with %d balance%s to spare",
                      assessment->verdict == WHR_IMBALANCE ? "does not close"
                      : crossed ? "impossible, as temperatures cross, though the heats agree"
                                : "closes",
                      assessment->chi_square, assessment->freedom,
                      assessment->freedom == 1 ? "" : "s");
}

void whr_plant_add_defaults(const struct whr_balance *balance, json_t *names)
{
    const struct whr_plant *plant = balance->setup.plant;
    for (int i = 0; i < plant->stream_count; i++) {
        const struct whr_plant_stream *stream = &plant->streams[i];
        if (stream->medium == WHR_MEDIUM_FLUID &&
            (stream->fluid ? stream->default_fluid : balance->setup.default_fluid))
            json_array_append_new(names, json_sprintf("%s_fluid", stream->name));
    }
    for (int i = 0; i < plant->state_count; i++) {
        const struct whr_plant_state *state = &plant->states[i];
        int source = balance->ports[i].pressure_source;
        if (state->results[WHR_STATE_SUPERHEAT] != WHR_NONE && source != WHR_NONE &&
            source != state->p && source != plant->streams[state->stream].pressure)
            json_array_append_new(names, json_string(plant->inputs[state->p].name));
    }
    for (int i = 0; i < plant->component_count; i++) {
        const struct whr_plant_component *component = &plant->components[i];
        bool machine = component->kind == WHR_EXPANDER || component->kind == WHR_PUMP;
        if (component->default_arrangement && component->results[WHR_PART_UA] != WHR_NONE)
            json_array_append_new(names, json_sprintf("%s_arrangement", component->name));
        if ((balance->memos[i].spent || (machine && component->energy == WHR_NONE)) &&
            !whr_component_losses(balance, i).stated)
            json_array_append_new(names, json_sprintf("%s_loss", component->name));
    }
}

const struct whr_fluid *whr_plant_main_fluid(const struct whr_balance_setup *setup)
{
    const struct whr_fluid *found = NULL;
    for (int i = 0; i < setup->plant->stream_count; i++) {
        const struct whr_fluid *fluid = whr_stream_fluid(setup, &setup->plant->streams[i]);
        if (fluid && setup->plant->streams[i].expands)
            return fluid;
        found = fluid ? fluid : found;
    }
    return found;
}

json_t *whr_plant_fluids(const struct whr_balance_setup *setup)
{
    struct whr_buffer all = {0};
    for (int i = 0; i < setup->plant->stream_count; i++) {
        const struct whr_plant_stream *stream = &setup->plant->streams[i];
        const struct whr_fluid *fluid = whr_stream_fluid(setup, stream);
        char text[WHR_FLUID_DESCRIPTION_SIZE];
        whr_buffer_printf(&all, "%s%s: %s%s", i ? "; " : "", stream->name,
                          fluid                              ? whr_fluid_describe(fluid, text)
                          : stream->medium == WHR_MEDIUM_AIR ? "air"
                                                             : "exhaust",
                          fluid && (stream->fluid ? stream->default_fluid : setup->default_fluid)
                              ? " (default)"
                              : "");
    }
    json_t *text = json_string(all.data);
    whr_buffer_free(&all);
    return text;
}
