/* What the sensors' systematic errors do to a fit. They show in no residual, as trials share them.
 */
#ifndef WHR_CLI_FIT_SENSOR_ERRORS_H
#define WHR_CLI_FIT_SENSOR_ERRORS_H

#include <stdint.h>

#include "analysis/dpfhx/fit.h"

struct whr_fit_sensor_errors {
    double u95[WHR_FIT_MAX_PARAMETERS];       /* NaN if no sensor's error is known */
    double total_u95[WHR_FIT_MAX_PARAMETERS]; /* with the scatter */
};

/*
 * `stored` has each trial's number in `database` (NULL for the default), or 0 for a row of a table.
 * Also warns of flagged trials.
 */
bool whr_fit_sensor_errors(const struct whr_fitting *fit, const int64_t *stored,
                           const char *database, struct whr_fit_sensor_errors *sensors,
                           struct whr_warnings *warnings, struct whr_error *error);

#endif
