/* The text of a rig whose devices are files. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/buffer.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/import/mapping.h"

#define FAST_RATE 100.5 /* Hz; above it, readings are stored as blocks */
#define MOST_FAST 64    /* channels, each of which takes four signals */
#define ORIGIN "the mapping"

/* Channels of one stream that are read about as often. */
struct device {
    char name[WHR_NAME_SIZE];
    const struct whr_pick *first;
    double interval;
    bool fast;
    size_t slots;
};

struct writer {
    struct whr_mapping *mapping;
    struct whr_buffer text;
    json_t *lines; /* for each line of the text: that of the user's rig file, or the heading */
    const char *heading;
    size_t device_count;
    struct device devices[WHR_MAX_SIGNALS];
    size_t fast_count;
};

void whr_keys_set(json_t *keys, const char *key, const char *value, int line)
{
    char name[WHR_KEY_SIZE];
    whr_text_copy(name, sizeof name, key);
    if (!strpbrk(name, "_ ([")) /* a unit on a key keeps its letter case */
        whr_name_canonical(key, name);
    json_object_set_new(keys, name, json_pack("[o, i]", whr_json_text(value), line));
}

json_t *whr_keys_of(struct whr_section *section)
{
    json_t *keys = json_object();
    const char *key;
    const char *value;
    for (size_t cursor = 0; whr_section_next_unread(section, &cursor, &key, &value);)
        whr_keys_set(keys, key, value, whr_section_line(section, key));
    return keys;
}

static void end_line(struct writer *writer, int line)
{
    whr_buffer_puts(&writer->text, "\n");
    json_array_append_new(writer->lines,
                          line ? json_integer(line) : whr_json_text(writer->heading));
}

/* A file's text must stay one value: no line break, and no quote that would end it early. */
static void put_value(struct whr_buffer *text, const char *value)
{
    bool quoted = strpbrk(value, ";#") || strchr("\"'\xE2", *value);
    whr_buffer_puts(text, quoted ? "\"" : "");
    for (; *value; value++)
        whr_buffer_add(text,
                       (unsigned char)*value < ' ' ? " "
                       : quoted && *value == '"'   ? "'"
                                                   : value,
                       1);
    whr_buffer_puts(text, quoted ? "\"" : "");
}

static void put_section(struct writer *writer, const char *heading, int line, json_t *keys)
{
    writer->heading = heading;
    whr_buffer_printf(&writer->text, "[%s]", heading);
    end_line(writer, line);
    const char *key;
    json_t *entry;
    json_object_foreach (keys, key, entry) {
        whr_buffer_printf(&writer->text, "%s = ", key);
        put_value(&writer->text, json_string_value(json_array_get(entry, 0)));
        end_line(writer, (int)json_integer_value(json_array_get(entry, 1)));
    }
    end_line(writer, line);
}

/* Of a slow log it is the interval that is round: at 0.01667 Hz, frames would drift off its rows.
 */
static void set_rate(json_t *keys, double rate)
{
    char number[WHR_NUMBER_SIZE];
    double interval = 1 / rate;
    whr_number_parse(whr_number_round(interval, 4, number), WHR_DECIMAL_POINT, &interval, NULL);
    char *text = whr_format("%s Hz", rate < 1 ? whr_number_round(1 / interval, 15, number)
                                              : whr_number_round(rate, 4, number));
    whr_keys_set(keys, "rate", text, 0);
    free(text);
}

void whr_device_stem(const char *path, char stem[WHR_NAME_SIZE])
{
    char *file = whr_strdup(strrchr(path, '/') ? strrchr(path, '/') + 1 : path);
    char *extension = strrchr(file, '.');
    if (extension)
        *extension = '\0';
    whr_plain_name(file, "file", stem);
    free(file);
}

static void name_device(struct writer *writer, struct device *device)
{
    char stem[WHR_NAME_SIZE];
    whr_device_stem(device->first->file->recording->path, stem);
    whr_text_copy(device->name, sizeof device->name, stem);
    for (const struct device *other = writer->devices; other < device; other++)
        if (strcmp(other->name, device->name) == 0)
            snprintf(device->name, sizeof device->name, "%s-%d", stem,
                     (int)(device - writer->devices) + 1);
}

static const struct device *device_for(struct writer *writer, const struct whr_pick *pick)
{
    const struct whr_stream *stream = &pick->file->recording->streams[pick->column->stream];
    double interval = pick->column->interval > 0 ? pick->column->interval
                      : stream->interval > 0     ? stream->interval
                                                 : 1;
    bool fast = stream->regular && interval < 1 / FAST_RATE && interval < 1.5 * stream->interval &&
                writer->fast_count < MOST_FAST;
    writer->fast_count += fast;
    struct device *device = writer->devices;
    for (; device < writer->devices + writer->device_count; device++)
        if (device->first->file == pick->file && device->fast == fast &&
            device->first->column->stream == pick->column->stream &&
            fabs(log2(interval / device->interval)) < 0.8 && device->slots < WHR_MAX_SLOTS)
            break;
    if (device == writer->devices + writer->device_count) {
        *device = (struct device){.first = pick, interval, fast};
        name_device(writer, device);
        writer->device_count++;
    }
    device->slots += fast ? WHR_STATISTIC_COUNT : 1;
    return device;
}

static void put_devices(struct writer *writer)
{
    struct whr_mapping *mapping = writer->mapping;
    for (size_t i = 0; i < mapping->count; i++) {
        struct whr_pick *pick = &mapping->picks[i];
        if (!pick->column)
            continue;
        const struct device *device = device_for(writer, pick);
        whr_keys_set(pick->keys, "device", device->name, 0);
        if (device->fast)
            whr_keys_set(pick->keys, "fast", "yes", 0);
        else
            json_object_del(pick->keys, "fast");
    }
    double shortest = INFINITY;
    for (const struct device *device = writer->devices;
         device < writer->devices + writer->device_count; device++) {
        json_t *keys = json_object();
        char *heading = whr_format("device.%s", device->name);
        whr_keys_set(keys, "driver", "file", 0);
        set_rate(keys, fmin(fmax(1 / device->interval, 1e-6), 1e6));
        put_section(writer, heading, 0, keys);
        free(heading);
        json_decref(keys);
        shortest = fmin(shortest, device->interval);
    }
    /* Frames need come no oftener than readings. */
    if (shortest > 1 && isfinite(shortest) && !json_object_get(mapping->rig_keys, "rate"))
        set_rate(mapping->rig_keys, fmax(1 / shortest, 1e-4));
}

/* Puts the mistake where the user can find it: in their rig file, or else by its section. */
static void explain(const struct writer *writer, const char *mistake, struct whr_error *error)
{
    char *cause;
    long line = strtol(mistake + strlen(ORIGIN ":"), &cause, 10);
    const json_t *place = json_array_get(writer->lines, (size_t)line - 1);
    cause += strspn(cause, ": ");
    if (json_is_integer(place))
        whr_error_set(error, "bad_rig", "%s:%d: %s", whr_settings_origin(writer->mapping->settings),
                      (int)json_integer_value(place), cause);
    else if (place)
        whr_error_set(error, "bad_rig", "[%s]: %s", json_string_value(place), cause);
    else
        whr_error_set(error, "bad_rig", "%s", cause);
}

struct whr_rig *whr_mapping_draft(struct whr_mapping *mapping, struct whr_error *first_mistake)
{
    struct writer *writer = whr_alloc(1, sizeof *writer);
    *writer = (struct writer){mapping, .lines = json_array()};
    put_devices(writer);
    put_section(writer, "rig", 0, mapping->rig_keys);
    for (size_t i = 0; i < mapping->count; i++) {
        const struct whr_pick *pick = &mapping->picks[i];
        char *heading = whr_format("channel.%s", pick->name);
        put_section(writer, heading, whr_section_line(pick->section, NULL), pick->keys);
        free(heading);
    }
    if (json_object_size(mapping->balance_keys) > 0)
        put_section(writer, "balance", 0, mapping->balance_keys);
    const char *heading;
    json_t *keys;
    json_object_foreach (mapping->other_sections, heading, keys)
        put_section(writer, heading, 0, keys);
    struct whr_rig *rig = whr_rig_new(whr_settings_parse(writer->text.data, ORIGIN));
    first_mistake->code[0] = '\0';
    if (whr_settings_mistake_count(rig->settings) > 0)
        explain(writer, whr_settings_mistake(rig->settings, 0), first_mistake);
    if (first_mistake->code[0] && rig->source_count == WHR_MAX_SOURCES)
        whr_error_set(first_mistake, "too_large",
                      "the channels have %zu different sets of times, and the limit is %d devices, "
                      "internal ones included; choose fewer channels with --rig",
                      writer->device_count, WHR_MAX_SOURCES);
    whr_buffer_free(&writer->text);
    json_decref(writer->lines);
    free(writer);
    return rig;
}
