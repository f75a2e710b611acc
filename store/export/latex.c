/* A LaTeX table of trials, to \input into a thesis. It needs no packages. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "store/export/latex_text.h"
#include "store/export/quantity.h"
#include "store/export/selection.h"

/* These keep a table within the 12 cm of LaTeX's own article. */
#define MOST_RESULTS 5
#define MOST_CONDITIONS 6
#define TRIALS_ABREAST 3
#define OPENING                                                                                    \
    "\n\\par\\medskip\\noindent{\\footnotesize\\setlength{\\tabcolsep}{3pt}\\begin{tabular}"
#define CLOSING "\\hline\n\\end{tabular}}\n"

struct table {
    FILE *out;
    bool inputs; /* which of the two is being written */
    bool first;  /* of the plants, and so takes the trials that have no result */
    bool any_incomplete;
    const json_t *plant; /* as whr_gather_plant gives it; it sets the columns and the rows */
    struct whr_reported *quantities;
    json_t *letters; /* {flag: its place in the alphabet} */
};

/* What no trial of a declared plant has, as a lone expander has no heat input, gets no place. */
static bool has_place(const struct table *table, const struct whr_reported *quantity)
{
    return quantity->latex && quantity->is_input == table->inputs &&
           (whr_same_plant(table->plant, NULL) ||
            !isnan(whr_json_get(table->plant, quantity->name, quantity->dimension)));
}

static bool is_shown(const struct table *table, const struct whr_reported *quantity)
{
    size_t place = 0;
    for (const struct whr_reported *each = table->quantities; each < quantity; each++)
        place += has_place(table, each);
    return has_place(table, quantity) && place < (table->inputs ? MOST_CONDITIONS : MOST_RESULTS);
}

static void put_unit(FILE *out, const struct whr_reported *quantity)
{
    if (!*quantity->unit)
        return;
    fputs(" (", out);
    whr_latex_text(out, quantity->dimension == WHR_TEMPERATURE ? "" : quantity->unit);
    fputs(quantity->dimension == WHR_TEMPERATURE ? "$^\\circ$C)" : ")", out);
}

static void put_cell(FILE *out, const struct whr_reported *quantity, const json_t *summary,
                     bool with_u95)
{
    struct whr_rounded rounded = whr_reported_round(quantity, summary);
    if (!rounded.value[0])
        fputs(" & --", out);
    else if (with_u95 && rounded.u95[0])
        fprintf(out, " & $%s \\pm %s$", rounded.value, rounded.u95);
    else
        fprintf(out, " & $%s$", rounded.value);
}

static void put_headings(const struct table *table)
{
    FILE *out = table->out;
    fputs(OPENING "{rp{2.2cm}", out);
    for (const struct whr_reported *each = table->quantities; each->name; each++)
        fputs(is_shown(table, each) ? "r" : "", out);
    fputs("}\n\\hline\n\\rule{0pt}{2.8ex}Trial & Name", out);
    for (const struct whr_reported *each = table->quantities; each->name; each++) {
        if (!is_shown(table, each))
            continue;
        fputs(" & ", out);
        if (whr_same_plant(table->plant, NULL))
            fprintf(out, "$%s$", each->latex);
        else
            whr_latex_symbol(out, each->name);
    }
    fputs(" \\\\\n &", out);
    for (const struct whr_reported *each = table->quantities; each->name; each++) {
        if (is_shown(table, each)) {
            fputs(" &", out);
            put_unit(out, each);
        }
    }
    fputs(" \\\\\n\\hline\n", out);
}

static void put_flags(struct table *table, const json_t *trial)
{
    json_t *flags = whr_trial_flags(trial);
    const char *opening = "$^{";
    for (size_t i = 0; i < json_array_size(flags); i++) {
        const char *flag = json_string_value(json_array_get(flags, i));
        if (strcmp(flag, "uncertainty_incomplete") == 0 ||
            strcmp(flag, whr_member_text(trial, "state")) == 0)
            continue;
        if (!json_object_get(table->letters, flag))
            json_object_set_new(table->letters, flag,
                                json_integer((json_int_t)json_object_size(table->letters) % 26));
        fprintf(table->out, "%s%c", opening,
                'a' + (int)json_integer_value(json_object_get(table->letters, flag)));
        opening = ",";
    }
    fputs(*opening == ',' ? "}$" : "", table->out);
    json_decref(flags);
}

static void put_footnotes(const struct table *table, const json_t *left_out)
{
    char *excluded = table->inputs ? NULL : whr_left_out_text(left_out);
    if (!excluded && json_object_size(table->letters) == 0)
        return;
    fputs("\n\\noindent{\\footnotesize", table->out);
    const char *flag;
    json_t *place;
    json_object_foreach (table->letters, flag, place) {
        fprintf(table->out, " $^{%c}$", 'a' + (int)json_integer_value(place));
        char *words = whr_strdup(flag);
        for (char *gap = words; (gap = strchr(gap, '_'));)
            *gap = ' ';
        whr_latex_text(table->out, words);
        free(words);
        fputs(".", table->out);
    }
    if (excluded) {
        fputs(" Also ", table->out);
        whr_latex_text(table->out, excluded);
        fputs(".", table->out);
    }
    fputs("}\n", table->out);
    free(excluded);
}

static bool put_trial(void *context, json_t *trial)
{
    struct table *table = context;
    FILE *out = table->out;
    const json_t *summary = json_object_get(trial, "summary");
    if (json_is_object(summary) ? !whr_same_plant(summary, table->plant) : !table->first)
        return true;
    fprintf(out, "%.0f", whr_member_number(trial, "id"));
    if (!table->inputs)
        put_flags(table, trial);
    fputs(" & \\raggedright ", out);
    whr_latex_text(out, whr_member_text(trial, "name"));
    if (whr_member_number(trial, "simulated") != 0)
        fputs(" (simulated)", out);
    if (strcmp(whr_member_text(trial, "state"), "done") != 0) {
        fputs(" (", out);
        whr_latex_text(out, whr_member_text(trial, "state"));
        fputs(")", out);
    }
    char *factors = whr_factors_text(trial);
    if (table->inputs && *factors) {
        fputs(", ", out);
        whr_latex_text(out, factors);
    }
    free(factors);
    char *warnings = whr_join_texts(json_object_get(summary, "warnings"), "code", ", ");
    if (!table->inputs && strstr(warnings, "uncertainty_incomplete")) {
        fputs("$^\\dagger$", out);
        table->any_incomplete = true;
    }
    for (const struct whr_reported *each = table->quantities; each->name; each++)
        if (is_shown(table, each))
            put_cell(out, each, summary, !table->inputs);
    fputs(" \\tabularnewline\n", out);
    if (!table->inputs && *warnings)
        fprintf(out, "%% Trial %.0f has warnings: %s\n", whr_member_number(trial, "id"), warnings);
    free(warnings);
    return true;
}

static bool put_table(struct whr_export *export, struct table table)
{
    table.letters = json_object();
    put_headings(&table);
    bool ok = whr_export_each_trial(export, put_trial, &table);
    fputs(CLOSING, export->out);
    if (table.any_incomplete)
        fputs("\n\\noindent{\\footnotesize $^\\dagger$The intervals are too narrow, as some "
              "sensors' systematic errors are left out.}\n",
              export->out);
    put_footnotes(&table, table.first ? export->left_out : NULL);
    json_decref(table.letters);
    return ok;
}

/* A declared plant has too many results for a row a trial, so they also stand a column a trial. */
struct columns {
    struct table table;
    json_t *trials; /* that wait for their table */
};

static void put_columns(struct columns *columns)
{
    struct table *table = &columns->table;
    size_t count = json_array_size(columns->trials), i;
    json_t *trial;
    for (int inputs = 0; count > 0 && inputs < 2; inputs++) {
        table->inputs = inputs;
        fprintf(table->out, OPENING "{l*{%zu}{r}}\n\\hline\n%s of trial", count,
                inputs ? "Readings" : "Results");
        json_array_foreach (columns->trials, i, trial)
            fprintf(table->out, " & %.0f%s", whr_member_number(trial, "id"),
                    whr_member_number(trial, "simulated") != 0 ? " (simulated)" : "");
        fputs(" \\\\\n\\hline\n", table->out);
        for (const struct whr_reported *each = table->quantities; each->name; each++) {
            if (!has_place(table, each))
                continue;
            whr_latex_text(table->out, each->name);
            put_unit(table->out, each);
            json_array_foreach (columns->trials, i, trial)
                put_cell(table->out, each, json_object_get(trial, "summary"), true);
            fputs(" \\\\\n", table->out);
        }
        fputs(CLOSING, table->out);
    }
    json_array_clear(columns->trials);
}

static bool add_column(void *context, json_t *trial)
{
    struct columns *columns = context;
    if (whr_same_plant(json_object_get(trial, "summary"), columns->table.plant))
        json_array_append(columns->trials, trial);
    if (json_array_size(columns->trials) == TRIALS_ABREAST)
        put_columns(columns);
    return true;
}

static bool put_plant(struct whr_export *export, const json_t *plant, bool first)
{
    struct table table = {export->out, .first = first, .plant = plant,
                          .quantities = whr_reported_in(plant)};
    bool ok = put_table(export, table);
    table.inputs = true;
    ok = ok && put_table(export, table);
    struct columns columns = {table, json_array()};
    if (ok && !whr_same_plant(plant, NULL))
        ok = whr_export_each_trial(export, add_column, &columns);
    put_columns(&columns);
    json_decref(columns.trials);
    free(table.quantities);
    return ok;
}

bool whr_export_latex(struct whr_export *export)
{
    fputs("% Trials from " PACKAGE_STRING ": results with 95 % uncertainties, then conditions.\n",
          export->out);
    json_t *plants;
    bool ok = whr_export_plants(export, &plants);
    for (size_t i = 0; ok && i < json_array_size(plants); i++)
        ok = put_plant(export, json_array_get(plants, i), i == 0);
    json_decref(plants);
    return ok;
}
