/* Starting the daemon, replacing its rig while it runs, and stopping it. */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "daemon/gaps.h"
#include "daemon/http/server.h"
#include "registry.h"
#include "rig/difference.h"
#include "rig/run_record.h"
#include "rig/sections/store.h"
#include "rig/trims.h"
#include "store/writer.h"

#define DECLARE(name) extern const struct whr_module whr_module_##name;
#define ADDRESS(name) &whr_module_##name,
WHR_MODULES(DECLARE)
static const struct whr_module *const modules[] = {WHR_MODULES(ADDRESS)};

static void on_scan(void *context, const struct whr_scan *scan)
{
    struct whr_generation *generation = context;
    whr_daemon_submit_scan(generation->daemon, generation->rig, scan);
}

static void on_block(void *context, const struct whr_block *block)
{
    struct whr_generation *generation = context;
    whr_writer_block(generation->daemon->writer, generation->run, block);
}

static void on_gap(void *context, size_t source, whr_time from, whr_time to, const char *reason)
{
    struct whr_generation *generation = context;
    whr_writer_gap(generation->daemon->writer,
                   &(struct whr_gap){generation->run, generation->rig->sources[source].name, from,
                                     to, reason});
}

static void on_event(void *context, enum whr_level level, const char *message)
{
    struct whr_generation *generation = context;
    whr_daemon_event(generation->daemon, level, "device", "%s", message);
}

static void on_simulated(void *context)
{
    struct whr_generation *generation = context;
    whr_daemon_lock(generation->daemon);
    generation->rig->simulated = true;
    whr_writer_simulated(generation->daemon->writer, generation->run);
    whr_daemon_unlock(generation->daemon);
}

static void record_run(struct whr_daemon *daemon, const struct whr_generation *generation)
{
    struct whr_run *run = whr_run_of_rig(generation->rig);
    run->id = generation->run;
    run->kind = daemon->options.run_kind;
    run->start = whr_pipeline_frame(generation->pipeline)->time;
    run->utc_offset = daemon->utc_offset;
    whr_writer_run(daemon->writer, run);
    free(run);
}

/* Locked: makes `rig` the one in force. */
static void begin_generation(struct whr_daemon *daemon, struct whr_rig *rig)
{
    struct whr_generation *old = daemon->now;
    struct whr_generation *next = whr_alloc(1, sizeof *next);
    *next = (struct whr_generation){daemon, rig, whr_writer_new_run_id(daemon->writer)};
    next->pipeline = whr_pipeline_new(rig, daemon->latest, old ? old->pipeline : NULL);
    record_run(daemon, next);
    daemon->now = next;
    daemon->run = next->run;
    whr_inbox_open(&daemon->inbox, rig);
    whr_writer_set_limits(daemon->writer, whr_rig_store_limits(rig));
    next->older = old;
    next->buses = whr_buses_new(
        rig, &(struct whr_device_sink){next, on_scan, on_block, on_gap, on_event, on_simulated},
        daemon->options.write_outputs);
    next->modules = whr_alloc(WHR_COUNT(modules), sizeof *next->modules);
    for (size_t i = 0; i < WHR_COUNT(modules); i++) {
        void *state = modules[i]->start(daemon, whr_generation_module(old, modules[i]));
        if (state)
            next->modules[next->module_count++] = (struct whr_running_module){modules[i], state};
    }
    pthread_cond_signal(&daemon->wake);
}

static bool open_modules(const struct whr_generation *generation, struct whr_error *error)
{
    bool opened = true;
    FOR_EACH_MODULE (module, generation)
        if (module->hooks->open && !module->hooks->open(module->state, opened ? error : NULL))
            opened = false;
    return opened;
}

static void stop_modules(const struct whr_generation *generation)
{
    FOR_EACH_MODULE (module, generation)
        (module->hooks->stop ? module->hooks->stop : free)(module->state);
}

/* Frees those whose buses have ended, or waits for them all. */
static void free_generations(struct whr_generation **link, bool all)
{
    while (*link) {
        struct whr_generation *generation = *link;
        if (!all && !whr_buses_ended(generation->buses)) {
            link = &generation->older;
            continue;
        }
        *link = generation->older;
        whr_buses_free(generation->buses);
        whr_pipeline_free(generation->pipeline);
        whr_rig_free(generation->rig);
        free(generation->modules);
        free(generation);
    }
}

/* Locked. */
static bool may_replace(struct whr_daemon *daemon, const struct whr_rig_change *change,
                        struct whr_error *error)
{
    if (change->run && change->run != daemon->now->run)
        return whr_fail(error, "conflict", "another change to the rig came first; try again");
    FOR_EACH_MODULE (module, daemon->now) {
        const char *reason = module->hooks->busy ? module->hooks->busy(module->state) : NULL;
        if (reason)
            return whr_fail(error, "busy", "%s", reason);
    }
    return true;
}

/* Locked: those trims that no longer fit their channels are dropped, with a word. */
static void keep_trims(struct whr_daemon *daemon, json_t *trims, const struct whr_warnings *dropped)
{
    for (size_t i = 0; i < dropped->count; i++)
        whr_daemon_event(daemon, WHR_LOG_WARNING, "system", "%s", dropped->items[i].message);
    whr_daemon_remember(daemon, WHR_TRIMS_KEY, trims);
}

/* Locked throughout, so that no alarm finds a moment with no way to its outputs. */
static void replace_rig(struct whr_daemon *daemon, struct whr_rig *rig)
{
    struct whr_generation *old = daemon->now;
    for (whr_time now = whr_now(); whr_sampler_step(daemon, now);)
        continue;
    whr_gaps_end(daemon);
    FOR_EACH_MODULE (module, old)
        if (module->hooks->on_reload)
            module->hooks->on_reload(module->state, rig);
    whr_buses_retire(old->buses, rig);
    begin_generation(daemon, rig);
    whr_buses_start(daemon->now->buses);
    whr_hold_tighten(&daemon->sampling, 0); /* the new rig's first tick may come sooner */
}

static void report_changes(struct whr_daemon *daemon, const char *rig_file)
{
    json_t *changes = whr_rig_difference(daemon->rig_file, rig_file, NULL);
    json_t *waiting = whr_rig_difference(daemon->first_rig_file, rig_file, "server");
    for (size_t i = 0; i < json_array_size(changes); i++)
        whr_daemon_event(daemon, WHR_LOG_INFO, "rig", "rig file: %s",
                         json_string_value(json_array_get(changes, i)));
    if (json_array_size(changes) == 0)
        whr_daemon_event(daemon, WHR_LOG_INFO, "rig", "no setting in the rig file has changed");
    for (size_t i = 0; i < json_array_size(waiting); i++)
        whr_daemon_event(daemon, WHR_LOG_WARNING, "rig", "this waits for a restart: %s",
                         json_string_value(json_array_get(waiting, i)));
    json_decref(changes);
    json_decref(waiting);
}

static bool reload(struct whr_daemon *daemon, const struct whr_rig_change *change,
                   struct whr_error *error)
{
    whr_daemon_lock(daemon);
    json_t *trims =
        json_deep_copy(change->trims ? change->trims : whr_daemon_recall(daemon, WHR_TRIMS_KEY));
    whr_daemon_unlock(daemon);
    struct whr_warnings dropped = {0};
    struct whr_rig *rig = whr_rig_with_trims(change->rig_file ? change->rig_file : daemon->rig_file,
                                             daemon->options.rig_origin, trims, &dropped, error);
    struct whr_hold hold;
    whr_hold_begin(&hold, "a reload", 0);
    whr_daemon_lock(daemon);
    bool accepted = rig && may_replace(daemon, change, error);
    if (accepted) {
        replace_rig(daemon, rig);
        keep_trims(daemon, trims, &dropped);
    }
    whr_daemon_unlock(daemon);
    whr_hold_end(&hold);
    if (!accepted) {
        json_decref(trims);
        whr_rig_free(rig);
        return false;
    }
    stop_modules(daemon->now->older);
    free_generations(&daemon->now->older, false);
    struct whr_error failure;
    if (!open_modules(daemon->now, &failure))
        whr_daemon_event(daemon, WHR_LOG_ERROR, "system", "%s", failure.message);
    return true;
}

bool whr_daemon_replace(struct whr_daemon *daemon, const struct whr_rig_change *change,
                        struct whr_error *error)
{
    bool done = reload(daemon, change, error);
    if (done && change->rig_file) {
        report_changes(daemon, change->rig_file);
        free(daemon->rig_file);
        daemon->rig_file = whr_strdup(change->rig_file);
    }
    return done;
}

bool whr_daemon_reload(struct whr_daemon *daemon, const struct whr_rig_change *change,
                       struct whr_error *error)
{
    pthread_mutex_lock(&daemon->reload_mutex);
    bool done = whr_daemon_replace(daemon, change, error);
    pthread_mutex_unlock(&daemon->reload_mutex);
    return done;
}

static struct whr_daemon *new_daemon(const struct whr_options *options)
{
    struct whr_daemon *daemon = whr_alloc(1, sizeof *daemon);
    daemon->options = *options;
    daemon->rig_texts = json_array();
    whr_hold_begin(&daemon->sampling, "the sampler", 0);
    daemon->start = daemon->latest = whr_now();
    daemon->alive_until = WHR_NEVER;
    whr_inbox_init(&daemon->inbox);
    /* tests/preload/lock_watch.c knows the daemon's lock by this type. */
    pthread_mutexattr_t checked;
    pthread_mutexattr_init(&checked);
    pthread_mutexattr_settype(&checked, PTHREAD_MUTEX_ERRORCHECK);
    pthread_mutex_init(&daemon->mutex, &checked);
    pthread_mutexattr_destroy(&checked);
    pthread_mutex_init(&daemon->reload_mutex, NULL);
    whr_cond_init(&daemon->wake);
    return daemon;
}

struct whr_daemon *whr_daemon_start(const struct whr_options *options, struct whr_store *store,
                                    char *rig_file, struct whr_error *error)
{
    json_t *memory = whr_store_state(store, error);
    json_t *trims = json_deep_copy(json_object_get(memory, WHR_TRIMS_KEY));
    struct whr_warnings dropped = {0};
    struct whr_rig *rig =
        memory ? whr_rig_with_trims(rig_file, options->rig_origin, trims, &dropped, error) : NULL;
    if (!rig) {
        json_decref(trims);
        json_decref(memory);
        whr_store_close(store);
        free(rig_file);
        return NULL;
    }
    struct whr_hold hold;
    whr_hold_begin(&hold, "the start", 0);
    if (strcmp(options->run_kind, "live") == 0)
        whr_gaps_note_absence(store);
    struct whr_daemon *daemon = new_daemon(options);
    daemon->memory = memory;
    daemon->rig_file = rig_file;
    daemon->first_rig_file = whr_strdup(rig_file);
    daemon->writer = whr_writer_start(store);

    whr_daemon_lock(daemon);
    begin_generation(daemon, rig);
    keep_trims(daemon, trims, &dropped);
    whr_daemon_unlock(daemon);
    pthread_create(&daemon->sampler, NULL, whr_sampler_main, daemon);

    /* A calibration may come as soon as the server is up. */
    pthread_mutex_lock(&daemon->reload_mutex);
    struct whr_server *server =
        open_modules(daemon->now, error) ? whr_server_start(daemon, options->listen, error) : NULL;
    if (!server) {
        pthread_mutex_unlock(&daemon->reload_mutex);
        whr_hold_end(&hold);
        whr_daemon_stop(daemon);
        return NULL;
    }
    whr_store_announce(store, whr_server_url(server));
    whr_daemon_lock(daemon);
    daemon->server = server;
    /* Only now: if the address is taken, another whrd may well be driving this very pump. */
    whr_buses_start(daemon->now->buses);
    whr_hold_end(&hold);
    whr_daemon_unlock(daemon);
    pthread_mutex_unlock(&daemon->reload_mutex);
    return daemon;
}

bool whr_daemon_stop(struct whr_daemon *daemon)
{
    whr_daemon_lock(daemon);
    struct whr_server *server = daemon->server;
    daemon->server = NULL;
    whr_daemon_unlock(daemon);
    if (server)
        whr_server_stop(server);

    whr_daemon_lock(daemon);
    daemon->stopping = true;
    pthread_cond_signal(&daemon->wake);
    FOR_EACH_MODULE (module, daemon->now)
        if (module->hooks->on_exit)
            module->hooks->on_exit(module->state);
    whr_gaps_end(daemon);
    whr_buses_retire(daemon->now->buses, NULL);
    whr_daemon_unlock(daemon);
    pthread_join(daemon->sampler, NULL);
    whr_hold_end(&daemon->sampling);
    stop_modules(daemon->now);
    free_generations(&daemon->now, true);

    bool whole = whr_writer_stop(daemon->writer);
    whr_inbox_destroy(&daemon->inbox);
    pthread_cond_destroy(&daemon->wake);
    pthread_mutex_destroy(&daemon->mutex);
    pthread_mutex_destroy(&daemon->reload_mutex);
    json_decref(daemon->memory);
    free(daemon->rig_file);
    free(daemon->first_rig_file);
    json_decref(daemon->rig_texts);
    free(daemon);
    return whole;
}
