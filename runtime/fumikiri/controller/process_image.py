"""The machine's state, with the two ways in which the firmware reaches into it.

A *put* is a value that the logic sees: an input, or an operator's write. An *override* is what a
pin gets in place of the logic's own output. Between scans the image shows the pins; the logic never
sees an override, so a forced motor does not seal itself in.
"""

from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value

IO_HEALTHY = "_System.IoHealthy"
"""The one input that comes from the firmware and not from the field."""


class ProcessImage:
    """A machine, the puts since its last scan, and the overrides that lie on its outputs."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.puts: dict[Slot, Value] = {}
        # As bytes, because the logic can hold a value that nobody could write to it.
        self._beneath_overrides: dict[Slot, bytes] = {}

    def put(self, slot: Slot, value: Value) -> None:
        """Give the logic a value."""
        if slot in self._beneath_overrides:
            self._beneath_overrides[slot], self.puts[slot] = slot.pack(value), value
        elif slot.read(self.machine.image) != value:
            slot.write(self.machine.image, value)
            self.puts[slot] = value

    def override(self, overrides: dict[Slot, Value]) -> None:
        """Cover some of the logic's outputs until the next `uncover`."""
        for slot, value in overrides.items():
            self._beneath_overrides.setdefault(slot, bytes(self.machine.image[slot.span]))
            slot.write(self.machine.image, value)

    def uncover(self) -> None:
        """Show the logic's own outputs again."""
        while self._beneath_overrides:
            slot, own = self._beneath_overrides.popitem()
            self.machine.image[slot.span] = own

    def uncovered(self) -> bytearray:
        """A copy of the state as the logic knows it."""
        image = self.machine.image.copy()
        for slot, own in self._beneath_overrides.items():
            image[slot.span] = own
        return image
