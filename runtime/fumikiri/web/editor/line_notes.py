"""What stands beside lines of Structured Text: their statements, their names and their values.

A page asks only for the lines in view, and then watches the variables that these notes name.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise

from fumikiri.engine.layout import Instance
from fumikiri.engine.slots import Slot
from fumikiri.ladder.drawing.mentions import join_path
from fumikiri.program import statements
from fumikiri.program.datatypes import ArrayType, ScalarType
from fumikiri.program.model import Conversion, Reference, Section, Unit, Variable
from fumikiri.program.names import fold
from fumikiri.web.editor.code import Code, unchanged_lines
from fumikiri.web.editor.instances import Instances, Named, fixed_steps, path_of
from fumikiri.web.editor.program import File

MAX_VALUES_IN_A_LINE = 12
MAX_MARKS_IN_A_LINE = 100
MAX_PARTS_SHOWN = 4
MAX_CHOICES = 32

_TESTS = (statements.If, statements.Branch, statements.While)


@dataclass(frozen=True)
class Step:
    """The characters `start` to `end` of a line belong to a statement.

    It has the byte `flow` in its own program's power flow, and `live` in the running logic's.
    """

    start: int
    end: int
    is_test: bool
    flow: int | None
    live: int | None = None


@dataclass(frozen=True)
class Name:
    """What some characters name: in their unit, in the controller, and as an instance to open."""

    start: int
    end: int
    name: str
    stored: str | None = None
    opens: str | None = None


@dataclass(frozen=True)
class Watched:
    """A value to show. With `by`, the value of that variable picks one of `choices` for `name`."""

    label: str
    name: str
    type: str
    unit: str = ""
    is_written: bool = False
    bit: int | None = None
    by: str | None = None
    choices: dict[int, str] | None = None


@dataclass
class LineNote:
    """One line, as `instance` runs it. `heads` is set on the first line of the instance's unit."""

    instance: str | None = None
    heads: bool = False
    steps: list[Step] = field(default_factory=list)
    names: list[Name] = field(default_factory=list)
    values: list[Watched] = field(default_factory=list)


def notes_of(file: File, running: File | None, near: str, lines: range) -> dict[int, LineNote]:
    """The notes of a file's lines, for the instances that are nearest to `near`.

    A draft's line runs as it does in the controller only while it is unchanged. One with errors
    has no notes of its own, so those lines take the running logic's.
    """
    notes = _own_notes(file, near, lines)
    if not (file.code and running and running.code):
        return notes
    unchanged = unchanged_lines(running.code, file.code)
    pairs = [(line, unchanged[line]) for line in lines if line in unchanged]
    wanted = range(pairs[0][1], pairs[-1][1] + 1) if pairs else range(0)
    theirs = notes if running.program is file.program else _own_notes(running, near, wanted)
    for line, old in ((line, theirs[number]) for line, number in pairs if number in theirs):
        if file.program.unit is None:
            notes[line] = replace(old, steps=[replace(each, flow=None) for each in old.steps])
        own = notes.get(line)
        if own and own.instance == old.instance and len(own.steps) == len(old.steps):
            own.steps = [replace(a, live=b.flow) for a, b in zip(own.steps, old.steps, strict=True)]
    return notes


def _own_notes(file: File, near: str, lines: range) -> dict[int, LineNote]:
    instances = file.program.instances
    if not (instances and file.code and lines):
        return {}
    reader = _Reader(file.code, instances, lines)
    for each in instances.of_each_unit(near):
        if reader.shows(each.unit) and file.holds(each.unit.path):
            reader.read_unit(each)
    program = instances.all[0]
    for variable in program.unit.variables:
        at = variable.position
        if variable.is_global and at and at.line in lines and file.holds(at.path):
            reader.read_declaration(program, variable)
    return dict(reader.notes)


class _Reader:
    def __init__(self, code: Code, instances: Instances, lines: range) -> None:
        self.notes: defaultdict[int, LineNote] = defaultdict(LineNote)
        self._code = code
        self._instances = instances
        self._lines = lines
        self._start, self._end = code.start_of(lines.start), code.start_of(lines.stop)

    def shows(self, unit: Unit) -> bool:
        return bool(unit.span and unit.span.start < self._end and unit.span.stop > self._start)

    def read_unit(self, instance: Instance) -> None:
        unit = instance.unit
        assert unit.span
        for line, _, _ in self._pieces(unit.span.start, unit.span.stop):
            self.notes[line].instance = instance.path
        for line, _, _ in self._pieces(unit.span.start, unit.span.start + 1):
            self.notes[line].heads = True
        for variable in (*unit.variables, *unit.globals):
            at = variable.position
            if at and at.path == unit.path and self._code.offset_of(at) in unit.span:
                self.read_declaration(instance, variable)
        self._read_statements(instance)
        self._read_functions(unit)
        for start, end, named, is_written in unit.mentions:
            if self._start <= start < self._end:
                self._read_mention(instance, named, range(start, end), is_written=is_written)

    def read_declaration(self, instance: Instance, variable: Variable) -> None:
        at, held = variable.position, variable.type
        if at is None or at.line not in self._lines:
            return
        stored = self._instances.full_name(instance, variable)
        opens = self._opened(stored) if isinstance(held, Unit) else None
        start = at.column - 1
        self._add_name(at.line, Name(start, start + at.length, variable.name, stored, opens))
        for each in self._values(variable.name, stored, held) if stored else ():
            self._add_value(at.line, each)

    def _read_statements(self, instance: Instance) -> None:
        elements = statements.elements_in(instance.unit.statements)
        earlier = [each for each in elements if each.position.line < self._lines.start]
        for each in (*earlier[-1:], *(e for e in elements if e.position.line in self._lines)):
            start, flow = self._code.offset_of(each.position), instance.flow_offset + each.number
            for line, first, last in self._pieces(start, self._code.end_of_statement(start)):
                if len(steps := self.notes[line].steps) < MAX_MARKS_IN_A_LINE:
                    steps.append(Step(first, last, isinstance(each, _TESTS), flow))

    def _read_functions(self, unit: Unit) -> None:
        assert unit.span
        own = {fold(each.name): f"{each.name}()" for each in unit.functions if not each.is_standard}
        stretch = max(unit.span.start, self._start), min(unit.span.stop, self._end)
        tokens = self._code.tokens_in(*stretch) if own else []
        for token, after in pairwise(tokens):
            if after.key == "(" and (path := own.get(fold(token.text))):
                line, start, end = next(self._pieces(token.start, token.end))
                self._add_name(line, Name(start, end, path, opens=path))

    def _read_mention(
        self, instance: Instance, named: Named, span: range, *, is_written: bool
    ) -> None:
        line, start, end = next(self._pieces(span.start, span.stop))
        whole = self._instances.full_name(instance, named.variable)
        steps = fixed_steps(named.steps)
        stored = join_path(whole, steps) if whole else None
        label = " ".join(self._code.source.text[span.start : span.stop].split())
        held = named.type if isinstance(named, Reference) else named.block
        opens = self._opened(stored) if isinstance(held, Unit) else None
        self._add_name(line, Name(start, end, path_of(named), stored, opens))
        if stored is None:
            return
        is_fixed = len(steps) == len(named.steps)
        found = self._values(label, stored, held) if is_fixed else []
        if not is_fixed and isinstance(held, ScalarType):
            found = list(self._picked(instance, named, label, stored))
        bit = named.bit.number if isinstance(named, Reference) and named.bit else None
        for each in found:
            self._add_value(line, replace(each, is_written=is_written, bit=bit))

    def _values(self, label: str, stored: str, held: object) -> list[Watched]:
        """A value itself, the first outputs of an instance, or the first parts of anything else."""
        layout = self._instances.layout
        if slot := layout.find(stored):
            return [_watched(label, slot)]
        slots: Iterator[Slot | None]
        if isinstance(held, Unit):
            slots = (layout.find(f"{stored}.{pin.name}") for pin in held.section(Section.OUTPUT))
        else:
            slots = iter(layout.under(stored))
        first = islice(filter(None, slots), MAX_PARTS_SHOWN)
        return [_watched(label + each.name[len(stored) :], each) for each in first]

    def _picked(
        self, instance: Instance, named: Named, label: str, array: str
    ) -> Iterator[Watched]:
        """`Table[Step]`, if its one computed index is a variable and the array is short."""
        index, *rest = named.steps[len(fixed_steps(named.steps)) :]
        index = index.operand if isinstance(index, Conversion) else index
        after = fixed_steps(tuple(rest))
        if not isinstance(index, Reference) or index.steps or len(after) < len(rest):
            return
        by, layout = self._instances.full_name(instance, index.variable), self._instances.layout
        choices = {n: join_path(array, (n, *after)) for n in _indexes_of(named.variable)}
        if by and 0 < len(choices) <= MAX_CHOICES and (slot := layout.find(min(choices.values()))):
            yield replace(_watched(label, slot), name=array, by=by, choices=choices)

    def _opened(self, stored: str | None) -> str | None:
        found = self._instances.first_in(stored) if stored else None
        return found.path if found else None

    def _add_name(self, line: int, name: Name) -> None:
        if len(names := self.notes[line].names) < MAX_MARKS_IN_A_LINE and name not in names:
            names.append(name)

    def _add_value(self, line: int, new: Watched) -> None:
        values = self.notes[line].values
        is_known = any((e.name, e.bit, e.by) == (new.name, new.bit, new.by) for e in values)
        if not is_known and len(values) < MAX_VALUES_IN_A_LINE:
            values.append(new)

    def _pieces(self, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """Each line in view that some characters are on, and their columns there from 0."""
        code, lines = self._code, self._lines
        first, last = code.source.line_of(start), code.source.line_of(end - 1)
        for line in range(max(first, lines.start), min(last + 1, lines.stop)):
            left = code.start_of(line)
            yield line, max(start - left, 0), min(end - left, len(code.lines[line - 1]))


def _watched(label: str, slot: Slot) -> Watched:
    return Watched(label, slot.name, slot.type.name, slot.unit)


def _indexes_of(array: Variable) -> range:
    """Those of its first dimension, unless it has too many to watch them all."""
    held = array.type
    own = range(held.low, held.low + held.length) if isinstance(held, ArrayType) else range(0)
    indexes = array.dimensions[0] if array.dimensions else own
    return indexes if len(indexes) <= MAX_CHOICES else range(0)
