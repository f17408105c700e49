"""A program's state during a traced scan: each variable's value, and the fact behind it.

Code that could have written a variable, and did not, is part of why it has its value. That is noted
once for all that the code can reach, and joined to a variable's fact only when it is read. So a
loop over an array costs as much as its passes, and not their square.
"""

import struct
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot, size_of, slots_of, text_bytes
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section, Unit, Variable
from fumikiri.why.bits import BitSlot, whole_of
from fumikiri.why.facts import Fact, Kind, Signal, Site

MAX_FACTS = 400_000
"""In one scan. Each costs the process that reads the recording about 200 bytes."""

_CAUSES_AS_LARGE_AS_A_FACT = 16


class TooLargeError(Exception):
    """One scan of this program does more than can be followed."""


class Idle(NamedTuple):
    """Why something did not write. `only` is the value that it always writes, if there is one."""

    fact: Fact
    only: Value | None
    serial: int
    """A write with a later serial would have undone it."""


@dataclass(eq=False)
class _Targets:
    """Some variables, and all that could have written any of them."""

    idle: dict[tuple[Site | None, Kind], Idle] = field(default_factory=dict)
    serial: int = 0


class Memory:
    """`image` starts as the scan finds it, and ends as the scan leaves it.

    Constants and the variables of functions follow the state in it.
    """

    def __init__(self, layout: Layout, image: bytes) -> None:
        self.layout = layout
        self.image = bytearray(image)
        self.size = 0
        """How many facts have been made, about."""
        self._written: dict[Slot, Fact] = {}
        self._read: dict[Slot, tuple[int, Fact]] = {}
        self._bits: dict[Slot, dict[int, BitSlot]] = {}
        self._targets: dict[Hashable, _Targets] = {}
        self._targets_with: dict[Slot, list[_Targets]] = {}
        self._keys: dict[Variable, str] = {}
        self._unstored: dict[str, Slot] = {}

    def slot(self, name: str) -> Slot:
        """The scalar of that full name."""
        return self._unstored.get(name) or self.layout[name]

    def bit(self, word: Slot, number: int) -> BitSlot:
        """One bit of a whole number."""
        bits = self._bits.setdefault(word, {})
        return bits.get(number) or bits.setdefault(number, BitSlot.of(word, number))

    def unstored(self, variable: Variable, prefix: str) -> str:
        """Make room for a variable that the state lacks. Returns the name that `slot` knows."""
        if variable not in self._keys:
            assert not isinstance(variable.type, Unit)
            key = self._keys[variable] = f"#{len(self._keys)}"
            section = Section.CONSTANT if variable.section is Section.CONSTANT else Section.LOCAL
            named = replace(variable, name=prefix + variable.name, section=section)
            slots = list(slots_of(named, len(self.image)))
            self.count(len(slots))
            self.image += bytes(size_of(variable.type))
            for slot in slots:
                self._unstored[key + slot.name.removeprefix(named.name)] = slot
                put(slot, self.image, slot.initial)
        return self._keys[variable]

    def read(self, slot: Slot) -> Fact:
        """The latest write, and why nothing since has changed it."""
        cells = self._overlapping(slot)
        if len(cells) == 1 and slot not in self._targets_with:
            return self._whole_write(slot)
        targets = [(cell, each) for cell in cells for each in self._targets_with.get(cell, ())]
        read_at, fact = self._read.get(slot, (0, None))
        if fact is None or any(each.serial > read_at for _, each in targets):
            fact = self._with_idle(self._latest(slot), targets)
            self._read[slot] = self.size, fact
        return fact

    def write(self, slot: Slot, fact: Fact) -> None:
        """Give a variable the value of a fact."""
        fact.serial = self.count(1 + len(fact.causes) // _CAUSES_AS_LARGE_AS_A_FACT)
        if isinstance(slot, BitSlot):
            self._whole_write(slot.word)
            self._read.pop(slot.word, None)
        for cell in (slot, *self._bits.get(slot, {}).values()):
            self._written.pop(cell, None)
            self._read.pop(cell, None)
        put(slot, self.image, fact.value)
        self._written[slot] = fact

    def pass_over(self, key: Hashable, slots: Callable[[], Iterable[Slot]], idle: Idle) -> None:
        """Note code that could have changed some variables, and did not. `key` stands for them."""
        if (targets := self._targets.get(key)) is None:
            targets = self._targets[key] = _Targets()
            for slot in slots():
                self.count(1)
                self._targets_with.setdefault(slot, []).append(targets)
        fact = idle.fact
        if earlier := targets.idle.get((fact.site, fact.kind)):
            # The passes of a loop are chained, so that they stay one cause.
            if earlier.fact.causes != fact.causes:
                both = Signal(False, (*fact.causes, earlier.fact), fact.spares)
                fact = both.fact(fact.kind, fact.site)
            only = idle.only if idle.only == earlier.only else None
            idle = Idle(fact, only, max(idle.serial, earlier.serial))
        targets.idle[fact.site, fact.kind] = idle
        targets.serial = self.count(1)

    def has_writer(self, slot: Slot) -> bool:
        """Whether any code can write a variable. Ask after the scan."""
        return any(
            cell in self._targets_with or (cell in self._written and self._written[cell].serial)
            for cell in self._overlapping(slot)
        )

    def count(self, facts: int) -> int:
        """Account for some work. Returns a serial that is later than any before."""
        self.size += facts
        if self.size > MAX_FACTS:
            raise TooLargeError
        return self.size

    def _overlapping(self, slot: Slot) -> tuple[Slot, ...]:
        if isinstance(slot, BitSlot):
            return slot, slot.word
        return (slot, *self._bits[slot].values()) if slot in self._bits else (slot,)

    def _whole_write(self, slot: Slot) -> Fact:
        if slot not in self._written:
            self.size += 1
            is_fixed = slot.section in (Section.PARAM, Section.CONSTANT)
            self._written[slot] = Fact(Kind.CARRIED, slot.read(self.image), slot, is_fixed=is_fixed)
        return self._written[slot]

    def _latest(self, slot: Slot) -> Fact:
        whole = self._whole_write(whole_of(slot))
        if isinstance(slot, BitSlot):
            return self._written.get(slot) or replace(whole, value=slot.read(self.image), slot=slot)
        bits = [self._written[e] for e in self._bits.get(slot, {}).values() if e in self._written]
        if not bits:
            return whole
        fact = Signal(slot.read(self.image), (*bits, whole)).fact(Kind.BITS, None, slot)
        fact.serial = max(each.serial for each in bits)
        return fact

    def _with_idle(self, fact: Fact, targets: list[tuple[Slot, _Targets]]) -> Fact:
        # Writing one bit does not undo what could have been done to the others.
        since = fact.causes[-1].serial if fact.kind is Kind.BITS else fact.serial
        found = [
            idle
            for cell, each in targets
            for idle in each.idle.values()
            if idle.serial > since and idle.only != cell.read(self.image)
        ]
        if not found:
            return fact
        self.size += 1 + len(found) // _CAUSES_AS_LARGE_AS_A_FACT
        # One statement stands for all that the same condition kept from running.
        idle: dict[Hashable, Fact] = {}
        for each, _, _ in sorted(found, key=lambda each: each.serial):
            idle.setdefault(each.causes if each.kind is Kind.SKIPPED else each, each)
        is_fixed = fact.is_fixed and all(each.is_fixed for each in idle.values())
        return replace(fact, causes=(*fact.causes, *idle.values()), is_fixed=is_fixed)


def put(slot: Slot, image: bytearray, value: Value) -> None:
    """Write as the engine does, which may be what an operator could not."""
    if isinstance(slot, BitSlot):
        slot.write(image, value)
    elif isinstance(value, str):
        image[slot.span] = text_bytes(value, slot.size)
    else:
        struct.pack_into(slot.format, image, slot.offset, value)
