/* Mixtures of ideal gases: mass-weighted h, s and cp, and Wilke's rule for mu and k. */
#include "analysis/fluids/gas.h"

#include <math.h>

#include "analysis/fluids/helmholtz.h"
#include "analysis/fluids/transport.h"

#define T_REFERENCE 298.15
#define P_REFERENCE 101325.0
#define MOLAR_GAS_CONSTANT 8.314462618
#define TYPICAL_CP_OVER_R 3.8

static const double molar_masses[WHR_SPECIES_COUNT] = {
    [WHR_CO2] = 0.0440098, [WHR_H2O] = 0.018015268, [WHR_N2] = 0.02801348, [WHR_O2] = 0.0319988,
    [WHR_AR] = 0.039948,   [WHR_CO] = 0.0280101,    [WHR_H2] = 0.00201588,
};

/* The ideal parts of the reference equations; the constants that only set a zero are left out. */

/* Span and Wagner (1996) */
static const struct whr_einstein_term carbon_dioxide_modes[] = {
    {1.99427042, 3.15163},  {0.62105248, 6.1119},   {0.41195293, 6.77708},
    {1.04028922, 11.32384}, {0.08327678, 27.08792},
};
static const struct whr_equation carbon_dioxide = {
    .gas_constant = 8.31451 / 0.0440098,
    .t_reducing = 304.1282,
    .ideal = {.logarithmic = 2.5, .einstein = WHR_TERMS(carbon_dioxide_modes)},
};

/* Span, Lemmon, Jacobsen, Wagner and Yokozeki (2000) */
static const struct whr_einstein_term nitrogen_modes[] = {{1.012941, 26.6578784709015}};
static const struct whr_monomial nitrogen_powers[] = {
    {-0.0001934819, -1}, {-1.247742e-05, -2}, {6.678326e-08, -3}};
static const struct whr_equation nitrogen = {
    .gas_constant = 8.31451 / 0.02801348,
    .t_reducing = 126.192,
    .ideal = {.logarithmic = 2.5,
              .einstein = WHR_TERMS(nitrogen_modes),
              .powers = WHR_TERMS(nitrogen_powers)},
};

/* Schmidt and Wagner (1985), in the Planck-Einstein form that CoolProp 6.8.0 tabulates */
static const struct whr_einstein_term oxygen_modes[] = {
    {1.02323928, 14.5316979447668},   {0.784357918, 72.8419165356674},
    {0.00337183363, 7.7710849975094}, {-0.0170864084, 0.446425786480874},
    {0.0463751562, 34.4677188658373},
};
static const struct whr_equation oxygen = {
    .gas_constant = 8.31434 / 0.0319988,
    .t_reducing = 154.581,
    .ideal = {.logarithmic = 2.51808732, .einstein = WHR_TERMS(oxygen_modes)},
};

/* Tegeler, Span and Wagner (1999) */
static const struct whr_equation argon = {
    .gas_constant = 8.31451 / 0.039948,
    .t_reducing = 150.687,
    .ideal = {.logarithmic = 1.5},
};

static const struct whr_equation *equation_of(enum whr_species species)
{
    static const struct whr_equation *const equations[WHR_SPECIES_COUNT] = {
        [WHR_CO2] = &carbon_dioxide, [WHR_N2] = &nitrogen, [WHR_O2] = &oxygen, [WHR_AR] = &argon};
    return species == WHR_H2O ? whr_water.equation : equations[species];
}

static bool in_range(double t)
{
    return t >= WHR_GAS_T_MIN && t <= WHR_GAS_T_MAX;
}

bool whr_gas_check_t(const char *name, double t, struct whr_error *error)
{
    return in_range(t) || whr_fail(error, "out_of_range",
                                   "%s is %.6g K, outside the range of the gas model, %g to %g K",
                                   name, t, WHR_GAS_T_MIN, WHR_GAS_T_MAX);
}

/* `s` is at the reference pressure. */
struct caloric {
    double h, s, cp;
};

/* McBride, Gordon and Reno (1993): CO and H2, each below and above 1000 K. */
static const double polynomials[2][2][7] = {
    {{3.57953347, -0.00061035368, 1.01681433e-06, 9.07005884e-10, -9.04424499e-13, -14344.086,
      3.50840928},
     {3.04848583, 0.00135172818, -4.85794075e-07, 7.88536486e-11, -4.69807489e-15, -14266.1171,
      6.0170979}},
    {{2.34433112, 0.00798052075, -1.9478151e-05, 2.01572094e-08, -7.37611761e-12, -917.935173,
      0.683010238},
     {2.93286579, 0.000826607967, -1.46402335e-07, 1.54100359e-11, -6.88804432e-16, -813.065597,
      -1.02432887}},
};

static double gas_constant_of(enum whr_species species)
{
    return species >= WHR_CO ? MOLAR_GAS_CONSTANT / molar_masses[species]
                             : equation_of(species)->gas_constant;
}

/* Over the gas constant, with ln T left out of `s`. */
static struct caloric pure_at(enum whr_species species, double t, bool with_entropy)
{
    if (species < WHR_CO) {
        const struct whr_equation *equation = equation_of(species);
        struct whr_ideal_gas pure =
            whr_ideal_gas_at(&equation->ideal, equation->t_reducing / t, with_entropy);
        return (struct caloric){t * (pure.u + 1), pure.s, pure.cv + 1};
    }
    const double *a = polynomials[species - WHR_CO][t > 1000];
    return (struct caloric){
        a[5] + t * (a[0] + t * (a[1] / 2 + t * (a[2] / 3 + t * (a[3] / 4 + t * a[4] / 5)))),
        a[6] + (a[0] - 1) * log(t) + t * (a[1] + t * (a[2] / 2 + t * (a[3] / 3 + t * a[4] / 4))),
        a[0] + t * (a[1] + t * (a[2] + t * (a[3] + t * a[4])))};
}

static struct caloric caloric_at(const struct whr_gas *gas, double t, bool with_entropy)
{
    if (!in_range(t))
        return (struct caloric){NAN, NAN, NAN};
    struct caloric sum = {.h = -gas->h_zero, .s = -gas->s_zero};
    for (int i = 0; i < WHR_SPECIES_COUNT; i++) {
        if (gas->mass_fraction[i] == 0)
            continue;
        struct caloric pure = pure_at(i, t, with_entropy);
        double r = gas->mass_fraction[i] * gas_constant_of(i);
        sum.h += r * pure.h;
        sum.s += r * pure.s;
        sum.cp += r * pure.cp;
    }
    if (with_entropy)
        sum.s += gas->gas_constant * log(t);
    return sum;
}

struct whr_gas whr_gas_mix(const double moles[WHR_SPECIES_COUNT],
                           const double weights[WHR_SPECIES_COUNT])
{
    double total_moles = 0, total_weight = 0;
    for (int i = 0; i < WHR_SPECIES_COUNT; i++) {
        total_moles += moles[i];
        total_weight += moles[i] * weights[i];
    }
    struct whr_gas gas = {0};
    for (int i = 0; i < WHR_SPECIES_COUNT; i++) {
        gas.mole_fraction[i] = moles[i] / total_moles;
        gas.mass_fraction[i] = moles[i] * weights[i] / total_weight;
        gas.molar_mass += gas.mole_fraction[i] * molar_masses[i];
        gas.gas_constant += gas.mass_fraction[i] * gas_constant_of(i);
    }
    struct caloric reference = caloric_at(&gas, T_REFERENCE, true);
    gas.h_zero = reference.h;
    gas.s_zero = reference.s;
    return gas;
}

struct whr_gas whr_gas_from_moles(const double moles[WHR_SPECIES_COUNT])
{
    return whr_gas_mix(moles, molar_masses);
}

struct whr_gas whr_gas_atmosphere(void)
{
    const double moles[WHR_SPECIES_COUNT] = {
        [WHR_N2] = 0.7812, [WHR_O2] = 0.2096, [WHR_AR] = 0.0092};
    return whr_gas_from_moles(moles);
}

struct whr_gas whr_gas_nitrogen(void)
{
    const double moles[WHR_SPECIES_COUNT] = {[WHR_N2] = 1};
    return whr_gas_from_moles(moles);
}

double whr_gas_h(const struct whr_gas *gas, double t)
{
    return t == T_REFERENCE ? 0 : caloric_at(gas, t, false).h;
}

double whr_gas_s(const struct whr_gas *gas, double t, double p)
{
    double h, s;
    whr_gas_h_and_s(gas, t, p, &h, &s);
    return s;
}

void whr_gas_h_and_s(const struct whr_gas *gas, double t, double p, double *h, double *s)
{
    struct caloric here = t == T_REFERENCE ? (struct caloric){0} : caloric_at(gas, t, true);
    *h = here.h;
    *s = here.s - gas->gas_constant * log(p / P_REFERENCE);
}

double whr_gas_cp(const struct whr_gas *gas, double t)
{
    return caloric_at(gas, t, false).cp;
}

double whr_gas_rho(const struct whr_gas *gas, double t, double p)
{
    return in_range(t) ? p / (gas->gas_constant * t) : NAN;
}

/* Newton's method from `t`, for an enthalpy or for an entropy at the reference pressure. */
static double find_t(const struct whr_gas *gas, double t, bool is_entropy, double target)
{
    for (int i = 0; i < 20 && !isnan(t); i++) {
        t = fmin(fmax(t, WHR_GAS_T_MIN), WHR_GAS_T_MAX);
        struct caloric here = caloric_at(gas, t, is_entropy);
        double step = (is_entropy ? t * (target - here.s) : target - here.h) / here.cp;
        t += step;
        if (fabs(step) < 1e-4) /* the next would be below 1e-10 K */
            return t;
    }
    return NAN;
}

double whr_gas_t_from_h(const struct whr_gas *gas, double h)
{
    return find_t(gas, T_REFERENCE + h / (TYPICAL_CP_OVER_R * gas->gas_constant), false, h);
}

double whr_gas_t_from_s(const struct whr_gas *gas, double s, double p)
{
    s += gas->gas_constant * log(p / P_REFERENCE);
    return find_t(gas, T_REFERENCE * exp(s / (TYPICAL_CP_OVER_R * gas->gas_constant)), true, s);
}

/* Fills each species' viscosity, and its weight in Wilke's sum: 0 if it is absent. */
static void wilke_weights(const struct whr_gas *gas, double t, double mu[WHR_SPECIES_COUNT],
                          double weights[WHR_SPECIES_COUNT])
{
    const double *x = gas->mole_fraction;
    double scaled[WHR_SPECIES_COUNT];
    for (int i = 0; i < WHR_SPECIES_COUNT; i++) {
        mu[i] = x[i] > 0 ? whr_dilute_mu(i, t) : 0;
        scaled[i] = sqrt(mu[i] / sqrt(molar_masses[i]));
    }
    for (int i = 0; i < WHR_SPECIES_COUNT; i++) {
        double sum = 0;
        for (int j = 0; j < WHR_SPECIES_COUNT; j++) {
            if (x[i] == 0 || x[j] == 0)
                continue;
            double root = 1 + scaled[i] / scaled[j];
            sum += x[j] * root * root / sqrt(8 * (1 + molar_masses[i] / molar_masses[j]));
        }
        weights[i] = x[i] > 0 ? x[i] / sum : 0;
    }
}

static double mixed(const struct whr_gas *gas, double t, bool conductivity)
{
    if (!in_range(t))
        return NAN;
    double mu[WHR_SPECIES_COUNT], weights[WHR_SPECIES_COUNT], sum = 0;
    wilke_weights(gas, t, mu, weights);
    for (int i = 0; i < WHR_SPECIES_COUNT; i++)
        if (weights[i] > 0)
            sum += weights[i] * (conductivity ? whr_dilute_k(i, t, mu[i]) : mu[i]);
    return sum;
}

double whr_gas_mu(const struct whr_gas *gas, double t)
{
    return mixed(gas, t, false);
}

double whr_gas_k(const struct whr_gas *gas, double t)
{
    return mixed(gas, t, true);
}

double whr_gas_dew_point(const struct whr_gas *gas, double p)
{
    return whr_fluid_t_saturation(&whr_water, gas->mole_fraction[WHR_H2O] * p);
}
