"""A study as immutable data. Sections and keys are those of `study.toml`; docs/study-files.md describes them.

A rule between two fields is checked on the later one, so that it is reported beside the faults of other fields.
"""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from fsdstudio.problems import Place, Problem
from fsdstudio.size_limits import (
    LARGEST_OFFER,
    LONGEST_RUN_S,
    LONGEST_WINDOW_S,
    MOST_POINTS,
    SHORTEST_STEP_S,
    SHORTEST_WINDOW_S,
)
from fsdstudio.study.spelling import suggestion
from fsdstudio.study.validation import BusNumber, Count, Name, NotNegative, Number, Objection, Positive

EventKind = Literal["trip_generator", "trip_branch", "trip_load", "load_step", "trip_device", "bus_fault", "step_vref"]

EVENT_NEEDS: Mapping[str, tuple[str, ...]] = {
    "trip_generator": ("bus",),
    "trip_branch": ("bus", "to_bus"),
    "trip_load": ("bus",),
    "load_step": ("bus", "mw"),
    "trip_device": ("id",),
    "bus_fault": ("bus", "duration_s"),
    "step_vref": ("bus", "pu"),
}
"""The fields that an event of each kind must have."""

LIMIT_KEYS = ("f_min_hz", "f_max_hz", "rocof_max_hz_per_s")
"""The limits that `Limits` sets for all buses and a `BusLimit` for one."""


class Frozen(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, revalidate_instances="always"
    )


def _not_below(minimum: float | None, maximum: float | None) -> float | None:
    if minimum is not None and maximum is not None and maximum < minimum:
        raise Objection(f"is below its minimum, {minimum:g}", "Swap the two, or correct one.")
    return maximum


class Case(Frozen):
    network: Any
    """A Path, `pandapower:NAME`, or a pandapower net in memory."""
    dynamics: Path | None = None
    frequency_hz: Positive | None = None
    ignore_models: tuple[str, ...] = ()
    typical_dynamics: bool = False
    """The DYR holds typical parameters, not those of the real plant."""
    plugins: tuple[str, ...] = ()
    """Those that the study needs, so that a machine that lacks one can say which."""
    load_scale: Annotated[Positive, Field(le=10)] = 1.0
    """Multiplies every load's active and reactive power."""
    units_out: tuple[str, ...] = ()
    """Each as `bus:id`, or as a bus that has one running unit."""

    @field_validator("units_out", mode="before")
    @classmethod
    def _unit_names(cls, units: Any) -> Any:
        text = " ".join(map(str, units)) if isinstance(units, list | tuple) else str(units)
        names = re.findall(r"[^\s,;]+", re.sub(r"\s*:\s*", ":", text))
        if not all(re.fullmatch(r"[0-9]{1,18}(:[^:]+)?", name) for name in names):
            raise Objection("is not a list of units", "Write each as BUS:ID, as text, with spaces between them.")
        return names

    @field_validator("ignore_models", "plugins", mode="before")
    @classmethod
    def _one_or_many(cls, models: Any) -> Any:
        return (models,) if isinstance(models, str) else models


class _Band(Frozen):
    f_min_hz: Positive | None = None
    f_max_hz: Positive | None = None
    rocof_max_hz_per_s: Positive | None = None

    @field_validator("f_max_hz")
    @classmethod
    def _ordered(cls, f_max_hz: float | None, info: ValidationInfo) -> float | None:
        return _not_below(info.data.get("f_min_hz"), f_max_hz)


class Limits(_Band):
    rocof_window_s: Annotated[Positive, Field(ge=SHORTEST_WINDOW_S, le=LONGEST_WINDOW_S)] = 0.5
    monitored_buses: tuple[BusNumber, ...] | None = None
    """None is all."""

    @field_validator("monitored_buses", mode="before")
    @classmethod
    def _all_one_or_many(cls, buses: Any) -> Any:
        if isinstance(buses, str) and buses.strip().lower() == "all":
            return None
        return (buses,) if isinstance(buses, int) else buses


class BusLimit(_Band):
    bus: BusNumber
    place: Place = Place()


class LoadShares(Frozen):
    impedance: NotNegative = 0.0
    current: NotNegative = 0.0
    power: NotNegative = 0.0


class Simulation(Frozen):
    model: Literal["network", "uniform"] = "network"
    duration_s: Annotated[Positive, Field(le=LONGEST_RUN_S)] = 20.0
    step_s: Annotated[Positive, Field(ge=SHORTEST_STEP_S, le=LONGEST_WINDOW_S)] | None = None
    load_model: LoadShares = LoadShares(impedance=1.0)
    load_damping: NotNegative = 0.0
    """Per cent of active load lost for each per cent that its bus's frequency falls."""
    frequency_lag_s: Annotated[Positive, Field(le=1)] = 0.05
    """The lag through which bus frequency is measured. A long one would hide the nadir."""

    @field_validator("load_model", mode="before")
    @classmethod
    def _named_or_shares(cls, model: Any) -> Any:
        names = {f"constant_{share}": {share: 1.0} for share in LoadShares.model_fields}
        if isinstance(model, Mapping):
            for share in model:
                if share not in LoadShares.model_fields:
                    raise Objection(f"has the unknown share {share!r}", suggestion(share, LoadShares.model_fields))
        elif not isinstance(model, LoadShares):
            if str(model) not in names:
                raise Objection("is not a load model", suggestion(str(model), names))
            return names[model]
        return model

    @field_validator("load_model")
    @classmethod
    def _whole_load(cls, shares: LoadShares) -> LoadShares:
        total = shares.impedance + shares.current + shares.power
        if not math.isclose(total, 1, abs_tol=1e-6):
            raise Objection(f"has shares that sum to {total:g}", "Give fractions that sum to 1.")
        return shares


class Search(Frozen):
    """The `[commitment]` section."""

    method: str | None = None
    """None is the default method."""
    solver: str = "highs"
    solver_options: Mapping[str, Number] = {}
    """Those that `solver` declares. Another solver, named when solving, takes its own defaults."""
    time_limit_s: Positive | None = None
    segments: Annotated[Count, Field(le=MOST_POINTS)] = 5
    """Z, at least 1."""
    shrink: Annotated[Positive, Field(le=1)] = 0.5
    """α of equation (7), above 0 and at most 1."""
    tightening: Positive = 1.0
    """β of equation (6), above 0."""
    outer_loops: Count = 6
    inner_loops: Count = 25
    tightening_growth: Annotated[Positive, Field(ge=1)] = 1.0
    """η, by which β grows while a violation is small. 1 is a fixed β."""
    sensitivity_times: Annotated[Count, Field(ge=3, le=MOST_POINTS)] = 10
    """T"""
    bus_clusters: Count | None = None
    """R′. None is every bus that has a device."""
    contingency_clusters: Count | None = None
    """E′. None is every contingency."""
    reactive_sensitivity: bool = False
    """Whether to measure G."""
    grid_points: Annotated[Count, Field(ge=2, le=MOST_POINTS)] = 21
    """For each device, in an exhaustive search."""


class Device(Frozen):
    name: Name
    bus: BusNumber
    p_min_mw: Number
    p_max_mw: Number
    p_initial_mw: Number = 0.0
    setting_min: NotNegative = 0.0
    setting_max: NotNegative
    price: NotNegative
    control: str = "virtual_inertia"
    available: bool = True
    """An unavailable device holds its initial output and cannot be committed."""
    delay_s: Annotated[NotNegative, Field(le=10)] = 0.0
    dead_band_hz: Annotated[NotNegative, Field(le=2)] = 0.0
    speed_of: str | None = None
    """A machine, as `bus:id`, whose speed the control measures in place of its own bus's frequency."""
    energy_mwh: NotNegative | None = None
    """The most that the response may give or take. None is no limit."""
    voltage_gain_pu: NotNegative = 0.0
    rating_mva: Positive | None = None
    """None is the larger of its active power limits."""
    parameters: Mapping[str, float] = {}
    """The control's parameters that differ from its defaults."""
    place: Place = Place()

    @field_validator("p_min_mw", "p_max_mw", "setting_max", "price", "energy_mwh", "voltage_gain_pu", "rating_mva")
    @classmethod
    def _far_from_overflow(cls, value: float | None) -> float | None:
        if value is not None and abs(value) > LARGEST_OFFER:
            raise Objection("is beyond any real device", f"Give at most {LARGEST_OFFER:g}, and check the unit.")
        return value

    @field_validator("p_max_mw", "setting_max")
    @classmethod
    def _ordered(cls, maximum: float, info: ValidationInfo) -> float | None:
        return _not_below(info.data.get(str(info.field_name).replace("max", "min")), maximum)

    @field_validator("p_initial_mw")
    @classmethod
    def _within_rating(cls, initial: float, info: ValidationInfo) -> float:
        low, high = info.data.get("p_min_mw"), info.data.get("p_max_mw")
        if low is not None and high is not None and not low <= initial <= high:
            raise Objection(
                f"lies outside the device's range, {low:g} to {high:g} MW",
                "Correct it or the range. Charging is negative.",
            )
        return initial

    @field_validator("rating_mva")
    @classmethod
    def _covers_active_power(cls, rating: float | None, info: ValidationInfo) -> float | None:
        most_mw = max(abs(info.data.get(name, 0)) for name in ("p_min_mw", "p_max_mw"))
        if rating is not None and rating < most_mw:
            raise Objection(f"is below the device's {most_mw:g} MW", "Raise it, or empty the cell.")
        return rating


class Event(Frozen):
    kind: EventKind
    bus: BusNumber | None = None
    id: str | None = None
    """Of a unit, load or circuit, or a device's name. None where the bus has only one."""
    to_bus: BusNumber | None = None
    mw: Number | None = None
    pu: Number | None = None
    delay_s: NotNegative = 0.0
    duration_s: Positive | None = None
    place: Place = Place()

    @field_validator("bus", "id", "to_bus", "mw", "pu", "duration_s")
    @classmethod
    def _as_the_kind_needs(cls, value: Any, info: ValidationInfo) -> Any:
        kind = info.data.get("kind", "")
        if value is None and info.field_name in EVENT_NEEDS.get(kind, ()):
            raise Objection("is missing", f"Give {' and '.join(EVENT_NEEDS[kind])} for a {kind}.")
        return value


class Contingency(Frozen):
    name: Name
    events: tuple[Event, ...]
    enabled: bool = True


class Origin(Frozen):
    """The row or file that a snapshot was made from."""

    name: str
    place: Place = Place()


class Study(Frozen):
    title: str = ""
    file: Path | None = None
    case: Case
    limits: Limits
    simulation: Simulation = Simulation()
    commitment: Search = Search()
    devices: tuple[Device, ...] = ()
    contingencies: tuple[Contingency, ...] = ()
    bus_limits: tuple[BusLimit, ...] = ()
    problems: tuple[Problem, ...] = ()
    """What reading the files found, short of errors."""
    key_lines: Mapping[str, int] = {}
    """Where in `file` each section and key is, by names such as `limits.f_min_hz`."""
    snapshot: Origin | None = None
    """Set in a snapshot, where the trip of a unit that is off is left out instead of refused."""

    def place_of(self, key: str) -> Place:
        """Where a key such as `limits.f_min_hz` is or, if it is left out, its section."""
        line = self.key_lines.get(key) or self.key_lines.get(key.partition(".")[0])
        return Place(str(self.file), line) if self.file else Place()
