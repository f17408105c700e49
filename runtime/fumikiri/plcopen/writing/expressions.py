"""Typed expressions as standard Structured Text that matiec reads with Fumikiri's meaning."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fumikiri.files.diagnostics import InputError, Position
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.writing import literals
from fumikiri.plcopen.writing.access import (
    clamped,
    instances_meant,
    is_inner_date,
    is_row,
    safe_read,
    safe_writes,
)
from fumikiri.plcopen.writing.building import COMPARISONS, all_of, as_integer
from fumikiri.plcopen.writing.calls import (
    Copy,
    lending_conditions,
    output_of,
    plain_call,
    warn_if_overtaking,
)
from fumikiri.plcopen.writing.conversions import plain_conversion
from fumikiri.plcopen.writing.helpers import PREFIX
from fumikiri.plcopen.writing.operations import plain_operation, wrapped
from fumikiri.plcopen.writing.places import place_of, root_of, system_member
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.datatypes import (
    BOOL,
    REAL,
    Elementary,
    EnumType,
    Family,
    ScalarType,
    Value,
    zero_of,
)
from fumikiri.program.expressions.widening import NUMBERS
from fumikiri.program.model import (
    Argument,
    Conversion,
    Expression,
    FunctionCall,
    InstanceReference,
    Literal,
    Operation,
    Operator,
    Reference,
    Section,
    UnitKind,
    Variable,
)
from fumikiri.program.names import fold

_UNARY, _PRIMARY = 7, 8
_BY_PRECEDENCE = ("OR", "XOR", "AND", "= <>", "< <= > >=", "+ -", "* / MOD")
_LEVELS = {Operator(sign): n for n, signs in enumerate(_BY_PRECEDENCE) for sign in signs.split()}
_SEE_HIGH_BITS = (*COMPARISONS, Operator.DIVIDE, Operator.MOD)
_SHIFTS = (Operator.SHL, Operator.SHR, Operator.ROL, Operator.ROR)
_LEAST_C_LONG = 2**31
_MAX_PARTS = 300_000
"""In one element. A guard repeats its index, so indexes inside indexes grow threefold each."""


class _Text(NamedTuple):
    words: str
    level: int = _PRIMARY

    def at(self, level: int) -> str:
        return self.words if self.level >= level else f"({self.words})"


class Assigning(NamedTuple):
    """The texts of an assignment, and of the condition for making it."""

    guard: str | None
    target: str
    value: str


class Expressions:
    """Writes the expressions of one POU."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._constants: dict[tuple[Value, ScalarType], str] = {}
        self._named_calls: set[str] = set()
        self._prelude: list[Assigning] = []
        self._made: dict[int, tuple[FunctionCall, str]] = {}
        self._read: list[Variable] = []
        self._parts = 0
        self._names = scope.project.names

    def start(self, position: Position, source: str) -> None:
        """Go on to an element. Its text says what the typed program has lost of its wording."""
        self.scope.position = position
        self._made.clear()
        self._read.clear()
        self._parts = 0
        words = set(re.findall(r"\w+", fold(source)))
        unit = self.scope.unit
        self._constants = {
            (each.initial or zero_of(each.type), each.type): self._names.member(each.name)
            for each in (*unit.shared_constants, *unit.constants)
            if isinstance(each.type, Elementary | EnumType) and not isinstance(each.initial, tuple)
            if fold(each.name) in words and str(each.initial) not in words
        }
        self._named_calls = set(re.findall(r"(\w+)\s*\(\s*\w+\s*:=", fold(source)))

    def value(self, expression: Expression) -> str:
        """For a place that has a type of its own."""
        return self._text(expression).words

    def operand(self, expression: Expression) -> str:
        """For a contact, whose text another editor pastes into a longer expression."""
        return self._text(expression).at(_PRIMARY)

    def number(self, expression: Expression) -> str:
        """For an index or a CASE, where nothing cuts it to its width."""
        return self._text(as_integer(expression), is_exact=True).words

    def place(self, reference: Reference | InstanceReference) -> str:
        """What is written, called or lent. Its indexes are not checked."""
        return place_of(reference, self.scope, self.number)

    def given(self, argument: Argument) -> str:
        """What a call passes for one input."""
        value = argument.value
        if is_row(value):
            self.scope.warn("matiec cannot pass one row of an array", "copy the row to a variable")
        if isinstance(value, InstanceReference):
            self.scope.warn("matiec cannot pass an instance", "pass its outputs")
            return self.place(value) if not value.steps else root_of(value, self.scope)
        if not (argument.variable.section is Section.IN_OUT and isinstance(value, Reference)):
            return self.value(value)
        if is_inner_date(value):
            self.scope.warn("matiec cannot lend a date inside an array or a structure", "copy it")
        if len(instances_meant(value)) > 1:
            self.scope.warn(
                "matiec cannot lend a pin of an instance that an index picks", "copy it"
            )
            return self.value(value)
        return self.place(clamped(value, self.scope)[1])

    def assignings(self, target: Reference, value: Expression) -> list[Assigning]:
        """What does `target := value`."""
        writes, is_text = safe_writes(target, value, self.scope), self.scope.unit.is_text
        if (
            isinstance(value, FunctionCall)
            and len(writes) == 1
            and writes[0] == (None, target, value)
        ):
            plain = plain_call(value, replace(self.scope, added={}))
            if not (plain.before or plain.after):
                return [Assigning(None, self.place(target), self._call(plain.call))]
        return [
            Assigning(
                self.value(each.guard) if each.guard else None,
                # A rung cannot guard what it prepares, so there the index must be safe.
                self.place(each.target if is_text else clamped(each.target, self.scope)[1]),
                self.value(each.value),
            )
            for each in writes
        ]

    def take_prelude(self) -> list[Assigning]:
        """What must be done before the texts that were given since this was last asked."""
        prelude, self._prelude = self._prelude, []
        self._read.clear()
        return prelude

    def _plain(self, expression: Expression) -> Expression:
        """Rewritten until matiec takes its outermost part as we do."""
        while True:
            plain = expression
            if isinstance(expression, Operation):
                plain = plain_operation(expression, self.scope)
            elif isinstance(expression, Conversion):
                plain = plain_conversion(expression, self.scope)
            elif isinstance(expression, Reference) and expression.variable is SYSTEM:
                plain = system_member(expression, self.scope)
            elif isinstance(expression, Reference):
                plain = safe_read(expression, self.scope)
            if plain is expression:
                return plain
            expression = plain

    def _text(
        self, expression: Expression, *, is_exact: bool = False, typed: bool = False
    ) -> _Text:
        self._parts += 1
        if self._parts > _MAX_PARTS:
            message = f"this would have more than {_MAX_PARTS:,} parts in another editor"
            hint = "work out each index in a statement of its own"
            raise InputError.of(PlcOpenCode.NO_EQUIVALENT, message, self.scope.position, hint)
        plain = self._plain(expression)
        match wrapped(plain, self.scope) if is_exact else plain:
            case Literal() as literal:
                return self._literal(literal, typed=typed)
            case Reference() as reference:
                self._read.append(reference.variable)
                return _Text(self.place(reference))
            case Conversion(operand, kind):
                return _Text(f"{operand.type.name}_TO_{kind.name}({self.value(operand)})")
            case Operation() as operation:
                return self._operation(operation)
            case FunctionCall() as call:
                return _Text(
                    self._apart(call) if self.scope.project.lends(call) else self._call(call)
                )

    def _name_of(self, literal: Literal) -> str | None:
        return self._constants.get((literal.value, literal.type))

    def _literal(self, literal: Literal, *, typed: bool) -> _Text:
        value, kind = literal.value, literal.type
        if name := self._name_of(literal):
            return _Text(name)
        if isinstance(kind, EnumType):
            return _Text(self._names.value(kind, int(value)))
        if isinstance(value, str) and not value.isascii():
            self.scope.warn("matiec counts the bytes of this text, and not its characters")
        words = literals.spelled(value, kind)
        is_long = (
            kind.family is not Family.REAL
            and isinstance(value, int)
            and abs(value) >= _LEAST_C_LONG
        )
        if kind.family in NUMBERS and (typed or is_long):
            return _Text(f"{kind.name}#{words}")
        return _Text(words, _UNARY if words[0] == "-" else _PRIMARY)

    def _operands(self, operands: Sequence[Expression], operator: Operator | None) -> list[_Text]:
        """A literal gets a type if none beside it has one. C would work a bare real in LREAL."""
        plain = [self._plain(each) for each in operands]
        shared = plain[1:] if operator in (Operator.SEL, Operator.MUX) else plain
        shared = plain[:1] if operator in _SHIFTS else shared
        all_literal = all(isinstance(e, Literal) and not self._name_of(e) for e in shared)
        is_exact = operator in _SEE_HIGH_BITS

        def needs_type(each: Expression) -> bool:
            if isinstance(each, Literal) and each.type is REAL and operator in _LEVELS:
                is_same = float(literals.spelled(each.value, REAL)) == each.value
                return all_literal or not (operator in COMPARISONS and is_same)
            return all_literal and any(each is other for other in shared)

        return [self._text(each, is_exact=is_exact, typed=needs_type(each)) for each in plain]

    def _operation(self, operation: Operation) -> _Text:
        operator = operation.operator
        texts = self._operands(operation.operands, operator)
        if operator in (Operator.NOT, Operator.NEGATE):
            sign = "NOT " if operator is Operator.NOT else "-"
            return _Text(sign + texts[0].at(_PRIMARY), _UNARY)
        if (level := _LEVELS.get(operator)) is not None:
            rest = (each.at(level + 1) for each in texts[1:])
            return _Text(f" {operator.value} ".join((texts[0].at(level), *rest)), level)
        name = "EXPT" if operator is Operator.POWER else operator.value
        return _Text(f"{name}({', '.join(each.words for each in texts)})")

    def _apart(self, call: FunctionCall) -> str:
        """Make a call in a statement of its own, once, and name what holds its value."""
        if id(call) not in self._made:
            warn_if_overtaking(call, self._read, self.scope)
            read_before = len(self._read)
            plain = plain_call(call, self.scope)
            kind = call.type if call.function.result else BOOL
            held = self.scope.fresh(f"{PREFIX}Value", kind, f"What {call.function.name} gave").name
            self._copy(plain.before)
            guard = None
            if inside := all_of(lending_conditions(call.arguments, self.scope)):
                guard = self.scope.fresh(
                    f"{PREFIX}Inside", BOOL, "A call's indexes are in range"
                ).name
                self._prelude.append(Assigning(None, guard, self.value(inside)))
                if isinstance(kind, Elementary | EnumType):
                    self._prelude.append(
                        Assigning(None, held, self.value(Literal(zero_of(kind), kind)))
                    )
            text = self._call(plain.call)
            self._prelude.append(Assigning(guard, held, text))
            self._copy(plain.after, guard)
            del self._read[read_before:]
            self._made[id(call)] = call, held
        return self._made[id(call)][1]

    def _copy(self, copies: list[Copy], guard: str | None = None) -> None:
        for each in [each for copy in copies for each in self.assignings(*copy)]:
            guards = " AND ".join(filter(None, (guard, each.guard)))
            self._prelude.append(each._replace(guard=guards or None))

    def _call(self, call: FunctionCall) -> str:
        function, member = call.function, self._names.member
        if function.kind is UnitKind.STANDARD:
            values = [a.value for a in call.arguments if not isinstance(a.value, InstanceReference)]
            return f"{function.name}({', '.join(t.words for t in self._operands(values, None))})"
        inputs = self.scope.project.inputs_of(function)
        arguments = self.scope.project.arguments_of(call) or [_default_of(inputs[0])]
        given = {each.variable: self.given(each) for each in arguments}
        is_named = fold(function.name) in self._named_calls or call.results
        if list(given) == inputs and not is_named:
            return f"{self._names.of(function)}({', '.join(given.values())})"
        parts = [f"{member(pin.name)} := {text}" for pin, text in given.items()]
        parts += [f"{member(output_of(e).name)} => {self.place(e.target)}" for e in call.results]
        return f"{self._names.of(function)}({', '.join(parts)})"


def _default_of(pin: Variable) -> Argument:
    """matiec takes no call without an argument."""
    assert isinstance(pin.type, Elementary | EnumType)
    assert not isinstance(pin.initial, tuple)
    return Argument(pin, Literal(pin.initial or zero_of(pin.type), pin.type))
