/* whr balance, props, thermocouple and model: runs a calculator's cases on every core. */
#include <math.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/calc/output.h"
#include "cli/calc/plant.h"
#include "cli/command.h"
#include "cli/progress.h"
#include "common/memory.h"
#include "rig/calculators.h"

#define MAX_WORKERS 16
#define BATCH_SIZE 256

struct job;

/* Each takes every nth case of a batch, so that warm starts are the same from run to run. */
struct worker {
    struct job *job;
    size_t first;
    void *workspace;
    pthread_t thread;
    bool started;
};

struct job {
    const struct whr_calc_options *options;
    struct whr_progress progress;
    size_t total; /* 0 if unknown */
    atomic_size_t done;
    size_t worker_count;
    struct worker workers[MAX_WORKERS];
    size_t count;
    struct whr_task tasks[BATCH_SIZE];
    struct whr_result *results[BATCH_SIZE];
};

static void drop_workspace(struct worker *worker)
{
    if (worker->workspace)
        worker->job->options->calculator->free_workspace(worker->workspace);
    worker->workspace = NULL;
}

static void *work(void *context)
{
    struct worker *worker = context;
    struct job *job = worker->job;
    char detail[WHR_NAME_SIZE];
    whr_wanted_detail(job->options, detail);
    for (size_t i = worker->first; i < job->count; i += job->worker_count) {
        struct whr_task *task = &job->tasks[i];
        if (task->starts_file && job->options->calculator->sequential)
            drop_workspace(worker);
        if (*detail)
            whr_case_want_detail(task->input, detail);
        job->results[i] =
            task->error.code[0] ? NULL : whr_calculate(task->input, &worker->workspace);
        whr_calc_fill_row(job->options, task, job->results[i]);
        size_t done = ++job->done;
        if (worker->first == 0)
            whr_progress_show(&job->progress, job->total ? (double)done / (double)job->total : NAN);
    }
    return NULL;
}

static void run_batch(struct job *job)
{
    for (size_t i = 1; i < job->worker_count; i++) {
        struct worker *worker = &job->workers[i];
        worker->started =
            i < job->count && pthread_create(&worker->thread, NULL, work, worker) == 0;
    }
    for (size_t i = 0; i < job->worker_count; i++) {
        if (job->workers[i].started)
            pthread_join(job->workers[i].thread, NULL);
        else
            work(&job->workers[i]);
    }
}

static size_t count_workers(const struct whr_calculator *calculator)
{
    cpu_set_t cores;
    if (calculator->sequential || sched_getaffinity(0, sizeof cores, &cores) != 0)
        return 1;
    return CPU_COUNT(&cores) < MAX_WORKERS ? (size_t)CPU_COUNT(&cores) : MAX_WORKERS;
}

static void run_cases(struct job *job, struct whr_cases *cases, struct whr_calc_output *output)
{
    job->worker_count = count_workers(job->options->calculator);
    for (size_t i = 0; i < job->worker_count; i++)
        job->workers[i] = (struct worker){job, i};
    /* A detail may be large. */
    size_t batch_size = job->options->detail ? MAX_WORKERS : BATCH_SIZE;
    do {
        for (job->count = 0;
             job->count < batch_size && whr_cases_next(cases, &job->tasks[job->count]);)
            job->count++;
        output->several |= job->count > 1;
        run_batch(job);
        for (size_t i = 0; i < job->count; i++) {
            if (job->tasks[i].error.code[0] || job->options->format == WHR_AS_JSON)
                whr_progress_clear(&job->progress);
            whr_calc_output_add(output, &job->tasks[i], job->results[i]);
            whr_task_free(&job->tasks[i]);
            whr_result_free(job->results[i]);
        }
    } while (job->count == batch_size && !ferror(stdout));
    whr_progress_clear(&job->progress);
    for (size_t i = 0; i < job->worker_count; i++)
        drop_workspace(&job->workers[i]);
}

static bool check_size(const struct whr_calc_options *options, size_t total,
                       struct whr_error *error)
{
    if (options->sweep_count > 0 && total > WHR_MAX_SWEPT_CASES)
        return whr_fail(error, "too_large", "that makes %zu cases, and the limit is %d", total,
                        WHR_MAX_SWEPT_CASES);
    char detail[WHR_NAME_SIZE];
    whr_wanted_detail(options, detail);
    if (options->svg && total != (*detail ? 1 : options->grid_size))
        return whr_fail(error, "usage", "--svg draws one case, or one --sweep of it");
    return true;
}

/* An --svg left without its name takes the next word, which may be a file of cases. */
static bool check_drawing(const char *path, struct whr_error *error)
{
    const char *ending = path ? strrchr(path, '.') : NULL;
    struct stat status;
    if (!path || (ending && strcasecmp(ending, ".svg") == 0) || stat(path, &status) != 0 ||
        !S_ISREG(status.st_mode) || status.st_size == 0)
        return true;
    return whr_fail(error, "usage", "--svg would overwrite %s; give a name that ends in .svg",
                    path);
}

static int run_options(const struct whr_calc_options *options)
{
    struct whr_calc_output output = {options, whr_listing_new(options->format)};
    if (options->format == WHR_FOR_PEOPLE)
        whr_listing_declare(output.listing, "#", WHR_DIMENSIONLESS, WHR_ROLE_LABEL);
    struct whr_error error;
    struct whr_cases *cases =
        whr_cases_open(options, options->detail ? NULL : output.listing, &error);
    struct job *job = whr_alloc(1, sizeof *job);
    job->options = options;
    job->progress = whr_progress_start(options->calculator->name);
    if (cases && (job->progress.wanted || options->sweep_count > 0 || options->svg))
        job->total = whr_cases_count(cases);
    int status;
    if (cases && check_size(options, job->total, &error)) {
        whr_calc_output_start(&output);
        run_cases(job, cases, &output);
        status = whr_calc_output_finish(&output);
    } else {
        output.listing->format = WHR_FOR_PEOPLE; /* so that it prints nothing */
        whr_listing_finish(output.listing);
        status = cases ? whr_usage_error("%s", error.message) : whr_report_failure(&error);
    }
    if (cases)
        whr_cases_close(cases);
    free(job);
    return status;
}

static int run_calculator(int argc, char **argv)
{
    const struct whr_calculator *calculator = whr_calculator_find(argv[0]);
    if (!calculator) {
        struct whr_nearest nearest = {argv[0]};
        for (size_t i = 0; whr_calculators[i]; i++)
            whr_nearest_offer(&nearest, whr_calculators[i]->name);
        if (nearest.best)
            return whr_usage_error("there is no model '%s'; did you mean '%s'?", argv[0],
                                   nearest.best);
        return whr_usage_error("there is no model '%s'", argv[0]);
    }
    struct whr_calc_options options;
    struct whr_error error;
    struct whr_calc_plant plant = {0};
    if (strcmp(calculator->name, "balance") == 0 &&
        !whr_calc_plant_find(&plant, argc, argv, &error))
        return whr_report_failure(&error);
    calculator = plant.calculator ? plant.calculator : calculator;
    int status = WHR_EXIT_DONE;
    if (!whr_calc_options_parse(&options, calculator, argc, argv, &error) ||
        !check_drawing(options.svg, &error))
        status = whr_report_options(&error);
    else if (options.help)
        whr_print_calculator_help(calculator, options.format == WHR_AS_JSON);
    else
        status = run_options(&options);
    whr_calc_options_free(&options);
    whr_calc_plant_free(&plant);
    return status;
}

static int run_model(int argc, char **argv)
{
    if (argc == 1 || strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        whr_print_models(stdout);
        return WHR_EXIT_DONE;
    }
    if (argv[1][0] == '-')
        return whr_usage_error("name the model before %s", argv[1]);
    return run_calculator(argc - 1, argv + 1);
}

const struct whr_command whr_command_balance = {"balance", "the heat balance of measured points",
                                                NULL, run_calculator};
const struct whr_command whr_command_props = {
    "props", "properties of water, working fluids and exhaust", NULL, run_calculator};
const struct whr_command whr_command_thermocouple = {
    "thermocouple", "a thermocouple's temperature from its voltage", NULL, run_calculator};
const struct whr_command whr_command_model = {"model", "exchanger, cycle and filter models", NULL,
                                              run_model};
