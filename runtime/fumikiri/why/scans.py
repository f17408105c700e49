"""The scans that one explanation has traced, each checked against the engine's own result."""

from dataclasses import replace
from typing import NamedTuple

from fumikiri.engine.layout import WAKE, Layout
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Position
from fumikiri.program.model import Section
from fumikiri.program.statements import Loop, statements_in
from fumikiri.why.bits import BitSlot, find_slot_or_bit
from fumikiri.why.facts import FAULT, Fact, Kind, Site, comes_from_outside
from fumikiri.why.memory import Memory, TooLargeError
from fumikiri.why.past import Moment, Past, PastScan
from fumikiri.why.steps import NotKnownError, Unknown
from fumikiri.why.tracing import trace_scan

MAX_FACTS_KEPT = 120_000
"""Once the traced scans hold this many, no further one is traced."""

Traces = dict[tuple[Layout, bytes, int], Memory]
"""Traced scans, by all that decides them: the program, its state and the time."""


class Traced(NamedTuple):
    """A scan, and the facts that it left."""

    moment: Moment
    scan: PastScan
    memory: Memory

    def final(self, name: str) -> Fact:
        """What a variable, or a bit of one, was at the end of the scan."""
        slot = find_slot_or_bit(self.scan.layout, name)
        assert slot is not None
        if isinstance(slot, BitSlot):
            slot = self.memory.bit(slot.word, slot.number)
        return self.memory.read(slot)


class TracedScans:
    """Traces each scan once, and takes from `kept` those that the last explanation traced."""

    def __init__(self, past: Past, kept: Traces) -> None:
        self._past, self._earlier, self._kept = past, dict(kept), kept
        kept.clear()
        self._traced: dict[Moment, Traced] = {}

    def get(self, moment: Moment) -> Traced:
        """Raises `NotKnownError`."""
        if moment not in self._traced:
            scan = self._past.scan(moment)
            key = scan.layout, scan.before, scan.now_ms
            memory = self._kept[key] = self._earlier.get(key) or _traced(scan)
            self._traced[moment] = Traced(moment, scan, memory)
        return self._traced[moment]

    def within_limits(self, moment: Moment) -> Traced | None:
        """A further scan, if there is room and time for it."""
        has_room = sum(each.memory.size for each in self._traced.values()) < MAX_FACTS_KEPT
        is_allowed = moment in self._traced or (has_room and self._past.may_go_on())
        return self.get(moment) if is_allowed else None


class _Stopped(Memory):
    """The state as an endless loop left it. That is the reason for all that the logic keeps."""

    def __init__(self, scan: PastScan, position: Position) -> None:
        super().__init__(scan.layout, scan.after)
        functions = (replace(each, path=f"{each.path}()") for each in scan.layout.functions)
        self._loop = next(
            Site(instance, statement)
            for instance in (*scan.layout.instances, *functions)
            for statement in statements_in(instance.unit.statements)
            if isinstance(statement, Loop) and statement.position == position
        )

    def read(self, slot: Slot) -> Fact:
        if slot.section is Section.PARAM or (comes_from_outside(slot) and slot.name != FAULT):
            return super().read(slot)
        return Fact(Kind.STOPPED, slot.read(self.image), slot, self._loop)


def _traced(scan: PastScan) -> Memory:
    if scan.stopped_at:
        return _Stopped(scan, scan.stopped_at)
    try:
        memory = trace_scan(scan.layout, scan.before, scan.now_ms)
    except (TooLargeError, RecursionError):
        raise NotKnownError(Unknown.TOO_LARGE) from None
    # The engine ends a scan by clearing commands and keeping its books. The rest must agree.
    for slot in scan.layout.changed(scan.after, memory.image):
        is_cleared = slot.command or slot.name in ("_System.FirstScan", WAKE)
        # NaNs differ in their bytes.
        if not is_cleared and repr(slot.read(scan.after)) != repr(slot.read(memory.image)):
            raise NotKnownError(Unknown.REPLAY_DIFFERS)
    return memory
