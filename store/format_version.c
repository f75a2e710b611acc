/* The application id, the format version and the migration runner. */
#include "store/format_version.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define APPLICATION_ID 0x77687264 /* "whrd" */
#define MOST_PAGES_CHECKED 65536  /* 256 MB */

/* The files of schema/, in order: the one at [n] turns format n into n + 1. */
static const char *const migrations[] = {
#include "migrations.inc"
};

/* The newest format, which this version writes. */
static int latest_format(void)
{
    return WHR_COUNT(migrations);
}

bool whr_format_identify(struct whr_store *store, int *version, struct whr_error *error)
{
    int64_t application = 0, format = 0, objects = 0;
    if (!whr_sql_scalar(store, "PRAGMA application_id", NULL, &application, error) ||
        !whr_sql_scalar(store, "PRAGMA user_version", NULL, &format, error))
        return false;
    if (application == APPLICATION_ID && format > latest_format())
        return whr_fail(error, "newer_format",
                        "%s has format %lld, from a newer whrd; this version reads up to format "
                        "%d, so upgrade it or choose another file with --db",
                        store->path, (long long)format, latest_format());
    if (!whr_sql_scalar(store, "SELECT count(*) FROM sqlite_master", NULL, &objects, error))
        return false;
    bool empty = application == 0 && format == 0 && objects == 0;
    if (!empty && (application != APPLICATION_ID || format < 1))
        return whr_fail(error, "foreign_file",
                        "%s is not a whrd database: it belongs to another program; choose another "
                        "file with --db",
                        store->path);
    *version = (int)format;
    return true;
}

static bool passes(struct whr_store *store, const char *check, struct whr_error *error)
{
    struct whr_rows rows = whr_sql_query(store, check, NULL);
    bool sound = true;
    while (sound && whr_sql_next(&rows))
        sound = strcmp(whr_sql_text(&rows, 0), "ok") == 0;
    if (!whr_sql_end(&rows, error))
        return false;
    return sound || whr_fail(error, "damaged",
                             "%s is damaged ('whr verify' shows where); move it aside and restore "
                             "a backup",
                             store->path);
}

bool whr_format_check_all(struct whr_store *store, struct whr_error *error)
{
    return passes(store, "PRAGMA quick_check(1)", error);
}

bool whr_format_check(struct whr_store *store, struct whr_error *error)
{
    /* The pump waits for this, so in a large file the samples are read only where they grow. */
    static const char *const partial[] = {
        "PRAGMA quick_check(run)",
        "PRAGMA quick_check(clock)",
        "PRAGMA quick_check(source)",
        "PRAGMA quick_check(signal)",
        "PRAGMA quick_check(trial)",
        "PRAGMA quick_check(result)",
        "PRAGMA quick_check(event)",
        "PRAGMA quick_check(gap)",
        "PRAGMA quick_check(state)",
        "SELECT 'ok', max(run) FROM scan",
        "SELECT 'ok', max(run) FROM frame",
        "SELECT 'ok', max(id) FROM block",
        "SELECT 'ok', max(rowid) FROM rollup",
    };
    int64_t pages = 0;
    if (!whr_sql_scalar(store, "PRAGMA page_count", NULL, &pages, error))
        return false;
    if (pages <= MOST_PAGES_CHECKED)
        return whr_format_check_all(store, error);
    for (size_t i = 0; i < WHR_COUNT(partial); i++)
        if (!passes(store, partial[i], error))
            return false;
    return true;
}

bool whr_format_migrate(struct whr_store *store, int version, struct whr_error *error)
{
    for (; version < latest_format(); version++) {
        char *script = whr_format("BEGIN IMMEDIATE; %s; PRAGMA application_id = %d; "
                                  "PRAGMA user_version = %d; COMMIT",
                                  migrations[version], APPLICATION_ID, version + 1);
        bool ok = whr_sql_script(store, script, error);
        free(script);
        if (!ok)
            return false;
    }
    return true;
}
