/* The tables of trials: summaries, uncertainty budgets and provenance. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "store/export/quantity.h"
#include "store/export/sheet.h"

static const struct whr_sheet_column trial_columns[] = {
    {"trial", WHR_CELL_NUMBER},   {"name", WHR_CELL_TEXT},    {"operator", WHR_CELL_TEXT},
    {"tags", WHR_CELL_TEXT},      {"state", WHR_CELL_TEXT},   {"simulated", WHR_CELL_FLAG},
    {"start_utc", WHR_CELL_TIME}, {"end_utc", WHR_CELL_TIME}, {"duration_s", WHR_CELL_NUMBER},
};

/* The first to set a key keeps it, so that no channel's name displaces a result. Takes `value`. */
static void put(json_t *row, const char *key, json_t *value)
{
    if (value && !json_object_get(row, key))
        json_object_set(row, key, value);
    json_decref(value);
}

static void put_member(json_t *row, const char *key, const json_t *object, const char *member)
{
    put(row, key, json_incref(json_object_get(object, member)));
}

static void put_joined(json_t *row, const char *key, const json_t *array, const char *member)
{
    char *joined = whr_join_texts(array, member, "; ");
    put(row, key, json_string(joined));
    free(joined);
}

static const char *suffix_of(const char *unit)
{
    for (enum whr_dimension each = 0; each < WHR_DIMENSION_COUNT; each++)
        if (strcmp(whr_dimension_symbol(each), unit) == 0)
            return whr_dimension_suffix(each);
    return unit;
}

static void put_channel(json_t *row, const char *name, const json_t *channel)
{
    static const char *const statistics[] = {"mean", "std", "min", "max", "count"};
    for (size_t i = 0; i < WHR_COUNT(statistics); i++) {
        const char *suffix =
            strcmp(statistics[i], "count") ? suffix_of(whr_member_text(channel, "unit")) : "";
        char *key = whr_format("%s_%s%s%s", name, statistics[i], *suffix ? "_" : "", suffix);
        put_member(row, key, channel, statistics[i]);
        free(key);
    }
}

/* A trial as flat objects: its own facts and results, then each channel's statistics. */
enum {
    RESULTS,
    STATISTICS,
    GROUP_COUNT
};

static void flatten(const struct whr_export *export, json_t *trial, json_t *groups[GROUP_COUNT])
{
    json_t *row = groups[RESULTS] = json_object();
    json_t *summary = json_object_get(trial, "summary"), *value;
    const char *key;
    put_member(row, "trial", trial, "id");
    put_member(row, "start_utc", trial, "start");
    put_member(row, "end_utc", trial, "end");
    put_joined(row, "tags", json_object_get(trial, "tags"), NULL);
    for (size_t i = 0; i < WHR_COUNT(trial_columns); i++)
        put_member(row, trial_columns[i].name, trial, trial_columns[i].name);
    json_object_foreach (summary, key, value)
        if (!json_is_array(value) && !json_is_object(value))
            put(row, key, json_incref(value));

    row = groups[STATISTICS] = json_object();
    put_joined(row, "warnings", json_object_get(summary, "warnings"), "code");
    static const char *const lists[] = {"suspects", "unchecked", "inferred"};
    for (size_t i = 0; json_object_get(summary, "headlines") && i < WHR_COUNT(lists); i++)
        put_joined(row, lists[i], json_object_get(summary, lists[i]), NULL);
    put_joined(row, "notes", json_object_get(trial, "notes"), "text");
    put_member(row, "software", trial, "software");
    json_object_foreach (json_object_get(summary, "channels"), key, value)
        if (!export->names || json_object_get(export->names, key))
            put_channel(row, key, value);
    put_member(row, "excluded", trial, "excluded");
    put(row, "exclusion_reason", json_string(whr_member_text(trial, "exclusion_reason")));
    json_object_foreach (json_object_get(trial, "factors"), key, value) {
        char *heading = whr_format("factor_%s", key);
        put(row, heading, json_incref(value));
        free(heading);
    }
}

struct summaries {
    struct whr_sheet *sheet;
    json_t *plants;
    json_t *examples[GROUP_COUNT]; /* every key that any trial has, with a known value if any has */
};

static bool gather_keys(void *context, json_t *trial)
{
    struct summaries *summaries = context;
    json_t *groups[GROUP_COUNT], *value;
    const char *key;
    whr_gather_plant(summaries->plants, json_object_get(trial, "summary"));
    flatten(summaries->sheet->export, trial, groups);
    for (int i = 0; i < GROUP_COUNT; i++) {
        json_object_foreach (groups[i], key, value)
            if (!json_is_null(value) || !json_object_get(summaries->examples[i], key))
                json_object_set(summaries->examples[i], key, value);
        json_decref(groups[i]);
    }
    return true;
}

static bool add_object(struct whr_sheet *sheet, const json_t *row)
{
    union whr_sheet_cell *cells = whr_alloc(sheet->column_count, sizeof *cells);
    for (size_t i = 0; i < sheet->column_count; i++) {
        if (sheet->columns[i].type == WHR_CELL_TEXT)
            cells[i].text = whr_member_text(row, sheet->columns[i].name);
        else
            cells[i].number = whr_member_number(row, sheet->columns[i].name);
    }
    bool ok = sheet->row(sheet, cells);
    free(cells);
    return ok;
}

static bool add_summary(void *context, json_t *trial)
{
    struct whr_sheet *sheet = context;
    json_t *groups[GROUP_COUNT];
    flatten(sheet->export, trial, groups);
    json_object_update_missing_new(groups[RESULTS], groups[STATISTICS]);
    bool ok = add_object(sheet, groups[RESULTS]);
    json_decref(groups[RESULTS]);
    return ok;
}

static enum whr_cell_type type_of(const json_t *example)
{
    if (json_is_string(example))
        return WHR_CELL_TEXT;
    return json_is_boolean(example) ? WHR_CELL_FLAG : WHR_CELL_NUMBER;
}

/* Each plant's main results, then its main inputs: always there, and always first. */
static json_t *main_keys(const json_t *plants)
{
    json_t *keys = json_object();
    for (size_t i = 0; i == 0 || i < json_array_size(plants); i++) {
        struct whr_reported *all = whr_reported_in(json_array_get(plants, i));
        for (int inputs = 0; inputs <= 1; inputs++) {
            for (const struct whr_reported *each = all; each->name; each++) {
                if (!each->latex || each->is_input != inputs)
                    continue;
                char u95_name[WHR_KEY_SIZE];
                snprintf(u95_name, sizeof u95_name, "%s_u95", each->name);
                whr_json_put(keys, each->name, each->dimension, NAN);
                whr_json_put(keys, u95_name, each->dimension, NAN);
            }
        }
        free(all);
    }
    return keys;
}

bool whr_sheet_summary(struct whr_sheet *sheet)
{
    struct summaries summaries = {sheet, json_array(), {json_object(), json_object()}};
    bool ok = whr_export_each_trial(sheet->export, gather_keys, &summaries);
    json_t *examples = main_keys(summaries.plants), *example;
    json_decref(summaries.plants);
    json_object_update_new(examples, summaries.examples[RESULTS]);
    json_object_update_missing_new(examples, summaries.examples[STATISTICS]);

    size_t count = WHR_COUNT(trial_columns);
    struct whr_sheet_column *columns =
        whr_alloc(count + json_object_size(examples), sizeof *columns);
    memcpy(columns, trial_columns, sizeof trial_columns);
    for (size_t i = 0; i < WHR_COUNT(trial_columns); i++)
        json_object_del(examples, trial_columns[i].name);
    const char *key;
    json_object_foreach (examples, key, example)
        columns[count++] = (struct whr_sheet_column){key, type_of(example)};
    ok = ok && whr_sheet_begin(sheet, columns, count) &&
         whr_export_each_trial(sheet->export, add_summary, sheet);
    free(columns);
    json_decref(examples);
    return ok;
}

static bool add_budget(void *context, json_t *trial)
{
    const json_t *budget = json_object_get(json_object_get(trial, "summary"), "budget");
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(budget); i++) {
        json_t *entry = json_array_get(budget, i);
        put_member(entry, "trial", trial, "id");
        put_member(entry, "simulated", trial, "simulated");
        ok = add_object(context, entry);
    }
    return ok;
}

bool whr_sheet_budget(struct whr_sheet *sheet)
{
    static const struct whr_sheet_column columns[] = {
        {"trial", WHR_CELL_NUMBER}, {"simulated", WHR_CELL_FLAG}, {"result", WHR_CELL_TEXT},
        {"source", WHR_CELL_TEXT},  {"u95", WHR_CELL_NUMBER},     {"unit", WHR_CELL_TEXT},
        {"share", WHR_CELL_NUMBER},
    };
    return whr_sheet_begin(sheet, columns, WHR_COUNT(columns)) &&
           whr_export_each_trial(sheet->export, add_budget, sheet);
}

struct facts {
    struct whr_sheet *sheet;
    double trial, run;
    json_t *rigs; /* {text: the first trial that had it} */
    bool ok;
};

static void add_fact(struct facts *facts, const char *item, double time, const char *value)
{
    union whr_sheet_cell cells[] = {
        {facts->trial}, {facts->run}, {.text = item}, {time}, {.text = value ? value : ""}};
    facts->ok = facts->ok && facts->sheet->row(facts->sheet, cells);
}

/* A row a line, since a cell holds only so much. */
static void add_rig(struct facts *facts, const char *rig)
{
    char *lines = whr_strdup(rig ? rig : ""), *rest = lines;
    while (rest && *rest)
        add_fact(facts, "rig", NAN, strsep(&rest, "\n"));
    free(lines);
}

static bool add_trial_facts(void *context, json_t *trial)
{
    struct facts *facts = context;
    size_t index;
    json_t *item;
    facts->trial = whr_member_number(trial, "id");
    facts->run = whr_member_number(trial, "run");
    add_fact(facts, "name", whr_member_number(trial, "start"), whr_member_text(trial, "name"));
    add_fact(facts, "data", NAN, whr_member_number(trial, "simulated") ? "simulated" : "measured");
    json_array_foreach (json_object_get(trial, "results"), index, item) {
        char *text = whr_format("%s, by %s", whr_member_text(item, "reason"),
                                whr_member_text(item, "software"));
        add_fact(facts, "result", whr_member_number(item, "made"), text);
        free(text);
    }
    json_array_foreach (json_object_get(trial, "notes"), index, item)
        add_fact(facts, "note", whr_member_number(item, "time"), whr_member_text(item, "text"));
    json_array_foreach (json_object_get(json_object_get(trial, "summary"), "warnings"), index, item)
        add_fact(facts, "warning", NAN, whr_member_text(item, "message"));

    const char *rig = whr_member_text(trial, "rig");
    const json_t *first = json_object_get(facts->rigs, rig);
    if (first) {
        char *text = whr_format("as for trial %lld", json_integer_value(first));
        add_fact(facts, "rig", NAN, text);
        free(text);
    } else {
        put_member(facts->rigs, rig, trial, "id");
        add_rig(facts, rig);
    }
    return facts->ok;
}

/* A run's rig is given where no trial has shown it: in a span, or after a reanalysis. */
static void add_run_facts(struct facts *facts, const struct whr_run *run)
{
    facts->trial = NAN;
    facts->run = (double)run->id;
    add_fact(facts, "run", whr_seconds(whr_run_utc(run, run->start)), run->kind);
    add_fact(facts, "data", NAN, run->simulated ? "simulated" : "measured");
    add_fact(facts, "software", NAN, run->software);
    if (run->rig && !json_object_get(facts->rigs, run->rig))
        add_rig(facts, run->rig);
}

bool whr_sheet_provenance(struct whr_sheet *sheet)
{
    static const struct whr_sheet_column columns[] = {
        {"trial", WHR_CELL_NUMBER},  {"run", WHR_CELL_NUMBER}, {"item", WHR_CELL_TEXT},
        {"time_utc", WHR_CELL_TIME}, {"value", WHR_CELL_TEXT},
    };
    struct facts facts = {sheet, NAN, NAN, json_object()};
    facts.ok = whr_sheet_begin(sheet, columns, WHR_COUNT(columns));
    add_fact(&facts, "exported by", NAN, PACKAGE_STRING);
    char *left_out = whr_left_out_text(sheet->export->left_out);
    if (left_out)
        add_fact(&facts, "left out", NAN, left_out);
    free(left_out);
    facts.ok = facts.ok && whr_export_each_trial(sheet->export, add_trial_facts, &facts);
    for (size_t i = 0; i < sheet->export->run_count; i++)
        add_run_facts(&facts, sheet->export->runs[i]);
    json_decref(facts.rigs);
    return facts.ok;
}
