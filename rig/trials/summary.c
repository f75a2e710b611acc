/* A trial's means, and the balance of those means. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balance/assessment.h"
#include "analysis/stats/hand_weighing.h"
#include "common/json.h"
#include "common/memory.h"
#include "rig/pipeline/formula_errors.h"
#include "rig/pipeline/formula_stage.h"
#include "rig/trials/summary_sums.h"

#define WEIGHING_LEAD 120.0 /* s before a trial, from which a typed-in weight is its first */
#define END_WINDOW 30.0     /* s of readings that give the shell's temperature at an end */
#define MOST_BOILING 0.05   /* the share of a trial near boiling that its mean can hide */

struct whr_summary *whr_summary_new(const struct whr_rig *rig)
{
    struct whr_summary *summary = whr_alloc(1, sizeof *summary);
    summary->rig = rig;
    const struct whr_rig_balance *config = whr_rig_balance(rig);
    size_t shells = config ? config->warming_count : 0;
    summary->shells = whr_alloc(shells + 1, sizeof *summary->shells);
    for (size_t i = 0; i < shells; i++)
        summary->shells[i].end.length = END_WINDOW;
    summary->channels = whr_alloc(rig->signal_count, sizeof *summary->channels);
    summary->scales = whr_alloc(whr_rig_scales(rig)->count, sizeof *summary->scales);
    for (size_t i = 0; i < rig->signal_count; i++)
        summary->channels[i].min = summary->channels[i].max = NAN;
    return summary;
}

void whr_summary_free(struct whr_summary *summary)
{
    if (!summary)
        return;
    free(summary->channels);
    free(summary->scales);
    free(summary->shells);
    free(summary);
}

static void add_value(struct whr_summary_channel *channel, const struct whr_value *value)
{
    whr_average_add(&channel->average, value->value);
    if (isnan(value->value))
        return;
    whr_line_add(&channel->moments, 0, value->value);
    channel->readings += value->fresh;
    if (!(channel->min <= value->min))
        channel->min = value->min;
    if (!(channel->max >= value->max))
        channel->max = value->max;
}

static bool is_held(const struct whr_rig *rig, const struct whr_frame *frame, size_t index)
{
    const struct whr_signal *signal = &rig->signals[index];
    const struct whr_value *value = &frame->values[index];
    return signal->kind == WHR_MEASURED && !value->fresh && !isnan(value->value) &&
           frame->time - value->time > rig->sources[signal->source].overdue_after &&
           frame->time - value->time > signal->overdue_after;
}

static void add_warnings(struct whr_summary *summary, const struct whr_warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++) {
        const struct whr_error *warning = &warnings->items[i];
        whr_warn(&summary->seen, warning->code, "%s", warning->message);
        for (size_t seen = 0; seen < summary->seen.count; seen++)
            summary->seen_frames[seen] +=
                strcmp(summary->seen.items[seen].code, warning->code) == 0;
    }
}

/* Whether the state was too near boiling for its thermometer to tell its phase. */
static bool is_in_doubt(const struct whr_rig_balance *config, const struct whr_plant_state *state,
                        const struct whr_frame *frame)
{
    if (!config->setup.plant)
        return whr_warned(&frame->warnings, "boiling") &&
               isnan(whr_frame_get(frame, config->outputs[WHR_OUT_Q_WF]));
    if (state->phase || state->x == WHR_NONE)
        return false;
    const int *results = state->results;
    return fabs(whr_frame_get(frame, config->outputs[results[WHR_STATE_SUPERHEAT]])) <=
               WHR_BOILING_BAND ||
           fabs(whr_frame_get(frame, config->outputs[results[WHR_STATE_SUBCOOLING]])) <=
               WHR_BOILING_BAND;
}

static void add_for_balance(struct whr_summary *summary, const struct whr_rig_balance *config,
                            const struct whr_frame *frame)
{
    const struct whr_plant *plant = whr_plant_of(&config->setup);
    for (int i = 0; i < plant->state_count; i++)
        summary->boiling_frames[i] += is_in_doubt(config, &plant->states[i], frame);
    double elapsed = whr_seconds(frame->time - summary->first);
    for (size_t i = 0; i < config->warming_count; i++) {
        double t_shell = whr_rig_balance_t_shell(config, i, frame);
        if (isnan(t_shell))
            continue;
        if (elapsed <= END_WINDOW)
            whr_line_add(&summary->shells[i].start, elapsed, t_shell);
        whr_window_add(&summary->shells[i].end, elapsed, t_shell);
    }
}

void whr_summary_add(struct whr_summary *summary, const struct whr_frame *frame)
{
    if (summary->frames++ == 0) {
        whr_time start = frame->time - summary->rig->period;
        summary->start = start > frame->run_start ? start : frame->run_start;
        summary->first = frame->time;
    }
    summary->last = frame->time;
    summary->lost_steadiness |= summary->steady_frames > 0 && !frame->steady;
    summary->steady_frames += frame->steady;
    for (size_t i = 0; i < summary->rig->signal_count; i++) {
        add_value(&summary->channels[i], &frame->values[i]);
        summary->channels[i].held += is_held(summary->rig, frame, i);
    }
    const struct whr_rig_scales *scales = whr_rig_scales(summary->rig);
    for (size_t i = 0; i < scales->count; i++) {
        const struct whr_value *mass = &frame->values[scales->items[i].mass];
        if (scales->items[i].typed) {
            if (frame->weighed_at[i] >= whr_seconds(summary->first) - WEIGHING_LEAD)
                whr_weighings_note(&summary->scales[i].weighings, frame->weighed_at[i],
                                   mass->value);
        } else if (mass->fresh && !isnan(mass->value)) {
            whr_weighings_keep(&summary->scales[i].weighings, whr_seconds(mass->time), mass->value);
        }
        summary->scales[i].recent = frame->values[scales->items[i].recent];
    }
    add_warnings(summary, &frame->warnings);
    const struct whr_rig_balance *config = whr_rig_balance(summary->rig);
    if (config)
        add_for_balance(summary, config, frame);
}

/* The standard error of a line's value at one end of its points. */
static double end_error(const struct whr_line *line)
{
    return line->count > 2 ? 2 * sqrt(whr_line_misfit(line) / (line->count - 2) / line->count) : 0;
}

static void read_warming(const struct whr_summary *summary, const struct whr_summary_shell *shell,
                         struct whr_probe *probe)
{
    double elapsed = whr_seconds(summary->last - summary->first);
    struct whr_window_view end = whr_window_view(&shell->end, elapsed);
    if (shell->start.count == 0 || end.line.count == 0 || elapsed == 0)
        return;
    probe->reading = (whr_line_at(&end.line, elapsed) - whr_line_at(&shell->start, 0)) / elapsed;
    probe->noise = hypot(end_error(&shell->start), end_error(&end.line)) / elapsed;
}

static void read_scatter(const void *context, int signal, struct whr_probe *probe)
{
    const struct whr_summary *summary = context;
    struct whr_scatter scatter = whr_average_scatter(&summary->channels[signal].average);
    if (summary->rig->signals[signal].kind != WHR_TYPED && !isnan(whr_scatter_error(&scatter)))
        probe->scatter = scatter;
}

static void read_means(const struct whr_summary *summary, const struct whr_rig_balance *config,
                       const struct whr_flow *flows, struct whr_probes *probes)
{
    whr_probes_copy(probes, &config->probes);
    for (size_t i = 0; i < probes->count; i++) {
        struct whr_probe *probe = &probes->items[i];
        int signal = config->signals[i];
        if (config->scales[i] >= 0) {
            const struct whr_flow *flow = &flows[config->scales[i]];
            probe->reading = flow->flow;
            probe->noise = flow->error;
            probe->by_hand = flow->by_hand;
            probe->weighing_time = flow->span;
            probe->stretches = flow->stretches;
        } else if (signal != WHR_NO_SIGNAL) {
            probe->reading = whr_average_mean(&summary->channels[signal].average);
            read_scatter(summary, signal, probe);
        }
    }
    for (size_t i = 0; i < config->warming_count; i++)
        read_warming(summary, &summary->shells[i], &probes->items[config->warmings[i].probe]);
}

static void put_balance(const struct whr_summary *summary, const struct whr_rig_balance *config,
                        const struct whr_flow *flows, struct whr_formula_basis basis,
                        double *formula_u95, json_t *object, struct whr_warnings *warnings)
{
    struct whr_probes probes;
    read_means(summary, config, flows, &probes);
    whr_formulas_trace_inputs(basis.formulas, basis.values, &probes);
    struct whr_balance balance;
    whr_balance_start(&balance, &config->setup);
    whr_probes_feed(&probes, &balance);
    for (int i = 0; i < balance.setup.plant->state_count; i++)
        if ((double)summary->boiling_frames[i] > MOST_BOILING * (double)summary->frames)
            balance.setup.boiled_states |= (uint64_t)1 << i;
    struct whr_error error;
    if (!whr_balance_compute(&balance, warnings, &error))
        whr_warn(warnings, error.code, "%s", error.message);

    struct whr_assessment assessment;
    whr_balance_assess(&balance, &probes, &assessment);
    whr_balance_report(&balance, &assessment, warnings, object);
    if (assessment.plant->declared)
        json_object_set_new(object, "plant", whr_rig_plant_json(summary->rig));
    whr_balance_put_contributions(&balance, &assessment, object);
    char *names = whr_plant_input_names(assessment.plant, &assessment.unstated_inputs, true);
    if (*names)
        whr_warn(warnings, "uncertainty_incomplete",
                 "the intervals are too narrow or absent, as they leave out the systematic errors "
                 "of %s; "
                 "give those channels an 'accuracy' and reanalyse",
                 names);
    free(names);
    basis.probes = &probes;
    basis.assessment = &assessment;
    whr_formulas_assess(&basis, formula_u95);
    whr_assessment_free(&assessment);
}

static json_t *channel_json(const struct whr_signal *signal,
                            const struct whr_summary_channel *channel)
{
    struct whr_scatter scatter = whr_average_scatter(&channel->average);
    return json_pack("{s:s, s:s, s:o, s:o, s:I, s:I, s:o, s:o, s:o}", "unit",
                     whr_dimension_symbol(signal->dimension), "kind",
                     whr_signal_kind_name(signal->kind), "mean",
                     whr_json_number(whr_average_mean(&channel->average)), "std",
                     whr_json_number(whr_line_deviation(&channel->moments)), "count",
                     (json_int_t)channel->average.count, "readings", (json_int_t)channel->readings,
                     "min", whr_json_number(channel->min), "max", whr_json_number(channel->max),
                     "standard_error", whr_json_number(whr_scatter_error(&scatter)));
}

static void put_channels(const struct whr_summary *summary, const double *formula_u95,
                         json_t *object)
{
    json_t *channels = json_object();
    for (size_t i = 0; i < summary->rig->signal_count; i++) {
        const struct whr_signal *signal = &summary->rig->signals[i];
        json_object_set_new(channels, signal->name, channel_json(signal, &summary->channels[i]));
        /* The rest of the vocabulary, such as q_model, stands beside the balance. */
        enum whr_dimension dimension;
        char key[WHR_KEY_SIZE];
        whr_key(signal->name, signal->dimension, key);
        if (whr_name_dimension(signal->name, &dimension) && dimension != WHR_MASS &&
            dimension == signal->dimension && !json_object_get(object, key))
            whr_json_put(object, signal->name, dimension,
                         whr_average_mean(&summary->channels[i].average));
    }
    const struct whr_rig_formulas *formulas = whr_rig_formulas(summary->rig);
    for (size_t i = 0; formulas && i < formulas->count; i++) {
        int signal = formulas->items[i].signal;
        json_object_set_new(json_object_get(channels, summary->rig->signals[signal].name), "u95",
                            whr_json_number(formula_u95[signal]));
    }
    json_object_set_new(object, "channels", channels);
}

json_t *whr_summary_json(const struct whr_summary *summary)
{
    json_t *object = json_pack("{s:b}", "simulated", summary->rig->simulated);
    whr_json_put(object, "duration", WHR_DURATION, whr_summary_duration(summary));
    struct whr_warnings warnings = {0};
    struct whr_flow flows[WHR_MAX_SCALES];
    whr_summary_fit_scales(summary, flows, object, &warnings);
    const struct whr_rig_balance *config = whr_rig_balance(summary->rig);
    double means[WHR_MAX_SIGNALS], formula_u95[WHR_MAX_SIGNALS] = {0};
    for (size_t i = 0; i < summary->rig->signal_count; i++)
        means[i] = whr_average_mean(&summary->channels[i].average);
    struct whr_formula_basis basis = {whr_rig_formulas(summary->rig), means,
                                      .read_random = read_scatter, .context = summary};
    if (config)
        put_balance(summary, config, flows, basis, formula_u95, object, &warnings);
    else
        whr_formulas_assess(&basis, formula_u95);
    const struct whr_rig_scales *scales = whr_rig_scales(summary->rig);
    for (size_t i = 0; i < scales->count; i++)
        whr_json_put(object, summary->rig->signals[scales->items[i].flow].name, WHR_MASS_FLOW,
                     flows[i].flow);
    whr_summary_flag(summary, object, &warnings);
    json_object_set_new(object, "warnings", whr_json_warnings(&warnings));
    put_channels(summary, formula_u95, object);
    return object;
}
