/* A summary's quantities as a reader of a report expects them. */
#ifndef WHR_STORE_EXPORT_QUANTITY_H
#define WHR_STORE_EXPORT_QUANTITY_H

#include <jansson.h>

#include "common/number.h"
#include "common/units.h"

struct whr_reported {
    const char *name;
    enum whr_dimension dimension;
    const char *label;
    const char *unit;
    double scale, offset; /* shown = SI * scale + offset */
    int decimals;         /* where no uncertainty sets them */
    bool is_input;
    const char *latex; /* its symbol, if it is one of the main quantities; else NULL */
};

/* Ends with a NULL name. */
extern const struct whr_reported whr_reported[];

/* Those of a summary: the above, or its plant's own. They borrow its texts; release with free(). */
struct whr_reported *whr_reported_in(const json_t *summary);

/* Whether two summaries have the same results and readings to show. NULL is of the simplest. */
bool whr_same_plant(const json_t *summary, const json_t *other);
/* Keeps in the array `plants` one summary for each plant, with every number that any has known. */
void whr_gather_plant(json_t *plants, json_t *summary);

#define WHR_KEY_POWERS 2
#define WHR_KEY_RESULTS 3

/*
 * The two powers and the ratio that stand for a trial in a list or a chart: q_ex, q_wf and closure,
 * or a declared plant's first headlines that are known. The summary may be NULL, and lends them.
 */
void whr_key_results(const json_t *summary, const char *names[WHR_KEY_RESULTS]);

struct whr_rounded {
    char value[WHR_NUMBER_SIZE]; /* "" if unknown */
    char u95[WHR_NUMBER_SIZE];
};

/* The uncertainty to two significant digits, and the value to the same place. */
struct whr_rounded whr_reported_round(const struct whr_reported *quantity, const json_t *summary);

#endif
