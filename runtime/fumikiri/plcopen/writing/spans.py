"""The least and the greatest value that a whole number can have, so that needless guards go."""

from collections.abc import Mapping

from fumikiri.program.datatypes import Bounds, Elementary, EnumType, Family, storage_of
from fumikiri.program.expressions.widening import WHOLE, family_of
from fumikiri.program.model import (
    Conversion,
    Expression,
    Literal,
    Operation,
    Operator,
    Reference,
    Variable,
)

Counters = Mapping[Variable, Bounds]
"""The values that the counter of each enclosing FOR takes."""


def span_of(number: Expression, counters: Counters) -> Bounds:
    """Bounds that hold whatever the inputs are."""
    span = _unwrapped(number, counters)
    return span if span and lies_in(span, _range(number)) else _range(number)


def may_wrap(number: Expression, counters: Counters) -> bool:
    """Whether the exact result of an operation could lie outside its type."""
    span = _unwrapped(number, counters)
    return not (span and lies_in(span, _range(number)))


def lies_in(inner: Bounds, outer: Bounds) -> bool:
    """Whether every value of one is a value of the other."""
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def _range(number: Expression) -> Bounds:
    assert isinstance(number.type, Elementary | EnumType)
    return storage_of(number.type).minimum, storage_of(number.type).maximum


def _unwrapped(number: Expression, counters: Counters) -> Bounds | None:
    match number:
        case Literal(int(value)):
            return int(value), int(value)
        case Reference(variable, steps, bit=None):
            return (None if steps else counters.get(variable)) or number.bounds
        case Conversion(operand) if family_of(operand.type) in WHOLE | {Family.BOOL}:
            return span_of(operand, counters)
        case Operation(operator, operands) if operands[-1].type is number.type:
            return _of_operation(operator, [span_of(each, counters) for each in operands])
    return None


def _of_operation(operator: Operator, spans: list[Bounds]) -> Bounds | None:
    lows, highs = zip(*spans, strict=True)
    match operator:
        case Operator.ADD:
            return sum(lows), sum(highs)
        case Operator.SUBTRACT:
            return lows[0] - highs[1], highs[0] - lows[1]
        case Operator.NEGATE:
            return -highs[0], -lows[0]
        case Operator.MULTIPLY:
            products = [left * right for left in spans[0] for right in spans[1]]
            return min(products), max(products)
        case Operator.DIVIDE if lows[1] > 0:
            return min(0, -(-lows[0] // lows[1])), max(0, highs[0] // lows[1])
        case Operator.MOD if lows[1] > 0:
            return 0 if lows[0] >= 0 else 1 - highs[1], highs[1] - 1
        case Operator.AND if max(lows) >= 0:
            return 0, min(high for low, high in spans if low >= 0)
        case Operator.MIN:
            return min(lows), min(highs)
        case Operator.MAX:
            return max(lows), max(highs)
        case Operator.LIMIT | Operator.WITHIN:
            return min(max(lows[:2]), lows[2]), min(max(highs[:2]), highs[2])
        case Operator.SEL:
            return min(lows[1:]), max(highs[1:])
    return None
