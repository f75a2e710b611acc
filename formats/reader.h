/* What a file format provides, and what all of them share. */
#ifndef WHR_FORMATS_READER_H
#define WHR_FORMATS_READER_H

#include "formats/recording.h"

#define WHR_1904_TO_1970 2082844800 /* s */

struct whr_reader {
    const char *format;
    /* Adds the channels and streams. `close` is called even if this fails. */
    bool (*open)(struct whr_recording *recording, struct whr_error *error);
    void (*close)(void *state);
    void *(*start)(struct whr_recording *recording, int stream, struct whr_error *error);
    /* Fills the time and the stream's values. False at the end, or with `error->code` set. */
    bool (*next)(void *pass, struct whr_row *row, struct whr_error *error);
    double (*progress)(const void *pass);
    void (*stop)(void *pass);
};

extern const struct whr_reader whr_tdms_reader, whr_lvm_reader, whr_mat_reader, whr_table_reader;

/* From 0 to 1. */
double whr_cursor_progress(const struct whr_cursor *cursor);

/* Copies the strings. With no `unit`, one is looked for in the name. Lasts until the next. */
struct whr_file_channel *whr_recording_add_channel(struct whr_recording *recording,
                                                   const char *name, const char *unit);
int whr_recording_add_stream(struct whr_recording *recording, enum whr_time_kind kind);

/* For `recording->reading`: a text, unless that is NULL, and one more name in a list. */
void whr_note_text(struct whr_recording *recording, const char *key, const char *text);
void whr_note_name(struct whr_recording *recording, const char *key, const char *name);

/*
 * Give it the last cell of each row of text, with `shortest` starting at 0. It warns if the file
 * stops in a number that is shorter than all those above.
 */
void whr_check_ending(struct whr_recording *recording, long line, const char *cell, bool unfinished,
                      size_t *shortest);

/* time = origin + scale * number */
struct whr_time_scale {
    enum whr_time_kind kind;
    double scale; /* s */
    whr_time origin;
};

bool whr_names_a_time(const struct whr_file_channel *channel);
/* A weaker sign, such as "Time1" or "Test time (s)", for a column that is seen to advance. */
bool whr_hints_at_time(const struct whr_file_channel *channel);
/* What a column of numbers means as times, from the options, its unit and its `first` value. */
bool whr_time_scale_of(struct whr_recording *recording, const struct whr_file_channel *channel,
                       double first, struct whr_time_scale *scale, struct whr_error *error);
/* WHR_NEVER for what is no number, or thousands of years away. */
whr_time whr_scaled_time(const struct whr_time_scale *scale, double number);

/* Times with no zone, one after another. Start it as {0}. */
struct whr_wall_clock {
    bool started, only_in_doubt; /* all so far lay in the hour that comes twice */
    whr_time previous, step;
    whr_time turned_back;    /* where no zone is known */
    int64_t quarter;         /* of an hour, for which the next two hold */
    whr_time summer, winter; /* to add; they differ only in that hour */
};

/* As whr_wall_to_utc, but the order of the rows settles the autumn change of the clocks. */
whr_time whr_wall_follow(struct whr_recording *recording, struct whr_wall_clock *clock,
                         whr_time wall, long line);
/* WHR_UTC if the options give a zone. */
enum whr_time_kind whr_wall_kind(const struct whr_read_options *options);

#endif
