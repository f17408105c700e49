"""What a program's text says, whether or not it passes `check`, in the terms that edits use."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

from pydantic_core import to_json

from fumikiri.ladder.editing.addresses import parts_of_rung
from fumikiri.ladder.editing.elements import Element, from_yaml, text_of
from fumikiri.ladder.editing.keys import SECTIONS
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.editing.yaml_text.tree import Kind, Node, may_have_anchors

_TRUE_WORDS = ("true", "yes", "on", "1")


class Span(NamedTuple):
    """A stretch of the text. Lines and columns count from 1, and the end is past its last one."""

    line: int
    column: int
    end_line: int
    end_column: int


@dataclass(frozen=True)
class Declaration:
    """A variable or an instance. A list or a mapping in `initial` is given as one line of YAML."""

    name: str
    section: str
    type: str
    initial: str = ""
    doc: str = ""
    retain: bool = False
    writable: bool = False
    command: bool = False
    at: str = ""
    unit: str = ""


@dataclass(frozen=True)
class RungOutline:
    """A rung."""

    name: str
    doc: str
    when: list[Element]
    then: list[str]

    @cached_property
    def circuit(self) -> bytes:
        """What it does, without its words."""
        return to_json((self.when, self.then))


@dataclass(frozen=True)
class PropertyOutline:
    """An `always` entry."""

    name: str
    holds: str


_ReadRung: TypeAlias = tuple[RungOutline, list[tuple[str, Span]]]
"""A rung and where its parts are, with addresses and lines that count from its own."""


@dataclass(frozen=True)
class Outline:
    """One file. `spans` has every address, and `variables/<Name>` for each declaration.

    `written` has each rung by its column, its style and its text.
    """

    kind: str
    name: str
    doc: str
    variables: list[Declaration]
    rungs: list[RungOutline]
    always: list[PropertyOutline]
    spans: dict[str, Span]
    written: dict[tuple[int, bool, str], _ReadRung] = field(compare=False, repr=False)

    def address_at(self, line: int, column: int) -> str | None:
        """The innermost thing that is written at a place."""
        place = line, column
        begun = bisect_right(self._in_order, place, key=lambda each: self.spans[each][:2])
        steps = self._in_order[begun - 1].split("/") if begun else []
        around = ("/".join(steps[:length]) for length in range(len(steps), 1, -1))
        return next((at for at in around if at in self.spans and place <= self.spans[at][2:]), None)

    def rung_on(self, line: int) -> int | None:
        """The index of the rung that is written on a line."""
        numbers = range(len(self.rungs))
        number = bisect_right(numbers, line, key=lambda n: self.spans[f"rungs/{n}"].line) - 1
        return number if number >= 0 and line <= self.spans[f"rungs/{number}"].end_line else None

    @cached_property
    def _in_order(self) -> list[str]:
        return sorted(self.spans, key=lambda address: self.spans[address][:2])


def read_outline(source: Source, like: Outline | None = None) -> Outline:
    """As much of a file as can be read. Rungs that are written as in `like` are not read again."""
    root, ruler, text = source.root, Ruler(source), source.lines.text
    kind = "block" if root.get("block") else "program"
    known = like.written if like and not may_have_anchors(text) else {}
    spans = {f"variables/{node.name}": ruler.span(node) for _, node in declarations_in(root)}
    rungs, written = [], {}
    for index, node in enumerate(root.items_at("rungs")):
        line, column = ruler.position((node.key or node).start)
        key = column, node.flow, text[(node.key or node).start : node.end]
        rung, inner = written[key] = known.get(key) or _read_rung(node, ruler, line)
        rungs.append(rung)
        for address, (top, left, bottom, right) in inner:
            spans[f"rungs/{index}{address}"] = Span(line + top, left, line + bottom, right)
    always = []
    for index, node in enumerate(root.items_at("always")):
        always.append(PropertyOutline(node.text_at("name"), node.text_at("holds")))
        spans[f"always/{index}"] = ruler.span(node)
    name, doc = root.text_at(kind), root.text_at("doc")
    return Outline(kind, name, doc, variables_of(root), rungs, always, spans, written)


def _read_rung(node: Node, ruler: Ruler, line: int) -> _ReadRung:
    when = [from_yaml(element) for element in node.items_at("when")]
    then = [text_of(action) for action in node.items_at("then")]
    spans = ((address, ruler.span(part)) for address, _, part in parts_of_rung("", node))
    inner = [
        (at, Span(top - line, left, end - line, right)) for at, (top, left, end, right) in spans
    ]
    return RungOutline(node.text_at("name"), node.text_at("doc"), when, then), inner


def declarations_in(root: Node) -> Iterator[tuple[str, Node]]:
    """The section and the node of each declaration. The node's key is the variable's name."""
    for name in SECTIONS:
        if section := root.get(name):
            yield from ((name, node) for node in section.members)


def variables_of(root: Node) -> list[Declaration]:
    """What a file declares."""
    return [declaration_of(section, node) for section, node in declarations_in(root)]


def declaration_of(section: str, node: Node) -> Declaration:
    """One variable, or one field of a structure."""
    if node.kind is Kind.SCALAR:
        return Declaration(node.name, section, node.text)
    retain, writable, command = (
        node.text_at(key).lower() in _TRUE_WORDS for key in ("retain", "writable", "command")
    )
    return Declaration(
        node.name,
        section,
        node.text_at("type"),
        text_of(initial) if (initial := node.get("initial")) else "",
        node.text_at("doc"),
        retain,
        writable,
        command,
        node.text_at("at"),
        node.text_at("unit"),
    )


class Ruler:
    """Turns offsets into lines and columns."""

    def __init__(self, source: Source) -> None:
        ends = re.finditer(r"\r\n|\r|\n", source.lines.text)
        self._starts = [0, *(end.end() for end in ends)]

    def span(self, node: Node) -> Span:
        """Where a node is written, with its key if it has one."""
        start, end, starts = (node.key or node).start, node.end, self._starts
        top, bottom = bisect_right(starts, start), bisect_right(starts, end)
        return Span(top, start - starts[top - 1] + 1, bottom, end - starts[bottom - 1] + 1)

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset."""
        line = bisect_right(self._starts, offset)
        return line, offset - self._starts[line - 1] + 1
