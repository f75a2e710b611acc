/* Reads [filter] over the cores of [exchanger], and finds the channels that stand for the gauge's
 * inputs. */
#include "rig/sections/filter.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "analysis/filter/case.h"
#include "common/memory.h"
#include "rig/calculator_cases.h"
#include "rig/pipeline/rig_balance.h"

#define SAME_SIZE 0.005 /* relative; 103.2 CPSI is a pitch of 2.5 mm */

const struct whr_estimate whr_soot_signals[WHR_SOOT_SIGNAL_COUNT] = {
    {"soot_load", "Estimated soot load", WHR_DENSITY},
    {"soot_load_u95", "Uncertainty of the soot load", WHR_DENSITY},
    {"soot_mass", "Estimated soot mass", WHR_MASS},
    {"soot_mass_u95", "Uncertainty of the soot mass", WHR_MASS},
    {"soot_rate", "Estimated soot collected", WHR_MASS_FLOW},
    {"soot_time_to_limit", "Estimated time to the soot limit", WHR_DURATION},
    {"t_regen_peak", "Predicted regeneration peak", WHR_TEMPERATURE},
    {"q_soot", "Estimated heat of burning soot", WHR_POWER},
    {"t_filter", "Estimated filter temperature", WHR_TEMPERATURE},
    {"dp_filter", "Filter pressure drop", WHR_PRESSURE},
};

static void read_own_u95(struct whr_filter_config *config, struct whr_section *section,
                         enum whr_gauge_input input)
{
    const struct whr_parameter *parameter = &whr_gauge_input_parameters[input];
    char key[WHR_KEY_SIZE];
    snprintf(key, sizeof key, "%s_u95", parameter->name);
    double u95 = whr_section_quantity(
        section, key, whr_dimension_of_difference(parameter->dimension), 0, 1e6, NAN);
    if (!isnan(u95))
        config->specifications[input].u95 = (struct whr_accuracy){true, .fixed = u95};
}

static void refuse_readings(struct whr_case *settings, struct whr_section *section)
{
    for (const struct whr_parameter *input = whr_gauge_input_parameters; input->name; input++) {
        bool given = whr_case_given(settings, input->name);
        /* With a value, an uncertainty in per cent shows too. */
        whr_case_set_number(settings, input->name, input->max, NULL);
        if (given || !isnan(whr_case_u95(settings, input->name)))
            whr_section_report(section, input->name,
                               "%s and its uncertainty come from the rig's channels; move them to "
                               "[channel.%s]",
                               input->name, input->name);
    }
}

static void refuse_other_cores(const struct whr_case *cores, const struct whr_gauge_design *design,
                               const struct whr_case *settings, struct whr_section *section)
{
    static const char *const sizes[] = {"cores", "diameter", "length", "wall", "channel"};
    for (size_t i = 0; i < WHR_COUNT(sizes); i++) {
        bool is_channel = i + 1 == WHR_COUNT(sizes); /* which cpsi may have set */
        double own = is_channel ? design->wall_flow.channel : whr_case_number(settings, sizes[i]);
        if (fabs(own / whr_case_number(cores, sizes[i]) - 1) > SAME_SIZE)
            whr_section_report(section, sizes[i],
                               "%s differs from that of [exchanger]; give it there alone, or say "
                               "in_exchanger = no here",
                               sizes[i]);
    }
}

/* `cores` is what [exchanger] says of the filter, or NULL. `section` may be NULL too. */
static bool read_design(struct whr_filter_config *config, struct whr_rig *rig,
                        const struct whr_case *cores, struct whr_section *section)
{
    read_own_u95(config, section, WHR_GAUGE_DP);
    read_own_u95(config, section, WHR_GAUGE_T);
    config->in_exchanger = whr_section_flag(section, "in_exchanger", true);
    struct whr_case *settings =
        cores ? whr_case_copy(cores) : whr_case_new(&whr_calculator_filter_gauge);
    size_t mistakes = whr_settings_mistake_count(rig->settings);
    whr_case_read_section(settings, section);
    refuse_readings(settings, section);
    struct whr_error error;
    struct whr_gauge *gauge = NULL;
    if (whr_settings_mistake_count(rig->settings) == mistakes &&
        (!whr_gauge_read_design(settings, &config->design, NULL, &error) ||
         !(gauge = whr_gauge_new(&config->design, &error))))
        whr_section_report(section, NULL, "[filter]: %s", error.message);
    bool usable = gauge != NULL;
    whr_gauge_free(gauge);
    if (usable && cores)
        refuse_other_cores(cores, &config->design, settings, section);
    whr_rig_inherit_fuel(rig, settings, &config->design.fuel);
    whr_case_free(settings);
    return usable;
}

static bool check_inputs(const struct whr_filter_config *config, struct whr_error *error)
{
    bool present[WHR_GAUGE_INPUT_COUNT];
    for (int i = 0; i < WHR_GAUGE_INPUT_COUNT; i++)
        present[i] = config->inputs[i] != WHR_NO_SIGNAL;
    return whr_gauge_check_inputs(present, error);
}

/* With no [filter], the exchanger's cores are gauged wherever the rig's channels allow it. */
static bool read_rig(struct whr_filter_config *config, struct whr_rig *rig)
{
    struct whr_section *section = whr_settings_find(rig->settings, "filter");
    bool wanted = whr_section_flag(section, "gauge", true);
    /* Before the gauge adds its own t_filter and dp_filter. */
    for (int i = 0; i < WHR_GAUGE_INPUT_COUNT; i++)
        config->inputs[i] = whr_rig_find(rig, whr_gauge_input_parameters[i].name);
    struct whr_case *cores = whr_case_new(&whr_calculator_filter_gauge);
    bool inherits = whr_rig_inherit_cores(cores, rig->settings);
    bool usable = (section || (inherits && check_inputs(config, NULL))) &&
                  read_design(config, rig, inherits ? cores : NULL, section);
    whr_case_free(cores);
    return wanted && (usable || section);
}

static void *configure(struct whr_rig *rig)
{
    struct whr_filter_config *config = whr_alloc(1, sizeof *config);
    if (!read_rig(config, rig)) {
        free(config);
        return NULL;
    }
    struct whr_estimate given[WHR_SOOT_SIGNAL_COUNT];
    int count = 0;
    for (int i = 0; i < WHR_SOOT_SIGNAL_COUNT; i++) {
        bool left_out =
            i >= WHR_SOOT_Q &&
            (!config->in_exchanger || whr_rig_find(rig, whr_soot_signals[i].name) != WHR_NO_SIGNAL);
        config->slots[i] = left_out ? -1 : count;
        if (!left_out)
            given[count++] = whr_soot_signals[i];
    }
    whr_rig_add_estimates(rig, whr_feature_filter.name, given, (size_t)count);
    return config;
}

static void read_channel_specification(struct whr_filter_config *config, const struct whr_rig *rig,
                                       enum whr_gauge_input input)
{
    struct whr_filter_specification *own = &config->specifications[input];
    if (config->inputs[input] == WHR_NO_SIGNAL || own->u95.stated ||
        whr_settings_mistake_count(rig->settings) > 0)
        return;
    const struct whr_signal *signal = &rig->signals[config->inputs[input]];
    whr_rig_read_accuracy(signal, "accuracy", false, &own->limit);
    whr_rig_read_accuracy(signal, "u95", false, &own->u95);
}

/* The exchanger's ports say nothing of a filter that stands elsewhere. */
static void keep_own_channels(struct whr_filter_config *config, struct whr_section *section)
{
    for (int i = WHR_GAUGE_P_IN; i < WHR_GAUGE_INPUT_COUNT; i++)
        if (i != WHR_GAUGE_P_AMBIENT && i != WHR_GAUGE_T)
            config->inputs[i] = WHR_NO_SIGNAL;
    if (config->inputs[WHR_GAUGE_DP] == WHR_NO_SIGNAL ||
        config->inputs[WHR_GAUGE_T] == WHR_NO_SIGNAL)
        whr_section_report(section, "in_exchanger",
                           "a filter outside the exchanger needs sensors of its own; add "
                           "[channel.dp_filter] and [channel.t_filter]");
}

static void resolve(void *configured, struct whr_rig *rig)
{
    struct whr_filter_config *config = configured;
    struct whr_section *section = whr_settings_find(rig->settings, "filter");
    config->humidity = whr_rig_humidity(rig);
    read_channel_specification(config, rig, WHR_GAUGE_DP);
    read_channel_specification(config, rig, WHR_GAUGE_T);
    const char *core = whr_section_text(whr_settings_find(rig->settings, "exchanger"), "core", "");
    if (!config->in_exchanger)
        keep_own_channels(config, section);
    else if (strcasecmp(core, "none") == 0 && !config->design.is_foam)
        whr_section_report(section, NULL,
                           "[exchanger] has bare tubes; give it core = filter, or say "
                           "in_exchanger = no here");

    struct whr_error error;
    if ((config->in_exchanger || config->inputs[WHR_GAUGE_M_EX] == WHR_NO_SIGNAL) &&
        !check_inputs(config, &error))
        whr_section_report(section, NULL, "[filter] needs more channels: %s", error.message);
}

const struct whr_feature whr_feature_filter = {"filter", configure, resolve};
