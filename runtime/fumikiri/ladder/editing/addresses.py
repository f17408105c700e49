"""Addresses: the names by which a drawing and an edit refer to the same part of a program.

    rungs/2                   a rung                 always/0      an `always` entry
    rungs/2/when/1            an element             rungs/2/then/0    a coil
    <element>/any/1           a branch               <element>/any/1/0    an element of it
    <element>/pins/R          a pin                  <element>/pins/R/0   an element of its series

Numbers count from 0. A single element that is written without a list is number 0 of one.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

from fumikiri.ladder.editing.elements import ANY, branches_of, pins_of
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.yaml_text.tree import Kind, Node

PINS = "pins"
_MAX_DIGITS = 9

Address: TypeAlias = tuple[str, ...]


class Part(Enum):
    """What an address can name."""

    RUNG = "a rung"
    PROPERTY = "an 'always' entry"
    CONDITION = "a contact, a call or an 'any'"
    ACTION = "a coil or an assignment"
    BRANCH = "a branch"
    PIN = "a pin"


@dataclass(frozen=True)
class Place:
    """Where an address leads: a position in a list, or a key of a call's pins.

    `holder` is that list or mapping; it is None if it is not written yet, and would be a key of
    `owner`. `node` is what stands there now, if anything.
    """

    address: Address
    part: Part
    owner: Node
    holder: Node | None
    node: Node | None

    @property
    def index(self) -> int:
        """The position in the list."""
        return int(self.address[-1])

    @property
    def siblings(self) -> list[Node]:
        """Everything in the same list."""
        return self.holder.items if self.holder else []

    def existing(self) -> Node:
        """What stands there, which must be something."""
        if self.node is None:
            raise EditError(f"there is nothing at '{shown(self.address)}'")
        return self.node

    def expect(self, *parts: Part) -> Place:
        """This place, which must be for one of `parts`."""
        if self.part not in parts:
            wanted = " or for ".join(part.value for part in parts)
            raise EditError(f"'{shown(self.address)}' is for {self.part.value}, not for {wanted}")
        return self


def parse_address(text: str) -> Address:
    """The steps of an address."""
    return tuple(text.split("/"))


def shown(address: Address) -> str:
    """An address as text."""
    return "/".join(address)


def locate(root: Node, address: Address) -> Place:
    """Follow an address. Its last step may name a free place: a pin not set, or a list's end."""
    if len(address) < 2 or address[0] not in ("rungs", "always"):
        raise _bad(address, "it must start with 'rungs/' or 'always/' and a number")
    part = Part.RUNG if address[0] == "rungs" else Part.PROPERTY
    place = _in_list(address, 2, part, root, root.get(address[0]))
    while len(place.address) < len(address):
        place = _step(place, address)
    return place


def _step(place: Place, address: Address) -> Place:
    done = len(place.address)
    if place.part in (Part.BRANCH, Part.PIN):
        owner = place.holder if place.part is Part.PIN and place.holder else place.existing()
        return _in_list(address, done + 1, Part.CONDITION, owner, place.node)
    node, word = place.existing(), address[done]
    if len(address) == done + 1:
        raise _bad(address, f"it ends too soon, at '{word}'")
    if place.part is Part.RUNG and word in ("when", "then") and node.kind is Kind.MAPPING:
        part = Part.CONDITION if word == "when" else Part.ACTION
        return _in_list(address, done + 2, part, node, node.get(word))
    if place.part is Part.CONDITION and word == ANY and (branches := branches_of(node)):
        return _in_list(address, done + 2, Part.BRANCH, node, branches)
    if place.part is Part.CONDITION and word == PINS and (pins := pins_of(node)):
        if not address[done + 1].isidentifier():
            raise _bad(address, f"'{address[done + 1]}' cannot be the name of a pin")
        return Place(address[: done + 2], Part.PIN, node, pins, pins.get(address[done + 1]))
    raise _bad(address, f"'{shown(place.address)}' has no '{word}'")


def _in_list(address: Address, length: int, part: Part, owner: Node, holder: Node | None) -> Place:
    step, items = address[length - 1], holder.items if holder else []
    is_number = step.isascii() and step.isdigit() and len(step) <= _MAX_DIGITS
    if not is_number or str(int(step)) != step:
        raise _bad(address, f"'{step}' is not a number such as 0, 1 or 2")
    if int(step) > len(items):
        raise _bad(address, f"'{shown(address[: length - 1])}' holds only {len(items)}")
    node = items[int(step)] if int(step) < len(items) else None
    return Place(address[:length], part, owner, holder, node)


def _bad(address: Address, reason: str) -> EditError:
    return EditError(f"'{shown(address)}' is not an address in this program: {reason}")


def parts_of(root: Node) -> Iterator[tuple[str, Part, Node]]:
    """The address, kind and node of everything that has an address, each before what it holds."""
    for index, rung in enumerate(root.items_at("rungs")):
        yield from parts_of_rung(f"rungs/{index}", rung)
    for index, entry in enumerate(root.items_at("always")):
        yield f"always/{index}", Part.PROPERTY, entry


def parts_of_rung(address: str, rung: Node) -> Iterator[tuple[str, Part, Node]]:
    """As `parts_of`, for one rung."""
    yield address, Part.RUNG, rung
    yield from _conditions(f"{address}/when", rung.items_at("when"))
    for number, action in enumerate(rung.items_at("then")):
        yield f"{address}/then/{number}", Part.ACTION, action


def _conditions(series: str, items: list[Node]) -> Iterator[tuple[str, Part, Node]]:
    for index, element in enumerate(items):
        address = f"{series}/{index}"
        yield address, Part.CONDITION, element
        if branches := branches_of(element):
            for number, branch in enumerate(branches.items):
                yield f"{address}/{ANY}/{number}", Part.BRANCH, branch
                yield from _conditions(f"{address}/{ANY}/{number}", branch.items)
        elif pins := pins_of(element):
            for pin in pins.members:
                yield f"{address}/{PINS}/{pin.name}", Part.PIN, pin
                if pin.kind is not Kind.SCALAR:
                    yield from _conditions(f"{address}/{PINS}/{pin.name}", pin.items)
