"""The rig files that the manual prints are accepted by `whrd --check`, which opens no device.

A page is read as its reader would: each ini block is added to the blocks before it, on top of BASE,
and a section replaces an earlier one of its name. On a page that copies a shipped rig, the blocks
quote that rig or add keys to it.
"""
import re
import shutil
import subprocess

import pytest

from support.programs import BUILD, ROOT

# What a fragment may take for granted.
MEASURED = {
    **{f"{kind}_{place}": unit for kind, unit in (("t", "degC"), ("p", "kPa"))
       for place in ("ex_in", "ex_out", "wf_in", "wf_out", "ambient")},
    "m_ex": "g/s", "m_wf": "g/s", "w_shaft": "W", "w_electric": "W"}
BASE = """
[device.io]
driver = modbus
preset = adam-4118
tcp = 192.0.2.20
[device.scale]
driver = scale
protocol = cpwplus
tcp = 192.0.2.21:4001
[channel.afr]
value = 26
""" + "".join(f"[channel.{name}]\ndevice = io\nregister = input {address}\nunit = {unit}\n"
              for address, (name, unit) in enumerate(MEASURED.items()))
FILES = {
    "token": "a-token-that-is-long-enough\n",
    "cell.dbc": 'BO_ 256 Dyno1: 8 X\n SG_ OilTemperature : 0|16@1+ (0.1,0) [0|200] "degC" X\n',
}


def sections(text):
    return {found[1].lower(): found[0]
            for found in re.finditer(r"^\[(.+?)\].*?(?=^\[|\Z)", text, re.M | re.S)}


def blocks(page):
    found = re.findall(r"^```ini\n(.*?)^```", page.read_text(), re.M | re.S)
    # A map of a log's columns takes its units from that log, and cannot be checked without it.
    return [block for block in found if sections(block) and "\ncolumn =" not in block]


def with_keys(section, added):
    lines = added.splitlines(keepends=True)[1:]
    keys = {line.split("=")[0].strip() for line in lines}
    return "".join([line for line in section.splitlines(keepends=True)
                    if line.split("=")[0].strip() not in keys] + lines)


@pytest.mark.parametrize("page", [page for page in sorted((ROOT / "docs").glob("*.md"))
                                  if blocks(page)], ids=lambda page: page.name)
def test_the_rig_files_are_accepted(page, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    copied = re.findall(r"^cp (examples/\S+)", page.read_text(), re.M)
    for path in copied:
        shutil.copy(ROOT / path, tmp_path)
    rig = sections((ROOT / copied[0]).read_text() if copied else BASE)
    for block in blocks(page):
        rig.update({name: with_keys(rig[name], section) if copied else section
                    for name, section in sections(block).items()})
        (tmp_path / "rig.ini").write_text("".join(rig.values()))
        done = subprocess.run([BUILD / "whrd", "--check", "-c", "rig.ini"], cwd=tmp_path, text=True,
                              capture_output=True, timeout=300)
        assert done.returncode == 0, f"{block}\n{done.stderr}"
