/* Any variable against any other, with a series and a curve for each level of a factor. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/stats/line.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/campaign/drawing.h"
#include "rig/campaign/questions.h"

#define MOST_SERIES 24
#define LEAST_R_SQUARED 0.8 /* of a curve that nobody asked for */

enum {
    FIT_AUTO = WHR_TREND_WILSON + 1,
    FIT_NONE
};

struct plot {
    const struct whr_campaign *campaign;
    struct whr_variable x, y;
    const char *by;
    const char **levels; /* by trial; NULL where it has none */
    int fit;
    bool log_x, log_y;
    json_t *answer, *figure;
    struct whr_trend_point *points; /* of the series in hand */
    size_t count, drawn, warned;
};

static double r_squared(const struct plot *plot, const struct whr_trend *curve)
{
    struct whr_line line = {0};
    double misfit = 0;
    for (size_t i = 0; i < plot->count; i++) {
        const struct whr_trend_point *point = &plot->points[i];
        whr_line_add(&line, 0, point->y.value);
        misfit += pow(point->y.value - whr_trend_at(curve, point->x.value, 1), 2);
    }
    return 1 - misfit / line.yy;
}

static bool fit_kind(const struct plot *plot, int kind, struct whr_trend *curve)
{
    *curve = (struct whr_trend){kind, NAN};
    double tolerance = plot->x.dimension == WHR_TEMPERATURE ? 0.002 : WHR_SAME_SETTING;
    return whr_trend_fit(plot->campaign->pool, curve, plot->points, plot->count) &&
           whr_trend_levels(plot->points, plot->count, tolerance) >=
               curve->terms + (plot->fit == FIT_AUTO) &&
           !curve->at_limit;
}

/* The kind that leaves the least, where a third term has to halve it. */
static bool fit_best(const struct plot *plot, struct whr_trend *best)
{
    bool absolute = plot->x.dimension == WHR_TEMPERATURE || plot->y.dimension == WHR_TEMPERATURE;
    bool of_flow =
        !absolute && (plot->x.dimension == WHR_MASS_FLOW || plot->x.dimension == WHR_VOLUME_FLOW);
    double least = INFINITY;
    for (int kind = 0; kind < FIT_AUTO; kind++) {
        struct whr_trend curve;
        if ((kind == WHR_TREND_POWER && absolute) || (kind == WHR_TREND_WILSON && !of_flow) ||
            !fit_kind(plot, kind, &curve) || !(r_squared(plot, &curve) >= LEAST_R_SQUARED))
            continue;
        /* A parabola that turns among the points would claim an optimum. */
        if (kind == WHR_TREND_QUADRATIC && fabs(curve.p[1]) < 2 * fabs(curve.p[2]))
            continue;
        double left =
            (1 - r_squared(plot, &curve) + 1e-12) / curve.freedom * (double)(curve.terms - 1);
        if (left < least)
            *best = curve;
        least = fmin(least, left);
    }
    return isfinite(least);
}

/* The coefficients a, b and c of the kind's equation in x itself. */
static void list_coefficients(json_t *pool, const struct whr_trend *curve,
                              struct whr_estimate out[WHR_TREND_TERMS])
{
    const double *p = curve->p;
    double unit = 1 / curve->scale, shift = -curve->centre * unit,
           lead = exp(p[0]) * pow(unit, p[1]);
    double slopes[3][3] = {
        {1, shift, shift * shift}, {0, unit, 2 * shift * unit}, {0, 0, unit * unit}};
    double values[3];
    for (int i = 0; i < 3; i++)
        values[i] = slopes[i][0] * p[0] + slopes[i][1] * p[1] + slopes[i][2] * p[2];
    if (curve->kind == WHR_TREND_POWER) {
        memcpy(slopes, (double[3][3]){{lead, lead * log(unit)}, {0, 1}}, sizeof slopes);
        memcpy(values, (double[3]){lead, p[1]}, sizeof values);
    } else if (curve->kind == WHR_TREND_WILSON) {
        double size = pow(curve->scale, p[2]);
        memcpy(slopes, (double[3][3]){{1}, {0, size, p[1] * size * log(curve->scale)}, {0, 0, 1}},
               sizeof slopes);
        memcpy(values, (double[3]){p[0], p[1] * size, p[2]}, sizeof values);
    }
    for (size_t i = 0; i < curve->terms && i < WHR_TREND_TERMS; i++)
        out[i] = whr_trend_derive(pool, curve, values[i], slopes[i]);
}

static json_t *describe_fit(const struct plot *plot, const struct whr_trend *curve,
                            const char *label)
{
    static const char *const kinds[] = {"line", "quadratic", "power", "wilson"};
    static const char *const equations[] = {"y = a + b x", "y = a + b x + c x^2", "y = a x^b",
                                            "1/y = a + b x^-c"};
    struct whr_estimate coefficients[WHR_TREND_TERMS] = {0};
    list_coefficients(plot->campaign->pool, curve, coefficients);
    json_t *fit =
        json_pack("{ss ss so sI}", "kind", kinds[curve->kind], "equation", equations[curve->kind],
                  "r_squared", whr_json_number(r_squared(plot, curve)), "freedom",
                  (json_int_t)curve->freedom);
    struct whr_buffer text = {0};
    for (size_t i = 0; i < curve->terms; i++) {
        char name[] = {(char)('a' + i), '\0'};
        whr_answer_put(fit, name, "", coefficients[i]);
        whr_buffer_printf(&text, "%s%s = %s", i ? ", " : "", name,
                          whr_plain_amount(plot->campaign, coefficients[i], ""));
    }
    whr_answer_say(plot->answer, "%s%s%s in SI units, with %s.", label, *label ? ": " : "",
                   equations[curve->kind], text.data);
    whr_buffer_free(&text);
    return fit;
}

static double curve_at(const void *curve, double x)
{
    return whr_trend_at(curve, x, 1);
}

static bool belongs(const struct plot *plot, size_t trial, const char *level)
{
    double x = whr_shown_value(plot->x.unit, plot->x.values[trial].value);
    double y = whr_shown_value(plot->y.unit, plot->y.values[trial].value);
    return whr_same_level(plot->levels[trial], level) && !isnan(x + y) && (x > 0 || !plot->log_x) &&
           (y > 0 || !plot->log_y);
}

/* A NULL `level` is for the trials without the factor. */
static void add_series(struct plot *plot, const char *level)
{
    const struct whr_campaign *campaign = plot->campaign;
    plot->count = 0;
    for (size_t i = 0; i < campaign->count; i++)
        if (belongs(plot, i, level))
            plot->points[plot->count++] =
                (struct whr_trend_point){plot->x.values[i], plot->y.values[i], 1};
    if (plot->count == 0)
        return;
    plot->drawn += plot->count;
    const char *label = level ? level : plot->by ? "not stated" : "";
    struct whr_trend curve;
    bool fitted = plot->fit == FIT_AUTO
                      ? fit_best(plot, &curve)
                      : plot->fit != FIT_NONE && fit_kind(plot, plot->fit, &curve);
    if (!fitted && plot->fit < FIT_AUTO)
        whr_answer_warn(plot->answer, "cannot_tell",
                        "%s%sthe points do not fix that curve; it needs more different values of "
                        "%s, and for a power or Wilson fit all above 0",
                        label, *label ? ": " : "", plot->x.name);
    if (fitted && json_object_size(plot->points[0].y.effects) == 0 && !plot->warned++)
        whr_answer_warn(plot->answer, "scatter_only",
                        "the sensors' errors in %s are not known, so the coefficients' intervals "
                        "come from the scatter alone",
                        plot->y.name);
    json_t *series = whr_drawing_add_series(plot->figure, label);
    for (size_t i = 0; i < campaign->count; i++)
        if (belongs(plot, i, level))
            whr_drawing_add_point(series, whr_campaign_trial(campaign, i), plot->x.values[i],
                                  plot->y.values[i],
                                  fitted ? curve_at(&curve, plot->x.values[i].value) : NAN);
    json_object_set_new(series, "fit", fitted ? describe_fit(plot, &curve, label) : json_null());
    if (fitted)
        whr_drawing_add_curve(series, curve_at, &curve);
}

static bool draw(struct plot *plot, struct whr_error *error)
{
    const struct whr_campaign *campaign = plot->campaign;
    json_t *levels = whr_distinct_levels(plot->levels, campaign->count);
    size_t count = json_array_size(levels);
    plot->figure = whr_drawing_new(plot->answer, whr_drawing_axis_of(&plot->x, plot->log_x),
                                   whr_drawing_axis_of(&plot->y, plot->log_y));
    json_object_set_new(plot->answer, "figure", plot->figure);
    if (plot->by)
        json_object_update_new(
            plot->figure, json_pack("{so so}", "by", whr_json_text(plot->by), "legend",
                                    whr_json_text(whr_campaign_text(campaign, "%s:", plot->by))));
    for (size_t i = 0; count <= MOST_SERIES && i <= count; i++)
        add_series(plot, json_string_value(json_array_get(levels, i)));
    json_decref(levels);
    if (count > MOST_SERIES)
        return whr_fail(error, "too_large", "%s has %zu values, and a figure holds %d series",
                        plot->by, count, MOST_SERIES);
    if (plot->drawn < campaign->count)
        whr_answer_warn(plot->answer, "unused",
                        "%zu trials are not drawn, as %s or %s is unknown%s",
                        campaign->count - plot->drawn, plot->x.name, plot->y.name,
                        plot->log_x || plot->log_y ? " or not above 0" : "");
    return plot->drawn > 0 ||
           whr_fail(error, "no_data", "no trial can be drawn with both %s and %s", plot->x.name,
                    plot->y.name);
}

/* By a factor, or else by the settings of a variable, such as the engine's torque. */
static bool find_levels(struct plot *plot, struct whr_error *error)
{
    for (size_t i = 0; i < plot->campaign->count; i++)
        plot->levels[i] = whr_campaign_level(plot->campaign, i, plot->by);
    return !plot->by || whr_campaign_check_factor(plot->campaign, plot->by, error) ||
           whr_variable_settings(plot->campaign, plot->by, plot->levels) > 0;
}

static bool read_style(struct plot *plot, const json_t *request, struct whr_error *error)
{
    const char *fit = whr_request_option(request, "fit"), *log = whr_request_option(request, "log");
    int axes = whr_word_index("none|x|y|xy", log ? log : "none");
    plot->fit = whr_word_index(WHR_TREND_KINDS "|auto|none", fit ? fit : "auto");
    plot->log_x = axes == 1 || axes == 3;
    plot->log_y = axes >= 2;
    return (plot->fit >= 0 || whr_fail(error, "bad_option",
                                       "'fit' is auto, none, line, quadratic, power or wilson")) &&
           (axes >= 0 || whr_fail(error, "bad_option", "'log' is x, y or xy"));
}

json_t *whr_campaign_plot(struct whr_campaign *campaign, const json_t *request,
                          struct whr_error *error)
{
    const char *x = whr_request_option(request, "x"), *y = whr_request_option(request, "y");
    struct plot plot = {campaign, .by = whr_request_option(request, "by"),
                        .levels = whr_alloc(campaign->count + 1, sizeof *plot.levels),
                        .answer = whr_answer_new(campaign),
                        .points = whr_alloc(campaign->count + 1, sizeof *plot.points)};
    bool ok = ((x && y) || whr_fail(error, "bad_option", "name what to draw with 'x' and 'y'")) &&
              read_style(&plot, request, error) && find_levels(&plot, error) &&
              whr_variable_find(campaign, x, &plot.x, error) &&
              whr_variable_find(campaign, y, &plot.y, error) && draw(&plot, error);
    whr_variable_free(&plot.x);
    whr_variable_free(&plot.y);
    free(plot.points);
    free(plot.levels);
    if (ok)
        return plot.answer;
    json_decref(plot.answer);
    return NULL;
}
