"""The names that one file can see."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from fumikiri.program.built_in import STANDARD_BLOCKS, SYSTEM, TYPED_COUNTERS
from fumikiri.program.datatypes import (
    DATE,
    DT,
    ELEMENTARY_TYPES,
    LWORD,
    STRING,
    TOD,
    Bounds,
    DataType,
    EnumType,
    Initial,
    StructType,
)
from fumikiri.program.model import Unit, Variable
from fumikiri.program.names import fold

Owner = EnumType | StructType | Unit

# A file may declare a type of its own under any of these names, and then its own counts.
_REPLACEABLE_TYPES: dict[str, DataType | Unit] = {
    **{fold(each.name): each for each in (LWORD, DATE, TOD, DT)},
    **{fold(name): counter for name, counter in TYPED_COUNTERS.items()},
    "time_of_day": TOD,
    "date_and_time": DT,
    "string": STRING,
    "wstring": STRING,
}
BUILT_IN_TYPES: dict[str, DataType | Unit] = {
    fold(built_in.name): built_in
    for built_ins in (ELEMENTARY_TYPES, STANDARD_BLOCKS)
    for built_in in built_ins.values()
    if fold(built_in.name) not in _REPLACEABLE_TYPES
}


@dataclass(frozen=True)
class Declared:
    """A type, with what a declaration or an alias adds to it. See `Variable` for the parts."""

    type: DataType | Unit
    initial: Initial = None
    bounds: Bounds | None = None
    dimensions: tuple[range, ...] = ()


def names_in(owner: Owner) -> Iterable[str]:
    """The names of an enum's members, a structure's fields or a block's variables."""
    if isinstance(owner, EnumType):
        return owner.members
    return (each.name for each in (owner.variables if isinstance(owner, Unit) else owner.fields))


@dataclass
class Scope:
    """Types, functions and variables by their folded names.

    `shared` holds the globals and constants that `use` passes on. `variables` may hide them.
    A declaration that was refused is remembered, so that its uses raise no further errors.
    """

    types: dict[str, DataType | Unit] = field(default_factory=BUILT_IN_TYPES.copy)
    variables: dict[str, Variable] = field(default_factory=lambda: {fold(SYSTEM.name): SYSTEM})
    aliases: dict[str, Declared] = field(default_factory=dict)
    functions: dict[str, Unit] = field(default_factory=dict)
    shared: dict[str, Variable] = field(default_factory=dict)
    # Gives those standard functions that are themselves written in Structured Text.
    library_function: Callable[[str], Unit | None] = lambda _: None
    # Structured Text takes what other vendors' compilers do, such as narrowing and bare members.
    is_lenient: bool = False
    may_write_inputs: bool = False
    # Pins and globals that this unit declares CONSTANT, though other code may change them.
    read_only: set[Variable] = field(default_factory=set)
    enums_by_member: dict[str, list[EnumType]] = field(default_factory=dict)
    # What is being declared, and so cannot be used yet. A function ends in "()", a type in ":".
    unfinished: set[str] = field(default_factory=set)
    functions_called: dict[Unit, None] = field(default_factory=dict)
    globals_used: dict[Variable, None] = field(default_factory=dict)
    shared_constants_used: dict[Variable, None] = field(default_factory=dict)
    refused_types: set[str] = field(default_factory=set)
    refused_variables: set[str] = field(default_factory=set)
    refused_shared: set[str] = field(default_factory=set)
    # Each is the folded name of a structure, an enum or a block, and that of its member.
    refused_members: set[tuple[str, str]] = field(default_factory=set)
    # A used file could not be read, so any unknown type may be from there.
    lacks_types: bool = False
    # Variables that a refused element may have meant to use: none is reported as unused.
    maybe_used: set[str] = field(default_factory=set)

    # By identity, since hashing a type would walk all of it. The entry keeps the type alive.
    _members: dict[int, tuple[Owner, dict[str, int]]] = field(default_factory=dict)

    def for_a_unit(self) -> Scope:
        """The scope of one of several units in a file."""
        return replace(
            self,
            variables={fold(SYSTEM.name): SYSTEM},
            read_only=set(),
            functions_called={},
            globals_used={},
            shared_constants_used={},
            refused_variables=set(),
            maybe_used=set(),
        )

    def type_named(self, name: str) -> Declared | None:
        """The type, block or alias with this name."""
        folded = fold(name)
        if folded in self.aliases:
            return self.aliases[folded]
        found = self.types.get(folded) or _REPLACEABLE_TYPES.get(folded)
        return Declared(found) if found else None

    def type_names(self) -> list[str]:
        """The name of every type, for a hint."""
        names = [each.name for each in self.types.values()]
        return [*names, *self.aliases, *map(str.upper, _REPLACEABLE_TYPES)]

    def variable_named(self, name: str) -> Variable | None:
        """The variable, instance or constant with this name."""
        folded = fold(name)
        return self.variables.get(folded) or self.shared.get(folded)

    def member_number(self, owner: Owner, name: str) -> int | None:
        """Where a name stands among an enum's members, a structure's fields or a block's pins."""
        if id(owner) not in self._members:
            numbers = {fold(member): number for number, member in enumerate(names_in(owner))}
            self._members[id(owner)] = (owner, numbers)
        return self._members[id(owner)][1].get(fold(name))

    @property
    def has_gaps(self) -> bool:
        """Whether an element can be dropped with no error of its own."""
        refused = self.refused_types or self.refused_variables or self.refused_members
        return bool(refused or self.refused_shared) or self.lacks_types

    def explains_missing_type(self, name: str) -> bool:
        """Whether an error already reported accounts for there being no such type."""
        return self.lacks_types or fold(name) in self.refused_types

    def explains_missing_variable(self, name: str) -> bool:
        """Whether an error already reported accounts for there being no such variable."""
        return fold(name) in self.refused_variables or fold(name) in self.refused_shared

    def explains_missing_member(self, owner: str, member: str) -> bool:
        """Whether an error already reported accounts for `owner` having no such member."""
        return (fold(owner), fold(member)) in self.refused_members
