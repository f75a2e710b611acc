/* Small edits to a rig file's text that leave the rest, comments too, as it was written. */
#ifndef WHR_RIG_TEXT_EDIT_H
#define WHR_RIG_TEXT_EDIT_H

#include "common/error.h"

/* The settings of [section] without comments and spaces, a line each; NULL if it is absent. */
char *whr_rig_text_section(const char *text, const char *section);
bool whr_rig_text_has(const char *text, const char *section, const char *key);
/* A copy in which `key` of [section] has `value`. Either is added if absent. */
char *whr_rig_text_set(const char *text, const char *section, const char *key, const char *value);
/* A copy without that key; or, if `key` is NULL, without the section, down to its last key. */
char *whr_rig_text_remove(const char *text, const char *section, const char *key);
/* A copy in which [section] is headed [renamed]. */
char *whr_rig_text_rename(const char *text, const char *section, const char *renamed);
/* A copy that has [section]. A new one follows the last of its kind, if there is one. */
char *whr_rig_text_add(const char *text, const char *section);

#endif
