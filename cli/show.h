/* Printing the API's replies for people. */
#ifndef WHR_CLI_SHOW_H
#define WHR_CLI_SHOW_H

#include <jansson.h>

#include "common/shown_units.h"

#define WHR_UNITS_HELP                                                                             \
    "  --units UNITS  metric (the default), si, us, or a list such as degF,bar; or set "           \
    "$WHR_UNITS\n"

/* What --units and $WHR_UNITS ask for. */
const struct whr_unit_choice *whr_show_units(void);
const char *whr_show_units_text(void); /* as they were asked for, or NULL */
/* Adds to them. `text` may be NULL. */
bool whr_show_choose_units(const char *text, struct whr_error *error);
/* Folded to a readable width. */
void whr_show_paragraph(const char *text);
/* "80.3 ± 2.9 %" in those units; `u95` may be NaN. Valid for eight calls. */
const char *whr_show_amount(const char *name, enum whr_dimension dimension, double si, double u95);

/* A string of the object with control codes made harmless; "" if absent. Valid for eight calls. */
const char *whr_show_text(const json_t *object, const char *key);
/* Five digits, or "unknown". Valid for eight calls. */
const char *whr_show_number(const json_t *number);
/* UTC to the second, or "-". Valid for eight calls. */
const char *whr_show_time(const json_t *seconds);
/* A line for each of [{code, message}]. */
void whr_show_warnings(const json_t *warnings);
/* Once a warning has been shown to people, by the above or as noted, whr ends by saying where in
 * the manual to look it up. */
void whr_show_note_warning(void);
void whr_show_where_warnings_are(void);
/* A balance's verdict, its likely causes, and what was inferred or is unchecked. */
void whr_show_verdict(const json_t *summary);
/* The channels, results and diagnosis of a trial or a span. */
void whr_show_summary(const json_t *summary);
/* A trial with its summary. */
void whr_show_trial(const json_t *trial);
/* A row a trial, with its factors and flags. */
/* With a heading first, if its columns are not those of `*heading`, a summary that it replaces. */
void whr_show_listed_trial(const json_t *trial, json_t **heading);

#endif
