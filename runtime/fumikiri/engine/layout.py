"""Where every value of a program lives in its state image.

The image has three parts: the outputs, so that they compare as one slice; the rest of the state;
and what changes with the clock alone, so that a scan which changed nothing else is easy to tell.

Most variables are placed one by one. An instance that shared code runs is *packed* instead: it is
one record in the second part and one in the third, alike for all instances of its block.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

from fumikiri.engine.records import (
    DUE,
    RECORD_ALIGNMENT,
    Clocked,
    Records,
    clocked_if_elapsed,
    element_count,
    hidden_in,
    items_of,
    stored_in,
)
from fumikiri.engine.slots import Image, Slot, aligned, alignment_of, image_of, size_of, slots_of
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.datatypes import DINT, TIME, StructType
from fumikiri.program.initials import overlay
from fumikiri.program.model import HIDDEN_GLOBAL, Section, Unit, UnitKind, Variable
from fumikiri.program.names import fold
from fumikiri.program.sizes import count_of
from fumikiri.program.walking import units_under

WAKE = "_System.#Wake"
STOPPED = "_System.#Stopped"
RISE_MEMORY = "#rise "
TIMERS = ("TON", "TOF", "TP")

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
    """A program's slots in declared order. `offsets` also has whole structures and arrays.

    `packed` says where the two records of each outermost packed instance, or array of them, start.
    `functions` gives each function its power flow, after that of the instances.
    """

    slots: tuple[Slot, ...]
    offsets: dict[str, int]
    instances: tuple[Instance, ...]
    outputs_size: int
    clock_offset: int
    size: int
    packed: dict[str, tuple[int, int]] = field(default_factory=dict)
    functions: tuple[Instance, ...] = ()

    def name_of(self, variable: Variable, prefix: str) -> str:
        """The full name of a variable that the instance with this prefix names."""
        return self._globals[variable.global_key] if variable.is_global else prefix + variable.name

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
            for stretch, spans in self._by_stretch
            if old[stretch] != new[stretch]
            for slot, span in spans
            if old[span] != new[span]
        ]

    @cached_property
    def initial_image(self) -> bytes:
        """The state before the first scan."""
        return image_of(self.slots, self.size)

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
    def _by_stretch(self) -> list[tuple[slice, list[tuple[Slot, slice]]]]:
        stretches: dict[int, list[tuple[Slot, slice]]] = {}
        for slot in self.slots:
            start = slot.offset - slot.offset % _COMPARED_BYTES
            span = slot.span
            stretches.setdefault(start, []).append((slot, span))
        return [
            (slice(start, max(span.stop for _, span in spans)), spans)
            for start, spans in stretches.items()
        ]

    @cached_property
    def _globals(self) -> dict[str, str]:
        shared = [each for each in self.instances[0].unit.variables if each.is_shared]
        by_name = {fold(e.name.removeprefix(HIDDEN_GLOBAL)): e.name for e in shared}
        return by_name | {each.global_key: each.name for each in reversed(shared)}


def lay_out(program: Unit) -> Layout:
    """Give every variable of a program, and of each instance in it, a place."""
    records, units = Records(), units_under(program)
    has_text = any(unit.is_text for unit in units)
    loose = [*_loose_in(program, None), *_system_variables(has_text)]
    # Each piece is its part of the image, its alignment, its size and its name.
    pieces: list[tuple[int, int, int, str]] = []
    for variable in loose:
        if isinstance(variable.type, Unit):
            record, count = records.of(variable.type), count_of(variable.dimensions)
            pieces.append((1, RECORD_ALIGNMENT, record.size * count, variable.name))
            pieces.append((2, RECORD_ALIGNMENT, record.clock_size * count, variable.name))
        else:
            size = size_of(variable.type)
            pieces.append((_part_of(variable), alignment_of(variable.type), size, variable.name))
    starts, part_ends = _placed(pieces)
    offsets: dict[str, int] = {}
    packed: dict[str, tuple[int, int]] = {}
    slots: list[Slot] = []
    for variable in loose:
        if isinstance(variable.type, Unit):
            packed[variable.name] = starts[1, variable.name], starts[2, variable.name]
            members = list(_packed_in(variable, *packed[variable.name], records))
        else:
            members = [(variable, starts[_part_of(variable), variable.name])]
        for member, offset in members:
            offsets[member.name] = offset
            slots += slots_of(member, offset)
    functions = [unit for unit in units[1:] if unit.kind is UnitKind.FUNCTION]
    instances = _with_flow(
        [*_instances_in("", program), *((each.name, each) for each in functions)]
    )
    last = len(instances) - len(functions)
    return Layout(tuple(slots), offsets, instances[:last], *part_ends, packed, instances[last:])


def _placed(
    pieces: list[tuple[int, int, int, str]],
) -> tuple[dict[tuple[int, str], int], tuple[int, int, int]]:
    starts, end, ends = {}, 0, []
    for part in range(3):
        for _, _, size, name in sorted((e for e in pieces if e[0] == part), key=lambda e: -e[1]):
            starts[part, name] = end
            end += size
        end = aligned(end, 8)
        ends.append(end)
    return starts, (ends[0], ends[1], ends[2])


def _part_of(variable: Variable) -> int:
    if isinstance(variable, Clocked):
        return 2
    return 0 if variable.section is Section.OUTPUT else 1


def _loose_in(unit: Unit, owner: Variable | None) -> Iterator[Variable]:
    """The values that are placed one by one, and the instances that are packed."""
    for variable in _members_of(owner) if owner else _own_variables(unit):
        if isinstance(variable.type, Unit) and not _is_packed(variable, unit):
            yield from _loose_in(variable.type, variable)
        else:
            yield variable


def _is_packed(instance: Variable, owner: Unit) -> bool:
    """A rung calls an instance in one known place. Any other must suit code that all share."""
    assert isinstance(instance.type, Unit)
    if instance.type.kind is UnitKind.PROGRAM:
        return False
    is_shared = owner.is_text or instance.is_global or instance.type.is_text
    return is_shared or bool(instance.dimensions)


def _own_variables(program: Unit) -> Iterator[Variable]:
    """A block that runs by itself has no caller to lend it variables, so it keeps its own."""
    for each in (*program.variables, *hidden_in(program)):
        if each.section is Section.IN_OUT:
            yield replace(each, section=Section.LOCAL, writable=not isinstance(each.type, Unit))
        else:
            yield clocked_if_elapsed(each, program)


def _packed_in(
    instance: Variable, state: int, clock: int, records: Records
) -> Iterator[tuple[Variable, int]]:
    assert isinstance(instance.type, Unit)
    record = records.of(instance.type)
    for number, item in enumerate(items_of(instance)):
        start, clock_start = state + number * record.size, clock + number * record.clock_size
        for own, member in zip(record.variables, _members_of(item), strict=True):
            at, clock_at = (
                start + record.offsets[own.name],
                clock_start + record.clock_offsets[own.name],
            )
            if isinstance(member.type, Unit):
                yield from _packed_in(member, at, clock_at, records)
            else:
                yield member, clock_at if isinstance(member, Clocked) else at


def _members_of(owner: Variable) -> Iterator[Variable]:
    """What an instance stores, under full names and with the section and flags that it inherits."""
    block = owner.type
    assert isinstance(block, Unit)
    given = (
        dict(zip(block.variables, owner.initial, strict=False))
        if isinstance(owner.initial, tuple)
        else {}
    )
    is_program = block.kind is UnitKind.PROGRAM
    for member in stored_in(block):
        # A start time means nothing to the next boot's clock, so a timer is never retained.
        is_fresh = member.temporary or block.behaviour in TIMERS or member.name.startswith(DUE)
        is_given = member.section is Section.PARAM or (
            is_program and member.section is Section.INPUT
        )
        yield replace(
            member,
            name=f"{owner.name}.{member.name}",
            section=member.section if is_program else owner.section,
            initial=overlay(given.get(member), member.initial),
            doc=member.doc or owner.doc,
            retain=((owner.retain and not is_given) or member.retain) and not is_fresh,
        )


def _system_variables(has_text: bool) -> Iterator[Variable]:
    assert isinstance(SYSTEM.type, StructType)
    for each in SYSTEM.type.fields:
        kind = Clocked if each.type is TIME else Variable
        yield kind(f"{SYSTEM.name}.{each.name}", each.type, Section.SYSTEM, each.initial, each.doc)
    yield Clocked(WAKE, TIME, Section.SYSTEM)
    if has_text:
        yield Variable(STOPPED, DINT, Section.SYSTEM)


def _instances_in(path: str, unit: Unit) -> Iterator[tuple[str, Unit]]:
    yield path, unit
    for variable in unit.variables if not path else stored_in(unit):
        if isinstance(block := variable.type, Unit) and block.kind is not UnitKind.STANDARD:
            for item in items_of(variable):
                yield from _instances_in(f"{path}.{item.name}" if path else item.name, block)


def _with_flow(named: list[tuple[str, Unit]]) -> tuple[Instance, ...]:
    sizes = {unit: element_count(unit) for unit in {unit for _, unit in named}}
    starts = accumulate((sizes[unit] for _, unit in named), initial=0)
    return tuple(
        Instance(path, unit, at, sizes[unit])
        for (path, unit), at in zip(named, starts, strict=False)
    )
