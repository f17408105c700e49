"""Running the cases of a test file."""

from dataclasses import dataclass

from fumikiri.controller.values import show_value
from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.layout import Layout
from fumikiri.files.diagnostics import Diagnostic, Position
from fumikiri.files.quantities import format_duration
from fumikiri.program.datatypes import StringType
from fumikiri.testing.codes import TestingCode
from fumikiri.testing.coverage import Observed
from fumikiri.testing.plc import LogicError, Plc, compile_for_tests, follows_the_clock
from fumikiri.testing.suites import Binding, Case, Step, Suite


@dataclass(frozen=True)
class Outcome:
    """How one case ended, and after how much virtual time."""

    case: Case
    failure: Diagnostic | None
    elapsed_ms: int


@dataclass(frozen=True)
class SuiteResult:
    """The outcomes of one file, and the power flow that its cases saw."""

    suite: Suite
    outcomes: tuple[Outcome, ...]
    observed: Observed


class _UnexpectedError(Exception):
    def __init__(self, message: str, position: Position) -> None:
        super().__init__(message)
        self.position = position


def run_suite(suite: Suite) -> SuiteResult:
    """Run each case from power-up, up to its first failure."""
    compiled = compile_for_tests(suite.program)
    observed = Observed(compiled.layout)
    outcomes = tuple(_run_case(case, compiled, suite.scan_ms, observed) for case in suite.cases)
    return SuiteResult(suite, outcomes, observed)


def _run_case(case: Case, compiled: CompiledProgram, scan_ms: int, observed: Observed) -> Outcome:
    plc = Plc(compiled, scan_ms, lambda machine: observed.add(machine.flow()))
    _set(plc, case.params)
    for step in case.steps:
        try:
            _run_step(plc, step, compiled.layout)
        except (LogicError, _UnexpectedError) as error:
            where = error.position if isinstance(error, _UnexpectedError) else step.position
            return Outcome(case, Diagnostic(TestingCode.FAILED, str(error), where), plc.now_ms)
    return Outcome(case, None, plc.now_ms)


def _run_step(plc: Plc, step: Step, layout: Layout) -> None:
    _set(plc, step.sets)
    plc.wait(step.wait_ms)
    every = any(follows_the_clock(layout, each.slot.name) for each in step.expects)
    for _ in plc.scans(step.within_ms, every=every):
        if not _first_unmet(plc, step):
            break
    for _ in plc.scans(step.for_ms, every=every):
        if unmet := _first_unmet(plc, step):
            slot = unmet.slot
            actual = plc[slot.name]
            shown = actual if isinstance(actual, str) else show_value(slot, actual)
            quote = "'" if isinstance(slot.type, StringType) else ""
            message = (
                f"{slot.name} is {quote}{shown}{quote} at {format_duration(plc.now_ms)}, "
                f"but should be {quote}{show_value(slot, unmet.value)}{quote}"
            )
            raise _UnexpectedError(message, unmet.position)


def _set(plc: Plc, bindings: tuple[Binding, ...]) -> None:
    for binding in bindings:
        plc[binding.slot.name] = binding.value


def _first_unmet(plc: Plc, step: Step) -> Binding | None:
    return next((e for e in step.expects if not plc.equals(e.slot.name, e.value)), None)
