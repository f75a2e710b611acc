/* A balance and its assessment in words and in JSON. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "analysis/balance/assessment.h"
#include "analysis/plant/evaluation.h"
#include "analysis/plant/findings.h"
#include "analysis/plant/headlines.h"
#include "analysis/plant/reconciliation.h"
#include "common/buffer.h"
#include "common/json.h"
#include "common/memory.h"

/* Two standard thermocouples can misjudge a small rise by a third, but not by this much. */
#define IMPLAUSIBLE_CLOSURE 1.5

static void warn_of_nonlinear(const struct whr_assessment *assessment,
                              struct whr_warnings *warnings)
{
    struct whr_buffer names = {0};
    const struct whr_plant *plant = assessment->plant;
    for (int result = 0; result < plant->computed_count; result++)
        if (plant->result_facts[result].headline &&
            whr_set_has(&assessment->nonlinear_results, result))
            whr_buffer_printf(&names, "%s%s", names.data ? ", " : "",
                              whr_plant_output(plant, result)->name);
    if (names.data)
        whr_warn(warnings, "nonlinear",
                 "the linear interval does not hold for %s, so it is from a Monte Carlo; the error "
                 "may lie mostly on one side, and the budget is only a guide",
                 names.data);
    whr_buffer_free(&names);
}

/* Heats that agree prove nothing where the temperatures cross. */
static bool is_crossed(const struct whr_balance *balance)
{
    const struct whr_plant *plant = balance->setup.plant;
    for (int i = 0; i < plant->component_count; i++)
        if (whr_balance_get(balance, plant->components[i].results[WHR_PART_PINCH]) <
            -balance->setup.slack)
            return true;
    return false;
}

/* With a wide interval on q_wf, a loss that nobody stated moves q_reconciled out of its own. */
static bool may_hide_loss(const struct whr_balance *balance,
                          const struct whr_assessment *assessment)
{
    return !whr_balance_reports(balance, WHR_OUT_Q_SHELL) &&
           balance->out[WHR_OUT_Q_RECONCILED] - balance->out[WHR_OUT_Q_WF] >
               assessment->u95[WHR_OUT_Q_RECONCILED];
}

char *whr_balance_verdict(const struct whr_balance *balance,
                          const struct whr_assessment *assessment, struct whr_warnings *warnings)
{
    double gap = balance->out[WHR_OUT_Q_UNEXPLAINED];
    double u95 = assessment->u95[WHR_OUT_Q_UNEXPLAINED];
    warn_of_nonlinear(assessment, warnings);
    if (assessment->plant->declared)
        return whr_plant_verdict(balance, assessment, is_crossed(balance), warnings);
    if (isnan(gap))
        return whr_strdup("unknown: a term of the balance is unknown");
    if (assessment->verdict == WHR_UNDECIDED) {
        double closure = balance->out[WHR_OUT_CLOSURE_CORRECTED];
        if (closure > IMPLAUSIBLE_CLOSURE)
            whr_warn(warnings, "imbalance",
                     "%.2f times the heat that the exhaust gave is found; check both flows, their "
                     "units and the thermocouples, unless the exchanger is cooling down",
                     closure);
        return whr_strdup("unknown: no sensor's accuracy is stated");
    }
    if (assessment->verdict == WHR_CLOSES && is_crossed(balance))
        return whr_format("impossible: the heats agree within ±%.1f W, but the pinch is %.1f K",
                          u95, balance->out[WHR_OUT_PINCH]);
    if (assessment->verdict == WHR_CLOSES)
        return whr_format("closes: %.1f W unexplained, within ±%.1f W%s", gap, u95,
                          may_hide_loss(balance, assessment)
                              ? "; q_reconciled supposes that the shell loses nothing"
                              : "");

    char *unstated = whr_plant_input_names(assessment->plant, &assessment->unstated_inputs, true);
    whr_warn(warnings, "imbalance",
             "%.1f W %s, beyond the uncertainty of ±%.1f W%s%s; one balance cannot tell which of "
             "the listed causes is at work",
             fabs(gap),
             gap > 0 ? "of the exhaust's heat is not accounted for"
                     : "more is found than the exhaust gave",
             u95, *unstated ? ", which leaves out " : "", unstated);
    free(unstated);
    return whr_format("does not close: %.1f W unexplained, beyond ±%.1f W", gap, u95);
}

bool whr_balance_reports(const struct whr_balance *balance, enum whr_balance_output output)
{
    if (output == WHR_OUT_Q_CHEMICAL || output == WHR_OUT_FUEL_TO_CHEMICAL)
        return balance->out[output] > 0;
    const struct whr_plant *plant = balance->setup.plant;
    const struct whr_plant_result *facts = &plant->result_facts[output];
    if (facts->hidden || whr_balance_has(balance, facts->unless))
        return false;
    bool always = plant->declared ? facts->headline || (int)output == plant->chi_square
                                  : output < WHR_OUT_M_EX;
    return always || !isnan(balance->out[output]);
}

json_t *whr_balance_defaults(const struct whr_balance *balance,
                             const struct whr_assessment *assessment)
{
    const struct whr_balance_setup *setup = &balance->setup;
    const struct whr_plant *plant = setup->plant;
    bool simplest = !plant->declared;
    bool simple = isnan(balance->out[WHR_OUT_HUMIDITY_RATIO]);
    bool needs_room = whr_balance_has(balance, WHR_IN_V_AIR) ||
                      (!simple && whr_balance_has(balance, WHR_IN_HUMIDITY)) ||
                      (setup->fuel.gaseous && whr_balance_has(balance, WHR_IN_V_FUEL));
    const struct {
        const char *name;
        bool assumed;
    } choices[] = {
        {"fluid", simplest && setup->default_fluid},
        {"fuel", plant->engine != WHR_NONE && setup->default_fuel},
        {"air", simple && balance->has_gas && !setup->simple_air},
        {"arrangement", simplest && setup->default_arrangement},
        {"p_wf_in", simplest && !whr_balance_has(balance, WHR_IN_P_WF_IN)},
        {"p_wf_out", simplest && !whr_balance_has(balance, WHR_IN_P_WF_OUT)},
        {"t_ambient", needs_room && !whr_balance_has(balance, WHR_IN_T_AMBIENT)},
        {"p_ambient", needs_room && !whr_balance_has(balance, WHR_IN_P_AMBIENT)},
    };
    json_t *names = json_array();
    for (size_t i = 0; i < WHR_COUNT(choices); i++)
        if (choices[i].assumed)
            json_array_append_new(names, json_string(choices[i].name));
    if (plant->declared)
        whr_plant_add_defaults(balance, names);
    for (int input = 0; input < plant->input_count; input++)
        if (whr_set_has(&assessment->assumed_inputs, input))
            json_array_append_new(names, json_string(plant->inputs[input].name));
    return names;
}

static json_t *input_names(const struct whr_plant *plant, const struct whr_set *inputs)
{
    json_t *names = json_array();
    for (int input = 0; input < plant->input_count; input++)
        if (whr_set_has(inputs, input))
            json_array_append_new(names, json_string(plant->inputs[input].name));
    return names;
}

void whr_balance_put_lists(const struct whr_balance *balance,
                           const struct whr_assessment *assessment, json_t *object)
{
    const struct whr_plant *plant = assessment->plant;
    json_t *suspects = whr_suspect_names(assessment), *inferred = json_array();
    for (int i = 0; i < plant->stream_count; i++)
        if (balance->flows[i].inferred)
            json_array_append_new(
                inferred, json_string(whr_plant_output(plant, plant->streams[i].flow)->name));
    for (int i = 0; i < plant->state_count; i++)
        if (balance->ports[i].inferred && !isnan(balance->ports[i].h))
            json_array_append_new(inferred, json_sprintf("h_%s", plant->states[i].name));
    json_object_set_new(object, "suspects", suspects);
    json_object_set_new(object, "unchecked", input_names(plant, &assessment->unchecked_inputs));
    json_object_set_new(object, "inferred", inferred);
}

void whr_balance_put_choices(const struct whr_balance *balance, json_t *object)
{
    const struct whr_balance_setup *setup = &balance->setup;
    const struct whr_plant *plant = setup->plant;
    const struct whr_fluid *fluid = plant->declared ? whr_plant_main_fluid(setup) : setup->fluid;
    char text[WHR_FLUID_DESCRIPTION_SIZE], fuel[WHR_FUEL_SIZE];
    if (fluid)
        json_object_set_new(object, "fluid", json_string(fluid->name));
    json_object_set_new(object, "fluid_description",
                        plant->declared ? whr_plant_fluids(setup)
                                        : json_string(whr_fluid_describe(setup->fluid, text)));
    if (plant->engine != WHR_NONE) {
        bool real = setup->fuel.real_air || !isnan(balance->out[WHR_OUT_HUMIDITY_RATIO]);
        json_object_set_new(object, "fuel", json_string(whr_fuel_format(&setup->fuel, fuel)));
        json_object_set_new(object, "fuel_name", whr_json_text(setup->fuel.name));
        json_object_set_new(object, "air", json_string(real ? "real" : "simple"));
    }
    if (!plant->declared)
        json_object_set_new(object, "arrangement",
                            json_string(setup->parallel ? "parallel" : "counter"));
}

static void put_with_u95(json_t *object, const char *name, enum whr_dimension dimension,
                         double value, double u95)
{
    char uncertainty[WHR_KEY_SIZE];
    snprintf(uncertainty, sizeof uncertainty, "%s_u95", name);
    whr_json_put(object, name, dimension, value);
    whr_json_put(object, uncertainty, dimension, u95);
}

void whr_balance_report(const struct whr_balance *balance, const struct whr_assessment *assessment,
                        struct whr_warnings *warnings, json_t *object)
{
    const struct whr_plant *plant = assessment->plant;
    whr_balance_put_choices(balance, object);
    json_object_set_new(object, "defaults", whr_balance_defaults(balance, assessment));
    for (int input = 0; input < plant->input_count; input++) {
        const struct whr_parameter *row = &plant->inputs[input];
        if (whr_balance_has(balance, input) &&
            (input != WHR_IN_RHO_FUEL || whr_balance_has(balance, WHR_IN_V_FUEL)))
            put_with_u95(object, row->name, row->dimension, balance->in[input],
                         assessment->input_u95[input]);
    }
    for (int result = 0; result < plant->result_count; result++) {
        const struct whr_output *row = whr_plant_output(plant, result);
        if (result >= plant->redundancy && result <= plant->p_value)
            whr_json_put(object, row->name, row->dimension, balance->out[result]);
        else if (whr_balance_reports(balance, result))
            put_with_u95(object, row->name, row->dimension, balance->out[result],
                         assessment->u95[result]);
    }
    json_object_set_new(object, "plant_redundancy", json_integer(assessment->redundancy));
    whr_json_put(object, "chi_square", WHR_DIMENSIONLESS, assessment->chi_square);
    whr_json_put(object, "p_value", WHR_DIMENSIONLESS, assessment->p_value);
    json_object_set_new(
        object, "closes",
        assessment->verdict == WHR_UNDECIDED
            ? json_null()
            : json_boolean(assessment->verdict == WHR_CLOSES && !is_crossed(balance)));
    char *verdict = whr_balance_verdict(balance, assessment, warnings);
    json_object_set_new(object, "verdict", json_string(verdict));
    free(verdict);
    json_object_set_new(object, "unstated", input_names(plant, &assessment->unstated_inputs));
    whr_balance_put_lists(balance, assessment, object);
    if (plant->declared)
        json_object_set_new(object, "headlines", whr_plant_headlines(balance));
    json_object_set_new(object, "budget", whr_balance_budget(assessment));
    json_object_set_new(object, "causes", whr_balance_causes(balance, assessment));
}
