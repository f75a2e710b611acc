"""Three weighings by hand, as the first trial of Sprouse's Table 11 had: 319.087 W."""
import json

import pytest

from support.programs import calculate, wait_for, whr

pytestmark = pytest.mark.scenario

RIG = """[rig]
simulated = yes
[channel.t_wf_in]
value = 296.36 K
u95 = 0.02 K
[channel.t_wf_out]
value = 309.83 K
u95 = 0.02 K
[channel.supply_mass]
value = {}
"""
J_KG = 319.087 / 5.667e-3


def codes(summary):
    return {warning["code"] for warning in summary["warnings"]}


def weigh(daemon, kilograms):
    daemon.put("values", {"supply_mass": f"{kilograms} kg"})
    daemon.wait_value("supply_mass", lambda mass: mass == pytest.approx(kilograms))


def typed_at(daemon):
    return [event["time"] for event in daemon.get("log")["events"]
            if "supply_mass typed in" in event["message"]]


@pytest.mark.parametrize("first", ["unknown", "25 kg"])
def test_typed_weights_give_the_flow_live_in_a_trial_and_in_reanalysis(whrd, first):
    daemon = whrd("--speed", 200, rig=RIG.format(first))
    daemon.run_for(70)
    daemon.whr("trial", "start")
    weigh(daemon, 20)
    daemon.run_for(300)
    assert daemon.value("m_wf") is None  # the repeats are no weighings, and give no zero
    weigh(daemon, 18.3)
    daemon.run_for(300)
    weigh(daemon, 16.6)
    daemon.whr("trial", "stop")
    times = sorted(typed_at(daemon))
    flow = 3.4 / (times[-1] - times[0])
    summary = json.loads(daemon.whr("trial", "show", 1, "--json").stdout)["summary"]
    assert summary["m_wf_kg_s"] == pytest.approx(flow, rel=2e-3)
    assert summary["q_wf_W"] == pytest.approx(flow * J_KG, rel=2e-3)
    assert 0.02 < summary["q_wf_u95_W"] / summary["q_wf_W"] < 0.04
    daemon.stop()
    again = json.loads(whr("reanalyse", 1, "--db", daemon.database, "--json").stdout)
    assert json.dumps(summary["q_wf_W"])[:10] in json.dumps(again)


def test_the_live_flow_is_known_from_the_second_weighing_until_the_next_is_overdue(whrd):
    daemon = whrd("--speed", 200, rig=RIG.format("unknown"))
    daemon.run_for(5)
    weigh(daemon, 20)
    daemon.run_for(300)
    weigh(daemon, 18.3)
    first, second = sorted(typed_at(daemon))
    daemon.run_for(2 * (second - first) + 130)
    assert daemon.value("m_wf") is None
    flows = wait_for(lambda: daemon.past("m_wf"), "the flow's history")
    assert flows == pytest.approx([1.7 / (second - first)] * len(flows), rel=2e-3)


@pytest.mark.parametrize("layout", ["three rows", "empty between", "repeated", "two rows",
                                    "off the line"])
def test_weighings_in_an_imported_table(tmp_path, layout):
    weights = {0: 20, 300: 18.2 if layout == "off the line" else 18.3, 600: 16.6}
    times = {"two rows": [0, 600], "empty between": range(601), "repeated": range(601)}
    lines = ["time (s),t_wf_in (K),t_wf_out (K),supply_mass (kg)"]
    for time in times.get(layout, weights):
        weight = weights[time // 300 * 300] if layout == "repeated" else weights.get(time, "")
        lines.append(f"{time},296.36,309.83,{weight}")
    (tmp_path / "log.csv").write_text("\n".join(lines) + "\n")
    whr("import", "log.csv", "--start", "2016-04-13T14:00:00Z", "--whole",
        "--set", "t_wf_in_u95=0.02 K", "--set", "t_wf_out_u95=0.02 K", cwd=tmp_path)
    summary = json.loads(whr("trial", "show", 1, "--json", "--db", "whrd.db",
                             cwd=tmp_path).stdout)["summary"]
    assert summary["q_wf_W"] == pytest.approx(319.087, rel=1e-3)
    assert 6 < summary["q_wf_u95_W"] < 20
    assert ("few_weighings" in codes(summary)) == (layout == "repeated")
    if layout == "three rows":
        assert summary["scales"]["m_wf"]["halves_agree"] is True


@pytest.mark.parametrize("start, end", [(20, 16.6), (1.2, 4.6)])
def test_two_weighings_in_a_row_of_a_table(start, end):
    result, = calculate("balance", t_wf_in_K=296.36, t_wf_out_K=309.83, weighing_time="10 min",
                        supply_mass_start_kg=start, supply_mass_end_kg=end)
    assert result["q_wf_W"] == pytest.approx(319.087, rel=1e-3)
    relative = (2 * ((0.1 / 3.4) ** 2 / 12 + (3 / 600) ** 2)) ** 0.5
    assert result["q_wf_u95_W"] == pytest.approx(1.96 * relative * 319.087, rel=0.03)
    assert result["m_wf_kg_s"] == pytest.approx(3.4 / 600)
    assert result["m_wf_u95_kg_s"] == pytest.approx(1.96 * relative * 3.4 / 600, rel=0.03)


def test_a_trial_shows_the_error_of_its_weighings_though_no_accuracy_is_stated(tmp_path):
    (tmp_path / "log.csv").write_text("time (s),t_wf_in (K),t_wf_out (K),supply_mass (kg)\n"
                                      "0,296.36,309.83,20.1\n600,296.36,309.83,19.8\n")
    whr("import", "log.csv", "--start", "2016-04-13T14:00:00Z", "--whole", cwd=tmp_path)
    summary = json.loads(whr("trial", "show", 1, "--json", "--db", "whrd.db",
                             cwd=tmp_path).stdout)["summary"]
    assert summary["m_wf_u95_kg_s"] / summary["m_wf_kg_s"] == pytest.approx(0.267, abs=0.002)
    assert summary["q_wf_u95_W"] / summary["q_wf_W"] == pytest.approx(0.267, abs=0.002)
    assert "uncertainty_incomplete" in codes(summary) and summary["closes"] is None


def test_a_given_flow_is_shown_with_its_interval():
    result, = calculate("balance", t_wf_in_K=296.36, t_wf_out_K=309.83, m_wf="5 g/s",
                        m_wf_accuracy="1 %")
    assert result["m_wf_u95_kg_s"] == pytest.approx(0.95 * 5e-5, rel=0.005)
