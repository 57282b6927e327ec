"""Warnings of what a study's runs will not show, and a verdict therefore does not cover."""

from collections.abc import Iterator

from fsdstudio.grid.dynamics.element import Element
from fsdstudio.problems import Problem
from fsdstudio.simulation.system import System
from fsdstudio.simulation.verdicts import LOOK_AHEAD_S
from fsdstudio.study.entries import Device
from fsdstudio.study.schema import Study
from fsdstudio.study.spelling import listed


def cautions(study: Study, system: System) -> Iterator[Problem]:
    yield from _half_trips(study, system)
    duration_s = study.simulation.duration_s
    late = [one for one in study.devices if one.available and _may_end_late(one, system.devices[one.name], duration_s)]
    if late:
        message = (
            f"The support of {listed(one.name for one in late)} may end in the last quarter of the run, or after it. "
            "A dip after the run is not judged, and one in its last quarter can read as a growing oscillation."
        )
        remedy = "Lengthen duration_s under [simulation], unless slower reserves take over by then."
        yield Problem("warning", message, remedy, late[0].place)


def _half_trips(study: Study, system: System) -> Iterator[Problem]:
    """A governor stops with its own machine, and then holds the power of any second one that it drives."""
    for contingency in (one for one in study.contingencies if one.enabled):
        actions = (action for action in system.actions[contingency.name] if action.vref_step_pu is None)
        tripped = {one.subject.name: one.subject for one in actions if isinstance(one.subject, Element)}
        for name, partner in ((name, part.reach.partner) for name, one in tripped.items() for part in one.parts):
            if partner and partner not in tripped:
                message = f"It trips {name} but not {partner}, which shares its steam and is left at constant power."
                yield Problem("warning", message, "Trip both.", contingency.events[0].place, contingency.name)


def _may_end_late(device: Device, element: Element, duration_s: float) -> bool:
    """Inertia ends by itself as frequency settles. Any other control holds its power until its time or energy is up."""
    p = element.parts[-1].start.parameters
    if device.control == "step_response" and device.delay_s + 2 * p.ramp_s + p.duration_s > 0.7 * duration_s:
        return True
    if device.control == "wind_inertia":
        return bool(p.support_s + p.recovery_s > 0.75 * duration_s)
    room_mw = max(device.p_max_mw - device.p_initial_mw, device.p_initial_mw - device.p_min_mw)
    drains = device.energy_mwh is not None and 3600 * device.energy_mwh < room_mw * (duration_s + LOOK_AHEAD_S)
    return drains and device.control != "virtual_inertia"
