/*
 * Channels given by a formula. One may feed a scale or the balance and another use their results,
 * so they run in three stages: before the scales, before the balance, and after it.
 */
#include "rig/pipeline/formula_stage.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "rig/pipeline/formula_errors.h"
#include "rig/pipeline/noise.h"
#include "rig/pipeline/stage.h"

struct runner {
    const struct whr_rig_formulas *formulas;
    enum whr_formula_turn turn;
    /* The last turn gives all of them their uncertainties, afresh each second. All by signal. */
    int64_t second;
    struct whr_noise noise[WHR_MAX_SIGNALS];
    double values[WHR_MAX_SIGNALS], u95[WHR_MAX_SIGNALS];
};

static void *start_turn(const struct whr_rig *rig, enum whr_formula_turn turn)
{
    const struct whr_rig_formulas *formulas = whr_rig_formulas(rig);
    if (!formulas)
        return NULL;
    struct runner *runner = whr_alloc(1, sizeof *runner);
    runner->formulas = formulas;
    runner->turn = turn;
    runner->second = -1;
    return runner;
}

static void evaluate(const struct whr_formula_channel *channel, struct whr_frame *frame)
{
    double values[WHR_FORMULA_MOST_NAMES];
    enum whr_quality worst = WHR_GOOD;
    const struct whr_value *newest = NULL;
    for (size_t i = 0; i < whr_formula_name_count(channel->formula); i++) {
        const struct whr_value *input = &frame->values[channel->inputs[i]];
        values[i] = input->value;
        if (input->quality >= WHR_STALE && input->quality > worst)
            worst = input->quality;
        if (!newest || input->time > newest->time)
            newest = input;
    }
    double result = whr_formula_evaluate(channel->formula, values);
    whr_frame_set(frame, channel->signal, result,
                  isnan(result) && worst == WHR_GOOD ? WHR_FAULT : worst);
    if (newest && !isnan(result)) {
        frame->values[channel->signal].fresh = newest->fresh;
        frame->values[channel->signal].time = newest->time;
    }
}

static void read_noise(const void *context, int signal, struct whr_probe *probe)
{
    probe->noise = sqrt(((const struct runner *)context)->noise[signal].variance);
}

static void add_uncertainties(struct runner *runner, struct whr_frame *frame)
{
    const struct whr_rig_formulas *formulas = runner->formulas;
    bool due = frame->time / WHR_SECOND != runner->second;
    for (size_t i = 0; i < frame->count; i++) {
        whr_noise_follow(&runner->noise[i], &frame->values[i]);
        due |= isnan(runner->values[i]) && !isnan(frame->values[i].value);
    }
    if (due) {
        runner->second = frame->time / WHR_SECOND;
        whr_frame_values(frame, runner->values);
        whr_formulas_assess(&(struct whr_formula_basis){formulas, runner->values, frame->probes,
                                                        frame->assessment, read_noise, runner},
                            runner->u95);
    }
    for (size_t i = 0; i < formulas->count; i++) {
        struct whr_value *value = &frame->values[formulas->items[i].signal];
        if (!isnan(value->value) && isnan(value->u95))
            value->u95 = runner->u95[formulas->items[i].signal];
    }
}

static void step(void *state, struct whr_frame *frame)
{
    struct runner *runner = state;
    for (size_t i = 0; i < runner->formulas->count; i++)
        if (runner->formulas->items[i].turn == runner->turn)
            evaluate(&runner->formulas->items[i], frame);
    if (runner->turn == WHR_AFTER_BALANCE && !frame->unwatched)
        add_uncertainties(runner, frame);
}

static void *start_first(const void *config, const struct whr_rig *rig, void *previous)
{
    (void)config, (void)previous;
    return start_turn(rig, WHR_BEFORE_SCALES);
}

static void *start_second(const void *config, const struct whr_rig *rig, void *previous)
{
    (void)config, (void)previous;
    return start_turn(rig, WHR_BEFORE_BALANCE);
}

static void *start_third(const void *config, const struct whr_rig *rig, void *previous)
{
    (void)config, (void)previous;
    return start_turn(rig, WHR_AFTER_BALANCE);
}

const struct whr_stage whr_stage_formulas = {
    {"formulas", whr_rig_formulas_configure, whr_rig_formulas_resolve, whr_rig_formulas_free},
    start_first,
    step};
const struct whr_stage whr_stage_formulas_of_flows = {
    {"formulas_of_flows", whr_feature_always}, start_second, step};
const struct whr_stage whr_stage_formulas_of_results = {
    {"formulas_of_results", whr_feature_always}, start_third, step};

const struct whr_rig_formulas *whr_rig_formulas(const struct whr_rig *rig)
{
    return whr_rig_config(rig, &whr_stage_formulas.feature);
}

const int *whr_rig_formula_inputs(const struct whr_rig *rig, int signal, size_t *count)
{
    const struct whr_rig_formulas *formulas = whr_rig_formulas(rig);
    for (size_t i = 0; formulas && i < formulas->count; i++) {
        if (formulas->items[i].signal == signal) {
            *count = whr_formula_name_count(formulas->items[i].formula);
            return formulas->items[i].inputs;
        }
    }
    return NULL;
}
