"""A finished campaign, counted up in the ways that its reports show."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_
from statistics import fmean
from typing import NamedTuple

from fumikiri.campaign.analysis_file import Event, HandlingError, Stage
from fumikiri.campaign.cases import NO_FAULT, Case, Group
from fumikiri.campaign.checklist import Checklist
from fumikiri.campaign.outcomes import Outcome, Verdict
from fumikiri.engine.coverage import RungCoverage, Rungs
from fumikiri.engine.layout import lay_out
from fumikiri.program.model import Unit
from fumikiri.program.walking import units_under
from fumikiri.sim.results import ResidualRisk


class Run(NamedTuple):
    """A case and what became of it. `failed` says that it is a finding against the logic."""

    case: Case
    outcome: Outcome
    failed: bool


@dataclass(frozen=True)
class Tally:
    """Some cases by verdict. The times are the mean warning in a case that did not crash."""

    cases: int
    passed: int
    residual_risk: int
    violation: int
    crashed: int
    less_safe: int
    safer: int
    failed: int
    closed_s: float
    conventional_closed_s: float

    @classmethod
    def of(cls, runs: list[Run]) -> "Tally":
        """Count some cases."""
        verdicts = Counter(run.outcome.verdict for run in runs)
        finished = [run.outcome for run in runs if not run.outcome.crash] or [Outcome()]
        return cls(
            cases=len(runs),
            passed=verdicts[Verdict.PASSED],
            residual_risk=verdicts[Verdict.RESIDUAL_RISK],
            violation=verdicts[Verdict.VIOLATION],
            crashed=verdicts[Verdict.CRASHED],
            less_safe=sum(outcome.less_safe for outcome in finished),
            safer=sum(outcome.is_safer for outcome in finished),
            failed=sum(run.failed for run in runs),
            closed_s=round(fmean(outcome.closed_s for outcome in finished), 1),
            conventional_closed_s=round(fmean(each.conventional_closed_s for each in finished), 1),
        )


@dataclass(frozen=True)
class Check:
    """A line of the checklist: a row of the FMEA, or a gate of the fault tree."""

    id: str
    group: Group
    title: str
    tally: Tally
    effect: str = ""
    defence: str = ""
    stage: Stage | None = None
    procedure: str = ""


class Evidence:
    """`earlier` holds each case's behaviour in another run, to compare this one with."""

    def __init__(
        self,
        checklist: Checklist,
        program: Unit,
        outcomes: Mapping[str, Outcome],
        earlier: Mapping[str, str] | None = None,
    ) -> None:
        self.checklist = checklist
        self.program = program
        self.earlier = earlier
        self.runs = [self._judged(case, outcomes[case.id]) for case in checklist.cases]
        self._by_check: dict[str, list[Run]] = {}
        for run in self.runs:
            self._by_check.setdefault(run.case.check, []).append(run)

    @cached_property
    def failures(self) -> list[Run]:
        """The cases that are findings against the logic."""
        return [run for run in self.runs if run.failed]

    @cached_property
    def compared(self) -> list[Run]:
        """The cases that the earlier run had too."""
        return [run for run in self.runs if self.earlier and run.case.id in self.earlier]

    @cached_property
    def changed(self) -> list[Run]:
        """Those in which some output now differs."""
        earlier = self.earlier or {}
        return [run for run in self.compared if earlier[run.case.id] != run.outcome.behaviour]

    @cached_property
    def groups(self) -> dict[Group, Tally]:
        """Each kind of case."""
        return {
            group: Tally.of([run for run in self.runs if run.case.group is group])
            for group in Group
        }

    @cached_property
    def checks(self) -> list[Check]:
        """The lines of the checklist that have cases on this line."""
        analysis = self.checklist.analysis
        checks = [Check(NO_FAULT, Group.NO_FAULT, "Nothing is wrong", self._tally([NO_FAULT]))]
        for name, mode in analysis.modes.items():
            row = mode.mode, self._tally([name]), mode.effect, mode.defence
            if isinstance(mode, HandlingError):
                checks.append(Check(name, Group.HANDLING, *row, mode.stage, mode.procedure))
            else:
                checks.append(Check(name, Group.SINGLE, *row))
        for name, gate in analysis.gates.items():
            checks.append(Check(name, Group.PAIR, gate.event, self._tally([name])))
        return [check for check in checks if check.tally.cases]

    @cached_property
    def risks(self) -> dict[ResidualRisk, list[Run]]:
        """Every residual risk, with the cases that met it."""
        return {
            risk: [
                run
                for run in self.runs
                if any(each.residual_risk is risk for each in run.outcome.violations)
            ]
            for risk in ResidualRisk
        }

    @cached_property
    def coverage(self) -> list[RungCoverage]:
        """Each rung of the logic under test."""
        seen = reduce(or_, (run.outcome.rungs for run in self.runs), 0)
        return Rungs(lay_out(self.program)).coverage(seen)

    @property
    def texts(self) -> list[str]:
        """The names of its units that have statements, and so no rungs to cover."""
        return [e.name for e in units_under(self.program) if e.is_text and not e.is_standard]

    def under(self, event: Event) -> Tally:
        """The cases of all the leaves and gates beneath an event of the fault tree."""
        return self._tally(_checks_under(event))

    def _tally(self, checks: Iterable[str]) -> Tally:
        return Tally.of([run for name in {*checks} for run in self._by_check.get(name, [])])

    def _judged(self, case: Case, outcome: Outcome) -> Run:
        mode = self.checklist.analysis.modes.get(case.check)
        is_left_to_procedure = isinstance(mode, HandlingError) and bool(mode.procedure)
        failed = (
            outcome.verdict is Verdict.CRASHED
            or (outcome.verdict is Verdict.VIOLATION and not is_left_to_procedure)
            or (outcome.less_safe and case.group in (Group.NO_FAULT, Group.SINGLE))
        )
        return Run(case, outcome, failed)


def _checks_under(event: Event) -> Iterator[str]:
    if event.all and event.id:
        yield event.id
    yield from event.modes
    for cause in event.any:
        yield from _checks_under(cause)
