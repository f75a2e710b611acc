#include "rig/setup/forms.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/setup/key_help.h"

#define BOUNDLESS 1e11 /* a limit beyond this only guards the arithmetic */

/* "channel.t_ex_in". Release it with free(). */
static char *heading_of(const struct whr_section *section)
{
    const char *name = whr_section_name(section);
    return whr_format("%s%s%s", whr_section_kind(section), *name ? "." : "", name);
}

json_t *whr_form_section(struct whr_settings *settings, const struct whr_section *section)
{
    json_t *values = json_object();
    const char *key, *value;
    for (size_t i = 0; whr_section_entry(section, i, &key, &value); i++)
        json_object_set_new(values, key, whr_json_text(value));
    char *heading = heading_of(section);
    json_t *form =
        json_pack("{so so so si so so}", "heading", whr_json_text(heading), "kind",
                  whr_json_text(whr_section_kind(section)), "name",
                  whr_json_text(whr_section_name(section)), "line", whr_section_line(section, NULL),
                  "driver", whr_json_text(whr_driver_of(settings, section)), "values", values);
    free(heading);
    return form;
}

static json_t *word_list(const char *words)
{
    json_t *list = json_array();
    for (char word[128]; words && whr_word_next(&words, word, sizeof word);)
        json_array_append_new(list, whr_json_text(word));
    return list;
}

/* As a user would type it; null for no number. */
static json_t *typed_number(double si, enum whr_dimension dimension)
{
    if (!(fabs(si) < BOUNDLESS))
        return json_null();
    if (dimension == WHR_DIMENSIONLESS)
        return json_sprintf("%.10g", si);
    if (dimension == WHR_TEMPERATURE)
        return json_sprintf("%.6g degC", si - 273.15);
    if (dimension == WHR_FREQUENCY)
        return json_sprintf("%.10g Hz", si);
    if (dimension == WHR_DATA_SIZE && si >= 1e6)
        return json_sprintf("%.6g MB", si / 1e6);
    if (dimension == WHR_VOLUME_FLOW && si == 0)
        return json_string("0 L/h");
    double scale = 1;
    const char *symbol = whr_convenient_unit(dimension, si == 0 ? 1 : fabs(si), &scale);
    return json_sprintf("%.7g %s", si / scale, symbol);
}

/* Readers mark "not given" by a number that could not have been given. */
static json_t *default_of(const struct whr_key_note *note, const json_t *choices)
{
    if (note->required || note->fallback || note->type <= WHR_KEY_TEXT || isnan(note->number))
        return whr_json_text(note->required ? NULL : note->fallback);
    if (note->type >= WHR_KEY_INTEGER)
        return note->number >= note->min && note->number <= note->max
                   ? typed_number(note->number, note->dimension)
                   : json_null();
    json_t *choice = note->number < 0 ? NULL : json_array_get(choices, (size_t)note->number);
    return choice ? json_incref(choice) : json_null();
}

static json_t *describe_key(const struct whr_key_note *note, const struct whr_key_help *row)
{
    static const char *const types[] = {"text", "text", "flag", "choice", "integer", "quantity"};
    static const char *const reaches[] = {NULL, "address", "port", "file", "locked"};
    bool numeric = note->type >= WHR_KEY_INTEGER;
    json_t *choices = word_list(note->choices);
    json_t *fallback = default_of(note, choices);
    return json_pack("{ss ss ss? so so so so so sb sb ss? so ss?}", "name", note->name, "type",
                     types[note->type], "dimension",
                     note->type == WHR_KEY_QUANTITY ? whr_dimension_name(note->dimension) : NULL,
                     "min", typed_number(numeric ? note->min : NAN, note->dimension), "max",
                     typed_number(numeric ? note->max : NAN, note->dimension), "default", fallback,
                     "choices", choices, "examples", word_list(row->examples), "required",
                     note->required, "usual", row->prominence == WHR_USUAL, "names",
                     reaches[row->reach], "drivers", word_list(row->drivers), "help",
                     row->help ? row->help : note->help);
}

json_t *whr_form_keys(struct whr_settings *settings, const struct whr_section *section)
{
    static const struct whr_key_help none;
    json_t *keys = json_array();
    const char *driver = whr_driver_of(settings, section);
    const struct whr_key_note *note;
    for (size_t i = 0; (note = whr_section_noted(section, i)); i++) {
        const struct whr_key_help *row =
            whr_key_help(whr_section_kind(section), driver, note->name);
        json_array_append_new(keys, describe_key(note, row ? row : &none));
    }
    return keys;
}

json_t *whr_form_kinds(const struct whr_settings *settings)
{
    json_t *kinds = json_array();
    for (int named = 0; named < 2; named++) {
        const char *kind;
        for (size_t i = 0; (kind = whr_settings_kind(settings, named, i)); i++) {
            const struct whr_key_help *row = whr_key_help(kind, "", "");
            json_array_append_new(kinds, json_pack("{ss sb sb ss?}", "kind", kind, "named", named,
                                                   "locked", row && row->reach == WHR_LOCKED,
                                                   "help", row ? row->help : NULL));
        }
    }
    return kinds;
}
