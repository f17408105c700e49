"""Values as the standard writes them."""

from fumikiri.program.calendar import format_moment, format_span
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    REAL,
    TIME,
    Elementary,
    Family,
    Value,
    shortest_single,
)


def spelled(value: Value, kind: Elementary) -> str:
    """A number has no type before it."""
    if isinstance(value, str):
        return "'" + "".join(map(_character, value)) + "'"
    if kind is BOOL:
        return "TRUE" if value else "FALSE"
    if kind.family is Family.REAL:
        return _real(float(value), kind)
    if kind is TIME:
        return "T#" + (format_span(int(value)) or "0s")
    if kind.family is Family.DATE:
        return f"{'D' if kind is DATE else kind.name}#{format_moment(int(value), kind)}"
    return f"16#{int(value):X}" if kind.family is Family.BITS and value > 9 else str(int(value))


def _character(character: str) -> str:
    if character in "'$":
        return f"${character}"
    is_plain = character.isascii() and character.isprintable() and character not in '\\"'
    return character if is_plain else "".join(f"${byte:02X}" for byte in character.encode())


def _real(value: float, kind: Elementary) -> str:
    if kind is REAL:
        value = shortest_single(value)
    digits, _, exponent = repr(value).partition("e")
    return digits + ".0" * ("." not in digits) + (exponent and f"E{int(exponent)}")
