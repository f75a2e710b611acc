/* Frames join a window's summary only once the rig has stayed steady for a while after them. */
#include "rig/import/steady_windows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"

/* A rule notices a change only some time after it began, so a window's last frames are suspect. */
#define GUARD (30 * WHR_SECOND)
#define LEAST_DRIVE 3 /* K between the inlets; with less, the engine is off */

struct whr_open_window {
    struct whr_summary *summary;
    whr_time start, end;
    /* A ring of waiting frames, each cut to the rig's signals, and room to end the last. */
    size_t frame_size, capacity, first, count;
    char *ring;
};

static void open_window(struct whr_windows *windows, const struct whr_frame *frame)
{
    const struct whr_rig *rig = windows->rig;
    struct whr_open_window *open = windows->open = whr_alloc(1, sizeof *open);
    open->summary = whr_summary_new(rig);
    open->start = open->end = frame->time - rig->period;
    open->frame_size = offsetof(struct whr_frame, values) + frame->count * sizeof *frame->values;
    open->capacity = 1 + (size_t)((GUARD + rig->period - 1) / rig->period);
    open->ring = whr_alloc(1, open->capacity * open->frame_size + sizeof *frame);
}

/* All but the unused room for warnings, which is most of a frame. */
static void copy_frame(void *to, const void *from, size_t size)
{
    const size_t start = offsetof(struct whr_frame, warnings);
    const size_t end = start + sizeof(struct whr_warnings);
    size_t count;
    memcpy(&count, (const char *)from + offsetof(struct whr_frame, warnings.count), sizeof count);
    memcpy(to, from, offsetof(struct whr_frame, warnings.items) + count * sizeof(struct whr_error));
    memcpy((char *)to + end, (const char *)from + end, size - end);
}

static void admit_oldest(struct whr_open_window *open)
{
    const struct whr_frame *frame = (const void *)(open->ring + open->first * open->frame_size);
    open->first = (open->first + 1) % open->capacity;
    open->count--;
    whr_summary_add(open->summary, frame);
    open->end = frame->time;
}

static bool is_cold(const json_t *summary)
{
    return fabs(whr_json_get(summary, "t_ex_in", WHR_TEMPERATURE) -
                whr_json_get(summary, "t_wf_in", WHR_TEMPERATURE)) < LEAST_DRIVE;
}

static void close_window(struct whr_windows *windows)
{
    struct whr_open_window *open = windows->open;
    bool long_enough =
        open->end > open->start && (windows->whole || open->end - open->start >= windows->shortest);
    json_t *summary = long_enough ? whr_summary_json(open->summary) : NULL;
    if (!summary) {
        windows->short_count++;
    } else if (!windows->whole && is_cold(summary)) {
        windows->cold_count++;
        json_decref(summary);
    } else {
        windows->items = whr_realloc(windows->items, windows->count + 1, sizeof *windows->items);
        windows->items[windows->count++] = (struct whr_window){open->start, open->end, summary};
    }
    whr_summary_free(open->summary);
    free(open->ring);
    free(open);
    windows->open = NULL;
}

void whr_windows_add(struct whr_windows *windows, const struct whr_frame *frame)
{
    if (!frame->steady && !windows->whole) {
        if (windows->open)
            close_window(windows);
        return;
    }
    if (!windows->open)
        open_window(windows, frame);
    struct whr_open_window *open = windows->open;
    copy_frame(open->ring + (open->first + open->count++) % open->capacity * open->frame_size,
               frame, open->frame_size);
    if (open->count == open->capacity)
        admit_oldest(open);
}

void whr_windows_finish(struct whr_windows *windows)
{
    if (!windows->open)
        return;
    while (windows->open->count > 0)
        admit_oldest(windows->open);
    close_window(windows);
}

void whr_windows_free(struct whr_windows *windows)
{
    whr_windows_finish(windows);
    for (size_t i = 0; i < windows->count; i++)
        json_decref(windows->items[i].summary);
    free(windows->items);
}
