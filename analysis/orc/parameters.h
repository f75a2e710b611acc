/* The parameters that the cycle calculators share, and their reading. */
#ifndef WHR_ANALYSIS_ORC_PARAMETERS_H
#define WHR_ANALYSIS_ORC_PARAMETERS_H

#include "analysis/calc/calculator.h"
#include "analysis/orc/component.h"

extern const struct whr_parameter whr_cycle_parameters[];   /* the fluid and its pressures */
extern const struct whr_parameter whr_machine_parameters[]; /* superheat, pump, expander, engine */
extern const struct whr_parameter whr_circuit_parameters[]; /* subcooling, recuperator, drops */
extern const struct whr_parameter whr_source_parameters[];
extern const struct whr_parameter whr_evaporator_parameters[];
extern const struct whr_parameter whr_condenser_parameters[];

/* Adds whr_circuit_parameters to a design. */
void whr_read_circuit(const struct whr_case *input, struct whr_cycle_design *design);
/* With t_cond given, the default of t_evap or else of the ratio is dropped. */
bool whr_read_cycle(const struct whr_case *input, struct whr_cycle_design *design,
                    struct whr_error *error);
bool whr_read_source(const struct whr_case *input, struct whr_heat_source *source,
                     struct whr_error *error);
struct whr_condenser whr_read_condenser(const struct whr_case *input);
/* All but the fluid and the pressure ratio. */
bool whr_read_orc(const struct whr_case *input, struct whr_orc *orc, struct whr_error *error);
/* Power over the engine's; NaN if that is unknown or not positive. */
double whr_gain(const struct whr_case *input, double w_net);
/* As whr_fluid_find, but an oil is refused. */
const struct whr_fluid *whr_find_cycle_fluid(const char *name, struct whr_error *error);

#endif
