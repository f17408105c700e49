"""Draws the trains for a line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random

from fumikiri.files.quantities import parse_speed_mps
from fumikiri.railway.line import Crossing, Detector, Direction, Line, Station
from fumikiri.railway.special_signals import special_signal_m
from fumikiri.sim.scenario import Stop, Train, TrainClass
from fumikiri.sim.utcs.schedules import loop_around, schedule_of
from fumikiri.utcs.routes import brake_objection, loop_objection

FIRST_ENTRY_MS = 10_000

_MOST_TRAINS = 6
_LENGTHS_M = (12, 20, 20, 40, 60, 80, 120, 200, 280, 400)
_ACCELERATIONS_MPS2 = (0.2, 0.4, 0.7, 0.7, 1.0, 1.3)
# Planning assumes that no train brakes more weakly than the first of these.
_BRAKES_MPS2 = (0.5, 0.6, 0.8, 0.8, 1.0, 1.3)
_DWELLS_S = (2, 10, 30, 60, 120, 300)
_SLOW_KMH = (15, 45)


@dataclass(frozen=True)
class TrafficDraw:
    """`roads` are the crossings that stops are aimed at."""

    chance: Random
    line: Line
    roads: Sequence[Crossing]
    is_central: bool

    def trains(self) -> tuple[Train, ...]:
        """One to six trains, in order of entry."""
        chance = self.chance
        groups = (self._alone, self._alone, self._close_pair, self._slow_pair, self._meeting)
        trains: list[Train] = []
        enter_ms = FIRST_ENTRY_MS
        for _ in range(chance.choice((1, 1, 2, 2, 3))):
            trains += chance.choice(groups)(chance.choice(tuple(Direction)), enter_ms)
            enter_ms += 1000 * chance.randint(10, chance.choice((60, 200, 400)))
        in_order = sorted(trains, key=lambda train: train.enter_ms)[:_MOST_TRAINS]
        return tuple(replace(each, id=f"T{number}") for number, each in enumerate(in_order, 1))

    def _alone(self, way: Direction, enter_ms: int) -> list[Train]:
        return [self._train(way, enter_ms)]

    def _close_pair(self, way: Direction, enter_ms: int) -> list[Train]:
        behind_ms = 1000 * self.chance.randint(10, 90)
        return [self._train(way, enter_ms), self._train(way, enter_ms + behind_ms)]

    def _slow_pair(self, way: Direction, enter_ms: int) -> list[Train]:
        """Two trains so slow that both fit between a start point and its road."""
        speed_mps = self._speed_mps(self.chance.randint(*_SLOW_KMH))
        return [replace(each, speed_mps=speed_mps) for each in self._close_pair(way, enter_ms)]

    def _meeting(self, way: Direction, enter_ms: int) -> list[Train]:
        """Opposing trains due together at a loop, or else at a road. One may have a follower."""
        chance, line = self.chance, self.line
        loops = [each for each in line.stations if each.loop_m]
        at_m = chance.choice(loops).at_m if loops else chance.choice(self.roads).at_m
        pair = [self._train(each, enter_ms) for each in (way, way.opposite)]
        due_s = [
            line.along_m(each.direction, at_m) / each.speed_mps + chance.uniform(0, 40)
            for each in pair
        ]
        trains = [
            replace(each, enter_ms=enter_ms + 1000 * round(max(due_s) - own_s))
            for each, own_s in zip(pair, due_s, strict=True)
        ]
        if chance.random() < 0.4:
            trains.append(self._train(way, trains[0].enter_ms + 1000 * chance.randint(10, 45)))
        return trains

    def _train(self, way: Direction, enter_ms: int) -> Train:
        chance = self.chance
        share = chance.choice((1, 1, chance.uniform(0.4, 1)))
        train = Train(
            id="",
            direction=way,
            enter_ms=enter_ms,
            speed_mps=self._speed_mps(share * 3.6 * self.line.speeds(way).highest_mps),
            length_m=chance.choice(_LENGTHS_M),
            accelerate_mps2=chance.choice(_ACCELERATIONS_MPS2),
            brake_mps2=chance.choice(_BRAKES_MPS2),
            told_class=chance.choice(tuple(TrainClass)) if chance.random() < 0.2 else None,
        )
        if self.is_central and brake_objection(self.line, schedule_of(train, self.line)):
            train = replace(train, brake_mps2=max(_BRAKES_MPS2))
        return replace(train, stops=self._stops(train))

    def _speed_mps(self, speed_kmh: float) -> float:
        """In whole km/h, and never above the line's highest speed."""
        highest_mps = self.line.speeds(Direction.OUTBOUND).highest_mps
        return min(highest_mps, parse_speed_mps(f"{max(1, round(speed_kmh))} km/h"))

    def _stops(self, train: Train) -> tuple[Stop, ...]:
        chance, line = self.chance, self.line
        stops = [self._call(each, train) for each in line.stations if chance.random() < 0.6]
        stops += [
            Stop(self._stopping_place_m(train), 1000 * chance.choice(_DWELLS_S))
            for _ in range(chance.choice((0, 0, 0, 0, 1, 1, 2)))
        ]
        by_place = {line.along_m(train.direction, each.at_m): each for each in reversed(stops)}
        return tuple(
            stop
            for _, stop in sorted(by_place.items())
            if may_stop(train, stop, line, is_central=self.is_central)
        )

    def _call(self, station: Station, train: Train) -> Stop:
        chance = self.chance
        dwell_ms = chance.choice((station.dwell_ms, 1000 * chance.choice(_DWELLS_S)))
        fits = train.length_m <= (station.loop_m or 0)
        return Stop(station.at_m, dwell_ms, on_loop=fits and chance.random() < 0.4)

    def _stopping_place_m(self, train: Train) -> float:
        """With the head or the tail at a detector, a road or a signal; or anywhere near a road."""
        chance, line, way = self.chance, self.line, train.direction
        road = chance.choice(self.roads)
        road_m, reach_m = line.along_m(way, road.at_m), 1.5 * road.start_m[way]
        marks_m = [line.along_m(way, line.detector_at_m(road, each)) for each in Detector]
        marks_m += [road_m, road_m, special_signal_m(line, road, way)]
        marks_m += [line.along_m(way, each.at_m) for each in line.stations[:2]]
        behind_head_m = chance.choice((0, 0, train.length_m, chance.uniform(0, train.length_m)))
        aimed_m = chance.choice(marks_m) + behind_head_m + chance.choice((-8, -1, 1, 8))
        anywhere_m = road_m + chance.uniform(-reach_m, reach_m)
        return math.floor(line.at_m(way, aimed_m if chance.random() < 0.6 else anywhere_m))


def may_stop(train: Train, stop: Stop, line: Line, *, is_central: bool) -> bool:
    """A stop must be on the line. A centre refuses one at a loop too short for the train."""
    if not 0 < line.along_m(train.direction, stop.at_m) < line.length_m:
        return False
    station = loop_around(line, stop) if is_central else None
    return not (station and loop_objection(line, station.name, train.length_m))
