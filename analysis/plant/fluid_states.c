/* The states of a fluid. Near saturation a phase is stated or inferred, never guessed. */
#include "analysis/plant/evaluation.h"

/* One state, with what is asked about it again and again. */
struct place {
    struct whr_balance *balance;
    const struct whr_plant_state *state;
    const struct whr_fluid *fluid;
    struct whr_port *port;
    const char *t_name, *p_name;
    const char *stake; /* the result that is lost with it */
};

static struct place place_of(struct whr_balance *balance, int index)
{
    const struct whr_plant *plant = balance->setup.plant;
    const struct whr_plant_state *state = &plant->states[index];
    return (struct place){
        balance,
        state,
        whr_state_fluid(balance, index),
        &balance->ports[index],
        plant->inputs[state->t].name,
        plant->inputs[state->p].name,
        whr_plant_output(plant, plant->declared ? state->results[WHR_STATE_H] : WHR_OUT_Q_WF)
            ->name};
}

static void find_saturation(struct whr_balance *balance, int index, double p)
{
    const struct whr_fluid *fluid = whr_state_fluid(balance, index);
    struct whr_port *port = &balance->ports[index];
    for (int i = 0; i < balance->setup.plant->state_count; i++) {
        if (balance->ports[i].p == p && whr_state_fluid(balance, i) == fluid) {
            port->saturation = balance->ports[i].saturation;
            port->t_saturation = balance->ports[i].t_saturation;
            return;
        }
    }
    whr_fluid_saturation_at_p(fluid, p, &port->saturation, NULL);
    port->t_saturation =
        fluid->liquid ? whr_fluid_t_saturation(fluid, p) : port->saturation.liquid.t;
}

static void place_port(struct whr_balance *balance, int index)
{
    struct whr_port *port = &balance->ports[index];
    double t = balance->in[balance->setup.plant->states[index].t];
    double p = whr_balance_pressure_from(balance, port->pressure_source);
    if (p != port->p)
        find_saturation(balance, index, p);
    if (p != port->p || t != port->t || port->inferred)
        port->state.h = NAN;
    port->t = t;
    port->p = p;
    port->h = port->s = NAN;
}

static bool evaluate_port(const struct place *place, enum whr_phase phase, struct whr_error *error)
{
    const struct whr_fluid *fluid = place->fluid;
    struct whr_port *port = place->port;
    if (!isnan(port->state.h) && phase == port->phase)
        return true;
    if (isnan(port->t_saturation) && port->p < fluid->p_critical)
        return whr_fail(error, "out_of_range",
                        "at %g Pa, the pressure at %s, %s is never liquid; pressures are absolute",
                        port->p, place->t_name, fluid->name);
    port->phase = phase;
    bool done = isnan(port->t_saturation)
                    ? whr_fluid_at_tp(fluid, port->t, port->p, &port->state, error)
                    : whr_fluid_in_phase(fluid, port->t, port->p, phase, &port->state, error);
    if (!done)
        whr_error_prefix(error, "%s", place->t_name);
    return done;
}

static double superheat(const struct whr_port *port)
{
    return port->t - port->t_saturation; /* NaN, which passes no test, where nothing boils */
}

/* The same for telling the phase, which a coolant or an oil never changes. */
static double past_boiling(const struct place *place)
{
    return place->fluid->liquid ? NAN : superheat(place->port);
}

/* The share that is vapour by the user's word or by weighed condensate; else NaN. */
static double stated_fraction(const struct whr_balance *balance,
                              const struct whr_plant_state *state)
{
    const struct whr_plant *plant = balance->setup.plant;
    if (state->vouched_by != WHR_NONE)
        state = &plant->states[state->vouched_by];
    if (whr_balance_has(balance, state->m_vapour)) {
        double vapour = balance->in[state->m_vapour], m = balance->flows[state->stream].m;
        return vapour == 0 ? 0 : m < 0 ? NAN : vapour / m;
    }
    if (whr_balance_has(balance, state->x))
        return balance->in[state->x];
    enum whr_outlet_phase phase = plant->declared ? state->phase : balance->setup.outlet_phase;
    return phase == WHR_OUTLET_UNSTATED ? NAN : phase == WHR_OUTLET_VAPOUR;
}

/* Hot water is far likelier under a pressure that nobody stated than it is to be steam. */
static bool is_plainly_vapour(const struct place *place)
{
    return past_boiling(place) > WHR_BOILING_BAND &&
           (place->fluid != &whr_water || (place->balance->setup.plant->declared &&
                                           place->port->pressure_source != WHR_IN_P_AMBIENT));
}

static bool may_have_boiled(const struct place *place)
{
    const struct whr_balance *balance = place->balance;
    const struct whr_balance_setup *setup = &balance->setup;
    /* A declared plant's mean that is itself near boiling, or has its fraction, hides nothing. */
    if (setup->plant->declared && (whr_balance_has(balance, place->state->x) ||
                                   fabs(past_boiling(place)) <= WHR_BOILING_BAND))
        return false;
    return setup->may_have_boiled ||
           setup->boiled_states >> (place->state - setup->plant->states) & 1;
}

/* Where the user has not said. A declared plant may yet infer it, and warns if it cannot. */
static double unstated_fraction(const struct place *place, struct whr_warnings *warnings)
{
    bool declared = place->balance->setup.plant->declared;
    if (declared && place->balance->settled)
        return place->port->fraction;
    if (past_boiling(place) < -WHR_BOILING_BAND)
        return 0;
    if (is_plainly_vapour(place))
        return 1;
    if (!declared)
        whr_warn(warnings, "boiling",
                 "the outlet is at %.1f K and %s boils at %.1f K, so q_wf is unknown; raise the "
                 "flow, give p_wf_out, or state phase_wf_out, vapour_fraction or m_steam",
                 place->port->t, place->fluid->name, place->port->t_saturation);
    return NAN;
}

/* The share that is vapour, or NaN if that cannot be told. */
static double vapour_fraction(const struct place *place, struct whr_warnings *warnings)
{
    const struct whr_balance *balance = place->balance;
    const struct whr_port *port = place->port;
    const char *fluid = place->fluid->name, *title = place->state->title;
    double above = past_boiling(place), stated = stated_fraction(balance, place->state);
    bool weighed = whr_balance_has(balance, place->state->m_vapour);
    bool declared = balance->setup.plant->declared;
    if (isnan(above))
        return 0;
    if (may_have_boiled(place)) {
        whr_warn(warnings, "boiling",
                 "for a part of the time %s was too near boiling, %.1f K, for its phase to be "
                 "known, so %s %s",
                 title, port->t_saturation, place->stake,
                 declared ? "is not taken from its mean temperature; state its 'phase'"
                          : "is unknown; raise the flow, or state phase_wf_out, vapour_fraction "
                            "or m_steam");
        return NAN;
    }
    if (isnan(stated)) /* unless the measurement of it has failed */
        return weighed || whr_balance_has(balance, place->state->x)
                   ? NAN
                   : unstated_fraction(place, warnings);
    if (stated < 0 || stated > 1) {
        whr_warn(warnings, "boiling",
                 "%.3g %% of the flow is said to leave as vapour, so %s is unknown; check %s",
                 100 * stated, place->stake,
                 weighed ? "m_steam against m_wf"
                         : balance->setup.plant->inputs[place->state->x].name);
        return NAN;
    }
    if (declared && stated == 0 && place->state->usual == WHR_OUTLET_LIQUID &&
        above > WHR_BOILING_BAND) {
        whr_warn(warnings, "boiling",
                 "%s is %.1f K above the boiling point of %s, though a pump needs liquid, so %s is "
                 "unknown; if %s is a gauge pressure, it needs 'reference = gauge' and the right "
                 "p_ambient; else check the fluid, and whether the pump has run dry",
                 title, above, fluid, place->stake,
                 balance->setup.plant->inputs[port->pressure_source].name);
        return NAN;
    }
    /* Weighed steam may pass cooler water, as it forms on the tubes. */
    if ((stated > 0 && !weighed && above < -WHR_BOILING_BAND) ||
        (stated < 1 && (stated > 0 || declared) && above > WHR_BOILING_BAND)) {
        whr_warn(warnings, "boiling",
                 "%s cannot be as stated at %.1f K, as %s boils at %.1f K, so %s is unknown; check "
                 "%s and the stated phase",
                 title, port->t, fluid, port->t_saturation, place->stake, place->p_name);
        return NAN;
    }
    if (stated == 0 && above >= (declared ? 0 : -WHR_BOILING_BAND))
        whr_warn(warnings, "boiling",
                 "%s is at %.1f K and %s boils at %.1f K; it is taken as liquid, as stated, and %s "
                 "leaves out any vapour",
                 title, port->t, fluid, port->t_saturation, place->stake);
    return stated;
}

/* The same of a pumped inlet, which is liquid if its outlet is vouched for. */
static double vouched_fraction(const struct place *place, struct whr_warnings *warnings)
{
    double above = past_boiling(place), stated = stated_fraction(place->balance, place->state);
    if (!(above >= -WHR_BOILING_BAND))
        return 0;
    bool liquid = stated == 0 || (above <= WHR_BOILING_BAND && !isnan(stated));
    bool vapour =
        !liquid && (is_plainly_vapour(place) || (above > WHR_BOILING_BAND && stated == 1));
    whr_warn(warnings, "boiling", "%s is at %.1f K and %s boils at %.1f K, so %s; check %s",
             place->state->title, place->port->t, place->fluid->name, place->port->t_saturation,
             liquid   ? "it is taken as liquid, and q_wf is too high if any vapour enters"
             : vapour ? "it is taken as vapour"
                      : "q_wf is unknown",
             place->p_name);
    return liquid ? 0 : vapour ? 1 : NAN;
}

static bool evaluate_mixture(const struct place *place, struct whr_error *error)
{
    struct whr_port *port = place->port;
    double fraction = port->fraction;
    bool dry = fraction == 1 && superheat(port) > 0;
    if (!evaluate_port(place, dry ? WHR_PHASE_VAPOUR : WHR_PHASE_LIQUID, error))
        return false;
    port->h = port->state.h;
    port->s = port->state.s;
    if (fraction == 0 || dry)
        return true;
    /* A mixture is at its boiling point, which the pressure gives better than the thermometer. */
    const struct whr_state *liquid =
        fabs(superheat(port)) <= WHR_BOILING_BAND ? &port->saturation.liquid : &port->state;
    port->h = liquid->h + fraction * (port->saturation.vapour.h - liquid->h);
    port->s = liquid->s + fraction * (port->saturation.vapour.s - liquid->s);
    return true;
}

/*
 * What the true cp or density at `t` is of the fluid's own, if the batch or the share of glycol is
 * not quite as stated.
 */
static double property_factor(const struct whr_balance *balance,
                              const struct whr_plant_stream *stream, bool of_cp, double t)
{
    const struct whr_balance_setup *setup = &balance->setup;
    double result =
        whr_balance_input_or(balance, of_cp ? stream->cp_factor : stream->rho_factor, 1);
    if (stream->fluid || !setup->other_mixture || !whr_balance_has(balance, WHR_IN_GLYCOL_FRACTION))
        return result;
    double stated = whr_fluid_glycol_fraction(setup->fluid), p = balance->ports[stream->first].p;
    double steps = (balance->in[WHR_IN_GLYCOL_FRACTION] - stated) /
                   (whr_fluid_glycol_fraction(setup->other_mixture) - stated);
    struct whr_state own, other;
    if (steps == 0 || !whr_fluid_at_tp(setup->fluid, t, p, &own, NULL) ||
        !whr_fluid_at_tp(setup->other_mixture, t, p, &other, NULL))
        return result;
    double ratio = of_cp ? other.cp / own.cp : other.rho / own.rho;
    return result * (1 + steps * (ratio - 1));
}

/* A volume meter needs the density where it sits, and so a single phase that is beyond doubt. */
static double metered_flow(struct whr_balance *balance, const struct whr_plant_stream *stream,
                           struct whr_warnings *warnings)
{
    const struct whr_plant *plant = balance->setup.plant;
    struct place meter =
        place_of(balance, !plant->declared && balance->setup.meter_at_outlet ? stream->last
                                                                             : stream->meter_at);
    double stated = stated_fraction(balance, meter.state), above = past_boiling(&meter);
    bool vapour =
        stated != 0 && (is_plainly_vapour(&meter) || (above > WHR_BOILING_BAND && stated == 1));
    bool liquid = stated == 0 || (meter.state->vouched_by != WHR_NONE
                                      ? !(above > WHR_BOILING_BAND)
                                      : !(above >= -WHR_BOILING_BAND) &&
                                            !whr_balance_has(balance, meter.state->m_vapour));
    if (!liquid && !vapour) {
        whr_warn(warnings, "boiling",
                 "the fluid may be boiling at its volume meter, so m_%s is unknown; check its "
                 "pressure and 'meter_at'",
                 stream->name);
        return NAN;
    }
    if (plant->declared && !whr_balance_has(balance, meter.state->t))
        whr_warn(
            warnings, "missing",
            "the volume meter of %s needs %s for its density; measure that, or move 'meter_at'",
            stream->name, meter.t_name);
    if (isnan(meter.port->t + meter.port->p) ||
        !evaluate_port(&meter, vapour ? WHR_PHASE_VAPOUR : WHR_PHASE_LIQUID, NULL))
        return NAN;
    if (isnan(meter.port->state.rho))
        whr_warn(warnings, "missing", "a flow by volume needs the liquid's density; give %s",
                 stream->fluid ? "its stream's rho" : "rho_wf");
    return balance->in[stream->v] * meter.port->state.rho *
           property_factor(balance, stream, false, meter.port->t);
}

/* A pressure that nobody measured is remarked on where it decides the phase. */
static void check_assumed_pressure(const struct place *place, struct whr_warnings *warnings)
{
    const struct whr_balance *balance = place->balance;
    const struct whr_port *port = place->port;
    int source = port->pressure_source;
    if (whr_warned(warnings, "boiling") || source == place->state->p ||
        place->state->vouched_by != WHR_NONE || !isnan(stated_fraction(balance, place->state)))
        return;
    if (port->fraction == 1 && source == WHR_IN_P_AMBIENT)
        whr_warn(
            warnings, "assumed_pressure",
            "no pressure is given, so the %s is taken to leave as vapour at the room's; give %s",
            place->fluid->name, place->p_name);
    else if (port->fraction == 0 && source == WHR_IN_P_WF_IN && !balance->setup.plant->declared &&
             port->t > whr_fluid_t_saturation(place->fluid,
                                              whr_balance_pressure(balance, WHR_IN_P_AMBIENT)))
        whr_warn(warnings, "assumed_pressure",
                 "the outlet is taken to be at p_wf_in, where the %s does not boil, as it would at "
                 "the room's pressure; give p_wf_out",
                 place->fluid->name);
}

/* A stated mixture needs no thermometer, as its pressure gives its temperature. */
static void judge_phase(const struct place *place, struct whr_warnings *warnings)
{
    const struct whr_balance *balance = place->balance;
    const struct whr_plant_state *state = place->state;
    struct whr_port *port = place->port;
    bool has_t = whr_balance_has(balance, state->t), has_x = whr_balance_has(balance, state->x);
    if (balance->setup.plant->declared && !has_t && has_x) {
        port->t = port->t_saturation;
        port->state.h = NAN;
        warnings = NULL;
    }
    port->fraction = state->vouched_by != WHR_NONE ? vouched_fraction(place, warnings)
                                                   : vapour_fraction(place, warnings);
    if (!balance->settled)
        port->open =
            !has_x && (!has_t || (isnan(port->fraction) && isnan(stated_fraction(balance, state))));
}

bool whr_measure_fluid(struct whr_balance *balance, int stream, struct whr_warnings *warnings,
                       struct whr_error *error)
{
    const struct whr_plant *plant = balance->setup.plant;
    const struct whr_plant_stream *own = &plant->streams[stream];
    struct place places[WHR_MAX_STATES];
    int count = 0;
    for (int i = 0; i < plant->state_count; i++) {
        if (plant->states[i].stream == stream) {
            place_port(balance, i);
            places[count++] = place_of(balance, i);
        }
    }
    if (!whr_balance_has(balance, own->m) && whr_balance_has(balance, own->v))
        balance->flows[stream].m = metered_flow(balance, own, warnings);
    /* Of two warnings alike the first is kept, and that of an outlet matters more. */
    for (int i = count; i-- > 0;)
        judge_phase(&places[i], warnings);
    bool good = true, whole = true;
    for (int i = 0; i < count; i++)
        whole &= !isnan(places[i].port->fraction + places[i].port->t + places[i].port->p);
    /* The simplest plant has no result of a single state. */
    for (int i = 0; i < count && (whole || plant->declared); i++) {
        const struct whr_port *port = places[i].port;
        if (!isnan(port->fraction + port->t + port->p))
            good &= evaluate_mixture(&places[i], good ? error : NULL);
    }
    for (int i = count; warnings && i-- > 0;) {
        const struct whr_port *port = places[i].port;
        if (isnan(port->h))
            continue;
        check_assumed_pressure(&places[i], warnings);
        whr_fluid_warn(places[i].fluid, port->t, port->p, places[i].state->title, warnings);
    }
    return good;
}

static bool is_in(const struct whr_balance *balance, int state, int circuit)
{
    return whr_state_stream(balance, state)->circuit == circuit;
}

/* The circuit's first state that was measured, from which its corrections count; or NULL. */
static const struct whr_port *datum_of(const struct whr_balance *balance, int circuit)
{
    for (int i = 0; i < balance->setup.plant->state_count; i++)
        if (is_in(balance, i, circuit) && !balance->ports[i].open && !isnan(balance->ports[i].h))
            return &balance->ports[i];
    return NULL;
}

static void correct(const struct whr_balance *balance, int circuit, const struct whr_port *datum,
                    struct whr_port *port)
{
    const struct whr_plant_stream *stream = &balance->setup.plant->streams[circuit];
    const struct whr_fluid *fluid = whr_stream_fluid(&balance->setup, stream);
    double t_mean = (datum->t + port->t) / 2, rise = port->p - datum->p;
    double factor = property_factor(balance, stream, true, t_mean);
    if (factor != 1) {
        port->h = datum->h + factor * (port->h - datum->h);
        port->s = datum->s + factor * (port->s - datum->s);
    }
    double squeezed = whr_fluid_pressure_enthalpy(fluid, t_mean, rise);
    port->h += squeezed;
    if (squeezed != 0 && balance->setup.plant->declared) /* a pump's exergy shows it */
        port->s += (squeezed - 2 * rise / (port->state.rho + datum->state.rho)) / t_mean;
}

void whr_correct_fluid(struct whr_balance *balance, int circuit)
{
    const struct whr_port *datum = datum_of(balance, circuit);
    for (int i = 0; datum && i < balance->setup.plant->state_count; i++)
        if (is_in(balance, i, circuit) && &balance->ports[i] != datum &&
            !isnan(balance->ports[i].h))
            correct(balance, circuit, datum, &balance->ports[i]);
}

bool whr_complete_fluid(struct whr_balance *balance, int state)
{
    struct whr_port *port = &balance->ports[state];
    int circuit = whr_state_stream(balance, state)->circuit;
    const struct whr_port *datum = datum_of(balance, circuit);
    double wanted = port->h, own = wanted;
    /* The corrections are small and smooth, so taking them off again soon settles. */
    for (int round = 0; round < 12; round++) {
        if (!whr_fluid_at_ph(whr_state_fluid(balance, state), port->p, own, &port->state, NULL))
            return false;
        port->t = port->state.t;
        port->h = own;
        port->s = port->state.s;
        if (datum)
            correct(balance, circuit, datum, port);
        if (fabs(port->h - wanted) < 1e-7)
            break;
        own += wanted - port->h;
    }
    port->h = wanted;
    port->phase = port->state.phase;
    return true;
}
