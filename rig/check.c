#include "rig/check.h"

#include <string.h>

#include "analysis/assumptions.h"
#include "analysis/dpfhx/case.h"
#include "analysis/filter/case.h"
#include "analysis/orc/calculators.h"
#include "analysis/plant/findings.h"
#include "analysis/plant/outlook.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"
#include "rig/calculator_cases.h"
#include "rig/pipeline/rig_balance.h"
#include "rig/sections/exchanger.h"

struct whr_rig *whr_check_rig(struct whr_settings *settings)
{
    whr_devices_gather(settings);
    struct whr_rig *rig = whr_rig_new(settings);
    for (size_t i = 0; i < whr_settings_warning_count(settings); i++)
        whr_log(WHR_LOG_WARNING, "%s", whr_settings_warning(settings, i));
    size_t count = whr_settings_mistake_count(settings);
    if (count == 0)
        return rig;
    for (size_t i = 0; i < count; i++)
        whr_log(WHR_LOG_ERROR, "%s", whr_settings_mistake(settings, i));
    whr_log(WHR_LOG_INFO, "%s has %zu mistake%s", whr_settings_origin(settings), count,
            count == 1 ? "" : "s");
    whr_rig_free(rig);
    return NULL;
}

static void describe_channel(const struct whr_rig *rig, const struct whr_signal *signal, FILE *out)
{
    enum whr_dimension role;
    const char *origin = signal->kind == WHR_TYPED ? "typed in"
                         : signal->source < 0      ? "formula"
                                                   : rig->sources[signal->source].name;
    fprintf(out, "  %-20s %-14s %s%s\n", signal->name, origin,
            whr_dimension_name(signal->dimension),
            whr_rig_role(rig, signal->name, &role) ? "" : " (no role: logged and shown)");
}

/* Whether a channel, a result or a constant of [balance] has one of the names. */
static bool has_any(const struct whr_rig *rig, const char *names)
{
    const struct whr_rig_balance *balance = whr_rig_balance(rig);
    for (size_t i = 0; balance && i < balance->probes.count; i++)
        if (whr_word_index(names, balance->probes.items[i].name) >= 0)
            return true;
    for (char name[WHR_NAME_SIZE]; whr_word_next(&names, name, sizeof name);)
        if (whr_rig_find(rig, name) != WHR_NO_SIGNAL)
            return true;
    return false;
}

/* A misspelt role is no mistake, as any name may be logged; this is where it shows. */
static void describe_missing_roles(const struct whr_rig *rig, FILE *out)
{
    bool exhaust = has_any(rig, "m_ex");
    bool mixture = has_any(rig, "afr|lambda|fuel_air_ratio|o2_dry|co2_dry");
    int flows = exhaust + mixture + has_any(rig, "m_air|v_air") +
                has_any(rig, "m_fuel|v_fuel|n_fuel"); /* any two give the rest */
    const struct {
        const char *text;
        bool present;
    } needs[] = {{"t_ex_in", has_any(rig, "t_ex_in")},
                 {"t_ex_out", has_any(rig, "t_ex_out")},
                 {"m_ex", exhaust || flows >= 2 || (flows == 1 && !mixture)},
                 {"afr", mixture || flows >= 2},
                 {"t_wf_in", has_any(rig, "t_wf_in")},
                 {"t_wf_out", has_any(rig, "t_wf_out")},
                 {"m_wf (or supply_mass)", has_any(rig, "m_wf|v_wf")}};
    bool any = false;
    for (size_t i = 0; i < WHR_COUNT(needs); i++) {
        if (needs[i].present)
            continue;
        fprintf(out, "%s%s", any ? ", " : "For the whole balance the rig lacks ", needs[i].text);
        any = true;
    }
    if (any)
        fputs(".\n", out);
}

extern const struct whr_calculator whr_calculator_balance;

static void describe_assumptions(const struct whr_rig *rig, FILE *out)
{
    static const struct {
        const char *section;
        const struct whr_calculator *calculator;
    } users[] = {{"balance", &whr_calculator_balance},
                 {"exchanger", &whr_calculator_dpfhx},
                 {"cycle", &whr_calculator_cycle},
                 {"filter", &whr_calculator_filter_gauge}};
    for (size_t i = 0; i < WHR_COUNT(users); i++) {
        /* A fresh copy, as the rig's own readers have taken the keys of its settings. */
        struct whr_settings *settings = whr_settings_parse(whr_settings_text(rig->settings), "");
        if (i == 0 ? whr_rig_balance(rig) && !rig->plant
                   : whr_settings_find(settings, users[i].section) != NULL) {
            struct whr_case *input = whr_case_new(users[i].calculator);
            json_t *assumed = json_object();
            whr_rig_fill_case(input, users[i].calculator, settings);
            const struct whr_exchanger_config *exchanger =
                whr_rig_config(rig, &whr_feature_exchanger);
            if (users[i].calculator == &whr_calculator_dpfhx &&
                exchanger->design.shell != WHR_SHELL_UNIFORM)
                whr_case_set_number(input, "m_wf", 0, NULL); /* a channel gives it */
            whr_put_assumptions(users[i].calculator, input, assumed);
            const char *text = json_string_value(json_object_get(assumed, "assumptions"));
            if (text)
                fprintf(out, "The %s has %s.\n", users[i].section, text);
            json_decref(assumed);
            whr_case_free(input);
        }
        whr_settings_free(settings);
    }
}

/* Nothing for an empty list. */
static void put_names(const char *title, const json_t *names, FILE *out)
{
    size_t column = json_array_size(names) ? (size_t)fprintf(out, "%s", title) : 0;
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (column + strlen(name) > 78)
            column = (size_t)fprintf(out, "\n   ");
        column += (size_t)fprintf(out, " %s", name);
    }
    if (column)
        fputs("\n", out);
}

static void describe_plant(const struct whr_rig_balance *balance, FILE *out)
{
    const struct whr_balance_setup *setup = &balance->setup;
    json_t *fluids = whr_plant_fluids(setup);
    fprintf(out, "The plant's streams are %s.\n", json_string_value(fluids));
    json_decref(fluids);
    if (setup->plant->engine != WHR_NONE)
        fprintf(out, "Its fuel is %s%s.\n", setup->fuel.name,
                setup->default_fuel ? " (default)" : "");
    json_t *outlook = whr_plant_outlook(setup, &balance->probes);
    const json_t *unknown = json_object_get(outlook, "unknown"),
                 *alike = json_object_get(outlook, "alike");
    fprintf(out, "With these sensors %s flows and states can be found. The redundancy is %d.\n",
            json_array_size(unknown) ? "not all" : "all",
            (int)json_integer_value(json_object_get(outlook, "redundancy")));
    put_names("  inferred from the balances:", json_object_get(outlook, "inferred"), out);
    put_names("  unknown, with all that rests on them:", unknown, out);
    put_names("  checked by a balance:", json_object_get(outlook, "checked"), out);
    for (size_t i = 0; i < json_array_size(alike); i++)
        put_names("  a fault cannot be told apart among:", json_array_get(alike, i), out);
    put_names("  unchecked:", json_object_get(outlook, "unchecked"), out);
    fprintf(out, "%s\n", json_string_value(json_object_get(outlook, "advice")));
    json_decref(outlook);
}

void whr_describe_rig(const struct whr_rig *rig, FILE *out)
{
    fprintf(out, "%s is in order%s. Frames come at %.3g Hz.\nChannels:\n",
            whr_settings_origin(rig->settings), rig->simulated ? " (simulated)" : "",
            1 / whr_seconds(rig->period));
    for (size_t i = 0; i < rig->signal_count; i++)
        if (rig->signals[i].section)
            describe_channel(rig, &rig->signals[i], out);
    json_t *results = json_array();
    for (size_t i = 0; i < rig->signal_count; i++)
        if (!rig->signals[i].section)
            json_array_append_new(results, json_string_nocheck(rig->signals[i].name));
    put_names("Results:", results, out);
    json_decref(results);
    describe_assumptions(rig, out);
    if (rig->plant)
        describe_plant(whr_rig_balance(rig), out);
    else
        describe_missing_roles(rig, out);
}
