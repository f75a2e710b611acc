/* Private to store/: telling a sound database of ours from other files, and migrating it. */
#ifndef WHR_STORE_FORMAT_VERSION_H
#define WHR_STORE_FORMAT_VERSION_H

#include "store/sql.h"

/* Changes nothing. `version` is 0 for an empty file. */
bool whr_format_identify(struct whr_store *store, int *version, struct whr_error *error);
/* As much of SQLite's own check as a start can wait for. */
bool whr_format_check(struct whr_store *store, struct whr_error *error);
/* All of it. */
bool whr_format_check_all(struct whr_store *store, struct whr_error *error);
bool whr_format_migrate(struct whr_store *store, int version, struct whr_error *error);

#endif
