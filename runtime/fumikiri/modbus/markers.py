"""The values by which a device says that it has no measurement: NaN, infinity, or a marker."""

import math
import struct

from fumikiri.engine.values import parse_value
from fumikiri.modbus.encoding import decode, encode, in_order, plain_number, show_value
from fumikiri.modbus.points import Point
from fumikiri.modbus.tables import REGISTER_BITS, Words
from fumikiri.program.datatypes import LINT, ULINT, Value


def parse_marker(point: Point, text: str) -> Words:
    """What the point's registers hold when they show the marker, or raise ValueError.

    Manuals give one marker as -32768, 32768 or 0x8000, so each of those means the same bits.
    """
    number = plain_number(text)
    if point.format.is_float and not number.startswith("16#"):
        return encode(point, parse_value(number, point.format.datatype))
    value = int(parse_value(number, LINT if number.lstrip().startswith("-") else ULINT))
    width = point.format.width
    patterns = 1 << REGISTER_BITS * width
    if not -patterns // 2 <= value < patterns:
        raise ValueError(f"{point.place} can never hold {text}")
    return in_order(point, struct.unpack(f">{width}H", (value % patterns).to_bytes(2 * width)))


def why_invalid(point: Point, words: Words) -> str | None:
    """What the point's registers hold in place of a measurement, if they do."""
    if not (point.invalid or point.format.is_float):
        return None
    value: Value = decode(point, words) if point.bit is None else words[0]
    if isinstance(value, float) and math.isnan(value):
        return "NaN"
    if isinstance(value, float) and math.isinf(value):
        return "infinity"
    return f"the `invalid` marker {show_value(value)}" if words in point.invalid else None
