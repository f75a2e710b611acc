/* Reading a calculator's options. */
#include "cli/calc/options.h"
#include "cli/read_database.h"

#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "common/heading_unit.h"
#include "common/memory.h"
#include "common/text.h"

#define TABLE_OPTION 1000

bool whr_bindings_alike(const struct whr_binding *a, const struct whr_binding *b)
{
    return a->parameter == b->parameter && a->match.uncertainty == b->match.uncertainty;
}

bool whr_calc_options_overrides(const struct whr_calc_options *options,
                                const struct whr_binding *binding)
{
    for (size_t i = 0; i < options->set_count; i++)
        if (whr_bindings_alike(&options->sets[i].binding, binding))
            return true;
    for (size_t i = 0; i < options->sweep_count; i++)
        if (whr_bindings_alike(&options->sweeps[i].binding, binding))
            return true;
    return false;
}

/* Binds the name of "name=value", and gives the value; NULL on an error. */
static const char *bind_name(const struct whr_calc_options *options, const char *text,
                             struct whr_binding *binding, struct whr_error *error)
{
    const char *equals = strchr(text, '=');
    if (!equals || !*whr_skip_spaces(equals + 1)) {
        whr_error_set(error, "usage", "write it as name=value, in quotes if it has a space");
        return NULL;
    }
    char *name = whr_format("%.*s", (int)(equals - text), text);
    bool bound = whr_calculator_bind(options->calculator, name, binding, error);
    free(name);
    return bound ? equals + 1 : NULL;
}

/* A value that cannot be read is wrong usage; one that is out of range fails its cases. */
static bool check_value(const struct whr_calc_options *options, const struct whr_binding *binding,
                        const char *value, struct whr_error *error)
{
    struct whr_case *input = whr_case_new(options->calculator);
    bool good = whr_case_set_bound(input, binding, value, options->table.decimal, error);
    whr_case_free(input);
    return good || strcmp(error->code, "out_of_range") == 0;
}

static bool add_set(struct whr_calc_options *options, const char *text, struct whr_error *error)
{
    struct whr_assignment set;
    set.value = bind_name(options, text, &set.binding, error);
    if (!set.value || !check_value(options, &set.binding, set.value, error))
        return false;
    size_t place = 0; /* the last one counts */
    while (place < options->set_count &&
           !whr_bindings_alike(&options->sets[place].binding, &set.binding))
        place++;
    options->set_count += place == options->set_count;
    options->sets[place] = set;
    return true;
}

static bool add_map(struct whr_calc_options *options, const char *text, struct whr_error *error)
{
    struct whr_column_map *map = &options->maps[options->map_count];
    if (!strchr(text, '='))
        return whr_fail(error, "usage", "write it as NAME=COLUMN");
    if (!(map->column = bind_name(options, text, &map->binding, error)))
        return false;
    for (size_t i = 0; i < options->map_count; i++)
        if (whr_bindings_alike(&options->maps[i].binding, &map->binding))
            return whr_fail(error, "usage", "%s is mapped twice", map->binding.parameter->name);
    map->text = text;
    map->column = whr_skip_spaces(map->column);
    options->map_count++;
    return true;
}

bool whr_map_names(const struct whr_column_map *map, const char *heading)
{
    struct whr_heading plain;
    struct whr_heading inner;
    whr_heading_split(heading, &plain);
    whr_heading_search(heading, &inner);
    return !strcasecmp(map->column, heading) || !strcasecmp(map->column, plain.stem) ||
           !strcasecmp(map->column, inner.stem);
}

/* A unit on any of from, to and count serves those that have none. */
static bool read_range(struct whr_sweep *sweep, char *parts[3], enum whr_decimal decimal,
                       struct whr_error *error)
{
    const struct whr_match *match = &sweep->binding.match;
    enum whr_dimension dimension = sweep->binding.parameter->dimension;
    if (match->uncertainty)
        dimension = whr_dimension_of_difference(dimension);
    if (match->relative)
        return whr_fail(error, "usage", "sweep an uncertainty in its own unit, not in per cent");
    struct whr_unit unit = match->unit;
    bool has_unit = match->has_unit;
    double count = 0;
    for (size_t i = 0; i < 3; i++) {
        const char *rest = whr_number_scan(parts[i], decimal, &count, error);
        if (!rest)
            return false;
        rest = whr_skip_spaces(rest);
        /* Per cent is not handed on: 0.1:50% starts at 0.1. */
        if (*rest && (i == 2 || (!has_unit && dimension != WHR_DIMENSIONLESS))) {
            if (!whr_unit_parse(rest, dimension, &unit, error))
                return false;
            has_unit = true;
        }
    }
    if (count < 1 || count != floor(count))
        return whr_fail(error, "usage", "the count must be a whole number, 1 or more");
    sweep->count = (size_t)fmin(count, WHR_MAX_SWEPT_CASES + 1);
    const struct whr_unit *implied = has_unit ? &unit : NULL;
    return whr_quantity_read(parts[0], decimal, dimension, implied, &sweep->from, error) &&
           whr_quantity_read(parts[1], decimal, dimension, implied, &sweep->to, error);
}

static bool read_values(const struct whr_calc_options *options, struct whr_sweep *sweep, char *text,
                        struct whr_error *error)
{
    bool is_text = whr_parameter_is_text(sweep->binding.parameter);
    if (strchr(text, ':') && !is_text) {
        char *parts[3] = {strsep(&text, ":")};
        parts[1] = strsep(&text, ":");
        parts[2] = strsep(&text, ":");
        if (!parts[2] || text)
            return whr_fail(error, "usage", "write it as name=from:to:count");
        return read_range(sweep, parts, options->table.decimal, error);
    }
    /* Between numbers, a comma could be a decimal mark. */
    const char *separators = is_text ? ",|" : "|";
    if (!strpbrk(text, separators) || strchr(text, ':'))
        return whr_fail(error, "usage", "write it as %s",
                        is_text ? "name=a,b,c" : "name=from:to:count or 'name=a|b|c'");
    sweep->values = whr_alloc(strlen(text) + 1, sizeof *sweep->values);
    for (char *value; (value = strsep(&text, separators));) {
        if (!*whr_skip_spaces(value))
            return whr_fail(error, "usage", "the list has an empty value");
        if (!check_value(options, &sweep->binding, value, error))
            return false;
        sweep->values[sweep->count++] = whr_strdup(value);
    }
    return true;
}

static bool add_sweep(struct whr_calc_options *options, const char *text, struct whr_error *error)
{
    struct whr_binding binding;
    const char *values = bind_name(options, text, &binding, error);
    if (!values)
        return false;
    if (options->sweep_count == WHR_MAX_SWEEPS)
        return whr_fail(error, "usage", "the limit is %d sweeps", WHR_MAX_SWEEPS);
    for (size_t i = 0; i < options->sweep_count; i++)
        if (whr_bindings_alike(&options->sweeps[i].binding, &binding))
            return whr_fail(error, "usage", "%s is swept twice", binding.parameter->name);
    struct whr_sweep *sweep = &options->sweeps[options->sweep_count++];
    sweep->binding = binding;
    char *copy = whr_strdup(values);
    bool done = read_values(options, sweep, copy, error);
    free(copy);
    options->grid_size *= sweep->count;
    if (done && options->grid_size > WHR_MAX_SWEPT_CASES)
        return whr_fail(error, "too_large", "that is more than the limit of %d cases",
                        WHR_MAX_SWEPT_CASES);
    return done;
}

static bool choose_trials(struct whr_calc_options *options, struct whr_error *error)
{
    if (!whr_chooser_is_used(&options->chooser))
        return true;
    struct whr_trial_choice choice = whr_chooser_choice(&options->chooser);
    json_t *chosen = whr_choose(whr_database_or_default(options->database), NULL, &choice, error);
    options->trials = whr_alloc(json_array_size(chosen) + 1, sizeof *options->trials);
    for (size_t i = 0; i < json_array_size(chosen); i++)
        options->trials[options->trial_count++] =
            json_integer_value(json_object_get(json_array_get(chosen, i), "id"));
    json_decref(chosen);
    return options->trial_count > 0;
}

static bool set_format(struct whr_calc_options *options, enum whr_format format,
                       struct whr_error *error)
{
    if (options->format != WHR_FOR_PEOPLE && options->format != format)
        return whr_fail(error, "usage", "choose one of --json and --csv");
    options->format = format;
    return true;
}

static bool take_option(struct whr_calc_options *options, int option, struct whr_error *error)
{
    if (option >= TABLE_OPTION)
        return whr_table_option_set(&options->table, option - TABLE_OPTION, optarg, error);
    switch (option) {
    case 'M':
        return add_map(options, optarg, error);
    case 's':
        return add_set(options, optarg, error);
    case 'w':
        return add_sweep(options, optarg, error);
    case WHR_OPTION_TRIAL:
    case WHR_OPTION_WHERE:
    case WHR_OPTION_TAG:
        return whr_chooser_take(&options->chooser, option, optarg);
    case 'j':
        return set_format(options, WHR_AS_JSON, error);
    case 'c':
        return set_format(options, WHR_AS_CSV, error);
    case 'm':
        return whr_decimal_parse(optarg, &options->table.decimal, error);
    case 'h':
        return options->help = true;
    default:
        *(option == 'b'   ? &options->base
          : option == 'y' ? &options->history
          : option == 'D' ? &options->database
          : option == 'd' ? &options->detail
          : option == 'g' ? &options->svg
                          : &options->table.sheet) = optarg;
        return true;
    }
}

static bool knows_heading(const char *heading, const void *context)
{
    const struct whr_calc_options *options = context;
    for (size_t i = 0; i < options->map_count; i++)
        if (whr_map_names(&options->maps[i], heading))
            return true;
    struct whr_binding binding;
    return whr_calculator_bind(options->calculator, heading, &binding, NULL);
}

static bool check_options(const struct whr_calc_options *options, struct whr_error *error)
{
    const struct whr_calculator *calculator = options->calculator;
    if (options->history && !calculator->takes_history)
        return whr_fail(error, "usage", "%s takes no --history", calculator->name);
    if (options->map_count > 0 && options->file_count == 0 && !options->history)
        return whr_fail(error, "usage", "--map goes with a table");
    if (options->database && options->trial_count == 0)
        return whr_fail(error, "usage", "--db goes with --trial");
    if (options->sweep_count > 0 && calculator->sequential)
        return whr_fail(error, "usage", "the rows of %s are steps in time, and cannot be swept",
                        calculator->name);
    if (options->svg && !calculator->details && options->sweep_count != 1)
        return whr_fail(error, "usage", "%s has nothing to draw but one --sweep", calculator->name);
    if (options->svg && options->sweep_count == 1 &&
        whr_parameter_is_text(options->sweeps[0].binding.parameter))
        return whr_fail(error, "usage", "--svg draws a sweep of numbers; give %s with --set",
                        options->sweeps[0].binding.parameter->name);
    return true;
}

bool whr_calc_options_parse(struct whr_calc_options *options,
                            const struct whr_calculator *calculator, int argc, char **argv,
                            struct whr_error *error)
{
    static const struct option known[] = {{"set", 1, NULL, 's'},
                                          {"sweep", 1, NULL, 'w'},
                                          {"json", 0, NULL, 'j'},
                                          {"csv", 0, NULL, 'c'},
                                          {"base", 1, NULL, 'b'},
                                          {"history", 1, NULL, 'y'},
                                          {"trial", 1, NULL, WHR_OPTION_TRIAL},
                                          WHR_CHOICE_OPTIONS,
                                          {"db", 1, NULL, 'D'},
                                          {"detail", 1, NULL, 'd'},
                                          {"svg", 1, NULL, 'g'},
                                          {"decimal", 1, NULL, 'm'},
                                          {"sheet", 1, NULL, 'x'},
                                          {"help", 0, NULL, 'h'},
                                          {"map", 1, NULL, 'M'},
                                          WHR_TABLE_OPTIONS(TABLE_OPTION),
                                          {0}};
    *options = (struct whr_calc_options){
        calculator, .table = {.knows = knows_heading, options, .side_notes = true}, .grid_size = 1};
    options->sets = whr_alloc((size_t)argc, sizeof *options->sets);
    options->maps = whr_alloc((size_t)argc, sizeof *options->maps);
    /* Twice over, since --decimal bears on the values before it. */
    for (int pass = 0; pass < 2; pass++) {
        optind = 0;
        for (int option, index = 0;
             (option = getopt_long(argc, argv, ":h", known, &index)) != -1;) {
            if (option == '?' || option == ':')
                return whr_fail(error, "usage",
                                option == '?' ? "unknown option %s" : "%s needs a value",
                                argv[optind - 1]);
            if ((option == 'm') != (pass == 0) || take_option(options, option, error))
                continue;
            if (optarg)
                whr_error_prefix(error, "--%s %.80s", known[index].name, optarg);
            return false;
        }
    }
    options->files = argv + optind;
    options->file_count = (size_t)(argc - optind);
    return options->help || (choose_trials(options, error) && check_options(options, error));
}

int whr_report_options(const struct whr_error *error)
{
    return whr_word_index("not_found|no_database|foreign_file|newer_format|damaged|database",
                          error->code) >= 0
               ? whr_report_failure(error)
               : whr_usage_error("%s", error->message);
}

void whr_calc_options_free(struct whr_calc_options *options)
{
    for (size_t i = 0; i < options->sweep_count; i++) {
        for (size_t j = 0; options->sweeps[i].values && j < options->sweeps[i].count; j++)
            free(options->sweeps[i].values[j]);
        free(options->sweeps[i].values);
    }
    free(options->sets);
    free(options->maps);
    free(options->trials);
    whr_chooser_free(&options->chooser);
}

static bool apply_sweep(const struct whr_sweep *sweep, size_t step, enum whr_decimal decimal,
                        struct whr_case *input, struct whr_error *error)
{
    if (sweep->values)
        return whr_case_set_bound(input, &sweep->binding, sweep->values[step], decimal, error);
    double along = sweep->count > 1 ? (double)step / (double)(sweep->count - 1) : 0;
    double value = sweep->from * (1 - along) + sweep->to * along;
    /* Steps of 0.1 should give 0.3, not 0.30000000000000004. */
    char text[WHR_NUMBER_SIZE];
    whr_number_parse(whr_number_round(value, 14, text), WHR_DECIMAL_POINT, &value, NULL);
    char name[WHR_KEY_SIZE];
    snprintf(name, sizeof name, "%s%s", sweep->binding.parameter->name,
             sweep->binding.match.uncertainty ? "_u95" : "");
    return whr_case_set_number(input, name, value, error);
}

bool whr_calc_options_apply(const struct whr_calc_options *options, size_t point,
                            struct whr_case *input, struct whr_error *error)
{
    enum whr_decimal decimal = options->table.decimal;
    bool done = true;
    for (size_t i = 0; i < options->set_count; i++)
        done &= whr_case_set_bound(input, &options->sets[i].binding, options->sets[i].value,
                                   decimal, done ? error : NULL);
    for (size_t i = options->sweep_count; i-- > 0;) {
        const struct whr_sweep *sweep = &options->sweeps[i];
        done &= apply_sweep(sweep, point % sweep->count, decimal, input, done ? error : NULL);
        point /= sweep->count;
    }
    return done;
}
