#include "cli/destination.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/client.h"
#include "common/json.h"
#include "store/merge.h"

#define RETRY_US 100000
#define RETRIES 600 /* a minute for another import to finish */

bool whr_destination_open(struct whr_destination *destination, struct whr_error *error)
{
    struct whr_error failure;
    destination->outcome = json_pack("{s:[], s:[], s:[]}", "runs", "trials", "skipped");
    destination->store = whr_store_open(destination->path, WHR_STORE_WRITE, &failure);
    destination->staged = !destination->store && strcmp(failure.code, "locked") == 0;
    if (destination->staged)
        destination->store = whr_store_stage(destination->path, error);
    else if (!destination->store)
        whr_error_set(error, failure.code, "%s", failure.message);
    return destination->store &&
           (destination->staged || whr_store_clear_imports(destination->store, error)) &&
           whr_store_begin_bulk(destination->store, error);
}

/* Through the daemon that has the database, or directly if it has been let go meanwhile. */
static json_t *merge(const char *path, struct whr_store *staging, struct whr_error *error)
{
    char *url = whr_store_daemon_url(path);
    json_t *reply;
    if (url) {
        const char *file = whr_store_path(staging), *slash = strrchr(file, '/');
        reply = whr_client_call(
            url, "POST", "/api/v1/imports",
            json_pack("{so}", "staging", whr_json_text(slash ? slash + 1 : file)), error);
    } else {
        struct whr_store *target = whr_store_open(path, WHR_STORE_WRITE, error);
        reply = target ? whr_store_merge(target, staging, error) : NULL;
        whr_store_close(target);
    }
    free(url);
    return reply;
}

bool whr_destination_commit(struct whr_destination *destination, struct whr_error *error)
{
    if (!whr_store_commit_bulk(destination->store, error))
        return false;
    if (!destination->staged || json_array_size(json_object_get(destination->outcome, "runs")) == 0)
        return true;
    json_decref(destination->outcome);
    for (int retries = RETRIES;; retries--) {
        destination->outcome = merge(destination->path, destination->store, error);
        if (destination->outcome)
            return true;
        if (strcmp(error->code, "locked") != 0 || retries == 0 || usleep(RETRY_US) != 0)
            return false;
    }
}

void whr_destination_close(struct whr_destination *destination)
{
    whr_store_abandon(destination->store);
    json_decref(destination->outcome);
}
