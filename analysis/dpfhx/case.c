/* Parameter tables whose defaults are the base case of Sprouse (2016), chapter 7. */
#include "analysis/dpfhx/case.h"

#include <math.h>

#include "analysis/engine_flows.h"
#include "analysis/fluids/choice.h"

#define INCH 0.0254
#define POSITIVE WHR_ABOVE_MIN

enum {
    CORE_FILTER,
    CORE_NONE
};
enum {
    TUBE_RING,
    TUBE_LOCAL
};
enum {
    WALL_FLOW_UNIFORM,
    WALL_FLOW_PRESSURE
};
enum {
    READING_CONSERVATIVE,
    READING_PUBLISHED
};

/* Sprouse's Table 13, in the order of the choices of `material`. */
static const struct material {
    double conductivity, permeability, density, specific_heat;
} materials[] = {
    {15, 3.25e-13, 3100, 750},
    {3, 3e-13, 2600, 1465},
};

const struct whr_parameter whr_dpfhx_core_parameters[] = {
    {"core", WHR_DIMENSIONLESS, "filter",
     .help = "what is in the tubes: filter cores, or none for bare tubes",
     .choices = "filter|none"},
    {"cores", WHR_DIMENSIONLESS, "5", 1, 10000, WHR_INTEGER,
     "number of tubes side by side. With core=none the default is 6", .aliases = "tubes"},
    {"diameter", WHR_LENGTH, "1 in", 0, 2, POSITIVE,
     "diameter of a core, which is the tube's bore. With core=none the default is 0.75 in"},
    {"length", WHR_LENGTH, "15 in", 1e-3, 20, 0,
     "length of a core. With core=none the default is 18 in"},
    {"channel", WHR_LENGTH, "2 mm", 1e-5, 1, 0, "side of a square channel"},
    {"wall", WHR_LENGTH, "0.5 mm", 1e-6, 1, 0, "thickness of a porous wall"},
    {"material", WHR_DIMENSIONLESS, "sic",
     .help = "the cores' ceramic, which sets k_solid, permeability, rho_solid and cp_solid",
     .choices = "sic|cordierite"},
    {"k_solid", WHR_CONDUCTIVITY, NULL, 1e-3, 1e4, 0,
     "conductivity of the walls. By default 15 W/(m K) for sic, 3 for cordierite"},
    {"permeability", WHR_AREA, NULL, 1e-18, 1e-6, 0,
     "permeability of the walls. By default 3.25e-13 m2 for sic, 3e-13 for cordierite"},
    {"tube_wall", WHR_LENGTH, "0.0625 in", 0, 0.5, 0, "thickness of a tube's wall"},
    {"k_tube", WHR_CONDUCTIVITY, "17 W/(m K)", 1e-3, 1e4, 0, "conductivity of the tubes"},
    {"tube", WHR_DIMENSIONLESS, "ring",
     .help = "how heat spreads in a tube. With ring the tube has one temperature all round, and "
             "with local no heat spreads in it. reading=published implies local",
     .choices = "ring|local"},
    {"r_contact", WHR_CONTACT_RESISTANCE, "5.5e-5 m2K/W", 0, 1e3, 0,
     "contact resistance between core and tube"},
    {"h_gas", WHR_FILM_COEFFICIENT, "40 W/(m2 K)", 1e-3, 1e5, 0,
     "the exhaust's film coefficient. With core=none it comes from a correlation unless you give "
     "it"},
    {"h_shell", WHR_FILM_COEFFICIENT, "650 W/(m2 K)", 0, 1e9, 0,
     "the film coefficient outside the tubes. It does not follow the liquid, so state or fit it "
     "for an oil"},
    {"h_gas_multiplier", WHR_DIMENSIONLESS, "1", 1e-3, 1e3, 0,
     "a factor on h_gas, as for pulsating flow"},
    {"h_shell_multiplier", WHR_DIMENSIONLESS, "1", 1e-3, 1e3, 0, "a factor on h_shell"},
    {"wall_flow", WHR_DIMENSIONLESS, "uniform",
     .help = "how the gas divides among the walls: evenly (uniform), or by the pressure in each "
             "channel",
     .choices = "uniform|pressure"},
    {"reading", WHR_DIMENSIONLESS, "conservative",
     .help = "which equations are used. Those as published by Sprouse (2016) lose energy, and are "
             "only for comparison",
     .choices = "conservative|published"},
    {"n_wall", WHR_DIMENSIONLESS, "1", 1, 32, WHR_INTEGER, "divisions along each wall"},
    {"nz", WHR_DIMENSIONLESS, "100", 0, WHR_DPFHX_MAX_SLICES, WHR_INTEGER,
     "slices along the length. The model slice ignores it"},
    {"tolerance", WHR_DIMENSIONLESS, "1e-6", 1e-13, 1e-2, 0,
     "bound on the relative error that the solver leaves in the heat"},
    {NULL},
};

const struct whr_parameter whr_dpfhx_exhaust_parameters[] = {
    {"t_ex_in", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX, WHR_REQUIRED,
     "exhaust inlet temperature", .aliases = "t_in"},
    {"p_ex_in", WHR_PRESSURE, "101325 Pa", 1e3, 1e8, 0,
     "exhaust inlet pressure, absolute. It bears on dp only", .aliases = "p_in"},
    {"m_ex", WHR_MASS_FLOW, NULL, 0, 1e3, 0,
     "exhaust flow through all tubes. Any two of m_ex, afr, m_air and m_fuel will do",
     .aliases = "m_gas"},
    WHR_ENGINE_FLOW_PARAMETERS,
    {"cp_gas", WHR_SPECIFIC_HEAT, NULL, 100, 2e4, 0,
     "the exhaust's specific heat. If you give it with mu_gas and r_gas, a filter needs no afr. By "
     "default computed"},
    {"mu_gas", WHR_VISCOSITY, NULL, 1e-7, 1e-2, 0, "the gas's viscosity. By default computed"},
    {"r_gas", WHR_SPECIFIC_HEAT, NULL, 10, 5e3, 0,
     "the exhaust's gas constant. By default computed"},
    {NULL},
};

const struct whr_parameter whr_dpfhx_shell_parameters[] = {
    {"shell", WHR_DIMENSIONLESS, NULL,
     .help = "the fluid in the shell. With uniform it stays at t_wf_in, as when it boils, and the "
             "others are a flowing liquid. By default counter if there is an m_wf, and otherwise "
             "uniform",
     .choices = "uniform|parallel|counter"},
    {"t_wf_in", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX, WHR_REQUIRED,
     "the shell fluid's inlet temperature", .aliases = "t_shell"},
    {"m_wf", WHR_MASS_FLOW, NULL, 0, 1e6, 0, "mass flow of the shell's liquid",
     .aliases = "m_water"},
    {"v_wf", WHR_VOLUME_FLOW, NULL, 0, 1e3, 0,
     "volume flow of the shell's liquid at its inlet, in place of m_wf", .aliases = "m_wf"},
    {"p_wf_in", WHR_PRESSURE, "101325 Pa", 1e3, 1e8, 0,
     "the liquid's absolute pressure, which sets where it would boil", .aliases = "p_wf"},
    {"fluid", WHR_DIMENSIONLESS, "water", .flags = WHR_TEXT, .help = "the shell's liquid"},
    {"cp_wf", WHR_SPECIFIC_HEAT, NULL, 100, 1e5, 0,
     "the liquid's specific heat. By default the fluid's own", .aliases = "cp_water"},
    WHR_FLUID_OPTION_PARAMETERS,
    {"shell_loss", WHR_CONDUCTANCE, "0 W/K", 0, 1e6, 0,
     "conductance from the shell's fluid to the room, spread along the length"},
    {"t_ambient", WHR_TEMPERATURE, "298.15 K", WHR_GAS_T_MIN, WHR_GAS_T_MAX, 0,
     "room temperature, for shell_loss"},
    {NULL},
};

const struct whr_parameter whr_dpfhx_storage_parameters[] = {
    {"rho_solid", WHR_DENSITY, NULL, 1, 3e4, 0,
     "density of the walls. By default 3100 kg/m3 for sic, 2600 for cordierite"},
    {"cp_solid", WHR_SPECIFIC_HEAT, NULL, 1, 1e5, 0,
     "specific heat of the walls. By default 750 J/(kg K) for sic, 1465 for cordierite"},
    {"rho_tube", WHR_DENSITY, "7900 kg/m3", 0, 3e4, 0,
     "density of the tubes. The default is stainless steel's"},
    {"cp_tube", WHR_SPECIFIC_HEAT, "500 J/(kg K)", 0, 1e5, 0, "specific heat of the tubes"},
    {"shell_volume", WHR_VOLUME, NULL, 0, 100, 0,
     "volume of liquid in the shell. It sets most of the lag in time, so measure yours. By default "
     "as much as the tubes displace"},
    {"casing_heat_capacity", WHR_HEAT_CAPACITY, "0 J/K", 0, 1e9, 0,
     "heat capacity of the metal that is at the liquid's temperature"},
    {NULL},
};

void whr_dpfhx_read_core(const struct whr_case *input, struct whr_dpfhx_design *design)
{
    const struct material *material = &materials[whr_case_choice(input, "material")];
    bool published = whr_case_choice(input, "reading") == READING_PUBLISHED;
    *design = (struct whr_dpfhx_design){
        .cores = (int)whr_case_number(input, "cores"),
        .nz = (int)whr_case_number(input, "nz"),
        .n_wall = (int)whr_case_number(input, "n_wall"),
        .shell = WHR_SHELL_UNIFORM,
        .bare = whr_case_choice(input, "core") == CORE_NONE,
        .ring = whr_case_choice(input, "tube") == TUBE_RING &&
                (!published || whr_case_given(input, "tube")),
        .published = published,
        .pressure_driven = whr_case_choice(input, "wall_flow") == WALL_FLOW_PRESSURE,
        .diameter = whr_case_number(input, "diameter"),
        .length = whr_case_number(input, "length"),
        .channel = whr_case_number(input, "channel"),
        .wall = whr_case_number(input, "wall"),
        .k_solid = whr_case_number_or(input, "k_solid", material->conductivity),
        .permeability = whr_case_number_or(input, "permeability", material->permeability),
        .tube_wall = whr_case_number(input, "tube_wall"),
        .k_tube = whr_case_number(input, "k_tube"),
        .r_contact = whr_case_number(input, "r_contact"),
        .h_gas = whr_case_number(input, "h_gas"),
        .h_gas_multiplier = whr_case_number(input, "h_gas_multiplier"),
        .h_shell = whr_case_number(input, "h_shell") * whr_case_number(input, "h_shell_multiplier"),
        .tolerance = whr_case_number(input, "tolerance"),
    };
    if (design->bare) { /* the exchanger of chapter 6 */
        design->cores = (int)whr_case_number_or(input, "cores", 6);
        design->diameter = whr_case_number_or(input, "diameter", 0.75 * INCH);
        design->length = whr_case_number_or(input, "length", 18 * INCH);
        design->h_gas = whr_case_number_or(input, "h_gas", NAN);
    }
}

bool whr_dpfhx_read_exhaust(const struct whr_case *input, struct whr_dpfhx_streams *streams,
                            struct whr_error *error)
{
    struct whr_engine_flows flows;
    if (!whr_read_engine_flows(input, &flows, NULL, error))
        return false;
    *streams = (struct whr_dpfhx_streams){
        .t_ex_in = whr_case_number(input, "t_ex_in"),
        .p_ex_in = whr_case_number(input, "p_ex_in"),
        .m_ex = flows.m_ex,
        .afr = flows.afr,
        .fuel = flows.fuel,
        .cp_gas = whr_case_number(input, "cp_gas"),
        .mu_gas = whr_case_number(input, "mu_gas"),
        .r_gas = whr_case_number(input, "r_gas"),
        .t_wf_in = NAN,
        .cp_wf = NAN,
    };
    return true;
}

const struct whr_fluid *whr_dpfhx_read_fluid(const struct whr_case *input, struct whr_error *error)
{
    /* Here cp_wf may also stand in for that of a fluid that has its own. */
    struct whr_fluid_choice choice = whr_fluid_choice_of(input);
    double cp = choice.cp;
    choice.cp = NAN;
    const struct whr_fluid *fluid = whr_fluid_choose(&choice, error);
    if (fluid || isnan(cp))
        return fluid;
    choice.cp = cp;
    return whr_fluid_choose(&choice, error);
}

bool whr_dpfhx_flow_by_volume(struct whr_dpfhx_streams *streams, double v_wf, double t_meter,
                              struct whr_error *error)
{
    struct whr_state state;
    if (!whr_fluid_in_phase(streams->fluid, t_meter, streams->p_wf_in, WHR_PHASE_LIQUID, &state,
                            error)) {
        whr_error_prefix(error, "the liquid at its meter");
        return false;
    }
    streams->m_wf = v_wf * state.rho;
    return !isnan(state.rho) ||
           whr_fail(error, "missing", "a volume flow needs the liquid's density; give rho_wf");
}

bool whr_dpfhx_read_shell(const struct whr_case *input, struct whr_dpfhx_design *design,
                          struct whr_dpfhx_streams *streams, struct whr_error *error)
{
    int shell = whr_case_choice(input, "shell");
    if (shell < 0)
        shell =
            (whr_case_given(input, "m_wf") || whr_case_given(input, "v_wf")) && !design->published
                ? WHR_SHELL_COUNTER
                : WHR_SHELL_UNIFORM;
    design->shell = shell;
    design->shell_loss = whr_case_number(input, "shell_loss");
    streams->t_wf_in = whr_case_number(input, "t_wf_in");
    streams->p_wf_in = whr_case_number(input, "p_wf_in");
    streams->m_wf = whr_case_number(input, "m_wf");
    streams->cp_wf = whr_case_number(input, "cp_wf");
    streams->t_ambient = whr_case_number(input, "t_ambient");
    streams->fluid = whr_dpfhx_read_fluid(input, error);
    double v_wf = whr_case_number(input, "v_wf");
    return streams->fluid && (!isnan(streams->m_wf) || isnan(v_wf + streams->t_wf_in) ||
                              whr_dpfhx_flow_by_volume(streams, v_wf, streams->t_wf_in, error));
}

void whr_dpfhx_read_storage(const struct whr_case *input, struct whr_dpfhx_design *design)
{
    const struct material *material = &materials[whr_case_choice(input, "material")];
    double displaced =
        design->cores * M_PI * pow(design->diameter / 2 + design->tube_wall, 2) * design->length;
    design->solid_heat_capacity = whr_case_number_or(input, "rho_solid", material->density) *
                                  whr_case_number_or(input, "cp_solid", material->specific_heat);
    design->tube_heat_capacity =
        whr_case_number(input, "rho_tube") * whr_case_number(input, "cp_tube");
    design->shell_volume = whr_case_number_or(input, "shell_volume", displaced);
    design->casing_heat_capacity = whr_case_number(input, "casing_heat_capacity");
}

bool whr_dpfhx_read_case(const struct whr_case *input, struct whr_dpfhx_design *design,
                         struct whr_dpfhx_streams *streams, struct whr_error *error)
{
    whr_dpfhx_read_core(input, design);
    if (!whr_dpfhx_read_exhaust(input, streams, error) ||
        !whr_dpfhx_read_shell(input, design, streams, error))
        return false;
    if (design->shell != WHR_SHELL_UNIFORM && isnan(streams->m_wf))
        return whr_fail(error, "missing",
                        "m_wf is missing; a liquid shell needs its flow, such as m_wf=\"5 g/s\"");
    return true;
}
