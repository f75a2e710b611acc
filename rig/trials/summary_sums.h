/* What a summary keeps of a trial's frames, and the checks that are made of it. */
#ifndef WHR_RIG_TRIALS_SUMMARY_SUMS_H
#define WHR_RIG_TRIALS_SUMMARY_SUMS_H

#include "analysis/stats/window.h"
#include "rig/pipeline/rig_balance.h"
#include "rig/trials/summary.h"

struct whr_summary_channel {
    struct whr_average average;
    struct whr_line moments;
    double min, max;
    size_t readings;
    size_t held; /* frames in which only a raised `stale_after` kept it known */
};

struct whr_summary_scale {
    struct whr_weighings weighings;
    struct whr_value recent; /* the live flow in the last frame */
};

/* A shell's temperature at either end, for the heat that was stored between. */
struct whr_summary_shell {
    struct whr_line start;
    struct whr_window end;
};

struct whr_summary {
    const struct whr_rig *rig;
    whr_time start;       /* of the time that the first frame stands for */
    whr_time first, last; /* frames */
    size_t frames;
    size_t steady_frames;
    size_t boiling_frames[WHR_MAX_STATES]; /* by state: in which it was unknown for that reason */
    bool lost_steadiness;
    struct whr_warnings seen; /* the first of each code that the frames held */
    size_t seen_frames[WHR_MAX_WARNINGS];
    struct whr_summary_shell *shells; /* by the balance's warming */
    struct whr_summary_channel *channels;
    struct whr_summary_scale *scales;
};

double whr_summary_duration(const struct whr_summary *summary);

/* Fits each scale over the trial, adding `scales` to the object and its flags to the warnings. */
void whr_summary_fit_scales(const struct whr_summary *summary,
                            struct whr_flow flows[WHR_MAX_SCALES], json_t *object,
                            struct whr_warnings *warnings);
/* Lost steadiness, gaps, alarms, typed-in values, and what the live balance warned of. */
void whr_summary_flag(const struct whr_summary *summary, json_t *object,
                      struct whr_warnings *warnings);

#endif
