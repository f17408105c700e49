"""Variables and values as operators and controller files name them."""

import math
from dataclasses import replace

from fumikiri.engine import values
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import did_you_mean
from fumikiri.files.quantities import format_duration, parse_duration_ms
from fumikiri.program.calendar import DAY_MS
from fumikiri.program.datatypes import BOOL, DATE, DT, TIME, TOD, EnumType, Value

LONGEST_NAME_SHOWN = 80


def find_slot(layout: Layout, name: str) -> Slot:
    """The visible scalar called `name`. Raises `ValueError("message; hint")` if there is none."""
    slot = layout.find(name.strip())
    if slot and not slot.hidden:
        return slot
    if parts := layout.under(name.strip()):
        raise ValueError(f"'{name}' is not a single value; name a part, such as '{parts[0].name}'")
    hint = did_you_mean(name, (slot.name for slot in layout.slots if not slot.hidden))
    raise ValueError(f"no variable named '{name[:LONGEST_NAME_SHOWN]}'" + (hint and f"; {hint}"))


def parse_value(slot: Slot, given: Value | str) -> Value:
    """Read what a person gave for `slot`, by whichever way it came. Raises `ValueError`.

    As text a TIME needs its unit, since `5` could be meant as seconds. As a number it is in
    milliseconds, as its tag shows it, and so is a date or a time of day.
    """
    if isinstance(given, str) and slot.type is TIME:
        return parse_duration_ms(given)
    if isinstance(given, int) and slot.type in (DATE, TOD, DT):
        return fit_value(slot, given)
    return values.parse_value(str(given), slot.type)


def show_value(slot: Slot, value: Value) -> str:
    """A value for people to read, as `parse_value` takes it back."""
    if slot.type is BOOL:
        return "TRUE" if value else "FALSE"
    if slot.type is TIME:
        return "-" * (int(value) < 0) + format_duration(abs(int(value)))
    return values.format_value(value, slot.type)


def fit_value(slot: Slot, value: Value) -> Value:
    """`value` exactly as `slot` would hold it. Raises `ValueError` if it cannot."""
    fitted = replace(slot, offset=0).read(slot.pack(value))
    if not (isinstance(fitted, str) or _has_meaning(slot, fitted)) or (
        slot.type is BOOL and fitted != value
    ):
        raise ValueError(f"{value!r} does not fit {slot.type.name}")
    return fitted


def are_alike(one: Slot, other: Slot) -> bool:
    """Whether two versions of a variable are in one section, and hold the same values."""
    return (one.type, one.bounds, one.section) == (other.type, other.bounds, other.section)


def counts_from_zero(enum: EnumType) -> bool:
    """Whether its members are numbered 0, 1, 2 and so on, so that their names say everything."""
    return list(enum.numbers) == list(range(len(enum.members)))


def _has_meaning(slot: Slot, number: float) -> bool:
    if slot.type is TOD:
        return 0 <= number < DAY_MS
    return number % DAY_MS == 0 if slot.type is DATE else math.isfinite(number)
