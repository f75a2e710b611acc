/* A plant's layout as JSON, from which a page can draw it. */
#include "analysis/plant/naming.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"

struct describer {
    const struct whr_balance_setup *setup;
    const struct whr_plant *plant;
    bool (*exists)(const void *context, const char *name);
    const void *context;
};

/* The first to set a key keeps it. */
static void put_signal(const struct describer *describer, json_t *signals, const char *key,
                       const char *name)
{
    if (!json_object_get(signals, key) && describer->exists(describer->context, name))
        json_object_set_new(signals, key, json_string(name));
}

static void put_input(const struct describer *describer, json_t *signals, const char *key,
                      int input)
{
    if (input != WHR_NONE)
        put_signal(describer, signals, key, describer->plant->inputs[input].name);
}

static void put_result(const struct describer *describer, json_t *signals, const char *key,
                       int result)
{
    if (result != WHR_NONE)
        put_signal(describer, signals, key, whr_plant_output(describer->plant, result)->name);
}

static json_t *state_name(const struct whr_plant *plant, int state)
{
    return state == WHR_NONE ? json_null() : json_string(plant->states[state].name);
}

static json_t *describe_stream(const struct describer *describer,
                               const struct whr_plant_stream *stream)
{
    static const char *const media[] = {"fluid", "exhaust", "air"};
    const struct whr_fluid *fluid = whr_stream_fluid(describer->setup, stream);
    const char *medium = fluid && fluid->liquid ? "liquid" : media[stream->medium];
    char text[WHR_FLUID_DESCRIPTION_SIZE];
    json_t *signals = json_object();
    put_result(describer, signals, "m", stream->flow);
    put_input(describer, signals, "m", stream->m);
    put_input(describer, signals, "v", stream->v);
    return json_pack(
        "{s:s, s:s, s:s, s:s, s:b, s:s, s:b, s:o, s:o}", "name", stream->name, "medium", medium,
        "fluid", fluid ? fluid->name : medium, "fluid_description",
        fluid ? whr_fluid_describe(fluid, text) : medium, "default_fluid",
        fluid && (stream->fluid ? stream->default_fluid : describer->setup->default_fluid),
        "circuit", describer->plant->streams[stream->circuit].name, "expands", stream->expands,
        "first", state_name(describer->plant, stream->first), "signals", signals);
}

static json_t *describe_state(const struct describer *describer,
                              const struct whr_plant_state *state)
{
    static const char *const keys[WHR_STATE_RESULTS] = {"h",          "s", "superheat",
                                                        "subcooling", "t", "x"};
    const struct whr_plant *plant = describer->plant;
    json_t *signals = json_object();
    put_input(describer, signals, "t", state->t);
    put_input(describer, signals, "p", state->p);
    put_input(describer, signals, "x", state->x);
    for (int i = 0; i < WHR_STATE_RESULTS; i++)
        put_result(describer, signals, keys[i], state->results[i]);
    return json_pack("{s:s, s:s, s:s?, s:s?, s:o}", "name", state->name, "stream",
                     plant->streams[state->stream].name, "from",
                     state->source == WHR_NONE ? NULL : plant->components[state->source].name, "to",
                     state->sink == WHR_NONE ? NULL : plant->components[state->sink].name,
                     "signals", signals);
}

static json_t *describe_paths(const struct whr_plant *plant,
                              const struct whr_plant_component *component)
{
    json_t *paths = json_array();
    for (int branch = 0; branch < WHR_MAX_BRANCHES; branch++) {
        struct whr_branch way;
        if (!whr_component_branch(component, branch, &way))
            continue;
        const char *side = component->kind != WHR_EXCHANGER ? NULL : branch ? "cold" : "hot";
        int stream = plant->states[way.own].stream;
        json_array_append_new(paths, json_pack("{s:s?, s:s, s:o, s:o}", "side", side, "stream",
                                               plant->streams[stream].name, "from",
                                               state_name(plant, way.from), "to",
                                               state_name(plant, way.to)));
    }
    return paths;
}

static json_t *describe_component(const struct describer *describer,
                                  const struct whr_plant_component *component)
{
    static const char *const keys[] = {"power", "speed", "torque", "heat", "t_surface"};
    json_t *signals = json_object();
    for (size_t i = 0; i < WHR_COUNT(keys); i++)
        put_input(describer, signals, keys[i], component->inputs[i]);
    for (int i = 0; i < WHR_PART_RESULTS; i++)
        put_result(describer, signals, whr_component_result_name(i), component->results[i]);
    char kind[WHR_NAME_SIZE];
    const char *kinds = WHR_COMPONENT_KINDS;
    for (int i = 0; i <= (int)component->kind; i++)
        whr_word_next(&kinds, kind, sizeof kind);
    bool parallel = describer->plant->declared ? component->parallel : describer->setup->parallel;
    const char *arrangement = parallel ? "parallel" : "counter";
    return json_pack("{s:s, s:s, s:s*, s:o, s:o}", "name", component->name, "kind", kind,
                     "arrangement", component->kind == WHR_EXCHANGER ? arrangement : NULL, "paths",
                     describe_paths(describer->plant, component), "signals", signals);
}

json_t *whr_plant_describe(const struct whr_balance_setup *setup,
                           bool (*exists)(const void *context, const char *name),
                           const void *context)
{
    const struct whr_plant *plant = whr_plant_of(setup);
    const struct describer describer = {setup, plant, exists, context};
    json_t *streams = json_array(), *states = json_array(), *components = json_array();
    for (int i = 0; i < plant->stream_count; i++)
        json_array_append_new(streams, describe_stream(&describer, &plant->streams[i]));
    for (int i = 0; i < plant->state_count; i++)
        json_array_append_new(states, describe_state(&describer, &plant->states[i]));
    for (int i = 0; i < plant->component_count; i++)
        json_array_append_new(components, describe_component(&describer, &plant->components[i]));
    json_t *signals = json_object();
    put_result(&describer, signals, "q_in", plant->q_in);
    put_result(&describer, signals, "w_net", plant->w_net);
    put_result(&describer, signals, "efficiency", plant->efficiency);
    put_result(&describer, signals, "redundancy", plant->redundancy);
    put_result(&describer, signals, "chi_square", plant->chi_square);
    put_result(&describer, signals, "p_value", plant->p_value);
    return json_pack("{s:b, s:o, s:o, s:o, s:o}", "declared", plant->declared, "streams", streams,
                     "states", states, "components", components, "signals", signals);
}
