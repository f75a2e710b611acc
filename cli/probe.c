/* whr probe: raw and converted readings side by side, for checking wiring. */
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/probe_devices.h"
#include "cli/show.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/check.h"

#define RAW_TEXT_SIZE 64
#define USUAL_RAW_WIDTH 18 /* so that the columns stay put as readings change */

static const char usage[] =
    "usage: whr probe RIG.ini [--count N] [--json]\n"
    "       whr probe [--url URL] [--count N] [--json]\n\n"
    "Shows each device's state, and each channel's reading before and after conversion. With a\n"
    "rig file it reads the instruments itself; without one it asks the running daemon. It never\n"
    "writes an output. The exit status is 1 if a device is absent or a reading is a fault.\n\n"
    "  --count N   read N times, a second apart; 0 goes on until interrupted\n"
    "  --url URL   the daemon (default: $WHR_URL, or http://127.0.0.1:8470)\n"
    "  --json      print {time, simulated, devices, channels}, a line each time\n";

/* The daemon's status, in the form that whr_probe_read gives. */
static json_t *ask_daemon(const char *url, struct whr_error *error)
{
    json_t *status = whr_client_call(url, "GET", "/api/v1/status", NULL, error);
    if (!status) {
        whr_error_set(error, error->code, "%s. To read the instruments directly: whr probe RIG.ini",
                      error->message);
        return NULL;
    }
    json_t *rig = whr_client_call(url, "GET", "/api/v1/rig", NULL, error);
    if (!rig) {
        json_decref(status);
        return NULL;
    }
    json_t *channels = json_array();
    size_t i;
    json_t *signal;
    json_array_foreach (json_object_get(rig, "signals"), i, signal) {
        json_t *name = json_object_get(signal, "name");
        json_t *reading =
            json_object_get(json_object_get(status, "values"), json_string_value(name));
        if (!json_object_get(reading, "raw"))
            continue;
        json_t *channel =
            json_pack("{sO sO?}", "name", name, "raw_unit", json_object_get(signal, "raw_unit"));
        json_object_update(channel, reading);
        json_array_append_new(channels, channel);
    }
    json_decref(rig);
    json_t *report = json_pack("{sO? sO? sO? so}", "time", json_object_get(status, "time"),
                               "simulated", json_object_get(status, "simulated"), "devices",
                               json_object_get(status, "devices"), "channels", channels);
    json_decref(status);
    return report;
}

/* Gives each faulty channel its device's reason. True if nothing is wrong. */
static bool explain_faults(json_t *report)
{
    bool good = true;
    size_t i;
    size_t j;
    json_t *device;
    json_t *channel;
    json_array_foreach (json_object_get(report, "devices"), i, device) {
        good = good && strcmp(whr_show_text(device, "state"), "online") == 0;
        json_array_foreach (json_object_get(report, "channels"), j, channel) {
            json_t *why = json_object_get(json_object_get(device, "faults"),
                                          json_string_value(json_object_get(channel, "name")));
            if (why)
                json_object_set(channel, "problem", why);
        }
    }
    json_array_foreach (json_object_get(report, "channels"), j, channel) {
        if (strcmp(whr_show_text(channel, "quality"), "stale") == 0 &&
            json_is_number(json_object_get(channel, "raw")) && !json_object_get(channel, "problem"))
            json_object_set_new(channel, "problem",
                                json_string("too old, or a channel that it needs has no value, "
                                            "such as p_ambient for a gauge pressure"));
        if (strcmp(whr_show_text(channel, "quality"), "fault") != 0)
            continue;
        good = false;
        if (json_is_number(json_object_get(channel, "raw")) && !json_object_get(channel, "problem"))
            json_object_set_new(
                channel, "problem",
                json_string("outside the sensor's range, or a channel that it needs is faulty"));
    }
    return good;
}

/* The value as a gauge on the bench would show it, or in the unit that was chosen. */
static void print_familiar(const json_t *channel)
{
    static const char *const familiar[][2] = {{"K", "degC"}, {"Pa", "kPa"},   {"kg/s", "g/s"},
                                              {"A", "mA"},   {"m3/s", "L/h"}, {"rad/s", "rpm"}};
    const json_t *value = json_object_get(channel, "value");
    enum whr_dimension dimension = whr_dimension_of_symbol(whr_show_text(channel, "unit"));
    const struct whr_unit_choice *chosen = whr_show_units();
    if (json_is_number(value) && dimension != WHR_DIMENSION_COUNT &&
        chosen->of[dimension].scale != 0) {
        printf(" (%.5g %s)", whr_shown_value(chosen->of[dimension], json_number_value(value)),
               chosen->of[dimension].symbol);
        return;
    }
    struct whr_unit unit;
    for (size_t i = 0; i < WHR_COUNT(familiar) && json_is_number(value); i++)
        if (strcmp(whr_show_text(channel, "unit"), familiar[i][0]) == 0 &&
            whr_unit_identify(familiar[i][1], &unit, NULL))
            printf(" (%.5g %s)", whr_unit_from_si(unit, json_number_value(value)), familiar[i][1]);
}

/* A sound value in one register needs no second line. */
static void print_words(const json_t *channel, int indent)
{
    json_t *words = json_object_get(channel, "words");
    if (json_array_size(words) < (json_object_get(channel, "problem") ? 1U : 2U))
        return;
    printf("%*s  words", indent, "");
    size_t i;
    const char *key;
    json_t *item;
    json_array_foreach (words, i, item)
        printf(" %04X", (unsigned)json_integer_value(item));
    json_object_foreach (json_object_get(channel, "other_readings"), key, item)
        printf("; %s: %.8g", key, json_is_number(item) ? json_number_value(item) : NAN);
    putchar('\n');
}

static const char *raw_text(const json_t *channel, char text[RAW_TEXT_SIZE])
{
    const json_t *raw = json_object_get(channel, "raw");
    if (!json_is_number(raw))
        return "-";
    snprintf(text, RAW_TEXT_SIZE, "%.8g %s", json_number_value(raw),
             whr_show_text(channel, "raw_unit"));
    return text;
}

static int wider(int width, const char *text)
{
    int length = (int)whr_text_width(text);
    return length > width ? length : width;
}

static void print_channel(const json_t *channel, int name_width, int raw_width)
{
    const json_t *value = json_object_get(channel, "value");
    char text[RAW_TEXT_SIZE];
    const char *name = whr_show_text(channel, "name"), *raw = raw_text(channel, text);
    printf("%s%*s  %s%*s %-7s ", name, name_width - (int)whr_text_width(name), "", raw,
           raw_width - (int)whr_text_width(raw), "", whr_show_text(channel, "quality"));
    if (json_is_number(value))
        printf("%.6g %s", json_number_value(value), whr_show_text(channel, "unit"));
    print_familiar(channel);
    printf("%s\n", whr_show_text(channel, "problem"));
    print_words(channel, name_width);
}

static void print_report(const json_t *report)
{
    size_t i;
    json_t *item;
    if (json_is_true(json_object_get(report, "simulated")))
        puts("SIMULATED");
    json_array_foreach (json_object_get(report, "devices"), i, item) {
        bool lost = strcmp(whr_show_text(item, "state"), "lost") == 0;
        printf("device %s (%s): ", whr_show_text(item, "name"), whr_show_text(item, "address"));
        puts(lost ? whr_show_text(item, "last_error") : whr_show_text(item, "state"));
        if (json_object_get(item, "warning"))
            printf("  warning: %s\n", whr_show_text(item, "warning"));
    }
    const json_t *channels = json_object_get(report, "channels");
    if (json_array_size(channels) == 0) {
        puts("No channel of this rig is read from an instrument, so there is none to probe.");
        return;
    }
    int width = strlen("channel"), raw_width = USUAL_RAW_WIDTH;
    json_array_foreach (channels, i, item) {
        char text[RAW_TEXT_SIZE];
        width = wider(width, whr_show_text(item, "name"));
        raw_width = wider(raw_width, raw_text(item, text));
    }
    printf("\n%-*s  %-*s %-7s %s\n", width, "channel", raw_width, "raw", "quality", "value");
    json_array_foreach (channels, i, item) {
        print_channel(item, width, raw_width);
    }
}

/* `probe` is NULL to ask the daemon. */
static int repeat(struct whr_probe *probe, const struct whr_client_options *options, long count)
{
    bool good = true;
    for (long done = 0; count == 0 || done < count; done++) {
        if (done > 0)
            sleep(1);
        struct whr_error error;
        json_t *report = probe ? whr_probe_read(probe) : ask_daemon(options->url, &error);
        if (!report)
            return whr_report_failure(&error);
        good = explain_faults(report) && good;
        if (options->json)
            json_dumpf(report, stdout, JSON_COMPACT);
        else
            print_report(report);
        if (options->json || done + 1 != count)
            putchar('\n');
        json_decref(report);
        if (fflush(stdout) != 0)
            return WHR_EXIT_FAILED;
    }
    return good ? WHR_EXIT_DONE : WHR_EXIT_FAILED;
}

static int probe_rig(const char *path, const struct whr_client_options *options, long count)
{
    struct whr_error error;
    struct whr_settings *settings = whr_settings_load(path, &error);
    if (!settings)
        return whr_report_failure(&error);
    struct whr_rig *rig = whr_check_rig(settings);
    if (!rig)
        return WHR_EXIT_FAILED;
    struct whr_probe *probe = whr_probe_start(rig);
    int status = repeat(probe, options, count);
    whr_probe_stop(probe);
    whr_rig_free(rig);
    return status;
}

static int run(int argc, char **argv)
{
    static const struct option known[] = {{"count", required_argument, NULL, 'n'},
                                          {"config", required_argument, NULL, 'c'},
                                          {"rig", required_argument, NULL, 'c'},
                                          {0}};
    struct whr_client_options options;
    if (!whr_client_options(&argc, argv, &options))
        return WHR_EXIT_USAGE;
    const char *path = NULL;
    long count = 1;
    for (int option; (option = getopt_long(argc, argv, ":c:n:", known, NULL)) != -1;) {
        char *end = NULL;
        if (option == 'c')
            path = optarg;
        else if (option == 'n')
            count = strtol(optarg, &end, 10);
        else
            return whr_usage_error(option == ':' ? "%s needs a value"
                                                 : "'%s' is not an option of whr probe",
                                   argv[optind - 1]);
        if (end && (end == optarg || *end || count < 0))
            return whr_usage_error("--count takes a whole number, not '%s'", optarg);
    }
    if (!path && optind < argc)
        path = argv[optind++];
    if (optind < argc || (path && options.url))
        return whr_usage_error("give one rig file, or --url");
    return path ? probe_rig(path, &options, count) : repeat(NULL, &options, count);
}

const struct whr_command whr_command_probe = {
    "probe",
    "show raw and converted readings, to check the wiring",
    usage,
    run,
};
