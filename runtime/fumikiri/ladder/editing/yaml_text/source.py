"""A YAML text under edit. Each change is read back, and refused unless it means what was asked.

Loading a file and dumping it again would lose its author's comments, quotes and layout, and make a
one-contact edit a diff of the whole file. So an edit is a splice of the text. YAML has too many
styles for splicing to be right by construction, which is why every result is parsed and compared
with the data that was intended.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from functools import partial
from pathlib import Path

import yaml

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.yaml_tree import MAX_BYTES, parse_yaml
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.yaml_text import block_style, flow_style
from fumikiri.ladder.editing.yaml_text.comments import comments_in, comments_lost
from fumikiri.ladder.editing.yaml_text.lines import Lines, Splice, common_ends, indent_of, indented
from fumikiri.ladder.editing.yaml_text.rereading import reread
from fumikiri.ladder.editing.yaml_text.tree import GAP, Data, Kind, Node, parse_tree, skip
from fumikiri.ladder.editing.yaml_text.values import (
    Excerpt,
    Value,
    block_lines,
    comments_of,
    data_of,
    entry_lines,
    inline,
    inline_entry,
    needs_lines,
    quoted_like,
    value_of,
)

_BYTE_ORDER_MARK = "\ufeff"
_SHARED = "this part is shared through a YAML anchor or alias: change it in the text"


class Source:
    """The text and its tree. A change makes a new tree, so nodes found before it are stale."""

    def __init__(self, text: str, path: Path, like: Source | None = None) -> None:
        """Raises `InputError` if the text is not YAML, or is past a limit.

        It is read sooner if it differs in only one place from the text of `like`.
        """
        self.path = path
        self._mark = _BYTE_ORDER_MARK if text.startswith(_BYTE_ORDER_MARK) else ""
        self._ends_open = not text.endswith(("\n", "\r"))
        self.lines = Lines(text.lstrip(_BYTE_ORDER_MARK))
        root = reread(like.lines, like.root, self.lines.text) if like else None
        if root is None or len(text) > MAX_BYTES:
            parse_yaml(text, path, Diagnostics())
        self.root: Node = root or parse_tree(self.lines.text)
        self._comments_from = self.lines, self.root

    def fork(self) -> Source:
        """A copy to edit, which leaves this one as it is."""
        return copy(self)

    def result(self) -> str:
        """The edited text. A comment whose place has gone stands above the first changed line."""
        self._restore_comments()
        text = self.lines.text
        return self._mark + (text.removesuffix(self.lines.newline) if self._ends_open else text)

    def excerpt(self, node: Node, *, copied: bool = False) -> Excerpt:
        """An entry as it is written, with its comments, for `insert` to put elsewhere.

        What is `copied` has its aliases written out, since their anchors may not be there.
        """
        lines, parent = self.lines, _parent(node)
        if parent.aliased:
            return Excerpt(value_of(node), (), ())
        index = parent.children.index(node)
        if parent.is_block:
            stretches = [block_style.stretch(lines, parent, index)]
        else:
            stretches = [splice[:2] for splice in flow_style.removal(lines, parent, index)]
        comments = (each for at in stretches for each in comments_in(lines.text, node, *at))
        keeps_lines = parent.is_block and not (copied and _is_shared(node))
        own = block_style.own_lines(lines, parent, index) if keeps_lines else ()
        return Excerpt(value_of(node), own, tuple(comments))

    def insert(self, parent: Node, index: int, new: Sequence[Value] | Mapping[str, Value]) -> None:
        """Put items into a list, or pairs into a mapping, before entry `index`."""
        if not parent.children:
            self.replace(parent, new)
            return
        _refuse_alias(parent)
        entries = list(new.items()) if isinstance(new, Mapping) else [(None, item) for item in new]
        if parent.flow:
            texts = [inline_entry(key, value, in_flow=True) for key, value in entries]
            splices = flow_style.insertion(self.lines, parent, index, texts)
        else:
            rows = [line for key, value in entries for line in entry_lines(key, value)]
            splices = [block_style.insertion(self.lines, parent, index, rows)]
        expected = _entries(parent)
        expected[index:index] = data_of(new)
        self._commit(splices, {parent: expected})
        self._add_comments_of(new, splices)

    def remove(self, node: Node) -> None:
        """Take out an entry that has been put elsewhere, with the comments that are its own."""
        parent = _parent(node)
        _refuse_alias(parent)
        index = parent.children.index(node)
        if parent.flow:
            splices = flow_style.removal(self.lines, parent, index)
        elif len(parent.children) > 1:
            splices = [block_style.removal(self.lines, parent, index)]
        else:
            splices = self._replacement(parent, [] if parent.kind is Kind.LIST else {})
            if parent.key:
                splices[-1] = block_style.removal(self.lines, parent, 0)
        expected = _entries(parent)
        del expected[index]
        self._commit(splices, {parent: expected})

    def discard(self, node: Node) -> None:
        """Take an entry out for good, with the comments that are its own."""
        self.remove(node)
        self._comments_from = self.lines, self.root

    def replace(self, node: Node, value: Value) -> None:
        """Write `value` in place of a value or a key. Text keeps the quotes that were there."""
        if isinstance(value, str):
            value = quoted_like(node, value)
        splices = self._replacement(node, value)
        self._commit(splices, {node: data_of(value)})
        self._add_comments_of(value, splices)

    def enlist(self, node: Node) -> None:
        """Make a value the only item of a new list."""
        text = self.lines.text[node.start : node.end]
        if node.kind is Kind.SCALAR and not node.aliased:
            splices = self._replacement(node, [value_of(node)])
        elif node.is_block and not (len(node.children) == 1 and node.children[0].flow):
            shifted = re.sub(r"(\r\n|\r|\n)(?=[^\r\n])", "\n  ", text).replace("\r\n", "\n")
            splices = [Splice(node.start, node.end, f"- {shifted}")]
        else:
            splices = [Splice(node.start, node.start, "["), Splice(node.end, node.end, "]")]
        self._commit(splices, {node: [_meaning(node)]})

    def rewrite(self, scalars: Iterable[Node], change: Callable[[Node, str], str]) -> None:
        """Change words inside scalars, leaving their quotes and line breaks alone."""
        splices, expected = [], {}
        for node in scalars:
            if (text := change(node, node.text)) == node.text:
                continue
            expected[node] = data_of(text)
            start, end = node.body, node.end
            if node.aliased:
                continue
            if node.style == '"' and "\\" in self.lines.text[start:end]:
                splices += self._replacement(node, quoted_like(node, text))
                continue
            if node.style in ("|", ">"):
                start = self.lines.after(start)
            elif node.style:
                start, end = start + 1, end - 1
            written = change(node, self.lines.text[start:end])
            splices.append(Splice(start, end, written.replace(self.lines.newline, "\n")))
        self._commit(splices, expected)

    def _replacement(self, node: Node, value: Value) -> list[Splice]:
        lines, parent = self.lines, _parent(node)
        _refuse_alias(parent)
        text = inline(value, in_flow=parent.flow, in_list=parent.kind is Kind.LIST)
        if node.key and parent.is_block:
            colon = skip(GAP, lines.text, node.key.end) + 1
            if node.is_block:
                own = Splice(lines.start(node.body), lines.after(node.end))
                return [Splice(colon, colon, f" {text}"), own]
            if needs_lines(value):
                below, column = lines.after(node.end), lines.column(node.key.start) + 2
                rows = indented(block_lines(value), column)
                return [Splice(colon, node.end), Splice(below, below, rows)]
        if node.is_blank and lines.text[node.body - 1] != " ":
            text = f" {text}"
        return [Splice(node.body, node.end, text)]

    def _commit(self, splices: list[Splice], changes: Mapping[Node, Data]) -> None:
        text = self.lines.spliced(splices)
        if len(text) > MAX_BYTES:
            raise EditError("that would make the file larger than its limit")
        try:
            root = reread(self.lines, self.root, text) or parse_tree(text)
        except (yaml.YAMLError, UnicodeError):
            root = None
        if root is None or _meaning(root) != _meaning_after(self.root, changes):
            if _is_shared(self.root):
                raise EditError(_SHARED)
            raise EditError("this part is written in a way that only the text editor can change")
        self.lines, self.root = Lines(text), root

    def _add_comments_of(self, value: Value, made: list[Splice]) -> None:
        """Comments that could not be written with their entry stand above it."""
        written = {line.strip() for splice in made for line in splice.text.split("\n")}
        comments = (each.rstrip() for each in comments_of(value))
        missing = [each for each in comments if not any(line.endswith(each) for line in written)]
        if missing:
            *earlier, last = sorted(made)
            shift = len(self.lines.as_written("".join(each.text for each in earlier)))
            shift += len(last.text) - len(last.text.lstrip("\n"))
            self._comment(
                last.start + shift - sum(each.end - each.start for each in earlier), missing
            )

    def _restore_comments(self) -> None:
        before, root_before = self._comments_from
        if lost := comments_lost(before.text, root_before, self.lines.text, self.root):
            self._comment(common_ends(before.text, self.lines.text)[0], lost)
        self._comments_from = self.lines, self.root

    def _comment(self, offset: int, comments: list[str]) -> None:
        """Write comments above a line, or above the scalar that runs through it."""
        offset = self.lines.start(offset)
        for scalar in reversed(list(self.root.scalars())):
            if scalar.start < offset < scalar.end:
                offset = self.lines.start(scalar.start)
        rows = indented(comments, indent_of(self.lines.rest(offset)))
        self._commit([Splice(offset, offset, rows)], {})


def _parent(node: Node) -> Node:
    if node.parent is None:
        raise EditError("that would leave the file empty")
    return node.parent


def _refuse_alias(node: Node) -> None:
    if node.aliased:
        raise EditError(_SHARED)


def _is_shared(node: Node) -> bool:
    """Whether it holds an alias or an anchor."""
    return node.aliased or node.start != node.body or any(map(_is_shared, node.children))


def _meaning(node: Node) -> Data:
    if node.meaning is None:
        node.meaning = node.text.rstrip("\n") if node.kind is Kind.SCALAR else _entries(node)
    return node.meaning


def _meaning_after(root: Node, changes: Mapping[Node, Data]) -> Data:
    """What the tree will mean, once each node in `changes` means what is given there."""
    holders: set[Node] = set()
    for changed in changes:
        outer = changed.parent
        while outer and outer not in holders:
            holders.add(outer)
            outer = outer.parent
    return _changed_meaning(changes, holders, root)


def _changed_meaning(changes: Mapping[Node, Data], holders: set[Node], node: Node) -> Data:
    if node in changes:
        return changes[node]
    inner = partial(_changed_meaning, changes, holders)
    return _entries(node, inner) if node in holders else _meaning(node)


def _entries(node: Node, meaning: Callable[[Node], Data] = _meaning) -> list[Data]:
    return [
        (str(meaning(child.key)), meaning(child)) if child.key else meaning(child)
        for child in node.children
    ]
