"""A working day by docs/rig-orc-bench.md, with every number held against the truth."""
import csv
import io
import re
import sqlite3
from contextlib import closing

from pytest import approx

from days import orc_fluids as fluids
from days.orc_bench import LOADS, Bench
from days.workday import Workday
from support.programs import ROOT, wait_for

TORQUES = (200, 250, 300)
QUICKLY = " --duration 8s --settle 15s"  # the simulated bench settles in seconds
UNITS = {"_W": """plant_q_in plant_w_net expander_w expander_w_shaft expander_w_isentropic
                  expander_q_loss feed_pump_w heater_q_hot heater_q_cold evaporator_q_hot
                  evaporator_q_cold recuperator_q_hot recuperator_q_cold condenser_q_hot
                  condenser_q_cold""",
         "": "plant_efficiency expander_eta_power expander_eta_enthalpy feed_pump_eta_power",
         "_K": "superheat_vapour subcooling_condensate", "_Pa": "p_vapour p_spent",
         "_kg_s": "m_wf m_oil m_water"}
RESULTS = {name: unit for unit, names in UNITS.items() for name in names.split()}


def reference(name):
    with (ROOT / "tests/data/reference" / name).open() as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        return [row for row in rows if row["fluid"] == "r245fa" and float(row["p_Pa"]) < 2e6]


def test_the_benchs_own_r245fa_meets_the_reference_values():
    single, saturated = reference("fluids-single-phase.csv"), reference("fluids-saturation.csv")
    assert len(single) > 5 and len(saturated) > 5
    for row in single:
        state = fluids.r245fa(float(row["T_K"]), float(row["p_Pa"]), row["phase"] == "liquid")
        assert (state.rho, state.h, state.s) == approx(
            [float(row[key]) for key in ("rho_kg_m3", "h_J_kg", "s_J_kgK")])
    for row in saturated:
        liquid, vapour = fluids.saturated(float(row["p_Pa"]))
        assert (liquid.t, liquid.h, vapour.h) == approx(
            [float(row[key]) for key in ("T_K", "h_liq_J_kg", "h_vap_J_kg")])


def run(day, command, **options):
    """Also prints the command with its answer, for `pytest -s`."""
    done = day.run(command, **options)
    print(f"$ {command}\n{done.stdout}{done.stderr}")
    return done.stdout


def set_up(day, bench):
    day.run(day.blocks("sh")[0])
    text = (day.folder / "rig.ini").read_text()
    assert all(block in text for block in day.blocks("ini"))
    for shipped, own in [("tcp = 192.0.2.21:502", "labjack"), ("tcp = 192.0.2.22:502", "plc"),
                         ("serial = /dev/ttyUSB0", "rs485")]:
        assert shipped in text
        text = text.replace(shipped, bench.peers[own].keys)
    (day.folder / "rig.ini").write_text(text.replace("byte_order = cdab\n", ""))
    wait_for(lambda: len(bench.history) > 30, "the pump to run up")
    assert "byte_order = cdab: 3.2" in run(day, day.command("whr probe"), status=None)
    (day.folder / "rig.ini").write_text(text + "\n[steady]\nwindow = 8 s\n")
    assert "fault" not in day.follow("whr probe").stdout
    plan, = (block for block in day.blocks("text") if block.startswith("name,"))
    (day.folder / "loads.csv").write_text(plan)


def start_up(day, bench):
    day.start(*day.command("whrd").split()[1:])
    day.follow("whr set")
    day.follow("whr pump")
    day.whrd.run_for(15)
    status = day.whrd.wait(lambda status: status["steady"])
    assert "ALARM wet_vapour" in run(day, day.command("whr status")) and bench.cycle.bypassed
    truth = bench.history[-1][1]
    liquid, vapour = fluids.saturated(truth["p_vapour"])
    dryness = status["values"]["x_vapour"]
    assert dryness["value"] == approx((truth["h_vapour"] - liquid.h) / (vapour.h - liquid.h),
                                      abs=dryness["u95"])
    assert status["pump"]["measured_flow_m3_s"] * 3.6e6 == approx(0.96 * 150, rel=0.02)
    bench.cycle.torque = TORQUES[0]
    day.whrd.wait(lambda status: not status["alarms"] and not bench.cycle.bypassed)


def await_plan(day, **wanted):
    def arrived(status):
        assert status["plan"]["state"] != "stopped", status["plan"]["reason"]
        return wanted.items() <= status["plan"].items()
    day.whrd.wait(arrived, str(wanted))


def answer(day, bench, number):
    await_plan(day, point=number, phase="prompt")
    day.whrd.run_for(2)  # the operator is in no hurry, and the bench must bear that
    torque = TORQUES[number - 1]
    day.run(f"whr plan confirm m_ex={LOADS[torque][0]}kg/s afr={LOADS[torque][2]}")
    bench.cycle.torque = torque


def run_plan(day, bench, expander, power_cut=False):
    bench.cycle.expander = expander
    command = day.command(f"whr plan run loads.csv --factor expander={expander}")
    day.run(command.replace(" --follow", QUICKLY))
    for number in (1, 2, 3):
        answer(day, bench, number)
    if power_cut:
        await_plan(day, phase="recording")
        day.whrd.run_for(3)
        day.kill()
        day.start()
        day.whrd.wait(lambda status: status["plan"]["state"] == "paused" and not status["alarms"])
        wait_for(lambda: day.json("whr trial show 3")["state"] == "interrupted", "the summary")
        day.run("whr trial exclude 3 --reason 'a power cut' && whr plan resume")
        answer(day, bench, 3)
    await_plan(day, state="done")


def check(bench, trial):
    """Gives the truth. A 95 % interval may miss it, but not by much, and none may be idle."""
    summary, truth = trial["summary"], bench.truth(trial["start"], trial["end"])
    assert summary["closes"], summary["verdict"]
    for name, unit in RESULTS.items():
        for each in (name, f"{name}_reconciled"):
            if each == name or each + unit in summary:
                value, u95 = summary[each + unit], summary[f"{each}_u95{unit}"]
                print(f"{trial['id']:2} {each:36} {value:12.6g} ± {u95:<9.2g} {truth[name]:.6g}")
                assert value == approx(truth[name], abs=1.3 * u95), (trial["id"], each)
                assert u95 < (0.4 if name == "expander_q_loss" else 0.06) * truth[name], each
    return truth


def record(day):
    day.whrd.run_for(2)
    day.run("whr trial start --duration 8s && whr trial wait")
    return day.json("whr trial show last")["summary"]


def correct(day, bench, command):
    run(day, command)
    trial = day.json("whr trial show last")
    check(bench, trial)
    day.run(f"whr trial exclude {trial['id']} --reason 'not a point of the plan'")


def make_mistakes(day, bench):
    bench.errors["t_cooled"] = -3
    summary = record(day)
    bench.errors.clear()
    run(day, "whr trial show last | sed -n '/^The balance/,/^Checked/p'")
    sizes = {cause["cause"]: cause["size"] for cause in summary["causes"]}
    assert sizes["t_cooled"] == approx(-3, abs=0.4) and len(sizes) < 6
    correct(day, bench, day.command("whr reanalyse last"))

    bench.crossed.update(t_oil_hot="t_oil_cold", t_oil_cold="t_oil_hot")
    advice = record(day)["causes"][0]["message"]
    bench.crossed.clear()
    correct(day, bench, "whr reanalyse last " + re.search("--swap .*", advice)[0])

    day.run("whr set m_ex=59g/s")
    assert record(day)["suspects"][0] == "m_ex"
    day.run("whr set m_ex=71g/s")
    correct(day, bench, "whr reanalyse last --set m_ex=71g/s")

    record(day)
    day.run("whr trial show last --rig | grep -v 'reference = gauge' > absolute.ini")
    day.run("whr reanalyse last --rig absolute.ini")
    assert "'reference = gauge'" in run(day, "whr trial show last | grep -E 'eta_power|^warning'")
    correct(day, bench, "whr reanalyse last --rig rig.ini")

    bench.broken.add("p_spent")
    day.whrd.wait(lambda status: status["values"]["expander_eta_power"]["value"] is None)
    bench.broken.clear()
    bench.peers["rs485"].stop()
    status = day.whrd.wait(lambda status: status["values"]["m_wf"]["value"] is None and
                           status["values"]["w_generator"]["value"] is None)
    assert status["values"]["plant_efficiency"]["value"] is None
    bench.peers["rs485"].start()
    day.whrd.wait_value("plant_efficiency")


def conclude(day, trials, truths):
    command = day.command("whr compare")
    run(day, command)
    found, = day.json(command)["differences"]
    gain = sum(b["expander_eta_power"] - a["expander_eta_power"]
               for a, b in zip(truths[:3], truths[3:])) / 3
    print("true gain", gain)
    assert found["difference"] == approx(gain, abs=2 * found["u95"]) and found["u95"] < gain / 5
    for start in ("whr plot", "whr export -o report", "whr export -o tables"):
        day.follow(start)
    report = (day.folder / "report.html").read_text()
    assert "closes within its uncertainty in 6 of 6 trials" in report
    points = re.search(r"efficiency by power, expander B less A: ([\d.]+)", report)
    assert float(points[1]) == approx(100 * found["difference"], abs=0.01)
    assert " & --" not in (day.folder / "tables.tex").read_text()

    powers = [trial["summary"]["plant_w_net_W"] for trial in trials]
    exported = csv.DictReader(io.StringIO(day.run("whr export").stdout))
    assert [float(row["plant_w_net_W"]) for row in exported] == powers
    with closing(sqlite3.connect(f"file:{day.folder}/whrd.db?mode=ro", uri=True)) as database:
        rows = database.execute("SELECT value FROM trial_values JOIN trials ON id = trial "
                                "WHERE trial_values.name = 'plant_w_net_W' AND NOT excluded")
        assert sorted(value for value, in rows) == approx(sorted(powers))
    page = day.browse("trials")
    for power in powers:
        page.wait_text(f"{power:.0f}", "td.plant_w_net")


def test_a_day_on_an_orc_bench(tmp_path):
    with Bench(tmp_path) as bench, Workday(tmp_path, "rig-orc-bench.md") as day:
        bench.cycle.torque = 60
        bench.drive.holding[1] = 2500  # from the drive's own panel
        set_up(day, bench)
        start_up(day, bench)
        run_plan(day, bench, "A", power_cut=True)
        run_plan(day, bench, "B")
        run(day, day.command("whr trial show"))
        trials = [trial for trial in day.json("whr trial list") if not trial["excluded"]]
        assert len(trials) == 6
        truths = [check(bench, trial) for trial in trials]
        make_mistakes(day, bench)
        conclude(day, trials, truths)
