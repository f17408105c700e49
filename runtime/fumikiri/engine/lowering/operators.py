"""Operators and conversions that are made of simpler ones, or that can fault."""

from fumikiri.engine.findings import ScanCode
from fumikiri.engine.lowering.context import Context
from fumikiri.engine.lowering.owners import Site
from fumikiri.engine.steps import (
    Apply,
    Constant,
    Convert,
    Term,
    all_of,
    any_of,
    apply,
    converted,
    negated,
)
from fumikiri.program.arithmetic import C_NAMES
from fumikiri.program.calendar import DAY_MS
from fumikiri.program.datatypes import (
    DATE,
    DINT,
    DT,
    INT,
    LINT,
    LREAL,
    TOD,
    ULINT,
    Elementary,
    EnumType,
    Family,
    ScalarType,
    StringType,
    storage_of,
    string_of,
    zero_of,
)
from fumikiri.program.expressions.strings import STRING_FUNCTIONS
from fumikiri.program.limits import MAX_STRING_LENGTH
from fumikiri.program.model import Operator

_LONGEST_NUMBER = string_of(48)


def lint(number: int) -> Constant:
    """A constant LINT."""
    return Constant(number, LINT)


def as_index(term: Term) -> Term:
    """Any integer as a LINT. One that is too large for that stays too large for any array."""
    if term.type is ULINT:
        term = apply(Operator.MIN, term, Constant(LINT.maximum, ULINT))
    return converted(term, LINT)


def is_between(least: int, value: Term, most: int) -> Term:
    """Whether a whole number is in a range."""
    if least == most:
        return apply(Operator.EQUAL, value, Constant(least, value.type))
    return all_of(
        apply(Operator.GREATER_OR_EQUAL, value, Constant(least, value.type)),
        apply(Operator.LESS_OR_EQUAL, value, Constant(most, value.type)),
    )


class Operators:
    """Lowers the operations of one element."""

    def __init__(self, context: Context, site: Site) -> None:
        self._context = context
        self._site = site

    def apply(self, operator: Operator, operands: list[Term], scalar: ScalarType) -> Term:
        """An operation, whose result has the type `scalar`."""
        result = storage_of(scalar)
        match operator:
            case Operator.LIMIT | Operator.WITHIN:
                return self._limited(operator, operands)
            case Operator.DIVIDE | Operator.MOD:
                return self._divided(operator, operands)
            case Operator.ROL | Operator.ROR:
                return self._rotated(operator, operands)
            case Operator.MUX:
                return self._chosen(operands[0], operands[1:], Constant(zero_of(scalar), result))
        if operator in C_NAMES:
            widened = tuple(converted(each, LREAL) for each in operands)
            return converted(Apply(operator, widened, LREAL, self._site.position), result)
        if operator in STRING_FUNCTIONS:
            return self._string_function(operator, operands, result)
        is_sum = operator in (Operator.ADD, Operator.SUBTRACT)
        if is_sum and any(each.type.family is Family.DATE for each in operands):
            total_ms = apply(operator, *(converted(each, LINT) for each in operands))
            return self._moment(total_ms, result)
        return apply(operator, *operands)

    def convert(self, term: Term, target: ScalarType) -> Term:
        """A conversion."""
        source = term.type
        if isinstance(target, EnumType):
            return self._member(term, target)
        if isinstance(target, StringType) and not isinstance(source, StringType):
            text = Convert(term, _LONGEST_NUMBER, self._site.position)
            return converted(self._context.hold(text), target)
        if isinstance(source, StringType) and not isinstance(target, StringType):
            return Convert(term, target, self._site.position)
        families = (source.family, target.family)
        if source is target or Family.STRING in families or Family.DATE not in families:
            return converted(term, target)
        number = converted(term, LINT)
        counts_seconds = {source, target} & {DATE, DT} and Family.TIME not in families
        if counts_seconds and target.family is not Family.DATE:
            number = self._context.hold(number)
            whole = apply(Operator.SUBTRACT, number, self._modulo(number, 1000))
            number = apply(Operator.DIVIDE, whole, lint(1000))
        elif counts_seconds and source.family is not Family.DATE:
            number = apply(Operator.MULTIPLY, number, lint(1000))
        return self._moment(number, target)

    def _moment(self, total_ms: Term, kind: Elementary) -> Term:
        """A TOD wraps at midnight, and a DATE is the start of its day."""
        if kind in (TOD, DATE):
            total_ms = self._context.hold(total_ms)
            clock_ms = self._modulo(total_ms, DAY_MS)
            total_ms = clock_ms if kind is TOD else apply(Operator.SUBTRACT, total_ms, clock_ms)
        return converted(total_ms, kind)

    @staticmethod
    def _modulo(number: Term, divisor: int) -> Term:
        """Never negative."""
        rest = apply(Operator.ADD, apply(Operator.MOD, number, lint(divisor)), lint(divisor))
        return apply(Operator.MOD, rest, lint(divisor))

    def _member(self, term: Term, enum: EnumType) -> Term:
        number = self._context.hold(as_index(term))
        runs = [(each, each) for each in enum.values] or [(0, len(enum.members) - 1)]
        is_member = self._context.hold(any_of(*(is_between(a, number, b) for a, b in runs)))
        self._context.fault_if(negated(is_member), ScanCode.NO_SUCH_MEMBER, self._site)
        return apply(
            Operator.SEL, is_member, Constant(zero_of(enum), DINT), converted(number, DINT)
        )

    def _limited(self, operator: Operator, operands: list[Term]) -> Term:
        least, value, most = operands
        if operator is Operator.WITHIN:
            value = self._context.hold(value)
            is_outside = any_of(
                apply(Operator.LESS, value, least), apply(Operator.GREATER, value, most)
            )
            self._context.fault_if(is_outside, ScanCode.OUTSIDE_SUBRANGE, self._site)
        return apply(Operator.MIN, apply(Operator.MAX, value, least), most)

    def _divided(self, operator: Operator, operands: list[Term]) -> Term:
        divisor = self._context.hold(operands[1])
        if not (isinstance(divisor, Constant) and divisor.value):
            is_zero = apply(Operator.EQUAL, divisor, Constant(zero_of(divisor.type), divisor.type))
            self._context.fault_if(is_zero, ScanCode.DIVIDED_BY_ZERO, self._site)
        return apply(operator, operands[0], divisor)

    def _rotated(self, operator: Operator, operands: list[Term]) -> Term:
        value, bits = self._context.hold(operands[0]), operands[0].type.bits
        count = self._context.hold(
            apply(Operator.AND, converted(operands[1], LINT), lint(bits - 1))
        )
        rest = apply(Operator.SUBTRACT, lint(bits), count)
        left, right = (count, rest) if operator is Operator.ROL else (rest, count)
        return apply(
            Operator.OR, apply(Operator.SHL, value, left), apply(Operator.SHR, value, right)
        )

    def _chosen(self, selector: Term, choices: list[Term], zero: Term) -> Term:
        context = self._context
        number = context.hold(as_index(selector))
        is_outside = negated(is_between(0, number, len(choices) - 1))
        context.fault_if(is_outside, ScanCode.NO_SUCH_CHOICE, self._site)
        chosen = context.cell(zero.type)
        context.out.store(chosen, zero)
        for place, choice in enumerate(choices):
            with context.out.when(is_between(place, number, place)):
                context.out.store(chosen, choice)
        return chosen

    def _string_function(
        self, operator: Operator, operands: list[Term], result: Elementary
    ) -> Term:
        if operator in (Operator.LEN, Operator.FIND):
            return Apply(operator, tuple(operands), INT)
        if operator is Operator.CONCAT:
            return self._joined(operands, result)
        hold = self._context.hold
        text, *others = (hold(each) for each in operands if isinstance(each.type, StringType))
        numbers = [hold(_clamped(each)) for each in operands if each.type is LINT]
        count, position, everything = numbers[0], numbers[-1], lint(MAX_STRING_LENGTH)
        if operator is Operator.LEFT:
            return apply(Operator.MID, text, lint(0), count)
        if operator is Operator.RIGHT:
            length = converted(Apply(Operator.LEN, (text,), INT), LINT)
            return apply(
                Operator.MID, text, _clamped(apply(Operator.SUBTRACT, length, count)), count
            )
        if operator is Operator.INSERT:
            before, count = position, lint(0)
        else:
            # Nothing stands at a position below 1.
            before = hold(_clamped(apply(Operator.SUBTRACT, position, lint(1))))
            count = apply(Operator.SEL, apply(Operator.GREATER, position, lint(0)), lint(0), count)
        if operator is Operator.MID:
            return apply(Operator.MID, text, before, count)
        head = apply(Operator.MID, text, lint(0), before)
        tail = apply(Operator.MID, text, apply(Operator.ADD, before, count), everything)
        return self._joined([head, *others, tail], result)

    def _joined(self, texts: list[Term], result: Elementary) -> Term:
        return self._context.hold(Apply(Operator.CONCAT, tuple(texts), result))


def _clamped(count: Term) -> Term:
    return apply(Operator.MIN, apply(Operator.MAX, count, lint(0)), lint(MAX_STRING_LENGTH + 1))
