#include "store/export/quantity.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/names.h"
#include "common/shown_units.h"

#define CELSIUS "°C", 1, -273.15, 1

const struct whr_reported whr_reported[] = {
    {"speed", WHR_ROTATION, "Engine speed", "rpm", 30 / M_PI, 0, 0, true},
    {"torque", WHR_TORQUE, "Engine torque", "N m", 1, 0, 1, true},
    {"t_ex_in", WHR_TEMPERATURE, "Exhaust in", CELSIUS, true, "T_\\mathrm{ex,in}"},
    {"t_ex_out", WHR_TEMPERATURE, "Exhaust out", CELSIUS, true, "T_\\mathrm{ex,out}"},
    {"t_wf_in", WHR_TEMPERATURE, "Working fluid in", CELSIUS, true, "T_\\mathrm{wf,in}"},
    {"t_wf_out", WHR_TEMPERATURE, "Working fluid out", CELSIUS, true, "T_\\mathrm{wf,out}"},
    {"m_ex", WHR_MASS_FLOW, "Exhaust flow", "g/s", 1e3, 0, 2, true, "\\dot m_\\mathrm{ex}"},
    {"m_wf", WHR_MASS_FLOW, "Working fluid flow", "g/s", 1e3, 0, 2, true, "\\dot m_\\mathrm{wf}"},
    {"afr", WHR_DIMENSIONLESS, "Air-fuel ratio", "", 1, 0, 1, true},
    {"lambda", WHR_DIMENSIONLESS, "Lambda", "", 1, 0, 3, true},
    {"p_ex_in", WHR_PRESSURE, "Exhaust inlet pressure", "kPa", 1e-3, 0, 2, true},
    {"p_wf_out", WHR_PRESSURE, "Working fluid outlet pressure", "kPa", 1e-3, 0, 2, true},
    {"t_ambient", WHR_TEMPERATURE, "Room", CELSIUS, true},
    {"q_ex", WHR_POWER, "Heat from the exhaust", "W", 1, 0, 1, false, "\\dot Q_\\mathrm{ex}"},
    {"q_wf", WHR_POWER, "Heat to the working fluid", "W", 1, 0, 1, false, "\\dot Q_\\mathrm{wf}"},
    {"q_loss", WHR_POWER, "Difference", "W", 1, 0, 1},
    {"closure", WHR_DIMENSIONLESS, "Closure", "%", 100, 0, 1, false,
     "\\dot Q_\\mathrm{wf}/\\dot Q_\\mathrm{ex}"},
    {"closure_corrected", WHR_DIMENSIONLESS, "Closure with known losses", "%", 100, 0, 1},
    {"q_shell", WHR_POWER, "Loss from the shell", "W", 1, 0, 1},
    {"q_stored", WHR_POWER, "Heat being stored", "W", 1, 0, 1},
    {"q_unexplained", WHR_POWER, "Unexplained", "W", 1, 0, 1},
    {"q_reconciled", WHR_POWER, "Reconciled heat rate", "W", 1, 0, 1},
    {"q_model", WHR_POWER, "Model's prediction", "W", 1, 0, 1},
    {"effectiveness", WHR_DIMENSIONLESS, "Effectiveness", "%", 100, 0, 1, false, "\\varepsilon"},
    {"lmtd", WHR_TEMPERATURE_DIFFERENCE, "LMTD", "K", 1, 0, 1},
    {"pinch", WHR_TEMPERATURE_DIFFERENCE, "Pinch", "K", 1, 0, 1},
    {"ua", WHR_CONDUCTANCE, "UA", "W/K", 1, 0, 3, false, "UA"},
    {"exergy_recovered", WHR_POWER, "Exergy recovered", "W", 1, 0, 1},
    {"exergy_destroyed", WHR_POWER, "Exergy destroyed", "W", 1, 0, 1},
    {"engine_power", WHR_POWER, "Engine power", "kW", 1e-3, 0, 3},
    {"bsfc", WHR_FUEL_CONSUMPTION, "Specific fuel consumption", "g/kWh", 3.6e9, 0, 0},
    {NULL},
};

static struct whr_reported of_headline(const json_t *headline, struct whr_shown_unit *unit)
{
    const char *name = json_string_value(json_object_get(headline, "name"));
    const char *kind = json_string_value(json_object_get(headline, "dimension"));
    enum whr_dimension dimension = whr_dimension_of_name(kind ? kind : "");
    const char *label = json_string_value(json_object_get(headline, "label"));
    name = name ? name : "";
    *unit = whr_shown_unit(NULL, name, dimension);
    return (struct whr_reported){name,
                                 dimension,
                                 label ? label : name,
                                 unit->symbol,
                                 1 / unit->scale,
                                 -unit->offset / unit->scale,
                                 2,
                                 json_is_true(json_object_get(headline, "input")),
                                 name};
}

struct whr_reported *whr_reported_in(const json_t *summary)
{
    const json_t *headlines = json_object_get(summary, "headlines");
    size_t count = json_array_size(headlines);
    if (count == 0)
        return memcpy(whr_alloc(1, sizeof whr_reported), whr_reported, sizeof whr_reported);
    struct whr_reported *all = whr_alloc(count + 1, sizeof *all + sizeof(struct whr_shown_unit));
    struct whr_shown_unit *units = (void *)(all + count + 1);
    for (size_t i = 0; i < count; i++)
        all[i] = of_headline(json_array_get(headlines, i), &units[i]);
    return all;
}

bool whr_same_plant(const json_t *summary, const json_t *other)
{
    const json_t *own = json_object_get(summary, "headlines");
    return own ? json_equal(own, json_object_get(other, "headlines"))
               : !json_object_get(other, "headlines");
}

void whr_gather_plant(json_t *plants, json_t *summary)
{
    if (!json_is_object(summary))
        return;
    size_t i = 0;
    while (i < json_array_size(plants) && !whr_same_plant(summary, json_array_get(plants, i)))
        i++;
    if (i == json_array_size(plants))
        json_array_append_new(plants, json_copy(summary));
    const char *key;
    json_t *value, *plant = json_array_get(plants, i);
    json_object_foreach (summary, key, value)
        if (json_is_number(value) && !json_is_number(json_object_get(plant, key)))
            json_object_set(plant, key, value);
}

/* The first of that dimension but for `taken`, and a known one if there is any; else NULL. */
static const char *first_headline(const json_t *summary, enum whr_dimension dimension,
                                  const char *taken)
{
    const json_t *headlines = json_object_get(summary, "headlines");
    const char *unknown = NULL;
    for (size_t i = 0; i < json_array_size(headlines); i++) {
        struct whr_shown_unit unit;
        struct whr_reported each = of_headline(json_array_get(headlines, i), &unit);
        if (each.dimension != dimension || strcmp(each.name, taken) == 0)
            continue;
        if (!isnan(whr_json_get(summary, each.name, dimension)))
            return each.name;
        unknown = unknown ? unknown : each.name;
    }
    return unknown;
}

void whr_key_results(const json_t *summary, const char *names[WHR_KEY_RESULTS])
{
    static const char *const simplest[WHR_KEY_RESULTS] = {"q_ex", "q_wf", "closure"};
    for (int i = 0; i < WHR_KEY_RESULTS; i++) {
        const char *own = first_headline(
            summary, i < WHR_KEY_POWERS ? WHR_POWER : WHR_DIMENSIONLESS, i ? names[i - 1] : "");
        names[i] = own ? own : simplest[i];
    }
}

static void print_to(double value, int decimals, char text[WHR_NUMBER_SIZE])
{
    double step = pow(10, -decimals);
    double rounded = round(value / step) * step;
    if (fabs(rounded) >= 1e12)
        whr_number_round(rounded, 4, text);
    else
        snprintf(text, WHR_NUMBER_SIZE, "%.*f", decimals > 0 ? decimals : 0,
                 rounded == 0 ? 0 : rounded);
}

struct whr_rounded whr_reported_round(const struct whr_reported *quantity, const json_t *summary)
{
    struct whr_rounded rounded = {"", ""};
    char u95_name[WHR_KEY_SIZE];
    snprintf(u95_name, sizeof u95_name, "%s_u95", quantity->name);
    double value = whr_json_get(summary, quantity->name, quantity->dimension);
    double u95 = whr_json_get(summary, u95_name, quantity->dimension) * quantity->scale;
    if (isnan(value))
        return rounded;
    int decimals = quantity->decimals;
    if (u95 > 0) {
        /* The factor makes 9.96, which rounds to 10, count as two digits before the point. */
        decimals = (int)fmin(1 - floor(log10(u95 / 0.995)), decimals + 3);
        print_to(u95, decimals, rounded.u95);
    }
    print_to(value * quantity->scale + quantity->offset, decimals, rounded.value);
    return rounded;
}
