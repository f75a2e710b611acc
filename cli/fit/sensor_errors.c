#include "cli/fit/sensor_errors.h"

#include <math.h>

#include "cli/command.h"
#include "common/buffer.h"
#include "common/text.h"
#include "rig/campaign/sensors.h"

static struct whr_campaign *load(const char *list, const char *database, struct whr_error *error)
{
    struct whr_store *store =
        whr_store_open(database ? database : WHR_DEFAULT_DATABASE, WHR_STORE_READ, error);
    struct whr_campaign *campaign =
        store ? whr_campaign_load(store, &(struct whr_trial_choice){list}, error) : NULL;
    whr_store_close(store);
    return campaign;
}

/* False if none of the trial's errors is known. */
static bool add_trial(const struct whr_fitting *fit, const struct whr_fit_trial *trial,
                      const struct whr_campaign *campaign, int64_t id, struct whr_estimate *sums)
{
    size_t place = 0, effects = 0;
    while (place < campaign->count && json_integer_value(whr_campaign_id(campaign, place)) != id)
        place++;
    const char *names = WHR_FIT_MEASURED;
    char name[WHR_NAME_SIZE];
    for (int j = 0; place < campaign->count && whr_word_next(&names, name, sizeof name); j++) {
        struct whr_estimate measured = whr_estimate_new(campaign->pool, 0);
        whr_sensors_read_effects(campaign, place, name, &measured);
        effects += json_object_size(measured.effects);
        for (size_t i = 0; i < fit->parameter_count; i++)
            whr_estimate_add(&sums[i], trial->influence[i][j], &measured);
    }
    return effects > 0;
}

static void propagate(const struct whr_fitting *fit, const int64_t *stored,
                      const struct whr_campaign *campaign, struct whr_fit_sensor_errors *sensors,
                      struct whr_warnings *warnings)
{
    struct whr_estimate sums[WHR_FIT_MAX_PARAMETERS];
    for (size_t i = 0; i < fit->parameter_count; i++)
        sums[i] = whr_estimate_new(campaign->pool, fit->values[i]);
    size_t known = 0;
    for (size_t i = 0; i < fit->trial_count; i++)
        known += add_trial(fit, &fit->trials[i], campaign, stored[i], sums);
    if (known < fit->trial_count)
        whr_warn(warnings, "scatter_only",
                 "the sensors' errors are not known in %zu of the trials, so the intervals are too "
                 "narrow; give the channels an accuracy, and reanalyse",
                 fit->trial_count - known);
    for (size_t i = 0; known > 0 && i < fit->parameter_count; i++) {
        sensors->u95[i] = whr_estimate_expand(&sums[i], 0, INFINITY);
        sensors->total_u95[i] = hypot(fit->u95[i], sensors->u95[i]);
        if (sensors->total_u95[i] >= fit->values[i])
            whr_warn(warnings, "poorly_determined",
                     "with the sensors' errors, the 95 %% interval of %s reaches zero; see the "
                     "trials' uncertainty budgets",
                     fit->names[i]);
    }
}

bool whr_fit_sensor_errors(const struct whr_fitting *fit, const int64_t *stored,
                           const char *database, struct whr_fit_sensor_errors *sensors,
                           struct whr_warnings *warnings, struct whr_error *error)
{
    for (size_t i = 0; i < WHR_FIT_MAX_PARAMETERS; i++) {
        sensors->u95[i] = NAN;
        sensors->total_u95[i] = fit->u95[i];
    }
    struct whr_buffer list = {0};
    for (size_t i = 0; i < fit->trial_count; i++)
        if (stored[i])
            whr_buffer_printf(&list, "%s%lld", list.length ? "," : "", (long long)stored[i]);
    if (!list.length)
        return true;
    struct whr_campaign *campaign = load(list.data, database, error);
    whr_buffer_free(&list);
    if (!campaign)
        return false;
    propagate(fit, stored, campaign, sensors, warnings);
    whr_warn_all(warnings, &campaign->notices);
    whr_campaign_free(campaign);
    return true;
}
