"""A solver finds known optima, knows an infeasible problem, reads its options, and keeps silent."""

import ctypes
import io
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

import pyomo.core as pyo

from fsdstudio.solvers.declaration import PYOMO_LOCK, Solver

_TIME_LIMIT_S = 30.0
_TOLERANCE = 1e-5


def solver_failures(solver: Solver, values: Mapping[str, Any]) -> list[tuple[str, str]]:
    read: set[str] = set()
    options, written = _watched(solver.options, read)(**values), io.StringIO()
    with PYOMO_LOCK, _captured(written):
        found = [(name, wrong) for name, *posed in _problems() if (wrong := _solved(solver, options, *posed))]
    if unread := [one.name for one in solver.declared if one.name not in read]:
        found.append(("options", f"It never reads {', '.join(unread)}, which a user could then set to no effect."))
    if text := written.getvalue().strip():
        found.append(("silence", f"It writes {text[:60]!r} to standard output or error. Switch its log off."))
    return found


def _problems() -> Iterator[tuple[str, Any, dict[str, float] | None]]:
    """Each with its one optimum, or None. As in a search, one model is changed and solved again."""
    model = pyo.ConcreteModel()
    model.a, model.b, model.shift = pyo.Var(bounds=(0, 4)), pyo.Var(domain=pyo.NonNegativeReals), pyo.Var()
    model.on = pyo.Var(bounds=(0, 1))
    model.cost = pyo.Objective(expr=2 * model.a + 6 * model.b + 9 * model.on)
    model.rows = pyo.ConstraintList()
    model.rows.add(model.a + model.b >= 5)
    model.rows.add(model.a <= 10 * model.on)
    model.rows.add(model.shift == model.b - 7)
    yield "linear problem", model, {"a": 4, "b": 1, "on": 0.4, "shift": -6}
    model.on.domain = pyo.Binary
    yield "mixed-integer problem", model, {"a": 4, "b": 1, "on": 1, "shift": -6}
    model.rows.add(model.b >= 3.5)
    yield "added constraint", model, {"a": 0, "b": 5, "on": 0, "shift": -2}
    model.on.fix(1)
    yield "fixed variable", model, {"a": 1.5, "b": 3.5, "on": 1, "shift": -3.5}
    model.rows.add(model.a + model.b <= 4)
    yield "infeasible problem", model, None


def _solved(solver: Solver, options: Any, model: Any, optimum: Any) -> str:
    """What is wrong with its answer."""
    variables = {one.name: one for one in model.component_data_objects(pyo.Var)}
    for variable in (one for one in variables.values() if not one.fixed):
        variable.set_value(None)
    try:
        answer = solver.solve(model, options, _TIME_LIMIT_S)
    except Exception as failure:  # a plugin may be anyone's code
        return f"It raises {failure!r}, where it should return {optimum is not None}."
    if answer not in (True, False) or answer != (optimum is not None):
        return f"It returns {answer!r}, where it should return {optimum is not None}."
    if optimum is None:
        return ""
    if empty := [name for name, one in variables.items() if one.value is None]:
        return f"It loads no value into the variables {', '.join(empty)}."
    found = {name: one.value for name, one in variables.items()}
    if all(abs(found[name] - value) <= _TOLERANCE for name, value in optimum.items()):
        return ""
    return f"It finds {_listed(found)}, and the optimum is {_listed(optimum)}."


def _listed(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:g}" for name, value in sorted(values.items()))


def _watched(options: Any, read: set[str]) -> Any:
    """The class of options, noting which are read. Any use of them as a sequence counts for all."""

    def attribute(self: Any, name: str) -> Any:
        read.add(name)
        return tuple.__getattribute__(self, name)

    def items(self: Any, *index: Any) -> Any:
        read.update(options._fields)
        return tuple.__getitem__(self, *index) if index else tuple.__iter__(self)

    return type(options.__name__, (options,), {"__getattribute__": attribute, "__iter__": items, "__getitem__": items})


@contextmanager
def _captured(written: io.StringIO) -> Iterator[None]:
    """What Python prints, and what a library or a child process writes to the streams behind its back."""
    with tempfile.TemporaryFile("w+", buffering=1, encoding="utf-8", errors="replace") as file:
        _flush_c_streams()
        with ExitStack() as undo, redirect_stdout(file), redirect_stderr(file):
            for stream in (1, 2):
                kept = os.dup(stream)
                undo.callback(os.close, kept)
                undo.callback(os.dup2, kept, stream)
                os.dup2(file.fileno(), stream)
            undo.callback(_flush_c_streams)
            yield
        file.seek(0)
        written.write(file.read())


def _flush_c_streams() -> None:
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
