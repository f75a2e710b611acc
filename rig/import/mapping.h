/* Which column of which file feeds each channel, and the rig text that says so. */
#ifndef WHR_RIG_IMPORT_MAPPING_H
#define WHR_RIG_IMPORT_MAPPING_H

#include <jansson.h>

#include "rig/import/batch.h"
#include "rig/rig.h"

/* One channel of the rig to be. */
struct whr_pick {
    char name[WHR_NAME_SIZE];
    struct whr_section *section; /* in the user's rig file, or NULL */
    json_t *keys;                /* {KEY: [value, line in that file or 0]} */
    bool from_instrument;        /* that section was written for a live device */
    /* Where its readings come from; NULL for a typed-in value or a formula. */
    const struct whr_placed_file *file;
    const struct whr_file_channel *column;
};

struct whr_mapping {
    const struct whr_batch *batch;
    struct whr_placed_file *files; /* each logger's first, and then their sequels */
    size_t file_count, sequel_count;
    struct whr_settings *settings; /* the user's rig file, or NULL */
    struct whr_plant
        *plant; /* of that file, if it has no channels and so leaves them to the columns */
    size_t count;
    struct whr_pick picks[WHR_MAX_SIGNALS];
    json_t *rig_keys, *balance_keys; /* over those of the rig file, in the form of `keys` */
    json_t *other_sections;          /* {HEADING: keys} that the rig file hands on */
    struct whr_rig *rig;
};

struct whr_mapping_options {
    const char *rig_path; /* NULL to map by name */
    const char *name;     /* NULL for the rig file's, or else the first file's */
    bool simulated;
};

/* Logs what it leaves out or assumes. The batch and the files must outlive it. */
struct whr_mapping *whr_mapping_new(const struct whr_batch *batch,
                                    const struct whr_placed_file *files, size_t count,
                                    const struct whr_mapping_options *options,
                                    struct whr_error *error);
void whr_mapping_free(struct whr_mapping *mapping);

/* For the files of this folder. */
/* What a file's devices are called; a second one gains "-N". */
void whr_device_stem(const char *path, char stem[WHR_NAME_SIZE]);
void whr_keys_set(json_t *keys, const char *key, const char *value, int line);
/* The keys that nothing has read from a section, which may be NULL. */
json_t *whr_keys_of(struct whr_section *section);
/* Writes the text for the picks so far and reads it as a rig, which may have mistakes. */
struct whr_rig *whr_mapping_draft(struct whr_mapping *mapping, struct whr_error *first_mistake);

#endif
