"""`fsdstudio [STUDY]`: the one command that needs no name."""

import os
from collections.abc import Sequence
from typing import Annotated

import typer

from fsdstudio.study.examples import examples


def window(
    study: Annotated[
        str | None,
        typer.Argument(metavar="[STUDY]", help="A study's folder or TOML file, a bundled example, or a saved result."),
    ] = None,
) -> None:
    """Open the window, as `fsdstudio [STUDY]` alone does."""
    from fsdstudio.gui.launch import launch

    raise typer.Exit(launch(study))


def with_default_command(arguments: Sequence[str], app: typer.Typer) -> list[str]:
    """A lone word that names no study is left to be refused as a misspelt command."""
    commands = {one.name or one.callback.__name__ for one in app.registered_commands if one.callback}
    commands |= {group.name for group in app.registered_groups if group.name}
    match arguments:
        case []:
            return ["window"]
        case [word] if word not in commands and not word.startswith("-") and _could_be_study(word):
            return ["window", word]
    return list(arguments)


def _could_be_study(word: str) -> bool:
    return not word.isalpha() or os.path.lexists(word) or word in examples()
