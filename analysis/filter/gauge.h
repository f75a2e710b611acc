/* A filter's soot load, found from its pressure drop by running its model backwards. All is SI. */
#ifndef WHR_ANALYSIS_FILTER_GAUGE_H
#define WHR_ANALYSIS_FILTER_GAUGE_H

#include "analysis/filter/foam.h"
#include "analysis/filter/wall_flow.h"

struct whr_gauge_design {
    bool is_foam;
    struct whr_wall_flow_design wall_flow; /* of a foam, only its soot's kinetics */
    struct whr_foam foam;
    double foam_area, foam_heat_capacity; /* the second per volume */
    double volume;
    struct whr_fuel fuel;
    double wall_share; /* how far a cooled wall's temperature is from the coolant's to the gas's */

    /* Each as a part of its value. */
    double clean_u95; /* of the wall's permeability, or the foam's window */
    double soot_u95;  /* of the resistance that the cake, or the foam's deposit, adds */
    double bed_u95;   /* of that which the deep bed adds */

    double load_limit;
    double resolution; /* the most that the pressure drop's uncertainty may be worth in load */
    double t_limit;
    double t_regen, m_regen, oxygen; /* the last two NaN for those of the moment */
};

/* One operating point. Each u95 is absolute. */
struct whr_gauge_point {
    double m_ex, m_ex_u95;
    double afr;      /* NaN for air */
    double t, t_u95; /* the walls' mean */
    double dp, dp_u95;
    double p_out;
};

struct whr_gauge_reading {
    double load; /* a little below zero is noise, and is kept so that means are fair */
    double u95;
    double dp_clean;
};

struct whr_gauge;

struct whr_gauge *whr_gauge_new(const struct whr_gauge_design *design, struct whr_error *error);
void whr_gauge_free(struct whr_gauge *gauge);
/* In place of the design's from now on, as when the intake air's humidity changes. */
void whr_gauge_set_fuel(struct whr_gauge *gauge, const struct whr_fuel *fuel);

/* Where it cannot tell: "no_flow", "too_coarse", "below_clean", "off_scale" or "rich". */
bool whr_gauge_read(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                    struct whr_gauge_reading *reading, struct whr_error *error);
/* The permeability or window with which a clean filter gives the drop. NaN if there is none. */
double whr_gauge_fit_clean(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                           double *u95);
/* The hottest wall, with no cooling, if that load were regenerated from this point; else NaN. */
double whr_gauge_regeneration_peak(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                                   double load);
/* The soot's heat rate if all of that load were at `t`, and 0 if that is too little to matter. */
double whr_gauge_most_heat(struct whr_gauge *gauge, const struct whr_gauge_point *point,
                           double load, double t);

#endif
