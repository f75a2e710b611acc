/* Reading an INI file into sections, and finding those that nothing asked for. */
#include "common/settings_private.h"

#include <ctype.h>
#include <ini.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/names.h"
#include "common/settings_mistakes.h"
#include "common/text.h"

#define MAX_FILE_SIZE ((size_t)1 << 20)
#define MAX_LINE_LENGTH 16000
#define MAX_SECTIONS 2000
#define MAX_KEYS 1000 /* in a section */

struct reader {
    struct whr_settings *settings;
    struct whr_section *section; /* NULL while passing over the keys of a bad heading */
    struct whr_section **tail;
    size_t section_count;
    int line;
};

static void add_section(struct reader *reader, const char *kind, const char *name)
{
    struct whr_section *section = whr_alloc(1, sizeof *section);
    *section = (struct whr_section){reader->settings, NULL, whr_strdup(kind), whr_strdup(name),
                                    reader->line};
    for (char *at = section->kind; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    reader->section = *reader->tail = section;
    reader->tail = &section->next;
    reader->section_count++;
}

/* inih neither tells of a section without keys nor keeps a long heading, so these are ours. */
static void read_heading(struct reader *reader, char *line)
{
    struct whr_settings *settings = reader->settings;
    char *close = strchr(line, ']');
    reader->section = NULL;
    if (!close || !strchr(";#", *whr_skip_spaces(close + 1))) {
        whr_settings_report_line(settings, reader->line,
                                 "'%.60s' is not a heading; write it as [kind] or [kind.name] on "
                                 "a line of its own",
                                 line);
        return;
    }
    *close = '\0';
    char *kind = whr_trim(line + 1);
    char *name = kind + strcspn(kind, ".: \t");
    if (*name)
        *name++ = '\0';
    name += strspn(name, ".: \t");
    for (const struct whr_section *other = settings->sections; other; other = other->next) {
        if (strcasecmp(other->kind, kind) == 0 && strcasecmp(other->name, name) == 0) {
            whr_settings_report_line(settings, reader->line,
                                     "[%s%s%s] is a duplicate of line %d; merge or rename them",
                                     kind, *name ? "." : "", name, other->line);
            return;
        }
    }
    if (reader->section_count == MAX_SECTIONS)
        whr_settings_report(settings, "the limit is %d sections", MAX_SECTIONS);
    else
        add_section(reader, kind, name);
}

static size_t quote_length(const char *text, bool double_quote)
{
    const char *quotes = double_quote ? "\"|“|”|„" : "'|‘|’";
    for (char quote[4]; whr_word_next(&quotes, quote, sizeof quote);)
        if (strncmp(text, quote, strlen(quote)) == 0)
            return strlen(quote);
    return 0;
}

/* Takes off quotes, or else a comment. The # of "Pump #2" and of "#ff8800" is not one. */
static char *bare_value(char *value)
{
    value = whr_trim(value);
    bool double_quote = quote_length(value, true) > 0;
    size_t opening = quote_length(value, double_quote);
    for (char *at = value + opening; opening && *at; at++) {
        size_t closing = quote_length(at, double_quote);
        if (!closing)
            continue;
        if (!strchr(";#", *whr_skip_spaces(at + closing)))
            break;
        *at = '\0';
        return value + opening;
    }
    bool after_space = true;
    for (char *at = value; *at;) {
        bool hash = *at == '#' &&
                    (at == value ? !isalnum((unsigned char)at[1]) : !isdigit((unsigned char)at[1]));
        if (after_space && (*at == ';' || hash)) {
            *at = '\0';
            break;
        }
        size_t space = whr_space_length(at);
        after_space = space > 0;
        at += space ? space : 1;
    }
    return whr_trim(value);
}

static void add_entry(struct reader *reader, const char *key, const char *value)
{
    struct whr_section *section = reader->section;
    for (size_t i = 0; i < section->count; i++) {
        if (strcasecmp(section->entries[i].key, key) == 0) {
            whr_settings_report_line(reader->settings, reader->line,
                                     "'%s' is a duplicate of line %d; keep one of them", key,
                                     section->entries[i].line);
            return;
        }
    }
    if (section->count == MAX_KEYS) {
        whr_section_report(section, NULL, "the limit is %d keys in a section", MAX_KEYS);
        return;
    }
    section->entries = whr_realloc(section->entries, section->count + 1, sizeof *section->entries);
    section->entries[section->count++] =
        (struct whr_entry){whr_strdup(key), whr_strdup(value), reader->line};
}

static int on_key(void *context, const char *heading, const char *key, const char *value)
{
    (void)heading;
    struct reader *reader = context;
    if (!value || !*key)
        return 0;
    if (!reader->settings->sections)
        add_section(reader, "", "");
    char *key_copy = whr_strdup(key);
    char *value_copy = whr_strdup(value);
    if (reader->section)
        add_entry(reader, whr_trim(key_copy), bare_value(value_copy));
    free(key_copy);
    free(value_copy);
    return 1;
}

/* Debian's inih is set up at run time. Left alone, it cuts lines at 200 bytes. */
static void configure_inih(void)
{
    ini_max_line = MAX_LINE_LENGTH + 3;
    ini_use_stack = true;
    ini_allow_inline_comments = false; /* it would find them inside quotes */
}

/* Lines go to inih one at a time, so that every bad one is reported and none continues another. */
static void read_line(struct reader *reader, char *line)
{
    if (strchr(";#", *line))
        return;
    if (strlen(line) > MAX_LINE_LENGTH)
        whr_settings_report_line(reader->settings, reader->line,
                                 "the line is longer than the limit of %d bytes", MAX_LINE_LENGTH);
    else if (*line == '[')
        read_heading(reader, line);
    else if (ini_parse_string(line, on_key, reader) != 0)
        whr_settings_report_line(reader->settings, reader->line,
                                 "this is not a setting; write 'key = value', or start a comment "
                                 "with ';'");
}

static void read_lines(struct reader *reader, const char *text)
{
    char *copy = whr_strdup(text);
    for (char *rest = copy; rest;) {
        reader->line++;
        read_line(reader, whr_trim(strsep(&rest, "\n")));
    }
    free(copy);
}

struct whr_settings *whr_settings_parse(const char *text, const char *origin)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, configure_inih);
    struct whr_settings *settings = whr_alloc(1, sizeof *settings);
    settings->text = whr_strdup(text);
    settings->origin = whr_strdup(origin);
    read_lines(&(struct reader){settings, .tail = &settings->sections}, text);
    return settings;
}

void whr_settings_append(struct whr_settings *settings, const char *text)
{
    struct reader reader = {settings, .tail = &settings->sections, .line = 1};
    for (; *reader.tail; reader.tail = &(*reader.tail)->next)
        reader.section_count++;
    for (const char *at = settings->text; *at; at++)
        reader.line += *at == '\n';
    char *whole = whr_format("%s\n%s", settings->text, text);
    free(settings->text);
    settings->text = whole;
    read_lines(&reader, text);
}

struct whr_settings *whr_settings_load(const char *path, struct whr_error *error)
{
    char *text = whr_text_load(path, MAX_FILE_SIZE, error);
    struct whr_settings *settings = text ? whr_settings_parse(text, path) : NULL;
    free(text);
    return settings;
}

void whr_settings_free(struct whr_settings *settings)
{
    if (!settings)
        return;
    for (struct whr_section *section = settings->sections, *next; section; section = next) {
        next = section->next;
        for (size_t i = 0; i < section->count; i++) {
            free(section->entries[i].key);
            free(section->entries[i].value);
        }
        free(section->entries);
        whr_asked_free(&section->asked);
        whr_asked_free(&section->missing);
        whr_section_free_notes(section);
        free(section->kind);
        free(section->name);
        free(section);
    }
    whr_settings_free_remarks(settings);
    whr_asked_free(&settings->plain_kinds);
    whr_asked_free(&settings->named_kinds);
    free(settings->text);
    free(settings->origin);
    free(settings);
}

const char *whr_settings_text(const struct whr_settings *settings)
{
    return settings->text;
}

const char *whr_settings_origin(const struct whr_settings *settings)
{
    return settings->origin;
}

static struct whr_section *next_of_kind(struct whr_settings *settings, const char *kind, bool named,
                                        const struct whr_section *after)
{
    if (!settings->finished)
        whr_asked_add(named ? &settings->named_kinds : &settings->plain_kinds, kind);
    struct whr_section *section = after ? after->next : settings->sections;
    while (section && (strcasecmp(section->kind, kind) != 0 || named != (*section->name != '\0')))
        section = section->next;
    if (section && !settings->finished)
        section->found = true;
    return section;
}

struct whr_section *whr_settings_find(struct whr_settings *settings, const char *kind)
{
    return next_of_kind(settings, kind, false, NULL);
}

struct whr_section *whr_settings_next(struct whr_settings *settings, const char *kind,
                                      const struct whr_section *after)
{
    return next_of_kind(settings, kind, true, after);
}

struct whr_section *whr_settings_each(struct whr_settings *settings,
                                      const struct whr_section *after)
{
    struct whr_section *section = after ? after->next : settings->sections;
    if (section && !settings->finished)
        section->found = true;
    return section;
}

static void report_unknown_section(struct whr_settings *settings, struct whr_section *section)
{
    const char *kind = section->kind;
    const char *dot = *section->name ? "." : "";
    const char *nearest =
        whr_asked_nearest(*dot ? &settings->named_kinds : &settings->plain_kinds, kind);
    if (!*kind)
        whr_section_report(section, NULL, "this belongs to no section; put a [heading] above it");
    else if (whr_asked_has(&settings->named_kinds, kind))
        whr_section_report(section, NULL, "[%s] needs a name, as in [%s.NAME]", kind, kind);
    else if (whr_asked_has(&settings->plain_kinds, kind))
        whr_section_report(section, NULL, "[%s.%s] takes no name; write [%s]", kind, section->name,
                           kind);
    else if (nearest)
        whr_section_report(section, NULL, "unknown section [%s%s%s]; did you mean [%s%s%s]?", kind,
                           dot, section->name, nearest, dot, section->name);
    else
        whr_section_report(section, NULL, "unknown section [%s%s%s]", kind, dot, section->name);
}

/* The missing key that this one misses by a letter or two, or NULL. */
static const char *misspelt(const struct whr_section *section, const char *key)
{
    struct whr_nearest nearest = {key};
    for (size_t i = 0; i < section->missing.count; i++)
        whr_nearest_offer(&nearest, section->missing.names[i]);
    return nearest.distance <= (strlen(key) > 5 ? 2 : 1) ? nearest.best : NULL;
}

/* In an abandoned section most keys were never asked for, so only a likely cause is reported. */
static void report_unknown_keys(struct whr_section *section)
{
    for (size_t i = 0; i < section->count; i++) {
        const struct whr_entry *entry = &section->entries[i];
        if (entry->read || whr_asked_has(&section->asked, entry->key))
            continue;
        const char *nearest = section->abandoned ? misspelt(section, entry->key)
                                                 : whr_asked_nearest(&section->asked, entry->key);
        if (section->abandoned && !nearest)
            continue;
        whr_settings_report_line(
            section->settings, entry->line, "unknown key '%s' in [%s%s%s]%s%s%s", entry->key,
            section->kind, *section->name ? "." : "", section->name,
            nearest ? "; did you mean '" : "", nearest ? nearest : "", nearest ? "'?" : "");
    }
}

void whr_settings_finish(struct whr_settings *settings)
{
    for (struct whr_section *section = settings->sections; section; section = section->next) {
        if (!section->found)
            report_unknown_section(settings, section);
        else
            report_unknown_keys(section);
    }
    settings->finished = true;
}
