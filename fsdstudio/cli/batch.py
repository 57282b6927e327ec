"""The command that solves many snapshots."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import fsdstudio
from fsdstudio.cli.batch_summary import batch_summary, first_warnings
from fsdstudio.cli.options import Json, Scheduler, StudyName
from fsdstudio.cli.robust import solve_for_all
from fsdstudio.cli.terminal import Exit, Terminal, exit_code


def batch(
    study: StudyName,
    snapshots: Annotated[
        Path,
        typer.Argument(metavar="SNAPSHOTS", help="A folder of network files, or a table: name, load_scale, units_out."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the tables and the plot here, and resume from here.")],
    robust: Annotated[
        bool, typer.Option("--robust", help="Find one commitment that is secure in them all. This does not resume.")
    ] = False,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="As for solve.")] = None,
    solver: Annotated[str | None, typer.Option(metavar="NAME", help="As for solve.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each search.")] = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Solve each of many operating points. After an interruption, the same command goes on where it stopped."""
    with Terminal(as_json) as terminal:
        loaded = terminal.load(study)
        if robust:
            options = {"method": method, "solver": solver, "time_limit_s": time_limit, "scheduler": scheduler}
            solve_for_all(terminal, loaded, snapshots, out, **options)
            return
        with terminal.interruption() as cancel:
            found = fsdstudio.batch(
                loaded,
                snapshots,
                out,
                method=method,
                solver=solver,
                time_limit_s=time_limit,
                progress=_showing(terminal),
                cancel=cancel,
                scheduler=scheduler,
            )
        facts = found.to_dict()
        terminal.warn(first_warnings(found.problems))
        terminal.answer(facts, batch_summary(facts, found.problems, out))
        terminal.code = Exit.INTERRUPTED if found.counts["pending"] else exit_code(found.status)


def _showing(terminal: Terminal) -> Callable[["fsdstudio.Progress"], None]:
    """A log has no bar, and a batch can take hours, so it gets a line for each per cent."""

    def show(now: "fsdstudio.Progress") -> None:
        if now.total and now.stage.startswith("Solving") and not (sys.stderr and sys.stderr.isatty()):
            now = fsdstudio.Progress(f"{now.stage}: {100 * now.done // now.total}% of {now.total:,}")
        terminal.show(now)

    return show
