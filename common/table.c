/* Opening a table, settling its headings and decimal mark, then giving its rows. */
#include "common/table.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/encoding.h"
#include "common/heading_unit.h"
#include "common/memory.h"
#include "common/table_layout.h"

#define SAMPLE_ROWS 500
#define MOST_SAMPLE_ROWS 5000 /* where settings fill the first lines */
#define SURE_ROWS 100         /* with figures, one after another, show that the data have begun */
#define MOST_COMMENTS 500
#define SAMPLE_SIZE ((size_t)4 << 20)

struct column {
    char *name, *unit, *heading;
};

struct whr_table {
    char *origin;
    struct whr_records *records;
    struct whr_record *sample;
    size_t sample_count;
    struct whr_error sample_failure;
    struct whr_layout layout;
    size_t *data_rows; /* those of the sample, by their places in it */
    size_t data_row_count;
    size_t column_count;
    struct column *columns;
    enum whr_decimal decimal;
    bool side_notes;
    size_t next_sample;
    struct whr_record streamed;
    const struct whr_record *row;
    size_t previous_width;
};

/* A spreadsheet that saves a file again puts its comments in quotes. Rules are not rows either. */
static bool is_remark(const struct whr_record *record)
{
    const char *first = whr_record_cell(record, 0);
    bool rule = strlen(first) > 3 && !first[strspn(first, "-=_ ")] &&
                !*(whr_record_cell(record, 1) + strspn(whr_record_cell(record, 1), "-=_ "));
    return record->comment || rule || strncmp(first, "# ", 2) == 0 ||
           (*first == '#' && record->count == 1 && !whr_cell_is_unknown(first));
}

/* Remarks are given too, marked as comments. */
static bool read_record(struct whr_table *table, struct whr_record *record, struct whr_error *error)
{
    do {
        whr_record_clear(record);
        if (!table->records->next(table->records, record, error))
            return false;
    } while (record->count == 0);
    record->comment = is_remark(record);
    return true;
}

static void take_sample(struct whr_table *table)
{
    table->sample = whr_alloc(MOST_SAMPLE_ROWS, sizeof *table->sample);
    size_t size = 0;
    size_t comments = 0;
    size_t streak = 0;
    while (table->sample_count < MOST_SAMPLE_ROWS && size < SAMPLE_SIZE &&
           (table->sample_count - comments < SAMPLE_ROWS || streak < SURE_ROWS)) {
        struct whr_record *record = &table->sample[table->sample_count];
        if (!read_record(table, record, &table->sample_failure))
            break;
        if (record->comment && comments == MOST_COMMENTS)
            continue;
        record->kinds = whr_alloc(record->count, 1);
        bool figures = false;
        for (size_t i = 0; i < record->count; i++) {
            record->kinds[i] = (unsigned char)whr_cell_kind(whr_record_cell(record, i));
            figures |= record->kinds[i] >= WHR_CELL_NUMBER;
        }
        comments += record->comment;
        streak = figures ? streak + 1 : record->comment ? streak : 0;
        size += record->text.length + record->written * sizeof(size_t);
        table->sample_count++;
    }
    if (table->sample_count == comments)
        table->sample_count = 0;
}

/* The 1 of "T(1)" is no unit, and gives way to one from below. */
static char *join_heading(const char *name, const char *unit)
{
    struct whr_heading heading;
    whr_heading_split(name, &heading);
    size_t length = strlen(unit);
    if (length == 0 || !*name || whr_is_unit(heading.unit) || strcmp(heading.unit, unit) == 0 ||
        (*heading.unit && !whr_is_unit(unit) && !strchr("0123456789", *heading.unit)))
        return whr_strdup(name);
    return whr_format(strchr("([", *unit) && strchr(")]", unit[length - 1]) ? "%s %s" : "%s (%s)",
                      name, unit);
}

static size_t count_columns(const struct whr_table *table)
{
    const struct whr_layout *layout = &table->layout;
    const struct whr_profile *profile = &layout->profile;
    size_t count = layout->names ? layout->names->count : 0;
    if (layout->groups && layout->groups->count > count)
        count = layout->groups->count;
    for (size_t i = layout->first_row; !layout->names && i < table->sample_count; i++)
        if (!table->sample[i].comment && table->sample[i].count > count)
            count = table->sample[i].count;
    /* Separators that only pad the headings make no columns, nor do notes beside the table. */
    for (size_t i = count; layout->names && i < layout->names->written; i++) {
        if (whr_holds_figures(profile, i) && (profile->dense[i] || i == count))
            count = i + 1;
    }
    return count;
}

static void settle_headings(struct whr_table *table)
{
    const struct whr_layout *layout = &table->layout;
    table->column_count = count_columns(table);
    table->columns = whr_alloc(table->column_count, sizeof *table->columns);
    for (size_t i = 0; i < table->column_count; i++) {
        struct column *column = &table->columns[i];
        column->name = whr_layout_name(layout, table->sample, i);
        column->unit = whr_layout_unit(layout, table->sample, i);
        column->heading = join_heading(column->name, column->unit);
    }
    struct whr_table_reading *reading = &table->records->reading;
    reading->heading_line = layout->names ? layout->names->line : 0;
    reading->group_line = layout->groups ? layout->groups->line : 0;
    reading->unit_line = layout->units ? layout->units->line : 0;
    reading->data_line = table->data_row_count ? table->sample[table->data_rows[0]].line : 0;
}

/* A row of numbers like the data, left above them, may have been meant as data. */
static void doubt_the_top(struct whr_table *table)
{
    for (size_t i = 1; i < table->layout.first_row; i++) {
        const struct whr_record *row = &table->sample[i];
        bool numbers = !row->comment && row->count > 1 && !row[-1].comment &&
                       row[-1].kinds[0] >= WHR_CELL_NUMBER &&
                       !memchr(row[-1].kinds, WHR_CELL_WORDS, row[-1].count) &&
                       !memchr(row->kinds, WHR_CELL_WORDS, row->count);
        const struct whr_profile *profile = &table->layout.profile;
        bool timed = !row->comment && table->layout.names && row > table->layout.names &&
                     profile->key < row->count && row->kinds[profile->key] == WHR_CELL_STAMP &&
                     whr_count_kind(profile, row, WHR_CELL_NUMBER) > 0;
        if (numbers || timed)
            whr_warn(&table->records->reading.warnings, "passed_over",
                     "%s:%ld: these rows are unlike the table below them, and are passed over; "
                     "split the file if they hold readings",
                     table->origin, (numbers ? row - 1 : row)->line);
    }
}

static enum whr_decimal judge_decimal(const struct whr_table *table)
{
    size_t points = 0;
    size_t commas = 0;
    bool any_comma = false;
    for (size_t i = 0; i < table->data_row_count; i++) {
        const struct whr_record *row = &table->sample[table->data_rows[i]];
        for (size_t column = 0; column < row->count; column++) {
            const char *cell = whr_record_cell(row, column);
            if (!whr_holds_figures(&table->layout.profile, column) || row->typed[column])
                continue;
            char mark = whr_number_mark(cell);
            points += mark == '.';
            commas += mark == ',';
            any_comma |= strchr(cell, ',') != NULL;
        }
    }
    if (commas > points || (points == 0 && any_comma && table->records->reading.separator == ';'))
        return WHR_DECIMAL_LIKELY_COMMA;
    return points > 0 && commas == 0 ? WHR_DECIMAL_POINT : WHR_DECIMAL_UNKNOWN;
}

/* A workbook's own numbers take the mark of its text, so that 1.234 stays a fraction. */
static void follow_decimal(const struct whr_table *table, struct whr_record *record)
{
    if (table->records->reading.separator ||
        (table->decimal != WHR_DECIMAL_COMMA && table->decimal != WHR_DECIMAL_LIKELY_COMMA))
        return;
    for (size_t i = 0; i < record->count; i++) {
        char *point = record->typed[i] ? strchr(record->text.data + record->starts[i], '.') : NULL;
        if (point)
            *point = ',';
    }
}

static bool starts_with_digit(const struct whr_record *record, size_t column)
{
    char first = *whr_record_cell(record, column);
    return first >= '0' && first <= '9';
}

/* Joined files and restarted loggers repeat their titles, headings and units. */
static bool is_data(const struct whr_table *table, const struct whr_record *record)
{
    const struct whr_layout *layout = &table->layout;
    size_t key = layout->profile.key;
    if (record->comment)
        return false;
    if (starts_with_digit(record, key) && !(layout->names && starts_with_digit(layout->names, key)))
        return true;
    for (size_t i = 0; i < layout->first_row; i++)
        if (whr_records_alike(record, &table->sample[i]))
            return false;
    return true;
}

static struct whr_table *new_table(const char *origin)
{
    struct whr_table *table = whr_alloc(1, sizeof *table);
    table->origin = whr_strdup(origin);
    return table;
}

/* All that is no comment is then data. */
static void take_given_names(struct whr_table *table)
{
    struct whr_layout *layout = &table->layout;
    layout->names = table->records->names;
    while (table->sample[layout->first_row].comment)
        layout->first_row++;
    whr_profile_of(table->sample, table->sample_count, &layout->profile);
}

/* Takes the table, whose records are open unless `sample_failure` says why not. */
static struct whr_table *start_table(struct whr_table *table,
                                     const struct whr_table_options *options,
                                     struct whr_error *error)
{
    if (table->records)
        take_sample(table);
    if (!table->records || table->sample_count == 0) {
        if (!table->sample_failure.code[0])
            whr_error_set(error, "empty", "%s is empty: it has no headings or rows", table->origin);
        else if (error)
            *error = table->sample_failure;
        whr_table_close(table);
        return NULL;
    }
    if (table->records->names) {
        take_given_names(table);
    } else if (!whr_layout_find(&table->layout, table->sample, table->sample_count, options,
                                error)) {
        whr_error_prefix(error, "%s", table->origin);
        whr_table_close(table);
        return NULL;
    }
    table->data_rows = whr_alloc(table->sample_count, sizeof *table->data_rows);
    for (size_t i = table->layout.first_row; i < table->sample_count; i++)
        if (is_data(table, &table->sample[i]))
            table->data_rows[table->data_row_count++] = i;
    settle_headings(table);
    if (!options->data_line)
        doubt_the_top(table);
    table->side_notes = options->side_notes;
    table->decimal = options->decimal ? options->decimal : judge_decimal(table);
    for (size_t i = 0; i < table->data_row_count; i++)
        follow_decimal(table, &table->sample[table->data_rows[i]]);
    return table;
}

/* Leaves a pipe unread. */
static size_t read_start(const char *path, char *start, size_t size)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    size_t count = file ? fread(start, 1, size, file) : 0;
    if (file)
        fclose(file);
    return count;
}

static const struct whr_table_options no_options;

struct whr_table *whr_table_open(const char *path, const struct whr_table_options *options,
                                 struct whr_error *error)
{
    struct whr_table *table = new_table(strcmp(path, "-") == 0 ? "standard input" : path);
    struct whr_error *failure = &table->sample_failure;
    struct whr_decoder *decoder;
    char start[4096];
    size_t count = read_start(path, start, sizeof start);
    options = options ? options : &no_options;
    if (count >= 4 && memcmp(start, "PK\3\4", 4) == 0) {
        table->records = whr_workbook_open(path, options->sheet, failure);
    } else if (whr_check_not_binary(path, start, count, failure) &&
               (decoder = whr_decoder_open(path, failure))) {
        whr_decoder_expect(decoder, options->encoding);
        table->records = whr_delimited_open(NULL, decoder, table->origin, options, failure);
    }
    return start_table(table, options, error);
}

struct whr_table *whr_table_from_text(const char *text, const char *origin,
                                      const struct whr_table_options *options,
                                      struct whr_error *error)
{
    struct whr_table *table = new_table(origin);
    options = options ? options : &no_options;
    table->records = whr_delimited_open(text, NULL, table->origin, options, &table->sample_failure);
    return start_table(table, options, error);
}

void whr_table_close(struct whr_table *table)
{
    if (!table)
        return;
    if (table->records)
        table->records->close(table->records);
    for (size_t i = 0; table->sample && i < MOST_SAMPLE_ROWS && table->sample[i].text.data; i++)
        whr_record_free(&table->sample[i]);
    free(table->sample);
    free(table->data_rows);
    whr_record_free(&table->streamed);
    for (size_t i = 0; i < table->column_count; i++) {
        free(table->columns[i].name);
        free(table->columns[i].unit);
        free(table->columns[i].heading);
    }
    free(table->columns);
    free(table->origin);
    free(table);
}

/* Other headings or units further down would give the figures below them the wrong meaning. */
static bool changes_the_headings(const struct whr_table *table, const struct whr_record *record)
{
    const struct whr_profile *profile = &table->layout.profile;
    const struct whr_record *names = table->layout.names;
    if (!names || table->records->names || profile->figure_columns == 0)
        return false;
    for (size_t i = 0; i < record->count; i++)
        if (starts_with_digit(record, i) && whr_holds_figures(profile, i))
            return false;
    size_t alike = 0;
    for (size_t i = 0; i < record->count && i < 8; i++)
        for (size_t j = 0; *whr_record_cell(record, i) && j < names->count; j++)
            alike += !strcasecmp(whr_record_cell(record, i), whr_record_cell(names, j));
    size_t words = whr_count_kind(profile, record, WHR_CELL_WORDS);
    return (alike > 0 && 2 * words > profile->figure_columns) ||
           (table->layout.units && whr_is_unit_row(profile, record));
}

/* A separator in a cell moves the others along. That leaves no gap, and makes no words. */
static bool has_side_note(const struct whr_table *table)
{
    size_t count = table->column_count;
    if (!table->side_notes || table->row->count <= count || count == 0)
        return false;
    const char *next = whr_record_cell(table->row, count);
    return !table->records->reading.separator || !*next ||
           (whr_cell_kind(next) == WHR_CELL_WORDS &&
            whr_holds_figures(&table->layout.profile, count - 1));
}

/* Whether all that the row holds stands beside the table. */
static bool is_only_a_note(const struct whr_table *table)
{
    if (!has_side_note(table))
        return false;
    whr_warn(&table->records->reading.warnings, "side_note",
             "%s:%ld: cells outside the headings are passed over; give a column a heading to "
             "have it read",
             table->origin, table->row->line);
    for (size_t i = 0; i < table->column_count; i++)
        if (*whr_record_cell(table->row, i))
            return false;
    return true;
}

static bool next_data(struct whr_table *table, struct whr_error *error)
{
    if (table->next_sample < table->data_row_count) {
        table->row = &table->sample[table->data_rows[table->next_sample++]];
        return true;
    }
    if (table->sample_failure.code[0]) {
        *error = table->sample_failure;
        return false;
    }
    table->row = &table->streamed;
    do {
        if (!read_record(table, &table->streamed, error))
            return false;
    } while (!is_data(table, table->row));
    follow_decimal(table, &table->streamed);
    return true;
}

bool whr_table_next(struct whr_table *table, struct whr_error *error)
{
    struct whr_error ignored;
    error = error ? error : &ignored;
    error->code[0] = '\0';
    table->previous_width = table->row ? table->row->written : 0;
    if (table->previous_width > table->column_count && has_side_note(table))
        table->previous_width = table->column_count;
    do {
        if (!next_data(table, error))
            return false;
    } while (is_only_a_note(table));
    if (changes_the_headings(table, table->row))
        return whr_fail(error, "bad_table",
                        "%s:%ld: these headings or units differ from those on line %ld; split the "
                        "file here",
                        table->origin, table->row->line, table->layout.names->line);
    return true;
}

const char *whr_table_origin(const struct whr_table *table)
{
    return table->origin;
}

size_t whr_table_column_count(const struct whr_table *table)
{
    return table->column_count;
}

const char *whr_table_heading(const struct whr_table *table, size_t column)
{
    return table->columns[column].heading;
}

const char *whr_table_name(const struct whr_table *table, size_t column)
{
    return table->columns[column].name;
}

const char *whr_table_unit(const struct whr_table *table, size_t column)
{
    return table->columns[column].unit;
}

const struct whr_table_reading *whr_table_reading(const struct whr_table *table)
{
    return &table->records->reading;
}

size_t whr_table_top_count(const struct whr_table *table)
{
    return table->data_row_count ? table->data_rows[0] : table->layout.first_row;
}

const char *whr_table_top_cell(const struct whr_table *table, size_t row, size_t column)
{
    return whr_record_cell(&table->sample[row], column);
}

long whr_table_top_line(const struct whr_table *table, size_t row)
{
    return table->sample[row].line;
}

size_t whr_table_sample_count(const struct whr_table *table)
{
    return table->data_row_count;
}

const char *whr_table_sample_cell(const struct whr_table *table, size_t row, size_t column)
{
    return whr_record_cell(&table->sample[table->data_rows[row]], column);
}

enum whr_decimal whr_table_decimal(const struct whr_table *table)
{
    return table->decimal;
}

const char *whr_table_cell(const struct whr_table *table, size_t column)
{
    return whr_record_cell(table->row, column);
}

long whr_table_line(const struct whr_table *table)
{
    return table->row->line;
}

bool whr_table_row_fits(const struct whr_table *table, struct whr_error *error)
{
    if (table->row->count <= table->column_count || has_side_note(table))
        return true;
    return whr_fail(error, "bad_row", "%s:%ld: the row has %zu cells under %zu headings%s",
                    table->origin, table->row->line, table->row->count, table->column_count,
                    table->records->reading.separator == ','
                        ? "; put quotes around a cell that holds a comma, or use semicolons"
                        : "; give each column a heading");
}

bool whr_table_row_is_cut(const struct whr_table *table)
{
    return table->row->unfinished && table->row->written < table->previous_width;
}

bool whr_table_row_is_unfinished(const struct whr_table *table)
{
    return table->row->unfinished;
}

double whr_table_progress(const struct whr_table *table)
{
    return table->records->progress(table->records);
}
