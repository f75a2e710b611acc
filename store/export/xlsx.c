/* An Excel workbook. Rows go straight to scratch files, so its size costs no memory. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xlsxwriter.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "store/export/quantity.h"
#include "store/export/sheet.h"

#define DAYS_BEFORE_1970 25569 /* since Excel's day 0 */
#define MOST_CHART_POINTS 32000
#define MOST_CELL_BYTES 32767
#define CHARTED 8 /* the powers of four plants */

static const lxw_color_t colours[CHARTED] = {0xD55E00, 0x0072B2, 0xE69F00, 0x009E73,
                                             0xCC79A7, 0x56B4E9, 0x777777, 0x000000};

/* Where a table's chart finds its numbers. Columns are -1 if absent. */
struct chart_source {
    lxw_worksheet *worksheet;
    lxw_row_t last_row;
    int across, values[CHARTED];
};

struct book {
    struct whr_sheet sheet;
    lxw_workbook *workbook;
    lxw_format *heading, *date;
    const char *name; /* of the table being written */
    int page;         /* a table too long for one worksheet goes on in "Samples 2" */
    lxw_worksheet *worksheet;
    lxw_row_t row;
    uint64_t cell_count;
    struct chart_source source;
    bool declared;                /* any of the plants is */
    const char *results[CHARTED]; /* those charted; NULL after the last */
};

static bool succeeded(struct book *book, lxw_error status)
{
    return status == LXW_NO_ERROR ||
           whr_export_scratch_failed(book->sheet.export, lxw_strerror(status));
}

/* Always as a string, which Excel never evaluates. */
static lxw_error write_text(struct book *book, lxw_col_t column, const char *text,
                            lxw_format *format)
{
    json_t *valid = whr_json_text(text);
    size_t size = json_string_length(valid) < MOST_CELL_BYTES ? json_string_length(valid) + 1
                                                              : MOST_CELL_BYTES;
    char *cell = whr_alloc(size + 1, 1);
    /* The library passes text between <r> and </r> into the file as markup. */
    bool markup = strncmp(text, "<r>", 3) == 0;
    cell[0] = '\'';
    whr_text_copy(cell + markup, size, json_string_value(valid));
    /* XML has no place for U+FFFE and U+FFFF; U+FFFD stands in. */
    for (char *at = cell; (at = strstr(at, "\xEF\xBF")); at += 3)
        if (at[2] == '\xBE' || at[2] == '\xBF')
            at[2] = '\xBD';
    lxw_error status = worksheet_write_string(book->worksheet, book->row, column, cell, format);
    free(cell);
    json_decref(valid);
    return status;
}

static double column_width(const struct whr_sheet_column *column)
{
    double least = column->type == WHR_CELL_TIME || column->type == WHR_CELL_TEXT ? 23 : 12;
    return strcmp(column->name, "value") == 0 ? 100 : fmax(least, (double)strlen(column->name) + 2);
}

static bool add_worksheet(struct book *book)
{
    char name[32];
    if (++book->page == 1)
        snprintf(name, sizeof name, "%s", book->name);
    else
        snprintf(name, sizeof name, "%s %d", book->name, book->page);
    book->worksheet = workbook_add_worksheet(book->workbook, name);
    if (!book->worksheet)
        return succeeded(book, LXW_ERROR_CREATING_TMPFILE);
    book->row = 0;
    worksheet_freeze_panes(book->worksheet, 1, 0);
    for (size_t i = 0; i < book->sheet.column_count; i++) {
        const struct whr_sheet_column *column = &book->sheet.columns[i];
        worksheet_set_column(book->worksheet, i, i, column_width(column), NULL);
        if (!succeeded(book, write_text(book, i, column->name, book->heading)))
            return false;
    }
    return true;
}

static int find_column(const struct whr_sheet *sheet, const char *name)
{
    for (size_t i = 0; i < sheet->column_count; i++)
        if (strcmp(sheet->columns[i].name, name) == 0)
            return (int)i;
    return -1;
}

static bool begin_table(struct whr_sheet *sheet)
{
    struct book *book = (struct book *)sheet;
    book->page = 0;
    if (!add_worksheet(book))
        return false;
    int elapsed = find_column(sheet, "elapsed_s");
    book->source = (struct chart_source){book->worksheet, 0,
                                         elapsed >= 0 ? elapsed : find_column(sheet, "trial")};
    for (int i = 0; i < CHARTED; i++) {
        char key[WHR_KEY_SIZE];
        snprintf(key, sizeof key, "%s_W", book->results[i] ? book->results[i] : "");
        book->source.values[i] = book->results[i] ? find_column(sheet, key) : -1;
    }
    return true;
}

static lxw_error write_cell(struct book *book, lxw_col_t column, union whr_sheet_cell cell)
{
    enum whr_cell_type type = book->sheet.columns[column].type;
    if (type == WHR_CELL_TEXT)
        return *cell.text ? write_text(book, column, cell.text, NULL) : LXW_NO_ERROR;
    if (!isfinite(cell.number))
        return LXW_NO_ERROR;
    if (type == WHR_CELL_FLAG)
        return worksheet_write_boolean(book->worksheet, book->row, column, cell.number != 0, NULL);
    if (type == WHR_CELL_TIME)
        return worksheet_write_number(book->worksheet, book->row, column,
                                      cell.number / 86400 + DAYS_BEFORE_1970, book->date);
    return worksheet_write_number(book->worksheet, book->row, column, cell.number, NULL);
}

static bool write_row(struct whr_sheet *sheet, const union whr_sheet_cell *cells)
{
    struct book *book = (struct book *)sheet;
    if (book->row == LXW_ROW_MAX - 1 && !add_worksheet(book))
        return false;
    book->row++;
    book->cell_count += sheet->column_count;
    if (book->page == 1)
        book->source.last_row = book->row;
    for (size_t i = 0; i < sheet->column_count; i++)
        if (!succeeded(book, write_cell(book, i, cells[i])))
            return false;
    /* The library does not look for errors in its scratch files. */
    if (ferror(book->worksheet->file))
        return whr_export_scratch_failed(sheet->export, "writing failed");
    return whr_export_going(sheet->export);
}

static bool write_table(struct book *book, const char *name, bool (*table)(struct whr_sheet *sheet))
{
    book->name = name;
    return table(&book->sheet);
}

static void choose_results(struct book *book, const json_t *plants)
{
    for (size_t i = 0; i < json_array_size(plants); i++) {
        const char *names[WHR_KEY_RESULTS];
        whr_key_results(json_array_get(plants, i), names);
        book->declared |= !whr_same_plant(json_array_get(plants, i), NULL);
        for (int power = 0; power < WHR_KEY_POWERS; power++) {
            int place = 0;
            while (place < CHARTED && book->results[place] &&
                   strcmp(book->results[place], names[power]) != 0)
                place++;
            if (place < CHARTED)
                book->results[place] = names[power];
        }
    }
}

static const char *series_name(const char *result)
{
    return strcmp(result, "q_ex") == 0   ? "Exhaust, q_ex"
           : strcmp(result, "q_wf") == 0 ? "Working fluid, q_wf"
                                         : result;
}

/* Heat rates as columns by trial, or as lines over time. It stands below the summaries. */
static void add_chart(struct book *book, const struct chart_source *source, bool over_time,
                      lxw_worksheet *place, lxw_row_t row, lxw_col_t column)
{
    bool any = false;
    for (int i = 0; i < CHARTED; i++)
        any |= source->values[i] >= 0;
    if (source->last_row == 0 || !any)
        return;
    const struct whr_export *export = book->sheet.export;
    const char *sheet = source->worksheet->name;
    lxw_row_t last = source->last_row < MOST_CHART_POINTS ? source->last_row : MOST_CHART_POINTS;
    lxw_chart *chart = workbook_add_chart(book->workbook, over_time ? LXW_CHART_SCATTER_STRAIGHT
                                                                    : LXW_CHART_COLUMN);
    for (int i = 0; i < CHARTED; i++) {
        if (source->values[i] < 0)
            continue;
        lxw_chart_series *series = chart_add_series(chart, NULL, NULL);
        chart_series_set_name(series, series_name(book->results[i]));
        chart_series_set_categories(series, sheet, 1, source->across, last, source->across);
        chart_series_set_values(series, sheet, 1, source->values[i], last, source->values[i]);
        if (over_time)
            chart_series_set_line(series, &(lxw_chart_line){.color = colours[i], .width = 1});
        else
            chart_series_set_fill(series, &(lxw_chart_fill){.color = colours[i]});
    }
    char *title = whr_format("%s%s%s", book->declared ? "Heat and power" : "Heat rates",
                             last < source->last_row ? ", first rows only" : "",
                             export->simulated ? " (simulated)" : "");
    chart_title_set_name(chart, title);
    free(title);
    chart_axis_set_name(chart->x_axis, over_time ? "Elapsed time (s)" : "Trial");
    chart_axis_set_name(chart->y_axis, book->declared ? "Heat rate or power (W)" : "Heat rate (W)");
    chart_legend_set_position(chart, LXW_CHART_LEGEND_BOTTOM);
    worksheet_insert_chart_opt(place, row, column, chart,
                               &(lxw_chart_options){.x_scale = 1.4, .y_scale = 1.3});
}

static bool write_book(struct book *book)
{
    const struct whr_export *export = book->sheet.export;
    if (!write_table(book, "Summary", whr_sheet_summary))
        return false;
    struct chart_source summary = book->source;
    lxw_row_t free_row = summary.last_row + 2;
    add_chart(book, &summary, false, summary.worksheet, free_row, 0);
    if (!write_table(book, "Uncertainty budget", whr_sheet_budget))
        return false;
    if (export->data != WHR_EXPORT_SUMMARY) {
        if (!write_table(book, export->data == WHR_EXPORT_RAW ? "Raw readings" : "Samples",
                         whr_sheet_data))
            return false;
        /* Elapsed time starts again with each part, so only one makes a line. */
        if (export->part_count == 1)
            add_chart(book, &book->source, true, summary.worksheet, free_row,
                      summary.last_row ? 6 : 0);
    }
    return write_table(book, "Provenance", whr_sheet_provenance);
}

bool whr_export_xlsx(struct whr_export *export)
{
    char *path = whr_export_scratch_file(export);
    if (!path)
        return false;
    lxw_workbook_options options = {.constant_memory = true,
                                    .tmpdir = (char *)whr_scratch_folder()};
    struct book book = {{begin_table, write_row, export}, workbook_new_opt(path, &options)};
    if (!book.workbook)
        abort(); /* out of memory */
    book.heading = workbook_add_format(book.workbook);
    format_set_bold(book.heading);
    format_set_bottom(book.heading, LXW_BORDER_THIN);
    book.date = workbook_add_format(book.workbook);
    format_set_num_format(book.date, "yyyy-mm-dd hh:mm:ss.000");
    json_t *plants;
    bool ok = whr_export_plants(export, &plants);
    choose_results(&book, plants);
    ok = ok && write_book(&book);
    json_decref(plants);
    /* Some readers refuse ZIP64, so it is used only where a worksheet might pass 4 GB. */
    book.workbook->options.use_zip64 = book.cell_count > 60000000;
    lxw_error status = workbook_close(book.workbook);
    return whr_export_send_file(export, path, ok && succeeded(&book, status));
}
