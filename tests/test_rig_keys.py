"""Every key that is read is described, the manual's reference is current, and whr init works."""
import os
import pty
import re
import subprocess

import pytest

from support import reference, reference_keys
from support.programs import BUILD, ROOT, whr

DESCRIBED = set(re.findall(r'^\{[^,]+, [^,]+, "(\w+)"', (ROOT / "rig/setup/keys.inc").read_text(),
                           re.M))


def check(path):
    return subprocess.run([BUILD / "whrd", "--check", "-c", path], text=True, capture_output=True)


def test_every_key_that_is_read_is_described():
    for path in reference_keys.SPECIMENS:
        assert check(path).returncode == 0, check(path).stderr
    kinds, tables = reference_keys.survey()
    assert [kind for kind in kinds if not kinds[kind]["help"]] == []
    assert [(where, name) for where, keys in tables.items() for name, ways in keys.items()
            if not all(way["help"] for way in ways)] == []

    # The specimens might miss a key, so the sources are searched too.
    reached = {name for keys in tables.values() for name in keys}
    getter = (r'whr_section_(?:text|quantity|integer|flag|choice|require|peek)'
              r'\(\s*[^,;"(]+,\s*"(\w+)"')
    read = {key for folder in ("drivers", "rig", "daemon")
            for source in (ROOT / folder).rglob("*.c")
            for key in re.findall(getter, source.read_text())}
    assert len(read) > 100 and len(DESCRIBED) > 100
    assert read - reached == set(), "describe these as the end of docs/rig-keys.md says"
    assert DESCRIBED - reached == set()


def test_the_page_may_set_every_key_but_the_locked_ones(whrd):
    """A text key with no row is refused, even where a calculator's table has its help."""
    daemon = whrd(rig="")
    for path in reference_keys.SPECIMENS:
        text = path.read_text().replace("[exchanger]",
                                        "[exchanger]\nshell = uniform\ncore = filter")
        mistakes = daemon.post("rig/draft", {"text": text})["mistakes"]
        assert [each for each in mistakes if "may not set" in each["message"]] == []


@pytest.mark.parametrize("path", reference.PAGES, ids=lambda path: path.name)
def test_the_reference_is_current(path):
    assert path.read_text() == reference.PAGES[path](), reference.__doc__


def test_the_keys_follow_the_sensor(tmp_path):
    path = tmp_path / "rig.ini"
    rig = "[device.a]\ndriver = comedi\n[channel.t_ex_in]\ndevice = a\nchannel = 0\nsensor = {}\n"
    path.write_text(rig.format("thermocouple"))
    listed = whr("keys", path, "channel.t_ex_in").stdout
    assert re.search(r"cold_junction .*\[required\]", listed) and "r25" not in listed
    path.write_text(rig.format("thermistor"))
    assert "r25" in whr("keys", path, "channel.t_ex_in").stdout
    assert "no [pump]" in whr("keys", path, "pump", status=1).stderr


@pytest.mark.parametrize("options, expected", [
    ([], "[channel.t_ex_in]\nvalue = unknown"),
    (["--plant", "orc", "--name", "Cell #4; north"], "R245fa"),
    (["--fluid", "ethylene-glycol", "--glycol", "50%", "--fuel", "petrol"], "fraction = 50%"),
    (["--modbus", "/dev/ttyUSB0", "--preset", "adam-4118", "--scale", "127.0.0.1:4001",
      "--protocol", "ohaus", "--pump", "/dev/ttyUSB0", "--pump-preset", "adam-4024",
      "--capacity", "30 L/h", "--fallback", "20 L/h"], "[channel.supply_mass]\ndevice = scale")])
def test_init_writes_a_short_rig_that_loads(options, expected, tmp_path):
    whr("init", *options, cwd=tmp_path, stdin="")
    path = tmp_path / "rig.ini"
    text = path.read_text()
    assert expected in text and "edit_rig = yes" in text and text.count("\n") < 100
    assert check(path).returncode == 0, check(path).stderr
    assert "already" in whr("init", path, status=1, stdin="").stderr
    assert path.read_text() == text


@pytest.mark.parametrize("options, complaint", [
    (["--fluid", "watter"], "water"), (["--fluid", "propylene-glycol"], "--glycol"),
    (["--pump", "127.0.0.1:1502", "--pump-preset", "adam-4024"], "--capacity"),
    (["--protocol", "ohaus"], "--scale"), (["--name", "a\n[pump]"], "one line")])
def test_init_writes_nothing_from_bad_answers(options, complaint, tmp_path):
    done = whr("init", *options, cwd=tmp_path, stdin="", status=None)
    assert done.returncode != 0 and complaint in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_init_asks_on_a_terminal(tmp_path):
    master, slave = pty.openpty()
    os.write(master, b"Cell 4\n\nethylene-glycol\n40 %\n\n\n/dev/ttyUSB1\nmt-sics\n\n")
    subprocess.run([BUILD / "whr", "init"], stdin=slave, cwd=tmp_path, check=True, timeout=60)
    os.close(master)
    os.close(slave)
    text = (tmp_path / "rig.ini").read_text()
    assert all(line in text for line in ("name = Cell 4", "fraction = 40 %", "protocol = mt-sics"))
