#include "analysis/campaign/estimate.h"

#include <math.h>

#define NORMAL_95 1.959963984540054
#define ROUNDING 1e-9     /* of a result, after the sums and solvers that made it */
#define MOST_FREEDOM 2000 /* past which t is the normal's within 0.1 % */

struct whr_estimate whr_estimate_new(json_t *pool, double value)
{
    json_t *effects = json_object();
    json_array_append_new(pool, effects);
    return (struct whr_estimate){value, NAN, 0, effects};
}

void whr_estimate_add_effect(struct whr_estimate *estimate, const char *source, double effect)
{
    effect += json_number_value(json_object_get(estimate->effects, source));
    if (isfinite(effect))
        json_object_set_new_nocheck(estimate->effects, source, json_real(effect));
}

void whr_estimate_add(struct whr_estimate *sum, double slope, const struct whr_estimate *term)
{
    const char *source;
    json_t *effect;
    json_object_foreach (term->effects, source, effect)
        whr_estimate_add_effect(sum, source, slope * json_number_value(effect));
    sum->random = hypot(sum->random, slope * term->random);
}

double whr_estimate_expand(const struct whr_estimate *estimate, double random, double freedom)
{
    double widened = random == 0 ? 0 : random * whr_student_t(0.95, freedom) / NORMAL_95;
    double variance = widened * widened, cumulant = 0, widest = 0;
    const char *source;
    json_t *effect;
    json_object_foreach (estimate->effects, source, effect) {
        double square = pow(json_number_value(effect), 2);
        double flat = *source == 'r' ? square : *source == 't' ? square / 2 : 0;
        variance += square;
        cumulant -= 1.2 * flat * square;
        widest = fmax(widest, flat);
    }
    if (variance == 0)
        return 0;
    /* The balance's coverage factor, which narrows where a rectangular limit dominates. */
    return (NORMAL_95 + 0.0687 * cumulant / variance / variance -
            0.2321 * pow(widest / variance, 4)) *
           sqrt(variance);
}

/* The chance that |t| < sqrt(freedom) tan(angle): Abramowitz and Stegun (1964), 26.7.3 and 4. */
static double chance_within(double angle, int freedom)
{
    int odd = freedom % 2;
    double term = odd ? cos(angle) : 1, sum = 0;
    for (int power = odd; power <= freedom - 2; power += 2) {
        sum += term;
        term *= pow(cos(angle), 2) * (power + 1) / (power + 2);
    }
    return odd ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

double whr_student_t(double confidence, double freedom)
{
    if (!(freedom >= 1))
        return NAN;
    double low = 0, high = freedom > MOST_FREEDOM ? 10 : M_PI_2;
    for (int i = 0; i < 50; i++) {
        double middle = (low + high) / 2;
        double chance =
            freedom > MOST_FREEDOM ? erf(middle / M_SQRT2) : chance_within(middle, (int)freedom);
        *(chance < confidence ? &low : &high) = middle;
    }
    return freedom > MOST_FREEDOM ? low : sqrt(floor(freedom)) * tan(low);
}

double whr_beyond_rounding(double amount, double size)
{
    return fabs(amount) <= ROUNDING * fabs(size) ? 0 : amount;
}
