"""YAML as a tree that knows its positions.

An ordinary loader forgets where each value stood, so an error could not name its line. It also
guesses types, which would turn a variable named `On` into a Boolean. Here every scalar stays text,
so `On`, `No` and `012` mean what the file's own format says they mean.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import yaml

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position
from fumikiri.files.text import MEGABYTE, read_text
from fumikiri.files.yaml_hints import TAG_HINT, explain_syntax_error

MAX_BYTES = 8 * MEGABYTE
MAX_DEPTH = 64
MAX_NODES = 600_000
MAX_ITEMS = 50_000
MAX_ALIASED_NODES = 100_000

_TOO_MANY = f"the file has more than the limit of {MAX_NODES:,} values"
_TOO_LONG = f"a list has more than the limit of {MAX_ITEMS:,} items"
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
_DEPTH_CHANGES: dict[type, int] = {
    **dict.fromkeys((yaml.SequenceStartEvent, yaml.MappingStartEvent), 1),
    **dict.fromkeys((yaml.SequenceEndEvent, yaml.MappingEndEvent), -1),
    yaml.ScalarEvent: 0,
}
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(slots=True)
class Scalar:
    """A value as it was written. For a quoted one, `position` starts inside the quotes."""

    text: str
    position: Position
    quoted: bool = False

    @property
    def is_empty(self) -> bool:
        """Whether nothing was written at all, as in `key:`."""
        return not self.text and not self.quoted


@dataclass(slots=True)
class Sequence:
    """A list. `flow` tells `[a, b]` from dashes on their own lines."""

    items: list[Node]
    position: Position
    flow: bool = False


@dataclass(slots=True)
class Mapping:
    """Keys and their values, in written order. No key is written twice."""

    pairs: list[tuple[Scalar, Node]]
    position: Position
    flow: bool = False

    def find(self, key: str) -> tuple[Scalar, Node] | None:
        """The pair whose key is `key`: exactly if there is one, or else in any letter case."""
        folded = key.casefold()
        matches = [pair for pair in self.pairs if pair[0].text.casefold() == folded]
        return min(matches, key=lambda pair: pair[0].text != key, default=None)

    def get(self, key: str) -> Node | None:
        """The value of `key`, in any letter case."""
        pair = self.find(key)
        return pair[1] if pair else None


Node: TypeAlias = Scalar | Sequence | Mapping


def read_yaml(path: Path, problems: Diagnostics) -> Node:
    """Read a YAML file. Repeated keys are noted in `problems`; worse faults raise `InputError`."""
    try:
        text = read_text(path, MAX_BYTES)
    except InputError as error:
        problems.extend(error.diagnostics)
        raise InputError(problems) from error
    return parse_yaml(text, path, problems)


def parse_yaml(text: str, path: Path, problems: Diagnostics) -> Node:
    """Read YAML text as if it were the content of `path`."""
    if len(text) > MAX_BYTES:
        message = f"the text is larger than the limit of {MAX_BYTES // MEGABYTE} MB"
        raise problems.fatal(FileCode.TOO_LARGE, message, Position(path))
    text = text.removeprefix("\ufeff")
    builder = _TreeBuilder(text, path, problems)
    if passed := _limit_passed(text):
        message, event = passed
        line = event.start_mark.line + 1 if event.start_mark else 1
        raise problems.fatal(FileCode.TOO_LARGE, message, Position(path, line), "split it")
    try:
        for event in yaml.parse(text, Loader=_Loader):
            builder.take(event)
    except (yaml.YAMLError, UnicodeError) as error:
        line, column, message, hint = explain_syntax_error(error, text)
        position = builder.position(line, column, 1)
        if "nesting depth" in str(error):  # Looking ahead, the parser met its own limit first.
            raise problems.fatal(FileCode.TOO_LARGE, _TOO_DEEP, position) from error
        raise problems.fatal(FileCode.SYNTAX, message, position, hint) from error
    if builder.root is None:
        raise problems.fatal(FileCode.EMPTY, "the file is empty", Position(path))
    return builder.root


def _limit_passed(text: str) -> tuple[str, yaml.Event] | None:
    """Counting takes a fraction of the time and memory of building. Other faults come later."""
    if 4 * sum(map(text.count, ",:-[{")) < MAX_NODES:
        return None
    values = depth = items = 0
    in_top_list = False
    with suppress(yaml.YAMLError, UnicodeError):
        for event in iter(_Loader(text).get_event, None):
            change = _DEPTH_CHANGES.get(kind := type(event))
            if change is None:
                continue
            if change >= 0:
                if (values := values + 1) > MAX_NODES:
                    return _TOO_MANY, event
                if depth == 1:
                    items, in_top_list = 0, kind is yaml.SequenceStartEvent
                elif depth == 2 and in_top_list and (items := items + 1) > MAX_ITEMS:
                    return _TOO_LONG, event
            if (depth := depth + change) > MAX_DEPTH:
                break
    return None


@dataclass(slots=True)
class _Open:
    """A list or mapping whose end has not been reached."""

    node: Sequence | Mapping
    anchor: str | None
    nodes_before: int
    key: Scalar | None = None
    keys: dict[str, Scalar] = field(default_factory=dict)
    merged: list[tuple[Scalar, Node]] = field(default_factory=list)
    height: int = 1


class _TreeBuilder:
    """Builds the tree from parser events, without recursion, and counts it against the limits."""

    def __init__(self, text: str, path: Path, problems: Diagnostics) -> None:
        self.root: Node | None = None
        self._lines = text.splitlines()
        self._path = path
        self._problems = problems
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Node, int, int]] = {}
        self._nodes = 0
        self._aliased_nodes = 0

    def position(self, line: int, column: int, length: int) -> Position:
        source_line = self._lines[line] if line < len(self._lines) else ""
        return Position(self._path, line + 1, column + 1, length, source_line)

    def take(self, event: yaml.Event) -> None:
        # Were a tag passed over, `[! Stop]` would read as `[Stop]`: the opposite of what was meant.
        if (tag := getattr(event, "tag", None)) and not tag.startswith("tag:yaml.org,2002:"):
            message = "YAML tags are not supported"
            raise self._problems.fatal(FileCode.SYNTAX, message, self._span(event), TAG_HINT)
        if isinstance(event, yaml.ScalarEvent):
            quoted = event.style in ("'", '"')
            scalar = Scalar(event.value, self._span(event, inset=quoted), quoted)
            self._count(1, scalar.position)
            self._add(scalar, event.anchor, size=1, height=0)
        elif isinstance(event, yaml.CollectionStartEvent):
            self._start(event)
        elif isinstance(event, yaml.CollectionEndEvent):
            self._end()
        elif isinstance(event, yaml.AliasEvent):
            self._repeat(event)

    def _span(self, event: yaml.Event, inset: int = 0) -> Position:
        start, end = event.start_mark, event.end_mark
        if start is None or end is None:
            return Position(self._path)
        length = end.column - start.column - 2 * inset if end.line == start.line else 1
        return self.position(start.line, start.column + inset, length)

    def _start(self, event: yaml.CollectionStartEvent) -> None:
        position, flow = self._span(event), bool(event.flow_style)
        self._check_depth(1, position)
        node = (
            Sequence([], position, flow)
            if isinstance(event, yaml.SequenceStartEvent)
            else Mapping([], position, flow)
        )
        self._open.append(_Open(node, event.anchor, self._nodes))
        self._count(1, position)

    def _end(self) -> None:
        done = self._open.pop()
        if isinstance(done.node, Mapping):
            for key, value in done.merged:
                if done.keys.setdefault(key.text, key) is key:
                    done.node.pairs.append((key, value))
        self._add(done.node, done.anchor, self._nodes - done.nodes_before, done.height)

    def _repeat(self, event: yaml.AliasEvent) -> None:
        position = self._span(event)
        if event.anchor not in self._anchors:
            message = f"no anchor '&{event.anchor}' ends before this alias"
            raise self._problems.fatal(FileCode.SYNTAX, message, position)
        node, size, height = self._anchors[event.anchor]
        self._aliased_nodes += size
        if self._aliased_nodes > MAX_ALIASED_NODES:
            message = f"aliases repeat more than the limit of {MAX_ALIASED_NODES:,} values"
            raise self._problems.fatal(FileCode.TOO_LARGE, message, position)
        self._check_depth(height, position)
        self._count(size, position)
        self._add(node, None, size, height)

    def _check_depth(self, added: int, position: Position) -> None:
        if len(self._open) + added > MAX_DEPTH:
            raise self._problems.fatal(FileCode.TOO_LARGE, _TOO_DEEP, position)

    def _count(self, nodes: int, position: Position) -> None:
        self._nodes += nodes
        if self._nodes > MAX_NODES:
            raise self._problems.fatal(FileCode.TOO_LARGE, _TOO_MANY, position, "split it")

    def _add(self, node: Node, anchor: str | None, size: int, height: int) -> None:
        if anchor is not None:
            self._anchors[anchor] = (node, size, height)
        if not self._open:
            self._add_document(node)
            return
        parent = self._open[-1]
        parent.height = max(parent.height, height + 1)
        if isinstance(parent.node, Sequence):
            if len(parent.node.items) == MAX_ITEMS:
                raise self._problems.fatal(FileCode.TOO_LARGE, _TOO_LONG, node.position, "split it")
            parent.node.items.append(node)
        elif parent.key is not None:
            self._add_pair(parent, parent.node, parent.key, node)
            parent.key = None
        elif isinstance(node, Scalar):
            parent.key = node
        else:
            message = "a key must be a name, not a list or a mapping"
            raise self._problems.fatal(FileCode.SYNTAX, message, node.position)

    def _add_document(self, node: Node) -> None:
        if isinstance(node, Scalar) and node.is_empty:
            return
        if self.root is not None:
            message = "a second YAML document starts here"
            hint = "remove the '---' above, or move this to a file of its own"
            raise self._problems.fatal(FileCode.SYNTAX, message, node.position, hint)
        self.root = node

    def _add_pair(self, parent: _Open, mapping: Mapping, key: Scalar, value: Node) -> None:
        if key.text == "<<" and not key.quoted:
            for source in value.items if isinstance(value, Sequence) else [value]:
                if not isinstance(source, Mapping):
                    message = "'<<' merges mappings only"
                    raise self._problems.fatal(FileCode.SYNTAX, message, source.position)
                parent.merged += source.pairs
        elif key.text in parent.keys and not (mapping.flow and _is_cut_off(key, value)):
            hint = f"it is first written on line {parent.keys[key.text].position.line}"
            message = f"the key '{key.text}' is written twice"
            self._problems.error(FileCode.DUPLICATE_KEY, message, key.position, hint)
        else:
            parent.keys[key.text] = key
            mapping.pairs.append((key, value))


def _is_cut_off(key: Scalar, value: Node) -> bool:
    """YAML reads the `1)` of `{A: MIN(x, 1)}` as a key. The ladder loader joins it up again."""
    return isinstance(value, Scalar) and value.is_empty and not key.quoted
