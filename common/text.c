/* Characters, spaces and lists of words. */
#include "common/text.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

size_t whr_utf8_length(const char *text, size_t available)
{
    const unsigned char *byte = (const unsigned char *)text;
    if (byte[0] < 0x80)
        return 1;
    size_t length = byte[0] < 0xC2 ? 0 : byte[0] < 0xE0 ? 2 : byte[0] < 0xF0 ? 3 : 4;
    if (length == 0 || length > available || byte[0] > 0xF4)
        return 0;
    for (size_t i = 1; i < length; i++)
        if ((byte[i] & 0xC0) != 0x80)
            return 0;
    /* Over-long forms, surrogates, and what lies past U+10FFFF. */
    if ((byte[0] == 0xE0 && byte[1] < 0xA0) || (byte[0] == 0xED && byte[1] > 0x9F) ||
        (byte[0] == 0xF0 && byte[1] < 0x90) || (byte[0] == 0xF4 && byte[1] > 0x8F))
        return 0;
    return length;
}

size_t whr_space_length(const char *text)
{
    if (*text == ' ' || (*text >= '\t' && *text <= '\r'))
        return 1;
    if (!(*text & 0x80))
        return 0;
    static const char *const spaces[] = {"\u00A0", "\u2002", "\u2003", "\u2007", "\u2009",
                                         "\u200A", "\u200B", "\u202F", "\u3000", "\uFEFF"};
    for (size_t i = 0; i < WHR_COUNT(spaces); i++)
        if (strncmp(text, spaces[i], strlen(spaces[i])) == 0)
            return strlen(spaces[i]);
    return 0;
}

const char *whr_skip_spaces(const char *text)
{
    for (size_t length; (length = whr_space_length(text));)
        text += length;
    return text;
}

char *whr_trim(char *text)
{
    text += whr_skip_spaces(text) - text;
    char *end = text;
    for (char *at = text; *at;) {
        size_t length = *at > ' ' ? 0 : whr_space_length(at);
        if (length)
            at += length;
        else
            end = ++at;
    }
    *end = '\0';
    return text;
}

size_t whr_text_width(const char *text)
{
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

void whr_text_copy(char *to, size_t size, const char *text)
{
    size_t length = strnlen(text, size - 1);
    while (length > 0 && (text[length] & 0xC0) == 0x80)
        length--;
    memmove(to, text, length);
    to[length] = '\0';
}

int whr_word_index(const char *words, const char *word)
{
    size_t wanted = strlen(word);
    for (int index = 0; words; index++) {
        size_t length = strcspn(words, "|");
        if (length == wanted && strncasecmp(words, word, length) == 0)
            return index;
        words = words[length] ? words + length + 1 : NULL;
    }
    return -1;
}

int whr_choice_parse(const char *choices, const char *word, struct whr_error *error)
{
    int index = whr_word_index(choices, word);
    if (index >= 0)
        return index;
    struct whr_buffer list = {0};
    for (char choice[64]; whr_word_next(&choices, choice, sizeof choice);)
        whr_buffer_printf(&list, "%s%s", !list.length ? "" : *choices ? ", " : " or ", choice);
    whr_error_set(error, "bad_choice", "'%.60s' is not known; use %s", word, list.data);
    whr_buffer_free(&list);
    return -1;
}

bool whr_word_next(const char **words, char *word, size_t size)
{
    if (!*words || !**words)
        return false;
    size_t length = strcspn(*words, "|");
    size_t kept = length < size ? length : size - 1;
    memcpy(word, *words, kept);
    word[kept] = '\0';
    *words += length + ((*words)[length] == '|');
    return true;
}

bool whr_text_holds_any(const char *text, const char *words)
{
    for (char word[32]; whr_word_next(&words, word, sizeof word);)
        if (strcasestr(text, word))
            return true;
    return false;
}
