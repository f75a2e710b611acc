/* Deep copies of records, each knowing how to put itself. */
#include "store/queue_entry.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define ALLOCATION_OVERHEAD 16
#define JSON_BYTES_A_LETTER 8 /* roughly, for Jansson's tree against its text */

struct whr_piece {
    struct whr_piece *next;
    max_align_t bytes[];
};

static void *keep(struct whr_entry *record, const void *bytes, size_t size)
{
    struct whr_piece *piece = whr_realloc(NULL, 1, sizeof *piece + size);
    piece->next = record->pieces;
    record->pieces = piece;
    record->size += sizeof *piece + size + ALLOCATION_OVERHEAD;
    return size ? memcpy(piece->bytes, bytes, size) : piece->bytes;
}

static const char *keep_text(struct whr_entry *record, const char *text)
{
    return text ? keep(record, text, strlen(text) + 1) : NULL;
}

static json_t *keep_json(struct whr_entry *record, const json_t *json)
{
    record->size += JSON_BYTES_A_LETTER * json_dumpb(json, NULL, 0, JSON_ENCODE_ANY);
    json_t *copy = json_deep_copy(json);
    if (!record->json)
        record->json = json_array();
    json_array_append_new(record->json, copy);
    return copy;
}

static struct whr_entry *new_record(enum whr_rank rank, int64_t run,
                                    bool (*put)(struct whr_store *store,
                                                const struct whr_entry *record,
                                                struct whr_error *error))
{
    struct whr_entry *record = whr_alloc(1, sizeof *record);
    *record = (struct whr_entry){.size = sizeof *record, .rank = rank, .run = run, .put = put};
    return record;
}

static void *keep_body(struct whr_entry *record, const void *body, size_t size)
{
    void *copy = keep(record, body, size);
    record->body = copy;
    return copy;
}

void whr_entry_free(struct whr_entry *record)
{
    while (record->pieces) {
        struct whr_piece *piece = record->pieces;
        record->pieces = piece->next;
        free(piece);
    }
    json_decref(record->json);
    free(record);
}

static bool put_run(struct whr_store *store, const struct whr_entry *record,
                    struct whr_error *error)
{
    return whr_store_put_run(store, record->body, error);
}

struct whr_entry *whr_entry_run(const struct whr_run *run)
{
    struct whr_entry *record = new_record(WHR_RANK_ESSENTIAL, run->id, put_run);
    struct whr_run *copy = keep_body(record, run, sizeof *run);
    copy->kind = keep_text(record, run->kind);
    copy->name = keep_text(record, run->name);
    copy->rig = keep_text(record, run->rig);
    copy->software = keep_text(record, run->software);
    copy->fingerprint = keep_text(record, run->fingerprint);
    copy->sources = keep(record, run->sources, run->source_count * sizeof *run->sources);
    for (size_t i = 0; i < run->source_count; i++)
        copy->sources[i] = keep_text(record, run->sources[i]);
    copy->signals = keep(record, run->signals, run->signal_count * sizeof *run->signals);
    for (size_t i = 0; i < run->signal_count; i++) {
        copy->signals[i].label = keep_text(record, run->signals[i].label);
        copy->signals[i].kind = keep_text(record, run->signals[i].kind);
        copy->signals[i].raw_unit = keep_text(record, run->signals[i].raw_unit);
    }
    return record;
}

static bool put_simulated(struct whr_store *store, const struct whr_entry *record,
                          struct whr_error *error)
{
    return whr_store_put_simulated(store, record->run, error);
}

struct whr_entry *whr_entry_simulated(int64_t run)
{
    return new_record(WHR_RANK_ESSENTIAL, run, put_simulated);
}

/* Scans and frames come by the million, so each takes one allocation. */
static struct whr_entry *new_sample(int64_t run, whr_time time, size_t body_size,
                                    bool (*put)(struct whr_store *store,
                                                const struct whr_entry *record,
                                                struct whr_error *error))
{
    size_t size = sizeof(struct whr_entry) + body_size;
    struct whr_entry *record = whr_realloc(NULL, 1, size);
    *record = (struct whr_entry){.size = size + ALLOCATION_OVERHEAD,
                                 .rank = WHR_RANK_SAMPLE,
                                 .run = run,
                                 .from = time,
                                 .to = time,
                                 .put = put,
                                 .body = record->tail};
    return record;
}

static bool put_scan(struct whr_store *store, const struct whr_entry *record,
                     struct whr_error *error)
{
    return whr_store_put_scan(store, record->run, record->body, error);
}

struct whr_entry *whr_entry_scan(int64_t run, const struct whr_scan *scan)
{
    size_t size = scan->count * sizeof *scan->samples;
    struct whr_entry *record = new_sample(run, scan->time, sizeof *scan + size, put_scan);
    struct whr_scan *copy = memcpy(record->tail, scan, sizeof *scan);
    if (size)
        copy->samples = memcpy(copy + 1, scan->samples, size);
    return record;
}

static bool put_block(struct whr_store *store, const struct whr_entry *record,
                      struct whr_error *error)
{
    return whr_store_put_block(store, record->run, record->body, error);
}

struct whr_entry *whr_entry_block(int64_t run, const struct whr_block *block)
{
    struct whr_entry *record = new_record(WHR_RANK_SAMPLE, run, put_block);
    struct whr_block *copy = keep_body(record, block, sizeof *block);
    copy->codes = keep(record, block->codes, block->count * sizeof *block->codes);
    record->from = block->time;
    record->to = block->time + whr_from_seconds(block->period * (double)block->count);
    return record;
}

static bool put_frame(struct whr_store *store, const struct whr_entry *record,
                      struct whr_error *error)
{
    const struct whr_entry_values *frame = record->body;
    return whr_store_put_frame(store, record->run, record->to, frame->values, frame->count, error);
}

struct whr_entry *whr_entry_frame(int64_t run, whr_time time, const struct whr_value *values,
                                  size_t count)
{
    size_t size = count * sizeof *values;
    struct whr_entry *record =
        new_sample(run, time, sizeof(struct whr_entry_values) + size, put_frame);
    struct whr_entry_values *frame = (void *)record->tail;
    frame->count = count;
    if (size)
        memcpy(frame->values, values, size);
    record->is_frame = true;
    return record;
}

static bool put_trial(struct whr_store *store, const struct whr_entry *record,
                      struct whr_error *error)
{
    return whr_store_put_trial(store, record->body, error);
}

static void keep_label(struct whr_entry *record, struct whr_trial *copy)
{
    copy->name = keep_text(record, copy->name);
    copy->operator_name = keep_text(record, copy->operator_name);
    copy->state = keep_text(record, copy->state);
    copy->exclusion = keep_text(record, copy->exclusion);
    copy->tags = keep_json(record, copy->tags);
    copy->factors = keep_json(record, copy->factors);
}

struct whr_entry *whr_entry_trial(const struct whr_trial *trial)
{
    struct whr_entry *record = new_record(WHR_RANK_ESSENTIAL, 0, put_trial);
    struct whr_trial *copy = keep_body(record, trial, sizeof *trial);
    keep_label(record, copy);
    return record;
}

struct outcome {
    struct whr_trial trial;
    struct whr_trial_result result;
};

static bool put_outcome(struct whr_store *store, const struct whr_entry *record,
                        struct whr_error *error)
{
    const struct outcome *outcome = record->body;
    return whr_store_put_trial(store, &outcome->trial, error) &&
           whr_store_put_result(store, &outcome->result, error);
}

struct whr_entry *whr_entry_outcome(const struct whr_trial *trial,
                                    const struct whr_trial_result *result)
{
    struct whr_entry *record = new_record(WHR_RANK_ESSENTIAL, 0, put_outcome);
    struct outcome *copy = keep_body(record, &(struct outcome){*trial, *result}, sizeof *copy);
    keep_label(record, &copy->trial);
    copy->result.reason = keep_text(record, result->reason);
    copy->result.rig = keep_text(record, result->rig);
    copy->result.software = keep_text(record, result->software);
    copy->result.summary = keep_json(record, result->summary);
    return record;
}

static bool put_event(struct whr_store *store, const struct whr_entry *record,
                      struct whr_error *error)
{
    return whr_store_put_event(store, record->body, error);
}

struct whr_entry *whr_entry_event(const struct whr_event *event)
{
    struct whr_entry *record = new_record(WHR_RANK_REMARK, 0, put_event);
    struct whr_event *copy = keep_body(record, event, sizeof *event);
    copy->kind = keep_text(record, event->kind);
    copy->message = keep_text(record, event->message);
    return record;
}

static bool put_gap(struct whr_store *store, const struct whr_entry *record,
                    struct whr_error *error)
{
    return whr_store_put_gap(store, record->body, error);
}

struct whr_entry *whr_entry_gap(const struct whr_gap *gap)
{
    struct whr_entry *record = new_record(WHR_RANK_REMARK, 0, put_gap);
    struct whr_gap *copy = keep_body(record, gap, sizeof *gap);
    copy->source = keep_text(record, gap->source);
    copy->reason = keep_text(record, gap->reason);
    return record;
}

static bool put_clock_step(struct whr_store *store, const struct whr_entry *record,
                           struct whr_error *error)
{
    return whr_store_put_clock_step(store, record->body, error);
}

struct whr_entry *whr_entry_clock_step(const struct whr_clock_step *step)
{
    struct whr_entry *record = new_record(WHR_RANK_ESSENTIAL, step->run, put_clock_step);
    keep_body(record, step, sizeof *step);
    return record;
}

static bool put_state(struct whr_store *store, const struct whr_entry *record,
                      struct whr_error *error)
{
    return whr_store_put_state(store, record->body, json_array_get(record->json, 0), error);
}

struct whr_entry *whr_entry_state(const char *key, const json_t *value)
{
    struct whr_entry *record = new_record(WHR_RANK_REMARK, 0, put_state);
    record->body = keep_text(record, key);
    keep_json(record, value);
    return record;
}
