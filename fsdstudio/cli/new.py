"""The command that makes a study."""

from pathlib import Path
from typing import Annotated

import typer

import fsdstudio
from fsdstudio.cli.options import Json
from fsdstudio.cli.terminal import Terminal
from fsdstudio.cli.text import plain


def new(
    network: Annotated[str, typer.Argument(metavar="NETWORK", help="A network's file, or pandapower:NAME.")],
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write. Nothing is overwritten.")],
    dynamics: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A DYR file. Without it, machines get typical parameters.")
    ] = None,
    frequency_hz: Annotated[
        float | None, typer.Option(metavar="HZ", help="The nominal frequency, where the network states none.")
    ] = None,
    trips: Annotated[int, typer.Option(metavar="N", help="How many of the largest units to trip.")] = 4,
    as_json: Json = False,
) -> None:
    """Write a whole study around a network: its dynamic data, the largest trips, placeholder devices and limits."""
    with Terminal(as_json) as terminal:
        terminal.show(fsdstudio.Progress("Importing the network"))
        study = fsdstudio.new_study(network, folder, dynamics=dynamics, frequency_hz=frequency_hz, trips=trips)
        terminal.warn(study.problems)
        names, typical = [one.name for one in study.contingencies], study.case.typical_dynamics
        facts = {
            "study": str(study.file),
            "typical_dynamics": typical,
            "contingencies": names,
            "devices": [one.name for one in study.devices],
            "problems": [problem.to_dict() for problem in study.problems],
        }
        lines = [
            f"Wrote {study.file}.",
            f"Dynamic data: {'typical parameters, not those of the real plant' if typical else dynamics}.",
            f"Contingencies: {', '.join(names)}.",
            f"Devices: {len(study.devices)} placeholders, with made-up sizes and prices.",
            f'Put in your own devices and limits, then run: fsdstudio check "{folder}"',
        ]
        terminal.answer(facts, [plain(line) for line in lines])
