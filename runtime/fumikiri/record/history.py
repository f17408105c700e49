"""The past values of any variable.

Inputs and outputs are read from the recording. Anything else is worked out again by rerunning the
logic, so a variable has a history to the scan even though nobody thought to log it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from fumikiri.engine.backend import Backend
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import EnumType, Value
from fumikiri.record.batch import SEGMENT_MS, Side
from fumikiri.record.pins import pin_values
from fumikiri.record.recording import Recording
from fumikiri.record.rerun import Rerun, scans_of
from fumikiri.record.segment import Period, Segment

NO_MEMBER = 2**31
"""The past value of an enum that has since lost that member. No member can have it."""


class Sample(NamedTuple):
    """The value that a variable took at a time of day.

    It is not `good` if its module was lost. Where a gap in the recording begins, it is also None.
    """

    wall_ms: int
    value: Value | None
    good: bool = True


class History:
    """Answers questions about one recording. It blocks, and any thread may ask."""

    def __init__(
        self,
        path: Path,
        backend: Backend | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> None:
        self._path = path
        self._backend = backend
        self._progress = progress

    def values(
        self,
        name: str,
        start_wall_ms: int | None,
        end_wall_ms: int | None,
        limit: int,
        *,
        newest_first: bool = False,
    ) -> list[Sample]:
        """The first `limit` changes in a period, or its last. Raises `InputError`.

        The value that the variable already had when the period began counts as its first change.
        """
        period = Period(start_wall_ms, end_wall_ms)
        with Recording(self._path, self._progress) as recording:
            samples = self._samples(recording, name, period, newest_first)
            return list(islice(_first_of_each_value(samples, newest_first), limit))

    def _samples(
        self, recording: Recording, name: str, period: Period, newest_first: bool
    ) -> Iterator[Sample]:
        rerun = Rerun(self._backend)
        start_ms, end_ms = period.bounds
        # Where the clock was set back, segments overlap. So a sample waits while one that is yet
        # to be read could hold an earlier one, or when reading backwards a later one.
        waiting: list[Sample] = []
        for segment in recording.segments_by_time(period, newest_first=newest_first):
            if slot := segment.logic.layout.find(name):
                samples = _renumbered(_samples_in(segment, slot, period, rerun), slot, recording)
                by_time = {max(start_ms, sample.wall_ms): sample for sample in samples}
                found = [s._replace(wall_ms=ms) for ms, s in by_time.items() if ms <= end_ms]
                waiting = found + waiting if newest_first else waiting + found
                waiting.sort(key=lambda sample: sample.wall_ms)
            while newest_first and waiting and waiting[-1].wall_ms > segment.wall_ms + SEGMENT_MS:
                yield waiting.pop()
            while not newest_first and waiting and waiting[0].wall_ms <= segment.wall_ms:
                yield waiting.pop(0)
        yield from reversed(waiting) if newest_first else waiting


def _renumbered(samples: Iterator[Sample], slot: Slot, recording: Recording) -> Iterator[Sample]:
    """An enum's members keep their names through an online change, but not their numbers."""
    then = slot.type
    latest = recording.latest_logic().layout.find(slot.name) if isinstance(then, EnumType) else None
    if not (latest and isinstance(then, EnumType) and isinstance(latest.type, EnumType)):
        return samples
    numbers = zip(then.numbers, map(latest.type.number_of, then.members), strict=True)
    moved: dict[object, Value] = {old: NO_MEMBER if new is None else new for old, new in numbers}
    return (each._replace(value=moved.get(each.value, each.value)) for each in samples)


def _samples_in(segment: Segment, slot: Slot, period: Period, rerun: Rerun) -> Iterator[Sample]:
    if segment.ended_before(period):
        yield Sample(segment.wall_ms_of(-1) + 1, None, good=False)
        return
    before_gaps = set(segment.scans_before_gaps())
    after_gaps = {scan + 1 for scan in before_gaps} - {len(segment.delays_ms)}
    values = {scan: value for scan, _, value in changes_in(segment, [slot], rerun)}
    qualities = {
        entry.scan: bool(entry.value)
        for entry in segment.entries
        if entry.side == Side.QUALITY and entry.offset == slot.offset
    }
    value, good = values[0], True
    for scan in sorted(values.keys() | qualities.keys() | before_gaps | after_gaps):
        value, good = values.get(scan, value), qualities.get(scan, good)
        yield Sample(segment.wall_ms_of(scan), value, good)
        if scan in before_gaps:
            yield Sample(segment.wall_ms_of(scan) + 1, None, good=False)


def changes_in(
    segment: Segment, slots: Sequence[Slot], rerun: Rerun
) -> list[tuple[int, Slot, Value]]:
    """Each slot's value after the first scan and after each change, with the scan's number."""
    pins = [slot for slot in slots if slot in segment.logic.pins]
    changes = [
        (scan, slot, values[slot])
        for scan, values in (pin_values(segment) if pins else ())
        for slot in pins
        if slot in values
    ]
    if others := [slot for slot in slots if slot not in pins]:
        changes += _recomputed(segment, others, rerun)
    return sorted(changes, key=lambda change: change[0])


def _recomputed(
    segment: Segment, slots: Sequence[Slot], rerun: Rerun
) -> Iterator[tuple[int, Slot, Value]]:
    machine = rerun.enter(segment)
    watched = [(slot, machine.layout[slot.name]) for slot in slots]
    # A command is cleared by the scan that sees it, so it shows only in the recording's entries.
    commands = {slot.offset for slot, running in watched if running.command}
    clocks = [running for _, running in watched if running.offset >= machine.layout.clock_offset]
    last: dict[Slot, Value] = {}
    for scan, entries in scans_of(segment, machine, clocks=clocks):
        given = {entry.offset for entry in entries} & commands if entries else ()
        for slot, running in watched:
            value = slot.offset in given or running.read(machine.image)
            if last.get(slot) != value and not _both_nan(last.get(slot), value):
                last[slot] = value
                yield scan, slot, value


def _both_nan(one: Value | None, other: Value | None) -> bool:
    return all(isinstance(each, float) and math.isnan(each) for each in (one, other))


def _is_restated(held: Sample, sample: Sample) -> bool:
    is_same = held.value == sample.value or _both_nan(held.value, sample.value)
    return is_same and held.good == sample.good


def _first_of_each_value(samples: Iterator[Sample], newest_first: bool) -> Iterator[Sample]:
    """Each segment restates the value. Of such a run of equals, the earliest is the change."""
    held: Sample | None = None
    for sample in samples:
        if held is None or not _is_restated(held, sample):
            if not newest_first:
                yield sample
            elif held:
                yield held
        held = sample
    if newest_first and held:
        yield held
