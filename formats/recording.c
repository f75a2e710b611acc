/* A logged file's channels and streams, and passes over them. */
#include "formats/reader.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/heading_unit.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/names.h"
#include "common/text.h"

/* A clock that is being corrected steps back by less. */
#define SMALL_STEP_BACK (2 * WHR_SECOND)
#define LONGEST_PLAIN_NAME 37 /* leaves room for a prefix and a number */

struct whr_cursor {
    struct whr_recording *recording;
    int stream;
    void *pass;
    struct whr_row row;
    int64_t index;
    whr_time latest;
    size_t count;
    size_t *channels; /* of its stream */
};

uint64_t whr_digest(uint64_t digest, uint64_t word)
{
    digest = (digest ^ word) * 0x9E3779B97F4A7C15U;
    return (digest ^ digest >> 32) + 1;
}

uint64_t whr_digest_text(uint64_t digest, const char *text)
{
    do
        digest = whr_digest(digest, (unsigned char)*text);
    while (*text++);
    return digest;
}

/* The "kW" of "power_kW". The C of "probe_C" and the "in" of "oil_in" are not taken for units. */
static const char *unit_suffix(const char *stem)
{
    for (const char *mark = stem; (mark = strchr(mark, '_')); mark++) {
        const char *suffix = mark + 1;
        struct whr_unit unit;
        bool telling = strlen(suffix) == 1 ? strchr("KWVs", *suffix) != NULL
                                           : whr_word_index("in|min|day|oc|of", suffix) < 0;
        bool minimum =
            strncasecmp(suffix, "min_", 4) == 0 || strncasecmp(suffix, "in_min_", 7) == 0;
        if (telling && !minimum && whr_unit_identify(suffix, &unit, NULL) &&
            unit.dimension != WHR_DIMENSIONLESS)
            return suffix;
    }
    return "";
}

static const char *written_unit(struct whr_match *match)
{
    char *suffix = match->heading.stem + match->suffix_at;
    struct whr_unit unit;
    if (match->fit == WHR_FIT_GOOD && !whr_unit_parse(suffix, match->unit.dimension, &unit, NULL))
        for (char *space = suffix; (space = strchr(space, ' '));)
            *space = '_';
    return suffix;
}

void whr_channel_start(struct whr_file_channel *channel, const char *name, const char *unit)
{
    struct whr_match match;
    struct whr_heading inner;
    char role[WHR_NAME_SIZE];
    whr_match_start(&match, name);
    bool stated = unit && *unit;
    if (!stated)
        unit = match.heading.unit;
    if (!*unit && !whr_match_vocabulary(&match, role))
        unit = unit_suffix(match.heading.stem);
    else if (!*unit && match.has_unit && !match.uncertainty)
        unit = written_unit(&match);
    if (!stated && !match.has_unit && !whr_is_unit(unit) && whr_heading_search(name, &inner))
        unit = inner.unit;
    *channel = (struct whr_file_channel){whr_strdup(name), .unit = whr_strdup(unit),
                                         .type = "number", .stream = -1};
    channel->first = channel->last = channel->mean = channel->min = channel->max = NAN;
    channel->interval = NAN;
}

struct whr_file_channel *whr_recording_add_channel(struct whr_recording *recording,
                                                   const char *name, const char *unit)
{
    recording->channels =
        whr_realloc(recording->channels, recording->channel_count + 1, sizeof *recording->channels);
    struct whr_file_channel *channel = &recording->channels[recording->channel_count++];
    whr_channel_start(channel, name, unit);
    return channel;
}

void whr_note_text(struct whr_recording *recording, const char *key, const char *text)
{
    if (text)
        json_object_set_new(recording->reading, key, whr_json_text(text));
}

void whr_note_name(struct whr_recording *recording, const char *key, const char *name)
{
    if (!json_object_get(recording->reading, key))
        json_object_set_new(recording->reading, key, json_array());
    json_array_append_new(json_object_get(recording->reading, key), whr_json_text(name));
}

int whr_recording_add_stream(struct whr_recording *recording, enum whr_time_kind kind)
{
    recording->streams =
        whr_realloc(recording->streams, recording->stream_count + 1, sizeof *recording->streams);
    recording->streams[recording->stream_count] = (struct whr_stream){kind, .interval = NAN};
    return (int)recording->stream_count++;
}

void whr_check_ending(struct whr_recording *recording, long line, const char *cell, bool unfinished,
                      size_t *shortest)
{
    size_t length = strlen(cell);
    if (length == 0 || (*shortest > 0 && length >= *shortest) || !strchr("+-0123456789", *cell))
        return;
    if (unfinished && *shortest > 0)
        whr_warn(&recording->warnings, "maybe_cut",
                 "%s:%ld: the file stops at '%.40s', which is shorter than every number above it; "
                 "if the file was cut, remove that row",
                 recording->path, line, cell);
    *shortest = length;
}

void whr_recording_close(struct whr_recording *recording)
{
    if (!recording)
        return;
    if (recording->state)
        recording->reader->close(recording->state);
    for (size_t i = 0; i < recording->channel_count; i++) {
        free(recording->channels[i].name);
        free(recording->channels[i].heading);
        free(recording->channels[i].group);
        free(recording->channels[i].unit);
    }
    free(recording->channels);
    free(recording->streams);
    json_decref(recording->reading);
    free(recording->path);
    free(recording);
}

static const char *without_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *whr_recording_name(const struct whr_recording *recording)
{
    return without_folder(recording->path);
}

bool whr_path_is_called(const char *path, const char *name)
{
    const char *own = without_folder(path);
    size_t length = strlen(name);
    return strcmp(path, name) == 0 || (strncasecmp(own, name, length) == 0 &&
                                       (!own[length] || own + length == strrchr(own, '.')));
}

static const char *bare_name(const struct whr_file_channel *channel)
{
    size_t length = channel->group ? strlen(channel->group) : 0;
    bool qualified = length && strncmp(channel->name, channel->group, length) == 0 &&
                     channel->name[length] == '/';
    return channel->name + (qualified ? length + 1 : 0);
}

bool whr_channel_is_called(const struct whr_file_channel *channel, const char *name)
{
    struct whr_heading heading;
    const char *written = channel->heading ? channel->heading : channel->name;
    whr_heading_split(written, &heading);
    if (!strcasecmp(channel->name, name) || !strcasecmp(written, name) ||
        !strcasecmp(heading.stem, name))
        return true;
    if (!channel->group)
        return false;
    const char *bare = bare_name(channel);
    char *path = whr_format("/'%s'/'%s'", channel->group, bare);
    char *joined = whr_format("%s/%s", channel->group, bare);
    bool called = !strcasecmp(name, bare) || !strcasecmp(name, path) || !strcasecmp(name, joined);
    free(path);
    free(joined);
    return called;
}

void whr_plain_name(const char *text, const char *fallback, char name[WHR_NAME_SIZE])
{
    size_t length = 0;
    for (; *text && length < LONGEST_PLAIN_NAME; text++) {
        if (isalnum((unsigned char)*text))
            name[length++] = (char)tolower((unsigned char)*text);
        else if (length > 0 && name[length - 1] != '_')
            name[length++] = '_';
    }
    name[length - (length > 0 && name[length - 1] == '_')] = '\0';
    if (!*name)
        whr_text_copy(name, WHR_NAME_SIZE, fallback);
}

void whr_channel_name(const struct whr_file_channel *channel, char name[WHR_NAME_SIZE])
{
    struct whr_match match;
    whr_match_start(&match, bare_name(channel));
    if (whr_match_vocabulary(&match, name) && !match.uncertainty)
        return;
    whr_match_start(&match, channel->name);
    char *stem = match.heading.stem;
    const char *suffix = unit_suffix(stem);
    if (*suffix && strcmp(suffix, channel->unit) == 0)
        stem[suffix - stem] = '\0';
    whr_plain_name(stem, "channel", name);
}

struct whr_cursor *whr_cursor_open(struct whr_recording *recording, int stream,
                                   struct whr_error *error)
{
    void *pass = recording->reader->start(recording, stream, error);
    if (!pass)
        return NULL;
    struct whr_cursor *cursor = whr_alloc(1, sizeof *cursor);
    *cursor = (struct whr_cursor){recording, stream, pass, .latest = INT64_MIN};
    cursor->row.values = whr_alloc(recording->channel_count, sizeof(double));
    cursor->channels = whr_alloc(recording->channel_count, sizeof *cursor->channels);
    for (size_t i = 0; i < recording->channel_count; i++)
        if (recording->channels[i].stream == stream)
            cursor->channels[cursor->count++] = i;
    return cursor;
}

void whr_cursor_close(struct whr_cursor *cursor)
{
    if (!cursor)
        return;
    cursor->recording->reader->stop(cursor->pass);
    free(cursor->row.values);
    free(cursor->channels);
    free(cursor);
}

double whr_cursor_progress(const struct whr_cursor *cursor)
{
    return cursor->recording->reader->progress(cursor->pass);
}

static void note_step_back(struct whr_cursor *cursor)
{
    struct whr_recording *recording = cursor->recording;
    struct whr_stream *stream = &recording->streams[cursor->stream];
    whr_time step = cursor->latest - cursor->row.time;
    if (stream->fault.code[0])
        return;
    char *where = cursor->row.line
                      ? whr_format("%s:%ld", recording->path, cursor->row.line)
                      : whr_format("%s, value %lld", recording->path, (long long)cursor->index);
    if (step > SMALL_STEP_BACK)
        whr_error_set(
            &stream->fault, "time_goes_back",
            "%s: the time goes back by %.6g s; sort the rows by time, or split the file here. If "
            "the clocks changed, give --zone with a place; if a column names signals, --names",
            where, whr_seconds(step));
    else
        whr_warn(&recording->warnings, "time_steps_back",
                 "%s: the time goes back by %.3g s; such rows are given the time before them",
                 where, whr_seconds(step));
    free(where);
}

static void fault_marks(struct whr_cursor *cursor)
{
    struct whr_recording *recording = cursor->recording;
    for (size_t i = 0; i < cursor->count; i++) {
        const struct whr_file_channel *channel = &recording->channels[cursor->channels[i]];
        double *value = &cursor->row.values[cursor->channels[i]];
        if ((*value <= channel->floor || *value >= channel->ceiling || *value == channel->mark) &&
            isfinite(*value)) {
            char number[WHR_NUMBER_SIZE];
            if (!whr_warned(&recording->warnings, "over_range"))
                whr_warn(&recording->warnings, "over_range",
                         "%s%s%.0ld: %s under '%s' is a mark for over range, and counts as a "
                         "faulty reading%s",
                         recording->path, cursor->row.line ? ":" : "", cursor->row.line,
                         whr_number_round(*value, 7, number), channel->name,
                         fabs(*value) < 1e9 ? "; --over-range none keeps such numbers" : "");
            *value = -INFINITY;
        }
    }
}

const struct whr_row *whr_cursor_next(struct whr_cursor *cursor, struct whr_error *error)
{
    struct whr_recording *recording = cursor->recording;
    struct whr_row *row = &cursor->row;
    error->code[0] = '\0';
    row->time = WHR_NEVER;
    if (!recording->reader->next(cursor->pass, row, error))
        return NULL;
    fault_marks(cursor);
    if (recording->streams[cursor->stream].counted)
        row->time = whr_scaled_time(&(struct whr_time_scale){.scale = 1 / recording->options.rate,
                                                             .origin = recording->count_origin},
                                    (double)cursor->index);
    cursor->index++;
    if (row->time < cursor->latest) {
        note_step_back(cursor);
        row->time = cursor->latest;
    }
    if (row->time != WHR_NEVER)
        cursor->latest = row->time;
    return row;
}
