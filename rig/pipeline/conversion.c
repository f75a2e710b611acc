#include "rig/pipeline/conversion.h"

#include <math.h>

struct conversion {
    const struct whr_signal *signal;
    double needs[WHR_NEED_COUNT];
    enum whr_quality quality;
};

double whr_channel_value(const struct whr_signal *signal, double raw,
                         const double needs[WHR_NEED_COUNT])
{
    return signal->sensor ? whr_sensor_convert(signal->sensor, raw, needs) + signal->trim : raw;
}

static double convert(const struct conversion *conversion, double raw)
{
    if (conversion->quality >= WHR_STALE || !isfinite(raw))
        return NAN;
    return whr_channel_value(conversion->signal, raw, conversion->needs);
}

static struct whr_reading reading_of(const struct conversion *conversion, whr_time time, double raw,
                                     double value)
{
    enum whr_quality quality = conversion->quality;
    if (!isfinite(value)) {
        value = NAN;
        /* The daemon's own sources, and a typed-in blank, are merely unknown. */
        if (quality < WHR_STALE)
            quality = conversion->signal->kind == WHR_MEASURED ? WHR_FAULT : WHR_STALE;
    }
    return (struct whr_reading){time, raw, value, value, value, quality};
}

/* The statistics are of raw values; over one block's spread a sensor is taken to be linear. */
static void add_block(const struct conversion *conversion, const struct whr_sample *samples,
                      whr_time time, const int *signals, struct whr_aligner *aligner)
{
    double low = convert(conversion, samples[WHR_MINIMUM].raw);
    double high = convert(conversion, samples[WHR_MAXIMUM].raw);
    double raw_span = samples[WHR_MAXIMUM].raw - samples[WHR_MINIMUM].raw;
    double deviation = raw_span > 0 ? samples[WHR_DEVIATION].raw * (high - low) / raw_span : 0;
    double mean = convert(conversion, samples[WHR_MEAN].raw);
    double values[] = {mean, fmin(low, high), fmax(low, high), hypot(mean, deviation)};
    bool whole = isfinite(low + high + mean); /* one sample out of range spoils the block */
    for (int i = 0; i < WHR_STATISTIC_COUNT; i++) {
        double raw =
            i == WHR_DEVIATION ? hypot(samples[WHR_MEAN].raw, samples[i].raw) : samples[i].raw;
        struct whr_reading reading = reading_of(conversion, time, raw, whole ? values[i] : NAN);
        if (i == WHR_MEAN && whole) {
            reading.min = values[WHR_MINIMUM];
            reading.max = values[WHR_MAXIMUM];
        }
        whr_aligner_add(aligner, signals[i], &reading);
    }
}

/* A running count is first carried past its wraps, and perhaps turned into a rate. */
static double follow_count(const struct whr_rig *rig, struct conversion *conversion, whr_time time,
                           double raw, struct whr_aligner *aligner)
{
    const struct whr_signal *signal = conversion->signal;
    const struct whr_counting *counting =
        signal->sensor ? whr_sensor_counting(signal->sensor) : NULL;
    if (!counting || conversion->quality >= WHR_STALE || !whr_raw_is_possible(raw))
        return raw;
    double followed =
        whr_counter_follow(whr_aligner_counter(aligner, (int)(signal - rig->signals)), counting,
                           time, raw, rig->sources[signal->source].stale_after);
    if (isnan(followed))
        conversion->quality = WHR_STALE;
    return followed;
}

static void add_slot(const struct whr_rig *rig, const struct whr_scan *scan, size_t slot,
                     struct whr_aligner *aligner)
{
    const int *signals = &rig->sources[scan->source].signals[slot];
    const struct whr_sample *sample = &scan->samples[slot];
    struct conversion conversion = {.signal = &rig->signals[*signals], .quality = sample->quality};
    for (int need = 0; need < WHR_NEED_COUNT; need++) {
        conversion.needs[need] = NAN;
        if (conversion.signal->needs[need] == WHR_NO_SIGNAL)
            continue;
        struct whr_reading needed =
            whr_aligner_last(aligner, conversion.signal->needs[need], scan->time);
        conversion.needs[need] = needed.value;
        if (needed.quality >= WHR_STALE && needed.quality > conversion.quality)
            conversion.quality = needed.quality;
    }
    if (!conversion.signal->fast) {
        double raw = follow_count(rig, &conversion, scan->time, sample->raw, aligner);
        struct whr_reading reading =
            reading_of(&conversion, scan->time, sample->raw, convert(&conversion, raw));
        whr_aligner_add(aligner, *signals, &reading);
    } else if (conversion.signal->statistic == WHR_MEAN &&
               slot + WHR_STATISTIC_COUNT <= scan->count) {
        add_block(&conversion, sample, scan->time, signals, aligner);
    }
}

/* How many conversions must come before this one. The rig's checks keep it below 3. */
static int depth_of(const struct whr_rig *rig, const struct whr_signal *signal)
{
    int depth = 0;
    for (int need = 0; need < WHR_NEED_COUNT; need++) {
        if (signal->needs[need] != WHR_NO_SIGNAL) {
            int below = depth_of(rig, &rig->signals[signal->needs[need]]);
            depth = below >= depth ? below + 1 : depth;
        }
    }
    return depth;
}

void whr_channels_convert(const struct whr_rig *rig, const struct whr_scan *scan,
                          struct whr_aligner *aligner)
{
    const struct whr_source *source = &rig->sources[scan->source];
    size_t count = scan->count < source->count ? scan->count : source->count;
    /* A cold junction goes before the thermocouples that were read with it. */
    for (size_t done = 0, depth = 0; done < count; depth++) {
        for (size_t slot = 0; slot < count; slot++) {
            if (depth_of(rig, &rig->signals[source->signals[slot]]) != (int)depth)
                continue;
            done++;
            if (scan->samples[slot].quality != WHR_STALE)
                add_slot(rig, scan, slot, aligner);
        }
    }
}
