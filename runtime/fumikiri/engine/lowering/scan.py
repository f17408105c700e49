"""One whole scan, in order:

1. The caller has set the inputs and `_System.Now`.
2. The rungs, or the statements, run from top to bottom.
3. Each `always` is checked.
4. Commands and `_System.FirstScan`, which last one scan, are cleared.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter

from fumikiri.engine import steps
from fumikiri.engine.findings import Invariant, ScanCode
from fumikiri.engine.layout import WAKE, Layout
from fumikiri.engine.lowering.calls import CallLowering
from fumikiri.engine.lowering.context import NEXT_SCAN, Context
from fumikiri.engine.lowering.operators import is_between
from fumikiri.engine.lowering.owners import Loose, Owner, Packed, Site
from fumikiri.engine.lowering.passes import PassCounter
from fumikiri.engine.lowering.rungs import RungLowering
from fumikiri.engine.lowering.statements import StatementLowering
from fumikiri.engine.notes import NEVER, Notes
from fumikiri.engine.records import items_of, stored_in
from fumikiri.engine.slots import size_of
from fumikiri.engine.steps import FALSE, TRUE, Constant, Place, Term, all_of, apply, negated
from fumikiri.program.datatypes import TIME
from fumikiri.program.model import Operator, Section, Unit
from fumikiri.program.walking import written_in


@dataclass(frozen=True)
class Scan:
    """One scan. No temporary lives across an index in `breaks`, so code may be cut there.

    Each of the `routines` is listed after all that it calls.
    """

    body: list[steps.Step]
    breaks: list[int]
    notes: Notes
    routines: list[steps.Routine]

    def parts(self, size: int) -> Iterator[list[steps.Step]]:
        """The steps in runs of about `size`, which keeps compile time linear."""
        start = 0
        for end in self.breaks:
            if end - start >= size:
                yield self.body[start:end]
                start = end
        yield self.body[start:]


def lower(
    layout: Layout, *, watch_flow: bool = False, track_idle: bool = False, count_passes: bool = True
) -> Scan:
    """The steps of one scan of the program that `layout` was made for.

    Without `count_passes` a loop may be endless, which suits only a reader that bounds it itself.
    """
    return _ScanLowering(Context(layout, watch_flow, track_idle), count_passes).scan()


class _ScanLowering:
    def __init__(self, context: Context, count_passes: bool) -> None:
        self._context = context
        self._out = context.out
        self._passes = PassCounter(context, is_on=count_passes)
        self._values = CallLowering(context)
        self._rungs = RungLowering(self._values)

    def scan(self) -> Scan:
        context, out, values = self._context, self._out, self._values
        program = context.memory.instance("", context.layout.instances[0].unit)
        self._begin(program)
        if program.unit.is_text:
            values.run(program, {})
        else:
            self._rungs.run(program)
        values.thresholds = []
        invariants = tuple(self._check_invariants(program))
        thresholds, values.thresholds = values.thresholds, None
        routines = self._write_routines()
        if context.track_idle:
            self._follow_timers(thresholds)
        commands = [slot.name for slot in context.layout.slots if slot.command]
        for name in (*commands, "_System.FirstScan"):
            out.store(context.slot(name), FALSE)
        found = (tuple(context.faults), tuple(self._passes.overruns), context.place_areas())
        notes = Notes(invariants, context.memory.flow.size, *found)
        return Scan(out.steps, self._rungs.breaks, notes, routines)

    def _begin(self, program: Owner) -> None:
        context, flow = self._context, self._context.memory.flow
        if context.track_idle:
            self._out.store(context.slot(WAKE), Constant(NEVER, TIME))
        if context.watch_flow and (
            context.layout.packed or context.layout.functions or program.unit.is_text
        ):
            self._out.add(steps.Copy(Place(0, base=flow), None, flow.size))
        self._passes.begin_scan()
        self._copy_written_inputs(program)
        for slot in context.layout.slots:
            if slot.bounds and slot.section is Section.INPUT:
                owners = (
                    e
                    for e in program.unit.variables
                    if f"{slot.name}.".startswith((f"{e.name}.", f"{e.name}["))
                )
                if position := next(owners).position:
                    is_inside = is_between(slot.bounds[0], context.slot(slot.name), slot.bounds[1])
                    context.fault_if(
                        negated(is_inside), ScanCode.OUTSIDE_SUBRANGE, Site(program, position)
                    )

    def _copy_written_inputs(self, program: Owner) -> None:
        """A block may write its inputs. If it runs by itself, the field's values must survive."""
        if not program.unit.is_text:
            return
        written = written_in(program.unit)
        for each in program.unit.section(Section.INPUT):
            if each in written and not isinstance(each.type, Unit):
                program.lent[each] = copy = self._context.area(each.type)
                self._out.add(steps.Copy(copy, program.place(each.name), size_of(each.type)))

    def _write_routines(self) -> list[steps.Routine]:
        callees: dict[steps.Routine, dict[steps.Routine, None]] = {}
        while self._values.unwritten:
            routine, owner = self._values.unwritten.popleft()
            self._context.begin_routine()
            callees[routine] = self._values.called = {}
            with self._out.into(routine.body):
                if owner.unit.is_text:
                    StatementLowering(self._values, self._passes, owner).run()
                else:
                    self._rungs.run(owner)
        return list(TopologicalSorter(callees).static_order())

    def _check_invariants(self, program: Loose | Packed) -> Iterator[Invariant]:
        entries = [
            (owner, entry) for owner in _instances_in(program) for entry in owner.unit.always
        ]
        for number, (owner, entry) in enumerate(entries):
            self._rungs.breaks.append(len(self._out.steps))
            with self._context.statement(), self._context.following_clock(TRUE):
                holds = self._values.term(entry.holds, Site(owner, entry.position))
            self._out.add(steps.Note(number, negated(holds)))
            yield Invariant(
                f"{owner.path}: {entry.name}" if owner.path else entry.name, entry.position
            )

    def _follow_timers(self, thresholds: list[tuple[str, Term]]) -> None:
        """An `always` that compares a running time can change only at its limit, or just after."""
        context = self._context
        for timer, limit in thresholds:
            elapsed = context.slot(f"{timer}.ET")
            is_ahead = apply(Operator.LESS_OR_EQUAL, elapsed, limit)
            with self._out.when(all_of(context.slot(f"{timer}.#Timing"), is_ahead)):
                context.wake_in(
                    apply(Operator.MAX, NEXT_SCAN, apply(Operator.SUBTRACT, limit, elapsed))
                )
        for timer in self._values.watched_timers:
            with self._out.when(context.slot(f"{timer}.#Timing")):
                context.wake_in(NEXT_SCAN)


def _instances_in(owner: Loose | Packed) -> Iterator[Loose | Packed]:
    """In the order of the layout's `instances`."""
    yield owner
    for variable in stored_in(owner.unit) if owner.path else owner.unit.variables:
        if isinstance(variable.type, Unit) and not variable.type.behaviour:
            first = owner.inner(variable.name, variable.type)
            for number, item in enumerate(items_of(variable)):
                path = f"{owner.path}.{item.name}" if owner.path else item.name
                yield from _instances_in(
                    replace(first.further(number), path=path)
                    if isinstance(first, Packed)
                    else first
                )
