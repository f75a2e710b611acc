#include "analysis/plant/headlines.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/assessment.h"
#include "analysis/balance/inputs.h"
#include "common/memory.h"

struct list {
    const struct whr_balance *balance;
    json_t *rows;
    struct whr_set results, inputs; /* those that are in it */
};

/* "feed_pump: Power. It is..." gives "Feed pump: power". */
static json_t *label_of(const char *help)
{
    char *text = whr_format("%.*s", (int)whr_help_label_length(help), help);
    char *colon = strstr(text, ": ");
    if (colon)
        colon[2] = (char)tolower((unsigned char)colon[2]);
    for (char *gap = text; (gap = strchr(gap, '_'));)
        *gap = ' ';
    *text = (char)toupper((unsigned char)*text);
    json_t *label = json_string(text);
    free(text);
    return label;
}

static void add_row(struct list *list, const char *name, json_t *label,
                    enum whr_dimension dimension, bool input)
{
    json_array_append_new(list->rows,
                          json_pack("{s:s, s:o, s:s, s:b}", "name", name, "label", label,
                                    "dimension", whr_dimension_name(dimension), "input", input));
}

static void add_result(struct list *list, int result)
{
    if (result == WHR_NONE || whr_set_has(&list->results, result))
        return;
    const struct whr_output *row = whr_plant_output(list->balance->setup.plant, result);
    whr_set_add(&list->results, result);
    add_row(list, row->name, label_of(row->help), row->dimension, false);
}

static void add_if_main(struct list *list, int result)
{
    if (result != WHR_NONE && list->balance->setup.plant->result_facts[result].headline &&
        whr_balance_reports(list->balance, result))
        add_result(list, result);
}

static void add_input(struct list *list, int input)
{
    const struct whr_plant *plant = list->balance->setup.plant;
    if (!whr_balance_has(list->balance, input) || !plant->input_facts[input].measured ||
        whr_set_has(&list->inputs, input))
        return;
    const struct whr_parameter *row = &plant->inputs[input];
    whr_set_add(&list->inputs, input);
    add_row(list, row->name, json_string(row->name), row->dimension, true);
}

static void add_expander_results(struct list *list, const struct whr_plant_component *expander)
{
    static const enum whr_component_result order[] = {WHR_PART_W, WHR_PART_ETA_POWER,
                                                      WHR_PART_ETA_ENTHALPY, WHR_PART_W_ISENTROPIC};
    for (size_t i = 0; i < WHR_COUNT(order); i++)
        add_if_main(list, expander->results[order[i]]);
    const struct whr_plant_state *inlet = &list->balance->setup.plant->states[expander->inlets[0]];
    if (inlet->phase != WHR_OUTLET_LIQUID)
        add_result(list, inlet->results[WHR_STATE_SUPERHEAT]);
}

static void add_expander_inputs(struct list *list, const struct whr_plant_component *expander)
{
    const struct whr_plant *plant = list->balance->setup.plant;
    const struct whr_plant_state *in = &plant->states[expander->inlets[0]];
    const struct whr_plant_state *out = &plant->states[expander->outlets[0]];
    const struct whr_plant_stream *stream = &plant->streams[in->stream];
    const int inputs[] = {stream->m, stream->v, in->t, in->p, out->t, out->p};
    for (size_t i = 0; i < WHR_COUNT(inputs); i++)
        add_input(list, inputs[i]);
}

json_t *whr_plant_headlines(const struct whr_balance *balance)
{
    const struct whr_plant *plant = balance->setup.plant;
    const struct whr_plant_component *end = plant->components + plant->component_count, *each;
    struct list list = {balance, json_array()};
    add_if_main(&list, plant->q_in);
    add_if_main(&list, plant->w_net);
    add_if_main(&list, plant->efficiency);
    for (each = plant->components; each < end; each++)
        if (each->kind == WHR_EXPANDER)
            add_expander_results(&list, each);
    for (each = plant->components; each < end; each++)
        for (int i = 0; i < WHR_PART_RESULTS; i++)
            add_if_main(&list, each->results[i]);
    for (int result = 0; result < plant->computed_count; result++)
        add_if_main(&list, result);
    for (each = plant->components; each < end; each++)
        if (each->kind == WHR_EXPANDER)
            add_expander_inputs(&list, each);
    for (int input = 0; input < plant->input_count; input++)
        add_input(&list, input);
    return list.rows;
}
