/* Results on their way to the listing, the log and an SVG file. */
#include "cli/calc/output.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/assumptions.h"
#include "cli/command.h"
#include "cli/show.h"
#include "common/json.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/plot.h"
#include "common/text.h"

#define MAX_MESSAGES 50      /* of each kind */
#define MAX_ATTACHED_CASES 6 /* more would bury the table */
#define MAX_CURVES 12
#define LONGEST_CELL 40 /* a longer text goes below the table */

static bool draws_sweep(const struct whr_calc_options *options)
{
    return options->svg && !options->detail && options->sweep_count == 1;
}

void whr_wanted_detail(const struct whr_calc_options *options, char name[WHR_NAME_SIZE])
{
    const char *details = options->calculator->details;
    name[0] = '\0';
    if (options->detail)
        whr_name_canonical(options->detail, name);
    else if (options->svg && !draws_sweep(options))
        whr_word_next(&details, name, WHR_NAME_SIZE);
}

static void start_curve(struct whr_calc_output *output)
{
    const struct whr_calculator *calculator = output->options->calculator;
    const struct whr_binding *swept = &output->options->sweeps[0].binding;
    struct whr_column columns[1 + MAX_CURVES] = {{.dimension = swept->parameter->dimension}};
    snprintf(columns[0].name, WHR_NAME_SIZE, "%s%s", swept->parameter->name,
             swept->match.uncertainty ? "_u95" : "");
    size_t count = 1;
    for (const struct whr_output *own = calculator->outputs; own->name && count <= MAX_CURVES;
         own++) {
        if (own->flags || strstr(own->name, "_u95") || strcmp(own->name, columns[0].name) == 0)
            continue;
        whr_text_copy(columns[count].name, WHR_NAME_SIZE, own->name);
        columns[count++].dimension = own->dimension;
    }
    output->curve = whr_series_new(calculator->name, WHR_VIEW_LINES, columns, count);
}

void whr_calc_output_start(struct whr_calc_output *output)
{
    const struct whr_calc_options *options = output->options;
    struct whr_listing *listing = output->listing;
    output->attachments = json_array();
    output->sentences = json_object();
    if (draws_sweep(options))
        start_curve(output);
    if (options->detail)
        return;
    for (const struct whr_output *own = options->calculator->outputs; own->name; own++) {
        struct whr_listing_column *column =
            whr_listing_declare(listing, own->name, own->dimension,
                                own->flags & WHR_REPEATS ? WHR_ROLE_MACHINE : WHR_ROLE_RESULT);
        column->help = own->help;
        column->used = options->format == WHR_AS_CSV && !(own->flags & WHR_OPTIONAL);
    }
    /* People know what they typed; but not what a trial held, nor which INI file differs how. */
    enum whr_role role =
        options->trial_count > 0 || options->file_count > 1 ? WHR_ROLE_INPUT : WHR_ROLE_MACHINE;
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(options->calculator, &cursor));) {
        char name[WHR_KEY_SIZE];
        snprintf(name, sizeof name, "%s_u95", parameter->name);
        whr_listing_declare(listing, parameter->name, parameter->dimension, role);
        whr_listing_declare(listing, name, parameter->dimension, role);
    }
    if (options->calculator->is_model) {
        whr_listing_declare(listing, "assumptions", WHR_DIMENSIONLESS, WHR_ROLE_MACHINE);
        whr_listing_declare(listing, "defaults", WHR_DIMENSIONLESS, WHR_ROLE_MACHINE);
    }
    whr_listing_declare(listing, "warnings", WHR_DIMENSIONLESS, WHR_ROLE_MACHINE)->used = true;
    whr_listing_declare(listing, "error", WHR_DIMENSIONLESS, WHR_ROLE_MACHINE)->used = true;
}

static void put_inputs(const struct whr_calculator *calculator, const struct whr_case *input,
                       json_t *row)
{
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(calculator, &cursor));) {
        const char *name = parameter->name;
        double number = whr_case_number(input, name);
        char key[WHR_KEY_SIZE];
        if (whr_case_given(input, name)) {
            whr_key(name, parameter->dimension, key);
            json_object_set_new(row, key,
                                isnan(number) ? whr_json_text(whr_case_text(input, name))
                                : parameter->flags & WHR_INTEGER ? json_integer(llround(number))
                                                                 : json_real(number));
        }
        if ((parameter->flags & WHR_UNCERTAIN) && !isnan(whr_case_u95(input, name))) {
            snprintf(key, sizeof key, "%s_u95", name);
            whr_json_put(row, key, parameter->dimension, whr_case_u95(input, name));
        }
    }
}

void whr_calc_fill_row(const struct whr_calc_options *options, struct whr_task *task,
                       const struct whr_result *result)
{
    put_inputs(options->calculator, task->input, task->row);
    if (result && whr_result_error(result))
        task->error = *whr_result_error(result);
    if (!result || task->error.code[0]) {
        json_object_set_new(task->row, "error", whr_json_error(&task->error));
        return;
    }
    json_t *results = whr_result_json(result);
    const char *key;
    json_t *value;
    json_object_foreach (results, key, value)
        if (!json_is_null(value) || !json_object_get(task->row, key))
            json_object_set_nocheck(task->row, key, value);
    json_decref(results);
    if (options->calculator->is_model)
        whr_put_assumptions(options->calculator, task->input, task->row);
}

static void name_case(const struct whr_calc_output *output, const struct whr_task *task, char *name,
                      size_t size)
{
    name[0] = '\0';
    if (output->several)
        snprintf(name, size, "case %zu: ", output->count);
    /* A mistake in a file has named its place already. */
    if (task->where && strncmp(task->error.message, task->where, strlen(task->where)) != 0)
        snprintf(name + strlen(name), size - strlen(name), "%s: ", task->where);
}

/* A result that is a list of names is one cell outside JSON. */
static void join_lists(const struct whr_calculator *calculator, json_t *row)
{
    for (const struct whr_output *own = calculator->outputs; own->name; own++) {
        const json_t *names = own->flags & WHR_TEXT ? json_object_get(row, own->name) : NULL;
        if (!json_is_array(names))
            continue;
        struct whr_buffer all = {0};
        for (size_t i = 0; i < json_array_size(names); i++)
            whr_buffer_printf(&all, "%s%s", i ? ", " : "",
                              json_string_value(json_array_get(names, i)));
        if (all.data)
            json_object_set_new(row, own->name, json_string(all.data));
        else
            json_object_del(row, own->name);
        whr_buffer_free(&all);
    }
}

/* Outside JSON, messages are flattened into the row, the notes and the log. */
static void take_messages(struct whr_calc_output *output, struct whr_task *task)
{
    const struct whr_calc_options *options = output->options;
    char name[256];
    name_case(output, task, name, sizeof name);
    if (task->error.code[0] && output->failures++ < MAX_MESSAGES)
        whr_log(WHR_LOG_ERROR, "%s%s", name, task->error.message);
    if (options->format == WHR_AS_JSON && !options->detail)
        return;
    join_lists(options->calculator, task->row);
    if (task->error.code[0])
        json_object_set_new(task->row, "error", whr_json_text(task->error.message));
    struct whr_buffer all = {0};
    size_t index;
    const json_t *warning;
    json_array_foreach (json_object_get(task->row, "warnings"), index, warning) {
        const char *code = json_string_value(json_object_get(warning, "code"));
        const char *message = json_string_value(json_object_get(warning, "message"));
        whr_buffer_printf(&all, "%s%s: %s", index ? " | " : "", code, message);
        bool noted = options->format == WHR_FOR_PEOPLE;
        if ((!noted && !options->detail) || output->warnings++ >= MAX_MESSAGES)
            continue;
        if (noted) {
            whr_show_note_warning();
            whr_buffer_printf(&output->notes, "%swarning (%s): %s\n", output->several ? name : "",
                              code, message);
        } else {
            whr_log(WHR_LOG_WARNING, "%s%s (%s)", name, message, code);
        }
    }
    json_object_set_new(task->row, "warnings", whr_json_text(all.data));
    whr_buffer_free(&all);
}

/* Said once for people; a sweep's own values are in its table. */
static void take_assumptions(struct whr_calc_output *output, const json_t *row)
{
    const char *text = json_string_value(json_object_get(row, "assumptions"));
    if (!text || output->assumed)
        return;
    output->assumed = true;
    if (output->several)
        whr_buffer_printf(&output->notes, "assumed in case %zu: %s\n", output->count, text);
    else
        whr_buffer_printf(&output->notes, "assumed: %s\n", text);
}

/* For people, sentences and nested tables go below the main table. */
static void take_asides(struct whr_calc_output *output, json_t *row)
{
    for (const struct whr_output *own = output->options->calculator->outputs; own->name; own++) {
        const char *text = json_string_value(json_object_get(row, own->name));
        if (!output->several || !text || whr_text_width(text) <= LONGEST_CELL)
            continue;
        char *sentence = whr_format("%s: %s", own->name, text);
        if (!json_object_get(output->sentences, sentence) &&
            json_object_size(output->sentences) < MAX_MESSAGES)
            json_object_set_new(output->sentences, sentence, json_array());
        json_array_append_new(json_object_get(output->sentences, sentence),
                              json_integer((json_int_t)output->count));
        free(sentence);
        json_object_del(row, own->name);
    }
    const char *key;
    json_t *value;
    json_object_foreach (row, key, value) {
        if (json_array_size(value) == 0 || output->count > MAX_ATTACHED_CASES)
            continue;
        json_t *title =
            output->several ? json_sprintf("%s of case %zu", key, output->count) : json_string(key);
        json_array_append_new(output->attachments, json_pack("[o, O]", title, value));
    }
}

/* What tells the cases apart in a detail's rows. */
static json_t *labels_of(struct whr_calc_output *output, json_t *row)
{
    json_t *labels = json_object();
    if (output->several)
        json_object_set_new(labels, "case", json_integer((json_int_t)output->count));
    for (size_t i = 0; i < output->options->sweep_count; i++) {
        const struct whr_parameter *parameter = output->options->sweeps[i].binding.parameter;
        char key[WHR_KEY_SIZE];
        whr_key(parameter->name, parameter->dimension, key);
        json_object_set(labels, key, json_object_get(row, key));
    }
    return labels;
}

static void list_detail(struct whr_calc_output *output, json_t *row, const char *name,
                        const struct whr_series *series)
{
    json_t *attached = json_object_get(row, name);
    json_t *labels = labels_of(output, row);
    for (size_t i = 0; series && i < series->column_count; i++)
        whr_listing_declare(output->listing, series->columns[i].name, series->columns[i].dimension,
                            i == 0 ? WHR_ROLE_LABEL : WHR_ROLE_RESULT);
    for (size_t i = 0; i < (series ? series->row_count : json_array_size(attached)); i++) {
        json_t *line = json_copy(labels);
        for (size_t j = 0; series && j < series->column_count; j++)
            whr_json_put(line, series->columns[j].name, series->columns[j].dimension,
                         whr_series_at(series, i, j));
        if (!series)
            json_object_update(line, json_array_get(attached, i));
        whr_listing_add(output->listing, line);
        json_decref(line);
    }
    json_decref(labels);
}

static void take_detail(struct whr_calc_output *output, json_t *row,
                        const struct whr_result *result)
{
    const struct whr_calc_options *options = output->options;
    char name[WHR_NAME_SIZE];
    whr_wanted_detail(options, name);
    if (!*name)
        return;
    const struct whr_series *series = whr_result_detail(result, name);
    if (!series && (options->svg || !json_is_array(json_object_get(row, name)))) {
        const char *details = options->calculator->details;
        if (details && whr_choice_parse(details, name, &output->complaint) < 0)
            whr_error_prefix(&output->complaint, "--detail");
        else
            whr_error_set(&output->complaint, "no_detail", "this case gives no '%s'", name);
        return;
    }
    if (options->detail)
        list_detail(output, row, name, series);
    if (options->svg) {
        char *title =
            whr_format("%s: %s%s", options->calculator->name, name,
                       json_is_true(json_object_get(row, "simulated")) ? " (simulated)" : "");
        whr_plot(&output->drawing, series, title);
        free(title);
    }
}

void whr_calc_output_add(struct whr_calc_output *output, struct whr_task *task,
                         const struct whr_result *result)
{
    const struct whr_calc_options *options = output->options;
    output->count++;
    take_messages(output, task);
    if (!task->error.code[0])
        take_detail(output, task->row, result);
    if (output->curve) {
        double *point = whr_series_add_row(output->curve);
        for (size_t i = 0; i < output->curve->column_count; i++)
            point[i] = whr_json_get(task->row, output->curve->columns[i].name,
                                    output->curve->columns[i].dimension);
    }
    if (options->detail)
        return;
    if (options->format == WHR_FOR_PEOPLE) {
        if (task->error.code[0] && !output->several)
            return;
        take_assumptions(output, task->row);
        take_asides(output, task->row);
        if (output->several)
            json_object_set_new(task->row, "#", json_integer((json_int_t)output->count));
    }
    whr_listing_add(output->listing, task->row);
}

/* "cases 1-3, 7: " and the sentence. */
static void print_sentence(const char *sentence, const json_t *cases)
{
    fputs(json_array_size(cases) > 1 ? "cases" : "case", stdout);
    for (size_t i = 0, next; i < json_array_size(cases); i = next) {
        json_int_t first = json_integer_value(json_array_get(cases, i)), last = first;
        for (next = i + 1; json_integer_value(json_array_get(cases, next)) == last + 1; next++)
            last++;
        printf("%s %lld", i ? "," : "", first);
        if (last > first)
            printf("-%lld", last);
    }
    printf(": %s\n", sentence);
}

static void print_asides(const struct whr_calc_output *output)
{
    for (size_t i = 0;
         output->count <= MAX_ATTACHED_CASES && i < json_array_size(output->attachments); i++) {
        const json_t *attachment = json_array_get(output->attachments, i);
        printf("\n%s:\n", json_string_value(json_array_get(attachment, 0)));
        struct whr_listing *listing = whr_listing_new(WHR_FOR_PEOPLE);
        size_t index;
        json_t *row;
        json_array_foreach (json_array_get(attachment, 1), index, row) {
            if (json_is_string(row))
                printf("  %s\n", json_string_value(row));
            else
                whr_listing_add(listing, row);
        }
        whr_listing_finish(listing);
    }
    if (json_object_size(output->sentences) > 0 || output->notes.length > 0)
        putchar('\n');
    const char *sentence;
    json_t *cases;
    json_object_foreach (output->sentences, sentence, cases)
        print_sentence(sentence, cases);
    if (output->notes.length > 0)
        fputs(output->notes.data, stdout);
    if (output->warnings > MAX_MESSAGES)
        whr_log(WHR_LOG_WARNING, "%zu more warnings; --csv and --json hold them all",
                output->warnings - MAX_MESSAGES);
}

static void save_drawing(struct whr_calc_output *output)
{
    const char *path = output->options->svg;
    if (output->curve && output->failures < output->count)
        whr_plot(&output->drawing, output->curve, output->options->calculator->name);
    if (output->drawing.length == 0)
        return;
    FILE *file = fopen(path, "we");
    bool written = file && fputs(output->drawing.data, file) != EOF;
    if ((file && fclose(file) != 0) || !written)
        whr_error_set(&output->complaint, "cannot_write", "cannot write %s: %s", path,
                      strerror(errno));
}

int whr_calc_output_finish(struct whr_calc_output *output)
{
    save_drawing(output); /* first, since the reader of the table may hang up */
    whr_listing_finish(output->listing);
    print_asides(output);
    fflush(stdout);
    if (output->failures > 0 && output->several)
        whr_log(WHR_LOG_ERROR, "%zu of %zu cases failed", output->failures, output->count);
    whr_buffer_free(&output->notes);
    whr_buffer_free(&output->drawing);
    json_decref(output->attachments);
    json_decref(output->sentences);
    whr_series_free(output->curve);
    if (strcmp(output->complaint.code, "bad_choice") == 0)
        return whr_usage_error("%s", output->complaint.message);
    if (output->complaint.code[0])
        return whr_report_failure(&output->complaint);
    return output->failures > 0 ? WHR_EXIT_FAILED : WHR_EXIT_DONE;
}
