"""The soot gauge: on the demo, on rigs with every channel typed in, and as a calculator."""
import math
import subprocess

import pytest
from pytest import approx

from support.programs import BUILD, calculate, wait_for

pytestmark = pytest.mark.scenario

CORE = {"material": "ex80-200", "diameter": "144 mm", "length": "150 mm", "cpsi": 200,
        "wall": "12 mil"}
FOAM = {"cell": "0.25 mm", "window": "0.075 mm", "porosity": 0.85, "length": "25 mm",
        "area": "0.03 m2"}
POINT = {"m_ex": "30 g/s", "afr": 30, "t_ex_in": "500 K"}
FINE = {"dp_filter_u95": "20 Pa"}


def drop(load, **changes):
    """Of a filter that has really been loaded, unevenly, at this point."""
    case, = calculate("model filter-loading", **{**CORE, **POINT, **changes}, stop=f"{load} g/L")
    return case["dp_end_Pa"]


def rig(core=CORE, extra="", **channels):
    return "[rig]\nsimulated = yes\n" + "".join(
        f"[channel.{name}]\nvalue = {value}\n" for name, value in {**POINT, **channels}.items()
    ) + "[filter]\n" + "".join(f"{key} = {value}\n" for key, value in core.items()) + extra


def gauge_when(daemon, condition):
    def look():
        status, _, _ = daemon.request("GET", "filter")
        gauge = status == 200 and daemon.get("filter")
        return gauge and condition(gauge) and gauge
    return wait_for(look, "the gauge", timeout=120)


def reason(gauge):
    return gauge["reason"] and gauge["reason"]["code"]


def codes(reply):
    return [warning["code"] for warning in reply["warnings"]]


def test_it_tracks_the_simulators_load_and_forecasts_its_limit(whrd):
    demo = whrd("--demo", "--speed", 100)
    for settings in ({}, {"torque": "0.58 Nm"}, {"torque": "18 Nm", "soot_load": "4 g/L"},
                     {"torque": "9.5 Nm", "soot_load": "6 g/L", "soot_rate": "1 g/h"}):
        demo.put("simulator", settings)
        demo.run_for(120)
        gauge = gauge_when(demo, lambda gauge: not gauge["reason"])
        truth = demo.get("simulator")
        assert gauge["soot_load_kg_m3"] == approx(truth["soot_load_kg_m3"], rel=0.1)
        assert gauge["soot_mass_kg"] == approx(truth["soot_mass_kg"], rel=0.1)
        assert abs(gauge["soot_mass_kg"] - truth["soot_mass_kg"]) < gauge["soot_mass_u95_kg"]
    gauge = gauge_when(demo, lambda gauge: gauge["soot_rate_kg_s"] == approx(1e-3 / 3600, rel=0.1))
    room = (8 - gauge["soot_load_kg_m3"]) * gauge["volume_m3"]
    assert gauge["soot_time_to_limit_s"] == approx(room / gauge["soot_rate_kg_s"])
    assert gauge["q_soot_W"] == 0


def test_it_follows_a_regeneration_and_the_balance_counts_its_heat(whrd):
    demo = whrd("--demo", "--speed", 40)
    before = demo.put("simulator", {"soot_load": "7.5 g/L"})["soot_mass_kg"]
    demo.run_for(40)
    trial = demo.post("trials")["id"]
    demo.put("simulator", {"regenerating": True})
    gauge_when(demo, lambda gauge: (gauge["q_soot_W"] or 0) > 0 and gauge["soot_load_kg_m3"] < 4)
    # Between two looks at the truth, so that a busy computer's pause does not count as an error.
    most, gauge, least = demo.get("simulator"), demo.get("filter"), demo.get("simulator")
    assert 0.9 * least["soot_mass_kg"] < gauge["last"]["soot_mass_kg"] < 1.1 * most["soot_mass_kg"]
    after = demo.put("simulator", {"engine_running": False})["soot_mass_kg"]
    summary = demo.post(f"trials/{trial}/stop")["summary"]
    assert summary["q_soot_W"] * summary["duration_s"] == approx((before - after) * 32.76e6,
                                                                 rel=0.2)
    assert summary["q_soot_u95_W"] > 0.3 * summary["q_soot_W"]
    supplied = summary["q_ex_W"] + summary.get("q_condensation_W", 0) + summary["q_soot_W"]
    assert summary["q_unexplained_W"] == approx(
        supplied - summary["q_wf_W"] - summary["q_shell_W"] - summary["q_stored_W"])


def test_it_is_unknown_where_it_cannot_tell_and_remembers_over_a_restart(whrd):
    text = rig(extra="dp_filter_u95 = 100 Pa\nt_limit = 1000 K\nload_limit = 5 g/L\n",
               dp_filter=f"{drop(6)} Pa")
    daemon = whrd("--speed", 20, rig=text)
    assert daemon.wait_value("soot_load") == approx(6, rel=0.05)
    status = daemon.wait(lambda status: "regeneration_too_hot" in codes(status))
    assert "soot_limit" in codes(status) and daemon.value("soot_time_to_limit") == 0

    for values, why in (({"m_ex": "0.5 g/s", "dp_filter": "50 Pa"}, "too_coarse"),
                        ({"m_ex": "0 g/s"}, "no_flow"), ({"m_ex": None}, "waiting"),
                        ({"m_ex": "30 g/s"}, "below_clean")):
        daemon.put("values", values)
        gauge = gauge_when(daemon, lambda gauge: reason(gauge) == why)
        assert gauge["soot_load_kg_m3"] is None and gauge["t_regen_peak_K"] is None
    status = daemon.wait(lambda status: "soot_implausible" in codes(status))
    assert status["values"]["soot_load"]["value"] is None
    last = daemon.get("filter")["last"]
    assert last["soot_load_kg_m3"] == approx(6, rel=0.05)
    daemon.stop()

    stopped = text.replace("30 g/s", "0 g/s")
    daemon = whrd(rig=stopped)
    daemon.put("values", {"m_ex": "0 g/s"})
    gauge = gauge_when(daemon, lambda gauge: reason(gauge) == "no_flow")
    assert gauge["last"] == approx(last)
    assert codes(gauge) == ["soot_limit", "regeneration_too_hot"]
    assert daemon.reload(stopped.replace("150 mm", "200 mm"))
    assert gauge_when(daemon, lambda gauge: gauge["volume_m3"] > 3e-3)["last"] is None


def test_a_foam_outside_the_exchanger_is_gauged_by_its_own_sensors(whrd):
    foam, = calculate("model foam", **FOAM, **POINT, load="2 g/L")
    daemon = whrd(rig=rig({"core": "foam", "in_exchanger": "no", **FOAM}, t_ex_in="400 K",
                          t_filter="500 K", dp_filter=f"{foam['dp_Pa']} Pa\naccuracy = 0.5 %"))
    assert daemon.wait_value("soot_mass") == approx(2 * 0.03 * 0.025, rel=1e-3)
    assert "q_soot" not in daemon.status()["values"] and codes(daemon.get("filter")) == []


def test_status_gives_the_load_in_g_per_litre_with_its_interval(whrd):
    foam, = calculate("model foam", **FOAM, **POINT, load="2 g/L")
    daemon = whrd("--speed", 20, rig=rig({"core": "foam", **FOAM}, dp_filter=f"{foam['dp_Pa']} Pa"))
    daemon.wait_value("soot_load")
    [line] = [line for line in daemon.whr("status").stdout.splitlines() if "soot_load" in line]
    assert "±" in line and line.endswith("g/L")


def test_a_foams_trial_is_gauged_as_a_foam(whrd):
    foam, = calculate("model foam", **FOAM, **POINT)
    daemon = whrd("--speed", 20, rig=rig({"core": "foam", **FOAM}, dp_filter=f"{foam['dp_Pa']} Pa"))
    fit, = calculate("model filter-gauge", "--trial", daemon.record("5 s")["id"], "--db",
                     daemon.database, **FINE)
    assert fit["window_if_clean_m"] == approx(0.075e-3, rel=1e-3)


def test_the_exchangers_cores_are_gauged_without_being_described_again(whrd):
    cores = {"cores": 5, "material": "sic", "diameter": "1 in", "length": "10 in",
             "channel": "2 mm", "wall": "0.5 mm"}
    point = {**POINT, "m_ex": "8 g/s"}
    loaded, = calculate("model filter-loading", **cores, **point, stop="5 g/L")
    pressures = {"p_ex_in": f"{101325 + loaded['dp_end_Pa']} Pa\naccuracy = 20 Pa",
                 "p_ex_out": "101325 Pa\naccuracy = 20 Pa"}
    text = rig({}, **point, **pressures).replace("[filter]", "[exchanger]\nlength = 10 in")
    daemon = whrd("--speed", 20, rig=text)
    assert daemon.wait_value("soot_load") == approx(5, rel=0.1)
    assert daemon.get("filter")["volume_m3"] == approx(5 * math.pi / 4 * 10 * 0.0254 ** 3)
    stored, = calculate("model filter-gauge", "--trial", daemon.record("5 s")["id"], "--db",
                        daemon.database)
    assert stored["soot_load_kg_m3"] == approx(daemon.value("soot_load"), rel=1e-3)

    for other in (text + "[filter]\ngauge = no\n", text + "core = none\n",
                  text.replace("p_ex_out", "p_other")):
        assert daemon.reload(other) and "soot_load" not in daemon.status()["values"]


def test_a_clean_trial_gives_the_permeability(whrd):
    clean, = calculate("model filter-flow", **CORE, **POINT, k_wall="2e-13 m2")
    daemon = whrd("--speed", 20, rig=rig(
        t_ex_out="500 K", p_ex_in=f"{101325 + clean['dp_Pa']} Pa\naccuracy = 20 Pa",
        p_ex_out="101325 Pa\naccuracy = 20 Pa"))
    daemon.wait_value("soot_load")
    stored = ("--trial", daemon.record("20 s")["id"], "--db", daemon.database)
    fit, = calculate("model filter-gauge", *stored)
    assert fit["k_wall_if_clean_m2"] == approx(2e-13, rel=2e-3)
    assert 0.02 < fit["k_wall_if_clean_u95_m2"] / 2e-13 < 0.15 and codes(fit) == []
    again, = calculate("model filter-thermal", *stored, k_wall="2e-13 m2")
    assert again["dp_end_Pa"] == approx(clean["dp_Pa"], rel=1e-4)


@pytest.mark.parametrize("layers", [0, 10])
def test_the_calculator_inverts_a_loading_at_any_flow(layers):
    for flow, load in (("10 g/s", 3), ("30 g/s", 1), ("80 g/s", 7)):
        case, = calculate("model filter-gauge", **CORE, **{**POINT, "m_ex": flow}, **FINE,
                          layers=layers, dp=f"{drop(load, m_ex=flow, layers=layers)} Pa")
        # How the deep bed filled depends on the flow then, which the gauge cannot know.
        allowed = case["soot_load_u95_kg_m3"] / 2 if layers else 0.02
        assert case["soot_load_kg_m3"] == approx(load, abs=allowed)
        assert case["soot_load_u95_kg_m3"] > 0.25 * load


def test_the_uncertainty_is_what_the_stated_errors_are_worth():
    exact = {"k_wall_u95": "0 %", "cake_u95": 0, "m_ex_u95": "0 %", "t_filter_u95": "0 K"}
    case, = calculate("model filter-gauge", **CORE, **POINT, **exact, layers=0,
                      dp=f"{drop(4, layers=0)} Pa",
                      dp_u95=f"{drop(4.2, layers=0) - drop(4, layers=0)} Pa")
    assert case["soot_load_u95_kg_m3"] == approx(0.2, rel=0.03)


def test_the_peak_is_that_of_a_regeneration():
    case, = calculate("model filter-gauge", **CORE, **POINT, **FINE, dp=f"{drop(6)} Pa")
    regeneration, = calculate("model filter-regen", **CORE, **{**POINT, "t_ex_in": "900 K"},
                              t_load="500 K", stop="6 g/L")
    assert case["t_regen_peak_K"] == approx(regeneration["T_wall_max_K"], abs=25)


@pytest.mark.parametrize("text, message", [
    (rig({"length": "6 in"}, dp_filter="1 kPa"), "diameter is missing"),
    (rig({"length": "6 in"}, "[exchanger]\n", dp_filter="1 kPa"), "length differs"),
    (rig({"cpsi": 200}, "[exchanger]\n", dp_filter="1 kPa"), "channel differs"),
    (rig(), "the pressure drop is missing"),
    (rig(extra="m_ex_u95 = 2 %\n", dp_filter="1 kPa"), "[channel.m_ex]"),
    (rig(extra="load_limit = 90 g/L\n", dp_filter="1 kPa"), "lower load_limit"),
    (rig(extra="in_exchanger = no\n", dp_filter="1 kPa"), "[channel.t_filter]"),
    (rig(extra="load_limt = 5 g/L\n", dp_filter="1 kPa"), "did you mean 'load_limit'"),
])
def test_mistakes_in_the_section_are_reported(tmp_path, text, message):
    (tmp_path / "rig.ini").write_text(text)
    done = subprocess.run([BUILD / "whrd", "-c", tmp_path / "rig.ini", "--check"], text=True,
                          capture_output=True)
    assert done.returncode != 0 and message in done.stderr and "rig.ini:" in done.stderr


def test_it_follows_a_humidity_channel(whrd):
    measured = {"dp_filter": f"{drop(4, humidity_ratio=0.08)} Pa", "t_wf_in": "500 K"}
    loads = []
    for air, settings in (({}, ""), ({"humidity_ratio": 0.08}, ""),
                          ({}, "[balance]\nhumidity_ratio = 0.08\n")):
        daemon = whrd("--speed", 50, rig=rig({**CORE, **FINE, "fuel": "diesel"}, settings,
                                             **measured, **air))
        loads.append(gauge_when(daemon, lambda gauge: not gauge["reason"])["soot_load_kg_m3"])
        daemon.stop()
    dry, by_channel, by_balance = loads
    assert by_channel == approx(by_balance, rel=1e-3) and abs(dry / by_channel - 1) > 0.005
