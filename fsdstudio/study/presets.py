"""Published limits to start from."""

import tomllib

from fsdstudio.study.examples import bundled
from fsdstudio.study.validation import Frozen


class Preset(Frozen):
    name: str
    frequency_hz: float
    limits: dict[str, float]
    """Only those that the source states, by their keys under `[limits]`."""
    basis: str
    source: str
    address: str


def presets() -> list[Preset]:
    return [
        Preset(**one) for one in tomllib.loads((bundled("resources") / "presets.toml").read_text("utf-8"))["preset"]
    ]
