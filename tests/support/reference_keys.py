"""Makes docs/rig-keys.md from what the parser says of the keys of some specimen rigs."""
import json
import re

from support.programs import ROOT, whr
from support.reference_parameters import describe
from support.reference_tables import (REMAKE, Tables, code, listed, paragraph, sentence,
                                      split_default, table, with_code)

SPECIMENS = [*sorted((ROOT / "tests/data/releases").glob("*/every-key.ini")),
             *sorted((ROOT / "tests/data/keys").glob("*.ini"))]
# Each kind of section and each driver, in the page's order, with the pages that explain it.
KINDS = {"rig": "rig-file", "device": "devices",
         "channel": "rig-file sensors formulas uncertainty scale-flow", "trim": "calibration",
         "balance": "balance", "stream": "plant", "component": "plant", "state": "plant",
         "steady": "steady", "pump": "control", "relay": "control", "alarm": "control",
         "exchanger": "dpfhx", "cycle": "orc", "filter": "filters", "store": "storage",
         "server": "api", "modbus_server": "plc", "dbc": "can"}
DRIVERS = {"can": "can", "comedi": "comedi", "lines": "lines", "modbus": "modbus",
           "nidaqmx": "nidaqmx", "scale": "scales", "scpi": "scanners"}
CALCULATORS = {"balance": "balance", "exchanger": "dpfhx", "cycle": "cycle",
               "filter": "filter-gauge"}
# What the specimens show only in part, by (driver, key).
TAKES = {("modbus", "channel"): "whole number", ("modbus", "range"): "text",
         ("modbus", "echo"): "`auto`, `yes`, `no`", ("comedi", "line"): "whole number, 0 to 255",
         ("scpi", "type"): "as for any channel", ("", "device"): "text",
         ("", "cold_junction"): "text"}
HEADINGS = ["Key", "Takes", "Default", "Meaning"]
OPENING = """# Rig keys

This page lists every key of the [rig file](rig-file.md), section by section. A key stands under its
section's heading, and a quantity needs its unit:

```ini
[alarm.pump_pressure]
channel = p_wf_in
high = 4 bar
```

Which keys a section takes depends on its driver and its sensor. `whr keys rig.ini channel.t_ex_in`
lists those of one section of your own file, with the defaults that hold there. Where the Default
column is empty, the key does nothing unless you give it.
"""
CLOSING = """ A new key needs a row in `rig/setup/keys.inc`, and a section in `tests/data/keys/`
that takes it."""


def survey():
    """(each kind's description, {(kind, drivers): {key: [each way in which it was read]}})"""
    kinds, tables = {}, {}
    for path in SPECIMENS:
        found = json.loads(whr("keys", path, "--json").stdout)
        for kind in found["kinds"]:
            known = kinds.setdefault(kind["kind"], {**kind, "headings": set()})
            known["headings"].add(f"`[{kind['kind']}{'.NAME' * kind['named']}]`")
        for section in found["sections"]:
            for key in (key for key in section["keys"] if not key["name"].isdigit()):  # of [dbc]
                table = tables.setdefault((section["kind"], tuple(key["drivers"])), {})
                table.setdefault(key["name"], []).append(key)
    return kinds, tables


def agreed(ways, field):
    """The value that they all have, or else None."""
    values = {way[field] for way in ways}
    return values.pop() if len(values) == 1 else None


def takes(ways):
    choices = list(dict.fromkeys(choice for way in ways for choice in way["choices"]))
    numeric = [way for way in ways if way["type"] in ("integer", "quantity")]
    if not numeric:
        named = ways[0]["names"] if ways[0]["names"] != "locked" else None
        return ", ".join(code(choices)) or named or "text"
    what = "whole number" if numeric[0]["type"] == "integer" else agreed(numeric, "dimension")
    low, high = (agreed(numeric, end) for end in ("min", "max"))
    if not what or not (low or high):
        return what or "quantity"
    return f"{what}, " + (f"{low} to {high}" if low and high else
                          f"from {low}" if low else f"up to {high}")


def default(ways):
    if all(way["required"] for way in ways):
        return "required"
    values = {way["default"] for way in ways} - {None}
    assert len(values) + any(way["required"] for way in ways) < 2, (
        f"the default of {ways[0]['name']} varies; end its help with 'By default ...'")
    return "".join(code(values))


def key_row(driver, name, ways):
    meaning, stated = split_default(ways[0]["help"])
    return [f"`{name}`", TAKES.get((driver, name)) or takes(ways), stated or default(ways),
            sentence(meaning)]


def key_rows(kind, driver, keys):
    """In the order of keys.inc, and without the keys that are a calculator's parameters."""
    source = (ROOT / "rig/setup/keys.inc").read_text().replace("POINTS", '"channel|pump|relay"')
    order = [name for kinds, drivers, name
             in re.findall(r'^\{"([^"]+)", "?(\w+)"?, "(\w+)", \w+,\s+"', source, re.M)
             if kind in kinds.split("|") and drivers == (driver or "NULL")]
    taken = describe(CALCULATORS[kind])["parameters"] if kind in CALCULATORS else []
    names = set(keys) - {row["name"] for row in taken}
    return [key_row(driver, name, keys[name]) for name in sorted(names, key=order.index)]


def see(pages):
    return f"See {listed(f'[{page}.md]({page}.md)' for page in pages.split())}."


def signals(kind):
    """What a live model adds to the rig's channels, from the table of its section's reader."""
    source = (ROOT / f"rig/sections/{kind}.c").read_text()
    rows = re.search(r"struct whr_estimate \w+\[\w+\] = \{(.*?)\};", source, re.S)[1]
    return ["It adds these results, which are logged and shown like channels:\n",
            table(["Result", "Meaning"], [[f"`{name}`", sentence(label)] for name, label
                                          in re.findall(r'\{"(\w+)", "([^"]+)"', rows)])]


def page():
    kinds, tables = survey()
    assert set(kinds) == set(KINDS), "give the new section its page in KINDS"
    parts, printed = [OPENING], Tables(HEADINGS, "keys")
    for kind, pages in KINDS.items():
        headings = " and ".join(sorted(kinds[kind]["headings"], reverse=True))
        about = with_code(kinds[kind]['help'])
        if kind in CALCULATORS:
            about += (" It takes the parameters of "
                      f"[`{CALCULATORS[kind]}`](parameters.md#{CALCULATORS[kind]}).")
        parts += [f"## {headings}\n", paragraph(f"{about} {see(pages)}")]
        for drivers in sorted(drivers for each, drivers in tables if each == kind):
            driver = "".join(drivers)
            link = f"[`[{kind}]`](#{re.sub(r'[^a-z_ ]', '', headings.lower()).replace(' ', '-')})"
            if driver:
                link = f"[`[{kind}]`](#{kind}-with-the-driver-{driver})"
                parts += [f"### `[{kind}]` with the driver {driver}\n", see(DRIVERS[driver]) + "\n"]
            parts += printed.add(link, key_rows(kind, driver, tables[kind, drivers]))
        if kind in CALCULATORS and kind != "balance":
            parts += signals(kind)
    return "\n".join([*parts, paragraph(REMAKE + CLOSING)])
