/* The one number parser, and its inverse. */
#include "common/number.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"

#define MAX_DIGITS 400
#define EXACT_DIGITS 15 /* so many always fit a double */
#define EXACT_POWER 22

static const double powers_of_ten[EXACT_POWER + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* A number's spelling, before the marks between its digits are given a meaning. */
struct spelling {
    bool negative;
    char digits[MAX_DIGITS + 16];
    int count;
    int mark_count;
    char first_mark, last_mark; /* '.', ',' or ' ' */
    int first_at, last_at;      /* how many digits come before each */
    bool irregular;             /* the marks before the last are not thousands' marks */
    bool has_exponent;
    int exponent;
    const char *end;
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static const char *read_sign(const char *at, bool *negative)
{
    /* The minus sign, and the dash that word processors put in its place. */
    bool wide = *at == '\xE2' && (strncmp(at, "−", 3) == 0 || strncmp(at, "–", 3) == 0);
    *negative = wide || *at == '-';
    return at + (wide ? 3 : *at == '-' || *at == '+');
}

/* The length of a space or apostrophe that has just three digits after it; else 0. */
static size_t group_gap(const char *at)
{
    size_t length = *at == '\'' ? 1 : strncmp(at, "’", 3) == 0 ? 3 : whr_space_length(at);
    if (length == 0 || *at == '\t' || *at == '\n')
        return 0;
    at += length;
    return is_digit(at[0]) && is_digit(at[1]) && is_digit(at[2]) && !is_digit(at[3]) ? length : 0;
}

static void add_mark(struct spelling *number, char mark)
{
    if (number->mark_count++ == 0) {
        number->first_mark = mark;
        number->first_at = number->count;
    } else if (number->last_mark != number->first_mark || number->count - number->last_at != 3) {
        number->irregular = true;
    }
    number->last_mark = mark;
    number->last_at = number->count;
}

static const char *read_exponent(const char *at, struct spelling *number)
{
    bool negative;
    const char *digit = (*at == 'e' || *at == 'E') ? read_sign(at + 1, &negative) : NULL;
    if (!digit || !is_digit(*digit))
        return at;
    for (; is_digit(*digit); digit++)
        if (number->exponent < 10000)
            number->exponent = 10 * number->exponent + (*digit - '0');
    if (negative)
        number->exponent = -number->exponent;
    number->has_exponent = true;
    return digit;
}

static bool spell(const char *text, struct spelling *number)
{
    number->count = number->mark_count = number->exponent = 0;
    number->irregular = number->has_exponent = false;
    const char *at = read_sign(whr_skip_spaces(text), &number->negative);
    for (size_t gap;;) {
        if (is_digit(*at)) {
            int count = number->count;
            while (is_digit(*at) && count < MAX_DIGITS)
                number->digits[count++] = *at++;
            number->count = count;
            if (is_digit(*at))
                return false;
        } else if ((*at == ',' && is_digit(at[1])) ||
                   (*at == '.' && (is_digit(at[1]) || number->mark_count == 0))) {
            add_mark(number, *at++);
        } else if (*at && number->count > 0 && (gap = group_gap(at))) {
            add_mark(number, ' ');
            at += gap;
        } else {
            break;
        }
    }
    number->end = read_exponent(at, number);
    return number->count > 0;
}

enum meaning {
    WHOLE,
    FRACTION, /* the last mark is the decimal mark */
    EITHER,
    NONSENSE,
};

static enum meaning meaning_of(const struct spelling *number)
{
    if (number->mark_count == 0)
        return WHOLE;
    bool starts_grouped = number->first_at >= 1 && number->first_at <= 3 &&
                          number->digits[0] != '0' && !number->irregular;
    bool all_grouped = starts_grouped && number->count - number->last_at == 3 &&
                       number->last_mark == number->first_mark;
    if (number->mark_count == 1 && number->last_mark != ' ')
        return all_grouped && !number->has_exponent ? EITHER : FRACTION;
    if (all_grouped)
        return WHOLE;
    bool ends_in_fraction = number->last_mark != number->first_mark && number->last_mark != ' ';
    return starts_grouped && ends_in_fraction ? FRACTION : NONSENSE;
}

/* Correctly rounded. strtod sees no decimal mark, so the locale cannot matter. */
static double value_of(struct spelling *number, int exponent)
{
    if (number->count <= EXACT_DIGITS && abs(exponent) <= EXACT_POWER) {
        int64_t whole = 0;
        for (int i = 0; i < number->count; i++)
            whole = 10 * whole + (number->digits[i] - '0');
        return exponent < 0 ? (double)whole / powers_of_ten[-exponent]
                            : (double)whole * powers_of_ten[exponent];
    }
    snprintf(number->digits + number->count, sizeof number->digits - MAX_DIGITS, "e%d", exponent);
    return strtod(number->digits, NULL);
}

static enum meaning settle(char mark, enum whr_decimal decimal)
{
    if (mark == '.')
        return decimal == WHR_DECIMAL_COMMA          ? WHOLE
               : decimal == WHR_DECIMAL_LIKELY_COMMA ? EITHER
                                                     : FRACTION;
    return decimal == WHR_DECIMAL_POINT     ? WHOLE
           : decimal == WHR_DECIMAL_UNKNOWN ? EITHER
                                            : FRACTION;
}

const char *whr_number_scan(const char *text, enum whr_decimal decimal, double *value,
                            struct whr_error *error)
{
    struct spelling number;
    enum meaning meaning = spell(text, &number) ? meaning_of(&number) : NONSENSE;
    if (meaning == EITHER)
        meaning = settle(number.last_mark, decimal);
    if (meaning == EITHER) {
        whr_error_set(error, "ambiguous_number",
                      "'%.60s' could mean %.*s or %.*s.%.3s; write it as %.*s or %.*s.%.3s0", text,
                      number.count, number.digits, number.last_at, number.digits,
                      number.digits + number.last_at, number.count, number.digits, number.last_at,
                      number.digits, number.digits + number.last_at);
        return NULL;
    }
    if (meaning == NONSENSE) {
        whr_error_set(error, "bad_number", "'%.60s' is not a number", text);
        return NULL;
    }
    int decimals = meaning == FRACTION ? number.count - number.last_at : 0;
    double size = value_of(&number, number.exponent - decimals);
    if (!isfinite(size)) {
        whr_error_set(error, "bad_number", "'%.60s' is too large a number", text);
        return NULL;
    }
    *value = number.negative ? -size : size;
    return number.end;
}

bool whr_number_parse(const char *text, enum whr_decimal decimal, double *value,
                      struct whr_error *error)
{
    double number;
    const char *rest = whr_number_scan(text, decimal, &number, error);
    if (!rest)
        return false;
    if (*rest && *whr_skip_spaces(rest))
        return whr_fail(error, "bad_number", "'%.60s' is not a number", text);
    *value = number;
    return true;
}

bool whr_decimal_parse(const char *text, enum whr_decimal *decimal, struct whr_error *error)
{
    int index = whr_word_index("point|comma|.|,", text);
    if (index < 0)
        return whr_fail(error, "bad_choice", "the decimal mark is 'point' or 'comma'");
    *decimal = index % 2 ? WHR_DECIMAL_COMMA : WHR_DECIMAL_POINT;
    return true;
}

char whr_number_mark(const char *text)
{
    struct spelling number;
    if (!spell(text, &number) || meaning_of(&number) != FRACTION || number.last_at == number.count)
        return 0;
    return number.last_mark;
}

/* printf's %g with a point, whatever locale the program around this library has set. */
static char *print_general(double value, int digits, char text[WHR_NUMBER_SIZE])
{
    snprintf(text, WHR_NUMBER_SIZE, "%.*g", digits, value);
    char *mark = text + strspn(text, "-0123456789");
    if (*mark && *mark != 'e') {
        char *fraction = mark + strcspn(mark, "0123456789");
        memmove(mark + 1, fraction, strlen(fraction) + 1);
        *mark = '.';
    }
    return text;
}

/* Most readings have few digits, and need no printf. */
static bool print_short(double value, char text[WHR_NUMBER_SIZE])
{
    double size = fabs(value);
    if (size < 1e-4 || size >= powers_of_ten[EXACT_DIGITS])
        return false;
    int decimals = 18;
    while (size * powers_of_ten[decimals] >= powers_of_ten[EXACT_DIGITS])
        decimals--;
    int64_t whole = llround(size * powers_of_ten[decimals]);
    if ((double)whole / powers_of_ten[decimals] != size)
        return false;
    for (; decimals > 0 && whole % 10 == 0; decimals--)
        whole /= 10;
    char reversed[WHR_NUMBER_SIZE];
    int length = 0;
    for (int place = 0; whole > 0 || place <= decimals; place++, whole /= 10) {
        if (place == decimals && place > 0)
            reversed[length++] = '.';
        reversed[length++] = (char)('0' + whole % 10);
    }
    if (value < 0)
        *text++ = '-';
    while (length > 0)
        *text++ = reversed[--length];
    *text = '\0';
    return true;
}

char *whr_number_format(double value, char text[WHR_NUMBER_SIZE])
{
    text[0] = '\0';
    if (!isfinite(value) || print_short(value, text))
        return text;
    for (int digits = EXACT_DIGITS;; digits++) {
        double back = NAN;
        whr_number_parse(print_general(value, digits, text), WHR_DECIMAL_POINT, &back, NULL);
        if (back == value || digits == 17)
            return text;
    }
}

char *whr_number_round(double value, int digits, char text[WHR_NUMBER_SIZE])
{
    text[0] = '\0';
    if (!isfinite(value))
        return text;
    while (fabs(value) < 1e9 && digits < 10 && round(fabs(value)) >= powers_of_ten[digits])
        digits++;
    return print_general(value == 0 ? 0 : value, digits, text);
}
