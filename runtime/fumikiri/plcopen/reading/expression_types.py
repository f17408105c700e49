"""The type of an expression, by the rules that `check` will hold it to."""

from collections.abc import Callable, Mapping, Sequence

from fumikiri.program.datatypes import ELEMENTARY_TYPES, LREAL, REAL, EnumType
from fumikiri.program.expressions.functions import call_function
from fumikiri.program.expressions.operands import Operand, Report, Untyped, plain_number
from fumikiri.program.expressions.operations import operate
from fumikiri.program.model import Expression, Operator, Reference, Section, Variable
from fumikiri.program.names import fold
from fumikiri.program.scope import Scope
from fumikiri.program.syntax import nodes
from fumikiri.program.syntax.expressions import parse_expression

ANY_INT, ANY_REAL = "ANY_INT", "ANY_REAL"
"""The types of plain numbers, which take a real type from their place."""

OPEN_TYPES = (ANY_INT, ANY_REAL)


class ExpressionTypes:
    """`type_of_reference` gives the type of a variable or a part of one, from its text."""

    def __init__(
        self, enums: Mapping[str, Sequence[str]], type_of_reference: Callable[[str], str | None]
    ) -> None:
        self._type_of_reference = type_of_reference
        self._scope = Scope()
        self._scope.types |= {fold(n): EnumType(n, tuple(each)) for n, each in enums.items()}

    def name_of(self, text: str) -> str | None:
        """The name of its type, or None if it has a fault."""
        value = self._parsed(text)
        if isinstance(value, Untyped):
            return ANY_REAL if value.type in (REAL, LREAL) else ANY_INT
        return value.type.name if value else None

    def typed(self, text: str) -> Expression | None:
        """The expression with a type on each operation, or None if it has a fault."""
        return Operand(self._parsed(text), nodes.Span(0, len(text))).alone()

    def _parsed(self, text: str) -> Expression | Untyped | None:
        try:
            return self._value(parse_expression(text), text)
        except nodes.TextError:
            return None

    def _value(self, node: nodes.Node, text: str) -> Expression | Untyped | None:
        if isinstance(node, nodes.Literal):
            if node.type_name is None:
                return plain_number(node.value, node, _QUIET)
            return self._some(node.type_name)
        if isinstance(node, nodes.Name | nodes.Member | nodes.Index):
            written = text[node.start : node.end]
            enum = written.replace("#", ".").partition(".")[0]
            return self._some(self._type_of_reference(written) or enum)
        if isinstance(node, nodes.BitOf | nodes.Text):
            return self._some("BOOL") if isinstance(node, nodes.BitOf) else None
        operands = [Operand(self._value(child, text), child) for child in nodes.children(node)]
        if isinstance(node, nodes.Call):
            return call_function(node, operands, self._scope, _QUIET)
        negates = isinstance(node, nodes.Unary) and node.operator == "-"
        operator = Operator.NEGATE if negates else Operator(node.operator)
        return operate(operator, operands, node, _QUIET)

    def _some(self, type_name: str) -> Reference | None:
        """Any value of a scalar type."""
        found = ELEMENTARY_TYPES.get(type_name) or self._scope.types.get(fold(type_name))
        if type_name in ELEMENTARY_TYPES or isinstance(found, EnumType):
            scalar = found if isinstance(found, EnumType) else ELEMENTARY_TYPES[type_name]
            return Reference(Variable(type_name, scalar, Section.LOCAL), (), scalar)
        return None


def _leave_to_check(code: object, message: str, span: nodes.Span, hint: str) -> None:
    """A fault is reported once the whole file is checked."""


_QUIET = Report(_leave_to_check, is_lenient=False)
