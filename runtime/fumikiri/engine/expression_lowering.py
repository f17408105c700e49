"""Expressions and references as steps, with the checks for zero divisors and array ends."""

from dataclasses import dataclass

from fumikiri.engine import steps
from fumikiri.engine.findings import ScanCode, fault_diagnostic
from fumikiri.engine.layout import TIMERS, Instance, Layout
from fumikiri.engine.slots import field_offsets, size_of, zero_of
from fumikiri.engine.steps import TRUE, Constant, Load, Place, Term, all_of, apply, negated
from fumikiri.files.diagnostics import Diagnostic, Position
from fumikiri.program.datatypes import (
    LINT,
    ULINT,
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    StructType,
    storage_of,
)
from fumikiri.program.model import (
    SYSTEM,
    Conversion,
    Expression,
    Literal,
    Operation,
    Operator,
    Reference,
    Unit,
    Variable,
)

# Python's parser refuses deeply nested brackets, so a deep expression is cut into temporaries.
_MAX_NESTING = 12


@dataclass(frozen=True)
class Site:
    """The element that is being lowered."""

    instance: Instance
    position: Position


class ExpressionLowering:
    """Lowers expressions into one `StepWriter`, and remembers what they need from the scan."""

    def __init__(self, out: steps.StepWriter, layout: Layout, first_fault_note: int) -> None:
        self.faults: list[Diagnostic] = []
        self.clock_reads = 0
        self.watched_timers: dict[str, None] = {}
        self.thresholds: list[tuple[str, Term]] | None = None
        """While it is a list, a timer whose ET is only compared with a value goes here instead."""
        self._out = out
        self._layout = layout
        self._first_fault_note = first_fault_note

    def slot(self, name: str) -> Load:
        """The scalar of that full name."""
        slot = self._layout[name]
        return Load(Place(slot.offset), storage_of(slot.type))

    def term(self, expression: Expression, site: Site, depth: int = 0) -> Term:
        """A scalar expression's value."""
        if isinstance(expression, Literal):
            return Constant(expression.value, storage_of(expression.type))
        if isinstance(expression, Reference):
            return self._read(expression, site)
        term: Term
        if isinstance(expression, Conversion):
            operand = self.term(expression.operand, site, depth + 1)
            term = _converted(operand, storage_of(expression.type))
        else:
            term = self._operation(expression, site, depth + 1)
        return self._out.hold(term) if depth % _MAX_NESTING == _MAX_NESTING - 1 else term

    def locate(self, reference: Reference, site: Site, fault: ScanCode) -> tuple[Place, Term]:
        """Where a reference points, and whether its indexes are in range; if not, it faults."""
        offset, datatype, path = self._variable_of(reference, site)
        indexes, checks = [], []
        for step in path:
            if isinstance(step, str):
                assert isinstance(datatype, StructType)
                offset += field_offsets(datatype)[step]
                datatype = next(field.type for field in datatype.fields if field.name == step)
                continue
            assert isinstance(datatype, ArrayType)
            if isinstance(step, Literal) and datatype.low <= step.value <= datatype.high:
                offset += (int(step.value) - datatype.low) * size_of(datatype.item)
            else:
                index, in_range = self._index(self.term(step, site), datatype)
                indexes.append(index)
                checks.append(in_range)
            datatype = datatype.item
        if checks:
            self._fault_if(negated(all_of(*checks)), fault, site)
        return Place(offset, tuple(indexes)), all_of(*checks)

    def _variable_of(
        self, reference: Reference, site: Site
    ) -> tuple[int, DataType, tuple[str | Expression, ...]]:
        """Follow a reference through instances to a variable: its offset, type and later steps."""
        if reference.variable.section is SYSTEM.section:
            self.clock_reads += reference.steps == ("Now",)
            return self._layout.offsets[f"{SYSTEM.name}.{reference.steps[0]}"], reference.type, ()
        name, path = site.instance.prefix + reference.variable.name, reference.steps
        datatype = reference.variable.type
        while isinstance(datatype, Unit):
            if datatype.name in TIMERS and path[0] == "ET":
                self.watched_timers[name] = None
            name = f"{name}.{path[0]}"
            datatype = next(pin.type for pin in datatype.variables if pin.name == path[0])
            path = path[1:]
        return self._layout.offsets[name], datatype, path

    def _index(self, index: Term, array: ArrayType) -> tuple[steps.Index, Term]:
        if index.type is ULINT:
            index = apply(Operator.MIN, index, Constant(LINT.maximum, ULINT))
        index = self._out.hold(_converted(index, LINT))
        low, high = Constant(array.low, LINT), Constant(array.high, LINT)
        in_range = self._out.let(
            all_of(
                apply(Operator.GREATER_OR_EQUAL, index, low),
                apply(Operator.LESS_OR_EQUAL, index, high),
            )
        )
        from_low = apply(Operator.SUBTRACT, index, low)
        position = self._out.let(apply(Operator.SEL, in_range, Constant(0, LINT), from_low))
        return steps.Index(position, size_of(array.item), array.length), in_range

    def _read(self, reference: Reference, site: Site) -> Term:
        assert isinstance(reference.type, Elementary | EnumType)
        place, in_range = self.locate(reference, site, ScanCode.READ_OUT_OF_RANGE)
        value = Load(place, storage_of(reference.type))
        return value if in_range is TRUE else apply(Operator.SEL, in_range, _zero(value), value)

    def _operation(self, operation: Operation, site: Site, depth: int) -> Term:
        watched = dict(self.watched_timers) if self.thresholds is not None else {}
        operands = [self.term(operand, site, depth) for operand in operation.operands]
        if self.thresholds is not None and (timer := _compared_timer(operation, site)):
            self.watched_timers = watched
            self.thresholds.append((timer, operands[1]))
        if operation.operator is Operator.LIMIT:
            least, value, most = operands
            return apply(Operator.MIN, apply(Operator.MAX, value, least), most)
        if operation.operator in (Operator.DIVIDE, Operator.MOD):
            divisor = operands[1] = self._out.hold(operands[1])
            if not (isinstance(divisor, Constant) and divisor.value):
                is_zero = apply(Operator.EQUAL, divisor, _zero(divisor))
                self._fault_if(is_zero, ScanCode.DIVIDED_BY_ZERO, site)
        return apply(operation.operator, *operands)

    def _fault_if(self, condition: Term, code: ScanCode, site: Site) -> None:
        with self._out.when(condition):
            self._out.store(self.slot("_System.Fault"), TRUE)
            self._out.add(steps.Note(self._first_fault_note + len(self.faults), TRUE))
        self.faults.append(fault_diagnostic(code, site.position, site.instance.path))


def _compared_timer(operation: Operation, site: Site) -> str | None:
    """The timer in a test such as `Wait.ET >= Limit`, whose right side the clock cannot change."""
    match operation.operands:
        case Reference(Variable(name, Unit(name=block)), ("ET",)), limit if block in TIMERS:
            is_steady = isinstance(limit, Literal) or (
                isinstance(limit, Reference)
                and all(isinstance(step, str) and step not in ("ET", "Now") for step in limit.steps)
            )
            if is_steady and operation.operator in steps.COMPARISONS:
                return site.instance.prefix + name
    return None


def _converted(term: Term, target: Elementary) -> Term:
    return term if term.type is target else steps.Convert(term, target)


def _zero(like: Term) -> Constant:
    return Constant(zero_of(like.type), like.type)
