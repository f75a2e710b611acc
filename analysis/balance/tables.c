/* What `whr balance` and a rig file's [balance] take, and what they give. */
#include "analysis/balance/tables.h"

#include <stdio.h>

#include "analysis/fluids/choice.h"

/* clang-format off */
#define POSITIVE (WHR_UNCERTAIN | WHR_ABOVE_MIN)
#define TEMPERATURE(name, help) {name, WHR_TEMPERATURE, NULL, 0, 3000, POSITIVE, help}
#define PRESSURE(name, help) {name, WHR_PRESSURE, NULL, 0, 1e9, POSITIVE, help}
#define FLOW(name, help) {name, WHR_MASS_FLOW, NULL, 0, 1e4, WHR_UNCERTAIN, help}
#define VOLUME(name, mass, help) {name, WHR_VOLUME_FLOW, NULL, 0, 1e4, WHR_UNCERTAIN, help, NULL, mass}
#define SHARE(name, help) {name, WHR_DIMENSIONLESS, NULL, 0, 1, WHR_UNCERTAIN, help}
#define LENGTH(name, help) {name, WHR_LENGTH, NULL, 0, 100, WHR_ABOVE_MIN, help}
#define ACCURACY(name) {name "_accuracy", .flags = WHR_TEXT, .help = "limits of error of " name}
#define SURFACE(number) TEMPERATURE("t_surface_" #number, "a thermocouple on the shell")
/* clang-format on */

const struct whr_parameter whr_balance_inputs[] = {
    [WHR_IN_T_EX_IN] = TEMPERATURE("t_ex_in", "exhaust inlet temperature"),
    [WHR_IN_T_EX_OUT] = TEMPERATURE("t_ex_out", "exhaust outlet temperature"),
    [WHR_IN_T_WF_IN] = TEMPERATURE("t_wf_in", "working fluid's inlet temperature"),
    [WHR_IN_T_WF_OUT] = TEMPERATURE("t_wf_out", "working fluid's outlet temperature"),
    [WHR_IN_M_WF] = FLOW("m_wf", "working fluid's mass flow"),
    [WHR_IN_M_EX] =
        FLOW("m_ex", "exhaust's mass flow. Any two of m_ex, afr, m_air and m_fuel fix the others"),
    [WHR_IN_AFR] = {"afr", WHR_DIMENSIONLESS, NULL, 0, 1e9, POSITIVE,
                    "air-fuel ratio by mass, of dry air", .aliases = WHR_AFR_ALIASES},
    [WHR_IN_M_AIR] = FLOW("m_air", "engine's air flow, with its moisture"),
    [WHR_IN_M_FUEL] = FLOW("m_fuel", "engine's fuel flow"),
    [WHR_IN_P_EX_IN] =
        PRESSURE("p_ex_in", "exhaust inlet pressure, absolute. By default the same as p_ex_out"),
    [WHR_IN_P_EX_OUT] =
        PRESSURE("p_ex_out", "exhaust outlet pressure, absolute. By default p_ambient"),
    [WHR_IN_P_WF_IN] = PRESSURE(
        "p_wf_in", "working fluid's inlet pressure, absolute. By default the same as p_wf_out"),
    [WHR_IN_P_WF_OUT] = PRESSURE(
        "p_wf_out",
        "working fluid's outlet pressure, absolute. By default p_wf_in, or else p_ambient"),
    [WHR_IN_P_AMBIENT] = PRESSURE("p_ambient", "room pressure. By default 101325 Pa"),
    [WHR_IN_T_AMBIENT] =
        TEMPERATURE("t_ambient", "room temperature. The shell's loss needs it. By default 298.15 "
                                 "K, for exergy and the fuel's shares only"),
    [WHR_IN_T_SURFACE] =
        TEMPERATURE("t_surface", "mean temperature of the shell. By default the mean of the "
                                 "t_surface_N, or else of t_wf_in and t_wf_out"),
    [WHR_IN_M_STEAM] =
        FLOW("m_steam", "the part of m_wf that leaves as vapour, found by weighing its condensate"),
    [WHR_IN_VAPOUR_FRACTION] = {"vapour_fraction", WHR_DIMENSIONLESS, NULL, 0, 1, WHR_UNCERTAIN,
                                "the share of m_wf that leaves as vapour, in place of m_steam",
                                .aliases = "vapor_fraction"},
    [WHR_IN_Q_SOOT] = {"q_soot", WHR_POWER, NULL, 0, 1e9, WHR_UNCERTAIN,
                       "heat of soot burning inside the exchanger"},
    [WHR_IN_SPEED] = {"speed", WHR_ROTATION, NULL, 0, 1e5, WHR_UNCERTAIN, "engine speed"},
    [WHR_IN_TORQUE] = {"torque", WHR_TORQUE, NULL, -1e7, 1e7, WHR_UNCERTAIN, "engine torque",
                       .aliases = "load"},
    [WHR_IN_WARMING_RATE] =
        {"warming_rate", WHR_TEMPERATURE_RATE, NULL, -100, 100, WHR_UNCERTAIN,
         "how fast the shell's temperature rises. A rig finds it from that temperature"},
    [WHR_IN_SHELL_LOSS] = {"shell_loss", WHR_CONDUCTANCE, NULL, 0, 1e6, WHR_UNCERTAIN,
                           "conductance from the shell to the room, such as whr fit finds",
                           .aliases = "loss_conductance"},
    [WHR_IN_HEAT_CAPACITY] = {"heat_capacity", WHR_HEAT_CAPACITY, NULL, 0, 1e9, WHR_UNCERTAIN,
                              "heat capacity of the exchanger's metal and the fluid in it"},
    [WHR_IN_LHV] = {"lhv", WHR_SPECIFIC_ENERGY, NULL, 1e6, 1.5e8, WHR_UNCERTAIN,
                    "fuel's lower heating value. By default that of a named fuel"},
    [WHR_IN_V_WF] = VOLUME("v_wf", "m_wf", "working fluid's flow by volume, at the port meter_at"),
    [WHR_IN_V_FUEL] = VOLUME("v_fuel", "m_fuel",
                             "fuel flow by volume. A gas is taken at t_ambient and p_ambient"),
    [WHR_IN_N_FUEL] =
        {"n_fuel", WHR_MOLAR_FLOW, NULL, 0, 1e6, WHR_UNCERTAIN,
         "a gaseous fuel's flow, in a normal or standard volume such as Nm3/h or scfm",
         .aliases = "m_fuel|v_fuel"},
    [WHR_IN_V_AIR] =
        VOLUME("v_air", "m_air", "air flow by its actual volume, at t_ambient and p_ambient"),
    [WHR_IN_LAMBDA] = {"lambda", WHR_DIMENSIONLESS, NULL, 0, 1e8, POSITIVE,
                       "afr over its stoichiometric value, from 0.6 up, in place of afr",
                       .aliases = "λ"},
    [WHR_IN_FUEL_AIR_RATIO] = SHARE("fuel_air_ratio", "1/afr, used only if nothing else gives afr"),
    [WHR_IN_O2_DRY] = SHARE("o2_dry", "O2 in the dried exhaust, from an analyser, in place of afr"),
    [WHR_IN_CO2_DRY] = SHARE("co2_dry", "CO2 in the dried exhaust, with or in place of o2_dry"),
    [WHR_IN_CO_DRY] = SHARE("co_dry", "CO in the dried exhaust"),
    [WHR_IN_HC_DRY] = SHARE("hc_dry", "hydrocarbons in the dried exhaust, counted in carbon atoms. "
                                      "Multiply a reading as hexane by 6"),
    [WHR_IN_NO_DRY] = SHARE("no_dry", "NO in the dried exhaust"),
    [WHR_IN_HUMIDITY] =
        SHARE("humidity", "relative humidity of the intake air, at t_ambient. By default dry air"),
    [WHR_IN_HUMIDITY_RATIO] =
        SHARE("humidity_ratio", "kg of water for each kg of dry intake air, in place of humidity"),
    [WHR_IN_RHO_FUEL] = {"rho_fuel", WHR_DENSITY, NULL, 0, 2000, POSITIVE,
                         "fuel's density at its meter. By default the usual one of a named liquid"},
    [WHR_IN_GLYCOL_FRACTION] = {"glycol_fraction", WHR_DIMENSIONLESS, NULL, 0, 1, WHR_UNCERTAIN,
                                "the glycol's share of its mixture with water, by mass",
                                .aliases = "glycol_mass_fraction"},
    [WHR_IN_CP_FACTOR] = {"cp_wf_factor", WHR_DIMENSIONLESS, NULL, 0.5, 2, WHR_UNCERTAIN,
                          "this batch's specific heat over the fluid's own. By default 1"},
    [WHR_IN_RHO_FACTOR] = {"rho_wf_factor", WHR_DIMENSIONLESS, NULL, 0.5, 2, WHR_UNCERTAIN,
                           "this batch's density over the fluid's own. By default 1"},
    [WHR_INPUTS] = {NULL},
};

const struct whr_parameter whr_balance_options[] = {
    {"fluid", .fallback = "water", .flags = WHR_TEXT, .help = "the working fluid"},
    {"glycol_volume_fraction", WHR_DIMENSIONLESS, NULL, 0, 1, WHR_UNCERTAIN,
     "the glycol's share by volume, as mixed at 20 degC, in place of glycol_fraction"},
    {"cp_wf", WHR_SPECIFIC_HEAT, NULL, 100, 1e5, WHR_UNCERTAIN,
     "specific heat of your own liquid, with fluid=liquid. Its uncertainty, cp_wf_u95, serves any "
     "fluid"},
    {"rho_wf", WHR_DENSITY, NULL, 50, 2e4, WHR_UNCERTAIN,
     "density of your own liquid, with fluid=liquid. Its uncertainty, rho_wf_u95, serves any "
     "fluid"},
    WHR_FLUID_OPTION_PARAMETERS,
    {"supply_mass_start", WHR_MASS, NULL, 0, 0, 0,
     "the bucket's weight at the first of two weighings, which give m_wf"},
    {"supply_mass_end", WHR_MASS, NULL, 0, 0, 0, "the bucket's weight at the second weighing"},
    {"weighing_time", WHR_DURATION, NULL, 0, 1e7, WHR_ABOVE_MIN,
     "the time between the two weighings"},
    {"scale_resolution", WHR_MASS, NULL, 0, 10, WHR_ABOVE_MIN,
     "the smallest step that the scale shows. By default the last decimal place of the weights"},
    {"fuel", .fallback = WHR_DEFAULT_FUEL, .flags = WHR_TEXT,
     .help = "the fuel: a formula, a name such as gasoline, or a blend such as CH4:0.6 CO2:0.4. "
             "The default is diesel"},
    {"air",
     .help = "the engine's air: simple is O2 + 3.76 N2, and real has argon and CO2 too. By default "
             "simple, or real if a humidity is given",
     .choices = "simple|real"},
    {"afr_min", WHR_DIMENSIONLESS, NULL, 0, 1e9, WHR_ABOVE_MIN,
     "the least that an unmeasured air-fuel ratio may be. With afr_max, it gives a range in place "
     "of afr"},
    {"afr_max", WHR_DIMENSIONLESS, NULL, 0, 1e9, WHR_ABOVE_MIN,
     "the most that an unmeasured air-fuel ratio may be"},
    {"meter_at", .fallback = "inlet",
     .help = "the port at which v_wf is measured, which gives its density",
     .choices = "inlet|outlet"},
    {"arrangement", .fallback = "counter",
     .help = "how the two streams flow, for the LMTD, UA and pinch. In a rig it follows the shell "
             "of [exchanger], if that is given",
     .choices = "counter|parallel"},
    {"phase_wf_out",
     .help = "the working fluid's phase at the outlet. It is needed near or above boiling",
     .choices = "liquid|vapour|vapor|steam", .aliases = "outlet_phase"},
    /* clang-format off */
    SURFACE(1), SURFACE(2), SURFACE(3), SURFACE(4), SURFACE(5), SURFACE(6), SURFACE(7), SURFACE(8),
    /* clang-format on */
    LENGTH("shell_diameter",
           "outer diameter of the metal shell. With shell_length and the insulation's thickness "
           "and conductivity, it takes the place of shell_loss"),
    LENGTH("shell_length", "the shell's insulated length"),
    LENGTH("insulation_thickness", "thickness of the insulation round the shell"),
    {"insulation_conductivity", WHR_CONDUCTIVITY, NULL, 0, 500, WHR_ABOVE_MIN,
     "conductivity of that insulation"},
    {"h_outside", WHR_FILM_COEFFICIENT, "10 W/(m2 K)", 0, 1e9, WHR_ABOVE_MIN,
     "film coefficient from the insulation to the room, radiation included"},
    {"thermocouple_accuracy", .flags = WHR_TEXT,
     .help = "limits of error of each port temperature that states none of its own, such as '2.2 K "
             "or 0.75 %' or 'J standard'"},
    /* clang-format off */
    ACCURACY("t_ex_in"), ACCURACY("t_ex_out"), ACCURACY("t_wf_in"), ACCURACY("t_wf_out"),
    ACCURACY("m_wf"), ACCURACY("m_ex"), ACCURACY("afr"), ACCURACY("m_air"), ACCURACY("m_fuel"),
    ACCURACY("v_wf"), ACCURACY("v_fuel"), ACCURACY("v_air"), ACCURACY("lambda"),
    ACCURACY("fuel_air_ratio"), ACCURACY("o2_dry"), ACCURACY("co2_dry"), ACCURACY("n_fuel"),
    /* clang-format on */
    {"match_ex_u95", WHR_TEMPERATURE_DIFFERENCE, NULL, 0, 1000,
     .help =
         "the whole 95 % uncertainty of t_ex_in - t_ex_out, if those thermocouples are matched"},
    {"match_wf_u95", WHR_TEMPERATURE_DIFFERENCE, NULL, 0, 1000,
     .help =
         "the whole 95 % uncertainty of t_wf_out - t_wf_in, if those thermocouples are matched"},
    {NULL},
};

/* clang-format off */
#define ROWS(id, name, dimension, difference, flags, help)                                         \
    [2 * WHR_OUT_##id] = {name, dimension, flags, help},                                           \
    {name "_u95", difference, flags, "its 95 % uncertainty"}
/* clang-format on */
#define MAIN(id, name, dimension, help) ROWS(id, name, dimension, dimension, 0, help)
#define MORE(id, name, dimension, help) ROWS(id, name, dimension, dimension, WHR_OPTIONAL, help)

const struct whr_output whr_balance_outputs[] = {
    MAIN(Q_EX, "q_ex", WHR_POWER,
         "Heat from the exhaust. It is m_ex (h_in - h_out), with the exhaust's water kept as "
         "vapour"),
    MAIN(Q_WF, "q_wf", WHR_POWER, "Heat to the working fluid. It is m_wf (h_out - h_in)"),
    MAIN(Q_LOSS, "q_loss", WHR_POWER, "Heat lost. It is q_ex - q_wf, with no correction"),
    MAIN(CLOSURE, "closure", WHR_DIMENSIONLESS, "Closure. It is q_wf / q_ex, with no correction"),
    MAIN(EFFECTIVENESS, "effectiveness", WHR_DIMENSIONLESS,
         "Effectiveness. It is q_wf / (C_min (t_ex_in - t_wf_in)), where each stream's C is its "
         "heat, latent heat included, over its change of temperature"),
    MAIN(LMTD, "lmtd", WHR_TEMPERATURE_DIFFERENCE,
         "Log-mean temperature difference. It is that of the exchanger's two ends"),
    MAIN(UA, "ua", WHR_CONDUCTANCE,
         "Conductance UA. It is q_wf / lmtd, or a sum over zones where a stream changes phase or "
         "is supercritical. It is unknown if the temperatures cross"),
    MORE(M_EX, "m_ex", WHR_MASS_FLOW, "Exhaust flow"),
    MORE(AFR, "afr", WHR_DIMENSIONLESS, "Air-fuel ratio"),
    MORE(M_AIR, "m_air", WHR_MASS_FLOW, "Air flow"),
    MORE(M_FUEL, "m_fuel", WHR_MASS_FLOW, "Fuel flow"),
    MORE(BOILING_MARGIN, "boiling_margin", WHR_TEMPERATURE_DIFFERENCE,
         "Margin to boiling. It is the boiling point at p_wf_out, less t_wf_out"),
    ROWS(T_DEW, "t_dew", WHR_TEMPERATURE, WHR_TEMPERATURE_DIFFERENCE, WHR_OPTIONAL,
         "Dew point of the exhaust. It is taken at p_ex_out"),
    MORE(Q_SHELL, "q_shell", WHR_POWER,
         "Loss from the shell. It is shell_loss (t_surface - t_ambient)"),
    MORE(Q_STORED, "q_stored", WHR_POWER,
         "Heat being stored. It is heat_capacity times warming_rate"),
    MORE(Q_CONDENSATION, "q_condensation", WHR_POWER,
         "Heat of condensation in the exhaust. It is the latent heat of the water that cannot stay "
         "vapour at t_ex_out"),
    MORE(Q_STEAM, "q_steam", WHR_POWER,
         "Part of q_wf that made vapour. It needs m_steam or vapour_fraction"),
    MORE(
        Q_UNEXPLAINED, "q_unexplained", WHR_POWER,
        "Heat not accounted for. It is q_ex + q_condensation + q_soot - q_wf - q_shell - q_stored"),
    MORE(CLOSURE_CORRECTED, "closure_corrected", WHR_DIMENSIONLESS,
         "Closure with known losses. It is (q_wf + q_shell + q_stored) / (q_ex + q_condensation + "
         "q_soot)"),
    MORE(Q_RECONCILED, "q_reconciled", WHR_POWER,
         "Best q_wf from both streams. It is their weighted least-squares estimate, and is given "
         "only if the balance closes"),
    MORE(EXERGY_SUPPLIED, "exergy_supplied", WHR_POWER,
         "Exergy from the exhaust. It is the fall in flow exergy, with pressure and condensation "
         "included"),
    MORE(EXERGY_RECOVERED, "exergy_recovered", WHR_POWER,
         "Exergy to the working fluid. It is the rise in flow exergy"),
    MORE(EXERGY_DESTROYED, "exergy_destroyed", WHR_POWER,
         "Exergy destroyed or lost to the room. It is exergy_supplied - exergy_recovered"),
    MORE(EXERGY_EFFICIENCY, "exergy_efficiency", WHR_DIMENSIONLESS, "Exergy recovered of supplied"),
    MORE(ENGINE_POWER, "engine_power", WHR_POWER, "Brake power. It is speed times torque"),
    MORE(Q_FUEL, "q_fuel", WHR_POWER, "Fuel energy. It is m_fuel times lhv"),
    MORE(BSFC, "bsfc", WHR_FUEL_CONSUMPTION,
         "Brake-specific fuel consumption. It is m_fuel / engine_power"),
    MORE(FUEL_TO_WORK, "fuel_to_work", WHR_DIMENSIONLESS, "Share of fuel energy to the shaft"),
    MORE(FUEL_TO_EXHAUST, "fuel_to_exhaust", WHR_DIMENSIONLESS,
         "Share in the exhaust. It is the exhaust's heat above t_ambient at the exchanger's inlet, "
         "over q_fuel"),
    MORE(FUEL_TO_OTHER, "fuel_to_other", WHR_DIMENSIONLESS, "Share to cooling and all else"),
    MORE(FUEL_TO_CHEMICAL, "fuel_to_chemical", WHR_DIMENSIONLESS,
         "Share left in CO and H2. It is q_chemical / q_fuel"),
    MORE(Q_CHEMICAL, "q_chemical", WHR_POWER, "Chemical energy of the exhaust's CO and H2"),
    MORE(PINCH, "pinch", WHR_TEMPERATURE_DIFFERENCE,
         "Least temperature difference. It is sought all along the exchanger"),
    MORE(M_WF, "m_wf", WHR_MASS_FLOW, "Working fluid flow"),
    MORE(LAMBDA, "lambda", WHR_DIMENSIONLESS, "Excess-air ratio"),
    MORE(HUMIDITY_RATIO, "humidity_ratio", WHR_DIMENSIONLESS, "Water with the dry intake air"),
    [2 * WHR_OUT_COUNT] = {"chi_square", WHR_DIMENSIONLESS, WHR_OPTIONAL,
                           "Chi-square of the imbalance, with one degree of freedom"},
    {"p_value", WHR_DIMENSIONLESS, WHR_OPTIONAL,
     "Chance of so large an imbalance from errors alone"},
    {"verdict", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT,
     "Whether the balance closes. It closes if q_unexplained is within its 95 % uncertainty and "
     "the pinch is not negative"},
    {"unstated_inputs", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT,
     "Inputs with no stated uncertainty, which the intervals leave out"},
    {"suspects", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT,
     "Sensors and losses that could explain a failed test"},
    {"unchecked", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT, "Sensors that no balance can check"},
    {"inferred", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT, "Not measured, but from the balances"},
    {"fluid", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT, "The working fluid"},
    {"fluid_description", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT,
     "The working fluid with its options"},
    {"fuel", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT, "The fuel's formula"},
    {"fuel_name", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT, "The fuel"},
    {"air", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT, "The air that it burns in"},
    {"arrangement", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT, "How the two streams flow"},
    {"defaults", WHR_DIMENSIONLESS, WHR_OPTIONAL | WHR_TEXT, "What was assumed, not stated"},
    {NULL},
};

const struct whr_output *whr_balance_output(enum whr_balance_output output)
{
    return &whr_balance_outputs[2 * (size_t)output];
}

void whr_balance_input_names(uint32_t inputs, char names[WHR_INPUT_NAMES_SIZE])
{
    int length = 0;
    *names = '\0';
    for (int input = 0; input < WHR_IN_COUNT; input++)
        if (inputs & WHR_BIT(input))
            length += snprintf(names + length, WHR_INPUT_NAMES_SIZE - length, "%s%s",
                               length ? ", " : "", whr_balance_inputs[input].name);
}
