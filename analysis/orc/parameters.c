/* The cycle calculators' parameters. Defaults are those of Sprouse (2016), Tables 5 and 17. */
#include <math.h>

#include "analysis/engine_flows.h"
#include "analysis/orc/parameters.h"

#define POSITIVE WHR_ABOVE_MIN

const struct whr_parameter whr_cycle_parameters[] = {
    {"fluid", WHR_DIMENSIONLESS, "cyclopentane", 0, 0, WHR_TEXT, "working fluid"},
    {"t_evap", WHR_TEMPERATURE, "380 K", 100, 1000, 0, "evaporating temperature"},
    {"pressure_ratio", WHR_DIMENSIONLESS, "8", 1, 1e6, POSITIVE,
     "pressure ratio across the expander, p3 / p4", NULL, "pr"},
    {"t_cond", WHR_TEMPERATURE, NULL, 100, 1000, 0,
     "condensing temperature, in place of pressure_ratio or t_evap"},
    {NULL},
};

const struct whr_parameter whr_machine_parameters[] = {
    {"superheat", WHR_TEMPERATURE_DIFFERENCE, "0 K", 0, 1000, 0,
     "superheat of the vapour into the expander"},
    {"eta_pump", WHR_DIMENSIONLESS, "0.7", 0.01, 1, 0, "isentropic efficiency of the pump", NULL,
     "eta_p|pump_efficiency"},
    {"eta_expander", WHR_DIMENSIONLESS, "0.8", 0.01, 1, 0,
     "isentropic efficiency of the expander. It is not lowered for wet expansion", NULL,
     "eta_e|expander_efficiency"},
    {"engine_power", WHR_POWER, NULL, 0, 0, 0, "the engine's power, for the gain"},
    {"speed", WHR_ROTATION, NULL, 0, 0, 0, "engine speed, with torque in place of engine_power"},
    {"torque", WHR_TORQUE, NULL, 0, 0, 0, "engine torque"},
    {NULL},
};

const struct whr_parameter whr_circuit_parameters[] = {
    {"subcooling", WHR_TEMPERATURE_DIFFERENCE, "0 K", 0, 300, 0,
     "how far the liquid into the pump is below t_cond"},
    {"recuperator_effectiveness", WHR_DIMENSIONLESS, "0", 0, 1, 0,
     "effectiveness of an exchanger from the expander's outlet to the pump's, against an endless "
     "one in counter flow. With 0 there is none"},
    {"dp_evaporator", WHR_PRESSURE, "0 Pa", 0, 1e7, 0,
     "the fluid's pressure drop in the evaporator, which the pump makes up", NULL, "dp_evap"},
    {"dp_condenser", WHR_PRESSURE, "0 Pa", 0, 1e7, 0,
     "the fluid's pressure drop in the condenser, which raises p4", NULL, "dp_cond"},
    {"dp_recuperator_cold", WHR_PRESSURE, "0 Pa", 0, 1e7, 0,
     "pressure drop on the recuperator's liquid side"},
    {"dp_recuperator_hot", WHR_PRESSURE, "0 Pa", 0, 1e7, 0,
     "pressure drop on the recuperator's vapour side"},
    {NULL},
};

const struct whr_parameter whr_source_parameters[] = {
    {"t_ex_in", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX, WHR_REQUIRED,
     "temperature of the exhaust into the evaporator"},
    {"m_ex", WHR_MASS_FLOW, NULL, 0, 1e4, 0, "exhaust flow"},
    WHR_ENGINE_FLOW_PARAMETERS,
    {"p_ex_in", WHR_PRESSURE, "101325 Pa", 0, 1e7, POSITIVE, "exhaust pressure, for the dew point"},
    {"arrangement", WHR_DIMENSIONLESS, "counter", 0, 0, 0,
     "how the two streams flow in the evaporator", "counter|parallel", "flow"},
    {NULL},
};

const struct whr_parameter whr_evaporator_parameters[] = {
    {"a_evap", WHR_AREA, "0.2 m2", 1e-6, 1e6, 0,
     "the evaporator's area, which its zones share as they need it"},
    {"u_ab", WHR_FILM_COEFFICIENT, "100 W/(m2 K)", 1e-3, 1e6, 0,
     "overall coefficient where the liquid is warmed"},
    {"u_bc", WHR_FILM_COEFFICIENT, "150 W/(m2 K)", 1e-3, 1e6, 0,
     "overall coefficient where it boils"},
    {"u_cd", WHR_FILM_COEFFICIENT, NULL, 1e-3, 1e6, 0,
     "overall coefficient where the vapour is superheated. By default u_de, as both are gas to "
     "gas"},
    {"u_fg", WHR_FILM_COEFFICIENT, NULL, 1e-3, 1e6, 0,
     "overall coefficient where the condenser subcools the liquid. By default u_ab, as both are "
     "liquid to gas"},
    {NULL},
};

const struct whr_parameter whr_condenser_parameters[] = {
    {"a_cond", WHR_AREA, "1.5 m2", 1e-6, 1e6, 0, "the condenser's area"},
    {"u_de", WHR_FILM_COEFFICIENT, "75 W/(m2 K)", 1e-3, 1e6, 0,
     "overall coefficient where the condenser cools the vapour"},
    {"u_ef", WHR_FILM_COEFFICIENT, "150 W/(m2 K)", 1e-3, 1e6, 0,
     "overall coefficient where the vapour condenses"},
    {"m_cooling_air", WHR_MASS_FLOW, "0.5 kg/s", 0, 1e6, POSITIVE,
     "flow of air through the condenser"},
    {"t_ambient", WHR_TEMPERATURE, "298.15 K", WHR_GAS_T_MIN, 600, 0,
     "temperature of the surroundings, and of the cooling air", NULL, "t_cooling_air|t_air_in"},
    {"fan_coefficient", WHR_FAN_COEFFICIENT, "0 W/(kg/s)^3", 0, 1e12, 0,
     "the fan's power over m_cooling_air cubed"},
    {NULL},
};

const struct whr_fluid *whr_find_cycle_fluid(const char *name, struct whr_error *error)
{
    const struct whr_fluid *fluid = whr_fluid_find(name, error);
    if (!fluid || !fluid->liquid)
        return fluid;
    whr_error_set(error, "bad_fluid",
                  "%s is known only as a liquid, and a cycle needs a fluid that boils",
                  fluid->name);
    return NULL;
}

/* No fluid, temperatures or ratio yet. */
static struct whr_cycle_design read_machine(const struct whr_case *input)
{
    return (struct whr_cycle_design){
        .t_evap = NAN,
        .t_cond = NAN,
        .pressure_ratio = NAN,
        .superheat = whr_case_number(input, "superheat"),
        .eta_pump = whr_case_number(input, "eta_pump"),
        .eta_expander = whr_case_number(input, "eta_expander"),
    };
}

void whr_read_circuit(const struct whr_case *input, struct whr_cycle_design *design)
{
    design->subcooling = whr_case_number(input, "subcooling");
    design->recuperator_effectiveness = whr_case_number(input, "recuperator_effectiveness");
    design->dp_evaporator = whr_case_number(input, "dp_evaporator");
    design->dp_condenser = whr_case_number(input, "dp_condenser");
    design->dp_recuperator_cold = whr_case_number(input, "dp_recuperator_cold");
    design->dp_recuperator_hot = whr_case_number(input, "dp_recuperator_hot");
}

bool whr_read_cycle(const struct whr_case *input, struct whr_cycle_design *design,
                    struct whr_error *error)
{
    *design = read_machine(input);
    design->t_evap = whr_case_number(input, "t_evap");
    design->t_cond = whr_case_number(input, "t_cond");
    design->pressure_ratio = whr_case_number(input, "pressure_ratio");
    if (!isnan(design->t_cond) && !whr_case_given(input, "pressure_ratio"))
        design->pressure_ratio = NAN;
    else if (!isnan(design->t_cond) && !whr_case_given(input, "t_evap"))
        design->t_evap = NAN;
    design->fluid = whr_find_cycle_fluid(whr_case_text(input, "fluid"), error);
    return design->fluid;
}

bool whr_read_source(const struct whr_case *input, struct whr_heat_source *source,
                     struct whr_error *error)
{
    struct whr_engine_flows flows;
    if (!whr_read_engine_flows(input, &flows, NULL, error))
        return false;
    if (isnan(flows.m_ex) || isnan(flows.afr))
        return whr_fail(error, "missing", "%s is missing; give two of m_ex, afr, m_air and m_fuel",
                        isnan(flows.m_ex) ? "m_ex" : "afr");
    source->t_in = whr_case_number(input, "t_ex_in");
    source->p_in = whr_case_number(input, "p_ex_in");
    source->flow = flows.m_ex;
    source->parallel = whr_case_choice(input, "arrangement") == 1;
    source->gas = whr_gas_air();
    return isinf(flows.afr) || whr_gas_exhaust(&flows.fuel, flows.afr, &source->gas, error);
}

struct whr_condenser whr_read_condenser(const struct whr_case *input)
{
    return (struct whr_condenser){
        .area = whr_case_number(input, "a_cond"),
        .u = {whr_case_number(input, "u_de"), whr_case_number(input, "u_ef")},
        .m_air = whr_case_number(input, "m_cooling_air"),
        .t_air = whr_case_number(input, "t_ambient"),
        .fan_coefficient = whr_case_number(input, "fan_coefficient"),
    };
}

bool whr_read_orc(const struct whr_case *input, struct whr_orc *orc, struct whr_error *error)
{
    orc->design = read_machine(input);
    whr_read_circuit(input, &orc->design);
    orc->condenser = whr_read_condenser(input);
    orc->condenser.u[WHR_SUBCOOLING] =
        whr_case_number(input, whr_case_given(input, "u_fg") ? "u_fg" : "u_ab");
    orc->evaporator = (struct whr_evaporator){
        .area = whr_case_number(input, "a_evap"),
        .u = {whr_case_number(input, "u_ab"), whr_case_number(input, "u_bc"),
              whr_case_number(input, whr_case_given(input, "u_cd") ? "u_cd" : "u_de")},
    };
    return whr_read_source(input, &orc->source, error);
}

double whr_gain(const struct whr_case *input, double w_net)
{
    double power = whr_case_number(input, "engine_power");
    if (isnan(power))
        power = whr_case_number(input, "speed") * whr_case_number(input, "torque");
    return power > 0 ? w_net / power : NAN;
}
