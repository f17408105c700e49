"""A segment that has been run again, so that any of its scans can be had at once."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fumikiri.controller.process_image import IO_HEALTHY
from fumikiri.engine.backend import Backend
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.ladder.datatypes import Value
from fumikiri.ladder.model import Section
from fumikiri.record.batch import Entry, Side
from fumikiri.record.rerun import Rerun, scans_of
from fumikiri.record.segment import Segment
from fumikiri.why.past import PastScan, Source
from fumikiri.why.steps import NotKnownError, Unknown


class Change(NamedTuple):
    """A variable took a value: from outside as a scan began, or else from that scan's rungs."""

    scan: int
    by_rung: bool
    value: Value
    wall_ms: int

    @property
    def source(self) -> Source:
        """Which of the two."""
        return Source.RUNG if self.by_rung else Source.OUTSIDE


@dataclass(frozen=True)
class Outline:
    """What is worth keeping of a segment for a search through many."""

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
        self._machine = Rerun(Backend.PYTHON).enter(segment)
        self._start = bytes(self._machine.image)
        self._changes: dict[Slot, list[Change]] = {}
        self.catch_up(segment)

    def catch_up(self, segment: Segment) -> None:
        """Run the scans that have been added to the segment since it was last read."""
        done, machine = len(self.segment.delays_ms), self._machine
        if len(segment.delays_ms) <= done:
            return
        self.segment, image = segment, machine.image.copy()
        for later, entries in scans_of(_from_scan(segment, done), machine):
            scan, wall_ms = done + later, segment.wall_ms_of(done + later)
            for slot, value in self._given(entries, Side.PUT):
                if value is not None and self._is_news(slot, value, scan, image):
                    slot.write(image, value)
                    self._note(slot, Change(scan, False, value, wall_ms))
            for slot in machine.layout.changed(image, machine.image):
                self._note(slot, Change(scan, True, machine.read(slot), wall_ms))
            if any(repr(machine.read(s)) != repr(v) for s, v in self._given(entries, Side.OUTPUT)):
                raise NotKnownError(Unknown.REPLAY_DIFFERS)
            image[:] = machine.image

    def outline(self) -> Outline:
        """As far as it has been run."""
        last = {slot.name.casefold(): changes[-1] for slot, changes in self._changes.items()}
        segment = self.segment
        heading = segment.run, segment.first_scan, len(segment.delays_ms), segment.wall_ms
        return Outline(*heading, segment.after_change, last)

    def last_change(self, slot: Slot, scan: int, *, after_scan: bool) -> Change | None:
        """The latest that a scan found as it began, or that it left."""
        changes = self._changes.get(self._machine.layout[slot.name], [])
        found = bisect_left(changes, (scan + 1, False) if after_scan else (scan, True))
        return changes[found - 1] if found else None

    def scan(self, number: int) -> PastScan:
        """One scan. Of the scans left out as idle, none changed what a rung could read."""
        segment, machine = self.segment, Machine(self._machine.compiled)
        machine.image[:] = self._start
        for slot in self._changes:
            if change := self.last_change(slot, number, after_scan=False):
                slot.write(machine.image, change.value)
        before = bytes(machine.image)
        machine.scan(segment.times_ms[number])
        so_far = [entry for entry in segment.entries if entry.scan <= number]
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
        )

    def _given(self, entries: Sequence[Entry], side: Side) -> Iterator[tuple[Slot, Value | None]]:
        for entry in entries:
            if entry.side == side:
                name = self.segment.logic.slot_at[entry.offset].name
                yield self._machine.layout[name], entry.value

    def _is_news(self, slot: Slot, value: Value, scan: int, image: bytearray) -> bool:
        """A checkpoint already holds its first scan's puts. At a start, an input was so before."""
        if scan:
            return repr(slot.read(image)) != repr(value)
        is_input = slot.section is Section.INPUT or slot.name == IO_HEALTHY
        return bool(self.segment.first_scan) or not is_input

    def _note(self, slot: Slot, change: Change) -> None:
        self._changes.setdefault(slot, []).append(change)


def _from_scan(segment: Segment, first: int) -> Segment:
    """The rest of a segment, with its scans counted from `first`."""
    if not first:
        return segment
    return replace(
        segment,
        clock_ms=segment.times_ms[first - 1],
        delays_ms=segment.delays_ms[first:],
        entries=[
            each._replace(scan=each.scan - first) for each in segment.entries if each.scan >= first
        ],
    )
