/*
 * A plant: streams, their states, and the components between them. It says which of a balance's
 * inputs and results belongs to which part. Once finished it never changes, and any thread may
 * read it.
 */
#ifndef WHR_ANALYSIS_PLANT_PLANT_H
#define WHR_ANALYSIS_PLANT_PLANT_H

#include "analysis/balance/probes.h"

#define WHR_MAX_STREAMS 32
#define WHR_MAX_BRANCHES 4 /* into a mixer, or out of a splitter */
#define WHR_MAX_EQUATIONS (WHR_MAX_COMPONENTS * (1 + WHR_MAX_BRANCHES))
#define WHR_PART_NAME_SIZE 29 /* leaves room for the longest result's name */
#define WHR_NONE (-1)         /* for any of the numbers below that stand for something */

enum whr_medium {
    WHR_MEDIUM_FLUID,
    WHR_MEDIUM_EXHAUST,
    WHR_MEDIUM_AIR,
};

struct whr_plant_stream {
    char name[WHR_PART_NAME_SIZE];
    const char *title; /* in a sentence */
    enum whr_medium medium;
    const struct whr_fluid *fluid; /* NULL for a gas, and for the setup's own fluid */
    bool default_fluid;
    int first, last, meter_at; /* states */
    int circuit;               /* the first of the streams that mixers and splitters join it to */
    bool expands;              /* its circuit has an expander */
    int m, v, pressure, cp_factor, rho_factor; /* inputs */
    int flow;                                  /* a result */
};

enum whr_state_result {
    WHR_STATE_H,
    WHR_STATE_S,
    WHR_STATE_SUPERHEAT,
    WHR_STATE_SUBCOOLING,
    WHR_STATE_T, /* these two where they are not measured */
    WHR_STATE_X,
    WHR_STATE_RESULTS,
};

struct whr_plant_state {
    char name[WHR_PART_NAME_SIZE];
    const char *title;
    int stream;
    enum whr_outlet_phase phase; /* as stated; a pump's ports are liquid unless it is */
    enum whr_outlet_phase usual; /* what its components lead one to expect */
    int source, sink;            /* the components that it leaves and enters */
    int upstream, downstream;    /* the next states that have much the same pressure */
    int vouched_by;              /* a later state whose stated phase speaks for this one too */
    int t, p, x, m_vapour;       /* inputs */
    int results[WHR_STATE_RESULTS];
};

enum whr_component_kind {
    WHR_EXCHANGER,
    WHR_EXPANDER,
    WHR_PUMP,
    WHR_HEATER,
    WHR_PIPE,
    WHR_VALVE,
    WHR_MIXER,
    WHR_SPLITTER,
};
#define WHR_COMPONENT_KINDS "exchanger|expander|pump|heater|pipe|valve|mixer|splitter"

/* An exchanger's places among its inlets and outlets. */
enum whr_side {
    WHR_HOT,
    WHR_COLD,
};

enum whr_component_input {
    WHR_PART_POWER,
    WHR_PART_SPEED,
    WHR_PART_TORQUE,
    WHR_PART_HEAT, /* of `metered_side` */
    WHR_PART_T_SURFACE,
    WHR_PART_EFFICIENCY, /* of its generator or motor */
    WHR_PART_LOSS,
    WHR_PART_SHELL_LOSS,
    WHR_PART_HEAT_CAPACITY,
    WHR_PART_WARMING_RATE,
    WHR_PART_Q_SOOT,
    WHR_PART_INPUTS,
};

enum whr_component_result {
    WHR_PART_Q_HOT,
    WHR_PART_Q_COLD,
    WHR_PART_Q,
    WHR_PART_W,
    WHR_PART_W_SHAFT,
    WHR_PART_W_ISENTROPIC,
    WHR_PART_ETA_POWER,
    WHR_PART_ETA_ENTHALPY,
    WHR_PART_Q_LOSS,
    WHR_PART_CLOSURE,
    WHR_PART_EFFECTIVENESS,
    WHR_PART_LMTD,
    WHR_PART_UA,
    WHR_PART_PINCH,
    WHR_PART_Q_SHELL,
    WHR_PART_Q_STORED,
    WHR_PART_Q_CONDENSATION,
    WHR_PART_Q_UNEXPLAINED,
    WHR_PART_CLOSURE_CORRECTED,
    WHR_PART_EXERGY_SUPPLIED,
    WHR_PART_EXERGY_RECOVERED,
    WHR_PART_EXERGY_DESTROYED,
    WHR_PART_EXERGY_EFFICIENCY,
    WHR_PART_RESULTS,
};

struct whr_plant_component {
    char name[WHR_PART_NAME_SIZE];
    const char *prefix; /* of its warnings */
    enum whr_component_kind kind;
    int inlets[WHR_MAX_BRANCHES], outlets[WHR_MAX_BRANCHES]; /* states */
    bool parallel, default_arrangement;
    enum whr_side metered_side;
    int inputs[WHR_PART_INPUTS];
    int results[WHR_PART_RESULTS];
    int energy; /* its equation */
};

enum whr_equation_kind {
    WHR_MASS_BALANCE,
    WHR_SAME_ENTHALPY, /* from the inlet to the outlet `branch` */
    WHR_METERED_HEAT,  /* a heat meter against its own side's stream */
    WHR_ENERGY_BALANCE,
};

/* They stand in the order in which they are trusted to give what was not measured. */
struct whr_plant_equation {
    enum whr_equation_kind kind;
    int component, branch;
    int residual; /* a result, known where the equation is to spare */
};

struct whr_plant_input {
    bool measured;        /* a sensor's, which the balances may check; not a constant of the rig */
    double constant, u95; /* from the plant's own sections, or NaN */
};

struct whr_plant_result {
    bool headline; /* it gets a budget and a Monte Carlo */
    bool hidden;
    int unless;              /* an input that makes it needless */
    int of_input, of_result; /* what it is the reconciled value of */
};

struct whr_plant {
    /* By a file. Only then is what was not measured inferred: the simplest plant never is. */
    bool declared;
    int stream_count, state_count, component_count, equation_count;
    struct whr_plant_stream streams[WHR_MAX_STREAMS];
    struct whr_plant_state states[WHR_MAX_STATES];
    struct whr_plant_component components[WHR_MAX_COMPONENTS];
    struct whr_plant_equation equations[WHR_MAX_EQUATIONS];
    int engine; /* the first stream of exhaust, which has the engine's flow */
    struct whr_gas air;

    /* Both begin with those of balance.h. Results from `computed_count` on are an assessment's. */
    int input_count, computed_count, result_count;
    struct whr_parameter inputs[WHR_MAX_INPUTS + 1];
    struct whr_plant_input input_facts[WHR_MAX_INPUTS];
    struct whr_output *outputs; /* two rows a result, as in whr_balance_outputs, then the texts */
    struct whr_plant_result result_facts[WHR_MAX_RESULTS];
    int q_in, w_net, efficiency, redundancy, chi_square, p_value; /* results */

    struct whr_calculator calculator; /* `whr balance` for this plant */
    const struct whr_probes *sensors; /* a rig's specifications, for cases that give none */
    json_t *texts;                    /* owns every name and label */
    struct whr_parameter *accuracies;
    struct whr_error clash; /* the first name that two things bear */
};

/* The exhaust, one fluid and one exchanger: what a balance is of unless its setup says. */
const struct whr_plant *whr_simplest_plant(void);
const struct whr_plant *whr_plant_of(const struct whr_balance_setup *setup);

/* Add the parts within the limits, connect them, name their inputs, then finish. */
struct whr_plant *whr_plant_new(void);
struct whr_plant_stream *whr_plant_add_stream(struct whr_plant *plant, const char *name);
struct whr_plant_state *whr_plant_add_state(struct whr_plant *plant, const char *name, int stream);
struct whr_plant_component *whr_plant_add_component(struct whr_plant *plant, const char *name,
                                                    enum whr_component_kind kind);
/* The input of that name, which is added if there is none. */
int whr_plant_input(struct whr_plant *plant, const char *name, enum whr_dimension dimension,
                    const char *help, bool measured);
/* Fails with "conflict" if two things would bear one name. */
bool whr_plant_finish(struct whr_plant *plant, struct whr_error *error);
void whr_plant_free(struct whr_plant *plant);

int whr_plant_find_input(const struct whr_plant *plant, const char *name); /* or WHR_NONE */
/* The row of a result. The row of its uncertainty is the next. */
const struct whr_output *whr_plant_output(const struct whr_plant *plant, int result);
/* "t_wf_in, m_wf". Release it with free(). */
char *whr_plant_input_names(const struct whr_plant *plant, const struct whr_set *inputs,
                            bool only_measured);
/* The state that enters its first expander, or NULL. */
const struct whr_plant_state *whr_plant_expander_inlet(const struct whr_plant *plant);
/* NULL for a gas. */
const struct whr_fluid *whr_stream_fluid(const struct whr_balance_setup *setup,
                                         const struct whr_plant_stream *stream);

/* {streams, states, components, signals}, naming only the signals that `exists` knows. */
json_t *whr_plant_describe(const struct whr_balance_setup *setup,
                           bool (*exists)(const void *context, const char *name),
                           const void *context);

/* One way through a component, by its states. */
struct whr_branch {
    int from, to;
    int own; /* the one of them that carries this branch's flow alone */
};

/* False if the component has no such branch. */
static inline bool whr_component_branch(const struct whr_plant_component *component, int index,
                                        struct whr_branch *branch)
{
    bool splits = component->kind == WHR_SPLITTER;
    branch->from = component->inlets[splits ? 0 : index];
    branch->to = component->outlets[component->kind == WHR_MIXER ? 0 : index];
    branch->own = splits ? branch->to : branch->from;
    return branch->from != WHR_NONE && branch->to != WHR_NONE;
}

#endif
