"""whr balance: the published trials, the rules near boiling, uncertainty and diagnosis."""
import math
import random

import pytest
from pytest import approx

from support.programs import EXAMPLES, calculate, reference_rows, whr

# Table 11's first trial, and Table 10's fourteenth.
MILD = dict(t_ex_in="375.57 K", t_ex_out="320.58 K", t_wf_in="296.36 K", t_wf_out="309.83 K",
            m_ex="6.413 g/s", afr=91, m_wf="5.667 g/s")
HOT = dict(t_ex_in="596.11 K", t_ex_out="345.53 K", t_wf_in="300.18 K", t_wf_out="364.01 K",
           m_ex="5.924 g/s", afr=26, m_wf="4.9 g/s")
TIGHT = dict(t_ex_in_u95="0.2 K", t_ex_out_u95="0.2 K", t_wf_in_u95="0.1 K", t_wf_out_u95="0.1 K",
             m_ex_u95="1 %", m_wf_u95="0.5 %")
# Steam tables at 101.325 kPa, J/kg; and liquid at 300.18 K.
H_LIQUID, H_VAPOUR, H_INLET = 419.06e3, 2675.5e3, 113.41e3


def balance(base, status=0, **changes):
    settings = {name: value for name, value in {**base, **changes}.items() if value is not None}
    return calculate("balance", status=status, **settings)[0]


def codes(case):
    return [warning["code"] for warning in case["warnings"]]


def test_the_example_gives_the_heat_rates_of_both_tables():
    cases = calculate("balance", EXAMPLES / "sprouse-2016-trials.csv")
    assert len(cases) == 20 and not any(case["warnings"] for case in cases)
    assert (cases[13]["q_ex_W"], cases[13]["q_wf_W"]) == approx((1596.7, 1309.64), rel=1e-5)
    assert cases[18]["effectiveness"] == approx(0.61301, rel=1e-5)
    rows = reference_rows("table10-first-trials.csv") + reference_rows(
        "table11-insulated-trials.csv")
    for case, row in zip(cases, rows, strict=True):
        assert case["q_ex_W"] == approx(float(row["Q_ex_W"]), rel=1e-5)
        assert case["q_wf_W"] == approx(float(row["Q_w_W"]), rel=1e-5)
        assert case["closure"] == approx(float(row["closure"]), rel=1e-5)


@pytest.mark.parametrize("arrangement, ends", [("counter", (65.74, 24.22)),
                                               ("parallel", (79.21, 10.75))])
def test_lmtd_and_ua(arrangement, ends):
    case = balance(MILD, arrangement=arrangement)
    lmtd = (ends[0] - ends[1]) / math.log(ends[0] / ends[1])
    assert case["lmtd_K"] == approx(lmtd)
    assert case["ua_W_K"] == approx(319.087 / lmtd, rel=1e-5)


def test_equal_ends_and_no_flow_divide_nothing_by_zero():
    assert balance(MILD, t_ex_in="350 K", t_ex_out="340 K", t_wf_in="300 K",
                   t_wf_out="310 K")["lmtd_K"] == approx(40)
    still = balance(MILD, m_ex="0 g/s", m_wf="0 g/s")
    assert (still["q_ex_W"], still["q_wf_W"], still["closure"]) == (0, 0, None)


def test_any_two_engine_flows_fix_the_rest():
    flows = dict(m_ex=6.413e-3, afr=91, m_air=6.413e-3 * 91 / 92, m_fuel=6.413e-3 / 92)
    typed = {name: value if name == "afr" else f"{value} kg/s" for name, value in flows.items()}
    for first in flows:
        for second in (name for name in flows if name > first):
            case = balance({**MILD, "m_ex": None, "afr": None},
                           **{name: typed[name] for name in (first, second)})
            assert case["q_ex_W"] == approx(361.364, rel=1e-5)
            assert [case[name if name == "afr" else name + "_kg_s"] for name in flows] == approx(
                list(flows.values()))
    assert codes(balance(MILD, m_fuel=typed["m_fuel"])) == []
    assert codes(balance(MILD, m_fuel="0.1 g/s")) == ["engine_flows"]


def test_a_partial_case_gives_what_it_can_and_names_the_rest():
    case = balance(MILD, m_wf=None)
    assert case["q_ex_W"] == approx(361.364, rel=1e-5) and case["lmtd_K"]
    assert case["q_wf_W"] is None and case["closure"] is None
    assert "m_wf" in case["warnings"][0]["message"]
    assert "afr" in balance(MILD, afr=None)["warnings"][0]["message"]
    assert "t_ex_in, m_wf" in balance(MILD, 1, m_wf=None, t_ex_in=None)["error"]["message"]


@pytest.mark.parametrize("changes, code", [
    (dict(afr=8), "rich"), (dict(afr=None, m_air="7 g/s"), "out_of_range"),
    (dict(t_wf_in="250 K"), "out_of_range"), (dict(fluid="lava"), "unknown_fluid"),
    (dict(phase_wf_out="liquid", vapour_fraction=0.5), "conflict"),
    (dict(shell_length="1 m"), "missing"), (dict(m_wf_accuracy="1 K"), "bad_accuracy")])
def test_a_point_that_cannot_be_is_an_error(changes, code):
    assert balance(MILD, 1, **changes)["error"]["code"] == code


@pytest.mark.parametrize("changes", [
    dict(t_wf_out="346 K", t_ex_in="340 K"), dict(t_ex_out="295 K"), dict(t_ex_out="380 K"),
    dict(t_wf_out="290 K"), dict(t_wf_out="325 K", arrangement="parallel"),
    dict(t_wf_in="330 K", t_wf_out="325 K", t_ex_in="310 K")])
def test_impossible_temperatures_are_warned_of(changes):
    assert "second_law" in codes(balance(MILD, **changes))


@pytest.mark.parametrize("outlet", [370.2, 373.0, 373.124296, 373.3, 376.0, 377.0, 450.0])
def test_water_near_or_above_boiling_has_no_heat_rate(outlet):
    case = balance(HOT, t_wf_out=f"{outlet} K")
    assert codes(case) == ["boiling"]
    assert case["q_ex_W"] == approx(1596.7, rel=1e-5)
    assert [case[key] for key in ("q_wf_W", "closure", "effectiveness", "ua_W_K")] == [None] * 4


def test_the_band_follows_the_pressure():
    assert codes(balance(HOT, t_wf_out="370.1 K")) == []
    assert codes(balance(HOT, t_wf_out="398 K", m_wf="3 g/s", p_wf_out="3 bar")) == []
    assert codes(balance(HOT, t_wf_out="366 K", p_ambient="84 kPa")) == ["boiling"]


@pytest.mark.parametrize("stated, outlet, enthalpy", [
    (dict(phase_wf_out="liquid"), 374.124, H_LIQUID + 4217),
    (dict(phase_wf_out="vapour"), 372.0, H_VAPOUR),
    (dict(phase_wf_out="steam"), 423.15, 2776.5e3),
    (dict(vapour_fraction="25 %"), 374.5, 0.75 * H_LIQUID + 0.25 * H_VAPOUR),
    (dict(m_steam="0.49 g/s"), 372.0, 0.9 * H_LIQUID + 0.1 * H_VAPOUR),
    (dict(m_steam="0.49 g/s"), 363.15, 0.9 * 377.06e3 + 0.1 * H_VAPOUR),
    (dict(phase_wf_out="vapour"), 360.0, None), (dict(m_steam="5 g/s"), 373.0, None)])
def test_a_stated_phase_settles_it(stated, outlet, enthalpy):
    case = balance(HOT, t_wf_out=f"{outlet} K", **stated)
    assert case["q_wf_W"] == (enthalpy and approx(4.9e-3 * (enthalpy - H_INLET), rel=3e-4))
    assert enthalpy or codes(case) == ["boiling"]


def test_another_fluid_may_evaporate():
    pressures = dict(fluid="R245fa", p_wf_in="10 bar", p_wf_out="10 bar")
    ends = [calculate("props", fluid="R245fa", p="10 bar", t=t)[0] for t in ("300.18 K", "390 K")]
    case = balance(HOT, t_wf_out="390 K", **pressures)
    assert ends[1]["phase"] == "vapour" and codes(case) == []
    assert case["q_wf_W"] == approx(4.9e-3 * (ends[1]["h_J_kg"] - ends[0]["h_J_kg"]))
    assert balance(HOT, **pressures)["q_wf_W"] is None  # it boils at 362.9 K
    assert codes(balance(HOT, fluid="R245fa")) == ["boiling"]  # the pressures were forgotten


def test_condensation_is_warned_of_and_estimated():
    case = balance(HOT, t_ex_out="303.15 K", afr=25.49, p_ex_out="100.9 kPa")
    assert codes(case) == ["condensing"] and case["t_dew_K"] == approx(312.612, abs=0.05)
    # The mass fractions of Table 4's fourth point; water has 4247 Pa and 2429.8 kJ/kg at 30 degC.
    dry = 5.924 * (0.1203749 / 44.0098 + 0.7379492 / 28.0135 + 0.09739069 / 31.9988)
    condensed = 5.924 * 0.04428517 / 18.015 - dry * 4247 / (100900 - 4247)
    assert case["q_condensation_W"] == approx(condensed * 18.015e-3 * 2429.8e3, rel=2e-3)
    assert case["closure_corrected"] == approx(
        case["q_wf_W"] / (case["q_ex_W"] + case["q_condensation_W"]))


def test_losses_correct_the_closure_and_leave_the_raw_one():
    # The lagging of Sprouse's section 6.5.1, which loses 74 W with no resistance outside it.
    case = balance(HOT, shell_diameter="3.5 in", shell_length="19 in",
                   insulation_thickness="0.25 in", insulation_conductivity="0.05 W/(m K)",
                   h_outside="1e9 W/(m2 K)", t_surface_1="360 K", t_surface_2="368 K",
                   t_ambient="299 K", heat_capacity="6 kJ/K", warming_rate="0.5 K/min",
                   q_soot="20 W")
    assert case["q_shell_W"] == approx(73.8, abs=0.05) and case["q_stored_W"] == approx(50)
    assert case["closure"] == approx(0.820214, rel=1e-5)
    assert case["q_unexplained_W"] == approx(1596.7 + 20 - 1309.64 - 73.8 - 50, abs=0.1)


def test_exergy_and_the_engines_split():
    case = balance(HOT, speed="1800 rpm", torque="18 Nm", t_ambient="299 K")

    def carnot(heat, first, second):  # at the log-mean temperature, as for a constant cp
        return heat * (1 - 299 * math.log(first / second) / (first - second))

    assert case["exergy_supplied_W"] == approx(carnot(1596.7, 596.11, 345.53), rel=0.01)
    assert case["exergy_recovered_W"] == approx(carnot(1309.64, 364.01, 300.18), rel=0.003)
    assert case["exergy_destroyed_W"] == approx(
        case["exergy_supplied_W"] - case["exergy_recovered_W"])
    power, fuel = 18 * 60 * math.pi, 5.924e-3 / 27
    assert case["bsfc_kg_J"] == approx(fuel / power)
    assert case["fuel_to_work"] == approx(power / (fuel * 42.8e6))
    assert case["fuel_to_exhaust"] == approx(
        balance(HOT, t_ex_out="299 K")["q_ex_W"] / (fuel * 42.8e6))
    assert "fuel_to_work" not in balance(HOT, speed="1800 rpm", torque="18 Nm", fuel="CH4")


def test_uncertainty_is_the_root_sum_of_squares_and_lists_what_it_lacks():
    case = balance(MILD, t_wf_in_u95="2.2 K", t_wf_out_u95="2.2 K", m_wf_u95="1 %")
    assert case["q_wf_u95_W"] == approx(319.087 * math.hypot(2.2 / 13.47, 2.2 / 13.47, 0.01),
                                        rel=1e-3)
    assert case["closure_u95"] == approx(case["q_wf_u95_W"] / 361.364, rel=1e-4)
    assert case["q_ex_u95_W"] is None
    assert case["unstated_inputs"] == "t_ex_in, t_ex_out, m_ex, afr"
    budget = [row for row in case["budget"] if row["result"] == "q_wf"]
    assert budget[-1]["source"] == "m_wf" and sum(row["share"] for row in budget) == approx(1)
    plain = balance(MILD)
    assert plain["q_wf_u95_W"] is None and plain["unstated_inputs"] == "all"


def test_matched_thermocouples_give_a_better_difference():
    case = balance(MILD, thermocouple_accuracy="J standard", match_wf_u95="0.1 K")
    assert case["q_wf_u95_W"] == approx(319.087 * 0.1 / 13.47, rel=0.01)
    # Two equal rectangles make a triangle, of which this is the middle 95 %.
    assert case["q_ex_u95_W"] == approx(361.364 / 54.99 * 4.4 * (1 - math.sqrt(0.05)), rel=0.005)


@pytest.mark.parametrize("stated", [
    TIGHT, dict(m_ex_accuracy="5 %", m_wf_accuracy="0.5 %"),
    dict(thermocouple_accuracy="2.2 K or 0.75 %", m_ex_accuracy="2 %", afr_u95="10 %"),
    dict(thermocouple_accuracy="K class 1", match_wf_u95="0.2 K", m_wf_u95="1 %")])
def test_the_monte_carlo_agrees(stated):
    case = balance(HOT, monte_carlo=20000, seed=5, **stated)
    drawn = {row["result"]: row["u95"] for row in case["monte_carlo_results"]}
    for name, key in dict(q_ex="q_ex_u95_W", q_wf="q_wf_u95_W", closure="closure_u95",
                          effectiveness="effectiveness_u95", ua="ua_u95_W_K").items():
        assert case[key] == approx(drawn[name], rel=0.025), name


def test_a_monte_carlo_drawn_outside_the_program_agrees(tmp_path):
    spreads = dict(t_ex_in_K=(596.11, 3), t_ex_out_K=(345.53, 2), t_wf_in_K=(300.18, 1),
                   t_wf_out_K=(364.01, 1), m_ex_g_s=(5.924, 0.1), m_wf_g_s=(4.9, 0.05))
    draw = random.Random(1).gauss
    rows = [",".join(str(draw(mean, u95 / 1.96)) for mean, u95 in spreads.values())
            for _ in range(4000)]
    (tmp_path / "draws.csv").write_text("\n".join([",".join(spreads), *rows]))
    drawn = calculate("balance", tmp_path / "draws.csv", afr=26)
    case = balance(HOT, t_ex_in_u95="3 K", t_ex_out_u95="2 K", t_wf_in_u95="1 K",
                   t_wf_out_u95="1 K", m_ex_u95="0.1 g/s", m_wf_u95="0.05 g/s")
    for name, unit in (("closure", ""), ("effectiveness", ""), ("ua", "_W_K")):
        held = sum(abs(row[name + unit] - case[name + unit]) <= case[f"{name}_u95{unit}"]
                   for row in drawn)
        assert held / len(drawn) == approx(0.95, abs=0.012)


def test_an_imbalance_names_causes_that_would_each_close_it():
    case = balance(MILD, **TIGHT)
    assert codes(case) == ["imbalance"] and case["p_value"] < 1e-6
    assert "q_reconciled_W" not in case
    sizes = {row["cause"]: row["size"] for row in case["causes"]}
    for cure in (dict(shell_loss=f"{sizes['shell_loss']} W/K", t_ambient="298.15 K"),
                 dict(t_wf_out=f"{309.83 - sizes['t_wf_out']} K"),
                 dict(m_ex=f"{6.413e-3 - sizes['m_ex']} kg/s")):
        assert balance(MILD, **TIGHT, **cure)["q_unexplained_W"] == approx(0, abs=0.05)
    steam = next(row for row in balance(HOT, **TIGHT)["causes"] if row["cause"] == "steam")
    assert balance(HOT, m_steam=f"{steam['size']} kg/s")["q_loss_W"] == approx(0, abs=0.01)


def test_one_of_a_matched_pair_is_an_unlikely_cause():
    case = balance(MILD, thermocouple_accuracy="J standard", match_wf_u95="0.1 K")
    outlet = next(row for row in case["causes"] if row["cause"] == "t_wf_out")
    assert outlet["times_u95"] == approx(1.785 / 0.1, rel=0.2)


def test_a_balance_that_closes_is_reconciled_by_inverse_variance():
    case = balance(MILD, **{**TIGHT, "t_wf_out_u95": "2 K", "m_ex_u95": "5 %"})
    assert codes(case) == [] and case["verdict"].startswith("closes")
    weights = {case[f"{name}_W"]: case[f"{name}_u95_W"] ** -2 for name in ("q_ex", "q_wf")}
    total = sum(weights.values())
    assert case["q_reconciled_W"] == approx(sum(q * w for q, w in weights.items()) / total)
    assert case["q_reconciled_u95_W"] == approx(total ** -0.5)
    assert case["chi_square"] == approx(
        (1.959964 * case["q_loss_W"]) ** 2 / sum(1 / w for w in weights.values()))


def test_the_table_for_people_shows_the_diagnosis():
    sets = [word for item in {**MILD, **TIGHT}.items() for word in ("--set", "%s=%s" % item)]
    done = whr("balance", *sets)
    assert "does not close" in done.stdout and "t_wf_out reads" in done.stdout


def test_more_heat_than_the_exhaust_gave_is_flagged_with_no_accuracy_stated():
    assert codes(balance(HOT, m_wf="9 g/s", t_ex_out="420 K")) == ["second_law", "imbalance"]


def test_a_reconciled_heat_that_rests_on_no_loss_says_so():
    wide = dict(t_ex_in="470 K", t_ex_out="334 K", t_wf_in="294 K", t_wf_out="330 K", afr=46,
                m_ex="6.35 g/s", m_ex_u95="2 %", m_wf="5.3 g/s", m_wf_u95="20 %")
    assert "the shell loses nothing" in calculate("balance", **wide)[0]["verdict"]
    [stated] = calculate("balance", **wide, shell_loss="1 W/K", t_ambient="295 K")
    assert stated["verdict"].startswith("closes") and "shell" not in stated["verdict"]
