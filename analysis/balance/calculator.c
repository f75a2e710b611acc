/* `whr balance`. A plant from a file has a copy of this calculator with its own tables. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/assessment.h"
#include "analysis/balance/tables.h"
#include "analysis/plant/evaluation.h"
#include "common/buffer.h"
#include "common/json.h"

static void attach_if_any(struct whr_result *result, const char *key, json_t *rows)
{
    if (json_array_size(rows))
        whr_result_attach(result, key, rows);
    else
        json_decref(rows);
}

static bool is_correction(enum whr_balance_output output)
{
    return output == WHR_OUT_Q_CONDENSATION || output == WHR_OUT_Q_UNEXPLAINED ||
           output == WHR_OUT_CLOSURE_CORRECTED;
}

static void give_assumptions(const struct whr_balance *balance,
                             const struct whr_assessment *assessment, struct whr_result *result)
{
    json_t *choices = json_object(), *value;
    whr_balance_put_choices(balance, choices);
    if (json_equal(json_object_get(choices, "fluid"),
                   json_object_get(choices, "fluid_description")))
        json_object_del(choices, "fluid_description");
    const char *key;
    json_object_foreach (choices, key, value)
        whr_result_set_text(result, key, json_string_value(value));
    json_decref(choices);
    json_t *defaults = whr_balance_defaults(balance, assessment);
    struct whr_buffer names = {0};
    for (size_t i = 0; i < json_array_size(defaults); i++)
        whr_buffer_printf(&names, "%s%s", i ? ", " : "",
                          json_string_value(json_array_get(defaults, i)));
    if (names.data)
        whr_result_set_text(result, "defaults", names.data);
    whr_buffer_free(&names);
    json_decref(defaults);
}

/* The simplest plant's `causes` say all that its lists would, unless it fails its test. */
static void give_lists(const struct whr_balance *balance, const struct whr_assessment *assessment,
                       struct whr_result *result)
{
    json_t *lists = json_object(), *names;
    whr_balance_put_lists(balance, assessment, lists);
    const char *key;
    json_object_foreach (lists, key, names)
        if (assessment->plant->declared ||
            (assessment->verdict == WHR_IMBALANCE && json_array_size(names)))
            whr_result_attach(result, key, json_incref(names));
    json_decref(lists);
}

/* A result that repeats an input is news if that was not given as such, or has an interval. */
static bool adds_to_input(const struct whr_case *input, const struct whr_assessment *assessment,
                          const struct whr_balance *balance, int output)
{
    const struct whr_plant_result *facts = &assessment->plant->result_facts[output];
    return !facts->hidden && whr_balance_has(balance, facts->unless) &&
           !isnan(balance->out[output]) &&
           (assessment->u95[output] > 0 ||
            !whr_case_given(input, assessment->plant->inputs[facts->unless].name));
}

static void give_results(const struct whr_case *input, const struct whr_balance *balance,
                         const struct whr_assessment *assessment, struct whr_result *result)
{
    const struct whr_plant *plant = assessment->plant;
    /* With nothing to correct for and no test to make, the corrected figures only repeat the raw.
     */
    bool uncorrected = assessment->verdict == WHR_UNDECIDED &&
                       balance->out[WHR_OUT_Q_UNEXPLAINED] == balance->out[WHR_OUT_Q_LOSS];
    for (int output = 0; output < plant->result_count; output++) {
        bool wanted = whr_balance_reports(balance, output) ||
                      adds_to_input(input, assessment, balance, output);
        if (!wanted || (uncorrected && is_correction(output)))
            continue;
        const struct whr_output *rows = whr_plant_output(plant, output);
        whr_result_set(result, rows[0].name, balance->out[output]);
        if (!isnan(assessment->u95[output]))
            whr_result_set(result, rows[1].name, assessment->u95[output]);
    }
    char *unstated = whr_plant_input_names(plant, &assessment->unstated_inputs, false);
    if (*unstated)
        whr_result_set_text(result, "unstated_inputs",
                            whr_set_is_empty(&assessment->sources.stated_inputs) ? "all"
                                                                                 : unstated);
    free(unstated);
    char *verdict = whr_balance_verdict(balance, assessment, whr_result_warnings(result));
    if (assessment->verdict != WHR_UNDECIDED) {
        whr_result_set_text(result, "verdict", verdict);
        attach_if_any(result, "causes", whr_balance_causes(balance, assessment));
    }
    if (assessment->verdict != WHR_UNDECIDED && !plant->declared) {
        whr_result_set(result, "chi_square", assessment->chi_square);
        whr_result_set(result, "p_value", assessment->p_value);
    }
    free(verdict);
}

static bool has_results(const struct whr_balance *balance)
{
    const struct whr_plant *plant = balance->setup.plant;
    if (!plant->declared)
        return !isnan(balance->out[WHR_OUT_Q_EX]) || !isnan(balance->out[WHR_OUT_Q_WF]);
    for (int i = 0; i < plant->state_count; i++)
        if (!isnan(balance->ports[i].h))
            return true;
    return false;
}

/* A rig's channels know their sensors, where the case says nothing of them. */
static void take_specifications(const struct whr_probes *sensors, struct whr_probes *probes)
{
    for (size_t i = 0; sensors && i < sensors->count; i++) {
        const struct whr_probe *sensor = &sensors->items[i];
        struct whr_probe *probe = whr_probes_find(probes, sensor->name);
        if (!probe || probe->limit.stated || probe->u95.stated || probe->matched_to >= 0 ||
            sensor->weighing_time > 0)
            continue;
        struct whr_probe *reference =
            sensor->matched_to < 0
                ? NULL
                : whr_probes_find(probes, sensors->items[sensor->matched_to].name);
        double reading = probe->reading;
        *probe = *sensor;
        probe->reading = reading;
        probe->matched_to = reference ? (int)(reference - probes->items) : -1;
    }
}

static bool compute(const struct whr_case *input, struct whr_probes *probes,
                    struct whr_balance *balance, struct whr_warnings *warnings,
                    struct whr_error *error)
{
    struct whr_balance_setup setup;
    if (!whr_balance_read_case(input, &setup, probes, error))
        return false;
    take_specifications(whr_plant_of(&setup)->sensors, probes);
    whr_balance_start(balance, &setup);
    whr_probes_feed(probes, balance);
    return whr_balance_compute(balance, warnings, error);
}

bool whr_balance_summarise(const struct whr_case *input, json_t *object, struct whr_error *error)
{
    struct whr_probes probes;
    struct whr_balance balance;
    struct whr_warnings warnings = {0};
    if (!compute(input, &probes, &balance, &warnings, error))
        return false;
    struct whr_assessment assessment;
    whr_balance_assess(&balance, &probes, &assessment);
    whr_balance_report(&balance, &assessment, &warnings, object);
    whr_balance_put_contributions(&balance, &assessment, object);
    json_object_set_new(object, "warnings", whr_json_warnings(&warnings));
    whr_assessment_free(&assessment);
    return true;
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    struct whr_probes probes;
    struct whr_balance balance;
    struct whr_warnings *warnings = whr_result_warnings(result);
    if (!compute(input, &probes, &balance, warnings, error))
        return false;
    if (!has_results(&balance) && !whr_warned(warnings, "boiling"))
        for (size_t i = 0; i < warnings->count; i++)
            if (strcmp(warnings->items[i].code, "missing") == 0)
                return whr_fail(error, "missing", "%s", warnings->items[i].message);

    struct whr_assessment assessment;
    whr_balance_assess(&balance, &probes, &assessment);
    attach_if_any(result, "budget",
                  whr_balance_budget_of(&assessment, whr_case_choice(input, "budget_of") == 1));
    give_results(input, &balance, &assessment, result);
    give_lists(&balance, &assessment, result);
    give_assumptions(&balance, &assessment, result);
    size_t draws = (size_t)whr_case_number(input, "monte_carlo");
    if (draws > 0)
        whr_result_attach(result, "monte_carlo_results",
                          whr_balance_monte_carlo(&balance, &assessment.sources, draws,
                                                  (uint64_t)whr_case_number(input, "seed")));
    whr_assessment_free(&assessment);
    return true;
}

static const struct whr_parameter checks[] = {
    {"monte_carlo", WHR_DIMENSIONLESS, "0", 0, 200000, WHR_INTEGER,
     "draws for a Monte Carlo check of the intervals. Its results come as monte_carlo_results"},
    {"seed", WHR_DIMENSIONLESS, "1", 0, 1e9, WHR_INTEGER, "seed of those random draws"},
    {"budget_of", .fallback = "main",
     .help = "which results get an uncertainty budget. The main ones are q_ex, q_wf, closure, "
             "effectiveness, ua and q_unexplained",
     .choices = "main|all"},
    {NULL},
};

const struct whr_calculator whr_calculator_balance = {
    .name = "balance",
    .summary = "heat rates, closure, effectiveness and UA of measured trials, with uncertainty",
    .parameters = {whr_balance_inputs, whr_balance_options, checks},
    .outputs = whr_balance_outputs,
    .run = run,
};
