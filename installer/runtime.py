"""The application's own Python: chosen parts of conda-forge's, with the wheels installed and cut to what is used."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

WINDOWS = sys.platform == "win32"
PYTHON = "3.11"

# What the standard library links to. Not readline, which is GPL.
_FOR_PYTHON = {"bzip2", "libexpat", "libffi", "liblzma", "libsqlite", "libuuid", "libzlib", "ncurses", "openssl"}
_FOR_PYTHON |= {"libpython", "ucrt", "vc14_runtime"} if WINDOWS else set()
_UNUSED_PYTHON = re.compile(
    r"^(include|libs|share|man|Tools)/|^lib/python3\.1$|^bin/(?!python3\.\d+$)|\.(a|pc|pdb|pyc)$|/config-3[^/]*/"
    r"|/(tests?|idlelib|tkinter|turtledemo|ensurepip)/|/(readline|nis|_crypt|_tkinter|_gdbm)\.[^/]*(so|pyd)$"
)

# What Qt needs and a desktop may lack. libxcb and libX11 themselves stay the machine's, as its drivers link to them.
_X_PACKAGES = (
    [] if WINDOWS else ["libegl", "libgl", "libxkbcommon", "xcb-util-cursor", "xcb-util-keysyms", "xcb-util-wm"]
)
_X_LIBRARY = re.compile(
    r"lib/lib(EGL|GL|GLX|GLdispatch|xkbcommon(-x11)?"
    r"|xcb-(cursor|glx|icccm|image|keysyms|randr|render|render-util|shape|shm|sync|util|xfixes|xkb))\.so\."
)

# Qt's wheel also holds modules and tools that are GPL only, so all that is not named here goes.
_QT_MODULES = "Core|DBus|Gui|OpenGL|OpenGLWidgets|Svg|Test|Widgets|XcbQpa"
_QT_KEPT = re.compile(
    rf"[^/]+\.py|(Qt/lib/)?(lib)?Qt6?({_QT_MODULES})\.(abi3\.so|so\.6|pyd|dll)|Qt/lib/libicu.*|support/.*\.py"
    r"|(lib)?pyside6\.abi3\..*|(msvcp|vcruntime|concrt)140.*\.dll"
    r"|(Qt/)?plugins/\w+/(lib)?(q(xcb|windows|offscreen|svg|svgicon|ico|xdgdesktopportal|modernwindowsstyle)"
    r"|composeplatforminputcontextplugin)\.(so|dll)"
)
_WITH_LARGE_TESTS = ("distributed", "dask", "matplotlib", "networkx", "numba", "numpy", "pandas", "scipy")


@dataclass(frozen=True)
class Package:
    """One of conda-forge's."""

    name: str
    version: str
    licence: str
    licence_folder: Path
    files: list[str]


def python(runtime: Path) -> Path:
    return runtime / ("python.exe" if WINDOWS else f"bin/python{PYTHON}")


def site_packages(runtime: Path) -> Path:
    return runtime / ("Lib" if WINDOWS else f"lib/python{PYTHON}") / "site-packages"


def assemble(runtime: Path, stock: Path, project: Path) -> list[Package]:
    """Returns those packages of conda-forge from which anything was taken."""
    packages = _fetch(stock)
    taken = _take(stock, {one.name: _part_for_python(one) for one in packages}, runtime)

    programs = runtime / ("Scripts" if WINDOWS else "bin")
    pip = [str(python(stock)), "-I", "-m", "pip", f"--python={python(runtime)}", "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, "--no-warn-script-location", "--only-binary=:all:", f"{project}[dask]"], check=True)
    site = site_packages(runtime)
    for file in [*programs.iterdir(), *site.glob("*.dist-info/direct_url.json")]:  # they name the build's folders
        if file != python(runtime):
            file.unlink()
    _cut(site)
    x_libraries = {one.name: list(filter(_X_LIBRARY.match, one.files)) for one in packages}
    taken |= _take(stock, x_libraries, site / "PySide6/Qt")

    # Users cannot write to a shared installation, and copying one may change its files' times.
    compileall = ["-m", "compileall", "-q", "-f", "-j0", "--invalidation-mode=checked-hash", "-s", str(runtime)]
    subprocess.run([python(runtime), "-I", *compileall, site.parent], check=True)
    return [one for one in packages if one.name in taken]


def _fetch(stock: Path) -> list[Package]:
    # The libraries have a prefix built in, under which they look for the machine's keyboard tables and cursors.
    prefix = [] if WINDOWS else ["--relocate-prefix", "/usr"]
    create = ["micromamba", "create", "--quiet", "--yes", "--prefix", str(stock), *prefix, "--override-channels"]
    subprocess.run([*create, "--channel", "conda-forge", f"python={PYTHON}", "pip", *_X_PACKAGES], check=True)
    records = (json.loads(file.read_bytes()) for file in sorted(stock.glob("conda-meta/*.json")))
    return [
        Package(one["name"], one["version"], one["license"], Path(one["link"]["source"], "info/licenses"), one["files"])
        for one in records
    ]


def _part_for_python(package: Package) -> list[str]:
    if package.name == "python":
        return [file for file in package.files if not _UNUSED_PYTHON.search(file)]
    libraries = [file for file in package.files if re.search(r"^lib/[^/]+\.so\.|\.dll$", file)]
    return libraries if package.name in _FOR_PYTHON else []


def _take(stock: Path, files: dict[str, list[str]], target: Path) -> set[str]:
    for file in (file for some in files.values() for file in some):
        (target / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(stock / file, target / file, follow_symlinks=False)
    return {name for name, some in files.items() if some}


def _cut(site: Path) -> None:
    for name in _WITH_LARGE_TESTS:
        for tests in sorted((site / name).rglob("tests"), reverse=True):
            shutil.rmtree(tests)
    for path in sorted((site / "PySide6").rglob("*"), reverse=True):
        if path.is_dir():
            if not any(path.iterdir()):
                path.rmdir()
        elif not _QT_KEPT.fullmatch(path.relative_to(site / "PySide6").as_posix()):
            path.unlink()
