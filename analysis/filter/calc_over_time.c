/* whr model filter-loading, filter-regen and filter-thermal: a wall-flow filter over time. */
#include <math.h>

#include "analysis/engine_flows.h"
#include "analysis/filter/case.h"
#include "analysis/filter/profiles.h"
#include "common/memory.h"

#define USUAL_LOAD 7.0              /* kg/m3 */
#define LONGEST_REGENERATION 3600.0 /* s, unless t_end says otherwise */
#define ALL_BURNT 0.999
#define WEEK (7 * 86400.0)
#define GAS_RANGE WHR_GAS_T_MIN, WHR_GAS_T_MAX

static const struct whr_parameter trigger_parameters[] = {
    {"soot", WHR_MASS_FLOW, "18 g/h", 0, 1, 0, "the soot that the gas brings",
     .aliases = "soot_rate"},
    {"stop", WHR_DENSITY, NULL, 0, 1000, WHR_ABOVE_MIN,
     "the soot load at which loading ends. The first limit that is reached ends it. By default 7 "
     "g/L, if nothing else ends it",
     .aliases = "stop_load"},
    {"stop_dp", WHR_PRESSURE, NULL, 0, 1e6, WHR_ABOVE_MIN,
     "the pressure drop at which loading ends"},
    {"stop_thickness", WHR_LENGTH, NULL, 0, 0.1, WHR_ABOVE_MIN,
     "the cake's greatest thickness at which loading ends", .aliases = "stop_cake"},
    {NULL},
};

static const struct whr_parameter loading_parameters[] = {
    {"t_end", WHR_DURATION, NULL, 0, 100 * WEEK, WHR_ABOVE_MIN,
     "the time after which loading ends. By default the end of --history, if no other limit is "
     "given",
     .aliases = "duration"},
    {NULL},
};

static const struct whr_parameter regeneration_parameters[] = {
    {"t_load", WHR_TEMPERATURE, "533.15 K", GAS_RANGE, 0,
     "the gas's temperature while loading, before it steps to t_ex_in"},
    {"m_load", WHR_MASS_FLOW, NULL, 0, 1e3, WHR_ABOVE_MIN,
     "the gas's flow while loading. By default m_ex"},
    {"t_end", WHR_DURATION, NULL, 0, WEEK, WHR_ABOVE_MIN,
     "the longest that the regeneration may take. It ends sooner once 99.9 % of the cake has "
     "burnt. By default the length of --history, or 1 h",
     .aliases = "duration"},
    {NULL},
};

static const struct whr_parameter thermal_parameters[] = {
    {"t_ex_in", WHR_TEMPERATURE, NULL, GAS_RANGE, 0,
     "the gas's inlet temperature, unless it is a ramp", .aliases = "t_in"},
    {"t_ex_in_a", WHR_TEMPERATURE, NULL, GAS_RANGE, 0, "a ramp's inlet temperature until t_a",
     .aliases = "t_in_a"},
    {"t_ex_in_b", WHR_TEMPERATURE, NULL, GAS_RANGE, 0, "the ramp's inlet temperature from t_b on",
     .aliases = "t_in_b"},
    {"t_a", WHR_DURATION, "0 s", 0, WEEK, 0, "when the ramp starts"},
    {"t_b", WHR_DURATION, NULL, 0, WEEK, 0,
     "when the ramp ends. By default t_a, which makes a step"},
    {"t_start", WHR_TEMPERATURE, NULL, GAS_RANGE, 0,
     "temperature of the walls at the start. By default the first inlet temperature"},
    {"t_o2_on", WHR_DURATION, "0 s", 0, WEEK, 0, "the time before which the gas has no oxygen"},
    {"t_end", WHR_DURATION, NULL, 0, WEEK, WHR_ABOVE_MIN,
     "how long to follow the filter. By default the length of --history", .aliases = "duration"},
    {"soot", WHR_MASS_FLOW, "0 g/h", 0, 1, 0, "the soot that the gas brings",
     .aliases = "soot_rate"},
    {NULL},
};

static const struct whr_output loading_outputs[] = {
    {"dp_clean", WHR_PRESSURE, 0, "pressure drop at the start"},
    {"dp_end", WHR_PRESSURE, 0, "pressure drop at the end"},
    {"dp_mean", WHR_PRESSURE, 0, "mean pressure drop over time"},
    {"load", WHR_DENSITY, 0, "soot in cake and walls, per volume of filter"},
    {"time", WHR_DURATION, 0, "the time that the loading took"},
    {"cake", WHR_MASS, 0, "soot on the walls"},
    {"wall_soot", WHR_MASS, 0, "soot inside the walls"},
    {"cake_thickness", WHR_LENGTH, 0, "the cake's greatest thickness"},
    {"clean_efficiency", WHR_DIMENSIONLESS, 0, "the part of the soot that a clean filter keeps"},
    {"mean_efficiency", WHR_DIMENSIONLESS, 0, "the part kept over the whole loading"},
    {"load_g_L", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_REPEATS,
     "the load as a plain number of g/L"},
    {"trigger", WHR_DIMENSIONLESS, WHR_TEXT, "what ended it: load, dp, thickness or time"},
    {NULL},
};

static const struct whr_output regeneration_outputs[] = {
    {"T_wall_max", WHR_TEMPERATURE, 0, "the hottest wall at any time"},
    {"t50", WHR_DURATION, 0, "when 50 % of the cake had burnt; unknown if it never had"},
    {"t99", WHR_DURATION, 0, "the same for 99 %"},
    {"t999", WHR_DURATION, 0, "the same for 99.9 %"},
    {"burnt", WHR_DIMENSIONLESS, 0, "the part of the cake that has burnt at the end"},
    {"soot_heat", WHR_ENERGY, 0, "heat from the soot that burnt"},
    {"cake", WHR_MASS, 0, "soot on the walls when loading ended"},
    {"load", WHR_DENSITY, 0, "soot in cake and walls then, per volume of filter"},
    {"loading_time", WHR_DURATION, 0, "the time that the loading took"},
    {"dp_loaded", WHR_PRESSURE, 0, "pressure drop when loading ended"},
    {"dp_max", WHR_PRESSURE, 0, "the highest pressure drop during regeneration"},
    {"dp_end", WHR_PRESSURE, 0, "pressure drop at the end, with the soot inside the walls unburnt"},
    {"trigger", WHR_DIMENSIONLESS, WHR_TEXT, "what ended the loading: load, dp or thickness"},
    {NULL},
};

static const struct whr_output thermal_outputs[] = {
    {"T_wall_10pct", WHR_TEMPERATURE, 0,
     "temperature of the wall at the end, at 10 % of the length"},
    {"T_wall_50pct", WHR_TEMPERATURE, 0, "the same at 50 %"},
    {"T_wall_90pct", WHR_TEMPERATURE, 0, "the same at 90 %"},
    {"T_gas_out", WHR_TEMPERATURE, 0, "temperature of the gas that leaves at the end"},
    {"T_wall_max", WHR_TEMPERATURE, 0, "the hottest wall at any time"},
    {"dp_end", WHR_PRESSURE, 0, "pressure drop at the end"},
    {"burnt", WHR_DIMENSIONLESS, 0, "the part of the soot, held or brought, that has burnt"},
    {"load_end", WHR_DENSITY, 0, "soot left, per volume of filter"},
    {"soot_heat", WHR_ENERGY, 0, "heat from the soot that burnt"},
    {"exhaust_heat", WHR_ENERGY, 0, "heat that the gas left in the filter"},
    {"stored_heat", WHR_ENERGY, 0, "heat gained by walls and cake: the sum of those two"},
    {NULL},
};

static const char *const trigger_names[] = {[WHR_END_TIME] = "time",
                                            [WHR_END_LOAD] = "load",
                                            [WHR_END_DP] = "dp",
                                            [WHR_END_THICKNESS] = "thickness"};

/* One case of any of the three. */
struct job {
    const struct whr_case *input;
    struct whr_result *result;
    struct whr_warnings *warnings;
    struct whr_error *error;
    struct whr_wall_flow_design design;
    struct whr_filter_feed feed;
    struct whr_wall_flow *filter;
    struct whr_filter_outcome outcome;
};

static double number(const struct job *job, const char *name)
{
    return whr_case_number(job->input, name);
}

static void follow(struct job *job, enum whr_feed_input input, const char *name)
{
    job->feed.constants[input] = number(job, name);
    whr_feed_follow(&job->feed, input, whr_case_history(job->input), name);
}

static bool march(struct job *job, struct whr_filter_feed *feed, struct whr_filter_plan plan,
                  const char *history_name, bool last)
{
    if (!job->filter)
        job->filter = whr_wall_flow_new(&job->design, feed->constants[WHR_FEED_T]);
    if (!whr_filter_march_with_details(job->filter, feed, plan, history_name, last, job->input,
                                       job->result, &job->outcome, job->error))
        return false;
    whr_filter_warn_of_speed(job->filter, job->warnings);
    double covered = whr_feed_duration(feed);
    if (whr_case_history(job->input) && job->outcome.time > covered * (1 + 1e-9))
        whr_warn(job->warnings, "history_ended",
                 "the history ends after %.4g s, and its last values were held until %.4g s",
                 covered, job->outcome.time);
    return true;
}

/* Loads a clean filter until a trigger, or for `t_end` if that is a number. */
static bool load(struct job *job, struct whr_filter_feed *feed, double t_end,
                 const char *history_name, bool last)
{
    struct whr_filter_plan plan = {.isothermal = true};
    double *limits = plan.limits;
    limits[WHR_END_LOAD] = whr_case_number_or(job->input, "stop", 0);
    limits[WHR_END_DP] = whr_case_number_or(job->input, "stop_dp", 0);
    limits[WHR_END_THICKNESS] = whr_case_number_or(job->input, "stop_thickness", 0);
    limits[WHR_END_TIME] = isnan(t_end) ? 0 : t_end;
    if (limits[WHR_END_LOAD] + limits[WHR_END_DP] + limits[WHR_END_THICKNESS] == 0 &&
        isnan(t_end)) {
        bool has_history = whr_feed_duration(feed) > 0;
        limits[WHR_END_TIME] = has_history ? whr_feed_duration(feed) : 0;
        limits[WHR_END_LOAD] = has_history ? 0 : USUAL_LOAD;
    }
    if (!march(job, feed, plan, history_name, last))
        return false;
    if (job->outcome.time == 0)
        whr_warn(job->warnings, "clean_past_trigger",
                 "the clean filter already loses %.4g kPa, which is past stop_dp",
                 job->filter->dp / 1e3);
    whr_result_set_text(job->result, "trigger", trigger_names[job->outcome.end]);
    return true;
}

static bool run_loading(struct job *job)
{
    if (!whr_filter_read_feed(job->input, whr_case_history(job->input), &job->design.p_at_inlet,
                              &job->feed, job->error))
        return false;
    follow(job, WHR_FEED_SOOT, "soot");
    if (!load(job, &job->feed, number(job, "t_end"), "history", true))
        return false;
    const struct whr_filter_outcome *outcome = &job->outcome;
    struct whr_filter_totals totals = whr_wall_flow_totals(job->filter);
    struct whr_result *result = job->result;
    whr_result_set(result, "dp_clean", outcome->dp_start);
    whr_result_set(result, "dp_end", job->filter->dp);
    whr_result_set(result, "dp_mean", outcome->dp_mean);
    whr_result_set(result, "load", totals.load);
    whr_result_set(result, "load_g_L", totals.load);
    whr_result_set(result, "time", outcome->time);
    whr_result_set(result, "cake", totals.cake);
    whr_result_set(result, "wall_soot", totals.wall_soot);
    whr_result_set(result, "cake_thickness", totals.thickness);
    whr_result_set(result, "clean_efficiency", outcome->efficiency_start);
    whr_result_set(result, "mean_efficiency", 1 - outcome->soot_slipped / outcome->soot_in);
    return true;
}

/* Marches with the walls free to warm and the soot to burn. */
static bool burn(struct job *job, double t_end, double burnt_limit)
{
    follow(job, WHR_FEED_OXYGEN, "y_o2");
    struct whr_filter_plan plan = {
        .limits = {[WHR_END_TIME] = t_end, [WHR_END_BURNT] = burnt_limit},
        .temperature_step = number(job, "temperature_step")};
    if (!march(job, &job->feed, plan, "history", true))
        return false;
    const struct whr_filter_outcome *outcome = &job->outcome;
    double t_limit = whr_filter_read_t_limit(job->input);
    if (outcome->t_wall_max > t_limit)
        whr_warn(job->warnings, "too_hot", "the wall reaches %.0f K, and its limit is %.0f K%s",
                 outcome->t_wall_max, t_limit,
                 outcome->t_wall_max > WHR_GAS_T_MAX
                     ? "; the gas's properties are extrapolated above 2000 K"
                     : "");
    if (outcome->soot_burnt * whr_soot_oxygen_per_mass(&job->design.soot) >
        1.01 * outcome->oxygen_in)
        whr_warn(job->warnings, "oxygen_exceeded",
                 "more oxygen was used than came in; set depletion=yes");
    whr_result_set(job->result, "T_wall_max", outcome->t_wall_max);
    whr_result_set(job->result, "soot_heat", outcome->soot_heat);
    whr_result_set(job->result, "dp_end", job->filter->dp);
    return true;
}

/* The loading is steady; a history is the regeneration's. */
static bool run_regeneration(struct job *job)
{
    whr_filter_read_burning(job->input, &job->design);
    if (!whr_filter_read_feed(job->input, whr_case_history(job->input), &job->design.p_at_inlet,
                              &job->feed, job->error))
        return false;
    struct whr_filter_feed steady = job->feed;
    whr_feed_hold(&steady);
    steady.constants[WHR_FEED_T] = number(job, "t_load");
    steady.constants[WHR_FEED_SOOT] = number(job, "soot");
    if (whr_case_given(job->input, "m_load"))
        steady.constants[WHR_FEED_FLOW] = number(job, "m_load");
    if (!load(job, &steady, NAN, "loading", false))
        return false;
    struct whr_filter_totals loaded = whr_wall_flow_totals(job->filter);
    struct whr_result *result = job->result;
    whr_result_set(result, "cake", loaded.cake);
    whr_result_set(result, "load", loaded.load);
    whr_result_set(result, "loading_time", job->outcome.time);
    whr_result_set(result, "dp_loaded", job->filter->dp);

    double covered = whr_feed_duration(&job->feed);
    double t_end =
        whr_case_number_or(job->input, "t_end", covered > 0 ? covered : LONGEST_REGENERATION);
    if (!burn(job, t_end, ALL_BURNT))
        return false;
    const struct whr_filter_outcome *outcome = &job->outcome;
    whr_result_set(result, "t50", outcome->t50);
    whr_result_set(result, "t99", outcome->t99);
    whr_result_set(result, "t999", outcome->t999);
    whr_result_set(result, "burnt", outcome->soot_burnt / loaded.cake);
    whr_result_set(result, "dp_max", outcome->dp_max);
    if (outcome->end == WHR_END_TIME)
        whr_warn(job->warnings, "incomplete",
                 "%.3g %% of the cake has burnt after %.4g s; raise t_ex_in, y_o2 or t_end",
                 100 * outcome->soot_burnt / loaded.cake, t_end);
    return true;
}

/* The ramp of the inlet's temperature, if the case has one, as a history. */
static bool read_ramp(struct job *job, struct whr_series **ramp)
{
    double first = whr_case_number_or(job->input, "t_ex_in_a", number(job, "t_ex_in"));
    double last = whr_case_number_or(job->input, "t_ex_in_b", first);
    double start = number(job, "t_a"), end = whr_case_number_or(job->input, "t_b", start);
    if (!whr_case_given(job->input, "t_ex_in_a") && !whr_case_given(job->input, "t_ex_in_b"))
        return true;
    if (whr_case_history(job->input))
        return whr_fail(job->error, "conflict",
                        "a ramp and a history both give the inlet; keep one of them");
    if (isnan(first))
        return whr_fail(job->error, "missing", "t_ex_in_a is missing, at which the ramp starts");
    if (end < start)
        return whr_fail(job->error, "out_of_range", "t_b is before t_a; swap them");
    static const struct whr_column columns[] = {{"time", WHR_DURATION},
                                                {"t_ex_in", WHR_TEMPERATURE}};
    const double rows[][2] = {{0, first}, {start, first}, {end, last}};
    *ramp = whr_series_new("ramp", WHR_VIEW_LINES, columns, WHR_COUNT(columns));
    for (size_t i = 0; i < WHR_COUNT(rows); i++) {
        double *row = whr_series_add_row(*ramp);
        row[0] = rows[i][0];
        row[1] = rows[i][1];
    }
    return true;
}

static bool follow_thermal(struct job *job, const struct whr_series *ramp)
{
    const struct whr_series *history = whr_case_history(job->input);
    double cake;
    whr_filter_read_burning(job->input, &job->design);
    if (!whr_filter_read_cake(job->input, &job->design, &cake, job->error) ||
        !whr_filter_read_feed(job->input, ramp ? ramp : history, &job->design.p_at_inlet,
                              &job->feed, job->error))
        return false;
    follow(job, WHR_FEED_SOOT, "soot");
    job->feed.oxygen_from = number(job, "t_o2_on");
    double t_end =
        whr_case_number_or(job->input, "t_end", history ? whr_feed_duration(&job->feed) : NAN);
    if (!(t_end > 0))
        return whr_fail(job->error, "missing",
                        "t_end is missing; say how long to follow the filter, such as "
                        "t_end=\"2 min\"");
    job->filter = whr_wall_flow_new(
        &job->design, whr_case_number_or(job->input, "t_start", job->feed.constants[WHR_FEED_T]));
    whr_wall_flow_set_cake(job->filter, cake);
    if (!burn(job, t_end, 0))
        return false;
    const struct whr_filter_outcome *outcome = &job->outcome;
    struct whr_result *result = job->result;
    double soot = cake + outcome->soot_in;
    whr_result_set(result, "T_wall_10pct", whr_filter_t_wall_at(job->filter, 0.1));
    whr_result_set(result, "T_wall_50pct", whr_filter_t_wall_at(job->filter, 0.5));
    whr_result_set(result, "T_wall_90pct", whr_filter_t_wall_at(job->filter, 0.9));
    whr_result_set(result, "T_gas_out", whr_wall_flow_t_out(job->filter));
    whr_result_set(result, "burnt", soot > 0 ? outcome->soot_burnt / soot : 0);
    whr_result_set(result, "load_end", whr_wall_flow_totals(job->filter).load);
    whr_result_set(result, "exhaust_heat", outcome->exhaust_heat);
    whr_result_set(result, "stored_heat", outcome->stored_heat);
    return true;
}

static bool run_thermal(struct job *job)
{
    struct whr_series *ramp = NULL;
    bool done = read_ramp(job, &ramp) && follow_thermal(job, ramp);
    whr_series_free(ramp);
    return done;
}

static bool run_job(bool (*run)(struct job *job), const struct whr_case *input,
                    struct whr_result *result, struct whr_error *error)
{
    struct job job = {input, result, whr_result_warnings(result), error};
    bool done = whr_filter_read_core(input, &job.design, job.warnings, error) &&
                whr_filter_read_bed(input, &job.design, error) && run(&job);
    whr_warn_of_engine_flows(input, result);
    whr_wall_flow_free(job.filter);
    return done;
}

static bool calculate_loading(const struct whr_case *input, struct whr_result *result,
                              void **workspace, struct whr_error *error)
{
    (void)workspace;
    return run_job(run_loading, input, result, error);
}

static bool calculate_regeneration(const struct whr_case *input, struct whr_result *result,
                                   void **workspace, struct whr_error *error)
{
    (void)workspace;
    return run_job(run_regeneration, input, result, error);
}

static bool calculate_thermal(const struct whr_case *input, struct whr_result *result,
                              void **workspace, struct whr_error *error)
{
    (void)workspace;
    return run_job(run_thermal, input, result, error);
}

const struct whr_calculator whr_calculator_filter_loading = {
    .name = "filter-loading",
    .is_model = true,
    .summary = "a clean wall-flow filter filling with soot",
    .parameters = {whr_filter_inlet_parameters, trigger_parameters, loading_parameters,
                   whr_filter_core_parameters, whr_filter_bed_parameters},
    .outputs = loading_outputs,
    .details = "history|axial|cake_map",
    .takes_history = true,
    .run = calculate_loading,
};

const struct whr_calculator whr_calculator_filter_regen = {
    .name = "filter-regen",
    .is_model = true,
    .summary = "a wall-flow filter loaded to a trigger, and then regenerated",
    .parameters = {whr_filter_inlet_parameters, trigger_parameters, regeneration_parameters,
                   whr_filter_core_parameters, whr_filter_bed_parameters,
                   whr_filter_burning_parameters},
    .outputs = regeneration_outputs,
    .details = "history|loading|axial|wall_map|cake_map",
    .takes_history = true,
    .run = calculate_regeneration,
};

const struct whr_calculator whr_calculator_filter_thermal = {
    .name = "filter-thermal",
    .is_model = true,
    .summary = "a wall-flow filter warming, cooling and burning under a changing inlet",
    .parameters = {thermal_parameters, whr_filter_inlet_parameters, whr_filter_cake_parameters,
                   whr_filter_core_parameters, whr_filter_bed_parameters,
                   whr_filter_burning_parameters},
    .outputs = thermal_outputs,
    .details = "history|axial|wall_map|cake_map",
    .takes_history = true,
    .run = calculate_thermal,
};
