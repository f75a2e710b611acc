/* The results that the cycle calculators share, and their setting from a solved cycle. */
#ifndef WHR_ANALYSIS_ORC_REPORT_H
#define WHR_ANALYSIS_ORC_REPORT_H

#include "analysis/calc/calculator.h"
#include "analysis/orc/component.h"

/* clang-format off */
#define WHR_STATE_OUTPUTS(n, where)                                                                \
    {"t" n, WHR_TEMPERATURE, 0, "temperature " where},                                             \
    {"p" n, WHR_PRESSURE, 0, "its pressure"},                                                      \
    {"h" n, WHR_SPECIFIC_ENERGY, 0, "its enthalpy"},                                               \
    {"s" n, WHR_SPECIFIC_HEAT, 0, "its entropy"}

#define WHR_CYCLE_OUTPUTS                                                                          \
    {"w_net", WHR_POWER, 0, "expander power less that of the pump and any fan"},                   \
    {"q_in", WHR_POWER, 0, "heat into the working fluid"},                                         \
    {"eta", WHR_DIMENSIONLESS, 0, "w_net / q_in"},                                                 \
    {"gain", WHR_DIMENSIONLESS, WHR_OPTIONAL, "w_net over the engine's power"},                    \
    {"m_wf", WHR_MASS_FLOW, 0, "flow of working fluid"},                                           \
    {"w_expander", WHR_POWER, 0, "power from the expander"},                                       \
    {"w_pump", WHR_POWER, 0, "power to the pump"},                                                 \
    {"q_out", WHR_POWER, 0, "heat rejected by the condenser"},                                     \
    {"t_evap", WHR_TEMPERATURE, 0, "evaporating temperature"},                                     \
    {"t_cond", WHR_TEMPERATURE, 0, "condensing temperature"},                                      \
    {"pressure_ratio", WHR_DIMENSIONLESS, 0, "p3 / p4"},                                           \
    {"v4_over_v3", WHR_DIMENSIONLESS, 0, "the expander's volume ratio"},                           \
    {"vapour_fraction_4", WHR_DIMENSIONLESS, 0,                                                    \
     "vapour fraction at the expander's outlet; 1 if dry"},                                        \
    {"t_ex_out", WHR_TEMPERATURE, WHR_OPTIONAL, "exhaust leaving the evaporator"},                 \
    {"pinch", WHR_TEMPERATURE_DIFFERENCE, WHR_OPTIONAL, "least excess of exhaust over fluid"},     \
    WHR_STATE_OUTPUTS("1", "into the pump"),                                                       \
    WHR_STATE_OUTPUTS("2s", "out of an ideal pump"),                                               \
    WHR_STATE_OUTPUTS("2", "out of the pump"),                                                     \
    WHR_STATE_OUTPUTS("3", "into the expander"),                                                   \
    WHR_STATE_OUTPUTS("4s", "out of an ideal expander"),                                           \
    WHR_STATE_OUTPUTS("4", "out of the expander")

#define WHR_RECUPERATOR_OUTPUTS                                                                    \
    {"q_recuperator", WHR_POWER, WHR_OPTIONAL, "heat passed by the recuperator"},                  \
    {"t2r", WHR_TEMPERATURE, WHR_OPTIONAL, "liquid leaving the recuperator"},                      \
    {"t4r", WHR_TEMPERATURE, WHR_OPTIONAL, "vapour leaving the recuperator"}

#define WHR_CONDENSER_OUTPUTS                                                                      \
    {"w_fan", WHR_POWER, WHR_OPTIONAL, "power to the condenser's fan"},                            \
    {"a_de", WHR_AREA, WHR_OPTIONAL, "condenser area that cools the vapour"},                      \
    {"a_ef", WHR_AREA, WHR_OPTIONAL, "condenser area that condenses it"},                          \
    {"t_air_out_de", WHR_TEMPERATURE, WHR_OPTIONAL,                                                \
     "air leaving the zone that cools the vapour"},                                                \
    {"t_air_out_ef", WHR_TEMPERATURE, WHR_OPTIONAL, "air leaving the zone that condenses it"}
/* clang-format on */

/* Sets WHR_CYCLE_OUTPUTS, the diagram if it is wanted, and warnings. `source` may be NULL. */
void whr_report_cycle(const struct whr_case *input, struct whr_result *result,
                      const struct whr_cycle *cycle, double m_wf, double w_fan,
                      const struct whr_heat_source *source);
/* The same, with WHR_CONDENSER_OUTPUTS. */
void whr_report_closed_cycle(const struct whr_case *input, struct whr_result *result,
                             const struct whr_closed_cycle *closed,
                             const struct whr_heat_source *source);
bool whr_expands_too_wet(const struct whr_cycle *cycle);

#endif
