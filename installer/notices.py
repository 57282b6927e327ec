"""Gathers the licence of everything bundled, and stops the build at one that is missing, or is GPL."""

import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path

from runtime import Package, site_packages

GNU_TEXTS = ("LGPL-3", "GPL-3")  # the first is a set of permissions on top of the second
_QT = {"pyside6_essentials", "shiboken6"}
_ASK_NO_NOTICE = {"blessing"}  # SQLite is in the public domain
_GPL = re.compile(r"(?<![A-Z])A?GPL|GNU (Affero )?General Public", re.IGNORECASE)
_NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
_PREFACE = """\
FSD Studio is under the BSD 3-Clause licence: see LICENSE. It comes with the
software listed below, whose licences are in the folder `licences`. Those of a
wheel also cover the libraries that are built into it.

Qt and Qt for Python (PySide6, shiboken6), copyright The Qt Company Ltd. and
other contributors, are used unchanged under the GNU Lesser General Public
License, version 3. They are shared libraries in the folders PySide6 and
shiboken6 of {site}.
You may replace them with your own builds, and reverse engineer the application
to debug such a change. Their source, at the version listed, is at
  https://download.qt.io/official_releases/qt/
  https://download.qt.io/official_releases/QtForPython/
and the notices of the code within Qt, ICU among it, are at
  https://doc.qt.io/qt-6/licenses-used-in-qt.html

NumPy and SciPy hold GCC's Fortran runtime, which is under the GPL with the GCC
Runtime Library Exception, and libquadmath, which is under the LGPL. Neither
puts the application under the GPL.

"""


@dataclass(frozen=True)
class Component:
    name: str
    version: str
    licence: str
    texts: dict[str, Path]


def gather(application: Path, packages: list[Package], gnu_texts: Path) -> None:
    site = site_packages(application / "runtime")
    components = [*map(_of_package, packages), *(_of_wheel(one, gnu_texts) for one in distributions(path=[str(site)]))]
    if faults := [fault for one in components for fault in _faults(one)]:
        raise SystemExit("\n".join(faults))
    for one in components:
        for name, text in one.texts.items():
            copy = application / "licences" / f"{one.name}-{one.version}" / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(text, copy)
    rows = sorted((f"{one.name:<22}{one.version:<14}{one.licence}\n" for one in components), key=str.lower)
    preface = _PREFACE.format(site=site.relative_to(application))
    (application / "NOTICES.txt").write_text(preface + "".join(rows), "utf-8")


def _faults(component: Component) -> Iterator[str]:
    if _GPL.search(component.licence):
        yield f"{component.name} is under {component.licence}, and may not be bundled."
    if not component.licence:
        yield f"{component.name} does not state its licence."
    if not component.texts and component.licence not in _ASK_NO_NOTICE:
        yield f"{component.name} comes without the text of its licence."


def _of_package(package: Package) -> Component:
    folder = package.licence_folder
    texts = {str(file.relative_to(folder)): file for file in folder.rglob("*") if file.is_file()}
    return Component(package.name, package.version, package.licence, texts)


def _of_wheel(wheel: Distribution, gnu_texts: Path) -> Component:
    licence = _stated_licence(wheel)
    if wheel.name.lower().replace("-", "_") in _QT and "LGPL-3.0-only" in licence.split(" OR "):
        return Component(wheel.name, wheel.version, "LGPL-3.0-only", {name: gnu_texts / name for name in GNU_TEXTS})
    files = (file for file in wheel.files or () if _NOTICE.search(str(file)) and file.suffix not in (".py", ".pyc"))
    texts = {re.sub(r"^[^/]+\.dist-info/(licenses/)?", "", str(file)): Path(str(file.locate())) for file in files}
    return Component(wheel.name, wheel.version, licence, {name: file for name, file in texts.items() if file.is_file()})


def _stated_licence(wheel: Distribution) -> str:
    """The old `License` field comes last, since it may be a whole text."""
    fields = wheel.metadata
    classified = [one.split(" :: ")[-1] for one in fields.get_all("Classifier", []) if one.startswith("License")]
    stated = fields.get_all("License-Expression") or classified or fields.get_all("License", [])
    return ", ".join(one.partition("\n")[0] for one in stated)
