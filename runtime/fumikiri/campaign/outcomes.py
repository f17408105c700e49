"""What became of a case, and how that is judged."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from fumikiri.sim.results import ResidualRisk, Result, Rule, Violation

# Two runs may differ by the scan in which each heard of a train.
_SAME_WARNING_S = 0.05
# A closed road and a standing train are failures, but they put no one in danger.
_COST_NO_SAFETY = (Rule.CLOSED_NEEDLESSLY, Rule.STRANDED)


class Verdict(StrEnum):
    """A case's verdict, from best to worst."""

    PASSED = "passed"
    RESIDUAL_RISK = "residual_risk"
    VIOLATION = "violation"
    CRASHED = "crashed"


@dataclass(frozen=True, slots=True)
class Outcome:
    """One case on both logics. The times are the warning's at the crossing under test.

    `behaviour` is a digest of every change of every output. `rungs` is from `Rungs.seen_in`.
    """

    violations: tuple[Violation, ...] = ()
    conventional_violations: int = 0
    less_safe: bool = False
    closed_s: float = 0.0
    conventional_closed_s: float = 0.0
    behaviour: str = ""
    rungs: int = 0
    crash: str = ""

    @property
    def verdict(self) -> Verdict:
        """A case meets a residual risk only if one accounts for each of its violations."""
        if self.crash:
            return Verdict.CRASHED
        if not self.violations:
            return Verdict.PASSED
        is_named = all(each.residual_risk for each in self.violations)
        return Verdict.RESIDUAL_RISK if is_named else Verdict.VIOLATION

    @property
    def is_safer(self) -> bool:
        """Whether only the conventional logic broke a rule."""
        return self.verdict is Verdict.PASSED and self.conventional_violations > 0

    def as_data(self) -> dict[str, Any]:
        """As JSON takes it."""
        return asdict(self) | {"rungs": f"{self.rungs:x}"}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Outcome":
        """The reverse of `as_data`. Raises `KeyError`, `TypeError` or `ValueError`."""
        violations = tuple(_violation(**each) for each in data["violations"])
        return cls(**{**data, "violations": violations, "rungs": int(data["rungs"], 16)})


def is_less_safe(networked: Result, conventional: Result) -> bool:
    """Whether a rule of safety was broken only by the networked logic, or broken by more."""

    def broken(result: Result) -> set[tuple[Rule, str, str | None]]:
        return {
            (each.rule, each.crossing, each.train)
            for each in result.violations
            if each.rule not in _COST_NO_SAFETY
        }

    def warned_s(result: Result) -> dict[tuple[str, str | None], float]:
        return {(each.crossing, each.train): each.warned_s for each in result.passages}

    if not broken(networked) <= broken(conventional):
        return True
    ours_s, theirs_s = warned_s(networked), warned_s(conventional)
    return any(
        ours_s[crossing, train] < theirs_s[crossing, train] - _SAME_WARNING_S
        for rule, crossing, train in broken(networked)
        if rule is Rule.SHORT_WARNING
    )


def _violation(rule: str, residual_risk: str | None, **rest: Any) -> Violation:
    risk = ResidualRisk(residual_risk) if residual_risk else None
    return Violation(rule=Rule(rule), residual_risk=risk, **rest)
