"""The usual contingencies: the loss of one large unit at a time."""

from collections import Counter

from fsdstudio.grid.operating_point import Grid, Unit
from fsdstudio.study.entries import Contingency, Event

_IDLE_MW = 0.01


def largest_units(grid: Grid, count: int | None = None, above_mw: float = 0.0) -> list[Unit]:
    """The units that generate more than `above_mw`, largest first, and at most `count` of them."""
    generating = (unit for unit in grid.units if unit.power_mva.real > max(above_mw, _IDLE_MW))
    return sorted(generating, key=lambda unit: -unit.power_mva.real)[:count]


def largest_trips(grid: Grid, count: int | None = None, above_mw: float = 0.0) -> tuple[Contingency, ...]:
    """A contingency for each of `largest_units`: `Trip 80`, or `Trip 80:2` where the bus has several units."""
    units_at = Counter(unit.bus for unit in grid.units)
    return tuple(
        Contingency(
            name=f"Trip {unit.name if units_at[unit.bus] > 1 else unit.bus}",
            events=(Event(kind="trip_generator", bus=unit.bus, id=unit.id),),
        )
        for unit in largest_units(grid, count, above_mw)
    )
