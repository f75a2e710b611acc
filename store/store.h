/* The database: opening it, putting records and reading them back. One thread a connection. */
#ifndef WHR_STORE_STORE_H
#define WHR_STORE_STORE_H

#include "store/records.h"

#define WHR_DEFAULT_DATABASE "whrd.db"
#define WHR_DEMO_DATABASE "whrd-demo.db"

/* Before and after all data, yet far enough from the limits of whr_time to take an offset. */
#define WHR_DUSK (INT64_MAX / 4)
#define WHR_DAWN (-WHR_DUSK)

struct whr_store;

enum whr_store_mode {
    WHR_STORE_READ,
    WHR_STORE_WRITE,   /* takes the single-writer lock; creates or migrates the file */
    WHR_STORE_STAGING, /* the same for a new scratch file, with no care for crashes */
    /*
     * As WRITE, but a full or read-only disk or another program's transaction is no error. The
     * store then gives only its state and new ids, until a writer has managed to open the file.
     */
    WHR_STORE_LOGGING,
};

/*
 * NULL, with the file as it was, on an error: "no_database", "locked" (by whrd or another whr),
 * "foreign_file", "newer_format", "damaged", "disk_full" or "database".
 */
struct whr_store *whr_store_open(const char *path, enum whr_store_mode mode,
                                 struct whr_error *error);
/* Rolls back what was not committed, and removes a staging file. Takes NULL. */
void whr_store_close(struct whr_store *store);
/* The same, and removes a database that this opening made and no commit has added to. */
void whr_store_abandon(struct whr_store *store);
const char *whr_store_path(const struct whr_store *store);

/* Tells `whr --db` where to write through. Safe from any thread. */
void whr_store_announce(struct whr_store *store, const char *url);
/* The URL of the daemon that holds the database now, to be freed; NULL if none does. */
char *whr_store_daemon_url(const char *path);

/* Writing: every put stands between a begin and a commit. A failed commit has rolled back. */
bool whr_store_begin(struct whr_store *store, struct whr_error *error);
bool whr_store_commit(struct whr_store *store, struct whr_error *error);
void whr_store_rollback(struct whr_store *store);
/*
 * For a transaction that may be huge. A WAL would have every page written twice, so a database that
 * this opening made does without one until the commit, and cannot be read meanwhile.
 */
bool whr_store_begin_bulk(struct whr_store *store, struct whr_error *error);
bool whr_store_commit_bulk(struct whr_store *store, struct whr_error *error);
/* A begin and a commit, or else a rollback, around one piece of work. */
typedef bool whr_store_work(struct whr_store *store, void *context, struct whr_error *error);
bool whr_store_transact(struct whr_store *store, whr_store_work *work, void *context,
                        struct whr_error *error);

/* Unused ids, from any thread and without the disk. */
int64_t whr_store_new_run_id(struct whr_store *store);
int64_t whr_store_new_trial_id(struct whr_store *store);

bool whr_store_put_run(struct whr_store *store, const struct whr_run *run, struct whr_error *error);
/* For a run that turns out to be simulated after it has begun. */
bool whr_store_put_simulated(struct whr_store *store, int64_t run, struct whr_error *error);
bool whr_store_put_scan(struct whr_store *store, int64_t run, const struct whr_scan *scan,
                        struct whr_error *error);
bool whr_store_put_block(struct whr_store *store, int64_t run, const struct whr_block *block,
                         struct whr_error *error);
/* A value for each of the run's signals. A run's frames come in order of time. */
bool whr_store_put_frame(struct whr_store *store, int64_t run, whr_time time,
                         const struct whr_value *values, size_t count, struct whr_error *error);
/* Adds the trial, or replaces the one with its id. `start` may be WHR_NEVER while armed. */
bool whr_store_put_trial(struct whr_store *store, const struct whr_trial *trial,
                         struct whr_error *error);
bool whr_store_put_result(struct whr_store *store, const struct whr_trial_result *result,
                          struct whr_error *error);
bool whr_store_put_event(struct whr_store *store, const struct whr_event *event,
                         struct whr_error *error);
bool whr_store_put_gap(struct whr_store *store, const struct whr_gap *gap, struct whr_error *error);
bool whr_store_put_clock_step(struct whr_store *store, const struct whr_clock_step *step,
                              struct whr_error *error);
/* A NULL `value` removes the key. */
bool whr_store_put_state(struct whr_store *store, const char *key, const json_t *value,
                         struct whr_error *error);

/* Reading. What is absent gives NULL with the code "not_found". */

/* All key-values as one object. */
json_t *whr_store_state(struct whr_store *store, struct whr_error *error);

struct whr_run *whr_store_run(struct whr_store *store, int64_t id, struct whr_error *error);
/* The id of the run that a reload ended to begin `run`; 0 if it began afresh. */
bool whr_store_run_before(struct whr_store *store, const struct whr_run *run, int64_t *id,
                          struct whr_error *error);
/* The run that covers a moment of UTC. Where runs overlap: live before others, then the newest. */
struct whr_run *whr_store_run_at(struct whr_store *store, whr_time utc, struct whr_error *error);
/* The ids of the runs with data between two moments of UTC, in that order of precedence. */
json_t *whr_store_runs_in(struct whr_store *store, whr_time from, whr_time to,
                          struct whr_error *error);
/* The first run imported with this fingerprint. */
struct whr_run *whr_store_run_with(struct whr_store *store, const char *fingerprint,
                                   struct whr_error *error);
void whr_run_free(struct whr_run *run);
/* The signal of that name ("T_w_in") or key ("t_wf_in_K"), or -1. */
int whr_run_find(const struct whr_run *run, const char *name);
whr_time whr_run_utc(const struct whr_run *run, whr_time time);
/* Of a moment that the clock showed twice, the later; of one that it skipped, the step's. */
whr_time whr_run_time(const struct whr_run *run, whr_time utc);
/* The same, but of the times within the run at which the clock showed it, the one nearest `near`.
 */
whr_time whr_run_time_near(const struct whr_run *run, whr_time utc, whr_time near);

/* The earliest and latest UTC that the clock showed between two rig times. */
void whr_run_utc_span(const struct whr_run *run, whr_time first, whr_time last, whr_time *from,
                      whr_time *to);

/* Rig times from <= time < until, between steps of the clock. A run has step_count + 1. */
struct whr_stretch {
    whr_time from, until;
    whr_time utc_offset;
};
struct whr_stretch whr_run_stretch(const struct whr_run *run, size_t index);

struct whr_trial *whr_store_trial(struct whr_store *store, int64_t id, struct whr_error *error);
/* The first trial after the id `after` (0 to begin with) that is still armed or recording. */
struct whr_trial *whr_store_open_trial(struct whr_store *store, int64_t after,
                                       struct whr_error *error);
void whr_trial_free(struct whr_trial *trial);

/* `age` is 0 for the trial's present result, 1 for the one before it, and so on. */
struct whr_trial_result *whr_store_result(struct whr_store *store, int64_t trial, int age,
                                          struct whr_error *error);
/* Grows whenever the trial gets a result. */
bool whr_store_result_count(struct whr_store *store, int64_t trial, int64_t *count,
                            struct whr_error *error);
void whr_trial_result_free(struct whr_trial_result *result);

/*
 * {id, name, operator, tags, state, start, end, duration_s, simulated, run, software, factors,
 * excluded, exclusion_reason, notes: [{time, text}], summary}, with null for what is not yet known.
 * `with_results` adds `rig`, the text behind the summary, and `results`, oldest first and the
 * present one last:
 * [{reason, made, start, end, software, rig, summary}].
 */
json_t *whr_store_trial_json(struct whr_store *store, int64_t id, bool with_results,
                             struct whr_error *error);
/* The same without `summary`. */
json_t *whr_store_trial_label(struct whr_store *store, int64_t id, bool with_notes,
                              struct whr_error *error);
/* The ids of the trials that overlap a span of UTC. From WHR_DAWN to WHR_DUSK gives all. */
json_t *whr_store_trial_ids(struct whr_store *store, whr_time from, whr_time to,
                            struct whr_error *error);
/* An array of all trials in order of id, with `summary` null and without `notes`. */
json_t *whr_store_trial_outlines(struct whr_store *store, struct whr_error *error);

/* [{start, end}] in rig time: the gaps that touch this span and in which no frames were made. */
json_t *whr_store_halts(struct whr_store *store, int64_t run, whr_time from, whr_time to,
                        struct whr_error *error);

struct whr_log_query {
    whr_time from, to;   /* UTC */
    int64_t run;         /* or 0 for all */
    const char *kind;    /* of events, or NULL for all */
    int64_t limit;       /* the newest so many events, and as many gaps */
    bool in_rig_time;    /* with a run: `from` and `to` are its own times, */
    whr_time utc_offset; /* and the reply's are those plus this, whatever steps the clock took */
};

/*
 * {events: [{id, time, level, kind, message, trial, run}], gaps: [{from, to, source, reason, run}],
 * truncated}, oldest first.
 */
json_t *whr_store_log(struct whr_store *store, const struct whr_log_query *query,
                      struct whr_error *error);

/*
 * Visits a run's scans with from < time <= to, in order of time and, at one time, in the order in
 * which they were put. The database is not held during a visit, which may take long or write.
 * A visit that returns false ends the walk, which then fails; it sets the error itself.
 */
bool whr_store_scans(struct whr_store *store, int64_t run, whr_time from, whr_time to,
                     bool (*visit)(void *context, const struct whr_scan *scan), void *context,
                     struct whr_error *error);
/* The same for frames. Of each value, `value`, `quality`, `min` and `max` are kept. */
bool whr_store_frames(struct whr_store *store, const struct whr_run *run, whr_time from,
                      whr_time to,
                      bool (*visit)(void *context, whr_time time, const struct whr_value *values),
                      void *context, struct whr_error *error);
/*
 * The frames of a packed span have to be computed again, which is beyond the store. A program says
 * how before it starts a thread; `rig` is then always NULL.
 */
typedef bool whr_frame_maker(struct whr_store *store, const struct whr_run *run, const char *rig,
                             whr_time from, whr_time to,
                             bool (*visit)(void *context, whr_time time,
                                           const struct whr_value *values),
                             void *context, struct whr_error *error);
void whr_store_make_frames_by(whr_frame_maker *maker);
/* Visits likewise the blocks that hold a code of that span. */
bool whr_store_blocks(struct whr_store *store, int64_t run, whr_time from, whr_time to,
                      bool (*visit)(void *context, const struct whr_block *block), void *context,
                      struct whr_error *error);
/* The raw value that one of a block's codes stands for. */
double whr_block_raw(const struct whr_block *block, size_t index);

#endif
