"""Adds and removes entries of lists and mappings that have an entry to a line.

An entry owns its lines and any comments indented under them. Comments directly above it are its
heading, which goes wherever it goes.
"""

from fumikiri.ladder.editing.yaml_text.lines import Lines, Splice, indent_of, indented
from fumikiri.ladder.editing.yaml_text.tree import GAP, Node, skip


def insertion(lines: Lines, parent: Node, index: int, new: list[str]) -> Splice:
    """Put the lines of new entries before entry `index`."""
    first = entry_start(lines, parent, 0)
    column = lines.column(first)
    text = indented(new, column)
    gap = "\n" if _is_spaced(lines, parent, index) else ""
    if index:
        offset = _entry_end(lines, parent, index - 1)
        return Splice(offset, offset, gap + text)
    if lines.before(first).strip():
        # As in `- - a`, the first entry shares its line with the dash of the list outside.
        return Splice(first, first, text[column:] + " " * column)
    offset = _heading_start(lines, parent, 0)
    return Splice(offset, offset, text + gap)


def removal(lines: Lines, parent: Node, index: int) -> Splice:
    """Take out an entry that is not the only one."""
    start, end = entry_start(lines, parent, index), _entry_end(lines, parent, index)
    if lines.before(start).strip():
        return Splice(start, len(lines.text) - len(lines.text[end:].lstrip()))
    start = _heading_start(lines, parent, index)
    if index and _is_blank(lines.previous(start)):
        is_last = index == len(parent.children) - 1
        if is_last or _is_blank(lines.rest(end)):
            start = lines.start(start - 1)
    elif not index and _is_blank(lines.rest(end)):
        end = lines.after(end)
    return Splice(start, end)


def own_lines(lines: Lines, parent: Node, index: int) -> tuple[str, ...]:
    """An entry with its heading, moved to the left margin."""
    start, end = entry_start(lines, parent, index), _entry_end(lines, parent, index)
    column = lines.column(start)
    text = lines.text[_heading_start(lines, parent, index) : lines.start(start)]
    text += " " * column + lines.text[start:end]
    rows = (row.rstrip("\r") for row in text.split(lines.newline[-1])[:-1])
    return tuple(row[min(column, indent_of(row)) :] for row in rows)


def stretch(lines: Lines, parent: Node, index: int) -> tuple[int, int]:
    """Where an entry's heading starts, and where its last line ends."""
    return _heading_start(lines, parent, index), _entry_end(lines, parent, index)


def entry_start(lines: Lines, parent: Node, index: int) -> int:
    """Where the key or the dash is."""
    if key := parent.children[index].key:
        return key.start
    return skip(GAP, lines.text, parent.children[index - 1].end if index else parent.body)


def _entry_end(lines: Lines, parent: Node, index: int) -> int:
    column = lines.column(entry_start(lines, parent, index))
    end = lines.after(parent.children[index].end)
    while _is_comment(line := lines.rest(end)) and indent_of(line) > column:
        end = lines.after(end)
    return end


def _heading_start(lines: Lines, parent: Node, index: int) -> int:
    start = entry_start(lines, parent, index)
    if lines.before(start).strip():
        return lines.start(start)
    return lines.comments_above(start, _entry_end(lines, parent, index - 1) if index else 0)


def _is_spaced(lines: Lines, parent: Node, index: int) -> bool:
    """Whether blank lines set apart all the entries around `index`."""
    count = len(parent.children)
    nearest = min(max(index, 1), count - 1)
    nearby = range(max(1, nearest - 1), min(count, nearest + 2))
    starts = (_heading_start(lines, parent, n) for n in nearby)
    return bool(nearby) and all(_is_blank(lines.previous(start)) for start in starts)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _is_blank(line: str | None) -> bool:
    return line is not None and not line.strip()
