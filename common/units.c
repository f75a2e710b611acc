/* Dimensions, and fitting a written unit to one. */
#include "common/units.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "common/unit_terms.h"

static const struct {
    const char *name, *symbol, *suffix;
    int powers[WHR_BASE_COUNT]; /* kg, m, s, K, A, mol, rad, B */
    const char *others;         /* named in messages */
} dimensions[WHR_DIMENSION_COUNT] = {
    [WHR_DIMENSIONLESS] = {"plain number", "", "", {0}},
    [WHR_TEMPERATURE] = {"temperature", "K", "K", {0, 0, 0, 1}, "degC or degF"},
    [WHR_TEMPERATURE_DIFFERENCE] = {"temperature difference", "K", "K", {0, 0, 0, 1}},
    [WHR_TEMPERATURE_RATE] = {"temperature rate", "K/s", "K_s", {0, 0, -1, 1}, "K/min"},
    [WHR_PRESSURE] = {"pressure", "Pa", "Pa", {1, -1, -2}, "kPa, bar or psi"},
    [WHR_LENGTH] = {"length", "m", "m", {0, 1}, "mm or in"},
    [WHR_AREA] = {"area", "m2", "m2", {0, 2}, "cm2"},
    [WHR_VOLUME] = {"volume", "m3", "m3", {0, 3}, "L"},
    [WHR_MASS] = {"mass", "kg", "kg", {1}, "g or lb"},
    [WHR_DURATION] = {"duration", "s", "s", {0, 0, 1}, "ms, min or h"},
    [WHR_FREQUENCY] = {"frequency", "1/s", "1_s", {0, 0, -1}, "Hz"},
    [WHR_ROTATION] = {"rotational speed", "rad/s", "rad_s", {0, 0, -1, 0, 0, 0, 1}, "rpm"},
    [WHR_ANGLE] = {"angle", "rad", "rad", {[WHR_BASE_RAD] = 1}, "deg"},
    [WHR_TORQUE] = {"torque", "N m", "Nm", {1, 2, -2}, "lbf ft"},
    [WHR_FORCE] = {"force", "N", "N", {1, 1, -2}, "lbf"},
    [WHR_POWER] = {"power", "W", "W", {1, 2, -3}, "kW"},
    [WHR_ENERGY] = {"energy", "J", "J", {1, 2, -2}, "kJ or kWh"},
    [WHR_MASS_FLOW] = {"mass flow", "kg/s", "kg_s", {1, 0, -1}, "g/s or kg/h"},
    [WHR_VOLUME_FLOW] = {"volume flow", "m3/s", "m3_s", {0, 3, -1}, "L/h or L/min"},
    [WHR_VELOCITY] = {"velocity", "m/s", "m_s", {0, 1, -1}},
    [WHR_ACCELERATION] = {"acceleration", "m/s2", "m_s2", {0, 1, -2}},
    [WHR_DENSITY] = {"density", "kg/m3", "kg_m3", {1, -3}, "g/L"},
    [WHR_SPECIFIC_ENERGY] = {"specific energy", "J/kg", "J_kg", {0, 2, -2}, "kJ/kg"},
    [WHR_SPECIFIC_HEAT] = {"specific heat", "J/(kg K)", "J_kgK", {0, 2, -2, -1}, "kJ/(kg K)"},
    [WHR_VISCOSITY] = {"viscosity", "Pa s", "Pa_s", {1, -1, -1}, "cP"},
    [WHR_CONDUCTIVITY] = {"conductivity", "W/(m K)", "W_mK", {1, 1, -3, -1}},
    [WHR_FILM_COEFFICIENT] = {"heat transfer coefficient", "W/(m2 K)", "W_m2K", {1, 0, -3, -1}},
    [WHR_CONTACT_RESISTANCE] = {"contact resistance", "m2 K/W", "m2K_W", {-1, 0, 3, 1}},
    [WHR_CONDUCTANCE] = {"conductance", "W/K", "W_K", {1, 2, -3, -1}},
    [WHR_HEAT_CAPACITY] = {"heat capacity", "J/K", "J_K", {1, 2, -2, -1}},
    [WHR_POWER_PER_LENGTH] = {"power per length", "W/m", "W_m", {1, 1, -3}},
    [WHR_PER_LENGTH] = {"reciprocal length", "1/m", "1_m", {0, -1}},
    [WHR_PER_KELVIN] = {"reciprocal temperature", "1/K", "1_K", {0, 0, 0, -1}},
    [WHR_MOLAR_ENERGY] = {"molar energy", "J/mol", "J_mol", {1, 2, -2, 0, 0, -1}, "kJ/mol"},
    [WHR_MOLAR_MASS] = {"molar mass", "kg/mol", "kg_mol", {1, 0, 0, 0, 0, -1}, "g/mol"},
    [WHR_DIFFUSIVITY] = {"diffusivity", "m2/s", "m2_s", {0, 2, -1}},
    [WHR_VELOCITY_PER_KELVIN] = {"velocity per kelvin", "m/(s K)", "m_sK", {0, 1, -1, -1}},
    [WHR_FUEL_CONSUMPTION] = {"specific consumption", "kg/J", "kg_J", {0, -2, 2}, "g/kWh"},
    [WHR_FAN_COEFFICIENT] = {"fan coefficient", "W/(kg/s)^3", "Ws3_kg3", {-2, 2}},
    [WHR_VOLTAGE] = {"voltage", "V", "V", {1, 2, -3, 0, -1}, "mV"},
    [WHR_CURRENT] = {"current", "A", "A", {[WHR_BASE_A] = 1}, "mA"},
    [WHR_RESISTANCE] = {"resistance", "ohm", "ohm", {1, 2, -3, 0, -2}},
    [WHR_BRIDGE_RATIO] = {"bridge output", "V/V", "V_V", {0}, "mV/V"},
    [WHR_DATA_SIZE] = {"data size", "B", "B", {[WHR_BASE_BYTE] = 1}, "MB or GiB"},
    [WHR_MOLAR_FLOW] = {"molar flow", "mol/s", "mol_s", {0, 0, -1, 0, 0, 1}, "Nm3/h or scfm"},
};

#define POUND_FORCE 4.4482216152605

/* Spellings that the grammar would misread. Each holds for its dimension only. */
static const struct idiom {
    const char *words; /* without spaces and dashes */
    struct whr_unit unit;
    bool telling; /* enough to identify the dimension */
} idioms[] = {
    {"|1|()|none|ratio|fraction|dimensionless|unitless", {WHR_DIMENSIONLESS, 1}, true},
    {"Nm", {WHR_TORQUE, 1}, true},
    {"kNm", {WHR_TORQUE, 1e3}, true},
    {"lbft|ftlb|ftlbs|lbfft|ftlbf|lb_ft|ft_lb", {WHR_TORQUE, POUND_FORCE * 0.3048}, true},
    {"lbin|inlb|inlbs|lbfin|inlbf", {WHR_TORQUE, POUND_FORCE * 0.0254}, true},
    {"lb|lbs", {WHR_FORCE, POUND_FORCE}},
    {"mK", {WHR_TEMPERATURE_DIFFERENCE, 1e-3}},
    {"r/min|U/min|tr/min", {WHR_ROTATION, M_PI / 30}, true},
    {"1/min|/min|1_min|min1|min^1", {WHR_ROTATION, M_PI / 30}},
    {"Hz", {WHR_ROTATION, 2 * M_PI}},
    {"S/s|Sa/s|samples/s", {WHR_FREQUENCY, 1}, true},
    {"kS/s|kSa/s", {WHR_FREQUENCY, 1e3}, true},
    {"mPas|mPa_s", {WHR_VISCOSITY, 1e-3}, true}, /* in any case: nobody means megapascals */
    {"cps", {WHR_VISCOSITY, 1e-3}},
    {"ms1|ms^1", {WHR_VELOCITY, 1}, true}, /* m s-1, and not per millisecond */
    {"ms2|ms^2", {WHR_ACCELERATION, 1}},
    {"kgs1|kgs^1", {WHR_MASS_FLOW, 1}},
    {"t/h|t/hr|tph", {WHR_MASS_FLOW, 1 / 3.6}, true},
    {"L/m|L/mn", {WHR_VOLUME_FLOW, 1e-3 / 60}, true}, /* and not an area */
    {"mL/m", {WHR_VOLUME_FLOW, 1e-6 / 60}, true},
    {"ccm", {WHR_VOLUME_FLOW, 1e-6 / 60}},
    {"kg/cm2|kg/cm^2", {WHR_PRESSURE, 98066.5}, true},
    {"mb", {WHR_PRESSURE, 100}},
    {"%rh|rh%|%vol|vol%|%wt|wt%", {WHR_DIMENSIONLESS, 0.01}, true},
    {"ppmv|ppmvol", {WHR_DIMENSIONLESS, 1e-6}, true},
    {"g|gn", {WHR_ACCELERATION, 9.80665}},
};

const char *whr_dimension_name(enum whr_dimension dimension)
{
    return dimensions[dimension].name;
}

const char *whr_dimension_symbol(enum whr_dimension dimension)
{
    return dimensions[dimension].symbol;
}

const char *whr_dimension_suffix(enum whr_dimension dimension)
{
    return dimensions[dimension].suffix;
}

const int *whr_dimension_bases(enum whr_dimension dimension)
{
    return dimensions[dimension].powers;
}

enum whr_dimension whr_dimension_of_difference(enum whr_dimension dimension)
{
    return dimension == WHR_TEMPERATURE ? WHR_TEMPERATURE_DIFFERENCE : dimension;
}

/* With `dimension` NULL, any idiom that tells its own. */
static const struct idiom *find_idiom(const char *plain, const enum whr_dimension *dimension)
{
    char word[WHR_UNIT_TEXT_SIZE];
    size_t length = 0;
    for (const char *at = plain; *at; at++)
        if (*at != ' ' && *at != '-')
            word[length++] = *at;
    word[length] = '\0';
    if (strcmp(plain, "-1") == 0 || (!dimension && strcmp(plain, "nm") == 0))
        return NULL;
    for (size_t i = 0; i < WHR_COUNT(idioms); i++)
        if ((dimension ? idioms[i].unit.dimension == *dimension : idioms[i].telling) &&
            whr_word_index(idioms[i].words, word) >= 0)
            return &idioms[i];
    return NULL;
}

/* Cuts one of the words from the end of a pressure unit, if more than that is there. */
static bool cut_ending(char *plain, const char *endings)
{
    size_t length = strlen(plain);
    for (char ending[16]; whr_word_next(&endings, ending, sizeof ending);) {
        if (length > strlen(ending) && strcasecmp(plain + length - strlen(ending), ending) == 0) {
            plain[length - strlen(ending)] = '\0';
            return true;
        }
    }
    return false;
}

static bool fits(const struct whr_term *term, enum whr_dimension dimension)
{
    return memcmp(term->powers, dimensions[dimension].powers, sizeof term->powers) == 0 &&
           (dimension != WHR_BRIDGE_RATIO || term->has_volts);
}

static bool read_as(const char *plain, enum whr_dimension dimension, struct whr_unit *unit)
{
    struct whr_term term;
    /* The underscore multiplies only where it cannot divide: Pa_s, N_m. */
    bool may_multiply = dimension == WHR_VISCOSITY || dimension == WHR_TORQUE;
    for (int divides = 1; divides >= !may_multiply; divides--) {
        if (whr_term_parse(plain, divides, &term) != WHR_TERM_READ)
            continue;
        if (dimension == WHR_MOLAR_FLOW && term.t_standard > 0 && fits(&term, WHR_MASS_FLOW)) {
            *unit = (struct whr_unit){dimension,
                                      term.scale / WHR_NORMAL_AIR / WHR_NORMAL_MOLAR_VOLUME, 0};
            return true;
        }
        if (fits(&term, dimension)) {
            double offset = dimension == WHR_TEMPERATURE ? term.offset : 0;
            *unit = (struct whr_unit){dimension, term.scale, offset};
            return true;
        }
    }
    return false;
}

static bool read_absolute_pressure(const char *plain, struct whr_unit *unit)
{
    char bare[WHR_UNIT_TEXT_SIZE];
    whr_text_copy(bare, sizeof bare, plain);
    return cut_ending(bare, "(a)|(abs)| abs|_abs| absolute| a") &&
           read_as(bare, WHR_PRESSURE, unit);
}

static bool identify(const char *plain, struct whr_unit *unit)
{
    const struct idiom *idiom = find_idiom(plain, NULL);
    if (idiom) {
        *unit = idiom->unit;
        return true;
    }
    struct whr_term term;
    if (whr_term_parse(plain, true, &term) == WHR_TERM_READ) {
        for (enum whr_dimension dimension = 0; dimension < WHR_DIMENSION_COUNT; dimension++) {
            bool passed_over = (dimension == WHR_TORQUE && !term.has_force) ||
                               (dimension == WHR_DIMENSIONLESS && term.has_volts);
            if (!passed_over && fits(&term, dimension))
                return read_as(plain, dimension, unit);
        }
    }
    return read_as(plain, WHR_VISCOSITY, unit) || read_as(plain, WHR_TORQUE, unit) ||
           read_absolute_pressure(plain, unit);
}

static void explain_unknown(const char *text, char *plain, struct whr_error *error)
{
    struct whr_term term;
    struct whr_unit unit;
    enum whr_term_status status = whr_term_parse(plain, true, &term);
    if (status == WHR_TERM_NEEDS_REFERENCE)
        whr_error_set(error, "ambiguous_unit",
                      "makers refer '%.40s' to anything from 0 to 25 degC, which differ by 9 %%; "
                      "write what the meter's manual says, as in '%.40s at 25 degC'",
                      text, text);
    else if (status == WHR_TERM_CASE_MATTERS)
        whr_error_set(error, "ambiguous_unit",
                      "letter case matters in the unit '%.40s' (m is milli, M is mega)", text);
    else if (cut_ending(plain, "(g)|_gauge|gauge|_g|g") && read_as(plain, WHR_PRESSURE, &unit))
        whr_error_set(error, "gauge_pressure",
                      "'%.40s' is a gauge unit, and pressures are absolute; add the ambient "
                      "pressure, or give a rig's sensor 'reference = gauge'",
                      text);
    else
        whr_error_set(error, "unknown_unit", "'%.40s' is not a known unit", text);
}

static void add_remedy(struct whr_error *error, enum whr_dimension dimension)
{
    if (!error)
        return;
    const char *others = dimensions[dimension].others;
    if (dimension == WHR_DIMENSIONLESS)
        whr_error_set(error, error->code, "%s; a plain number or %% is wanted", error->message);
    else
        whr_error_set(error, error->code, "%s; give the %s in %s%s%s", error->message,
                      dimensions[dimension].name, dimensions[dimension].symbol,
                      !others                  ? ""
                      : strstr(others, " or ") ? ", "
                                               : " or ",
                      others ? others : "");
}

bool whr_unit_identify(const char *text, struct whr_unit *unit, struct whr_error *error)
{
    char plain[WHR_UNIT_TEXT_SIZE];
    if (!whr_unit_normalise(text, plain))
        return whr_fail(error, "unknown_unit", "'%.40s...' is not a known unit", text);
    if (identify(plain, unit))
        return true;
    explain_unknown(text, plain, error);
    return false;
}

bool whr_unit_parse(const char *text, enum whr_dimension dimension, struct whr_unit *unit,
                    struct whr_error *error)
{
    char plain[WHR_UNIT_TEXT_SIZE];
    if (whr_unit_normalise(text, plain)) {
        const struct idiom *idiom = find_idiom(plain, &dimension);
        if (idiom)
            *unit = idiom->unit;
        if (idiom || read_as(plain, dimension, unit) ||
            (dimension == WHR_PRESSURE && read_absolute_pressure(plain, unit)))
            return true;
    }
    struct whr_unit other;
    if (!*whr_skip_spaces(text))
        whr_error_set(error, "no_unit", "the unit is missing");
    else if (whr_unit_identify(text, &other, error))
        whr_error_set(error, "wrong_unit", "'%.40s' is a unit of %s", text,
                      other.dimension ? dimensions[other.dimension].name : "ratios");
    if (error && strcmp(error->code, "gauge_pressure") != 0)
        add_remedy(error, dimension);
    return false;
}

bool whr_unit_suits(const char *text, const char *name, struct whr_error *error)
{
    char plain[WHR_UNIT_TEXT_SIZE];
    struct whr_term term;
    double number;
    const char *after_number = whr_number_scan(text, WHR_DECIMAL_UNKNOWN, &number, NULL);
    text = whr_skip_spaces(after_number ? after_number : text);
    if (whr_word_index("m_ex|m_fuel|m_wf|m_steam|m_soot", name) < 0 ||
        !whr_unit_normalise(text, plain) || whr_term_parse(plain, true, &term) != WHR_TERM_READ ||
        term.t_standard == 0)
        return true;
    return whr_fail(error, "wrong_unit",
                    "'%.40s' is taken as so much air, which %s is not; multiply by the gas's own "
                    "density at that state, and give a mass flow",
                    text, name);
}

double whr_unit_to_si(struct whr_unit unit, double value)
{
    return value * unit.scale + unit.offset;
}

double whr_unit_from_si(struct whr_unit unit, double si)
{
    return (si - unit.offset) / unit.scale;
}

const char *whr_convenient_unit(enum whr_dimension dimension, double size, double *scale)
{
    static const struct {
        enum whr_dimension dimension;
        double from, below;
        const char *symbol;
        double scale;
    } choices[] = {
        {WHR_PRESSURE, 1e4, 1e8, "kPa", 1e3},
        {WHR_LENGTH, 1e-9, 1e-4, "µm", 1e-6},
        {WHR_LENGTH, 1e-4, 1, "mm", 1e-3},
        {WHR_VOLUME, 1e-6, 1, "L", 1e-3},
        {WHR_MASS, 1e-6, 1, "g", 1e-3},
        {WHR_DURATION, 1000, 18000, "min", 60},
        {WHR_DURATION, 18000, INFINITY, "h", 3600},
        {WHR_ROTATION, 0, INFINITY, "rpm", M_PI / 30},
        {WHR_FREQUENCY, 1, INFINITY, "Hz", 1},
        {WHR_ANGLE, 0, INFINITY, "deg", M_PI / 180},
        {WHR_POWER, 1e5, INFINITY, "kW", 1e3},
        {WHR_ENERGY, 1e4, INFINITY, "kJ", 1e3},
        {WHR_MASS_FLOW, 1e-7, 1, "g/s", 1e-3},
        {WHR_VOLUME_FLOW, 0, 1e-3, "L/h", 1e-3 / 3600},
        {WHR_SPECIFIC_ENERGY, 1e4, INFINITY, "kJ/kg", 1e3},
        {WHR_FUEL_CONSUMPTION, 0, INFINITY, "g/kWh", 1e-3 / 3.6e6},
        {WHR_VOLTAGE, 1e-6, 0.1, "mV", 1e-3},
        {WHR_CURRENT, 1e-6, 0.1, "mA", 1e-3},
    };
    for (size_t i = 0; i < WHR_COUNT(choices); i++) {
        if (choices[i].dimension == dimension && size >= choices[i].from &&
            size < choices[i].below) {
            *scale = choices[i].scale;
            return choices[i].symbol;
        }
    }
    *scale = 1;
    return dimensions[dimension].symbol;
}

bool whr_quantity_read(const char *text, enum whr_decimal decimal, enum whr_dimension dimension,
                       const struct whr_unit *implied, double *si, struct whr_error *error)
{
    double number;
    const char *rest = whr_number_scan(text, decimal, &number, error);
    if (!rest)
        return false;
    rest = whr_skip_spaces(rest);
    struct whr_unit unit = implied ? *implied : (struct whr_unit){dimension, 1, 0};
    if (*rest && (strchr(".,-", *rest) || strcmp(rest, "1") == 0))
        return whr_fail(error, "bad_number", "'%.60s' is not a number", text);
    if (*rest && !whr_unit_parse(rest, dimension, &unit, error))
        return false;
    /* A fan's coefficient has no other unit that anyone could mean. */
    if (!*rest && !implied && dimension != WHR_DIMENSIONLESS && dimension != WHR_FAN_COEFFICIENT) {
        whr_error_set(error, "no_unit", "'%.60s' has no unit", text);
        add_remedy(error, dimension);
        return false;
    }
    if (!isfinite(whr_unit_to_si(unit, number)))
        return whr_fail(error, "bad_number", "'%.60s' is too large", text);
    *si = whr_unit_to_si(unit, number);
    return true;
}

bool whr_quantity_parse(const char *text, enum whr_dimension dimension,
                        const struct whr_unit *implied, double *si, struct whr_error *error)
{
    return whr_quantity_read(text, WHR_DECIMAL_UNKNOWN, dimension, implied, si, error);
}

bool whr_range_check(double si, enum whr_dimension dimension, double min, double max,
                     bool above_min, struct whr_error *error)
{
    /* A limit typed in another unit may be off in its last digits. */
    const double slack = 1e-12;
    bool low = above_min ? si <= min : si < min - slack * fabs(min);
    if (!low && si <= max + slack * fabs(max))
        return true;
    char value[WHR_NUMBER_SIZE];
    char limit[WHR_NUMBER_SIZE];
    double bound = low ? min : max;
    double scale;
    const char *symbol = whr_convenient_unit(dimension, fabs(bound != 0 ? bound : si), &scale);
    const char *gap = *symbol ? " " : "";
    return whr_fail(error, "out_of_range", "%s%s%s is out of range; it must be %s %s%s%s",
                    whr_number_round(si / scale, 9, value), gap, symbol,
                    !low        ? "at most"
                    : above_min ? "above"
                                : "at least",
                    whr_number_round(bound / scale, 6, limit), gap, symbol);
}
