"""whr import and whrd --replay, on made-up logs of two known operating points."""
import contextlib
import csv
import json
import math
import random
import resource
import signal
import sqlite3
import struct
import subprocess
import time

import pytest

from support.programs import BUILD, calculate, wait_for, whr
from support.tdms import waveforms

START = 1460556000
STEP, END = 500, 1200  # s
# The first is the first trial of Sprouse's Table 11: 361.364 W and 319.087 W.
POINTS = [dict(t_ex_in=375.57, t_ex_out=320.58, t_wf_in=296.36, t_wf_out=309.83, m_ex=6.413),
          dict(t_ex_in=450.0, t_ex_out=340.0, t_wf_in=296.36, t_wf_out=322.0, m_ex=6.6)]
M_WF = 5.667  # g/s
TEMPERATURES = ["t_ex_in", "t_ex_out", "t_wf_in", "t_wf_out"]


def truth(name, t):
    before, after = POINTS[0][name], POINTS[1][name]
    return before if t < STEP else after + (before - after) * math.exp((STEP - t) / 15)


def iso(t):
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(START + t))


def write_table(path, headings, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in [headings, *rows]))
    return path


def plain_log(path, times=range(END)):
    return write_table(path, ["time", *(f"{name}_K" for name in TEMPERATURES), "m_ex [g/s]",
                              "m_w (g/s)", "AFR", "Oil (bar)"],
                       [[iso(t), *(truth(name, t) for name in POINTS[0]), M_WF, 91, 3]
                        for t in times])


def query(folder, sql):
    with contextlib.closing(sqlite3.connect(folder / "whrd.db")) as database:
        return database.execute(sql).fetchall()


def bring_in(folder, *arguments):
    outcome = json.loads(whr("import", *arguments, "--json", cwd=folder).stdout)
    return outcome, [json.loads(whr("trial", "show", number, "--db", "whrd.db", "--json",
                                    cwd=folder).stdout) for number in outcome["trials"]]


def refusal(folder, *arguments, status=1):
    before = set(folder.iterdir())
    message = whr("import", *arguments, cwd=folder, status=status).stderr
    assert set(folder.iterdir()) == before
    return message


def check_points(trials, tolerance):
    second, = calculate("balance", afr=91, m_wf_g_s=M_WF, m_ex_g_s=POINTS[1]["m_ex"],
                        **{f"{name}_K": POINTS[1][name] for name in TEMPERATURES})
    heats = [trial["summary"][key] for trial in trials for key in ("q_ex_W", "q_wf_W")]
    assert heats == pytest.approx([361.364, 319.087, second["q_ex_W"], second["q_wf_W"]],
                                  rel=tolerance)
    assert trials[0]["end"] < START + STEP < trials[1]["start"]


def test_columns_by_name_become_trials_once(tmp_path):
    plain_log(tmp_path / "log.csv")
    outcome, trials = bring_in(tmp_path, "log.csv", "--name", "Spring", "--tag", "old")
    check_points(trials, 2e-4)
    assert [(trial["name"], trial["tags"]) for trial in trials][1] == ("Spring 2", ["old"])
    assert trials[0]["summary"]["channels"]["oil"]["mean"] == pytest.approx(3e5)

    scans = query(tmp_path, "SELECT count(*) FROM scan")
    (tmp_path / "copy.txt").write_text((tmp_path / "log.csv").read_text().replace(",", "\t"))
    for again in (["log.csv"], ["copy.txt", "log.csv"]):
        repeat, _ = bring_in(tmp_path, *again)
        assert (repeat["runs"], set(repeat["skipped"])) == ([], set(outcome["runs"]))
    assert query(tmp_path, "SELECT count(*) FROM scan") == scans == [(END,)]


def test_a_stored_trial_feeds_reanalysis_and_the_calculators(tmp_path):
    log = plain_log(tmp_path / "log.csv").read_text()
    (tmp_path / "log.csv").write_text(log.replace("AFR", "x"))
    _, trials = bring_in(tmp_path, "log.csv", "--set", "afr=91", "--set", "t_ex_in_u95=2 K",
                         "--set", "fuel=CH4", "--simulated")
    summary = trials[1]["summary"]
    assert summary["q_ex_u95_W"] > 10
    database = ("--db", tmp_path / "whrd.db")
    whr("reanalyse", trials[1]["id"], *database)
    again = json.loads(whr("trial", "show", trials[1]["id"], *database, "--json").stdout)["summary"]
    assert again["q_ex_W"] == pytest.approx(summary["q_ex_W"], rel=1e-12)

    source = ("--trial", trials[1]["id"], *database)
    case, = calculate("balance", *source)
    assert case["q_ex_W"] == pytest.approx(summary["q_ex_W"], rel=1e-4)
    assert (case["trial"], case["simulated"], case["fuel"]) == (trials[1]["id"], True, "CH4")
    model, = calculate("model dpfhx", *source, core="none")
    assert (model["t_ex_in_K"], model["fuel"]) == (pytest.approx(450, abs=0.1), "CH4")
    followed, = calculate("model filter-thermal", *source)
    assert followed["T_gas_out_K"] == pytest.approx(450, abs=1)
    assert "99" in whr("balance", "--trial", 99, *database, status=1).stderr


ORIGINAL_RIG = """
[channel.t_ex_in]
column = temperatures:TC0
[channel.t_ex_out]
column = TC1
[channel.t_wf_in]
column = TC2
[channel.t_wf_out]
column = TC3
[channel.t_surface_1]
column = Shell
[channel.p_ex_in]
column = Bridge 0
sensor = bridge
sensitivity = 10 mV/V
full_scale = 30 psi
[channel.supply_mass]
column = Scale
[channel.m_ex]
column = Exhaust flow
[channel.afr]
column = A/F
"""
ORIGINAL_FILES = ["temperatures.tdms", "pressures.tdms", "external.tdms", "flow.tdms", "engine.txt"]
ENGINE_LATE = 37.4  # s


@pytest.fixture
def original_rig(tmp_path):
    """Four TDMS files at their own rates, and an engine log that counts from its own start."""
    noise = random.Random(7).gauss

    def wave(name, delay, interval, channels):
        times = [delay + i * interval for i in range(int((END - delay) / interval))]
        (tmp_path / name).write_bytes(waveforms(
            {key: (unit, [value(t) for t in times]) for key, (unit, value) in channels.items()},
            START + delay, interval))

    wave("temperatures.tdms", 0, 1 / 3, {
        f"TC{i}": ("Deg C", lambda t, name=name: truth(name, t) - 273.15 + noise(0, 0.05))
        for i, name in enumerate(TEMPERATURES)})
    wave("pressures.tdms", 1.2, 0.62, {"Bridge 0": ("mV/V", lambda t: 4.9)})
    wave("external.tdms", 0.4, 1 / 3, {"Shell": ("Deg C", lambda t: 30.0)})
    wave("flow.tdms", 1.2, 0.62, {"Scale": ("kg", lambda t: round(18 - M_WF * t / 1000, 2))})
    rows = [[t, truth("t_ex_in", t + ENGINE_LATE) + 8 + noise(0, 0.5),
             truth("m_ex", t + ENGINE_LATE), 91] for t in range(END - 40)]
    headings = ["Time (s)", "EGT (K)", "Exhaust flow (g/s)", "A/F"]
    text = write_table(tmp_path / "engine.txt", headings, rows).read_text()
    (tmp_path / "engine.txt").write_text(text.replace(",", ";").replace(".", ","), "utf-16")
    (tmp_path / "map.ini").write_text(ORIGINAL_RIG)
    return tmp_path


@pytest.mark.parametrize("clock", [("--offset", f"engine={ENGINE_LATE} s"), ("--align", "TC0=EGT"),
                                   ("--align", "EGT=TC0")])
def test_the_original_rigs_five_files_are_merged(original_rig, clock):
    outcome, trials = bring_in(original_rig, *ORIGINAL_FILES, "--rig", "map.ini", *clock)
    assert outcome["files"][4]["start"] == pytest.approx(START + ENGINE_LATE, abs=0.3)
    check_points(trials, 3e-3)
    assert trials[0]["summary"]["channels"]["p_ex_in"]["mean"] == pytest.approx(101352.9, abs=1)


@pytest.mark.parametrize("form", ["%H:%M:%S", "%d.%m.%Y %H:%M:%S"])
def test_a_log_in_local_time_is_merged_with_utc(tmp_path, form):
    channels = {name: ("K", [truth(name, t) for t in range(END)]) for name in TEMPERATURES}
    (tmp_path / "rig.tdms").write_bytes(waveforms(channels, START, 1))
    write_table(tmp_path / "engine.csv", ["Time", "m_ex [g/s]", "afr", "t_ex_in [K]"],
                [[time.strftime(form, time.gmtime(START + t - 5 * 3600)), truth("m_ex", t), 91, 999]
                 for t in range(END)])
    files = ("engine.csv", "rig.tdms", "--set", f"m_wf={M_WF} g/s", "--map", "t_ex_in=rig:t_ex_in")
    assert "--zone" in refusal(tmp_path, *files)
    _, trials = bring_in(tmp_path, *files, "--zone", "America/Chicago")
    check_points(trials, 2e-4)
    assert trials[0]["summary"]["channels"]["t_ex_in_2"]["mean"] == 999


def test_clocks_that_cannot_be_settled_are_refused(original_rig):
    files = (*ORIGINAL_FILES, "-c", "map.ini")
    assert "--offset 'engine.txt=0 s'" in refusal(original_rig, *files)
    assert "shares no time" in refusal(original_rig, *files, "--offset", "2 h")
    assert "never changes" in refusal(original_rig, *files, "--align", "TC0=A/F")
    assert "distinct step" in refusal(original_rig, *files, "--align", "Scale=Time")
    assert "distinct step" in refusal(original_rig, *files, "--align", "TC2=EGT")
    assert "none of the files" in refusal(original_rig, *files, "--offset", "x=1 s", status=2)


def test_mistakes_in_a_mapping_name_its_own_lines(original_rig):
    for old, new, words in [("TC3", "TC33", "map.ini:9: no file has numbers under 'TC33'"),
                            ("sensitivity = 10 mV/V", "sensitivity = 10", "map.ini:15:"),
                            ("Scale", "Scale\nlabl = x", "map.ini:19: unknown key 'labl'")]:
        (original_rig / "map.ini").write_text(ORIGINAL_RIG.replace(old, new))
        assert words in refusal(original_rig, *ORIGINAL_FILES, "-c", "map.ini", "--offset", "0")


def live_rig():
    channels = "".join(f"[channel.{name}]\ndevice = io\nregister = input {i}\nformat = int16\n"
                       "gain = 0.01\nunit = degC\naccuracy = 0.5 K\n"
                       for i, name in enumerate([*TEMPERATURES, "t_ambient"]))
    return ("[server]\ntoken_file = secret.txt\n"
            "[device.io]\ndriver = modbus\ntcp = 127.0.0.1:502\n" + channels +
            "[channel.afr]\nvalue = 30\n[channel.m_ex]\nvalue = 1 g/s\n"
            f"[channel.m_wf]\nvalue = {M_WF} g/s\n"
            "[pump]\ndevice = io\nregister = holding 32\nformat = uint16\ngain = 0.001\n"
            "unit = mA\ncapacity = 30 L/h\nfallback = 20 L/h\n")


@pytest.mark.parametrize("suffix, convert", [
    (" (K)", lambda kelvin: kelvin), ("", lambda kelvin: kelvin - 273.15),
    ("", lambda kelvin: round(100 * (kelvin - 273.15)))], ids=["kelvin", "bare", "counts"])
def test_a_live_rig_file_serves_as_the_mapping(tmp_path, suffix, convert):
    (tmp_path / "rig.ini").write_text(live_rig())
    write_table(tmp_path / "log.csv",
                ["time", *(name + suffix for name in TEMPERATURES), "m_ex_g_s", "afr"],
                [[iso(t), *(convert(truth(name, t)) for name in TEMPERATURES), truth("m_ex", t), 91]
                 for t in range(END)])
    _, trials = bring_in(tmp_path, "log.csv", "--rig", "rig.ini")
    check_points(trials, 3e-4)
    assert trials[0]["summary"]["q_wf_u95_W"] > 1
    assert "secret" not in query(tmp_path, "SELECT rig FROM run")[0][0]


def test_the_printed_rig_text_is_a_mapping_for_the_same_import(tmp_path):
    log = plain_log(tmp_path / "log.csv").read_text()
    (tmp_path / "log.csv").write_text(log.replace("Oil (bar)", '"#2 ""x""; [pump]\ny = 1"'))
    (tmp_path / "map.ini").write_text(whr("import", "log.csv", "--print-rig", cwd=tmp_path).stdout)
    assert not (tmp_path / "whrd.db").exists()
    check_points(bring_in(tmp_path, "log.csv", "-c", "map.ini")[1], 2e-4)


def test_a_unit_is_never_guessed(tmp_path):
    log = plain_log(tmp_path / "log.csv").read_text()
    (tmp_path / "log.csv").write_text(log.replace("t_ex_in_K", "t_ex_in"))
    assert "--map 't_ex_in [K]=t_ex_in'" in refusal(tmp_path, "log.csv")
    check_points(bring_in(tmp_path, "log.csv", "--map", "t_ex_in [K]=t_ex_in")[1], 2e-4)


def test_gauge_pressures_need_the_ambient(tmp_path):
    write_table(tmp_path / "log.csv", ["time_s", "p_ex_in (barg)"], [[t, 0.5] for t in range(9)])
    assert "p_ambient" in refusal(tmp_path, "log.csv")
    _, (trial,) = bring_in(tmp_path, "log.csv", "--set", "p_ambient=1 bar", "--whole")
    assert trial["summary"]["channels"]["p_ex_in"]["mean"] == pytest.approx(1.5e5)


def test_files_of_one_rig_are_runs_of_their_own_and_pauses_are_gaps(tmp_path):
    plain_log(tmp_path / "monday.csv", [*range(200), *range(30000000, 30000200)])
    plain_log(tmp_path / "sparse.csv", range(-9000, 0, 60))
    outcome, trials = bring_in(tmp_path, "monday.csv", "sparse.csv")
    assert (len(outcome["runs"]), len(trials)) == (2, 3)
    assert query(tmp_path, "SELECT count(*) FROM gap") == [(1,)]
    assert query(tmp_path, "SELECT count(DISTINCT time) FROM frame")[0][0] < 1000


def test_a_fast_channel_keeps_every_sample(tmp_path):
    values = [100 + 5 * math.sin(i / 3) for i in range(16130)]
    (tmp_path / "p.tdms").write_bytes(waveforms({"p_ex_in": ("kPa", values)}, START, 1 / 1613))
    _, (trial,) = bring_in(tmp_path, "p.tdms", "--whole")
    channel = trial["summary"]["channels"]["p_ex_in"]
    assert [channel["mean"], channel["max"]] == pytest.approx([1e5, 1.05e5], rel=1e-4)
    assert query(tmp_path, "SELECT count(*) FROM scan") == [(101,)]
    assert query(tmp_path, "SELECT count(*), max(max) - min(max) < 20 FROM samples "
                           "WHERE name = 'p_ex_in'") == [(101, 1)]
    rows = csv.DictReader(whr("export", "--raw", cwd=tmp_path).stdout.splitlines())
    kept = [(float(row["time_s"]), float(row["raw"])) for row in rows if row["kind"] != "scan"]
    assert [raw for _, raw in kept] == pytest.approx(values, abs=1e-8)
    assert kept[-1][0] == pytest.approx(START + 16129 / 1613, abs=2e-6)


def test_history_gives_a_fast_channels_samples_as_calibrated(whrd, tmp_path):
    currents = [12 + 4 * math.sin(i / 3) for i in range(4000)]
    currents[3000] = math.inf
    (tmp_path / "p.tdms").write_bytes(waveforms({"loop": ("mA", currents)}, START, 1 / 1000))
    (tmp_path / "map.ini").write_text(
        "[channel.p_ex_in]\ncolumn = loop\nsensor = current\nfull_scale = 16 kPa\n"
        "reference = gauge\n[channel.p_ambient]\nvalue = 99 kPa\n")
    daemon = whrd(rig="[channel.afr]\nvalue = 30\n")
    whr("import", "p.tdms", "--rig", "map.ini", "--db", daemon.database, cwd=tmp_path)

    def history(first, last, more="&fast=1", **options):
        return daemon.get(f"history?names=p_ex_in&from={START + first}&to={START + last}{more}",
                          **options)

    reply = history(1, 1.4995)
    assert reply["time"] == pytest.approx([START + i / 1000 for i in range(1000, 1500)], abs=2e-6)
    assert reply["series"]["p_ex_in"]["mean"] == pytest.approx(
        [99e3 + 1e3 * (current - 4) for current in currents[1000:1500]], abs=1e-3)
    coarse = history(1, 2, "&fast=1&points=10")["series"]["p_ex_in"]
    assert coarse["max"][:9] == pytest.approx([111e3] * 9, abs=60)
    assert set(history(2.96, 3.04)["series"]["p_ex_in"]["mean"]) == {None}
    assert history(1, 2, "")["series"]["p_ex_in"]["fast"]
    assert "120 s" in history(0, 121, status=400)["error"]["message"]
    assert "name one" in daemon.get("history?fast=1&names=afr,p_ex_in&from=-60",
                                    status=400)["error"]["message"]


def test_exported_samples_come_back_as_the_same_trials(tmp_path):
    bring_in(tmp_path, plain_log(tmp_path / "log.csv"), "--whole", "--simulated")
    whr("export", "--samples", "-o", "samples.csv", cwd=tmp_path)
    _, trials = bring_in(tmp_path, "samples.csv")
    check_points(trials, 2e-4)
    assert trials[0]["simulated"]


def test_cells_that_are_not_numbers_are_pointed_out(tmp_path):
    write_table(tmp_path / "log.csv", ["time_s", "t_ex_in_K", "afr", "remark"],
                [[0, 400, 30, "cold"], [1, 400, "3O", ""], [2, "#N/A", 30, "warm"]])
    warning = whr("import", "log.csv", "--whole", cwd=tmp_path).stderr
    assert "log.csv:3: the cell under 'afr'" in warning and "(2 in all)" in warning


def test_of_two_columns_with_one_heading_neither_is_assumed(tmp_path):
    write_table(tmp_path / "log.csv", ["time_s", "T (K)", "T (K)"], [[0, 1, 2], [1, 1, 2]])
    assert "'column 2' or 'column 3'" in refusal(tmp_path, "log.csv", "--map", "t_ex_in=T")
    _, (trial,) = bring_in(tmp_path, "log.csv", "--map", "t_ex_in=column 3", "--whole")
    assert trial["summary"]["channels"]["t_ex_in"]["mean"] == 2


def test_a_failure_leaves_nothing_behind(tmp_path):
    log = plain_log(tmp_path / "log.csv").read_text()
    (tmp_path / "back.csv").write_text(log + log.splitlines()[5] + "\n")
    assert f"back.csv:{END + 2}: the time goes back" in refusal(tmp_path, "log.csv", "back.csv")
    (tmp_path / "other.db").write_text("not a database, and longer than its header would be" * 9)
    assert "other.db" in refusal(tmp_path, "log.csv", "--db", "other.db")
    write_table(tmp_path / "bare.csv", ["x"], [[1], [2]])
    assert "--rate" in refusal(tmp_path, "bare.csv")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200000, 200000))
    whr("import", "log.csv", cwd=tmp_path, status=1, preexec_fn=small_disk)
    assert not list(tmp_path.glob("*whrd.db*"))


def test_an_interrupted_import_leaves_nothing_behind(tmp_path):
    plain_log(tmp_path / "log.csv", range(0, 400000, 200))
    (tmp_path / "slow.ini").write_text("[rig]\nrate = 100 Hz\n[channel.t_ex_in]\n")
    with subprocess.Popen([BUILD / "whr", "import", "log.csv", "-c", "slow.ini"], cwd=tmp_path,
                          stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: list(tmp_path.glob("*whrd.db*")), "the database")
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 1
    assert not list(tmp_path.glob("*whrd.db*"))


def written(folder):
    with contextlib.suppress(FileNotFoundError):
        return max([path.stat().st_size for path in folder.glob("whrd.db*")], default=0)
    return 0


def slow_import(folder):
    plain_log(folder / "long.csv", range(0, 400000, 200))
    (folder / "slow.ini").write_text("[rig]\nrate = 100 Hz\n[channel.t_ex_in]\n")
    process = subprocess.Popen([BUILD / "whr", "import", "long.csv", "-c", "slow.ini"],
                               cwd=folder, stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: written(folder) > 3e6, "rows on their way")
    except BaseException:
        process.kill()
        raise
    return process


def dump(folder):
    with contextlib.closing(sqlite3.connect(folder / "whrd.db")) as database:
        return list(database.iterdump())


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_import_that_is_cut_off_leaves_a_database_as_it_was(tmp_path, ending):
    whr("import", plain_log(tmp_path / "log.csv"), cwd=tmp_path)
    before = dump(tmp_path)
    with slow_import(tmp_path) as process:
        try:
            assert dump(tmp_path) == before
        finally:
            process.send_signal(ending)
    whr("verify", cwd=tmp_path)
    assert dump(tmp_path) == before


def test_a_new_database_is_usable_after_its_first_import_was_killed(tmp_path):
    with slow_import(tmp_path) as process:
        process.kill()
    assert whr("trial", "list", "--db", "whrd.db", "--json", cwd=tmp_path).stdout.strip() == "[]"
    whr("import", plain_log(tmp_path / "log.csv"), cwd=tmp_path)
    whr("verify", cwd=tmp_path)
    with contextlib.closing(sqlite3.connect(tmp_path / "whrd.db")) as database:
        assert database.execute("SELECT count(*) FROM runs").fetchone() == (1,)
        assert database.execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_a_second_import_waits_for_the_first(tmp_path):
    plain_log(tmp_path / "log.csv")
    with slow_import(tmp_path) as first:
        try:
            second = subprocess.Popen([BUILD / "whr", "import", "log.csv", "--json"], cwd=tmp_path,
                                      stdout=subprocess.PIPE)
            wait_for(lambda: list(tmp_path.glob("whrd.db.import-*")), "the staging file")
        finally:
            first.send_signal(signal.SIGINT)
    assert json.loads(second.communicate()[0])["trials"] == [1, 2]
    assert [path.name for path in tmp_path.glob("whrd.db*")] == ["whrd.db"]


def test_an_import_has_every_rollup_of_its_frames(tmp_path):
    whr("import", plain_log(tmp_path / "log.csv"), cwd=tmp_path)
    with contextlib.closing(sqlite3.connect(tmp_path / "whrd.db")) as database:
        [(place,)] = database.execute("SELECT position FROM signal WHERE name = 't_ex_in'")
        for width in (5, 30, 180):
            stored = [struct.unpack_from("<dddI", cells, 28 * place) for cells, in database.execute(
                "SELECT cells FROM rollup WHERE width = ? ORDER BY time", (width * 10**6,))]
            expected = database.execute(
                "SELECT min(min), max(max), sum(value), count(value) FROM samples WHERE name = "
                "'t_ex_in' GROUP BY CAST(rig_time / ? AS INTEGER)", (width,)).fetchall()[:-1]
            assert expected and stored == [pytest.approx(row, rel=1e-12) for row in expected]


def test_an_import_goes_through_the_running_daemon(whrd, tmp_path):
    daemon = whrd(rig="[channel.afr]\nvalue = 91\n")
    whr("import", plain_log(tmp_path / "log.csv"), "--db", daemon.database)
    check_points([daemon.get(f"trials/{number}") for number in (1, 2)], 2e-4)


@pytest.mark.scenario
def test_a_replay_reaches_the_dashboard(whrd, tmp_path):
    log = plain_log(tmp_path / "log.csv", range(-6000, 0))
    (tmp_path / "log.csv").write_text(log.read_text().replace("AFR", "x"))
    daemon = whrd("--replay", log, "--set", "afr=91", "--speed", 50)
    assert daemon.wait_value("q_ex") == pytest.approx(361.364, rel=1e-4)
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.database)) as database:
        assert database.execute("SELECT kind, name FROM run").fetchall() == [
            ("replay", "Replay of log.csv")]


@pytest.mark.scenario
def test_a_replay_that_has_ended_shows_no_old_values(whrd, tmp_path):
    daemon = whrd("--replay", plain_log(tmp_path / "log.csv", range(20)), "--speed", 50)
    wait_for(lambda: "reached its end" in daemon.log(), "the end of the replay")
    daemon.run_for(10)
    assert daemon.value("t_ex_in") is None


def test_an_offset_with_two_fields_is_not_guessed(tmp_path):
    assert "minutes or in seconds" in whr("import", "log.csv", "--offset", "01:30", status=2,
                                          cwd=tmp_path).stderr


def test_a_loggers_consecutive_files_are_one_in_a_merge(tmp_path):
    def log(name, columns, times):
        write_table(tmp_path / name, ["time", *(f"{column}_K" for column in columns)],
                    [[iso(t), *(truth(column, t) for column in columns)] for t in times])

    for name, times in (("all.csv", range(END)), ("a.csv", range(300)),
                        ("b.csv", range(300, 900)), ("c.csv", range(900, END))):
        log(name, TEMPERATURES[:2], times)
    log("water.csv", TEMPERATURES[2:], range(END))
    typed = ["--set", "m_ex=6.413 g/s", "--set", "afr=91", "--set", "m_wf=5.667 g/s"]
    _, whole = bring_in(tmp_path, "all.csv", "water.csv", *typed)
    outcome, parts = bring_in(tmp_path, "c.csv", "water.csv", "a.csv", "b.csv", *typed)
    assert len(outcome["runs"]) == 1 and len(parts) == 2
    assert [trial["summary"] for trial in parts] == [trial["summary"] for trial in whole]
    assert len(bring_in(tmp_path, "water.csv", "a.csv", "b.csv", *typed)[0]["runs"]) == 1

    # Two loggers of one kind, or a file that is asked for by name, stay apart.
    assert "t_ex_in_2" in whr("import", "all.csv", "b.csv", "water.csv", "--print-rig",
                              cwd=tmp_path).stdout
    assert "carries on" not in whr("import", "a.csv", "b.csv", "water.csv", "--print-rig", "--map",
                                   "later=b.csv:t_ex_in_K", cwd=tmp_path).stderr


def test_groups_of_files_that_share_no_time_draw_a_warning(tmp_path):
    for name, start in (("a", 0), ("b", 50), ("c", 1000), ("d", 1050)):
        write_table(tmp_path / f"{name}.csv", ["time", f"{name}_oil (bar)"],
                    [[iso(start + t), 3] for t in range(100)])
    done = whr("import", "a.csv", "b.csv", "c.csv", "d.csv", cwd=tmp_path)
    assert "c.csv shares no time with a.csv" in done.stderr


@pytest.mark.parametrize("interval, rows", [(60, 6), (600, 2), (300, 3), (3, 700)])
def test_a_slow_log_keeps_its_own_times(tmp_path, interval, rows):
    plain_log(tmp_path / "log.csv", [1200 + interval * row for row in range(rows)])
    _, [trial] = bring_in(tmp_path, "log.csv", "--whole")
    length = pytest.approx(interval * (rows - 1), abs=0.3)
    assert trial["start"] == pytest.approx(START + 1200, abs=0.01)
    assert trial["duration_s"] == length and trial["summary"]["duration_s"] == length
    assert trial["summary"]["channels"]["t_ex_in"]["count"] == rows
    assert iso(1200) in whr("trial", "show", 1, "--db", "whrd.db", cwd=tmp_path).stdout
    assert "e+" not in json.dumps(trial["summary"]["warnings"])
    [again] = json.loads(whr("reanalyse", 1, "--db", "whrd.db", "--json", cwd=tmp_path).stdout)
    assert again["summary"] == trial["summary"]
