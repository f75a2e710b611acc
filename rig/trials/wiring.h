/* Which stored readings a corrected rig description gives to each of its channels. */
#ifndef WHR_RIG_TRIALS_WIRING_H
#define WHR_RIG_TRIALS_WIRING_H

#include "rig/rig.h"

/*
 * The signal of `logged` that was read from the input where `rig` has its measured `signal`. NULL,
 * with the code "rewired", if that input was not logged, or was decoded in another way.
 */
const struct whr_signal *whr_wiring_origin(const struct whr_rig *logged, const struct whr_rig *rig,
                                           const struct whr_signal *signal,
                                           struct whr_error *error);

/*
 * A copy of a rig text in which two channels have changed places, each taking its input,
 * calibration and accuracy with it. NULL on an error.
 */
char *whr_wiring_swap(const char *text, const char *one, const char *other,
                      struct whr_error *error);

/*
 * A copy in which a measured or formula channel is a typed-in one, as yet unknown. All that told of
 * its sensor goes: its accuracy, its trim, and others' matches to it. NULL on an error.
 */
char *whr_wiring_disconnect(const char *text, const char *name, struct whr_error *error);

#endif
