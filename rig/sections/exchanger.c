#include "rig/sections/exchanger.h"

#include <stddef.h>

#include "common/memory.h"
#include "rig/pipeline/rig_balance.h"
#include "rig/sections/model_signals.h"

#define TOLERANCE 1e-4

#define FIELD(name) offsetof(struct whr_dpfhx_streams, name)
const struct whr_model_input whr_exchanger_inputs[WHR_EXCHANGER_INPUT_COUNT] = {
    {"t_ex_in", FIELD(t_ex_in)}, {"m_ex", FIELD(m_ex)},       {"afr", FIELD(afr)},
    {"t_wf_in", FIELD(t_wf_in)}, {"m_wf", FIELD(m_wf)},       {"t_ambient", FIELD(t_ambient)},
    {"p_ex_in", FIELD(p_ex_in)}, {"p_wf_in", FIELD(p_wf_in)},
};

static const struct whr_estimate slots[WHR_EXCHANGER_SLOT_COUNT] = {
    {"q_model", "Predicted heat recovered", WHR_POWER},
    {"q_ex_model", "Predicted exhaust heat", WHR_POWER},
    {"t_ex_out_model", "Predicted exhaust outlet", WHR_TEMPERATURE},
    {"t_wf_out_model", "Predicted working fluid outlet", WHR_TEMPERATURE},
    {"dp_model", "Predicted pressure drop", WHR_PRESSURE},
    {"t_core_max", "Predicted hottest core", WHR_TEMPERATURE},
    {"q_residual", "Measured minus predicted heat", WHR_POWER},
};

static bool measures_shell_flow(const struct whr_rig *rig)
{
    return whr_rig_find(rig, "m_wf") != WHR_NO_SIGNAL ||
           whr_rig_find(rig, "v_wf") != WHR_NO_SIGNAL ||
           whr_rig_find(rig, "supply_mass") != WHR_NO_SIGNAL;
}

static void read_section(struct whr_exchanger_config *config, struct whr_rig *rig,
                         struct whr_section *section)
{
    struct whr_case *input = whr_case_new(&whr_calculator_dpfhx);
    whr_case_read_section(input, section);
    if (!whr_case_given(input, "shell") && measures_shell_flow(rig))
        whr_case_set(input, "shell", "counter", NULL);
    if (whr_case_given(input, "v_wf"))
        whr_section_report(section, NULL,
                           "a volume flow is a channel or a value of [balance]; move it there");
    if (!whr_case_given(input, "tolerance"))
        whr_case_set_number(input, "tolerance", TOLERANCE, NULL);

    struct whr_error error;
    whr_dpfhx_read_core(input, &config->design);
    whr_dpfhx_read_storage(input, &config->design);
    if (config->design.published)
        whr_section_report(section, "reading",
                           "reading = published does not conserve energy and is never used live; "
                           "remove this line");
    else if (!whr_dpfhx_read_exhaust(input, &config->constants, &error))
        whr_section_report(section, "fuel", "%s", error.message);
    else if (!whr_dpfhx_read_shell(input, &config->design, &config->constants, &error))
        whr_section_report(section, "fluid", "%s", error.message);
    else if (!whr_dpfhx_check(&config->design, &error))
        whr_section_report(section, NULL, "%s", error.message);

    const struct whr_rig_balance *balance = whr_rig_balance(rig);
    if (balance && !whr_case_given(input, "fluid") && config->constants.fluid == &whr_water)
        config->constants.fluid = balance->setup.fluid;
    whr_rig_inherit_fuel(rig, input, &config->constants.fuel);
    whr_case_free(input);
}

static void *configure(struct whr_rig *rig)
{
    struct whr_section *section = whr_settings_find(rig->settings, "exchanger");
    if (!section)
        return NULL;
    struct whr_exchanger_config *config = whr_alloc(1, sizeof *config);
    read_section(config, rig, section);
    whr_rig_add_estimates(rig, whr_feature_exchanger.name, slots, WHR_EXCHANGER_SLOT_COUNT);
    return config;
}

static void resolve(void *configured, struct whr_rig *rig)
{
    struct whr_exchanger_config *config = configured;
    for (size_t i = 0; i < WHR_EXCHANGER_INPUT_COUNT; i++)
        config->signals[i] = whr_rig_find(rig, whr_exchanger_inputs[i].name);
    /* The liquid boils first where its pressure is lowest. */
    if (whr_rig_find(rig, "p_wf_out") != WHR_NO_SIGNAL)
        config->signals[WHR_EXCHANGER_P_WF] = whr_rig_find(rig, "p_wf_out");
    config->humidity = whr_rig_humidity(rig);
    config->q_wf = whr_rig_find(rig, "q_wf");
}

const struct whr_feature whr_feature_exchanger = {"exchanger", configure, resolve};
