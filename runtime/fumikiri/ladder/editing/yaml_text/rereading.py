"""Reads a changed text by parsing only the entries around the change.

A key or a dash at a section's own column ends everything that is nested deeper. So the entries of a
section can be parsed apart from the rest of the file, and all other nodes only move.
"""

import re
from bisect import bisect_left
from pathlib import Path

import yaml

from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.files.yaml_tree import parse_yaml
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.yaml_text.block_style import entry_start
from fumikiri.ladder.editing.yaml_text.lines import Lines, common_ends
from fumikiri.ladder.editing.yaml_text.tree import Node, may_have_anchors, parse_tree

_DOCUMENT_MARK = re.compile(r"(?:^|\r)(?:---|\.\.\.|%)", re.MULTILINE)


def reread(old: Lines, root: Node, text: str) -> Node | None:
    """The tree of `text`, or None if it takes a whole parse to know. `root` is that of `old`."""
    if not (root.is_block and root.members) or any(map(may_have_anchors, (old.text, text))):
        return None
    start, kept = common_ends(old.text, text)
    end, growth = len(old.text) - kept, len(text) - len(old.text)
    number = sum(old.after(_key_start(each)) <= start for each in root.members) - 1
    section = root.members[number]
    if number < 0 or not section.is_block or old.column(_key_start(section)):
        return None
    key_line = old.text[_key_start(section) : old.after(_key_start(section))]
    if section.start < _key_start(section) + len(key_line):
        return None

    # From the last entry that ends before the change, to the first that starts after it.
    first = max(0, bisect_left(section.children, start, key=lambda each: each.end) - 1)
    places = range(len(section.children))
    last = bisect_left(places, end + 1, key=lambda index: _line_of(old, section, index))
    top = _line_of(old, section, first) if first else _key_start(section) + len(key_line)
    following = [_key_start(each) for each in root.members[number + 1 : number + 2]]
    is_last = last == len(section.children)
    bottom = min([*following, len(old.text)]) if is_last else _line_of(old, section, last)
    if is_last and following and bottom <= end:
        return None
    column = old.column(entry_start(old, section, 0))
    part = _parsed_apart(key_line + text[top : bottom + growth], section, column)
    if part is None:
        return None

    shift = top - len(key_line)
    entries = [
        *(each.moved(0) for each in section.children[:first]),
        *(each.moved(shift) for each in part.children),
        *(each.moved(growth) for each in section.children[last:]),
    ]
    body = section.body if first else part.body + shift
    changed = Node(section.kind, body, body, entries[-1].end)
    changed.key = section.key and section.key.moved(0)
    members = [
        changed.holding(entries) if index == number else each.moved(growth * (index > number))
        for index, each in enumerate(root.members)
    ]
    return Node(root.kind, root.start, root.body, members[-1].end).holding(members)


def _key_start(member: Node) -> int:
    return (member.key or member).start


def _line_of(lines: Lines, section: Node, index: int) -> int:
    return lines.start(entry_start(lines, section, index))


def _parsed_apart(text: str, section: Node, column: int) -> Node | None:
    """A section that holds only some of its entries, if they can stand among the others."""
    if _DOCUMENT_MARK.search(text):
        return None
    try:
        parse_yaml(text, Path(), Diagnostics())
        members = parse_tree(text).members
    except (InputError, EditError, yaml.YAMLError):
        return None
    part = members[0] if len(members) == 1 else None
    if part is None or not part.is_block or part.kind is not section.kind:
        return None
    return part if part.start == part.body and Lines(text).column(part.body) == column else None
