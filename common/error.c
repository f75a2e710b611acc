#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Formats into the message. One that is too long ends in "..." between whole characters. */
static void WHR_PRINTF(2, 0) set_message(struct whr_error *error, const char *format, va_list list)
{
    char text[sizeof error->message]; /* an argument may be the old message */
    if (vsnprintf(text, sizeof text, format, list) >= (int)sizeof text) {
        size_t end = sizeof text - sizeof "...";
        while (end > 0 && (text[end] & 0xC0) == 0x80)
            end--;
        memcpy(text + end, "...", sizeof "...");
    }
    memcpy(error->message, text, strlen(text) + 1);
}

void whr_error_set(struct whr_error *error, const char *code, const char *format, ...)
{
    if (!error)
        return;
    va_list list;
    va_start(list, format);
    set_message(error, format, list);
    va_end(list);
    if (code != error->code)
        snprintf(error->code, sizeof error->code, "%s", code);
}

void whr_error_prefix(struct whr_error *error, const char *format, ...)
{
    if (!error)
        return;
    struct whr_error context;
    va_list list;
    va_start(list, format);
    set_message(&context, format, list);
    va_end(list);
    whr_error_set(error, error->code, "%s: %s", context.message, error->message);
}

void whr_warn(struct whr_warnings *warnings, const char *code, const char *format, ...)
{
    if (!warnings || warnings->count == WHR_MAX_WARNINGS || whr_warned(warnings, code))
        return;
    struct whr_error *item = &warnings->items[warnings->count++];
    snprintf(item->code, sizeof item->code, "%s", code);
    va_list list;
    va_start(list, format);
    set_message(item, format, list);
    va_end(list);
}

void whr_warn_all(struct whr_warnings *warnings, const struct whr_warnings *more)
{
    for (size_t i = 0; i < more->count; i++)
        whr_warn(warnings, more->items[i].code, "%s", more->items[i].message);
}

bool whr_warned(const struct whr_warnings *warnings, const char *code)
{
    for (size_t i = 0; warnings && i < warnings->count; i++)
        if (strcmp(warnings->items[i].code, code) == 0)
            return true;
    return false;
}
