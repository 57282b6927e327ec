"""A grid-forming virtual synchronous machine: a voltage source behind an impedance, with a current limit.

The setting is H in seconds on 100 MVA, as for virtual inertia. It sizes a virtual machine of fixed inertia constant,
so that its power and its admittance grow together from nothing, and its swing keeps one frequency at every setting.
"""

import cmath
import math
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
    hookimpl,
    integrator,
    lag,
    magnitude,
    phasor,
    pu,
    scaled,
    seconds,
)

FSDSTUDIO_API = 1

_KNEE_PU = 0.7  # below this voltage the initial output turns to constant impedance, as any device's does


class Parameters(NamedTuple):
    machine_h_s: Annotated[float, seconds("Inertia constant of the virtual machine", positive=True)] = 8.0
    reactance_pu: Annotated[float, pu("Its reactance, on its own rating", positive=True)] = 0.3
    resistance_pu: Annotated[float, Quantity("Its resistance, on its own rating", "pu", signed=False)] = 0.03
    damping_ratio: Annotated[float, Quantity("Of its swing against a stiff grid", positive=True)] = 0.7
    voltage_lag_s: Annotated[float, seconds("Time in which its voltage follows the bus's", positive=True)] = 1.0
    current_limit_pu: Annotated[float, pu("Highest current, on the device's rating", positive=True)] = 1.2
    p_initial: float = 0.0
    knee: float = 0.0
    conductance: float = 0.0
    susceptance: float = 0.0
    slip_per_power: float = 0.0


class States(NamedTuple):
    angle: State
    speed: State
    emf: State


def initialise(p: Parameters, u: Signals) -> Start:
    if abs(u.current) > p.current_limit_pu * u.rating:
        raise ModelError("Its initial output is beyond its current limit. Raise current_limit_pu or rating_mva.")
    admittance = 1 / complex(p.resistance_pu, p.reactance_pu)
    stiffness = math.tau * u.nominal_hz * -admittance.imag
    p = p._replace(
        p_initial=u.pe,
        knee=min(_KNEE_PU, u.vt),
        conductance=admittance.real,
        susceptance=admittance.imag,
        slip_per_power=2 * p.damping_ratio / math.sqrt(2 * p.machine_h_s * stiffness),
    )
    # With the largest admittance in the network's matrix, its solution converges at any setting.
    largest = admittance * u.setting_max / p.machine_h_s
    return Start(p, {"angle": cmath.phase(u.voltage), "emf": u.vt}, admittance=largest)


def virtual_current(p: Parameters, x: States, u: Signals) -> complex:
    """On the virtual machine's own rating, before any limit."""
    return (scaled(phasor(x.angle.value), x.emf.value) - u.voltage) * complex(p.conductance, p.susceptance)


def equations(p: Parameters, x: States, u: Signals) -> None:
    """It swings on its unlimited power, and so stays in step while the converter is at its limit.

    The damping is a slip in proportion to that power. It needs no measured frequency, and gives no droop.
    """
    power = (u.voltage * virtual_current(p, x, u).conjugate()).real
    speed = integrator(x.speed, -power / (2 * p.machine_h_s))
    integrator(x.angle, math.tau * u.nominal_hz * (speed - p.slip_per_power * power))
    lag(x.emf, u.vt, p.voltage_lag_s)


def inject(p: Parameters, x: States, u: Signals) -> complex:
    volts = magnitude(u.voltage)
    in_phase = scaled(u.voltage, 1 / max(volts, p.knee) ** 2)  # the current of one unit of active power
    current = scaled(virtual_current(p, x, u), u.setting / p.machine_h_s)
    power = p.p_initial + (u.voltage * current.conjugate()).real
    current += scaled(in_phase, p.p_initial + clip(power, u.p_min, u.p_max) - power)
    highest = u.rating / max(volts, 1 / p.current_limit_pu)  # within its MVA rating too
    return scaled(current, highest / max(magnitude(current), highest, 1e-12)) + u.admittance * u.voltage


VSM = Model(
    "vsm",
    Role.STORAGE_CONTROL,
    "Grid-forming virtual synchronous machine",
    Parameters,
    States,
    initialise,
    equations,
    inject,
    setting_unit="s",
)


@hookimpl
def fsdstudio_storage_controls() -> list[Model]:
    return [VSM]
