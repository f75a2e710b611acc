/* The engine's flows, from whatever is measured of them. */
#include "analysis/balance/engine.h"

#include <math.h>

#include "analysis/balance/inputs.h"
#include "analysis/balance/tables.h"

#define FLOWS_AGREE 0.02
#define ANALYSES_AGREE 0.05
#define DIESEL_CARBON 10       /* atoms in a molecule, above which a fuel is for diesel engines */
#define LEAST_TELLING_O2 0.005 /* real engines leave this much at lambda = 1 and below */
#define MOLAR_GAS_CONSTANT 8.314462618

/* The air is as a meter sees it, with its moisture, in `afr` too. */
struct flows {
    double m_ex, afr, m_air, m_fuel;
};

static struct flows from_air_and_fuel(double m_air, double m_fuel)
{
    return (struct flows){m_air + m_fuel, m_air / m_fuel, m_air, m_fuel};
}

/* From the first pair that is known. The A/F is infinite while the engine is motored. */
static struct flows complete(struct flows known)
{
    bool has_ex = !isnan(known.m_ex), has_afr = !isnan(known.afr);
    bool has_air = !isnan(known.m_air), has_fuel = !isnan(known.m_fuel);
    if (has_ex && has_afr) {
        double m_fuel = known.m_ex / (1 + known.afr);
        return (struct flows){known.m_ex, known.afr, known.m_ex - m_fuel, m_fuel};
    }
    if (has_air && has_fuel)
        return from_air_and_fuel(known.m_air, known.m_fuel);
    if (has_ex && has_fuel)
        return from_air_and_fuel(known.m_ex - known.m_fuel, known.m_fuel);
    if (has_ex && has_air)
        return from_air_and_fuel(known.m_air, known.m_ex - known.m_air);
    if (has_afr && has_air)
        return from_air_and_fuel(known.m_air, known.m_air / known.afr);
    if (has_afr && has_fuel)
        return from_air_and_fuel(known.m_fuel * known.afr, known.m_fuel);
    return known;
}

static bool read_air(const struct whr_balance *balance, struct whr_fuel *fuel,
                     struct whr_error *error)
{
    const double *in = balance->in;
    if (balance->setup.simple_air)
        return true;
    if (whr_balance_has(balance, WHR_IN_HUMIDITY_RATIO)) {
        fuel->humidity_ratio = in[WHR_IN_HUMIDITY_RATIO];
    } else if (whr_balance_has(balance, WHR_IN_HUMIDITY)) {
        double t = whr_balance_t_ambient(balance);
        double p = whr_balance_pressure(balance, WHR_IN_P_AMBIENT);
        fuel->humidity_ratio = whr_humidity_ratio(in[WHR_IN_HUMIDITY], t, p);
        if (in[WHR_IN_HUMIDITY] > 1.05 ||
            (isnan(fuel->humidity_ratio) && !isnan(in[WHR_IN_HUMIDITY] + t + p)))
            return whr_fail(error, "out_of_range",
                            "air at %.1f K cannot have a humidity of %.4g %%; check that it is "
                            "given in %%, and t_ambient",
                            t, 100 * in[WHR_IN_HUMIDITY]);
    } else {
        return true;
    }
    fuel->real_air = true;
    return !(fuel->humidity_ratio < 0 || fuel->humidity_ratio > 0.5) ||
           whr_fail(error, "out_of_range",
                    "the air cannot hold %.4g kg of water a kg; check the humidity's unit",
                    fuel->humidity_ratio);
}

/* A gas, like the air, is metered at the room's temperature and pressure. */
static double fuel_density(const struct whr_balance *balance, const struct whr_fuel *fuel)
{
    if (whr_balance_has(balance, WHR_IN_RHO_FUEL) || !fuel->gaseous)
        return balance->in[WHR_IN_RHO_FUEL];
    return whr_balance_pressure(balance, WHR_IN_P_AMBIENT) * whr_fuel_molar_mass(fuel) /
           (MOLAR_GAS_CONSTANT * whr_balance_t_ambient(balance));
}

/* LPG and ammonia are as often metered as liquids, which are hundreds of times as dense. */
static void doubt_fuel_volume(const struct whr_balance *balance, const struct whr_fuel *fuel,
                              struct whr_warnings *warnings)
{
    bool liquefies = fuel->carbon >= 2.5 || (fuel->carbon == 0 && fuel->nitrogen > 0.9);
    if (fuel->gaseous && liquefies && whr_balance_has(balance, WHR_IN_V_FUEL) &&
        !whr_balance_has(balance, WHR_IN_RHO_FUEL) && !whr_balance_has(balance, WHR_IN_M_FUEL))
        whr_warn(warnings, "engine_flows",
                 "v_fuel is taken as a gas at the room's state; give rho_fuel, its density at the "
                 "meter, which matters most if it is a liquid there");
    double rho = balance->in[WHR_IN_RHO_FUEL];
    if (fuel->density > 0 && fabs(rho / fuel->density - 1) > 0.2)
        whr_warn(warnings, "engine_flows",
                 "rho_fuel is %.4g kg/m3, but %s has about %.0f; check its unit, and the fuel", rho,
                 fuel->name[0] ? fuel->name : "this fuel", fuel->density);
}

static double analysed_lambda(const struct whr_balance *balance, const struct whr_fuel *fuel,
                              struct whr_warnings *warnings)
{
    struct whr_dry_gas gas = {balance->in[WHR_IN_O2_DRY], balance->in[WHR_IN_CO2_DRY],
                              whr_balance_input_or(balance, WHR_IN_CO_DRY, 0),
                              whr_balance_input_or(balance, WHR_IN_HC_DRY, 0),
                              whr_balance_input_or(balance, WHR_IN_NO_DRY, 0)};
    if (isnan(gas.o2) && isnan(gas.co2))
        return NAN;
    struct whr_lambdas lambdas = whr_lambda_from_analysis(fuel, gas);
    double lambda = isnan(gas.o2) ? lambdas.by_carbon : lambdas.by_oxygen;
    if (gas.o2 > 0.22 || gas.co2 > 0.5 || !(lambda > 0)) {
        whr_warn(warnings, "analyser",
                 "the analyser's readings fit no mixture of this fuel; check the fuel, and that "
                 "they are given in %% or ppm");
        return NAN;
    }
    if (fabs(lambdas.by_carbon / lambdas.by_oxygen - 1) > ANALYSES_AGREE)
        whr_warn(warnings, "analyser",
                 "lambda is %.3f by the oxygen balance, which is used, but %.3f by the carbon "
                 "balance; check the fuel, the analyser and its sample line",
                 lambdas.by_oxygen, lambdas.by_carbon);
    if (whr_balance_has(balance, WHR_IN_CO_DRY))
        return lambda;
    /* CO2 peaks at lambda = 1. A diesel never runs on the rich side of that, but others do. */
    double richest_twin = fuel->carbon > DIESEL_CARBON ? 1.03 : 1.6;
    if (isnan(gas.o2) && lambda < richest_twin)
        whr_warn(warnings, "analyser",
                 "lambda is taken as %.2f, but a rich mixture gives this co2_dry too; give co_dry, "
                 "o2_dry or lambda",
                 lambda);
    else if (gas.o2 < LEAST_TELLING_O2)
        whr_warn(warnings, "analyser",
                 "with so little oxygen left the mixture may be rich, which these readings cannot "
                 "show; give co_dry or lambda");
    return lambda;
}

/* Puts in what stands in for the flows that are lacking, and no more than is needed. */
static struct flows gather(const struct whr_balance *balance, const struct whr_fuel *fuel,
                           double lambda)
{
    const double *in = balance->in;
    double moist = 1 + fuel->humidity_ratio;
    double flows[] = {in[WHR_IN_M_EX], in[WHR_IN_AFR] * moist, in[WHR_IN_M_AIR], in[WHR_IN_M_FUEL]};
    double others[] = {NAN, lambda * whr_fuel_stoichiometric_afr(fuel) * moist, NAN,
                       in[WHR_IN_V_FUEL] * fuel_density(balance, fuel)};
    if (!isnan(in[WHR_IN_N_FUEL]))
        others[3] = in[WHR_IN_N_FUEL] * whr_fuel_molar_mass(fuel);
    if (!isnan(in[WHR_IN_V_AIR])) {
        struct whr_gas air = fuel->real_air ? whr_gas_intake(fuel) : whr_gas_atmosphere();
        others[2] = in[WHR_IN_V_AIR] * whr_gas_rho(&air, whr_balance_t_ambient(balance),
                                                   whr_balance_pressure(balance, WHR_IN_P_AMBIENT));
    }
    int known = 0;
    for (int i = 0; i < 4; i++)
        known += !isnan(flows[i]);
    for (int i = 3; i > 0 && known < 2; i--) {
        if (isnan(flows[i]) && !isnan(others[i])) {
            flows[i] = others[i];
            known++;
        }
    }
    if (known < 2 && isnan(flows[1]))
        flows[1] = moist / in[WHR_IN_FUEL_AIR_RATIO];
    return (struct flows){flows[0], flows[1], flows[2], flows[3]};
}

static void compare(const char *name, double measured, double found, double tolerance,
                    struct whr_warnings *warnings)
{
    if (fabs(measured - found) > tolerance * measured)
        whr_warn(warnings, "engine_flows",
                 "%s differs from the other engine flows by over %g %%, and q_ex rests on "
                 "those; give only the two that you trust",
                 name, 100 * tolerance);
}

bool whr_balance_engine(struct whr_balance *balance, struct whr_engine *engine,
                        struct whr_warnings *warnings, struct whr_error *error)
{
    const double *in = balance->in;
    double *out = balance->out;
    struct whr_fuel *fuel = &engine->fuel;
    *fuel = balance->setup.fuel;
    if (!read_air(balance, fuel, error))
        return false;
    if (whr_balance_has(balance, WHR_IN_N_FUEL) && fuel->density > 0)
        return whr_fail(error, "conflict",
                        "the fuel's flow is given as a gas's, but %s is a liquid; name the gas, as "
                        "in fuel = natural-gas",
                        fuel->name);
    for (int input = WHR_IN_M_EX; input <= WHR_IN_LAMBDA; input++)
        if (in[input] < 0 && whr_balance_is_main(input) && input != WHR_IN_V_WF)
            return whr_fail(error, "out_of_range", "%s is negative; check its sign and its zero",
                            whr_balance_inputs[input].name);
    doubt_fuel_volume(balance, fuel, warnings);
    double lambda =
        isnan(in[WHR_IN_LAMBDA]) ? analysed_lambda(balance, fuel, warnings) : in[WHR_IN_LAMBDA];
    struct flows flows = complete(gather(balance, fuel, lambda));
    if (flows.m_air < 0 || flows.m_fuel < 0)
        return whr_fail(error, "out_of_range",
                        "m_ex is less than the air or fuel in it; check the flows' units");
    engine->m_ex = flows.m_ex;
    engine->afr = flows.afr / (1 + fuel->humidity_ratio);

    const double found[] = {flows.m_ex, engine->afr, flows.m_air, flows.m_fuel};
    for (int i = 0; i < 4; i++) {
        double measured = in[WHR_IN_M_EX + i];
        out[WHR_OUT_M_EX + i] = isnan(measured) ? found[i] : measured;
        compare(whr_balance_inputs[WHR_IN_M_EX + i].name, measured, found[i], FLOWS_AGREE,
                warnings);
    }
    double found_lambda = engine->afr / whr_fuel_stoichiometric_afr(fuel);
    compare("lambda", lambda, found_lambda, ANALYSES_AGREE, warnings);
    out[WHR_OUT_LAMBDA] = isnan(lambda) ? found_lambda : lambda;
    out[WHR_OUT_HUMIDITY_RATIO] = fuel->real_air ? fuel->humidity_ratio : NAN;
    return true;
}
