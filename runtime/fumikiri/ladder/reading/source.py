"""One ladder file being read: its shapes, its names, and the places of its problems."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from fumikiri.files.diagnostics import Position
from fumikiri.files.yaml_tree import Mapping, Node, Scalar, Sequence
from fumikiri.ladder.reading.commas import rejoin_pairs
from fumikiri.program.codes import Code
from fumikiri.program.names import fold, listed
from fumikiri.program.source import SourceFile

_FLAGS = {"true": True, "yes": True, "on": True, "1": True}
_FLAGS |= {"false": False, "no": False, "off": False, "0": False}
_WORD = re.compile(r"(?:\w|[^\x00-\x7f\s])+")
_SHAPE_NAMES = {Scalar: "a single value", Sequence: "a list", Mapping: "a mapping"}


def is_blank(node: Node | None) -> bool:
    """Whether a key is absent, or has nothing after it."""
    return node is None or (isinstance(node, Scalar) and node.is_empty)


def words_in(node: Node) -> Iterator[str]:
    """Everything in some YAML that could be a name, folded."""
    if isinstance(node, Scalar):
        yield from map(fold, _WORD.findall(node.text))
        return
    for child in node.items if isinstance(node, Sequence) else chain(*node.pairs):
        yield from words_in(child)


@dataclass
class Entries:
    """A mapping with fixed keys, each under its proper spelling."""

    keys: dict[str, Scalar] = field(default_factory=dict)
    values: dict[str, Node] = field(default_factory=dict)
    # The values of unknown keys. One may be a missing key misspelt, which is then not reported too.
    unknown: list[Node] = field(default_factory=list)

    def get(self, key: str) -> Node | None:
        """The value of a key, unless it is absent or blank."""
        node = self.values.get(key)
        return None if is_blank(node) else node


class Source(SourceFile):
    """A file of YAML."""

    def wrong_shape(self, node: Node, expected: str, hint: str) -> None:
        """Note a list where a mapping belongs, and the like."""
        found = "nothing" if is_blank(node) else _SHAPE_NAMES[type(node)]
        self.report(
            Code.WRONG_SHAPE, f"expected {expected}, but found {found}", node.position, hint
        )

    def entries(self, node: Node, allowed: tuple[str, ...], what: str) -> Entries | None:
        """Read a mapping whose keys, in any letter case, must be among `allowed`."""
        if not isinstance(node, Mapping):
            self.wrong_shape(node, what, f"it is a mapping with the keys {listed(allowed)}")
            return None
        entries = Entries()
        for key, value in rejoin_pairs(node):
            word = fold(key.text)
            if word in entries.keys:
                self.repeated_key(key, entries.keys[word])
            elif word in allowed:
                entries.keys[word], entries.values[word] = key, value
            else:
                entries.unknown.append(value)
                hint = self.suggest(key.text, allowed) or f"the keys are {listed(allowed)}"
                if node.flow and is_blank(value):
                    hint = (
                        "inside { }, put a space after each colon, and quote text that has a comma"
                    )
                self.report(Code.UNKNOWN_KEY, f"{what} has no key '{key.text}'", key.position, hint)
        return entries

    def repeated_key(self, key: Scalar, first: Scalar) -> None:
        """Note a key that repeats another in a different letter case."""
        hint = f"it is first written on line {first.position.line}, as '{first.text}'"
        self.report(Code.REPEATED_KEY, f"the key '{key.text}' is written twice", key.position, hint)

    def declarations(self, node: Node | None, example: str) -> list[tuple[Scalar, Node]] | None:
        """The pairs of a mapping from names to what they declare; None if it is something else."""
        if node is None:
            return []
        if isinstance(node, Mapping):
            return rejoin_pairs(node)
        if isinstance(node, Sequence) and not node.items:
            return []
        self.wrong_shape(node, "names and what they are", f"write one to a line, as in '{example}'")
        return None

    def free_text(self, node: Node | None) -> str:
        """Free text, such as a `doc` or a rung's name."""
        if isinstance(node, Scalar):
            return node.text.strip()
        if node is not None:
            self.wrong_shape(node, "text", "put it in quotes")
        return ""

    def flag(self, node: Node | None) -> bool:
        """An option that is true or false, and false if it is left out."""
        if isinstance(node, Scalar) and fold(node.text) in _FLAGS:
            return _FLAGS[fold(node.text)]
        if node is not None:
            self.report(
                Code.WRONG_SHAPE, "expected true or false", node.position, "write one of them"
            )
        return False

    def locate(self, scalar: Scalar, start: int, end: int) -> Position:
        """Where `scalar.text[start:end]` is, though YAML may have folded, split or escaped it."""
        at = scalar.position
        if at.source_line.startswith(scalar.text, at.column - 1):
            return at.shifted(start, max(1, end - start))
        places = [place for offset, place in self._places(scalar, end) if offset >= start]
        if not places:
            return at
        line, column = places[0]
        last = max(place[1] for place in places if place[0] == line)
        return Position(self.path, line + 1, column + 1, last - column + 1, self._lines[line])

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.removeprefix("\ufeff").splitlines()

    def _places(self, scalar: Scalar, end: int) -> Iterator[tuple[int, tuple[int, int]]]:
        """The line and column, from 0, at which each visible character before `end` next occurs."""
        line, column = scalar.position.line - 1, scalar.position.column - 1
        last_line = min(len(self._lines), line + len(scalar.text) + 2)
        for offset, character in enumerate(scalar.text[:end]):
            if character.isspace():
                continue
            while line < last_line and (column := self._lines[line].find(character, column)) < 0:
                line, column = line + 1, 0
            if line >= last_line:
                return
            yield offset, (line, column)
            column += 1
