#include "common/shown_units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/names.h"
#include "common/text.h"

#define US_UNITS "degF,psi,lb/h,lb,gal/min,Btu/h"
#define COLDEST_LIKELY 200.0 /* K; a computed value below this is a difference */

static struct whr_shown_unit unit_of(const char *symbol, double scale, double offset)
{
    struct whr_shown_unit unit = {"", scale, offset};
    whr_text_copy(unit.symbol, sizeof unit.symbol, symbol);
    return unit;
}

static bool add_choice(const char *word, struct whr_unit_choice *choice, struct whr_error *error)
{
    int system = whr_word_index("metric|si|us|imperial", word);
    if (system >= 0) {
        *choice = (struct whr_unit_choice){.si = system == 1};
        return system < 2 || whr_unit_choice_parse(US_UNITS, choice, error);
    }
    struct whr_unit unit;
    if (!whr_unit_identify(word, &unit, NULL) || unit.dimension == WHR_DIMENSIONLESS)
        return whr_fail(error, "bad_option",
                        "'%.40s' is not a unit; give si, metric, us, or units such as degF,bar",
                        word);
    if (unit.dimension == WHR_TEMPERATURE && unit.offset != 0)
        word = unit.scale == 1 ? "°C" : "°F";
    choice->of[unit.dimension] = unit_of(word, unit.scale, unit.offset);
    return true;
}

bool whr_unit_choice_parse(const char *text, struct whr_unit_choice *choice,
                           struct whr_error *error)
{
    char *list = whr_strdup(text ? text : ""), *rest = *list ? list : NULL;
    bool ok = true;
    while (ok && rest)
        ok = add_choice(whr_trim(strsep(&rest, ",")), choice, error);
    free(list);
    return ok;
}

struct whr_shown_unit whr_shown_difference(struct whr_shown_unit unit)
{
    return unit_of(strcmp(unit.symbol, "°C") == 0 ? "K" : unit.symbol, unit.scale, 0);
}

struct whr_shown_unit whr_shown_unit_for_size(const struct whr_unit_choice *choice,
                                              enum whr_dimension dimension, double size)
{
    if (choice && choice->of[dimension].scale != 0)
        return choice->of[dimension];
    if (dimension == WHR_TEMPERATURE_DIFFERENCE)
        return whr_shown_difference(whr_shown_unit_for_size(choice, WHR_TEMPERATURE, size));
    if (choice && choice->si)
        return unit_of(whr_dimension_symbol(dimension), 1, 0);
    if (dimension == WHR_TEMPERATURE)
        return unit_of("°C", 1, 273.15);
    double scale;
    const char *symbol = whr_convenient_unit(dimension, size, &scale);
    return unit_of(symbol, scale, 0);
}

static bool is_fraction(const char *name)
{
    static const char *const words[] = {"closure", "effectiveness", "fuel_to_", "efficiency",
                                        "_eta_"};
    for (size_t i = 0; i < WHR_COUNT(words); i++)
        if (strstr(name, words[i]))
            return true;
    return false;
}

struct whr_shown_unit whr_shown_unit(const struct whr_unit_choice *choice, const char *name,
                                     enum whr_dimension dimension)
{
    /* The sizes at which the convenient unit is the page's. */
    static const double usual[WHR_DIMENSION_COUNT] = {
        [WHR_PRESSURE] = 1e5, [WHR_MASS_FLOW] = 1e-3, [WHR_LENGTH] = 1e-2,
        [WHR_CURRENT] = 1e-2, [WHR_FREQUENCY] = 1,    [WHR_SPECIFIC_ENERGY] = 1e5};
    bool si = choice && choice->si;
    if (dimension == WHR_DIMENSIONLESS && !si && is_fraction(name))
        return unit_of("%", 0.01, 0);
    if (dimension == WHR_TEMPERATURE_RATE && !si && !(choice && choice->of[dimension].scale != 0))
        return unit_of("K/min", 1.0 / 60, 0);
    if (dimension == WHR_DENSITY && strstr(name, "load") && !si &&
        !(choice && choice->of[dimension].scale != 0))
        return unit_of("g/L", 1, 0);
    bool soot = dimension == WHR_MASS && strncmp(name, "soot", 4) == 0;
    return whr_shown_unit_for_size(choice, dimension, soot ? 1e-3 : usual[dimension]);
}

double whr_shown_value(struct whr_shown_unit unit, double si)
{
    return (si - unit.offset) / unit.scale;
}

enum whr_dimension whr_dimension_of_symbol(const char *symbol)
{
    enum whr_dimension dimension = 0;
    while (dimension < WHR_DIMENSION_COUNT && strcmp(whr_dimension_symbol(dimension), symbol) != 0)
        dimension++;
    return dimension;
}

enum whr_dimension whr_dimension_of_name(const char *name)
{
    for (int dimension = 0; dimension < WHR_DIMENSION_COUNT; dimension++)
        if (strcmp(whr_dimension_name(dimension), name) == 0)
            return dimension;
    return WHR_DIMENSIONLESS;
}

enum whr_dimension whr_dimension_of_channel(const char *name, const char *symbol, const char *kind,
                                            double mean)
{
    enum whr_dimension dimension = whr_dimension_of_symbol(symbol);
    if (dimension != WHR_TEMPERATURE)
        return dimension == WHR_DIMENSION_COUNT ? WHR_DIMENSIONLESS : dimension;
    if (whr_name_dimension(name, &dimension) &&
        whr_dimension_of_difference(dimension) == WHR_TEMPERATURE_DIFFERENCE)
        return dimension;
    bool absolute = whr_word_index("measured|typed", kind) >= 0 ||
                    (strncmp(name, "t_", 2) == 0 && !(mean < COLDEST_LIKELY));
    return absolute ? WHR_TEMPERATURE : WHR_TEMPERATURE_DIFFERENCE;
}

enum whr_dimension whr_key_split(const char *key, char name[WHR_NAME_SIZE])
{
    enum whr_dimension found = WHR_DIMENSIONLESS;
    size_t length = strlen(key), longest = 0;
    for (enum whr_dimension each = 1; each < WHR_DIMENSION_COUNT; each++) {
        size_t size = strlen(whr_dimension_suffix(each));
        if (size > longest && size + 1 < length && key[length - size - 1] == '_' &&
            strcmp(key + length - size, whr_dimension_suffix(each)) == 0) {
            found = each;
            longest = size;
        }
    }
    snprintf(name, WHR_NAME_SIZE, "%.*s", (int)(longest ? length - longest - 1 : length), key);
    return found == WHR_TEMPERATURE && strncmp(name, "t_", 2) != 0 ? WHR_TEMPERATURE_DIFFERENCE
                                                                   : found;
}

static void round_to(double value, int decimals, char text[WHR_NUMBER_SIZE])
{
    double step = pow(10, -decimals), rounded = round(value / step) * step;
    if (fabs(rounded) >= 1e12 || decimals > 9)
        whr_number_round(value, 4, text);
    else
        snprintf(text, WHR_NUMBER_SIZE, "%.*f", decimals > 0 ? decimals : 0,
                 rounded == 0 ? 0 : rounded);
}

char *whr_amount_text(struct whr_shown_unit unit, double si, double u95, char text[WHR_AMOUNT_SIZE])
{
    char value[WHR_NUMBER_SIZE], spread[WHR_NUMBER_SIZE] = "";
    double shown = whr_shown_value(unit, si);
    u95 /= unit.scale;
    if (!isfinite(shown))
        return memcpy(text, "unknown", sizeof "unknown");
    if (isfinite(u95) && u95 > 1e-7 * fabs(shown)) {
        int decimals = (int)(1 - floor(log10(u95 / 0.995)));
        round_to(shown, decimals, value);
        round_to(u95, decimals, spread);
    } else {
        whr_number_round(shown, 5, value);
    }
    snprintf(text, WHR_AMOUNT_SIZE, "%s%s%s%s%s", value, *spread ? " ± " : "", spread,
             *unit.symbol ? " " : "", unit.symbol);
    return text;
}
