"""Part 4's basic filter operators. A result is TRUE, FALSE or null, as in SQL."""

import operator
from collections.abc import Callable, Container
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from asyncua import ua

from fumikiri.opcua import like
from fumikiri.opcua.conversion import WHOLE_NUMBERS, cast, common, implicitly
from fumikiri.opcua.event_field import NULL

_TRUE, _FALSE = ua.Variant(True), ua.Variant(False)


class Operation(NamedTuple):
    """How many operands an operator takes, and what it makes of them."""

    counts: Container[int]
    apply: Callable[..., ua.Variant]


def truth(value: ua.Variant) -> bool | None:
    """An operand as a Boolean, or None if it is not one."""
    converted = implicitly(value, ua.VariantType.Boolean)
    return None if converted is None else bool(converted)


def _verdict(holds: bool | None) -> ua.Variant:
    return NULL if holds is None else _TRUE if holds else _FALSE


def _is_null(value: ua.Variant) -> ua.Variant:
    is_null_id = isinstance(value.Value, ua.NodeId) and value.Value.is_null()
    return _verdict(value.Value is None or is_null_id)


def _compare(test: Callable[[Any, Any], bool], left: ua.Variant, right: ua.Variant) -> ua.Variant:
    if left.Value is None or right.Value is None:
        return NULL
    pair = common(left, right)
    if pair is None:
        return _FALSE
    is_ordered = isinstance(pair[0], int | float | str | datetime)
    return _verdict((is_ordered or test is operator.eq) and test(*pair))


def _join(decisive: bool, *operands: ua.Variant) -> ua.Variant:
    """And, for which one FALSE decides; or Or, for which one TRUE does."""
    truths = set(map(truth, operands))
    return _verdict(decisive if decisive in truths else None if None in truths else not decisive)


def _not(value: ua.Variant) -> ua.Variant:
    holds = truth(value)
    return _verdict(None if holds is None else not holds)


def _between(value: ua.Variant, low: ua.Variant, high: ua.Variant) -> ua.Variant:
    return _join(False, _compare(operator.ge, value, low), _compare(operator.le, value, high))


def _in_list(value: ua.Variant, *members: ua.Variant) -> ua.Variant:
    if value.Value is None:
        return NULL
    return _verdict(any(_compare(operator.eq, value, member) is _TRUE for member in members))


def _like(value: ua.Variant, pattern: ua.Variant) -> ua.Variant:
    if value.Value is None or pattern.Value is None:
        return NULL
    text, wildcards = (implicitly(each, ua.VariantType.String) for each in (value, pattern))
    parsed = like.parse(wildcards) if isinstance(wildcards, str) else None
    return _verdict(isinstance(text, str) and parsed is not None and parsed.matches(text))


def _bitwise(combine: Callable[[int, int], int], left: ua.Variant, right: ua.Variant) -> ua.Variant:
    if left.VariantType not in WHOLE_NUMBERS or right.VariantType not in WHOLE_NUMBERS:
        return NULL
    bits = combine(left.Value, right.Value)
    return ua.Variant(bits, ua.VariantType.Int64 if bits < 0 else ua.VariantType.UInt64)


OPERATORS = {
    ua.FilterOperator.Equals: Operation((2,), partial(_compare, operator.eq)),
    ua.FilterOperator.GreaterThan: Operation((2,), partial(_compare, operator.gt)),
    ua.FilterOperator.LessThan: Operation((2,), partial(_compare, operator.lt)),
    ua.FilterOperator.GreaterThanOrEqual: Operation((2,), partial(_compare, operator.ge)),
    ua.FilterOperator.LessThanOrEqual: Operation((2,), partial(_compare, operator.le)),
    ua.FilterOperator.IsNull: Operation((1,), _is_null),
    ua.FilterOperator.Like: Operation((2,), _like),
    ua.FilterOperator.Not: Operation((1,), _not),
    ua.FilterOperator.Between: Operation((3,), _between),
    ua.FilterOperator.InList: Operation(range(2, 2**31), _in_list),
    ua.FilterOperator.And: Operation((2,), partial(_join, False)),
    ua.FilterOperator.Or: Operation((2,), partial(_join, True)),
    ua.FilterOperator.Cast: Operation((2,), cast),
    ua.FilterOperator.BitwiseAnd: Operation((2,), partial(_bitwise, operator.and_)),
    ua.FilterOperator.BitwiseOr: Operation((2,), partial(_bitwise, operator.or_)),
}
