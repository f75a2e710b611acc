/* whr reanalyse */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/archive.h"
#include "cli/choice.h"
#include "cli/client.h"
#include "cli/command.h"
#include "cli/read_database.h"
#include "cli/show.h"
#include "common/json.h"
#include "common/text.h"
#include "rig/check.h"

#define MOST_CHANGES 60 /* that are listed whole */

static const char usage[] =
    "usage: whr reanalyse TRIAL... | --all [OPTION]...\n"
    "\n"
    "Computes trials again from their raw readings and shows what changed. A result that differs\n"
    "becomes the trial's summary; the earlier one is kept.\n"
    "\n"
    "  --set NAME=VALUE         correct a typed-in value: --set afr=65\n"
    "  --set SECTION.KEY=VALUE  correct a key of the rig file: --set balance.fuel=C2H5OH\n"
    "                           or replace a failed sensor: --set channel.afr.value=65\n"
    "  --swap NAME,NAME         exchange two sensors that were in each other's places\n"
    "  --rig FILE               use this rig file ('whr trial show ID --rig' prints the trial's)\n"
    "  --from TIME, --to TIME   move the ends of one trial; UTC unless they have a zone\n"
    "  --dry-run                store nothing\n"
    "  --db FILE                " WHR_DATABASE_HELP "\n"
    "  --url URL                ask this daemon instead\n"
    "  --json                   print an array with an object a trial\n\n" WHR_CHOICE_HELP;

struct job {
    struct whr_client_options client;
    const char *database;
    bool all;
    struct whr_chooser chooser;
    json_t *request;
    json_t *ids;
    int status;
};

/* In a long list, as a plant gives, these only follow from the others. */
static bool is_lesser(const char *key)
{
    return strstr(key, "_u95") || strstr(key, "_reconciled") || strstr(key, "exergy") ||
           strncmp(key, "h_", 2) == 0 || strncmp(key, "s_", 2) == 0;
}

static void print_changes(const json_t *reply)
{
    const json_t *changes = json_object_get(reply, "changes");
    printf("Trial %lld: %s%s: %s; %s\n", json_integer_value(json_object_get(reply, "id")),
           whr_show_text(reply, "name"),
           json_is_true(json_object_get(reply, "simulated")) ? " (simulated)" : "",
           json_array_size(changes) ? "changed" : "no change in the results",
           json_is_true(json_object_get(reply, "saved")) ? "stored beside the earlier result"
                                                         : "nothing stored");
    const json_t *edits = json_object_get(reply, "edits");
    for (size_t i = 0; i < json_array_size(edits); i++)
        printf("  rig file: %s\n", json_string_value(json_array_get(edits, i)));
    const json_t *warnings = json_object_get(reply, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        printf("  warning: %s\n", whr_show_text(json_array_get(warnings, i), "message"));
    size_t lesser = 0;
    for (size_t i = 0; i < json_array_size(changes); i++)
        lesser += is_lesser(whr_show_text(json_array_get(changes, i), "key"));
    bool brief = json_array_size(changes) > MOST_CHANGES && lesser < json_array_size(changes);
    for (size_t i = 0; i < json_array_size(changes); i++) {
        const json_t *change = json_array_get(changes, i);
        if (brief && is_lesser(whr_show_text(change, "key")))
            continue;
        const json_t *before = json_object_get(change, "before");
        const json_t *after = json_object_get(change, "after");
        printf("  %-28s %12s -> %12s", whr_show_text(change, "key"), whr_show_number(before),
               whr_show_number(after));
        if (json_number_value(before) != 0 && json_is_number(after))
            printf("  %+.3g %%", 100 * (json_number_value(after) / json_number_value(before) - 1));
        putchar('\n');
    }
    if (brief && lesser)
        printf("  and %zu intervals and lesser results, which --json lists\n", lesser);
}

static int read_rig(struct job *job, const char *path)
{
    struct whr_error error;
    struct whr_settings *settings = whr_settings_load(path, &error);
    if (!settings)
        return whr_report_failure(&error);
    struct whr_rig *rig = whr_check_rig(settings);
    if (!rig)
        return WHR_EXIT_FAILED;
    json_object_set_new(job->request, "rig", whr_json_text(whr_settings_text(settings)));
    whr_rig_free(rig);
    return WHR_EXIT_DONE;
}

static int read_swap(struct job *job, char *names)
{
    char *comma = strchr(names, ',');
    if (!comma || strchr(comma + 1, ','))
        return whr_usage_error("write --swap NAME,NAME, such as t_wf_in,t_wf_out");
    *comma = '\0';
    if (!json_object_get(job->request, "swap"))
        json_object_set_new(job->request, "swap", json_array());
    json_array_append_new(
        json_object_get(job->request, "swap"),
        json_pack("[oo]", whr_json_text(whr_trim(names)), whr_json_text(whr_trim(comma + 1))));
    return WHR_EXIT_DONE;
}

static int read_option(struct job *job, int code)
{
    if (whr_chooser_take(&job->chooser, code, optarg))
        return WHR_EXIT_DONE;
    switch (code) {
    case 'w':
        return read_swap(job, optarg);
    case 's':
        return whr_client_assign(json_object_get(job->request, "set"), optarg) ? WHR_EXIT_DONE
                                                                               : WHR_EXIT_USAGE;
    case 'c':
        return read_rig(job, optarg);
    case 'f':
    case 't':
        json_object_set_new(job->request, code == 'f' ? "from" : "to", whr_json_text(optarg));
        return WHR_EXIT_DONE;
    case 'n':
        json_object_set_new(job->request, "dry_run", json_true());
        return WHR_EXIT_DONE;
    case 'd':
        job->database = optarg;
        return WHR_EXIT_DONE;
    case 'a':
        job->all = true;
        return WHR_EXIT_DONE;
    default:
        return whr_usage_error("that is not an option of whr reanalyse");
    }
}

/* A correction is for the data, so it reaches excluded trials too. */
static int list_chosen(struct job *job)
{
    struct whr_error error;
    struct whr_trial_choice choice = whr_chooser_choice(&job->chooser);
    choice.with_excluded = true;
    json_t *trials = whr_choose(job->database, job->client.url, &choice, &error);
    if (!trials)
        return whr_report_choice(&error);
    for (size_t i = 0; i < json_array_size(trials); i++) {
        const json_t *trial = json_array_get(trials, i);
        if (json_is_number(json_object_get(trial, "end")) || json_array_size(trials) == 1)
            json_array_append(job->ids, json_object_get(trial, "id"));
    }
    json_decref(trials);
    if ((json_object_get(job->request, "from") || json_object_get(job->request, "to")) &&
        json_array_size(job->ids) != 1)
        return whr_usage_error("--from and --to go with one trial");
    return WHR_EXIT_DONE;
}

static int read_arguments(struct job *job, int argc, char **argv)
{
    static const struct option known[] = {
        {"set", required_argument, NULL, 's'},
        {"rig", required_argument, NULL, 'c'},
        {"from", required_argument, NULL, 'f'},
        {"to", required_argument, NULL, 't'},
        {"dry-run", no_argument, NULL, 'n'},
        {"db", required_argument, NULL, 'd'},
        {"all", no_argument, NULL, 'a'},
        {"swap", required_argument, NULL, 'w'},
        WHR_CHOICE_OPTIONS,
        {NULL},
    };
    for (int code; (code = getopt_long(argc, argv, "c:", known, NULL)) != -1;) {
        int status = read_option(job, code);
        if (status != WHR_EXIT_DONE)
            return status;
    }
    if (!job->database && !job->client.url)
        job->database = whr_database_or_default(NULL);
    if (job->all ? optind < argc : optind == argc && !whr_chooser_is_used(&job->chooser))
        return whr_usage_error("give the numbers of trials, or --all");
    for (int i = optind; i < argc; i++) {
        char *end;
        long long id = strtoll(argv[i], &end, 10);
        whr_chooser_take(&job->chooser, WHR_OPTION_TRIAL, argv[i]);
        if (id > 0 && !*end)
            json_array_append_new(job->ids, json_integer(id));
    }
    /* With plain numbers, one that is absent does not keep the others from being done. */
    bool plain = !job->all && !job->chooser.where.length && !job->chooser.tags.length &&
                 json_array_size(job->ids) == (size_t)(argc - optind) &&
                 !json_object_get(job->request, "swap") && !json_object_get(job->request, "from") &&
                 !json_object_get(job->request, "to");
    if (plain)
        return WHR_EXIT_DONE;
    json_array_clear(job->ids);
    return list_chosen(job);
}

static void print_outcome(void *context, size_t index, json_t *reply, const struct whr_error *cause)
{
    struct job *job = context;
    if (!reply) {
        json_int_t id = json_integer_value(json_array_get(job->ids, index));
        struct whr_error error = *cause;
        whr_error_prefix(&error, "trial %lld", id);
        job->status = whr_report_failure(&error);
        reply = json_pack("{sI so}", "id", id, "error", whr_json_error(&error));
    } else if (!job->client.json) {
        print_changes(reply);
    }
    if (job->client.json)
        whr_print_item(reply, index);
    fflush(stdout);
    json_decref(reply);
}

static int reanalyse_each(struct job *job)
{
    static const struct whr_archive_route route = {"POST", "/reanalyse", whr_archive_reanalyse};
    job->status = WHR_EXIT_DONE;
    whr_archive_run(job->database, job->client.url,
                    &(struct whr_archive_job){&route, job->ids, job->request, print_outcome, job,
                                              "reanalysing"});
    if (job->client.json)
        whr_print_items_end(json_array_size(job->ids));
    return job->status;
}

static int run(int argc, char **argv)
{
    struct job job = {0};
    if (!whr_client_options(&argc, argv, &job.client))
        return WHR_EXIT_USAGE;
    job.request = json_pack("{s{}}", "set");
    job.ids = json_array();
    int status = read_arguments(&job, argc, argv);
    if (status == WHR_EXIT_DONE)
        status = reanalyse_each(&job);
    json_decref(job.request);
    json_decref(job.ids);
    whr_chooser_free(&job.chooser);
    return status;
}

const struct whr_command whr_command_reanalyse = {
    "reanalyse", "compute trials again with a corrected calibration, fuel or window", usage, run};
