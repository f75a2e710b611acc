"""Logs that name each reading in its line, and logs whose times are only in their settings."""
import json
import random

import pytest

from support.programs import whr

START = 1747731600  # 2025-05-20T09:00:00Z
GAS = [311.5, 312.0, 312.5, 314.0]
WATER = [41.25, 41.5, 42.0, 42.25]


def rows(form):
    return "".join(form.format(i=i, g=g, w=w, t=f"09:00:0{i}") + "\n"
                   for i, (g, w) in enumerate(zip(GAS, WATER)))


def inspect(folder, text, *options):
    (folder / "log.txt").write_text(text)
    report = json.loads(whr("inspect", folder / "log.txt", "--json", *options).stdout)
    return ({channel["name"]: channel for channel in report["channels"]},
            {warning["code"] for warning in report["warnings"]})


@pytest.mark.parametrize("text, gas, water, unit, start", [
    (rows("T1={g} T2={w}"), "T1", "T2", "", None),
    (rows("T1:{g},T2:{w}"), "T1", "T2", "", None),
    (rows("T1 = {g}\nT2 = {w}\n"), "T1", "T2", "", None),
    (rows("T1={g};T2={w};").replace(".", ","), "T1", "T2", "", None),
    (rows("Gas in: {g} degC  Water out: {w} degC"), "Gas in", "Water out", "degC", None),
    (rows("Gas 1: {g} °C | Gas 2: {w} °C"), "Gas 1", "Gas 2", "°C", None),
    (rows("T1={g}C\tT2={w}C\tstate=OK"), "T1", "T2", "C", None),
    (rows("{t}.000 -> T1={g} T2={w}"), "T1", "T2", "", 9 * 3600),
    (rows("{t}: T1={g}, T2={w}"), "T1", "T2", "", 9 * 3600),
    (rows("{t} T1={g}\n{t} T2={w}"), "T1", "T2", "", 9 * 3600),
    (rows("[2025-05-20 {t}] T1={g} T2={w}"), "T1", "T2", "", START),
    (rows("2025-05-20,{t},T1={g},T2={w}"), "T1", "T2", "", START),
    (rows("time=2025-05-20 {t} T1={g} T2={w}"), "T1", "T2", "", START),
    (rows('{{"time": "2025-05-20T{t}Z", "T1": {g}, "T2": {w}}}'), "T1", "T2", "", START),
    (rows("millis={i}000 T1={g} T2={w}"), "T1", "T2", "", 0),
    ("Booting v2.1\nStart: 2025-05-20 09:00:00\nInterval: 1 s\n" + rows("T1={g} T2={w}"),
     "T1", "T2", "", START)])
def test_labelled_lines(tmp_path, text, gas, water, unit, start):
    channels, _ = inspect(tmp_path, text)
    for name, mean in ((gas, 312.5), (water, 41.75)):
        assert [channels[name][key] for key in ("unit", "count", "mean", "start", "end")] == [
            unit, 4, mean, start, None if start is None else start + 3]


@pytest.mark.parametrize("seed", range(4))
def test_labels_may_come_in_any_order_or_be_absent(tmp_path, seed):
    draw = random.Random(seed)
    sent, text = {name: [] for name in ("a", "b2", "Oil")}, ""
    for second in range(3000):
        pairs = [(name, draw.randint(-9999, 9999) / 100)
                 for name in draw.sample(list(sent), draw.randint(1, 3))]
        text += f"09:{second // 60:02}:{second % 60:02} " + draw.choice([" ", ", ", ";"]).join(
            f"{name}={value}" for name, value in pairs) + "\n"
        text += "sensor restarted\n" * (draw.random() < 0.02)
        for name, value in pairs:
            sent[name].append(value)
    channels, warnings = inspect(tmp_path, text)
    assert not warnings
    for name, values in sent.items():
        assert channels[name]["count"] == len(values)
        assert channels[name]["mean"] == pytest.approx(sum(values) / len(values))


def test_what_is_left_out_of_labelled_lines_is_said(tmp_path):
    channels, warnings = inspect(tmp_path, rows("T1={g} T2={w}") + "T1=nan T2=41.75 T3=5\nT1=3")
    assert warnings == {"unknown_label", "cut", "not_numbers"}
    assert (channels["T1"]["mean"], channels["T1"]["faults"], channels["T2"]["count"]) == (
        312.5, 1, 5)


def test_settings_and_remarks_with_marks_make_no_labelled_log(tmp_path):
    settings = "".join(f"Channel={n}\nRange=10 V\n" for n in range(12))
    for text in (settings + "time (s),T1\n" + rows("{i},{g}"),
                 "time (s),T1,remark\n" + rows("{i},{g},gear=3")):
        assert inspect(tmp_path, text)[0]["T1"]["mean"] == 312.5


@pytest.mark.parametrize("setting, interval", [
    ("Sample interval: 2 s", 2), ("Sampling rate,10,Hz", 0.1), ("Interval (ms),500", 0.5),
    ("# Logging interval = 00:01:00", 60), ("Abtastrate: 0.5 Hz", 2), ("Sampling 100ms", 0.1),
    ("Scan rate: 4 S/s", 0.25), ("dt=0.2 s\nSample rate: 5 Hz", 0.2),
    ("Sample interval: 2", None), ("Mains frequency: 50 Hz", None), ("Recording time: 2 h", None),
    ("Calibration interval: 12 h", None), ("Sample time: 09:00:00", None),
    ("Interval: 2 s\nSample rate: 5 Hz", None)])
def test_an_interval_above_the_table(tmp_path, setting, interval):
    text = f"Start: 2025-05-20 09:00:00\n{setting}\nGas,Water\n" + rows("{g},{w}")
    gas = inspect(tmp_path, text)[0]["Gas"]
    assert gas["interval_s"] == pytest.approx(interval)
    assert gas["start"] == (interval and START)
    gas = inspect(tmp_path, text, "--rate", "8 Hz")[0]["Gas"]
    assert (gas["start"], gas["interval_s"]) == (START, 0.125)


def test_a_column_of_times_prevails_over_the_stated_interval(tmp_path):
    channels, _ = inspect(tmp_path, "Interval: 5 s\nTime,Gas\n" + rows("{t},{g}"))
    assert channels["Gas"]["interval_s"] == 1
