/* A signal's noise, from how far its readings turn back. A step or a drift never turns back. */
#ifndef WHR_RIG_PIPELINE_NOISE_H
#define WHR_RIG_PIPELINE_NOISE_H

#include <math.h>

#include "common/reading.h"

#define WHR_NOISE_MEMORY 64 /* readings */
/* The mean square of the turns of white, normal noise, over its variance. */
#define WHR_NOISE_TURN_SHARE 0.783

struct whr_noise {
    double previous, change, variance;
    unsigned count;
};

/* Takes each frame's value, and gives the standard deviation so far. */
static inline double whr_noise_follow(struct whr_noise *noise, const struct whr_value *value)
{
    if (value->fresh && value->quality == WHR_GOOD) {
        double change = value->value - noise->previous;
        double turn = change * noise->change < 0 ? fmin(fabs(change), fabs(noise->change)) : 0;
        if (noise->count > 1)
            noise->variance +=
                (turn * turn / WHR_NOISE_TURN_SHARE - noise->variance) / (noise->count - 1);
        noise->count += noise->count <= WHR_NOISE_MEMORY;
        noise->previous = value->value;
        noise->change = change;
    }
    return sqrt(noise->variance);
}

#endif
