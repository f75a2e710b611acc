/* The stage that says whether the rig is steady: [steady] and each [steady.NAME]. */
#include "rig/pipeline/steady_stage.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/plant/plant.h"
#include "analysis/stats/steady.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/pipeline/stage.h"

#define MOST_RULES 64
#define MINUTE 60.0
#define PUMP_STEP 0.02 /* of the flow; it moves the water's outlet by some tenths of a kelvin */
#define INLET_SLOPE (0.01 / MINUTE) /* of the kelvin value: the rule of Sprouse's rig */
/* The inlet's 3 K a minute would be a fifth of the water's rise. */
#define OUTLET_SLOPE (0.001 / MINUTE)

static const char *const measures[] = {"slope", "std", "range"};

struct rules {
    size_t count;
    struct {
        int signal;
        struct whr_steady_rule rule;
    } items[MOST_RULES];
};

struct watch {
    const struct whr_rig *rig;
    const struct rules *rules;
    bool steady;
    whr_time time;             /* of the last frame */
    int pump;                  /* its command, or WHR_NO_SIGNAL */
    double command, rested;    /* in the last frame; and when it last stood still, or NaN */
    unsigned held[MOST_RULES]; /* frames since each one's last reading */
    struct whr_steadiness states[];
};

extern const struct whr_stage whr_stage_steady;

whr_time whr_rig_steady_window(const struct whr_rig *rig)
{
    const struct rules *rules = whr_rig_config(rig, &whr_stage_steady.feature);
    double longest = 0;
    for (size_t i = 0; i < rules->count; i++)
        longest = fmax(longest, rules->items[i].rule.window);
    return whr_from_seconds(longest);
}

static void *configure(struct whr_rig *rig)
{
    (void)rig;
    return whr_alloc(1, sizeof(struct rules));
}

/* Cuts "/min" or "per minute" from the end, and gives that time in seconds; NaN if it has none. */
static double cut_time(char *text)
{
    char *slash = strrchr(text, '/'), *word = strcasestr(text, " per ");
    char *mark = word ? word : slash;
    struct whr_unit unit;
    if (!mark ||
        !whr_unit_parse(whr_trim(mark + (word ? strlen(" per ") : 1)), WHR_DURATION, &unit, NULL))
        return NAN;
    *mark = '\0';
    return unit.scale;
}

static bool parse_limit(char *text, enum whr_dimension dimension, struct whr_steady_rule *rule,
                        struct whr_error *error)
{
    double time = rule->measure == WHR_STEADY_SLOPE ? cut_time(text) : 1;
    if (isnan(time))
        return whr_fail(error, "bad_rig",
                        "a slope is a change in a time; write it like "
                        "'0.5 K/min', '1 %%/min' or '0.1 g/s/min'");
    rule->relative = strchr(text, '%') != NULL;
    if (!whr_quantity_parse(
            text, rule->relative ? WHR_DIMENSIONLESS : whr_dimension_of_difference(dimension), NULL,
            &rule->limit, error))
        return false;
    rule->limit /= time;
    return rule->limit > 0 || whr_fail(error, "bad_rig", "the limit must be above 0, or 'off'");
}

static void remove_rule(struct rules *rules, int signal, enum whr_steady_measure measure)
{
    size_t kept = 0;
    for (size_t i = 0; i < rules->count; i++)
        if (rules->items[i].signal != signal || rules->items[i].rule.measure != measure)
            rules->items[kept++] = rules->items[i];
    rules->count = kept;
}

static bool add_rule(struct rules *rules, int signal, struct whr_steady_rule rule)
{
    if (rules->count == MOST_RULES)
        return false;
    if (signal != WHR_NO_SIGNAL) {
        rules->items[rules->count].signal = signal;
        rules->items[rules->count++].rule = rule;
    }
    return true;
}

static double read_window(struct whr_section *section, double fallback)
{
    return whr_section_quantity(section, "window", WHR_DURATION, 1, 86400, fallback);
}

static void read_rules(struct whr_rig *rig, struct rules *rules, struct whr_section *section,
                       double window)
{
    struct whr_error error;
    int signal = whr_rig_lookup(rig, whr_section_name(section), &error);
    if (signal == WHR_NO_SIGNAL) {
        whr_section_report(section, NULL, "%s", error.message);
        whr_section_abandon(section);
        return;
    }
    window = read_window(section, window);
    bool any = false;
    for (int measure = 0; measure < WHR_STEADY_MEASURE_COUNT; measure++) {
        const char *key = measures[measure];
        const char *text = whr_section_text(section, key, NULL);
        if (!text)
            continue;
        any = true;
        remove_rule(rules, signal, measure);
        if (whr_word_index("off|none|no", text) >= 0)
            continue;
        struct whr_steady_rule rule = {measure};
        char *copy = whr_strdup(text);
        if (!parse_limit(copy, rig->signals[signal].dimension, &rule, &error))
            whr_section_report(section, key, "%s", error.message);
        else if (!add_rule(rules, signal, rule))
            whr_section_report(section, key, "there may be at most %d rules", MOST_RULES);
        free(copy);
    }
    for (size_t i = 0; i < rules->count; i++) {
        if (rules->items[i].signal == signal) {
            rules->items[i].rule.window = window;
            any = true;
        }
    }
    if (!any)
        whr_section_report(section, NULL, "there is no rule here; give 'slope', 'std' or 'range'");
}

/* Where a stream comes in to give heat, and the outlets of exchangers, expanders and heaters. */
static void add_default_rules(const struct whr_rig *rig, struct rules *rules, bool outlets,
                              double window)
{
    const struct whr_plant *plant = rig->plant ? rig->plant : whr_simplest_plant();
    for (int i = 0; i < 3 * plant->component_count && rules->count < MOST_RULES / 2; i++) {
        const struct whr_plant_component *component = &plant->components[i / 3];
        bool inlet = i % 3 == 0;
        int state = inlet ? component->inlets[WHR_HOT] : component->outlets[i % 3 - 1];
        if (state == WHR_NONE || (inlet ? plant->states[state].source != WHR_NONE : !outlets) ||
            component->kind > WHR_HEATER || component->kind == WHR_PUMP)
            continue;
        int signal = whr_rig_find(rig, plant->inputs[plant->states[state].t].name);
        if (signal != WHR_NO_SIGNAL && rig->signals[signal].section)
            add_rule(rules, signal,
                     (struct whr_steady_rule){WHR_STEADY_SLOPE, inlet ? INLET_SLOPE : OUTLET_SLOPE,
                                              true, window});
    }
}

/* Rules may name any signal, so they are read once all are there. */
static void resolve(void *config, struct whr_rig *rig)
{
    struct rules *rules = config;
    struct whr_section *section = whr_settings_find(rig->settings, "steady");
    double window = read_window(section, fmax(MINUTE, 4 * whr_seconds(rig->period)));
    add_default_rules(rig, rules, whr_section_flag(section, "outlets", true), window);
    for (section = NULL; (section = whr_settings_next(rig->settings, "steady", section));)
        read_rules(rig, rules, section, window);
}

static void inherit(struct whr_steadiness *state, const struct whr_steadiness *old)
{
    const struct whr_steady_rule *rule = &state->rule;
    if (old->rule.window != rule->window)
        return;
    if (old->rule.measure == rule->measure && old->rule.limit == rule->limit &&
        old->rule.relative == rule->relative)
        *state = *old;
    else
        state->readings = old->readings;
}

static void *start(const void *config, const struct whr_rig *rig, void *previous)
{
    const struct rules *rules = config;
    const struct watch *old = previous;
    struct watch *watch = whr_alloc(1, sizeof *watch + rules->count * sizeof *watch->states);
    watch->rig = rig;
    watch->rules = rules;
    watch->steady = old && old->steady;
    watch->pump = whr_rig_find(rig, "pump");
    if (watch->pump != WHR_NO_SIGNAL && rig->signals[watch->pump].kind != WHR_CONTROL)
        watch->pump = WHR_NO_SIGNAL; /* a logged column may flicker */
    watch->command = old ? old->command : NAN;
    watch->rested = old ? old->rested : NAN;
    for (size_t i = 0; i < rules->count; i++) {
        struct whr_steadiness *state = &watch->states[i];
        whr_steadiness_start(state, &rules->items[i].rule);
        for (size_t j = 0; old && j < old->rules->count; j++)
            if (strcmp(old->rig->signals[old->rules->items[j].signal].name,
                       rig->signals[rules->items[i].signal].name) == 0)
                inherit(state, &old->states[j]);
    }
    return watch;
}

/* A closed loop never rests, and is judged by its effects alone. */
static bool pump_stepped(struct watch *watch, const struct whr_frame *frame)
{
    double command = whr_frame_get(frame, watch->pump);
    bool stepped = fabs(command - watch->rested) > PUMP_STEP * watch->rested;
    watch->rested = stepped ? NAN : command == watch->command ? command : watch->rested;
    watch->command = command;
    return stepped;
}

/* A slow channel is held between its readings, which does not make its slope any surer. */
static void count_repeats(struct watch *watch, size_t rule, const struct whr_value *value)
{
    bool held = value->quality == WHR_GOOD && !value->fresh;
    if (value->fresh)
        watch->states[rule].repeats = watch->held[rule];
    watch->held[rule] = held ? watch->held[rule] + 1 : 0;
}

static void step(void *state, struct whr_frame *frame)
{
    struct watch *watch = state;
    /* The outlets would go on looking steady for some seconds, in which a trial could start. */
    bool afresh = pump_stepped(watch, frame);
    /* Frozen readings look as steady as can be, and anything may have happened in a gap. */
    afresh |= frame->frozen || (watch->time && frame->time - watch->time > watch->rig->period);
    watch->time = frame->time;
    watch->steady = watch->rules->count > 0;
    for (size_t i = 0; i < watch->rules->count; i++) {
        if (afresh)
            whr_steadiness_start(&watch->states[i], &watch->rules->items[i].rule);
        int signal = watch->rules->items[i].signal;
        count_repeats(watch, i, &frame->values[signal]);
        whr_steadiness_add(&watch->states[i], whr_seconds(frame->time),
                           whr_frame_get(frame, signal));
        watch->steady &= watch->states[i].state == WHR_STEADY_MET;
    }
    frame->steady = watch->steady;
}

static json_t *rule_json(const struct whr_signal *signal, const struct whr_steadiness *state)
{
    static const char *const states[] = {"unknown", "filling", "unmet", "met"};
    const char *symbol = whr_dimension_symbol(signal->dimension);
    bool slope = state->rule.measure == WHR_STEADY_SLOPE;
    return json_pack("{s:s, s:s, s:s+, s:o, s:o, s:b, s:s, s:f, s:o}", "channel", signal->name,
                     "rule", measures[state->rule.measure], "unit",
                     slope && !*symbol ? "1" : symbol, slope ? "/s" : "", "value",
                     whr_json_number(state->value), "limit", whr_json_number(state->limit), "met",
                     state->state == WHR_STEADY_MET, "state", states[state->state], "window_s",
                     state->rule.window, "wait_s", whr_json_number(state->wait));
}

static void status(void *state, json_t *object)
{
    const struct watch *watch = state;
    json_t *rules = json_array();
    double wait = watch->rules->count ? 0 : NAN;
    for (size_t i = 0; i < watch->rules->count; i++) {
        const struct whr_steadiness *rule = &watch->states[i];
        json_array_append_new(rules,
                              rule_json(&watch->rig->signals[watch->rules->items[i].signal], rule));
        if (isnan(rule->wait) || rule->wait > wait)
            wait = rule->wait;
    }
    json_object_set_new(object, "steady", json_boolean(watch->steady));
    json_object_set_new(object, "steadiness",
                        json_pack("{s:o, s:o}", "wait_s", whr_json_number(wait), "rules", rules));
}

const struct whr_stage whr_stage_steady = {{"steady", configure, resolve}, start, step, status};
