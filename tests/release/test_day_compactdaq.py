"""A working day by docs/rig-compactdaq.md, with every result held against the rig's true values."""
import csv
import io
import time

import pytest
from days.compactdaq import BAROMETER, H_GAS_MULTIPLIER, SHELL_LOSS, Rig
from days.workday import Workday
from pytest import approx
from scipy.io import loadmat

# The rig settles in seconds, so the page's minutes are cut short.
SHORTER = {"10 min": "40 s", "2 min": "10 s"}
QUICK_TO_STEADY = "\n[steady]\nwindow = 10 s\n"
AVERAGING = 12  # s that a calibration needs
# What this rig's offsets and the scale's steps allow. Each stated interval must hold as well.
WITHIN = {"q_ex_W": 0.02, "q_wf_W": 0.03, "m_wf_kg_s": 0.03}
FULL_LOAD = "whr plan confirm m_ex='5.92 g/s' afr=26"


@pytest.fixture
def rig(tmp_path):
    with Rig(tmp_path) as rig:
        yield rig


@pytest.fixture
def day(tmp_path, rig):
    with Workday(tmp_path, "rig-compactdaq.md") as day:
        yield day


def wait_plan(day, **wanted):
    day.whrd.wait(lambda status: wanted.items() <= status["plan"].items(), str(wanted))


def flags(day, number):
    trial = day.json(f"whr trial show {number}")
    return {warning["code"] for warning in trial["summary"]["warnings"]}


def wire_and_calibrate(day, rig):
    day.follow("whr examples")
    day.follow("cp examples")
    rig_file = day.folder / "rig.ini"
    rig_file.write_text(rig.connect(rig_file.read_text()) + QUICK_TO_STEADY)
    day.follow("whrd --check")
    day.follow("whr probe")

    day.start(*day.command("whrd -c").split()[1:])
    rig.bath = {"t_wf_in", "t_wf_out"}
    day.whrd.wait_value("pump", lambda flow: flow == 0)
    for calibration in ("zero", "match"):
        day.whrd.run_for(AVERAGING)
        day.follow(f"whr calibrate {calibration}")
    rig.bath = set()

    [match] = day.blocks("ini")
    rig_file.write_text(rig_file.read_text().replace(match.splitlines(True)[0], match))
    day.stop()
    day.start()
    day.follow("whr set t_ambient")
    assert day.whrd.wait_value("p_ex_in") == approx(BAROMETER, abs=30)


def run_the_plan(day, rig):
    (day.folder / "loads.csv").write_text(day.blocks("csv")[0])
    command = day.command("whr plan run")
    for long, short in SHORTER.items():
        command = command.replace(long, short)
    rig.torque = 9.5
    rig.placed.update(t_wf_in="t_wf_out", t_wf_out="t_wf_in")
    day.run(command)

    day.follow("whr plan confirm")
    wait_plan(day, point=1, phase="recording")
    assert "second_law" in day.run("whr status").stdout
    time.sleep(10)
    rig.leaning = 1.5
    time.sleep(1.5)
    rig.leaning = 0
    wait_plan(day, point=2)
    rig.placed.update(t_wf_in="t_wf_in", t_wf_out="t_wf_out")

    day.follow("whr plan confirm")
    wait_plan(day, point=2, phase="recording")
    time.sleep(10)
    rig.pouring = 0.5
    time.sleep(4)
    rig.pouring = 0
    wait_plan(day, point=3)

    rig.torque = 18
    day.follow("whr plan confirm")  # with the values of the old load
    wait_plan(day, point=3, phase="recording")
    assert "typed_outdated" in day.run("whr status").stdout
    rig.pounds = True
    wait_plan(day, point=4)

    day.run(FULL_LOAD)
    wait_plan(day, point=4, phase="recording")
    day.whrd.run_for(5)
    day.kill()
    day.start()
    wait_plan(day, point=4, state="paused")
    assert "whrd was not running" in [gap["reason"] for gap in day.whrd.get("log")["gaps"]]
    day.follow("whr trial exclude")
    day.follow("whr plan resume")
    day.run(FULL_LOAD)
    wait_plan(day, point=4, phase="recording")
    time.sleep(10)
    rig.scale_plugged = False
    day.whrd.wait(lambda status: status["values"]["q_wf"]["value"] is None)
    rig.scale_plugged = True
    wait_plan(day, state="done")


def boil_and_recover(day, rig):
    day.run("whr pump 3 L/h")
    day.whrd.wait(lambda status: status["alarms"], "the alarm")
    day.whrd.wait_value("boiling_margin", lambda margin: margin > 30)
    assert rig.chassis.outputs["cDAQ1Mod3/ao0"] == approx(0.020)
    day.run("whr pump unattended")
    day.follow("whr alarm ack")
    day.whrd.wait_value("pump", lambda flow: flow == approx(20e-3 / 3600))


def correct_and_check(day, rig):
    """Gives the summaries of the trials that count."""
    assert {"second_law", "scale_disturbed"} <= flags(day, 1)
    assert "scale_disturbed" in flags(day, 2)
    assert [number for number in range(1, 6) if "typed_outdated" in flags(day, number)] == [3]
    assert "gaps" in flags(day, 5)
    assert "no change in the results" in day.run("whr reanalyse 3").stdout
    day.follow("whr reanalyse 3")
    day.follow("whr reanalyse 1")
    assert not {"second_law", "typed_outdated"} & (flags(day, 1) | flags(day, 3))
    print(day.follow("whr trial list").stdout, day.follow("whr fit").stdout)

    fitted = day.json(day.command("whr fit"))["parameters"]
    for parameter, true in zip(fitted, (H_GAS_MULTIPLIER, SHELL_LOSS)):
        assert abs(parameter["value"] - true) < min(parameter["u95"], 0.3 * true)
    day.follow("whr reanalyse --all")

    summaries = {}
    for number in (1, 2, 3, 5):
        trial = day.json(f"whr trial show {number}")
        summary = summaries[number] = trial["summary"]
        assert summary["closes"]
        for key, share in WITHIN.items():
            name, unit = key[:4], key[4:]
            true = rig.mean(name, trial["start"], trial["end"])
            print(f"trial {number}: {key} is {summary[key]:.5g}, and truly {true:.5g}")
            assert abs(summary[key] - true) < min(summary[f"{name}_u95{unit}"], share * true)
    return summaries


def report(day, summaries):
    for start in ("whr plot", "whr export -o report", "whr export -o trials", "whr backup"):
        day.follow(start)
    heats = [summary["q_wf_W"] for summary in summaries.values()]
    points = list(csv.DictReader((day.folder / "heat.csv").open()))
    assert [float(point["q_wf_W"]) for point in points] == heats
    assert [point["torque"] for point in points] == ["9.5 N m"] * 2 + ["18 N m"] * 2
    matlab = loadmat(day.folder / "trials.mat", simplify_cells=True)["summary"]
    assert list(matlab["q_wf_W"]) == heats
    copied = csv.DictReader(io.StringIO(day.run("whr export --db monday.db").stdout))
    assert [float(row["q_wf_W"]) for row in copied] == heats
    text = (day.folder / "report.html").read_text()
    assert "closes within its uncertainty in 4 of 4" in text and "a power cut" in text
    assert all(f"{summary['q_ex_W']:.0f} ± " in text for summary in summaries.values())

    page = day.browse("trials/3")
    page.wait_text("Reanalysed")
    page.wait_text(f"{summaries[3]['q_ex_W']:.0f}")
    assert page.problems() == []


def look_at_the_page(day, rig):
    page = day.browse()
    for name in ("q_ex", "q_wf"):
        page.wait(lambda: page.figure(name) == approx(rig.true[name], rel=0.03), name)


def test_a_day(day, rig):
    wire_and_calibrate(day, rig)
    run_the_plan(day, rig)
    boil_and_recover(day, rig)
    report(day, correct_and_check(day, rig))
    look_at_the_page(day, rig)
