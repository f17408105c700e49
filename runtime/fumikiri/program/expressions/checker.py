"""Walks a syntax tree, typing its operations and its calls."""

from collections.abc import Container

from fumikiri.program.codes import Code
from fumikiri.program.datatypes import (
    BOOL,
    ELEMENTARY_TYPES,
    DataType,
    EnumType,
    Family,
    Value,
    string_of,
)
from fumikiri.program.expressions.access import objection_to_writing, pins_along
from fumikiri.program.expressions.calls import Arguments, suits
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.expressions.functions import call_function
from fumikiri.program.expressions.operands import (
    Operand,
    Untyped,
    fit,
    literal_of,
    plain_number,
    stored_in,
    whole_literal,
)
from fumikiri.program.expressions.operations import operate
from fumikiri.program.expressions.resolver import Resolver
from fumikiri.program.model import (
    Expression,
    FunctionCall,
    InstanceReference,
    Literal,
    Operator,
    Reference,
    Section,
    Unit,
    Variable,
)
from fumikiri.program.names import fold
from fumikiri.program.syntax import nodes


class Checker(Resolver):
    """Types the expressions of one element. None always means that an error has been reported."""

    def value(self, node: nodes.Node, wanted: DataType | None) -> Expression | None:
        """An expression as the wanted type. If that is not known, only its names are checked."""
        operand = self.operand(node, wanted)
        return fit(operand, wanted, self.report) if wanted else None

    def value_for(self, target: Reference, node: nodes.Node) -> Expression | None:
        """An expression as it can be written to `target`."""
        value = self.value(node, target.type)
        return value and stored_in(target, Operand(value, node), self.report)

    def constant(self, node: nodes.Node, wanted: DataType) -> Value | None:
        """The value of an expression that must be known before the program runs."""
        value = self.value(node, wanted)
        known = constant_value(value) if value else None
        if value and known is None:
            hint = "write literals and constants, with arithmetic between them"
            self.report(Code.NOT_CONSTANT, "this must be known before the first scan", node, hint)
        return known

    def writable(self, node: nodes.Node, *, is_lent: bool = False) -> Reference | None:
        """A target that this unit may write. A VAR_IN_OUT CONSTANT may still be lent on."""
        target, scope = self.target(node), self.scope
        objection = target and objection_to_writing(
            target, own_inputs=scope.may_write_inputs, pins=scope.is_lenient
        )
        if target and not objection and target.variable in scope.read_only:
            is_lent_on = is_lent and target.variable.section is Section.IN_OUT
            objection = None if is_lent_on else ("declared CONSTANT here", "drop that word")
        if objection:
            message = f"this is {objection[0]}, and cannot be written"
            self.report(Code.READ_ONLY, message, node, objection[1])
        return None if objection else target

    def argument(self, pin: Variable, node: nodes.Node) -> Expression | InstanceReference | None:
        """What is given to an input, or lent to a VAR_IN_OUT."""
        if pin.section is not Section.IN_OUT:
            assert not isinstance(pin.type, Unit)
            return self.value_for(Reference(pin, (), pin.type, bounds=pin.bounds), node)
        is_instance = isinstance(pin.type, Unit)
        lent = self.instance(node) if is_instance else self.writable(node, is_lent=True)
        if lent and (pins_along(lent) or not suits(pin, lent)):
            message = f"'{pin.name}' is a VAR_IN_OUT, and needs a whole {pin.type.name} of its own"
            hint = "give it a variable of exactly that type, which is no bit and no block's pin"
            self.report(Code.TYPE_MISMATCH, message, node, hint)
            return None
        return lent

    def require_lent(self, callee: Unit, given: Container[Variable], span: nodes.Span) -> None:
        """Refuse a call that leaves out a VAR_IN_OUT."""
        for pin in callee.section(Section.IN_OUT):
            if pin not in given:
                message = f"{callee.name} needs a variable for '{pin.name}'"
                self.report(Code.MISSING_KEY, message, span, "each call gives every VAR_IN_OUT")

    def excuse(self, node: nodes.Node) -> None:
        """Count the names in a refused expression as used."""
        parts = (part for level in nodes.levels(node) for part in level)
        self.scope.maybe_used |= {fold(part.text) for part in parts if isinstance(part, nodes.Name)}

    def function_named(self, name: str) -> Unit | None:
        """A function that was declared, by a user or by the standard library."""
        return self.scope.functions.get(fold(name)) or self.scope.library_function(fold(name))

    def operand(self, node: nodes.Node, expected: DataType | None = None) -> Operand:
        """Any expression. `expected` tells apart members of two enums that share a name."""
        found: Expression | Untyped | None
        match node:
            case nodes.Literal():
                found = self._literal(node)
            case nodes.Text():
                found = Literal(node.value, string_of(max(1, len(node.value))))
            case nodes.Unary():
                operator = Operator.NEGATE if node.operator == "-" else Operator.NOT
                found = operate(operator, [self.operand(node.operand)], node, self.report)
            case nodes.Binary():
                operands = self._operands((node.left, node.right), None)
                found = operate(Operator(node.operator), operands, node, self.report)
            case nodes.Call():
                found = self._call(node, expected)
            case _:
                found = self.read(node, expected)
        return Operand(found, node)

    def _operands(self, given: tuple[nodes.Node, ...], expected: DataType | None) -> list[Operand]:
        """A bare member is read last, so that the other operands say which enum it is of."""
        known = [None if self.is_bare_member(node) else self.operand(node) for node in given]
        if all(known):
            return [each for each in known if each]
        types = [each.value.type for each in known if each and each.value]
        expected = next((each for each in types if isinstance(each, EnumType)), expected)
        return [
            operand or self.operand(node, expected)
            for operand, node in zip(known, given, strict=True)
        ]

    def _literal(self, node: nodes.Literal) -> Literal | Untyped | None:
        if node.type_name is None:
            return plain_number(node.value, node, self.report, is_based=node.is_based)
        declared = ELEMENTARY_TYPES[node.type_name]
        if declared is BOOL:
            return Literal(node.value, BOOL)
        if declared.family in (Family.TIME, Family.DATE):
            return whole_literal(int(node.value), declared, node, self.report)
        return literal_of(node.value, declared, node, self.report)

    def _call(self, call: nodes.Call, expected: DataType | None) -> Expression | Untyped | None:
        name = call.function.text
        if self.refuses_recursion(call.function, "()"):
            self.excuse(call)
            return None
        function = self.function_named(name)
        if function is None:
            operands = self._operands(call.arguments, expected)
            return call_function(call, operands, self.scope, self.report)
        self.scope.functions_called[function] = None
        arguments = Arguments(self, function).read(call)
        result = function.result
        if result is None and call is not self.dropped_call:
            message = f"{function.name} gives no value"
            self.report(Code.TYPE_MISMATCH, message, call, "call it as a statement by itself")
            return None
        kind = BOOL if result is None or isinstance(result.type, Unit) else result.type
        return FunctionCall(function, tuple(arguments.given), tuple(arguments.results), kind)
