/* Choosing trials on the command line: numbers, ranges and "last", --where and --tag. */
#ifndef WHR_CLI_CHOICE_H
#define WHR_CLI_CHOICE_H

#include "common/buffer.h"
#include "store/choice.h"

#define WHR_CHOICE_HELP                                                                            \
    "Trials are chosen as 3, 4-6, last or all. An excluded one counts only if it is named.\n"      \
    "  --where NAME=VALUE  only those with this factor, or with NAME!=VALUE without it\n"          \
    "  --tag TAG           only those with this tag\n"

/* Codes for getopt_long that no letter has. */
enum {
    WHR_OPTION_TRIAL = 200,
    WHR_OPTION_WHERE,
    WHR_OPTION_TAG,
    WHR_OPTION_FACTOR,
};

/* clang-format off */
#define WHR_CHOICE_OPTIONS                                                                         \
    {"where", required_argument, NULL, WHR_OPTION_WHERE},                                          \
    {"tag", required_argument, NULL, WHR_OPTION_TAG}
/* clang-format on */

/* Start it as {0}. */
struct whr_chooser {
    struct whr_buffer trials, where, tags;
};

/* False if `code` is none of the first three. */
bool whr_chooser_take(struct whr_chooser *chooser, int code, const char *text);
bool whr_chooser_is_used(const struct whr_chooser *chooser);
/* It borrows the chooser's texts. */
struct whr_trial_choice whr_chooser_choice(const struct whr_chooser *chooser);
void whr_chooser_free(struct whr_chooser *chooser);

/* The chosen outlines, having warned of any that were left out. */
json_t *whr_choose(const char *database, const char *url, const struct whr_trial_choice *choice,
                   struct whr_error *error);
void whr_warn_of_left_out(const json_t *left_out);
/* Prints the error as one of usage or of failure, and gives the exit status. */
int whr_report_choice(const struct whr_error *error);

/* Adds "NAME=VALUE" to the request's `factors`. */
bool whr_take_factor(json_t *request, const char *assignment, struct whr_error *error);
/* The same for the factors of new trials, which may be NULL to begin with. */
bool whr_add_factor(json_t **factors, const char *assignment, struct whr_error *error);

#endif
