/* Putting a plant together: its circuits and its equations. */
#include "analysis/plant/plant.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/assessment.h"
#include "analysis/balance/tables.h"
#include "analysis/plant/naming.h"
#include "common/buffer.h"
#include "common/memory.h"
#include "common/text.h"

static void fill_with_none(int *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        numbers[i] = WHR_NONE;
}

struct whr_plant *whr_plant_new(void)
{
    struct whr_plant *plant = whr_alloc(1, sizeof *plant);
    plant->declared = true;
    plant->texts = json_array();
    plant->air = whr_gas_atmosphere();
    plant->engine = plant->q_in = plant->w_net = plant->efficiency = WHR_NONE;
    plant->redundancy = plant->chi_square = plant->p_value = WHR_NONE;
    plant->input_count = WHR_INPUTS;
    for (int input = 0; input < WHR_INPUTS; input++) {
        plant->inputs[input] = whr_balance_inputs[input];
        plant->input_facts[input] = (struct whr_plant_input){whr_balance_is_main(input), NAN, NAN};
    }
    plant->result_count = plant->computed_count = WHR_OUT_COUNT;
    size_t rows = 2 * (size_t)WHR_OUT_COUNT;
    plant->outputs = whr_alloc(rows, sizeof *plant->outputs);
    memcpy(plant->outputs, whr_balance_outputs, rows * sizeof *plant->outputs);
    for (int result = 0; result < WHR_MAX_RESULTS; result++)
        plant->result_facts[result] = (struct whr_plant_result){
            .unless = WHR_NONE, .of_input = WHR_NONE, .of_result = WHR_NONE};
    return plant;
}

void whr_plant_free(struct whr_plant *plant)
{
    if (!plant)
        return;
    json_decref(plant->texts);
    free(plant->outputs);
    free(plant->accuracies);
    free(plant);
}

struct whr_plant_stream *whr_plant_add_stream(struct whr_plant *plant, const char *name)
{
    struct whr_plant_stream *stream = &plant->streams[plant->stream_count];
    *stream = (struct whr_plant_stream){.title = whr_plant_text(plant, "the stream %s", name),
                                        .circuit = plant->stream_count++};
    whr_text_copy(stream->name, sizeof stream->name, name);
    stream->first = stream->last = stream->meter_at = stream->flow = WHR_NONE;
    stream->m = stream->v = stream->pressure = stream->cp_factor = stream->rho_factor = WHR_NONE;
    return stream;
}

struct whr_plant_state *whr_plant_add_state(struct whr_plant *plant, const char *name, int stream)
{
    struct whr_plant_state *state = &plant->states[plant->state_count++];
    *state = (struct whr_plant_state){.title = whr_plant_text(plant, "the state %s", name),
                                      .stream = stream};
    whr_text_copy(state->name, sizeof state->name, name);
    state->source = state->sink = state->upstream = state->downstream = WHR_NONE;
    state->vouched_by = state->t = state->p = state->x = state->m_vapour = WHR_NONE;
    fill_with_none(state->results, WHR_COUNT(state->results));
    return state;
}

struct whr_plant_component *whr_plant_add_component(struct whr_plant *plant, const char *name,
                                                    enum whr_component_kind kind)
{
    struct whr_plant_component *component = &plant->components[plant->component_count++];
    *component = (struct whr_plant_component){
        .prefix = whr_plant_text(plant, "%s: ", name), .kind = kind, .energy = WHR_NONE};
    whr_text_copy(component->name, sizeof component->name, name);
    fill_with_none(component->inlets, WHR_COUNT(component->inlets));
    fill_with_none(component->outlets, WHR_COUNT(component->outlets));
    fill_with_none(component->inputs, WHR_COUNT(component->inputs));
    fill_with_none(component->results, WHR_COUNT(component->results));
    return component;
}

static void join_circuits(struct whr_plant *plant, int one, int other)
{
    int a = plant->streams[one].circuit, b = plant->streams[other].circuit;
    for (int i = 0; i < plant->stream_count; i++)
        if (plant->streams[i].circuit == a || plant->streams[i].circuit == b)
            plant->streams[i].circuit = a < b ? a : b;
}

static void link_states(struct whr_plant *plant, int index, int from, int to)
{
    enum whr_component_kind kind = plant->components[index].kind;
    struct whr_plant_state *inlet = &plant->states[from], *outlet = &plant->states[to];
    inlet->sink = outlet->source = index;
    join_circuits(plant, inlet->stream, outlet->stream);
    if (kind == WHR_EXPANDER)
        inlet->usual = outlet->usual = WHR_OUTLET_VAPOUR;
    if (kind == WHR_PUMP) {
        inlet->usual = outlet->usual = WHR_OUTLET_LIQUID;
        inlet->phase = inlet->phase ? inlet->phase : WHR_OUTLET_LIQUID;
        outlet->phase = outlet->phase ? outlet->phase : WHR_OUTLET_LIQUID;
    }
    if (kind == WHR_EXPANDER || kind == WHR_PUMP || kind == WHR_VALVE)
        return;
    if (inlet->downstream == WHR_NONE)
        inlet->downstream = to;
    if (outlet->upstream == WHR_NONE)
        outlet->upstream = from;
}

static void connect_states(struct whr_plant *plant)
{
    for (int i = 0; i < plant->component_count; i++) {
        const struct whr_plant_component *component = &plant->components[i];
        for (int branch = 0; branch < WHR_MAX_BRANCHES; branch++) {
            struct whr_branch way;
            if (whr_component_branch(component, branch, &way))
                link_states(plant, i, way.from, way.to);
        }
    }
}

static bool crosses(const struct whr_plant *plant, int component)
{
    return component == WHR_NONE || plant->components[component].kind >= WHR_MIXER;
}

/* An open stream runs from where it comes in; a loop from the state that is named first. */
static void find_ends(struct whr_plant *plant, struct whr_plant_stream *stream)
{
    for (int i = plant->state_count; i-- > 0;) {
        if (&plant->streams[plant->states[i].stream] != stream)
            continue;
        if (stream->first == WHR_NONE || crosses(plant, plant->states[i].source) ||
            !crosses(plant, plant->states[stream->first].source))
            stream->first = i;
        if (stream->last == WHR_NONE || crosses(plant, plant->states[i].sink))
            stream->last = i;
    }
    if (stream->meter_at == WHR_NONE)
        stream->meter_at = stream->first;
    for (int i = 0; i < plant->component_count; i++)
        if (plant->components[i].kind == WHR_EXPANDER)
            stream->expands |=
                plant->streams[plant->states[plant->components[i].inlets[0]].stream].circuit ==
                stream->circuit;
}

static int add_equation(struct whr_plant *plant, enum whr_equation_kind kind, int component,
                        int branch)
{
    plant->equations[plant->equation_count] =
        (struct whr_plant_equation){kind, component, branch, WHR_NONE};
    return plant->equation_count++;
}

/* Around a loop, the last junction's balance follows from the others' and says nothing new. */
static void list_mass_balances(struct whr_plant *plant)
{
    double rows[WHR_MAX_COMPONENTS][WHR_MAX_STREAMS] = {{0}};
    int pivots[WHR_MAX_COMPONENTS], count = 0;
    for (int i = 0; i < plant->component_count; i++) {
        const struct whr_plant_component *component = &plant->components[i];
        double *row = rows[count];
        for (int branch = 0; branch < WHR_MAX_BRANCHES; branch++) {
            if (component->inlets[branch] != WHR_NONE)
                row[plant->states[component->inlets[branch]].stream]++;
            if (component->outlets[branch] != WHR_NONE)
                row[plant->states[component->outlets[branch]].stream]--;
        }
        for (int earlier = 0; earlier < count; earlier++) {
            double factor = row[pivots[earlier]] / rows[earlier][pivots[earlier]];
            for (int stream = 0; stream < plant->stream_count; stream++)
                row[stream] -= factor * rows[earlier][stream];
        }
        int pivot = 0;
        while (pivot < plant->stream_count && fabs(row[pivot]) < 1e-9)
            pivot++;
        if (pivot < plant->stream_count) {
            pivots[count++] = pivot;
            add_equation(plant, WHR_MASS_BALANCE, i, 0);
        }
    }
}

static bool has_side(const struct whr_plant_component *component, enum whr_side side)
{
    return component->inlets[side] != WHR_NONE ||
           (component->inputs[WHR_PART_HEAT] != WHR_NONE && component->metered_side == side);
}

static void list_equations_of(struct whr_plant *plant, int index)
{
    struct whr_plant_component *component = &plant->components[index];
    bool powered = component->inputs[WHR_PART_POWER] != WHR_NONE ||
                   component->inputs[WHR_PART_TORQUE] != WHR_NONE;
    switch (component->kind) {
    case WHR_VALVE:
    case WHR_SPLITTER:
        for (int branch = 0; branch < WHR_MAX_BRANCHES; branch++)
            if (component->outlets[branch] != WHR_NONE)
                add_equation(plant, WHR_SAME_ENTHALPY, index, branch);
        return;
    case WHR_EXCHANGER:
        if (component->inputs[WHR_PART_HEAT] != WHR_NONE &&
            component->inlets[component->metered_side] != WHR_NONE)
            add_equation(plant, WHR_METERED_HEAT, index, 0);
        if (!has_side(component, WHR_HOT) || !has_side(component, WHR_COLD))
            return;
        break;
    case WHR_EXPANDER:
    case WHR_PUMP:
    case WHR_HEATER:
        if (!powered)
            return;
        break;
    default:
        break;
    }
    component->energy = add_equation(plant, WHR_ENERGY_BALANCE, index, 0);
}

static void connect_parts(struct whr_plant *plant)
{
    static const enum whr_component_kind by_trust[] = {WHR_VALVE,     WHR_SPLITTER, WHR_HEATER,
                                                       WHR_EXCHANGER, WHR_MIXER,    WHR_PIPE,
                                                       WHR_PUMP,      WHR_EXPANDER};
    connect_states(plant);
    for (int i = plant->stream_count; i-- > 0;) {
        find_ends(plant, &plant->streams[i]);
        if (plant->streams[i].medium == WHR_MEDIUM_EXHAUST &&
            (plant->engine == WHR_NONE || strcmp(plant->streams[plant->engine].name, "ex") != 0))
            plant->engine = i;
    }
    list_mass_balances(plant);
    for (size_t kind = 0; kind < WHR_COUNT(by_trust); kind++)
        for (int i = 0; i < plant->component_count; i++)
            if (plant->components[i].kind == by_trust[kind])
                list_equations_of(plant, i);
}

bool whr_plant_finish(struct whr_plant *plant, struct whr_error *error)
{
    connect_parts(plant);
    whr_plant_name_all(plant);
    return !*plant->clash.code || whr_fail(error, "conflict", "%s", plant->clash.message);
}

static struct whr_plant *simplest;

static void add_port(const char *name, const char *title, int stream, int t, int p)
{
    struct whr_plant_state *state = whr_plant_add_state(simplest, name, stream);
    state->title = title;
    state->t = t;
    state->p = p;
}

static void add_simplest_exchanger(void)
{
    static const int results[][2] = {
        {WHR_PART_Q_HOT, WHR_OUT_Q_EX},
        {WHR_PART_Q_COLD, WHR_OUT_Q_WF},
        {WHR_PART_Q_LOSS, WHR_OUT_Q_LOSS},
        {WHR_PART_CLOSURE, WHR_OUT_CLOSURE},
        {WHR_PART_EFFECTIVENESS, WHR_OUT_EFFECTIVENESS},
        {WHR_PART_LMTD, WHR_OUT_LMTD},
        {WHR_PART_UA, WHR_OUT_UA},
        {WHR_PART_PINCH, WHR_OUT_PINCH},
        {WHR_PART_Q_SHELL, WHR_OUT_Q_SHELL},
        {WHR_PART_Q_STORED, WHR_OUT_Q_STORED},
        {WHR_PART_Q_CONDENSATION, WHR_OUT_Q_CONDENSATION},
        {WHR_PART_Q_UNEXPLAINED, WHR_OUT_Q_UNEXPLAINED},
        {WHR_PART_CLOSURE_CORRECTED, WHR_OUT_CLOSURE_CORRECTED},
        {WHR_PART_EXERGY_SUPPLIED, WHR_OUT_EXERGY_SUPPLIED},
        {WHR_PART_EXERGY_RECOVERED, WHR_OUT_EXERGY_RECOVERED},
        {WHR_PART_EXERGY_DESTROYED, WHR_OUT_EXERGY_DESTROYED},
        {WHR_PART_EXERGY_EFFICIENCY, WHR_OUT_EXERGY_EFFICIENCY},
    };
    struct whr_plant_component *exchanger =
        whr_plant_add_component(simplest, "exchanger", WHR_EXCHANGER);
    exchanger->prefix = "";
    exchanger->inlets[WHR_COLD] = 0;
    exchanger->outlets[WHR_COLD] = 1;
    exchanger->inlets[WHR_HOT] = 2;
    exchanger->outlets[WHR_HOT] = 3;
    exchanger->inputs[WHR_PART_T_SURFACE] = WHR_IN_T_SURFACE;
    exchanger->inputs[WHR_PART_SHELL_LOSS] = WHR_IN_SHELL_LOSS;
    exchanger->inputs[WHR_PART_HEAT_CAPACITY] = WHR_IN_HEAT_CAPACITY;
    exchanger->inputs[WHR_PART_WARMING_RATE] = WHR_IN_WARMING_RATE;
    exchanger->inputs[WHR_PART_Q_SOOT] = WHR_IN_Q_SOOT;
    for (size_t i = 0; i < WHR_COUNT(results); i++)
        exchanger->results[results[i][0]] = results[i][1];
}

/* Its first two states are a balance's `inlet` and `outlet`. */
static void make_simplest(void)
{
    simplest = whr_plant_new();
    simplest->declared = false;
    struct whr_plant_stream *exhaust = whr_plant_add_stream(simplest, "ex");
    exhaust->title = "the exhaust";
    exhaust->medium = WHR_MEDIUM_EXHAUST;
    exhaust->m = WHR_IN_M_EX;
    exhaust->flow = WHR_OUT_M_EX;
    struct whr_plant_stream *fluid = whr_plant_add_stream(simplest, "wf");
    fluid->title = "the working fluid";
    fluid->m = WHR_IN_M_WF;
    fluid->v = WHR_IN_V_WF;
    fluid->cp_factor = WHR_IN_CP_FACTOR;
    fluid->rho_factor = WHR_IN_RHO_FACTOR;
    fluid->flow = WHR_OUT_M_WF;
    add_port("wf_in", "the inlet", 1, WHR_IN_T_WF_IN, WHR_IN_P_WF_IN);
    add_port("wf_out", "the outlet", 1, WHR_IN_T_WF_OUT, WHR_IN_P_WF_OUT);
    add_port("ex_in", "the exhaust", 0, WHR_IN_T_EX_IN, WHR_IN_P_EX_IN);
    add_port("ex_out", "the exhaust", 0, WHR_IN_T_EX_OUT, WHR_IN_P_EX_OUT);
    simplest->states[0].vouched_by = 1;
    simplest->states[1].x = WHR_IN_VAPOUR_FRACTION;
    simplest->states[1].m_vapour = WHR_IN_M_STEAM;
    add_simplest_exchanger();
    connect_parts(simplest);
    simplest->equations[0].residual = WHR_OUT_Q_UNEXPLAINED;
    for (size_t i = 0; i < WHR_COUNT(whr_balance_headlines); i++)
        simplest->result_facts[whr_balance_headlines[i]].headline = true;
    simplest->result_facts[WHR_OUT_M_WF].unless = WHR_IN_M_WF;
    simplest->result_facts[WHR_OUT_Q_RECONCILED].of_result = WHR_OUT_Q_WF;
}

const struct whr_plant *whr_simplest_plant(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_simplest);
    return simplest;
}

const struct whr_plant *whr_plant_of(const struct whr_balance_setup *setup)
{
    return setup->plant ? setup->plant : whr_simplest_plant();
}

const struct whr_output *whr_plant_output(const struct whr_plant *plant, int result)
{
    return &plant->outputs[2 * (size_t)result];
}

char *whr_plant_input_names(const struct whr_plant *plant, const struct whr_set *inputs,
                            bool only_measured)
{
    struct whr_buffer names = {0};
    for (int input = 0; input < plant->input_count; input++)
        if (whr_set_has(inputs, input) && (!only_measured || plant->input_facts[input].measured))
            whr_buffer_printf(&names, "%s%s", names.data ? ", " : "", plant->inputs[input].name);
    return whr_buffer_take(&names);
}

const struct whr_fluid *whr_stream_fluid(const struct whr_balance_setup *setup,
                                         const struct whr_plant_stream *stream)
{
    return stream->medium != WHR_MEDIUM_FLUID ? NULL : stream->fluid ? stream->fluid : setup->fluid;
}

const struct whr_plant_state *whr_plant_expander_inlet(const struct whr_plant *plant)
{
    for (int i = 0; i < plant->component_count; i++)
        if (plant->components[i].kind == WHR_EXPANDER)
            return &plant->states[plant->components[i].inlets[0]];
    return NULL;
}
