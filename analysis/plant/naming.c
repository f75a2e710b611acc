/* The names of a declared plant's inputs and results, and its table of them for `whr balance`. */
#include "analysis/plant/naming.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "analysis/balance/tables.h"
#include "common/memory.h"

#define KIND(kind) (1U << WHR_##kind)
#define MACHINES (KIND(EXPANDER) | KIND(PUMP))
#define LOSERS (KIND(EXCHANGER) | MACHINES | KIND(HEATER) | KIND(PIPE) | KIND(MIXER))

extern const struct whr_calculator whr_calculator_balance;

static const struct {
    const char *name;
    enum whr_dimension dimension;
    unsigned kinds;
    bool headline;
    const char *help;
} component_results[WHR_PART_RESULTS] = {
    {"q_hot", WHR_POWER, KIND(EXCHANGER), true, "Heat from the hot side"},
    {"q_cold", WHR_POWER, KIND(EXCHANGER), true, "Heat to the cold side"},
    {"q", WHR_POWER, KIND(HEATER), true, "Heat to the stream"},
    {"w", WHR_POWER, MACHINES, true,
     "Power. It is what a generator gives or a motor takes. With no measured power it comes from "
     "the states, and counts lost heat as work"},
    {"w_shaft", WHR_POWER, MACHINES, false,
     "Shaft power. It is given where a generator or motor makes it differ from the power"},
    {"w_isentropic", WHR_POWER, MACHINES, true,
     "Isentropic power. It is the flow times the isentropic change of enthalpy to the outlet's "
     "pressure"},
    {"eta_power", WHR_DIMENSIONLESS, MACHINES, true,
     "Efficiency by power. It is the isentropic efficiency, from the measured power at the shaft"},
    {"eta_enthalpy", WHR_DIMENSIONLESS, MACHINES, true,
     "Efficiency by states. It is the isentropic efficiency, from the enthalpies at both ports"},
    {"q_loss", WHR_POWER, LOSERS, false,
     "Heat lost. It is what the streams and any power leave over"},
    {"closure", WHR_DIMENSIONLESS, KIND(EXCHANGER), true,
     "Closure. It is the cold side's heat over the hot side's"},
    {"effectiveness", WHR_DIMENSIONLESS, KIND(EXCHANGER), true, "Effectiveness"},
    {"lmtd", WHR_TEMPERATURE_DIFFERENCE, KIND(EXCHANGER), false, "Log-mean temperature difference"},
    {"ua", WHR_CONDUCTANCE, KIND(EXCHANGER), true, "Conductance UA"},
    {"pinch", WHR_TEMPERATURE_DIFFERENCE, KIND(EXCHANGER), false, "Least temperature difference"},
    {"q_shell", WHR_POWER, LOSERS, false, "Stated loss to the room"},
    {"q_stored", WHR_POWER, LOSERS, false, "Heat being stored"},
    {"q_condensation", WHR_POWER, KIND(EXCHANGER), false, "Heat of condensation in the exhaust"},
    {"q_unexplained", WHR_POWER, LOSERS, false, "Heat not accounted for"},
    {"closure_corrected", WHR_DIMENSIONLESS, KIND(EXCHANGER), false, "Closure with known losses"},
    {"exergy_supplied", WHR_POWER, 0, false, "Exergy from the hot side"},
    {"exergy_recovered", WHR_POWER, 0, false, "Exergy to the cold side"},
    {"exergy_destroyed", WHR_POWER, ~0U, false, "Exergy destroyed or lost to the room"},
    {"exergy_efficiency", WHR_DIMENSIONLESS, KIND(EXCHANGER), false,
     "Exergy recovered of supplied"},
};

const char *whr_component_result_name(enum whr_component_result result)
{
    return component_results[result].name;
}

const char *whr_plant_text(struct whr_plant *plant, const char *format, ...)
{
    char text[4 * WHR_NAME_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    json_t *kept = json_string_nocheck(text);
    json_array_append_new(plant->texts, kept);
    return json_string_value(kept);
}

static void note_clash(struct whr_plant *plant, const char *name)
{
    if (!*plant->clash.code)
        whr_error_set(&plant->clash, "conflict",
                      "two things would be named '%s'; rename the stream, state, component or "
                      "channel in that name",
                      name);
}

int whr_plant_find_input(const struct whr_plant *plant, const char *name)
{
    for (int input = 0; input < plant->input_count; input++)
        if (strcmp(plant->inputs[input].name, name) == 0)
            return input;
    return WHR_NONE;
}

static struct whr_parameter parameter_of(enum whr_dimension dimension)
{
    struct whr_parameter row = {.dimension = dimension, .max = 1e9, .flags = WHR_UNCERTAIN};
    if (dimension == WHR_TEMPERATURE || dimension == WHR_PRESSURE)
        row.flags |= WHR_ABOVE_MIN;
    if (dimension == WHR_TEMPERATURE)
        row.max = 3000;
    if (dimension == WHR_POWER || dimension == WHR_TORQUE || dimension == WHR_TEMPERATURE_RATE)
        row.min = -1e9;
    return row;
}

int whr_plant_input(struct whr_plant *plant, const char *name, enum whr_dimension dimension,
                    const char *help, bool measured)
{
    char canonical[WHR_NAME_SIZE];
    whr_name_canonical(name, canonical);
    int input = whr_plant_find_input(plant, canonical);
    if (input == WHR_NONE) {
        input = plant->input_count++;
        plant->inputs[input] = parameter_of(dimension);
        plant->inputs[input].name = whr_plant_text(plant, "%s", canonical);
        plant->inputs[input].help = whr_plant_text(plant, "%s", help);
        plant->input_facts[input] = (struct whr_plant_input){false, NAN, NAN};
    }
    if (plant->inputs[input].dimension != dimension)
        note_clash(plant, canonical);
    plant->input_facts[input].measured |= measured;
    return input;
}

static int find_result(const struct whr_plant *plant, const char *name)
{
    for (int result = 0; result < plant->result_count; result++)
        if (strcmp(whr_plant_output(plant, result)->name, name) == 0)
            return result;
    return WHR_NONE;
}

/* Both texts are the plant's own. `unless` is the input that bears the same name, if any may. */
static int add_result(struct whr_plant *plant, const char *name, enum whr_dimension dimension,
                      const char *help, int unless)
{
    int twin = whr_plant_find_input(plant, name);
    if (find_result(plant, name) != WHR_NONE || (twin != WHR_NONE && twin != unless))
        note_clash(plant, name);
    int result = plant->result_count++;
    plant->outputs =
        whr_realloc(plant->outputs, 2 * (size_t)plant->result_count, sizeof *plant->outputs);
    struct whr_output *rows = plant->outputs + 2 * (size_t)result;
    rows[0] = (struct whr_output){name, dimension, WHR_OPTIONAL, help};
    rows[1] = (struct whr_output){whr_plant_text(plant, "%s_u95", name),
                                  whr_dimension_of_difference(dimension), WHR_OPTIONAL,
                                  "its 95 % uncertainty"};
    plant->result_facts[result].unless = unless;
    return result;
}

static void name_stream_inputs(struct whr_plant *plant, struct whr_plant_stream *stream)
{
    const char *name = stream->name;
    if (stream->m == WHR_NONE)
        stream->m = whr_plant_input(plant, whr_plant_text(plant, "m_%s", name), WHR_MASS_FLOW,
                                    "a stream's mass flow", true);
    if (stream->v == WHR_NONE && stream->medium != WHR_MEDIUM_EXHAUST)
        stream->v = whr_plant_input(plant, whr_plant_text(plant, "v_%s", name), WHR_VOLUME_FLOW,
                                    "a stream's flow by volume, at its meter_at", true);
    if (stream->v >= WHR_INPUTS)
        plant->inputs[stream->v].aliases = plant->inputs[stream->m].name;
    if (plant->engine != WHR_NONE &&
        (stream->m == WHR_IN_M_AIR || stream->m == WHR_IN_M_FUEL ||
         (stream->m == WHR_IN_M_EX && stream->medium != WHR_MEDIUM_EXHAUST)))
        note_clash(plant, plant->inputs[stream->m].name);
    if (stream->medium != WHR_MEDIUM_FLUID)
        return;
    stream->cp_factor =
        whr_plant_input(plant, whr_plant_text(plant, "cp_%s_factor", name), WHR_DIMENSIONLESS,
                        "this batch's specific heat over the fluid's own", false);
    stream->rho_factor =
        whr_plant_input(plant, whr_plant_text(plant, "rho_%s_factor", name), WHR_DIMENSIONLESS,
                        "this batch's density over the fluid's own", false);
}

static bool may_boil(const struct whr_plant *plant, const struct whr_plant_state *state)
{
    const struct whr_plant_stream *stream = &plant->streams[state->stream];
    return stream->medium == WHR_MEDIUM_FLUID && !(stream->fluid && stream->fluid->liquid);
}

static void name_state_inputs(struct whr_plant *plant, struct whr_plant_state *state)
{
    const char *name = state->name;
    state->t = whr_plant_input(plant, whr_plant_text(plant, "t_%s", name), WHR_TEMPERATURE,
                               "a state's temperature", true);
    state->p = whr_plant_input(plant, whr_plant_text(plant, "p_%s", name), WHR_PRESSURE,
                               "a state's absolute pressure", true);
    for (const struct whr_plant_state *other = plant->states; other < state; other++)
        if (other->t == state->t)
            note_clash(plant, plant->inputs[state->t].name);
    if (!may_boil(plant, state))
        return;
    state->x = whr_plant_input(plant, whr_plant_text(plant, "x_%s", name), WHR_DIMENSIONLESS,
                               "the share of a state that is vapour, by mass", false);
    plant->inputs[state->x].max = 1;
}

static void name_stream_result(struct whr_plant *plant, struct whr_plant_stream *stream)
{
    char name[WHR_NAME_SIZE];
    whr_name_canonical(whr_plant_text(plant, "m_%s", stream->name), name);
    int own = whr_plant_find_input(plant, name);
    stream->flow = find_result(plant, name);
    if (stream->flow == WHR_NONE)
        stream->flow = add_result(plant, whr_plant_text(plant, "%s", name), WHR_MASS_FLOW,
                                  whr_plant_text(plant, "Flow of %s", stream->name), own);
    if (plant->result_facts[stream->flow].headline) /* m_w is short for m_wf */
        note_clash(plant, name);
    plant->result_facts[stream->flow].unless = own;
    plant->result_facts[stream->flow].headline = true;
}

static void name_state_results(struct whr_plant *plant, struct whr_plant_state *state)
{
    static const struct {
        const char *name;
        enum whr_dimension dimension;
        const char *help;
    } rows[WHR_STATE_RESULTS] = {
        {"h", WHR_SPECIFIC_ENERGY, "Enthalpy"},
        {"s", WHR_SPECIFIC_HEAT, "Entropy"},
        {"superheat", WHR_TEMPERATURE_DIFFERENCE, "Superheat"},
        {"subcooling", WHR_TEMPERATURE_DIFFERENCE, "Subcooling"},
        {"t", WHR_TEMPERATURE, "Temperature"},
        {"x", WHR_DIMENSIONLESS, "Vapour fraction"},
    };
    for (int i = 0; i < WHR_STATE_RESULTS; i++) {
        if (i > WHR_STATE_S && i != WHR_STATE_T && !may_boil(plant, state))
            continue;
        int unless = i == WHR_STATE_T ? state->t : i == WHR_STATE_X ? state->x : WHR_NONE;
        const char *name = unless != WHR_NONE
                               ? plant->inputs[unless].name
                               : whr_plant_text(plant, "%s_%s", rows[i].name, state->name);
        state->results[i] =
            add_result(plant, name, rows[i].dimension,
                       whr_plant_text(plant, "%s at %s", rows[i].help, state->name), unless);
    }
}

/* Whether what the file says of the component could ever give the result. */
static bool can_give(const struct whr_plant *plant, const struct whr_plant_component *component,
                     enum whr_component_result result)
{
    const int *inputs = component->inputs;
    bool shell = inputs[WHR_PART_LOSS] != WHR_NONE || inputs[WHR_PART_SHELL_LOSS] != WHR_NONE;
    bool stores = inputs[WHR_PART_HEAT_CAPACITY] != WHR_NONE;
    bool balanced = component->energy != WHR_NONE, exchanger = component->kind == WHR_EXCHANGER;
    int hot = component->inlets[WHR_HOT], cold = component->inlets[WHR_COLD];
    bool wet = exchanger && hot != WHR_NONE &&
               plant->streams[plant->states[hot].stream].medium == WHR_MEDIUM_EXHAUST;
    switch (result) {
    case WHR_PART_Q_HOT:
        return hot != WHR_NONE || balanced;
    case WHR_PART_Q_COLD:
        return cold != WHR_NONE || balanced;
    case WHR_PART_W_SHAFT:
        return balanced && inputs[WHR_PART_EFFICIENCY] != WHR_NONE;
    case WHR_PART_ETA_POWER:
    case WHR_PART_Q_LOSS:
    case WHR_PART_CLOSURE:
        return balanced;
    case WHR_PART_Q_SHELL:
        return shell;
    case WHR_PART_Q_STORED:
        return stores;
    case WHR_PART_Q_CONDENSATION:
        return wet;
    case WHR_PART_Q_UNEXPLAINED:
    case WHR_PART_CLOSURE_CORRECTED:
        return balanced && (shell || stores || wet);
    case WHR_PART_EXERGY_DESTROYED:
        return component->kind == WHR_HEATER ? balanced
                                             : !exchanger || (hot != WHR_NONE && cold != WHR_NONE);
    default:
        return !exchanger || (hot != WHR_NONE && cold != WHR_NONE);
    }
}

static void name_component_results(struct whr_plant *plant, struct whr_plant_component *component)
{
    for (int i = 0; i < WHR_PART_RESULTS; i++) {
        if (!(component_results[i].kinds >> component->kind & 1) || !can_give(plant, component, i))
            continue;
        const char *name =
            whr_plant_text(plant, "%s_%s", component->name, component_results[i].name);
        /* A meter may well be named as the result that it gives. */
        int meter = component->inputs[i == WHR_PART_W ? WHR_PART_POWER : WHR_PART_HEAT];
        bool alike = meter != WHR_NONE && strcmp(plant->inputs[meter].name, name) == 0 &&
                     (i == WHR_PART_W || component->inlets[component->metered_side] == WHR_NONE);
        int result = component->results[i] =
            add_result(plant, name, component_results[i].dimension,
                       whr_plant_text(plant, "%s: %s", component->name, component_results[i].help),
                       alike ? meter : WHR_NONE);
        /* A pump warms its liquid by less than thermometers can tell. */
        plant->result_facts[result].headline =
            component_results[i].headline &&
            !(component->kind == WHR_PUMP && i == WHR_PART_ETA_ENTHALPY);
    }
}

static void name_plant_results(struct whr_plant *plant)
{
    bool expands = false;
    for (int i = 0; i < plant->stream_count; i++)
        expands |= plant->streams[i].expands;
    if (expands) {
        plant->q_in = add_result(
            plant, "plant_q_in", WHR_POWER,
            "Heat into the cycle. It is what the expander's circuit takes up from outside it",
            WHR_NONE);
        plant->w_net = add_result(plant, "plant_w_net", WHR_POWER,
                                  "Net power. It is the expanders' less the pumps'. A pump outside "
                                  "the cycle counts if its power is measured",
                                  WHR_NONE);
        plant->efficiency = add_result(
            plant, "plant_efficiency", WHR_DIMENSIONLESS,
            "Cycle efficiency. It is the net power over the heat into the cycle", WHR_NONE);
        for (int result = plant->q_in; result <= plant->efficiency; result++)
            plant->result_facts[result].headline = true;
    }
    for (int i = 0; i < plant->equation_count; i++) {
        int result = add_result(plant, whr_plant_text(plant, "residual %d", i), WHR_DIMENSIONLESS,
                                "", WHR_NONE);
        plant->equations[i].residual = result;
        plant->result_facts[result].hidden = true;
    }
}

static struct whr_plant_result *add_reconciled(struct whr_plant *plant, const char *name,
                                               enum whr_dimension dimension)
{
    const char *full = whr_plant_text(plant, "%s_reconciled", name);
    int result = find_result(plant, full);
    if (result < plant->computed_count) /* a flow's meter and its result share one */
        result = add_result(plant, full, dimension, whr_plant_text(plant, "%s, reconciled", name),
                            WHR_NONE);
    return &plant->result_facts[result];
}

static void name_assessed_results(struct whr_plant *plant)
{
    plant->computed_count = plant->result_count;
    plant->redundancy = add_result(plant, "plant_redundancy", WHR_DIMENSIONLESS,
                                   "Balances to spare for checking", WHR_NONE);
    plant->chi_square = add_result(plant, "plant_chi_square", WHR_DIMENSIONLESS,
                                   "Chi-square of those balances", WHR_NONE);
    plant->p_value = add_result(plant, "plant_p_value", WHR_DIMENSIONLESS,
                                "Chance of so large a chi-square from errors alone", WHR_NONE);
    plant->outputs[2 * (size_t)plant->redundancy].flags |= WHR_INTEGER;
    for (int result = 0; result < plant->computed_count; result++) {
        struct whr_output row = *whr_plant_output(plant, result);
        if (plant->result_facts[result].headline && !strstr(row.name, "_closure"))
            add_reconciled(plant, row.name, row.dimension)->of_result = result;
    }
    for (int input = 0; input < plant->input_count; input++)
        if (plant->input_facts[input].measured)
            add_reconciled(plant, plant->inputs[input].name, plant->inputs[input].dimension)
                ->of_input = input;
}

static void make_calculator(struct whr_plant *plant)
{
    const struct whr_output *texts = whr_balance_outputs + 2 * (size_t)WHR_OUT_COUNT;
    size_t rows = 2 * (size_t)plant->result_count, more = 1;
    while (texts[more - 1].name)
        more++;
    plant->outputs = whr_realloc(plant->outputs, rows + more, sizeof *plant->outputs);
    memcpy(plant->outputs + rows, texts, more * sizeof *texts);
    for (size_t i = 0; i < rows; i++)
        plant->outputs[i].flags |= WHR_OPTIONAL;
    struct whr_parameter *accuracy = plant->accuracies =
        whr_alloc((size_t)plant->input_count + 1, sizeof *plant->accuracies);
    for (int input = 0; input < plant->input_count; input++)
        if (plant->input_facts[input].measured && !whr_balance_is_main(input))
            *accuracy++ = (struct whr_parameter){
                whr_plant_text(plant, "%s_accuracy", plant->inputs[input].name), .flags = WHR_TEXT,
                .help = whr_plant_text(plant, "limits of error of %s", plant->inputs[input].name)};
    plant->calculator = whr_calculator_balance;
    plant->calculator.parameters[0] = plant->inputs;
    plant->calculator.parameters[3] = plant->accuracies;
    plant->calculator.outputs = plant->outputs;
    plant->calculator.context = plant;
}

void whr_plant_name_all(struct whr_plant *plant)
{
    for (int i = 0; i < plant->stream_count; i++)
        name_stream_inputs(plant, &plant->streams[i]);
    for (int i = 0; i < plant->state_count; i++)
        name_state_inputs(plant, &plant->states[i]);
    for (int i = 0; i < plant->stream_count; i++)
        name_stream_result(plant, &plant->streams[i]);
    for (int i = 0; i < plant->state_count; i++)
        name_state_results(plant, &plant->states[i]);
    for (int i = 0; i < plant->component_count; i++)
        name_component_results(plant, &plant->components[i]);
    name_plant_results(plant);
    name_assessed_results(plant);
    make_calculator(plant);
}
