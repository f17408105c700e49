"""Lays out the elements that hold no others: contacts, coils, comparisons and assignments."""

from fumikiri.ladder.drawing.figures import (
    Box,
    Figure,
    Glyph,
    Mark,
    Outline,
    Power,
    Readout,
    Sheet,
    Tag,
    Words,
)
from fumikiri.ladder.drawing.labels import Label, cells, text_of, width_of
from fumikiri.ladder.drawing.symbols import ActionSymbol, CoilSymbol, ContactSymbol, Symbol
from fumikiri.program.model import Drive, Sense

NAME_COLUMNS = 26
EXPRESSION_COLUMNS = 56
MIN_TEXT_COLUMNS = 16
_MIN_GLYPH_COLUMNS = 9
_BOX_MARGINS = 7

_KINDS = {
    Sense.OPEN: "contact normally-open",
    Sense.CLOSED: "contact normally-closed",
    Sense.RISE: "contact rising",
    Sense.FALL: "contact falling",
    Drive.PLAIN: "coil plain",
    Drive.INVERTED: "coil inverted",
    Drive.SET: "coil set",
    Drive.RESET: "coil reset",
}


def contact_figure(contact: ContactSymbol, sheet: Sheet, room: int) -> Figure:
    """A contact under its name. A test of a whole expression is written between the bars."""
    if contact.sense is Sense.OPEN and _is_expression(contact.label):
        return _boxed(contact, Outline.COMPARISON, contact.label, sheet, room)
    return _named(contact, contact.sense, contact.label, sheet, room)


def action_figure(action: ActionSymbol, sheet: Sheet, room: int) -> Figure:
    """A coil under its name, or an assignment in a box."""
    if isinstance(action, CoilSymbol):
        return _named(action, action.drive, action.label, sheet, room)
    return _boxed(action, Outline.ASSIGNMENT, action.label, sheet, room)


def expression_marks(lines: list[Label], column: int, row: int, sheet: Sheet) -> list[Mark]:
    """Lines of an expression from this cell down, with a place under each name for its value."""
    marks: list[Mark] = []
    for index, line in enumerate(lines):
        line_row, start = row + index * sheet.pitch, column
        marks.append(Words(column, line_row, line))
        for run in line if sheet.live else ():
            # A name that is broken across lines shows its value once, under its end.
            if run.value_type and run.variable.endswith(run.text):
                marks.append(Readout(start + cells(run.text) // 2, line_row + 1, run, "middle"))
            start += cells(run.text)
    return marks


def text_columns(room: int, most: int) -> int:
    """How wide a label may be. Short of room it still gets enough to be read."""
    return max(MIN_TEXT_COLUMNS, min(room, most))


def _is_expression(label: Label) -> bool:
    """Whether there is an operator or a function, other than inside an index."""
    depth = 0
    for character in text_of(label):
        depth += (character == "[") - (character == "]")
        if not depth and character in " <>=&(":
            return True
    return False


def _named(symbol: Symbol, kind: Sense | Drive, label: Label, sheet: Sheet, room: int) -> Figure:
    most = EXPRESSION_COLUMNS if _is_expression(label) else NAME_COLUMNS
    lines = sheet.lines(label, text_columns(room - 3, most))
    width = max(_MIN_GLYPH_COLUMNS, max(map(width_of, lines)) + 3)
    centre = width // 2
    figure = _element(symbol, _KINDS[kind], width, centre - 1, centre + 1)
    figure.top = -len(lines)
    figure.marks.append(Glyph(centre, 0, kind))
    figure.marks += [
        Words(centre, row, line, anchor="middle") for row, line in enumerate(lines, figure.top)
    ]
    return figure


def _boxed(symbol: Symbol, outline: Outline, label: Label, sheet: Sheet, room: int) -> Figure:
    lines = sheet.lines(label, text_columns(room - _BOX_MARGINS, EXPRESSION_COLUMNS))
    width = max(map(width_of, lines)) + _BOX_MARGINS
    last_row = (len(lines) - 1) * sheet.pitch
    figure = _element(symbol, outline.value, width, 2, width - 2)
    # Assignments often come in long lists, which need no row for a name above each.
    figure.top = 0 if outline is Outline.ASSIGNMENT and not sheet.live else -1
    figure.bottom = last_row + 1
    figure.marks.append(Box(2, 0, width - 2, last_row, outline))
    figure.marks += expression_marks(lines, 4, 0, sheet)
    return figure


def _element(symbol: Symbol, kind: str, width: int, left: int, right: int) -> Figure:
    """The wires on both sides of a symbol that fills the columns from `left` to `right`."""
    power_in = Power("in", symbol.number)
    power_out = Power("out", symbol.number) if isinstance(symbol, ContactSymbol) else power_in
    tag = Tag(f"element {kind}", symbol.address, symbol.number)
    figure = Figure(width, bottom=1, power=power_out, tag=tag)
    figure.connect(power_in, (0, 0), (left, 0))
    figure.connect(power_out, (right, 0), (width, 0))
    return figure
