/* What a calculator's command line asks for. */
#ifndef WHR_CLI_CALC_OPTIONS_H
#define WHR_CLI_CALC_OPTIONS_H

#include <stdio.h>

#include "analysis/calc/calculator.h"
#include "cli/choice.h"
#include "cli/listing.h"
#include "common/table.h"

#define WHR_MAX_SWEEPS 8
#define WHR_MAX_SWEPT_CASES 1000000

struct whr_assignment {
    struct whr_binding binding;
    const char *value;
};

/* --map NAME=COLUMN */
struct whr_column_map {
    struct whr_binding binding;
    const char *text, *column;
};

struct whr_sweep {
    struct whr_binding binding;
    size_t count;
    double from, to; /* SI */
    char **values;   /* as typed, for a list; else NULL */
};

struct whr_calc_options {
    const struct whr_calculator *calculator;
    enum whr_format format;
    struct whr_table_options table;
    size_t file_count;
    char **files;
    struct whr_chooser chooser;
    size_t trial_count;
    int64_t *trials;
    size_t set_count;
    struct whr_assignment *sets;
    size_t map_count;
    struct whr_column_map *maps;
    size_t sweep_count;
    struct whr_sweep sweeps[WHR_MAX_SWEEPS];
    size_t grid_size;
    const char *base, *history, *database, *detail, *svg; /* each may be NULL */
    bool help;
};

/* An error is one of usage, or of finding the trials. Free the options either way. */
bool whr_calc_options_parse(struct whr_calc_options *options,
                            const struct whr_calculator *calculator, int argc, char **argv,
                            struct whr_error *error);
/* Prints that error, and gives the exit status. */
int whr_report_options(const struct whr_error *error);
void whr_calc_options_free(struct whr_calc_options *options);
/* Applies every --set, and the sweeps' values at one point of the grid. */
bool whr_calc_options_apply(const struct whr_calc_options *options, size_t point,
                            struct whr_case *input, struct whr_error *error);
/* Whether --set or --sweep gives what `binding` gives. */
bool whr_calc_options_overrides(const struct whr_calc_options *options,
                                const struct whr_binding *binding);
/* Whether a --map names this heading, with or without its unit. */
bool whr_map_names(const struct whr_column_map *map, const char *heading);
bool whr_bindings_alike(const struct whr_binding *a, const struct whr_binding *b);

void whr_print_calculator_help(const struct whr_calculator *calculator, bool as_json);
void whr_print_models(FILE *out);

#endif
