"""Writes a result's folder. Replacing `result.json` is the one step at which it becomes the new result."""

import re
from collections.abc import Iterable
from contextlib import suppress
from os import PathLike
from pathlib import Path

from fsdstudio.operation.assessment import Assessment
from fsdstudio.operation.basis import Basis
from fsdstudio.operation.saved.answers import answer_fields
from fsdstudio.operation.saved.inputs import COPIES, copy_path, inputs_of, sha256, study_fields
from fsdstudio.operation.saved.record import KIND, Packed, Record, Table
from fsdstudio.operation.saved.record_text import record_text
from fsdstudio.operation.saved.versions import versions
from fsdstudio.problems import Place, error
from fsdstudio.study.schema import Study
from fsdstudio.study.sources import source_files
from fsdstudio.study.tables import csv_text
from fsdstudio.text_files import write_bytes

RESULT_FILE = "result.json"


def save_result(result: Assessment, folder: str | PathLike[str]) -> None:
    """Save what `solve` or `assess` returned, with the study and the files that it was computed from.

    It replaces an earlier result in the folder. Raises InputError, and the earlier one is then as it was.
    """
    if not isinstance(result, Assessment) or result._basis is None or not result._runs:
        raise TypeError("What solve or assess returns is needed. Of a robust result, save each of its assessments.")
    folder, tables = Path(folder), tables_of(result)
    hashes = {name: sha256(content) for name, content in tables.items()}
    packed = _packed(result, result._basis, hashes) if isinstance(result._basis, Basis) else result._basis
    record = packed.record
    named = {folder / RESULT_FILE: record_text(record).encode()} | {folder / name: tables[name] for name in tables}
    if isinstance(result._basis, Basis):
        _refuse_own_files(result._basis.study, named)
    _refuse_foreign_record(folder / RESULT_FILE)
    copies = {copy_path(folder, role, record.inputs[role]): content for role, content in packed.copies.items()}
    for path, content in (copies | named).items():
        write_bytes(path, content, parents=True)
    _remove_other_copies(folder, {copy_path(folder, role, entry) for role, entry in record.inputs.items()})


def _packed(result: Assessment, basis: Basis, hashes: dict[Table, str]) -> Packed:
    inputs = list(inputs_of(basis))
    about = {"time": basis.time, "versions": versions(), "study": study_fields(basis.study), "tables": hashes}
    entries = {role: entry for role, entry, _ in inputs}
    record = Record.model_validate(answer_fields(result, basis) | about | {"inputs": entries})
    return Packed(record, {role: content for role, entry, content in inputs if entry.copied})


def tables_of(result: Assessment) -> dict[Table, bytes]:
    metrics = result.metrics
    texts: dict[Table, str] = {
        "commitment.csv": csv_text([("name", "setting"), *result.commitment.items()]),
        "metrics.csv": csv_text([metrics.columns, *metrics.itertuples(index=False)]),
    }
    return {name: text.encode(errors="replace") for name, text in texts.items()}


def _refuse_own_files(study: Study, paths: Iterable[Path]) -> None:
    own = source_files(study)
    for path in paths:
        if path.resolve() in own:
            raise error("This file is part of the study.", "Save the result in another folder.", Place(str(path)))


def _refuse_foreign_record(file: Path) -> None:
    with suppress(OSError):  # if it cannot be read, writing it will say why
        if file.is_file() and file.stat().st_size and KIND.encode() not in file.read_bytes():
            message = "This file is not a saved result, and so is not replaced."
            raise error(message, "Remove it, or save the result in another folder.", Place(str(file)))


def _remove_other_copies(folder: Path, kept: set[Path]) -> None:
    """Only a file that is named for its own content is ours."""
    with suppress(OSError):
        for path in set((folder / COPIES).iterdir()) - kept:
            named = re.fullmatch(r"(?:network|dynamics)-([0-9a-f]{16})\.[a-z]+", path.name)
            if named and path.is_file() and sha256(path.read_bytes()).startswith(named[1]):
                path.unlink()
