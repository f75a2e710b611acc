"""Yesterday on the simulated petrol rig, as two other loggers saved it."""
import math
import random
from datetime import datetime, timedelta

from . import petrol_physics as physics
from .petrol_physics import CELSIUS

POINTS = [("plain", "part", 6), ("plain", "full", 12)]
MINUTES_A_POINT = 8
START = datetime(2025, 7, 8, 9, 15)  # in Berlin
DYNO_CLOCK_AHEAD = 37  # s


def _at(seconds, name, lag):
    """Each point follows the last with a first-order lag."""
    index, since = divmod(max(seconds, 0), 60 * MINUTES_A_POINT)
    index = min(int(index), len(POINTS) - 1)
    now, before = (physics.steady(*POINTS[max(i, 0)])[name] for i in (index, index - 1))
    return now + (before - now) * math.exp(-since / lag)


def write(folder):
    """A temperature logger at 2 s with no times in its rows, and the dynamometer's PC at 5 Hz."""
    gauss = random.Random(2).gauss
    length = 60 * MINUTES_A_POINT * len(POINTS)
    rows = ["Logger;TC-8 Prüfstand 2", f"Start;{START:%d.%m.%Y %H:%M:%S}", "Sample interval;2 s",
            "", "No.;Gas in;Gas out;Glycol in;Glycol out;Room", ";°C;°C;°C;°C;°C"]
    for number, seconds in enumerate(range(0, length, 2), 1):
        kelvins = [_at(seconds, name, 20) + gauss(0, noise) for name, noise in (
            ("t_ex_in", 0.5), ("t_ex_out", 0.1), ("t_wf_in", 0.01), ("t_wf_out", 0.01))]
        cells = [f"{t - CELSIUS:.2f}".replace(".", ",") for t in (*kelvins, physics.T_ROOM)]
        rows.append(";".join([str(number), *cells]))
    (folder / "temperatures.csv").write_bytes("\r\n".join(rows + [""]).encode("cp1252"))

    rows = []
    for tick in range(25, 5 * length):
        seconds = tick / 5
        clock = START + timedelta(seconds=seconds + DYNO_CLOCK_AHEAD)
        fuel = _at(seconds, "m_fuel", 1) / physics.FUEL_DENSITY * 3.6e6
        rows.append(
            f"[{clock:%Y-%m-%d %H:%M:%S.%f}"[:-3] + "] "
            f"N={_at(seconds, 'speed', 1) * 30 / math.pi + gauss(0, 3):.0f}rpm "
            f"M={_at(seconds, 'torque', 1) + gauss(0, 0.2):.1f}Nm "
            f"Fuel={fuel + gauss(0, 0.01):.3f}L/h "
            f"Lambda={_at(seconds, 'lambda', 1) + gauss(0, 0.003):.3f} "
            f"Flow={_at(seconds, 'v_wf', 1) * 60000 + gauss(0, 0.02):.2f}L/min "
            f"EGT={_at(seconds, 't_ex_in', 20) - CELSIUS + gauss(4, 1):.0f}degC")
    (folder / "dyno.log").write_text("\n".join(rows + [""]))
