/* From a table's headings to parameters, and from its cells to a case. */
#include "cli/calc/columns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/heading_unit.h"
#include "common/json.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/timestamp.h"
#include "formats/recording.h"
#include "formats/role_guess.h"

#define MAX_NAMED 40 /* columns in a notice */

static bool bears_result_name(const struct whr_calculator *calculator, const char *heading)
{
    struct whr_match match;
    whr_match_start(&match, heading);
    for (const struct whr_output *output = calculator->outputs; output->name; output++)
        whr_match_offer(&match, output->name, output->dimension, 0);
    return match.fit != WHR_FIT_NONE || whr_word_index("warnings|error", heading) >= 0;
}

static bool has_unit(const char *heading)
{
    struct whr_heading parts;
    struct whr_unit unit;
    whr_heading_split(heading, &parts);
    const char *last = strrchr(parts.stem, '_');
    const char *text = *parts.unit ? parts.unit : last ? last + 1 : "";
    return whr_unit_identify(text, &unit, NULL) && unit.dimension != WHR_DIMENSIONLESS;
}

static void name_unknown(const struct whr_calc_options *options, const struct whr_table *table,
                         struct whr_table_column *columns, size_t index, json_t *taken)
{
    const char *heading = whr_table_heading(table, index);
    struct whr_table_column *column = &columns[index];
    bool clashes = bears_result_name(options->calculator, heading);
    bool several = options->file_count + options->trial_count > 1;
    clashes |= several && whr_word_index("source|trial", heading) >= 0;
    column->binding.parameter = NULL;
    column->measures = clashes || has_unit(heading);
    char *key = *heading ? whr_format("%s%s", clashes ? "input_" : "", heading)
                         : whr_format("column_%zu", index + 1);
    column->key =
        json_object_get(taken, key) ? whr_format("%s_%zu", key, index + 1) : whr_strdup(key);
    json_object_set_new_nocheck(taken, column->key, json_true());
    free(key);
}

/* A good unit beats a wrong one, and a parameter's own name beats an alias. */
static int rank(const struct whr_binding *binding)
{
    return binding->match.fit != WHR_FIT_GOOD ? 0 : binding->by_alias ? 1 : 2;
}

static bool settle_rivals(const struct whr_table *table, struct whr_table_column *columns,
                          size_t index, struct whr_error *error)
{
    struct whr_binding *own = &columns[index].binding;
    const char *twin = NULL;
    for (size_t i = 0; i < whr_table_column_count(table); i++) {
        const struct whr_binding *other = &columns[i].binding;
        if (i == index || !whr_bindings_alike(own, other))
            continue;
        if (columns[index].mapped)
            continue;
        if (columns[i].mapped || rank(other) > rank(own)) {
            own->parameter = NULL;
            return true;
        }
        if (rank(other) == rank(own))
            twin = whr_table_heading(table, i);
    }
    const char *heading = whr_table_heading(table, index);
    if (columns[index].overridden)
        return true;
    if (rank(own) == 0)
        return whr_fail(error, own->match.error.code, "%s: column '%s': %s",
                        whr_table_origin(table), heading, own->match.error.message);
    if (twin)
        return whr_fail(error, "duplicate",
                        "%s: the columns '%s' and '%s' both give %s; rename one",
                        whr_table_origin(table), heading, twin, own->parameter->name);
    return true;
}

/* The column that --map names: -1 for none, and -2 for several. Its full heading goes first. */
static int find_mapped(const struct whr_column_map *map, const struct whr_table *table)
{
    int found = -1;
    for (int loosely = 0; loosely < 2 && found == -1; loosely++) {
        for (size_t i = 0; i < whr_table_column_count(table); i++) {
            const char *heading = whr_table_heading(table, i);
            char place[32];
            snprintf(place, sizeof place, "column %zu", i + 1);
            if (loosely ? whr_map_names(map, heading) || strcasecmp(map->column, place) == 0
                        : !strcmp(map->column, heading) ||
                              !strcmp(map->column, whr_table_name(table, i)))
                found = found == -1 ? (int)i : -2;
        }
    }
    return found;
}

/* The unit is that of the option, or else that of the column. */
static bool apply_map(const struct whr_calc_options *options, const struct whr_column_map *map,
                      const struct whr_table *table, struct whr_table_column *columns,
                      struct whr_error *error)
{
    int found = find_mapped(map, table);
    /* With a history, a name may be that of either table. */
    if (found == -1 && options->history && options->file_count > 0)
        return true;
    if (found < 0)
        return whr_fail(error, "unknown_name",
                        "%s has %s column '%s'; write 'column N' for the Nth",
                        whr_table_origin(table), found == -1 ? "no" : "more than one", map->column);
    struct whr_table_column *column = &columns[found];
    if (column->mapped)
        return whr_fail(error, "duplicate", "--map gives the column '%s' two names", map->column);
    const char *heading = whr_table_heading(table, (size_t)found);
    struct whr_file_channel label;
    whr_channel_start(&label, heading, NULL);
    bool own_unit = *label.unit && !map->binding.match.has_unit &&
                    !whr_parameter_is_text(map->binding.parameter) &&
                    (map->binding.parameter->dimension || whr_is_unit(label.unit));
    char *name = whr_format(own_unit ? "%.*s (%s)" : "%.*s", (int)strcspn(map->text, "="),
                            map->text, label.unit);
    column->mapped = whr_calculator_bind(options->calculator, name, &column->binding, error);
    if (!column->mapped)
        whr_error_prefix(error, "%s: column '%s'", whr_table_origin(table), heading);
    column->overridden = whr_calc_options_overrides(options, &column->binding);
    free(name);
    free(label.name);
    free(label.unit);
    return column->mapped;
}

struct whr_table_column *whr_columns_bind(const struct whr_calc_options *options,
                                          const struct whr_table *table, struct whr_error *error)
{
    size_t count = whr_table_column_count(table);
    struct whr_table_column *columns = whr_alloc(count, sizeof *columns);
    for (size_t i = 0; i < count; i++) {
        whr_calculator_bind(options->calculator, whr_table_heading(table, i), &columns[i].binding,
                            NULL);
        columns[i].origin = WHR_NEVER;
        columns[i].overridden = whr_calc_options_overrides(options, &columns[i].binding);
    }
    for (size_t i = 0; i < options->map_count; i++) {
        if (!apply_map(options, &options->maps[i], table, columns, error)) {
            free(columns);
            return NULL;
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (columns[i].binding.parameter && !settle_rivals(table, columns, i, error)) {
            free(columns);
            return NULL;
        }
    }
    json_t *taken = json_object();
    for (size_t i = 0; i < count; i++)
        if (!columns[i].binding.parameter)
            name_unknown(options, table, columns, i, taken);
    json_decref(taken);
    return columns;
}

void whr_columns_free(struct whr_table_column *columns, size_t count)
{
    for (size_t i = 0; columns && i < count; i++)
        free(columns[i].key);
    free(columns);
}

/* A parameter that no column gives, and that the heading misses by a letter or two. */
static const char *likely_meant(const struct whr_calc_options *options,
                                const struct whr_table *table,
                                const struct whr_table_column *columns, const char *heading)
{
    struct whr_nearest nearest = whr_calculator_nearest(options->calculator, heading);
    if (!nearest.best ||
        nearest.distance > (strlen(nearest.best) > 7 ? 2 : strlen(nearest.best) > 3))
        return NULL;
    for (size_t i = 0; i < whr_table_column_count(table); i++)
        if (columns[i].binding.parameter && columns[i].binding.parameter->name == nearest.best)
            return NULL;
    return nearest.best;
}

static bool is_given(const struct whr_calc_options *options, const struct whr_table *table,
                     const struct whr_table_column *columns, const struct whr_binding *binding)
{
    for (size_t i = 0; i < whr_table_column_count(table); i++)
        if (whr_bindings_alike(&columns[i].binding, binding))
            return true;
    return whr_calc_options_overrides(options, binding);
}

static void suggest_maps(const struct whr_calc_options *options, const struct whr_table *table,
                         const struct whr_table_column *columns)
{
    struct whr_buffer maps = {0};
    for (size_t i = 0; i < whr_table_column_count(table); i++) {
        const char *heading = whr_table_heading(table, i);
        struct whr_heading parts;
        struct whr_binding binding;
        whr_heading_search(heading, &parts);
        const char *role =
            columns[i].binding.parameter ? NULL : whr_guess_role(heading, parts.unit);
        if (role && whr_calculator_bind(options->calculator, role, &binding, NULL) &&
            !is_given(options, table, columns, &binding))
            whr_suggest_map(&maps, role, heading);
    }
    if (maps.length > 0)
        whr_log(WHR_LOG_INFO, "%s: by their headings and units, these may fit:%s",
                whr_table_origin(table), maps.data);
    whr_buffer_free(&maps);
}

void whr_log_table_warnings(const struct whr_table *table, size_t *logged)
{
    const struct whr_warnings *warnings = &whr_table_reading(table)->warnings;
    while (*logged < warnings->count)
        whr_log(WHR_LOG_WARNING, "%s", warnings->items[(*logged)++].message);
}

void whr_columns_notice(const struct whr_calc_options *options, const struct whr_table *table,
                        const struct whr_table_column *columns, int except, const char *fate)
{
    struct whr_buffer unknown = {0};
    for (size_t i = 0, named = 0; i < whr_table_column_count(table); i++) {
        const char *heading = whr_table_heading(table, i);
        if (columns[i].binding.parameter && columns[i].overridden)
            whr_log(WHR_LOG_INFO, "%s: the command line overrides the column %s",
                    whr_table_origin(table), heading);
        if (columns[i].binding.parameter || !*heading || (int)i == except || named > MAX_NAMED ||
            strcasecmp(heading, "trial") == 0)
            continue;
        const char *meant = likely_meant(options, table, columns, heading);
        whr_buffer_printf(&unknown, "%s%s", named ? ", " : "", named < MAX_NAMED ? heading : "...");
        if (meant)
            whr_buffer_printf(&unknown, " (did you mean %s?)", meant);
        named++;
    }
    if (unknown.length > 0)
        whr_log(WHR_LOG_INFO, "%s: unknown columns are %s: %s", whr_table_origin(table), fate,
                unknown.data);
    whr_buffer_free(&unknown);
    suggest_maps(options, table, columns);
}

/* Under a heading with no unit, "007" and "1.10" may be labels, and stay as they were written. */
static json_t *passed_value(const char *cell, bool measures, enum whr_decimal decimal)
{
    double number;
    if (!*cell)
        return json_null();
    if (!whr_number_parse(cell, decimal, &number, NULL))
        return whr_json_text(cell);
    char shortest[WHR_NUMBER_SIZE];
    char *point = strchr(whr_number_format(number, shortest), '.');
    if (point && strchr(cell, ','))
        *point = ',';
    bool unchanged = strcmp(shortest, cell) == 0;
    if (unchanged && number == floor(number) && fabs(number) < 1e15)
        return json_integer((json_int_t)number);
    return unchanged || measures ? json_real(number) : whr_json_text(cell);
}

bool whr_column_read_clock(struct whr_table_column *column, const char *cell, double *seconds,
                           struct whr_error *error)
{
    struct whr_stamp stamp;
    if (!whr_stamp_parse(cell, WHR_ORDER_UNKNOWN, &stamp, error))
        return false;
    if (stamp.two_fields && !stamp.no_hours && !stamp.has_date)
        return whr_fail(
            error, "ambiguous_time",
            "'%.40s' could be minutes and seconds or hours and minutes; write it as hh:mm:ss",
            cell);
    if (column->origin == WHR_NEVER)
        column->origin = whr_stamp_time(&stamp, 0);
    *seconds = whr_seconds(whr_stamp_time(&stamp, 0) - column->origin);
    return true;
}

static bool set_from_cell(struct whr_case *input, struct whr_table_column *column, const char *cell,
                          enum whr_decimal decimal, struct whr_error *error)
{
    if (strcmp(column->binding.parameter->name, "time") != 0 || !strchr(cell, ':'))
        return whr_case_set_bound(input, &column->binding, cell, decimal, error);
    double seconds;
    return whr_column_read_clock(column, cell, &seconds, error) &&
           whr_case_set_number(input, "time", seconds, error);
}

bool whr_columns_read(const struct whr_table *table, struct whr_table_column *columns,
                      struct whr_case *input, json_t *row, struct whr_error *error)
{
    enum whr_decimal decimal = whr_table_decimal(table);
    if (!whr_table_row_fits(table, error))
        return false;
    bool good = true;
    for (size_t i = 0; i < whr_table_column_count(table); i++) {
        struct whr_table_column *column = &columns[i];
        const char *cell = whr_table_cell(table, i);
        /* "NaN" is a reading that is missing, which no default may stand in for. */
        if (column->binding.parameter && !column->overridden)
            good &= set_from_cell(input, column, cell, decimal, good ? error : NULL);
        else if (column->key && row && (*cell || *whr_table_heading(table, i)))
            json_object_set_new(row, column->key, passed_value(cell, column->measures, decimal));
    }
    if (good)
        return true;
    if (strcmp(error->code, "ambiguous_number") == 0)
        whr_error_set(error, error->code, "%s, or give --decimal point or --decimal comma",
                      error->message);
    whr_error_prefix(error, "%s:%ld", whr_table_origin(table), whr_table_line(table));
    return false;
}
