/* The [filter] section of a rig file, and the signals that the soot gauge reads and gives. */
#ifndef WHR_RIG_SECTIONS_FILTER_H
#define WHR_RIG_SECTIONS_FILTER_H

#include "analysis/filter/gauge_case.h"
#include "analysis/stats/accuracy.h"
#include "rig/sections/model_signals.h"

enum whr_soot_signal {
    WHR_SOOT_LOAD,
    WHR_SOOT_LOAD_U95,
    WHR_SOOT_MASS,
    WHR_SOOT_MASS_U95,
    WHR_SOOT_RATE,
    WHR_SOOT_TIME_TO_LIMIT,
    WHR_SOOT_T_REGEN_PEAK,
    WHR_SOOT_Q,
    WHR_SOOT_T_FILTER,
    WHR_SOOT_DP_FILTER,
    WHR_SOOT_SIGNAL_COUNT,
};

extern const struct whr_estimate whr_soot_signals[WHR_SOOT_SIGNAL_COUNT];

struct whr_filter_config {
    struct whr_gauge_design design;
    bool in_exchanger;
    int slots[WHR_SOOT_SIGNAL_COUNT];  /* -1 for a signal that the gauge does not give */
    int inputs[WHR_GAUGE_INPUT_COUNT]; /* signals */
    int humidity;
    /* For inputs whose uncertainty the balance does not put in the frame. */
    struct whr_filter_specification {
        struct whr_accuracy limit, u95;
    } specifications[WHR_GAUGE_INPUT_COUNT];
};

extern const struct whr_feature whr_feature_filter;

#endif
