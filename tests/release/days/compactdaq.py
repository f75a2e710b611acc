"""The rig of Sprouse (2016), chapter 6, simulated on the real clock with none of whrd's code.

A diesel's exhaust passes through six tubes in a shell of water, which a dosing pump draws from a
bucket on a scale. It settles in seconds, where the real one takes many minutes.
"""
import math
import os
import random
import select
import threading
import time

import numpy
from iapws import IAPWS97
from scipy.linalg import expm

from support.ni_server import NiServer
from support.peers import Port, cpwplus_line

KELVIN = 273.15
ROOM, BAROMETER, TAP = 295.15, 98.2e3, 293.65  # K, Pa, K
SHELL_LOSS = 6.0  # W/K, from the water to the room
H_GAS_MULTIPLIER = 4.0  # over the correlation for steady flow
TUBES, BORE, WALL, LENGTH = 6, 0.01905, 0.0015875, 0.4572  # m
PUMP_YIELD = 0.96  # of what it is set to
STROKE = 0.0028  # kg
LAG = 1.5  # s
# At each torque in N m: the exhaust's temperature in K, its flow in kg/s, and the A/F.
LOADS = {4.5: (413.0, 6.06e-3, 65), 9.5: (470.0, 6.35e-3, 46), 13.5: (528.0, 5.96e-3, 33),
         18: (594.0, 5.92e-3, 26)}
# cp/R from 200 to 1000 K, by McBride, Gordon and Reno (1993), NASA TM-4513; and g/mol.
GASES = {
    "N2": ([3.53100528, -1.23660987e-4, -5.02999437e-7, 2.43530612e-9, -1.40881235e-12], 28.0134),
    "O2": ([3.78245636, -2.99673415e-3, 9.847302e-6, -9.68129508e-9, 3.24372836e-12], 31.9988),
    "CO2": ([2.35677352, 8.98459677e-3, -7.12356269e-6, 2.45919022e-9, -1.43699548e-13], 44.0095),
    "H2O": ([4.19864056, -2.0364341e-3, 6.52040211e-6, -5.48797062e-9, 1.77197817e-12], 18.0153)}
BOILS = IAPWS97(P=BAROMETER / 1e6, x=0).T
WATER_T = numpy.linspace(274, BOILS - 0.01, 50)
WATER_H = [IAPWS97(P=BAROMETER / 1e6, T=t).h * 1e3 for t in WATER_T]

PORTS = ("t_ex_in", "t_ex_out", "t_wf_in", "t_wf_out")
INPUTS = {1: PORTS, 2: ("p_ex_in", "p_ex_out", "p_wf_in", "p_wf_out"),
          4: ("t_surface_1", "t_surface_2", "t_reducer_in", "t_reducer_out")}
OFFSETS = {"t_ex_in": 1.3, "t_ex_out": -0.8, "t_wf_in": 0.9, "t_wf_out": -0.6,  # K and Pa
           "p_ex_in": -1900, "p_ex_out": 1400, "p_wf_in": 2600, "p_wf_out": -2200}


def exhaust_heat(t_from, t_to, afr):
    """J/kg that the products of C14.2H25.54 in O2 + 3.76 N2 give up."""
    oxygen = afr * (14.2 * 12.011 + 25.54 * 1.008) / (GASES["O2"][1] + 3.76 * GASES["N2"][1])
    moles = {"N2": 3.76 * oxygen, "O2": oxygen - 14.2 - 25.54 / 4, "CO2": 14.2, "H2O": 25.54 / 2}
    heat = sum(moles[gas] * a * (t_from**n - t_to**n) / n
               for gas in moles for n, a in enumerate(GASES[gas][0], 1))
    return 8314.462618 * heat / sum(moles[gas] * GASES[gas][1] for gas in moles)


def water_heat(t_from, t_to):
    """J/kg that the liquid takes up."""
    return float(numpy.interp(t_to, WATER_T, WATER_H) - numpy.interp(t_from, WATER_T, WATER_H))


def conductance(t, m_ex, cp):
    """W/K. The gas's film is Gnielinski's for developing flow, with Sutherland's laws for air."""
    viscosity = 1.458e-6 * t**1.5 / (t + 110.4)
    k = 0.0241 * (t / 273)**1.5 * 467 / (t + 194)
    re, pr = 4 * m_ex / TUBES / (math.pi * BORE * viscosity), viscosity * cp / k
    graetz = min(re, 2300) * pr * BORE / LENGTH
    laminar = (3.66**3 + 0.7**3 + (1.615 * graetz**(1 / 3) - 0.7)**3
               + ((2 / (1 + 22 * pr))**(1 / 6) * graetz**0.5)**3)**(1 / 3)
    eighth = (1.8 * 4 - 1.5)**-2 / 8  # of the friction factor at Re = 10000
    turbulent = (eighth * 1e4 * pr / (1 + 12.7 * eighth**0.5 * (pr**(2 / 3) - 1))
                 * (1 + (BORE / LENGTH)**(2 / 3)))
    nusselt = laminar + (turbulent - laminar) * max(0, re - 2300) / 7700
    outside = BORE + 2 * WALL
    return TUBES * math.pi * LENGTH / (1 / (H_GAS_MULTIPLIER * nusselt * k) + 1 / (650 * outside)
                                       + math.log(outside / BORE) / (2 * 17))


def outlets(t_ex_in, m_ex, afr, m_wf):
    """The steady outlets in counterflow. Water that reaches its boiling point leaves at that."""
    t_ex_out, t_wf_out = TAP + 30, TAP + 30
    for _ in range(4):
        cp = exhaust_heat(t_ex_in, t_ex_out, afr) / (t_ex_in - t_ex_out)
        c_ex = m_ex * cp
        c_wf = max(m_wf, 2e-4) * water_heat(TAP, t_wf_out) / (t_wf_out - TAP)
        ua = conductance((t_ex_in + TAP) / 2, m_ex, cp)
        along = expm([[-ua / c_ex, ua / c_ex], [-ua / c_wf, (ua + SHELL_LOSS) / c_wf]])
        rise = (TAP - ROOM - along[1][0] * (t_ex_in - ROOM)) / along[1][1]
        t_ex_out = ROOM + along[0][0] * (t_ex_in - ROOM) + along[0][1] * rise
        t_wf_out = min(ROOM + rise, BOILS)
    return float(t_ex_out), float(t_wf_out)


class Rig:
    """with Rig(folder) as rig: rig.torque = 9.5 ...

    The operator's hands are its attributes. `placed` says in which port each probe sits, and
    `bath` holds those that lie in tap water instead.
    """

    def __init__(self, folder):
        self.torque = None  # the engine is stopped
        self.bucket = 18.0  # kg
        self.pouring = 0.0  # kg/s
        self.leaning = 0.0  # kg more on the scale
        self.pounds = False
        self.scale_plugged = True
        self.placed = {name: name for names in INPUTS.values() for name in names}
        self.bath = set()
        self.true = dict.fromkeys(PORTS, ROOM)
        self.history = []
        self.readings = {}
        self.random = random.Random(6)
        self.chassis = NiServer(
            {"cDAQ1Mod1": "NI 9211", "cDAQ1Mod2": "NI 9237", "cDAQ1Mod3": "NI 9265",
             "cDAQ1Mod4": "NI 9211"},
            {f"cDAQ1Mod{slot}/ai{line}": self._signal(name)
             for slot, names in INPUTS.items() for line, name in enumerate(names)})
        self.scale = Port(folder / "scale")
        self._drawn = 0.0
        self._steady = {}
        self._stopping = threading.Event()
        self._threads = [threading.Thread(target=work) for work in (self._run, self._weigh)]

    def __enter__(self):
        self._step(0)
        self.chassis.start()
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *exception):
        self._stopping.set()
        for thread in self._threads:
            thread.join()
        self.chassis.stop()
        self.scale.close()

    def connect(self, text):
        """A rig file with this rig's address and port in place of the shipped ones."""
        for shipped, here in (("192.168.1.10:31763", f"127.0.0.1:{self.chassis.port}"),
                              ("/dev/ttyUSB0", str(self.scale.path))):
            assert shipped in text
            text = text.replace(shipped, here)
        return text

    def mean(self, name, start, end):
        """The true mean between two UTC times."""
        return float(numpy.mean([true[name] for when, true in self.history
                                 if start <= when <= end]))

    def _signal(self, name):
        def sample(number, seconds):
            if name[0] == "t":
                return self.readings[name]
            pulse = 900 * math.sin(2 * math.pi * 15 * seconds) if self.torque else 0
            pascals = self.readings[name] + (pulse if "_ex_" in name else 0)
            return (pascals + self.random.gauss(0, 30)) / 206842.7 * 10  # mV/V
        return sample

    def _run(self):
        last = time.monotonic()
        while not self._stopping.wait(0.1):
            now = time.monotonic()
            self._step(now - last)
            last = now
            self.chassis.calls.clear()

    def _step(self, seconds):
        amperes = self.chassis.outputs.get("cDAQ1Mod3/ao0", 0.0)
        m_wf = max(0.0, amperes - 0.004) / 0.016 * 30 / 3600 * 0.9981 * PUMP_YIELD
        m_wf = m_wf if self.bucket > 0 else 0.0
        strokes, self._drawn = divmod(self._drawn + m_wf * seconds, STROKE)
        self.bucket += self.pouring * seconds - strokes * STROKE
        t_ex_in, m_ex, afr = LOADS.get(self.torque, (ROOM, 0.0, 100))
        if (key := (self.torque, m_wf)) not in self._steady:
            self._steady[key] = outlets(t_ex_in, m_ex, afr, m_wf) if m_ex else (ROOM, ROOM)
        t_ex_out, t_wf_out = self._steady[key]
        true = {name: goal + (self.true[name] - goal) * math.exp(-seconds / LAG)
                for name, goal in zip(PORTS, (t_ex_in, t_ex_out, TAP, t_wf_out))}
        shell = (true["t_wf_in"] + true["t_wf_out"]) / 2
        true.update(
            t_surface_1=shell + 0.5, t_surface_2=shell - 0.5, t_reducer_in=true["t_ex_in"] - 5,
            t_reducer_out=true["t_ex_out"] - 1, p_ex_in=BAROMETER + 1.2e5 * m_ex,
            p_ex_out=BAROMETER + 0.8e5 * m_ex, p_wf_in=BAROMETER + 4e5 * m_wf, p_wf_out=BAROMETER,
            m_wf=m_wf, m_ex=m_ex, q_ex=m_ex * exhaust_heat(true["t_ex_in"], true["t_ex_out"], afr),
            q_wf=m_wf * water_heat(true["t_wf_in"], true["t_wf_out"]))
        self.true = true
        self.history.append((time.time(), true))
        self.readings = {name: self._read(name) for name in self.placed}

    def _read(self, name):
        """In Pa, or in degC as a thermocouple module gives it."""
        value = TAP if name in self.bath else self.true[self.placed[name]]
        value += OFFSETS.get(name, 0.4)
        if name[0] == "p":
            return value
        return value - KELVIN + self.random.gauss(0, 0.15 if name == "t_ex_in" else 0.03)

    def _weigh(self):
        asked = b""
        while not self._stopping.is_set():
            if select.select([self.scale.master], [], [], 0.2)[0]:
                *commands, asked = (asked + os.read(self.scale.master, 256)).split(b"\r\n")
                if self.scale_plugged and {b"G", b"N"} & set(commands):
                    weight = self.bucket + 0.9 + self.leaning + self.random.gauss(0, 0.001)
                    self.scale.write(b"+%6.2f  lb\r\n" % (round(weight / 0.45359237 * 50) / 50)
                                     if self.pounds else cpwplus_line(weight))
