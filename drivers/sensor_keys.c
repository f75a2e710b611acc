/* Reads a channel's calibration, sensor and limits from the rig file. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "drivers/k_factor.h"
#include "drivers/sensor_private.h"
#include "drivers/thermocouple.h"

#define HOTTEST_PORT 2500.0 /* K: above any exhaust, below the usual codes for an open sensor */
/* NAMUR NE 43 calls 3.6 mA and 21 mA failures; these are the same as fractions of the span. */
#define LOOP_FAILS_BELOW (-0.025)
#define LOOP_FAILS_ABOVE 1.0625
#define VOLTAGE_MARGIN 0.05 /* of the span; a 0.5-4.5 V part with a broken wire is at -0.125 */
#define BRIDGE_OVERLOAD 1.5 /* of full scale, either way */

/* In the order of whr_sensor_kind; the last is another name for the one before it. */
#define SENSOR_KINDS                                                                               \
    "direct|thermocouple|rtd|thermistor|frequency|counter|bridge|voltage|current|4-20mA"

/* Several dimensions share units (K, Nm and J), so the likely one is tried first. */
static bool parse_unit(const char *text, const enum whr_dimension *likely, struct whr_unit *unit,
                       struct whr_error *error)
{
    if (!likely)
        return whr_unit_identify(text, unit, error);
    return whr_unit_parse(text, *likely, unit, error) || whr_unit_identify(text, unit, NULL);
}

static bool read_signal(struct whr_sensor *sensor, struct whr_section *channel,
                        const struct whr_input *input, const enum whr_dimension *wanted)
{
    const char *text = whr_section_text(channel, "unit", NULL);
    if (text && sensor->kind == WHR_SENSOR_COUNTER && whr_is_pulse_word(text))
        text = NULL;
    struct whr_unit unit = {WHR_DIMENSIONLESS, 1, 0};
    struct whr_error error;
    if (text &&
        !parse_unit(text, sensor->kind == WHR_SENSOR_DIRECT ? wanted : NULL, &unit, &error)) {
        whr_section_report(channel, "unit", "%s", error.message);
        return false;
    }
    sensor->signal_unit = !text && input->has_unit ? input->unit : unit;
    whr_curve_read(channel, sensor->signal_unit, &sensor->calibration);
    bool calibrated = sensor->calibration.count > 0;
    sensor->raw_unit = input->has_unit ? input->unit_name : calibrated ? NULL : text;
    sensor->signal_unit_name = calibrated && text ? text : sensor->raw_unit;
    if (!input->has_unit || !text)
        return true;

    /* The device says what its readings are in, and `unit` must not silently overrule it. */
    bool same_dimension = unit.dimension == input->unit.dimension;
    if (!calibrated && same_dimension) {
        sensor->signal_unit = input->unit;
    } else if (!calibrated) {
        whr_section_report(channel, "unit",
                           "this device reads in %s, not %s; add a 'gain' that converts, or "
                           "describe the 'sensor' and remove 'unit'",
                           input->unit_name, text);
        return false;
    } else if (same_dimension &&
               (unit.scale != input->unit.scale || unit.offset != input->unit.offset)) {
        whr_section_report(channel, "unit",
                           "this device reads in %s, so it is unclear whether the calibration "
                           "converts to %s; calibrate in %s and remove 'unit'",
                           input->unit_name, text, input->unit_name);
        return false;
    }
    return true;
}

static bool signal_is(const struct whr_sensor *sensor, struct whr_section *channel,
                      enum whr_dimension dimension, const char *remedy)
{
    enum whr_dimension actual = sensor->signal_unit.dimension;
    if (actual == dimension)
        return true;
    if (actual == WHR_DIMENSIONLESS && !whr_section_has(channel, "unit"))
        whr_section_report(channel, NULL,
                           "the readings have no unit; add 'unit', such as 'unit = %s'",
                           dimension == WHR_TEMPERATURE ? "degC"
                           : dimension == WHR_CURRENT   ? "mA"
                           : dimension == WHR_FREQUENCY ? "Hz"
                                                        : whr_dimension_symbol(dimension));
    else
        whr_section_report(channel, "unit", "the readings are of %s, where %s is needed; %s",
                           whr_dimension_name(actual), whr_dimension_name(dimension), remedy);
    return false;
}

/* A key that holds either a quantity or the name of the channel that measures it. */
static void read_need(struct whr_sensor *sensor, struct whr_section *channel,
                      enum whr_sensor_need need)
{
    static const struct {
        const char *key;
        enum whr_dimension dimension;
        double min, max;
        const char *remedy;
    } needs[] = {
        [WHR_COLD_JUNCTION] = {"cold_junction", WHR_TEMPERATURE, 173.15, 473.15,
                               "name the channel that measures the terminals' temperature, or "
                               "give a fixed one such as 0 degC"},
        [WHR_EXCITATION] = {"excitation", WHR_VOLTAGE, 0.01, 100,
                            "give the sensor's supply, such as 3.3 V, or name the channel that "
                            "measures it"},
    };
    const char *key = needs[need].key;
    if (!whr_section_require(channel, key, needs[need].remedy))
        return;
    const char *text = whr_section_text(channel, key, "");
    if (isalpha((unsigned char)*text) || *text == '_')
        whr_name_canonical(text, sensor->needs[need]);
    else
        sensor->fixed[need] = whr_section_quantity(channel, key, needs[need].dimension,
                                                   needs[need].min, needs[need].max, NAN);
}

static bool read_thermocouple(struct whr_sensor *sensor, struct whr_section *channel)
{
    whr_section_require(channel, "type", "give its letter: B, E, J, K, N, R, S or T");
    sensor->thermocouple = whr_section_choice(channel, "type", WHR_THERMOCOUPLE_TYPES, 0);
    read_need(sensor, channel, WHR_COLD_JUNCTION);
    return signal_is(sensor, channel, WHR_VOLTAGE,
                     "remove 'sensor' if the module gives temperatures itself");
}

static double read_quantity(struct whr_section *channel, const char *key,
                            enum whr_dimension dimension, double fallback)
{
    return whr_section_quantity(channel, key, dimension, -WHR_HUGE_READING, WHR_HUGE_READING,
                                fallback);
}

static double required_quantity(struct whr_section *channel, const char *key,
                                enum whr_dimension dimension, const char *remedy)
{
    whr_section_require(channel, key, remedy);
    return read_quantity(channel, key, dimension, NAN);
}

double whr_sensor_read_r0(struct whr_section *channel)
{
    static const double nominal[] = {100, 200, 500, 1000};
    if (!whr_section_has(channel, "r0"))
        whr_section_require(channel, "type", "give pt100 or pt1000");
    double r0 = nominal[whr_section_choice(channel, "type", "pt100|pt200|pt500|pt1000", 0)];
    return whr_section_quantity(channel, "r0", WHR_RESISTANCE, 1, 1e5, r0);
}

static void read_rtd(struct whr_sensor *sensor, struct whr_section *channel)
{
    sensor->rtd = whr_rtd_iec_60751(whr_sensor_read_r0(channel));
}

static void read_thermistor(struct whr_sensor *sensor, struct whr_section *channel)
{
    if (whr_section_has(channel, "steinhart_hart")) {
        double terms[3] = {0};
        size_t count = whr_read_numbers(channel, "steinhart_hart", terms, WHR_COUNT(terms));
        if (count > 0 && (count < WHR_COUNT(terms) || !(terms[1] > 0 && terms[1] < 0.01)))
            whr_section_report(channel, "steinhart_hart",
                               "give A, B and C with their exponents, such as 1.129e-3, 2.341e-4, "
                               "8.775e-8");
        sensor->thermistor = (struct whr_thermistor){terms[0], terms[1], terms[2]};
        return;
    }
    whr_section_require(channel, "r25",
                        "give its resistance at 25 degC, such as 10 kohm, and 'beta'; or "
                        "'steinhart_hart'");
    whr_section_require(channel, "beta", "give its B value, such as 3950 K");
    sensor->thermistor = whr_thermistor_from_beta(
        whr_section_quantity(channel, "r25", WHR_RESISTANCE, 1, 1e8, 1e4),
        whr_section_quantity(channel, "beta", WHR_TEMPERATURE_DIFFERENCE, 500, 1e4, 3950));
}

static bool read_resistance_thermometer(struct whr_sensor *sensor, struct whr_section *channel)
{
    (sensor->kind == WHR_SENSOR_RTD ? read_rtd : read_thermistor)(sensor, channel);
    sensor->leads = whr_section_quantity(channel, "lead_resistance", WHR_RESISTANCE, 0, 1000, 0);
    if (sensor->signal_unit.dimension != WHR_VOLTAGE)
        return signal_is(sensor, channel, WHR_RESISTANCE,
                         "remove 'sensor' if the module gives temperatures itself");
    if (whr_section_has(channel, "series_resistor")) {
        sensor->series =
            whr_section_quantity(channel, "series_resistor", WHR_RESISTANCE, 1, 1e8, NAN);
        read_need(sensor, channel, WHR_EXCITATION);
    } else if (whr_section_require(channel, "excitation",
                                   "give the current through the sensor, such as 1 mA, or a "
                                   "divider's supply and its 'series_resistor'")) {
        sensor->current = whr_section_quantity(channel, "excitation", WHR_CURRENT, 1e-7, 0.1, 1);
    }
    return true;
}

static bool read_k_factor(struct whr_sensor *sensor, struct whr_section *channel)
{
    if (!whr_section_require(channel, "k_factor", "give the meter's, such as 450 pulses/L"))
        return false;
    struct whr_unit worth;
    struct whr_error error;
    if (!whr_k_factor_parse(whr_section_text(channel, "k_factor", ""), &worth, &error)) {
        whr_section_report(channel, "k_factor", "%s", error.message);
        return false;
    }
    sensor->dimension = worth.dimension;
    sensor->pulse_worth = worth.scale;
    return true;
}

static bool read_counter(struct whr_sensor *sensor, struct whr_section *channel)
{
    sensor->counting.averaging =
        whr_from_seconds(whr_section_quantity(channel, "averaging", WHR_DURATION, 0.01, 1800, 5));
    if (sensor->calibration.is_table || sensor->calibration.count > 2) {
        whr_section_report(channel, "sensor",
                           "a count can take only a 'gain'; put the meter's curve in 'correction'");
        return false;
    }
    sensor->pulse_worth = 1;
    return whr_rate_dimension(sensor->signal_unit.dimension, &sensor->dimension) ||
           (signal_is(sensor, channel, WHR_DIMENSIONLESS,
                      "a counter reads pulses or a total; for Hz, use 'sensor = frequency'") &&
            read_k_factor(sensor, channel));
}

static bool read_meter(struct whr_sensor *sensor, struct whr_section *channel,
                       const enum whr_dimension *wanted)
{
    bool good = sensor->kind == WHR_SENSOR_COUNTER
                    ? read_counter(sensor, channel)
                    : signal_is(sensor, channel, WHR_FREQUENCY,
                                "for a running count, use 'sensor = counter'") &&
                          read_k_factor(sensor, channel);
    if (!good || !wanted || *wanted == sensor->dimension)
        return good;
    whr_section_report(channel, "k_factor",
                       "this meter gives a %s, where a %s is needed; check the channel's name",
                       whr_dimension_name(sensor->dimension), whr_dimension_name(*wanted));
    return false;
}

/* A counter wraps unless it is told otherwise, and a plain total only if it is told so. */
static void read_wraps(struct whr_sensor *sensor, struct whr_section *channel,
                       const struct whr_input *input)
{
    bool counter = sensor->kind == WHR_SENSOR_COUNTER;
    if (!counter && sensor->kind != WHR_SENSOR_DIRECT)
        return;
    const char *text = whr_section_text(channel, "wraps", NULL);
    int flag = text ? whr_word_index("no|yes|false|true|off|on|0|1", text) : counter;
    double *modulus = &sensor->counting.modulus;
    if (flag >= 0)
        *modulus = flag % 2 ? input->modulus : 0;
    else if (whr_read_numbers(channel, "wraps", modulus, 1) == 0)
        return;
    if (text && flag % 2 != 0 && *modulus <= 0)
        whr_section_report(channel, "wraps",
                           "give the raw reading at which it starts again from 0, such as 'wraps = "
                           "65536'");
    if (input->fast && whr_sensor_counting(sensor))
        whr_section_report(channel, NULL, "a count cannot be a fast channel; read it more slowly");
}

static void read_span(struct whr_sensor *sensor, struct whr_section *channel,
                      const enum whr_dimension *wanted)
{
    const char *text = whr_section_text(channel, "full_scale", "");
    struct whr_unit unit = {WHR_DIMENSIONLESS};
    whr_unit_identify(text + strspn(text, "+-0123456789., "), &unit, NULL);
    sensor->dimension = wanted ? *wanted : unit.dimension;
    sensor->full_scale = required_quantity(channel, "full_scale", sensor->dimension,
                                           "give the top of the sensor's range, such as 30 psi");
    if (sensor->dimension == WHR_TEMPERATURE)
        whr_section_require(channel, "zero_scale", "give the bottom of its range, such as 0 degC");
    sensor->zero_scale = read_quantity(channel, "zero_scale", sensor->dimension, 0);
    if (sensor->zero_scale == sensor->full_scale)
        whr_section_report(
            channel, "full_scale",
            "the sensor's range is empty; make 'full_scale' differ from 'zero_scale'");
}

static bool read_bridge(struct whr_sensor *sensor, struct whr_section *channel)
{
    sensor->signal_high = required_quantity(channel, "sensitivity", WHR_BRIDGE_RATIO,
                                            "give the output at full scale, such as 10 mV/V");
    sensor->least_fraction = -BRIDGE_OVERLOAD;
    sensor->most_fraction = BRIDGE_OVERLOAD;
    if (sensor->signal_unit.dimension == WHR_BRIDGE_RATIO) {
        if (!sensor->conditioned && whr_section_text(channel, "excitation", NULL))
            whr_section_report(channel, "excitation",
                               "readings in mV/V allow for the excitation already; remove this");
        return true;
    }
    read_need(sensor, channel, WHR_EXCITATION);
    return signal_is(sensor, channel, WHR_VOLTAGE, "use mV or mV/V");
}

static bool read_voltage(struct whr_sensor *sensor, struct whr_section *channel)
{
    sensor->signal_low = read_quantity(channel, "signal_low", WHR_VOLTAGE, 0);
    sensor->signal_high = required_quantity(channel, "signal_high", WHR_VOLTAGE,
                                            "give the output at full scale, such as 5 V");
    sensor->least_fraction = -VOLTAGE_MARGIN;
    sensor->most_fraction = 1 + VOLTAGE_MARGIN;
    return signal_is(sensor, channel, WHR_VOLTAGE, "'unit' is that of the signal, such as V");
}

static bool read_current(struct whr_sensor *sensor, struct whr_section *channel)
{
    sensor->signal_low = read_quantity(channel, "signal_low", WHR_CURRENT, 0.004);
    sensor->signal_high = read_quantity(channel, "signal_high", WHR_CURRENT, 0.020);
    sensor->least_fraction = LOOP_FAILS_BELOW;
    sensor->most_fraction = LOOP_FAILS_ABOVE;
    if (sensor->signal_unit.dimension != WHR_VOLTAGE)
        return signal_is(sensor, channel, WHR_CURRENT, "'unit' is that of the signal, such as mA");
    whr_section_require(channel, "shunt",
                        "give the resistor across which the voltage is read, such as 250 ohm");
    sensor->shunt = whr_section_quantity(channel, "shunt", WHR_RESISTANCE, 0.01, 1e5, 1);
    return true;
}

static bool read_law(struct whr_sensor *sensor, struct whr_section *channel,
                     const enum whr_dimension *wanted)
{
    if (sensor->kind == WHR_SENSOR_DIRECT && whr_section_has(channel, "k_factor")) {
        whr_section_report(
            channel, "k_factor",
            "add 'sensor = frequency' if the reading is in Hz, or 'sensor = counter' "
            "if it is a running count");
        return false;
    }
    if (sensor->kind == WHR_SENSOR_DIRECT) {
        sensor->dimension = sensor->signal_unit.dimension;
        return !wanted || signal_is(sensor, channel, *wanted,
                                    "correct 'unit', or describe the 'sensor' that gives them");
    }
    if (sensor->kind == WHR_SENSOR_FREQUENCY || sensor->kind == WHR_SENSOR_COUNTER)
        return read_meter(sensor, channel, wanted);
    if (sensor->kind < WHR_SENSOR_FREQUENCY) {
        sensor->dimension = WHR_TEMPERATURE;
        if (!wanted || *wanted == WHR_TEMPERATURE)
            return sensor->kind == WHR_SENSOR_THERMOCOUPLE
                       ? read_thermocouple(sensor, channel)
                       : read_resistance_thermometer(sensor, channel);
        whr_section_report(channel, "sensor",
                           "this sensor does not measure %s; check the channel's name",
                           whr_dimension_name(*wanted));
        return false;
    }
    read_span(sensor, channel, wanted);
    bool good = sensor->kind == WHR_SENSOR_BRIDGE    ? read_bridge(sensor, channel)
                : sensor->kind == WHR_SENSOR_VOLTAGE ? read_voltage(sensor, channel)
                                                     : read_current(sensor, channel);
    if (sensor->signal_low == sensor->signal_high)
        whr_section_report(channel,
                           sensor->kind == WHR_SENSOR_BRIDGE ? "sensitivity" : "signal_high",
                           "the signal is the same at both ends of the range; correct it");
    return good;
}

/* In SI: far beyond any engine test cell, and well short of what misread bytes give. */
static double largest_reading(enum whr_dimension dimension)
{
    static const double largest[WHR_DIMENSION_COUNT] = {
        [WHR_TEMPERATURE] = 4000, [WHR_TEMPERATURE_DIFFERENCE] = 4000,
        [WHR_PRESSURE] = 2e9,     [WHR_MASS_FLOW] = 1e5,
        [WHR_VOLUME_FLOW] = 1e4,  [WHR_ROTATION] = 1e6,
        [WHR_TORQUE] = 1e8,       [WHR_POWER] = 1e11,
        [WHR_VELOCITY] = 1e5,     [WHR_DENSITY] = 3e4,
        [WHR_VOLTAGE] = 1e7,      [WHR_CURRENT] = 1e6};
    return largest[dimension] > 0 ? largest[dimension] : 1e20;
}

static void read_limits(struct whr_sensor *sensor, struct whr_section *channel, bool has_role)
{
    if (whr_section_choice(channel, "reference", "absolute|gauge", 0) == 1) {
        if (sensor->dimension == WHR_PRESSURE)
            whr_name_canonical("p_ambient", sensor->needs[WHR_AMBIENT]);
        else
            whr_section_report(channel, "reference", "only a pressure can be gauge; remove this");
    }
    whr_curve_read_correction(channel, sensor->dimension, &sensor->correction);
    /* The vocabulary's pressures are absolute. Any other may be a difference. */
    bool positive =
        sensor->dimension == WHR_TEMPERATURE || (sensor->dimension == WHR_PRESSURE && has_role);
    double largest = largest_reading(sensor->dimension);
    sensor->own_min = whr_section_has(channel, "valid_min");
    sensor->own_max = whr_section_has(channel, "valid_max");
    sensor->valid_min =
        read_quantity(channel, "valid_min", sensor->dimension, positive ? 1e-9 : -largest);
    bool port = sensor->dimension == WHR_TEMPERATURE && has_role;
    sensor->valid_max =
        read_quantity(channel, "valid_max", sensor->dimension, port ? HOTTEST_PORT : largest);
    if (sensor->valid_min >= largest && !sensor->own_max && !port)
        sensor->valid_max = INFINITY;
    if (sensor->valid_max <= -largest && !sensor->own_min && !positive)
        sensor->valid_min = -INFINITY;
    if (sensor->valid_min >= sensor->valid_max)
        whr_section_report(channel, "valid_max",
                           "no reading could be valid; put it above 'valid_min'");
}

/* Most often the format is wrong: a limit below zero on a number that has no sign. */
static void warn_of_idle_limits(const struct whr_sensor *sensor, struct whr_section *channel,
                                const struct whr_input *input)
{
    const struct whr_curve *curve = &sensor->calibration;
    if (sensor->kind != WHR_SENSOR_DIRECT || input->modulus <= 0 || whr_sensor_counting(sensor) ||
        curve->is_table || curve->count > 2 || sensor->correction.count > 0 ||
        *sensor->needs[WHR_AMBIENT])
        return;
    double a = whr_unit_to_si(sensor->signal_unit, whr_curve_at(curve, input->lowest));
    double b = whr_unit_to_si(sensor->signal_unit,
                              whr_curve_at(curve, input->lowest + input->modulus - 1));
    bool low = sensor->own_min && sensor->valid_min < fmin(a, b) - 1e-9 * fabs(a - b);
    if (low || (sensor->own_max && sensor->valid_max > fmax(a, b) + 1e-9 * fabs(a - b)))
        whr_section_warn(
            channel, low ? "valid_min" : "valid_max",
            "the register cannot reach this limit, so it can never act; check 'format' "
            "and 'gain'");
}

struct whr_sensor *whr_sensor_configure(struct whr_section *channel, const struct whr_input *input,
                                        const enum whr_dimension *wanted)
{
    struct whr_sensor *sensor = whr_alloc(1, sizeof *sensor);
    int kind = whr_section_choice(channel, "sensor", SENSOR_KINDS,
                                  whr_section_has(channel, "sensor") ? -1 : WHR_SENSOR_DIRECT);
    sensor->kind = kind > WHR_SENSOR_CURRENT ? WHR_SENSOR_CURRENT : kind;
    sensor->conditioned = input->conditioned;
    if (input->conditioned && input->unit.dimension == WHR_TEMPERATURE)
        sensor->kind = WHR_SENSOR_DIRECT;
    sensor->shunt = 1;
    sensor->fixed[WHR_EXCITATION] = 1;
    if (kind < 0 || !read_signal(sensor, channel, input, wanted) ||
        !read_law(sensor, channel, wanted)) {
        whr_section_abandon(channel);
        free(sensor);
        return NULL;
    }
    read_wraps(sensor, channel, input);
    read_limits(sensor, channel, wanted != NULL);
    warn_of_idle_limits(sensor, channel, input);
    return sensor;
}
