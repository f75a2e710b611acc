/* Private to drivers/: what a channel's keys leave for its conversion. */
#ifndef WHR_DRIVERS_SENSOR_PRIVATE_H
#define WHR_DRIVERS_SENSOR_PRIVATE_H

#include "drivers/calibration.h"
#include "drivers/resistance.h"
#include "drivers/sensor.h"

#define WHR_HUGE_READING 1e30 /* meters and loggers write 9.9e37 for an overload */

enum whr_sensor_kind {
    WHR_SENSOR_DIRECT,
    WHR_SENSOR_THERMOCOUPLE,
    WHR_SENSOR_RTD,
    WHR_SENSOR_THERMISTOR,
    WHR_SENSOR_FREQUENCY,
    WHR_SENSOR_COUNTER,
    WHR_SENSOR_BRIDGE,
    WHR_SENSOR_VOLTAGE,
    WHR_SENSOR_CURRENT,
};

struct whr_sensor {
    enum whr_sensor_kind kind;
    enum whr_dimension dimension;
    const char *raw_unit;
    bool conditioned; /* as its input is */
    struct whr_counting counting;
    struct whr_curve calibration;
    struct whr_unit signal_unit;  /* of the calibrated reading */
    const char *signal_unit_name; /* or NULL */
    int thermocouple;
    /* A resistance may be read as volts: with a known current, or under a series resistor. */
    struct whr_rtd rtd;
    struct whr_thermistor thermistor;
    double current, series, leads; /* A, ohm and ohm; 0 where there is none */
    double pulse_worth;            /* SI */
    /* A transducer is a straight line between two points, and fails outside two fractions. */
    double shunt; /* ohm; 1 if there is none */
    double signal_low, signal_high;
    double zero_scale, full_scale;
    double least_fraction, most_fraction;
    char needs[WHR_NEED_COUNT][WHR_NAME_SIZE];
    double fixed[WHR_NEED_COUNT]; /* used where no channel is named */
    struct whr_curve correction;
    double valid_min, valid_max;
    bool own_min, own_max; /* the rig file states them */
};

#endif
