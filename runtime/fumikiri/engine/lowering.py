"""A typed program as the steps of one scan, with every block's rungs written out in place.

The scan, in order:

1. The caller has set the inputs and `_System.Now`.
2. The rungs run from top to bottom.
3. Each `always` is checked.
4. Commands and `_System.FirstScan`, which last one scan, are cleared.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntFlag

from fumikiri.engine import steps
from fumikiri.engine.expression_lowering import ExpressionLowering, Site
from fumikiri.engine.findings import Invariant, ScanCode
from fumikiri.engine.layout import WAKE, Instance, Layout, edge_memories
from fumikiri.engine.slots import size_of
from fumikiri.engine.standard_blocks import BEHAVIOURS, BlockCall, edge
from fumikiri.engine.steps import FALSE, TRUE, Constant, Place, Term, all_of, any_of, apply, negated
from fumikiri.files.diagnostics import Diagnostic
from fumikiri.program import model
from fumikiri.program.datatypes import BYTE, TIME, ArrayType, StructType
from fumikiri.program.model import Drive, Operator, Sense

NEVER = 2**62
"""Later than any scan."""

_NEXT_SCAN = Constant(1, TIME)


class Flow(IntFlag):
    """One element's byte of power flow."""

    POWER_IN = 1
    POWER_OUT = 2
    CLOSED = 4


@dataclass(frozen=True)
class Notes:
    """What a scan writes beside its state: a byte for each invariant, element and fault."""

    invariants: tuple[Invariant, ...]
    flow_size: int
    faults: tuple[Diagnostic, ...]

    @property
    def flow_offset(self) -> int:
        """Where power flow starts. The invariants come before it."""
        return len(self.invariants)

    @property
    def faults_offset(self) -> int:
        """Where the faults start."""
        return self.flow_offset + self.flow_size


@dataclass(frozen=True)
class Scan:
    """One scan. No temporary lives across an index in `breaks`, so code may be cut there."""

    body: list[steps.Step]
    breaks: list[int]
    notes: Notes

    def parts(self, size: int) -> Iterator[list[steps.Step]]:
        """The steps in runs of about `size`, which keeps compile time linear."""
        start = 0
        for end in self.breaks:
            if end - start >= size:
                yield self.body[start:end]
                start = end
        yield self.body[start:]


def lower(layout: Layout, *, watch_flow: bool = False, track_idle: bool = False) -> Scan:
    """The steps of one scan of the program that `layout` was made for."""
    return _Lowering(layout, watch_flow, track_idle).scan()


class _Lowering:
    def __init__(self, layout: Layout, watch_flow: bool, track_idle: bool) -> None:
        self._layout = layout
        self._watch_flow = watch_flow
        self._track_idle = track_idle
        self._instances = {instance.path: instance for instance in layout.instances}
        units = {instance.unit for instance in layout.instances}
        self._memories = {key: name for unit in units for key, name in edge_memories(unit).items()}
        self._flow_offset = sum(len(instance.unit.always) for instance in layout.instances)
        self._flow_size = sum(instance.flow_size for instance in layout.instances)
        self._out = steps.StepWriter()
        self._values = ExpressionLowering(self._out, layout, self._flow_offset + self._flow_size)
        self._now = self._values.slot("_System.Now")
        self._breaks: list[int] = []
        self._waiting = 0
        """How many enclosing elements still need a temporary that is already set."""

    def scan(self) -> Scan:
        if self._track_idle:
            self._out.store(self._values.slot(WAKE), Constant(NEVER, TIME))
        self._rungs(self._instances[""])
        self._values.thresholds = []
        invariants = tuple(self._check_invariants())
        for timer, limit in self._values.thresholds if self._track_idle else ():
            self._wake_at_threshold(timer, limit)
        for timer in self._values.watched_timers if self._track_idle else ():
            with self._out.when(self._values.slot(f"{timer}.#Timing")):
                self._wake_in(_NEXT_SCAN)
        commands = [slot.name for slot in self._layout.slots if slot.command]
        for name in (*commands, "_System.FirstScan"):
            self._out.store(self._values.slot(name), FALSE)
        notes = Notes(invariants, self._flow_size, tuple(self._values.faults))
        return Scan(self._out.steps, self._breaks, notes)

    def _check_invariants(self) -> Iterator[Invariant]:
        entries = [
            (owner, entry) for owner in self._layout.instances for entry in owner.unit.always
        ]
        for number, (instance, entry) in enumerate(entries):
            self._breaks.append(len(self._out.steps))
            with self._following_clock(TRUE):
                holds = self._values.term(entry.holds, Site(instance, entry.position))
            self._out.add(steps.Note(number, negated(holds)))
            name = f"{instance.path}: {entry.name}" if instance.path else entry.name
            yield Invariant(name, entry.position)

    def _rungs(self, instance: Instance) -> None:
        for rung in instance.unit.rungs:
            if not self._waiting:
                self._breaks.append(len(self._out.steps))
            power = self._series(rung.when, TRUE, instance)
            if len(rung.then) > 1 or self._watch_flow:
                power = self._out.hold(power)
            for action in rung.then:
                self._action(action, power, Site(instance, action.position))

    def _series(self, series: model.Series, power: Term, instance: Instance) -> Term:
        for element in series:
            site = Site(instance, element.position)
            if self._watch_flow:
                power = self._out.hold(power)
            if isinstance(element, model.Contact):
                closed = self._contact(element, power, site)
                passed = all_of(power, closed)
            elif isinstance(element, model.Parallel):
                closed = passed = self._parallel(element, power, instance)
            else:
                closed = passed = self._call(element, power, site)
            self._note_flow(element, instance, (power, passed, closed))
            power = passed
        return power

    def _contact(self, contact: model.Contact, power: Term, site: Site) -> Term:
        is_edge = contact in self._memories
        with self._following_clock(TRUE if is_edge else power):
            level = self._values.term(contact.condition, site)
        if not is_edge:
            return negated(level) if contact.sense is Sense.CLOSED else level
        memory = self._values.slot(site.instance.prefix + self._memories[contact])
        return edge(self._out, level, memory, rising=contact.sense is Sense.RISE)

    def _parallel(self, parallel: model.Parallel, power: Term, instance: Instance) -> Term:
        power = self._out.hold(power)
        with self._keeping_temporaries():
            ends = [self._out.hold(self._series(b, power, instance)) for b in parallel.branches]
        return any_of(*ends)

    def _call(self, call: model.Call, power: Term, site: Site) -> Term:
        path = site.instance.prefix + call.instance.name

        def pin(name: str) -> steps.Load:
            return self._values.slot(f"{path}.{name}")

        power = self._out.hold(power)
        with self._keeping_temporaries(), self._following_clock(TRUE):
            writes = [write for given in call.pins for write in self._pin(given, path, site)]
        self._out.steps += writes
        if call.power_in is not None:
            self._out.store(pin(call.power_in.name), power)
        if call.block.kind is model.UnitKind.STANDARD:
            BEHAVIOURS[call.block.name](BlockCall(self._out, pin, self._now, self._wake_in))
        else:
            needs_power_later = call.power_out is None or self._watch_flow
            with self._keeping_temporaries(needs_power_later and power is not TRUE):
                self._rungs(self._instances[path])
        return power if call.power_out is None else pin(call.power_out.name)

    def _pin(self, pin: model.Pin, path: str, site: Site) -> list[steps.Step]:
        """Work out a pin's value now, and return the steps that write it later."""
        place = Place(self._layout.offsets[f"{path}.{pin.variable.name}"])
        if isinstance(pin.value, tuple):
            return [
                steps.Store(place, self._out.hold(self._series(pin.value, TRUE, site.instance)))
            ]
        return [self._assignment(place, pin.value, site)]

    def _assignment(self, target: Place, value: model.Expression, site: Site) -> steps.Step:
        if not isinstance(value.type, StructType | ArrayType):
            return steps.Store(target, self._out.hold(self._values.term(value, site)))
        assert isinstance(value, model.Reference)
        source, in_range = self._values.locate(value, site, ScanCode.READ_OUT_OF_RANGE)
        copy = steps.Copy(target, source, size_of(value.type))
        if in_range is TRUE:
            return copy
        return steps.If(in_range, [copy], [steps.Copy(target, None, copy.size)])

    def _action(self, action: model.Action, power: Term, site: Site) -> None:
        follows = isinstance(action, model.Coil) and action.drive in (Drive.PLAIN, Drive.INVERTED)
        with self._out.when(TRUE if follows else power), self._following_clock(TRUE):
            place, in_range = self._values.locate(action.target, site, ScanCode.WRITE_OUT_OF_RANGE)
            if isinstance(action, model.Assignment):
                write = self._assignment(place, action.value, site)
            else:
                levels = {Drive.PLAIN: power, Drive.SET: TRUE, Drive.RESET: FALSE}
                write = steps.Store(place, levels.get(action.drive) or negated(power))
            with self._out.when(in_range):
                self._out.add(write)
        self._note_flow(action, site.instance, (power, power, power))

    def _note_flow(
        self, element: model.Element, instance: Instance, states: tuple[Term, Term, Term]
    ) -> None:
        if self._watch_flow:
            bits = [
                apply(Operator.SEL, state, Constant(0, BYTE), Constant(int(bit), BYTE))
                for bit, state in zip(Flow, states, strict=True)
            ]
            offset = self._flow_offset + instance.flow_offset + element.number
            self._out.add(steps.Note(offset, apply(Operator.OR, *bits)))

    def _wake_in(self, delay: Term) -> None:
        if self._track_idle:
            wake = self._values.slot(WAKE)
            bounded = apply(Operator.MIN, delay, apply(Operator.SUBTRACT, wake, self._now))
            self._out.store(wake, apply(Operator.ADD, self._now, bounded))

    def _wake_at_threshold(self, timer: str, limit: Term) -> None:
        """An `always` that compares a running time can change only at its limit, or just after."""
        elapsed = self._values.slot(f"{timer}.ET")
        is_ahead = apply(Operator.LESS_OR_EQUAL, elapsed, limit)
        with self._out.when(all_of(self._values.slot(f"{timer}.#Timing"), is_ahead)):
            self._wake_in(apply(Operator.MAX, _NEXT_SCAN, apply(Operator.SUBTRACT, limit, elapsed)))

    @contextmanager
    def _following_clock(self, matters: Term) -> Iterator[None]:
        """If the code inside reads `_System.Now`, no scan may be skipped while it `matters`."""
        reads_before = self._values.clock_reads
        yield
        if self._track_idle and self._values.clock_reads > reads_before:
            self._values.clock_reads = reads_before
            with self._out.when(matters):
                self._wake_in(_NEXT_SCAN)

    @contextmanager
    def _keeping_temporaries(self, needed: bool = True) -> Iterator[None]:
        self._waiting += needed
        yield
        self._waiting -= needed
