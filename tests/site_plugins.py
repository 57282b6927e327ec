"""Plugins as a vendor would write them, in a site folder of the test's own."""

import pytest

from fsdstudio import registry
from tests.classical_grid import classical
from tests.small_studies import event

HEADER = """import math
from typing import Annotated, NamedTuple

from fsdstudio.plugin import *

FSDSTUDIO_API = 1
__version__ = "2.5"
"""

CONTROL = """
class Parameters(NamedTuple):
    Lag_s: Annotated[float, seconds("Response lag", positive=True)] = 0.2


class States(NamedTuple):
    response: State


def initialise(p, u):
    return {start}


def equations(p, x, u):
    order = lag(x.response, -u.setting * u.{signal}, p.Lag_s)
    return {output}


@hookimpl
def fsdstudio_storage_controls():
    declared = Parameters, States, initialise, equations
    return [Model("{name}", Role.STORAGE_CONTROL, "A droop", *declared, setting_unit="pu"{more})]
"""


def control(name="acme", output="order", start="Start(p)", signal="frequency", more="", header=HEADER):
    return header + CONTROL.format(name=name, output=output, start=start, signal=signal, more=more)


@pytest.fixture
def site(tmp_path, monkeypatch):
    """Called with the text of each plugin, by name. It gives those of the site folder, as they are then loaded."""
    folder = tmp_path / "site"
    folder.mkdir()
    monkeypatch.setenv("FSDSTUDIO_PLUGINS", str(folder))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))

    def install(**texts):
        for name, text in texts.items():
            (folder / f"{name}.py").write_text(text, encoding="utf-8")
        registry.reload()
        return {one.name: one for one in registry.plugins() if one.location.startswith(str(folder))}

    yield install
    registry.reload()


def droop_study(folder, name="acme", columns="", cells="", **options):
    """A load step of 50 MW, and one device with this control."""
    devices = [f"name,bus,p_max_mw,p_min_mw,setting_max,price,control{columns}", f"d,4,60,-60,100,1,{name}{cells}"]
    return classical(folder / "study", [event("load_step", bus=4, mw=50)], devices, **options)
