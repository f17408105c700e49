"""One scan, run element by element so that each value keeps its causes.

It follows `engine/lowering.py` rung for rung. Its caller compares the result with the engine's.
"""

from fumikiri.engine.layout import Instance, Layout
from fumikiri.engine.records import edge_memories
from fumikiri.program import model
from fumikiri.program.datatypes import ArrayType, StructType, Value, zero_of
from fumikiri.program.model import Drive, Sense
from fumikiri.why.blocks import run_standard_block
from fumikiri.why.expressions import Expressions, Location
from fumikiri.why.facts import RAIL, Fact, Kind, Signal, Site, in_parallel, in_series, together
from fumikiri.why.memory import Memory

_COILS = {
    Drive.PLAIN: Kind.COIL,
    Drive.INVERTED: Kind.INVERTED_COIL,
    Drive.SET: Kind.SET,
    Drive.RESET: Kind.RESET,
}


def trace_scan(layout: Layout, image: bytes, now_ms: int) -> Memory:
    """Run every rung on a copy of `image`. Raises `TooLargeError`."""
    memory = Memory(layout, image)
    layout["_System.Now"].write(memory.image, now_ms)
    _Tracer(memory, now_ms).rungs(layout.instances[0])
    return memory


class _Tracer:
    def __init__(self, memory: Memory, now_ms: int) -> None:
        self._memory, self._now_ms = memory, now_ms
        self._values = Expressions(memory)
        self._instances = {instance.path: instance for instance in memory.layout.instances}
        units = {instance.unit for instance in memory.layout.instances}
        self._edges = {key: name for unit in units for key, name in edge_memories(unit).items()}

    def rungs(self, instance: Instance) -> None:
        for rung in instance.unit.rungs:
            power = self._series(rung.when, RAIL, instance)
            for action in rung.then:
                self._action(action, power, Site(instance, action))

    def _series(self, series: model.Series, power: Signal, instance: Instance) -> Signal:
        for element in series:
            site = Site(instance, element)
            if isinstance(element, model.Contact):
                power = in_series((power, Signal.of(self._contact(element, site))))
            elif isinstance(element, model.Parallel):
                power = in_parallel([self._series(b, power, instance) for b in element.branches])
            else:
                power = self._call(element, power, site)
        return power

    def _contact(self, contact: model.Contact, site: Site) -> Fact:
        level = self._values.value(contact.condition, site)
        if contact in self._edges:
            slot = self._memory.layout[site.instance.prefix + self._edges[contact]]
            has_changed = slot.read(self._memory.image) != level.value
            slot.write(self._memory.image, level.value)
            fires = has_changed and level.value == (contact.sense is Sense.RISE)
            return Fact(Kind.EDGE, fires, None, site, level.causes, level.spares)
        is_plain = isinstance(contact.condition, model.Reference) and all(
            isinstance(step, str | model.Literal) for step in contact.condition.steps
        )
        closed = level.negated() if contact.sense is Sense.CLOSED else level
        return closed.fact(Kind.CONTACT if is_plain and level.causes else Kind.TEST, site)

    def _call(self, call: model.Call, power: Signal, site: Site) -> Signal:
        path = site.instance.prefix + call.instance.name
        given = [self._pin(pin, site) for pin in call.pins]
        for pin, value in zip(call.pins, given, strict=True):
            self._store(f"{path}.{pin.variable.name}", pin.variable, value, Kind.PIN, site)
        if call.power_in:
            self._store(f"{path}.{call.power_in.name}", call.power_in, power, Kind.PIN, site)
        if call.block.kind is model.UnitKind.STANDARD:
            run_standard_block(self._memory, call, site, self._now_ms)
        else:
            self.rungs(self._instances[path])
        if call.power_out is None:
            return power
        return Signal.of(self._memory.read(self._memory.layout[f"{path}.{call.power_out.name}"]))

    def _pin(self, pin: model.Pin, site: Site) -> Signal | Location:
        if isinstance(pin.value, tuple):
            return self._series(pin.value, RAIL, site.instance)
        return self._source(pin.value, site)

    def _source(self, expression: model.Expression, site: Site) -> Signal | Location:
        """A scalar's value, or where a structure or an array is to be copied from."""
        if not isinstance(expression.type, StructType | ArrayType):
            return self._values.value(expression, site)
        assert isinstance(expression, model.Reference)
        return self._values.locate(expression, site)

    def _action(self, action: model.Action, power: Signal, site: Site) -> None:
        is_coil = isinstance(action, model.Coil)
        kind = _COILS[action.drive] if isinstance(action, model.Coil) else Kind.ASSIGNMENT
        follows_power = is_coil and kind in (Kind.COIL, Kind.INVERTED_COIL)
        if not (follows_power or power.value):
            self._pass_over(action, power.fact(Kind.UNPOWERED, site), site)
            return
        name, index = self._values.locate(action.target, site)
        source: Signal | Location
        if isinstance(action, model.Assignment):
            source = self._source(action.value, site)
        elif follows_power:
            source = Signal(bool(power.value) == (kind is Kind.COIL))
        else:
            source = Signal(kind is Kind.SET)
        if index.causes:
            self._pass_over(action, index._replace(value=False).fact(Kind.ELSEWHERE, site), site)
        if name is not None:
            self._store(name, action.target, source, kind, site, (power, index))

    def _pass_over(self, action: model.Action, idle: Fact, site: Site) -> None:
        slots, only = self._values.reachable(action.target, site), _only_value_of(action)
        self._memory.note_target(slots)
        self._memory.pass_over((s for s in slots if s.read(self._memory.image) != only), idle)

    def _store(
        self,
        name: str,
        target: model.Variable | model.Reference,
        source: Signal | Location,
        kind: Kind,
        site: Site,
        needs: tuple[Signal, ...] = (),
    ) -> None:
        assert not isinstance(target.type, model.Unit)
        slots = self._values.scalars(name, target.type)
        if isinstance(source, Signal):
            values = [source]
        elif source.name is None:
            values = [source.indexes._replace(value=zero_of(slot.type)) for slot in slots]
        else:
            facts = map(self._memory.read, self._values.scalars(source.name, target.type))
            values = [together(fact.value, (Signal.of(fact), source.indexes)) for fact in facts]
        for slot, value in zip(slots, values, strict=True):
            stored = together(value.value, (*needs, value)) if needs else value
            self._memory.write(slot, stored.fact(kind, site, slot))


def _only_value_of(action: model.Action) -> Value | None:
    """What an action writes, if that is always the same. Reals are left out: -0.0 equals 0.0."""
    if isinstance(action, model.Coil):
        return {Drive.SET: True, Drive.RESET: False}.get(action.drive)
    if isinstance(action.value, model.Literal) and not isinstance(action.value.value, float):
        return action.value.value
    return None
