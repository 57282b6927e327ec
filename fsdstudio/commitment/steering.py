"""The `response` method's picture of the grid: which contingencies and buses it follows, and their step responses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.distance import cdist

from fsdstudio.commitment.milp import Linearisation
from fsdstudio.commitment.peaks import Samples, near_limits
from fsdstudio.commitment.playback import output_steps
from fsdstudio.commitment.step_responses import (
    Indices,
    StepResponses,
    bus_channels,
    changes,
    frequencies_hz,
    step_responses,
)
from fsdstudio.commitment.trials import Trial, Trials
from fsdstudio.simulation.circuit import Complexes
from fsdstudio.simulation.scenario import Floats, Scenario

_MOST_BUSES = 64
_WORST_BUSES = 8


class Steering:
    def __init__(self, trials: Trials, screened: Trial) -> None:
        self._trials = trials
        self.contingencies: list[str] = []
        self._buses = _spread(screened.excess)
        self._responses: StepResponses
        self._corrections: dict[str, dict[int, NDArray[np.float32]]] = defaultdict(dict)
        self.follow(screened, band=np.inf)
        failing = sorted(zip(-screened.excess.max(axis=(1, 2)), screened.outcomes, strict=True))[:2]
        self.contingencies += [name for margin, name in failing if margin < 0 and name not in self.contingencies]

    def follow(self, trial: Trial, band: float) -> bool:
        """Add, for each metric, the worst contingency and buses if they are within `band` of the limit."""
        before = len(self.contingencies), len(self._buses)
        excess = np.nan_to_num(trial.excess, nan=-np.inf, neginf=-np.inf)
        for of_metric in excess.swapaxes(0, 1):
            if of_metric.max() > -band:
                worst = list(trial.outcomes)[of_metric.max(axis=1).argmax()]
                self.contingencies += [worst] if worst not in self.contingencies else []
            for of_run in of_metric:
                if of_run.max() > -band and of_run.argmax() not in self._buses:
                    self._buses = np.union1d(self._buses, np.argsort(-of_run)[:_WORST_BUSES])
        return before != (len(self.contingencies), len(self._buses))

    def attempt(self, settings: ArrayLike) -> Trial:
        """In the contingencies followed, with the traces that `measure` and `linearise` need."""
        channels = [*bus_channels(self._trials, self._buses), *self._trials.simulator.playback_channels]
        return self._trials.attempt(settings, self.contingencies, channels)

    def measure(self, centre: Trial, band: float) -> None:
        """The step responses, on the first contingency followed. The others share them."""
        name = self.contingencies[0]
        self._responses = step_responses(
            self._trials, centre, name, self._traced(centre), self._horizon(centre, name, band)
        )
        self._corrections.clear()

    def correct(self, centre: Trial, contingency: str, devices: Sequence[int], band: float, share: float) -> None:
        """Make these devices' slopes exact in this contingency, by moving each by a share of its range."""
        trials, outcome, buses = self._trials, centre.outcomes[contingency], self._responses.buses
        catalog, settings, steps = trials.catalog, np.array(centre.settings), self._horizon(centre, contingency, band)
        nudges = np.where(settings > catalog.highs / 2, -share, share) * catalog.highs
        nudges = np.where(settings == 0, np.maximum(nudges, catalog.lows), nudges)
        nudges = np.where((settings > 0) & (catalog.lows == catalog.highs), -settings, nudges)
        moved = [tuple(settings + nudges * (np.arange(len(settings)) == n)) for n in devices]
        scenarios = [Scenario(contingency, one) for one in moved]
        changes_hz = changes(
            trials, "Correcting the slopes", frequencies_hz(trials, outcome, buses), scenarios, buses, steps
        )
        rises_mva = output_steps(trials, outcome, np.sort([settings, settings + nudges], axis=0).T, steps)
        for n, change_hz in zip(devices, changes_hz, strict=True):
            error = change_hz / nudges[n] - self._responses.whole_effect(n, rises_mva[n, 0])
            self._corrections[contingency][n] = error.astype(np.float32)

    def linearise(self, centre: Trial, knots: Floats, band: float, margin: float) -> Linearisation:
        trials, buses = self._trials, self._traced(centre)
        benefits, levels, places = [np.zeros((0, *np.diff(knots).shape))], [np.zeros(0)], [np.zeros((0, 3), int)]
        for name, outcome in centre.outcomes.items():
            if not (samples := list(self._samples(centre, name, band))):
                continue
            rises_mva = output_steps(trials, outcome, knots, max(int(one.steps.max()) for one in samples) or 1)
            # A bus that came into view after the responses were measured borrows those of the most similar one.
            curves = frequencies_hz(trials, outcome, buses)[:, ::4]
            stand_ins = cdist(curves, curves[np.isin(buses, self._responses.buses)]).argmin(axis=1)
            for one in samples:
                benefits.append(
                    one._replace(buses=stand_ins[one.buses]).benefits(partial(self._effects, name, rises_mva))
                )
                levels.append(one.levels)
                place = (trials.contingencies.index(name), one.metric, buses[one.buses])
                places.append(np.column_stack(np.broadcast_arrays(*place)))
        required = np.concatenate(levels) + margin
        return Linearisation(
            np.array(centre.settings), knots, np.concatenate(benefits), required, np.concatenate(places)
        )

    def _effects(self, contingency: str, rises_mva: Complexes, buses: Indices, steps: Indices) -> Floats:
        effects = self._responses.effects(rises_mva, buses, steps)
        for n, error in self._corrections[contingency].items():
            effects[:, :, n] += error[np.ix_(buses, np.minimum(steps, error.shape[1] - 1))][..., None]
        return effects

    def _horizon(self, trial: Trial, contingency: str, band: float) -> int:
        """In steps: a little past the last moment that is near a limit."""
        samples = (one for name in trial.outcomes for one in self._samples(trial, name, band))
        last = max((one.steps.max() for one in samples), default=0)
        whole = len(trial.outcomes[contingency].traces["time_s"]) - 1
        return min(round(1.25 * last + 1 / self._trials.simulator.step_s), whole)

    def _traced(self, trial: Trial) -> Indices:
        traces = next(iter(trial.outcomes.values())).traces
        return self._buses[[name in traces for name in bus_channels(self._trials, self._buses)]]

    def _samples(self, trial: Trial, contingency: str, band: float) -> Iterator[Samples]:
        trials, buses = self._trials, self._traced(trial)
        excess = trial.excess[list(trial.outcomes).index(contingency)][:, buses]
        curves = frequencies_hz(trials, trial.outcomes[contingency], buses)
        window_s = trials.study.limits.rocof_window_s
        return near_limits(curves, trials.limits.limits[:, buses], excess, band, window_s, trials.simulator.step_s)


def _spread(excess: Floats) -> Indices:
    """Buses that have a limit, from the worst to the best in ever longer strides."""
    chosen: set[int] = set()
    for worst in np.nan_to_num(excess, nan=-np.inf, neginf=-np.inf).max(axis=0):
        if len(order := np.argsort(-worst)[: np.isfinite(worst).sum()]):
            chosen.update(order[np.round((len(order) - 1) * np.linspace(0, 1, _MOST_BUSES // 2) ** 2).astype(int)])
    return np.array(sorted(chosen))
