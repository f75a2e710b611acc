"""The calculators' common front end, mostly through whr balance."""
import csv
import json
import os
import pty
import subprocess
from xml.etree import ElementTree

import openpyxl
import pytest

from support.programs import BUILD, calculate, reference_table, whr

# The first trial of Sprouse's Table 11, whose heats are from CoolProp 6.8.0.
POINT = dict(t_ex_in="375.57 K", t_ex_out="320.58 K", t_wf_in="296.36 K", t_wf_out="309.83 K",
             m_ex="6.413 g/s", m_wf="5.667 g/s", afr=91)
HEATS = pytest.approx([361.364, 319.087], rel=1e-5)
SETS = [word for name, value in POINT.items() for word in ("--set", f"{name}={value}")]
HEADINGS = "t_ex_in_K,T_ex_out (°C),T_w_in [degF],t_wf_out_C,m_ex_g_s,m w (kg/h),AFR"
ROW = "375.57,47.43,73.778,36.68,6.413,20.4012,91"
TABLE = f"{HEADINGS}\n{ROW}\n"
DPFHX = dict(t_ex_in="600 K", m_ex="11 g/s", afr=30, t_wf_in="380 K", nz=10)


def heats(case):
    return [case["q_ex_W"], case["q_wf_W"]]


def without(*names):
    return {name: value for name, value in POINT.items() if name not in names}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="cases.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return tmp_path / name
    return save


def test_one_case_from_options_an_ini_file_a_table_and_a_pipe(saved):
    ini = saved("; a case\n[balance]\n" + "".join(f"  {k.upper()} = “{v}”  # x\r\n"
                                                  for k, v in POINT.items()), "a.INI", "cp1252")
    german = saved("Lauf 7\n" + TABLE.replace(",", ";").replace(".", ","), "b.txt", "utf-16")
    cases = calculate("balance", **POINT) + calculate("balance", ini, german)
    cases += json.loads(whr("balance", "-", "--json", stdin=TABLE).stdout)
    assert [heats(case) for case in cases] == [HEATS] * 4
    assert (cases[2]["source"], cases[2]["t_ex_out_K"]) == (str(german), pytest.approx(320.58))


def test_unknown_columns_pass_through_with_one_notice(saved):
    table = saved(f"id,note,note,Q_w_W,closure,offset,torqe_Nm,{HEADINGS}\n"
                  + f'007,"=1+1, ok",x,57.20,0.5,-0.50,3,{ROW}\n' * 2)
    done = whr("balance", table, "--json")
    case = json.loads(done.stdout)[1]
    assert [case[key] for key in ("id", "note", "note_3", "input_Q_w_W", "input_closure")] == [
        "007", "=1+1, ok", "x", 57.2, 0.5]
    assert heats(case) == HEATS and case["warnings"] == []
    assert done.stderr.count("\n") == 1 and "did you mean torque?" in done.stderr
    row = list(csv.DictReader(whr("balance", table, "--csv").stdout.splitlines()))[1]
    assert (row["note"], row["offset"], row["error"]) == ("'=1+1, ok", "-0.50", "")
    assert float(row["q_ex_W"]) == case["q_ex_W"]


def test_a_bad_row_fails_alone_and_names_its_line(saved):
    table = saved("# notes\n" + TABLE + ROW.replace("6.413", "six") + "\n\n" + ROW + ",5\n"
                  + ROW.replace("375.57", "-5") + "\n" + ROW + "\n")
    done = whr("balance", table, "--json", status=1)
    cases = json.loads(done.stdout)
    assert [heats(cases[0]), heats(cases[4])] == [HEATS] * 2
    assert "cases.csv:4: m_ex: 'six' is not a number" in cases[1]["error"]["message"]
    assert "cases.csv:6: the row has 8 cells" in cases[2]["error"]["message"]
    assert "t_ex_in" in cases[3]["error"]["message"] and "q_ex_W" not in cases[3]
    assert "cases.csv:7" in done.stderr and "3 of 5 cases failed" in done.stderr


@pytest.mark.parametrize("old, new, words", [
    ("t_ex_in_K", "t_ex_in", "has no unit"), ("t_ex_in_K", "t_ex_in (Pa)", "unit of pressure"),
    ("AFR", "t_ex_in_degC", "both give t_ex_in"), ("AFR", "p_ex_in_psig", "gauge"),
    (ROW, "", "no rows"),
])
def test_a_table_that_cannot_be_trusted_is_an_error(saved, old, new, words):
    assert words in whr("balance", saved(TABLE.replace(old, new)), status=1).stderr


@pytest.mark.parametrize("arguments, words", [
    (["--set", "t_ex_inn=300 K"], "did you mean 't_ex_in'?"),
    (["--set", "m_wff_kg_s=1"], "did you mean 'm_wf'?"),
    (["--set", "t_ex_in=300"], "no unit"), (["--set", "t_ex_in"], "name=value"),
    (["--set", "p_ex_in=101,325 Pa"], "could mean"), (["--json", "--csv"], "one of"),
    (["--sweep", "afr=20:90"], "from:to:count"), (["--sweep", "afr=20:90:0"], "count"),
    (["--sweep", "afr=20:90:1e30"], "limit"), (["--frob"], "--frob"),
    (["--sweep", "afr=20:90:5000", "--sweep", "m_ex=1:2 g/s:5000"], "limit"),
    (["--history", "x.csv"], "takes no"),
])
def test_wrong_usage(arguments, words):
    done = whr("balance", *SETS, *arguments, status=2)
    assert words in done.stderr and not done.stdout


def test_every_mistake_of_an_ini_file_is_given(saved):
    message = whr("balance", saved("afr = 91\nm_exx = 1 g/s\nt_ex_in = 5\n", "a.ini"),
                  status=1).stderr
    assert "a.ini:2" in message and "'m_ex'" in message and "a.ini:3" in message


def test_sweeps_make_a_grid_in_order_over_each_row(saved):
    cases = calculate("balance", saved(TABLE + ROW + "\n"), "--sweep", "t_ex_in=100:200 degC:201",
                      "--sweep", "m_wf_g_s=5|6")
    assert [(case["t_ex_in_K"], case["m_wf_kg_s"]) for case in cases] == [
        (pytest.approx(373.15 + i / 2), flow) for i in range(201) for flow in (.005, .006)] * 2
    alone, = calculate("balance", **{**POINT, "t_ex_in": "200 C", "m_wf": "6 g/s"})
    assert heats(cases[-1]) == pytest.approx(heats(alone))


def test_the_command_line_is_over_a_table_and_that_over_a_base(saved):
    base = saved("".join(f"{k} = {v}\n" for k, v in {**POINT, "afr": 20}.items()), "base.ini")
    cases = calculate("balance", saved("afr,m_wf_g_s\n91,1\n,1\n"), "--base", base, m_wf="5.667g/s")
    assert heats(cases[0]) == HEATS and cases[1]["afr"] == 20


def test_an_uncertainty_takes_no_offset_and_may_be_relative():
    case, = calculate("balance", **POINT, t_ex_in_u95="1.8 degF", m_wf_u95="2 %")
    assert case["t_ex_in_u95_K"] == pytest.approx(1)
    assert case["q_wf_u95_W"] == pytest.approx(0.02 * case["q_wf_W"], rel=1e-3)


def test_tables_for_people():
    one = " ".join(whr("balance", *SETS, "--set", "m_wf_u95=2%").stdout.split())
    assert "q_wf 319.087 ± 6.4 W" in one
    lines = whr("balance", *SETS, "--sweep", "t_wf_out=309.83:380 K:2").stdout.splitlines()
    assert lines[0].startswith("In every case:") and "fluid = water" in lines[0]
    assert sum("defaults" in line for line in lines) == 1
    lines = lines[lines.index("") + 1:]
    assert lines[0].split()[:4] == ["#", "t_wf_out", "q_ex", "q_wf"] and "±" not in lines[0]
    assert [line.split()[:4] for line in lines[2:4]] == [["1", "36.68", "361.364", "319.087"],
                                                         ["2", "106.85", "361.364", "-"]]
    assert any(line.startswith("case 2: warning (boiling)") for line in lines)


def test_help_comes_from_each_calculators_tables():
    listing = whr("model").stdout
    models = [line.split()[0] for line in listing.split("\n\n")[1].splitlines()]
    assert {"dpfhx", "cycle"} <= set(models)
    for command in [["balance"], ["props"], ["thermocouple"], *(["model", x] for x in models)]:
        assert "Results:" in whr(*command, "--help").stdout
        assert whr(*command, status=None).returncode in (0, 1)  # every default can be read
    assert "required" in whr("model", "dpfhx", "--help").stdout
    assert "did you mean 'dpfhx'?" in whr("model", "dpfx", status=2).stderr


def test_details_and_drawings(tmp_path):
    rows = calculate("model dpfhx", "--detail", "axial", "--svg", tmp_path / "a.svg", **DPFHX)
    assert len(rows) >= 10 and all(key[-2:] in ("_m", "_K", "Pa") for key in rows[0])
    calculate("model dpfhx", "--svg", tmp_path / "b.svg", **DPFHX)
    calculate("balance", "--sweep", "afr=20:90:5", "--svg", tmp_path / "c.svg", **without("afr"))
    for name, word in [("a", "temperature (°C)"), ("b", "x (mm)"), ("c", "q_ex")]:
        assert word in list(ElementTree.parse(tmp_path / f"{name}.svg").getroot().itertext())
    assert calculate("model dpfhx", "--detail", "axil", status=2, **DPFHX) == []


def test_a_sweep_of_words_is_not_drawn_as_an_empty_chart(tmp_path):
    done = whr("model", "shock", "--sweep", "material=rc,sic", "--svg", tmp_path / "a.svg",
               status=2)
    assert "sweep of numbers" in done.stderr and not (tmp_path / "a.svg").exists()


def test_steps_in_time_run_in_order_and_each_file_starts_afresh(saved):
    steady, = calculate("model dpfhx", **DPFHX)
    others = {name: value for name, value in DPFHX.items() if name != "t_ex_in"}
    steps = saved("time_s,t_ex_in_K\n0,500\n" + "".join(f"{t},600\n" for t in range(2, 800, 2)))
    heat = [case["q_W"] for case in calculate("model dpfhx-transient", steps, steps, **others)]
    assert heat[:400] == pytest.approx(heat[400:], rel=1e-6) and heat[:20] == sorted(heat[:20])
    assert heat[1] < 0.9 * heat[-1] and heat[-1] == pytest.approx(steady["q_W"], rel=1e-3)


def test_a_history_in_minutes_or_by_the_clock_equals_the_same_ramp(saved):
    common = dict(m_ex="30 g/s", afr=30, t_start="300 K")
    ramp, = calculate("model filter-thermal", t_ex_in_a="300 K", t_ex_in_b="600 K", t_b="30 s",
                      t_end="60 s", **common)
    for heading, times in [("Time (min)", (0, 0.5, 1)),
                           ("time", ("14:05:00", "14:05:30", "14:06:00"))]:
        history = saved(f"{heading},t_ex_in (K)\n" + "{},300\n{},600\n{},600\n".format(*times))
        case, = calculate("model filter-thermal", "--history", history, **common)
        assert case["T_gas_out_K"] == pytest.approx(ramp["T_gas_out_K"], rel=1e-3)
    backwards = saved("time_s,t_ex_in_K\n5,500\n1,600\n")
    assert "cases.csv:3" in whr("model", "filter-thermal", "--history", backwards, status=1).stderr


def test_steps_in_time_may_be_given_by_the_clock(saved):
    def table(*times):
        return saved("time,t_ex_in (K)\n{},500\n{},600\n".format(*times))

    common = dict(m_ex="10 g/s", afr=30, t_wf_in="380 K", nz=10)
    counted = calculate("model dpfhx-transient", table("0 s", "30 s"), **common)
    for times in ("14:05:00", "14:05:30"), ("2016-04-13T23:59:50Z", "2016-04-14T00:00:20Z"):
        assert calculate("model dpfhx-transient", table(*times), **common) == counted
    done = whr("model", "filter-thermal", "--history", table("00:00", "00:30"), status=1)
    assert "minutes and seconds or hours and minutes" in done.stderr


def test_progress_shows_on_a_terminal():
    sets = [word for name, value in DPFHX.items() for word in ("--set", f"{name}={value}")]
    master, slave = pty.openpty()
    with subprocess.Popen([BUILD / "whr", "model", "dpfhx", *sets, "--sweep", "afr=20:90:900000"],
                          stderr=slave, stdout=subprocess.DEVNULL) as process:
        os.close(slave)
        try:
            seen = b""
            while b"%" not in seen:
                seen += os.read(master, 100)
        finally:
            process.kill()
            os.close(master)
    assert seen.startswith(b"\rdpfhx [")


def test_the_published_trials_read_as_they_are():
    cases = calculate("balance", reference_table("table11-insulated-trials.csv"), afr=91)
    assert [heats(case) for case in cases] == [
        pytest.approx([case["input_Q_ex_W"], case["input_Q_w_W"]], rel=1e-5) for case in cases]
    assert len(cases) == 2


def test_an_ini_file_with_two_cases_is_not_read_as_its_last(saved):
    case = "".join(f"{name} = {value}\n" for name, value in POINT.items())
    path = saved(f"[first]\n{case}[second]\nafr = 30\n", "two.ini")
    assert "two.ini:10: 'afr' is a duplicate" in whr("balance", path, status=1).stderr


def test_no_default_stands_in_for_a_formula_with_no_result(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([*POINT, "p_wf_out_bar"])
    book.active.append([*POINT.values(), "=2+3"])
    book.save(tmp_path / "cases.xlsx")
    assert "never calculated" in whr("balance", tmp_path / "cases.xlsx", status=1).stderr


def test_the_dissertations_heading_for_the_air_fuel_ratio(saved):
    case, = json.loads(whr("balance", saved(TABLE.replace("AFR", "A/F")), "--json").stdout)
    assert heats(case) == HEATS


def test_a_drawing_never_replaces_a_file_of_cases(saved):
    path = saved(TABLE)
    done = whr("balance", "--svg", path, *SETS, "--sweep", "afr=30:90:3", status=2)
    assert "would overwrite" in done.stderr and path.read_text() == TABLE
