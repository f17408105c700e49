"""Runs a scenario again without some of its faults, to see whether a violation goes away."""

from collections.abc import Collection
from enum import Enum, auto

from fumikiri.sim.aftermath import late_violations
from fumikiri.sim.labels.scene import Faults
from fumikiri.sim.results import Passage, Rule, Violation
from fumikiri.sim.scenario_run import ScenarioRun

_KEPT_RUNS = 8  # violations come in order of time, so an old run is seldom needed again
_LOOK_EVERY_MS = 10_000
_LONGEST_DELAY_MS = 15 * 60_000
_SAME_CLOSING_S = 30.0


class Fate(Enum):
    """What becomes of a violation in another run."""

    GONE = auto()
    REMAINS = auto()
    UNTRIED = auto()  # the train never got there


class Reruns:
    """Each goes only as far as it is asked about. Only `crossings` may be asked about."""

    def __init__(self, original: ScenarioRun, crossings: Collection[str]) -> None:
        self._original, self._crossings = original, crossings
        self._reruns: dict[Faults, _Rerun] = {}

    def fate(self, violation: Violation, without: Faults) -> Fate:
        """What becomes of a violation when some faults are taken out."""
        if violation.rule is Rule.STRANDED:
            return self._fate_of_stranded(violation, without)
        rerun = self._reruns.pop(without, None) or _Rerun(self._original, without, self._crossings)
        self._reruns[without] = rerun
        if len(self._reruns) > _KEPT_RUNS:
            del self._reruns[next(iter(self._reruns))]
        return rerun.fate(violation)

    def _fate_of_stranded(self, violation: Violation, without: Faults) -> Fate:
        run = self._original.without(without)
        run.run_to(run.scenario.duration_ms)
        stranded = {each.train for each in late_violations(run, lambda: run)}
        return Fate.REMAINS if violation.train in stranded else Fate.GONE


class _Rerun:
    def __init__(self, original: ScenarioRun, without: Faults, crossings: Collection[str]) -> None:
        self._crossings = crossings
        self._passages: dict[tuple[str, str | None], Passage] = {}
        self._run = original.without(without, self._passed)

    def fate(self, violation: Violation) -> Fate:
        run, at_ms = self._run, round(violation.at_s * 1000)
        if violation.train is None:
            run.run_to(at_ms + round(_SAME_CLOSING_S * 1000))
            return Fate.REMAINS if self._recurs(violation) else Fate.GONE
        run.run_to(at_ms)
        key = violation.crossing, violation.train
        while run.now_ms < at_ms + _LONGEST_DELAY_MS:
            if key in self._passages and self._passages[key].clear_s is not None:
                break
            run.run_to(run.now_ms + _LOOK_EVERY_MS)
        if self._recurs(violation):
            return Fate.REMAINS
        return Fate.GONE if key in self._passages or self._is_held(violation) else Fate.UNTRIED

    def _passed(self, passage: Passage) -> None:
        if passage.crossing in self._crossings:
            self._passages[passage.crossing, passage.train] = passage

    def _recurs(self, violation: Violation) -> bool:
        key = violation.crossing, violation.train
        if violation.rule is Rule.OBSTACLE_STRUCK and any(
            (each.crossing, each.train) == key for each in self._run.unavoidable
        ):
            return True
        return any(
            each.rule is violation.rule
            and (each.crossing, each.train) == key
            and (each.train or abs(each.at_s - violation.at_s) <= _SAME_CLOSING_S)
            for each in self._run.violations
        )

    def _is_held(self, violation: Violation) -> bool:
        """Whether the train was stopped at the crossing's own signal, or in the queue there."""
        world = self._run.world
        waiting = world.traffic.standstills()
        ways = {each.train.direction for each in waiting if each.train.id == violation.train}
        return any(
            train.direction in ways
            and world.sites[violation.crossing].holds(train.direction, head_m)
            for train, head_m, _ in waiting
        )
