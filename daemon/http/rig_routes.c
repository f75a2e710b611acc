/* The rig's description, typed-in and pushed values, and guided calibration. */
#include "common/json.h"
#include "common/json_request.h"
#include "daemon/acquire/entered_values.h"
#include "daemon/control/guided_calibration.h"
#include "daemon/demo.h"
#include "daemon/http/route.h"
#include "rig/pipeline/rig_balance.h"

static json_t *describe_signal(const struct whr_rig *rig, const struct whr_signal *signal)
{
    enum whr_dimension role;
    return json_pack(
        "{so so ss ss ss so sb sb sf so}", "name", whr_json_text(signal->name), "label",
        whr_json_text(signal->label), "unit", whr_dimension_symbol(signal->dimension), "dimension",
        whr_dimension_name(signal->dimension), "kind", whr_signal_kind_name(signal->kind), "source",
        whr_json_text(signal->source < 0 ? NULL : rig->sources[signal->source].name), "role",
        whr_rig_role(rig, signal->name, &role), "fixed", signal->fixed, "trim", signal->trim,
        "raw_unit", whr_json_text(whr_signal_raw_unit(signal)));
}

static void show_rig(struct whr_request *request)
{
    const struct whr_rig *rig = whr_daemon_rig(whr_request_daemon(request));
    json_t *signals = json_array();
    for (size_t i = 0; i < rig->signal_count; i++)
        json_array_append_new(signals, describe_signal(rig, &rig->signals[i]));
    whr_reply_json(request, 200,
                   json_pack("{so sb sb sf so so}", "name", whr_json_text(rig->name), "simulated",
                             rig->simulated, "demo", whr_demo_simulator() != NULL, "rate_Hz",
                             1 / whr_seconds(rig->period), "signals", signals, "plant",
                             whr_rig_plant_json(rig)));
}

static void set_values(struct whr_request *request)
{
    const json_t *values = whr_request_body(request);
    struct whr_error error;
    if (whr_values_set(whr_request_daemon(request), values, &error))
        whr_reply_json(request, 200, json_pack("{si}", "set", (int)json_object_size(values)));
    else
        whr_reply_error(request, whr_status_of(&error), &error);
}

static void calibrate(struct whr_request *request, const char *action)
{
    struct whr_error error;
    json_t *trims =
        whr_calibrate(whr_request_daemon(request), action, whr_request_body(request), &error);
    whr_reply_outcome(request, 200, trims, &error);
}

static void zero_pressures(struct whr_request *request)
{
    calibrate(request, "zero");
}

static void match_temperatures(struct whr_request *request)
{
    calibrate(request, "match");
}

static void clear_calibration(struct whr_request *request)
{
    calibrate(request, "clear");
}

const struct whr_route whr_routes_rig[] = {
    {"GET", "/api/v1/rig", show_rig},
    {"PUT", "/api/v1/values", set_values, false, WHR_TRACE_OWN}, /* pushed ones are readings */
    {"POST", "/api/v1/calibration/zero", zero_pressures, true},
    {"POST", "/api/v1/calibration/match", match_temperatures, true},
    {"POST", "/api/v1/calibration/clear", clear_calibration, true},
    {NULL},
};
