/* The signals that an estimator adds to the rig. */
#include "rig/sections/model_signals.h"

#include "rig/pipeline/rig_balance.h"

void whr_rig_add_estimates(struct whr_rig *rig, const char *source_name,
                           const struct whr_estimate *estimates, size_t count)
{
    whr_time stale_after = 3 * rig->period + 3 * WHR_SECOND; /* grace for the model thread */
    int source = whr_rig_add_source(rig, source_name, stale_after);
    for (size_t i = 0; source >= 0 && i < count; i++)
        whr_rig_add_signal(rig, source, estimates[i].name, estimates[i].label,
                           estimates[i].dimension, WHR_ESTIMATED);
}

int whr_rig_humidity(const struct whr_rig *rig)
{
    const struct whr_rig_balance *balance = whr_rig_balance(rig);
    return balance && !balance->setup.simple_air ? whr_rig_find(rig, "humidity_ratio")
                                                 : WHR_NO_SIGNAL;
}

void whr_fuel_take_humidity(struct whr_fuel *fuel, double humidity_ratio)
{
    if (humidity_ratio >= 0 && humidity_ratio <= 0.5) {
        fuel->real_air = true;
        fuel->humidity_ratio = humidity_ratio;
    }
}

void whr_rig_inherit_fuel(const struct whr_rig *rig, const struct whr_case *settings,
                          struct whr_fuel *fuel)
{
    const struct whr_rig_balance *balance = whr_rig_balance(rig);
    if (!balance)
        return;
    bool own_air = whr_case_given(settings, "air") || whr_case_given(settings, "humidity") ||
                   whr_case_given(settings, "humidity_ratio");
    const struct whr_fuel air = own_air ? *fuel : balance->setup.fuel;
    if (!whr_case_given(settings, "fuel"))
        *fuel = balance->setup.fuel;
    fuel->real_air = air.real_air;
    fuel->humidity_ratio = air.humidity_ratio;
}
