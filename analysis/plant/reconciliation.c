/*
 * Data reconciliation as in VDI 2048, and as Dumont, Quoilin and Lemort (2016) apply it to these
 * plants. The unknowns are the independent errors, each in standard deviations, so that sensors
 * which share one are correlated without a matrix. The least sum of their squares that meets the
 * balances is chi-square.
 */
#include "analysis/plant/reconciliation.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/balance/inputs.h"
#include "analysis/balance/propagation.h"
#include "common/memory.h"

#define DEPENDENT 1e-6 /* of a balance's uncertainty, if no more is left by those before it */
#define FELT 1e-5      /* of a balance's largest term; less is the rounding of a slope */
#define SETTLED 1e-4   /* standard deviations */
#define MOST_ROUNDS 8
#define SIGNIFICANCE 0.05

struct problem {
    struct whr_balance *balance;
    struct whr_assessment *assessment;
    int count;
    int residuals[WHR_MAX_EQUATIONS]; /* the results that can be tested */
    double *errors;                   /* the estimate of each */
};

static double *row_of(const struct whr_tests *tests, int index)
{
    return tests->rows + (size_t)index * tests->length;
}

static struct whr_tests new_tests(const struct problem *problem)
{
    const struct whr_plant *plant = problem->assessment->plant;
    struct whr_tests tests = {.at_residual = problem->assessment->width};
    tests.at_inputs = tests.at_residual + 1;
    tests.at_losses = tests.at_inputs + (size_t)plant->input_count;
    tests.length = tests.at_losses + (size_t)plant->component_count;
    tests.rows = whr_alloc((size_t)problem->count * tests.length, sizeof *tests.rows);
    return tests;
}

/* From rows that hold their slopes and their residuals at the present estimate. */
static void make_independent(const struct problem *problem, struct whr_tests *tests)
{
    const struct whr_assessment *assessment = problem->assessment;
    size_t width = assessment->width;
    tests->count = 0;
    for (int i = 0; i < problem->count; i++) {
        double *row =
            memmove(row_of(tests, tests->count), row_of(tests, i), tests->length * sizeof *row);
        memset(row, 0, width * sizeof *row);
        for (int input = 0; input < assessment->plant->input_count; input++)
            if (row[tests->at_inputs + input] != 0)
                whr_add_scaled(row, row[tests->at_inputs + input],
                               whr_input_parts(assessment, input), width);
        row[tests->at_residual] += whr_dot(row, problem->errors, width);
        double before = sqrt(whr_dot(row, row, width));
        for (int earlier = 0; earlier < tests->count; earlier++)
            whr_add_scaled(row, -whr_dot(row, row_of(tests, earlier), width),
                           row_of(tests, earlier), tests->length);
        double left = sqrt(whr_dot(row, row, width));
        if (!(left > DEPENDENT * before))
            continue;
        for (size_t j = 0; j < tests->length; j++)
            row[j] /= left;
        tests->count++;
    }
}

/* At `point`, with the slopes of the readings themselves unless they are to be taken `afresh`. */
static void write_tests(const struct problem *problem, const struct whr_balance *point, bool afresh,
                        struct whr_tests *tests)
{
    const struct whr_assessment *assessment = problem->assessment;
    double slopes[WHR_MAX_RESULTS];
    for (int input = 0; input < assessment->plant->input_count; input++) {
        bool anew = afresh && whr_set_has(&assessment->checked_inputs, input);
        if (anew)
            whr_differentiate(point, input, slopes);
        for (int i = 0; i < problem->count; i++)
            row_of(tests, i)[tests->at_inputs + input] =
                anew ? slopes[problem->residuals[i]]
                     : whr_assessment_slope(assessment, problem->residuals[i], input);
    }
    for (int i = 0; i < problem->count; i++)
        row_of(tests, i)[tests->at_residual] = point->out[problem->residuals[i]];
    make_independent(problem, tests);
}

static double retest(const void *context, const struct whr_balance *other)
{
    const struct problem *problem = context;
    for (int i = 0; i < problem->count; i++)
        if (isnan(other->out[problem->residuals[i]]))
            return INFINITY;
    struct whr_tests tests = new_tests(problem);
    write_tests(problem, other, true, &tests);
    double chi_square = 0;
    for (int test = 0; test < tests.count; test++)
        chi_square += pow(row_of(&tests, test)[tests.at_residual], 2);
    free(tests.rows);
    return tests.count ? chi_square : INFINITY;
}

static void write_losses(const struct problem *problem, struct whr_tests *tests)
{
    const struct whr_balance *balance = problem->balance;
    for (int component = 0; component < balance->setup.plant->component_count; component++) {
        struct whr_balance leaking;
        whr_balance_fork(&leaking, balance);
        leaking.leaky = component;
        leaking.balances_only = true;
        whr_balance_compute(&leaking, NULL, NULL);
        /* A loss that is not counted leaves its watt in the residual. */
        for (int i = 0; i < problem->count; i++)
            row_of(tests, i)[tests->at_losses + component] =
                balance->out[problem->residuals[i]] - leaking.out[problem->residuals[i]];
    }
}

/* Gives how far the estimate moved. */
static double estimate(struct problem *problem, const struct whr_tests *tests)
{
    double moved = 0;
    for (size_t i = 0; i < problem->assessment->width; i++) {
        double error = 0;
        for (int test = 0; test < tests->count; test++)
            error += row_of(tests, test)[i] * row_of(tests, test)[tests->at_residual];
        moved = fmax(moved, fabs(error - problem->errors[i]));
        problem->errors[i] = error;
    }
    return moved;
}

/* The balance without the estimated errors. False if that loses one of the residuals. */
static bool correct(const struct problem *problem, bool balances_only, struct whr_balance *point)
{
    const struct whr_assessment *assessment = problem->assessment;
    whr_balance_fork(point, problem->balance);
    point->balances_only = balances_only;
    for (int input = 0; input < assessment->plant->input_count; input++)
        if (!isnan(point->in[input]))
            point->in[input] -=
                whr_dot(whr_input_parts(assessment, input), problem->errors, assessment->width);
    whr_balance_compute(point, NULL, NULL);
    for (int i = 0; i < problem->count; i++)
        if (isnan(point->out[problem->residuals[i]]))
            return false;
    return true;
}

/* Gauss and Newton's method. Heats are products of readings, and so not quite linear in them. */
static void refine(struct problem *problem, int freedom)
{
    struct whr_tests tests = new_tests(problem);
    struct whr_balance point;
    for (int round = 0; round < MOST_ROUNDS && correct(problem, true, &point); round++) {
        write_tests(problem, &point, !point.setup.hurried, &tests);
        if (tests.count != freedom || estimate(problem, &tests) < SETTLED)
            break;
    }
    free(tests.rows);
}

/* The share of a test's variance that is scatter, which is itself known only roughly. */
static double scatter_share(const struct problem *problem, const struct whr_tests *tests, int test)
{
    const double *modes = row_of(tests, test) + problem->assessment->sources.count;
    return whr_dot(modes, modes, WHR_SCATTER_MODES);
}

static bool passes(const struct problem *problem, const struct whr_tests *tests)
{
    const struct whr_assessment *assessment = problem->assessment;
    if (problem->count == 1) /* its interval knows the shapes of the errors */
        return fabs(problem->balance->out[problem->residuals[0]]) <=
               assessment->u95[problem->residuals[0]];
    double share = 0;
    for (int test = 0; test < tests->count; test++)
        share += scatter_share(problem, tests, test) / tests->count;
    double widening = whr_student_95(share * share / WHR_SCATTER_MODES) / WHR_K95;
    return whr_chi_square_tail(assessment->chi_square / widening / widening, tests->count) >=
           SIGNIFICANCE;
}

/* What is left of a quantity's parts, and of its slopes, once the tests have had their say. */
static void project(const struct problem *problem, const struct whr_tests *tests, int result,
                    const double *raw)
{
    struct whr_assessment *assessment = problem->assessment;
    const struct whr_plant *plant = assessment->plant;
    size_t width = assessment->width;
    double *parts = memcpy(whr_result_parts(assessment, result), raw, width * sizeof *raw);
    double gains[WHR_MAX_EQUATIONS], spent = 0, strain = 0;
    for (int test = 0; test < tests->count; test++) {
        const double *row = row_of(tests, test);
        gains[test] = whr_dot(raw, row, width);
        whr_add_scaled(parts, -gains[test], row, width);
        /* So far as a gain was fitted to the scatter, it used one of its few degrees of freedom. */
        double fitted = pow(scatter_share(problem, tests, test), 2);
        spent += fitted;
        strain += fitted * pow(row[tests->at_residual], 2);
    }
    double freedom = fmax(WHR_SCATTER_MODES - spent, 1);
    assessment->u95[result] =
        whr_expand(&assessment->sources, parts, (WHR_SCATTER_MODES + strain) / freedom, freedom);
    for (int input = 0; result < plant->computed_count && input < plant->input_count; input++) {
        double *slopes = assessment->slopes + (size_t)input * (size_t)plant->computed_count;
        slopes[result] = slopes[plant->result_facts[result].of_result];
        for (int test = 0; test < tests->count; test++)
            slopes[result] -= gains[test] * row_of(tests, test)[tests->at_inputs + input];
    }
}

static void give_reconciled(const struct problem *problem, const struct whr_tests *tests)
{
    struct whr_balance *balance = problem->balance, point;
    struct whr_assessment *assessment = problem->assessment;
    const struct whr_plant *plant = assessment->plant;
    if (plant->declared && !correct(problem, false, &point))
        return;
    for (int result = 0; result < plant->result_count; result++) {
        int input = plant->result_facts[result].of_input,
            raw = plant->result_facts[result].of_result;
        bool of_input = input != WHR_NONE && !isnan(balance->in[input]);
        if (!of_input && (raw == WHR_NONE || isnan(balance->out[raw])))
            continue;
        const double *parts =
            of_input ? whr_input_parts(assessment, input) : whr_result_parts(assessment, raw);
        balance->out[result] =
            !plant->declared
                ? balance->out[raw] - whr_dot(parts, problem->errors, assessment->width)
            : of_input ? point.in[input]
                       : point.out[raw];
        if (isnan(balance->out[result]) ||
            isnan(of_input ? assessment->input_u95[input] : assessment->u95[raw]))
            continue;
        project(problem, tests, result, parts);
        if (plant->declared && !of_input && whr_set_has(&assessment->nonlinear_results, raw))
            assessment->u95[result] *=
                assessment->u95[raw] /
                whr_expand(&assessment->sources, parts, 1, WHR_SCATTER_MODES);
    }
}

static void note_checked(const struct whr_balance *balance, struct whr_assessment *assessment,
                         int residual)
{
    double terms[WHR_MAX_INPUTS], largest = 0;
    for (int input = 0; input < assessment->plant->input_count; input++) {
        terms[input] = fabs(whr_assessment_slope(assessment, residual, input) *
                            (balance->in[input] == 0 ? 1 : balance->in[input]));
        largest = fmax(largest, terms[input]);
    }
    for (int input = 0; input < assessment->plant->input_count; input++)
        if (terms[input] > FELT * largest)
            whr_set_add(&assessment->checked_inputs, input);
}

static void list_residuals(struct problem *problem)
{
    struct whr_assessment *assessment = problem->assessment;
    const struct whr_plant *plant = assessment->plant;
    bool stated = false;
    for (int input = 0; input < plant->input_count; input++)
        stated |= plant->input_facts[input].measured &&
                  whr_set_has(&assessment->sources.stated_inputs, input);
    for (int i = 0; i < plant->equation_count; i++) {
        int residual = plant->equations[i].residual;
        if (isnan(problem->balance->out[residual]))
            continue;
        assessment->redundancy++;
        note_checked(problem->balance, assessment, residual);
        if (stated && assessment->u95[residual] > 0)
            problem->residuals[problem->count++] = residual;
    }
}

/* A sensor is not checked by a test that it passes while it is wrong by half. */
static void list_unchecked(const struct problem *problem, const struct whr_tests *tests)
{
    struct whr_assessment *assessment = problem->assessment;
    for (int input = 0; input < assessment->plant->input_count; input++) {
        double reading = problem->balance->in[input], power = 0;
        for (int test = 0; test < tests->count; test++)
            power += pow(row_of(tests, test)[tests->at_inputs + input] * reading / 2, 2);
        bool feeble = assessment->plant->inputs[input].dimension == WHR_PRESSURE &&
                      tests->count > 0 && power < WHR_K95 * WHR_K95;
        if (assessment->plant->input_facts[input].measured && !isnan(reading) &&
            (feeble || !whr_set_has(&assessment->checked_inputs, input)))
            whr_set_add(&assessment->unchecked_inputs, input);
    }
}

static void judge(struct problem *problem, struct whr_tests *tests)
{
    struct whr_assessment *assessment = problem->assessment;
    struct whr_balance *balance = problem->balance;
    estimate(problem, tests);
    /* The simplest plant's one balance is reconciled to first order. */
    if (assessment->plant->declared)
        refine(problem, tests->count);
    assessment->freedom = tests->count;
    assessment->chi_square = whr_dot(problem->errors, problem->errors, assessment->width);
    assessment->p_value = whr_chi_square_tail(assessment->chi_square, tests->count);
    assessment->verdict = passes(problem, tests) ? WHR_CLOSES : WHR_IMBALANCE;
    /* Spreading a real loss or a faulty sensor over the rest would only hide it. */
    if (assessment->verdict == WHR_CLOSES) {
        give_reconciled(problem, tests);
        return;
    }
    memset(problem->errors, 0, assessment->width * sizeof *problem->errors);
    write_losses(problem, tests);
    write_tests(problem, balance, false, tests);
    tests->retest = retest;
    tests->problem = problem;
    if (assessment->plant->declared)
        whr_find_swaps(balance, tests, assessment);
    whr_find_suspects(balance, tests, assessment);
}

void whr_reconcile(struct whr_balance *balance, struct whr_assessment *assessment)
{
    const struct whr_plant *plant = assessment->plant;
    struct problem problem = {balance, assessment,
                              .errors = whr_alloc(assessment->width, sizeof(double))};
    list_residuals(&problem);
    struct whr_tests tests = new_tests(&problem);
    write_tests(&problem, balance, false, &tests);
    list_unchecked(&problem, &tests);
    if (tests.count > 0)
        judge(&problem, &tests);
    whr_balance_put(balance, plant->redundancy, assessment->redundancy);
    whr_balance_put(balance, plant->chi_square, assessment->chi_square);
    whr_balance_put(balance, plant->p_value, assessment->p_value);
    free(tests.rows);
    free(problem.errors);
}
