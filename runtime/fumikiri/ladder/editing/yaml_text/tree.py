"""YAML as a tree that knows which characters each node was read from.

`files.yaml_tree` tells what a file means; this tells how it is written, which an edit must keep.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import TypeAlias
from weakref import ref

import yaml

from fumikiri.files.yaml_tree import MAX_DEPTH
from fumikiri.ladder.editing.errors import EditError
from fumikiri.program.names import fold

GAP = re.compile(r"(?:\s|#[^\r\n]*)*+")
"""White space and comments."""

_PROPERTIES = re.compile(rf"(?:[&!][^\s,\[\]{{}}]*{GAP.pattern})*")
_ANCHOR = re.compile(r"&\S")
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)

Data: TypeAlias = "str | list[Data] | tuple[str, Data]"
"""What YAML means, for comparing: a mapping is a list of (key, value)."""


class Kind(Enum):
    """What a node is."""

    SCALAR = "scalar"
    LIST = "list"
    MAPPING = "mapping"


@dataclass(slots=True, weakref_slot=True, eq=False)
class Node:
    """The characters from `start` to `end`. An anchor or a tag fills those before `body`.

    A mapping's children are its values, and each has a `key`. `style` is a scalar's quote, `|`, `>`
    or "". What an alias repeats is a copy, with `aliased` set and the alias's own characters.
    `meaning` is kept once it has been worked out.
    """

    kind: Kind
    start: int
    body: int
    end: int
    text: str = ""
    style: str = ""
    flow: bool = False
    aliased: bool = False
    key: Node | None = None
    _parent: ref[Node] | None = field(default=None, repr=False)
    children: list[Node] = field(default_factory=list)
    meaning: Data | None = field(default=None, repr=False)

    @property
    def parent(self) -> Node | None:
        """Held weakly, so that a tree goes with its root and leaves the collector nothing."""
        return self._parent() if self._parent else None

    @property
    def name(self) -> str:
        """The text of its key."""
        return self.key.text if self.key else ""

    @property
    def is_blank(self) -> bool:
        """Whether nothing was written at all, as in `key:`."""
        return self.kind is Kind.SCALAR and not self.text and not self.style

    @property
    def is_block(self) -> bool:
        """Whether it is a list or a mapping with an entry to a line."""
        return self.kind is not Kind.SCALAR and not self.flow and not self.aliased

    @property
    def members(self) -> list[Node]:
        """The values of a mapping; none for any other node."""
        return self.children if self.kind is Kind.MAPPING else []

    @property
    def items(self) -> list[Node]:
        """The items of a list, where a single item may be written without one."""
        if self.kind is Kind.LIST:
            return self.children
        return [] if self.is_blank else [self]

    def get(self, name: str) -> Node | None:
        """The value of a key in any letter case, which may come from a `<<` merge."""
        folded = fold(name)
        for member in self.members:
            if fold(member.name) == folded:
                return member
        merged = (source for m in self.members if m.name == "<<" for source in m.items)
        return next((found for source in merged if (found := source.get(name))), None)

    def text_at(self, name: str) -> str:
        """The text of a key's value, or "" if there is none."""
        found = self.get(name)
        return found.text if found else ""

    def items_at(self, name: str) -> list[Node]:
        """The items of a key's value, if there is one."""
        found = self.get(name)
        return found.items if found else []

    def moved(self, distance: int) -> Node:
        """A copy of it and all that it holds, so many characters further on."""
        start, body, end = self.start + distance, self.body + distance, self.end + distance
        copy = Node(self.kind, start, body, end, self.text, self.style, self.flow, self.aliased)
        copy.meaning = self.meaning
        if self.key:
            copy.key = self.key.moved(distance)
        if self.children:
            copy.holding([child.moved(distance) for child in self.children])
        return copy

    def holding(self, children: list[Node]) -> Node:
        """This node, now the parent of `children`."""
        self.children = children
        for child in children:
            child._parent = ref(self)
            if child.key:
                child.key._parent = ref(self)
        return self

    def scalars(self) -> Iterator[Node]:
        """Every key and scalar value that is written here, in order."""
        if self.key:
            yield self.key
        if self.kind is Kind.SCALAR and not self.aliased:
            yield self
        elif not self.aliased:
            for child in self.children:
                yield from child.scalars()


def parse_tree(text: str) -> Node:
    """Read text that `files.yaml_tree` has found to be within its limits. Raises `YAMLError`."""
    document = Node(Kind.LIST, 0, 0, 0)
    opened: list[tuple[Node, str | None]] = [(document, None)]
    anchors: dict[str | None, Node] = {}
    for event in yaml.parse(text, Loader=_Loader):
        start, end = _span(event)
        if isinstance(event, yaml.CollectionStartEvent):
            if len(opened) > MAX_DEPTH:
                raise EditError(f"that would nest deeper than the limit of {MAX_DEPTH} levels")
            kind = Kind.LIST if isinstance(event, yaml.SequenceStartEvent) else Kind.MAPPING
            node = Node(kind, start, _body(text, start, event), end, flow=bool(event.flow_style))
            opened.append((node, event.anchor))
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            node, anchor = opened.pop()
            _close(node, end if end > start else None)
            anchors[anchor] = node
        elif isinstance(event, yaml.ScalarEvent):
            if event.style in ("|", ">"):
                end = start + len(text[start:end].rstrip())
            body = min(_body(text, start, event), end)
            node = Node(Kind.SCALAR, start, body, end, event.value, event.style or "")
            anchors[event.anchor] = node
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise yaml.YAMLError(f"no anchor '{event.anchor}'")
            node = _repeat(anchors[event.anchor], start, end)
            node.key = None
        else:
            continue
        opened[-1][0].children.append(node)
    return next((node for node in document.children if not node.is_blank), document)


def may_have_anchors(text: str) -> bool:
    """If not, what any part of the text means can be told from that part alone."""
    return _ANCHOR.search(text) is not None


def _span(event: yaml.Event) -> tuple[int, int]:
    start, end = event.start_mark, event.end_mark
    return (start.index, end.index) if start and end else (0, 0)


def _body(text: str, start: int, event: yaml.ScalarEvent | yaml.CollectionStartEvent) -> int:
    return skip(_PROPERTIES, text, start) if event.anchor or event.tag else start


def skip(pattern: re.Pattern[str], text: str, offset: int) -> int:
    """The offset after whatever `pattern` matches at `offset`."""
    found = pattern.match(text, offset)
    return found.end() if found else offset


def _close(node: Node, bracket_end: int | None) -> None:
    """Finish a collection. Without a closing bracket, it ends where its last entry does."""
    node.end = bracket_end or node.children[-1].end
    if node.kind is Kind.MAPPING:
        for key, value in zip(node.children[::2], node.children[1::2], strict=True):
            value.key = key
        node.children = node.children[1::2]
    node.holding(_rejoined(node.children) if node.flow else node.children)


def _rejoined(children: list[Node]) -> list[Node]:
    """Make one scalar again of `MIN(a, b)`, which YAML splits at the comma."""
    joined: list[Node] = []
    first = unclosed = 0
    for child in children:
        piece = child.key if unclosed and child.key and child.is_blank else child
        joined.append(child)
        if piece.kind is not Kind.SCALAR or piece.style or piece.aliased:
            unclosed = 0
            continue
        if not unclosed or piece.key:
            first, unclosed = len(joined) - 1, 0
        unclosed = max(0, unclosed + piece.text.count("(") - piece.text.count(")"))
        if not unclosed and first < len(joined) - 1:
            head, *rest = joined[first:]
            head.text = ", ".join([head.text, *(part.name or part.text for part in rest)])
            head.end = piece.end
            del joined[first + 1 :]
    return joined


def _repeat(node: Node, start: int, end: int) -> Node:
    copy = replace(node, start=start, body=start, end=end, aliased=True)
    copy.key = node.key and _repeat(node.key, start, end)
    return copy.holding([_repeat(child, start, end) for child in node.children])
