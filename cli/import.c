/* whr import: logged files into the database, as runs with a trial for each steady window. */
#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/choice.h"
#include "cli/command.h"
#include "cli/import_run.h"
#include "cli/listing.h"
#include "cli/progress.h"
#include "cli/read_files.h"
#include "cli/show.h"
#include "common/json.h"
#include "common/memory.h"
#include "store/export/quantity.h"

#define DEFAULT_SHORTEST (60 * WHR_SECOND)

struct import {
    struct whr_batch batch;
    struct whr_destination database;
    struct whr_mapping_options mapping;
    struct whr_trial_rules rules;
    bool as_json, print_rig;
    json_t *known; /* ids of the runs that hold these readings already */
    json_t *seen;  /* fingerprints */
};

static bool take_option(struct import *import, int option, char **argv, struct whr_error *error)
{
    double seconds;
    switch (option) {
    case 'd':
        import->database.path = optarg;
        return true;
    case 'c':
        import->mapping.rig_path = optarg;
        return true;
    case 'n':
    case 'o':
        *(option == 'n' ? &import->rules.name : &import->rules.operator_name) = optarg;
        return true;
    case 't':
        return json_array_append_new(import->rules.tags, whr_json_text(optarg)) == 0;
    case WHR_OPTION_FACTOR:
        return whr_add_factor(&import->rules.factors, optarg, error);
    case 'm':
        if (!whr_quantity_parse(optarg, WHR_DURATION, NULL, &seconds, error) ||
            !whr_range_check(seconds, WHR_DURATION, 0, 1e7, false, error)) {
            whr_error_prefix(error, "--min-duration");
            return false;
        }
        import->rules.shortest = whr_from_seconds(seconds);
        return true;
    case 'w':
        return import->rules.whole = true;
    case 's':
        return import->mapping.simulated = true;
    case 'p':
        return import->print_rig = true;
    case 'j':
        return import->as_json = true;
    default:
        return whr_take_file_option(&import->batch, option, argv, error);
    }
}

static bool same_channels(const struct whr_recording *a, const struct whr_recording *b)
{
    for (size_t i = 0; a->channel_count == b->channel_count && i < a->channel_count; i++)
        if (strcmp(a->channels[i].name, b->channels[i].name) != 0)
            return false;
    return a->channel_count == b->channel_count;
}

/* Files with the same channels are so many runs of one rig, unless the user joins them. */
static bool are_separate_runs(const struct import *import)
{
    const struct whr_batch *batch = &import->batch;
    whr_time first, last, other_first, other_last;
    size_t cursors[2] = {0};
    bool mapped = import->mapping.rig_path || whr_batch_next(batch, WHR_OPTION_MAP, &cursors[0]);
    if (whr_batch_next(batch, WHR_OPTION_ALIGN, &cursors[1]) ||
        !whr_file_span(&batch->files[0], &first, &last, NULL))
        return false;
    for (size_t i = 1; i < batch->count; i++) {
        const struct whr_placed_file *file = &batch->files[i];
        bool at_once = whr_file_span(file, &other_first, &other_last, NULL) && first < other_last &&
                       other_first < last;
        if (!same_channels(batch->files[0].recording, file->recording) ||
            (mapped && (at_once || file->has_offset)))
            return false;
    }
    return true;
}

static bool is_known(struct import *import, const struct whr_mapping *mapping)
{
    char fingerprint[WHR_FINGERPRINT_SIZE];
    whr_import_fingerprint(mapping, &import->rules, fingerprint);
    const struct whr_destination *database = &import->database;
    struct whr_store *reader =
        database->staged ? whr_store_open(database->path, WHR_STORE_READ, NULL) : NULL;
    struct whr_store *store = database->staged ? reader : database->store;
    bool again = json_object_get(import->seen, fingerprint) != NULL;
    struct whr_run *run = store && !again ? whr_store_run_with(store, fingerprint, NULL) : NULL;
    bool known = run || again;
    if (run)
        json_array_append_new(import->known, json_integer(run->id));
    json_object_set_new(import->seen, fingerprint, json_true());
    whr_run_free(run);
    whr_store_close(reader);
    return known;
}

static bool put_run(struct import *import, struct whr_placed_file *files, size_t count,
                    struct whr_error *error)
{
    struct whr_mapping *mapping =
        whr_batch_place(&import->batch, files, count, error)
            ? whr_mapping_new(&import->batch, files, count, &import->mapping, error)
            : NULL;
    bool done = mapping != NULL;
    if (done && import->print_rig) {
        fputs(whr_settings_text(mapping->rig->settings), stdout);
    } else if (done && !is_known(import, mapping)) {
        done = whr_import_run(&import->database, mapping, &import->rules, error);
    }
    whr_mapping_free(mapping);
    return done;
}

/* Before the long work, so that a database that cannot take the result is heard of at once. */
static bool check_database(const char *path, struct whr_error *error)
{
    struct whr_store *store = whr_store_open(path, WHR_STORE_READ, error);
    bool usable = store || (strcmp(error->code, "foreign_file") != 0 &&
                            strcmp(error->code, "newer_format") != 0);
    whr_store_close(store);
    return usable;
}

static bool bring_in(struct import *import, struct whr_error *error)
{
    struct whr_batch *batch = &import->batch;
    if (!import->print_rig && !check_database(import->database.path, error))
        return false;
    for (size_t i = 0; i < batch->count; i++)
        if (!whr_read_file(batch, i, error))
            return false;
    size_t together = are_separate_runs(import) ? 1 : batch->count;
    whr_import_catch_signals();
    if (!import->print_rig && !whr_destination_open(&import->database, error))
        return false;
    for (size_t i = 0; i < batch->count; i += together)
        if (!put_run(import, batch->files + i, together, error))
            return false;
    if (import->print_rig)
        return true;
    struct whr_progress progress = whr_progress_start("storing");
    progress.due = progress.started;
    whr_progress_show(&progress, NAN);
    bool done = whr_destination_commit(&import->database, error);
    whr_progress_clear(&progress);
    if (done)
        json_array_extend(json_object_get(import->database.outcome, "skipped"), import->known);
    return done;
}

static json_t *file_json(const struct whr_placed_file *file)
{
    whr_time first, last;
    whr_file_span(file, &first, &last, NULL);
    return json_pack("{s:o, s:f, s:f, s:f, s:o, s:o}", "file", whr_json_text(file->recording->path),
                     "start", whr_seconds(first), "end", whr_seconds(last), "offset_s",
                     whr_seconds(file->shift), "correlation",
                     whr_json_number(file->aligned ? file->correlation : NAN), "warnings",
                     whr_json_warnings(&file->recording->warnings));
}

static void print_file(const struct whr_placed_file *file)
{
    whr_time first, last;
    char times[2][WHR_TIME_SIZE];
    whr_file_span(file, &first, &last, NULL);
    printf("%s: %s to %s", file->recording->path, whr_time_format(first, 0, times[0]),
           whr_time_format(last, 0, times[1]));
    bool dated = llabs(file->shift) < 365 * (86400 * WHR_SECOND);
    if (file->shift != 0 && dated)
        printf(", moved by %+.3f s", whr_seconds(file->shift));
    if (file->aligned)
        printf(" (estimated; correlation %.4f)", file->correlation);
    putchar('\n');
}

static void list_trial(struct whr_listing *listing, const json_t *trial)
{
    static const char *const keys[] = {"t_ex_in_K", "m_wf_kg_s"};
    const json_t *summary = json_object_get(trial, "summary");
    const char *start = whr_show_time(json_object_get(trial, "start"));
    json_t *row = json_pack("{s:O, s:O, s:s, s:O}", "trial", json_object_get(trial, "id"), "name",
                            json_object_get(trial, "name"), "start", start, "duration_s",
                            json_object_get(trial, "duration_s"));
    for (size_t i = 0; i < WHR_COUNT(keys); i++)
        json_object_set(row, keys[i], json_object_get(summary, keys[i]));
    const char *results[WHR_KEY_RESULTS];
    whr_key_results(summary, results);
    for (int i = 0; i < WHR_KEY_RESULTS; i++) {
        char key[WHR_KEY_SIZE];
        snprintf(key, sizeof key, "%s%s", results[i], i < WHR_KEY_POWERS ? "_W" : "");
        json_t *value = json_object_get(summary, key);
        if (i < WHR_KEY_POWERS || !json_is_number(value))
            json_object_set(row, key, value);
        else
            json_object_set_new(row, key,
                                whr_json_text(whr_show_amount(key, WHR_DIMENSIONLESS,
                                                              json_number_value(value), NAN)));
    }
    struct whr_buffer codes = {0};
    size_t index;
    const json_t *warning;
    if (json_is_true(json_object_get(trial, "simulated")))
        whr_buffer_puts(&codes, "simulated");
    json_array_foreach (json_object_get(summary, "warnings"), index, warning)
        whr_buffer_printf(&codes, "%s%s", codes.length ? " " : "",
                          json_string_value(json_object_get(warning, "code")));
    if (json_array_size(json_object_get(summary, "warnings")) > 0)
        whr_show_note_warning();
    json_object_set_new(row, "flags", whr_json_text(codes.data));
    whr_listing_add(listing, row);
    whr_buffer_free(&codes);
    json_decref(row);
}

static void print_outcome(const struct import *import, const json_t *outcome)
{
    for (size_t i = 0; i < import->batch.count; i++)
        print_file(&import->batch.files[i]);
    size_t index;
    const json_t *id;
    json_array_foreach (json_object_get(outcome, "skipped"), index, id)
        printf("Already in %s as run %lld; nothing added.\n", import->database.path,
               json_integer_value(id));
    size_t runs = json_array_size(json_object_get(outcome, "runs"));
    const json_t *trials = json_object_get(outcome, "trials");
    if (runs > 0)
        printf("Imported %zu run%s with %zu trial%s into %s.\n", runs, runs == 1 ? "" : "s",
               json_array_size(trials), json_array_size(trials) == 1 ? "" : "s",
               import->database.path);
    struct whr_store *store = json_array_size(trials)
                                  ? whr_store_open(import->database.path, WHR_STORE_READ, NULL)
                                  : NULL;
    if (!store)
        return;
    struct whr_listing *listing = whr_listing_new(WHR_FOR_PEOPLE);
    listing->always_table = true;
    whr_listing_declare(listing, "trial", WHR_DIMENSIONLESS, WHR_ROLE_LABEL);
    json_array_foreach (trials, index, id) {
        json_t *trial = whr_store_trial_json(store, json_integer_value(id), false, NULL);
        if (trial)
            list_trial(listing, trial);
        json_decref(trial);
    }
    putchar('\n');
    whr_listing_finish(listing);
    whr_store_close(store);
}

static int import_files(struct import *import)
{
    struct whr_error error;
    bool done = bring_in(import, &error);
    json_t *outcome = json_incref(import->database.outcome);
    whr_destination_close(&import->database);
    if (done && outcome && import->as_json) {
        json_t *files = json_array();
        for (size_t i = 0; i < import->batch.count; i++)
            json_array_append_new(files, file_json(&import->batch.files[i]));
        json_object_set_new(outcome, "files", files);
        whr_print_json(outcome);
    } else if (done && outcome) {
        print_outcome(import, outcome);
    }
    json_decref(outcome);
    return done ? WHR_EXIT_DONE : whr_report_failure(&error);
}

static int run(int argc, char **argv)
{
    static const struct option known[] = {{"db", 1, NULL, 'd'},
                                          {"rig", 1, NULL, 'c'},
                                          {"config", 1, NULL, 'c'},
                                          {"name", 1, NULL, 'n'},
                                          {"operator", 1, NULL, 'o'},
                                          {"tag", 1, NULL, 't'},
                                          {"factor", 1, NULL, WHR_OPTION_FACTOR},
                                          {"min-duration", 1, NULL, 'm'},
                                          {"whole", 0, NULL, 'w'},
                                          {"simulated", 0, NULL, 's'},
                                          {"print-rig", 0, NULL, 'p'},
                                          {"json", 0, NULL, 'j'},
                                          WHR_READING_OPTIONS,
                                          WHR_MERGING_OPTIONS,
                                          {0}};
    struct import import = {.database = {WHR_DEFAULT_DATABASE},
                            .rules = {.shortest = DEFAULT_SHORTEST, .tags = json_array()},
                            .known = json_array(),
                            .seen = json_object()};
    struct whr_error error;
    bool good = true;
    for (int option; good && (option = getopt_long(argc, argv, ":c:", known, NULL)) != -1;)
        good = take_option(&import, option, argv, &error);
    good = good && whr_batch_start(&import.batch, argv + optind, (size_t)(argc - optind), &error);
    int status = good ? import_files(&import) : whr_usage_error("%s", error.message);
    whr_batch_free(&import.batch);
    json_decref(import.rules.tags);
    json_decref(import.rules.factors);
    json_decref(import.known);
    json_decref(import.seen);
    return status;
}

const struct whr_command whr_command_import = {
    "import", "bring logged files into the database, with a trial for each steady window",
    "usage: whr import FILE... [--db FILE] [OPTION]...\n"
    "\n"
    "Merges TDMS, LVM, MAT, text and .xlsx logs, passes them through the live balance, and makes a "
    "trial\n"
    "of each steady window. Importing the same again adds nothing, nor does an import that fails.\n"
    "\n"
    "Channels. Columns called t_ex_in, m_ex and so on take those roles unaided:\n"
    "  -c, --rig FILE            a rig file, whose channels may say 'column = NAME'\n"
    "  --map NAME=COLUMN         one channel, such as 't_ex_in [degC]=TC0'\n"
    "  --set name=value          what no file holds, such as afr=91, or a parameter of whr "
    "balance\n"
    "  --print-rig               print the rig text that would be used, and import nothing\n"
    "\n"
    "Clocks:\n"
    "  --offset [FILE=]TIME      add this to the file's times, by default the last file's\n"
    "  --align CHANNEL[=OTHER]   estimate the offsets from a channel that the files share\n"
    "  --start [FILE=]TIME       when the first reading was taken, by default the first file's\n"
    "\n"
    "Trials:\n"
    "  --min-duration TIME       the shortest window that is kept (default 1 min)\n"
    "  --whole                   one trial of everything, steady or not\n"
    "  --name, --operator, --tag TEXT\n"
    "  --factor NAME=VALUE       such as exchanger=finned; it may be repeated\n"
    "  --simulated               mark the data as simulated\n"
    "  --db FILE                 the database (default " WHR_DEFAULT_DATABASE
    "), in use by whrd or not\n"
    "  --json                    print the outcome as JSON\n"
    "\n" WHR_READING_HELP,
    run};
