"""What is known of a FOR loop before it runs. It spares the loop most of its checks."""

from collections.abc import Mapping

from fumikiri.program import statements
from fumikiri.program.datatypes import Bounds, Elementary
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.expressions.widening import WHOLE
from fumikiri.program.model import (
    Conversion,
    Expression,
    Literal,
    Operation,
    Operator,
    Reference,
    Section,
    Variable,
)
from fumikiri.program.statements import Body, For, Jump, Way
from fumikiri.program.walking import written_by

Ranges = Mapping[Variable, Bounds]


def is_steady(loop: For) -> bool:
    """Whether only the loop itself changes its counter, by a known step, and without wrapping."""
    counter, step = loop.counter, constant_value(loop.step)
    assert isinstance(counter.type, Elementary)
    is_own = counter.variable.section is Section.LOCAL and not counter.variable.is_global
    is_small = counter.type.bits < 64 and isinstance(step, int) and abs(step) < 2**32
    return (
        is_own and is_small and not counter.steps and counter.variable not in written_by(loop.body)
    )


def runs_to_its_end(body: Body, *, is_inner: bool = False) -> bool:
    """Whether no EXIT or RETURN can leave the loop that has this body."""
    for statement in body:
        if isinstance(statement, Jump):
            if statement.way is Way.RETURN or (statement.way is Way.EXIT and not is_inner):
                return False
            continue
        nested = is_inner or isinstance(statement, statements.Loop)
        if not all(runs_to_its_end(e, is_inner=nested) for e in statements.bodies_of(statement)):
            return False
    return True


def range_of_counter(loop: For, known: Ranges) -> Bounds:
    """The values that the counter of a steady loop has in its body."""
    first, last = range_of(loop.first, known), range_of(loop.last, known)
    return (first[0], last[1]) if int(constant_value(loop.step) or 0) > 0 else (last[0], first[1])


def range_of(expression: Expression, known: Ranges) -> Bounds:
    """Two numbers that an integer expression lies between, given those of some counters."""
    kind = expression.type
    assert isinstance(kind, Elementary)
    found = None
    match expression:
        case Literal(value=int() as value):
            found = value, value
        case Reference(variable, (), bit=None) if variable in known:
            found = known[variable]
        case Conversion(operand) if _is_whole(operand):
            found = range_of(operand, known)
        case Operation(operator, (a, b)) if operator in _ARITHMETIC:
            ends = [
                _ARITHMETIC[operator](x, y) for x in range_of(a, known) for y in range_of(b, known)
            ]
            found = min(ends), max(ends)
    fits = found and kind.minimum <= min(found) and max(found) <= kind.maximum
    return found if found and fits else (kind.minimum, kind.maximum)


def _is_whole(expression: Expression) -> bool:
    return isinstance(expression.type, Elementary) and expression.type.family in WHOLE


_ARITHMETIC = {
    Operator.ADD: int.__add__,
    Operator.SUBTRACT: int.__sub__,
    Operator.MULTIPLY: int.__mul__,
}
