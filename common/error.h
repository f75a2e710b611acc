/* Errors and warnings as values: a stable code for programs and a sentence for people. */
#ifndef WHR_COMMON_ERROR_H
#define WHR_COMMON_ERROR_H

#include <stdbool.h>
#include <stddef.h>

#define WHR_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

struct whr_error {
    char code[32];     /* lower case with underscores, such as "out_of_range" */
    char message[480]; /* where, what was wrong, and the remedy */
};

/* `error` may be NULL here and in every function that takes one. */
void whr_error_set(struct whr_error *error, const char *code, const char *format, ...)
    WHR_PRINTF(3, 4);

/* Puts "context: " before the message. */
void whr_error_prefix(struct whr_error *error, const char *format, ...) WHR_PRINTF(2, 3);

/* For `return whr_fail(error, "code", "format", ...);` in a function that returns success. */
#define whr_fail(...) (whr_error_set(__VA_ARGS__), false)

#define WHR_MAX_WARNINGS 16

struct whr_warnings {
    size_t count;
    struct whr_error items[WHR_MAX_WARNINGS];
};

/* Keeps the first warning of each code. `warnings` may be NULL. */
void whr_warn(struct whr_warnings *warnings, const char *code, const char *format, ...)
    WHR_PRINTF(3, 4);
void whr_warn_all(struct whr_warnings *warnings, const struct whr_warnings *more);
bool whr_warned(const struct whr_warnings *warnings, const char *code);

#endif
