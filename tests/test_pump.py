"""The pump and alarms of the real daemon, as a pymodbus module sees them."""
import pytest

from support.bench import (ALARMS, COLD, FALLBACK, FULL, HOT, OPEN, STOPPED, codes,
                           wait_alarms, wait_exhaust)
from support.programs import wait_for


def test_a_setting_arrives_as_the_right_current_and_is_read_back(bench, whrd):
    daemon = whrd(rig=bench.rig)
    assert daemon.put("pump", {"flow": "7.5 L/h"})["mode"] == "manual"
    bench.wait_current(8000)
    daemon.wait_value("pump_current", lambda current: current == pytest.approx(0.008))
    assert daemon.value("pump") == pytest.approx(7.5e-3 / 3600)
    assert "8.000 mA, confirmed" in daemon.whr("pump").stdout
    daemon.whr("pump", "250", "mL/min")
    bench.wait_current(12000)
    assert "still water may boil" in daemon.whr("pump", "stop").stdout
    bench.wait_current(STOPPED)
    daemon.whr("pump", "unattended")
    bench.wait_current(FALLBACK)
    assert "pump set to 7.5 L/h" in daemon.log()


def test_a_bad_request_is_refused_with_its_reason_and_moves_nothing(bench, whrd):
    daemon = whrd(rig=bench.rig)
    bench.wait_current(FALLBACK)
    for body, status, reason in [
            ({"flow": "31 L/h"}, 400, "0 to 30 L/h"), ({"flow": "-1 L/h"}, 400, "limits"),
            ({"flow": "20"}, 400, "unit"), ({"flow": 20}, 400, "unit"),
            ({"flow": "20 degC"}, 400, "flow"), ({"flow": "nan L/h"}, 400, "flow"),
            ({"flow": None}, 400, "unit"), ({"flwo": "2 L/h"}, 400, "flwo"), ({}, 400, "give"),
            ({"flow": "2 L/h", "t_wf_out": "60 degC"}, 400, "only one"),
            ({"mode": "unattended", "flow": "2 L/h"}, 400, "give"),
            ({"t_wf_out": "60 degC"}, 409, "min_flow"), ({"m_wf": "3 g/s"}, 409, "supply_mass")]:
        assert reason in daemon.put("pump", body, status=status)["error"]["message"], body
    daemon.whr("pump", "20", status=2)
    daemon.whr("pump", "99 L/h", status=1)
    assert daemon.get("pump")["mode"] == "unattended"
    assert set(bench.currents()) == {FALLBACK}


def test_unattended_it_follows_the_exhaust(bench, whrd):
    bench.input[0] = COLD
    daemon = whrd(rig=bench.rig)
    for reading, current in [(COLD, STOPPED), (HOT, FALLBACK), (COLD, STOPPED), (OPEN, FALLBACK)]:
        bench.input[0] = reading
        bench.wait_current(current)
    assert "the exhaust is unknown" in daemon.log()


def test_a_stop_made_on_a_cold_rig_lapses_when_the_engine_starts(bench, whrd):
    bench.input[0] = COLD
    daemon = whrd(rig=bench.rig)
    wait_exhaust(daemon, "cold")
    daemon.put("pump", {"flow": "0 L/h"})
    bench.wait_current(STOPPED)
    bench.input[0] = HOT
    bench.wait_current(FALLBACK)
    assert "the stop has lapsed" in daemon.log()


@pytest.mark.parametrize("reading, state, current", [
    (HOT, "hot", FALLBACK), (COLD, "cold", STOPPED), (OPEN, "unknown", FALLBACK)])
def test_what_it_leaves_behind_at_exit(bench, whrd, reading, state, current):
    bench.input[0] = reading
    daemon = whrd(rig=bench.rig)
    daemon.put("pump", {"flow": "7.5 L/h"})
    bench.wait_current(8000)
    wait_exhaust(daemon, state)
    daemon.stop()
    assert bench.holding[32] == current


def test_a_ramp_passes_through_the_flows_between(bench, whrd):
    daemon = whrd(rig=bench.rig + "ramp_time = 1 h\n")
    bench.wait_current(FALLBACK)
    daemon.put("pump", {"flow": "5 L/h"})
    wait_for(lambda: len(set(bench.currents())) > 3)
    currents = bench.currents()
    assert currents == sorted(currents, reverse=True)
    assert bench.holding[32] > 14000


def test_a_reload_makes_no_bump_unless_the_setting_no_longer_fits(bench, whrd):
    daemon = whrd(rig=bench.rig)
    daemon.put("pump", {"flow": "7.5 L/h"})
    bench.wait_current(8000)
    bench.writes.clear()
    assert daemon.reload(bench.rig + "min_flow = 1 L/h\n")
    daemon.wait(lambda status: status["pump"]["confirmed"])
    daemon.run_for(0.5)
    assert set(bench.currents()) <= {8000}
    assert daemon.reload(bench.rig + "min_flow = 10 L/h\n")
    bench.wait_current(FALLBACK)
    assert "is dropped" in daemon.log()


def test_a_reload_leaves_the_outputs_that_it_drops_as_an_exit_would(bench, whrd):
    daemon = whrd(rig=bench.rig + ALARMS)
    daemon.put("pump", {"flow": "7.5 L/h"})
    bench.wait_current(8000)
    bench.wait_relays(permit=1, horn=0)
    bench.writes.clear()
    bench.holding[33] = 0
    moved = bench.rig.replace("holding 32", "holding 33")
    assert daemon.reload(moved + ALARMS)
    wait_for(lambda: bench.holding == {32: FALLBACK, 33: 8000}, "the move")
    assert ("coil", 0, [0]) not in bench.writes
    assert daemon.reload(bench.rig.split("[pump]")[0])
    assert (bench.holding[33], bench.coil[0]) == (FALLBACK, 0)


def test_no_outputs_writes_nothing_and_claims_nothing(bench, whrd):
    daemon = whrd("--no-outputs", rig=bench.rig + ALARMS)
    bench.input[1] = 950
    wait_alarms(daemon, hot_water="active")
    assert daemon.put("pump", {"flow": "5 L/h"}, status=409)["error"]["code"] == "no_outputs"
    assert daemon.value("pump") is None and daemon.get("pump")["flow_m3_s"] is None
    daemon.stop()
    assert bench.writes == []


def test_over_pressure_outranks_cooling_and_the_setting_returns_afterwards(bench, whrd):
    daemon = whrd(rig=bench.rig + ALARMS)
    bench.wait_relays(permit=1, horn=0)
    bench.input[1] = 950
    bench.wait_current(FULL)
    bench.wait_relays(permit=1, horn=1)
    assert "forced" in codes(daemon.put("pump", {"flow": "7.5 L/h"}))
    bench.input[2] = 450
    bench.wait_current(STOPPED)
    bench.wait_relays(permit=0, horn=1)
    daemon.wait_value("alarms_active", lambda count: count == 2)
    assert ("active: p_wf_in reached 4.5 bar, above its limit of 4 bar. Open the valve"
            in daemon.whr("alarm").stdout)

    bench.input[2] = 110
    assert wait_alarms(daemon, hot_water="active", pressure="latched")["pump"]["flow_m3_s"] == 0
    daemon.whr("alarm", "ack", "pressure")
    bench.wait_current(FULL)
    bench.input[1] = 840
    bench.wait_current(8000)
    bench.wait_relays(permit=1, horn=0)
    daemon.stop()
    assert bench.coil == {0: 0, 1: 0}
    for line in ["alarm pressure acknowledged", "alarm pressure cleared", "by alarm hot_water"]:
        assert line in daemon.log()


def test_an_unknown_input_trips_its_alarm(bench, whrd):
    daemon = whrd(rig=bench.rig + ALARMS)
    daemon.put("pump", {"flow": "7.5 L/h"})
    daemon.wait_value("p_wf_in")
    bench.input[2] = OPEN
    alarm, = wait_alarms(daemon, pressure="active")["alarms"]
    assert (alarm["cause"], alarm["value"]) == ("unknown", None)
    bench.wait_current(FALLBACK)
    daemon.post("alarms/acknowledge")
    wait_alarms(daemon, pressure="acknowledged")
    daemon.post("alarms/presure/acknowledge", status=404)
    bench.input[2] = 110
    bench.wait_current(8000)


def test_a_latched_over_pressure_outlives_a_reload_and_a_restart(bench, whrd):
    bench.input[2] = 450
    daemon = whrd(rig=bench.rig + ALARMS)
    bench.wait_current(STOPPED)
    bench.input[2] = 110
    wait_alarms(daemon, pressure="latched")
    bench.writes.clear()
    assert daemon.reload(bench.rig + ALARMS + "delay = 1 s\n")
    daemon.stop()
    daemon = whrd(rig=bench.rig + ALARMS)
    daemon.wait(lambda status: status["pump"]["confirmed"])
    assert "4.5 bar" in wait_alarms(daemon, pressure="latched")["alarms"][0]["message"]
    assert set(bench.currents()) <= {STOPPED}
    daemon.post("alarms/pressure/acknowledge")
    bench.wait_current(FALLBACK)


def test_a_restart_does_not_run_the_pump_into_an_acknowledged_over_pressure(bench, whrd):
    bench.input[2] = 450
    daemon = whrd(rig=bench.rig + ALARMS)
    wait_alarms(daemon, pressure="active")
    daemon.post("alarms/pressure/acknowledge")
    daemon.stop()
    bench.writes.clear()
    daemon = whrd(rig=bench.rig + ALARMS)
    daemon.wait_value("p_wf_in")
    assert [alarm["state"] for alarm in daemon.status()["alarms"]] == ["acknowledged"]
    assert set(bench.currents()) <= {STOPPED}
    bench.input[2] = 110
    bench.wait_current(FALLBACK)


def test_a_rate_alarm(bench, whrd):
    section = "[alarm.t_wf_out]\nmax_rise = 60 K/min\nwindow = 1 s\nlatch = yes"
    daemon = whrd(rig=bench.rig + section)
    wait_for(lambda: daemon.get("alarms")[0]["value"] == 0)
    bench.input[1] = 900
    alarm, = wait_alarms(daemon, t_wf_out="latched")["alarms"]
    assert (alarm["high"], alarm["unit"]) == (1, "K/s")
    assert "above its limit of 60 K/min" in alarm["message"]


@pytest.mark.scenario
def test_a_trial_marked_out_long_after_a_change_knows_the_pump_and_the_alarm(bench, whrd):
    rig = bench.rig.replace("10 Hz", "0.1 Hz").replace("60 s", "24 h")
    daemon = whrd("--speed", 1000, rig=rig + "[alarm.t_wf_out]\nhigh = 40 degC\n"
                  "unknown_delay = 24 h\n[rig]\nsimulated = yes\n")
    end = wait_alarms(daemon, t_wf_out="active")["time"] + 3900  # past a trial's lead-in
    daemon.wait(lambda status: status["time"] > end)
    summary = daemon.post("trials/mark", {"from": end - 60, "to": end})["summary"]
    assert summary["channels"]["pump"]["mean"] == pytest.approx(20e-3 / 3600)
    assert "alarms" in codes(summary)


@pytest.mark.parametrize("balance, density", [
    ("", 997), ("fluid = R245fa", 1339), ("fluid = therminol-66", 1005),
    ("fluid = liquid\ncp_wf = 2 kJ/(kg K)\nrho_wf = 850 kg/m3", 850)])
def test_a_measured_flow_is_shown_at_the_working_fluids_density(bench, whrd, balance, density):
    daemon = whrd(rig=bench.rig + f"[channel.m_wf]\nvalue = 5 g/s\n[balance]\n{balance}\n")
    daemon.wait_value("m_wf")
    assert daemon.get("pump")["measured_flow_m3_s"] == pytest.approx(0.005 / density, rel=1e-3)


@pytest.mark.parametrize("key, plant", [
    ("outlet = t_vapour\n", ""),
    ("", "[component.scroll]\nkind = expander\npath = wf: vapour -> spent\n")])
def test_the_temperature_loop_holds_a_plants_outlet(bench, whrd, key, plant):
    bench.input[1] = 900
    rig = bench.rig.replace("t_wf_out", "t_vapour") + "min_flow = 5 L/h\n" + key + plant
    daemon = whrd(rig=rig)
    daemon.wait_value("t_vapour")
    daemon.whr("pump", "hold", "30 degC")
    wait_for(lambda: max(bench.currents(), default=0) > FALLBACK + 100, "more flow")
    bench.input[1] = OPEN
    wait_for(lambda: "t_vapour is unknown" in daemon.whr("pump").stdout, "the warning")
