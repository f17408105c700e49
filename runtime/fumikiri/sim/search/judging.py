"""Runs what was drawn, and says what is wrong with the result."""

from collections.abc import Iterator
from dataclasses import replace

from fumikiri.engine.compiler import compile_program
from fumikiri.files.diagnostics import Diagnostics, Severity
from fumikiri.ladder.model import Unit
from fumikiri.railway.line import Fallback
from fumikiri.railway.planning.codes import PlanningCode
from fumikiri.railway.planning.planner import plan_line
from fumikiri.railway.planning.review import review_plan
from fumikiri.sim.campaign.cases import with_logic
from fumikiri.sim.campaign.outcomes import is_less_safe
from fumikiri.sim.results import Result, Violation
from fumikiri.sim.scenario import CENTRAL_FAULTS, Scenario
from fumikiri.sim.search.outcomes import Category, Finding, Kind, Outcome, crash
from fumikiri.sim.search.runs import Run, Search
from fumikiri.sim.simulation import simulate
from fumikiri.utcs.planning import plan_central

_WARNS_OF_CLOSURE = (
    PlanningCode.DEPARTURE_NOT_CLEARED,
    PlanningCode.DETECTOR_IN_LOOP,
    PlanningCode.LATE_DEPARTURE,
)
_STRANDED, _CLOSED_NEEDLESSLY = "stranded", "closed_needlessly"
_MOST_DOUBLINGS = 2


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
            review = _review(run.scenario)
            errors = {str(each.code) for each in review if each.severity is Severity.ERROR}
            if errors and run.sketch:
                return run, Outcome(faults, refusals=tuple(sorted(errors)))
            scenario, result = self._run_out(run.scenario, _MOST_DOUBLINGS * may_lengthen)
            findings: dict[Kind, Finding] = {}
            for finding in self._findings(scenario, result):
                findings.setdefault(finding.kind, finding)
        except Exception as error:
            return run, crash(type(error).__name__, str(error), faults)
        return replace(run, scenario=scenario), Outcome(
            faults,
            is_warned=any(each.code in _WARNS_OF_CLOSURE for each in review),
            rules=tuple(sorted({each.rule.value for each in result.violations})),
            findings=tuple(sorted(findings.values(), key=lambda each: each.kind.rank)),
        )

    def _run_out(self, scenario: Scenario, doublings: int) -> tuple[Scenario, Result]:
        result = simulate(with_logic(scenario, self._logic) if self._logic else scenario)
        if doublings and _needs_longer(scenario, result):
            longer = replace(scenario, duration_ms=2 * scenario.duration_ms)
            return self._run_out(longer, doublings - 1)
        return scenario, result

    def _findings(self, scenario: Scenario, result: Result) -> Iterator[Finding]:
        yield from (_finding(each, scenario) for each in result.violations)
        if not scenario.faults:
            yield from _unreported(scenario, result)
        elif result.violations and self._is_less_safe(scenario, result):
            is_pair = len(scenario.faults) > 1
            kind = Kind(Category.LESS_SAFE_PAIR if is_pair else Category.LESS_SAFE)
            yield Finding(kind, _words(result.violations[0]), result.violations[-1].at_s)

    def _is_less_safe(self, scenario: Scenario, result: Result) -> bool:
        faults = tuple(each for each in scenario.faults if each.kind not in CENTRAL_FAULTS)
        conventional = replace(scenario, fallback=Fallback.NONE, is_central=False, faults=faults)
        if conventional == scenario and not self._logic:
            return False
        return is_less_safe(result, simulate(conventional))


def _review(scenario: Scenario) -> Diagnostics:
    line, fallback, constant_warning = scenario.line, scenario.fallback, scenario.constant_warning
    problems = Diagnostics()
    if scenario.is_central:
        plan = plan_central(line, fallback=fallback, constant_warning=constant_warning).crossings
    else:
        plan = plan_line(line, fallback=fallback, constant_warning=constant_warning)
    review_plan(plan, problems)
    return problems


def _needs_longer(scenario: Scenario, result: Result) -> bool:
    """Whether a train is still on its way. A lasting fault may hold one."""
    if any(each.for_ms is None for each in scenario.faults):
        return False
    if any(each.rule == _STRANDED for each in result.violations):
        return False
    return bool(result.trains_running)


def _finding(violation: Violation, scenario: Scenario) -> Finding:
    if violation.rule == _CLOSED_NEEDLESSLY:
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
    stranded = {each.train for each in result.violations if each.rule == _STRANDED}
    for train in result.trains_running:
        if train not in stranded:
            detail = f"train {train} never left, and the monitor did not report it"
            yield Finding(Kind(Category.UNREPORTED, _STRANDED), detail)
    if result.trains_finished < len(list(scenario.trains)):
        return
    reported = {each.crossing for each in result.violations if each.rule == _CLOSED_NEEDLESSLY}
    for name, road in result.crossings.items():
        ends_s = [to_s for _, to_s in (*road.warning, *road.gates_down)]
        if result.duration_s in ends_s and name not in reported:
            detail = f"{name} is closed on an empty line, and the monitor did not report it"
            yield Finding(Kind(Category.UNREPORTED, _CLOSED_NEEDLESSLY), detail)
