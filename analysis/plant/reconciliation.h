/* Private to the balance and the plant: weighted least squares over the balances to spare. */
#ifndef WHR_ANALYSIS_PLANT_RECONCILIATION_H
#define WHR_ANALYSIS_PLANT_RECONCILIATION_H

#include "analysis/balance/assessment.h"
#include "analysis/plant/plant.h"

#define WHR_CLEARED 0.01 /* a chance this small of what is left clears a suspect */

/*
 * Independent mixtures of those balances, each with a standard uncertainty of 1. A test is a row
 * of its parts (see propagation.h), its residual, its slope by each input, and its slope by each
 * component's loss.
 */
struct whr_tests {
    int count;
    size_t at_residual, at_inputs, at_losses, length;
    double *rows;
    /* Chi-square of a balance of other readings, with its own slopes; infinite if it has none. */
    double (*retest)(const void *problem, const struct whr_balance *other);
    const void *problem;
};

/* Gives the test, the suspects and the unchecked, and if it passes the reconciled results. */
void whr_reconcile(struct whr_balance *balance, struct whr_assessment *assessment);
/* Adds them after any swapped pairs. */
void whr_find_suspects(const struct whr_balance *balance, const struct whr_tests *tests,
                       struct whr_assessment *assessment);
/* Lists the pairs of sensors that would pass the tests in each other's places. */
void whr_find_swaps(const struct whr_balance *balance, const struct whr_tests *tests,
                    struct whr_assessment *assessment);
/* The chance of a larger one. */
double whr_chi_square_tail(double chi_square, int freedom);

/* The suspects as the list `suspects` has them, and as whr_balance_causes gives them. */
json_t *whr_suspect_names(const struct whr_assessment *assessment);
json_t *whr_suspects_explained(const struct whr_balance *balance,
                               const struct whr_assessment *assessment);

#endif
