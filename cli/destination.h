/*
 * Where an import is written, in one transaction: the database itself or, while another program has
 * that, a staging file which is then merged into it.
 */
#ifndef WHR_CLI_DESTINATION_H
#define WHR_CLI_DESTINATION_H

#include "store/store.h"

/* Start it with the path alone. */
struct whr_destination {
    const char *path;
    struct whr_store *store; /* NULL until it is opened */
    bool staged;
    json_t *outcome; /* {runs, trials, skipped}: the caller adds the ids that it has put */
};

bool whr_destination_open(struct whr_destination *destination, struct whr_error *error);
/* Afterwards `outcome` holds the ids that the database has given. */
bool whr_destination_commit(struct whr_destination *destination, struct whr_error *error);
/* Without a commit, this leaves nothing behind. */
void whr_destination_close(struct whr_destination *destination);

#endif
