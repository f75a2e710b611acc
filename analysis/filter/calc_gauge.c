/* whr model filter-gauge: the soot in a filter from one measured point, or its clean permeability.
 */
#include <math.h>

#include "analysis/engine_flows.h"
#include "analysis/filter/case.h"
#include "analysis/filter/gauge_case.h"

#define POSITIVE WHR_ABOVE_MIN

enum {
    CORE_WALL_FLOW,
    CORE_FOAM
};

static const struct whr_parameter parameters[] = {
    {"core", WHR_DIMENSIONLESS, "wall-flow", .help = "the kind of filter",
     .choices = "wall-flow|foam"},
    {"diameter", WHR_LENGTH, NULL, 1e-3, 5, 0, "diameter of a core"},
    {"length", WHR_LENGTH, NULL, 1e-3, 20, 0, "length of a core, or a foam's thickness"},
    {"k_wall", WHR_AREA, NULL, 1e-18, 1e-9, WHR_UNCERTAIN,
     "permeability of the clean wall. It is taken as good to 30 % unless you give k_wall_u95. By "
     "default the material's",
     .aliases = "permeability"},
    {"cell", WHR_LENGTH, NULL, 1e-6, 0.1, 0, "diameter of a foam's cells"},
    {"window", WHR_LENGTH, NULL, 1e-7, 0.1, WHR_UNCERTAIN,
     "diameter of the windows between a foam's cells. It is taken as good to 10 % unless you give "
     "window_u95"},
    {"area", WHR_AREA, NULL, 0, 1e3, POSITIVE, "area of a foam's face, in place of diameter"},
    {"wall_share", WHR_DIMENSIONLESS, "0.5", 0, 1, 0,
     "where a cooled wall's temperature lies, from the coolant's (0) to the gas's (1). The "
     "exchanger's model gives 0.4 to 0.5 for water-cooled cores"},
    {"cake_u95", WHR_DIMENSIONLESS, "30 %", 0, 0.9, 0,
     "uncertainty of the resistance of the cake, or of a foam's deposit. The default is an "
     "assumption"},
    {"deep_bed_u95", WHR_DIMENSIONLESS, "50 %", 0, 10, 0,
     "uncertainty of the resistance of the soot inside the walls. The default is an assumption"},
    {"load_limit", WHR_DENSITY, NULL, 0, 100, POSITIVE,
     "the soot load at which to regenerate, for the forecast and the warning. By default 7 g/L, or "
     "2.5 g/L in a foam"},
    {"resolution", WHR_DENSITY, NULL, 0, 100, POSITIVE,
     "the coarsest estimate that is given. The load is unknown if the pressure drop's uncertainty "
     "is worth more soot than this. By default a quarter of load_limit"},
    {"t_regen", WHR_TEMPERATURE, "900 K", 400, WHR_GAS_T_MAX, 0,
     "the exhaust's temperature in the regeneration to warn of"},
    {"m_regen", WHR_MASS_FLOW, NULL, 0, 1e3, POSITIVE,
     "the exhaust's flow in that regeneration. Give the lowest, as less flow usually burns hotter. "
     "By default the present flow"},
    WHR_FUEL_PARAMETERS,
    {"nz", WHR_DIMENSIONLESS, "20", 2, WHR_FILTER_MAX_SLICES, WHR_INTEGER,
     "slices along the length"},
    {NULL},
};

static const struct whr_output outputs[] = {
    {"soot_load", WHR_DENSITY, 0, "soot per volume of filter"},
    {"soot_load_u95", WHR_DENSITY, 0, "its uncertainty"},
    {"soot_mass", WHR_MASS, 0, "soot in all cores"},
    {"soot_mass_u95", WHR_MASS, 0, "its uncertainty"},
    {"t_regen_peak", WHR_TEMPERATURE, 0, "the hottest wall if it were regenerated, uncooled"},
    {"dp_clean", WHR_PRESSURE, 0, "what the clean filter would lose"},
    {"k_wall_if_clean", WHR_AREA, WHR_OPTIONAL, "the fitted k_wall, if the filter was clean"},
    {"k_wall_if_clean_u95", WHR_AREA, WHR_OPTIONAL, "its uncertainty"},
    {"window_if_clean", WHR_LENGTH, WHR_OPTIONAL, "the fitted window, if the foam was clean"},
    {"window_if_clean_u95", WHR_LENGTH, WHR_OPTIONAL, "its uncertainty"},
    {NULL},
};

/* A gauge of some other filter than the real one would look right, so sizes have no defaults. */
static bool require(const struct whr_case *input, const char *name, const char *other,
                    struct whr_error *error)
{
    return whr_case_given(input, name) || (other && whr_case_given(input, other)) ||
           whr_fail(error, "missing", "%s%s%s is missing; the gauge must know the filter", name,
                    other ? " or " : "", other ? other : "");
}

static double relative_u95(const struct whr_case *input, const char *name, double value,
                           double otherwise)
{
    /* The value may be a material's, and an uncertainty in per cent needs it. */
    struct whr_case *complete = whr_case_copy(input);
    whr_case_set_number(complete, name, value, NULL);
    double part = whr_case_u95(complete, name) / value;
    whr_case_free(complete);
    return isnan(part) ? otherwise : part;
}

static bool read_foam(const struct whr_case *input, struct whr_gauge_design *design,
                      struct whr_error *error)
{
    if (!require(input, "area", "diameter", error) || !require(input, "cell", NULL, error) ||
        !require(input, "window", NULL, error) || !require(input, "porosity", NULL, error))
        return false;
    design->foam =
        whr_foam_of(whr_case_number(input, "cell"), whr_case_number(input, "window"),
                    whr_case_number(input, "porosity"), whr_case_number(input, "length"));
    design->foam_area =
        whr_case_number(input, "cores") *
        whr_case_number_or(input, "area", M_PI / 4 * pow(whr_case_number(input, "diameter"), 2));
    design->volume = design->foam_area * design->foam.length;
    design->clean_u95 = relative_u95(input, "window", design->foam.window, 0.1);
    whr_filter_read_burning(input, &design->wall_flow);
    design->wall_flow.soot.density = whr_case_number(input, "rho_cake");
    design->foam_heat_capacity =
        (1 - design->foam.porosity) * design->wall_flow.rho_wall * design->wall_flow.c_wall;
    return true;
}

static bool read_wall_flow(const struct whr_case *input, struct whr_gauge_design *design,
                           struct whr_warnings *warnings, struct whr_error *error)
{
    if (!require(input, "diameter", NULL, error) || !require(input, "cpsi", "channel", error) ||
        !require(input, "wall", NULL, error) || !require(input, "material", "k_wall", error) ||
        !whr_filter_read_core(input, &design->wall_flow, warnings, error) ||
        !whr_filter_read_bed(input, &design->wall_flow, error))
        return false;
    whr_filter_read_burning(input, &design->wall_flow);
    design->volume = design->wall_flow.volume;
    design->clean_u95 = relative_u95(input, "k_wall", design->wall_flow.k_wall, 0.3);
    double full = whr_wall_flow_capacity(&design->wall_flow) / design->volume;
    return design->load_limit < full ||
           whr_fail(error, "plugged", "the channels are full at %.3g g/L; lower load_limit", full);
}

bool whr_gauge_read_design(const struct whr_case *input, struct whr_gauge_design *design,
                           struct whr_warnings *warnings, struct whr_error *error)
{
    bool is_foam = whr_case_choice(input, "core") == CORE_FOAM;
    double limit = whr_case_number_or(input, "load_limit", is_foam ? 2.5 : 7);
    *design = (struct whr_gauge_design){
        .is_foam = is_foam,
        .wall_share = whr_case_number(input, "wall_share"),
        .soot_u95 = whr_case_number(input, "cake_u95"),
        .bed_u95 = whr_case_number(input, "deep_bed_u95"),
        .load_limit = limit,
        .resolution = whr_case_number_or(input, "resolution", limit / 4),
        .t_limit = whr_filter_read_t_limit(input),
        .t_regen = whr_case_number(input, "t_regen"),
        .m_regen = whr_case_number(input, "m_regen"),
        .oxygen = whr_case_number(input, "y_o2"),
    };
    return whr_read_fuel(input, &design->fuel, error) && require(input, "length", NULL, error) &&
           (is_foam ? read_foam(input, design, error)
                    : read_wall_flow(input, design, warnings, error));
}

void whr_gauge_warn(const struct whr_gauge_design *design, double load, double t_regen_peak,
                    struct whr_warnings *warnings)
{
    if (load >= design->load_limit)
        whr_warn(warnings, "soot_limit",
                 "the filter's soot has reached its limit of %.3g g/L; regenerate it",
                 design->load_limit);
    if (t_regen_peak > design->t_limit)
        whr_warn(warnings, "regeneration_too_hot",
                 "regenerating the filter's soot at %.0f K, with no cooling, would take its walls "
                 "past their limit of %.0f K; use cooler gas, more flow or less oxygen",
                 design->t_regen, design->t_limit);
}

static bool read_point(const struct whr_case *input, const struct whr_gauge_design *design,
                       struct whr_gauge_point *point, struct whr_warnings *warnings,
                       struct whr_error *error)
{
    struct whr_gauge_inputs inputs;
    for (int i = 0; i < WHR_GAUGE_INPUT_COUNT; i++) {
        const char *name = whr_gauge_input_parameters[i].name;
        inputs.present[i] = whr_case_given(input, name);
        inputs.values[i] = whr_case_number(input, name);
        inputs.u95[i] = whr_case_u95(input, name);
    }
    return whr_gauge_check_inputs(inputs.present, error) &&
           whr_gauge_point_of(design, &inputs, point, warnings, error);
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    struct whr_warnings *warnings = whr_result_warnings(result);
    struct whr_gauge_design design;
    struct whr_gauge_point point;
    if (!whr_gauge_read_design(input, &design, warnings, error) ||
        !read_point(input, &design, &point, warnings, error))
        return false;
    struct whr_gauge *gauge = whr_gauge_new(&design, error);
    if (!gauge)
        return false;
    struct whr_gauge_reading reading;
    struct whr_error reason;
    if (whr_gauge_read(gauge, &point, &reading, &reason)) {
        double load = fmax(reading.load, 0);
        double peak = whr_gauge_regeneration_peak(gauge, &point, load);
        whr_result_set(result, "soot_load", load);
        whr_result_set(result, "soot_load_u95", reading.u95);
        whr_result_set(result, "soot_mass", load * design.volume);
        whr_result_set(result, "soot_mass_u95", reading.u95 * design.volume);
        whr_result_set(result, "t_regen_peak", peak);
        whr_gauge_warn(&design, load, peak, warnings);
    } else {
        whr_warn(warnings, reason.code, "the load is unknown: %s", reason.message);
    }
    double u95, fitted = whr_gauge_fit_clean(gauge, &point, &u95);
    whr_gauge_free(gauge);
    whr_result_set(result, "dp_clean", reading.dp_clean);
    whr_result_set(result, design.is_foam ? "window_if_clean" : "k_wall_if_clean", fitted);
    whr_result_set(result, design.is_foam ? "window_if_clean_u95" : "k_wall_if_clean_u95", u95);
    if (isnan(fitted))
        whr_warn(warnings, "no_clean_fit",
                 "within its uncertainty this drop does not bound the clean filter's "
                 "permeability; fit at a higher flow");
    return true;
}

const struct whr_calculator whr_calculator_filter_gauge = {
    .name = "filter-gauge",
    .is_model = true,
    .summary = "the soot in a filter from its measured pressure drop, or its clean permeability",
    .parameters = {whr_gauge_input_parameters, parameters, whr_filter_core_parameters,
                   whr_filter_bed_parameters, whr_filter_burning_parameters},
    .outputs = outputs,
    .run = run,
};
