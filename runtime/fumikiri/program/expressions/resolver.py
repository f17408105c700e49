"""Resolves names, members, bits and indexes to what they stand for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import islice

from fumikiri.program.codes import Code
from fumikiri.program.datatypes import (
    BOOL,
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    Field,
    StructType,
    zero_of,
)
from fumikiri.program.expressions.operands import Note, Operand, Report, whole_number
from fumikiri.program.expressions.widening import WHOLE, family_of
from fumikiri.program.model import (
    Bit,
    Expression,
    InstanceReference,
    Literal,
    Operation,
    Operator,
    Reference,
    Section,
    Unit,
    UnitKind,
    Variable,
)
from fumikiri.program.names import fold, listed
from fumikiri.program.scope import Owner, Scope, names_in
from fumikiri.program.statements import Mention
from fumikiri.program.syntax import nodes

_MAX_TYPES_SEARCHED = 100
# CODESYS and TwinCAT spell out these pins of the standard blocks.
_LONG_PINS = {"reset": "R", "reset1": "R1", "load": "LD", "set": "S", "set1": "S1"}

Suggest = Callable[[str, Iterable[str]], str]
"""Gives the hint that offers the nearest of some names, or ""."""


@dataclass(frozen=True)
class _Instances:
    """One instance, or an array of them that `dimensions` has yet to be indexed by."""

    reference: InstanceReference
    dimensions: tuple[range, ...]


class Resolver(ABC):
    """The half of a `Checker` that knows names. `mentions` says where each variable stood."""

    def __init__(self, scope: Scope, report: Note, suggest: Suggest) -> None:
        self.scope = scope
        self.report = Report(report, scope.is_lenient)
        self.suggest = suggest
        self.mentions: list[Mention] = []
        self.dropped_call: nodes.Call | None = None
        """A call whose value nobody needs."""

    @abstractmethod
    def operand(self, node: nodes.Node, expected: DataType | None = None) -> Operand:
        """Any expression."""

    def read(self, node: nodes.Node, expected: DataType | None = None) -> Expression | None:
        """A variable, a part of one, a constant or an enum's member."""
        found = self._as_value(self._resolve(node, expected), node)
        if isinstance(found, Reference):
            self.mentions.append(Mention(node.start, node.end, found, False))
        return found

    def target(self, node: nodes.Node) -> Reference | None:
        """Something that is to be written."""
        found = self._as_value(self._resolve(node), node)
        if isinstance(found, Reference):
            self.mentions.append(Mention(node.start, node.end, found, True))
        elif found and isinstance(node, nodes.Name):
            message = f"'{node.text}' is a constant, and cannot be written"
            self.report(Code.READ_ONLY, message, node, "write to a variable")
        elif found:
            hint = "write X, not X, set X, reset X or X := value"
            hint = "write the name of one here" if self.scope.is_lenient else hint
            self.report(Code.MISPLACED_ELEMENT, "only a variable can be written", node, hint)
        return found if isinstance(found, Reference) else None

    def instance(self, node: nodes.Node) -> InstanceReference | None:
        """One block instance."""
        found = self._resolve(node)
        if isinstance(found, _Instances) and not found.dimensions:
            self.mentions.append(Mention(node.start, node.end, found.reference, True))
            return found.reference
        if isinstance(found, _Instances):
            self._as_value(found, node)
        elif found:
            name = f"'{node.text}'" if isinstance(node, nodes.Name) else "this"
            message = f"{name} is {found.type.name}, and cannot be called"
            self.report(Code.TYPE_MISMATCH, message, node, "only an instance of a block takes pins")
        return None

    def variable(self, name: nodes.Name) -> Variable | None:
        """The variable or instance with this name."""
        scope = self.scope
        found = scope.variable_named(name.text)
        if found and found.is_global and found.section is not Section.CONSTANT:
            scope.globals_used[found] = None
        elif found and found.is_global:
            scope.shared_constants_used[found] = None
        if not (
            found or scope.explains_missing_variable(name.text) or self.refuses_recursion(name)
        ):
            message = f"no variable named '{name.text}'"
            self.report(Code.UNKNOWN_NAME, message, name, self._unknown_hint(name.text))
        return found

    def field(self, struct: StructType, name: nodes.Name) -> Field | None:
        """The field of a structure with this name."""
        number = self._member_number(struct, name)
        return None if number is None else struct.fields[number]

    def pin_named(self, block: Unit, name: str) -> Variable | None:
        """The variable of a block with this name, if it has one."""
        if block.kind is UnitKind.STANDARD and self.scope.is_lenient:
            name = _LONG_PINS.get(fold(name), name)
        number = self.scope.member_number(block, name)
        return None if number is None else block.variables[number]

    def is_bare_member(self, node: nodes.Node) -> bool:
        """Whether it names a member of some enum, and no variable."""
        return (
            isinstance(node, nodes.Name)
            and fold(node.text) in self.scope.enums_by_member
            and self.scope.variable_named(node.text) is None
        )

    def refuses_recursion(self, name: nodes.Name, suffix: str = "") -> bool:
        """Whether the name is of something that needs this very code. If so, that is reported."""
        if is_recursive := fold(name.text) + suffix in self.scope.unfinished:
            message = f"'{name.text}' would depend on itself, and recursion is not supported"
            shared = "even reading it counts; put what both sides need in a plain global"
            hint = "write it as a loop, or nest one way" if suffix else shared
            self.report(Code.RECURSIVE_TYPE, message, name, hint)
        return is_recursive

    def _resolve(
        self, node: nodes.Node, expected: DataType | None = None
    ) -> Expression | _Instances | None:
        match node:
            case nodes.Name() if self.is_bare_member(node):
                return self._bare_member(node, expected)
            case nodes.Name():
                variable = self.variable(node)
                return _whole(variable, variable, ()) if variable else None
            case nodes.Member():
                return self._member(node)
            case nodes.BitOf():
                return self._bit(node)
            case nodes.Index():
                return self._index(node)
        return self.operand(node).alone()

    def _as_value(
        self, found: Expression | _Instances | None, node: nodes.Node
    ) -> Expression | None:
        if not isinstance(found, _Instances):
            return found
        name, block = found.reference.variable.name, found.reference.block
        if found.dimensions:
            message = f"'{name}' is an array of {block.name} instances"
            hint = f"name one of them, such as {name}[{found.dimensions[0].start}]"
        else:
            message = f"'{name}' is an instance of {block.name}, not a value"
            hint = f"call it in 'when' as '{name}: {{}}'"
            hint = f"call it as {name}();" if self.scope.is_lenient else hint
            if outputs := block.section(Section.OUTPUT):
                hint += f", or read {name}.{outputs[0].name}"
        self.report(Code.TYPE_MISMATCH, message, node, hint)
        return None

    def _bare_member(self, node: nodes.Name, expected: DataType | None) -> Literal | None:
        enums = self.scope.enums_by_member[fold(node.text)]
        if len(enums) > 1 and expected not in enums:
            message = f"'{node.text}' is a member of {listed(each.name for each in enums)}"
            self.report(Code.AMBIGUOUS_NAME, message, node, f"write {enums[0].name}#{node.text}")
            return None
        return self._enum_member(next((each for each in enums if each == expected), enums[0]), node)

    def _member(self, node: nodes.Member) -> Expression | _Instances | None:
        if isinstance(node.base, nodes.Name):
            scope, name = self.scope, node.base.text
            variable, declared = scope.variable_named(name), scope.type_named(name)
            # In `Mode = Mode.Idle` a variable shares its enum's name.
            if not (variable and isinstance(variable.type, StructType | Unit)):
                if declared and isinstance(declared.type, EnumType):
                    return self._enum_member(declared.type, node.name)
                if scope.explains_missing_type(name):
                    return None
            if flag := scope.variables.get(fold(f"{name}.{node.name.text}")):
                return _whole(flag, flag, ())
        base = self._resolve(node.base)
        if isinstance(base, _Instances) and not base.dimensions:
            return self._pin(base.reference, node.name)
        base = self._as_value(base, node.base)
        if isinstance(base, Reference) and isinstance(base.type, StructType):
            field = self.field(base.type, node.name)
            steps = (*base.steps, field.name if field else "")
            return (
                Reference(base.variable, steps, field.type, bounds=field.bounds) if field else None
            )
        if base and family_of(base.type) in WHOLE and (number := self._bit_named(node.name)):
            return self._bit_of(base, int(number.value), node)
        if base:
            message = f"{base.type.name} has no member '{node.name.text}'"
            hint = "only structures and block instances have members"
            self.report(Code.UNKNOWN_MEMBER, message, node.name, hint)
        return None

    def _enum_member(self, enum: EnumType, name: nodes.Name) -> Literal | None:
        number = self._member_number(enum, name)
        return None if number is None else Literal(enum.numbers[number], enum)

    def _pin(self, instance: InstanceReference, name: nodes.Name) -> Expression | _Instances | None:
        block = instance.block
        pin = self.pin_named(block, name.text)
        if pin is None:
            self._member_number(block, name)
            return None
        is_private = pin.section is Section.LOCAL and not self.scope.is_lenient
        if is_private or pin.section is Section.IN_OUT:
            message = f"'{pin.name}' is local to {block.name}"
            hint = "make it an output of the block" if is_private else "read what the call gave it"
            self.report(Code.UNKNOWN_MEMBER, message, name, hint)
            return None
        return _whole(pin, instance.variable, (*instance.steps, pin.name))

    def _member_number(self, owner: Owner, name: nodes.Name) -> int | None:
        number = self.scope.member_number(owner, name.text)
        if number is None and not self.scope.explains_missing_member(owner.name, name.text):
            hint = self.suggest(name.text, names_in(owner)) or f"it has {listed(names_in(owner))}"
            message = f"{owner.name} has no member '{name.text}'"
            self.report(Code.UNKNOWN_MEMBER, message, name, hint)
        return number

    def _bit(self, node: nodes.BitOf) -> Expression | None:
        base = self._as_value(self._resolve(node.base), node.base)
        return base and self._bit_of(base, node.number, node)

    def _bit_named(self, name: nodes.Name) -> Literal | None:
        """CODESYS lets a constant give a bit's number, as in `Status.Ready`."""
        variable = self.scope.variable_named(name.text)
        number = self.read(name) if variable and variable.section is Section.CONSTANT else None
        return number if isinstance(number, Literal) and family_of(number.type) in WHOLE else None

    def _bit_of(self, base: Expression, number: int, node: nodes.Node) -> Expression | None:
        whole = base.type
        if not (isinstance(whole, Elementary) and whole.family in WHOLE):
            hint = "only integers, BYTE, WORD, DWORD and LWORD have them"
            self.report(Code.TYPE_MISMATCH, f"{whole.name} has no bits to name", node, hint)
        elif not 0 <= number < whole.bits:
            hint = f"its bits run from 0 to {whole.bits - 1}"
            self.report(Code.OUT_OF_RANGE, f"{whole.name} has no bit {number}", node, hint)
        elif isinstance(base, Reference) and base.bounds is None:
            return replace(base, type=BOOL, bit=Bit(number, whole))
        else:
            mask = Literal(whole.wrap(1 << number), whole)
            masked = Operation(Operator.AND, (base, mask), whole)
            return Operation(Operator.EQUAL, (masked, mask), BOOL)
        return None

    def _index(self, node: nodes.Index) -> Reference | _Instances | None:
        base = self._resolve(node.base)
        index = whole_number(self.operand(node.index), "an index", self.report)
        if isinstance(base, _Instances) and base.dimensions:
            if not (index and self._is_in(base.dimensions[0], index, node.index)):
                return None
            item = replace(base.reference, steps=(*base.reference.steps, index))
            return _Instances(item, base.dimensions[1:])
        base = self._as_value(base, node.base)
        if base is None or index is None:
            return None
        if not (isinstance(base, Reference) and isinstance(array := base.type, ArrayType)):
            message = f"{base.type.name} cannot be indexed"
            self.report(Code.TYPE_MISMATCH, message, node.base, "only an ARRAY has items")
            return None
        if not self._is_in(range(array.low, array.high + 1), index, node.index):
            return None
        return Reference(base.variable, (*base.steps, index), array.item, bounds=array.bounds)

    def _is_in(self, indexes: range, index: Expression, span: nodes.Span) -> bool:
        if isinstance(index, Literal) and index.value not in indexes:
            hint = f"this array runs from {indexes[0]} to {indexes[-1]}"
            self.report(Code.OUT_OF_RANGE, f"the index {index.value} is out of range", span, hint)
            return False
        return True

    def _unknown_hint(self, name: str) -> str:
        scope = self.scope
        if name.startswith("%"):
            return "declare a variable at this address, and name that"
        if stray := next((each for each in name if not f"_{each}".isidentifier()), None):
            return f"'{stray}' is not part of the language; use plain ASCII punctuation"
        declared = scope.type_named(name)
        if declared and isinstance(block := declared.type, Unit):
            where = "in VAR" if scope.is_lenient else "under locals"
            return f"declare an instance {where}, as in 'Name: {block.name}'"
        if declared and isinstance(enum := declared.type, EnumType):
            return f"write a member of it, such as {enum.name}.{enum.members[0]}"
        types = islice(scope.types.values(), _MAX_TYPES_SEARCHED)
        enums = [each for each in types if isinstance(each, EnumType)]
        for each in enums:
            if (number := scope.member_number(each, name)) is not None:
                return f"did you mean '{each.name}.{each.members[number]}'?"
        groups = (scope.variables.values(), scope.shared.values(), enums)
        names = [each.name for group in groups for each in group]
        if scope.is_lenient:
            names += [member for each in enums for member in each.members]
        where = "between VAR and END_VAR" if scope.is_lenient else _LADDER_SECTIONS
        return self.suggest(name, names) or f"declare it {where}"


_LADDER_SECTIONS = "under inputs, outputs, locals or params"


def _whole(
    named: Variable, root: Variable, steps: tuple[str | Expression, ...]
) -> Expression | _Instances:
    """All of the variable that `steps` lead to from `root`. A scalar constant is its value."""
    if isinstance(named.type, Unit):
        return _Instances(InstanceReference(root, steps, named.type), named.dimensions)
    is_known = named.section is Section.CONSTANT and not isinstance(named.initial, tuple)
    if is_known and isinstance(named.type, Elementary | EnumType):
        assert not isinstance(named.initial, tuple)
        return Literal(zero_of(named.type) if named.initial is None else named.initial, named.type)
    return Reference(root, steps, named.type, bounds=named.bounds)
