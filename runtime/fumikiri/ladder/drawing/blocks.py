"""Lays out a block: a box with the rung's wire on its first row of pins, and feeds at its left."""

from collections.abc import Callable

from fumikiri.ladder.drawing.elements import (
    EXPRESSION_COLUMNS,
    NAME_COLUMNS,
    expression_marks,
    text_columns,
)
from fumikiri.ladder.drawing.figures import (
    Box,
    Figure,
    Outline,
    Power,
    Rail,
    Readout,
    Sheet,
    Tag,
    Words,
)
from fumikiri.ladder.drawing.labels import Label, plain, width_of
from fumikiri.ladder.drawing.symbols import BlockSymbol, Chain, PinSymbol

_READOUT_COLUMNS = 9


class BlockLayout:
    """One call, measured. `lay_out_chain` makes the figure of a pin's series in so many columns."""

    def __init__(
        self,
        block: BlockSymbol,
        sheet: Sheet,
        room: int,
        lay_out_chain: Callable[[Chain, int], Figure],
    ) -> None:
        self._lay_out_chain = lay_out_chain
        self._block = block
        self._sheet = sheet
        self._inputs = [(pin, self._name(pin)) for pin in (block.power_in, *block.inputs)]
        self._outputs = [(pin, self._name(pin)) for pin in (block.power_out, *block.outputs)]
        self._titles = sheet.lines(plain(block.block), NAME_COLUMNS)
        self._instance = sheet.lines((block.instance,), NAME_COLUMNS)
        pins = sum(
            max(width_of(line) for _, lines in side for line in lines)
            for side in (self._inputs, self._outputs)
        )
        heading = max(map(width_of, self._titles + self._instance))
        self._span = max(pins + 5, heading + 3, 10)
        self._margin = _READOUT_COLUMNS if sheet.live and block.outputs else 3
        feed_room = room - self._span - self._margin - 2
        self._feeds = [self._feed(pin, feed_room) for pin, _ in self._inputs]

    def after(self, lead: Figure) -> Figure | None:
        """`lead` and then the block, with the feeds tucked under `lead` to save width."""
        power_in = self._block.power_in
        if lead.exit_row or (power_in and power_in.feed is not None):
            return None
        block = self.figure(Figure(lead.width, bottom=lead.bottom))
        both = Figure(power=block.power)
        both.place(0, 0, block)
        both.place(0, 0, lead)
        return both

    def figure(self, kept_free: Figure | None = None) -> Figure:
        """The block, with room at its entry for a figure of the size of `kept_free`."""
        block, feeds, margin = self._block, self._feeds, self._margin
        kept_free = kept_free or Figure()
        left = max(kept_free.width + 1, 2 + max(feed.width for feed in feeds))
        right = left + self._span
        tag = Tag("element block", block.address, block.number)
        figure = Figure(right + margin, power=Power("out", block.number), tag=tag)
        figure.exit_row = first_row = feeds[0].exit_row
        last_input = self._place_inputs(figure, left, kept_free)
        last_output = self._place_outputs(figure, right)
        top, bottom = first_row - len(self._titles) - 1, max(last_input, last_output) + 1
        figure.marks.insert(0, Box(left, top, right, bottom, Outline.BLOCK))
        figure.top = min(figure.top, top - len(self._instance))
        figure.bottom = max(figure.bottom, bottom + 1)
        centre = (left + right + 1) // 2
        for row, line in enumerate(self._instance, top - len(self._instance)):
            figure.marks.append(Words(centre, row, line, anchor="middle"))
        for row, line in enumerate(self._titles, top + 1):
            figure.marks.append(Words(centre, row, line, "block-type", "middle"))
        return figure

    def _name(self, pin: PinSymbol | None) -> list[Label]:
        return self._sheet.lines((pin.name,), NAME_COLUMNS) if pin else [()]

    def _feed(self, pin: PinSymbol | None, room: int) -> Figure:
        """What stands to the left of an input."""
        if pin is None or pin.feed is None:
            return Figure(_READOUT_COLUMNS - 2 if self._shows_kept_value(pin) else 0)
        if isinstance(pin.feed, Chain):
            return self._lay_out_chain(pin.feed, room)
        lines = self._sheet.lines(pin.feed, text_columns(room - 3, EXPRESSION_COLUMNS))
        width = max(map(width_of, lines)) + 3
        marks = expression_marks(lines, 2, 0, self._sheet)
        return Figure(width, bottom=len(lines) * self._sheet.pitch - 1, marks=marks)

    def _shows_kept_value(self, pin: PinSymbol | None) -> bool:
        if pin is None or pin is self._block.power_in:
            return False
        return self._sheet.live and pin.feed is None and bool(pin.name.value_type)

    def _place_inputs(self, figure: Figure, left: int, kept_free: Figure) -> int:
        """Returns the last row that an input's name fills."""
        free_row, last_row = kept_free.bottom + 1, 0
        for index, ((pin, name), feed) in enumerate(zip(self._inputs, self._feeds, strict=True)):
            row = free_row - feed.top if index else 0
            start = left - feed.width - 1
            pin_row = row + feed.exit_row
            part = self._input(pin, name, feed, on_rung=not index)
            figure.place(start, row, part)
            if not index:
                end = left if pin is None or pin.feed is None else start
                figure.connect(Power("in", self._block.number), (kept_free.width, 0), (end, 0))
            last_row = pin_row + len(name) - 1
            free_row = max(
                free_row, row + feed.bottom + 1, last_row + 1, pin_row + self._sheet.pitch
            )
        return last_row

    def _input(
        self, pin: PinSymbol | None, name: list[Label], feed: Figure, on_rung: bool
    ) -> Figure:
        """One input: its feed, its wire and, inside the box, its name."""
        edge, row = feed.width + 1, feed.exit_row
        part = Figure(edge + 2 + max(map(width_of, name)), bottom=row + len(name) - 1)
        if pin is None:
            return part
        part.tag = Tag("pin", f"{self._block.address}/pins/{pin.name.text}")
        part.place(0, 0, feed)
        part.marks += [Words(edge + 2, n, line, "pin-name") for n, line in enumerate(name, row)]
        if isinstance(pin.feed, Chain):
            part.connect(feed.power, (feed.width, row), (edge, row))
            if not on_rung:
                part.marks.append(Rail(0, 0, 0))
        elif pin.feed is not None or not on_rung:
            part.connect(None, (feed.width, row), (edge, row))
        if self._shows_kept_value(pin):
            part.marks.append(Readout(feed.width - 1, row, pin.name, "end"))
        return part

    def _place_outputs(self, figure: Figure, right: int) -> int:
        """Returns the last row that an output's name fills."""
        row = last_row = figure.exit_row
        figure.connect(figure.power, (right, row), (figure.width, row))
        for index, (pin, name) in enumerate(self._outputs):
            if pin:
                inside = 2 + max(map(width_of, name))
                figure.place(
                    right - inside, row, self._output(pin, name, inside, on_rung=not index)
                )
            last_row = row + len(name) - 1
            row = max(last_row + 1, row + self._sheet.pitch)
        return last_row

    def _output(self, pin: PinSymbol, name: list[Label], edge: int, on_rung: bool) -> Figure:
        """One output: its name inside the box, and below the rung's wire a stub and its value."""
        tag = Tag("pin output", f"{self._block.address}/outputs/{pin.name.text}")
        part = Figure(edge + 2, bottom=len(name) - 1, tag=tag)
        part.marks += [Words(edge - 2, n, line, "pin-name", "end") for n, line in enumerate(name)]
        if not on_rung:
            part.connect(None, (edge, 0), (edge + 1, 0))
            if self._sheet.live and pin.name.value_type:
                part.marks.append(Readout(edge + 2, 0, pin.name, "start"))
        return part
