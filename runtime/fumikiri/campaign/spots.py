"""Where a case plays: a crossing, a direction, the stretch of line around them, and its trains."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fumikiri.campaign.analysis_file import Need, Neighbour, Pattern, PatternTrain, Place
from fumikiri.railway.line import Crossing, Detector, Direction, Line, Station, Tracks
from fumikiri.railway.planning.layout import Approach
from fumikiri.railway.planning.planner import plan_line
from fumikiri.railway.planning.plans import CrossingPlan, LinePlan
from fumikiri.railway.planning.witnesses import NEIGHBOURS_EACH_SIDE
from fumikiri.railway.stretch import stretch_of
from fumikiri.sim.scenario import Stop, Train
from fumikiri.utcs.planning import plan_central

# A fault reaches the crossings that listen to it, and what they do depends on their own witnesses.
_CROSSINGS_EACH_SIDE = 2 * NEIGHBOURS_EACH_SIDE
_RUN_UP_M = 500.0
_QUIET_AT_FIRST_MS = 20_000


@dataclass(frozen=True, eq=False)
class Spot:
    """One direction of the crossing under test. `line` is the stretch that is simulated."""

    line: Line
    crossing: Crossing
    direction: Direction
    is_central: bool = False

    @cached_property
    def approach(self) -> Approach:
        """Its places, by distance along its direction."""
        return Approach(self.line, self.crossing, self.direction)

    def neighbour(self, which: Neighbour) -> CrossingPlan | None:
        """The plan of a crossing near by, if there is one."""
        met = self._plan.crossings[:: 1 if self.direction is Direction.OUTBOUND else -1]
        index = [each.name for each in met].index(self.crossing.name) + which.offset
        return met[index] if 0 <= index < len(met) else None

    @property
    def nearest_loop(self) -> Station | None:
        """The station whose points are nearest."""
        loops = [each for each in self.line.stations if each.loop_m]
        return min(loops, key=lambda each: abs(each.at_m - self.crossing.at_m), default=None)

    def meets(self, needs: Sequence[Need]) -> bool:
        """Whether it has all that a pattern or a row of the FMEA needs."""
        has = {
            Need.SINGLE_TRACK: self.line.tracks is Tracks.SINGLE,
            Need.DOUBLE_TRACK: self.line.tracks is Tracks.DOUBLE,
            Need.STATION: bool(self.line.stations),
            Need.LOOP: self.nearest_loop is not None,
        }
        return all(has[need] for need in needs)

    def at_m(self, place: Place) -> float | None:
        """The kilometrage of a place. There may be no witness."""
        here = self.approach
        plan = next(each for each in self._plan.crossings if each.name == self.crossing.name)
        witnesses = plan.directions[self.direction].upstream.witnesses
        along_m = {
            Place.ENTRY: 0.0,
            Place.WITNESS: witnesses[0].along_m if witnesses else None,
            Place.START: here.start_m,
            Place.APPROACH: (here.start_m + here.road_m) / 2,
            Place.ROAD: here.road_m,
            Place.END: here.end_m,
        }[place]
        return None if along_m is None else here.at_m(along_m)

    def trains(self, pattern: Pattern) -> tuple[Train, ...]:
        """A pattern's trains in order of entry. `T1` is the first that the pattern lists."""
        ways = [
            self.direction if each.direction == "same" else self.direction.opposite
            for each in pattern.trains
        ]
        due_ms = [
            each.after - self.line.least_running_ms(self.line.at_m(way, 0), self.crossing.at_m)
            for each, way in zip(pattern.trains, ways, strict=True)
        ]
        slowest_mps = min(self._speed_mps(each) for each in pattern.trains)
        lead_ms = _QUIET_AT_FIRST_MS + round(1000 * self._overhang_m / slowest_mps) - min(due_ms)
        trains = (
            self._train(f"T{index + 1}", each, ways[index], due_ms[index] + lead_ms)
            for index, each in enumerate(pattern.trains)
        )
        return tuple(sorted(trains, key=lambda train: train.enter_ms))

    @cached_property
    def _plan(self) -> LinePlan:
        return plan_of(self.line, is_central=self.is_central)

    @property
    def _overhang_m(self) -> float:
        """How far the furthest detector lies beyond an end of the stretch."""
        line = self.line
        places_m = (
            line.along_m(way, line.detector_at_m(crossing, detector))
            for way in Direction
            for crossing in line.crossings
            for detector in Detector
        )
        return max(0.0, -min(places_m))

    def _speed_mps(self, given: PatternTrain) -> float:
        return self.line.speeds(self.direction).highest_mps * given.speed

    def _train(self, name: str, given: PatternTrain, way: Direction, enter_ms: int) -> Train:
        line = self.line
        dwells_ms = {each.at_m: each.dwell_ms for each in line.stations if given.calls}
        if given.stop:
            at_m = replace(self, direction=way).at_m(Place(given.stop.place))
            if at_m is not None and 0 < line.along_m(way, at_m) < line.length_m:
                dwells_ms[round(at_m, 3)] = given.stop.for_
        places_m = sorted(dwells_ms, key=lambda at_m: line.along_m(way, at_m))
        stops = tuple(Stop(at_m, dwells_ms[at_m]) for at_m in places_m)
        speed_mps = self._speed_mps(given)
        return Train(
            name, way, enter_ms, speed_mps, given.length, stops=stops, told_class=given.class_
        )


def spots_of(
    line: Line, crossings: Sequence[Crossing], *, is_central: bool = False
) -> Iterator[Spot]:
    """Each direction of those crossings: on a stretch of its own, unless a centre ties it all."""
    for crossing in crossings:
        ends_at_m = [_stretch_begins_at_m(line, crossing, direction) for direction in Direction]
        stretch = line if is_central else stretch_of(line, *ends_at_m)
        yield from (Spot(stretch, crossing, direction, is_central) for direction in Direction)


def plan_of(line: Line, *, is_central: bool) -> LinePlan:
    """A line's crossings under either kind of control."""
    return plan_central(line).crossings if is_central else plan_line(line)


def _stretch_begins_at_m(line: Line, crossing: Crossing, direction: Direction) -> float:
    met = [Approach(line, each, direction) for each in line.crossings_met(direction)]
    index = line.crossings_met(direction).index(crossing)
    first = max(0, index - _CROSSINGS_EACH_SIDE)
    along_m = min(each.start_m for each in met[first : index + 1]) - _RUN_UP_M
    if first:
        along_m = max(along_m, min(met[first - 1].road_m + 1, met[index].start_m - _RUN_UP_M))
    for station in reversed(met[0].stations(0, line.length_m)):
        centre_m, reach_m = met[0].along_m(station.at_m), (station.loop_m or 0) / 2
        if abs(along_m - centre_m) <= reach_m:
            along_m = centre_m - reach_m - _RUN_UP_M
    return round(line.at_m(direction, along_m), 3) if along_m > 0 else line.at_m(direction, 0)
