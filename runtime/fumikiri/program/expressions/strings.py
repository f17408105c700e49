"""The types that the string functions take and give."""

from collections.abc import Sequence

from fumikiri.program.codes import Code
from fumikiri.program.datatypes import INT, LINT, STRING, ULINT, StringType, string_of
from fumikiri.program.expressions.operands import Operand, Report, conversion_hint, whole_number
from fumikiri.program.expressions.widening import converted
from fumikiri.program.limits import MAX_STRING_LENGTH
from fumikiri.program.model import Expression, Literal, Operation, Operator

# How many strings each takes before its counts and positions. CONCAT takes strings only.
_STRINGS = {
    **dict.fromkeys((Operator.LEN, Operator.LEFT, Operator.RIGHT, Operator.MID), 1),
    **dict.fromkeys((Operator.FIND, Operator.INSERT, Operator.REPLACE), 2),
    Operator.DELETE: 1,
}
STRING_FUNCTIONS = frozenset({*_STRINGS, Operator.CONCAT})


def string_function(
    operator: Operator, operands: Sequence[Operand], report: Report
) -> Expression | None:
    """Apply one of them. The result is long enough for anything that it could be."""
    count = _STRINGS.get(operator, len(operands))
    values = [_string(operator, operand, report) for operand in operands[:count]]
    values += [_count(operand, report) for operand in operands[count:]]
    given = tuple(value for value in values if value)
    if len(given) < len(operands):
        return None
    if operator in (Operator.LEN, Operator.FIND):
        return Operation(operator, given, INT)
    length = sum(each.type.length for each in given if isinstance(each.type, StringType))
    return Operation(operator, given, string_of(min(length, MAX_STRING_LENGTH)))


def _string(operator: Operator, operand: Operand, report: Report) -> Expression | None:
    value = operand.alone()
    if value is None or isinstance(value.type, StringType):
        return value
    message = f"{operator.value} takes a string here, but this is {value.type.name}"
    report(Code.TYPE_MISMATCH, message, operand.span, conversion_hint(value.type, STRING))
    return None


def _count(operand: Operand, report: Report) -> Expression | None:
    value = whole_number(operand, "a count or a position", report)
    if value and value.type is ULINT:
        value = Operation(Operator.MIN, (value, Literal(LINT.maximum, ULINT)), ULINT)
    return value and converted(value, LINT)
