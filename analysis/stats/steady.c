/* A rule over a sliding window. The wait supposes that the signal settles exponentially. */
#include "analysis/stats/steady.h"

#include <math.h>

#define LONGEST_WAIT 14400 /* s; a longer estimate is noise */

void whr_steadiness_start(struct whr_steadiness *steadiness, const struct whr_steady_rule *rule)
{
    *steadiness = (struct whr_steadiness){*rule,
                                          WHR_STEADY_UNKNOWN,
                                          NAN,
                                          NAN,
                                          NAN,
                                          .readings = {rule->window},
                                          .trend = {rule->window}};
}

static double measure(enum whr_steady_measure kind, const struct whr_window_view *view)
{
    if (kind == WHR_STEADY_SLOPE)
        return fabs(whr_line_slope(&view->line));
    return kind == WHR_STEADY_STD ? whr_line_deviation(&view->line) : view->max - view->min;
}

static double estimate_wait(const struct whr_steadiness *steadiness, double time, double target)
{
    struct whr_window_view trend = whr_window_view(&steadiness->trend, time);
    double decay = -whr_line_slope(&trend.line);
    if (!(decay > 3 * whr_line_slope_error(&trend.line)))
        return NAN;
    double wait = fmax(whr_line_at(&trend.line, time) - log(target), 0) / decay;
    return wait <= LONGEST_WAIT ? wait : NAN;
}

/* It rises only slowly, or a step would pass for noise and excuse itself. */
static void learn_noise(struct whr_steadiness *steadiness, double error, double limit)
{
    if (steadiness->state != WHR_STEADY_MET)
        steadiness->noise = fmin(error, limit);
    double believed = fmin(error, 2 * steadiness->noise + limit / 4);
    steadiness->noise += (believed - steadiness->noise) / WHR_WINDOW_BUCKETS;
}

static void judge(struct whr_steadiness *steadiness, double time)
{
    const struct whr_steady_rule *rule = &steadiness->rule;
    struct whr_window_view view = whr_window_view(&steadiness->readings, time);
    steadiness->value = measure(rule->measure, &view);
    steadiness->limit = rule->limit * (rule->relative ? fabs(view.line.y) : 1);
    /* With slow frames the oldest reading in the window is up to a frame newer than its edge. */
    double spacing = (view.to - view.from) / fmax(view.line.count - 1, 1);
    double unfilled = rule->window - (view.to - view.from) - fmin(spacing, rule->window / 3);
    if (unfilled > 0) {
        steadiness->state = WHR_STEADY_FILLING;
        steadiness->wait = unfilled;
        return;
    }
    /* A slope's own noise must not end a steady state, least of all one that has just begun. */
    double error = rule->measure == WHR_STEADY_SLOPE ? whr_line_slope_error(&view.line) : 0;
    error *= sqrt(1.0 + steadiness->repeats);
    double target = steadiness->limit - fmin(3 * error, steadiness->limit / 4);
    learn_noise(steadiness, isnan(error) ? 0 : error, steadiness->limit);
    if (steadiness->state == WHR_STEADY_MET)
        target = steadiness->limit = fmax(steadiness->limit, 4.5 * steadiness->noise);
    steadiness->state = steadiness->value <= target ? WHR_STEADY_MET : WHR_STEADY_UNMET;
    if (steadiness->value > 0)
        whr_window_add(&steadiness->trend, time, log(steadiness->value));
    steadiness->wait =
        steadiness->state == WHR_STEADY_MET ? 0 : estimate_wait(steadiness, time, target);
}

void whr_steadiness_add(struct whr_steadiness *steadiness, double time, double value)
{
    if (isnan(value)) {
        steadiness->state = WHR_STEADY_UNKNOWN;
        steadiness->value = steadiness->wait = NAN;
        return;
    }
    int64_t bucket = steadiness->readings.newest;
    whr_window_add(&steadiness->readings, time, value);
    if (steadiness->readings.newest != bucket || steadiness->state == WHR_STEADY_UNKNOWN)
        judge(steadiness, time);
}
