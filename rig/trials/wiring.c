#include "rig/trials/wiring.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "rig/sections/channels.h"
#include "rig/text_edit.h"

/* Keys that take effect before a raw reading is stored, and so cannot be applied to it. */
#define DEVICE_ROUTE "tcp|serial|path|server|interface|usbtmc"
#define DEVICE_DECODING "driver|preset|model|protocol|byte_order|weight|dbc|separator|starts_with"
#define CHANNEL_DECODING "format|byte_order|range|range_index|full_count|engineering_step|fast"
/* Instruments that convert for themselves, and what they are told. */
#define CONVERTING_DRIVERS "scpi|nidaqmx"
#define INSTRUMENT_SETUP "sensor|type|measure|wires|bridge|terminal"
/* Keys that name another sensor, wherever that turns out to be. */
#define SENSOR_REFERENCES "matched_to|cold_junction|excitation"

static bool alike_but_for_spaces(const char *one, const char *other)
{
    for (;; one++, other++) {
        one = whr_skip_spaces(one);
        other = whr_skip_spaces(other);
        if (!*one || strncasecmp(one, other, 1) != 0)
            return !*one && !*other;
    }
}

/* `key` is left at the first that differs. */
static bool agree(const struct whr_section *one, const struct whr_section *other, const char *keys,
                  char key[WHR_NAME_SIZE])
{
    while (whr_word_next(&keys, key, WHR_NAME_SIZE))
        if (!alike_but_for_spaces(whr_section_peek(one, key), whr_section_peek(other, key)))
            return false;
    return true;
}

/* Found by its address, or else by its name: a port may be renamed with no wire moved. */
static const struct whr_source *logged_device(const struct whr_rig *logged,
                                              const struct whr_source *device)
{
    char key[WHR_NAME_SIZE];
    const struct whr_source *by_address = NULL, *by_name = NULL;
    for (size_t i = 0; i < logged->source_count; i++) {
        const struct whr_source *source = &logged->sources[i];
        if (source->kind != WHR_SOURCE_DEVICE ||
            !agree(source->section, device->section, "unit_id", key))
            continue;
        bool named = strcmp(source->name, device->name) == 0;
        if (named)
            by_name = source;
        if (agree(source->section, device->section, DEVICE_ROUTE, key) && (named || !by_address))
            by_address = source;
    }
    return by_address ? by_address : by_name;
}

static bool is_polled(const struct whr_rig *rig, const struct whr_signal *signal)
{
    return signal->kind == WHR_MEASURED && rig->sources[signal->source].kind == WHR_SOURCE_DEVICE;
}

static const char *column_of(const struct whr_signal *signal)
{
    const char *column = whr_section_peek(signal->section, "column");
    return *column ? column : whr_section_name(signal->section);
}

static const struct whr_signal *find_named(const struct whr_rig *rig, const char *name)
{
    int found = whr_rig_find(rig, name);
    return found != WHR_NO_SIGNAL && rig->signals[found].kind == WHR_MEASURED ? &rig->signals[found]
                                                                              : NULL;
}

/* Of files and pushed values, whose address is a column or a name. */
static const struct whr_signal *find_by_column(const struct whr_rig *logged,
                                               const struct whr_rig *rig,
                                               const struct whr_signal *signal)
{
    const struct whr_signal *found = NULL, *namesake = find_named(logged, signal->name);
    bool stated = *whr_section_peek(signal->section, "column");
    if (namesake && !stated)
        return namesake;
    int best = 0;
    for (size_t i = 0; i < logged->signal_count; i++) {
        const struct whr_signal *each = &logged->signals[i];
        if (each->kind != WHR_MEASURED || each->statistic != signal->statistic ||
            !alike_but_for_spaces(column_of(each), column_of(signal)))
            continue;
        bool same_file =
            strcmp(logged->sources[each->source].name, rig->sources[signal->source].name) == 0;
        int rank = 1 + 2 * same_file + (each == namesake);
        found = rank > best ? each : found;
        best = rank > best ? rank : best;
    }
    /* A column means nothing to values that were pushed or polled under their own names. */
    if (!found && namesake && logged->sources[namesake->source].kind != WHR_SOURCE_FILE)
        return namesake;
    return found;
}

static const struct whr_signal *find_by_address(const struct whr_rig *logged,
                                                const struct whr_source *device,
                                                const struct whr_signal *signal)
{
    char key[WHR_NAME_SIZE];
    const struct whr_signal *found = NULL;
    int best = 0;
    for (size_t slot = 0; device && slot < device->count; slot++) {
        const struct whr_signal *each = &logged->signals[device->signals[slot]];
        if (each->statistic != signal->statistic ||
            !agree(each->section, signal->section, WHR_CHANNEL_ADDRESS, key))
            continue;
        int rank = 1 + 2 * agree(each->section, signal->section, CHANNEL_DECODING, key) +
                   (strcmp(each->name, signal->name) == 0);
        found = rank > best ? each : found;
        best = rank > best ? rank : best;
    }
    return found;
}

const struct whr_signal *whr_wiring_origin(const struct whr_rig *logged, const struct whr_rig *rig,
                                           const struct whr_signal *signal, struct whr_error *error)
{
    const struct whr_signal *namesake = find_named(logged, signal->name);
    const struct whr_source *device = &rig->sources[signal->source];
    bool polled = is_polled(rig, signal) && (!namesake || is_polled(logged, namesake));
    const struct whr_source *then = polled ? logged_device(logged, device) : NULL;
    const struct whr_signal *found =
        polled ? find_by_address(logged, then, signal) : find_by_column(logged, rig, signal);
    char key[WHR_NAME_SIZE];
    if (!found && !namesake)
        whr_error_set(error, "no_data",
                      "channel %s was not measured in that run; remove it from the rig text, or "
                      "give it a 'value'",
                      signal->name);
    else if (!found)
        whr_error_set(error, "rewired",
                      "channel %s is wired to an input that was not logged in that run, so there "
                      "are no readings to give it; keep its wiring as it was, or exchange two "
                      "channels with --swap",
                      signal->name);
    else if (then &&
             !(agree(then->section, device->section, DEVICE_DECODING, key) &&
               agree(found->section, signal->section, CHANNEL_DECODING, key) &&
               (whr_word_index(CONVERTING_DRIVERS, whr_section_peek(then->section, "driver")) < 0 ||
                agree(found->section, signal->section, INSTRUMENT_SETUP, key))))
        whr_error_set(error, "rewired",
                      "the input of channel %s was logged under another '%s', which cannot be "
                      "changed afterwards; keep it as it was, and correct with gain and offset or "
                      "with --swap",
                      signal->name, key);
    else
        return found;
    return NULL;
}

struct pair {
    const struct whr_signal *signals[2];
};

/* The other's name, or NULL if this is neither's. */
static const char *counterpart(const struct pair *pair, const char *text, size_t length)
{
    char *word = whr_format("%.*s", (int)length, text), name[WHR_NAME_SIZE];
    whr_name_canonical(whr_trim(word), name);
    const char *other = NULL;
    for (int i = 0; i < 2; i++)
        if (strcmp(name, pair->signals[i]->name) == 0 ||
            strcasecmp(whr_trim(word), whr_section_name(pair->signals[i]->section)) == 0)
            other = whr_section_name(pair->signals[1 - i]->section);
    free(word);
    return other;
}

static bool begins_with_one_of(const char *line, const char *words, const char *enders)
{
    char *word = whr_format("%.*s", (int)strcspn(line, enders), line);
    bool found = whr_word_index(words, whr_trim(word)) >= 0;
    free(word);
    return found;
}

static void swap_in_line(const struct pair *pair, const char *line, struct whr_buffer *text)
{
    const char *start = whr_skip_spaces(line);
    bool heading = *start == '[' && begins_with_one_of(start + 1, "channel|trim", ".");
    const char *name = heading || begins_with_one_of(start, SENSOR_REFERENCES, "=:")
                           ? strpbrk(start, heading ? "." : "=:")
                           : NULL;
    name = name ? whr_skip_spaces(name + 1) : NULL;
    size_t length = name ? strcspn(name, "] \t;#") : 0;
    const char *other = name ? counterpart(pair, name, length) : NULL;
    if (other)
        whr_buffer_printf(text, "%.*s%s%s", (int)(name - line), line, other, name + length);
    else
        whr_buffer_puts(text, line);
}

static void set_quoted(char **text, const struct whr_signal *signal, const char *key,
                       const char *value)
{
    char *section = whr_format("channel.%s", whr_section_name(signal->section));
    char *quoted = whr_format(strpbrk(value, ";#") ? "\"%s\"" : "%s", value);
    char *edited = whr_rig_text_set(*text, section, key, quoted);
    free(*text);
    *text = edited;
    free(quoted);
    free(section);
}

static char *swapped_text(const struct whr_rig *rig, const struct pair *pair)
{
    struct whr_buffer buffer = {0};
    char *lines = whr_strdup(whr_settings_text(rig->settings));
    for (char *rest = lines; rest;) {
        swap_in_line(pair, strsep(&rest, "\n"), &buffer);
        whr_buffer_puts(&buffer, rest ? "\n" : "");
    }
    free(lines);
    char *text = whr_buffer_take(&buffer);
    for (int i = 0; i < 2; i++) {
        const struct whr_signal *place = pair->signals[i], *sensor = pair->signals[1 - i];
        if (!is_polled(rig, sensor))
            set_quoted(&text, place, "column", column_of(sensor));
        /* A label tells of the place. */
        if (place->label || sensor->label)
            set_quoted(&text, place, "label", place->label ? place->label : place->name);
    }
    return text;
}

static bool find_pair(const struct whr_rig *rig, const char *const names[2], struct pair *pair,
                      struct whr_error *error)
{
    for (int i = 0; i < 2; i++) {
        int found = whr_rig_lookup(rig, names[i], error);
        if (found == WHR_NO_SIGNAL)
            return false;
        pair->signals[i] = &rig->signals[found];
        if (pair->signals[i]->kind != WHR_MEASURED || pair->signals[i]->statistic != WHR_MEAN)
            return whr_fail(error, "bad_request",
                            "%s is not a measured channel, so it cannot be swapped; correct a "
                            "typed-in value with --set",
                            pair->signals[i]->name);
    }
    const struct whr_signal *one = pair->signals[0], *other = pair->signals[1];
    if (one == other)
        return whr_fail(error, "bad_request", "name two different channels to swap");
    return one->dimension == other->dimension ||
           whr_fail(error, "bad_request", "%s is a %s and %s a %s, so they cannot be swapped",
                    one->name, whr_dimension_name(one->dimension), other->name,
                    whr_dimension_name(other->dimension));
}

char *whr_wiring_swap(const char *text, const char *one, const char *other, struct whr_error *error)
{
    struct whr_rig *rig = whr_rig_parse(text, "the rig text", error);
    struct pair pair;
    char *swapped = rig && find_pair(rig, (const char *[]){one, other}, &pair, error)
                        ? swapped_text(rig, &pair)
                        : NULL;
    whr_rig_free(rig);
    return swapped;
}

/* The whole section if `key` is NULL. */
static void remove_from(char **text, const char *kind, const struct whr_signal *signal,
                        const char *key)
{
    char *section = whr_format("%s.%s", kind, whr_section_name(signal->section));
    char *edited = whr_rig_text_remove(*text, section, key);
    free(*text);
    *text = edited;
    free(section);
}

char *whr_wiring_disconnect(const char *text, const char *name, struct whr_error *error)
{
    struct whr_rig *rig = whr_rig_parse(text, "the rig text", error);
    if (!rig)
        return NULL;
    char *edited = whr_strdup(text);
    int found = whr_rig_find_channel(rig, name);
    const struct whr_signal *signal = found == WHR_NO_SIGNAL ? NULL : &rig->signals[found];
    if (signal && signal->section) {
        for (const struct whr_signal *each = rig->signals; each < rig->signals + rig->signal_count;
             each++) {
            if (each->section &&
                whr_rig_find(rig, whr_section_peek(each->section, "matched_to")) == found) {
                remove_from(&edited, "channel", each, "matched_to");
                remove_from(&edited, "channel", each, "match_u95");
            }
        }
        remove_from(&edited, "trim", signal, NULL);
        remove_from(&edited, "channel", signal, NULL);
        set_quoted(&edited, signal, "value", "unknown");
        if (signal->label)
            set_quoted(&edited, signal, "label", signal->label);
    }
    whr_rig_free(rig);
    return edited;
}
