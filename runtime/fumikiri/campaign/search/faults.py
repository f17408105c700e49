"""Draws faults, each aimed at a train's passage: most faults at other moments change nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from fumikiri.campaign.search.rehearsal import Rehearsal, places_of
from fumikiri.railway.line import Crossing, Detector, Direction, Line
from fumikiri.sim.results import Interval
from fumikiri.sim.scenario import (
    CENTRAL_FAULTS,
    CONTROLLER_FAULTS,
    DETECTOR_FAULTS,
    LINK_FAULTS,
    ROADSIDE_FAULTS,
    Fault,
    FaultKind,
    Train,
)

_AT_A_CROSSING = (*DETECTOR_FAULTS * 4, *CONTROLLER_FAULTS, *ROADSIDE_FAULTS * 2, *LINK_FAULTS)
_UNDER_A_CENTRE = (*CENTRAL_FAULTS, FaultKind.RADIO_LOST) * 2
_SHORTEST_S, _LONGEST_S = 0.1, 400.0
_LASTING_SHARE = 0.25


@dataclass(frozen=True)
class FaultDraw:
    """`roads` are the crossing under test and its neighbours, all of them rehearsed."""

    chance: Random
    line: Line
    roads: Sequence[Crossing]
    trains: Sequence[Train]
    rehearsal: Rehearsal
    is_central: bool

    def faults(self, count: int) -> tuple[Fault, ...]:
        """That many faults. Most pairs are aimed at one train, so that they act together."""
        chance, first = self.chance, self.chance.choice(self.trains)
        aims = [
            first if chance.random() < 0.8 else chance.choice(self.trains) for _ in range(count)
        ]
        return tuple(map(self._fault, aims))

    def _fault(self, train: Train) -> Fault:
        chance = self.chance
        loops = [each.name for each in self.line.stations if each.loop_m]
        kinds = _AT_A_CROSSING + (FaultKind.POINTS_FAILED,) * bool(loops)
        kind = chance.choice(kinds + _UNDER_A_CENTRE * self.is_central)
        road = chance.choice(self.roads)
        detector = self._detector(train.direction) if kind in DETECTOR_FAULTS else None
        subjects = {
            FaultKind.POINTS_FAILED: loops,
            FaultKind.RADIO_LOST: [train.id],
            FaultKind.NETWORK_LOST: ["A", "B"],
            FaultKind.CENTRE_LOST: [""],
            FaultKind.MEMORY_LOST: [""],
        }
        subject = chance.choice(subjects.get(kind, [road.name]))
        at_s, for_s = self._timing_s(self._passage(train, road, detector))
        for_ms = None if chance.random() < _LASTING_SHARE else _in_tenths_ms(for_s)
        return Fault(kind, subject, detector, _in_tenths_ms(at_s), for_ms)

    def _detector(self, way: Direction) -> Detector:
        own = Detector.start(way), Detector.end(way)
        return self.chance.choice((*own, *own, *Detector))

    def _passage(self, train: Train, road: Crossing, detector: Detector | None) -> Interval:
        """When the train is on the faulty detector, in the approach, or at some place near by."""
        chance, line = self.chance, self.line

        def at(at_m: float) -> Interval:
            entry_s = train.enter_ms / 1000
            return self.rehearsal.passages.get((train.id, at_m), (entry_s, entry_s))

        if detector and chance.random() < 0.5:
            return at(line.detector_at_m(road, detector))
        if chance.random() < 0.5:
            start_at_m = line.detector_at_m(road, Detector.start(train.direction))
            return at(start_at_m)[0], at(road.at_m)[1]
        return at(chance.choice(places_of(line, chance.choice((road, *self.roads)))))

    def _timing_s(self, passage: Interval) -> tuple[float, float]:
        """A start and a length, around a passage."""
        chance, (head_s, tail_s) = self.chance, passage
        for_s = _SHORTEST_S * (_LONGEST_S / _SHORTEST_S) ** chance.random()
        lead_s = chance.uniform(0.2, chance.choice((3, 30)))
        timings_s = (
            (head_s - lead_s, lead_s + tail_s - head_s + chance.uniform(0.2, 5)),  # all through it
            (head_s - lead_s, for_s),
            (head_s - for_s * chance.random(), for_s),  # as the head arrives
            (chance.uniform(head_s, tail_s), for_s),
            (chance.uniform(head_s, tail_s), chance.uniform(1, 6)),  # about as long as a release
            (tail_s + chance.uniform(0, 6), for_s),
        )
        return chance.choice(timings_s)


def _in_tenths_ms(time_s: float) -> int:
    return 100 * max(1, round(time_s * 10))
