"""Numbers as the bits that the engine holds: bit vectors and IEEE 754. Exact for everything."""

import math
import operator as op
import struct
from collections.abc import Callable
from functools import reduce

import z3

from fumikiri.engine import steps
from fumikiri.program.datatypes import LINT, LREAL, REAL, Elementary, Family, Value
from fumikiri.program.model import Operator
from fumikiri.prove.theory import Encoded, Formula, Theory

_UNARY: dict[Operator, Callable[[Formula], Formula]] = {
    Operator.NOT: op.invert,
    Operator.NEGATE: op.neg,
}
_BINARY = {
    Operator.ADD: op.add,
    Operator.SUBTRACT: op.sub,
    Operator.MULTIPLY: op.mul,
    Operator.AND: op.and_,
    Operator.OR: op.or_,
    Operator.XOR: op.xor,
}
_REAL_BINARY = {
    Operator.ADD: z3.fpAdd,
    Operator.SUBTRACT: z3.fpSub,
    Operator.MULTIPLY: z3.fpMul,
    Operator.DIVIDE: z3.fpDiv,
}


class Bits(Theory):
    """The encoding for logic that `Integers` cannot take."""

    def decode(self, solved: Formula, scalar: Elementary) -> Value:
        """The value of a number that a solver chose."""
        if scalar.family is not Family.REAL:
            return scalar.wrap(solved.as_long())
        if solved.isNaN():
            return math.nan
        packed = z3.simplify(z3.fpToIEEEBV(solved)).as_long().to_bytes(scalar.bits // 8)
        return float(struct.unpack(_float_format(scalar), packed)[0])

    def _sort(self, scalar: Elementary) -> Formula:
        if scalar.family is Family.REAL:
            return z3.Float32() if scalar is REAL else z3.Float64()
        return z3.BitVecSort(scalar.bits)

    def _number(self, value: Value, scalar: Elementary) -> Encoded:
        if scalar.family is not Family.REAL:
            return Encoded(z3.BitVecVal(int(value), scalar.bits), int(value), int(value))
        bits = z3.BitVecVal(int.from_bytes(struct.pack(_float_format(scalar), value)), scalar.bits)
        return Encoded(z3.simplify(z3.fpBVToFP(bits, self._sort(scalar))))

    def _equal(self, a: Formula, b: Formula, scalar: Elementary) -> Formula:
        return z3.fpEQ(a, b) if scalar.family is Family.REAL else a == b

    def _below(self, a: Formula, b: Formula, scalar: Elementary, *, strict: bool) -> Formula:
        if scalar.is_signed or scalar.family is Family.REAL:
            return a < b if strict else a <= b
        return z3.ULT(a, b) if strict else z3.ULE(a, b)

    def _arithmetic(self, term: steps.Apply, operands: list[Encoded]) -> Encoded:
        operator, scalar = term.operator, term.type
        formulas = [operand.formula for operand in operands]
        a, b = formulas[0], formulas[-1]
        if scalar.family is Family.REAL:
            return Encoded(self._real_arithmetic(operator, a, b, scalar))
        if operator in _UNARY:
            return Encoded(_UNARY[operator](a))
        if operator in _BINARY:
            return Encoded(reduce(_BINARY[operator], formulas))
        if operator is Operator.ABS:
            return Encoded(z3.If(a < 0, -a, a) if scalar.is_signed else a)
        if operator in (Operator.SHL, Operator.SHR):
            count = _resized(b, term.operands[1].type, LINT)
            shift = op.lshift if operator is Operator.SHL else z3.LShR
            return Encoded(
                z3.If(z3.ULT(count, scalar.bits), shift(a, _resized(count, LINT, scalar)), 0)
            )
        signed, unsigned = (
            (op.truediv, z3.UDiv) if operator is Operator.DIVIDE else (z3.SRem, z3.URem)
        )
        return Encoded(z3.If(b == 0, 0, (signed if scalar.is_signed else unsigned)(a, b)))

    def _real_arithmetic(
        self, operator: Operator, a: Formula, b: Formula, scalar: Elementary
    ) -> Formula:
        if operator in (Operator.NEGATE, Operator.ABS):
            return z3.fpNeg(a) if operator is Operator.NEGATE else z3.fpAbs(a)
        if operator is Operator.SQRT:
            return z3.fpSqrt(z3.RNE(), a)
        if operator is Operator.TRUNC:
            return z3.fpRoundToIntegral(z3.RTZ(), a)
        result = _REAL_BINARY[operator](z3.RNE(), a, b)
        if operator is Operator.DIVIDE:
            return z3.If(z3.fpIsZero(b), self._number(0, scalar).formula, result)
        return result

    def _convert_number(self, a: Encoded, source: Elementary, target: Elementary) -> Encoded:
        if Family.REAL not in (source.family, target.family):
            return Encoded(_resized(a.formula, source, target))
        from_whole = z3.fpSignedToFP if source.is_signed else z3.fpUnsignedToFP
        widen = z3.fpFPToFP if source.family is Family.REAL else from_whole
        double = widen(z3.RNE(), a.formula, z3.Float64())
        if target.family is Family.REAL:
            return Encoded(z3.fpFPToFP(z3.RNE(), double, self._sort(target)))
        whole = (z3.fpToSBV if target.is_signed else z3.fpToUBV)(
            z3.RNE(), a.formula, self._sort(target)
        )
        for end, is_past in ((target.minimum, z3.fpLEQ), (target.maximum, z3.fpGEQ)):
            whole = z3.If(is_past(double, self._number(float(end), LREAL).formula), end, whole)
        return Encoded(z3.If(z3.fpIsNaN(double), 0, whole))


def _float_format(scalar: Elementary) -> str:
    return ">f" if scalar is REAL else ">d"


def _resized(value: Formula, source: Elementary, target: Elementary) -> Formula:
    if target.bits <= source.bits:
        return z3.Extract(target.bits - 1, 0, value)
    return (z3.SignExt if source.is_signed else z3.ZeroExt)(target.bits - source.bits, value)
