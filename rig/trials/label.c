#include "rig/trials/label.h"

#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/json_request.h"
#include "common/memory.h"
#include "common/names.h"
#include "common/text.h"

#define LONGEST_NAME 200 /* bytes */
#define LONGEST_NOTE 4000
#define MOST_TAGS 32
#define MOST_FACTORS 32

static bool has_controls(const char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ')
            return true;
    return false;
}

static bool too_many_factors(struct whr_error *error)
{
    return whr_fail(error, "bad_request", "a trial has at most %d factors", MOST_FACTORS);
}

bool whr_factors_check(const json_t *factors, struct whr_error *error)
{
    if (factors && !json_is_null(factors) && !json_is_object(factors))
        return whr_fail(error, "bad_request",
                        "'factors' must be an object, such as {\"exchanger\": \"finned\"}");
    if (json_object_size(factors) > (size_t)2 * MOST_FACTORS)
        return too_many_factors(error);
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)factors, name, value) {
        if (!*whr_skip_spaces(name) || strlen(name) >= WHR_NAME_SIZE || strpbrk(name, "=!,") ||
            has_controls(name))
            return whr_fail(error, "bad_request",
                            "'%.64s' cannot name a factor; give 1 to %d bytes without = ! or ,",
                            name, WHR_NAME_SIZE - 1);
        const char *text = json_string_value(value);
        if (text ? strlen(text) > LONGEST_NAME || has_controls(text)
                 : !json_is_number(value) && !json_is_null(value))
            return whr_fail(error, "bad_request",
                            "the factor '%s' must be a number or one line of at most %d bytes",
                            name, LONGEST_NAME);
    }
    return true;
}

/* A name that is there in another letter case keeps that. */
static void set_factor(json_t *factors, const char *name, const char *level)
{
    const char *key;
    json_t *value;
    json_object_foreach (factors, key, value)
        if (strcasecmp(key, name) == 0)
            name = key;
    if (*level)
        json_object_set_new(factors, name, json_string(level));
    else
        json_object_del(factors, name);
}

json_t *whr_factors_merge(const json_t *old, const json_t *changes)
{
    json_t *factors = json_is_object(old) ? json_deep_copy(old) : json_object(), *value;
    const char *key;
    json_object_foreach ((json_t *)changes, key, value) {
        char number[WHR_NUMBER_SIZE] = "";
        if (json_is_number(value))
            whr_number_format(json_number_value(value), number);
        char *name = whr_strdup(key);
        char *level = whr_strdup(json_is_string(value) ? json_string_value(value) : number);
        set_factor(factors, whr_trim(name), whr_trim(level));
        free(name);
        free(level);
    }
    return factors;
}

static bool read_factors(struct whr_trial *trial, const json_t *changes, struct whr_error *error)
{
    if (!whr_factors_check(changes, error))
        return false;
    json_t *factors = whr_factors_merge(trial->factors, changes);
    bool fit = json_object_size(factors) <= MOST_FACTORS;
    json_decref(fit ? trial->factors : factors);
    if (fit)
        trial->factors = factors;
    return fit || too_many_factors(error);
}

static bool read_tags(struct whr_trial *trial, json_t *tags, struct whr_error *error)
{
    if (!tags || json_is_null(tags))
        return true;
    bool fit = json_is_array(tags) && json_array_size(tags) <= MOST_TAGS;
    for (size_t i = 0; fit && i < json_array_size(tags); i++) {
        size_t length = json_string_length(json_array_get(tags, i));
        fit = length > 0 && length <= LONGEST_NAME;
    }
    if (!fit)
        return whr_fail(error, "bad_request",
                        "'tags' must be a list of at most %d texts, each of 1 to %d bytes",
                        MOST_TAGS, LONGEST_NAME);
    trial->tags = tags;
    return true;
}

bool whr_trial_read_label(struct whr_trial *trial, const json_t *request, struct whr_error *error)
{
    return whr_get_text(request, "name", LONGEST_NAME, &trial->name, error) &&
           whr_get_text(request, "operator", LONGEST_NAME, &trial->operator_name, error) &&
           read_tags(trial, json_object_get(request, "tags"), error) &&
           read_factors(trial, json_object_get(request, "factors"), error);
}

/* Takes both values. */
static void add_change(struct whr_buffer *text, const char *key, json_t *old, json_t *new)
{
    if (!json_equal(old, new)) {
        char *before = json_dumps(old, JSON_ENCODE_ANY), *after = json_dumps(new, JSON_ENCODE_ANY);
        whr_buffer_printf(text, "%s%s %s -> %s", text->length ? ", " : "", key, before, after);
        free(before);
        free(after);
    }
    json_decref(old);
    json_decref(new);
}

static json_t *tags_of(const struct whr_trial *trial)
{
    return trial->tags ? json_incref(trial->tags) : json_array();
}

char *whr_label_changes(const struct whr_trial *old, const struct whr_trial *new)
{
    struct whr_buffer text = {0};
    add_change(&text, "name", whr_json_text(old->name), whr_json_text(new->name));
    add_change(&text, "operator", whr_json_text(old->operator_name),
               whr_json_text(new->operator_name));
    add_change(&text, "tags", tags_of(old), tags_of(new));
    add_change(&text, "factors", whr_factors_merge(old->factors, NULL),
               whr_factors_merge(new->factors, NULL));
    add_change(&text, "excluded", json_boolean(old->exclusion), json_boolean(new->exclusion));
    add_change(&text, "reason", whr_json_text(old->exclusion), whr_json_text(new->exclusion));
    return text.data;
}

const char *whr_note_read(const json_t *request, struct whr_error *error)
{
    const char *text = "";
    if (!whr_check_keys(request, "text", error) ||
        !whr_get_text(request, "text", LONGEST_NOTE, &text, error))
        return NULL;
    if (!*text)
        whr_error_set(error, "bad_request", "the note is empty; give its 'text'");
    return *text ? text : NULL;
}

bool whr_factor_is_bookkeeping(const char *name)
{
    return whr_word_index("repeat|replicate|rep|run|order|day|date|session|block", name) >= 0;
}
