"""Finding single scans in a recording, and what users did just before them."""

from bisect import bisect_right
from statistics import median_high
from typing import NamedTuple

from fumikiri.record.batch import CLOCK_STEP_MS, SEGMENT_MS, LoggedEvent
from fumikiri.record.recording import Recording
from fumikiri.record.segment import ALL_TIME_MS, Segment
from fumikiri.why.past import Moment


class Listed(NamedTuple):
    """A segment by its number in the file. Its run and first scan tell it from all others."""

    number: int
    run: int
    first_scan: int


class Moments(Recording):
    """A recording, read in the order in which it was written and not by the time of day."""

    def listed_before(self, number: int = ALL_TIME_MS) -> Listed | None:
        """The segment before another, or the newest."""
        query = "SELECT id, run, first_scan FROM segments WHERE id < ? ORDER BY id DESC LIMIT 1"
        with self._reading():
            row = self._database.execute(query, (number,)).fetchone()
        return Listed(*row) if row else None

    def numbered(self, number: int) -> Segment | None:
        """None if the writer has dropped it."""
        return self._segment(number)

    def moment_at(self, wall_ms: int) -> Moment | None:
        """The scan whose outputs stood at a time of day. If that time came twice, the later."""
        query = "SELECT id FROM segments WHERE wall_ms BETWEEN ? AND ? ORDER BY id DESC"
        with self._reading():
            rows = self._database.execute(query, (wall_ms - 2 * SEGMENT_MS, wall_ms)).fetchall()
        for (number,) in rows:
            if segment := self._segment(number):
                clock_ms = wall_ms - segment.wall_ms + segment.clock_ms
                scan = bisect_right(segment.times_ms, clock_ms) - 1
                if clock_ms - segment.times_ms[scan] <= _lasted_ms(segment, scan):
                    return Moment(number, scan)
        return None

    def latest_events(
        self, kinds: tuple[str, ...], start_ms: int, end_ms: int
    ) -> list[LoggedEvent]:
        """The events of some kinds in a period, newest first."""
        query = f"""
            SELECT wall_ms, kind, subject, detail, user FROM events
            WHERE wall_ms BETWEEN ? AND ? AND kind IN ({", ".join("?" * len(kinds))})
            ORDER BY wall_ms DESC, id DESC"""
        with self._reading():
            rows = self._database.execute(query, (start_ms, end_ms, *kinds)).fetchall()
        return [LoggedEvent(*row) for row in rows]


def _lasted_ms(segment: Segment, scan: int) -> int:
    """For how long a scan is known to have been the latest: before a gap, for one period."""
    pause_ms = [*segment.delays_ms[1:], segment.pause_ms][scan]
    if not pause_ms or scan in segment.scans_before_gaps():
        return median_high(segment.delays_ms)
    # The two clocks drift, so by the time of day the next segment may begin a little later.
    return pause_ms + CLOCK_STEP_MS
