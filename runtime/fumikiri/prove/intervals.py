"""The least and the most that an operation on whole numbers can give, from those of its operands.

This is what ends `FOR i := 1 TO LIMIT(0, n, 8)` after eight passes, with no solver.
"""

from collections.abc import Sequence
from itertools import product

from fumikiri.program.arithmetic import divide
from fumikiri.program.datatypes import Bounds, Elementary, Family
from fumikiri.program.model import Operator

_MIRRORED = {Operator.GREATER: Operator.LESS, Operator.GREATER_OR_EQUAL: Operator.LESS_OR_EQUAL}


def is_whole(scalar: Elementary) -> bool:
    """Whether a type holds whole numbers, as TIME and the dates do too."""
    return scalar.family not in (Family.BOOL, Family.REAL, Family.STRING)


def is_inside(inner: Bounds, outer: Bounds) -> bool:
    """Whether one interval lies within another."""
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def interval_of(operator: Operator, operands: Sequence[Bounds]) -> Bounds | None:
    """Before any wrapping. None if nothing is known."""
    (a_least, a_most), (b_least, b_most) = operands[0], operands[-1]
    leasts, mosts = zip(*operands, strict=True)
    ends: Sequence[int] = ()
    match operator:
        case Operator.ADD:
            ends = a_least + b_least, a_most + b_most
        case Operator.SUBTRACT:
            ends = a_least - b_most, a_most - b_least
        case Operator.NEGATE:
            ends = -a_least, -a_most
        case Operator.ABS:
            ends = 0, abs(a_least), abs(a_most)
        case Operator.MULTIPLY:
            ends = [a * b for a, b in product(*operands)]
        case Operator.DIVIDE if b_least > 0 or b_most < 0:
            ends = [divide(a, b) for a, b in product(*operands)]
        case Operator.MOD if b_least > 0:
            ends = max(min(a_least, 0), 1 - b_most), min(max(a_most, 0), b_most - 1)
        case Operator.MIN:
            ends = min(leasts), min(mosts)
        case Operator.MAX:
            ends = max(leasts), max(mosts)
        case Operator.AND if max(leasts) >= 0:
            ends = 0, min(most for least, most in operands if least >= 0)
        case Operator.SHR if a_least >= 0 and b_least >= 0:
            ends = 0, a_most >> min(b_least, 64)
    return (min(ends), max(ends)) if ends else None


def outcome_of(comparison: Operator, a: Bounds, b: Bounds) -> bool | None:
    """What a comparison gives, if it is the same all over two intervals."""
    if comparison in _MIRRORED:
        comparison, a, b = _MIRRORED[comparison], b, a
    if comparison is Operator.LESS:
        return True if a[1] < b[0] else False if a[0] >= b[1] else None
    if comparison is Operator.LESS_OR_EQUAL:
        return True if a[1] <= b[0] else False if a[0] > b[1] else None
    return comparison is Operator.NOT_EQUAL if a[1] < b[0] or b[1] < a[0] else None
