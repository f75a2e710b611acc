#include "rig/setup/checklist.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/assessment.h"
#include "analysis/plant/outlook.h"
#include "common/json.h"
#include "common/json_request.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/pipeline/rig_balance.h"
#include "rig/sections/pump.h"

#define USUAL_TRIAL 600.0 /* s, over which a scale's systematic error is spread */

/* Takes `sections`. */
static void add_item(json_t *list, const char *topic, bool done, const char *message,
                     json_t *sections)
{
    json_array_append_new(list, json_pack("{ss sb ss so}", "topic", topic, "done", done, "message",
                                          message, "sections", sections));
}

/* A temperature or pressure that is typed in, with no value, only holds a place. */
static bool has_any(const struct whr_rig *rig, const char *names)
{
    for (char name[WHR_NAME_SIZE]; whr_word_next(&names, name, sizeof name);) {
        int found = whr_rig_find(rig, name);
        if (found != WHR_NO_SIGNAL && rig->signals[found].section &&
            !(strchr("tp", *name) && rig->signals[found].kind == WHR_TYPED &&
              isnan(rig->signals[found].initial)))
            return true;
    }
    return false;
}

static void want(json_t *lacking, const struct whr_rig *rig, const char *names)
{
    if (!has_any(rig, names))
        json_array_append_new(lacking,
                              json_sprintf("channel.%.*s", (int)strcspn(names, "|"), names));
}

static void check_roles(const struct whr_rig *rig, json_t *list)
{
    static const char *const ports[] = {"t_ex_in", "t_ex_out", "t_wf_in", "t_wf_out"};
    static const char *const flows[] = {"m_ex", "afr|lambda|o2_dry|co2_dry", "m_air|v_air",
                                        "m_fuel|v_fuel|fuel_mass"};
    json_t *lacking = json_array();
    for (size_t i = 0; i < WHR_COUNT(ports); i++)
        want(lacking, rig, ports[i]);
    add_item(list, "Temperatures", json_array_size(lacking) == 0,
             "The balance needs the inlet and outlet of both streams.", lacking);

    size_t known = 0;
    for (size_t i = 0; i < WHR_COUNT(flows); i++)
        known += has_any(rig, flows[i]);
    lacking = json_array();
    for (size_t i = 0; i < WHR_COUNT(flows) && known < 2; i++)
        want(lacking, rig, flows[i]);
    add_item(list, "Engine flows", known >= 2,
             "Any two of these give the exhaust's flow and make-up. They may be typed in.",
             lacking);

    bool flows_known = has_any(rig, "m_wf|v_wf|supply_mass");
    add_item(list, "Working fluid's flow", flows_known,
             "It comes from a meter, or from a bucket on a scale.",
             flows_known ? json_array() : json_pack("[ss]", "channel.m_wf", "channel.supply_mass"));
}

/* A plant may do without a sensor where a balance gives its value. */
static void check_plant(const struct whr_rig *rig, const struct whr_rig_balance *balance,
                        json_t *list)
{
    const struct whr_plant *plant = rig->plant;
    json_t *lacking = json_array(), *outlook = whr_plant_outlook(&balance->setup, &balance->probes);
    json_t *unknown = json_object_get(outlook, "unknown"), *item;
    size_t i;
    json_array_foreach (unknown, i, item)
        want(lacking, rig, json_string_value(item));
    for (int state = 0; state < plant->state_count; state++) {
        const struct whr_plant_state *each = &plant->states[state];
        const int inputs[] = {each->t, each->p};
        for (size_t j = 0; j < WHR_COUNT(inputs); j++)
            if (whr_rig_find(rig, plant->inputs[inputs[j]].name) != WHR_NO_SIGNAL)
                want(lacking, rig, plant->inputs[inputs[j]].name);
    }
    add_item(list, "Sensors", json_array_size(lacking) + json_array_size(unknown) == 0,
             "No sensor gives these flows and states, and no balance can.", lacking);
    json_decref(outlook);
}

/* Whether the results rest on it much, as on a temperature or a flow. */
static bool is_main(const struct whr_rig *rig, int input)
{
    return whr_balance_is_main(input) ||
           (rig->plant && input >= WHR_INPUTS && rig->plant->input_facts[input].measured);
}

static void check_substances(const struct whr_rig *rig, json_t *list)
{
    struct whr_section *section = whr_settings_find(rig->settings, "balance");
    bool stated = whr_section_has(section, "fuel") &&
                  (whr_section_has(section, "fluid") || whr_section_has(section, "cp_wf") ||
                   whr_section_has(section, "fluid_table"));
    add_item(list, "Fuel and fluid", stated, "Until you name them, diesel and water are assumed.",
             stated ? json_array() : json_pack("[s]", "balance"));
}

static const struct whr_signal *sensor_of(const struct whr_rig *rig,
                                          const struct whr_rig_balance *balance, size_t probe)
{
    int scale = balance->scales[probe];
    int signal = scale < 0 ? balance->signals[probe] : whr_rig_scales(rig)->items[scale].mass;
    return signal == WHR_NO_SIGNAL ? NULL : &rig->signals[signal];
}

static void check_accuracies(const struct whr_rig *rig, const struct whr_rig_balance *balance,
                             json_t *list)
{
    json_t *lacking = json_array();
    for (size_t i = 0; balance && i < balance->probes.count; i++) {
        const struct whr_probe *probe = &balance->probes.items[i];
        const struct whr_signal *sensor = sensor_of(rig, balance, i);
        if (sensor && sensor->section && is_main(rig, probe->input) && !probe->limit.stated &&
            !probe->u95.stated && !probe->shared.stated && !probe->match.stated &&
            probe->linearity <= 0)
            json_array_append_new(lacking,
                                  json_sprintf("channel.%s", whr_section_name(sensor->section)));
    }
    add_item(list, "Accuracies", balance && json_array_size(lacking) == 0,
             "The uncertainty leaves out each sensor that has none stated.", lacking);
}

static void check_alarms(const struct whr_rig *rig, json_t *list)
{
    bool watched = whr_settings_next(rig->settings, "alarm", NULL) != NULL;
    const struct whr_plant_state *vapour = rig->plant ? whr_plant_expander_inlet(rig->plant) : NULL;
    json_t *wanted = json_array();
    for (int i = 0; !watched && i < 2; i++) {
        char *name = vapour ? whr_format("%s_%s", i ? "p" : "superheat", vapour->name)
                            : whr_strdup(i ? "t_wf_out" : "boiling_margin");
        if (whr_rig_find(rig, name) != WHR_NO_SIGNAL)
            json_array_append_new(wanted, json_sprintf("alarm.%s", name));
        free(name);
    }
    add_item(list, "Alarms", watched,
             vapour ? "Nothing warns of wet vapour or of a high pressure at the expander."
                    : "Nothing warns of boiling or of a hot outlet.",
             wanted);
}

json_t *whr_rig_checklist(const struct whr_rig *rig)
{
    json_t *list = json_array();
    const struct whr_rig_balance *balance = whr_rig_balance(rig);
    if (rig->plant && balance) {
        check_plant(rig, balance, list);
    } else if (!whr_settings_next(rig->settings, "component", NULL)) {
        check_roles(rig, list);
        check_substances(rig, list);
    }
    check_accuracies(rig, balance, list);
    const struct whr_pump_limits *pump = whr_pump_limits_of(rig);
    bool falls_back = pump && pump->fallback > 0 &&
                      whr_section_has(whr_settings_find(rig->settings, "pump"), "fallback");
    add_item(
        list, "Fallback flow", falls_back,
        pump ? "With no fallback flow, the fluid may boil while nobody is in control."
             : "If whrd is to drive the pump, it needs a flow to keep while nobody is in control.",
        falls_back ? json_array() : json_pack("[s]", "pump"));
    check_alarms(rig, list);
    return list;
}

json_t *whr_rig_point_inputs(const struct whr_rig *rig)
{
    json_t *inputs = json_array();
    const struct whr_rig_balance *balance = whr_rig_balance(rig);
    for (int input = 0; balance && input < (rig->plant ? rig->plant->input_count : WHR_INPUTS);
         input++) {
        for (size_t i = 0; i < balance->probes.count; i++) {
            if (balance->signals[i] == WHR_NO_SIGNAL || balance->probes.items[i].input != input)
                continue;
            const struct whr_signal *signal = &rig->signals[balance->signals[i]];
            json_array_append_new(inputs,
                                  json_pack("{so ss ss sb}", "name", whr_json_text(signal->name),
                                            "unit", whr_dimension_symbol(signal->dimension),
                                            "dimension", whr_dimension_name(signal->dimension),
                                            "main", is_main(rig, input)));
        }
    }
    return inputs;
}

static bool take_point(const struct whr_rig *rig, const struct whr_rig_balance *config,
                       const json_t *point, struct whr_probes *probes, struct whr_error *error)
{
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)point, name, value)
        if (!whr_probes_find(probes, name))
            return whr_fail(error, "unknown_name", "'%.60s' is not an input of this rig's balance",
                            name);
    for (size_t i = 0; i < config->warming_count; i++)
        probes->items[config->warmings[i].probe].reading = 0;
    for (size_t i = 0; i < probes->count; i++) {
        struct whr_probe *probe = &probes->items[i];
        if (config->signals[i] == WHR_NO_SIGNAL)
            continue;
        const struct whr_signal *signal = &rig->signals[config->signals[i]];
        probe->reading = signal->kind == WHR_TYPED ? signal->initial : NAN;
        if (!whr_get_quantity(point, signal->name, signal->dimension, &probe->reading, error))
            return false;
        if (config->scales[i] >= 0) {
            probe->weighing_time = USUAL_TRIAL;
            probe->stretches = 1;
        }
    }
    return true;
}

json_t *whr_rig_preview(const struct whr_rig *rig, const json_t *point, struct whr_error *error)
{
    const struct whr_rig_balance *config = whr_rig_balance(rig);
    if (!config) {
        whr_error_set(error, "not_ready", "the rig has no balance yet; add its four temperatures");
        return NULL;
    }
    struct {
        struct whr_probes probes;
        struct whr_balance balance;
        struct whr_assessment assessment;
        struct whr_warnings warnings;
    } *work = whr_alloc(1, sizeof *work);
    work->probes = config->probes;
    whr_balance_start(&work->balance, &config->setup);
    bool good = take_point(rig, config, point, &work->probes, error);
    whr_probes_feed(&work->probes, &work->balance);
    json_t *report = NULL;
    if (good && whr_balance_compute(&work->balance, &work->warnings, error)) {
        report = json_object();
        whr_balance_assess(&work->balance, &work->probes, &work->assessment);
        whr_balance_report(&work->balance, &work->assessment, &work->warnings, report);
        json_object_set_new(report, "warnings", whr_json_warnings(&work->warnings));
        whr_assessment_free(&work->assessment);
    }
    free(work);
    return report;
}
