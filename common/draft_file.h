/*
 * A file that takes its name only when it is whole. Until then it has none, so that nothing is left
 * if the program is killed. Where it must have one, the next draft in that folder clears it away.
 */
#ifndef WHR_COMMON_DRAFT_FILE_H
#define WHR_COMMON_DRAFT_FILE_H

#include <stdbool.h>

struct whr_draft_file {
    int descriptor;
    const char *path; /* borrowed */
    char *scratch;
    bool named; /* `scratch` is in the folder */
};

/* Both fail with errno set. `by_name` is for a library that must open `scratch` itself. */
bool whr_draft_file_open(struct whr_draft_file *draft, const char *path, bool by_name);
bool whr_draft_file_publish(struct whr_draft_file *draft, bool may_replace);
/* After any whr_draft_file_open. What was not published is thrown away. */
void whr_draft_file_close(struct whr_draft_file *draft);

#endif
