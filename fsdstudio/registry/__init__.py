"""The models, controls and solvers on offer, by name: the built-in ones, and those of every active plugin."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

from fsdstudio.models.declaration import Model
from fsdstudio.registry import builtin, switches
from fsdstudio.registry.loading import Offer, Plugin, kind_of, load, offers_of, unloaded
from fsdstudio.registry.sources import discovered
from fsdstudio.solvers.declaration import Solver

_loading = threading.RLock()
_on_trial: list[Offer] = []


def dynamic_models() -> dict[str, Model]:
    return _offered("dynamic model")


def storage_controls() -> dict[str, Model]:
    return _offered("storage control")


def solvers() -> dict[str, Solver]:
    return _offered("solver")


@cache
def built_in() -> tuple[Offer, ...]:
    return tuple(offers_of(builtin))


def plugins() -> tuple[Plugin, ...]:
    """Every one that was found, whatever its state. They are loaded once, on first use."""
    with _loading:
        return _plugins()


def reload() -> None:
    """Look again. Single files are run afresh; an installed package, once imported, stays as it was."""
    with _loading:
        _plugins.cache_clear()


def switch(plugin: Plugin, on: bool) -> None:
    switches.switch(plugin.name, on, plugin.names)
    reload()


@contextmanager
def on_trial(offer: Offer) -> Iterator[None]:
    """Offer it for a while, in place of any other of its name."""
    _on_trial.append(offer)
    try:
        yield
    finally:
        _on_trial.remove(offer)


def whereabouts(name: str) -> str:
    """For a name that is not on offer, a sentence on the plugin that has it, or that may."""
    absent = [plugin for plugin in plugins() if plugin.state != "active"]
    if having := [plugin for plugin in absent if _key(name) in map(_key, plugin.names)]:
        return " ".join(f"It comes from the plugin {plugin.name}, which {why_absent(plugin)}" for plugin in having)
    if unread := [plugin.name for plugin in absent if not plugin.names]:
        return f"It may come from a plugin that is not active: {', '.join(unread)}. `fsdstudio plugins` says why."
    return f"If '{name}' comes from a plugin, install that. `fsdstudio plugins` lists those that are here."


def why_absent(plugin: Plugin) -> str:
    """The end of a sentence."""
    if plugin.problem:
        return f"has failed. {plugin.problem.message}"
    return f"is switched off. Switch it on under File > Plugins, or by `fsdstudio plugins on {plugin.name}`."


def _offered(kind: str) -> dict[str, Any]:
    added = (offer for plugin in plugins() if plugin.state == "active" for offer in plugin.offers)
    return {offer.name: offer for offer in (*built_in(), *added, *_on_trial) if kind_of(offer) == kind}


@cache
def _plugins() -> tuple[Plugin, ...]:
    off, found = switches.switched_off(), list[Plugin]()
    for source in discovered():
        if source.name in off:
            found.append(replace(unloaded(source), state="off", names=tuple(off[source.name])))
        elif first := next((plugin for plugin in found if plugin.name == source.name), None):
            found.append(unloaded(source).failed(f"The plugin at {first.location} has this name too.", "Remove one."))
        else:
            found.append(load(source))
    everything = [*built_in(), *(offer for plugin in found for offer in plugin.offers)]
    return tuple(_unless_it_clashes(plugin, everything) for plugin in found)


def _unless_it_clashes(plugin: Plugin, everything: list[Offer]) -> Plugin:
    """Between two plugins neither wins, so that a study's physics never depends on the order of installation."""
    for offer in plugin.offers:
        for other in everything:
            if other is not offer and (kind_of(other), _key(other.name)) == (kind_of(offer), _key(offer.name)):
                owner = f"the plugin {other.plugin}" if other.plugin else "FSD Studio itself"
                message = f"Its {kind_of(offer)} {offer.name} clashes with {other.name} of {owner}."
                return plugin.failed(message, "Rename it, or switch a plugin off.")
    return plugin


def _key(name: str) -> str:
    """Tables match names by their letters and digits alone."""
    return "".join(filter(str.isalnum, name.casefold()))
