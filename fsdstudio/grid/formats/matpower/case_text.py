"""Reads the tables that a MATPOWER `.m` file writes out in full. The file is a program, but is never run."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from fsdstudio.problems import InputError, Place, error

_TOKEN = re.compile(
    r"""(?P<skip>^[ \t]*[%#]\{[ \t]*\n(?s:.*?)^[ \t]*[%#]\}[ \t]*$ | [%#].* | \.\.\..*\n? | [ \t]+)
      | (?P<text>(?<![\w\])}.'])'(?:[^'\n]|'')*' | "(?:[^"\n]|"")*")
      | (?P<mark>[\[\]{}();,=\n])
      | (?P<word>(?:(?!\.\.\.)[^\s\[\]{}();,=%#'"])+ | \S)""",
    re.VERBOSE | re.MULTILINE,
)
_NUMBER = re.compile(r"[+-]?((\d+(?:\.\d*)?|\.\d+)([ED][+-]?\d+)?|Inf|NaN)", re.IGNORECASE | re.ASCII)
_NAME = re.compile(r"[A-Za-z]\w*(\.[A-Za-z]\w*)*", re.ASCII)
_WITHOUT_EFFECT = ("define_constants", "end", "endfunction")
_SAVE_AGAIN = "In MATPOWER, write the tables out with savecase('new.m', loadcase('old.m')), and use that file."


@dataclass(frozen=True)
class Table:
    """A matrix or cell array; a lone value is a table of one cell."""

    rows: list[list[float | str]]
    lines: list[int | None]


Case: TypeAlias = dict[str, Table | None]
"""By field. None for one whose value was not asked for."""


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    line: int


def parse_case(text: str, file: str, wanted: Collection[str]) -> Case:
    """Raises InputError where the value of a `wanted` field depends on running the file."""
    case: Case = {}
    prefix, strange = "mpc.", None
    for position, statement in enumerate(_statements(text, file)):
        first, words = statement[0], [token.text for token in statement]
        if first.text == "function" and position == 0:
            # Version 1 returns each table by itself.
            prefix = "" if words[1:2] == ["["] and "," in words else f"{next(filter(_NAME.match, words[1:]), '')}."
        elif first.text in ("function", "return") and not strange:
            break
        elif "=" in words and (first.text == "[" or (_NAME.fullmatch(first.text) and words[1] in ("=", "(", "{"))):
            _assign(case, statement, prefix, wanted, file)
            if first.text in ("if", "for", "while", "switch"):
                strange = strange or first
        elif not (len(words) == 1 and first.text in _WITHOUT_EFFECT):
            strange = strange or first
    if strange:
        message = f"The statement that starts with '{strange.text[:40]}' would have to be run, and a case never is."
        raise error(message, _SAVE_AGAIN, Place(file, strange.line))
    return case


def _assign(case: Case, statement: list[_Token], prefix: str, wanted: Collection[str], file: str) -> None:
    first, equals = statement[0], [token.text for token in statement].index("=")
    for target in statement[:equals] if first.text == "[" else [first]:
        field = target.text.removeprefix(prefix).split(".")[0] if target.text.startswith(prefix) else ""
        if field in wanted and equals == 1:
            case[field] = _table(statement[2:], target, file)
        elif field in wanted or f"{target.text}." == prefix:
            message = f"This statement rescales or changes {target.text}, which only running the file could do."
            raise error(f"{message} A case is read as data, and never run.", _SAVE_AGAIN, Place(file, target.line))
        elif field and prefix:
            case[field] = None


def _table(tokens: list[_Token], target: _Token, file: str) -> Table:
    if len(tokens) != 1:
        if not tokens or tokens[0].text + tokens[-1].text not in ("[]", "{}"):
            raise _computed(target, target, file)
        tokens = tokens[1:-1]
    table, row_is_open = Table([], []), False
    for token in tokens:
        if token.text in (";", "\n"):
            row_is_open = False
        elif token.text != ",":
            if not row_is_open:
                table.rows.append([])
                table.lines.append(token.line)
                row_is_open = True
            if token.kind == "text":
                quote = token.text[0]
                table.rows[-1].append(token.text[1:-1].replace(2 * quote, quote))
            elif _NUMBER.fullmatch(token.text):
                table.rows[-1].append(float(token.text.upper().replace("D", "E")))
            else:
                raise _computed(target, token, file)
    return table


def _computed(target: _Token, token: _Token, file: str) -> InputError:
    found = "" if token is target else f" ('{token.text[:40]}')"
    message = f"{target.text} is rescaled or computed{found}, not written as plain numbers, and a case is never run."
    return error(message, _SAVE_AGAIN, Place(file, token.line))


def _statements(text: str, file: str) -> Iterator[list[_Token]]:
    statement: list[_Token] = []
    depth, line = 0, 1
    for match in _TOKEN.finditer(f"{text}\n\n"):
        token = _Token(match.lastgroup or "", match[0], line)
        line += token.text.count("\n")
        if token.kind == "mark":
            depth += (token.text in "[{(") - (token.text in "]})")
            if depth < 0:
                raise error(f"This '{token.text}' closes nothing.", "Correct the brackets.", Place(file, token.line))
            if depth == 0 and token.text in ";,\n":
                if statement:
                    yield statement
                statement = []
                continue
        if token.kind != "skip":
            statement.append(token)
    if statement:
        message = "A bracket in this statement is never closed, so the file may be cut short."
        raise error(message, "Copy the file again, or close the bracket.", Place(file, statement[0].line))
