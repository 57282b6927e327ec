"""Every plugin hook. The built-in models, controls and solver arrive through these too."""

import pluggy

from fsdstudio.models.declaration import Model
from fsdstudio.solvers.declaration import Solver

API_VERSION = 1

hookspec = pluggy.HookspecMarker("fsdstudio")
hookimpl = pluggy.HookimplMarker("fsdstudio")


@hookspec
def fsdstudio_dynamic_models() -> list[Model]:
    """Machines, exciters, governors, stabilisers and inverter models that a DYR record may name, in upper case."""
    raise NotImplementedError


@hookspec
def fsdstudio_storage_controls() -> list[Model]:
    """Controls that a device may name in its `control` column. Each parameter is a further column."""
    raise NotImplementedError


@hookspec
def fsdstudio_solvers() -> list[Solver]:
    """MILP solvers that a study or `--solver` may name."""
    raise NotImplementedError
