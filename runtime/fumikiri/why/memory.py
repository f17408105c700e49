"""A program's state during a traced scan: each variable's value, and the fact behind it."""

from collections.abc import Iterable
from dataclasses import replace

from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.program.model import Section
from fumikiri.why.facts import Fact, Kind

MAX_FACTS = 400_000
"""In one scan. Each costs the process that reads the recording about 200 bytes."""


class TooLargeError(Exception):
    """One scan of this program does more than can be followed."""


class Memory:
    """`image` starts as the scan finds it, and ends as the scan's rungs leave it."""

    def __init__(self, layout: Layout, image: bytes) -> None:
        self.layout = layout
        self.image = bytearray(image)
        self.size = 0
        """How many facts have been made, about."""
        self._facts: dict[Slot, Fact] = {}
        self._passed_over: dict[Slot, list[Fact]] = {}
        self._targets: set[Slot] = set()

    def read(self, slot: Slot) -> Fact:
        """The latest write, and why no action since has changed it."""
        if (fact := self._facts.get(slot)) is None:
            self._count(1)
            is_fixed = slot.section is Section.PARAM
            fact = Fact(Kind.CARRIED, slot.read(self.image), slot, is_fixed=is_fixed)
        if idle := self._passed_over.pop(slot, None):
            is_fixed = fact.is_fixed and all(each.is_fixed for each in idle)
            fact = replace(fact, causes=(*fact.causes, *idle), is_fixed=is_fixed)
        self._facts[slot] = fact
        return fact

    def write(self, slot: Slot, fact: Fact) -> None:
        """Give a variable the value of a fact."""
        self._count(1)
        slot.write(self.image, fact.value)
        self._facts[slot] = fact
        self._passed_over.pop(slot, None)
        self._targets.add(slot)

    def pass_over(self, slots: Iterable[Slot], idle: Fact) -> None:
        """Note an action that could have changed these variables, and did not."""
        for slot in slots:
            self._count(1)
            self._passed_over.setdefault(slot, []).append(idle)
            self._targets.add(slot)

    def note_target(self, slots: Iterable[Slot]) -> None:
        """Note an action that could only have given these variables the value that they have."""
        self._targets.update(slots)

    def has_writer(self, slot: Slot) -> bool:
        """Whether any rung can write a variable. Ask after the scan."""
        return slot in self._targets

    def _count(self, facts: int) -> None:
        self.size += facts
        if self.size > MAX_FACTS:
            raise TooLargeError
