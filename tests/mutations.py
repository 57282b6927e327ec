"""What can happen to a file on its way to us, as hypothesis strategies."""

import re

from hypothesis import strategies as st

NUMBERS = (
    *("0", "-0", "-1", "1", "2", "0.5", "1e-3", "1e-6", "1e-12", "1e-160", "5e-324", "100", "-100", "1e4", "1e9"),
    *("1e30", "1e160", "1.7e308", "-1e308", "1e999", "nan", "inf", "-inf", "9" * 19, "9" * 400, "9" * 5000),
)
WORDS = (
    *("", " ", "'", '"', "/", ",", ";", "Q", "#", "=1+1", "<b>", "[red]", "\x1b[2J", "\0", "\n", "²", "٣", "1,5"),
    *("true", "[]", "[[1]]", "{}", "{a=1}", '""', '"."', '"\\u0000"', "1979-05-27", "[" * 2000, "x" * 5000),
)
_FIELD = re.compile(rb"""[^\s,=/]+""")
_NUMBER = re.compile(rb"(?<![\w.'])-?[0-9][0-9.]*(?![\w'])")


def _replaced(random, data, pattern, choices):
    found = list(pattern.finditer(data))
    if not found:
        return data
    field = random.choice(found)
    return data[: field.start()] + random.choice(choices).encode() + data[field.end() :]


def _mutated_once(random, data):
    at, lines = random.randrange(len(data) + 1), data.splitlines(keepends=True) or [b""]
    first, second = random.randrange(len(lines)), random.randrange(len(lines))
    match random.randrange(16):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + random.randbytes(random.randrange(3)) + data[at + random.randrange(3) :]
        case 2:
            del lines[first]
        case 3:
            lines.insert(first, lines[second])
        case 4:
            lines[first], lines[second] = lines[second], lines[first]
        case 5 | 6 | 7:
            return _replaced(random, data, _FIELD, WORDS + NUMBERS[:4])
        case _:
            return _replaced(random, data, _NUMBER, NUMBERS)
    return b"".join(lines)


@st.composite
def mutated(draw, data):
    """With one to three changes to its bytes, lines, fields or numbers."""
    random = draw(st.randoms(use_true_random=True))  # seeded by hypothesis, but even where its own draws favour zero
    for _ in range(random.choice((1, 1, 1, 2, 3))):
        data = _mutated_once(random, data)
    return data
