#include "drivers/lines/fields.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"

#define DIGITS "0123456789"

/* An Alicat puts its status codes after the data. Those after the first six spoil no reading. */
static void take_marks(struct whr_fields *fields)
{
    static const unsigned all = WHR_FLOW_OVER | WHR_PRESSURE_OVER | WHR_TEMPERATURE_OVER;
    static const unsigned spoils[] = {WHR_FLOW_OVER,
                                      WHR_FLOW_OVER,
                                      WHR_FLOW_OVER | WHR_PRESSURE_OVER,
                                      WHR_FLOW_OVER | WHR_TEMPERATURE_OVER,
                                      all,
                                      WHR_FLOW_OVER,
                                      0,
                                      0,
                                      0,
                                      0,
                                      0};
    for (; fields->count > 1; fields->count--) {
        const char *last = fields->texts[fields->count - 1];
        int mark = whr_word_index("MOV|VOV|POV|TOV|ADC|OPL|LCK|HLD|EXH|OVR|TMF", last);
        if (mark < 0)
            break;
        fields->over_range |= spoils[mark];
        if (spoils[mark])
            fields->mark = last;
    }
}

/* "1,5 2,25" */
static bool has_decimal_commas(const char *line)
{
    line += strspn(line, " ");
    const char *blank = strchr(line, ' ');
    return blank && blank[strspn(blank, " ")] && !line[strspn(line, DIGITS "+-, ")] &&
           !strstr(line, ", ") && !strstr(line, " ,");
}

static char separator_of(const char *line)
{
    if (has_decimal_commas(line))
        return ' ';
    for (const char *candidate = ";\t,"; *candidate; candidate++) {
        const char *at = strchr(line, *candidate);
        if (at && at[1]) /* and not just the line's end */
            return *candidate;
    }
    return ' ';
}

void whr_fields_split(char *line, char separator, struct whr_fields *fields)
{
    *fields = (struct whr_fields){0};
    char marks[] = {separator ? separator : separator_of(line), '\0', '\0'};
    bool blanks = *marks == ' ';
    if (blanks)
        marks[1] = '\t';
    for (char *rest = line; rest && fields->count < WHR_MAX_FIELDS;) {
        const char *text = whr_trim(strsep(&rest, marks));
        if (*text || (!blanks && rest))
            fields->texts[fields->count++] = text;
    }
    fields->count_with_marks = fields->count;
    take_marks(fields);
}

const char *whr_field_number(const char *text, double *value)
{
    const char *label_end = strpbrk(text, "=:");
    if (label_end && isalpha((unsigned char)*text))
        text = whr_skip_spaces(label_end + 1);
    const char *at = text + (*text == '+' || *text == '-');
    *value = NAN;
    if (whr_word_index("nan|inf|infinity|ovf", at) >= 0)
        return "";
    size_t digits = strspn(at, DIGITS);
    at += digits;
    if (*at == '.' || *at == ',') {
        digits += strspn(at + 1, DIGITS);
        at += 1 + strspn(at + 1, DIGITS);
    }
    const char *exponent = *at == 'e' || *at == 'E' ? at + 1 + (at[1] == '+' || at[1] == '-') : "";
    if (isdigit((unsigned char)*exponent))
        at = exponent + strspn(exponent, DIGITS);
    char number[64] = "";
    if (digits == 0 || (size_t)(at - text) >= sizeof number)
        return NULL;
    memcpy(number, text, at - text);
    if (strchr(number, ','))
        *strchr(number, ',') = '.';
    *value = strtod(number, NULL);
    return whr_skip_spaces(at);
}

const char *whr_fields_find(const struct whr_fields *fields, const char *label)
{
    size_t length = strlen(label);
    for (size_t i = 0; i < fields->count; i++) {
        const char *text = fields->texts[i];
        if (strncasecmp(text, label, length) != 0 || !strchr(" =:", text[length]))
            continue;
        for (text += length; !*(text += strspn(text, " =:")) && i + 1 < fields->count;)
            text = fields->texts[++i];
        return text;
    }
    return NULL;
}
