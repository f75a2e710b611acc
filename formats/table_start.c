/* The start of a log, from the settings above its table. */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "formats/table_log.h"

#define MOST_CELLS 16

enum rank {
    UNRELATED,
    SOME_DATE,
    START,
    TIME_ZERO, /* a recorder counts from its trigger, and may start before it */
};

struct find {
    enum rank rank;
    struct whr_log_start start;
};

struct finds {
    struct find date, clock;
    int64_t sure_day; /* of the first date with its year in full */
};

static enum rank rank_of(const char *label)
{
    if (whr_text_holds_any(label,
                           "end|stop|finish|last|export|save|print|modif|calib|firmware|build|"
                           "version|expir|duration|interval|period|zone|dauer|終了|结束"))
        return UNRELATED;
    if (whr_text_holds_any(label, "trigger|トリガ|触发") || strncasecmp(label, "t0", 2) == 0)
        return TIME_ZERO;
    if (whr_text_holds_any(label,
                           "start|begin|début|inicio|開始|开始|Начало|log date|log time|capture|"
                           "acquisition|record"))
        return START;
    return !*label || whr_text_holds_any(label, "date|time|datum|zeit|created|日時|日付|时间|Дата")
               ? SOME_DATE
               : UNRELATED;
}

static bool has_year(const char *text)
{
    for (; *text; text++)
        if (strspn(text, "0123456789") >= 4 && strchr("12", *text) && strchr("09", text[1]))
            return true;
    return false;
}

/* A date that could be read in two ways is given with a doubt, or else not at all. */
static bool read_stamp(const char *text, enum whr_date_order order, struct whr_log_start *start)
{
    struct whr_stamp other;
    if (!text[strspn(text, "0123456789.")] && strchr(text, '.') == strrchr(text, '.') &&
        strlen(text) != 8)
        return false;
    if (!whr_stamp_parse(text, order, &start->stamp, &start->doubt)) {
        start->stamp = (struct whr_stamp){0};
        return strcmp(start->doubt.code, "ambiguous_date") == 0;
    }
    start->doubt.code[0] = '\0';
    start->has_year = has_year(text);
    if (!order && start->stamp.has_date && whr_stamp_parse(text, WHR_ORDER_YMD, &other, NULL) &&
        other.day != start->stamp.day && !strchr(text, 'M')) {
        start->day_if_year_first = other.day;
        whr_error_set(&start->doubt, "date_order", "'%.40s' is taken to have its year last", text);
    }
    return !start->stamp.no_hours;
}

/* The date and the time of day may stand on two lines. */
static void offer(struct finds *finds, const struct find *found)
{
    const struct whr_log_start *start = &found->start;
    struct find *date = &finds->date;
    struct find *clock = &finds->clock;
    if (start->has_year && start->stamp.has_date && finds->sure_day == 0)
        finds->sure_day = start->stamp.day;
    if ((start->stamp.has_date || start->doubt.code[0]) &&
        (found->rank > date->rank ||
         (found->rank == date->rank && start->stamp.has_clock && !date->start.stamp.has_clock)))
        *date = *found;
    else if (start->stamp.has_clock && !start->stamp.has_date && found->rank > clock->rank)
        *clock = *found;
}

/* Tries "label: stamp" within the cell, and the cell with the one before it as its label. */
static void read_cell(const struct whr_table_log *log, size_t row, size_t column,
                      struct finds *finds)
{
    const char *cell = whr_table_top_cell(log->table, row, column);
    const char *next = whr_table_top_cell(log->table, row, column + 1);
    const char *before = column ? whr_table_top_cell(log->table, row, column - 1) : "";
    for (const char *at = cell; *at && at < cell + 60; at++) {
        if (at > cell && (!strchr(":= ", at[-1]) || *at == ' '))
            continue;
        char *label = at > cell ? whr_format("%.*s", (int)(at - cell), cell) : whr_strdup(before);
        char *joined = whr_format("%.60s %.40s", at, next);
        struct find found = {rank_of(label), {.line = whr_table_top_line(log->table, row)}};
        enum whr_date_order order = log->recording->options.date_order;
        bool alone = *label || (column == 0 && !*whr_table_top_cell(log->table, row, 2));
        /* The commas of "Tuesday, May 20, 2025" make three cells of it. */
        char *longer =
            whr_format("%s %.40s", joined, whr_table_top_cell(log->table, row, column + 2));
        bool read =
            found.rank && alone &&
            (read_stamp(longer, order, &found.start) || read_stamp(joined, order, &found.start) ||
             read_stamp(at, order, &found.start));
        /* More settings may follow in the same cell. */
        for (char *comma; found.rank && alone && !read && (comma = strrchr(joined, ','));) {
            *comma = '\0';
            read = read_stamp(joined, order, &found.start);
        }
        free(label);
        free(longer);
        free(joined);
        if (read) {
            offer(finds, &found);
            return;
        }
        if (*at >= '1' && *at <= '9')
            return; /* what follows is a part of something else */
    }
}

void whr_log_find_start(const struct whr_table_log *log, struct whr_log_start *start)
{
    struct finds finds = {0};
    for (size_t row = 0; row < whr_table_top_count(log->table); row++)
        for (size_t column = 0; column < MOST_CELLS; column++)
            read_cell(log, row, column, &finds);
    const struct find date = finds.date;
    const struct find clock = finds.clock;
    *start = date.start;
    if (strcmp(start->doubt.code, "date_order") == 0 &&
        (finds.sure_day == start->stamp.day || finds.sure_day == start->day_if_year_first)) {
        start->stamp.day = finds.sure_day;
        start->doubt.code[0] = '\0';
    }
    start->certain = date.rank > SOME_DATE;
    if (start->stamp.has_date && !start->stamp.has_clock && clock.rank) {
        int64_t day = start->stamp.day;
        start->stamp = clock.start.stamp;
        start->stamp.has_date = true;
        start->stamp.day = day;
        start->certain = clock.rank > SOME_DATE;
    }
}
