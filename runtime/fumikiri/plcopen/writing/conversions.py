"""Conversions, times and dates, by means that give Fumikiri's result in matiec too.

matiec converts a TIME as seconds, and keeps it as seconds and nanoseconds. A third of its literals
are a nanosecond short, and `T#500ms + T#500ms` is less than `T#1s`. So times are worked out and
compared here as whole milliseconds.
"""

from fumikiri.plcopen.writing.building import (
    COMPARISONS,
    applied,
    called,
    scalar_of,
    standard_call,
)
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.program.calendar import DAY_MS
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    DINT,
    DT,
    LINT,
    LREAL,
    TIME,
    TOD,
    DataType,
    Elementary,
    EnumType,
    Family,
    StringType,
)
from fumikiri.program.expressions.widening import NUMBERS, WHOLE, converted, family_of
from fumikiri.program.model import Conversion, Expression, Literal, Operation, Operator

_SECOND = 1000
_CALCULATING = (
    *(Operator.ADD, Operator.SUBTRACT, Operator.MULTIPLY, Operator.DIVIDE),
    *(Operator.MOD, Operator.NEGATE, Operator.ABS),
)
_SPELLED_ALIKE = (Family.SIGNED, Family.UNSIGNED)


def is_timed(kind: DataType) -> bool:
    """Whether it is kept as milliseconds."""
    return family_of(kind) in (Family.TIME, Family.DATE)


def timed_operation(operation: Operation, scope: Scope) -> Expression:
    """An operation on times or dates. If matiec's own will do, the operation itself."""
    if operation.operator in _CALCULATING:
        assert isinstance(operation.type, Elementary)
        return _from_milliseconds(_calculated(operation, scope), operation.type, scope)
    if operation.operator in COMPARISONS and not _compares_exactly(operation):
        return applied(operation.operator, *(_milliseconds(e, scope) for e in operation.operands))
    return operation


def plain_conversion(conversion: Conversion, scope: Scope) -> Expression:
    """The same value by plainer means. If it needs none, the conversion itself."""
    value, source, target = conversion.operand, scalar_of(conversion.operand), conversion.type
    helpers = scope.project.helpers
    if isinstance(source, EnumType):
        if isinstance(value, Literal):
            return converted(Literal(value.value, DINT), target)
        return converted(called(helpers.number_of(source), value), target)
    if isinstance(target, EnumType):
        return called(helpers.member_of(target), converted(value, DINT))
    if isinstance(source, StringType) or isinstance(target, StringType):
        return _with_text(value, source, target, scope)
    if is_timed(source) or is_timed(target):
        return _with_time(value, source, target, scope)
    if source.family is Family.REAL and target.family in WHOLE:
        return called(helpers.rounding(target), converted(value, LREAL))
    return conversion


def _with_text(
    value: Expression, source: Elementary, target: Elementary, scope: Scope
) -> Expression:
    if isinstance(source, StringType) and isinstance(target, StringType):
        if isinstance(value, Literal):
            return Literal(str(value.value)[: target.length], target)
        if source.length <= target.length:
            return value
        return standard_call("LEFT", target, value, Literal(target.length, LINT))
    names = ("STRING" if isinstance(each, StringType) else each.name for each in (source, target))
    function = "_TO_".join(names)
    if isinstance(source, StringType):
        scope.warn(f"matiec's {function} may read a text in another way", "test it there")
    elif source.family not in _SPELLED_ALIKE and source is not BOOL:
        scope.warn(f"matiec's {function} may write the text in another way", "test it there")
    return standard_call(function, target, value)


def _with_time(
    value: Expression, source: Elementary, target: Elementary, scope: Scope
) -> Expression:
    if source is DT and target in (DATE, TOD):
        return standard_call(f"DT_TO_{target.name}", target, value)
    if not is_timed(source):
        number = converted(value, LINT)
        is_in_seconds = target in (DATE, DT)
        number = applied(Operator.MULTIPLY, number, _SECOND) if is_in_seconds else number
        return _from_milliseconds(number, target, scope)
    number = _milliseconds(value, scope)
    if is_timed(target):
        return _from_milliseconds(number, target, scope)
    is_in_seconds = source in (DATE, DT)
    return converted(applied(Operator.DIVIDE, number, _SECOND) if is_in_seconds else number, target)


def _compares_exactly(comparison: Operation) -> bool:
    """No time that is a nanosecond short is near a whole second."""
    return comparison.operands[0].type in (DATE, DT) or any(
        isinstance(each, Literal) and int(each.value) % _SECOND == 0 for each in comparison.operands
    )


def _calculated(operation: Operation, scope: Scope) -> Operation:
    return applied(operation.operator, *(_milliseconds(e, scope) for e in operation.operands))


def _milliseconds(time: Expression, scope: Scope) -> Expression:
    match time:
        case Literal(value):
            return Literal(value, LINT)
        case Conversion(operand, kind) if kind is TIME and family_of(operand.type) in NUMBERS:
            return converted(operand, LINT)
        case Operation(operator, _, kind) if kind is TIME and operator in _CALCULATING:
            return _calculated(time, scope)
    if time.type is not TIME:
        time = standard_call("SUB", TIME, time, Literal(0, scalar_of(time)))
    return called(scope.project.helpers.to_milliseconds(), time)


def _from_milliseconds(number: Expression, target: Elementary, scope: Scope) -> Expression:
    if target is TOD:
        ahead = applied(Operator.ADD, applied(Operator.MOD, number, DAY_MS), DAY_MS)
        number = applied(Operator.MOD, ahead, DAY_MS)
    time = called(scope.project.helpers.from_milliseconds(), number)
    if target is TIME:
        return time
    start = TOD if target is TOD else DT
    moment = standard_call("ADD", start, Literal(0, start), time)
    return standard_call("DT_TO_DATE", DATE, moment) if target is DATE else moment
