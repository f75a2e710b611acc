"""Each format opens in this version, its views are as documented, and retention spares trials.

data/format-1.db was written by version 0.1.0 and must never be made again. All of it is simulated:
run 1 has a trial that was reanalysed, and run 2 has made-up numbers, a block and a clock step.
data/format-2.db is as fixed, and as simulated: two trials with factors, one of them excluded, in a
run whose first half hour is packed.
"""
import csv
import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from support.database import column, query, scalar
from support.programs import ROOT, wait_for, whr
from support.rigs import TYPED

RIG = "[channel.afr]\nvalue = 91\n"
MANUAL = (ROOT / "docs/database.md").read_text()


@pytest.fixture
def database(tmp_path):
    shutil.copyfile(ROOT / "tests/data/format-1.db", tmp_path / "log.db")
    return tmp_path / "log.db"


@pytest.fixture(params=["as it is", "after a daemon has had it"])
def old(request, database, whrd):
    if request.param != "as it is":
        whrd(rig=RIG).stop()
    return database


def exported(database, *arguments):
    return list(csv.DictReader(whr("export", "--db", database, *arguments).stdout.splitlines()))


def test_format_1_keeps_its_trial(old):
    assert json.loads(whr("verify", "--db", old, "--json").stdout)["problems"] == []
    trial = json.loads(whr("export", 1, "--db", old, "--json").stdout)
    assert (trial["name"], trial["tags"], trial["simulated"]) == (
        "first (simulated)", ["fixture"], True)
    assert trial["notes"][0]["text"] == "a note, in °C"
    assert [result["summary"]["q_ex_W"] for result in trial["results"]] == pytest.approx(
        [921.033005878433, 919.508753579535], rel=1e-14)
    assert {row["afr"] for row in exported(old, 1, "--samples")} == {"50"}
    whr("reanalyse", 1, "--set", "afr=46", "--db", old)
    assert scalar(old, "SELECT q_ex_W FROM trials") == pytest.approx(921.033, rel=1e-4)


def test_format_1_keeps_its_samples(old):
    span = ("--from", "2023-11-15", "--to", "2023-11-16")
    samples = exported(old, *span)
    assert [row["s39_K"] for row in samples] == [f"{tick}39.5" for tick in range(1, 7)]
    assert (samples[1]["s38_K"], samples[1]["quality"]) == ("", "s38:fault")
    assert [row["time_utc"][11:19] for row in samples[2:4]] == ["00:00:03", "01:00:04"]
    assert [float(row["elapsed_s"]) for row in samples] == [1, 2, 3, 4, 5, 6]
    readings = exported(old, *span, "--raw", "--names", "s0")
    assert [float(row["raw"]) for row in readings if row["kind"] == "fast"] == [
        0, 1, -1.5, -16384, 16383.5, 1999983616]
    assert column(old, "SELECT raw FROM readings WHERE name = 's37' ORDER BY time") == [
        tick + 9.25 for tick in range(1, 7)]
    assert query(old, "SELECT value, min, max FROM samples WHERE name = 's39' AND "
                 "time = 1700006402") == [{"value": 239.5, "min": -1, "max": 999}]
    assert query(old, "SELECT * FROM clock_steps WHERE run = 2") == [
        {"run": 2, "time": 1700010004, "step_s": 3600}]


def test_format_1_keeps_its_history(database, whrd):
    daemon = whrd(rig=RIG)
    assert daemon.get("history?names=s39&run=2&points=1")["series"]["s39"] == {
        "unit": "K", "fast": False, "min": [-1], "mean": [389.5], "max": [999]}
    assert daemon.record("1 s")["id"] == 2


@pytest.mark.parametrize("served", [False, True], ids=["as it is", "after a daemon has had it"])
def test_format_2_keeps_its_factors_exclusions_and_packs(tmp_path, whrd, served):
    database = shutil.copyfile(ROOT / "tests/data/format-2.db", tmp_path / "log.db")
    if served:
        whrd(rig=RIG).stop()
    assert json.loads(whr("verify", "--db", database, "--json").stdout)["problems"] == []
    assert [tuple(row.values()) for row in query(
        database, "SELECT value, excluded, exclusion_reason, q_wf_W FROM trials "
        "JOIN trial_factors ON trial = id ORDER BY id")] == [
            ("finned", 0, None, 319.08687024648566), ("plain", 1, "a leak", 275.74556342269744)]
    assert scalar(database, "SELECT sum(scans) FROM packs") == 24
    packed = ("--from", "2026-12-14T20:05:00Z", "--to", "2026-12-14T20:35:00Z")
    samples = exported(database, *packed)
    assert len(samples) == 87
    assert (samples[0]["t_ex_in_K"], samples[-1]["t_ex_in_K"]) == ("375.57", "380")
    assert float(samples[0]["q_ex_W"]) == pytest.approx(361.364, rel=1e-5)
    assert {row["raw"] for row in exported(database, *packed, "--raw", "--names", "t_ex_in")} == {
        "375.57", "380"}


def test_the_views_are_those_documented(database):
    whr("trial", "edit", 1, "--factor", "exchanger=plain", "--db", database)
    rows = re.findall(r"^\| `(\w+)` \| [^|]+ \| (.+) \|$",
                      MANUAL.split("## Views")[1].split("\n## ")[0], re.MULTILINE)
    views = column(database,
                   "SELECT name FROM sqlite_master WHERE type = 'view' AND name LIKE '%s'")
    assert sorted(view for view, _ in rows) == sorted(views)
    for view, columns in rows:
        names = column(database, f"SELECT name FROM pragma_table_info('{view}')")
        assert query(database, f"SELECT * FROM {view}") or view == "packs"
        assert set(names) == set(re.findall(r"`(\w+)`", columns)) - {"NULL"}


def test_the_documented_queries_give_rows(database):
    queries = re.findall(r"^SELECT .*;$", MANUAL, re.MULTILINE)
    queries += [text for _, text in re.findall(r"""(['"])(SELECT .*?)\1""", MANUAL)]
    queries = [sql for sql in queries if "plant" not in sql]  # this database has none
    assert len(queries) == 6
    for sql in queries:
        assert query(database, sql), sql


def test_retention_removes_old_samples_but_no_trials(database, whrd):
    def kept():
        return [query(database, sql) for sql in (
            "SELECT * FROM trial_samples", "SELECT * FROM samples WHERE run = 2",
            "SELECT * FROM readings WHERE run = 1 AND time < (SELECT end + 59 FROM trials)",
            "SELECT * FROM runs WHERE id = 1")]
    later = ("SELECT count(DISTINCT time) FROM samples WHERE run = 1 "
             "AND time > (SELECT end + 60 FROM trials)")
    before = kept()
    assert scalar(database, later) > 10
    daemon = whrd(rig=RIG + "[store]\nretention = 30 d\n")
    wait_for(lambda: scalar(database, later) == 1, "retention")  # a run keeps its last frame
    daemon.stop()
    assert kept() == before
    whr("verify", "--db", database)


def test_reading_leaves_nothing_behind(database):
    before = database.read_bytes()
    whr("export", "--db", database)
    whr("verify", "--db", database)
    assert list(database.parent.iterdir()) == [database] and database.read_bytes() == before


def test_verify_names_a_value_that_has_changed(database):
    with closing(sqlite3.connect(database)) as other, other:
        other.execute("UPDATE frame SET v1 = 7 WHERE run = 2 AND part = 0 AND layer = 0")
    assert "run 2: s1 near 2023-11-15T00:00:01Z has changed" in whr(
        "verify", "--db", database, status=1).stdout


def test_a_group_that_may_write_the_database_may_write_all_its_files(whrd):
    whrd(rig=TYPED, umask=0o007).stop()
    daemon = whrd(rig=TYPED, umask=0o077)
    daemon.kill()
    files = [Path(f"{daemon.database}{suffix}") for suffix in ("", "-wal", "-shm", ".lock")]
    assert [file.stat().st_mode & 0o777 for file in files] == [0o660] * 4
