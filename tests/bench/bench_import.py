"""The time and peak memory of whr import, beside Python's csv module.

Sizes in MB may be given; each format is run at two, to show that time is linear.
"""
import contextlib
import csv
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support.daemon import Daemon
from support.programs import BUILD
from support.tdms import pack, segment, waveforms

NAMES = ["t_ex_in", "t_ex_out", "t_wf_in", "t_wf_out", *(f"t_surface_{i}" for i in range(1, 5))]
LEVELS = [450, 340, 296, 322, 310, 311, 312, 313]
BLOCK = 1000


def readings(level):
    return [round(level + random.gauss(0, 0.05), 4) for _ in range(BLOCK)]


def write_tdms(path, size, rate):
    channels = {name: ("K", readings(level)) for name, level in zip(NAMES, LEVELS)}
    more = segment(None, b"".join(pack("d", values) for _, values in channels.values()), 0)
    with path.open("wb") as file:
        file.write(waveforms(channels, 1.5e9, 1 / rate, BLOCK))
        for _ in range(size // len(more)):
            file.write(more)


def write_text(path, size, rate):
    rows = [",".join(map(str, row)) for row in zip(*map(readings, LEVELS))]
    with path.open("w") as file:
        file.write(",".join(["time_s", *(name + "_K" for name in NAMES)]) + "\n")
        for start in range(0, size // (len(rows[0]) + 15), BLOCK):
            file.writelines(f"{1.5e9 + (start + i) / rate:.3f},{row}\n"
                            for i, row in enumerate(rows))


def measure(folder, *arguments):
    started = time.monotonic()
    process = subprocess.Popen([BUILD / "whr", *arguments], cwd=folder, stdout=subprocess.DEVNULL,
                               stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, time.monotonic() - started


def python_reads(path):
    started = time.process_time()
    with path.open() as file:
        rows = csv.reader(file)
        next(rows)
        math.fsum(float(cell) for row in rows for cell in row)
    return time.process_time() - started


def compare(label, write, rate, size, beside_whrd):
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        path = Path(folder) / "log"
        write(path, size * 10**6, rate)
        if beside_whrd:
            stack.callback(Daemon(Path(folder), rig="[channel.afr]\nvalue = 91\n").stop)
        cpu, peak, wall = measure(folder, "import", path, "--db", "log.db", "--set", "afr=91",
                                  "--set", "m_ex=6 g/s", "--set", "m_wf=6 g/s")
        megabytes = path.stat().st_size / 1e6
        python = python_reads(path) if write is write_text else math.nan
        print(f"{label:26}{megabytes:6.0f}{wall:8.2f}{cpu:8.2f}{megabytes / wall:7.1f}{peak:9.1f}"
              f"{python:8.2f}{wall / python:7.1f}".replace("nan", "   "), flush=True)


def main():
    random.seed(1)
    sizes = [int(word) for word in sys.argv[1:]] or [8, 32]
    print("Import of 8 channels, in seconds. The CPU time is whr's alone, and its peak memory is")
    print("an upper bound, since a child starts with this script's own.")
    print(f"{'file':26}{'MB':>6}{'wall':>8}{'CPU':>8}{'MB/s':>7}{'peak MB':>9}{'Python':>8}"
          f"{'times':>7}")
    for label, write, rate, beside_whrd in [("TDMS, 1613 Hz", write_tdms, 1613, False),
                                            ("TDMS, 50 Hz", write_tdms, 50, False),
                                            ("text, 10 Hz", write_text, 10, False),
                                            ("text, 10 Hz, whrd running", write_text, 10, True)]:
        for size in sizes:
            compare(label, write, rate, size, beside_whrd)


if __name__ == "__main__":
    main()
