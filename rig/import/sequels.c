#include "rig/import/sequels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "common/memory.h"

struct span {
    whr_time first, last;
};

/* With its sequels. */
static struct span span_of(const struct whr_placed_file *file)
{
    struct span span = {0};
    whr_time ignored;
    whr_file_span(file, &span.first, &span.last, NULL);
    while ((file = file->sequel))
        whr_file_span(file, &ignored, &span.last, NULL);
    return span;
}

static bool overlap(struct span one, struct span other)
{
    return one.first <= other.last && other.first <= one.last;
}

static bool are_alike(const struct whr_recording *one, const struct whr_recording *other)
{
    for (size_t i = 0; one->channel_count == other->channel_count && i < one->channel_count; i++) {
        const struct whr_file_channel *a = &one->channels[i], *b = &other->channels[i];
        if (strcmp(a->name, b->name) != 0 || strcmp(a->unit, b->unit) != 0 ||
            a->stream != b->stream || !isnan(a->mean) != !isnan(b->mean) ||
            strcmp(a->refusal.code, b->refusal.code) != 0 ||
            (a->stream >= 0 && whr_stream_is_timed(one, a->stream, NULL) !=
                                   whr_stream_is_timed(other, b->stream, NULL)))
            return false;
    }
    return one->channel_count == other->channel_count;
}

static bool selects_file(const char *column, const char *path)
{
    const char *colon = strchr(column, ':');
    char *name = whr_format("%.*s", colon ? (int)(colon - column) : 0, column);
    bool selects = colon && whr_path_is_called(path, name);
    free(name);
    return selects;
}

/* Whether the user takes a column from this very file, as FILE:COLUMN. */
static bool is_named(const struct whr_mapping *mapping, const char *path)
{
    const char *map;
    for (size_t cursor = 0; (map = whr_batch_next(mapping->batch, WHR_OPTION_MAP, &cursor));)
        if (selects_file(strchr(map, '=') + 1, path))
            return true;
    for (struct whr_section *section = NULL;
         mapping->settings && (section = whr_settings_each(mapping->settings, section));)
        if (selects_file(whr_section_peek(section, "column"), path))
            return true;
    return false;
}

/*
 * The file that `files[index]` carries on, or `count`. Where two of a kind were written at once,
 * there are two loggers, and nothing tells whose a later file is.
 */
static size_t find_prequel(const struct whr_mapping *mapping, const struct whr_placed_file *files,
                           size_t count, size_t index)
{
    size_t found = count;
    struct span own = span_of(&files[index]);
    for (size_t i = 0; i < count; i++) {
        if (!are_alike(files[i].recording, files[index].recording))
            continue;
        struct span span = span_of(&files[i]);
        for (size_t other = 0; other < i; other++)
            if (overlap(span, span_of(&files[other])) &&
                are_alike(files[i].recording, files[other].recording))
                return count;
        if (span.last < own.first && (found == count || span.last > span_of(&files[found]).last))
            found = i;
    }
    return is_named(mapping, files[index].recording->path) ? count : found;
}

static void warn_of_groups(const struct whr_mapping *mapping)
{
    struct span group = span_of(mapping->files);
    for (size_t pass = 1; pass < mapping->file_count; pass++) {
        for (size_t i = 1; i < mapping->file_count; i++) {
            struct span span = span_of(&mapping->files[i]);
            if (overlap(group, span))
                group = (struct span){span.first < group.first ? span.first : group.first,
                                      span.last > group.last ? span.last : group.last};
        }
    }
    for (size_t i = 1; i < mapping->file_count; i++) {
        if (!overlap(group, span_of(&mapping->files[i]))) {
            whr_log(WHR_LOG_WARNING,
                    "%s shares no time with %s, nor does any file join them; if their clocks "
                    "differ, give --zone, --offset or --align",
                    mapping->files[i].recording->path, mapping->files->recording->path);
            return;
        }
    }
}

void whr_mapping_take_files(struct whr_mapping *mapping, const struct whr_placed_file *files,
                            size_t count)
{
    struct whr_placed_file *own = whr_alloc(count, sizeof *own);
    size_t *prequels = whr_alloc(2 * count, sizeof *prequels), *places = prequels + count;
    for (size_t i = 0; i < count; i++) {
        prequels[i] = find_prequel(mapping, files, count, i);
        places[i] = prequels[i] == count ? mapping->file_count++ : count - ++mapping->sequel_count;
        own[places[i]] = files[i];
    }
    for (size_t i = 0; i < count; i++) {
        if (prequels[i] == count)
            continue;
        own[places[prequels[i]]].sequel = &own[places[i]];
        whr_log(WHR_LOG_INFO, "%s carries on from %s", files[i].recording->path,
                files[prequels[i]].recording->path);
    }
    free(prequels);
    mapping->files = own;
    warn_of_groups(mapping);
}
