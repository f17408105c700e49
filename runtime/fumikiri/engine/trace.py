"""Running a program offline on a table of inputs, one scan to a row."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fumikiri.engine.findings import ScanCode
from fumikiri.engine.layout import Layout
from fumikiri.engine.machine import NEVER, Machine
from fumikiri.engine.slots import Slot
from fumikiri.engine.values import format_value, parse_value
from fumikiri.files.diagnostics import MAX_SHOWN, Diagnostics, Position, did_you_mean
from fumikiri.files.tables import Row, Table, format_table, read_table
from fumikiri.program.datatypes import LREAL, REAL, TIME, ScalarType, StringType, Value, zero_of
from fumikiri.program.model import Section
from fumikiri.program.syntax.literals import QUOTED_TEXT, parse_text
from fumikiri.program.syntax.nodes import TextError

TIME_COLUMN = "t_ms"
_PLAIN_TEXT = re.compile(r"\w(?:[\w .:-]*\w)?")
_REMARK_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks", "備考", "メモ")


@dataclass(frozen=True, slots=True)
class Stimulus:
    """One scan's time, and what is written before it."""

    now_ms: int
    writes: list[tuple[Slot, Value]]


def changes_between_scans(slot: Slot) -> bool:
    """Whether the field, the firmware or an operator can write a slot while the program runs."""
    from_outside = slot.section is Section.INPUT or slot.writable or slot.command
    return (from_outside and not slot.hidden) or slot.name == "_System.IoHealthy"


def is_settable(slot: Slot) -> bool:
    """Whether a trace may write a slot: parameters and retained values, in its first row only."""
    return changes_between_scans(slot) or slot.section is Section.PARAM or slot.retain


def format_stimuli(stimuli: Sequence[Stimulus]) -> str:
    """Scans as the table that `read_stimuli` reads."""
    columns = list({slot: None for stimulus in stimuli for slot, _ in stimulus.writes})
    rows = []
    for stimulus in stimuli:
        cells = {s: _cell(value, s.type) for s, value in stimulus.writes}
        rows.append([stimulus.now_ms, *map(cells.get, columns)])
    return format_table([TIME_COLUMN, *(slot.name for slot in columns)], rows)


def _cell(value: Value, scalar: ScalarType) -> str:
    if not isinstance(value, str) or _PLAIN_TEXT.fullmatch(value):
        return format_value(value, scalar)
    return "'" + re.sub(r"[\x01-\x1f'$]", lambda found: f"${ord(found[0]):02X}", value) + "'"


def read_stimuli(path: Path, layout: Layout) -> list[Stimulus]:
    """Read an input table, or raise `InputError` with everything that is wrong in it."""
    table = read_table(path, [TIME_COLUMN])
    return _StimulusReader(table, layout).read()


def shown_slots(layout: Layout, watched: Iterable[str]) -> list[Slot]:
    """The outputs, then each watched name. Raises `ValueError` for a name that does not exist."""
    slots = [slot for slot in layout.slots if slot.section is Section.OUTPUT and not slot.hidden]
    for name in watched:
        if not (found := layout.under(name)):
            hint = did_you_mean(name, (slot.name for slot in layout.slots if not slot.hidden))
            raise ValueError(f"no variable named '{name}'" + (f"; {hint}" if hint else ""))
        slots += found
    return slots


def run_trace(
    machine: Machine, stimuli: Iterable[Stimulus], shown: list[Slot], problems: Diagnostics
) -> Iterator[list[str]]:
    """Yield a row for each scan. Note each broken `always`, once, and each fault in `problems`.

    Once a loop has stopped the logic, the outputs are shown as a controller would drive them.
    """
    broken = set()
    for stimulus in stimuli:
        for slot, value in stimulus.writes:
            machine.write(slot, value)
        # The scan clears what lasts one scan, but its row should show what the rungs saw.
        seen = {s: machine.read(s) for s in shown if s.command or s.name == "_System.FirstScan"}
        machine.scan(stimulus.now_ms)
        for invariant in machine.broken_properties():
            if invariant not in broken:
                broken.add(invariant)
                message = f"'{invariant.name}' does not hold at {TIME_COLUMN} = {stimulus.now_ms}"
                problems.error(ScanCode.BROKEN_PROPERTY, message, invariant.position)
        if overrun := machine.stopped():
            problems.extend([overrun])
            seen |= {slot: zero_of(slot.type) for slot in shown if slot.section is Section.OUTPUT}
        values = (format_value(seen.get(s, machine.read(s)), s.type) for s in shown)
        yield [str(stimulus.now_ms), *values]
    problems.extend(machine.faults())


class _StimulusReader:
    def __init__(self, table: Table, layout: Layout) -> None:
        self._table = table
        self._problems = Diagnostics()
        self._time_column = table.column(TIME_COLUMN) or 0
        self._columns = {
            column: slot
            for column, name in enumerate(table.header.cells)
            if column != self._time_column and (slot := self._slot_for(column, name, layout))
        }

    def read(self) -> list[Stimulus]:
        stimuli: list[Stimulus] = []
        last_ms = 0
        for row in self._table.rows:
            last_ms = self._time_of(row, last_ms)
            stimuli.append(Stimulus(last_ms, list(self._writes_of(row, is_first=not stimuli))))
            if self._problems.error_count > MAX_SHOWN:
                break
        self._problems.raise_errors()
        return stimuli

    def _slot_for(self, column: int, name: str, layout: Layout) -> Slot | None:
        slot = layout.find(name)
        if slot is not None and is_settable(slot):
            self._table.column(name)  # It refuses a second column for the same input.
            return slot
        if slot is None and name.casefold() in _REMARK_COLUMNS:
            return None
        if name or any(row.cells[column] for row in self._table.rows):
            settable = [slot.name for slot in layout.slots if is_settable(slot)]
            message = f"'{name}' is not an input" if slot else f"no input named '{name}'"
            hint = "use --watch to see it" if slot else did_you_mean(name, settable)
            position = self._table.at(self._table.header, column)
            self._problems.error(ScanCode.UNKNOWN_COLUMN, message, position, hint)
        return None

    def _time_of(self, row: Row, last_ms: int) -> int:
        now_ms = self._value_of(row, self._time_column, TIME)
        if not isinstance(now_ms, int):
            return last_ms
        if not last_ms <= now_ms < NEVER:
            message = f"{TIME_COLUMN} is {now_ms}, but must be from {last_ms} to {NEVER - 1}"
            hint = "times never decrease"
            self._problems.error(ScanCode.TIME_RUNS_BACKWARDS, message, self._at_time(row), hint)
        return max(0, now_ms)

    def _writes_of(self, row: Row, *, is_first: bool) -> Iterator[tuple[Slot, Value]]:
        for column, slot in self._columns.items():
            if not row.cells[column]:
                continue
            if not is_first and not changes_between_scans(slot):
                message = f"'{slot.name}' is no input, so it can be set in the first row only"
                self._problems.error(ScanCode.BAD_CELL, message, self._table.at(row, column))
            elif (value := self._value_of(row, column, slot.type)) is not None:
                try:
                    slot.pack(value)
                except ValueError as error:
                    message = f"{slot.name}: {error}"
                    self._problems.error(ScanCode.BAD_CELL, message, self._table.at(row, column))
                yield slot, value

    def _value_of(self, row: Row, column: int, scalar: ScalarType) -> Value | None:
        # A module can deliver these, though no parameter or force should hold them.
        if scalar in (REAL, LREAL) and row.cells[column].lower() in ("nan", "inf", "-inf"):
            return float(row.cells[column])
        text = row.cells[column]
        # An empty cell sets nothing, and a cell loses its outer spaces. So a string may be quoted.
        if isinstance(scalar, StringType) and QUOTED_TEXT.fullmatch(text):
            with suppress(TextError):
                text = parse_text(text, 0).value
        try:
            return parse_value(text, scalar, decimal_comma=self._table.decimal_comma)
        except ValueError as error:
            cause, _, hint = str(error).partition("; ")
            cause = cause if row.cells[column] else "the cell is empty"
            message = f"{self._table.header.cells[column]}: {cause}"
            self._problems.error(ScanCode.BAD_CELL, message, self._table.at(row, column), hint)
            return None

    def _at_time(self, row: Row) -> Position:
        return self._table.at(row, self._time_column)
