/* Work on data from the page: uploading and importing logs, fitting the model, and a backup. */
#include <getopt.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/json.h"
#include "common/json_request.h"
#include "common/memory.h"
#include "daemon/http/jobs.h"
#include "daemon/http/limits.h"
#include "daemon/http/uploads.h"
#include "rig/import/batch.h"
#include "store/backup.h"
#include "store/merge.h"

#define RIG_FILE ".rig.ini"
#define IMPORTED ".imported.db"
#define TRIAL_OPTIONS "name|operator|tag|factor|min-duration|whole|simulated"
/* A log grows about threefold with its results, and stands in two databases for a time. */
#define IMPORT_GROWTH 6

static const char *database_of(const struct whr_request *request)
{
    return whr_daemon_database(whr_request_daemon(request));
}

static void reply(struct whr_request *request, unsigned status, json_t *body,
                  const struct whr_error *error)
{
    if (!body && strcmp(error->code, "too_large") == 0)
        whr_reply_error(request, 413, error);
    else
        whr_reply_outcome(request, status, body, error);
}

static char *find_upload(const struct whr_request *request, struct whr_error *error)
{
    return whr_upload_find(database_of(request), whr_request_argument(request, "id"), error);
}

static void begin_upload(struct whr_request *request)
{
    struct whr_error error;
    char id[WHR_UPLOAD_ID_SIZE];
    char *folder = whr_upload_begin(database_of(request), id, &error);
    reply(request, 201,
          folder
              ? json_pack("{ss sI si}", "id", id, "limit_B",
                          (json_int_t)WHR_MAX_UPLOAD_MB * 1000000, "piece_B", WHR_MAX_PIECE_BYTES)
              : NULL,
          &error);
    free(folder);
}

static void take_piece(struct whr_request *request)
{
    const char *text = whr_request_argument(request, "offset");
    char *end = NULL;
    long long offset = text ? strtoll(text, &end, 10) : 0;
    size_t count;
    const char *bytes = whr_request_bytes(request, &count);
    struct whr_error error = {"bad_request", "'offset' must be a whole number of bytes"};
    bool done =
        offset >= 0 && !(end && *end) &&
        whr_upload_write(database_of(request), whr_request_argument(request, "id"),
                         whr_request_argument(request, "name"), offset, bytes, count, &error);
    reply(request, 200,
          done ? json_pack("{sI}", "size_B", (json_int_t)(offset + (long long)count)) : NULL,
          &error);
}

static void discard_upload(struct whr_request *request)
{
    struct whr_error error;
    char *folder = find_upload(request, &error);
    if (folder)
        whr_upload_remove(folder, true);
    reply(request, 200, folder ? json_object() : NULL, &error);
    free(folder);
}

/* Adds the request's options, which may be those of `table` and of `more`, and then its files. */
static bool add_request(json_t *arguments, const json_t *body, const struct option *table,
                        const char *more, struct whr_error *error)
{
    struct whr_buffer allowed = {0};
    whr_buffer_puts(&allowed, more);
    for (const struct option *option = table; option->name; option++)
        whr_buffer_printf(&allowed, "%s%s", allowed.length ? "|" : "", option->name);
    bool good = whr_jobs_options(arguments, json_object_get(body, "options"), allowed.data, error);
    whr_buffer_free(&allowed);
    const json_t *files = json_object_get(body, "files");
    if (good && json_array_size(files) == 0)
        return whr_fail(error, "bad_request", "'files' must list the uploaded files to read");
    json_array_append_new(arguments, json_string("--"));
    for (size_t i = 0; good && i < json_array_size(files); i++) {
        const char *name = json_string_value(json_array_get(files, i));
        good = whr_upload_check_name(name ? name : "", error);
        json_array_append(arguments, json_array_get(files, i));
    }
    return good;
}

static void inspect(struct whr_request *request)
{
    static const struct option options[] = {WHR_READING_OPTIONS, {0}};
    const json_t *body = whr_request_body(request);
    struct whr_error error;
    char *folder = find_upload(request, &error);
    json_t *arguments = json_pack("[ss]", "inspect", "--json"), *found = NULL;
    if (folder && whr_check_keys(body, "files|options", &error) &&
        add_request(arguments, body, options, "", &error))
        found = whr_jobs_run(request, folder, arguments, NULL, &error);
    reply(request, 200,
          found ? json_pack(json_is_array(found) ? "{so}" : "{s[o]}", "files", found) : NULL,
          &error);
    json_decref(arguments);
    free(folder);
}

static bool add_rig(struct whr_request *request, const char *folder, json_t *arguments,
                    struct whr_error *error)
{
    struct whr_daemon *daemon = whr_request_daemon(request);
    whr_daemon_lock(daemon);
    char *text = whr_strdup(whr_settings_text(whr_daemon_rig(daemon)->settings));
    whr_daemon_unlock(daemon);
    char *path = whr_format("%s/" RIG_FILE, folder);
    FILE *file = fopen(path, "we");
    bool written = file && fputs(text, file) >= 0;
    written = file && fclose(file) == 0 && written;
    free(path);
    free(text);
    json_array_append_new(arguments, json_string("--rig=" RIG_FILE));
    return written || whr_fail(error, "database", "%s cannot be written", folder);
}

/* whr imports into a database of its own, so that it needs neither our lock nor a token. */
static json_t *merge(struct whr_request *request, const char *folder, struct whr_error *error)
{
    char *path = whr_format("%s/" IMPORTED, folder);
    struct whr_store *imported = whr_store_open(path, WHR_STORE_READ, error);
    json_t *added =
        imported ? whr_writer_merge(whr_daemon_writer(whr_request_daemon(request)), imported, error)
                 : NULL;
    whr_store_close(imported);
    free(path);
    return added;
}

static json_t *bring_in(struct whr_request *request, const char *folder, struct whr_error *error)
{
    static const struct option options[] = {WHR_READING_OPTIONS, WHR_MERGING_OPTIONS, {0}};
    const json_t *body = whr_request_body(request);
    json_t *arguments = json_pack("[sss]", "import", "--json", "--db=" IMPORTED);
    json_t *warnings = json_array(), *outcome = NULL;
    if (whr_check_keys(body, "files|options|with_rig", error) &&
        whr_upload_check_room(database_of(request), IMPORT_GROWTH * whr_upload_size(folder),
                              error) &&
        (!json_is_true(json_object_get(body, "with_rig")) ||
         add_rig(request, folder, arguments, error)) &&
        add_request(arguments, body, options, TRIAL_OPTIONS, error))
        outcome = whr_jobs_run(request, folder, arguments, warnings, error);
    json_t *added = outcome ? merge(request, folder, error) : NULL;
    if (added) {
        json_object_set(added, "warnings", warnings);
        char *files = json_dumps(json_object_get(body, "files"), 0);
        whr_daemon_event(whr_request_daemon(request), WHR_LOG_INFO, "operator",
                         "imported %zu run(s) with %zu trial(s) from %s",
                         json_array_size(json_object_get(added, "runs")),
                         json_array_size(json_object_get(added, "trials")), files);
        free(files);
    }
    json_decref(outcome);
    json_decref(warnings);
    json_decref(arguments);
    return added;
}

static void import(struct whr_request *request)
{
    /* Through the merge too, since the next import of these files would use the same database. */
    static atomic_flag importing = ATOMIC_FLAG_INIT;
    struct whr_error error = {"busy", "another import is running; try again when it ends"};
    json_t *added = NULL;
    if (!atomic_flag_test_and_set(&importing)) {
        char *folder = find_upload(request, &error);
        if (folder) {
            added = bring_in(request, folder, &error);
            whr_upload_remove(folder, false);
        }
        free(folder);
        atomic_flag_clear(&importing);
    }
    reply(request, 200, added, &error);
}

static void fit(struct whr_request *request)
{
    struct whr_error error;
    json_t *arguments =
        json_pack("[sso]", "fit", "--json", json_sprintf("--db=%s", database_of(request)));
    json_t *fitted = NULL;
    if (whr_jobs_options(arguments, whr_request_body(request), "trial|fit|set", &error) &&
        whr_writer_flush(whr_daemon_writer(whr_request_daemon(request)), &error))
        fitted = whr_jobs_run(request, NULL, arguments, NULL, &error);
    reply(request, 200, fitted, &error);
    json_decref(arguments);
}

static void show_job(struct whr_request *request)
{
    whr_reply_json(request, 200, whr_jobs_progress());
}

static bool copy_out(const char *path, FILE *out)
{
    FILE *copy = fopen(path, "re");
    char bytes[65536];
    size_t count = 0;
    while (copy && (count = fread(bytes, 1, sizeof bytes, copy)) > 0 &&
           fwrite(bytes, 1, count, out) == count)
        continue;
    bool whole = copy && count == 0 && !ferror(copy);
    if (copy)
        fclose(copy);
    return whole;
}

static void send_backup(struct whr_request *request, struct whr_store *store, const char *folder)
{
    char name[64];
    struct tm parts;
    time_t now = time(NULL);
    strftime(name, sizeof name, "whrd-%Y%m%dT%H%M%SZ.db", gmtime_r(&now, &parts));
    FILE *out = whr_reply_stream(request, "application/vnd.sqlite3", name);
    char *path = whr_format("%s/.backup.db", folder);
    struct whr_error error;
    bool copied = !whr_reply_gone(request) && whr_store_backup(store, path, &error);
    if (!copied && !whr_reply_gone(request))
        whr_daemon_event(whr_request_daemon(request), WHR_LOG_WARNING, "store",
                         "a backup failed: %s", error.message);
    if (!copied || !copy_out(path, out))
        whr_reply_abort(request);
    free(path);
}

static void backup(struct whr_request *request)
{
    /* One at a time, or each might count on the same free space. */
    static atomic_flag copying = ATOMIC_FLAG_INIT;
    const char *database = database_of(request);
    struct whr_writer *writer = whr_daemon_writer(whr_request_daemon(request));
    if (whr_writer_healthy(writer))
        (void)whr_writer_flush(writer, NULL);
    struct whr_store *store = whr_request_store(request);
    if (!store)
        return;
    json_t *status = whr_writer_status(writer);
    double size = json_number_value(json_object_get(status, "size_B")) +
                  json_number_value(json_object_get(status, "wal_B"));
    json_decref(status);
    struct whr_error error = {"busy", "a backup is being made; try again when it ends"};
    if (!whr_upload_check_room(database, size, &error) || atomic_flag_test_and_set(&copying)) {
        reply(request, 0, NULL, &error);
        return;
    }
    char id[WHR_UPLOAD_ID_SIZE], *folder = NULL;
    if (whr_request_argument(request, "check")) {
        atomic_flag_clear(&copying);
        whr_reply_json(request, 200, json_pack("{sf}", "size_B", size));
        return;
    }
    if ((folder = whr_upload_begin(database, id, &error))) {
        send_backup(request, store, folder);
        whr_upload_remove(folder, true);
    } else {
        reply(request, 0, NULL, &error);
    }
    free(folder);
    atomic_flag_clear(&copying);
}

const struct whr_route whr_routes_data[] = {
    {"POST", "/api/v1/uploads", begin_upload, true, WHR_TRACE_NONE},
    {"PUT", "/api/v1/uploads/{id}/files/{name}", take_piece, true, WHR_TRACE_NONE,
     .takes_bytes = true},
    {"POST", "/api/v1/uploads/{id}/inspect", inspect, true, WHR_TRACE_NONE},
    {"POST", "/api/v1/uploads/{id}/import", import, true, WHR_TRACE_OWN},
    {"DELETE", "/api/v1/uploads/{id}", discard_upload, true, WHR_TRACE_NONE},
    {"POST", "/api/v1/fit", fit, true, WHR_TRACE_NONE},
    {"GET", "/api/v1/job", show_job},
    {"GET", "/api/v1/backup", backup, true},
    {NULL},
};
