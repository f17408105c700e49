"""A body in ladder, FBD or CFC as elements and wires, and how an element is refused."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.xml import Element, local_name
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.declarations import plain_type, text_of
from fumikiri.program.names import fold

MAIN = ""
"""The name of the one input of anything but a block."""

_DRAWING_HINTS = ("{*}ParallelBranch", "{*}fbdattributes")
_UNFILLED = ("", "???")
"""What CODESYS and TwinCAT put on a pin that is not used."""

_TRUTHS = {"none": "", "false": "", "0": "", "true": "not", "1": "not"}
_EDGES = {"none": "", "rising": "rise", "falling": "fall"}
_STORAGES = {"none": "", "set": "set", "reset": "reset"}


class Kind(StrEnum):
    """An element, by its name in the XML."""

    RAIL = "leftPowerRail"
    CONTACT = "contact"
    COIL = "coil"
    BLOCK = "block"
    READ = "inVariable"
    WRITE = "outVariable"
    WRITE_AND_READ = "inOutVariable"
    CONNECTOR = "connector"
    CONTINUATION = "continuation"
    COMMENT = "comment"
    JUMP = "jump"
    LABEL = "label"
    RETURN = "return"
    CONDITION = "condition"
    """Of a transition in a chart."""


WRITERS = (Kind.COIL, Kind.WRITE, Kind.WRITE_AND_READ)
READERS = (Kind.CONTACT, Kind.READ, Kind.WRITE_AND_READ)
_NO_OUTPUT = (Kind.COMMENT, Kind.WRITE, Kind.JUMP, Kind.LABEL, Kind.RETURN, Kind.CONDITION)
_KINDS = {kind.value: kind for kind in Kind}


class Modifiers(NamedTuple):
    """What is done to a signal at an element or a pin. `edge` and `storage` may be empty."""

    negated: bool = False
    edge: str = ""
    storage: str = ""


PLAIN = Modifiers()


class Source(NamedTuple):
    """Where a wire comes from. Only a block's output has a `pin`."""

    node: Node
    pin: str = MAIN

    @property
    def is_eno(self) -> bool:
        """Whether it only passes on a block's EN."""
        return self.pin.upper() == "ENO"


class Input(NamedTuple):
    """The wires that meet at one input."""

    sources: list[Source]
    modifiers: Modifiers = PLAIN


@dataclass(eq=False)
class Node:
    """One element. `text` is its variable, its expression, its block's type or its comment."""

    kind: Kind
    id: str
    text: str
    position: Position
    x: float = 0.0
    y: float = 0.0
    order: int = 0
    instance: str = ""
    doc: str = ""
    bit: int | None = None
    """Which bit of its variable it writes, if only one."""
    code: Element | None = None
    """The ST of an EXECUTE box."""
    reads: frozenset[str] = frozenset()
    writes: frozenset[str] = frozenset()
    """With `reads`, the variables that its `code` uses, once a rung calls that."""
    modifiers: Modifiers = PLAIN
    read_modifiers: Modifiers = PLAIN
    inputs: dict[str, Input] = field(default_factory=dict)
    outputs: dict[str, Modifiers] = field(default_factory=dict)

    @property
    def sources(self) -> Iterator[Source]:
        """Every wire that reaches it."""
        return (source for each in self.inputs.values() for source in each.sources)

    @property
    def is_blank(self) -> bool:
        """Whether it is only an editor's placeholder for a pin that is not used."""
        return self.kind is Kind.READ and self.text in _UNFILLED

    def __str__(self) -> str:
        name = (self.instance or self.text)[:60]
        return f"{self.kind} '{name}' (localId {self.id})".replace(" '' (", " (")


class Remark(NamedTuple):
    """Something to say about an element, in words that follow its name."""

    node: Node
    words: str
    hint: str = ""


def root_of(reference: str) -> str:
    """The variable that `Log[2].At` is a part of, folded."""
    return re.split(r"[.\[]", fold(reference))[0].strip()


def read_nodes(
    body: Iterable[Element], pou: str, where: Position, problems: Diagnostics
) -> list[Node]:
    """A body's elements, wired together. What has no equivalent is reported."""
    return _Reader(pou, where, problems).read(body)


class _Reader:
    def __init__(self, pou: str, where: Position, problems: Diagnostics) -> None:
        self._pou, self._path, self._problems = pou, where.path, problems
        self._nodes: list[Node] = []
        self._by_id: dict[str, Node] = {}
        self._connectors: dict[str, Node] = {}
        self._pins_by_height: dict[tuple[Node, float], str] = {}
        self._refused: set[str] = set()
        self._passed: set[Node] = set()
        self._unwired: list[tuple[Node, list[Source], Element]] = []

    def read(self, body: Iterable[Element]) -> list[Node]:
        for element in body:
            self._add(element)
        for node, sources, point in self._unwired:
            for connection in point.iterfind("{*}connection"):
                self._connect(node, sources, connection)
        links = (Kind.CONNECTOR, Kind.CONTINUATION)
        for node, sources, _ in self._unwired:
            if node.kind not in links:
                sources[:] = dict.fromkeys(self._through_connectors(sources))
        for node in self._nodes:
            if node.kind in links and node not in self._passed:
                self._left_out(f"{node} leads nowhere", node.position)
        return [node for node in self._nodes if node.kind not in links]

    def _add(self, element: Element) -> None:
        name = local_name(element)
        local_id = (element.getparent() if name == Kind.CONDITION else element).get("localId", "")
        where = Position(self._path, element.sourceline or 1)
        role = element.findtext(".//{*}ElementType", "") if name == "vendorElement" else ""
        kind = Kind.COMMENT if role == "networktitle" else _KINDS.get(name)
        if kind is None:
            self._add_other(element, role, where)
            return
        place = element.find("{*}position")
        x, y = (0.0 if place is None else _number(place.get(axis)) for axis in "xy")
        order = int(_number(element.get("executionOrderId")))
        node = Node(kind, local_id, _text(element, kind), where, x, y, order)
        node.doc = text_of(element.find("{*}documentation"))
        if self._by_id.setdefault(local_id, node) is not node:
            self._bad_wiring(node, "has the localId of another element")
        if role and node.text and self._nodes and self._nodes[-1].kind is Kind.COMMENT:
            # A network's title follows its comment, and makes the better first line.
            node.text = f"{node.text}\n{self._nodes.pop().text}".strip()
        self._nodes.append(node)
        if kind is Kind.BLOCK:
            self._add_pins(node, element)
            return
        named = node.text.casefold()
        # CODESYS routes each wire of a CFC through a connector with no name.
        if (
            kind is Kind.CONNECTOR
            and named
            and self._connectors.setdefault(named, node) is not node
        ):
            self._bad_wiring(node, "has the name of another connector")
        both_ways = kind is Kind.WRITE_AND_READ
        node.modifiers = self._modifiers(node, element, "In" * both_ways, stores=kind in WRITERS)
        node.read_modifiers = self._modifiers(node, element, "Out") if both_ways else node.modifiers
        self._add_input(node, MAIN, element, PLAIN)

    def _add_other(self, element: Element, role: str, where: Position) -> None:
        """Account for what will be no node."""
        name, local_id = local_name(element), element.get("localId", "")
        label = element.get("name") or role
        what = f"{name} '{label[:60]}' (localId {local_id})".replace(" ''", "")
        is_hint = name == "vendorElement" and next(element.iter(*_DRAWING_HINTS), None) is not None
        if name not in ("rightPowerRail", "documentation") and not is_hint:
            self._refused.add(local_id)
            self._refuse(f"{what} has no equivalent", where)

    def _modifiers(
        self, node: Node, element: Element, suffix: str = "", *, stores: bool = False
    ) -> Modifiers:
        """Only what `stores` in a variable can set or reset."""
        found = []
        storages = _STORAGES if stores else {"none": ""}
        for key, known in (("negated", _TRUTHS), ("edge", _EDGES), ("storage", storages)):
            written = element.get(key + suffix, "").strip().lower() or "none"
            found.append(known.get(written, ""))
            if written not in known:
                self._refuse(
                    f'{node} has {key}="{written[:60]}", which has no equivalent there',
                    node.position,
                )
        negated, edge, storage = found
        return Modifiers(bool(negated), edge, storage)

    def _add_pins(self, node: Node, element: Element) -> None:
        node.instance = element.get("instanceName", "").strip()
        node.code = element.find("{*}addData/{*}data/{*}STCode")
        for group in ("inputVariables", "inOutVariables"):
            for number, pin in enumerate(element.iterfind(f"{{*}}{group}/{{*}}variable"), 1):
                name = pin.get("formalParameter", "").strip() or f"IN{number}"
                if name in node.inputs:
                    self._bad_wiring(node, f"has two inputs called '{name}'")
                self._add_input(node, name, pin, self._modifiers(node, pin))
        groups = ("outputVariables", "inOutVariables")
        for pin in (each for g in groups for each in element.iterfind(f"{{*}}{g}/{{*}}variable")):
            name = pin.get("formalParameter", "")
            # CODESYS writes the variable on an output into the pin itself.
            target = pin.findtext("{*}connectionPointOut/{*}expression", "").strip()
            node.outputs[name] = self._modifiers(node, pin, stores=target not in _UNFILLED)
            if (place := pin.find("{*}connectionPointOut/{*}relPosition")) is not None:
                self._pins_by_height[node, node.y + _number(place.get("y"))] = name
            if target not in _UNFILLED:
                write = Node(Kind.WRITE, node.id, target, node.position, node.x, node.y, node.order)
                write.inputs[MAIN] = Input([Source(node, name)])
                write.modifiers = Modifiers(storage=node.outputs[name].storage)
                self._nodes.append(write)

    def _add_input(self, node: Node, name: str, owner: Element, modifiers: Modifiers) -> None:
        node.inputs[name] = Input([], modifiers)
        if (point := owner.find("{*}connectionPointIn")) is not None:
            self._unwired.append((node, node.inputs[name].sources, point))
            if (text := point.findtext("{*}expression", "").strip()) not in _UNFILLED:
                self._nodes.append(Node(Kind.READ, node.id, text, node.position, node.x, node.y))
                node.inputs[name].sources.append(Source(self._nodes[-1]))

    def _connect(self, node: Node, sources: list[Source], connection: Element) -> None:
        local_id = connection.get("refLocalId", "")
        origin = self._by_id.get(local_id)
        if origin is None or origin.kind in _NO_OUTPUT:
            if local_id not in self._refused:
                self._bad_wiring(node, f"is wired to localId {local_id}, which has no output")
            return
        if origin.is_blank:
            return
        named = connection.get("formalParameter", "").casefold()
        if not named and (route := connection.findall("{*}position")):
            # Beremiz may leave the pin out, and then only the wire's far end tells it.
            named = self._pins_by_height.get((origin, _number(route[-1].get("y"))), "").casefold()
        pins = [pin for pin in origin.outputs if pin.casefold() == named]
        if (
            not pins
            and named
            and node.kind in (Kind.COIL, Kind.CONTACT)
            and named == node.text.casefold()
        ):
            named = ""  # TwinCAT may write the reader's own variable for the block's first output.
        pins = pins or list(origin.outputs)
        if origin.kind is Kind.BLOCK and named == "eno":
            pins = ["ENO"] if len(pins) != 1 or pins[0].casefold() != named else pins
        if named.strip() and (len(pins) > 1 or (pins == ["ENO"] and named != "eno")):
            self._bad_wiring(node, f"is wired to '{named}', which {origin} does not have")
        sources.append(Source(origin, pins[0] if pins else MAIN))

    def _through_connectors(self, sources: list[Source]) -> Iterator[Source]:
        pending, seen = sources[::-1], set()
        while pending:
            source = pending.pop()
            self._passed.add(source.node)
            if source.node.kind not in (Kind.CONTINUATION, Kind.CONNECTOR):
                yield source
            elif (connector := self._connector_of(source.node)) is None:
                self._bad_wiring(source.node, "has no connector of that name")
            elif connector not in seen:
                seen.add(connector)
                self._passed.add(connector)
                pending += connector.inputs[MAIN].sources[::-1]

    def _connector_of(self, link: Node) -> Node | None:
        return link if link.kind is Kind.CONNECTOR else self._connectors.get(link.text.casefold())

    def _refuse(self, words: str, where: Position) -> None:
        self._problems.error(PlcOpenCode.NO_EQUIVALENT, f"{self._pou}: {words}", where)

    def _left_out(self, words: str, where: Position) -> None:
        self._problems.warn(PlcOpenCode.LEFT_OUT, f"{self._pou}: {words}, and is left out", where)

    def _bad_wiring(self, node: Node, what: str) -> None:
        self._problems.error(PlcOpenCode.BAD_WIRING, f"{self._pou}: {node} {what}", node.position)


def _text(element: Element, kind: Kind) -> str:
    if kind is Kind.BLOCK:
        return plain_type(element.get("typeName", ""))
    if kind is Kind.COMMENT:
        return text_of(element.find("{*}content")) or text_of(element.find("{*}alternativeText"))
    written = element.findtext("{*}variable") or element.findtext("{*}expression")
    return str(written or element.get("name") or element.get("label", "")).strip()


def _number(written: str | None) -> float:
    return float(written) if written and re.fullmatch(r"-?[0-9]{1,12}(\.[0-9]*)?", written) else 0.0


class UntranslatableError(Exception):
    """One element has no equivalent, and takes its network with it."""

    def __init__(
        self, node: Node, cause: str, code: PlcOpenCode = PlcOpenCode.NO_EQUIVALENT
    ) -> None:
        super().__init__(f"{node} {cause}")
        self.node, self.code = node, code


class TooLargeError(UntranslatableError):
    """Writing shared parts out again has made too much of them."""
