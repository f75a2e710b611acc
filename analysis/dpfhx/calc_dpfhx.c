/* whr model dpfhx, slice and dpfhx-transient. */
#include <math.h>
#include <stdlib.h>

#include "analysis/dpfhx/case.h"
#include "analysis/engine_flows.h"
#include "common/memory.h"

#define MAX_STEPS_IN_A_ROW 2000
#define COOL_SHELL 330.0    /* K; below what a cycle would boil at */
#define EVEN_FLOW_LIMIT 0.5 /* of rho u^2 over dp; there dp is about 10 % low */
#define R_AIR 287.0         /* J/(kg K); near enough for a warning */
#define INSTANT 1e-6        /* s; between two rows with the same time */

struct workspace {
    struct whr_dpfhx *model;
    /* The last good row of a table over time. */
    bool started;
    double time;
    struct whr_dpfhx_streams streams;
    struct whr_dpfhx_outlet outlet;
};

static struct workspace *open_workspace(void **workspace)
{
    if (!*workspace)
        *workspace = whr_alloc(1, sizeof(struct workspace));
    return *workspace;
}

static void free_workspace(void *workspace)
{
    if (workspace)
        whr_dpfhx_free(((struct workspace *)workspace)->model);
    free(workspace);
}

static void warn_if_published(const struct whr_dpfhx_design *design, struct whr_result *result)
{
    if (design->published)
        whr_warn(whr_result_warnings(result), "published_reading",
                 "the printed equations do not conserve energy, so this heat is too high; use it "
                 "only to compare with the dissertation");
}

static void warn_of_limits(const struct whr_dpfhx_design *design,
                           const struct whr_dpfhx_streams *streams,
                           const struct whr_dpfhx_outlet *outlet, struct whr_warnings *warnings)
{
    whr_dpfhx_warn_of_boiling(design, streams, outlet->t_wf_max, warnings);
    struct whr_gas gas;
    if (whr_gas_exhaust(&streams->fuel, streams->afr, &gas, NULL) &&
        outlet->t_ex_out < whr_gas_dew_point(&gas, streams->p_ex_in))
        whr_warn(warnings, "condensing",
                 "the exhaust leaves below its dew point of %.1f K, and the model leaves out the "
                 "heat of condensation",
                 whr_gas_dew_point(&gas, streams->p_ex_in));
    if (streams->m_ex == 0)
        whr_warn(warnings, "no_exhaust_flow", "no exhaust flows, so t_ex_out has no value");
    if (design->shell != WHR_SHELL_UNIFORM && streams->m_wf == 0)
        whr_warn(
            warnings, "no_shell_flow",
            "the shell's liquid is still, so it carries off no heat and t_wf_out has no value");
}

/* Inertia carries fast gas to the far end of the channels, which uniform wall flow leaves out. */
static void warn_of_inertia(const struct whr_dpfhx_design *design,
                            const struct whr_dpfhx_streams *streams, double dp,
                            struct whr_warnings *warnings)
{
    if (design->bare || design->pressure_driven)
        return;
    double open = pow(design->channel / (design->channel + design->wall), 2) / 2;
    double flux = streams->m_ex / (design->cores * M_PI / 4 * pow(design->diameter, 2) * open);
    if (flux * flux * R_AIR * streams->t_ex_in / streams->p_ex_in > EVEN_FLOW_LIMIT * fabs(dp))
        whr_warn(warnings, "uneven_flow",
                 "the gas is too fast to cross the walls evenly, so dp is too low and q too high; "
                 "use wall_flow=pressure");
}

static bool report(const struct whr_case *input, const struct workspace *workspace,
                   struct whr_result *result, struct whr_error *error)
{
    const struct whr_dpfhx *model = workspace->model;
    const struct whr_dpfhx_design *design = whr_dpfhx_design_of(model);
    const struct whr_dpfhx_outlet *outlet = &workspace->outlet;
    if (isnan(outlet->dp))
        return whr_fail(error, "flow_too_high",
                        "an inlet pressure of %.0f Pa cannot drive %.4g kg/s through these cores; "
                        "lower m_ex, raise p_ex_in, or use more or larger cores",
                        workspace->streams.p_ex_in, workspace->streams.m_ex);
    double z = whr_case_given(input, "z") ? whr_case_number(input, "z") : design->length / 2;
    if (z > design->length * (1 + 1e-9))
        return whr_fail(error, "out_of_range", "z is %.4g m, beyond the length of %.4g m", z,
                        design->length);
    whr_result_set(result, "q", outlet->q);
    whr_result_set(result, "t_ex_out", outlet->t_ex_out);
    whr_result_set(result, "t_wf_out", outlet->t_wf_out);
    whr_result_set(result, "dp", outlet->dp);
    whr_result_set(result, "q_ex", outlet->q_ex);
    whr_result_set(result, "q_loss", outlet->q_loss);
    whr_result_set(result, "t_core_max", outlet->t_core_max);
    if (isnan(design->h_gas))
        whr_result_set(result, "h_gas_used", outlet->h_gas);
    /* Most likely an empty cell in a table of water trials. */
    if (design->shell == WHR_SHELL_UNIFORM && !whr_case_given(input, "shell") &&
        workspace->streams.t_wf_in < COOL_SHELL)
        whr_warn(whr_result_warnings(result), "uniform_shell",
                 "with no m_wf the whole shell is held at t_wf_in, as if it boiled; give m_wf for "
                 "a liquid, or shell=uniform to confirm");
    whr_warn_of_engine_flows(input, result);
    warn_if_published(design, result);
    warn_of_limits(design, &workspace->streams, outlet, whr_result_warnings(result));
    warn_of_inertia(design, &workspace->streams, outlet->dp, whr_result_warnings(result));
    if (whr_case_wants_detail(input, "section"))
        whr_result_add_detail(result, whr_dpfhx_section(model, whr_dpfhx_slice_at(model, z)));
    if (whr_case_wants_detail(input, "axial"))
        whr_result_add_detail(result, whr_dpfhx_axial(model));
    return true;
}

static bool run_steady(const struct whr_case *input, struct whr_result *result, void **kept,
                       struct whr_error *error)
{
    struct workspace *workspace = open_workspace(kept);
    struct whr_dpfhx_design design;
    if (!whr_dpfhx_read_case(input, &design, &workspace->streams, error))
        return false;
    if (design.nz == 0)
        return whr_fail(error, "out_of_range",
                        "nz is 0; use from 1 to %d slices, or `whr model slice` for one section",
                        WHR_DPFHX_MAX_SLICES);
    return whr_dpfhx_prepare(&workspace->model, &design, error) &&
           whr_dpfhx_settle(workspace->model, &workspace->streams, &workspace->outlet, error) &&
           report(input, workspace, result, error);
}

static bool run_slice(const struct whr_case *input, struct whr_result *result, void **kept,
                      struct whr_error *error)
{
    struct workspace *workspace = open_workspace(kept);
    struct whr_dpfhx_design design;
    struct whr_dpfhx_inlet inlet;
    whr_dpfhx_read_core(input, &design);
    if (!whr_dpfhx_read_exhaust(input, &workspace->streams, error) ||
        !whr_dpfhx_read_shell(input, &design, &workspace->streams, error))
        return false;
    /* One section has one shell temperature, and no length along which pressures could differ. */
    design.nz = 1;
    design.shell = WHR_SHELL_UNIFORM;
    design.pressure_driven = false;
    if (!whr_dpfhx_prepare(&workspace->model, &design, error) ||
        !whr_dpfhx_find_inlet(&design, &workspace->streams, NAN, &inlet, error) ||
        !whr_dpfhx_solve_slice(workspace->model, &inlet, &workspace->outlet, error))
        return false;
    whr_result_set(result, "q_per_length", workspace->outlet.q);
    whr_result_set(result, "t_core_max", workspace->outlet.t_core_max);
    whr_warn_of_engine_flows(input, result);
    warn_if_published(&design, result);
    if (whr_case_wants_detail(input, "section"))
        whr_result_add_detail(result, whr_dpfhx_section(workspace->model, 0));
    return true;
}

static bool start_transient(const struct whr_case *input, struct workspace *workspace,
                            const struct whr_dpfhx_streams *streams, struct whr_error *error)
{
    if (!whr_case_given(input, "t_start"))
        return whr_dpfhx_settle(workspace->model, streams, &workspace->outlet, error);
    workspace->outlet.t_wf_out = whr_case_number(input, "t_start");
    whr_dpfhx_soak(workspace->model, workspace->outlet.t_wf_out);
    return whr_dpfhx_follow(workspace->model, streams, streams, INSTANT, 1, &workspace->outlet,
                            error);
}

static bool run_transient(const struct whr_case *input, struct whr_result *result, void **kept,
                          struct whr_error *error)
{
    struct workspace *workspace = open_workspace(kept);
    struct whr_dpfhx_design design;
    struct whr_dpfhx_streams streams;
    struct whr_dpfhx_inlet inlet;
    double time = whr_case_number(input, "time");
    if (!whr_dpfhx_read_case(input, &design, &streams, error) ||
        !whr_dpfhx_find_inlet(&design, &streams, NAN, &inlet, error))
        return false;
    whr_dpfhx_read_storage(input, &design);
    if (design.published)
        return whr_fail(error, "not_published",
                        "reading=published is for steady comparisons only; use "
                        "reading=conservative");
    if (workspace->started && time < workspace->time)
        return whr_fail(error, "time_backward",
                        "the time goes back from %.10g s to %.10g s; sort the rows by time",
                        workspace->time, time);
    bool goes_on = workspace->started && whr_dpfhx_has_design(workspace->model, &design);
    if (workspace->started && !goes_on)
        whr_warn(whr_result_warnings(result), "restarted",
                 "the exchanger differs from that of the row before, so the model starts afresh");
    if (!whr_dpfhx_prepare(&workspace->model, &design, error))
        return false;

    double seconds = fmax(time - workspace->time, INSTANT);
    double steps = ceil(seconds / whr_case_number(input, "time_step") * (1 - 1e-9));
    workspace->started =
        goes_on ? whr_dpfhx_follow(workspace->model, &workspace->streams, &streams, seconds,
                                   (int)fmin(steps, MAX_STEPS_IN_A_ROW), &workspace->outlet, error)
                : start_transient(input, workspace, &streams, error);
    workspace->time = time;
    workspace->streams = streams;
    whr_result_set(result, "time", time);
    whr_result_set(result, "q_stored", workspace->outlet.q_stored);
    return workspace->started && report(input, workspace, result, error);
}

static const struct whr_parameter section_parameters[] = {
    {"z", WHR_LENGTH, NULL, 0, 20, 0,
     "distance from the exhaust's inlet at which --detail section is cut. By default halfway"},
    {NULL},
};

static const struct whr_parameter time_parameters[] = {
    {"time", WHR_DURATION, NULL, 0, 0, WHR_REQUIRED, "the time of this row"},
    {"time_step", WHR_DURATION, "0.25 s", 1e-3, 1e6, 0,
     "the longest step that is taken between rows. A row takes at most 2000 steps"},
    {"t_start", WHR_TEMPERATURE, NULL, WHR_GAS_T_MIN, WHR_GAS_T_MAX, 0,
     "temperature of the whole exchanger at the first row. By default it starts steady"},
    {NULL},
};

/* The steady model gives all but the first two. */
static const struct whr_output outputs[] = {
    {"time", WHR_DURATION, 0, "the time of this row"},
    {"q_stored", WHR_POWER, 0, "heat going into cores, tubes and shell"},
    {"q", WHR_POWER, 0, "heat that the shell's fluid carries off. Compare it with a measured q_wf"},
    {"t_ex_out", WHR_TEMPERATURE, 0, "exhaust outlet temperature"},
    {"t_wf_out", WHR_TEMPERATURE, 0, "the shell fluid's outlet temperature"},
    {"dp", WHR_PRESSURE, 0,
     "the exhaust's pressure drop, face to face. It is for clean cores, without entry and exit "
     "losses. In bare tubes the cooling gas slows down, which can make it negative"},
    {"q_ex", WHR_POWER, 0,
     "heat that the exhaust gives up. It is q + q_loss, and over time q_stored too"},
    {"q_loss", WHR_POWER, 0, "heat lost to the room"},
    {"t_core_max", WHR_TEMPERATURE, 0, "the hottest solid. With core=none it is the tube"},
    {"h_gas_used", WHR_FILM_COEFFICIENT, WHR_OPTIONAL,
     "the correlation's film coefficient, times h_gas_multiplier"},
    {NULL},
};

static const struct whr_output slice_outputs[] = {
    {"q_per_length", WHR_POWER_PER_LENGTH, 0, "heat recovered by all cores at their inlet"},
    {"t_core_max", WHR_TEMPERATURE, 0, "the hottest solid"},
    {NULL},
};

#define SHARED_PARAMETERS                                                                          \
    whr_dpfhx_exhaust_parameters, whr_dpfhx_shell_parameters, whr_dpfhx_core_parameters,           \
        whr_dpfhx_storage_parameters

const struct whr_calculator whr_calculator_dpfhx = {
    .name = "dpfhx",
    .is_model = true,
    .summary = "steady heat recovery of filter cores or bare tubes in a shell",
    .parameters = {SHARED_PARAMETERS, section_parameters},
    .outputs = outputs + 2,
    .details = "section|axial",
    .run = run_steady,
    .free_workspace = free_workspace,
};

const struct whr_calculator whr_calculator_slice = {
    .name = "slice",
    .is_model = true,
    .summary = "heat recovery per unit length in the DPFHX's first cross-section",
    .parameters = {SHARED_PARAMETERS},
    .outputs = slice_outputs,
    .details = "section",
    .run = run_slice,
    .free_workspace = free_workspace,
};

const struct whr_calculator whr_calculator_dpfhx_transient = {
    .name = "dpfhx-transient",
    .is_model = true,
    .summary = "the DPFHX following a table of inlet conditions over time",
    .parameters = {time_parameters, SHARED_PARAMETERS, section_parameters},
    .outputs = outputs,
    .details = "section|axial",
    .sequential = true,
    .run = run_transient,
    .free_workspace = free_workspace,
};
