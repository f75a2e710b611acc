/* What handlers read from a request, and the replies that they make. */
#include "daemon/http/request.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "store/store.h"

#define CONTENT_POLICY                                                                             \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "                    \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

struct whr_daemon *whr_request_daemon(const struct whr_request *request)
{
    return request->server->daemon;
}

const char *whr_request_client(const struct whr_request *request)
{
    return request->client;
}

const char *whr_request_argument(const struct whr_request *request, const char *name)
{
    return json_string_value(json_object_get(request->arguments, name));
}

const char *whr_request_bytes(const struct whr_request *request, size_t *count)
{
    *count = request->upload.length;
    return request->upload.data ? request->upload.data : "";
}

json_t *whr_request_body(const struct whr_request *request)
{
    return request->body;
}

bool whr_request_count(struct whr_request *request, const char *name, int64_t most, int64_t *count,
                       struct whr_error *error)
{
    const char *text = whr_request_argument(request, name);
    if (!text || !*text)
        return true;
    char *end;
    *count = strtoll(text, &end, 10);
    return (!*end && *count >= 1 && *count <= most) ||
           whr_fail(error, "out_of_range", "'%s' must be a whole number from 1 to %lld", name,
                    (long long)most);
}

const char *whr_request_header(const struct whr_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

struct whr_store *whr_request_store(struct whr_request *request)
{
    struct whr_error error;
    if (!request->store)
        request->store = whr_store_open(whr_daemon_database(whr_request_daemon(request)),
                                        WHR_STORE_READ, &error);
    if (!request->store)
        whr_reply_error(request, MHD_HTTP_SERVICE_UNAVAILABLE, &error);
    return request->store;
}

void whr_request_close_store(struct whr_request *request)
{
    whr_store_close(request->store);
    request->store = NULL;
}

static void add_unless_set(struct MHD_Response *response, const char *name, const char *value)
{
    if (!MHD_get_response_header(response, name))
        MHD_add_response_header(response, name, value);
}

void whr_reply(struct whr_request *request, unsigned status, const char *type,
               struct MHD_Response *response)
{
    if (request->response) {
        MHD_destroy_response(response);
        return;
    }
    MHD_add_response_header(response, "Content-Type", type);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "X-Frame-Options", "DENY");
    MHD_add_response_header(response, "Cross-Origin-Resource-Policy", "same-origin");
    MHD_add_response_header(response, "Referrer-Policy", "same-origin");
    add_unless_set(response, "Content-Security-Policy", CONTENT_POLICY);
    add_unless_set(response, "Cache-Control", "no-store");
    if (status == MHD_HTTP_UNAUTHORIZED)
        MHD_add_response_header(response, "WWW-Authenticate", "Bearer realm=\"whrd\"");
    if (status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE)
        MHD_add_response_header(response, "Retry-After", "2");
    request->status = status;
    request->response = response;
}

void whr_reply_text(struct whr_request *request, unsigned status, const char *type, char *text)
{
    whr_reply(request, status, type,
              MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_FREE));
}

static int append(const char *bytes, size_t count, void *buffer)
{
    whr_buffer_add(buffer, bytes, count);
    return 0;
}

void whr_reply_json(struct whr_request *request, unsigned status, json_t *body)
{
    struct whr_buffer text = {0};
    if (json_dump_callback(body, append, &text, JSON_COMPACT | JSON_ENCODE_ANY) != 0) {
        status = MHD_HTTP_INTERNAL_SERVER_ERROR;
        whr_buffer_clear(&text);
        whr_buffer_puts(&text, "{\"error\":{\"code\":\"internal\","
                               "\"message\":\"the reply could not be written\"}}");
    }
    json_decref(body);
    whr_buffer_puts(&text, "\n");
    whr_reply_text(request, status, "application/json", whr_buffer_take(&text));
}

void whr_reply_error(struct whr_request *request, unsigned status, const struct whr_error *error)
{
    if (!request->response)
        request->refusal = *error;
    whr_reply_json(request, status, json_pack("{so}", "error", whr_json_error(error)));
}

void whr_reply_refusal(struct whr_request *request, unsigned status, const char *code,
                       const char *format, ...)
{
    struct whr_error error;
    snprintf(error.code, sizeof error.code, "%s", code);
    va_list list;
    va_start(list, format);
    vsnprintf(error.message, sizeof error.message, format, list);
    va_end(list);
    whr_reply_error(request, status, &error);
}

void whr_request_free(struct whr_request *request)
{
    if (request->response)
        MHD_destroy_response(request->response);
    json_decref(request->arguments);
    json_decref(request->body);
    whr_buffer_free(&request->upload);
    free(request);
}

unsigned whr_status_of(const struct whr_error *error)
{
    static const struct {
        unsigned status;
        const char *codes;
    } kinds[] = {
        {403, "editing_off|not_allowed"},
        {404, "not_found"},
        {409, "busy|conflict|not_ready"},
        {503, "locked|disk_full|database|database_moved|damaged|cannot_write"},
    };
    for (size_t i = 0; i < WHR_COUNT(kinds); i++)
        if (whr_word_index(kinds[i].codes, error->code) >= 0)
            return kinds[i].status;
    return 400;
}

void whr_reply_outcome(struct whr_request *request, unsigned status, json_t *body,
                       const struct whr_error *error)
{
    if (body)
        whr_reply_json(request, status, body);
    else
        whr_reply_error(request, whr_status_of(error), error);
}
