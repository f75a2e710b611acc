#include "rig/campaign/variable.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/campaign/exchangers.h"
#include "rig/campaign/sensors.h"
#include "store/export/quantity.h"
#include "store/export/selection.h"

#define UNKNOWN ((struct whr_estimate){NAN, NAN})

static struct whr_estimate from_summary(const struct whr_campaign *campaign, size_t trial,
                                        const char *name, enum whr_dimension *dimension)
{
    json_t *summary = json_object_get(whr_campaign_trial(campaign, trial), "summary"), *value;
    const json_t *channel = json_object_get(json_object_get(summary, "channels"), name);
    struct whr_estimate estimate = UNKNOWN;
    const char *key;
    json_object_foreach (summary, key, value) {
        char stem[WHR_NAME_SIZE];
        if (!json_is_number(value) || strncmp(key, name, strlen(name)) != 0)
            continue;
        enum whr_dimension own = whr_key_split(key, stem);
        if (strcmp(stem, name) != 0)
            continue;
        *dimension = own;
        estimate = whr_estimate_new(campaign->pool, json_number_value(value));
        estimate.u95 = whr_json_get(summary, whr_campaign_text(campaign, "%s_u95", name), own);
    }
    if (estimate.effects && whr_sensors_read_effects(campaign, trial, name, &estimate))
        return estimate;
    const char *kind = whr_request_option(channel, "kind");
    const char *symbol = whr_request_option(channel, "unit");
    double mean = whr_json_get(channel, "mean", WHR_DIMENSIONLESS);
    /* A result that the summary holds to be unknown is not to be replaced by its live mean. */
    enum whr_dimension own =
        whr_dimension_of_channel(name, symbol ? symbol : "", kind ? kind : "", mean);
    char own_key[WHR_KEY_SIZE];
    whr_key(name, own, own_key);
    if (!estimate.effects && isfinite(mean) && !json_object_get(summary, own_key)) {
        *dimension = own;
        estimate = whr_estimate_new(campaign->pool, mean);
    }
    if (estimate.effects && isnan(estimate.u95)) {
        estimate.random = json_number_value(json_object_get(channel, "standard_error"));
        if (whr_sensors_read_channel(campaign, trial, name, *dimension, &estimate))
            estimate.u95 = whr_estimate_expand(&estimate, estimate.random, INFINITY);
    } else {
        estimate.effects = NULL;
    }
    return estimate;
}

static struct whr_estimate part(const struct whr_campaign *campaign, size_t trial,
                                const char *prefix, const char *name)
{
    enum whr_dimension dimension = WHR_DIMENSIONLESS;
    return from_summary(campaign, trial, whr_campaign_text(campaign, "%s%s", prefix, name),
                        &dimension);
}

static struct whr_estimate combine(const struct whr_campaign *campaign, double value, size_t count,
                                   const struct whr_estimate *terms, const double *slopes)
{
    if (!isfinite(value))
        return UNKNOWN;
    struct whr_estimate sum = whr_estimate_new(campaign->pool, value);
    bool whole = true;
    for (size_t i = 0; i < count; i++) {
        whr_estimate_add(&sum, slopes[i], &terms[i]);
        whole = whole && terms[i].effects;
    }
    if (!whole)
        sum.effects = NULL;
    if (json_object_size(sum.effects) > 0)
        sum.u95 = whr_estimate_expand(&sum, sum.random, INFINITY);
    return sum;
}

/* UA / C_min, where the effectiveness is q / (C_min times the inlets' difference). */
static struct whr_estimate transfer_units(const struct whr_campaign *campaign, size_t trial,
                                          const struct whr_exchanger_names *names)
{
    const char *prefix = names->prefix;
    struct whr_estimate terms[] = {part(campaign, trial, prefix, "ua"),
                                   part(campaign, trial, prefix, "effectiveness"),
                                   part(campaign, trial, prefix, *prefix ? "q_cold" : "q_wf"),
                                   part(campaign, trial, "t_", names->sides[0].in),
                                   part(campaign, trial, "t_", names->sides[1].in)};
    double inlets = terms[3].value - terms[4].value;
    double ntu = terms[0].value * terms[1].value * inlets / terms[2].value;
    double slopes[] = {ntu / terms[0].value, ntu / terms[1].value, -ntu / terms[2].value,
                       ntu / inlets, -ntu / inlets};
    return combine(campaign, ntu, WHR_COUNT(terms), terms, slopes);
}

/* A pressure that the balance merely assumed is no measurement. */
static struct whr_estimate pressure_drop(const struct whr_campaign *campaign, size_t trial,
                                         const struct whr_exchanger_side *side)
{
    struct whr_estimate terms[] = {part(campaign, trial, "p_", side->in),
                                   part(campaign, trial, "p_", side->out)};
    for (int i = 0; i < 2; i++) {
        const char *name = whr_campaign_text(campaign, "p_%s", i ? side->out : side->in);
        const json_t *summary = json_object_get(whr_campaign_trial(campaign, trial), "summary");
        const json_t *channels = json_object_get(summary, "channels");
        if (channels && !json_object_get(channels, name))
            return UNKNOWN;
    }
    return combine(campaign, terms[0].value - terms[1].value, 2, terms, (double[]){1, -1});
}

static const char *drop_name(const struct whr_campaign *campaign,
                             const struct whr_exchanger_names *names, int side)
{
    return whr_campaign_text(campaign, "%sdp_%s", names->prefix, names->sides[side].stream);
}

static struct whr_estimate derive(const struct whr_campaign *campaign, size_t trial,
                                  const char *name, enum whr_dimension *dimension)
{
    struct whr_exchanger_names names;
    for (size_t i = 0; whr_campaign_exchanger(campaign, i, &names); i++) {
        if (strcmp(name, whr_campaign_text(campaign, "%sntu", names.prefix)) == 0)
            return transfer_units(campaign, trial, &names);
        for (int side = 0; side < 2; side++) {
            if (strcmp(name, drop_name(campaign, &names, side)) != 0)
                continue;
            *dimension = WHR_PRESSURE;
            return pressure_drop(campaign, trial, &names.sides[side]);
        }
    }
    return UNKNOWN;
}

/* "12", or "3 mm". */
static double factor_number(const char *level, enum whr_dimension *dimension)
{
    double number = NAN;
    struct whr_unit unit = {WHR_DIMENSIONLESS, 1, 0};
    const char *rest = level ? whr_number_scan(level, WHR_DECIMAL_UNKNOWN, &number, NULL) : NULL;
    if (!rest || (*whr_skip_spaces(rest) && !whr_unit_identify(whr_skip_spaces(rest), &unit, NULL)))
        return NAN;
    *dimension = unit.dimension;
    return whr_unit_to_si(unit, number);
}

static struct whr_estimate value_in(const struct whr_campaign *campaign, size_t trial,
                                    const char *name, enum whr_dimension *dimension)
{
    struct whr_estimate estimate = from_summary(campaign, trial, name, dimension);
    if (isnan(estimate.value))
        estimate = derive(campaign, trial, name, dimension);
    if (!isnan(estimate.value))
        return estimate;
    double value = factor_number(whr_campaign_level(campaign, trial, name), dimension);
    if (isnan(value) && strcmp(name, "trial") == 0)
        value = json_number_value(whr_campaign_id(campaign, trial));
    if (isnan(value) && strcmp(name, "time") == 0) {
        *dimension = WHR_DURATION;
        value = whr_json_get(whr_campaign_trial(campaign, trial), "start", WHR_DIMENSIONLESS) -
                whr_json_get(whr_campaign_trial(campaign, 0), "start", WHR_DIMENSIONLESS);
    }
    return whr_estimate_new(campaign->pool, value);
}

const char *whr_variable_label(const struct whr_campaign *campaign, const char *name)
{
    static const char *const others[][2] = {{"ntu", "NTU"},
                                            {"dp_ex", "Exhaust pressure drop"},
                                            {"dp_wf", "Working fluid pressure drop"},
                                            {"p_ex_out", "Exhaust outlet pressure"},
                                            {"p_wf_in", "Working fluid inlet pressure"},
                                            {"p_ambient", "Barometer"},
                                            {"supply_mass", "Supply bucket"},
                                            {"trial", "Trial"},
                                            {"time", "Time since the first trial"}};
    for (const struct whr_reported *each = whr_reported; each->name; each++)
        if (strcmp(each->name, name) == 0)
            return each->label;
    for (size_t i = 0; i < WHR_COUNT(others); i++)
        if (strcmp(others[i][0], name) == 0)
            return others[i][1];
    for (size_t i = 0, j; i < json_array_size(campaign->plants); i++) {
        json_t *headline, *plant = json_array_get(campaign->plants, i);
        json_array_foreach (json_object_get(plant, "headlines"), j, headline)
            if (strcmp(whr_member_text(headline, "name"), name) == 0 &&
                !json_is_true(json_object_get(headline, "input")) &&
                json_object_get(headline, "label"))
                return whr_member_text(headline, "label");
    }
    const struct whr_section *channel =
        campaign->count ? whr_campaign_section(campaign, 0, "channel", name) : NULL;
    const char *label = channel ? whr_section_peek(channel, "label") : "";
    /* An imported column's label bears the file's unit, which need not be the one shown. */
    struct whr_heading heading;
    struct whr_unit unit;
    whr_heading_split(label, &heading);
    if (*heading.unit && strpbrk(label, "([") && whr_unit_identify(heading.unit, &unit, NULL))
        label = heading.stem;
    return whr_campaign_text(campaign, "%s", *label ? label : name);
}

static bool gather(const struct whr_campaign *campaign, const char *name,
                   struct whr_variable *variable)
{
    whr_name_canonical(name, variable->name);
    for (size_t i = 0; i < campaign->count; i++) {
        enum whr_dimension dimension = WHR_DIMENSIONLESS;
        variable->values[i] = value_in(campaign, i, variable->name, &dimension);
        if (isnan(variable->values[i].value))
            continue;
        if (variable->known > 0 && dimension != variable->dimension) {
            variable->values[i] = UNKNOWN;
            continue;
        }
        variable->dimension = dimension;
        variable->known++;
    }
    variable->label = whr_variable_label(campaign, variable->name);
    variable->unit = whr_shown_unit(&campaign->units, variable->name, variable->dimension);
    if (strcmp(variable->name, "time") == 0)
        variable->unit = whr_shown_unit_for_size(&campaign->units, WHR_DURATION, 86400);
    return variable->known > 0;
}

bool whr_variable_find(const struct whr_campaign *campaign, const char *name,
                       struct whr_variable *variable, struct whr_error *error)
{
    *variable =
        (struct whr_variable){.values = whr_alloc(campaign->count + 1, sizeof *variable->values)};
    char stem[WHR_NAME_SIZE];
    whr_key_split(name, stem);
    if (gather(campaign, name, variable) ||
        (strcmp(stem, name) != 0 && gather(campaign, stem, variable)))
        return true;
    if (!error)
        return false;
    json_t *names = whr_variable_names(campaign);
    struct whr_nearest nearest = {variable->name};
    for (size_t i = 0; i < json_array_size(names); i++)
        whr_nearest_offer(&nearest, json_string_value(json_array_get(names, i)));
    whr_error_set(error, "unknown_name", "none of the trials has a value of '%.64s'; %s%s%s", name,
                  nearest.best ? "did you mean '" : "'whr plot --list' gives the names",
                  nearest.best ? nearest.best : "", nearest.best ? "'?" : "");
    json_decref(names);
    return false;
}

void whr_variable_free(struct whr_variable *variable)
{
    free(variable->values);
    variable->values = NULL;
}

static void offer_names(json_t *trial, json_t *offered)
{
    json_t *summary = json_object_get(trial, "summary"), *value;
    const char *key;
    char name[WHR_NAME_SIZE];
    enum whr_dimension dimension;
    json_object_foreach (summary, key, value) {
        whr_key_split(key, name);
        if (json_is_number(value) && !strstr(name, "_u95"))
            json_object_set_new(offered, name, json_true());
    }
    json_object_foreach (json_object_get(summary, "channels"), key, value)
        if (json_is_number(json_object_get(value, "mean")))
            json_object_set_new(offered, key, json_true());
    json_object_foreach (json_object_get(trial, "factors"), key, value)
        if (!isnan(factor_number(json_string_value(value), &dimension)))
            json_object_set_new(offered, key, json_true());
}

json_t *whr_variable_names(const struct whr_campaign *campaign)
{
    json_t *offered = json_object(), *names = json_array(), *value;
    for (size_t i = 0; i < campaign->count; i++)
        offer_names(whr_campaign_trial(campaign, i), offered);
    struct whr_exchanger_names exchanger;
    for (size_t i = 0; whr_campaign_exchanger(campaign, i, &exchanger); i++) {
        const char *derived[] = {whr_campaign_text(campaign, "%sntu", exchanger.prefix),
                                 drop_name(campaign, &exchanger, 0),
                                 drop_name(campaign, &exchanger, 1)};
        for (size_t j = 0; j < WHR_COUNT(derived); j++) {
            struct whr_variable variable;
            if (whr_variable_find(campaign, derived[j], &variable, NULL))
                json_object_set_new(offered, derived[j], json_true());
            whr_variable_free(&variable);
        }
    }
    json_object_set_new(offered, "trial", json_true());
    json_object_set_new(offered, "time", json_true());
    const char *name;
    json_object_foreach (offered, name, value)
        json_array_append_new(names, json_string(name));
    json_decref(offered);
    return names;
}

const char *whr_variable_amount(const struct whr_campaign *campaign,
                                const struct whr_variable *variable, double si, double u95)
{
    char text[WHR_AMOUNT_SIZE];
    return whr_campaign_text(campaign, "%s", whr_amount_text(variable->unit, si, u95, text));
}

const char *whr_variable_difference(const struct whr_campaign *campaign,
                                    const struct whr_variable *variable, double si, double u95)
{
    char text[WHR_AMOUNT_SIZE], number[WHR_NUMBER_SIZE];
    struct whr_shown_unit unit = whr_shown_difference(variable->unit);
    if (strcmp(unit.symbol, "%") == 0)
        whr_text_copy(unit.symbol, sizeof unit.symbol, "points");
    if (isnan(u95) && isfinite(si))
        return whr_campaign_text(campaign, "%s%s%s", whr_number_round(si / unit.scale, 2, number),
                                 *unit.symbol ? " " : "", unit.symbol);
    return whr_campaign_text(campaign, "%s", whr_amount_text(unit, si, u95, text));
}

const char *whr_plain_amount(const struct whr_campaign *campaign, struct whr_estimate estimate,
                             const char *symbol)
{
    char text[WHR_AMOUNT_SIZE];
    struct whr_shown_unit unit = {"", 1, 0};
    whr_text_copy(unit.symbol, sizeof unit.symbol, symbol);
    return whr_campaign_text(campaign, "%s",
                             whr_amount_text(unit, estimate.value, estimate.u95, text));
}

size_t whr_variable_settings(const struct whr_campaign *campaign, const char *name,
                             const char **by_trial)
{
    struct whr_variable variable;
    size_t count = 0;
    (void)whr_variable_find(campaign, name, &variable, NULL);
    const struct whr_estimate *values = variable.values;
    double share = variable.dimension == WHR_TEMPERATURE ? 0.03 : 0.05;
    memset(by_trial, 0, campaign->count * sizeof *by_trial);
    for (size_t first = 0; variable.known && first < campaign->count; first++) {
        double own = values[first].value, sum = 0, members = 0;
        if (by_trial[first] || isnan(own))
            continue;
        for (size_t i = first; i < campaign->count; i++) {
            bool member = !by_trial[i] && fabs(values[i].value - own) <= share * fabs(own);
            sum += member ? values[i].value : 0;
            members += member;
        }
        char number[WHR_NUMBER_SIZE];
        const char *setting = whr_campaign_text(
            campaign, "%s%s%s",
            whr_number_round(whr_shown_value(variable.unit, sum / members), 3, number),
            *variable.unit.symbol ? " " : "", variable.unit.symbol);
        for (size_t i = first; i < campaign->count; i++)
            if (!by_trial[i] && fabs(values[i].value - own) <= share * fabs(own))
                by_trial[i] = setting;
        count++;
    }
    whr_variable_free(&variable);
    return count;
}
