/* whr model dpfhx-orc: a cycle whose evaporator is the DPFHX. */
#include <math.h>

#include "analysis/dpfhx/case.h"
#include "analysis/orc/calculators.h"
#include "analysis/orc/coupled.h"
#include "analysis/orc/parameters.h"
#include "analysis/orc/report.h"

#define T_COND_TOLERANCE 1e-3 /* K; the heat is not known more closely than this needs */

enum {
    CONDENSER_FIXED,
    CONDENSER_SOLVED
};

static const struct whr_parameter parameters[] = {
    {"shell", WHR_DIMENSIONLESS, "uniform", 0, 0, 0,
     "the fluid in the shell. With uniform it is all at t_evap, and with the others it is warmed, "
     "boiled and superheated along the shell",
     "uniform|parallel|counter", "arrangement"},
    {"condenser", WHR_DIMENSIONLESS, "fixed", 0, 0, 0,
     "how t_cond is found: from the pressure ratio (fixed), or from the condenser's size (solved). "
     "When solved, t_evap is held, or the ratio if only that is given",
     "fixed|solved"},
    {"t_evap", WHR_TEMPERATURE, "380 K", WHR_GAS_T_MIN, 1000, 0, "evaporating temperature", NULL,
     "t_shell"},
    {"t_wf_in", WHR_TEMPERATURE, NULL, 0, 0, 0,
     "accepted from cases of dpfhx, but not used: the cycle sets the shell's temperatures"},
    {"h_shell_liquid", WHR_FILM_COEFFICIENT, NULL, 1e-3, 1e9, 0,
     "film coefficient where the liquid is warmed. A real one is lower than a boiling one. By "
     "default h_shell"},
    {"h_shell_vapour", WHR_FILM_COEFFICIENT, NULL, 1e-3, 1e9, 0,
     "film coefficient where the vapour is superheated. By default h_shell"},
    {"shell_loss", WHR_CONDUCTANCE, "0 W/K", 0, 1e6, 0,
     "conductance from the shell's fluid to t_ambient"},
    {NULL},
};

static const struct whr_output outputs[] = {
    WHR_CYCLE_OUTPUTS,
    {"q_ex", WHR_POWER, 0, "heat given up by the exhaust"},
    {"dp", WHR_PRESSURE, 0, "the exhaust's pressure drop"},
    {"t_core_max", WHR_TEMPERATURE, 0, "the hottest solid"},
    {"preheating_length", WHR_LENGTH, 0, "length of shell that warms the liquid"},
    {"boiling_length", WHR_LENGTH, 0, "length of shell that boils it"},
    {"superheating_length", WHR_LENGTH, 0, "length of shell that superheats the vapour"},
    WHR_CONDENSER_OUTPUTS,
    {NULL},
};

struct plant {
    struct whr_dpfhx_evaporator evaporator;
    struct whr_dpfhx_evaporation evaporation;
    struct whr_closed_cycle closed;
};

static bool read_evaporator(const struct whr_case *input, struct whr_dpfhx **model,
                            struct whr_dpfhx_evaporator *evaporator, struct whr_error *error)
{
    struct whr_dpfhx_design design;
    whr_dpfhx_read_core(input, &design);
    design.shell_loss = whr_case_number(input, "shell_loss");
    if (!whr_dpfhx_read_exhaust(input, &evaporator->streams, error) ||
        !whr_dpfhx_prepare(model, &design, error))
        return false;
    evaporator->model = *model;
    evaporator->streams.t_ambient = whr_case_number(input, "t_ambient");
    evaporator->shell = whr_case_choice(input, "shell");
    evaporator->film[WHR_PREHEATING] = whr_case_number_or(input, "h_shell_liquid", design.h_shell);
    evaporator->film[WHR_BOILING] = design.h_shell;
    evaporator->film[WHR_SUPERHEATING] =
        whr_case_number_or(input, "h_shell_vapour", design.h_shell);
    return evaporator->streams.m_ex > 0 ||
           whr_fail(error, "no_flow", "with no exhaust flow there is no heat to run a cycle");
}

static double evaporate(const struct whr_cycle *cycle, void *context, struct whr_error *error)
{
    struct plant *plant = context;
    if (!whr_dpfhx_evaporate(&plant->evaporator, cycle, &plant->evaporation, error))
        return NAN;
    return plant->evaporation.m_wf;
}

static bool solve_condenser(const struct whr_case *input, struct whr_cycle_design design,
                            struct plant *plant, struct whr_result *result, struct whr_error *error)
{
    if (whr_case_given(input, "t_cond"))
        return whr_fail(error, "bad_cycle", "condenser=solved finds t_cond, so leave that out");
    if (whr_case_given(input, "pressure_ratio") && whr_case_given(input, "t_evap"))
        whr_warn(whr_result_warnings(result), "ratio_solved",
                 "t_evap was held and the pressure ratio follows from the condenser; leave out "
                 "t_evap to hold the ratio instead");
    else if (whr_case_given(input, "pressure_ratio"))
        design.t_evap = NAN;
    struct whr_condenser condenser = whr_read_condenser(input);
    struct whr_vapour_supply supply = {evaporate, plant, plant->evaporator.streams.t_ex_in,
                                       T_COND_TOLERANCE};
    return whr_condenser_close(&condenser, &design, &supply, &plant->closed, error);
}

static void report_exchanger(const struct whr_case *input, const struct plant *plant,
                             struct whr_result *result)
{
    const struct whr_dpfhx_evaporation *evaporation = &plant->evaporation;
    whr_result_set(result, "t_ex_out", evaporation->outlet.t_ex_out);
    whr_result_set(result, "q_ex", evaporation->outlet.q_ex);
    whr_result_set(result, "dp", evaporation->outlet.dp);
    whr_result_set(result, "t_core_max", evaporation->outlet.t_core_max);
    whr_result_set(result, "preheating_length", evaporation->lengths[WHR_PREHEATING]);
    whr_result_set(result, "boiling_length", evaporation->lengths[WHR_BOILING]);
    whr_result_set(result, "superheating_length", evaporation->lengths[WHR_SUPERHEATING]);
    if (whr_dpfhx_design_of(plant->evaporator.model)->published)
        whr_warn(whr_result_warnings(result), "published_reading",
                 "the printed equations do not conserve energy, so this power is too high; use it "
                 "only to compare with the dissertation");
    if (fabs(whr_case_number(input, "t_wf_in") - plant->closed.cycle.boiling.vapour.t) > 0.01)
        whr_warn(whr_result_warnings(result), "not_used",
                 "t_wf_in is not used: the shell boils at t_evap, %.5g K",
                 plant->closed.cycle.boiling.vapour.t);
    if (whr_case_wants_detail(input, "axial"))
        whr_result_add_detail(result, whr_dpfhx_axial(plant->evaporator.model));
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    struct whr_cycle_design design;
    struct plant plant;
    struct whr_dpfhx *model = *workspace;
    bool ready = whr_read_cycle(input, &design, error) &&
                 read_evaporator(input, &model, &plant.evaporator, error);
    *workspace = model;
    if (!ready)
        return false;

    const struct whr_cycle *cycle = &plant.closed.cycle;
    bool solved = whr_case_choice(input, "condenser") == CONDENSER_SOLVED;
    if (solved ? !solve_condenser(input, design, &plant, result, error)
               : !whr_cycle_make(&design, &plant.closed.cycle, error) ||
                     isnan(evaporate(cycle, &plant, error)))
        return false;
    const struct whr_dpfhx_streams *streams = &plant.evaporator.streams;
    if (!(plant.evaporation.m_wf > 0))
        return whr_fail(error, "pinch",
                        "the pinch closes: in this exchanger exhaust at %.5g K makes no vapour at "
                        "%.5g K; lower t_evap",
                        streams->t_ex_in, cycle->state3.t);
    if (isnan(plant.evaporation.outlet.dp))
        return whr_fail(error, "flow_too_high",
                        "p_ex_in cannot drive this flow through the cores; lower m_ex, or use more "
                        "or larger cores");

    struct whr_heat_source exhaust = {.t_in = streams->t_ex_in,
                                      .p_in = streams->p_ex_in,
                                      .flow = streams->m_ex,
                                      .parallel = plant.evaporator.shell == WHR_SHELL_PARALLEL};
    const struct whr_heat_source *source =
        whr_gas_exhaust(&streams->fuel, streams->afr, &exhaust.gas, NULL) ? &exhaust : NULL;
    if (solved)
        whr_report_closed_cycle(input, result, &plant.closed, source);
    else
        whr_report_cycle(input, result, cycle, plant.evaporation.m_wf, 0, source);
    report_exchanger(input, &plant, result);
    return true;
}

static void free_model(void *model)
{
    whr_dpfhx_free(model);
}

const struct whr_calculator whr_calculator_dpfhx_orc = {
    .name = "dpfhx-orc",
    .is_model = true,
    .summary = "an organic Rankine cycle with the DPFHX as its evaporator",
    .parameters = {whr_dpfhx_exhaust_parameters, parameters, whr_cycle_parameters,
                   whr_machine_parameters, whr_dpfhx_core_parameters, whr_condenser_parameters},
    .outputs = outputs,
    .details = "ts|axial",
    .run = run,
    .free_workspace = free_model,
};
