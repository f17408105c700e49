"""The text that a stored or sent digest is made from. It must never change.

Installed controllers and saved files hold such digests. So only plain values can be spelt here, and
whoever has an object writes its names out by hand, where no renaming of a class can reach them.
"""

import hashlib
from collections.abc import Mapping, Set
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from pathlib import PurePath

from pydantic import BaseModel


@dataclass(frozen=True)
class Verbatim:
    """Text that is already spelt."""

    text: str


def spell(value: object) -> str:
    """Plain data as text. Raises `TypeError` for anything else, an enum or a named tuple too."""
    match value:
        case Verbatim(text):
            return text
        case None | int() | float() | str() if type(value).__module__ == "builtins":
            return repr(value)  # A literal of the language, in which no name of ours appears.
        case list():
            return f"[{', '.join(map(spell, value))}]"
        case tuple() if type(value) is tuple:
            return f"({', '.join(map(spell, value))}{',' if len(value) == 1 else ''})"
        case dict():
            return "{" + ", ".join(f"{spell(k)}: {spell(v)}" for k, v in value.items()) + "}"
    raise TypeError(f"a {type(value).__name__} must be written out before it goes into a digest")


def labelled(label: str, **values: object) -> Verbatim:
    """A record, such as `Span(from_m=0.0, to_m=5.0)`."""
    return Verbatim(f"{label}({', '.join(f'{k}={spell(v)}' for k, v in values.items())})")


def values_of(value: object) -> object:
    """Any record as plain data with no names, for a digest that need only last for one release."""
    if is_dataclass(value):
        value = [getattr(value, each.name) for each in fields(value) if each.repr]
    match value:
        case Enum() | PurePath():
            return str(value.value if isinstance(value, Enum) else value)
        case BaseModel():
            return [values_of(each) for _, each in value]
        case Mapping():
            return values_of(list(value.items()))
        case Set():
            return sorted(map(values_of, value), key=spell)
        case list() | tuple():
            return list(map(values_of, value))
    return value


def short_digest(value: object) -> str:
    """Sixteen hexadecimal digits that stand for plain data."""
    return hashlib.sha256(spell(value).encode()).hexdigest()[:16]
