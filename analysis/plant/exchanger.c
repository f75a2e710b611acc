/* Two streams set against each other. */
#include "analysis/plant/evaluation.h"
#include "analysis/plant/zones.h"
#include "common/memory.h"

#define NO_DIFFERENCE 1e-6 /* K */
#define GAS_PIECES 12
#define CLEARLY_APART 5 /* times the slack: inlets whose difference is no thermocouple's error */

/* A side that is left out has no ports. Heats and exergy are what its stream takes up. */
struct side {
    int inlet; /* a state */
    const struct whr_port *in, *out;
    const struct whr_plant_stream *stream;
    double m, t_in, t_out;
    double heat;   /* without the next */
    double latent; /* of exhaust's water: what came in as liquid gave up its heat upstream */
    double exergy;
};

/* A flow that is unknown still carries none of what a kilogram has none of. */
static double carried(double m, double each)
{
    return each == 0 ? 0 : m * each;
}

static struct side side_of(const struct whr_balance *balance,
                           const struct whr_plant_component *exchanger, enum whr_side which)
{
    struct side side = {
        exchanger->inlets[which], .m = NAN, .t_in = NAN, .t_out = NAN, .heat = NAN, .exergy = NAN};
    if (side.inlet == WHR_NONE) {
        if (exchanger->metered_side == which)
            side.heat = (which == WHR_HOT ? -1 : 1) *
                        whr_balance_input_or(balance, exchanger->inputs[WHR_PART_HEAT], NAN);
        return side;
    }
    side.in = &balance->ports[side.inlet];
    side.out = &balance->ports[exchanger->outlets[which]];
    side.stream = whr_state_stream(balance, side.inlet);
    side.m = whr_state_flow(balance, side.inlet);
    side.t_in = side.in->t;
    side.t_out = side.out->t;
    side.heat = side.m * (side.out->h - side.in->h);
    side.latent = carried(side.m, side.in->latent.heat - side.out->latent.heat);
    double t_dead = whr_balance_t_ambient(balance);
    side.exergy = side.heat - t_dead * side.m * (side.out->s - side.in->s);
    if (!isnan(side.latent)) /* frost is not modelled */
        side.exergy +=
            side.latent - t_dead * side.m * (side.in->latent.entropy - side.out->latent.entropy);
    return side;
}

/* Heat over temperature change, so a change of phase makes it large. */
static double capacity_rate(const struct whr_balance *balance, const struct side *side)
{
    double change = side->t_out - side->t_in;
    const struct whr_gas *gas = whr_state_gas(balance, side->inlet);
    if (gas)
        return fabs(change) > NO_DIFFERENCE
                   ? (side->heat + (isnan(side->latent) ? 0 : side->latent)) / change
                   : side->m * whr_gas_cp(gas, side->t_in);
    /* Over a small rise the pressure's part in the enthalpy would pass for heat capacity. */
    return fabs(change) > 1 ? fabs(side->heat / change)
                            : fmax(side->m * side->in->state.cp, fabs(side->heat));
}

/* The points after `from`, as far as `to`. */
static void add_gas(const struct whr_balance *balance, const struct whr_gas *gas, double from,
                    double to, int pieces, struct whr_profile *profile)
{
    for (int i = 1; i <= pieces; i++) {
        double t = i == pieces ? to : from + (to - from) * i / pieces;
        double latent = gas == &balance->gas ? whr_exhaust_condensation(balance, t).heat : 0;
        whr_profile_add(profile, whr_gas_h(gas, t) - latent, t);
    }
}

static void gas_profile(const struct whr_balance *balance, const struct side *side, bool finely,
                        struct whr_profile *profile)
{
    const struct whr_gas *gas = whr_state_gas(balance, side->inlet);
    bool condenses = side->latent < 0;
    if (!condenses && !(finely && side->latent == 0))
        return;
    double t_wet = condenses ? fmin(balance->t_dew, side->t_in) : side->t_out;
    profile->count = 0;
    add_gas(balance, gas, side->t_in, side->t_in, 1, profile);
    if (t_wet != side->t_in)
        add_gas(balance, gas, side->t_in, t_wet, finely ? GAS_PIECES : 1, profile);
    if (condenses)
        add_gas(balance, gas, t_wet, side->t_out, GAS_PIECES, profile);
}

static void fluid_profile(const struct whr_fluid *fluid, const struct side *side,
                          struct whr_profile *profile)
{
    const double h[] = {side->in->h, side->out->h}, t[] = {side->t_in, side->t_out};
    /* Steam that is weighed beside cooler water leaves the bulk of it liquid. */
    if (!fluid->liquid && !(fmax(t[0], t[1]) < side->out->t_saturation - WHR_BOILING_BAND))
        whr_profile_of_fluid(fluid, side->out->p, &side->out->saturation, h, t, profile);
}

static struct whr_zones by_zones(const struct whr_balance *balance, const struct side sides[2],
                                 bool parallel)
{
    struct whr_profile profiles[2];
    for (int i = 0; i < 2; i++) {
        const struct whr_fluid *fluid = whr_state_fluid(balance, sides[i].inlet);
        if (fluid && isnan(sides[i].in->h + sides[i].out->h))
            return (struct whr_zones){NAN, NAN};
        profiles[i].count = 0;
        whr_profile_add(&profiles[i], 0, sides[i].t_in);
        whr_profile_add(&profiles[i], 1, sides[i].t_out);
        if (fluid)
            fluid_profile(fluid, &sides[i], &profiles[i]);
    }
    for (int i = 0; i < 2; i++) {
        bool works = (i == WHR_HOT ? -sides[i].heat : sides[i].heat) > 0;
        if (whr_state_gas(balance, sides[i].inlet))
            gas_profile(balance, &sides[i], works && profiles[!i].count > 2, &profiles[i]);
    }
    return whr_zones_between(&profiles[WHR_HOT], &profiles[WHR_COLD], parallel);
}

static bool is_parallel(const struct whr_balance *balance,
                        const struct whr_plant_component *exchanger)
{
    return balance->setup.plant->declared ? exchanger->parallel : balance->setup.parallel;
}

static void rate_surface(struct whr_balance *balance, int index, const struct side sides[2])
{
    const struct whr_plant_component *exchanger = &balance->setup.plant->components[index];
    const struct side *hot = &sides[WHR_HOT], *cold = &sides[WHR_COLD];
    const int *results = exchanger->results;
    bool parallel = is_parallel(balance, exchanger);
    double inlets = hot->t_in - cold->t_in;
    if (!isnan(hot->heat + cold->heat))
        balance->out[results[WHR_PART_EFFECTIVENESS]] =
            cold->heat / (fmin(capacity_rate(balance, hot), capacity_rate(balance, cold)) * inlets);
    balance->out[results[WHR_PART_LMTD]] =
        parallel ? whr_log_mean(inlets, hot->t_out - cold->t_out)
                 : whr_log_mean(hot->t_in - cold->t_out, hot->t_out - cold->t_in);
    const double of[] = {hot->t_in,
                         hot->t_out,
                         hot->in->h,
                         hot->out->h,
                         cold->t_in,
                         cold->t_out,
                         cold->in->h,
                         cold->out->h,
                         hot->out->p,
                         cold->out->p,
                         hot->out->latent.heat,
                         parallel + 2 * (hot->m > 0) + 4 * (cold->m > 0)};
    struct whr_memo *memo = &balance->memos[index];
    if (whr_memo_is_stale(memo, of, WHR_COUNT(of))) {
        struct whr_zones zones = by_zones(balance, sides, parallel);
        memo->results[0] = zones.pinch;
        memo->results[1] = zones.mean_difference;
    }
    balance->out[results[WHR_PART_PINCH]] = memo->results[0];
    balance->out[results[WHR_PART_UA]] = cold->heat / memo->results[1];
}

void whr_rate_exchanger(struct whr_balance *balance, int index)
{
    const struct whr_plant_component *exchanger = &balance->setup.plant->components[index];
    const struct side sides[] = {side_of(balance, exchanger, WHR_HOT),
                                 side_of(balance, exchanger, WHR_COLD)};
    const struct side *hot = &sides[WHR_HOT], *cold = &sides[WHR_COLD];
    const int *results = exchanger->results;
    double q_hot = 0 - hot->heat, q_cold = cold->heat;
    whr_balance_put(balance, results[WHR_PART_Q_HOT], q_hot);
    whr_balance_put(balance, results[WHR_PART_Q_COLD], q_cold);
    whr_balance_put(balance, results[WHR_PART_Q_CONDENSATION], 0 - hot->latent);
    struct whr_losses losses = whr_component_losses(balance, index);
    whr_balance_put(balance, results[WHR_PART_Q_SHELL], losses.shell);
    whr_balance_put(balance, results[WHR_PART_Q_STORED], losses.stored);
    if (!balance->memos[index].spent) {
        double found = q_cold + cold->latent + losses.total;
        double supplied = q_hot +
                          whr_balance_input_or(balance, exchanger->inputs[WHR_PART_Q_SOOT], 0) -
                          hot->latent;
        whr_balance_put(balance, results[WHR_PART_Q_LOSS], q_hot - q_cold);
        whr_balance_put(balance, results[WHR_PART_CLOSURE], q_cold / q_hot);
        whr_balance_put(balance, results[WHR_PART_Q_UNEXPLAINED], supplied - found);
        whr_balance_put(balance, results[WHR_PART_CLOSURE_CORRECTED], found / supplied);
    }
    if (!hot->in || !cold->in)
        return;
    whr_balance_put(balance, results[WHR_PART_EXERGY_SUPPLIED], 0 - hot->exergy);
    whr_balance_put(balance, results[WHR_PART_EXERGY_RECOVERED], cold->exergy);
    whr_balance_put(balance, results[WHR_PART_EXERGY_DESTROYED], 0 - hot->exergy - cold->exergy);
    /* A condenser that warms its water toward the room's temperature recovers none. */
    if (hot->exergy < 0 && (cold->exergy >= 0 || !balance->setup.plant->declared))
        whr_balance_put(balance, results[WHR_PART_EXERGY_EFFICIENCY], cold->exergy / -hot->exergy);
    rate_surface(balance, index, sides);
}

static void check_temperatures(const struct whr_balance *balance,
                               const struct whr_plant_component *exchanger,
                               const struct side sides[2], struct whr_warnings *warnings)
{
    const struct whr_plant *plant = balance->setup.plant;
    const struct side *hot = &sides[WHR_HOT], *cold = &sides[WHR_COLD];
    const char *prefix = exchanger->prefix;
    double slack = balance->setup.slack;
    if (isnan(hot->t_in + cold->t_in) || hot->m == 0 ||
        whr_balance_input_or(balance, exchanger->inputs[WHR_PART_Q_SOOT], 0) > 0)
        return;
    for (int i = 0; i < 2; i++) {
        bool hotter = sides[i].t_out > fmax(hot->t_in, cold->t_in) + slack;
        if (hotter || sides[i].t_out < fmin(hot->t_in, cold->t_in) - slack)
            whr_warn(warnings, "second_law",
                     "%s%s, %.1f K, is %s than both inlets (%.1f and %.1f K), which no steady "
                     "exchanger can do; look for swapped or faulty thermocouples",
                     prefix, plant->inputs[plant->states[exchanger->outlets[i]].t].name,
                     sides[i].t_out, hotter ? "hotter" : "colder", hot->t_in, cold->t_in);
    }
    double crossing = (cold->t_out - hot->t_out) * (hot->t_in > cold->t_in ? 1 : -1);
    if (is_parallel(balance, exchanger) && crossing > slack)
        whr_warn(warnings, "second_law",
                 "%sthe outlet temperatures cross, which parallel flow cannot do; check the "
                 "thermocouples and 'arrangement'",
                 prefix);
    if (cold->t_in > hot->t_in + slack && cold->stream == hot->stream)
        whr_warn(warnings, "second_law",
                 "%sits cold side enters at %.1f K and its hot side at %.1f K; look for swapped "
                 "thermocouples, or exchange 'hot' and 'cold'",
                 prefix, cold->t_in, hot->t_in);
    if (cold->t_in > hot->t_in + slack)
        whr_warn(warnings, "second_law",
                 "%s%s, at %.1f K, enters hotter than %s, at %.1f K, and so can recover no heat; "
                 "look for swapped thermocouples",
                 prefix, cold->stream->title, cold->t_in, hot->stream->title, hot->t_in);
    double pinch = balance->out[exchanger->results[WHR_PART_PINCH]];
    if (pinch < -slack)
        whr_warn(warnings, "second_law",
                 "%sthe pinch is %.1f K: inside the exchanger %s would be hotter than %s that "
                 "heats it; check its pressure, its stated phase and the thermocouples",
                 prefix, pinch, cold->stream->title, hot->stream->title);
}

void whr_check_exchanger(const struct whr_balance *balance, int index,
                         struct whr_warnings *warnings)
{
    const struct whr_plant_component *exchanger = &balance->setup.plant->components[index];
    const struct side sides[] = {side_of(balance, exchanger, WHR_HOT),
                                 side_of(balance, exchanger, WHR_COLD)};
    if (!sides[WHR_HOT].in || !sides[WHR_COLD].in)
        return;
    check_temperatures(balance, exchanger, sides, warnings);
    double effectiveness = balance->out[exchanger->results[WHR_PART_EFFECTIVENESS]];
    double inlets = fabs(sides[WHR_HOT].t_in - sides[WHR_COLD].t_in);
    if ((effectiveness > 1 + 1e-9 || effectiveness < 0) &&
        inlets > CLEARLY_APART * balance->setup.slack)
        whr_warn(
            warnings, "second_law",
            "%sthe effectiveness is %.3g, and no steady exchanger's lies outside 0 to 1; check "
            "both flows, the fluid and the thermocouples",
            exchanger->prefix, effectiveness);
}
