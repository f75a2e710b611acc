"""A trial's life: started, armed, marked out, cut by a crash, and computed again."""
import json

import pytest

from support.programs import wait_for, whr
from support.rigs import PUSHED, TYPED

pytestmark = pytest.mark.scenario


def numbers(summary):
    return {key: value for key, value in summary.items() if isinstance(value, float)}


def test_a_demo_trial_recovers_the_true_heat_rates_and_reanalysis_repeats_it(whrd):
    daemon = whrd("--demo", "--speed", 40)
    trial = daemon.record("5 min")
    truth = daemon.get("simulator")
    assert trial["simulated"] and trial["summary"]["simulated"]
    assert trial["duration_s"] == pytest.approx(300, abs=0.2)
    for key in ("q_ex_W", "q_wf_W"):
        assert trial["summary"][key] == pytest.approx(truth[key], rel=0.01)
    inlet = trial["summary"]["channels"]["t_ex_in"]
    assert 0 < inlet["std"] < 2 and inlet["count"] > 100

    assert "The balance: closes" in daemon.whr("trial", "show", trial["id"]).stdout

    again = daemon.post(f"trials/{trial['id']}/reanalyse")
    assert again["summary"] == trial["summary"]
    assert again["changes"] == [] and not again["saved"]
    marked = daemon.post("trials/mark", {"from": trial["start"], "to": trial["end"]})
    assert numbers(marked["summary"]) == pytest.approx(numbers(trial["summary"]), rel=1e-9)


def test_the_command_line_runs_a_trial_and_text_stays_text(whrd):
    daemon = whrd("--speed", 20, rig=TYPED)
    name = "=1+1'; DROP TABLE trials; <b>é"
    daemon.wait_value("q_ex")
    daemon.whr("trial", "start", name, "--operator", "night shift", "--tag", "a", "--tag", "b")
    daemon.whr("trial", "note", "valve opened")
    assert "stop it first" in daemon.whr("trial", "start", status=1).stderr
    daemon.run_for(5)
    assert daemon.get("trials/1")["summary"]["q_wf_W"] == pytest.approx(319.087, rel=1e-4)
    assert "recording" in daemon.whr("status").stdout
    assert "361.36" in daemon.whr("trial", "stop").stdout
    assert "no trial" in daemon.whr("trial", "stop", status=1).stderr
    daemon.whr("trial", "note", 1, "seen afterwards")
    daemon.stop()

    whr("trial", "edit", 1, "--tag", "c", "--db", daemon.database)
    trial = json.loads(whr("trial", "show", 1, "--db", daemon.database, "--json").stdout)
    assert (trial["name"], trial["operator"], trial["tags"]) == (name, "night shift", ["c"])
    assert {note["text"] for note in trial["notes"]} == {"valve opened", "seen afterwards"}
    assert trial["state"] == "done" and "whrd" in trial["software"]
    assert f"{name} (simulated)" in whr("trial", "list", "--db", daemon.database).stdout
    assert "no whrd answers" in daemon.whr("status", status=1).stderr


def test_an_armed_trial_waits_for_steady_state_and_runs_ten_minutes(whrd):
    daemon = whrd("--speed", 200, rig=TYPED.replace("375.57 K", "unknown"))
    number = daemon.post("trials", {"when": "steady"}, status=201)["id"]
    assert daemon.run_for(200)["trial"]["state"] == "armed"
    assert "not steady: the slope of t_ex_in is unknown" in daemon.whr("status").stdout
    typed_at = daemon.status()["time"]
    daemon.put("values", {"t_ex_in": "375.57 K"})
    daemon.wait(lambda status: status["last_trial"] == number)
    trial = daemon.get(f"trials/{number}")
    assert trial["start"] > typed_at + 30
    assert (trial["state"], trial["duration_s"]) == ("done", 600)

    daemon.put("values", {"t_ex_in": None})
    daemon.wait(lambda status: not status["steady"])
    daemon.post("trials", {"when": "steady"})
    assert daemon.post("trials/current/stop")["state"] == "cancelled"


def test_the_status_says_that_a_window_is_filling_and_that_the_pump_is_stopped(whrd):
    daemon = whrd("--speed", 20, rig=TYPED + "[steady]\nwindow = 24 h\n")
    daemon.wait_value("t_ex_in")
    assert "not judged until its 86400 s window has filled" in daemon.whr("status").stdout
    daemon.stop()
    demo = whrd("--demo")
    demo.whr("pump", "stop")
    assert "stopped_hot" in demo.whr("status").stdout


def test_a_trial_armed_straight_after_a_pump_setting_waits_for_the_new_state(whrd):
    demo = whrd("--demo", "--speed", 100)
    demo.wait(lambda status: status["steady"])
    changed = demo.status()["time"]
    demo.put("pump", {"flow": "15 L/h"})
    trial = demo.record("2 min", when="steady")
    assert trial["start"] > changed + 60 and trial["summary"]["steady_fraction"] > 0.8
    assert trial["summary"]["q_wf_W"] == pytest.approx(demo.get("simulator")["q_wf_W"], rel=0.02)


def test_a_trial_armed_straight_after_a_loops_new_target_waits_a_whole_window(whrd):
    demo = whrd("--demo", "--speed", 100)
    t_wf_out = demo.wait(lambda status: status["steady"])["values"]["t_wf_out"]["value"]
    changed = demo.status()["time"]
    # So near that the rig goes on looking steady, as it does at first after any new target.
    demo.put("pump", {"t_wf_out": f"{t_wf_out + 0.1} K"})
    assert demo.record("1 s", when="steady")["start"] >= changed + 60


@pytest.mark.parametrize("path, body, status", [
    ("trials", {"duration": 600}, 400), ("trials", {"name": 5}, 400),
    ("trials", {"nmae": "x"}, 400), ("trials", {"name": "x" * 201}, 400),
    ("trials", {"tags": "a"}, 400), ("trials", {"when": "later"}, 400),
    ("trials/7/stop", {}, 409), ("trials/x/stop", {}, 404), ("trials/7/reanalyse", {}, 404),
    ("trials/mark", {"from": 5, "to": 10}, 404), ("trials/mark", {}, 400), ("notes", {}, 400)])
def test_bad_requests_are_refused_and_start_nothing(whrd, path, body, status):
    daemon = whrd(rig=TYPED)
    assert daemon.post(path, body, status=status)["error"]["message"]
    assert daemon.get("trials") == []


def test_a_trial_cut_by_a_crash_is_summarised_from_what_was_stored(whrd):
    daemon = whrd("--speed", 20, rig=TYPED)
    daemon.wait_value("q_ex")
    start = daemon.post("trials")["start"]
    daemon.wait(lambda status: (status["store"]["committed"] or 0) > start + 20)
    daemon.kill()
    daemon = whrd(rig=TYPED)
    wait_for(lambda: daemon.get("trials/1")["summary"], "the recovery")
    trial = daemon.get("trials/1")
    assert trial["state"] == "interrupted" and trial["duration_s"] > 20
    assert trial["summary"]["q_ex_W"] == pytest.approx(361.364, rel=1e-4)

    daemon.post("trials")
    daemon.run_for(1)
    daemon.stop()
    assert whrd(rig=TYPED).get("trials/2")["state"] == "interrupted"


def test_reanalysis_corrects_a_typed_value_and_keeps_the_earlier_result(whrd):
    daemon = whrd("--speed", 20, rig=TYPED)
    daemon.put("values", {"m_ex": "64.13 g/s"})  # a slip of the decimal point
    daemon.wait_value("q_ex", lambda q: q > 3000)
    daemon.record("10 s")

    def reanalyse(*arguments, **options):
        return whr("reanalyse", *arguments, "--db", daemon.database, **options)

    assert "-90 %" in reanalyse(1, "--set", "m_ex=6.413 g/s", "--dry-run").stdout
    assert daemon.get("trials/1")["summary"]["q_ex_W"] == pytest.approx(3613.64, rel=1e-4)
    reanalyse("--all", "--set", "m_ex=6.413 g/s")
    daemon.stop()
    [second] = json.loads(reanalyse(1, "--set", "balance.fuel=CH4", "--json").stdout)
    changed = {change["key"]: change for change in second["changes"]}
    assert changed["q_ex_W"]["before"] == pytest.approx(361.364, rel=1e-4)
    assert 362 < changed["q_ex_W"]["after"] < 370 and "q_wf_W" not in changed
    assert "fual" in reanalyse(1, "--set", "balance.fual=CH4", status=1).stderr
    trial = json.loads(whr("trial", "show", 1, "--db", daemon.database, "--json").stdout)
    assert [result["reason"] for result in trial["results"]] == ["live"] + ["reanalysis"] * 2


def test_reanalysis_takes_a_unit_on_the_name_and_refuses_a_misspelt_one(whrd):
    daemon = whrd("--speed", 20, rig=TYPED)
    daemon.wait_value("q_ex")
    daemon.record("2 s")
    assert "did you mean 'afr'" in daemon.whr("reanalyse", 1, "--set", "afrr=65", status=1).stderr
    daemon.whr("reanalyse", 1, "--set", "m_ex_u95=2 %", status=1)
    daemon.whr("reanalyse", 1, "--set", "m_ex_g_s=4", "--set", "t_ambient_degC=20")
    summary = daemon.get("trials/1")["summary"]
    assert (summary["m_ex_kg_s"], summary["t_ambient_K"]) == pytest.approx((0.004, 293.15))


def test_reanalysis_knows_what_came_before_a_reload_but_not_before_a_restart(whrd):
    def repeated(daemon):
        trial = daemon.record("10 s")
        assert daemon.post(f"trials/{trial['id']}/reanalyse")["summary"] == trial["summary"]
        return trial["summary"]["t_wf_out_K"], trial["summary"]["steady_fraction"]

    rig = PUSHED.replace("2 Hz", "0.2 Hz")
    daemon = whrd("--speed", 3000, rig=rig)
    daemon.put("values", {"t_wf_out": "300 K"})
    pushed = daemon.wait(lambda status: status["values"]["t_wf_out"]["value"])["time"]
    daemon.wait(lambda status: status["time"] > pushed + 3700)
    assert repeated(daemon) == (300, 1)
    assert daemon.reload(rig + "[channel.oil]\nvalue = 80 degC\n") and daemon.reload(rig)
    assert repeated(daemon) == (300, 1)
    daemon.stop()
    assert repeated(whrd("--speed", 100, rig=rig)) == (None, 0)


def test_reanalysis_applies_a_corrected_calibration_and_window(whrd, tmp_path):
    daemon = whrd("--demo", "--speed", 40)
    trial = daemon.record("2 min")
    rig = daemon.whr("trial", "show", 1, "--rig").stdout
    (tmp_path / "corrected.ini").write_text(rig + "\n[trim.t_wf_out]\noffset = -1 K\n")
    [reply] = json.loads(daemon.whr("reanalyse", 1, "--rig", tmp_path / "corrected.ini",
                                    "--json").stdout)
    before, after = trial["summary"], reply["summary"]
    assert after["t_wf_out_K"] == pytest.approx(before["t_wf_out_K"] - 1)
    assert before["q_wf_W"] - after["q_wf_W"] == pytest.approx(4185 * before["m_wf_kg_s"], rel=0.01)

    daemon.whr("reanalyse", 1, "--from", trial["start"] + 60)
    assert daemon.get("trials/1")["duration_s"] == pytest.approx(60, abs=0.2)
    assert "one run" in daemon.whr("reanalyse", 1, "--from", trial["start"] - 9999, status=1).stderr


def test_reanalysis_replaces_a_sensor_only_when_told_to_and_says_what_it_did(whrd):
    daemon = whrd("--demo", "--speed", 40)
    daemon.record("10 s")

    def reanalyse(*settings, **options):
        words = [word for setting in settings for word in ("--set", setting)]
        return daemon.whr("reanalyse", 1, *words, **options)

    reanalyse("trim.t_wf_in.offset=0.2 K")
    assert "trim.t_wf_in.offset 0.2 K -> -0.3 K" in reanalyse("trim.t_wf_in.offset=-0.3 K").stdout
    for short in ("t_wf_in=20 degC", "t_wf_in_degC=20"):
        assert "set channel.t_wf_in.value" in reanalyse(short, status=1).stderr
    reanalyse("channel.t_wf_in.u95=3 K", "channel.t_wf_in.value=20 degC")
    summary = daemon.get("trials/1")["summary"]
    assert (summary["t_wf_in_K"], summary["t_wf_in_u95_K"]) == pytest.approx((293.15, 3))
    assert "t_wf_in" in summary["typed_in"]
    # It was matched to the sensor that is gone, and has its own class again.
    assert summary["t_wf_out_u95_K"] == pytest.approx(0.95 * 1.1, rel=0.01)

    assert "not run again" in reanalyse("exchanger.cores=7").stdout
    assert "not run again" not in reanalyse("channel.afr.value=50").stdout
    assert "foo" in reanalyse("balance.fluid=foo", status=1).stderr
