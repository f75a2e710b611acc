/* Putting several files, each on its own clock, on one. */
#ifndef WHR_FORMATS_TIMELINE_H
#define WHR_FORMATS_TIMELINE_H

#include "formats/recording.h"

struct whr_placed_file {
    struct whr_recording *recording;
    /* What the user said of its clock. */
    bool has_offset, has_start;
    whr_time offset; /* to add to its times */
    whr_time start;  /* UTC of its first reading */
    /* What came of it. */
    whr_time shift;
    bool aligned;
    double correlation;                   /* of the channel by which it was aligned */
    const struct whr_placed_file *sequel; /* the same logger's next file in the run, or NULL */
};

/* Whether its rows have times that can be used. If not, `error` says why. */
bool whr_stream_is_timed(const struct whr_recording *recording, int stream,
                         struct whr_error *error);
const struct whr_stream *whr_leading_stream(const struct whr_recording *recording);
/* What to add to a stream's times for UTC. */
whr_time whr_stream_shift(const struct whr_placed_file *file, int stream);
/* Its first and last times, shifted. False, with the reason, if it has none. */
bool whr_file_span(const struct whr_placed_file *file, whr_time *first, whr_time *last,
                   struct whr_error *error);

/*
 * Sets each file's shift. An alignment is the name of a channel that files share, or "A=B" where
 * they call it differently. Fails unless the files then overlap.
 */
bool whr_place_files(struct whr_placed_file *files, size_t count, const char *const *alignments,
                     size_t alignment_count, struct whr_warnings *warnings,
                     struct whr_error *error);

/* The channel with numbers that is called `name`, or that bears it as its role; else NULL. */
const struct whr_file_channel *whr_recording_find(const struct whr_recording *recording,
                                                  const char *name);
/* Another channel that `name` describes as well as it does `channel`; else NULL. */
const struct whr_file_channel *whr_recording_rival(const struct whr_recording *recording,
                                                   const struct whr_file_channel *channel,
                                                   const char *name);
/* Moves `file` to where its `channel` best follows the reference's. Fails unless that is clear. */
bool whr_align(const struct whr_placed_file *reference, const struct whr_file_channel *guide,
               struct whr_placed_file *file, const struct whr_file_channel *channel,
               struct whr_error *error);

#endif
