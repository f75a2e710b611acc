"""A simulated petrol engine whose exhaust heats ethylene glycol, with its true heat rates.

Nothing here comes from whrd. Gases follow McBride, Gordon and Reno (1993), the coolant Melinder
(2010) as CoolProp 6.6.0 tabulates it, and the room's humidity IAPWS-IF97.
"""
import functools
import math
from dataclasses import dataclass

from iapws.iapws97 import _PSat_T
from scipy.integrate import quad
from scipy.optimize import brentq

R = 8.314462618
CELSIUS = 273.15
# g/mol, and h/R = a1 T + a2 T^2/2 + ... + a6 below and above 1000 K.
GASES = {
    "N2": (28.014, (3.53100528, -1.23660987e-4, -5.02999437e-7, 2.43530612e-9, -1.40881235e-12,
                    -1046.97628),
           (2.95257626, 1.39690057e-3, -4.92631691e-7, 7.86010367e-11, -4.60755321e-15,
            -923.948645)),
    "Ar": (39.95, (2.5, 0, 0, 0, 0, -745.375), (2.5, 0, 0, 0, 0, -745.375)),
    "CO2": (44.009, (2.35677352, 8.98459677e-3, -7.12356269e-6, 2.45919022e-9, -1.43699548e-13,
                     -48371.9697),
            (4.63659493, 2.74131991e-3, -9.95828531e-7, 1.60373011e-10, -9.16103468e-15,
             -49024.9341)),
    "H2O": (18.015, (4.19864056, -2.0364341e-3, 6.52040211e-6, -5.48797062e-9, 1.77197817e-12,
                     -30293.7267),
            (2.67703787, 2.97318329e-3, -7.7376969e-7, 9.44336689e-11, -4.26900959e-15,
             -29885.8938)),
    "CO": (28.010, (3.57953347, -6.1035368e-4, 1.01681433e-6, 9.07005884e-10, -9.04424499e-13,
                    -14344.086),
           (3.04848583, 1.35172818e-3, -4.85794075e-7, 7.88536486e-11, -4.69807489e-15,
            -14266.1171)),
    "H2": (2.016, (2.34433112, 7.98052075e-3, -1.9478151e-5, 2.01572094e-8, -7.37611761e-12,
                   -917.935173),
           (2.93286579, 8.26607967e-4, -1.46402335e-7, 1.54100359e-11, -6.88804432e-16,
            -813.065597)),
}
# Rows are powers of T - 304.878 K, and columns powers of the mass fraction less 0.308462.
DENSITY = ((1034, 131.1, 0.749, -106.2, -96.23, 489.1), (-0.4781, -0.6876, 0.7855, 1.229, -7.211),
           (-0.002692, 0.004805, -0.003995, -0.01153), (4.725e-6, 1.69e-6, 4.982e-5))
SPECIFIC_HEAT = ((3737, -1799, -993.3, 2610, 1537, -16180), (2.93, 10.46, 3.516, -1.189, -42.72),
                 (-0.004675, -0.04147, 0.05109, -0.1643), (-1.389e-5, 1.847e-5, -7.138e-4))
GLYCOL = 1113 / (1113 + 998.2)  # by mass, of equal volumes at 20 degC

HYDROGEN_PER_CARBON = 1.85
FUEL_DENSITY = 752.0  # kg/m3
T_ROOM, P_ROOM, HUMIDITY = CELSIUS + 29, 98600.0, 0.7
T_COOLANT = CELSIUS + 55
P_COOLANT = P_ROOM + 120e3
SHELL_LOSS = 2.0  # W/K

# 1/UA = gas (m_ex / 10 g/s)^-0.7 + WALL + COOLANT_SIDE (m_wf / 100 g/s)^-EXPONENT, in K/W.
GAS_SIDE = {"plain": 0.060, "finned": 0.040}
WALL, COOLANT_SIDE, EXPONENT = 0.002, 0.016, 0.8


@dataclass(frozen=True)
class Load:
    rpm: float
    torque: float
    m_fuel: float
    mixture: float
    t_exhaust: float


LOADS = {"part": Load(2000, 35, 0.66e-3, 1.0, CELSIUS + 560),
         "full": Load(3000, 80, 2.15e-3, 0.87, CELSIUS + 790)}


def coolant(table, t):
    return sum(c * (t - 304.878) ** i * (GLYCOL - 0.308462) ** j
               for i, row in enumerate(table) for j, c in enumerate(row))


def products(mixture):
    """Moles of each gas from a mole of carbon burnt in the room's air, at lambda of 1 or less."""
    air = mixture * (1 + HYDROGEN_PER_CARBON / 4) / 0.20946
    vapour = HUMIDITY * _PSat_T(T_ROOM) * 1e6
    water = air * vapour / (P_ROOM - vapour)
    carbon, hydrogen = 1 + 0.00042 * air, HYDROGEN_PER_CARBON / 2 + water
    lack = 2 * (1 + HYDROGEN_PER_CARBON / 4) * (1 - mixture)
    co = lack and brentq(
        lambda co: co * (hydrogen - lack + co) - 3.5 * (carbon - co) * (lack - co), 0, lack)
    return {"N2": 0.78078 * air, "Ar": 0.00934 * air, "CO2": carbon - co, "CO": co,
            "H2": lack - co, "H2O": hydrogen - lack + co}


def enthalpy(moles, t):
    def molar(a):
        return R * (sum(a[i] * t ** (i + 1) / (i + 1) for i in range(5)) + a[5])
    return sum(n * molar(GASES[gas][1 if t < 1000 else 2]) for gas, n in moles.items())


@functools.cache
def steady(exchanger, load, litres_a_minute):
    """The true steady point, in SI and under the names that the manual uses."""
    engine = LOADS[load]
    carbon = engine.m_fuel * 1000 / (12.011 + 1.008 * HYDROGEN_PER_CARBON)
    moles = {gas: n * carbon for gas, n in products(engine.mixture).items()}
    m_ex = sum(n * GASES[gas][0] for gas, n in moles.items()) / 1000
    m_wf = litres_a_minute / 60000 * coolant(DENSITY, T_COOLANT)
    r_rest = GAS_SIDE[exchanger] * (m_ex / 0.01) ** -0.7 + WALL
    ua = 1 / (r_rest + COOLANT_SIDE * (m_wf / 0.1) ** -EXPONENT)
    hot = engine.t_exhaust

    def heats(t_wf_out):
        q_wf = m_wf * quad(lambda t: coolant(SPECIFIC_HEAT, t), T_COOLANT, t_wf_out)[0]
        return q_wf, q_wf + SHELL_LOSS * ((T_COOLANT + t_wf_out) / 2 - T_ROOM)

    def coolant_outlet(t_ex_out):
        given = enthalpy(moles, hot) - enthalpy(moles, t_ex_out)
        return brentq(lambda t: heats(t)[1] - given, T_COOLANT - 5, T_COOLANT + 200)

    def excess(t_ex_out):
        t_wf_out = coolant_outlet(t_ex_out)
        ends = hot - t_wf_out, t_ex_out - T_COOLANT
        return heats(t_wf_out)[0] - ua * (ends[0] - ends[1]) / math.log(ends[0] / ends[1])

    t_ex_out = brentq(excess, T_COOLANT + 1, hot - 50)
    t_wf_out = coolant_outlet(t_ex_out)
    q_wf, q_ex = heats(t_wf_out)
    dry = sum(moles.values()) - moles["H2O"]
    return {"t_ex_in": hot, "t_ex_out": t_ex_out, "t_wf_in": T_COOLANT, "t_wf_out": t_wf_out,
            "m_ex": m_ex, "m_wf": m_wf, "v_wf": litres_a_minute / 60000, "m_fuel": engine.m_fuel,
            "lambda": engine.mixture, "co2_dry": moles["CO2"] / dry, "co_dry": moles["CO"] / dry,
            "speed": engine.rpm * math.pi / 30, "torque": engine.torque,
            "engine_power": engine.rpm * math.pi / 30 * engine.torque,
            "q_ex": q_ex, "q_wf": q_wf, "closure": q_wf / q_ex, "ua": ua, "r_rest": r_rest,
            "effectiveness": q_wf / q_ex * (hot - t_ex_out) / (hot - T_COOLANT)}
