/* Machines, heaters, pipes, valves and junctions, what every component loses, and the whole. */
#include "analysis/plant/evaluation.h"
#include "common/memory.h"

const struct whr_plant_stream *whr_state_stream(const struct whr_balance *balance, int state)
{
    const struct whr_plant *plant = balance->setup.plant;
    return &plant->streams[plant->states[state].stream];
}

const struct whr_fluid *whr_state_fluid(const struct whr_balance *balance, int state)
{
    return whr_stream_fluid(&balance->setup, whr_state_stream(balance, state));
}

const struct whr_gas *whr_state_gas(const struct whr_balance *balance, int state)
{
    enum whr_medium medium = whr_state_stream(balance, state)->medium;
    return medium == WHR_MEDIUM_AIR                           ? &balance->setup.plant->air
           : medium == WHR_MEDIUM_EXHAUST && balance->has_gas ? &balance->gas
                                                              : NULL;
}

double whr_state_flow(const struct whr_balance *balance, int state)
{
    return balance->flows[balance->setup.plant->states[state].stream].m;
}

bool whr_memo_is_stale(struct whr_memo *memo, const double *of, size_t count)
{
    bool stale = false;
    for (size_t i = 0; i < count; i++) {
        stale |= memo->of[i] != of[i];
        memo->of[i] = of[i];
    }
    return stale;
}

struct whr_losses whr_component_losses(const struct whr_balance *balance, int index)
{
    const struct whr_plant_component *component = &balance->setup.plant->components[index];
    const int *inputs = component->inputs;
    struct whr_losses losses = {NAN, NAN, index == balance->leaky};
    bool conducts = whr_balance_has(balance, inputs[WHR_PART_SHELL_LOSS]);
    if (conducts || whr_balance_has(balance, inputs[WHR_PART_LOSS])) {
        losses.shell = whr_balance_input_or(balance, inputs[WHR_PART_LOSS], 0);
        if (conducts)
            losses.shell +=
                balance->in[inputs[WHR_PART_SHELL_LOSS]] *
                (whr_component_t_shell(balance, component) - balance->in[WHR_IN_T_AMBIENT]);
        losses.total += losses.shell;
        losses.stated = true;
    }
    /* A row of a table is a steady point unless it gives a declared plant's warming rate. */
    if (whr_balance_has(balance, inputs[WHR_PART_WARMING_RATE]) ||
        (!balance->setup.plant->declared &&
         whr_balance_has(balance, inputs[WHR_PART_HEAT_CAPACITY]))) {
        losses.stored = balance->in[inputs[WHR_PART_HEAT_CAPACITY]] *
                        balance->in[inputs[WHR_PART_WARMING_RATE]];
        losses.total += losses.stored;
    }
    return losses;
}

bool whr_loss_is_free(const struct whr_balance *balance, int index)
{
    const struct whr_plant_component *component = &balance->setup.plant->components[index];
    enum whr_component_kind kind = component->kind;
    return (kind == WHR_EXPANDER || kind == WHR_PUMP || kind == WHR_PIPE) &&
           !whr_balance_has(balance, component->inputs[WHR_PART_LOSS]) &&
           !whr_balance_has(balance, component->inputs[WHR_PART_SHELL_LOSS]);
}

/* What its generator gives, or its motor takes, for each watt at the shaft. */
static double electric_share(const struct whr_balance *balance,
                             const struct whr_plant_component *component)
{
    double efficiency = whr_balance_input_or(balance, component->inputs[WHR_PART_EFFICIENCY], 1);
    return component->kind == WHR_EXPANDER ? efficiency : 1 / efficiency;
}

double whr_shaft_power(const struct whr_balance *balance,
                       const struct whr_plant_component *component)
{
    const int *inputs = component->inputs;
    if (inputs[WHR_PART_POWER] != WHR_NONE)
        return balance->in[inputs[WHR_PART_POWER]] / electric_share(balance, component);
    return whr_balance_input_or(balance, inputs[WHR_PART_SPEED], NAN) *
           whr_balance_input_or(balance, inputs[WHR_PART_TORQUE], NAN);
}

/* J/kg, from the inlet to the outlet's pressure. */
static double isentropic_rise(struct whr_balance *balance, int index)
{
    const struct whr_plant_component *component = &balance->setup.plant->components[index];
    int inlet = component->inlets[0];
    const struct whr_port *in = &balance->ports[inlet];
    const struct whr_port *out = &balance->ports[component->outlets[0]];
    const struct whr_fluid *fluid = whr_state_fluid(balance, inlet);
    const struct whr_gas *gas = whr_state_gas(balance, inlet);
    if (in->pressure_source == out->pressure_source || isnan(in->h))
        return NAN;
    if (gas)
        return whr_gas_h(gas, whr_gas_t_from_s(gas, in->s, out->p)) - in->h;
    if (fluid->liquid)
        return (out->p - in->p) / in->state.rho;
    /* A batch's corrections are no part of the fluid's own isentrope. */
    double x = in->inferred ? 0 : in->fraction;
    struct whr_state from = in->state;
    if (x > 0 && in->phase == WHR_PHASE_LIQUID)
        from = whr_saturation_mix(&in->saturation, x);
    struct whr_memo *memo = &balance->memos[index];
    const double of[] = {from.h, from.s, out->p};
    if (whr_memo_is_stale(memo, of, WHR_COUNT(of))) {
        struct whr_state end;
        whr_fluid_at_ps(fluid, out->p, from.s, &end, NULL);
        memo->results[0] = end.h - from.h;
    }
    return memo->results[0];
}

/* What leaves a component in its streams, less what enters, W and W/K. */
struct gain {
    double heat, entropy;
};

/* Each branch counts from the junction's own state, so that flows need not add up exactly. */
static struct gain gain_of(const struct whr_balance *balance,
                           const struct whr_plant_component *component)
{
    struct gain gain = {0};
    for (int branch = 0; branch < WHR_MAX_BRANCHES; branch++) {
        struct whr_branch way;
        if (!whr_component_branch(component, branch, &way))
            continue;
        const struct whr_port *in = &balance->ports[way.from], *out = &balance->ports[way.to];
        double m = whr_state_flow(balance, way.own);
        gain.heat += m * (out->h - out->latent.heat - in->h + in->latent.heat);
        gain.entropy += m * (out->s - out->latent.entropy - in->s + in->latent.entropy);
    }
    return gain;
}

/* Gives the power that enters it from outside, as exergy does. */
static double rate_machine(struct whr_balance *balance, int index, double gain)
{
    const struct whr_plant_component *machine = &balance->setup.plant->components[index];
    const int *results = machine->results;
    bool expands = machine->kind == WHR_EXPANDER;
    double sign = expands ? -1 : 1, rise = isentropic_rise(balance, index);
    double ideal = sign * whr_state_flow(balance, machine->inlets[0]) * rise;
    double by_states =
        (balance->ports[machine->outlets[0]].h - balance->ports[machine->inlets[0]].h);
    double shaft = machine->energy != WHR_NONE
                       ? whr_shaft_power(balance, machine)
                       : sign * (gain + whr_component_losses(balance, index).total);
    double power = shaft * electric_share(balance, machine);
    whr_balance_put(balance, results[WHR_PART_W], power);
    whr_balance_put(balance, results[WHR_PART_W_SHAFT], shaft);
    whr_balance_put(balance, results[WHR_PART_W_ISENTROPIC], ideal);
    whr_balance_put(balance, results[WHR_PART_ETA_POWER], expands ? shaft / ideal : ideal / shaft);
    if (!balance->memos[index].spent)
        whr_balance_put(balance, results[WHR_PART_ETA_ENTHALPY],
                        expands ? by_states / rise : rise / by_states);
    return sign * power;
}

void whr_rate_component(struct whr_balance *balance, int index)
{
    const struct whr_plant_component *component = &balance->setup.plant->components[index];
    const int *results = component->results;
    struct gain gain = gain_of(balance, component);
    double work = 0, shaft = 0;
    if (component->kind == WHR_EXPANDER || component->kind == WHR_PUMP) {
        work = rate_machine(balance, index, gain.heat);
        shaft = work / electric_share(balance, component);
    } else if (component->kind == WHR_HEATER) {
        work = shaft = whr_shaft_power(balance, component);
        whr_balance_put(balance, results[WHR_PART_Q], gain.heat);
    }
    struct whr_losses losses = whr_component_losses(balance, index);
    whr_balance_put(balance, results[WHR_PART_Q_SHELL], losses.shell);
    whr_balance_put(balance, results[WHR_PART_Q_STORED], losses.stored);
    if (!balance->memos[index].spent) {
        whr_balance_put(balance, results[WHR_PART_Q_LOSS], shaft - gain.heat);
        whr_balance_put(balance, results[WHR_PART_Q_UNEXPLAINED], shaft - gain.heat - losses.total);
    }
    whr_balance_put(balance, results[WHR_PART_EXERGY_DESTROYED],
                    work - gain.heat + whr_balance_t_ambient(balance) * gain.entropy);
}

static bool is_in_cycle(const struct whr_balance *balance, int state)
{
    return state != WHR_NONE && whr_state_stream(balance, state)->expands;
}

/* A pump outside the cycle counts only if its power is measured. A recuperator adds no heat. */
void whr_rate_plant(struct whr_balance *balance)
{
    const struct whr_plant *plant = balance->setup.plant;
    if (plant->w_net == WHR_NONE)
        return;
    double power = 0, heat = 0;
    bool heated = false;
    for (int i = 0; i < plant->component_count; i++) {
        const struct whr_plant_component *component = &plant->components[i];
        const int *results = component->results;
        bool within = is_in_cycle(balance, component->inlets[0]);
        if (component->kind == WHR_EXPANDER)
            power += balance->out[results[WHR_PART_W]];
        if (component->kind == WHR_PUMP && (within || component->energy != WHR_NONE))
            power -= balance->out[results[WHR_PART_W]];
        bool heater = component->kind == WHR_HEATER && within;
        if (heater || (component->kind == WHR_EXCHANGER && !within &&
                       is_in_cycle(balance, component->inlets[WHR_COLD]))) {
            heat += balance->out[results[heater ? WHR_PART_Q : WHR_PART_Q_COLD]];
            heated = true;
        }
    }
    balance->out[plant->w_net] = power;
    balance->out[plant->q_in] = heated ? heat : NAN;
    balance->out[plant->efficiency] = power / balance->out[plant->q_in];
}
