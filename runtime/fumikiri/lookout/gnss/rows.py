"""Fixes in a table. Loggers differ in what they call the columns."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.files.tables import Row, Table, read_table
from fumikiri.lookout.gnss.fix import Fix, Quality
from fumikiri.lookout.gnss.points import parse_degrees, report_untimed
from fumikiri.lookout.gnss.stamps import StampReader

_PLACES = (
    ("latitude", "longitude"),
    ("lat", "lon"),
    ("lat", "lng"),
    ("lat", "long"),
    ("緯度", "経度"),
)
_TIMES = (
    "timestamp",
    "time",
    "datetime",
    "date_time",
    "utc",
    "time_utc",
    "t_s",
    "t",
    "時刻",
    "日時",
)
_MARKS = ("position_type", "solution_status", "fix", "fix_type", "quality", "status")
_BLANKS = ("", "-", "nan", "na", "n/a", "#n/a", "null", "none")
_SERIAL_DAY = re.compile(r"[3-6]\d{4}\.\d+")
_LEAST_STEP_S = 0.005
_EXTRAPOLATED = re.compile(r"propagated|estimated|extrapolated|dead.?reckon|^dr$", re.IGNORECASE)
_NO_FIX = re.compile(r"^(none|no.?fix|invalid|insufficient_obs|no_convergence)$", re.IGNORECASE)

T = TypeVar("T")


def read_rows(path: Path, problems: Diagnostics) -> Iterator[Fix]:
    """A fix for each row. A row with no position is a moment with no fix."""
    table, latitude, longitude = _read_with_places(path)
    time = next((i for name in _TIMES if (i := table.column(name)) is not None), None)
    if time is None:
        where, hint = table.at(table.header, 0), "call it time or timestamp"
        raise problems.fatal(FileCode.MISSING_COLUMN, "no column of times", where, hint)
    _refuse_serial_days(table, time)
    marks = [i for name in _MARKS if (i := table.column(name)) is not None]
    stamps = StampReader(decimal_comma=table.decimal_comma)

    def cell(row: Row, column: int, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(row.cells[column])
        except ValueError as error:
            message, _, hint = str(error).partition("; ")
            problems.error(FileCode.BAD_VALUE, message, table.at(row, column), hint)
            return None

    untimed = []
    for row in table.rows:
        if row.cells[time].lower() in _BLANKS:
            untimed.append(table.at(row, time))
            continue
        time_ms, stamp = cell(row, time, stamps.read_ms) or 0, row.cells[time]
        if any(row.cells[column].lower() in _BLANKS for column in (latitude, longitude)):
            yield Fix(time_ms, 0.0, 0.0, Quality.NONE, stamp=stamp, line=row.line)
            continue
        north, east = (cell(row, column, parse_degrees) or 0.0 for column in (latitude, longitude))
        quality = _quality_of([row.cells[column] for column in marks])
        yield Fix(time_ms, north, east, quality, stamp=stamp, line=row.line)
    report_untimed(untimed, len(table.rows), "time", problems)


def _read_with_places(path: Path) -> tuple[Table, int, int]:
    refusals = []
    for names in _PLACES:
        try:
            table = read_table(path, names)
        except InputError as error:
            if error.diagnostics[0].code != FileCode.MISSING_COLUMN:
                raise
            refusals.append(error)
        else:
            return table, table.column(names[0]) or 0, table.column(names[1]) or 0
    raise refusals[0]


def _refuse_serial_days(table: Table, time: int) -> None:
    """A spreadsheet's bare count of days would pass for seconds that hardly move."""
    cells = [row.cells[time].replace(",", ".") for row in table.rows[:5]]
    days = [float(cell) for cell in cells if _SERIAL_DAY.fullmatch(cell)]
    steps = [abs(later - earlier) for earlier, later in pairwise(days)]
    if steps and max(steps) < _LEAST_STEP_S:
        message, hint = "these times look like counts of days", "format them as dates with times"
        raise InputError.of(FileCode.BAD_VALUE, message, table.at(table.rows[0], time), hint)


def _quality_of(marks: list[str]) -> Quality:
    if any(map(_NO_FIX.search, marks)):
        return Quality.NONE
    return Quality.EXTRAPOLATED if any(map(_EXTRAPOLATED.search, marks)) else Quality.MEASURED
