"""Walks a syntax tree, resolving its names and typing its operations."""

from collections.abc import Callable, Iterable
from itertools import islice

from fumikiri.program.codes import Code
from fumikiri.program.datatypes import (
    BOOL,
    ELEMENTARY_TYPES,
    TIME,
    ArrayType,
    DataType,
    EnumType,
    Field,
    StructType,
)
from fumikiri.program.expressions.functions import call_function
from fumikiri.program.expressions.operands import (
    Operand,
    Report,
    Untyped,
    fit,
    literal_of,
    plain_number,
    whole_literal,
)
from fumikiri.program.expressions.operations import operate, whole_number
from fumikiri.program.model import Expression, Literal, Operator, Reference, Section, Unit, Variable
from fumikiri.program.names import fold, listed
from fumikiri.program.scope import Owner, Scope, names_in
from fumikiri.program.syntax import nodes

_MAX_TYPES_SEARCHED = 100

Suggest = Callable[[str, Iterable[str]], str]
"""Gives the hint that offers the nearest of some names, or ""."""


class Checker:
    """Types the expressions of one element. None always means that an error has been reported."""

    def __init__(self, scope: Scope, report: Report, suggest: Suggest) -> None:
        self._scope = scope
        self._report = report
        self._suggest = suggest

    def value(self, node: nodes.Node, wanted: DataType | None) -> Expression | None:
        """An expression as the wanted type. If that is not known, only its names are checked."""
        operand = self._operand(node)
        return fit(operand, wanted, self._report) if wanted else None

    def target(self, node: nodes.Node) -> Reference | None:
        """Something that is to be written."""
        found = self._evaluate(node)
        if found is None or isinstance(found, Reference):
            return found
        hint = "write X, not X, set X, reset X or X := value"
        self._report(Code.MISPLACED_ELEMENT, "only a variable can be written", node, hint)
        return None

    def variable(self, name: nodes.Name) -> Variable | None:
        """The variable or instance with this name."""
        found = self._scope.variables.get(fold(name.text))
        if found is None and not self._scope.explains_missing_variable(name.text):
            message = f"no variable named '{name.text}'"
            self._report(Code.UNKNOWN_NAME, message, name, self._unknown_hint(name.text))
        return found

    def field(self, struct: StructType, name: nodes.Name) -> Field | None:
        """The field of a structure with this name."""
        number = self._member_number(struct, name)
        return None if number is None else struct.fields[number]

    def _unknown_hint(self, name: str) -> str:
        if stray := next((each for each in name if not f"_{each}".isidentifier()), None):
            return f"'{stray}' is not part of the language; use plain ASCII punctuation"
        named_type = self._scope.types.get(fold(name))
        if isinstance(named_type, Unit):
            return f"declare an instance under locals, as in 'Name: {named_type.name}'"
        if isinstance(named_type, EnumType):
            return f"write a member of it, such as {named_type.name}.{named_type.members[0]}"
        types = islice(self._scope.types.values(), _MAX_TYPES_SEARCHED)
        enums = [each for each in types if isinstance(each, EnumType)]
        for enum in enums:
            if (number := self._scope.member_number(enum, name)) is not None:
                return f"did you mean '{enum.name}.{enum.members[number]}'?"
        names = (each.name for group in (self._scope.variables.values(), enums) for each in group)
        return self._suggest(name, names) or "declare it under inputs, outputs, locals or params"

    def _operand(self, node: nodes.Node) -> Operand:
        return Operand(self._evaluate(node), node)

    def _evaluate(self, node: nodes.Node) -> Expression | Untyped | None:
        match node:
            case nodes.Name():
                return self._name(node)
            case nodes.Member():
                return self._member(node)
            case nodes.Index():
                return self._index(node)
            case nodes.Literal():
                return self._literal(node)
            case nodes.Unary() | nodes.Binary():
                negates = isinstance(node, nodes.Unary) and node.operator == "-"
                operator = Operator.NEGATE if negates else Operator(node.operator)
                operands = [self._operand(child) for child in nodes.children(node)]
                return operate(operator, operands, node, self._report)
            case nodes.Call():
                arguments = [self._operand(argument) for argument in node.arguments]
                return call_function(node, arguments, self._scope, self._report)

    def _literal(self, node: nodes.Literal) -> Literal | Untyped | None:
        if node.type_name is None:
            return plain_number(node.value, node, self._report)
        declared = ELEMENTARY_TYPES[node.type_name]
        if declared is BOOL:
            return Literal(node.value, BOOL)
        if declared is TIME:
            return whole_literal(int(node.value), TIME, node, self._report)
        return literal_of(node.value, declared, node, self._report)

    def _name(self, node: nodes.Name) -> Reference | None:
        variable = self.variable(node)
        if variable is None:
            return None
        if not isinstance(variable.type, Unit):
            return Reference(variable, (), variable.type)
        message = f"'{variable.name}' is an instance of {variable.type.name}, not a value"
        hint = f"call it in 'when' as '{variable.name}: {{}}'"
        if outputs := variable.type.section(Section.OUTPUT):
            hint += f", or read {variable.name}.{outputs[0].name}"
        self._report(Code.TYPE_MISMATCH, message, node, hint)
        return None

    def _member(self, node: nodes.Member) -> Expression | None:
        if isinstance(node.base, nodes.Name):
            variable = self._scope.variables.get(fold(node.base.text))
            enum = self._scope.types.get(fold(node.base.text))
            if variable and isinstance(variable.type, Unit):
                return self._pin(variable, variable.type, node.name)
            # In `Mode = Mode.Idle` a variable shares its enum's name.
            if not (variable and isinstance(variable.type, StructType)):
                if isinstance(enum, EnumType):
                    return self._enum_member(enum, node.name)
                if self._scope.explains_missing_type(node.base.text):
                    return None
        base = self._evaluate(node.base)
        if base is None:
            return None
        if isinstance(base, Reference) and isinstance(base.type, StructType):
            field = self.field(base.type, node.name)
            if field is None:
                return None
            return Reference(base.variable, (*base.steps, field.name), field.type)
        message = f"{base.type.name} has no member '{node.name.text}'"
        hint = "only structures and block instances have members"
        self._report(Code.UNKNOWN_MEMBER, message, node.name, hint)
        return None

    def _enum_member(self, enum: EnumType, name: nodes.Name) -> Literal | None:
        number = self._member_number(enum, name)
        return None if number is None else Literal(number, enum)

    def _pin(self, instance: Variable, block: Unit, name: nodes.Name) -> Reference | None:
        number = self._member_number(block, name)
        if number is None:
            return None
        pin = block.variables[number]
        if pin.section is Section.LOCAL or isinstance(pin.type, Unit):
            message = f"'{pin.name}' is local to {block.name}"
            self._report(Code.UNKNOWN_MEMBER, message, name, "make it an output of the block")
            return None
        return Reference(instance, (pin.name,), pin.type)

    def _member_number(self, owner: Owner, name: nodes.Name) -> int | None:
        number = self._scope.member_number(owner, name.text)
        if number is None and not self._scope.explains_missing_member(owner.name, name.text):
            hint = self._suggest(name.text, names_in(owner)) or f"it has {listed(names_in(owner))}"
            message = f"{owner.name} has no member '{name.text}'"
            self._report(Code.UNKNOWN_MEMBER, message, name, hint)
        return number

    def _index(self, node: nodes.Index) -> Reference | None:
        base = self._evaluate(node.base)
        index = whole_number(self._operand(node.index), "an index", self._report)
        if base is None or index is None:
            return None
        if not (isinstance(base, Reference) and isinstance(base.type, ArrayType)):
            message = f"{base.type.name} cannot be indexed"
            self._report(Code.TYPE_MISMATCH, message, node.base, "only an ARRAY has items")
            return None
        array = base.type
        if isinstance(index, Literal) and not array.low <= index.value <= array.high:
            message = f"the index {index.value} is out of range"
            hint = f"this array runs from {array.low} to {array.high}"
            self._report(Code.OUT_OF_RANGE, message, node.index, hint)
            return None
        return Reference(base.variable, (*base.steps, index), array.item)
