/* Notices holes in the readings, and records them. All but the first need the daemon's lock. */
#ifndef WHR_DAEMON_GAPS_H
#define WHR_DAEMON_GAPS_H

#include "daemon/daemon_private.h"

/* Before the writer has the store, and with no lock: records the time since the last live run. */
void whr_gaps_note_absence(struct whr_store *store);
/* Records the silence, if any, that this scan ends. */
void whr_gaps_hear(struct whr_daemon *daemon, const struct whr_scan *scan);
/* Records the silences that are still going on. */
void whr_gaps_end(struct whr_daemon *daemon);
/*
 * If whrd has stood still since the last frame, records that and leaves out the frames up to
 * `until`, when the next reading came. Making them would only hold the alarms back.
 */
void whr_gaps_skip_halt(struct whr_daemon *daemon, whr_time until);
void whr_gaps_note_overflow(struct whr_daemon *daemon);

#endif
