#include "rig/campaign/sensors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/stats/accuracy.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"

/* What a sensor is and how it is calibrated, as against where it is wired. */
#define SPECIFICATION                                                                              \
    "accuracy|u95|shared_accuracy|shared_group|matched_to|match_u95|linearity|sensor|type|"        \
    "polynomial|table|correction|k_factor|full_scale|zero_scale"

struct whr_section *whr_campaign_section(const struct whr_campaign *campaign, size_t trial,
                                         const char *kind, const char *name)
{
    for (struct whr_section *section = NULL;
         (section = whr_settings_next(campaign->rigs[trial], kind, section));) {
        char own[WHR_NAME_SIZE];
        whr_name_canonical(whr_section_name(section), own);
        if (strcasecmp(own, name) == 0)
            return section;
    }
    return NULL;
}

/* Whether `name` is in "a,b". */
static bool is_listed(const char *list, const char *name)
{
    char *copy = whr_strdup(list ? list : ""), word[WHR_NAME_SIZE];
    bool found = false;
    for (char *rest = copy; rest && !found;) {
        whr_name_canonical(whr_trim(strsep(&rest, ",")), word);
        found = strcasecmp(word, name) == 0;
    }
    free(copy);
    return found;
}

static void add_setting(struct whr_buffer *text, const struct whr_section *section, const char *key)
{
    whr_buffer_puts(text, "|");
    for (const char *letter = section ? whr_section_peek(section, key) : ""; *letter; letter++)
        if (*letter != ' ')
            whr_buffer_add(text, letter, 1);
}

static void add_source(const struct whr_campaign *campaign, size_t trial, char distribution,
                       const char *owner, const char *aspect, double effect,
                       struct whr_estimate *estimate)
{
    struct whr_buffer source = {0};
    whr_buffer_printf(&source, "%c %s|%s", distribution, owner, aspect);
    char *factor = whr_format(WHR_SENSOR_FACTOR "%s", owner), key[WHR_NAME_SIZE];
    const char *stated = whr_campaign_level(campaign, trial, factor);
    if (stated) {
        whr_buffer_printf(&source, "|%s", stated);
    } else {
        const struct whr_section *channel = whr_campaign_section(campaign, trial, "channel", owner);
        for (const char *keys = SPECIFICATION; whr_word_next(&keys, key, sizeof key);)
            add_setting(&source, channel, key);
        add_setting(&source, whr_campaign_section(campaign, trial, "trim", owner), "offset");
    }
    const char *level = whr_campaign_level(campaign, trial, campaign->changed_with);
    if (level && (is_listed(campaign->changed, "all") || is_listed(campaign->changed, owner)))
        whr_buffer_printf(&source, "|%s", level);
    for (char *letter = source.data; *letter; letter++)
        if (*letter >= 'A' && *letter <= 'Z')
            *letter += 'a' - 'A';
    whr_estimate_add_effect(estimate, source.data, effect);
    whr_buffer_free(&source);
    free(factor);
}

bool whr_sensors_read_effects(const struct whr_campaign *campaign, size_t trial, const char *name,
                              struct whr_estimate *estimate)
{
    const json_t *summary = json_object_get(whr_campaign_trial(campaign, trial), "summary");
    const json_t *parts = json_object_get(json_object_get(summary, WHR_EFFECTS_KEY), name);
    if (!parts)
        return false;
    estimate->random = json_number_value(json_object_get(parts, "random"));
    const char *key;
    json_t *effect;
    json_object_foreach (json_object_get(parts, "systematic"), key, effect) {
        const json_t *source = json_object_get(json_object_get(summary, "error_sources"), key);
        const char *shape = whr_request_option(source, "distribution");
        const char *sensor = whr_request_option(source, "sensor");
        const char *aspect = whr_request_option(source, "aspect");
        add_source(campaign, trial, *(shape ? shape : "normal"), sensor ? sensor : key,
                   aspect ? aspect : "", json_number_value(effect), estimate);
    }
    return true;
}

bool whr_sensors_read_channel(const struct whr_campaign *campaign, size_t trial, const char *name,
                              enum whr_dimension dimension, struct whr_estimate *estimate)
{
    const struct whr_section *channel = whr_campaign_section(campaign, trial, "channel", name);
    struct whr_sensor_facts facts = {dimension};
    bool stated = false;
    for (int normal = 0; channel && normal < 2; normal++) {
        struct whr_accuracy accuracy;
        const char *text = whr_section_peek(channel, normal ? "u95" : "accuracy");
        if (!*text)
            continue;
        (void)whr_quantity_parse(whr_section_peek(channel, "full_scale"), dimension, NULL,
                                 &facts.full_scale, NULL);
        if (!whr_accuracy_parse(text, &facts, &accuracy, NULL))
            return false;
        add_source(campaign, trial, normal ? 'n' : 'r', name, "",
                   whr_accuracy_at(&accuracy, estimate->value) /
                       (normal ? whr_student_t(0.95, INFINITY) : sqrt(3)),
                   estimate);
        stated = true;
    }
    return stated;
}
