"""Reading a test file, and checking each name and value in it against the program."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fumikiri.controller.programs import program_path, scan_period_ms
from fumikiri.controller.values import find_slot
from fumikiri.engine.layout import Layout, lay_out
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Diagnostics, InputError, Position
from fumikiri.files.models import Document, load_document
from fumikiri.ladder.loader import load_program
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Unit
from fumikiri.testing.codes import TestingCode
from fumikiri.testing.plc import settable_slot, value_for
from fumikiri.testing.suite_file import CaseEntry, StepEntry, SuiteFile

_Location = tuple[str | int, ...]


@dataclass(frozen=True)
class Binding:
    """A variable and a value for it."""

    slot: Slot
    value: Value
    position: Position


@dataclass(frozen=True)
class Step:
    """What one step sets, waits for and expects. A time that was left out is 0."""

    sets: tuple[Binding, ...]
    wait_ms: int
    expects: tuple[Binding, ...]
    within_ms: int
    for_ms: int
    position: Position


@dataclass(frozen=True)
class Case:
    """One test, with the file's parameters and set-up included."""

    name: str
    params: tuple[Binding, ...]
    steps: tuple[Step, ...]
    position: Position


@dataclass(frozen=True)
class Suite:
    """A checked test file."""

    path: Path
    program: Unit
    scan_ms: int
    cases: tuple[Case, ...]


def load_suite(path: Path, problems: Diagnostics | None = None) -> Suite:
    """Read a test file and its program, or raise `InputError` with all that is wrong in them."""
    problems = Diagnostics() if problems is None else problems
    document = load_document(path, SuiteFile, problems)
    given = document.value
    try:
        program = load_program(program_path(document, given.test, "test"), problems)
    except InputError as error:
        problems.extend(error.diagnostics)
        raise InputError(problems) from None
    reader = _Reader(document, lay_out(program), problems)
    cases = tuple(reader.case(entry, ("cases", n)) for n, entry in enumerate(given.cases))
    scan_ms = scan_period_ms(program, document, given.scan, problems)
    problems.raise_errors()
    return Suite(path, program, scan_ms, cases)


class _Reader:
    def __init__(
        self, document: Document[SuiteFile], layout: Layout, problems: Diagnostics
    ) -> None:
        self._document, self._problems = document, problems
        self._any = partial(find_slot, layout)
        self._input = partial(settable_slot, layout, before_first_scan=False)
        self._param = partial(settable_slot, layout, before_first_scan=True)
        self._names: set[str] = set()
        self._params = self._bindings(document.value.params, self._param, ("params",))
        self._setup = self._steps(document.value.setup, ("setup",))

    def case(self, given: CaseEntry, location: _Location) -> Case:
        where = self._document.at(*location, "name")
        if given.name in self._names:
            message = f"there is already a case called '{given.name}'"
            self._problems.error(TestingCode.NAME_TWICE, message, where)
        self._names.add(given.name)
        if not any(step.expect for step in given.steps):
            message, hint = "this case expects nothing", "add a step like `expect: {Motor: true}`"
            self._problems.warn(TestingCode.NOTHING_EXPECTED, message, where, hint)
        params = self._bindings(given.params, self._param, (*location, "params"))
        steps = self._steps(given.steps, (*location, "steps"))
        return Case(given.name, self._params + params, self._setup + steps, where)

    def _steps(self, given: list[StepEntry], location: _Location) -> tuple[Step, ...]:
        return tuple(self._step(entry, (*location, n)) for n, entry in enumerate(given))

    def _step(self, given: StepEntry, location: _Location) -> Step:
        where = self._document.at(*location)
        if not given.expect and (given.within or given.for_):
            message, hint = "`within` and `for` go with `expect`", "to let time pass, use `wait`"
            self._problems.error(TestingCode.BAD_STEP, message, where, hint)
        elif not (given.set or given.wait or given.expect):
            message, hint = "this step does nothing", "give it `set`, `wait` or `expect`"
            self._problems.error(TestingCode.BAD_STEP, message, where, hint)
        return Step(
            sets=self._bindings(given.set, self._input, (*location, "set")),
            wait_ms=given.wait or 0,
            expects=self._bindings(given.expect, self._any, (*location, "expect")),
            within_ms=given.within or 0,
            for_ms=given.for_ or 0,
            position=where,
        )

    def _bindings(
        self, given: Mapping[str, str], find: Callable[[str], Slot], location: _Location
    ) -> tuple[Binding, ...]:
        bindings = []
        for name, text in given.items():
            where = name_at = self._document.key_at(*location, name)
            try:
                slot = find(name)
                where = self._document.at(*location, name)
                bindings.append(Binding(slot, value_for(slot, text), name_at))
            except ValueError as error:
                message, _, hint = str(error).partition("; ")
                self._problems.error(TestingCode.BAD_VARIABLE, message, where, hint)
        return tuple(bindings)
