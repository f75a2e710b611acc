/* Reading a database that a daemon may be writing to. */
#ifndef WHR_CLI_READ_DATABASE_H
#define WHR_CLI_READ_DATABASE_H

#include "store/store.h"

/* Opens it for reading, having asked that daemon to commit, so that a trial just ended is there. */
struct whr_store *whr_read_database(const char *path, struct whr_error *error);

#define WHR_DATABASE_HELP                                                                          \
    "the database (default: ./" WHR_DEFAULT_DATABASE ", or else the running whrd's)"

/* The `given` one, or else the default. It is found once, and warns if it may not be the one meant.
 */
const char *whr_database_or_default(const char *given);

#endif
