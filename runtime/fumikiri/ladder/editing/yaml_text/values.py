"""Values that are about to be written, and their spelling in YAML."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from fumikiri.ladder.editing.yaml_text.tree import Data, Kind, Node

_NEVER_PLAIN = re.compile(r"""^(?:[\s\[\]{},#&*!|>'"%@`?:]|-(?:\s|$)|<<$|$)|: | #|[\s:]$""")
_NOT_PLAIN_IN_FLOW = re.compile(r"[\[\]{},?]")
_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}


@dataclass(frozen=True)
class Quoted:
    """Text that keeps the quotes that it had."""

    text: str
    quote: str


@dataclass(frozen=True)
class Spread:
    """A mapping that gets a line for each key, wherever YAML allows that."""

    pairs: Mapping[str, Value]


@dataclass(frozen=True)
class Excerpt:
    """An entry on its way elsewhere. If it had `lines` of its own, it keeps them where it can.

    Where it cannot, its `comments` go above it.
    """

    value: Value
    lines: tuple[str, ...]
    comments: tuple[str, ...]


Value: TypeAlias = "str | Quoted | Spread | Excerpt | Sequence[Value] | Mapping[str, Value]"


def value_of(node: Node) -> Value:
    """A node as a value that can be written again."""
    if node.kind is Kind.LIST:
        return [value_of(child) for child in node.children]
    if node.kind is Kind.MAPPING:
        return {child.name: value_of(child) for child in node.children}
    return quoted_like(node, node.text)


def quoted_like(node: Node, text: str) -> Value:
    """`text`, in the quotes that `node` has."""
    return Quoted(text, node.style) if node.style in ("'", '"') else text


def data_of(value: Value) -> Data:
    """What a value must read back as."""
    value = _bare(value)
    if isinstance(value, str | Quoted):
        return (value if isinstance(value, str) else value.text).rstrip("\n")
    if isinstance(value, Mapping):
        return [(key, data_of(item)) for key, item in value.items()]
    return [data_of(item) for item in value]


def inline(value: Value, *, in_flow: bool, in_list: bool = False) -> str:
    """A value on one line. In a list, a mapping of one key needs no braces."""
    value = _bare(value)
    if isinstance(value, str):
        return _scalar(value, "", in_flow)
    if isinstance(value, Quoted):
        return _scalar(value.text, value.quote, in_flow)
    if not isinstance(value, Mapping):
        return "[" + ", ".join(inline(item, in_flow=True, in_list=True) for item in value) + "]"
    if in_list and len(value) == 1:
        return inline_entry(*next(iter(value.items())), in_flow=in_flow)
    return "{" + ", ".join(inline_entry(*pair, in_flow=True) for pair in value.items()) + "}"


def inline_entry(key: str | None, value: Value, *, in_flow: bool) -> str:
    """A mapping's `key: value`, or with no key a list's item."""
    text = inline(value, in_flow=in_flow, in_list=key is None)
    return text if key is None else f"{_scalar(key, '', in_flow)}: {text}"


def comments_of(value: Value) -> list[str]:
    """The comments that the excerpts in a value carry."""
    if isinstance(value, Excerpt):
        return list(value.comments)
    value = _bare(value)
    if isinstance(value, str | Quoted):
        return []
    items = value.values() if isinstance(value, Mapping) else value
    return [comment for item in items for comment in comments_of(item)]


def needs_lines(value: Value) -> bool:
    """Whether a value is better written over several lines."""
    if isinstance(value, Spread | str | Quoted):
        return isinstance(value, Spread)
    if isinstance(value, Excerpt):
        return len(value.lines) > 1 or bool(value.lines and value.comments)
    return any(map(needs_lines, value.values() if isinstance(value, Mapping) else value))


def entry_lines(key: str | None, value: Value) -> list[str]:
    """The lines of one entry of a block mapping, or with no key of a block list."""
    if isinstance(value, Excerpt) and value.lines:
        return list(value.lines)
    if not needs_lines(value):
        return [("- " if key is None else "") + inline_entry(key, value, in_flow=False)]
    lines = [f"  {line}" if line else "" for line in block_lines(value)]
    if key is None:
        return [f"-{lines[0][1:]}", *lines[1:]]
    return [f"{_scalar(key, '', in_flow=False)}:", *lines]


def block_lines(value: Value) -> list[str]:
    """A list or a mapping in block style."""
    value = _bare(value)
    if isinstance(value, str | Quoted):
        return [inline(value, in_flow=False)]
    entries = value.items() if isinstance(value, Mapping) else [(None, item) for item in value]
    return [line for key, item in entries for line in entry_lines(key, item)]


def _bare(value: Value) -> str | Quoted | Sequence[Value] | Mapping[str, Value]:
    if isinstance(value, Excerpt):
        return _bare(value.value)
    return value.pairs if isinstance(value, Spread) else value


def _scalar(text: str, quote: str, in_flow: bool) -> str:
    if not quote and _can_be_plain(text, in_flow):
        return text
    if quote == "'" and text.isprintable():
        return "'" + text.replace("'", "''") + "'"
    escaped = (_ESCAPES.get(c) or (c if c.isprintable() else f"\\U{ord(c):08X}") for c in text)
    return '"' + "".join(escaped) + '"'


def _can_be_plain(text: str, in_flow: bool) -> bool:
    if not text.isprintable() or _NEVER_PLAIN.search(text):
        return False
    # An unclosed parenthesis would be joined to the next item, as if a comma had split them.
    return not in_flow or not (
        _NOT_PLAIN_IN_FLOW.search(text) or text.count("(") != text.count(")")
    )
