"""Splits the text of a contact or a coil into its keyword and its expressions."""

import re
from dataclasses import dataclass

# `Reset` is also a fine name: it is a keyword only where an operand follows it.
_KEYWORD = re.compile(
    r"\s*((?a:rise|fall|set|reset))(?:\s+|(?=\())(?!(?:AND|OR|XOR|MOD)\b)(?=[\w(]|[^\x00-\x7f\s])",
    re.IGNORECASE,
)
# A := inside a string or after a pin's name in a call is no assignment.
_ASSIGNS = re.compile(r"""'[^']*'|"[^"]*"|[(,]\s*\w+\s*:=|(:=)""")


@dataclass(frozen=True, slots=True)
class Piece:
    """The text of one expression, and its offset in the element."""

    text: str
    offset: int


@dataclass(frozen=True, slots=True)
class ElementText:
    """`operand`, `keyword operand` or `operand := value`. `not X` is an expression."""

    keyword: str | None
    operand: Piece
    value: Piece | None


def split_element(text: str) -> ElementText:
    """Find `rise`, `fall`, `set` or `reset` (given in lower case), or `:=`."""
    signs = (each for each in _ASSIGNS.finditer(text) if each[1])
    if ":=" in text and (sign := next(signs, None)):
        return ElementText(None, Piece(text[: sign.start()].rstrip(), 0), _from(text, sign.end()))
    if found := _KEYWORD.match(text):
        return ElementText(found[1].lower(), _from(text, found.end()), None)
    return ElementText(None, Piece(text, 0), None)


def _from(text: str, offset: int) -> Piece:
    rest = text[offset:].lstrip()
    return Piece(rest, len(text) - len(rest))
