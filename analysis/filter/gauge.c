/* Inverts the pressure drop of an evenly loaded, isothermal filter. */
#include "analysis/filter/gauge.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/filter/march.h"
#include "analysis/root.h"
#include "common/memory.h"

#define BLOCKED_DROP 1e8     /* Pa; stands for the drop of a filter that lets nothing through */
#define NEGLIGIBLE_HEAT 0.01 /* of the exhaust's */
/* The deep bed is filled once, at a usual wall velocity and temperature. */
#define USUAL_WALL_FLUX 0.02 /* kg/(m2 s) */
#define USUAL_TEMPERATURE 533.15

enum {
    CURVE_LOAD,
    CURVE_WALL_LOAD,
    CURVE_CLOGGING,
    CURVE_COLUMNS
};

struct whr_gauge {
    struct whr_gauge_design design;
    struct whr_filter_feed feed;
    struct whr_wall_flow *filter;
    struct whr_series *curve; /* how the soot is shared as the load grows; NULL with no deep bed */
};

/* A point, and factors on what the design holds uncertain. */
struct trial {
    struct whr_gauge *gauge;
    struct whr_gauge_point point;
    double clean, soot, bed;
};

static void record_curve(void *context, const struct whr_wall_flow *filter,
                         const struct whr_filter_outcome *so_far)
{
    (void)so_far;
    const struct whr_wall_flow_design *design = &filter->design;
    struct whr_filter_totals totals = whr_wall_flow_totals(filter);
    double *row = whr_series_add_row(context);
    row[CURVE_LOAD] = totals.load;
    row[CURVE_WALL_LOAD] = totals.wall_soot / design->volume;
    row[CURVE_CLOGGING] = filter->slices[0].wall_resistance * design->k_wall / design->wall;
}

static bool fill_curve(struct whr_gauge *gauge, struct whr_error *error)
{
    static const struct whr_column columns[CURVE_COLUMNS] = {
        {"load", WHR_DENSITY}, {"wall_load", WHR_DENSITY}, {"clogging", WHR_DIMENSIONLESS}};
    struct whr_wall_flow_design even = gauge->design.wall_flow;
    even.slices = 1;
    even.inertia = even.compressible = false;
    struct whr_filter_feed feed = gauge->feed;
    feed.constants[WHR_FEED_FLOW] = USUAL_WALL_FLUX * 4 * even.channel * even.length * even.pairs;
    feed.constants[WHR_FEED_T] = USUAL_TEMPERATURE;
    feed.constants[WHR_FEED_P] = 101325;
    feed.constants[WHR_FEED_SOOT] = 1e-5 * feed.constants[WHR_FEED_FLOW];
    gauge->curve = whr_series_new("curve", WHR_VIEW_LINES, columns, CURVE_COLUMNS);
    struct whr_filter_plan plan = {.limits[WHR_END_THICKNESS] = even.channel / 4,
                                   .isothermal = true,
                                   .observe = record_curve,
                                   .context = gauge->curve};
    struct whr_wall_flow *filter = whr_wall_flow_new(&even, USUAL_TEMPERATURE);
    struct whr_filter_outcome outcome;
    bool filled = whr_filter_march(filter, &feed, &plan, &outcome, error);
    whr_wall_flow_free(filter);
    return filled;
}

struct whr_gauge *whr_gauge_new(const struct whr_gauge_design *design, struct whr_error *error)
{
    struct whr_gauge *gauge = whr_alloc(1, sizeof *gauge);
    gauge->design = *design;
    struct whr_gas air = whr_gas_atmosphere();
    whr_feed_start(&gauge->feed, &air);
    gauge->feed.fuel = design->fuel;
    gauge->feed.constants[WHR_FEED_SOOT] = 0;
    struct whr_foam loaded;
    bool usable = design->is_foam ? whr_foam_load(&design->foam, design->load_limit, &loaded, error)
                                  : design->wall_flow.bed.layers == 0 || fill_curve(gauge, error);
    if (!usable) {
        whr_gauge_free(gauge);
        return NULL;
    }
    /* From here on the bed is only a resistance. */
    gauge->design.wall_flow.bed.layers = 0;
    gauge->design.wall_flow.p_at_inlet = false;
    if (!design->is_foam)
        gauge->filter = whr_wall_flow_new(&gauge->design.wall_flow, USUAL_TEMPERATURE);
    return gauge;
}

void whr_gauge_free(struct whr_gauge *gauge)
{
    if (!gauge)
        return;
    whr_wall_flow_free(gauge->filter);
    whr_series_free(gauge->curve);
    free(gauge);
}

void whr_gauge_set_fuel(struct whr_gauge *gauge, const struct whr_fuel *fuel)
{
    gauge->feed.fuel = *fuel;
    gauge->feed.tabulated_afr = NAN; /* so that the gas's properties are worked out again */
}

static double curve_at(const struct whr_series *curve, double load, size_t column)
{
    size_t high = 1;
    while (high + 1 < curve->row_count && whr_series_at(curve, high, CURVE_LOAD) < load)
        high++;
    double from = whr_series_at(curve, high - 1, CURVE_LOAD);
    double part = fmin((load - from) / (whr_series_at(curve, high, CURVE_LOAD) - from), 1);
    return (1 - part) * whr_series_at(curve, high - 1, column) +
           part * whr_series_at(curve, high, column);
}

static void load_filter(const struct trial *trial, double load)
{
    const struct whr_gauge *gauge = trial->gauge;
    const struct whr_wall_flow_design *design = &gauge->design.wall_flow;
    struct whr_wall_flow *filter = gauge->filter;
    double in_wall = gauge->curve ? curve_at(gauge->curve, load, CURVE_WALL_LOAD) : 0;
    double clogging = gauge->curve ? curve_at(gauge->curve, load, CURVE_CLOGGING) : 1;
    filter->design.soot.permeability = design->soot.permeability / trial->soot;
    whr_wall_flow_set_cake(filter, fmax(load - in_wall, 0) * design->volume);
    whr_wall_flow_set_t_wall(filter, trial->point.t);
    for (int i = 0; i < design->slices; i++)
        filter->slices[i].wall_resistance =
            design->wall / (design->k_wall * trial->clean) * (1 + (clogging - 1) * trial->bed);
}

static bool inlet_of(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                     struct whr_filter_inlet *inlet, struct whr_error *error)
{
    double *constants = gauge->feed.constants;
    constants[WHR_FEED_FLOW] = point->m_ex;
    constants[WHR_FEED_T] = point->t;
    constants[WHR_FEED_P] = point->p_out;
    constants[WHR_FEED_AFR] = point->afr;
    return whr_feed_inlet(&gauge->feed, 0, inlet, error);
}

static double drop(const struct trial *trial, double load)
{
    struct whr_gauge *gauge = trial->gauge;
    struct whr_filter_inlet inlet;
    if (!inlet_of(gauge, &trial->point, &inlet, NULL))
        return NAN;
    if (!gauge->design.is_foam) {
        load_filter(trial, load);
        return whr_wall_flow_solve(gauge->filter, &inlet, NULL) ? gauge->filter->dp : BLOCKED_DROP;
    }
    struct whr_foam foam = gauge->design.foam, loaded;
    foam.window = fmin(foam.window * trial->clean, 0.999 * WHR_FOAM_WIDEST_WINDOW * foam.cell);
    if (!whr_foam_load(&foam, load * trial->soot, &loaded, NULL))
        return BLOCKED_DROP;
    double rho = inlet.p / (inlet.gas->gas_constant * inlet.t);
    double speed = inlet.flow / (rho * gauge->design.foam_area);
    struct whr_foam_law law = whr_foam_law(&loaded, rho, whr_filter_gas_at(inlet.gas, inlet.t).mu);
    return fmin(whr_expanded_drop((law.viscous + law.kinetic * speed) * speed, inlet.p),
                BLOCKED_DROP);
}

static double misfit_of_load(double load, void *context)
{
    const struct trial *trial = context;
    return log(drop(trial, load) / trial->point.dp);
}

/* Below the clean drop, the curve's first slope goes on. NaN if no load gives that much. */
static double load_for(struct trial trial, double dp, double dp_clean)
{
    double limit = trial.gauge->design.load_limit, little = 0.01 * limit;
    if (dp >= BLOCKED_DROP)
        return NAN;
    if (dp <= dp_clean)
        return little * (dp - dp_clean) / (drop(&trial, little) - dp_clean);
    trial.point.dp = dp;
    struct whr_root_end low = {0, log(dp_clean / dp)}, high = {limit / 2};
    while ((high.value = misfit_of_load(high.x, &trial)) < 0) {
        low = high;
        high.x *= 2;
    }
    double load = whr_find_root(misfit_of_load, &trial, low, high, 1e-5 * limit);
    return fabs(misfit_of_load(load, &trial)) < 0.01 ? load : NAN;
}

/* What the uncertain flow and temperature are worth in pressure drop, squared. */
static double point_variance(const struct trial *trial, double load, double dp)
{
    struct trial faster = *trial, hotter = *trial;
    faster.point.m_ex += trial->point.m_ex_u95;
    hotter.point.t += trial->point.t_u95;
    return pow(drop(&faster, load) - dp, 2) + pow(drop(&hotter, load) - dp, 2);
}

static double design_variance(const struct trial *trial, double load, double dp)
{
    const struct whr_gauge_design *design = &trial->gauge->design;
    struct trial tighter = *trial, lighter = *trial, clogged = *trial;
    tighter.clean /= 1 + design->clean_u95;
    lighter.soot *= 1 - design->soot_u95;
    clogged.bed *= 1 + design->bed_u95;
    return pow(drop(&tighter, load) - dp, 2) + pow(drop(&lighter, load) - dp, 2) +
           (trial->gauge->curve ? pow(drop(&clogged, load) - dp, 2) : 0);
}

static bool check_point(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                        struct whr_error *error)
{
    struct whr_filter_inlet inlet;
    if (!(point->m_ex > 0))
        return whr_fail(error, "no_flow", "no exhaust flows, so the pressure drop tells nothing");
    return whr_gas_check_t("t_filter", point->t, error) && inlet_of(gauge, point, &inlet, error);
}

bool whr_gauge_read(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                    struct whr_gauge_reading *reading, struct whr_error *error)
{
    *reading = (struct whr_gauge_reading){NAN, NAN, NAN};
    if (!check_point(gauge, point, error))
        return false;
    struct trial trial = {gauge, *point, 1, 1, 1};
    double clean = reading->dp_clean = drop(&trial, 0);
    double load = load_for(trial, point->dp, clean), held = fmax(load, 0);
    double dp = fmax(point->dp, clean);
    double blur = load_for(trial, dp + point->dp_u95, clean) - held;
    /* A drop that its own error could give says nothing against the filter or the model. */
    if (isnan(load) && point->dp > 3 * point->dp_u95)
        return whr_fail(error, "off_scale",
                        "no soot load explains a drop of %.4g kPa at %.3g g/s; check m_ex, the "
                        "pressure lines and the filter's description",
                        point->dp / 1e3, 1e3 * point->m_ex);
    if (!(blur <= gauge->design.resolution))
        return whr_fail(error, "too_coarse",
                        "at %.3g g/s the drop's uncertainty of %.3g Pa is worth more than %.3g g/L "
                        "of soot; it takes more flow, or a finer transducer",
                        1e3 * point->m_ex, point->dp_u95, gauge->design.resolution);
    double spread = sqrt(pow(point->dp_u95, 2) + point_variance(&trial, held, dp) +
                         design_variance(&trial, held, dp));
    if (point->dp < clean - spread)
        return whr_fail(error, "below_clean",
                        "the drop of %.4g kPa is below a clean filter's %.4g kPa; look for a "
                        "crack or a leak, check m_ex, or fit the clean filter",
                        point->dp / 1e3, clean / 1e3);
    /* The wider side of the interval: the curve bends sharply where the deep bed is full. */
    double above = load_for(trial, dp + spread, clean) - held;
    double below = held - fmax(load_for(trial, dp - spread, clean), 0);
    reading->load = load;
    reading->u95 = fmax(above, below);
    return true;
}

static double misfit_of_clean(double log_factor, void *context)
{
    struct trial *trial = context;
    trial->clean = exp(log_factor);
    return log(drop(trial, 0) / trial->point.dp);
}

static double clean_factor_for(struct trial trial, double dp)
{
    const struct whr_gauge_design *design = &trial.gauge->design;
    trial.point.dp = dp;
    struct whr_root_end tight = {log(design->is_foam ? 0.1 : 1e-3)}, open = {-tight.x};
    tight.value = misfit_of_clean(tight.x, &trial);
    open.value = misfit_of_clean(open.x, &trial);
    if (!(tight.value > 0 && open.value < 0))
        return NAN;
    return exp(whr_find_root(misfit_of_clean, &trial, tight, open, 1e-6));
}

double whr_gauge_fit_clean(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                           double *u95)
{
    const struct whr_gauge_design *design = &gauge->design;
    struct trial trial = {gauge, *point, 1, 1, 1};
    *u95 = NAN;
    if (!check_point(gauge, point, NULL) || isnan(trial.clean = clean_factor_for(trial, point->dp)))
        return NAN;
    double spread = sqrt(pow(point->dp_u95, 2) + point_variance(&trial, 0, point->dp));
    double nominal = design->is_foam ? design->foam.window : design->wall_flow.k_wall;
    *u95 = nominal * (clean_factor_for(trial, point->dp - spread) - trial.clean);
    return isnan(*u95) ? NAN : nominal * trial.clean;
}

double whr_gauge_regeneration_peak(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                                   double load)
{
    const struct whr_gauge_design *design = &gauge->design;
    if (design->is_foam) /* all of the heat stays where it is made */
        return design->t_regen +
               load * whr_soot_heat_per_mass(&design->wall_flow.soot) / design->foam_heat_capacity;
    struct whr_gauge_point burning = *point;
    burning.t = design->t_regen;
    burning.m_ex = isnan(design->m_regen) ? point->m_ex : design->m_regen;
    struct whr_filter_inlet inlet;
    if (!check_point(gauge, &burning, NULL) || !inlet_of(gauge, &burning, &inlet, NULL))
        return NAN;
    struct whr_filter_feed feed = gauge->feed;
    feed.constants[WHR_FEED_OXYGEN] = design->oxygen;
    load_filter(&(struct trial){gauge, *point, 1, 1, 1}, load);
    struct whr_filter_plan plan = {.limits = {[WHR_END_TIME] = 3600, [WHR_END_BURNT] = 0.999},
                                   .temperature_step = 15};
    struct whr_filter_outcome outcome;
    bool done = whr_filter_march(gauge->filter, &feed, &plan, &outcome, NULL);
    return done ? fmax(outcome.t_wall_max, design->t_regen) : NAN;
}

double whr_gauge_most_heat(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                           double load, double t)
{
    const double moment = 0.01; /* s */
    if (point->m_ex <= 0)
        return 0;
    struct whr_gauge_point hot = *point;
    hot.t = t;
    struct whr_filter_inlet inlet;
    if (!check_point(gauge, &hot, NULL) || !inlet_of(gauge, &hot, &inlet, NULL))
        return NAN;
    const struct whr_soot *soot = &gauge->design.wall_flow.soot;
    struct whr_cake_gas gas = {t, inlet.p / (inlet.gas->gas_constant * t), inlet.flow,
                               inlet.oxygen};
    double heat = whr_cake_burnt(soot, &gas, load * gauge->design.volume, moment) / moment *
                  whr_soot_heat_per_mass(soot);
    double exhaust = inlet.flow * whr_filter_gas_at(inlet.gas, t).h;
    return heat > NEGLIGIBLE_HEAT * fmax(exhaust, 1) ? heat : 0;
}
