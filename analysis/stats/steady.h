/* Whether a signal has settled by one rule, and if not, how long that may take. */
#ifndef WHR_ANALYSIS_STATS_STEADY_H
#define WHR_ANALYSIS_STATS_STEADY_H

#include <stdbool.h>

#include "analysis/stats/window.h"

enum whr_steady_measure {
    WHR_STEADY_SLOPE, /* of the least-squares line, a second, without its sign */
    WHR_STEADY_STD,
    WHR_STEADY_RANGE,
    WHR_STEADY_MEASURE_COUNT,
};

struct whr_steady_rule {
    enum whr_steady_measure measure;
    double limit;  /* SI, or a share of the signal's mean in SI */
    bool relative; /* which */
    double window; /* s */
};

enum whr_steady_state {
    WHR_STEADY_UNKNOWN, /* the signal is */
    WHR_STEADY_FILLING, /* the window is not yet full */
    WHR_STEADY_UNMET,
    WHR_STEADY_MET,
};

struct whr_steadiness {
    struct whr_steady_rule rule;
    enum whr_steady_state state;
    double value, limit; /* SI; NaN if unknown */
    double wait;         /* s until it is met; NaN if it is not heading that way */
    double noise;        /* while it is met: a slope's usual standard error */
    struct whr_window readings;
    struct whr_window trend; /* of the logarithm of `value` */
    unsigned repeats;        /* for the caller to set: how often each reading is added again */
};

void whr_steadiness_start(struct whr_steadiness *steadiness, const struct whr_steady_rule *rule);
/* `value` is NaN if unknown. The rule is judged anew WHR_WINDOW_BUCKETS times a window. */
void whr_steadiness_add(struct whr_steadiness *steadiness, double time, double value);

#endif
