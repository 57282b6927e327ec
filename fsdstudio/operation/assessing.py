"""Loading a study, assessing a commitment, and tracing one contingency."""

import copy
import math
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fsdstudio.operation.assessment import Assessment, ContingencyRun, DeviceUse
from fsdstudio.operation.basis import Basis
from fsdstudio.operation.cluster import simulating
from fsdstudio.operation.preparation import Prepared, prepare
from fsdstudio.operation.progress import OnProgress, Tally
from fsdstudio.problems import InputError, Problem, error
from fsdstudio.simulation.channels import choose_channels
from fsdstudio.simulation.scenario import Floats, Outcome, Scenario
from fsdstudio.simulation.verdicts import Verdict, judge, metrics, worst
from fsdstudio.study.crosscheck import require_assessable
from fsdstudio.study.entries import Device
from fsdstudio.study.reading import read_study
from fsdstudio.study.schema import Study
from fsdstudio.study.settings import check_settings, read_commitment
from fsdstudio.study.spelling import suggestion

if TYPE_CHECKING:
    from pandas import DataFrame

Commitment: TypeAlias = Mapping[str, float] | str | PathLike[str] | Assessment | None
"""Settings by device name, a file of them, or an earlier result. A device left out is at 0."""


def load(source: str | PathLike[str], *, network: Any = None) -> Study:
    """Read a study from a folder, a TOML file or an example's name, with its grid and dynamic data.

    `network` is a pandapower net to use in place of the study's; later changes to it do not count.
    Raises InputError, which lists every error found.
    """
    return imported(*read_study(source if isinstance(source, str) else Path(source), copy.deepcopy(network)))


def imported(study: Study | None, problems: Sequence[Problem]) -> Study:
    """A study as it was read, once its grid is in too. The errors of both steps are raised together."""
    if study is None:
        raise InputError(problem for problem in problems if problem.kind == "error")
    prepare(study, problems)
    return study


def assess(
    study: Study, commitment: Commitment = None, *, progress: OnProgress | None = None, scheduler: str | None = None
) -> Assessment:
    """Simulate every enabled contingency with these settings, and judge it against the limits.

    `scheduler` is the address of a Dask scheduler, whose workers then run the simulations.
    """
    prepared = prepare(study)
    study = prepared.study
    require_assessable(study)
    settings = settings_of(study, commitment)
    names = [one.name for one in study.contingencies if one.enabled]
    tally = Tally(progress)
    with simulating(prepared, scheduler, tally) as simulator:
        tally.begin("Simulating the contingencies", len(names))
        outcomes = simulator.run([Scenario(name, tuple(settings.values())) for name in names], done=tally.advance)
    return Assessment(**judged(prepared, settings, dict(zip(names, outcomes, strict=True))))


def simulate(
    study: Study,
    contingency: str,
    commitment: Commitment = None,
    *,
    channels: Sequence[str] | None = None,
    progress: OnProgress | None = None,
) -> "DataFrame":
    """The traces of one contingency: `time_s`, counted from its start, and a column for each channel.

    `attrs` holds its `status`, `reasons` and `problems`, and `valid`: whether it started flat and did not diverge.
    """
    from pandas import DataFrame

    prepared = prepare(study)
    study = prepared.study
    names = [one.name for one in study.contingencies]
    if contingency not in names:
        remedy = suggestion(contingency, names) if names else "Name a table of contingencies under [tables]."
        raise error(f"There is no contingency '{contingency}'.", remedy, study.place_of("tables.contingencies"))
    scenario = Scenario(contingency, tuple(settings_of(study, commitment).values()))
    tally = Tally(progress)
    simulator = prepared.compile(tally)
    tally.begin("Simulating the contingency")
    chosen = choose_channels(simulator.channels, [channels] if isinstance(channels, str) else channels)
    [outcome] = simulator.run([scenario], chosen)
    verdict = _verdict(prepared, outcome)
    traces = DataFrame(outcome.traces)
    traces.attrs = {
        "status": verdict.status,
        "reasons": list(verdict.reasons),
        "valid": not (outcome.diverged or prepared.flat_start.cause),
        "problems": (*flat_start_problems(prepared), *prepared.problems),
    }
    return traces


def judged(prepared: Prepared, settings: Mapping[str, float], outcomes: Mapping[str, Outcome]) -> dict[str, Any]:
    """The fields of an Assessment. An enabled contingency that has no outcome is not assessed."""
    study, runs = prepared.study, []
    for name in (one.name for one in study.contingencies if one.enabled):
        outcome = outcomes.get(name)
        verdict = _verdict(prepared, outcome)
        values = metrics(outcome) if outcome else np.full(prepared.limits.limits.shape, np.nan)
        runs.append(ContingencyRun(name, verdict.status, verdict.reasons, tuple(map(tuple, values.tolist()))))
    ranges_mw = {name: one.device_range_mw for name, one in outcomes.items() if not one.diverged}
    telling = [run.name for run in runs if run.status != "secure"] or list(ranges_mw)
    units = [element.parts[-1].model.setting_unit for element in prepared.system.devices.values()]
    devices = [
        _use(device, units[n], settings[device.name], {name: one[n] for name, one in ranges_mw.items()}, telling)
        for n, device in enumerate(study.devices)
    ]
    return {
        "status": worst(run.status for run in runs),
        "cost": math.fsum(device.cost for device in devices),
        "problems": (*flat_start_problems(prepared), *prepared.problems),
        "_runs": tuple(runs),
        "_devices": tuple(devices),
        "_limits": prepared.limits,
        "_plugins": prepared.plugins_used(),
        "_basis": Basis(prepared.asked, prepared.files, prepared.net),
    }


def _use(
    device: Device, unit: str, setting: float, ranges_mw: Mapping[str, Floats], telling: Sequence[str]
) -> DeviceUse:
    """Only the limit on the side of its larger swing counts: that is the side on which it helps."""
    swings = {name: max(one - device.p_initial_mw, key=abs) for name, one in ranges_mw.items()}
    rooms = (device.p_min_mw - device.p_initial_mw, device.p_max_mw - device.p_initial_mw)
    told = [swings[name] for name in telling if name in swings]
    return DeviceUse(
        device.name,
        device.bus,
        device.control,
        setting,
        unit,
        device.price,
        cost=device.price * setting,
        peak_mw=round(float(max(swings.values(), key=abs)), 3) + 0.0 if swings else None,
        at_setting_max=0 < setting == device.setting_max,
        at_power_limit=setting > 0 and any(abs(swing) >= 0.999 * abs(rooms[int(swing > 0)]) for swing in told),
    )


def flat_start_problems(prepared: Prepared) -> tuple[Problem, ...]:
    start = prepared.flat_start
    remedy = "Correct its data: nothing can be assessed until the run starts flat."
    return (Problem("warning", start.cause, remedy, element=start.element),) if start.cause else ()


def _verdict(prepared: Prepared, outcome: Outcome | None) -> Verdict:
    if (start := prepared.flat_start).cause:
        return Verdict("not_assessed", (f"The run does not start flat ({start.element}).",), sound=False)
    if not prepared.limits.apply:
        return Verdict("not_assessed", ("The study sets no limit.",), sound=False)
    if outcome is None:
        return Verdict("not_assessed", ("The search stopped before it was simulated.",), sound=False)
    return judge(outcome, prepared.limits)


def settings_of(study: Study, commitment: Commitment) -> dict[str, float]:
    if isinstance(commitment, Assessment):
        commitment = commitment.commitment
    if isinstance(commitment, str | PathLike):
        return read_commitment(Path(commitment), study)
    return check_settings({} if commitment is None else dict(commitment), study)
