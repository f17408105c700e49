"""Converting between a variable's value and the bits or registers on the wire."""

import math
import struct

from fumikiri.engine.values import parse_value
from fumikiri.files.quantities import tidy
from fumikiri.modbus.points import Point
from fumikiri.modbus.tables import Format, WordOrder, Words
from fumikiri.program.datatypes import BOOL, LINT, Value

_STRUCTS = {
    Format.INT16: struct.Struct(">h"),
    Format.UINT16: struct.Struct(">H"),
    Format.INT32: struct.Struct(">i"),
    Format.UINT32: struct.Struct(">I"),
    Format.INT64: struct.Struct(">q"),
    Format.UINT64: struct.Struct(">Q"),
    Format.FLOAT32: struct.Struct(">f"),
    Format.FLOAT64: struct.Struct(">d"),
}
_SIGNED_OR_NOT = (Format.INT16.limits[0], Format.UINT16.limits[1])


def decode(point: Point, words: Words) -> Value:
    """The value that the logic reads when the point's addresses hold `words`."""
    if point.format is Format.BOOL:
        level = words[0] if point.bit is None else words[0] >> point.bit & 1
        return bool(level) != point.invert
    packed = struct.pack(f">{len(words)}H", *in_order(point, words))
    value: Value = _STRUCTS[point.format].unpack(packed)[0]
    return value


def encode(point: Point, value: Value) -> Words:
    """What the point's addresses must hold for `value`. One too large stops at the limit."""
    if point.format is Format.BOOL:
        return (int(bool(value) != point.invert) << (point.bit or 0),)
    width = point.format.width
    value = number_in(value)
    if point.format.is_float:
        packed = _pack_float(point.format, value)
    else:
        whole = _nearest_integer(point, number_in(point.safe) if math.isnan(value) else value)
        packed = whole.to_bytes(2 * width, "big", signed=whole < 0)
    return in_order(point, struct.unpack(f">{width}H", packed))


def number_in(value: Value) -> float:
    """A value that a register can carry. An I/O map that wires a string is never accepted."""
    assert not isinstance(value, str)
    return value


def integer_limits(point: Point) -> tuple[int, int]:
    """The least and greatest whole number that can be written to the point."""
    return point.format.limits if point.format_stated else _SIGNED_OR_NOT


def parse_for(point: Point, text: str) -> Value:
    """Read a value for the point as a person types it, or raise ValueError."""
    if point.format_stated:
        return parse_value(plain_number(text), point.format.datatype)
    if tidy(text) in ("true", "false"):  # A whole register may stand for a BOOL.
        return int(parse_value(text, BOOL))
    value = int(parse_value(plain_number(text), LINT))
    least, greatest = _SIGNED_OR_NOT
    if not least <= value <= greatest:
        raise ValueError(f"{value} does not fit one register; give the point a wider `format`")
    return value


def show_value(value: Value) -> str:
    """Spell a value as the ladder language does."""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def plain_number(text: str) -> str:
    """Respell `0x1000`, as Modbus manuals write it, in the ladder language's way."""
    return f"16#{tidy(text)[2:]}" if tidy(text).startswith("0x") else text


def in_order(point: Point, words: Words) -> Words:
    """Turn the point's registers to highest first, or back."""
    return words[::-1] if point.word_order is WordOrder.LOW_FIRST else words


def _nearest_integer(point: Point, value: float) -> int:
    least, greatest = integer_limits(point)
    return round(max(least, min(value, greatest)))


def _pack_float(float_format: Format, value: float) -> bytes:
    try:
        return _STRUCTS[float_format].pack(value)
    except OverflowError:
        return _STRUCTS[float_format].pack(math.copysign(math.inf, value))
