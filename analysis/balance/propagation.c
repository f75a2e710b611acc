#include "analysis/balance/propagation.h"

#include <math.h>
#include <string.h>

#include "analysis/plant/plant.h"
#include "common/memory.h"

#define RELATIVE_STEP 1e-6

double whr_dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

void whr_add_scaled(double *sum, double factor, const double *each, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * each[i];
}

double *whr_result_parts(const struct whr_assessment *assessment, int result)
{
    return assessment->parts + (size_t)result * assessment->width;
}

const double *whr_input_parts(const struct whr_assessment *assessment, int input)
{
    return whr_result_parts(assessment, assessment->plant->result_count + input);
}

double whr_assessment_slope(const struct whr_assessment *assessment, int result, int input)
{
    return assessment
        ->slopes[(size_t)input * (size_t)assessment->plant->computed_count + (size_t)result];
}

void whr_balance_fork(struct whr_balance *trial, const struct whr_balance *balance)
{
    whr_balance_copy(trial, balance);
    trial->settled = true;
}

/* Gives whether every result that was known still is. */
static bool nudge(const struct whr_balance *balance, int input, double step, double *slopes)
{
    struct whr_balance nudged;
    whr_balance_fork(&nudged, balance);
    nudged.in[input] += step;
    whr_balance_compute(&nudged, NULL, NULL);
    bool whole = true;
    for (int result = 0; result < balance->setup.plant->computed_count; result++) {
        double slope = (nudged.out[result] - balance->out[result]) / step;
        whole &= isnan(balance->out[result]) || !isnan(slope);
        slopes[result] = isnan(slope) ? 0 : slope;
    }
    return whole;
}

void whr_differentiate(const struct whr_balance *balance, int input, double *slopes)
{
    /* Enthalpy moves so little with pressure that a finer step would drown in its rounding. */
    bool pressure = balance->setup.plant->inputs[input].dimension == WHR_PRESSURE;
    double step = (pressure ? 100 : 1) * RELATIVE_STEP * fmax(fabs(balance->in[input]), 1e-4);
    if (!nudge(balance, input, step, slopes))
        nudge(balance, input, -step, slopes); /* at an edge, such as the band around boiling */
}

/* By its expansion in 1/freedom: within 0.2 % from 3 degrees on. */
double whr_student_95(double per_freedom)
{
    return WHR_K95 +
           per_freedom *
               (2.37227 +
                per_freedom * (2.82250 + per_freedom * (2.55585 + per_freedom * 1.58953)));
}

/*
 * Where a rectangular limit dominates, 1.96 standard deviations would hold all of the distribution.
 * The second term is Cornish and Fisher's. The last makes the factor exact for a single rectangle,
 * and follows that of a rectangle with a normal or with another rectangle within 2 %.
 */
static double coverage_factor(double per_freedom, double excess_kurtosis, double widest_share)
{
    double squared = widest_share * widest_share;
    return whr_student_95(per_freedom) + 0.0687 * excess_kurtosis - 0.2321 * squared * squared;
}

double whr_expand(const struct whr_error_sources *sources, const double *parts, double inflation,
                  double freedom)
{
    /* The share of a source's variance in one rectangle: a triangle is the sum of two. */
    static const double rectangle[] = {
        [WHR_NORMAL] = 0, [WHR_RECTANGULAR] = 1, [WHR_TRIANGULAR] = 0.5};
    const double *modes = parts + sources->count;
    double scatter = inflation * whr_dot(modes, modes, WHR_SCATTER_MODES);
    double variance = scatter, cumulant = 0, widest = 0;
    for (size_t i = 0; i < sources->count; i++) {
        double square = parts[i] * parts[i];
        if (square == 0)
            continue;
        variance += square;
        double flat = rectangle[sources->items[i].distribution] * square;
        cumulant -= 1.2 * flat * square;
        widest = flat > widest ? flat : widest;
    }
    if (variance == 0)
        return 0;
    double per_freedom = pow(scatter / variance, 2) / freedom; /* Welch-Satterthwaite */
    return coverage_factor(per_freedom, cumulant / variance / variance, widest / variance) *
           sqrt(variance);
}

/* What the inputs that a quantity rests on have. */
struct basis {
    bool stated, unstated, by_hand;
};

static void rest_on(struct basis *basis, const struct whr_error_sources *sources, int input)
{
    basis->stated |= whr_set_has(&sources->stated_inputs, input);
    basis->unstated |= whr_set_has(&sources->unstated_inputs, input);
    basis->by_hand |= whr_set_has(&sources->hand_inputs, input);
}

/*
 * Noise alone, shown beside a value, would pass for its accuracy. The rounding of a few weighings
 * is as large as a sensor's error, and is shown as one is.
 */
static double interval(const struct whr_error_sources *sources, const double *parts,
                       struct basis basis)
{
    double u95 = whr_expand(sources, parts, 1, WHR_SCATTER_MODES);
    if (basis.by_hand)
        return u95;
    for (size_t i = 0; i < sources->count; i++)
        if (parts[i] != 0 && !whr_error_source_is_noise(&sources->items[i]))
            return u95;
    return !basis.stated || (u95 > 0 && basis.unstated) ? NAN : u95;
}

static void take_input(const struct whr_balance *balance, struct whr_assessment *assessment,
                       int input)
{
    const struct whr_plant *plant = assessment->plant;
    const struct whr_error_sources *sources = &assessment->sources;
    double *parts = whr_result_parts(assessment, plant->result_count + input);
    for (size_t i = 0; i < sources->count; i++)
        parts[i] = sources->items[i].effect[input];
    memcpy(parts + sources->count, sources->scatter[input].modes, sizeof sources->scatter[0].modes);
    struct basis basis = {0};
    rest_on(&basis, sources, input);
    assessment->input_u95[input] = interval(sources, parts, basis);
    whr_differentiate(balance, input,
                      assessment->slopes + (size_t)input * (size_t)plant->computed_count);
}

void whr_propagate(const struct whr_balance *balance, struct whr_assessment *assessment)
{
    const struct whr_plant *plant = assessment->plant;
    const struct whr_error_sources *sources = &assessment->sources;
    size_t inputs = (size_t)plant->input_count;
    assessment->width = sources->count + WHR_SCATTER_MODES;
    assessment->slopes = whr_alloc(inputs * (size_t)plant->computed_count, sizeof(double));
    assessment->parts =
        whr_alloc(((size_t)plant->result_count + inputs) * assessment->width, sizeof(double));
    int known[WHR_MAX_INPUTS], count = 0;
    for (int input = 0; input < plant->input_count; input++) {
        assessment->input_u95[input] = NAN;
        if (!isnan(balance->in[input]))
            take_input(balance, assessment, known[count++] = input);
    }
    for (int result = 0; result < plant->result_count; result++) {
        assessment->u95[result] = NAN;
        if (isnan(balance->out[result]))
            continue;
        double *parts = whr_result_parts(assessment, result);
        struct basis basis = {0};
        for (int i = 0; i < count; i++) {
            double slope = whr_assessment_slope(assessment, result, known[i]);
            if (slope == 0)
                continue;
            whr_add_scaled(parts, slope, whr_input_parts(assessment, known[i]), assessment->width);
            rest_on(&basis, sources, known[i]);
            whr_set_add(&assessment->moving_inputs, known[i]);
        }
        assessment->u95[result] = interval(sources, parts, basis);
    }
}
