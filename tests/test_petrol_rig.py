"""What a petrol engine's rig meets: transducers' own units, slips of wiring, loggers' rates."""
import json
import random
import re

import pytest
from pytest import approx

from support.programs import calculate, whr

POINT = {"fuel": "petrol", "lambda": 1, "v_fuel": "3.16 L/h", "t_ex_in": "560 degC",
         "t_ex_out": "227 degC", "fluid": "ethylene-glycol", "glycol_volume_fraction": "50 %",
         "v_wf": "6 L/min", "t_wf_in": "55 degC", "t_wf_out": "66 degC"}
PUSHED = "[rig]\nsimulated = yes\n[device.io]\ndriver = push\nstale_after = 1 h\n"


@pytest.mark.parametrize("slip, cause, words", [
    ({"t_wf_in": "66 degC", "t_wf_out": "55 degC"}, "swapped", "--swap t_wf_in,t_wf_out"),
    ({"t_ex_in": "227 degC", "t_ex_out": "560 degC"}, "swapped", "--swap t_ex_in,t_ex_out"),
    ({"v_wf": "0 L/min"}, "no_flow", "working fluid's flow reads 0"),
    ({"v_fuel": "0 L/h"}, "no_flow", "exhaust's flow reads 0"),
    ({"v_wf": "6 L/h"}, "v_wf", r"v_wf reads (59|60)(\.\d)? times too low"),
    ({"v_wf": "6 gal/min"}, "v_wf", r"v_wf reads 3\.[78]\d? times too high")])
def test_a_slip_is_among_the_causes_of_its_imbalance(slip, cause, words):
    case, = calculate("balance", **{**POINT, **slip}, thermocouple_accuracy="0.2 K")
    messages = {row["cause"]: row["message"] for row in case["causes"]}
    assert re.search(words, messages[cause])
    assert ("swapped" in messages) == (cause == "swapped")
    assert not any("e+" in message for message in messages.values())


@pytest.mark.parametrize("given, code", [
    ({"co2_dry": "12.3 %"}, "analyser"), ({"co2_dry": "12.3 %", "co_dry": "4.6 %"}, None),
    ({"co2_dry": "9.5 %", "fuel": "diesel"}, None), ({"lambda": 1, "rho_fuel": "0.75 kg/L"}, None),
    ({"lambda": 1, "rho_fuel": "0.75 kg/m3"}, "engine_flows")])
def test_a_doubtful_mixture_or_fuel_density_is_warned_of(given, code):
    case, = calculate("balance", **{**{name: POINT[name] for name in POINT if name != "lambda"},
                                    **given})
    codes = {warning["code"] for warning in case["warnings"]} & {"analyser", "engine_flows"}
    assert codes == ({code} if code else set())


def test_a_transducers_range_gives_its_channel_a_role(tmp_path):
    (tmp_path / "log.csv").write_text("time (s),humidity (mA),m_wf (mA)\n" + "".join(
        f"{second},15.2,12\n" for second in range(10)))
    (tmp_path / "rig.ini").write_text(
        "[channel.humidity]\nsensor = current\nfull_scale = 100 %\n"
        "[channel.m_wf]\nsensor = current\nfull_scale = 12 L/min\n"
        "[balance]\nfuel = petrol\n" + "".join(
            f"[channel.{name}]\nvalue = {POINT[name]}\n" for name in POINT
            if name.startswith(("t_", "lambda", "v_fuel"))))
    whr("import", "log.csv", "--rig", "rig.ini", "--whole", cwd=tmp_path)
    summary = json.loads(whr("trial", "show", 1, "--db", "whrd.db", "--json",
                             cwd=tmp_path).stdout)["summary"]
    case, = calculate("balance", **{name: value for name, value in POINT.items()
                                    if not name.startswith(("fluid", "glycol"))}, humidity="70 %")
    assert (summary["q_ex_W"], summary["q_wf_W"]) == approx((case["q_ex_W"], case["q_wf_W"]))


def test_noise_of_a_slow_logger_beside_a_fast_one_ends_no_trial(tmp_path):
    gauss = random.Random(1).gauss
    (tmp_path / "slow.csv").write_text("time,t_ex_in (K),t_ex_out (K)\n" + "".join(
        f"{1747731600.7 + second},830,{500 + gauss(0, 0.8):.2f}\n" for second in range(1800)))
    (tmp_path / "fast.csv").write_text("time,speed (rpm)\n" + "".join(
        f"{1747731600.7 + tick / 10:.1f},{2000 + gauss(0, 3):.0f}\n" for tick in range(18000)))
    printed = whr("import", "slow.csv", "fast.csv", cwd=tmp_path).stdout
    assert "with 1 trial " in printed
    listed = whr("trial", "list", "--db", "whrd.db", cwd=tmp_path).stdout
    assert re.findall(r"\S+Z", listed) == re.findall(r"\S+Z", printed)[-1:]


@pytest.mark.scenario
def test_a_match_is_refused_while_its_sensors_move_apart(whrd):
    daemon = whrd("--speed", 5, rig=PUSHED + (
        "[channel.t_wf_in]\ndevice = io\nunit = degC\n[channel.t_wf_out]\ndevice = io\n"
        "unit = degC\nmatched_to = t_wf_in\nmatch_u95 = 0.001 K\n"))
    for second in range(18):
        daemon.put("values", {"t_wf_in": 55.0, "t_wf_out": 55.4 - second / 200})
        daemon.run_for(1)
    refusal = daemon.post("calibration/match", {"channels": ["t_wf_in", "t_wf_out"]}, status=409)
    assert "more than its match_u95" in refusal["error"]["message"]
