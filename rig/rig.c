/* The rig's tables of sources and signals. */
#include "rig/rig.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "analysis/plant/plant.h"
#include "common/memory.h"

int whr_rig_find(const struct whr_rig *rig, const char *name)
{
    char canonical[WHR_NAME_SIZE];
    whr_name_canonical(name, canonical);
    for (size_t i = 0; i < rig->signal_count; i++)
        if (strcmp(rig->signals[i].name, canonical) == 0)
            return (int)i;
    return WHR_NO_SIGNAL;
}

/* The first signal of [channel.NAME], whatever its unit has made its name. */
static int find_by_section(const struct whr_rig *rig, const char *name)
{
    char wanted[WHR_NAME_SIZE], own[WHR_NAME_SIZE];
    whr_name_canonical(name, wanted);
    for (size_t i = 0; i < rig->signal_count; i++) {
        const struct whr_section *section = rig->signals[i].section;
        if (!section || strcmp(whr_section_kind(section), "channel") != 0)
            continue;
        whr_name_canonical(whr_section_name(section), own);
        if (strcmp(own, wanted) == 0)
            return (int)i;
    }
    return WHR_NO_SIGNAL;
}

int whr_rig_find_channel(const struct whr_rig *rig, const char *name)
{
    int own = whr_rig_find(rig, name);
    if (own != WHR_NO_SIGNAL && rig->signals[own].section)
        return own;
    int twin = whr_rig_find(rig, whr_name_by_volume(name));
    if (twin == WHR_NO_SIGNAL)
        twin = whr_rig_find(rig, whr_name_by_amount(name));
    if (twin == WHR_NO_SIGNAL)
        twin = find_by_section(rig, name);
    return twin == WHR_NO_SIGNAL ? own : twin;
}

int whr_rig_find_source(const struct whr_rig *rig, const char *name)
{
    for (size_t i = 0; i < rig->source_count; i++)
        if (strcasecmp(rig->sources[i].name, name) == 0)
            return (int)i;
    return -1;
}

void *whr_rig_config(const struct whr_rig *rig, const struct whr_feature *feature)
{
    for (size_t i = 0; i < rig->feature_count; i++)
        if (rig->features[i].feature == feature)
            return rig->features[i].config;
    return NULL;
}

bool whr_rig_role(const struct whr_rig *rig, const char *name, enum whr_dimension *dimension)
{
    int input = rig->plant ? whr_plant_find_input(rig->plant, name) : WHR_NONE;
    if (input < WHR_INPUTS)
        return whr_name_dimension(name, dimension);
    *dimension = rig->plant->inputs[input].dimension;
    return true;
}

void *whr_feature_always(struct whr_rig *rig)
{
    (void)rig;
    return whr_alloc(1, 1);
}

const char *whr_signal_kind_name(enum whr_signal_kind kind)
{
    static const char *const names[] = {"measured", "typed", "computed", "estimated", "control"};
    return names[kind];
}

const char *whr_signal_raw_unit(const struct whr_signal *signal)
{
    const struct whr_signal *channel = signal - signal->statistic; /* the others follow the mean */
    return channel->sensor ? whr_sensor_raw_unit(channel->sensor) : NULL;
}

int whr_rig_add_source(struct whr_rig *rig, const char *name, whr_time stale_after)
{
    if (rig->source_count == WHR_MAX_SOURCES) {
        whr_settings_report(rig->settings, "no room for '%s': a rig has at most %d devices", name,
                            WHR_MAX_SOURCES);
        return -1;
    }
    /* A device may well be called "pump", so the daemon's own source of that name gives way. */
    bool taken = whr_rig_find_source(rig, name) >= 0;
    struct whr_source *source = &rig->sources[rig->source_count];
    snprintf(source->name, sizeof source->name, "%s%s", name, taken ? " (whrd)" : "");
    source->kind = WHR_SOURCE_INTERNAL;
    source->stale_after = stale_after;
    return (int)rig->source_count++;
}

int whr_rig_own_source(const struct whr_rig *rig, const char *name)
{
    int source = whr_rig_find_source(rig, name);
    if (source < 0 || rig->sources[source].kind == WHR_SOURCE_INTERNAL)
        return source;
    char other[WHR_KEY_SIZE];
    snprintf(other, sizeof other, "%s (whrd)", name);
    return whr_rig_find_source(rig, other);
}

static bool has_room(struct whr_rig *rig, int source, const char *name)
{
    int twin = whr_rig_find(rig, name);
    if (twin != WHR_NO_SIGNAL && rig->signals[twin].section)
        whr_section_report(rig->signals[twin].section, NULL,
                           "the name '%s' is also that of a result or of another channel; rename "
                           "this channel",
                           name);
    else if (twin != WHR_NO_SIGNAL)
        whr_settings_report(rig->settings, "two results are named '%s'; rename one", name);
    else if (rig->signal_count == WHR_MAX_SIGNALS)
        whr_settings_report(rig->settings,
                            "no room for '%s': a rig has at most %d channels and results", name,
                            WHR_MAX_SIGNALS);
    else if (source >= 0 && rig->sources[source].count == WHR_MAX_SLOTS)
        whr_settings_report(rig->settings, "no room for '%s': a device has at most %d channels",
                            name, WHR_MAX_SLOTS);
    else
        return true;
    return false;
}

int whr_rig_add_signal(struct whr_rig *rig, int source, const char *name, const char *label,
                       enum whr_dimension dimension, enum whr_signal_kind kind)
{
    if (!has_room(rig, source, name))
        return WHR_NO_SIGNAL;
    int index = (int)rig->signal_count++;
    struct whr_signal *signal = &rig->signals[index];
    *signal = (struct whr_signal){.label = label ? whr_strdup(label) : NULL,
                                  .dimension = dimension,
                                  .kind = kind,
                                  .source = source,
                                  .initial = NAN};
    whr_name_canonical(name, signal->name);
    for (int need = 0; need < WHR_NEED_COUNT; need++)
        signal->needs[need] = WHR_NO_SIGNAL;
    if (source >= 0) {
        signal->slot = rig->sources[source].count++;
        rig->sources[source].signals[signal->slot] = index;
    }
    return index;
}

int whr_rig_lookup(const struct whr_rig *rig, const char *name, struct whr_error *error)
{
    int signal = whr_rig_find(rig, name);
    if (signal != WHR_NO_SIGNAL)
        return signal;
    struct whr_nearest nearest = {name};
    for (size_t i = 0; i < rig->signal_count; i++)
        whr_nearest_offer(&nearest, rig->signals[i].name);
    if (nearest.best)
        whr_error_set(error, "unknown_name", "the rig has no channel '%s'; did you mean '%s'?",
                      name, nearest.best);
    else
        whr_error_set(error, "unknown_name",
                      "the rig has no channel '%s'; add a [channel.%s] section for it", name, name);
    return WHR_NO_SIGNAL;
}

int whr_rig_signal_of(struct whr_rig *rig, struct whr_section *section, const char *key)
{
    const char *name = whr_section_text(section, key, NULL);
    if (!name)
        return WHR_NO_SIGNAL;
    struct whr_error error;
    int signal = whr_rig_lookup(rig, name, &error);
    if (signal == WHR_NO_SIGNAL)
        whr_section_report(section, key, "%s", error.message);
    return signal;
}
