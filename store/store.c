/* Opening and closing a database, transactions, ids and key-values. */
#include "store/store.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

#include "common/memory.h"
#include "common/text.h"
#include "store/connection.h"
#include "store/disk_space.h"
#include "store/lock.h"
#include "store/rollup.h"

static bool check_path(const char *path, enum whr_store_mode mode, struct whr_error *error)
{
    struct stat status;
    if (!*path)
        return whr_fail(error, "no_database", "the database's name is empty; give one with --db");
    /* SQLite would take a file of one byte for an empty one, and overwrite it. */
    if (stat(path, &status) == 0)
        return (S_ISREG(status.st_mode) && status.st_size != 1) ||
               whr_fail(error, "foreign_file",
                        "%s is not a whrd database; choose another file with --db", path);
    if (mode != WHR_STORE_READ)
        return true;
    return whr_fail(error, "no_database", "%s: %s; name the database with --db", path,
                    strerror(errno));
}

static whr_time last_written(const char *path)
{
    struct stat file, log;
    if (stat(path, &file) != 0)
        return WHR_NEVER;
    char *wal = whr_path_beside(path, "-wal");
    bool newer = stat(wal, &log) == 0 && log.st_size > 0 && log.st_mtime > file.st_mtime;
    free(wal);
    return (newer ? log.st_mtime : file.st_mtime) * WHR_SECOND;
}

static bool load_last_ids(struct whr_store *store, struct whr_error *error)
{
    bool ok = whr_read_last_ids(store, &store->last_run_in_file, &store->last_trial_in_file, error);
    store->last_run = store->last_run_at_opening = store->last_run_in_file;
    store->last_trial = store->last_trial_in_file;
    return ok;
}

/* Whether the failure to open it may pass, as a mistake in its name or permissions will not. */
static bool may_pass(const struct whr_store *store, const struct whr_error *failure)
{
    return whr_word_index("disk_full|busy", failure->code) >= 0 ||
           (strcmp(failure->code, "database") == 0 && whr_space_read_only(store->path));
}

/* Reads what the daemon cannot start without: latches and calibrations, and the ids in use. */
static bool prepare_to_wait(struct whr_store *store, struct whr_error *error)
{
    store->mode = WHR_STORE_READ;
    bool present = check_path(store->path, WHR_STORE_READ, error) &&
                   (whr_connect_reader(store, error) ||
                    (strcmp(error->code, "no_database") != 0 && whr_connect_alone(store, error)));
    store->mode = WHR_STORE_LOGGING;
    if (present && load_last_ids(store, error))
        store->state_at_opening = whr_store_state(store, error);
    else if (!present && strcmp(error->code, "no_database") == 0)
        store->state_at_opening = json_object();
    whr_disconnect(store);
    return store->state_at_opening != NULL;
}

static bool open_for_writing(struct whr_store *store, struct whr_error *error)
{
    struct whr_error failure;
    store->lock = whr_lock_new(store->path);
    store->last_written = last_written(store->path);
    if (whr_connect_writer(store, &failure))
        return load_last_ids(store, error);
    if (store->mode == WHR_STORE_LOGGING && may_pass(store, &failure) &&
        prepare_to_wait(store, &failure))
        return true;
    return whr_fail(error, failure.code, "%s", failure.message);
}

struct whr_store *whr_store_open(const char *path, enum whr_store_mode mode,
                                 struct whr_error *error)
{
    if (!check_path(path, mode, error))
        return NULL;
    struct whr_store *store = whr_alloc(1, sizeof *store);
    store->path = whr_strdup(path);
    store->mode = mode;
    if (mode == WHR_STORE_READ ? whr_connect_reader(store, error) : open_for_writing(store, error))
        return store;
    if (mode == WHR_STORE_STAGING && store->last_written != WHR_NEVER)
        store->mode = WHR_STORE_READ; /* so that closing removes no file that was there before */
    whr_store_close(store);
    return NULL;
}

void whr_store_close(struct whr_store *store)
{
    if (!store)
        return;
    if (store->mode == WHR_STORE_STAGING)
        unlink(store->path);
    whr_disconnect(store);
    whr_lock_release(store->lock);
    ZSTD_freeCCtx(store->compressor);
    json_decref(store->state_at_opening);
    free(store->path);
    free(store);
}

void whr_store_abandon(struct whr_store *store)
{
    if (store && store->last_written == WHR_NEVER && !store->has_committed) {
        whr_disconnect(store); /* which removes its journal */
        unlink(store->path);
    }
    whr_store_close(store);
}

const char *whr_store_path(const struct whr_store *store)
{
    return store->path;
}

bool whr_store_begin(struct whr_store *store, struct whr_error *error)
{
    if (!store->database)
        return whr_fail(error, "database", "%s is not open yet", store->path);
    return whr_sql_run(store, "BEGIN IMMEDIATE", NULL, error);
}

bool whr_store_commit(struct whr_store *store, struct whr_error *error)
{
    if (whr_rollup_catch_up(store, error) && whr_sql_run(store, "COMMIT", NULL, error))
        return store->has_committed = true;
    whr_store_rollback(store);
    return false;
}

static void choose_journal_if_new(struct whr_store *store, const char *pragma)
{
    /* It fails if a reader has come already, and then the journal may as well stay. */
    if (store->mode == WHR_STORE_WRITE && store->last_written == WHR_NEVER)
        whr_sql_script(store, pragma, NULL);
}

bool whr_store_begin_bulk(struct whr_store *store, struct whr_error *error)
{
    choose_journal_if_new(store, "PRAGMA journal_mode = DELETE");
    return whr_store_begin(store, error);
}

bool whr_store_commit_bulk(struct whr_store *store, struct whr_error *error)
{
    if (!whr_store_commit(store, error))
        return false;
    choose_journal_if_new(store, "PRAGMA journal_mode = WAL");
    return true;
}

void whr_store_rollback(struct whr_store *store)
{
    store->unrolled_run = 0;
    if (store->database && !sqlite3_get_autocommit(store->database))
        whr_sql_run(store, "ROLLBACK", NULL, NULL);
}

bool whr_store_transact(struct whr_store *store, whr_store_work *work, void *context,
                        struct whr_error *error)
{
    if (whr_store_begin(store, error) && work(store, context, error))
        return whr_store_commit(store, error);
    whr_store_rollback(store);
    return false;
}

int64_t whr_store_new_run_id(struct whr_store *store)
{
    return ++store->last_run;
}

int64_t whr_store_new_trial_id(struct whr_store *store)
{
    return ++store->last_trial;
}

bool whr_store_put_state(struct whr_store *store, const char *key, const json_t *value,
                         struct whr_error *error)
{
    if (!value)
        return whr_sql_run(store, "DELETE FROM state WHERE key = ?", SQL_VALUES(SQL_TEXT(key)),
                           error);
    return whr_sql_run(store, "REPLACE INTO state VALUES (?, ?)",
                       SQL_VALUES(SQL_TEXT(key), SQL_JSON(value)), error);
}

json_t *whr_store_state(struct whr_store *store, struct whr_error *error)
{
    if (!store->database)
        return json_deep_copy(store->state_at_opening);
    json_t *state = json_object();
    struct whr_rows rows = whr_sql_query(store, "SELECT key, value FROM state", NULL);
    while (whr_sql_next(&rows))
        json_object_set_new(state, whr_sql_text(&rows, 0), whr_sql_json(&rows, 1));
    if (whr_sql_end(&rows, error))
        return state;
    json_decref(state);
    return NULL;
}
