"""What follows the colon of a declaration: named types, arrays, strings, enums and structures."""

from dataclasses import replace

from fumikiri.files.diagnostics import Position
from fumikiri.program.checks.declared_types import TypeLimits
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import DINT, Elementary, EnumType, Field, StringType, StructType
from fumikiri.program.expressions.widening import WHOLE
from fumikiri.program.initials import overlay
from fumikiri.program.model import Unit
from fumikiri.program.names import fold
from fumikiri.program.scope import Declared, Scope
from fumikiri.program.sizes import Sizes
from fumikiri.program.syntax.nodes import Name
from fumikiri.st.reading.formulas import Formulas
from fumikiri.st.reading.initial_values import read_initial
from fumikiri.st.reading.pragmas import refuse_misplaced
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.tokens import Token

_INSTEAD = {"CHAR": "STRING[1]", "WCHAR": "STRING[1]", "LTIME": "TIME", "BIT": "BOOL"}
_INSTEAD |= {"LDT": "DT", "LTOD": "TOD", "LDATE": "DATE"}


def offer_members(scope: Scope, enum: EnumType) -> None:
    """Let an enum's members be named without it."""
    for member in enum.members:
        enums = scope.enums_by_member.get(fold(member), [])
        scope.enums_by_member[fold(member)] = enums if enum in enums else [*enums, enum]


class TypeReader:
    """None means that an error has been reported."""

    def __init__(self, formulas: Formulas, sizes: Sizes) -> None:
        self._formulas = formulas
        self._source = formulas.source
        self._limits = TypeLimits(self._source, sizes)

    def declared(self, declaration: tree.Declaration) -> Declared | None:
        """A declaration's type, with its initial value."""
        declared = self._type(declaration.type, declaration.name.text) if declaration.type else None
        if declared is None or declaration.initial is None:
            return declared
        initial = read_initial(self._formulas, declaration.initial, declared)
        return replace(declared, initial=overlay(initial, declared.initial))

    def _type(self, written: tree.TypeSyntax, name: str) -> Declared | None:
        """An enum or a structure takes the `name` of what declares it."""
        match written:
            case tree.NamedType():
                return self._named(written)
            case tree.ArrayOf():
                ranges = [self._range(*each, DINT) for each in written.ranges]
                item = self._type(written.item, name)
                if item is None or None in ranges:
                    return None
                return self._limits.array_of(
                    item, list(filter(None, ranges)), self._source.at(written)
                )
            case tree.Members():
                return self._enum(written, name)
            case tree.Struct():
                return self._struct(written, name)

    def _named(self, written: tree.NamedType) -> Declared | None:
        declared = self._lookup(written.name)
        if declared and written.length and isinstance(declared.type, StringType):
            length = self._formulas.number(written.length)
            string = (
                None if length is None else self._limits.string_of(length, self._source.at(written))
            )
            return Declared(string) if string else None
        if declared is None or not (written.bounds or written.length):
            return declared
        whole = self._whole(declared, written.name, "a subrange")
        values = whole and written.bounds and self._range(*written.bounds, whole)
        return Declared(declared.type, values[0], (values[0], values[-1])) if values else None

    def _lookup(self, name: Token) -> Declared | None:
        source, scope = self._source, self._source.scope
        if self._formulas.at(name).refuses_recursion(Name(0, len(name.text), name.text), ":"):
            return None
        found = scope.type_named(name.text)
        if found is None and not scope.explains_missing_type(name.text):
            hint = f"use {_INSTEAD[name.key]}" if name.key in _INSTEAD else ""
            hint = hint or source.suggest(name.text, scope.type_names())
            hint = hint or "declare it, or bring in its file with {use 'types.st'}"
            source.note(Code.UNKNOWN_TYPE, f"no type named '{name.text[:80]}'", name, hint)
        return found

    def _whole(self, declared: Declared, name: Token, role: str) -> Elementary | None:
        if isinstance(declared.type, Elementary) and declared.type.family in WHOLE:
            return declared.type
        message = f"{role} cannot be of {declared.type.name}"
        self._source.note(Code.BAD_DECLARATION, message, name, "use an integer type, such as INT")
        return None

    def _range(self, low: tree.Formula, high: tree.Formula, within: Elementary) -> range | None:
        first, last = (self._formulas.constant(each, within) for each in (low, high))
        if first is None or last is None:
            return None
        if int(first) > int(last):
            message = f"'{first}..{last}' is not a range"
            self._source.note(Code.BAD_DECLARATION, message, low, "write the lower number first")
        return range(int(first), int(last) + 1) or None

    def _enum(self, written: tree.Members, name: str) -> Declared | None:
        source = self._source
        base = written.base and self._lookup(written.base)
        holder = (base and written.base and self._whole(base, written.base, "an enum")) or DINT
        taken: dict[str, tuple[str, Position]] = {}
        numbers: dict[str, int] = {}
        number = -1
        for member, given in written.members:
            value = self._formulas.number(given) if given else None
            number = number + 1 if value is None else value
            if not max(holder.minimum, DINT.minimum) <= number <= min(holder.maximum, DINT.maximum):
                hint = "an enum's numbers must fit its own type, and a DINT"
                source.note(Code.OUT_OF_RANGE, f"{number} is out of range", given or member, hint)
            elif source.takes_name(member.text, source.at(member), taken):
                numbers[member.text] = number
        if not numbers:
            return None
        values = tuple(numbers.values())
        enum = EnumType(name, tuple(numbers), () if values == (*range(len(values)),) else values)
        offer_members(source.scope, enum)
        return Declared(enum)

    def _struct(self, written: tree.Struct, name: str) -> Declared | None:
        source = self._source
        taken: dict[str, tuple[str, Position]] = {}
        fields = []
        for declaration in written.fields:
            own = declaration.name
            is_new = source.takes_name(own.text, source.at(own), taken)
            if is_new and (field := self._field(declaration)):
                fields.append(field)
            else:
                source.scope.refused_members.add((fold(name), fold(own.text)))
        if not written.fields:
            message = f"the structure '{name}' has no fields"
            source.note(Code.WRONG_SHAPE, message, written, "add one, as in 'Usable : BOOL;'")
        struct = StructType(name, tuple(fields))
        return (
            Declared(struct)
            if fields and self._limits.accepts(struct, source.at(written))
            else None
        )

    def _field(self, declaration: tree.Declaration) -> Field | None:
        refuse_misplaced(self._source, declaration.pragmas)
        declared, name = self.declared(declaration), declaration.name
        if declared is None:
            return None
        if isinstance(declared.type, Unit) or declaration.address:
            what = "an address" if declaration.address else "a block instance"
            hint = "declare it as a variable of its own"
            self._source.note(Code.BAD_DECLARATION, f"a structure cannot hold {what}", name, hint)
            return None
        return Field(name.text, declared.type, declared.initial, declaration.doc, declared.bounds)
