/* Every signal of the rig at one tick. */
#ifndef WHR_RIG_PIPELINE_FRAME_H
#define WHR_RIG_PIPELINE_FRAME_H

#include "rig/rig.h"

#define WHR_MAX_SCALES 8
_Static_assert(WHR_MAX_SOURCES <= 64, "a set of sources is 64 bits");

struct whr_probes;
struct whr_assessment;

struct whr_frame {
    whr_time time;
    whr_time run_start; /* the first frame stands for no time before it */
    bool steady;
    bool unwatched;  /* nobody reads the results' u95, so a stage may spare the work */
    uint64_t frozen; /* a bit for each source whose readings have stopped changing */
    struct whr_warnings warnings;
    /* s, by scale, if its weight is typed in: when that was weighed; NaN if it is not known. */
    double weighed_at[WHR_MAX_SCALES];
    /* The balance's, lent to the stages that follow it, and NULL outside them. */
    const struct whr_probes *probes;
    const struct whr_assessment *assessment;
    size_t count;
    struct whr_value values[WHR_MAX_SIGNALS]; /* in the order of the rig's signals */
};

/* NaN if unknown or WHR_NO_SIGNAL. */
double whr_frame_get(const struct whr_frame *frame, int signal);
void whr_frame_values(const struct whr_frame *frame, double values[WHR_MAX_SIGNALS]);
/* For stages. NaN makes it unknown, with at best the quality WHR_STALE. Ignores WHR_NO_SIGNAL. */
void whr_frame_set(struct whr_frame *frame, int signal, double value, enum whr_quality quality);

#endif
