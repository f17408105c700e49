"""Rungs whose order of work no diagram could show, as several rungs that one can.

In a diagram a block runs because something reads it. Here a block with no BOOL output passes on the
power that reached it, and one with no BOOL input ignores it, and each still runs in its turn.
"""

from dataclasses import replace

from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import (
    Call,
    Coil,
    Condition,
    Contact,
    Drive,
    Parallel,
    Reference,
    Rung,
    Section,
    Sense,
    Series,
    Unit,
    Variable,
    conditions_in,
)
from fumikiri.program.names import fold
from fumikiri.program.walking import calls_off_the_rail


class Unfolding:
    """`rungs` are a unit's own, unfolded where need be. `relays` are the locals that this adds."""

    def __init__(self, unit: Unit) -> None:
        self.rungs: list[Rung] = []
        self.relays: list[Variable] = []
        self._taken = {fold(variable.name) for variable in unit.variables}
        for rung in unit.rungs:
            if not _can_be_drawn(rung):
                power = self._series(rung.when, (), rung)
                self.rungs += [replace(rung, when=power)] if rung.then else []
            else:
                self.rungs.append(rung)

    def _series(self, series: Series, power: Series, rung: Rung) -> Series:
        """Power is always the rail, or one contact of a relay."""
        for element in series:
            if isinstance(element, Parallel):
                ends = tuple(self._series(branch, power, rung) for branch in element.branches)
                power = self._relay((replace(element, branches=ends),), rung) if all(ends) else ()
            elif isinstance(element, Call):
                power = self._call(element, power, rung)
            else:
                power = self._relay((*power, element), rung)
        return power

    def _call(self, call: Call, power: Series, rung: Rung) -> Series:
        pins = tuple(
            replace(pin, value=self._series(pin.value, (), rung))
            if isinstance(pin.value, tuple)
            else pin
            for pin in call.pins
        )
        when = (*(power if call.power_in else ()), replace(call, pins=pins))
        if call.power_out:
            return self._relay(when, rung)
        self.rungs.append(replace(rung, when=when, then=()))
        return power

    def _relay(self, when: tuple[Condition, ...], rung: Rung) -> Series:
        name = f"Relay{len(self.relays) + 1}"
        while fold(name) in self._taken:
            name += "x"
        self.relays.append(Variable(name, BOOL, Section.LOCAL))
        relay = Reference(self.relays[-1], (), BOOL)
        coil = Coil(0, rung.position, Drive.PLAIN, relay, name)
        self.rungs.append(replace(rung, when=when, then=(coil,), doc=""))
        return (Contact(0, rung.position, Sense.OPEN, relay, name),)


def _can_be_drawn(rung: Rung) -> bool:
    last = rung.when[-1] if rung.when and not rung.then else None
    calls = (each for each in conditions_in(rung.when) if isinstance(each, Call))
    passes_power = all(call.power_out or call is last for call in calls)
    return passes_power and all(call.power_in for call in calls_off_the_rail(rung.when))
