#include "store/relay.h"

#include <pthread.h>
#include <stdlib.h>

#include "common/memory.h"
#include "store/queue_entry.h"
#include "store/rollup.h"

#define BATCH_SIZE 500000 /* bytes; three may be in memory */

struct whr_relay {
    struct whr_store *store; /* these two are the thread's own */
    struct whr_roller *roller;
    struct whr_entry *filling, **tail; /* and these three the caller's */
    size_t size;
    pthread_t thread;
    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t changed;
    struct whr_entry *handed;
    bool ending, failed;
    struct whr_error failure; /* the thread's own until `failed` */
};

/* Frees the batch, whether or not it is `wanted`. */
static bool put_batch(struct whr_relay *relay, struct whr_entry *entry, bool wanted)
{
    struct whr_store *store = relay->store;
    struct whr_error *error = &relay->failure;
    bool ok = wanted;
    for (struct whr_entry *next; entry; entry = next) {
        const struct whr_entry_values *frame = entry->is_frame ? entry->body : NULL;
        ok = ok && entry->put(store, entry, error) &&
             (!frame || whr_roller_add(relay->roller, entry->run, entry->to, frame->values,
                                       frame->count, error));
        next = entry->next;
        whr_entry_free(entry);
    }
    return ok;
}

static void *serve(void *argument)
{
    struct whr_relay *relay = argument;
    for (bool ok = true;;) {
        pthread_mutex_lock(&relay->mutex);
        relay->failed = !ok;
        while (!relay->handed && !relay->ending)
            pthread_cond_wait(&relay->changed, &relay->mutex);
        struct whr_entry *batch = relay->handed;
        relay->handed = NULL;
        pthread_cond_signal(&relay->changed);
        pthread_mutex_unlock(&relay->mutex);
        if (!batch)
            return NULL;
        ok = put_batch(relay, batch, ok);
    }
}

static bool hand_over(struct whr_relay *relay, bool last)
{
    pthread_mutex_lock(&relay->mutex);
    while (relay->handed)
        pthread_cond_wait(&relay->changed, &relay->mutex);
    relay->handed = relay->filling;
    relay->ending = last;
    bool failed = relay->failed;
    pthread_cond_signal(&relay->changed);
    pthread_mutex_unlock(&relay->mutex);
    relay->filling = NULL;
    relay->tail = &relay->filling;
    relay->size = 0;
    return !failed;
}

static bool tell_failure(const struct whr_relay *relay, struct whr_error *error)
{
    return whr_fail(error, relay->failure.code, "%s", relay->failure.message);
}

static bool add(struct whr_relay *relay, struct whr_entry *entry, struct whr_error *error)
{
    *relay->tail = entry;
    relay->tail = &entry->next;
    relay->size += entry->size;
    return relay->size < BATCH_SIZE || hand_over(relay, false) || tell_failure(relay, error);
}

struct whr_relay *whr_relay_start(struct whr_store *store)
{
    struct whr_relay *relay = whr_alloc(1, sizeof *relay);
    relay->store = store;
    relay->roller = whr_roller_new(store);
    relay->tail = &relay->filling;
    pthread_mutex_init(&relay->mutex, NULL);
    pthread_cond_init(&relay->changed, NULL);
    if (pthread_create(&relay->thread, NULL, serve, relay) != 0)
        abort();
    return relay;
}

bool whr_relay_finish(struct whr_relay *relay, struct whr_error *error)
{
    hand_over(relay, true);
    pthread_join(relay->thread, NULL);
    bool ok = !relay->failed || tell_failure(relay, error);
    pthread_cond_destroy(&relay->changed);
    pthread_mutex_destroy(&relay->mutex);
    free(relay->roller);
    free(relay);
    return ok;
}

bool whr_relay_scan(struct whr_relay *relay, int64_t run, const struct whr_scan *scan,
                    struct whr_error *error)
{
    return add(relay, whr_entry_scan(run, scan), error);
}

bool whr_relay_block(struct whr_relay *relay, int64_t run, const struct whr_block *block,
                     struct whr_error *error)
{
    return add(relay, whr_entry_block(run, block), error);
}

bool whr_relay_frame(struct whr_relay *relay, int64_t run, whr_time time,
                     const struct whr_value *values, size_t count, struct whr_error *error)
{
    return add(relay, whr_entry_frame(run, time, values, count), error);
}

bool whr_relay_gap(struct whr_relay *relay, const struct whr_gap *gap, struct whr_error *error)
{
    return add(relay, whr_entry_gap(gap), error);
}
