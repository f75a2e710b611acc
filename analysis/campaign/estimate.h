/*
 * A value with the signed effect on it of each systematic error. Effects add as the values do, so
 * an error that two trials share cancels from their difference and stays in their mean.
 */
#ifndef WHR_ANALYSIS_CAMPAIGN_ESTIMATE_H
#define WHR_ANALYSIS_CAMPAIGN_ESTIMATE_H

#include <jansson.h>

struct whr_estimate {
    double value;  /* SI; NaN if unknown */
    double u95;    /* NaN if none is known */
    double random; /* standard, and independent of every other estimate's */
    /*
     * {SOURCE: its effect for one standard deviation}, or NULL where u95 cannot be taken apart. A
     * source's name begins with its distribution: r (rectangular), t (triangular) or n (normal).
     */
    json_t *effects;
};

/* One with no errors yet. `pool` is an array, which owns its effects. */
struct whr_estimate whr_estimate_new(json_t *pool, double value);
void whr_estimate_add_effect(struct whr_estimate *estimate, const char *source, double effect);
/* Adds the errors of `term` times `slope`. The value is left alone. */
void whr_estimate_add(struct whr_estimate *sum, double slope, const struct whr_estimate *term);
/* The 95 % half-width of its effects together with `random`, which has `freedom` (or INFINITY). */
double whr_estimate_expand(const struct whr_estimate *estimate, double random, double freedom);

/* The two-sided point of Student's t, for a whole number of degrees of freedom or INFINITY. */
double whr_student_t(double confidence, double freedom);

/* 0 for a difference or a spread that is only the rounding of numbers of that `size`. */
double whr_beyond_rounding(double amount, double size);

#endif
