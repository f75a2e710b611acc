/* whr model foam: the pressure drop of a ceramic foam, and its size for a limit on that. */
#include <math.h>

#include "analysis/engine_flows.h"
#include "analysis/filter/case.h"
#include "analysis/filter/foam.h"

#define POSITIVE WHR_ABOVE_MIN
#define USUAL_LIMIT 20e3 /* Pa */

/* The defaults are the design example of Adigio and others (2008). */
static const struct whr_parameter parameters[] = {
    {"cell", WHR_LENGTH, "0.25 mm", 1e-6, 0.1, 0, "diameter of a cell"},
    {"window", WHR_LENGTH, NULL, 1e-7, 0.1, 0,
     "diameter of a window between cells, up to 0.6 of cell. By default 0.3 of cell"},
    {"porosity", WHR_DIMENSIONLESS, "0.85", 0.05, 0.99, 0, "porosity of the clean foam"},
    {"length", WHR_LENGTH, "25 mm", 1e-4, 20, 0, "the foam's thickness along the flow"},
    {"cores", WHR_DIMENSIONLESS, "1", 1, 10000, WHR_INTEGER,
     "number of foams side by side. The sizes are those of each one"},
    {"area", WHR_AREA, NULL, 0, 1e3, POSITIVE,
     "area of the foam's face. Without it or diameter, the foam is only sized"},
    {"diameter", WHR_LENGTH, NULL, 1e-3, 20, 0, "diameter of a disc of foam, in place of area"},
    {"load", WHR_DENSITY, "0 g/L", 0, 1000, 0, "soot per volume of foam", .aliases = "soot_load"},
    {"t_ex_in", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX, 0,
     "the gas's temperature, unless rho and mu are given", .aliases = "t_in|t"},
    {"rho", WHR_DENSITY, NULL, 1e-3, 2e3, 0, "the gas's density. By default computed"},
    {"mu", WHR_VISCOSITY, NULL, 1e-7, 1e-2, 0, "the gas's viscosity. By default computed"},
    {"dp_limit", WHR_PRESSURE, "20 kPa", 1, 1e7, 0, "the pressure drop to size the foam for"},
    {"can_diameter", WHR_LENGTH, "200 mm", 1e-3, 20, 0,
     "diameter of the can round a foam shaped as a top hat"},
    {"gap", WHR_LENGTH, "10 mm", 0, 10, 0, "gap between a top hat's flank and its can"},
    {"alpha", WHR_DIMENSIONLESS, NULL, 0, 1e3, POSITIVE,
     "the fitted viscous constant of Adigio and others (2008). By default 5"},
    {"beta", WHR_DIMENSIONLESS, NULL, 0, 1e3, POSITIVE,
     "their fitted kinetic constant. By default 2.2"},
    {"psi", WHR_ANGLE, NULL, 0, 0.5, 0, "tilt of the soot deposit's surface. By default 5 deg"},
    {"rho_pm", WHR_DENSITY, NULL, 10, 1e4, 0, "density of solid soot. By default 2200 kg/m3"},
    {"deposit_porosity", WHR_DIMENSIONLESS, NULL, 0, 0.999, 0,
     "porosity of the soot deposit. By default 0.9"},
    {NULL},
};

static const struct whr_output outputs[] = {
    {"dp", WHR_PRESSURE, 0, "pressure drop; unknown without area or diameter"},
    {"dp_viscous", WHR_PRESSURE, 0, "its part from friction"},
    {"dp_kinetic", WHR_PRESSURE, 0, "its part from the windows"},
    {"window_loaded", WHR_LENGTH, 0, "what the soot leaves of a window"},
    {"porosity_loaded", WHR_DIMENSIONLESS, 0, "what the soot leaves of the porosity"},
    {"area_needed", WHR_AREA, 0, "area of the face that loses dp_limit at this load"},
    {"disc_diameter", WHR_LENGTH, 0, "diameter of a disc with that face"},
    {"top_hat_length", WHR_LENGTH, 0, "length of the can of a top hat with that face"},
    {"area_for_20kPa", WHR_AREA, WHR_REPEATS,
     "the face that loses 20 kPa, a car engine's usual limit"},
    {NULL},
};

struct gas {
    double flow, mu;
    double rho; /* at `p` */
    double p;   /* infinite if the density is fixed */
    bool p_at_inlet;
};

static bool read_gas(const struct whr_case *input, struct gas *gas, struct whr_warnings *warnings,
                     struct whr_error *error)
{
    struct whr_engine_flows flows;
    if (!whr_read_engine_flows(input, &flows, warnings, error))
        return false;
    if (isnan(flows.m_ex))
        return whr_fail(error, "missing", "m_ex is missing");
    *gas = (struct gas){flows.m_ex / whr_case_number(input, "cores"),
                        whr_case_number_or(input, "mu", whr_case_number(input, "mu_gas")),
                        whr_case_number(input, "rho"), INFINITY};
    if (!isnan(gas->rho + gas->mu))
        return true;
    if (!whr_case_given(input, "t_ex_in"))
        return whr_fail(error, "missing", "t_ex_in is missing; give it, or both rho and mu");
    struct whr_filter_feed feed;
    struct whr_filter_inlet inlet;
    if (!whr_filter_read_feed(input, NULL, &gas->p_at_inlet, &feed, error) ||
        !whr_feed_inlet(&feed, 0, &inlet, error))
        return false;
    if (isnan(gas->mu))
        gas->mu = whr_gas_mu(&feed.gas, inlet.t);
    if (isnan(gas->rho)) {
        gas->rho = whr_gas_rho(&feed.gas, inlet.t, inlet.p);
        gas->p = inlet.p;
    }
    return true;
}

/* At the mean of the two ends' pressures, which is exact for a gas at one temperature. */
static double mean_density(const struct gas *gas, double dp)
{
    return gas->rho * (1 + (gas->p_at_inlet ? -dp : dp) / (2 * gas->p));
}

static double area_for(const struct whr_foam *foam, const struct gas *gas, double dp)
{
    double rho = mean_density(gas, dp);
    if (gas->p_at_inlet && dp >= gas->p)
        return NAN;
    return gas->flow / (rho * whr_foam_speed(whr_foam_law(foam, rho, gas->mu), dp));
}

static bool report_drop(const struct whr_foam *foam, const struct gas *gas, double area,
                        struct whr_result *result, struct whr_error *error)
{
    struct whr_foam_law law = whr_foam_law(foam, gas->rho, gas->mu);
    double speed = gas->flow / (gas->rho * area);
    double viscous = law.viscous * speed, kinetic = law.kinetic * speed * speed;
    double dp = whr_expanded_drop(viscous + kinetic, gas->p_at_inlet ? -gas->p : gas->p);
    if (isnan(dp) && !isnan(area))
        return whr_fail(error, "flow_too_high",
                        "p_ex_in cannot drive this flow through the foam; lower m_ex or load, or "
                        "enlarge area");
    double expansion = gas->rho / mean_density(gas, dp);
    whr_result_set(result, "dp", dp);
    whr_filter_warn_of_drop(dp, whr_result_warnings(result));
    whr_result_set(result, "dp_viscous", viscous * expansion);
    whr_result_set(result, "dp_kinetic", kinetic * expansion);
    return true;
}

static struct whr_foam read_foam(const struct whr_case *input)
{
    double cell = whr_case_number(input, "cell");
    struct whr_foam foam =
        whr_foam_of(cell, whr_case_number_or(input, "window", 0.3 * cell),
                    whr_case_number(input, "porosity"), whr_case_number(input, "length"));
    foam.alpha = whr_case_number_or(input, "alpha", foam.alpha);
    foam.beta = whr_case_number_or(input, "beta", foam.beta);
    foam.tilt = whr_case_number_or(input, "psi", foam.tilt);
    foam.rho_soot = whr_case_number_or(input, "rho_pm", foam.rho_soot);
    foam.deposit_porosity = whr_case_number_or(input, "deposit_porosity", foam.deposit_porosity);
    return foam;
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    struct whr_foam clean = read_foam(input), foam;
    struct gas gas;
    if (whr_case_given(input, "area") && whr_case_given(input, "diameter"))
        return whr_fail(error, "conflict", "area and diameter both give the face; keep one");
    double area =
        whr_case_number_or(input, "area", M_PI / 4 * pow(whr_case_number(input, "diameter"), 2));
    if (!read_gas(input, &gas, whr_result_warnings(result), error) ||
        !whr_foam_load(&clean, whr_case_number(input, "load"), &foam, error) ||
        !report_drop(&foam, &gas, area, result, error))
        return false;
    double needed = area_for(&foam, &gas, whr_case_number(input, "dp_limit"));
    double hat = whr_top_hat_length(needed, whr_case_number(input, "can_diameter"),
                                    whr_case_number(input, "gap"), foam.length);
    whr_result_set(result, "window_loaded", foam.window);
    whr_result_set(result, "porosity_loaded", foam.porosity);
    whr_result_set(result, "area_needed", needed);
    whr_result_set(result, "disc_diameter", sqrt(4 * needed / M_PI));
    whr_result_set(result, "top_hat_length", isnan(needed) ? NAN : hat);
    whr_result_set(result, "area_for_20kPa", area_for(&foam, &gas, USUAL_LIMIT));
    if (isnan(hat))
        whr_warn(whr_result_warnings(result), "no_top_hat",
                 "a top hat this thick does not fit its can; enlarge can_diameter");
    return true;
}

const struct whr_calculator whr_calculator_foam = {
    .name = "foam",
    .is_model = true,
    .summary = "pressure drop and sizing of a ceramic foam filter, clean or loaded",
    .parameters = {parameters, whr_filter_inlet_parameters},
    .outputs = outputs,
    .run = run,
};
