#include "rig/pipeline/pipeline.h"

#include <stdlib.h>

#include "common/memory.h"
#include "registry.h"
#include "rig/pipeline/conversion.h"
#include "rig/pipeline/freeze_watch.h"

/* Polls start on multiples of their period. A tick comes this much later, to catch the replies. */
#define TICK_LAG (60 * WHR_SECOND / 1000)

#define DECLARE(name) extern const struct whr_stage whr_stage_##name;
#define ADDRESS(name) &whr_stage_##name,
WHR_STAGES(DECLARE)
static const struct whr_stage *const stages[] = {WHR_STAGES(ADDRESS) NULL};

struct whr_pipeline {
    const struct whr_rig *rig;
    struct whr_aligner *aligner;
    struct whr_freeze_watch *freezes;
    void *states[WHR_COUNT(stages)]; /* NULL for a stage that the rig does not use */
    whr_time next_tick;
    struct whr_frame frame;
};

/* The last frame stands until the next tick, as it would have without the change of rig. */
static void inherit_frame(struct whr_pipeline *pipeline, const struct whr_pipeline *previous)
{
    pipeline->frame.steady = previous->frame.steady;
    pipeline->frame.warnings = previous->frame.warnings;
    for (size_t i = 0; i < pipeline->rig->signal_count; i++) {
        const struct whr_signal *signal = &pipeline->rig->signals[i];
        int old = whr_rig_find(previous->rig, signal->name);
        if (old != WHR_NO_SIGNAL && previous->rig->signals[old].dimension == signal->dimension)
            pipeline->frame.values[i] = previous->frame.values[old];
    }
}

struct whr_pipeline *whr_pipeline_new(const struct whr_rig *rig, whr_time start,
                                      struct whr_pipeline *previous)
{
    struct whr_pipeline *pipeline = whr_alloc(1, sizeof *pipeline);
    pipeline->rig = rig;
    pipeline->frame.time = pipeline->frame.run_start = start;
    pipeline->freezes = whr_freeze_watch_new(rig, previous ? previous->freezes : NULL);
    /* An empty aligner's frame is all unknown. */
    pipeline->aligner = whr_aligner_new(rig, NULL);
    whr_aligner_fill(pipeline->aligner, &pipeline->frame);
    if (previous) {
        whr_aligner_free(pipeline->aligner);
        pipeline->aligner = whr_aligner_new(rig, previous->aligner);
        inherit_frame(pipeline, previous);
        whr_freeze_watch_judge(pipeline->freezes, &pipeline->frame);
    }
    for (size_t i = 0; stages[i]; i++) {
        const void *config = whr_rig_config(rig, &stages[i]->feature);
        if (config)
            pipeline->states[i] =
                stages[i]->start(config, rig, previous ? previous->states[i] : NULL);
    }
    pipeline->next_tick = INT64_MIN;
    whr_pipeline_skip_to(pipeline, start);
    return pipeline;
}

void whr_pipeline_free(struct whr_pipeline *pipeline)
{
    if (!pipeline)
        return;
    for (size_t i = 0; stages[i]; i++)
        if (pipeline->states[i])
            (stages[i]->stop ? stages[i]->stop : free)(pipeline->states[i]);
    whr_aligner_free(pipeline->aligner);
    whr_freeze_watch_free(pipeline->freezes);
    free(pipeline);
}

void whr_pipeline_run_unwatched(struct whr_pipeline *pipeline)
{
    pipeline->frame.unwatched = true;
}

whr_time whr_pipeline_next_tick(const struct whr_pipeline *pipeline)
{
    return pipeline->next_tick;
}

void whr_pipeline_skip_to(struct whr_pipeline *pipeline, whr_time time)
{
    whr_time period = pipeline->rig->period;
    whr_time lag = period / 2 < TICK_LAG ? period / 2 : TICK_LAG;
    whr_time tick = whr_next_multiple(time - lag, period) + lag;
    if (tick > pipeline->next_tick)
        pipeline->next_tick = tick;
}

void whr_pipeline_add(struct whr_pipeline *pipeline, const struct whr_scan *scan)
{
    struct whr_scan judged = *scan;
    struct whr_sample faults[WHR_MAX_SLOTS];
    if (whr_freeze_watch_add(pipeline->freezes, scan)) {
        for (size_t slot = 0; slot < scan->count; slot++)
            faults[slot] = (struct whr_sample){scan->samples[slot].raw, WHR_FAULT};
        judged.samples = faults;
    }
    whr_channels_convert(pipeline->rig, &judged, pipeline->aligner);
}

const struct whr_frame *whr_pipeline_tick(struct whr_pipeline *pipeline)
{
    struct whr_frame *frame = &pipeline->frame;
    frame->time = pipeline->next_tick;
    frame->steady = false;
    frame->warnings.count = 0;
    whr_aligner_fill(pipeline->aligner, frame);
    whr_freeze_watch_judge(pipeline->freezes, frame);
    for (size_t i = 0; stages[i]; i++)
        if (pipeline->states[i])
            stages[i]->step(pipeline->states[i], frame);
    frame->probes = NULL;
    frame->assessment = NULL;
    pipeline->next_tick += pipeline->rig->period;
    return frame;
}

const struct whr_frame *whr_pipeline_frame(const struct whr_pipeline *pipeline)
{
    return &pipeline->frame;
}

void whr_pipeline_status(struct whr_pipeline *pipeline, json_t *status)
{
    for (size_t i = 0; stages[i]; i++)
        if (pipeline->states[i] && stages[i]->status)
            stages[i]->status(pipeline->states[i], status);
}

static size_t stage_with_chore(const struct whr_pipeline *pipeline)
{
    size_t i = 0;
    while (stages[i] && !(pipeline->states[i] && stages[i]->has_chore &&
                          stages[i]->has_chore(pipeline->states[i])))
        i++;
    return i;
}

bool whr_pipeline_has_chore(const struct whr_pipeline *pipeline)
{
    return stages[stage_with_chore(pipeline)] != NULL;
}

struct whr_chore whr_pipeline_claim_chore(struct whr_pipeline *pipeline)
{
    size_t i = stage_with_chore(pipeline);
    return stages[i] ? stages[i]->claim_chore(pipeline->states[i]) : (struct whr_chore){0};
}
