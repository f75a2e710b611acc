#include "rig/campaign/campaign.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/campaign/sensors.h"
#include "rig/trials/label.h"
#include "rig/trials/recompute.h"
#include "store/export/quantity.h"

#define HARMLESS_FLAGS "typed_in|uncertainty_incomplete"

json_t *whr_campaign_trial(const struct whr_campaign *campaign, size_t trial)
{
    return json_array_get(campaign->trials, trial);
}

json_t *whr_campaign_id(const struct whr_campaign *campaign, size_t trial)
{
    return json_object_get(whr_campaign_trial(campaign, trial), "id");
}

const char *whr_campaign_level(const struct whr_campaign *campaign, size_t trial,
                               const char *factor)
{
    return factor ? whr_trial_level(whr_campaign_trial(campaign, trial), factor) : NULL;
}

bool whr_trial_is_doubtful(const json_t *trial)
{
    json_t *flags = whr_trial_flags(trial);
    bool doubtful = false;
    for (size_t i = 0; i < json_array_size(flags); i++)
        doubtful |= whr_word_index(HARMLESS_FLAGS, json_string_value(json_array_get(flags, i))) < 0;
    json_decref(flags);
    return doubtful;
}

static void add_id(struct whr_buffer *list, const json_t *trial)
{
    whr_buffer_printf(list, "%s%lld", list->length ? ", " : "",
                      json_integer_value(json_object_get(trial, "id")));
}

static void notice_flags(struct whr_campaign *campaign)
{
    struct whr_buffer doubtful = {0};
    size_t simulated = 0, count = 0;
    for (size_t i = 0; i < campaign->count; i++) {
        const json_t *trial = whr_campaign_trial(campaign, i);
        simulated += json_is_true(json_object_get(trial, "simulated"));
        if (whr_trial_is_doubtful(trial) && ++count <= 30)
            add_id(&doubtful, trial);
    }
    if (count > 1 && count == campaign->count)
        whr_warn(&campaign->notices, "flagged",
                 "all %zu trials used carry flags; look at them before trusting this", count);
    else if (count)
        whr_warn(&campaign->notices, "flagged",
                 "%zu of the trials used %s flags (%s%s); exclude any that should not count", count,
                 count == 1 ? "carries" : "carry", doubtful.data, count > 30 ? " and more" : "");
    if (simulated > 0 && simulated < campaign->count)
        whr_warn(&campaign->notices, "mixed_data", "simulated and measured trials are mixed");
    whr_buffer_free(&doubtful);
}

struct whr_campaign *whr_campaign_new(json_t *trials, const json_t *left_out)
{
    struct whr_campaign *campaign = whr_alloc(1, sizeof *campaign);
    campaign->count = json_array_size(trials);
    campaign->trials = trials;
    campaign->rigs = whr_alloc(campaign->count + 1, sizeof(struct whr_settings *));
    campaign->left_out = json_array();
    campaign->pool = json_array();
    campaign->plants = json_array();
    for (size_t i = 0; i < campaign->count; i++) {
        whr_gather_plant(campaign->plants, json_object_get(json_array_get(trials, i), "summary"));
        const char *rig = whr_request_option(json_array_get(trials, i), "rig");
        rig = rig ? rig : "";
        bool same = i > 0 && strcmp(rig, whr_settings_text(campaign->rigs[i - 1])) == 0;
        campaign->rigs[i] = same ? campaign->rigs[i - 1] : whr_settings_parse(rig, "the rig text");
    }
    json_array_extend(campaign->left_out, (json_t *)left_out);
    char *text = whr_left_out_text(left_out);
    if (text)
        whr_warn(&campaign->notices, "excluded", "%s", text);
    free(text);
    notice_flags(campaign);
    return campaign;
}

void whr_campaign_free(struct whr_campaign *campaign)
{
    if (!campaign)
        return;
    for (size_t i = 0; i < campaign->count; i++)
        if (campaign->rigs[i] != campaign->rigs[i + 1])
            whr_settings_free(campaign->rigs[i]);
    free(campaign->rigs);
    json_decref(campaign->trials);
    json_decref(campaign->left_out);
    json_decref(campaign->pool);
    json_decref(campaign->plants);
    free(campaign);
}

/* The stored numbers stay, so that answers agree with the lists; only the effects are new. */
static void recover_effects(struct whr_store *store, int64_t id, json_t *summary)
{
    struct whr_trial *trial = whr_store_trial(store, id, NULL);
    struct whr_trial_result *result = whr_store_result(store, id, 0, NULL);
    struct whr_run *run = trial && result ? whr_store_run(store, trial->run, NULL) : NULL;
    json_t *fresh =
        run ? whr_recompute(store, run, result->rig, result->start, result->end, NULL) : NULL;
    json_object_set(summary, WHR_EFFECTS_KEY, json_object_get(fresh, WHR_EFFECTS_KEY));
    json_object_set(summary, "error_sources", json_object_get(fresh, "error_sources"));
    json_decref(fresh);
    whr_run_free(run);
    whr_trial_result_free(result);
    whr_trial_free(trial);
}

static json_t *load_trials(struct whr_store *store, const json_t *chosen, struct whr_buffer *empty,
                           struct whr_error *error)
{
    json_t *trials = json_array();
    for (size_t i = 0; i < json_array_size(chosen); i++) {
        int64_t id = json_integer_value(json_object_get(json_array_get(chosen, i), "id"));
        json_t *trial = whr_store_trial_json(store, id, true, error);
        if (!trial) {
            json_decref(trials);
            return NULL;
        }
        json_object_del(trial, "results");
        json_t *summary = json_object_get(trial, "summary");
        if (json_array_size(json_object_get(summary, "budget")) > 0 &&
            !json_object_get(summary, WHR_EFFECTS_KEY))
            recover_effects(store, id, summary);
        if (json_is_object(summary))
            json_array_append(trials, trial);
        else
            add_id(empty, trial);
        json_decref(trial);
    }
    return trials;
}

struct whr_campaign *whr_campaign_load(struct whr_store *store,
                                       const struct whr_trial_choice *choice,
                                       struct whr_error *error)
{
    struct whr_buffer empty = {0};
    json_t *left_out = json_array(), *trials = NULL;
    json_t *chosen = whr_store_choose(store, choice, left_out, error);
    if (json_array_size(chosen) > WHR_MOST_CAMPAIGN_TRIALS)
        whr_error_set(error, "too_large", "choose at most %d trials", WHR_MOST_CAMPAIGN_TRIALS);
    else if (chosen)
        trials = load_trials(store, chosen, &empty, error);
    struct whr_campaign *campaign = trials ? whr_campaign_new(trials, left_out) : NULL;
    if (campaign && empty.length)
        whr_warn(&campaign->notices, "no_result", "left out for want of a result: trial %s",
                 empty.data);
    whr_buffer_free(&empty);
    json_decref(chosen);
    json_decref(left_out);
    return campaign;
}

static void add_once(json_t *texts, const char *text)
{
    for (size_t i = 0; i < json_array_size(texts); i++)
        if (whr_same_level(json_string_value(json_array_get(texts, i)), text))
            return;
    json_array_append_new(texts, json_string(text));
}

json_t *whr_campaign_levels(const struct whr_campaign *campaign, const char *factor)
{
    json_t *levels = json_array();
    for (size_t i = 0; i < campaign->count; i++)
        if (whr_campaign_level(campaign, i, factor))
            add_once(levels, whr_campaign_level(campaign, i, factor));
    return levels;
}

json_t *whr_distinct_levels(const char *const *by_trial, size_t count)
{
    json_t *levels = json_array();
    for (size_t i = 0; i < count; i++)
        if (by_trial[i])
            add_once(levels, by_trial[i]);
    return levels;
}

static json_t *all_factors(const struct whr_campaign *campaign)
{
    json_t *names = json_array(), *level;
    const char *name;
    for (size_t i = 0; i < campaign->count; i++)
        json_object_foreach (json_object_get(whr_campaign_trial(campaign, i), "factors"), name,
                             level)
            add_once(names, name);
    return names;
}

json_t *whr_campaign_factors(const struct whr_campaign *campaign)
{
    json_t *names = all_factors(campaign);
    for (size_t i = json_array_size(names); i-- > 0;) {
        const char *name = json_string_value(json_array_get(names, i));
        json_t *levels = whr_campaign_levels(campaign, name);
        size_t count = json_array_size(levels);
        bool lacking = false;
        for (size_t trial = 0; trial < campaign->count; trial++)
            lacking |= !whr_campaign_level(campaign, trial, name);
        if (count + lacking < 2 || whr_factor_is_bookkeeping(name) ||
            strncasecmp(name, WHR_SENSOR_FACTOR, strlen(WHR_SENSOR_FACTOR)) == 0)
            json_array_remove(names, i);
        json_decref(levels);
    }
    return names;
}

bool whr_campaign_check_factor(const struct whr_campaign *campaign, const char *factor,
                               struct whr_error *error)
{
    for (size_t i = 0; i < campaign->count; i++)
        if (whr_campaign_level(campaign, i, factor))
            return true;
    json_t *names = all_factors(campaign);
    struct whr_buffer list = {0};
    for (size_t i = 0; i < json_array_size(names); i++)
        whr_buffer_printf(&list, "%s%s", i ? ", " : "they have ",
                          json_string_value(json_array_get(names, i)));
    whr_error_set(error, "not_found", "none of the trials has the factor '%.64s'; %s", factor,
                  list.length ? list.data : "'whr trial edit ID --factor NAME=VALUE' gives one");
    whr_buffer_free(&list);
    json_decref(names);
    return false;
}

static json_t *text_of(const char *format, va_list list) WHR_PRINTF(1, 0);
static json_t *text_of(const char *format, va_list list)
{
    char text[2048];
    vsnprintf(text, sizeof text, format, list);
    return whr_json_text(text);
}

const char *whr_campaign_text(const struct whr_campaign *campaign, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    json_t *text = text_of(format, list);
    va_end(list);
    json_array_append_new(campaign->pool, text);
    return json_string_value(text);
}

json_t *whr_answer_new(const struct whr_campaign *campaign)
{
    json_t *ids = json_array(), *left_out = json_array();
    bool simulated = false;
    for (size_t i = 0; i < campaign->count; i++) {
        json_array_append(ids, whr_campaign_id(campaign, i));
        simulated |= json_is_true(json_object_get(whr_campaign_trial(campaign, i), "simulated"));
    }
    for (size_t i = 0; i < json_array_size(campaign->left_out); i++)
        json_array_append(left_out, json_object_get(json_array_get(campaign->left_out, i), "id"));
    return json_pack("{so so sb s[] so}", "trials", ids, "left_out", left_out, "simulated",
                     simulated, "findings", "warnings", whr_json_warnings(&campaign->notices));
}

void whr_answer_say(json_t *answer, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    json_array_append_new(json_object_get(answer, "findings"), text_of(format, list));
    va_end(list);
}

void whr_answer_warn(json_t *answer, const char *code, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    json_array_append_new(json_object_get(answer, "warnings"),
                          json_pack("{ss so}", "code", code, "message", text_of(format, list)));
    va_end(list);
}

void whr_answer_put(json_t *object, const char *name, const char *suffix,
                    struct whr_estimate estimate)
{
    char key[2 * WHR_KEY_SIZE];
    for (int u95 = 0; u95 < 2; u95++) {
        snprintf(key, sizeof key, "%s%s%s%s", name, u95 ? "_u95" : "", *suffix ? "_" : "", suffix);
        json_object_set_new(object, key, whr_json_number(u95 ? estimate.u95 : estimate.value));
    }
}

const char *whr_request_option(const json_t *request, const char *key)
{
    const char *text = json_string_value(json_object_get(request, key));
    return text && *text ? text : NULL;
}

bool whr_request_amount(const json_t *request, const char *key, enum whr_dimension dimension,
                        double least, double most, double *si, struct whr_error *error)
{
    const char *text = whr_request_option(request, key);
    struct whr_error failure;
    return !text ||
           (whr_quantity_parse(text, dimension, NULL, si, &failure) &&
            whr_range_check(*si, dimension, least, most, false, &failure)) ||
           whr_fail(error, "bad_option", "%s: %s", key, failure.message);
}
