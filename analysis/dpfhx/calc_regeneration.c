/* whr model dpfhx-regen: one regeneration with the shell cooling the cores, and one without. */
#include <math.h>

#include "analysis/dpfhx/case.h"
#include "analysis/dpfhx/regeneration.h"
#include "analysis/engine_flows.h"
#include "analysis/orc/cycle.h"

enum {
    CAKE_LOG,
    CAKE_PLANAR
};

/* The cake and its kinetics are those of Lupše, Campolo and Soldati (2016). */
static const struct whr_parameter soot_parameters[] = {
    {"soot_load", WHR_DENSITY, "5 g/L", 0, 1000, 0,
     "soot per volume of core at the start, as an even cake", .aliases = "load"},
    {"t_load", WHR_TEMPERATURE, "533.15 K", WHR_GAS_T_MIN, WHR_GAS_T_MAX, 0,
     "the exhaust's temperature before it steps to t_ex_in"},
    {"duration", WHR_DURATION, "600 s", 1e-3, 1e6, 0, "how long to follow the burning",
     .aliases = "t_end"},
    {"y_o2", WHR_DIMENSIONLESS, NULL, 0, 1, 0,
     "oxygen's mass fraction in the exhaust. By default found from afr"},
    {"k_cake", WHR_AREA, "1.9e-14 m2", 1e-18, 1e-6, 0, "permeability of the soot cake"},
    {"rho_cake", WHR_DENSITY, "91 kg/m3", 1, 3000, 0, "density of the soot cake"},
    {"cake_law", WHR_DIMENSIONLESS, "log",
     .help = "how the cake's resistance grows with its thickness. The law log is exact, and planar "
             "treats the cake as flat",
     .choices = "log|planar"},
    {"k0", WHR_VELOCITY_PER_KELVIN, "596 m/(s K)", 0, 1e12, 0,
     "rate factor of the soot's oxidation. The default is from Lupše, Campolo and Soldati (2016)"},
    {"e", WHR_MOLAR_ENERGY, "150000 J/mol", 0, 1e6, 0, "activation energy of the soot's oxidation"},
    {"sp", WHR_PER_LENGTH, "5.5e7 1/m", 0, 1e12, 0,
     "the soot's surface per volume. The default is from Sprouse (2016)"},
    {"beta", WHR_DIMENSIONLESS, "1", 0.5, 1, 0, "moles of O2 that burn a mole of carbon"},
    {"dh", WHR_MOLAR_ENERGY, "393500 J/mol", 0, 1e6, 0, "heat from burning a mole of carbon"},
    {"cycle_fluid", WHR_DIMENSIONLESS, "cyclopentane", .flags = WHR_TEXT,
     .help = "working fluid of a cycle that boils in a uniform shell at t_wf_in"},
    {"pressure_ratio", WHR_DIMENSIONLESS, "8", 1, 1e6, WHR_ABOVE_MIN,
     "pressure ratio of that cycle"},
    {"eta_pump", WHR_DIMENSIONLESS, "0.7", 0.01, 1, 0,
     "isentropic efficiency of that cycle's pump"},
    {"eta_expander", WHR_DIMENSIONLESS, "0.8", 0.01, 1, 0,
     "isentropic efficiency of that cycle's expander"},
    {"temperature_step", WHR_TEMPERATURE_DIFFERENCE, "5 K", 0.1, 20, 0,
     "about the most that a wall's temperature changes in one time step"},
    {"nz", WHR_DIMENSIONLESS, "30", 1, 1000, WHR_INTEGER, "slices along the length"},
    {"wall_flow", WHR_DIMENSIONLESS, "pressure",
     .help = "how the gas divides among the walls. Here the cake always steers it",
     .choices = "pressure"},
    {NULL},
};

static const struct whr_output outputs[] = {
    {"extra_heat", WHR_ENERGY, 0,
     "the part of the soot's heat that the shell's fluid carries off. The hotter exhaust's own "
     "heat is not in it"},
    {"extra_work", WHR_ENERGY, 0,
     "what the cycle makes of extra_heat. It is unknown for a liquid shell"},
    {"t_core_max", WHR_TEMPERATURE, 0, "the hottest solid at any time"},
    {"t_core_max_insulated", WHR_TEMPERATURE, 0,
     "the same with no cooling by the shell. The tubes still store heat, unless rho_tube is 0"},
    {"burnt", WHR_DIMENSIONLESS, 0, "the part of the soot that has burnt at the end"},
    {"burnt_insulated", WHR_DIMENSIONLESS, 0, "the same with no cooling"},
    {"t50", WHR_DURATION, 0, "when half had burnt; unknown if it had not by the end"},
    {"t50_insulated", WHR_DURATION, 0, "the same with no cooling"},
    {"soot_mass", WHR_MASS, 0, "soot in all cores at the start"},
    {"soot_heat", WHR_ENERGY, 0, "heat from the soot that burnt"},
    {"exhaust_heat", WHR_ENERGY, 0, "heat from the exhaust's fall in temperature"},
    {"recovered_heat", WHR_ENERGY, 0, "heat carried off by the shell's fluid"},
    {"stored_heat", WHR_ENERGY, 0, "heat left in cores, tubes and shell"},
    {"lost_heat", WHR_ENERGY, 0,
     "heat lost to the room. With recovered_heat and stored_heat, it adds up to soot_heat and "
     "exhaust_heat"},
    {"dp_start", WHR_PRESSURE, 0, "pressure drop of the loaded cores at t_load"},
    {"dp_end", WHR_PRESSURE, 0, "pressure drop at the end"},
    {NULL},
};

static bool read_plan(const struct whr_case *input, struct whr_regeneration *plan,
                      struct whr_error *error)
{
    *plan = (struct whr_regeneration){
        .soot = {.density = whr_case_number(input, "rho_cake"),
                 .permeability = whr_case_number(input, "k_cake"),
                 .planar = whr_case_choice(input, "cake_law") == CAKE_PLANAR,
                 .rate_factor = whr_case_number(input, "k0"),
                 .activation_energy = whr_case_number(input, "e"),
                 .specific_area = whr_case_number(input, "sp"),
                 .oxygen_per_carbon = whr_case_number(input, "beta"),
                 .heat_of_reaction = whr_case_number(input, "dh"),
                 .depletion = true},
        .load = whr_case_number(input, "soot_load"),
        .oxygen = whr_case_number(input, "y_o2"),
        .t_load = whr_case_number(input, "t_load"),
        .duration = whr_case_number(input, "duration"),
        .temperature_step = whr_case_number(input, "temperature_step"),
    };
    if (!whr_dpfhx_read_case(input, &plan->design, &plan->streams, error))
        return false;
    whr_dpfhx_read_storage(input, &plan->design);
    if (!isnan(plan->oxygen))
        return true;
    struct whr_gas gas;
    if (!whr_dpfhx_find_gas(&plan->streams, &gas, error))
        return false;
    plan->oxygen = gas.mass_fraction[WHR_O2];
    return true;
}

static double cycle_efficiency(const struct whr_case *input, const struct whr_regeneration *plan,
                               struct whr_warnings *warnings)
{
    struct whr_error error;
    struct whr_cycle cycle;
    struct whr_cycle_design design = {
        .fluid = whr_fluid_find(whr_case_text(input, "cycle_fluid"), &error),
        .t_evap = plan->streams.t_wf_in,
        .t_cond = NAN,
        .pressure_ratio = whr_case_number(input, "pressure_ratio"),
        .eta_pump = whr_case_number(input, "eta_pump"),
        .eta_expander = whr_case_number(input, "eta_expander"),
    };
    if (plan->design.shell != WHR_SHELL_UNIFORM)
        whr_error_set(&error, "no_cycle", "only a shell that boils (shell=uniform) drives a cycle");
    else if (design.fluid && whr_cycle_make(&design, &cycle, &error))
        return whr_cycle_efficiency(&cycle);
    whr_warn(warnings, "no_cycle", "extra_work is unknown: %s", error.message);
    return NAN;
}

static bool regenerate(const struct whr_case *input, const struct whr_regeneration *plan,
                       const char *detail, struct whr_regeneration_result *outcome,
                       struct whr_result *result, struct whr_error *error)
{
    struct whr_series *history = NULL;
    bool done = whr_dpfhx_regenerate(plan, outcome, detail,
                                     whr_case_wants_detail(input, detail) ? &history : NULL, error);
    if (history)
        whr_result_add_detail(result, history);
    if (done && isnan(outcome->dp_start))
        return whr_fail(error, "flow_too_high",
                        "the inlet pressure cannot drive this flow through the soot; lower "
                        "soot_load or m_ex, or raise p_ex_in");
    return done;
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    struct whr_regeneration plan;
    struct whr_regeneration_result cooled, insulated;
    if (!read_plan(input, &plan, error) ||
        !regenerate(input, &plan, "cooled", &cooled, result, error))
        return false;
    struct whr_warnings *warnings = whr_result_warnings(result);
    whr_warn_of_engine_flows(input, result);
    whr_dpfhx_warn_of_boiling(&plan.design, &plan.streams, cooled.t_wf_max, warnings);
    whr_result_set(result, "extra_work",
                   cooled.extra_heat * cycle_efficiency(input, &plan, warnings));

    plan.design.h_shell = plan.design.shell_loss = 0;
    plan.design.shell = WHR_SHELL_UNIFORM;
    plan.streams.t_wf_in = plan.streams.t_ex_in; /* which sets the gas's properties */
    if (!regenerate(input, &plan, "insulated", &insulated, result, error))
        return false;
    whr_result_set(result, "extra_heat", cooled.extra_heat);
    whr_result_set(result, "t_core_max", cooled.t_core_max);
    whr_result_set(result, "t_core_max_insulated", insulated.t_core_max);
    whr_result_set(result, "burnt", 1 - cooled.soot_end / cooled.soot_start);
    whr_result_set(result, "burnt_insulated", 1 - insulated.soot_end / insulated.soot_start);
    whr_result_set(result, "t50", cooled.t50);
    whr_result_set(result, "t50_insulated", insulated.t50);
    whr_result_set(result, "soot_mass", cooled.soot_start);
    whr_result_set(result, "soot_heat", cooled.soot_heat);
    whr_result_set(result, "exhaust_heat", cooled.exhaust_heat);
    whr_result_set(result, "recovered_heat", cooled.recovered_heat);
    whr_result_set(result, "stored_heat", cooled.stored_heat);
    whr_result_set(result, "lost_heat", cooled.lost_heat);
    whr_result_set(result, "dp_start", cooled.dp_start);
    whr_result_set(result, "dp_end", cooled.dp_end);
    return true;
}

const struct whr_calculator whr_calculator_dpfhx_regen = {
    .name = "dpfhx-regen",
    .is_model = true,
    .summary = "the burning of soot in a DPFHX, with and without cooling by the shell",
    .parameters = {soot_parameters, whr_dpfhx_exhaust_parameters, whr_dpfhx_shell_parameters,
                   whr_dpfhx_core_parameters, whr_dpfhx_storage_parameters},
    .outputs = outputs,
    .details = "cooled|insulated",
    .run = run,
};
