/*
 * So few weighings say nothing of their own scatter, and three can lie on a line by chance. The
 * error therefore comes from the last digit that was written, and from when it was read.
 */
#include "analysis/stats/hand_weighing.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define TIMING_ERROR 3.0       /* s, a standard deviation: from the reading to its entry */
#define SHORTEST_INTERVAL 30.0 /* s; a log whose weights change sooner came from an instrument */
#define CHANGE 0.05            /* of the flow, that is worth a mention */
#define POUND 0.45359237

static const struct whr_flow unknown = {NAN, NAN};

static bool all_multiples(const struct whr_weighing *items, size_t count, double step)
{
    for (size_t i = 0; i < count; i++)
        if (fabs(remainder(items[i].mass, step)) > 2e-7 * fabs(items[i].mass)) /* a float's */
            return false;
    return true;
}

/* The scale's step, or else the last decimal place in use, in kilograms or pounds. */
static double step_of(const struct whr_scale *scale, const struct whr_weighing *items, size_t count)
{
    if (scale->resolution > 0)
        return scale->resolution;
    for (int places = 0; places <= 4; places++) {
        double step = pow(10, -places);
        if (all_multiples(items, count, step))
            return step;
        if (all_multiples(items, count, step * POUND))
            return step * POUND;
    }
    return scale->wobble;
}

/* +1 if the flow raises the weight. Unless that is stated, it must have mostly risen. */
static double forward_sign(const struct whr_scale *scale, const struct whr_weighing *items,
                           size_t count)
{
    if (scale->direction != WHR_SCALE_EITHER)
        return scale->direction == WHR_SCALE_RISING ? 1 : -1;
    int lean = 0;
    for (size_t i = 1; i < count; i++)
        lean += (items[i].mass > items[i - 1].mass) - (items[i].mass < items[i - 1].mass);
    return lean > 0 ? 1 : -1;
}

struct whr_flow whr_flow_by_hand(const struct whr_scale *scale, const struct whr_weighing *items,
                                 size_t count)
{
    double sign = forward_sign(scale, items, count), mass = 0;
    struct whr_flow result = {.rising = sign > 0, .settled = true, .by_hand = true};
    bool in_stretch = false;
    for (size_t i = 1; i < count; i++) {
        double moved = sign * (items[i].mass - items[i - 1].mass);
        result.disturbances += moved < 0;
        result.stretches += moved >= 0 && !in_stretch;
        in_stretch = moved >= 0;
        if (in_stretch) {
            mass += moved;
            result.span += items[i].time - items[i - 1].time;
        }
    }
    if (!(result.span > 0))
        return unknown;
    result.flow = mass / result.span;
    /* Of a difference of two weighings. Those within a stretch cancel out of its sum. */
    double error =
        M_SQRT2 * hypot(step_of(scale, items, count) / sqrt(12), result.flow * TIMING_ERROR);
    result.error = error * sqrt(result.stretches) / result.span;
    for (size_t i = 1; i < count; i++) {
        double moved = sign * (items[i].mass - items[i - 1].mass);
        double expected = result.flow * (items[i].time - items[i - 1].time);
        result.varied |= moved >= 0 && fabs(moved - expected) > fmax(2 * error, CHANGE * expected);
    }
    return result;
}

struct whr_flow whr_flow_by_hand_now(const struct whr_scale *scale,
                                     const struct whr_weighings *weighings, double since)
{
    const struct whr_weighing *items = weighings->items, *end = items + weighings->count;
    while (items < end && items->time < since)
        items++;
    /* The direction is judged on them all, so that a refill is not taken for the newest flow. */
    struct whr_scale directed = *scale;
    directed.direction = forward_sign(scale, items, (size_t)(end - items)) > 0 ? WHR_SCALE_RISING
                                                                               : WHR_SCALE_FALLING;
    struct whr_flow best = unknown;
    for (size_t count = 2; count <= (size_t)(end - items); count++) {
        struct whr_flow longer = whr_flow_by_hand(&directed, end - count, count);
        if (isnan(longer.flow) || longer.varied || longer.disturbances)
            break;
        best = longer;
    }
    return best;
}

/* Whether the readings are far enough apart for each to be a weighing of its own. */
static bool are_sparse(const struct whr_weighing *items, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (items[i].time - items[i - 1].time < SHORTEST_INTERVAL)
            return false;
    return true;
}

/* Where a held weight takes a new value. A mean of the old and the new may stand between them. */
static size_t find_steps(const struct whr_weighings *record, struct whr_weighing *steps)
{
    const struct whr_weighing *items = record->items;
    size_t count = 0;
    for (size_t i = 1; i < record->count; i++) {
        if (items[i].mass == items[i - 1].mass)
            continue;
        double time = items[i].time;
        if (i + 1 < record->count && items[i + 1].time - time < WHR_CORRECTION_TIME)
            i++;
        steps[count++] = (struct whr_weighing){time, items[i].mass};
    }
    return count;
}

struct whr_flow whr_flow_of_copied_weighings(const struct whr_scale *scale,
                                             const struct whr_weighings *record)
{
    struct whr_weighing *steps = whr_alloc(record->count + 1, sizeof *steps);
    size_t count = find_steps(record, steps);
    struct whr_flow flow = unknown;
    if (count + 1 == record->count && are_sparse(record->items, record->count)) {
        flow = whr_flow_by_hand(scale, record->items, record->count);
    } else if (are_sparse(steps, count)) {
        flow = whr_flow_by_hand(scale, steps, count);
        /* A real scale at rest flickers by a count, or is handled both ways. */
        if (flow.disturbances || flow.flow * flow.span < 2 * scale->wobble * (double)count)
            flow = unknown;
    }
    free(steps);
    return flow;
}

void whr_weighings_note(struct whr_weighings *weighings, double time, double mass)
{
    if (weighings->count > 0 && weighings->items[weighings->count - 1].time == time)
        weighings->items[weighings->count - 1].mass = mass;
    else
        whr_weighings_push(weighings, time, mass);
}
