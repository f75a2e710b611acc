/* A calculator's case from a stored trial. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/fluids/fluid.h"
#include "cli/calc/cases.h"
#include "cli/read_database.h"
#include "common/json.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/calculator_cases.h"
#include "store/store.h"

#define MAX_HISTORY_COLUMNS 24

/* What the rig measures, under the parameter's name or one of its aliases. */
static bool measured_as(const struct whr_parameter *parameter, char name[WHR_NAME_SIZE])
{
    enum whr_dimension dimension;
    whr_text_copy(name, WHR_NAME_SIZE, parameter->name);
    const char *aliases = parameter->aliases;
    do {
        if (whr_name_dimension(name, &dimension) && dimension == parameter->dimension)
            return true;
    } while (whr_word_next(&aliases, name, WHR_NAME_SIZE));
    return false;
}

/* The exhaust's flow and A/F fix the air and the fuel, which would then be too many. */
static bool is_redundant(const json_t *summary, const char *name)
{
    return whr_word_index("m_air|m_fuel|lambda", name) >= 0 &&
           !isnan(whr_json_get(summary, "m_ex", WHR_MASS_FLOW)) &&
           !isnan(whr_json_get(summary, "afr", WHR_DIMENSIONLESS));
}

/* A plant's inferred results bear the names of inputs, and are not to pass for readings. */
static bool is_reading(const json_t *summary, const struct whr_parameter *parameter,
                       char name[WHR_NAME_SIZE])
{
    const json_t *headlines = json_object_get(summary, "headlines");
    whr_text_copy(name, WHR_NAME_SIZE, parameter->name);
    for (size_t i = 0; i < json_array_size(headlines); i++) {
        const json_t *headline = json_array_get(headlines, i);
        const char *own = json_string_value(json_object_get(headline, "name"));
        if (own && strcmp(own, name) == 0)
            return json_is_true(json_object_get(headline, "input"));
    }
    return whr_word_index("t_ambient|p_ambient|humidity|speed|torque", name) >= 0 ||
           strstr(name, "_warming_rate");
}

static bool take_summary(const struct whr_calculator *calculator, const json_t *summary,
                         struct whr_case *input, struct whr_error *error)
{
    const json_t *channels = json_object_get(summary, "channels");
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(calculator, &cursor));) {
        char name[WHR_NAME_SIZE];
        if (calculator->context ? !is_reading(summary, parameter, name)
                                : !measured_as(parameter, name) || is_redundant(summary, name))
            continue;
        double value = whr_json_get(summary, name, parameter->dimension);
        if (isnan(value))
            value = whr_json_get(json_object_get(channels, name), "mean", WHR_DIMENSIONLESS);
        if (!isnan(value) && !whr_case_set_number(input, parameter->name, value, error))
            return false;
        char u95_name[WHR_KEY_SIZE];
        snprintf(u95_name, sizeof u95_name, "%s_u95", parameter->name);
        double u95 = whr_json_get(summary, u95_name, parameter->dimension);
        if (calculator->is_model && (parameter->flags & WHR_UNCERTAIN) && u95 > 0)
            whr_case_set_number(input, u95_name, u95, NULL);
    }
    return true;
}

struct follower {
    struct whr_series *series;
    size_t signals[MAX_HISTORY_COLUMNS];
    whr_time origin;
};

/* A frame in which some inlet condition is unknown is left out. */
static bool follow_frame(void *context, whr_time time, const struct whr_value *values)
{
    struct follower *follower = context;
    struct whr_series *series = follower->series;
    for (size_t i = 1; i < series->column_count; i++)
        if (isnan(values[follower->signals[i]].value))
            return true;
    if (series->row_count == 0)
        follower->origin = time;
    double *row = whr_series_add_row(series);
    row[0] = whr_seconds(time - follower->origin);
    for (size_t i = 1; i < series->column_count; i++)
        row[i] = values[follower->signals[i]].value;
    return true;
}

static bool take_history(const struct whr_calc_options *options, struct whr_store *store,
                         const struct whr_run *run, const struct whr_trial_result *result,
                         struct whr_series **history, struct whr_error *error)
{
    struct follower follower;
    struct whr_column columns[MAX_HISTORY_COLUMNS] = {{"time", WHR_DURATION}};
    size_t count = 1;
    const json_t *channels = json_object_get(result->summary, "channels");
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(options->calculator, &cursor));) {
        char name[WHR_NAME_SIZE];
        if (!measured_as(parameter, name) || is_redundant(result->summary, name) ||
            whr_calc_options_overrides(options, &(struct whr_binding){parameter}) ||
            isnan(whr_json_get(json_object_get(channels, name), "mean", WHR_DIMENSIONLESS)))
            continue;
        for (size_t i = 0; i < run->signal_count && count < MAX_HISTORY_COLUMNS; i++) {
            if (strcmp(run->signals[i].name, name) != 0)
                continue;
            whr_text_copy(columns[count].name, WHR_NAME_SIZE, parameter->name);
            columns[count].dimension = parameter->dimension;
            follower.signals[count++] = i;
        }
    }
    *history = follower.series = whr_series_new("history", WHR_VIEW_LINES, columns, count);
    if (!whr_store_frames(store, run, result->start, result->end, follow_frame, &follower, error))
        return false;
    return follower.series->row_count > 0 ||
           whr_fail(error, "empty", "it has no moment at which all inlet conditions are known");
}

/* A cycle is often a what-if for a water rig's heat, so it does not take the rig's fluid. */
static void mention_other_fluid(const struct whr_calc_options *options,
                                const struct whr_case *input, const json_t *summary)
{
    struct whr_binding binding;
    const char *name = json_string_value(json_object_get(summary, "fluid"));
    const struct whr_fluid *own = name ? whr_fluid_find(name, NULL) : NULL;
    if (own && !own->liquid && own != &whr_water && options->calculator->is_model &&
        whr_calculator_bind(options->calculator, "fluid", &binding, NULL) &&
        !whr_case_given(input, "fluid") && !whr_calc_options_overrides(options, &binding) &&
        strcmp(whr_case_text(input, "fluid"), own->name) != 0)
        whr_log(WHR_LOG_WARNING,
                "the trial's fluid is %s, but this model takes its default, %s; add --set fluid=%s "
                "to model the rig's own",
                own->name, whr_case_text(input, "fluid"), own->name);
}

static bool take_rig(const struct whr_calc_options *options, const char *text,
                     struct whr_case *input, struct whr_error *error)
{
    struct whr_settings *settings = whr_settings_parse(text, "its rig file");
    bool done = whr_case_read_settings(input, options->calculator, settings, error);
    whr_settings_free(settings);
    return done;
}

bool whr_trial_case(const struct whr_calc_options *options, int64_t id, struct whr_case *input,
                    json_t *row, struct whr_series **history, struct whr_error *error)
{
    const char *path = whr_database_or_default(options->database);
    struct whr_store *store = whr_store_open(path, WHR_STORE_READ, error);
    struct whr_trial *trial = store ? whr_store_trial(store, id, error) : NULL;
    struct whr_trial_result *result = trial ? whr_store_result(store, id, 0, error) : NULL;
    struct whr_run *run = result ? whr_store_run(store, trial->run, error) : NULL;
    bool done =
        run &&
        (options->base || take_rig(options, result->rig ? result->rig : run->rig, input, error)) &&
        take_summary(options->calculator, result->summary, input, error) &&
        (!history || take_history(options, store, run, result, history, error));
    if (done)
        mention_other_fluid(options, input, result->summary);
    if (done)
        json_object_update_new(
            row, json_pack("{s:I, s:b}", "trial", (json_int_t)id, "simulated", run->simulated));
    else if (run)
        whr_error_prefix(error, "trial %lld", (long long)id);
    whr_run_free(run);
    whr_trial_result_free(result);
    whr_trial_free(trial);
    whr_store_close(store);
    return done;
}
