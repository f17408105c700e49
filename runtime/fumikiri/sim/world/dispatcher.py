"""Local control of the track: how far each train may run, and on which track of a loop.

Loops cut the line into stretches. A train claims each in turn, and a track serves one direction at
a time, in the order of its claims. On single track, a claim on plain line also books the loop
beyond. A loop has a berth for one train of each direction, if the train fits in it. Only one
direction at a time may *crowd* the line by booking beyond that. Trains of the other then always
have a berth to clear the plain line into, so the crowding direction can always go on, and there is
no deadlock.

On double track a crossing takes a train that waits on its road, short of the end point, for an
obstacle, and stops the trains that it may be waiting for. So a train is let onto a road only when
it may run on past that end point.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

from fumikiri.railway.line import Direction, Line, Station, Tracks
from fumikiri.sim.scenario import Train

FOLLOWING_MARGIN_M = 50.0
TOLERANCE_M = 1e-3

_CLEAR_OF_ROAD_M = 1.0


class Moving(Protocol):
    """A train whose place is known."""

    train: Train

    @property
    def tail_m(self) -> float:
        """The tail's distance along its direction."""


@dataclass(eq=False)
class _Track:
    name: str
    holders: list["Authority"] = field(default_factory=list)

    def held_by(self, direction: Direction) -> bool:
        return bool(self.holders) and self.holders[0].direction is direction


@dataclass(eq=False)
class _Loop:
    station: Station
    length_m: float
    side: _Track
    booked: dict[Direction, list["Authority"]]
    point_failures: int = 0  # while there is one, no train is let in or out

    def fits(self, authority: "Authority") -> bool:
        # A tail that stands on the points has not cleared them.
        return authority.mover.train.length_m < self.length_m - TOLERANCE_M


@dataclass(eq=False)
class _Stretch:
    start_m: float
    end_m: float
    main: _Track
    loop: _Loop | None = None

    @property
    def tracks(self) -> tuple[_Track, ...]:
        return (self.main, self.loop.side) if self.loop else (self.main,)


class Dispatcher:
    """Shares the line's tracks among the trains."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.loops = {
            station.name: _Loop(
                station, station.loop_m, _Track(f"{station.name}.loop"), {d: [] for d in Direction}
            )
            for station in line.stations
            if station.loop_m
        }
        count = 2 * len(self.loops) + 1
        single = [_Track("single") for _ in range(count)] if line.tracks is Tracks.SINGLE else []
        self.routes = {
            direction: self._route(direction, single or [_Track(direction) for _ in range(count)])
            for direction in Direction
        }
        self._keep_clear_m = {way: [] if single else _road_spans_m(line, way) for way in Direction}

    def waiting_place_m(self, direction: Direction, limit_m: float) -> float:
        """The furthest place, up to a limit, at which a train may be made to wait."""
        spans_m = self._keep_clear_m[direction]
        if before := bisect_left(spans_m, (limit_m,)):
            from_m, to_m = spans_m[before - 1]
            return from_m if limit_m < to_m else limit_m
        return limit_m

    def boundaries_m(self, direction: Direction) -> list[float]:
        """Where a train's tail gives up a stretch, but for the last."""
        return [stretch.end_m for stretch in self.routes[direction][:-1]]

    def crowds(self, direction: Direction) -> bool:
        """Whether that direction has booked some loop beyond its one berth."""
        return any(
            len(booked) > 1 or not loop.fits(booked[0])
            for loop in self.loops.values()
            if (booked := loop.booked[direction])
        )

    def _route(self, direction: Direction, mains: list[_Track]) -> list[_Stretch]:
        order = 1 if direction is Direction.OUTBOUND else -1
        tracks = iter(mains[::order])
        route: list[_Stretch] = []
        start_m = -math.inf
        for loop in list(self.loops.values())[::order]:
            entry_m = self.line.along_m(direction, loop.station.at_m) - loop.length_m / 2
            route.append(_Stretch(start_m, entry_m, next(tracks)))
            start_m = entry_m + loop.length_m
            route.append(_Stretch(entry_m, start_m, next(tracks), loop))
        return [*route, _Stretch(start_m, math.inf, next(tracks))]


class Authority:
    """The stretches that one train holds. It may run to `end_m`, if the trains ahead let it."""

    def __init__(self, dispatcher: Dispatcher, mover: Moving) -> None:
        self.mover = mover
        self.direction = mover.train.direction
        self.end_m = -math.inf
        self._dispatcher = dispatcher
        self._route = dispatcher.routes[self.direction]
        self._single = dispatcher.line.tracks is Tracks.SINGLE
        self._held: list[tuple[_Stretch, _Track]] = []
        self._claimed = 0

    def extend(self, stopping_m: float) -> bool:
        """Claim the next stretch, if it is free as far as where the train could stop."""
        stretch = self._route[self._claimed]
        if any(leader._claimed <= self._claimed for _, leader in self._leaders()):
            return False
        track = self._loop_track(stretch, stretch.loop) if stretch.loop else self._line_track()
        if track is None or track.held_by(self.direction.opposite):
            return False
        if track.holders and _behind_m(track.holders[-1], stretch) < stopping_m - TOLERANCE_M:
            return False
        if loop := self._loop_to_book():
            loop.booked[self.direction].append(self)
        track.holders.append(self)
        self._held.append((stretch, track))
        self._claimed += 1
        self.end_m = self._dispatcher.waiting_place_m(self.direction, stretch.end_m)
        return True

    def give_way(self, head_m: float) -> None:
        """Give back the line beyond a loop, with the trains queued behind, for the other track."""
        if self._single or len(self._held) < 2:
            return
        (stretch, track), (beyond, line) = self._held[-2:]
        if stretch.loop and head_m <= stretch.end_m:
            for each in track.holders[track.holders.index(self) :]:
                if each._held[-1][0] is beyond:
                    each._held.pop()
                    line.holders.remove(each)
                    each._claimed -= 1
                    each.end_m = self._dispatcher.waiting_place_m(self.direction, stretch.end_m)

    def release(self) -> None:
        """Give up the rearmost stretch."""
        stretch, track = self._held.pop(0)
        track.holders.remove(self)
        if stretch.loop and self._single:
            stretch.loop.booked[self.direction].remove(self)

    def following_limit_m(self) -> float:
        """The furthest place at which the train may stop, for the trains ahead of it now."""
        limits_m = [_behind_m(leader, stretch) for stretch, leader in self._leaders()]
        for stretch in self._route[self._claimed : self._claimed + 1]:
            beyond = (
                track.holders[-1] for track in stretch.tracks if track.held_by(self.direction)
            )
            limits_m += [m for last in beyond if (m := _behind_m(last, stretch)) < self.end_m]
        return min(limits_m, default=math.inf)

    @property
    def is_within_loop(self) -> bool:
        """Whether the train holds a loop's track and nothing else."""
        return len(self._held) == 1 and self._held[0][0].loop is not None

    def track_at(self, head_m: float) -> str:
        """The name of the track under the train's head."""
        return next(
            track.name for stretch, track in self._held if head_m <= stretch.end_m + TOLERANCE_M
        )

    def _leaders(self) -> Iterator[tuple[_Stretch, "Authority"]]:
        for stretch, track in self._held:
            if place := track.holders.index(self):
                yield stretch, track.holders[place - 1]

    def _loop_to_book(self) -> _Loop | None:
        beyond = self._route[self._claimed + 1 : self._claimed + 2]
        return beyond[0].loop if beyond and self._single else None

    def _line_track(self) -> _Track | None:
        leaving = self._held[-1][0].loop if self._held else None
        if leaving and leaving.point_failures:
            return None
        if loop := self._loop_to_book():
            opposite = self.direction.opposite
            has_berth = loop.fits(self) and not loop.booked[self.direction]
            if all(track.held_by(opposite) for track in self._route[self._claimed + 1].tracks):
                return None
            if not has_berth and self._dispatcher.crowds(opposite):
                return None
        return self._route[self._claimed].main

    def _loop_track(self, stretch: _Stretch, loop: _Loop) -> _Track | None:
        if loop.point_failures:
            return None
        wants_loop = any(
            stop.on_loop and abs(stop.at_m - loop.station.at_m) <= loop.length_m / 2
            for stop in self.mover.train.stops
        )
        wanted, other = (loop.side, stretch.main) if wants_loop else (stretch.main, loop.side)
        if not self._single:
            return wanted
        opposite = self.direction.opposite
        keep_one_free = bool(loop.booked[opposite]) and other.held_by(self.direction)
        return other if wanted.held_by(opposite) or keep_one_free else wanted


def _behind_m(leader: Authority, stretch: _Stretch) -> float:
    """Where a follower must be able to stop. A leader yet to enter bars the whole stretch."""
    limit_m = max(stretch.start_m, leader.mover.tail_m) - FOLLOWING_MARGIN_M
    return leader._dispatcher.waiting_place_m(leader.direction, limit_m)


def _road_spans_m(line: Line, direction: Direction) -> list[tuple[float, ...]]:
    """From each road to its end point, in order. Those that overlap are joined."""
    spans_m: list[tuple[float, ...]] = []
    for crossing in line.crossings_met(direction):
        road_m = line.along_m(direction, crossing.at_m)
        from_m = road_m - _CLEAR_OF_ROAD_M
        to_m = road_m + crossing.end_m[direction] + _CLEAR_OF_ROAD_M
        if spans_m and from_m <= spans_m[-1][1]:
            from_m, earlier_to_m = spans_m.pop()
            to_m = max(to_m, earlier_to_m)
        spans_m.append((from_m, to_m))
    return spans_m
