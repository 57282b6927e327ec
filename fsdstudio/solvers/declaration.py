"""How a MILP solver is declared."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from fsdstudio.models.parameters import Parameter, declared_in

PYOMO_LOCK = threading.RLock()
"""Pyomo's writers keep state in their classes. A plugin's whole solve runs under this."""


class SolverError(RuntimeError):
    """The solver ended with neither a solution nor a proof that there is none."""


class NoOptions(NamedTuple):
    pass


@dataclass(frozen=True, eq=False)
class Solver:
    """`solve(model, options, time_limit_s)` loads the best solution found into a Pyomo model and returns True.

    It returns False for an infeasible model, and raises `SolverError` otherwise. `options` is a NamedTuple class,
    declared as a model's parameters are, with a default for each.
    """

    name: str
    title: str
    solve: Callable[[Any, Any, float], bool]
    options: type[Any] = NoOptions
    plugin: str = field(default="", kw_only=True)
    """Filled in when its plugin is loaded."""

    @cached_property
    def declared(self) -> tuple[Parameter, ...]:
        return declared_in(self.options)

    @property
    def label(self) -> str:
        return f"{self.name} of the plugin {self.plugin}" if self.plugin else self.name
