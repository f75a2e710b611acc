/* A file of logged readings, in any format, read in constant memory. */
#ifndef WHR_FORMATS_RECORDING_H
#define WHR_FORMATS_RECORDING_H

#include <jansson.h>

#include "common/names.h"
#include "common/table.h"
#include "common/timestamp.h"

#define WHR_MAX_FILE_CHANNELS 4096

#define WHR_EPOCHS "unix|labview|excel|matlab"

/* What a file may leave open. All may be left 0. */
struct whr_read_options {
    struct whr_table_options table;
    enum whr_date_order date_order;
    bool has_zone;   /* for times that have none; else they are taken as UTC */
    bool local_zone; /* the zone is the process's, with its summer time */
    int zone;        /* s east of UTC */
    const char *time_column;
    const char *time_unit;       /* a unit of time, or one of WHR_EPOCHS */
    const char *fraction_column; /* of a second; or "none", as the time and the names may be */
    const char *names_column, *values_column; /* of a long table; several as "A|B" */
    bool keeps_undated;                       /* a start above the table is not to be used */
    bool keeps_marks;                         /* -7999 and the like are readings */
    bool has_mark;
    double mark; /* stands for no reading */
    double rate; /* Hz, where a file has no times */
    /* Called now and then during the first pass, with the part done; and with 1 at its end. */
    void (*progress)(void *context, double fraction);
    void *context;
};

enum whr_time_kind {
    WHR_UNTIMED,
    WHR_ELAPSED,     /* since some start */
    WHR_TIME_OF_DAY, /* since the first midnight */
    WHR_WALL_CLOCK,  /* dated, with no zone stated or given */
    WHR_UTC,
};

/* Channels that share their times. */
struct whr_stream {
    enum whr_time_kind kind;
    struct whr_error fault; /* with a code if its times cannot be used */
    int64_t rows;           /* that have a time */
    whr_time first, last;
    double interval; /* s, the usual one between rows; NaN with fewer than two times */
    bool regular;    /* no interval is far from that */
    bool counted;    /* it has no times but those of the rate in the options */
};

struct whr_file_channel {
    char *name;    /* as written; with its group where two share a name */
    char *heading; /* as written, where the name is only a part of that; else NULL */
    char *group;   /* NULL outside TDMS and MAT */
    char *unit;    /* as written; "" if none */
    const char *type;
    size_t column; /* from 1; 0 in TDMS */
    int stream;    /* -1 if it gives no numbers */
    bool is_time;
    struct whr_error refusal;    /* with a code if its values cannot be given */
    double floor, ceiling, mark; /* values from the first two outwards, and the last, are faults */
    int64_t count;
    int64_t faults;                     /* cells that hold something, but no finite number */
    double first, last, mean, min, max; /* NaN without numbers */
    double interval;                    /* s, the usual one between its values */
    bool whole;                         /* all are whole numbers */
};

struct whr_row {
    whr_time time; /* WHR_NEVER if it has none */
    long line;     /* 0 in a binary file */
    /* By the file's channel. NaN is no reading, and infinity a bad one: minus, if over range. */
    double *values;
};

struct whr_reader;

struct whr_recording {
    char *path;
    const char *format; /* "tdms", "lvm", "mat" or "table" */
    struct whr_read_options options;
    struct whr_warnings warnings;
    json_t *reading;               /* how it was read, under the keys that whr inspect gives */
    double makers_mark;            /* the size of what its logger writes when out of range; or 0 */
    bool starts_in_winter;         /* in the second of the two hours that the clocks show alike */
    bool must_be_read_again;       /* the first pass has learnt something */
    enum whr_time_kind count_kind; /* of rows that are counted at the options' rate */
    whr_time count_origin;         /* the time of the first of them */
    size_t channel_count, stream_count;
    struct whr_file_channel *channels;
    struct whr_stream *streams;
    uint64_t digest; /* of its names, times and values */
    const struct whr_reader *reader;
    void *state;
};

/* Tells the format by the content, and reads it all once for the figures above. */
struct whr_recording *whr_recording_open(const char *path, const struct whr_read_options *options,
                                         struct whr_error *error);
void whr_recording_close(struct whr_recording *recording);
const char *whr_recording_name(const struct whr_recording *recording); /* without its folder */
/* Whether `name` is the file's path, or its name with or without the extension. */
bool whr_path_is_called(const char *path, const char *name);
/* Whether `name` is the channel's: as written, without its unit, or with its group. */
bool whr_channel_is_called(const struct whr_file_channel *channel, const char *name);

/* With no `unit`, one is looked for in the name. Outside a recording, free both copies. */
void whr_channel_start(struct whr_file_channel *channel, const char *name, const char *unit);
/* The name that a rig would give it: one of the vocabulary, or else its own made plain. */
void whr_channel_name(const struct whr_file_channel *channel, char name[WHR_NAME_SIZE]);
/* Lower-case letters, digits and underscores; `fallback` if the text has none. */
void whr_plain_name(const char *text, const char *fallback, char name[WHR_NAME_SIZE]);
/* A time with no zone, in the zone that the options give. */
whr_time whr_wall_to_utc(const struct whr_read_options *options, whr_time wall);
/* A hash with one more word or text in it. */
uint64_t whr_digest(uint64_t digest, uint64_t word);
uint64_t whr_digest_text(uint64_t digest, const char *text);

/* A pass over one stream. Any number may be open at once. */
struct whr_cursor;

struct whr_cursor *whr_cursor_open(struct whr_recording *recording, int stream,
                                   struct whr_error *error);
void whr_cursor_close(struct whr_cursor *cursor);
/* NULL at the end, and on a failure, which sets `error->code`. Times never go back. */
const struct whr_row *whr_cursor_next(struct whr_cursor *cursor, struct whr_error *error);

#endif
