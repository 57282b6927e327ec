"""The flag that several commands share for running on a cluster."""

from typing import Annotated

import typer

Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers, and not on local threads.")
]
