"""A recuperated Rankine cycle on R245fa, heated by an engine through a loop of oil, with its
instruments. It runs on the real clock, and shares no code with whrd or its simulator.

The heater stores heat, and the pump's speed and the two pressures lag. The rest is steady at each
step, and every component conserves energy exactly. The lags are seconds, so that a day is short.
"""
import math
import random
import struct
import threading
import time

from days import orc_fluids as fluids
from support.peers import ModbusPeer, Unit

STEP = 0.25
ROOM, BAROMETER, MAINS_WATER = 295.15, 97.6e3, 288.15
# The exhaust's flow, temperature and air-fuel ratio, by the engine's torque in N m.
LOADS = {0: (0.0, ROOM, 60), 60: (0.055, 470, 55), 200: (0.059, 643, 30), 250: (0.065, 671, 26),
         300: (0.071, 698, 23)}
# The best isentropic efficiency at the shaft.
EXPANDERS = {"A": 0.58, "B": 0.63}
GENERATOR, MOTOR = 0.88, 0.70
HEATER_LOSS, EXPANDER_LOSS, HEATER_CAPACITY = 3.0, 2.0, 300  # W/K, W/K and J/K


class Cycle:
    """`step` gives the truth, under whrd's names for it."""

    def __init__(self):
        self.torque = 0
        self.expander = "A"
        self.drive_hz = 0.0
        self.bypassed = True
        self.v_oil, self.v_water = 14 / 60e3, 22 / 60e3
        self.t_oil_hot = ROOM
        self.m_wf = 0.0
        self.p_high, self.p_low = 150e3, 130e3
        self.t_oil_cold = self.t_preheated = ROOM

    def step(self):
        m_ex, t_ex_in, afr = LOADS[self.torque]
        m_oil = self.v_oil * fluids.oil_density(self.t_oil_cold)
        m_water = self.v_water * fluids.water_density(MAINS_WATER)
        t_condensing = fluids.saturated(self.p_low)[0].t
        condensate = fluids.r245fa(min(t_condensing - 1, (t_condensing + MAINS_WATER) / 2),
                                   self.p_low, True)
        # 300 L/h at 50 Hz, less what slips back.
        pumped = 0.96 * self.drive_hz / 50 * 300 / 3.6e6 * condensate.rho
        self.m_wf += 0.4 * (pumped - self.m_wf)
        m = self.m_wf

        p_feed, p_spent = self.p_high + 5e6 * m * m, self.p_low + 2e6 * m * m
        ideal_feed = fluids.flash(p_feed, s=condensate.s).h - condensate.h
        feed = fluids.flash(p_feed, h=condensate.h + ideal_feed / 0.55)
        preheated = fluids.r245fa(self.t_preheated, p_feed, True)
        vapour = fluids.flash(self.p_high, h=preheated.h + self.boil(preheated, m_oil))
        spent, work, ideal, shell = self.expand(vapour, p_spent)
        recuperated = 0.6 * max(0, spent.h - fluids.saturated(p_spent)[1].h)
        cooled = fluids.flash(p_spent, h=spent.h - recuperated)
        self.t_preheated = min(fluids.flash(p_feed, h=feed.h + recuperated).t,
                               fluids.saturated(self.p_high)[0].t)

        q_evaporator, q_condenser = m * (vapour.h - preheated.h), m * (cooled.h - condensate.h)
        t_water_out = fluids.temperature(
            fluids.water_enthalpy, fluids.water_enthalpy(MAINS_WATER) + q_condenser / m_water, 380)
        self.t_oil_cold = fluids.temperature(
            fluids.oil_enthalpy, fluids.oil_enthalpy(self.t_oil_hot) - q_evaporator / m_oil)
        t_ex_out = t_ex_in - 0.82 * (t_ex_in - self.t_oil_cold)
        q_ex = m_ex * (fluids.exhaust_enthalpy(t_ex_in, afr)
                       - fluids.exhaust_enthalpy(t_ex_out, afr))
        heater_shell = HEATER_LOSS * ((self.t_oil_hot + self.t_oil_cold) / 2 - ROOM)
        w_generator, w_motor = GENERATOR * m * work, m * (feed.h - condensate.h) / MOTOR

        truth = dict(
            m_ex=m_ex, afr=afr, t_ex_in=t_ex_in, t_ex_out=t_ex_out, t_oil_hot=self.t_oil_hot,
            t_oil_cold=self.t_oil_cold, v_oil=self.v_oil, m_oil=m_oil, v_water=self.v_water,
            m_water=m_water, t_water_in=MAINS_WATER, t_water_out=t_water_out, t_ambient=ROOM,
            m_wf=m, w_generator=w_generator, w_motor=w_motor, heater_q_hot=q_ex,
            heater_q_cold=q_evaporator, heater_q_shell=heater_shell, evaporator_q_hot=q_evaporator,
            evaporator_q_cold=q_evaporator, recuperator_q_hot=m * recuperated,
            recuperator_q_cold=m * recuperated, condenser_q_hot=q_condenser,
            condenser_q_cold=q_condenser, expander_w=w_generator, expander_w_shaft=m * work,
            expander_w_isentropic=m * ideal, expander_q_loss=m * shell, feed_pump_w=w_motor,
            plant_w_net=w_generator - w_motor, plant_q_in=q_evaporator,
            superheat_vapour=vapour.t - fluids.saturated(self.p_high)[0].t,
            subcooling_condensate=t_condensing - condensate.t)
        for name, state in dict(condensate=condensate, feed=feed, preheated=preheated,
                                vapour=vapour, spent=spent, cooled=cooled).items():
            truth.update({f"{key}_{name}": getattr(state, key) for key in "tphs"})
        if work:
            truth.update(expander_eta_power=work / ideal, feed_pump_eta_power=0.55,
                         expander_eta_enthalpy=(work + shell) / ideal,
                         plant_efficiency=(w_generator - w_motor) / q_evaporator)

        self.t_oil_hot += STEP * (q_ex - heater_shell - q_evaporator) / HEATER_CAPACITY
        self.move_pressures(vapour, t_water_out + 5 + q_condenser / 2500)
        return truth

    def boil(self, inlet, m_oil):
        """The evaporator's heat for each kg: most of what its tighter pinch allows."""
        if self.m_wf < 1e-3:
            return 0
        liquid, _ = fluids.saturated(self.p_high)
        at_outlet = fluids.r245fa(self.t_oil_hot, self.p_high, self.t_oil_hot < liquid.t).h
        at_bubble_point = liquid.h + m_oil / self.m_wf * max(
            0, fluids.oil_enthalpy(self.t_oil_hot) - fluids.oil_enthalpy(liquid.t))
        return 0.93 * (min(at_outlet, at_bubble_point) - inlet.h)

    def expand(self, vapour, p_spent):
        """The outlet; and for each kg the work, the ideal work and the heat lost."""
        ideal = vapour.h - fluids.flash(p_spent, s=vapour.s).h
        if self.bypassed or self.m_wf < 0.01:
            return fluids.flash(p_spent, h=vapour.h), 0, ideal, 0
        off_design = math.log(vapour.p / p_spent / 4.5)
        work = ideal * EXPANDERS[self.expander] * max(0, 1 - 0.5 * off_design ** 2)
        t_shell = (vapour.t + fluids.flash(p_spent, h=vapour.h - work).t) / 2
        shell = EXPANDER_LOSS * (t_shell - ROOM) / self.m_wf
        return fluids.flash(p_spent, h=vapour.h - work - shell), work, ideal, shell

    def move_pressures(self, vapour, t_condensing):
        """The expander and its bypass swallow as choked nozzles do."""
        liquid, dry = fluids.saturated(self.p_high)
        dryness = min(1, max(0.02, (vapour.h - liquid.h) / (dry.h - liquid.h)))
        swallowed = self.m_wf * math.sqrt(vapour.t * dryness) * (5.5e5 if self.bypassed else 7e5)
        self.p_low += 0.2 * (101325 * math.exp(3100 * (1 / 288.2 - 1 / t_condensing)) - self.p_low)
        self.p_high += 0.2 * (max(swallowed, self.p_low + 20e3 + 2e6 * self.m_wf**2) - self.p_high)


# The LabJack's inputs in order, with the extended feature of each (22 is a type K thermocouple and
# 40 a Pt100) and its error in K.
THERMOMETERS = [("t_ex_in", 22, 1.4), ("t_ex_out", 22, -0.9), ("t_oil_hot", 40, 0.14),
                ("t_oil_cold", 40, -0.10), ("t_condensate", 40, 0.06), ("t_feed", 40, -0.07),
                ("t_preheated", 40, 0.09), ("t_vapour", 40, -0.15), ("t_spent", 40, 0.11),
                ("t_cooled", 40, -0.05), ("t_water_in", 40, 0.08), ("t_water_out", 40, 0.03),
                ("t_ambient", 40, 0.1)]
# The PLC's 4-20 mA inputs in order: the values at 4 and 20 mA, and the error over that span.
TRANSMITTERS = [("p_feed", -1e5, 24e5, 0.0010), ("p_vapour", -1e5, 24e5, -0.0012),
                ("p_spent", -1e5, 5e5, 0.0015), ("p_condensate", -1e5, 5e5, -0.0008),
                ("v_oil", 0, 30 / 60e3, 0.002), ("v_water", 0, 40 / 60e3, -0.001)]


def words(value, low_first=False):
    pair = struct.unpack(">HH", struct.pack(">f", value))
    return pair[::-1] if low_first else pair


class Bench:
    """A LabJack T7 and a PLC on Ethernet; a Coriolis meter, a power meter and the pump's drive on
    one RS-485 line, whose port is made in `folder`.

    `errors` adds to a sensor's reading, `crossed` gives an input another's sensor, and `broken`
    holds the transmitters whose loop is open.
    """

    def __init__(self, folder):
        self.cycle = Cycle()
        self.errors, self.crossed, self.broken = {}, {}, set()
        self.history = []
        self.noise = random.Random(245)
        self.labjack = Unit()
        for n, (_, feature, _) in enumerate(THERMOMETERS):
            self.labjack.holding.update({9000 + 2 * n: 0, 9001 + 2 * n: feature,
                                         9300 + 2 * n: 0, 9301 + 2 * n: 0})
        self.plc = Unit(coil=[0])
        self.coriolis, self.power_meter, self.drive = Unit(), Unit(), Unit(holding={1: 0})
        self.peers = {
            "labjack": ModbusPeer({1: self.labjack}), "plc": ModbusPeer({1: self.plc}),
            "rs485": ModbusPeer({1: self.coriolis, 2: self.power_meter, 3: self.drive},
                                serial=folder / "rs485")}
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.run, daemon=True)

    def __enter__(self):
        self.step()
        for peer in self.peers.values():
            peer.start()
        self.thread.start()
        return self

    def __exit__(self, *exception):
        self.stopping.set()
        self.thread.join()
        for peer in self.peers.values():
            peer.stop()

    def run(self):
        while not self.stopping.wait(STEP - time.monotonic() % STEP):
            self.step()

    def step(self):
        self.cycle.drive_hz = self.drive.holding[1] / 100
        self.cycle.bypassed = not self.plc.coil[0]
        truth = self.cycle.step()
        self.history.append((time.time(), truth))

        def read(name, noise):
            name = self.crossed.get(name, name)
            return truth[name] + self.errors.get(name, 0) + self.noise.gauss(0, noise)

        for n, (name, feature, error) in enumerate(THERMOMETERS):
            reading = read(name, 0.15 if feature == 22 else 0.015) + error
            self.labjack.holding.update(enumerate(words(reading), 7000 + 2 * n))
        for n, (name, low, high, error) in enumerate(TRANSMITTERS):
            reading = read(name, 3e-4 * (high - low)) - (BAROMETER if name[0] == "p" else 0)
            microamps = 4000 + 16000 * ((reading - low) / (high - low) + error)
            self.plc.input[n] = 0 if name in self.broken else round(min(microamps, 22000))
        kg_min = 60 * 1.001 * read("m_wf", 1e-4)
        self.coriolis.input.update(enumerate(words(kg_min, low_first=True), 246))
        # The meter counts what is drawn from the mains, so a generator reads negative.
        self.power_meter.input.update(enumerate(words(-0.997 * read("w_generator", 3)), 52))
        self.drive.holding[16] = max(0, round(1.015 * read("w_motor", 0.7)))

    def truth(self, start, end):
        """The means from one UTC second to another."""
        steps = [truth for when, truth in self.history if start <= when <= end]
        return {name: sum(truth[name] for truth in steps) / len(steps)
                for name in steps[0] if all(name in truth for truth in steps)}
