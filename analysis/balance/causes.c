/*
 * What would have to be true for the simplest plant to close. One redundant equation cannot choose
 * among causes, so each is given at the size that it would need alone.
 */
#include <math.h>
#include <stdlib.h>

#include "analysis/balance/assessment.h"
#include "analysis/balance/tables.h"
#include "analysis/plant/evaluation.h"
#include "analysis/plant/reconciliation.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/number.h"

#define STEEL_10_KG 4900.0  /* J/K */
#define SOOT_HEAT 32.8e6    /* J/kg, carbon to CO2 */
#define SOOT_LIGHTS 550.0   /* K; a catalysed filter's soot may burn from here */
#define WATER_CP 4220.0     /* J/(kg K), at most */
#define WATER_RHO 1000.0    /* kg/m3 */
#define WATER_LATENT 2.43e6 /* J/kg, near an exhaust's dew point */

/* Takes `message`. */
static void add_cause(json_t *rows, const char *cause, double size, enum whr_dimension dimension,
                      double u95, char *message)
{
    json_array_append_new(rows, json_pack("{s:s, s:o, s:s, s:o, s:s}", "cause", cause, "size",
                                          whr_json_number(size), "unit",
                                          whr_dimension_symbol(dimension), "times_u95",
                                          whr_json_number(fabs(size) / u95), "message", message));
    free(message);
}

/* A swapped pair turns the sign of a stream's heat, and a pulse meter with no cable reads 0. */
static void add_wiring(json_t *rows, const struct whr_balance *balance, bool of_exhaust, double gap)
{
    int inlet = of_exhaust ? WHR_IN_T_EX_IN : WHR_IN_T_WF_IN;
    int outlet = of_exhaust ? WHR_IN_T_EX_OUT : WHR_IN_T_WF_OUT;
    const char *in = whr_balance_inputs[inlet].name, *out = whr_balance_inputs[outlet].name;
    double sign = of_exhaust ? -1 : 1;
    double heat = balance->out[of_exhaust ? WHR_OUT_Q_EX : WHR_OUT_Q_WF];
    double change = sign * (balance->in[outlet] - balance->in[inlet]);
    if (heat < 0 && fabs(gap + 2 * sign * heat) < fabs(gap) / 3)
        add_cause(rows, "swapped", gap, WHR_POWER, NAN,
                  whr_format("%s and %s are swapped; for a stored trial, run whr reanalyse with "
                             "--swap %s,%s",
                             in, out, in, out));
    if (balance->out[of_exhaust ? WHR_OUT_M_EX : WHR_OUT_M_WF] == 0 && change > 1 && sign * gap > 0)
        add_cause(rows, "no_flow", gap, WHR_POWER, NAN,
                  whr_format("the %s flow reads 0 although its temperature changes by %.3g K; if "
                             "it is flowing, check the meter and its cable",
                             of_exhaust ? "exhaust's" : "working fluid's", change));
}

static void add_shell(json_t *rows, const struct whr_balance *balance,
                      const struct whr_assessment *assessment, double gap)
{
    double excess = whr_balance_t_shell(balance) - whr_balance_t_ambient(balance);
    bool counted = whr_balance_has(balance, WHR_IN_SHELL_LOSS);
    double more = gap / excess;
    double total = more + (counted ? balance->in[WHR_IN_SHELL_LOSS] : 0);
    if (!(fabs(excess) > 1) || total < 0)
        return;
    char number[WHR_NUMBER_SIZE];
    add_cause(rows, "shell_loss", more, WHR_CONDUCTANCE, assessment->input_u95[WHR_IN_SHELL_LOSS],
              whr_format("the shell loses %s W/K to the room%s", whr_number_round(total, 3, number),
                         counted ? ", not what is stated" : ", which is not counted"));
}

static void add_storage(json_t *rows, const struct whr_balance *balance, double gap)
{
    if (whr_balance_has(balance, WHR_IN_HEAT_CAPACITY))
        return;
    char number[WHR_NUMBER_SIZE];
    add_cause(rows, "stored_heat", gap, WHR_POWER, NAN,
              whr_format("the metal is still %s: for 10 kg of steel, by %s K a minute",
                         gap > 0 ? "warming" : "cooling",
                         whr_number_round(60 * fabs(gap) / STEEL_10_KG, 2, number)));
}

static void add_steam(json_t *rows, const struct whr_balance *balance, double gap)
{
    struct whr_saturation saturation;
    if (!(balance->in[WHR_IN_T_EX_IN] > balance->outlet.t_saturation + WHR_BOILING_BAND) ||
        !whr_fluid_saturation_at_p(balance->setup.fluid, balance->outlet.p, &saturation, NULL))
        return;
    double flow = gap / (saturation.vapour.h - balance->h_out);
    double share = flow / balance->out[WHR_OUT_M_WF];
    if (share > 0 && share <= 1)
        add_cause(rows, "steam", flow, WHR_MASS_FLOW, NAN,
                  whr_format("%.2g %% of the working fluid boils on the tubes and leaves as "
                             "vapour unseen",
                             100 * share));
}

/* No liquid in use carries more heat than water, nor less than a quarter of it. */
static void add_fluid(json_t *rows, const struct whr_balance *balance, double gap)
{
    const struct whr_balance_setup *setup = &balance->setup;
    double change = gap / balance->out[WHR_OUT_Q_WF];
    const struct whr_state *inlet = &balance->inlet.state;
    double water = WATER_CP / inlet->cp;
    if (!whr_balance_has(balance, WHR_IN_M_WF))
        water *= WATER_RHO / inlet->rho;
    double most = setup->fluid == &whr_water ? 0 : setup->fluid->liquid ? water - 1 : 3;
    if (!(change > -0.75 && change < most))
        return;
    char fluid[WHR_FLUID_DESCRIPTION_SIZE];
    add_cause(
        rows, "fluid", change, WHR_DIMENSIONLESS, NAN,
        whr_format("the fluid is not %s%s, and takes up %.3g %% %s heat%s",
                   whr_fluid_describe(setup->fluid, fluid),
                   setup->default_fluid ? ", the default" : "", 100 * fabs(change),
                   change < 0 ? "less" : "more",
                   setup->fluid == &whr_water ? ", as coolant with glycol or an oil does" : ""));
}

static void add_heat_sources(json_t *rows, const struct whr_balance *balance, double surplus)
{
    const double *in = balance->in;
    double possible =
        balance->out[WHR_OUT_M_EX] * whr_exhaust_condensation(balance, in[WHR_IN_T_WF_IN]).heat -
        balance->out[WHR_OUT_Q_CONDENSATION];
    if (possible >= surplus)
        add_cause(rows, "condensation", surplus / WATER_LATENT, WHR_MASS_FLOW, NAN,
                  whr_format("%.2g g a minute of the exhaust's water condenses on tubes that are "
                             "below its dew point",
                             6e4 * surplus / WATER_LATENT));
    if (in[WHR_IN_T_EX_IN] > SOOT_LIGHTS && !whr_balance_has(balance, WHR_IN_Q_SOOT))
        add_cause(rows, "soot", surplus / SOOT_HEAT, WHR_MASS_FLOW, NAN,
                  whr_format("%.2g g a minute of soot or unburnt fuel burns in the exchanger",
                             6e4 * surplus / SOOT_HEAT));
}

/*
 * The share of an input's standard uncertainty that is left if the other inputs are exactly right.
 * It is small for one of a matched pair, which can be far out only together with the other.
 */
static double own_share(const struct whr_error_sources *sources, int input)
{
    double covariance[WHR_INPUTS][WHR_INPUTS] = {{0}};
    for (int row = 0; row < WHR_INPUTS; row++) {
        covariance[row][row] = pow(whr_scatter_error(&sources->scatter[row]), 2);
        for (size_t i = 0; i < sources->count; i++)
            for (int column = 0; column < WHR_INPUTS; column++)
                covariance[row][column] +=
                    sources->items[i].effect[row] * sources->items[i].effect[column];
    }
    double whole = covariance[input][input];
    for (int other = 0; other < WHR_INPUTS; other++) {
        double pivot = whr_balance_is_main(other) ? covariance[other][other] : 0;
        for (int row = 0; row < WHR_INPUTS && other != input && pivot > 0; row++) {
            double factor = row == other ? 0 : covariance[row][other] / pivot;
            for (int column = 0; column < WHR_INPUTS; column++)
                covariance[row][column] -= factor * covariance[other][column];
        }
    }
    return whole > 0 ? sqrt(fmax(covariance[input][input], 0) / whole) : 0;
}

/* A large error is given as a factor, in which a wrong unit can be recognised. */
static char *describe_error(const struct whr_parameter *sensor, double reading, double error)
{
    const char *way = error > 0 ? "high" : "low";
    double ratio = reading / (reading - error), factor = fmax(ratio, 1 / ratio);
    char number[WHR_NUMBER_SIZE];
    if (sensor->dimension == WHR_TEMPERATURE)
        return whr_format("%s reads %.3g K too %s", sensor->name, fabs(error), way);
    if (factor > 2)
        return whr_format("%s reads %s times too %s", sensor->name,
                          whr_number_round(factor, 3, number), way);
    return whr_format("%s reads %.3g %% too %s", sensor->name, 100 * fabs(error) / reading, way);
}

/* Sensors come in the order of how little they would have to exceed their specifications. */
static void add_sensors(json_t *rows, const struct whr_balance *balance,
                        const struct whr_assessment *assessment, double gap)
{
    double errors[WHR_INPUTS], ranks[WHR_INPUTS], u95[WHR_INPUTS];
    for (int input = 0; input < WHR_INPUTS; input++) {
        errors[input] = gap / whr_assessment_slope(assessment, WHR_OUT_Q_UNEXPLAINED, input);
        double relative = fabs(errors[input] / balance->in[input]);
        bool stated = whr_set_has(&assessment->sources.stated_inputs, input);
        stated = stated && whr_balance_is_main(input);
        u95[input] =
            stated ? assessment->input_u95[input] * own_share(&assessment->sources, input) : NAN;
        /* An unstated one could be anything, and so comes first. */
        ranks[input] = stated ? 1 + fabs(errors[input]) / u95[input] : relative;
        bool is_flow = whr_balance_inputs[input].dimension != WHR_TEMPERATURE;
        bool possible = relative < 1 || (is_flow && errors[input] < 0 && isfinite(relative));
        if (!possible || !whr_balance_is_main(input))
            ranks[input] = INFINITY;
    }
    for (;;) {
        int next = 0;
        for (int input = 1; input < WHR_INPUTS; input++)
            if (ranks[input] < ranks[next])
                next = input;
        if (isinf(ranks[next]))
            return;
        ranks[next] = INFINITY;
        const struct whr_parameter *sensor = &whr_balance_inputs[next];
        add_cause(rows, sensor->name, errors[next], sensor->dimension, u95[next],
                  describe_error(sensor, balance->in[next], errors[next]));
    }
}

json_t *whr_balance_causes(const struct whr_balance *balance,
                           const struct whr_assessment *assessment)
{
    if (assessment->plant->declared)
        return whr_suspects_explained(balance, assessment);
    json_t *rows = json_array();
    double gap = balance->out[WHR_OUT_Q_UNEXPLAINED];
    if (isnan(gap) || gap == 0 || assessment->verdict == WHR_CLOSES)
        return rows;
    add_wiring(rows, balance, true, gap);
    add_wiring(rows, balance, false, gap);
    add_fluid(rows, balance, gap);
    add_shell(rows, balance, assessment, gap);
    add_storage(rows, balance, gap);
    if (gap > 0)
        add_steam(rows, balance, gap);
    else
        add_heat_sources(rows, balance, -gap);
    add_sensors(rows, balance, assessment, gap);
    return rows;
}
