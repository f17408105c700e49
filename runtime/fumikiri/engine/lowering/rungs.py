"""Rungs as steps. A block that a rung calls is written out in place, unless it is packed."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from fumikiri.engine import steps
from fumikiri.engine.findings import ScanCode
from fumikiri.engine.lowering.calls import CallLowering
from fumikiri.engine.lowering.owners import Lent, Loose, Owner, Packed, Site
from fumikiri.engine.lowering.references import Target
from fumikiri.engine.lowering.standard_blocks import BEHAVIOURS, BlockCall, edge
from fumikiri.engine.notes import Flow
from fumikiri.engine.records import edge_memories, stored_in
from fumikiri.engine.steps import FALSE, TRUE, Constant, Load, Term, all_of, any_of, apply, negated
from fumikiri.program import model
from fumikiri.program.datatypes import BOOL, BYTE, Elementary
from fumikiri.program.model import Drive, Operator, Section, Sense


class RungLowering:
    """`breaks` are the indexes, among the steps at the top, across which no temporary lives."""

    def __init__(self, values: CallLowering) -> None:
        self.breaks: list[int] = []
        self._values = values
        self._context = values.context
        self._out = values.out
        self._top = values.out.steps
        self._memories: dict[model.Unit, dict[model.Contact, str]] = {}
        self._pin_types: dict[model.Unit, dict[str, Elementary]] = {}
        self._waiting = 0
        """How many enclosing elements still need a temporary that is already set."""

    def run(self, owner: Owner) -> None:
        """The rungs of a program or an instance, or what a standard block does."""
        unit, context = owner.unit, self._context
        if unit.behaviour:
            pin = partial(self._pin_of, owner)
            BEHAVIOURS[unit.behaviour](BlockCall(self._out, pin, context.now, context.wake_in))
        for rung in unit.rungs:
            if not self._waiting and self._out.steps is self._top:
                self.breaks.append(len(self._top))
            with context.statement():
                self._rung(rung, owner)

    def _pin_of(self, block: Owner, name: str) -> Load:
        if block.unit not in self._pin_types:
            types = ((each.name, each.type) for each in stored_in(block.unit))
            self._pin_types[block.unit] = {n: t for n, t in types if isinstance(t, Elementary)}
        return Load(block.place(name), self._pin_types[block.unit][name])

    def _rung(self, rung: model.Rung, owner: Owner) -> None:
        power = self._series(rung.when, TRUE, owner)
        if len(rung.then) > 1 or self._context.watch_flow or owner.unit.functions:
            power = self._out.hold(power)
        for action in rung.then:
            self._action(action, power, Site(owner, action.position))

    def _series(self, series: model.Series, power: Term, owner: Owner) -> Term:
        for element in series:
            site = Site(owner, element.position)
            if self._context.watch_flow or owner.unit.functions:
                power = self._out.hold(power)
            if isinstance(element, model.Contact):
                closed = self._contact(element, power, site)
                passed = all_of(power, closed)
            elif isinstance(element, model.Parallel):
                closed = passed = self._parallel(element, power, owner)
            else:
                closed = passed = self._call(element, power, site)
            self._note_flow(element, owner, (power, passed, closed))
            power = passed
        return power

    def _contact(self, contact: model.Contact, power: Term, site: Site) -> Term:
        unit, is_edge = site.owner.unit, contact.sense in (Sense.RISE, Sense.FALL)
        always_matters = is_edge or self._values.may_write([contact.condition], site)
        with self._context.following_clock(TRUE if always_matters else power):
            level = self._values.term(contact.condition, site)
        if not is_edge:
            return negated(level) if contact.sense is Sense.CLOSED else level
        if unit not in self._memories:
            self._memories[unit] = edge_memories(unit)
        memory = Load(site.owner.place(self._memories[unit][contact]), BOOL)
        return edge(self._out, level, memory, rising=contact.sense is Sense.RISE)

    def _parallel(self, parallel: model.Parallel, power: Term, owner: Owner) -> Term:
        power = self._out.hold(power)
        with self._keeping_temporaries():
            ends = [self._out.hold(self._series(b, power, owner)) for b in parallel.branches]
        return any_of(*ends)

    def _call(self, call: model.Call, power: Term, site: Site) -> Term:
        out, lent = self._out, Lent()
        power = out.hold(power)
        with self._keeping_temporaries(), self._context.following_clock(TRUE):
            reference = model.InstanceReference(call.instance, call.indexes, call.block)
            callee, in_range = self._values.instance(reference, site)
            checks = [in_range]
            holds = self._values.may_disturb(call.instance, list(_given_to(call)), site)
            writes = [
                step
                for pin in call.pins
                for step in self._pin(pin, callee, lent, checks, site, holds=holds)
            ]
        runs = all_of(*checks)
        with out.when(runs):
            out.extend(writes)
            if call.power_in is not None:
                out.add(steps.Store(callee.place(call.power_in.name), power))
            if isinstance(callee, Packed) or callee.unit.is_text:
                self._values.run(callee, lent)
            else:
                needs_power_later = call.power_out is None or self._context.watch_flow
                with self._keeping_temporaries(needs_power_later and power is not TRUE):
                    self.run(callee)
        if call.power_out is None:
            return power
        return self._values.read_if(runs, Load(callee.place(call.power_out.name), BOOL), FALSE)

    def _pin(
        self,
        pin: model.Pin,
        callee: Loose | Packed,
        lent: Lent,
        checks: list[Term],
        site: Site,
        *,
        holds: bool,
    ) -> list[steps.Step]:
        """Work out a pin's value now, and return the steps that write it later."""
        if pin.variable.section is Section.IN_OUT:
            assert isinstance(pin.value, model.Reference)
            checks.append(self._values.lend(pin.variable, pin.value, lent, site))
            return []
        place = callee.place(pin.variable.name)
        if isinstance(pin.value, tuple):
            return [steps.Store(place, self._out.hold(self._series(pin.value, TRUE, site.owner)))]
        return self._values.assignment(Target(place), pin.value, site, holds=holds)

    def _action(self, action: model.Action, power: Term, site: Site) -> None:
        follows = isinstance(action, model.Coil) and action.drive in (Drive.PLAIN, Drive.INVERTED)
        with self._out.when(TRUE if follows else power), self._context.following_clock(TRUE):
            if isinstance(action, model.Assignment):
                self._values.assign(action.target, action.value, site)
            else:
                target = self._values.locate(action.target, site, ScanCode.WRITE_OUT_OF_RANGE)
                levels = {Drive.PLAIN: power, Drive.SET: TRUE, Drive.RESET: FALSE}
                self._out.extend(
                    self._values.written(target, levels.get(action.drive) or negated(power))
                )
        self._note_flow(action, site.owner, (power, power, power))

    def _note_flow(
        self, element: model.Element, owner: Owner, states: tuple[Term, Term, Term]
    ) -> None:
        if self._context.watch_flow:
            bits = [
                apply(Operator.SEL, state, Constant(0, BYTE), Constant(int(bit), BYTE))
                for bit, state in zip(Flow, states, strict=True)
            ]
            self._out.add(steps.Store(owner.flow.moved(element.number), apply(Operator.OR, *bits)))

    @contextmanager
    def _keeping_temporaries(self, needed: bool = True) -> Iterator[None]:
        self._waiting += needed
        yield
        self._waiting -= needed


def _given_to(call: model.Call) -> Iterator[model.Expression]:
    for pin in call.pins:
        if isinstance(pin.value, tuple):
            inside = model.conditions_in(pin.value)
            yield from (each.condition for each in inside if isinstance(each, model.Contact))
        else:
            yield pin.value
