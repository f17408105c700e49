"""Rungs whose order of work no diagram could show, as several rungs that one can.

In a diagram a block runs because something reads it, and Beremiz reads a rung's contacts again for
each coil, after all of its blocks. Here each element runs once, in its turn. Where the difference
could show, a *relay*, which is an added BOOL, holds the power from one rung to the next.
"""

from collections.abc import Iterator
from dataclasses import replace

from fumikiri.plcopen.writing.access import indexes_of, is_row, safe_writes
from fumikiri.plcopen.writing.building import whole
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import (
    Action,
    Assignment,
    Call,
    Coil,
    Condition,
    Contact,
    Drive,
    Expression,
    FunctionCall,
    InstanceReference,
    Literal,
    Operation,
    Operator,
    Parallel,
    Reference,
    Rung,
    Sense,
    Series,
    Variable,
    conditions_in,
)
from fumikiri.program.walking import calls_off_the_rail, changed_by, parts_of, units_under


def unfolded(rung: Rung, scope: Scope) -> list[Rung]:
    """The rung itself, or rungs that do the same."""
    return _Unfolding(rung, scope).rungs()


def instance_of(call: Call) -> InstanceReference:
    """What a call runs."""
    return InstanceReference(call.instance, call.indexes, call.block)


def picks_instance(call: Call) -> bool:
    """Whether the instance that it runs can change from scan to scan."""
    return any(not isinstance(each.value, Literal) for each in indexes_of(instance_of(call)))


class _Unfolding:
    def __init__(self, rung: Rung, scope: Scope) -> None:
        self._rung = rung
        self._scope = scope
        self._made: list[Rung] = []

    def rungs(self) -> list[Rung]:
        rung = self._rung
        power = rung.when if self._can_be_drawn() else self._series(rung.when, ())
        values = (each.value for each in rung.then if isinstance(each, Assignment))
        one_by_one = any(map(self._needs_level, rung.then)) or any(
            map(self._scope.project.has_lending, values)
        )
        if one_by_one or (power and self._changes_what_it_reads(power)):
            power = self._held(power)
        if one_by_one:
            for action in rung.then:
                self._add_action(action, power[0])
        elif rung.then or power is rung.when:
            self._add(power, rung.then)
        return self._made

    def _add(self, when: Series, then: tuple[Action, ...]) -> None:
        doc = "" if self._made else self._rung.doc
        self._made.append(replace(self._rung, when=when, then=then, doc=doc))

    def _add_action(self, action: Action, relay: Condition) -> None:
        assert isinstance(relay, Contact)
        if not (isinstance(action, Coil) and self._needs_level(action)):
            self._add((relay,), (action,))
            return
        level, text = relay.condition, relay.text
        if action.drive is Drive.INVERTED:
            level, text = Operation(Operator.NOT, (level,), BOOL), f"NOT {text}"
        self._add((), (Assignment(0, action.position, action.target, level, action.text, text),))

    def _needs_level(self, action: Action) -> bool:
        """Whether it is a plain coil that only a guarded assignment can stand for."""
        if not (isinstance(action, Coil) and action.drive in (Drive.PLAIN, Drive.INVERTED)):
            return False
        writes = safe_writes(action.target, action.target, self._scope)
        return bool(action.target.bit or writes[0].guard)

    def _series(self, series: Series, power: Series) -> Series:
        """The power that comes out is contacts, which are read before any further block runs."""
        for element in series:
            if isinstance(element, Call):
                power = self._call(element, power)
            elif isinstance(element, Parallel) and not _is_flat(element, Contact):
                power = self._held(power) if power else ()
                ends: list[Series] = []
                for branch in element.branches:
                    end = self._series(branch, power)
                    ends.append(end and self._held(end))
                power = (replace(element, branches=tuple(ends)),) if all(ends) else ()
            elif isinstance(element, Contact) and self._scope.project.has_lending(
                element.condition
            ):
                before = power and self._held(power)
                power = (*before, *self._held((element,)))
            else:
                power = (*power, element)
        return power

    def _call(self, call: Call, power: Series) -> Series:
        is_plain = bool(call.power_in and call.power_out) and not picks_instance(call)
        has_contacts = any(isinstance(pin.value, tuple) for pin in call.pins)
        if power and (has_contacts or not is_plain):
            power = self._held(power)
        pins = []
        for pin in call.pins:
            fed = self._series(pin.value, ()) if isinstance(pin.value, tuple) else None
            pins.append(pin if fed is None else replace(pin, value=fed and self._held(fed)))
        when = (*(power if call.power_in else ()), replace(call, pins=tuple(pins)))
        if call.power_out and not picks_instance(call):
            return self._held(when)
        self._add(when, ())
        if not call.power_out:
            return power
        output = Reference(call.instance, (*call.indexes, call.power_out.name), BOOL)
        text = f"{call.text}.{call.power_out.name}"
        return (Contact(0, call.position, Sense.OPEN, output, text),)

    def _held(self, when: Series) -> Series:
        """One contact of a relay that has this power."""
        match when:
            case [Contact(condition=Reference(variable))] if variable in self._scope.relays:
                return when
        relay, position = self._scope.relay(), self._rung.position
        self._add(when, (Coil(0, position, Drive.PLAIN, whole(relay), relay.name),))
        return (Contact(0, position, Sense.OPEN, whole(relay), relay.name),)

    def _can_be_drawn(self) -> bool:
        when = self._rung.when
        last = when[-1] if when and not self._rung.then else None
        elements = list(conditions_in(when))
        calls = [each for each in elements if isinstance(each, Call)]
        return (
            all(call.power_out or call is last for call in calls)
            and all(call.power_in for call in calls_off_the_rail(when))
            and all(map(_has_plain_branches, _series_in(when)))
            and not any(map(picks_instance, calls))
            and not any(map(self._scope.project.has_lending, _expressions(when)))
            and not self._reads_its_own_blocks(calls)
        )

    def _reads_its_own_blocks(self, calls: list[Call]) -> bool:
        """In one plain row, every contact is read in its turn, unless it is an edge."""
        when = self._rung.when
        is_one_row = all(isinstance(e, Contact) or e in calls for e in when) and set(calls) <= set(
            when
        )
        changed = {variable for call in calls for variable in _changed_by(call)}
        if is_one_row:
            edges = (e for e in conditions_in(when) if isinstance(e, Contact))
            when = tuple(e for e in edges if e.sense in (Sense.RISE, Sense.FALL))
        return _overlap(changed, _variables_read(when))

    def _changes_what_it_reads(self, power: Series) -> bool:
        actions = self._rung.then
        last = actions[-1] if actions else None
        is_several = isinstance(last, Assignment) and (is_row(last.target) or is_row(last.value))
        earlier = actions if is_several else actions[:-1]
        return _overlap({each.target.variable for each in earlier}, _variables_read(power))


def _is_flat(parallel: Parallel, *kinds: type[Condition]) -> bool:
    return all(isinstance(each, kinds) for branch in parallel.branches for each in branch)


def _series_in(when: Series) -> Iterator[Series]:
    """Each series that starts at a rail."""
    yield when
    for call in (each for each in conditions_in(when) if isinstance(each, Call)):
        yield from (pin.value for pin in call.pins if isinstance(pin.value, tuple))


def _has_plain_branches(series: Series) -> bool:
    """Beremiz fails on branches in branches, and on a block in a branch that is off the rail."""
    return all(
        _is_flat(each, Contact) if place else _is_flat(each, Contact, Call)
        for place, each in enumerate(series)
        if isinstance(each, Parallel)
    )


def _expressions(series: Series) -> Iterator[Expression]:
    for element in conditions_in(series):
        if isinstance(element, Contact):
            yield element.condition
        elif isinstance(element, Call):
            yield from (pin.value for pin in element.pins if not isinstance(pin.value, tuple))


def _variables_read(series: Series) -> set[Variable]:
    read: set[Variable] = set()
    for part in (part for each in _expressions(series) for part in parts_of(each)):
        if isinstance(part, Reference):
            read.add(part.variable)
        elif isinstance(part, FunctionCall):
            read |= {each for unit in units_under(part.function) for each in unit.globals}
    return read


def _changed_by(call: Call) -> Iterator[Variable]:
    yield call.instance
    yield from (each for unit in units_under(call.block) for each in unit.globals)
    yield from (each.variable for each in changed_by(call.pins))


def _overlap(written: set[Variable], read: set[Variable]) -> bool:
    """Two globals, or two names for one address, may be one variable."""
    shared = {each.global_key for each in written if each.is_shared}
    return not written.isdisjoint(read) or any(e.is_shared and e.global_key in shared for e in read)
