"""GENTPJ: a synchronous machine with subtransient saliency, in which saturation lowers every reactance."""

import cmath
from typing import Annotated, NamedTuple

from fsdstudio.plugin import (
    Model,
    ModelError,
    Quantity,
    Role,
    Signals,
    Start,
    State,
    clip,
    fit_quadratic,
    hookimpl,
    integrator,
    magnitude,
    pu,
    quadratic_excess,
    seconds,
    swing,
    to_network,
    to_rotor,
)

FSDSTUDIO_API = 1
__version__ = "0.1.0"

SECANT_STEPS = 5


class Parameters(NamedTuple):
    Tpd0: Annotated[float, seconds("T′d0, d-axis transient open-circuit time constant", positive=True)]
    Tppd0: Annotated[float, seconds("T″d0, d-axis subtransient open-circuit time constant; 0 for no such circuit")]
    Tpq0: Annotated[float, seconds("T′q0, q-axis transient open-circuit time constant; 0 for salient poles")]
    Tppq0: Annotated[float, seconds("T″q0, q-axis subtransient open-circuit time constant; 0 for no such circuit")]
    H: Annotated[float, seconds("Inertia constant", positive=True)]
    D: Annotated[float, pu("Speed damping")]
    Xd: Annotated[float, pu("d-axis synchronous reactance", positive=True)]
    Xq: Annotated[float, pu("q-axis synchronous reactance", positive=True)]
    Xpd: Annotated[float, pu("X′d, d-axis transient reactance", positive=True)]
    Xpq: Annotated[float, pu("X′q, q-axis transient reactance; 0 for Xq")]
    Xppd: Annotated[float, pu("X″d, d-axis subtransient reactance")]
    Xppq: Annotated[float, pu("X″q, q-axis subtransient reactance; 0 for X″d")]
    Xl: Annotated[float, Quantity("Leakage reactance", "pu", signed=False)]
    S10: Annotated[float, pu("Saturation at 1.0 pu flux")]
    S12: Annotated[float, pu("Saturation at 1.2 pu flux")]
    Kis: Annotated[float, Quantity("Weight of the stator current in the saturation", "pu", signed=False)]
    Ra: float = 0.0
    knee: float = 0.0
    gain: float = 0.0
    """The stator's resistance, from ZSORCE, and the two coefficients of the saturation curve."""


class States(NamedTuple):
    angle: State
    speed: State
    ep_q: State
    ep_d: State
    """E′q and E′d"""
    epp_q: State
    epp_d: State
    """E″q and E″d"""


def saturation(p: Parameters, voltage: complex, current: complex) -> float:
    """S of the air-gap flux plus Kis·|I|. The two phasors may be in any one frame."""
    level = magnitude(voltage + complex(p.Ra, p.Xl) * current) + p.Kis * magnitude(current)
    return quadratic_excess(level, p.knee, p.gain) / (level if level > 1e-6 else 1e-6)


def divisors(p: Parameters, s: float) -> tuple[float, float]:
    """Of the d and of the q axis: saturation divides every reactance, less the leakage, by this."""
    return 1 + s, 1 + s * (p.Xq / p.Xd)


def saturated(p: Parameters, reactance: float, divisor: float) -> float:
    return p.Xl + (reactance - p.Xl) / divisor


def stator_current(p: Parameters, drop: complex, s: float) -> complex:
    """Id + jIq, given E″ − V as d + jq."""
    sat_d, sat_q = divisors(p, s)
    x_d, x_q = saturated(p, p.Xppd, sat_d), saturated(p, p.Xppq, sat_q)
    inverse = 1 / (p.Ra * p.Ra + x_d * x_q)
    return complex((p.Ra * drop.real + x_q * drop.imag) * inverse, (p.Ra * drop.imag - x_d * drop.real) * inverse)


def inject(p: Parameters, x: States, u: Signals) -> complex:
    """The current sets the saturation, which sets the reactances and so the current: secant steps close that loop."""
    v_d, v_q = to_rotor(u.voltage, x.angle.value)
    voltage = complex(v_d, v_q)
    drop = complex(x.epp_d.value, x.epp_q.value) - voltage
    tried, found = 0.0, saturation(p, voltage, stator_current(p, drop, 0.0))
    s = found
    for _ in range(SECANT_STEPS):
        again, change = saturation(p, voltage, stator_current(p, drop, s)), s - tried
        loop_gain = (again - found) * change / (change * change + 1e-24)
        tried, found = s, again
        s += (again - s) / (1 - clip(loop_gain, -1.0, 0.75))
    current = stator_current(p, drop, s)
    return to_network(current.real, current.imag, x.angle.value) + u.admittance * u.voltage


def rotor_axis(
    ep: State, epp: State, efd: float, i: float, sat: float, x: float, xp: float, xpp: float, tp: float, tpp: float
) -> float:
    """One axis's two circuits, where `i` demagnetises. Returns the current in the slower one: on the d axis, Xad·Ifd.

    With no faster circuit E″ is E′, and with no slower one E′ stays at zero.
    """
    damper = sat * (ep.value - epp.value) - (xp - xpp) * i
    field = sat * ep.value + (x - xp) * (i + (damper / (xp - xpp) if tpp > 0 else 0.0))
    rate = (efd - field) / tp if tp > 0 else 0.0
    integrator(ep, rate)
    integrator(epp, damper / tpp if tpp > 0 else rate)
    return field


def equations(p: Parameters, x: States, u: Signals) -> float:
    i_d, i_q = to_rotor(u.current, x.angle.value)
    sat_d, sat_q = divisors(p, saturation(p, u.voltage, u.current))
    ifd = rotor_axis(x.ep_q, x.epp_q, u.efd, i_d, sat_d, p.Xd, p.Xpd, p.Xppd, p.Tpd0, p.Tppd0)
    rotor_axis(x.ep_d, x.epp_d, 0.0, -i_q, sat_q, p.Xq, p.Xpq, p.Xppq, p.Tpq0, p.Tppq0)
    psi_d = x.epp_q.value - saturated(p, p.Xppd, sat_d) * i_d
    psi_q = -x.epp_d.value - saturated(p, p.Xppq, sat_q) * i_q
    swing(x.angle, x.speed, p.H, p.D, psi_d * i_q - psi_q * i_d, u)
    return ifd


def without_absent_circuits(p: Parameters) -> Parameters:
    """A file leaves a circuit out by its time constant or by its reactance. This makes the two agree."""
    p = p._replace(Xpq=p.Xpq if p.Tpq0 and p.Xpq else p.Xq, Xppq=p.Xppq or p.Xppd)
    if p.Tppd0 == 0 or p.Xppd == p.Xpd:
        p = p._replace(Tppd0=0.0, Xppd=p.Xpd)
    if p.Tppq0 == 0 or p.Xppq == p.Xpq:
        p = p._replace(Tppq0=0.0, Xppq=p.Xpq)
    return p


def check_reactances(axis: str, x: float, xp: float, xpp: float, leakage: float) -> tuple[str, ...]:
    if not x >= xp >= xpp > 0:
        raise ModelError(
            f"The reactances must be in the order X{axis} ≥ X′{axis} ≥ X″{axis} > 0, "
            f"and are {x:g}, {xp:g} and {xpp:g}. Check the order of the values."
        )
    return (f"Xl is above X″{axis}, so saturation raises that reactance; it is used as written.",) * (leakage > xpp)


def initialise(p: Parameters, u: Signals) -> Start:
    knee, gain = fit_quadratic(1.0, p.S10, 1.2, p.S12)
    p = without_absent_circuits(p)._replace(Ra=u.source_impedance.real, knee=knee, gain=gain)
    warnings = check_reactances("d", p.Xd, p.Xpd, p.Xppd, p.Xl) + check_reactances("q", p.Xq, p.Xpq, p.Xppq, p.Xl)
    sat_d, sat_q = divisors(p, saturation(p, u.voltage, u.current))
    xpp_d, xpp_q = saturated(p, p.Xppd, sat_d), saturated(p, p.Xppq, sat_q)
    flux = u.voltage + p.Ra * u.current
    angle = cmath.phase(flux + 1j * saturated(p, p.Xq, sat_q) * u.current)
    i_d, i_q = to_rotor(u.current, angle)
    epp_q = to_rotor(flux, angle)[1] + xpp_d * i_d
    ep_q = epp_q + (p.Xpd - p.Xppd) * i_d / sat_d
    ep_d, epp_d = (p.Xq - p.Xpq) * i_q / sat_q, (p.Xq - p.Xppq) * i_q / sat_q
    efd = sat_d * ep_q + (p.Xd - p.Xpd) * i_d
    return Start(
        p,
        states={"angle": angle, "ep_q": ep_q, "ep_d": ep_d, "epp_q": epp_q, "epp_d": epp_d},
        signals={"pm": (flux * u.current.conjugate()).real, "efd": efd, "ifd": efd},
        # Midway between the axes, what saliency leaves to the network's iteration is less than this admittance itself.
        admittance=(1 / complex(p.Ra, xpp_d) + 1 / complex(p.Ra, xpp_q)) / 2,
        inertia_s=p.H,
        warnings=warnings,
    )


@hookimpl
def fsdstudio_dynamic_models() -> list[Model]:
    """GENTPJ1 is PSS/E's name for it."""
    title = "Subtransient saliency, saturation of every reactance"
    return [
        Model(name, Role.MACHINE, title, Parameters, States, initialise, equations, inject)
        for name in ("GENTPJ", "GENTPJ1")
    ]
