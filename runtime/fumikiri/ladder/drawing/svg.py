"""Draws diagrams as SVG: a whole file, or one rung at a time for a page that shows it live."""

from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files

from fumikiri.files.diagnostics import printable
from fumikiri.ladder.drawing.figures import (
    Anchor,
    Box,
    Figure,
    Glyph,
    Outline,
    Placed,
    Power,
    Rail,
    Readout,
    Sheet,
    Tag,
    Wire,
    Words,
)
from fumikiri.ladder.drawing.labels import Run
from fumikiri.ladder.drawing.layout import figures_of, property_figure, rung_figure
from fumikiri.ladder.drawing.symbols import Diagram, PropertySymbol, RungSymbol
from fumikiri.program.model import Sense

CELL_WIDTH_PX = 8
CELL_HEIGHT_PX = 18
DEFAULT_COLUMNS = 120
_BASELINE_PX = 4
_MARGIN_PX = 24
_ANCHOR_SHIFT_PX = {"start": -CELL_WIDTH_PX // 2, "middle": 0, "end": CELL_WIDTH_PX // 2}

# Each path starts from the centre of its glyph.
_CONTACT = "m-8-8v16m16-16v16"
_COIL = "m-5-8a12 12 0 0 0 0 16m10-16a12 12 0 0 1 0 16"
_SLASH = "m-4 6l8-12"


def stylesheet() -> str:
    """The CSS for every class that the drawings use."""
    return files("fumikiri.ladder.drawing").joinpath("ladder.css").read_text("utf-8")


def draw_svg(diagrams: Sequence[Diagram], columns: int = DEFAULT_COLUMNS) -> str:
    """A file that stands alone, with the diagrams one under another."""
    sheet = Sheet(columns)
    body, width, row = [], columns, 0
    for diagram in diagrams:
        body.append(f'<g class="unit" data-unit="{_safe(diagram.name)}">')
        for figure in figures_of(diagram, sheet):
            body.append("".join(_figure(figure, 0, row, sheet)))
            width, row = max(width, figure.width), row + figure.bottom + 1
        body.append("</g>")
        row += 1
    width_px, height_px = width * CELL_WIDTH_PX + _MARGIN_PX, row * CELL_HEIGHT_PX
    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        _opening(width_px, height_px),
        f"<title>{_safe(diagrams[0].name)}</title>",
        f"<style>\n{stylesheet()}</style>",
        f'<rect class="paper" width="{width_px}" height="{height_px}"/>',
    ]
    return "\n".join([*head, *body, "</svg>\n"])


def rung_svg(rung: RungSymbol, columns: int = DEFAULT_COLUMNS) -> str:
    """One rung, with places for live values and no style of its own. Stacked, the rails join."""
    sheet = Sheet(columns, live=True)
    return _fragment(rung_figure(rung, sheet), rung.name, sheet)


def property_svg(entry: PropertySymbol, columns: int = DEFAULT_COLUMNS) -> str:
    """One `always` entry, in the manner of `rung_svg`."""
    sheet = Sheet(columns, live=True)
    return _fragment(property_figure(entry, sheet), entry.name, sheet)


def _fragment(figure: Figure, name: str, sheet: Sheet) -> str:
    size_px = figure.width * CELL_WIDTH_PX, (figure.bottom + 1) * CELL_HEIGHT_PX
    opening = _opening(*size_px, f' role="group" aria-label="{_safe(name)}"')
    return "".join([opening, *_figure(figure, 0, 0, sheet), "</svg>"])


def _opening(width_px: int, height_px: int, attributes: str = "") -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="ladder" width="{width_px}" '
        f'height="{height_px}" viewBox="0 0 {width_px} {height_px}"{attributes}>'
    )


def _figure(figure: Figure, column: int, row: int, sheet: Sheet) -> Iterator[str]:
    if figure.tag:
        yield _group(figure.tag)
        if sheet.live:
            yield _target(figure, column, row)
    # The centre of the figure's origin, in pixels.
    x = column * CELL_WIDTH_PX + CELL_WIDTH_PX // 2
    y = row * CELL_HEIGHT_PX + CELL_HEIGHT_PX // 2
    for mark in figure.marks:
        match mark:
            case Placed():
                yield from _figure(mark.figure, column + mark.column, row + mark.row, sheet)
            case Wire():
                yield _wire(mark, x, y)
            case Words():
                yield _words(mark, x, y)
            case Glyph():
                yield _glyph(mark, x, y)
            case Rail():
                yield _rail(mark, x, y)
            case Box():
                yield _box(mark, x, y)
            case Readout():
                yield _readout(mark, x, y)
    if figure.tag:
        yield "</g>"


def _group(tag: Tag) -> str:
    number = "" if tag.number is None else f' data-number="{tag.number}"'
    return f'<g class="{tag.kind}" data-address="{_safe(tag.address)}"{number}>'


def _target(figure: Figure, column: int, row: int) -> str:
    """The area in which a click picks this figure, unless it picks one inside it."""
    return (
        f'<rect class="target" x="{column * CELL_WIDTH_PX}" '
        f'y="{(row + figure.top) * CELL_HEIGHT_PX}" width="{figure.width * CELL_WIDTH_PX}" '
        f'height="{(figure.bottom - figure.top + 1) * CELL_HEIGHT_PX}"/>'
    )


def _wire(wire: Wire, x: int, y: int) -> str:
    points = (f"{x + c * CELL_WIDTH_PX} {y + r * CELL_HEIGHT_PX}" for c, r in wire.points)
    return f'<path class="wire"{_power(wire.power)} d="M{"L".join(points)}"/>'


def _power(power: Power | None) -> str:
    if power and power.side == "rail":
        return ' data-rail=""'
    return f' data-{power.side}="{power.number}"' if power and power.number is not None else ""


def _rail(rail: Rail, x: int, y: int) -> str:
    top = y + rail.top * CELL_HEIGHT_PX - CELL_HEIGHT_PX // 2
    length = (rail.bottom - rail.top + 1) * CELL_HEIGHT_PX
    return f'<path class="rail" d="M{x + rail.column * CELL_WIDTH_PX} {top}v{length}"/>'


def _glyph(glyph: Glyph, x: int, y: int) -> str:
    x, y = x + glyph.column * CELL_WIDTH_PX, y + glyph.row * CELL_HEIGHT_PX
    path = f"M{x} {y}{_CONTACT if isinstance(glyph.kind, Sense) else _COIL}"
    if glyph.letter == "/":
        path += f"M{x} {y}{_SLASH}"
    shape = f'<path class="symbol" d="{path}"/>'
    if glyph.letter.isalpha():
        shape += f'<text class="letter" x="{x}" y="{y + _BASELINE_PX}">{glyph.letter}</text>'
    return shape


def _box(box: Box, x: int, y: int) -> str:
    overhang_px = 0 if box.outline is Outline.BLOCK else CELL_HEIGHT_PX // 2 + 1
    return (
        f'<rect class="symbol box" x="{x + box.left * CELL_WIDTH_PX}" '
        f'y="{y + box.top * CELL_HEIGHT_PX - overhang_px}" '
        f'width="{(box.right - box.left) * CELL_WIDTH_PX}" '
        f'height="{(box.bottom - box.top) * CELL_HEIGHT_PX + 2 * overhang_px}" '
        f'rx="{10 if box.outline is Outline.ASSIGNMENT else 2}"/>'
    )


def _words(words: Words, x: int, y: int) -> str:
    place = _place(x, y, words.column, words.row, words.anchor)
    return f'<text class="{words.role}" {place}>{"".join(map(_run, words.label))}</text>'


def _readout(readout: Readout, x: int, y: int) -> str:
    place = _place(x, y, readout.column, readout.row, readout.anchor)
    variable, value_type = _safe(readout.of.variable), _safe(readout.of.value_type)
    return f'<text class="value" {place} data-value="{variable}" data-type="{value_type}"></text>'


def _place(x: int, y: int, column: int, row: int, anchor: Anchor) -> str:
    x += column * CELL_WIDTH_PX + _ANCHOR_SHIFT_PX[anchor]
    y += row * CELL_HEIGHT_PX + _BASELINE_PX
    return f'x="{x}" y="{y}"' + ("" if anchor == "start" else f' text-anchor="{anchor}"')


def _run(run: Run) -> str:
    if not run.variable:
        return _safe(run.text)
    tooltip = f"<title>{_safe(run.doc)}</title>" if run.doc else ""
    name = _safe(run.variable)
    return f'<tspan class="name" data-name="{name}">{_safe(run.text)}{tooltip}</tspan>'


def _safe(text: str) -> str:
    """Users' text as XML: no markup, and none of the characters that XML forbids."""
    return escape(printable(text))
