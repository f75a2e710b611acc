/* Starts the simulator and writes the rig file for it. */
#include "daemon/demo.h"

#include <string.h>

#include "common/buffer.h"
#include "common/clock.h"
#include "common/memory.h"
#include "daemon/rig_file.h"
#include "rig/examples.h"

static struct whr_simulator *simulator;

#define THERMOCOUPLE "format = int16\ngain = 0.1\nunit = degC\naccuracy = 1.1 K or 0.4 %\n"
#define FLOAT "format = float32\n"
#define PRESSURE FLOAT "unit = kPa\naccuracy = 50 Pa\n"

static const struct {
    const char *name, *device;
    int address;
    const char *keys;
} channels[] = {
    {"t_ex_in", "io", 0, THERMOCOUPLE},
    {"t_ex_out", "io", 1, THERMOCOUPLE},
    {"t_wf_in", "io", 2, THERMOCOUPLE},
    {"t_wf_out", "io", 3, THERMOCOUPLE "matched_to = t_wf_in\nmatch_u95 = 0.1 K\n"},
    {"t_surface_1", "io", 4, THERMOCOUPLE},
    {"t_surface_2", "io", 5, THERMOCOUPLE},
    {"t_surface_3", "io", 6, THERMOCOUPLE},
    {"t_surface_4", "io", 7, THERMOCOUPLE},
    {"t_ambient", "io", 8, THERMOCOUPLE},
    {"t_tubing", "io", 9, THERMOCOUPLE "label = Outlet hose\n"},
    {"t_insulation", "io", 10, THERMOCOUPLE "label = Insulation tape\n"},
    {"p_ex_in", "io", 12, PRESSURE},
    {"p_ex_out", "io", 14, PRESSURE},
    {"p_wf_in", "io", 16, PRESSURE},
    {"p_wf_out", "io", 18, PRESSURE},
    {"p_ambient", "io", 20, PRESSURE},
    {"speed", "engine", 0, FLOAT "unit = rpm\naccuracy = 0.1 %\n"},
    {"torque", "engine", 2, FLOAT "unit = N m\naccuracy = 1 %\n"},
    {"m_ex", "engine", 4, FLOAT "unit = g/s\naccuracy = 2 %\n"},
    {"afr", "engine", 6, FLOAT "accuracy = 3 %\n"},
};

static const char other_sections[] = "[channel.supply_mass]\n"
                                     "device = scale\n"
                                     "linearity = 20 g\n"
                                     "\n"
                                     "[store]\n"
                                     "pack_after = 7 d\n"
                                     "\n"
                                     "[balance]\n"
                                     "shell_loss = 10 W/K\n"
                                     "shell_loss_u95 = 1 W/K\n"
                                     "heat_capacity = 2.65 kJ/K\n"
                                     "\n"
                                     "[exchanger]\n"
                                     "cores = 5\n"
                                     "material = sic\n"
                                     "length = 180 mm\n"
                                     "shell = counter\n"
                                     "shell_loss = 10 W/K\n"
                                     "shell_volume = 0.3 L\n"
                                     "casing_heat_capacity = 750 J/K\n"
                                     "nz = 25\n"
                                     "\n"
                                     "[filter]\n"
                                     "cells = 76.8\n"
                                     "layers = 0\n"
                                     "wall_share = 0.33\n"
                                     "k_wall_u95 = 5 %\n"
                                     "cake_u95 = 10 %\n"
                                     "load_limit = 8 g/L\n"
                                     "t_regen = 940 K\n"
                                     "m_regen = 2 g/s\n"
                                     "\n"
                                     "[cycle]\n"
                                     "fluid = n-pentane\n"
                                     "t_evap = 350 K\n"
                                     "pressure_ratio = 3.3\n"
                                     "\n"
                                     "[pump]\n"
                                     "device = io\n"
                                     "register = holding 32\n"
                                     "safe_register = holding 96\n"
                                     "format = uint16\n"
                                     "gain = 0.001\n"
                                     "unit = mA\n"
                                     "capacity = 30 L/h\n"
                                     "fallback = 20 L/h\n"
                                     "min_flow = 0.5 L/h\n"
                                     "\n"
                                     "[relay.engine_permit]\n"
                                     "device = io\n"
                                     "register = coil 0\n"
                                     "fail_safe = yes\n"
                                     "\n";

#define WHILE_HOT "only_if = t_ex_in > 60 degC\n"

/* Those of examples/rig.ini. */
static const struct {
    const char *name;
    double unknown_delay; /* s */
    const char *keys;
} alarms[] = {
    {"boiling", 7,
     "channel = boiling_margin\nlow = 5 K\nhysteresis = 5 K\ndelay = 2 s\n" WHILE_HOT
     "latch = yes\npump = max\ncaused_by = pump_pressure, no_water_flow\n"
     "advice = Lower the load or raise the flow\n"},
    {"no_water_flow", 182,
     "channel = m_wf_recent\nlow = 0.1 g/s\ndelay = 60 s\n" WHILE_HOT
     "latch = yes\nrelay = engine_permit\ncaused_by = pump_pressure\n"
     "advice = Check the pump, its suction line and the scale\n"},
    {"pump_inlet_temperature", 7,
     "channel = t_wf_in\nhigh = 45 degC\nhysteresis = 2 K\ndelay = 5 s\n"
     "advice = Put cold water in the bucket\n"},
    {"pump_pressure", 7,
     "channel = p_wf_in\nhigh = 4 bar\nhysteresis = 0.5 bar\nlatch = yes\npump = stop\n"
     "pump_if_unknown = fallback\nrelay = engine_permit\n"
     "advice = Look for a shut valve or a kinked hose\n"},
    {"tubing_temperature", 7,
     "channel = t_tubing\nhigh = 180 degC\nhysteresis = 10 K\ndelay = 2 s\n"
     "advice = Keep the hose clear of the exhaust pipe\n"},
    {"insulation_temperature", 7,
     "channel = t_insulation\nhigh = 75 degC\nhysteresis = 5 K\ndelay = 5 s\n"
     "advice = Look for an open seam\n"},
    {"back_pressure", 7,
     "channel = p_ex_in\nhigh = 115 kPa\nhysteresis = 2 kPa\ndelay = 5 s\nrelay = engine_permit\n"
     "advice = Check the filter and the tail pipe\n"},
    {"bucket_low", 32,
     "channel = supply_mass\nlow = 4 kg\nhysteresis = 1 kg\ndelay = 20 s\n"
     "priority = low\nadvice = Refill the bucket\n"},
};

static void describe_devices(struct whr_buffer *text)
{
    whr_buffer_printf(text,
                      "[device.io]\ndriver = modbus\ntcp = 127.0.0.1:%d\nunit_id = 1\n"
                      "rate = 3 Hz\nstale_after = 3 s\nwatchdog = 10 s\n"
                      "watchdog_enable = coil 260\nwatchdog_tripped = coil 269\n"
                      "watchdog_time_register = holding 488\n\n",
                      whr_simulator_port(simulator, WHR_SIM_IO));
    whr_buffer_printf(text,
                      "[device.engine]\ndriver = modbus\ntcp = 127.0.0.1:%d\nunit_id = 1\n"
                      "rate = 2 Hz\nstale_after = 3 s\n\n",
                      whr_simulator_port(simulator, WHR_SIM_ENGINE));
    whr_buffer_printf(text,
                      "[device.scale]\ndriver = scale\nprotocol = cpwplus\nserial = %s\n"
                      "rate = 2 Hz\nstale_after = 3 s\n\n",
                      whr_simulator_scale_path(simulator));
}

static void describe_diesel_rig(struct whr_buffer *text)
{
    whr_buffer_puts(text, "[rig]\nname = Demo rig (simulated)\nsimulated = yes\n\n");
    describe_devices(text);
    for (size_t i = 0; i < WHR_COUNT(channels); i++)
        whr_buffer_printf(text, "[channel.%s]\ndevice = %s\nregister = input %d\n%s\n",
                          channels[i].name, channels[i].device, channels[i].address,
                          channels[i].keys);
    whr_buffer_puts(text, other_sections);
    for (size_t i = 0; i < WHR_COUNT(alarms); i++)
        whr_buffer_printf(text, "[alarm.%s]\n%sunknown_delay = %g s\n\n", alarms[i].name,
                          alarms[i].keys, alarms[i].unknown_delay);
}

/* An example, marked as simulated, with its devices' addresses replaced in their order. The demos
 * run the examples themselves, so that the examples cannot go stale. */
static void describe_example(struct whr_buffer *text, const char *name)
{
    enum whr_sim_module_kind module = WHR_SIM_IO;
    for (const char *line = (const char *)whr_embedded_find(whr_examples, name)->bytes; *line;) {
        int length = (int)strcspn(line, "\n");
        if (strncmp(line, "tcp =", strlen("tcp =")) == 0)
            whr_buffer_printf(text, "tcp = 127.0.0.1:%d\n",
                              whr_simulator_port(simulator, module++));
        else if (strncmp(line, "name =", strlen("name =")) == 0)
            whr_buffer_printf(text, "%.*s (simulated)\nsimulated = yes\n", length, line);
        else
            whr_buffer_printf(text, "%.*s\n", length, line);
        line += length + (line[length] == '\n');
    }
}

char *whr_demo_start(int choice, struct whr_error *error)
{
    static const struct {
        const struct whr_sim_rig *rig;
        const char *example;
    } demos[] = {
        {&whr_sim_diesel_rig},
        {&whr_sim_student_rig, "rig-student.ini"},
        {&whr_sim_orc_rig, "rig-orc.ini"},
    };
    simulator = whr_simulator_start(demos[choice].rig, error);
    if (!simulator)
        return NULL;
    struct whr_buffer text = {0};
    if (demos[choice].example)
        describe_example(&text, demos[choice].example);
    else
        describe_diesel_rig(&text);
    whr_buffer_puts(&text, WHR_EDITABLE_RIG);
    return whr_buffer_take(&text);
}

void whr_demo_stop(void)
{
    whr_simulator_stop(simulator);
    simulator = NULL;
}

struct whr_simulator *whr_demo_simulator(void)
{
    return simulator;
}
