"""What a block's pin is wired to, from caller to caller out to the program's own pins.

This reads the program alone, so it lists every connection, whether or not it decides anything now.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from fumikiri.program import model
from fumikiri.program.model import Section, Unit
from fumikiri.program.names import fold
from fumikiri.why.places import address_of
from fumikiri.why.wires import ANY_INDEX, Wire, wires_in

MAX_HOPS = 200

_GIVEN = (Section.INPUT, Section.PARAM, Section.IN_OUT)
_TAKEN = (Section.OUTPUT, Section.IN_OUT)
_PIECE = re.compile(r"[.\[]?[^.\[]+")


@dataclass
class Hop:
    """A pin, an action or a statement of a caller, and the variables on its far side.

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
        for wire in wires_in(self._unit_at(caller)):
            if (part := _part_of(pin, wire.target)) is not None:
                names = (
                    [wire.sources[0] + part, *wire.sources[1:]] if wire.is_whole else wire.sources
                )
                yield self._hop(caller, wire, list(names), _GIVEN)

    def _uses(self, caller: str, pin: str) -> Iterator[Hop]:
        for wire in wires_in(self._unit_at(caller)):
            if any(_overlap(pin, source) for source in wire.sources):
                part = _part_of(pin, wire.sources[0]) if wire.is_whole else None
                yield self._hop(caller, wire, [wire.target + (part or "")], _TAKEN)

    def _hop(self, caller: str, wire: Wire, names: list[str], on: tuple[Section, ...]) -> Hop:
        self._hops_left = max(0, self._hops_left - 1)
        rung, address = address_of(wire.element, self._unit_at(caller))
        address += (
            f"/pins/{wire.pin}" if wire.pin and wire.text and address.startswith("rungs") else ""
        )
        # A name goes as far as its parts are fixed.
        fixed = dict.fromkeys(name.partition(ANY_INDEX)[0] for name in names)
        ends = (self.end(caller, name, on) for name in fixed)
        return Hop(caller, rung, address, wire.pin, wire.text, list(filter(None, ends)))

    def _owner_of(self, name: str) -> tuple[str, model.Variable | None, str]:
        """The innermost instance in a full name, its variable, and the rest of the name."""
        unit, path, rest = self._program, list[str](), name
        while True:
            first, dot, after = rest.partition(".")
            root = first.partition("[")[0]
            variable = next((v for v in unit.variables if fold(v.name) == fold(root)), None)
            if variable is None and path and any(fold(e.name) == fold(root) for e in unit.globals):
                unit, path = self._program, []
                continue
            if variable is None:
                return "", None, ""
            if not (dot and isinstance(variable.type, Unit)):
                return ".".join(path), variable, variable.name + rest[len(root) :]
            unit, path, rest = variable.type, [*path, variable.name + first[len(root) :]], after

    def _unit_at(self, instance: str) -> Unit:
        variable = self._owner_of(instance)[1]
        return variable.type if variable and isinstance(variable.type, Unit) else self._program


def _part_of(name: str, whole: str) -> str | None:
    """What follows `whole` in `name`, if that names it or a part of it."""
    own, others = _PIECE.findall(name), _PIECE.findall(whole)
    pairs = zip(own, others, strict=False)
    is_alike = all(fold(a) == fold(b) or (a[0] == b[0] and ANY_INDEX in (a, b)) for a, b in pairs)
    return "".join(own[len(others) :]) if is_alike and len(own) >= len(others) else None


def _overlap(one: str, other: str) -> bool:
    return _part_of(one, other) is not None or _part_of(other, one) is not None
