#include "cli/read_database.h"

#include <stdlib.h>
#include <unistd.h>

#include "cli/client.h"
#include "common/log.h"
#include "common/memory.h"

static json_t *ask_for_database(const char *url)
{
    struct whr_error ignored;
    return whr_client_call(url, "GET", "/api/v1/database", NULL, &ignored);
}

/* A daemon on another computer may well name a path that is here too. */
static bool is_logging_to(const json_t *daemon, const char *path)
{
    char *url = whr_store_daemon_url(path);
    json_t *holder = url ? ask_for_database(url) : NULL;
    bool same = json_equal(holder, daemon);
    json_decref(holder);
    free(url);
    return same;
}

static const char *find_default(void)
{
    const char *found = WHR_DEFAULT_DATABASE;
    char *holder = whr_store_daemon_url(found);
    json_t *daemon = holder ? NULL : ask_for_database(NULL);
    const char *path = json_string_value(json_object_get(daemon, "path"));
    if (path && access(found, F_OK) == 0)
        whr_log(WHR_LOG_WARNING,
                "using ./%s, though the running whrd logs to %s; choose one with --db", found,
                path);
    else if (path && is_logging_to(daemon, path))
        found = whr_strdup(path);
    else if (path)
        whr_log(WHR_LOG_WARNING,
                "the running whrd logs to %s, which is on another computer or closed to you; for "
                "the service, run 'sudo adduser $USER whrd' and log in again",
                path);
    json_decref(daemon);
    free(holder);
    return found;
}

const char *whr_database_or_default(const char *given)
{
    static const char *found;
    if (!given && !found)
        found = find_default();
    return given ? given : found;
}

struct whr_store *whr_read_database(const char *path, struct whr_error *error)
{
    char *url = whr_store_daemon_url(path);
    /* Any query commits first. If it is refused, at most the last second is missing. */
    if (url)
        json_decref(whr_client_call(url, "GET", "/api/v1/log?from=now", NULL, NULL));
    free(url);
    return whr_store_open(path, WHR_STORE_READ, error);
}
