/* A calculator is a table of parameters and a function. whr, rig files and the page all use it. */
#ifndef WHR_ANALYSIS_CALC_CALCULATOR_H
#define WHR_ANALYSIS_CALC_CALCULATOR_H

#include <jansson.h>

#include "common/series.h"
#include "common/settings.h"

enum {
    WHR_REQUIRED = 1 << 0,
    WHR_INTEGER = 1 << 1,
    WHR_TEXT = 1 << 2,      /* free text; implied by `choices` */
    WHR_ABOVE_MIN = 1 << 3, /* the minimum itself is out of range */
    WHR_UNCERTAIN = 1 << 4, /* NAME_u95 is accepted too */
    WHR_OPTIONAL = 1 << 5,  /* a result that is left out, not null, when it was not set */
    WHR_REPEATS = 1 << 6,   /* a result that another says too; only programs are given it */
};

struct whr_parameter {
    const char *name;
    enum whr_dimension dimension;
    const char *fallback; /* the default as a user would type it ("1 in"), or NULL */
    double min, max;      /* SI; both 0 for no limits */
    unsigned flags;
    const char *help;
    const char *choices; /* "uniform|parallel|counter", or NULL */
    const char *aliases; /* other accepted names, "t_in|t_gas", or NULL */
};

#define WHR_AFR_ALIASES "af|a/f|air_fuel_ratio"

bool whr_parameter_is_text(const struct whr_parameter *parameter);
/*
 * A help text starts with a phrase that can serve as a label, whose length this gives. Sentences
 * may follow; a last one that starts with "By default" becomes the manual's default.
 */
size_t whr_help_label_length(const char *help);

struct whr_output {
    const char *name;
    enum whr_dimension dimension;
    unsigned flags; /* WHR_TEXT, WHR_INTEGER, WHR_OPTIONAL, WHR_REPEATS */
    const char *help;
};

struct whr_case;
struct whr_result;

#define WHR_MAX_PARAMETER_TABLES 6

struct whr_calculator {
    const char *name; /* "balance", or "dpfhx" for `whr model dpfhx` */
    bool is_model;
    const char *summary;
    /* Each table ends with a NULL name. Calculators share tables; of two rows, the first counts. */
    const struct whr_parameter *parameters[WHR_MAX_PARAMETER_TABLES];
    const struct whr_output *outputs; /* ends with a NULL name */
    const char *details;              /* the series that it can give, "section|axial", or NULL */
    bool takes_history;               /* inlet conditions over time may accompany a case */
    bool sequential;                  /* rows are steps in time: in order, on one workspace */
    /* `*workspace` starts NULL and is kept between the cases of one thread. */
    bool (*run)(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error);
    void (*free_workspace)(void *workspace);
    const void *context; /* what its tables were made from, such as a plant; or NULL */
};

/* Its parameters in order, each name once; start `cursor` at 0. NULL after the last. */
const struct whr_parameter *whr_calculator_next(const struct whr_calculator *calculator,
                                                size_t *cursor);
/*
 * Its tables as JSON, from which a form can be built: name, is_model, summary, details,
 * takes_history, sequential, `parameters` {name, key, dimension, unit, default, min, above_min,
 * max, required, integer, text, uncertain, choices, aliases, help} and `outputs` {name, key,
 * dimension, unit, help}.
 */
json_t *whr_calculator_describe(const struct whr_calculator *calculator);

/* Which parameter a heading or key gives, and in what unit. */
struct whr_binding {
    const struct whr_parameter *parameter;
    bool by_alias;
    struct whr_match match;
};

/* The parameter that a mistyped heading comes closest to. */
struct whr_nearest whr_calculator_nearest(const struct whr_calculator *calculator,
                                          const char *heading);
/* Fails with "unknown_name", giving the nearest, or with the fault of a known name's unit. */
bool whr_calculator_bind(const struct whr_calculator *calculator, const char *heading,
                         struct whr_binding *binding, struct whr_error *error);

/* One set of inputs, starting from the defaults. */
struct whr_case *whr_case_new(const struct whr_calculator *calculator);
struct whr_case *whr_case_copy(const struct whr_case *input);
void whr_case_free(struct whr_case *input);
/* As typed, with the unit on either. An unknown name is an error that gives the nearest. */
bool whr_case_set(struct whr_case *input, const char *name, const char *value,
                  struct whr_error *error);
/* The same for a heading that was bound once for many rows. An empty value changes nothing. */
bool whr_case_set_bound(struct whr_case *input, const struct whr_binding *binding,
                        const char *value, enum whr_decimal decimal, struct whr_error *error);
/* `name` is a parameter's own, or NAME_u95. */
bool whr_case_set_number(struct whr_case *input, const char *name, double si,
                         struct whr_error *error);
/* Sets every key that nothing else has read, recording mistakes in the section. */
void whr_case_read_section(struct whr_case *input, struct whr_section *section);
/* The same for a whole file, which is one case whatever its headings. */
void whr_case_read_sections(struct whr_case *input, struct whr_settings *settings);
/* The history is borrowed; its first column is `time`, and the rest bear parameters' names. */
void whr_case_set_history(struct whr_case *input, const struct whr_series *history);
void whr_case_want_detail(struct whr_case *input, const char *detail);

const void *whr_case_context(const struct whr_case *input);          /* its calculator's */
bool whr_case_takes(const struct whr_case *input, const char *name); /* it is a parameter */
/* Getters and whr_result setters abort on a name that is not in the calculator's tables. */
bool whr_case_given(const struct whr_case *input, const char *name);    /* not by default */
double whr_case_number(const struct whr_case *input, const char *name); /* SI; NaN if unset */
double whr_case_u95(const struct whr_case *input, const char *name);    /* SI; NaN if unset */
/* The same where the value is not the case's own, for an uncertainty given in per cent. */
double whr_case_u95_of(const struct whr_case *input, const char *name, double value);
const char *whr_case_text(const struct whr_case *input, const char *name); /* NULL if unset */
int whr_case_choice(const struct whr_case *input, const char *name);       /* from 0; -1 if unset */
/* For a default that depends on other parameters: the number if it was given. */
double whr_case_number_or(const struct whr_case *input, const char *name, double otherwise);
const struct whr_series *whr_case_history(const struct whr_case *input);
bool whr_case_wants_detail(const struct whr_case *input, const char *detail);

/* Checks the required parameters and runs. A failure is in the result. `workspace` may be NULL. */
struct whr_result *whr_calculate(const struct whr_case *input, void **workspace);
void whr_result_free(struct whr_result *result);
const struct whr_error *whr_result_error(const struct whr_result *result); /* NULL on success */
double whr_result_number(const struct whr_result *result, const char *name);
const char *whr_result_text(const struct whr_result *result, const char *name); /* or NULL */
const struct whr_series *whr_result_detail(const struct whr_result *result, const char *detail);
/* Outputs keyed NAME_UNIT, attachments, and `warnings` or `error`. */
json_t *whr_result_json(const struct whr_result *result);

/* For `run`. NaN is unknown. The last two take ownership. */
void whr_result_set(struct whr_result *result, const char *name, double si);
void whr_result_set_text(struct whr_result *result, const char *name, const char *text);
struct whr_warnings *whr_result_warnings(struct whr_result *result);
void whr_result_add_detail(struct whr_result *result, struct whr_series *series);
/* An array of flat objects, such as a ranking: nested in JSON, and a table for people. */
void whr_result_attach(struct whr_result *result, const char *key, json_t *rows);

#endif
