/* Tables as people save them, read a row at a time: delimited text, or a sheet of an .xlsx. */
#ifndef WHR_COMMON_TABLE_H
#define WHR_COMMON_TABLE_H

#include "common/number.h"

struct whr_table;

/* All may be left 0. */
struct whr_table_options {
    enum whr_decimal decimal; /* else judged from the first rows */
    const char *sheet;        /* a workbook's sheet by name or number; else the first with rows */
    /* Helps to tell the headings from titles and notes, where few cells are numbers. */
    bool (*knows)(const char *heading, const void *context);
    const void *context;
    const char *encoding; /* as iconv names it; else it is detected */
    char separator;       /* ' ' for runs of spaces */
    /* Lines of the file, from 1. The first two may be WHR_NO_LINE. */
    long heading_line, unit_line, data_line;
    bool side_notes; /* cells that stand clear of the headings are passed over, with a warning */
    bool labels; /* lines such as "T1=311.5 T2=120.3" are read, if none of the layout is given */
};

#define WHR_NO_LINE (-1)

/* The options that the next function takes, for getopt_long, with codes from `first` on. */
/* clang-format off */
#define WHR_TABLE_OPTIONS(first) \
    {"encoding", 1, NULL, (first)}, {"separator", 1, NULL, (first) + 1}, \
    {"heading-line", 1, NULL, (first) + 2}, {"unit-line", 1, NULL, (first) + 3}, \
    {"data-line", 1, NULL, (first) + 4}
#define WHR_TABLE_HELP(pad) \
    "  --encoding NAME        " pad "of text: UTF-8, CP932, GBK, CP1251 and so on\n" \
    "  --separator MARK       " pad "comma, semicolon, tab, space or a character\n" \
    "  --heading-line N|none  " pad "the line that names the columns\n" \
    "  --unit-line N|none     " pad "the line that gives their units\n" \
    "  --data-line N          " pad "the first line of data\n"
/* clang-format on */
#define WHR_TABLE_OPTION_COUNT 5

/* Sets the option at `place` in that list. `text` is borrowed. */
bool whr_table_option_set(struct whr_table_options *options, int place, const char *text,
                          struct whr_error *error);

/* How a table was read. */
struct whr_table_reading {
    const char *encoding;             /* NULL in a workbook */
    char separator;                   /* 0 in a workbook */
    const char *sheet, *other_sheets; /* NULL in text; the second is a list for people */
    long heading_line, group_line, unit_line, data_line; /* 0 if there is none */
    struct whr_warnings warnings;                        /* grows as rows are read */
};

/*
 * Finds the separator and the headings; "-" is standard input, and `options` may be NULL.
 * Titles, `#` lines, blank rows and repeated headings are passed over.
 */
struct whr_table *whr_table_open(const char *path, const struct whr_table_options *options,
                                 struct whr_error *error);
/* The same for UTF-8 text in memory, which `origin` names in messages. */
struct whr_table *whr_table_from_text(const char *text, const char *origin,
                                      const struct whr_table_options *options,
                                      struct whr_error *error);
void whr_table_close(struct whr_table *table);

const char *whr_table_origin(const struct whr_table *table);
size_t whr_table_column_count(const struct whr_table *table);
/* A unit from a row of units is added in brackets: "t_ex_in (degC)". May be "". */
const char *whr_table_heading(const struct whr_table *table, size_t column);
/* The heading as it was written, without a unit from the row below. */
const char *whr_table_name(const struct whr_table *table, size_t column);
/* Its cell in the row of units; "" if none. */
const char *whr_table_unit(const struct whr_table *table, size_t column);
const struct whr_table_reading *whr_table_reading(const struct whr_table *table);
/* The rows above the data, comments included, and any cell of them. */
size_t whr_table_top_count(const struct whr_table *table);
const char *whr_table_top_cell(const struct whr_table *table, size_t row, size_t column);
long whr_table_top_line(const struct whr_table *table, size_t row);
/* The first rows of data, up to some hundreds, which can be seen without moving on. */
size_t whr_table_sample_count(const struct whr_table *table);
const char *whr_table_sample_cell(const struct whr_table *table, size_t row, size_t column);
/* To pass to whr_number_parse, whr_quantity_read or whr_case_set_bound with a cell. */
enum whr_decimal whr_table_decimal(const struct whr_table *table);

/* Moves to the next row. False at the end, and on a failure, which sets `error->code`. */
bool whr_table_next(struct whr_table *table, struct whr_error *error);
/* Without spaces around it; "" if empty. It lasts until the next row. */
const char *whr_table_cell(const struct whr_table *table, size_t column);
long whr_table_line(const struct whr_table *table);
/* False, with the file and line, if the row has more cells than there are headings. */
bool whr_table_row_fits(const struct whr_table *table, struct whr_error *error);
/* Whether this is a last row that stops short, as when its writer died. */
bool whr_table_row_is_cut(const struct whr_table *table);
bool whr_table_row_is_unfinished(const struct whr_table *table); /* it has no line end */
/* How much has been read, from 0 to 1. */
double whr_table_progress(const struct whr_table *table);

/* Whether a cell says that there is no value: "", NaN, #N/A, a dash and the like. */
bool whr_cell_is_unknown(const char *cell);

#endif
