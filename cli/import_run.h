/* One run of an import: mapped files through the pipeline, into a database. */
#ifndef WHR_CLI_IMPORT_RUN_H
#define WHR_CLI_IMPORT_RUN_H

#include "cli/destination.h"
#include "rig/import/mapping.h"

#define WHR_FINGERPRINT_SIZE 17

struct whr_trial_rules {
    bool whole;
    whr_time shortest;
    const char *name; /* NULL for the first file's */
    const char *operator_name;
    json_t *tags;
    json_t *factors;
};

/* The same for the same readings under the same settings, whatever the files are called. */
void whr_import_fingerprint(const struct whr_mapping *mapping, const struct whr_trial_rules *rules,
                            char fingerprint[WHR_FINGERPRINT_SIZE]);
/* A failure leaves it half done, and not to be committed. */
bool whr_import_run(struct whr_destination *destination, const struct whr_mapping *mapping,
                    const struct whr_trial_rules *rules, struct whr_error *error);

/* Once called, a signal to end makes whr_import_run fail, so that its files can be removed. */
void whr_import_catch_signals(void);

#endif
