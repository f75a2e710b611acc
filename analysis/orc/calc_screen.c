/* whr model screen: every fluid at its best pressure ratio in the component model, ranked. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/engine_flows.h"
#include "analysis/orc/calculators.h"
#include "analysis/orc/diagram.h"
#include "analysis/orc/parameters.h"
#include "analysis/orc/report.h"
#include "common/json.h"
#include "common/memory.h"

#define MAX_FLUIDS 32

static const struct whr_parameter parameters[] = {
    {"fluids", WHR_DIMENSIONLESS, "all", 0, 0, WHR_TEXT, "the fluids to rank, between commas"},
    {"max_pressure_ratio", WHR_DIMENSIONLESS, "1000", 1, 1e6, WHR_ABOVE_MIN,
     "the highest pressure ratio to try. The best ratios often need more than one expander stage"},
    {"p_evap_max", WHR_PRESSURE, "3 MPa", 0, 1e9, WHR_ABOVE_MIN,
     "the evaporator's pressure above which a fluid is flagged", NULL,
     "p_max|p_limit|max_pressure"},
    {"over_pressure", WHR_DIMENSIONLESS, "flag", 0, 0, 0,
     "whether to flag such a fluid, or to avoid that pressure by a lower ratio", "flag|avoid"},
    {"p_ambient", WHR_PRESSURE, "101325 Pa", 0, 1e7, WHR_ABOVE_MIN,
     "the condenser's pressure below which a fluid is flagged, as air can leak in"},
    {NULL},
};

static const struct whr_output outputs[] = {
    {"best_fluid", WHR_DIMENSIONLESS, WHR_TEXT, "the fluid with the most net power"},
    {"pressure_ratio", WHR_DIMENSIONLESS, 0, "its best pressure ratio"},
    {"w_net", WHR_POWER, 0, "its net power"},
    {"gain", WHR_DIMENSIONLESS, WHR_OPTIONAL, "that over the engine's power"},
    {"best_unflagged", WHR_DIMENSIONLESS, WHR_TEXT, "the best fluid within both pressure limits"},
    {NULL},
};

struct candidate {
    const struct whr_fluid *fluid;
    bool feasible, at_limit;
    struct whr_orc_solution best;
    struct whr_error error;
};

struct screen {
    size_t count;
    struct candidate candidates[MAX_FLUIDS];
};

static void add_fluid(struct screen *screen, const struct whr_fluid *fluid)
{
    for (size_t i = 0; i < screen->count; i++)
        if (screen->candidates[i].fluid == fluid)
            return;
    screen->candidates[screen->count++].fluid = fluid;
}

static bool choose_fluids(struct screen *screen, const char *list, struct whr_error *error)
{
    char *copy = whr_strdup(list), *rest = NULL;
    bool known = true;
    for (char *name = strtok_r(copy, ",;| ", &rest); name && known;
         name = strtok_r(NULL, ",;| ", &rest)) {
        if (strcasecmp(name, "all") == 0) {
            for (const struct whr_fluid *const *each = whr_fluids; *each; each++)
                add_fluid(screen, *each);
            continue;
        }
        const struct whr_fluid *fluid = whr_find_cycle_fluid(name, error);
        known = fluid;
        if (fluid)
            add_fluid(screen, fluid);
    }
    free(copy);
    return known &&
           (screen->count > 0 || whr_fail(error, "unknown_fluid", "fluids names no fluid"));
}

static int by_power(const void *one, const void *other)
{
    const struct candidate *a = one, *b = other;
    if (a->feasible != b->feasible)
        return b->feasible - a->feasible;
    if (!a->feasible || a->best.w_net == b->best.w_net)
        return strcmp(a->fluid->name, b->fluid->name);
    return a->best.w_net < b->best.w_net ? 1 : -1;
}

static bool is_sub_atmospheric(const struct whr_case *input, const struct whr_cycle *cycle)
{
    return cycle->state1.p < whr_case_number(input, "p_ambient");
}

static bool is_over_pressure(const struct whr_case *input, const struct whr_cycle *cycle)
{
    return cycle->state3.p > whr_case_number(input, "p_evap_max");
}

static json_t *flags_of(const struct whr_case *input, const struct candidate *candidate)
{
    if (!candidate->feasible)
        return json_sprintf("infeasible: %s", candidate->error.code);
    const struct whr_cycle *cycle = &candidate->best.closed.cycle;
    const struct {
        bool raised;
        const char *name;
    } flags[] = {
        {is_sub_atmospheric(input, cycle), "sub_atmospheric"},
        {is_over_pressure(input, cycle), "over_pressure"},
        {whr_expands_too_wet(cycle), "wet_expansion"},
        {cycle->state3.t > cycle->fluid->t_max, "extrapolated"},
        {candidate->at_limit, "ratio_at_limit"},
    };
    char text[96] = "";
    for (size_t i = 0, used = 0; i < WHR_COUNT(flags); i++)
        if (flags[i].raised)
            used +=
                snprintf(text + used, sizeof text - used, "%s%s", used ? " " : "", flags[i].name);
    return json_string(text);
}

static json_t *row_of(const struct whr_case *input, const struct candidate *candidate, size_t rank)
{
    const struct whr_orc_solution *best = &candidate->best;
    const struct whr_cycle *cycle = &best->closed.cycle;
    double q_in = best->closed.m_wf * cycle->q_in;
    const struct {
        const char *name;
        enum whr_dimension dimension;
        double value;
    } numbers[] = {
        {"pressure_ratio", WHR_DIMENSIONLESS, cycle->state3.p / cycle->state4.p},
        {"w_net", WHR_POWER, best->w_net},
        {"eta", WHR_DIMENSIONLESS, best->w_net / q_in},
        {"t_evap", WHR_TEMPERATURE, cycle->boiling.vapour.t},
        {"p_evap", WHR_PRESSURE, cycle->state3.p},
        {"p_cond", WHR_PRESSURE, cycle->state1.p},
        {"v4_over_v3", WHR_DIMENSIONLESS, cycle->state3.rho / cycle->state4.rho},
    };
    json_t *row = json_pack("{s:o, s:s}", "rank",
                            candidate->feasible ? json_integer((json_int_t)rank) : json_null(),
                            "fluid", candidate->fluid->name);
    for (size_t i = 0; i < WHR_COUNT(numbers); i++)
        whr_json_put(row, numbers[i].name, numbers[i].dimension,
                     candidate->feasible ? numbers[i].value : NAN);
    json_object_set_new(row, "flags", flags_of(input, candidate));
    return row;
}

static void report(const struct whr_case *input, const struct screen *screen,
                   const struct whr_heat_source *source, struct whr_result *result)
{
    json_t *ranking = json_array();
    const char *unflagged = NULL;
    for (size_t i = 0; i < screen->count; i++) {
        const struct candidate *candidate = &screen->candidates[i];
        const struct whr_cycle *cycle = &candidate->best.closed.cycle;
        json_array_append_new(ranking, row_of(input, candidate, i + 1));
        if (!unflagged && candidate->feasible && !is_sub_atmospheric(input, cycle) &&
            !is_over_pressure(input, cycle))
            unflagged = candidate->fluid->name;
    }
    whr_result_attach(result, "ranking", ranking);
    whr_warn_of_engine_flows(input, result);
    whr_result_set_text(result, "best_unflagged", unflagged ? unflagged : "none");

    const struct whr_orc_solution *best = &screen->candidates[0].best;
    const struct whr_cycle *cycle = &best->closed.cycle;
    whr_result_set_text(result, "best_fluid", cycle->fluid->name);
    whr_result_set(result, "pressure_ratio", cycle->state3.p / cycle->state4.p);
    whr_result_set(result, "w_net", best->w_net);
    if (!isnan(whr_gain(input, best->w_net)))
        whr_result_set(result, "gain", whr_gain(input, best->w_net));
    if (whr_case_wants_detail(input, "ts"))
        whr_result_add_detail(result, whr_ts_diagram(cycle, source, best->closed.m_wf));
}

static bool rank_fluids(const struct whr_case *input, struct screen *screen, struct whr_orc orc,
                        struct whr_error *error)
{
    bool avoid = whr_case_choice(input, "over_pressure") == 1;
    double p_evap_max = avoid ? whr_case_number(input, "p_evap_max") : INFINITY;
    for (size_t i = 0; i < screen->count; i++) {
        struct candidate *candidate = &screen->candidates[i];
        orc.design.fluid = candidate->fluid;
        candidate->feasible =
            whr_orc_optimise(&orc, whr_case_number(input, "max_pressure_ratio"), p_evap_max,
                             &candidate->best, &candidate->at_limit, &candidate->error);
    }
    qsort(screen->candidates, screen->count, sizeof screen->candidates[0], by_power);
    const struct candidate *first = &screen->candidates[0];
    return first->feasible ||
           whr_fail(error, first->error.code, "no fluid can run here: %s", first->error.message);
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    struct whr_orc orc;
    struct screen *screen = whr_alloc(1, sizeof *screen);
    bool ranked = whr_read_orc(input, &orc, error) &&
                  choose_fluids(screen, whr_case_text(input, "fluids"), error) &&
                  rank_fluids(input, screen, orc, error);
    if (ranked)
        report(input, screen, &orc.source, result);
    free(screen);
    return ranked;
}

const struct whr_calculator whr_calculator_screen = {
    .name = "screen",
    .is_model = true,
    .summary = "a ranking of working fluids by net power, each at its best pressure ratio",
    .parameters = {whr_source_parameters, parameters, whr_evaporator_parameters,
                   whr_condenser_parameters, whr_machine_parameters, whr_circuit_parameters},
    .outputs = outputs,
    .details = "ts|ranking",
    .run = run,
};
