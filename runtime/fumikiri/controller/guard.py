"""Keeps an online change from ending what the old logic began, such as a warning.

No test at the moment of the change can show what the new logic will do a few seconds later. So if
a guarded output is in its safe state, the old logic goes on running beside the new one, on the same
inputs, and holds those outputs there for as long as it would have done alone. If an endless loop
stops the old logic, nobody can know how long that is, so it holds them all.
"""

from fumikiri.controller.logic import Logic
from fumikiri.controller.retain import carry_value
from fumikiri.engine.layout import Layout
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Diagnostic
from fumikiri.program.datatypes import Value


class Guard:
    """The outgoing logic, which has a say in its guarded outputs until it has released them all."""

    def __init__(self, logic: Logic, machine: Machine) -> None:
        self._machine = machine
        outputs = (machine.layout[name] for name in logic.guard)
        self._safe_values = {slot: logic.safe_value(slot) for slot in outputs}

    def stopped(self) -> Diagnostic | None:
        """The loop that has stopped the outgoing logic, if one has."""
        return self._machine.stopped()

    def scan(self, now_ms: int, puts: dict[Slot, Value]) -> None:
        """Run the outgoing logic on what the new one was given."""
        for slot, value in puts.items():
            if own := self._machine.layout.find(slot.name):
                carry_value(value, slot, own, self._machine.image)
        self._machine.scan(now_ms)

    def holds(self, layout: Layout) -> dict[Slot, Value]:
        """The outputs, as slots of the running program, that must stay safe."""
        holds_all = self.stopped() is not None
        return {
            running: safe
            for slot, safe in self._safe_values.items()
            if (holds_all or self._machine.read(slot) == safe)
            and (running := layout.find(slot.name))
        }
