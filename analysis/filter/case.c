/* Parameter tables whose defaults are the filter of Lupše, Campolo and Soldati (2016). */
#include "analysis/filter/case.h"

#include <math.h>
#include <string.h>

#include "analysis/engine_flows.h"

#define POSITIVE WHR_ABOVE_MIN
#define STALLING_DROP 1e5 /* Pa */
#define TURBULENT 2300
#define FAST 0.3 /* Mach */

enum {
    GAS_EXHAUST,
    GAS_AIR,
};

/* In the order of the choices of `preset`. Each choice is its place among its parameter's. */
static const struct preset {
    int inertia, compressible, p_ref_at, cake_law, depletion, suction_at;
    double friction, nusselt;
    int layers;
    bool corners; /* whether the solid includes those between the walls, and the rim */
} presets[] = {
    {1, 1, 0, 0, 1, 0, 28.454, 2.976, 10, true},
    {0, 0, 0, 0, 1, 1, 28.26, 2.976, 10, false},
    {1, 1, 1, 1, 0, 0, 28.454, NAN, 0, true},
};

const struct whr_parameter whr_filter_inlet_parameters[] = {
    {"m_ex", WHR_MASS_FLOW, NULL, 0, 1e3, 0,
     "gas flow through all cores. Without --history, any two of m_ex, afr, m_air and m_fuel will "
     "do",
     .aliases = "mdot"},
    {"t_ex_in", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX, WHR_REQUIRED,
     "the gas's inlet temperature", .aliases = "t_in|t"},
    {"gas", WHR_DIMENSIONLESS,
     .help = "the gas that flows. By default exhaust if the flows fix afr, and otherwise air",
     .choices = "exhaust|air|n2|nitrogen"},
    WHR_ENGINE_FLOW_PARAMETERS,
    {"mu_gas", WHR_VISCOSITY, NULL, 1e-7, 1e-2, 0, "the gas's viscosity. By default computed"},
    {"p_ref", WHR_PRESSURE, "101325 Pa", 1e3, 1e8, 0,
     "the absolute pressure at the end that p_ref_at names"},
    {"p_ex_in", WHR_PRESSURE, NULL, 1e3, 1e8, 0,
     "the absolute pressure at the inlet, in place of p_ref"},
    {"p_ex_out", WHR_PRESSURE, NULL, 1e3, 1e8, 0,
     "the absolute pressure at the outlet, in place of p_ref"},
    {NULL},
};

const struct whr_parameter whr_filter_core_parameters[] = {
    {"material", WHR_DIMENSIONLESS, "ex54",
     .help = "the filter's ceramic, which sets its cells and its walls' properties",
     .choices = WHR_FILTER_MATERIALS},
    {"preset", WHR_DIMENSIONLESS, "default",
     .help = "sets the solver up as Lupše or Sprouse had it. Each of its settings can also be "
             "given alone",
     .choices = "default|lupse|sprouse"},
    {"cores", WHR_DIMENSIONLESS, "1", 1, 10000, WHR_INTEGER, "number of filters side by side"},
    {"diameter", WHR_LENGTH, "10.5 in", 1e-3, 5, 0, "diameter of a core"},
    {"length", WHR_LENGTH, "12 in", 1e-3, 20, 0, "length of a core"},
    {"cpsi", WHR_DIMENSIONLESS, NULL, 1, 5000, 0,
     "cells per square inch, in place of channel. By default the material's"},
    {"channel", WHR_LENGTH, NULL, 1e-5, 0.1, 0,
     "side of a square channel. By default found from cpsi and wall"},
    {"wall", WHR_LENGTH, NULL, 1e-6, 0.1, 0,
     "thickness of a porous wall. By default the material's"},
    {"cells", WHR_DIMENSIONLESS, NULL, 2, 1e8, 0,
     "number of inlet and outlet channels in a core. By default as many as its face holds"},
    {"k_wall", WHR_AREA, NULL, 1e-18, 1e-9, 0,
     "permeability of the clean wall. By default the material's", .aliases = "permeability"},
    {"k_cake", WHR_AREA, NULL, 1e-18, 1e-9, 0,
     "permeability of the soot cake. By default the material's"},
    {"rho_cake", WHR_DENSITY, "91 kg/m3", 1, 3000, 0, "density of the soot cake"},
    {"cake_law", WHR_DIMENSIONLESS,
     .help = "how the cake's resistance grows with its thickness. The law log is exact, and planar "
             "treats the cake as flat. By default log; planar with preset=sprouse",
     .choices = "log|planar"},
    {"f", WHR_DIMENSIONLESS, NULL, 1, 1000, 0,
     "the channel's friction constant. By default 28.454, as in a square duct; 28.26 with "
     "preset=lupse"},
    {"inertia", WHR_DIMENSIONLESS,
     .help = "whether the gas's momentum counts. By default yes; no with preset=lupse",
     .choices = "no|yes"},
    {"compressible", WHR_DIMENSIONLESS,
     .help = "whether the gas's density follows the local pressure. By default yes; no with "
             "preset=lupse",
     .choices = "no|yes"},
    {"p_ref_at", WHR_DIMENSIONLESS,
     .help = "the end at which p_ref holds. By default outlet; inlet with preset=sprouse",
     .choices = "outlet|inlet"},
    {"nusselt", WHR_DIMENSIONLESS, .flags = WHR_TEXT,
     .help = "the channels' Nusselt number, or peclet to have it follow the flow through the wall. "
             "By default 2.976; peclet with preset=sprouse"},
    {"suction_at", WHR_DIMENSIONLESS,
     .help = "whose temperature the gas has as it leaves the inlet channel. By default gas; wall "
             "with preset=lupse",
     .choices = "gas|wall"},
    {"nz", WHR_DIMENSIONLESS, "60", 2, WHR_FILTER_MAX_SLICES, WHR_INTEGER,
     "slices along the length"},
    {NULL},
};

const struct whr_parameter whr_filter_cake_parameters[] = {
    {"cake", WHR_MASS, "0 g", 0, 1e3, 0, "soot in all cores, as an even cake"},
    {"load", WHR_DENSITY, NULL, 0, 1000, 0, "soot per volume of filter, in place of cake",
     .aliases = "soot_load"},
    {NULL},
};

const struct whr_parameter whr_filter_bed_parameters[] = {
    {"layers", WHR_DIMENSIONLESS, NULL, 0, WHR_MAX_BED_LAYERS, WHR_INTEGER,
     "number of layers in which the wall traps soot. With 0, all soot goes to the cake. By default "
     "10; 0 with preset=sprouse"},
    {"porosity", WHR_DIMENSIONLESS, NULL, 0.05, 0.98, 0,
     "porosity of the clean wall. By default the material's"},
    {"pore", WHR_LENGTH, NULL, 1e-7, 1e-3, 0,
     "mean diameter of the wall's pores. By default the material's"},
    {"psi", WHR_DIMENSIONLESS, NULL, 0.1, 0.98, 0,
     "percolation factor, at which the pores shut. By default the material's"},
    {"rho_soot_wall", WHR_DENSITY, NULL, 0.1, 3000, 0,
     "density of the soot inside the wall. By default the material's"},
    {"particle", WHR_LENGTH, "180 nm", 1e-9, 1e-4, 0, "diameter of the soot's particles"},
    {NULL},
};

const struct whr_parameter whr_filter_burning_parameters[] = {
    {"y_o2", WHR_DIMENSIONLESS, NULL, 0, 1, 0,
     "oxygen's mass fraction in the gas. By default the gas's own"},
    {"solid_area_per_pair", WHR_AREA, NULL, 1e-12, 1, 0,
     "cross-section of solid for each pair of channels. By default all of the face that is not "
     "channel; four walls with preset=lupse"},
    {"rho_wall", WHR_DENSITY, NULL, 10, 3e4, 0,
     "density of the porous walls. By default the material's"},
    {"c_wall", WHR_SPECIFIC_HEAT, NULL, 10, 1e5, 0,
     "specific heat of the walls. By default the material's"},
    {"lambda_wall", WHR_CONDUCTIVITY, NULL, 0, 1e4, 0,
     "conductivity of the walls. By default the material's"},
    {"t_limit", WHR_TEMPERATURE, NULL, 300, 3000, 0,
     "the hottest that the walls may get. Set it from the maker's data. By default an assumed 1100 "
     "degC for cordierite, 1300 degC for silicon carbide"},
    {"c_cake", WHR_SPECIFIC_HEAT, "889 J/(kg K)", 0, 1e5, 0, "specific heat of the cake"},
    {"lambda_cake", WHR_CONDUCTIVITY, "2 W/(m K)", 0, 1e4, 0, "conductivity of the cake"},
    {"k0", WHR_VELOCITY_PER_KELVIN, "596 m/(s K)", 0, 1e12, 0,
     "rate factor of the soot's oxidation. The default is from Lupše, Campolo and Soldati (2016)"},
    {"e", WHR_MOLAR_ENERGY, "150000 J/mol", 0, 1e6, 0, "activation energy of the soot's oxidation"},
    {"sp", WHR_PER_LENGTH, "5.5e7 1/m", 0, 1e12, 0,
     "the soot's surface per volume. The default is from Sprouse (2016)"},
    {"beta", WHR_DIMENSIONLESS, "1", 0.5, 1, 0, "moles of O2 that burn a mole of carbon"},
    {"dh", WHR_MOLAR_ENERGY, "393500 J/mol", 0, 1e6, 0, "heat from burning a mole of carbon"},
    {"depletion", WHR_DIMENSIONLESS,
     .help = "whether oxygen is used up across the cake. By default yes; no with preset=sprouse",
     .choices = "no|yes"},
    {"temperature_step", WHR_TEMPERATURE_DIFFERENCE, "12 K", 0.1, 50, 0,
     "about the most that a wall's temperature changes in one time step"},
    {NULL},
};

static bool second_choice(const struct whr_case *input, const char *name, int otherwise)
{
    return (whr_case_given(input, name) ? whr_case_choice(input, name) : otherwise) == 1;
}

static const struct preset *preset_of(const struct whr_case *input)
{
    return &presets[whr_case_choice(input, "preset")];
}

static const struct whr_filter_material *material_of(const struct whr_case *input)
{
    return whr_filter_material(whr_case_choice(input, "material"));
}

bool whr_channel_of_cpsi(double cpsi, double wall, double *channel, struct whr_error *error)
{
    double pitch = WHR_INCH / sqrt(cpsi);
    *channel = pitch - wall;
    return *channel > 0.01 * pitch ||
           whr_fail(error, "bad_geometry",
                    "a wall of %.4g mm fills the %.4g mm pitch of %.4g cells per square inch; "
                    "lower wall or cpsi",
                    1e3 * wall, 1e3 * pitch, cpsi);
}

static bool read_geometry(const struct whr_case *input, struct whr_wall_flow_design *design,
                          struct whr_warnings *warnings, struct whr_error *error)
{
    const struct whr_filter_material *material = material_of(input);
    bool by_cpsi = whr_case_given(input, "cpsi"), by_channel = whr_case_given(input, "channel");
    design->length = whr_case_number(input, "length");
    design->wall = whr_case_number_or(input, "wall", material->wall);
    double channel = design->channel = whr_case_number(input, "channel");
    if ((by_cpsi || !by_channel) &&
        !whr_channel_of_cpsi(whr_case_number_or(input, "cpsi", material->cpsi), design->wall,
                             &design->channel, error))
        return false;
    /* A sweep of cpsi over a case that gives its channels must not keep their number. */
    bool replaced = by_cpsi && by_channel && fabs(design->channel / channel - 1) > 0.005;
    if (replaced)
        whr_warn(warnings, "cpsi_used", "cpsi takes the place of the given channel and cells");

    double face = M_PI / 4 * pow(whr_case_number(input, "diameter"), 2);
    double room = face / pow(design->channel + design->wall, 2);
    double cells = replaced ? room : whr_case_number_or(input, "cells", room);
    double open = cells * design->channel * design->channel;
    if (room < 2 || open >= face || cells > 1.1 * room)
        return whr_fail(error, "bad_geometry",
                        "the face holds %.5g cells of this size, and %.5g are needed; check "
                        "diameter, cells, and cpsi or channel",
                        room, fmax(cells, 2));
    if (cells < 0.7 * room)
        whr_warn(warnings, "few_cells",
                 "the face holds %.5g cells, and only %.5g are given; cells counts inlet and "
                 "outlet channels together",
                 room, cells);
    double cores = whr_case_number(input, "cores");
    design->volume = cores * face * design->length;
    design->pairs = cores * cells / 2;
    design->solid_area = preset_of(input)->corners ? (face - open) / (cells / 2)
                                                   : 4 * design->channel * design->wall;
    return true;
}

static bool read_nusselt(const char *text, double *nusselt, struct whr_error *error)
{
    *nusselt = NAN;
    if (strcasecmp(text, "peclet") == 0)
        return true;
    if ((whr_number_parse(text, WHR_DECIMAL_COMMA, nusselt, NULL) && strchr(text, ',')) ||
        whr_number_parse(text, WHR_DECIMAL_POINT, nusselt, NULL))
        if (*nusselt > 0 && *nusselt <= 1000)
            return true;
    return whr_fail(error, "bad_number",
                    "nusselt: '%.40s' is neither peclet nor a number above 0 and up to 1000", text);
}

bool whr_filter_read_core(const struct whr_case *input, struct whr_wall_flow_design *design,
                          struct whr_warnings *warnings, struct whr_error *error)
{
    const struct preset *preset = preset_of(input);
    const struct whr_filter_material *material = material_of(input);
    *design = (struct whr_wall_flow_design){
        .k_wall = whr_case_number_or(input, "k_wall", material->k_wall),
        .friction = whr_case_number_or(input, "f", preset->friction),
        .inertia = second_choice(input, "inertia", preset->inertia),
        .compressible = second_choice(input, "compressible", preset->compressible),
        .p_at_inlet = second_choice(input, "p_ref_at", preset->p_ref_at),
        .nusselt = preset->nusselt,
        .suction_at_wall = second_choice(input, "suction_at", preset->suction_at),
        .soot = {.density = whr_case_number(input, "rho_cake"),
                 .permeability = whr_case_number_or(input, "k_cake", material->k_cake),
                 .planar = second_choice(input, "cake_law", preset->cake_law)},
        .slices = (int)whr_case_number(input, "nz"),
    };
    const char *nusselt = whr_case_text(input, "nusselt");
    return (!nusselt || read_nusselt(nusselt, &design->nusselt, error)) &&
           read_geometry(input, design, warnings, error);
}

bool whr_filter_read_cake(const struct whr_case *input, const struct whr_wall_flow_design *design,
                          double *mass, struct whr_error *error)
{
    bool by_load = whr_case_given(input, "load");
    *mass =
        by_load ? whr_case_number(input, "load") * design->volume : whr_case_number(input, "cake");
    return !by_load || !whr_case_given(input, "cake") ||
           whr_fail(error, "conflict", "cake and load both give the soot; keep one of them");
}

bool whr_filter_read_bed(const struct whr_case *input, struct whr_wall_flow_design *design,
                         struct whr_error *error)
{
    const struct whr_filter_material *material = material_of(input);
    struct whr_deep_bed *bed = &design->bed;
    *bed = (struct whr_deep_bed){
        .layers = (int)whr_case_number_or(input, "layers", preset_of(input)->layers),
        .porosity = whr_case_number_or(input, "porosity", material->porosity),
        .pore = whr_case_number_or(input, "pore", material->pore),
        .percolation = whr_case_number_or(input, "psi", material->percolation),
        .soot_density = whr_case_number_or(input, "rho_soot_wall", material->rho_soot_wall),
        .particle = whr_case_number(input, "particle"),
    };
    return bed->layers == 0 || whr_bed_saturation(bed) > 0 ||
           whr_fail(error, "out_of_range",
                    "with psi = %.4g the pores of a clean wall are already shut; at a porosity of "
                    "%.3g it must be above %.4g",
                    bed->percolation, bed->porosity, cbrt(1 - bed->porosity));
}

void whr_filter_read_burning(const struct whr_case *input, struct whr_wall_flow_design *design)
{
    const struct whr_filter_material *material = material_of(input);
    design->solid_area = whr_case_number_or(input, "solid_area_per_pair", design->solid_area);
    design->rho_wall = whr_case_number_or(input, "rho_wall", material->rho_wall);
    design->c_wall = whr_case_number_or(input, "c_wall", material->c_wall);
    design->lambda_wall = whr_case_number_or(input, "lambda_wall", material->lambda_wall);
    design->c_cake = whr_case_number(input, "c_cake");
    design->lambda_cake = whr_case_number(input, "lambda_cake");
    design->soot.rate_factor = whr_case_number(input, "k0");
    design->soot.activation_energy = whr_case_number(input, "e");
    design->soot.specific_area = whr_case_number(input, "sp");
    design->soot.oxygen_per_carbon = whr_case_number(input, "beta");
    design->soot.heat_of_reaction = whr_case_number(input, "dh");
    design->soot.depletion = second_choice(input, "depletion", preset_of(input)->depletion);
}

double whr_filter_read_t_limit(const struct whr_case *input)
{
    return whr_case_number_or(input, "t_limit", material_of(input)->t_limit);
}

static bool stated(const struct whr_case *input, const struct whr_series *history, const char *name)
{
    return whr_case_given(input, name) || (history && whr_series_find(history, name) > 0);
}

/* A trial gives both ends, and the design's own is then taken. */
static const char *pressure_name(const struct whr_case *input, const struct whr_series *history,
                                 bool *p_at_inlet)
{
    bool inlet = stated(input, history, "p_ex_in"), outlet = stated(input, history, "p_ex_out");
    if (stated(input, history, "p_ref") || (!inlet && !outlet))
        return "p_ref";
    *p_at_inlet = inlet && (*p_at_inlet || !outlet);
    return *p_at_inlet ? "p_ex_in" : "p_ex_out";
}

/* Only m_ex and afr are followed, and the others would be passed over. */
static bool check_history(const struct whr_case *input, struct whr_error *error)
{
    const struct whr_series *history = whr_case_history(input);
    bool has_others = stated(input, history, "m_air") || stated(input, history, "m_fuel") ||
                      stated(input, history, "lambda");
    return !history || !has_others ||
           (stated(input, history, "m_ex") && stated(input, history, "afr")) ||
           whr_fail(error, "missing", "with a history, give the engine's flows as m_ex and afr");
}

bool whr_filter_read_feed(const struct whr_case *input, const struct whr_series *history,
                          bool *p_at_inlet, struct whr_filter_feed *feed, struct whr_error *error)
{
    struct whr_engine_flows flows;
    if (!whr_read_engine_flows(input, &flows, NULL, error) || !check_history(input, error))
        return false;
    int choice = whr_case_choice(input, "gas");
    if (choice < 0)
        choice = isfinite(flows.afr) || stated(input, history, "afr") ? GAS_EXHAUST : GAS_AIR;
    struct whr_gas gas = choice <= GAS_AIR ? whr_gas_atmosphere() : whr_gas_nitrogen();
    whr_feed_start(feed, &gas);
    feed->mu_gas = whr_case_number(input, "mu_gas");
    feed->constants[WHR_FEED_SOOT] = 0;
    const char *const names[] = {
        [WHR_FEED_FLOW] = "m_ex",
        [WHR_FEED_T] = "t_ex_in",
        [WHR_FEED_P] = pressure_name(input, history, p_at_inlet),
        [WHR_FEED_AFR] = "afr",
    };
    for (int i = 0; i <= (choice == GAS_EXHAUST ? WHR_FEED_AFR : WHR_FEED_P); i++) {
        feed->constants[i] = i == WHR_FEED_FLOW  ? flows.m_ex
                             : i == WHR_FEED_AFR ? flows.afr
                                                 : whr_case_number(input, names[i]);
        whr_feed_follow(feed, i, history, names[i]);
        if (isnan(feed->constants[i]))
            return whr_fail(error, "missing", "%s is missing", names[i]);
    }
    feed->fuel = flows.fuel;
    return true;
}

void whr_filter_warn_of_speed(const struct whr_wall_flow *filter, struct whr_warnings *warnings)
{
    const struct whr_filter_inlet *inlet = &filter->inlet;
    double reynolds = inlet->flow / (filter->design.pairs * filter->design.channel *
                                     whr_filter_gas_at(inlet->gas, inlet->t).mu);
    double mach =
        whr_wall_flow_inlet_velocity(filter) / sqrt(1.4 * inlet->gas->gas_constant * inlet->t);
    if (reynolds > TURBULENT || mach > FAST)
        whr_warn(warnings, "fast_flow",
                 "the gas enters the channels at Re %.0f and Mach %.2f, and the model is for slow, "
                 "laminar flow; the true pressure drop is higher",
                 reynolds, mach);
}

void whr_filter_warn_of_drop(double dp, struct whr_warnings *warnings)
{
    if (dp > STALLING_DROP)
        whr_warn(warnings, "high_drop",
                 "no engine runs against a drop of %.0f kPa; check the flow, the size and the "
                 "permeability, and their units",
                 dp / 1e3);
}
