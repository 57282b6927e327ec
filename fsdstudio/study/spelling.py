"""Tells a misspelt name from an unrelated one."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from itertools import islice

LIMIT_SYNONYMS = {
    "rocof_max_hz_per_s": "rocof|dfdt|hzper|hzs$",
    "f_max_hz": "zenith|^f?max|^over|^upper|maxhz|freq.*max",
    "f_min_hz": "nadir|^f?min|^under|^lower|ufls|freq|hz$",
}
"""A limit under another name would go unapplied, so these count as misspellings however unlike the key they are."""


def squeezed(name: str) -> str:
    """Letters and digits alone, in lower case, so that `P max (MW)` is `p_max_mw`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def as_seen(name: str) -> str:
    """One form for names that look the same: an accent may follow its letter, and a space may be a no-break one."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def look_alike(name: str, known: Collection[str]) -> str:
    """The known name that looks the same, or else `name` as it is."""
    if name in known:
        return name
    seen = as_seen(str(name))
    return next((one for one in known if as_seen(one) == seen), name)


def meant(name: str, known: Iterable[str], synonyms: Mapping[str, str] | None = None) -> str | None:
    """The known name of which `name` is a misspelling, or a short form such as `delay` for `delay_s`.

    `synonyms` gives, for some known names, a pattern that other words for the same thing match when squeezed.
    """
    typed = squeezed(name)
    names = {squeezed(candidate): candidate for candidate in known}
    if typed in names:
        return names[typed]
    if typed in ("comment", "comments"):  # close to `commitment`, but never meant as that
        return None
    longer = [candidate for candidate in names if len(typed) >= 4 and candidate.startswith(typed)]
    found = longer or get_close_matches(typed, names, n=1, cutoff=0.75)
    if found:
        return names[found[0]]
    fitting = (word for word, pattern in (synonyms or {}).items() if pattern and re.search(pattern, typed))
    return next((word for word in fitting if word in names.values()), None)


def listed(names: Iterable[object], most: int = 12) -> str:
    """The first few names, for a message."""
    first = [str(name) for name in islice(names, most + 1)]
    return ", ".join(first if len(first) <= most else [*first[:most], "…"])


def suggestion(name: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not among those known."""
    names = list(known)
    if close := meant(name, names):
        return f"Did you mean '{close}'?"
    return f"Use one of {listed(names)}." if names else "The study has none."
