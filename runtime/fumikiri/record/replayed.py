"""A segment that has been run again: when each variable changed, and any scan's whole state."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from fumikiri.controller.archive import ArchivedLogic
from fumikiri.controller.process_image import IO_HEALTHY
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section
from fumikiri.record.batch import Entry, Side
from fumikiri.record.rerun import Rerun, scans_of
from fumikiri.record.segment import Segment
from fumikiri.why.past import PastScan, Source
from fumikiri.why.steps import NotKnownError, Unknown

_SCANS_BETWEEN_STATES = 200

_laid_out_alike: WeakKeyDictionary[ArchivedLogic, CompiledProgram] = WeakKeyDictionary()


class Change(NamedTuple):
    """A variable took a value: from outside as a scan began, or else from that scan's rungs."""

    scan: int
    source: Source
    wall_ms: int


@dataclass(frozen=True)
class Outline:
    """What is worth keeping of a segment for a search through many. Names are folded."""

    run: int
    first_scan: int
    scans: int
    wall_ms: int
    after_change: bool
    last_changes: dict[str, Change]

    def follows(self, earlier: "Outline") -> bool:
        """Whether no scan, and no restart, lies between the two."""
        return (self.run, self.first_scan) == (earlier.run, earlier.first_scan + earlier.scans)


class Replayed:
    """Raises `NotKnownError` if the logic does not do again what it did."""

    def __init__(self, segment: Segment) -> None:
        self.segment = replace(segment, delays_ms=[], entries=[])
        self._machine = _machine_at_start(segment)
        self._states = [(0, bytes(self._machine.image))]
        """Now and then, the number of a scan and the state that the scan before left."""
        self._changes: dict[Slot, array[int]] = {}
        """Each change as twice its scan, and one more if a rung made it."""
        self.catch_up(segment)

    def catch_up(self, segment: Segment) -> None:
        """Run the scans that have been added to the segment since it was last read."""
        done, machine = len(self.segment.delays_ms), self._machine
        if len(segment.delays_ms) <= done:
            return
        self.segment, image = segment, machine.image.copy()
        for later, entries in scans_of(_part(segment, done, len(segment.delays_ms)), machine):
            scan = done + later
            for slot in self._put(entries, image):
                self._note(slot, 2 * scan)
            if not scan:
                self._note_first_puts(entries)
            for slot in machine.layout.changed(image, machine.image):
                self._note(slot, 2 * scan + 1)
            if any(repr(machine.read(s)) != repr(v) for s, v in self._given(entries, Side.OUTPUT)):
                raise NotKnownError(Unknown.REPLAY_DIFFERS)
            image[:] = machine.image
            if scan >= self._states[-1][0] + _SCANS_BETWEEN_STATES:
                self._states.append((scan + 1, bytes(image)))

    def outline(self) -> Outline:
        """As far as it has been run."""
        last = {slot.name.casefold(): self._change(at[-1]) for slot, at in self._changes.items()}
        segment = self.segment
        heading = segment.run, segment.first_scan, len(segment.delays_ms), segment.wall_ms
        return Outline(*heading, segment.after_change, last)

    def last_change(self, slot: Slot, scan: int, *, after_scan: bool) -> Change | None:
        """The latest that a scan found as it began, or that it left."""
        changes = self._changes.get(self._machine.layout[slot.name], ())
        found = bisect_right(changes, 2 * scan + after_scan)
        return self._change(changes[found - 1]) if found else None

    def scan(self, number: int) -> PastScan:
        """One scan."""
        segment, machine = self.segment, Machine(self._machine.compiled)
        first, machine.image[:] = next(kept for kept in self._states[::-1] if kept[0] <= number)
        for _ in scans_of(_part(segment, first, number), machine) if first < number else ():
            pass
        so_far = [entry for entry in segment.entries if entry.scan <= number]
        self._put([entry for entry in so_far if entry.scan == number], machine.image)
        before = bytes(machine.image)
        machine.scan(segment.times_ms[number])
        overrides = dict(self._given(so_far, Side.OVERRIDE))
        qualities = dict(self._given(so_far, Side.QUALITY))
        return PastScan(
            wall_ms=segment.wall_ms_of(number),
            now_ms=segment.times_ms[number],
            logic_hash=segment.logic.logic_hash,
            layout=machine.layout,
            before=before,
            after=bytes(machine.image),
            configured={machine.layout[name].name for name in segment.logic.params},
            bad_inputs={slot.name for slot, is_good in qualities.items() if not is_good},
            overrides={slot.name: value for slot, value in overrides.items() if value is not None},
            stopped_at=overrun.position if (overrun := machine.stopped()) else None,
        )

    def _given(self, entries: Sequence[Entry], side: Side) -> Iterator[tuple[Slot, Value | None]]:
        for entry in entries:
            if entry.side == side:
                name = self.segment.logic.slot_at[entry.offset].name
                yield self._machine.layout[name], entry.value

    def _put(self, entries: Sequence[Entry], image: bytearray) -> list[Slot]:
        """Write what a scan was given, and say which variables that changed."""
        changed = []
        for slot, value in self._given(entries, Side.PUT):
            if value is not None and not image.startswith(slot.pack(value), slot.offset):
                slot.write(image, value)
                changed.append(slot)
        return changed

    def _note_first_puts(self, entries: Sequence[Entry]) -> None:
        """The checkpoint holds these already. At a start, an input may have been so before."""
        for slot, _ in self._given(entries, Side.PUT):
            is_input = slot.section is Section.INPUT or slot.name == IO_HEALTHY
            if self.segment.first_scan or not is_input:
                self._note(slot, 0)

    def _note(self, slot: Slot, change: int) -> None:
        if slot not in self._changes:
            self._changes[slot] = array("I")
        self._changes[slot].append(change)

    def _change(self, noted: int) -> Change:
        scan, by_rung = divmod(noted, 2)
        source = Source.RUNG if by_rung else Source.OUTSIDE
        return Change(scan, source, self.segment.wall_ms_of(scan))


def _machine_at_start(segment: Segment) -> Machine:
    """Restoring a state by names takes longer than a quiet minute's scans, and is rarely needed."""
    if compiled := _laid_out_alike.get(segment.logic):
        machine = Machine(compiled)
        machine.image[:] = segment.image
        return machine
    machine = Rerun(Backend.PYTHON).enter(segment)
    then, now = (
        [layout.size, *((slot.name, slot.offset, slot.format) for slot in layout.slots)]
        for layout in (segment.logic.layout, machine.layout)
    )
    if then == now:
        _laid_out_alike[segment.logic] = machine.compiled
    return machine


def _part(segment: Segment, first: int, end: int) -> Segment:
    """Some of a segment's scans, counted from `first`."""
    entries = [entry for entry in segment.entries if first <= entry.scan < end]
    return replace(
        segment,
        clock_ms=segment.times_ms[first - 1] if first else segment.clock_ms,
        delays_ms=segment.delays_ms[first:end],
        entries=[entry._replace(scan=entry.scan - first) for entry in entries],
    )
