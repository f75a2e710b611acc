#include "rig/campaign/methods.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/text.h"
#include "rig/campaign/sensors.h"
#include "rig/campaign/variable.h"
#include "store/export/selection.h"

#define LEAST_SHARE 0.05 /* of the variance, for a source to be named */

static void add_keys(struct whr_buffer *text, const struct whr_section *section, const char *keys)
{
    char key[WHR_NAME_SIZE];
    while (section && whr_word_next(&keys, key, sizeof key)) {
        const char *value = whr_section_peek(section, key);
        bool plain = whr_word_index("accuracy|driver|preset|model|protocol|sensor", key) >= 0;
        if (*value)
            whr_buffer_printf(text, "%s%s%s%s", text->length ? ", " : "", plain ? "" : key,
                              plain ? "" : " ", value);
    }
}

/* A guided calibration writes its offset with ten digits and an exponent. */
static void add_offset(struct whr_buffer *text, const struct whr_section *trim)
{
    char *unit, number[WHR_NUMBER_SIZE];
    double offset = strtod(trim ? whr_section_peek(trim, "offset") : "", &unit);
    if (*unit == ' ')
        whr_buffer_printf(text, ", offset %s%s", whr_number_round(offset, 3, number), unit);
    else
        add_keys(text, trim, "offset");
}

/* NULL for a channel that is no instrument. */
static json_t *describe_channel(const struct whr_campaign *campaign, size_t trial,
                                const struct whr_section *channel)
{
    char name[WHR_NAME_SIZE], device[WHR_NAME_SIZE];
    whr_name_canonical(whr_section_name(channel), name);
    whr_name_canonical(whr_section_peek(channel, "device"), device);
    if (*whr_section_peek(channel, "formula"))
        return NULL;
    struct whr_buffer reading = {0}, accuracy = {0};
    whr_buffer_puts(&reading, *device ? "" : "typed in");
    add_keys(&reading, channel, "sensor|type|range");
    add_keys(&reading, whr_campaign_section(campaign, trial, "device", device),
             "driver|preset|model|protocol|rate");
    add_offset(&reading, whr_campaign_section(campaign, trial, "trim", name));
    add_keys(&accuracy, channel, "accuracy|u95|shared_accuracy|matched_to|match_u95|linearity");
    const char *sensor = whr_campaign_level(
        campaign, trial, whr_campaign_text(campaign, WHR_SENSOR_FACTOR "%s", name));
    const char *label = whr_section_peek(channel, "label");
    json_t *row = json_pack(
        "[oooo]",
        whr_json_text(sensor ? whr_campaign_text(campaign, "%s (%s)", name, sensor) : name),
        whr_json_text(*label ? label : whr_variable_label(campaign, name)),
        whr_json_text(reading.data), whr_json_text(accuracy.length ? accuracy.data : "not stated"));
    whr_buffer_free(&reading);
    whr_buffer_free(&accuracy);
    return row;
}

/* "1–4, 7" */
static json_t *list_runs(const json_t *ids)
{
    struct whr_buffer text = {0};
    for (size_t i = 0; i < json_array_size(ids); i++) {
        json_int_t id = json_integer_value(json_array_get(ids, i));
        bool follows = i > 0 && json_integer_value(json_array_get(ids, i - 1)) == id - 1;
        if (!follows || json_integer_value(json_array_get(ids, i + 1)) != id + 1)
            whr_buffer_printf(&text, "%s%lld", follows ? "–" : i ? ", " : "", id);
    }
    json_t *list = whr_json_text(text.data);
    whr_buffer_free(&text);
    return list;
}

json_t *whr_campaign_instruments(const struct whr_campaign *campaign)
{
    json_t *found = json_object(), *rows = json_array(), *entry;
    for (size_t i = 0; i < campaign->count; i++) {
        for (struct whr_section *channel = NULL;
             (channel = whr_settings_next(campaign->rigs[i], "channel", channel));) {
            json_t *row = describe_channel(campaign, i, channel);
            char *key = whr_join_texts(row, NULL, "\n");
            if (row && !json_object_get(found, key))
                json_object_set_new(found, key, json_pack("[O[]]", row));
            json_array_append(json_array_get(json_object_get(found, key), 1),
                              whr_campaign_id(campaign, i));
            free(key);
            json_decref(row);
        }
    }
    const char *key;
    json_object_foreach (found, key, entry) {
        const json_t *ids = json_array_get(entry, 1);
        json_array_append_new(json_array_get(entry, 0), json_array_size(ids) == campaign->count
                                                            ? json_string("all")
                                                            : list_runs(ids));
        json_array_append(rows, json_array_get(entry, 0));
    }
    json_decref(found);
    return rows;
}

static const char *largest_sources(const struct whr_campaign *campaign, const char *result)
{
    struct whr_estimate shares = whr_estimate_new(campaign->pool, 0);
    double total = 0;
    for (size_t i = 0; i < campaign->count; i++) {
        size_t j;
        json_t *line, *summary = json_object_get(whr_campaign_trial(campaign, i), "summary");
        json_array_foreach (json_object_get(summary, "budget"), j, line) {
            if (strcmp(whr_member_text(line, "result"), result) != 0)
                continue;
            whr_estimate_add_effect(&shares, whr_member_text(line, "source"),
                                    whr_member_number(line, "share"));
            total += json_number_value(json_object_get(line, "share"));
        }
    }
    const char *text = "";
    for (int named = 0; named < 3; named++) {
        const char *source, *best = NULL;
        double most = LEAST_SHARE * total;
        json_t *share;
        json_object_foreach (shares.effects, source, share) {
            best = json_number_value(share) > most ? source : best;
            most = fmax(most, json_number_value(share));
        }
        if (!best)
            break;
        text = whr_campaign_text(campaign, "%s%s%s %.0f %%", text, named ? ", " : "", best,
                                 100 * most / total);
        json_object_del(shares.effects, best);
    }
    return text;
}

json_t *whr_campaign_uncertainties(const struct whr_campaign *campaign, const json_t *results)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(results); i++) {
        struct whr_variable result;
        bool found = whr_variable_find(campaign, json_string_value(json_array_get(results, i)),
                                       &result, NULL);
        double low = NAN, high = NAN, least = NAN, most = NAN;
        for (size_t trial = 0; trial < campaign->count; trial++) {
            low = fmin(low, result.values[trial].value);
            high = fmax(high, result.values[trial].value);
            least = fmin(least, result.values[trial].u95);
            most = fmax(most, result.values[trial].u95);
        }
        char from[WHR_NUMBER_SIZE], to[WHR_NUMBER_SIZE];
        if (found)
            json_array_append_new(
                rows,
                json_pack(
                    "[ssss]", result.label,
                    whr_campaign_text(campaign, "%s to %s %s",
                                      whr_number_round(whr_shown_value(result.unit, low), 3, from),
                                      whr_number_round(whr_shown_value(result.unit, high), 3, to),
                                      result.unit.symbol),
                    isnan(most)
                        ? "not stated"
                        : whr_campaign_text(campaign, "± %s to %s",
                                            whr_number_round(least / result.unit.scale, 2, from),
                                            whr_variable_difference(campaign, &result, most, NAN)),
                    largest_sources(campaign, result.name)));
        whr_variable_free(&result);
    }
    return rows;
}

/* Each different value that the trials' summaries have under `key`, between the two texts. */
static void add_choices(struct whr_buffer *text, const struct whr_campaign *campaign,
                        const char *before, const char *key, const char *after)
{
    json_t *seen = json_object();
    for (size_t i = 0; i < campaign->count; i++) {
        const json_t *summary = json_object_get(whr_campaign_trial(campaign, i), "summary");
        const char *value = whr_request_option(summary, key);
        if (!value || json_object_get(seen, value))
            continue;
        whr_buffer_printf(text, "%s%s", json_object_size(seen) ? " or " : before, value);
        json_object_set_new(seen, value, json_true());
    }
    whr_buffer_puts(text, json_object_size(seen) ? after : "");
    json_decref(seen);
}

static void add_plants(struct whr_buffer *text, const struct whr_campaign *campaign)
{
    bool declared = false;
    for (size_t i = 0, j; i < json_array_size(campaign->plants); i++) {
        const json_t *summary = json_array_get(campaign->plants, i);
        json_t *each, *plant = json_object_get(summary, "plant");
        if (!json_object_get(summary, "headlines"))
            continue;
        struct whr_buffer parts = {0};
        json_array_foreach (json_object_get(plant, "components"), j, each) {
            const char *name = whr_member_text(each, "name"), *kind = whr_member_text(each, "kind");
            whr_buffer_printf(&parts, strstr(name, kind) ? "%s %s" : "%s %s (%s)", j ? "," : "",
                              name, kind);
        }
        json_array_foreach (json_object_get(plant, "streams"), j, each)
            whr_buffer_printf(&parts, "%s %s (%s)", j ? "," : ". Its streams were",
                              whr_member_text(each, "name"),
                              whr_member_text(each, "fluid_description"));
        if (parts.data && !strstr(text->data, parts.data))
            whr_buffer_printf(text, " %s was made of%s.", declared ? "Another" : "The plant",
                              parts.data);
        whr_buffer_free(&parts);
        declared = true;
    }
    if (!declared)
        add_choices(text, campaign, " The working fluid was ", "fluid_description", ".");
    else
        whr_buffer_puts(
            text, " A machine's efficiency is isentropic, from its power at the shaft or from "
                  "the states at its ports. The balances that were to spare were tested by "
                  "chi-square at the 5 % level, and the results are those of the readings "
                  "themselves, not reconciled ones.");
}

static void add_trials(struct whr_buffer *text, const struct whr_campaign *campaign)
{
    double shortest = NAN, longest = NAN;
    size_t steady = 0, simulated = 0;
    json_t *defaults = json_object(), *name;
    for (size_t i = 0, j; i < campaign->count; i++) {
        const json_t *trial = whr_campaign_trial(campaign, i);
        const json_t *summary = json_object_get(trial, "summary");
        shortest = fmin(shortest, whr_member_number(trial, "duration_s"));
        longest = fmax(longest, whr_member_number(trial, "duration_s"));
        steady += whr_member_number(summary, "steady_fraction") >= 1;
        simulated += json_is_true(json_object_get(trial, "simulated"));
        json_array_foreach (json_object_get(summary, "defaults"), j, name)
            json_object_set(defaults, json_string_value(name), name);
    }
    whr_buffer_printf(text, " Each of the %zu trials lasted ", campaign->count);
    if (longest - shortest >= 1)
        whr_buffer_printf(text, "from %.0f to ", shortest);
    whr_buffer_printf(text, "%.0f s, and %zu met the rig's rules for steady state throughout.",
                      longest, steady);
    if (simulated)
        whr_buffer_printf(text, " The readings of %zu were simulated, not measured.", simulated);
    const char *lead = " Taken by default, not stated or measured: ", *key;
    json_object_foreach (defaults, key, name) {
        whr_buffer_printf(text, "%s%s", lead, key);
        lead = ", ";
    }
    whr_buffer_puts(text, json_object_size(defaults) ? "." : "");
    json_decref(defaults);
}

static void add_mixture(struct whr_buffer *text, const struct whr_campaign *campaign)
{
    bool humid = false, rich = false;
    for (size_t i = 0; i < campaign->count; i++) {
        const json_t *summary = json_object_get(whr_campaign_trial(campaign, i), "summary");
        humid |= whr_json_get(summary, "humidity_ratio", WHR_DIMENSIONLESS) > 0;
        rich |= whr_json_get(summary, "lambda", WHR_DIMENSIONLESS) < 1;
    }
    if (humid)
        whr_buffer_puts(text, " It included the water in the intake air.");
    if (rich)
        whr_buffer_puts(text,
                        " Below λ = 1 its CO and H₂ followed the water-gas shift, frozen at a "
                        "constant of 3.5.");
}

json_t *whr_campaign_methods(const struct whr_campaign *campaign)
{
    struct whr_buffer text = {0};
    const struct whr_section *rig = whr_settings_find(campaign->rigs[0], "rig");
    const char *name = rig ? whr_section_peek(rig, "name") : "";
    whr_buffer_printf(&text, "The trials were run on %s%s%s, with the instruments listed above.",
                      *name ? "the rig “" : "one rig", name, *name ? "”" : "");
    add_plants(&text, campaign);
    add_choices(&text, campaign, " The exhaust was taken as the products of burning ", "fuel_name",
                ", a mixture of ideal gases.");
    add_mixture(&text, campaign);
    add_choices(&text, campaign, " UA was found for ", "arrangement", " flow.");
    add_trials(&text, campaign);
    whr_buffer_puts(
        &text,
        " Heat rates were computed from each trial's mean readings, as mass flow times the change "
        "of enthalpy. Uncertainties are 95 % intervals by the law of propagation (JCGM 100:2008), "
        "from the sensors' specifications and the scatter within each trial. In a comparison, "
        "trials were matched where their flows agreed within 5 %, and their inlet temperatures "
        "within 5 % of the difference between the inlets. A sensor's systematic error was taken to "
        "be the same in every trial while its specification was, and the random part came from the "
        "scatter of repeated points or, with none, of the points' differences. The results were "
        "computed with " PACKAGE_STRING ".");
    json_t *paragraph = whr_json_text(text.data);
    whr_buffer_free(&text);
    return paragraph;
}
