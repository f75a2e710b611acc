/* Prints the parameters with their intervals, the errors, each trial's residuals and the section.
 */
#include "cli/fit/report.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/assumptions.h"
#include "analysis/dpfhx/case.h"
#include "cli/show.h"
#include "common/json.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/number.h"
#include "common/text.h"

/* Given for each trial, and so no part of a description of the exchanger. */
#define CONDITIONS "t_wf_in|m_wf|v_wf|p_wf_in"

static const char *const heat_names[WHR_FIT_HEAT_COUNT] = {"q_ex", "q_wf"};

enum {
    UNADJUSTED,
    FITTED,
    LEFT_OUT,
    STAGE_COUNT
};
static const struct {
    const char *key, *title;
} stages[STAGE_COUNT] = {
    {"unadjusted", "before the fit"},
    {"fitted", "fitted"},
    {"leave_one_out", "leave-one-out"},
};

static double predicted(const struct whr_fit_trial *trial, int stage, int heat)
{
    const double *heats[] = {trial->unadjusted, trial->fitted, trial->left_out};
    return heats[stage][heat];
}

struct errors {
    double mean, rms, worst;
};

/* The model over the measurement, less one. */
static struct errors summarise(const struct whr_fitting *fit, int stage, int heat)
{
    double sum = 0, squares = 0, worst = NAN, count = 0;
    for (size_t i = 0; i < fit->trial_count; i++) {
        double error = predicted(&fit->trials[i], stage, heat) / fit->trials[i].measured[heat] - 1;
        if (isnan(error))
            continue;
        sum += error;
        squares += error * error;
        worst = fmax(worst, fabs(error));
        count++;
    }
    return count > 0 ? (struct errors){sum / count, sqrt(squares / count), worst}
                     : (struct errors){NAN, NAN, NAN};
}

static const char *unit_of(const char *name)
{
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(&whr_calculator_dpfhx, &cursor));)
        if (strcmp(parameter->name, name) == 0)
            return whr_dimension_symbol(parameter->dimension);
    return "";
}

static int fitted_place(const struct whr_fitting *fit, const char *name)
{
    for (size_t i = 0; i < fit->parameter_count; i++)
        if (strcmp(fit->names[i], name) == 0)
            return (int)i;
    return -1;
}

static bool given_alike(const struct whr_fitting *fit, const struct whr_parameter *parameter)
{
    const char *name = parameter->name;
    const struct whr_case *first = fit->trials[0].input;
    for (size_t i = 0; i < fit->trial_count; i++) {
        const struct whr_case *input = fit->trials[i].input;
        if (!whr_case_given(input, name) ||
            (whr_parameter_is_text(parameter)
                 ? strcmp(whr_case_text(input, name), whr_case_text(first, name)) != 0
                 : whr_case_number(input, name) != whr_case_number(first, name)))
            return false;
    }
    return true;
}

static void add_line(struct whr_buffer *text, const struct whr_fitting *fit,
                     const struct whr_parameter *parameter)
{
    const struct whr_case *input = fit->trials[0].input;
    const char *name = parameter->name, *unit = whr_dimension_symbol(parameter->dimension);
    int place = fitted_place(fit, name);
    if (whr_word_index(CONDITIONS, name) >= 0 ||
        (place < 0 ? !given_alike(fit, parameter) : !fit->matters[place]))
        return;
    if (whr_parameter_is_text(parameter))
        whr_buffer_printf(text, "%s = %s\n", name, whr_case_text(input, name));
    else
        whr_buffer_printf(text, "%s = %.*g%s%s\n", name, place < 0 ? 10 : 5,
                          place < 0 ? whr_case_number(input, name) : fit->values[place],
                          *unit ? " " : "", unit);
}

static bool is_first_of_its_name(const struct whr_parameter *row)
{
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(&whr_calculator_dpfhx, &cursor));)
        if (parameter == row)
            return true;
    return false;
}

/* The fitted values, and all else about the exchanger that was given and that they rest on. */
static char *rig_section(const struct whr_fitting *fit, bool simulated)
{
    const struct whr_parameter *tables[] = {whr_dpfhx_core_parameters, whr_dpfhx_shell_parameters,
                                            whr_dpfhx_storage_parameters};
    struct whr_buffer text = {0};
    whr_buffer_printf(&text, "[exchanger]\n; fitted to %zu %strial%s\n", fit->trial_count,
                      simulated ? "simulated " : "", fit->trial_count == 1 ? "" : "s");
    for (size_t i = 0; i < WHR_COUNT(tables); i++)
        for (const struct whr_parameter *parameter = tables[i]; parameter->name; parameter++)
            if (is_first_of_its_name(parameter))
                add_line(&text, fit, parameter);
    return whr_buffer_take(&text);
}

/* Declares its columns in `listing`, unless that is NULL. */
static json_t *residual_row(const struct whr_fit_trial *trial, struct whr_listing *listing)
{
    json_t *row = json_pack("{s:o}", "trial", whr_json_text(trial->name));
    if (listing)
        whr_listing_declare(listing, "trial", WHR_DIMENSIONLESS, WHR_ROLE_LABEL);
    for (int heat = 0; heat < WHR_FIT_HEAT_COUNT; heat++) {
        const struct {
            const char *suffix;
            double watts;
            enum whr_role role;
        } columns[] = {
            {"", trial->measured[heat], WHR_ROLE_RESULT},
            {"_model", trial->fitted[heat], WHR_ROLE_RESULT},
            {"_residual", trial->measured[heat] - trial->fitted[heat], WHR_ROLE_RESULT},
            {"_unadjusted", trial->unadjusted[heat], WHR_ROLE_MACHINE},
            {"_leave_one_out", trial->left_out[heat], WHR_ROLE_MACHINE},
        };
        for (size_t i = 0; i < WHR_COUNT(columns); i++) {
            char name[WHR_NAME_SIZE];
            snprintf(name, sizeof name, "%s%s", heat_names[heat], columns[i].suffix);
            whr_json_put(row, name, WHR_POWER, columns[i].watts);
            if (listing)
                whr_listing_declare(listing, name, WHR_POWER, columns[i].role);
        }
    }
    return row;
}

static void print_residuals(const struct whr_fitting *fit, enum whr_format format)
{
    struct whr_listing *listing = whr_listing_new(format);
    for (size_t i = 0; i < fit->trial_count; i++) {
        json_t *row = residual_row(&fit->trials[i], listing);
        whr_listing_add(listing, row);
        json_decref(row);
    }
    whr_listing_finish(listing);
}

/* A fitted loss is in proportion to how much warmer than the room the shell is. */
static void put_assumptions(const struct whr_fitting *fit, json_t *object)
{
    whr_put_assumptions(&whr_calculator_dpfhx, fit->trials[0].input, object);
    for (size_t i = 0; fitted_place(fit, "shell_loss") >= 0 && i < fit->trial_count; i++) {
        const struct whr_case *input = fit->trials[i].input;
        if (whr_case_given(input, "t_ambient"))
            continue;
        json_object_set_new(object, "assumptions",
                            json_sprintf("%s; t_ambient %g K (default)",
                                         json_string_value(json_object_get(object, "assumptions")),
                                         whr_case_number(input, "t_ambient")));
        return;
    }
}

static json_t *parameters_json(const struct whr_fitting *fit,
                               const struct whr_fit_sensor_errors *sensors)
{
    json_t *list = json_array();
    for (size_t i = 0; i < fit->parameter_count; i++) {
        json_t *correlations = json_object();
        for (size_t j = 0; j < fit->parameter_count; j++)
            json_object_set_new(correlations, fit->names[j],
                                whr_json_number(fit->correlation[i][j]));
        json_array_append_new(
            list, json_pack("{s:s, s:s, s:o, s:o, s:o, s:o, s:o}", "name", fit->names[i], "unit",
                            unit_of(fit->names[i]), "value", whr_json_number(fit->values[i]), "u95",
                            whr_json_number(sensors->total_u95[i]), "random_u95",
                            whr_json_number(fit->u95[i]), "systematic_u95",
                            whr_json_number(sensors->u95[i]), "correlation", correlations));
    }
    return list;
}

static void print_json(const struct whr_fitting *fit, const struct whr_fit_sensor_errors *sensors,
                       const struct whr_warnings *warnings, bool simulated, const char *section)
{
    json_t *errors = json_object(), *residuals = json_array();
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        json_t *heats = json_object();
        for (int heat = 0; heat < WHR_FIT_HEAT_COUNT; heat++) {
            struct errors found = summarise(fit, stage, heat);
            json_object_set_new(heats, heat_names[heat],
                                json_pack("{s:o, s:o, s:o}", "mean", whr_json_number(found.mean),
                                          "rms", whr_json_number(found.rms), "worst",
                                          whr_json_number(found.worst)));
        }
        json_object_set_new(errors, stages[stage].key, heats);
    }
    for (size_t i = 0; i < fit->trial_count; i++)
        json_array_append_new(residuals, residual_row(&fit->trials[i], NULL));
    json_t *all = json_pack("{s:b, s:i, s:o, s:o, s:o, s:o, s:o}", "simulated", simulated,
                            "degrees_of_freedom", fit->degrees_of_freedom, "parameters",
                            parameters_json(fit, sensors), "errors", errors, "residuals", residuals,
                            "rig", whr_json_text(section), "warnings", whr_json_warnings(warnings));
    put_assumptions(fit, all);
    json_dumpf(all, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(all);
}

static void print_parameters(const struct whr_fitting *fit,
                             const struct whr_fit_sensor_errors *sensors)
{
    printf("%-20s %10s  %s\n", "parameter", "value",
           isnan(sensors->u95[0]) ? "95 % interval, from the scatter alone" : "95 % interval");
    for (size_t i = 0; i < fit->parameter_count; i++) {
        double u95 = sensors->total_u95[i];
        printf("%-20s %10.4g  ", fit->names[i], fit->values[i]);
        if (isnan(u95))
            printf("unknown");
        else
            printf("%.4g to %.4g", fmax(fit->values[i] - u95, 0), fit->values[i] + u95);
        const char *unit = unit_of(fit->names[i]);
        printf("%s%s", *unit ? " " : "", unit);
        if (!isnan(u95 + sensors->u95[i]))
            printf("  (sensors ± %.2g, scatter ± %.2g)", sensors->u95[i], fit->u95[i]);
        putchar('\n');
    }
}

static void print_errors(const struct whr_fitting *fit)
{
    printf("\n%-20s %10s %7s %7s %10s %7s %7s\n", "model's error, %", "q_ex mean", "rms", "worst",
           "q_wf mean", "rms", "worst");
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        printf("%-20s", stages[stage].title);
        for (int heat = 0; heat < WHR_FIT_HEAT_COUNT; heat++) {
            struct errors found = summarise(fit, stage, heat);
            if (isnan(found.rms))
                printf(" %10s %7s %7s", "-", "-", "-");
            else
                printf(" %+10.1f %7.1f %7.1f", 100 * found.mean, 100 * found.rms,
                       100 * found.worst);
        }
        putchar('\n');
    }
    if (fit->trial_count > WHR_FIT_MAX_FOLDS)
        printf("With so many trials, every %dth was left out together.\n", WHR_FIT_MAX_FOLDS);
    putchar('\n');
}

void whr_fit_print(const struct whr_fitting *fit, const struct whr_fit_sensor_errors *sensors,
                   const struct whr_warnings *warnings, bool simulated, enum whr_format format)
{
    char *section = rig_section(fit, simulated);
    json_t *assumed = json_object();
    put_assumptions(fit, assumed);
    const char *assumptions = json_string_value(json_object_get(assumed, "assumptions"));
    if (format == WHR_AS_JSON) {
        print_json(fit, sensors, warnings, simulated, section);
    } else if (format == WHR_AS_CSV) {
        print_residuals(fit, format);
        whr_log(WHR_LOG_INFO, "assumed: %s", assumptions);
        for (size_t i = 0; i < warnings->count; i++)
            whr_log(WHR_LOG_WARNING, "%s: %s", warnings->items[i].code, warnings->items[i].message);
    } else {
        print_parameters(fit, sensors);
        print_errors(fit);
        print_residuals(fit, format);
        printf("\nassumed: %s\n\n%s", assumptions, section);
        for (size_t i = 0; i < warnings->count; i++)
            printf("\n; warning (%s): %s\n", warnings->items[i].code, warnings->items[i].message);
        if (warnings->count > 0)
            whr_show_note_warning();
    }
    json_decref(assumed);
    free(section);
}
