/* Which errors two trials share: those of a channel with the same name and specification. */
#ifndef WHR_RIG_CAMPAIGN_SENSORS_H
#define WHR_RIG_CAMPAIGN_SENSORS_H

#include "rig/campaign/campaign.h"

#define WHR_EFFECTS_KEY "contributions"
/* The factor sensor.NAME=ANYTHING says which sensor a channel was, whatever its specification. */
#define WHR_SENSOR_FACTOR "sensor."

/* Gives `estimate` the effects that the trial's summary holds for `name`. False if it has none. */
bool whr_sensors_read_effects(const struct whr_campaign *campaign, size_t trial, const char *name,
                              struct whr_estimate *estimate);
/* The same for a channel outside the balance, from its own `accuracy` and `u95`. */
bool whr_sensors_read_channel(const struct whr_campaign *campaign, size_t trial, const char *name,
                              enum whr_dimension dimension, struct whr_estimate *estimate);
/* A trial's [kind.NAME], or NULL. */
struct whr_section *whr_campaign_section(const struct whr_campaign *campaign, size_t trial,
                                         const char *kind, const char *name);

#endif
