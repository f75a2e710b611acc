/* How far a balance can be trusted, by the GUM, and whether it closes. */
#ifndef WHR_ANALYSIS_BALANCE_ASSESSMENT_H
#define WHR_ANALYSIS_BALANCE_ASSESSMENT_H

#include "analysis/balance/probes.h"

enum whr_verdict {
    WHR_UNDECIDED, /* a stream, a known loss or every uncertainty is missing */
    WHR_CLOSES,
    WHR_IMBALANCE,
};

/* A sensor or a loss that could explain a failed test. */
struct whr_suspect {
    int input, component; /* one of them is -1 */
    double size;          /* by which the sensor reads too high; or the loss, W */
    double left;          /* of chi-square, if it is allowed for */
    int group;            /* from 1; the balances cannot tell those of a group apart */
    bool swapped;         /* with the next suspect, or the one before: they come in twos */
    bool paired;          /* it explains the failure only together with one of another group */
};

/* An uncertainty is NaN where nothing that the result rests on has one, noise aside. */
struct whr_assessment {
    const struct whr_plant *plant;
    struct whr_error_sources sources;
    double *slopes, *parts; /* see whr_assessment_slope, and propagation.h */
    size_t width;           /* of a quantity's parts */
    double sensitivity[WHR_OUT_COUNT][WHR_IN_COUNT]; /* 0.1.0: the first of the slopes */
    double u95[WHR_MAX_RESULTS];
    double input_u95[WHR_MAX_INPUTS];
    struct whr_set moving_inputs; /* those that move a result */
    union {
        struct whr_set unstated_inputs; /* those of them that have no stated uncertainty */
        uint32_t unstated;              /* 0.1.0 */
    };
    struct whr_set assumed_inputs;    /* those of them that are usual figures */
    struct whr_set nonlinear_results; /* those whose linear u95 fails, and has been replaced */
    bool bent;                        /* some result left its tangent */

    int redundancy; /* the balances that are to spare */
    int freedom;    /* those of them that have an uncertainty, and so were tested */
    enum whr_verdict verdict;
    double chi_square, p_value;
    struct whr_set checked_inputs;   /* those that enter a balance that is to spare */
    struct whr_set unchecked_inputs; /* sensors that could be far out and fail no test */
    size_t suspect_count;
    struct whr_suspect *suspects; /* the likeliest first */
};

/* Of a computed balance, to which it adds the reconciled results. The probes must outlive it. */
void whr_balance_assess(struct whr_balance *balance, const struct whr_probes *probes,
                        struct whr_assessment *assessment);
void whr_assessment_free(struct whr_assessment *assessment);
double whr_assessment_slope(const struct whr_assessment *assessment, int result, int input);

/* These give new arrays of flat objects. */
/* {result, source, u95, unit, share} for the main results, the largest share of variance first. */
json_t *whr_balance_budget(const struct whr_assessment *assessment);
json_t *whr_balance_budget_of(const struct whr_assessment *assessment, bool all);
/* {cause, size, unit, times_u95, message}: each alone would explain what is unexplained. */
json_t *whr_balance_causes(const struct whr_balance *balance,
                           const struct whr_assessment *assessment);
/* {result, unit, mean, std, low, high, u95, unknown_draws}, from drawn errors of the inputs. */
json_t *whr_balance_monte_carlo(const struct whr_balance *balance,
                                const struct whr_error_sources *sources, size_t draws,
                                uint64_t seed);

/* A sentence. It also warns of "imbalance" and "nonlinear". Release it with free(). */
char *whr_balance_verdict(const struct whr_balance *balance,
                          const struct whr_assessment *assessment, struct whr_warnings *warnings);
/* Adds the inputs, the results, their uncertainties and the diagnosis to `object`. */
void whr_balance_report(const struct whr_balance *balance, const struct whr_assessment *assessment,
                        struct whr_warnings *warnings, json_t *object);
/* Adds the names of the fluids, the fuel, the air and the arrangement. */
void whr_balance_put_choices(const struct whr_balance *balance, json_t *object);
/* Adds the lists of names `suspects`, `unchecked` and `inferred`. */
void whr_balance_put_lists(const struct whr_balance *balance,
                           const struct whr_assessment *assessment, json_t *object);
/*
 * Adds `contributions`, {NAME: {systematic: {SOURCE: signed}, random}} in standard deviations, and
 * `error_sources`, {SOURCE: {sensor, aspect, distribution}}. Trials that share a source share its
 * error, which so cancels between them.
 */
void whr_balance_put_contributions(const struct whr_balance *balance,
                                   const struct whr_assessment *assessment, json_t *object);
/* Adds to `object` what a trial's summary would hold of a case of `whr balance`. */
bool whr_balance_summarise(const struct whr_case *input, json_t *object, struct whr_error *error);
/* A new array of the names of what was assumed rather than stated: "fluid", "p_wf_out"... */
json_t *whr_balance_defaults(const struct whr_balance *balance,
                             const struct whr_assessment *assessment);
/* Whether a result is worth a place: the main ones always, the rest if known. */
bool whr_balance_reports(const struct whr_balance *balance, enum whr_balance_output output);

/* The simplest plant's results that a budget and a Monte Carlo are given for. */
extern const enum whr_balance_output whr_balance_headlines[6];

#endif
