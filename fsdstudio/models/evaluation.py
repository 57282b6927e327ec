"""Runs a model's equations as plain Python, for the checks and linearisations that come before a simulation."""

import math
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from typing import Any

from fsdstudio.models.blocks import State
from fsdstudio.models.declaration import Model, Start
from fsdstudio.models.signals import Signals
from fsdstudio.problems import Place, error


def starting_values(model: Model, start: Start) -> list[float]:
    return [start.states.get(name, 0.0) for name in model.states._fields]


def as_states(model: Model, values: Sequence[float]) -> Any:
    return model.states(*(State(value, [0.0, -math.inf, math.inf]) for value in values))


def evaluate(model: Model, p: Any, values: Sequence[float], u: Signals) -> tuple[list[float], dict[str, float]]:
    """The states' rates of change, before any limit, and the outputs by name."""
    x = as_states(model, values)
    with _blamed(model):
        result: Any = model.equations(p, x, u) if model.equations else ()
        outputs = (result,) if len(model.outputs) == 1 else result or ()
        if model.plugin and not _are_numbers(outputs, len(model.outputs)):
            raise TypeError(f"equations must return {' and '.join(model.outputs) or 'nothing'}")
    return [state.motion[0] for state in x], dict(zip(model.outputs, outputs, strict=True))


def state_limits(model: Model, p: Any, values: Sequence[float], u: Signals) -> list[tuple[float, float]]:
    x = as_states(model, values)
    with _blamed(model):
        if model.equations:
            model.equations(p, x, u)
    return [(state.motion[1], state.motion[2]) for state in x]


def injected(model: Model, p: Any, values: Sequence[float], u: Signals) -> complex:
    assert model.inject
    with _blamed(model):
        return complex(model.inject(p, as_states(model, values), u))


def _are_numbers(outputs: Any, count: int) -> bool:
    return isinstance(outputs, tuple) and len(outputs) == count and all(isinstance(one, Real) for one in outputs)


@contextmanager
def _blamed(model: Model) -> Iterator[None]:
    try:
        yield
    except Exception as failure:
        if not model.plugin:
            raise
        last = traceback.extract_tb(failure.__traceback__)[-1]
        place = Place() if last.filename == __file__ else Place(last.filename, last.lineno)
        message = f"Its equations fail at or near rest: {type(failure).__name__}: {failure}."
        raise error(message, "Ask its author to correct it.", place, model.label) from failure
