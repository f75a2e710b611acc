/* What the database holds: history, the log and exports; and the last step of an import. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/buffer.h"
#include "common/json.h"
#include "common/json_request.h"
#include "daemon/http/route.h"
#include "rig/campaign/questions.h"
#include "rig/trials/archive.h"
#include "rig/trials/fast_samples.h"
#include "rig/trials/recompute.h"
#include "store/export/export.h"
#include "store/history.h"
#include "store/merge.h"
#include "store/span.h"

#define DEFAULT_HISTORY (600 * WHR_SECOND)
#define DEFAULT_POINTS 1000
#define LONGEST_FAST_SPAN 120 /* s; every sample of it is converted */
#define DEFAULT_EVENTS 1000
#define MOST_EVENTS 10000
#define MOST_NAMED_TRIALS 200 /* proxies refuse long headers */

static void refuse(struct whr_request *request, const struct whr_error *error)
{
    whr_reply_error(request, whr_status_of(error), error);
}

static whr_time utc_now(struct whr_request *request)
{
    struct whr_daemon *daemon = whr_request_daemon(request);
    whr_daemon_lock(daemon);
    double now = whr_daemon_utc(daemon, whr_now());
    whr_daemon_unlock(daemon);
    return whr_from_seconds(now);
}

/* With all that has happened so far, unless the disk is in trouble; what it has is still of use. */
static struct whr_store *fresh_store(struct whr_request *request)
{
    struct whr_writer *writer = whr_daemon_writer(whr_request_daemon(request));
    if (whr_writer_healthy(writer))
        (void)whr_writer_flush(writer, NULL);
    return whr_request_store(request);
}

/* What `run`, `trial`, `from` and `to` select. */
struct scope {
    int64_t run;
    whr_time from, to;
    /* A trial keeps the clock that it began with, so that no step can reorder it or mix others in.
     */
    bool of_trial;
    whr_time utc_offset;
};

static bool narrow_to_trial(struct whr_store *store, int64_t id, struct scope *scope, whr_time *now,
                            struct whr_error *error)
{
    struct whr_trial *trial = whr_store_trial(store, id, error);
    struct whr_run *run = trial ? whr_store_run(store, trial->run, error) : NULL;
    bool found = run != NULL;
    if (found) {
        whr_time end = trial->end == WHR_NEVER ? run->end : trial->end;
        whr_time start = trial->start < end ? trial->start : end - 1;
        whr_time offset = whr_run_utc(run, start) - start;
        *scope = (struct scope){run->id, start + 1 + offset, end + offset, true, offset};
        *now = whr_run_time(run, *now) + offset;
    }
    whr_trial_free(trial);
    whr_run_free(run);
    return found;
}

static bool read_scope(struct whr_request *request, struct whr_store *store, whr_time now,
                       struct scope *scope, struct whr_error *error)
{
    int64_t trial = 0;
    *scope = (struct scope){0, WHR_DAWN, WHR_DUSK};
    return whr_request_count(request, "run", INT32_MAX, &scope->run, error) &&
           whr_request_count(request, "trial", INT32_MAX, &trial, error) &&
           (!trial || narrow_to_trial(store, trial, scope, &now, error)) &&
           whr_span_parse(whr_request_argument(request, "from"),
                          whr_request_argument(request, "to"), now, &scope->from, &scope->to,
                          error);
}

static bool choose_fast(struct whr_request *request, struct whr_history_query *query,
                        struct whr_error *error)
{
    const char *fast = whr_request_argument(request, "fast");
    if (!fast || strcmp(fast, "0") == 0)
        return true;
    query->read_fast = whr_read_fast_samples;
    return query->to - query->from <= LONGEST_FAST_SPAN * WHR_SECOND ||
           whr_fail(error, "out_of_range",
                    "single samples are given for at most %d s; narrow 'from' and 'to', or export "
                    "the raw readings",
                    LONGEST_FAST_SPAN);
}

static void get_history(struct whr_request *request)
{
    whr_time now = utc_now(request);
    struct whr_store *store = fresh_store(request);
    struct scope scope;
    int64_t points = DEFAULT_POINTS;
    struct whr_error error;
    if (!store)
        return;
    if (!read_scope(request, store, now, &scope, &error) ||
        !whr_request_count(request, "points", WHR_HISTORY_MAX_POINTS, &points, &error)) {
        refuse(request, &error);
        return;
    }
    if (scope.to == WHR_DUSK)
        scope.to = now > scope.from ? now : scope.from;
    if (scope.from == WHR_DAWN)
        scope.from = scope.run ? 0 : scope.to - DEFAULT_HISTORY;
    struct whr_history_query query = {whr_request_argument(request, "names"),
                                      scope.from,
                                      scope.to,
                                      points,
                                      scope.run,
                                      scope.of_trial,
                                      scope.utc_offset};
    struct whr_history *history =
        choose_fast(request, &query, &error) ? whr_store_history(store, &query, &error) : NULL;
    if (history)
        whr_reply_text(request, 200, "application/json", whr_history_json(history));
    else
        refuse(request, &error);
    whr_history_free(history);
}

static void get_span(struct whr_request *request)
{
    whr_time now = utc_now(request), from = now - DEFAULT_HISTORY, to = now;
    struct whr_store *store = fresh_store(request);
    struct whr_error error;
    json_t *reply = NULL;
    if (!store)
        return;
    if (whr_span_parse(whr_request_argument(request, "from"), whr_request_argument(request, "to"),
                       now, &from, &to, &error))
        reply = whr_archive_span(store, from, to, &error);
    if (reply)
        whr_reply_json(request, 200, reply);
    else
        refuse(request, &error);
}

static void get_log(struct whr_request *request)
{
    struct whr_store *store = fresh_store(request);
    struct scope scope;
    int64_t limit = DEFAULT_EVENTS;
    struct whr_error error;
    json_t *log = NULL;
    if (!store)
        return;
    if (read_scope(request, store, utc_now(request), &scope, &error) &&
        whr_request_count(request, "limit", MOST_EVENTS, &limit, &error)) {
        const char *kind = whr_request_argument(request, "kind");
        struct whr_log_query query = {scope.from - scope.utc_offset,
                                      scope.to - scope.utc_offset,
                                      scope.run,
                                      kind && *kind ? kind : NULL,
                                      limit,
                                      scope.of_trial,
                                      scope.utc_offset};
        log = whr_store_log(store, &query, &error);
    }
    if (log)
        whr_reply_json(request, 200, log);
    else
        refuse(request, &error);
}

static bool client_has_left(void *request)
{
    return whr_reply_gone(request);
}

/* CSV and JSON have no place of their own to say it. */
static void name_left_out(struct whr_request *request, const json_t *trials)
{
    struct whr_buffer ids = {0};
    for (size_t i = 0; i < json_array_size(trials) && i < MOST_NAMED_TRIALS; i++)
        whr_buffer_printf(&ids, "%s%lld", i ? "," : "",
                          json_integer_value(json_object_get(json_array_get(trials, i), "id")));
    if (json_array_size(trials) > MOST_NAMED_TRIALS)
        whr_buffer_puts(&ids, ",...");
    if (ids.length > 0)
        whr_reply_stream_header(request, "Whr-Left-Out", whr_buffer_take(&ids));
}

static void send_export(struct whr_request *request, const char *trials)
{
    struct whr_export_options options = {
        .choice = {trials, whr_request_argument(request, "where"),
                   whr_request_argument(request, "tag")},
        .from = whr_request_argument(request, "from"),
        .to = whr_request_argument(request, "to"),
        .format = whr_request_argument(request, "format"),
        .data = whr_request_argument(request, "data"),
        .names = whr_request_argument(request, "names"),
        .decimal = whr_request_argument(request, "decimal"),
        .recompute = whr_recompute_frames,
        .review = whr_campaign_review,
        .abandoned = client_has_left,
        .context = request,
    };
    struct whr_store *store = fresh_store(request);
    struct whr_error error;
    if (!store)
        return;
    struct whr_export *export = whr_export_new(store, &options, utc_now(request), &error);
    if (!export) {
        refuse(request, &error);
        return;
    }
    name_left_out(request, whr_export_left_out(export));
    FILE *out =
        whr_reply_stream(request, whr_export_media_type(export), whr_export_file_name(export));
    if (!whr_export_write(export, out, &error)) {
        /* A client that leaves is no news. */
        if (!ferror(out) && !whr_reply_gone(request))
            whr_daemon_event(whr_request_daemon(request), WHR_LOG_WARNING, "store",
                             "an export failed: %s", error.message);
        whr_reply_abort(request);
    }
    whr_export_free(export);
}

static void export_trial(struct whr_request *request)
{
    const char *id = whr_request_argument(request, "id");
    if (strcmp(id, "last") == 0 || !id[strspn(id, "0123456789")])
        send_export(request, id);
    else
        whr_reply_refusal(request, 404, "not_found", "there is no trial '%.40s'", id);
}

static void export_many(struct whr_request *request)
{
    send_export(request, whr_request_argument(request, "trials"));
}

static void merge_import(struct whr_request *request)
{
    struct whr_daemon *daemon = whr_request_daemon(request);
    const json_t *body = whr_request_body(request);
    const char *name = "";
    struct whr_error error;
    struct whr_store *staging = NULL;
    if (whr_check_keys(body, "staging", &error) &&
        whr_get_text(body, "staging", 255, &name, &error))
        staging = whr_store_open_staged(whr_daemon_database(daemon), name, &error);
    json_t *reply = staging ? whr_writer_merge(whr_daemon_writer(daemon), staging, &error) : NULL;
    whr_store_close(staging);
    if (!reply) {
        refuse(request, &error);
        return;
    }
    whr_daemon_event(daemon, WHR_LOG_INFO, "operator", "imported %zu run(s) with %zu trial(s)",
                     json_array_size(json_object_get(reply, "runs")),
                     json_array_size(json_object_get(reply, "trials")));
    whr_reply_json(request, 200, reply);
}

static void get_database(struct whr_request *request)
{
    const char *given = whr_daemon_database(whr_request_daemon(request));
    char *path = realpath(given, NULL);
    whr_reply_json(
        request, 200,
        json_pack("{so si}", "path", whr_json_text(path ? path : given), "process", (int)getpid()));
    free(path);
}

const struct whr_route whr_routes_store[] = {
    {"GET", "/api/v1/database", get_database, true},
    {"GET", "/api/v1/history", get_history, true},
    {"GET", "/api/v1/span", get_span, true},
    {"GET", "/api/v1/log", get_log, true},
    {"GET", "/api/v1/export", export_many, true},
    {"GET", "/api/v1/trials/{id}/export", export_trial, true},
    {"POST", "/api/v1/imports", merge_import, true},
    {NULL},
};
