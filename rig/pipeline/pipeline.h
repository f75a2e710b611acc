/* Scans in, frames out: calibration, alignment in time, then the stages. No threads or I/O. */
#ifndef WHR_RIG_PIPELINE_PIPELINE_H
#define WHR_RIG_PIPELINE_PIPELINE_H

#include "rig/pipeline/stage.h"

struct whr_pipeline;

/* Frames come after `start`. `previous` (or NULL) ran the rig that this one replaces. */
struct whr_pipeline *whr_pipeline_new(const struct whr_rig *rig, whr_time start,
                                      struct whr_pipeline *previous);
void whr_pipeline_free(struct whr_pipeline *pipeline);
/* For frames that are only stored or summed up: the same values, sooner, with no live u95. */
void whr_pipeline_run_unwatched(struct whr_pipeline *pipeline);

/*
 * Give scans in order of time. Before each, take the frames that are due:
 *     while (whr_pipeline_next_tick(pipeline) < scan.time)
 *         use(whr_pipeline_tick(pipeline));
 */
whr_time whr_pipeline_next_tick(const struct whr_pipeline *pipeline);
void whr_pipeline_add(struct whr_pipeline *pipeline, const struct whr_scan *scan);
const struct whr_frame *whr_pipeline_tick(struct whr_pipeline *pipeline);
/* Passes over a long pause in the data without making its frames. */
void whr_pipeline_skip_to(struct whr_pipeline *pipeline, whr_time time);

/* The last frame. Before the first tick that is `previous`'s, or else all is unknown. */
const struct whr_frame *whr_pipeline_frame(const struct whr_pipeline *pipeline);
void whr_pipeline_status(struct whr_pipeline *pipeline, json_t *status);

/* Work for another thread between frames; see stage.h. Claim a chore only if there is one. */
bool whr_pipeline_has_chore(const struct whr_pipeline *pipeline);
struct whr_chore whr_pipeline_claim_chore(struct whr_pipeline *pipeline);

#endif
