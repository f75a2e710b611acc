#include "cli/campaign.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/calc/plant.h"
#include "cli/client.h"
#include "cli/command.h"
#include "cli/output_file.h"
#include "cli/read_database.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/campaign/table.h"
#include "store/export/figure_file.h"

#define MOST_NAMES 100 /* tried for the file of a figure's numbers */

#define MOST_KEYS 12
#define FIRST_KEY 512
#define FIRST_TABLE_OPTION 256

struct job {
    struct whr_campaign_command command;
    struct whr_client_options client;
    struct whr_chooser chooser;
    const char *database, *table, *output;
    struct whr_table_basis basis;
    json_t *request;
    char keys[MOST_KEYS][WHR_NAME_SIZE], flags[MOST_KEYS][WHR_NAME_SIZE];
};

static void print_names(const json_t *answer)
{
    size_t i;
    json_t *variable;
    json_array_foreach (json_object_get(answer, "variables"), i, variable) {
        const char *name = whr_show_text(variable, "name"),
                   *label = whr_show_text(variable, "label");
        printf("%-26s %s\n", name, strcmp(name, label) ? label : "");
    }
}

static bool take_option(struct job *job, int code, char **argv, struct whr_error *error)
{
    if (code >= FIRST_KEY)
        return json_object_set_new(job->request, job->keys[code - FIRST_KEY],
                                   whr_json_text(optarg)) == 0;
    if (code >= FIRST_TABLE_OPTION)
        return whr_table_option_set(&job->basis.options, code - FIRST_TABLE_OPTION, optarg, error);
    if (whr_chooser_take(&job->chooser, code, optarg))
        return true;
    const char *sign = code == 's' ? strchr(optarg, '=') : NULL;
    switch (code) {
    case 'd':
    case 'x':
        *(code == 'd' ? &job->database : &job->basis.options.sheet) = optarg;
        return true;
    case 'b':
        job->basis.base = optarg;
        return true;
    case 'o':
        job->output = optarg;
        return job->command.draws ||
               whr_fail(error, "usage", "there is no figure to write with -o");
    case 'm':
        return whr_decimal_parse(optarg, &job->basis.options.decimal, error);
    case 'l':
        job->command =
            (struct whr_campaign_command){"names", whr_campaign_names, "", false, print_names};
        return true;
    case 's':
        return (sign && whr_json_set_counted(job->basis.settings, optarg, (size_t)(sign - optarg),
                                             whr_json_text(sign + 1))) ||
               whr_fail(error, "usage", "write --set NAME=VALUE");
    default:
        return whr_fail(error, "usage", code == ':' ? "%s needs a value" : "there is no option %s",
                        argv[optind - 1]);
    }
}

static bool take_word(struct job *job, const char *word, struct whr_error *error)
{
    if (whr_word_index("last|latest|all", word) >= 0 ||
        (strcmp(word, "-") != 0 && !word[strspn(word, "0123456789,-")]))
        return whr_chooser_take(&job->chooser, WHR_OPTION_TRIAL, word);
    if (job->table)
        return whr_fail(error, "usage", "give one table, not '%s' and '%s'", job->table, word);
    job->table = word;
    return true;
}

static const char *ending_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot ? dot + 1 : "";
}

static bool read_arguments(struct job *job, int argc, char **argv, struct whr_error *error)
{
    struct option known[MOST_KEYS + 20] = {{"db", 1, NULL, 'd'},
                                           {"output", 1, NULL, 'o'},
                                           {"set", 1, NULL, 's'},
                                           {"sheet", 1, NULL, 'x'},
                                           {"decimal", 1, NULL, 'm'},
                                           {"base", 1, NULL, 'b'},
                                           {"list", 0, NULL, 'l'},
                                           WHR_CHOICE_OPTIONS,
                                           {"trial", 1, NULL, WHR_OPTION_TRIAL},
                                           WHR_TABLE_OPTIONS(FIRST_TABLE_OPTION)};
    struct option *next = known;
    while (next->name)
        next++;
    const char *keys = job->command.keys;
    for (int i = 0; i < MOST_KEYS && whr_word_next(&keys, job->keys[i], WHR_NAME_SIZE); i++) {
        memcpy(job->flags[i], job->keys[i], WHR_NAME_SIZE);
        for (char *mark; (mark = strchr(job->flags[i], '_'));)
            *mark = '-';
        *next++ = (struct option){job->flags[i], required_argument, NULL, FIRST_KEY + i};
    }
    for (int code; (code = getopt_long(argc, argv, ":o:", known, NULL)) != -1;)
        if (!take_option(job, code, argv, error))
            return false;
    while (optind < argc)
        if (!take_word(job, argv[optind++], error))
            return false;
    if (job->command.question == whr_campaign_plot && !job->output && !job->client.json)
        return whr_fail(error, "usage", "name the figure's file with -o FILE.svg or FILE.pdf");
    if ((json_object_size(job->basis.settings) || job->basis.base) && !job->table)
        return whr_fail(error, "usage",
                        "--set and --base go with a table; for trials use whr reanalyse");
    return !job->output || whr_figure_media_type(ending_of(job->output)) ||
           whr_fail(error, "usage", "a figure's name ends in .svg, .pdf or .csv");
}

static void add_argument(struct whr_buffer *path, const char *key, const char *value)
{
    if (!value)
        return;
    whr_buffer_printf(path, "%c%s=", strchr(path->data, '?') ? '&' : '?', key);
    for (; *value; value++)
        whr_buffer_printf(path, "%%%02X", (unsigned char)*value);
}

static json_t *ask_daemon(const struct job *job, struct whr_error *error)
{
    struct whr_buffer path = {0};
    whr_buffer_printf(&path, "/api/v1/campaign/%s", job->command.route);
    add_argument(&path, "trials", job->chooser.trials.data);
    add_argument(&path, "where", job->chooser.where.data);
    add_argument(&path, "tag", job->chooser.tags.data);
    add_argument(&path, "units", whr_show_units_text());
    const char *key;
    json_t *value;
    json_object_foreach (job->request, key, value)
        add_argument(&path, key, json_string_value(value));
    json_t *answer = whr_client_call(job->client.url, "GET", path.data, NULL, error);
    whr_buffer_free(&path);
    return answer;
}

static json_t *ask(struct job *job, struct whr_error *error)
{
    if (!job->table && !job->database && !job->client.url &&
        access(WHR_DEFAULT_DATABASE, F_OK) != 0)
        job->client.url = getenv("WHR_URL");
    if (!job->table && !job->database && job->client.url)
        return ask_daemon(job, error);
    struct whr_trial_choice choice = whr_chooser_choice(&job->chooser);
    struct whr_campaign *campaign = NULL;
    if (job->table) {
        campaign = whr_campaign_from_table(job->table, &job->basis,
                                           whr_request_option(job->request, "by"), &choice, error);
    } else {
        job->database = whr_database_or_default(job->database);
        struct whr_store *store = whr_read_database(job->database, error);
        campaign = store ? whr_campaign_load(store, &choice, error) : NULL;
        whr_store_close(store);
    }
    if (!campaign)
        return NULL;
    campaign->units = *whr_show_units();
    json_t *answer = job->command.question(campaign, job->request, error);
    whr_campaign_free(campaign);
    return answer;
}

struct drawing {
    const json_t *figure;
    const char *format;
};

static bool write_drawing(void *context, FILE *file, struct whr_error *error)
{
    const struct drawing *drawing = context;
    return whr_figure_write(drawing->figure, drawing->format, file, error);
}

static bool is_same_file(const char *one, const char *other)
{
    char *first = realpath(one, NULL), *second = other ? realpath(other, NULL) : NULL;
    bool same = first && second && strcmp(first, second) == 0;
    free(first);
    free(second);
    return same;
}

/* Whether a file of that name holds anything but the numbers of a figure. */
static bool is_taken(const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return errno != ENOENT;
    char heading[1024];
    bool ours = fgets(heading, sizeof heading, file) && strncmp(heading, "trial,", 6) == 0 &&
                strstr(heading, ",fit,") && strstr(heading, ",flags,simulated");
    fclose(file);
    return !ours;
}

/* The figure, and its numbers under the same name. */
static bool write_figure(const struct job *job, json_t *answer, struct whr_error *error)
{
    const json_t *figure = json_object_get(answer, "figure");
    if (json_array_size(json_object_get(figure, "series")) == 0)
        return whr_fail(error, "no_data", "there is nothing to draw, so %s was not written",
                        job->output);
    const char *format = ending_of(job->output);
    const char *database = job->database ? job->database : WHR_DEFAULT_DATABASE;
    int stem = (int)(format - job->output);
    char *numbers = whr_format("%.*scsv", stem, job->output);
    for (int i = 0; i < MOST_NAMES && (is_same_file(numbers, job->table) || is_taken(numbers));
         i++) {
        free(numbers);
        numbers = whr_format("%.*sfigure%.0d.csv", stem, job->output, i ? i + 1 : 0);
    }
    bool both = strcasecmp(format, "csv") != 0;
    bool ok = (!is_same_file(job->output, job->table) ||
               whr_fail(error, "output", "%s is the table; choose another name", job->output)) &&
              whr_write_file(job->output, database, write_drawing,
                             &(struct drawing){figure, format}, error) &&
              (!both || whr_write_file(numbers, database, write_drawing,
                                       &(struct drawing){figure, "csv"}, error));
    if (ok && !job->client.json)
        printf("Wrote %s%s%s.\n", job->output, both ? ", and its numbers to " : "",
               both ? numbers : "");
    free(numbers);
    return ok;
}

static void print_answer(const struct job *job, const json_t *answer)
{
    if (json_is_true(json_object_get(answer, "simulated")))
        puts("SIMULATED data");
    size_t i;
    json_t *finding;
    json_array_foreach (json_object_get(answer, "findings"), i, finding)
        whr_show_paragraph(json_string_value(finding));
    whr_show_warnings(json_object_get(answer, "warnings"));
    if (job->command.print_details)
        job->command.print_details(answer);
}

static int answer_and_print(struct job *job)
{
    struct whr_error error;
    json_t *answer = ask(job, &error);
    if (!answer)
        return whr_report_choice(&error);
    if (job->client.json)
        whr_client_print(&job->client, json_incref(answer), NULL, NULL);
    else
        print_answer(job, answer);
    bool written = !job->output || write_figure(job, answer, &error);
    json_decref(answer);
    return written ? WHR_EXIT_DONE : whr_report_failure(&error);
}

int whr_campaign_run(const struct whr_campaign_command *command, int argc, char **argv)
{
    struct job job = {*command};
    if (!whr_client_options(&argc, argv, &job.client))
        return WHR_EXIT_USAGE;
    struct whr_error error;
    struct whr_calc_plant plant = {0};
    if (!whr_calc_plant_find(&plant, argc, argv, &error))
        return whr_report_failure(&error);
    job.basis.calculator = plant.calculator;
    job.request = json_object();
    job.basis.settings = json_object();
    int status = read_arguments(&job, argc, argv, &error) ? answer_and_print(&job)
                                                          : whr_usage_error("%s", error.message);
    json_decref(job.request);
    json_decref(job.basis.settings);
    whr_chooser_free(&job.chooser);
    whr_calc_plant_free(&plant);
    return status;
}
