"""Where every value of a program lives in its state image.

The image has three parts: the outputs, so that they compare as one slice; the rest of the state;
and what changes with the clock alone, so that a scan which changed nothing else is easy to tell.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from fumikiri.engine.slots import (
    Image,
    Slot,
    aligned,
    alignment_of,
    field_offsets,
    format_of,
    size_of,
    zero_of,
)
from fumikiri.program.datatypes import BOOL, TIME, ArrayType, DataType, Initial, StructType
from fumikiri.program.model import (
    SYSTEM,
    Contact,
    Section,
    Sense,
    Unit,
    UnitKind,
    Variable,
    conditions_in,
    elements_of,
)

HIDDEN = "#"
WAKE = "_System.#Wake"
RISE_MEMORY = "#rise "
TIMERS = ("TON", "TOF", "TP")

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
_COMPARED_BYTES = 64


@dataclass(frozen=True)
class Instance:
    """The program itself (`path` is "") or one instance of a user's block, such as `Out.Counter`.

    In `Machine.flow()`, the element numbered `n` has the byte at `flow_offset + n`.
    """

    path: str
    unit: Unit
    flow_offset: int
    flow_size: int

    @property
    def prefix(self) -> str:
        """What the names of its variables start with."""
        return f"{self.path}." if self.path else ""


@dataclass(frozen=True, eq=False)
class Layout:
    """A program's slots in declared order. `offsets` also has whole structures and arrays."""

    slots: tuple[Slot, ...]
    offsets: dict[str, int]
    instances: tuple[Instance, ...]
    outputs_size: int
    clock_offset: int
    size: int

    def find(self, name: str) -> Slot | None:
        """The slot called `name` in any letter case, if there is one."""
        return self._by_name.get(name.casefold())

    def __getitem__(self, name: str) -> Slot:
        return self._by_name[name.casefold()]

    def under(self, name: str) -> list[Slot]:
        """The slot called `name`, or the visible slots of the structure, array or block that is."""
        folded = name.casefold()
        inside = (f"{folded}.", f"{folded}[")
        top = folded.partition(".")[0].partition("[")[0]
        return [
            slot
            for slot in self._by_variable.get(top, ())
            if not slot.hidden and f"{slot.name.casefold()}.".startswith(inside)
        ]

    def changed(self, old: Image, new: Image) -> list[Slot]:
        """The slots, hidden ones too, whose bytes differ between two images."""
        return [
            slot
            for start, spans in self._by_stretch.items()
            if old[start : start + _COMPARED_BYTES] != new[start : start + _COMPARED_BYTES]
            for slot, span in spans
            if old[span] != new[span]
        ]

    @cached_property
    def initial_image(self) -> bytes:
        """The state before the first scan."""
        image = bytearray(self.size)
        for slot in self.slots:
            if slot.initial:
                slot.write(image, slot.initial)
        return bytes(image)

    @cached_property
    def _by_name(self) -> dict[str, Slot]:
        return {slot.name.casefold(): slot for slot in self.slots}

    @cached_property
    def _by_variable(self) -> dict[str, list[Slot]]:
        groups: dict[str, list[Slot]] = {}
        for name, slot in self._by_name.items():
            groups.setdefault(name.partition(".")[0].partition("[")[0], []).append(slot)
        return groups

    @cached_property
    def _by_stretch(self) -> dict[int, list[tuple[Slot, slice]]]:
        stretches: dict[int, list[tuple[Slot, slice]]] = {}
        for slot in self.slots:
            start = slot.offset - slot.offset % _COMPARED_BYTES
            span = slice(slot.offset, slot.offset + slot.size)
            stretches.setdefault(start, []).append((slot, span))
        return stretches


_Declared: TypeAlias = tuple[Variable, DataType]
"""A variable under its full name, with the section and flags that it inherits, and its type."""


def lay_out(program: Unit) -> Layout:
    """Give every variable of a program, and of each instance in it, a place."""
    declared = [*_declared_in(program, None), *_system_variables()]
    offsets: dict[str, int] = {}
    end = 0
    part_ends = []
    for part in range(3):
        members = [entry for entry in declared if _part_of(entry[0]) == part]
        for variable, datatype in sorted(members, key=lambda entry: -alignment_of(entry[1])):
            offsets[variable.name] = end
            end += size_of(datatype)
        end = aligned(end, 8)
        part_ends.append(end)
    slots = [
        slot
        for variable, datatype in declared
        for slot in _slots_of(variable, datatype, offsets[variable.name])
    ]
    return Layout(tuple(slots), offsets, _instances_of(program), *part_ends)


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


@dataclass(frozen=True, eq=False)
class _Clocked(Variable):
    """A variable that changes with the clock alone."""


def _part_of(variable: Variable) -> int:
    if isinstance(variable, _Clocked):
        return 2
    return 0 if variable.section is Section.OUTPUT else 1


def _declared_in(unit: Unit, owner: Variable | None) -> Iterator[_Declared]:
    standard = unit.kind is UnitKind.STANDARD
    memories = _BLOCK_MEMORY.get(unit.name, ()) if standard else ()
    hidden = [*memories, *((name, BOOL) for name in edge_memories(unit).values())]
    for own in (*unit.variables, *(Variable(name, kind, Section.LOCAL) for name, kind in hidden)):
        variable = own if owner is None else _member_of(owner, own)
        if isinstance(variable.type, Unit):
            yield from _declared_in(variable.type, variable)
        elif standard and own.name == "ET":
            yield _Clocked(variable.name, TIME, variable.section, doc=variable.doc), TIME
        else:
            yield variable, variable.type


def _member_of(owner: Variable, member: Variable) -> Variable:
    # A start time means nothing to the next boot's clock, so a timer is never retained.
    is_timer = isinstance(owner.type, Unit) and owner.type.name in TIMERS
    return replace(
        member,
        name=f"{owner.name}.{member.name}",
        section=owner.section,
        doc=member.doc or owner.doc,
        retain=((owner.retain and member.section is not Section.PARAM) or member.retain)
        and not is_timer,
    )


def _system_variables() -> Iterator[_Declared]:
    assert isinstance(SYSTEM.type, StructType)
    for field in SYSTEM.type.fields:
        kind = _Clocked if field.type is TIME else Variable
        name = f"{SYSTEM.name}.{field.name}"
        yield kind(name, field.type, Section.SYSTEM, field.initial, field.doc), field.type
    yield _Clocked(WAKE, TIME, Section.SYSTEM), TIME


def _slots_of(variable: Variable, datatype: DataType, offset: int) -> Iterator[Slot]:
    def leaves(name: str, part: DataType, at: int, initial: Initial, doc: str) -> Iterator[Slot]:
        given = iter(initial if isinstance(initial, tuple) else ())
        if isinstance(part, StructType):
            for field in part.fields:
                value = _overlay(next(given, None), field.initial)
                inner = at + field_offsets(part)[field.name]
                yield from leaves(
                    f"{name}.{field.name}", field.type, inner, value, field.doc or doc
                )
        elif isinstance(part, ArrayType):
            stride = size_of(part.item)
            for index in range(part.length):
                item_name, inner = f"{name}[{part.low + index}]", at + index * stride
                yield from leaves(item_name, part.item, inner, next(given, None), doc)
        else:
            value = zero_of(part) if initial is None or isinstance(initial, tuple) else initial
            flags = (variable.retain, variable.writable, variable.command, HIDDEN in name)
            yield Slot(name, part, at, format_of(part), variable.section, value, doc, *flags)

    return leaves(variable.name, datatype, offset, variable.initial, variable.doc)


def _overlay(given: Initial, default: Initial) -> Initial:
    """A starting value, with what it leaves out taken from the field's own."""
    if isinstance(given, tuple) and isinstance(default, tuple):
        return tuple(map(_overlay, given, default)) + (
            given[len(default) :] or default[len(given) :]
        )
    return default if given is None else given


def _instances_of(program: Unit) -> tuple[Instance, ...]:
    def walk(path: str, unit: Unit) -> Iterator[tuple[str, Unit]]:
        yield path, unit
        for variable in unit.variables:
            if isinstance(variable.type, Unit) and variable.type.kind is not UnitKind.STANDARD:
                yield from walk(f"{path}.{variable.name}" if path else variable.name, variable.type)

    instances = []
    offset = 0
    for path, unit in walk("", program):
        numbers = (element.number for rung in unit.rungs for element in elements_of(rung))
        instances.append(Instance(path, unit, offset, max(numbers, default=-1) + 1))
        offset += instances[-1].flow_size
    return tuple(instances)
