/* A log kept as a table: delimited text or a workbook. */
#include "formats/table_log.h"

#include <stdlib.h>
#include <string.h>

#include "common/heading_unit.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"

struct pass {
    struct whr_log_scan scan; /* with no table if the spool is read */
    struct whr_log_clock clock;
    int stream;
    size_t count;
    struct part {
        const struct whr_log_series *series;
        struct whr_spool_pass *rows;
    } * parts;
};

static void note_line(struct whr_recording *recording, const char *key, long line)
{
    json_object_set_new(recording->reading, key, line ? json_integer(line) : json_null());
}

static void note_layout(const struct whr_table_log *log)
{
    struct whr_recording *recording = log->recording;
    const struct whr_table_reading *reading = whr_table_reading(log->table);
    enum whr_decimal decimal = whr_table_decimal(log->table);
    whr_note_text(recording, "encoding", reading->encoding);
    whr_note_text(recording, "separator",
                  reading->separator == '='    ? "labels"
                  : reading->separator == '\t' ? "tab"
                  : reading->separator == ' '  ? "space"
                  : reading->separator == ','  ? "comma"
                  : reading->separator == ';'  ? "semicolon"
                  : reading->separator         ? (char[]){reading->separator, '\0'}
                                               : NULL);
    whr_note_text(recording, "decimal",
                  !decimal                       ? NULL
                  : decimal == WHR_DECIMAL_POINT ? "point"
                                                 : "comma");
    whr_note_text(recording, "sheet", reading->sheet);
    whr_note_text(recording, "other_sheets", reading->other_sheets);
    note_line(recording, "heading_line", reading->heading_line);
    if (reading->group_line)
        note_line(recording, "second_heading_line", reading->group_line);
    note_line(recording, "unit_line", reading->unit_line);
    note_line(recording, "data_line", reading->data_line);
    size_t used = !!reading->heading_line + !!reading->group_line + !!reading->unit_line;
    if (whr_table_top_count(log->table) > used)
        note_line(recording, "lines_passed_over", (long)(whr_table_top_count(log->table) - used));
    whr_warn_all(&recording->warnings, &reading->warnings);
}

/* Nothing in a file says what its maker writes for a reading that is out of range. */
static void know_maker(const struct whr_table_log *log)
{
    for (size_t row = 0; row < whr_table_top_count(log->table); row++) {
        const char *cell = whr_table_top_cell(log->table, row, 0);
        if (whr_word_index("TOA5|TOACI1", cell) >= 0)
            log->recording->makers_mark = 7999;
        else if (strcasestr(cell, "catman"))
            log->recording->makers_mark = 1e6;
    }
}

/* "Temp, °F (LGR S/N: 5)" is Temp, unless another column is too. */
static void shorten_name(const struct whr_table_log *log, struct whr_file_channel *channel)
{
    struct whr_heading plain;
    struct whr_heading found;
    whr_heading_split(channel->name, &plain);
    if (!*plain.unit || !whr_heading_search(channel->name, &found) || !*found.stem)
        return;
    for (size_t i = 0; i < log->width; i++)
        if (i + 1 != channel->column &&
            strncasecmp(log->columns[i].label.name, found.stem, strlen(found.stem)) == 0)
            return;
    channel->heading = channel->name;
    channel->name = whr_strdup(found.stem);
}

static void add_channels(struct whr_table_log *log)
{
    for (size_t i = 0; i < log->timing_count; i++) {
        int stream = whr_recording_add_stream(log->recording, log->timings[i].kind);
        log->recording->streams[stream].fault = log->timings[i].fault;
    }
    for (size_t i = 0, stream = 0; i < log->width; i++) {
        const struct whr_log_column *column = &log->columns[i];
        stream += stream + 1 < log->timing_count && log->timings[stream + 1].from == i;
        if (column->gives_units)
            whr_log_note_column(log, "unit_columns", (int)i);
        if (whr_holds_stamps(column) || column->gives_units ||
            (!*whr_table_name(log->table, i) && column->filled == 0))
            continue;
        struct whr_file_channel *channel =
            whr_log_add_channel(log, i, column->label.name, column->label.unit);
        channel->stream = (int)stream;
        shorten_name(log, channel);
    }
}

static bool read_values(const struct whr_log_scan *scan, int stream, double *values,
                        struct whr_error *error)
{
    const struct whr_recording *recording = scan->log->recording;
    for (size_t i = 0; i < recording->channel_count; i++) {
        const struct whr_file_channel *channel = &recording->channels[i];
        if (channel->stream == stream &&
            !whr_log_read_value(scan, channel->column - 1, channel->unit, &values[i], error))
            return false;
    }
    return true;
}

static bool is_newest_first(const struct whr_table_log *log)
{
    struct whr_log_scan scan = {log, log->timings, log->table};
    struct whr_log_series steps = {0};
    struct whr_log_row row = {0};
    for (size_t i = 0; i < whr_table_sample_count(log->table); i++)
        if (whr_log_read_time(&scan, i, &row, NULL) && row.time != WHR_NEVER)
            whr_series_count_step(&steps, log->timings, row.time);
    return log->timing_count == 1 && whr_series_is_newest_first(&steps);
}

/* Copies the rows, so that they can be read from the end. */
static bool spool_rows(struct whr_table_log *log, struct whr_error *error)
{
    struct whr_recording *recording = log->recording;
    struct whr_log_series *series = whr_log_add_series(log, recording->channel_count, error);
    struct whr_log_scan scan = {log, log->timings};
    if (!series ||
        !(scan.table = whr_table_open(recording->path, &recording->options.table, error)))
        return false;
    struct whr_log_row *row = whr_alloc(1, sizeof *row + series->count * sizeof(double));
    while (whr_log_scan_next(&scan, row, error) && read_values(&scan, 0, row->values, error) &&
           whr_spool_put(log->spool, series->run, row, error))
        whr_series_count_step(series, log->timings, row->time);
    free(row);
    whr_table_close(scan.table);
    return !error->code[0];
}

static bool lay_out(struct whr_table_log *log, struct whr_error *error)
{
    note_layout(log);
    know_maker(log);
    whr_log_look_at_columns(log);
    whr_log_join_parts(log);
    if (!whr_log_choose_times(log, error) || !whr_log_read_long(log, error))
        return false;
    if (log->recording->channel_count == 0) {
        log->series_count = 0;
        add_channels(log);
        if (is_newest_first(log) && !spool_rows(log, error))
            return false;
    }
    for (size_t i = 0; i < log->series_count; i++)
        if (whr_series_is_newest_first(&log->series[i]))
            whr_note_text(log->recording, "order", "newest first");
    return true;
}

static bool open_log(struct whr_recording *recording, struct whr_error *error)
{
    recording->options.table.side_notes = recording->options.table.labels = true;
    struct whr_table *table = whr_table_open(recording->path, &recording->options.table, error);
    if (!table)
        return false;
    struct whr_table_log *log = recording->state = whr_alloc(1, sizeof *log);
    *log = (struct whr_table_log){recording, table};
    bool done = lay_out(log, error);
    whr_table_close(table);
    log->table = NULL;
    return done;
}

static void close_log(void *state)
{
    struct whr_table_log *log = state;
    for (size_t i = 0; i < log->width; i++) {
        free(log->columns[i].label.name);
        free(log->columns[i].label.unit);
    }
    whr_spool_free(log->spool);
    free(log->series);
    free(log->timings);
    free(log->columns);
    free(log);
}

static void *start_pass(struct whr_recording *recording, int stream, struct whr_error *error)
{
    const struct whr_table_log *log = recording->state;
    struct whr_log_scan scan = {log, &log->timings[log->series_count ? 0 : stream]};
    if (log->series_count == 0 &&
        !(scan.table = whr_table_open(recording->path, &recording->options.table, error)))
        return NULL;
    struct pass *pass = whr_alloc(1, sizeof *pass);
    *pass = (struct pass){scan, .stream = stream};
    pass->parts = whr_alloc(log->series_count, sizeof *pass->parts);
    for (size_t i = 0; i < log->series_count; i++) {
        const struct whr_log_series *series = &log->series[i];
        if (series->stream == stream)
            pass->parts[pass->count++] =
                (struct part){series, whr_spool_start(log->spool, series->run,
                                                      whr_series_is_newest_first(series))};
    }
    return pass;
}

static void stop_pass(void *state)
{
    struct pass *pass = state;
    whr_table_close(pass->scan.table);
    for (size_t i = 0; i < pass->count; i++)
        whr_spool_stop(pass->parts[i].rows);
    free(pass->parts);
    free(pass);
}

static double progress(const void *state)
{
    const struct pass *pass = state;
    return pass->scan.table ? whr_table_progress(pass->scan.table)
                            : whr_spool_progress(pass->parts->rows);
}

static bool next_row(void *state, struct whr_row *row, struct whr_error *error)
{
    struct pass *pass = state;
    struct whr_log_row own = {0};
    const struct whr_log_row *read = &own;
    if (pass->scan.table && (!whr_log_scan_next(&pass->scan, &own, error) ||
                             !read_values(&pass->scan, pass->stream, row->values, error)))
        return false;
    for (const struct part *part = pass->parts; part < pass->parts + pass->count; part++) {
        if (!(read = whr_spool_next(part->rows, error)))
            return false;
        memcpy(row->values + part->series->first_channel, read->values,
               part->series->count * sizeof(double));
    }
    row->line = read->line;
    row->time = whr_log_follow(pass->scan.log, pass->scan.timing, &pass->clock, read);
    return true;
}

const struct whr_reader whr_table_reader = {"table",  open_log, close_log, start_pass,
                                            next_row, progress, stop_pass};
