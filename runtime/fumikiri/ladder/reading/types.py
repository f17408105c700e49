"""`enums`, `structs`, and the type that a declaration names."""

import re
from dataclasses import replace

from fumikiri.files.diagnostics import Position
from fumikiri.files.yaml_tree import Mapping, Node, Scalar, Sequence
from fumikiri.ladder.reading.initial_values import read_initial
from fumikiri.ladder.reading.source import Entries, Source, is_blank
from fumikiri.program.checks.declared_types import TypeLimits
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import DINT, LINT, EnumType, Field, StructType
from fumikiri.program.expressions.checker import Checker
from fumikiri.program.initials import outside_subrange, overlay
from fumikiri.program.limits import MAX_TYPE_DEPTH
from fumikiri.program.model import Unit
from fumikiri.program.names import fold
from fumikiri.program.scope import Declared
from fumikiri.program.sizes import Sizes
from fumikiri.program.syntax.expressions import parse_expression
from fumikiri.program.syntax.nodes import Span, TextError

_ARRAY = re.compile(r"\s*ARRAY\s*\[([^\]]*)\]\s*OF\s+", re.IGNORECASE)
_NUMBER = re.compile(r"\s*([+-]?[0-9](?:_?[0-9]){0,18})\s*")
_STRING = re.compile(r"W?STRING\s*[\[(](.*)[\])]", re.IGNORECASE)
_ARRAY_HINT = "write an array as ARRAY[1..4] OF INT"
_TYPES_HINT = "declare it under enums or structs, or add its file to 'use'"


class TypeReader:
    """Adds a file's own types to its scope. Structures may be declared in any order."""

    def __init__(self, source: Source, sizes: Sizes, block_name: str | None) -> None:
        self._source = source
        self._scope = source.scope
        self._limits = TypeLimits(source, sizes)
        self._names: dict[str, tuple[str, Position]] = {}
        self._unread: dict[str, tuple[Scalar, Node]] = {}
        self._reading: list[str] = []
        self._own_name = fold(block_name) if block_name else None

    def read_enums(self, node: Node | None) -> tuple[EnumType, ...]:
        """Read the `enums` section."""
        pairs = self._new_types(node, "Phase: [Idle, Running]")
        for name, members in pairs:
            self._define(name, self._enum(name, members))
        found = (self._scope.types.get(fold(name.text)) for name, _ in pairs)
        return tuple(each for each in found if isinstance(each, EnumType))

    def read_structs(self, node: Node | None) -> tuple[StructType, ...]:
        """Read the `structs` section."""
        pairs = self._new_types(node, "Witness: {Usable: BOOL}")
        self._unread = {fold(name.text): (name, fields) for name, fields in pairs}
        for name, _ in pairs:
            self._read_struct(fold(name.text))
        found = (self._scope.types.get(fold(name.text)) for name, _ in pairs)
        return tuple(each for each in found if isinstance(each, StructType))

    def declaration(
        self, name: Scalar, node: Node, keys: tuple[str, ...]
    ) -> tuple[Declared, Entries] | None:
        """Read what a variable or a field is. `keys` are those that it may have."""
        options: Entries | None = Entries(values={"type": node})
        if isinstance(node, Mapping):
            options = self._source.entries(node, keys, "a declaration")
        written = options.get("type") if options else None
        if options and isinstance(written, Scalar):
            declared = self._type(written)
            return (
                (self._with_initial(declared, options.get("initial")), options)
                if declared
                else None
            )
        hint = f"write '{name.text}: BOOL' or '{name.text}: {{type: BOOL}}'"
        if written is not None:
            self._source.wrong_shape(written, "a type", hint)
        elif not (options and options.unknown):
            self._source.report(Code.MISSING_KEY, f"'{name.text}' has no type", name.position, hint)
        return None

    def accepts_type_name(self, name: Scalar) -> bool:
        """Check the name of a new enum, structure or block."""
        return self._source.takes_type_name(name.text, name.position, self._names)

    def _with_initial(self, declared: Declared, node: Node | None) -> Declared:
        if node is None or isinstance(declared.type, Unit):
            return declared
        initial = read_initial(self._source, node, declared.type)
        if stray := outside_subrange(initial, declared.type, declared.bounds):
            self._source.report(Code.OUT_OF_RANGE, stray, node.position, "choose a value inside it")
        return replace(declared, initial=overlay(initial, declared.initial))

    def _new_types(self, node: Node | None, example: str) -> list[tuple[Scalar, Node]]:
        pairs = self._source.declarations(node, example)
        self._scope.lacks_types |= pairs is None
        accepted = []
        for name, body in pairs or []:
            if self.accepts_type_name(name):
                accepted.append((name, body))
            else:
                self._scope.refused_types.add(fold(name.text))
        return accepted

    def _define(self, name: Scalar, defined: EnumType | StructType | None) -> None:
        if defined is None:
            self._scope.refused_types.add(fold(name.text))
        else:
            self._scope.types[fold(name.text)] = defined

    def _enum(self, name: Scalar, node: Node) -> EnumType | None:
        if not (isinstance(node, Sequence) and node.items):
            message = f"the enum '{name.text}' needs a list of members"
            hint = f"write '{name.text}: [Idle, Running]'"
            self._source.report(Code.WRONG_SHAPE, message, name.position, hint)
            return None
        members: dict[str, tuple[str, Position]] = {}
        for item in node.items:
            if not isinstance(item, Scalar):
                self._source.wrong_shape(item, "a name", "members are numbered from 0, in order")
                return None
            if not self._source.takes_name(item.text, item.position, members):
                self._scope.refused_members.add((fold(name.text), fold(item.text)))
        return EnumType(name.text, tuple(text for text, _ in members.values())) if members else None

    def _read_struct(self, folded: str) -> None:
        if folded in self._unread:
            name, node = self._unread.pop(folded)
            self._reading.append(folded)
            self._define(name, self._struct(name, node))
            self._reading.pop()

    def _struct(self, name: Scalar, node: Node) -> StructType | None:
        pairs = [] if is_blank(node) else self._source.declarations(node, "Usable: BOOL")
        if pairs == []:
            message = f"the structure '{name.text}' has no fields"
            self._source.report(
                Code.WRONG_SHAPE, message, name.position, "add one, as in 'Usable: BOOL'"
            )
        taken: dict[str, tuple[str, Position]] = {}
        fields = []
        for field_name, body in pairs or []:
            is_new = self._source.takes_name(field_name.text, field_name.position, taken)
            if is_new and (field := self._field(field_name, body)):
                fields.append(field)
            else:
                self._scope.refused_members.add((fold(name.text), fold(field_name.text)))
        struct = StructType(name.text, tuple(fields))
        return struct if fields and self._limits.accepts(struct, name.position) else None

    def _field(self, name: Scalar, node: Node) -> Field | None:
        found = self.declaration(name, node, ("type", "initial", "doc"))
        if found is None:
            return None
        declared, options = found
        if isinstance(declared.type, Unit):
            message = "a structure cannot hold a block instance"
            hint = "declare the instance under locals"
            self._source.report(
                Code.BAD_DECLARATION, message, options.values["type"].position, hint
            )
            return None
        doc = self._source.free_text(options.get("doc"))
        return Field(name.text, declared.type, declared.initial, doc, declared.bounds)

    def _type(self, written: Scalar) -> Declared | None:
        bounds: list[str] = []
        offset = 0
        while found := _ARRAY.match(written.text, offset):
            bounds += found[1].split(",")
            offset = found.end()
        item = self._named_type(written, offset)
        ranges = [each for text in bounds if (each := self._range(text, written))] if item else []
        if item is None or len(ranges) < len(bounds):
            return None
        return self._limits.array_of(item, ranges, written.position)

    def _named_type(self, written: Scalar, offset: int) -> Declared | None:
        name = written.text[offset:].strip()
        folded = fold(name)
        position = self._source.locate(written, offset, offset + len(name))
        if (sized := _STRING.fullmatch(name)) and (length := self._number(sized[1])) is not None:
            string = self._limits.string_of(length, position)
            return Declared(string) if string else None
        if folded in self._reading or folded == self._own_name:
            message = f"'{name}' would contain itself"
            self._source.report(Code.RECURSIVE_TYPE, message, position, "nest types one way only")
            return None
        if folded in self._unread and len(self._reading) >= MAX_TYPE_DEPTH:
            self._limits.report_too_deep(written.position)
            return None
        self._read_struct(folded)
        found = self._scope.type_named(name)
        if found is None and not self._scope.explains_missing_type(name):
            hint = self._source.suggest(name, self._scope.type_names())
            hint = _ARRAY_HINT if folded.startswith("array") else hint or _TYPES_HINT
            self._source.report(Code.UNKNOWN_TYPE, f"no type named '{name[:80]}'", position, hint)
        return found

    def _range(self, bounds: str, written: Scalar) -> range | None:
        low, _, high = bounds.partition("..")
        first, last = self._number(low), self._number(high)
        if first is not None and last is not None and DINT.minimum <= first <= last <= DINT.maximum:
            return range(first, last + 1)
        message = f"'{bounds[:40]}' is not a range of indexes"
        hint = "write two numbers or constants that fit a DINT, the lower first, as in 1..4"
        self._source.report(Code.BAD_DECLARATION, message, written.position, hint)
        return None

    def _number(self, text: str) -> int | None:
        """A whole number, or arithmetic on constants. The caller reports anything else."""
        if found := _NUMBER.fullmatch(text):
            return int(found[1])
        try:
            tree = parse_expression(text)
        except TextError:
            return None
        number = Checker(self._scope, _unreported, lambda *_: "").constant(tree, LINT)
        return number if isinstance(number, int) else None


def _unreported(code: Code, message: str, span: Span, hint: str) -> None:
    """Drops a problem."""
