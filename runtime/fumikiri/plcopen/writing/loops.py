"""Which FOR loops matiec runs as we do.

It skips a loop of one pass, works the limits out again in each pass, leaves the counter at its last
value and not past it, and lets no statement write the counter.
"""

from collections.abc import Iterator
from typing import NamedTuple

from fumikiri.plcopen.writing.building import applied, scalar_of
from fumikiri.plcopen.writing.spans import Counters, lies_in, span_of
from fumikiri.program.datatypes import LINT, Bounds, Family, storage_of
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.expressions.widening import converted
from fumikiri.program.model import (
    Assignment,
    Expression,
    FunctionCall,
    Literal,
    Operator,
    Reference,
    Section,
    Variable,
)
from fumikiri.program.statements import Body, For, Invocation, bodies_of, statements_in
from fumikiri.program.walking import expressions_of, parts_of


class Counting(NamedTuple):
    """A FOR as a WHILE. `ends_early` holds if the next value would not fit the counter."""

    goes_on: Expression
    following: Expression
    ends_early: Expression | None


def counting(loop: For, last: Expression, step: Expression, counters: Counters) -> Counting:
    """How to count, given what holds the limit and the step."""
    counter, kind = loop.counter, storage_of(scalar_of(loop.counter))
    wide = applied(Operator.ADD, converted(counter, LINT), step)
    by = int(step.value) if isinstance(step, Literal) else 0

    def has_not_passed(value: Expression, end: Expression) -> Expression:
        rising = applied(Operator.LESS_OR_EQUAL, value, end)
        falling = applied(Operator.GREATER_OR_EQUAL, value, end)
        if by:
            return rising if by > 0 else falling
        return applied(Operator.SEL, applied(Operator.LESS, step, 0), rising, falling)

    goes_on = has_not_passed(counter, last)
    if counter.bounds or not 0 < abs(by) <= kind.maximum:
        is_last = applied(Operator.NOT, has_not_passed(wide, converted(last, LINT)))
        return Counting(goes_on, converted(wide, kind), is_last)
    following = applied(Operator.ADD if by > 0 else Operator.SUBTRACT, counter, abs(by))
    room = (kind.minimum, kind.maximum - by) if by > 0 else (kind.minimum - by, kind.maximum)
    wraps = applied(Operator.GREATER if by > 0 else Operator.LESS, counter, room[by > 0])
    return Counting(
        goes_on, following, None if lies_in(span_of(loop.last, counters), room) else wraps
    )


def is_private(loop: For, read_elsewhere: set[Variable]) -> bool:
    """Whether nothing sees the counter once the loop has ended."""
    counter = loop.counter.variable
    return (
        counter.section is Section.LOCAL and not counter.is_shared and counter not in read_elsewhere
    )


def read_outside_loops(body: Body, inside: frozenset[Variable] = frozenset()) -> Iterator[Variable]:
    """Each variable that is read somewhere other than inside a FOR that counts with it."""
    for statement in body:
        is_loop = isinstance(statement, For)
        for expression in expressions_of(statement)[is_loop:]:
            read = (part.variable for part in parts_of(expression) if isinstance(part, Reference))
            yield from (each for each in read if each not in inside)
        inner = inside | {statement.counter.variable} if isinstance(statement, For) else inside
        for each in bodies_of(statement):
            yield from read_outside_loops(each, inner)


def counter_span(loop: For, counters: Counters) -> Bounds | None:
    """The values that its body can see in the counter, if only the loop changes that."""
    step, counter = constant_value(loop.step), loop.counter.variable
    is_own = counter.section is not Section.IN_OUT and not counter.is_shared
    if (
        not isinstance(step, int)
        or loop.counter.steps
        or not is_own
        or counter in _written(loop.body)
    ):
        return None
    ends = span_of(loop.first, counters), span_of(loop.last, counters)
    low, high = (ends[0][0], ends[1][1]) if step > 0 else (ends[1][0], ends[0][1])
    return (low, high) if low <= high else None


def can_stay(loop: For, read_elsewhere: set[Variable]) -> bool:
    """Whether it makes a fixed number of passes, at least two, and its counter serves only that."""
    first, last, step = map(constant_value, (loop.first, loop.last, loop.step))
    if not (isinstance(first, int) and isinstance(last, int) and isinstance(step, int) and step):
        return False
    kind = storage_of(scalar_of(loop.counter))
    fits = kind.minimum <= step <= kind.maximum and kind.minimum <= last + step <= kind.maximum
    is_plain = kind.family is not Family.BITS and counter_span(loop, {}) is not None
    return (last - first) // step >= 1 and fits and is_plain and is_private(loop, read_elsewhere)


def _written(body: Body) -> Iterator[Variable]:
    for statement in statements_in(body):
        if isinstance(statement, Assignment | For):
            yield (statement.counter if isinstance(statement, For) else statement.target).variable
        parts = (part for each in expressions_of(statement) for part in parts_of(each))
        for call in (e for e in (statement, *parts) if isinstance(e, Invocation | FunctionCall)):
            yield from (each.target.variable for each in call.results)
            lent = (e.value for e in call.arguments if e.variable.section is Section.IN_OUT)
            yield from (each.variable for each in lent if isinstance(each, Reference))
