/* Reads and checks [pump]. */
#include "rig/sections/pump.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "drivers/driver.h"
#include "rig/pipeline/rig_balance.h"
#include "rig/sections/devices.h"

#define LARGEST_CAPACITY 1.0 /* m3/s */
#define T_PUMPED 298.15      /* K */
#define WATER_DENSITY 997    /* kg/m3 */

double whr_pump_output_for(const struct whr_pump_config *config, double flow)
{
    return config->output_stopped +
           (config->output_full - config->output_stopped) * flow / config->capacity;
}

static double read_flow(struct whr_section *section, const char *key, const char *bound_name,
                        double bound, double absent)
{
    double flow = whr_section_quantity(section, key, WHR_VOLUME_FLOW, 0, LARGEST_CAPACITY, absent);
    if (flow > bound * (1 + 1e-9))
        whr_section_report(section, key, "%s is above the pump's %s of %g L/h; lower it", key,
                           bound_name, whr_litres_an_hour(bound));
    return fmin(flow, bound);
}

/* That of the stream wf as a liquid, to the nearest kg/m3; water's if the rig cannot tell. */
static double usual_density(const struct whr_rig *rig)
{
    const struct whr_rig_balance *balance = whr_rig_balance(rig);
    const struct whr_plant *plant = balance ? whr_plant_of(&balance->setup) : NULL;
    const struct whr_fluid *fluid = NULL;
    for (int i = 0; plant && i < plant->stream_count; i++)
        if (strcmp(plant->streams[i].name, "wf") == 0)
            fluid = whr_stream_fluid(&balance->setup, &plant->streams[i]);
    struct whr_saturation at;
    bool known =
        fluid && (fluid->liquid ? whr_fluid_at_tp(fluid, T_PUMPED, 101325, &at.liquid, NULL)
                                : whr_fluid_saturation_at_t(fluid, T_PUMPED, &at, NULL));
    return known && at.liquid.rho > 0 ? round(at.liquid.rho) : WATER_DENSITY;
}

static void read_limits(struct whr_pump_config *config, struct whr_section *section, double density)
{
    struct whr_pump_limits *limits = &config->limits;
    whr_section_require(section, "capacity", "give the flow at full output, such as 30 L/h");
    whr_section_require(section, "fallback",
                        "give the flow that keeps the water from boiling when nobody is in "
                        "control, such as 20 L/h");
    double capacity = config->capacity = whr_section_quantity(
        section, "capacity", WHR_VOLUME_FLOW, 1e-12, LARGEST_CAPACITY, LARGEST_CAPACITY);
    limits->max_flow = read_flow(section, "max_flow", "capacity", capacity, capacity);
    const char *bound = limits->max_flow < capacity ? "max_flow" : "capacity";
    limits->min_flow = read_flow(section, "min_flow", bound, limits->max_flow, 0);
    limits->fallback = read_flow(section, "fallback", bound, limits->max_flow, limits->max_flow);
    limits->idle = read_flow(section, "idle", bound, limits->max_flow, 0);
    if (limits->fallback < limits->min_flow)
        whr_section_report(section, "fallback", "fallback is below min_flow; raise it");

    double ramp_time = whr_section_quantity(section, "ramp_time", WHR_DURATION, 0, 3600, 0);
    limits->ramp = ramp_time > 0 ? capacity / ramp_time : INFINITY;
    limits->cold_below =
        whr_section_quantity(section, "cold_below", WHR_TEMPERATURE, 200, 700, 333.15);
    limits->density = whr_section_quantity(section, "density", WHR_DENSITY, 300, 3000, density);
    limits->flow_response =
        whr_section_quantity(section, "flow_response", WHR_DURATION, 1, 3600, 90);
    limits->proportional_band =
        whr_section_quantity(section, "proportional_band", WHR_TEMPERATURE_DIFFERENCE, 1, 1000, 20);
    limits->integral_time =
        whr_section_quantity(section, "integral_time", WHR_DURATION, 1, 36000, 120);
}

/* What a pump may take, with the bounds of its scale and that scale's usual ends; NaN for none. */
struct scale {
    double low, high;
    double stopped, full;
};

static bool usual_scale(const struct whr_pump_config *config, struct whr_section *section,
                        struct scale *scale)
{
    struct whr_unit unit;
    switch (config->dimension) {
    case WHR_CURRENT:
        *scale = (struct scale){0, 0.024, 0.004, 0.020};
        return true;
    case WHR_VOLTAGE:
        *scale = (struct scale){-30, 30, NAN, NAN};
        return true;
    case WHR_VOLUME_FLOW:
        *scale = (struct scale){0, 2 * LARGEST_CAPACITY, 0, config->capacity};
        return true;
    case WHR_MASS_FLOW:
        *scale = (struct scale){0, 1e4, 0, config->capacity * config->limits.density};
        return true;
    case WHR_ROTATION:
    case WHR_FREQUENCY:
        *scale = (struct scale){-1e5, 1e5, 0, NAN};
        return true;
    case WHR_DIMENSIONLESS: /* a per cent, or bare counts */
        *scale = (struct scale){-1e10, 1e10, NAN, NAN};
        if (whr_unit_identify(whr_section_peek(section, "unit"), &unit, NULL) && unit.scale == 0.01)
            *scale = (struct scale){-2, 2, 0, 1};
        return !config->output->on_off;
    default:
        return false;
    }
}

static void read_scaling(struct whr_pump_config *config, struct whr_section *section)
{
    struct scale usual;
    if (!usual_scale(config, section, &usual)) {
        whr_section_report(section, "unit",
                           "a pump takes a current, a voltage, a flow, a speed or a per cent; give "
                           "an analog output, and a unit such as mA, L/h, rpm or %%");
        whr_section_abandon(section);
        return;
    }
    if (isnan(usual.stopped) &&
        !whr_section_require(
            section, "output_stopped",
            config->dimension == WHR_VOLTAGE
                ? "give the voltage that stops the pump"
                : "give the count that stops the pump, or a unit such as 'unit = mA'") &&
        config->dimension != WHR_VOLTAGE) {
        whr_section_abandon(section);
        return;
    }
    if (isnan(usual.full))
        whr_section_require(section, "output_full", "give what the pump takes at its capacity");
    config->output_stopped = whr_section_quantity(section, "output_stopped", config->dimension,
                                                  usual.low, usual.high, usual.stopped);
    config->output_full = whr_section_quantity(section, "output_full", config->dimension, usual.low,
                                               usual.high, usual.full);
    if (isnan(config->output_stopped + config->output_full))
        return;
    if (config->output_stopped == config->output_full)
        whr_section_report(section, "output_full", "output_full must differ from output_stopped");
    struct whr_error error;
    if (!whr_output_reaches(config->output, config->output_stopped, &error) ||
        !whr_output_reaches(config->output, config->output_full, &error))
        whr_section_report(section, NULL, "%s", error.message);
    whr_output_set_safe_value(config->output, whr_pump_output_for(config, config->limits.fallback));
}

static void *configure(struct whr_rig *rig)
{
    struct whr_section *section = whr_settings_find(rig->settings, "pump");
    if (!section)
        return NULL;
    struct whr_pump_config *config = whr_alloc(1, sizeof *config);
    read_limits(config, section, usual_density(rig));
    config->output = whr_rig_add_output(rig, section);
    config->dimension = config->output ? whr_output_dimension(config->output) : WHR_CURRENT;
    if (config->output)
        read_scaling(config, section);
    else
        whr_section_abandon(section);

    config->source = whr_rig_add_source(rig, "pump", WHR_NEVER);
    whr_rig_add_signal(rig, config->source, "pump", "Pump setting", WHR_VOLUME_FLOW, WHR_CONTROL);
    bool current = config->dimension == WHR_CURRENT;
    bool voltage = config->dimension == WHR_VOLTAGE;
    whr_rig_add_signal(rig, config->source,
                       current   ? "pump_current"
                       : voltage ? "pump_voltage"
                                 : "pump_output",
                       current   ? "Pump current"
                       : voltage ? "Pump voltage"
                                 : "Pump output",
                       config->dimension, WHR_CONTROL);
    return config;
}

static int read_temperature(struct whr_rig *rig, const char *key, const char *usual)
{
    struct whr_section *section = whr_settings_find(rig->settings, "pump");
    int signal = whr_section_has(section, key) ? whr_rig_signal_of(rig, section, key)
                                               : whr_rig_find(rig, usual);
    if (signal != WHR_NO_SIGNAL && rig->signals[signal].dimension != WHR_TEMPERATURE)
        whr_section_report(section, key, "'%s' is not a temperature; name one",
                           rig->signals[signal].name);
    return signal;
}

static void resolve(void *pump_config, struct whr_rig *rig)
{
    struct whr_pump_config *config = pump_config;
    const struct whr_plant_state *vapour = rig->plant ? whr_plant_expander_inlet(rig->plant) : NULL;
    config->exhaust = read_temperature(rig, "exhaust", "t_ex_in");
    config->t_wf_out =
        read_temperature(rig, "outlet", vapour ? rig->plant->inputs[vapour->t].name : "t_wf_out");
    config->supply_mass = whr_rig_find(rig, "supply_mass");
    config->m_wf = whr_rig_find(rig, "m_wf_recent");
    if (config->m_wf == WHR_NO_SIGNAL)
        config->m_wf = whr_rig_find(rig, "m_wf");
}

const struct whr_feature whr_feature_pump = {"pump", configure, resolve};

const struct whr_pump_limits *whr_pump_limits_of(const struct whr_rig *rig)
{
    const struct whr_pump_config *config = whr_rig_config(rig, &whr_feature_pump);
    return config ? &config->limits : NULL;
}
