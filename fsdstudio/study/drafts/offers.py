"""What the registry offered when it was last asked. Editing reads this, and so never waits for a plugin to load."""

import threading
from dataclasses import dataclass

from fsdstudio import registry
from fsdstudio.models.declaration import Model
from fsdstudio.registry.loading import Plugin
from fsdstudio.solvers.declaration import Solver
from fsdstudio.study.entries import Device
from fsdstudio.study.spelling import squeezed


@dataclass(frozen=True)
class Offers:
    active: dict[str, Plugin]
    models: dict[str, Model]
    controls: dict[str, Model]
    solvers: dict[str, Solver]

    def control(self, typed: str) -> Model | None:
        """An empty name is the default control."""
        wanted = squeezed(typed or Device.model_fields["control"].default)
        return next((model for name, model in self.controls.items() if squeezed(name) == wanted), None)


_asking = threading.Lock()
_latest: Offers | None = None


def offers() -> Offers:
    return _latest or ask_again()


def ask_again() -> Offers:
    """Loads the plugins if the registry has not."""
    global _latest
    with _asking:
        active = {plugin.name: plugin for plugin in registry.plugins() if plugin.state == "active"}
        _latest = Offers(active, registry.dynamic_models(), registry.storage_controls(), registry.solvers())
        return _latest
