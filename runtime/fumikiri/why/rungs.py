"""Rungs, run element by element so that each value keeps its causes."""

from fumikiri.engine.records import edge_memories
from fumikiri.program import model
from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import Drive, InstanceReference, Sense
from fumikiri.why.calls import Calls, Given, Passed
from fumikiri.why.effects import effects_of, only_value_of
from fumikiri.why.facts import RAIL, Fact, Kind, Signal, Site, in_parallel, in_series, together
from fumikiri.why.skipping import Skipped

_COILS = {
    Drive.PLAIN: Kind.COIL,
    Drive.INVERTED: Kind.INVERTED_COIL,
    Drive.SET: Kind.SET,
    Drive.RESET: Kind.RESET,
}


class Rungs:
    """It follows `engine/lowering/rungs.py`."""

    def __init__(self, values: Calls) -> None:
        self._values, self._run = values, values.run
        units = {instance.unit for instance in self._run.memory.layout.instances}
        self._edges = {key: name for unit in units for key, name in edge_memories(unit).items()}

    def run(self, rungs: tuple[model.Rung, ...]) -> None:
        """Those of the unit in scope."""
        for rung in rungs:
            power = self._series(rung.when, RAIL)
            for action in rung.then:
                self._action(action, power, self._run.site(action))

    def _series(self, series: model.Series, power: Signal) -> Signal:
        for element in series:
            site = self._run.site(element)
            if isinstance(element, model.Contact):
                power = in_series((power, Signal.of(self._contact(element, site))))
            elif isinstance(element, model.Parallel):
                power = in_parallel([self._series(each, power) for each in element.branches])
            else:
                power = self._call(element, power, site)
        return power

    def _contact(self, contact: model.Contact, site: Site) -> Fact:
        level, memory = self._values.value(contact.condition, site), self._run.memory
        if contact in self._edges:
            slot = memory.layout[site.instance.prefix + self._edges[contact]]
            has_changed = slot.read(memory.image) != level.value
            slot.write(memory.image, level.value)
            fires = has_changed and level.value == (contact.sense is Sense.RISE)
            return Fact(Kind.EDGE, fires, None, site, level.causes, level.spares)
        is_plain = isinstance(contact.condition, model.Reference) and all(
            isinstance(step, str | model.Literal) for step in contact.condition.steps
        )
        closed = level.negated() if contact.sense is Sense.CLOSED else level
        return closed.fact(Kind.CONTACT if is_plain and len(level.causes) == 1 else Kind.TEST, site)

    def _call(self, call: model.Call, power: Signal, site: Site) -> Signal:
        values = self._values
        callee = values.locate(InstanceReference(call.instance, call.indexes, call.block), site)
        given: Given = {pin.variable: self._pin(pin, site) for pin in call.pins}
        given |= {call.power_in: [power]} if call.power_in else {}
        ran = values.invoke(callee, given, (), site, wired=[pin.name for pin in given])
        if call.power_out is None:
            return power
        if not ran.value:
            return ran
        output = callee._replace(name=f"{callee.name}.{call.power_out.name}", type=BOOL)
        return in_series((values.read(output)[0], ran))

    def _pin(self, pin: model.Pin, site: Site) -> Passed:
        if isinstance(pin.value, tuple):
            return [self._series(pin.value, RAIL)]
        return self._values.argument(pin.variable, pin.value, site)

    def _action(self, action: model.Action, power: Signal, site: Site) -> None:
        run, values = self._run, self._values
        kind = _COILS[action.drive] if isinstance(action, model.Coil) else Kind.ASSIGNMENT
        if kind in (Kind.COIL, Kind.INVERTED_COIL):
            level = power._replace(value=bool(power.value) == (kind is Kind.COIL))
            run.store(values.locate(action.target, site), [level], kind, site)
        elif not power.value:
            Skipped(values, effects_of(action), Kind.UNPOWERED, power).note()
        else:
            with run.guarded_by(power.causes):
                target = values.locate(action.target, site)
                given = [Signal(kind is Kind.SET)]
                if isinstance(action, model.Assignment):
                    given = values.scalars(action.value, site)
            powered = [together(each.value, (power, each)) for each in given]
            run.store(target, powered, kind, site, only_value_of(action))
