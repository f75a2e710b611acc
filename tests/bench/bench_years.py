"""What grows: the list of 3000 trials, reanalysis, a packed log, and 320 channels with a plant.

Name some of `list`, `reanalyse`, `pack` and `wide` to run only those. `migrate` runs only by name,
as it makes a file of 10 GB.
"""
import json
import os
import random
import resource
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from support.browser import Browser
from support.campaign import campaign
from support.daemon import Daemon
from support.database import scalar
from support.packing import PACKER, age, wait_until_packed
from support.peers import ModbusPeer, Unit
from support.programs import BUILD, ROOT, process_use
from support.rigs import TYPED
from test_plant_live import PLANT, READINGS, accuracy

TRIALS = 3000
FIRST_ROW = """
    const done = arguments[0], began = performance.now();
    new MutationObserver(() => document.querySelector('.trials tbody tr') &&
        done(performance.now() - began)).observe(document.body, {childList: true, subtree: true});
    location.hash = '#/trials';"""


def cpu_of(daemon):
    return process_use(daemon.process.pid).cpu


def peak_of(daemon):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1e3


def row(label, wall, cpu, peak=None):
    print(f"  {label:52}{wall:7.2f} s{cpu:7.2f} s CPU" + (f"{peak:7.0f} MB" if peak else ""),
          flush=True)


def run(label, *command):
    began = time.monotonic()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    # A child starts with this script's memory, so only more than that can be told.
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    row(label + (" (memory: at most)" if usage.ru_maxrss <= own else ""), time.monotonic() - began,
        usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3)


def ask(daemon, label, path, clients=1):
    began, cpu = time.monotonic(), cpu_of(daemon)
    with ThreadPoolExecutor(clients) as pool:
        assert set(pool.map(lambda _: daemon.request("GET", path)[0], range(clients))) == {200}
    row(label, time.monotonic() - began, cpu_of(daemon) - cpu, peak_of(daemon))


def bench_list(folder):
    print(f"The list of {TRIALS} trials")
    database = campaign(folder, TRIALS)
    run("whr trial list", BUILD / "whr", "trial", "list", "--db", database)
    run("whr trial list --json", BUILD / "whr", "trial", "list", "--json", "--db", database)
    began, cpu = time.monotonic(), time.process_time()
    with closing(sqlite3.connect(database)) as plain:
        for summary, in plain.execute("SELECT summary FROM trials"):
            json.loads(summary)
    row("baseline: Python reads and parses the summaries", time.monotonic() - began,
        time.process_time() - cpu)
    daemon = Daemon(folder, rig=TYPED, env={"LD_PRELOAD": ""})
    browser = Browser(folder)
    try:
        ask(daemon, "baseline: GET trials/1", "trials/1")
        ask(daemon, "GET trials", "trials")
        ask(daemon, "four at once", "trials", 4)
        ask(daemon, "the page's first request", "trials?summary=brief&last=30")
        browser.open(daemon)
        print(f"  the page's first rows: {browser.driver.execute_async_script(FIRST_ROW):.0f} ms")
    finally:
        browser.close()
        daemon.stop()


def bench_reanalyse(folder):
    print("Reanalysing 60 trials of 5 minutes at 10 Hz")
    database = campaign(folder, 60, seconds=300)
    for label, prefix, afr in [("baseline: on one core", ["taskset", "-c", "0"], 60),
                               ("on all", [], 70)]:
        run(label, *prefix, BUILD / "whr", "reanalyse", "--all", "--set", f"afr={afr}",
            "--db", database)


def bench_pack(folder):
    print("Two hours of the demo, scaled to a day")
    daemon = Daemon(folder, "--demo", "--speed", 2000, env={"LD_PRELOAD": ""})
    try:
        daemon.run_for(7200)
    finally:
        daemon.stop()
    database = daemon.database
    age(database)
    start, end = (scalar(database, f"SELECT {edge} FROM runs") for edge in ("start", "end"))
    for label, rig in [("baseline: plain", PACKER.split("[store]")[0]), ("packed", PACKER)]:
        daemon = Daemon(folder, rig=rig, env={"LD_PRELOAD": ""})
        try:
            if rig == PACKER:
                began, cpu = time.monotonic(), cpu_of(daemon)
                wait_until_packed(database)
                row("packing the two hours", time.monotonic() - began, cpu_of(daemon) - cpu)
            ask(daemon, f"{label}: history of all", "history?run=1")
            ask(daemon, f"{label}: history of the last 10 minutes",
                f"history?from={end - 600}&to={end}")
        finally:
            daemon.stop()
        print(f"  {label}: {database.stat().st_size / (end - start) * 0.0864:.0f} MB a day")


def bench_migrate(folder):
    print("Migrating from format 1, with a change to one trial")
    for label, copies in [("baseline: the fixture", 0), ("grown to 10 GB", 2500)]:
        database = shutil.copyfile(ROOT / "tests/data/format-1.db", folder / f"{copies}.db")
        with closing(sqlite3.connect(database, isolation_level=None)) as plain:
            plain.executescript("PRAGMA synchronous = OFF; CREATE TEMP TABLE seed AS SELECT *, "
                                "zeroblob(4000000) AS bulk FROM rollup LIMIT 1")
            for copy in range(copies):
                plain.execute("INSERT INTO rollup SELECT run, width, time - ? * width, first, last,"
                              " bulk FROM seed", (1000 + copy,))
        os.sync()
        run(label, BUILD / "whr", "trial", "exclude", "1", "--db", database)
        assert scalar(database, "PRAGMA user_version") == 2


class NoisyUnit(Unit):
    def getValues(self, function, address, count=1):
        values = super().getValues(function, address, count)
        return [value + random.randint(-2, 2) for value in values]


def bench_wide(folder):
    print("320 Modbus channels at 10 Hz, for 10 s each")
    readings = [*READINGS.items(), *((f"spare_{n}", "20 degC") for n in range(320 - len(READINGS)))]
    with ModbusPeer({unit: NoisyUnit(input=[20000] * 80) for unit in range(1, 5)}) as peer:
        channels = "".join(f"[device.io{unit}]\ndriver = modbus\n{peer.keys}\nunit_id = {unit}\n"
                           "rate = 10 Hz\n" for unit in range(1, 5))
        for at, (name, reading) in enumerate(readings):
            number, unit = reading.split()
            channels += (f"[channel.{name}]\ndevice = io{1 + at // 80}\n"
                         f"register = input {at % 80}\ngain = {float(number) / 20000}\n"
                         f"unit = {unit}\naccuracy = {accuracy(name)}\n")
        for label, plant in [("baseline: without a plant", ""), ("with an ORC plant", PLANT)]:
            daemon = Daemon(folder, rig=plant + channels, env={"LD_PRELOAD": ""})
            try:
                daemon.wait_value("plant_chi_square" if plant else "spare_0")
                time.sleep(2)
                before = cpu_of(daemon)
                time.sleep(10)
                print(f"  {label:52}{10 * (cpu_of(daemon) - before):7.2f} % of a core"
                      f"{peak_of(daemon):7.0f} MB", flush=True)
                if plant:
                    watch_page(folder, daemon)
            finally:
                daemon.stop()


def watch_page(folder, daemon):
    def busy():
        metrics = browser.driver.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")
    with closing(Browser(folder)) as browser:
        browser.driver.execute_cdp_cmd("Performance.enable", {})
        browser.open(daemon)
        time.sleep(3)
        page, cpu = busy(), cpu_of(daemon)
        time.sleep(5)
        print(f"  with the live page open: whrd {20 * (cpu_of(daemon) - cpu):.1f} %, "
              f"the page's thread {20 * (busy() - page):.0f} % of a core")


def main():
    for name in sys.argv[1:] or ["list", "reanalyse", "pack", "wide"]:
        with tempfile.TemporaryDirectory(dir=BUILD) as folder:
            globals()[f"bench_{name}"](Path(folder))


if __name__ == "__main__":
    main()
