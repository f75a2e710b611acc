#include "cli/show.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/names.h"
#include "common/number.h"
#include "common/terminal.h"
#include "common/text.h"
#include "common/timestamp.h"
#include "rig/manual.h"
#include "store/choice.h"
#include "store/export/quantity.h"

#define SCRATCH_SIZE 4096
#define LINE_WIDTH 96

static char *scratch(void)
{
    static char texts[8][SCRATCH_SIZE];
    static size_t next;
    return texts[next++ % WHR_COUNT(texts)];
}

static const char *harmless(const json_t *string)
{
    char *text = scratch();
    whr_text_copy(text, SCRATCH_SIZE, json_is_string(string) ? json_string_value(string) : "");
    return whr_blank_controls(text);
}

const char *whr_show_text(const json_t *object, const char *key)
{
    return harmless(json_object_get(object, key));
}

const char *whr_show_number(const json_t *number)
{
    return json_is_number(number) ? whr_number_round(json_number_value(number), 5, scratch())
                                  : "unknown";
}

static struct whr_unit_choice chosen_units;
static struct whr_buffer chosen_units_text;

const struct whr_unit_choice *whr_show_units(void)
{
    return &chosen_units;
}

const char *whr_show_units_text(void)
{
    return chosen_units_text.data;
}

bool whr_show_choose_units(const char *text, struct whr_error *error)
{
    if (text && *text)
        whr_buffer_printf(&chosen_units_text, "%s%s", chosen_units_text.length ? "," : "", text);
    return whr_unit_choice_parse(text, &chosen_units, error);
}

void whr_show_paragraph(const char *text)
{
    while (strlen(text) > LINE_WIDTH) {
        size_t cut = LINE_WIDTH;
        /* Between words, never inside "3.1 ± 0.2 W". */
        while (cut > 0 && !(text[cut] == ' ' && isalpha((unsigned char)text[cut + 1]) &&
                            !isdigit((unsigned char)text[cut - 1])))
            cut--;
        if (cut == 0)
            break;
        printf("%.*s\n  ", (int)cut, text);
        text += cut + 1;
    }
    puts(text);
}

const char *whr_show_amount(const char *name, enum whr_dimension dimension, double si, double u95)
{
    return whr_amount_text(whr_shown_unit(whr_show_units(), name, dimension), si, u95, scratch());
}

static const char *shown_number(struct whr_shown_unit unit, double si, int digits)
{
    return isnan(si) ? "unknown" : whr_number_round(whr_shown_value(unit, si), digits, scratch());
}

const char *whr_show_time(const json_t *seconds)
{
    if (!json_is_number(seconds))
        return "-";
    return whr_time_format(whr_from_seconds(json_number_value(seconds)), 0, scratch());
}

static bool warned;

void whr_show_note_warning(void)
{
    warned = true;
}

void whr_show_where_warnings_are(void)
{
    if (warned)
        whr_point_to_warnings(stderr);
}

void whr_show_warnings(const json_t *warnings)
{
    warned = warned || json_array_size(warnings) > 0;
    for (size_t i = 0; i < json_array_size(warnings); i++)
        printf("warning (%s): %s\n", whr_show_text(json_array_get(warnings, i), "code"),
               whr_show_text(json_array_get(warnings, i), "message"));
}

/* The budget comes largest first. */
static void show_largest_source(const json_t *budget, const char *result)
{
    for (size_t i = 0; i < json_array_size(budget); i++) {
        const json_t *row = json_array_get(budget, i);
        if (strcmp(whr_show_text(row, "result"), result) == 0) {
            printf("  (%.0f %% of it from %s)",
                   100 * json_number_value(json_object_get(row, "share")),
                   whr_show_text(row, "source"));
            return;
        }
    }
}

static void show_names(const json_t *summary, const char *key, const char *title)
{
    const json_t *names = json_object_get(summary, key);
    for (size_t i = 0; i < json_array_size(names); i++)
        printf("%s%s%s", i ? ", " : title, harmless(json_array_get(names, i)),
               i + 1 == json_array_size(names) ? "\n" : "");
}

static void show_assumptions(const json_t *summary)
{
    static const char *const facts[][3] = {{"\nFluid: ", "fluid_description", ""},
                                           {"; fuel: ", "fuel_name", ""},
                                           {"; ", "air", " air"},
                                           {"; ", "arrangement", " flow"}};
    if (!*whr_show_text(summary, "fluid_description"))
        return;
    for (size_t i = 0; i < WHR_COUNT(facts); i++)
        if (*whr_show_text(summary, facts[i][1]))
            printf("%s%s%s", facts[i][0], whr_show_text(summary, facts[i][1]), facts[i][2]);
    putchar('\n');
    show_names(summary, "defaults", "By default, not stated: ");
}

void whr_show_verdict(const json_t *summary)
{
    if (*whr_show_text(summary, "verdict"))
        printf("\nThe balance: %s\n", whr_show_text(summary, "verdict"));
    const json_t *causes = json_object_get(summary, "causes");
    for (size_t i = 0; i < json_array_size(causes); i++) {
        const json_t *cause = json_array_get(causes, i), *group = json_object_get(cause, "group");
        bool alike =
            i > 0 && json_equal(group, json_object_get(json_array_get(causes, i - 1), "group"));
        printf("%s%s\n", alike ? "    or, just as well, " : "  - ",
               whr_show_text(cause, "message"));
    }
    show_names(summary, "inferred", "Inferred, not measured: ");
    if (json_object_get(summary, "headlines"))
        show_names(summary, "unchecked", "Checked by no balance: ");
}

static void show_diagnosis(const json_t *summary)
{
    show_assumptions(summary);
    whr_show_verdict(summary);
    whr_show_warnings(json_object_get(summary, "warnings"));
}

static void show_result(const json_t *summary, const char *name, enum whr_dimension dimension,
                        int width)
{
    char u95_name[WHR_KEY_SIZE];
    snprintf(u95_name, sizeof u95_name, "%.60s_u95", name);
    printf("  %-*s %s", width, name,
           whr_show_amount(name, dimension, whr_json_get(summary, name, dimension),
                           whr_json_get(summary, u95_name, dimension)));
    show_largest_source(json_object_get(summary, "budget"), name);
    putchar('\n');
}

static void show_results(const json_t *summary)
{
    static const char *const names[] = {"m_wf",    "q_ex",          "q_wf", "q_loss",
                                        "closure", "effectiveness", "lmtd", "ua"};
    const json_t *headlines = json_object_get(summary, "headlines");
    putchar('\n');
    for (size_t i = 0; i < json_array_size(headlines); i++) {
        const json_t *headline = json_array_get(headlines, i);
        char name[WHR_NAME_SIZE];
        whr_text_copy(name, sizeof name, whr_show_text(headline, "name"));
        if (!json_is_true(json_object_get(headline, "input")))
            show_result(summary, name, whr_dimension_of_name(whr_show_text(headline, "dimension")),
                        26);
    }
    for (size_t i = 0; !headlines && i < WHR_COUNT(names); i++) {
        enum whr_dimension dimension = WHR_DIMENSIONLESS;
        (void)whr_name_dimension(names[i], &dimension);
        show_result(summary, names[i], dimension, 14);
    }
}

static void show_states(const json_t *summary)
{
    static const struct {
        const char *key, *title;
        enum whr_dimension dimension;
    } columns[] = {{"t", "temperature", WHR_TEMPERATURE},
                   {"p", "pressure", WHR_PRESSURE},
                   {"h", "enthalpy", WHR_SPECIFIC_ENERGY},
                   {"superheat", "superheat", WHR_TEMPERATURE_DIFFERENCE},
                   {"subcooling", "subcooling", WHR_TEMPERATURE_DIFFERENCE},
                   {"x", "vapour", WHR_DIMENSIONLESS}};
    const json_t *states = json_object_get(json_object_get(summary, "plant"), "states");
    struct whr_shown_unit units[WHR_COUNT(columns)];
    printf("\n  %-16s", "state");
    for (size_t j = 0; j < WHR_COUNT(columns); j++) {
        units[j] = whr_shown_unit(whr_show_units(), "", columns[j].dimension);
        printf(" %11s", columns[j].title);
    }
    printf("\n  %16s", "");
    for (size_t j = 0; j < WHR_COUNT(columns); j++) /* a degree sign takes two bytes */
        printf(" %*s", strstr(units[j].symbol, "°") ? 12 : 11, units[j].symbol);
    for (size_t i = 0; i < json_array_size(states); i++) {
        char name[WHR_KEY_SIZE];
        printf("\n  %-16s", whr_show_text(json_array_get(states, i), "name"));
        for (size_t j = 0; j < WHR_COUNT(columns); j++) {
            snprintf(name, sizeof name, "%s_%s", columns[j].key,
                     whr_show_text(json_array_get(states, i), "name"));
            double si = whr_json_get(summary, name, columns[j].dimension);
            printf(" %11s", isnan(si) ? "-" : shown_number(units[j], si, 4));
        }
    }
    putchar('\n');
}

/* As against a formula. A declared plant has hundreds; those not shown above are left to --json. */
static bool is_plant_result(const json_t *summary, const char *name, const json_t *channel)
{
    return json_object_get(summary, "headlines") &&
           strcmp(whr_show_text(channel, "kind"), "computed") == 0 &&
           (json_object_get(json_object_get(summary, "contributions"), name) ||
            !json_is_number(json_object_get(channel, "mean")) || strstr(name, "_reconciled"));
}

static void show_channels(const json_t *summary)
{
    json_t *channels = json_object_get(summary, "channels");
    printf("\n  %-24s %12s %12s %8s  unit\n", "channel", "mean", "std", "count");
    const char *name;
    json_t *channel;
    json_object_foreach (channels, name, channel) {
        if (is_plant_result(summary, name, channel))
            continue;
        double mean = whr_json_get(channel, "mean", WHR_DIMENSIONLESS);
        struct whr_shown_unit unit =
            whr_shown_unit(whr_show_units(), name,
                           whr_dimension_of_channel(name, whr_show_text(channel, "unit"),
                                                    whr_show_text(channel, "kind"), mean));
        printf("  %-24s %12s %12s %8.0f  %s\n", name, shown_number(unit, mean, 5),
               shown_number(whr_shown_difference(unit),
                            whr_json_get(channel, "std", WHR_DIMENSIONLESS), 2),
               json_number_value(json_object_get(channel, "count")), unit.symbol);
    }
}

static void show_factors(const json_t *trial, const char *before)
{
    const char *name;
    json_t *level;
    json_object_foreach (json_object_get(trial, "factors"), name, level) {
        printf("%s%s=%s", before, name, harmless(level));
        before = ", ";
    }
}

void whr_show_trial(const json_t *trial)
{
    printf("Trial %lld: %s (%s%s)\n", json_integer_value(json_object_get(trial, "id")),
           whr_show_text(trial, "name"), whr_show_text(trial, "state"),
           json_is_true(json_object_get(trial, "simulated")) ? ", SIMULATED" : "");
    if (json_is_number(json_object_get(trial, "duration_s")))
        printf("from %s for %.0f s\n", whr_show_time(json_object_get(trial, "start")),
               json_number_value(json_object_get(trial, "duration_s")));
    if (*whr_show_text(trial, "operator"))
        printf("operator: %s\n", whr_show_text(trial, "operator"));
    const json_t *tags = json_object_get(trial, "tags");
    for (size_t i = 0; i < json_array_size(tags); i++)
        printf("%s%s%s", i ? ", " : "tags: ", harmless(json_array_get(tags, i)),
               i + 1 == json_array_size(tags) ? "\n" : "");
    show_factors(trial, "factors: ");
    fputs(json_object_size(json_object_get(trial, "factors")) ? "\n" : "", stdout);
    if (json_is_true(json_object_get(trial, "excluded")))
        printf("EXCLUDED%s%s\n", *whr_show_text(trial, "exclusion_reason") ? ": " : "",
               whr_show_text(trial, "exclusion_reason"));
    const json_t *notes = json_object_get(trial, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++)
        printf("note at %s: %s\n", whr_show_time(json_object_get(json_array_get(notes, i), "time")),
               whr_show_text(json_array_get(notes, i), "text"));
    whr_show_summary(json_object_get(trial, "summary"));
}

void whr_show_summary(const json_t *summary)
{
    if (!json_is_object(summary))
        return;
    show_results(summary);
    show_diagnosis(summary);
    if (json_object_get(summary, "headlines"))
        show_states(summary);
    show_channels(summary);
}

static int column_width(char names[3][WHR_NAME_SIZE], int column)
{
    int least = column < 2 ? 9 : 8, own = (int)strlen(names[column]);
    return own > least ? own : least;
}

/* Two powers and a ratio. */
static void show_list_row(const json_t *trial, char names[3][WHR_NAME_SIZE],
                          const struct whr_shown_unit units[3])
{
    const json_t *summary = json_object_get(trial, "summary");
    printf("%4lld  %-20s %7s  %-11s ", json_integer_value(json_object_get(trial, "id")),
           whr_show_time(json_object_get(trial, "start")),
           whr_show_number(json_object_get(trial, "duration_s")), whr_show_text(trial, "state"));
    printf("%*s %*s %*s  %s%s", column_width(names, 0),
           shown_number(units[0], whr_json_get(summary, names[0], WHR_POWER), 5),
           column_width(names, 1),
           shown_number(units[1], whr_json_get(summary, names[1], WHR_POWER), 5),
           column_width(names, 2),
           shown_number(units[2], whr_json_get(summary, names[2], WHR_DIMENSIONLESS), 3),
           whr_show_text(trial, "name"),
           json_is_true(json_object_get(trial, "simulated")) ? " (simulated)" : "");
    show_factors(trial, "  ");
    json_t *flags = whr_trial_flags(trial);
    for (size_t i = 0; i < json_array_size(flags); i++) {
        printf("%s%s", i ? ", " : "  [", harmless(json_array_get(flags, i)));
        if (i == 0 && *whr_show_text(trial, "exclusion_reason"))
            printf(": %s", whr_show_text(trial, "exclusion_reason"));
    }
    puts(json_array_size(flags) ? "]" : "");
    json_decref(flags);
}

static bool same_columns(const json_t *summary, json_t *heading)
{
    const char *own[WHR_KEY_RESULTS], *shown[WHR_KEY_RESULTS];
    whr_key_results(summary, own);
    whr_key_results(heading, shown);
    bool same = true;
    for (int i = 0; i < WHR_KEY_RESULTS; i++)
        same &= strcmp(own[i], shown[i]) == 0;
    return same;
}

void whr_show_listed_trial(const json_t *trial, json_t **heading)
{
    json_t *summary = json_object_get(trial, "summary");
    bool with_heading = !*heading || (json_is_object(summary) && !same_columns(summary, *heading));
    if (with_heading) {
        json_decref(*heading);
        *heading = summary ? json_incref(summary) : json_null();
    }
    const char *keys[WHR_KEY_RESULTS];
    char names[WHR_KEY_RESULTS][WHR_NAME_SIZE];
    whr_key_results(*heading, keys);
    for (int i = 0; i < WHR_KEY_RESULTS; i++) {
        whr_text_copy(names[i], WHR_NAME_SIZE, keys[i]);
        whr_blank_controls(names[i]);
    }
    struct whr_shown_unit power = whr_shown_unit(whr_show_units(), "", WHR_POWER);
    struct whr_shown_unit units[] = {
        power, power, whr_shown_unit(whr_show_units(), "closure", WHR_DIMENSIONLESS)};
    if (with_heading) {
        printf("%4s  %-20s %7s  %-11s %*s %*s %*s  name, factors and [flags]\n", "id", "start",
               "length", "state", column_width(names, 0), names[0], column_width(names, 1),
               names[1], column_width(names, 2), names[2]);
        printf("%34s%*s %*s %*s\n", "s", 14 + column_width(names, 0), units[0].symbol,
               column_width(names, 1), units[1].symbol, column_width(names, 2), units[2].symbol);
    }
    show_list_row(trial, names, units);
}
