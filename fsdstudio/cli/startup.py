"""Shortens a command's start. These suit a process of our own only, so the API and the window do without them."""

import atexit
import gc
import sys
from importlib import import_module
from types import ModuleType


def collect_rarely() -> None:
    """The libraries make a million lasting objects, which the collector would scan again and again, and at exit."""
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)


def import_lightly() -> None:
    """pandapower and Pyomo, without their slow plots, workbooks and statistics. Those still import later."""
    empty = {name: ModuleType(name) for name in ("pandapower.estimation", "scipy.stats")}
    stand_ins = {"matplotlib": None, "openpyxl": None} | empty
    hidden = {name: module for name, module in stand_ins.items() if name not in sys.modules}
    sys.modules.update(hidden)  # type: ignore[arg-type]
    try:
        import_module("pandapower")
        import_module("pyomo")
    finally:
        for name in hidden:
            del sys.modules[name]
