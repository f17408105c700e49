"""Structured Text on its way to a file. Each line remembers where in the XML it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from fumikiri.files.diagnostics import Position

INDENT = "    "
_WIDTH = 88


@dataclass(frozen=True, slots=True)
class Line:
    """`is_typed` if the project's author wrote it, and it was not made from a drawing."""

    text: str
    position: Position
    is_typed: bool = False


Listing: TypeAlias = list[Line]


def lines(position: Position, *texts: str) -> Listing:
    """Lines that all stand for one element."""
    return [Line(text, position) for text in texts]


def comment(text: str, position: Position) -> Listing:
    """Any words, in a form that nothing in them can end."""
    return [Line(f"// {each}".rstrip(), position) for each in text.splitlines()]


def heading(text: str, position: Position) -> Listing:
    """A comment with a blank line above it."""
    return [Line("", position), *comment(text, position)]


def indented(listing: Iterable[Line]) -> Listing:
    """One level deeper."""
    return [replace(line, text=INDENT + line.text) if line.text else line for line in listing]


def when(
    condition: str, body: Sequence[Line], position: Position, otherwise: Sequence[Line] = ()
) -> Listing:
    """An IF, on one line if it is short. With no condition, only its body."""
    if condition in ("", "TRUE") or not body:
        return list(body)
    short = f"IF {condition} THEN {body[0].text} END_IF;"
    is_plain = len(body) == 1 and not (otherwise or body[0].is_typed or "//" in short)
    if is_plain and len(short) <= _WIDTH:
        return [Line(short, body[0].position)]
    return [
        Line(f"IF {condition} THEN", position),
        *indented(body),
        *([Line("ELSE", position), *indented(otherwise)] if otherwise else ()),
        Line("END_IF;", position),
    ]


def text_in(listing: Iterable[Line]) -> str:
    """The lines as one text, with no line end after the last."""
    return "\n".join(line.text for line in listing)


def with_text(listing: Listing, text: str) -> Listing:
    """The same lines, after an edit of their text that kept each line end."""
    if not listing:
        return []
    pairs = zip(listing, text.split("\n"), strict=True)
    return [line if line.text == new else replace(line, text=new) for line, new in pairs]


def line_at(listing: Listing, text: str, offset: int) -> Line:
    """The line that holds a character of the listing's `text`."""
    return listing[text.count("\n", 0, offset)]
