"""PSS/E's free format, which RAW and DYR files share: fields split by commas or blanks, and ended by a slash."""

import math
import re

_FIELD = re.compile(
    r"""\s*(?:
        '(?P<single>.*?)'(?=\s*(?:[,/]|$)|\s)  # a quote closes only before a separator, so names keep apostrophes,
        (?!\s+[^\W\d][^'",/]*(?:'\s*,|(?<=\S)'))  # and not where words follow that end in a closing quote
      | "(?P<double>[^"]*)"
      | (?P<bare>[^\s,/]+)
      | (?=,)
    )\s*,?""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"[+-]?(\d+(?:\.\d*)?|\.\d+)([ED][+-]?\d+)?", re.IGNORECASE | re.ASCII)


def split_fields(line: str) -> tuple[list[str], bool]:
    """The fields before any slash, without quotes or padding (an empty one is ""), and whether there was a slash."""
    fields = []
    position = 0
    while match := _FIELD.match(line, position):
        fields.append((match["single"] or match["double"] or match["bare"] or "").strip())
        position = match.end()
    return fields, line[position:].lstrip().startswith("/")


def parse_number(field: str) -> float:
    """A finite number as Fortran writes it (`1.0D-2` too). Raises ValueError for anything else."""
    if not _NUMBER.fullmatch(field) or not math.isfinite(number := float(field.upper().replace("D", "E"))):
        raise ValueError(field)
    return number
