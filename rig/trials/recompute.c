#include "rig/trials/recompute.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "rig/pipeline/pipeline.h"
#include "rig/trials/summary.h"
#include "rig/trials/wiring.h"

/* Longer than any stage remembers, so that each is in the state in which it was live. */
#define LEAD_IN (3600 * WHR_SECOND)
#define MOST_RELOADS 256 /* in that time */

struct replay {
    const struct whr_run *run;
    struct whr_rig *rig;
    struct whr_pipeline *pipeline;
    whr_time start;
    json_t *halts; /* that are still to come */
    /* Takes each frame after `start`: the summary if there is one, else the visitor. */
    struct whr_summary *summary;
    bool (*visit)(void *context, whr_time time, const struct whr_value *values);
    void *context;
    int columns[WHR_MAX_SIGNALS]; /* by the run's signal: the rig's, or WHR_NO_SIGNAL */
    /* By the rig's signal: where its raw readings are in the run, or NULL. */
    const struct whr_stored_signal *origins[WHR_MAX_SIGNALS];
    bool feeds[WHR_MAX_SOURCES][WHR_MAX_SOURCES]; /* [the run's source][the rig's] */
};

static const struct whr_stored_signal *find_stored(const struct whr_run *run, const char *name)
{
    for (size_t i = 0; i < run->signal_count; i++)
        if (strcmp(run->signals[i].name, name) == 0)
            return &run->signals[i];
    return NULL;
}

/* A typed-in value that the new rig text changes or fixes replaces what was typed in then. */
static bool is_overridden(const struct whr_signal *signal, const struct whr_rig *original)
{
    int then = original ? whr_rig_find(original, signal->name) : WHR_NO_SIGNAL;
    if (signal->fixed || then == WHR_NO_SIGNAL)
        return signal->fixed;
    double initial = original->signals[then].initial;
    return initial != signal->initial && !isnan(signal->initial);
}

static bool map_signals(struct replay *replay, const struct whr_rig *original, bool strict,
                        struct whr_error *error)
{
    for (size_t i = 0; i < replay->rig->signal_count; i++) {
        const struct whr_signal *signal = &replay->rig->signals[i];
        if (signal->source < 0 || (signal->kind == WHR_TYPED && is_overridden(signal, original)))
            continue;
        const struct whr_signal *origin =
            original && signal->kind == WHR_MEASURED
                ? whr_wiring_origin(original, replay->rig, signal, error)
                : signal;
        if (!origin && strict)
            return false;
        const struct whr_stored_signal *stored =
            find_stored(replay->run, origin ? origin->name : signal->name);
        if (stored && stored->source >= 0 && stored->source < WHR_MAX_SOURCES &&
            strcmp(stored->kind, whr_signal_kind_name(signal->kind)) == 0) {
            replay->origins[i] = stored;
            replay->feeds[stored->source][signal->source] = true;
        } else if (signal->kind == WHR_MEASURED) {
            return whr_fail(error, "no_data",
                            "channel %s was not measured in that run; remove it from the rig "
                            "text, or give it a 'value'",
                            signal->name);
        }
    }
    return true;
}

/* Typed-in values with no stored readings hold the rig text's value throughout. */
static void add_constants(struct replay *replay, whr_time time)
{
    if (replay->rig->typed_source < 0)
        return;
    const struct whr_source *source = &replay->rig->sources[replay->rig->typed_source];
    struct whr_sample samples[WHR_MAX_SLOTS];
    for (size_t slot = 0; slot < source->count; slot++) {
        int signal = source->signals[slot];
        samples[slot] = (struct whr_sample){replay->rig->signals[signal].initial,
                                            replay->origins[signal] ? WHR_STALE : WHR_MANUAL};
    }
    whr_pipeline_add(replay->pipeline,
                     &(struct whr_scan){time, replay->rig->typed_source, source->count, samples});
}

static bool hand_over(struct replay *replay, const struct whr_frame *frame)
{
    if (replay->summary) {
        whr_summary_add(replay->summary, frame);
        return true;
    }
    static const struct whr_value unknown = {
        .value = NAN, .quality = WHR_STALE, .min = NAN, .max = NAN, .raw = NAN, .u95 = NAN};
    struct whr_value values[WHR_MAX_SIGNALS];
    for (size_t i = 0; i < replay->run->signal_count && i < WHR_MAX_SIGNALS; i++)
        values[i] =
            replay->columns[i] == WHR_NO_SIGNAL ? unknown : frame->values[replay->columns[i]];
    return replay->visit(replay->context, frame->time, values);
}

/* Where the daemon made no frames, neither does this. */
static whr_time next_tick(struct replay *replay)
{
    for (const json_t *halt; (halt = json_array_get(replay->halts, 0));) {
        if (whr_pipeline_next_tick(replay->pipeline) <=
            json_integer_value(json_object_get(halt, "start")))
            break;
        whr_pipeline_skip_to(replay->pipeline, json_integer_value(json_object_get(halt, "end")));
        json_array_remove(replay->halts, 0);
    }
    return whr_pipeline_next_tick(replay->pipeline);
}

static bool tick_before(struct replay *replay, whr_time time)
{
    while (next_tick(replay) < time) {
        const struct whr_frame *frame = whr_pipeline_tick(replay->pipeline);
        if (frame->time > replay->start && !hand_over(replay, frame))
            return false;
    }
    return true;
}

static bool visit_scan(void *context, const struct whr_scan *stored)
{
    struct replay *replay = context;
    if (!tick_before(replay, stored->time))
        return false;
    for (size_t i = 0; stored->source < WHR_MAX_SOURCES && i < replay->rig->source_count; i++) {
        if (!replay->feeds[stored->source][i])
            continue;
        const struct whr_source *source = &replay->rig->sources[i];
        struct whr_sample samples[WHR_MAX_SLOTS];
        for (size_t slot = 0; slot < source->count; slot++) {
            const struct whr_stored_signal *origin = replay->origins[source->signals[slot]];
            bool here =
                origin && origin->source == (int)stored->source && origin->slot < stored->count;
            samples[slot] =
                here ? stored->samples[origin->slot] : (struct whr_sample){NAN, WHR_STALE};
        }
        whr_pipeline_add(replay->pipeline,
                         &(struct whr_scan){stored->time, i, source->count, samples});
    }
    return true;
}

static void free_replay(struct replay *replay)
{
    if (replay->summary)
        whr_summary_free(replay->summary);
    json_decref(replay->halts);
    whr_pipeline_free(replay->pipeline);
    whr_rig_free(replay->rig);
    free(replay);
}

/* Unless it is `strict`, wiring that cannot be carried out is passed over, as 0.1.0 did. */
static struct replay *new_replay(const struct whr_run *run, const char *rig_text, bool strict,
                                 struct whr_error *error)
{
    struct whr_rig *rig = whr_rig_parse(rig_text ? rig_text : run->rig, "the rig text", error);
    if (!rig)
        return NULL;
    rig->simulated |= run->simulated; /* no rig text can make simulated data real */
    struct replay *replay = whr_alloc(1, sizeof *replay);
    replay->run = run;
    replay->rig = rig;
    struct whr_rig *original = rig_text ? whr_rig_parse(run->rig, "the run's rig", NULL) : NULL;
    bool mapped = map_signals(replay, original, strict, error);
    whr_rig_free(original);
    if (mapped)
        return replay;
    free_replay(replay);
    return NULL;
}

/* Plays up to `end`. As at a reload, the pipeline takes over from `earlier`'s, which is freed. */
static bool play_run(struct replay *replay, struct replay *earlier, struct whr_store *store,
                     whr_time from, whr_time end, struct whr_error *error)
{
    from = from > replay->run->start ? from : replay->run->start;
    replay->pipeline = whr_pipeline_new(replay->rig, from, earlier ? earlier->pipeline : NULL);
    whr_pipeline_run_unwatched(replay->pipeline);
    if (earlier)
        free_replay(earlier);
    add_constants(replay, from);
    replay->halts = whr_store_halts(store, replay->run->id, from, end, error);
    return replay->halts &&
           whr_store_scans(store, replay->run->id, from - 1, end, visit_scan, replay, error) &&
           tick_before(replay, end + 1);
}

/* The runs that reloads joined to `run` since `from`, the newest first. */
struct ancestry {
    size_t count;
    struct whr_run *runs[MOST_RELOADS];
};

static bool trace_ancestry(struct whr_store *store, const struct whr_run *run, whr_time from,
                           struct ancestry *ancestry, struct whr_error *error)
{
    while (run->start > from && ancestry->count < MOST_RELOADS) {
        int64_t id = 0;
        if (!whr_store_run_before(store, run, &id, error))
            return false;
        if (!id)
            break;
        if (!(run = ancestry->runs[ancestry->count++] = whr_store_run(store, id, error)))
            return false;
    }
    return true;
}

static whr_time lead_in(const struct whr_rig *rig)
{
    whr_time longest = LEAD_IN;
    for (size_t i = 0; i < rig->source_count; i++)
        if (rig->sources[i].kind != WHR_SOURCE_INTERNAL && rig->sources[i].stale_after > longest)
            longest = rig->sources[i].stale_after;
    for (size_t i = 0; i < rig->signal_count; i++)
        if (rig->signals[i].overdue_after > longest)
            longest = rig->signals[i].overdue_after;
    return longest;
}

static bool play(struct replay *replay, struct whr_store *store, whr_time start, whr_time end,
                 struct whr_error *error)
{
    whr_time from = start - lead_in(replay->rig);
    struct ancestry ancestry = {0};
    struct replay *earlier = NULL;
    bool played = trace_ancestry(store, replay->run, from, &ancestry, error);
    for (size_t i = ancestry.count; played && i-- > 0;) {
        struct replay *next = new_replay(ancestry.runs[i], NULL, false, error);
        if (!next) {
            played = false;
            break;
        }
        next->start = WHR_NEVER;
        played = play_run(next, earlier, store, from,
                          (i ? ancestry.runs[i - 1] : replay->run)->start, error);
        earlier = next;
    }
    replay->start = start;
    if (played)
        played = play_run(replay, earlier, store, from, end, error);
    else if (earlier)
        free_replay(earlier);
    while (ancestry.count > 0)
        whr_run_free(ancestry.runs[--ancestry.count]);
    return played;
}

json_t *whr_recompute(struct whr_store *store, const struct whr_run *run, const char *rig,
                      whr_time start, whr_time end, struct whr_error *error)
{
    struct replay *replay = new_replay(run, rig, true, error);
    if (!replay)
        return NULL;
    replay->summary = whr_summary_new(replay->rig);
    json_t *summary =
        play(replay, store, start, end, error) ? whr_summary_json(replay->summary) : NULL;
    free_replay(replay);
    return summary;
}

bool whr_recompute_frames(struct whr_store *store, const struct whr_run *run, const char *rig,
                          whr_time start, whr_time end,
                          bool (*visit)(void *context, whr_time time,
                                        const struct whr_value *values),
                          void *context, struct whr_error *error)
{
    struct replay *replay = new_replay(run, rig, false, error);
    if (!replay)
        return false;
    replay->visit = visit;
    replay->context = context;
    for (size_t i = 0; i < run->signal_count && i < WHR_MAX_SIGNALS; i++) {
        int found = whr_rig_find(replay->rig, run->signals[i].name);
        bool alike = found != WHR_NO_SIGNAL &&
                     replay->rig->signals[found].dimension == run->signals[i].dimension;
        replay->columns[i] = alike ? found : WHR_NO_SIGNAL;
    }
    bool played = play(replay, store, start, end, error);
    free_replay(replay);
    return played;
}
