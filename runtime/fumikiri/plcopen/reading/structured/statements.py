"""A diagram's statements, in the order that they run, and how they are put together.

A function's result is first given a *wire*, a name of its own. Where only the very next statement
reads a wire, the expression takes the name's place. Any other wire becomes a variable.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from fumikiri.files.diagnostics import Position
from fumikiri.plcopen.reading.diagram import Kind, Node
from fumikiri.plcopen.reading.structured.code import grouped
from fumikiri.plcopen.reading.structured.listing import Line, Listing, comment, lines, when
from fumikiri.plcopen.reading.structured.workspace import Workspace

_WIRE = re.compile(r"__wire[0-9]+__")
_LONGEST_JOINED = 160


@dataclass(eq=False)
class Statement:
    """It runs if its `guard` is empty or TRUE. With a `wire`, its text is that wire's value.

    `code` is ST that a box holds. `skipped_by` names a variable that is not 0 during a jump.
    """

    node: Node
    text: str = ""
    guard: str = ""
    wire: str = ""
    is_result: bool = False
    has_effect: bool = False
    code: Listing = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    skipped_by: str = ""


class Statements:
    """Collects statements, and then writes them."""

    def __init__(self, work: Workspace) -> None:
        self._work = work
        self._all: list[Statement] = []
        self._kinds: dict[str, tuple[str, Callable[[], str], Position]] = {}
        self._names: dict[str, str] = {}
        self.comments: list[str] = []
        self.skipped_by = ""
        self.unused: set[Node] = set()
        """The elements whose results nothing read."""

    def wire(self, stem: str, type_of: Callable[[], str], node: Node) -> str:
        """A new wire. Its type is asked for only if it becomes a variable."""
        wire = f"__wire{len(self._kinds)}__"
        self._kinds[wire] = stem, type_of, node.position
        return wire

    def add(self, statement: Statement) -> None:
        """Add the next statement, under the comments that are waiting."""
        statement.comments, self.comments = self.comments, []
        statement.skipped_by = self.skipped_by
        self._all.append(statement)

    def written(self, read_later: Iterable[str] = ()) -> Listing:
        """All the statements. `read_later` are expressions that will be used elsewhere."""
        listing: Listing = []
        skipped: Listing = []
        statements = self._joined(read_later)
        for statement, following in zip(statements, [*statements[1:], None], strict=False):
            place = skipped if statement.skipped_by else listing
            for words in statement.comments:
                place += lines(statement.node.position, *[""] * bool(place))
                place += comment(words, statement.node.position)
            place += self._lines(statement)
            goes_on = following and following.skipped_by and statement.node.kind is not Kind.JUMP
            if skipped and not goes_on:
                listing += when(f"{statement.skipped_by} = 0", skipped, skipped[0].position)
                skipped = []
        return listing

    def named(self, text: str) -> str:
        """Text with a variable in the place of each wire."""
        return _WIRE.sub(lambda found: self._variable(found[0]), text)

    def _variable(self, wire: str) -> str:
        if wire in self._kinds and wire not in self._names:
            stem, type_of, position = self._kinds[wire]
            self._names[wire] = self._work.declare(stem, type_of(), position)
        return self._names.get(wire, wire)

    def _joined(self, read_later: Iterable[str]) -> list[Statement]:
        """Goes backwards, so that a chain of functions folds into one expression."""
        texts = (*read_later, *(f"{each.text} {each.guard}" for each in self._all))
        reads = Counter(wire for text in texts for wire in _WIRE.findall(text))
        kept: list[Statement] = []
        for statement in reversed(self._all):
            wire = statement.wire
            if wire and not reads[wire] and not statement.has_effect:
                reads.subtract(_WIRE.findall(f"{statement.text} {statement.guard}"))
                self.unused |= {statement.node} if statement.is_result else set()
            elif wire and reads[wire] == 1 and kept and _moves_into(statement, kept[-1]):
                reads.subtract(_WIRE.findall(statement.guard))
            else:
                kept.append(statement)
                continue
            if kept:
                kept[-1].comments[:0] = statement.comments
        return kept[::-1]

    def _lines(self, statement: Statement) -> Listing:
        position, guard = statement.node.position, self.named(statement.guard)
        if not statement.wire:
            own = [Line(self.named(statement.text), position)] if statement.text else []
            return when(guard, own or statement.code, position)
        name = self._variable(statement.wire)
        given = lines(position, f"{name} := {self.named(statement.text)};")
        if not (guard and self._work.is_matiec):
            return when(guard, given, position)
        # While EN is off, matiec's functions give 0. Elsewhere the last result stays.
        kind = self._kinds[statement.wire][1]()
        zero = "''" if "STRING" in kind else self._work.scope.zero_of(kind)
        zero = zero or self._work.declare("Blank", kind, position)
        return when(guard, given, position, lines(position, f"{name} := {zero};"))


def _moves_into(giver: Statement, reader: Statement) -> bool:
    """Put a wire's expression in the place of its name, if that changes nothing."""
    wire = giver.wire
    in_guard = wire in reader.guard
    text = reader.guard if in_guard else reader.text
    before, found, after = text.partition(wire)
    stands_alone = before.endswith((":= ", "(", ", ")) or not before
    stands_alone &= after.startswith((";", ")", ",")) or not after
    if (
        not found
        or giver.skipped_by != reader.skipped_by
        or len(text) + len(giver.text) > _LONGEST_JOINED
        or (giver.guard and (in_guard or giver.guard != reader.guard))
        or (giver.has_effect and (after != ";" or not stands_alone or giver.guard != reader.guard))
    ):
        return False
    joined = before + (giver.text if stands_alone else grouped(giver.text)) + after
    reader.guard, reader.text = (joined, reader.text) if in_guard else (reader.guard, joined)
    return True
