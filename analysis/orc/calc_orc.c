/* whr model orc: the component model. */
#include "analysis/orc/calculators.h"
#include "analysis/orc/parameters.h"
#include "analysis/orc/report.h"

static const struct whr_parameter parameters[] = {
    {"fluid", WHR_DIMENSIONLESS, "cyclopentane", 0, 0, WHR_TEXT, "working fluid"},
    {"pressure_ratio", WHR_DIMENSIONLESS, "8", 1, 1e6, WHR_ABOVE_MIN,
     "pressure ratio across the expander, p3 / p4", NULL, "pr"},
    {NULL},
};

static const struct whr_output outputs[] = {
    WHR_CYCLE_OUTPUTS,
    {"t_ex_b", WHR_TEMPERATURE, 0, "the exhaust's temperature where the fluid starts to boil"},
    {"a_ab", WHR_AREA, 0, "evaporator area that warms the liquid"},
    {"a_bc", WHR_AREA, 0, "evaporator area that boils it"},
    {"a_cd", WHR_AREA, 0, "evaporator area that superheats the vapour"},
    WHR_CONDENSER_OUTPUTS,
    {"a_fg", WHR_AREA, WHR_OPTIONAL, "condenser area that subcools the liquid"},
    WHR_RECUPERATOR_OUTPUTS,
    {NULL},
};

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    struct whr_orc orc;
    if (!whr_read_orc(input, &orc, error))
        return false;
    orc.design.pressure_ratio = whr_case_number(input, "pressure_ratio");
    orc.design.fluid = whr_find_cycle_fluid(whr_case_text(input, "fluid"), error);
    struct whr_orc_solution solution;
    if (!orc.design.fluid || !whr_orc_solve(&orc, &solution, error))
        return false;

    const struct whr_closed_cycle *closed = &solution.closed;
    whr_report_closed_cycle(input, result, closed, &orc.source);
    whr_result_set(result, "pinch", solution.pinch.difference);
    whr_result_set(result, "t_ex_b",
                   whr_exhaust_beside(&orc.source, &closed->cycle, closed->m_wf,
                                      closed->cycle.boiling.liquid.h));
    whr_result_set(result, "a_ab", solution.evaporator_areas[WHR_PREHEATING]);
    whr_result_set(result, "a_bc", solution.evaporator_areas[WHR_BOILING]);
    whr_result_set(result, "a_cd", solution.evaporator_areas[WHR_SUPERHEATING]);
    if (orc.design.subcooling > 0)
        whr_result_set(result, "a_fg", closed->areas[WHR_SUBCOOLING]);
    return true;
}

const struct whr_calculator whr_calculator_orc = {
    .name = "orc",
    .is_model = true,
    .summary = "an organic Rankine cycle with an evaporator and a condenser of given sizes",
    .parameters = {parameters, whr_source_parameters, whr_evaporator_parameters,
                   whr_condenser_parameters, whr_machine_parameters, whr_circuit_parameters},
    .outputs = outputs,
    .details = "ts",
    .run = run,
};
