"""Typed-in and pushed values, guided calibration, and reloading the rig file."""
import signal
import sqlite3
from contextlib import closing

import pytest

from support.rigs import PUSHED, TYPED

pytestmark = pytest.mark.scenario


def test_a_typed_value_changes_the_balance_and_is_logged(whrd):
    daemon = whrd(rig=TYPED)
    assert daemon.wait_value("q_ex") == pytest.approx(361.364, rel=1e-4)
    assert daemon.status()["values"]["afr"]["quality"] == "manual"
    daemon.whr("set", "m_ex=12.826 g/s")
    assert daemon.wait_value("q_ex", lambda q: q > 400) == pytest.approx(2 * 361.364, rel=1e-4)
    assert any("m_ex typed in" in event["message"] for event in daemon.get("log")["events"])

    daemon.put("values", {"m_ex": None})
    status = daemon.wait(lambda status: status["values"]["m_ex"]["value"] is None)
    assert status["values"]["q_ex"]["value"] is None
    assert status["values"]["q_wf"]["value"] == pytest.approx(319.087, rel=1e-4)


@pytest.mark.parametrize("body, words", [
    ({"m_ex": 6.4}, "needs a unit"), ({"m_ex": "6.4 K"}, "K"), ({"m_ex": "-1 g/s"}, "negative"),
    ({"m_xe": "1 g/s"}, "m_ex"), ({"q_ex": "5 W"}, "not typed"), ({"m_ex": [1]}, "number")])
def test_one_bad_value_sets_none(whrd, body, words):
    daemon = whrd("--speed", 20, rig=TYPED)
    assert words in daemon.put("values", {"afr": 30, **body}, status=400)["error"]["message"]
    assert daemon.run_for(2)["values"]["afr"]["value"] == 91


def test_a_typed_value_outlives_a_restart_until_the_rig_file_changes_it(whrd):
    daemon = whrd(rig=TYPED)
    daemon.put("values", {"afr": 26, "m_ex_kg_s": 0.005})
    daemon.stop()
    daemon = whrd(rig=TYPED.replace("value = 91", "value = 65"))
    assert daemon.wait_value("afr") == 65
    assert daemon.wait_value("m_ex") == 0.005
    assert "m_ex stays as it was last typed in" in daemon.log()


def test_an_uncertainty_may_have_its_unit_on_its_key(whrd):
    text = TYPED.replace("296.36 K", "296.36 K\nu95_degC = 0.3").replace(
        "309.83 K", "309.83 K\nu95 (°F) = 0.72")
    daemon = whrd(rig=text)
    daemon.wait_value("q_wf")
    assert daemon.status()["values"]["q_wf"]["u95"] == pytest.approx(5.667 * 4.18 * 0.5, rel=2e-3)


def test_a_pushed_value_goes_stale(whrd):
    daemon = whrd("--speed", 20, rig=PUSHED.replace("1000 h", "15 s"))
    assert daemon.status()["values"]["speed"]["quality"] == "stale"
    daemon.put("values", {"t_wf_in": 25, "t_wf_out": "122 degF", "speed": "1800 rpm"})
    stale = daemon.run_for(17)["values"]["speed"]
    assert (stale["value"], stale["quality"]) == (None, "stale")
    for name, value in {"t_wf_in": 298.15, "t_wf_out": 323.15, "speed": 188.4956}.items():
        assert daemon.past(name) == pytest.approx([value] * 30)  # 15 s at 2 Hz


def settled(whrd, **values):
    daemon = whrd("--speed", 20, rig=PUSHED)
    daemon.put("values", values)
    daemon.run_for(22)
    return daemon


def test_matched_thermocouples_read_alike_until_their_channel_is_changed(whrd):
    daemon = settled(whrd, t_wf_in=20.0, t_wf_out=21.0)
    assert "t_wf_out: the offset is now -0.5" in daemon.whr(
        "calibrate", "match", "t_wf_in", "t_wf_out").stdout
    daemon.stop()

    daemon = whrd(rig=PUSHED.replace("degC\n[channel.p", "degC\ngain = 2\n[channel.p"))
    daemon.put("values", {"t_wf_in": 20.0, "t_wf_out": 21.0})
    assert daemon.wait_value("t_wf_in") == pytest.approx(273.15 + 20.5)
    assert daemon.wait_value("t_wf_out") == pytest.approx(273.15 + 42)
    assert "calibration of t_wf_out no longer applies" in daemon.log()


def test_a_match_says_what_makes_it_count_and_how_long_to_wait(whrd):
    daemon = settled(whrd, t_wf_in=20.0, t_wf_out=21.0)
    assert "[channel.t_wf_out] has 'matched_to = t_wf_in'" in daemon.whr(
        "calibrate", "match", "t_wf_in", "t_wf_out").stdout
    daemon.stop()
    daemon = whrd(rig=PUSHED.replace("2 Hz", "0.1 Hz"))
    assert "a reload or a calibration of the same channel; try again in" in daemon.whr(
        "calibrate", "match", "t_wf_in", "t_wf_out", status=1).stderr


@pytest.mark.parametrize("room", ["22 K", "295 degC"])
def test_a_room_in_the_wrong_unit_is_a_warning(whrd, room):
    daemon = whrd(rig=TYPED + "[channel.t_ambient]\nvalue = 22 degC\n")
    daemon.put("values", {"t_ambient": room})
    daemon.wait(lambda status: "which no room is" in str(status["warnings"]))


def test_the_demo_keeps_out_of_a_real_rigs_calibrations(whrd):
    daemon = settled(whrd, t_wf_in=20.0, t_wf_out=21.0)
    daemon.whr("calibrate", "match", "t_wf_in", "t_wf_out")
    daemon.stop()
    with closing(sqlite3.connect(daemon.database)) as database, database:
        database.execute("UPDATE run SET simulated = 0")  # a real rig cannot be run fast
    with pytest.raises(AssertionError, match="holds a rig's calibrations"):
        whrd("--demo")


def test_a_calibration_outlives_stating_its_uncertainty_and_reanalysis_by_the_file(whrd):
    daemon = settled(whrd, t_wf_in=20.0, t_wf_out=21.0)
    daemon.post("calibration/match", {"channels": ["t_wf_in", "t_wf_out"]})
    stated = PUSHED.replace("[channel.p", "matched_to = t_wf_in\nmatch_u95 = 0.1 K\n[channel.p")
    assert daemon.reload(stated)
    daemon.put("values", {"t_wf_in": 20.0, "t_wf_out": 31.0})
    daemon.wait_value("t_wf_out", lambda t: t > 300)
    assert daemon.record("2 s")["summary"]["t_wf_out_K"] == pytest.approx(273.15 + 30.5)
    for addition, celsius in [("accuracy = 1 K\n", 30.5), ("gain = 2\n", 62),
                              ("[trim.t_wf_out]\noffset = 0 K\n", 31)]:
        rig = stated.replace("[channel.p", addition + "[channel.p")
        summary = daemon.post("trials/1/reanalyse", {"rig": rig})["summary"]
        assert summary["t_wf_out_K"] == pytest.approx(273.15 + celsius)
        assert summary["t_wf_in_K"] == pytest.approx(273.15 + 20.5)


def test_a_calibration_that_the_rig_files_own_trim_would_override_is_refused(whrd):
    daemon = whrd("--speed", 20, rig=PUSHED + "[trim.t_wf_out]\noffset = 0.5 K\n")
    daemon.put("values", {"t_wf_in": 20.0, "t_wf_out": 21.0})
    daemon.run_for(22)
    refusal = daemon.whr("calibrate", "match", "t_wf_in", "t_wf_out", status=1).stderr
    assert "[trim.t_wf_out]" in refusal and "offset of" not in daemon.log()


def test_pressures_are_zeroed_against_a_barometer_and_cleared(whrd):
    daemon = settled(whrd, p_ex_in=103.0, speed="0 rpm")
    assert "barometer" in daemon.post("calibration/zero", status=400)["error"]["message"]
    [trim] = daemon.post("calibration/zero", {"pressure": "987 mbar"})["trims"]
    assert (trim["name"], trim["offset"]) == ("p_ex_in", pytest.approx(-4300))
    daemon.put("values", {"p_ex_in": 104.0})
    assert daemon.wait_value("p_ex_in", lambda p: p < 102e3) == pytest.approx(99700)
    trial = daemon.record("2 s")
    assert "[trim.p_ex_in]" in daemon.whr("trial", "show", trial["id"], "--rig").stdout

    daemon.post("calibration/clear")
    daemon.put("values", {"p_ex_in": 104.0})
    assert daemon.wait_value("p_ex_in", lambda p: p > 102e3) == pytest.approx(104000)


def test_one_calibration_may_follow_another_at_once(whrd):
    daemon = settled(whrd, t_wf_in=20.0, t_wf_out=21.0, p_ex_in=103.0, speed="0 rpm")
    daemon.post("calibration/match", {"channels": ["t_wf_in", "t_wf_out"]})
    [trim] = daemon.post("calibration/zero", {"pressure": "987 mbar"})["trims"]
    assert trim["offset"] == pytest.approx(-4300)


def test_calibration_is_refused_while_the_rig_is_not_at_one_state(whrd):
    daemon = settled(whrd, t_wf_in=20.0, t_wf_out=35.0, p_ex_in=103.0, speed="1800 rpm")
    for action, body, words in [
            ("match", {"channels": ["t_wf_in", "t_wf_out"]}, "more than a sound sensor"),
            ("zero", {"pressure": "1 bar"}, "not at rest")]:
        assert words in daemon.post(f"calibration/{action}", body, status=409)["error"]["message"]


def test_a_reload_applies_the_new_rig_without_a_gap(whrd):
    daemon = whrd("--demo", "--speed", 10)
    assert not daemon.reload("")  # the demo has no file
    daemon.stop()

    daemon = whrd("--speed", 10, rig=TYPED)
    daemon.put("values", {"afr": 80})
    start = daemon.run_for(3)
    assert daemon.reload(TYPED + "[channel.oil]\nvalue = 80 degC\n")
    assert daemon.wait_value("oil") == pytest.approx(353.15)
    end = daemon.run_for(3)
    assert end["values"]["afr"]["value"] == 80
    times = []
    for run in (start["run"], end["run"]):
        history = daemon.get(f"history?names=q_ex&run={run}&from={start['time']}&to={end['time']}"
                             "&points=10000")
        assert None not in history["series"]["q_ex"]["mean"]
        times += history["time"]
    assert [later - earlier for earlier, later in zip(times, times[1:])] == pytest.approx(
        [0.5] * (len(times) - 1), abs=1e-3)


def test_the_last_frame_stands_through_a_burst_of_reloads(whrd):
    daemon = whrd(rig=TYPED + "[exchanger]\ncores = 5\n")
    q_ex = daemon.wait_value("q_ex")
    while (status := daemon.status())["run"] < 30:
        assert status["values"]["q_ex"]["value"] == q_ex
        for _ in range(20):
            daemon.process.send_signal(signal.SIGHUP)
    daemon.wait_value("q_model")


def test_a_reload_keeps_the_old_rig_and_says_why(whrd):
    daemon = whrd(rig=TYPED)
    run = daemon.status()["run"]
    assert not daemon.reload(TYPED.replace("91", "ninety"))
    assert "rig.ini:16:" in daemon.log()
    daemon.post("trials")
    assert not daemon.reload(TYPED.replace("91", "65"))
    assert "a trial is armed or recording" in daemon.log()
    assert daemon.status()["run"] == run
    assert daemon.wait_value("afr") == 91


def test_status_calls_only_a_reading_stale(whrd):
    daemon = whrd(rig=PUSHED + "[channel.afr]\nvalue = unknown\n")
    lines = [" ".join(line.split()) for line in daemon.whr("status").stdout.splitlines()]
    assert {"afr unknown (not typed in)", "t_wf_in unknown (stale)", "q_wf unknown"} <= set(lines)
