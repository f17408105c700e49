"""Lays out whole rungs, `always` entries and headings, each as a figure whose top row is 0."""

from collections.abc import Iterator

from fumikiri.ladder.drawing.elements import action_figure, expression_marks
from fumikiri.ladder.drawing.figures import RAIL, Figure, Power, Rail, Sheet, Tag, Words
from fumikiri.ladder.drawing.labels import Run, plain
from fumikiri.ladder.drawing.networks import chain_figure
from fumikiri.ladder.drawing.symbols import Diagram, PropertySymbol, RungSymbol

# Rung numbers stand in the margin, to the left of the rail.
_RAIL_COLUMN = 6
_TEXT_COLUMN = _RAIL_COLUMN + 2
_TAB_COLUMNS = 4


def figures_of(diagram: Diagram, sheet: Sheet) -> Iterator[Figure]:
    """A whole diagram from top to bottom."""
    yield _heading(f"{diagram.kind} {diagram.name}", diagram.doc, "title", sheet)
    for rung in diagram.rungs:
        yield rung_figure(rung, sheet)
    if diagram.lines:
        yield _listing(diagram.lines, sheet)
    elif not diagram.rungs:
        yield _heading("It has no rungs.", "", "doc", sheet)
    if diagram.always:
        yield _heading("always", "", "subtitle", sheet)
    for entry in diagram.always:
        yield property_figure(entry, sheet)


def rung_figure(rung: RungSymbol, sheet: Sheet) -> Figure:
    """A rung between its rails. It is wider than the sheet only if it cannot be folded to fit."""
    figure = _captioned(Tag("rung", f"rungs/{rung.index}"), f"{rung.index + 1}", rung.name, sheet)
    if rung.doc:
        _add_lines(figure, rung.doc, "doc", sheet)
    circuit = _circuit(rung, sheet, sheet.columns - 1 - _RAIL_COLUMN)
    figure.place(_RAIL_COLUMN, figure.bottom + 1 - circuit.top, circuit)
    if sheet.live:
        # The last row may hold values, which must not crowd the next rung's name.
        figure.bottom += 1
    right = max(sheet.columns - 1, _RAIL_COLUMN + circuit.width)
    figure.width = right + 1
    figure.marks += [Rail(column, 0, figure.bottom) for column in (_RAIL_COLUMN, right)]
    return figure


def property_figure(entry: PropertySymbol, sheet: Sheet) -> Figure:
    """An `always` entry: its name over its expression."""
    tag = Tag("property", f"always/{entry.index}")
    figure = _captioned(tag, f"A{entry.index + 1}", entry.name, sheet)
    lines = sheet.lines(entry.holds, sheet.columns - _TEXT_COLUMN - 4)
    figure.marks += expression_marks(lines, _TEXT_COLUMN + 2, figure.bottom + 1, sheet)
    figure.bottom += len(lines) * sheet.pitch + 1
    return figure


def _listing(lines: tuple[tuple[int, str], ...], sheet: Sheet) -> Figure:
    """Structured Text as it is written. A line that is too long goes on under its own margin."""
    figure = Figure(sheet.columns, bottom=-1)
    for number, line in lines:
        text = line.expandtabs(_TAB_COLUMNS).rstrip()
        margin = min(len(text) - len(text.lstrip()), sheet.columns // 3)
        column = _TEXT_COLUMN + margin
        label = plain(str(number))
        figure.marks.append(Words(_RAIL_COLUMN - 1, figure.bottom + 1, label, "number", "end"))
        for part in sheet.lines((Run(text.lstrip()),), sheet.columns - column):
            figure.bottom += 1
            figure.marks.append(Words(column, figure.bottom, part))
    figure.bottom += 1
    return figure


def _heading(title: str, doc: str, role: str, sheet: Sheet) -> Figure:
    figure = Figure(sheet.columns)
    _add_lines(figure, title, role, sheet, _RAIL_COLUMN)
    if doc:
        _add_lines(figure, doc, "doc", sheet, _RAIL_COLUMN)
    figure.bottom += 1
    return figure


def _captioned(tag: Tag, number: str, name: str, sheet: Sheet) -> Figure:
    figure = Figure(sheet.columns, bottom=-1, tag=tag)
    figure.marks.append(Words(_RAIL_COLUMN - 2, 0, plain(number), "number", "end"))
    _add_lines(figure, name, "caption", sheet)
    return figure


def _add_lines(
    figure: Figure, text: str, role: str, sheet: Sheet, column: int = _TEXT_COLUMN
) -> None:
    for line in sheet.lines(plain(text), sheet.columns - column - 2):
        figure.bottom += 1
        figure.marks.append(Words(column, figure.bottom, line, role))


def _circuit(rung: RungSymbol, sheet: Sheet, room: int) -> Figure:
    """From the left rail to the right one, with the coils against the right."""
    when = chain_figure(rung.when, sheet, room - 2, RAIL)
    actions_room = max(room * 2 // 5, room - when.width - 3)
    actions = [action_figure(action, sheet, actions_room) for action in rung.then]
    actions_width = 2 + max((action.width for action in actions), default=0)
    beside = room - 1 - actions_width
    if actions and when.width > beside:
        narrower = chain_figure(rung.when, sheet, beside, RAIL)
        when = narrower if narrower.width <= beside else when
    circuit = Figure()
    circuit.connect(RAIL, (0, 0), (1, 0))
    circuit.place(1, 0, when)
    end, row = circuit.width, when.exit_row
    circuit.width = max(room, end + 1)
    if not actions:
        return circuit
    stack = _stacked(actions, actions_width, when.power)
    stack.tag = Tag("series", f"rungs/{rung.index}/then")
    start = circuit.width - stack.width
    if when.width > beside:
        turn = when.bottom + 1
        below = turn + 1 - stack.top
        circuit.connect(when.power, (end, row), (end, turn), (start, turn), (start, below))
        row = below
    else:
        circuit.connect(when.power, (end, row), (start, row))
    circuit.place(start, row, stack)
    return circuit


def _stacked(actions: list[Figure], width: int, power: Power) -> Figure:
    """Coils one under another, all fed by `power`."""
    stack = Figure(width)
    row = 0
    for index, action in enumerate(actions):
        row = stack.bottom + 1 - action.top if index else 0
        start = width - action.width
        stack.connect(power, (1, row), (start, row))
        stack.place(start, row, action)
    stack.connect(power, (0, 0), (1, 0), (1, row))
    return stack
