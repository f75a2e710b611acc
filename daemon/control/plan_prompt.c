/* A typed-in flow, mixture or load belongs to one operating point, so each is asked for at every
 * point. */
#include "daemon/control/plan_prompt.h"

#include <math.h>
#include <string.h>

#include "common/buffer.h"
#include "common/json.h"
#include "common/memory.h"
#include "daemon/acquire/entered_values.h"
#include "daemon/demo.h"

#define TOLERANCE 0.05 /* of what a point asks for */

static const struct asked {
    const char *name;
    bool of_coolant;
    const char *unit; /* for one that a point may state */
    double slack;     /* SI: a tolerance near zero */
} asked[] = {
    {"m_ex"},
    {"afr"},
    {"m_air"},
    {"m_fuel"},
    {"lambda"},
    {"v_air"},
    {"v_fuel"},
    {"n_fuel"},
    {"o2_dry"},
    {"co2_dry"},
    {"co_dry"},
    {"speed", false, "rpm", 2},
    {"torque", false, "N m", 0.5},
    {"v_wf", true, "L/min", 1e-8},
    {"m_wf", true, "g/s", 1e-5},
    {"t_wf_out", true, "degC", 2},
};

static const struct whr_signal *signal_named(struct whr_daemon *daemon, const char *name)
{
    const struct whr_rig *rig = whr_daemon_rig(daemon);
    int index = whr_rig_find(rig, name);
    return index == WHR_NO_SIGNAL ? NULL : &rig->signals[index];
}

/* NULL unless the operator types it in at this point. */
static const struct whr_signal *typed_signal(struct whr_daemon *daemon,
                                             const struct whr_plan_point *point,
                                             const struct asked *value)
{
    const struct whr_signal *signal = signal_named(daemon, value->name);
    bool wanted = !value->of_coolant || point->by_hand;
    return wanted && signal && signal->kind == WHR_TYPED && !signal->fixed ? signal : NULL;
}

/* What the point itself says of a value, or NaN. */
static double stated(const struct whr_plan_point *point, const char *name)
{
    return strcmp(name, "speed") == 0                            ? point->speed
           : strcmp(name, "torque") == 0                         ? point->torque
           : point->by_hand && strcmp(name, point->by_hand) == 0 ? point->hand.target
                                                                 : NAN;
}

static void put_amount(struct whr_buffer *text, const struct asked *value, double si)
{
    struct whr_unit unit;
    whr_unit_identify(value->unit, &unit, NULL);
    bool slow = unit.dimension == WHR_VOLUME_FLOW && whr_unit_from_si(unit, si) < 1;
    whr_buffer_printf(text, "%.4g %s", whr_unit_from_si(unit, si) * (slow ? 60 : 1),
                      slow ? "L/h" : value->unit);
}

bool whr_plan_prompt_needed(struct whr_daemon *daemon, const struct whr_plan_point *point,
                            const struct whr_plan_point *confirmed)
{
    for (const struct asked *value = asked; value < asked + WHR_COUNT(asked); value++) {
        double wanted = stated(point, value->name);
        if (typed_signal(daemon, point, value) ||
            (!isnan(wanted) && (!confirmed || wanted != stated(confirmed, value->name))))
            return true;
    }
    return point->note[0] || strcmp(point->setup, confirmed ? confirmed->setup : "") != 0;
}

char *whr_plan_departures(struct whr_daemon *daemon, const struct whr_plan_point *point)
{
    struct whr_buffer text = {0};
    for (const struct asked *value = asked; value < asked + WHR_COUNT(asked); value++) {
        const struct whr_signal *signal = signal_named(daemon, value->name);
        double wanted = stated(point, value->name);
        double read = whr_frame_get(whr_daemon_frame(daemon),
                                    whr_rig_find(whr_daemon_rig(daemon), value->name));
        if (!signal || signal->kind == WHR_TYPED)
            continue;
        double share = signal->dimension == WHR_TEMPERATURE ? 0 : TOLERANCE;
        if (!(fabs(read - wanted) > fmax(share * fabs(wanted), value->slack)))
            continue;
        whr_buffer_printf(&text, "%s%s reads ", text.length ? "; " : "", value->name);
        put_amount(&text, value, read);
        whr_buffer_puts(&text, ", but the point asks for ");
        put_amount(&text, value, wanted);
    }
    return text.data;
}

bool whr_plan_prompt_is_for_simulator(const struct whr_plan *plan)
{
    return whr_demo_simulator() && !plan->ask;
}

json_t *whr_plan_prompt(struct whr_daemon *daemon, const struct whr_plan_point *point)
{
    struct whr_buffer text = {0};
    if (!isnan(point->torque))
        whr_buffer_printf(&text, "Set the engine to %.4g N m", point->torque);
    if (!isnan(point->speed))
        whr_buffer_printf(&text, "%s %.5g rpm", text.length ? " at" : "Set the engine to",
                          point->speed * 30 / M_PI);
    whr_buffer_puts(&text, text.length ? "." : "Check the engine.");
    for (const struct asked *value = asked; value < asked + WHR_COUNT(asked); value++) {
        if (!value->of_coolant || isnan(stated(point, value->name)))
            continue;
        whr_buffer_printf(&text, " Set the flow by hand until %s is ", value->name);
        put_amount(&text, value, point->hand.target);
        whr_buffer_puts(&text, ".");
    }
    if (*point->setup)
        whr_buffer_printf(&text, " This point has %s.", point->setup);
    if (point->note[0])
        whr_buffer_printf(&text, " Note: %s", point->note);

    json_t *values = json_array();
    for (size_t i = 0; i < WHR_COUNT(asked); i++) {
        const struct whr_signal *signal = typed_signal(daemon, point, &asked[i]);
        if (signal)
            json_array_append_new(values,
                                  json_pack("{ss ss so}", "name", signal->name, "unit",
                                            whr_dimension_symbol(signal->dimension), "value",
                                            whr_json_number(stated(point, signal->name))));
    }
    json_t *prompt = json_pack("{so so}", "message", whr_json_text(text.data), "values", values);
    whr_buffer_free(&text);
    return prompt;
}

static bool is_given(const json_t *values, const struct whr_signal *signal)
{
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)values, key, value) {
        struct whr_match match;
        whr_match_start(&match, key);
        if (whr_match_offer(&match, signal->name, signal->dimension, 0) &&
            match.fit == WHR_FIT_GOOD)
            return true;
    }
    return false;
}

static json_t *quantity(double si, enum whr_dimension dimension)
{
    return json_sprintf("%.15g %s", si, whr_dimension_symbol(dimension));
}

/* Adds the values that the point states, unless the operator gave others. */
static bool complete(struct whr_daemon *daemon, const struct whr_plan_point *point, json_t *values,
                     struct whr_error *error)
{
    for (size_t i = 0; i < WHR_COUNT(asked); i++) {
        const struct whr_signal *signal = typed_signal(daemon, point, &asked[i]);
        if (!signal || is_given(values, signal))
            continue;
        if (isnan(stated(point, signal->name)))
            return whr_fail(error, "missing_value",
                            "%s is typed in, so give its value at this point, even if unchanged",
                            signal->name);
        json_object_set_new(values, signal->name,
                            quantity(stated(point, signal->name), signal->dimension));
    }
    return true;
}

static bool load_simulator(const struct whr_plan_point *point, struct whr_error *error)
{
    if (!whr_demo_simulator() || isnan(point->torque))
        return true;
    json_t *changes =
        json_pack("{so sb}", "torque", quantity(point->torque, WHR_TORQUE), "engine_running", true);
    bool loaded = whr_simulator_change(whr_demo_simulator(), changes, error);
    json_decref(changes);
    return loaded;
}

bool whr_plan_prompt_answer(struct whr_daemon *daemon, const struct whr_plan_point *point,
                            const json_t *values, struct whr_error *error)
{
    if (values && !json_is_object(values))
        return whr_fail(error, "bad_request", "give 'values' as in {\"afr\": 26}");
    json_t *all = values ? json_deep_copy(values) : json_object();
    bool answered = complete(daemon, point, all, error) &&
                    (json_object_size(all) == 0 || whr_values_set(daemon, all, error)) &&
                    load_simulator(point, error);
    json_decref(all);
    return answered;
}
