"""Lines of text, streamed and polled, on a pseudo-terminal and over TCP."""
import itertools
import socketserver
import threading

import pytest

from support.programs import whr
from support.talkers import Talker, probe

approx = pytest.approx
ALICAT = {"p": "field = 2\nunit = psi", "t": "field = 3\nunit = degC",
          "m_air": "field = 5\nunit = slpm at 25 degC"}


def rig(keys, channels):
    return f"[device.d]\ndriver = lines\nrate = 20 Hz\n{keys}\n" + "".join(
        f"[channel.{name}]\ndevice = d\n{text}\n" for name, text in channels.items())


def values(read):
    return [channel["value"] for channel in read.values()]


def answering(request, reply):
    """Answers once for each request, and never again after anything else."""
    answered = [0]

    def speak(heard):
        count = heard.count(request)
        due, answered[0] = count - answered[0], count
        return reply * due if request.startswith(heard.replace(request, b"")) else b""
    return speak


@pytest.mark.parametrize("line, expected", [
    (b"1.5,-2,3e2\r\n", [1.5, -2, 300]), (b" 1.5 , +2 ,3,\n", [1.5, 2, 3]),
    (b"1,5;2,25;3\r", [1.5, 2.25, 3]), (b"a:1\tb:2\tc=3\n", [1, 2, 3]),
    (b"1,5   2 3\n", [1.5, 2, 3]), (b"nan,ovf,3\n", [None, None, 3]), (b"1,,3\n", [1, None, 3]),
    (b"1.2.3,0x10,-127\n", [None, None, None]), (b"1,2\n", [1, 2, None]),
    (b"1 kg,2,3\n", [None, 2, 3]), (b"Starting v2\r\na,b,c\r\n1,2,3\r\n", [1, 2, 3]),
])
def test_the_forms_of_a_line(tmp_path, line, expected):
    channels = {f"c{n}": f"field = {n}\nfault_codes = -127" for n in (1, 2, 3)}
    with Talker(tmp_path / "port", lambda heard: line) as board:
        read, _ = probe(tmp_path, rig(f"serial = {board.path}\ntimeout = 30 s", channels))
    assert values(read) == expected and board.heard == b""


def test_a_line_that_lost_or_gained_a_field_shifts_nothing(whrd, tmp_path):
    lines = itertools.chain([b"10,20,30\n"] * 2, itertools.cycle(
        [b"10,20,30\n"] * 2 + [b"1020,30\n", b"10,210,20,30\n", b"10,2\x000,30\n"]))
    with Talker(tmp_path / "port", lambda heard: next(lines)) as board:
        daemon = whrd(rig=rig(f"serial = {board.path}\nfields = 3", {"b": "field = 2"}))
        daemon.wait(lambda status: status["devices"][0]["scans"] > 30)
        daemon.wait_value("b")
        assert set(daemon.past("b")) == {20}


def test_the_number_of_fields_is_learnt_and_an_unplugged_board_returns(whrd, tmp_path):
    line = [b"10,20,30\n"]
    board = Talker(tmp_path / "port", lambda heard: line[0])
    with board:
        daemon = whrd(rig=rig(f"serial = {board.path}", {"b": "field = 2"}))
        assert daemon.wait_value("b") == 20
        line[0] = b"20,30\n"
        daemon.wait(lambda status: "usual 3 fields" in status["devices"][0]["faults"].get("b", ""))
    daemon.wait(lambda status: status["devices"][0]["state"] == "lost")
    line[0] = b"10,21,30\n"
    with board:
        daemon.wait_value("b", lambda value: value == 21)
    assert max(daemon.past("b")) <= 21


@pytest.mark.parametrize("marks, good", [("", "p t m_air"), (" LCK", "p t m_air"), (" MOV", "p t"),
                                         (" VOV LCK", "p t"), (" POV", "t"), (" TOV MOV", "p")])
def test_an_alicat_and_its_marks(tmp_path, marks, good):
    reply = f"A +014.70 +025.00 +02.004 +060.00     Air{marks}\r".encode()
    with Talker(tmp_path / "port", answering(b"A\r", reply)) as meter:
        read, _ = probe(tmp_path, rig(f"serial = {meter.path}\ncommand = A\\r", ALICAT))
    expected = {"p": 101353, "t": 298.15, "m_air": 1.184e-3}
    assert values(read) == [approx(value, rel=1e-3) if name in good.split() else None
                            for name, value in expected.items()]


@pytest.mark.parametrize("end", [b"\r", b"\r\n"])
def test_the_line_end_that_it_wants_is_found(tmp_path, end):
    with Talker(tmp_path / "port", lambda heard: b"R1\n7\n" * heard.endswith(end)) as board:
        assert values(probe(tmp_path, rig(f"serial = {board.path}\ncommand = R1",
                                          {"x": "field = 1"}))[0]) == [7]
    assert board.heard.startswith(b"R1" + end)


def test_a_server_that_closes_after_each_reply_is_not_lost(whrd):
    class Once(socketserver.StreamRequestHandler):
        def handle(self):
            if self.rfile.readline() == b"GET\n":
                self.wfile.write(b"T=21.5 degC\n")

    with socketserver.TCPServer(("127.0.0.1", 0), Once) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        daemon = whrd(rig=rig(f"tcp = 127.0.0.1:{server.server_address[1]}\ncommand = GET\\n\n"
                              "separator = comma", {"t": "field = 1\nunit = degC"}))
        status = daemon.wait(lambda status: status["devices"][0]["scans"] > 5)
        assert daemon.wait_value("t") == approx(294.65) and status["devices"][0]["errors"] == 0
        daemon.stop()
        server.shutdown()


def test_silence_and_babble_are_told_apart(tmp_path):
    for line, words in ((b"", "give a 'command'"), (b"\xf8\x80\n", r'only "\xF8\x80"')):
        with Talker(tmp_path / "port", lambda heard: line) as board:
            _, device = probe(tmp_path, rig(f"serial = {board.path}\ntimeout = 1 s",
                                            {"x": "field = 1"}))
        assert words in device["last_error"]


@pytest.mark.parametrize("line, expected", [
    (b"CO=0.45 CO2=14.6\n", [0.45, 14.6]), (b"co2: 14.6, O2: 0.3, co: 0.45\n", [0.45, 14.6]),
    (b"CO2 14.6 % CO 0.45 % HC 120 ppm\n", [0.45, 14.6]), (b"CO = 0,45;CO2 = 14,6\n", [0.45, 14.6]),
    (b"CO2=14.6 O2=0.3\n", [None, 14.6]), (b"CO2 14.6 CO\n", [None, 14.6])])
def test_a_reading_is_found_by_its_label(tmp_path, line, expected):
    channels = {"a": "label_in_line = CO", "b": "label_in_line = CO2"}
    with Talker(tmp_path / "port", lambda heard: line) as analyser:
        read, _ = probe(tmp_path, rig(f"serial = {analyser.path}\ntimeout = 30 s", channels))
    assert values(read) == expected


def test_a_label_says_which_input_a_channel_has(tmp_path):
    for second, doubled in (("CO", False), ("CO2", True)):
        (tmp_path / "rig.ini").write_text(rig(f"serial = {tmp_path}/absent", {
            "co2_dry": "label_in_line = CO2\nunit = %",
            "co_dry": f"label_in_line = {second}\nunit = %"}))
        assert ("same input" in whr("probe", tmp_path / "rig.ini", status=1).stderr) == doubled


def test_a_probe_shows_the_unit_that_is_asked_for(tmp_path):
    with Talker(tmp_path / "port", lambda heard: b"6.5\n") as meter:
        (tmp_path / "rig.ini").write_text(
            rig(f"serial = {meter.path}\ntimeout = 30 s", {"v_wf": "field = 1\nunit = L/h"}))
        assert "(0.10833 L/min)" in whr("probe", tmp_path / "rig.ini", "--units", "L/min").stdout
