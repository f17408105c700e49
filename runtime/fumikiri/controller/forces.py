"""Forces: inputs and outputs held at a value, by someone, for a limited time."""

from dataclasses import dataclass
from typing import NamedTuple

from fumikiri.controller.events import EventKind, EventLog
from fumikiri.controller.process_image import ProcessImage
from fumikiri.controller.refusal import RefusedError, refusing
from fumikiri.controller.values import are_alike, find_slot, fit_value, show_value
from fumikiri.engine.layout import Layout
from fumikiri.engine.machine import NEVER
from fumikiri.engine.slots import Slot
from fumikiri.files.quantities import format_duration
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section

MAX_FORCE_MS = 8 * 3_600_000


class Force(NamedTuple):
    """A force that is set. `expires_ms` is on the controller's clock."""

    name: str
    value: Value
    user: str
    expires_ms: int


def check_force(layout: Layout, name: str, value: Value, duration_ms: int) -> tuple[Slot, Value]:
    """The slot and value of a force. Raises `RefusedError`."""
    if not 0 < duration_ms <= MAX_FORCE_MS:
        raise RefusedError(f"a force lasts from 1 ms to {format_duration(MAX_FORCE_MS)}")
    with refusing():
        slot = find_slot(layout, name)
        if slot.section not in (Section.INPUT, Section.OUTPUT):
            raise RefusedError(f"'{slot.name}' is not an input or an output")
        return slot, fit_value(slot, value)


@dataclass
class _Held:
    value: Value
    user: str
    duration_ms: int
    field_value: Value
    """What a forced input would read without the force."""
    since_ms: int | None = None


class Forces:
    """The forces on one process image. Every input passes through here on its way to the logic."""

    def __init__(self, image: ProcessImage, log: EventLog) -> None:
        self.held: dict[Slot, _Held] = {}
        self._image = image
        self._log = log

    def set_input(self, slot: Slot, value: Value) -> None:
        """Give the logic an input, or keep it for later if that input is forced."""
        if slot in self.held:
            self.held[slot].field_value = value
        else:
            self._image.put(slot, value)

    def set(self, slot: Slot, value: Value, user: str, duration_ms: int) -> None:
        """Force a slot. The time runs from the next scan."""
        earlier = self.held.get(slot)
        field_value = earlier.field_value if earlier else self._image.machine.read(slot)
        self.held[slot] = _Held(value, user, duration_ms, field_value)
        if slot.section is Section.INPUT:
            self._image.put(slot, value)
        detail = f"{show_value(slot, value)} for {format_duration(duration_ms)}"
        self._log.add(EventKind.FORCE_SET, slot.name, detail, user)

    def release(self, name: str | None, user: str) -> None:
        """End one force, or all of them."""
        slots = [s for s in self.held if name is None or s.name.casefold() == name.casefold()]
        if name is not None and not slots:
            raise RefusedError(f"'{name}' is not forced")
        for slot in slots:
            self._end(slot, EventKind.FORCE_RELEASED, user)

    def expire(self, now_ms: int) -> int:
        """End the forces whose time is up, and say when the next one's will be."""
        due_ms = NEVER
        for slot, held in list(self.held.items()):
            if held.since_ms is None:
                held.since_ms = now_ms
            if now_ms >= held.since_ms + held.duration_ms:
                self._end(slot, EventKind.FORCE_EXPIRED, held.user)
            else:
                due_ms = min(due_ms, held.since_ms + held.duration_ms)
        return due_ms

    def on_outputs(self) -> dict[Slot, Value]:
        """The forced outputs."""
        return {s: held.value for s, held in self.held.items() if s.section is Section.OUTPUT}

    def listed(self, now_ms: int) -> tuple[Force, ...]:
        """Every force, for showing."""
        return tuple(
            Force(
                slot.name,
                held.value,
                held.user,
                (now_ms if held.since_ms is None else held.since_ms) + held.duration_ms,
            )
            for slot, held in self.held.items()
        )

    def moved_to(self, image: ProcessImage) -> "Forces":
        """The same forces on a changed program. Raises `RefusedError` if one has no place there."""
        moved = Forces(image, self._log)
        for slot, held in self.held.items():
            successor = image.machine.layout.find(slot.name)
            if not successor or not are_alike(successor, slot):
                raise RefusedError(f"the change alters '{slot.name}'; release its force first")
            moved.held[successor] = held
        return moved

    def _end(self, slot: Slot, kind: EventKind, user: str) -> None:
        held = self.held.pop(slot)
        if slot.section is Section.INPUT:
            self._image.put(slot, held.field_value)
        self._log.add(kind, slot.name, f"was {show_value(slot, held.value)}", user)
