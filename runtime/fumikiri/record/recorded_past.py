"""A recording as the past that an explanation looks back on."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import TypeVar

from fumikiri.controller.events import EventKind
from fumikiri.controller.forces import MAX_FORCE_MS
from fumikiri.controller.values import show_value
from fumikiri.engine.slots import Slot
from fumikiri.record.batch import SEGMENT_MS
from fumikiri.record.moments import Moments
from fumikiri.record.replayed import Outline, Replayed
from fumikiri.why.past import Deed, Moment, Origin, PastScan, Source
from fumikiri.why.scans import Traces
from fumikiri.why.steps import NotKnownError, Unknown

NEAR_SEGMENTS, NEAR_S = 60, 2.0
"""How far back the beginning of any value is sought, and for how long."""
FAR_SEGMENTS, FAR_S = 24 * 60, 6.0
"""The same for a latch on the main chain."""
LOOKING_BACK_S = 10.0

_REPLAYS_KEPT = 6
_OUTLINES_KEPT = 2 * FAR_SEGMENTS
_FORCE_NEWS = (EventKind.FORCE_SET, EventKind.FORCE_RELEASED, EventKind.FORCE_EXPIRED, "started")

_Kept = TypeVar("_Kept")


@dataclass
class Replays:
    """Work that later questions can use again. A segment goes by its run and first scan."""

    whole: dict[tuple[int, int], Replayed] = field(default_factory=dict)
    outlines: dict[tuple[int, int], Outline] = field(default_factory=dict)
    traces: Traces = field(default_factory=dict)


class RecordedPast:
    """A `Past` for one question. It calls `pause` between pieces of work."""

    def __init__(self, recording: Moments, replays: Replays, pause: Callable[[], None]) -> None:
        self._recording, self._replays, self._pause = recording, replays, pause
        self._began_s: float | None = None
        self._loaded: dict[int, Replayed] = {}
        self._outline_of = cache(lambda number: self._replayed(number).outline())
        self._listed_before = cache(recording.listed_before)
        self._forces_at = cache(self._read_forces)

    def scan(self, moment: Moment) -> PastScan:
        """One scan."""
        self._pause()
        return self._replayed(moment.segment).scan(moment.scan)

    def before(self, moment: Moment) -> Moment | None:
        """The scan just before, unless a restart, a gap or an online change lies between."""
        if moment.scan:
            return moment._replace(scan=moment.scan - 1)
        own, (number, earlier) = self._outline_of(moment.segment), self._earlier(moment.segment)
        if earlier and own.follows(earlier) and not own.after_change:
            return Moment(number, earlier.scans - 1)
        return None

    def origin(self, slot: Slot, moment: Moment, *, after_scan: bool, far: bool) -> Origin:
        """Where the value that a scan found, or left, began."""
        number, outline = moment.segment, self._outline_of(moment.segment)
        change = self._replayed(number).last_change(slot, moment.scan, after_scan=after_scan)
        segments, seconds = (FAR_SEGMENTS, FAR_S) if far else (NEAR_SEGMENTS, NEAR_S)
        while change is None:
            first = Moment(number, 0), outline.wall_ms
            if not outline.first_scan:
                return Origin(Source.START, *first)
            if not segments or not (self._spent_s() < seconds or self._is_outlined_before(number)):
                return Origin(Source.UNSEARCHED, *first)
            earlier_number, earlier = self._earlier(number)
            if not (earlier and outline.follows(earlier)):
                return Origin(Source.UNKNOWN, *first)
            if outline.after_change and self.last_held(slot, Moment(number, 0)) is None:
                return Origin(Source.ONLINE_CHANGE, *first)
            number, outline, segments = earlier_number, earlier, segments - 1
            change = outline.last_changes.get(slot.name.casefold())
        return Origin(change.source, Moment(number, change.scan), change.wall_ms)

    def changed_in(self, name: str, moment: Moment) -> bool:
        """Whether a scan changed a variable, or was given another value for it."""
        replayed = self._replayed(moment.segment)
        slot = replayed.segment.logic.layout.find(name)
        change = replayed.last_change(slot, moment.scan, after_scan=True) if slot else None
        return change is not None and change.scan == moment.scan

    def last_held(self, slot: Slot, start: Moment) -> Moment | None:
        """The last scan before a segment, if it left the value with which that began."""
        number, earlier = self._earlier(start.segment)
        if earlier is None:
            return None
        last = Moment(number, earlier.scans - 1)
        left, found = self.scan(last), self.scan(start)
        was = _shown(slot.name, left, left.after)
        return last if was == _shown(slot.name, found, found.before) else None

    def force_on(self, name: str, moment: Moment) -> Deed | None:
        """Who set the force that held a variable in a scan, if one did."""
        return self._forces_at(moment).get(name)

    def writer_of(self, name: str, moment: Moment) -> Deed | None:
        """Who made the write or the command that a scan was given."""
        wall_ms = self._wall_ms_of(moment)
        writes = self._recording.latest_events((EventKind.WRITTEN,), wall_ms - SEGMENT_MS, wall_ms)
        return next((Deed(e.user, e.wall_ms) for e in writes if e.subject == name), None)

    def may_go_on(self) -> bool:
        """Whether there is time left for looking back."""
        return self._spent_s() < LOOKING_BACK_S

    def _spent_s(self) -> float:
        """Since it was first asked, which leaves out compiling the logic."""
        self._began_s = self._began_s or time.monotonic()
        return time.monotonic() - self._began_s

    def _wall_ms_of(self, moment: Moment) -> int:
        return self._replayed(moment.segment).segment.wall_ms_of(moment.scan)

    def _read_forces(self, moment: Moment) -> dict[str, Deed | None]:
        """A recording has no entry for the force on an input, so its events must tell."""
        wall_ms = self._wall_ms_of(moment)
        forces: dict[str, Deed | None] = {}
        for event in self._recording.latest_events(_FORCE_NEWS, wall_ms - MAX_FORCE_MS, wall_ms):
            if event.kind == "started":
                break
            is_set = event.kind == EventKind.FORCE_SET
            forces.setdefault(event.subject, Deed(event.user, event.wall_ms) if is_set else None)
        return forces

    def _is_outlined_before(self, number: int) -> bool:
        listed = self._listed_before(number)
        return listed is None or listed[1:] in self._replays.outlines

    def _earlier(self, number: int) -> tuple[int, Outline | None]:
        """The segment before another. It is complete, so its outline can be kept."""
        if (listed := self._listed_before(number)) is None:
            return 0, None
        key, outlines = listed[1:], self._replays.outlines
        if key not in outlines:
            self._pause()
            _keep(outlines, key, self._read(listed.number).outline(), _OUTLINES_KEPT)
        return listed.number, outlines[key]

    def _replayed(self, number: int) -> Replayed:
        if number not in self._loaded:
            replayed = self._loaded[number] = self._read(number)
            key = replayed.segment.run, replayed.segment.first_scan
            _keep(self._replays.whole, key, replayed, _REPLAYS_KEPT)
        return self._loaded[number]

    def _read(self, number: int) -> Replayed:
        if (segment := self._recording.numbered(number)) is None:
            raise NotKnownError(Unknown.NOT_RECORDED)
        key = segment.run, segment.first_scan
        # Taken out while it runs, so that one which fails is not kept.
        if (replayed := self._replays.whole.pop(key, None)) is None:
            return Replayed(segment)
        replayed.catch_up(segment)
        self._replays.whole[key] = replayed
        return replayed


def _shown(name: str, scan: PastScan, image: bytes) -> str | None:
    """As text, since an online change may alter a variable's type or renumber its enum."""
    slot = scan.layout.find(name)
    return show_value(slot, slot.read(image)) if slot else None


def _keep(kept: dict[tuple[int, int], _Kept], key: tuple[int, int], new: _Kept, most: int) -> None:
    kept[key] = new
    if len(kept) > most:
        del kept[next(iter(kept))]
