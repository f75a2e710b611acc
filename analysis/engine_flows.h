/* The exhaust's flow and composition, named and read alike by every model. */
#ifndef WHR_ANALYSIS_ENGINE_FLOWS_H
#define WHR_ANALYSIS_ENGINE_FLOWS_H

#include "analysis/calc/calculator.h"
#include "analysis/fluids/exhaust.h"

/* Rows for a table of parameters that has its own m_ex. */
/* clang-format off */
#define WHR_ENGINE_FLOW_PARAMETERS                                                                 \
    {"afr", WHR_DIMENSIONLESS, NULL, 0, 1e9, WHR_ABOVE_MIN, "air-fuel ratio by mass", NULL,        \
     WHR_AFR_ALIASES},                                                                             \
    {"m_air", WHR_MASS_FLOW, NULL, 0, 1e4, 0,                                                      \
     "engine's air flow. Any two of m_ex, afr, m_air and m_fuel will do"},                         \
    {"m_fuel", WHR_MASS_FLOW, NULL, 0, 1e4, 0, "engine's fuel flow"},                              \
    {"lambda", WHR_DIMENSIONLESS, NULL, 0, 1e8, WHR_ABOVE_MIN,                                     \
     "afr over its stoichiometric value, in place of afr"},                                        \
    WHR_FUEL_PARAMETERS
#define WHR_FUEL_PARAMETERS                                                                        \
    {"fuel", WHR_DIMENSIONLESS, WHR_DEFAULT_FUEL, 0, 0, WHR_TEXT,                                  \
     "the fuel: a formula, a name such as gasoline, or a blend. The default is diesel"},           \
    {"air", WHR_DIMENSIONLESS, NULL, 0, 0, 0,                                                      \
     "the engine's air: simple is O2 + 3.76 N2, and real has argon and "                           \
     "CO2 too. By default simple, or real if a humidity is given", "simple|real"},                 \
    {"humidity", WHR_DIMENSIONLESS, NULL, 0, 1, 0,                                                 \
     "relative humidity of the intake air, at t_ambient or else 298.15 K. By default dry air"},    \
    {"humidity_ratio", WHR_DIMENSIONLESS, NULL, 0, 0.5, 0,                                         \
     "kg of water for each kg of dry intake air, in place of humidity"}
/* clang-format on */

struct whr_engine_flows {
    double m_ex, afr; /* NaN if the case does not fix them; afr is infinite with no fuel flow */
    struct whr_fuel fuel;
};

/* The fuel and its air, from WHR_FUEL_PARAMETERS. */
bool whr_read_fuel(const struct whr_case *input, struct whr_fuel *fuel, struct whr_error *error);
/* From any two flows, as the balance has it. Warns, unless given NULL, if a third disagrees. */
bool whr_read_engine_flows(const struct whr_case *input, struct whr_engine_flows *flows,
                           struct whr_warnings *warnings, struct whr_error *error);
/* That warning alone, for a calculator that read its case with no result at hand. */
void whr_warn_of_engine_flows(const struct whr_case *input, struct whr_result *result);

#endif
