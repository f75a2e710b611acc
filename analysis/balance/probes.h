/* The measurements behind the balance's inputs, and the errors that they may hold. */
#ifndef WHR_ANALYSIS_BALANCE_PROBES_H
#define WHR_ANALYSIS_BALANCE_PROBES_H

#include "analysis/balance/balance.h"
#include "analysis/calc/calculator.h"
#include "analysis/stats/accuracy.h"
#include "analysis/stats/average.h"

#define WHR_MAX_PROBES 640
#define WHR_NO_INPUT (-1)

struct whr_probe {
    char name[WHR_NAME_SIZE];
    int input; /* several probes of one input are averaged; WHR_NO_INPUT for a mere reference */
    double reading;
    bool assumed; /* a usual figure, which the user did not state */

    /* Systematic errors. */
    struct whr_accuracy limit;  /* a rectangular distribution */
    struct whr_accuracy u95;    /* a normal one, as on a certificate */
    struct whr_accuracy shared; /* a limit, and one and the same error throughout `group` */
    char group[WHR_NAME_SIZE];
    int matched_to;            /* the probe whose errors it carries in place of its own, or -1 */
    struct whr_accuracy match; /* 95 %, of the difference between the two */
    /* Of a flow from a scale, whose specifications apply to the mass that passed; else 0. */
    double weighing_time; /* s */
    double linearity;     /* kg */
    unsigned stretches;   /* each has two ends that the linearity may displace */

    /* Random errors. */
    double noise;               /* standard, and independent of all else */
    struct whr_scatter scatter; /* of a trial's mean */

    /* An input that a formula gives has a probe for its reading, and one for each sensor behind it.
     */
    bool derived; /* the first, whose systematic errors are those of the rest */
    double slope; /* of the input by one of the rest, whose reading is not the input's; else 0 */

    bool by_hand; /* a flow from a few weighings, whose `noise` is most of its error */
};

struct whr_probes {
    size_t count;
    struct whr_probe items[WHR_MAX_PROBES];
};

/* NULL if there is no room. */
struct whr_probe *whr_probes_add(struct whr_probes *probes, const char *name, int input);
/* Much quicker than an assignment. */
void whr_probes_copy(struct whr_probes *copy, const struct whr_probes *probes);
struct whr_probe *whr_probes_find(struct whr_probes *probes, const char *name);
/* Sets the balance's inputs to the probes' readings. */
void whr_probes_feed(const struct whr_probes *probes, struct whr_balance *balance);
/* The balance that a case of `whr balance` describes: its setup, and a probe for each number. */
bool whr_balance_read_case(const struct whr_case *input, struct whr_balance_setup *setup,
                           struct whr_probes *probes, struct whr_error *error);

/* The name of an input whose uncertainty the case states without its value, or NULL. */
const char *whr_balance_stray_specification(const struct whr_case *input);

enum whr_distribution {
    WHR_NORMAL,
    WHR_RECTANGULAR,
    WHR_TRIANGULAR,
};

/* One error, independent of the others, which may move several inputs at once. */
struct whr_error_source {
    const char *owner;  /* a probe's name, or a group's */
    const char *aspect; /* "", "shared", "match"... */
    enum whr_distribution distribution;
    double effect[WHR_MAX_INPUTS]; /* on each input, for one standard deviation */
};

struct whr_error_sources {
    size_t count;
    struct whr_error_source *items;
    struct whr_scatter scatter[WHR_MAX_INPUTS];
    union {
        struct whr_set unstated_inputs; /* those with a probe that has no systematic error stated */
        uint32_t unstated;              /* 0.1.0 */
    };
    union {
        struct whr_set stated_inputs; /* those with a probe that has */
        uint32_t stated;              /* 0.1.0 */
    };
    struct whr_set hand_inputs; /* those that were weighed by hand */
};

/* The probes must outlive the sources. */
void whr_error_sources_list(const struct whr_probes *probes, struct whr_error_sources *sources);
/* Adds to the effect of the source that is `like`, which is listed if it was not. */
void whr_error_sources_add(struct whr_error_sources *sources, const struct whr_error_source *like,
                           int input, double effect);
void whr_error_sources_free(struct whr_error_sources *sources);
bool whr_error_source_is_noise(const struct whr_error_source *source);

#define WHR_K95 1.959963984540054 /* the normal distribution's */

#endif
