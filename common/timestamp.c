/* The usual spellings of dates, times of day and zones. */
#include "common/timestamp.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <time.h>

#include "common/memory.h"
#include "common/number.h"
#include "common/text.h"

#define DAY (86400 * WHR_SECOND)
#define MAX_SECONDS 253402300800.0 /* the year 10000 */
#define MONTHS                                                                                     \
    "january|february|march|april|may|june|july|august|september|october|november|december"

char *whr_time_format(whr_time time, int decimals, char text[WHR_TIME_SIZE])
{
    /* An import starts a microsecond before its first row, which is no earlier second to anyone. */
    if (decimals >= 0 && decimals < 6 && time < WHR_NEVER)
        time++;
    int micro = (int)((time % WHR_SECOND + WHR_SECOND) % WHR_SECOND);
    time_t seconds = (time_t)(time / WHR_SECOND - (time % WHR_SECOND < 0));
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    if (decimals < 0)
        decimals = micro == 0 ? 0 : micro % 1000 == 0 ? 3 : 6;
    int length =
        snprintf(text, WHR_TIME_SIZE, "%04d-%02d-%02dT%02d:%02d:%02d.%06d", parts.tm_year + 1900,
                 parts.tm_mon + 1, parts.tm_mday, parts.tm_hour, parts.tm_min, parts.tm_sec, micro);
    memcpy(text + length - (decimals == 0 ? 7 : decimals < 6 ? 6 - decimals : 0), "Z", 2);
    return text;
}

static size_t count_digits(const char *text)
{
    size_t count = 0;
    while (text[count] >= '0' && text[count] <= '9')
        count++;
    return count;
}

static int take_digits(const char **at, size_t count)
{
    int value = 0;
    while (count-- > 0)
        value = 10 * value + (*(*at)++ - '0');
    return value;
}

static size_t count_letters(const char *text)
{
    size_t count = 0;
    while (isalpha((unsigned char)text[count]))
        count++;
    return count;
}

/* The place of the English name that the word at `*at` starts, from 1; else 0. */
static int take_name(const char **at, const char *names)
{
    size_t length = count_letters(*at);
    char name[16];
    for (int place = 1; length >= 3 && whr_word_next(&names, name, sizeof name); place++) {
        if (strncasecmp(*at, name, length) == 0) {
            *at += length;
            return place;
        }
    }
    return 0;
}

/* In English, or as German, French, Spanish, Italian, Dutch and Portuguese shorten it. */
static int take_month(const char **at)
{
    static const char *const others[] = {"janv|ene|gen|januar|janvier|jän",
                                         "févr|fév|fev|februar|février",
                                         "mär|mrz|märz|mars|mrt",
                                         "avr|abr|avril",
                                         "mai|mag|mei",
                                         "juin|juni|giu",
                                         "juil|juli|lug|juillet",
                                         "août|ago",
                                         "set|septembre",
                                         "okt|ott|out|oktober|octobre",
                                         "novembre",
                                         "dez|déc|dic|dezember|décembre"};
    size_t length = 0;
    while (isalpha((unsigned char)(*at)[length]) || (*at)[length] & 0x80)
        length++;
    char word[16];
    snprintf(word, sizeof word, "%.*s", length < sizeof word ? (int)length : 0, *at);
    for (size_t i = 0; length >= 3 && i < WHR_COUNT(others); i++) {
        if (whr_word_index(others[i], word) >= 0) {
            *at += length;
            return (int)i + 1;
        }
    }
    return take_name(at, MONTHS);
}

static const char *skip_marks(const char *at, const char *marks)
{
    while (*(at = whr_skip_spaces(at)) && strchr(marks, *at))
        at++;
    return at;
}

static bool take_offset(const char **at, int *zone)
{
    bool wide = strncmp(*at, "−", 3) == 0;
    int sign = wide || **at == '-' ? -1 : 1;
    const char *next = *at + (wide ? 3 : 1);
    size_t digits = (wide || **at == '+' || **at == '-') ? count_digits(next) : 0;
    if (digits == 0 || digits > 4)
        return false;
    int hours = take_digits(&next, digits > 2 ? digits - 2 : digits);
    next += digits <= 2 && *next == ':' && count_digits(next + 1) == 2;
    int minutes = count_digits(next) == 2 ? take_digits(&next, 2) : 0;
    *zone = sign * (3600 * hours + 60 * minutes);
    *at = next;
    return hours <= 14 && minutes < 60;
}

static bool take_zone(const char **at, int *zone)
{
    /* CST is taken as North American, and BST as British. IST has three meanings. */
    static const struct {
        const char *names;
        int hours;
    } zones[] = {{"Z|UT|UTC|GMT|WET", 0},
                 {"CET|MEZ|BST|WEST", 1},
                 {"CEST|MESZ|EET", 2},
                 {"EEST|MSK", 3},
                 {"JST|KST", 9},
                 {"AEST", 10},
                 {"AEDT", 11},
                 {"EDT", -4},
                 {"EST|CDT", -5},
                 {"CST|MDT", -6},
                 {"MST|PDT", -7},
                 {"PST", -8}};
    size_t length = count_letters(*at);
    if (length == 0)
        return take_offset(at, zone);
    char name[8];
    snprintf(name, sizeof name, "%.*s", length < sizeof name ? (int)length : 0, *at);
    for (size_t i = 0; i < WHR_COUNT(zones); i++) {
        if (whr_word_index(zones[i].names, name) >= 0) {
            *at += length;
            *zone = 3600 * zones[i].hours;
            return *zone != 0 || !**at || **at == ' ' || take_offset(at, zone);
        }
    }
    return false;
}

bool whr_zone_parse(const char *text, int *zone)
{
    return take_zone(&text, zone) && !*text;
}

static whr_time take_fraction(const char **at)
{
    size_t digits = **at == '.' || **at == ',' ? count_digits(*at + 1) : 0;
    if (digits == 0)
        return 0;
    const char *digit = *at + 1;
    *at += 1 + digits;
    int tenths = take_digits(&digit, digits < 7 ? digits : 7); /* of a microsecond */
    for (; digits < 7; digits++)
        tenths *= 10;
    return (tenths + 5) / 10;
}

/* 1 after AM, 2 after PM, else 0. */
static int take_meridiem(const char **at)
{
    const char *next = whr_skip_spaces(*at);
    const char *words = "am|pm|a.m.|p.m.";
    char word[8];
    for (int place = 0; whr_word_next(&words, word, sizeof word); place++) {
        if (strncasecmp(next, word, strlen(word)) == 0) {
            *at = next + strlen(word);
            return 1 + place % 2;
        }
    }
    return 0;
}

/* The same where it stands before the clock, as in China, Japan and Korea. */
static int take_early_meridiem(const char **at)
{
    const char *words = "上午|下午|午前|午後|오전|오후";
    char word[8];
    for (int place = 0; **at & 0x80 && whr_word_next(&words, word, sizeof word); place++) {
        if (strncmp(*at, word, strlen(word)) == 0) {
            *at = whr_skip_spaces(*at + strlen(word));
            return 1 + place % 2;
        }
    }
    return 0;
}

/* 9:5:3, as a small program prints it. With only two fields, that would be a ratio. */
static bool has_three_fields(const char *text)
{
    for (int field = 0; field < 2; field++) {
        text += count_digits(text);
        if (*text++ != ':')
            return false;
    }
    return count_digits(text) > 0;
}

/* BenchLink's 00:01:05:30:125 counts days, hours, minutes, seconds and milliseconds. */
static int take_days(const char **at)
{
    size_t digits = count_digits(*at);
    const char *rest = *at + digits;
    if (digits < 1 || digits > 2 || strspn(rest, "0123456789:") != 13 || rest[0] != ':' ||
        rest[3] != ':' || rest[6] != ':' || rest[9] != ':')
        return 0;
    int days = take_digits(at, digits);
    ++*at;
    return days;
}

static bool take_clock(const char **at, struct whr_stamp *stamp)
{
    int early_meridiem = take_early_meridiem(at);
    int days = stamp->has_date ? 0 : take_days(at);
    size_t fewest = has_three_fields(*at) ? 1 : 2;
    size_t digits = count_digits(*at);
    bool packed = stamp->has_date && (digits == 6 || digits == 4);
    if (!packed && (digits < 1 || digits > (stamp->has_date ? 2 : 4)))
        return false;
    int parts[3] = {24 * days + take_digits(at, packed ? 2 : digits), 0, 0};
    char mark = stamp->has_date && (**at == '.' || **at == '-') ? **at : ':';
    size_t count = 1;
    for (; count < 3 && (packed ? count_digits(*at) > 0 : **at == mark); count++) {
        *at += !packed;
        digits = packed ? 2 : count_digits(*at);
        if (digits < fewest || digits > 2)
            return false;
        parts[count] = take_digits(at, digits);
        /* T&D's loggers write 09:05'30. */
        mark = count == 1 && **at == '\'' ? '\'' : mark;
    }
    stamp->no_hours =
        count == 2 && !stamp->has_date && **at && strchr(".,", **at) && count_digits(*at + 1) > 0;
    if (stamp->no_hours) {
        stamp->has_clock = true;
        stamp->clock = (parts[0] * 60 + parts[1]) * WHR_SECOND + take_fraction(at);
        return parts[1] < 60 && !**at;
    }
    whr_time fraction = count == 3 ? take_fraction(at) : 0;
    if (count == 3 && **at == ':' && count_digits(*at + 1) == 3) {
        ++*at;
        fraction = 1000 * take_digits(at, 3);
    }
    int meridiem = early_meridiem ? early_meridiem : take_meridiem(at);
    if (meridiem && parts[0] > 12)
        return false;
    if (meridiem)
        parts[0] = parts[0] % 12 + 12 * (meridiem - 1);
    stamp->has_clock = true;
    stamp->two_fields = count == 2 && !meridiem;
    stamp->clock = ((parts[0] * 60 + parts[1]) * 60 + parts[2]) * WHR_SECOND + fraction;
    return (count > 1 || meridiem) && parts[1] < 60 && parts[2] <= 60 &&
           (!stamp->has_date || stamp->clock <= DAY + WHR_SECOND);
}

/* A date's three fields in the order written. */
struct fields {
    int value[3];
    size_t digits[3]; /* 0 for a month's name */
    char mark;
};

static bool take_fields(const char **at, struct fields *date)
{
    if (count_digits(*at) == 8 || count_digits(*at) == 14) {
        *date = (struct fields){.digits = {4, 2, 2}};
        for (size_t i = 0; i < 3; i++)
            date->value[i] = take_digits(at, date->digits[i]);
        return true;
    }
    bool named = false;
    for (size_t i = 0; i < 3; i++) {
        if (i == 1)
            date->mark = **at;
        if (i > 0)
            *at = skip_marks(*at, "-/.,");
        size_t digits = date->digits[i] = count_digits(*at);
        if (digits == 3 || digits > 4)
            return false;
        date->value[i] = digits ? take_digits(at, digits) : take_month(at);
        if (!digits && (named || i == 2 || !date->value[i]))
            return false;
        named |= !digits;
        if (count_letters(*at) == 2 && strchr("snrt", **at))
            *at += 2; /* 3rd */
        static const char *const signs[] = {"年", "년", "月", "월", "日", "일"};
        if (strncmp(*at, signs[2 * i], 3) == 0 || strncmp(*at, signs[2 * i + 1], 3) == 0) {
            *at += 3;
            named = true;
        }
    }
    return named || (date->mark && strchr("-/.", date->mark));
}

static bool day_number(const struct fields *date, enum whr_date_order order, int64_t *day)
{
    size_t year_at = order == WHR_ORDER_YMD ? 0 : 2;
    size_t month_at = order == WHR_ORDER_MDY ? 0 : 1;
    size_t day_at = 3 - year_at - month_at;
    int year = date->value[year_at];
    int month = date->value[month_at];
    if (date->digits[year_at] == 2)
        year += year < 69 ? 2000 : 1900;
    if (year < 1000 || month < 1 || month > 12 || !date->digits[day_at] || date->digits[day_at] > 2)
        return false;
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (date->value[day_at] < 1 || date->value[day_at] > lengths[month - 1] + (leap && month == 2))
        return false;
    /* Years counted from March put the leap day last. */
    int64_t years = year - (month <= 2);
    *day = 365 * years + years / 4 - years / 100 + years / 400 +
           (153 * ((month + 9) % 12) + 2) / 5 + date->value[day_at] - 719469;
    return true;
}

static bool settle_date(const char *text, const struct fields *date, enum whr_date_order order,
                        struct whr_stamp *stamp, struct whr_error *error)
{
    if (date->digits[0] == 4)
        order = WHR_ORDER_YMD;
    else if (date->digits[0] == 0)
        order = WHR_ORDER_MDY;
    else if (date->digits[1] == 0 || (date->mark == '.' && order == WHR_ORDER_UNKNOWN))
        order = WHR_ORDER_DMY; /* nobody writes the month first with dots */
    if (order != WHR_ORDER_UNKNOWN)
        return day_number(date, order, &stamp->day) ||
               whr_fail(error, "bad_time", "'%.60s' is not a date in the order %s", text,
                        order == WHR_ORDER_DMY   ? "day, month, year"
                        : order == WHR_ORDER_MDY ? "month, day, year"
                                                 : "year, month, day");
    int64_t month_first = 0;
    bool dmy = day_number(date, WHR_ORDER_DMY, &stamp->day);
    bool mdy = day_number(date, WHR_ORDER_MDY, &month_first);
    int64_t year_first;
    if ((dmy || mdy) && date->mark == '-' && date->digits[2] == 2 &&
        day_number(date, WHR_ORDER_YMD, &year_first))
        return whr_fail(error, "ambiguous_date", "'%.60s' could have the year first or last", text);
    if (dmy && mdy && stamp->day != month_first)
        return whr_fail(error, "ambiguous_date", "'%.60s' could have the day or the month first",
                        text);
    if (dmy != mdy)
        stamp->proves = dmy ? WHR_ORDER_DMY : WHR_ORDER_MDY;
    if (mdy)
        stamp->day = month_first;
    return dmy || mdy || whr_fail(error, "bad_time", "'%.60s' is not a date", text);
}

/* "Apr 13 14:05:00 2016", as ctime() and date write it, with any zone before the year. */
static bool take_ctime(const char *at, struct fields *date, struct whr_stamp *stamp)
{
    struct fields own = {{take_name(&at, MONTHS)}};
    struct whr_stamp read = {.has_date = true};
    at = whr_skip_spaces(at);
    own.digits[1] = count_digits(at);
    if (!own.value[0] || own.digits[1] < 1 || own.digits[1] > 2)
        return false;
    own.value[1] = take_digits(&at, own.digits[1]);
    at = whr_skip_spaces(at);
    if (at[count_digits(at)] != ':' || !take_clock(&at, &read))
        return false;
    at = whr_skip_spaces(at);
    read.has_zone = take_zone(&at, &read.zone);
    at = whr_skip_spaces(at);
    own.digits[2] = count_digits(at);
    if (own.digits[2] != 4 || *whr_skip_spaces(at + 4))
        return false;
    own.value[2] = take_digits(&at, 4);
    *date = own;
    *stamp = read;
    return true;
}

static bool take_stamp(const char *at, struct fields *date, struct whr_stamp *stamp)
{
    at += *at == '\''; /* it keeps a spreadsheet from reading the date, or shortens the year */
    if (take_name(&at, "monday|tuesday|wednesday|thursday|friday|saturday|sunday"))
        at = skip_marks(at, ".,");
    if (take_ctime(at, date, stamp))
        return true;
    if (at[count_digits(at)] != ':' && !take_early_meridiem(&(const char *){at})) {
        stamp->has_date = true;
        if (!take_fields(&at, date))
            return false;
        at = skip_marks(at, "Tt_,-");
        if (!*at)
            return true;
        at = strncmp(at, "at ", 3) == 0 ? at + 3 : at;
    }
    if (!take_clock(&at, stamp))
        return false;
    at = whr_skip_spaces(at);
    const char *after_zone = at;
    stamp->has_zone = *at && take_zone(&after_zone, &stamp->zone);
    if (stamp->has_zone)
        at = whr_skip_spaces(after_zone);
    /* Some put the date last, as LabVIEW's indicators do. */
    if (*at && !stamp->has_date) {
        stamp->has_date = true;
        if (!take_fields(&at, date))
            return false;
    }
    return !*whr_skip_spaces(at);
}

bool whr_stamp_parse(const char *text, enum whr_date_order order, struct whr_stamp *stamp,
                     struct whr_error *error)
{
    *stamp = (struct whr_stamp){0};
    struct fields date = {0};
    if (!take_stamp(whr_skip_spaces(text), &date, stamp))
        return whr_fail(error, "bad_time", "'%.60s' is not a date or time like 2016-04-03 14:05:00",
                        text);
    stamp->has_fields = stamp->has_date;
    if (*text == '\'' && date.mark == '-' && date.digits[2] == 2 && order == WHR_ORDER_UNKNOWN)
        order = WHR_ORDER_YMD; /* '25-05-20 */
    return !stamp->has_date || settle_date(text, &date, order, stamp, error);
}

whr_time whr_stamp_time(const struct whr_stamp *stamp, int zone)
{
    return stamp->day * DAY + stamp->clock - (stamp->has_zone ? stamp->zone : zone) * WHR_SECOND;
}

bool whr_time_parse(const char *text, whr_time *time, struct whr_error *error)
{
    double seconds;
    if (whr_number_parse(text, WHR_DECIMAL_POINT, &seconds, NULL) && fabs(seconds) < MAX_SECONDS) {
        *time = whr_from_seconds(seconds);
        return true;
    }
    struct whr_stamp stamp;
    if (!whr_stamp_parse(text, WHR_ORDER_UNKNOWN, &stamp, error)) {
        if (error && strcmp(error->code, "ambiguous_date") == 0)
            whr_error_set(error, error->code, "%s; write it as YYYY-MM-DD", error->message);
        return false;
    }
    if (!stamp.has_date)
        return whr_fail(error, "bad_time", "'%.60s' has no date; write YYYY-MM-DD before it", text);
    *time = whr_stamp_time(&stamp, 0);
    return true;
}
