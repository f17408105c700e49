"""Expressions and writes as steps."""

from abc import abstractmethod
from collections.abc import Iterable

from fumikiri.engine import steps
from fumikiri.engine.findings import ScanCode
from fumikiri.engine.layout import TIMERS
from fumikiri.engine.lowering.context import Context
from fumikiri.engine.lowering.operators import Operators
from fumikiri.engine.lowering.owners import Loose, Site
from fumikiri.engine.lowering.references import ReferenceLowering, Target
from fumikiri.engine.slots import size_of
from fumikiri.engine.steps import (
    TRUE,
    Constant,
    Load,
    Place,
    Table,
    Term,
    apply,
)
from fumikiri.program.datatypes import (
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    Field,
    StructType,
    storage_of,
    zero_of,
)
from fumikiri.program.model import (
    Bit,
    Conversion,
    Expression,
    FunctionCall,
    Literal,
    Operation,
    Operator,
    Reference,
    Section,
    Unit,
    Variable,
)
from fumikiri.program.walking import parts_of

# Python's parser refuses deeply nested brackets, so a deep expression is cut into temporaries.
_MAX_NESTING = 12


class ExpressionLowering(ReferenceLowering):
    """Lowers expressions and assignments."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.copies: dict[Variable, Term] = {}
        """What stands for the counters of the steady loops that enclose the present statement."""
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
