/* whr fit: gathers trials from tables and the database, and fits the exchanger's model to them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/assumptions.h"
#include "analysis/balance/balance.h"
#include "analysis/dpfhx/case.h"
#include "cli/calc/cases.h"
#include "cli/command.h"
#include "cli/fit/report.h"
#include "cli/progress.h"
#include "common/memory.h"
#include "common/text.h"

#define HEATS_AGREE 0.02

static const char usage[] =
    "usage: whr fit TABLE... | --trial TRIALS [--where NAME=VALUE] [--tag TAG] [--db FILE]\n"
    "           [--fit NAME,NAME...] [--base RIG.ini] [--set name=value]... [--json | --csv]\n\n"
    "Fits parameters of `whr model dpfhx` to measured trials by least squares. A table has a\n"
    "trial a row, with the columns of `whr balance`; q_ex and q_wf may stand for the outlets.\n\n"
    "  --fit NAMES       by default h_gas_multiplier,shell_loss; the others are\n"
    "                    h_shell_multiplier, r_contact, h_gas, h_shell, k_solid and k_tube\n"
    "  --base RIG.ini    describes the exchanger; a stored trial brings its own rig file\n"
    "  --set name=value  any parameter of `whr model dpfhx`, such as core=none for bare tubes\n"
    "  --json            everything; --csv gives the residuals alone\n"
    "  --map, --decimal, --sheet, --encoding and so on, as for the calculators\n";

static const struct whr_parameter trial_parameters[] = {
    {"t_ex_out", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX},
    {"t_wf_out", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX},
    {"p_wf_out", WHR_PRESSURE, NULL, 1e3, 1e8},
    {"meter_at", WHR_DIMENSIONLESS, "inlet", .choices = "inlet|outlet"},
    {"q_ex", WHR_POWER},
    {"q_wf", WHR_POWER},
    {NULL},
};

/* It only reads cases, and is never run. */
static const struct whr_calculator trial_reader = {
    .name = "dpfhx-fit",
    .parameters = {trial_parameters, whr_dpfhx_exhaust_parameters, whr_dpfhx_shell_parameters,
                   whr_dpfhx_core_parameters, whr_dpfhx_storage_parameters},
    .outputs = (const struct whr_output[]){{NULL}},
};

struct job {
    struct whr_fitting fit;
    char names[WHR_FIT_MAX_PARAMETERS][WHR_NAME_SIZE];
    struct whr_task tasks[WHR_FIT_MAX_TRIALS];
    struct whr_fit_trial trials[WHR_FIT_MAX_TRIALS];
    int64_t stored[WHR_FIT_MAX_TRIALS]; /* its number in the database, or 0 */
    struct whr_warnings warnings;
    bool simulated;
};

static bool choose_parameter(struct job *job, const char *word, struct whr_error *error)
{
    if (whr_choice_parse(WHR_FIT_NAMES, word, error) < 0)
        return false;
    char name[WHR_NAME_SIZE];
    whr_name_canonical(word, name);
    for (size_t i = 0; i < job->fit.parameter_count; i++)
        if (strcmp(job->names[i], name) == 0)
            return true;
    size_t next = job->fit.parameter_count++;
    job->fit.names[next] = memcpy(job->names[next], name, sizeof name);
    return true;
}

static bool choose_parameters(struct job *job, const char *list, struct whr_error *error)
{
    char *copy = whr_strdup(list), *rest = NULL;
    bool good = true;
    for (char *word = strtok_r(copy, ", ", &rest); good && word; word = strtok_r(NULL, ", ", &rest))
        good = choose_parameter(job, word, error);
    free(copy);
    if (!good)
        whr_error_prefix(error, "--fit");
    return good;
}

/* Takes out each --fit, and leaves the rest for the calculators' reader of arguments. */
static bool take_fit_options(struct job *job, int *argc, char **argv, struct whr_error *error)
{
    int kept = 1;
    for (int i = 1; i < *argc; i++) {
        const char *list = strncmp(argv[i], "--fit=", 6) == 0 ? argv[i] + 6 : NULL;
        if (strcmp(argv[i], "--fit") == 0 && !(list = argv[++i]))
            return whr_fail(error, "usage", "--fit needs the names of parameters");
        if (!list)
            argv[kept++] = argv[i];
        else if (!choose_parameters(job, list, error))
            return false;
    }
    argv[ *argc = kept] = NULL;
    return job->fit.parameter_count > 0 ||
           choose_parameters(job, "h_gas_multiplier,shell_loss", error);
}

/* An INI file holds no trial, so among the files it can only mean --base. */
static bool check_options(struct whr_calc_options *options, struct whr_error *error)
{
    size_t kept = 0;
    for (size_t i = 0; i < options->file_count; i++) {
        const char *extension = strrchr(options->files[i], '.');
        if (!extension || strcasecmp(extension, ".ini") != 0)
            options->files[kept++] = options->files[i];
        else if (options->base)
            return whr_fail(error, "usage", "give one INI file to describe the exchanger");
        else
            options->base = options->files[i];
    }
    options->file_count = kept;
    if (options->sweep_count > 0 || options->svg || options->detail)
        return whr_fail(error, "usage", "a fit takes no --sweep, --svg or --detail");
    return kept + options->trial_count > 0 ||
           whr_fail(error, "usage", "name a table of trials, or stored ones with --trial");
}

/* From the outlet temperatures, as `whr balance` gives them. */
static bool balance_heats(const struct whr_case *input, double heats[WHR_FIT_HEAT_COUNT],
                          struct whr_warnings *warnings, struct whr_error *error)
{
    struct whr_dpfhx_design design;
    struct whr_dpfhx_streams streams;
    if (isnan(whr_case_number(input, "t_ex_in") + whr_case_number(input, "t_wf_in")))
        return whr_fail(error, "missing", "t_ex_in or t_wf_in is missing");
    if (!whr_dpfhx_read_case(input, &design, &streams, error))
        return false;
    if (!whr_case_given(input, "shell") && isnan(streams.m_wf) && whr_case_given(input, "t_wf_out"))
        return whr_fail(error, "missing",
                        "m_wf is missing; give it, or set shell=uniform for a boiling shell");
    double p_wf_out = whr_case_number(input, "p_wf_out");
    const struct {
        enum whr_balance_input input;
        double value;
    } readings[] = {
        {WHR_IN_T_EX_IN, streams.t_ex_in},
        {WHR_IN_T_EX_OUT, whr_case_number(input, "t_ex_out")},
        {WHR_IN_T_WF_IN, streams.t_wf_in},
        {WHR_IN_T_WF_OUT, whr_case_number(input, "t_wf_out")},
        {WHR_IN_P_WF_IN, streams.p_wf_in},
        {WHR_IN_P_WF_OUT, isnan(p_wf_out) ? streams.p_wf_in : p_wf_out},
        {WHR_IN_M_EX, streams.m_ex},
        {WHR_IN_AFR, streams.afr},
        {WHR_IN_M_WF, streams.m_wf},
    };
    struct whr_balance balance;
    whr_balance_start(&balance, &(struct whr_balance_setup){streams.fluid, streams.fuel});
    for (size_t i = 0; i < WHR_COUNT(readings); i++)
        if (!isnan(readings[i].value))
            whr_balance_set(&balance, readings[i].input, readings[i].value);
    if (!whr_balance_compute(&balance, warnings, error))
        return false;
    heats[WHR_FIT_Q_EX] = balance.out[WHR_OUT_Q_EX];
    heats[WHR_FIT_Q_WF] = balance.out[WHR_OUT_Q_WF];
    return true;
}

/* The model takes a volume flow at its inlet, so one from the outlet is made a mass here. */
static bool weigh_outlet_flow(struct whr_case *input, struct whr_error *error)
{
    if (whr_case_choice(input, "meter_at") == 0 || whr_case_given(input, "m_wf") ||
        !whr_case_given(input, "v_wf"))
        return true;
    if (!whr_case_given(input, "t_wf_out"))
        return whr_fail(error, "missing", "t_wf_out is missing; a meter at the outlet needs it");
    struct whr_dpfhx_design design;
    struct whr_dpfhx_streams streams;
    return whr_dpfhx_read_case(input, &design, &streams, error) &&
           whr_dpfhx_flow_by_volume(&streams, whr_case_number(input, "v_wf"),
                                    whr_case_number(input, "t_wf_out"), error) &&
           whr_case_set_number(input, "m_wf", streams.m_wf, error);
}

static bool measure(struct job *job, struct whr_fit_trial *trial, struct whr_error *error)
{
    static const char *const names[WHR_FIT_HEAT_COUNT] = {"q_ex", "q_wf"};
    struct whr_warnings found = {0};
    if (!whr_geometry_is_stated(&trial_reader, trial->input))
        whr_warn(&job->warnings, "default_geometry",
                 "nothing gives the size of the exchanger of %s, so this fits the default one of "
                 "Sprouse (2016); describe yours in [exchanger], or with --set",
                 trial->name);
    if (!weigh_outlet_flow(trial->input, error) ||
        !balance_heats(trial->input, trial->measured, &found, error))
        return false;
    if (whr_warned(&found, "second_law"))
        whr_warn(&job->warnings, "second_law",
                 "%s has impossible temperatures, which will pull the fit; check or remove it",
                 trial->name);
    for (int heat = 0; heat < WHR_FIT_HEAT_COUNT; heat++) {
        double given = whr_case_number(trial->input, names[heat]), *watts = &trial->measured[heat];
        if (fabs(given - *watts) > HEATS_AGREE * fabs(*watts))
            whr_warn(&job->warnings, "heats_disagree",
                     "%s gives %s as %.5g W, which is used, but its temperatures give %.5g W",
                     trial->name, names[heat], given, *watts);
        *watts = isnan(given) ? *watts : given;
        if (*watts == 0 || isnan(*watts)) {
            *watts = NAN; /* nothing has a relative error from zero */
            whr_warn(&job->warnings, "heat_unknown",
                     "%s of %s is %s; every such heat rate is left out of the fit", names[heat],
                     trial->name,
                     heat == WHR_FIT_Q_WF && whr_warned(&found, "boiling") ? "unknown near boiling"
                                                                           : "zero or unknown");
        }
    }
    return true;
}

static const char *name_of(const struct whr_task *task)
{
    const char *key;
    json_t *cell;
    json_object_foreach (task->row, key, cell) {
        if (strcasecmp(key, "trial") != 0)
            continue;
        if (json_is_integer(cell)) {
            cell = json_sprintf("trial %lld", (long long)json_integer_value(cell));
            json_object_set_new(task->row, key, cell);
        }
        if (json_string_length(cell) > 0)
            return json_string_value(cell);
    }
    return task->where;
}

static bool gather(struct job *job, const struct whr_calc_options *options, struct whr_error *error)
{
    struct whr_cases *cases = whr_cases_open(options, NULL, error);
    if (!cases)
        return false;
    bool good = true;
    for (struct whr_task task; good && whr_cases_next(cases, &task);) {
        size_t index = job->fit.trial_count;
        if (index == WHR_FIT_MAX_TRIALS) {
            whr_task_free(&task);
            good =
                whr_fail(error, "too_large", "a fit takes at most %d trials", WHR_FIT_MAX_TRIALS);
            break;
        }
        job->tasks[job->fit.trial_count++] = task;
        if (json_is_boolean(json_object_get(task.row, "simulated")) && options->trial_count > 0)
            job->stored[index] = json_integer_value(json_object_get(task.row, "trial"));
        job->trials[index] = (struct whr_fit_trial){task.input, name_of(&task)};
        job->simulated |= json_is_true(json_object_get(task.row, "simulated"));
        *error = task.error;
        good = !task.error.code[0] && measure(job, &job->trials[index], error);
        if (!good && !task.error.code[0])
            whr_error_prefix(error, "%s", task.where);
    }
    whr_cases_close(cases);
    return good;
}

static void show_progress(void *progress, double fraction)
{
    whr_progress_show(progress, fraction);
}

static int fit_and_print(struct job *job, const struct whr_calc_options *options)
{
    struct whr_error error;
    struct whr_progress progress = whr_progress_start("fit");
    job->fit.trials = job->trials;
    job->fit.progress = show_progress;
    job->fit.context = &progress;
    bool done = gather(job, options, &error) && whr_dpfhx_fit(&job->fit, &job->warnings, &error);
    whr_progress_clear(&progress);
    struct whr_fit_sensor_errors sensors;
    if (!done || !whr_fit_sensor_errors(&job->fit, job->stored, options->database, &sensors,
                                        &job->warnings, &error))
        return whr_report_failure(&error);
    whr_fit_print(&job->fit, &sensors, &job->warnings, job->simulated, options->format);
    return WHR_EXIT_DONE;
}

static int run(int argc, char **argv)
{
    struct job *job = whr_alloc(1, sizeof *job);
    struct whr_calc_options options = {0};
    struct whr_error error;
    int status = take_fit_options(job, &argc, argv, &error) &&
                         whr_calc_options_parse(&options, &trial_reader, argc, argv, &error) &&
                         check_options(&options, &error)
                     ? fit_and_print(job, &options)
                     : whr_report_options(&error);
    for (size_t i = 0; i < job->fit.trial_count; i++)
        whr_task_free(&job->tasks[i]);
    whr_calc_options_free(&options);
    free(job);
    return status;
}

const struct whr_command whr_command_fit = {"fit", "fit the exchanger's model to measured trials",
                                            usage, run};
