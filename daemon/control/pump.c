/* Feeds the pump's law with frames and alarms, sets the output, and logs who is in charge. */
#include "daemon/control/pump.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "daemon/control/alarms.h"
#include "daemon/control/cold_doubt.h"
#include "daemon/control/repeat.h"
#include "rig/sections/devices.h"
#include "rig/sections/pump.h"

#define MODES "unattended|manual|flow|temperature"
#define DESCRIPTION_SIZE 80

extern const struct whr_module whr_module_pump;

static const char *const mode_names[] = {"unattended", "manual", "flow", "temperature"};
static const char *const source_names[] = {"fallback", "idle", "setting", "alarm"};
static const char *const exhaust_names[] = {"unknown", "cold", "hot"};

struct pump {
    const struct whr_pump_config *config;
    struct whr_daemon *daemon;
    struct whr_pump_law law;
    struct whr_witnesses witnesses;
    struct whr_error doubt;    /* of a cold reading; its code is empty if there is none */
    whr_time time;             /* of the last frame */
    whr_time redirected;       /* when a setting last sent it to another flow, or 0 */
    char alarm[WHR_NAME_SIZE]; /* the one in charge, or "" */
    double published[2];       /* its source's slots */
};

static void describe_setting(struct whr_pump_setting setting, char text[DESCRIPTION_SIZE])
{
    if (setting.mode == WHR_PUMP_MANUAL)
        snprintf(text, DESCRIPTION_SIZE, "%.4g L/h", whr_litres_an_hour(setting.target));
    else if (setting.mode == WHR_PUMP_FLOW)
        snprintf(text, DESCRIPTION_SIZE, "hold a measured %.4g g/s", setting.target * 1000);
    else if (setting.mode == WHR_PUMP_TEMPERATURE)
        snprintf(text, DESCRIPTION_SIZE, "hold the outlet at %.1f degC", setting.target - 273.15);
    else
        snprintf(text, DESCRIPTION_SIZE, "run unattended");
}

static const char *failed_sensor(const struct pump *pump)
{
    const struct whr_pump_law *law = &pump->law;
    if (law->source == WHR_PUMP_BY_SETTING || law->source == WHR_PUMP_BY_ALARM ||
        law->setting.mode == WHR_PUMP_UNATTENDED)
        return NULL;
    return law->setting.mode == WHR_PUMP_FLOW
               ? "the measured flow"
               : whr_daemon_rig(pump->daemon)->signals[pump->config->t_wf_out].name;
}

static void log_source(struct pump *pump)
{
    const struct whr_pump_law *law = &pump->law;
    double flow = whr_litres_an_hour(law->flow);
    const char *sensor = failed_sensor(pump);
    char setting[DESCRIPTION_SIZE];
    describe_setting(law->setting, setting);
    if (law->source == WHR_PUMP_BY_ALARM)
        whr_daemon_event(pump->daemon, WHR_LOG_WARNING, "pump",
                         "pump forced to %.4g L/h by alarm %s", flow, pump->alarm);
    else if (law->source == WHR_PUMP_BY_SETTING)
        whr_daemon_event(pump->daemon, WHR_LOG_INFO, "pump", "pump back on its setting: %s",
                         setting);
    else
        whr_daemon_event(pump->daemon, sensor ? WHR_LOG_WARNING : WHR_LOG_INFO, "pump",
                         "pump at %s, %.4g L/h: %s is %s", source_names[law->source], flow,
                         sensor ? sensor : "the exhaust",
                         sensor ? "unknown" : exhaust_names[law->exhaust]);
}

/* Setting the output every frame feeds its watchdog. The signals stand until they change. */
static void drive(struct pump *pump, bool always_publish)
{
    const struct whr_pump_config *config = pump->config;
    double values[] = {NAN, NAN};
    if (whr_daemon_writes_outputs(pump->daemon)) {
        whr_daemon_set_output(pump->daemon, config->output,
                              whr_pump_output_for(config, pump->law.flow));
        values[0] = pump->law.flow;
        values[1] = whr_daemon_output(pump->daemon, config->output).read_back;
    }
    for (size_t i = 0; i < WHR_COUNT(values); i++) {
        always_publish |=
            isnan(values[i]) ? !isnan(pump->published[i]) : values[i] != pump->published[i];
        pump->published[i] = values[i];
    }
    if (always_publish)
        whr_daemon_submit(pump->daemon, whr_daemon_rig(pump->daemon), config->source, values);
}

/* Unknown if it reads cold and the rest of the rig does not bear that out. */
static double exhaust_temperature(struct pump *pump, const struct whr_frame *frame)
{
    const struct whr_pump_config *config = pump->config;
    bool before = pump->doubt.code[0];
    if (!whr_doubt_cold(whr_daemon_rig(pump->daemon), &pump->witnesses, frame, config->exhaust,
                        config->limits.cold_below, before, &pump->doubt)) {
        pump->doubt.code[0] = '\0';
        return whr_frame_get(frame, config->exhaust);
    }
    if (!before)
        whr_daemon_event(pump->daemon, WHR_LOG_WARNING, "pump", "%s", pump->doubt.message);
    return NAN;
}

/* Gives whether the charge of the pump has passed to another. */
static bool decide(struct pump *pump, double step)
{
    const struct whr_pump_config *config = pump->config;
    const struct whr_frame *frame = whr_daemon_frame(pump->daemon);
    const struct whr_pump_readings readings = {
        .t_exhaust = exhaust_temperature(pump, frame),
        .t_wf_out = whr_frame_get(frame, config->t_wf_out),
        .m_wf = whr_frame_get(frame, config->m_wf),
        .flow_pending = !isnan(whr_frame_get(frame, config->supply_mass)),
    };
    const char *alarm = "";
    struct whr_pump_demand demand =
        whr_alarms_demand(pump->daemon, &pump->law, &config->limits, &alarm);
    struct whr_pump_law before = pump->law;
    whr_pump_law_step(&pump->law, &config->limits, &readings, demand, step);
    bool changed = pump->law.source != before.source || strcmp(alarm, pump->alarm) != 0;
    snprintf(pump->alarm, sizeof pump->alarm, "%s", alarm);
    if (pump->law.setting.mode != before.setting.mode)
        whr_daemon_event(pump->daemon, WHR_LOG_WARNING, "pump",
                         "the pump was stopped while the exhaust was cold; that is now %s, so the "
                         "stop has lapsed",
                         exhaust_names[pump->law.exhaust]);
    return changed;
}

/* A loop on a typed-in value would wind the pump to a limit. */
static bool check_sensor(const struct pump *pump, enum whr_pump_mode mode, struct whr_error *error)
{
    if (mode != WHR_PUMP_FLOW && mode != WHR_PUMP_TEMPERATURE)
        return true;
    int signal = mode == WHR_PUMP_FLOW ? pump->config->m_wf : pump->config->t_wf_out;
    if (signal != WHR_NO_SIGNAL && whr_daemon_rig(pump->daemon)->signals[signal].kind != WHR_TYPED)
        return true;
    return whr_fail(error, "no_sensor", "the %s loop needs a measured %s, and the rig has none",
                    mode_names[mode],
                    mode == WHR_PUMP_FLOW ? "supply_mass or m_wf"
                                          : "t_wf_out, or an 'outlet' in [pump]");
}

static bool check_setting(const struct pump *pump, struct whr_pump_setting setting,
                          struct whr_error *error)
{
    return check_sensor(pump, setting.mode, error) &&
           whr_pump_setting_check(&pump->config->limits, setting, error);
}

static void *start(struct whr_daemon *daemon, void *previous)
{
    const struct whr_pump_config *config =
        whr_rig_config(whr_daemon_rig(daemon), &whr_feature_pump);
    if (!config)
        return NULL;
    struct pump *pump = whr_alloc(1, sizeof *pump);
    if (previous)
        *pump = *(struct pump *)previous;
    pump->config = config;
    pump->daemon = daemon;
    pump->witnesses = whr_witnesses_of(whr_daemon_rig(daemon));
    pump->time = whr_daemon_frame(daemon)->time;

    struct whr_error refusal;
    if (!previous) {
        pump->law = whr_pump_law_start(&pump->config->limits);
        decide(pump, 0);
        if (whr_daemon_writes_outputs(daemon))
            log_source(pump);
    } else if (!check_setting(pump, pump->law.setting, &refusal)) {
        whr_pump_law_set(&pump->law, (struct whr_pump_setting){WHR_PUMP_UNATTENDED});
        whr_daemon_event(daemon, WHR_LOG_WARNING, "pump",
                         "the pump's setting does not fit the new rig and is dropped: %s",
                         refusal.message);
    }
    pump->law.flow = fmin(pump->law.flow, pump->config->limits.max_flow);
    drive(pump, true);
    return pump;
}

static void on_frame(void *state, const struct whr_frame *frame)
{
    struct pump *pump = state;
    if (decide(pump, whr_seconds(frame->time - pump->time)) &&
        whr_daemon_writes_outputs(pump->daemon))
        log_source(pump);
    drive(pump, whr_repeat_is_due(pump->time, frame->time));
    pump->time = frame->time;
}

/* Nobody will be there to end an alarm's hold, so only relief from over-pressure outlives us. */
static void on_exit_pump(void *state)
{
    struct pump *pump = state;
    const struct whr_pump_limits *limits = &pump->config->limits;
    if (!whr_daemon_writes_outputs(pump->daemon))
        return;
    const char *alarm = "";
    struct whr_pump_demand demand = whr_alarms_demand(pump->daemon, &pump->law, limits, &alarm);
    if (demand.kind != WHR_DEMAND_RELIEF)
        demand.kind = WHR_DEMAND_UNATTENDED;
    pump->law.flow = whr_pump_demanded_flow(&pump->law, limits, demand);
    drive(pump, false);
    bool relief = demand.kind == WHR_DEMAND_RELIEF;
    whr_daemon_event(pump->daemon, WHR_LOG_INFO, "pump", "leaving the pump at %.4g L/h: %s%s",
                     whr_litres_an_hour(pump->law.flow), relief ? "alarm " : "the exhaust is ",
                     relief ? alarm : exhaust_names[pump->law.exhaust]);
}

static void on_reload(void *state, const struct whr_rig *next)
{
    const struct pump *pump = state;
    if (!whr_rig_has_output(next, pump->config->output))
        on_exit_pump(state);
}

static json_t *list_warnings(const struct pump *pump, const struct whr_output_state *output)
{
    const struct whr_pump_law *law = &pump->law;
    struct whr_warnings warnings = {0};
    if (!whr_daemon_writes_outputs(pump->daemon)) {
        whr_warn(&warnings, "no_outputs", "outputs are off, so the pump is not being driven");
        return whr_json_warnings(&warnings);
    }
    if (output->problem[0])
        whr_warn(&warnings, "not_confirmed", "the pump may not be at its setting: %s",
                 output->problem);
    if (law->source == WHR_PUMP_BY_ALARM)
        whr_warn(&warnings, "forced", "alarm %s holds the pump at %.4g L/h; settings wait for it",
                 pump->alarm, whr_litres_an_hour(law->flow));
    if (failed_sensor(pump))
        whr_warn(&warnings, "sensor_failed", "%s is unknown, so the loop is suspended",
                 failed_sensor(pump));
    if (pump->doubt.code[0])
        whr_warn(&warnings, pump->doubt.code, "%s", pump->doubt.message);
    if (law->limited)
        whr_warn(&warnings, "limited", "the loop is at a limit and cannot reach its target");
    if (law->flow == 0 && law->exhaust != WHR_EXHAUST_COLD)
        whr_warn(&warnings, "stopped_hot",
                 "the pump is stopped and the exhaust is %s; still water "
                 "may boil",
                 exhaust_names[law->exhaust]);
    return whr_json_warnings(&warnings);
}

void whr_pump_put_target(json_t *object, struct whr_pump_setting setting)
{
    double targets[WHR_PUMP_MODE_COUNT] = {NAN, NAN, NAN, NAN};
    targets[setting.mode] = setting.target;
    whr_json_put(object, "target_flow", WHR_VOLUME_FLOW, targets[WHR_PUMP_MANUAL]);
    whr_json_put(object, "target_m_wf", WHR_MASS_FLOW, targets[WHR_PUMP_FLOW]);
    whr_json_put(object, "target_t_wf_out", WHR_TEMPERATURE, targets[WHR_PUMP_TEMPERATURE]);
}

/* At the pump's density, so that it can be set beside the command. */
static double measured_flow(const struct pump *pump)
{
    const struct whr_pump_config *config = pump->config;
    return whr_frame_get(whr_daemon_frame(pump->daemon), config->m_wf) / config->limits.density;
}

static json_t *describe(const struct pump *pump)
{
    const struct whr_pump_config *config = pump->config;
    const struct whr_pump_law *law = &pump->law;
    struct whr_output_state output = whr_daemon_output(pump->daemon, config->output);
    json_t *modes = json_array();
    for (int mode = 0; mode < WHR_PUMP_MODE_COUNT; mode++)
        if (mode <= WHR_PUMP_MANUAL ||
            (config->limits.min_flow > 0 && check_sensor(pump, mode, NULL)))
            json_array_append_new(modes, json_string(mode_names[mode]));
    json_t *status = json_pack("{ss so ss so ss sb sb so}", "mode", mode_names[law->setting.mode],
                               "modes", modes, "source", source_names[law->source], "alarm",
                               whr_json_text(pump->alarm[0] ? pump->alarm : NULL), "exhaust",
                               exhaust_names[law->exhaust], "confirmed", output.confirmed,
                               "guarded", output.guarded, "warnings", list_warnings(pump, &output));

    double flow = pump->published[0];
    whr_json_put(status, "flow", WHR_VOLUME_FLOW, flow);
    whr_json_put(status, "measured_flow", WHR_VOLUME_FLOW, measured_flow(pump));
    whr_json_put(status, "output", config->dimension, whr_pump_output_for(config, flow));
    whr_json_put(status, "read_back", config->dimension, output.read_back);
    whr_pump_put_target(status, law->setting);
    whr_json_put(status, "min_flow", WHR_VOLUME_FLOW, config->limits.min_flow);
    whr_json_put(status, "max_flow", WHR_VOLUME_FLOW, config->limits.max_flow);
    whr_json_put(status, "fallback", WHR_VOLUME_FLOW, config->limits.fallback);
    whr_json_put(status, "density", WHR_DENSITY, config->limits.density);
    whr_json_put(status, "idle", WHR_VOLUME_FLOW, config->limits.idle);
    return status;
}

static void add_status(void *state, json_t *status)
{
    json_object_set_new(status, "pump", describe(state));
}

const struct whr_module whr_module_pump = {
    .start = start,
    .on_frame = on_frame,
    .status = add_status,
    .on_reload = on_reload,
    .on_exit = on_exit_pump,
};

static bool read_target(const char *key, const json_t *value, struct whr_pump_setting *setting,
                        struct whr_error *error)
{
    static const struct {
        const char *key, *example;
        enum whr_dimension dimension;
    } targets[WHR_PUMP_MODE_COUNT] = {
        [WHR_PUMP_MANUAL] = {"flow", "20 L/h", WHR_VOLUME_FLOW},
        [WHR_PUMP_FLOW] = {"m_wf", "5 g/s", WHR_MASS_FLOW},
        [WHR_PUMP_TEMPERATURE] = {"t_wf_out", "60 degC", WHR_TEMPERATURE},
    };
    for (int mode = WHR_PUMP_MANUAL; mode < WHR_PUMP_MODE_COUNT; mode++) {
        if (strcasecmp(key, targets[mode].key) != 0)
            continue;
        if (setting->mode != WHR_PUMP_UNATTENDED)
            return whr_fail(error, "bad_request", "give only one of flow, m_wf and t_wf_out");
        if (!json_is_string(value))
            return whr_fail(error, "bad_value", "give %s as text with its unit, such as \"%s\"",
                            key, targets[mode].example);
        setting->mode = mode;
        if (whr_quantity_parse(json_string_value(value), targets[mode].dimension, NULL,
                               &setting->target, error))
            return true;
        whr_error_prefix(error, "%s", key);
        return false;
    }
    return whr_fail(error, "unknown_name", "the pump takes flow, m_wf, t_wf_out and mode, not '%s'",
                    key);
}

static bool read_setting(const struct pump *pump, json_t *request, struct whr_pump_setting *setting,
                         struct whr_error *error)
{
    *setting = (struct whr_pump_setting){WHR_PUMP_UNATTENDED};
    int mode = -1;
    const char *key;
    json_t *value;
    json_object_foreach (request, key, value) {
        if (strcasecmp(key, "mode") != 0) {
            if (!read_target(key, value, setting, error))
                return false;
            continue;
        }
        mode =
            whr_choice_parse(MODES, json_is_string(value) ? json_string_value(value) : "", error);
        if (mode < 0)
            return false;
    }
    if (mode == WHR_PUMP_FLOW && setting->mode == WHR_PUMP_MANUAL)
        *setting = (struct whr_pump_setting){mode, setting->target * pump->config->limits.density};
    if (mode < 0 ? setting->mode != WHR_PUMP_UNATTENDED : mode == (int)setting->mode)
        return true;
    return whr_fail(error, "bad_request",
                    "give {\"flow\": \"20 L/h\"}, {\"m_wf\": \"5 g/s\"}, {\"t_wf_out\": \"60 "
                    "degC\"} or {\"mode\": \"unattended\"}");
}

bool whr_pump_read_request(struct whr_daemon *daemon, json_t *request,
                           struct whr_pump_setting *setting, struct whr_error *error)
{
    const struct pump *pump = whr_daemon_module(daemon, &whr_module_pump);
    if (!pump)
        return whr_fail(error, "no_pump", "this rig has no pump; add a [pump] section");
    if (!whr_daemon_writes_outputs(daemon))
        return whr_fail(error, "no_outputs",
                        "the pump cannot be set, as whrd runs with --no-outputs or replays a file");
    return read_setting(pump, request, setting, error) && check_setting(pump, *setting, error);
}

/* Nothing will move if a loop keeps its target, or the flow in force is set by hand. */
static bool changes_course(const struct whr_pump_law *law, struct whr_pump_setting setting)
{
    if (setting.mode == WHR_PUMP_MANUAL)
        return fabs(law->flow - setting.target) > 1e-6 * law->flow;
    return setting.mode != law->setting.mode || setting.target != law->setting.target;
}

void whr_pump_set(struct whr_daemon *daemon, struct whr_pump_setting setting, const char *who)
{
    struct pump *pump = whr_daemon_module(daemon, &whr_module_pump);
    char text[DESCRIPTION_SIZE], old[DESCRIPTION_SIZE];
    describe_setting(setting, text);
    describe_setting(pump->law.setting, old);
    whr_daemon_event(daemon, WHR_LOG_INFO, who, "pump set to %s; it was set to %s", text, old);
    if (changes_course(&pump->law, setting))
        pump->redirected = whr_now();
    whr_pump_law_set(&pump->law, setting);
    if (decide(pump, 0) && pump->law.source != WHR_PUMP_BY_SETTING)
        log_source(pump);
    drive(pump, false);
}

bool whr_pump_on_setting(struct whr_daemon *daemon)
{
    const struct pump *pump = whr_daemon_module(daemon, &whr_module_pump);
    if (!pump || pump->law.source != WHR_PUMP_BY_SETTING)
        return false;
    const struct whr_pump_law *law = &pump->law;
    struct whr_output_state output = whr_daemon_output(daemon, pump->config->output);
    /* A loop's newest output is nearly always still on its way. */
    if (law->setting.mode != WHR_PUMP_MANUAL)
        return !law->limited && !output.problem[0];
    return output.confirmed && fabs(law->flow - law->setting.target) <= 1e-6 * law->flow;
}

whr_time whr_pump_redirected(struct whr_daemon *daemon)
{
    const struct pump *pump = whr_daemon_module(daemon, &whr_module_pump);
    return pump ? pump->redirected : 0;
}

const struct whr_pump_law *whr_pump_state(struct whr_daemon *daemon)
{
    const struct pump *pump = whr_daemon_module(daemon, &whr_module_pump);
    return pump ? &pump->law : NULL;
}

json_t *whr_pump_status(struct whr_daemon *daemon)
{
    const struct pump *pump = whr_daemon_module(daemon, &whr_module_pump);
    return pump ? describe(pump) : NULL;
}
