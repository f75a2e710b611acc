/* Trials and notes. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/json_request.h"
#include "daemon/control/live_trial.h"
#include "daemon/http/route.h"
#include "rig/trials/archive.h"
#include "rig/trials/label.h"
#include "store/trial_list.h"

/* The {id} of the path, which may be "current". 0, having replied, if it is no trial's. */
static int64_t read_id(struct whr_request *request, int64_t current)
{
    const char *text = whr_request_argument(request, "id");
    char *end;
    errno = 0;
    int64_t id = strtoll(text, &end, 10);
    if (id > 0 && !*end && !errno)
        return id;
    if (strcmp(text, "current") != 0)
        whr_reply_refusal(request, 404, "not_found", "'%s' is not a trial's number", text);
    else if (!current)
        whr_reply_refusal(request, 409, "conflict", "no trial is armed or recording");
    return strcmp(text, "current") == 0 ? current : 0;
}

static int64_t current_trial(struct whr_daemon *daemon)
{
    whr_daemon_lock(daemon);
    int64_t id = whr_trial_current(daemon, NULL);
    whr_daemon_unlock(daemon);
    return id;
}

static void start_trial(struct whr_request *request)
{
    struct whr_daemon *daemon = whr_request_daemon(request);
    struct whr_error error;
    int64_t id = whr_trial_start(daemon, whr_request_body(request), &error);
    whr_reply_outcome(request, 201, whr_trial_describe(daemon, id), &error);
}

static void stop_trial(struct whr_request *request)
{
    struct whr_daemon *daemon = whr_request_daemon(request);
    struct whr_error error;
    int64_t id = read_id(request, whr_trial_current(daemon, NULL));
    if (id)
        whr_reply_outcome(
            request, 200,
            whr_trial_stop(daemon, id, "done", &error) ? whr_trial_describe(daemon, id) : NULL,
            &error);
}

struct listing {
    struct whr_store *store;
    struct whr_list_query query;
};

static bool write_list(void *context, FILE *out, struct whr_error *error)
{
    const struct listing *listing = context;
    return whr_store_list_trials(listing->store, &listing->query, out, error);
}

static void list_trials(struct whr_request *request)
{
    struct listing listing = {whr_request_store(request)};
    if (!listing.store)
        return;
    /* What is stored is still worth listing if the disk is full. */
    (void)whr_writer_flush(whr_daemon_writer(whr_request_daemon(request)), NULL);
    struct whr_list_query *query = &listing.query;
    query->choice = (struct whr_trial_choice){whr_request_argument(request, "trials"),
                                              whr_request_argument(request, "where"),
                                              whr_request_argument(request, "tag"), true};
    const char *summary = whr_request_argument(request, "summary");
    if (summary && strcmp(summary, "0") == 0)
        query->detail = WHR_LIST_OUTLINES;
    else if (summary && strcmp(summary, "brief") == 0)
        query->detail = WHR_LIST_BRIEF;
    struct whr_error error;
    if (whr_request_count(request, "after", INT32_MAX, &query->after, &error) &&
        whr_request_count(request, "limit", INT32_MAX, &query->limit, &error) &&
        whr_request_count(request, "last", INT32_MAX, &query->last, &error))
        whr_reply_written(request, "application/json", write_list, &listing);
    else
        whr_reply_outcome(request, 200, NULL, &error);
}

static void show_trial(struct whr_request *request)
{
    struct whr_daemon *daemon = whr_request_daemon(request);
    int64_t current = current_trial(daemon);
    int64_t id = read_id(request, current);
    if (!id)
        return;
    /* The daemon's own copy serves while the trial runs, and while the disk cannot be written. */
    json_t *trial = NULL;
    if (id == current || !whr_writer_flush(whr_daemon_writer(daemon), NULL)) {
        whr_daemon_lock(daemon);
        trial = whr_trial_describe(daemon, id);
        whr_daemon_unlock(daemon);
    }
    const char *results = whr_request_argument(request, "results");
    struct whr_error error;
    struct whr_store *store = trial ? NULL : whr_request_store(request);
    if (store)
        trial = whr_store_trial_json(store, id, results && strcmp(results, "0") != 0, &error);
    if (store || trial)
        whr_reply_outcome(request, 200, trial, &error);
}

static void work_on_archive(struct whr_request *request, int64_t id, unsigned status,
                            json_t *(*work)(const struct whr_archive *archive, int64_t id,
                                            const json_t *request, struct whr_error *error))
{
    struct whr_daemon *daemon = whr_request_daemon(request);
    struct whr_archive archive = {whr_request_store(request), whr_daemon_writer(daemon),
                                  whr_request_client(request), whr_daemon_run(daemon)};
    struct whr_error error;
    if (archive.reader)
        whr_reply_outcome(request, status, work(&archive, id, whr_request_body(request), &error),
                          &error);
}

static void mark_trial(struct whr_request *request)
{
    work_on_archive(request, 0, 201, whr_archive_mark);
}

static void reanalyse_trial(struct whr_request *request)
{
    int64_t id = read_id(request, current_trial(whr_request_daemon(request)));
    if (id)
        work_on_archive(request, id, 200, whr_archive_reanalyse);
}

static void exclude_trial(struct whr_request *request)
{
    int64_t id = read_id(request, current_trial(whr_request_daemon(request)));
    if (id)
        work_on_archive(request, id, 200, whr_archive_exclude);
}

static void include_trial(struct whr_request *request)
{
    int64_t id = read_id(request, current_trial(whr_request_daemon(request)));
    if (id)
        work_on_archive(request, id, 200, whr_archive_include);
}

static bool add_note(struct whr_daemon *daemon, const json_t *body, struct whr_error *error)
{
    const char *text = whr_note_read(body, error);
    if (text)
        whr_trial_note(daemon, text);
    return text;
}

/* Replies, and gives 0, if the trial is the current one or none; else gives its id. */
static int64_t change_if_current(struct whr_request *request, unsigned status,
                                 bool (*change)(struct whr_daemon *daemon, const json_t *body,
                                                struct whr_error *error))
{
    struct whr_daemon *daemon = whr_request_daemon(request);
    int64_t id = read_id(request, current_trial(daemon));
    if (!id)
        return 0;
    struct whr_error error;
    whr_daemon_lock(daemon);
    bool current = id == whr_trial_current(daemon, NULL);
    bool changed = current && change(daemon, whr_request_body(request), &error);
    json_t *trial = changed ? whr_trial_describe(daemon, id) : NULL;
    whr_daemon_unlock(daemon);
    if (current)
        whr_reply_outcome(request, status, trial, &error);
    return current ? 0 : id;
}

static void relabel_trial(struct whr_request *request)
{
    int64_t id = change_if_current(request, 200, whr_trial_relabel);
    if (id)
        work_on_archive(request, id, 200, whr_archive_relabel);
}

static void note_on_trial(struct whr_request *request)
{
    int64_t id = change_if_current(request, 201, add_note);
    if (id)
        work_on_archive(request, id, 201, whr_archive_note);
}

static void note_now(struct whr_request *request)
{
    struct whr_daemon *daemon = whr_request_daemon(request);
    struct whr_error error;
    json_int_t id = whr_trial_current(daemon, NULL);
    bool added = add_note(daemon, whr_request_body(request), &error);
    whr_reply_outcome(
        request, 201,
        added ? json_pack("{so}", "trial", id ? json_integer(id) : json_null()) : NULL, &error);
}

const struct whr_route whr_routes_trials[] = {
    {"GET", "/api/v1/trials", list_trials, true},
    {"POST", "/api/v1/trials", start_trial},
    {"POST", "/api/v1/trials/mark", mark_trial, true, WHR_TRACE_OWN},
    {"GET", "/api/v1/trials/{id}", show_trial, true},
    {"PATCH", "/api/v1/trials/{id}", relabel_trial, true, WHR_TRACE_OWN},
    {"POST", "/api/v1/trials/{id}/stop", stop_trial},
    {"POST", "/api/v1/trials/{id}/notes", note_on_trial, true, WHR_TRACE_OWN},
    {"POST", "/api/v1/trials/{id}/reanalyse", reanalyse_trial, true, WHR_TRACE_OWN},
    {"POST", "/api/v1/trials/{id}/exclude", exclude_trial, true, WHR_TRACE_OWN},
    {"POST", "/api/v1/trials/{id}/include", include_trial, true, WHR_TRACE_OWN},
    {"POST", "/api/v1/notes", note_now},
    {NULL},
};
