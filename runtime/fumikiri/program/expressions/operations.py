"""The types that each operator and function takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fumikiri.program.arithmetic import C_NAMES
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    DINT,
    DT,
    DWORD,
    INT,
    LINT,
    LREAL,
    REAL,
    SINT,
    TIME,
    TOD,
    ULINT,
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    Family,
    ScalarType,
    StructType,
)
from fumikiri.program.expressions.operands import (
    Operand,
    Report,
    Untyped,
    conversion_hint,
    fit,
    whole_number,
)
from fumikiri.program.expressions.widening import (
    NUMBERS,
    WHOLE,
    common_type,
    converted,
    family_of,
    widens,
)
from fumikiri.program.model import Expression, Literal, Operation, Operator
from fumikiri.program.syntax.nodes import Span


@dataclass(frozen=True)
class _Rule:
    """The families that an operator takes (None stands for enums), and those in words.

    Structured Text takes the `lenient` ones too.
    """

    families: frozenset[Family | None]
    hint: str
    lenient: frozenset[Family] = frozenset()


_LOGIC = _Rule(frozenset({Family.BOOL, Family.BITS}), "it takes BOOL, BYTE, WORD or DWORD", WHOLE)
_ARITHMETIC = _Rule(NUMBERS | {Family.TIME}, "it takes numbers or TIME")
_SCALING = _Rule(NUMBERS, "it takes two numbers, or a TIME and then a number")
_REAL_MATHS = _Rule(NUMBERS, "it takes numbers")
_ORDERED = _Rule(
    _ARITHMETIC.families | {None, Family.DATE, Family.STRING},
    "it takes numbers, TIME, dates, strings or enums",
    frozenset({Family.BOOL}),
)
_ANY_SCALAR = _Rule(_ORDERED.families | {Family.BOOL}, "it takes single values")
_SHIFT = _Rule(WHOLE, "it takes BYTE, WORD, DWORD or an integer")
_ORDERINGS = (Operator.LESS, Operator.LESS_OR_EQUAL, Operator.GREATER, Operator.GREATER_OR_EQUAL)
_SHIFTS = (Operator.SHL, Operator.SHR, Operator.ROL, Operator.ROR)
_COMPARISONS = (*_ORDERINGS, Operator.EQUAL, Operator.NOT_EQUAL)
_RULES = {
    Operator.NOT: _Rule(
        _LOGIC.families, f"{_LOGIC.hint}; to invert a comparison, write NOT (a > b)", WHOLE
    ),
    Operator.NEGATE: _Rule(
        frozenset({Family.SIGNED, Family.REAL, Family.TIME}), "it takes a signed number or TIME"
    ),
    Operator.MOD: _Rule(WHOLE | {Family.TIME}, "it takes integers or TIME"),
    **dict.fromkeys((Operator.AND, Operator.OR, Operator.XOR), _LOGIC),
    **dict.fromkeys((Operator.ADD, Operator.SUBTRACT, Operator.ABS), _ARITHMETIC),
    **dict.fromkeys((Operator.MULTIPLY, Operator.DIVIDE), _SCALING),
    **dict.fromkeys((*_ORDERINGS, Operator.MIN, Operator.MAX, Operator.LIMIT), _ORDERED),
    **dict.fromkeys((Operator.EQUAL, Operator.NOT_EQUAL, Operator.SEL, Operator.MUX), _ANY_SCALAR),
    **dict.fromkeys(_SHIFTS, _SHIFT),
    **dict.fromkeys(C_NAMES, _REAL_MATHS),
}
_WITH_DATES = {
    **{(Operator.ADD, each, TIME): each for each in (DATE, TOD, DT)},
    **{(Operator.ADD, TIME, each): each for each in (DATE, TOD, DT)},
    **{(Operator.SUBTRACT, each, TIME): each for each in (DATE, TOD, DT)},
    **{(Operator.SUBTRACT, each, each): TIME for each in (DATE, TOD, DT)},
    (Operator.ADD, DATE, TOD): DT,
}


def operate(
    operator: Operator, operands: Sequence[Operand], span: Span, report: Report
) -> Expression | Untyped | None:
    """Apply an operator or function to as many operands as it takes."""
    if any(operand.value is None for operand in operands):
        return None
    if operator is Operator.SEL:
        selector = fit(operands[0], BOOL, report)
        return selector and _Application(operator, operands[1:], span, report, (selector,)).typed()
    if operator is Operator.MUX:
        chosen = whole_number(operands[0], "MUX's selector", report)
        return chosen and _Application(operator, operands[1:], span, report, (chosen,)).typed()
    if operator in C_NAMES:
        return _real_maths(operator, operands, span, report)
    if operator in (Operator.ADD, Operator.SUBTRACT) and (dated := _dated(operator, operands)):
        return dated
    if report.is_lenient:
        operands = _as_other_compilers_read(operator, operands)
    if operator in _SHIFTS:
        count = whole_number(operands[1], "a shift's count", report)
        return count and _Application(operator, operands[:1], span, report, (), (count,)).typed()
    if operator is Operator.MULTIPLY and _scales(*reversed(operands)):
        operands = operands[::-1]
    if operator in (Operator.MULTIPLY, Operator.DIVIDE) and _scales(*operands):
        return _scaled_time(operator, operands, span, report)
    return _Application(operator, operands, span, report).typed()


def _dated(operator: Operator, operands: Sequence[Operand]) -> Operation | None:
    left, right = (operand.value for operand in operands)
    if isinstance(left, Untyped | None) or isinstance(right, Untyped | None):
        return None
    if not (isinstance(left.type, Elementary) and isinstance(right.type, Elementary)):
        return None
    result = _WITH_DATES.get((operator, left.type, right.type))
    return Operation(operator, (left, right), result) if result else None


def _real_maths(
    operator: Operator, operands: Sequence[Operand], span: Span, report: Report
) -> Expression | Untyped | None:
    """It has the type of its real operands. With none, it takes the type that its place wants."""
    application = _Application(operator, operands, span, report)
    known = application.known_types()
    if known is None:
        return None
    quiet = replace(application, report=replace(report, warns_of_narrowing=False))
    if reals := [each for each in known if family_of(each) is Family.REAL]:
        return quiet.at(LREAL if LREAL in reals else REAL)
    is_whole_power = operator is Operator.POWER and all(
        operand.value and family_of(operand.value.type) in WHOLE for operand in operands
    )

    def settle(wanted: DataType) -> Expression | None:
        exact = quiet.at(LREAL)
        is_rounded = wanted is REAL or (is_whole_power and family_of(wanted) in WHOLE)
        return (
            converted(exact, wanted)
            if exact and isinstance(wanted, Elementary) and is_rounded
            else exact
        )

    return Untyped(LREAL, settle)


def _as_other_compilers_read(operator: Operator, operands: Sequence[Operand]) -> Sequence[Operand]:
    """They count with enums, negate unsigned numbers, and widen to hold a large literal."""
    types = [each.value.type for each in operands if not isinstance(each.value, Untyped | None)]
    counts = None not in _RULES[operator].families or len(types) < len(operands)
    counts |= any(family_of(each) in NUMBERS for each in types)
    wholes = [each for each in types if isinstance(each, Elementary) and each.family in WHOLE]

    def read(value: Expression | Untyped | None) -> Expression | Untyped | None:
        if isinstance(value, Untyped):
            number = value.number
            if number is None or not wholes or operator in _SHIFTS or _holder(number, wholes):
                return value
            holder = _holder(number, (SINT, INT, DINT, LINT, ULINT))
            return Literal(number, holder) if holder else value
        if value and counts and isinstance(value.type, EnumType):
            return converted(value, DINT)
        if value and operator is Operator.NEGATE and wholes and not wholes[0].is_signed:
            return converted(value, common_type([wholes[0], SINT]) or LINT)
        return value

    return [Operand(read(each.value), each.span) for each in operands]


def _holder(number: int, types: Sequence[Elementary]) -> Elementary | None:
    return next((each for each in types if each.minimum <= number <= each.maximum), None)


def _scales(*operands: Operand) -> bool:
    families = [family_of(operand.value.type) for operand in operands if operand.value]
    return families[0] is Family.TIME and families[1] in NUMBERS


def _scaled_time(
    operator: Operator, operands: Sequence[Operand], span: Span, report: Report
) -> Expression | None:
    time, factor = (operand.alone() for operand in operands)
    if time is None or factor is None:
        return None
    _warn_of_zero_divisor(operator, factor, span, report)
    working = LREAL if family_of(factor.type) is Family.REAL else TIME
    product = Operation(operator, (converted(time, working), converted(factor, working)), working)
    return converted(product, TIME)


def _warn_of_zero_divisor(operator: Operator, last: Expression, span: Span, report: Report) -> None:
    if operator in (Operator.DIVIDE, Operator.MOD) and isinstance(last, Literal) and not last.value:
        hint = "it gives 0 and sets _System.Fault"
        report(Code.DIVIDES_BY_ZERO, "this divides by zero", span, hint)


@dataclass(frozen=True, slots=True)
class _Application:
    """An operator, the operands that must share a type, and any that stand before or after."""

    operator: Operator
    shared: Sequence[Operand]
    span: Span
    report: Report
    before: tuple[Expression, ...] = ()
    after: tuple[Expression, ...] = ()

    def typed(self) -> Expression | Untyped | None:
        known = self.known_types()
        if known is None:
            return None
        defaults = [o.value.type for o in self.shared if isinstance(o.value, Untyped)]
        if not known:
            return self._untyped(self._default(defaults))
        common = common_type(known) or self._widest_number(known)
        if common and DINT in defaults and family_of(common) in WHOLE:
            common = common_type([common, DINT]) or common
        if common is None:
            self._report_no_common_type(known)
            return None
        if LREAL in defaults and family_of(common) in WHOLE:
            return self._untyped(LREAL) if widens(common, REAL) else self.at(LREAL)
        return self.at(common)

    def known_types(self) -> list[ScalarType] | None:
        """The types of the operands that have one, or None if the operator refuses any."""
        known: list[ScalarType] = []
        for operand in self.shared:
            if operand.value is None or isinstance(operand.value, Untyped):
                continue
            found = operand.value.type
            if isinstance(found, StructType | ArrayType):
                self._refuse(found, operand.span, conversion_hint(found, BOOL))
                return None
            if not self._takes(found, operand.span):
                return None
            known.append(found)
        return known

    def _widest_number(self, known: list[ScalarType]) -> Elementary | None:
        """What Structured Text narrows to, where no type holds all of the operands."""
        if not (self.report.is_lenient and all(family_of(each) in NUMBERS for each in known)):
            return None
        if any(family_of(each) is Family.REAL for each in known):
            return LREAL
        return next(each for each in known if isinstance(each, Elementary) and each.bits == 64)

    def _default(self, defaults: list[Elementary]) -> Elementary:
        if _RULES[self.operator].families == _LOGIC.families and LREAL not in defaults:
            return DWORD
        return next((each for each in (LREAL, DWORD, ULINT) if each in defaults), LINT)

    def _untyped(self, default: Elementary) -> Expression | Untyped | None:
        if self.operator in _COMPARISONS:
            return self.at(default)

        def settle(wanted: DataType) -> Expression | None:
            if not isinstance(wanted, Elementary):
                return self.at(default)
            if default is LREAL:
                return self.at(wanted if wanted.family is Family.REAL else default)
            if wanted.family is Family.REAL:
                # 7 / 2 is 3 wherever it stands.
                whole = self.at(default)
                return whole and converted(whole, wanted)
            return self.at(wanted)

        return Untyped(default, settle)

    def at(self, working: ScalarType) -> Expression | None:
        """The operation, with its shared operands all of the working type."""
        if not self._takes(working, self.span):
            return None
        fitted = [fit(operand, working, self.report) for operand in self.shared]
        operands = [each for each in fitted if each is not None]
        if len(operands) < len(fitted):
            return None
        _warn_of_zero_divisor(self.operator, operands[-1], self.span, self.report)
        result = BOOL if self.operator in _COMPARISONS else working
        return Operation(self.operator, (*self.before, *operands, *self.after), result)

    def _takes(self, found: ScalarType, span: Span) -> bool:
        rule = _RULES[self.operator]
        family = family_of(found)
        if family not in rule.families and not (self.report.is_lenient and family in rule.lenient):
            self._refuse(found, span, rule.hint)
            return False
        return True

    def _refuse(self, found: DataType, span: Span, hint: str) -> None:
        self.report(Code.TYPE_MISMATCH, f"{self._spelling()} cannot take {found.name}", span, hint)

    def _report_no_common_type(self, known: list[ScalarType]) -> None:
        names = " and ".join(dict.fromkeys(each.name for each in known))
        other = next(each for each in known if each != known[0])
        message = f"{self._spelling()} cannot mix {names}"
        self.report(Code.TYPE_MISMATCH, message, self.span, conversion_hint(other, known[0]))

    def _spelling(self) -> str:
        return "'-'" if self.operator is Operator.NEGATE else f"'{self.operator.value}'"
