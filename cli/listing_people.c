/* A listing for people: one row as a list, several as a table folded to the terminal's width. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "analysis/calc/calculator.h"
#include "cli/listing.h"
#include "cli/show.h"
#include "common/memory.h"
#include "common/terminal.h"
#include "common/text.h"

#define DIGITS 6
#define U95_DIGITS 2
#define GAP 2
#define PIPED_WIDTH 200
#define U95 "_u95"

/* How one column is set. */
struct layout {
    bool shown, varies, has_text;
    struct whr_listing_cell first;
    double largest;
    int uncertainty_of; /* a column, or -1 */
    struct whr_shown_unit unit;
    size_t whole, fraction; /* widths either side of the decimal point */
    size_t width;
};

struct page {
    const struct whr_listing *listing;
    struct layout *layouts;
    struct whr_listing_cell *cells;
};

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static size_t terminal_width(void)
{
    struct winsize size;
    bool known = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col >= 40;
    return known ? size.ws_col : PIPED_WIDTH;
}

static bool same(struct whr_listing_cell a, struct whr_listing_cell b)
{
    if (a.text || b.text)
        return a.text && b.text && strcmp(a.text, b.text) == 0;
    return a.number == b.number || (isnan(a.number) && isnan(b.number));
}

static void survey(struct page *page)
{
    const struct whr_listing *listing = page->listing;
    for (size_t offset = 0, row = 0; row < listing->row_count; row++) {
        whr_listing_read(listing, &offset, page->cells);
        for (size_t i = 0; i < listing->column_count; i++) {
            struct layout *layout = &page->layouts[i];
            struct whr_listing_cell cell = page->cells[i];
            if (row == 0)
                layout->first = cell;
            layout->varies |= !same(cell, layout->first);
            layout->shown |=
                listing->columns[i].role != WHR_ROLE_MACHINE && (cell.text || !isnan(cell.number));
            layout->has_text |= cell.text != NULL;
            layout->largest = fmax(layout->largest, fabs(cell.number));
        }
    }
}

static void choose_units(struct page *page)
{
    const struct whr_listing_column *columns = page->listing->columns;
    for (size_t i = 0; i < page->listing->column_count; i++) {
        struct layout *layout = &page->layouts[i];
        layout->uncertainty_of = -1;
        layout->unit =
            whr_shown_unit_for_size(whr_show_units(), columns[i].dimension, layout->largest);
        if (columns[i].dimension == WHR_DENSITY) /* a fluid's, or a load of soot */
            layout->unit = whr_shown_unit(whr_show_units(), columns[i].name, WHR_DENSITY);
        if (strstr(columns[i].name, U95))
            layout->unit = whr_shown_difference(layout->unit);
        for (size_t j = 0; j < i; j++) {
            size_t length = strlen(columns[j].name);
            if (page->layouts[j].shown && strncmp(columns[i].name, columns[j].name, length) == 0 &&
                strcmp(columns[i].name + length, U95) == 0) {
                layout->uncertainty_of = (int)j;
                layout->unit = whr_shown_difference(page->layouts[j].unit);
            }
        }
    }
}

static const char *cell_text(const struct layout *layout, struct whr_listing_cell cell,
                             char number[WHR_NUMBER_SIZE])
{
    if (cell.text)
        return cell.text;
    if (isnan(cell.number))
        return "-";
    return whr_number_round(whr_shown_value(layout->unit, cell.number),
                            layout->uncertainty_of < 0 ? DIGITS : U95_DIGITS, number);
}

/* A file's text must not steer the terminal or break the line. */
static void add_padded(struct whr_buffer *line, size_t before, const char *text, size_t width)
{
    whr_buffer_printf(line, "%*s", (int)before, "");
    char *plain = whr_blank_controls(whr_strdup(text));
    whr_buffer_puts(line, plain);
    free(plain);
    size_t used = before + whr_text_width(text);
    whr_buffer_printf(line, "%*s", (int)(used < width ? width - used : 0), "");
}

static void print_line(struct whr_buffer *line)
{
    while (line->length > 0 && line->data[line->length - 1] == ' ')
        line->length--;
    printf("%.*s\n", (int)line->length, line->length ? line->data : "");
    whr_buffer_clear(line);
}

/* "361.4 ± 12 W" from the first row. */
static void add_value(struct whr_buffer *text, const struct page *page, size_t column)
{
    char number[WHR_NUMBER_SIZE];
    const struct layout *layout = &page->layouts[column];
    add_padded(text, 0, cell_text(layout, layout->first, number), 0);
    for (size_t i = column; i < page->listing->column_count; i++) {
        const struct layout *other = &page->layouts[i];
        if (other->shown && !other->varies && other->uncertainty_of == (int)column)
            whr_buffer_printf(text, " ± %s", cell_text(other, other->first, number));
    }
    if (*layout->unit.symbol && !layout->has_text)
        whr_buffer_printf(text, " %s", layout->unit.symbol);
}

static void print_list(const struct page *page)
{
    const struct whr_listing *listing = page->listing;
    struct whr_buffer line = {0};
    struct whr_buffer value = {0};
    size_t name_width = 0;
    size_t value_width = 0;
    for (int printing = 0; printing < 2; printing++) {
        for (size_t i = 0; i < listing->column_count; i++) {
            const struct whr_listing_column *column = &listing->columns[i];
            const struct layout *layout = &page->layouts[i];
            /* The one thing that a list must not leave out is a result that is unknown. */
            bool unknown = !layout->shown && column->used && column->help &&
                           column->role == WHR_ROLE_RESULT && !strstr(column->name, U95);
            if ((!layout->shown && !unknown) || layout->uncertainty_of >= 0)
                continue;
            whr_buffer_clear(&value);
            if (unknown)
                whr_buffer_puts(&value, "unknown");
            else
                add_value(&value, page, i);
            bool sentence = whr_text_width(value.data) > 32;
            name_width = larger(name_width, whr_text_width(column->name) + GAP);
            value_width = larger(value_width, sentence ? 0 : whr_text_width(value.data) + GAP);
            if (!printing)
                continue;
            add_padded(&line, 0, column->name, name_width);
            add_padded(&line, 0, value.data, value_width);
            if (column->help && !sentence)
                whr_buffer_printf(&line, "%.*s", (int)whr_help_label_length(column->help),
                                  column->help);
            print_line(&line);
        }
    }
    whr_buffer_free(&line);
    whr_buffer_free(&value);
}

/* Inputs and words that never change are said once, above the table. */
static void print_constants(struct page *page, size_t width)
{
    struct whr_buffer line = {0};
    struct whr_buffer item = {0};
    for (size_t i = 0; i < page->listing->column_count; i++) {
        struct layout *layout = &page->layouts[i];
        enum whr_role role = page->listing->columns[i].role;
        bool word = role == WHR_ROLE_RESULT && layout->has_text && page->listing->columns[i].help;
        if (!layout->shown || layout->varies || (role != WHR_ROLE_INPUT && !word))
            continue;
        whr_buffer_clear(&item);
        add_padded(&item, 0, page->listing->columns[i].name, 0);
        whr_buffer_puts(&item, " = ");
        add_value(&item, page, i);
        layout->shown = false;
        if (layout->uncertainty_of >= 0 && !page->layouts[layout->uncertainty_of].varies)
            continue;
        whr_buffer_puts(&line, line.length ? "," : "In every case:");
        if (line.length + item.length + 2 > width) {
            print_line(&line);
            whr_buffer_puts(&line, " ");
        }
        whr_buffer_printf(&line, " %s", item.data);
    }
    if (line.length > 0)
        printf("%s\n\n", line.data);
    whr_buffer_free(&line);
    whr_buffer_free(&item);
}

static const char *heading_of(const struct page *page, size_t column)
{
    bool beside_its_value = column > 0 && page->layouts[column - 1].shown &&
                            page->layouts[column].uncertainty_of == (int)column - 1;
    return beside_its_value ? "±" : page->listing->columns[column].name;
}

static void measure(struct page *page)
{
    const struct whr_listing *listing = page->listing;
    for (size_t offset = 0; offset < listing->rows.length;) {
        whr_listing_read(listing, &offset, page->cells);
        for (size_t i = 0; i < listing->column_count; i++) {
            struct layout *layout = &page->layouts[i];
            char number[WHR_NUMBER_SIZE];
            const char *text = layout->shown ? cell_text(layout, page->cells[i], number) : "";
            size_t whole = layout->has_text ? whr_text_width(text) : strcspn(text, ".e");
            layout->whole = larger(layout->whole, whole);
            layout->fraction = larger(layout->fraction, whr_text_width(text) - whole);
        }
    }
    for (size_t i = 0; i < listing->column_count; i++) {
        struct layout *layout = &page->layouts[i];
        layout->width =
            larger(layout->whole + layout->fraction, larger(whr_text_width(heading_of(page, i)),
                                                            whr_text_width(layout->unit.symbol)));
    }
}

static bool in_fold(const struct page *page, size_t column, size_t from, size_t to)
{
    return page->layouts[column].shown && ((column >= from && column < to) ||
                                           page->listing->columns[column].role == WHR_ROLE_LABEL);
}

static void print_fold(const struct page *page, size_t from, size_t to)
{
    const struct whr_listing *listing = page->listing;
    struct whr_buffer line = {0};
    for (int units = 0; units < 2; units++) {
        for (size_t i = 0; i < listing->column_count; i++) {
            const struct layout *layout = &page->layouts[i];
            const char *text = units ? layout->unit.symbol : heading_of(page, i);
            if (in_fold(page, i, from, to))
                add_padded(&line, layout->has_text ? 0 : layout->width - whr_text_width(text), text,
                           layout->width + GAP);
        }
        if (line.length > 0 && line.data[strspn(line.data, " ")])
            print_line(&line);
        whr_buffer_clear(&line);
    }
    for (size_t offset = 0; offset < listing->rows.length;) {
        whr_listing_read(listing, &offset, page->cells);
        for (size_t i = 0; i < listing->column_count; i++) {
            const struct layout *layout = &page->layouts[i];
            if (!in_fold(page, i, from, to))
                continue;
            char number[WHR_NUMBER_SIZE];
            const char *text = cell_text(layout, page->cells[i], number);
            size_t before =
                layout->has_text ? 0 : layout->width - layout->fraction - strcspn(text, ".e");
            add_padded(&line, before, text, layout->width + GAP);
        }
        print_line(&line);
    }
    whr_buffer_free(&line);
}

static void print_table(struct page *page)
{
    const struct whr_listing *listing = page->listing;
    size_t width = terminal_width();
    print_constants(page, width);
    measure(page);
    size_t labels = 0;
    for (size_t i = 0; i < listing->column_count; i++)
        labels += in_fold(page, i, 0, 0) ? page->layouts[i].width + GAP : 0;
    size_t from = 0;
    size_t used = labels;
    for (size_t i = 0; i < listing->column_count; i++) {
        if (!page->layouts[i].shown || in_fold(page, i, 0, 0))
            continue;
        if (used > labels && used + page->layouts[i].width > width) {
            print_fold(page, from, i);
            putchar('\n');
            from = i;
            used = labels;
        }
        used += page->layouts[i].width + GAP;
    }
    print_fold(page, from, listing->column_count);
}

void whr_listing_print_for_people(const struct whr_listing *listing)
{
    struct page page = {listing, whr_alloc(listing->column_count, sizeof *page.layouts),
                        whr_alloc(listing->column_count, sizeof *page.cells)};
    survey(&page);
    choose_units(&page);
    if (listing->row_count == 1 && !listing->always_table)
        print_list(&page);
    else
        print_table(&page);
    free(page.layouts);
    free(page.cells);
}
