"""Runs what was drawn, and says what is wrong with the result."""

from collections.abc import Iterator
from dataclasses import replace

from fumikiri.campaign.cases import with_logic
from fumikiri.campaign.outcomes import is_less_safe
from fumikiri.campaign.search.outcomes import Category, Finding, Kind, Outcome, crash
from fumikiri.campaign.search.runs import Run, Search
from fumikiri.engine.compiler import compile_program
from fumikiri.files.diagnostics import Diagnostics, Severity
from fumikiri.program.model import Unit
from fumikiri.railway.line import Fallback
from fumikiri.railway.planning.closures import closure_findings
from fumikiri.railway.planning.plans import LinePlan
from fumikiri.railway.planning.review import review_plan
from fumikiri.sim.results import Result, Rule, Violation
from fumikiri.sim.scenario import CENTRAL_FAULTS, Scenario
from fumikiri.sim.simulation import Simulation

_MOST_DOUBLINGS = 2
_RUN_ON_MS = 120_000


class Judge:
    """The logic under test, compiled once. With no program, each crossing runs its plan's."""

    def __init__(self, program: Unit | None = None) -> None:
        self._logic = compile_program(program, track_idle=True) if program else None

    def draw_and_judge(self, search: Search, number: int) -> tuple[Run | None, Outcome]:
        """Drawing rehearses the trains, so it can crash too. There is then no run."""
        try:
            run = search.draw(number)
        except Exception as error:
            return None, crash(type(error).__name__, str(error), search.faults or 0)
        return self.judge(run)

    def judge(self, run: Run, *, may_lengthen: bool = True) -> tuple[Run, Outcome]:
        """The run, made longer if its trains needed more time, and its outcome."""
        faults = len(run.scenario.faults)
        try:
            simulation, review = self._start(run.scenario), Diagnostics()
            review_plan(simulation.plan, review)
            errors = {str(each.code) for each in review if each.severity is Severity.ERROR}
            if errors and run.sketch:
                return run, Outcome(faults, refusals=tuple(sorted(errors)))
            scenario, result = run.scenario, simulation.finish()
            for _ in range(_MOST_DOUBLINGS if may_lengthen else 0):
                if _needs_longer(scenario, result):
                    scenario = replace(scenario, duration_ms=2 * scenario.duration_ms)
                    result = self._start(scenario).finish()
            findings: dict[Kind, Finding] = {}
            for finding in self._findings(scenario, result):
                findings.setdefault(finding.kind, finding)
        except Exception as error:
            return run, crash(type(error).__name__, str(error), faults)
        return replace(run, scenario=scenario), Outcome(
            faults,
            is_warned=_is_warned(simulation.plan, result),
            rules=tuple(sorted({each.rule.value for each in result.violations})),
            findings=tuple(sorted(findings.values(), key=lambda each: each.kind.rank)),
        )

    def _start(self, scenario: Scenario) -> Simulation:
        return Simulation(with_logic(scenario, self._logic) if self._logic else scenario)

    def _findings(self, scenario: Scenario, result: Result) -> Iterator[Finding]:
        yield from (_finding(each, scenario) for each in result.violations)
        if not scenario.faults:
            yield from _unreported(scenario, result)
        elif worse := self._worse_than_conventional(scenario, result):
            is_pair = len(scenario.faults) > 1
            kind = Kind(Category.LESS_SAFE_PAIR if is_pair else Category.LESS_SAFE)
            yield Finding(kind, _words(worse), worse.at_s)

    def _worse_than_conventional(self, scenario: Scenario, result: Result) -> Violation | None:
        """The first violation that makes the run less safe."""
        faults = tuple(each for each in scenario.faults if each.kind not in CENTRAL_FAULTS)
        conventional = replace(scenario, fallback=Fallback.NONE, is_central=False, faults=faults)
        if not result.violations or (conventional == scenario and not self._logic):
            return None
        simulation = Simulation(conventional)
        # A conventional warning starts later, so the run's end must not spare it a violation.
        simulation.run_to(conventional.duration_ms + _RUN_ON_MS)
        theirs = simulation.findings()
        return next(
            (v for v in result.violations if is_less_safe(replace(result, violations=[v]), theirs)),
            None,
        )


def _is_warned(plan: LinePlan, result: Result) -> bool:
    """Whether `plan` names a road that stayed closed, as one that can."""
    closed = {each.crossing for each in result.violations if each.rule is Rule.CLOSED_NEEDLESSLY}
    return any(any(closure_findings(each)) for each in plan.crossings if each.name in closed)


def _needs_longer(scenario: Scenario, result: Result) -> bool:
    """Whether a train is still on its way, or a road may yet reopen behind the last one."""
    is_held = any(each.for_ms is None for each in scenario.faults)
    if is_held or any(each.rule is Rule.STRANDED for each in result.violations):
        return False
    return bool(result.trains_running) if scenario.faults else any(_unreported(scenario, result))


def _finding(violation: Violation, scenario: Scenario) -> Finding:
    if violation.rule is Rule.CLOSED_NEEDLESSLY:
        kind = Kind(Category.CLOSED_NEEDLESSLY)
    elif violation.residual_risk and scenario.faults:
        kind = Kind(Category.RESIDUAL_RISK, violation.residual_risk.value)
    else:
        kind = Kind(Category.VIOLATION, violation.rule.value)
    return Finding(kind, _words(violation), violation.at_s)


def _words(violation: Violation) -> str:
    place = violation.crossing and f" at {violation.crossing}"
    return f"{violation.rule}{place}: {violation.detail}"


def _unreported(scenario: Scenario, result: Result) -> Iterator[Finding]:
    """What the monitor should have said of a run with no fault, judged by how the run ended."""
    stranded = {each.train for each in result.violations if each.rule is Rule.STRANDED}
    for train in result.trains_running:
        if train not in stranded:
            detail = f"train {train} never left, and the monitor did not report it"
            yield Finding(Kind(Category.UNREPORTED, Rule.STRANDED.value), detail)
    if result.trains_finished < len(list(scenario.trains)):
        return
    reported = {each.crossing for each in result.violations if each.rule is Rule.CLOSED_NEEDLESSLY}
    for name, road in result.crossings.items():
        ends_s = [to_s for _, to_s in (*road.warning, *road.gates_down)]
        if result.duration_s in ends_s and name not in reported:
            detail = f"{name} is closed on an empty line, and the monitor did not report it"
            yield Finding(Kind(Category.UNREPORTED, Rule.CLOSED_NEEDLESSLY.value), detail)
