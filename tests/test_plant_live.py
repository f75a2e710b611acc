"""A declared plant in the daemon: frames, alarms, trials, reanalysis, exports and imports."""
import json
import shutil
import sqlite3
import subprocess
import zipfile
from contextlib import closing

import pytest
from pytest import approx

from support.programs import ROOT, calculate, whr

PLANT = """
[rig]
simulated = yes
[stream.oil]
fluid = therminol-66
pressure = 3 bar
[stream.wf]
fluid = R245fa
[stream.water]
fluid = water
[component.evaporator]
kind = exchanger
hot = oil: oil_in -> oil_out
cold = wf: feed -> vapour
[component.scroll]
kind = expander
path = wf: vapour -> spent
power = w_shaft
[component.condenser]
kind = exchanger
hot = wf: spent -> condensate
cold = water: water_in -> water_out
[component.feed_pump]
kind = pump
path = wf: condensate -> feed
"""
READINGS = {
    "t_oil_in": "140 degC", "t_oil_out": "110 degC", "m_oil": "0.4246 kg/s",
    "t_feed": "26 degC", "p_feed": "10 bar", "t_vapour": "100 degC", "t_spent": "62 degC",
    "p_spent": "2 bar", "t_condensate": "25.4 degC", "m_wf": "0.1 kg/s", "w_shaft": "1900 W",
    "t_water_in": "15 degC", "t_water_out": "25 degC", "m_water": "31.6 L/min",
}


def accuracy(name):
    return "0.2 K" if name.startswith("t_") else "0.5 %"


RIG = PLANT + "".join(f"[channel.{name}]\nvalue = {value}\naccuracy = {accuracy(name)}\n"
                      for name, value in READINGS.items())


@pytest.fixture
def case(tmp_path):
    (tmp_path / "base.ini").write_text(RIG)
    return calculate(f"balance --base {tmp_path / 'base.ini'}", **READINGS)[0]


def test_a_plant_is_balanced_live_as_in_a_table(whrd, case):
    daemon = whrd("--speed", 10, rig=RIG)
    assert case["verdict"].startswith("closes") and case["plant_redundancy"] == 2
    assert daemon.wait_value("plant_chi_square") == approx(case["plant_chi_square"], rel=0.02)
    status = daemon.status()
    for name, key in [("plant_w_net", "plant_w_net%s_W"), ("evaporator_ua", "evaporator_ua%s_W_K"),
                      ("m_water", "m_water%s_kg_s"), ("h_vapour", "h_vapour%s_J_kg"),
                      ("m_wf_reconciled", "m_wf_reconciled%s_kg_s")]:
        assert status["values"][name]["value"] == approx(case[key % ""], rel=1e-4)
        assert status["values"][name]["u95"] == approx(case[key % "_u95"], rel=1e-3)
    assert status["balance"]["suspects"] == [] and "w_shaft" in status["balance"]["unchecked"]

    plant = daemon.get("rig")["plant"]
    assert [each["name"] for each in plant["streams"] if each["expands"]] == ["wf"]
    assert plant["components"][0]["paths"][1] == {"side": "cold", "stream": "wf", "from": "feed",
                                                  "to": "vapour"}
    for part in (plant, *plant["streams"], *plant["states"], *plant["components"]):
        assert part["signals"] and set(part["signals"].values()) <= status["values"].keys()


def test_the_simplest_rig_is_a_plant_too(whrd):
    plant = whrd("--demo").get("rig")["plant"]
    assert not plant["declared"] and [each["name"] for each in plant["streams"]] == ["ex", "wf"]
    assert plant["components"][0]["signals"]["q_hot"] == "q_ex"


def test_a_wrong_sensor_is_named_alarmed_and_corrected(whrd, case, tmp_path):
    alarm = "[alarm.unbalanced]\nchannel = plant_p_value\nlow = 0.001\n"
    daemon = whrd("--speed", 10, rig=RIG + alarm)
    daemon.put("values", {"m_wf": "0.12 kg/s"})
    status = daemon.wait(lambda status: status["balance"]["suspects"] == ["m_wf"] and
                         any(alarm["name"] == "unbalanced" for alarm in status["alarms"]))
    assert status["values"]["m_wf_reconciled"]["value"] is None
    cause = status["balance"]["causes"][0]
    assert cause["size"] == approx(0.02, rel=0.05)
    assert cause["message"] in daemon.whr("status").stdout

    summary = daemon.record("5 s")["summary"]
    assert summary["suspects"] == ["m_wf"] and summary["closes"] is False
    assert "no change" in daemon.whr("reanalyse", 1).stdout
    daemon.whr("reanalyse", 1, "--set", "m_wf=0.1 kg/s")
    summary = daemon.get("trials/1")["summary"]
    for key in ("plant_chi_square", "plant_efficiency", "evaporator_q_hot_reconciled_u95_W"):
        assert summary[key] == approx(case[key])
    again = calculate(f"balance --base {tmp_path / 'base.ini'} --trial 1 --db {daemon.database}")[0]
    assert again["plant_chi_square"] == approx(case["plant_chi_square"])

    parts = summary["contributions"]["evaporator_closure"]["systematic"]
    limit = 0.005 / 3 ** 0.5 * summary["evaporator_closure"]
    assert (parts["m_wf"], parts["m_oil"]) == approx((limit, -limit), rel=1e-4)
    assert summary["error_sources"]["m_wf"]["distribution"] == "rectangular"

    assert "scroll_eta_power" in daemon.whr("trial", "show", 1).stdout
    assert "unknown" not in daemon.whr("trial", "list").stdout
    for form, wanted in [("csv", "scroll_eta_power_u95"),
                         ("html", "<td>Scroll: efficiency by power</td>"),
                         ("latex", r"scroll\_eta\_power")]:
        whr("export", "--db", daemon.database, "--format", form, "-o", tmp_path / form)
        assert wanted in (tmp_path / form).read_text()


def test_a_failed_sensor_is_not_inferred(whrd):
    daemon = whrd("--speed", 10, rig=RIG)
    daemon.wait_value("plant_chi_square")
    daemon.put("values", {"t_vapour": None})
    daemon.wait_value("plant_redundancy", lambda count: count == 1)
    values = daemon.status()["values"]
    assert values["h_vapour"]["value"] is None and values["plant_efficiency"]["value"] is None
    assert values["condenser_closure"]["value"] == approx(1, abs=0.02)


def imported(folder, rows, *options):
    """The summary of a log with a row of readings a second."""
    (folder / "plant.ini").write_text(PLANT)
    lines = [["time", *(f"{name} ({value.split()[1]})" for name, value in READINGS.items())]]
    lines += [[f"2026-01-05 10:{second // 60:02}:{second % 60:02}",
               *(value.split()[0] for value in row.values())] for second, row in enumerate(rows)]
    (folder / "log.csv").write_text("".join(",".join(line) + "\n" for line in lines))
    database = ("--db", folder / "log.db")
    whr("import", *database, "--rig", folder / "plant.ini", folder / "log.csv", *options)
    return json.loads(whr("trial", "show", 1, *database, "--json").stdout)["summary"]


def test_a_log_is_imported_by_the_plants_names(tmp_path, case):
    summary = imported(tmp_path, [READINGS] * 240)
    for key in ("plant_efficiency", "m_water_kg_s", "condenser_closure"):
        assert summary[key] == approx(case[key])


def import_part(folder, kept, *options, **changed):
    """Adds a trial of a plant that has only those components, and gives what whr said."""
    streams = {"evaporator": "oil wf", "scroll": "wf"}.get(kept, "oil wf water")
    plant = "".join("[" + section for section in PLANT.split("[")[1:]
                    if section.split("]")[0].split(".")[-1] in f"{kept} {streams}".split())
    (folder / "plant.ini").write_text(plant)
    readings = {**READINGS, "p_vapour": "10 bar", **changed}
    numbers = ",".join(value.split()[0] for value in readings.values())
    day = len(list(folder.glob("log*.csv"))) + 1
    (folder / f"log{day}.csv").write_text(
        "time," + ",".join(f"{name} ({value.split()[1]})" for name, value in readings.items()) +
        "".join(f"\n2026-01-{day:02} 10:00:{second:02},{numbers}" for second in range(20)) + "\n")
    return whr("import", "--db", "log.db", "--rig", "plant.ini", f"log{day}.csv", "--whole",
               *options, cwd=folder).stdout


CYCLE = "evaporator scroll condenser feed_pump"


@pytest.mark.parametrize("kept, powers, ratio", [
    (CYCLE, ["plant_q_in", "plant_w_net"], "plant_efficiency"),
    ("evaporator", ["evaporator_q_hot", "evaporator_q_cold"], "evaporator_closure"),
    ("scroll", ["plant_w_net", "scroll_w"], "scroll_eta_power"),
])
def test_lists_charts_and_reports_show_the_plants_own_results(tmp_path, kept, powers, ratio):
    said = import_part(tmp_path, kept)
    database = ("--db", tmp_path / "log.db")
    for table in (said, whr("trial", "list", *database).stdout):
        assert {*powers, ratio} <= set(table.split()) and "unknown" not in table

    whr("export", 1, *database, "-o", tmp_path / "book.xlsx")
    with zipfile.ZipFile(tmp_path / "book.xlsx") as book:
        for chart in ("chart1", "chart2"):
            assert all(f">{name}<" in book.read(f"xl/charts/{chart}.xml").decode()
                       for name in powers)
    report = whr("export", *database, "-f", "html").stdout
    assert f"<th class=n>{ratio} (%)" in report.replace("<wbr>", "")
    figure = whr("plot", *database, "--x", "t_vapour", "--y", ratio, "-o", tmp_path / "plot.svg")
    assert ">t_vapour (°C)<" in (tmp_path / "plot.svg").read_text(), figure
    traces = report.split("<h3>Traces")[1].split("</figure>")[0]
    assert all(name in traces for name in powers)
    assert " & --" not in whr("export", *database, "-f", "tex").stdout
    columns = whr("export", *database).stdout.splitlines()[0].split(",")
    assert "q_ex_W" not in columns and columns.index(f"{powers[0]}_W") < 12


def test_a_cycles_report_compares_its_expander(tmp_path):
    for name, power in [("A", 1700), ("A", 1705), ("B", 1900), ("B", 1905)]:
        import_part(tmp_path, CYCLE, "--factor", f"rotor={name}", w_shaft=f"{power} W")
    report = whr("export", "--db", tmp_path / "log.db", "-f", "html").stdout
    findings, figures = report.split("<h2>Trials")[0].split("<h2>Figures")
    assert "Net power, rotor B less A: 200" in findings
    assert "Scroll: efficiency by power, rotor B less A" in findings
    assert "Evaporator" not in findings and "Scroll: efficiency by power (%)" in figures
    assert "The working fluid was" not in report and "wf (r245fa)" in report


def test_a_wilson_fit_is_refused_for_a_side_that_boils(tmp_path):
    import_part(tmp_path, CYCLE)
    for flow, refused in [("m_wf", True), ("m_oil", False), ("m_water", False)]:
        said = whr("wilson", "--vary", flow, "--db", tmp_path / "log.db", status=None)
        assert ("boils or condenses" in said.stdout + said.stderr) == refused


def test_every_plant_of_a_selection_is_listed_charted_and_tabled(tmp_path):
    for kept in ("evaporator", "scroll"):
        import_part(tmp_path, kept)
    database = ("--db", tmp_path / "log.db")
    listed = whr("trial", "list", *database).stdout
    assert {"evaporator_closure", "scroll_eta_power"} <= set(listed.split())
    assert "unknown" not in listed
    whr("export", *database, "-o", tmp_path / "book.xlsx")
    with zipfile.ZipFile(tmp_path / "book.xlsx") as book:
        chart = book.read("xl/charts/chart1.xml").decode()
    assert ">evaporator_q_cold<" in chart and ">scroll_w<" in chart
    report = whr("export", *database, "-f", "html").stdout
    for label in ("Evaporator: effectiveness", "Scroll: efficiency by power"):
        assert f"</b> {label}." in report
    table = whr("export", *database, "-f", "tex").stdout
    assert r"evaporator\_ua" in table and r"scroll\_w" in table and " & --" not in table


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_plants_latex_compiles_within_the_margins(tmp_path):
    for kept in (CYCLE, CYCLE, CYCLE, CYCLE, "scroll"):
        import_part(tmp_path, kept, "--factor", "load=ΔT ≥ 5 K, Łódź «試»")
    whr("export", "--db", "log.db", "-o", "table.tex", cwd=tmp_path)
    (tmp_path / "thesis.tex").write_text(
        r"\documentclass{article}\begin{document}\input{table}\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-draftmode", "thesis"], cwd=tmp_path,
                          stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0 and b"Overfull" not in done.stdout, done.stdout


def test_the_manuals_sql_gives_a_plants_results(tmp_path, case):
    summary = imported(tmp_path, [READINGS] * 20, "--whole")
    manual = (ROOT / "docs/database.md").read_text().split("## The results of a plant")[1]
    one, abreast = manual.split("```sql\n")[1].split(";")[:2]
    with closing(sqlite3.connect(tmp_path / "log.db")) as database:
        assert dict(database.execute(one))["plant_w_net_W"] == approx(case["plant_w_net_W"])
        assert database.execute(abreast).fetchone()[2:] == approx(
            (summary["plant_w_net_W"], summary["plant_efficiency"]))


def test_a_trial_shows_its_states_and_not_every_signal(tmp_path):
    summary = imported(tmp_path, [{**READINGS, "t_vapour": "90 degC", "m_oil": "0.3 kg/s"}] * 20,
                       "--whole")
    lines = whr("trial", "show", 1, "--db", tmp_path / "log.db").stdout.splitlines()
    vapour, = (line.split() for line in lines if line.startswith("  vapour "))
    assert float(vapour[-1]) == approx(summary["x_vapour"], rel=1e-3) and len(lines) < 90
    assert summary["channels"]["x_vapour"]["mean"] == approx(summary["x_vapour"])


def test_a_mean_does_not_hide_a_spell_of_wet_vapour(tmp_path):
    rows = [{**READINGS, "t_vapour": "90 degC"}] * 20 + [READINGS] * 60
    summary = imported(tmp_path, rows, "--whole")
    assert summary["superheat_vapour_K"] > 3 and summary["inferred"] == ["h_vapour"]


def test_the_largest_plant_fits_the_rig_and_the_store(whrd):
    """Two loops of 32 states through 32 exchangers, with every sensor and loss."""
    rig = "[rig]\nsimulated = yes\n[channel.t_ambient]\nvalue = 20 degC\n"
    for stream, first, step in [("hot", 400, -2), ("cold", 300, 2)]:
        rig += (f"[stream.{stream}]\nfluid = water\n"
                f"[channel.m_{stream}]\nvalue = 1 kg/s\naccuracy = 1 %\n")
        for i in range(32):
            rig += (f"[channel.t_{stream}{i}]\nvalue = {first + step * i / 2} K\naccuracy = 0.1 K\n"
                    f"[channel.p_{stream}{i}]\nvalue = 10 bar\naccuracy = 1 %\n")
    for i in range(32):
        rig += (f"[component.x{i}]\nkind = exchanger\nhot = hot: hot{i} -> hot{(i + 1) % 32}\n"
                f"cold = cold: cold{i} -> cold{(i + 1) % 32}\nshell_loss = 1 W/K\n"
                "shell_loss_u95 = 10 %\nheat_capacity = 1 kJ/K\n")
    daemon = whrd("--speed", 10, rig=rig)
    daemon.wait_value("plant_redundancy", lambda count: count == 32)
    assert len(daemon.get("rig")["signals"]) > 1024
    summary = daemon.record("12 s")["summary"]
    assert summary["x30_q_hot_W"] == approx(4200, rel=0.02)
    assert daemon.past("x30_q_hot")[-1] == approx(summary["x30_q_hot_W"])
    assert "no change" in daemon.whr("reanalyse", 1).stdout
    daemon.stop()
    whr("verify", "--db", daemon.database)
