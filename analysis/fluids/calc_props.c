/* whr props: the state of a working fluid, or of exhaust, air or nitrogen. */
#include <math.h>
#include <string.h>

#include "analysis/calc/calculator.h"
#include "analysis/engine_flows.h"
#include "analysis/fluids/choice.h"
#include "analysis/fluids/exhaust.h"
#include "common/memory.h"
#include "common/text.h"

#define STANDARD_PRESSURE 101325.0
#define IDEAL_GAS_LIMIT 1e6 /* Pa */

/* K. Closer to boiling than this, the last digit of a typed temperature decides the phase. */
#define NEAR_SATURATION 0.1

static const struct whr_parameter parameters[] = {
    {"fluid", WHR_DIMENSIONLESS, "water", 0, 0, WHR_TEXT,
     "water, a working fluid such as r245fa, ethylene-glycol, propylene-glycol, an oil such as "
     "therminol-66, or liquid; or the ideal gases exhaust, air, nitrogen"},
    WHR_FLUID_OPTION_PARAMETERS,
    {"t", WHR_TEMPERATURE, NULL, 0, 0, 0, "temperature"},
    {"p", WHR_PRESSURE, NULL, 0, 0, 0,
     "absolute pressure. By default 101325 Pa for a gas, a coolant or an oil"},
    {"h", WHR_SPECIFIC_ENERGY, NULL, 0, 0, 0, "enthalpy"},
    {"s", WHR_SPECIFIC_HEAT, NULL, 0, 0, 0, "entropy"},
    {"vapour_fraction", WHR_DIMENSIONLESS, NULL, 0, 1, 0, "the share that is vapour, by mass", NULL,
     "vapor_fraction|quality"},
    {"afr", WHR_DIMENSIONLESS, NULL, 0, 0, 0, "air-fuel ratio by mass, for exhaust", NULL,
     WHR_AFR_ALIASES},
    {"lambda", WHR_DIMENSIONLESS, NULL, 0, 1e8, WHR_ABOVE_MIN,
     "afr over its stoichiometric value, in place of afr"},
    WHR_FUEL_PARAMETERS,
    {NULL},
};

static const struct whr_output outputs[] = {
    {"t", WHR_TEMPERATURE, 0, "temperature"},
    {"p", WHR_PRESSURE, 0, "pressure"},
    {"h", WHR_SPECIFIC_ENERGY, 0, "enthalpy; zero at 298.15 K for a gas"},
    {"s", WHR_SPECIFIC_HEAT, 0, "entropy; zero at 298.15 K and 101325 Pa for a gas"},
    {"rho", WHR_DENSITY, 0, "density"},
    {"cp", WHR_SPECIFIC_HEAT, 0,
     "heat capacity at constant pressure. In two phases it is unknown, as are cv and sound_speed"},
    {"cv", WHR_SPECIFIC_HEAT, 0, "heat capacity at constant volume"},
    {"sound_speed", WHR_VELOCITY, 0, "speed of sound"},
    {"phase", WHR_DIMENSIONLESS, WHR_TEXT,
     "liquid, vapour, two-phase, supercritical or gas. It is supercritical only above both the "
     "critical temperature and the critical pressure, and two-phase includes the saturation lines"},
    {"vapour_fraction", WHR_DIMENSIONLESS, WHR_OPTIONAL,
     "the share that is vapour, by mass, in two phases"},
    {"mu", WHR_VISCOSITY, WHR_OPTIONAL, "viscosity of water, a coolant, an oil or a gas"},
    {"k", WHR_CONDUCTIVITY, WHR_OPTIONAL, "thermal conductivity of the same"},
    {"t_freeze", WHR_TEMPERATURE, WHR_OPTIONAL, "freezing point of a glycol in water"},
    {"t_boil", WHR_TEMPERATURE, WHR_OPTIONAL, "where a coolant or an oil boils at this pressure"},
    {"liquid", WHR_DIMENSIONLESS, WHR_TEXT | WHR_OPTIONAL, "which coolant or oil this is"},
    {"r_gas", WHR_SPECIFIC_HEAT, WHR_OPTIONAL, "gas constant"},
    {"t_dew", WHR_TEMPERATURE, WHR_OPTIONAL, "dew point of exhaust. It is unknown below 273.16 K"},
    {"x_co2", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mole fraction of CO2 in exhaust"},
    {"x_h2o", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mole fraction of H2O in exhaust"},
    {"x_n2", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mole fraction of N2 in exhaust"},
    {"x_o2", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mole fraction of O2 in exhaust"},
    {"y_co2", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mass fraction of CO2 in exhaust"},
    {"y_h2o", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mass fraction of H2O in exhaust"},
    {"y_n2", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mass fraction of N2 in exhaust"},
    {"y_o2", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mass fraction of O2 in exhaust"},
    {"x_ar", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mole fraction of argon in exhaust"},
    {"x_co", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mole fraction of CO in exhaust"},
    {"x_h2", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mole fraction of H2 in exhaust"},
    {"y_ar", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mass fraction of argon in exhaust"},
    {"y_co", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mass fraction of CO in exhaust"},
    {"y_h2", WHR_DIMENSIONLESS, WHR_OPTIONAL, "mass fraction of H2 in exhaust"},
    {"afr", WHR_DIMENSIONLESS, WHR_OPTIONAL, "dry air over fuel, by mass"},
    {"lambda", WHR_DIMENSIONLESS, WHR_OPTIONAL, "afr over its stoichiometric value"},
    {"chemical", WHR_SPECIFIC_ENERGY, WHR_OPTIONAL,
     "lower heating value of the exhaust's CO and H2"},
    {"equation", WHR_DIMENSIONLESS, WHR_TEXT | WHR_OPTIONAL, "the source of the fluid's equation"},
    {"reference_state", WHR_DIMENSIONLESS, WHR_TEXT | WHR_OPTIONAL, "what fixes its h and s"},
    {NULL},
};

static void report_state(struct whr_result *result, const struct whr_state *state,
                         const char *phase, struct whr_transport transport)
{
    whr_result_set(result, "t", state->t);
    whr_result_set(result, "p", state->p);
    whr_result_set(result, "h", state->h);
    whr_result_set(result, "s", state->s);
    whr_result_set(result, "rho", state->rho);
    whr_result_set(result, "cp", state->cp);
    whr_result_set(result, "cv", state->cv);
    whr_result_set(result, "sound_speed", state->sound_speed);
    whr_result_set_text(result, "phase", phase);
    if (!isnan(state->vapour_fraction))
        whr_result_set(result, "vapour_fraction", state->vapour_fraction);
    if (!isnan(transport.mu))
        whr_result_set(result, "mu", transport.mu);
    if (!isnan(transport.k))
        whr_result_set(result, "k", transport.k);
}

static struct whr_given given_in(const struct whr_case *input)
{
    return (struct whr_given){
        .t = whr_case_number(input, "t"),
        .p = whr_case_number(input, "p"),
        .h = whr_case_number(input, "h"),
        .s = whr_case_number(input, "s"),
        .vapour_fraction = whr_case_number(input, "vapour_fraction"),
    };
}

static void report_liquid(struct whr_result *result, const struct whr_fluid *fluid, double t_boil)
{
    char description[WHR_FLUID_DESCRIPTION_SIZE];
    whr_result_set_text(result, "liquid", whr_fluid_describe(fluid, description));
    whr_result_set(result, "t_boil", t_boil);
    if (!isnan(whr_fluid_glycol_fraction(fluid)))
        whr_result_set(result, "t_freeze", fluid->t_min);
}

static bool run_fluid(const struct whr_case *input, struct whr_result *result,
                      struct whr_error *error)
{
    const struct whr_fluid *fluid = whr_fluid_read_case(input, error);
    if (!fluid && strcmp(error->code, "unknown_fluid") == 0) {
        size_t used = strlen(error->message);
        whr_text_copy(error->message + used, sizeof error->message - used,
                      ", and the gases exhaust, air and nitrogen");
    }
    if (!fluid)
        return false;
    struct whr_given given = given_in(input);
    if (fluid->liquid && isnan(given.p) && isnan(given.vapour_fraction))
        given.p = STANDARD_PRESSURE;
    struct whr_state state;
    if (!whr_fluid_at(fluid, &given, &state, error))
        return false;
    report_state(result, &state, whr_phase_name(state.phase), whr_fluid_transport(fluid, &state));
    whr_result_set_text(result, "equation", fluid->citation);
    whr_result_set_text(result, "reference_state", fluid->reference_state);
    whr_fluid_warn(fluid, state.t, state.p, "this state", whr_result_warnings(result));

    double boiling = whr_fluid_t_saturation(fluid, given.p);
    if (fluid->liquid)
        report_liquid(result, fluid, boiling);
    else if (fabs(given.t - boiling) < NEAR_SATURATION)
        whr_warn(whr_result_warnings(result), "phase_uncertain",
                 "this is within %g K of the saturation line (%.4f K), so the phase is uncertain "
                 "and was taken as %s; give vapour_fraction for a saturated state",
                 NEAR_SATURATION, boiling, whr_phase_name(state.phase));
    return true;
}

static bool gas_state(const struct whr_gas *gas, struct whr_given given, struct whr_state *state,
                      struct whr_error *error)
{
    int count = !isnan(given.t) + !isnan(given.h) + !isnan(given.s);
    bool p_from_s = count == 2 && !isnan(given.s) && isnan(given.p);
    if ((count != 1 && !p_from_s) || !isnan(given.vapour_fraction))
        return whr_fail(error, "bad_inputs", "a gas needs one of t, h and s, and may have p");
    double p = isnan(given.p) ? STANDARD_PRESSURE : given.p, t = given.t;
    if (!isnan(t) && !whr_gas_check_t("t", t, error))
        return false;
    if (p > 0 && isnan(t))
        t = isnan(given.h) ? whr_gas_t_from_s(gas, given.s, p) : whr_gas_t_from_h(gas, given.h);
    if (p_from_s && !isnan(t))
        p *= exp((whr_gas_s(gas, t, p) - given.s) / gas->gas_constant);
    if (!(p > 0 && p <= 1e7))
        return whr_fail(error, "out_of_range",
                        "%.6g Pa is outside the range of the gas model, above 0 and up to 10 MPa",
                        p);
    if (isnan(t))
        return whr_fail(error, "out_of_range",
                        "that state is outside the range of the gas model, %g to %g K",
                        WHR_GAS_T_MIN, WHR_GAS_T_MAX);
    double cp = whr_gas_cp(gas, t), cv = cp - gas->gas_constant;
    *state = (struct whr_state){
        .t = t,
        .p = p,
        .rho = whr_gas_rho(gas, t, p),
        .h = whr_gas_h(gas, t),
        .s = whr_gas_s(gas, t, p),
        .cp = cp,
        .cv = cv,
        .sound_speed = sqrt(cp / cv * gas->gas_constant * t),
        .vapour_fraction = NAN,
    };
    return true;
}

static bool run_gas(const struct whr_case *input, struct whr_gas gas, struct whr_result *result,
                    struct whr_error *error)
{
    struct whr_state state;
    if (!gas_state(&gas, given_in(input), &state, error))
        return false;
    report_state(result, &state, "gas",
                 (struct whr_transport){whr_gas_mu(&gas, state.t), whr_gas_k(&gas, state.t)});
    whr_result_set(result, "r_gas", gas.gas_constant);
    if (state.p > IDEAL_GAS_LIMIT)
        whr_warn(whr_result_warnings(result), "ideal_gas",
                 "these are the values of an ideal gas, which above 1 MPa may be several per cent "
                 "from the real one");
    return true;
}

static bool run_exhaust(const struct whr_case *input, struct whr_result *result,
                        struct whr_error *error)
{
    if (whr_case_given(input, "afr") == whr_case_given(input, "lambda"))
        return whr_fail(error, "missing",
                        "exhaust needs one of afr, the air-fuel ratio by mass, and lambda");
    struct whr_fuel fuel;
    struct whr_gas gas;
    if (!whr_read_fuel(input, &fuel, error))
        return false;
    double stoichiometric = whr_fuel_stoichiometric_afr(&fuel);
    double afr =
        whr_case_number_or(input, "afr", whr_case_number(input, "lambda") * stoichiometric);
    if (!whr_gas_exhaust(&fuel, afr, &gas, error) || !run_gas(input, gas, result, error))
        return false;

    static const char *const names[][2] = {
        [WHR_CO2] = {"x_co2", "y_co2"}, [WHR_H2O] = {"x_h2o", "y_h2o"}, [WHR_N2] = {"x_n2", "y_n2"},
        [WHR_O2] = {"x_o2", "y_o2"},    [WHR_AR] = {"x_ar", "y_ar"},    [WHR_CO] = {"x_co", "y_co"},
        [WHR_H2] = {"x_h2", "y_h2"},
    };
    for (size_t i = 0; i < WHR_COUNT(names); i++) {
        whr_result_set(result, names[i][0], gas.mole_fraction[i]);
        whr_result_set(result, names[i][1], gas.mass_fraction[i]);
    }
    whr_result_set(result, "afr", afr);
    whr_result_set(result, "lambda", afr / stoichiometric);
    whr_result_set(result, "chemical", whr_gas_chemical_energy(&gas));
    double dew_point = whr_gas_dew_point(&gas, whr_result_number(result, "p"));
    whr_result_set(result, "t_dew", dew_point);
    if (whr_result_number(result, "t") < dew_point)
        whr_warn(whr_result_warnings(result), "condensing",
                 "this is below the dew point of %.1f K; the values take all water as vapour",
                 dew_point);
    return true;
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    const char *name = whr_case_text(input, "fluid");
    if (whr_word_index("exhaust", name) >= 0)
        return run_exhaust(input, result, error);
    if (whr_word_index("air", name) >= 0)
        return run_gas(input, whr_gas_atmosphere(), result, error);
    if (whr_word_index("nitrogen|n2", name) >= 0)
        return run_gas(input, whr_gas_nitrogen(), result, error);
    return run_fluid(input, result, error);
}

const struct whr_calculator whr_calculator_props = {
    .name = "props",
    .summary = "properties of water, a working fluid or exhaust, from two of t, p, h, s and "
               "vapour_fraction",
    .parameters = {parameters},
    .outputs = outputs,
    .run = run,
};
