#include "analysis/balance/gaps.h"

#include <stdlib.h>

#include "analysis/plant/evaluation.h"

/* Pa. No test cell lies outside these, and a barometer in a wrong unit does. */
#define LOWEST_BAROMETER 40e3
#define HIGHEST_BAROMETER 130e3

/* Those of the engine and the room that the results are waiting for, if they have no value. */
static void want_of_engine(const struct whr_balance *balance, struct whr_set *wanted)
{
    bool humid = whr_balance_has(balance, WHR_IN_HUMIDITY) && !balance->setup.simple_air;
    const int air[] = {WHR_IN_HUMIDITY, WHR_IN_HUMIDITY_RATIO, WHR_IN_P_AMBIENT, WHR_IN_T_AMBIENT};
    for (int i = 0; i < 4; i++)
        if (whr_balance_has(balance, air[i]) && (i < 2 ? !balance->setup.simple_air : humid))
            whr_set_add(wanted, air[i]);
    if (!isnan(balance->in[WHR_IN_V_FUEL]) && isnan(balance->out[WHR_OUT_M_FUEL]))
        whr_set_add(wanted, WHR_IN_RHO_FUEL);
}

static void want_if_given(const struct whr_balance *balance, int input, struct whr_set *wanted)
{
    if (whr_balance_has(balance, input))
        whr_set_add(wanted, input);
}

static void want_of_state(const struct whr_balance *balance, int index, struct whr_set *wanted)
{
    const struct whr_plant_state *state = &balance->setup.plant->states[index];
    const struct whr_port *port = &balance->ports[index];
    if (whr_balance_has(balance, state->t) || (isnan(port->h) && !port->inferred))
        whr_set_add(wanted, state->t);
    if (!whr_state_fluid(balance, index))
        return;
    if (port->pressure_source == WHR_NONE)
        whr_set_add(wanted, state->p);
    want_if_given(balance, port->pressure_source, wanted);
    want_if_given(balance, state->x, wanted);
    want_if_given(balance, state->m_vapour, wanted);
}

static void want_of_component(const struct whr_balance *balance,
                              const struct whr_plant_component *component, struct whr_set *wanted)
{
    const int *inputs = component->inputs;
    for (int i = WHR_PART_POWER; i <= WHR_PART_HEAT; i++)
        if (inputs[i] != WHR_NONE)
            whr_set_add(wanted, inputs[i]);
    bool declared = balance->setup.plant->declared;
    if (whr_balance_has(balance, inputs[WHR_PART_SHELL_LOSS])) {
        whr_set_add(wanted, WHR_IN_T_AMBIENT);
        if (whr_balance_has(balance, inputs[WHR_PART_T_SURFACE]) ||
            (declared && inputs[WHR_PART_T_SURFACE] != WHR_NONE))
            whr_set_add(wanted, inputs[WHR_PART_T_SURFACE]);
    }
    if (whr_balance_has(balance, inputs[WHR_PART_WARMING_RATE]) ||
        (!declared && whr_balance_has(balance, inputs[WHR_PART_HEAT_CAPACITY]))) {
        whr_set_add(wanted, inputs[WHR_PART_HEAT_CAPACITY]);
        whr_set_add(wanted, inputs[WHR_PART_WARMING_RATE]);
    }
}

static void warn_of_missing(const struct whr_balance *balance, bool flows_read,
                            struct whr_warnings *warnings)
{
    const struct whr_plant *plant = balance->setup.plant;
    struct whr_set wanted = {0}, lacking = {0};
    if (plant->engine != WHR_NONE)
        want_of_engine(balance, &wanted);
    for (int i = 0; i < plant->stream_count; i++) {
        const struct whr_plant_stream *stream = &plant->streams[i];
        bool by_volume =
            !whr_balance_has(balance, stream->m) && whr_balance_has(balance, stream->v);
        if (i != plant->engine && !balance->flows[i].inferred)
            whr_set_add(&wanted, by_volume ? stream->v : stream->m);
    }
    for (int i = 0; i < plant->state_count; i++)
        want_of_state(balance, i, &wanted);
    for (int i = 0; i < plant->component_count; i++)
        want_of_component(balance, &plant->components[i], &wanted);
    for (int input = 0; input < plant->input_count; input++)
        if (isnan(balance->in[input]) && whr_set_has(&wanted, input))
            whr_set_add(&lacking, input);
    bool flows = plant->engine != WHR_NONE && flows_read &&
                 (!balance->has_gas || isnan(balance->flows[plant->engine].m));
    if (!flows && whr_set_is_empty(&lacking))
        return;
    char *names = whr_plant_input_names(plant, &lacking, false);
    whr_warn(warnings, "missing", "there is no value for %s%s%s; what rests on that is unknown",
             names, *names && flows ? ", and " : "",
             flows ? "two of m_ex, afr, m_air and m_fuel (lambda, o2_dry, or afr_min and afr_max "
                     "will do for afr)"
                   : "");
    free(names);
}

static void warn_of_impossible_room(double t_ambient, struct whr_warnings *warnings)
{
    const double coldest = 200, hottest = 400; /* K; an engine's bay may pass 100 degC */
    if (t_ambient < coldest || t_ambient > hottest)
        whr_warn(warnings, "out_of_range",
                 "t_ambient is %.4g K, which no room is; check its unit, since the shell's loss "
                 "and the exergies rest on it",
                 t_ambient);
}

void whr_balance_warn_of_gaps(const struct whr_balance *balance, bool flows_read,
                              struct whr_warnings *warnings)
{
    const struct whr_plant *plant = balance->setup.plant;
    warn_of_impossible_room(balance->in[WHR_IN_T_AMBIENT], warnings);
    for (int i = 0; plant->declared && i < plant->state_count; i++) {
        const struct whr_plant_state *state = &plant->states[i];
        const struct whr_port *port = &balance->ports[i];
        if (port->open && !port->inferred && !isnan(port->t))
            whr_warn(warnings, "boiling",
                     "%s is at %.1f K and %s boils at %.1f K, and no balance fixes its phase, so "
                     "h_%s is unknown; check p_%s, or give x_%s or a 'phase' in [state.%s]",
                     state->title, port->t, whr_state_fluid(balance, i)->name, port->t_saturation,
                     state->name, state->name, state->name, state->name);
    }
    for (int i = 0; i < plant->component_count; i++) {
        const struct whr_plant_component *each = &plant->components[i];
        bool unmetered =
            each->energy == WHR_NONE && !isnan(whr_balance_get(balance, each->results[WHR_PART_W]));
        if (each->kind == WHR_EXPANDER && whr_loss_is_free(balance, i) &&
            (balance->memos[i].spent || unmetered))
            whr_warn(warnings, "assumed_loss",
                     "%s is taken to lose no heat, as its balance gives %s; a "
                     "small expander may lose a third of its vapour's work, so state its 'loss'",
                     each->name,
                     unmetered ? "its power, which is not measured" : "what was not measured");
    }
    double barometer = balance->in[WHR_IN_P_AMBIENT];
    if (barometer < LOWEST_BAROMETER || barometer > HIGHEST_BAROMETER)
        whr_warn(warnings, "out_of_range",
                 "p_ambient is %.4g kPa, which no barometer reads; check its unit, since gauge "
                 "pressures and boiling points rest on it",
                 barometer / 1e3);
    warn_of_missing(balance, flows_read, warnings);
}
