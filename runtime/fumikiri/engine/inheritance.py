"""Carrying state by name from one program to its changed successor."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from fumikiri.engine.layout import RISE_MEMORY, STOPPED, Layout
from fumikiri.engine.slots import Image, Slot
from fumikiri.program.datatypes import EnumType, Family, Value
from fumikiri.program.model import Section

_WHOLE_NUMBERS = (Family.SIGNED, Family.UNSIGNED, Family.BITS)


@dataclass(frozen=True)
class Inheritance:
    """Worked out beforehand, so that applying it fits between two scans."""

    copies: tuple[tuple[slice, slice], ...]
    conversions: tuple[tuple[Slot, Slot], ...]
    new_rise_memories: tuple[int, ...]

    @classmethod
    def between(cls, old: Layout, new: Layout) -> Inheritance:
        """Parameters and `_System.Fault` are not carried over: they belong to the new program."""
        fresh = {"_System.Fault", STOPPED} | {
            slot.name
            for instance in new.instances
            for parameter in instance.unit.section(Section.PARAM)
            for slot in new.under(instance.prefix + parameter.name)
        }
        runs: list[list[int]] = []
        conversions, rise_memories = [], []
        for slot in sorted(new.slots, key=lambda slot: slot.offset):
            source = None if slot.name in fresh else old.find(slot.name)
            if source is None:
                rise_memories += [slot.offset] if RISE_MEMORY in slot.name else []
            elif source.type != slot.type or source.bounds != slot.bounds:
                conversions.append((source, slot))
            elif (
                runs
                and runs[-1][0] + runs[-1][2] == source.offset
                and sum(runs[-1][1:]) == slot.offset
            ):
                runs[-1][2] += slot.size
            else:
                runs.append([source.offset, slot.offset, slot.size])
        copies = tuple((slice(a, a + size), slice(b, b + size)) for a, b, size in runs)
        return cls(copies, tuple(conversions), tuple(rise_memories))

    def apply(self, old: Image, new: bytearray) -> None:
        """Carry the state over. A value that its new type cannot hold is left as it is."""
        for source, target in self.copies:
            new[target] = old[source]
        for old_slot, new_slot in self.conversions:
            value = converted(old_slot.read(old), old_slot, new_slot)
            if value is not None:
                with suppress(ValueError):
                    new_slot.write(new, value)
        # A new edge contact must not mistake a signal that was already on for one that rose.
        for offset in self.new_rise_memories:
            new[offset] = True


def converted(value: Value, old: Slot, new: Slot) -> Value | None:
    """A value for a slot of another type, or None if it would mean something else there."""
    if isinstance(old.type, EnumType) and isinstance(new.type, EnumType):
        return new.type.number_of(old.type.names.get(int(value), ""))
    if isinstance(old.type, EnumType) or isinstance(new.type, EnumType):
        return None
    if old.type.family in _WHOLE_NUMBERS:
        return value if new.type.family in (*_WHOLE_NUMBERS, Family.REAL) else None
    if old.type.family is Family.DATE:
        return value if new.type is old.type else None
    return value if new.type.family is old.type.family else None
