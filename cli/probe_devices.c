#include "cli/probe_devices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/json.h"
#include "common/memory.h"
#include "drivers/poller.h"
#include "rig/pipeline/conversion.h"

#define LONGEST_WAIT (40 * WHR_SECOND) /* beyond the longest time-out */
#define LONGEST_SPAN (10 * WHR_SECOND)
#define CONVERSION_PASSES 3 /* a sensor may need another, which needs a third */

struct whr_probe {
    const struct whr_rig *rig;
    struct whr_device_sink sink;
    size_t count;
    struct probed {
        struct whr_probe *probe;
        struct whr_poller *poller;
        struct probed *first, *next; /* on its bus; the first has the thread */
        pthread_t thread;
    } devices[WHR_MAX_SOURCES];

    pthread_mutex_t mutex; /* guards the rest, and the pollers */
    pthread_cond_t wake;
    bool stopping, simulated;
    struct whr_aligner *counts; /* has seen every scan, as the rate of a count needs */
    struct whr_sample latest[WHR_MAX_SOURCES][WHR_MAX_SLOTS];
    struct whr_inspection *inspections[WHR_MAX_SOURCES]; /* by slot; NULL if its driver has none */
};

static void keep_scan(void *context, const struct whr_scan *scan)
{
    struct whr_probe *probe = context;
    pthread_mutex_lock(&probe->mutex);
    for (size_t slot = 0; slot < scan->count; slot++)
        if (scan->samples[slot].quality != WHR_STALE)
            probe->latest[scan->source][slot] = scan->samples[slot];
    whr_channels_convert(probe->rig, scan, probe->counts);
    pthread_mutex_unlock(&probe->mutex);
}

static void keep_inspections(struct whr_probe *probe, const struct whr_attachment *attachment)
{
    struct whr_inspection *inspections = probe->inspections[attachment->source];
    pthread_mutex_lock(&probe->mutex);
    for (size_t slot = 0; inspections && slot < attachment->device->slot_count; slot++)
        if (!attachment->device->driver->inspect(attachment->driver_state, slot,
                                                 &inspections[slot]))
            inspections[slot].word_count = 0;
    pthread_mutex_unlock(&probe->mutex);
}

static void note_simulated(void *context)
{
    struct whr_probe *probe = context;
    pthread_mutex_lock(&probe->mutex);
    probe->simulated = true;
    pthread_mutex_unlock(&probe->mutex);
}

static void ignore_block(void *context, const struct whr_block *block)
{
    (void)context, (void)block;
}

static void ignore_gap(void *context, size_t source, whr_time from, whr_time to, const char *reason)
{
    (void)context, (void)source, (void)from, (void)to, (void)reason;
}

/* The devices' status says the same. */
static void log_quietly(void *context, enum whr_level level, const char *message)
{
    (void)context, (void)level;
    whr_log(WHR_LOG_DEBUG, "%s", message);
}

/* A module that has only outputs shows in this way that it is there. */
static bool read_outputs(const struct whr_attachment *attachment, struct whr_error *error)
{
    const struct whr_device *device = attachment->device;
    double value, tolerance;
    for (size_t i = 0; i < device->output_count; i++)
        if (device->driver->read_back(attachment->driver_state, i, &value, &tolerance, error) ==
            WHR_LOST)
            return false;
    return true;
}

static void *poll_bus(void *first)
{
    struct whr_probe *probe = ((struct probed *)first)->probe;
    pthread_mutex_lock(&probe->mutex);
    while (!probe->stopping) {
        struct whr_poller *next = ((struct probed *)first)->poller;
        for (const struct probed *device = first; device; device = device->next)
            if (whr_poller_due(device->poller) < whr_poller_due(next))
                next = device->poller;
        if (whr_cond_wait_until(&probe->wake, &probe->mutex, whr_poller_due(next)))
            continue;
        pthread_mutex_unlock(&probe->mutex);
        bool polled;
        struct whr_error error;
        if (whr_poller_read(next, whr_real_now() + WHR_SECOND, &polled, &error) &&
            read_outputs(whr_poller_attachment(next), &error)) {
            keep_inspections(probe, whr_poller_attachment(next));
            whr_poller_succeed(next, polled);
        } else {
            whr_poller_fail(next, &error);
        }
        pthread_mutex_lock(&probe->mutex);
    }
    pthread_mutex_unlock(&probe->mutex);
    return NULL;
}

static void add_device(struct whr_probe *probe, const struct whr_device *device, size_t source)
{
    struct probed *added = &probe->devices[probe->count++], *before = NULL;
    for (struct probed *other = probe->devices; other < added && *device->bus; other++)
        if (strcmp(whr_poller_attachment(other->poller)->device->bus, device->bus) == 0)
            before = other;
    *added = (struct probed){probe,
                             whr_poller_new(device, source, &probe->sink, &probe->mutex,
                                            before ? before->first->poller : NULL),
                             before ? before->first : added};
    if (before)
        before->next = added;
    if (device->driver->inspect)
        probe->inspections[source] =
            whr_alloc(device->slot_count + 1, sizeof(struct whr_inspection));
}

struct whr_probe *whr_probe_start(const struct whr_rig *rig)
{
    struct whr_probe *probe = whr_alloc(1, sizeof *probe);
    probe->rig = rig;
    probe->counts = whr_aligner_new(rig, NULL);
    pthread_mutex_init(&probe->mutex, NULL);
    for (size_t i = 0; i < rig->signal_count; i++) {
        const struct whr_signal *signal = &rig->signals[i];
        if (signal->source >= 0)
            probe->latest[signal->source][signal->slot] =
                signal->kind == WHR_TYPED ? (struct whr_sample){signal->initial, WHR_MANUAL}
                                          : (struct whr_sample){NAN, WHR_STALE};
    }
    whr_cond_init(&probe->wake);
    probe->sink = (struct whr_device_sink){probe,      keep_scan,   ignore_block,
                                           ignore_gap, log_quietly, note_simulated};
    for (size_t source = 0; source < rig->source_count; source++) {
        const struct whr_device *device = rig->sources[source].device;
        if (device && device->slot_count + device->output_count > 0)
            add_device(probe, device, source);
    }
    for (struct probed *device = probe->devices; device < probe->devices + probe->count; device++)
        if (device->first == device)
            pthread_create(&device->thread, NULL, poll_bus, device);
    return probe;
}

void whr_probe_stop(struct whr_probe *probe)
{
    pthread_mutex_lock(&probe->mutex);
    probe->stopping = true;
    pthread_cond_broadcast(&probe->wake);
    pthread_mutex_unlock(&probe->mutex);
    for (size_t i = 0; i < probe->count; i++)
        if (probe->devices[i].first == &probe->devices[i])
            pthread_join(probe->devices[i].thread, NULL);
    for (size_t i = probe->count; i-- > 0;)
        whr_poller_free(probe->devices[i].poller);
    for (size_t i = 0; i < WHR_MAX_SOURCES; i++)
        free(probe->inspections[i]);
    whr_aligner_free(probe->counts);
    pthread_cond_destroy(&probe->wake);
    pthread_mutex_destroy(&probe->mutex);
    free(probe);
}

static json_t *describe_devices(struct whr_probe *probe)
{
    json_t *devices = json_array();
    pthread_mutex_lock(&probe->mutex);
    for (size_t i = 0; i < probe->count; i++)
        json_array_append_new(devices, whr_poller_status(probe->devices[i].poller));
    pthread_mutex_unlock(&probe->mutex);
    return devices;
}

static const struct whr_counting *counting_of(const struct whr_signal *signal)
{
    return signal->sensor ? whr_sensor_counting(signal->sensor) : NULL;
}

/* Under the mutex. A long span is not waited for. */
static bool awaits_rate(const struct whr_probe *probe, int signal)
{
    const struct whr_counting *counting = counting_of(&probe->rig->signals[signal]);
    return counting && counting->averaging <= LONGEST_SPAN &&
           whr_aligner_last(probe->counts, signal, whr_now()).quality == WHR_STALE;
}

static bool all_heard(struct whr_probe *probe)
{
    bool heard = true;
    pthread_mutex_lock(&probe->mutex);
    for (const struct probed *device = probe->devices; device < probe->devices + probe->count;
         device++)
        heard = heard && (whr_poller_online(device->poller) || whr_poller_lost(device->poller));
    /* A stream is running before its first block has come. */
    for (size_t i = 0; i < probe->rig->source_count; i++) {
        const struct whr_source *source = &probe->rig->sources[i];
        for (size_t slot = 0; source->device && slot < source->count; slot++)
            heard = heard && probe->latest[i][slot].quality != WHR_STALE &&
                    !awaits_rate(probe, source->signals[slot]);
    }
    pthread_mutex_unlock(&probe->mutex);
    return heard;
}

/* Through the daemon's own conversions, so that the two cannot differ. */
static struct whr_aligner *convert(struct whr_probe *probe, whr_time time)
{
    const struct whr_rig *rig = probe->rig;
    struct whr_aligner *aligner = whr_aligner_new(rig, NULL);
    pthread_mutex_lock(&probe->mutex);
    for (int pass = CONVERSION_PASSES - 1; pass >= 0; pass--) {
        for (size_t i = 0; i < rig->source_count; i++) {
            struct whr_scan scan = {time - pass, i, rig->sources[i].count, probe->latest[i]};
            whr_channels_convert(rig, &scan, aligner);
        }
    }
    pthread_mutex_unlock(&probe->mutex);
    return aligner;
}

static void add_inspection(struct whr_probe *probe, const struct whr_signal *signal,
                           json_t *channel)
{
    if (!probe->inspections[signal->source])
        return;
    pthread_mutex_lock(&probe->mutex);
    struct whr_inspection inspection = probe->inspections[signal->source][signal->slot];
    pthread_mutex_unlock(&probe->mutex);
    if (inspection.word_count == 0)
        return;
    json_t *words = json_array();
    json_t *others = json_object();
    for (size_t i = 0; i < inspection.word_count; i++)
        json_array_append_new(words, json_integer(inspection.words[i]));
    for (size_t i = 0; i < inspection.other_count; i++)
        json_object_set_new(others, inspection.others[i].key,
                            whr_json_number(inspection.others[i].raw));
    json_object_set_new(channel, "words", words);
    json_object_set_new(channel, "other_readings", others);
}

json_t *whr_probe_read(struct whr_probe *probe)
{
    for (whr_time start = whr_real_now();
         !all_heard(probe) && whr_real_now() < start + LONGEST_WAIT;)
        usleep(20000);
    const struct whr_rig *rig = probe->rig;
    whr_time now = whr_now();
    struct whr_aligner *aligner = convert(probe, now);
    json_t *channels = json_array();
    for (size_t i = 0; i < rig->signal_count; i++) {
        const struct whr_signal *signal = &rig->signals[i];
        if (signal->kind != WHR_MEASURED || !rig->sources[signal->source].device)
            continue;
        pthread_mutex_lock(&probe->mutex);
        struct whr_reading reading =
            whr_aligner_last(counting_of(signal) ? probe->counts : aligner, (int)i, now);
        pthread_mutex_unlock(&probe->mutex);
        json_array_append_new(channels,
                              json_pack("{so so ss ss so so}", "name", whr_json_text(signal->name),
                                        "value", whr_json_number(reading.value), "unit",
                                        whr_dimension_symbol(signal->dimension), "quality",
                                        whr_quality_name(reading.quality), "raw",
                                        whr_json_number(reading.raw), "raw_unit",
                                        whr_json_text(whr_signal_raw_unit(signal))));
        add_inspection(probe, signal, json_array_get(channels, json_array_size(channels) - 1));
    }
    whr_aligner_free(aligner);
    pthread_mutex_lock(&probe->mutex);
    bool simulated = rig->simulated || probe->simulated;
    pthread_mutex_unlock(&probe->mutex);
    return json_pack("{sf sb so so}", "time", whr_seconds(now + whr_clock_utc_offset()),
                     "simulated", simulated, "devices", describe_devices(probe), "channels",
                     channels);
}
