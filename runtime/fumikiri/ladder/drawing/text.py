"""Draws diagrams in characters, for a terminal."""

import codecs
from collections.abc import Iterable, Iterator
from itertools import pairwise

from fumikiri.ladder.drawing.figures import (
    Box,
    Figure,
    Glyph,
    Outline,
    Placed,
    Point,
    Rail,
    Sheet,
    Wire,
    Words,
)
from fumikiri.ladder.drawing.labels import cells, text_of
from fumikiri.ladder.drawing.layout import figures_of
from fumikiri.ladder.drawing.symbols import Diagram
from fumikiri.program.model import Sense

# A cell's strokes are a sum of these, which indexes the tables below.
_LEFT, _RIGHT, _UP, _DOWN, _RAIL = 1, 2, 4, 8, 16
_UNICODE_STROKES = " ───│┘└┴│┐┌┬│┤├┼" + "┃┨┠╂" * 4
_ASCII_STROKES = " ---|+++|+++|+++" + "|+++" * 4


def draw_text(
    diagrams: Iterable[Diagram],
    columns: int = 100,
    encoding: str = "utf-8",
    *,
    ascii_lines: bool = False,
) -> Iterator[str]:
    """The lines of the drawing, all of which `encoding` can write.

    Outside Unicode the wires are always ASCII: Shift JIS has line characters, but twice as wide.
    """
    sheet = Sheet(columns, encoding=encoding)
    ascii_lines = ascii_lines or not codecs.lookup(encoding).name.startswith("utf")
    for diagram in diagrams:
        for figure in figures_of(diagram, sheet):
            yield from _Canvas(figure, ascii_lines).lines()


class _Canvas:
    """One figure's cells. Strokes that meet become junctions, and text lies over them."""

    def __init__(self, figure: Figure, ascii_lines: bool) -> None:
        self._characters = _ASCII_STROKES if ascii_lines else _UNICODE_STROKES
        self._bars = "||" if ascii_lines else "┤├"
        self._strokes = [bytearray(figure.width) for _ in range(figure.bottom + 1)]
        self._texts: list[tuple[int, int, str]] = []
        self._paint(figure, 0, 0)

    def lines(self) -> Iterator[str]:
        rows = [list(row.decode().translate(self._characters)) for row in self._strokes]
        for column, row, text in self._texts:
            if width := cells(text):
                rows[row][column : column + width] = [text] + [""] * (width - 1)
        return ("".join(row).rstrip() for row in rows)

    def _paint(self, figure: Figure, x: int, y: int) -> None:
        for mark in figure.marks:
            match mark:
                case Wire():
                    self._trace([(x + column, y + row) for column, row in mark.points])
                case Placed():
                    self._paint(mark.figure, x + mark.column, y + mark.row)
                case Words():
                    self._texts.append((x + mark.first_column, y + mark.row, text_of(mark.label)))
                case Glyph():
                    sides = self._bars if isinstance(mark.kind, Sense) else "()"
                    self._texts.append((x + mark.column - 1, y + mark.row, mark.letter.join(sides)))
                case Rail():
                    for row in range(mark.top, mark.bottom + 1):
                        self._strokes[y + row][x + mark.column] |= _RAIL
                case Box():
                    self._box(mark, x, y)

    def _box(self, box: Box, x: int, y: int) -> None:
        left, top, right, bottom = x + box.left, y + box.top, x + box.right, y + box.bottom
        if box.outline is Outline.BLOCK:
            self._trace([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])
            return
        for row in range(top, bottom + 1):
            bars = self._bars if row == top else self._characters[_UP | _DOWN] * 2
            opening, closing = tuple(bars if box.outline is Outline.COMPARISON else "[]")
            self._texts += [(left, row, opening), (right, row, closing)]

    def _trace(self, points: list[Point]) -> None:
        for stretch in pairwise(points):
            (left, top), (right, bottom) = sorted(stretch)
            for column in range(left, right):
                self._strokes[top][column] |= _RIGHT
                self._strokes[top][column + 1] |= _LEFT
            for row in range(top, bottom):
                self._strokes[row][left] |= _DOWN
                self._strokes[row + 1][left] |= _UP
