"""The track as a graph: tracks are its edges, and points are the nodes at which three meet.

A `Way` is the graph as the trains of one direction meet it. Its places are metres along that
direction, so they grow as a train runs.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from fumikiri.railway.line import Crossing, Detector, Direction, Line, Station, Tracks
from fumikiri.railway.speeds import SpeedSection

FOLLOWING_MARGIN_M = 50.0
POINTS_STANDOFF_M = 5.0
ROAD_STANDOFF_M = 30.0
BERTH_CLEARANCE_M = 2 * POINTS_STANDOFF_M


@dataclass(frozen=True, eq=False)
class Track:
    """An edge: plain line between two loops, or one track of a loop."""

    name: str
    from_at_m: float
    to_at_m: float


@dataclass(frozen=True, eq=False)
class Points:
    """A node. Normal joins plain line to the main track, and reverse joins it to the loop."""

    name: str
    station: str
    at_m: float
    plain: Track
    normal: Track
    reverse: Track


class Stretch(NamedTuple):
    """Plain line, or a station's loop with its choice of `main` and `side`."""

    start_m: float
    end_m: float
    main: Track
    side: Track | None = None
    station: str = ""


@dataclass(frozen=True, eq=False, slots=True)
class Lockable:
    """A place that a path may cross only once a terminal has locked it for the train.

    A train waits for it at `stop_m`, and is done with it when its tail passes `clear_m`.
    """

    name: str
    at_m: float
    stop_m: float
    clear_m: float


@dataclass(frozen=True, eq=False, slots=True)
class Junction(Lockable):
    """Points. `loop` numbers the stretch whose choice of track decides how they must lie."""

    loop: int


@dataclass(frozen=True, eq=False, slots=True)
class Road(Lockable):
    """A crossing that the centre controls, with its own start point and the other direction's."""

    start_m: float
    far_start_m: float


class Way:
    """What one direction's trains meet, from `entry_m` to `exit_m`.

    Those are the ends of the line, or the furthest detectors beyond them.
    """

    def __init__(self, graph: "TrackGraph", direction: Direction) -> None:
        self.direction = direction
        self.line = line = graph.line
        self.entry_m, self.exit_m = sorted(self.along_m(at_m) for at_m in graph.ends_at_m)
        self.stretches = tuple(self._stretches(graph))
        self.roads = tuple(
            self._road(each) for each in line.crossings_met(direction) if not each.autonomous
        )
        self.lockable = tuple(
            sorted((*self._junctions(graph), *self.roads), key=attrgetter("at_m"))
        )
        self.lockable_at_m = [each.at_m for each in self.lockable]
        self.roads_at_m = [each.at_m for each in self.roads]
        self.road_reach_m = max(
            (
                max(r.at_m - r.start_m, r.far_start_m - r.at_m, r.clear_m - r.at_m)
                for r in self.roads
            ),
            default=0.0,
        )
        self.dark = tuple(self._without_radio())
        self._speeds = list(line.speeds(direction).sections())

    def along_m(self, at_m: float) -> float:
        """The place of a kilometrage."""
        return self.line.along_m(self.direction, at_m)

    def at_m(self, along_m: float) -> float:
        """The kilometrage of a place."""
        return self.line.at_m(self.direction, along_m)

    def span_m(self, one_at_m: float, other_at_m: float) -> tuple[float, float]:
        """The places of two kilometrages, in running order."""
        one_m, other_m = self.along_m(one_at_m), self.along_m(other_at_m)
        return min(one_m, other_m), max(one_m, other_m)

    def stretch_at(self, along_m: float) -> int:
        """The number of the stretch that a place is in."""
        return max(0, bisect_right(self.stretches, along_m, key=attrgetter("start_m")) - 1)

    def lockable_between(self, tail_m: float, limit_m: float) -> list[Lockable]:
        """The places that a path crosses, or that its train has yet to clear."""
        first = bisect_left(self.lockable_at_m, tail_m - self.road_reach_m)
        near = self.lockable[first : bisect_left(self.lockable_at_m, limit_m)]
        return [place for place in near if tail_m < place.clear_m]

    def speed_sections(self, from_m: float, to_m: float) -> list[SpeedSection]:
        """The line speeds that reach between two places, each with its own ends."""
        first = bisect_right(self._speeds, from_m, key=attrgetter("to_m"))
        return self._speeds[first : bisect_left(self._speeds, to_m, key=attrgetter("from_m"))]

    def dark_around(self, along_m: float) -> tuple[float, float] | None:
        """The span without radio that a place lies in, if it does."""
        index = bisect_right(self.dark, (along_m, -math.inf)) - 1
        return self.dark[index] if index >= 0 and along_m < self.dark[index][1] else None

    def _stretches(self, graph: "TrackGraph") -> Iterator[Stretch]:
        order = 1 if self.direction is Direction.OUTBOUND else -1
        mains = iter(graph.mains[self.direction][::order])
        start_m = self.entry_m
        for station, side in list(graph.sides.items())[::order]:
            loop_start_m, loop_end_m = self.span_m(side.from_at_m, side.to_at_m)
            yield Stretch(start_m, loop_start_m, next(mains))
            yield Stretch(loop_start_m, loop_end_m, next(mains), side, station)
            start_m = loop_end_m
        yield Stretch(start_m, math.inf, next(mains))

    def _junctions(self, graph: "TrackGraph") -> Iterator[Junction]:
        joining = {(each.plain, each.normal): each.name for each in graph.points}
        for number, (before, after) in enumerate(pairwise(self.stretches)):
            name = joining.get((before.main, after.main)) or joining[after.main, before.main]
            at_m, loop = after.start_m, number if before.side else number + 1
            yield Junction(name, at_m, at_m - POINTS_STANDOFF_M, at_m, loop)

    def _road(self, crossing: Crossing) -> Road:
        own, other, road_m = self.direction, self.direction.opposite, self.along_m(crossing.at_m)
        # On single track a waiting train must also keep off the other direction's end point.
        near_end_m = crossing.end_m[other] if self.line.tracks is Tracks.SINGLE else 0.0
        return Road(
            crossing.name,
            road_m,
            stop_m=road_m - max(ROAD_STANDOFF_M, near_end_m + BERTH_CLEARANCE_M),
            clear_m=road_m + crossing.end_m[own],
            start_m=road_m - crossing.start_m[own],
            far_start_m=road_m + crossing.start_m[other],
        )

    def _without_radio(self) -> Iterator[tuple[float, float]]:
        """Beyond the line's ends, the neighbouring area's radio serves."""
        if self.line.radio is None:
            return
        heard_to_m = 0.0
        for from_m, to_m in sorted(self.span_m(each.from_m, each.to_m) for each in self.line.radio):
            if heard_to_m < from_m < self.line.length_m:
                yield heard_to_m, from_m
            elif heard_to_m < from_m:
                break
            heard_to_m = max(heard_to_m, to_m)
        if heard_to_m < self.line.length_m:
            yield heard_to_m, self.line.length_m


class TrackGraph:
    """A line's tracks and points. On double track both directions share each station's loop."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.is_single = line.tracks is Tracks.SINGLE
        places_at_m = [line.detector_at_m(c, each) for c in line.crossings for each in Detector]
        places_at_m = sorted((line.from_m, line.to_m, *places_at_m), key=self._outbound_m)
        self.ends_at_m = places_at_m[0], places_at_m[-1]
        self.sides = {each.name: self._side(each) for each in line.stations if each.loop_m}
        shared = self._mains("single")
        self.mains = {way: shared if self.is_single else self._mains(way) for way in Direction}
        self.points = tuple(self._points())

    @cached_property
    def ways(self) -> dict[Direction, Way]:
        """The graph as each direction meets it."""
        return {direction: Way(self, direction) for direction in Direction}

    @property
    def tracks(self) -> list[Track]:
        """Every edge."""
        mains = (track for tracks in self.mains.values() for track in tracks)
        return list(dict.fromkeys((*mains, *self.sides.values())))

    def _outbound_m(self, at_m: float) -> float:
        return self.line.along_m(Direction.OUTBOUND, at_m)

    def _side(self, station: Station) -> Track:
        centre_m, half_m = self._outbound_m(station.at_m), (station.loop_m or 0) / 2
        ends_at_m = (self.line.at_m(Direction.OUTBOUND, centre_m + by) for by in (-half_m, half_m))
        return Track(f"{station.name}.loop", *ends_at_m)

    def _mains(self, name: str) -> list[Track]:
        cuts_at_m = (
            at_m for side in self.sides.values() for at_m in (side.from_at_m, side.to_at_m)
        )
        first_at_m, last_at_m = self.ends_at_m
        return [Track(str(name), *ends) for ends in pairwise((first_at_m, *cuts_at_m, last_at_m))]

    def _points(self) -> Iterator[Points]:
        directions = [Direction.OUTBOUND] if self.is_single else list(Direction)
        for index, (station, side) in enumerate(self.sides.items()):
            for pair, direction in enumerate(directions):
                before, main, after = self.mains[direction][2 * index : 2 * index + 3]
                ends = ((side.from_at_m, before), (side.to_at_m, after))
                for number, (at_m, plain) in enumerate(ends, 2 * pair + 1):
                    yield Points(f"{station} points {number}", station, at_m, plain, main, side)
