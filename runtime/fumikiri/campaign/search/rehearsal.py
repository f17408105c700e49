"""The trains run alone, with no controller, to learn cheaply when each is where.

No signal holds them here, so in the real run they may be a little later.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from fumikiri.railway.line import Crossing, Detector, Direction, Line
from fumikiri.sim.results import Interval
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.agenda import Agenda
from fumikiri.sim.world.traffic import Traffic

_LONGEST_S = 24 * 3600


@dataclass(frozen=True)
class Rehearsal:
    """`passages` has, by train and kilometrage, when the head arrived and when the tail left."""

    last_exit_s: float
    passages: dict[tuple[str, float], Interval]


def rehearse(line: Line, trains: Sequence[Train], roads: Sequence[Crossing]) -> Rehearsal:
    """Time the trains at those roads and at their detectors."""
    agenda = Agenda(0.0)
    traffic = Traffic(line, agenda)
    passages: dict[tuple[str, float], Interval] = {}

    def passed(at_m: float, train: Train) -> None:
        head_s, _ = passages.get((train.id, at_m), (agenda.now_s, 0))
        passages[train.id, at_m] = head_s, agenda.now_s

    for at_m in sorted({at_m for road in roads for at_m in places_of(line, road)}):
        for way in Direction:
            traffic.watch(way, at_m, partial(passed, at_m), partial(passed, at_m))
    traffic.run_timetable(trains)
    while traffic.finished < len(trains) and agenda.next_s < _LONGEST_S:
        agenda.advance(agenda.next_s)
    return Rehearsal(agenda.now_s, passages)


def longest_running_s(line: Line, trains: Sequence[Train]) -> float:
    """About when the last train would leave, if each had to wait for the line to empty."""
    time_s = 0.0
    for train in trains:
        sections = line.speeds(train.direction).sections(-train.length_m, line.length_m)
        running_s = sum(
            (each.to_m - each.from_m) / min(each.speed_mps, train.speed_mps) for each in sections
        )
        restart_s = train.speed_mps / train.accelerate_mps2
        stops_s = sum(each.dwell_ms / 1000 + restart_s for each in train.stops)
        time_s = max(time_s, train.enter_ms / 1000) + running_s + stops_s
    return time_s


def places_of(line: Line, road: Crossing) -> list[float]:
    """The kilometrages of a road and of its detectors."""
    return [road.at_m, *(line.detector_at_m(road, each) for each in Detector)]
