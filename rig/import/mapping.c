/* Choosing a column for each channel: by a rig file, by --map, or by its name. */
#include "rig/import/mapping.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"
#include "formats/role_guess.h"
#include "rig/import/column_choice.h"
#include "rig/import/sequels.h"
#include "rig/sections/plant.h"

#define MOST_COLUMNS 250
#define RESULTS "q_ex|q_wf|q_loss|q_model|closure|effectiveness|lmtd|ua"
#define LIVE_SECTIONS "device|dbc|pump|relay|alarm|server|modbus_server|store"

static struct whr_pick *find_pick(struct whr_mapping *mapping, const char *name)
{
    for (size_t i = 0; i < mapping->count; i++)
        if (strcasecmp(mapping->picks[i].name, name) == 0)
            return &mapping->picks[i];
    return NULL;
}

static struct whr_pick *add_pick(struct whr_mapping *mapping, const char *name,
                                 struct whr_error *error)
{
    if (mapping->count == MOST_COLUMNS) {
        whr_error_set(error, "too_large", "the limit is %d channels; choose them with a rig file",
                      MOST_COLUMNS);
        return NULL;
    }
    struct whr_pick *pick = &mapping->picks[mapping->count++];
    *pick = (struct whr_pick){.keys = json_object()};
    whr_name_canonical(name, pick->name);
    return pick;
}

static void drop_pick(struct whr_mapping *mapping, struct whr_pick *pick)
{
    json_decref(pick->keys);
    memmove(pick, pick + 1, (size_t)(mapping->picks + --mapping->count - pick) * sizeof *pick);
}

static void list_name(struct whr_buffer *list, const char *name)
{
    if (list->length < 300)
        whr_buffer_printf(list, "%s%s", list->length ? ", " : "", name);
    else if (list->data[list->length - 1] != '.')
        whr_buffer_puts(list, "...");
}

static void log_list(struct whr_buffer *list, const char *what)
{
    if (list->length > 0)
        whr_log(WHR_LOG_INFO, "%s: %s", what, list->data);
    whr_buffer_free(list);
}

static bool is_live_device(struct whr_settings *settings, const char *name)
{
    for (struct whr_section *device = NULL;
         (device = whr_settings_next(settings, "device", device));)
        if ((!name || strcasecmp(whr_section_name(device), name) == 0) &&
            strcasecmp(whr_section_text(device, "driver", "file"), "file") != 0)
            return true;
    return false;
}

static bool read_rig_file(struct whr_mapping *mapping, struct whr_error *error)
{
    struct whr_settings *settings = mapping->settings;
    if (whr_settings_mistake_count(settings) > 0)
        return whr_fail(error, "bad_rig", "%s", whr_settings_mistake(settings, 0));
    for (struct whr_section *section = NULL; (section = whr_settings_each(settings, section));) {
        const char *kind = whr_section_kind(section);
        const char *name = whr_section_name(section);
        if (whr_word_index(LIVE_SECTIONS, kind) >= 0)
            continue;
        json_t *keys = whr_keys_of(section);
        struct whr_pick *pick = NULL;
        if (strcmp(kind, "channel") == 0 && (pick = add_pick(mapping, name, error))) {
            const char *device = whr_keys_get(keys, "device");
            pick->section = section;
            pick->from_instrument = device && is_live_device(settings, device);
            json_object_update_new(pick->keys, keys);
        } else if (strcmp(kind, "channel") == 0) {
            json_decref(keys);
            return false;
        } else if (!*name && whr_word_index("rig|balance", kind) >= 0) {
            json_object_update_new(*kind == 'r' ? mapping->rig_keys : mapping->balance_keys, keys);
        } else {
            char *heading = whr_format("%s%s%s", kind, *name ? "." : "", name);
            json_object_set_new(mapping->other_sections, heading, keys);
            free(heading);
        }
    }
    return true;
}

/* Splits "t_ex_in [degC]=TC0", and gives the value. */
static const char *read_assignment(const char *text, struct whr_match *match,
                                   char name[WHR_NAME_SIZE], const char **unit)
{
    const char *equals = strchr(text, '=');
    char *heading = whr_format("%.*s", (int)(equals - text), text);
    whr_match_start(match, heading);
    free(heading);
    if (!whr_match_vocabulary(match, name))
        whr_name_canonical(match->heading.stem, name);
    *unit = *match->heading.unit || !match->has_unit ? match->heading.unit
                                                     : match->heading.stem + match->suffix_at;
    return whr_skip_spaces(equals + 1);
}

static bool apply_option(struct whr_mapping *mapping, enum whr_batch_option code, const char *text,
                         struct whr_error *error)
{
    struct whr_match match;
    char name[WHR_NAME_SIZE];
    const char *unit;
    const char *value = read_assignment(text, &match, name, &unit);
    struct whr_pick *pick = find_pick(mapping, name);
    if (code == WHR_OPTION_SET && !pick && match.fit == WHR_FIT_NONE) {
        char *key = whr_format("%.*s", (int)(strchr(text, '=') - text), text);
        whr_keys_set(mapping->balance_keys, whr_trim(key), value, 0);
        free(key);
        return true;
    }
    if (!pick && !(pick = add_pick(mapping, name, error)))
        return false;
    if (match.uncertainty) {
        char *quantity = whr_format("%s %s", value, unit);
        whr_keys_set(pick->keys, "u95", quantity, 0);
        free(quantity);
        return true;
    }
    json_object_del(pick->keys, "formula");
    json_object_del(pick->keys, "value");
    if (code == WHR_OPTION_SET) {
        whr_pick_drop_conversion(pick);
        json_object_del(pick->keys, "device");
        json_object_del(pick->keys, "column");
    }
    whr_keys_set(pick->keys, code == WHR_OPTION_SET ? "value" : "column", value, 0);
    if (*unit)
        whr_pick_set_unit(pick, unit);
    return true;
}

static void drop_its_sections(struct whr_mapping *mapping, const char *name, const char *kinds)
{
    for (char kind[16]; whr_word_next(&kinds, kind, sizeof kind);) {
        char *heading = whr_format("%s.%s", kind, name);
        json_object_del(mapping->other_sections, heading);
        free(heading);
    }
}

/* A live rig's channel that no file has is left out. Its typed-in values give way to a column. */
static bool bind_pick(struct whr_mapping *mapping, struct whr_pick *pick,
                      const struct whr_rig *live, struct whr_error *error)
{
    const json_t *typed = json_object_get(pick->keys, "value");
    bool stand_in = typed && live && json_integer_value(json_array_get(typed, 1)) > 0;
    if (json_object_get(pick->keys, "formula") || (typed && !stand_in))
        return true;
    const char *selector = whr_keys_get(pick->keys, "column");
    const char *device = whr_keys_get(pick->keys, "device");
    if (!selector && whr_pick_find_column(mapping, pick->name, device, pick) == 0 &&
        (stand_in || pick->from_instrument))
        return true;
    if (!pick->column &&
        !whr_pick_require_column(mapping, selector ? selector : pick->name, device, pick, error))
        return false;
    if (stand_in) {
        whr_log(WHR_LOG_INFO, "%s comes from the file, not from the rig's typed-in value",
                pick->name);
        json_object_del(pick->keys, "value");
        pick->from_instrument = true;
        if (*pick->column->unit)
            json_object_del(pick->keys, "unit");
    } else if (pick->from_instrument && live) {
        whr_pick_adapt_live(pick, live);
    }
    return whr_pick_describe(pick, error);
}

static bool bind_picks(struct whr_mapping *mapping, const struct whr_rig *live,
                       struct whr_error *error)
{
    struct whr_buffer absent = {0};
    for (size_t i = 0; i < mapping->count; i++) {
        struct whr_pick *pick = &mapping->picks[i];
        if (!bind_pick(mapping, pick, live, error)) {
            if (pick->section)
                whr_error_prefix(error, "%s:%d", whr_settings_origin(mapping->settings),
                                 whr_section_line(pick->section, "column"));
            whr_buffer_free(&absent);
            return false;
        }
        if (pick->from_instrument && !whr_pick_converts(pick))
            drop_its_sections(mapping, pick->name, "trim");
        if (!pick->column && json_object_get(pick->keys, "device")) {
            list_name(&absent, pick->name);
            drop_its_sections(mapping, pick->name, "trim|steady");
            drop_pick(mapping, &mapping->picks[i--]);
        }
    }
    log_list(&absent, "no file has these channels of the rig");
    return true;
}

static bool is_picked(const struct whr_mapping *mapping, const struct whr_file_channel *column)
{
    for (size_t i = 0; i < mapping->count; i++)
        if (mapping->picks[i].column == column)
            return true;
    return false;
}

/* Whether its name makes it one of the balance's inputs. Engine logs misuse a few such names. */
static bool takes_role(struct whr_mapping *mapping, const struct whr_file_channel *column,
                       const char *name)
{
    enum whr_dimension dimension;
    struct whr_unit unit;
    if (mapping->plant && whr_plant_find_input(mapping->plant, name) >= WHR_INPUTS)
        return !find_pick(mapping, name);
    if (!whr_name_dimension(name, &dimension) || whr_word_index(RESULTS, name) >= 0 ||
        find_pick(mapping, name))
        return false;
    struct whr_error cause;
    if (*column->unit && dimension != WHR_DIMENSIONLESS &&
        !whr_unit_parse(column->unit, dimension, &unit, &cause) &&
        strcmp(cause.code, "unknown_unit") == 0)
        return false;
    if (whr_name_is_optional_role(name) && !*column->unit)
        return dimension == WHR_DIMENSIONLESS && (strcmp(name, "lambda") == 0 || column->mean <= 1);
    return (whr_word_index("speed|torque|pump", name) < 0 && !whr_name_is_optional_role(name)) ||
           whr_unit_parse(column->unit, dimension, &unit, NULL);
}

/* A name that no channel, role or result of `draft` has. */
static void free_name(struct whr_mapping *mapping, const struct whr_rig *draft,
                      char name[WHR_NAME_SIZE])
{
    char stem[WHR_NAME_SIZE];
    enum whr_dimension dimension;
    bool twin = find_pick(mapping, name) != NULL;
    bool taken = whr_name_dimension(name, &dimension) || whr_rig_find(draft, name) != WHR_NO_SIGNAL;
    snprintf(stem, sizeof stem, "%s%.37s", taken && !twin ? "input_" : "", name);
    whr_text_copy(name, WHR_NAME_SIZE, stem);
    for (int copy = 2; find_pick(mapping, name) || whr_name_dimension(name, &dimension); copy++)
        snprintf(name, WHR_NAME_SIZE, "%s_%d", stem, copy);
}

/* With `draft` NULL, picks the columns that take a role; else all the others. */
static bool pick_by_name(struct whr_mapping *mapping, const struct whr_placed_file *file,
                         const struct whr_rig *draft, struct whr_error *error)
{
    for (size_t i = 0; i < file->recording->channel_count; i++) {
        const struct whr_file_channel *column = &file->recording->channels[i];
        char name[WHR_NAME_SIZE];
        whr_channel_name(column, name);
        bool role = takes_role(mapping, column, name);
        bool usable =
            !isnan(column->mean) && whr_stream_is_timed(file->recording, column->stream, NULL);
        bool wanted = draft ? usable : role && (!isnan(column->mean) || column->refusal.code[0]);
        if (!wanted || column->is_time || is_picked(mapping, column))
            continue;
        enum whr_dimension dimension;
        bool had_role = whr_name_dimension(name, &dimension) && whr_word_index(RESULTS, name) < 0;
        if (draft)
            free_name(mapping, draft, name);
        if (draft && had_role)
            whr_log(WHR_LOG_WARNING, "%s: '%s' is only logged, as %s; --map would give it its role",
                    file->recording->path, column->name, name);
        struct whr_pick *pick = add_pick(mapping, name, error);
        if (!pick)
            return false;
        pick->file = file;
        pick->column = column;
        if (!whr_pick_describe(pick, error))
            return false;
    }
    return true;
}

static bool pick_all(struct whr_mapping *mapping, struct whr_error *error)
{
    bool good = true;
    for (size_t i = 0; good && i < mapping->file_count; i++)
        good = pick_by_name(mapping, &mapping->files[i], NULL, error);
    struct whr_error ignored;
    struct whr_rig *draft = whr_mapping_draft(mapping, &ignored);
    json_object_del(mapping->rig_keys, "rate"); /* of those channels alone */
    for (size_t i = 0; good && i < mapping->file_count; i++)
        good = pick_by_name(mapping, &mapping->files[i], draft, error);
    whr_rig_free(draft);
    return good;
}

static void log_left_out(const struct whr_mapping *mapping)
{
    struct whr_buffer unused = {0};
    for (size_t i = 0; i < mapping->file_count; i++) {
        const struct whr_recording *recording = mapping->files[i].recording;
        for (size_t j = 0; j < recording->channel_count; j++) {
            const struct whr_file_channel *column = &recording->channels[j];
            if (column->refusal.code[0])
                whr_log(WHR_LOG_WARNING, "%s", column->refusal.message);
            else if (!column->is_time && column->count + column->faults > 0 &&
                     !is_picked(mapping, column))
                list_name(&unused, column->name);
        }
    }
    log_list(&unused, mapping->settings ? "left out, since the rig file does not name them"
                                        : "left out, for want of numbers or times");
}

static void suggest_maps(struct whr_mapping *mapping)
{
    struct whr_buffer maps = {0};
    for (size_t i = 0; !mapping->settings && i < mapping->count; i++) {
        const struct whr_file_channel *column = mapping->picks[i].column;
        enum whr_dimension dimension;
        const char *role = column && !whr_name_dimension(mapping->picks[i].name, &dimension)
                               ? whr_guess_role(column->name, column->unit)
                               : NULL;
        if (role && !find_pick(mapping, role) && !find_pick(mapping, whr_name_by_volume(role)) &&
            !find_pick(mapping, whr_name_by_amount(role)))
            whr_suggest_map(&maps, role, column->name);
    }
    if (maps.length > 0)
        whr_log(WHR_LOG_INFO, "some roles are missing; by headings and units, these may fit:%s",
                maps.data);
    whr_buffer_free(&maps);
}

/* Keys that only the live instrument's driver would read are found by reading a draft. */
static bool finish_rig(struct whr_mapping *mapping, struct whr_error *error)
{
    struct whr_rig *draft = whr_mapping_draft(mapping, error);
    bool any_column = false;
    for (size_t i = 0; i < mapping->count; i++) {
        const struct whr_pick *pick = &mapping->picks[i];
        int signal = whr_rig_find_channel(draft, pick->name);
        const char *key;
        const char *value;
        for (size_t cursor = 0;
             pick->from_instrument && signal != WHR_NO_SIGNAL &&
             whr_section_next_unread(draft->signals[signal].section, &cursor, &key, &value);)
            json_object_del(pick->keys, key);
        any_column |= pick->column != NULL;
    }
    whr_rig_free(draft);
    mapping->rig = whr_mapping_draft(mapping, error);
    if (!any_column)
        whr_error_set(error, "empty", "%s: there is no column of numbers that %s",
                      mapping->files[0].recording->path,
                      mapping->settings ? "the rig file names; give its channels a 'column'"
                                        : "can be imported");
    return !error->code[0];
}

static bool map(struct whr_mapping *mapping, struct whr_error *error)
{
    struct whr_settings *settings = mapping->settings;
    struct whr_rig *live = NULL;
    if (settings && is_live_device(settings, NULL) &&
        !(live = whr_rig_parse(whr_settings_text(settings), whr_settings_origin(settings), error)))
        return false;
    if (settings && !whr_settings_next(settings, "channel", NULL)) {
        /* From a copy, as the rig to be must find these keys unread. */
        struct whr_settings *copy = whr_settings_parse(whr_settings_text(settings), "");
        mapping->plant = whr_plant_read(copy);
        whr_settings_free(copy);
    }
    bool good = !settings || read_rig_file(mapping, error);
    for (int code = WHR_OPTION_MAP; code <= WHR_OPTION_SET; code++) {
        const char *text;
        for (size_t cursor = 0; good && (text = whr_batch_next(mapping->batch, code, &cursor));)
            good = apply_option(mapping, code, text, error);
    }
    good = good && bind_picks(mapping, live, error) &&
           ((settings && !mapping->plant) || pick_all(mapping, error));
    whr_rig_free(live);
    return good;
}

/* An export says in a column whether its data were simulated. */
static bool says_simulated(const struct whr_mapping *mapping)
{
    for (size_t i = 0; i < mapping->file_count + mapping->sequel_count; i++) {
        const struct whr_file_channel *mark =
            whr_recording_find(mapping->files[i].recording, "simulated");
        if (mark && mark->max > 0)
            return true;
    }
    return false;
}

struct whr_mapping *whr_mapping_new(const struct whr_batch *batch,
                                    const struct whr_placed_file *files, size_t count,
                                    const struct whr_mapping_options *options,
                                    struct whr_error *error)
{
    struct whr_settings *settings =
        options->rig_path ? whr_settings_load(options->rig_path, error) : NULL;
    if (options->rig_path && !settings)
        return NULL;
    if (settings)
        whr_devices_gather(settings);
    struct whr_mapping *mapping = whr_alloc(1, sizeof *mapping);
    *mapping = (struct whr_mapping){batch, .settings = settings, .rig_keys = json_object(),
                                    json_object(), json_object()};
    whr_mapping_take_files(mapping, files, count);
    bool good = map(mapping, error);
    if (options->name || !json_object_get(mapping->rig_keys, "name"))
        whr_keys_set(mapping->rig_keys, "name",
                     options->name ? options->name : whr_recording_name(files->recording), 0);
    if (options->simulated || says_simulated(mapping))
        whr_keys_set(mapping->rig_keys, "simulated", "yes", 0);
    if (good) {
        log_left_out(mapping);
        suggest_maps(mapping);
    }
    if (good && finish_rig(mapping, error))
        return mapping;
    whr_mapping_free(mapping);
    return NULL;
}

void whr_mapping_free(struct whr_mapping *mapping)
{
    if (!mapping)
        return;
    for (size_t i = 0; i < mapping->count; i++)
        json_decref(mapping->picks[i].keys);
    json_decref(mapping->rig_keys);
    json_decref(mapping->balance_keys);
    json_decref(mapping->other_sections);
    whr_rig_free(mapping->rig);
    whr_plant_free(mapping->plant);
    whr_settings_free(mapping->settings);
    free(mapping->files);
    free(mapping);
}
