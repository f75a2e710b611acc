/*
 * Notices engine values that were typed in at another load. The exhaust's temperature tells the
 * load: it is compared with what it was at each steady moment since one of them last changed.
 */
#include <math.h>
#include <stdlib.h>

#include "common/buffer.h"
#include "common/memory.h"
#include "rig/pipeline/stage.h"
#include "rig/pipeline/steady_stage.h"

/* Of the temperature in kelvin. A quarter of a small diesel's full load moves it by 12 %. */
#define OTHER_LOAD 0.06
#define COLDEST_EXHAUST 333.15 /* K; values may well be typed in before the engine starts */
#define LOOK_EVERY (10 * WHR_SECOND)
#define LOOKS 300 /* less than the hour that reanalysis reads before a trial */

static const struct {
    const char *name;
    double least; /* a spark engine keeps its mixture at every load, and a lean one does not */
} engine_values[] = {{"m_ex"},   {"m_air"},  {"m_fuel"},  {"v_air"},
                     {"v_fuel"}, {"n_fuel"}, {"afr", 18}, {"lambda", 1.2}};
#define VALUE_COUNT WHR_COUNT(engine_values)

struct watched {
    int exhaust;
    int signals[VALUE_COUNT]; /* WHR_NO_SIGNAL unless it is typed in */
};

struct watch {
    const struct whr_rig *rig;
    const struct watched *watched;
    double values[VALUE_COUNT];
    whr_time changed;
    int64_t look;
    double steady[LOOKS]; /* K at each look; NaN if the rig was not steady on these values */
    double lowest, highest;
};

static void *configure(struct whr_rig *rig)
{
    struct watched watched = {whr_rig_find(rig, "t_ex_in")};
    bool any = false;
    for (size_t i = 0; i < VALUE_COUNT; i++) {
        int signal = whr_rig_find(rig, engine_values[i].name);
        bool typed = signal != WHR_NO_SIGNAL && rig->signals[signal].kind == WHR_TYPED &&
                     !rig->signals[signal].fixed;
        watched.signals[i] = typed ? signal : WHR_NO_SIGNAL;
        any |= typed;
    }
    if (!any || watched.exhaust == WHR_NO_SIGNAL)
        return NULL;
    struct watched *config = whr_alloc(1, sizeof *config);
    *config = watched;
    return config;
}

static void forget(struct watch *watch, whr_time now)
{
    watch->changed = now;
    watch->look = now / LOOK_EVERY;
    watch->lowest = watch->highest = NAN;
    for (size_t i = 0; i < LOOKS; i++)
        watch->steady[i] = NAN;
}

static void *start(const void *config, const struct whr_rig *rig, void *previous)
{
    struct watch *watch = whr_alloc(1, sizeof *watch);
    if (previous)
        *watch = *(struct watch *)previous;
    else
        watch->changed = WHR_NEVER;
    watch->rig = rig;
    watch->watched = config;
    return watch;
}

static bool values_changed(struct watch *watch, const struct whr_frame *frame)
{
    bool changed = watch->changed == WHR_NEVER;
    for (size_t i = 0; i < VALUE_COUNT; i++) {
        double value = fmax(whr_frame_get(frame, watch->watched->signals[i]), 0); /* 0 for NaN */
        changed |= value != watch->values[i];
        watch->values[i] = value;
    }
    return changed;
}

/* Values may be typed in just before the load is moved, so they count only after a whole window. */
static void look(struct watch *watch, const struct whr_frame *frame, double exhaust)
{
    int64_t now = frame->time / LOOK_EVERY;
    if (now <= watch->look)
        return;
    for (int64_t gone = now; gone > watch->look && gone > now - LOOKS; gone--)
        watch->steady[(gone % LOOKS + LOOKS) % LOOKS] = NAN;
    watch->look = now;
    if (frame->steady && exhaust > COLDEST_EXHAUST &&
        frame->time - watch->changed >= whr_rig_steady_window(watch->rig))
        watch->steady[(now % LOOKS + LOOKS) % LOOKS] = exhaust;
    watch->lowest = watch->highest = NAN;
    for (size_t i = 0; i < LOOKS; i++) {
        watch->lowest = fmin(watch->lowest, watch->steady[i]);
        watch->highest = fmax(watch->highest, watch->steady[i]);
    }
}

static void step(void *state, struct whr_frame *frame)
{
    struct watch *watch = state;
    double exhaust = whr_frame_get(frame, watch->watched->exhaust);
    if (values_changed(watch, frame))
        forget(watch, frame->time);
    look(watch, frame, exhaust);
    double then =
        exhaust - watch->lowest > watch->highest - exhaust ? watch->lowest : watch->highest;
    if (!(fabs(exhaust - then) > OTHER_LOAD * then))
        return;
    struct whr_buffer names = {0};
    for (size_t i = 0; i < VALUE_COUNT; i++)
        if (watch->values[i] > engine_values[i].least)
            whr_buffer_printf(&names, "%s%s", names.length ? ", " : "", engine_values[i].name);
    if (names.length)
        whr_warn(&frame->warnings, "typed_outdated",
                 "the exhaust is %.0f K %s than it was, but what is typed in (%s) has not changed; "
                 "give the values for this load",
                 fabs(exhaust - then), exhaust > then ? "hotter" : "colder", names.data);
    whr_buffer_free(&names);
}

const struct whr_stage whr_stage_typed = {{"typed", configure}, start, step};
