/* Choosing the columns that give a log's times. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "formats/table_log.h"

#define DAY (86400 * WHR_SECOND)
#define HOUR (3600 * WHR_SECOND)
#define NONE WHR_NO_COLUMN
#define MOST_TIMINGS 256

/* The better column advances, has a time in more rows, and then has finer ones. */
static bool is_better(const struct whr_log_column *column, const struct whr_log_column *other)
{
    if ((column->changes > 0) != (other->changes > 0))
        return column->changes > 0;
    int lead = column->stamps + column->numbers - other->stamps - other->numbers;
    lead = lead ? lead : column->changes - other->changes;
    /* A stopwatch starts at nothing, and the time of day beside it does not. */
    if (lead == 0 && column->dates == 0 && column->clocks > 0)
        lead = (other->first_stamp.clock < HOUR / 60) - (column->first_stamp.clock < HOUR / 60);
    return lead ? lead > 0
                : whr_word_index("_start|_stop", other->label.name) >= 0; /* a query's range */
}

static int best_with(struct whr_table_log *log, bool date, bool clock)
{
    int best = NONE;
    for (int i = 0; i < (int)log->width; i++) {
        const struct whr_log_column *column = &log->columns[i];
        if (!whr_holds_stamps(column) || (column->dates > 0) != date ||
            (column->clocks > 0) != clock)
            continue;
        bool better = best == NONE || (clock && is_better(column, &log->columns[best]));
        if (best != NONE && date && clock)
            log->spare_time = better ? best : i;
        best = better ? i : best;
    }
    return best;
}

static void choose_stamps(struct whr_table_log *log, struct whr_timing *timing)
{
    int whole = best_with(log, true, true);
    timing->clock = best_with(log, false, true);
    timing->date = best_with(log, true, false);
    /* A spreadsheet drops the seconds of a date and time, and puts a date alone at midnight. */
    bool exact = whole != NONE && log->columns[whole].has_seconds && log->columns[whole].ticks;
    if (exact && timing->clock != NONE && timing->date != NONE)
        exact = log->columns[timing->clock].first_stamp.no_hours ||
                log->columns[timing->clock].stamps <= log->columns[whole].stamps;
    if (exact || (whole != NONE && timing->clock == NONE))
        timing->date = timing->clock = whole;
    else if (timing->date == NONE)
        timing->date = whole;
}

static bool runs_one_way(const struct whr_log_column *column)
{
    return column->rises > 10 * column->falls || column->falls > 10 * column->rises;
}

/* A name such as "time" will do. "Time1", or seconds in the first column, must also advance. */
static bool counts_time(const struct whr_table_log *log, size_t index)
{
    const struct whr_log_column *column = &log->columns[index];
    struct whr_unit unit;
    if (column->numbers == 0 || whr_holds_stamps(column))
        return false;
    return whr_names_a_time(&column->label) ||
           (runs_one_way(column) &&
            (whr_hints_at_time(&column->label) ||
             (index == 0 && column->rises + 1 == column->numbers && *column->label.unit &&
              whr_unit_parse(column->label.unit, WHR_DURATION, &unit, NULL))));
}

static int best_counter(const struct whr_table_log *log)
{
    int best = NONE;
    for (int i = 0; i < (int)log->width; i++) {
        const struct whr_log_column *column = &log->columns[i];
        if (column->label.is_time || !counts_time(log, (size_t)i))
            continue;
        const struct whr_log_column *rival = best == NONE ? NULL : &log->columns[best];
        bool named = rival && whr_names_a_time(&column->label) && !whr_names_a_time(&rival->label);
        if (!rival ||
            (named ? !is_better(rival, column) : runs_one_way(column) && is_better(column, rival)))
            best = i;
    }
    return best;
}

/* What a column's numbers are worth in seconds, if it can hold the rest of another's time. */
static double fraction_scale(const struct whr_log_column *column, bool beside, bool lacks_seconds)
{
    const char *name = column->label.name;
    struct whr_unit unit;
    bool telling = strcasestr(name, "frac") || strcasestr(name, "subsec");
    bool wraps = column->falls > 0 && whr_names_a_time(&column->label) && *column->label.unit &&
                 whr_unit_parse(column->label.unit, WHR_DURATION, &unit, NULL);
    double scale = 0;
    if (telling ? beside || strcasestr(name, "sec")
                : beside && whr_word_index("s|sec|second|seconds", name) >= 0)
        scale = 1;
    else if (whr_word_index("millisecond|milliseconds|millisec|millitm", name) >= 0 ||
             (beside && whr_word_index("ms|msec|msecs|millis|(ms)|[ms]", name) >= 0))
        scale = 1e-3;
    else if (beside && whr_word_index("us|µs|usec|micros|microsecond|microseconds", name) >= 0)
        scale = 1e-6;
    else if (beside && whr_word_index("ns|nsec|nsecs|nanosec|nanoseconds", name) >= 0)
        scale = 1e-9;
    else if (beside && wraps)
        scale = unit.scale;
    bool fits = column->min >= 0 && column->max * scale < (lacks_seconds && !telling ? 60 : 1);
    return fits ? scale : 0;
}

static bool choose_fraction(struct whr_table_log *log, struct whr_timing *timing,
                            struct whr_error *error)
{
    const char *wanted = log->recording->options.fraction_column;
    int main = timing->counter != NONE ? timing->counter : timing->clock;
    if (main == NONE || (wanted && strcasecmp(wanted, "none") == 0))
        return true;
    const struct whr_log_column *times = &log->columns[main];
    if (wanted && !whr_log_find_column(log, wanted, "fraction", &timing->fraction, error))
        return false;
    if (wanted) {
        const struct whr_log_column *column = &log->columns[timing->fraction];
        struct whr_unit unit = {.scale = fraction_scale(column, true, true)};
        if (unit.scale == 0 && !whr_unit_parse(column->label.unit, WHR_DURATION, &unit, NULL))
            unit.scale = column->max < 1 ? 1 : 1e-3;
        timing->fraction_scale = unit.scale;
    }
    bool lacks_seconds = timing->counter == NONE && timing->date != NONE && !times->has_seconds;
    int last = main;
    for (size_t i = 0; times->joining && i < WHR_COUNT(times->parts); i++)
        last = times->parts[i] > last ? times->parts[i] : last;
    for (int i = 0; i < (int)log->width && timing->fraction == NONE; i++) {
        if (i == main || times->has_fraction || !times->whole)
            continue;
        bool beside = i == last + 1 || (i == last + 2 && timing->date == last + 1);
        timing->fraction_scale = fraction_scale(&log->columns[i], beside, lacks_seconds);
        timing->fraction = timing->fraction_scale > 0 ? i : NONE;
    }
    if (timing->fraction != NONE)
        log->columns[timing->fraction].label.is_time = true;
    return true;
}

/* 05:30 with no date may be either, and the wrong one makes a scale's flow 60 times off. */
static void judge_clock(const struct whr_table_log *log, struct whr_timing *timing)
{
    struct whr_recording *recording = log->recording;
    const char *heading = whr_table_heading(log->table, (size_t)timing->clock);
    const struct whr_stamp *first = &log->columns[timing->clock].first_stamp;
    timing->in_minutes = first->no_hours;
    if (!first->two_fields || first->no_hours || first->has_zone ||
        log->columns[timing->clock].has_seconds)
        return;
    const char *unit = recording->options.time_unit ? recording->options.time_unit
                       : strcasestr(heading, "h:m") ? "min"
                       : strcasestr(heading, ":s")  ? "s"
                                                    : "";
    timing->in_minutes = strcasecmp(unit, "s") == 0;
    if (timing->in_minutes || strcasecmp(unit, "min") == 0)
        return;
    if (*unit || first->clock < HOUR || first->clock >= DAY)
        whr_error_set(
            &timing->fault, "ambiguous_time",
            "%s: '%s' could be minutes and seconds or hours and minutes; give --time-unit "
            "s or --time-unit min",
            recording->path, heading);
    else
        whr_warn(
            &recording->warnings, "time_unit",
            "%s: '%s' is taken as hours and minutes; --time-unit s makes it minutes and seconds",
            recording->path, heading);
}

/* "time_utc", "Time, GMT-05:00" or "Time (CEST)". Out of brackets, other zones are like words. */
static void take_zone_from(const char *heading, struct whr_read_options *options)
{
    const char *start = strcasestr(heading, "utc");
    if (!start)
        start = strcasestr(heading, "gmt");
    if (!start && (start = strpbrk(heading, "([")))
        start++;
    if (!start || options->has_zone)
        return;
    char name[32] = "";
    for (size_t length = 0; !strchr(")]", *start) && length + 1 < sizeof name; start++)
        if (*start != ' ')
            name[length++] = *start;
    int zone;
    if ((options->has_zone = whr_zone_parse(name, &zone)))
        options->zone = zone;
}

/* Works out what the chosen columns' cells mean. */
static bool interpret(struct whr_table_log *log, struct whr_timing *timing,
                      const struct whr_log_start *start, struct whr_error *error)
{
    struct whr_recording *recording = log->recording;
    if (timing->counter != NONE) {
        struct whr_log_column *column = &log->columns[timing->counter];
        column->label.is_time = true;
        timing->date = timing->clock = NONE;
        if (!whr_time_scale_of(recording, &column->label, column->first, &timing->scale, error))
            return false;
        timing->on_the_wall = timing->scale.kind == WHR_WALL_CLOCK;
        timing->kind =
            timing->on_the_wall ? whr_wall_kind(&recording->options) : timing->scale.kind;
    } else if (timing->date != NONE) {
        bool zoned = timing->clock != NONE && log->columns[timing->clock].zones > 0;
        if (timing->clock != NONE)
            take_zone_from(whr_table_heading(log->table, (size_t)timing->clock),
                           &recording->options);
        timing->on_the_wall = true;
        timing->kind = zoned ? WHR_UTC : whr_wall_kind(&recording->options);
    } else if (timing->clock != NONE) {
        judge_clock(log, timing);
        timing->kind = timing->in_minutes ? WHR_ELAPSED : WHR_TIME_OF_DAY;
    }
    return whr_log_settle_dates(log, timing, start, error);
}

static void start_at(const struct whr_table_log *log, struct whr_timing *timing, whr_time time,
                     bool has_zone)
{
    const struct whr_read_options *options = &log->recording->options;
    timing->origin = has_zone ? time : whr_wall_to_utc(options, time);
    timing->kind = has_zone ? WHR_UTC : whr_wall_kind(options);
}

/* Where rows share their stamps and a count of time keeps step with them, that is finer. */
static void refine_by_counter(struct whr_table_log *log, struct whr_timing *timing)
{
    int counter = best_counter(log);
    const struct whr_log_column *column = counter == NONE ? NULL : &log->columns[counter];
    struct whr_unit unit = {.scale = 1};
    if (!column || timing->clock == NONE || timing->fraction != NONE || timing->fault.code[0] ||
        column->falls > 0 || column->numbers < log->columns[timing->clock].stamps ||
        10 * column->changes <= 11 * log->columns[timing->clock].changes ||
        (*column->label.unit && !whr_unit_parse(column->label.unit, WHR_DURATION, &unit, NULL)))
        return;
    struct whr_log_scan scan = {log, timing, log->table};
    struct whr_timing finer = {NONE, NONE, counter, NONE, .kind = WHR_ELAPSED};
    finer.scale = (struct whr_time_scale){WHR_ELAPSED, unit.scale};
    struct whr_log_scan other = {log, &finer, log->table};
    struct whr_log_row stamp = {0};
    struct whr_log_row count;
    whr_time least = WHR_NEVER;
    whr_time most = INT64_MIN;
    bool has_zone = false;
    for (size_t row = 0; row < whr_table_sample_count(log->table); row++) {
        whr_log_read_time(&scan, row, &stamp, NULL);
        whr_log_read_time(&other, row, &count, NULL);
        if (stamp.time == WHR_NEVER || count.time == WHR_NEVER)
            continue;
        least = stamp.time - count.time < least ? stamp.time - count.time : least;
        most = stamp.time - count.time > most ? stamp.time - count.time : most;
        has_zone = stamp.has_zone;
    }
    const struct whr_log_column *clock = &log->columns[timing->clock];
    bool in_step = clock->changes == 0 ? *column->label.unit != '\0'
                                       : most <= least + (clock->has_seconds ? 2 : 61) * WHR_SECOND;
    if (least == WHR_NEVER || !in_step)
        return;
    /* A stamp is cut down to its second, so the latest is the truest. */
    finer.origin = most;
    finer.kind = timing->kind;
    if (timing->date != NONE)
        start_at(log, &finer, most, has_zone);
    whr_log_note_column(log, "start_column", timing->clock);
    log->columns[counter].label.is_time = true;
    *timing = finer;
}

static void date_by_start(struct whr_table_log *log, struct whr_timing *timing,
                          const struct whr_log_start *start)
{
    struct whr_recording *recording = log->recording;
    const struct whr_stamp *stamp = &start->stamp;
    if (!start->line || recording->options.keeps_undated || timing->origin != 0 ||
        (timing->kind != WHR_ELAPSED && timing->kind != WHR_TIME_OF_DAY))
        return;
    if (start->doubt.code[0])
        whr_warn(&recording->warnings, "date_order", "%s:%ld: the start %s; %s", recording->path,
                 start->line, start->doubt.message,
                 stamp->has_date ? "--date-order ymd puts it first"
                                 : "give --date-order to have it used");
    whr_time first = timing->clock == NONE ? 0 : log->columns[timing->clock].first_stamp.clock;
    bool of_day = timing->kind == WHR_TIME_OF_DAY;
    bool near = of_day && llabs(first - stamp->clock) < HOUR;
    if (stamp->has_date && of_day && (stamp->has_clock ? near : first > 0)) {
        timing->origin = stamp->day * DAY - (stamp->has_zone ? stamp->zone * WHR_SECOND : 0);
        timing->on_the_wall = !stamp->has_zone;
        timing->kind = stamp->has_zone ? WHR_UTC : whr_wall_kind(&recording->options);
    } else if (stamp->has_date && stamp->has_clock && (!of_day || first < HOUR / 60)) {
        start_at(log, timing, whr_stamp_time(stamp, 0), stamp->has_zone);
    } else {
        return;
    }
    json_object_set_new(recording->reading, "start_line", json_integer(start->line));
    if (!start->certain)
        whr_warn(&recording->warnings, "start",
                 "%s:%ld: this date is taken as the start; --start gives another", recording->path,
                 start->line);
}

/* "Time 1" and "Time 2 - slow", or "101 (Time)" and "102 (Time)". */
static bool are_twins(const char *a, const char *b)
{
    bool after_letter = false;
    for (; *a || *b; a++, b++) {
        if (after_letter && isdigit((unsigned char)*a) && isdigit((unsigned char)*b))
            return true;
        a += strspn(a, "0123456789");
        b += strspn(b, "0123456789");
        if (*a != *b || !*a)
            return *a == *b;
        after_letter |= isalpha((unsigned char)*a) != 0;
    }
    return true;
}

static bool is_like(const struct whr_table_log *log, int first, int index)
{
    const struct whr_log_column *own = &log->columns[first];
    const struct whr_log_column *other = &log->columns[index];
    if (!whr_holds_stamps(own))
        return counts_time(log, (size_t)index);
    return whr_holds_stamps(other) && other->clocks > 0 && (other->dates > 0) == (own->dates > 0);
}

static bool same_cells(const struct whr_table_log *log, int a, int b)
{
    for (size_t row = 0; row < whr_table_sample_count(log->table); row++)
        if (strcmp(whr_log_cell(log->table, row, a), whr_log_cell(log->table, row, b)) != 0)
            return false;
    return true;
}

/* Time, value, time, value: each such column gives the times of those up to the next. */
static void find_twins(struct whr_table_log *log)
{
    struct whr_timing *timings = log->timings;
    int *chosen = timings->counter != NONE ? &timings->counter : &timings->clock;
    if (*chosen == NONE || (timings->date != NONE && timings->date != timings->clock))
        return;
    int first = 0;
    while (first < *chosen && !is_like(log, *chosen, first))
        first++;
    bool pairs = first == 0 && log->width > 4 && log->width % 2 == 0;
    for (int i = 0; pairs && i < (int)log->width; i++)
        pairs = is_like(log, first, i) == (i % 2 == 0);
    for (int i = first + 2, last = first; i + 1 < (int)log->width; i++) {
        if (!is_like(log, first, i) || i == last + 1 || log->timing_count == MOST_TIMINGS ||
            (!pairs && !are_twins(log->columns[first].label.name, log->columns[i].label.name)))
            continue;
        log->columns[i].label.is_time = true;
        if (same_cells(log, last, i))
            continue;
        *chosen = first;
        timings->date = timings->date == NONE ? NONE : first;
        bool counts = timings->counter != NONE;
        timings[log->timing_count++] =
            (struct whr_timing){timings->date == NONE ? NONE : i, counts ? NONE : i,
                                counts ? i : NONE, NONE, (size_t)i};
        last = i;
    }
}

static bool choose_columns(struct whr_table_log *log, struct whr_error *error)
{
    struct whr_timing *timing = log->timings;
    const char *wanted = log->recording->options.time_column;
    int named = NONE;
    if (wanted && strcasecmp(wanted, "none") == 0)
        return true;
    if (wanted && !whr_log_find_column(log, wanted, "time", &named, error))
        return false;
    choose_stamps(log, timing);
    timing->counter = named != NONE && !whr_holds_stamps(&log->columns[named]) ? named : NONE;
    if (named != NONE && log->columns[named].clocks > 0)
        timing->clock = named;
    if (named != NONE && log->columns[named].dates > 0)
        timing->date = named;
    /* Without its hours, a clock cannot be joined to a date. */
    if (timing->clock != NONE && log->columns[timing->clock].first_stamp.no_hours)
        timing->date = NONE;
    if (timing->clock == NONE && timing->counter == NONE)
        timing->counter = best_counter(log);
    if (named == NONE)
        find_twins(log);
    if (log->spare_time == timing->clock || log->timing_count > 1)
        log->spare_time = NONE;
    return log->timing_count > 1 || choose_fraction(log, timing, error);
}

/* Rows with no times are counted at a rate, from the start above them if there is one. */
static void count_rows(struct whr_table_log *log, const struct whr_log_start *start)
{
    struct whr_recording *recording = log->recording;
    if (recording->options.rate == 0)
        whr_log_find_rate(log);
    struct whr_timing counting = {NONE, NONE, NONE, NONE, .kind = WHR_ELAPSED};
    if (recording->options.rate > 0)
        date_by_start(log, &counting, start);
    recording->count_kind = counting.kind;
    recording->count_origin = counting.origin;
}

bool whr_log_choose_times(struct whr_table_log *log, struct whr_error *error)
{
    size_t room = log->width / 2 < MOST_TIMINGS ? log->width / 2 + 1 : MOST_TIMINGS;
    log->timings = whr_alloc(room, sizeof *log->timings);
    log->timings[log->timing_count++] = (struct whr_timing){NONE, NONE, NONE, NONE};
    log->spare_time = NONE;
    if (!choose_columns(log, error))
        return false;
    struct whr_log_start start;
    whr_log_find_start(log, &start);
    for (struct whr_timing *timing = log->timings; timing < log->timings + log->timing_count;
         timing++) {
        if (!interpret(log, timing, &start, error))
            return false;
        if (log->timing_count == 1 && !log->recording->options.time_column)
            refine_by_counter(log, timing);
        date_by_start(log, timing, &start);
        if (timing->kind == WHR_UNTIMED)
            count_rows(log, &start);
        const int columns[] = {timing->date == timing->clock ? NONE : timing->date, timing->clock,
                               timing->counter, timing->fraction};
        for (size_t i = 0; i < WHR_COUNT(columns); i++)
            whr_log_note_column(log, "time_columns", columns[i]);
        if (timing->date != NONE && timing->order && !timing->unreadable)
            json_object_set_new(log->recording->reading, "date_order",
                                json_stringn(&"dmymdyymd"[3 * (size_t)(timing->order - 1)], 3));
    }
    return true;
}
