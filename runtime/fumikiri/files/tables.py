"""Tables as spreadsheets save them, and CSV that no spreadsheet will run as a formula."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, tee
from pathlib import Path
from typing import TextIO

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position, did_you_mean
from fumikiri.files.quantities import tidy
from fumikiri.files.text import MEGABYTE, read_text

MAX_BYTES = 64 * MEGABYTE
MAX_TITLE_ROWS = 30
MAX_LINE_LENGTH = 1_000_000
MAX_CELL_LENGTH = csv.field_size_limit()
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")

_DELIMITERS = ",;\t|"
_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|$)")
_SIGNED_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)(e[+-]?\d+)?|-inf", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    """One row's cells, without surrounding spaces, and the line on which it starts."""

    cells: Sequence[str]
    line: int
    source: str


@dataclass(frozen=True)
class Table:
    """The rows below a header. Each has as many cells as the header; none is empty."""

    path: Path
    header: Row
    rows: list[Row]
    delimiter: str

    @property
    def decimal_comma(self) -> bool:
        """Whether a comma in a number is a decimal mark, as it is where `;` separates cells."""
        return self.delimiter == ";"

    def column(self, name: str) -> int | None:
        """The index of the column called `name`, in any letter case.

        Raises `InputError` if there are two. Columns that nobody asks for may share a name.
        """
        found = [i for i, cell in enumerate(self.header.cells) if _fold(cell) == _fold(name)]
        if len(found) > 1:
            message = f"there are two columns called '{self.header.cells[found[1]]}'"
            raise InputError.of(FileCode.DUPLICATE_KEY, message, self.at(self.header, found[1]))
        return found[0] if found else None

    def at(self, row: Row, column: int) -> Position:
        """Where a cell is."""
        source = row.source
        cell = re.compile(rf'(?:\s*"(?:[^"]|"")*")?[^{self.delimiter}]*.?')
        start = sum(len(found[0]) for found in islice(cell.finditer(source), column))
        start = max(start, source.find(row.cells[column], start))
        return Position(self.path, row.line, start + 1, len(row.cells[column]), source)


def read_table(path: Path, required: Sequence[str], stop_after: int | None = None) -> Table:
    """Read a CSV file or a workbook, whose header is the first row with all `required` columns.

    Rows past `stop_after` are not read, so that a caller can refuse a long table at once.
    """
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return _table(_lines(read_text(path, MAX_BYTES), path), path, required, stop_after)
    from fumikiri.files.workbooks import read_sheets

    refusals = []
    for sheet in read_sheets(path):
        try:
            return _table(sheet, path, required, stop_after)
        except InputError as error:
            if error.diagnostics[0].code == FileCode.MISSING_COLUMN:
                refusals.append(error)
            elif error.diagnostics[0].code != FileCode.EMPTY:
                raise
    raise refusals[0] if refusals else _empty(path)


def parse_table(text: str, path: Path, required: Sequence[str]) -> Table:
    """Read CSV text, as if it were the file at `path`."""
    return _table(_lines(text, path), path, required, None)


class TableWriter:
    """Writes CSV. Text that a spreadsheet would take for a formula gets a leading apostrophe."""

    def __init__(self, stream: TextIO, header: Iterable[str]) -> None:
        self._writer = csv.writer(stream, lineterminator="\n")
        self.write(header)

    def write(self, cells: Iterable[object]) -> None:
        """Write one row. None is an empty cell."""
        self._writer.writerow([_defused(cell) if isinstance(cell, str) else cell for cell in cells])


def format_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """A whole table as CSV text."""
    text = io.StringIO()
    writer = TableWriter(text, header)
    for row in rows:
        writer.write(row)
    return text.getvalue()


def _defused(cell: str) -> str:
    cell = cell.replace("\r", " ")
    could_run = cell.lstrip().startswith(tuple("=+-@\uff1d\uff0b\uff0d\uff20")) or cell[:1] == "\t"
    return f"'{cell}" if could_run and not _SIGNED_NUMBER.fullmatch(cell) else cell


def _fold(name: str) -> str:
    return tidy(name).casefold().replace(" ", "_")


def _empty(path: Path) -> InputError:
    return InputError.of(FileCode.EMPTY, "the file is empty", Position(path))


def _lines(text: str, path: Path) -> Iterator[str]:
    for number, found in enumerate(_LINE.finditer(text), 1):
        if found.end(1) - found.start() > MAX_LINE_LENGTH:
            message = f"this line is longer than the limit of {MAX_LINE_LENGTH:,} characters"
            raise InputError.of(FileCode.TOO_LARGE, message, Position(path, number))
        yield found[1]


def _table(
    lines: Iterator[str], path: Path, required: Sequence[str], stop_after: int | None
) -> Table:
    ahead, lines = tee(lines)
    delimiter, header_line = _find_header(path, ahead, required)
    del ahead  # or it would keep every line
    rows = _rows(path, lines, delimiter, header_line)
    header = next(rows)
    width = max(index for index, cell in enumerate(header.cells) if cell) + 1
    table = Table(path, Row(header.cells[:width], header.line, header.source), [], delimiter)
    for name in required:
        table.column(name)
    for row in rows:
        if any(row.cells[width:]):
            message = f"this row has {len(row.cells)} cells, but the header has {width}"
            hint = f"put quotes around a cell that contains '{delimiter}'"
            raise InputError.of(FileCode.BAD_ROW, message, table.at(row, width), hint)
        cells = [*row.cells[:width], *[""] * (width - len(row.cells))]
        if cells != table.header.cells:
            table.rows.append(Row(cells, row.line, row.source))
        if len(table.rows) == stop_after:
            break
    return table


def _find_header(path: Path, lines: Iterator[str], required: Sequence[str]) -> tuple[str, int]:
    """The delimiter, and the index of the header's line below any titles."""
    filled = dict(
        islice(((i, line) for i, line in enumerate(lines) if line.strip()), MAX_TITLE_ROWS + 1)
    )
    if not filled:
        raise _empty(path)
    candidates = [
        (index, delimiter, [cell.strip().strip('"') for cell in line.split(delimiter)])
        for index, line in filled.items()
        for delimiter in _DELIMITERS
    ]

    def missing(cells: list[str]) -> list[str]:
        present = {_fold(cell) for cell in cells}
        return [name for name in required if _fold(name) not in present]

    index, delimiter, cells = min(
        candidates, key=lambda c: (len(missing(c[2])), -sum(map(bool, c[2])), c[0])
    )
    if lacking := missing(cells):
        position = Position(path, index + 1, source_line=filled[index])
        hint = did_you_mean(lacking[0], cells) or f"the header must name {', '.join(required)}"
        raise InputError.of(FileCode.MISSING_COLUMN, f"no column '{lacking[0]}'", position, hint)
    return delimiter, index


def _rows(path: Path, lines: Iterator[str], delimiter: str, first: int) -> Iterator[Row]:
    taken: list[str] = []

    def source() -> Iterator[str]:
        for text in islice(lines, first, None):
            taken.append(text)
            yield f"{text}\n"

    line = first + 1
    try:
        for cells in csv.reader(source(), delimiter=delimiter, skipinitialspace=True, strict=True):
            stripped = [cell.strip() for cell in cells]
            if any(stripped):
                yield Row(stripped, line, taken[0])
            line += len(taken)
            taken.clear()
    except csv.Error as error:
        raise _bad_row(str(error), Position(path, line, source_line=taken[0])) from error


def _bad_row(words: str, where: Position) -> InputError:
    """The error for what the csv module said."""
    if "field limit" in words:
        message = f"a cell is longer than the limit of {MAX_CELL_LENGTH:,} characters"
        return InputError.of(FileCode.TOO_LARGE, message, where, "see that its quote is closed")
    if "end of data" in words:
        return InputError.of(FileCode.BAD_ROW, "a quote in this row is never closed", where)
    hint = 'inside quotes, write a quote twice: ""'
    return InputError.of(FileCode.BAD_ROW, "text follows a cell's closing quote", where, hint)
