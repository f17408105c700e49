"""The arguments of a call to a block, or to a function that was declared."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from fumikiri.program.codes import Code
from fumikiri.program.expressions.formals import EN_HINT
from fumikiri.program.expressions.operands import Operand, fit, stored_in
from fumikiri.program.expressions.operations import operate
from fumikiri.program.model import (
    Argument,
    InstanceReference,
    Operator,
    Reference,
    Result,
    Section,
    Unit,
    UnitKind,
    Variable,
)
from fumikiri.program.names import listed
from fumikiri.program.syntax import nodes

if TYPE_CHECKING:
    from fumikiri.program.expressions.checker import Checker

GIVEN_SECTIONS = (Section.INPUT, Section.PARAM, Section.IN_OUT)


@dataclass
class Arguments:
    """Reads what one call passes. What is refused is left out."""

    checker: Checker
    callee: Unit
    given: list[Argument] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    _named: set[Variable] = field(default_factory=set)

    def read(self, call: nodes.Call) -> Arguments:
        """Read every argument. Those with no name take the pins in their declared order."""
        unnamed = call.formals.count(None)
        inputs = _positional_pins(self.callee, unnamed)
        needs_all = self.callee.kind is UnitKind.FUNCTION and unnamed == len(call.formals) > 0
        is_miscounted = unnamed > len(inputs) or (needs_all and unnamed < len(inputs))
        if is_miscounted:
            message = f"{self.callee.name} is given {unnamed} argument{'s' * (unnamed != 1)}"
            hint = f"write {call.function.text}({listed(each.name for each in inputs)})"
            self.checker.report(Code.WRONG_ARGUMENT_COUNT, message, call, hint)
        positional = iter(inputs)
        has_unknown = is_miscounted
        for node, formal in zip(call.arguments, call.formals, strict=True):
            pin = self._pin(formal) if formal else next(positional, None)
            if pin is None or not self._is_first(pin, formal or node):
                has_unknown = True
                self.checker.excuse(node)
            elif formal and formal.is_output:
                self._result(pin, formal, node)
            elif pin.section is Section.OUTPUT:
                name = nodes.Name(node.start, node.end, pin.name)
                self._result(pin, nodes.Formal(node.start, node.end, name, True, False), node)
            elif value := self.checker.argument(pin, node):
                self.given.append(Argument(pin, value))
        if not has_unknown:
            self.checker.require_lent(self.callee, self._named, call.function)
        return self

    def _is_first(self, pin: Variable, span: nodes.Span) -> bool:
        if pin in self._named:
            self.checker.report(Code.REPEATED_KEY, f"'{pin.name}' is given twice", span, "drop one")
            return False
        self._named.add(pin)
        return True

    def _pin(self, formal: nodes.Formal) -> Variable | None:
        checker, callee, name = self.checker, self.callee, formal.name.text
        sections = (Section.OUTPUT,) if formal.is_output else GIVEN_SECTIONS
        found = checker.pin_named(callee, name)
        if found and found.section in sections:
            return found
        if found and found.section in (*GIVEN_SECTIONS, Section.OUTPUT):
            role, sign = ("an input", ":=") if formal.is_output else ("an output", "=>")
            message = f"'{found.name}' is {role} of {callee.name}"
            checker.report(Code.UNKNOWN_PIN, message, formal, f"write '{found.name} {sign} ...'")
        elif not checker.scope.explains_missing_member(callee.name, name):
            names = [each.name for each in callee.variables if each.section in sections]
            hint = checker.suggest(name, names) or f"its pins are {listed(names)}"
            hint = EN_HINT if name.upper() in ("EN", "ENO") else hint
            checker.report(
                Code.UNKNOWN_PIN, f"{callee.name} has no pin '{name}'", formal.name, hint
            )
        return None

    def _result(self, pin: Variable, formal: nodes.Formal, node: nodes.Node) -> None:
        target = self.checker.writable(node)
        if target is None or isinstance(pin.type, Unit):
            return
        report = self.checker.report
        if self.callee.is_standard and self.callee.kind is UnitKind.FUNCTION:
            # A standard function's outputs suit any integer type.
            report = replace(report, warns_of_narrowing=False)
        output = Operand(Reference(pin, (), pin.type), formal.name)
        if formal.is_negated:
            output = Operand(operate(Operator.NOT, [output], formal, report), formal)
        value = fit(output, target.type, report)
        if value and (stored := stored_in(target, Operand(value, formal), report)):
            self.results.append(Result(target, stored))


def _positional_pins(callee: Unit, count: int) -> list[Variable]:
    """The inputs; or, as the standard has it, the outputs too if there is an argument for each.

    A ladder block's parameters come last, since they have no place among its inputs.
    """
    declared = list(callee.variables)
    if callee.rungs:
        declared.sort(key=lambda each: each.section is Section.PARAM)
    pins = [
        each
        for each in declared
        if each.section in (*GIVEN_SECTIONS, Section.OUTPUT)
        and not (each.temporary or each is callee.result)
    ]
    has_outputs = count == len(pins) and callee.kind is UnitKind.FUNCTION
    return [each for each in pins if has_outputs or each.section in GIVEN_SECTIONS]


def suits(pin: Variable, lent: Reference | InstanceReference) -> bool:
    """Whether a variable can stand for a VAR_IN_OUT: each must take all that the other can hold."""
    if isinstance(lent, InstanceReference):
        return lent.block is pin.type
    return lent.type == pin.type and lent.bounds == pin.bounds and lent.bit is None
