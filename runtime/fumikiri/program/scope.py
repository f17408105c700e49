"""The names that one file can see."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from fumikiri.program.datatypes import ELEMENTARY_TYPES, DataType, EnumType, StructType
from fumikiri.program.model import STANDARD_BLOCKS, SYSTEM, Unit, Variable
from fumikiri.program.names import fold

Owner = EnumType | StructType | Unit

BUILT_IN_TYPES: dict[str, DataType | Unit] = {
    fold(built_in.name): built_in
    for built_ins in (ELEMENTARY_TYPES, STANDARD_BLOCKS)
    for built_in in built_ins.values()
}


def names_in(owner: Owner) -> Iterable[str]:
    """The names of an enum's members, a structure's fields or a block's variables."""
    if isinstance(owner, EnumType):
        return owner.members
    return (each.name for each in (owner.variables if isinstance(owner, Unit) else owner.fields))


@dataclass
class Scope:
    """Types and variables by their folded names.

    A declaration that was refused is remembered, so that its uses raise no further errors.
    """

    types: dict[str, DataType | Unit] = field(default_factory=BUILT_IN_TYPES.copy)
    variables: dict[str, Variable] = field(default_factory=lambda: {fold(SYSTEM.name): SYSTEM})
    refused_types: set[str] = field(default_factory=set)
    refused_variables: set[str] = field(default_factory=set)
    # Each is the folded name of a structure, an enum or a block, and that of its member.
    refused_members: set[tuple[str, str]] = field(default_factory=set)
    # A used file could not be read, so any unknown type may be from there.
    lacks_types: bool = False
    # Variables that a refused element may have meant to use: none is reported as unused.
    maybe_used: set[str] = field(default_factory=set)

    # By identity, since hashing a type would walk all of it. The entry keeps the type alive.
    _members: dict[int, tuple[Owner, dict[str, int]]] = field(default_factory=dict)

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
        return bool(refused) or self.lacks_types

    def explains_missing_type(self, name: str) -> bool:
        """Whether an error already reported accounts for there being no such type."""
        return self.lacks_types or fold(name) in self.refused_types

    def explains_missing_variable(self, name: str) -> bool:
        """Whether an error already reported accounts for there being no such variable."""
        return fold(name) in self.refused_variables

    def explains_missing_member(self, owner: str, member: str) -> bool:
        """Whether an error already reported accounts for `owner` having no such member."""
        return (fold(owner), fold(member)) in self.refused_members
