/* Private to store/: a record of any kind, copied for the writer's queue. */
#ifndef WHR_STORE_QUEUE_ENTRY_H
#define WHR_STORE_QUEUE_ENTRY_H

#include <stddef.h>

#include "store/store.h"

/* What a full queue gives up first. */
enum whr_rank {
    WHR_RANK_SAMPLE,   /* scans, blocks and frames */
    WHR_RANK_REMARK,   /* events, gaps and key-values */
    WHR_RANK_ESSENTIAL /* runs, trials, results and clock steps, without which the rest misleads */
};

struct whr_entry {
    struct whr_entry *next;
    size_t size; /* bytes of memory */
    enum whr_rank rank;
    bool is_frame;
    int64_t run;       /* 0 if it has none */
    whr_time from, to; /* what a sample covers */
    bool (*put)(struct whr_store *store, const struct whr_entry *record, struct whr_error *error);
    json_t *json; /* an array of the values that it keeps */
    const void *body;
    struct whr_piece *pieces; /* with `tail`, all the memory behind `body` */
    max_align_t tail[];
};

/* The body of a frame's entry. */
struct whr_entry_values {
    size_t count;
    struct whr_value values[];
};

struct whr_entry *whr_entry_run(const struct whr_run *run);
struct whr_entry *whr_entry_simulated(int64_t run);
struct whr_entry *whr_entry_scan(int64_t run, const struct whr_scan *scan);
struct whr_entry *whr_entry_block(int64_t run, const struct whr_block *block);
struct whr_entry *whr_entry_frame(int64_t run, whr_time time, const struct whr_value *values,
                                  size_t count);
struct whr_entry *whr_entry_trial(const struct whr_trial *trial);
struct whr_entry *whr_entry_outcome(const struct whr_trial *trial,
                                    const struct whr_trial_result *result);
struct whr_entry *whr_entry_event(const struct whr_event *event);
struct whr_entry *whr_entry_gap(const struct whr_gap *gap);
struct whr_entry *whr_entry_clock_step(const struct whr_clock_step *step);
struct whr_entry *whr_entry_state(const char *key, const json_t *value);
void whr_entry_free(struct whr_entry *record);

#endif
