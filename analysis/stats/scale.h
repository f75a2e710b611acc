/* Mass flow as the slope of a bucket's weight, live and over a trial. It is right or unknown. */
#ifndef WHR_ANALYSIS_STATS_SCALE_H
#define WHR_ANALYSIS_STATS_SCALE_H

#include <stdbool.h>
#include <stddef.h>

#define WHR_MAX_WEIGHINGS 2048

/* Which way the flow moves the weight. The other way is a refill or an emptying. */
enum whr_scale_direction {
    WHR_SCALE_EITHER, /* falling, unless it has mostly risen, and more slowly than from a tap */
    WHR_SCALE_FALLING,
    WHR_SCALE_RISING,
};

struct whr_scale {
    enum whr_scale_direction direction;
    double resolution; /* kg; 0 to take it from the readings */
    double wobble;     /* kg, above 0: a departure this small, such as a pump stroke, is no event */
};

struct whr_weighing {
    double time; /* s */
    double mass; /* kg */
};

/* Readings in bounded memory. Start it as {0}, and use it either live or for a trial. */
struct whr_weighings {
    size_t count;
    struct whr_weighing items[WHR_MAX_WEIGHINGS];
    double spacing; /* s: readings closer than this are averaged */

    double merged;              /* how many readings the last item holds */
    double rising_s, falling_s; /* how long a steady flow has been seen each way */
    double judged;              /* s: up to when */
};

struct whr_flow {
    double flow;  /* kg/s, never negative; NaN if unknown */
    double error; /* its standard error */
    double span;  /* s of readings behind it */
    bool rising;
    bool settled;          /* live: good to 3 % at 95 %, or as good as it will get */
    bool varied;           /* over a trial: it did not stay the same */
    unsigned stretches;    /* straight stretches used */
    unsigned disturbances; /* tares, knocks, refills and swaps that were stepped over */
    bool by_hand;          /* from a few weighings */
};

/* Both ignore a reading that is not newer than the last. This one forgets the oldest when full. */
void whr_weighings_push(struct whr_weighings *weighings, double time, double mass);
/* This one averages neighbours instead. */
void whr_weighings_keep(struct whr_weighings *weighings, double time, double mass);

/* The flow at the newest reading, from those after `since`. The window suits itself to the flow. */
struct whr_flow whr_flow_now(const struct whr_scale *scale, struct whr_weighings *weighings,
                             double since);
/* The same for a display: a flow that was known the `last` time does not come and go. */
struct whr_flow whr_flow_next(const struct whr_scale *scale, struct whr_weighings *weighings,
                              double since, struct whr_flow last);
/* The mean flow over the readings from `from` to `to`. */
struct whr_flow whr_flow_over(const struct whr_scale *scale, const struct whr_weighings *weighings,
                              double from, double to);

#endif
