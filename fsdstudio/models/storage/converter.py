"""A storage device's converter, which delivers what is ordered, within its power limits and its MVA rating."""

import math
from typing import NamedTuple

from fsdstudio.models.blocks import clip
from fsdstudio.models.declaration import Model, NoStates, Role, Start
from fsdstudio.models.loads.static import POWER_KNEE_PU
from fsdstudio.models.phasors import scaled, squared_magnitude
from fsdstudio.models.signals import Signals

BASE_MVA = 100.0
"""Every device and its setting are on this base, whatever the case's."""


class Parameters(NamedTuple):
    p_initial: float = 0.0
    knee: float = 0.0


def initialise(p: Parameters, u: Signals) -> Start:
    return Start(Parameters(u.pe, min(POWER_KNEE_PU, u.vt)), admittance=-u.current / u.voltage)


def inject(p: Parameters, x: NoStates, u: Signals) -> complex:
    active = clip(p.p_initial + u.p_order, u.p_min, u.p_max)
    room = math.sqrt(abs(u.rating**2 - active**2))
    power = complex(active, clip(u.q_order, -room, room)) + u.probe
    return u.voltage * (scaled(power.conjugate(), 1 / max(squared_magnitude(u.voltage), p.knee**2)) + u.admittance)


CONVERTER = Model("storage", Role.CONVERTER, "Storage converter", Parameters, NoStates, initialise, inject=inject)
