/* The rig description that a request for a reanalysis asks for. */
#ifndef WHR_RIG_TRIALS_CORRECTIONS_H
#define WHR_RIG_TRIALS_CORRECTIONS_H

#include "store/records.h"

/* `present` with the request's `rig`, `swap` and `set` applied, to be freed; or NULL. */
char *whr_corrected_rig(const struct whr_run *run, const char *present, const json_t *request,
                        struct whr_error *error);
/* Warns of those `edits`, as whr_rig_difference lists them, that no reanalysis carries out. */
void whr_warn_of_idle_edits(const json_t *edits, struct whr_warnings *warnings);
/* Warns if the request swaps channels that have offsets in the `present` rig description. */
void whr_warn_of_swapped_offsets(const char *present, const json_t *request,
                                 struct whr_warnings *warnings);

#endif
