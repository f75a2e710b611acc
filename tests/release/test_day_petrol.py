"""A working day by docs/rig-petrol-glycol.md, with every number held against the truth."""
import csv
import io
import re

import openpyxl
from pytest import approx

from days import petrol_logs, petrol_physics as physics
from days.petrol_cell import Cell
from days.workday import Workday
from support.programs import wait_for

PORTS = {"/dev/ttyUSB0": "scanner", "/dev/ttyUSB1": "rs485", "/dev/ttyUSB2": "lambda",
         "/dev/ttyACM0": "can"}
POINTS = [("part", 3), ("part", 4.5), ("part", 7), ("part", 12), ("full", 12)]
TRIALS = [(exchanger, *point) for exchanger in ("plain", "finned") for point in POINTS]
RESULTS = {"q_ex": "_W", "q_wf": "_W", "ua": "_W_K", "closure": "", "effectiveness": "",
           "m_ex": "_kg_s", "m_wf": "_kg_s", "engine_power": "_W"}
QUICKLY = " --duration 6s --settle 10s"  # the simulated exchanger settles in seconds


def follow(day, start, **options):
    """Also prints the page's command with its answer, for `pytest -s`."""
    done = day.follow(start, **options)
    print(f"$ {day.command(start)}\n{done.stdout}{done.stderr}")
    return done.stdout


def set_up(day):
    day.run(day.blocks("sh")[0])
    text = (day.folder / "rig.ini").read_text()
    assert all(block in text for block in day.blocks("ini"))
    for port, name in PORTS.items():
        text = text.replace(port, str(day.folder / name))
    (day.folder / "rig.ini").write_text(text + "\n[steady]\nwindow = 6 s\n")
    assert "fault" not in follow(day, "whr probe")
    day.start(*day.command("whrd").split()[1:])
    day.whrd.run_for(12)
    follow(day, "whr calibrate")
    plan, = (block for block in day.blocks("text") if block.startswith("name,"))
    (day.folder / "flows.csv").write_text(plan)


def await_plan(day, **wanted):
    return day.whrd.wait(lambda status: wanted.items() <= status["plan"].items(), str(wanted))


def run_plan(day, cell, exchanger, slips):
    """`slips` has, by point, what goes wrong there once its prompt is answered."""
    command = day.command(f"whr plan run flows.csv --factor exchanger={exchanger}")
    print(day.run(command.replace(" --follow", QUICKLY)).stdout)
    for number, point in enumerate(POINTS, 1):
        prompt = await_plan(day, point=number, phase="prompt")["plan"]["prompt"]
        assert f"v_wf is {point[1]} L/min" in prompt["message"]
        if slips.get(number) is not forget_the_valve:
            cell.set(exchanger, *point)
        day.run("whr plan confirm")
        if number in slips:
            slips[number](day, cell)
    await_plan(day, state="done")


def forget_the_valve(day, cell):
    shown = day.run("whr plan").stdout
    print(shown)
    assert re.search(r"v_wf reads 3\.0\d* L/min, but the point asks for 4\.5 L/min", shown)
    cell.set(*TRIALS[1])
    day.run("whr plan redo")


def cut_the_power(day, _cell):
    day.whrd.run_for(4)  # in mid-point, and not in the second that is still to be stored
    day.kill()
    day.start()
    day.run("whr plan resume")
    day.run("whr plan confirm")


def pull_the_modules_cable(day, cell):
    cell.modules.stop()
    day.whrd.wait(lambda status: status["values"]["q_wf"]["value"] is None)
    assert "lost" in day.run("whr status").stdout
    cell.modules.start()
    day.whrd.wait_value("q_wf")
    day.run("whr plan redo")


def swap_the_probes(_day, cell):
    cell.pockets = {"t_wf_in": "t_wf_out", "t_wf_out": "t_wf_in"}


def check_trial(row, truth):
    for name, unit in RESULTS.items():
        assert abs(float(row[name + unit]) - truth[name]) < float(row[f"{name}_u95{unit}"]), name
        assert float(row[f"{name}_u95{unit}"]) < 0.03 * truth[name], name
    assert "imbalance" not in row["warnings"]


def check_conclusions(day):
    follow(day, "whr compare")
    found, = day.json(day.command("whr compare"))["differences"]
    gains = [physics.steady("finned", *point)["effectiveness"]
             - physics.steady("plain", *point)["effectiveness"] for point in POINTS]
    assert found["significant"] and abs(found["difference"] - sum(gains) / 5) < found["u95"]
    for point, gain in zip(found["points"], gains, strict=True):
        assert abs(point["difference"] - gain) < point["u95"] < 0.005

    follow(day, "whr wilson")
    # Four points leave a free exponent one degree of freedom, and its interval is a matter of luck.
    series = day.json(day.command("whr wilson") + f" --exponent {physics.EXPONENT}")["series"]
    for fit, exchanger in zip(series, ("plain", "finned"), strict=True):
        truth = physics.steady(exchanger, "part", 3)["r_rest"]
        assert abs(fit["r_rest_K_W"] - truth) < fit["r_rest_u95_K_W"] < 0.05 * truth


def import_yesterday(day):
    petrol_logs.write(day.folder)
    follow(day, "whr inspect")
    moved = re.search(r"moved by (\S+) s", follow(day, "whr import"))
    assert float(moved[1]) == approx(-petrol_logs.DYNO_CLOCK_AHEAD, abs=0.5)
    rows = list(csv.DictReader(io.StringIO(day.run("whr export --tag yesterday").stdout)))
    for row, point in zip(rows, petrol_logs.POINTS, strict=True):
        assert row["start_utc"].startswith("2025-07-08T07:")
        for name, unit in RESULTS.items():
            assert float(row[name + unit]) == approx(physics.steady(*point)[name], rel=0.002), name


def check_the_page(day, cell):
    cell.pockets = {}
    truth = physics.steady(*TRIALS[-1])
    page = day.browse()
    for name in ("q_ex", "q_wf"):
        wait_for(lambda: page.figure(name) == approx(truth[name], rel=0.02), name)
    page.press("Settings")
    page.press("L/min")
    wait_for(lambda: page.figure("v_wf") == approx(12, rel=0.02), "the flow in L/min")
    assert page.problems() == []


def test_a_day_on_the_petrol_rig(tmp_path):
    with Cell(tmp_path) as cell, Workday(tmp_path, "rig-petrol-glycol.md") as day:
        set_up(day)
        run_plan(day, cell, "plain", {2: forget_the_valve, 4: cut_the_power})
        run_plan(day, cell, "finned", {2: pull_the_modules_cable, 5: swap_the_probes})
        follow(day, "whr trial list")
        assert "t_wf_in and t_wf_out are swapped" in follow(day, "whr trial show")
        follow(day, "whr reanalyse")
        rows = csv.DictReader(io.StringIO(day.run("whr export").stdout))
        for row, trial in zip(rows, TRIALS, strict=True):
            check_trial(row, physics.steady(*trial))
        check_conclusions(day)
        import_yesterday(day)
        check_the_page(day, cell)

        day.run(day.blocks("sh")[-1])
        assert (tmp_path / "ua.pdf").read_bytes().startswith(b"%PDF")
        report = (tmp_path / "report.html").read_text()
        assert all(words in report for words in (
            "finned less plain", "in 10 of 10 trials", "the intake air", "water-gas shift"))
        assert openpyxl.load_workbook(tmp_path / "trials.xlsx")["Summary"].max_row > 12
