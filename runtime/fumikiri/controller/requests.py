"""What an operator may ask of a program. These checks need only its layout."""

from collections.abc import Iterator
from contextlib import contextmanager

from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.values import find_slot, fit_value
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.files.quantities import format_duration
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section

MAX_FORCE_MS = 8 * 3_600_000


def check_write(layout: Layout, name: str, value: Value) -> tuple[Slot, Value]:
    """The slot and value of an operator's write. Raises `RefusedError`."""
    with _refusing():
        slot = find_slot(layout, name)
        if not (slot.writable or slot.command):
            raise RefusedError(f"'{slot.name}' is not marked 'writable' or 'command'")
        return slot, fit_value(slot, value)


def check_force(layout: Layout, name: str, value: Value, duration_ms: int) -> tuple[Slot, Value]:
    """The slot and value of a force. Raises `RefusedError`."""
    if not 0 < duration_ms <= MAX_FORCE_MS:
        raise RefusedError(f"a force lasts from 1 ms to {format_duration(MAX_FORCE_MS)}")
    with _refusing():
        slot = find_slot(layout, name)
        if slot.section not in (Section.INPUT, Section.OUTPUT):
            raise RefusedError(f"'{slot.name}' is not an input or an output")
        return slot, fit_value(slot, value)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise RefusedError(str(error)) from None
