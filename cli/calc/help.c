/* A calculator's --help, built from its tables. */
#include <string.h>

#include "cli/calc/options.h"
#include "common/text.h"
#include "rig/calculators.h"
#include "rig/manual.h"

#define PAGE_WIDTH 100
#define NAME_WIDTH 22
#define UNIT_WIDTH 11

static void print_entry(const char *name, const char *unit, const char *text)
{
    const int indent = 2 + NAME_WIDTH + UNIT_WIDTH;
    int column = printf("  %-*s %-*s", NAME_WIDTH - 1, name, UNIT_WIDTH - 1, unit);
    while (*(text += strspn(text, " "))) {
        int length = (int)strcspn(text, " ");
        if (column + 1 + length > PAGE_WIDTH)
            column = printf("\n%*s", indent - 1, "") - 1;
        column += printf(" %.*s", length, text);
        text += length;
    }
    putchar('\n');
}

static void add_words(struct whr_buffer *text, const char *lead, const char *words)
{
    for (char word[WHR_NAME_SIZE]; whr_word_next(&words, word, sizeof word); lead = ", ")
        whr_buffer_printf(text, "%s%s", lead, word);
}

static void add_range(struct whr_buffer *text, const struct whr_parameter *parameter)
{
    char low[WHR_NUMBER_SIZE];
    char high[WHR_NUMBER_SIZE];
    whr_number_round(parameter->min, 6, low);
    whr_number_round(parameter->max, 6, high);
    bool above = parameter->flags & WHR_ABOVE_MIN;
    if (parameter->min == 0 && parameter->max == 0)
        return;
    if (*low && *high)
        whr_buffer_printf(text, "; %s%s %s %s", above ? "above " : "", low, above ? "up to" : "to",
                          high);
    else if (*low)
        whr_buffer_printf(text, "; %s %s", above ? "above" : "at least", low);
    else if (*high)
        whr_buffer_printf(text, "; at most %s", high);
}

static void print_parameters(const struct whr_calculator *calculator)
{
    puts("\nParameters, with their SI units. Any other unit of the same kind will do:");
    struct whr_buffer text = {0};
    const struct whr_parameter *parameter;
    for (size_t cursor = 0; (parameter = whr_calculator_next(calculator, &cursor));) {
        whr_buffer_clear(&text);
        whr_buffer_puts(&text, parameter->help ? parameter->help : "");
        add_words(&text, "; one of ", parameter->choices);
        add_range(&text, parameter);
        if (parameter->fallback)
            whr_buffer_printf(&text, "; default %s", parameter->fallback);
        else if (parameter->flags & WHR_REQUIRED)
            whr_buffer_puts(&text, "; required");
        if (parameter->flags & WHR_UNCERTAIN)
            whr_buffer_printf(&text, "; takes %s_u95", parameter->name);
        add_words(&text, "; also written ", parameter->aliases);
        print_entry(parameter->name, whr_dimension_symbol(parameter->dimension), text.data);
    }
    whr_buffer_free(&text);
}

static void print_description(const struct whr_calculator *calculator)
{
    json_t *description = whr_calculator_describe(calculator);
    json_dumpf(description, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(description);
}

void whr_print_calculator_help(const struct whr_calculator *calculator, bool as_json)
{
    if (as_json) {
        print_description(calculator);
        return;
    }
    printf("usage: whr %s%s [FILE]... [--set name=value]... [--sweep name=from:to:count]...\n"
           "           [--json | --csv]\n\n%s\n\n",
           calculator->is_model ? "model " : "", calculator->name, calculator->summary);
    fputs(
        "An .ini FILE is one case. Any other is a table (text or .xlsx) with a case a row, and -\n"
        "is standard input. Put a unit on the value ('30 L/h') or on the name (t_ex_in_K).\n\n"
        "  --set name=value       for every case, over what the files say\n"
        "  --sweep name=A:B:N     N even steps from A to B, or a list as 'name=a|b|c'; several\n"
        "                         make a grid\n"
        "  --map NAME=COLUMN      gives a column of your own a name: 't_wf_in=Water in'\n"
        "  --base FILE.ini        settings that every case starts from; a rig file will do\n"
        "  --trial ID [--db FILE] a case from a stored trial, or each of 4-6, last or all\n"
        "  --where NAME=VALUE, --tag TAG  the stored trials with this factor or tag\n"
        "  --json, --csv          for programs: SI, with the unit as a suffix\n"
        "  --help --json          the parameters and results below, for programs\n"
        "  --decimal point|comma  settles 1,234 and 1.234\n"
        "  --sheet NAME           the sheet of a workbook\n" WHR_TABLE_HELP(
            "") "  --svg FILE             draws the detail, or the results of one sweep\n",
        stdout);
    if (calculator->takes_history)
        puts("  --history FILE         a table of `time` and the inlet conditions that change");
    struct whr_buffer details = {0};
    add_words(&details, ": ", calculator->details);
    if (details.length > 0)
        printf("  --detail NAME          prints a series in place of the results%s\n",
               details.data);
    whr_buffer_free(&details);
    print_parameters(calculator);
    puts("\nResults:");
    for (const struct whr_output *output = calculator->outputs; output->name; output++)
        print_entry(output->name, whr_dimension_symbol(output->dimension),
                    output->help ? output->help : "");
    puts("\nExit status: 0 done, 1 some case failed, 2 wrong usage.");
    whr_point_to_manual(stdout, "parameters.md");
}

void whr_print_models(FILE *out)
{
    fputs("usage: whr model NAME [FILE]... [--set name=value]... [--sweep name=from:to:count]...\n"
          "           [--json | --csv]\n\n",
          out);
    for (size_t i = 0; whr_calculators[i]; i++)
        if (whr_calculators[i]->is_model)
            fprintf(out, "  %-16s %s\n", whr_calculators[i]->name, whr_calculators[i]->summary);
    fputs("\n'whr model NAME --help' lists a model's parameters and results.\n", out);
    whr_point_to_manual(out, "calculators.md");
}
