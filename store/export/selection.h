/* Private to the exporters: what an export covers, and the formats that write it. */
#ifndef WHR_STORE_EXPORT_SELECTION_H
#define WHR_STORE_EXPORT_SELECTION_H

#include "store/export/export.h"

enum whr_export_data {
    WHR_EXPORT_SUMMARY,
    WHR_EXPORT_SAMPLES,
    WHR_EXPORT_RAW,
};

/* The samples of one run with from < time <= to, in rig time. */
struct whr_export_part {
    int64_t trial; /* 0 in a span */
    const struct whr_run *run;
    whr_time from, to;
    char *rig; /* of a reanalysis; NULL if the run's own holds */
};

struct whr_export {
    struct whr_store *store;
    const struct whr_export_options *options;
    const struct whr_export_format *format;
    enum whr_export_data data;
    bool decimal_comma;
    bool one_trial; /* one was asked for, as against a selection that holds one */
    bool is_span;
    bool simulated;   /* any of it */
    json_t *trials;   /* their ids */
    json_t *left_out; /* the outlines of those excluded */
    json_t *names;    /* the signals wanted, as keys of an object; NULL for all */
    size_t part_count;
    struct whr_export_part *parts;
    size_t run_count;
    struct whr_run **runs;
    char file_name[64];
    FILE *out;
    struct whr_error *error;
};

bool whr_export_csv(struct whr_export *export);
bool whr_export_json(struct whr_export *export);
bool whr_export_xlsx(struct whr_export *export);
bool whr_export_mat(struct whr_export *export);
bool whr_export_html(struct whr_export *export);
bool whr_export_latex(struct whr_export *export);

/* Lends each trial as whr_store_trial_json gives it, with its results. False ends the walk. */
bool whr_export_each_trial(struct whr_export *export, bool (*visit)(void *context, json_t *trial),
                           void *context);
/* A new array as whr_gather_plant fills it, with at least the simplest plant. It is always set. */
bool whr_export_plants(struct whr_export *export, json_t **plants);
/* False, with the error set, once the output has failed or the export is abandoned. */
bool whr_export_going(struct whr_export *export);

/* For libraries that write only to a named file. */
const char *whr_scratch_folder(void);
/* Sets the error and gives false. */
bool whr_export_scratch_failed(struct whr_export *export, const char *cause);
/* The name of a new, empty file; NULL on an error. */
char *whr_export_scratch_file(struct whr_export *export);
/* Copies the file out if `ok`, then removes it and frees its name. */
bool whr_export_send_file(struct whr_export *export, char *path, bool ok);

/* A member's text, or "". */
const char *whr_member_text(const json_t *object, const char *key);
/* A member's number, 0 or 1 for a flag, or NaN. */
double whr_member_number(const json_t *object, const char *key);
/* The texts in an array, or those under `key` in an array of objects, joined. To be freed. */
char *whr_join_texts(const json_t *array, const char *key, const char *separator);
/* "exchanger=finned, fins=12", to be freed. */
char *whr_factors_text(const json_t *trial);

#endif
