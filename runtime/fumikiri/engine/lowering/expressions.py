"""Expressions, references and writes as steps, with the checks for array ends."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fumikiri.engine import steps
from fumikiri.engine.findings import ScanCode
from fumikiri.engine.layout import TIMERS
from fumikiri.engine.lowering.context import NEXT_SCAN, Context
from fumikiri.engine.lowering.counters import range_of
from fumikiri.engine.lowering.operators import Operators, as_index, is_between, lint
from fumikiri.engine.lowering.owners import Loose, Owner, Packed, Site
from fumikiri.engine.slots import field_offsets, size_of
from fumikiri.engine.steps import (
    FALSE,
    TRUE,
    Constant,
    Load,
    Place,
    Table,
    Term,
    all_of,
    apply,
    negated,
)
from fumikiri.program.datatypes import (
    BOOL,
    ArrayType,
    Bounds,
    DataType,
    Elementary,
    EnumType,
    Field,
    StructType,
    storage_of,
    zero_of,
)
from fumikiri.program.model import (
    SYSTEM,
    Bit,
    Conversion,
    Expression,
    FunctionCall,
    InstanceReference,
    Literal,
    Operation,
    Operator,
    Reference,
    Section,
    Unit,
    Variable,
)
from fumikiri.program.sizes import count_of
from fumikiri.program.walking import parts_of

# Python's parser refuses deeply nested brackets, so a deep expression is cut into temporaries.
_MAX_NESTING = 12


@dataclass(frozen=True)
class Target:
    """Where a reference points, and whether its indexes are in range."""

    place: Place
    in_range: Term = TRUE
    bit: Bit | None = None


class ExpressionLowering(ABC):
    """Lowers expressions, and remembers which timers they watch."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.out = context.out
        self.ranges: dict[Variable, Bounds] = {}
        self.copies: dict[Variable, Term] = {}
        """What is known of the counters of the steady loops that enclose the present statement."""
        self.watched_timers: dict[str, None] = {}
        self.thresholds: list[tuple[str, Term]] | None = None
        """While it is a list, a timer whose ET is only compared with a value goes here instead."""

    @abstractmethod
    def call(self, call: FunctionCall, site: Site) -> Target:
        """Run a function. Returns where its value then is."""

    def term(self, expression: Expression, site: Site, depth: int = 0) -> Term:
        """A scalar expression's value."""
        if isinstance(expression, Literal):
            return Constant(expression.value, storage_of(expression.type))
        if isinstance(expression, Reference | FunctionCall):
            return self._read(expression, site)
        term: Term
        if isinstance(expression, Conversion):
            operand = self.term(expression.operand, site, depth + 1)
            term = Operators(self.context, site).convert(operand, expression.type)
        else:
            term = self._operation(expression, site, depth + 1)
        return self.context.hold(term) if depth % _MAX_NESTING == _MAX_NESTING - 1 else term

    def may_write(self, expressions: Iterable[Expression], site: Site) -> bool:
        """Whether working them out could change a variable, as a function can."""
        return bool(site.owner.unit.functions) and any(
            isinstance(part, FunctionCall) for root in expressions for part in parts_of(root)
        )

    def locate(self, reference: Reference, site: Site, fault: ScanCode) -> Target:
        """Where a reference points. If an index is out of range, it faults."""
        variable, checks = reference.variable, list[Term]()
        if variable.section is SYSTEM.section:
            self._note_clock(reference, site)
            return Target(self.context.slot(f"{SYSTEM.name}.{reference.steps[0]}").place)
        if isinstance(variable.type, Unit):
            owner, variable, path = self._through_instances(reference, site, checks)
            place = owner.place(variable.name)
            if variable.name == "ET" and owner.unit.behaviour in TIMERS:
                self._watch(owner, all_of(*checks))
        else:
            place, path = self._place_of(variable, site.owner), reference.steps
        assert not isinstance(variable.type, Unit)
        place = self._inside(place, variable.type, path, site, checks)
        return Target(place, self._checked(checks, fault, site), reference.bit)

    def instance(self, reference: InstanceReference, site: Site) -> tuple[Loose | Packed, Term]:
        """An instance, and whether its indexes are in range. If not, it faults."""
        checks: list[Term] = []
        owner = self._through_instances(reference, site, checks)[0]
        return owner, self._checked(checks, ScanCode.WRITE_OUT_OF_RANGE, site)

    def assignment(
        self, target: Target, value: Expression, site: Site, *, holds: bool = False
    ) -> list[steps.Step]:
        """Work out a value now, and return the steps that write it later.

        A structure or an array is read only then, unless it `holds` a copy meanwhile.
        """
        if not isinstance(value.type, StructType | ArrayType):
            return self.written(target, self.context.hold(self.term(value, site)))
        if holds:
            held = self.context.area(value.type)
            self.out.extend(self.assignment(Target(held), value, site))
            return _guarded(target.in_range, steps.Copy(target.place, held, size_of(value.type)))
        source, size = self._source(value, site), size_of(value.type)
        copy: steps.Step = steps.Copy(target.place, source.place, size)
        if source.in_range is not TRUE:
            copy = steps.If(
                source.in_range, [copy], [steps.Copy(target.place, self._blank(value.type), size)]
            )
        return _guarded(target.in_range, copy)

    @staticmethod
    def written(target: Target, value: Term) -> list[steps.Step]:
        """The steps that write a scalar."""
        if bit := target.bit:
            whole, mask = Load(target.place, bit.of), bit.of.wrap(1 << bit.number)
            cleared = apply(Operator.AND, whole, Constant(bit.of.wrap(~mask), bit.of))
            value = apply(
                Operator.SEL, value, cleared, apply(Operator.OR, whole, Constant(mask, bit.of))
            )
        return _guarded(target.in_range, steps.Store(target.place, value))

    def assign(self, target: Reference, value: Expression, site: Site) -> None:
        """`target := value`."""
        place = self.locate(target, site, ScanCode.WRITE_OUT_OF_RANGE)
        self.out.extend(self.assignment(place, value, site))

    def read_if(self, in_range: Term, value: Term, otherwise: Constant) -> Term:
        """A value that may be read only if its indexes are in range."""
        if in_range is TRUE:
            return value
        cell = self.context.cell(value.type)
        self.out.add(
            steps.If(
                in_range, [steps.Store(cell.place, value)], [steps.Store(cell.place, otherwise)]
            )
        )
        return cell

    def reset(self, variable: Variable, place: Place) -> None:
        """Give a variable its initial value."""
        kind, initial = variable.type, variable.initial
        if isinstance(kind, Elementary | EnumType) and not isinstance(initial, tuple):
            value = zero_of(kind) if initial is None else initial
            self.out.add(steps.Store(place, Constant(value, storage_of(kind))))
        else:
            assert not isinstance(kind, Unit)
            self.out.add(
                steps.Copy(place, _unless_zeros(self.context.table(variable)), size_of(kind))
            )

    def _blank(self, datatype: DataType) -> Place | None:
        """Zeros, but for an enum that has no member 0."""
        return _unless_zeros(self.context.table(Variable("", _plain(datatype), Section.LOCAL)))

    def _source(self, value: Expression, site: Site) -> Target:
        if isinstance(value, FunctionCall):
            return self.call(value, site)
        assert isinstance(value, Reference)
        return self.locate(value, site, ScanCode.READ_OUT_OF_RANGE)

    def _read(self, expression: Reference | FunctionCall, site: Site) -> Term:
        assert isinstance(expression.type, Elementary | EnumType)
        scalar = storage_of(expression.type)
        if isinstance(expression, Reference) and expression.variable in self.copies:
            return _picked(self.copies[expression.variable], expression.bit)
        source = self._source(expression, site)
        value = _picked(Load(source.place, source.bit.of if source.bit else scalar), source.bit)
        return self.read_if(source.in_range, value, Constant(zero_of(expression.type), scalar))

    def _place_of(self, variable: Variable, owner: Owner) -> Place:
        if variable.section is Section.CONSTANT:
            return self.context.table(variable)
        if variable.is_global:
            return self.context.memory.place(self.context.layout.name_of(variable, ""))
        lent = owner.lent.get(variable)
        return lent if isinstance(lent, Place) else owner.place(variable.name)

    def _through_instances(
        self, reference: Reference | InstanceReference, site: Site, checks: list[Term]
    ) -> tuple[Loose | Packed, Variable, tuple[str | Expression, ...]]:
        """The innermost instance, the last variable that is named, and the steps after that."""
        variable, path = reference.variable, reference.steps
        assert isinstance(variable.type, Unit)
        owner: Loose | Packed
        if variable.is_global:
            name = self.context.layout.name_of(variable, "")
            owner = self.context.memory.instance(name, variable.type)
        elif isinstance(lent := site.owner.lent.get(variable), Packed):
            owner = lent
        else:
            owner = site.owner.inner(variable.name, variable.type)
        while True:
            for depth, indexes in enumerate(variable.dimensions):
                assert isinstance(owner, Packed)
                count = count_of(variable.dimensions[depth + 1 :])
                fixed, index = self._index(path[depth], indexes, site, checks)
                owner = owner.further(count, index) if index else owner.further(count * fixed)
            path = path[len(variable.dimensions) :]
            if not path:
                return owner, variable, ()
            variable = next(each for each in owner.unit.variables if each.name == path[0])
            path = path[1:]
            if not isinstance(variable.type, Unit):
                return owner, variable, path
            owner = owner.inner(variable.name, variable.type)

    def _inside(
        self,
        place: Place,
        datatype: DataType,
        path: Sequence[str | Expression],
        site: Site,
        checks: list[Term],
    ) -> Place:
        for step in path:
            if isinstance(datatype, StructType):
                place = place.moved(field_offsets(datatype)[str(step)])
                datatype = next(field.type for field in datatype.fields if field.name == step)
                continue
            assert isinstance(datatype, ArrayType)
            fixed, index = self._index(step, range(datatype.low, datatype.high + 1), site, checks)
            datatype = datatype.item
            stride = size_of(datatype)
            moves = [steps.Index(index.position, stride, index.length)] if index else []
            place = place.moved(fixed * stride, *moves)
        return place

    def _index(
        self, step: str | Expression, indexes: range, site: Site, checks: list[Term]
    ) -> tuple[int, steps.Index | None]:
        """A position that is known now, or else one that the scan works out."""
        assert not isinstance(step, str)
        if isinstance(step, Literal) and step.value in indexes:
            return int(step.value) - indexes[0], None
        index = self.out.hold(as_index(self.term(step, site)))
        if not all(end in indexes for end in range_of(step, self.ranges)):
            checks.append(self.out.let(is_between(indexes[0], index, indexes[-1])))
        position = self.out.let(apply(Operator.SUBTRACT, index, lint(indexes[0])))
        return 0, steps.Index(position, 1, len(indexes))

    def _checked(self, checks: list[Term], fault: ScanCode, site: Site) -> Term:
        if checks:
            self.context.fault_if(negated(all_of(*checks)), fault, site)
        return all_of(*checks)

    def _note_clock(self, reference: Reference, site: Site) -> None:
        if reference.steps == ("Now",) and site.owner.unit.is_text:
            self.context.wake_in(NEXT_SCAN)
        elif reference.steps == ("Now",):
            self.context.clock_reads += 1

    def _watch(self, timer: Loose | Packed, in_range: Term) -> None:
        """No scan may be skipped while a timer runs whose ET is read."""
        if isinstance(timer, Loose):
            self.watched_timers[timer.path] = None
        elif self.context.track_idle:
            with self.out.when(self.read_if(in_range, Load(timer.place("#Timing"), BOOL), FALSE)):
                self.context.wake_in(NEXT_SCAN)

    def _operation(self, operation: Operation, site: Site, depth: int) -> Term:
        watched = dict(self.watched_timers) if self.thresholds is not None else {}
        operands = []
        holds = self.may_write(operation.operands[1:], site)
        for operand in operation.operands:
            term = self.term(operand, site, depth)
            operands.append(self.context.hold(term) if holds else term)
        if self.thresholds is not None and (timer := _compared_timer(operation, site)):
            self.watched_timers = watched
            self.thresholds.append((timer, operands[1]))
        return Operators(self.context, site).apply(operation.operator, operands, operation.type)


def _picked(whole: Term, bit: Bit | None) -> Term:
    if bit is None:
        return whole
    mask = Constant(bit.of.wrap(1 << bit.number), bit.of)
    return apply(Operator.EQUAL, apply(Operator.AND, whole, mask), mask)


def _guarded(condition: Term, step: steps.Step) -> list[steps.Step]:
    return [step if condition is TRUE else steps.If(condition, [step], [])]


def _unless_zeros(table: Place) -> Place | None:
    assert isinstance(table.base, Table)
    return table if any(table.base.content) else None


def _plain(datatype: DataType) -> DataType:
    """A type with no initial values."""
    if isinstance(datatype, ArrayType):
        return ArrayType(datatype.low, datatype.high, _plain(datatype.item))
    if isinstance(datatype, StructType):
        return StructType(
            "", tuple(Field(each.name, _plain(each.type)) for each in datatype.fields)
        )
    return datatype


def _compared_timer(operation: Operation, site: Site) -> str | None:
    """The timer in a test such as `Wait.ET >= Limit`, whose right side the clock cannot change."""
    match operation.operands, site.owner:
        case (Reference(Variable(name, Unit(behaviour=block)), ("ET",)), limit), Loose() as owner:
            is_steady = isinstance(limit, Literal) or (
                isinstance(limit, Reference)
                and all(isinstance(step, str) and step not in ("ET", "Now") for step in limit.steps)
            )
            is_loose = f"{owner.prefix}{name}" not in owner.memory.layout.packed
            is_own = f"{owner.prefix}{name}.ET" in owner.memory.layout.offsets
            if (
                block in TIMERS
                and is_steady
                and is_loose
                and is_own
                and operation.operator in steps.COMPARISONS
            ):
                return owner.prefix + name
    return None
