"""Where a traced scan has got to: in which unit, and under which conditions."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from fumikiri.engine.layout import Instance
from fumikiri.engine.slots import Slot, slots_of
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Element, Section, Unit, UnitKind, Variable
from fumikiri.why.facts import FAULT, Fact, Kind, Signal, Site, together
from fumikiri.why.locations import Location
from fumikiri.why.memory import Idle, Memory, TooLargeError

MAX_PASSES = 30_000
"""Of all the loops of one scan. Far more would keep the next question waiting."""


class Scope(NamedTuple):
    """An instance or a function that is running. The first `depth` guards are its callers'."""

    instance: Instance
    lent: Mapping[Variable, Location]
    depth: int

    @property
    def is_call(self) -> bool:
        """Whether it is a function that another unit has called."""
        return self.instance.unit.kind is UnitKind.FUNCTION and bool(self.instance.path)


class Run:
    """`guards` are the facts without which the present code would not run, outermost first."""

    def __init__(self, memory: Memory, now_ms: int) -> None:
        self.memory, self.now_ms = memory, now_ms
        self.scope = Scope(memory.layout.instances[0], {}, 0)
        self.guards: tuple[Fact, ...] = ()
        self.open_loops = self._passes = 0
        self._locations: dict[tuple[str, Variable], Location] = {}

    def site(self, element: Element) -> Site:
        """An element of the unit in scope."""
        return Site(self.scope.instance, element, self.open_loops > 0)

    def count_pass(self) -> None:
        """A loop starts a pass. Raises `TooLargeError`."""
        self._passes += 1
        self.memory.count(1)
        if self._passes > MAX_PASSES:
            raise TooLargeError

    @contextmanager
    def guarded_by(self, facts: Iterable[Fact]) -> Iterator[None]:
        """What is done inside needs these as well."""
        outer, self.guards = self.guards, (*self.guards, *facts)
        yield
        self.guards = outer

    @contextmanager
    def inside(self, scope: Scope) -> Iterator[None]:
        """Names mean another unit's variables."""
        outer, self.scope = self.scope, scope
        yield
        self.scope = outer

    def guard_signal(self, depth: int = 0) -> Signal:
        """The guards from `depth` on, with the nearest first."""
        return Signal(True, self.guards[depth:][::-1])

    def location_of(self, variable: Variable) -> Location:
        """A whole variable, as the unit in scope names it."""
        key = self.scope.instance.path, variable
        if (location := self.scope.lent.get(variable) or self._locations.get(key)) is None:
            name = self._name_of(variable)
            location = self._locations[key] = Location(name, (name,), variable.type)
        return location

    def slots_at(self, location: Location) -> list[Slot]:
        """The scalars to which a location points."""
        return self._slots(location.names(), location.bit)

    def store(
        self,
        target: Location,
        values: Sequence[Signal],
        kind: Kind,
        site: Site | None,
        only: Value | None = None,
    ) -> None:
        """Write each scalar of a target. `only` is the value, if it is always the same."""
        if target.could_be_elsewhere:
            self.pass_over(target, self.idle(Kind.ELSEWHERE, target.indexes, site, only))
        guards, is_call = self.guard_signal(), self.scope.is_call
        own_guards = self.guard_signal(self.scope.depth) if is_call else guards
        for slot, value in zip(self.slots_at(target), values, strict=False):
            # What a function keeps to itself is the same whatever made its caller call it.
            is_private = is_call and slot.name.startswith(self.scope.instance.prefix)
            needs = (value, target.indexes, own_guards if is_private else guards)
            self.memory.write(slot, together(value.value, needs).fact(kind, site, slot))

    def start_afresh(self, variable: Variable) -> None:
        """Give a variable its initial value."""
        assert not isinstance(variable.type, Unit)
        initials = [Signal(slot.initial) for slot in slots_of(variable, 0)]
        self.store(self.location_of(variable), initials, Kind.AFRESH, None)

    def idle(self, kind: Kind, why: Signal, site: Site | None, only: Value | None = None) -> Idle:
        """A reason, as of now, why something does not write."""
        return Idle(why._replace(value=False).fact(kind, site), only, self.memory.count(1))

    def pass_over(self, target: Location, idle: Idle) -> None:
        """Note that nothing which a target can reach was written."""
        key = target.reach, target.bit
        self.memory.pass_over(key, lambda: self._slots(target.reachable_names(), target.bit), idle)

    def fault(self, cause: Signal, site: Site | None) -> None:
        """Raise `_System.Fault`."""
        slot = self.memory.layout[FAULT]
        self.memory.write(
            slot, together(True, (cause, self.guard_signal())).fact(Kind.FAULT, site, slot)
        )

    def _name_of(self, variable: Variable) -> str:
        prefix = self.scope.instance.prefix
        if variable.section is Section.SYSTEM:
            return variable.name
        if variable.section is Section.CONSTANT:
            return self.memory.unstored(variable, "")
        if self.scope.is_call and not variable.is_global:
            return self.memory.unstored(variable, prefix)
        return self.memory.layout.name_of(variable, prefix)

    def _slots(self, names: Iterable[str], bit: int | None) -> list[Slot]:
        slots = map(self.memory.slot, names)
        return list(slots) if bit is None else [self.memory.bit(slot, bit) for slot in slots]
