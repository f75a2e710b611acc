/* Private to store/: frames reduced at several widths, so that history costs the same at any span.
 */
#ifndef WHR_STORE_ROLLUP_H
#define WHR_STORE_ROLLUP_H

#include "store/history.h"
#include "store/sql.h"

#define WHR_ROLLUP_LEVELS 5

/* Each is a multiple of the one before. */
extern const whr_time whr_rollup_widths[WHR_ROLLUP_LEVELS];

/* One frame or many, with a cell for each of the run's signals. */
struct whr_digest {
    whr_time first, last;
    const struct whr_cell *cells;
};

void whr_cell_add(struct whr_cell *total, const struct whr_cell *cell);

/* Writes the rollups that this transaction's frames have completed. */
bool whr_rollup_catch_up(struct whr_store *store, struct whr_error *error);
/*
 * Spares that the reading back of every frame, where one transaction puts a whole run. It is given
 * each frame of that run, and writes the finest rollups. Release it with free().
 */
struct whr_roller *whr_roller_new(struct whr_store *store);
bool whr_roller_add(struct whr_roller *roller, int64_t run, whr_time time,
                    const struct whr_value *values, size_t count, struct whr_error *error);
/* Writes the finest rollups of a span that this transaction has unpacked. */
bool whr_rollup_restore(struct whr_store *store, int64_t run, whr_time from, whr_time until,
                        struct whr_error *error);

/*
 * Visits, in order, digests that hold each frame with from <= time < until once: rollups of the
 * first `levels` widths where they fit, finer ones at the edges, and then single frames.
 */
bool whr_rollup_walk(struct whr_store *store, const struct whr_run *run, int levels, whr_time from,
                     whr_time until, bool (*visit)(void *context, const struct whr_digest *digest),
                     void *context, struct whr_error *error);

#endif
