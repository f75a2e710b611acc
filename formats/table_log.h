/* What the parts of the reader of tables share. */
#ifndef WHR_FORMATS_TABLE_LOG_H
#define WHR_FORMATS_TABLE_LOG_H

#include "formats/reader.h"
#include "formats/spool.h"

#define WHR_NO_COLUMN (-1)
#define WHR_PRESENT_ROW SIZE_MAX /* in place of a row of the sample */

#define WHR_JOINED_SIZE 96

/* How a column of times is read together with two others. */
enum whr_joining {
    WHR_ALONE,
    WHR_AS_DATE,      /* a year, with its month and day */
    WHR_AS_CLOCK,     /* an hour, with its minute and second */
    WHR_WITH_ENDINGS, /* a time, with AM or PM and its zone */
};

/* What the first rows show of a column. */
struct whr_log_column {
    struct whr_file_channel label; /* its name and unit, with the strings its own */
    int filled, numbers, stamps, dates, clocks, zones;
    int changes;                           /* from one filled cell to the next */
    int rises, falls;                      /* of its numbers */
    bool has_seconds, has_fraction, ticks; /* its time of day changes */
    struct whr_stamp first_stamp;
    double first, min, max; /* NaN without numbers */
    bool whole;
    int unit_column; /* that gives its unit row by row */
    bool gives_units;
    enum whr_joining joining;
    int parts[2]; /* unless it stands alone */
};

/* The columns that give some channels their times. */
struct whr_timing {
    int date, clock, counter, fraction;
    size_t from; /* it serves the columns from here to the next timing's */
    enum whr_time_kind kind;
    struct whr_error fault;
    bool unreadable; /* the order of its dates is not known */
    enum whr_date_order order;
    bool in_minutes;             /* a clock with no date is minutes and seconds */
    struct whr_time_scale scale; /* of `counter` */
    double fraction_scale;       /* s */
    whr_time origin;             /* to add, from above the table or from another column */
    bool on_the_wall;            /* its times are those of a zone, unless a row gives its own */
};

/* A row's time as written, and then its values. */
struct whr_log_row {
    whr_time time; /* WHR_NEVER if it has none */
    long line;
    bool has_zone;
    double values[];
};

/* Channels that follow each other in the recording, and whose rows are a run of the spool. */
struct whr_log_series {
    size_t run, first_channel, count;
    int stream;
    int64_t rows, forwards, backwards; /* steps of its time */
    whr_time latest;
    uint64_t digest; /* of its times */
};

struct whr_table_log {
    struct whr_recording *recording;
    struct whr_table *table; /* only while the log is being opened */
    size_t width;
    struct whr_log_column *columns;
    size_t timing_count;
    struct whr_timing *timings;
    int spare_time; /* another column that could give the time */
    /* A long table, and one that is sorted newest first, are read from a copy. */
    struct whr_spool *spool;
    size_t series_count;
    struct whr_log_series *series;
};

/* A pass over the rows as the file has them. Start it as {log, timing, table}. */
struct whr_log_scan {
    const struct whr_table_log *log;
    const struct whr_timing *timing;
    struct whr_table *table;
    struct whr_stamp previous; /* for a date that is written only when it changes */
    size_t shortest_ending;
    int64_t left_out;
    long first_left_out;
};

/* What carries over from one row's time to the next. Start it as {0}. */
struct whr_log_clock {
    whr_time turns, previous; /* of a clock with no date: the days or hours it has passed */
    struct whr_wall_clock wall;
};

/* table_columns.c */
const char *whr_log_cell(const struct whr_table *table, size_t row, int column);
/* The cell, or what it makes with its parts, in `text`. */
const char *whr_log_joined_cell(const struct whr_table_log *log, const struct whr_table *table,
                                size_t row, int index, char text[WHR_JOINED_SIZE]);
void whr_log_look_at_columns(struct whr_table_log *log);
/* After it was joined to others. */
void whr_log_look_again(struct whr_table_log *log, size_t index);
bool whr_holds_stamps(const struct whr_log_column *column);
/* The unit that a cell has after its number; "" if none. */
const char *whr_unit_in_cell(const char *cell, enum whr_decimal decimal);
/* Fails, naming `option`, if there is none. */
bool whr_log_find_column(const struct whr_table_log *log, const char *name, const char *option,
                         int *column, struct whr_error *error);
/* The present row's value in `unit`: NaN for none, and infinity for a bad one. */
bool whr_log_read_value(const struct whr_log_scan *scan, size_t column, const char *unit,
                        double *value, struct whr_error *error);
struct whr_file_channel *whr_log_add_channel(const struct whr_table_log *log, size_t column,
                                             const char *name, const char *unit);
void whr_log_note_column(const struct whr_table_log *log, const char *key, int column);

/* table_parts.c */
void whr_log_join_parts(struct whr_table_log *log);

/* table_start.c: the start that the lines above the table give. */
struct whr_log_start {
    struct whr_stamp stamp;
    long line;     /* 0 if there is none */
    bool certain;  /* it is called the start, and not just a date */
    bool has_year; /* of four digits, so that the order of its date is sure */
    struct whr_error doubt;
    int64_t day_if_year_first;
};
void whr_log_find_start(const struct whr_table_log *log, struct whr_log_start *start);

/* table_interval.c: sets the options' rate, if the lines above the table give it. */
void whr_log_find_rate(const struct whr_table_log *log);

/* table_dates.c */
bool whr_log_settle_dates(const struct whr_table_log *log, struct whr_timing *timing,
                          const struct whr_log_start *start, struct whr_error *error);

/* table_timing.c */
bool whr_log_choose_times(struct whr_table_log *log, struct whr_error *error);

/* table_rows.c */
/* A date in the wrong order is a failure. `index` is a row of the sample, or WHR_PRESENT_ROW. */
bool whr_log_read_time(struct whr_log_scan *scan, size_t index, struct whr_log_row *row,
                       struct whr_error *error);
/* Moves to the next row that has a time. False at the end, or with `error->code` set. */
bool whr_log_scan_next(struct whr_log_scan *scan, struct whr_log_row *row, struct whr_error *error);
/* The time as it is meant, of rows that come oldest first. */
whr_time whr_log_follow(const struct whr_table_log *log, const struct whr_timing *timing,
                        struct whr_log_clock *clock, const struct whr_log_row *row);
void whr_series_count_step(struct whr_log_series *series, const struct whr_timing *timing,
                           whr_time time);
bool whr_series_is_newest_first(const struct whr_log_series *series);
/* Starts the spool if need be. The series lasts until the next. */
struct whr_log_series *whr_log_add_series(struct whr_table_log *log, size_t count,
                                          struct whr_error *error);

/* table_long.c: makes a channel of each name. Adds none if the table is not a long one. */
bool whr_log_read_long(struct whr_table_log *log, struct whr_error *error);

#endif
