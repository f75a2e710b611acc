/* whr status */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/show.h"
#include "common/json.h"
#include "common/text.h"

#define HEADLINES "q_ex|q_wf|closure|effectiveness|ua"

enum group {
    HEADLINE,
    READING,
    OTHER
};

/* The rig's description of them, by which a temperature is told from a difference. */
static json_t *signals;
static const json_t *headlines; /* of a declared plant */

static const json_t *signal_named(const char *name)
{
    for (size_t i = 0; i < json_array_size(signals); i++)
        if (strcmp(whr_show_text(json_array_get(signals, i), "name"), name) == 0)
            return json_array_get(signals, i);
    return NULL;
}

static enum group group_of(const char *name)
{
    if (whr_word_index(HEADLINES, name) >= 0)
        return HEADLINE;
    for (size_t i = 0; i < json_array_size(headlines); i++) {
        const json_t *headline = json_array_get(headlines, i);
        if (strcmp(whr_show_text(headline, "name"), name) == 0)
            return json_is_true(json_object_get(headline, "input")) ? READING : HEADLINE;
    }
    const char *kind = whr_show_text(signal_named(name), "kind");
    return whr_word_index("measured|typed|control", kind) >= 0 || strcmp(name, "m_wf") == 0
               ? READING
               : OTHER;
}

/* A model gives its uncertainty as a signal, NAME_u95. */
static double u95_of(const json_t *values, const char *name)
{
    char key[WHR_KEY_SIZE];
    snprintf(key, sizeof key, "%s_u95", name);
    const json_t *own = json_object_get(values, key);
    bool estimated = strcmp(whr_show_text(signal_named(key), "kind"), "estimated") == 0;
    return estimated ? whr_json_get(own, "value", WHR_DIMENSIONLESS)
                     : whr_json_get(json_object_get(values, name), "u95", WHR_DIMENSIONLESS);
}

static void print_value(const json_t *values, const char *name)
{
    const json_t *item = json_object_get(values, name);
    const char *kind = json_string_value(json_object_get(signal_named(name), "kind"));
    kind = kind ? kind : "measured";
    if (strcmp(kind, "estimated") == 0 && strstr(name, "_u95"))
        return;
    enum whr_dimension dimension = whr_dimension_of_symbol(whr_show_text(item, "unit"));
    if (dimension == WHR_DIMENSION_COUNT)
        dimension = WHR_DIMENSIONLESS;
    if (strcmp(whr_show_text(signal_named(name), "dimension"), "temperature") != 0)
        dimension = whr_dimension_of_difference(dimension);
    printf("  %-*s %s", headlines ? 34 : 22, name,
           whr_show_amount(name, dimension, whr_json_get(item, "value", WHR_DIMENSIONLESS),
                           u95_of(values, name)));
    /* All that has no value is marked stale, but only a reading can have grown old. */
    const char *quality = whr_show_text(item, "quality");
    bool blank = strcmp(quality, "stale") == 0 && strcmp(kind, "measured") != 0;
    if (blank && strcmp(kind, "typed") == 0)
        fputs(" (not typed in)", stdout);
    else if (!blank && strcmp(quality, "good") != 0)
        printf(" (%s)", quality);
    putchar('\n');
}

static void print_values(json_t *values, enum group group, const char *title)
{
    const char *name;
    json_t *item;
    json_object_foreach (values, name, item) {
        /* A plant has a hundred lesser results, of which many are unknown by their nature. */
        bool idle =
            headlines && group == OTHER &&
            (strstr(name, "_reconciled") || !json_is_number(json_object_get(item, "value")));
        if (group_of(name) != group || idle)
            continue;
        if (title)
            printf("\n%s\n", title);
        title = NULL;
        print_value(values, name);
    }
}

static void print_devices(const json_t *devices)
{
    for (size_t i = 0; i < json_array_size(devices); i++) {
        const json_t *device = json_array_get(devices, i);
        printf("device %s: %s\n", whr_show_text(device, "name"), whr_show_text(device, "state"));
        if (strcmp(whr_show_text(device, "state"), "lost") == 0) {
            printf("  %s\n", whr_show_text(device, "last_error"));
            continue;
        }
        const char *name;
        json_t *why;
        json_object_foreach (json_object_get(device, "faults"), name, why)
            printf("  %s: %s\n", name, json_is_string(why) ? json_string_value(why) : "");
    }
}

static void print_troubles(const json_t *status)
{
    const json_t *alarms = json_object_get(status, "alarms");
    for (size_t i = 0; i < json_array_size(alarms); i++) {
        const json_t *alarm = json_array_get(alarms, i);
        printf("ALARM %s: %s\n", whr_show_text(alarm, "name"), whr_show_text(alarm, "message"));
    }
    whr_show_warnings(json_object_get(json_object_get(status, "pump"), "warnings"));
    whr_show_warnings(json_object_get(status, "warnings"));
    whr_show_warnings(json_object_get(json_object_get(status, "store"), "warnings"));
}

/* A rule's unit may be that of a rate, which has no dimension of its own. */
static const char *rule_amount(const json_t *rule, const char *key)
{
    static char texts[2][WHR_AMOUNT_SIZE];
    struct whr_shown_unit unit = {"", 1, 0};
    whr_text_copy(unit.symbol, sizeof unit.symbol, whr_show_text(rule, "unit"));
    enum whr_dimension dimension = whr_dimension_of_symbol(unit.symbol);
    if (dimension != WHR_DIMENSION_COUNT)
        unit = whr_shown_unit(whr_show_units(), "", whr_dimension_of_difference(dimension));
    return whr_amount_text(unit, whr_json_get(rule, key, WHR_DIMENSIONLESS), NAN,
                           texts[strcmp(key, "limit") == 0]);
}

static void print_unmet_rules(const json_t *steadiness)
{
    const json_t *rules = json_object_get(steadiness, "rules");
    for (size_t i = 0; i < json_array_size(rules); i++) {
        const json_t *rule = json_array_get(rules, i);
        if (strcmp(whr_show_text(rule, "state"), "filling") == 0)
            printf("not steady: the %s of %s is not judged until its %s s window has filled\n",
                   whr_show_text(rule, "rule"), whr_show_text(rule, "channel"),
                   whr_show_number(json_object_get(rule, "window_s")));
        else if (strcmp(whr_show_text(rule, "state"), "unknown") == 0)
            printf("not steady: the %s of %s is unknown\n", whr_show_text(rule, "rule"),
                   whr_show_text(rule, "channel"));
        else if (!json_is_true(json_object_get(rule, "met")))
            printf("not steady: the %s of %s is %s, %s %s\n", whr_show_text(rule, "rule"),
                   whr_show_text(rule, "channel"), rule_amount(rule, "value"),
                   json_number_value(json_object_get(rule, "value")) <
                           json_number_value(json_object_get(rule, "limit"))
                       ? "which is not yet surely under its limit of"
                       : "with a limit of",
                   rule_amount(rule, "limit"));
    }
    double wait = json_number_value(json_object_get(steadiness, "wait_s"));
    if (wait > 0)
        printf("steady in about %.0f s\n", wait);
}

static void print_plan(const json_t *plan)
{
    if (!json_is_object(plan) || strcmp(whr_show_text(plan, "state"), "done") == 0)
        return;
    const char *reason = json_string_value(json_object_get(plan, "reason"));
    printf("plan %s, point %lld of %lld: %s; %s\n", whr_show_text(plan, "name"),
           json_integer_value(json_object_get(plan, "point")),
           json_integer_value(json_object_get(plan, "count")), whr_show_text(plan, "state"),
           reason ? reason : "see 'whr plan show'");
}

static void print_status(const json_t *status)
{
    printf("%s%s at %s, %s\n", whr_show_text(status, "name"),
           json_is_true(json_object_get(status, "simulated")) ? " (SIMULATED)" : "",
           whr_show_time(json_object_get(status, "time")),
           json_is_true(json_object_get(status, "steady")) ? "steady" : "not steady");
    print_troubles(status);
    print_plan(json_object_get(status, "plan"));
    const json_t *trial = json_object_get(status, "trial");
    if (json_is_object(trial))
        printf("trial %lld (%s): %s\n", json_integer_value(json_object_get(trial, "id")),
               whr_show_text(trial, "name"), whr_show_text(trial, "state"));
    print_unmet_rules(json_object_get(status, "steadiness"));
    const json_t *balance = json_object_get(status, "balance");
    headlines = json_object_get(balance, "headlines");
    print_values(json_object_get(status, "values"), HEADLINE, "Results");
    /* While the rig warms or cools, the simplest balance has no reason to close. */
    if (headlines || json_is_true(json_object_get(status, "steady")))
        whr_show_verdict(balance);
    print_values(json_object_get(status, "values"), READING, "Readings");
    print_values(json_object_get(status, "values"), OTHER, "Further results");
    putchar('\n');
    print_devices(json_object_get(status, "devices"));
}

static int run(int argc, char **argv)
{
    struct whr_client_options options;
    if (!whr_client_options(&argc, argv, &options))
        return WHR_EXIT_USAGE;
    if (argc > 1)
        return whr_usage_error("'%s' is not an option of whr status", argv[1]);
    json_t *rig =
        options.json ? NULL : whr_client_call(options.url, "GET", "/api/v1/rig", NULL, NULL);
    signals = json_object_get(rig, "signals");
    int status = whr_client_run(&options, "GET", "/api/v1/status", NULL, print_status);
    json_decref(rig);
    return status;
}

const struct whr_command whr_command_status = {
    "status",
    "show the running rig's values, devices and alarms",
    "usage: whr status [--url URL] [--json] [--units UNITS]\n\n" WHR_CLIENT_HELP WHR_UNITS_HELP,
    run,
};
