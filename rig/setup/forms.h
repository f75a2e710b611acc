/* A rig file's sections and the keys that each may take, as JSON for forms and for the manual. */
#ifndef WHR_RIG_SETUP_FORMS_H
#define WHR_RIG_SETUP_FORMS_H

#include <jansson.h>

#include "common/key_notes.h"

/* {heading, kind, name, line, driver, values: {KEY: VALUE}} */
json_t *whr_form_section(struct whr_settings *settings, const struct whr_section *section);
/*
 * For settings that a rig has read while keeping notes. Which keys a section takes depends on
 * those that it has: [{name, type, dimension, min, max, default, choices, examples, required,
 * usual, names, drivers, help}], with numbers as a user would type them.
 */
json_t *whr_form_keys(struct whr_settings *settings, const struct whr_section *section);
/* [{kind, named, locked, help}] */
json_t *whr_form_kinds(const struct whr_settings *settings);

#endif
