"""The files that a study was read from, which no output may replace."""

from pathlib import Path

from fsdstudio.study.schema import Study


def source_files(study: Study) -> set[Path]:
    """With links resolved."""
    events = (event for contingency in study.contingencies for event in contingency.events)
    tables = {row.place.file for rows in (study.devices, study.bus_limits, events) for row in rows}
    snapshots = study.snapshot.place.file if study.snapshot else None
    files = (study.file, study.case.network, study.case.dynamics, snapshots, *tables)
    return {Path(file).resolve() for file in files if isinstance(file, Path | str)}
