"""The line as the terminal shows it: a track diagram over a table of the crossings."""

from collections.abc import Iterable, Mapping

from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderResult
from rich.table import Table
from rich.text import Text

from fumikiri.demo.commentary import road_of
from fumikiri.railway.line import Detector, Direction, Line
from fumikiri.railway.planning import tags
from fumikiri.testbench.bench import BenchView
from fumikiri.testbench.panel import COUNTERS, Tags

NO_ANSWER = "no answer"

_MODE_STYLES = {"Network": "", "Local": "cyan", "Fallback": "bold yellow"}
_ABNORMAL = "bold red"
_LABEL_COLUMNS = 10
_MAX_COLUMNS = 120
_LEGEND = "╎ detector   X faulty   ║ road open   ╳ road warned   ■▶ train"


class Picture:
    """One moment of the line, which rich fits to the terminal's width."""

    def __init__(self, line: Line, view: BenchView, crossings: Mapping[str, Tags]) -> None:
        self._line, self._view, self._crossings = line, view, crossings

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> RenderResult:
        width = max(20, min(options.max_width, _MAX_COLUMNS) - _LABEL_COLUMNS)
        names = _Strip(self._line, width, " ")
        for crossing in self._line.crossings:
            names.put(crossing.at_m, crossing.name, "bold")
        yield Group(
            Text(),
            names.labelled(""),
            *(self._track(direction, width).labelled(direction) for direction in Direction),
            Text(" " * _LABEL_COLUMNS + _LEGEND, "dim", no_wrap=True, overflow="crop"),
            self._table(),
        )

    def _track(self, direction: Direction, width: int) -> "_Strip":
        line, view = self._line, self._view
        strip = _Strip(line, width, "─")
        for crossing in line.crossings:
            lit = view.roads[crossing.name].lit
            strip.put(crossing.at_m, "╳" if lit else "║", _ABNORMAL if lit else "")
        forwards = 1 if direction is Direction.OUTBOUND else -1
        for crossing in line.crossings:
            for detector in (Detector.start(direction), Detector.end(direction)):
                failed = any(
                    (f.subject, f.detector) == (crossing.name, detector) for f in view.faults
                )
                # An end point would share the road's column, so it stands in the next one.
                at_m = (
                    line.detector_at_m(crossing, detector) if detector.is_start else crossing.at_m
                )
                nudge = 0 if detector.is_start else forwards
                strip.put(at_m, "X" if failed else "╎", "bold yellow" if failed else "", nudge)
        for position in view.trains:
            if position.train.direction is direction:
                shape = "■■▶" if forwards > 0 else "◀■■"
                strip.put(position.head_m, shape, "bold green", min(0, -2 * forwards))
        return strip

    def _table(self) -> Table:
        table = Table(box=box.SIMPLE_HEAD, caption_justify="left", caption_style="dim")
        table.caption = "  Counters: trains in the section / trains between the neighbours"
        for heading in ("", "Mode", "Road", "Gates", "Why", "Outbound", "Inbound"):
            table.add_column(heading, no_wrap=True, min_width=8 if heading else 1)
        for name, known in self._crossings.items():
            road, mode = self._view.roads[name], mode_of(known)
            reason = str(known.get(tags.WARNING_REASON, "None"))
            table.add_row(
                Text(name, "bold"),
                Text(mode, _MODE_STYLES.get(mode, _ABNORMAL)),
                Text(road_of(road), _ABNORMAL if road.lit else ""),
                road.gates.value,
                ("" if reason == "None" else reason).ljust(len("NeighboursCount")),
                *(_counters(known, direction) for direction in Direction),
            )
        return table


def mode_of(known: Tags) -> str:
    """A crossing's mode, as far as its tags are known."""
    return str(known.get(tags.MODE, NO_ANSWER))


def _counters(known: Tags, direction: Direction) -> str:
    trains, approaching, is_known = (known.get(tags.of_direction(direction, c)) for c in COUNTERS)
    return f"{'?' if trains is None else trains} / {approaching if is_known else '?'}"


class _Strip:
    """One row of characters, along which the whole line is laid out."""

    def __init__(self, line: Line, width: int, blank: str) -> None:
        self._line = line
        self._cells = [(blank, "dim")] * width

    def put(self, at_m: float, characters: Iterable[str], style: str = "", nudge: int = 0) -> None:
        share = self._line.along_m(Direction.OUTBOUND, at_m) / self._line.length_m
        for column, character in enumerate(
            characters, round(share * (len(self._cells) - 1)) + nudge
        ):
            if 0 <= column < len(self._cells):
                self._cells[column] = character, style

    def labelled(self, label: str) -> Text:
        return Text.assemble(label.ljust(_LABEL_COLUMNS), *self._cells, no_wrap=True)
