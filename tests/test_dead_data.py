"""Readings that have frozen, and holes in the readings, are seen and recorded."""
import contextlib
import random
import signal
import sqlite3
import time

import pytest

from support.peers import ModbusPeer, Unit
from support.preload import preloading
from support.programs import sanitized
from support.rigs import PUSHED

NAMES = ("t_ex_in", "t_ex_out", "t_wf_in", "t_wf_out")


class Gateway(Unit):
    def __init__(self):
        super().__init__(input=[3200, 800, 250, 600])
        self.centres = dict(self.input)
        self.noise = random.Random(1)
        self.frozen = False

    def getValues(self, function, address, count=1):
        if not self.frozen:
            self.input = {at: mean + self.noise.randint(-1, 1) for at, mean in self.centres.items()}
        return super().getValues(function, address, count)


@pytest.fixture
def gateway():
    unit = Gateway()
    with ModbusPeer({1: unit}) as unit.peer:
        yield unit


def rig_of(gateway, keys="", speed=1):
    return (f"[rig]\nsimulated = {'yes' if speed > 1 else 'no'}\n"
            f"[steady]\nwindow = {60 if speed > 1 else 2} s\n"
            f"[device.io]\ndriver = modbus\n{gateway.peer.keys}\nunit_id = 1\nrate = 4 Hz\n"
            f"timeout = 30 s\n{keys}\n" + "".join(
                f"[channel.{name}]\ndevice = io\nregister = input {place}\ngain = 0.1\n"
                "unit = degC\n" for place, name in enumerate(NAMES)))


def codes(holder):
    return [warning["code"] for warning in holder["warnings"]]


def gaps_of(daemon):
    with contextlib.closing(sqlite3.connect(daemon.database)) as database:
        return database.execute("SELECT source, reason, duration_s FROM gaps").fetchall()


@pytest.mark.scenario
@pytest.mark.parametrize("keys, quality", [("", "good"), ("frozen_after = 5 s", "fault")])
def test_a_frozen_gateway_is_not_a_steady_rig(gateway, whrd, keys, quality):
    daemon = whrd("--speed", 30, rig=rig_of(gateway, keys, 30))
    assert "frozen" not in codes(daemon.wait(lambda status: status["steady"]))
    daemon.post("trials")
    gateway.frozen = True
    daemon.wait(lambda status: "frozen" in codes(status))
    live = daemon.post("trials/1/stop")["summary"]
    daemon.post("trials", {"when": "steady"})
    status = daemon.run_for(90)
    assert not status["steady"] and status["trial"]["state"] == "armed"
    assert status["values"]["t_ex_in"]["quality"] == quality
    assert "frozen" in codes(live)
    assert daemon.post("trials/1/reanalyse", {})["summary"]["warnings"] == live["warnings"]
    gateway.frozen = False
    daemon.wait(lambda status: status["trial"]["state"] == "recording")
    assert daemon.log().count("device io seems frozen") == 1 and "no longer frozen" in daemon.log()


def check_hole(daemon, reason, at_least):
    daemon.wait(lambda status: reason in daemon.log() and status["values"]["t_ex_in"]["value"])
    daemon.run_for(1)
    trial = daemon.post("trials/1/stop")
    assert trial["duration_s"] == pytest.approx(trial["end"] - trial["start"], abs=0.01)
    assert trial["duration_s"] > at_least
    [flag] = [item["message"] for item in trial["summary"]["warnings"] if item["code"] == "gaps"]
    assert "everything for" in flag
    again = daemon.post("trials/1/reanalyse", {})["summary"]
    assert again["warnings"] == trial["summary"]["warnings"]
    assert again["channels"] == trial["summary"]["channels"]
    assert "clock stepped" not in daemon.log()
    daemon.stop()
    assert sum(seconds for source, why, seconds in gaps_of(daemon)
               if (source, why) == (None, reason)) > at_least


@pytest.mark.skipif(sanitized(), reason="a sanitizer must be loaded first")
def test_a_sleep_is_a_gap_and_no_step_of_the_clock(gateway, whrd, tmp_path):
    slept = tmp_path / "slept"
    slept.touch()
    daemon = whrd(rig=rig_of(gateway),
                  env={**preloading("sleeps", tmp_path), "SLEPT_FILE": str(slept)})
    daemon.wait_value("t_ex_in")
    daemon.post("trials")
    daemon.run_for(1)
    with slept.open("r+") as file:
        file.truncate(3 * 86400)
    check_hole(daemon, "the computer was asleep", 3 * 86400 - 1)


def test_so_is_a_daemon_that_was_stopped_even_if_nothing_went_stale(gateway, whrd):
    daemon = whrd(rig=rig_of(gateway, "stale_after = 1 h"))
    daemon.wait_value("t_ex_in")
    daemon.post("trials")
    daemon.halt()
    time.sleep(4)
    daemon.process.send_signal(signal.SIGCONT)
    check_hole(daemon, "whrd was stopped or held up", 2)


@pytest.mark.scenario
@pytest.mark.parametrize("end", ["stop", "kill"])
def test_the_time_while_whrd_was_off_is_a_gap(whrd, end):
    rig = "[rig]\nrate = 10 Hz\n[channel.afr]\nvalue = 91\n"
    daemon = whrd(rig=rig)
    assert daemon.reload(rig)
    seen = daemon.run_for(0.5)["time"]
    assert "not running" not in str(daemon.get("log")["gaps"])  # which commits
    getattr(daemon, end)()
    off = time.time()
    daemon = whrd(rig=rig)
    [gap] = [gap for gap in daemon.get("log")["gaps"] if gap["reason"] == "whrd was not running"]
    assert seen - 0.2 <= gap["from"] <= off <= gap["to"] <= time.time()


def test_a_sender_that_falls_silent_leaves_gaps_even_if_it_never_returns(whrd):
    daemon = whrd("--speed", 20, rig=PUSHED.replace("1000 h", "5 s"))
    for _ in range(2):
        daemon.put("values", {"t_wf_in": 20})
        daemon.run_for(10)
    daemon.stop()
    gaps = [gap for gap in gaps_of(daemon) if gap[0]]
    assert [gap[:2] for gap in gaps] == [("bench", "no readings came")] * 2
    assert all(gap[2] > 9 for gap in gaps)


def test_so_does_a_device_that_is_still_lost_at_the_end(gateway, whrd):
    daemon = whrd(rig=rig_of(gateway))
    daemon.wait_value("t_ex_in")
    gateway.peer.stop()
    daemon.wait(lambda status: status["devices"][0]["state"] == "lost")
    daemon.stop()
    assert ("io", "device lost") in [gap[:2] for gap in gaps_of(daemon)]
