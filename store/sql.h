/* Private to store/: the connection, and statements that are prepared once. */
#ifndef WHR_STORE_SQL_H
#define WHR_STORE_SQL_H

#include <sqlite3.h>
#include <stdatomic.h>

#include "store/store.h"

struct whr_prepared {
    const char *sql;
    sqlite3_stmt *statement;
};

struct whr_store {
    sqlite3 *database; /* NULL while a logging store waits for its disk */
    char *path;
    char *real_path; /* with links followed, when it was last opened */
    enum whr_store_mode mode;
    struct whr_lock *lock; /* NULL for a reader */
    size_t prepared_count;
    struct whr_prepared *prepared;
    atomic_int_least64_t last_run, last_trial;
    int64_t last_run_at_opening; /* a run up to this that is still pending was abandoned */
    int64_t last_run_in_file, last_trial_in_file; /* the most it may have when opened again */
    json_t *state_at_opening;                     /* only of a store that had to wait */
    whr_time last_written; /* UTC: the file's own date before it was opened, or WHR_NEVER */
    bool has_committed;
    int64_t scan_sequence;
    int64_t unrolled_run; /* has frames in this transaction that no rollup has seen; or 0 */
    bool has_pack_tables; /* once it has been seen to */
    struct ZSTD_CCtx_s *compressor;
};

struct whr_sql_value {
    enum {
        WHR_SQL_END,
        WHR_SQL_NULL,
        WHR_SQL_INTEGER,
        WHR_SQL_REAL,
        WHR_SQL_TEXT,
        WHR_SQL_JSON,
        WHR_SQL_BLOB
    } type;
    int64_t integer; /* also a blob's size */
    double real;
    const void *data;
};

/* NULL text or JSON, NaN, and an integer equal to `absent` are all bound as NULL. */
#define SQL_INTEGER(value)                                                                         \
    {                                                                                              \
        WHR_SQL_INTEGER, .integer = (int64_t)(value)                                               \
    }
#define SQL_UNLESS(absent, value)                                                                  \
    {                                                                                              \
        (value) == (absent) ? WHR_SQL_NULL : WHR_SQL_INTEGER, .integer = (value)                   \
    }
#define SQL_REAL(value)                                                                            \
    {                                                                                              \
        WHR_SQL_REAL, .real = (value)                                                              \
    }
#define SQL_TEXT(value)                                                                            \
    {                                                                                              \
        WHR_SQL_TEXT, .data = (value)                                                              \
    }
#define SQL_JSON(value)                                                                            \
    {                                                                                              \
        WHR_SQL_JSON, .data = (value)                                                              \
    }
#define SQL_BLOB(bytes, size)                                                                      \
    {                                                                                              \
        WHR_SQL_BLOB, .integer = (int64_t)(size), .data = (bytes)                                  \
    }
#define SQL_VALUES(...) ((const struct whr_sql_value[]){__VA_ARGS__, {WHR_SQL_END}})

/* A statement under way. A failure at any step shows when it is ended. */
struct whr_rows {
    struct whr_store *store;
    sqlite3_stmt *statement;
    int status;
};

/* `sql` must be a constant, since its address finds the statement again. `values` may be NULL. */
struct whr_rows whr_sql_query(struct whr_store *store, const char *sql,
                              const struct whr_sql_value *values);
bool whr_sql_next(struct whr_rows *rows);
bool whr_sql_end(struct whr_rows *rows, struct whr_error *error);
/* Steps once and ends. */
bool whr_sql_finish(struct whr_rows *rows, struct whr_error *error);
bool whr_sql_run(struct whr_store *store, const char *sql, const struct whr_sql_value *values,
                 struct whr_error *error);
/* The first column of the first row. Leaves `result` as it is if that is absent or NULL. */
bool whr_sql_scalar(struct whr_store *store, const char *sql, const struct whr_sql_value *values,
                    int64_t *result, struct whr_error *error);
/* Any text, of any number of statements. */
bool whr_sql_script(struct whr_store *store, const char *sql, struct whr_error *error);
/*
 * Reads between these two see one state of the file, whatever is packed meanwhile. They nest, also
 * in a transaction: the first gives whether it began one, and the second takes that.
 */
bool whr_sql_hold(struct whr_store *store);
void whr_sql_release(struct whr_store *store, bool held);
/* Describes the connection's last failure, and gives false. */
bool whr_sql_fail(struct whr_store *store, struct whr_error *error);
void whr_sql_forget_statements(struct whr_store *store);

int64_t whr_sql_integer(const struct whr_rows *rows, int column);
int64_t whr_sql_integer_or(const struct whr_rows *rows, int column, int64_t absent);
double whr_sql_real(const struct whr_rows *rows, int column);      /* NaN for NULL */
const char *whr_sql_text(const struct whr_rows *rows, int column); /* "" for NULL */
char *whr_sql_copy(const struct whr_rows *rows, int column);       /* NULL for NULL */
json_t *whr_sql_json(const struct whr_rows *rows, int column);     /* parsed; NULL for NULL */
/*
 * The row as an object keyed by its columns' names. A name may end in ":json", for text to be
 * parsed, or in ":flag", for true or false.
 */
json_t *whr_sql_object(const struct whr_rows *rows);
/* All rows as an array of those. */
json_t *whr_sql_objects(struct whr_store *store, const char *sql,
                        const struct whr_sql_value *values, struct whr_error *error);
/* The first column of all rows as an array. */
json_t *whr_sql_column(struct whr_store *store, const char *sql, const struct whr_sql_value *values,
                       struct whr_error *error);

#endif
