/* Anything that has a number in each trial: a result, an input, a channel's mean or a factor. */
#ifndef WHR_RIG_CAMPAIGN_VARIABLE_H
#define WHR_RIG_CAMPAIGN_VARIABLE_H

#include "rig/campaign/campaign.h"

struct whr_variable {
    char name[WHR_NAME_SIZE];
    const char *label; /* "Effectiveness" */
    enum whr_dimension dimension;
    struct whr_shown_unit unit;
    struct whr_estimate *values; /* by trial */
    size_t known;                /* how many of those are */
};

/*
 * By name ("ua") or key ("ua_W_K"). Besides what summaries hold there are `trial`, `time`, each
 * exchanger's `ntu`, and the pressure drop dp_STREAM. False if no trial has a value; release it
 * with whr_variable_free either way.
 */
bool whr_variable_find(const struct whr_campaign *campaign, const char *name,
                       struct whr_variable *variable, struct whr_error *error);
void whr_variable_free(struct whr_variable *variable);
const char *whr_variable_label(const struct whr_campaign *campaign, const char *name);
/*
 * Gives each trial the setting that it has of a variable, as "9.5 N m", or NULL. Values within 5 %,
 * or 3 % of a temperature in kelvin, are one setting. Returns how many settings there are.
 */
size_t whr_variable_settings(const struct whr_campaign *campaign, const char *name,
                             const char **by_trial);
/* A new array of the names that whr_variable_find knows. */
json_t *whr_variable_names(const struct whr_campaign *campaign);

/* "80.3 ± 2.9 %", and the same for a difference, in which per cent are points. */
const char *whr_variable_amount(const struct whr_campaign *campaign,
                                const struct whr_variable *variable, double si, double u95);
const char *whr_variable_difference(const struct whr_campaign *campaign,
                                    const struct whr_variable *variable, double si, double u95);
/* "0.80 ± 0.03", followed by `symbol`. */
const char *whr_plain_amount(const struct whr_campaign *campaign, struct whr_estimate estimate,
                             const char *symbol);

#endif
