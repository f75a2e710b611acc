/* Each label is a column. Lines are joined into a row until a label comes again, or a new time. */
#include "common/table_labels.h"

#include <stdlib.h>
#include <string.h>

#include "common/heading_unit.h"
#include "common/memory.h"
#include "common/table_layout.h"

#define MOST_PAIRS 256 /* in a line, and labels in a file */
#define LEAST_USES 3   /* of a label; a setting above the readings comes once */
#define SAMPLE_LINES 2000
#define BREAKS ",;|\t"

/* A line, taken apart in place. */
struct pairs {
    char *time; /* what stands before the first label; may be "" */
    size_t count;
    char *labels[MOST_PAIRS], *values[MOST_PAIRS];
};

struct labelled {
    struct whr_records records;
    struct whr_lines lines;
    bool timed; /* the first column holds what stands before the labels */
    struct whr_record names;
    char *cells[MOST_PAIRS + 1]; /* of the row so far */
    long row_line;               /* 0 while it has none */
    char *waiting;               /* a line that belongs to the next row */
    bool begun;
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool starts_figure(const char *word)
{
    return is_digit(word[strspn(word, "+-.")]);
}

/* The next = or : that ends a label, which those in 09:15:00 do not. */
static char *find_mark(char *text)
{
    const char *word = text;
    for (char *at = text; *at; at++) {
        if (*at == '=' || (*at == ':' && !(starts_figure(word) && is_digit(at[1]))))
            return at;
        if (strchr(" " BREAKS, *at))
            word = at + 1;
    }
    return NULL;
}

static char *after_word(char *text)
{
    text += strcspn(text, " ");
    return text + strspn(text, " ");
}

static bool starts_with_unit(const char *text)
{
    char word[32];
    snprintf(word, sizeof word, "%.*s", (int)strcspn(text, " "), text);
    return whr_is_unit(word) || whr_word_index("AM|PM", word) >= 0;
}

/* Where the label starts in "311.5 degC Water in": past the figures, and a unit after them. */
static char *find_label(char *text, bool after_mark)
{
    char *label = NULL;
    for (char *at = text; *at; at++)
        if (strchr(BREAKS, *at) && !(*at == ',' && is_digit(at[1])) && *whr_skip_spaces(at + 1))
            label = at + 1;
    if (label)
        return label;
    label = text + strspn(text, " ");
    bool figure = false;
    for (; *after_word(label) && (after_mark || starts_figure(label)); after_mark = false) {
        figure = starts_figure(label);
        label = after_word(label);
    }
    return figure && *after_word(label) && starts_with_unit(label) ? after_word(label) : label;
}

static char *trimmed(char *text)
{
    text += strspn(text, " " BREAKS);
    for (size_t length = strlen(text); length > 0 && strchr(" " BREAKS, text[length - 1]);)
        text[--length] = '\0';
    return text;
}

/* Blanks the marks of JSON, and those that terminals put about a time: "[09:15:00]" or "->". */
static void blank_decoration(char *line)
{
    for (char *at = line; (at = strpbrk(at, "{}\""));)
        *at = ' ';
    char *close = *line == '[' && starts_figure(line + 1) ? strchr(line, ']') : NULL;
    if (close)
        *line = *close = ' ';
    char *arrow = strstr(line, " -> ");
    if (arrow)
        memset(arrow, ' ', strlen(" -> "));
    char *end = starts_figure(line) ? strstr(line, ": ") : NULL;
    if (end && end > strchr(line, ':') && line + strspn(line, " 0123456789:./-T") > end)
        *end = ' ';
}

static void take_apart(char *line, struct pairs *pairs)
{
    blank_decoration(line);
    pairs->count = 0;
    char **before = &pairs->time;
    for (char *mark; pairs->count < MOST_PAIRS && (mark = find_mark(line)); line = mark + 1) {
        *mark = '\0';
        char *label = find_label(line, pairs->count > 0);
        *before = label > line ? line : mark;
        if (label > line)
            label[-1] = '\0';
        *before = trimmed(*before);
        pairs->labels[pairs->count] = trimmed(label);
        before = &pairs->values[pairs->count++];
    }
    *before = trimmed(line);
    /* "2025-05-20,09:15:00" */
    for (char *at = pairs->time; (at = strpbrk(at, BREAKS)); at++)
        if (strchr(at, ':'))
            *at = ' ';
}

/* Its column, or the count of them if it has none. */
static size_t column_of(const struct whr_record *names, size_t from, const char *label)
{
    while (from < names->count && strcmp(whr_record_cell(names, from), label) != 0)
        from++;
    return from;
}

/* What the sample shows. */
struct census {
    struct whr_record labels;
    size_t uses[MOST_PAIRS];
    size_t lines, labelled, stamped, counted;
    size_t others_since; /* lines after the last that had readings */
};

static void count_line(struct census *census, char *line)
{
    struct pairs pairs;
    take_apart(line, &pairs);
    enum whr_cell_kind time = whr_cell_kind(pairs.time);
    /* Any more than a time before the labels makes it a row of a table, with a remark. */
    bool plain = time == WHR_CELL_STAMP || !pairs.time[strspn(pairs.time, "0123456789.")];
    bool recurs = false;
    for (size_t i = 0; plain && i < pairs.count; i++) {
        size_t place = column_of(&census->labels, 0, pairs.labels[i]);
        if (place == MOST_PAIRS || !*pairs.labels[i] || starts_figure(pairs.labels[i]))
            continue;
        if (place == census->labels.count)
            whr_record_add(&census->labels, pairs.labels[i], strlen(pairs.labels[i]));
        recurs |= census->uses[place]++ > 0 && starts_figure(pairs.values[i]);
    }
    census->lines++;
    census->labelled += recurs;
    census->stamped += recurs && time == WHR_CELL_STAMP;
    census->counted += recurs && time == WHR_CELL_NUMBER;
    census->others_since = recurs ? 0 : census->others_since + 1;
    /* Settings for each channel look the same, but rows of bare figures come below them. */
    if (pairs.count == 0 && starts_figure(pairs.time) && census->others_since > 1)
        census->labelled = 0;
}

static bool choose_names(struct labelled *reader, const char *sample)
{
    struct census census = {0};
    char *copy = whr_format("%.*s", (int)WHR_MAX_RECORD_SIZE, sample);
    for (char *rest = copy, *line; census.lines < SAMPLE_LINES && (line = strsep(&rest, "\n"));)
        if (!strchr("#", *whr_skip_spaces(line)))
            count_line(&census, line);
    free(copy);
    bool labelled = census.labelled + 1 >= LEAST_USES && 3 * census.labelled > census.lines;
    /* A time may stand before only the first of a row's lines. */
    reader->timed = census.stamped + census.counted + 1 >= LEAST_USES;
    const char *first = census.stamped > census.counted ? "time" : "column 1";
    if (labelled && reader->timed)
        whr_record_add(&reader->names, first, strlen(first));
    for (size_t i = 0; labelled && i < census.labels.count; i++) {
        const char *label = whr_record_cell(&census.labels, i);
        if (census.uses[i] >= LEAST_USES)
            whr_record_add(&reader->names, label, strlen(label));
    }
    whr_record_free(&census.labels);
    return reader->names.count > reader->timed;
}

static bool has_readings(const struct labelled *reader, const struct pairs *pairs)
{
    for (size_t i = 0; i < pairs->count; i++)
        if (column_of(&reader->names, reader->timed, pairs->labels[i]) < reader->names.count)
            return true;
    return false;
}

static bool starts_a_row(const struct labelled *reader, const struct pairs *pairs)
{
    for (size_t i = 0; i < pairs->count; i++) {
        size_t column = column_of(&reader->names, reader->timed, pairs->labels[i]);
        if (column < reader->names.count && reader->cells[column])
            return true;
    }
    return reader->timed && *pairs->time &&
           (!reader->cells[0] || strcmp(reader->cells[0], pairs->time) != 0);
}

static void warn_of_label(struct labelled *reader, const char *label)
{
    whr_warn(&reader->records.reading.warnings, "unknown_label",
             "%s:%ld: '%.40s' is not among the labels of the first lines, and is passed over; "
             "split the file here if it starts a new channel",
             reader->lines.origin, reader->lines.number, label);
}

static void add_to_row(struct labelled *reader, const struct pairs *pairs)
{
    if (!reader->row_line)
        reader->row_line = reader->lines.number;
    if (reader->timed && *pairs->time && !reader->cells[0])
        reader->cells[0] = whr_strdup(pairs->time);
    for (size_t i = 0; i < pairs->count; i++) {
        size_t column = column_of(&reader->names, reader->timed, pairs->labels[i]);
        if (column == reader->names.count) {
            warn_of_label(reader, pairs->labels[i]);
            continue;
        }
        /* Two lines that have run together leave it unclear which reading is the row's. */
        const char *value = reader->cells[column] ? "?" : pairs->values[i];
        free(reader->cells[column]);
        reader->cells[column] = whr_strdup(value);
    }
}

static void give_row(struct labelled *reader, struct whr_record *record)
{
    record->line = reader->row_line;
    reader->row_line = 0;
    for (size_t i = 0; i < reader->names.count; i++) {
        const char *cell = reader->cells[i] ? reader->cells[i] : "";
        whr_record_add(record, cell, strlen(cell));
        free(reader->cells[i]);
        reader->cells[i] = NULL;
    }
}

/* Gives whether the line ends the row before it, and so has to wait. */
static bool take_line(struct labelled *reader, const char *line)
{
    char *copy = whr_strdup(line);
    struct pairs pairs;
    take_apart(copy, &pairs);
    bool readings = *whr_skip_spaces(line) != '#' && has_readings(reader, &pairs);
    bool waits = readings && reader->row_line && starts_a_row(reader, &pairs);
    if (readings && !waits)
        add_to_row(reader, &pairs);
    else if (!readings && reader->begun && pairs.count > 0 && starts_figure(pairs.values[0]) &&
             *whr_skip_spaces(line) != '#')
        warn_of_label(reader, pairs.labels[0]);
    reader->begun |= readings;
    free(copy);
    return waits;
}

static bool next_record(struct whr_records *records, struct whr_record *record,
                        struct whr_error *error)
{
    struct labelled *reader = (struct labelled *)records;
    if (reader->waiting)
        take_line(reader, reader->waiting);
    free(reader->waiting);
    reader->waiting = NULL;
    for (const char *line; !reader->waiting && (line = whr_lines_next(&reader->lines, error));) {
        if (reader->begun && reader->lines.unfinished && *line) {
            whr_warn(&records->reading.warnings, "cut",
                     "%s:%ld: the last line has no end, so it may be cut short and is left out",
                     reader->lines.origin, reader->lines.number);
        } else if (take_line(reader, line)) {
            reader->waiting = whr_strdup(line);
        } else if (!reader->begun) {
            /* Above the readings, it may give their start or their interval. */
            record->line = reader->lines.number;
            record->comment = true;
            line += strspn(line, "# =~");
            whr_record_add(record, line, strlen(line));
            return true;
        }
    }
    if (error->code[0] || !reader->row_line)
        return false;
    give_row(reader, record);
    return true;
}

static double progress(const struct whr_records *records)
{
    const struct whr_decoder *decoder = ((const struct labelled *)records)->lines.decoder;
    return decoder ? whr_decoder_progress(decoder) : 1;
}

static void close_records(struct whr_records *records)
{
    struct labelled *reader = (struct labelled *)records;
    for (size_t i = 0; i < reader->names.count; i++)
        free(reader->cells[i]);
    whr_lines_close(&reader->lines);
    whr_record_free(&reader->names);
    free(reader->waiting);
    free(reader);
}

struct whr_records *whr_labelled_open(struct whr_lines *lines)
{
    struct labelled *reader = whr_alloc(1, sizeof *reader);
    reader->records = (struct whr_records){next_record, progress, close_records};
    if (!choose_names(reader, lines->text.data)) {
        close_records(&reader->records);
        return NULL;
    }
    reader->records.names = &reader->names;
    reader->records.reading.separator = '=';
    reader->lines = *lines;
    *lines = (struct whr_lines){0};
    return &reader->records;
}
