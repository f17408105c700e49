"""A run with no fault, which shows the time of each moment and when each device is at rest."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from fumikiri.campaign.analysis_file import Moment, Pattern
from fumikiri.campaign.spots import Spot
from fumikiri.railway.line import Detector, Direction, Fallback, Tracks
from fumikiri.sim.results import Interval
from fumikiri.sim.scenario import Scenario, Train
from fumikiri.sim.simulation import Simulation

FIRST_TRAIN = "T1"

_LOOK_EVERY_MS = 10_000
_LONGEST_MS = 6 * 3_600_000
_AFTERMATH_MS = 60_000

Busy = dict[tuple[str, Detector | None], list[Interval]]
"""When a train is on each detector. With no detector, when a crossing's lamps or gates work."""


@dataclass(frozen=True)
class Rehearsal:
    """A pattern's trains at one spot. A moment that never comes there is left out."""

    trains: tuple[Train, ...]
    duration_ms: int
    moments_ms: dict[str, int]
    busy: Busy


def rehearse(spot: Spot, pattern: Pattern, moments: Sequence[Moment]) -> Rehearsal:
    """Run a pattern on the shipped logic, both conventional and networked."""
    trains = spot.trains(pattern)
    busy: Busy = defaultdict(list)
    moments_ms: dict[str, int] = {}
    duration_ms = 0
    plain = Scenario("", spot.line, _LONGEST_MS, trains)
    for each in (
        replace(plain, fallback=Fallback.NONE),
        replace(plain, is_central=spot.is_central),
    ):
        simulation = Simulation(each)
        _watch_moments(simulation, spot, moments, moments_ms)
        _watch_detectors(simulation, busy)
        duration_ms = max(duration_ms, _run_out(simulation, len(trains)) + _AFTERMATH_MS)
        rising_s = spot.line.rules.gate_travel_ms / 1000
        for name, crossing in simulation.findings().crossings.items():
            busy[name, None] += [(from_s, to_s + rising_s) for from_s, to_s in crossing.warning]
    in_order = {each.name: moments_ms[each.name] for each in moments if each.name in moments_ms}
    return Rehearsal(trains, duration_ms, in_order, dict(busy))


def next_busy_ms(spells: Iterable[Interval], from_ms: int) -> float:
    """The first time, from a moment on, at which a device is not at rest; or infinity."""
    starts_ms = (math.floor(from_s * 1000) for from_s, to_s in spells if to_s * 1000 >= from_ms)
    return max(from_ms, min(starts_ms, default=math.inf))


def _run_out(simulation: Simulation, trains: int) -> int:
    for time_ms in range(0, _LONGEST_MS, _LOOK_EVERY_MS):
        simulation.run_until(time_ms)
        if simulation.world.traffic.finished == trains:
            return time_ms
    return _LONGEST_MS


def _watch_moments(
    simulation: Simulation, spot: Spot, moments: Sequence[Moment], found_ms: dict[str, int]
) -> None:
    world = simulation.world

    def passed(moment: Moment, part: str, train: Train) -> None:
        if train.id == FIRST_TRAIN and part == moment.part:
            at_ms = round(world.agenda.now_s * 1000) + moment.after - moment.before
            found_ms[moment.name] = max(0, at_ms)

    for moment in moments:
        if (at_m := spot.at_m(moment.place)) is not None:
            head, tail = partial(passed, moment, "head"), partial(passed, moment, "tail")
            world.traffic.watch(spot.direction, at_m, head, tail)


def _watch_detectors(simulation: Simulation, busy: Busy) -> None:
    line, world = simulation.scenario.line, simulation.world

    def watch(spells: list[Interval], direction: Direction, at_m: float) -> None:
        since_s: dict[Train, float] = {}
        world.traffic.watch(
            direction,
            at_m,
            lambda train: since_s.update({train: world.agenda.now_s}),
            lambda train: spells.append((since_s.pop(train), world.agenda.now_s)),
        )

    for crossing in line.crossings:
        for detector in Detector:
            for way in Direction if line.tracks is Tracks.SINGLE else [detector.direction]:
                watch(busy[crossing.name, detector], way, line.detector_at_m(crossing, detector))
