"""The value of an expression that needs no scan: an array's bound, a label, an initial value."""

import operator as python
from collections.abc import Callable
from functools import reduce
from typing import Any

from fumikiri.program import arithmetic
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    DT,
    REAL,
    TOD,
    ArrayType,
    Elementary,
    EnumType,
    Family,
    ScalarType,
    StringType,
    StructType,
    Value,
    storage_of,
    to_single,
    zero_of,
)
from fumikiri.program.initials import overlay
from fumikiri.program.model import (
    Conversion,
    Expression,
    Literal,
    Operation,
    Operator,
    Reference,
    Section,
)

_FUNCTIONS: dict[Operator, Callable[..., Any]] = {
    Operator.NEGATE: python.neg,
    Operator.ABS: abs,
    Operator.ADD: python.add,
    Operator.SUBTRACT: python.sub,
    Operator.MULTIPLY: python.mul,
    Operator.LESS: python.lt,
    Operator.LESS_OR_EQUAL: python.le,
    Operator.GREATER: python.gt,
    Operator.GREATER_OR_EQUAL: python.ge,
    Operator.EQUAL: python.eq,
    Operator.NOT_EQUAL: python.ne,
    Operator.MIN: min,
    Operator.MAX: max,
    Operator.LEN: len,
    Operator.CONCAT: lambda *texts: "".join(texts),
    Operator.AND: lambda *values: reduce(python.and_, values),
    Operator.OR: lambda *values: reduce(python.or_, values),
    Operator.XOR: lambda *values: reduce(python.xor, values),
    Operator.LIMIT: lambda least, value, most: min(max(value, least), most),
    Operator.SEL: lambda condition, if_false, if_true: if_true if condition else if_false,
    Operator.WITHIN: lambda least, value, most: value if least <= value <= most else None,
    **{each: arithmetic.REAL_FUNCTIONS[name] for each, name in arithmetic.C_NAMES.items()},
}


def constant_value(expression: Expression) -> Value | None:
    """What every scan would work out. None if it reads a variable, or would fault."""
    if isinstance(expression, Literal):
        return expression.value
    if isinstance(expression, Reference):
        return _part_of_a_constant(expression)
    if not isinstance(expression, Conversion | Operation) or expression.type in (DATE, TOD, DT):
        return None
    if isinstance(expression, Conversion):
        source = expression.operand.type
        value = constant_value(expression.operand)
        is_plain = source not in (DATE, DT) and isinstance(value, str) == _is_text(expression.type)
        return _fitted(value, expression.type) if is_plain else None
    values = [constant_value(operand) for operand in expression.operands]
    return None if None in values else _fitted(_applied(expression, values), expression.type)


def _part_of_a_constant(reference: Reference) -> Value | None:
    """`Limits.Top`, or `Table[2]`."""
    kind, initial = reference.variable.type, reference.variable.initial
    if reference.variable.section is not Section.CONSTANT or reference.bit:
        return None
    for step in reference.steps:
        index = None if isinstance(step, str) else constant_value(step)
        if isinstance(kind, StructType):
            place = [field.name for field in kind.fields].index(str(step))
            default, kind = kind.fields[place].initial, kind.fields[place].type
        elif (
            isinstance(kind, ArrayType)
            and isinstance(index, int)
            and kind.low <= index <= kind.high
        ):
            place, kind, default = index - kind.low, kind.item, None
        else:
            return None
        given = initial[place] if isinstance(initial, tuple) and place < len(initial) else None
        initial = overlay(given, default)
    if isinstance(initial, tuple) or not isinstance(kind, Elementary | EnumType):
        return None
    if initial is None:
        return reference.bounds[0] if reference.bounds else zero_of(kind)
    return initial


def _is_text(scalar: ScalarType) -> bool:
    return isinstance(scalar, StringType)


def _applied(operation: Operation, values: list[Any]) -> Any:
    scalar = storage_of(operation.type)
    match operation.operator:
        case Operator.NOT:
            return not values[0] if scalar is BOOL else ~values[0]
        case Operator.DIVIDE | Operator.MOD if not values[1]:
            return None
        case Operator.DIVIDE:
            is_real = scalar.family is Family.REAL
            return values[0] / values[1] if is_real else arithmetic.divide(*values)
        case Operator.MOD:
            return arithmetic.remainder(*values)
        case Operator.SHL:
            return arithmetic.shift_left(values[0], values[1], scalar.bits)
        case Operator.SHR:
            return arithmetic.shift_right(values[0], values[1], scalar.bits)
    function = _FUNCTIONS.get(operation.operator)
    return function and function(*values)


def _fitted(value: Value | None, scalar: Elementary | EnumType) -> Value | None:
    if value is None:
        return None
    if isinstance(scalar, EnumType):
        return value if value in scalar.names else None
    if isinstance(value, str):
        return value[: scalar.bits // 32]
    if scalar is BOOL:
        return bool(value)
    if scalar.family is Family.REAL:
        return to_single(float(value)) if scalar is REAL else float(value)
    if isinstance(value, float):
        return arithmetic.nearest_integer(value, scalar.minimum, scalar.maximum)
    return scalar.wrap(value)
