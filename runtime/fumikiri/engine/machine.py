"""A compiled program and its state. The caller sets inputs, gives the time, and reads outputs."""

from __future__ import annotations

from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.findings import Invariant
from fumikiri.engine.inheritance import Inheritance
from fumikiri.engine.layout import STOPPED, WAKE
from fumikiri.engine.notes import NEVER
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Diagnostic
from fumikiri.program.datatypes import Value

__all__ = ["NEVER", "Machine"]


class Machine:
    """One running copy of a program. `image` is its whole state: change it in place only."""

    def __init__(self, compiled: CompiledProgram) -> None:
        self.compiled = compiled
        self.layout = compiled.layout
        self.image = bytearray(self.layout.initial_image)
        self._notes = bytearray(compiled.notes.size)
        self._entry = compiled.bind(self.image, self._notes)
        self._wake = self.layout[WAKE]
        self._stopped = self.layout.find(STOPPED)
        self._faults_end = compiled.notes.faults_offset + len(compiled.notes.faults)
        self._invariant_count = compiled.notes.flow_offset
        self._faults_offset = compiled.notes.faults_offset

    def read(self, slot: Slot | str) -> Value:
        """A slot's value. An unknown name raises `KeyError`."""
        return (self.layout[slot] if isinstance(slot, str) else slot).read(self.image)

    def write(self, slot: Slot | str, value: Value) -> None:
        """Set a slot. A value that does not fit raises `ValueError`."""
        (self.layout[slot] if isinstance(slot, str) else slot).write(self.image, value)

    def scan(self, now_ms: int) -> None:
        """Run every rung once."""
        self._entry.scan(now_ms)

    def scan_repeatedly(self, first_ms: int, period_ms: int, count: int) -> None:
        """Run `count` scans with the same inputs, in one call."""
        self._entry.repeat(first_ms, period_ms, count)

    def scan_until_idle(self, now_ms: int) -> int:
        """Run one scan, and say when the next could matter. Needs `track_idle`.

        Until the time returned, a scan with the same inputs would change nothing but timers' ET,
        so leaving those scans out gives the same result as running them.
        """
        if not self.compiled.track_idle:
            raise RuntimeError("the program was compiled without track_idle")
        before = self.image[: self.layout.clock_offset]
        self._entry.scan(now_ms)
        return int(self._wake.read(self.image)) if self.image.startswith(before) else now_ms + 1

    def outputs(self) -> bytes:
        """All the outputs, in a form that is quick to compare and that their slots can read."""
        return bytes(self.image[: self.layout.outputs_size])

    def broken_properties(self) -> list[Invariant]:
        """Each `always` that was false at the end of the last scan."""
        if self._notes.find(1, 0, self._invariant_count) < 0:
            return []
        invariants = self.compiled.notes.invariants
        return [entry for entry, broken in zip(invariants, self._notes, strict=False) if broken]

    def faults(self) -> list[Diagnostic]:
        """Each place that has ever faulted, as by dividing by zero."""
        if self._notes.find(1, self._faults_offset, self._faults_end) < 0:
            return []
        raised = self._notes[self._faults_offset : self._faults_end]
        faults = zip(self.compiled.notes.faults, raised, strict=True)
        return list(dict.fromkeys(fault for fault, seen in faults if seen))

    def stopped(self) -> Diagnostic | None:
        """The loop that made too many passes, if one has. From then on a scan does nothing.

        The outputs are left as the broken scan left them. The caller must put them safe.
        """
        number = int(self._stopped.read(self.image)) if self._stopped else 0
        return self.compiled.notes.overruns[number - 1] if number else None

    def flow(self) -> bytes:
        """The last scan's `Flow` byte for each element of each instance. Needs `watch_flow`."""
        return bytes(self._notes[self._invariant_count : self._faults_offset])

    def switch(self, compiled: CompiledProgram) -> None:
        """Go on with the same program, compiled with other options."""
        if compiled.logic_hash != self.compiled.logic_hash:
            raise ValueError("a changed program needs a new machine, which inherits from this one")
        self._entry = compiled.bind(self.image, self._notes)
        self.compiled = compiled

    def inherit(self, old: Machine, inheritance: Inheritance | None = None) -> None:
        """Take over the state of a machine that ran an earlier version of the program."""
        (inheritance or Inheritance.between(old.layout, self.layout)).apply(old.image, self.image)
