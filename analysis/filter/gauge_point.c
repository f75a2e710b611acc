/* From whichever readings a rig has to the one operating point that the gauge needs. */
#include <math.h>

#include "analysis/filter/gauge_case.h"

#define GAS_RANGE WHR_GAS_T_MIN, WHR_GAS_T_MAX
/* Assumed where no uncertainty is stated. */
#define USUAL_PRESSURE_U95 0.0025 /* of the absolute pressure */
#define USUAL_FLOW_U95 0.03
#define USUAL_WALL_U95 5.0  /* K */
#define WALL_SHARE_U95 0.25 /* of the gap between gas and coolant */

const struct whr_parameter whr_gauge_input_parameters[] = {
    {"m_ex", WHR_MASS_FLOW, NULL, 0, 1e3, WHR_UNCERTAIN, "exhaust flow", .aliases = "mdot"},
    {"afr", WHR_DIMENSIONLESS, NULL, 0, 1e9, WHR_ABOVE_MIN,
     "air-fuel ratio by mass. Without it, the gas is air", .aliases = WHR_AFR_ALIASES},
    {"dp_filter", WHR_PRESSURE, NULL, -1e7, 1e7, WHR_UNCERTAIN, "the measured pressure drop",
     .aliases = "dp"},
    {"p_ex_in", WHR_PRESSURE, NULL, 1e3, 1e8, WHR_UNCERTAIN,
     "the absolute pressure before the filter. With p_ex_out, it takes the place of dp_filter"},
    {"p_ex_out", WHR_PRESSURE, NULL, 1e3, 1e8, WHR_UNCERTAIN,
     "the absolute pressure behind the filter"},
    {"p_ambient", WHR_PRESSURE, NULL, 1e3, 1e8, WHR_UNCERTAIN,
     "room pressure, in place of p_ex_out"},
    {"t_filter", WHR_TEMPERATURE, NULL, GAS_RANGE, WHR_UNCERTAIN, "mean temperature of the walls",
     .aliases = "t_wall"},
    {"t_ex_in", WHR_TEMPERATURE, NULL, GAS_RANGE, 0,
     "exhaust inlet temperature. Without t_filter, the walls' temperature is found from this and "
     "the next three"},
    {"t_ex_out", WHR_TEMPERATURE, NULL, GAS_RANGE, 0, "exhaust outlet temperature"},
    {"t_wf_in", WHR_TEMPERATURE, NULL, GAS_RANGE, 0,
     "the coolant's inlet temperature, if the filter is cooled"},
    {"t_wf_out", WHR_TEMPERATURE, NULL, GAS_RANGE, 0, "the coolant's outlet temperature"},
    {NULL},
};

bool whr_gauge_check_inputs(const bool present[WHR_GAUGE_INPUT_COUNT], struct whr_error *error)
{
    bool has_outlet = present[WHR_GAUGE_P_OUT] || present[WHR_GAUGE_P_AMBIENT];
    if (!present[WHR_GAUGE_M_EX])
        return whr_fail(error, "missing", "m_ex is missing");
    if (!present[WHR_GAUGE_DP] && !(present[WHR_GAUGE_P_IN] && has_outlet))
        return whr_fail(error, "missing",
                        "the pressure drop is missing; give dp_filter, or p_ex_in and p_ex_out");
    return present[WHR_GAUGE_T] || present[WHR_GAUGE_T_EX_IN] ||
           whr_fail(error, "missing", "t_ex_in is missing; give it, or t_filter");
}

static double stated_or(double u95, double otherwise)
{
    return isnan(u95) ? otherwise : u95;
}

static void find_pressures(const struct whr_gauge_inputs *inputs, struct whr_gauge_point *point,
                           struct whr_warnings *warnings)
{
    const double *values = inputs->values;
    int outlet = inputs->present[WHR_GAUGE_P_OUT] ? WHR_GAUGE_P_OUT : WHR_GAUGE_P_AMBIENT;
    point->dp = inputs->present[WHR_GAUGE_DP] ? values[WHR_GAUGE_DP]
                                              : values[WHR_GAUGE_P_IN] - values[outlet];
    if (!inputs->present[WHR_GAUGE_P_OUT] && inputs->present[WHR_GAUGE_P_IN])
        point->p_out = values[WHR_GAUGE_P_IN] - point->dp;
    else
        point->p_out = inputs->present[outlet] ? values[outlet] : 101325;
    point->dp_u95 = stated_or(inputs->u95[WHR_GAUGE_DP],
                              hypot(inputs->u95[WHR_GAUGE_P_IN], inputs->u95[outlet]));
    if (!isnan(point->dp_u95) || isnan(point->dp + point->p_out))
        return;
    point->dp_u95 = M_SQRT2 * USUAL_PRESSURE_U95 * point->p_out;
    whr_warn(warnings, "soot_accuracy_assumed",
             "the soot gauge takes its pressure drop to be good to %.2g kPa, since no accuracy is "
             "stated; give the transducers' accuracy, or dp_filter_u95",
             point->dp_u95 / 1e3);
}

/* The gas's mean excess over the coolant: logarithmic, as it falls fast near the inlet. */
static double mean_gap(double first, double last)
{
    return first * last > 0 && fabs(first - last) > 1e-3 ? (first - last) / log(first / last)
                                                         : (first + last) / 2;
}

/* A cooled wall lies somewhere between the coolant and the gas. */
static void find_temperature(const struct whr_gauge_inputs *inputs, double wall_share,
                             struct whr_gauge_point *point)
{
    const double *values = inputs->values;
    const bool *present = inputs->present;
    double in = values[WHR_GAUGE_T_EX_IN];
    double out = present[WHR_GAUGE_T_EX_OUT] ? values[WHR_GAUGE_T_EX_OUT] : in;
    double wf_in = values[WHR_GAUGE_T_WF_IN];
    double wf_out = present[WHR_GAUGE_T_WF_OUT] ? values[WHR_GAUGE_T_WF_OUT] : wf_in;
    double gap = mean_gap(in - wf_out, out - wf_in);
    bool cooled = present[WHR_GAUGE_T_WF_IN];
    point->t = present[WHR_GAUGE_T] ? values[WHR_GAUGE_T]
               : cooled             ? (wf_in + wf_out) / 2 + wall_share * gap
                                    : (in + out) / 2;
    double doubt = cooled ? WALL_SHARE_U95 * gap : (in - out) / 2;
    point->t_u95 = stated_or(inputs->u95[WHR_GAUGE_T], fmax(fabs(doubt), USUAL_WALL_U95));
}

bool whr_gauge_point_of(const struct whr_gauge_design *design,
                        const struct whr_gauge_inputs *inputs, struct whr_gauge_point *point,
                        struct whr_warnings *warnings, struct whr_error *error)
{
    point->m_ex = inputs->values[WHR_GAUGE_M_EX];
    point->m_ex_u95 = stated_or(inputs->u95[WHR_GAUGE_M_EX], USUAL_FLOW_U95 * point->m_ex);
    point->afr = inputs->values[WHR_GAUGE_AFR];
    find_pressures(inputs, point, warnings);
    find_temperature(inputs, design->wall_share, point);
    bool needs_afr = inputs->present[WHR_GAUGE_AFR] && point->m_ex > 0;
    const char *lacking = isnan(point->m_ex)               ? "m_ex"
                          : needs_afr && isnan(point->afr) ? "afr"
                          : isnan(point->dp)               ? "the pressure drop"
                          : !(point->p_out > 0)            ? "the outlet's pressure"
                          : isnan(point->t)                ? "the filter's temperature"
                                                           : NULL;
    return !lacking || whr_fail(error, "waiting", "%s is unknown", lacking);
}
