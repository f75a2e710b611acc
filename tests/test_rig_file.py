"""whrd --check, and the daemon's options."""
import re
import subprocess

import pytest

from support.peers import ModbusPeer, Unit
from support.programs import BUILD, EXAMPLES
from support.rigs import TYPED


def run(*arguments, status, cwd=None):
    done = subprocess.run([BUILD / "whrd", *map(str, arguments)], capture_output=True, text=True,
                          timeout=60, cwd=cwd)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def mistakes(tmp_path, text):
    (tmp_path / "rig.ini").write_text(text)
    log = run("--check", "-c", "rig.ini", status=1, cwd=tmp_path).stderr
    return {int(line): message for line, message in re.findall(r"rig\.ini:(\d+): (.*)", log)}


@pytest.mark.parametrize("rig", sorted(EXAMPLES.glob("rig*.ini")), ids=lambda path: path.name)
def test_example_rigs_are_in_order_and_checking_touches_nothing(rig, tmp_path):
    assert "is in order" in run("--check", "-c", rig, status=0, cwd=tmp_path).stdout
    assert not list(tmp_path.iterdir())


def test_a_doubtful_setting_is_a_warning_with_its_line(tmp_path):
    (tmp_path / "rig.ini").write_text(
        "[device.s]\ndriver = modbus\nserial = ./none\nrate = 1 Hz\nstale_after = 0.5 s\n"
        "[channel.a]\ndevice = s\nregister = input 0\n")
    done = run("--check", "-c", "rig.ini", status=0, cwd=tmp_path)
    assert re.search(r"warning: rig\.ini:5: .*stale between polls", done.stderr), done.stderr


def test_two_roles_on_one_input_are_a_warning(tmp_path):
    (tmp_path / "rig.ini").write_text("[device.io]\ndriver = comedi\n" + "".join(
        f"[channel.{name}]\ndevice = io\nchannel = 0\ngain = 100\nunit = degC\n"
        for name in ("t_ex_in", "t_ex_out")))
    assert "'t_ex_out' reads the same input of device io as 't_ex_in'" in run(
        "--check", "-c", tmp_path / "rig.ini", status=0).stderr


def test_every_mistake_is_reported_once_with_its_line(tmp_path):
    found = mistakes(tmp_path, """\
[device.io]
driver = modbus
tcp = 127.0.0.1:502
rate = 3
[channel.t_ex_in]
device = oi
register = input 0
[channel.t_ex_out]
device = io
register = input 1
unit = kPa
[channel.afr]
value = -4
[channel.m_ex]
value = 6.4
[channel.t_wf_in]
value = 20 degC
lable = Water in
[pmup]
[channel.t_wf_out]
""")
    expected = {4: "unit", 6: "did you mean 'io'", 11: "temperature", 13: "above 0", 15: "unit",
                18: "label", 19: "pump", 20: "exactly one of"}
    assert found.keys() == expected.keys()
    for line, words in expected.items():
        assert words in found[line]


def test_a_gauge_sensor_needs_the_ambient_pressure(tmp_path):
    found = mistakes(tmp_path, "[device.x]\ndriver = push\n"
                     "[channel.p_ex_in]\ndevice = x\nunit = kPa\nreference = gauge\n")
    assert "p_ambient" in found[3]


def test_one_role_under_two_spellings_is_a_mistake(tmp_path):
    found = mistakes(tmp_path, "[channel.T_w_in]\nvalue = 20 C\n[channel.t_wf_in]\nvalue = 21 C\n")
    assert any("t_wf_in" in message for message in found.values())


def test_a_misspelt_role_shows_in_the_description(tmp_path):
    (tmp_path / "rig.ini").write_text(TYPED.replace("t_ex_in]", "t_ex_inn]"))
    description = run("--check", "-c", tmp_path / "rig.ini", status=0).stdout
    assert re.search(r"t_ex_inn .*no role", description)
    assert "lacks t_ex_in." in description


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_rig_file_saved_on_windows_reads_the_same(whrd, tmp_path, encoding):
    text = TYPED.replace("375.57 K", "102,42 °C").replace("channel.t_ex_in", "Channel.T_ex_in")
    (tmp_path / "saved.ini").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert whrd("-c", tmp_path / "saved.ini").wait_value("t_ex_in") == pytest.approx(375.57)


@pytest.mark.parametrize("arguments", [[], ["--demo", "-c", "x"], ["--demo", "--speed", "0"],
                                       ["--demo", "extra"], ["--nonsense"]])
def test_wrong_usage(arguments, tmp_path):
    assert "--help" in run(*arguments, status=2, cwd=tmp_path).stderr


def test_a_real_rig_cannot_be_run_fast(tmp_path):
    (tmp_path / "rig.ini").write_text(TYPED.replace("simulated = yes", ""))
    assert "falsify" in run("-c", "rig.ini", "--speed", 5, status=1, cwd=tmp_path).stderr


def test_a_missing_rig_file_is_named(tmp_path):
    assert "absent.ini" in run("-c", "absent.ini", status=1, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_a_second_daemon_on_a_taken_address_leaves_the_pump_alone(whrd, tmp_path):
    address = whrd(rig=TYPED).url.removeprefix("http://")
    unit = Unit(holding={32: 12345})
    with ModbusPeer({1: unit}) as peer:
        (tmp_path / "second.ini").write_text(
            f"{TYPED}[device.io]\ndriver = modbus\n{peer.keys}\n[pump]\ndevice = io\n"
            "register = holding 32\ngain = 0.001\nunit = mA\ncapacity = 30 L/h\n"
            "fallback = 20 L/h\n")
        refusal = run("-c", "second.ini", "--listen", address, status=1, cwd=tmp_path).stderr
    assert "already in use" in refusal
    assert not unit.writes


ADAM = "[device.io]\ndriver = modbus\ntcp = 127.0.0.1:1\npreset = adam-6018\n"


def checked(folder, text, status=0):
    (folder / "rig.ini").write_text(text)
    done = run("--check", "-c", folder / "rig.ini", status=status)
    return done.stdout + done.stderr


def test_a_misspelt_key_that_is_required_is_named_at_its_line(tmp_path):
    said = checked(tmp_path, ADAM + "[channel.t_ex_in]\ndevice = io\nchannel = 0\nrang = K\n"
                   "accuracy = 2 K\n", status=1)
    assert "rig.ini:8: unknown key 'rang' in [channel.t_ex_in]; did you mean 'range'?" in said
    assert "accuracy" not in said


@pytest.mark.parametrize("flows, lacking", [
    ("[channel.m_air]\nvalue = 6 g/s\n[channel.v_fuel]\nvalue = 1 L/h\n", ""),
    ("[channel.m_air]\nvalue = 6 g/s\n", "afr, "),
    ("[channel.lambda]\nvalue = 2\n", "m_ex, ")])
def test_the_check_knows_that_any_two_of_the_engines_flows_will_do(tmp_path, flows, lacking):
    said = checked(tmp_path, flows)
    assert f"lacks t_ex_in, t_ex_out, {lacking}t_wf_in," in said and "Results" not in said


def test_a_plant_without_channels_is_told_what_it_is_for(tmp_path):
    plant = (EXAMPLES / "plant-double-pipe.ini").read_text()
    assert "whr balance --base" in checked(tmp_path, plant, status=1)
