"""Variables and values as operators and controller files name them."""

import math
import struct

from fumikiri.engine import values
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import did_you_mean
from fumikiri.files.quantities import format_duration, parse_duration_ms
from fumikiri.program.datatypes import BOOL, TIME, Value


def find_slot(layout: Layout, name: str) -> Slot:
    """The visible scalar called `name`. Raises `ValueError("message; hint")` if there is none."""
    slot = layout.find(name.strip())
    if slot and not slot.hidden:
        return slot
    if parts := layout.under(name.strip()):
        raise ValueError(f"'{name}' is not a single value; name a part, such as '{parts[0].name}'")
    hint = did_you_mean(name, (slot.name for slot in layout.slots if not slot.hidden))
    raise ValueError(f"no variable named '{name}'" + (f"; {hint}" if hint else ""))


def parse_value(slot: Slot, text: str) -> Value:
    """Read text as a value for `slot`. Unlike in a trace, a TIME needs its unit."""
    return parse_duration_ms(text) if slot.type is TIME else values.parse_value(text, slot.type)


def show_value(slot: Slot, value: Value) -> str:
    """A value for people to read, as `parse_value` takes it back."""
    if slot.type is BOOL:
        return "TRUE" if value else "FALSE"
    if slot.type is TIME:
        return "-" * (value < 0) + format_duration(abs(int(value)))
    return values.format_value(value, slot.type)


def fit_value(slot: Slot, value: Value) -> Value:
    """`value` exactly as `slot` would hold it. Raises `ValueError` if it cannot."""
    fitted: Value = struct.unpack(slot.format, slot.pack(value))[0]
    if not math.isfinite(fitted) or (slot.type is BOOL and fitted != value):
        raise ValueError(f"{value!r} does not fit {slot.type.name}")
    return fitted
