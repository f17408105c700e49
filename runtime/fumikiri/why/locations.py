"""Where a reference points, and where else it could point."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from fumikiri.engine.records import items_of, stored_in
from fumikiri.engine.slots import HIDDEN
from fumikiri.program.datatypes import ArrayType, DataType, Elementary, StructType
from fumikiri.program.model import Expression, InstanceReference, Reference, Unit
from fumikiri.why.facts import Signal

Reach = tuple[str | range, ...]
"""The pieces of a full name, with a range in the place of each index that could be another."""


class Location(NamedTuple):
    """`name` is None if an index is out of range. `indexes` say why it points there."""

    name: str | None
    reach: Reach
    type: DataType | Unit
    indexes: Signal = Signal(True)
    bit: int | None = None

    @property
    def could_be_elsewhere(self) -> bool:
        """Whether other values of the indexes would move it."""
        return bool(self.indexes.causes) and any(isinstance(e, range) for e in self.reach)

    def names(self) -> list[str]:
        """The full name of each of its scalars, in declared order."""
        if self.name is None:
            return []
        is_scalar = isinstance(self.type, Elementary)
        return [self.name] if is_scalar else [self.name + part for part in parts_of(self.type)]

    def reachable_names(self) -> Iterator[str]:
        """The same for everywhere that it could point."""
        pieces = [[e] if isinstance(e, str) else [f"[{i}]" for i in e] for e in self.reach]
        return map("".join, product(*pieces, parts_of(self.type)))

    def only_here(self) -> "Location":
        """As if its indexes could be no others."""
        return self._replace(reach=(self.name,)) if self.name else self


def steps_of(
    reference: Reference | InstanceReference,
) -> Iterator[str | tuple[Expression | None, range]]:
    """Each member's name, and each index with its range. A whole array of instances has None."""
    holder, dimensions = reference.variable.type, reference.variable.dimensions
    for step in reference.steps:
        if isinstance(step, str):
            yield step
            if isinstance(holder, Unit):
                member = next(each for each in holder.variables if each.name == step)
                holder, dimensions = member.type, member.dimensions
            elif isinstance(holder, StructType):
                holder = next(each.type for each in holder.fields if each.name == step)
        elif dimensions:
            yield step, dimensions[0]
            dimensions = dimensions[1:]
        else:
            assert isinstance(holder, ArrayType)
            yield step, range(holder.low, holder.high + 1)
            holder = holder.item
    yield from ((None, indexes) for indexes in dimensions)


def parts_of(holder: DataType | Unit) -> list[str]:
    """What follows a variable's name in the name of each of its scalars."""
    if isinstance(holder, StructType):
        return [f".{each.name}{part}" for each in holder.fields for part in parts_of(each.type)]
    if isinstance(holder, ArrayType):
        parts = parts_of(holder.item)
        return [f"[{i}]{part}" for i in range(holder.low, holder.high + 1) for part in parts]
    if isinstance(holder, Unit):
        members = (e for own in stored_in(holder) if HIDDEN not in own.name for e in items_of(own))
        return [f".{each.name}{part}" for each in members for part in parts_of(each.type)]
    return [""]
