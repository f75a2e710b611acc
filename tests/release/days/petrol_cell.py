"""The petrol rig's instruments, reading its simulated physics on the real clock."""
import contextlib
import math
import random
import struct
import threading
import time

from support.peers import ModbusPeer, Unit
from support.scanners import Scanner
from support.talkers import Slcan, Talker

from . import petrol_physics as physics
from .petrol_physics import CELSIUS

LAG_S = 1.2
TICK_S = 0.01
COOLANT_PULSES_A_LITRE, FUEL_PULSES_A_LITRE = 2200, 100000
# Each is within its data sheet's limits, in K or as a factor.
OFFSETS = {"t_ex_in": 2.1, "t_ex_out": -1.2, "t_wf_in": -0.14, "t_wf_out": 0.17}
COOLANT_METER, FUEL_METER, LAMBDA_METER = 1.004, 0.997, 1.003
NOISE = {"t_ex_in": 0.15, "t_ex_out": 0.04, "t_wf_in": 0.004, "t_wf_out": 0.004}
AT_REST = {"t_ex_in": physics.T_ROOM, "t_ex_out": physics.T_ROOM, "t_wf_in": physics.T_COOLANT,
           "t_wf_out": physics.T_COOLANT, "m_fuel": 0, "speed": 0, "torque": 0, "lambda": 9.99,
           "co2_dry": 0.0004, "co_dry": 0}


class Cell:
    """with Cell(folder) as cell: cell.set("plain", "part", 6) ...

    Its serial ports are links in `folder`. With no load the engine is stopped and the coolant
    circulates. `wiring` says which sensor each of the scanner's channels has, None being a broken
    one, and `pockets` where any sensor sits that is out of its own place.
    """

    def __init__(self, folder):
        self.random = random.Random(1)
        self.set("plain", None, 8)
        self.now = dict(self.target)
        self.wiring = {101: "t_ex_in", 102: "t_ex_out", 103: "t_wf_in", 104: "t_wf_out"}
        self.pockets = {}
        self.pulses = [4294900000.0, 0.0]  # the coolant's count soon passes through zero
        self.lambda_line = lambda value: f"Lambda={value:.3f} AFR={14.7 * value:.2f} Heater=OK\r\n"
        self.next_line = 0
        self.analog = Unit(holding=dict.fromkeys([*range(8), *range(200, 208)], 0))
        self.analog.holding.update({200: 0x0F, 201: 0x07, 202: 0x07})  # type K, and 4-20 mA twice
        self.counters = Unit(holding=[0] * 4)
        self.scanner = Scanner("34970A", {}, serial=folder / "scanner")
        self.modules = ModbusPeer({1: self.analog, 2: self.counters}, serial=folder / "rs485")
        self.can = Slcan(folder / "can", [])
        self.meter = Talker(folder / "lambda", self._lambda_meter)

    def set(self, exchanger, load, litres_a_minute):
        self.target = (physics.steady(exchanger, load, litres_a_minute) if load
                       else {**AT_REST, "v_wf": litres_a_minute / 60000})

    def _lambda_meter(self, _heard):
        if time.monotonic() < self.next_line:
            return b""
        self.next_line = time.monotonic() + 0.2
        return self.lambda_line(
            self.now["lambda"] * LAMBDA_METER + self.random.gauss(0, 0.003)).encode()

    def _step(self, seconds):
        now, gauss = self.now, self.random.gauss
        for name in now:
            lag = LAG_S if name in OFFSETS else LAG_S / 4
            now[name] += (self.target[name] - now[name]) * -math.expm1(-seconds / lag)
        self.scanner.inputs = {
            channel: name and (now[self.pockets.get(name, name)] - CELSIUS + OFFSETS[name]
                               + gauss(0, NOISE[name]))
            for channel, name in self.wiring.items()}
        shares = ((physics.T_ROOM - CELSIUS + gauss(0.3, 0.03)) / 1370,
                  physics.HUMIDITY + gauss(0.01, 0.001),
                  (physics.P_COOLANT - physics.P_ROOM + gauss(400, 150)) / 400e3)
        self.analog.holding.update(enumerate(round(share * 65535) for share in shares))
        self.pulses[0] += now["v_wf"] * 1000 * COOLANT_PULSES_A_LITRE * COOLANT_METER * seconds
        self.pulses[1] += (now["m_fuel"] / physics.FUEL_DENSITY * 1000 * FUEL_PULSES_A_LITRE
                           * FUEL_METER * seconds)
        self.counters.holding.update(enumerate(
            int(count) >> shift & 0xFFFF for count in self.pulses for shift in (0, 16)))
        running = now["speed"] > 1
        rpm = now["speed"] * 30 / math.pi + running * gauss(0, 3)
        torque = now["torque"] + running * gauss(0, 0.2)
        self.can.frames = ["0C0#" + struct.pack(">H6x", max(0, round(rpm * 4))).hex(),
                           "310#" + struct.pack("<h2x", round(torque * 10)).hex()]

    def _run(self):
        last = time.monotonic()
        while not self.closing.wait(TICK_S):
            last, before = time.monotonic(), last
            self._step(last - before)

    def __enter__(self):
        self._step(0)
        self.closing, self.parts = threading.Event(), contextlib.ExitStack()
        for part in (self.scanner, self.modules, self.can, self.meter):
            self.parts.enter_context(part)
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.thread.start()
        return self

    def __exit__(self, *exception):
        self.closing.set()
        self.thread.join()
        self.parts.close()
