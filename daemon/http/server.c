/* Listens, and takes each request through the guards to its handler. */
#include "daemon/http/server.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "common/memory.h"
#include "daemon/http/audit.h"
#include "daemon/http/connections.h"
#include "daemon/http/events.h"
#include "daemon/http/files.h"
#include "daemon/http/freshness.h"
#include "daemon/http/guard.h"
#include "daemon/http/limits.h"
#include "daemon/http/router.h"
#include "daemon/http/throttle.h"
#include "daemon/http/uploads.h"
#include "daemon/http/workers.h"

/* A refused body up to this size is read and dropped, or the client might miss the refusal. */
#define MAX_DRAINED_BYTES (32 * 1024 * 1024)
/* Room for dropped connections that have yet to be closed. */
#define SPARE_CONNECTIONS 100

static unsigned body_limit(const struct whr_request *request)
{
    return request->route && request->route->takes_bytes ? WHR_MAX_PIECE_BYTES : WHR_MAX_BODY_BYTES;
}

static void refuse_large_body(struct whr_request *request)
{
    whr_reply_refusal(request, 413, "too_large", "the body is over the limit of %u bytes",
                      body_limit(request));
}

static void *begin_request(void *server, const char *target, struct MHD_Connection *connection)
{
    struct whr_request *request = whr_alloc(1, sizeof *request);
    request->server = server;
    request->connection = connection;
    if (strlen(target) > WHR_MAX_TARGET_BYTES)
        whr_reply_refusal(request, MHD_HTTP_URI_TOO_LONG, "too_large",
                          "the path and query are over the limit of %d bytes",
                          WHR_MAX_TARGET_BYTES);
    return request;
}

static void end_request(void *argument, struct MHD_Connection *connection, void **context,
                        enum MHD_RequestTerminationCode reason)
{
    (void)reason;
    struct whr_server *server = argument;
    struct whr_request *request = *context;
    whr_connections_mark(server->connections, connection, false);
    if (request && request->job)
        whr_job_abandon(request->job);
    else if (request)
        whr_request_free(request);
    *context = NULL;
}

/* Finds the route, or else replies: with a refusal, or with one of the page's files. */
static void read_headers(struct whr_request *request, const char *method, const char *path)
{
    const struct whr_embedded_file *file = whr_web_file_find(path);
    enum whr_access needed = WHR_MAY_READ;
    if (request->is_change)
        needed = WHR_MAY_CHANGE;
    else if (file || strcmp(path, "/healthz") == 0 || strcmp(path, "/api/v1/session") == 0)
        needed = WHR_NO_ACCESS;

    if (!whr_guard_admit(request, needed))
        return;
    if (file && !request->is_change)
        whr_reply_web_file(request, file);
    else
        whr_router_find(request, request->is_change ? method : "GET", path);
}

/* Whether to refuse before the body comes, which costs the connection. */
static bool refuses_at_once(struct whr_request *request)
{
    const char *length = whr_request_header(request, "Content-Length");
    unsigned long long size = length ? strtoull(length, NULL, 10) : 0;
    if (size > body_limit(request))
        refuse_large_body(request);
    return request->response && (size > MAX_DRAINED_BYTES || whr_request_header(request, "Expect"));
}

static bool parse_body(struct whr_request *request)
{
    if (request->upload.length > 0 && !whr_guard_content_type(request))
        return false;
    if (request->upload.length == 0 || request->route->takes_bytes) {
        request->body = json_object();
        return true;
    }
    size_t mark = strncmp(request->upload.data, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    json_error_t mistake;
    request->body = json_loadb(request->upload.data + mark, request->upload.length - mark,
                               JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &mistake);
    if (!request->body)
        whr_reply_refusal(request, MHD_HTTP_BAD_REQUEST, "bad_json",
                          "the body is not JSON: line %d, column %d: %s", mistake.line,
                          mistake.column, mistake.text);
    else if (!json_is_object(request->body))
        whr_reply_refusal(request, MHD_HTTP_BAD_REQUEST, "bad_json",
                          "the body must be a JSON object, {...}");
    return !request->response;
}

static enum MHD_Result dispatch(struct whr_request *request)
{
    struct whr_server *server = request->server;
    if (!request->response && parse_body(request)) {
        if (!request->route->slow) {
            whr_daemon_lock(server->daemon);
            if (whr_request_is_fresh(request))
                whr_audit_handle(request);
            whr_daemon_unlock(server->daemon);
        } else if (whr_request_is_fresh(request) && whr_workers_submit(server->workers, request)) {
            whr_connections_mark(server->connections, request->connection, true);
            return MHD_YES;
        }
    }
    whr_audit_reply(request);
    return MHD_queue_response(request->connection, request->status, request->response);
}

/* Called for the headers, for each part of the body, at its end, and when a worker has replied. */
static enum MHD_Result serve(void *server, struct MHD_Connection *connection, const char *path,
                             const char *method, const char *version, const char *upload,
                             size_t *upload_size, void **context)
{
    (void)server;
    struct whr_request *request = *context;
    if (request->job) {
        struct MHD_Response *response = whr_job_response(request->job);
        whr_audit_reply(request);
        return MHD_queue_response(connection, request->status, response);
    }
    if (!request->headers_read) {
        request->is_change = strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0;
        whr_audit_identify(request, method, path, version);
        if (!request->response && whr_guard_holds(request))
            return MHD_YES;
        request->headers_read = true;
        if (!request->response)
            read_headers(request, method, path);
        return refuses_at_once(request) ? dispatch(request) : MHD_YES;
    }
    if (*upload_size == 0)
        return dispatch(request);

    request->uploaded += *upload_size;
    if (!request->response && request->uploaded > body_limit(request))
        refuse_large_body(request);
    if (!request->response)
        whr_buffer_add(&request->upload, upload, *upload_size);
    *upload_size = 0;
    return request->uploaded > MAX_DRAINED_BYTES ? MHD_NO : MHD_YES;
}

static int port_of(const struct sockaddr_storage *address)
{
    return ntohs(address->ss_family == AF_INET6 ? ((const struct sockaddr_in6 *)address)->sin6_port
                                                : ((const struct sockaddr_in *)address)->sin_port);
}

/* Our own socket, so that a failure can be explained. -1 on an error. */
static int open_socket(struct whr_server *server, struct whr_error *error)
{
    struct whr_server_options *options = &server->options;
    struct sockaddr *address = (struct sockaddr *)&options->address;
    int on = 1;
    int listener = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(listener, address, options->address_size) == 0 && listen(listener, SOMAXCONN) == 0 &&
        getsockname(listener, address, &options->address_size) == 0)
        return listener;
    whr_error_set(error, "cannot_listen",
                  "cannot listen on %s port %d: %s; %schoose another address with --listen",
                  options->host, port_of(&options->address), strerror(errno),
                  errno == EADDRINUSE ? "stop the program that has it (another whrd?) or " : "");
    if (listener >= 0)
        close(listener);
    return -1;
}

static bool name_server(struct whr_server *server, struct whr_error *error)
{
    const struct whr_server_options *options = &server->options;
    int port = port_of(&options->address);
    bool ipv6 = strchr(options->host, ':') != NULL;
    snprintf(server->url, sizeof server->url, "%s://%s%s%s:%d", options->tls_key ? "https" : "http",
             ipv6 ? "[" : "", options->host, ipv6 ? "]" : "", port);

    /* Browsers share cookies between the ports of a host. */
    snprintf(server->pass_name, sizeof server->pass_name, "whrd_%d", port);
    unsigned long long bits[2];
    if (getrandom(bits, sizeof bits, 0) != sizeof bits)
        return whr_fail(error, "cannot_listen", "no random numbers: %s", strerror(errno));
    snprintf(server->pass, sizeof server->pass, "%016llx%016llx", bits[0], bits[1]);
    return true;
}

static bool start_http(struct whr_server *server, struct whr_error *error)
{
    const struct whr_server_options *options = &server->options;
    int listener = open_socket(server, error);
    if (listener < 0)
        return false;
    if (!name_server(server, error)) {
        close(listener);
        return false;
    }
    struct MHD_OptionItem tls[] = {
        {options->tls_key ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, 0, options->tls_key},
        {MHD_OPTION_HTTPS_MEM_CERT, 0, options->tls_certificate},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags = MHD_USE_AUTO_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME |
                     (options->tls_key ? MHD_USE_TLS : 0);
    /* clang-format off */
    server->http = MHD_start_daemon(flags, 0, NULL, NULL, serve, server,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)(WHR_MAX_CONNECTIONS + SPARE_CONNECTIONS),
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)WHR_IDLE_SECONDS,
        MHD_OPTION_URI_LOG_CALLBACK, begin_request, server,
        MHD_OPTION_NOTIFY_COMPLETED, end_request, server,
        MHD_OPTION_NOTIFY_CONNECTION, whr_connections_notify, server->connections,
        MHD_OPTION_ARRAY, tls,
        MHD_OPTION_END);
    /* clang-format on */
    if (!server->http)
        return whr_fail(error, "cannot_listen", "the HTTP server would not start%s",
                        options->tls_key ? "; tls_certificate_file and tls_key_file must be a "
                                           "matching pair in PEM form, with no password"
                                         : "");
    if (!options->loopback && !options->tls_key)
        whr_log(WHR_LOG_WARNING, "without TLS the token crosses the network as plain text");
    return true;
}

struct whr_server *whr_server_start(struct whr_daemon *daemon, const char *listen,
                                    struct whr_error *error)
{
    struct whr_server *server = whr_alloc(1, sizeof *server);
    server->daemon = daemon;
    whr_uploads_remove_all(whr_daemon_database(daemon)); /* that a crash left */
    server->connections = whr_connections_new();
    server->workers = whr_workers_new();
    server->audit = whr_audit_new(daemon);
    server->throttle = whr_throttle_new();
    server->events = whr_event_streams_new(daemon);
    /* Only the thread that calls this replaces the rig, so it outlasts the lock. */
    whr_daemon_lock(daemon);
    const struct whr_rig *rig = whr_daemon_rig(daemon);
    whr_daemon_unlock(daemon);
    if (whr_server_options_load(&server->options, rig, listen, error) && start_http(server, error))
        return server;
    whr_server_stop(server);
    return NULL;
}

const char *whr_server_url(const struct whr_server *server)
{
    return server->url;
}

void whr_server_publish(struct whr_server *server)
{
    whr_event_streams_publish(server->events);
}

void whr_server_stop(struct whr_server *server)
{
    if (!server)
        return;
    /* libmicrohttpd aborts if it is stopped with a connection suspended. */
    whr_event_streams_stop(server->events);
    whr_workers_stop(server->workers);
    whr_uploads_remove_all(whr_daemon_database(server->daemon));
    whr_throttle_stop(server->throttle);
    if (server->http)
        MHD_stop_daemon(server->http);
    whr_event_streams_free(server->events);
    whr_workers_free(server->workers);
    whr_throttle_free(server->throttle);
    whr_audit_free(server->audit);
    free(server->connections);
    whr_server_options_free(&server->options);
    free(server);
}
