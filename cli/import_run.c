/* Scans from a feed to the pipeline and the store, then a trial for each steady window. */
#include "cli/import_run.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "cli/progress.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/import/feed.h"
#include "rig/import/steady_windows.h"
#include "rig/pipeline/pipeline.h"
#include "rig/run_record.h"
#include "store/relay.h"

#define TYPED_EVERY (60 * WHR_SECOND) /* so that a re-analysis of any part finds them */
#define LEAST_PAUSE (300 * WHR_SECOND)

struct job {
    struct whr_store *store;
    json_t *outcome;
    const struct whr_mapping *mapping;
    int64_t run;
    whr_time start, end; /* just before the first reading, and at the last */
    whr_time latest, typed_at;
    struct whr_relay *relay; /* has the store while the readings are put */
    struct whr_pipeline *pipeline;
    struct whr_windows windows;
};

static volatile sig_atomic_t interrupted;

static void on_signal(int number)
{
    (void)number;
    interrupted = 1;
}

void whr_import_catch_signals(void)
{
    signal(SIGINT, on_signal);
    signal(SIGTERM, on_signal);
    signal(SIGHUP, on_signal);
}

/* Sums, so that the order of files and keys does not matter. */
static uint64_t digest_keys(const char *heading, json_t *keys)
{
    uint64_t sum = 0;
    const char *key;
    json_t *entry;
    json_object_foreach (keys, key, entry)
        if (whr_word_index("device|name|label", key) < 0)
            sum += whr_digest_text(whr_digest_text(whr_digest_text(0, heading), key),
                                   json_string_value(json_array_get(entry, 0)));
    return sum;
}

/* A rate that the import chose counts by four digits, as in the fingerprints already stored. */
static uint64_t digest_rig_keys(json_t *rig_keys)
{
    json_t *keys = json_copy(rig_keys);
    const json_t *entry = json_object_get(keys, "rate");
    double rate;
    if (entry && json_integer_value(json_array_get(entry, 1)) == 0 &&
        whr_quantity_parse(json_string_value(json_array_get(entry, 0)), WHR_FREQUENCY, NULL, &rate,
                           NULL)) {
        char number[WHR_NUMBER_SIZE],
            *text = whr_format("%s Hz", whr_number_round(rate, 4, number));
        whr_keys_set(keys, "rate", text, 0);
        free(text);
    }
    uint64_t sum = digest_keys("rig", keys);
    json_decref(keys);
    return sum;
}

void whr_import_fingerprint(const struct whr_mapping *mapping, const struct whr_trial_rules *rules,
                            char fingerprint[WHR_FINGERPRINT_SIZE])
{
    uint64_t sum = whr_digest(rules->whole, (uint64_t)rules->shortest) +
                   digest_rig_keys(mapping->rig_keys) +
                   digest_keys("balance", mapping->balance_keys);
    for (size_t i = 0; i < mapping->file_count + mapping->sequel_count; i++)
        sum += whr_digest(mapping->files[i].recording->digest, (uint64_t)mapping->files[i].shift);
    for (size_t i = 0; i < mapping->count; i++)
        sum += digest_keys(mapping->picks[i].name, mapping->picks[i].keys);
    const char *heading;
    json_t *keys;
    json_object_foreach (mapping->other_sections, heading, keys)
        sum += digest_keys(heading, keys);
    snprintf(fingerprint, WHR_FINGERPRINT_SIZE, "%016llx", (unsigned long long)sum);
}

static bool put_block(void *context, const struct whr_block *block, struct whr_error *error)
{
    const struct job *job = context;
    return whr_relay_block(job->relay, job->run, block, error);
}

static bool put_scan(struct job *job, const struct whr_scan *scan, struct whr_error *error)
{
    whr_pipeline_add(job->pipeline, scan);
    job->latest = scan->time;
    return whr_relay_scan(job->relay, job->run, scan, error);
}

static bool put_typed_values(struct job *job, whr_time time, struct whr_error *error)
{
    const struct whr_rig *rig = job->mapping->rig;
    if (rig->typed_source < 0 || time < job->typed_at)
        return true;
    job->typed_at = time + TYPED_EVERY;
    const struct whr_source *source = &rig->sources[rig->typed_source];
    struct whr_sample samples[WHR_MAX_SLOTS];
    for (size_t slot = 0; slot < source->count; slot++)
        samples[slot] =
            (struct whr_sample){rig->signals[source->signals[slot]].initial, WHR_MANUAL};
    return put_scan(
        job, &(struct whr_scan){time, (size_t)rig->typed_source, source->count, samples}, error);
}

static bool tick(struct job *job, struct whr_error *error)
{
    const struct whr_frame *frame = whr_pipeline_tick(job->pipeline);
    whr_windows_add(&job->windows, frame);
    if (interrupted)
        return whr_fail(error, "interrupted", "interrupted; nothing was imported");
    return whr_relay_frame(job->relay, job->run, frame->time, frame->values, frame->count, error);
}

/* A long pause is recorded as a gap, with frames only until all has gone stale. */
static bool tick_until(struct job *job, whr_time time, struct whr_error *error)
{
    whr_time pause_end = job->latest + LEAST_PAUSE + 8 * job->mapping->rig->period;
    while (whr_pipeline_next_tick(job->pipeline) < (time < pause_end ? time : pause_end))
        if (!tick(job, error))
            return false;
    if (time <= pause_end)
        return true;
    whr_pipeline_skip_to(job->pipeline, time - 1);
    return whr_relay_gap(
        job->relay,
        &(struct whr_gap){job->run, NULL, job->latest, time, "the files have no readings"}, error);
}

static bool put_event(const struct job *job, enum whr_level level, const char *message,
                      struct whr_error *error)
{
    return whr_store_put_event(
        job->store, &(struct whr_event){job->run, job->start, level, "import", message}, error);
}

static bool put_provenance(const struct job *job, const struct whr_placed_file *file,
                           struct whr_error *error)
{
    char shift[WHR_NUMBER_SIZE];
    char *message = whr_format("imported %s, with %s s added to its times%s",
                               whr_recording_name(file->recording),
                               whr_number_format(whr_seconds(file->shift), shift),
                               file->aligned ? " (estimated from a shared channel)" : "");
    bool done = put_event(job, WHR_LOG_INFO, message, error);
    free(message);
    const struct whr_warnings *warnings = &file->recording->warnings;
    for (size_t i = 0; done && i < warnings->count; i++)
        done = put_event(job, WHR_LOG_WARNING, warnings->items[i].message, error);
    return done;
}

static void note_id(const struct job *job, const char *list, int64_t id)
{
    json_array_append_new(json_object_get(job->outcome, list), json_integer(id));
}

static bool put_run(struct job *job, const struct whr_trial_rules *rules, struct whr_error *error)
{
    const struct whr_mapping *mapping = job->mapping;
    job->start = WHR_NEVER;
    job->end = INT64_MIN;
    for (const struct whr_pick *pick = mapping->picks; pick < mapping->picks + mapping->count;
         pick++) {
        for (const struct whr_placed_file *file = pick->file; pick->column && file;
             file = file->sequel) {
            int stream = pick->column->stream;
            const struct whr_stream *times = &file->recording->streams[stream];
            whr_time shift = whr_stream_shift(file, stream);
            job->start = times->first + shift < job->start ? times->first + shift : job->start;
            job->end = times->last + shift > job->end ? times->last + shift : job->end;
        }
    }
    job->latest = job->typed_at = --job->start;
    char fingerprint[WHR_FINGERPRINT_SIZE];
    whr_import_fingerprint(mapping, rules, fingerprint);
    struct whr_run *run = whr_run_of_rig(mapping->rig);
    run->id = job->run;
    run->kind = "import";
    run->start = job->start;
    run->fingerprint = fingerprint;
    bool done = whr_store_put_run(job->store, run, error);
    free(run);
    note_id(job, "runs", job->run);
    for (size_t i = 0; done && i < mapping->file_count + mapping->sequel_count; i++)
        done = put_provenance(job, &mapping->files[i], error);
    return done;
}

static bool put_readings(struct job *job, struct whr_error *error)
{
    struct whr_feed *feed =
        whr_feed_open(job->mapping, (struct whr_block_sink){put_block, job}, error);
    if (!feed)
        return false;
    struct whr_progress progress = whr_progress_start("importing");
    bool good = true;
    for (const struct whr_scan *scan; good && (scan = whr_feed_next(feed, error));) {
        good = tick_until(job, scan->time, error) && put_typed_values(job, scan->time, error) &&
               put_scan(job, scan, error);
        whr_progress_show(&progress, whr_feed_progress(feed));
    }
    whr_progress_clear(&progress);
    whr_feed_close(feed);
    return good && !error->code[0] && tick_until(job, job->end, error) && tick(job, error);
}

static bool put_trials(const struct job *job, const struct whr_trial_rules *rules,
                       struct whr_error *error)
{
    const char *stem =
        rules->name ? rules->name : whr_recording_name(job->mapping->files[0].recording);
    bool good = true;
    for (size_t i = 0; good && i < job->windows.count; i++) {
        const struct whr_window *window = &job->windows.items[i];
        whr_time start = window->start > job->start ? window->start : job->start;
        char *name = job->windows.count > 1 ? whr_format("%s %zu", stem, i + 1) : whr_strdup(stem);
        struct whr_trial trial = {whr_store_new_trial_id(job->store),
                                  job->run,
                                  name,
                                  rules->operator_name,
                                  rules->tags,
                                  "done",
                                  start,
                                  window->end,
                                  rules->factors};
        struct whr_trial_result result = {trial.id, "import",    NULL,           WHR_SOFTWARE,
                                          start,    window->end, window->summary};
        good = whr_store_put_trial(job->store, &trial, error) &&
               whr_store_put_result(job->store, &result, error);
        note_id(job, "trials", trial.id);
        free(name);
    }
    return good;
}

static void explain_windows(const struct job *job)
{
    const struct whr_windows *windows = &job->windows;
    if (windows->cold_count > 0)
        whr_log(WHR_LOG_INFO,
                "steady windows passed over as the exhaust was no warmer than the water: %zu",
                windows->cold_count);
    if (windows->short_count > 0)
        whr_log(WHR_LOG_INFO, "steady windows passed over as shorter than --min-duration: %zu",
                windows->short_count);
    if (windows->count > 0)
        return;
    if (!job->mapping->rig->plant && whr_rig_find(job->mapping->rig, "t_ex_in") == WHR_NO_SIGNAL)
        whr_log(WHR_LOG_WARNING,
                "no trial was made, as no channel is t_ex_in; name the channels with "
                "--map or --rig, or make one trial of it all with --whole");
    else
        whr_log(WHR_LOG_WARNING,
                "no trial was made, as no window was steady for long enough; ease "
                "[steady] in a rig file, or make one trial of it all with --whole");
}

bool whr_import_run(struct whr_destination *destination, const struct whr_mapping *mapping,
                    const struct whr_trial_rules *rules, struct whr_error *error)
{
    struct job job = {destination->store, destination->outcome, mapping,
                      whr_store_new_run_id(destination->store),
                      .windows = {mapping->rig, rules->whole, rules->shortest}};
    if (!put_run(&job, rules, error))
        return false;
    job.pipeline = whr_pipeline_new(mapping->rig, job.start, NULL);
    whr_pipeline_run_unwatched(job.pipeline);
    job.relay = whr_relay_start(job.store);
    bool done = put_readings(&job, error);
    done = whr_relay_finish(job.relay, done ? error : NULL) && done;
    whr_windows_finish(&job.windows);
    done = done && put_trials(&job, rules, error);
    if (done)
        explain_windows(&job);
    whr_windows_free(&job.windows);
    whr_pipeline_free(job.pipeline);
    return done;
}
