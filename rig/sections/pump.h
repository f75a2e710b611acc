/* The [pump] section of a rig file. */
#ifndef WHR_RIG_SECTIONS_PUMP_H
#define WHR_RIG_SECTIONS_PUMP_H

#include "rig/rig.h"
#include "rig/sections/pump_limits.h"

struct whr_pump_config {
    struct whr_pump_limits limits;
    struct whr_output_line *output;
    enum whr_dimension dimension; /* of the output */
    double output_stopped, output_full;
    double capacity;
    int source; /* whose slots are the commanded flow and the output as read back */
    /* Signals, or WHR_NO_SIGNAL. `t_wf_out` is the outlet that the loop holds, by any name. */
    int exhaust, t_wf_out, m_wf, supply_mass;
};

extern const struct whr_feature whr_feature_pump;

/* NULL if the rig has no pump. */
const struct whr_pump_limits *whr_pump_limits_of(const struct whr_rig *rig);
/* The output that asks for `flow`. */
double whr_pump_output_for(const struct whr_pump_config *config, double flow);

#endif
