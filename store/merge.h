/* Brings a staging database's runs and trials into the real one: all of them, or none. */
#ifndef WHR_STORE_MERGE_H
#define WHR_STORE_MERGE_H

#include "store/writer.h"

/* A new, empty staging database beside `target`. Closing it removes it. */
struct whr_store *whr_store_stage(const char *target, struct whr_error *error);
/* Opens, for reading, a staging file beside `target` from its bare name, and no other file. */
struct whr_store *whr_store_open_staged(const char *target, const char *name,
                                        struct whr_error *error);

/* Removes what imports that were cut off have left in the database and beside it. */
bool whr_store_clear_imports(struct whr_store *target, struct whr_error *error);

/*
 * Both give {runs: [ID], trials: [ID], skipped: [ID]}: the new ids in the target, and the runs
 * there whose fingerprint kept a staged run out. `staging` must have been committed.
 * The second copies in short steps, between which logging goes on.
 */
json_t *whr_store_merge(struct whr_store *target, struct whr_store *staging,
                        struct whr_error *error);
json_t *whr_writer_merge(struct whr_writer *writer, struct whr_store *staging,
                         struct whr_error *error);

#endif
