/* Reads [balance] and each channel's specification, and adds the results' signals. */
#include "rig/pipeline/rig_balance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/tables.h"
#include "common/memory.h"
#include "common/text.h"

#define GAUGED_SOOT_U95 0.4 /* of its heat; it rests on the cake's published permeability */

extern const struct whr_calculator whr_calculator_balance;

double whr_rig_balance_t_shell(const struct whr_rig_balance *balance, size_t warming,
                               const struct whr_frame *frame)
{
    const struct whr_plant *plant = whr_plant_of(&balance->setup);
    const struct whr_plant_component *component =
        &plant->components[balance->warmings[warming].component];
    int side = component->kind == WHR_EXCHANGER && component->inlets[WHR_COLD] != WHR_NONE;
    double surface = 0, fluid = 0;
    int surfaces = 0, ports = 0;
    for (size_t i = 0; i < balance->probes.count; i++) {
        const struct whr_probe *probe = &balance->probes.items[i];
        int signal = balance->signals[i];
        double reading = signal == WHR_NO_SIGNAL ? probe->reading : frame->values[signal].value;
        if (probe->input == WHR_NO_INPUT)
            continue;
        if (probe->input == component->inputs[WHR_PART_T_SURFACE]) {
            surface += reading;
            surfaces++;
        } else if (probe->input == plant->states[component->inlets[side]].t ||
                   probe->input == plant->states[component->outlets[side]].t) {
            fluid += reading;
            ports++;
        }
    }
    return surfaces ? surface / surfaces : ports > !plant->declared ? fluid / ports : NAN;
}

static const struct whr_plant *plant_of(const struct whr_rig *rig)
{
    return rig->plant ? rig->plant : whr_simplest_plant();
}

/* Whether it is known to run from 0 to 1, and not to 100. */
static bool is_share(const struct whr_signal *signal)
{
    if (signal->kind == WHR_TYPED)
        return !(signal->initial > 1);
    return whr_section_has(signal->section, "unit") ||
           (signal->sensor && whr_section_has(signal->section, "full_scale") &&
            strchr(whr_section_text(signal->section, "full_scale", ""), '%'));
}

/* Rigs have logged other things under the later roles' names, and must give what they gave. */
static bool fits_role(const struct whr_signal *signal, int input)
{
    if (input < WHR_IN_V_WF)
        return true;
    return signal->dimension == whr_balance_inputs[input].dimension &&
           (input != WHR_IN_HUMIDITY || is_share(signal));
}

static int role_of(const struct whr_rig *rig, const struct whr_signal *signal)
{
    const char *name = signal->name;
    int input = whr_plant_find_input(plant_of(rig), name);
    enum whr_dimension dimension;
    if (input == WHR_NONE && strncmp(name, "t_surface_", strlen("t_surface_")) == 0 &&
        whr_name_dimension(name, &dimension))
        return WHR_IN_T_SURFACE;
    return input >= WHR_INPUTS || (input != WHR_NONE && fits_role(signal, input)) ? input
                                                                                  : WHR_NO_INPUT;
}

void whr_rig_read_accuracy(const struct whr_signal *signal, const char *key, bool of_difference,
                           struct whr_accuracy *accuracy)
{
    struct whr_section *section = signal->section;
    const char *text = whr_section_text(section, key, NULL);
    enum whr_dimension dimension = signal->dimension;
    if (!text) {
        /* With its unit on the key, it is a plain amount. */
        double amount = whr_section_quantity(section, key, whr_dimension_of_difference(dimension),
                                             0, 1e15, NAN);
        if (!isnan(amount))
            *accuracy = (struct whr_accuracy){true, .fixed = amount};
        return;
    }
    struct whr_sensor_facts facts = {of_difference ? whr_dimension_of_difference(dimension)
                                                   : dimension};
    if (strchr(text, '%'))
        facts.full_scale =
            whr_section_quantity(section, "full_scale", dimension, -1e15, 1e15, NAN) -
            whr_section_quantity(section, "zero_scale", dimension, -1e15, 1e15,
                                 dimension == WHR_TEMPERATURE ? 273.15 : 0);
    if (dimension == WHR_TEMPERATURE)
        facts.thermocouple = *whr_section_text(section, "type", "");
    struct whr_error error;
    if (!whr_accuracy_parse(text, &facts, accuracy, &error))
        whr_section_report(section, key, "%s", error.message);
}

void whr_rig_read_specification(const struct whr_rig *rig, const struct whr_signal *signal,
                                struct whr_probe *probe)
{
    struct whr_section *section = signal->section;
    whr_rig_read_accuracy(signal, "accuracy", false, &probe->limit);
    whr_rig_read_accuracy(signal, "u95", false, &probe->u95);
    whr_rig_read_accuracy(signal, "shared_accuracy", false, &probe->shared);
    const char *device = signal->source < 0 ? signal->name : rig->sources[signal->source].name;
    whr_text_copy(probe->group, sizeof probe->group,
                  whr_section_text(section, "shared_group", device));
    if (whr_section_has(section, "shared_group"))
        whr_section_require(section, "shared_accuracy",
                            "give the limit of the error that the group shares");
    if (signal->dimension == WHR_MASS)
        probe->linearity = whr_section_quantity(section, "linearity", WHR_MASS, 0, 1000, 0);
}

static int scale_of(const struct whr_rig *rig, int flow)
{
    const struct whr_rig_scales *scales = whr_rig_scales(rig);
    for (size_t i = 0; i < scales->count; i++)
        if (scales->items[i].flow == flow)
            return (int)i;
    return -1;
}

/* The signal's probe, which is added if it has none; -1 on a mistake. */
static int bind_signal(struct whr_rig *rig, struct whr_rig_balance *balance, int index)
{
    const struct whr_signal *signal = &rig->signals[index];
    int role = role_of(rig, signal);
    struct whr_probe *probe = whr_probes_find(&balance->probes, signal->name);
    if (probe && balance->signals[probe - balance->probes.items] == index)
        return (int)(probe - balance->probes.items);
    if (probe && probe->assumed)
        probe->assumed = false;
    else if (probe && role != WHR_NO_INPUT && !isnan(plant_of(rig)->input_facts[role].constant))
        whr_section_report(signal->section, NULL,
                           "'%s' is a constant of the plant too; keep one of them", signal->name);
    else if (probe && role != WHR_IN_LHV)
        whr_section_report(whr_settings_find(rig->settings, "balance"), signal->name,
                           "'%s' is a signal of the rig too; remove it here", signal->name);
    if (!probe && !(probe = whr_probes_add(&balance->probes, signal->name, role))) {
        whr_settings_report(rig->settings,
                            "the balance takes at most %d sensors; '%s' is one too many",
                            WHR_MAX_PROBES, signal->name);
        return -1;
    }
    if (role != WHR_NO_INPUT && signal->dimension != plant_of(rig)->inputs[role].dimension)
        whr_section_report(signal->section, NULL, "'%s' must be a %s; give its 'unit'",
                           signal->name, whr_dimension_name(plant_of(rig)->inputs[role].dimension));
    int place = (int)(probe - balance->probes.items);
    int scale = scale_of(rig, index);
    balance->signals[place] = index;
    balance->scales[place] = scale;
    probe->by_hand = scale >= 0 && whr_rig_scales(rig)->items[scale].typed;
    whr_rig_read_specification(
        rig, scale < 0 ? signal : &rig->signals[whr_rig_scales(rig)->items[scale].mass], probe);
    return place;
}

static void read_match(struct whr_rig *rig, struct whr_rig_balance *balance, int place)
{
    const struct whr_signal *signal = &rig->signals[balance->signals[place]];
    struct whr_section *section = signal->section;
    if (!whr_section_has(section, "matched_to") && !whr_section_has(section, "match_u95"))
        return;
    whr_rig_read_accuracy(signal, "match_u95", true, &balance->probes.items[place].match);
    whr_section_require(section, "match_u95",
                        "give the uncertainty of the difference, such as 0.1 K");
    if (!whr_section_require(section, "matched_to",
                             "name the channel that this one was matched to"))
        return;
    int found = whr_rig_signal_of(rig, section, "matched_to");
    if (found == WHR_NO_SIGNAL)
        return;
    const struct whr_signal *reference = &rig->signals[found];
    if (reference->dimension != signal->dimension)
        whr_section_report(section, "matched_to", "'%s' is not a %s; name a channel that is",
                           reference->name, whr_dimension_name(signal->dimension));
    else if (whr_section_has(reference->section, "matched_to"))
        whr_section_report(section, "matched_to",
                           "'%s' is itself matched; match both to one channel that is not",
                           reference->name);
    else
        balance->probes.items[place].matched_to = bind_signal(rig, balance, found);
}

/* A sensor outside the balance may state its specification too, for the record. */
static void check_other_specifications(struct whr_rig *rig, struct whr_rig_balance *balance)
{
    const struct whr_rig_scales *scales = whr_rig_scales(rig);
    for (size_t i = 0; i < rig->signal_count; i++) {
        const struct whr_signal *signal = &rig->signals[i];
        bool read = whr_probes_find(&balance->probes, signal->name);
        for (size_t probe = 0; probe < balance->probes.count; probe++)
            read |=
                balance->scales[probe] >= 0 && scales->items[balance->scales[probe]].mass == (int)i;
        struct whr_probe unused;
        if (signal->section && !read)
            whr_rig_read_specification(rig, signal, &unused);
    }
}

static void read_section(struct whr_rig *rig, struct whr_rig_balance *balance)
{
    struct whr_section *section = whr_settings_find(rig->settings, "balance");
    struct whr_case *input =
        whr_case_new(rig->plant ? &rig->plant->calculator : &whr_calculator_balance);
    if (section)
        whr_case_read_section(input, section);
    struct whr_error error;
    if (!whr_balance_read_case(input, &balance->setup, &balance->probes, &error)) {
        const char *key = strstr(error.code, "fluid")  ? "fluid"
                          : strstr(error.code, "fuel") ? "fuel"
                                                       : NULL;
        whr_section_report(section, key, "%s", error.message);
    }
    for (size_t i = 0; i < WHR_MAX_PROBES; i++)
        balance->signals[i] = balance->scales[i] = -1;
    /* A specification belongs with its sensor, and here would be passed over in silence. */
    const char *stray = whr_balance_stray_specification(input);
    if (stray)
        whr_section_report(
            section, NULL,
            "[balance] states the uncertainty of %s but not its value; for a channel, "
            "give 'accuracy', 'u95' or 'matched_to' in its own section",
            stray);
    whr_case_free(input);
}

static bool has(const struct whr_rig_balance *balance, int input)
{
    for (size_t i = 0; input != WHR_NONE && i < balance->probes.count; i++)
        if (balance->probes.items[i].input == input)
            return true;
    return false;
}

static bool is_logged_of_simplest(const struct whr_rig_balance *balance,
                                  enum whr_balance_output output)
{
    bool analyser = has(balance, WHR_IN_O2_DRY) || has(balance, WHR_IN_CO2_DRY);
    bool mixture = analyser || has(balance, WHR_IN_AFR) || has(balance, WHR_IN_LAMBDA) ||
                   has(balance, WHR_IN_FUEL_AIR_RATIO);
    bool air = has(balance, WHR_IN_M_AIR) || has(balance, WHR_IN_V_AIR);
    bool fuel =
        has(balance, WHR_IN_M_FUEL) || has(balance, WHR_IN_V_FUEL) || has(balance, WHR_IN_N_FUEL);
    bool has_flows = has(balance, WHR_IN_M_EX) + mixture + air + fuel >= 2;
    bool has_power = has(balance, WHR_IN_SPEED) && has(balance, WHR_IN_TORQUE);
    switch (output) {
    case WHR_OUT_M_EX:
    case WHR_OUT_AFR:
    case WHR_OUT_M_AIR:
    case WHR_OUT_M_FUEL:
        return has_flows && !has(balance, WHR_IN_M_EX + (int)(output - WHR_OUT_M_EX));
    case WHR_OUT_M_WF:
        return has(balance, WHR_IN_V_WF) && !has(balance, WHR_IN_M_WF);
    case WHR_OUT_LAMBDA:
        return analyser;
    case WHR_OUT_HUMIDITY_RATIO:
        return has(balance, WHR_IN_HUMIDITY) && !has(balance, WHR_IN_HUMIDITY_RATIO) &&
               !balance->setup.simple_air;
    case WHR_OUT_PINCH:
        return true;
    case WHR_OUT_BOILING_MARGIN:
        return has(balance, WHR_IN_T_WF_OUT);
    case WHR_OUT_Q_SHELL:
        return has(balance, WHR_IN_SHELL_LOSS);
    case WHR_OUT_Q_STORED:
        return has(balance, WHR_IN_HEAT_CAPACITY);
    case WHR_OUT_Q_STEAM:
        return has(balance, WHR_IN_M_STEAM) || has(balance, WHR_IN_VAPOUR_FRACTION);
    case WHR_OUT_Q_CONDENSATION:
    case WHR_OUT_Q_UNEXPLAINED:
    case WHR_OUT_CLOSURE_CORRECTED:
        return has(balance, WHR_IN_SHELL_LOSS) || has(balance, WHR_IN_HEAT_CAPACITY);
    case WHR_OUT_ENGINE_POWER:
        return has_power;
    case WHR_OUT_BSFC:
        return has_power && (has_flows || fuel);
    default:
        return output <= WHR_OUT_UA;
    }
}

/* Of the results that a state may have, those that it is likely to. */
static bool suits_state(const struct whr_rig_balance *balance, int result)
{
    const struct whr_plant *plant = balance->setup.plant;
    for (int i = 0; i < plant->state_count; i++) {
        const struct whr_plant_state *state = &plant->states[i];
        const struct whr_plant_stream *stream = &plant->streams[state->stream];
        enum whr_outlet_phase usual = state->phase ? state->phase : state->usual;
        bool cooling_water =
            whr_stream_fluid(&balance->setup, stream) == &whr_water && !stream->expands && !usual;
        if (result == state->results[WHR_STATE_SUPERHEAT])
            return usual != WHR_OUTLET_LIQUID && !cooling_water;
        if (result == state->results[WHR_STATE_SUBCOOLING])
            return usual != WHR_OUTLET_VAPOUR;
        if (result == state->results[WHR_STATE_X])
            return !state->phase && !cooling_water &&
                   (usual != WHR_OUTLET_LIQUID || !has(balance, state->t));
    }
    return true;
}

static bool is_logged(const struct whr_rig_balance *balance, int result)
{
    const struct whr_plant *plant = whr_plant_of(&balance->setup);
    const struct whr_plant_result *facts = &plant->result_facts[result];
    if (!plant->declared)
        return is_logged_of_simplest(balance, result);
    if (facts->hidden || has(balance, facts->unless))
        return false;
    if (result < WHR_OUT_COUNT) {
        bool of_engine =
            (result >= WHR_OUT_M_EX && result <= WHR_OUT_M_FUEL) ||
            (result >= WHR_OUT_ENGINE_POWER && result != WHR_OUT_PINCH && result != WHR_OUT_M_WF);
        return facts->headline ||
               (of_engine && plant->engine != WHR_NONE && is_logged_of_simplest(balance, result));
    }
    if (facts->of_input != WHR_NONE || facts->of_result != WHR_NONE)
        return plant->equation_count > 0 &&
               (facts->of_result != WHR_NONE || has(balance, facts->of_input));
    return suits_state(balance, result);
}

/* A channel that already bears a result's name is left as it is. */
static void add_results(struct whr_rig *rig, struct whr_rig_balance *balance)
{
    const struct whr_plant *plant = plant_of(rig);
    for (int result = 0; result < plant->result_count; result++) {
        const struct whr_output *row = whr_plant_output(plant, result);
        balance->outputs[result] = WHR_NO_SIGNAL;
        if (!is_logged(balance, result) || whr_rig_find(rig, row->name) != WHR_NO_SIGNAL)
            continue;
        char *label = whr_format("%.*s", (int)whr_help_label_length(row->help), row->help);
        balance->outputs[result] =
            whr_rig_add_signal(rig, -1, row->name, label, row->dimension, WHR_COMPUTED);
        free(label);
    }
}

static struct whr_section *section_of(struct whr_rig *rig,
                                      const struct whr_plant_component *component)
{
    struct whr_section *section = NULL;
    while ((section = whr_settings_next(rig->settings, "component", section)))
        if (strcasecmp(whr_section_name(section), component->name) == 0)
            return section;
    return whr_settings_find(rig->settings, "balance");
}

static void bind_component(struct whr_rig *rig, struct whr_rig_balance *balance, int index)
{
    static const char *const keys[] = {"power", "speed", "torque", "heat", "t_surface"};
    const struct whr_plant *plant = plant_of(rig);
    const int *inputs = plant->components[index].inputs;
    struct whr_section *section = section_of(rig, &plant->components[index]);
    for (size_t i = 0; plant->declared && i < WHR_COUNT(keys); i++)
        if (inputs[i] != WHR_NONE && !has(balance, inputs[i]))
            whr_rig_signal_of(rig, section, keys[i]);
    if (has(balance, inputs[WHR_PART_SHELL_LOSS]) && !has(balance, WHR_IN_T_AMBIENT))
        whr_section_report(
            section, NULL,
            "the shell's loss needs the room's temperature; add [channel.t_ambient]");
    int rate = inputs[WHR_PART_WARMING_RATE];
    if (!has(balance, inputs[WHR_PART_HEAT_CAPACITY]) || has(balance, rate))
        return;
    struct whr_probe *probe = whr_probes_add(&balance->probes, plant->inputs[rate].name, rate);
    if (probe) {
        probe->u95.stated = true; /* a thermometer's offset drops out of a rate */
        balance->warmings[balance->warming_count++] =
            (struct whr_rig_warming){(int)(probe - balance->probes.items), index};
    }
}

void *whr_rig_balance_configure(struct whr_rig *rig)
{
    struct whr_rig_balance *balance = whr_alloc(1, sizeof *balance);
    read_section(rig, balance);
    for (size_t i = 0; i < rig->signal_count; i++)
        if (role_of(rig, &rig->signals[i]) != WHR_NO_INPUT)
            bind_signal(rig, balance, (int)i);
        else if (whr_name_is_optional_role(rig->signals[i].name))
            whr_section_warn(rig->signals[i].section, NULL,
                             "'%s' is only logged; for the balance to use it, give its 'unit', "
                             "such as L/min for a flow or %% for a share, or write that unit "
                             "in its sensor's 'full_scale'",
                             rig->signals[i].name);
    for (size_t i = 0; i < balance->probes.count; i++)
        if (balance->signals[i] != WHR_NO_SIGNAL)
            read_match(rig, balance, (int)i);
    check_other_specifications(rig, balance);
    for (int i = 0; i < plant_of(rig)->component_count; i++)
        bind_component(rig, balance, i);
    if (!rig->plant && !has(balance, WHR_IN_T_EX_IN) && !has(balance, WHR_IN_T_EX_OUT) &&
        !has(balance, WHR_IN_T_WF_IN) && !has(balance, WHR_IN_T_WF_OUT)) {
        free(balance);
        return NULL;
    }
    add_results(rig, balance);
    if (rig->plant)
        rig->plant->sensors = &balance->probes;
    return balance;
}

void whr_rig_balance_resolve(void *config, struct whr_rig *rig)
{
    int soot = whr_rig_find(rig, "q_soot"); /* a model's, and so added after the stages' own */
    int probe = soot == WHR_NO_SIGNAL ? -1 : bind_signal(rig, config, soot);
    if (probe >= 0 && rig->signals[soot].kind == WHR_ESTIMATED)
        ((struct whr_rig_balance *)config)->probes.items[probe].u95 =
            (struct whr_accuracy){true, .fraction = GAUGED_SOOT_U95};
    /* Only now that the model has read its section may a key of it be looked at. */
    const char *shell =
        whr_section_text(whr_settings_find(rig->settings, "exchanger"), "shell", "");
    if (!whr_section_has(whr_settings_find(rig->settings, "balance"), "arrangement")) {
        struct whr_balance_setup *setup = &((struct whr_rig_balance *)config)->setup;
        setup->parallel = strcasecmp(shell, "parallel") == 0;
        setup->default_arrangement = !setup->parallel && strcasecmp(shell, "counter") != 0;
    }
}
