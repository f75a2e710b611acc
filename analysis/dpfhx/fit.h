/* Least-squares fit of the steady DPFHX model to measured heat rates. */
#ifndef WHR_ANALYSIS_DPFHX_FIT_H
#define WHR_ANALYSIS_DPFHX_FIT_H

#include "analysis/calc/calculator.h"

#define WHR_FIT_MAX_TRIALS 1000
#define WHR_FIT_MAX_FOLDS 40 /* up to this many trials are left out one at a time */

/* The parameters that can be fitted, and how many there are. */
#define WHR_FIT_NAMES                                                                              \
    "h_gas_multiplier|h_shell_multiplier|r_contact|shell_loss|h_gas|h_shell|k_solid|k_tube"
#define WHR_FIT_MAX_PARAMETERS 8

enum whr_fit_heat {
    WHR_FIT_Q_EX,
    WHR_FIT_Q_WF,
    WHR_FIT_HEAT_COUNT,
};

/* What is measured in a trial: both heats, in that order, and then the model's inputs. */
#define WHR_FIT_MEASURED "q_ex|q_wf|t_ex_in|t_wf_in|m_ex|afr|m_wf|t_ambient"
#define WHR_FIT_MEASURED_COUNT 8

struct whr_fit_trial {
    /* Has the tables of case.h. The fit sets its parameters in it. */
    struct whr_case *input;
    const char *name;                    /* for messages */
    double measured[WHR_FIT_HEAT_COUNT]; /* NaN if unknown; never 0 */
    /* Results: the model's heats before the fit, after it, and after a fit to the other trials. */
    double unadjusted[WHR_FIT_HEAT_COUNT], fitted[WHR_FIT_HEAT_COUNT], left_out[WHR_FIT_HEAT_COUNT];
    /* Results: the slope of each fitted value in each of WHR_FIT_MEASURED, all else held. */
    double influence[WHR_FIT_MAX_PARAMETERS][WHR_FIT_MEASURED_COUNT];
};

struct whr_fitting {
    size_t trial_count;
    struct whr_fit_trial *trials;
    size_t parameter_count;
    const char *names[WHR_FIT_MAX_PARAMETERS]; /* from WHR_FIT_NAMES */
    /* Optional: told how much is done, from 0 to 1. */
    void (*progress)(void *context, double fraction);
    void *context;

    /* Results. What the data cannot give is NaN. */
    double values[WHR_FIT_MAX_PARAMETERS], u95[WHR_FIT_MAX_PARAMETERS]; /* of the scatter */
    double correlation[WHR_FIT_MAX_PARAMETERS][WHR_FIT_MAX_PARAMETERS];
    bool matters[WHR_FIT_MAX_PARAMETERS]; /* has an effect on the heats */
    int degrees_of_freedom;
};

/*
 * Minimises the sum of the squared relative errors of both heats. Warns of "inseparable",
 * "no_effect", "poorly_determined", "poor_fit", "too_few_trials" and "boiling".
 */
bool whr_dpfhx_fit(struct whr_fitting *fit, struct whr_warnings *warnings, struct whr_error *error);

#endif
