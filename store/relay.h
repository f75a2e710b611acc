/*
 * Puts samples on a second thread, while the first computes the next. Unlike the daemon's writer it
 * makes its caller wait rather than drop any, and gives up at the first failure.
 */
#ifndef WHR_STORE_RELAY_H
#define WHR_STORE_RELAY_H

#include "store/store.h"

struct whr_relay;

/* Borrows a store with an open transaction, for the samples of one run. */
struct whr_relay *whr_relay_start(struct whr_store *store);
/* Waits until all is put, gives the store back and frees the relay. */
bool whr_relay_finish(struct whr_relay *relay, struct whr_error *error);

/* As the whr_store_put_ functions, but a failure shows at some later call. */
bool whr_relay_scan(struct whr_relay *relay, int64_t run, const struct whr_scan *scan,
                    struct whr_error *error);
bool whr_relay_block(struct whr_relay *relay, int64_t run, const struct whr_block *block,
                     struct whr_error *error);
bool whr_relay_frame(struct whr_relay *relay, int64_t run, whr_time time,
                     const struct whr_value *values, size_t count, struct whr_error *error);
bool whr_relay_gap(struct whr_relay *relay, const struct whr_gap *gap, struct whr_error *error);

#endif
