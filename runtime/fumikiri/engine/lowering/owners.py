"""Where the variables of the unit being lowered are: in the state, in a record, or in a call."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from fumikiri.engine.layout import Instance, Layout
from fumikiri.engine.records import Record, Records
from fumikiri.engine.steps import NOTES_REGION, Area, Index, Place
from fumikiri.files.diagnostics import Position
from fumikiri.program.model import Unit, Variable


@dataclass
class Memory:
    """What all owners share: the layout, the power flow, and the numbers of the regions."""

    layout: Layout
    flow: Area
    records: Records = field(default_factory=Records)
    _regions: dict[Hashable, int] = field(default_factory=dict)

    def region(self, key: Hashable, *, can_be_lent: bool = True) -> int:
        """A number for memory that is only ever reached as `key`, or as something lent."""
        number = self._regions.setdefault(key, len(self._regions) + 2)
        return number if can_be_lent else -number

    @cached_property
    def _instances(self) -> dict[str, Instance]:
        """Each instance by its path. The name of an array gives its first."""
        firsts = {e.path.partition("[")[0]: e for e in reversed(self.layout.instances)}
        return firsts | {each.path: each for each in self.layout.instances}

    def place(self, name: str) -> Place:
        """The variable of that full name, which is in no packed instance."""
        return Place(self.layout.offsets[name], region=self.region(name))

    def instance(self, name: str, block: Unit) -> Loose | Packed:
        """The instance of that full name, or the first of that array. It is in no packed one."""
        known = self._instances.get(name)  # It is None for a standard block.
        block, flow_offset = (known.unit, known.flow_offset) if known else (block, 0)
        flow = Place(flow_offset, base=self.flow, region=NOTES_REGION)
        if name not in self.layout.packed:
            return Loose(self, block, name, flow)
        state, clock = self.layout.packed[name]
        return Packed(self, block, name, Place(state), Place(clock), flow)


@dataclass(frozen=True)
class Loose:
    """The program, or an instance whose variables each have a fixed place."""

    memory: Memory
    unit: Unit
    path: str
    flow: Place
    lent: Lent = field(default_factory=dict)

    @property
    def prefix(self) -> str:
        """What the names of its variables start with."""
        return f"{self.path}." if self.path else ""

    def place(self, name: str) -> Place:
        """One of its values."""
        return self.memory.place(self.prefix + name)

    def inner(self, name: str, block: Unit) -> Loose | Packed:
        """One of its instances."""
        return self.memory.instance(self.prefix + name, block)


@dataclass(frozen=True)
class Packed:
    """An instance that is known by where its records start. `path` is only for messages."""

    memory: Memory
    unit: Unit
    path: str
    state: Place
    clock: Place
    flow: Place
    lent: Lent = field(default_factory=dict)

    @property
    def record(self) -> Record:
        """Where its variables lie."""
        return self.memory.records.of(self.unit)

    def place(self, name: str) -> Place:
        """One of its values."""
        if name == "ET" and self.unit.behaviour:
            return replace(self.clock, region=self.memory.region("ET"))
        # A program that is run as a block is a copy of its unit, but its variables are the same.
        region = self.memory.region((self.unit.name, name))
        return replace(self.state.moved(self.record.offsets[name]), region=region)

    def inner(self, name: str, block: Unit) -> Packed:
        """One of its instances, or the first of an array of them."""
        record = self.record
        offsets = (record.offsets[name], record.clock_offsets[name], record.flow_offsets[name])
        state, clock, flow = (p.moved(o) for p, o in zip(self.starts, offsets, strict=True))
        return Packed(self.memory, block, f"{self.path}.{name}", state, clock, flow)

    @property
    def starts(self) -> tuple[Place, Place, Place]:
        """Where its three records start."""
        return self.state, self.clock, self.flow

    def further(self, count: int, index: Index | None = None) -> Packed:
        """The instance `count` after this one in its array, or `count` times an index after."""
        record = self.record
        state, clock, flow = (
            start.moved(0, replace(index, stride=count * size))
            if index
            else start.moved(count * size)
            for start, size in zip(
                self.starts, (record.size, record.clock_size, record.flow_size), strict=True
            )
        )
        return replace(self, state=state, clock=clock, flow=flow)


@dataclass(frozen=True)
class Frame:
    """One run of a function. All its variables count as lent."""

    unit: Unit
    path: str
    flow: Place
    lent: Lent

    def place(self, name: str) -> Place:
        """One of its values."""
        return next(p for v, p in self.lent.items() if v.name == name and isinstance(p, Place))

    def inner(self, name: str, block: Unit) -> Packed:
        """An instance that it was lent."""
        return next(p for v, p in self.lent.items() if v.name == name and isinstance(p, Packed))


Owner: TypeAlias = Loose | Packed | Frame
Lent: TypeAlias = dict[Variable, Place | Packed]


@dataclass(frozen=True)
class Site:
    """The element that is being lowered."""

    owner: Owner
    position: Position


def places_of(lent: Lent) -> Iterator[Place]:
    """What a routine is given for these variables."""
    for each in lent.values():
        yield from each.starts if isinstance(each, Packed) else (each,)
