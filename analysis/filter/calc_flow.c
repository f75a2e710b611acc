/* whr model filter-flow: the gas in a wall-flow filter at one moment. */
#include <math.h>

#include "analysis/engine_flows.h"
#include "analysis/filter/case.h"
#include "analysis/filter/profiles.h"

static const struct whr_parameter parameters[] = {
    {"t_wall", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX, 0,
     "temperature of the walls. By default t_ex_in"},
    {NULL},
};

static const struct whr_output outputs[] = {
    {"dp", WHR_PRESSURE, 0, "pressure drop, without entry and exit losses"},
    {"dp_closed_form", WHR_PRESSURE, 0,
     "the same in closed form, if clean, isothermal, incompressible and without inertia"},
    {"u_inlet", WHR_VELOCITY, 0, "speed of the gas entering a channel"},
    {"W_10pct", WHR_VELOCITY, 0, "speed of the gas through the wall, at 10 % of the length"},
    {"W_50pct", WHR_VELOCITY, 0, "the same at 50 %"},
    {"W_90pct", WHR_VELOCITY, 0, "the same at 90 %"},
    {"T1_50pct", WHR_TEMPERATURE, 0, "temperature of the gas half-way along the inlet channel"},
    {"T_gas_out", WHR_TEMPERATURE, 0, "temperature of the gas that leaves"},
    {"mu_wall", WHR_VISCOSITY, 0, "viscosity of the gas in the wall"},
    {"cake_thickness", WHR_LENGTH, 0, "thickness of the even cake"},
    {NULL},
};

static void report(const struct whr_wall_flow *filter, struct whr_result *result)
{
    const struct whr_wall_flow_design *design = &filter->design;
    struct whr_filter_totals totals = whr_wall_flow_totals(filter);
    bool simple = totals.cake == 0 && totals.t_wall_max == filter->inlet.t && !design->inertia &&
                  !design->compressible;
    whr_result_set(result, "dp", filter->dp);
    whr_filter_warn_of_drop(filter->dp, whr_result_warnings(result));
    whr_result_set(result, "dp_closed_form", simple ? whr_clean_drop(design, &filter->inlet) : NAN);
    whr_result_set(result, "u_inlet", whr_wall_flow_inlet_velocity(filter));
    whr_result_set(result, "W_10pct", whr_filter_wall_velocity_at(filter, 0.1));
    whr_result_set(result, "W_50pct", whr_filter_wall_velocity_at(filter, 0.5));
    whr_result_set(result, "W_90pct", whr_filter_wall_velocity_at(filter, 0.9));
    whr_result_set(result, "T1_50pct", whr_filter_t_inlet_at(filter, 0.5));
    whr_result_set(result, "T_gas_out", whr_wall_flow_t_out(filter));
    whr_result_set(result, "mu_wall", whr_filter_gas_at(filter->inlet.gas, totals.t_wall_max).mu);
    whr_result_set(result, "cake_thickness", totals.thickness);
    whr_filter_warn_of_speed(filter, whr_result_warnings(result));
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    struct whr_wall_flow_design design;
    struct whr_filter_feed feed;
    struct whr_filter_inlet inlet;
    double cake;
    if (!whr_filter_read_core(input, &design, whr_result_warnings(result), error) ||
        !whr_filter_read_cake(input, &design, &cake, error) ||
        !whr_filter_read_feed(input, NULL, &design.p_at_inlet, &feed, error) ||
        !whr_feed_inlet(&feed, 0, &inlet, error))
        return false;
    whr_warn_of_engine_flows(input, result);
    struct whr_wall_flow *filter =
        whr_wall_flow_new(&design, whr_case_number_or(input, "t_wall", inlet.t));
    whr_wall_flow_set_cake(filter, cake);
    bool solved = whr_wall_flow_solve(filter, &inlet, error);
    if (solved)
        report(filter, result);
    if (solved && whr_case_wants_detail(input, "axial"))
        whr_result_add_detail(result, whr_filter_axial(filter));
    whr_wall_flow_free(filter);
    return solved;
}

const struct whr_calculator whr_calculator_filter_flow = {
    .name = "filter-flow",
    .is_model = true,
    .summary = "pressure drop and flow in a wall-flow filter",
    .parameters = {whr_filter_inlet_parameters, parameters, whr_filter_cake_parameters,
                   whr_filter_core_parameters},
    .outputs = outputs,
    .details = "axial",
    .run = run,
};
