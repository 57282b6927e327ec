"""Operating points of one study, from network files or from a table. Each is a Study of its own.

A bad row or file is a snapshot too. Its errors are raised when it is prepared, and so spoil no other.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from fsdstudio.grid.network import READERS, REFUSED
from fsdstudio.problems import Place, Problem, error, raise_errors
from fsdstudio.study.schema import Case, Origin, Study
from fsdstudio.study.tables import Column, Row, read_table
from fsdstudio.study.validation import validate

COLUMNS = (
    Column("name", required=True, alias="snapshot"),
    Column("load_scale", float, synonyms="load|demand|scal|factor"),
    Column("units_out", synonyms="outage|offline|^(units?|gens?|generators?)?(out|off)"),
)


class Snapshots(Mapping[str, Study]):
    """By name, in order. Each look-up makes a new Study, so that its grid is released as soon as the caller is done."""

    def __init__(self, makers: Mapping[str, Callable[[], Study]]) -> None:
        self._makers = makers

    def __getitem__(self, name: str) -> Study:
        return self._makers[name]()

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)


def read_snapshots(base: Study, source: Path) -> Snapshots:
    """From a folder of network files, or a table. Raises InputError only for what is wrong with all of them."""
    source = source.absolute()
    if source.is_dir():
        makers = {name: partial(file_snapshot, base, path, name) for name, path in _named(network_files(source))}
        if not makers:
            remedy = f"Put files in it that end in {', '.join(READERS)}, or name a table of snapshots."
            raise error("The folder holds no network file.", remedy, Place(str(source)))
        return Snapshots(makers)
    if source.suffix.lower() in READERS.keys() - {".xlsx"} and source.is_file():
        return Snapshots({source.stem: partial(file_snapshot, base, source)})
    return _from_table(base, source)


def file_snapshot(base: Study, network: Path, name: str | None = None) -> Study:
    """The study on another network. A DYR of the same stem beside it replaces the study's."""
    network = network.absolute()
    origin = Origin(name=name or network.stem, place=Place(str(network)))
    return _changed(base, origin, network=network, dynamics=dynamics_beside(network) or base.case.dynamics)


def dynamics_beside(network: Path) -> Path | None:
    stem = network.name if network.is_dir() else network.stem
    candidates = (network.with_name(stem + suffix) for suffix in (".dyr", ".DYR", ".Dyr"))
    return next((path for path in candidates if path.exists() or path.is_symlink()), None)


def network_files(folder: Path) -> list[Path]:
    """Those that are meant as networks, with hour 2 before hour 10. A folder of CGMES profiles is one.

    A format that is refused counts, so that its hour is not passed over in silence, unless it was exported too.
    """
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]
    except OSError as cause:
        remedy = "Name a folder that you may read."
        raise error(f"The folder cannot be read ({cause.strerror}).", remedy, Place(str(folder))) from None
    found = [path for path in paths if (any(path.glob("*.[xX][mM][lL]")) if path.is_dir() else _is(path, READERS))]
    stems = {path.stem for path in found}
    found += [path for path in paths if _is(path, REFUSED) and path.stem not in stems]
    return sorted(found, key=lambda path: (re.sub(r"\d+", lambda n: n[0].zfill(20), path.name.casefold()), path.name))


def _is(path: Path, suffixes: Mapping[str, object]) -> bool:
    return path.suffix.lower() in suffixes


def _named(paths: list[Path]) -> Iterator[tuple[str, Path]]:
    """By its stem, unless another has that as its stem or name."""
    taken = Counter(name for path in paths for name in {path.stem, path.name})
    return ((path.stem if taken[path.stem] == 1 and not path.is_dir() else path.name, path) for path in paths)


def _from_table(base: Study, path: Path) -> Snapshots:
    table = read_table(path, COLUMNS, "snapshots")
    raise_errors(table.layout_problems)
    if not table.rows:
        raise error("The table has no snapshot.", "Add a row for each, below the header.", Place(str(path)))
    if table.rows[0].headings.keys() == {"name"}:
        remedy = "Head a column load_scale or units_out."
        raise error("The table has no column that changes the study.", remedy, Place(str(path)))
    table.reject_repeats("name", "Give each snapshot a name of its own.")
    table.reject_summaries("snapshot", unless=["average"])
    given = {row.values.get("name") for row in table.rows}
    makers: dict[str, Callable[[], Study]] = {}
    for row in table.rows:
        if row.is_valid and row.values.keys() == {"name"}:  # it may be a footnote, or use another separator
            remedy = "Give it a load_scale of 1 if that is meant."
            row.report("The row has only a name, so it is the study as it stands.", remedy, "warning")
        name = str(row.values.get("name", ""))
        while not name or name in makers or (name != row.values.get("name") and name in given):
            name = f"{name} (line {row.place.line})".strip()
        makers[name] = partial(_row_snapshot, base, name, row, tuple(table.layout_problems))
    return Snapshots(makers)


def _row_snapshot(base: Study, name: str, row: Row, notes: tuple[Problem, ...]) -> Study:
    """Its scale multiplies the study's own, and its units are out as well as the study's."""
    values = {key: value for key, value in row.values.items() if key != "name"}
    case, faults = validate(Case, {"network": None, **values})
    for fault in faults:
        row.reject(fault.field, fault.finding, fault.remedy)
    changes = {}
    if case and row.is_valid:
        units_out = tuple(dict.fromkeys(base.case.units_out + case.units_out))
        changes = {"load_scale": base.case.load_scale * case.load_scale, "units_out": units_out}
    return _changed(base, Origin(name=name, place=row.place), (*notes, *row.problems), **changes)


def _changed(base: Study, origin: Origin, problems: tuple[Problem, ...] = (), **case: Any) -> Study:
    parts = {"case": base.case.model_copy(update=case), "problems": (*base.problems, *problems)}
    return base.model_copy(update={**parts, "snapshot": origin})
