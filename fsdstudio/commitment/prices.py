"""Prices, from the linearised problem with the same devices on."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from fsdstudio.commitment.catalog import Catalog
from fsdstudio.commitment.milp import MILLI, Linearisation, build, cost_scale, solve
from fsdstudio.simulation.scenario import Floats
from fsdstudio.simulation.verdicts import METRICS
from fsdstudio.solvers import highs

SPAN = 0.005
"""In Hz and Hz/s: the price of a whole limit is its mean over this much on either side."""
_TIME_LIMIT_S = 20.0


@dataclass(frozen=True, eq=False)
class Prices:
    rows: Floats
    """The duals: what tightening each row costs, for each Hz or Hz/s."""
    metrics: Floats
    """Their sum for each metric."""
    devices: Floats
    """For each device, what one more unit of its setting would save on the others."""
    reachable: bool
    """If not, they are the prices of falling short, and good only for comparing."""


def prices(problem: Linearisation, catalog: Catalog, settings: Floats) -> Prices:
    model, _ = _solved(problem, catalog, settings)
    duals = np.zeros(len(problem.required))
    for row, limit in model.limits.items():
        duals[row] = max(model.dual[limit], 0.0) * MILLI / cost_scale(catalog)
    totals = np.bincount(problem.metrics, duals, len(METRICS)).astype(float)
    return Prices(duals, totals, _marginal_values(duals, problem, settings), _reachable(model))


def limit_prices(problem: Linearisation, catalog: Catalog, settings: Floats, at_present: Floats) -> Floats:
    """A dual leaps whenever a device fills up, so the mean is the better guide, where a tighter limit is in reach."""
    means = at_present.copy()
    for metric in np.flatnonzero(at_present):
        shift = SPAN * (problem.metrics == metric)
        (model, tighter), (_, looser) = (
            _solved(replace(problem, required=problem.required + sign * shift), catalog, settings) for sign in (1, -1)
        )
        if _reachable(model) and looser > 0:
            means[metric] = (tighter - looser) / (2 * SPAN)
    return means


def _solved(problem: Linearisation, catalog: Catalog, settings: Floats) -> tuple[Any, float]:
    """As a linear program, and its cost."""
    model = build(problem, catalog)
    for (n, z), u in model.u.items():
        u.domain = pyo.UnitInterval
        if catalog.lows[n] > 0 and (z == 0 or settings[n] == 0):
            u.fix(float(settings[n] > 0))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solved = solve(model, problem, highs.HIGHS, highs.Options(), _TIME_LIMIT_S)  # another solver may give no duals
    return model, catalog.cost(solved)


def _reachable(model: Any) -> bool:
    return all((slack.value or 0.0) < 1e-6 for slack in model.slack.values())


def _marginal_values(duals: Floats, problem: Linearisation, settings: Floats) -> Floats:
    """On the segment that each setting would enter next or, at its maximum, on its last."""
    values, used = np.tensordot(duals, problem.benefits, 1), np.diff(problem.knots) > 0
    ahead = used & (problem.knots[:, 1:] > settings[:, None] + 1e-9)
    segments = np.where(ahead.any(axis=1), ahead.argmax(axis=1), used.cumsum(axis=1).argmax(axis=1))
    return np.asarray(values[np.arange(len(values)), segments])
