"""What an instance of a block stores, and how a packed instance keeps it together."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fumikiri.engine.slots import aligned, alignment_of, size_of
from fumikiri.program.datatypes import BOOL, TIME
from fumikiri.program.model import (
    Contact,
    Section,
    Sense,
    Unit,
    Variable,
    conditions_in,
    elements_of,
)
from fumikiri.program.sizes import count_of
from fumikiri.program.statements import Invocation, elements_in

RECORD_ALIGNMENT = 8
DUE = "#due "

_TIMER_MEMORY = (("#Timing", BOOL), ("#Start", TIME))
_BLOCK_MEMORY = {
    "TON": _TIMER_MEMORY,
    "TOF": _TIMER_MEMORY,
    "TP": (*_TIMER_MEMORY, ("#rise IN", BOOL)),
    "CTU": (("#rise CU", BOOL),),
    "CTD": (("#rise CD", BOOL),),
    "CTUD": (("#rise CU", BOOL), ("#rise CD", BOOL)),
    "R_TRIG": (("#rise CLK", BOOL),),
    "F_TRIG": (("#fall CLK", BOOL),),
}


@dataclass(frozen=True, eq=False)
class Clocked(Variable):
    """A variable that changes with the clock alone."""


@dataclass(frozen=True)
class Record:
    """Where each variable of a packed instance lies, counted from the start of the instance.

    What changes with the clock alone lies in a second record, and power flow in a third.
    """

    variables: tuple[Variable, ...]
    offsets: dict[str, int]
    clock_offsets: dict[str, int]
    flow_offsets: dict[str, int]
    size: int
    clock_size: int
    flow_size: int


class Records:
    """Lays out each block once."""

    def __init__(self) -> None:
        self._known: dict[Unit, Record] = {}

    def of(self, block: Unit) -> Record:
        """The record of any instance of a block."""
        if block not in self._known:
            self._known[block] = self._record(block)
        return self._known[block]

    def _record(self, block: Unit) -> Record:
        variables = stored_in(block)
        offsets, clock_offsets, flow_offsets = {}, {}, {}
        end, clock_end, flow_end = 0, 0, element_count(block)
        for variable in variables:
            name, kind = variable.name, variable.type
            end = aligned(end, RECORD_ALIGNMENT if isinstance(kind, Unit) else alignment_of(kind))
            offsets[name], clock_offsets[name], flow_offsets[name] = end, clock_end, flow_end
            if isinstance(kind, Unit):
                inner, count = self.of(kind), count_of(variable.dimensions)
                end += inner.size * count
                clock_end += inner.clock_size * count
                flow_end += inner.flow_size * count
            elif isinstance(variable, Clocked):
                clock_end += size_of(kind)
            else:
                end += size_of(kind)
        sizes = (aligned(end, RECORD_ALIGNMENT), clock_end, flow_end)
        return Record(variables, offsets, clock_offsets, flow_offsets, *sizes)


def stored_in(block: Unit) -> tuple[Variable, ...]:
    """The variables that each instance has, the engine's own memories included."""
    own = (each for each in block.variables if each.section is not Section.IN_OUT)
    return (*(clocked_if_elapsed(each, block) for each in own), *hidden_in(block))


def clocked_if_elapsed(variable: Variable, owner: Unit) -> Variable:
    """A variable, marked if it is a standard timer's ET."""
    is_elapsed = variable.name == "ET" and owner.behaviour
    return Clocked(variable.name, TIME, variable.section) if is_elapsed else variable


def hidden_in(unit: Unit) -> list[Variable]:
    """The engine's own memories: of timers, of edges, and of when a slower task is next due."""
    memories = [*_BLOCK_MEMORY.get(unit.behaviour, ())]
    memories += [(name, BOOL) for name in edge_memories(unit).values()]
    memories += [
        (DUE + each.instance.variable.name, TIME)
        for each in unit.statements
        if isinstance(each, Invocation) and each.interval_ms
    ]
    return [Variable(name, kind, Section.LOCAL) for name, kind in memories]


def edge_memories(unit: Unit) -> dict[Contact, str]:
    """A name for each edge contact's memory that survives renaming and moving its rung."""
    seen: Counter[str] = Counter()
    names = {}
    for rung in unit.rungs:
        for element in conditions_in(rung.when):
            if isinstance(element, Contact) and element.sense in (Sense.RISE, Sense.FALL):
                watched = f"#{element.sense.value} {' '.join(element.text.casefold().split())}"
                seen[watched] += 1
                names[element] = f"{watched}#{seen[watched]}"
    return names


def items_of(instance: Variable) -> Iterator[Variable]:
    """An instance itself, or each of an array of them, such as `Timers[2]`."""
    if not instance.dimensions:
        yield instance
        return
    given = iter(instance.initial if isinstance(instance.initial, tuple) else ())
    for index in instance.dimensions[0]:
        name, rest = f"{instance.name}[{index}]", instance.dimensions[1:]
        yield from items_of(
            replace(instance, name=name, dimensions=rest, initial=next(given, None))
        )


def element_count(unit: Unit) -> int:
    """How many bytes of power flow a unit has, without those of its instances."""
    elements = [each for rung in unit.rungs for each in elements_of(rung)]
    return max((each.number for each in (*elements, *elements_in(unit.statements))), default=-1) + 1
