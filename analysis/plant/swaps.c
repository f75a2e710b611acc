/*
 * Two sensors in each other's places. No slope shows so large a change, which may even cross the
 * boiling point, so each likely pair is exchanged and the plant is balanced again.
 */
#include <math.h>

#include "analysis/plant/reconciliation.h"
#include "common/memory.h"

#define GROSS 3 /* times its uncertainty, by which a balance must fail to be worth the search */
#define MOST_TRIED 300 /* pairs, which keeps the largest plant's assessment short */

/* The worst of the residuals that `balance` shares with the assessed one, over its uncertainty. */
static double worst_failure(const struct whr_balance *balance,
                            const struct whr_assessment *assessment)
{
    double worst = 0;
    for (int i = 0; i < assessment->plant->equation_count; i++) {
        int residual = assessment->plant->equations[i].residual;
        if (assessment->u95[residual] > 0)
            worst = fmax(worst, fabs(balance->out[residual]) / assessment->u95[residual]);
    }
    return worst;
}

static bool is_implicated(const struct whr_balance *balance,
                          const struct whr_assessment *assessment, int input)
{
    const struct whr_plant *plant = assessment->plant;
    if (!plant->input_facts[input].measured || isnan(balance->in[input]))
        return false;
    for (int i = 0; i < plant->equation_count; i++) {
        int residual = plant->equations[i].residual;
        if (fabs(balance->out[residual]) > assessment->u95[residual] &&
            fabs(whr_assessment_slope(assessment, residual, input)) > 0)
            return true;
    }
    return false;
}

/* The chi-square that is left. Heats that agree by chance seldom keep to the laws as well. */
static double try_swap(const struct whr_balance *balance, const struct whr_tests *tests,
                       const struct whr_assessment *assessment, const int pair[2])
{
    struct whr_balance swapped;
    whr_balance_copy(&swapped, balance);
    for (int i = 0; i < 2; i++)
        swapped.in[pair[i]] = balance->in[pair[!i]];
    swapped.balances_only = true;
    whr_balance_compute(&swapped, NULL, NULL);
    if (worst_failure(&swapped, assessment) > worst_failure(balance, assessment) / GROSS)
        return INFINITY;
    struct whr_warnings warnings = {0};
    swapped.balances_only = false;
    if (!whr_balance_compute(&swapped, &warnings, NULL) || whr_warned(&warnings, "second_law") ||
        whr_warned(&warnings, "first_law"))
        return INFINITY;
    swapped.balances_only = true;
    return tests->retest(tests->problem, &swapped);
}

static void add_pair(const struct whr_balance *balance, struct whr_assessment *assessment,
                     const int pair[2], double left)
{
    assessment->suspects = whr_realloc(assessment->suspects, assessment->suspect_count + 2,
                                       sizeof *assessment->suspects);
    for (int i = 0; i < 2; i++)
        assessment->suspects[assessment->suspect_count++] = (struct whr_suspect){
            pair[i], WHR_NONE, balance->in[pair[i]] - balance->in[pair[!i]], left, 1, true};
}

void whr_find_swaps(const struct whr_balance *balance, const struct whr_tests *tests,
                    struct whr_assessment *assessment)
{
    const struct whr_plant *plant = assessment->plant;
    if (worst_failure(balance, assessment) < GROSS)
        return;
    int inputs[WHR_MAX_INPUTS], count = 0, tried = 0;
    for (int input = 0; input < plant->input_count; input++)
        if (is_implicated(balance, assessment, input))
            inputs[count++] = input;
    for (int i = 0; i < count; i++) {
        for (int j = i + 1; j < count && tried < MOST_TRIED; j++) {
            const int pair[] = {inputs[i], inputs[j]};
            if (plant->inputs[pair[0]].dimension != plant->inputs[pair[1]].dimension)
                continue;
            tried++;
            double left = try_swap(balance, tests, assessment, pair);
            if (isfinite(left) && whr_chi_square_tail(left, tests->count) >= WHR_CLEARED)
                add_pair(balance, assessment, pair, left);
        }
    }
}
