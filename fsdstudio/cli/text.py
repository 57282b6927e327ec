"""Lines and tables that are safe to print in a terminal, whatever names they hold."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Column, Table
from rich.text import Text


def plain(text: str, style: str = "") -> Text:
    """Users' names stay text: neither markup nor a terminal's control codes take effect."""
    return Text("".join(one if one.isprintable() else repr(one)[1:-1] for one in text), style)


def plain_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """A heading that starts with `>` is that of a column aligned to the right."""
    columns = (
        Column(one.lstrip(">"), justify="right" if one[0] == ">" else "left", overflow="fold") for one in headings
    )
    table = Table(*columns, box=box.HORIZONTALS, pad_edge=False)
    for row in rows:
        table.add_row(*(plain(str(cell)) for cell in row))
    return table
