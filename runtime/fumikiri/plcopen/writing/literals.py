"""Values as the standard writes them."""

from fumikiri.program.calendar import format_moment
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    REAL,
    TIME,
    Elementary,
    Family,
    Value,
    to_single,
)

_UNITS = (("d", 86_400_000), ("h", 3_600_000), ("m", 60_000), ("s", 1000), ("ms", 1))
_DIGITS_OF_A_REAL = 9


def spelled(value: Value, kind: Elementary) -> str:
    """A number has no type before it."""
    if isinstance(value, str):
        return "'" + "".join(map(_character, value)) + "'"
    if kind is BOOL:
        return "TRUE" if value else "FALSE"
    if kind.family is Family.REAL:
        return _real(float(value), kind)
    if kind is TIME:
        return _duration(int(value))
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
        shorter = (float(f"{value:.{digits}g}") for digits in range(1, _DIGITS_OF_A_REAL + 1))
        value = next((each for each in shorter if to_single(each) == value), value)
    digits, _, exponent = repr(value).partition("e")
    return digits + ".0" * ("." not in digits) + (exponent and f"E{int(exponent)}")


def _duration(milliseconds: int) -> str:
    rest, parts = abs(milliseconds), []
    for unit, size in _UNITS:
        count, rest = divmod(rest, size)
        parts += [f"{count}{unit}"] if count else []
    return "T#" + "-" * (milliseconds < 0) + ("".join(parts) or "0s")
