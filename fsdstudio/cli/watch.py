"""The command that follows a folder of snapshots."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import fsdstudio
from fsdstudio.cli.options import StudyName
from fsdstudio.cli.terminal import Exit, Terminal, exit_code
from fsdstudio.cli.text import plain
from fsdstudio.cli.watch_log import WatchLog, summary


def watch(
    study: StudyName,
    inbox: Annotated[
        Path, typer.Argument(metavar="INBOX", help="The folder where network files and tables of devices arrive.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Publish current.json here, and carry on from here.")],
    deadline: Annotated[float, typer.Option(metavar="SECONDS", help="From a file's arrival to its answer.")] = 60,
    max_age: Annotated[float, typer.Option(metavar="SECONDS", help="An older snapshot's answer is withdrawn.")] = 900,
    settle: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long a file that does not show its end must be unchanged.")
    ] = 3,
    keep: Annotated[int, typer.Option(metavar="COUNT", help="The number of saved results to keep.")] = 1000,
    once: Annotated[bool, typer.Option("--once", help="Answer what is waiting, and exit with its code.")] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="At the end, print one JSON object, and nothing else, on standard output.")
    ] = False,
) -> None:
    """Answer each snapshot that comes into a folder, and publish its set-points. Ctrl-C stops it."""
    with Terminal(as_json) as terminal, _signals() as (cancel, received), WatchLog() as log:
        loaded = terminal.load(study)
        terminal.end_progress()
        sys.setswitchinterval(0.0005)  # beside a search, each look at a file waits this long for the GIL
        last = fsdstudio.watch(
            loaded,
            inbox,
            out,
            deadline_s=deadline,
            max_age_s=max_age,
            settle_s=settle,
            keep=keep,
            once=once,
            on_publish=log.tell,
            cancel=cancel,
        )
        terminal.answer(last, list(map(plain, summary(last))))
        if last["state"] != "stopped":
            terminal.code = exit_code(last["status"])
        elif once or signal.SIGINT in received:
            terminal.code = Exit.INTERRUPTED


@contextmanager
def _signals() -> Iterator[tuple[threading.Event, list[int]]]:
    """The first one sets the event, and a second has its usual effect. One that is ignored, as by nohup, stays so."""
    cancel, received = threading.Event(), list[int]()

    def stop(number: int, _: object) -> None:
        received.append(number)
        cancel.set()
        signal.signal(number, earlier[number])

    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    earlier = {one: signal.signal(one, stop) for one in numbers if signal.getsignal(one) != signal.SIG_IGN}
    try:
        yield cancel, received
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
