/* The exhaust's make-up, and the states of exhaust and of air. */
#include <string.h>

#include "analysis/balance/engine.h"
#include "analysis/plant/evaluation.h"

#define MOLAR_GAS_CONSTANT 8.314462618
#define RICHEST_DIESEL 0.95 /* lambda */

/* Water condenses at the pressure where the exhaust leaves. */
static double p_leaving(const struct whr_balance *balance)
{
    const struct whr_plant *plant = balance->setup.plant;
    return whr_balance_pressure_from(
        balance, balance->ports[plant->streams[plant->engine].last].pressure_source);
}

struct whr_condensation whr_exhaust_condensation(const struct whr_balance *balance, double t)
{
    const struct whr_gas *gas = &balance->gas;
    double p = p_leaving(balance);
    if (!balance->has_gas || isnan(t + p))
        return (struct whr_condensation){NAN, NAN};
    if (t >= balance->t_dew || (isnan(balance->t_dew) && t > whr_water.t_min))
        return (struct whr_condensation){0, 0};
    struct whr_saturation water;
    if (!whr_fluid_saturation_at_t(&whr_water, t, &water, NULL))
        return (struct whr_condensation){NAN, NAN};
    double present = gas->mole_fraction[WHR_H2O], held = water.vapour.p / p;
    if (held >= present)
        return (struct whr_condensation){0, 0};
    double moles = (present - held) / (1 - held) / gas->molar_mass;
    double heat = moles * whr_water.molar_mass * (water.vapour.h - water.liquid.h);
    /* The partial pressures change too. */
    double mixing = present * log(present / held) + (1 - present) * log((1 - present) / (1 - held));
    return (struct whr_condensation){heat,
                                     heat / t - MOLAR_GAS_CONSTANT * mixing / gas->molar_mass};
}

static void forget_exhaust_states(struct whr_balance *balance)
{
    for (int i = 0; i < balance->setup.plant->state_count; i++)
        if (whr_state_stream(balance, i)->medium == WHR_MEDIUM_EXHAUST)
            balance->ports[i].state.h = NAN;
}

static bool mix_exhaust(struct whr_balance *balance, const struct whr_fuel *fuel, double afr,
                        struct whr_error *error)
{
    const double mixture[] = {afr,
                              fuel->carbon,
                              fuel->hydrogen,
                              fuel->oxygen,
                              fuel->nitrogen,
                              fuel->real_air,
                              fuel->humidity_ratio};
    bool same = true;
    for (size_t i = 0; i < sizeof mixture / sizeof *mixture; i++)
        same &= mixture[i] == balance->mixture[i];
    if (same)
        return true;
    forget_exhaust_states(balance);
    balance->mixture[0] = NAN;
    if (isinf(afr))
        balance->gas = whr_gas_intake(fuel);
    else if (!whr_gas_exhaust(fuel, afr, &balance->gas, error))
        return false;
    memcpy(balance->mixture, mixture, sizeof mixture);
    return true;
}

bool whr_balance_exhaust(struct whr_balance *balance, double *m_ex, struct whr_warnings *warnings,
                         struct whr_error *error)
{
    balance->has_gas = false;
    struct whr_engine engine;
    *m_ex = NAN;
    if (!whr_balance_engine(balance, &engine, warnings, error))
        return false;
    *m_ex = engine.m_ex;
    double afr = engine.m_ex == 0 && isnan(engine.afr) ? INFINITY : engine.afr;
    if (isnan(afr))
        return true;
    if (!mix_exhaust(balance, &engine.fuel, afr, error))
        return false;
    if (balance->setup.default_fuel && balance->out[WHR_OUT_LAMBDA] < RICHEST_DIESEL)
        whr_warn(warnings, "assumed_fuel",
                 "no fuel is stated, so it is taken as diesel, but no diesel engine runs at lambda "
                 "= %.2f; give 'fuel'",
                 balance->out[WHR_OUT_LAMBDA]);
    balance->out[WHR_OUT_Q_CHEMICAL] = engine.m_ex * whr_gas_chemical_energy(&balance->gas);
    balance->has_gas = true;

    double p = p_leaving(balance), p_vapour = balance->gas.mole_fraction[WHR_H2O] * p;
    if (p_vapour != balance->p_vapour) {
        balance->p_vapour = p_vapour;
        balance->t_dew = whr_gas_dew_point(&balance->gas, p);
        forget_exhaust_states(balance);
    }
    balance->out[WHR_OUT_T_DEW] = balance->t_dew;
    return true;
}

static void evaluate(struct whr_balance *balance, int index, double t, double p)
{
    struct whr_port *port = &balance->ports[index];
    const struct whr_gas *gas = whr_state_gas(balance, index);
    if (!gas) {
        port->state.h = port->state.s = NAN;
        port->latent = (struct whr_condensation){NAN, NAN};
    } else if (isnan(port->state.h) || t != port->t || p != port->p) {
        whr_gas_h_and_s(gas, t, p, &port->state.h, &port->state.s);
        port->latent = gas == &balance->gas ? whr_exhaust_condensation(balance, t)
                                            : (struct whr_condensation){0, 0};
    }
    port->t = t;
    port->p = p;
    port->phase = WHR_PHASE_VAPOUR;
    port->h = port->state.h;
    port->s = port->state.s;
}

bool whr_measure_gas(struct whr_balance *balance, int stream, struct whr_warnings *warnings,
                     struct whr_error *error)
{
    const struct whr_plant *plant = balance->setup.plant;
    const struct whr_plant_stream *own = &plant->streams[stream];
    bool good = true;
    double coldest = NAN;
    for (int i = 0; i < plant->state_count; i++) {
        const struct whr_plant_state *state = &plant->states[i];
        if (state->stream != stream)
            continue;
        double t = balance->in[state->t];
        evaluate(balance, i, t,
                 whr_balance_pressure_from(balance, balance->ports[i].pressure_source));
        balance->ports[i].open = !whr_balance_has(balance, state->t);
        if (good && whr_state_gas(balance, i) && !isnan(t))
            good = whr_gas_check_t(plant->inputs[state->t].name, t, error);
        coldest = fmin(coldest, t);
    }
    double *m = &balance->flows[stream].m;
    if (!whr_balance_has(balance, own->m) && whr_balance_has(balance, own->v))
        *m = balance->in[own->v] * whr_gas_rho(&plant->air, balance->ports[own->meter_at].t,
                                               balance->ports[own->meter_at].p);
    if (good && own->medium == WHR_MEDIUM_EXHAUST && balance->has_gas && coldest < balance->t_dew &&
        *m != 0)
        whr_warn(warnings, "condensing",
                 "the exhaust, at %.1f K, is below its dew point of %.1f K; %s leaves out the "
                 "heat of condensation, which q_condensation estimates",
                 coldest, balance->t_dew, plant->declared ? "q_hot" : "q_ex");
    return good;
}

/* The equations count the heat of condensation, so below the dew point `t` is searched for. */
bool whr_complete_gas(struct whr_balance *balance, int state)
{
    const struct whr_gas *gas = whr_state_gas(balance, state);
    const struct whr_port *port = &balance->ports[state];
    double h = port->h, low = gas ? whr_gas_t_from_h(gas, h) : NAN, high = low;
    if (gas == &balance->gas && !(low >= balance->t_dew) && !isnan(balance->t_dew)) {
        low = whr_water.t_min;
        high = balance->t_dew;
        if (!(h > whr_gas_h(gas, low) - whr_exhaust_condensation(balance, low).heat &&
              h <= whr_gas_h(gas, high)))
            return false;
    }
    while (high - low > 1e-11) {
        double t = (low + high) / 2;
        *(whr_gas_h(gas, t) - whr_exhaust_condensation(balance, t).heat < h ? &low : &high) = t;
    }
    evaluate(balance, state, low, port->p);
    return !isnan(port->h);
}
