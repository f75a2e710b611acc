/* What a route's handler sees. A file of routes defines whr_routes_NAME[], listed in ROUTES. */
#ifndef WHR_DAEMON_HTTP_ROUTE_H
#define WHR_DAEMON_HTTP_ROUTE_H

#include <stdio.h>

#include "daemon/daemon.h"

struct whr_request;
struct whr_store;

/* What a route other than GET leaves in the log. Refusals are logged, but for the last kind. */
enum whr_trace {
    WHR_TRACE_ALWAYS, /* its handler's events, with old and new values; failing those, the request
                       */
    WHR_TRACE_OWN,    /* only what its handler logs */
    WHR_TRACE_NONE,   /* it changes nothing */
};

struct whr_route {
    const char *method; /* NULL ends the table. All but GET pass the checks on changes first */
    const char *path;   /* "/api/v1/trials/{id}/stop" */
    /* Replies exactly once. A quick handler has the daemon locked and must not wait. */
    void (*handle)(struct whr_request *request);
    bool slow; /* runs on a worker instead, with the daemon unlocked */
    enum whr_trace trace;
    bool takes_bytes; /* its body is a piece of a file, not JSON */
};

struct whr_daemon *whr_request_daemon(const struct whr_request *request);
/* Its address, after the one that a proxy has named, if any. */
const char *whr_request_client(const struct whr_request *request);
/* A {part} of the path or an argument of the query, decoded; NULL if absent. */
const char *whr_request_argument(const struct whr_request *request, const char *name);
/* An argument that is a whole number from 1 to `most`. If it is absent, `count` stays as it is. */
bool whr_request_count(struct whr_request *request, const char *name, int64_t most, int64_t *count,
                       struct whr_error *error);
/* Always an object: empty if there was no body. */
json_t *whr_request_body(const struct whr_request *request);
const char *whr_request_bytes(const struct whr_request *request, size_t *count);
/* For slow handlers: a connection that reads. NULL, having replied, if there is none to be had. */
struct whr_store *whr_request_store(struct whr_request *request);

/* The HTTP status that fits an error's code. */
unsigned whr_status_of(const struct whr_error *error);

/* Takes `body`. */
void whr_reply_json(struct whr_request *request, unsigned status, json_t *body);
/* Takes `text`. */
void whr_reply_text(struct whr_request *request, unsigned status, const char *type, char *text);
/* {"error": {"code", "message"}} */
void whr_reply_error(struct whr_request *request, unsigned status, const struct whr_error *error);
/* Takes `body`. If that is NULL, replies with the error and its own status instead. */
void whr_reply_outcome(struct whr_request *request, unsigned status, json_t *body,
                       const struct whr_error *error);
void whr_reply_refusal(struct whr_request *request, unsigned status, const char *code,
                       const char *format, ...) WHR_PRINTF(4, 5);
/*
 * For slow handlers: starts a 200 reply whose body is what they write. Writes wait for the client
 * and fail once it has gone, or at once if too many downloads are running and it was refused.
 * Over HTTP/1.0 it is sent only when it is whole. `file_name` may be NULL. The server closes the
 * stream.
 */
FILE *whr_reply_stream(struct whr_request *request, const char *type, const char *file_name);
/* Gives the stream that follows one more header. `name` must last; `value` is taken. */
void whr_reply_stream_header(struct whr_request *request, const char *name, char *value);
/*
 * For slow handlers: replies with what `write` writes, or with its error. That waits in a scratch
 * file, so it takes no memory and is no download; if there is no room, it is written again in
 * memory.
 */
void whr_reply_written(struct whr_request *request, const char *type,
                       bool (*write)(void *context, FILE *out, struct whr_error *error),
                       void *context);
/* For slow handlers to poll in long work: whether the client has left or whrd is stopping. */
bool whr_reply_gone(struct whr_request *request);
/* Breaks the connection, so that a failed download cannot pass for a whole one. */
void whr_reply_abort(struct whr_request *request);

#endif
