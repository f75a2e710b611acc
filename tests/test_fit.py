"""whr fit, on the published trials, on made-up ones and on a stored one."""
import csv
import io
import json
import random

import numpy
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import least_squares

from support.campaigns import FLOWS, LIMITS, SHARES, measure, record, true_readings
from support.programs import EXAMPLES, calculate, whr

BARE = ("--set", "core=none", "--set", "nz=20")


def fit(*arguments, **options):
    return json.loads(whr("fit", *arguments, "--json", **options).stdout)


def values(result, key="value"):
    return [parameter[key] for parameter in result["parameters"]]


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


@pytest.fixture
def table10(tmp_path):
    lines = (EXAMPLES / "sprouse-2016-trials.csv").read_text().splitlines(keepends=True)
    path = tmp_path / "table10.csv"
    path.write_text("".join(line for line in lines if not line.startswith("T11")))
    return path


def test_two_constants_describe_table_10(table10):
    result = fit(table10, "--set", "core=none")
    errors = result["errors"]
    assert errors["fitted"]["q_ex"]["rms"] < 0.02 and errors["fitted"]["q_wf"]["rms"] < 0.055
    assert errors["fitted"]["q_wf"]["rms"] < errors["leave_one_out"]["q_wf"]["rms"] < 0.06
    assert errors["unadjusted"]["q_ex"]["mean"] < -0.5
    assert values(result)[1] == approx(10.1, rel=0.1)
    assert len(result["residuals"]) == 18 and not result["warnings"]


def test_numbered_trials_keep_their_numbers(table10):
    table10.write_text(table10.read_text().replace("T10-", "1"))
    assert fit(table10, *BARE)["residuals"][1]["trial"] == "trial 102"


def test_values_intervals_and_leave_one_out_agree_with_scipy(table10):
    balances = calculate("balance", table10)
    measured = numpy.array([[row["q_ex_W"], row["q_wf_W"]] for row in balances])

    def errors(x):
        rows = calculate("model dpfhx", table10, core="none", nz=20, tolerance=1e-11,
                         h_gas_multiplier=x[0], shell_loss=f"{x[1]} W/K")
        return (numpy.array([[row["q_ex_W"], row["q_W"]] for row in rows]) / measured - 1).ravel()

    best = least_squares(errors, [4, 8], diff_step=1e-5)
    variance = 2 * best.cost / 34 * numpy.linalg.inv(best.jac.T @ best.jac)
    result = fit(table10, *BARE)
    assert values(result) == approx(best.x, rel=1e-3)
    assert values(result, "u95") == approx(stats.t.ppf(0.975, 34) * variance.diagonal() ** 0.5,
                                           rel=0.005)
    without_first = least_squares(lambda x: errors(x)[2:], best.x, diff_step=1e-5)
    assert result["residuals"][0]["q_wf_leave_one_out_W"] == approx(
        (1 + errors(without_first.x)[1]) * measured[0, 1], rel=1e-3)


@pytest.mark.scenario
def test_the_sensors_part_of_an_interval_is_what_their_errors_do_to_the_fit(tmp_path):
    def fitted(errors):
        folder = tmp_path / "-".join(["with", *errors])
        folder.mkdir()
        for number, flow in enumerate(FLOWS[:3]):
            true = true_readings("plain", flow)
            true["t_wf_out"] -= 0.1 * (true["t_wf_out"] - true["t_wf_in"])  # through the shell
            record(folder, measure(true, {**dict.fromkeys(true, 0), **errors}, random, noise=0),
                   20 * number)
        answer = json.loads(whr("fit", "--trial", "all", "--db", folder / "log.db", *BARE,
                                "--json").stdout)
        assert "t_ambient 298.15 K (default)" in answer["assumptions"]
        assert "flagged" in [warning["code"] for warning in answer["warnings"]]
        return answer["parameters"]

    exact = fitted({})
    shifts = numpy.array([[moved["value"] - own["value"]
                           for moved, own in zip(fitted({name: 0.1}), exact)]
                          for name in (*LIMITS, *SHARES) if name[0] != "p"]) / 0.1
    draws = numpy.random.default_rng(1).uniform(-1, 1, (100000, len(shifts))) @ shifts
    for parameter, u95 in zip(exact, numpy.quantile(abs(draws), 0.95, axis=0)):
        assert parameter["systematic_u95"] == approx(u95, rel=0.05)
        assert parameter["u95"] == approx(numpy.hypot(u95, parameter["random_u95"]), rel=0.05)


def test_the_result_can_be_pasted_into_a_rig_file(table10, whrd):
    result = fit(table10, *BARE, "--set", "t_ambient=299K")
    assert result["rig"] in whr("fit", table10, *BARE, "--set", "t_ambient=299K").stdout
    first = {"t_ex_in": "413.15 K", "m_ex": "6.048 g/s", "afr": 65, "t_wf_in": "302.91 K",
             "m_wf": "0.5 g/s", "t_ex_out": "336.03 K", "t_wf_out": "363.96 K"}
    channels = "".join(f"[channel.{name}]\nvalue = {value}\n" for name, value in first.items())
    daemon = whrd("--speed", 20, rig="[rig]\nsimulated = yes\n" + channels + result["rig"])
    assert daemon.wait_value("q_model") == approx(result["residuals"][0]["q_wf_model_W"], rel=1e-3)

    trial = daemon.record("20 s")["id"]
    daemon.stop()
    stored = fit("--db", daemon.database, "--trial", trial)
    assert stored["residuals"][0]["q_wf_W"] == approx(127.825, rel=1e-4)
    assert stored["residuals"][0]["q_wf_residual_W"] == approx(0, abs=1e-3)
    assert "core = none" in stored["rig"]
    assert codes(stored) - {"flagged"} == {"too_few_trials", "scatter_only"}
    assert values(stored, "u95") == [None, None] and stored["simulated"]


def test_it_recovers_a_known_contact_resistance(tmp_path):
    draw = random.Random(4)
    inlets = tmp_path / "inlets.csv"
    inlets.write_text("t_ex_in_K,m_ex_g_s,afr,t_wf_in_K\n" + "".join(
        f"{draw.uniform(500, 800)},{draw.uniform(4, 16)},30,380\n" for _ in range(6)))
    rows = calculate("model dpfhx", inlets, nz=5, r_contact="2e-3 m2K/W")
    table = "t_ex_in_K,m_ex_kg_s,afr,t_wf_in_K,q_ex_W\n" + "".join(
        f"{row['t_ex_in_K']},{row['m_ex_kg_s']},30,380,{row['q_ex_W']}\n" for row in rows)
    result = fit("-", "--fit", "r_contact", "--set", "nz=5", stdin=table)
    assert values(result) == approx([2e-3], rel=1e-4)
    assert result["errors"]["fitted"]["q_wf"]["rms"] is None


def test_it_warns_of_what_the_data_cannot_tell(table10):
    both = fit(table10, *BARE, "--fit", "h_gas_multiplier,h_shell_multiplier,shell_loss")
    assert "inseparable" in codes(both)
    same = fit(table10, *BARE, "--fit=h_shell,h_shell_multiplier", "--set", "h_gas_multiplier=6")
    assert {"inseparable", "poorly_determined"} <= codes(same)
    idle = fit(table10, *BARE, "--fit", "r_contact")
    assert {"no_effect", "poor_fit"} <= codes(idle) and "r_contact" not in idle["rig"]


def test_doubtful_heat_rates_are_named(table10):
    text = table10.read_text().replace("302.91,363.96", "302.91,372.5")
    result = fit("-", *BARE, stdin=text)
    assert result["residuals"][0]["q_wf_W"] is None
    assert "T10-01 is unknown near boiling" in result["warnings"][0]["message"]
    assert "heats_disagree" in codes(fit(table10, *BARE, "--set", "q_wf=586.69W"))


def test_csv_holds_the_residuals(table10):
    rows = list(csv.DictReader(io.StringIO(whr("fit", table10, *BARE, "--csv").stdout)))
    assert [row["trial"] for row in rows[:2]] == ["T10-01", "T10-02"]
    assert float(rows[0]["q_ex_residual_W"]) == approx(
        float(rows[0]["q_ex_W"]) - float(rows[0]["q_ex_model_W"]))


def test_refusals(table10):
    assert "name a table" in whr("fit", status=2).stderr
    assert "shell_loss" in whr("fit", table10, "--fit", "cores", status=2).stderr
    assert "needs the names" in whr("fit", table10, "--fit", status=2).stderr
    bad = table10.read_text().replace("412.89", "hot")
    assert ":9:" in whr("fit", "-", stdin=bad, status=1).stderr
    inlets_only = "t_ex_in_K,m_ex_g_s,afr,t_wf_in_K\n600,10,30,380\n"
    assert "cannot fix 2 parameters" in whr("fit", "-", stdin=inlets_only, status=1).stderr
