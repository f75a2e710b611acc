"""The fluids of the ORC bench, from published coefficients and with no code of whrd's. All in SI.

R245fa is the Helmholtz equation of Akasaka, Zhou and Lemmon (2015), Therminol 66 is CoolProp's fit
to the maker's tables, and exhaust is the polynomials of McBride, Gordon and Reno (1993).
"""
from collections import namedtuple
from functools import lru_cache
from math import exp, log

from iapws.iapws97 import _Region1
from scipy.optimize import brentq, newton

State = namedtuple("State", "t p rho h s")

MOLAR_MASS = 0.13404794
R = 8.3144621 / MOLAR_MASS
T_REDUCING, RHO_REDUCING = 427.01, 3875 * MOLAR_MASS
EINSTEIN = [(5.5728, 0.5197115834816), (10.385, 2.3644536005244), (12.554, 5.73555576364828)]
# n, d, t, l
POWERS = [(0.057506623, 4, 1, 0), (1.5615975, 1, 0.27, 0), (-2.3614485, 1, 0.9, 0),
          (-0.51773521, 2, 1.09, 0), (0.18509788, 3, 0.4, 0), (-0.87405626, 1, 2.9, 2),
          (-0.27530955, 3, 1.7, 2), (0.57971151, 2, 0.8, 1), (-0.39934306, 2, 3.6, 2),
          (-0.033230277, 7, 1.05, 1)]
# n, d, t, eta, epsilon, beta, gamma
BELLS = [(0.83210508, 1, 1.8, 1.011, 0.709, 1.879, 1.081),
         (-0.335443, 1, 4, 1.447, 0.939, 2.454, 0.651),
         (-0.10117801, 3, 4.5, 1.079, 0.703, 1.256, 0.468),
         (-0.0091495867, 3, 2, 7.86, 0.777, 21.1, 1.293)]


def r245fa_at_density(t, rho):
    delta, tau = rho / RHO_REDUCING, T_REDUCING / t
    # The Helmholtz energy over RT, and its slopes in the logarithms of delta and tau.
    a = log(delta) - 13.4283638514 + 9.87236538 * tau + 3 * log(tau)
    by_delta, by_tau = 1, 9.87236538 * tau + 3
    for n, v in EINSTEIN:
        a += n * log(1 - exp(-v * tau))
        by_tau += n * v * tau / (exp(v * tau) - 1)
    for n, d, power, decay in POWERS:
        term = n * delta ** d * tau ** power * (exp(-delta ** decay) if decay else 1)
        a += term
        by_delta += term * (d - decay * delta ** decay)
        by_tau += term * power
    for n, d, power, eta, epsilon, beta, gamma in BELLS:
        term = n * delta ** d * tau ** power * exp(
            -eta * (delta - epsilon) ** 2 - beta * (tau - gamma) ** 2)
        a += term
        by_delta += term * (d - 2 * eta * delta * (delta - epsilon))
        by_tau += term * (power - 2 * beta * tau * (tau - gamma))
    return State(t, rho * R * t * by_delta, rho, R * t * (by_tau + by_delta), R * (by_tau - a))


def root(function, start):
    """By secants."""
    return float(newton(function, start, x1=start * 1.001, tol=1e-9 * start))


def r245fa(t, p, liquid):
    start = 1500 if liquid else p / (R * t)
    rho = root(lambda rho: r245fa_at_density(t, rho).p - p, start)
    return r245fa_at_density(t, rho)._replace(p=p)


@lru_cache(maxsize=16)
def saturated(p):
    """The liquid and the vapour, whose Gibbs energies are equal. Good up to 2 MPa."""
    t = 1 / (1 / 288.2 - log(p / 101325) / 3100)
    while True:
        liquid, vapour = r245fa(t, p, True), r245fa(t, p, False)
        step = (vapour.h - liquid.h) / (vapour.s - liquid.s) - t
        if abs(step) < 1e-7:
            return liquid, vapour
        t += step


def flash(p, **given):
    """flash(p, h=...) or flash(p, s=...)."""
    (key, value), = given.items()
    liquid, vapour = saturated(p)
    x = (value - getattr(liquid, key)) / (getattr(vapour, key) - getattr(liquid, key))
    if 0 <= x <= 1:
        return State(liquid.t, p, 1 / ((1 - x) / liquid.rho + x / vapour.rho),
                     liquid.h + x * (vapour.h - liquid.h), liquid.s + x * (vapour.s - liquid.s))
    t = root(lambda t: getattr(r245fa(t, p, x < 0), key) - value, liquid.t)
    return r245fa(t, p, x < 0)


def oil_density(t):
    x = t - 463.15
    return 892.4651 - 0.7182484 * x - 3.391502e-4 * x ** 2 - 7.434511e-7 * x ** 3


def oil_enthalpy(t):
    x = t - 463.15
    return 2157.819 * x + 3.630114 * x ** 2 / 2 + 9.171095e-4 * x ** 3 / 3 + 1.004461e-6 * x**4 / 4


def water_density(t):
    return 1 / _Region1(t, 0.2)["v"]


def water_enthalpy(t):
    return 1e3 * _Region1(t, 0.2)["h"]


# cp / R up to 1000 K
GASES = {"N2": (3.53100528, -1.23660987e-4, -5.02999437e-7, 2.43530612e-9, -1.40881235e-12),
         "O2": (3.78245636, -2.99673415e-3, 9.847302e-6, -9.68129508e-9, 3.24372836e-12),
         "CO2": (2.35677352, 8.98459677e-3, -7.12356269e-6, 2.45919022e-9, -1.43699548e-13),
         "H2O": (4.19864056, -2.0364341e-3, 6.52040211e-6, -5.48797062e-9, 1.77197817e-12)}


def exhaust_enthalpy(t, afr):
    """Of diesel, C14.2H25.54, burnt in O2 + 3.76 N2."""
    fuel = 1 / (14.2 * 0.012011 + 25.54 * 0.001008)
    oxygen = afr / (0.031998 + 3.76 * 0.028014)
    moles = {"N2": 3.76 * oxygen, "O2": oxygen - fuel * (14.2 + 25.54 / 4), "CO2": 14.2 * fuel,
             "H2O": 25.54 / 2 * fuel}
    return 8.314462618 / (1 + afr) * sum(
        moles[gas] * c * t ** i / i for gas in GASES for i, c in enumerate(GASES[gas], 1))


def temperature(enthalpy, h, highest=900):
    """Where the function `enthalpy` has the value h."""
    return brentq(lambda t: enthalpy(t) - h, 274, highest, xtol=1e-7)
