/* From sensors' specifications to independent sources of error. */
#include "analysis/balance/probes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

#define SOURCES_AT_A_TIME 16

struct whr_probe *whr_probes_add(struct whr_probes *probes, const char *name, int input)
{
    if (probes->count == WHR_MAX_PROBES)
        return NULL;
    struct whr_probe *probe = &probes->items[probes->count++];
    *probe = (struct whr_probe){.input = input, .reading = NAN, .matched_to = -1};
    whr_text_copy(probe->name, sizeof probe->name, name);
    return probe;
}

struct whr_probe *whr_probes_find(struct whr_probes *probes, const char *name)
{
    for (size_t i = 0; i < probes->count; i++)
        if (strcmp(probes->items[i].name, name) == 0)
            return &probes->items[i];
    return NULL;
}

void whr_probes_copy(struct whr_probes *copy, const struct whr_probes *probes)
{
    copy->count = probes->count;
    memcpy(copy->items, probes->items, probes->count * sizeof *probes->items);
}

static bool is_reading(const struct whr_probe *probe)
{
    return probe->input != WHR_NO_INPUT && probe->slope == 0;
}

/* Sets only the counts of inputs that have a probe. */
static void count_probes(const struct whr_probes *probes, int counts[WHR_MAX_INPUTS])
{
    for (size_t i = 0; i < probes->count; i++)
        if (probes->items[i].input != WHR_NO_INPUT)
            counts[probes->items[i].input] = 0;
    for (size_t i = 0; i < probes->count; i++)
        if (is_reading(&probes->items[i]))
            counts[probes->items[i].input]++;
}

void whr_probes_feed(const struct whr_probes *probes, struct whr_balance *balance)
{
    int counts[WHR_MAX_INPUTS];
    count_probes(probes, counts);
    for (size_t i = 0; i < probes->count; i++)
        if (is_reading(&probes->items[i]))
            whr_balance_set(balance, probes->items[i].input, 0);
    for (size_t i = 0; i < probes->count; i++) {
        int input = probes->items[i].input;
        if (is_reading(&probes->items[i]))
            balance->in[input] += probes->items[i].reading / counts[input];
    }
}

struct kind {
    const char *owner, *aspect;
    enum whr_distribution distribution;
};

/* Errors with one owner, aspect and distribution are one error: that is what correlates inputs. */
static void add_effect(struct whr_error_sources *sources, struct kind kind, int input,
                       double effect)
{
    if (!(fabs(effect) > 0))
        return;
    size_t i = 0;
    while (i < sources->count && (sources->items[i].distribution != kind.distribution ||
                                  strcmp(sources->items[i].owner, kind.owner) != 0 ||
                                  strcmp(sources->items[i].aspect, kind.aspect) != 0))
        i++;
    if (i == sources->count) {
        if (i % SOURCES_AT_A_TIME == 0)
            sources->items =
                whr_realloc(sources->items, i + SOURCES_AT_A_TIME, sizeof *sources->items);
        sources->items[sources->count++] =
            (struct whr_error_source){kind.owner, kind.aspect, kind.distribution};
    }
    sources->items[i].effect[input] += effect;
}

void whr_error_sources_add(struct whr_error_sources *sources, const struct whr_error_source *like,
                           int input, double effect)
{
    add_effect(sources, (struct kind){like->owner, like->aspect, like->distribution}, input,
               effect);
}

#define SOURCE(owner, aspect, distribution) ((struct kind){owner, aspect, distribution})

/* Gives whether any is stated. */
static bool add_systematic(struct whr_error_sources *sources, const struct whr_probe *probe,
                           double reading, int input, double weight)
{
    if (probe->weighing_time > 0) {
        reading *= probe->weighing_time;
        weight /= probe->weighing_time;
    }
    const char *name = probe->name;
    add_effect(sources, SOURCE(name, "", WHR_RECTANGULAR), input,
               weight * whr_accuracy_at(&probe->limit, reading) / sqrt(3));
    add_effect(sources, SOURCE(name, probe->limit.stated ? "calibration" : "", WHR_NORMAL), input,
               weight * whr_accuracy_at(&probe->u95, reading) / WHR_K95);
    add_effect(sources, SOURCE(probe->group, "shared", WHR_RECTANGULAR), input,
               weight * whr_accuracy_at(&probe->shared, reading) / sqrt(3));
    add_effect(sources,
               SOURCE(name, "linearity", probe->stretches > 1 ? WHR_NORMAL : WHR_TRIANGULAR), input,
               weight * probe->linearity * sqrt(2.0 * probe->stretches / 3));
    return probe->limit.stated || probe->u95.stated || probe->shared.stated || probe->linearity > 0;
}

/*
 * A match at one reading says nothing of the slope, which each sensor has within its class. A limit
 * that names no share is no promise of a perfect slope, so the reference's share stands in.
 */
static double slope_limit(const struct whr_probe *probe, const struct whr_probe *reference,
                          double difference)
{
    const struct whr_accuracy *own = &probe->limit;
    if (own->fraction > 0)
        return own->fraction * fabs(difference);
    return fmin(reference->limit.fraction * fabs(difference), 2 * own->fixed);
}

static void add_matched(struct whr_error_sources *sources, const struct whr_probe *probe,
                        const struct whr_probe *reference, double weight)
{
    double difference = probe->reading - reference->reading;
    double reading = isnan(difference) ? probe->reading : reference->reading;
    add_systematic(sources, reference, reading, probe->input, weight);
    add_effect(sources, SOURCE(probe->name, "match", WHR_NORMAL), probe->input,
               weight * whr_accuracy_at(&probe->match, isnan(difference) ? 0 : difference) /
                   WHR_K95);
    if (probe->match.fraction == 0 && !isnan(difference))
        add_effect(sources, SOURCE(probe->name, "slope", WHR_RECTANGULAR), probe->input,
                   weight * slope_limit(probe, reference, difference) / sqrt(3));
}

void whr_error_sources_list(const struct whr_probes *probes, struct whr_error_sources *sources)
{
    int counts[WHR_MAX_INPUTS];
    count_probes(probes, counts);
    *sources = (struct whr_error_sources){0};
    for (size_t i = 0; i < probes->count; i++) {
        const struct whr_probe *probe = &probes->items[i];
        int input = probe->input;
        if (input == WHR_NO_INPUT || isnan(probe->reading))
            continue;
        double weight = (probe->slope != 0 ? probe->slope : 1) / fmax(counts[input], 1);
        if (probe->matched_to >= 0)
            add_matched(sources, probe, &probes->items[probe->matched_to], weight);
        if (probe->matched_to >= 0 || add_systematic(sources, probe, probe->reading, input, weight))
            whr_set_add(&sources->stated_inputs, input);
        else if (!probe->derived)
            whr_set_add(&sources->unstated_inputs, input);
        if (probe->by_hand)
            whr_set_add(&sources->hand_inputs, input);
        add_effect(sources, SOURCE(probe->name, "noise", WHR_NORMAL), input, weight * probe->noise);
        for (int mode = 0; mode < WHR_SCATTER_MODES; mode++)
            sources->scatter[input].modes[mode] += weight * probe->scatter.modes[mode];
    }
}

bool whr_error_source_is_noise(const struct whr_error_source *source)
{
    return strcmp(source->aspect, "noise") == 0;
}

void whr_error_sources_free(struct whr_error_sources *sources)
{
    free(sources->items);
    sources->items = NULL;
    sources->count = 0;
}
