"""Numbers as mathematical integers, wrapped only where they could overflow.

Solvers reason about counters and clocks far better this way, but only for linear arithmetic.
"""

import z3

from fumikiri.engine import steps
from fumikiri.program.datatypes import Elementary, Family, Value
from fumikiri.program.model import Operator
from fumikiri.prove.theory import Encoded, Formula, Theory


class NotLinearError(Exception):
    """The logic uses reals, bit operations, or a product or quotient of two unknowns."""


class Integers(Theory):
    """Exact for what it accepts; raises `NotLinearError` for the rest."""

    def decode(self, solved: Formula, scalar: Elementary) -> Value:
        """The value of a number that a solver chose."""
        return int(solved.as_long())

    def _sort(self, scalar: Elementary) -> Formula:
        _refuse_real(scalar)
        return z3.IntSort()

    def _number(self, value: Value, scalar: Elementary) -> Encoded:
        _refuse_real(scalar)
        return Encoded(z3.IntVal(int(value)), int(value), int(value))

    def _below(self, a: Formula, b: Formula, scalar: Elementary, *, strict: bool) -> Formula:
        return a < b if strict else a <= b

    def _convert_number(self, a: Encoded, source: Elementary, target: Elementary) -> Encoded:
        _refuse_real(target)
        return _wrapped(a, target)

    def _arithmetic(self, term: steps.Apply, operands: list[Encoded]) -> Encoded:
        a, b = operands[0], operands[-1]
        match term.operator:
            case Operator.ADD:
                exact = Encoded(a.formula + b.formula, a.least + b.least, a.most + b.most)
            case Operator.SUBTRACT:
                exact = Encoded(a.formula - b.formula, a.least - b.most, a.most - b.least)
            case Operator.NEGATE:
                exact = _scaled(a, -1)
            case Operator.ABS:
                exact = Encoded(z3.If(a.formula < 0, -a.formula, a.formula), 0, _magnitude(a))
            case Operator.MULTIPLY:
                exact = _scaled(b, a.least) if a.least == a.most else _scaled(a, _fixed(b))
            case Operator.DIVIDE | Operator.MOD:
                exact = _divided(term.operator, a, _fixed(b))
            case _:
                raise NotLinearError
        return _wrapped(exact, term.type)


def _refuse_real(scalar: Elementary) -> None:
    if scalar.family is Family.REAL:
        raise NotLinearError


def _fixed(number: Encoded) -> int:
    if number.least != number.most:
        raise NotLinearError
    return number.least


def _magnitude(number: Encoded) -> int:
    return max(abs(number.least), abs(number.most))


def _scaled(number: Encoded, factor: int) -> Encoded:
    ends = (number.least * factor, number.most * factor)
    return Encoded(number.formula * factor, min(ends), max(ends))


def _divided(operator: Operator, dividend: Encoded, divisor: int) -> Encoded:
    if divisor == 0:
        return Encoded(z3.IntVal(0))
    size, value = abs(divisor), dividend.formula
    # z3 rounds down, and a PLC toward zero, so a negative dividend is divided as a positive one.
    if operator is Operator.MOD:
        formula, most = z3.If(value >= 0, value % size, -(-value % size)), size - 1
    else:
        formula, most = (
            z3.If(value >= 0, value / size, -(-value / size)),
            _magnitude(dividend) // size,
        )
    result = Encoded(formula, -most if dividend.least < 0 else 0, most)
    return _scaled(result, -1) if operator is Operator.DIVIDE and divisor < 0 else result


def _wrapped(exact: Encoded, scalar: Elementary) -> Encoded:
    least, most, span = scalar.minimum, scalar.maximum, 1 << scalar.bits
    if least <= exact.least and exact.most <= most:
        return exact
    formula = exact.formula
    if exact.least < least - span or exact.most > most + span:
        return Encoded((formula - least) % span + least, least, most)
    if exact.most > most:
        formula = z3.If(exact.formula > most, exact.formula - span, formula)
    if exact.least < least:
        formula = z3.If(exact.formula < least, exact.formula + span, formula)
    return Encoded(formula, least, most)
