/* A reading is calibrated into a signal, which the sensor's law turns into the quantity. */
#include "drivers/sensor.h"

#include <math.h>
#include <stdlib.h>

#include "drivers/sensor_private.h"
#include "drivers/thermocouple.h"

#define TINY_READING 1e-30 /* below any rounding error: a float with its bytes mixed up */
#define LEAST_SUPPLY 0.01  /* V: below it the supply is off, and a ratio would be of two noises */
/* K. An open or shorted sensor falls outside these. */
#define COLDEST_RTD 73.14
#define HOTTEST_RTD 1123.16
#define COLDEST_THERMISTOR 193.15
#define HOTTEST_THERMISTOR 573.15

void whr_sensor_free(struct whr_sensor *sensor)
{
    free(sensor);
}

enum whr_dimension whr_sensor_dimension(const struct whr_sensor *sensor)
{
    return sensor->dimension;
}

const char *whr_sensor_raw_unit(const struct whr_sensor *sensor)
{
    return sensor->raw_unit;
}

const char *whr_sensor_needs(const struct whr_sensor *sensor, enum whr_sensor_need need)
{
    return *sensor->needs[need] ? sensor->needs[need] : NULL;
}

static double needed(const struct whr_sensor *sensor, const double *needs,
                     enum whr_sensor_need need)
{
    return *sensor->needs[need] ? needs[need] : sensor->fixed[need];
}

const struct whr_counting *whr_sensor_counting(const struct whr_sensor *sensor)
{
    return sensor->counting.modulus > 0 || sensor->counting.averaging ? &sensor->counting : NULL;
}

static double within(double value, double low, double high)
{
    return value >= low && value <= high ? value : NAN;
}

static double resistance_thermometer(const struct whr_sensor *sensor, double signal, double supply)
{
    double ohms = sensor->series > 0    ? whr_divider_resistance(signal, supply, sensor->series)
                  : sensor->current > 0 ? signal / sensor->current
                                        : signal;
    ohms -= sensor->leads;
    if (sensor->kind == WHR_SENSOR_RTD)
        return within(whr_rtd_temperature(&sensor->rtd, ohms), COLDEST_RTD, HOTTEST_RTD);
    return within(whr_thermistor_temperature(&sensor->thermistor, ohms), COLDEST_THERMISTOR,
                  HOTTEST_THERMISTOR);
}

static double transducer(const struct whr_sensor *sensor, double signal, double supply)
{
    double fraction = (signal / supply / sensor->shunt - sensor->signal_low) /
                      (sensor->signal_high - sensor->signal_low);
    if (!(fraction > sensor->least_fraction + 1e-12 && fraction < sensor->most_fraction - 1e-12))
        return NAN;
    return sensor->zero_scale + fraction * (sensor->full_scale - sensor->zero_scale);
}

static double apply_law(const struct whr_sensor *sensor, double raw, const double *needs)
{
    double signal = whr_unit_to_si(sensor->signal_unit, whr_curve_at(&sensor->calibration, raw));
    double supply = within(needed(sensor, needs, WHR_EXCITATION), LEAST_SUPPLY, INFINITY);
    double temperature = NAN;
    switch (sensor->kind) {
    case WHR_SENSOR_DIRECT:
        return signal;
    case WHR_SENSOR_THERMOCOUPLE:
        whr_thermocouple_temperature(sensor->thermocouple, signal,
                                     needed(sensor, needs, WHR_COLD_JUNCTION), &temperature, NULL);
        return temperature;
    case WHR_SENSOR_RTD:
    case WHR_SENSOR_THERMISTOR:
        return resistance_thermometer(sensor, signal, supply);
    case WHR_SENSOR_FREQUENCY:
        return within(signal, 0, INFINITY) * sensor->pulse_worth;
    case WHR_SENSOR_COUNTER: /* an offset moves the total, and not its rate */
        signal -= whr_unit_to_si(sensor->signal_unit, whr_curve_at(&sensor->calibration, 0));
        return signal * sensor->pulse_worth;
    default:
        return transducer(sensor, signal, supply);
    }
}

static double unlimited_value(const struct whr_sensor *sensor, double raw, const double *needs)
{
    return whr_curve_at(&sensor->correction, apply_law(sensor, raw, needs)) +
           needed(sensor, needs, WHR_AMBIENT);
}

bool whr_raw_is_possible(double raw)
{
    return raw == 0 || (fabs(raw) > TINY_READING && fabs(raw) < WHR_HUGE_READING);
}

double whr_sensor_convert(const struct whr_sensor *sensor, double raw,
                          const double needs[WHR_NEED_COUNT])
{
    double value = unlimited_value(sensor, raw, needs);
    return isfinite(value) && whr_raw_is_possible(raw)
               ? within(value, sensor->valid_min, sensor->valid_max)
               : NAN;
}

static const char *law_remedy(const struct whr_sensor *sensor)
{
    switch (sensor->kind) {
    case WHR_SENSOR_THERMOCOUPLE:
    case WHR_SENSOR_RTD:
        return "it is open or shorted, or else check 'type', 'gain' and 'unit'";
    case WHR_SENSOR_THERMISTOR:
        return "it is open or shorted, or else check 'r25', 'gain' and 'unit'";
    case WHR_SENSOR_DIRECT:
        return "check 'table'";
    default:
        return "check its wiring and supply, 'gain' and 'unit'";
    }
}

bool whr_sensor_accepts(const struct whr_sensor *sensor, double raw, struct whr_error *error)
{
    static const double usual[WHR_NEED_COUNT] = {
        [WHR_COLD_JUNCTION] = 298.15, [WHR_EXCITATION] = NAN, [WHR_AMBIENT] = 101325};
    if (!whr_raw_is_possible(raw))
        return whr_fail(error, "impossible",
                        "no sensor reads %.3g; it is an overload, or else check 'format' and "
                        "'byte_order'",
                        raw);
    if (whr_sensor_counting(sensor) || *sensor->needs[WHR_EXCITATION] ||
        !isnan(whr_sensor_convert(sensor, raw, usual)))
        return true;
    if (isnan(apply_law(sensor, raw, usual))) {
        double signal = whr_curve_at(&sensor->calibration, raw);
        bool named = sensor->signal_unit_name && !isnan(signal);
        return whr_fail(error, "out_of_range", "%.6g%s%s is outside the sensor's range; %s",
                        named ? signal : raw, named ? " " : "",
                        named ? sensor->signal_unit_name : "", law_remedy(sensor));
    }
    double value = unlimited_value(sensor, raw, usual);
    if (isnan(value))
        return whr_fail(error, "out_of_range", "%.6g is beyond the ends of 'correction'", raw);
    bool low = value < sensor->valid_min;
    const char *unit = whr_dimension_symbol(sensor->dimension);
    if (low ? sensor->own_min : sensor->own_max)
        return whr_fail(error, "out_of_range", "%.6g would be %.5g%s%s, which is %s", raw, value,
                        *unit ? " " : "", unit, low ? "below 'valid_min'" : "above 'valid_max'");
    return whr_fail(error, "impossible",
                    "%.6g would be %.5g%s%s, which no sensor here could give; it is open, or else "
                    "check 'format', 'byte_order', 'gain' and 'unit'",
                    raw, value, *unit ? " " : "", unit);
}
