"""Test plans, on the simulated rig and on one whose engine values are typed in."""
import pytest

from support.peers import ModbusPeer, Unit
from support.programs import EXAMPLES, sanitized, whr

pytestmark = pytest.mark.scenario

SPEED = 30 if sanitized() else 100
QUICK = {"settle": "0 s", "duration": "10 s"}
TYPED_RIG = """
[rig]
simulated = yes
[channel.t_ex_in]
value = 500 K
[channel.afr]
value = 91
[channel.m_ex]
value = 6 g/s
[channel.torque]
value = 0 Nm
"""


def wait_plan(daemon, timeout=120, **wanted):
    return daemon.wait(lambda status: wanted.items() <= status["plan"].items(), str(wanted),
                       timeout)["plan"]


def outcomes(daemon):
    return [point["state"] for point in daemon.get("plan")["points"]]


def test_the_eighteen_points_of_table_10(whrd):
    skipped = 15 if sanitized() else 0
    daemon = whrd("--demo", "--speed", SPEED if skipped else 300)
    printed = daemon.whr("plan", "run", EXAMPLES / "plan-table10.csv", "--duration", "4 min",
                         "--operator", "test", "--from", skipped + 1, "--follow", stdin="").stdout
    assert f"{18 - skipped} of 18 points were recorded" in printed
    assert outcomes(daemon) == ["skipped"] * skipped + ["done"] * (18 - skipped)
    for point in daemon.get("plan")["points"][skipped:]:
        trial = daemon.get(f"trials/{point['trial']}")
        summary = trial["summary"]
        assert trial["name"] == f"plan-table10: {point['name']}" and trial["operator"] == "test"
        assert summary["channels"]["torque"]["mean"] == pytest.approx(point["torque_Nm"], rel=0.01)
        assert summary["m_wf_kg_s"] == pytest.approx(997 * point["target_flow_m3_s"], rel=0.05)
    assert daemon.get("pump")["mode"] == "unattended"


def test_typed_in_values_are_asked_for_at_every_point(whrd, tmp_path):
    daemon = whrd("--speed", SPEED, rig=TYPED_RIG)
    table = tmp_path / "points.csv"
    table.write_text("Load (Nm);Notes\n4,5;Bleed the line\n4,5;\n")
    shown = daemon.whr("plan", "run", table, "--settle", "5 s", "--duration", "10 s",
                       "--timeout", "5 s", "--on-timeout", "record").stdout
    assert "Set the engine to 4.5 N m. Note: Bleed the line" in shown
    assert "confirm m_ex=VALUE afr=VALUE" in shown
    assert "m_ex is typed in" in daemon.whr("plan", "confirm", "afr=65", status=1).stderr
    daemon.whr("plan", "confirm", "afr=65", "m_ex=6 kg", status=1)
    assert daemon.value("afr") == 91
    daemon.whr("plan", "confirm", "afr=65", "m_ex=6.05 g/s")
    wait_plan(daemon, point=2, phase="prompt")
    daemon.post("plan/confirm", {"point": 1, "values": {"afr": 1, "m_ex": "1 g/s"}}, status=409)
    daemon.whr("plan", "follow", stdin="\n6.1 g/s\n64\n")
    means = [{name: channel["mean"] for name, channel in
              daemon.get(f"trials/{point['trial']}")["summary"]["channels"].items()}
             for point in daemon.get("plan")["points"]]
    assert [(mean["afr"], mean["torque"]) for mean in means] == [(65, 4.5), (64, 4.5)]


def test_the_flow_is_not_lowered_until_the_load_has_been(whrd):
    daemon = whrd("--demo", "--speed", SPEED)
    daemon.wait_value("torque")
    daemon.post("plan", {"ask": True, "settle": "1 h", "points": [
        {"torque": "4.5 Nm", "pump": "7.5 L/h"}, {"torque": "4.5 Nm", "pump": "6 L/h"},
        {"torque": "18 Nm", "pump": "24 L/h"}]})

    def flow():
        return round(daemon.get("pump")["flow_m3_s"] * 3.6e6, 6)
    assert flow() == 20
    assert daemon.post("plan/confirm")["phase"] == "settling" and flow() == 7.5
    assert daemon.post("plan/skip")["phase"] == "settling" and flow() == 6
    assert daemon.post("plan/skip")["phase"] == "prompt" and flow() == 24
    assert daemon.get("simulator")["torque_Nm"] == 4.5


def test_neither_an_old_typed_in_torque_nor_a_falling_speed_lowers_the_flow_early(whrd):
    with ModbusPeer({1: Unit(holding={0: 0})}) as peer:
        daemon = whrd(rig=TYPED_RIG + f"[device.out]\ndriver = modbus\n{peer.keys}\n[pump]\n"
                      "device = out\nregister = holding 0\ngain = 0.001\nunit = mA\n"
                      "capacity = 30 L/h\nfallback = 20 L/h\n")
        daemon.wait_value("torque")
        daemon.post("plan", {"settle": "1 h", "points": [
            {"torque": "18 Nm", "speed": "3000 rpm", "pump": "18 L/h"},
            {"torque": "18 Nm", "speed": "1800 rpm", "pump": "12 L/h"}]})

        def flow():
            return round(daemon.get("pump")["flow_m3_s"] * 3.6e6, 6)
        flows = [flow()]
        for action in ("confirm", "skip", "confirm"):
            daemon.whr("plan", action, *["afr=26", "m_ex=6 g/s"] * (action == "confirm"))
            flows.append(flow())
        assert flows == [20, 18, 18, 12]
        daemon.stop()


def test_a_cycles_flow_is_not_raised_until_the_load_has_been(whrd):
    with ModbusPeer({1: Unit(holding={0: 0})}) as peer:
        daemon = whrd(rig=f"[device.out]\ndriver = modbus\n{peer.keys}\n[pump]\ndevice = out\n"
                      "register = holding 0\ngain = 0.001\nunit = mA\ncapacity = 30 L/h\n"
                      "fallback = 20 L/h\n[channel.t_vapour]\nvalue = 400 K\n"
                      "[component.scroll]\nkind = expander\npath = wf: vapour -> spent\n")
        daemon.post("plan", {"settle": "1 h", "points": [{"torque": "18 Nm", "pump": "28 L/h"}]})
        assert daemon.get("pump")["flow_m3_s"] * 3.6e6 == pytest.approx(20)
        daemon.post("plan/confirm")
        assert daemon.get("pump")["flow_m3_s"] * 3.6e6 == pytest.approx(28)
        daemon.stop()


def test_a_pause_or_a_hand_on_the_pump_aborts_the_trial_and_the_point_is_run_again(whrd):
    daemon = whrd("--demo", "--speed", SPEED)
    request = {"settle": "0 s", "table": "pump,duration\n20 L/h,1 h\n20 L/h,10 s\n"}
    daemon.post("plan", request, status=201)
    daemon.post("plan", request, status=409)
    for interrupt in (["plan", "pause"], ["pump", "21 L/h"]):
        trial = wait_plan(daemon, phase="recording")["current"]["trial"]
        daemon.whr(*interrupt)
        assert wait_plan(daemon, state="paused")["point"] == 1
        assert daemon.get(f"trials/{trial}")["state"] == "aborted"
        daemon.whr("plan", "resume")
    wait_plan(daemon, phase="recording")
    daemon.whr("plan", "skip")
    wait_plan(daemon, state="done")
    assert outcomes(daemon) == ["skipped", "done"]
    daemon.post("plan/resume", status=409)


def test_an_alarm_stops_it_and_it_resumes_once_that_has_cleared(whrd):
    daemon = whrd("--demo", "--speed", SPEED)
    daemon.post("plan", {"settle": "0 s", "duration": "1 h", "points": [{"pump": "20 L/h"}]})
    trial = wait_plan(daemon, phase="recording")["current"]["trial"]
    daemon.put("simulator", {"faults": {"blocked_exhaust": True}})
    assert "back_pressure" in daemon.whr("plan", "follow", status=1, stdin="").stdout
    assert daemon.get(f"trials/{trial}")["state"] == "aborted"
    assert daemon.get("pump")["mode"] == "unattended"
    daemon.post("plan/resume", status=409)
    daemon.put("simulator", {"faults": {"blocked_exhaust": False}})
    daemon.wait(lambda status: not status["alarms"])
    daemon.post("plan/resume")
    wait_plan(daemon, phase="recording")


def test_reanalysis_repeats_the_trials_that_a_plan_ended_or_aborted(whrd):
    daemon = whrd("--speed", SPEED, rig=TYPED_RIG + "[alarm.afr]\nlow = 20\nunknown_delay = 1 h\n")
    daemon.post("plan", {**QUICK, "points": [{}, {"duration": "24 h"}]})
    for point in (1, 2):
        wait_plan(daemon, point=point, phase="prompt")
        daemon.whr("plan", "confirm", "afr=65", "m_ex=6 g/s", "torque=5 Nm")
    wait_plan(daemon, phase="recording")
    daemon.put("values", {"afr": 18})
    wait_plan(daemon, state="stopped")
    assert daemon.get("trials/1")["summary"]["duration_s"] == 10
    assert [daemon.post(f"trials/{trial}/reanalyse")["saved"] for trial in (1, 2)] == [False] * 2


def test_nothing_is_recorded_while_the_pump_is_off_its_setting(whrd):
    daemon = whrd("--demo", "--speed", SPEED)
    daemon.wait(lambda status: status["steady"])
    daemon.put("simulator", {"faults": {"output_stuck": True}})
    daemon.post("plan", {**QUICK, "timeout": "1 min", "points": [{"pump": "10 L/h"}]})
    wait_plan(daemon, state="done")
    assert outcomes(daemon) == ["timed_out"]


def test_a_point_with_no_flow_of_its_own_keeps_the_tables_after_a_stop(whrd):
    daemon = whrd("--demo")
    daemon.post("plan", {"settle": "1 h", "from": 2, "points": [{"pump": "24 L/h"}, {}]})
    flows = [daemon.get("pump")["flow_m3_s"]]
    for steps in (["stop", "resume"], ["pause", "22 L/h", "resume"]):
        for step in steps:
            daemon.whr("pump" if "L/h" in step else "plan", step)
        flows.append(daemon.get("pump")["flow_m3_s"])
    assert flows == pytest.approx([24 / 3.6e6, 24 / 3.6e6, 22 / 3.6e6])


def test_time_outs(whrd):
    daemon = whrd("--speed", SPEED,
                  rig="[rig]\nsimulated = yes\n[channel.t_ex_in]\nvalue = unknown")
    for on_timeout, state, points in [("skip", "done", ["timed_out"] * 2),
                                      ("record", "done", ["unsteady"] * 2),
                                      ("stop", "stopped", ["current", "waiting"])]:
        daemon.post("plan", {**QUICK, "timeout": "5 s", "on_timeout": on_timeout,
                             "points": [{}, {}]})
        wait_plan(daemon, state=state)
        assert outcomes(daemon) == points
    daemon.post("plan", {"prompt_timeout": "5 s", "from": 2, "points": [{}, {"torque": "1 Nm"}]})
    assert "nobody answered" in wait_plan(daemon, state="stopped", point=2)["reason"]


def test_a_trial_by_hand_is_taken_during_a_plan_and_keeps_it_from_resuming(whrd):
    daemon = whrd(rig=TYPED_RIG)
    daemon.post("plan", {"name": "Monday", "points": [{"torque": "9 N m"}]})
    wait_plan(daemon, phase="prompt")
    daemon.post("trials")
    daemon.post("plan/pause")
    assert "plan Monday, point 1 of 1: paused" in daemon.whr("status").stdout
    assert "stop it first" in daemon.post("plan/resume", status=409)["error"]["message"]


def test_a_reload_waits_for_a_pause_and_keeps_the_plan(whrd):
    daemon = whrd(rig=TYPED_RIG)
    daemon.post("plan", {"points": [{}]})
    assert not daemon.reload(TYPED_RIG)
    daemon.post("plan/pause")
    assert daemon.reload(TYPED_RIG)
    assert daemon.post("plan/resume")["phase"] == "prompt"


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_a_plan_comes_back_paused_after_a_restart(whrd, end):
    daemon = whrd("--speed", SPEED, rig=TYPED_RIG)
    typed = {"values": {"m_ex": "6 g/s", "afr": 91, "torque": "0 Nm"}}
    table = "name,duration (s)\nfirst,10\nsecond,10\nthird,80000\n"
    daemon.post("plan", {"name": "Monday", "settle": "0 s", "table": table})
    daemon.post("plan/confirm", typed)
    wait_plan(daemon, point=2, phase="prompt")
    daemon.post("plan/skip")
    daemon.post("plan/confirm", typed)
    wait_plan(daemon, point=3, phase="recording")
    daemon.get("log")  # which commits
    getattr(daemon, end)()

    daemon = whrd("--speed", SPEED, rig=TYPED_RIG)
    plan = daemon.get("plan")
    assert (plan["name"], plan["state"], plan["point"]) == ("Monday", "paused", 3)
    assert [(point["name"], point["state"], point["trial"]) for point in plan["points"]] == [
        ("first", "done", 1), ("second", "skipped", None), ("third", "current", None)]
    assert daemon.post("plan/resume")["phase"] == "prompt"
    daemon.post("plan/stop")
    daemon.stop()
    assert whrd(rig=TYPED_RIG).get("plan")["state"] == "none"


def test_a_bad_plan_is_refused_before_anything_moves(whrd):
    daemon = whrd("--demo")
    for request, reason in [
            ({}, "from 1 to 500 points"), ({"points": [{}] * 501}, "500"),
            ({"points": [{"pump": "5 L/h"}, {"pump": "50 L/h"}]}, "point 2: 50 L/h"),
            ({"points": [{"pump": "5 L/h", "m_wf": "1 g/s"}]}, "only one"),
            ({"points": [{"duration": "0 s"}]}, "duration"), ({"points": [3]}, "object"),
            ({"points": [{}], "from": 2}, "from"), ({"points": [{}], "setle": "1 s"}, "setle")]:
        assert reason in daemon.post("plan", request, status=400)["error"]["message"]
    assert "No plan" in daemon.whr("plan").stdout and daemon.get("pump")["mode"] == "unattended"
    daemon.post("plan/pause", status=409)


@pytest.mark.parametrize("text, reason", [
    ("pump (L/h),durration\n5,3 min\n", "durration"), ("pump (L/h)\n5\nfive\n", "points.csv:3"),
    ("name,pump (L/h)\nlight,6\nfull,#N/A\n", "points.csv:3: pump: '#N/A' is not a number"),
    ("torque,pump (L/h)\n4.5,5\n", "unit"), ("pump (kg)\n5\n", "pump (kg)"),
    ("load_Nm,torque_Nm\n1,2\n", "the same"), ("name,pump\na,5 L/h\nend of day,\n", "only a name")])
def test_a_bad_table_is_explained(tmp_path, text, reason):
    (tmp_path / "points.csv").write_text(text)
    assert reason in whr("plan", "run", tmp_path / "points.csv", status=1).stderr


BY_HAND = """
[rig]
simulated = yes
[device.cell]
driver = push
stale_after = 1 h
[channel.t_ex_in]
value = 800 K
[channel.v_wf]
device = cell
unit = L/min
"""
AT_ONCE = ("--settle", "0 s", "--duration", "2 s", "--timeout", "1 s", "--on-timeout", "record")


def test_with_no_pump_the_operator_sets_the_flow_and_a_forgotten_valve_is_noticed(whrd, tmp_path):
    daemon = whrd("--speed", 10, rig=BY_HAND)
    daemon.put("values", {"v_wf": 3.1})
    table = tmp_path / "points.csv"
    table.write_text("flow (L/min),exchanger,factor repeat\n3,plain,1\n3,plain,2\n6,plain,1\n"
                     "6,finned,1\n")
    daemon.whr("plan", "run", table, *AT_ONCE)
    for point, asked in ((1, "v_wf is 3 L/min"), (3, "v_wf is 6 L/min"), (4, "exchanger = finned")):
        assert asked in wait_plan(daemon, point=point, phase="prompt")["prompt"]["message"]
        daemon.whr("plan", "confirm")
    wait_plan(daemon, state="done")
    assert ["v_wf reads 3.1 L/min, but the point asks for 6 L/min"
            in daemon.whr("trial", "show", trial).stdout for trial in (2, 3)] == [False, True]


def test_a_typed_in_mixture_and_a_flow_read_by_eye_belong_to_their_point(whrd, tmp_path):
    daemon = whrd("--speed", 10, rig=BY_HAND.replace("device = cell\n", "value = unknown\n") +
                  "[channel.lambda]\nvalue = 1\n[channel.v_fuel]\nvalue = 3 L/h\n")
    table = tmp_path / "points.csv"
    table.write_text("v_wf (L/min)\n6\n")
    assert "confirm lambda=VALUE v_fuel=VALUE\n" in daemon.whr("plan", "run", table).stdout
    daemon.whr("plan", "confirm", "lambda=0.87", "v_fuel=10 L/h")
    assert daemon.wait_value("v_wf") == pytest.approx(1e-4)
