#include "rig/trials/corrections.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/balance/tables.h"
#include "common/json_request.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/text_edit.h"
#include "rig/trials/wiring.h"
#include "rig/trims.h"

#define LONGEST_RIG (1 << 20) /* bytes */
#define MOST_SWAPS 32

static void set_key(char **text, const char *section, const char *key, const char *value)
{
    char *edited = whr_rig_text_set(*text, section, key, value);
    free(*text);
    *text = edited;
}

static bool has_readings(const char *text, const char *section)
{
    return whr_rig_text_has(text, section, "device") || whr_rig_text_has(text, section, "formula");
}

/* Readings are not set aside for a short NAME=VALUE, which with --all may not have meant them. */
static bool fix_value(char **text, const char *channel, const char *value, struct whr_error *error)
{
    char *section = whr_format("channel.%s", channel);
    bool typed = !has_readings(*text, section);
    set_key(text, section, "value", value);
    set_key(text, section, "fixed", "yes");
    free(section);
    return typed || whr_fail(error, "bad_request",
                             "%s was not typed in. To use this value in place of its readings, set "
                             "channel.%s.value; to shift a sensor's readings, set trim.%s.offset",
                             channel, channel, channel);
}

static bool has_channel(const char *text, const char *name)
{
    char *section = whr_format("channel.%s", name);
    char *settings = whr_rig_text_section(text, section);
    bool found = settings != NULL;
    free(settings);
    free(section);
    return found;
}

/* Any name would make a valid channel, so a misspelt one would pass and correct nothing. */
static bool correct_value(char **text, const struct whr_run *run, const char *key,
                          const char *value, struct whr_error *error)
{
    char name[WHR_NAME_SIZE] = "";
    struct whr_match match;
    struct whr_nearest nearest = {key};
    whr_match_start(&match, key);
    whr_match_vocabulary(&match, name);
    for (const struct whr_parameter *input = whr_balance_inputs; input->name; input++)
        if (whr_match_offer(&match, input->name, input->dimension, 0))
            whr_name_canonical(input->name, name);
    for (size_t i = 0; i < run->signal_count; i++) {
        whr_nearest_offer(&nearest, run->signals[i].name);
        if (whr_match_offer(&match, run->signals[i].name, run->signals[i].dimension, 0))
            whr_name_canonical(run->signals[i].name, name);
    }
    if (match.fit != WHR_FIT_GOOD || match.uncertainty)
        return nearest.best
                   ? whr_fail(error, "unknown_name",
                              "the rig has no channel '%s'; did you mean '%s'?", key, nearest.best)
                   : whr_fail(
                         error, "unknown_name",
                         "the rig has no channel '%s'; give any other key as SECTION.KEY, such "
                         "as channel.m_ex.u95",
                         key);
    double si = 0;
    if (match.has_unit && !whr_quantity_parse(value, match.unit.dimension, &match.unit, &si, error))
        return false;
    char *in_si = whr_format("%.15g %s", si, whr_dimension_symbol(match.unit.dimension));
    bool fixed = fix_value(text, name, match.has_unit ? in_si : value, error);
    free(in_si);
    return fixed;
}

/* "afr" is short for a fixed channel.afr.value; anything else is SECTION.KEY. */
static bool apply_setting(char **text, const struct whr_run *run, const char *name,
                          const char *value, struct whr_error *error)
{
    const char *dot = strrchr(name, '.');
    /* It chooses the fluid, which no channel can. */
    if (strcmp(name, "glycol_fraction") == 0) {
        set_key(text, "balance", name, value);
        return true;
    }
    if (!dot && !has_channel(*text, name))
        return correct_value(text, run, name, value, error);
    if (!dot)
        return fix_value(text, name, value, error);
    char *section = whr_format("%.*s", (int)(dot - name), name);
    set_key(text, section, dot + 1, value);
    free(section);
    return true;
}

static bool refuse_settings(struct whr_error *error)
{
    return whr_fail(error, "bad_request",
                    "'set' must give one line of text for each SECTION.KEY, such as "
                    "{\"balance.fuel\": \"C2H5OH\"}");
}

/* `pairs` is absent, ["A", "B"], or a list of those. */
static bool apply_swaps(char **text, const json_t *pairs, struct whr_error *error)
{
    if (!pairs || json_is_null(pairs))
        return true;
    bool single = !json_is_array(json_array_get(pairs, 0));
    for (size_t i = 0; i < (single ? 1 : json_array_size(pairs)); i++) {
        const json_t *pair = single ? pairs : json_array_get(pairs, i);
        const char *one = json_string_value(json_array_get(pair, 0));
        const char *other = json_string_value(json_array_get(pair, 1));
        if (!one || !other || json_array_size(pair) != 2 || i >= MOST_SWAPS)
            return whr_fail(error, "bad_request",
                            "'swap' must name two channels, such as [\"t_wf_in\", \"t_wf_out\"], "
                            "or list up to %d such pairs",
                            MOST_SWAPS);
        char *swapped = whr_wiring_swap(*text, one, other, error);
        if (!swapped)
            return false;
        free(*text);
        *text = swapped;
    }
    return true;
}

/* Before any key is set, so that an accuracy may be given for the value that takes their place. */
static bool set_readings_aside(char **text, json_t *settings, struct whr_error *error)
{
    const char *name;
    json_t *value;
    json_object_foreach (settings, name, value) {
        const char *dot = strrchr(name, '.'), *channel = strchr(name, '.');
        if (dot == channel || strcasecmp(dot, ".value") != 0)
            continue;
        char *section = whr_format("%.*s", (int)(dot - name), name);
        char *edited = has_readings(*text, section)
                           ? whr_wiring_disconnect(*text, section + (channel + 1 - name), error)
                           : whr_strdup(*text);
        free(section);
        if (!edited)
            return false;
        free(*text);
        *text = edited;
    }
    return true;
}

char *whr_corrected_rig(const struct whr_run *run, const char *present, const json_t *request,
                        struct whr_error *error)
{
    const char *given = NULL;
    if (!whr_get_text(request, "rig", LONGEST_RIG, &given, error))
        return NULL;
    json_t *settings = json_object_get(request, "set");
    /* The user's own rig file never holds the guided calibrations. */
    char *text = given ? whr_trims_carry_over(run->rig, given) : whr_strdup(present);
    bool fit = (!settings || json_is_object(settings) || refuse_settings(error)) &&
               apply_swaps(&text, json_object_get(request, "swap"), error) &&
               set_readings_aside(&text, settings, error);
    const char *name;
    json_t *value;
    json_object_foreach (settings, name, value) {
        char *number = whr_format("%.12g", json_number_value(value));
        const char *written = json_is_number(value) ? number : json_string_value(value);
        bool plain = written && !strpbrk(written, "\r\n") && !strpbrk(name, "\r\n[]=");
        fit = fit &&
              (plain ? apply_setting(&text, run, name, written, error) : refuse_settings(error));
        free(number);
    }
    if (fit)
        return text;
    free(text);
    return NULL;
}

void whr_warn_of_idle_edits(const json_t *edits, struct whr_warnings *warnings)
{
    for (size_t i = 0; i < json_array_size(edits); i++) {
        const char *edit = json_string_value(json_array_get(edits, i));
        char *kind = whr_format("%.*s", (int)strcspn(edit, ". "), edit);
        if (whr_word_index("exchanger|cycle|filter|pump|alarm|relay", kind) >= 0)
            whr_warn(warnings, "not_recomputed",
                     "the live models, the pump and the alarms are not run again, so their results "
                     "stay as they were whatever [%s] says; to run a model on this trial, use "
                     "'whr model NAME --trial ID'",
                     kind);
        free(kind);
    }
}

void whr_warn_of_swapped_offsets(const char *present, const json_t *request,
                                 struct whr_warnings *warnings)
{
    const json_t *pairs = json_object_get(request, "swap");
    struct whr_rig *rig = json_is_array(pairs) ? whr_rig_parse(present, "its rig", NULL) : NULL;
    for (size_t i = 0; rig && i < json_array_size(pairs); i++) {
        const json_t *pair =
            json_is_array(json_array_get(pairs, i)) ? json_array_get(pairs, i) : pairs;
        int one = whr_rig_lookup(rig, json_string_value(json_array_get(pair, 0)), NULL);
        int other = whr_rig_lookup(rig, json_string_value(json_array_get(pair, 1)), NULL);
        if (one == WHR_NO_SIGNAL || other == WHR_NO_SIGNAL)
            continue;
        const struct whr_signal *a = &rig->signals[one], *b = &rig->signals[other];
        const char *unit = whr_dimension_symbol(a->dimension);
        if (a->trim != b->trim && !json_object_size(json_object_get(request, "set")))
            whr_warn(warnings, "offsets_swapped",
                     "each offset stayed with its input. If the plugs were exchanged after the "
                     "calibration, also set 'trim.%s.offset=%.4g %s' and 'trim.%s.offset=%.4g %s'",
                     a->name, a->trim, unit, b->name, b->trim, unit);
    }
    whr_rig_free(rig);
}
