/* Checks every point before the first is run, so that a mistake does not show three hours in. */
#include "daemon/control/plan_request.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/buffer.h"
#include "common/json_request.h"
#include "common/memory.h"
#include "common/text.h"
#include "daemon/control/pump.h"
#include "rig/trials/label.h"

#define TIME_KEYS "settle|timeout|duration"
#define DAY 86400.0 /* s */

static bool read_text(const json_t *object, const char *key, char *to, size_t size,
                      struct whr_error *error)
{
    const char *text = NULL;
    if (!whr_get_text(object, key, size - 1, &text, error))
        return false;
    if (text && *text)
        whr_text_copy(to, size, text);
    return true;
}

static bool read_time(const json_t *object, const char *key, double least, double *seconds,
                      struct whr_error *error)
{
    if (!whr_get_quantity(object, key, WHR_DURATION, seconds, error))
        return false;
    return (*seconds >= least && *seconds <= DAY) ||
           whr_fail(error, "out_of_range", "'%s' must be from %g s to 24 h", key, least);
}

static bool read_times(const json_t *object, struct whr_plan_times *times, struct whr_error *error)
{
    return read_time(object, "settle", 0, &times->settle, error) &&
           read_time(object, "timeout", 1, &times->timeout, error) &&
           read_time(object, "duration", 1, &times->duration, error);
}

static bool read_pump(struct whr_daemon *daemon, const json_t *object, struct whr_plan_point *point,
                      struct whr_error *error)
{
    static const struct {
        const char *key, *pump_key, *signal;
        enum whr_dimension dimension;
        enum whr_pump_mode mode;
    } ways[] = {{"pump", "flow", "v_wf", WHR_VOLUME_FLOW, WHR_PUMP_MANUAL},
                {"m_wf", "m_wf", "m_wf", WHR_MASS_FLOW, WHR_PUMP_FLOW},
                {"t_wf_out", "t_wf_out", "t_wf_out", WHR_TEMPERATURE, WHR_PUMP_TEMPERATURE}};
    for (size_t i = 0; i < WHR_COUNT(ways); i++) {
        const json_t *value = json_object_get(object, ways[i].key);
        if (!value || json_is_null(value))
            continue;
        if (point->pump || point->by_hand)
            return whr_fail(error, "bad_request", "give only one of pump, m_wf and t_wf_out");
        if (whr_pump_state(daemon)) {
            point->pump = json_pack("{so}", ways[i].pump_key, json_deep_copy(value));
            continue;
        }
        point->by_hand = ways[i].signal;
        point->hand.mode = ways[i].mode;
        if (!whr_get_quantity(object, ways[i].key, ways[i].dimension, &point->hand.target, error))
            return false;
        if (!(point->hand.target >= 0))
            return whr_fail(error, "out_of_range", "'%s' cannot be negative", ways[i].key);
    }
    struct whr_pump_setting setting;
    return !point->pump || whr_pump_read_request(daemon, point->pump, &setting, error);
}

static bool read_point(struct whr_daemon *daemon, const json_t *object,
                       struct whr_plan_point *point, struct whr_error *error)
{
    if (!json_is_object(object))
        return whr_fail(error, "bad_request", "give an object, such as {\"pump\": \"20 L/h\"}");
    return whr_check_keys(object, "name|note|factors|speed|torque|pump|m_wf|t_wf_out|" TIME_KEYS,
                          error) &&
           read_text(object, "name", point->name, sizeof point->name, error) &&
           read_text(object, "note", point->note, sizeof point->note, error) &&
           whr_get_quantity(object, "speed", WHR_ROTATION, &point->speed, error) &&
           whr_get_quantity(object, "torque", WHR_TORQUE, &point->torque, error) &&
           read_times(object, &point->times, error) && read_pump(daemon, object, point, error);
}

static bool read_points(struct whr_daemon *daemon, const json_t *points,
                        struct whr_plan_times times, struct whr_plan *plan, struct whr_error *error)
{
    size_t count = json_array_size(points);
    if (count == 0 || count > WHR_MAX_PLAN_POINTS)
        return whr_fail(error, "bad_request",
                        "a plan needs from 1 to %d points, as rows of 'table' or in 'points'",
                        WHR_MAX_PLAN_POINTS);
    plan->points = whr_alloc(count, sizeof *plan->points);
    plan->count = count;
    for (size_t i = 0; i < count; i++) {
        struct whr_plan_point *point = &plan->points[i];
        *point = (struct whr_plan_point){.speed = NAN, .torque = NAN, .times = times};
        snprintf(point->name, sizeof point->name, "point %zu", i + 1);
        if (!read_point(daemon, json_array_get(points, i), point, error)) {
            whr_error_prefix(error, "point %zu", i + 1);
            return false;
        }
    }
    return true;
}

static bool varies(const struct whr_plan *plan, const char *factor)
{
    const json_t *first = json_object_get(plan->points->factors, factor);
    for (size_t i = 1; i < plan->count; i++)
        if (!json_equal(first, json_object_get(plan->points[i].factors, factor)))
            return true;
    return false;
}

static char *describe_setup(const struct whr_plan *plan, json_t *factors)
{
    struct whr_buffer text = {0};
    const char *name;
    json_t *level;
    whr_buffer_puts(&text, "");
    json_object_foreach (factors, name, level)
        if (!whr_factor_is_bookkeeping(name) && varies(plan, name))
            whr_buffer_printf(&text, "%s%s = %s", text.length ? ", " : "", name,
                              json_string_value(level));
    return text.data;
}

static bool read_factors(const json_t *request, const json_t *points, struct whr_plan *plan,
                         struct whr_error *error)
{
    const json_t *common = json_object_get(request, "factors");
    if (!whr_factors_check(common, error))
        return false;
    for (size_t i = 0; i < plan->count; i++) {
        struct whr_trial trial = {.factors = whr_factors_merge(NULL, common)};
        json_t *label =
            json_pack("{sO*}", "factors", json_object_get(json_array_get(points, i), "factors"));
        bool read = whr_trial_read_label(&trial, label, error);
        plan->points[i].factors = trial.factors;
        json_decref(label);
        if (!read) {
            whr_error_prefix(error, "point %zu", i + 1);
            return false;
        }
    }
    for (size_t i = 0; i < plan->count; i++)
        plan->points[i].setup = describe_setup(plan, plan->points[i].factors);
    return true;
}

static bool read_options(const json_t *request, struct whr_plan *plan, struct whr_error *error)
{
    const char *on_timeout = "skip";
    if (!read_text(request, "name", plan->name, sizeof plan->name, error) ||
        !read_text(request, "operator", plan->operator_name, sizeof plan->operator_name, error) ||
        !read_time(request, "prompt_timeout", 1, &plan->prompt_timeout, error) ||
        !whr_get_text(request, "on_timeout", 100, &on_timeout, error))
        return false;
    int choice = whr_choice_parse("skip|record|stop", on_timeout, error);
    if (choice < 0)
        return false;
    plan->on_timeout = choice;

    const json_t *ask = json_object_get(request, "ask"), *from = json_object_get(request, "from");
    if (ask && !json_is_boolean(ask))
        return whr_fail(error, "bad_request", "'ask' must be true or false");
    plan->ask = json_is_true(ask);
    json_int_t first = from ? json_integer_value(from) : 1;
    if (first < 1 || first > (json_int_t)plan->count)
        return whr_fail(error, "out_of_range", "'from' must be a point's number, from 1 to %zu",
                        plan->count);
    plan->first = first - 1;
    return true;
}

static bool read_plan(struct whr_daemon *daemon, const json_t *request, struct whr_plan *plan,
                      struct whr_error *error)
{
    struct whr_plan_times times = {.settle = 120, .timeout = 1800, .duration = 600};
    return whr_check_keys(
               request,
               "name|operator|factors|table|points|from|ask|on_timeout|prompt_timeout|" TIME_KEYS,
               error) &&
           read_times(request, &times, error) &&
           read_points(daemon, json_object_get(request, "points"), times, plan, error) &&
           read_factors(request, json_object_get(request, "points"), plan, error) &&
           read_options(request, plan, error);
}

bool whr_plan_expand_table(json_t *request, struct whr_error *error)
{
    const char *table = NULL;
    if (!whr_get_text(request, "table", SIZE_MAX, &table, error))
        return false;
    if (!table)
        return true;
    if (json_object_get(request, "points"))
        return whr_fail(error, "bad_request", "give 'table' or 'points', not both");
    json_t *points = whr_plan_table_parse(table, error);
    return points && json_object_set_new(request, "points", points) == 0 &&
           json_object_del(request, "table") == 0;
}

struct whr_plan *whr_plan_read(struct whr_daemon *daemon, const json_t *request,
                               struct whr_error *error)
{
    struct whr_plan *plan = whr_alloc(1, sizeof *plan);
    *plan = (struct whr_plan){json_deep_copy(request), .name = "Plan", .prompt_timeout = 3600};
    if (read_plan(daemon, request, plan, error))
        return plan;
    whr_plan_free(plan);
    return NULL;
}

void whr_plan_free(struct whr_plan *plan)
{
    if (!plan)
        return;
    for (size_t i = 0; i < plan->count; i++) {
        json_decref(plan->points[i].pump);
        json_decref(plan->points[i].factors);
        free(plan->points[i].setup);
    }
    json_decref(plan->request);
    free(plan->points);
    free(plan);
}
