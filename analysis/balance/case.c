/* From a case of `whr balance`, or a rig file's [balance], to a setup and probes. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "analysis/balance/tables.h"
#include "analysis/engine_flows.h"
#include "analysis/fluids/choice.h"
#include "analysis/plant/plant.h"
#include "analysis/stats/hand_weighing.h"
#include "common/memory.h"
#include "common/text.h"

#define SPARE_PROBES 20 /* for those that are no input's own */
#define GLYCOL_STEP 0.01
#define USUAL_LIQUID 330.0 /* K, at which an uncertainty of cp or rho is made relative */

/* What describes the simplest plant would be passed over in silence by another. */
static bool check_strays(const struct whr_case *input, const struct whr_plant *plant,
                         struct whr_error *error)
{
    static const char *const strays[][2] = {
        {"arrangement|shell_loss|heat_capacity|shell_diameter|shell_length|insulation_thickness",
         "in the section of its component"},
        {"meter_at", "in the section of its stream"},
        {"phase_wf_out|vapour_fraction", "as x_STATE, or as 'phase' in [state.STATE]"},
    };
    char name[WHR_NAME_SIZE];
    for (size_t i = 0; i < WHR_COUNT(strays); i++)
        for (const char *names = strays[i][0]; whr_word_next(&names, name, sizeof name);)
            if (whr_case_given(input, name))
                return whr_fail(error, "conflict", "in a plant of components, give '%s' %s", name,
                                strays[i][1]);
    for (int i = 0; i < plant->stream_count; i++)
        if (plant->streams[i].medium == WHR_MEDIUM_FLUID && !plant->streams[i].fluid)
            return true;
    return !whr_fluid_is_stated(input) ||
           whr_fail(error, "conflict",
                    "each stream of this plant has its own fluid; give 'fluid' in [stream.NAME]");
}

static bool read_setup(const struct whr_case *input, struct whr_balance_setup *setup,
                       struct whr_error *error)
{
    int phase = whr_case_choice(input, "phase_wf_out");
    *setup =
        (struct whr_balance_setup){.fluid = whr_fluid_read_case(input, error),
                                   .outlet_phase = phase < 0 ? WHR_OUTLET_UNSTATED
                                                   : phase   ? WHR_OUTLET_VAPOUR
                                                             : WHR_OUTLET_LIQUID,
                                   .parallel = whr_case_choice(input, "arrangement") == 1,
                                   .meter_at_outlet = whr_case_choice(input, "meter_at") == 1,
                                   .simple_air = whr_case_choice(input, "air") == 0,
                                   .default_fluid = !whr_fluid_is_stated(input),
                                   .default_fuel = !whr_case_given(input, "fuel"),
                                   .default_arrangement = !whr_case_given(input, "arrangement"),
                                   .plant = whr_case_context(input)};
    if (setup->plant && !check_strays(input, setup->plant, error))
        return false;
    if ((phase >= 0) + whr_case_given(input, "vapour_fraction") + whr_case_given(input, "m_steam") >
        1)
        return whr_fail(error, "conflict",
                        "phase_wf_out, vapour_fraction and m_steam each state the outlet's phase; "
                        "give one of them");
    if (setup->fluid && setup->fluid->liquid &&
        (phase > 0 || whr_case_given(input, "vapour_fraction") || whr_case_given(input, "m_steam")))
        return whr_fail(error, "conflict", "%s is known only as a liquid; state no vapour",
                        setup->fluid->name);
    return setup->fluid && whr_read_fuel(input, &setup->fuel, error);
}

static struct whr_accuracy fixed_accuracy(double half_width)
{
    return isnan(half_width) ? (struct whr_accuracy){0} : (struct whr_accuracy){true, half_width};
}

static void add_number(const struct whr_case *input, struct whr_probes *probes, const char *name,
                       int role, double reading)
{
    if (isnan(reading))
        return;
    struct whr_probe *probe = whr_probes_add(probes, name, role);
    probe->reading = reading;
    probe->u95 = fixed_accuracy(whr_case_u95(input, name));
}

static bool read_limits(const struct whr_case *input, const struct whr_parameter *row,
                        struct whr_probe *probe, struct whr_error *error)
{
    struct whr_sensor_facts facts = {row->dimension};
    char key[WHR_KEY_SIZE];
    snprintf(key, sizeof key, "%s_accuracy", probe->name);
    if (!whr_case_text(input, key) && facts.dimension == WHR_VOLUME_FLOW && row->aliases)
        snprintf(key, sizeof key, "%s_accuracy", row->aliases);
    if (!whr_case_text(input, key) && facts.dimension == WHR_TEMPERATURE && !probe->u95.stated)
        snprintf(key, sizeof key, "thermocouple_accuracy");
    const char *text = whr_case_text(input, key);
    if (!text || whr_accuracy_parse(text, &facts, &probe->limit, error))
        return true;
    whr_error_prefix(error, "%s", key);
    return false;
}

static void read_match(const struct whr_case *input, struct whr_probes *probes, const char *key,
                       const char *inlet, const char *outlet)
{
    struct whr_probe *reference = whr_probes_find(probes, inlet);
    struct whr_probe *follower = whr_probes_find(probes, outlet);
    if (!reference || !follower || !whr_case_given(input, key))
        return;
    follower->matched_to = (int)(reference - probes->items);
    follower->match = fixed_accuracy(whr_case_number(input, key));
    follower->limit = (struct whr_accuracy){0}; /* the figure is the whole of it, slope included */
}

/* A lagged cylinder without its ends. NaN if no insulation is described. */
static bool read_insulation(const struct whr_case *input, double *conductance,
                            struct whr_error *error)
{
    static const char *const keys[] = {"shell_diameter", "shell_length", "insulation_thickness",
                                       "insulation_conductivity"};
    size_t given = 0;
    for (size_t i = 0; i < WHR_COUNT(keys); i++)
        given += whr_case_given(input, keys[i]);
    if (given && whr_case_given(input, "shell_loss"))
        return whr_fail(error, "conflict",
                        "both shell_loss and the insulation are given; give one");
    if (given && given < WHR_COUNT(keys))
        return whr_fail(error, "missing", "the insulation needs all of %s, %s, %s and %s", keys[0],
                        keys[1], keys[2], keys[3]);
    double inner = whr_case_number(input, "shell_diameter") / 2;
    double outer = inner + whr_case_number(input, "insulation_thickness");
    double resistance = log(outer / inner) / whr_case_number(input, "insulation_conductivity") +
                        1 / (outer * whr_case_number(input, "h_outside"));
    *conductance = 2 * M_PI * whr_case_number(input, "shell_length") / resistance;
    return true;
}

/* A figure that comes with a name, unless it is 0 or the user gave one. */
static void add_usual(const struct whr_case *input, struct whr_probes *probes, int role,
                      double usual)
{
    const char *name = whr_balance_inputs[role].name;
    if (usual == 0 || whr_case_given(input, name))
        return;
    struct whr_probe *probe = whr_probes_add(probes, name, role);
    probe->reading = usual;
    probe->assumed = true;
    probe->u95 = fixed_accuracy(whr_case_u95_of(input, name, usual));
}

/* The exhaust's heat is nearly linear in the fuel's share, so the range is spread over that. */
static bool read_afr_range(const struct whr_case *input, struct whr_probes *probes,
                           struct whr_error *error)
{
    double most = 1 / whr_case_number(input, "afr_min"),
           least = 1 / whr_case_number(input, "afr_max");
    if (isnan(most) && isnan(least))
        return true;
    if (!(least <= most) || whr_case_given(input, "fuel_air_ratio"))
        return whr_fail(error, "conflict",
                        "a range of A/F needs both afr_min and a larger afr_max, and no "
                        "fuel_air_ratio");
    struct whr_probe *probe = whr_probes_add(probes, "fuel_air_ratio", WHR_IN_FUEL_AIR_RATIO);
    probe->reading = (least + most) / 2;
    probe->limit = fixed_accuracy((most - least) / 2);
    return true;
}

/* A flow from two weighings of the bucket, which may fill or empty. */
static bool read_weighings(const struct whr_case *input, struct whr_probes *probes,
                           struct whr_error *error)
{
    const struct whr_weighing ends[] = {
        {0, whr_case_number(input, "supply_mass_start")},
        {whr_case_number(input, "weighing_time"), whr_case_number(input, "supply_mass_end")},
    };
    int given = !isnan(ends[0].mass) + !isnan(ends[1].mass) + !isnan(ends[1].time);
    if (given == 0)
        return true;
    if (given < 3 || whr_case_given(input, "m_wf") || whr_case_given(input, "v_wf"))
        return whr_fail(error, given < 3 ? "missing" : "conflict",
                        "a weighed flow needs all of supply_mass_start, supply_mass_end and "
                        "weighing_time, and no m_wf or v_wf");
    struct whr_scale scale = {.resolution = whr_case_number_or(input, "scale_resolution", 0)};
    struct whr_flow flow = whr_flow_by_hand(&scale, ends, WHR_COUNT(ends));
    struct whr_probe *probe = whr_probes_add(probes, "m_wf", WHR_IN_M_WF);
    probe->reading = flow.flow;
    probe->u95 = fixed_accuracy(whr_case_u95_of(input, "m_wf", flow.flow));
    probe->noise = flow.error; /* each row's own, so it does not cancel between two */
    probe->by_hand = true;
    return true;
}

/* The uncertainty of a property is that of a factor on it. */
static void add_factor(const struct whr_case *input, struct whr_probes *probes, int role,
                       const char *property, double usual, bool always)
{
    double u95 = whr_case_u95_of(input, property, usual) / usual;
    if (whr_case_given(input, whr_balance_inputs[role].name) || (isnan(u95) && !always))
        return;
    struct whr_probe *probe = whr_probes_add(probes, property, role);
    probe->reading = 1;
    probe->u95 = fixed_accuracy(u95);
}

static void read_properties(const struct whr_case *input, struct whr_balance_setup *setup,
                            struct whr_probes *probes)
{
    const struct whr_fluid *fluid = setup->fluid;
    struct whr_state state;
    whr_fluid_in_phase(fluid, fmin(fmax(USUAL_LIQUID, fluid->t_min), fluid->t_max), 1e6,
                       WHR_PHASE_LIQUID, &state, NULL);
    add_factor(input, probes, WHR_IN_CP_FACTOR, "cp_wf", state.cp, fluid->liquid);
    add_factor(input, probes, WHR_IN_RHO_FACTOR, "rho_wf", state.rho, fluid->liquid);
    double by_mass = whr_fluid_glycol_fraction(fluid);
    if (isnan(by_mass))
        return;
    double other = by_mass + (by_mass < GLYCOL_STEP ? GLYCOL_STEP : -GLYCOL_STEP);
    setup->other_mixture =
        whr_fluid_choose(&(struct whr_fluid_choice){fluid->name, other, NAN, NAN, NAN}, NULL);
    double by_volume = whr_case_number(input, "glycol_volume_fraction");
    if (isnan(by_volume))
        return;
    struct whr_probe *probe = whr_probes_add(probes, "glycol_fraction", WHR_IN_GLYCOL_FRACTION);
    double slope = by_volume > 0 ? by_mass * (1 - by_mass) / (by_volume * (1 - by_volume)) : 1;
    probe->reading = by_mass;
    probe->u95 = fixed_accuracy(slope * whr_case_u95(input, "glycol_volume_fraction"));
}

bool whr_balance_read_case(const struct whr_case *input, struct whr_balance_setup *setup,
                           struct whr_probes *probes, struct whr_error *error)
{
    probes->count = 0;
    double insulation;
    if (!read_setup(input, setup, error) || !read_insulation(input, &insulation, error))
        return false;
    const struct whr_plant *plant = whr_plant_of(setup);
    for (int role = 0; role < plant->input_count; role++) {
        const char *name = plant->inputs[role].name;
        const struct whr_plant_input *facts = &plant->input_facts[role];
        double reading = whr_case_number_or(input, name, facts->constant);
        if (isnan(reading))
            continue;
        struct whr_probe *probe = whr_probes_add(probes, name, role);
        if (!probe || probes->count + SPARE_PROBES > WHR_MAX_PROBES)
            return whr_fail(error, "too_large", "a balance takes at most %d readings and constants",
                            WHR_MAX_PROBES - SPARE_PROBES);
        double u95 = whr_case_u95_of(input, name, reading);
        probe->reading = reading;
        probe->u95 = fixed_accuracy(isnan(u95) ? facts->u95 : u95);
    }
    for (int number = 1; number <= WHR_SURFACE_PARAMETERS; number++) {
        char name[WHR_NAME_SIZE];
        snprintf(name, sizeof name, "t_surface_%d", number);
        add_number(input, probes, name, WHR_IN_T_SURFACE, whr_case_number(input, name));
    }
    add_number(input, probes, "shell_loss", WHR_IN_SHELL_LOSS, insulation);
    if (plant->engine != WHR_NONE) {
        add_usual(input, probes, WHR_IN_LHV, setup->fuel.lhv);
        add_usual(input, probes, WHR_IN_RHO_FUEL, setup->fuel.density);
    }
    read_properties(input, setup, probes);
    if (!read_afr_range(input, probes, error) || !read_weighings(input, probes, error))
        return false;
    for (size_t i = 0; i < probes->count; i++)
        if (plant->input_facts[probes->items[i].input].measured &&
            strcmp(probes->items[i].name, plant->inputs[probes->items[i].input].name) == 0 &&
            !read_limits(input, &plant->inputs[probes->items[i].input], &probes->items[i], error))
            return false;
    read_match(input, probes, "match_ex_u95", "t_ex_in", "t_ex_out");
    read_match(input, probes, "match_wf_u95", "t_wf_in", "t_wf_out");
    return true;
}

const char *whr_balance_stray_specification(const struct whr_case *input)
{
    const struct whr_plant *plant = whr_case_context(input);
    plant = plant ? plant : whr_simplest_plant();
    for (int role = 0; role < plant->input_count; role++) {
        const char *name = plant->inputs[role].name;
        if (whr_case_given(input, name) || (role >= WHR_IN_SHELL_LOSS && role <= WHR_IN_LHV) ||
            (role >= WHR_IN_RHO_FUEL && !plant->input_facts[role].measured) ||
            (*whr_name_by_volume(name) && whr_case_given(input, whr_name_by_volume(name))) ||
            (*whr_name_by_amount(name) && whr_case_given(input, whr_name_by_amount(name))))
            continue;
        char key[WHR_KEY_SIZE];
        snprintf(key, sizeof key, "%s_accuracy", name);
        bool thermocouples = whr_case_given(input, "thermocouple_accuracy") ||
                             whr_case_given(input, "match_ex_u95") ||
                             whr_case_given(input, "match_wf_u95");
        if (!isnan(whr_case_u95(input, name)) ||
            (plant->input_facts[role].measured && whr_case_given(input, key)) ||
            (role <= WHR_IN_T_WF_OUT && thermocouples))
            return name;
    }
    return NULL;
}
