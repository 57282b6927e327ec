"""Which plain functions a function calls, and which names they use. Compiling and wiring both follow from this."""

import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

_COMPILER_KNOWS = {"numba", "numpy", *sys.stdlib_module_names}


def reached(*roots: Callable[..., Any] | None) -> list[FunctionType]:
    """The roots and every function that they call, directly or not, short of those that the compiler knows."""
    found: list[FunctionType] = []
    pending: list[Any] = list(roots)
    while pending:
        function = plain(pending.pop())
        if isinstance(function, FunctionType) and function not in found and not _is_known(function.__module__):
            found.append(function)
            pending += used_values(function)
    return found


def plain(value: Any) -> Any:
    """The function inside one that its author has already given to numba."""
    return value.py_func if type(value).__module__.startswith("numba.") and hasattr(value, "py_func") else value


def codes(function: FunctionType) -> list[CodeType]:
    """Its own, and that of the functions and comprehensions inside it."""
    found = [function.__code__]
    for code in found:
        found += (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return found


def used_values(function: FunctionType) -> list[Any]:
    """All that a function takes from outside: globals, closure and defaults, and what it takes from modules."""
    names = list(dict.fromkeys(name for code in codes(function) for name in code.co_names))
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += (cell.cell_contents for cell in function.__closure__ or ())
    values += (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values())
    modules: list[ModuleType] = []
    for value in values:
        if isinstance(value, ModuleType) and value not in modules:
            modules.append(value)
            values += _attributes(value, names)
    return values


def names_used(*roots: Callable[..., Any] | None) -> frozenset[str]:
    return frozenset(name for function in reached(*roots) for code in codes(function) for name in code.co_names)


def _attributes(module: ModuleType, names: list[str]) -> Iterator[Any]:
    return (vars(module)[name] for name in names if name in vars(module))


def _is_known(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _COMPILER_KNOWS
