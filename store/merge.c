/*
 * Samples are copied first, in many short transactions, under ids that no run has yet, so that no
 * reader sees them. One last transaction adds the runs and their trials.
 */
#include "store/merge.h"

#include <dirent.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/buffer.h"
#include "common/memory.h"
#include "common/random.h"
#include "store/lock.h"
#include "store/upkeep.h"

#define STAGING_MARK ".import-"
#define STEP_BYTES 2000000

/* The staging file of that bare name beside `target`, or NULL if the name is not one's. */
static char *staging_path(const char *target, const char *name)
{
    char *prefix = whr_path_beside(target, STAGING_MARK);
    const char *slash = strrchr(prefix, '/');
    const char *bare = slash ? slash + 1 : prefix;
    const char *tail = strncmp(name, bare, strlen(bare)) == 0 ? name + strlen(bare) : "";
    char *path =
        *tail && !tail[strspn(tail, "0123456789abcdef")] ? whr_format("%s%s", prefix, tail) : NULL;
    free(prefix);
    return path;
}

/* Those that a killed import left: nothing holds their locks. */
static void remove_abandoned_files(const char *target)
{
    char *real = whr_path_beside(target, "");
    DIR *folder = opendir(dirname(real));
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        char *path = staging_path(target, entry->d_name);
        struct whr_lock *lock = path ? whr_lock_take(path, NULL) : NULL;
        if (lock)
            unlink(path);
        whr_lock_release(lock);
        free(path);
    }
    if (folder)
        closedir(folder);
    free(real);
}

struct whr_store *whr_store_stage(const char *target, struct whr_error *error)
{
    remove_abandoned_files(target);
    struct whr_random random = {(uint64_t)whr_real_now() << 22 ^ (uint64_t)getpid()};
    char suffix[32];
    snprintf(suffix, sizeof suffix, STAGING_MARK "%012llx",
             (unsigned long long)(whr_random_bits(&random) >> 16));
    char *path = whr_path_beside(target, suffix);
    struct whr_store *staging = whr_store_open(path, WHR_STORE_STAGING, error);
    free(path);
    return staging;
}

struct whr_store *whr_store_open_staged(const char *target, const char *name,
                                        struct whr_error *error)
{
    char *path = staging_path(target, name);
    struct stat status;
    struct whr_store *staging = NULL;
    if (path && lstat(path, &status) == 0 && S_ISREG(status.st_mode))
        staging = whr_store_open(path, WHR_STORE_READ, error);
    else
        whr_error_set(error, "bad_staging",
                      "'staging' must be the bare name of a file that whr import has put beside "
                      "the database");
    free(path);
    return staging;
}

struct table {
    const char *name;
    const char *select; /* the rows of the run ?1 */
};

static const struct table sample_tables[] = {
    {"scan", "SELECT * FROM scan WHERE run = ?"},
    {"frame", "SELECT * FROM frame WHERE run = ?"},
    {"block", "SELECT * FROM block WHERE run = ?"},
    {"rollup", "SELECT * FROM rollup WHERE run = ?"},
};

static const struct table record_tables[] = {
    {"run", "SELECT * FROM run WHERE id = ?"},
    {"clock", "SELECT * FROM clock WHERE run = ?"},
    {"source", "SELECT * FROM source WHERE run = ?"},
    {"signal", "SELECT * FROM signal WHERE run = ?"},
    {"trial", "SELECT * FROM trial WHERE run = ?"},
    {"result",
     "SELECT * FROM result WHERE trial IN (SELECT id FROM trial WHERE run = ?) ORDER BY id"},
    {"event", "SELECT * FROM event WHERE run = ? ORDER BY id"},
    {"gap", "SELECT * FROM gap WHERE run = ? ORDER BY id"},
};

struct merge {
    struct whr_store *target; /* NULL if the writer has it */
    struct whr_writer *writer;
    struct whr_store *staging;
    json_t *chosen;               /* the staged runs to bring in */
    json_t *unwanted;             /* runs in the target whose rows are to be discarded */
    int64_t run_base, trial_base; /* a new id is the staged one plus these */
    json_t *reply;
    const struct table *table; /* being copied */
    struct whr_rows rows;
    bool more;
};

static int64_t id_at(const json_t *ids, size_t index)
{
    return json_integer_value(json_array_get(ids, index));
}

static void add_to_reply(struct merge *merge, const char *list, int64_t id)
{
    json_array_append_new(json_object_get(merge->reply, list), json_integer(id));
}

static bool transact(struct merge *merge, whr_store_work *work, struct whr_error *error)
{
    return merge->writer ? whr_writer_call(merge->writer, work, merge, error)
                         : whr_store_transact(merge->target, work, merge, error);
}

/* What a column's value becomes in the target. */
enum change {
    KEPT,
    NEW_RUN,
    NEW_TRIAL,
    NEW_ROW
};

static enum change change_of(const char *table, const char *column)
{
    const char *refers_to = strcmp(column, "id") == 0 ? table : column;
    if (strcmp(refers_to, "run") == 0)
        return NEW_RUN;
    if (strcmp(refers_to, "trial") == 0)
        return NEW_TRIAL;
    return refers_to == table ? NEW_ROW : KEPT;
}

static bool prepare_insert(struct merge *merge, struct whr_store *target, sqlite3_stmt **insert,
                           struct whr_error *error)
{
    struct whr_buffer sql = {0};
    /* By name, since an older whr stages an older format, which lacks some columns. */
    whr_buffer_printf(&sql, "INSERT INTO %s (", merge->table->name);
    for (int i = 0; i < sqlite3_column_count(merge->rows.statement); i++) {
        char *name = sqlite3_mprintf("\"%w\"", sqlite3_column_name(merge->rows.statement, i));
        whr_buffer_printf(&sql, "%s%s", i ? ", " : "", name ? name : "");
        sqlite3_free(name);
    }
    whr_buffer_puts(&sql, ") VALUES (");
    for (int i = 0; i < sqlite3_column_count(merge->rows.statement); i++) {
        enum change change =
            change_of(merge->table->name, sqlite3_column_name(merge->rows.statement, i));
        whr_buffer_printf(&sql, "%s?%d", i ? ", " : "", i + 1);
        if (change == NEW_ROW)
            whr_buffer_puts(&sql, " + NULL");
        else if (change != KEPT)
            whr_buffer_printf(&sql, " + %lld",
                              (long long)(change == NEW_RUN ? merge->run_base : merge->trial_base));
    }
    whr_buffer_puts(&sql, ")");
    int status = sqlite3_prepare_v2(target->database, sql.data, -1, insert, NULL);
    whr_buffer_free(&sql);
    return status == SQLITE_OK || whr_sql_fail(target, error);
}

/* Copies from the row at which `merge->rows` stands. */
static bool copy_some(struct whr_store *target, void *context, struct whr_error *error)
{
    struct merge *merge = context;
    sqlite3_stmt *insert = NULL;
    bool ok = prepare_insert(merge, target, &insert, error);
    for (size_t bytes = 0; ok && merge->more && bytes < STEP_BYTES;
         merge->more = whr_sql_next(&merge->rows)) {
        for (int i = 0; i < sqlite3_column_count(merge->rows.statement); i++) {
            sqlite3_value *value = sqlite3_column_value(merge->rows.statement, i);
            sqlite3_bind_value(insert, i + 1, value);
            bytes += sqlite3_value_type(value) == SQLITE_BLOB ? sqlite3_value_bytes(value) : 8;
        }
        ok = whr_sql_finish(&(struct whr_rows){target, insert, SQLITE_OK}, error);
    }
    sqlite3_finalize(insert);
    return ok;
}

/* In steps of its own, or with a `target`, all within the transaction that is open there. */
static bool copy_tables(struct merge *merge, const struct table *tables, size_t count,
                        struct whr_store *target, struct whr_error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(merge->chosen) * count; i++) {
        merge->table = &tables[i % count];
        merge->rows = whr_sql_query(merge->staging, merge->table->select,
                                    SQL_VALUES(SQL_INTEGER(id_at(merge->chosen, i / count))));
        merge->more = whr_sql_next(&merge->rows);
        while (ok && merge->more)
            ok = target ? copy_some(target, merge, error) : transact(merge, copy_some, error);
        ok = whr_sql_end(&merge->rows, error) && ok;
    }
    return ok;
}

/* The target's first run with the fingerprint of a staged one, or 0. */
static bool find_twin(struct merge *merge, struct whr_store *target, int64_t run, int64_t *twin,
                      struct whr_error *error)
{
    json_t *found = whr_sql_column(merge->staging, "SELECT fingerprint FROM run WHERE id = ?",
                                   SQL_VALUES(SQL_INTEGER(run)), error);
    *twin = 0;
    bool ok =
        found && whr_sql_scalar(target, "SELECT min(id) FROM run WHERE fingerprint = ?",
                                SQL_VALUES(SQL_TEXT(json_string_value(json_array_get(found, 0)))),
                                twin, error);
    json_decref(found);
    return ok;
}

static json_t *abandoned_runs(struct whr_store *target, struct whr_error *error)
{
    return whr_sql_column(target, "SELECT id FROM pending_run WHERE id <= ?",
                          SQL_VALUES(SQL_INTEGER(target->last_run_at_opening)), error);
}

static bool choose_runs(struct whr_store *target, void *context, struct whr_error *error)
{
    struct merge *merge = context;
    merge->unwanted = abandoned_runs(target, error);
    json_t *runs = whr_sql_column(merge->staging, "SELECT id FROM run ORDER BY id", NULL, error);
    bool ok = merge->unwanted && runs;
    int64_t last = 0, twin = 0;
    for (size_t i = 0; ok && i < json_array_size(runs); i++) {
        ok = find_twin(merge, target, id_at(runs, i), &twin, error);
        if (twin)
            add_to_reply(merge, "skipped", twin);
        else
            json_array_append_new(merge->chosen, json_integer(last = id_at(runs, i)));
    }
    json_decref(runs);
    merge->run_base = atomic_fetch_add(&target->last_run, last);
    for (size_t i = 0; ok && i < json_array_size(merge->chosen); i++) {
        int64_t run = merge->run_base + id_at(merge->chosen, i);
        add_to_reply(merge, "runs", run);
        ok = whr_sql_run(target, "INSERT INTO pending_run VALUES (?)", SQL_VALUES(SQL_INTEGER(run)),
                         error);
    }
    return ok;
}

static bool publish(struct whr_store *target, void *context, struct whr_error *error)
{
    struct merge *merge = context;
    int64_t last_trial = 0, twin = 0;
    if (!whr_sql_scalar(merge->staging, "SELECT max(id) FROM trial", NULL, &last_trial, error))
        return false;
    merge->trial_base = atomic_fetch_add(&target->last_trial, last_trial);
    for (size_t i = 0; i < json_array_size(merge->chosen); i++) {
        int64_t run = id_at(merge->chosen, i);
        if (!find_twin(merge, target, run, &twin, error) ||
            !whr_sql_run(target, "DELETE FROM pending_run WHERE id = ?",
                         SQL_VALUES(SQL_INTEGER(merge->run_base + run)), error))
            return false;
        if (twin)
            return whr_fail(error, "conflict", "another import has just brought in the same files");
        json_t *trials =
            whr_sql_column(merge->staging, "SELECT id + ? FROM trial WHERE run = ? ORDER BY id",
                           SQL_VALUES(SQL_INTEGER(merge->trial_base), SQL_INTEGER(run)), error);
        if (!trials)
            return false;
        json_array_extend(json_object_get(merge->reply, "trials"), trials);
        json_decref(trials);
    }
    return copy_tables(merge, record_tables, WHR_COUNT(record_tables), target, error);
}

static bool discard_some(struct whr_store *target, void *context, struct whr_error *error)
{
    struct merge *merge = context;
    return whr_upkeep_discard(target, id_at(merge->unwanted, 0), &merge->more, error);
}

static bool discard_unwanted(struct merge *merge, struct whr_error *error)
{
    while (json_array_size(merge->unwanted) > 0) {
        if (!transact(merge, discard_some, error))
            return false;
        if (!merge->more)
            json_array_remove(merge->unwanted, 0);
    }
    return true;
}

bool whr_store_clear_imports(struct whr_store *target, struct whr_error *error)
{
    remove_abandoned_files(target->path);
    struct merge merge = {.target = target, .unwanted = abandoned_runs(target, error)};
    bool ok = merge.unwanted && discard_unwanted(&merge, error);
    json_decref(merge.unwanted);
    return ok;
}

static json_t *run_merge(struct merge merge, struct whr_error *error)
{
    merge.chosen = json_array();
    merge.reply = json_pack("{s[] s[] s[]}", "runs", "trials", "skipped");
    bool ok = transact(&merge, choose_runs, error) && discard_unwanted(&merge, error) &&
              copy_tables(&merge, sample_tables, WHR_COUNT(sample_tables), NULL, error) &&
              (json_array_size(merge.chosen) == 0 || transact(&merge, publish, error));
    if (!ok) {
        /* What cannot be discarded now stays hidden, and a later import clears it. */
        json_array_extend(merge.unwanted, json_object_get(merge.reply, "runs"));
        discard_unwanted(&merge, NULL);
        json_decref(merge.reply);
    }
    json_decref(merge.chosen);
    json_decref(merge.unwanted);
    return ok ? merge.reply : NULL;
}

json_t *whr_store_merge(struct whr_store *target, struct whr_store *staging,
                        struct whr_error *error)
{
    return run_merge((struct merge){.target = target, .staging = staging}, error);
}

json_t *whr_writer_merge(struct whr_writer *writer, struct whr_store *staging,
                         struct whr_error *error)
{
    return run_merge((struct merge){.writer = writer, .staging = staging}, error);
}
