"""What a block's pin is wired to, from caller to caller out to the program's own pins.

This reads the program alone, so it lists every connection, whether or not it decides anything now.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from fumikiri.program import model
from fumikiri.program.datatypes import ArrayType, StructType
from fumikiri.program.model import Section, Unit
from fumikiri.program.names import fold
from fumikiri.why.places import address_of, text_of

MAX_HOPS = 200

_GIVEN = (Section.INPUT, Section.PARAM)


@dataclass
class Hop:
    """A pin or an action of a caller, and the variables on its far side.

    `text` is what is written there: nothing for a pin that takes the rung's power.
    """

    instance: str
    rung: str
    address: str
    pin: str
    text: str
    ends: list["End"] = field(default_factory=list)


@dataclass
class End:
    """A variable of one instance. If it is a pin of that, `hops` go on in its caller."""

    instance: str
    name: str
    section: str
    hops: list[Hop] = field(default_factory=list)


class _Wire(NamedTuple):
    """From some variables to one. If `is_whole`, a part of the first goes to the same part."""

    sources: tuple[str, ...]
    target: str
    element: model.Element
    pin: str = ""
    text: str = ""
    is_whole: bool = False


def connections_of(program: Unit, name: str) -> End | None:
    """Follow a variable, by its full name: an input to its sources, and an output to its uses."""
    return _Follower(program).end("", name, None)


class _Follower:
    def __init__(self, program: Unit) -> None:
        self._program = program
        self._hops_left = MAX_HOPS

    def end(self, instance: str, name: str, sections: tuple[Section, ...] | None) -> End | None:
        """Only a variable in one of `sections` is followed, so that a trace keeps its direction."""
        path, variable, own_name = self._owner_of(f"{instance}.{name}".lstrip("."))
        if variable is None:
            return None
        end = End(path, own_name, variable.section.value)
        is_own = sections is None or (path == instance and variable.section in sections)
        if path and is_own and variable.section is not Section.LOCAL:
            caller, _, called = path.rpartition(".")
            follow = self._sources if variable.section in _GIVEN else self._uses
            end.hops = list(islice(follow(caller, f"{called}.{own_name}"), self._hops_left))
        return end

    def _sources(self, caller: str, pin: str) -> Iterator[Hop]:
        for wire in _wires_in(self._unit_at(caller)):
            if (part := _part_of(pin, wire.target)) is not None:
                names = (
                    [wire.sources[0] + part, *wire.sources[1:]] if wire.is_whole else wire.sources
                )
                yield self._hop(caller, wire, list(names), _GIVEN)

    def _uses(self, caller: str, pin: str) -> Iterator[Hop]:
        for wire in _wires_in(self._unit_at(caller)):
            if any(_overlap(pin, source) for source in wire.sources):
                part = _part_of(pin, wire.sources[0]) if wire.is_whole else None
                yield self._hop(caller, wire, [wire.target + (part or "")], (Section.OUTPUT,))

    def _hop(self, caller: str, wire: _Wire, names: list[str], on: tuple[Section, ...]) -> Hop:
        self._hops_left = max(0, self._hops_left - 1)
        rung, address = address_of(wire.element, self._unit_at(caller))
        address += f"/pins/{wire.pin}" if wire.pin and wire.text else ""
        ends = (self.end(caller, name, on) for name in dict.fromkeys(names))
        return Hop(caller, rung, address, wire.pin, wire.text, list(filter(None, ends)))

    def _owner_of(self, name: str) -> tuple[str, model.Variable | None, str]:
        """The innermost instance in a full name, its variable, and the rest of the name."""
        unit, path, rest = self._program, list[str](), name
        while True:
            first, dot, after = rest.partition(".")
            root = first.partition("[")[0]
            variable = next((v for v in unit.variables if fold(v.name) == fold(root)), None)
            if variable is None:
                return "", None, ""
            if not (dot and isinstance(variable.type, Unit)):
                return ".".join(path), variable, variable.name + rest[len(root) :]
            unit, path, rest = variable.type, [*path, variable.name], after

    def _unit_at(self, instance: str) -> Unit:
        variable = self._owner_of(instance)[1]
        return variable.type if variable and isinstance(variable.type, Unit) else self._program


def _wires_in(unit: Unit) -> Iterator[_Wire]:
    for rung in unit.rungs:
        wires: list[_Wire] = []
        power = _power_after(rung.when, (), wires)
        yield from wires
        for action in rung.then:
            target, text = next(_names_in(action.target)), text_of(action)
            if isinstance(action, model.Coil):
                yield _Wire(power, target, action, text=text)
            else:
                sources = (*_names_in(action.value), *power)
                yield _Wire(sources, target, action, "", text, _is_whole(action.value))


def _power_after(
    series: model.Series, power: tuple[str, ...], wires: list[_Wire]
) -> tuple[str, ...]:
    """The variables that feed the end of a series. Each call adds its pins to `wires`."""
    for element in series:
        if isinstance(element, model.Contact):
            power = (*power, *_names_in(element.condition))
        elif isinstance(element, model.Parallel):
            ends = [_power_after(branch, power, wires) for branch in element.branches]
            power = tuple({name: None for end in ends for name in end})
        else:
            wires += _pins_of(element, power, wires)
            power = (
                (f"{element.instance.name}.{out.name}",) if (out := element.power_out) else power
            )
    return power


def _pins_of(call: model.Call, power: tuple[str, ...], wires: list[_Wire]) -> list[_Wire]:
    prefix = f"{call.instance.name}."
    pins = [_Wire(power, prefix + fed.name, call, fed.name)] if (fed := call.power_in) else []
    for pin in call.pins:
        name = pin.variable.name
        if isinstance(pin.value, tuple):
            contacts = model.conditions_in(pin.value)
            text = ", ".join(filter(None, map(text_of, contacts))) or "…"
            pins.append(_Wire(_power_after(pin.value, (), wires), prefix + name, call, name, text))
        else:
            sources, is_whole = tuple(_names_in(pin.value)), _is_whole(pin.value)
            pins.append(_Wire(sources, prefix + name, call, name, pin.text, is_whole))
    return pins


def _names_in(expression: model.Expression) -> Iterator[str]:
    """Each variable, as far as its parts are fixed, and then those in its indexes."""
    if isinstance(expression, model.Reference):
        name, is_fixed = expression.variable.name, True
        for step in expression.steps:
            if is_fixed := is_fixed and isinstance(step, str | model.Literal):
                name += f"[{step.value}]" if isinstance(step, model.Literal) else f".{step}"
        yield name
        inner = [step for step in expression.steps if not isinstance(step, str)]
    elif isinstance(expression, model.Conversion):
        inner = [expression.operand]
    else:
        inner = list(expression.operands) if isinstance(expression, model.Operation) else []
    for each in inner:
        yield from _names_in(each)


def _is_whole(expression: model.Expression) -> bool:
    return (
        isinstance(expression, model.Reference)
        and isinstance(expression.type, StructType | ArrayType)
        and all(isinstance(step, str | model.Literal) for step in expression.steps)
    )


def _part_of(name: str, whole: str) -> str | None:
    """What follows `whole` in `name`, if that names it or a part of it."""
    rest = name[len(whole) :]
    return rest if fold(name[: len(whole)]) == fold(whole) and rest[:1] in ("", ".", "[") else None


def _overlap(one: str, other: str) -> bool:
    return _part_of(one, other) is not None or _part_of(other, one) is not None
