/* Looking things up in a calculator's tables. */
#include "analysis/calc/calculator.h"

#include <math.h>
#include <string.h>

#include "common/json.h"
#include "common/text.h"

bool whr_parameter_is_text(const struct whr_parameter *parameter)
{
    return parameter->choices || (parameter->flags & WHR_TEXT);
}

size_t whr_help_label_length(const char *help)
{
    const char *end = strstr(help, ". ");
    return end ? (size_t)(end - help) : strlen(help);
}

static const struct whr_parameter *first_named(const struct whr_calculator *calculator,
                                               const char *name)
{
    for (size_t table = 0; table < WHR_MAX_PARAMETER_TABLES; table++)
        for (const struct whr_parameter *row = calculator->parameters[table]; row && row->name;
             row++)
            if (strcmp(row->name, name) == 0)
                return row;
    return NULL;
}

const struct whr_parameter *whr_calculator_next(const struct whr_calculator *calculator,
                                                size_t *cursor)
{
    size_t place = 0;
    for (size_t table = 0; table < WHR_MAX_PARAMETER_TABLES; table++) {
        for (const struct whr_parameter *row = calculator->parameters[table]; row && row->name;
             row++) {
            if (place++ >= *cursor && first_named(calculator, row->name) == row) {
                *cursor = place;
                return row;
            }
        }
    }
    return NULL;
}

static void offer(struct whr_binding *binding, const struct whr_parameter *parameter,
                  const char *name)
{
    struct whr_match match = binding->match;
    if (!whr_match_offer(&match, name, parameter->dimension, 0))
        return;
    if (match.uncertainty && !(parameter->flags & WHR_UNCERTAIN))
        return;
    if (whr_parameter_is_text(parameter) && match.has_unit && !*match.heading.unit)
        return;
    *binding = (struct whr_binding){parameter, name != parameter->name, match};
}

/* A slip is looked for in the heading both with and without what may be its unit. */
struct whr_nearest whr_calculator_nearest(const struct whr_calculator *calculator,
                                          const char *heading)
{
    struct whr_heading parts;
    whr_heading_split(heading, &parts);
    const char *stem = parts.stem;
    char bare[WHR_NAME_SIZE];
    whr_text_copy(bare, sizeof bare, stem);
    struct whr_unit unit;
    char *mark = bare;
    while (*mark && (mark = strchr(mark + 1, '_')))
        if (strcasecmp(mark, "_in") != 0 && whr_unit_identify(mark + 1, &unit, NULL))
            *mark = '\0';
    struct whr_nearest whole = {stem};
    struct whr_nearest without_unit = {bare};
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(calculator, &cursor));) {
        whr_nearest_offer(&whole, parameter->name);
        whr_nearest_offer(&without_unit, parameter->name);
    }
    bool better = without_unit.best && (!whole.best || without_unit.distance < whole.distance);
    struct whr_nearest nearest = better ? without_unit : whole;
    nearest.wanted = heading;
    return nearest;
}

bool whr_calculator_bind(const struct whr_calculator *calculator, const char *heading,
                         struct whr_binding *binding, struct whr_error *error)
{
    *binding = (struct whr_binding){0};
    whr_match_start(&binding->match, heading);
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(calculator, &cursor));)
        offer(binding, parameter, parameter->name);
    for (size_t cursor = 0; (parameter = whr_calculator_next(calculator, &cursor));) {
        char alias[WHR_NAME_SIZE];
        for (const char *rest = parameter->aliases; whr_word_next(&rest, alias, sizeof alias);)
            offer(binding, parameter, alias);
    }
    const struct whr_match *match = &binding->match;
    if (match->fit == WHR_FIT_GOOD)
        return true;
    if (match->fit == WHR_FIT_WRONG_UNIT)
        return whr_fail(error, match->error.code, "%.80s: %s", heading, match->error.message);
    const char *nearest = whr_calculator_nearest(calculator, heading).best;
    if (nearest)
        return whr_fail(error, "unknown_name", "%s has no parameter '%.80s'; did you mean '%s'?",
                        calculator->name, heading, nearest);
    return whr_fail(error, "unknown_name",
                    "%s has no parameter '%.80s'; 'whr %s%s --help' lists them", calculator->name,
                    heading, calculator->is_model ? "model " : "", calculator->name);
}

static json_t *words_json(const char *words)
{
    json_t *array = json_array();
    for (char word[WHR_NAME_SIZE]; whr_word_next(&words, word, sizeof word);)
        json_array_append_new(array, json_string(word));
    return array;
}

static json_t *describe_name(const char *name, enum whr_dimension dimension, unsigned flags,
                             const char *help)
{
    char key[WHR_KEY_SIZE];
    whr_key(name, dimension, key);
    return json_pack("{s:s, s:s, s:s, s:s, s:b, s:b, s:s?}", "name", name, "key", key, "dimension",
                     whr_dimension_name(dimension), "unit", whr_dimension_symbol(dimension),
                     "integer", flags & WHR_INTEGER, "text", flags & WHR_TEXT, "help", help);
}

static json_t *describe_parameter(const struct whr_parameter *parameter)
{
    unsigned flags = parameter->flags | (parameter->choices ? WHR_TEXT : 0);
    json_t *object = describe_name(parameter->name, parameter->dimension, flags, parameter->help);
    bool limited = parameter->min != 0 || parameter->max != 0;
    json_object_update_new(
        object, json_pack("{s:s?, s:b, s:o, s:o, s:b, s:b, s:o?, s:o}", "default",
                          parameter->fallback, "above_min", flags & WHR_ABOVE_MIN, "min",
                          whr_json_number(limited ? parameter->min : NAN), "max",
                          whr_json_number(limited ? parameter->max : NAN), "required",
                          flags & WHR_REQUIRED, "uncertain", flags & WHR_UNCERTAIN, "choices",
                          parameter->choices ? words_json(parameter->choices) : NULL, "aliases",
                          words_json(parameter->aliases)));
    return object;
}

json_t *whr_calculator_describe(const struct whr_calculator *calculator)
{
    json_t *parameters = json_array();
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(calculator, &cursor));)
        json_array_append_new(parameters, describe_parameter(parameter));
    json_t *outputs = json_array();
    for (const struct whr_output *output = calculator->outputs; output->name; output++)
        json_array_append_new(
            outputs, describe_name(output->name, output->dimension, output->flags, output->help));
    return json_pack("{s:s, s:b, s:s?, s:o, s:b, s:b, s:o, s:o}", "name", calculator->name,
                     "is_model", calculator->is_model, "summary", calculator->summary, "details",
                     words_json(calculator->details), "takes_history", calculator->takes_history,
                     "sequential", calculator->sequential, "parameters", parameters, "outputs",
                     outputs);
}
