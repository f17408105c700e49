"""Turns a recording into the times at which each condition held."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import NamedTuple

from fumikiri.controller.conditions import Condition, parse_condition
from fumikiri.controller.process_image import IO_HEALTHY
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value
from fumikiri.record.batch import CLOCK_STEP_MS
from fumikiri.record.history import changes_in
from fumikiri.record.rerun import Rerun
from fumikiri.record.segment import Period, Segment


class Span(NamedTuple):
    """From one time of day to another."""

    start_ms: int
    end_ms: int

    def distance_ms(self, wall_ms: int) -> int:
        """How far a moment lies outside it."""
        return max(0, self.start_ms - wall_ms, wall_ms - self.end_ms)


@dataclass
class Watch:
    """An unbroken time in which the controller ran and its modules answered.

    What held as it began or ended is cut off there, so its true start or end is not known.
    """

    controller: str
    start_ms: int
    end_ms: int
    spans: dict[str, list[Span]]
    """For the text of each condition, the times at which it held, in order."""
    _holding: set[str] = field(default_factory=set)

    def overlapping(self, condition: str, window: Span) -> list[Span]:
        """The spans of a condition that touch a window."""
        spans = self.spans[condition]
        first = bisect_left(spans, window.start_ms, key=attrgetter("end_ms"))
        return spans[first : bisect_right(spans, window.end_ms, key=attrgetter("start_ms"))]

    def extend(self, wall_ms: int, holding: set[str]) -> None:
        """Go on to a moment, from which these conditions hold."""
        for condition in self._holding:
            self.spans[condition][-1] = self.spans[condition][-1]._replace(end_ms=wall_ms)
        for condition in holding - self._holding:
            self.spans[condition].append(Span(wall_ms, wall_ms))
        self.end_ms, self._holding = wall_ms, holding


class _Moment(NamedTuple):
    controller: str
    stretch: int
    watching: bool
    wall_ms: int
    holding: set[str]


class Watcher:
    """Follows some conditions through segments. `unreadable` says why it skipped one, if it did."""

    def __init__(self, conditions: Iterable[str], period: Period) -> None:
        self.unreadable = ""
        self._texts = set(conditions)
        self._period = period
        self._rerun = Rerun()

    def watches(self, segments: Iterable[Segment]) -> Iterator[Watch]:
        """Each watch in the period."""
        unbroken = groupby(self._moments(segments), attrgetter("stretch", "watching"))
        for (_, watching), moments in unbroken:
            if watching:
                yield self._watch_of(moments)

    def _watch_of(self, moments: Iterator[_Moment]) -> Watch:
        first = next(moments)
        watch = Watch(first.controller, first.wall_ms, first.wall_ms, {t: [] for t in self._texts})
        watch.extend(first.wall_ms, first.holding)
        for moment in moments:
            watch.extend(moment.wall_ms, moment.holding)
        return watch

    def _moments(self, segments: Iterable[Segment]) -> Iterator[_Moment]:
        stretch, offset_ms, earlier = 0, 0, None
        conditions: dict[str, Condition] = {}
        for segment in segments:
            try:
                if earlier is None or earlier.logic is not segment.logic:
                    layout = segment.logic.layout
                    conditions = {t: parse_condition(t, layout) for t in {*self._texts, IO_HEALTHY}}
            except ValueError as error:
                self.unreadable, earlier = str(error), None
                continue
            # One offset serves a whole stretch, so that no duration carries the clock's jitter.
            own_offset_ms = segment.wall_ms - segment.clock_ms
            if not segment.follows(earlier) or abs(own_offset_ms - offset_ms) > CLOCK_STEP_MS:
                stretch, offset_ms = stretch + 1, own_offset_ms
            earlier = segment
            for scan, holding in self._holding_in(segment, conditions, offset_ms):
                wall_ms = segment.times_ms[scan] + offset_ms
                watching = IO_HEALTHY in holding and wall_ms in self._period
                yield _Moment(segment.controller, stretch, watching, wall_ms, holding & self._texts)

    def _holding_in(
        self, segment: Segment, conditions: dict[str, Condition], offset_ms: int
    ) -> Iterator[tuple[int, set[str]]]:
        """What holds at each scan that changes something, and at each possible end of a watch."""
        slots = list({condition.slot: None for condition in conditions.values()})
        by_scan = {
            scan: {slot: value for _, slot, value in changes}
            for scan, changes in groupby(changes_in(segment, slots, self._rerun), itemgetter(0))
        }
        start_ms, end_ms = (bound - offset_ms for bound in self._period.bounds)
        times_ms, health = segment.times_ms, conditions[IO_HEALTHY].slot
        ends = {bisect_left(times_ms, start_ms), bisect_right(times_ms, end_ms) - 1}
        ends |= {scan - 1 for scan, changed in by_scan.items() if health in changed}
        values: dict[Slot, Value] = {}
        for scan in sorted({*by_scan, *ends, len(times_ms) - 1} - {-1, len(times_ms)}):
            values |= by_scan.get(scan, {})
            yield scan, {t for t, c in conditions.items() if c.compare(values[c.slot], c.constant)}
