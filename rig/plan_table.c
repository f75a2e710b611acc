/* Matches a table's headings to a point's keys, and writes each quantity out with its unit. */
#include "rig/plan_table.h"

#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/names.h"
#include "common/table.h"
#include "common/text.h"

#define MAX_COLUMNS 32

static const struct column {
    const char *heading, *key;
    enum whr_dimension dimension; /* none for text */
} columns[] = {
    {"name", "name", WHR_DIMENSIONLESS},       {"point", "name", WHR_DIMENSIONLESS},
    {"note", "note", WHR_DIMENSIONLESS},       {"notes", "note", WHR_DIMENSIONLESS},
    {"remarks", "note", WHR_DIMENSIONLESS},    {"comment", "note", WHR_DIMENSIONLESS},
    {"comments", "note", WHR_DIMENSIONLESS},   {"speed", "speed", WHR_ROTATION},
    {"torque", "torque", WHR_TORQUE},          {"load", "torque", WHR_TORQUE},
    {"pump", "pump", WHR_VOLUME_FLOW},         {"flow", "pump", WHR_VOLUME_FLOW},
    {"v_wf", "pump", WHR_VOLUME_FLOW},         {"m_wf", "m_wf", WHR_MASS_FLOW},
    {"t_wf_out", "t_wf_out", WHR_TEMPERATURE}, {"duration", "duration", WHR_DURATION},
    {"settle", "settle", WHR_DURATION},        {"timeout", "timeout", WHR_DURATION},
};

static void match_heading(struct whr_match *match, const char *heading)
{
    whr_match_start(match, heading);
    for (size_t i = 0; i < WHR_COUNT(columns); i++)
        whr_match_offer(match, columns[i].heading, columns[i].dimension, (int)i);
}

/* The NAME of a heading "factor NAME", "factor:NAME", "factor.NAME" or "factor_NAME", or NULL. */
static const char *marked_factor(const char *heading)
{
    const size_t length = strlen("factor");
    size_t marks = strncasecmp(heading, "factor", length) ? 0 : strspn(heading + length, " :._");
    return marks && heading[length + marks] ? heading + length + marks : NULL;
}

static bool knows(const char *heading, const void *context)
{
    (void)context;
    struct whr_match match;
    match_heading(&match, heading);
    return match.fit == WHR_FIT_GOOD || marked_factor(heading);
}

/* Whether a heading could be one of the settings, misspelt. */
static bool resembles_setting(const struct whr_match *match)
{
    char name[WHR_NAME_SIZE];
    whr_name_canonical(match->heading.stem, name);
    struct whr_nearest nearest = {name};
    for (size_t i = 0; i < WHR_COUNT(columns); i++)
        whr_nearest_offer(&nearest, columns[i].heading);
    return nearest.best || *match->heading.unit;
}

static bool refuse_column(const char *heading, struct whr_error *error)
{
    return whr_fail(error, "unknown_name",
                    "a plan has no column '%s'; use name, note, speed, torque, duration, settle, "
                    "timeout, and one of flow, m_wf and t_wf_out, or head it 'factor %s'",
                    heading, heading);
}

/* An unknown column is a factor only if it cannot be a setting, which would be left unset. */
static bool bind_column(const struct whr_table *table, size_t column, struct whr_match *matches,
                        struct whr_error *error)
{
    const char *heading = whr_table_heading(table, column);
    struct whr_match *match = &matches[column];
    match_heading(match, heading);
    if (marked_factor(heading))
        *match = (struct whr_match){.id = -1};
    if (!*heading || marked_factor(heading))
        return true;
    if (match->fit == WHR_FIT_WRONG_UNIT)
        return whr_fail(error, match->error.code, "column '%s': %s", heading, match->error.message);
    if (match->fit == WHR_FIT_NONE && !resembles_setting(match))
        return true;
    if (match->fit == WHR_FIT_NONE || match->uncertainty)
        return refuse_column(heading, error);
    for (size_t other = 0; other < column; other++)
        if (matches[other].id >= 0 &&
            strcmp(columns[matches[other].id].key, columns[match->id].key) == 0)
            return whr_fail(error, "duplicate", "columns '%s' and '%s' mean the same; remove one",
                            whr_table_heading(table, other), heading);
    return true;
}

static bool read_factor(const char *heading, const char *cell, json_t *point,
                        struct whr_error *error)
{
    const char *name = marked_factor(heading);
    double number;
    if (!*heading)
        return whr_fail(error, "unknown_name", "'%s' stands under no heading; add one", cell);
    if (!name && whr_number_scan(cell, WHR_DECIMAL_POINT, &number, NULL))
        return refuse_column(heading, error);
    if (!json_object_get(point, "factors"))
        json_object_set_new(point, "factors", json_object());
    json_object_set_new(json_object_get(point, "factors"), name ? name : heading,
                        whr_json_text(cell));
    return true;
}

static bool read_cell(const struct whr_table *table, size_t index, const struct whr_match *match,
                      json_t *point, struct whr_error *error)
{
    const char *cell = whr_table_cell(table, index);
    if (!*cell)
        return true;
    if (match->id < 0)
        return read_factor(whr_table_heading(table, index), cell, point, error);
    const struct column *column = &columns[match->id];
    if (column->dimension == WHR_DIMENSIONLESS)
        return json_object_set_new(point, column->key, whr_json_text(cell)) == 0;
    /* A dash says "not set". #N/A and NaN are what a formula gives when it fails. */
    if (whr_word_index("-|--|---|–|—", cell) >= 0)
        return true;
    if (whr_cell_is_unknown(cell))
        return whr_fail(error, "bad_number",
                        "%s: '%s' is not a number; correct it, or leave the cell empty",
                        column->heading, cell);
    double si;
    if (!whr_quantity_read(cell, whr_table_decimal(table), column->dimension,
                           match->has_unit ? &match->unit : NULL, &si, error)) {
        whr_error_prefix(error, "%s", column->heading);
        return false;
    }
    char number[WHR_NUMBER_SIZE];
    return json_object_set_new(point, column->key,
                               json_sprintf("%s %s", whr_number_format(si, number),
                                            whr_dimension_symbol(column->dimension))) == 0;
}

static bool read_row(const struct whr_table *table, const struct whr_match *matches, json_t *points,
                     struct whr_error *error)
{
    json_t *point = json_object();
    json_array_append_new(points, point);
    bool read =
        json_array_size(points) <= WHR_MAX_PLAN_POINTS ||
        whr_fail(error, "too_long", "a plan has at most %d points; split it", WHR_MAX_PLAN_POINTS);
    for (size_t i = 0; read && i < whr_table_column_count(table); i++)
        read = read_cell(table, i, &matches[i], point, error);
    if (read && json_object_size(point) == 1 && json_object_get(point, "name") &&
        whr_table_column_count(table) > 1)
        read = whr_fail(error, "bad_row",
                        "this row holds only a name; if it is a remark, start it with #");
    if (!read)
        whr_error_prefix(error, "%s:%ld", whr_table_origin(table), whr_table_line(table));
    return read;
}

static bool read_rows(struct whr_table *table, json_t *points, struct whr_error *error)
{
    struct whr_match matches[MAX_COLUMNS] = {0};
    bool bound = whr_table_column_count(table) <= MAX_COLUMNS ||
                 whr_fail(error, "too_long", "a plan has at most %d columns", MAX_COLUMNS);
    for (size_t i = 0; bound && i < whr_table_column_count(table); i++)
        bound = bind_column(table, i, matches, error);
    if (!bound) {
        whr_error_prefix(error, "%s", whr_table_origin(table));
        return false;
    }
    error->code[0] = '\0';
    while (whr_table_next(table, error))
        if (!whr_table_row_fits(table, error) || !read_row(table, matches, points, error))
            return false;
    return !error->code[0];
}

static json_t *read_and_close(struct whr_table *table, struct whr_error *error)
{
    if (!table)
        return NULL;
    json_t *points = json_array();
    struct whr_error failure;
    if (!read_rows(table, points, &failure)) {
        whr_error_set(error, failure.code, "%s", failure.message);
        json_decref(points);
        points = NULL;
    }
    whr_table_close(table);
    return points;
}

static const struct whr_table_options options = {.knows = knows};

json_t *whr_plan_table_load(const char *path, struct whr_error *error)
{
    return read_and_close(whr_table_open(path, &options, error), error);
}

json_t *whr_plan_table_parse(const char *text, struct whr_error *error)
{
    return read_and_close(whr_table_from_text(text, "table", &options, error), error);
}
