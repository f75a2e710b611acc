/* whr pump: shows or sets the pump. */
#include <math.h>
#include <stdio.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/show.h"
#include "common/buffer.h"
#include "common/json.h"
#include "common/text.h"
#include "rig/sections/pump_limits.h"

static const char usage[] =
    "usage: whr pump                  show the pump\n"
    "       whr pump [set] FLOW       set it by hand: whr pump 20 L/h\n"
    "       whr pump stop\n"
    "       whr pump hold FLOW        hold the measured flow: 20 L/h or 5 g/s\n"
    "       whr pump hold TEMPERATURE hold the fluid's outlet: 60 degC\n"
    "       whr pump unattended       run at 'fallback', or at 'idle' while the exhaust is cold\n"
    "\n" WHR_CLIENT_HELP;

static void print_output(const json_t *pump, enum whr_dimension dimension, double scale,
                         const char *unit)
{
    double output = whr_json_get(pump, "output", dimension);
    double read_back = whr_json_get(pump, "read_back", dimension);
    if (isnan(output))
        return;
    printf("output   %.3f %s, ", output * scale, unit);
    if (json_is_true(json_object_get(pump, "confirmed")))
        printf("confirmed\n");
    else if (isnan(read_back))
        printf("not read back yet\n");
    else
        printf("last read back as %.3f %s\n", read_back * scale, unit);
}

static void print_pump(const json_t *pump)
{
    double flow = whr_json_get(pump, "flow", WHR_VOLUME_FLOW);
    double manual = whr_json_get(pump, "target_flow", WHR_VOLUME_FLOW);
    double m_wf = whr_json_get(pump, "target_m_wf", WHR_MASS_FLOW);
    double t_wf_out = whr_json_get(pump, "target_t_wf_out", WHR_TEMPERATURE);
    if (!isnan(flow))
        printf("flow     %.4g L/h (%s)\n", whr_litres_an_hour(flow), whr_show_text(pump, "source"));
    double measured = whr_json_get(pump, "measured_flow", WHR_VOLUME_FLOW);
    if (!isnan(measured))
        printf("measured %.3g L/h\n", whr_litres_an_hour(measured));
    printf("mode     %s", whr_show_text(pump, "mode"));
    if (!isnan(manual))
        printf(", %.4g L/h", whr_litres_an_hour(manual));
    if (!isnan(m_wf))
        printf(", %.4g g/s", m_wf * 1000);
    if (!isnan(t_wf_out))
        printf(", %.1f degC", t_wf_out - 273.15);
    printf("\n");
    print_output(pump, WHR_CURRENT, 1000, "mA");
    print_output(pump, WHR_VOLTAGE, 1, "V");
    print_output(pump, WHR_FREQUENCY, 1, "Hz");
    print_output(pump, WHR_ROTATION, 30 / M_PI, "rpm");
    printf("exhaust  %s\n", whr_show_text(pump, "exhaust"));
    whr_show_warnings(json_object_get(pump, "warnings"));
}

static json_t *loop_request(const char *target)
{
    double si;
    if (whr_quantity_parse(target, WHR_TEMPERATURE, NULL, &si, NULL))
        return json_pack("{ss}", "t_wf_out", target);
    if (whr_quantity_parse(target, WHR_MASS_FLOW, NULL, &si, NULL))
        return json_pack("{ss}", "m_wf", target);
    if (whr_quantity_parse(target, WHR_VOLUME_FLOW, NULL, &si, NULL))
        return json_pack("{ss ss}", "mode", "flow", "flow", target);
    return NULL;
}

/* A quantity may come as one word or as two. NULL if the words make no sense. */
static json_t *request_of(int count, char **words)
{
    if (count == 1 && whr_word_index("stop|off", words[0]) >= 0)
        return json_pack("{ss}", "flow", "0 L/h");
    if (count == 1 && whr_word_index("unattended|auto", words[0]) >= 0)
        return json_pack("{ss}", "mode", "unattended");
    int verb = whr_word_index("hold|set|flow|--flow", words[0]);
    struct whr_buffer text = {0};
    whr_buffer_puts(&text, "");
    for (int i = verb >= 0; i < count; i++)
        whr_buffer_printf(&text, "%s%s", text.length ? " " : "", words[i]);
    double si;
    json_t *request = NULL;
    if (verb == 0)
        request = loop_request(text.data);
    else if (whr_quantity_parse(text.data, WHR_VOLUME_FLOW, NULL, &si, NULL))
        request = json_pack("{ss}", "flow", text.data);
    whr_buffer_free(&text);
    return request;
}

static int run(int argc, char **argv)
{
    struct whr_client_options options;
    if (!whr_client_options(&argc, argv, &options))
        return WHR_EXIT_USAGE;
    if (argc == 1 || (argc == 2 && whr_word_index("show|status", argv[1]) >= 0))
        return whr_client_run(&options, "GET", "/api/v1/pump", NULL, print_pump);
    json_t *request = request_of(argc - 1, argv + 1);
    if (!request)
        return whr_usage_error("give a flow with its unit, such as 20 L/h; or stop, unattended, or "
                               "hold with a flow or a temperature");
    return whr_client_run(&options, "PUT", "/api/v1/pump", request, print_pump);
}

const struct whr_command whr_command_pump = {"pump", "show or set the pump", usage, run};
