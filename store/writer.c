/* The writer's thread: it commits the queue, serves calls, and watches the disk. */
#include "store/writer.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "store/writer_state.h"

/* All in real time. The interval leaves room in a second for the sync and for a frame's delay. */
#define COMMIT_INTERVAL (WHR_SECOND / 2)
#define WATCH_INTERVAL (2 * WHR_SECOND)
#define UPKEEP_INTERVAL (10 * WHR_SECOND)
#define PATIENCE (5 * WHR_SECOND) /* of a call, and of the last commit at exit */
#define BUSY_TIMEOUT_MS 1000
#define BATCH_SIZE 4000000 /* bytes of queue in one transaction */

struct call {
    struct call *next;
    whr_store_work *work;
    void *context;
    struct whr_error *error;
    uint64_t after; /* so many records must have left the queue first */
    whr_time deadline;
    bool done, ok;
};

static void enqueue(struct whr_writer *writer, struct whr_entry *record)
{
    pthread_mutex_lock(&writer->mutex);
    struct whr_queue *queue = &writer->queue;
    bool pressing = record->rank == WHR_RANK_ESSENTIAL;
    whr_queue_add(queue, record);
    pressing = pressing || queue->size > BATCH_SIZE || queue->size > queue->limit / 4;
    if (pressing && !writer->urgent && !writer->failure.code[0]) {
        writer->urgent = true;
        pthread_cond_signal(&writer->wake);
    }
    pthread_mutex_unlock(&writer->mutex);
}

static void follow_clock(struct whr_writer *writer, int64_t run, whr_time utc_offset)
{
    pthread_mutex_lock(&writer->mutex);
    writer->run = run;
    writer->utc_offset = utc_offset;
    pthread_mutex_unlock(&writer->mutex);
}

void whr_writer_run(struct whr_writer *writer, const struct whr_run *run)
{
    enqueue(writer, whr_entry_run(run));
    follow_clock(writer, run->id, run->utc_offset);
}

void whr_writer_clock_step(struct whr_writer *writer, const struct whr_clock_step *step)
{
    enqueue(writer, whr_entry_clock_step(step));
    follow_clock(writer, step->run, step->utc_offset);
}

void whr_writer_simulated(struct whr_writer *writer, int64_t run)
{
    enqueue(writer, whr_entry_simulated(run));
}

void whr_writer_scan(struct whr_writer *writer, int64_t run, const struct whr_scan *scan)
{
    enqueue(writer, whr_entry_scan(run, scan));
}

void whr_writer_block(struct whr_writer *writer, int64_t run, const struct whr_block *block)
{
    enqueue(writer, whr_entry_block(run, block));
}

void whr_writer_frame(struct whr_writer *writer, int64_t run, whr_time time,
                      const struct whr_value *values, size_t count)
{
    enqueue(writer, whr_entry_frame(run, time, values, count));
}

void whr_writer_trial(struct whr_writer *writer, const struct whr_trial *trial)
{
    enqueue(writer, whr_entry_trial(trial));
}

void whr_writer_outcome(struct whr_writer *writer, const struct whr_trial *trial,
                        const struct whr_trial_result *result)
{
    enqueue(writer, whr_entry_outcome(trial, result));
}

void whr_writer_event(struct whr_writer *writer, const struct whr_event *event)
{
    enqueue(writer, whr_entry_event(event));
}

void whr_writer_gap(struct whr_writer *writer, const struct whr_gap *gap)
{
    enqueue(writer, whr_entry_gap(gap));
}

void whr_writer_state(struct whr_writer *writer, const char *key, const json_t *value)
{
    enqueue(writer, whr_entry_state(key, value));
}

int64_t whr_writer_new_run_id(struct whr_writer *writer)
{
    return whr_store_new_run_id(writer->store);
}

int64_t whr_writer_new_trial_id(struct whr_writer *writer)
{
    return whr_store_new_trial_id(writer->store);
}

void whr_writer_set_limits(struct whr_writer *writer, struct whr_writer_limits limits)
{
    pthread_mutex_lock(&writer->mutex);
    writer->limits = limits;
    writer->queue.limit = limits.buffer;
    pthread_mutex_unlock(&writer->mutex);
}

/* From here to `serve`, all is on the writer's thread, entered and left with the mutex held. */

static bool put_batch(struct whr_store *store, const struct whr_entry *record,
                      const struct whr_entry *last, struct whr_error *error)
{
    if (!whr_store_begin(store, error))
        return false;
    for (;; record = record->next) {
        if (!record->put(store, record, error)) {
            if (strcmp(error->code, "rejected") != 0) {
                whr_store_rollback(store);
                return false;
            }
            /* No retry would mend it, and it must not hold up the rest. */
            whr_log(WHR_LOG_ERROR, "%s", error->message);
        }
        if (record == last)
            return whr_store_commit(store, error);
    }
}

static void free_records(struct whr_entry *record)
{
    while (record) {
        struct whr_entry *next = record->next;
        whr_entry_free(record);
        record = next;
    }
}

/* Records stay in the queue until they are on disk, so a failed commit loses none. */
static bool commit_batch(struct whr_writer *writer)
{
    struct whr_entry *first = writer->queue.head, *last = first;
    whr_time committed = writer->committed;
    for (size_t size = 0;; last = last->next) {
        committed = last->is_frame ? last->to : committed;
        size += last->size;
        if (!last->next || size >= BATCH_SIZE)
            break;
    }
    struct whr_error error;
    pthread_mutex_unlock(&writer->mutex);
    bool ok = put_batch(writer->store, first, last, &error);
    if (!ok && strcmp(error.code, "disk_full") == 0)
        /* A WAL that has been folded in can be written again without growing. */
        sqlite3_wal_checkpoint(writer->store->database, NULL);
    pthread_mutex_lock(&writer->mutex);
    if (ok) {
        writer->committed = committed;
        whr_queue_remove(&writer->queue, last);
        pthread_mutex_unlock(&writer->mutex);
        free_records(first);
        pthread_mutex_lock(&writer->mutex);
    }
    if (!writer->custody.astray) /* such a commit only keeps the records for the copy */
        whr_writer_note_outcome(writer, ok ? NULL : &error);
    return ok;
}

static bool commit_queue(struct whr_writer *writer)
{
    if (!writer->store->database)
        return false;
    for (uint64_t goal = writer->queue.added; writer->queue.removed < goal;)
        if (!commit_batch(writer))
            return false;
    return true;
}

static void answer_calls(struct whr_writer *writer)
{
    /* Calls that come meanwhile wait for the next commit, so that none can starve logging. */
    struct call *waiting = writer->calls;
    writer->calls = NULL;
    while (waiting) {
        struct call *call = waiting;
        waiting = call->next;
        if (writer->queue.removed >= call->after && !writer->custody.astray) {
            call->ok =
                !call->work || whr_writer_transact(writer, call->work, call->context, call->error);
        } else if (writer->failure.code[0] &&
                   (whr_real_now() > call->deadline || strcmp(writer->failure.code, "busy") != 0)) {
            whr_error_set(call->error, writer->failure.code, "%s", writer->failure.message);
        } else {
            call->next = writer->calls;
            writer->calls = call;
            continue;
        }
        call->done = true;
        pthread_cond_broadcast(&writer->answered);
    }
}

static void watch_disk(struct whr_writer *writer)
{
    const char *path = whr_store_path(writer->store);
    bool logging = writer->run != 0; /* whr, changing a trial, needs no spare */
    pthread_mutex_unlock(&writer->mutex);
    struct whr_space space = whr_space_measure(path);
    if (logging && space.free > 4 * WHR_SPARE_SIZE)
        whr_space_keep_spare(path);
    pthread_mutex_lock(&writer->mutex);
    writer->space = space;
}

/* Before each commit, sees that it would reach the file. One that would not is retried if `due`. */
static void keep_file(struct whr_writer *writer, bool due)
{
    struct whr_custody *custody = &writer->custody;
    bool was_astray = custody->astray;
    pthread_mutex_unlock(&writer->mutex);
    bool sound = whr_custody_check(custody);
    pthread_mutex_lock(&writer->mutex);
    whr_writer_heed_mishap(writer);
    if (sound || (!due && custody->astray == was_astray))
        return;
    if (custody->astray && !was_astray) {
        whr_writer_note_outcome(writer, &custody->news);
        whr_writer_report(writer, WHR_LOG_ERROR, custody->news.message);
    }
    struct whr_error error;
    writer->mending = custody->astray;
    pthread_mutex_unlock(&writer->mutex);
    sound = whr_custody_mend(custody, &error);
    if (sound)
        sqlite3_busy_timeout(writer->store->database, BUSY_TIMEOUT_MS);
    pthread_mutex_lock(&writer->mutex);
    writer->mending = false;
    whr_writer_heed_mishap(writer);
    if (!sound)
        whr_writer_note_outcome(writer, &error);
}

static void commit_at_exit(struct whr_writer *writer)
{
    keep_file(writer, true);
    whr_writer_end_upkeep(writer);
    whr_time deadline = whr_real_now() + PATIENCE;
    whr_queue_end_gap(&writer->queue);
    while (!commit_queue(writer) && writer->store->database &&
           strcmp(writer->failure.code, "busy") == 0)
        if (whr_real_now() > deadline)
            return;
    if (strcmp(writer->failure.code, "disk_full") != 0)
        return;
    /* The spare room goes first to trials, events and the record of the gap. */
    whr_space_release_spare(whr_store_path(writer->store));
    if (writer->queue.size > WHR_SPARE_SIZE / 2 || !commit_queue(writer)) {
        whr_queue_shed_samples(&writer->queue);
        commit_queue(writer);
    }
}

static void *serve(void *argument)
{
    struct whr_writer *writer = argument;
    whr_time next_watch = 0, next_upkeep = 0;
    pthread_mutex_lock(&writer->mutex);
    while (!writer->stopping) {
        whr_time began = whr_real_now();
        writer->urgent = false;
        keep_file(writer, began >= next_watch);
        whr_writer_judge_clock(writer);
        commit_queue(writer);
        answer_calls(writer);
        if (began >= next_watch) {
            watch_disk(writer);
            next_watch = began + WATCH_INTERVAL;
        }
        whr_writer_report_new_warnings(writer);
        if (began >= next_upkeep && !whr_writer_do_upkeep(writer))
            next_upkeep = began + (whr_time)(UPKEEP_INTERVAL / whr_clock_speed());
        pthread_mutex_unlock(&writer->mutex);
        whr_custody_note(&writer->custody);
        pthread_mutex_lock(&writer->mutex);
        while (!writer->urgent && !writer->stopping &&
               whr_cond_wait_until(&writer->wake, &writer->mutex, began + COMMIT_INTERVAL))
            continue;
    }
    commit_at_exit(writer);
    pthread_mutex_unlock(&writer->mutex);
    return NULL;
}

struct whr_writer *whr_writer_start(struct whr_store *store)
{
    struct whr_writer *writer = whr_alloc(1, sizeof *writer);
    writer->store = store;
    writer->committed = WHR_NEVER;
    writer->space = whr_space_measure(whr_store_path(store));
    whr_writer_note_outcome(writer, NULL);
    pthread_mutex_init(&writer->mutex, NULL);
    whr_cond_init(&writer->wake);
    whr_cond_init(&writer->answered);
    /* No warning of low space until the user's threshold is known. */
    whr_writer_set_limits(writer, (struct whr_writer_limits){WHR_WRITER_DEFAULTS.buffer});
    whr_custody_begin(&writer->custody, store);
    whr_retention_begin(&writer->retention, store);
    if (store->database)
        sqlite3_busy_timeout(store->database, BUSY_TIMEOUT_MS);
    if (pthread_create(&writer->thread, NULL, serve, writer) != 0)
        abort();
    pthread_setname_np(writer->thread, "writer");
    return writer;
}

bool whr_writer_stop(struct whr_writer *writer)
{
    pthread_mutex_lock(&writer->mutex);
    writer->stopping = true;
    pthread_cond_signal(&writer->wake);
    uint64_t dropped = writer->queue.dropped;
    pthread_mutex_unlock(&writer->mutex);
    pthread_join(writer->thread, NULL);

    bool failed = writer->failure.code[0];
    uint64_t lost = writer->queue.dropped - dropped;
    bool astray = writer->custody.astray;
    if (astray)
        whr_custody_abandon(&writer->custody);
    if (failed)
        lost += writer->queue.added - writer->queue.removed;
    if (lost)
        whr_log(WHR_LOG_ERROR, "the last %llu records were not stored: %s",
                (unsigned long long)lost, failed ? writer->failure.message : "the disk was full");
    free_records(writer->queue.head);
    whr_store_close(writer->store);
    pthread_cond_destroy(&writer->wake);
    pthread_cond_destroy(&writer->answered);
    pthread_mutex_destroy(&writer->mutex);
    free(writer);
    return lost == 0 && !astray;
}

bool whr_writer_call(struct whr_writer *writer, whr_store_work *work, void *context,
                     struct whr_error *error)
{
    pthread_mutex_lock(&writer->mutex);
    if (writer->mending) {
        whr_error_set(error, writer->failure.code, "%s", writer->failure.message);
        pthread_mutex_unlock(&writer->mutex);
        return false;
    }
    struct call call = {writer->calls,
                        work,
                        context,
                        error,
                        writer->queue.added,
                        work ? whr_real_now() + PATIENCE : 0};
    writer->calls = &call;
    writer->urgent = true;
    pthread_cond_signal(&writer->wake);
    while (!call.done)
        pthread_cond_wait(&writer->answered, &writer->mutex);
    pthread_mutex_unlock(&writer->mutex);
    return call.ok;
}

bool whr_writer_flush(struct whr_writer *writer, struct whr_error *error)
{
    return whr_writer_call(writer, NULL, NULL, error);
}
