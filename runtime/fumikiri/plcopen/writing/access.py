"""Reads and writes that matiec would refuse, or would not check.

It has no arrays of instances, no `Word.3` and no rows of an array, and it checks no index. Here a
read outside an array still gives 0, and a write there still does nothing.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

from fumikiri.plcopen.writing.building import (
    all_of,
    applied,
    as_integer,
    called,
    scalar_of,
    standard_call,
    whole,
)
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.plcopen.writing.spans import lies_in, span_of
from fumikiri.program.datatypes import (
    DATE,
    DT,
    LINT,
    TIME,
    ULINT,
    ArrayType,
    Bounds,
    DataType,
    Elementary,
    EnumType,
    Initial,
    StructType,
    storage_of,
    zero_of,
)
from fumikiri.program.expressions.access import pins_along
from fumikiri.program.expressions.widening import converted
from fumikiri.program.model import (
    Expression,
    InstanceReference,
    Literal,
    Operator,
    Reference,
    Unit,
)

_Place = TypeVar("_Place", bound=Reference | InstanceReference)


class Index(NamedTuple):
    """The step at `place` in a reference, which picks from instances or from an array."""

    place: int
    value: Expression
    bounds: Bounds
    of_instances: bool


class Write(NamedTuple):
    """An assignment, made only if its `guard` holds."""

    guard: Expression | None
    target: Reference
    value: Expression


def indexes_of(reference: Reference | InstanceReference) -> Iterator[Index]:
    """Each index along a reference."""
    kind, dimensions = reference.variable.type, list(reference.variable.dimensions)
    for place, step in enumerate(reference.steps):
        if isinstance(step, str) and isinstance(kind, Unit):
            pin = next(each for each in kind.variables if each.name == step)
            kind, dimensions = pin.type, list(pin.dimensions)
        elif isinstance(step, str):
            assert isinstance(kind, StructType)
            kind = next(each.type for each in kind.fields if each.name == step)
        elif dimensions:
            numbers = dimensions.pop(0)
            yield Index(place, step, (numbers[0], numbers[-1]), True)
        else:
            assert isinstance(kind, ArrayType)
            yield Index(place, step, (kind.low, kind.high), False)
            kind = kind.item


def instances_meant(reference: _Place) -> list[tuple[list[Expression], _Place]]:
    """Each instance that a reference could pick, with the conditions under which it does."""
    index = next(_open_instance_indexes(reference), None)
    if index is None:
        return [([], reference)]
    number = converted(index.value, LINT)
    found = []
    for item in range(index.bounds[0], index.bounds[1] + 1):
        is_picked: Expression = applied(Operator.EQUAL, number, item)
        inner = instances_meant(_with(reference, index, Literal(item, LINT)))
        found += [([is_picked, *each[0]], each[1]) for each in inner]
    return found


def bounded(
    number: Expression, bounds: Bounds, scope: Scope
) -> tuple[list[Expression], Expression]:
    """The conditions for a number to lie within bounds, and the nearest number that does."""
    number, (low, high) = as_integer(number), bounds
    kind = storage_of(scalar_of(number))
    if low > kind.maximum or high < kind.minimum:
        fitting = applied(Operator.MIN, number, LINT.maximum) if kind is ULINT else number
        number = converted(fitting, LINT)
    least, most = span_of(number, scope.counters)
    tests: list[Expression] = []
    tests += [applied(Operator.GREATER_OR_EQUAL, number, low)] if least < low else []
    tests += [applied(Operator.LESS_OR_EQUAL, number, high)] if most > high else []
    if least < low and most > high:
        return tests, applied(Operator.LIMIT, low, number, high)
    if not lies_in((least, most), bounds):
        limit = (Operator.MAX, low) if least < low else (Operator.MIN, high)
        return tests, applied(limit[0], number, limit[1])
    return tests, number


def clamped(reference: Reference, scope: Scope) -> tuple[list[Expression], Reference]:
    """The conditions for its indexes to be in range, and the nearest item that is."""
    conditions: list[Expression] = []
    for index in indexes_of(reference):
        tests, nearest = bounded(index.value, index.bounds, scope)
        conditions += tests
        reference = _with(reference, index, nearest)
    return conditions, reference


def safe_read(reference: Reference, scope: Scope) -> Expression:
    """The same value by plainer means. If it needs none, the reference itself."""
    if bit := reference.bit:
        number = replace(reference, type=bit.of, bit=None)
        masked = applied(Operator.AND, number, bit.of.wrap(1 << bit.number))
        return applied(Operator.NOT_EQUAL, masked, 0)
    if is_inner_date(reference):
        moment = standard_call("ADD", DT, Literal(0, DT), replace(reference, type=TIME))
        return moment if reference.type is DT else standard_call("DT_TO_DATE", DATE, moment)
    if index := next(_open_instance_indexes(reference), None):
        return _read_of_any_instance(reference, index, scope)
    conditions, nearest = clamped(reference, scope)
    inside = all_of(conditions)
    if inside is None:
        return reference
    if isinstance(reference.type, ArrayType):
        scope.warn("an index out of range gives the nearest array there, and not zeros")
        return nearest
    return _selected(inside, _zero(reference.type, scope), nearest, scope)


def safe_writes(target: Reference, value: Expression, scope: Scope) -> list[Write]:
    """What does `target := value`."""
    if bit := target.bit:
        number, mask = replace(target, type=bit.of, bit=None), 1 << bit.number
        cleared = applied(Operator.AND, number, bit.of.wrap(~mask))
        raised = applied(Operator.OR, number, bit.of.wrap(mask))
        if isinstance(value, Literal):
            return safe_writes(number, raised if value.value else cleared, scope)
        return safe_writes(number, applied(Operator.SEL, value, cleared, raised), scope)
    if is_inner_date(target):
        since = standard_call("SUB", TIME, value, Literal(0, scalar_of(target)))
        return safe_writes(replace(target, type=TIME), since, scope)
    has_row = is_row(target) or is_row(value)
    if has_row and isinstance(array := target.type, ArrayType) and isinstance(value, Reference):
        items = (Literal(each, LINT) for each in range(array.low, array.high + 1))
        pairs = ((_item(target, each), _item(value, each)) for each in items)
        return [write for pair in pairs for write in safe_writes(*pair, scope)]
    writes = []
    for picked, meant in instances_meant(target):
        conditions, _ = clamped(meant, scope)
        writes.append(Write(all_of(picked + conditions), meant, value))
    return writes


def is_row(value: Expression | InstanceReference) -> bool:
    """Whether it is an array inside an array, which matiec cannot name."""
    if not (isinstance(value, Reference) and value.steps):
        return False
    return isinstance(value.type, ArrayType) and not isinstance(value.steps[-1], str)


def is_inner_date(reference: Reference) -> bool:
    """matiec compiles no DATE or DT inside an array or a structure, so there it is a TIME."""
    if reference.type not in (DATE, DT):
        return False
    return (reference.variable, *pins_along(reference))[-1].type is not reference.type


def _item(array: Reference, index: Expression) -> Reference:
    assert isinstance(array.type, ArrayType)
    return Reference(array.variable, (*array.steps, index), array.type.item)


def _with(reference: _Place, index: Index, value: Expression) -> _Place:
    steps = (*reference.steps[: index.place], value, *reference.steps[index.place + 1 :])
    return replace(reference, steps=steps)


def _open_instance_indexes(reference: Reference | InstanceReference) -> Iterator[Index]:
    return (i for i in indexes_of(reference) if i.of_instances and not isinstance(i.value, Literal))


def _read_of_any_instance(reference: Reference, index: Index, scope: Scope) -> Expression:
    low, high = index.bounds
    items = [_with(reference, index, Literal(each, LINT)) for each in range(low, high + 1)]
    number = converted(index.value, LINT)
    if isinstance(reference.type, ArrayType):
        scope.warn("this reads the array of the first instance there", "pick it with a CASE")
        return items[0]
    chosen: Expression = _zero(reference.type, scope)
    if isinstance(reference.type, StructType) or len(items) == 1:
        for place, item in enumerate(items, low):
            chosen = _selected(applied(Operator.EQUAL, number, place), chosen, item, scope)
        return chosen
    return applied(Operator.MUX, applied(Operator.SUBTRACT, number, low) if low else number, *items)


def _selected(test: Expression, if_off: Expression, if_on: Expression, scope: Scope) -> Expression:
    if isinstance(if_on.type, StructType):
        return called(scope.project.helpers.selection(if_on.type), test, if_off, if_on)
    return applied(Operator.SEL, test, if_off, if_on)


def _zero(kind: DataType, scope: Scope) -> Expression:
    if isinstance(kind, Elementary | EnumType):
        return Literal(zero_of(kind), kind)
    return whole(scope.blank(kind, _zeros(kind, scope)))


def _zeros(kind: DataType, scope: Scope, default: Initial = None) -> Initial:
    """What must be given, against the initial values of its fields, for all of it to be 0."""
    if isinstance(kind, Elementary | EnumType):
        return zero_of(kind) if default else None

    def zeros_of(part: DataType, initial: Initial, bounds: Bounds | None) -> Initial:
        if bounds and not lies_in((0, 0), bounds):
            scope.warn("an index out of range gives a subrange its initial value there, and not 0")
            return None
        return _zeros(part, scope, initial)

    if isinstance(kind, ArrayType):
        parts = (zeros_of(kind.item, default, kind.bounds),) * kind.length
    else:
        parts = tuple(zeros_of(f.type, f.initial or default, f.bounds) for f in kind.fields)
    return parts if any(each is not None for each in parts) else None
