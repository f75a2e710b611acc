#include "rig/trials/archive.h"

#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/json_request.h"
#include "common/memory.h"
#include "common/timestamp.h"
#include "rig/difference.h"
#include "rig/run_record.h"
#include "rig/trials/corrections.h"
#include "rig/trials/label.h"
#include "rig/trials/recompute.h"
#include "store/unpacking.h"

#define LONGEST_SPAN 8     /* h; anyone who may read can ask, and all its frames are made again */
#define LONGEST_REASON 400 /* bytes */
#define MOST_ATTEMPTS 8    /* at a reanalysis that others keep overtaking */

static struct whr_trial_result result_of(const struct whr_trial *trial, const char *reason,
                                         const char *rig, json_t *summary)
{
    return (struct whr_trial_result){trial->id,    reason,     rig,    WHR_SOFTWARE,
                                     trial->start, trial->end, summary};
}

/* One action on a trial. It is read and written in the writer's transaction, so nothing is lost. */
struct change {
    const struct whr_archive *archive;
    int64_t id;
    bool (*make)(struct whr_store *store, struct change *change, struct whr_error *error);
    const json_t *request;
    bool (*edit)(struct whr_trial *trial, const json_t *request, struct whr_error *error);
    const struct whr_trial *trial;
    const struct whr_trial_result *result;
    int64_t results_seen;
    struct whr_buffer account; /* for the event; empty if nothing changed */
};

static bool make_and_record(struct whr_store *store, void *context, struct whr_error *error)
{
    struct change *change = context;
    if (!change->make(store, change, error))
        return false;
    if (change->account.length == 0)
        return true;
    const struct whr_archive *archive = change->archive;
    whr_buffer_printf(&change->account, " (from %s)", archive->client);
    struct whr_event event = {archive->run,         whr_now(), WHR_LOG_INFO, "operator",
                              change->account.data, change->id};
    return whr_store_put_event(store, &event, error);
}

/* The trial stands either way, and all but plain SQL can read it. The next start tries again. */
static void unpack(const struct whr_archive *archive, int64_t trial)
{
    struct whr_error error;
    if (!whr_unpack_trials(archive->writer, archive->reader, trial, &error))
        whr_log(WHR_LOG_WARNING, "a trial's samples stay packed for now: %s", error.message);
}

static bool commit(struct change *change, struct whr_error *error)
{
    bool done = whr_writer_call(change->archive->writer, make_and_record, change, error);
    if (done && change->account.length && change->archive->run)
        whr_log(WHR_LOG_INFO, "%s", change->account.data);
    whr_buffer_free(&change->account);
    if (done && change->result)
        unpack(change->archive, change->id);
    return done;
}

static json_t *commit_and_describe(struct change *change, struct whr_error *error)
{
    if (!commit(change, error))
        return NULL;
    return whr_store_trial_json(change->archive->reader, change->id, false, error);
}

static void add_span(struct whr_buffer *text, const struct whr_run *run, whr_time start,
                     whr_time end)
{
    char from[WHR_TIME_SIZE], to[WHR_TIME_SIZE];
    whr_buffer_printf(text, "%s to %s", whr_time_format(whr_run_utc(run, start), 1, from),
                      whr_time_format(whr_run_utc(run, end), 1, to));
}

/* NULL if it is absent or has not ended. */
static struct whr_trial *ended_trial(struct whr_store *store, int64_t id, struct whr_error *error)
{
    struct whr_trial *trial = whr_store_trial(store, id, error);
    if (!trial || (strcmp(trial->state, "armed") != 0 && strcmp(trial->state, "recording") != 0))
        return trial;
    whr_error_set(error, "conflict", "trial %lld is still %s; stop it first", (long long)id,
                  trial->state);
    whr_trial_free(trial);
    return NULL;
}

/* Moves the trial's ends to the request's `from` and `to`, where it has them. */
static bool read_window(struct whr_trial *trial, const struct whr_run *run, const json_t *request,
                        struct whr_error *error)
{
    whr_time from = WHR_NEVER, to = WHR_NEVER;
    if (!whr_get_time(request, "from", &from, error) || !whr_get_time(request, "to", &to, error))
        return false;
    /* Where the clock showed a time twice, the one nearer the trial is meant; of a new one, the
     * later. */
    if (from != WHR_NEVER)
        trial->start = whr_run_time_near(run, from, trial->id ? trial->start : run->end);
    if (to != WHR_NEVER)
        trial->end = whr_run_time_near(run, to, trial->id ? trial->end : trial->start + to - from);
    if (from == WHR_NEVER && to == WHR_NEVER)
        return true;
    if (trial->end <= trial->start)
        return whr_fail(error, "bad_request", "'to' must come after 'from'");
    /* A span dragged to the edge of a chart may overshoot by a little. */
    whr_time slack = 2 * WHR_SECOND + run->period;
    if (trial->start < run->start - slack || trial->end > run->end + slack)
        return whr_fail(error, "no_data",
                        "the span reaches %.0f s past the unbroken logging of run %lld; a trial "
                        "lies within one run, so shorten it",
                        whr_seconds(trial->end > run->end + slack ? trial->end - run->end
                                                                  : run->start - trial->start),
                        (long long)run->id);
    trial->start = trial->start > run->start ? trial->start : run->start;
    trial->end = trial->end < run->end ? trial->end : run->end;
    return trial->end - trial->start >= run->period ||
           whr_fail(error, "no_data", "the span holds no sample; widen it");
}

static struct whr_run *run_to_mark(const struct whr_archive *archive, const json_t *request,
                                   struct whr_error *error)
{
    whr_time from = WHR_NEVER, to = WHR_NEVER;
    if (!whr_get_time(request, "from", &from, error) || !whr_get_time(request, "to", &to, error))
        return NULL;
    if (from == WHR_NEVER || to == WHR_NEVER) {
        whr_error_set(error, "bad_request", "give the span as 'from' and 'to'");
        return NULL;
    }
    const json_t *id = json_object_get(request, "run");
    if (json_is_integer(id))
        return whr_store_run(archive->reader, json_integer_value(id), error);
    return whr_store_run_at(archive->reader, from + (to - from) / 2, error);
}

static bool add_trial(struct whr_store *store, struct change *change, struct whr_error *error)
{
    return whr_store_put_trial(store, change->trial, error) &&
           whr_store_put_result(store, change->result, error);
}

json_t *whr_archive_mark(const struct whr_archive *archive, int64_t id, const json_t *request,
                         struct whr_error *error)
{
    struct whr_trial trial = {.name = "", .state = "done"};
    if (!whr_check_keys(request, WHR_LABEL_KEYS "|from|to|run", error) ||
        !whr_trial_read_label(&trial, request, error))
        return NULL;
    struct whr_run *run =
        whr_writer_flush(archive->writer, error) ? run_to_mark(archive, request, error) : NULL;
    json_t *summary = NULL;
    if (run && read_window(&trial, run, request, error)) {
        trial.run = run->id;
        summary = whr_recompute(archive->reader, run, NULL, trial.start, trial.end, error);
    }
    if (!summary) {
        whr_run_free(run);
        json_decref(trial.factors);
        return NULL;
    }
    id = trial.id = whr_writer_new_trial_id(archive->writer);
    char *numbered = whr_format("Trial %lld", (long long)id);
    trial.name = *trial.name ? trial.name : numbered;
    struct whr_trial_result result = result_of(&trial, "marked", NULL, summary);
    struct change change = {archive, id, add_trial, .trial = &trial, .result = &result};
    whr_buffer_printf(&change.account, "trial %lld (%s) marked: ", (long long)id, trial.name);
    add_span(&change.account, run, trial.start, trial.end);
    json_t *reply = commit_and_describe(&change, error);
    whr_run_free(run);
    free(numbered);
    json_decref(trial.factors);
    json_decref(summary);
    return reply;
}

static struct whr_run *run_within(struct whr_store *store, whr_time from, whr_time to,
                                  struct whr_error *error)
{
    struct whr_run *run = whr_store_run_at(store, from + (to - from) / 2, error);
    json_t *ids = run ? NULL : whr_store_runs_in(store, from, to, error);
    if (json_array_size(ids) > 0)
        run = whr_store_run(store, json_integer_value(json_array_get(ids, 0)), error);
    json_decref(ids);
    return run;
}

json_t *whr_archive_span(struct whr_store *store, whr_time from, whr_time to,
                         struct whr_error *error)
{
    struct whr_run *run = run_within(store, from, to, error);
    if (!run)
        return NULL;
    whr_time start = whr_run_time_near(run, from, run->end);
    whr_time end = whr_run_time_near(run, to, start + to - from);
    start = start > run->start ? start : run->start;
    end = end < run->end ? end : run->end;
    json_t *summary = NULL, *reply = NULL;
    if (end - start < run->period)
        whr_error_set(error, "no_data", "the span holds no sample; widen it");
    else if (end - start > WHR_SECOND * 3600 * LONGEST_SPAN)
        whr_error_set(error, "out_of_range",
                      "a span's balance is given for at most %d h; shorten it, or make a trial",
                      LONGEST_SPAN);
    else
        summary = whr_recompute(store, run, NULL, start, end, error);
    if (summary)
        reply = json_pack("{sI sf sf so}", "run", (json_int_t)run->id, "start",
                          whr_seconds(whr_run_utc(run, start)), "end",
                          whr_seconds(whr_run_utc(run, end)), "summary", summary);
    whr_run_free(run);
    return reply;
}

/* The numbers at the top of the summaries that differ: [{key, before, after}]. */
static json_t *list_changes(const json_t *before, json_t *after)
{
    json_t *changes = json_array();
    json_t *all = json_copy(after);
    json_object_update_missing(all, (json_t *)before);
    const char *key;
    json_t *value;
    json_object_foreach (all, key, value) {
        json_t *old = json_object_get(before, key);
        json_t *new = json_object_get(after, key);
        if ((json_is_number(old) || json_is_number(new)) && !json_equal(old, new))
            json_array_append_new(
                changes, json_pack("{ss sO? sO?}", "key", key, "before", old, "after", new));
    }
    json_decref(all);
    return changes;
}

/* The label is read afresh, and the result stands only on the one from which it was computed. */
static bool add_result(struct whr_store *store, struct change *change, struct whr_error *error)
{
    int64_t results = 0;
    if (!whr_store_result_count(store, change->id, &results, error))
        return false;
    if (results != change->results_seen)
        return whr_fail(error, "overtaken", "trial %lld is being reanalysed by others; try again",
                        (long long)change->id);
    struct whr_trial *trial = whr_store_trial(store, change->id, error);
    if (!trial)
        return false;
    trial->start = change->result->start;
    trial->end = change->result->end;
    bool ok = whr_store_put_trial(store, trial, error) &&
              whr_store_put_result(store, change->result, error);
    whr_trial_free(trial);
    return ok;
}

static void account_for_reanalysis(struct whr_buffer *text, const struct whr_run *run,
                                   const struct whr_trial_result *old,
                                   const struct whr_trial_result *new, const json_t *edits)
{
    whr_buffer_printf(text, "trial %lld reanalysed", (long long)new->trial);
    if (old->start != new->start || old->end != new->end) {
        whr_buffer_puts(text, "; span ");
        add_span(text, run, old->start, old->end);
        whr_buffer_puts(text, " -> ");
        add_span(text, run, new->start, new->end);
    }
    for (size_t i = 0; i < json_array_size(edits); i++)
        whr_buffer_printf(text, "; %s", json_string_value(json_array_get(edits, i)));
}

static json_t *reanalyse(struct change *change, struct whr_trial *trial, const struct whr_run *run,
                         const struct whr_trial_result *present, struct whr_error *error)
{
    const struct whr_archive *archive = change->archive;
    const json_t *request = change->request;
    const char *present_rig = present->rig ? present->rig : run->rig;
    char *rig = whr_corrected_rig(run, present_rig, request, error);
    json_t *summary = NULL;
    if (rig && read_window(trial, run, request, error))
        summary = whr_recompute(archive->reader, run, rig, trial->start, trial->end, error);
    if (!summary) {
        free(rig);
        return NULL;
    }
    bool same = json_equal(summary, present->summary) && strcmp(rig, present_rig) == 0 &&
                trial->start == present->start && trial->end == present->end;
    bool save = !same && !json_is_true(json_object_get(request, "dry_run"));
    struct whr_trial_result result =
        result_of(trial, "reanalysis", strcmp(rig, run->rig) ? rig : NULL, summary);
    json_t *edits = whr_rig_difference(present_rig, rig, NULL);
    if (save)
        account_for_reanalysis(&change->account, run, present, &result, edits);
    change->result = &result;
    bool refused = save && !commit(change, error);
    change->result = NULL;
    free(rig);
    if (refused) {
        json_decref(edits);
        json_decref(summary);
        return NULL;
    }
    json_t *changes = list_changes(present->summary, summary);
    struct whr_warnings warnings = {0};
    whr_warn_of_idle_edits(edits, &warnings);
    whr_warn_of_swapped_offsets(present_rig, request, &warnings);
    return json_pack("{sI so sb sb so so so so}", "id", (json_int_t)trial->id, "name",
                     whr_json_text(trial->name), "simulated", run->simulated, "saved", save,
                     "edits", edits, "warnings", whr_json_warnings(&warnings), "changes", changes,
                     "summary", summary);
}

static json_t *attempt_reanalysis(const struct whr_archive *archive, int64_t id,
                                  const json_t *request, struct whr_error *error)
{
    struct whr_store *reader = archive->reader;
    struct change change = {archive, id, add_result, request};
    if (!whr_writer_flush(archive->writer, error) ||
        !whr_store_result_count(reader, id, &change.results_seen, error))
        return NULL;
    struct whr_trial *trial = ended_trial(reader, id, error);
    struct whr_run *run = trial ? whr_store_run(reader, trial->run, error) : NULL;
    struct whr_trial_result *present = run ? whr_store_result(reader, id, 0, error) : NULL;
    if (run && !present && change.results_seen == 0 && trial->end != WHR_NEVER) {
        /* Version 0.1.0, if killed, could leave a trial without its result. */
        present = whr_alloc(1, sizeof *present);
        *present = (struct whr_trial_result){id, .start = trial->start, .end = trial->end};
    }
    json_t *reply = present ? reanalyse(&change, trial, run, present, error) : NULL;
    whr_trial_result_free(present);
    whr_run_free(run);
    whr_trial_free(trial);
    return reply;
}

json_t *whr_archive_reanalyse(const struct whr_archive *archive, int64_t id, const json_t *request,
                              struct whr_error *error)
{
    if (!whr_check_keys(request, "rig|set|swap|from|to|dry_run", error))
        return NULL;
    /* Corrections add up, so one that was overtaken is made again on top of the other. */
    for (int attempt = 1;; attempt++) {
        struct whr_error failure = {0};
        json_t *reply = attempt_reanalysis(archive, id, request, &failure);
        if (reply)
            return reply;
        bool overtaken = strcmp(failure.code, "overtaken") == 0;
        if (!overtaken || attempt == MOST_ATTEMPTS) {
            whr_error_set(error, overtaken ? "conflict" : failure.code, "%s", failure.message);
            return NULL;
        }
    }
}

static bool relabel(struct whr_store *store, struct change *change, struct whr_error *error)
{
    struct whr_trial *trial = ended_trial(store, change->id, error);
    if (!trial)
        return false;
    struct whr_trial edited = *trial;
    json_incref(edited.factors);
    bool ok = change->edit(&edited, change->request, error);
    edited.name = *edited.name ? edited.name : trial->name;
    char *changes = ok ? whr_label_changes(trial, &edited) : NULL;
    if (changes) {
        whr_buffer_printf(&change->account, "trial %lld: %s", (long long)trial->id, changes);
        const char *why = json_string_value(json_object_get(change->request, "reason"));
        if (why && !edited.exclusion)
            whr_buffer_printf(&change->account, "; included because: %s", why);
        ok = whr_store_put_trial(store, &edited, error);
    }
    free(changes);
    json_decref(edited.factors);
    whr_trial_free(trial);
    return ok;
}

json_t *whr_archive_relabel(const struct whr_archive *archive, int64_t id, const json_t *request,
                            struct whr_error *error)
{
    if (!whr_check_keys(request, WHR_LABEL_KEYS, error))
        return NULL;
    return commit_and_describe(
        &(struct change){archive, id, relabel, request, whr_trial_read_label}, error);
}

/* Without a new reason, one that was given before stands. */
static bool exclude(struct whr_trial *trial, const json_t *request, struct whr_error *error)
{
    trial->exclusion = trial->exclusion ? trial->exclusion : "";
    return whr_check_keys(request, "reason", error) &&
           whr_get_text(request, "reason", LONGEST_REASON, &trial->exclusion, error);
}

static bool include(struct whr_trial *trial, const json_t *request, struct whr_error *error)
{
    bool fit = exclude(trial, request, error);
    trial->exclusion = NULL;
    return fit;
}

json_t *whr_archive_exclude(const struct whr_archive *archive, int64_t id, const json_t *request,
                            struct whr_error *error)
{
    return commit_and_describe(&(struct change){archive, id, relabel, request, exclude}, error);
}

json_t *whr_archive_include(const struct whr_archive *archive, int64_t id, const json_t *request,
                            struct whr_error *error)
{
    return commit_and_describe(&(struct change){archive, id, relabel, request, include}, error);
}

static bool add_note(struct whr_store *store, struct change *change, struct whr_error *error)
{
    const char *text = whr_note_read(change->request, error);
    struct whr_trial *trial = text ? ended_trial(store, change->id, error) : NULL;
    struct whr_run *run = trial ? whr_store_run(store, trial->run, error) : NULL;
    whr_trial_free(trial);
    if (!run)
        return false;
    struct whr_event note = {run->id,      whr_run_time(run, whr_now() + whr_clock_utc_offset()),
                             WHR_LOG_INFO, "note",
                             text,         change->id};
    whr_run_free(run);
    whr_buffer_printf(&change->account, "trial %lld: a note was added", (long long)change->id);
    return whr_store_put_event(store, &note, error);
}

json_t *whr_archive_note(const struct whr_archive *archive, int64_t id, const json_t *request,
                         struct whr_error *error)
{
    return commit_and_describe(&(struct change){archive, id, add_note, request}, error);
}

static void recover(const struct whr_archive *archive, struct whr_trial trial)
{
    if (trial.start == WHR_NEVER) {
        trial.state = "cancelled";
        whr_writer_trial(archive->writer, &trial);
        return;
    }
    struct whr_error error;
    struct whr_run *run = whr_store_run(archive->reader, trial.run, &error);
    trial.state = "interrupted";
    trial.end = run && run->end > trial.start ? run->end : trial.start;
    json_t *summary =
        run ? whr_recompute(archive->reader, run, NULL, trial.start, trial.end, &error) : NULL;
    if (summary) {
        struct whr_trial_result result = result_of(&trial, "recovered", NULL, summary);
        whr_writer_outcome(archive->writer, &trial, &result);
        whr_log(WHR_LOG_WARNING, "trial %lld (%s) was cut short; its %.0f s have been summarised",
                (long long)trial.id, trial.name, whr_seconds(trial.end - trial.start));
    } else {
        whr_log(WHR_LOG_ERROR, "trial %lld was cut short and cannot be summarised: %s",
                (long long)trial.id, error.message);
    }
    json_decref(summary);
    whr_run_free(run);
}

void whr_archive_recover(const struct whr_archive *archive, int64_t run)
{
    struct whr_trial *trial;
    for (int64_t after = 0; (trial = whr_store_open_trial(archive->reader, after, NULL));) {
        after = trial->id;
        if (trial->run < run)
            recover(archive, *trial);
        whr_trial_free(trial);
    }
    unpack(archive, 0);
}
