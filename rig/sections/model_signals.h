/* The signals that an estimator adds to the rig. */
#ifndef WHR_RIG_SECTIONS_MODEL_SIGNALS_H
#define WHR_RIG_SECTIONS_MODEL_SIGNALS_H

#include "analysis/calc/calculator.h"
#include "analysis/fluids/exhaust.h"
#include "rig/rig.h"

struct whr_estimate {
    const char *name, *label; /* the label is not copied */
    enum whr_dimension dimension;
};

/* Adds an internal source with a slot for each estimate, in order. */
void whr_rig_add_estimates(struct whr_rig *rig, const char *source_name,
                           const struct whr_estimate *estimates, size_t count);

/* The water in the intake air, as the balance finds it; WHR_NO_SIGNAL if it takes the air as dry.
 */
int whr_rig_humidity(const struct whr_rig *rig);
/* Leaves the fuel's own air while `humidity_ratio` is unknown. */
void whr_fuel_take_humidity(struct whr_fuel *fuel, double humidity_ratio);

/* Takes the balance's fuel and its air, each unless the model's `settings` give their own. */
void whr_rig_inherit_fuel(const struct whr_rig *rig, const struct whr_case *settings,
                          struct whr_fuel *fuel);

#endif
