/*
 * The rows of key_help.c. A last sentence that starts with "By default" or "Required" becomes the
 * manual's default. After a change, make docs/rig-keys.md again as its last lines say.
 */

{"rig", NULL, "", WHR_RARE, "The rig as a whole."},
{"rig", NULL, "name", WHR_USUAL, "The rig's name, which is shown on the page and in reports."},
{"rig", NULL, "rate", WHR_RARE,
 "How often whrd takes the latest readings, computes the balance and logs it. By default the "
 "fastest device's rate, kept within 1 to 10 Hz."},
{"rig", NULL, "simulated", WHR_RARE,
 "Marks all the rig's data as simulated, and lets whrd --speed run its clock fast.", NULL,
 WHR_LOCKED},

{"device", NULL, "", WHR_RARE, "One instrument, or one program that sends values."},
{"device", NULL, "driver", WHR_USUAL,
 "The kind of instrument. With push, a program sends the values over HTTP; file is for imported "
 "logs. Required."},
{"device", NULL, "rate", WHR_RARE,
 "How often the device is read, at most 1000 times a second. For push, how often values are "
 "expected. By default 3 Hz; 2 Hz for scale and lines, 1 Hz for scpi and push, 5 Hz for can."},
{"device", NULL, "stale_after", WHR_RARE,
 "A reading older than this counts as unknown. By default three of the device's periods and a "
 "second."},
{"device", NULL, "frozen_after", WHR_RARE,
 "Makes the device's readings faults once none of them has changed for this long. With off, whrd "
 "does not look for a freeze at all. By default a freeze draws only the warning frozen."},
{"device", NULL, "timeout", WHR_RARE,
 "How long whrd waits for an answer. For can, how much later than its interval a message may "
 "first come. By default 2 s; for modbus 1 s over TCP and 0.5 s over RTU; 3 s for scpi and can; 5 "
 "s for nidaqmx; 5 s and two polls for lines with no command."},
{"device", NULL, "tcp", WHR_USUAL,
 "The instrument's network address, as HOST:PORT. Give this or serial. An IP address is safer "
 "than a name, whose look-up can hang. Without a port, Modbus uses 502 and a scanner its model's "
 "usual one.", NULL, WHR_NAMES_ADDRESS},
{"device", NULL, "serial", WHR_USUAL,
 "The instrument's serial port. A name under /dev/serial/by-id stays the same when you plug the "
 "adapter in again, whereas /dev/ttyUSB0 may change.", NULL, WHR_NAMES_PORT, WHR_SERIAL_PORTS},
{"device", NULL, "connect_delay", WHR_RARE,
 "A pause after the port or connection is opened, for an instrument that is deaf at first."},
{"device", NULL, "baud", WHR_USUAL,
 "The serial line's speed, a standard rate from 300 to 921600. By default 9600; 2400 for an A&D "
 "scale, 57600 for a Keysight scanner, 4800 for a 2700 or 2750, 115200 for can.",
 "1200|2400|4800|9600|19200|38400|57600|115200"},
{"device", NULL, "data_bits", WHR_RARE,
 "The number of bits in each character on the serial line. By default 8; 7 for an A&D scale."},
{"device", NULL, "parity", WHR_USUAL,
 "The serial line's parity. By default none; even for an A&D scale, odd for a Sartorius."},
{"device", NULL, "stop_bits", WHR_RARE, "The number of stop bits after each character."},
{"device", NULL, "lower_dtr_rts", WHR_RARE,
 "Lowers the port's DTR and RTS lines. Try it if a scale stays silent behind a USB adapter."},
{"device", NULL, "rs485", WHR_RARE,
 "Has Linux switch a built-in RS-485 port between sending and receiving, by its RTS line. USB "
 "adapters do that themselves."},
{"device", NULL, "flow_control", WHR_RARE,
 "How each end of the serial line tells the other to wait. Linux cannot do it by DTR and DSR. By "
 "default none; xon-xoff for a 34970A, 2700, 2701 or 2750."},

{"device", "modbus", "unit_id", WHR_USUAL,
 "The module's Modbus address, from 1 to 247. Over TCP it may also be 0 or 255."},
{"device", "modbus", "preset", WHR_USUAL,
 "A module that whrd knows. Its channels then need only their numbers, and no registers."},
{"device", "modbus", "framing", WHR_RARE,
 "Choose rtu for a serial server that passes Modbus RTU messages over the network unchanged. By "
 "default tcp, or rtu on a serial port."},
{"device", "modbus", "share_connection", WHR_RARE,
 "Devices with this set share one connection to their address, and wait for each other. It is for "
 "a gateway that accepts few connections. By default no; yes with framing = rtu."},
{"device", "modbus", "echo", WHR_RARE,
 "Whether the RTU adapter hands back each request that is sent. With auto, whrd finds out by one "
 "extra read. By default auto.", "auto|yes|no"},
{"device", "modbus", "request_gap", WHR_RARE,
 "A pause before each request, for a module that ignores a request that comes too soon."},
{"device", "modbus", "late_reply", WHR_RARE,
 "How long after a time-out a reply might still arrive. Until then, whrd sends no request that "
 "the late reply could seem to answer."},
{"device", "modbus", "write_multiple", WHR_RARE,
 "Writes even a single value with Modbus function 15 or 16, in place of 5 or 6."},
{"device", "modbus", "longest_read", WHR_RARE,
 "The most registers or coils that whrd asks for in one request."},
{"device", "modbus", "engineering_flag", WHR_RARE,
 "The coil that says whether an ICP DAS module is in engineering or hex format. With none, hex is "
 "assumed. By default coil 268."},
{"device", "modbus", "cold_junction_flag", WHR_RARE,
 "The coil that shows that an ICP DAS module compensates its cold junction. With none, that is "
 "not checked. By default coil 267."},
{"device", "modbus", "open_detection_flag", WHR_RARE,
 "The coil that shows that an M-7019R detects open thermocouples. With none, that is not checked. "
 "By default coil 275."},
{"device", "modbus", "enabled_register", WHR_RARE,
 "The register of an ICP DAS module that has a bit for each enabled channel. With none, that is "
 "not checked. By default holding 489."},
{"device", "modbus", "watchdog", WHR_RARE,
 "How long the module may go without requests before it sets its outputs to their safe values, or "
 "off. ICP DAS modules take at most 25.5 s. By default 5 s, where a preset or the keys below "
 "describe a watchdog."},
{"device", "modbus", "watchdog_enable", WHR_RARE,
 "The coil or register that whrd sets to 1 to arm the watchdog. By default none; coil 260 with an "
 "ICP DAS preset."},
{"device", "modbus", "watchdog_time_register", WHR_RARE,
 "The register that takes the watchdog's time. Without watchdog_enable, writing the time arms the "
 "watchdog and writing 0 disarms it. By default none; holding 488 with an ICP DAS preset."},
{"device", "modbus", "watchdog_time_step", WHR_RARE,
 "The time that one count of watchdog_time_register stands for."},
{"device", "modbus", "watchdog_tripped", WHR_RARE,
 "The coil or register that is not 0 after the watchdog has tripped. whrd clears it by writing 1. "
 "By default none; coil 269 with an ICP DAS preset."},
{"device", "modbus", "watchdog_feed", WHR_RARE,
 "A coil or register that must be written to keep the watchdog from tripping. Over RTU, broadcast "
 "sends the message 'host OK' of ICP DAS. By default none, as any request feeds it."},
{"device", "modbus", "watchdog_feed_value", WHR_RARE,
 "The number that is written to watchdog_feed."},

{"device", "scale", "protocol", WHR_USUAL,
 "The scale's make, which also sets the usual settings of its serial line."},
{"device", "scale", "mode", WHR_USUAL,
 "whrd asks a polled scale for each weight. A continuous one sends its weights by itself. By "
 "default polled; continuous for an indicator."},
{"device", "scale", "weight", WHR_RARE,
 "Which weights to follow, if the scale marks them as net or gross. Of a scale that sends both, "
 "auto follows the gross."},
{"device", "scale", "command", WHR_RARE,
 "The text that asks for a weight, or that starts a continuous scale sending. With none, nothing "
 "is sent. By default the protocol's own."},
{"device", "scale", "display_unit", WHR_RARE,
 "The unit to assume for a Sartorius scale until a settled reading has shown one."},

{"device", "comedi", "path", WHR_USUAL, "The file by which Linux offers the board.", NULL,
 WHR_NAMES_PORT, "/dev/comedi[0-9]*"},
{"device", "comedi", "calibration_file", WHR_RARE,
 "A file with the board's calibration. With none, the nominal ranges are used. By default "
 "Comedi's own, in /var/lib/comedi/calibrations.", "none", WHR_NAMES_FILE, "*"},
{"device", "comedi", "subdevice", WHR_RARE,
 "The number of the part of the board that is read. By default the first with analog inputs."},
{"device", "comedi", "settling", WHR_RARE,
 "How long to wait between switching to a channel and reading it."},
{"device", "comedi", "sample_rate", WHR_USUAL,
 "Makes the board sample every input at this rate by its own clock, and hand the samples over in "
 "blocks at the device's rate. Without it, whrd asks for each reading."},
{"device", "comedi", "buffer_size", WHR_RARE,
 "The size of the buffer that Linux keeps for those samples, such as 65536 B. By default a block "
 "and at least 4 s more, if Linux allows."},

{POINTS, NULL, "device", WHR_USUAL, "The name of the device that it is wired to."},
{POINTS, NULL, "unit", WHR_USUAL,
 "The unit of the number after gain and offset. A bare Modbus register needs it, whereas scales, "
 "boards and presets know their own. A formula's unit must be the SI one.",
 "degC|K|kPa|bar|g/s|kg/h|L/min|rpm|Nm|mV|V|mA|ohm|Hz|%"},
{POINTS, NULL, "gain", WHR_USUAL,
 "The value is the raw number times gain, plus offset. It may carry a unit. By default 1."},
{POINTS, NULL, "offset", WHR_RARE,
 "Added after the gain. It may carry a unit, as in -0.3 K. By default 0."},

{"channel", NULL, "", WHR_RARE,
 "One value that is measured, typed in or computed. A channel has exactly one of the keys device, "
 "value and formula."},
{"channel", NULL, "value", WHR_USUAL,
 "Makes this a typed-in channel, and gives its first value, such as 22 degC or unknown.",
 "unknown"},
{"channel", NULL, "formula", WHR_USUAL,
 "Computes the channel from other channels and results, in SI units, as in t_wf_out - t_wf_in."},
{"channel", NULL, "difference", WHR_RARE,
 "Says that the formula gives a difference of temperatures, so that 13 K is shown as 13 °C and "
 "not as -260 °C. By default whrd tells from the formula."},
{"channel", NULL, "label", WHR_RARE, "The name that the page shows for the channel."},
{"channel", NULL, "fixed", WHR_RARE,
 "With yes, the typed-in value can be changed only in the rig file."},
{"channel", NULL, "column", WHR_RARE,
 "The channel's column in an imported file: its heading, FILE:HEADING, GROUP/NAME in TDMS, or "
 "column 5. By default the column with the channel's name."},
{"channel", NULL, "fast", WHR_RARE,
 "Keeps every sample that a board takes, and not only the mean of each block. By default yes on a "
 "device with a sample_rate, except for an NI thermometer."},
{"channel", NULL, "polynomial", WHR_RARE,
 "Up to 16 coefficients c0, c1, c2 and so on, for c0 + c1 raw + c2 raw². It takes the place of "
 "gain and offset."},
{"channel", NULL, "table", WHR_RARE,
 "Up to 64 pairs of raw number and value, as in 1000: 0, 1800: 2.1, in place of gain and offset. "
 "Straight lines join the pairs, and a reading beyond the ends is a fault."},
{"channel", NULL, "correction", WHR_RARE,
 "Pairs of indicated and true values from a certificate, as in 0 degC: 0.2 degC, 100 degC: 99.6 "
 "degC. It is applied after the sensor, and a value beyond its ends is a fault."},
{"channel", NULL, "sensor", WHR_USUAL,
 "The kind of sensor, if whrd must turn its volts, ohms, milliamps or pulses into the value. "
 "Leave it direct if the instrument does that itself."},
{"channel", NULL, "type", WHR_RARE,
 "The thermocouple's letter, or the kind of platinum thermometer by IEC 60751."},
{"channel", NULL, "cold_junction", WHR_RARE,
 "The channel that measures the temperature of the thermocouple's terminals, or a fixed "
 "temperature such as 0 degC. Required where the input reads the thermocouple's volts."},
{"channel", NULL, "excitation", WHR_RARE,
 "The supply of a bridge or divider, such as 3.3 V, or the channel that measures it. For a "
 "resistance thermometer it may be the current, such as 1 mA. Required where the input reads "
 "volts; nidaqmx supplies 2.5 V or 1 mA unless told."},
{"channel", NULL, "r0", WHR_RARE,
 "The platinum thermometer's resistance at 0 °C, from its certificate. By default that of its "
 "type."},
{"channel", NULL, "r25", WHR_RARE,
 "The thermistor's resistance at 25 °C, such as 10 kohm. Required for a thermistor without "
 "steinhart_hart."},
{"channel", NULL, "beta", WHR_RARE, "The thermistor's B value, such as 3950 K. Required with r25."},
{"channel", NULL, "steinhart_hart", WHR_RARE,
 "The thermistor's A, B and C in 1/T = A + B ln R + C (ln R)³, for T in K and R in ohms. It takes "
 "the place of r25 and beta."},
{"channel", NULL, "lead_resistance", WHR_RARE,
 "The resistance of both leads of a two-wire sensor together. On a Pt100, 0.39 ohm is worth 1 K."},
{"channel", NULL, "series_resistor", WHR_RARE,
 "The other resistor of a voltage divider, where the input reads the volts across the sensor."},
{"channel", NULL, "k_factor", WHR_RARE,
 "The pulse meter's constant, such as 450 pulses/L, 2.5 mL/pulse or 7.5 Hz/(L/min). Its unit "
 "decides whether the channel is a volume flow, a mass flow, a speed (rev) or a power (kWh)."},
{"channel", NULL, "averaging", WHR_RARE,
 "The time over which a counter's rate is taken. The rate moves in steps of one pulse in this "
 "time, so lengthen it for a slow meter."},
{"channel", NULL, "wraps", WHR_RARE,
 "Whether the count starts again at the end of its register, or the raw reading at which it does, "
 "such as 1000000. By default yes for a counter, and otherwise no.", "yes|no"},
{"channel", NULL, "full_scale", WHR_RARE,
 "The transducer's value at the top of its signal, such as 30 psi. Required for a voltage, "
 "current or bridge sensor."},
{"channel", NULL, "zero_scale", WHR_RARE,
 "The transducer's value at the bottom of its signal. By default 0, but a temperature needs it "
 "stated."},
{"channel", NULL, "signal_low", WHR_RARE,
 "The transducer's signal at zero_scale. By default 4 mA, or 0 V for a voltage."},
{"channel", NULL, "signal_high", WHR_RARE,
 "The transducer's signal at full_scale. By default 20 mA, but a voltage needs it stated."},
{"channel", NULL, "sensitivity", WHR_RARE,
 "The bridge's output at full_scale, such as 10 mV/V. Required for a bridge."},
{"channel", NULL, "shunt", WHR_RARE,
 "The resistor across which a current is read as a voltage, such as 250 ohm. Required where a "
 "current sensor's input reads volts."},
{"channel", NULL, "reference", WHR_RARE,
 "With gauge, whrd adds the channel p_ambient to the pressure, which is then unknown while "
 "p_ambient is."},
{"channel", NULL, "valid_min", WHR_RARE,
 "A value below this counts as a fault. By default only what no sensor could give, such as 0 K."},
{"channel", NULL, "valid_max", WHR_RARE,
 "A value above this counts as a fault. By default only what no sensor could give, such as 4000 "
 "K."},
{"channel", NULL, "accuracy", WHR_USUAL,
 "The sensor's limits of error from its data sheet, such as 0.5 K, 1 % or K class 1. Any error "
 "within them is taken as equally likely."},
{"channel", NULL, "u95", WHR_RARE,
 "A 95 % uncertainty from a certificate, or your own estimate for a typed-in value. It is taken "
 "as normal, and adds to accuracy in quadrature."},
{"channel", NULL, "shared_accuracy", WHR_RARE,
 "The limits of an error that is the same in a group of channels, such as that of their common "
 "cold junction."},
{"channel", NULL, "shared_group", WHR_RARE,
 "Any name for the group of channels that share that error. By default the channel's device."},
{"channel", NULL, "matched_to", WHR_RARE,
 "The channel that this sensor was matched to, as in a stirred bath. This channel then carries "
 "that one's errors in place of its own."},
{"channel", NULL, "match_u95", WHR_RARE,
 "The 95 % uncertainty of the difference between the two matched sensors, such as 0.1 K. Required "
 "with matched_to."},
{"channel", NULL, "linearity", WHR_USUAL, "The scale's linearity, from its data sheet."},
{"channel", NULL, "flow", WHR_RARE,
 "The name of the flow that whrd finds from this weight. By default m_wf for supply_mass, m_fuel "
 "for fuel_mass, m_steam for condensate_mass."},
{"channel", NULL, "direction", WHR_RARE,
 "Which way the flow moves the weight. A move the other way is a refill, during which the flow is "
 "unknown. By default auto; falling for fuel_mass, rising for condensate_mass."},
{"channel", NULL, "resolution", WHR_RARE,
 "The smallest step that the scale shows. By default found from the readings."},
{"channel", NULL, "wobble", WHR_RARE,
 "How far the weight may stray from a straight line without counting as a knock. Raise it if the "
 "flow is often unknown on a shaky bench. By default 10 g; 1 g for fuel_mass, 2 g for "
 "condensate_mass."},

{POINTS, "modbus", "channel", WHR_RARE,
 "The number of the module's channel, counted from 0. It needs a preset on the device, and takes "
 "the place of register, format and gain."},
{POINTS, "modbus", "register", WHR_USUAL,
 "The word input, holding, coil or discrete, and then the address counted from 0. A manual's "
 "30001 is input 0, and its 40001 is holding 0. One bit is written as holding 8 bit 1. Required "
 "without a preset."},
{POINTS, "modbus", "format", WHR_USUAL, "The type of the number in the register or registers."},
{POINTS, "modbus", "byte_order", WHR_RARE,
 "The order of the number's bytes, where a is the most significant. With cdab the low word comes "
 "first."},
{POINTS, "modbus", "range", WHR_USUAL,
 "The range that the module's channel is set to, such as K or 4-20 mA. Each preset has its own "
 "list. The channel is a fault while the module is set to another range."},
{POINTS, "modbus", "range_register", WHR_RARE,
 "The register in which the module keeps the code of its range. With none, the range is taken on "
 "trust. By default the preset's."},
{POINTS, "modbus", "full_count", WHR_RARE,
 "The count at the top of the range. An ICP DAS output in hex format needs it. By default the "
 "preset's."},
{POINTS, "modbus", "engineering_step", WHR_RARE,
 "What one count stands for in a module's engineering format, in °C, mA or V. By default the "
 "preset's."},
{POINTS, "modbus", "fault_codes", WHR_RARE,
 "Up to 8 raw values that mean a fault, or none. By default the preset's; 32767 and -32768 for an "
 "int16 temperature; otherwise none."},
{POINTS, "modbus", "fault_flag", WHR_RARE,
 "A coil, register or bit that is not 0 while the channel is faulty. By default the preset's, or "
 "none."},
{POINTS, "modbus", "read_back", WHR_RARE,
 "The register from which whrd reads the output back, to confirm it. With none, the output is "
 "written again every second. By default the preset's, or the output's own register."},
{POINTS, "modbus", "read_back_tolerance", WHR_RARE,
 "How far the value that is read back may differ from the one written. Raise it if the module "
 "measures its output. By default one count, and at least 0.01 mA or 0.05 % of a voltage."},
{POINTS, "modbus", "safe_register", WHR_RARE,
 "The register in which the module keeps the value that its watchdog falls back to. Required for "
 "a pump on a device with a watchdog, unless a preset gives it."},

{POINTS, "comedi", "channel", WHR_USUAL,
 "The number of the board's analog channel, counted from 0. Required without line or counter."},
{POINTS, "comedi", "range", WHR_USUAL,
 "The span that must be covered, such as +-100 mV or 4 to 20 mA. The board's narrowest range that "
 "covers it is used. By default an input's widest in volts; an output needs it stated."},
{POINTS, "comedi", "range_index", WHR_RARE,
 "Forces the board's range of this number, as a range that is set by a jumper needs. The program "
 "comedi_board_info lists the numbers."},
{POINTS, "comedi", "wiring", WHR_RARE,
 "How the input is wired. By default the first way that the board has."},
{POINTS, "comedi", "average", WHR_RARE,
 "How many conversions are averaged into one reading, on a device with no sample_rate."},
{POINTS, "comedi", "settling", WHR_RARE,
 "How long to wait between switching to this channel and reading it. By default the device's."},
{POINTS, "comedi", "subdevice", WHR_RARE,
 "The number of the part of the board that has this channel. By default the first of the kind "
 "that is needed."},
{POINTS, "comedi", "line", WHR_RARE,
 "The number of a digital line, counted from 0, in place of an analog channel."},
{POINTS, "comedi", "counter", WHR_RARE,
 "The number of a counter, counted from 0, in place of an analog channel. Add sensor = counter to "
 "get a flow from it."},
{POINTS, "comedi", "pfi", WHR_RARE,
 "The number of the PFI pin that has the pulses. Required for a counter of an NI E- or M-series "
 "board."},

{"trim", NULL, "", WHR_RARE,
 "A correction to the channel of the same name, like those that whr calibrate finds."},
{"trim", NULL, "offset", WHR_USUAL,
 "Added to the channel's value after every other conversion, such as -0.31 K. By default 0."},

{"balance", NULL, "", WHR_RARE,
 "The fuel, the working fluid and the known losses of the energy balance. A channel with a "
 "parameter's name supplies that parameter, and this section gives the rest."},
{"balance", NULL, "fuel", WHR_USUAL, NULL, "diesel|petrol|methane|propane|ethanol|hydrogen"},
{"balance", NULL, "glycol_fraction", WHR_USUAL, NULL},
{"balance", NULL, "shell_loss", WHR_USUAL, NULL},
{"balance", NULL, "arrangement", WHR_USUAL, NULL},

{"balance|exchanger|cycle", NULL, "fluid", WHR_USUAL, NULL,
 "water|ethylene-glycol|propylene-glycol|therminol-66|R245fa|n-pentane|ethanol"},

{"exchanger", NULL, "", WHR_RARE,
 "Runs the exchanger's model beside the measurements. The inlet conditions come from the rig's "
 "channels where it has them, and fluid and fuel from [balance]. Here tolerance is 1e-4 by "
 "default, and v_wf and reading = published are refused."},
{"exchanger", NULL, "shell", WHR_USUAL, NULL},
{"exchanger", NULL, "core", WHR_USUAL, NULL},

{"cycle", NULL, "", WHR_RARE,
 "Estimates what a Rankine cycle would make of the heat that the rig recovers. The heat, the "
 "exhaust and the engine's values come from the rig, and are refused here. min_pinch is 5 K by "
 "default."},

{"filter", NULL, "", WHR_RARE,
 "Estimates the soot in a particulate filter from its pressure drop. The flow, pressures and "
 "temperatures come from the rig's channels."},
{"filter", NULL, "gauge", WHR_RARE, "With no, the soot load is not estimated."},
{"filter", NULL, "in_exchanger", WHR_RARE,
 "Whether the filter is the exchanger's own cores. With no, the rig needs the channels dp_filter "
 "and t_filter, and the heat of burning soot stays out of the balance."},
{"filter", NULL, "dp_filter_u95", WHR_RARE,
 "The 95 % uncertainty of the filter's pressure drop. By default from the channels' accuracy, or "
 "else 0.25 % of each absolute pressure."},
{"filter", NULL, "t_filter_u95", WHR_RARE,
 "The 95 % uncertainty of the walls' temperature. By default from the channel's accuracy; or else "
 "a quarter of the LMTD, or half the exhaust's fall, and at least 5 K."},

{"steady", NULL, "", WHR_RARE,
 "Says when the rig counts as steady. [steady] holds for all channels, and [steady.NAME] gives "
 "the rules for the channel or result called NAME."},
{"steady", NULL, "window", WHR_USUAL,
 "The time over which steadiness is judged. By default 60 s, or four of the rig's periods if that "
 "is longer; in [steady.NAME], that of [steady]."},
{"steady", NULL, "outlets", WHR_USUAL,
 "With no, the outlet temperatures need not settle before the rig counts as steady."},
{"steady", NULL, "slope", WHR_USUAL,
 "The steepest trend that counts as steady, such as 0.5 K/min or 1 %/min. A per cent is of the "
 "mean, in kelvin for a temperature. With off, the default rule is dropped. By default 1 %/min "
 "for t_ex_in, 0.1 %/min for t_ex_out and t_wf_out."},
{"steady", NULL, "std", WHR_USUAL,
 "The largest standard deviation that counts as steady, as an amount or a per cent."},
{"steady", NULL, "range", WHR_USUAL,
 "The largest difference between the highest and lowest values that counts as steady."},

{"pump", NULL, "", WHR_RARE, "The pump that whrd drives, and the output that it is wired to."},
{"pump", NULL, "capacity", WHR_USUAL, "The pump's flow at output_full."},
{"pump", NULL, "fallback", WHR_USUAL,
 "The flow while nobody has set one and the exhaust is hot or unknown. It must be enough for full "
 "load."},
{"pump", NULL, "idle", WHR_RARE,
 "The flow while nobody has set one and the exhaust is known to be cold."},
{"pump", NULL, "min_flow", WHR_USUAL,
 "The least flow that may be set, apart from a stop. whrd will not hold a flow or a temperature "
 "unless you give it."},
{"pump", NULL, "max_flow", WHR_RARE, "The greatest flow that may be set. By default capacity."},
{"pump", NULL, "ramp_time", WHR_RARE,
 "How long the pump takes from stopped to capacity. A stop, an alarm's flow and the fallback "
 "always act at once."},
{"pump", NULL, "exhaust", WHR_RARE,
 "The channel that tells a hot exhaust from a cold one. If the rig lacks it, the exhaust is "
 "always unknown. By default t_ex_in."},
{"pump", NULL, "cold_below", WHR_RARE,
 "The exhaust counts as cold below this temperature. Once hot, it must fall 5 K further to count "
 "as cold again."},
{"pump", NULL, "density", WHR_RARE,
 "The density of the liquid at the pump, which turns a flow by volume into one by mass. "
 "By default that of the working fluid at 25 degC."},
{"pump", NULL, "outlet", WHR_RARE,
 "The channel that the pump holds when it is given a temperature. More flow must cool it. By "
 "default t_wf_out, or in a plant the expander's inlet."},
{"pump", NULL, "flow_response", WHR_RARE,
 "The time constant with which whrd holds a measured flow. Keep it above the time that the scale "
 "needs to give a flow."},
{"pump", NULL, "proportional_band", WHR_RARE,
 "When whrd holds a temperature, an error of this size changes the flow by a factor of 2.7. Raise "
 "it if the temperature swings."},
{"pump", NULL, "integral_time", WHR_RARE,
 "The integral time with which whrd holds a temperature. Make it about the time that the liquid "
 "spends in the exchanger."},
{"pump", NULL, "output_stopped", WHR_USUAL,
 "The output at which the pump stands still. By default 4 mA, or 0 for an output that is a flow, "
 "a speed or a per cent; a voltage or a count needs it stated."},
{"pump", NULL, "output_full", WHR_USUAL,
 "The output at which the pump gives its capacity. By default 20 mA, 100 % or capacity, by the "
 "output's unit; any other output needs it stated."},

{"relay", NULL, "", WHR_RARE,
 "An on-off output that alarms switch. Any number of alarms may name one relay."},
{"relay", NULL, "fail_safe", WHR_USUAL,
 "With no, the relay is energised while one of its alarms is in force, as for a horn. With yes, "
 "it is energised while whrd runs and none of them is, as for a permit to run the engine."},

{"alarm", NULL, "", WHR_RARE,
 "A limit on a channel or result, and what whrd does when it is passed. An alarm also trips when "
 "its input is unknown."},
{"alarm", NULL, "channel", WHR_USUAL,
 "The channel or result that the alarm watches. By default the alarm's own name."},
{"alarm", NULL, "high", WHR_USUAL, "The alarm trips above this value. A pressure is absolute."},
{"alarm", NULL, "low", WHR_USUAL, "The alarm trips below this value."},
{"alarm", NULL, "max_rise", WHR_RARE,
 "The alarm trips when the value rises faster than this, such as 30 K/min. It takes the place of "
 "high and low."},
{"alarm", NULL, "max_fall", WHR_RARE,
 "The alarm trips when the value falls faster than this. It takes the place of high and low."},
{"alarm", NULL, "window", WHR_RARE, "The time over which the rate of rise or fall is taken."},
{"alarm", NULL, "hysteresis", WHR_USUAL,
 "How far back inside the limit the value, or its rate, must come before the alarm clears. By "
 "default 0."},
{"alarm", NULL, "delay", WHR_USUAL,
 "How long the limit must be passed before the alarm trips. A gap in the readings does not "
 "restart this time."},
{"alarm", NULL, "unknown_delay", WHR_RARE,
 "How long the input may be unknown before the alarm trips. Before the first reading, at least 10 "
 "s are allowed. By default the same as delay."},
{"alarm", NULL, "only_if", WHR_RARE,
 "The alarm trips only while this condition holds, such as t_ex_in > 60 degC. The condition "
 "counts as met while its channel is unknown, or a cold exhaust is doubted."},
{"alarm", NULL, "latch", WHR_USUAL,
 "Keeps the alarm in force until its cause has gone and somebody has acknowledged it, even "
 "through a restart."},
{"alarm", NULL, "pump", WHR_USUAL,
 "What the pump does while the alarm is in force: a flow, stop, max, or fallback (which is idle "
 "on a cold rig). By default none.", "max|stop|fallback|none"},
{"alarm", NULL, "pump_if_unknown", WHR_RARE,
 "What the pump does if the alarm has tripped on an unknown input. By default the same as pump.",
 "max|stop|fallback|none"},
{"alarm", NULL, "relay", WHR_RARE, "The name of the relay that the alarm switches."},
{"alarm", NULL, "stops_plan", WHR_RARE, "Whether the alarm stops a running test plan."},
{"alarm", NULL, "advice", WHR_USUAL,
 "A sentence for the operator, which is shown and logged with the alarm."},
{"alarm", NULL, "priority", WHR_RARE,
 "Sets the alarm's order, colour and sound on the page, and changes no action. By default high if "
 "it sets the pump or a relay, and otherwise medium."},
{"alarm", NULL, "caused_by", WHR_RARE,
 "Up to 8 other alarms that would explain this one, with commas between. While one of them is in "
 "force, this alarm is shown under it."},

{"store", NULL, "", WHR_RARE, "How much the database keeps."},
{"store", NULL, "retention", WHR_USUAL,
 "Removes samples older than this, except those of trials and imports. By default all are kept."},
{"store", NULL, "warn_below", WHR_USUAL, "whrd warns when the disk has less free space than this."},
{"store", NULL, "pack_after", WHR_RARE,
 "Packs samples older than this, without loss, into about a tenth of the space. By default "
 "nothing is packed."},
{"store", NULL, "buffer", WHR_RARE,
 "The memory for samples while the database cannot be written. 64 MB holds about half an hour of "
 "32 channels at 10 Hz."},

{"server", NULL, "", WHR_RARE,
 "The dashboard's address, and who may use it. A change here takes effect at the next restart. A "
 "relative path starts at the rig file's folder.", NULL, WHR_LOCKED},
{"server", NULL, "listen", WHR_RARE,
 "The address of the dashboard: HOST:PORT, [IPV6]:PORT, a host or a port. Any address that other "
 "computers can reach needs a token. whrd --listen overrules it. By default 127.0.0.1:8470."},
{"server", NULL, "allowed_hosts", WHR_RARE,
 "Further names by which browsers may reach whrd, with commas between."},
{"server", NULL, "edit_rig", WHR_RARE, "Lets the page's Set-up view change the rig file."},
{"server", NULL, "token_file", WHR_RARE,
 "A file that holds the token (a password) which every change then needs. By default the "
 "environment variable WHR_TOKEN, if it is set."},
{"server", NULL, "read_token_file", WHR_RARE,
 "A file that holds a second token. Even reading then needs one of the two. By default the "
 "environment variable WHR_READ_TOKEN, if it is set."},
{"server", NULL, "tls_certificate_file", WHR_RARE,
 "A certificate in PEM form. With it, whrd speaks only HTTPS."},
{"server", NULL, "tls_key_file", WHR_RARE, "The certificate's private key, in PEM form."},
{"server", NULL, "token", WHR_RARE,
 "This is refused, because the rig file is stored with every trial. Use token_file."},
{"server", NULL, "read_token", WHR_RARE, "This is refused likewise. Use read_token_file."},
{"server", NULL, "tls_key", WHR_RARE, "This is refused likewise. Use tls_key_file."},

{"modbus_server", NULL, "", WHR_RARE,
 "Offers the channels and results as Modbus registers, which a PLC can read but not write.", NULL,
 WHR_LOCKED},
{"modbus_server", NULL, "listen", WHR_RARE,
 "The address at which the registers are offered, as HOST:PORT. Port 502 needs privileges. By "
 "default 127.0.0.1:5020."},
{"modbus_server", NULL, "byte_order", WHR_RARE,
 "The order of each value's four bytes, where a is the most significant."},
{"modbus_server", NULL, "values", WHR_RARE,
 "Up to 500 channels and results to offer, in the order of their registers, with commas between. "
 "A default that the rig lacks keeps its place."},

{"device", "nidaqmx", "server", WHR_USUAL,
 "The address of NI's gRPC Device Server, as HOST or HOST:PORT, if the chassis is on another "
 "computer. Without it, this computer's NI-DAQmx is used.", NULL, WHR_NAMES_ADDRESS},
{"device", "nidaqmx", "chassis", WHR_RARE,
 "The chassis's name, if its modules have been renamed. By default the start of a module's name: "
 "cDAQ1 for cDAQ1Mod2."},
{"device", "nidaqmx", "sample_rate", WHR_USUAL,
 "The sample rate of modules that have other inputs than thermometers. Giving it makes their "
 "channels fast. By default the device's rate."},
{"device", "nidaqmx", "conversion_time", WHR_RARE,
 "The longest that a slow module takes to give a new value. Within this time, a repeated value is "
 "not counted as a reading."},
{"device", "nidaqmx", "adc_timing", WHR_RARE,
 "Trades speed against noise, in modules that have the choice, such as the NI 9213."},
{"device", "nidaqmx", "watchdog", WHR_RARE,
 "How long the chassis may hear nothing from whrd before it sets the pump to its fallback flow, "
 "from 1 s. With 0 s it is not armed. A USB chassis has no watchdog."},

{POINTS, "nidaqmx", "channel", WHR_USUAL,
 "The line's name as NI MAX shows it, such as cDAQ1Mod1/ai0, cDAQ1Mod3/ao0 or cDAQ1Mod4/ctr0."},
{POINTS, "nidaqmx", "range", WHR_USUAL,
 "The span that must be covered. One in volts makes the line a voltage input or output. By "
 "default +-10 V; +-25 mV/V for a bridge; 0 to 20 mA for a current or the pump."},
{POINTS, "nidaqmx", "wiring", WHR_RARE,
 "How the input is wired: ground is NI's RSE, and common its NRSE. By default the module's own "
 "way."},
{POINTS, "nidaqmx", "wires", WHR_RARE,
 "The number of wires of the resistance thermometer. Required for an rtd."},
{POINTS, "nidaqmx", "excitation_source", WHR_RARE,
 "With internal, the module supplies the sensor. With external, you do."},
{POINTS, "nidaqmx", "bridge", WHR_RARE, "How many of the bridge's arms are in the sensor."},
{POINTS, "nidaqmx", "bridge_resistance", WHR_RARE, "The resistance of one arm of the bridge."},
{POINTS, "nidaqmx", "terminal", WHR_RARE,
 "The terminal that has the pulses, such as /cDAQ1Mod4/PFI1. By default the counter's own."},

{"device", "scpi", "model", WHR_USUAL,
 "The scanner's model, which also sets its usual port and serial settings."},
{"device", "scpi", "usbtmc", WHR_USUAL,
 "The scanner's USB device, such as /dev/usbtmc0 or a name under /dev/usbtmc-by-id. It takes the "
 "place of tcp or serial.", NULL, WHR_NAMES_PORT, "/dev/usbtmc[0-9]*|/dev/usbtmc-by-id/*"},
{"device", "scpi", "line_end", WHR_RARE,
 "The characters that end each command. By default lf; cr on the serial port of a 2700, 2701 or "
 "2750."},
{"device", "scpi", "device_clear", WHR_RARE,
 "Sends byte 3 on a serial port, which makes the scanner drop a scan that is under way. By "
 "default yes for a 34970A, 2700, 2701 or 2750."},
{"device", "scpi", "nplc", WHR_RARE,
 "The number of mains cycles over which each reading is taken. Keysight's models have 0.02, 0.2, "
 "1, 2, 10, 20, 100 and 200. By default the instrument's own."},
{"device", "scpi", "setup", WHR_RARE,
 "Further SCPI commands, which are sent after whrd's own. Put quotes round them if they hold a "
 "semicolon."},
{"device", "scpi", "open_detection", WHR_RARE,
 "Has the scanner test each thermocouple. Without that test, a broken one may read as a likely "
 "temperature."},

{"channel", "scpi", "channel", WHR_USUAL, "The card's slot and then two digits, such as 101."},
{"channel", "scpi", "type", WHR_USUAL,
 "The thermocouple's letter, or the kind of platinum thermometer.", "B|E|J|K|N|R|S|T|pt100|pt1000"},
{"channel", "scpi", "cold_junction", WHR_RARE,
 "With internal, the card's own cold junction is used. You may give a fixed temperature such as 0 "
 "degC, or the channel that measures it."},
{"channel", "scpi", "measure", WHR_RARE,
 "What the scanner measures on this channel. By default what the sensor gives, or voltage."},
{"channel", "scpi", "wires", WHR_RARE,
 "The number of wires by which a resistance is measured. By default 4 for an rtd, and otherwise "
 "2."},
{"channel", "scpi", "range", WHR_RARE,
 "The largest reading to expect, such as 10 V. By default the scanner chooses."},
{"channel", "scpi", "nplc", WHR_RARE,
 "The number of mains cycles over which this reading is taken. By default the device's."},
{"channel", "scpi", "setup", WHR_RARE, "Further SCPI commands for this channel."},

{"device", "can", "interface", WHR_USUAL,
 "The name that Linux gives the CAN adapter, such as can0. For an slcan adapter, give serial "
 "instead.", "can0"},
{"device", "can", "bitrate", WHR_USUAL,
 "The bus's bit rate, for an slcan adapter: 10, 20, 50, 100, 125, 250, 500, 800 or 1000 kbit/s. "
 "J1939 uses 250 or 500. By default 250 kbit/s.", "125 kbit/s|250 kbit/s|500 kbit/s|1000 kbit/s"},
{"device", "can", "mode", WHR_RARE,
 "How an slcan adapter joins the bus. A CANable may want silent. Only with acknowledge does the "
 "adapter send anything, which a lone ECU may need."},
{"device", "can", "source", WHR_RARE,
 "The J1939 address of the sender to read. The first engine has 0."},
{"device", "can", "dbc", WHR_USUAL,
 "A DBC file of up to 32 MiB that defines the signals. A relative path starts at the rig file's "
 "folder.", NULL, WHR_NAMES_FILE, "*.[dD][bB][cC]"},

{"channel", "can", "spn", WHR_USUAL,
 "The number of a J1939 parameter, such as 190 for the engine's speed."},
{"channel", "can", "signal", WHR_USUAL,
 "A signal of the DBC file, as MESSAGE.NAME, in place of spn. Its unit is taken from that file."},
{"channel", "can", "source", WHR_RARE,
 "The J1939 address of this channel's sender. By default the device's, or the one in the DBC "
 "file."},
{"channel", "can", "interval", WHR_RARE,
 "The time between the channel's messages, from which whrd tells when it is stale. By default "
 "that of J1939, or the DBC file's GenMsgCycleTime."},
{"channel", "can", "dbc_limits", WHR_RARE,
 "Whether a value beyond the DBC file's minimum or maximum counts as a fault."},
{"channel", "can", "j1939", WHR_RARE,
 "Whether the message follows J1939. By default guessed from the DBC file."},

{"dbc", NULL, "", WHR_RARE,
 "The definition of one CAN signal. whrd copies it from your DBC file into the rig description "
 "that it stores, so you need not write this section."},

{"device", "lines", "command", WHR_USUAL,
 "The text that asks for a line, which may hold \\r, \\n, \\t and \\e. With no line end of its "
 "own it gets CR, or CR and LF if that goes unanswered. Leave it out if the instrument sends "
 "lines by itself."},
{"device", "lines", "separator", WHR_RARE,
 "What stands between the fields of a line. auto takes a semicolon, a tab or a comma if the line "
 "has one, and otherwise spaces."},
{"device", "lines", "starts_with", WHR_RARE, "Lines that do not start with this text are ignored."},
{"device", "lines", "fault_marks", WHR_RARE,
 "Words that make the whole line a fault, with bars between, such as ERR|OL."},
{"device", "lines", "fields", WHR_RARE,
 "How many fields a whole line has. A line with another number is a fault. By default learnt from "
 "the first lines."},

{"channel", "lines", "field", WHR_USUAL,
 "The place of the channel's number in the line, counted from 1. Words count too."},
{"channel", "lines", "label_in_line", WHR_USUAL,
 "The word before the channel's number, such as Lambda in Lambda=0.998. Give this or field."},
{"channel", "lines", "fault_codes", WHR_RARE,
 "Numbers that mean a failed sensor, such as -127, 85 for a DS18B20."},

{"stream", NULL, "", WHR_RARE,
 "One fluid's way through a plant of several components. The streams ex and wf need no section."},
{"stream", NULL, "fluid", WHR_USUAL,
 "Any of whrd's fluids, or exhaust, or dry air. By default exhaust for ex, that of [balance] for "
 "wf, and otherwise water.",
 "water|exhaust|air|ethylene-glycol|therminol-66|R245fa|n-pentane|MM|liquid"},
{"stream", NULL, "glycol_fraction", WHR_RARE,
 "The glycol's share of its mixture with water, by mass."},
{"stream", NULL, "glycol_volume_fraction", WHR_RARE,
 "The glycol's share by volume, in place of glycol_fraction."},
{"stream", NULL, "cp", WHR_RARE, "The specific heat of your own liquid, with fluid = liquid."},
{"stream", NULL, "rho", WHR_RARE, "The density of your own liquid, which a flow by volume needs."},
{"stream", NULL, "fluid_table", WHR_RARE,
 "Your own liquid's properties against temperature, with a bar before each row. The headings are "
 "t and any of cp, rho, mu and k, with their units."},
{"stream", NULL, "cp_u95", WHR_RARE, "The 95 % uncertainty of the specific heat, such as 2 %."},
{"stream", NULL, "rho_u95", WHR_RARE, "The 95 % uncertainty of the density, such as 1 %."},
{"stream", NULL, "pressure", WHR_USUAL,
 "The absolute pressure of the stream's states that have no gauge. By default that of the nearest "
 "gauge with no machine or valve between, or else the room's."},
{"stream", NULL, "pressure_u95", WHR_RARE, "The 95 % uncertainty of that pressure."},
{"stream", NULL, "flow", WHR_RARE,
 "The channel with the stream's mass flow. By default m_ and the stream's name, as in m_oil."},
{"stream", NULL, "meter_at", WHR_RARE,
 "The state at which a flow by volume is measured, which gives its density. By default where the "
 "stream comes in; in a loop, the state named first."},

{"component", NULL, "", WHR_RARE,
 "One part of a plant. Each state X that it names takes its temperature and pressure from the "
 "channels t_X and p_X."},
{"component", NULL, "kind", WHR_USUAL, "What the component is."},
{"component", NULL, "hot", WHR_USUAL,
 "An exchanger's hot side: the stream, its inlet state and its outlet state, as in ex: ex_in -> "
 "ex_out. One of the two sides may be left out."},
{"component", NULL, "cold", WHR_USUAL, "An exchanger's cold side, as in wf: feed -> vapour."},
{"component", NULL, "path", WHR_USUAL,
 "The stream and states of any other component, as in wf: vapour -> spent. A splitter or mixer "
 "has two to four branches, as in S: A -> T: B, U: C."},
{"component", NULL, "arrangement", WHR_USUAL,
 "How an exchanger's two sides flow. By default counter."},
{"component", NULL, "heat", WHR_RARE, "The channel of a heat meter on one side of an exchanger."},
{"component", NULL, "heat_side", WHR_RARE,
 "The side that the heat meter is on. By default the side that is left out; with both sides it "
 "must be stated."},
{"component", NULL, "power", WHR_USUAL,
 "The channel with the measured power of an expander, pump or heater."},
{"component", NULL, "speed", WHR_RARE,
 "The channel with the shaft's speed. With torque, it takes the place of power."},
{"component", NULL, "torque", WHR_RARE, "The channel with the shaft's torque."},
{"component", NULL, "generator_efficiency", WHR_RARE,
 "The efficiency of an expander's generator, if power is the electric power."},
{"component", NULL, "generator_efficiency_u95", WHR_RARE,
 "The 95 % uncertainty of that efficiency."},
{"component", NULL, "motor_efficiency", WHR_RARE,
 "The efficiency of a pump's motor, if power is the electric power."},
{"component", NULL, "motor_efficiency_u95", WHR_RARE, "The 95 % uncertainty of that efficiency."},
{"component", NULL, "loss", WHR_RARE,
 "The heat that the component loses to the room. Write 0 W to say that it loses none. Valves and "
 "splitters take no losses."},
{"component", NULL, "loss_u95", WHR_RARE, "The 95 % uncertainty of that loss."},
{"component", NULL, "shell_loss", WHR_RARE,
 "The loss as a conductance from the component's shell to t_ambient, in place of loss."},
{"component", NULL, "shell_loss_u95", WHR_RARE, "The 95 % uncertainty of that conductance."},
{"component", NULL, "heat_capacity", WHR_RARE,
 "The component's heat capacity, which gives the heat that is stored while its shell warms."},
{"component", NULL, "heat_capacity_u95", WHR_RARE, "The 95 % uncertainty of that heat capacity."},
{"component", NULL, "t_surface", WHR_RARE,
 "The channel with the temperature of the component's shell. By default the mean temperature of "
 "the cold side, or of the path."},

{"state", NULL, "", WHR_RARE,
 "One state of a plant. It needs a section only if it is within 3 K of saturation, where a "
 "thermometer cannot tell its phase."},
{"state", NULL, "phase", WHR_USUAL, "The phase that you know the fluid to have there."},
