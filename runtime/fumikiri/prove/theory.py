"""What the two encodings of numbers share: BOOL logic, and the shape of an encoding."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import z3

from fumikiri.engine import steps
from fumikiri.program.datatypes import BOOL, Elementary, Value
from fumikiri.program.model import Operator

Formula: TypeAlias = Any
"""A z3 expression. z3 has no type annotations."""


@dataclass(frozen=True)
class Encoded:
    """A term in z3, with the least and the most that a whole number can be.

    The integer encoding knows them for every term. In bits, only constants and unknowns have them.
    """

    formula: Formula
    least: int = 0
    most: int = 0


class Theory(ABC):
    """Turns terms into formulas. A subclass says how numbers are held."""

    def constant(self, value: Value, scalar: Elementary) -> Encoded:
        """A fixed value."""
        return Encoded(z3.BoolVal(bool(value))) if scalar is BOOL else self._number(value, scalar)

    def variable(self, name: str, scalar: Elementary, least: int, most: int) -> Encoded:
        """An unknown. The caller must assume that a whole number is in `least..most`."""
        if scalar is BOOL:
            return Encoded(z3.Bool(name))
        return Encoded(z3.Const(name, self._sort(scalar)), least, most)

    def encode(self, term: steps.Apply | steps.Convert, operands: list[Encoded]) -> Encoded:
        """An operation or a conversion of operands that are already encoded."""
        if isinstance(term, steps.Convert):
            return self._convert(operands[0], term.operand.type, term.type)
        operator, scalar = term.operator, term.operands[0].type
        if operator is Operator.SEL:
            return choose(operands[0].formula, operands[2], operands[1])
        if operator in (Operator.MIN, Operator.MAX):
            better = Operator.LESS if operator is Operator.MIN else Operator.GREATER
            return reduce(
                lambda best, next_: choose(self.compare(better, next_, best, scalar), next_, best),
                operands,
            )
        if operator in steps.COMPARISONS:
            return Encoded(self.compare(operator, operands[0], operands[1], scalar))
        if scalar is BOOL:
            return Encoded(_LOGIC[operator](*(operand.formula for operand in operands)))
        return self._arithmetic(term, operands)

    def compare(self, operator: Operator, a: Encoded, b: Encoded, scalar: Elementary) -> Formula:
        """Any of the six comparisons, from the two that a subclass gives."""
        if operator in (Operator.GREATER, Operator.GREATER_OR_EQUAL):
            a, b = b, a
        if operator in (Operator.EQUAL, Operator.NOT_EQUAL):
            equal = self._equal(a.formula, b.formula, scalar)
            return equal if operator is Operator.EQUAL else z3.Not(equal)
        strict = operator in (Operator.LESS, Operator.GREATER)
        if scalar is BOOL:
            return (z3.And if strict else z3.Or)(z3.Not(a.formula), b.formula)
        return self._below(a.formula, b.formula, scalar, strict=strict)

    def _convert(self, operand: Encoded, source: Elementary, target: Elementary) -> Encoded:
        if source is BOOL:
            return choose(operand.formula, self.constant(1, target), self.constant(0, target))
        if target is BOOL:
            zero = self.constant(0, source)
            return Encoded(self.compare(Operator.NOT_EQUAL, operand, zero, source))
        return self._convert_number(operand, source, target)

    def _equal(self, a: Formula, b: Formula, scalar: Elementary) -> Formula:
        return a == b

    @abstractmethod
    def decode(self, solved: Formula, scalar: Elementary) -> Value:
        """The value of a number that a solver chose."""

    @abstractmethod
    def _sort(self, scalar: Elementary) -> Formula: ...

    @abstractmethod
    def _number(self, value: Value, scalar: Elementary) -> Encoded: ...

    @abstractmethod
    def _below(self, a: Formula, b: Formula, scalar: Elementary, *, strict: bool) -> Formula: ...

    @abstractmethod
    def _arithmetic(self, term: steps.Apply, operands: list[Encoded]) -> Encoded: ...

    @abstractmethod
    def _convert_number(self, a: Encoded, source: Elementary, target: Elementary) -> Encoded: ...


def choose(condition: Formula, if_true: Encoded, if_false: Encoded) -> Encoded:
    """One value or the other."""
    least, most = min(if_true.least, if_false.least), max(if_true.most, if_false.most)
    return Encoded(z3.If(condition, if_true.formula, if_false.formula), least, most)


_LOGIC = {
    Operator.NOT: z3.Not,
    Operator.AND: z3.And,
    Operator.OR: z3.Or,
    Operator.XOR: lambda *operands: reduce(z3.Xor, operands),
}
