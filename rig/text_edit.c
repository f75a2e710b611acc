#include "rig/text_edit.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/buffer.h"
#include "common/memory.h"
#include "common/names.h"

static const char *next_line(const char *line)
{
    line += strcspn(line, "\n");
    return *line ? line + 1 : line;
}

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t");
}

/* "Channel.T_w_in " becomes "channel.t_wf_in". */
static void canonical_heading(const char *text, size_t length, struct whr_buffer *heading)
{
    while (length > 0) {
        size_t part = strcspn(text, heading->length ? "." : ".: \t");
        part = part < length ? part : length;
        char word[WHR_NAME_SIZE] = "";
        char name[WHR_NAME_SIZE];
        memcpy(word, text, part < sizeof word ? part : sizeof word - 1);
        for (size_t end = strlen(word); end > 0 && strchr(" \t", word[end - 1]); end--)
            word[end - 1] = '\0';
        whr_name_canonical(skip_spaces(word), name);
        whr_buffer_printf(heading, "%s.", name);
        while (part < length && strchr(".: \t", text[part]))
            part++;
        text += part;
        length -= part;
    }
}

/* The line after the section's heading, or NULL. */
static const char *find_section(const char *text, const char *section)
{
    struct whr_buffer wanted = {0};
    struct whr_buffer found = {0};
    canonical_heading(section, strlen(section), &wanted);
    const char *body = NULL;
    for (const char *line = text; wanted.data && *line && !body; line = next_line(line)) {
        const char *start = skip_spaces(line);
        if (*start != '[')
            continue;
        whr_buffer_clear(&found);
        start = skip_spaces(start + 1);
        canonical_heading(start, strcspn(start, "]\n"), &found);
        if (found.data && strcmp(found.data, wanted.data) == 0)
            body = next_line(line);
    }
    whr_buffer_free(&wanted);
    whr_buffer_free(&found);
    return body;
}

static bool in_section(const char *line)
{
    return *line && *skip_spaces(line) != '[';
}

char *whr_rig_text_section(const char *text, const char *section)
{
    const char *line = find_section(text, section);
    if (!line)
        return NULL;
    struct whr_buffer settings = {0};
    for (; in_section(line); line = next_line(line)) {
        size_t before = settings.length;
        for (const char *c = line; !strchr(";#\n", *c); c++)
            if (!strchr(" \t", *c))
                whr_buffer_add(&settings, c, 1);
        if (settings.length > before)
            whr_buffer_puts(&settings, "\n");
    }
    return whr_buffer_take(&settings);
}

static bool sets_key(const char *line, const char *key)
{
    line = skip_spaces(line);
    if (strncasecmp(line, key, strlen(key)) != 0)
        return false;
    char after = *skip_spaces(line + strlen(key));
    return after == '=' || after == ':';
}

static const char *find_key(const char *body, const char *key)
{
    for (const char *line = body; in_section(line); line = next_line(line))
        if (sets_key(line, key))
            return line;
    return NULL;
}

bool whr_rig_text_has(const char *text, const char *section, const char *key)
{
    const char *body = find_section(text, section);
    return body && find_key(body, key);
}

static bool is_comment(const char *line)
{
    return *skip_spaces(line) == ';' || *skip_spaces(line) == '#';
}

static bool is_blank(const char *line)
{
    return strchr("\r\n", *skip_spaces(line)) != NULL;
}

/* The line after the section's last key. Comments beyond that belong to what follows. */
static const char *end_of_keys(const char *body)
{
    const char *end = body;
    for (const char *line = body; in_section(line); line = next_line(line))
        if (!is_comment(line) && !is_blank(line))
            end = next_line(line);
    return end;
}

/* The line before the one that starts at `line`, which is not the first. */
static const char *previous_line(const char *text, const char *line)
{
    for (line--; line > text && line[-1] != '\n';)
        line--;
    return line;
}

/* A copy with `middle` in place of all from `from` to `to`. */
static char *splice(const char *text, const char *from, const char *to, const char *middle)
{
    return whr_format("%.*s%s%s", (int)(from - text), text, middle, to);
}

static char *insert_lines(const char *text, const char *at, const char *lines)
{
    return whr_format("%.*s%s%s%s", (int)(at - text), text, at > text && at[-1] != '\n' ? "\n" : "",
                      lines, at);
}

char *whr_rig_text_add(const char *text, const char *section)
{
    if (find_section(text, section))
        return whr_strdup(text);
    const char *at = text + strlen(text);
    size_t kind = strcspn(section, ".");
    for (const char *line = text; section[kind] && *line; line = next_line(line))
        if (*skip_spaces(line) == '[' && strncasecmp(skip_spaces(line) + 1, section, kind + 1) == 0)
            at = end_of_keys(next_line(line));
    char *heading = whr_format(
        "%s[%s]\n", at == text || is_blank(previous_line(text, at)) ? "" : "\n", section);
    char *edited = insert_lines(text, at, heading);
    free(heading);
    return edited;
}

/* Where a value ends: before the spaces that lead to its comment, or at the end of its line. */
static const char *end_of_value(const char *value)
{
    const char *line_end = value + strcspn(value, "\r\n"), *end = value;
    if (*value == '"' || *value == '\'') {
        const char *closing = memchr(value + 1, *value, line_end - value - 1);
        end = closing ? closing : value;
    }
    while (end < line_end && !(strchr(" \t", end[-1]) &&
                               (*end == ';' || (*end == '#' && !isdigit((unsigned char)end[1])))))
        end++;
    while (end > value && strchr(" \t", end[-1]))
        end--;
    return end;
}

char *whr_rig_text_set(const char *text, const char *section, const char *key, const char *value)
{
    char *headed = whr_rig_text_add(text, section), *edited;
    const char *body = find_section(headed, section);
    const char *line = body ? find_key(body, key) : NULL;
    if (line) {
        const char *old = skip_spaces(line + strcspn(line, "=:") + 1), *end = end_of_value(old);
        char *spaced = whr_format("%s%s", value, *end == ';' || *end == '#' ? " " : "");
        edited = splice(headed, old, end, spaced);
        free(spaced);
    } else {
        char *setting = whr_format("%s = %s\n", key, value);
        edited = insert_lines(headed, body ? end_of_keys(body) : headed + strlen(headed), setting);
        free(setting);
    }
    free(headed);
    return edited;
}

char *whr_rig_text_remove(const char *text, const char *section, const char *key)
{
    const char *body = find_section(text, section);
    const char *from = !body ? NULL : key ? find_key(body, key) : previous_line(text, body);
    if (!from)
        return whr_strdup(text);
    const char *to = key ? next_line(from) : end_of_keys(body);
    if (!key && from > text && is_blank(previous_line(text, from)) && is_blank(to))
        from = previous_line(text, from);
    return splice(text, from, to, "");
}

char *whr_rig_text_rename(const char *text, const char *section, const char *renamed)
{
    const char *body = find_section(text, section);
    if (!body)
        return whr_strdup(text);
    const char *name = skip_spaces(previous_line(text, body)) + 1;
    return splice(text, name, name + strcspn(name, "]\n"), renamed);
}
