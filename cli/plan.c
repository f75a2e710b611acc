/* whr plan: hands a table of test points to the daemon, and follows or steers it. */
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/choice.h"
#include "cli/client.h"
#include "cli/command.h"
#include "cli/show.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/plan_table.h"
#include "rig/sections/pump_limits.h"

#define PLAN "/api/v1/plan"
#define FOLLOW_PERIOD_US 250000

static const char usage[] =
    "usage: whr plan run FILE [OPTION]...    start a table of points; it runs in the daemon\n"
    "       whr plan [show]                  show its points and its progress\n"
    "       whr plan follow                  watch it to its end, and answer its prompts here\n"
    "       whr plan confirm [NAME=VALUE]... say that the engine is set, with any typed-in values\n"
    "       whr plan pause|resume|skip|stop\n"
    "       whr plan redo [N]                run point N again, or the current one from its start\n"
    "\n"
    "  --name TEXT            leads its trials' names (default: the file's name)\n"
    "  --operator TEXT\n"
    "  --factor NAME=VALUE    for all its trials; a column 'factor NAME' gives each its own\n"
    "  --duration TIME        of each trial (10 min)\n"
    "  --settle TIME          the least wait before a trial (2 min)\n"
    "  --timeout TIME         the longest further wait for steady state (30 min)\n"
    "  --on-timeout WHAT      skip (the default), record or stop\n"
    "  --prompt-timeout TIME  the longest wait for the operator (1 h)\n"
    "  --from N               begin at point N\n"
    "  --ask                  in the demo, prompt instead of letting the simulator answer\n"
    "  --follow               go on as `whr plan follow`\n" WHR_CLIENT_HELP;

static json_int_t integer_at(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static void print_point(size_t number, const json_t *point)
{
    double flow = whr_json_get(point, "target_flow", WHR_VOLUME_FLOW);
    double m_wf = whr_json_get(point, "target_m_wf", WHR_MASS_FLOW);
    double t_wf_out = whr_json_get(point, "target_t_wf_out", WHR_TEMPERATURE);
    double torque = whr_json_get(point, "torque", WHR_TORQUE);
    char water[32] = "-", load[32] = "-", trial[32] = "-";
    if (whr_litres_an_hour(flow) >= 60)
        snprintf(water, sizeof water, "%.4g L/min", whr_litres_an_hour(flow) / 60);
    else if (!isnan(flow))
        snprintf(water, sizeof water, "%.4g L/h", whr_litres_an_hour(flow));
    if (!isnan(m_wf))
        snprintf(water, sizeof water, "%.4g g/s", m_wf * 1000);
    if (!isnan(t_wf_out))
        snprintf(water, sizeof water, "%.1f degC", t_wf_out - 273.15);
    if (!isnan(torque))
        snprintf(load, sizeof load, "%.4g N m", torque);
    if (integer_at(point, "trial"))
        snprintf(trial, sizeof trial, "%lld", integer_at(point, "trial"));
    printf("%5zu  %-10s %-11s %-10s %-6s %s\n", number, load, water, whr_show_text(point, "state"),
           trial, whr_show_text(point, "name"));
}

static char *progress_of(const json_t *plan)
{
    const char *reason = whr_show_text(plan, "reason");
    const json_t *prompt = json_object_get(plan, "prompt");
    return whr_format("%s, point %lld of %lld: %s%s%s", whr_show_text(plan, "name"),
                      integer_at(plan, "point"), integer_at(plan, "count"),
                      json_is_object(prompt) ? whr_show_text(prompt, "message")
                                             : whr_show_text(plan, *reason ? "state" : "phase"),
                      *reason ? "; " : "", reason);
}

static void print_progress(const json_t *plan)
{
    char *progress = progress_of(plan);
    puts(progress);
    free(progress);
    const json_t *prompt = json_object_get(plan, "prompt");
    if (!json_is_object(prompt))
        return;
    printf("Then: whr plan confirm");
    size_t i;
    json_t *value;
    json_array_foreach (json_object_get(prompt, "values"), i, value)
        if (json_is_null(json_object_get(value, "value")))
            printf(" %s=VALUE", whr_show_text(value, "name"));
    printf("\n");
}

static void print_departures(const json_t *plan)
{
    if (*whr_show_text(plan, "off_point"))
        printf("warning: %s\n", whr_show_text(plan, "off_point"));
}

static void print_plan(const json_t *plan)
{
    if (!json_object_get(plan, "name")) {
        printf("No plan has been started.\n");
        return;
    }
    printf("%5s  %-10s %-11s %-10s %-6s %s\n", "point", "torque", "flow", "state", "trial", "name");
    size_t i;
    json_t *point;
    json_array_foreach (json_object_get(plan, "points"), i, point)
        print_point(i + 1, point);
    print_progress(plan);
    print_departures(plan);
    double left = whr_json_get(plan, "remaining", WHR_DURATION);
    if (left > 0)
        printf("About %.0f min to go.\n", ceil(left / 60));
}

/* The trimmed line, or NULL at the end of the input. */
static const char *read_line(char *line, int size)
{
    fflush(stdout);
    return fgets(line, size, stdin) ? whr_trim(line) : NULL;
}

/* False once there is no more input, after which prompts are left to the page. */
static bool answer_prompt(const char *url, const json_t *plan)
{
    char line[200];
    printf("Press Enter when it is set. ");
    const char *answer = read_line(line, sizeof line);
    json_t *values = json_object(), *asked;
    size_t i;
    json_array_foreach (json_object_get(json_object_get(plan, "prompt"), "values"), i, asked) {
        if (!answer || !json_is_null(json_object_get(asked, "value")))
            continue;
        printf("%s%s: ", whr_show_text(asked, "name"),
               *whr_show_text(asked, "unit") ? ", with its unit" : "");
        answer = read_line(line, sizeof line);
        json_object_set_new(values, whr_show_text(asked, "name"), whr_json_text(answer));
    }
    json_t *request = json_pack("{sI so}", "point", integer_at(plan, "point"), "values", values);
    if (!answer) {
        printf("\n");
        json_decref(request);
        return false;
    }
    struct whr_error error;
    json_t *reply = whr_client_call(url, "POST", PLAN "/confirm", request, &error);
    if (!reply)
        whr_report_failure(&error);
    json_decref(reply);
    return true;
}

static int follow(const char *url)
{
    char *shown = whr_strdup("");
    bool has_input = true;
    int status = -1;
    while (status < 0) {
        struct whr_error error;
        json_t *plan = whr_client_call(url, "GET", PLAN, NULL, &error);
        if (!plan) {
            status = whr_report_failure(&error);
            break;
        }
        char *progress = progress_of(plan);
        const char *state = whr_show_text(plan, "state");
        if (whr_word_index("running|paused", state) < 0) {
            status = strcmp(state, "done") == 0 ? WHR_EXIT_DONE : WHR_EXIT_FAILED;
            print_plan(plan);
        } else if (strcmp(progress, shown) != 0) {
            puts(progress);
            if (strcmp(whr_show_text(plan, "phase"), "recording") == 0)
                print_departures(plan);
            fflush(stdout);
        }
        if (has_input && json_is_object(json_object_get(plan, "prompt")))
            has_input = answer_prompt(url, plan);
        else if (status < 0)
            usleep(FOLLOW_PERIOD_US);
        free(shown);
        shown = progress;
        json_decref(plan);
    }
    free(shown);
    return status;
}

/* Each option but the last is a key of the request. */
static bool read_options(int argc, char **argv, json_t *request, bool *following)
{
    static const struct option options[] = {
        {"name", required_argument, NULL, 't'},
        {"operator", required_argument, NULL, 't'},
        {"duration", required_argument, NULL, 't'},
        {"settle", required_argument, NULL, 't'},
        {"timeout", required_argument, NULL, 't'},
        {"on-timeout", required_argument, NULL, 'o'},
        {"prompt-timeout", required_argument, NULL, 'p'},
        {"from", required_argument, NULL, 'n'},
        {"factor", required_argument, NULL, 'F'},
        {"ask", no_argument, NULL, 'a'},
        {"follow", no_argument, NULL, 'f'},
        {NULL},
    };
    opterr = 0;
    for (int option, index; (option = getopt_long(argc, argv, "", options, &index)) != -1;) {
        char *end;
        if (option == 't' || option == 'o' || option == 'p') {
            const char *key = option == 'o'   ? "on_timeout"
                              : option == 'p' ? "prompt_timeout"
                                              : options[index].name;
            json_object_set_new(request, key, whr_json_text(optarg));
        } else if (option == 'n') {
            json_object_set_new(request, "from", json_integer(strtoll(optarg, &end, 10)));
            if (*end)
                return false;
        } else if (option == 'F') {
            struct whr_error error;
            if (!whr_take_factor(request, optarg, &error)) {
                whr_report_failure(&error);
                return false;
            }
        } else if (option == 'a') {
            json_object_set_new(request, "ask", json_true());
        } else if (option == 'f') {
            *following = true;
        } else {
            return false;
        }
    }
    return optind == argc - 1;
}

static json_t *name_of_file(const char *path)
{
    char name[WHR_PLAN_NAME_SIZE];
    whr_text_copy(name, sizeof name, strcmp(path, "-") == 0 ? "" : basename(path));
    char *extension = strrchr(name, '.');
    if (extension)
        *extension = '\0';
    return whr_json_text(name);
}

static int start(int argc, char **argv, const struct whr_client_options *options)
{
    json_t *request = json_object();
    bool following = false;
    if (!read_options(argc, argv, request, &following)) {
        json_decref(request);
        return whr_usage_error("give one file of points, and only the options in --help");
    }
    struct whr_error error;
    json_t *points = whr_plan_table_load(argv[optind], &error);
    if (!points) {
        json_decref(request);
        return whr_report_failure(&error);
    }
    json_object_set_new(request, "points", points);
    if (!json_object_get(request, "name"))
        json_object_set_new(request, "name", name_of_file(argv[optind]));
    int status = whr_client_run(options, "POST", PLAN, request, print_plan);
    return status == WHR_EXIT_DONE && following ? follow(options->url) : status;
}

static int confirm(int count, char **words, const struct whr_client_options *options)
{
    json_t *values = json_object();
    for (int i = 0; i < count; i++) {
        if (!whr_client_assign(values, words[i])) {
            json_decref(values);
            return WHR_EXIT_USAGE;
        }
    }
    return whr_client_run(options, "POST", PLAN "/confirm", json_pack("{so}", "values", values),
                          print_progress);
}

static int redo(const char *number, const struct whr_client_options *options)
{
    char *end = NULL;
    json_int_t point = number ? strtoll(number, &end, 10) : 0;
    if (number && (end == number || *end))
        return whr_usage_error("'%s' is not a point's number; `whr plan` lists them", number);
    return whr_client_run(options, "POST", PLAN "/redo",
                          number ? json_pack("{sI}", "number", point) : json_object(), print_plan);
}

static int run(int argc, char **argv)
{
    struct whr_client_options options;
    if (!whr_client_options(&argc, argv, &options))
        return WHR_EXIT_USAGE;
    const char *verb = argc > 1 ? argv[1] : "show";
    if (whr_word_index("run|start", verb) >= 0)
        return start(argc - 1, argv + 1, &options);
    if (strcmp(verb, "confirm") == 0)
        return confirm(argc - 2, argv + 2, &options);
    if (argc <= 3 && strcmp(verb, "redo") == 0)
        return redo(argv[2], &options);
    if (argc <= 2 && whr_word_index("show|status", verb) >= 0)
        return whr_client_run(&options, "GET", PLAN, NULL, print_plan);
    if (argc == 2 && strcmp(verb, "follow") == 0)
        return follow(options.url);
    if (argc > 2 || whr_word_index("pause|resume|skip|stop", verb) < 0)
        return whr_usage_error(
            "give run FILE, show, follow, confirm, pause, resume, skip, redo or stop");
    char *path = whr_format(PLAN "/%s", verb);
    int status = whr_client_run(&options, "POST", path, json_object(), print_progress);
    free(path);
    return status;
}

const struct whr_command whr_command_plan = {"plan", "run a table of test points", usage, run};
