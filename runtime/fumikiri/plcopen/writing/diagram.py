"""Rungs as an LD body, one under another, with every element placed and every wire routed."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from fumikiri.files.xml import Element
from fumikiri.plcopen.writing import figures
from fumikiri.plcopen.writing.elements import add, add_mark, add_words
from fumikiri.plcopen.writing.figures import Label

_LEFT, _RAIL_WIDTH, _GAP, _ROW, _SYMBOL, _LETTER = 20, 10, 30, 50, 20, 8
_TITLE = 30
"""From a block's top to its first pin."""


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
        self._is_added = False

    def add_rung(self, rung: figures.Rung) -> None:
        """Lay out one rung, under a comment that holds its name."""
        self._is_added = rung.is_added
        height = _SYMBOL * (rung.words.count("\n") + 2)
        width = max(map(_width, rung.words.split("\n")))
        add_words(self._box("comment", _LEFT, self._top, width, height), "content", rung.words)
        row = self._top + height + 2 * _TITLE
        rail = self._box("leftPowerRail", _LEFT, row - _SYMBOL, _RAIL_WIDTH, 0)
        self._rail, self._rail_rows = _port(rail, _LEFT + _RAIL_WIDTH, None), set()
        when = self._series(rung.when, [self._rail], self._rail.x, row)
        then = self._branches(rung.then, when.ports, when.right, row)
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

    def _series(self, series: figures.Series, ports: list[_Port], left: int, row: int) -> _Placed:
        below = row + _ROW
        for element in series:
            if isinstance(element, figures.Symbol):
                placed = self._symbol(element, ports, left, row)
            elif isinstance(element, figures.Branches):
                placed = self._branches(element.branches, ports, left, row)
            elif isinstance(element, figures.Block):
                placed = self._call(element, ports, left, row)
            elif isinstance(element, figures.Copy):
                placed = self._copy(element, left, row)
            else:
                placed = self._move(element, ports, left, row)
            ports, left, below = placed.ports, placed.right, max(below, placed.below)
        return _Placed(ports, left, below)

    def _branches(
        self, branches: Sequence[figures.Series], ports: list[_Port], left: int, row: int
    ) -> _Placed:
        ends: list[_Port] = []
        right = left
        for branch in branches:
            placed = self._series(branch, ports, left, row)
            ends, right, row = ends + placed.ports, max(right, placed.right), placed.below
        return _Placed(ends, right, row)

    def _call(self, call: figures.Block, ports: list[_Port], left: int, row: int) -> _Placed:
        inputs = {call.power_in: (ports, row)} if call.power_in else {}
        below, right = row + _ROW * len(inputs), left
        for pin, value in call.pins.items():
            if isinstance(value, Label):
                feed = self._variable_read(value, left, below)
            else:
                feed = self._series(value, [self._rail], left, below)
            inputs[pin] = feed.ports, below
            below, right = feed.below, max(right, feed.right)
        block = self._block(call.title, inputs, call.outputs, (right, row))
        return _Placed(block.ports[:1], block.right, max(below, block.below))

    def _move(self, move: figures.Move, ports: list[_Port], left: int, row: int) -> _Placed:
        is_rung_added, self._is_added = self._is_added, self._is_added or move.is_added
        value = self._variable_read(move.value, left + _GAP, row + _ROW)
        inputs = {"EN": (ports, row), "IN": (value.ports, row + _ROW)}
        block = self._block(move.title, inputs, ["ENO", "OUT"], (value.right, row))
        enabled, result = block.ports
        right = self._variable_written(move.target, result, block.right, row + _ROW)
        self._is_added = is_rung_added
        return _Placed([enabled], right, block.below)

    def _copy(self, copy: figures.Copy, left: int, row: int) -> _Placed:
        value = self._variable_read(copy.value, left + _GAP, row)
        right = self._variable_written(copy.target, value.ports[0], value.right, row)
        return _Placed([], right, value.below)

    def _variable_written(self, label: Label, port: _Port, left: int, row: int) -> int:
        corner, width = (left + _GAP, row - _SYMBOL // 2), _width(label.text)
        element = self._box("outVariable", *corner, width, _SYMBOL)
        self._add_input(element, [port], corner, row)
        _add_label(element, "expression", label)
        return corner[0] + width

    def _block(
        self,
        title: figures.Title,
        inputs: dict[str, tuple[list[_Port], int]],
        outputs: list[str],
        place: tuple[int, int],
    ) -> _Placed:
        left, row = place
        names = title.written
        labels = max(map(_width, inputs), default=0) + max(map(_width, outputs))
        corner, width = (left + _GAP, row - _TITLE), max(labels, *map(_width, names.values()))
        last_row = max([row + _ROW * (len(outputs) - 1), *(y for _, y in inputs.values())])
        block = self._box("block", *corner, width, last_row - row + _TITLE + _SYMBOL, **names)
        if title.was:
            add_mark(block, "was", **title.was)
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

    def _symbol(self, symbol: figures.Symbol, ports: list[_Port], left: int, row: int) -> _Placed:
        """A contact or a coil, in the middle of the room that its label needs."""
        width = _width(symbol.label.text)
        corner = left + _GAP + (width - _SYMBOL) // 20 * 10, row - _SYMBOL // 2
        element = self._box(symbol.tag, *corner, _SYMBOL, _SYMBOL, **symbol.kind)
        if symbol.is_added and not self._is_added:
            add_mark(element, "added")
        self._add_input(element, ports, corner, row)
        add(element, "connectionPointOut/relPosition", x=_SYMBOL, y=_SYMBOL // 2)
        _add_label(element, "variable", symbol.label)
        return _Placed([_port(element, corner[0] + _SYMBOL, row)], left + _GAP + width, row + _ROW)

    def _variable_read(self, label: Label, left: int, row: int) -> _Placed:
        width = _width(label.text)
        element = self._box("inVariable", left + _GAP, row - _SYMBOL // 2, width, _SYMBOL)
        add(element, "connectionPointOut/relPosition", x=width, y=_SYMBOL // 2)
        _add_label(element, "expression", label)
        right = left + _GAP + width
        return _Placed([_port(element, right, row)], right, row + _ROW)

    def _box(self, name: str, x: int, y: int, width: int, height: int, /, **more: str) -> Element:
        element = add(self._body, name, localId=next(self._ids), width=width, height=height, **more)
        add(element, "position", x=x, y=y)
        if self._is_added:
            add_mark(element, "added")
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


def _add_label(element: Element, tag: str, label: Label) -> None:
    add(element, tag, label.text)
    if label.was and label.was != label.text:
        add_mark(element, "was", text=label.was)


def _port(element: Element, x: int, y: int | None, pin: str = "") -> _Port:
    return _Port(int(element.get("localId")), x, y, pin)


def _width(text: str) -> int:
    return (len(text) * _LETTER + _SYMBOL) // 10 * 10
