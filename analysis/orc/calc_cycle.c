/* whr model cycle: a cycle with fixed states, sized to take a given heat. */
#include <math.h>

#include "analysis/orc/calculators.h"
#include "analysis/orc/parameters.h"
#include "analysis/orc/report.h"

/* t_ex_in stands before that of whr_source_parameters, and so is optional. */
static const struct whr_parameter parameters[] = {
    {"q_in", WHR_POWER, NULL, 0, 1e10, WHR_REQUIRED,
     "heat into the working fluid. With --trial it is the trial's q_wf", NULL, "q_wf"},
    {"t_ex_in", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX, 0,
     "temperature of the exhaust into the evaporator. With m_ex and afr, it gives the pinch"},
    {"min_pinch", WHR_TEMPERATURE_DIFFERENCE, NULL, 0, 500, 0,
     "the least pinch allowed, to which q_in is cut. Without it, more heat than the exhaust can "
     "give is an error"},
    {"t_ambient", WHR_TEMPERATURE, "298.15 K", WHR_GAS_T_MIN, 600, 0,
     "temperature of the surroundings. A colder condenser draws a warning"},
    {NULL},
};

static const struct whr_output outputs[] = {WHR_CYCLE_OUTPUTS, WHR_RECUPERATOR_OUTPUTS, {NULL}};

static bool fit_pinch(const struct whr_heat_source *source, const struct whr_cycle *cycle,
                      double min_pinch, double *q_in, struct whr_warnings *warnings,
                      struct whr_error *error)
{
    struct whr_heating_curve curve;
    whr_heating_curve_of(cycle, &curve);
    double most = whr_flow_at_pinch(source, cycle, &curve, fmax(min_pinch, 0)) * cycle->q_in;
    if (*q_in <= most)
        return true;
    if (isnan(min_pinch))
        return whr_fail(error, "pinch",
                        "the pinch closes: exhaust at %.5g K can give at most %.5g W to a cycle "
                        "that makes vapour at %.5g K, not %.5g W; lower t_evap, or set min_pinch "
                        "to take what it can",
                        source->t_in, most, cycle->state3.t, *q_in);
    whr_warn(warnings, "cycle_pinch", "of the %.5g W, a pinch of %.3g K lets the cycle take %.5g W",
             *q_in, min_pinch, most);
    *q_in = most;
    return true;
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    struct whr_cycle_design design;
    struct whr_cycle cycle;
    if (!whr_read_cycle(input, &design, error))
        return false;
    whr_read_circuit(input, &design);
    if (!whr_cycle_make(&design, &cycle, error))
        return false;

    double q_in = whr_case_number(input, "q_in");
    int flows = whr_case_given(input, "m_ex") +
                (whr_case_given(input, "afr") || whr_case_given(input, "lambda")) +
                whr_case_given(input, "m_air") + whr_case_given(input, "m_fuel");
    bool has_source = whr_case_given(input, "t_ex_in") && flows >= 2;
    struct whr_heat_source source;
    if (has_source && !(whr_read_source(input, &source, error) &&
                        fit_pinch(&source, &cycle, whr_case_number(input, "min_pinch"), &q_in,
                                  whr_result_warnings(result), error)))
        return false;
    if (!has_source && (flows > 0 || whr_case_given(input, "t_ex_in")))
        whr_warn(whr_result_warnings(result), "pinch_unchecked",
                 "whether the exhaust can give this heat was not checked, as that needs all of "
                 "t_ex_in, m_ex and afr");
    whr_report_cycle(input, result, &cycle, q_in / cycle.q_in, 0, has_source ? &source : NULL);
    return true;
}

const struct whr_calculator whr_calculator_cycle = {
    .name = "cycle",
    .is_model = true,
    .summary = "a Rankine cycle with a fixed evaporating temperature and pressure ratio",
    .parameters = {whr_cycle_parameters, parameters, whr_source_parameters, whr_machine_parameters,
                   whr_circuit_parameters},
    .outputs = outputs,
    .details = "ts",
    .run = run,
};
