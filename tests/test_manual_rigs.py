"""The rig files that the manual prints are accepted by `whrd --check`, which opens no device.

A page is read as its reader would: each ini block is added to the blocks before it, on top of BASE,
and a section replaces an earlier one of its name.
"""
import re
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


@pytest.mark.parametrize("page", [page for page in sorted((ROOT / "docs").glob("*.md"))
                                  if blocks(page)], ids=lambda page: page.name)
def test_the_rig_files_are_accepted(page, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    rig = sections(BASE)
    for block in blocks(page):
        rig.update(sections(block))
        (tmp_path / "rig.ini").write_text("".join(rig.values()))
        done = subprocess.run([BUILD / "whrd", "--check", "-c", "rig.ini"], cwd=tmp_path, text=True,
                              capture_output=True, timeout=300)
        assert done.returncode == 0, f"{block}\n{done.stderr}"
