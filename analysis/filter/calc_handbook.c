/* whr model handbook and shock: Gulati's cell geometry, pressure-drop estimate and thermal shock.
 */
#include <math.h>

#include "analysis/filter/case.h"

#define POSITIVE WHR_ABOVE_MIN
#define STRESS_FREE 298.15 /* K */

/* The defaults are Gulati's worked example. */
static const struct whr_parameter handbook_parameters[] = {
    {"material", WHR_DIMENSIONLESS,
     .help = "one of Gulati's filters, which sets cpsi, wall, porosity and pore",
     .choices = WHR_HANDBOOK_MATERIALS},
    {"cpsi", WHR_DIMENSIONLESS, "100", 1, 5000, 0, "cells per square inch"},
    {"wall", WHR_LENGTH, "17 mil", 1e-6, 0.1, 0, "thickness of a wall"},
    {"active_diameter", WHR_LENGTH, "10 in", 1e-3, 5, 0, "diameter of the face that is not plugged",
     .aliases = "diameter"},
    {"active_length", WHR_LENGTH, "6.6 in", 1e-3, 20, 0, "length between the plugs",
     .aliases = "length"},
    {"q_hot", WHR_VOLUME_FLOW, NULL, 0, 1e3, 0,
     "the hot gas's flow by volume. Without it, only the geometry is given"},
    {"mu", WHR_VISCOSITY, "3.01e-5 Pa s", 1e-7, 1e-2, 0,
     "the gas's viscosity. The default is that of air at 325 degC"},
    {"soot", WHR_MASS, "0 g", 0, 1e3, 0, "mass of soot in the filter"},
    {"porosity", WHR_DIMENSIONLESS, "0.5", 0.01, 0.99, 0, "porosity of the walls"},
    {"pore", WHR_LENGTH, "12.5 um", 1e-7, 1e-3, 0, "mean diameter of the walls' pores"},
    {"rho_soot", WHR_DENSITY, "56 kg/m3", 1, 3000, 0, "density of the soot's layer"},
    {NULL},
};

static const struct whr_output handbook_outputs[] = {
    {"ofa", WHR_DIMENSIONLESS, 0, "open frontal area: the inlet channels' part of the face"},
    {"mif", WHR_DIMENSIONLESS, 0, "mechanical integrity factor"},
    {"dh", WHR_LENGTH, 0, "hydraulic diameter of a channel"},
    {"sfa", WHR_PER_LENGTH, 0, "filtration area per volume"},
    {"tfa", WHR_AREA, 0, "total filtration area"},
    {"bpi", WHR_PER_LENGTH, 0, "back-pressure index, length/(ofa dh^2), for comparing filters"},
    {"v_channel", WHR_VELOCITY, 0, "speed of the gas entering a clean channel"},
    {"layer", WHR_LENGTH, 0, "thickness of the soot"},
    {"dp_channel", WHR_PRESSURE, 0, "pressure drop along a clean channel"},
    {"dp_wall", WHR_PRESSURE, 0, "pressure drop through the wall"},
    {"dp_sooted", WHR_PRESSURE, 0, "pressure drop along a sooted channel"},
    {"dp_total", WHR_PRESSURE, 0, "their sum, which ignores the flow through the soot"},
    {NULL},
};

static const struct whr_parameter shock_parameters[] = {
    {"material", WHR_DIMENSIONLESS, "ex80-100",
     .help = "one of Gulati's ceramics, which sets mor, modulus and cte_centre",
     .choices = WHR_HANDBOOK_MATERIALS},
    {"mor", WHR_PRESSURE, NULL, 0, 1e12, POSITIVE,
     "modulus of rupture at the edge. By default the material's"},
    {"modulus", WHR_PRESSURE, NULL, 0, 1e13, POSITIVE,
     "elastic modulus at the edge. By default the material's"},
    {"cte_centre", WHR_PER_KELVIN, NULL, 0, 1e-3, POSITIVE,
     "mean coefficient of expansion from 25 degC to t_centre. By default the material's",
     .aliases = "cte_center|cte"},
    {"t_centre", WHR_TEMPERATURE, NULL, 0, 3000, 0,
     "temperature of the filter's centre, which tsp needs", .aliases = "t_center"},
    {"cte_edge", WHR_PER_KELVIN, NULL, 0, 1e-3, POSITIVE,
     "mean coefficient of expansion from 25 degC to t_edge. By default cte_centre"},
    {"t_edge", WHR_TEMPERATURE, NULL, 0, 3000, 0,
     "temperature of the filter's edge, which tsp needs"},
    {NULL},
};

static const struct whr_output shock_outputs[] = {
    {"shock_index", WHR_TEMPERATURE_DIFFERENCE, 0,
     "the difference in temperature that strains it to rupture"},
    {"tsp", WHR_DIMENSIONLESS, 0, "thermal shock parameter: strain at rupture over strain"},
    {NULL},
};

static double pipe_loss(double mu, double speed, double length, double diameter)
{
    return 32 * mu * speed * length / (diameter * diameter);
}

static bool run_handbook(const struct whr_case *input, struct whr_result *result, void **workspace,
                         struct whr_error *error)
{
    (void)workspace;
    struct whr_filter_material preset = {
        whr_case_number(input, "cpsi"), whr_case_number(input, "wall"),
        .porosity = whr_case_number(input, "porosity"), .pore = whr_case_number(input, "pore")};
    if (whr_case_given(input, "material"))
        preset = *whr_handbook_material(whr_case_choice(input, "material"));
    double wall = whr_case_number_or(input, "wall", preset.wall), side;
    if (!whr_channel_of_cpsi(whr_case_number_or(input, "cpsi", preset.cpsi), wall, &side, error))
        return false;
    double pitch = side + wall, length = whr_case_number(input, "active_length");
    double face = M_PI / 4 * pow(whr_case_number(input, "active_diameter"), 2);
    double open = side * side / (2 * pitch * pitch), surface = 2 * side / (pitch * pitch);
    double area = surface * face * length;
    double layer = whr_case_number(input, "soot") / (whr_case_number(input, "rho_soot") * area);
    double narrowed = side - 2 * layer;
    if (narrowed <= 0)
        return whr_fail(error, "plugged",
                        "a layer of %.3g mm plugs a channel of %.3g mm; use less soot", 1e3 * layer,
                        1e3 * side);

    double mu = whr_case_number(input, "mu");
    double speed = whr_case_number(input, "q_hot") / (open * face);
    double pore_speed =
        speed * side / (4 * whr_case_number_or(input, "porosity", preset.porosity) * length);
    double channel = pipe_loss(mu, speed, length, side);
    double pores =
        pipe_loss(mu, pore_speed, 3 * wall, whr_case_number_or(input, "pore", preset.pore));
    double sooted = pipe_loss(mu, speed * pow(side / narrowed, 2), length, narrowed);
    whr_result_set(result, "ofa", open);
    whr_result_set(result, "mif", wall * wall / (pitch * side));
    whr_result_set(result, "dh", side);
    whr_result_set(result, "sfa", surface);
    whr_result_set(result, "tfa", area);
    whr_result_set(result, "bpi", length / (open * side * side));
    whr_result_set(result, "v_channel", speed);
    whr_result_set(result, "layer", layer);
    whr_result_set(result, "dp_channel", channel);
    whr_result_set(result, "dp_wall", pores);
    whr_result_set(result, "dp_sooted", sooted);
    whr_result_set(result, "dp_total", channel + pores + sooted);
    return true;
}

static bool run_shock(const struct whr_case *input, struct whr_result *result, void **workspace,
                      struct whr_error *error)
{
    (void)workspace, (void)error;
    const struct whr_filter_material *material =
        whr_handbook_material(whr_case_choice(input, "material"));
    double rupture = whr_case_number_or(input, "mor", material->mor) /
                     whr_case_number_or(input, "modulus", material->modulus);
    double centre = whr_case_number_or(input, "cte_centre", material->cte);
    double strain = centre * (whr_case_number(input, "t_centre") - STRESS_FREE) -
                    whr_case_number_or(input, "cte_edge", centre) *
                        (whr_case_number(input, "t_edge") - STRESS_FREE);
    whr_result_set(result, "shock_index", rupture / centre);
    whr_result_set(result, "tsp", strain > 0 ? rupture / strain : NAN);
    if (strain <= 0)
        whr_warn(whr_result_warnings(result), "no_tension",
                 "the centre expands no more than the edge, so the edge is not in tension and tsp "
                 "does not apply");
    else if (strain > rupture)
        whr_warn(whr_result_warnings(result), "cracks",
                 "the edge is strained to %.3g times its strain at rupture", strain / rupture);
    return true;
}

const struct whr_calculator whr_calculator_handbook = {
    .name = "handbook",
    .is_model = true,
    .summary = "Gulati's cell geometry and rough pressure drop of a wall-flow filter",
    .parameters = {handbook_parameters},
    .outputs = handbook_outputs,
    .run = run_handbook,
};

const struct whr_calculator whr_calculator_shock = {
    .name = "shock",
    .is_model = true,
    .summary = "Gulati's thermal shock parameter of a filter ceramic",
    .parameters = {shock_parameters},
    .outputs = shock_outputs,
    .run = run_shock,
};
