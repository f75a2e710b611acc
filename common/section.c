/* Typed values from one section of an INI file. */
#include "common/settings_private.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/names.h"
#include "common/settings_mistakes.h"
#include "common/text.h"

const char *whr_section_name(const struct whr_section *section)
{
    return section ? section->name : "";
}

const char *whr_section_kind(const struct whr_section *section)
{
    return section ? section->kind : "";
}

struct whr_settings *whr_section_settings(const struct whr_section *section)
{
    return section->settings;
}

static struct whr_entry *find_exact(const struct whr_section *section, const char *key)
{
    for (size_t i = 0; section && key && i < section->count; i++)
        if (strcasecmp(section->entries[i].key, key) == 0)
            return &section->entries[i];
    return NULL;
}

/* Whether `written` is `key` followed by some unit. "flow_min" is not a flow in minutes. */
static bool bears_unit(const char *written, const char *key)
{
    struct whr_heading heading;
    whr_heading_split(written, &heading);
    size_t length = strlen(key);
    if (strncasecmp(heading.stem, key, length) != 0)
        return false;
    const char *rest = heading.stem + length;
    if (!*rest)
        return true;
    struct whr_unit unit;
    bool is_time = whr_word_index("duration|delay|period|timeout|window|hold|settle", key) >= 0;
    return strchr("_ ", *rest) && (is_time || strcasecmp(rest + 1, "min") != 0) &&
           whr_word_index("in|a|b|d|r|n", rest + 1) < 0 &&
           whr_unit_identify(rest + 1, &unit, NULL) && unit.dimension != WHR_DIMENSIONLESS;
}

static struct whr_entry *find(const struct whr_section *section, const char *key)
{
    struct whr_entry *entry = find_exact(section, key);
    for (size_t i = 0; section && key && !entry && i < section->count; i++)
        if (bears_unit(section->entries[i].key, key))
            entry = &section->entries[i];
    return entry;
}

static void ask(struct whr_section *section, const struct whr_key_note *note)
{
    if (section && !section->settings->finished)
        whr_asked_add(&section->asked, note->name);
    whr_section_note(section, note);
}

/* Writes only once, since threads share finished settings. */
static void mark_read(struct whr_entry *entry)
{
    if (!entry->read)
        entry->read = true;
}

int whr_section_line(const struct whr_section *section, const char *key)
{
    const struct whr_entry *entry = find(section, key);
    return entry ? entry->line : section ? section->line : 0;
}

void whr_section_report(struct whr_section *section, const char *key, const char *format, ...)
{
    if (!section)
        return;
    va_list list;
    va_start(list, format);
    whr_settings_vreport(section->settings, whr_section_line(section, key), format, list);
    va_end(list);
}

void whr_section_warn(struct whr_section *section, const char *key, const char *format, ...)
{
    if (!section)
        return;
    va_list list;
    va_start(list, format);
    whr_settings_vwarn(section->settings, whr_section_line(section, key), format, list);
    va_end(list);
}

bool whr_section_has(struct whr_section *section, const char *key)
{
    ask(section, &(struct whr_key_note){key});
    return find(section, key) != NULL;
}

const char *whr_section_peek(const struct whr_section *section, const char *key)
{
    const struct whr_entry *entry = find_exact(section, key);
    return entry ? entry->value : "";
}

bool whr_section_require(struct whr_section *section, const char *key, const char *remedy)
{
    ask(section, &(struct whr_key_note){key, .required = true});
    if (find(section, key))
        return true;
    if (section && !section->settings->finished)
        whr_asked_add(&section->missing, key);
    if (section)
        whr_section_report(section, NULL, "[%s%s%s] has no '%s'; %s", section->kind,
                           *section->name ? "." : "", section->name, key, remedy);
    return false;
}

/* The value of the note's key, or NULL. */
static const char *take_text(struct whr_section *section, const struct whr_key_note *note)
{
    ask(section, note);
    struct whr_entry *entry = find_exact(section, note->name);
    if (!entry)
        return NULL;
    mark_read(entry);
    return entry->value;
}

const char *whr_section_text(struct whr_section *section, const char *key, const char *fallback)
{
    const char *text =
        take_text(section, &(struct whr_key_note){key, WHR_KEY_TEXT, .fallback = fallback});
    if (!text)
        return fallback;
    const struct whr_settings *settings = section->settings;
    struct whr_error error;
    if (!settings->guard || settings->guard(settings->guard_context, section, key, text, &error))
        return text;
    whr_section_report(section, key, "%s: %s", key, error.message);
    return ""; /* its reader may count on a key that is there having a value */
}

/* The entry that gives `key`, with or without a unit on it; a second one is a mistake. */
static struct whr_entry *take_quantity(struct whr_section *section, const char *key,
                                       enum whr_dimension dimension, struct whr_match *match)
{
    struct whr_entry *taken = NULL;
    for (size_t i = 0; section && i < section->count; i++) {
        struct whr_entry *entry = &section->entries[i];
        struct whr_match offer;
        whr_match_start(&offer, entry->key);
        whr_match_offer(&offer, key, dimension, 0);
        bool bracketed = offer.fit == WHR_FIT_WRONG_UNIT && *offer.heading.unit;
        if ((offer.fit != WHR_FIT_GOOD && !bracketed) || offer.uncertainty)
            continue;
        if (taken) {
            whr_settings_report_line(section->settings, entry->line,
                                     "'%s' is a duplicate of '%s' on line %d; keep one of them",
                                     entry->key, taken->key, taken->line);
        } else {
            taken = entry;
            *match = offer;
        }
        mark_read(entry);
    }
    return taken;
}

double whr_section_quantity(struct whr_section *section, const char *key,
                            enum whr_dimension dimension, double min, double max, double fallback)
{
    ask(section, &(struct whr_key_note){key, WHR_KEY_QUANTITY, dimension, min, max, fallback});
    struct whr_match match;
    const struct whr_entry *entry = take_quantity(section, key, dimension, &match);
    if (!entry)
        return fallback;
    double si;
    if (match.fit == WHR_FIT_GOOD &&
        whr_quantity_parse(entry->value, dimension, match.has_unit ? &match.unit : NULL, &si,
                           &match.error) &&
        whr_range_check(si, dimension, min, max, false, &match.error))
        return fmin(fmax(si, min), max);
    whr_settings_report_line(section->settings, entry->line, "%s: %s", entry->key,
                             match.error.message);
    return fallback;
}

long whr_section_integer(struct whr_section *section, const char *key, long min, long max,
                         long fallback)
{
    const char *text =
        take_text(section, &(struct whr_key_note){key, WHR_KEY_INTEGER, WHR_DIMENSIONLESS,
                                                  (double)min, (double)max, (double)fallback});
    if (!text)
        return fallback;
    char *end;
    errno = 0;
    long value = strtol(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
    bool whole = *text && !*end && errno == 0;
    double number; /* "9 600" or "2.0" */
    if (!whole && whr_number_parse(text, WHR_DECIMAL_POINT, &number, NULL) &&
        number == floor(number) && fabs(number) < fmin(1e15, (double)LONG_MAX)) {
        value = (long)number;
        whole = true;
    }
    if (whole && value >= min && value <= max)
        return value;
    whr_section_report(section, key, "%s: '%.60s' is not a whole number from %ld to %ld", key, text,
                       min, max);
    return fallback;
}

bool whr_section_flag(struct whr_section *section, const char *key, bool fallback)
{
    const char *text =
        take_text(section, &(struct whr_key_note){key, WHR_KEY_FLAG, .number = fallback,
                                                  .choices = "no|yes"});
    if (!text)
        return fallback;
    int index = whr_word_index("no|yes|false|true|off|on|0|1", text);
    if (index >= 0)
        return index % 2;
    whr_section_report(section, key, "%s: '%.60s' is neither yes nor no", key, text);
    return fallback;
}

int whr_section_choice(struct whr_section *section, const char *key, const char *choices,
                       int fallback)
{
    const char *text =
        take_text(section, &(struct whr_key_note){key, WHR_KEY_CHOICE, .number = fallback,
                                                  .choices = choices});
    if (!text)
        return fallback;
    struct whr_error error;
    int index = whr_choice_parse(choices, text, &error);
    if (index >= 0)
        return index;
    whr_section_report(section, key, "%s: %s", key, error.message);
    return fallback;
}

bool whr_section_next_unread(struct whr_section *section, size_t *cursor, const char **key,
                             const char **value)
{
    while (section && *cursor < section->count) {
        struct whr_entry *entry = &section->entries[(*cursor)++];
        if (!entry->read) {
            entry->read = true;
            *key = entry->key;
            *value = entry->value;
            return true;
        }
    }
    return false;
}

void whr_section_abandon(struct whr_section *section)
{
    if (section)
        section->abandoned = true;
}
