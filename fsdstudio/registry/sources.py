"""Where plugins are found: installed packages' entry points, and single files in the site folders.

Nothing is ever looked for beside a study, or in the folder that a command is run from.
"""

import hashlib
import importlib.util
import os
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib.metadata import EntryPoint, distributions
from pathlib import Path
from types import ModuleType

import appdirs

GROUP = "fsdstudio.plugins"


@dataclass(frozen=True)
class Source:
    name: str
    version: str
    """Of its package. A single file may state its own, as `__version__`."""
    location: str
    code: bytes
    """All of its Python, as it was when it was found."""
    load: Callable[[], object]

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.code.replace(b"\r\n", b"\n")).hexdigest()


def site_folders() -> list[Path]:
    """The user's and the machine's, unless FSDSTUDIO_PLUGINS names others."""
    if named := os.environ.get("FSDSTUDIO_PLUGINS"):
        return [Path(one).absolute() for one in named.split(os.pathsep) if one]
    homes = (appdirs.user_data_dir, appdirs.site_data_dir)
    return [Path(home("fsdstudio", appauthor=False), "plugins") for home in homes]


def discovered() -> Iterator[Source]:
    """Finding them runs none of their code."""
    path = [one for one in sys.path if os.path.realpath(one) != os.path.realpath(os.curdir)]
    points = (point for package in distributions(path=path) for point in package.entry_points.select(group=GROUP))
    unique = {(point.name, point.value): point for point in reversed(list(points))}
    yield from (_installed(unique[key]) for key in sorted(unique))
    for folder in site_folders():
        yield from (_single(file) for file in _listing(folder) if not file.name.startswith(("_", ".")))


def _installed(point: EntryPoint) -> Source:
    spec = importlib.util.find_spec(point.module.partition(".")[0]) if point.pattern.match(point.value) else None
    folders = [Path(one) for one in spec.submodule_search_locations or ()] if spec else []
    files = sorted(file for folder in folders for file in folder.rglob("*.py"))
    files = files or ([Path(spec.origin)] if spec and spec.origin else [])
    location = str(next(iter(folders or files), point.value))
    version = point.dist.version if point.dist else ""
    return Source(point.name, version, location, b"".join(map(_content, files)), point.load)


def _single(file: Path) -> Source:
    return Source(file.stem.removeprefix("fsdstudio_"), "", str(file), _content(file), partial(_run, file))


def _run(file: Path) -> ModuleType:
    """From its text every time, since Python's own cache misses an edit that keeps the size and the second."""
    module = ModuleType("fsdstudio_site_" + re.sub(r"\W", "_", file.stem))
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    exec(compile(file.read_bytes(), file, "exec", dont_inherit=True), vars(module))
    return module


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(folder.glob("*.py"))
    except OSError:
        return []


def _content(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:  # loading it will say why
        return b""
