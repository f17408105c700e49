"""Scales, axes and marks: what every chart is drawn with.

A chart is a list of plain shapes, and only the templates turn it into SVG, so its labels are
escaped like any other text. A shape names a style and holds no colour, so a page can show it in
light or dark. Odd data is dealt with here, once: a scale of no length has one place, a value beyond
a scale lies at its end, and a shape whose place is not a number is left out.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import groupby
from typing import NamedTuple

from fumikiri.files.pages import render

Point = tuple[float, float]

_ROUND_STEPS = tuple(digit * 10**power for power in range(9) for digit in (1, 2, 5))


@dataclass(frozen=True)
class Scale:
    """Turns values from `low` to `high` into pixels from `from_px` to `to_px`."""

    low: float
    high: float
    from_px: float
    to_px: float

    def __call__(self, value: float) -> float:
        """Where a value lies."""
        share = (value - self.low) / (self.high - self.low or math.inf)
        # In this order, `max` and `min` let a NaN through.
        return self.from_px + (self.to_px - self.from_px) * min(max(share, 0), 1)

    def ticks(self, most: float, steps: Sequence[int] = _ROUND_STEPS) -> range:
        """Whole values, at the least of `steps` that cuts the scale into at most `most` parts."""
        least = (self.high - self.low) / most
        if not math.isfinite(least):
            return range(0)
        step = next((n for n in steps if n >= least), math.ceil(least / steps[-1]) * steps[-1])
        return range(math.ceil(self.low / step) * step, math.floor(self.high) + 1, step)


class Mark(StrEnum):
    """A sign at a point, as an SVG path from there. A dot is as wide as its style's stroke."""

    DOT = "h0"
    CROSS = "m-5-5l10 10m0-10l-10 10"
    SMALL_CROSS = "m-2-2l4 4m0-4l-4 4"
    DIAMOND = "m0-5l5 5-5 5-5-5z"
    POINTER = "l-3-6h6z"


class Shape(NamedTuple):
    """One SVG element. `tip` is shown while the pointer rests on it."""

    tag: str
    attributes: Mapping[str, float | str]
    text: str = ""
    tip: str = ""
    inside: Sequence["Shape"] = ()


@dataclass
class Chart:
    """A drawing, in pixels from its top left corner. One with no title is a mere ornament."""

    width: float
    height: float
    title: str = ""
    shapes: list[Shape] = field(default_factory=list)

    def as_file(self) -> str:
        """An SVG file of its own. A page draws a chart with the `draw` macro instead."""
        return render("files/templates/chart.svg", chart=self)

    def text(self, x: float, y: float, text: str, style: str = "", tip: str = "") -> None:
        """Words that start at a point, unless the style has `middle` or `end`."""
        self._add("text", style, tip, text, x=x, y=y)

    def box(self, corner: Point, width: float, height: float, style: str, tip: str = "") -> None:
        """A rectangle, from its top left corner."""
        self._add("rect", style, tip, x=corner[0], y=corner[1], width=width, height=height)

    def rule(self, start: Point, end: Point, style: str) -> None:
        """A straight line."""
        self._add("line", style, x1=start[0], y1=start[1], x2=end[0], y2=end[1])

    def line(self, points: Iterable[Point], style: str, tip: str = "") -> None:
        """A line through points."""
        places = (f"{x:.1f},{y:.1f}" for x, y in _finite(points))
        self._add("polyline", style, tip, points=" ".join(place for place, _ in groupby(places)))

    def marks(self, points: Iterable[Point], mark: Mark, style: str, tip: str = "") -> None:
        """One mark for each pixel that has any point, so that a long run stays a small file."""
        marks = dict.fromkeys(f"M{x:.0f} {y:.0f}{mark}" for x, y in _finite(points))
        self._add("path", style, tip, d="".join(marks))

    def inset(self, x: float, y: float, width: float, height: float) -> "Chart":
        """A chart within this one, which cuts off whatever leaves it."""
        inner = Chart(width, height)
        place = {"x": x, "y": y, "width": width, "height": height}
        self.shapes.append(Shape("svg", place, inside=inner.shapes))
        return inner

    def x_axis(
        self, x: Scale, labels: Mapping[int, str], y: float, *grid: tuple[float, float]
    ) -> None:
        """Labels at the height `y`, each with a line over every `(top, bottom)` in `grid`."""
        for value, label in labels.items():
            for top, bottom in grid:
                self.rule((x(value), top), (x(value), bottom), "grid")
            self.text(x(value), y, label, "tick middle")

    def y_axis(self, y: Scale, labels: Mapping[int, str], x: Scale) -> None:
        """Labels to the left of the scale `x`, each with a line across it."""
        for value, label in labels.items():
            self.rule((x.from_px, y(value)), (x.to_px, y(value)), "grid")
            self.text(x.from_px - 6, y(value) + 4, label, "tick end")

    def _add(self, tag: str, style: str, tip: str = "", text: str = "", **at: float | str) -> None:
        numbers = {name: round(n, 1) for name, n in at.items() if not isinstance(n, str)}
        if all(map(math.isfinite, numbers.values())):
            self.shapes.append(Shape(tag, {"class": style, **at, **numbers}, text, tip))


def _finite(points: Iterable[Point]) -> Iterable[Point]:
    return ((x, y) for x, y in points if math.isfinite(x + y))
