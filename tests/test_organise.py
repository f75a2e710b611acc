"""Factors, exclusion, choosing trials, swapped sensors, and units for people."""
import csv
import itertools
import json
import re
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest

from support.database import column, query, scalar
from support.preload import preloading
from support.programs import BUILD, ROOT, whr
from support.rigs import TYPED

LOG = "time,t_ex_in_K,t_ex_out_K,t_wf_in_K,t_wf_out_K,m_ex_kg_s,m_wf_kg_s\n" + "".join(
    f"{second},{{t}},330,298,330,0.0064,0.0063\n" for second in range(20))


@pytest.fixture
def call(tmp_path):
    """whr on a database of four imported trials."""
    def run(*arguments, **options):
        return whr(*arguments, "--db", tmp_path / "log.db", **options)
    for number, kind in enumerate(["plain", "finned", "plain", "finned"], 1):
        (tmp_path / "log.csv").write_text(LOG.format(t=460 + number))
        run("import", tmp_path / "log.csv", "--whole", "--simulated", "--set", "afr=46", "--factor",
            f"exchanger={kind}", "--tag", "early" if number < 3 else "late")
    return run


def exported(call, *arguments):
    done = call("export", *arguments)
    return [int(row["trial"]) for row in csv.DictReader(done.stdout.splitlines())], done.stderr


@pytest.mark.parametrize("choice, expected", [
    (["last"], [4]), (["2-3"], [2, 3]), (["--where", "Exchanger=FINNED"], [2, 4]),
    (["--where", "exchanger!=finned", "--tag", "late"], [3]), (["last", "--tag", "early"], [2]),
    (["--where", "exchanger=finned", "--where", "exchanger=plain"], [1, 2, 3, 4])])
def test_every_command_chooses_alike(call, choice, expected):
    assert exported(call, *choice)[0] == expected
    for command in (["trial", "list"], ["reanalyse", "--dry-run"]):
        assert [each["id"] for each in json.loads(call(*command, *choice, "--json").stdout)] == \
            expected
    flags = choice if choice[0].startswith("-") else ["--trial", *choice]
    assert [each["trial"] for each in json.loads(call("balance", *flags, "--json").stdout)] == \
        expected


def test_a_wrong_choice_is_explained(call):
    assert "did you mean 'exchanger'" in call("export", "--where", "exchangr!=a", status=1).stderr
    assert "no trial fits" in call("export", "--tag", "none", status=1).stderr
    assert "NAME=VALUE" in call("export", "--where", "finned", status=2).stderr
    call("trial", "exclude", "", status=2)
    call("trial", "exclude", status=2)


def test_an_excluded_trial_is_left_out_unless_named(call, tmp_path):
    call("trial", "exclude", 2, "--reason", "a leak")
    chosen, said = exported(call, "1-3")
    assert chosen == [1, 3] and "trial 2 (a leak)" in said
    assert exported(call, 1, 2) == ([1, 2], "")
    assert "exchanger=finned  [excluded: a leak" in call("trial", "list").stdout
    database = tmp_path / "log.db"
    assert query(database, "SELECT id, exclusion_reason FROM trials WHERE excluded") == [
        {"id": 2, "exclusion_reason": "a leak"}]
    call("trial", "include", 2)
    assert exported(call) == ([1, 2, 3, 4], "")
    log = column(database, "SELECT message FROM events WHERE trial = 2 AND kind = 'operator'")
    assert 'excluded false -> true, reason null -> "a leak"' in log[0]
    assert "excluded true -> false" in log[1]


def test_factors_are_laid_over_those_there(call, tmp_path):
    call("trial", "edit", "1-2", "--factor", "fins=12")
    call("trial", "edit", 1, "--factor", "EXCHANGER=")
    assert [tuple(row.values()) for row in query(
        tmp_path / "log.db", "SELECT * FROM trial_factors WHERE trial < 3")] == [
        (1, "fins", "12"), (2, "exchanger", "finned"), (2, "fins", "12")]
    assert exported(call, "--where", "fins=12.0")[0] == [1, 2]


def test_factors_come_from_the_start_and_from_a_plan(whrd):
    daemon = whrd("--speed", 20, rig=TYPED)
    daemon.post("trials", {"factors": {"exchanger": "finned", "fins": 12}})
    daemon.call("PATCH", "trials/1", {"factors": {"fins": None, "day": "2"}})
    daemon.post("trials/1/exclude", status=409)
    assert daemon.post("trials/1/stop")["factors"] == {"exchanger": "finned", "day": "2"}
    daemon.post("trials", {"factors": {"a=b": "c"}}, status=400)
    daemon.post("plan", {"table": "name,duration,torqe\na,2 s,9 Nm\n"}, status=400)
    daemon.post("plan", {"table": "name,duration,rpm\na,2 s,1800\n"}, status=400)
    daemon.post("plan", {"table": "name,duration,exchanger,factor fins\na,2 s,plain,0\n",
                         "factors": {"day": 3}, "settle": "0 s", "timeout": "1 s",
                         "on_timeout": "record"})
    daemon.wait(lambda status: status["plan"]["prompt"])
    daemon.post("plan/confirm", {"values": {"m_ex": "6 g/s", "afr": "90"}})
    daemon.wait(lambda status: status["last_trial"] == 2)
    assert [trial["factors"] for trial in daemon.get("trials?where=exchanger=plain")] == [
        {"day": "3", "exchanger": "plain", "fins": "0"}]


def test_format_1_gains_columns_and_loses_nothing(tmp_path, whrd):
    database = shutil.copyfile(ROOT / "tests/data/format-1.db", tmp_path / "log.db")
    before = query(database, "SELECT * FROM trials")[0]
    assert json.loads(whr("trial", "list", "--db", database, "--json").stdout)[0]["factors"] == {}
    assert scalar(database, "PRAGMA user_version") == 1
    whr("trial", "edit", 1, "--factor", "a=b", "--db", database)
    after = query(database, "SELECT * FROM trials")[0]
    assert list(after.items())[:len(before)] == list(before.items())
    assert (scalar(database, "PRAGMA user_version"), after["factors"]) == (2, '{"a":"b"}')
    # An older whr stages its imports in format 1.
    daemon = whrd(rig=TYPED)
    shutil.copyfile(ROOT / "tests/data/format-1.db", tmp_path / "log.db.import-abc")
    assert daemon.post("imports", {"staging": "log.db.import-abc"})["trials"] == [2]


def test_a_migration_that_fails_changes_nothing(tmp_path):
    database = shutil.copyfile(ROOT / "tests/data/format-1.db", tmp_path / "log.db")
    with closing(sqlite3.connect(database)) as other, other:
        other.execute("CREATE TABLE trial_factors (mine)")
    before = query(database, "SELECT * FROM sqlite_master")
    whr("trial", "exclude", 1, "--db", database, status=1)
    assert query(database, "SELECT * FROM sqlite_master") == before


def test_a_migration_survives_a_kill_at_each_of_its_writes(tmp_path):
    def samples(database):
        return [query(database, f"SELECT * FROM {table}") for table in ("scan", "frame", "result")]
    original = shutil.copyfile(ROOT / "tests/data/format-1.db", tmp_path / "original.db")
    killer = {**os.environ, **preloading("kill_at_write", tmp_path, "-lsqlite3"),
              "ASAN_OPTIONS": "verify_asan_link_order=0"}
    before, formats = samples(original), set()
    for write in itertools.count(1):
        database = shutil.copyfile(original, tmp_path / f"{write}.db")
        command = [BUILD / "whr", "trial", "exclude", "1", "--db", database]
        status = subprocess.run(command, env={**killer, "KILL_AT_WRITE": str(write)},
                                capture_output=True).returncode
        if status == 0:
            break
        assert status == -signal.SIGKILL
        whr("verify", "--db", database)
        formats.add(scalar(database, "PRAGMA user_version"))
        whr(*command[1:])
        assert scalar(database, "SELECT excluded FROM trials") == 1
        assert samples(database) == before
    assert formats == {1, 2}


@pytest.mark.parametrize("limit", [2000, 33000])
def test_a_full_disk_puts_off_the_migration_but_not_the_start(tmp_path, whrd, limit):
    """The larger limit has room for SQLite's shared memory, and so lets the writing begin."""
    shutil.copyfile(ROOT / "tests/data/format-1.db", tmp_path / "log.db")
    daemon = whrd(rig=TYPED, prefix=["prlimit", f"--fsize={limit}:unlimited"])
    daemon.wait_value("q_wf")
    daemon.wait(lambda status: status["store"]["state"] != "ok")
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    daemon.wait(lambda status: status["store"]["state"] == "ok")
    daemon.record("1 s", factors={"a": "b"})
    assert [trial["factors"] for trial in daemon.get("trials")] == [{}, {"a": "b"}]


def summary(call, number=1):
    return json.loads(call("trial", "show", number, "--json").stdout)["summary"]


def test_imported_columns_are_swapped_and_swapped_back(call):
    before = summary(call)
    call("reanalyse", 1, "--swap", "t_ex_in,t_ex_out")
    assert (summary(call)["t_ex_in_K"], summary(call)["t_ex_out_K"]) == (330, 461)
    assert {row["t_ex_in_K"] for row in csv.DictReader(
        call("export", 1, "--samples").stdout.splitlines())} == {"330"}
    call("reanalyse", 1, "--swap", "t_ex_out,t_ex_in")
    assert summary(call) == before
    assert "cannot be swapped" in call("reanalyse", 1, "--swap", "t_ex_in,m_ex", status=1).stderr
    assert "--set" in call("reanalyse", 1, "--swap", "afr,m_ex", status=1).stderr


def test_a_swap_says_how_to_give_the_offsets_back(call):
    call("reanalyse", 1, "--set", "trim.t_ex_in.offset=2 K")
    advice = re.findall(r"'(trim[^']*)'", call("reanalyse", 1, "--swap", "t_ex_in,t_ex_out").stdout)
    assert (summary(call)["t_ex_in_K"], summary(call)["t_ex_out_K"]) == (330, 463)
    call("reanalyse", 1, *(f"--set={setting}" for setting in advice))
    assert (summary(call)["t_ex_in_K"], summary(call)["t_ex_out_K"]) == (332, 461)


def test_a_change_of_wiring_is_carried_out_or_refused(whrd):
    daemon = whrd("--demo=student", "--speed", 20)
    daemon.wait_value("q_wf")
    before = daemon.record("10 s")["summary"]
    rig = daemon.get("trials/1?results=1")["rig"]
    exchanged = rig.replace("= input 2\nformat = int16", "= input ?").replace(
        "= input 3\n", "= input 2\n").replace("= input ?", "= input 3\nformat = int16")
    for request in ({"rig": exchanged}, {"swap": ["t_wf_in", "t_wf_out"]}):
        after = daemon.post("trials/1/reanalyse", {**request, "dry_run": True})["summary"]
        assert (after["t_wf_in_K"], after["t_wf_out_K"]) == (
            before["t_wf_out_K"], before["t_wf_in_K"])
    for key, value in [("channel.t_wf_in.register", "input 5"), ("device.io.unit_id", "7"),
                       ("channel.t_wf_in.format", "uint16")]:
        assert daemon.post("trials/1/reanalyse", {"set": {key: value}},
                           status=400)["error"]["code"] == "rewired"
    assert len(daemon.get("trials/1?results=1")["results"]) == 1


def test_people_see_their_units_and_programs_si(whrd):
    daemon = whrd(rig=TYPED + "[channel.speed]\nvalue = 1800 rpm\n")
    daemon.wait_value("q_wf")
    shown = daemon.whr("status").stdout
    assert all(text in shown for text in ("1800 rpm", "6.413 g/s", "102.42 °C"))
    assert shown.index("  q_wf") < shown.index("  t_ex_in")
    assert "216.36 °F" in daemon.whr("status", "--units", "us").stdout
    assert "375.57 K" in daemon.whr("status", "--units=si").stdout
    assert "23.087 kg/h" in daemon.whr("status", "--units", "kg/h").stdout
    assert json.loads(daemon.whr("status", "--json", "--units", "us").stdout)[
        "values"]["t_ex_in"]["value"] == 375.57
    daemon.whr("status", "--units", "cubits", status=2)
