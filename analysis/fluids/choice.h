/*
 * The one way to choose a fluid with its options, from a calculator's case, a rig's section or
 * code. Use it, not whr_fluid_find, wherever a glycol or the user's own liquid may flow.
 *
 *     fluid = ethylene-glycol        fluid = liquid           fluid = liquid
 *     glycol_fraction = 50 %         cp_wf = 2.1 kJ/(kg K)    fluid_table = t (degC), cp (J/kg K)
 *                                    rho_wf = 850 kg/m3           | 20, 1900 | 200, 2550
 *
 * The table is the setting's own text, on one line, and never a file's name. So it is stored with
 * the rig description, and no request can make the daemon read a file.
 *
 * A fluid that comes from here is never freed and never changes: keep the pointer as you would
 * &whr_water. Equal choices give the same pointer. Any thread may call these.
 * Every error's code has "fluid" in it: "unknown_fluid" or "bad_fluid".
 */
#ifndef WHR_ANALYSIS_FLUIDS_CHOICE_H
#define WHR_ANALYSIS_FLUIDS_CHOICE_H

#include "analysis/calc/calculator.h"
#include "analysis/fluids/fluid.h"

/* Different glycol mixtures and users' liquids that one process may make. */
#define WHR_MAX_MADE_FLUIDS 100000

/* Each is NaN or NULL where it is not given. */
struct whr_fluid_choice {
    const char *name; /* by default "liquid" if that has its options, and else "water" */
    double glycol_fraction, glycol_volume_fraction; /* a glycol needs one; there is no default */
    double cp, rho;                                 /* of "liquid"; without rho, that is NaN */
    const char *table;                              /* of "liquid"; constants fill what it lacks */
};

/* NULL on a failure. An option that does not belong to the fluid is one. */
const struct whr_fluid *whr_fluid_choose(const struct whr_fluid_choice *choice,
                                         struct whr_error *error);

/* Rows for a calculator's table, to follow its own row for `fluid`. An earlier row prevails. */
/* clang-format off */
#define WHR_FLUID_OPTION_PARAMETERS                                                                \
    {"glycol_fraction", WHR_DIMENSIONLESS, NULL, 0, 1, 0,                                          \
     "the glycol's share of its mixture with water, by mass", NULL,                                \
     "glycol_mass_fraction"},                                                                      \
    {"glycol_volume_fraction", WHR_DIMENSIONLESS, NULL, 0, 1, 0,                                   \
     "the glycol's share by volume, as mixed at 20 degC, in place of glycol_fraction"},            \
    {"cp_wf", WHR_SPECIFIC_HEAT, NULL, 100, 1e5, 0,                                                \
     "specific heat of your own liquid, with fluid=liquid"},                                       \
    {"rho_wf", WHR_DENSITY, NULL, 50, 2e4, 0, "density of your own liquid, with fluid=liquid"},    \
    {"fluid_table", WHR_DIMENSIONLESS, NULL, 0, 0, WHR_TEXT,                                       \
     "your own liquid's properties against temperature, with a | before each row. The "            \
     "headings are t and any of cp, rho, mu and k, with their units"}
/* clang-format on */

/* `fluid` and those rows. The choice borrows the case's text; its name is NULL by default. */
struct whr_fluid_choice whr_fluid_choice_of(const struct whr_case *input);
/* whr_fluid_choose of that. */
const struct whr_fluid *whr_fluid_read_case(const struct whr_case *input, struct whr_error *error);
/* Whether the case says anything of its fluid. If not, the fluid is a default. */
bool whr_fluid_is_stated(const struct whr_case *input);

/*
 * The same keys from a section such as [stream.oil], which has `cp` and `rho` for `cp_wf` and
 * `rho_wf`. NULL, with the mistake recorded in the section, on a failure.
 */
const struct whr_fluid *whr_fluid_read_section(struct whr_section *section);

#endif
