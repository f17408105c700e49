"""How far a train can have gone since its last fix, and which way."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fumikiri.lookout.limits import ACCELERATE_MPS2, BRAKE_MPS2, SPEED_ERROR_MPS, STAND_MS
from fumikiri.lookout.spans import Span


class Sighting(NamedTuple):
    """A usable fix, as a place on the line. `speed_mps` is the receiver's own, if it gave one."""

    time_ms: int
    along_m: float
    error_m: float
    speed_mps: float | None = None

    @property
    def span(self) -> Span:
        """Where the antenna was."""
        return Span(self.along_m - self.error_m, self.along_m + self.error_m)

    def shifted(self, by_ms: int) -> Sighting:
        """The same on another clock."""
        return self._replace(time_ms=self.time_ms + by_ms)


class Motion(NamedTuple):
    """What is certain of a train at its last fix. `heading` is 1 outbound, -1 inbound, else 0."""

    fix: Sighting
    heading: int
    least_mps: float
    most_mps: float
    top_mps: float
    shown_mps: float | None

    @classmethod
    def of(cls, fixes: Sequence[Sighting], line_mps: float) -> Motion:
        """The motion at the last of some recent fixes. Only a move beyond their errors counts."""
        first, fix, heading = fixes[0], fixes[-1], _heading(fixes)
        if fix.speed_mps is None:
            time_s = (fix.time_ms - first.time_ms) / 1000
            mean_mps = abs(fix.along_m - first.along_m) / time_s if time_s else None
            top_mps = max(line_mps, mean_mps or 0.0)
            return cls(fix, heading, _least_mps(fixes, heading), top_mps, top_mps, mean_mps)
        least_mps = max(0.0, fix.speed_mps - SPEED_ERROR_MPS)
        most_mps = fix.speed_mps + SPEED_ERROR_MPS
        return cls(fix, heading, least_mps, most_mps, max(line_mps, most_mps), fix.speed_mps)

    @property
    def turn_s(self) -> float:
        """The least time from the fix until the train can be running the other way."""
        return self.least_mps / BRAKE_MPS2 + STAND_MS / 1000

    def furthest_m(self, time_s: float) -> float:
        """The most that the train can cover in a time."""
        return _run_m(self.most_mps, self.top_mps, time_s)

    def envelope(self, time_s: float) -> Span:
        """Where the antenna can be, a time after the fix."""
        fix, ahead_m = self.fix, self.furthest_m(time_s)
        if not self.heading:
            return fix.span.widened(ahead_m)
        braking_s = min(time_s, self.least_mps / BRAKE_MPS2)
        least_m = (self.least_mps - BRAKE_MPS2 * braking_s / 2) * braking_s
        least_m -= _run_m(0.0, self.top_mps, max(0.0, time_s - self.turn_s))
        ends_m = fix.along_m + self.heading * least_m, fix.along_m + self.heading * ahead_m
        return Span.between(*ends_m).widened(fix.error_m)


def _heading(fixes: Sequence[Sighting]) -> int:
    fix = fixes[-1]
    for earlier in reversed(fixes):
        if abs(moved_m := fix.along_m - earlier.along_m) > fix.error_m + earlier.error_m:
            return 1 if moved_m > 0 else -1
    return 0


def _least_mps(fixes: Sequence[Sighting], heading: int) -> float:
    """The least speed that places alone prove, had the train been braking all along."""
    fix, least_mps = fixes[-1], 0.0
    for earlier in fixes[:-1]:
        time_s = (fix.time_ms - earlier.time_ms) / 1000
        proven_m = heading * (fix.along_m - earlier.along_m) - fix.error_m - earlier.error_m
        least_mps = max(least_mps, proven_m / time_s - BRAKE_MPS2 * time_s / 2)
    return least_mps


def _run_m(from_mps: float, top_mps: float, time_s: float) -> float:
    gaining_s = min(time_s, (top_mps - from_mps) / ACCELERATE_MPS2)
    return (from_mps + ACCELERATE_MPS2 * gaining_s / 2) * gaining_s + top_mps * (time_s - gaining_s)
