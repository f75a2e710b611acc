/* What a person says of a trial: its name, operator, tags, factors and notes. */
#ifndef WHR_RIG_TRIALS_LABEL_H
#define WHR_RIG_TRIALS_LABEL_H

#include "store/records.h"

#define WHR_LABEL_KEYS "name|operator|tags|factors"

/*
 * Sets those that `request` has. The trial borrows from the request, except for its factors: those
 * of the request are laid over them in a new object, and the old one is released.
 */
bool whr_trial_read_label(struct whr_trial *trial, const json_t *request, struct whr_error *error);
/* What differs, as `name "a" -> "b", ...`, to be freed; NULL if nothing does. */
char *whr_label_changes(const struct whr_trial *old, const struct whr_trial *new);
/* The `text` of a note, or NULL. */
const char *whr_note_read(const json_t *request, struct whr_error *error);

/* Whether it is absent or {NAME: a text, a number or null}. */
bool whr_factors_check(const json_t *factors, struct whr_error *error);
/* A new object of texts: `old` with checked `changes`, in which null or "" removes a factor. */
json_t *whr_factors_merge(const json_t *old, const json_t *changes);

/* Whether a factor, such as "repeat", only tells trials apart and says nothing of the rig. */
bool whr_factor_is_bookkeeping(const char *name);

#endif
