/* Delimited text as records: finding the separator, then libcsv a line at a time. */
#include <csv.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/number.h"
#include "common/table_labels.h"
#include "common/table_layout.h"
#include "common/table_record.h"

#define SAMPLE_SIZE 60000
#define SAMPLE_LINES 400
#define SEPARATORS ",\t;|"

struct delimited {
    struct whr_records records;
    struct whr_lines lines;
    struct csv_parser parser;
    bool aligned; /* runs of spaces separate the cells */
    struct whr_buffer respaced;
    struct whr_record *record;
    bool complete, too_large;
};

/* How one separator is used in the first lines. */
struct usage {
    size_t total, lines;
    size_t counts[SAMPLE_LINES];
};

struct sample {
    size_t lines;
    size_t aligned_lines; /* with two or more numbers between spaces */
    size_t number_lines;  /* that are one number */
    struct usage usage[sizeof SEPARATORS - 1];
};

static void sample_line(struct sample *sample, char *line)
{
    bool quoted = false;
    for (const char *at = line; *at; at++) {
        /* The " of 0.75" opens nothing. */
        if (*at == '"' && (quoted || at == line || strchr(SEPARATORS " \"", at[-1])))
            quoted = !quoted;
        const char *mark = quoted ? NULL : strchr(SEPARATORS, *at);
        bool padding = *at == '\t' && at > line && strchr(",;|", at[-1]);
        if (mark && !padding) {
            struct usage *usage = &sample->usage[mark - SEPARATORS];
            usage->total++;
            usage->lines += usage->counts[sample->lines]++ == 0;
        }
    }
    sample->lines++;
    double value;
    size_t words = 0;
    size_t numbers = 0;
    size_t stamps = 0;
    bool other_commas = false;
    for (char *word; (word = strsep(&line, " "));) {
        bool number = whr_number_parse(word, WHR_DECIMAL_COMMA, &value, NULL);
        words += *word != '\0';
        numbers += number;
        stamps += !number && whr_cell_kind(word) == WHR_CELL_STAMP;
        other_commas |= !number && strchr(word, ',');
    }
    sample->aligned_lines +=
        numbers > 0 && numbers + stamps > 1 && 2 * (numbers + stamps) >= words && !other_commas;
    sample->number_lines += numbers == 1 && words == 1;
}

/* The most lines that hold the separator equally often. */
static size_t regular_lines(const struct usage *usage, size_t lines)
{
    size_t most = 0;
    for (size_t i = 0; i < lines; i++) {
        size_t alike = 0;
        for (size_t j = i; usage->counts[i] && j < lines; j++)
            alike += usage->counts[j] == usage->counts[i];
        most = alike > most ? alike : most;
    }
    return most;
}

/* Commas may be decimal marks, so any other separator that is used as widely beats them. */
static char judge_separator(const struct sample *sample)
{
    const struct usage *comma = &sample->usage[0];
    size_t best = 1;
    for (size_t i = 2; i < WHR_COUNT(sample->usage); i++)
        if (sample->usage[i].total > sample->usage[best].total)
            best = i;
    const struct usage *other = &sample->usage[best];
    if (other->lines > 0 &&
        (other->lines >= regular_lines(comma, sample->lines) || other->total > comma->total))
        return SEPARATORS[best];
    if (sample->aligned_lines > 0 && 2 * sample->aligned_lines >= sample->lines &&
        (comma->counts[0] == 0 || sample->aligned_lines > 2))
        return ' ';
    bool one_column = comma->counts[0] == 0 && sample->number_lines + 1 == sample->lines;
    return one_column ? '\t' : ',';
}

/* Mostly digits, as a row of readings is and a line of settings is not. */
static bool is_figures(const char *line)
{
    size_t digits = 0;
    size_t letters = 0;
    for (; *line; line++) {
        digits += *line >= '0' && *line <= '9';
        letters += (*line | ' ') >= 'a' && (*line | ' ') <= 'z';
    }
    return digits > 2 * letters;
}

/* Samples all lines, or those of figures. Gives how many others came before the last of those. */
static size_t take_sample(const char *text, bool figures_only, struct sample *sample)
{
    char *copy = whr_format("%.*s", (int)WHR_MAX_RECORD_SIZE, text);
    char *rest = copy;
    size_t others = 0;
    size_t above = 0;
    memset(sample, 0, sizeof *sample);
    for (char *line; sample->lines < SAMPLE_LINES && (line = strsep(&rest, "\n"));) {
        if (strchr("#", *whr_skip_spaces(line)))
            continue;
        if (figures_only && !is_figures(line)) {
            others++;
            continue;
        }
        above = others;
        sample_line(sample, line);
    }
    free(copy);
    return others > 2 * above ? 0 : above;
}

static char find_separator(const char *text)
{
    if (strncasecmp(text, "sep=", 4) == 0 && text[4] && text[5] == '\n')
        return text[4];
    struct sample *sample = whr_alloc(1, sizeof *sample);
    /* Settings above the data may be written in another way than they are. */
    bool below_settings = take_sample(text, true, sample) > 3 && sample->lines > 1 &&
                          sample->number_lines < sample->lines;
    char separator = judge_separator(sample);
    const char *mark = strchr(SEPARATORS, separator);
    if (!below_settings || (mark && 2 * sample->usage[mark - SEPARATORS].lines <= sample->lines)) {
        take_sample(text, false, sample);
        separator = judge_separator(sample);
    }
    free(sample);
    return separator;
}

static void on_cell(void *cell, size_t length, void *context)
{
    struct delimited *reader = context;
    reader->too_large |= !whr_record_add(reader->record, cell, length);
}

static void on_row(int terminator, void *context)
{
    (void)terminator;
    ((struct delimited *)context)->complete = true;
}

/* Makes a tab of each run of spaces that is not in quotes or before a bracket, AM or PM. */
static char *respace(struct delimited *reader, const char *line)
{
    whr_buffer_clear(&reader->respaced);
    whr_buffer_puts(&reader->respaced, "");
    bool quoted = false;
    for (line += strspn(line, " "); *line; line++) {
        quoted ^= *line == '"';
        bool gap = *line == ' ' && !quoted;
        if (gap && line[1] == ' ')
            continue;
        bool unit_follows = strchr("([", line[1]) && !strchr("([", reader->respaced.data[0]);
        unit_follows |= gap && line[-1] >= '0' && line[-1] <= '9' && line[1] &&
                        strchr("AP", line[1]) && line[2] == 'M' && strchr(" ", line[3]);
        whr_buffer_add(&reader->respaced, gap && !unit_follows ? "\t" : line, 1);
    }
    return reader->respaced.data;
}

static bool is_comment(const char *line, char separator)
{
    line = whr_skip_spaces(line);
    if (*line != '#')
        return strncasecmp(line, "sep=", 4) == 0;
    const char *next = line + 1 + strspn(line + 1, " ");
    bool numbers_rows = *next == separator && next[1] != separator && next[1];
    /* #REF!, #DIV/0! and #NAME? are a spreadsheet's failures. */
    const char *end = line + 1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    bool failure = (*end == '!' || *end == '?') && end > line + 3 && end[1] == separator;
    return !numbers_rows && !failure && strncmp(line, "#N/A", 4) != 0;
}

/* Arduino's serial monitor writes "09:00:00.123 -> " before each line. */
static void part_monitor_time(char *line, char separator)
{
    const size_t length = strlen("09:00:00.123");
    if (strspn(line, "0123456789:.") == length && strncmp(line + length, " -> ", 4) == 0) {
        memset(line + length, ' ', 4);
        line[length] = separator;
    }
}

/* Most rows of a log have no quotes, and are cut up in a fifth of libcsv's time. */
static bool split_plain_row(struct delimited *reader, char *line)
{
    char separator = (char)csv_get_delim(&reader->parser);
    if (strpbrk(line, "\"\r") || !strchr(line, separator))
        return false;
    for (char *end;; line = end + 1) {
        end = strchrnul(line, separator);
        on_cell(line, (size_t)(end - line), reader);
        if (!*end)
            return reader->complete = true;
    }
}

static void parse_line(struct delimited *reader, char *line, bool first)
{
    if (first && is_comment(line, reader->records.reading.separator)) {
        /* It may hold the headings, but its quotes must not swallow the lines below. */
        reader->record->comment = true;
        line += strspn(line, "# ");
        for (char *quote = line; (quote = strchr(quote, '"'));)
            *quote = ' ';
    }
    if (first)
        part_monitor_time(line, reader->records.reading.separator);
    if (reader->aligned)
        line = respace(reader, line);
    if (first && split_plain_row(reader, line))
        return;
    csv_parse(&reader->parser, line, strlen(line), on_cell, on_row, reader);
    csv_parse(&reader->parser, "\n", 1, on_cell, on_row, reader);
}

static bool next_record(struct whr_records *records, struct whr_record *record,
                        struct whr_error *error)
{
    struct delimited *reader = (struct delimited *)records;
    const char *origin = reader->lines.origin;
    reader->record = record;
    reader->complete = false;
    record->line = reader->lines.number + 1;
    for (size_t size = 0; !reader->complete;) {
        bool first = reader->lines.number < record->line;
        char *line = whr_lines_next(&reader->lines, error);
        if (!line && (first || error->code[0]))
            return false;
        if (!line || (size += strlen(line) + 1) > WHR_MAX_RECORD_SIZE + 1)
            return whr_fail(error, "bad_table", "%s:%ld: a quote is opened and never closed",
                            origin, record->line);
        parse_line(reader, line, first);
    }
    record->unfinished = reader->lines.unfinished;
    if (reader->too_large)
        return whr_fail(error, "too_large", "%s:%ld: the row passes the limit of %d cells or 1 MB",
                        origin, record->line, WHR_MAX_COLUMNS);
    return true;
}

static double progress(const struct whr_records *records)
{
    const struct whr_decoder *decoder = ((const struct delimited *)records)->lines.decoder;
    return decoder ? whr_decoder_progress(decoder) : 1;
}

static void close_records(struct whr_records *records)
{
    struct delimited *reader = (struct delimited *)records;
    csv_free(&reader->parser);
    whr_lines_close(&reader->lines);
    whr_buffer_free(&reader->respaced);
    free(reader);
}

struct whr_records *whr_delimited_open(const char *text, struct whr_decoder *decoder,
                                       const char *origin, const struct whr_table_options *options,
                                       struct whr_error *error)
{
    struct delimited *reader = whr_alloc(1, sizeof *reader);
    reader->records = (struct whr_records){next_record, progress, close_records};
    reader->lines = (struct whr_lines){decoder, origin};
    csv_init(&reader->parser, CSV_REPALL_NL);
    struct whr_buffer *start = &reader->lines.text;
    whr_buffer_puts(start, text ? text : "");
    error->code[0] = '\0';
    while (decoder && start->length < SAMPLE_SIZE && whr_decoder_read(decoder, start, error))
        continue;
    if (error->code[0]) {
        close_records(&reader->records);
        return NULL;
    }
    bool laid_out = options->separator || options->heading_line || options->data_line;
    struct whr_records *records =
        options->labels && !laid_out ? whr_labelled_open(&reader->lines) : NULL;
    if (records) {
        close_records(&reader->records);
    } else {
        records = &reader->records;
        records->reading.separator =
            (char)(options->separator ? options->separator : find_separator(start->data));
        reader->aligned = records->reading.separator == ' ';
        csv_set_delim(&reader->parser, reader->aligned ? '\t' : records->reading.separator);
    }
    records->reading.encoding =
        decoder ? whr_decoder_encoding(decoder, &records->reading.warnings) : "UTF-8";
    return records;
}
