"""One train: what its fixes and the occupancy say, and the threat that follows from both.

A threat is every place where the train could be until a phone's lease ends, not a best guess at
where it is. It is worked out afresh from the stored facts at each judgment, so silence widens it,
and a restarted server needs only those facts. The trap is to believe the newest message: one wild
fix, or a feed that drops a train, would end an alarm with the train still coming. So a fix that the
occupancy contradicts is added to the threat and never replaces the last good one, and a train is
forgotten only where it can have left the line.
"""

from __future__ import annotations

from typing import NamedTuple

from fumikiri.lookout.limits import (
    FEED_EVERY_MS,
    FEED_LAG_MS,
    LEAD_MS,
    OCCUPANCY_TOLERANCE_M,
    REPORT_EVERY_MS,
    STALE_MS,
)
from fumikiri.lookout.motion import Motion, Sighting
from fumikiri.lookout.spans import Span
from fumikiri.lookout.states import Cause
from fumikiri.lookout.territory import Territory
from fumikiri.railway.line import Direction

_HISTORY_MS = 10_000
_USUAL_AGE_MS = REPORT_EVERY_MS + 1000
_LISTING_GRACE_MS = FEED_EVERY_MS + FEED_LAG_MS
_LINGER_MS = 30_000


class Body(NamedTuple):
    """How far a train reaches from its antenna, towards the line's `from` and its `to`."""

    below_m: float
    above_m: float

    @classmethod
    def of(cls, length_m: float, antenna_m: float | None, direction: Direction | None) -> Body:
        """From a roster's entry. What it leaves out is assumed on both sides."""
        if antenna_m is None:
            return cls(length_m, length_m)
        behind_m = length_m - antenna_m
        if direction is None:
            return cls(max(antenna_m, behind_m), max(antenna_m, behind_m))
        outbound = direction is Direction.OUTBOUND
        return cls(behind_m, antenna_m) if outbound else cls(antenna_m, behind_m)

    def around(self, antenna: Span) -> Span:
        """Where some part of the train is, if its antenna is in a span."""
        return Span(antenna.low_m - self.below_m, antenna.high_m + self.above_m)


class Occupancy(NamedTuple):
    """What the feed says of one train."""

    section: str
    span: Span
    delay_s: int | None = None


class Threat(NamedTuple):
    """A train as workers must reckon with it, from now until a phone's lease runs out.

    Some part of it may be anywhere in `extent`, which is None if only its section is known.
    `heading` is 0 unless it is certain to keep its direction. With a `cause`, everyone near `reach`
    is told of a failure.
    """

    train: str
    extent: Span | None
    reach: Span
    heading: int
    cause: Cause | None
    motion: Motion | None
    occupancy: Occupancy | None
    body: Body


class TrainFacts(NamedTuple):
    """All that has been heard of a train, from which its threat follows."""

    fixes: tuple[Sighting, ...]
    disputed: Sighting | None
    occupancy: Occupancy | None
    last_occupied: Span | None
    listed_ms: int | None
    feed_ms: int | None

    def shifted(self, by_ms: int) -> TrainFacts:
        """The same on another clock."""
        return self._replace(
            fixes=tuple(fix.shifted(by_ms) for fix in self.fixes),
            disputed=self.disputed and self.disputed.shifted(by_ms),
            listed_ms=None if self.listed_ms is None else self.listed_ms + by_ms,
            feed_ms=None if self.feed_ms is None else self.feed_ms + by_ms,
        )


class TrackedTrain:
    """All that is known of one train number."""

    def __init__(self, number: str, body: Body, territory: Territory) -> None:
        self._number = number
        self._body = body
        self._territory = territory
        self._fixes: list[Sighting] = []
        self._motion: Motion | None = None
        self._shadow: Span | None = None
        self._disputed: Sighting | None = None
        self._occupancy: Occupancy | None = None
        self._last_occupied: Span | None = None
        self._listed_ms: int | None = None
        self._feed_ms: int | None = None

    def facts(self) -> TrainFacts:
        """What `restore` needs."""
        places = self._disputed, self._occupancy, self._last_occupied
        return TrainFacts(tuple(self._fixes), *places, self._listed_ms, self._feed_ms)

    def restore(self, facts: TrainFacts) -> None:
        """Go on from what another server had heard."""
        self._fixes, self._disputed = list(facts.fixes), facts.disputed
        self._occupancy, self._last_occupied = facts.occupancy, facts.last_occupied
        self._listed_ms, self._feed_ms = facts.listed_ms, facts.feed_ms
        if self._fixes:
            self._reckon_motion()

    def sight(self, fix: Sighting) -> None:
        """Take a fix. One that cannot be believed never replaces the last that could."""
        motion = self._motion
        if motion and fix.time_ms <= motion.fix.time_ms:
            return
        if any(shadow.holds(fix.along_m) for shadow in self._territory.shadows):
            return
        if self._listed_ms is None:
            self._listed_ms = fix.time_ms
        self._disputed = None if self._agrees(fix) else fix
        if self._disputed and motion:
            return
        self._fixes = [each for each in self._fixes if fix.time_ms - each.time_ms <= _HISTORY_MS]
        if motion and self._fixes:
            fix = _doubted(fix, motion)
        self._fixes.append(fix)
        self._reckon_motion()

    def occupy(self, time_ms: int, occupancy: Occupancy | None) -> None:
        """Take what a message of the feed says, which is None if it leaves this train out."""
        self._feed_ms, self._occupancy = time_ms, occupancy
        if occupancy:
            self._listed_ms, self._last_occupied = time_ms, occupancy.span

    def threat(self, now_ms: int) -> Threat | None:
        """The train as a threat, or None once its journey has ended."""
        motion, occupancy = self._motion, self._occupancy
        if occupancy is None and self._has_gone(now_ms):
            return None
        if motion and now_ms - motion.fix.time_ms < STALE_MS:
            return self._from_fix(now_ms, motion)
        if occupancy and self._is_parked(occupancy):
            extent = self._occupied_at(now_ms + LEAD_MS, occupancy)
            return Threat(self._number, extent, extent, 0, None, None, occupancy, self._body)
        if motion and self._is_hidden(now_ms, motion):
            return self._from_fix(now_ms, motion)
        return self._silent(now_ms)

    def _reckon_motion(self) -> None:
        self._motion = Motion.of(self._fixes, self._territory.top_mps)
        self._shadow = self._shadow_ahead(self._motion)

    def _from_fix(self, now_ms: int, motion: Motion) -> Threat:
        extent = reach = self._extent(now_ms, motion)
        age_ms = max(_USUAL_AGE_MS, now_ms - motion.fix.time_ms)
        heading = motion.heading if age_ms + LEAD_MS < motion.turn_s * 1000 else 0
        cause, occupancy = None, self._occupancy
        if occupancy and (self._disputed or not self._agrees(motion.fix)):
            cause, reach = Cause.TRAIN_ELSEWHERE, self._with_claims(extent)
        elif occupancy is None and self._is_in_yard(motion.fix):
            heading = 0
        elif occupancy is None and self._is_overdue_in_feed():
            cause = Cause.TRAIN_UNLISTED
        return Threat(self._number, extent, reach, heading, cause, motion, occupancy, self._body)

    def _silent(self, now_ms: int) -> Threat | None:
        motion, occupancy = self._motion, self._occupancy
        extent = self._extent(now_ms, motion) if motion else None
        if extent and occupancy and not self._disputed:
            occupied = self._occupied_at(now_ms + LEAD_MS, occupancy)
            extent = extent.cut_to(occupied) if extent.meets(occupied) else extent
        if (known := extent or self._last_occupied) is None:
            return None
        cause = Cause.TRAIN_ELSEWHERE if self._disputed else Cause.TRAIN_SILENT
        reach = self._with_claims(known)
        return Threat(self._number, extent, reach, 0, cause, motion, occupancy, self._body)

    def _extent(self, now_ms: int, motion: Motion) -> Span:
        fix = motion.fix
        antenna = motion.envelope((now_ms - fix.time_ms + LEAD_MS) / 1000).joined(fix.span)
        extent = self._body.around(antenna)
        return extent.joined(self._shadow) if self._shadow else extent

    def _with_claims(self, span: Span) -> Span:
        """A span, and every other place where the train is said to be."""
        span = span.joined(self._occupancy.span) if self._occupancy else span
        return span.joined(self._disputed.span) if self._disputed else span

    def _occupied_at(self, time_ms: int, occupancy: Occupancy) -> Span:
        """Where the feed allows the train to be, at a moment before or after it spoke."""
        apart_ms = abs(time_ms - (self._feed_ms or 0)) + FEED_LAG_MS
        top_mps = self._motion.top_mps if self._motion else self._territory.top_mps
        slack_m = top_mps * apart_ms / 1000 + OCCUPANCY_TOLERANCE_M + max(self._body)
        return occupancy.span.widened(slack_m)

    def _agrees(self, fix: Sighting) -> bool:
        occupancy = self._occupancy
        return occupancy is None or fix.span.meets(self._occupied_at(fix.time_ms, occupancy))

    def _shadow_ahead(self, motion: Motion) -> Span | None:
        """The tunnels in whose judgment section a train is, unless it is known to be leaving."""
        fix, ahead = motion.fix, None
        for shadow in self._territory.shadows:
            towards = 1 if fix.along_m < shadow.low_m else -1
            if motion.heading != -towards and shadow.gap_m(fix.span) <= self._territory.judgment_m:
                ahead = ahead.joined(shadow) if ahead else shadow
        return ahead

    def _is_hidden(self, now_ms: int, motion: Motion) -> bool:
        """Whether a tunnel explains the silence: the train cannot be past its far side yet."""
        if self._shadow is None:
            return False
        fix = motion.fix
        beyond_m = max(abs(portal_m - fix.along_m) for portal_m in self._shadow)
        covered_m = motion.furthest_m((now_ms - fix.time_ms) / 1000)
        return covered_m <= beyond_m + self._territory.judgment_m

    def _is_in_yard(self, fix: Sighting) -> bool:
        return any(yard.span.meets(fix.span) for yard in self._territory.yards)

    def _is_parked(self, occupancy: Occupancy) -> bool:
        """Whether it is listed where it may park, and was last seen there, if at all."""
        fix = self._motion.fix if self._motion else None
        return any(
            self._number in zone.trains
            and zone.span.widened(-1.0).meets(occupancy.span)
            and (fix is None or zone.span.meets(self._body.around(fix.span)))
            for zone in self._territory.parking
        )

    def _is_overdue_in_feed(self) -> bool:
        if self._feed_ms is None or self._listed_ms is None:
            return False
        return self._feed_ms - self._listed_ms > _LISTING_GRACE_MS

    def _has_gone(self, now_ms: int) -> bool:
        """Whether a train that the feed leaves out has left the line, or ended its journey."""
        territory, motion = self._territory, self._motion
        if self._feed_ms is None:
            return False
        if motion is None:
            return self._last_occupied is None or territory.is_terminus(self._last_occupied)
        fix = motion.fix
        age_ms = now_ms - fix.time_ms
        exit_m = territory.cover.high_m if motion.heading > 0 else territory.cover.low_m
        if motion.heading and abs(exit_m - fix.along_m) <= territory.top_mps * _USUAL_AGE_MS / 1000:
            return age_ms > _USUAL_AGE_MS
        followed = self._last_occupied if (self._listed_ms or 0) > fix.time_ms else None
        return age_ms > STALE_MS + _LINGER_MS and territory.is_terminus(followed or fix.span)


def _doubted(fix: Sighting, motion: Motion) -> Sighting:
    """A fix that the train could not have reached gets an error that covers where it could."""
    possible = motion.envelope((fix.time_ms - motion.fix.time_ms) / 1000)
    if possible.meets(fix.span):
        return fix
    return fix._replace(error_m=max(abs(end_m - fix.along_m) for end_m in possible))
