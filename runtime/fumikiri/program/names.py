"""What may be a name, and when two spellings are the same name."""

import unicodedata
from collections.abc import Iterable
from itertools import islice

from fumikiri.program.limits import MAX_NAME_LENGTH

KEYWORDS = frozenset({"AND", "OR", "XOR", "NOT", "MOD", "TRUE", "FALSE"})
_MAX_LISTED = 12


def fold(name: str) -> str:
    """The form in which names are compared: letter case and character width are ignored."""
    return name.lower() if name.isascii() else unicodedata.normalize("NFKC", name).casefold()


def objection_to(name: str) -> str | None:
    """Why `name` cannot be declared, or None if it can."""
    if len(name) > MAX_NAME_LENGTH:
        return f"a name has at most {MAX_NAME_LENGTH} characters"
    if not name.isidentifier():
        return "a name is letters, digits and _, and does not start with a digit"
    if fold(name).upper() in KEYWORDS or fold(name) == "_system":
        return "the language keeps this word for itself; choose another"
    return None


def listed(names: Iterable[str]) -> str:
    """The first few of some names, for a hint."""
    first = list(islice(names, _MAX_LISTED + 1))
    return ", ".join(first[:_MAX_LISTED]) + (", ..." if first[_MAX_LISTED:] else "") or "none"
