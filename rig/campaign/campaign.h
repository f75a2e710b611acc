/* Chosen trials, ready for conclusions to be drawn across them. */
#ifndef WHR_RIG_CAMPAIGN_CAMPAIGN_H
#define WHR_RIG_CAMPAIGN_CAMPAIGN_H

#include "analysis/campaign/estimate.h"
#include "common/names.h"
#include "common/settings.h"
#include "common/shown_units.h"
#include "store/choice.h"

#define WHR_MOST_CAMPAIGN_TRIALS 2000

struct whr_campaign {
    size_t count;
    json_t *trials; /* as whr_store_trial_json gives them, each with a summary and its `rig` */
    struct whr_settings **rigs; /* by trial; neighbours may share one */
    json_t *plants;             /* as whr_gather_plant gives them */
    json_t *left_out;
    json_t *pool;                /* owns the effects of estimates, and texts */
    struct whr_warnings notices; /* of the trials themselves, for every answer */
    struct whr_unit_choice units;
    /* Sensors ("a,b" or "all") that were others for each level of a factor; or NULL. */
    const char *changed, *changed_with;
};

/* Summaries that lack their sensors' effects are computed again, and not stored. */
struct whr_campaign *whr_campaign_load(struct whr_store *store,
                                       const struct whr_trial_choice *choice,
                                       struct whr_error *error);
/* Takes `trials`, which need only id, factors, summary and rig. `left_out` may be NULL. */
struct whr_campaign *whr_campaign_new(json_t *trials, const json_t *left_out);
void whr_campaign_free(struct whr_campaign *campaign);

json_t *whr_campaign_trial(const struct whr_campaign *campaign, size_t trial);
json_t *whr_campaign_id(const struct whr_campaign *campaign, size_t trial);
/* As whr_trial_level. */
const char *whr_campaign_level(const struct whr_campaign *campaign, size_t trial,
                               const char *factor);
/* A new array of a factor's levels, in the order in which they first appear. */
json_t *whr_campaign_levels(const struct whr_campaign *campaign, const char *factor);
/* The same of levels that are given by trial, with NULL for none. */
json_t *whr_distinct_levels(const char *const *by_trial, size_t count);
/* A new array of the factors that differ and tell what was tested, as `day` or `repeat` do not. */
json_t *whr_campaign_factors(const struct whr_campaign *campaign);
/* False, saying which there are, if no trial has it. */
bool whr_campaign_check_factor(const struct whr_campaign *campaign, const char *factor,
                               struct whr_error *error);
/* Whether it has a flag that casts doubt on its numbers. */
bool whr_trial_is_doubtful(const json_t *trial);

/* A text that lasts as long as the campaign. */
const char *whr_campaign_text(const struct whr_campaign *campaign, const char *format, ...)
    WHR_PRINTF(2, 3);

/* An answer begins with `trials`, `left_out`, `simulated` and an empty list of `findings`. */
json_t *whr_answer_new(const struct whr_campaign *campaign);
void whr_answer_say(json_t *answer, const char *format, ...) WHR_PRINTF(2, 3);
/* Adds to its `warnings`, which may hold several of one code. */
void whr_answer_warn(json_t *answer, const char *code, const char *format, ...) WHR_PRINTF(3, 4);
/* Sets NAME and NAME_u95, each with `suffix`. */
void whr_answer_put(json_t *object, const char *name, const char *suffix,
                    struct whr_estimate estimate);

/* A request is an object of texts, as a query gives them. NULL if it is absent or empty. */
const char *whr_request_option(const json_t *request, const char *key);
/* Leaves `si` as it is if the key is absent. */
bool whr_request_amount(const json_t *request, const char *key, enum whr_dimension dimension,
                        double least, double most, double *si, struct whr_error *error);

#endif
