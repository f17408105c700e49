"""A laid-out drawing: marks on a grid of character cells, which both text and SVG are made from."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import Literal, NamedTuple, TypeAlias

from fumikiri.ladder.drawing.labels import Label, Run, legible, width_of, wrap
from fumikiri.program.model import Drive, Sense

Point: TypeAlias = tuple[int, int]
"""A cell, as (column, row). Lines run between the centres of cells."""


@dataclass(frozen=True)
class Sheet:
    """What a drawing must fit. A `live` one has a row for values under each line of names."""

    columns: int = 100
    live: bool = False
    encoding: str = "utf-8"

    @property
    def pitch(self) -> int:
        """Rows from one line of an expression to the next."""
        return 2 if self.live else 1

    def lines(self, label: Label, columns: int) -> list[Label]:
        """A label as it can be shown here, in lines of at most `columns`."""
        return wrap(legible(label, self.encoding), columns)


class Power(NamedTuple):
    """What a wire carries: the rail's power, or that going into or out of an element."""

    side: Literal["rail", "in", "out"]
    number: int | None = None


RAIL = Power("rail")


class Wire(NamedTuple):
    """A line through `points`, in level and upright stretches."""

    points: tuple[Point, ...]
    power: Power | None


class Rail(NamedTuple):
    """A power rail from row `top` to row `bottom`."""

    column: int
    top: int
    bottom: int


class Glyph(NamedTuple):
    """A contact or a coil, three columns wide and centred on its cell."""

    column: int
    row: int
    kind: Sense | Drive

    @property
    def letter(self) -> str:
        """What IEC 61131-3 writes inside it."""
        return _LETTERS.get(self.kind, " ")


_LETTERS = {
    Sense.CLOSED: "/",
    Sense.RISE: "P",
    Sense.FALL: "N",
    Drive.INVERTED: "/",
    Drive.SET: "S",
    Drive.RESET: "R",
}


class Outline(Enum):
    """What a box stands for. A block has rows of its own for its top and bottom edges."""

    BLOCK = "block"
    COMPARISON = "comparison"
    ASSIGNMENT = "assignment"


class Box(NamedTuple):
    """A rectangle through the cells at its corners."""

    left: int
    top: int
    right: int
    bottom: int
    outline: Outline


Anchor: TypeAlias = Literal["start", "middle", "end"]


class Words(NamedTuple):
    """One line of text, which starts, is centred or ends at `column`."""

    column: int
    row: int
    label: Label
    role: str = "label"
    anchor: Anchor = "start"

    @property
    def first_column(self) -> int:
        """The column of its first character."""
        if self.anchor == "start":
            return self.column
        width = width_of(self.label)
        return self.column - (width // 2 if self.anchor == "middle" else width - 1)


class Readout(NamedTuple):
    """A place where a page may write a variable's value."""

    column: int
    row: int
    of: Run
    anchor: Anchor


class Placed(NamedTuple):
    """A figure inside another, with its origin at this cell."""

    column: int
    row: int
    figure: Figure


class Tag(NamedTuple):
    """Says which part of the program a figure stands for."""

    kind: str
    address: str
    number: int | None = None


Mark: TypeAlias = Wire | Rail | Glyph | Box | Words | Readout | Placed


@dataclass(slots=True)
class Figure:
    """Marks that fill `width` columns, from row `top` to row `bottom`.

    Power enters at (0, 0), so `top` is 0 or less. It leaves at (`width`, `exit_row`) as `power`.
    """

    width: int = 0
    top: int = 0
    bottom: int = 0
    exit_row: int = 0
    power: Power = RAIL
    tag: Tag | None = None
    marks: list[Mark] = field(default_factory=list)

    def place(self, column: int, row: int, inner: Figure) -> None:
        """Put a figure inside this one, which grows to hold it."""
        self.marks.append(Placed(column, row, inner))
        self.width = max(self.width, column + inner.width)
        self.top = min(self.top, row + inner.top)
        self.bottom = max(self.bottom, row + inner.bottom)

    def connect(self, power: Power | None, *points: Point) -> None:
        """Run a wire through `points`."""
        if len(set(points)) > 1:
            self.marks.append(Wire(points, power))
