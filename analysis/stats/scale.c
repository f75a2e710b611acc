/* Which straight stretches of a weight are the flow, and which are someone handling the bucket. */
#include "analysis/stats/scale.h"

#include <math.h>
#include <string.h>

#include "analysis/stats/stretches.h"

#define CLOSEST_READINGS 0.28 /* s, so that the record holds the longest window */
#define FIRST_WINDOW 64.0     /* s; doubled until the flow is precise */
#define DOUBLINGS 3
#define LONGEST_WINDOW (FIRST_WINDOW * (1 << DOUBLINGS))
#define PRECISE 0.002     /* relative standard errors: where the window stops growing, */
#define SETTLED 0.015     /* where the flow will do for a balance, */
#define ROUGH 0.1         /* and where it is first given */
#define LEEWAY 2.0        /* on those two, for a flow that has met them */
#define SHORTEST_FLOW 5.0 /* s; lifting a bucket is quicker than this */
#define SHORTEST_REST 30.0
#define SHORTEST_CHANGE 20.0 /* s that a trial's flow must keep a new value, if it jumped there */
#define CHANGE 0.05          /* of the flow, that is worth a mention */
#define TAP_FLOW 0.03        /* kg/s; a faster rise is a refill unless the bucket is said to fill */
#define HABIT 300.0          /* s of rising after which a fall is taken for an emptying */

static const struct whr_flow unknown = {NAN, NAN};

/* Averages the reading into the last item if it belongs there; false if it needs one of its own. */
static bool absorb(struct whr_weighings *weighings, double time, double mass)
{
    if (weighings->count == 0)
        return false;
    struct whr_weighing *last = &weighings->items[weighings->count - 1];
    if (time <= last->time)
        return true;
    /* On a fixed grid, so that where the record began makes no difference. */
    double spacing = fmax(weighings->spacing, CLOSEST_READINGS);
    if (floor(time / spacing) != floor(last->time / spacing))
        return false;
    weighings->merged++;
    last->time += (time - last->time) / weighings->merged;
    last->mass += (mass - last->mass) / weighings->merged;
    return true;
}

static void append(struct whr_weighings *weighings, double time, double mass)
{
    weighings->items[weighings->count++] = (struct whr_weighing){time, mass};

    weighings->merged = 1;
}

void whr_weighings_push(struct whr_weighings *weighings, double time, double mass)
{
    if (absorb(weighings, time, mass))
        return;
    if (weighings->count == WHR_MAX_WEIGHINGS) {
        size_t dropped = WHR_MAX_WEIGHINGS / 16;
        weighings->count -= dropped;
        memmove(weighings->items, weighings->items + dropped,
                weighings->count * sizeof *weighings->items);
    }
    append(weighings, time, mass);
}

void whr_weighings_keep(struct whr_weighings *weighings, double time, double mass)
{
    if (absorb(weighings, time, mass))
        return;
    if (weighings->count == WHR_MAX_WEIGHINGS) {
        struct whr_weighing *items = weighings->items;
        weighings->count /= 2;
        weighings->spacing = 0.95 * (time - items[0].time) / (double)weighings->count;
        for (size_t i = 0; i < weighings->count; i++)
            items[i] = (struct whr_weighing){(items[2 * i].time + items[2 * i + 1].time) / 2,
                                             (items[2 * i].mass + items[2 * i + 1].mass) / 2};
    }
    append(weighings, time, mass);
}

/* How many readings came before `time`. */
static size_t count_before(const struct whr_weighings *weighings, double time)
{
    size_t low = 0, high = weighings->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (weighings->items[middle].time < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static double span_of(const struct whr_stretch *stretch)
{
    return stretch->to - stretch->from;
}

static bool lasts(const struct whr_stretch *stretch)
{
    return stretch->line.count >= 3 && span_of(stretch) >= SHORTEST_FLOW;
}

/* Over a long time a resting weight may flicker between two counts. */
static bool is_level(const struct whr_stretches *all, const struct whr_stretch *stretch)
{
    double span = span_of(stretch);
    double counts = fabs(stretch->slope) * span / all->step;
    if (span >= 4 * SHORTEST_REST && counts <= 1.6)
        return true;
    return fabs(stretch->slope) <= 2 * stretch->error && counts * all->step <= all->tolerance / 2;
}

/* A stretch may be neither level nor moving: noise has tilted it, or it is too short to tell. */
static bool moves(const struct whr_stretches *all, const struct whr_stretch *stretch)
{
    return fabs(stretch->slope) > 4 * stretch->error && !is_level(all, stretch);
}

/* Whether the weight ran from one stretch into the other without a jump. */
static bool meet(const struct whr_stretches *all, const struct whr_stretch *older,
                 const struct whr_stretch *newer)
{
    double jump = whr_line_at(&newer->line, newer->from) - whr_line_at(&older->line, older->to);
    double drift = fmax(fabs(older->slope), fabs(newer->slope)) * (newer->from - older->to);
    return fabs(jump) <= 10 * sqrt(all->variance) + drift;
}

/* Leaves only the stretches that last, and gives how many events lay between and within them. */
static unsigned drop_scraps(struct whr_stretches *all)
{
    unsigned events = all->count > 1 && !lasts(&all->items[0]);
    size_t total = all->count, last_kept = 0;
    all->count = 0;
    for (size_t i = 0; i < total; i++) {
        const struct whr_stretch *stretch = &all->items[i];
        if (!lasts(stretch))
            continue;
        events += stretch->knocks;
        if (all->count > 0)
            events += i > last_kept + 1 || !meet(all, stretch, &all->items[all->count - 1]);
        all->items[all->count++] = *stretch;
        last_kept = i;
    }
    return events + (all->count > 0 && last_kept + 1 < total);
}

/* A weight that jumped out of a flow and then stood still is a bucket off the scale. */
static bool was_lifted(struct whr_stretches *all)
{
    drop_scraps(all);
    for (size_t i = 1; i < all->count; i++)
        if (moves(all, &all->items[i]))
            return !meet(all, &all->items[i], &all->items[i - 1]);
    return false;
}

static bool is_forward(const struct whr_scale *scale, const struct whr_weighings *weighings,
                       double slope)
{
    if (scale->direction != WHR_SCALE_EITHER)
        return (slope > 0) == (scale->direction == WHR_SCALE_RISING);
    if (slope > 0)
        return slope < TAP_FLOW && weighings->rising_s >= 10 * weighings->falling_s;
    return weighings->rising_s < fmax(HABIT, weighings->falling_s);
}

static struct whr_flow at_rest(const struct whr_scale *scale, const struct whr_weighings *weighings,
                               struct whr_stretches *all)
{
    struct whr_stretch newest = all->items[0];
    if (span_of(&newest) < SHORTEST_REST || newest.error > all->tolerance / SHORTEST_REST)
        return unknown;
    size_t first = count_before(weighings, newest.to - LONGEST_WINDOW);
    whr_stretches_cut(scale, weighings->items + first, weighings->count - first, all);
    if (was_lifted(all))
        return unknown;
    return (struct whr_flow){.error = fmax(newest.error, fabs(newest.slope)),
                             .span = span_of(&newest),
                             .settled = true,
                             .stretches = 1};
}

struct whr_flow whr_flow_now(const struct whr_scale *scale, struct whr_weighings *weighings,
                             double since)
{
    return whr_flow_next(scale, weighings, since, unknown);
}

struct whr_flow whr_flow_next(const struct whr_scale *scale, struct whr_weighings *weighings,
                              double since, struct whr_flow last)
{
    size_t oldest = count_before(weighings, since);
    if (oldest == weighings->count)
        return unknown;
    double now = weighings->items[weighings->count - 1].time;
    struct whr_stretches all;
    const struct whr_stretch *newest = &all.items[0];
    for (int doubling = 0; doubling <= DOUBLINGS; doubling++) {
        size_t first = count_before(weighings, fmax(since, now - ldexp(FIRST_WINDOW, doubling)));
        whr_stretches_cut(scale, weighings->items + first, weighings->count - first, &all);
        if (first == oldest || all.count > 1 || newest->error <= PRECISE * fabs(newest->slope))
            break;
    }
    if (!lasts(newest))
        return unknown;
    if (is_level(&all, newest))
        return at_rest(scale, weighings, &all);

    double flow = fabs(newest->slope);
    double span = span_of(newest);
    bool longest = span > 0.6 * LONGEST_WINDOW;
    /* The error of a short line is itself rough, and more readings of it are no worse. */
    bool goes_on = last.flow > 0 && span > last.span;
    double precise_enough = SETTLED * (goes_on && last.settled ? LEEWAY : 1);
    bool settled = (newest->error <= precise_enough * flow && span >= 2 * SHORTEST_FLOW) || longest;
    if (newest->error > ROUGH * (goes_on ? LEEWAY : 1) * flow && !longest)
        return unknown;
    double unjudged = now - fmax(weighings->judged, newest->from);
    weighings->judged = now;
    if (newest->slope < 0)
        weighings->falling_s += unjudged;
    else if (flow < TAP_FLOW)
        weighings->rising_s += unjudged;
    if (!is_forward(scale, weighings, newest->slope))
        return unknown;
    return (struct whr_flow){flow, newest->error, span, newest->slope > 0, settled, .stretches = 1};
}

/* +1 if the flow of this record raises the weight, else -1. */
static double forward_sign(const struct whr_scale *scale, const struct whr_stretches *all)
{
    if (scale->direction != WHR_SCALE_EITHER)
        return scale->direction == WHR_SCALE_RISING ? 1 : -1;
    double lean = 0;
    for (size_t i = 0; i < all->count; i++) {
        const struct whr_stretch *stretch = &all->items[i];
        if (moves(all, stretch) && stretch->slope < TAP_FLOW)
            lean += span_of(stretch) * (stretch->slope > 0 ? 1 : -3);
    }
    return lean > 0 ? 1 : -1;
}

/* The longest stretch that moves forward; else the longest at rest; else NULL. */
static const struct whr_stretch *main_stretch(const struct whr_stretches *all, double sign)
{
    const struct whr_stretch *longest[2] = {NULL, NULL};
    for (size_t i = 0; i < all->count; i++) {
        const struct whr_stretch *stretch = &all->items[i];
        bool still = !moves(all, stretch);
        if ((still || sign * stretch->slope > 0) &&
            (!longest[still] || span_of(stretch) > span_of(longest[still])))
            longest[still] = stretch;
    }
    return longest[false] ? longest[false] : longest[true];
}

/* Whether a stretch that disagrees with the main one shows that the flow really changed. */
static bool is_change_of_flow(const struct whr_stretches *all, size_t index,
                              const struct whr_stretch *usual, double sign)
{
    const struct whr_stretch *stretch = &all->items[index];
    bool still = !moves(all, stretch);
    if (!still && sign * stretch->slope < 0)
        return false;
    bool entered = index + 1 == all->count || meet(all, stretch + 1, stretch);
    bool left = index == 0 || meet(all, stretch, stretch - 1);
    if (still) /* a jump at rest is a tare or a refill; out of a flow, a bucket lifted off */
        return (entered || !moves(all, stretch + 1)) && (left || !moves(all, stretch - 1)) &&
               (entered || left);
    return span_of(stretch) >= SHORTEST_CHANGE ||
           (entered && left && fabs(stretch->slope) <= 2 * fabs(usual->slope));
}

struct whr_flow whr_flow_over(const struct whr_scale *scale, const struct whr_weighings *weighings,
                              double from, double to)
{
    size_t first = count_before(weighings, from);
    size_t end = count_before(weighings, nextafter(to, INFINITY));
    if (end <= first)
        return unknown;
    struct whr_stretches all;
    whr_stretches_cut(scale, weighings->items + first, end - first, &all);
    struct whr_flow result = {.disturbances = drop_scraps(&all), .settled = true};
    double sign = forward_sign(scale, &all);
    const struct whr_stretch *usual = main_stretch(&all, sign);
    if (!usual)
        return unknown;

    /* Stretches of the usual flow share one slope; the rest count for as long as they lasted. */
    double weight = 0, weighted_slope = 0, usual_span = 0, mass = 0, mass_variance = 0;
    for (size_t i = 0; i < all.count; i++) {
        const struct whr_stretch *stretch = &all.items[i];
        double span = span_of(stretch);
        if (!(is_level(&all, stretch) && moves(&all, usual)) &&
            fabs(stretch->slope - usual->slope) <= 3 * hypot(stretch->error, usual->error)) {
            weight += pow(stretch->error, -2);
            weighted_slope += pow(stretch->error, -2) * stretch->slope;
            usual_span += span;
        } else if (is_change_of_flow(&all, i, usual, sign)) {
            mass += stretch->slope * span;
            result.varied |= fabs(stretch->slope - usual->slope) > CHANGE * fabs(usual->slope);
            mass_variance += pow(stretch->error * span, 2);
        } else {
            result.disturbances++;
            continue;
        }
        result.span += span;
        result.stretches++;
    }
    mass += usual_span * weighted_slope / weight;
    mass_variance += usual_span * usual_span / weight;
    bool resting = is_level(&all, usual);
    if (resting &&
        result.span < fmax(SHORTEST_REST, (all.items[0].to - all.items[all.count - 1].from) / 2))
        return unknown;
    if (!resting && !moves(&all, usual) && mass_variance > pow(mass / 4, 2))
        return unknown;
    result.flow = resting ? 0 : fmax(sign * mass / result.span, 0);
    result.error = sqrt(mass_variance) / result.span;
    result.rising = sign > 0;
    return result;
}
