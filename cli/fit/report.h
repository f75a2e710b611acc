/* A fit's results for people, for programs, and as lines of a rig file. */
#ifndef WHR_CLI_FIT_REPORT_H
#define WHR_CLI_FIT_REPORT_H

#include "cli/fit/sensor_errors.h"
#include "cli/listing.h"

/* CSV holds the residuals alone. `simulated` is whether any trial was. */
void whr_fit_print(const struct whr_fitting *fit, const struct whr_fit_sensor_errors *sensors,
                   const struct whr_warnings *warnings, bool simulated, enum whr_format format);

#endif
