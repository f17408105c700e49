"""Runs logic over recorded segments, at the recorded times and on the recorded inputs."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from operator import attrgetter

from fumikiri.controller.relays import with_relays
from fumikiri.controller.retain import carry_value
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import CompiledProgram, compile_program
from fumikiri.engine.inheritance import Inheritance
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.ladder.loader import load_bundle
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section
from fumikiri.record.batch import Entry, Side
from fumikiri.record.segment import Segment


class Rerun:
    """A machine that follows a recording: with the recorded logic, or with `other` in its place."""

    def __init__(
        self, backend: Backend | None = None, other: CompiledProgram | None = None
    ) -> None:
        self._backend = backend
        self._other = other
        self._last: Segment | None = None
        self._machine: Machine | None = None

    def enter(self, segment: Segment) -> Machine:
        """The machine, as the segment's first scan finds it.

        It runs on from the segment before whenever it can, so a checkpoint never hides a drift.
        """
        last, self._last = self._last, segment
        running = self._machine if segment.follows(last) else None
        if running and not segment.after_change:
            return running
        if self._other:
            # An online change starts stopped logic again.
            running = None if running and running.stopped() else running
            self._machine = running or _stand_in(self._other, segment)
            _set_params(segment, self._machine)
        else:
            self._machine = _restored(segment, self._backend)
        return self._machine


def scans_of(
    segment: Segment, machine: Machine, *, clocks: Sequence[Slot] = ()
) -> Iterator[tuple[int, Sequence[Entry]]]:
    """Run a segment, pausing after each scan with its number and its entries.

    Scans that could change nothing but a timer's ET are left out, unless one of `clocks` runs.
    """
    times_ms = segment.times_ms
    by_scan = {scan: list(found) for scan, found in groupby(segment.entries, attrgetter("scan"))}
    scan = 0
    for stop in sorted({*by_scan, len(times_ms) - 1}):
        while scan < stop:
            before = [clock.read(machine.image) for clock in clocks]
            due_ms = machine.scan_until_idle(times_ms[scan])
            yield scan, ()
            # A clock has stopped only if it stood still while time passed.
            ticking = clocks and (
                not segment.delays_ms[scan] or before != [c.read(machine.image) for c in clocks]
            )
            busy = ticking or due_ms == times_ms[scan] + 1
            scan = scan + 1 if busy else bisect_left(times_ms, due_ms, scan + 1, stop)
        entries = by_scan.get(stop, ())
        for entry in entries:
            if entry.side == Side.PUT and entry.value is not None:
                _give(segment.logic.slot_at[entry.offset], entry.value, machine)
        machine.scan(times_ms[stop])
        yield stop, entries
        scan = stop + 1


def _give(recorded: Slot, value: Value, machine: Machine) -> None:
    if slot := machine.layout.find(recorded.name):
        carry_value(value, recorded, slot, machine.image)


def _restored(segment: Segment, backend: Backend | None) -> Machine:
    logic = segment.logic
    machine = Machine(_compiled(tuple(logic.sources.items()), tuple(logic.relays), backend))
    for slot in logic.layout.slots:
        own = machine.layout.find(slot.name)
        if own and own.type == slot.type:
            # Byte for byte, because the logic can hold a value that nobody could write to it.
            held = segment.image[slot.span]
            machine.image[own.offset : own.offset + own.size] = held
        else:
            _give(slot, slot.read(segment.image), machine)
    return machine


def _stand_in(other: CompiledProgram, segment: Segment) -> Machine:
    """Other logic, as if it had been there at power-up or had just been changed to."""
    machine, recorded = Machine(other), segment.logic.layout
    if segment.first_scan:
        Inheritance.between(recorded, machine.layout).apply(segment.image, machine.image)
    else:
        for slot in machine.layout.slots:
            source = recorded.find(slot.name)
            if source and (slot.retain or slot.section is Section.INPUT):
                carry_value(source.read(segment.image), source, slot, machine.image)
    return machine


def _set_params(segment: Segment, machine: Machine) -> None:
    """Those that the controller file set. For the rest, other logic has its own defaults."""
    for name in segment.logic.params:
        recorded, slot = segment.logic.layout[name], machine.layout.find(name)
        if slot and slot.section is Section.PARAM:
            carry_value(recorded.read(segment.image), recorded, slot, machine.image)


@lru_cache(maxsize=4)
def _compiled(
    sources: tuple[tuple[str, str], ...], relays: tuple[str, ...], backend: Backend | None
) -> CompiledProgram:
    program = with_relays(load_bundle(dict(sources)), relays)
    return compile_program(program, backend, track_idle=True)
