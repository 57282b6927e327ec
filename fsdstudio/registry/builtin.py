"""What FSD Studio itself offers, through the same hooks as a plugin: every `MODEL` under `models`, and HiGHS."""

import importlib
import pkgutil

from fsdstudio import models
from fsdstudio.hookspecs import hookimpl
from fsdstudio.models.declaration import Model, Role
from fsdstudio.solvers.declaration import Solver
from fsdstudio.solvers.highs import HIGHS


def _declared() -> list[Model]:
    found = pkgutil.walk_packages(models.__path__, f"{models.__name__}.")
    modules = (importlib.import_module(module.name) for module in found)
    return [module.MODEL for module in modules if hasattr(module, "MODEL")]


@hookimpl
def fsdstudio_dynamic_models() -> list[Model]:
    return [model for model in _declared() if model.role is not Role.STORAGE_CONTROL]


@hookimpl
def fsdstudio_storage_controls() -> list[Model]:
    return [model for model in _declared() if model.role is Role.STORAGE_CONTROL]


@hookimpl
def fsdstudio_solvers() -> list[Solver]:
    return [HIGHS]
