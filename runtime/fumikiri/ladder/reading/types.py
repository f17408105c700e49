"""`enums`, `structs`, and the type that a declaration names."""

import re
from dataclasses import dataclass

from fumikiri.files.yaml_tree import Mapping, Node, Scalar, Sequence
from fumikiri.ladder.reading.initial_values import read_initial
from fumikiri.ladder.reading.source import Entries, Source, is_blank
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import DINT, ArrayType, DataType, EnumType, Field, StructType
from fumikiri.program.limits import MAX_ARRAY_LENGTH, MAX_TOTAL_VALUES, MAX_TYPE_DEPTH
from fumikiri.program.model import Unit
from fumikiri.program.names import fold
from fumikiri.program.scope import BUILT_IN_TYPES
from fumikiri.program.sizes import Sizes

_ARRAY = re.compile(r"\s*ARRAY\s*\[([^\]]*)\]\s*OF\s+", re.IGNORECASE)
_BOUND = r"\s*([+-]?[0-9](?:_?[0-9]){0,18})\s*"
_RANGE = re.compile(rf"{_BOUND}\.\.{_BOUND}")
_ARRAY_HINT = "write an array as ARRAY[1..4] OF INT"
_TYPES_HINT = "declare it under enums or structs, or add its file to 'use'"


@dataclass(frozen=True)
class Declaration:
    """What follows a name: a bare type, or a mapping with `type` and options."""

    type: DataType | Unit
    options: Entries


class TypeReader:
    """Adds a file's own types to its scope. Structures may be declared in any order."""

    def __init__(self, source: Source, sizes: Sizes, block_name: str | None) -> None:
        self._source = source
        self._scope = source.scope
        self._sizes = sizes
        self._names: dict[str, Scalar] = {}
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

    def declaration(self, name: Scalar, node: Node, keys: tuple[str, ...]) -> Declaration | None:
        """Read what a variable or a field is. `keys` are those that it may have."""
        options: Entries | None = Entries(values={"type": node})
        if isinstance(node, Mapping):
            options = self._source.entries(node, keys, "a declaration")
        written = options.get("type") if options else None
        if options and isinstance(written, Scalar):
            declared = self._type(written)
            return Declaration(declared, options) if declared else None
        hint = f"write '{name.text}: BOOL' or '{name.text}: {{type: BOOL}}'"
        if written is not None:
            self._source.wrong_shape(written, "a type", hint)
        elif not (options and options.unknown):
            self._source.report(Code.MISSING_KEY, f"'{name.text}' has no type", name.position, hint)
        return None

    def accepts_type_name(self, name: Scalar) -> bool:
        """Check the name of a new enum, structure or block."""
        folded = fold(name.text)
        if folded in self._scope.types and folded not in self._names:
            origin = "built in" if folded in BUILT_IN_TYPES else "declared in a file that this uses"
            message = f"the type '{name.text}' is already {origin}"
            self._source.report(Code.DUPLICATE_NAME, message, name.position, "choose another name")
            return False
        return self._source.accepts_name(name, self._names)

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
        members: dict[str, Scalar] = {}
        for item in node.items:
            if not isinstance(item, Scalar):
                self._source.wrong_shape(item, "a name", "members are numbered from 0, in order")
                return None
            if not self._source.accepts_name(item, members):
                self._scope.refused_members.add((fold(name.text), fold(item.text)))
        return EnumType(name.text, tuple(m.text for m in members.values())) if members else None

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
        taken: dict[str, Scalar] = {}
        fields = []
        for field_name, body in pairs or []:
            field = self._source.accepts_name(field_name, taken) and self._field(field_name, body)
            if field:
                fields.append(field)
            else:
                self._scope.refused_members.add((fold(name.text), fold(field_name.text)))
        struct = StructType(name.text, tuple(fields))
        return struct if fields and self._within_limits(struct, name) else None

    def _field(self, name: Scalar, node: Node) -> Field | None:
        declared = self.declaration(name, node, ("type", "initial", "doc"))
        if declared is None:
            return None
        if isinstance(declared.type, Unit):
            self._refuse_instance(declared.options.values["type"], "a structure")
            return None
        initial = read_initial(self._source, declared.options.get("initial"), declared.type)
        doc = self._source.free_text(declared.options.get("doc"))
        return Field(name.text, declared.type, initial, doc)

    def _type(self, written: Scalar) -> DataType | Unit | None:
        ranges: list[str] = []
        offset = 0
        while found := _ARRAY.match(written.text, offset):
            ranges += found[1].split(",")
            offset = found.end()
        item = self._named_type(written, offset)
        if item is None or not ranges:
            return item
        if isinstance(item, Unit):
            self._refuse_instance(written, "an array")
            return None
        for bounds in reversed(ranges):
            array = self._array(bounds, item, written)
            if array is None or not self._within_limits(array, written):
                return None
            item = array
        return item

    def _named_type(self, written: Scalar, offset: int) -> DataType | Unit | None:
        name = written.text[offset:].strip()
        folded = fold(name)
        position = self._source.locate(written, offset, offset + len(name))
        if folded in self._reading or folded == self._own_name:
            message = f"'{name}' would contain itself"
            self._source.report(Code.RECURSIVE_TYPE, message, position, "nest types one way only")
            return None
        if folded in self._unread and len(self._reading) >= MAX_TYPE_DEPTH:
            self._report_too_deep(written)
            return None
        self._read_struct(folded)
        found = self._scope.types.get(folded)
        if found is None and not self._scope.explains_missing_type(name):
            hint = self._source.suggest(name, (each.name for each in self._scope.types.values()))
            hint = _ARRAY_HINT if folded.startswith("array") else hint or _TYPES_HINT
            self._source.report(Code.UNKNOWN_TYPE, f"no type named '{name[:80]}'", position, hint)
        return found

    def _array(self, bounds: str, item: DataType, written: Scalar) -> ArrayType | None:
        found = _RANGE.fullmatch(bounds)
        if not (found and DINT.minimum <= int(found[1]) <= int(found[2]) <= DINT.maximum):
            message = f"'{bounds[:40]}' is not a range of indexes"
            hint = "write two numbers that fit a DINT, the lower first, as in 1..4"
            self._source.report(Code.BAD_DECLARATION, message, written.position, hint)
            return None
        array = ArrayType(int(found[1]), int(found[2]), item)
        if array.length > MAX_ARRAY_LENGTH:
            message = f"this array has more than the limit of {MAX_ARRAY_LENGTH:,} items"
            self._source.report(Code.PAST_LIMIT, message, written.position, "shorten it")
            return None
        return array

    def _within_limits(self, declared: ArrayType | StructType, written: Scalar) -> bool:
        size = self._sizes.of(declared)
        if size.depth > MAX_TYPE_DEPTH:
            self._report_too_deep(written)
        elif size.values > MAX_TOTAL_VALUES:
            message = f"this type holds more than the limit of {MAX_TOTAL_VALUES:,} values"
            self._source.report(Code.PAST_LIMIT, message, written.position, "shorten its arrays")
        return size.depth <= MAX_TYPE_DEPTH and size.values <= MAX_TOTAL_VALUES

    def _report_too_deep(self, written: Scalar) -> None:
        message = f"arrays and structures nest deeper than the limit of {MAX_TYPE_DEPTH}"
        self._source.report(Code.PAST_LIMIT, message, written.position, "flatten them")

    def _refuse_instance(self, written: Node, holder: str) -> None:
        message = f"{holder} cannot hold a block instance"
        hint = "declare each instance by itself, under locals"
        self._source.report(Code.BAD_DECLARATION, message, written.position, hint)
