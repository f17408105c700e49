"""A long trial: one timetable under constant warning time, and again with fixed start points."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.sim.results import Passage, Result
from fumikiri.sim.scenario import Scenario, TrainClass
from fumikiri.sim.simulation import Simulation

CLASSES = (TrainClass.STOPPING, TrainClass.PASSING)
_STEPS = 500


@dataclass
class Spread:
    """Warning times counted by the whole second, so that more trains take no more room."""

    seconds: Counter[int] = field(default_factory=Counter)
    total_s: float = 0.0
    least_s: float = math.inf
    most_s: float = 0.0

    def add(self, warned_s: float) -> None:
        """Count one train."""
        self.seconds[int(warned_s)] += 1
        self.total_s += warned_s
        self.least_s, self.most_s = min(self.least_s, warned_s), max(self.most_s, warned_s)

    @property
    def trains(self) -> int:
        """How many were counted."""
        return self.seconds.total()

    @property
    def mean_s(self) -> float:
        """The mean, if any train was counted."""
        return self.total_s / self.trains

    def percentile_s(self, percent: float) -> int:
        """The whole second that this share of the warnings ends within."""
        wanted = self.trains * percent / 100
        for second in sorted(self.seconds):
            if (wanted := wanted - self.seconds[second]) <= 0:
                return second + 1
        return 0


@dataclass(frozen=True)
class Arm:
    """One of the two runs. `warnings` has each class that ran; `stopping` is with any stop."""

    name: str
    warnings: dict[TrainClass, Spread]
    result: Result


def run_trial(
    scenario: Scenario,
    crossing: str | None = None,
    problems: Diagnostics | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
) -> list[Arm]:
    """Both runs, timing the warnings at one crossing or at all."""
    constant, fixed = (replace(scenario, constant_warning=each) for each in (True, False))
    return [
        _run_arm(constant, crossing, problems, lambda done: on_progress(done / 2)),
        _run_arm(fixed, crossing, problems, lambda done: on_progress((1 + done) / 2)),
    ]


def _run_arm(
    scenario: Scenario,
    crossing: str | None,
    problems: Diagnostics | None,
    on_progress: Callable[[float], None],
) -> Arm:
    spreads = {kind: Spread() for kind in CLASSES}

    def count(passage: Passage) -> None:
        if crossing in (None, passage.crossing):
            kind = TrainClass.STOPPING if passage.has_stops else TrainClass.PASSING
            spreads[kind].add(passage.warned_s)

    simulation = Simulation(scenario, problems, keep_history=False, on_passage=count)
    for step in range(1, _STEPS + 1):
        simulation.run_until(scenario.duration_ms * step // _STEPS)
        on_progress(step / _STEPS)
    name = "constant warning time" if scenario.constant_warning else "fixed start points"
    return Arm(name, {kind: s for kind, s in spreads.items() if s.trains}, simulation.finish())
