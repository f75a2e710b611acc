/*
 * The project's one gas model: exhaust, air or nitrogen as a mixture of ideal, dilute gases.
 * All is SI, and per kilogram. Water stays vapour even below the dew point.
 */
#ifndef WHR_ANALYSIS_FLUIDS_EXHAUST_H
#define WHR_ANALYSIS_FLUIDS_EXHAUST_H

#include "common/error.h"

#define WHR_DEFAULT_FUEL "C14.2H25.54"

#define WHR_FUEL_SIZE 80

/* A fuel, and the air that it burns in. Zero is the default of all but the atoms. */
struct whr_fuel {
    double carbon, hydrogen, oxygen, nitrogen; /* atoms in a mean molecule */
    double lhv;                                /* J/kg; 0 if unknown */
    double density;                            /* kg/m3 of a liquid; 0 if unknown */
    bool gaseous;
    char name[WHR_FUEL_SIZE]; /* as it was given */

    bool real_air;         /* with argon, CO2 and true atomic weights; else O2 + 3.76 N2 */
    double humidity_ratio; /* kg of water with a kg of dry air */
};

/*
 * "C14.2H25.54", "NH3", a name such as "diesel" or "E85", or a blend by moles, "CH4:0.6 CO2:0.4".
 * NULL is the default. The air is simple and dry. Fails with "bad_fuel".
 */
bool whr_fuel_parse(const char *text, struct whr_fuel *fuel, struct whr_error *error);
/* Its formula, as the above reads it. Gives `text`. */
char *whr_fuel_format(const struct whr_fuel *fuel, char text[WHR_FUEL_SIZE]);
double whr_fuel_stoichiometric_afr(const struct whr_fuel *fuel); /* dry air, by mass */
double whr_fuel_molar_mass(const struct whr_fuel *fuel);         /* kg/mol */

/* kg/kg, from the relative humidity. NaN if the water would boil. */
double whr_humidity_ratio(double relative, double t, double p);

/* Mole fractions of dried exhaust, HC by its carbon atoms. One of o2 and co2 may be NaN. */
struct whr_dry_gas {
    double o2, co2, co, hc, no;
};

/* By the balance of oxygen, which needs o2, and of carbon, which needs co2; else NaN. */
struct whr_lambdas {
    double by_oxygen, by_carbon;
};

struct whr_lambdas whr_lambda_from_analysis(const struct whr_fuel *fuel, struct whr_dry_gas gas);

enum whr_species {
    WHR_CO2,
    WHR_H2O,
    WHR_N2,
    WHR_O2,
    WHR_AR,
    WHR_CO,
    WHR_H2,
    WHR_SPECIES_COUNT,
};

/* A plain value: make it with the functions below, and copy it freely. */
struct whr_gas {
    double mole_fraction[WHR_SPECIES_COUNT];
    double mass_fraction[WHR_SPECIES_COUNT];
    double molar_mass;     /* kg/mol */
    double gas_constant;   /* J/(kg K) */
    double h_zero, s_zero; /* the species' own h and s in the reference state */
};

/* `afr` counts dry air. A rich mixture leaves CO and H2. Fails with "rich" below lambda = 0.6. */
bool whr_gas_exhaust(const struct whr_fuel *fuel, double afr, struct whr_gas *gas,
                     struct whr_error *error);
struct whr_gas whr_gas_intake(const struct whr_fuel *fuel); /* the air that it burns in */
struct whr_gas whr_gas_air(void);                           /* dry, O2 + 3.76 N2, as it is burnt */
struct whr_gas whr_gas_atmosphere(void); /* dry air with its argon; cp is 0.7 % lower */
struct whr_gas whr_gas_nitrogen(void);
/* Any mixture; the amounts need not sum to 1. */
struct whr_gas whr_gas_from_moles(const double moles[WHR_SPECIES_COUNT]);

/* K. Outside this range the functions below give NaN. */
#define WHR_GAS_T_MIN 200.0
#define WHR_GAS_T_MAX 2000.0
/* Fails with "out_of_range" outside it, calling the temperature `name`. */
bool whr_gas_check_t(const char *name, double t, struct whr_error *error);

double whr_gas_h(const struct whr_gas *gas, double t);           /* zero at 298.15 K */
double whr_gas_s(const struct whr_gas *gas, double t, double p); /* zero at 298.15 K, 101325 Pa */
/* Both, for the cost of the second. */
void whr_gas_h_and_s(const struct whr_gas *gas, double t, double p, double *h, double *s);
double whr_gas_cp(const struct whr_gas *gas, double t);
double whr_gas_rho(const struct whr_gas *gas, double t, double p);
double whr_gas_mu(const struct whr_gas *gas, double t); /* Pa s */
double whr_gas_k(const struct whr_gas *gas, double t);  /* W/(m K) */
double whr_gas_t_from_h(const struct whr_gas *gas, double h);
double whr_gas_t_from_s(const struct whr_gas *gas, double s, double p);

/* J/kg: the lower heating value of its CO and H2. */
double whr_gas_chemical_energy(const struct whr_gas *gas);

/* K. NaN where no liquid can form: a dry gas, or a dew point below water's triple point. */
double whr_gas_dew_point(const struct whr_gas *gas, double p);

#endif
