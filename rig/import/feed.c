/* Merging the files' streams, and reducing fast ones to statistics and blocks. */
#include "rig/import/feed.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "drivers/stream.h"

#define BLOCK_SIZE 4096
#define FAST_SCAN (WHR_SECOND / 10)

/* A fast channel's samples on their way into a block. */
struct run {
    whr_time first, last;
    size_t count;
    double values[BLOCK_SIZE];
};

struct source {
    const struct whr_placed_file *file;
    int stream;
    struct whr_cursor *cursor;
    whr_time shift;
    const struct whr_row *row; /* read, and not yet used */
    size_t count;
    size_t columns[WHR_MAX_SLOTS]; /* by channel, in the order of the slots */
    struct run *runs;              /* NULL unless fast */
    bool ready;
    struct whr_scan scan;
    struct whr_sample samples[WHR_MAX_SLOTS];
};

struct whr_feed {
    struct whr_block_sink sink;
    int64_t rows, rows_read;
    size_t count;
    struct source sources[WHR_MAX_SOURCES];
    struct source *given;
    uint32_t codes[BLOCK_SIZE];
};

static bool flush_run(struct whr_feed *feed, struct source *source, size_t channel,
                      struct whr_error *error)
{
    struct run *run = &source->runs[channel];
    size_t count = run->count;
    run->count = 0;
    if (count == 0)
        return true;
    double period = count > 1 ? whr_seconds(run->last - run->first) / (double)(count - 1) : 1e-6;
    struct whr_block block = {run->first, period, source->scan.source,
                              channel * WHR_STATISTIC_COUNT, .count = count};
    whr_block_encode(&block, run->values, feed->codes);
    return feed->sink.take(feed->sink.context, &block, error);
}

static bool keep_sample(struct whr_feed *feed, struct source *source, size_t channel, double value,
                        struct whr_error *error)
{
    struct run *run = &source->runs[channel];
    if (isfinite(value)) {
        run->last = source->row->time + source->shift;
        if (run->count == 0)
            run->first = run->last;
        run->values[run->count++] = value;
    }
    return (isfinite(value) && run->count < BLOCK_SIZE) || flush_run(feed, source, channel, error);
}

static bool read_row(struct whr_feed *feed, struct source *source, struct whr_error *error)
{
    do
        source->row = whr_cursor_next(source->cursor, error);
    while (source->row && source->row->time == WHR_NEVER);
    feed->rows_read += source->row != NULL;
    return !error->code[0];
}

static bool make_fast_scan(struct whr_feed *feed, struct source *source, struct whr_error *error)
{
    struct whr_moments moments[WHR_MAX_SLOTS / WHR_STATISTIC_COUNT] = {{0}};
    whr_time first = source->row->time;
    whr_time last = first;
    /* Centred on a multiple, as a poll is; one centred on a tick would fall to either frame. */
    whr_time lead = source->shift + FAST_SCAN / 2;
    whr_time end = whr_next_multiple(first + lead, FAST_SCAN) - lead;
    while (source->row && source->row->time < end) {
        last = source->row->time;
        for (size_t i = 0; i < source->count; i++) {
            double value = source->row->values[source->columns[i]];
            whr_moments_add(&moments[i], value);
            if (feed->sink.take && !keep_sample(feed, source, i, value, error))
                return false;
        }
        if (!read_row(feed, source, error))
            return false;
    }
    for (size_t i = 0; i < source->count; i++) {
        whr_moments_put(&moments[i], &source->samples[i * WHR_STATISTIC_COUNT]);
        if (!source->row && feed->sink.take && !flush_run(feed, source, i, error))
            return false;
    }
    source->scan.time = first + (last - first) / 2 + source->shift;
    return source->ready = true;
}

/* Leaves the source not ready at its file's end. */
static bool scan_file(struct whr_feed *feed, struct source *source, struct whr_error *error)
{
    source->ready = false;
    if (source->runs && source->row)
        return make_fast_scan(feed, source, error);
    while (source->row && !source->ready) {
        for (size_t i = 0; i < source->count; i++) {
            double value = source->row->values[source->columns[i]];
            enum whr_quality quality = isnan(value)   ? WHR_STALE
                                       : isinf(value) ? WHR_FAULT
                                                      : WHR_GOOD;
            source->samples[i] = (struct whr_sample){quality == WHR_GOOD ? value : NAN, quality};
            source->ready |= quality != WHR_STALE;
        }
        source->scan.time = source->row->time + source->shift;
        if (!read_row(feed, source, error))
            return false;
    }
    return true;
}

static bool open_file(struct whr_feed *feed, struct source *source,
                      const struct whr_placed_file *file, struct whr_error *error)
{
    whr_cursor_close(source->cursor);
    source->file = file;
    source->shift = whr_stream_shift(file, source->stream);
    source->cursor = whr_cursor_open(file->recording, source->stream, error);
    return source->cursor && read_row(feed, source, error);
}

static bool make_scan(struct whr_feed *feed, struct source *source, struct whr_error *error)
{
    bool good = scan_file(feed, source, error);
    while (good && !source->ready && source->file && source->file->sequel)
        good =
            open_file(feed, source, source->file->sequel, error) && scan_file(feed, source, error);
    return good;
}

static bool open_source(struct whr_feed *feed, const struct whr_mapping *mapping, size_t index,
                        struct whr_error *error)
{
    struct source *source = &feed->sources[feed->count++];
    const struct whr_rig *rig = mapping->rig;
    const struct whr_pick *member = NULL;
    bool fast = false;
    for (const struct whr_pick *pick = mapping->picks; pick < mapping->picks + mapping->count;
         pick++) {
        const struct whr_signal *signal = &rig->signals[whr_rig_find_channel(rig, pick->name)];
        if (signal->source != (int)index)
            continue;
        source->columns[source->count++] = (size_t)(pick->column - pick->file->recording->channels);
        fast = signal->fast;
        member = pick;
    }
    if (!member)
        return true;
    source->stream = member->column->stream;
    source->scan = (struct whr_scan){0, index, rig->sources[index].count, source->samples};
    source->runs = fast ? whr_alloc(source->count, sizeof *source->runs) : NULL;
    for (const struct whr_placed_file *file = member->file; file; file = file->sequel)
        feed->rows += file->recording->streams[source->stream].rows;
    return open_file(feed, source, member->file, error);
}

struct whr_feed *whr_feed_open(const struct whr_mapping *mapping, struct whr_block_sink sink,
                               struct whr_error *error)
{
    struct whr_feed *feed = whr_alloc(1, sizeof *feed);
    feed->sink = sink;
    for (size_t i = 0; i < mapping->rig->source_count; i++) {
        if (mapping->rig->sources[i].kind == WHR_SOURCE_FILE &&
            (!open_source(feed, mapping, i, error) ||
             !make_scan(feed, &feed->sources[feed->count - 1], error))) {
            whr_feed_close(feed);
            return NULL;
        }
    }
    return feed;
}

void whr_feed_close(struct whr_feed *feed)
{
    for (size_t i = 0; feed && i < feed->count; i++) {
        whr_cursor_close(feed->sources[i].cursor);
        free(feed->sources[i].runs);
    }
    free(feed);
}

const struct whr_scan *whr_feed_next(struct whr_feed *feed, struct whr_error *error)
{
    error->code[0] = '\0';
    if (feed->given && !make_scan(feed, feed->given, error))
        return NULL;
    feed->given = NULL;
    for (struct source *source = feed->sources; source < feed->sources + feed->count; source++)
        if (source->ready && (!feed->given || source->scan.time < feed->given->scan.time))
            feed->given = source;
    return feed->given ? &feed->given->scan : NULL;
}

double whr_feed_progress(const struct whr_feed *feed)
{
    return feed->rows > 0 ? (double)feed->rows_read / (double)feed->rows : 1;
}
