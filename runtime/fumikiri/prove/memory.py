"""What each place holds while a scan is followed, and how paths that parted are joined again."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot, format_of, slots_of, text_in
from fumikiri.engine.steps import FALSE, TRUE, Area, Load, Table, Term
from fumikiri.program.datatypes import Elementary, storage_of
from fumikiri.program.model import Section, Variable
from fumikiri.prove.budget import Budget
from fumikiri.prove.limits import UnmodelledError
from fumikiri.prove.operations import Operations, Symbolic


@dataclass(frozen=True, slots=True)
class Address:
    """Each offset that a place can mean, and when it does. With no `base`, it is in the state."""

    base: Area | Table | None
    choices: list[tuple[int, Term]]


class Memory:
    """`leaves` stand for each slot's cells at the scan's start. `values` are those written since.

    `log` has every write with the value before it, which is None for a slot's first.
    """

    def __init__(
        self,
        layout: Layout,
        leaves: Mapping[Slot, list[Load]],
        operations: Operations,
        budget: Budget,
    ) -> None:
        self.values: dict[Slot, Symbolic] = {}
        self.log: list[tuple[Slot, Symbolic | None]] = []
        self.operations = operations
        self._leaves = leaves
        self._budget = budget
        self._at_start: dict[Slot, Symbolic] = {}
        self._slots: dict[Area | None, dict[int, Slot]] = {
            None: {slot.offset: slot for slot in layout.slots}
        }

    def read(self, address: Address, scalar: Elementary, further: int = 0) -> Symbolic:
        """What a place holds, or the place `further` bytes on."""
        (first, _), *others = address.choices
        value = self._at(address.base, first + further, scalar)
        for offset, chosen in others:
            other = self._at(address.base, offset + further, scalar)
            value = self.operations.choose(chosen, other, value)
        return value

    def write(
        self, address: Address, scalar: Elementary, value: Symbolic, further: int = 0
    ) -> None:
        """Write a place, or the place `further` bytes on."""
        for offset, chosen in address.choices:
            slot = self._slot(address.base, offset + further, scalar)
            is_certain = chosen is TRUE
            self.set(slot, value if is_certain else self.either(slot, chosen, value, self.of(slot)))

    def copy(self, target: Address, source: Address | None, size: int) -> None:
        """Copy a structure or an array. With no source, fill it with zeros."""
        source = source or Address(Table(bytes(size)), [(0, TRUE)])
        parts = list(self._scalars_in(target, size))
        for address in (source, target):
            self._budget.choices((len(address.choices) - 1) * (len(parts) - 1) + 1)
        copied = [self.read(source, scalar, inside) for inside, scalar in parts]
        for (inside, scalar), value in zip(parts, copied, strict=True):
            self.write(target, scalar, value, inside)

    def of(self, slot: Slot) -> Symbolic | None:
        """What a slot holds. None is what it held when the scan started."""
        return self.values.get(slot)

    def set(self, slot: Slot, value: Symbolic | None) -> None:
        """Write a slot."""
        self._budget.operation()
        self.log.append((slot, self.values.pop(slot, None)))
        if value is not None:
            self.values[slot] = value

    def before(self, mark: int) -> dict[Slot, Symbolic | None]:
        """Each slot that was written since the log was `mark` long, with what it held then."""
        return dict(reversed(self.log[mark:]))

    def either(
        self, slot: Slot, condition: Term, if_true: Symbolic | None, if_false: Symbolic | None
    ) -> Symbolic | None:
        """One value of a slot or the other."""
        if if_true is if_false:
            return if_true
        if slot not in self._leaves and (if_true is None or if_false is None):
            return if_true or if_false  # Working memory is never read before it is written.
        first, second = (each or self._start_of(slot) for each in (if_true, if_false))
        return self.operations.choose(condition, first, second)

    def _at(self, base: Area | Table | None, offset: int, scalar: Elementary) -> Symbolic:
        if isinstance(base, Table):
            value = struct.unpack_from(format_of(scalar), base.content, offset)[0]
            fixed = text_in(value) if isinstance(value, bytes) else value
            return self.operations.constant(fixed, scalar)
        slot = self._slot(base, offset, scalar)
        return self.values.get(slot) or self._start_of(slot)

    def _start_of(self, slot: Slot) -> Symbolic:
        if slot not in self._at_start:
            if slot not in self._leaves:
                # Only a path that is never taken, or a value that is thrown away, gets here.
                return self.operations.constant(slot.initial, storage_of(slot.type))
            first, *codes = self._leaves[slot]
            is_text = isinstance(slot.initial, str)
            self._at_start[slot] = self.operations.texts.unknown(first, codes) if is_text else first
        return self._at_start[slot]

    def _slot(self, base: Area | Table | None, offset: int, scalar: Elementary) -> Slot:
        slot = self._slots_in(base).get(offset)
        if slot is None or storage_of(slot.type) is not scalar:
            raise UnmodelledError(f"the logic uses a variable of another type as a {scalar.name}")
        return slot

    def _slots_in(self, base: Area | Table | None) -> dict[int, Slot]:
        assert not isinstance(base, Table)
        if base not in self._slots:
            assert base is not None
            assert base.holds is not None
            slots = slots_of(Variable("", base.holds, Section.LOCAL), 0)
            self._slots[base] = {slot.offset: slot for slot in slots}
        return self._slots[base]

    def _scalars_in(self, address: Address, size: int) -> Iterator[tuple[int, Elementary]]:
        slots, start, inside = self._slots_in(address.base), address.choices[0][0], 0
        while inside < size:
            if slot := slots.get(start + inside):
                yield inside, storage_of(slot.type)
            inside += slot.size if slot else 1


class Junction:
    """Where paths meet: the end of an IF, a loop, a pass or a routine. Only one is ever taken.

    Each arrival costs only what was written since the one before, so a long loop stays linear.
    """

    def __init__(self, memory: Memory) -> None:
        self.reached: Term = FALSE
        self._memory = memory
        self._mark = 0
        self._joined: dict[Slot, Symbolic | None] = {}

    def arrive(self, condition: Term) -> None:
        """The path that is taken under `condition` gets here, with what the memory now holds."""
        memory = self._memory
        if condition is FALSE:
            return
        if self.reached is not FALSE:
            for slot, before in memory.before(self._mark).items():
                earlier = self._joined.get(slot, before)
                self._joined[slot] = memory.either(slot, self.reached, earlier, memory.of(slot))
        self.reached = memory.operations.terms.any_of(self.reached, condition)
        self._mark = len(memory.log)

    def leave(self) -> None:
        """Give the memory the values of whichever path arrived."""
        if self.reached is not FALSE:
            for slot, value in (self._memory.before(self._mark) | self._joined).items():
                self._memory.set(slot, value)
