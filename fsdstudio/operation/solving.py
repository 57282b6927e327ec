"""Finding the cheapest secure commitment."""

import math
import threading
import time
from collections import Counter
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from fsdstudio.commitment.prices import limit_prices, prices
from fsdstudio.commitment.search import DEFAULT_METHOD, METHODS, search
from fsdstudio.commitment.trials import Stop, Trial, Trials
from fsdstudio.operation.assessing import Commitment, judged, settings_of
from fsdstudio.operation.preparation import prepare
from fsdstudio.operation.progress import OnProgress, Tally
from fsdstudio.operation.result import Binding, Pricing, Result
from fsdstudio.problems import Place, error
from fsdstudio.registry import solvers, whereabouts
from fsdstudio.simulation.verdicts import SIGNS, metrics
from fsdstudio.study.crosscheck import require_assessable
from fsdstudio.study.schema import LIMIT_KEYS, Study
from fsdstudio.study.spelling import suggestion

T = TypeVar("T")


def solve(
    study: Study,
    *,
    method: str | None = None,
    solver: str | None = None,
    start: Commitment = None,
    time_limit_s: float | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """The cheapest secure commitment found or, with the status `infeasible`, the least violating one.

    `method`, `solver` and `time_limit_s` replace the study's own. `start` is a commitment to begin from. Setting
    `cancel`, from any thread, ends the search with the best commitment verified so far.
    """
    prepared = prepare(study)
    study, options = prepared.study, prepared.study.commitment
    require_assessable(study)
    method_name, solver_name = method or options.method or DEFAULT_METHOD, solver or options.solver
    chosen_method = _named("method", method_name, METHODS, Place() if method else study.place_of("commitment.method"))
    chosen_solver = _named("solver", solver_name, solvers(), Place() if solver else study.place_of("commitment.solver"))
    given = options.solver_options if solver_name == options.solver else {}
    kinds = {one.name: one.type for one in chosen_solver.declared}
    solver_options = chosen_solver.options(**{name: kinds[name](value) for name, value in given.items()})
    if time_limit_s is not None and not 0 < time_limit_s <= math.inf:
        raise error(f"The time limit of {time_limit_s:g} s is not above zero.", "Give seconds, or leave it out.")
    if not study.devices:
        remedy = "Name a table of devices under [tables], or use assess to check the grid as it is."
        raise error("The study has no device to commit.", remedy, study.place_of("tables.devices"))
    first = None if start is None else tuple(settings_of(study, start).values())

    tally = Tally(progress)
    simulator = prepared.compile(tally)
    cancelled = (cancel or threading.Event()).is_set
    trials = Trials(study, simulator, prepared.limits, chosen_solver, solver_options, tally, cancelled)
    began = time.perf_counter()
    trials.simulations += 1  # the flat start
    if prepared.flat_start.cause:
        stop = Stop("finished")
    else:
        stop = search(trials, chosen_method, first, time_limit_s or options.time_limit_s)
    pricing = _prices(trials) if stop.reason == "finished" else None
    seconds = time.perf_counter() - began

    best = trials.best
    settings = {device.name: best.settings[n] if best else 0.0 for n, device in enumerate(study.devices)}
    fields = judged(prepared, settings, best.outcomes if best else {})
    fields["_plugins"] = prepared.plugins_used(chosen_solver.plugin)
    if fields["status"] == "insecure":
        fields["status"] = "infeasible"
    return Result(
        **fields,
        method=method_name,
        solver=solver_name,
        simulations=trials.simulations,
        seconds=seconds,
        stopped=stop.reason,
        stop_detail=stop.detail,
        _path=tuple(trials.path),
        _pricing=pricing,
        _region=tuple(_point(trials, trial) for trial in trials.region),
    )


def _prices(trials: Trials) -> Pricing | None:
    best, problem = trials.best, trials.linearised
    if best is None or best.status != "secure":
        return None
    if not any(best.settings):  # secure without storage, so nothing binds
        return Pricing((), (0.0,) * len(LIMIT_KEYS), best.settings)
    settings = np.array(best.settings)
    if problem is None or not (found := prices(problem, trials.catalog, settings)).reachable:
        return None
    totals = Counter[tuple[int, ...]]()
    for row in np.flatnonzero(found.rows):
        totals[tuple(problem.places[row].tolist())] += found.rows[row]
    binding = (
        Binding(trials.contingencies[contingency], LIMIT_KEYS[metric], int(trials.limits.numbers[bus]), float(price))
        for (contingency, metric, bus), price in totals.most_common()
    )
    whole = limit_prices(problem, trials.catalog, settings, found.metrics)
    return Pricing(tuple(binding), tuple(whole.tolist()), tuple(found.devices.tolist()))


def _point(trials: Trials, trial: Trial) -> tuple[Any, ...]:
    values = np.array([SIGNS * metrics(outcome) for outcome in trial.outcomes.values()])[..., trials.limits.monitored]
    return *trial.settings, trial.status, *(SIGNS[:, 0] * values.max(axis=(0, 2))).tolist()


def _named(kind: str, name: str, known: Mapping[str, T], place: Place) -> T:
    if name not in known:
        hint = whereabouts(name) if kind == "solver" else ""
        raise error(f"There is no {kind} '{name}'.", f"{suggestion(name, known)} {hint}".strip(), place)
    return known[name]
