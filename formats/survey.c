/* Counts, means, usual intervals and the digest, in one pass a stream. */
#include "formats/survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "formats/over_range.h"

#define OCTAVES 64
#define PROGRESS_ROWS 4096
#define COARSE_INTERVAL 30 /* s */

/* Intervals by their powers of two: enough to find the usual one among pauses. */
struct intervals {
    bool started;
    whr_time previous;
    int64_t counts[OCTAVES];
    whr_time sums[OCTAVES];
};

struct tally {
    size_t channel;
    long double sum;
    long first_fault; /* its line */
    bool over_range;
    struct whr_marks marks;
    struct intervals intervals;
};

static void add_time(struct intervals *intervals, whr_time time)
{
    if (intervals->started && time > intervals->previous) {
        whr_time interval = time - intervals->previous;
        int octave = 63 - __builtin_clzll((unsigned long long)interval);
        intervals->counts[octave]++;
        intervals->sums[octave] += interval;
    }
    intervals->started = true;
    intervals->previous = time;
}

static int64_t count_intervals(const struct intervals *intervals)
{
    int64_t total = 0;
    for (int i = 0; i < OCTAVES; i++)
        total += intervals->counts[i];
    return total;
}

/* The mean of the intervals near the median. */
static double usual_interval(const struct intervals *intervals)
{
    int64_t total = count_intervals(intervals);
    int median = 0;
    for (int64_t below = 0; 2 * (below += intervals->counts[median]) < total;)
        median++;
    double sum = 0;
    double count = 0;
    for (int i = median > 0 ? median - 1 : 0; i <= median + 1 && i < OCTAVES; i++) {
        sum += whr_seconds(intervals->sums[i]);
        count += (double)intervals->counts[i];
    }
    return total > 0 ? sum / count : NAN;
}

static void add_value(struct whr_file_channel *channel, struct tally *tally, double value)
{
    if (isinf(value)) {
        channel->faults++;
        tally->over_range |= value < 0;
        return;
    }
    if (value < tally->marks.min || value > tally->marks.max)
        whr_marks_add(&tally->marks, value);
    if (channel->count++ == 0) {
        channel->first = channel->min = channel->max = value;
        channel->whole = true;
    }
    channel->last = value;
    channel->min = value < channel->min ? value : channel->min;
    channel->max = value > channel->max ? value : channel->max;
    channel->whole = channel->whole && value == floor(value);
    tally->sum += value;
}

struct survey {
    struct whr_recording *recording;
    struct whr_stream *stream;
    size_t count;
    struct tally *tallies;
    struct intervals intervals;
    whr_time shortest, longest;
};

static void add_row(struct survey *survey, const struct whr_row *row)
{
    struct whr_stream *stream = survey->stream;
    bool timed = row->time != WHR_NEVER;
    if (timed) {
        if (stream->rows++ == 0) {
            stream->first = row->time;
        } else {
            whr_time interval = row->time - stream->last;
            survey->shortest = interval < survey->shortest ? interval : survey->shortest;
            survey->longest = interval > survey->longest ? interval : survey->longest;
        }
        stream->last = row->time;
        add_time(&survey->intervals, row->time);
    }
    uint64_t digest = whr_digest(survey->recording->digest, (uint64_t)row->time);
    for (size_t i = 0; i < survey->count; i++) {
        struct tally *tally = &survey->tallies[i];
        double value = row->values[tally->channel];
        uint64_t bits = 1;
        if (!isnan(value)) {
            memcpy(&bits, &value, sizeof bits);
            if (value == INFINITY && !tally->first_fault)
                tally->first_fault = row->line;
            add_value(&survey->recording->channels[tally->channel], tally, value);
            if (timed)
                add_time(&tally->intervals, row->time);
        }
        digest = whr_digest(digest, bits);
    }
    survey->recording->digest = digest;
}

/* A column with no number at all is text, and no mistake. */
static void warn_of_faults(const struct survey *survey)
{
    struct whr_recording *recording = survey->recording;
    const struct tally *first = NULL;
    int64_t faults = 0;
    for (const struct tally *tally = survey->tallies; tally < survey->tallies + survey->count;
         tally++) {
        const struct whr_file_channel *channel = &recording->channels[tally->channel];
        if (channel->count == 0 || !tally->first_fault)
            continue;
        faults += channel->faults;
        first = first && first->first_fault <= tally->first_fault ? first : tally;
    }
    if (first)
        whr_warn(
            &recording->warnings, "not_numbers",
            "%s:%ld: the cell under '%s' is not a number, and counts as a faulty reading (%lld "
            "in all); correct such cells if they hold readings",
            recording->path, first->first_fault, recording->channels[first->channel].name,
            (long long)faults);
}

static void finish(struct survey *survey)
{
    struct whr_stream *stream = survey->stream;
    stream->interval = usual_interval(&survey->intervals);
    stream->regular = stream->rows > 2 && survey->shortest > 0 &&
                      survey->longest <= 2 * survey->shortest &&
                      survey->longest - survey->shortest <= 1 + survey->shortest / 4;
    int64_t times = count_intervals(&survey->intervals) + 1;
    if (stream->interval >= COARSE_INTERVAL && stream->rows >= 2 * times)
        whr_warn(&survey->recording->warnings, "coarse_times",
                 "%s: about %lld rows share each time, so a flow from a scale may be off by some "
                 "per cent; save the times with their seconds, or name a finer column with --time",
                 survey->recording->path, (long long)((stream->rows + times / 2) / times));
    if (stream->rows > 2 && times == 1 && !stream->fault.code[0])
        whr_error_set(
            &stream->fault, "time_stands_still",
            "%s: all %lld rows have the same time; name a column that advances with --time",
            survey->recording->path, (long long)stream->rows);
    for (size_t i = 0; i < survey->count; i++) {
        const struct tally *tally = &survey->tallies[i];
        struct whr_file_channel *channel = &survey->recording->channels[tally->channel];
        channel->interval = usual_interval(&tally->intervals);
        if (channel->count > 0)
            channel->mean = (double)(tally->sum / channel->count);
        else if (channel->faults > 0 && channel->column > 0 && !tally->over_range)
            channel->type = "text";
    }
}

static bool survey_stream(struct whr_recording *recording, int index, bool last,
                          struct whr_error *error)
{
    const struct whr_read_options *options = &recording->options;
    struct survey survey = {recording, &recording->streams[index], .shortest = WHR_NEVER};
    if (survey.stream->kind == WHR_UNTIMED && !survey.stream->fault.code[0] && options->rate > 0) {
        survey.stream->kind = recording->count_kind;
        survey.stream->counted = true;
    }
    struct whr_cursor *cursor = whr_cursor_open(recording, index, error);
    if (!cursor)
        return false;
    for (size_t i = 0; i < recording->channel_count; i++)
        survey.count += recording->channels[i].stream == index;
    survey.tallies = whr_alloc(survey.count, sizeof *survey.tallies);
    for (size_t i = 0, count = 0; i < recording->channel_count; i++)
        if (recording->channels[i].stream == index)
            survey.tallies[count++] = (struct tally){i, .marks = {INFINITY, -INFINITY}};
    const struct whr_row *row;
    for (int64_t rows = 1; (row = whr_cursor_next(cursor, error)); rows++) {
        add_row(&survey, row);
        if (rows % PROGRESS_ROWS == 0 && options->progress)
            options->progress(options->context, (index + whr_cursor_progress(cursor)) /
                                                    (double)recording->stream_count);
    }
    for (size_t i = 0; !last && i < survey.count; i++)
        recording->must_be_read_again |= whr_limits_narrow(
            recording, &recording->channels[survey.tallies[i].channel], &survey.tallies[i].marks);
    if (last || !recording->must_be_read_again) {
        finish(&survey);
        warn_of_faults(&survey);
    }
    free(survey.tallies);
    whr_cursor_close(cursor);
    return !error->code[0];
}

/* A stream is read twice if the first pass shows marks for over range, or which hour is meant. */
static bool settle_stream(struct whr_recording *recording, int index, struct whr_error *error)
{
    struct whr_stream untouched = recording->streams[index];
    uint64_t digest = recording->digest;
    recording->must_be_read_again = false;
    if (!survey_stream(recording, index, false, error))
        return false;
    if (!recording->must_be_read_again)
        return true;
    recording->streams[index] = untouched;
    recording->digest = digest;
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct whr_file_channel *channel = &recording->channels[i];
        if (channel->stream == index) {
            channel->count = channel->faults = 0;
            channel->first = channel->last = channel->min = channel->max = NAN;
        }
    }
    return survey_stream(recording, index, true, error);
}

bool whr_survey(struct whr_recording *recording, struct whr_error *error)
{
    for (size_t i = 0; i < recording->channel_count; i++) {
        recording->digest = whr_digest_text(recording->digest, recording->channels[i].name);
        recording->digest = whr_digest_text(recording->digest, recording->channels[i].unit);
        whr_limits_start(recording, &recording->channels[i]);
    }
    for (size_t i = 0; i < recording->stream_count; i++)
        if (!settle_stream(recording, (int)i, error))
            return false;
    return true;
}
