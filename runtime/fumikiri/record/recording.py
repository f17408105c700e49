"""Reading a recording, which its controller may still be writing."""

import os
import sqlite3
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from fumikiri.controller.archive import ArchivedLogic, open_archive
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.record import schema
from fumikiri.record.batch import SCAN_DOWN, STOPPED, LoggedEvent
from fumikiri.record.codes import RecordCode
from fumikiri.record.segment import ALL_TIME_MS, WHOLE, Period, Segment
from fumikiri.record.times import LATEST_WALL_MS

_EVENTS_READ_AT_ONCE = 1000
_LOGIC_KEPT_OPEN = 8


class Recording:
    """An open recording. Any fault in the file is an `InputError`.

    No read holds the file for long, so a slow reader never makes the writer's log grow.
    `progress` is told what fraction of the segments that were asked for has been read.
    """

    def __init__(self, path: Path, progress: Callable[[float], None] | None = None) -> None:
        self.path = path
        self._progress = progress
        self._logic: dict[bytes, ArchivedLogic] = {}
        if not path.is_file():
            hint = "a controller writes one in its state folder as soon as it runs"
            raise self.error(RecordCode.NO_RECORDING, "there is no recording here", hint)
        with self._reading():
            self._database = _open_read_only(path)
        try:
            self._check_format()
        except InputError:
            self._database.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def error(self, code: RecordCode, message: str, hint: str = "") -> InputError:
        """A problem with this recording."""
        return InputError.of(code, message, Position(self.path), hint)

    def segments(self, period: Period = WHOLE) -> Iterator[Segment]:
        """Those that begin in a period, and the one that was running when it began, as recorded."""
        found = self._read(sorted(self._numbers_by_time(period)))
        return (segment for segment in found if not segment.ended_before(period))

    def segments_by_time(self, period: Period, *, newest_first: bool) -> Iterator[Segment]:
        """The same by the time of day, which is another order if the clock was ever wrong.

        A period that begins in a gap also has the segment before that gap.
        """
        numbers = self._numbers_by_time(period)
        return self._read(numbers[::-1] if newest_first else numbers)

    def latest_logic(self) -> ArchivedLogic:
        """The logic that was recorded last."""
        with self._reading():
            query = "SELECT logic FROM segments ORDER BY id DESC LIMIT 1"
            return self._logic_of(*self._database.execute(query).fetchone())

    def events(
        self, period: Period = WHOLE, *, newest_first: bool = False
    ) -> Iterator[LoggedEvent]:
        """The events of a period, in order of time."""
        beyond, order = ("<", "DESC") if newest_first else (">", "ASC")
        query = f"""
            SELECT id, wall_ms, kind, subject, detail, user FROM events
            WHERE wall_ms BETWEEN ? AND ? AND (wall_ms, id) {beyond} (?, ?)
            ORDER BY wall_ms {order}, id {order} LIMIT {_EVENTS_READ_AT_ONCE}"""
        start_ms, end_ms = period.bounds
        last = (end_ms, ALL_TIME_MS) if newest_first else (start_ms, -1)
        while True:
            remaining = (start_ms, last[0]) if newest_first else (last[0], end_ms)
            with self._reading():
                rows = self._database.execute(query, (*remaining, *last)).fetchall()
                events = [_checked(LoggedEvent(*row[1:])) for row in rows]
            yield from events
            if len(rows) < _EVENTS_READ_AT_ONCE:
                return
            last = rows[-1][1], rows[-1][0]

    def _numbers_by_time(self, period: Period) -> list[int]:
        query = """
            SELECT wall_ms, id FROM segments WHERE wall_ms BETWEEN ?1 AND ?2
            UNION SELECT * FROM (
                SELECT wall_ms, id FROM segments WHERE wall_ms <= ?1
                ORDER BY wall_ms DESC, id DESC LIMIT 1
            ) ORDER BY wall_ms, id"""
        with self._reading():
            return [number for _, number in self._database.execute(query, period.bounds)]

    def _read(self, numbers: list[int]) -> Iterator[Segment]:
        for done, number in enumerate(numbers):
            if self._progress:
                self._progress(done / len(numbers))
            if segment := self._segment(number):
                yield segment

    def _check_format(self) -> None:
        with self._reading():
            application = schema.pragma(self._database, "application_id")
            version = schema.pragma(self._database, "user_version")
            is_empty = not self._database.execute("SELECT 1 FROM sqlite_master").fetchone()
        if is_empty:
            raise self.error(RecordCode.NO_RECORDING, "nothing has been recorded in this file")
        if application != schema.APPLICATION_ID:
            raise self._not_a_recording()
        if not 1 <= version <= schema.VERSION:
            message = f"this recording is in format {version}; the newest known is {schema.VERSION}"
            raise self.error(RecordCode.OTHER_VERSION, message, "use the release that wrote it")

    def _segment(self, number: int) -> Segment | None:
        """None if the writer has dropped it since it was listed."""
        columns = ", ".join(schema.Heading._fields)
        query = f"SELECT {columns}, checksum, image FROM segments WHERE id = ?"
        with self._reading(), self._database:
            self._database.execute("BEGIN")
            row = self._database.execute(query, (number,)).fetchone()
            if not row:
                return None
            heading, (checksum, packed_image) = schema.Heading(*row[:-2]), row[-2:]
            delays_ms, entries = schema.read_scans(self._database, number)
            if heading.checksum != checksum or not delays_ms:
                raise ValueError(f"segment {number} is damaged")
            logic, image = self._logic_of(heading.logic), schema.inflate(packed_image)
            if len(image) != logic.layout.size or any(
                not 0 <= entry.scan < len(delays_ms) or entry.offset not in logic.slot_at
                for entry in entries
            ):
                raise ValueError(f"segment {number} is incomplete")
            pause_ms = self._pause_after(number, heading, delays_ms)
        return Segment(
            heading.controller,
            heading.run,
            heading.first_scan,
            logic,
            bool(heading.after_change),
            heading.clock_ms,
            heading.wall_ms,
            image,
            delays_ms,
            entries,
            pause_ms,
        )

    def _pause_after(self, number: int, heading: schema.Heading, delays_ms: list[int]) -> int:
        query = "SELECT run, first_scan, clock_ms FROM segments WHERE id > ? ORDER BY id LIMIT 1"
        length_ms = sum(delays_ms)
        if following := self._database.execute(query, (number,)).fetchone():
            goes_on = following[:2] == (heading.run, heading.first_scan + len(delays_ms))
            return int(following[2]) - heading.clock_ms - length_ms if goes_on else ALL_TIME_MS
        query = "SELECT 1 FROM events WHERE wall_ms >= ? AND kind IN (?, ?)"
        endings = self._database.execute(query, (heading.wall_ms + length_ms, SCAN_DOWN, STOPPED))
        return ALL_TIME_MS if endings.fetchone() else 0

    def _logic_of(self, digest: bytes) -> ArchivedLogic:
        if digest not in self._logic:
            if len(self._logic) >= _LOGIC_KEPT_OPEN:
                del self._logic[next(iter(self._logic))]
            query = "SELECT archive FROM logic WHERE digest = ?"
            (archive,) = self._database.execute(query, (digest,)).fetchone() or (b"",)
            schema.inflate(archive)  # Refuses an oversized one before it is opened.
            self._logic[digest] = open_archive(archive)
        return self._logic[digest]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error, struct.error, ValueError, TypeError, KeyError) as error:
            cause = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if cause == sqlite3.SQLITE_NOTADB:
                raise self._not_a_recording() from error
            if cause in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_BUSY):
                message, hint = f"cannot open the recording: {error}", "check who may read it"
                raise self.error(RecordCode.NO_RECORDING, message, hint) from error
            message = f"the recording is damaged or cut short: {error}"
            hint = "copy it again, or choose a part that is whole with --from and --to"
            raise self.error(RecordCode.DAMAGED, message, hint) from error

    def _not_a_recording(self) -> InputError:
        hint = "name a controller's recording, its state folder, or the controller file"
        return self.error(RecordCode.NOT_A_RECORDING, "this is not a recording", hint)


def _checked(event: LoggedEvent) -> LoggedEvent:
    if not (0 <= event.wall_ms < LATEST_WALL_MS and all(isinstance(t, str) for t in event[1:])):
        raise ValueError("an event is damaged")
    return event


def _open_read_only(path: Path) -> sqlite3.Connection:
    address = f"{path.resolve().as_uri()}?mode=ro"
    # SQLite wants to create its log's index beside the file, even to read. Where it cannot, as on
    # a copy kept as evidence, nobody can be writing either.
    if not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists():
        address += "&immutable=1"
    return sqlite3.connect(address, uri=True, isolation_level=None)
