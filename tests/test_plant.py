"""Whole plants through `whr balance`: measured data, inference, junctions, flags and SciPy."""
import csv
import io
import json
import re
import subprocess

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from support.package import run
from support.programs import BUILD, EXAMPLES, calculate, shared, whr


@pytest.fixture
def plant(tmp_path):
    """plant(text, readings, more=...) gives the one case."""
    def balance(text, readings=(), status=0, **more):
        (tmp_path / "plant.ini").write_text(text)
        given = {name: value for name, value in {**dict(readings), **more}.items() if value}
        return calculate(f"balance --base {tmp_path / 'plant.ini'}", status=status, **given)[0]
    return balance


def codes(case):
    return {warning["code"] for warning in case["warnings"]}


def component(name, kind, **keys):
    return f"[component.{name}]\nkind = {kind}\n" + "".join(f"{k} = {v}\n" for k, v in keys.items())


def streams(fluid, *names):
    return "".join(f"[stream.{name}]\nfluid = {fluid}\n" for name in names)


MEASURED = {
    "orcmkit-r245fa-expander": ("plant-expander.ini", {
        "superheat_K": "superheat_su_K", "h_in_J_kg": "h_su_J_kg", "s_in_J_kgK": "s_su_J_kgK",
        "h_out_J_kg": "h_ex_J_kg", "w_isentropic_W": "scroll_w_isentropic_W",
        "eta_from_power": "scroll_eta_power", "eta_from_temperatures": "scroll_eta_enthalpy",
        "q_loss_W": "scroll_q_loss_W"}),
    "dexpand-mm-orc": ("plant-mm-orc.ini", {
        "superheat_K": "superheat_turbine_in_K", "subcooling_K": "subcooling_condensate_K",
        "h_in_J_kg": "h_turbine_in_J_kg", "h_condensate_J_kg": "h_condensate_J_kg",
        "m_kg_s": "m_wf_kg_s", "q_evaporator_W": "evaporator_q_cold_W",
        "w_isentropic_W": "turbine_w_isentropic_W", "eta_from_power": "turbine_eta_power",
        "eta_cycle_gross": "plant_efficiency"}),
    "kantor-double-pipe": ("plant-double-pipe.ini", {
        "m_hot_kg_s": "m_hot_kg_s", "m_cold_kg_s": "m_cold_kg_s", "q_hot_W": "pipe_q_hot_W",
        "q_cold_W": "pipe_q_cold_W", "closure": "pipe_closure", "lmtd_K": "pipe_lmtd_K",
        "ua_W_K": "pipe_ua_W_K", "effectiveness": "pipe_effectiveness"}),
}


@pytest.mark.parametrize("name", MEASURED)
def test_measured_data_give_their_answers(name):
    base, keys = MEASURED[name]
    cases = calculate(f"balance --base {EXAMPLES / base}", shared(f"reference/measured/{name}.csv"))
    with shared(f"reference/measured/{name}.answers.csv").open() as answers:
        for case, answer in zip(cases, csv.DictReader(answers), strict=True):
            assert {key: case[ours] for key, ours in keys.items()} == approx(
                {key: float(answer[key]) for key in keys}, rel=1e-5)
            assert codes(case) == ({"assumed_loss"} if "dexpand" in name else set())
            assert case["inferred"] == (["m_wf", "h_turbine_out"] if "dexpand" in name else [])


@pytest.mark.parametrize("readings", [
    dict(t_ex_in="350 degC", t_ex_out="120 degC", t_wf_in="30 degC", t_wf_out="80 degC",
         m_wf="0.117 kg/s", m_ex="0.1 kg/s", afr=30),
    dict(fuel="methane", afr=18, m_ex="20 g/s", t_ex_in="80 degC", t_ex_out="35 degC",
         m_wf="61.9 g/s", t_wf_in="30 degC", t_wf_out="34 degC"),
    dict(fluid="R245fa", p_wf_in="20 bar", t_wf_in="30 degC", t_wf_out="135 degC", m_wf="0.09 kg/s",
         t_ex_in="350 degC", t_ex_out="120 degC", m_air="0.1 kg/s", m_fuel="3 g/s"),
])
def test_the_simplest_plant_declared_gives_the_same(plant, readings):
    readings = {**readings, "thermocouple_accuracy": "1 K", "m_wf_u95": "1 %"}
    simplest = calculate("balance", **readings)[0]
    declared = plant(component("hx", "exchanger", hot="ex: ex_in -> ex_out",
                               cold="wf: wf_in -> wf_out"), readings)
    names = {"q_ex": "q_hot", "q_wf": "q_cold"}
    for name, unit in [("q_ex", "_W"), ("q_wf", "_W"), ("closure", ""), ("effectiveness", ""),
                       ("ua", "_W_K"), ("pinch", "_K"), ("exergy_destroyed", "_W"),
                       ("q_unexplained", "_W")]:
        assert declared[f"hx_{names.get(name, name)}{unit}"] == approx(simplest[name + unit])
        assert declared[f"hx_{names.get(name, name)}_u95{unit}"] == approx(
            simplest[f"{name}_u95{unit}"], rel=0.1)
    assert declared["plant_chi_square"] == approx(simplest["chi_square"], rel=0.1)


def props(fluid, **given):
    return calculate("props", fluid=fluid, **given)[0]


ORC = (streams("therminol-66", "oil") + streams("R245fa", "wf") + streams("water", "water") +
       component("evaporator", "exchanger", hot="oil: oil_in -> oil_out",
                 cold="wf: feed -> vapour") +
       component("scroll", "expander", path="wf: vapour -> spent", power="w_shaft", loss="100 W") +
       component("condenser", "exchanger", hot="wf: spent -> liquid",
                 cold="water: water_in -> water_out") +
       component("feed_pump", "pump", path="wf: liquid -> feed"))
# Each sensor's reading in SI, its 95 % uncertainty and its unit. They nearly meet the balances.
SENSORS = {
    "t_oil_in": (413.15, 0.5, "K"), "t_oil_out": (383.15, 0.5, "K"), "m_oil": (0.43, 0.008, "kg/s"),
    "t_feed": (299.15, 0.3, "K"), "p_feed": (10e5, 1e4, "Pa"), "t_vapour": (373.15, 0.5, "K"),
    "t_spent": (335.15, 0.5, "K"), "p_spent": (2e5, 2e3, "Pa"), "t_liquid": (298.55, 0.3, "K"),
    "m_wf": (0.1, 0.001, "kg/s"), "w_shaft": (2290, 30, "W"), "t_water_in": (288.15, 0.1, "K"),
    "t_water_out": (298.15, 0.1, "K"), "m_water": (0.53, 0.005, "kg/s"),
}
VALUES = {name: f"{value} {unit}" for name, (value, _, unit) in SENSORS.items()}
READINGS = {**VALUES,
            **{f"{name}_u95": f"{u95} {unit}" for name, (_, u95, unit) in SENSORS.items()}}


def enthalpy(fluid, t, p):
    """A quadratic surface through the fluid's own h within 4 K and 4 % of that state."""
    grid = [(a, b) for a in np.linspace(-1, 1, 5) for b in (-1, 0, 1)]
    table = "t_K,p_Pa\n" + "".join(f"{t + 4 * a},{p * (1 + 0.04 * b)}\n" for a, b in grid)
    rows = json.loads(whr("props", "-", "--set", f"fluid={fluid}", "--json", stdin=table).stdout)

    def terms(a, b):
        return [1, a, b, a * a, a * b, b * b, a ** 3, a * a * b]
    fit = np.linalg.lstsq([terms(*each) for each in grid], [row["h_J_kg"] for row in rows], None)[0]
    return lambda t_now, p_now=p: fit @ terms((t_now - t) / 4, (p_now / p - 1) / 0.04)


@pytest.mark.parametrize("shared_error", [0, 0.6])
def test_the_reconciliation_agrees_with_scipy(plant, shared_error):
    names = list(SENSORS)
    read = np.array([SENSORS[name][0] for name in names])
    covariance = np.diag([(SENSORS[name][1] / 1.959964) ** 2 for name in names])
    junction = np.array([name.startswith("t_") for name in names])
    covariance += np.outer(junction, junction) * shared_error ** 2 / 3
    h = {name: enthalpy(fluid, SENSORS[f"t_{name}"][0], p) for name, fluid, p in [
        ("oil_in", "therminol-66", 101325), ("oil_out", "therminol-66", 101325),
        ("water_in", "water", 101325), ("water_out", "water", 101325), ("feed", "R245fa", 10e5),
        ("vapour", "R245fa", 10e5), ("spent", "R245fa", 2e5), ("liquid", "R245fa", 2e5)]}
    root = np.linalg.cholesky(covariance)

    def terms(errors):
        x = dict(zip(names, read - root @ errors))
        gauges = dict(feed="p_feed", vapour="p_feed", spent="p_spent", liquid="p_spent")
        at = {name: each(x[f"t_{name}"], *([x[gauges[name]]] if name in gauges else []))
              for name, each in h.items()}
        return x, at

    def balances(errors):
        x, at = terms(errors)
        return np.array([
            x["m_oil"] * (at["oil_in"] - at["oil_out"]) - x["m_wf"] * (at["vapour"] - at["feed"]),
            x["m_wf"] * (at["vapour"] - at["spent"]) - x["w_shaft"] - 100,
            x["m_wf"] * (at["spent"] - at["liquid"]) -
            x["m_water"] * (at["water_out"] - at["water_in"])]) / 100

    best = minimize(lambda errors: errors @ errors, np.zeros(len(names)), method="SLSQP",
                    constraints={"type": "eq", "fun": balances}, options={"ftol": 1e-9})
    assert best.success and best.fun > 1
    channels = "".join(
        f"[channel.{name}]\nvalue = {value} {unit}\nu95 = {u95} {unit}\n" +
        (f"shared_accuracy = {shared_error} K\nshared_group = junction\n" if unit == "K" else "")
        for name, (value, u95, unit) in SENSORS.items())
    case = plant(ORC + channels, VALUES)
    assert case["plant_redundancy"] == 3 and case["plant_chi_square"] == approx(best.fun, rel=1e-3)
    x, at = terms(best.x)
    step = 1e-3 * np.eye(len(names))
    slopes = np.array([balances(best.x + each) - balances(best.x - each) for each in step]).T
    left = np.eye(len(names)) - np.linalg.pinv(slopes) @ slopes
    for name, spread in zip(names, np.sqrt(np.diag(root @ left @ root.T))):
        unit = SENSORS[name][2].replace("/", "_")
        assert case[f"{name}_reconciled_{unit}"] == approx(x[name], abs=1e-3 * SENSORS[name][1])
        if not shared_error:
            assert case[f"{name}_reconciled_u95_{unit}"] == approx(1.959964 * spread, rel=0.02)
    assert case["evaporator_q_hot_reconciled_W"] == approx(
        x["m_wf"] * (at["vapour"] - at["feed"]), rel=1e-5)


def groups(case):
    found = {}
    for cause in case["causes"]:
        found.setdefault(cause["group"], set()).add(cause["cause"])
    return list(found.values())


def test_suspects_are_named_sized_and_grouped(plant):
    assert plant(ORC, READINGS)["suspects"] == []
    case = plant(ORC, READINGS, m_wf="0.115 kg/s")
    assert case["suspects"] == ["m_wf"] and "imbalance" in codes(case)
    assert case["causes"][0]["size"] == approx(0.015, abs=0.001)
    assert not any("reconciled" in key for key in case)
    assert groups(plant(ORC, READINGS, m_oil="0.5 kg/s")) == [
        {"m_oil", "t_oil_in", "t_oil_out", "t_feed", "evaporator_loss"}]
    case = plant(ORC, READINGS, m_oil="0.35 kg/s", w_shaft="1500 W")
    assert {"m_oil", "w_shaft"} <= set(case["suspects"]) and "m_water" not in case["suspects"]
    assert "something in another group" in case["causes"][0]["message"]


def messages(case):
    return [each["message"] for each in case.get("causes", []) + case["warnings"]]


@pytest.mark.parametrize("one, other", [
    ("t_oil_in", "t_oil_out"), ("t_vapour", "t_spent"), ("t_water_in", "t_water_out"),
    ("p_feed", "p_spent"), ("m_oil", "m_water"), ("t_oil_out", "t_spent")])
def test_a_swapped_pair_is_named_as_such(plant, one, other):
    case = plant(ORC, READINGS, **{one: VALUES[other], other: VALUES[one]})
    assert set(case["suspects"][:2]) == {one, other} and groups(case)[0] == {"swapped"}
    assert len(set(case["suspects"])) == len(case["suspects"])
    assert "--swap " + ",".join(case["suspects"][:2]) in messages(case)[0]


def test_a_swap_that_would_fit_by_chance_hides_no_wrong_sensor(plant):
    case = plant(ORC, READINGS, t_water_out="296.15 K")
    assert {"swapped"} in groups(case)
    assert "t_water_out" in [cause["cause"] for cause in case["causes"]]


@pytest.mark.parametrize("wrong, says", [
    (dict(m_wf="0.1 kg/min", m_wf_u95="1 %"), r"m_wf reads (59|60)[.\d]* times too low"),
    (dict(m_water="0.53 g/s", m_water_u95="1 %"), r"m_water reads \d{3,4} times too low"),
    (dict(w_shaft="2290 kW", w_shaft_u95="1 %"), r"w_shaft reads \d{3,4} times too high"),
    (dict(w_shaft="-2290 W"), "w_shaft has the wrong sign")])
def test_a_wrong_unit_or_sign_is_one_fault(plant, wrong, says):
    case = plant(ORC, READINGS, **wrong)
    assert any(re.match(says, message) for message in messages(case)), messages(case)
    assert not any("another group" in message for message in messages(case))
    assert "scroll_loss" not in case["suspects"]


def test_gauge_pressures_taken_as_absolute_are_suspected(plant):
    case = plant(ORC, READINGS, p_feed="9 bar", p_spent="1 bar")
    assert any("p_spent is a gauge pressure" in message for message in messages(case))


@pytest.mark.parametrize("barometer, doubted", [("29.9 kPa", True), ("976 kPa", True),
                                                ("14.2 kPa", True), ("65 kPa", False)])
def test_a_barometer_in_a_wrong_unit_is_noticed(plant, barometer, doubted):
    assert ("out_of_range" in codes(plant(ORC, VALUES, p_ambient=barometer))) == doubted


@pytest.mark.parametrize("right, wrong, doubted", [
    ("[channel.p_feed]", "[channel.p_fed]", "p_fed"),
    ("[channel.t_vapour]", "[channel.t_vapor]", "t_vapor"),
    ("wf: liquid -> feed", "wf: liquid -> feeds", "t_feed"),
    ("[channel.t_oil_out]", "[channel.t_casing]", None)])
def test_a_misspelt_state_draws_a_warning(tmp_path, right, wrong, doubted):
    rig = ORC + "".join(f"[channel.{name}]\nvalue = {value}\n" for name, value in VALUES.items())
    (tmp_path / "rig.ini").write_text(rig.replace(right, wrong))
    said = subprocess.run([BUILD / "whrd", "--check", "-c", tmp_path / "rig.ini"], check=True,
                          capture_output=True, text=True).stderr
    assert f"if '{doubted}' is meant for it" in said if doubted else "is meant" not in said


def test_a_machine_with_no_stated_loss_checks_nothing(plant):
    case = plant(ORC.replace("loss = 100 W\n", ""), READINGS, w_shaft="1500 W")
    assert case["plant_redundancy"] == 2 and "w_shaft" in case["unchecked"]
    assert case["verdict"].startswith("closes") and case["scroll_q_loss_W"] > 700


def test_a_power_from_the_states_says_that_it_counts_lost_heat(plant):
    unmetered = ORC.replace("power = w_shaft\n", "")
    assert codes(plant(unmetered, VALUES, w_shaft=None)) == set()
    assert codes(plant(unmetered.replace("loss = 100 W\n", ""), VALUES,
                       w_shaft=None)) == {"assumed_loss"}


def test_oil_is_not_taken_for_water_in_silence(tmp_path):
    (tmp_path / "rig.ini").write_text(
        ORC.replace("fluid = therminol-66\n", "").replace("fluid = water\n", "") +
        "".join(f"[channel.{name}]\nvalue = {value}\n" for name, value in VALUES.items()))
    said = subprocess.run([BUILD / "whrd", "--check", "-c", tmp_path / "rig.ini"], check=True,
                          capture_output=True, text=True).stderr
    assert re.findall(r"the stream (\w+) has no 'fluid'", said) == ["oil"]


def test_an_expander_cannot_give_more_than_its_vapour_loses(plant):
    assert codes(plant(ORC, VALUES)) == set()
    assert "first_law" in codes(plant(ORC, VALUES, w_shaft="2600 W"))
    assert "second_law" in codes(plant(ORC, VALUES, p_spent="9 bar", t_spent="95 degC"))


def test_power_by_speed_and_torque_or_through_a_generator(plant):
    shaft = plant(ORC, VALUES)
    turning = plant(ORC.replace("power = w_shaft", "speed = n\ntorque = twist"), VALUES,
                    w_shaft=None, n="100 rad/s", twist="22.9 N m")
    generator = plant(ORC.replace("= w_shaft", "= w_shaft\ngenerator_efficiency = 80 %"),
                      VALUES, w_shaft=f"{0.8 * 2290} W")
    for key in ("scroll_eta_power", "scroll_q_loss_W"):
        assert turning[key] == approx(shaft[key]) and generator[key] == approx(shaft[key])
    assert generator["plant_w_net_W"] == approx(shaft["plant_w_net_W"] - 0.2 * 2290)


def test_a_flow_and_a_wet_state_are_inferred(plant):
    whole = plant(ORC, READINGS)
    case = plant(ORC, READINGS, m_wf=None, m_wf_u95=None)
    assert case["inferred"] == ["m_wf"] and case["plant_redundancy"] == 2
    assert case["m_wf_kg_s"] == approx(0.1 / whole["evaporator_closure"])
    assert case["m_wf_u95_kg_s"] > 0.002 and case["evaporator_closure"] is None

    liquid, vapour = (props("R245fa", p="10 bar", vapour_fraction=x) for x in (0, 1))
    case = plant(ORC, READINGS, m_oil="0.3 kg/s", t_vapour=f"{vapour['t_K'] + 0.4} K")
    h = case["h_feed_J_kg"] + case["evaporator_q_hot_W"] / 0.1
    assert case["inferred"] == ["h_vapour"] and case["x_vapour"] == approx(
        (h - liquid["h_J_kg"]) / (vapour["h_J_kg"] - liquid["h_J_kg"]))

    alone = streams("R245fa", "wf") + component("boiler", "heater", path="wf: feed -> vapour")
    near = dict(m_wf="0.1 kg/s", t_feed="30 degC", p_feed="10 bar",
                t_vapour=f"{vapour['t_K'] + 1} K")
    assert plant(alone, near)["boiler_q_W"] is None and "boiling" in codes(plant(alone, near))
    stated = plant(alone + "[state.vapour]\nphase = vapour\n", near)
    assert stated["h_vapour_J_kg"] > vapour["h_J_kg"]


def test_a_recuperator_alone_cannot_give_its_flow(plant):
    case = plant(streams("water", "s") +
                 component("r", "exchanger", hot="s: a -> b", cold="s: c -> d"),
                 t_a="80 degC", t_b="60 degC", t_c="20 degC", t_d="41 degC")
    assert case["m_s_kg_s"] is None and "missing" in codes(case)


BYPASS = (streams("liquid\ncp = 4 kJ/(kg K)", "all", "main", "bypass") +
          component("tee", "splitter", path="all: cold -> main: a, bypass: b") +
          component("element", "heater", path="main: a -> hot", power="w_element") +
          component("trim", "valve", path="bypass: b -> c") +
          component("join", "mixer", path="main: hot, bypass: c -> all: mixed") +
          component("line", "pipe", path="all: mixed -> far"))


def test_junctions(plant):
    given = dict(t_cold="20 degC", t_hot="60 degC", t_mixed="30 degC", t_far="29 degC",
                 m_all="1 kg/s", w_element="40 kW", thermocouple_accuracy="0.2 K")
    case = plant(BYPASS, given)
    assert (case["m_main_kg_s"], case["m_bypass_kg_s"]) == approx((0.25, 0.75))
    assert case["t_c_K"] == approx(293.15) and case["line_q_loss_W"] == approx(4000)
    assert case["plant_redundancy"] == 1 and case["plant_chi_square"] == approx(0, abs=1e-9)
    assert case["join_exergy_destroyed_W"] == approx(
        298.15 * 4000 * (0.25 * np.log(303.15 / 333.15) + 0.75 * np.log(303.15 / 293.15)))
    flows = dict(m_main="0.25 kg/s", m_bypass="0.9 kg/s", m_main_u95="1 %", m_bypass_u95="1 %",
                 m_all_u95="1 %", w_element_u95="1 %")
    case = plant(BYPASS, given, **flows)
    assert case["plant_redundancy"] == 3 and case["suspects"] == ["m_bypass"]


def test_a_heat_meter_and_an_air_cooler(plant):
    text = streams("water", "loop") + streams("air", "fan")
    cooler = component("c", "exchanger", hot="loop: a -> b", cold="fan: room -> blown",
                       heat="q_meter", heat_side="hot")
    case = plant(text + cooler, t_a="60 degC", t_b="50 degC", t_room="20 degC", t_blown="30 degC",
                 q_meter="10 kW")
    assert case["inferred"] == ["m_loop", "m_fan"]
    assert (case["m_loop_kg_s"], case["m_fan_kg_s"]) == approx((1 / 4.183, 1 / 1.005), rel=2e-3)


def test_a_table_has_the_lists_as_cells(tmp_path):
    (tmp_path / "plant.ini").write_text(ORC)
    table = ",".join(READINGS) + "\n" + ",".join({**READINGS, "m_wf": "0.115 kg/s"}.values())
    rows = whr("balance", "--base", tmp_path / "plant.ini", "-", "--csv", stdin=table).stdout
    assert next(csv.DictReader(io.StringIO(rows)))["suspects"] == "m_wf"


WATER = streams("water", "w")


@pytest.mark.parametrize("text, says", [
    (WATER + component("a", "pipe", path="w: x"), "plant.ini:5: write it as 'path = STREAM"),
    (WATER + component("a", "pipe", path="ww: x -> y"), "did you mean 'w'"),
    (WATER + component("a", "turbine", path="w: x -> y"), "expander"),
    (WATER + component("a", "pipe", path="w: x -> x"), "one state to another"),
    (WATER + component("a", "pipe", path="w: x -> y") + component("b", "pipe", path="w: x -> z"),
     "enters a already; put a splitter"),
    (WATER + component("a", "pump", path="w: x -> y", power="300 W"), "names a channel"),
    (WATER + component("a", "pump", path="w: x -> y", power="t_x"), "two things would be named"),
    (WATER + component("a", "pump", path="w: x -> y", powr="w_a"), "powr"),
    (WATER + component("a", "splitter", path="w: x -> y, z"), "each branch needs"),
    (WATER + streams("R134a", "r") + component("a", "pipe", path="w: x -> y"), "no component has"),
    (WATER + component("a", "exchanger", hot="w: x -> y", cold="wf: u -> v"), "named 'm_wf'"),
    (WATER + component("<b>", "pipe", path="w: x -> y"), "will not do as a name"),
    (WATER + "".join(component(f"a{i}", "pipe", path=f"w: x{i} -> x{i + 1}") for i in range(33)),
     "at most 32 components"),
])
def test_mistakes_in_a_plant(tmp_path, text, says):
    (tmp_path / "plant.ini").write_text(text)
    assert says in whr("balance", "--base", tmp_path / "plant.ini", status=1).stderr


def test_the_simplest_plants_keys_are_not_passed_over(plant):
    assert "component" in plant(ORC, VALUES, status=1, shell_loss="2 W/K")["error"]["message"]


def test_the_check_tells_what_can_be_found(tmp_path):
    def check(*without, text=ORC):
        (tmp_path / "rig.ini").write_text(text + "".join(
            f"[channel.{name}]\nvalue = {value}\n" for name, value in VALUES.items()
            if name not in without))
        return " ".join(run(BUILD / "whrd", "--check", "-c", tmp_path / "rig.ini").split())
    said = check(text=ORC.replace("loss = 100 W\n", ""))
    assert "The redundancy is 2" in said and "unchecked: w_shaft" in said
    assert "told apart among: m_water t_spent t_liquid t_water_in t_water_out" in said
    assert "Stating the 'loss' of scroll would help most" in said
    said = check("m_wf", "t_spent")
    assert "inferred from the balances: m_wf h_spent" in said and "The redundancy is 1" in said
    said = check("p_spent")
    assert "rests on them: h_spent h_liquid" in said and "A sensor for p_spent would help" in said
