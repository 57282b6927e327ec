"""What a cell could hold, for a picker: each value, and a few words on it."""

from fsdstudio.grid.operating_point import Grid
from fsdstudio.study.drafts.draft import Draft
from fsdstudio.study.drafts.offers import offers
from fsdstudio.study.drafts.table import DraftRow
from fsdstudio.study.entries import EVENT_NEEDS
from fsdstudio.study.spelling import squeezed

_ON_UNITS = ("trip_generator", "step_vref")
_WITH_ID = (*_ON_UNITS, "trip_load", "trip_branch")


def choices(key: str, row: DraftRow, draft: Draft, grid: Grid | None) -> dict[str, str]:
    kind = _kind(row)
    if key == "kind":
        return dict.fromkeys(EVENT_NEEDS, "")
    if key == "control":
        return {
            name: f"setting in {model.setting_unit}" + (f", from the plugin {model.plugin}" if model.plugin else "")
            for name, model in offers().controls.items()
        }
    if key == "id" and kind == "trip_device":
        return {device["name"]: f"bus {device['bus']}" for device in draft.tables["devices"].rows}
    if grid is None:
        return {}
    if key == "speed_of":
        return {unit.name: f"{unit.power_mva.real:,.0f} MW" for unit in grid.units}
    if key == "to_bus":
        near = {bus for one in grid.branches if row["bus"] in map(str, one.buses) for bus in one.buses}
        return {number: words for number, words in buses(grid).items() if int(number) in near and number != row["bus"]}
    if key == "id" and kind == "trip_branch":
        return {one.id: "circuit" for one in grid.branches if {row["bus"], row["to_bus"]} <= set(map(str, one.buses))}
    equipment = grid.units if kind in _ON_UNITS else grid.loads if kind == "trip_load" else ()
    if key == "id":
        return {one.id: f"{one.power_mva.real:,.0f} MW" for one in equipment if str(one.bus) == row["bus"]}
    if key == "bus" and equipment:
        totals_mw: dict[str, float] = {}
        for one in equipment:
            totals_mw[str(one.bus)] = totals_mw.get(str(one.bus), 0.0) + one.power_mva.real
        return {bus: f"{words}, {totals_mw[bus]:,.0f} MW" for bus, words in buses(grid).items() if bus in totals_mw}
    return buses(grid) if key == "bus" else {}


def buses(grid: Grid) -> dict[str, str]:
    return {str(bus.number): f"{bus.name}, {bus.base_kv:g} kV".lstrip(", ") for bus in grid.buses}


def applies(key: str, row: DraftRow) -> bool:
    """False for a column of events that this row's kind does not use."""
    if not (kind := _kind(row)) or key not in ("id", "to_bus", "mw", "pu", "duration_s"):
        return True
    return key in EVENT_NEEDS[kind] or (key == "id" and kind in _WITH_ID)


def _kind(row: DraftRow) -> str:
    return next((kind for kind in EVENT_NEEDS if squeezed(kind) == squeezed(row["kind"])), "")
