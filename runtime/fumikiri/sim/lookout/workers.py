"""A scenario's workers: the simulated trains and faults, as the alarm system meets them."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from fumikiri.lookout.territory import Territory, train_number
from fumikiri.lookout.threats import Body
from fumikiri.railway.line import Direction
from fumikiri.sim.lookout.monitor import TrueTrain
from fumikiri.sim.lookout.rig import APPROACH_M, TICK_MS, Conditions, Reading, Rig
from fumikiri.sim.results import Violation
from fumikiri.sim.scenario import DEVICE_FAULTS, FaultKind, Scenario, Train
from fumikiri.sim.world.world import World

_WARM_UP_MS = 6000


@dataclass
class _Run:
    """A train's head, along its own direction, from before it enters until after it leaves."""

    train: Train
    head_m: float = -math.inf
    speed_mps: float = 0.0
    entered: bool = False


class Workers:
    """Runs the alarm each second of a simulation."""

    def __init__(
        self, scenario: Scenario, world: World, on_violation: Callable[[Violation], None]
    ) -> None:
        self._line, self._world = scenario.line, world
        territory = Territory(scenario.line, scenario.lookout, approach_m=APPROACH_M)
        self._roster: dict[str, Body] = {}
        self._runs: dict[str, _Run] = {}
        self._coming = iter(scenario.trains)
        self._next = next(self._coming, None)
        slowest_mps = min((train.speed_mps for train in scenario.trains), default=math.inf)
        self._notice_ms = APPROACH_M / slowest_mps * 1000
        self._conditions = _Faults(scenario)
        workers_m = {each.id: territory.along_m(each.at_m) for each in scenario.workers}
        self._rig = Rig(territory, self._roster, workers_m, self._conditions, on_violation)
        self._now_ms = -_WARM_UP_MS
        world.agenda.at(self._now_ms / 1000, self._tick)

    @property
    def states(self) -> dict[str, list[tuple[float, str]]]:
        """Each change so far of what each worker's phone showed."""
        return {worker: list(changes) for worker, changes in self._rig.states.items()}

    def _tick(self) -> None:
        while self._next and self._next.enter_ms - self._notice_ms <= self._now_ms:
            train, self._next = self._next, next(self._coming, None)
            self._runs[train.id] = _Run(train)
            self._roster[train_number(train.id)] = Body.of(train.length_m, 0.0, train.direction)
        self._rig.tick(self._now_ms, list(self._true_trains()))
        self._now_ms += TICK_MS
        self._world.agenda.at(self._now_ms / 1000, self._tick)

    def _true_trains(self) -> Iterator[TrueTrain]:
        line = self._line
        on_line = {each.train.id: each for each in self._world.traffic.positions()}
        self._conditions.waiting.clear()
        for run in list(self._runs.values()):
            train, number = run.train, train_number(run.train.id)
            if position := on_line.get(train.id):
                run.head_m = line.along_m(train.direction, position.head_m)
                run.speed_mps, run.entered = position.speed_mps, True
            elif run.entered:
                run.speed_mps = min(train.speed_mps, run.speed_mps + train.accelerate_mps2)
                run.head_m += run.speed_mps * TICK_MS / 1000
            else:
                run.head_m = min(0.0, train.speed_mps * (self._now_ms - train.enter_ms) / 1000)
                run.speed_mps = train.speed_mps if run.head_m < 0 else 0.0
                if run.head_m == 0:
                    self._conditions.waiting.add(number)
            if run.head_m - train.length_m > line.length_m + APPROACH_M:
                del self._runs[train.id], self._roster[number]
            elif run.head_m >= -APPROACH_M:
                yield self._placed(number, run)

    def _placed(self, number: str, run: _Run) -> TrueTrain:
        length_m = run.train.length_m
        if run.train.direction is Direction.OUTBOUND:
            return TrueTrain(number, run.head_m - length_m, run.head_m, run.head_m, run.speed_mps)
        head_m = self._line.length_m - run.head_m
        return TrueTrain(number, head_m, head_m + length_m, head_m, -run.speed_mps)


class _Faults(Conditions):
    """Perfect conditions, but for the scenario's faults."""

    def __init__(self, scenario: Scenario) -> None:
        self.waiting: set[str] = set()
        self._faults = [
            (fault, train_number(fault.subject))
            for fault in scenario.faults
            if fault.kind in DEVICE_FAULTS
        ]

    def read_train(self, train: TrueTrain, now_ms: int) -> Reading | None:
        if self._has(FaultKind.GNSS_LOST, _names_of(train.number), now_ms):
            return None
        # A train that waits off the line enters at speed, so no speed of its own would be true.
        speed_mps = None if train.number in self.waiting else abs(train.velocity_mps)
        return train.antenna_m, 0.0, speed_mps

    def read_worker(self, worker: str, at_m: float, now_ms: int) -> float | None:
        return None if self._has(FaultKind.GNSS_LOST, [worker], now_ms) else at_m

    def train_delay_ms(self, train: str, now_ms: int) -> int | None:
        return None if self._has(FaultKind.RADIO_LOST, _names_of(train), now_ms) else 0

    def worker_delay_ms(self, worker: str, now_ms: int) -> int | None:
        return None if self._has(FaultKind.RADIO_LOST, [worker], now_ms) else 0

    def _has(self, kind: FaultKind, names: Iterable[str], now_ms: int) -> bool:
        return any(
            fault.kind is kind
            and fault.at_ms <= now_ms < fault.until_ms
            and subject in map(train_number, names)
            for fault, subject in self._faults
        )


def _names_of(number: str) -> tuple[str, str]:
    """A fault on `701M` is on each of its repeats, such as `701M-2`."""
    return number, number.rpartition("-")[0]
