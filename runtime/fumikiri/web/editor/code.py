"""The text of a Structured Text file: its lines, and where each statement in it ends."""

from bisect import bisect_left, bisect_right
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.st.source import Source
from fumikiri.st.syntax.tokens import RESERVED, Token, tokenize

_ENDS_A_STATEMENT = {";", ""} | RESERVED - {"TO", "BY"}
_ENDS_A_HEADING = (";", "THEN", "DO", "OF")


class Code:
    """Offsets count characters from the start of the file, and lines count from 1."""

    def __init__(self, text: str, path: Path) -> None:
        self.source = Source(path, text, Diagnostics())
        self.lines = self.source.lines

    @cached_property
    def _tokens(self) -> list[Token]:
        return tokenize(self.source).code

    def start_of(self, line: int) -> int:
        """The offset of a line. Past the last one, it is the end of the file."""
        starts = self.source.line_starts
        return starts[line - 1] if line <= len(starts) else len(self.source.text) + 1

    def offset_of(self, position: Position) -> int:
        """Where a position in this file is."""
        return self.start_of(position.line) + position.column - 1

    def tokens_in(self, start: int, end: int) -> list[Token]:
        """Those that start between two offsets."""
        first, last = (bisect_left(self._tokens, at, key=lambda t: t.start) for at in (start, end))
        return self._tokens[first:last]

    def end_of_statement(self, start: int) -> int:
        """Where the statement at an offset ends; for one that holds others, its own words."""
        tokens = self._tokens
        place = bisect_right(tokens, start, key=lambda token: token.start)
        if tokens[place - 1].key == "REPEAT":
            return tokens[place - 1].end
        while tokens[place].key not in _ENDS_A_STATEMENT or tokens[place - 1].key == ".":
            place += 1
        return tokens[place if tokens[place].key in _ENDS_A_HEADING else place - 1].end


@lru_cache(maxsize=4)
def unchanged_lines(old: Code, new: Code) -> dict[int, int]:
    """For each line of `new` that `old` has too, its number there."""
    before, after = old.lines, new.lines
    shorter = min(len(before), len(after))
    head = next((n for n in range(shorter) if before[n] != after[n]), shorter)
    tail = next((n for n in range(shorter - head) if before[~n] != after[~n]), shorter - head)
    # Most of a large file is left out of the comparison, which is slow.
    matcher = SequenceMatcher(
        None, before[head : len(before) - tail], after[head : len(after) - tail]
    )
    runs = [(head + a, head + b, size) for a, b, size in matcher.get_matching_blocks()]
    runs += [(0, 0, head), (len(before) - tail, len(after) - tail, tail)]
    return {b + n + 1: a + n + 1 for a, b, size in runs for n in range(size)}
