"""An operand on its way to a type, and how it is fitted to the type that its place needs."""

from collections.abc import Callable
from dataclasses import dataclass
from math import isinf
from typing import Protocol

from fumikiri.program.codes import Code
from fumikiri.program.datatypes import (
    BOOL,
    DINT,
    LINT,
    LREAL,
    REAL,
    TIME,
    ULINT,
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    Family,
    ScalarType,
    StringType,
    StructType,
    storage_of,
    to_single,
    zero_of,
)
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.expressions.widening import (
    NUMBERS,
    WHOLE,
    converted,
    family_of,
    narrows,
    widens,
)
from fumikiri.program.model import Expression, Literal, Operation, Operator, Reference
from fumikiri.program.syntax.nodes import Span


class Note(Protocol):
    """Notes a problem in part of the expression being read."""

    def __call__(self, code: Code, message: str, span: Span, hint: str) -> None:
        """Note it."""


@dataclass(frozen=True, slots=True)
class Report:
    """Where an expression's problems go. `is_lenient` is as in its `Scope`."""

    note: Note
    is_lenient: bool
    warns_of_narrowing: bool = True

    def __call__(self, code: Code, message: str, span: Span, hint: str) -> None:
        """Note a problem."""
        self.note(code, message, span, hint)


@dataclass(frozen=True, slots=True)
class Untyped:
    """A plain number, or an operation on plain numbers, which takes its type from its place.

    `type` is what it becomes when nothing decides. `settle` is given the type that its place wants.
    `number` is a plain whole number's value.
    """

    type: Elementary
    settle: Callable[[DataType], Expression | None]
    number: int | None = None


@dataclass(frozen=True, slots=True)
class Operand:
    """A value and where it was written. The value is None if its error is already reported."""

    value: Expression | Untyped | None
    span: Span

    def alone(self) -> Expression | None:
        """The value in a place that asks for no particular type."""
        value = self.value
        return value.settle(value.type) if isinstance(value, Untyped) else value


def plain_number(
    number: int | float, span: Span, report: Report, *, is_based: bool = False
) -> Untyped:
    """A literal that was written with no type."""
    default = LREAL if isinstance(number, float) else ULINT if number > LINT.maximum else LINT
    whole = None if isinstance(number, float) else number

    def settle(wanted: DataType) -> Literal | None:
        if report.is_lenient and whole and isinstance(wanted, Elementary):
            # Other compilers take 16#FFFF for an INT, and -1 for a WORD, as the same bits.
            is_pattern = {Family.SIGNED: is_based, Family.BITS: whole < 0}.get(wanted.family)
            if is_pattern and abs(whole - wanted.wrap(whole)) == 1 << wanted.bits > abs(whole):
                message = f"{whole} is narrowed to the {wanted.name} {wanted.wrap(whole)}"
                report(Code.NARROWED, message, span, f"write {wanted.wrap(whole)}")
                return Literal(wanted.wrap(whole), wanted)
        return literal_of(number, wanted, span, report)

    return Untyped(default, settle, whole)


def literal_of(number: int | float, wanted: DataType, span: Span, report: Report) -> Literal | None:
    """A number as a constant of the wanted type, if it is one."""
    is_whole = isinstance(number, int)
    if wanted is BOOL and is_whole and number in (0, 1):
        return Literal(bool(number), BOOL)
    if wanted is TIME and is_whole and number == 0:
        return Literal(0, TIME)
    if report.is_lenient and isinstance(wanted, EnumType) and is_whole and number in wanted.names:
        return Literal(number, wanted)
    if isinstance(wanted, Elementary):
        if wanted.family is Family.REAL:
            return _real_literal(number, wanted, span, report)
        if wanted.family in WHOLE and is_whole:
            return whole_literal(int(number), wanted, span, report)
    hint = f"write a time with its unit, as in T#{number}s" if wanted is TIME else _fix(wanted)
    report(
        Code.TYPE_MISMATCH, f"expected {wanted.name}, but this is the number {number}", span, hint
    )
    return None


def whole_literal(number: int, wanted: Elementary, span: Span, report: Report) -> Literal | None:
    """A whole number as a constant, if it is in range."""
    if wanted.minimum <= number <= wanted.maximum:
        return Literal(number, wanted)
    hint = f"{wanted.name} holds {wanted.minimum} to {wanted.maximum}"
    report(Code.OUT_OF_RANGE, f"{number} is out of range for {wanted.name}", span, hint)
    return None


def _real_literal(number: float, wanted: Elementary, span: Span, report: Report) -> Literal | None:
    rounded = to_single(float(number)) if wanted is REAL else float(number)
    if isinf(rounded):
        message = f"{number} is out of range for REAL"
        report(Code.OUT_OF_RANGE, message, span, "REAL holds up to about 3.4e38; use LREAL")
        return None
    return Literal(rounded, wanted)


def fit(operand: Operand, wanted: DataType, report: Report) -> Expression | None:
    """The operand as exactly the wanted type, widened if need be."""
    value = operand.value.settle(wanted) if isinstance(operand.value, Untyped) else operand.value
    if value is None:
        return None
    if widens(value.type, wanted):
        return converted(value, wanted) if isinstance(wanted, Elementary) else value
    if isinstance(value.type, StringType) and isinstance(wanted, StringType):
        return _cut(value, wanted, operand.span, report)
    if report.is_lenient and narrows(value.type, wanted):
        assert isinstance(wanted, Elementary | EnumType)
        return _narrowed(value, wanted, operand.span, report)
    message = f"expected {wanted.name}, but this is {value.type.name}"
    report(Code.TYPE_MISMATCH, message, operand.span, conversion_hint(value.type, wanted))
    return None


def _cut(value: Expression, wanted: StringType, span: Span, report: Report) -> Expression:
    if not isinstance(value, Literal):
        return converted(value, wanted)
    text = str(value.value)
    if len(text) > wanted.length:
        message = (
            f"{wanted.name} keeps only the first {wanted.length} of these {len(text)} characters"
        )
        report(Code.NARROWED, message, span, "shorten the text, or lengthen the string")
    return Literal(text[: wanted.length], wanted)


def _narrowed(value: Expression, wanted: ScalarType, span: Span, report: Report) -> Expression:
    narrowed = converted(value, wanted)
    known = constant_value(value)
    if known is not None and known == (kept := constant_value(narrowed)):
        return Literal(kept or zero_of(storage_of(wanted)), wanted)
    holds_all = isinstance(enum := value.type, EnumType) and all(
        storage_of(wanted).wrap(number) == number for number in enum.numbers
    )
    if report.warns_of_narrowing and not holds_all:
        message = f"{value.type.name} is narrowed to {wanted.name}, which may change its value"
        report(Code.NARROWED, message, span, conversion_hint(value.type, wanted))
    return narrowed


def stored_in(target: Reference, operand: Operand, report: Report) -> Expression | None:
    """A value of the target's type, kept within the target's subrange if it has one."""
    value = operand.alone()
    if value is None or target.bounds is None:
        return value
    assert isinstance(value.type, Elementary)
    least, most = target.bounds
    known = constant_value(value)
    if known is None:
        limits = (Literal(least, value.type), value, Literal(most, value.type))
        return Operation(Operator.WITHIN, limits, value.type)
    if least <= int(known) <= most:
        return value
    hint = f"it runs from {least} to {most}"
    report(Code.OUT_OF_RANGE, f"{known} is outside the subrange", operand.span, hint)
    return None


def whole_number(operand: Operand, role: str, report: Report) -> Expression | None:
    """An operand that may be of any integer type, such as an index."""
    value = operand.alone()
    if value is None or family_of(value.type) in WHOLE:
        return value
    if report.is_lenient and isinstance(value.type, EnumType):
        return fit(Operand(value, operand.span), DINT, report)
    message = f"{role} must be an integer, but this is {value.type.name}"
    report(Code.TYPE_MISMATCH, message, operand.span, conversion_hint(value.type, LINT))
    return None


def conversion_hint(found: DataType, wanted: DataType) -> str:
    """How to get from one type to another."""
    if isinstance(found, StructType):
        return f"name one of its fields, such as .{found.fields[0].name}"
    if isinstance(found, ArrayType) and not isinstance(wanted, ArrayType):
        return f"name one of its items, such as [{found.low}]"
    if isinstance(wanted, Elementary) and wanted is not BOOL:
        source, target = (each.name.partition("[")[0] for each in (found, wanted))
        return f"convert it with {source}_TO_{target}(...)"
    return _fix(wanted)


def _fix(wanted: DataType) -> str:
    if wanted is BOOL:
        return "write TRUE or FALSE, or compare the value with something"
    if isinstance(wanted, EnumType):
        return f"write a member of it, such as {wanted.name}.{wanted.members[0]}"
    if family_of(wanted) in NUMBERS:
        return "write a whole number"
    if isinstance(wanted, StringType):
        return "write text between single quotes"
    if family_of(wanted) is Family.DATE:
        return "write it as D#2027-01-31, TOD#14:30:00 or DT#2027-01-31-14:30:00"
    return "a whole structure or array comes from a variable of the same type"
