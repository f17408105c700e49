"""A CONFIGURATION as one program, which runs the others in their written order."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from fumikiri.files.diagnostics import Position
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import TIME
from fumikiri.program.model import InstanceReference, Section, Unit, UnitKind, Variable
from fumikiri.program.names import fold
from fumikiri.program.statements import Invocation, Mention
from fumikiri.program.walking import units_under
from fumikiri.st.reading.formulas import Formulas
from fumikiri.st.reading.pragmas import refuse_misplaced
from fumikiri.st.reading.units import read_always, take_pragmas, unit_source
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.cursor import Cursor


@dataclass(frozen=True)
class _Run:
    written: tree.Run
    program: Unit
    interval_ms: int | None
    priority: int | None


def as_callee(program: Unit, kind: UnitKind) -> Unit:
    """A program as another unit holds it. Its variables with addresses stay globals."""
    located = tuple(each for each in program.variables if each.is_global)
    own = tuple(each for each in program.variables if not each.is_global)
    return replace(program, kind=kind, variables=own, globals=(*located, *program.globals))


class ConfigurationReader:
    """Reads a configuration, once the rest of its file has been read."""

    def __init__(
        self, cursor: Cursor, written: tree.Configuration, programs: dict[str, Unit]
    ) -> None:
        self._cursor = cursor
        self._written = written
        self._programs = programs
        self._source = unit_source(cursor.source)
        self._formulas = Formulas(self._source)

    def read(self, sources: dict[Path, str]) -> Unit | None:
        """What it runs. A single program stands for itself, so that its names stay plain."""
        source, written = self._source, self._written
        taken: dict[str, tuple[str, Position]] = {}
        named = [
            e for e in written.runs if source.takes_name(e.name.text, source.at(e.name), taken)
        ]
        runs = [run for each in named if (run := self._run(each))]
        pragmas = take_pragmas(self._cursor, written.tokens)
        refuse_misplaced(source, pragmas, ("always",))
        instances = self._instances(runs)
        source.scope.variables |= {fold(each.name): each for each in instances}
        always = tuple(read_always(self._cursor, self._formulas, pragmas))
        if not runs:
            return None
        intervals = [each.interval_ms for each in runs]
        fastest_ms = None if None in intervals else min(filter(None, intervals))
        if len(runs) == 1 and not (always or runs[0].written.is_retained):
            return replace(
                runs[0].program, kind=UnitKind.PROGRAM, interval_ms=fastest_ms, sources=sources
            )
        self._warn_of_priorities(runs)
        calls, mentions = [], []
        for number, (run, variable) in enumerate(zip(runs, instances, strict=True)):
            assert isinstance(variable.type, Unit)
            name, instance = run.written.name, InstanceReference(variable, (), variable.type)
            slower_ms = None if run.interval_ms == fastest_ms else run.interval_ms
            calls.append(Invocation(number, source.at(name), instance, interval_ms=slower_ms))
            mentions.append(Mention(name.start, name.end, instance, True))
        code = self._cursor.tokens.code
        return Unit(
            written.name.text,
            UnitKind.PROGRAM,
            tuple(instances),
            always=always,
            path=source.path,
            sources=sources,
            functions=tuple(source.scope.functions_called),
            globals=tuple(source.scope.globals_used),
            statements=tuple(calls),
            span=range(code[written.tokens[0]].start, code[written.tokens[-1]].end),
            mentions=(*mentions, *self._formulas.mentions()),
            interval_ms=fastest_ms,
        )

    def _run(self, written: tree.Run) -> _Run | None:
        source, scope, name = self._source, self._source.scope, written.program
        interval_ms, priority = self._settings(written.task) if written.task else (None, None)
        shared, declared = scope.shared.get(fold(name.text)), scope.type_named(name.text)
        used = shared.type if shared and shared.is_named_program else declared and declared.type
        program = self._programs.get(fold(name.text), used)
        if not isinstance(program, Unit) or program.kind is UnitKind.STANDARD:
            if not scope.explains_missing_type(name.text):
                hint = source.suggest(name.text, (each.name for each in self._programs.values()))
                message = f"no program named '{name.text}'"
                source.note(Code.UNKNOWN_TYPE, message, name, hint or "declare it, or use its file")
            return None
        if program.section(Section.IN_OUT):
            message = f"{program.name} has a VAR_IN_OUT, and nothing here can give it a variable"
            source.note(Code.NOT_SUPPORTED, message, name, "share a global instead")
            return None
        return _Run(written, program, interval_ms, priority)

    def _settings(self, task: tree.Task) -> tuple[int | None, int | None]:
        interval_ms = priority = None
        for name, value in task.settings:
            if name.key == "INTERVAL":
                interval_ms = int(self._formulas.constant(value, TIME) or 0)
                if interval_ms < 0:
                    self._source.note(Code.OUT_OF_RANGE, "this is negative", value, "write T#10ms")
            elif name.key == "PRIORITY":
                priority = self._formulas.number(value)
            elif name.key == "SINGLE":
                hint = "give it an INTERVAL, and test the event with an R_TRIG"
                self._source.note(Code.NOT_SUPPORTED, "event tasks are not supported", name, hint)
            else:
                message = f"a task has no '{name.text}'"
                self._source.note(Code.UNKNOWN_KEY, message, name, "it has INTERVAL and PRIORITY")
        return interval_ms or None, priority

    def _instances(self, runs: list[_Run]) -> list[Variable]:
        """One that has its program's name is the instance that others reach by that name."""
        source = self._source
        everything = units_under(*(each.program for each in runs))
        reached = {fold(g.name) for unit in everything for g in unit.globals if g.is_named_program}
        instances = []
        for run in runs:
            name, is_reached = run.written.name, fold(run.program.name) in reached
            if is_reached and fold(name.text) != fold(run.program.name):
                message = f"other code names '{run.program.name}', and would not mean this instance"
                source.note(Code.AMBIGUOUS_NAME, message, name, f"call this {run.program.name} too")
            program = as_callee(run.program, UnitKind.PROGRAM)
            instances.append(
                Variable(
                    name.text,
                    program,
                    Section.LOCAL,
                    position=source.at(name),
                    retain=run.written.is_retained,
                    is_global=is_reached,
                )
            )
        return instances

    def _warn_of_priorities(self, runs: list[_Run]) -> None:
        for earlier, later in pairwise(each for each in runs if each.priority is not None):
            if (later.priority or 0) < (earlier.priority or 0):
                message = (
                    f"this runs after '{earlier.written.name.text}', though its task is more urgent"
                )
                hint = "programs run in their written order; move it up if it must be first"
                self._source.note(Code.PRIORITY_IGNORED, message, later.written.name, hint)
