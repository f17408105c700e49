"""Rungs as an LD body, one under another, with every element placed and every wire routed."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from fumikiri.files.xml import Element
from fumikiri.plcopen import marks
from fumikiri.plcopen.reading.circuits import grouped
from fumikiri.plcopen.writing.elements import add, add_words
from fumikiri.program import model
from fumikiri.program.model import Drive, Section, Sense

_LEFT, _RAIL_WIDTH, _GAP, _ROW, _SYMBOL, _LETTER = 20, 10, 30, 50, 20, 8
_TITLE = 30
"""From a block's top to its first pin."""

_SENSES = {
    Sense.OPEN: {},
    Sense.CLOSED: {"negated": "true"},
    Sense.RISE: {"edge": "rising"},
    Sense.FALL: {"edge": "falling"},
}
_DRIVES = {
    Drive.PLAIN: {},
    Drive.INVERTED: {"negated": "true"},
    Drive.SET: {"storage": "set"},
    Drive.RESET: {"storage": "reset"},
}


class _Port(NamedTuple):
    """An output. A rail's has no `y`: it is wherever a wire needs it."""

    local_id: int
    x: int
    y: int | None
    pin: str = ""


class _Placed(NamedTuple):
    """Something that has been laid out: its outputs, its right edge, and the next free row."""

    ports: list[_Port]
    right: int
    below: int


class Diagram:
    """Adds rungs to a body. A row is the height at which its wire runs."""

    def __init__(self, body: Element) -> None:
        self._body = body
        self._ids = count(1)
        self._top = _LEFT
        self._rail = _Port(0, 0, None)
        self._rail_rows: set[int] = set()

    def add_rung(self, rung: model.Rung) -> None:
        """Lay out one rung, under a comment that holds its name."""
        words = "\n".join(filter(None, (rung.name, rung.doc)))
        height = _SYMBOL * (words.count("\n") + 2)
        width = max(map(_width, words.split("\n")))
        add_words(self._box("comment", _LEFT, self._top, width, height), "content", words)
        row = self._top + height + 2 * _TITLE
        rail = self._box("leftPowerRail", _LEFT, row - _SYMBOL, _RAIL_WIDTH, 0)
        self._rail, self._rail_rows = _port(rail, _LEFT + _RAIL_WIDTH, None), set()
        when = self._series(rung.when, [self._rail], self._rail.x, row)
        then = self._actions(rung.then, when.ports, when.right, row)
        below = max(when.below, then.below)
        rail.set("height", str(below - row))
        for y in sorted(self._rail_rows):
            point = add(rail, "connectionPointOut", formalParameter="")
            add(point, "relPosition", x=_RAIL_WIDTH, y=y - row + _SYMBOL)
        corner = then.right + _GAP, row - _SYMBOL
        right_rail = self._box("rightPowerRail", *corner, _RAIL_WIDTH, below - row)
        for port in then.ports:
            self._add_input(right_rail, [port], corner, port.y or row)
        self._top = below

    def _series(self, series: model.Series, ports: list[_Port], left: int, row: int) -> _Placed:
        below = row + _ROW
        for element in series:
            if isinstance(element, model.Contact):
                text, sense = grouped(element.text), _SENSES[element.sense]
                placed = self._symbol("contact", text, sense, ports, (left, row))
            elif isinstance(element, model.Parallel):
                placed = self._branches(element, ports, left, row)
            else:
                placed = self._call(element, ports, left, row)
            ports, left, below = placed.ports, placed.right, max(below, placed.below)
        return _Placed(ports, left, below)

    def _branches(
        self, element: model.Parallel, ports: list[_Port], left: int, row: int
    ) -> _Placed:
        ends: list[_Port] = []
        right = left
        for branch in element.branches:
            placed = self._series(branch, ports, left, row)
            ends, right, row = ends + placed.ports, max(right, placed.right), placed.below
        return _Placed(ends, right, row)

    def _call(self, call: model.Call, ports: list[_Port], left: int, row: int) -> _Placed:
        # A block with no BOOL output gets EN and ENO, so that a coil can follow it.
        fed = {} if call.power_out else {"EN": _Placed([self._rail], left, row + _ROW)}
        if call.power_in:
            fed = {call.power_in.name: _Placed(ports, left, row + _ROW), **fed}
        inputs = {pin: (feed.ports, row + _ROW * n) for n, (pin, feed) in enumerate(fed.items())}
        below, right = row + _ROW * len(inputs), left
        for pin in call.pins:
            if isinstance(pin.value, tuple):
                feed = self._series(pin.value, [self._rail], left, below)
            else:
                feed = self._variable_read(pin.text, left, below)
            inputs[pin.variable.name] = feed.ports, below
            below, right = feed.below, max(right, feed.right)
        passed = call.power_out.name if call.power_out else "ENO"
        others = (pin.name for pin in call.block.section(Section.OUTPUT) if pin.name != passed)
        names = {"typeName": call.block.name, "instanceName": call.instance.name}
        block = self._block(names, inputs, [passed, *others], (right, row))
        return _Placed(block.ports[:1], block.right, max(below, block.below))

    def _actions(
        self, actions: Sequence[model.Action], ports: list[_Port], left: int, row: int
    ) -> _Placed:
        if not actions:
            return self._symbol("coil", marks.IDLE_COIL, {}, ports, (left, row))
        ends: list[_Port] = []
        right = left
        for action in actions:
            if isinstance(action, model.Coil):
                placed = self._symbol(
                    "coil", action.text, _DRIVES[action.drive], ports, (left, row)
                )
            else:
                placed = self._move(action, ports, left, row)
            ends, right, row = ends + placed.ports, max(right, placed.right), placed.below
        return _Placed(ends, right, row)

    def _move(self, action: model.Assignment, ports: list[_Port], left: int, row: int) -> _Placed:
        value = self._variable_read(action.value_text, left + _GAP, row + _ROW)
        inputs = {"EN": (ports, row), "IN": (value.ports, row + _ROW)}
        block = self._block({"typeName": "MOVE"}, inputs, ["ENO", "OUT"], (value.right, row))
        enabled, result = block.ports
        corner, width = (block.right + _GAP, row + _ROW - _SYMBOL // 2), _width(action.target_text)
        target = self._box("outVariable", *corner, width, _SYMBOL)
        self._add_input(target, [result], corner, row + _ROW)
        add(target, "expression", action.target_text)
        return _Placed([enabled], corner[0] + width, block.below)

    def _block(
        self,
        names: dict[str, str],
        inputs: dict[str, tuple[list[_Port], int]],
        outputs: list[str],
        place: tuple[int, int],
    ) -> _Placed:
        left, row = place
        labels = max(map(_width, inputs), default=0) + max(map(_width, outputs))
        corner, width = (left + _GAP, row - _TITLE), max(labels, *map(_width, names.values()))
        last_row = max([row + _ROW * (len(outputs) - 1), *(y for _, y in inputs.values())])
        block = self._box("block", *corner, width, last_row - row + _TITLE + _SYMBOL, **names)
        pins = add(block, "inputVariables")
        for name, (ports, y) in inputs.items():
            self._add_input(add(pins, "variable", formalParameter=name), ports, corner, y)
        add(block, "inOutVariables")
        pins, ends = add(block, "outputVariables"), []
        for number, name in enumerate(outputs):
            pin = add(pins, "variable", formalParameter=name)
            add(pin, "connectionPointOut/relPosition", x=width, y=_TITLE + _ROW * number)
            ends.append(_port(block, corner[0] + width, row + _ROW * number, name))
        return _Placed(ends, corner[0] + width, last_row + _ROW + _TITLE)

    def _symbol(
        self, name: str, text: str, kind: dict[str, str], ports: list[_Port], place: tuple[int, int]
    ) -> _Placed:
        """A contact or a coil, in the middle of the room that its label needs."""
        left, row = place
        width = _width(text)
        corner = left + _GAP + (width - _SYMBOL) // 20 * 10, row - _SYMBOL // 2
        element = self._box(name, *corner, _SYMBOL, _SYMBOL, **kind)
        self._add_input(element, ports, corner, row)
        add(element, "connectionPointOut/relPosition", x=_SYMBOL, y=_SYMBOL // 2)
        add(element, "variable", text)
        return _Placed([_port(element, corner[0] + _SYMBOL, row)], left + _GAP + width, row + _ROW)

    def _variable_read(self, text: str, left: int, row: int) -> _Placed:
        width = _width(text)
        element = self._box("inVariable", left + _GAP, row - _SYMBOL // 2, width, _SYMBOL)
        add(element, "connectionPointOut/relPosition", x=width, y=_SYMBOL // 2)
        add(element, "expression", text)
        right = left + _GAP + width
        return _Placed([_port(element, right, row)], right, row + _ROW)

    def _box(self, name: str, x: int, y: int, width: int, height: int, /, **more: str) -> Element:
        element = add(self._body, name, localId=next(self._ids), width=width, height=height, **more)
        add(element, "position", x=x, y=y)
        return element

    def _add_input(
        self, owner: Element, ports: list[_Port], corner: tuple[int, int], y: int
    ) -> None:
        """A wire is listed from its input back to its output, and turns just before the input."""
        point, x = add(owner, "connectionPointIn"), corner[0]
        add(point, "relPosition", x=0, y=y - corner[1])
        for port in ports:
            named = {"formalParameter": port.pin} if port.pin else {}
            wire = add(point, "connection", refLocalId=port.local_id, **named)
            from_y = y if port.y is None else port.y
            if port.y is None:
                self._rail_rows.add(y)
            turn_x = min(x - 10, port.x + _GAP) if from_y < y else x - 10
            turns = [(turn_x, y), (turn_x, from_y)] if from_y != y else []
            for at_x, at_y in [(x, y), *turns, (port.x, from_y)]:
                add(wire, "position", x=at_x, y=at_y)


def _port(element: Element, x: int, y: int | None, pin: str = "") -> _Port:
    return _Port(int(element.get("localId")), x, y, pin)


def _width(text: str) -> int:
    return (len(text) * _LETTER + _SYMBOL) // 10 * 10
