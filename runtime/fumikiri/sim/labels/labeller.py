"""Gives a violation a risk's name only if the risk's words are true, and its faults the cause."""

from dataclasses import replace

from fumikiri.sim.labels.replay import Replay
from fumikiri.sim.labels.reruns import Fate, Reruns
from fumikiri.sim.labels.scene import Faults, Scene
from fumikiri.sim.results import ResidualRisk, Violation
from fumikiri.sim.risks import RISKS, Blame
from fumikiri.sim.scenario_run import ScenarioRun


class Labeller:
    """Labels the violations of one run. It runs nothing until there is one that it might label."""

    def __init__(self, run: ScenarioRun) -> None:
        self._replay = Replay(run)
        self._reruns = Reruns(run, self._replay.crossings)
        self._risks: dict[Violation, ResidualRisk | None] = {}

    def labelled(self, violations: list[Violation]) -> list[Violation]:
        """All the violations, in the same order. It filters nothing."""
        rules = {rule for risk in RISKS for rule in risk.rules}
        new = [
            each
            for each in violations
            if each.rule in rules
            and each.crossing in self._replay.crossings
            and each not in self._risks
        ]
        if new:
            self._replay.run_to(round(max(each.at_s for each in new) * 1000) + 1)
            self._risks |= {each: self._risk_behind(each) for each in new}
        return [replace(each, residual_risk=self._risks.get(each)) for each in violations]

    def _risk_behind(self, violation: Violation) -> ResidualRisk | None:
        scene = Scene(violation, self._replay)
        suspects = [
            (risk.name, blame)
            for risk in RISKS
            if violation.rule in risk.rules and (blame := risk.blame(scene)) and all(blame)
        ]
        for name, blame in suspects:
            if self._is_cause(violation, blame, frozenset()):
                return name
        # Two risks may each be enough alone. Then either is the cause once the other is gone.
        everything = frozenset(f for _, blame in suspects for each in blame for f in each)
        for name, blame in suspects:
            others = everything.difference(*blame)
            is_enough = others and self._reruns.fate(violation, others) is Fate.REMAINS
            if is_enough and self._is_cause(violation, blame, others):
                return name
        return None

    def _is_cause(self, violation: Violation, blame: Blame, others: Faults) -> bool:
        return all(self._reruns.fate(violation, each | others) is Fate.GONE for each in blame)
