"""Comparisons, fits, figures and the report, on simulated campaigns and against SciPy."""
import csv
import json
import random
import shutil
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import optimize, stats

from support.campaigns import FLOWS, measure, record, record_campaign, true_readings
from support.programs import EXAMPLES, calculate, whr
from support.rigs import TYPED

COMPARE = ("compare", "--by", "exchanger", "--of", "effectiveness")
EXACT = dict.fromkeys(true_readings("plain", 0.01), 0)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return record_campaign(tmp_path_factory.mktemp("campaign"), random.Random(1))


@pytest.fixture
def database(original, tmp_path):
    return shutil.copyfile(original, tmp_path / "log.db")


def ask(*arguments, db=None):
    return json.loads(whr(*arguments, "--json", *(("--db", db) if db else ())).stdout)


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]} - {"flagged"}


def balance(readings):
    return calculate("balance", afr=46, **{
        name + {"t": "_K", "p": "_Pa", "m": "_kg_s"}[name[0]]: value
        for name, value in readings.items()})[0]


def test_shared_errors_cancel_from_a_difference(database):
    answer = ask(*COMPARE, db=database)
    (found,) = answer["differences"]
    truth = np.mean([balance(true_readings("finned", flow))["effectiveness"]
                     - balance(true_readings("plain", flow))["effectiveness"] for flow in FLOWS])
    assert (found["level"], found["against"], found["matched_points"]) == ("finned", "plain", 4)
    assert abs(found["difference"] - truth) < found["u95"] < found["mean_u95"] / 5
    assert found["ratio"] == pytest.approx(found["mean"] / found["against_mean"])
    assert codes(answer) == set()
    repeats = answer["repeats"]
    assert repeats["u95"] == pytest.approx(repeats["std"] * stats.t.ppf(0.975, 8))
    assert repeats["u95"] < repeats["stated_u95"] / 3


def test_another_sensor_does_not_cancel(database):
    def width(*options):
        return ask(*COMPARE, *options, db=database)["differences"][0]["u95"]
    shared, changed = width(), width("--changed", "t_wf_out")
    assert width("--changed", "all") > changed > 3 * shared
    whr(*COMPARE, "--changed", "t_wf_ot", "--db", database, status=1)
    whr("reanalyse", "9-16", "--set", "channel.t_wf_out.accuracy=0.3001 K", "--db", database)
    assert width() == pytest.approx(changed, rel=1e-3)
    whr("trial", "edit", "all", "--factor", "sensor.t_wf_out=A17", "--db", database)
    assert width() == pytest.approx(shared, rel=1e-2)


def test_trials_stored_without_their_contributions_compare_alike(database):
    before = ask(*COMPARE, db=database)
    with closing(sqlite3.connect(database)) as other, other:
        other.execute("UPDATE result SET summary = "
                      "json_remove(summary, '$.contributions', '$.error_sources')")
    assert ask(*COMPARE, db=database) == before


def test_exclusions_and_other_factors_are_heeded(database):
    whr("trial", "exclude", 3, "--reason", "a leak", "--db", database)
    whr("trial", "edit", "9-16", "--factor", "insulated=yes", "--db", database)
    answer = ask(*COMPARE, db=database)
    assert answer["left_out"] == [3] and codes(answer) == {"excluded", "confounded"}


@pytest.mark.parametrize("m_ex, expected", [
    (0.0064 * 0.97, {"conditions_differ"}), (0.0064 * 0.7, {"conditions_differ", "unmatched"})])
def test_conditions_that_could_explain_it_are_named(tmp_path, m_ex, expected):
    draws = random.Random(2)
    for number, (label, flow) in enumerate([("a", 0.0064), ("b", m_ex)] * 3):
        record(tmp_path, measure(true_readings("plain", 0.01, flow), EXACT, draws, 0.3), number,
               "--factor", f"exchanger={label}")
    answer = ask(*COMPARE, db=tmp_path / "log.db")
    assert codes(answer) == expected and "m_ex is" in json.dumps(answer["warnings"])


def test_fouling_shows_as_drift(tmp_path):
    draws = random.Random(3)
    for number in range(8):
        readings = true_readings("plain", FLOWS[number % 2], fouling=4e-4 * number)
        record(tmp_path, measure(readings, EXACT, draws), 30 * number)
    answer = ask("compare", "--of", "ua", db=tmp_path / "log.db")
    assert "drift" in codes(answer) and answer["drift"]["change"] < 0


def write_table(path, **columns):
    with path.open("w") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values())])
    return path


@pytest.mark.parametrize("fixed", [None, 0.8])
def test_a_wilson_fit_is_scipys(tmp_path, fixed):
    flow = np.geomspace(0.004, 0.04, 9)
    total = (0.07 + 6e-4 * flow ** -0.8) * np.random.default_rng(4).normal(1, 0.003, 9)
    answer = ask("wilson", write_table(tmp_path / "t.csv", m_wf_kg_s=flow, ua_W_K=1 / total),
                 "--vary", "m_wf", *(("--exponent", fixed) if fixed else ()))

    def model(m, rest, lead, exponent=fixed):
        return rest + lead * m ** -exponent
    best, covariance = optimize.curve_fit(model, flow, total, [0.07, 6e-4, 0.8][:2 if fixed else 3],
                                          sigma=total, xtol=1e-14, ftol=1e-14)
    widths = np.sqrt(np.diag(covariance)) * stats.t.ppf(0.975, 9 - len(best))
    keys = [("r_rest_K_W", "r_rest_u95_K_W"), ("coefficient", "coefficient_u95"),
            ("exponent", "exponent_u95")][:len(best)]
    assert [answer[key] for key, _ in keys] == pytest.approx(best, rel=1e-5)
    assert [answer[key] for _, key in keys] == pytest.approx(widths, rel=1e-3)
    assert [point["residual_K_W"] for point in answer["points"]] == pytest.approx(
        total - model(flow, *best), abs=1e-7)


@pytest.mark.parametrize("flow, ua", [
    ([5, 10, 20], [8, 9, 9.6]), ([10] * 6, [9, 9.1, 9, 8.9, 9, 9.1]),
    ([10, 10.4, 10.8, 11.2, 11.6, 12], [9, 9.1, 9.02, 9.13, 9.08, 9.2]),
    ([5, 8, 12, 20, 30], [9] * 5), ([5, 8, 12, 20, 30], [9.6, 9.2, 9, 8.85, 8.8])])
def test_wilson_says_when_the_data_cannot_tell(tmp_path, flow, ua):
    table = write_table(tmp_path / "t.csv", **{"m_wf (g/s)": flow, "UA [W/K]": ua})
    answer = ask("wilson", table, "--vary", "m_wf")
    assert "cannot_tell" in codes(answer) and answer["r_rest_K_W"] is None


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_geometry_gives_back_the_correlation(tmp_path):
    iapws = pytest.importorskip("iapws")
    flow, t = np.geomspace(0.08, 0.4, 6), np.linspace(330, 300, 6)
    water = [iapws.IAPWS95(T=each, P=0.101325) for each in t]
    nu = np.array([0.023 * (4 * m / (np.pi * 0.008 * w.mu)) ** 0.8 * w.Prandt ** 0.4
                   for m, w in zip(flow, water)])
    ua = 1 / (0.002 + 1 / (nu * [w.k for w in water] * np.pi * 1.2))
    table = write_table(tmp_path / "t.csv", m_wf_kg_s=flow, ua_W_K=ua, t_wf_in_K=t - 2,
                        t_wf_out_K=t + 2)
    answer = ask("wilson", table, "--vary", "m_wf", "--diameter", "8 mm", "--length", "1.2 m")
    assert [answer["nusselt"]["coefficient"], answer["exponent"], answer["r_rest_K_W"]] == \
        pytest.approx([0.023, 0.8, 0.002], rel=2e-3)
    assert [point["nu"] for point in answer["points"]] == pytest.approx(nu, rel=2e-3)


def test_stored_trials_give_resistances_ntu_and_pressure_drop(database):
    answer = ask("wilson", "--vary", "m_wf", "--exponent", 0.8, db=database)
    assert [series["label"] for series in answer["series"]] == ["plain", "finned"]
    for series, rest in zip(answer["series"], (0.075, 0.060)):
        assert abs(series["r_rest_K_W"] - rest) < series["r_rest_u95_K_W"] < 0.1 * rest
        drop = series["pressure_drop"]
        assert abs(drop["exponent"] - 1.75) < drop["exponent_u95"] < 0.03
    trial = ask("trial", "show", 1, db=database)["summary"]
    assert answer["points"][0]["ntu"] == pytest.approx(
        trial["ua_W_K"] * (trial["t_ex_in_K"] - trial["t_ex_out_K"]) / trial["q_ex_W"])


@pytest.mark.parametrize("kind, degree", [("line", 1), ("quadratic", 2), ("power", 1)])
def test_curves_are_numpys(tmp_path, kind, degree):
    x = np.linspace(2, 9, 8)
    y = 3 * x ** 1.3 + np.random.default_rng(5).normal(0, 0.3, 8)
    table = write_table(tmp_path / "t.csv", torque_Nm=x, lift_m=y)
    fit = ask("plot", table, "--x", "torque", "--y", "lift", "--fit", kind)[
        "figure"]["series"][0]["fit"]
    best, covariance = np.polyfit(*(np.log([x, y]) if kind == "power" else (x, y)), degree,
                                  cov=True)
    widths = np.sqrt(np.diag(covariance))[::-1] * stats.t.ppf(0.975, 7 - degree)
    best = best[::-1]
    if kind == "power":
        best[0] = np.exp(best[0])
        widths[0] *= best[0]
    assert [fit[key] for key in "abc"[:degree + 1]] == pytest.approx(best, rel=1e-8)
    assert [fit[f"{key}_u95"] for key in "abc"[:degree + 1]] == pytest.approx(widths, rel=1e-6)


def test_a_figure_has_its_numbers_beside_it(database, tmp_path):
    whr("trial", "edit", "9-16", "--factor", "exchanger=<b>&=1", "--db", database)
    for ending in ("svg", "pdf"):
        whr("plot", "--x", "m_wf", "--y", "effectiveness", "--by", "exchanger", "-o",
            tmp_path / f"figure.{ending}", "--db", database)
    texts = set(ElementTree.parse(tmp_path / "figure.svg").getroot().itertext())
    assert {"<b>&=1", "Effectiveness (%)", "Working fluid flow (g/s)", "(simulated data)"} <= texts
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    rows = list(csv.DictReader((tmp_path / "figure.csv").open()))
    trial = ask("trial", "show", 1, db=database)["summary"]
    assert len(rows) == 16 and all(
        float(rows[0][key]) == trial[key] for key in ("m_wf_kg_s", "effectiveness_u95"))
    assert "did you mean 'effectiveness'" in whr(
        "plot", "--x", "m_wf", "--y", "efectiveness", "--json", "--db", database, status=1).stderr


def test_series_may_be_the_settings_of_a_variable_and_the_report_parts_the_loads(tmp_path):
    for number, (t_ex_in, flow) in enumerate([(470, 0.006), (590, 0.006), (474, 0.009),
                                              (594, 0.009)]):
        record(tmp_path, {**true_readings("plain", flow), "t_ex_in": t_ex_in}, 20 * number)
    database = tmp_path / "log.db"
    for by, labels in (("t_ex_in", ["199 °C", "319 °C"]), ("m_wf", ["6 g/s", "9 g/s"])):
        figure = ask("plot", "--x", "trial", "--y", "ua", "--by", by, db=database)["figure"]
        assert [(each["label"], len(each["points"])) for each in figure["series"]] == [
            (label, 2) for label in labels]
    whr("reanalyse", "--all", "--set", "trim.t_wf_in.offset=-7.472347051e-01 K", "--db", database)
    report = whr("export", "-f", "html", "--db", database).stdout
    assert ">319 °C<" in report and "offset -0.747 K" in report


def test_a_figure_spares_its_own_table(tmp_path):
    table = write_table(tmp_path / "t.csv", m_wf_kg_s=[1, 2], ua_W_K=[3, 4])
    before = table.read_bytes()
    whr("plot", table, "--x", "m_wf", "--y", "ua", "-o", tmp_path / "t.svg")
    assert table.read_bytes() == before and (tmp_path / "t.figure.csv").exists()


def test_the_report_opens_with_findings(database):
    whr("trial", "exclude", 3, "--reason", "a <leak>", "--db", database)
    report = whr("export", "-f", "html", "--db", database).stdout
    places = [report.index(text) for text in (
        "<h2>Findings", "trial 3 (a &", "finned less plain", "<h2>Figures", "<h2>Trials",
        "<h2>Instruments", "2.2 K", "<h2>Methods", "“Bench”", "<h2>Appendix", "<details")]
    assert places == sorted(places)
    table = whr("export", "-f", "tex", "--db", database).stdout
    assert "exchanger=finned" in table and r"a \textless{}leak" in table
    assert "1$^{a" in table and "not steady" in table


def test_a_plant_is_compared_fitted_and_reported(tmp_path):
    plant = (EXAMPLES / "plant-double-pipe.ini").read_text()
    rows = []
    for number, (kind, flow) in enumerate((k, f) for k in (1, 1.2) for f in (0.1, 0.15, 0.2, 0.3)):
        ua, hot, cold = kind / (8e-4 + 2e-4 * flow ** -0.8), 0.08 * 4180, flow * 4180
        decay = np.exp(-ua / hot * (1 - hot / cold))
        heat = float((1 - decay) / (1 - hot / cold * decay) * hot * 40)
        rows.append({"t_hot_in": 330, "t_hot_out": 330 - heat / hot, "t_cold_in": 290,
                     "t_cold_out": 290 + heat / cold, "m_hot": 0.08, "m_cold": flow})
        rig = plant + "".join(f"[channel.{name}]\ncolumn = {name}\naccuracy = "
                              f"{'0.1 K' if name[0] == 't' else '1 %'}\n" for name in rows[0])
        record(tmp_path, rows[-1], number, "--simulated", "--factor", f"insert={kind}", rig=rig)
    database = tmp_path / "log.db"
    answer = ask("compare", "--by", "insert", "--of", "pipe_ua", db=database)
    assert set(answer["conditions"]) == {"m_hot", "m_cold", "t_hot_in", "t_cold_in"}
    assert answer["differences"][0]["ratio"] == pytest.approx(1.2, abs=1e-3)
    options = ("--vary", "m_cold", "--exponent", 0.8)
    stored = ask("wilson", "1-4", *options, db=database)
    assert stored["r_rest_K_W"] == pytest.approx(8e-4, rel=0.01)
    first = stored["points"][0]
    assert first["ntu"] == pytest.approx(first["ua_W_K"] / (0.08 * 4180), rel=3e-3)
    table = write_table(tmp_path / "t.csv", **{
        name + ("_K" if name[0] == "t" else "_kg_s"): [row[name] for row in rows[:4]]
        for name in rows[0]})
    (tmp_path / "rig.ini").write_text(whr("trial", "show", 1, "--rig", "--db", database).stdout)
    tabled = ask("wilson", table, "--base", tmp_path / "rig.ini", *options)
    for key in ("r_rest_K_W", "r_rest_u95_K_W"):
        assert tabled[key] == pytest.approx(stored[key], rel=1e-3)
    for arguments in (("export", "-f", "html"), ("export", "-f", "tex"), ("trial", "show", 1),
                      ("trial", "list")):
        shown = whr(*arguments, "--db", database).stdout.replace("\\_", "_")
        assert "pipe_closure" in shown and "q_ex" not in shown


def test_the_daemon_gives_the_same_answers(database, whrd):
    expected = ask(*COMPARE, db=database)
    daemon = whrd(rig=TYPED)
    assert json.loads(daemon.whr(*COMPARE, "--json").stdout) == expected
    code, headers, data = daemon.request("GET", "campaign/plot?x=m_wf&y=ua&format=pdf")
    assert (code, headers["Content-Type"], data[:4]) == (200, "application/pdf", b"%PDF")
    daemon.get("campaign/wilson?vary=m_wf&diameter=8", status=400)


def test_a_download_names_the_trials_that_it_left_out(database, whrd):
    daemon = whrd(rig=TYPED)
    assert "Whr-Left-Out" not in daemon.request("GET", "export")[1]
    for trial in (3, 7):
        daemon.whr("trial", "exclude", trial, "--reason", "a leak")
    for path, left_out in [("export?format=csv", "3,7"), ("export?format=json&trials=1-5", "3"),
                           ("trials/3/export", None)]:
        code, headers, _ = daemon.request("GET", path)
        assert (code, headers["Whr-Left-Out"]) == (200, left_out)


def test_the_page_compares_excludes_and_starts_with_factors(database, whrd, page):
    daemon = whrd(rig=TYPED)
    page.open(daemon, "trials/3")
    page.press("Exclude")
    page.type("reason", "<b>a leak</b>", "dialog")
    page.press("Exclude")
    page.wait_text("Excluded: <b>a leak</b>")
    page.press("All trials")
    page.wait_text("15 of 16 shown, and 1 excluded")
    page.press("Compare and plot")
    for text in ("finned less plain", "trial 3 (<b>a leak</b>)", "side's resistance"):
        page.wait_text(text)
    page.wait(lambda: len(page.all("section[aria-label='Figure'] circle")) == 15)
    page.type("of", "UA")
    page.wait_text("UA, exchanger finned less plain")
    page.open(daemon)
    page.type("factors", "exchanger=coiled, pitch=0,5 mm")
    page.press("Start trial")
    daemon.wait(lambda status: status["trial"])
    assert daemon.get("trials/17")["factors"] == {"exchanger": "coiled", "pitch": "0,5 mm"}


def test_rounding_is_neither_a_difference_nor_an_uncertainty(tmp_path):
    table = write_table(tmp_path / "exact.csv", exchanger=["plain"] * 3 + ["finned"] * 3,
                        m_wf_kg_s=[0.1, 0.2, 0.3] * 2,
                        ua_W_K=[100.1, 210.7, 330.3, 100.1 + 0.7, 210.7 + 0.7, 330.3 + 0.7])
    printed = whr("compare", table, "--by", "exchanger", "--of", "ua").stdout
    assert "0.7 W/K" in printed and "e-" not in printed


def test_a_difference_that_grows_with_the_load_is_not_scatter(tmp_path):
    plain = np.array([3700, 3900, 4100, 4300, 13600])
    shares = np.array([0.147, 0.153, 0.156, 0.158, 0.16])
    table = write_table(tmp_path / "loads.csv", exchanger=["plain"] * 5 + ["finned"] * 5,
                        m_wf_kg_s=[0.05, 0.08, 0.12, 0.2, 0.3] * 2,
                        q_wf_W=[*plain, *plain * (1 + shares)])
    found, = ask("compare", table, "--by", "exchanger", "--of", "q_wf")["differences"]
    gains = plain * shares
    misfits = gains - gains.mean() / plain.mean() * plain
    assert found["significant"]
    assert found["u95"] == pytest.approx(stats.t.ppf(0.975, 4) * stats.sem(misfits))


def test_points_that_agree_by_luck_keep_the_noise_of_their_trials(tmp_path):
    noise = random.Random(3)
    wander = [noise.gauss(0, 1) for _ in range(40)]
    for day, (kind, rise) in enumerate([("plain", 0), ("finned", 5), ("plain", 0),
                                        ("finned", 5.0001)], 1):
        (tmp_path / "log.csv").write_text("time,t_wf_out (K)\n" + "".join(
            f"2026-03-0{day}T09:00:{second:02}Z,{320 + rise + error}\n"
            for second, error in enumerate(wander)))
        whr("import", "log.csv", "--whole", "--factor", f"exchanger={kind}", "--factor",
            f"load={'low' if day < 3 else 'high'}", cwd=tmp_path)
    found, = ask("compare", "--by", "exchanger", "--of", "t_wf_out",
                 db=tmp_path / "whrd.db")["differences"]
    assert len(found["points"]) == 2 and found["random_u95"] > 0.05


def test_a_figures_numbers_replace_no_other_file(tmp_path):
    (tmp_path / "points.csv").write_text("m_wf_g_s,ua_W_K\n1,4\n2,5\n")
    plan = "name,pump (L/h)\nlow,7\n"
    for name in ("plan.csv", "plan.figure.csv"):
        (tmp_path / name).write_text(plan)
    for _ in range(2):
        said = whr("plot", "points.csv", "--x", "m_wf", "--y", "ua", "-o", "plan.svg", cwd=tmp_path)
        assert "its numbers to plan.figure2.csv" in said.stdout
    assert {(tmp_path / name).read_text() for name in ("plan.csv", "plan.figure.csv")} == {plan}
