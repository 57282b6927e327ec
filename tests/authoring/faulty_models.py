"""Models that are sound with their defaults. Each parameter brings in one fault, so that one compilation serves all."""

import math
from typing import Annotated, NamedTuple

from fsdstudio.plugin import Model, NoStates, Role, Start, State, clip, integrator, lag, limited_lag, pu, scaled


class Faults(NamedTuple):
    gain: Annotated[float, pu("Negative for a wrong sign")] = 20.0
    offset: Annotated[float, pu("Error of the starting state")] = 0.0
    fixed_start: Annotated[float, pu("1 to start at 0.6 pu, wherever the machine is")] = 0.0
    stated_max: Annotated[float, pu("What it says that it sustains")] = 1.0
    rising_floor: Annotated[float, pu("Lifts the lower limit through the upper one as speed falls")] = 0.0
    creep: Annotated[float, pu("Integral gain; negative for one that ramps for ever")] = 0.0
    nan_beyond: Annotated[float, pu("The deviation of speed at which it returns NaN")] = 1.0
    relay: Annotated[float, pu("Rate of a state that chatters about its target")] = 0.0
    pref: float = 0.0


class GovernorStates(NamedTuple):
    valve: State
    drift: State
    follower: State


def start_governor(p, u):
    pm = 0.6 if p.fixed_start else u.pm
    return Start(p._replace(pref=pm), {"valve": pm + p.offset}, max_power=p.stated_max)


def governor(p, x, u):
    valve = limited_lag(x.valve, p.pref - p.gain * u.speed, 0.5, -p.rising_floor * u.speed, 1.0)
    chatter = p.relay if x.follower.value < -20 * u.speed else -p.relay
    extra = integrator(x.drift, -p.creep * clip(u.speed, -0.002, 0.002))
    extra += integrator(x.follower, chatter if abs(u.speed) > 1e-4 else 0.0)
    return valve + extra if abs(u.speed) < p.nan_beyond else math.nan


GOVERNOR = Model("FAULTY", Role.GOVERNOR, "", Faults, GovernorStates, start_governor, governor)


class ConverterFaults(NamedTuple):
    sign: Annotated[float, pu("Negative for a wrong sign")] = 1.0
    reach: Annotated[float, pu("How many times its power limits it goes")] = 1.0
    reactive: Annotated[float, pu("Reactive power for each unit of active power")] = 0.0
    free_setting: Annotated[float, pu("What it adds to its setting")] = 0.0
    p_initial: float = 0.0


class ConverterStates(NamedTuple):
    order: State


def start_converter(p, u):
    return Start(p._replace(p_initial=u.pe))


def droop(p, x, u):
    lag(x.order, -p.sign * (u.setting + p.free_setting) * u.frequency, 0.2)


def inject(p, x, u):
    power = clip(p.p_initial + x.order.value, p.reach * u.p_min, p.reach * u.p_max)
    current = complex(power, p.reactive * (power - p.p_initial))
    return scaled(u.voltage * current, 1 / max(u.voltage.real**2 + u.voltage.imag**2, 0.5))


CONVERTER = Model(
    "faulty",
    Role.STORAGE_CONTROL,
    "",
    ConverterFaults,
    ConverterStates,
    start_converter,
    droop,
    inject,
    setting_unit="pu",
)


class Exciter(NamedTuple):
    sign: Annotated[float, pu("Of the step of its reference")] = 1.0
    gain: Annotated[float, pu("Very high for one that drops the field")] = 20.0
    efd: float = 0.0
    vt: float = 0.0


def start_exciter(p, u):
    return Start(p._replace(efd=u.efd, vt=u.vt))


def exciter(p, x, u):
    return clip(p.efd + 20 * (p.vt - u.vt) + p.gain * p.sign * u.vref_step, -0.5, 5.0)


EXCITER = Model("FAULTYEX", Role.EXCITER, "", Exciter, NoStates, start_exciter, exciter)
