#include "rig/sections/plant.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/fluids/choice.h"
#include "common/memory.h"
#include "common/text.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_"
#define LONGEST_CHANNEL 40

#define MOST_SLIPS 2 /* letters by which a misspelt name differs */

struct reader {
    struct whr_settings *settings;
    struct whr_plant *plant;
    struct whr_section *streams[WHR_MAX_STREAMS]; /* NULL for one that needs none */
    struct whr_section *section;                  /* the one being read */
    /* By state: the components that it enters and leaves, or NULL. */
    const char *entered[WHR_MAX_STATES], *left[WHR_MAX_STATES];
};

static bool read_name(struct whr_section *section, const char *key, const char *text,
                      size_t longest, char name[WHR_NAME_SIZE])
{
    whr_name_canonical(text, name);
    if (*name >= 'a' && !name[strspn(name, NAME_LETTERS)] && strlen(text) <= longest)
        return true;
    whr_section_report(section, key,
                       "'%.60s' will not do as a name; use up to %zu letters, digits and "
                       "underscores, a letter first",
                       text, longest);
    return false;
}

/* The input that a key names; WHR_NONE without the key. */
static int read_channel(struct reader *reader, const char *key, enum whr_dimension dimension,
                        const char *help)
{
    const char *text = whr_section_text(reader->section, key, NULL);
    char name[WHR_NAME_SIZE];
    if (!text)
        return WHR_NONE;
    if (*text && strchr("0123456789.-+", *text)) {
        whr_section_report(reader->section, key,
                           "'%s' names a channel or a column; give the number as that channel's "
                           "'value'",
                           key);
        return WHR_NONE;
    }
    if (!read_name(reader->section, key, text, LONGEST_CHANNEL, name))
        return WHR_NONE;
    return whr_plant_input(reader->plant, name, dimension, help, true);
}

static double read_u95(struct whr_section *section, const char *key, enum whr_dimension dimension,
                       double value)
{
    char name[WHR_KEY_SIZE];
    snprintf(name, sizeof name, "%s_u95", key);
    const char *text = whr_section_text(section, name, NULL);
    if (!text)
        return whr_section_quantity(section, name, dimension, 0, 1e15, NAN);
    struct whr_accuracy accuracy = {0};
    struct whr_error error;
    if (!whr_accuracy_parse(text, &(struct whr_sensor_facts){dimension}, &accuracy, &error))
        whr_section_report(section, name, "%s", error.message);
    return whr_accuracy_at(&accuracy, value);
}

static int add_constant(struct reader *reader, const char *name, enum whr_dimension dimension,
                        double value, double u95)
{
    int input = whr_plant_input(reader->plant, name, dimension,
                                "the key of that name in the plant's file", false);
    reader->plant->input_facts[input].constant = value;
    reader->plant->input_facts[input].u95 = u95;
    return input;
}

/* A key with its KEY_u95, as the input OWNER_KEY; WHR_NONE without the key. */
static int read_constant(struct reader *reader, const char *owner, const char *key,
                         enum whr_dimension dimension, double min, double max)
{
    double value = whr_section_quantity(reader->section, key, dimension, min, max, NAN);
    if (isnan(value))
        return WHR_NONE;
    char name[WHR_NAME_SIZE];
    snprintf(name, sizeof name, "%s_%s", owner, key);
    return add_constant(reader, name, dimension, value,
                        read_u95(reader->section, key, dimension, value));
}

static int find_stream(const struct whr_plant *plant, const char *name)
{
    for (int i = 0; i < plant->stream_count; i++)
        if (strcasecmp(plant->streams[i].name, name) == 0)
            return i;
    return WHR_NONE;
}

static int find_state(const struct whr_plant *plant, const char *name)
{
    for (int i = 0; i < plant->state_count; i++)
        if (strcasecmp(plant->states[i].name, name) == 0)
            return i;
    return WHR_NONE;
}

/* The uncertainty of a property is that of a factor on it. */
static void read_property_u95(struct reader *reader, const struct whr_plant_stream *stream,
                              const char *property)
{
    char key[WHR_NAME_SIZE], name[WHR_NAME_SIZE];
    snprintf(key, sizeof key, "%s_u95", property);
    snprintf(name, sizeof name, "%s_%s_factor", property, stream->name);
    double u95 = whr_section_quantity(reader->section, key, WHR_DIMENSIONLESS, 0, 0.5, NAN);
    if (!isnan(u95))
        add_constant(reader, name, WHR_DIMENSIONLESS, 1, u95);
}

/* `ex` is exhaust and `wf` the fluid of [balance], unless their sections say otherwise. */
static bool names_no_water(const char *name)
{
    char word[WHR_NAME_SIZE];
    for (const char *words = "oil|glycol|coolant|brine|air|gas";
         whr_word_next(&words, word, sizeof word);)
        if (strstr(name, word))
            return true;
    return false;
}

static void read_fluid(struct reader *reader, struct whr_plant_stream *stream)
{
    struct whr_section *section = reader->section;
    bool stated = whr_section_has(section, "fluid") || whr_section_has(section, "cp") ||
                  whr_section_has(section, "fluid_table");
    int gas = whr_word_index("exhaust|air", whr_section_peek(section, "fluid"));
    if (gas >= 0 || (!stated && whr_word_index("ex|exhaust", stream->name) >= 0)) {
        whr_section_text(section, "fluid", NULL);
        stream->medium = gas == 1 ? WHR_MEDIUM_AIR : WHR_MEDIUM_EXHAUST;
        return;
    }
    if (stated || strcmp(stream->name, "wf") != 0)
        stream->fluid = whr_fluid_read_section(section);
    stream->default_fluid = !stated;
    if (!stated && names_no_water(stream->name))
        whr_section_warn(section, NULL,
                         "the stream %s has no 'fluid', and so is taken for water; give it one",
                         stream->name);
    read_property_u95(reader, stream, "cp");
    read_property_u95(reader, stream, "rho");
}

static int add_stream(struct reader *reader, struct whr_section *blamed, const char *name)
{
    struct whr_plant *plant = reader->plant;
    if (plant->stream_count == WHR_MAX_STREAMS) {
        whr_section_report(blamed, NULL, "a plant has at most %d streams", WHR_MAX_STREAMS);
        return WHR_NONE;
    }
    whr_plant_add_stream(plant, name);
    return plant->stream_count - 1;
}

static void read_stream(struct reader *reader)
{
    struct whr_section *section = reader->section;
    struct whr_plant *plant = reader->plant;
    char name[WHR_NAME_SIZE];
    int index = read_name(section, NULL, whr_section_name(section), WHR_PART_NAME_SIZE - 1, name)
                    ? add_stream(reader, section, name)
                    : WHR_NONE;
    if (index == WHR_NONE) {
        whr_section_abandon(section);
        return;
    }
    struct whr_plant_stream *stream = &plant->streams[index];
    reader->streams[index] = section;
    read_fluid(reader, stream);
    stream->pressure = read_constant(reader, name, "pressure", WHR_PRESSURE, 1, 1e9);
    stream->m = read_channel(reader, "flow", WHR_MASS_FLOW, "a stream's flow");
}

static int stream_named(struct reader *reader, const char *key, const char *text)
{
    char name[WHR_NAME_SIZE];
    whr_name_canonical(text, name);
    int stream = find_stream(reader->plant, name);
    if (stream != WHR_NONE)
        return stream;
    if (strcmp(name, "ex") == 0 || strcmp(name, "wf") == 0) {
        stream = add_stream(reader, reader->section, name);
        if (stream != WHR_NONE && *name == 'e')
            reader->plant->streams[stream].medium = WHR_MEDIUM_EXHAUST;
        return stream;
    }
    struct whr_nearest nearest = {name};
    for (int i = 0; i < reader->plant->stream_count; i++)
        whr_nearest_offer(&nearest, reader->plant->streams[i].name);
    whr_section_report(reader->section, key, "there is no stream '%s'; %s%s%s", name,
                       nearest.best ? "did you mean '" : "add [stream.",
                       nearest.best ? nearest.best : name,
                       nearest.best ? "'?" : "] with its 'fluid'");
    return WHR_NONE;
}

static int state_named(struct reader *reader, const char *key, const char *text, int stream)
{
    struct whr_plant *plant = reader->plant;
    char name[WHR_NAME_SIZE];
    if (!read_name(reader->section, key, text, WHR_PART_NAME_SIZE - 1, name))
        return WHR_NONE;
    int state = find_state(plant, name);
    if (state == WHR_NONE && plant->state_count < WHR_MAX_STATES)
        return (int)(whr_plant_add_state(plant, name, stream) - plant->states);
    if (state == WHR_NONE)
        whr_section_report(reader->section, key, "a plant has at most %d states", WHR_MAX_STATES);
    else if (plant->states[state].stream == stream)
        return state;
    else
        whr_section_report(reader->section, key,
                           "the state '%s' is of the stream %s already; give this one another name",
                           name, plant->streams[plant->states[state].stream].name);
    return WHR_NONE;
}

/* "wf: a, bypass: b", in which a stream's name holds until the next. Gives how many, or -1. */
static int read_states(struct reader *reader, const char *key, char *text, int *stream, int *states,
                       int most)
{
    int count = 0;
    for (char *item; (item = strsep(&text, ","));) {
        char *colon = strchr(item, ':');
        if (colon) {
            *colon = '\0';
            if ((*stream = stream_named(reader, key, whr_trim(item))) == WHR_NONE)
                return -1;
        }
        char *name = whr_trim(colon ? colon + 1 : item);
        if (*stream == WHR_NONE || count == most || !*name)
            return 0;
        if ((states[count++] = state_named(reader, key, name, *stream)) == WHR_NONE)
            return -1;
    }
    return count;
}

static bool claim_states(struct reader *reader, const char *key, const int *states, int count,
                         const char *owner, bool entering)
{
    const char **owners = entering ? reader->entered : reader->left;
    for (int i = 0; i < count; i++) {
        if (owners[states[i]]) {
            whr_section_report(
                reader->section, key,
                "the state '%s' %s %s already; put a %s there, or name another state",
                reader->plant->states[states[i]].name, entering ? "enters" : "leaves",
                owners[states[i]], entering ? "splitter" : "mixer");
            return false;
        }
        owners[states[i]] = owner;
    }
    return true;
}

/* The states of one path are alike in their fluid, and only a junction joins streams. */
static bool check_path(struct reader *reader, const char *key, const int *from, int inlets,
                       const int *to, int outlets)
{
    const struct whr_plant *plant = reader->plant;
    const struct whr_plant_stream *first = &plant->streams[plant->states[*from].stream];
    const int *branches = inlets > 1 ? from : to;
    for (int i = 0; i < inlets + outlets; i++) {
        int state = i < inlets ? from[i] : to[i - inlets];
        const struct whr_plant_stream *stream = &plant->streams[plant->states[state].stream];
        const char *fault = NULL;
        if (stream->medium != first->medium || stream->fluid != first->fluid)
            fault = "its streams have different fluids; give each the same 'fluid'";
        else if (i > 0 && inlets + outlets == 2 && (stream != first || state == *from))
            fault = "it must lead from one state to another of the same stream";
        for (int j = 0; inlets + outlets > 2 && j < inlets + outlets - 1; j++)
            if (branches[j] != state &&
                plant->states[branches[j]].stream == plant->states[state].stream)
                fault = "a stream has one flow, so each branch needs a [stream.NAME] of its own";
        if (fault) {
            whr_section_report(reader->section, key, "%s", fault);
            return false;
        }
    }
    return true;
}

/* Into the component's inlets and outlets, from `place` on. */
static bool read_path(struct reader *reader, struct whr_plant_component *component, const char *key,
                      int place)
{
    bool mixes = component->kind == WHR_MIXER, splits = component->kind == WHR_SPLITTER;
    char *text = whr_strdup(whr_section_text(reader->section, key, ""));
    char *arrow = strstr(text, "->") ? strstr(text, "->") : strstr(text, "→");
    int *from = component->inlets + place, *to = component->outlets + place;
    int stream = WHR_NONE, inlets = 0, outlets = 0;
    if (arrow) {
        char *rest = arrow + strlen(*arrow == '-' ? "->" : "→");
        *arrow = '\0';
        inlets = read_states(reader, key, text, &stream, from, mixes ? WHR_MAX_BRANCHES : 1);
        if (inlets > 0)
            outlets = read_states(reader, key, rest, &stream, to, splits ? WHR_MAX_BRANCHES : 1);
    }
    free(text);
    if (inlets < 0 || outlets < 0)
        return false;
    if (inlets > mixes && outlets > splits)
        return check_path(reader, key, from, inlets, to, outlets) &&
               claim_states(reader, key, from, inlets, component->name, true) &&
               claim_states(reader, key, to, outlets, component->name, false);
    whr_section_report(reader->section, key, "write it as '%s = %s'%s", key,
                       mixes    ? "STREAM: STATE, STREAM: STATE -> STREAM: STATE"
                       : splits ? "STREAM: STATE -> STREAM: STATE, STREAM: STATE"
                                : "STREAM: STATE -> STATE",
                       mixes || splits ? ", with two to four branches" : "");
    return false;
}

static void read_exchanger(struct reader *reader, struct whr_plant_component *exchanger)
{
    struct whr_section *section = reader->section;
    bool hot = whr_section_has(section, "hot"), cold = whr_section_has(section, "cold");
    if (!hot && !cold)
        whr_section_report(
            section, NULL,
            "an exchanger needs 'hot', 'cold' or both, each as STREAM: STATE -> STATE");
    if (hot)
        read_path(reader, exchanger, "hot", WHR_HOT);
    if (cold)
        read_path(reader, exchanger, "cold", WHR_COLD);
    int arrangement = whr_section_choice(section, "arrangement", "counter|parallel", -1);
    exchanger->parallel = arrangement == 1;
    exchanger->default_arrangement = arrangement < 0;
    exchanger->inputs[WHR_PART_HEAT] = read_channel(reader, "heat", WHR_POWER, "a metered heat");
    if (exchanger->inputs[WHR_PART_HEAT] == WHR_NONE)
        return;
    if (hot && cold)
        whr_section_require(section, "heat_side", "say which side is metered, hot or cold");
    exchanger->metered_side = whr_section_choice(section, "heat_side", "hot|cold", hot);
}

static void read_power(struct reader *reader, struct whr_plant_component *component)
{
    int *inputs = component->inputs;
    inputs[WHR_PART_POWER] = read_channel(reader, "power", WHR_POWER, "a measured power");
    if (component->kind == WHR_HEATER)
        return;
    inputs[WHR_PART_SPEED] = read_channel(reader, "speed", WHR_ROTATION, "a shaft's speed");
    inputs[WHR_PART_TORQUE] = read_channel(reader, "torque", WHR_TORQUE, "a shaft's torque");
    bool speed = whr_section_has(reader->section, "speed");
    if (speed != whr_section_has(reader->section, "torque") ||
        (speed && whr_section_has(reader->section, "power")))
        whr_section_report(reader->section, NULL,
                           "give 'power', or else both 'speed' and 'torque'");
    inputs[WHR_PART_EFFICIENCY] =
        read_constant(reader, component->name,
                      component->kind == WHR_EXPANDER ? "generator_efficiency" : "motor_efficiency",
                      WHR_DIMENSIONLESS, 0.01, 1);
}

static void read_losses(struct reader *reader, struct whr_plant_component *component)
{
    int *inputs = component->inputs;
    const char *name = component->name;
    inputs[WHR_PART_LOSS] = read_constant(reader, name, "loss", WHR_POWER, -1e9, 1e9);
    inputs[WHR_PART_SHELL_LOSS] =
        read_constant(reader, name, "shell_loss", WHR_CONDUCTANCE, 0, 1e6);
    inputs[WHR_PART_HEAT_CAPACITY] =
        read_constant(reader, name, "heat_capacity", WHR_HEAT_CAPACITY, 0, 1e9);
    inputs[WHR_PART_T_SURFACE] =
        read_channel(reader, "t_surface", WHR_TEMPERATURE, "a shell's temperature");
    char rate[WHR_NAME_SIZE];
    snprintf(rate, sizeof rate, "%s_warming_rate", name);
    if (inputs[WHR_PART_HEAT_CAPACITY] != WHR_NONE)
        inputs[WHR_PART_WARMING_RATE] =
            whr_plant_input(reader->plant, rate, WHR_TEMPERATURE_RATE,
                            "how fast a component's shell warms, if it has a heat_capacity. By "
                            "default 0 in a table",
                            false);
}

static void read_component(struct reader *reader)
{
    struct whr_section *section = reader->section;
    char name[WHR_NAME_SIZE];
    int kind = whr_section_choice(section, "kind", WHR_COMPONENT_KINDS, -1);
    bool room = reader->plant->component_count < WHR_MAX_COMPONENTS;
    if (!room)
        whr_section_report(section, NULL, "a plant has at most %d components", WHR_MAX_COMPONENTS);
    if (!whr_section_require(
            section, "kind",
            "give exchanger, expander, pump, heater, pipe, valve, mixer or splitter") ||
        kind < 0 || !room ||
        !read_name(section, NULL, whr_section_name(section), WHR_PART_NAME_SIZE - 1, name)) {
        whr_section_abandon(section);
        return;
    }
    struct whr_plant_component *component = whr_plant_add_component(reader->plant, name, kind);
    if (kind == WHR_EXCHANGER)
        read_exchanger(reader, component);
    else
        read_path(reader, component, "path", 0);
    if (kind == WHR_EXPANDER || kind == WHR_PUMP || kind == WHR_HEATER)
        read_power(reader, component);
    if (kind != WHR_VALVE && kind != WHR_SPLITTER)
        read_losses(reader, component);
}

static void read_state(struct reader *reader)
{
    struct whr_section *section = reader->section;
    struct whr_plant *plant = reader->plant;
    int phase = whr_section_choice(section, "phase", "liquid|vapour|vapor|steam", -1);
    int index = find_state(plant, whr_section_name(section));
    if (index == WHR_NONE) {
        whr_section_report(section, NULL, "no component has the state '%s'; check its name",
                           whr_section_name(section));
        return;
    }
    const struct whr_plant_stream *stream = &plant->streams[plant->states[index].stream];
    if (phase > 0 && stream->fluid && stream->fluid->liquid)
        whr_section_report(section, "phase", "%s is known only as a liquid; state no vapour",
                           stream->fluid->name);
    if (phase >= 0)
        plant->states[index].phase = phase ? WHR_OUTLET_VAPOUR : WHR_OUTLET_LIQUID;
}

/* Only now are its states known. */
static void place_meter(struct reader *reader, int index, bool sound)
{
    struct whr_plant *plant = reader->plant;
    struct whr_section *section = reader->streams[index];
    const char *name = whr_section_text(section, "meter_at", NULL);
    int meter = plant->streams[index].meter_at = name ? find_state(plant, name) : WHR_NONE;
    bool used = false;
    for (int i = 0; i < plant->state_count; i++)
        used |= plant->states[i].stream == index;
    if (sound && !used)
        whr_section_report(section, NULL,
                           "no component has the stream %s; add a [component.NAME], or remove it",
                           plant->streams[index].name);
    else if (sound && name && (meter == WHR_NONE || plant->states[meter].stream != index))
        whr_section_report(section, "meter_at", "'%s' is not a state of %s; name one that is", name,
                           plant->streams[index].name);
}

/* Soot burns in the exhaust's first exchanger. */
static void place_soot(struct whr_plant *plant)
{
    for (int i = 0; i < plant->component_count; i++) {
        struct whr_plant_component *component = &plant->components[i];
        int hot = component->inlets[WHR_HOT];
        if (component->kind == WHR_EXCHANGER && hot != WHR_NONE &&
            plant->streams[plant->states[hot].stream].medium == WHR_MEDIUM_EXHAUST) {
            component->inputs[WHR_PART_Q_SOOT] = WHR_IN_Q_SOOT;
            return;
        }
    }
}

static bool has_channel(struct whr_settings *settings, const char *name)
{
    for (struct whr_section *each = NULL; (each = whr_settings_next(settings, "channel", each));)
        if (strcasecmp(whr_section_name(each), name) == 0)
            return true;
    return false;
}

/* Whether the channel is meant for `state`: it serves nothing, or the other end of a break. */
static bool is_stray(const struct whr_plant *plant, const struct whr_plant_state *state,
                     const char *channel)
{
    int input = whr_plant_find_input(plant, channel);
    for (const struct whr_plant_state *other = plant->states;
         other < plant->states + plant->state_count; other++)
        if (other->t == input && other->stream == state->stream)
            return (state->sink == WHR_NONE && other->source == WHR_NONE &&
                    state->source != other->sink) ||
                   (state->source == WHR_NONE && other->sink == WHR_NONE &&
                    state->sink != other->source);
    return input == WHR_NONE;
}

/* A state whose sensor is spelt otherwise would be inferred, or take another gauge, in silence. */
static void warn_of_misspellings(struct whr_settings *settings, const struct whr_plant *plant)
{
    for (int i = 0; i < 2 * plant->state_count; i++) {
        const struct whr_plant_state *state = &plant->states[i / 2];
        const char *wanted = plant->inputs[i % 2 ? state->p : state->t].name;
        struct whr_section *each = NULL;
        while (!has_channel(settings, wanted) &&
               (each = whr_settings_next(settings, "channel", each))) {
            char name[WHR_NAME_SIZE];
            whr_name_canonical(whr_section_name(each), name);
            struct whr_nearest nearest = {wanted};
            whr_nearest_offer(&nearest, name);
            if (nearest.best && nearest.distance > 0 && nearest.distance <= MOST_SLIPS &&
                strlen(state->name) > MOST_SLIPS + 1 && strncmp(name, wanted, 2) == 0 &&
                is_stray(plant, state, name))
                whr_section_warn(each, NULL,
                                 "the state '%s' has no channel %s; if '%s' is meant for it, spell "
                                 "the state alike here and in each [component.NAME]",
                                 state->name, wanted, name);
        }
    }
}

static void read_each(struct reader *reader, const char *kind, void (*read)(struct reader *reader))
{
    reader->section = NULL;
    while ((reader->section = whr_settings_next(reader->settings, kind, reader->section)))
        read(reader);
}

struct whr_plant *whr_plant_read(struct whr_settings *settings)
{
    struct whr_section *first = whr_settings_next(settings, "component", NULL);
    if (!first && !whr_settings_next(settings, "stream", NULL))
        return NULL;
    size_t mistakes = whr_settings_mistake_count(settings);
    struct reader reader = {settings, whr_plant_new()};
    read_each(&reader, "stream", read_stream);
    read_each(&reader, "component", read_component);
    read_each(&reader, "state", read_state);
    bool sound = whr_settings_mistake_count(settings) == mistakes;
    for (int i = 0; i < reader.plant->stream_count; i++)
        place_meter(&reader, i, sound);
    place_soot(reader.plant);
    struct whr_error error;
    if (whr_settings_mistake_count(settings) == mistakes) {
        if (whr_plant_finish(reader.plant, &error)) {
            warn_of_misspellings(settings, reader.plant);
            return reader.plant;
        }
        whr_section_report(first, NULL, "%s", error.message);
    }
    whr_plant_free(reader.plant);
    return NULL;
}
