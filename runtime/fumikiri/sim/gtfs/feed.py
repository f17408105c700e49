"""A GTFS feed's tables, from its zip file or from a folder."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from fumikiri.files.archives import open_archive, unpack
from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.quantities import tidy
from fumikiri.files.tables import MAX_BYTES, Row, Table, parse_table
from fumikiri.files.text import MEGABYTE, decode, read_bytes
from fumikiri.sim.codes import SimCode

DAY_MS = 86_400_000

_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")


@dataclass(frozen=True, slots=True)
class Record:
    """One row. A column that the table lacks reads as empty."""

    table: Table
    columns: dict[str, int | None]
    row: Row

    def __getitem__(self, column: str) -> str:
        index = self.columns[column]
        return "" if index is None else self.row.cells[index]

    def number(self, column: str) -> int:
        """A whole number. Raises `InputError`."""
        if not re.fullmatch(r"[0-9]{1,9}", written := tidy(self[column])):
            raise self.refusal(column, "a whole number")
        return int(written)

    def time_ms(self, column: str) -> int | None:
        """A time of the service day, which may be past 24:00, if any. Raises `InputError`."""
        if not self[column]:
            return None
        try:
            return parse_clock_ms(self[column])
        except ValueError:
            raise self.refusal(column, "a time such as 07:30:00") from None

    def at(self, column: str) -> Position:
        """Where a cell is."""
        return self.table.at(self.row, self.columns[column] or 0)

    def refusal(self, column: str, wanted: str) -> InputError:
        """The error for a cell that is not what it should be."""
        message = f"{column} is '{self[column]}', which is not {wanted}"
        return InputError.of(SimCode.BAD_FEED, message, self.at(column))


class Feed:
    """The tables may lie in a folder inside the zip file, as they do when a folder is zipped."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._archive = None if path.is_dir() else open_archive(read_bytes(path, MAX_BYTES))
        if self._archive is None and not path.is_dir():
            message = "a GTFS feed is a zip file or a folder, and this is neither"
            raise InputError.of(SimCode.BAD_FEED, message, Position(path))
        names = self._archive.namelist() if self._archive else [e.name for e in path.iterdir()]
        self._members = _tables_among(names, path)

    def has(self, table: str) -> bool:
        """Whether it holds a table such as `stops.txt`."""
        return table in self._members

    def records(
        self, table: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[Record]:
        """A table's rows. Raises `InputError` if it, or a required column, is missing."""
        if not self.has(table):
            raise InputError.of(SimCode.BAD_FEED, f"the feed has no {table}", Position(self.path))
        path = self.path / self._members[table]
        parsed = parse_table(decode(self._content(table, path), path), path, required)
        columns = {name: parsed.column(name) for name in (*required, *optional)}
        return (Record(parsed, columns, row) for row in parsed.rows)

    def _content(self, table: str, path: Path) -> bytes:
        if self._archive is None:
            return read_bytes(path, MAX_BYTES)
        member = self._archive.getinfo(self._members[table])
        if member.file_size > MAX_BYTES:
            message = f"the table is larger than the limit of {MAX_BYTES // MEGABYTE} MB"
            hint = "cut the feed down to the routes that you need"
            raise InputError.of(FileCode.TOO_LARGE, message, Position(path), hint)
        return unpack(self._archive, member, self.path)


def parse_clock_ms(written: str) -> int:
    """A time such as `7:30` or `25:05:00`. Raises `ValueError`."""
    if not (found := _CLOCK.fullmatch(tidy(written))):
        raise ValueError(f"'{written}' is not a time of day; write it like 07:30")
    hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return ((hours * 60 + minutes) * 60 + seconds) * 1000


def _tables_among(names: Sequence[str], path: Path) -> dict[str, str]:
    """The files of the outermost folder that holds a feed, by their names in lower case."""
    members = {name: PurePosixPath(name.replace("\\", "/").lower()) for name in sorted(names)}
    homes = [each.parent for each in members.values() if each.name == "stop_times.txt"]
    homes = sorted(
        homes or [each.parent for each in members.values() if each.suffix == ".txt"][:1],
        key=lambda home: len(home.parts),
    )
    if len(homes) > 1 and len(homes[0].parts) == len(homes[1].parts):
        message = f"this holds two feeds, in '{homes[0]}' and '{homes[1]}'"
        raise InputError.of(SimCode.BAD_FEED, message, Position(path), "unpack it, and name one")
    return {each.name: name for name, each in members.items() if each.parent in homes[:1]}
