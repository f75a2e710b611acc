"""The Modbus driver against pymodbus, over TCP and RTU."""
import itertools
import json
import struct
import subprocess
import time

import pytest
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.pdu import ExceptionResponse

from support.peers import ModbusPeer, Unit
from support.programs import BUILD, EXAMPLES, wait_for, whr

approx = pytest.approx


@pytest.fixture(params=["tcp", "rtu"])
def serial(request, tmp_path):
    return tmp_path / "line" if request.param == "rtu" else None


def device(peer, name="io", **keys):
    keys = {"rate": "20 Hz", "timeout": "5 s", **keys}
    return (f"[device.{name}]\ndriver = modbus\n{peer.keys}\n" +
            "".join(f"{key} = {value}\n" for key, value in keys.items()))


def channel(name, register=None, device="io", **keys):
    keys = {"device": device, **({"register": register} if register else {}), **keys}
    return f"[channel.{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def probe(folder, rig, status=0):
    (folder / "probe.ini").write_text(rig)
    report = json.loads(whr("probe", folder / "probe.ini", "--json", status=status).stdout)
    return {each["name"]: each for each in report["channels"]}


def state(daemon, name="io"):
    return next(each for each in daemon.status()["devices"] if each["name"] == name)


def more_scans(daemon, count, name="io"):
    target = state(daemon, name)["scans"] + count
    wait_for(lambda: state(daemon, name)["scans"] >= target, "more scans")


def test_every_format_in_every_byte_order_in_one_read(tmp_path, serial):
    orders = {"abcd": (">", ">"), "badc": ("<", ">"), "cdab": (">", "<"), "dcba": ("<", "<")}
    formats = {"int16": ("16bit_int", -12345), "uint16": ("16bit_uint", 54321),
               "int32": ("32bit_int", -123456789), "uint32": ("32bit_uint", 4123456789),
               "float32": ("32bit_float", 123.456)}
    registers, rig, expected = [], "", {}
    for order, (byte_order, word_order) in orders.items():
        for form, (method, value) in formats.items():
            builder = BinaryPayloadBuilder(byteorder=byte_order, wordorder=word_order)
            getattr(builder, f"add_{method}")(value)
            rig += channel(f"{form}_{order}", f"input {len(registers)}", format=form,
                           byte_order=order)
            expected[f"{form}_{order}"] = approx(value, rel=1e-7 if form == "float32" else 0)
            registers += builder.to_registers()
    unit = Unit(input=registers)
    with ModbusPeer({1: unit}, serial) as peer:
        found = probe(tmp_path, device(peer) + rig)
    assert {name: each["value"] for name, each in found.items()} == expected
    assert set(unit.requests) == {(4, 0, 32)}


def test_reads_merge_only_neighbours_of_one_table(tmp_path, serial):
    unit = Unit(input={0: 1, 1: 2, 3: 3}, holding={2: 4, 0x100: 5}, coil={7: 1, 8: 0},
                discrete={7: 1})
    places = [
        "input 1", "input 0", "input 3", "holding 2", "Holding register 0x100", "coil 7", "coil 8",
        "discrete 7", "input 0"
    ]
    with ModbusPeer({1: unit}, serial) as peer:
        found = probe(
            tmp_path,
            device(peer) + "".join(channel(f"c{i}", place) for i, place in enumerate(places)))
    assert [each["value"] for each in found.values()] == [2, 1, 3, 4, 5, 1, 0, 1, 1]
    assert set(unit.requests) == {(4, 0, 2), (4, 3, 1), (3, 2, 1), (3, 0x100, 1), (1, 7, 2),
                                  (2, 7, 1)}


def test_long_runs_are_split_to_what_the_unit_takes(whrd):
    class Small(Unit):
        def validate(self, function, address, count=1):
            return super().validate(function, address, count) and count <= 40

    unit = Small(input=list(range(200)))
    with ModbusPeer({1: unit}) as peer:
        daemon = whrd(rig=device(peer) +
                      "".join(channel(f"c{i}", f"input {i}") for i in range(200)))
        more_scans(daemon, 5)
        assert [daemon.wait_value(f"c{i}") for i in (0, 125, 199)] == [0, 125, 199]
        assert max(count for _, _, count in unit.requests) == 125
        assert all(8 <= count <= 40 for _, _, count in unit.requests[-20:])


def test_fault_codes_and_flags(tmp_path):
    nan = struct.unpack(">HH", struct.pack(">f", float("nan")))
    unit = Unit(input=[32767, 32767, 0x8000, 250, *nan, 250], coil={0: 1, 1: 0})
    with ModbusPeer({1: unit}) as peer:
        found = probe(tmp_path, device(peer) +
                      channel("t_ex_in", "input 0", format="int16", gain=0.1, unit="degC") +
                      channel("count", "input 1", format="int16") +
                      channel("coded", "input 2", format="int16", fault_codes="0x7FFF, 0x8000") +
                      channel("flagged", "input 3", fault_flag="coil 0") +
                      channel("nan", "input 4", format="float32") +
                      channel("unflagged", "input 6", fault_flag="coil 1"), status=1)
    assert [each["value"] for each in found.values()] == [None, 32767, None, None, None, 250]
    assert "32767" in found["t_ex_in"]["problem"]


def test_a_bad_register_spoils_only_its_own_channel(whrd, serial):
    unit = Unit(input={0: 10, 1: 11, 3: 13, 4: 14})
    with ModbusPeer({1: unit}, serial) as peer:
        daemon = whrd(rig=device(peer) + "".join(channel(f"c{i}", f"input {i}") for i in range(5)))
        assert [daemon.wait_value(f"c{i}") for i in (0, 1, 3, 4)] == [10, 11, 13, 14]
        assert daemon.status()["values"]["c2"]["quality"] == "fault"
        assert "input 2: exception 2" in state(daemon)["faults"]["c2"]
        more_scans(daemon, 4)
        assert set(unit.requests[-6:]) == {(4, 0, 2), (4, 2, 1), (4, 3, 2)}
        unit.input[2] = 12
        assert daemon.wait_value("c2") == 12
        wait_for(lambda: unit.requests[-1] == (4, 0, 5), "the reads to merge again")
    assert [daemon.log().count(f"channel c2: {words}") for words in ("input", "good")] == [1, 1]


def test_an_address_that_is_met_with_silence_spoils_only_its_own_channel(whrd):
    with ModbusPeer({1: Unit(input={1: 11, 2: 12})}) as peer:
        peer.manipulate = lambda reply: (b"", True) if reply.isError() else (reply, False)
        daemon = whrd(rig=device(peer, timeout="0.3 s", late_reply="0.3 s") +
                      "".join(channel(f"c{i}", f"input {i}") for i in range(3)))
        assert (daemon.wait_value("c1"), daemon.wait_value("c2")) == (11, 12)
        assert daemon.value("c0") is None


@pytest.mark.parametrize("delays", [[0.45], [0.9], [0.45] * 3, [0.3, 0, 0.45, 0.1, 0.3]])
def test_a_late_reply_is_never_taken_for_another(whrd, serial, delays):
    pending = []

    class Slow(Unit):
        def validate(self, function, address, count=1):
            # Every reply takes a moment, as on a real line, and so escapes a flush.
            late = pending and (address == 10 or len(pending) < len(delays))
            time.sleep(pending.pop(0) if late else 0.015)
            return super().validate(function, address, count)

    values = {0: 100, 10: 110, 20: 120}
    with ModbusPeer({1: Slow(input=values)}, serial) as peer:
        daemon = whrd(rig=device(peer, timeout="0.2 s") +
                      ("late_reply = 60 s\n" if serial else "") +
                      "".join(channel(f"c{i}", f"input {i}") for i in values))
        daemon.wait_value("c0")
        errors = state(daemon)["errors"]
        pending += delays
        wait_for(lambda: not pending and state(daemon)["errors"] > errors, "the time-outs")
        more_scans(daemon, 10)

        def logged():
            history = daemon.get("history?names=c0,c10,c20&points=10000")
            return history["time"] and history["time"][-1] >= until and history["series"]
        until = daemon.status()["time"]
        series = wait_for(logged, "the log")
    for address, value in values.items():
        assert set(series[f"c{address}"]["min"] + series[f"c{address}"]["max"]) - {None} == {value}


def test_a_unit_that_ignores_the_marker_recovers_in_time(whrd, tmp_path):
    with ModbusPeer({1: Unit(input=[7])}, tmp_path / "line") as peer:
        dropped = []

        def drop(reply):
            if reply.isError() or not dropped:
                dropped.append(reply)
                return b"", True
            return reply, False
        peer.manipulate = drop
        daemon = whrd(rig=device(peer, timeout="0.2 s", late_reply="0.5 s") +
                      channel("c", "input 0"))
        assert daemon.wait_value("c") == 7


def test_a_dead_unit_leaves_the_others_on_its_line_working(whrd, serial):
    units = {1: Unit(input=[1]), 2: Unit(input=[2])}
    with ModbusPeer(units, serial) as peer:
        daemon = whrd(rig="".join(
            device(peer, f"u{i}", unit_id=i, timeout="0.5 s" if i == 3 else "5 s") +
            channel(f"c{i}", "input 0", f"u{i}") for i in (3, 1, 2)))
        assert (daemon.wait_value("c1"), daemon.wait_value("c2")) == (1, 2)
        wait_for(lambda: state(daemon, "u3")["errors"] >= 3, "retries")
        assert state(daemon, "u1")["errors"] == state(daemon, "u2")["errors"] == 0
        assert daemon.log().count("is absent") == 1
        assert "unit 3) is absent: no reply within 0.5 s" in daemon.log()
        units[3] = Unit(input=[3])
        assert daemon.wait_value("c3") == 3


def test_units_behind_a_gateway_can_share_one_connection(whrd):
    with ModbusPeer({1: Unit(input=[1]), 2: Unit(input=[2])}) as peer:
        daemon = whrd(rig="".join(device(peer, f"u{i}", unit_id=i, share_connection="yes") +
                                  channel(f"c{i}", "input 0", f"u{i}") for i in (1, 2)))
        assert (daemon.wait_value("c1"), daemon.wait_value("c2")) == (1, 2)
        assert len(peer.server.active_connections) == 1


def test_absent_at_start_then_lost_and_found(whrd, serial):
    unit = Unit(input=[5])
    with ModbusPeer({1: unit}, serial) as peer:
        peer.stop()
        daemon = whrd(rig=device(peer) + channel("c", "input 0"))
        wait_for(lambda: state(daemon)["errors"] >= 2, "retries")
        peer.start()
        assert daemon.wait_value("c") == 5
        errors = state(daemon)["errors"]
        peer.stop()
        wait_for(lambda: state(daemon)["errors"] >= errors + 3, "retries")
        daemon.wait(lambda status: status["values"]["c"]["value"] is None)
        unit.input[0] = 6
        peer.start()
        assert daemon.wait_value("c") == 6
        wait_for(lambda: daemon.log().count("is back") == 2, "the log")
        assert [daemon.log().count(words) for words in ("is absent", "is lost")] == [1, 1]
        assert peer.keys.split(" = ")[1] in daemon.log()
        wait_for(lambda: [gap["reason"] for gap in daemon.get("log")["gaps"]] == ["device lost"],
                 "the gap")


def test_a_device_that_keeps_dropping_out_does_not_flood_the_log(whrd):
    with ModbusPeer({1: Unit(input=[5])}) as peer:
        replies = itertools.count()

        def fail_every_other(reply):
            failure = ExceptionResponse(4, 11, transaction=reply.transaction_id)
            failure.unit_id = failure.dev_id = 1  # pymodbus 3.0's name, and 3.8's
            return failure if next(replies) % 2 else reply, False
        peer.manipulate = fail_every_other
        daemon = whrd(rig=device(peer) + channel("c", "input 0"))
        wait_for(lambda: state(daemon)["errors"] > 8, "losses")
        assert daemon.log().count("is lost: the gateway cannot reach") == 5
    wait_for(lambda: daemon.log().count("is lost") == 6, "the loss that lasts")


def test_a_port_in_use_is_left_alone(whrd, tmp_path):
    with ModbusPeer({1: Unit(input=[5])}, tmp_path / "line") as peer:
        daemon = whrd(rig=device(peer) + channel("c", "input 0"))
        daemon.wait_value("c")
        assert "the port is in use" in whr("probe", daemon.rig_path, status=1).stdout
        assert json.loads(daemon.whr("probe", "--json").stdout)["channels"][0]["raw"] == 5
        assert state(daemon)["errors"] == 0


def test_adam_inputs_follow_the_range_that_the_module_reports(tmp_path):
    unit = Unit(holding={**dict(enumerate([0x3709, 0x8000, 0xFFFF, 0x8000, 0x8000, 0xC000])),
                         **dict(enumerate([0x10, 0x0E, 0x0F, 0x07, 0x0F, 0x01], 200))})
    with ModbusPeer({1: unit}) as peer:
        found = probe(
            tmp_path,
            device(peer, preset="ADAM-4118") + channel("t", channel=0) +
            channel("j", channel=1, range="J") + channel("open", channel=2) +
            channel("p", channel=3, range="4-20mA", sensor="current", full_scale="2 bar") +
            channel("wrong", channel=4, range="J") + channel("mv", channel=5, range="±50 mV"),
            status=1)
    assert found["t"]["raw"] == approx(7.5, abs=0.01)
    assert found["j"]["value"] == approx(653.15, abs=0.01)
    assert found["p"]["value"] == approx(1e5, abs=5)
    assert found["mv"]["value"] == approx(0.025, abs=2e-6)
    assert "open" in found["open"]["problem"]
    assert "range 0x0F (K), not J" in found["wrong"]["problem"]


@pytest.mark.parametrize("engineering, counts", [(0, [0xDCA2, 0xE6D0, 0x4000]),
                                                 (1, [-2100, -2700, 8000])])
def test_icp_das_inputs_follow_the_format_that_the_module_reports(tmp_path, engineering, counts):
    unit = Unit(input=[*counts, 0x7FFF, 100],
                holding=dict(enumerate([0x0E, 0x0F, 0x07, 0x0F, 0x0F], 256)),
                coil={**dict(enumerate([0, 0, 0, 0, 1], 128)), 268: engineering})
    with ModbusPeer({1: unit}) as peer:
        found = probe(
            tmp_path,
            device(peer, preset="M-7019R") + channel("j", channel=0) + channel("k", channel=1) +
            channel("loop", channel=2, range="4-20 mA") + channel("over", channel=3) +
            channel("flagged", channel=4), status=1)
    assert [each["raw"] for each in found.values()] == [
        approx(-210, abs=0.03), approx(-270, abs=0.03), approx(8, abs=0.001), None, None]


PUMP = "[pump]\ndevice = io\ncapacity = 30 L/h\nfallback = 15 L/h\n"
MICROAMPERES = "register = holding 32\nformat = uint16\ngain = 0.001\nunit = mA\n"
EXHAUST = channel("t_ex_in", "input 0", format="int16", gain=0.1, unit="degC")
HOT, COLD = 3462, 200


def test_an_output_is_written_read_back_and_restored(whrd, serial):
    unit = Unit(input=[HOT], holding={32: 0})
    with ModbusPeer({1: unit}, serial) as peer:
        daemon = whrd(rig=device(peer) + EXHAUST + PUMP + MICROAMPERES)
        wait_for(lambda: unit.holding[32] == 12000, "the fallback")
        daemon.put("pump", {"flow": "22.5 L/h"})
        wait_for(lambda: unit.holding[32] == 16000, "the setting")
        daemon.wait(lambda status: status["pump"]["confirmed"])
        writes = len(unit.writes)
        more_scans(daemon, 25)
        assert len(unit.writes) == writes
        unit.holding[32] = 0  # as after a dip in its power
        wait_for(lambda: unit.holding[32] == 16000, "the setting again")
        daemon.stop()
    assert unit.holding[32] == 12000
    assert daemon.log().count("has no watchdog") == 1
    assert "reads back 0" in daemon.log()


def test_an_output_that_does_not_follow_is_not_confirmed(whrd):
    unit = Unit(input={0: HOT, 64: 4000}, holding={32: 0})
    with ModbusPeer({1: unit}) as peer:
        daemon = whrd(rig=device(peer) + EXHAUST + PUMP + MICROAMPERES + "read_back = input 64\n")
        wait_for(lambda: "set to 12 mA but reads back 4 mA" in daemon.log(), "the warning")
        assert not daemon.status()["pump"]["confirmed"]
        unit.input[64] = 12003
        daemon.wait(lambda status: status["pump"]["confirmed"])


def test_float_and_preset_outputs(whrd):
    unit = Unit(input=[HOT], holding={1: 0, 201: 0x31, 32: 0, 33: 0})
    with ModbusPeer({1: unit}) as peer:
        daemon = whrd(rig=device(peer) + EXHAUST + PUMP.replace("15 L/h", "20 L/h") +
                      "register = holding 32\nformat = float32\nbyte_order = cdab\nunit = mA\n")
        daemon.wait(lambda status: status["pump"]["confirmed"])
        written = struct.pack(">HH", unit.holding[33], unit.holding[32])
        assert struct.unpack(">f", written)[0] == approx(44 / 3)
        assert daemon.reload(
            device(peer, preset="adam-4024") + EXHAUST + PUMP.replace("15 L/h", "20 L/h") +
            "channel = 1\n")
        wait_for(lambda: unit.holding[1] == 2730, "two thirds of 4095")
        daemon.stop()


def test_outputs_that_take_only_multiple_writes_or_cannot_be_read(whrd, serial):
    unit = Unit(input=[HOT], holding={32: 0}, coil={3: 0})
    relay = ("[relay.horn]\ndevice = io\nregister = coil 3\n"
             "[alarm.hot]\nchannel = t_ex_in\nhigh = 300 degC\nrelay = horn\n")
    with ModbusPeer({1: unit}, serial) as peer:
        daemon = whrd(rig=device(peer, write_multiple="yes") + EXHAUST + relay + PUMP +
                      MICROAMPERES + "read_back = none\n")
        wait_for(lambda: unit.coil[3] and unit.writes.count(("holding", 32, [12000])) > 1,
                 "the relay, and a second write")
        daemon.stop()
    assert {function for function, _, _ in unit.requests} == {1, 4, 15, 16}


class Guarded(Unit):
    """An ICP DAS output module, which ignores writes while its watchdog has tripped."""

    def __init__(self, exhaust=HOT, safe=12000, tripped=0):
        super().__init__(input={0: exhaust, 64: 0}, holding={32: 0, 96: safe, 488: 0},
                         coil={260: 0, 268: 1, 269: tripped})

    def setValues(self, function, address, values):
        if address == 269:
            self.coil[269] &= not values[0]
        elif address != 32 or not self.coil[269]:
            super().setValues(function, address, values)
        self.input[64] = self.holding[32]

    def trip(self):
        self.coil[269] = 1
        self.holding[32] = self.input[64] = self.holding[96]


def guarded_rig(peer):
    return (device(peer, preset="tM-DA1P1R1", watchdog="3 s") + EXHAUST + PUMP +
            "channel = 0\nrange = 0-20 mA\n")


def test_the_watchdog_is_checked_armed_fed_and_cleared(whrd, serial):
    unit = Guarded(tripped=1)
    with ModbusPeer({1: unit}, serial) as peer:
        daemon = whrd(rig=guarded_rig(peer))
        daemon.put("pump", {"flow": "22.5 L/h"})
        wait_for(lambda: unit.holding[32] == 16000, "the setting")
        assert (unit.coil[260], unit.holding[488]) == (1, 30)
        daemon.wait(lambda status: status["pump"]["guarded"])
        unit.trip()
        wait_for(lambda: unit.holding[32] == 16000, "the setting after a trip")
        daemon.stop()
    assert "has tripped" in daemon.log() and "has no watchdog" not in daemon.log()
    assert (unit.holding[32], unit.coil[260]) == (12000, 1)
    assert [write for write in unit.writes if write[1] != 32] == [("holding", 488, [30]),
                                                                  ("coil", 260, [1])]


def test_a_watchdog_that_wants_a_particular_request_gets_it(whrd, tmp_path):
    unit = Unit(input=[HOT], holding={32: 0, 96: 12000, 500: 0, 501: 0})
    with ModbusPeer({1: unit}, tmp_path / "line") as peer:
        def rig(feed):
            return (
                device(peer, watchdog="2 s", watchdog_time_register="holding 500",
                       watchdog_time_step="1 ms", watchdog_feed=feed, watchdog_feed_value="0x5A") +
                EXHAUST + PUMP + MICROAMPERES + "safe_register = holding 96\n")
        daemon = whrd(rig=rig("holding 501"))
        wait_for(lambda: unit.writes.count(("holding", 501, [0x5A])) > 1, "feeding")
        assert unit.holding[500] == 2000
        assert daemon.reload(rig("broadcast"))
        wait_for(lambda: peer.frames.count(bytes.fromhex("0004303800007F16")) > 1, "host OK")
        assert state(daemon)["errors"] == 0
        daemon.stop()


def test_the_watchdog_is_not_armed_with_the_wrong_safe_value(whrd):
    unit = Guarded(safe=0)
    with ModbusPeer({1: unit}) as peer:
        daemon = whrd(rig=guarded_rig(peer))
        assert not daemon.wait(lambda status: status["pump"]["confirmed"])["pump"]["guarded"]
        assert "holding 96 is 0, but the fallback is 12000" in daemon.log()
        daemon.stop()
    assert {write[1] for write in unit.writes} == {32}


def test_an_idle_pump_is_not_left_for_the_watchdog_to_start(whrd):
    unit = Guarded(exhaust=COLD)
    with ModbusPeer({1: unit}) as peer:
        daemon = whrd(rig=guarded_rig(peer))
        wait_for(lambda: (unit.holding[32], unit.coil[260]) == (4000, 1), "idle")
        daemon.stop()
    assert (unit.holding[32], unit.coil[260]) == (4000, 0)


def test_nothing_is_written_with_outputs_disabled(whrd, tmp_path):
    unit = Guarded(tripped=1)
    with ModbusPeer({1: unit}) as peer:
        assert probe(tmp_path, guarded_rig(peer))["t_ex_in"]["value"] == approx(619.35)
        daemon = whrd("--no-outputs", rig=guarded_rig(peer))
        daemon.request("PUT", "pump", {"flow": "20 L/h"})
        more_scans(daemon, 10)
        daemon.stop()
    assert {function for function, _, _ in unit.requests} <= {1, 2, 3, 4}


@pytest.mark.parametrize("keys, line, words", [
    ("tcp = 127.0.0.1:99999", 3, "not an address"),
    ("serial = x\nbaud = 9601", 4, "standard baud rate"),
    ("serial = x\ntcp = 127.0.0.1", 1, "exactly one"),
    ("serial = x\nunit_id = 0", 4, "247"),
    ("serial = x\npreset = adam-9999", 4, "adam-4118"),
    ("serial = x\nwatchdog = 5 s", 4, "watchdog_enable"),
    ("serial = x\n[device.b]\ndriver = modbus\nserial = x\nparity = E", 6, "other settings"),
    ("serial = x\n[device.b]\ndriver = scale\nprotocol = ohaus\nserial = x", 7, "share a port"),
    ("serial = x\n" + channel("c", "40001"), 6, "'holding 0'"),
    ("serial = x\n" + channel("c", "coil 1", format="int32"), 7, "one bit"),
    ("serial = x\n" + channel("c", channel=1), 6, "preset"),
    ("serial = x\n" + PUMP + MICROAMPERES.replace("holding", "input"), 8, "cannot be written"),
    ("serial = x\nwatchdog_enable = coil 1\n" + PUMP + MICROAMPERES, 5, "safe_register"),
])
def test_mistakes_are_reported_with_their_lines(tmp_path, keys, line, words):
    rig = f"[device.io]\ndriver = modbus\n{keys}\n[channel.afr]\nvalue = 30\n"
    (tmp_path / "rig.ini").write_text(rig)
    said = whr("probe", "rig.ini", status=1, cwd=tmp_path).stderr
    assert f"rig.ini:{line}: " in said and words in said and "1 mistake" in said


@pytest.mark.parametrize("name", ["rig-adam.ini", "rig-comedi.ini"])
def test_the_examples_are_in_order(name):
    said = subprocess.run([BUILD / "whrd", "--check", "-c", EXAMPLES / name], text=True,
                          capture_output=True)
    assert said.returncode == 0 and "lacks" not in said.stdout, said.stdout + said.stderr


def test_probe_gives_a_signal_out_of_range_in_its_unit_and_keeps_its_columns(tmp_path):
    with ModbusPeer({1: Unit(input={0: 3000, 1: 12345})}) as peer:
        (tmp_path / "probe.ini").write_text(
            device(peer) + channel("p_ex_in", "input 0", gain=0.001, unit="mA", sensor="current",
                                   full_scale="2 bar") +
            channel("purge", "input 1", unit="slpm at 25 degC"))
        lines = whr("probe", tmp_path / "probe.ini", status=1).stdout.splitlines()
    assert any("3 mA is outside the sensor's range" in line for line in lines)
    assert len({line.index(word) for line in lines for word in (" quality ", " fault ", " good ")
                if word in line}) == 1
    (tmp_path / "probe.ini").write_text("[channel.afr]\nvalue = 30\n")
    assert "none to probe" in whr("probe", tmp_path / "probe.ini").stdout
