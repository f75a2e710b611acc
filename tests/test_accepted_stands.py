"""What was accepted stands: through lost files, wrong clocks, races, kills and signals."""
import json
import os
import shutil
import signal
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pytest

from support.clock import Clock
from support.database import column, holes, query, scalar
from support.programs import BUILD, wait_for, whr

RIG = "[rig]\nrate = 10 Hz\n[channel.afr]\nvalue = 91\n"
LATCH = RIG + "[alarm.lean]\nchannel = afr\nhigh = 100\nlatch = yes\n"
START = 1700000000
YEAR = 365 * 86400


def warned(code):
    return lambda status: code in [warning["code"] for warning in status["store"]["warnings"]]


def stored(daemon):
    now = daemon.status()["time"]
    return daemon.wait(lambda status: status["store"]["state"] == "ok" and
                       (status["store"]["committed"] or 0) > now, "a commit")


def import_log(folder, seconds, name="a"):
    rows = (f"{START + i},346,120,20,{60 + i % 3},10,7\n" for i in range(seconds))
    (folder / "a.csv").write_text("time,t_ex_in (degC),t_ex_out (degC),t_wf_in (degC),"
                                  "t_wf_out (degC),m_wf (g/s),m_ex (g/s)\n" + "".join(rows))
    whr("import", folder / "a.csv", "--db", folder / "log.db", "--set", "afr=30", "--whole",
        "--name", name)
    return folder / "log.db"


class Disk:
    """A small tmpfs that outlasts daemons. They run behind `prefix`; the test sees it at `path`."""

    def __init__(self, folder):
        self.inside = folder / "small"
        self.inside.mkdir()
        self.holder = subprocess.Popen(
            ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=16m tmpfs "$0" && echo && cat',
             self.inside], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.prefix = ["nsenter", "-t", str(self.holder.pid), "-U", "-m", "--preserve-credentials"]
        self.path = Path(f"/proc/{self.holder.pid}/root{self.inside}")

    def remount(self, mode):
        subprocess.run([*self.prefix, "mount", "-o", f"remount,bind,{mode}", self.inside],
                       check=True)

    def spoil(self, how):
        if "read-only" in how:
            self.remount("ro")
            return
        (self.path / "log.db.spare").unlink(missing_ok=True)
        with open(self.path / "filler", "wb", buffering=0) as filler, pytest.raises(OSError):
            while True:
                filler.write(bytes(4096))

    def mend(self):
        self.remount("rw")
        (self.path / "filler").unlink(missing_ok=True)


@pytest.fixture
def disk(tmp_path):
    disk = Disk(tmp_path)
    with disk.holder:
        if not disk.holder.stdout.readline():
            pytest.skip("this user cannot mount a tmpfs")
        yield disk


@pytest.mark.parametrize("how", ["full", "read-only"])
@pytest.mark.parametrize("before", ["nothing", "stop", "kill", "kill, without shared memory"])
def test_it_starts_on_a_disk_that_takes_nothing(tmp_path, whrd, disk, how, before):
    def start():
        return whrd("--db", disk.inside / "log.db", rig=LATCH, prefix=disk.prefix)
    earlier = []
    if before != "nothing":
        daemon = start()
        daemon.put("values", {"afr": 120})
        daemon.wait(lambda status: status["alarms"], "the alarm")
        daemon.put("values", {"afr": 95})
        earlier = [daemon.record("1 s", name="earlier")["name"]]
        stored(daemon)
        daemon.stop() if before == "stop" else daemon.kill()
    if "without" in before:
        (disk.path / "log.db-shm").unlink()
    disk.spoil(how)

    daemon = start()
    status = daemon.wait(lambda status: status["store"]["state"] != "ok", "the warning")
    assert [alarm["name"] for alarm in status["alarms"]] == ["lean"] * len(earlier)
    assert daemon.wait_value("afr") == (95 if earlier else 91)
    assert daemon.record("1 s", name="meanwhile")["id"] == len(earlier) + 1
    if before in ("stop", "kill"):
        assert [trial["name"] for trial in daemon.get("trials")] == earlier

    disk.mend()
    stored(daemon)
    assert daemon.url in (disk.path / "log.db.lock").read_text()
    daemon.stop()
    copy = shutil.copy(disk.path / "log.db", tmp_path / "copy.db")
    whr("verify", "--db", copy)
    assert column(copy, "SELECT name FROM trials") == earlier + ["meanwhile"]
    assert not holes(copy, len(earlier) + 1)


def test_a_file_that_came_while_it_waited_is_not_written_over(tmp_path, whrd, disk):
    other = import_log(tmp_path, 20)
    disk.spoil("full")
    daemon = whrd("--db", disk.inside / "log.db", rig=RIG, prefix=disk.prefix)
    daemon.record("1 s", name="meanwhile")
    daemon.halt()
    disk.mend()
    shutil.copy(other, disk.path / "new")
    (disk.path / "new").replace(disk.path / "log.db")
    daemon.process.send_signal(signal.SIGCONT)
    stored(daemon)
    assert [trial["name"] for trial in daemon.get("trials")] == ["meanwhile"]
    [aside] = disk.path.glob("log.db.displaced-*Z")
    assert column(shutil.copy(aside, tmp_path / "aside.db"), "SELECT name FROM trials") == ["a"]


MISHAPS = {
    "deleted": lambda database, other: database.unlink(),
    "wal deleted": lambda database, other: Path(f"{database}-wal").unlink(),
    "folder deleted": lambda database, other: shutil.rmtree(database.parent, ignore_errors=True),
    "moved": lambda database, other: database.rename(other),
    "folder moved": lambda database, other: database.parent.rename(other.with_name("gone")),
    "replaced": lambda database, other: other.replace(database),
}


@pytest.mark.parametrize("how", MISHAPS)
def test_a_database_that_loses_its_place_is_put_back_whole(tmp_path, whrd, how):
    other, database = import_log(tmp_path, 20), tmp_path / "data" / "w.db"
    database.parent.mkdir()
    daemon = whrd("--db", database, rig=RIG)
    daemon.record("1 s", name="before")
    daemon.post("trials", {"name": "during"})
    MISHAPS[how](database, other)
    daemon.wait(warned("database_moved"))
    daemon.post("trials/2/stop")
    stored(daemon)
    whr("trial", "edit", 1, "--tag", "x", "--db", database)
    assert '["x"] (from 127.0.0.1)' in daemon.log()  # so whr still finds the daemon
    daemon.stop()
    whr("verify", "--db", database)
    assert column(database, "SELECT name FROM trials WHERE state = 'done'") == ["before", "during"]
    assert not holes(database)
    if how == "moved":
        assert scalar(other, "SELECT name FROM trials WHERE id = 1") == "before"
    if how == "replaced":
        [aside] = database.parent.glob("w.db.displaced-*")
        assert column(aside, "SELECT name FROM trials") == ["a"]
        whr("verify", "--db", aside)


def test_a_database_that_cannot_be_put_back_is_saved_elsewhere(tmp_path, whrd):
    folder = tmp_path / "data"
    folder.mkdir()
    daemon = whrd("--db", folder / "w.db", rig=RIG, env={"TMPDIR": str(tmp_path)})
    stored(daemon)
    daemon.halt()
    shutil.rmtree(folder)
    folder.write_text("in the way")
    daemon.process.send_signal(signal.SIGCONT)
    assert daemon.wait(warned("database_lost"))["store"]["state"] == "failed"
    daemon.post("trials", {"name": "after"})
    daemon.stop(status=1)
    [saved] = tmp_path.glob("whrd.db.rescued-*")
    assert str(saved) in daemon.log() and column(saved, "SELECT name FROM trials") == ["after"]


def test_writing_into_the_file_is_noticed_and_a_deleted_lock_comes_back(whrd):
    daemon = whrd(rig=RIG)
    lock = Path(f"{daemon.database}.lock")
    lock.unlink()
    wait_for(lambda: lock.exists() and daemon.url in lock.read_text(), "the lock")
    assert not warned("database_overwritten")(stored(daemon))
    daemon.wait(lambda status: os.utime(daemon.database) or warned("database_overwritten")(status))


def test_changes_made_at_once_all_stand(tmp_path, whrd):
    import_log(tmp_path, 7200)
    daemon = whrd(rig=RIG)
    changes = [("POST", "trials/1/reanalyse", {"set": {"afr": "60"}}),
               ("POST", "trials/1/reanalyse", {"set": {"trim.t_wf_out.offset": "-3 K"}}),
               ("POST", "trials/1/reanalyse", {"from": START + 600}),
               ("PATCH", "trials/1", {"name": "new"}), ("PATCH", "trials/1", {"tags": ["x"]}),
               ("PATCH", "trials/1", {"operator": "me"})]
    with ThreadPoolExecutor(len(changes)) as pool:
        list(pool.map(lambda change: daemon.call(*change), changes))
    trial = daemon.get("trials/1")
    assert (trial["name"], trial["tags"], trial["operator"]) == ("new", ["x"], "me")
    assert (trial["start"], trial["summary"]["afr"]) == (START + 600, 60)
    assert trial["summary"]["t_wf_out_K"] == pytest.approx(331.15, abs=0.01)
    whr("verify", "--db", daemon.database)


def test_a_change_that_was_refused_is_not_made_later(tmp_path, whrd):
    import_log(tmp_path, 20)
    daemon = whrd(rig=RIG)
    with closing(sqlite3.connect(daemon.database, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        daemon.call("PATCH", "trials/1", {"name": "new"}, status=409)
    stored(daemon)
    assert daemon.get("trials/1")["name"] == "a"


@pytest.mark.parametrize("command", [("trial", "mark", "--to", START + 15), ("reanalyse", 1)])
def test_a_trial_its_result_and_its_event_are_one_transaction(tmp_path, command):
    database = import_log(tmp_path, 20)
    for table in ("result", "event"):
        with closing(sqlite3.connect(database)) as other:
            other.executescript(f"DROP TRIGGER IF EXISTS fail; CREATE TRIGGER fail BEFORE INSERT "
                                f"ON {table} BEGIN SELECT RAISE(ABORT, 'no'); END")
        before = query(database, "SELECT * FROM trials")
        whr(*command, "--from", START + 5, "--db", database, status=1)
        assert query(database, "SELECT * FROM trials") == before


@pytest.mark.parametrize("damage", ["DELETE FROM result", "UPDATE trial SET start = start + 5e6"])
def test_verify_finds_a_trial_parted_from_its_result_and_reanalysis_mends_it(tmp_path, damage):
    database = import_log(tmp_path, 20)
    with closing(sqlite3.connect(database)) as other, other:
        other.execute(damage)
    assert "whr reanalyse 1 mends it" in whr("verify", "--db", database, status=1).stdout
    whr("reanalyse", 1, "--db", database)
    whr("verify", "--db", database)


def test_retention_doubts_a_jump_until_it_has_lasted(tmp_path, whrd):
    def frames():
        return scalar(tmp_path / "log.db", "SELECT count(*) FROM samples WHERE run = 1")
    rig = "[rig]\nsimulated = yes\nrate = 0.1 Hz\n[channel.afr]\nvalue = 91\n" \
          "[store]\nretention = 90 d\n"
    clock = Clock(tmp_path)
    daemon = whrd("--speed", 1000, rig=rig)
    daemon.run_for(100)
    daemon.stop()
    before = frames()
    daemon = whrd("--speed", 1000, rig=rig, env=clock.env)
    clock.set(YEAR)
    wait_for(lambda: "further on" in daemon.log(), "the doubt")
    daemon.run_for(1000)
    daemon.stop()
    assert frames() == before and "removed" not in daemon.log()

    daemon = whrd("--speed", 10000, rig=rig, env=clock.env)  # it starts with the wrong clock
    daemon.run_for(3600)
    assert "removed" not in daemon.log()
    wait_for(lambda: "retention removed" in daemon.log(), "retention", timeout=200)
    assert f"removed {before - frames()} frames" in daemon.log() and frames() == 1


def test_retention_doubts_a_clock_that_is_wrong_at_the_start(tmp_path, whrd):
    def frames():
        return scalar(tmp_path / "log.db", "SELECT count(*) FROM samples WHERE run = 1")
    daemon = whrd(rig=RIG)
    daemon.run_for(0.5)
    daemon.stop()
    before, clock = frames(), Clock(tmp_path)
    clock.set(YEAR)
    for _ in range(2):
        daemon = whrd(rig=RIG + "[store]\nretention = 90 d\n", env=clock.env)
        daemon.run_for(1.2)
        daemon.stop()
        assert frames() == before and "further on" in daemon.log()


def test_a_trial_keeps_its_own_clock(tmp_path, whrd):
    def type_in(value):
        daemon.put("values", {"afr": value})
        daemon.run_for(1)
    clock = Clock(tmp_path)
    daemon = whrd(rig=RIG, env=clock.env)
    type_in(50)
    type_in(20)
    start = daemon.post("trials")["start"]
    type_in(21)
    clock.set(-3)
    wait_for(lambda: "clock stepped" in daemon.log(), "the step")
    assert daemon.get("trials/1")["start"] == start
    type_in(22)
    trial = daemon.post("trials/1/stop")
    type_in(60)
    daemon.run_for(2)

    history = daemon.get("history?trial=1&names=afr&points=10000")
    means = history["series"]["afr"]["mean"]
    assert means == sorted(means) and {21, 22} <= set(means) <= {20, 21, 22}
    assert len(means) == trial["summary"]["channels"]["afr"]["count"]
    assert history["time"][-1] == pytest.approx(start + trial["duration_s"], abs=0.01)
    events = daemon.get("log?trial=1&kind=operator")["events"]
    assert [event["message"][:18] for event in events][-1] == "afr typed in as 22"
    assert not any("as 50" in event["message"] or "as 60" in event["message"] for event in events)
    span = f"export?format=json&data=summary&from={start + 0.2}&to={start + 0.4}"
    assert b"Trial 1" in daemon.request("GET", span)[2]
    moved = daemon.post("trials/1/reanalyse", {"from": start + 0.5})["summary"]
    assert moved["duration_s"] == pytest.approx(trial["duration_s"] - 0.5, abs=0.11)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupted_export_leaves_nothing(tmp_path, ending):
    database = import_log(tmp_path, 20000)
    before = set(tmp_path.iterdir())
    with subprocess.Popen([BUILD / "whr", "export", "--samples", "-o", tmp_path / "out.xlsx",
                           "--db", database], env={**os.environ, "TMPDIR": str(tmp_path)},
                          preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL)) as command:
        while not list(tmp_path.glob("whr-export-*")) and command.poll() is None:
            os.sched_yield()
        command.send_signal(ending)
    assert command.returncode in (-ending, 0)
    assert set(tmp_path.iterdir()) - {tmp_path / "out.xlsx"} == before


def test_a_killed_export_leaves_nothing(tmp_path):
    database = import_log(tmp_path, 20000)
    folder = tmp_path / "results"
    folder.mkdir()

    def writing():
        with suppress(OSError):
            return any(str(folder) + "/" in os.readlink(file)
                       for file in Path(f"/proc/{command.pid}/fd").iterdir())

    with subprocess.Popen([BUILD / "whr", "export", "--samples", "-o", folder / "out.csv",
                           "--db", database]) as command:
        while not writing() and command.poll() is None:
            os.sched_yield()
        command.kill()
    assert [file.name for file in folder.iterdir()] in ([], ["out.csv"])


def test_what_a_killed_backup_left_is_cleared_by_the_next(tmp_path):
    database = import_log(tmp_path, 10)
    with subprocess.Popen(["true"]) as ended:
        host = os.uname().nodename[:16]
    dead, *others = (tmp_path / f"copy.db.{middle}.part" for middle in (
        f"whr-{host}-{ended.pid}", f"whr-{host}-{os.getpid()}", f"whr-elsewhere-{ended.pid}",
        ended.pid))
    for file in (dead, *others):
        file.touch()
    whr("backup", tmp_path / "today.db", "--db", database)
    assert set(tmp_path.glob("*.part")) == set(others)


def test_an_export_whose_reader_hangs_up_leaves_nothing(tmp_path):
    database = import_log(tmp_path, 5000)
    before = set(tmp_path.iterdir())
    with subprocess.Popen([BUILD / "whr", "export", "--samples", "--db", database],
                          stdout=subprocess.PIPE) as command:
        command.stdout.read(1)
    assert command.returncode == -signal.SIGPIPE and set(tmp_path.iterdir()) == before


def test_no_control_character_reaches_a_terminal(tmp_path, whrd):
    text = "a\x1b[2J\x9b1m\x07\x7f\x85ś€"
    database = import_log(tmp_path, 20, text)
    table, rig = tmp_path / "t\x1b\x9b.csv", f"[rig]\nname = {text}\n[channel.afr]\nvalue = 9\n"
    table.write_text(f"time,{text} (K),fluid,t (K),p (bar)\n1,2,water,300,1\n2,3,water,300,1\n")
    daemon = whrd(rig=rig)
    daemon.post("trials", {"name": text, "operator": text, "tags": [text]})
    daemon.post("trials/1/notes", {"text": text})
    outputs = [daemon.log()]
    for words in (["trial", "list"], ["trial", "show", 1], ["trial", "show", 1, "--rig"],
                  ["trial", "list", "--json"], ["reanalyse", 1], ["reanalyse", f"--{text}"]):
        done = whr(*words, "--db", database, status=None)
        outputs.append(done.stdout + done.stderr)
    for words in (["inspect", table], ["props", table], ["props", table, "--csv"], [text],
                  ["status", "--url", daemon.url]):
        done = whr(*words, status=None)
        outputs.append(done.stdout + done.stderr)
    for words in (["--check", daemon.rig_path], [f"--{text}"]):
        done = subprocess.run([BUILD / "whrd", *words], capture_output=True, text=True)
        outputs.append(done.stdout + done.stderr)
    for output in outputs:
        assert output and not set(output) & set("\x1b\x9b\x07\x7f\x85"), output
    assert "ś€" in outputs[1]
    assert json.loads(outputs[4])[0]["name"] == text
    assert "\x9b" in whr("export", 1, "--summary", "--db", database).stdout
