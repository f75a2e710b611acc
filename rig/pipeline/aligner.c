#include "rig/pipeline/aligner.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

struct track {
    struct whr_reading last;
    bool ever_read;
    struct whr_counter counter;
    /* The usable readings of this tick. */
    unsigned count;
    double sum, square_sum, min, max;
    whr_time first_time, time_sum; /* the sum counts from the first, so that it cannot overflow */
};

struct whr_aligner {
    const struct whr_rig *rig;
    struct track *tracks;
};

/* A count from another place does not go on from the old one. */
static bool same_count(const struct whr_signal *a, const struct whr_signal *b)
{
    const char *keys =
        "device|register|format|byte_order|channel|counter|subdevice|field|label_in_line|wraps";
    for (char key[16]; whr_word_next(&keys, key, sizeof key);)
        if (strcmp(whr_section_peek(a->section, key), whr_section_peek(b->section, key)) != 0)
            return false;
    return true;
}

struct whr_aligner *whr_aligner_new(const struct whr_rig *rig, const struct whr_aligner *previous)
{
    struct whr_aligner *aligner = whr_alloc(1, sizeof *aligner);
    aligner->rig = rig;
    aligner->tracks = whr_alloc(rig->signal_count, sizeof *aligner->tracks);
    for (size_t i = 0; previous && i < rig->signal_count; i++) {
        const struct whr_signal *signal = &rig->signals[i];
        int old = whr_rig_find(previous->rig, signal->name);
        if (old != WHR_NO_SIGNAL && previous->rig->signals[old].dimension == signal->dimension &&
            previous->rig->signals[old].kind == signal->kind)
            aligner->tracks[i] = previous->tracks[old];
        if (aligner->tracks[i].counter.started && !same_count(signal, &previous->rig->signals[old]))
            aligner->tracks[i].counter = (struct whr_counter){0};
    }
    return aligner;
}

void whr_aligner_free(struct whr_aligner *aligner)
{
    free(aligner->tracks);
    free(aligner);
}

void whr_aligner_add(struct whr_aligner *aligner, int signal, const struct whr_reading *reading)
{
    struct track *track = &aligner->tracks[signal];
    track->last = *reading;
    track->ever_read = true;
    if (reading->quality >= WHR_STALE)
        return;
    if (track->count++ == 0) {
        track->sum = track->square_sum = 0;
        track->min = reading->min;
        track->max = reading->max;
        track->first_time = reading->time;
        track->time_sum = 0;
    }
    track->sum += reading->value;
    track->square_sum += reading->value * reading->value;
    track->min = fmin(track->min, reading->min);
    track->max = fmax(track->max, reading->max);
    track->time_sum += reading->time - track->first_time;
}

struct whr_reading whr_aligner_last(const struct whr_aligner *aligner, int signal, whr_time time)
{
    const struct track *track = &aligner->tracks[signal];
    const struct whr_signal *own = &aligner->rig->signals[signal];
    whr_time age = time - track->last.time;
    if (own->source >= 0 && track->ever_read &&
        (age <= aligner->rig->sources[own->source].stale_after || age <= own->overdue_after))
        return track->last;
    return (struct whr_reading){time, NAN, NAN, NAN, NAN, WHR_STALE};
}

struct whr_counter *whr_aligner_counter(struct whr_aligner *aligner, int signal)
{
    return &aligner->tracks[signal].counter;
}

static double combine(const struct whr_signal *signal, const struct track *track)
{
    /* A setting or a typed-in value is a state: half-way between two of them is neither. */
    if (signal->kind != WHR_MEASURED)
        return track->last.value;
    switch (signal->statistic) {
    case WHR_MINIMUM:
        return track->min;
    case WHR_MAXIMUM:
        return track->max;
    case WHR_DEVIATION:
        return sqrt(track->square_sum / track->count);
    default:
        return track->sum / track->count;
    }
}

void whr_aligner_fill(struct whr_aligner *aligner, struct whr_frame *frame)
{
    frame->count = aligner->rig->signal_count;
    for (size_t i = 0; i < frame->count; i++) {
        struct track *track = &aligner->tracks[i];
        /* A reading of this very tick is not stale, however long the tick is. */
        struct whr_reading last =
            track->count ? track->last : whr_aligner_last(aligner, (int)i, frame->time);
        struct whr_value *value = &frame->values[i];
        *value = (struct whr_value){.value = last.value,
                                    .quality = last.quality,
                                    .time = last.time,
                                    .min = last.min,
                                    .max = last.max,
                                    .raw = last.raw,
                                    .u95 = NAN};
        if (track->count && last.quality < WHR_STALE) {
            value->value = combine(&aligner->rig->signals[i], track);
            value->fresh = track->count;
            value->time = track->first_time + track->time_sum / track->count;
            value->min = track->min;
            value->max = track->max;
        }
        track->count = 0;
    }
}
