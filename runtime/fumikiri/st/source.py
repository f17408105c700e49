"""One file of Structured Text being read, and the places of its problems."""

from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import accumulate

from fumikiri.files.diagnostics import Position
from fumikiri.program.codes import Code
from fumikiri.program.source import SourceFile
from fumikiri.program.syntax.nodes import Span


@dataclass
class Source(SourceFile):
    """Every `Span` here counts characters from the start of the file."""

    lines: list[str] = field(default_factory=list, repr=False)
    line_starts: list[int] = field(default_factory=list, repr=False)

    def __post_init__(self) -> None:
        if not self.lines:
            self.lines = self.text.split("\n")
            self.line_starts = [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]

    def line_of(self, offset: int) -> int:
        """The line that a character is on, counted from 1."""
        return bisect_right(self.line_starts, offset)

    def at(self, span: Span) -> Position:
        """Where a span is, as far as its first line goes."""
        number = self.line_of(span.start)
        line, column = self.lines[number - 1], span.start - self.line_starts[number - 1]
        length = min(span.end - span.start, len(line.rstrip()) - column)
        return Position(self.path, number, column + 1, max(0, length), line)

    def note(self, code: Code, message: str, span: Span, hint: str) -> None:
        """Note an error or a warning, as its code says."""
        self.report(code, message, self.at(span), hint)
