"""A second run of a scenario, which notes when each train passed each place near a fault."""

import math
from collections import defaultdict
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

from fumikiri.railway.line import Crossing, Detector, Direction, Tracks
from fumikiri.railway.planning.wiring import Drive
from fumikiri.railway.special_signals import special_signal_m
from fumikiri.sim.obstacle_monitor import trains_too_near
from fumikiri.sim.scenario import Train
from fumikiri.sim.scenario_run import ScenarioRun
from fumikiri.sim.world.site import Site
from fumikiri.sim.world.world import World


class Spot(Enum):
    """A crossing's places, other than its detectors."""

    SPECIAL_SIGNAL = auto()
    ROAD = auto()


@dataclass(slots=True)
class Passing:
    """When a train's head reached a place, and its tail left it."""

    train: Train
    head_s: float
    tail_s: float = math.inf


@dataclass(slots=True)
class Closing:
    """When a controller let its gates fall, and lifted them again."""

    from_s: float
    to_s: float = math.inf


class Replay:
    """It keeps a record only of `crossings`: those with a fault, or linked to one that has."""

    def __init__(self, original: ScenarioRun) -> None:
        self.scenario, self.installed = original.scenario, original.installed
        faulty = {fault.subject for fault in self.scenario.faults}
        self.crossings = {
            plan.name: plan
            for plan in original.plan.crossings
            if faulty & {plan.name, *(peer.name for peer in plan.peers)}
        }
        self.passings: defaultdict[tuple[str, Detector | Spot], list[Passing]] = defaultdict(list)
        self.modes: dict[str, list[tuple[float, str]]] = {}
        self.closings: defaultdict[str, list[Closing]] = defaultdict(list)
        self._run: ScenarioRun | None = None
        self._probe: ScenarioRun | None = None
        self._too_near: dict[tuple[str, int], set[Train]] = {}

    def run_to(self, time_ms: int) -> None:
        """Bring the record up to a moment."""
        self._run = self._run or ScenarioRun(self.scenario, self.installed, on_world=self._watch)
        self._run.run_to(time_ms)
        self.modes = {name: each.modes for name, each in self._run.findings().crossings.items()}

    def too_near(self, crossing: str, time_s: float) -> set[Train]:
        """The trains that could no longer stop at a special signal at a moment."""
        key = crossing, (time_ms := math.ceil(time_s * 1000))
        if key not in self._too_near:
            if self._probe is None or self._probe.now_ms > time_ms:
                self._probe = ScenarioRun(self.scenario, self.installed, keep_history=False)
            self._probe.run_to(time_ms)
            road, traffic = self.crossings[crossing].crossing, self._probe.world.traffic
            self._too_near[key] = trains_too_near(self.scenario.line, road, traffic)
        return self._too_near[key]

    def _watch(self, world: World) -> None:
        for name, plan in self.crossings.items():
            site = world.sites[name]
            site.on_drive = partial(_note_closing, world, site, self.closings[name])
            for direction in Direction:
                for place, at_m in self._places(plan.crossing, direction).items():
                    _note_passings(world, direction, at_m, self.passings[name, place])

    def _places(self, crossing: Crossing, direction: Direction) -> dict[Detector | Spot, float]:
        line = self.scenario.line
        met = [d for d in Detector if d.direction is direction or line.tracks is Tracks.SINGLE]
        return {
            Spot.SPECIAL_SIGNAL: line.at_m(direction, special_signal_m(line, crossing, direction)),
            Spot.ROAD: crossing.at_m,
            **{detector: line.detector_at_m(crossing, detector) for detector in met},
        }


def _note_closing(world: World, site: Site, record: list[Closing]) -> None:
    was_closing = bool(record) and math.isinf(record[-1].to_s)
    if not site.shows(Drive.LOWER_GATES):
        if was_closing:
            record[-1].to_s = world.agenda.now_s
    elif not was_closing:
        record.append(Closing(world.agenda.now_s))


def _note_passings(world: World, direction: Direction, at_m: float, record: list[Passing]) -> None:
    def head_passes(train: Train) -> None:
        record.append(Passing(train, world.agenda.now_s))

    def tail_passes(train: Train) -> None:
        next(each for each in reversed(record) if each.train is train).tail_s = world.agenda.now_s

    world.traffic.watch(direction, at_m, head_passes, tail_passes)
