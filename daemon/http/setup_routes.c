/* Reading and changing the rig file, and the set-up view's help in doing so. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "common/json_request.h"
#include "common/text.h"
#include "daemon/http/limits.h"
#include "daemon/http/route.h"
#include "daemon/rig_file.h"
#include "rig/setup/checklist.h"
#include "rig/setup/draft.h"
#include "rig/setup/finders.h"

/* The request's text with its edits made, if the rig may be edited; else NULL. */
static char *requested_text(struct whr_request *request, struct whr_error *error)
{
    const json_t *body = whr_request_body(request);
    const char *text = NULL;
    if (!whr_rig_file_editable(whr_request_daemon(request), error) ||
        !whr_get_text(body, "text", WHR_MAX_BODY_BYTES, &text, error))
        return NULL;
    if (text)
        return whr_draft_edit(text, json_object_get(body, "edits"), error);
    whr_error_set(error, "bad_request", "give the rig file's 'text'");
    return NULL;
}

/* The same as a rig, which may have mistakes but nothing that is beyond the limits. */
static struct whr_rig *requested_rig(struct whr_request *request, struct whr_error *error)
{
    char *text = requested_text(request, error);
    struct whr_rig *rig =
        text ? whr_rig_file_try(whr_request_daemon(request), text, NULL, error) : NULL;
    free(text);
    if (!rig || !*error->code)
        return rig;
    whr_rig_free(rig);
    return NULL;
}

static void show_file(struct whr_request *request)
{
    struct whr_error error;
    whr_reply_outcome(request, 200, whr_rig_file_read(whr_request_daemon(request), &error), &error);
}

static void change_file(struct whr_request *request)
{
    struct whr_error error;
    char *text = requested_text(request, &error);
    const char *version = json_string_value(json_object_get(whr_request_body(request), "version"));
    if (text && !version)
        whr_error_set(&error, "bad_request", "give the 'version' that came with the text");
    whr_reply_outcome(request, 200,
                      text && version
                          ? whr_rig_file_write(whr_request_daemon(request), text, version, &error)
                          : NULL,
                      &error);
    free(text);
}

static void describe_draft(struct whr_request *request)
{
    struct whr_error error;
    char *text = requested_text(request, &error), *in_force = NULL;
    struct whr_rig *rig =
        text ? whr_rig_file_try(whr_request_daemon(request), text, &in_force, &error) : NULL;
    const char *form = json_string_value(json_object_get(whr_request_body(request), "form"));
    whr_reply_outcome(request, 200, rig ? whr_draft_describe(rig, text, in_force, form) : NULL,
                      &error);
    whr_rig_free(rig);
    free(in_force);
    free(text);
}

static void preview(struct whr_request *request)
{
    struct whr_error error;
    struct whr_rig *rig = requested_rig(request, &error);
    bool sound = rig && (whr_settings_mistake_count(rig->settings) == 0 ||
                         whr_fail(&error, "bad_rig", "%s", whr_settings_mistake(rig->settings, 0)));
    whr_reply_outcome(
        request, 200,
        sound ? whr_rig_preview(rig, json_object_get(whr_request_body(request), "point"), &error)
              : NULL,
        &error);
    whr_rig_free(rig);
}

/* One at a time, as each holds a worker for some seconds. */
static void find(struct whr_request *request)
{
    static atomic_flag searching = ATOMIC_FLAG_INIT;
    struct whr_error error;
    struct whr_rig *rig = requested_rig(request, &error);
    json_t *found = NULL;
    if (rig && atomic_flag_test_and_set(&searching)) {
        whr_error_set(&error, "busy", "another search is under way; try again in a moment");
    } else if (rig) {
        const json_t *body = whr_request_body(request);
        found = whr_find(rig, body, &error);
        atomic_flag_clear(&searching);
        if (found)
            whr_daemon_event(
                whr_request_daemon(request), WHR_LOG_INFO, "operator", "set-up tried '%s' on %s",
                json_string_value(json_object_get(body, "finder")),
                rig->sources[whr_rig_find_source(
                                 rig, json_string_value(json_object_get(body, "device")))]
                    .device->address);
    }
    whr_reply_outcome(request, 200, found, &error);
    whr_rig_free(rig);
}

static void list_ports(struct whr_request *request)
{
    struct whr_error error;
    bool allowed = whr_rig_file_editable(whr_request_daemon(request), &error);
    whr_reply_outcome(request, 200, allowed ? json_pack("{so}", "ports", whr_find_ports()) : NULL,
                      &error);
}

const struct whr_route whr_routes_setup[] = {
    {"GET", "/api/v1/rig/file", show_file, true},
    {"PUT", "/api/v1/rig/file", change_file, true, WHR_TRACE_OWN},
    {"POST", "/api/v1/rig/draft", describe_draft, true, WHR_TRACE_NONE},
    {"POST", "/api/v1/rig/preview", preview, true, WHR_TRACE_NONE},
    {"POST", "/api/v1/rig/find", find, true, WHR_TRACE_OWN},
    {"GET", "/api/v1/rig/ports", list_ports, true},
    {NULL},
};
