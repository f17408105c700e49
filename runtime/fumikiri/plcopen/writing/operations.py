"""Operations that matiec would refuse or work out otherwise, as others that it takes as we do."""

from dataclasses import replace

from fumikiri.plcopen.writing.access import bounded
from fumikiri.plcopen.writing.building import (
    COMPARISONS,
    LOGIC,
    all_of,
    applied,
    as_integer,
    as_wide,
    called,
    scalar_of,
    standard_call,
)
from fumikiri.plcopen.writing.conversions import is_timed, timed_operation
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.plcopen.writing.spans import may_wrap, span_of
from fumikiri.program.datatypes import (
    BOOL,
    DINT,
    INT,
    LREAL,
    Elementary,
    EnumType,
    Family,
    ScalarType,
    StringType,
)
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.expressions.widening import WHOLE, converted, family_of
from fumikiri.program.model import Expression, Literal, Operation, Operator

_C_INT_BITS = 32
_SHIFTS = (Operator.SHL, Operator.SHR)
_ROTATIONS = (Operator.ROL, Operator.ROR)
_CHOICES = (Operator.SEL, Operator.MUX)
_BY_NAME = {
    Operator.ADD: "ADD",
    Operator.SUBTRACT: "SUB",
    Operator.MULTIPLY: "MUL",
    Operator.DIVIDE: "DIV",
}
_ARITHMETIC = (*_BY_NAME, Operator.MOD, Operator.ABS)
_WITH_POSITIONS = (Operator.MID, Operator.DELETE, Operator.REPLACE, Operator.INSERT, Operator.FIND)


def plain_operation(operation: Operation, scope: Scope) -> Expression:
    """The same value by plainer means. If it needs none, the operation itself."""
    operator, operands = operation.operator, operation.operands
    kind = scalar_of(operands[operator in _CHOICES])
    helpers = scope.project.helpers
    if isinstance(kind, EnumType):
        is_equality = operator in (Operator.EQUAL, Operator.NOT_EQUAL)
        return operation if is_equality else _worked_in(DINT, operation)
    if operator in (Operator.LIMIT, Operator.WITHIN):
        return _limited(operation)
    if operator is Operator.MUX and family_of(operands[0].type) is Family.BITS:
        return replace(operation, operands=(as_integer(operands[0]), *operands[1:]))
    if is_timed(kind):
        return timed_operation(operation, scope)
    if isinstance(kind, StringType) and operator in _WITH_POSITIONS:
        return called(helpers.string_function(operator), *operands)
    if operator in (Operator.TRUNC, Operator.ATAN2):
        wide = (converted(each, LREAL) for each in operands)
        return converted(called(helpers.real_function(operator), *wide), kind)
    if kind.family is Family.BITS and operator in _ARITHMETIC:
        return _worked_in(as_wide(kind, Family.UNSIGNED), operation)
    if operator in (*LOGIC, *_SHIFTS, *_ROTATIONS) and kind.family in WHOLE - {Family.BITS}:
        return _worked_in(as_wide(kind, Family.BITS), operation)
    if operator in (*_SHIFTS, *_ROTATIONS):
        return _shifted(operation, kind, scope)
    if operator in (Operator.DIVIDE, Operator.MOD):
        return _divided(operation, kind, scope)
    return operation


def wrapped(number: Expression, scope: Scope) -> Expression:
    """A plain expression, cut to its width. C keeps more bits until a function or a store."""
    kind = number.type
    if not (isinstance(number, Operation) and isinstance(kind, Elementary)):
        return number
    if kind.family not in WHOLE or kind.bits >= _C_INT_BITS:
        return number
    if _has_high_bits(number):
        return applied(Operator.AND, number, kind.maximum)
    if number.operator is Operator.NEGATE and may_wrap(number, scope.counters):
        return standard_call("SUB", kind, Literal(0, kind), *number.operands)
    if number.operator in _BY_NAME and may_wrap(number, scope.counters):
        return standard_call(_BY_NAME[number.operator], kind, *number.operands)
    return number


def _has_high_bits(bits: Expression) -> bool:
    if not isinstance(bits, Operation) or bits.operator not in LOGIC:
        return False
    combined = all if bits.operator is Operator.AND else any
    return bits.operator is Operator.NOT or combined(map(_has_high_bits, bits.operands))


def _worked_in(working: Elementary, operation: Operation) -> Expression:
    operands = list(operation.operands)
    shared = range(operation.operator in _CHOICES, len(operands))
    for place in shared[:1] if operation.operator in (*_SHIFTS, *_ROTATIONS) else shared:
        operands[place] = _recast(operands[place], working)
    kind = BOOL if operation.operator in COMPARISONS else working
    return converted(Operation(operation.operator, tuple(operands), kind), operation.type)


def _recast(value: Expression, kind: Elementary) -> Expression:
    if isinstance(value, Literal):
        return Literal(kind.wrap(int(value.value)), kind)
    return converted(value, kind)


def _limited(operation: Operation) -> Expression:
    """If the limits cross, ours gives the upper and matiec's may give the lower."""
    least, value, most = operation.operands
    are_fixed = isinstance(least, Literal) and isinstance(most, Literal)
    if are_fixed and constant_value(applied(Operator.LESS_OR_EQUAL, least, most)):
        is_limit = operation.operator is Operator.LIMIT
        return operation if is_limit else replace(operation, operator=Operator.LIMIT)
    return Operation(Operator.MIN, (applied(Operator.MAX, value, least), most), operation.type)


def _shifted(operation: Operation, kind: ScalarType, scope: Scope) -> Expression:
    """C leaves a count that is negative, or the width or more, to the processor."""
    assert isinstance(kind, Elementary)
    bits, count = operation.operands
    tests, nearest = bounded(count, (0, kind.bits - 1), scope)
    inside = all_of(tests)
    if inside is None:
        return operation if nearest is count else replace(operation, operands=(bits, nearest))
    if operation.operator in _SHIFTS:
        return applied(Operator.SEL, inside, 0, replace(operation, operands=(bits, nearest)))
    turns = applied(Operator.MOD, _recast(count, as_wide(INT, Family.UNSIGNED)), kind.bits)
    return replace(operation, operands=(bits, turns))


def _divided(operation: Operation, kind: Elementary, scope: Scope) -> Expression:
    """C's `/` traps on 0, and on the least number over -1. matiec's MOD and DIV check for 0."""
    divisor = operation.operands[1]
    if kind.family is Family.REAL:
        is_safe = isinstance(divisor, Literal) and divisor.value
        return operation if is_safe else standard_call("DIV", kind, *operation.operands)
    least, most = span_of(divisor, scope.counters)
    if least > 0 or most < -1:
        return operation
    if kind.is_signed and kind.bits >= _C_INT_BITS:
        return called(scope.project.helpers.division(operation.operator, kind), *operation.operands)
    if operation.operator is Operator.MOD and not isinstance(divisor, Literal):
        return operation
    return standard_call(_BY_NAME.get(operation.operator, "MOD"), kind, *operation.operands)
