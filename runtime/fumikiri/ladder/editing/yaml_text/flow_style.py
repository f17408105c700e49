"""Adds and removes entries between brackets or braces, on one line or on many."""

import re

from fumikiri.ladder.editing.yaml_text.lines import Lines, Splice, indented
from fumikiri.ladder.editing.yaml_text.tree import GAP, Node, skip

_END_OF_LINE = re.compile(r"\s*+,?\s*+(#.*)?")


def insertion(lines: Lines, parent: Node, index: int, new: list[str]) -> list[Splice]:
    """Put new entries before entry `index`: on a line of their own, if their neighbour has one."""
    text = ", ".join(new)
    if not parent.children:
        return [Splice(parent.body + 1, parent.body + 1, text)]
    neighbour = parent.children[min(index, len(parent.children) - 1)]
    start, end = _start(neighbour), neighbour.end
    own_line = not lines.before(start).strip() and _END_OF_LINE.fullmatch(lines.rest(end))
    if index < len(parent.children):
        if not own_line:
            return [Splice(start, start, f"{text}, ")]
        above = _heading_start(lines, parent, index)
        return [Splice(above, above, f"{lines.before(start)}{text},\n")]
    if not own_line:
        return [Splice(end, end, f", {text}")]
    comma = _comma_after(lines, neighbour)
    below = lines.after(end if comma is None else comma)
    if below >= parent.end:
        return [Splice(end, end, f", {text}")]
    if comma is None:
        return [Splice(end, end, ","), Splice(below, below, indented([text], lines.column(start)))]
    return [Splice(below, below, indented([f"{text},"], lines.column(start)))]


def removal(lines: Lines, parent: Node, index: int) -> list[Splice]:
    """Take out an entry and one comma, and any comment lines directly above it."""
    start = _start(parent.children[index])
    splices = _entry_removal(lines, parent, index)
    if lines.before(start).strip():
        return splices
    return [Splice(_heading_start(lines, parent, index), lines.start(start)), *splices]


def _entry_removal(lines: Lines, parent: Node, index: int) -> list[Splice]:
    entry = parent.children[index]
    start, end = _start(entry), entry.end
    comma = _comma_after(lines, entry)
    if comma is None and index:
        comma = _comma_after(lines, parent.children[index - 1])
    if comma is None:
        return [_cut(lines, start, end)]
    between = lines.text[end:comma] if comma >= end else lines.text[comma + 1 : start]
    if between.strip(" "):
        return [_cut(lines, start, end), Splice(comma, comma + 1)]
    if comma < start:
        return [_cut(lines, comma, end)]
    return [_cut(lines, start, comma + 1, spaces_too=True)]


def _start(entry: Node) -> int:
    return (entry.key or entry).start


def _heading_start(lines: Lines, parent: Node, index: int) -> int:
    earlier = parent.children[index - 1].end if index else parent.body
    return lines.comments_above(_start(parent.children[index]), lines.after(earlier))


def _comma_after(lines: Lines, entry: Node) -> int | None:
    offset = skip(GAP, lines.text, entry.end)
    return offset if lines.text[offset] == "," else None


def _cut(lines: Lines, start: int, end: int, *, spaces_too: bool = False) -> Splice:
    """Remove characters, and leave neither an empty line nor spaces at the end of one."""
    before, rest = lines.before(start), lines.rest(end)
    if _END_OF_LINE.fullmatch(rest) and "," not in rest.partition("#")[0]:
        if not before.strip():
            return Splice(lines.start(start), lines.after(end))
        return Splice(start - len(before) + len(before.rstrip()), end)
    return Splice(start, end + len(rest) - len(rest.lstrip()) if spaces_too else end)
