"""The NI-DAQmx driver against stand-ins for NI's server and library. Neither is NI's own."""
import csv
import io
import json
import math
import os
import subprocess
import time

import pytest

from support.database import column, query
from support.ni_server import NiServer, Refusal, decode, encode
from support.peers import ScalePeer, cpwplus_line
from support.programs import BUILD, EXAMPLES, ROOT, wait_for, whr

PSI = 6894.757293168
MODULES = {f"cDAQ1Mod{slot}": f"NI {model}" for slot, model in
           enumerate([9213, 9237, 9265, 9217, 9205, 9203, 9401, 9211], 1)}
THERMOCOUPLE = "sensor = thermocouple\ntype = J"
BRIDGE = "sensor = bridge\nsensitivity = 10 mV/V\nfull_scale = 30 psi"
PUMP = "[pump]\ndevice = ni\nchannel = cDAQ1Mod3/ao0\ncapacity = 30 L/h\nfallback = 15 L/h\n"
OUTPUT = "cDAQ1Mod3/ao0"


def channel(name, line, keys=""):
    return f"[channel.{name}]\ndevice = ni\nchannel = cDAQ1Mod{line}\n{keys}\n"


def rig(server, *sections, keys=""):
    link = server.keys if server else "driver = nidaqmx"
    return f"[device.ni]\n{link}\n{keys}\n" + "".join(sections)


EVERY_KIND = [
    channel("t_ex_in", "1/ai0", THERMOCOUPLE),
    channel("p_ex_in", "2/ai0", BRIDGE + "\nexcitation = 3.3 V\nrange = +-20 mV/V"),
    channel("t_wf_in", "4/ai0", "sensor = rtd\ntype = pt100\nwires = 3"),
    channel("level", "5/ai0", "range = 0 to 5 V\nwiring = differential"),
    channel("p_wf_in", "6/ai0", "sensor = current\nfull_scale = 4 bar"),
    channel("pulses", "7/ctr0", "terminal = /cDAQ1Mod7/PFI1")]
SIGNALS = {"cDAQ1Mod1/ai0": 100.0, "cDAQ1Mod2/ai0": 5.0, "cDAQ1Mod4/ai0": 40.0,
           "cDAQ1Mod5/ai0": 2.5, "cDAQ1Mod6/ai0": 0.012}
VALUES = {"t_ex_in": 373.15, "p_ex_in": 15 * PSI, "t_wf_in": 313.15, "level": 2.5, "p_wf_in": 2e5}
WARM = channel("t_ex_in", "1/ai0", THERMOCOUPLE)


def serve(**options):
    return NiServer(dict(MODULES), dict(SIGNALS), **options)


def probe(tmp_path, text, status=0, **options):
    (tmp_path / "probed.ini").write_text(text)
    report = json.loads(whr("probe", tmp_path / "probed.ini", "--json", status=status,
                            **options).stdout)
    return report, {entry["name"]: entry for entry in report["channels"]}


def faults(daemon):
    return daemon.status()["devices"][0]["faults"]


def gaps(daemon):
    return column(daemon.database, "SELECT reason FROM gap")


def raw_rows(daemon, trial, name):
    text = whr("export", trial["id"], "--raw", "--format", "csv", "--db", daemon.database).stdout
    return [row for row in csv.DictReader(io.StringIO(text.lstrip("\ufeff")))
            if row["name"] == name]


def test_the_example_plays_the_first_trial_of_table_11(whrd, tmp_path):
    modules = {"cDAQ1Mod1": "NI 9211", "cDAQ1Mod2": "NI 9237", "cDAQ1Mod3": "NI 9265",
               "cDAQ1Mod4": "NI 9211"}
    signals = {f"cDAQ1Mod1/ai{line}": kelvin - 273.15
               for line, kelvin in enumerate([375.57, 320.58, 296.36, 309.83])}
    signals |= {f"cDAQ1Mod2/ai{line}": 101325 / (3 * PSI) for line in range(4)}
    signals["cDAQ1Mod2/ai0"] = lambda number, seconds: 4.9 + number % 100 * 1e-3  # a saw's teeth
    began = time.monotonic()

    def weigh():
        return cpwplus_line(round(20 - 5.667e-3 * (time.monotonic() - began), 2))

    with NiServer(modules, signals) as server, ScalePeer(tmp_path / "scale", weigh):
        text = (EXAMPLES / "rig-compactdaq.ini").read_text()
        daemon = whrd(rig=text.replace("192.168.1.10:31763", f"127.0.0.1:{server.port}")
                      .replace("/dev/ttyUSB0", str(tmp_path / "scale")))
        daemon.whr("set", "m_ex=6.413 g/s", "afr=91")
        daemon.put("pump", {"flow": "20.4 L/h"})
        wait_for(lambda: server.outputs.get(OUTPUT) == pytest.approx(0.01488), "14.88 mA")
        daemon.wait_value("q_ex")
        trial = daemon.record("45 s", name="Table 11")
        daemon.stop()
        assert not server.tasks

    assert trial["summary"]["q_ex_W"] == pytest.approx(361, rel=0.01)
    assert trial["summary"]["q_wf_W"] == pytest.approx(319, rel=0.01)
    assert not trial["simulated"]
    assert "keeps its last value: the chassis has no watchdog" in daemon.log()
    assert server.outputs[OUTPUT] == pytest.approx(0.004 + 0.016 * 20 / 30)  # the fallback
    teeth = [round((float(row["raw"]) - 4.9) * 1e3, 3)
             for row in raw_rows(daemon, trial, "p_ex_in") if row["kind"] == "fast"]
    assert len(teeth) == pytest.approx(45 * 50000 / 31, rel=0.01)
    assert teeth == [(teeth[0] + number) % 100 for number in range(len(teeth))]


@pytest.mark.parametrize("early", [False, True])
def test_probe_reads_every_kind_of_input_and_writes_nothing(tmp_path, early):
    with serve(early=early, watchdog=True) as server:
        server.reserved = False
        report, channels = probe(tmp_path, rig(server, *EVERY_KIND, PUMP))
    assert {name: channels[name]["value"] for name in VALUES} == pytest.approx(VALUES)
    assert not report["simulated"] and not server.tasks and not server.outputs
    assert not server.sent("CreateWatchdogTimerTaskEx")
    assert [(fields[2], fields[6]) for fields in server.sent("SetChanAttributeInt32")] == [
        (b"cDAQ1Mod1/ai0", 10195), (b"cDAQ1Mod4/ai0", 10195)]
    assert server.sent("SetChanAttributeString")[0][5] == b"/cDAQ1Mod7/PFI1"


def test_probe_gives_a_fast_channels_statistics_in_its_raw_unit(tmp_path):
    with serve() as server:
        fast = channel("p_ex_in", "2/ai0", BRIDGE + "\nfast = yes")
        _, channels = probe(tmp_path, rig(server, fast))
    for name in ("p_ex_in", "p_ex_in_min", "p_ex_in_max", "p_ex_in_rms"):
        assert (channels[name]["raw"], channels[name]["raw_unit"]) == (pytest.approx(5), "mV/V")


# Encoded from NI's own definitions, for the task t. With each, the fields that whrd chooses.
NI_MESSAGES = {
    "CreateAIThrmcplChan": ("0a030a017412054d2f616930290000000000708740389f4f48d84e58d84f", 4, 5),
    "CreateAIBridgeChan": ("0a030a017412054d2f61693029000000000000394038997c48c64f58d84f61"
                           "0000000000000440", 4, 13),
    "CfgSampClkTiming": ("0a030a0174190000000000409f4028a850388b4f40a09c01", 8),
    "ReadAnalogF64": ("0a030a017410ffffffffffffffffff0119000000000000f03f280130e807", 6),
    "WriteAnalogScalarF64": ("0a030a0174100119000000000000f03f21fa7e6abc7493883f",)}


def test_requests_are_those_that_nis_definitions_give(whrd):
    assert encode({2: bytes.fromhex("000000000000f83f0000000000000040"), 3: 1}).hex() == (
        "1210000000000000f83f00000000000000401801")
    with serve() as server:
        daemon = whrd(rig=rig(server, WARM, channel("p_ex_in", "2/ai0", BRIDGE), PUMP,
                              keys="sample_rate = 2000 Hz"))
        daemon.wait_value("p_ex_in")
        daemon.stop()
    for method, (message, *ours) in NI_MESSAGES.items():
        names = [1, 2] if method.endswith("Chan") else [1]

        def fixed(fields):
            return {key: value for key, value in fields.items() if key not in (*names, *ours)}
        expected = fixed(decode(bytes.fromhex(message)))
        assert pytest.approx(expected) in list(map(fixed, server.sent(method))), method


def test_a_bad_channel_spoils_only_itself_and_names_the_cure(whrd):
    with serve() as server:
        server.signals |= {"cDAQ1Mod8/ai0": 1400.0, "cDAQ1Mod5/ai1": 10.4, "cDAQ1Mod9/ai0": 1.5,
                           "cDAQ1Mod5/ai2": math.nan}
        server.open = "cDAQ1Mod1/ai1:2, cDAQ1Mod1/ai10"
        cures = {"1/ai2": "is open", "1/ai10": "is open", "8/ai0": "open wire",
                 "8/ai7": "correct 'channel'", "5/ai1": "widen 'range'", "5/ai2": "reads nan",
                 "2/ai1": "check 'sensor'", "9/ai0": "cDAQ1Mod9: there is no such module"}
        names = {line: "x" + line.replace("/", "_") for line in cures}
        daemon = whrd(rig=rig(server, *(
            channel(name, line, THERMOCOUPLE if line[0] in "18" else "")
            for line, name in names.items()), *EVERY_KIND))
        wait_for(lambda: len(faults(daemon)) == len(cures), "the faults")
        for line, cure in cures.items():
            assert cure in faults(daemon)[names[line]]
        assert {name: daemon.wait_value(name) for name in VALUES} == pytest.approx(VALUES)
        server.modules["cDAQ1Mod9"] = "NI 9205"
        assert daemon.wait_value("x9_ai0") == 1.5
        daemon.stop()


def test_a_task_that_is_refused_leaves_the_pump_running(whrd):
    with serve() as server:
        def refuse(fields):
            raise Refusal(-209836)  # one that whrd does not know
        server.CfgSampClkTiming = refuse
        daemon = whrd(rig=rig(server, WARM, PUMP))
        wait_for(lambda: "error -209836" in faults(daemon).get("t_ex_in", ""), "the fault")
        wait_for(lambda: server.outputs.get(OUTPUT) == pytest.approx(0.012), "the pump")
        del server.CfgSampClkTiming
        assert daemon.wait_value("t_ex_in") == pytest.approx(373.15)
        assert daemon.status()["devices"][0]["errors"] == 0
        daemon.stop()


def test_a_voltage_output_and_a_thermocouple_with_a_cold_junction_of_its_own(whrd):
    with serve() as server:
        server.modules["cDAQ1Mod3"] = "NI 9263"
        server.signals["cDAQ1Mod8/ai0"] = 5.269e-3  # type J at 100 degC, by NIST's table
        bath = channel("t_ex_in", "8/ai0", THERMOCOUPLE + "\ncold_junction = 0 degC")
        daemon = whrd(rig=rig(server, bath, PUMP + "range = 0 to 10 V\noutput_stopped = 0 V\n"
                              "output_full = 10 V\n"))
        assert daemon.wait_value("t_ex_in") == pytest.approx(373.15, abs=0.05)
        wait_for(lambda: server.outputs.get(OUTPUT) == pytest.approx(5), "the pump")
        daemon.stop()


def test_repeated_samples_are_not_new(whrd):
    with serve() as server:
        server.signals["cDAQ1Mod8/ai0"] = lambda number, seconds: 20.0 + int(seconds * 14 / 6)
        daemon = whrd(rig=rig(server, channel("t_ex_in", "8/ai0", THERMOCOUPLE),
                              keys="rate = 10 Hz"))
        daemon.wait_value("t_ex_in")
        trial = daemon.record("4 s")
        daemon.stop()
    values = [row["raw"] for row in raw_rows(daemon, trial, "t_ex_in") if row["quality"] == "good"]
    assert 2 < len(values) == len(set(values))


def test_a_steady_thermometer_does_not_go_stale_between_conversions(whrd):
    with serve() as server:
        daemon = whrd(rig=rig(server, WARM, keys="rate = 10 Hz\nconversion_time = 4 s"))
        daemon.wait_value("t_ex_in")
        daemon.run_for(1.5)
        assert daemon.value("t_ex_in") == pytest.approx(373.15)
        daemon.stop()


@pytest.mark.parametrize("asked, warned", [(100, True), (1613, False)])
def test_the_real_rate_times_the_samples(whrd, asked, warned):
    with serve() as server:
        daemon = whrd(rig=rig(server, channel("p_ex_in", "2/ai0", BRIDGE),
                              keys=f"sample_rate = {asked} Hz"))
        daemon.wait_value("p_ex_in")
        assert ("run at 1612.9 Hz" in daemon.status()["devices"][0].get("warning", "")) == warned
        daemon.stop()
    for period in column(daemon.database, "SELECT period_s FROM block"):
        assert period == pytest.approx(31 / 50000, rel=1e-3)


def test_counters_give_a_rate_through_their_wrap_and_zero_when_still(whrd):
    meter = "\nk_factor = 1000 pulses/L"
    with serve() as server:
        server.signals["cDAQ1Mod7/ctr0"] = lambda number, seconds: 2**32 - 600 + 500 * seconds
        daemon = whrd(rig=rig(server, channel("flow", "7/ctr0", "sensor = counter" + meter),
                              channel("still", "7/ctr1", "sensor = frequency" + meter)))
        daemon.wait_value("flow", lambda flow: flow == pytest.approx(0.5e-3, rel=0.02))
        assert daemon.wait_value("still") == 0
        daemon.stop()


def test_an_overflow_is_a_gap_and_a_loss_is_mended(whrd):
    with serve() as server:
        daemon = whrd(rig=rig(server, WARM, PUMP))
        daemon.wait_value("t_ex_in")
        server.fail["ReadAnalogF64"] = -200279
        wait_for(lambda: "overrun" in gaps(daemon), "the gap")
        server.fail["ReadAnalogF64"] = -50808
        wait_for(lambda: "is back" in daemon.log(), "its return")
        assert "power and cable (NI-DAQmx error -50808: It failed. Status" in daemon.log()
        server.stop()
        daemon.wait(lambda status: status["values"]["t_ex_in"]["quality"] == "fault")
        wait_for(lambda: "server_config.json" in daemon.status()["devices"][0]["last_error"])
        server.outputs.clear()
        server.start()
        daemon.wait_value("t_ex_in")
        wait_for(lambda: server.outputs.get(OUTPUT) == pytest.approx(0.012), "the pump")
        server.loop_open = True
        wait_for(lambda: "its loop is open" in daemon.log(), "the warning")
        daemon.stop()


@pytest.mark.parametrize("early", [False, True])
def test_tasks_of_a_dead_run_are_cleared_and_those_of_a_live_one_are_not(whrd, tmp_path, early):
    with serve(early=early) as server:
        first = whrd(rig=rig(server, channel("other", "8/ai0", THERMOCOUPLE), *EVERY_KIND, PUMP))
        first.wait_value("t_ex_in")
        report, _ = probe(tmp_path, rig(server, *EVERY_KIND), status=1)
        assert "another whrd" in report["devices"][0]["faults"]["p_ex_in"]
        assert first.status()["devices"][0]["errors"] == 0
        first.kill()
        assert server.tasks
        second = whrd(rig=rig(server, *reversed(EVERY_KIND), PUMP,
                              channel("other", "8/ai1", THERMOCOUPLE)))
        assert {name: second.wait_value(name) for name in VALUES} == pytest.approx(VALUES)
        assert second.reload(rig(server, *EVERY_KIND, PUMP))
        assert {name: second.wait_value(name) for name in VALUES} == pytest.approx(VALUES)
        second.stop()
        assert not server.tasks


def test_the_watchdog_guards_the_pump_and_a_tripped_chassis_is_reset(whrd):
    with serve(watchdog=True) as server:
        text = rig(server, WARM, PUMP, keys="watchdog = 3 s")

        def drive(daemon):
            daemon.put("pump", {"flow": "30 L/h"})
            wait_for(lambda: server.outputs.get(OUTPUT) == pytest.approx(0.02), "20 mA")
            daemon.wait_value("t_ex_in")
            assert "its watchdog is armed at 3 s" in daemon.log()

        first = whrd(rig=text)
        drive(first)
        first.kill()
        wait_for(lambda: server.tick() or server.expired, "the trip")
        assert server.outputs[OUTPUT] == pytest.approx(0.012)
        second = whrd(rig=text)
        drive(second)
        resets = len(server.sent("ResetDevice"))
        server.expired = True
        wait_for(lambda: len(server.sent("ResetDevice")) > resets, "another reset")
        drive(second)
        second.stop()
        assert server.outputs[OUTPUT] == pytest.approx(0.012) and not server.tasks


@pytest.mark.parametrize("module", ["cDAQ1Mod1", "cDAQ1Mod3"])
def test_a_simulated_module_marks_the_run_its_trials_and_the_page(whrd, tmp_path, module):
    with serve(simulated=[module]) as server:
        assert probe(tmp_path, rig(server, WARM, PUMP))[0]["simulated"]
        daemon = whrd(rig=rig(server, WARM, PUMP))
        daemon.wait_value("t_ex_in")
        trial = daemon.record("1 s")
        assert daemon.status()["simulated"] and daemon.get("rig")["simulated"]
        daemon.stop()
    assert trial["simulated"] and trial["summary"]["simulated"]
    assert query(daemon.database, "SELECT simulated FROM run") == [{"simulated": 1}]


def test_the_local_library(whrd, tmp_path):
    subprocess.run(["cc", "-shared", "-fPIC", "-o", tmp_path / "libnidaqmx.so.1",
                    ROOT / "tests" / "preload" / "nidaqmx.c"], check=True)
    env = {"LD_LIBRARY_PATH": str(tmp_path), "NI_CALLS": str(tmp_path / "calls")}
    daemon = whrd(rig=rig(None, *EVERY_KIND, channel("absent", "9/ai0"), PUMP,
                          keys="sample_rate = 300 Hz\nwatchdog = 4 s"), env=env)
    assert {name: daemon.wait_value(name) for name in VALUES} == pytest.approx(VALUES)
    daemon.wait_value("pulses", lambda count: count > 1500)
    assert "-200220: No such device." in faults(daemon)["absent"]
    assert not daemon.status()["simulated"]
    daemon.stop()
    calls = (tmp_path / "calls").read_text().splitlines()
    assert set(calls) >= {
        "thermocouple cDAQ1Mod1/ai0 -190 1150 10143 10072 10200", "timing cDAQ1Mod1/ai0 10195",
        "bridge cDAQ1Mod2/ai0 -20 20 15897 10182 10200 3.3 350",
        "rtd cDAQ1Mod4/ai0 10143 10071 3 10200 0.001 100", "voltage cDAQ1Mod5/ai0 10106 0 5 10348",
        "current cDAQ1Mod6/ai0 -1 0 0.02 10342 10200", "counter cDAQ1Mod7/ctr0 10280 0 10128",
        "terminal cDAQ1Mod7/ctr0 /cDAQ1Mod7/PFI1", "clock 300 10280 10123 3200",
        "output cDAQ1Mod3/ao0 0 0.02 10342", "write 1 1 0.012", "watchdog cDAQ1 4",
        "safe cDAQ1Mod3/ao0 0.012 10134 1", "control 0"}
    assert calls.count("clear") == sum(call.startswith(("create", "watchdog")) for call in calls)
    report, _ = probe(tmp_path, rig(None, channel("made_up", "8/ai0")), env=os.environ | env)
    assert report["simulated"]


def test_with_no_library_it_says_what_to_do(tmp_path):
    (tmp_path / "libnidaqmx.so.1").write_text("not a library")
    report, _ = probe(tmp_path, rig(None, WARM), status=1,
                      env=os.environ | {"LD_LIBRARY_PATH": str(tmp_path)})
    assert "install it, or give the 'server'" in report["devices"][0]["last_error"]


@pytest.mark.parametrize("sections, cure", [
    (channel("a", "1/ai0:3"), "give one line"),
    (channel("a", "1/ao0"), "give one line"),
    (channel("a", "1"), "give one line"),
    (channel("a", "1/ai0") + channel("b", "1/AI0"), "is read by the section at line"),
    (channel("a", "1/ai0", "sensor = thermocouple"), "give its letter"),
    (channel("a", "1/ai0", "sensor = rtd\ntype = pt100"), "give 2, 3 or 4"),
    (channel("a", "1/ai0", "range = lots"), "is not a range"),
    (channel("p_ex_in", "1/ai0", THERMOCOUPLE), "where pressure is needed"),
    (WARM + "".join(channel(f"a{n}", f"5/ai{n}", "fast = yes") for n in range(300)),
     "use 'fast = no'"),
    ("[relay.a]\ndevice = ni\nchannel = cDAQ1Mod3/port0/line0", "put the relay on a Modbus")],
    ids=range(10))
def test_check_names_the_cure(tmp_path, sections, cure):
    (tmp_path / "rig.ini").write_text(rig(None, sections))
    done = subprocess.run([BUILD / "whrd", "--check", "-c", tmp_path / "rig.ini"], text=True,
                          capture_output=True)
    assert done.returncode > 0 and cure in done.stdout + done.stderr
