/* The order in which a rig file is read. */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "registry.h"
#include "rig/pipeline/stage.h"
#include "rig/sections/channels.h"
#include "rig/sections/devices.h"
#include "rig/sections/plant.h"

#define DECLARE_STAGE(name) extern const struct whr_stage whr_stage_##name;
#define DECLARE_FEATURE(name) extern const struct whr_feature whr_feature_##name;
WHR_STAGES(DECLARE_STAGE)
WHR_FEATURES(DECLARE_FEATURE)

/* Stages come first, so that results follow channels in a frame. */
#define STAGE(name) &whr_stage_##name.feature,
#define FEATURE(name) &whr_feature_##name,
static const struct whr_feature *const features[] = {WHR_STAGES(STAGE) WHR_FEATURES(FEATURE) NULL};
_Static_assert(WHR_COUNT(features) <= WHR_MAX_FEATURES, "raise WHR_MAX_FEATURES");

/* Frames keep pace with the fastest device, within what a person and a disk have use for. */
static whr_time default_period(const struct whr_rig *rig)
{
    whr_time period = WHR_SECOND;
    for (size_t i = 0; i < rig->source_count; i++)
        if (rig->sources[i].period > 0 && rig->sources[i].period < period)
            period = rig->sources[i].period;
    return period < WHR_SECOND / 10 ? WHR_SECOND / 10 : period;
}

static void read_rig_section(struct whr_rig *rig)
{
    struct whr_section *section = whr_settings_find(rig->settings, "rig");
    rig->name = whr_section_text(section, "name", "Waste-heat rig");
    rig->simulated = whr_section_flag(section, "simulated", false);
    double rate = whr_section_quantity(section, "rate", WHR_FREQUENCY, 1e-4, 100, NAN);
    rig->period = isnan(rate) ? default_period(rig) : whr_from_seconds(1 / rate);
}

static void configure_features(struct whr_rig *rig)
{
    for (const struct whr_feature *const *feature = features; *feature; feature++) {
        void *config = (*feature)->configure(rig);
        if (config) {
            rig->features[rig->feature_count].feature = *feature;
            rig->features[rig->feature_count++].config = config;
        }
    }
    for (size_t i = 0; i < rig->feature_count; i++)
        if (rig->features[i].feature->resolve)
            rig->features[i].feature->resolve(rig->features[i].config, rig);
}

struct whr_rig *whr_rig_new(struct whr_settings *settings)
{
    struct whr_rig *rig = whr_alloc(1, sizeof *rig);
    rig->settings = settings;
    rig->typed_source = -1;
    whr_rig_read_devices(rig);
    rig->plant = whr_plant_read(settings);
    whr_rig_read_channels(rig);
    read_rig_section(rig);
    configure_features(rig);
    whr_rig_finish_devices(rig);
    whr_settings_finish(settings);
    return rig;
}

struct whr_rig *whr_rig_parse(const char *text, const char *origin, struct whr_error *error)
{
    struct whr_rig *rig = whr_rig_new(whr_settings_parse(text, origin));
    if (whr_settings_mistake_count(rig->settings) == 0)
        return rig;
    whr_error_set(error, "bad_rig", "%s", whr_settings_mistake(rig->settings, 0));
    whr_rig_free(rig);
    return NULL;
}

void whr_rig_free(struct whr_rig *rig)
{
    if (!rig)
        return;
    for (size_t i = 0; i < rig->feature_count; i++) {
        const struct whr_feature *feature = rig->features[i].feature;
        (feature->free_config ? feature->free_config : free)(rig->features[i].config);
    }
    for (size_t i = 0; i < rig->signal_count; i++) {
        free(rig->signals[i].label);
        if (rig->signals[i].sensor)
            whr_sensor_free(rig->signals[i].sensor);
    }
    for (size_t i = 0; i < rig->source_count; i++)
        if (rig->sources[i].device)
            whr_device_free(rig->sources[i].device);
    whr_plant_free(rig->plant);
    whr_settings_free(rig->settings);
    free(rig);
}
