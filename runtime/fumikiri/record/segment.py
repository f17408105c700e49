"""The parts of a recording: segments of scans, and periods of the day by which to choose them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from statistics import median_low

from fumikiri.controller.archive import ArchivedLogic
from fumikiri.record.batch import Entry

ALL_TIME_MS = 2**62
LONGEST_SCAN_MS = 10_000
STALL_MS = 1000
"""A scan that is this late has left the outputs to the modules' watchdogs."""


def longest_pause_ms(pauses_ms: list[int]) -> int:
    """The longest time between scans that is no stall, going by those that have been seen."""
    return min(median_low(pauses_ms or [LONGEST_SCAN_MS]), LONGEST_SCAN_MS) + STALL_MS


@dataclass(frozen=True)
class Period:
    """From one time of day to another, both included. None leaves that side open."""

    start_ms: int | None = None
    end_ms: int | None = None

    @property
    def bounds(self) -> tuple[int, int]:
        """Both ends as numbers."""
        start_ms = -ALL_TIME_MS if self.start_ms is None else self.start_ms
        return start_ms, ALL_TIME_MS if self.end_ms is None else self.end_ms

    def __contains__(self, wall_ms: int) -> bool:
        start_ms, end_ms = self.bounds
        return start_ms <= wall_ms <= end_ms


WHOLE = Period()


@dataclass(frozen=True, eq=False)
class Segment:
    """Up to a minute of scans, with the state from which they began."""

    controller: str
    run: int
    first_scan: int
    logic: ArchivedLogic
    after_change: bool
    clock_ms: int
    wall_ms: int
    image: bytes
    delays_ms: list[int]
    entries: list[Entry]
    pause_ms: int = 0
    """From its last scan to the next: `ALL_TIME_MS` if none followed, and 0 if one still may."""

    @cached_property
    def times_ms(self) -> list[int]:
        """The time of each scan, on the controller's clock."""
        return list(accumulate(self.delays_ms, initial=self.clock_ms))[1:]

    def wall_ms_of(self, scan: int) -> int:
        """The time of day of one of its scans."""
        return self.wall_ms + self.times_ms[scan] - self.clock_ms

    def scans_before_gaps(self) -> list[int]:
        """The scans after which the controller stopped, stalled or went unrecorded."""
        between = self.delays_ms[1:]
        pauses = [*between, self.pause_ms]
        if max(pauses) <= STALL_MS:
            return []
        longest_ms = longest_pause_ms(between)
        return [scan for scan, pause_ms in enumerate(pauses) if pause_ms > longest_ms]

    def ended_before(self, period: Period) -> bool:
        """Whether a period began well after its last scan."""
        return self.wall_ms_of(-1) + LONGEST_SCAN_MS < period.bounds[0]

    def follows(self, earlier: "Segment | None") -> bool:
        """Whether no scan, and no restart, lies between another segment and this one."""
        return (
            earlier is not None
            and self.run == earlier.run
            and self.first_scan == earlier.first_scan + len(earlier.delays_ms)
        )
