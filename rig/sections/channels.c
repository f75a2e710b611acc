/* The [channel.NAME] sections: measured, typed in, or given by a formula. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"

#include "analysis/plant/plant.h"
#include "drivers/k_factor.h"
#include "rig/sections/channels.h"
#include "rig/sections/devices.h"
#include "rig/sections/server.h"

struct channel {
    struct whr_section *section;
    char name[WHR_NAME_SIZE];
    bool has_role; /* its name is in the vocabulary, which fixes its dimension */
    enum whr_dimension dimension;
    const char *unit_text; /* NULL without a `unit` */
    struct whr_unit unit;
};

static struct whr_signal *add(struct whr_rig *rig, const struct channel *channel, int source,
                              const char *suffix, enum whr_signal_kind kind)
{
    char name[WHR_KEY_SIZE];
    snprintf(name, sizeof name, "%s%s", channel->name, suffix);
    const char *label = *suffix ? NULL : whr_section_text(channel->section, "label", NULL);
    int index = whr_rig_add_signal(rig, source, name, label, channel->dimension, kind);
    if (index == WHR_NO_SIGNAL) {
        whr_section_abandon(channel->section);
        return NULL;
    }
    rig->signals[index].section = *suffix ? NULL : channel->section;
    rig->signals[index].unit_text = channel->unit_text;
    rig->signals[index].unit = channel->unit;
    return &rig->signals[index];
}

/* Reads `unit`, which also gives the dimension of a channel that has no role. */
static void read_unit(struct channel *channel)
{
    struct whr_error error;
    const char *text = channel->unit_text;
    if (text &&
        !(channel->has_role ? whr_unit_parse(text, channel->dimension, &channel->unit, &error)
                            : whr_unit_identify(text, &channel->unit, &error)))
        whr_section_report(channel->section, "unit", "%s", error.message);
    channel->dimension = channel->unit.dimension;
}

static double read_typed_value(struct channel *channel)
{
    read_unit(channel);
    const struct whr_unit *unit = channel->unit_text ? &channel->unit : NULL;
    const char *text = whr_section_text(channel->section, "value", "");
    if (strcasecmp(text, "unknown") == 0)
        return NAN;
    double value = NAN;
    for (int dimension = 0; !unit && !channel->has_role && dimension < WHR_DIMENSION_COUNT;
         dimension++) {
        if (whr_quantity_parse(text, dimension, NULL, &value, NULL)) {
            channel->dimension = channel->unit.dimension = dimension;
            break;
        }
    }
    struct whr_error error;
    if (!whr_quantity_parse(text, channel->dimension, unit, &value, &error) ||
        !whr_check_typed_value(channel->name, channel->dimension, value, &error))
        whr_section_report(channel->section, "value", "%s", error.message);
    return value;
}

static void read_typed(struct whr_rig *rig, struct channel *channel)
{
    double value = read_typed_value(channel);
    if (rig->typed_source < 0)
        rig->typed_source = whr_rig_add_source(rig, "typed", WHR_NEVER);
    struct whr_signal *signal = add(rig, channel, rig->typed_source, "", WHR_TYPED);
    if (signal) {
        signal->initial = value;
        signal->fixed = whr_section_flag(channel->section, "fixed", false);
    }
}

static void add_block_statistics(struct whr_rig *rig, const struct channel *channel, int source)
{
    static const char *const suffixes[] = {"", "_min", "_max", "_rms"};
    for (int statistic = WHR_MINIMUM; statistic < WHR_STATISTIC_COUNT; statistic++) {
        struct whr_signal *signal = add(rig, channel, source, suffixes[statistic], WHR_MEASURED);
        if (signal) {
            signal->fast = true;
            signal->statistic = statistic;
        }
    }
}

/* A mass flow that its device gives by volume is its twin, as if `unit` had said so. */
static void follow_device_unit(struct channel *channel, const struct whr_input *input)
{
    const char *twin = whr_name_by_volume(channel->name);
    if (!*twin || channel->unit_text || !input->has_unit ||
        input->unit.dimension != WHR_VOLUME_FLOW)
        return;
    snprintf(channel->name, sizeof channel->name, "%s", twin);
    channel->dimension = channel->unit.dimension = WHR_VOLUME_FLOW;
}

static void read_measured(struct whr_rig *rig, struct channel *channel)
{
    struct whr_section *section = channel->section;
    (void)whr_section_text(section, "column", NULL); /* for whr import */
    int source = whr_rig_device_of(rig, section);
    struct whr_input input = {0};
    if (source >= 0 && rig->sources[source].kind == WHR_SOURCE_PUSH) {
        /* With no `unit`, the sender names one with each value, and raw values are SI. */
        input = (struct whr_input){.has_unit = !channel->unit_text, .unit = channel->unit};
        if (channel->unit_text)
            (void)whr_unit_identify(channel->unit_text, &channel->unit, NULL);
    }
    if (source >= 0 && rig->sources[source].kind == WHR_SOURCE_FILE)
        input.fast = whr_section_flag(section, "fast", false);
    struct whr_sensor *sensor = NULL;
    if (source >= 0 && (!rig->sources[source].device ||
                        whr_device_add_input(rig->sources[source].device, section, &input))) {
        follow_device_unit(channel, &input);
        sensor =
            whr_sensor_configure(section, &input, channel->has_role ? &channel->dimension : NULL);
    } else {
        whr_section_abandon(section);
    }
    if (sensor)
        channel->dimension = whr_sensor_dimension(sensor);

    /* Added even when wrong, so that one mistake is not reported again wherever it is named. */
    struct whr_signal *signal = add(rig, channel, source, "", WHR_MEASURED);
    if (!signal) {
        if (sensor)
            whr_sensor_free(sensor);
        return;
    }
    signal->sensor = sensor;
    signal->fast = input.fast;
    signal->overdue_after = input.overdue_after;
    if (input.fast)
        add_block_statistics(rig, channel, source);
}

/* Whether its K-factor or its range, or else its unit or a value that bears one, is of that
 * dimension. */
static bool is_stated_in(struct whr_section *section, enum whr_dimension dimension)
{
    struct whr_unit unit;
    double si;
    if (whr_section_has(section, "k_factor"))
        return whr_k_factor_parse(whr_section_text(section, "k_factor", ""), &unit, NULL) &&
               unit.dimension == dimension;
    if (whr_section_has(section, "sensor") && whr_section_has(section, "full_scale") &&
        whr_quantity_parse(whr_section_text(section, "full_scale", ""), dimension, NULL, &si, NULL))
        return true;
    const char *text = whr_section_text(section, "unit", NULL);
    if (text && dimension == WHR_VOLUME_FLOW && whr_unit_parse(text, WHR_VOLUME, &unit, NULL))
        return strcasecmp(whr_section_text(section, "sensor", ""), "counter") == 0;
    if (text)
        return whr_unit_parse(text, dimension, &unit, NULL);
    return whr_section_has(section, "value") &&
           whr_quantity_parse(whr_section_text(section, "value", ""), dimension, NULL, &si, NULL);
}

/* A mass flow in a unit of volume is its twin, such as v_wf, and the balance gives the mass flow.
 */
static void take_role(const struct whr_rig *rig, struct channel *channel)
{
    struct whr_section *section = channel->section;
    const char *twin = whr_name_by_volume(channel->name);
    for (int i = 0; rig->plant && i < rig->plant->stream_count; i++) {
        const struct whr_plant_stream *stream = &rig->plant->streams[i];
        if (stream->v != WHR_NONE && strcmp(rig->plant->inputs[stream->m].name, channel->name) == 0)
            twin = rig->plant->inputs[stream->v].name;
    }
    if (*twin && !is_stated_in(section, WHR_MASS_FLOW) && is_stated_in(section, WHR_VOLUME_FLOW))
        snprintf(channel->name, sizeof channel->name, "%s", twin);
    else if (*whr_name_by_amount(channel->name) && is_stated_in(section, WHR_MOLAR_FLOW))
        snprintf(channel->name, sizeof channel->name, "%s", whr_name_by_amount(channel->name));
    channel->has_role = whr_rig_role(rig, channel->name, &channel->dimension);
    if (!whr_name_is_optional_role(channel->name) || is_stated_in(section, channel->dimension) ||
        (!channel->unit_text && whr_section_has(section, "value") &&
         strcasecmp(whr_section_text(section, "value", ""), "unknown") == 0))
        return;
    channel->has_role = false;
    channel->dimension = WHR_DIMENSIONLESS;
}

/* The amount may stand on either side, as in "100 pulses/Nm3" and "10 NL/pulse". */
static bool k_factor_suits(const char *text, const char *name, struct whr_error *error)
{
    char above[WHR_NAME_SIZE];
    const char *per = strcasestr(text, " per ");
    size_t length = per ? (size_t)(per - text) : strcspn(text, "/");
    snprintf(above, sizeof above, "%.*s", (int)length, text);
    const char *below = text + length + (per ? strlen(" per ") : text[length] != 0);
    return whr_unit_suits(above, name, error) && whr_unit_suits(below, name, error);
}

static void read_channel(struct whr_rig *rig, struct whr_section *section)
{
    struct channel channel = {section};
    whr_name_canonical(whr_section_name(section), channel.name);
    channel.unit_text = whr_section_text(section, "unit", NULL);
    take_role(rig, &channel);
    channel.unit = (struct whr_unit){channel.dimension, 1, 0};
    struct whr_error error;
    if (!whr_unit_suits(whr_section_peek(section, "unit"), channel.name, &error) ||
        !whr_unit_suits(whr_section_peek(section, "value"), channel.name, &error))
        whr_section_report(section, "unit", "%s", error.message);
    if (!k_factor_suits(whr_section_peek(section, "k_factor"), channel.name, &error))
        whr_section_report(section, "k_factor", "%s", error.message);
    bool typed = whr_section_has(section, "value");
    bool formula = whr_section_has(section, "formula");
    bool measured = whr_section_has(section, "device");
    if (typed + formula + measured != 1) {
        whr_section_report(section, NULL,
                           "channel '%s' must have exactly one of 'device' (measured), 'value' "
                           "(typed in) and 'formula'",
                           channel.name);
        whr_section_abandon(section);
        add(rig, &channel, -1, "", WHR_MEASURED);
    } else if (typed) {
        read_typed(rig, &channel);
    } else if (formula) {
        read_unit(&channel);
        add(rig, &channel, -1, "", WHR_COMPUTED);
    } else {
        read_measured(rig, &channel);
    }
}

static bool needs_any(const struct whr_signal *signal)
{
    for (int need = 0; signal->sensor && need < WHR_NEED_COUNT; need++)
        if (whr_sensor_needs(signal->sensor, need))
            return true;
    return false;
}

static void link_need(struct whr_rig *rig, struct whr_signal *signal, enum whr_sensor_need need)
{
    static const struct {
        const char *what;
        enum whr_dimension dimension;
    } needs[] = {{"cold junction", WHR_TEMPERATURE},
                 {"excitation", WHR_VOLTAGE},
                 {"ambient pressure", WHR_PRESSURE}};
    const char *name = signal->sensor ? whr_sensor_needs(signal->sensor, need) : NULL;
    if (!name)
        return;
    struct whr_error error;
    int found = whr_rig_lookup(rig, name, &error);
    if (found == WHR_NO_SIGNAL && need == WHR_AMBIENT)
        whr_error_set(&error, "bad_rig",
                      "the rig has no channel 'p_ambient'; add a barometer, or "
                      "[channel.p_ambient] with a typed-in 'value' such as 101.3 kPa");
    if (found != WHR_NO_SIGNAL) {
        const struct whr_signal *other = &rig->signals[found];
        if (other->kind == WHR_COMPUTED || other == signal)
            whr_error_set(&error, "bad_rig",
                          "'%s' cannot be it; name another measured or typed-in "
                          "channel",
                          name);
        else if (other->dimension != needs[need].dimension)
            whr_error_set(&error, "bad_rig", "'%s' is not a %s; name a channel that is", name,
                          whr_dimension_name(needs[need].dimension));
        else if (needs_any(other) && other->dimension == signal->dimension)
            whr_error_set(&error, "bad_rig", "'%s' needs one itself; name an absolute sensor",
                          name);
        else
            signal->needs[need] = found;
    }
    if (signal->needs[need] == WHR_NO_SIGNAL)
        whr_section_report(signal->section, NULL, "'%s' needs its %s, but %s", signal->name,
                           needs[need].what, error.message);
}

static void read_trim(struct whr_rig *rig, struct whr_section *section)
{
    int found = whr_rig_find_channel(rig, whr_section_name(section));
    if (found == WHR_NO_SIGNAL || !rig->signals[found].section ||
        rig->signals[found].kind != WHR_MEASURED) {
        whr_section_report(section, NULL, "'%s' is not a measured channel; remove this section",
                           whr_section_name(section));
        whr_section_abandon(section);
        return;
    }
    struct whr_signal *signal = &rig->signals[found];
    signal->trim = whr_section_quantity(
        section, "offset", whr_dimension_of_difference(signal->dimension), -1e12, 1e12, 0);
}

static bool is_polled_role(const struct whr_rig *rig, const struct whr_signal *signal)
{
    enum whr_dimension dimension;
    return signal->sensor && rig->sources[signal->source].kind == WHR_SOURCE_DEVICE &&
           whr_rig_role(rig, signal->name, &dimension);
}

static bool share_input(const struct whr_signal *one, const struct whr_signal *other)
{
    const char *keys = WHR_CHANNEL_ADDRESS;
    for (char key[WHR_NAME_SIZE]; whr_word_next(&keys, key, sizeof key);)
        if (strcasecmp(whr_section_peek(one->section, key),
                       whr_section_peek(other->section, key)) != 0)
            return false;
    return true;
}

/* A section that was copied and not wholly changed gives two good readings of one sensor. */
static void warn_of_shared_input(const struct whr_rig *rig, const struct whr_signal *signal)
{
    if (!is_polled_role(rig, signal))
        return;
    for (const struct whr_signal *other = rig->signals; other < signal; other++) {
        if (other->source == signal->source && other->dimension == signal->dimension &&
            is_polled_role(rig, other) && share_input(signal, other)) {
            whr_section_warn(signal->section, NULL,
                             "'%s' reads the same input of device %s as '%s'; give each its own",
                             signal->name, rig->sources[signal->source].name, other->name);
            return;
        }
    }
}

void whr_rig_read_channels(struct whr_rig *rig)
{
    struct whr_section *section = NULL;
    while ((section = whr_settings_next(rig->settings, "channel", section)))
        if (whr_rig_check_name(section))
            read_channel(rig, section);
    if (rig->signal_count == 0 && !whr_settings_allow_editing(rig->settings))
        whr_settings_report(rig->settings,
                            rig->plant ? "this is a plant with no sensors. It suits 'whr balance "
                                         "--base'; to log it, or to see what its sensors can find, "
                                         "add a [channel.NAME] for each, with 'value = unknown' "
                                         "until it is wired"
                                       : "there is no channel; add a section such as "
                                         "[channel.t_ex_in]");
    for (size_t i = 0; i < rig->signal_count; i++)
        for (int need = 0; need < WHR_NEED_COUNT; need++)
            link_need(rig, &rig->signals[i], need);
    for (size_t i = 0; i < rig->signal_count; i++)
        warn_of_shared_input(rig, &rig->signals[i]);
    while ((section = whr_settings_next(rig->settings, "trim", section)))
        read_trim(rig, section);
}

bool whr_check_typed_value(const char *name, enum whr_dimension dimension, double si,
                           struct whr_error *error)
{
    enum whr_dimension role;
    if (!whr_name_dimension(name, &role))
        return true;
    bool positive =
        dimension == WHR_TEMPERATURE || dimension == WHR_PRESSURE || strcmp(name, "afr") == 0;
    if (positive && si <= 0)
        return whr_fail(error, "out_of_range", "%s must be above 0%s%s; check the number and unit",
                        name, dimension == WHR_DIMENSIONLESS ? "" : " ",
                        whr_dimension_symbol(dimension));
    if (dimension == WHR_MASS_FLOW && si < 0)
        return whr_fail(error, "out_of_range", "%s cannot be negative; check its sign", name);
    return true;
}
