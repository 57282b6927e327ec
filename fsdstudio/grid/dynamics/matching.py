"""Decides which DYR records each running unit uses, and says why any other is left out."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from fsdstudio.grid.dyr import Record, parameters_of
from fsdstudio.grid.operating_point import Grid, Unit
from fsdstudio.models.declaration import Model, Role
from fsdstudio.problems import InputError, Kind, Problem
from fsdstudio.registry import dynamic_models, whereabouts


@dataclass(frozen=True)
class Match:
    unit: Unit
    record: Record
    model: Model
    parameters: Any

    def problem(self, kind: Kind, message: str, remedy: str = "") -> Problem:
        return _problem(kind, self.record, self.unit, message, remedy)


def match_records(
    records: Iterable[Record], grid: Grid, ignore_models: Collection[str], problems: list[Problem]
) -> dict[Unit, list[Match]]:
    """For each unit, its models from the terminal inwards."""
    models = dynamic_models()
    ignored = {name.strip().upper() for name in ignore_models}
    units = {(unit.bus, unit.id.upper()): unit for unit in grid.units}
    idle = {(bus, unit_id.upper()) for bus, unit_id in grid.idle_units}
    found: dict[Unit, list[Match]] = {unit: [] for unit in grid.units}
    for record in records:
        key = (record.bus, record.id)
        if (unit := units.get((record.bus or 0, record.id))) is None:
            problems.append(_unplaced(record, key in idle, record.model in models))
        elif ignored & {record.model, record.wrapper}:
            problems.append(_problem("ignored", record, unit, "The study names this model under ignore_models."))
        elif _is_unknown(record, models):
            remedy = f'Use a model that is known, or leave it out with ignore_models = ["{record.model}"] in [case].'
            hint = "" if record.model in models else whereabouts(record.model)
            problems.append(_problem("error", record, unit, "The model is unknown.", f"{remedy} {hint}".strip()))
        else:
            try:
                model = models[record.model]
                found[unit].append(Match(unit, record, model, parameters_of(record, model)))
            except InputError as bad:
                problems += bad.problems
    return {unit: _chain(matches, problems) for unit, matches in found.items()}


def unknown_models(records: Iterable[Record], grid: Grid) -> list[str]:
    """Those that stop a run unless the study ignores them."""
    models, running = dynamic_models(), {(unit.bus, unit.id.upper()) for unit in grid.units}
    return sorted({one.model for one in records if (one.bus, one.id) in running and _is_unknown(one, models)})


def synchronous_units(records: Iterable[Record]) -> dict[tuple[int, str], bool]:
    """By bus and id, whether a unit is a machine or an inverter. One with a record of neither is left out."""
    models = dynamic_models()
    known = ((one, models[one.model]) for one in records if one.model in models)
    return {(one.bus or 0, one.id): model.role is Role.MACHINE for one, model in known if model.inject}


def _is_unknown(record: Record, models: Mapping[str, Model]) -> bool:
    """A vendor's model is no built-in one, whatever its name, but a plugin may be its counterpart."""
    model = models.get(record.model)
    return model is None or record.wrapper not in (("", "USRMDL") if model.plugin else ("",))


def _chain(matches: list[Match], problems: list[Problem]) -> list[Match]:
    """The models whose outputs reach the grid."""
    roles = list(Role)
    chain: list[Match] = []
    taken: dict[Role, Match] = {}
    for match in sorted(matches, key=lambda match: -roles.index(match.model.role)):
        role = Role.MACHINE if match.model.inject else match.model.role
        if (first := taken.setdefault(role, match)) is not match:
            message = f"The unit already has the {first.model.role.value} {first.model.name}"
            problems.append(match.problem("error", f"{message} (line {first.record.place.line}).", "Remove one."))
        elif match.model.inject or any(used.model.inputs & set(match.model.outputs) for used in chain):
            chain.append(match)
        else:
            problems.append(match.problem("ignored", f"The unit has no model for this {role.value} to act on."))
    return chain


def _unplaced(record: Record, idle: bool, known: bool) -> Problem:
    if idle or known:
        message = "The unit is not running." if idle else "The network has no such unit."
        return _problem("ignored", record, None, message)
    message = "The record is of no known model, and names no unit. Whatever it describes is not simulated."
    return Problem("ignored", message, "", record.place, record.model)


def _problem(kind: Kind, record: Record, unit: Unit | None, message: str, remedy: str = "") -> Problem:
    element = f"{record.model} of unit {record.bus}:{record.id}"
    return Problem(kind, message, remedy, record.place, element, unit.power_mva.real if unit else None)
