"""Compiles plain functions with numba, and keeps the result in the user's cache folder.

numba caches only functions that lie in a file, and notices changes to that file alone. So each entry point is written
to a small module of its own, named by a digest of all the code that it reaches.
"""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import appdirs
import numba
from numba.extending import register_jitable

from fsdstudio.models.call_graph import reached
from fsdstudio.simulation.fingerprint import fingerprint

# No exceptions, and only those liberties with floating point that keep NaN and the order of sums.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}
_lock = threading.Lock()
_GENERATORS = b"".join(Path(__file__).with_name(name).read_bytes() for name in ("compiler.py", "lanes.py", "rows.py"))
_TOOLS = numba.__version__, sys.version, hashlib.sha256(_GENERATORS).hexdigest()


def compile_entry(name: str, source: str, names: Mapping[str, Any], signature: Any, *, callback: bool = False) -> Any:
    """The function `entry` of `source`, whose globals are `names`: as a C callback, or to call without the GIL."""
    with _lock:
        draft = _module(name, source, names, Path(name))
        digest = fingerprint(draft.entry, source, str(signature), _TOOLS)
        module_name = f"fsdstudio_{name}_{digest}"
        for folder in _folders(module_name):
            try:
                module = _module(module_name, source, names, _written(folder, source))
                return _compile(module, signature, callback)
            except numba.core.errors.NumbaError:
                raise
            except Exception as failure:  # an unwritable folder, or a cache file cut short
                shutil.rmtree(folder, ignore_errors=True)
                last_failure = failure
        raise last_failure


def _compile(module: ModuleType, signature: Any, callback: bool) -> Any:
    sys.modules[module.__name__] = module
    for function in reached(module.entry)[1:]:
        _register(function)
    if callback:
        return numba.cfunc(signature, cache=True, **_OPTIONS)(module.entry)
    return numba.njit(signature, cache=True, nogil=True, _nrt=False, **_OPTIONS)(module.entry)


@cache
def _register(function: FunctionType) -> None:
    """Let compiled code call a function that stays plain Python for everyone else."""
    loops = {"each_lane", "call_kernel"} & set(function.__code__.co_names)
    register_jitable(forceinline=not loops, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def _module(name: str, source: str, names: Mapping[str, Any], path: Path) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(names, __file__=str(path))
    exec(compile(source, path, "exec"), vars(module))
    return module


def _folders(name: str) -> Iterator[Path]:
    """The cache; the cache again, once emptied; and a folder that lasts only as long as this process."""
    cache_folder = Path(os.environ.get("FSDSTUDIO_CACHE") or appdirs.user_cache_dir("fsdstudio", appauthor=False))
    yield from [cache_folder / "compiled" / name] * 2
    temporary = tempfile.mkdtemp(prefix="fsdstudio-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    yield Path(temporary)


def _written(folder: Path, source: str) -> Path:
    path = folder / "entry.py"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f"entry.{os.getpid()}"
        draft.write_text(source, encoding="utf-8")
        draft.replace(path)
    return path
