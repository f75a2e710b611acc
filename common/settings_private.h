/* Private to common/: what reading an INI file leaves for the getters. */
#ifndef WHR_COMMON_SETTINGS_PRIVATE_H
#define WHR_COMMON_SETTINGS_PRIVATE_H

#include "common/asked_names.h"
#include "common/key_notes.h"

struct whr_entry {
    char *key;
    char *value;
    int line;
    bool read;
};

struct whr_section {
    struct whr_settings *settings;
    struct whr_section *next;
    char *kind;
    char *name;
    int line;
    bool found;
    bool abandoned;
    size_t count;
    struct whr_entry *entries;
    struct whr_asked asked;
    struct whr_asked missing; /* of those, the ones that are required and absent */
    size_t note_count;
    struct whr_key_note *notes;
};

/* Mistakes or warnings. */
struct whr_remarks {
    size_t count;
    struct whr_remark {
        int line; /* 0 for the whole file */
        char *text;
    } * items;
};

struct whr_settings {
    char *text;
    char *origin;
    struct whr_section *sections;
    struct whr_asked plain_kinds, named_kinds;
    bool finished; /* asking then changes nothing, so that threads may share the settings */
    struct whr_remarks mistakes, warnings;
    bool keeps_notes;
    whr_text_guard *guard; /* or NULL */
    void *guard_context;
};

void whr_section_free_notes(struct whr_section *section);

#endif
