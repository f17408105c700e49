"""Writes batches into a recording. Each call is one transaction, so a kill leaves no half.

A crossing is idle nearly all day, and flash memory wears with each write. So pages are small, and
scans in which nothing changed are added to one row without waiting for the disk. A kill loses none
of them, and a power cut only the last few seconds. Anything that did change is flushed at once.
"""

import hashlib
import os
import sqlite3
import zlib
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from fumikiri.controller.settings import RecorderSettings
from fumikiri.record import bounds, schema
from fumikiri.record.batch import Batch, Checkpoint, Entry, LoggedEvent
from fumikiri.record.outages import outage, stalls_in
from fumikiri.record.set_aside import set_aside

QUIET_FLUSH_MS = 5000

_MAX_TEXT = 2000
_LOCK_WAIT_S = 1
_PAGE_BYTES = 512
_LOG_BYTES = 320_000


class _QuietRow(NamedTuple):
    """The newest row of scans, while nothing has changed in them."""

    number: int
    delays_ms: list[int]


class _LastScan(NamedTuple):
    """The newest scan in the file."""

    run: int
    next_scan: int
    wall_ms: int


class RecordingWriter:
    """The only writer of one recording. It raises `sqlite3.Error` or `OSError`, and can go on."""

    def __init__(self, path: Path, settings: RecorderSettings) -> None:
        self._path = path
        self._settings = settings
        self._connection: sqlite3.Connection | None = None
        self._opened: os.stat_result | None = None
        self._segment = 0
        self._expected: tuple[int, int] | None = None
        self._quiet: _QuietRow | None = None
        self._minute: Batch | None = None
        """The scans since the last checkpoint, with which a new file can begin at once."""
        self._replaced_because = ""

    def append(self, batch: Batch) -> None:
        """Store a batch. After a lost one, only events are stored until the next checkpoint."""
        self._write(batch, stalls_in(batch, self._minute) + batch.events)

    def log(self, event: LoggedEvent) -> None:
        """Store an event that did not come from the step."""
        self._write(None, [event])

    def close(self) -> None:
        """Fold the write-ahead log into the file, so that the file alone is the recording."""
        if self._connection:
            self._connection.close()
        self._connection = self._expected = self._quiet = None

    def _write(self, batch: Batch | None, events: list[LoggedEvent]) -> None:
        try:
            database = self._connect()
            if batch and self._expected is None:
                batch = _joined(self._minute, batch) or batch
            segment, expected, quiet = self._segment, self._expected, self._quiet
            if not (_is_quiet(batch) and quiet and sum(quiet.delays_ms) < QUIET_FLUSH_MS):
                quiet = None
            database.execute(f"PRAGMA synchronous = {'NORMAL' if quiet else 'FULL'}")
            with database:
                if batch and batch.checkpoint:
                    segment = self._begin_segment(database, batch, batch.checkpoint)
                    bounds.drop_by_age(database, self._settings.max_age)
                if batch and (batch.checkpoint or expected == (batch.run, batch.first_scan)):
                    quiet = _store_scans(database, segment, batch, quiet)
                    expected = batch.run, batch.first_scan + len(batch.delays_ms)
                _insert_events(database, events)
                bounds.drop_by_size(database, self._settings.max_size)
        except sqlite3.DatabaseError as error:
            if _is_damage(error):
                self._start_again(str(error))
            raise
        self._segment, self._expected, self._quiet = segment, expected, quiet
        if batch and batch.checkpoint:
            self._replaced_because, self._minute = "", batch
        elif batch:
            self._minute = _joined(self._minute, batch)

    def _connect(self) -> sqlite3.Connection:
        if self._connection and self._is_still_there():
            return self._connection
        if self._connection:
            self._replaced_because = "the earlier file was deleted or replaced"
        self.close()
        self._path.parent.mkdir(parents=True, exist_ok=True)
        if why := _unusable(self._path):
            self._start_again(why)
        database = sqlite3.connect(self._path, timeout=_LOCK_WAIT_S)
        try:
            _set_up(database)
            self._opened = self._path.stat()
        except (sqlite3.Error, OSError):
            database.close()
            raise
        self._connection = database
        return database

    def _is_still_there(self) -> bool:
        if self._opened is None or not self._path.exists():
            return False
        return os.path.samestat(self._opened, self._path.stat())

    def _start_again(self, why: str) -> None:
        self.close()
        kept = set_aside(self._path, ("-wal", "-shm"))
        self._replaced_because = f"{why}; the earlier file is kept as {kept.name}"

    def _begin_segment(self, database: sqlite3.Connection, batch: Batch, start: Checkpoint) -> int:
        notes = {"recording_replaced": self._replaced_because} if self._replaced_because else {}
        was_begun = _drop_earlier_copy(database, batch)
        last = _close_last_segment(database)
        if not was_begun:
            notes |= _what_came_before(batch, last)
            if last and last.run != batch.run:
                _insert_events(database, [outage(start.controller, last.wall_ms, start.wall_ms)])
        _insert_events(
            database,
            (LoggedEvent(start.wall_ms, kind, start.controller, notes[kind]) for kind in notes),
        )
        digest = hashlib.sha256(start.archive).digest()[:16]
        database.execute("INSERT OR IGNORE INTO logic VALUES (?, ?)", (digest, start.archive))
        if schema.pragma(database, "user_version") < start.version:
            database.execute(f"PRAGMA user_version = {start.version:d}")
        heading = schema.Heading(
            start.controller,
            batch.run,
            batch.first_scan,
            digest,
            int(start.after_change),
            start.clock_ms,
            start.wall_ms,
        )
        inserted = database.execute(
            "INSERT INTO segments VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (*heading, heading.checksum, zlib.compress(start.image)),
        )
        return inserted.lastrowid or 0


def _set_up(database: sqlite3.Connection) -> None:
    is_new = not schema.pragma(database, "user_version")
    if is_new:
        database.execute(f"PRAGMA page_size = {_PAGE_BYTES}")
        database.execute("PRAGMA auto_vacuum = FULL")
    elif schema.pragma(database, "page_size") != _PAGE_BYTES:
        _shrink_pages(database)
    database.execute("PRAGMA journal_mode = WAL")
    pages = _LOG_BYTES // schema.pragma(database, "page_size")
    database.execute(f"PRAGMA wal_autocheckpoint = {pages}")
    database.execute("PRAGMA journal_size_limit = 400000")
    if is_new:
        database.executescript(schema.TABLES)


def _shrink_pages(database: sqlite3.Connection) -> None:
    """Rewrite an earlier release's file in one transaction. Without room for that, it stays."""
    with suppress(sqlite3.OperationalError):
        database.execute("PRAGMA journal_mode = DELETE")
        database.execute(f"PRAGMA page_size = {_PAGE_BYTES}")
        database.execute("VACUUM")


def _is_quiet(batch: Batch | None) -> bool:
    return batch is not None and not (batch.checkpoint or batch.entries or batch.events)


def _joined(minute: Batch | None, batch: Batch) -> Batch | None:
    """The scans of both, if the batch goes on where the minute ends."""
    if minute is None or batch.checkpoint or not batch.follows(minute):
        return None
    delays_ms, entries = minute.delays_ms + batch.delays_ms, minute.entries + batch.entries
    return minute._replace(delays_ms=delays_ms, entries=entries)


def _what_came_before(batch: Batch, last: _LastScan | None) -> dict[str, str]:
    """The event for a segment that does not simply follow the last, as its kind and detail."""
    if batch.first_scan == 0:
        return {"started": ""}
    lost = batch.first_scan - (last.next_scan if last and last.run == batch.run else 0)
    return {"recording_gap": f"{lost} scans were not recorded"} if lost else {}


def _drop_earlier_copy(database: sqlite3.Connection, batch: Batch) -> bool:
    """A copy of the file that was put in its place holds the start of this minute already."""
    query = "SELECT id, run, first_scan FROM segments ORDER BY id DESC LIMIT 1"
    last = database.execute(query).fetchone()
    if not last or last[1:] != (batch.run, batch.first_scan):
        return False
    database.execute("DELETE FROM scans WHERE segment = ?", last[:1])
    database.execute("DELETE FROM segments WHERE id = ?", last[:1])
    return True


def _is_damage(error: sqlite3.DatabaseError) -> bool:
    primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return primary_code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def _unusable(path: Path) -> str | None:
    """Why the file that is there must not be written to."""
    with closing(sqlite3.connect(path, timeout=_LOCK_WAIT_S)) as database:
        try:
            kind = [schema.pragma(database, name) for name in ("application_id", "user_version")]
            empty = not database.execute("SELECT 1 FROM sqlite_master").fetchone()
        except sqlite3.DatabaseError as error:
            if _is_damage(error):
                return str(error)
            raise
    is_ours = kind[0] == schema.APPLICATION_ID and 1 <= kind[1] <= schema.VERSION
    if kind == [0, 0] if empty else is_ours:
        return None
    if kind[0] == schema.APPLICATION_ID and kind[1] > schema.VERSION:
        return "the file is a recording in the format of a newer Fumikiri"
    return "the file is not a recording in this release's format"


def _store_scans(
    database: sqlite3.Connection, segment: int, batch: Batch, quiet: _QuietRow | None
) -> _QuietRow | None:
    """Add a batch to the quiet row if there is one, and give the row that the next may join."""
    if quiet:
        delays_ms = quiet.delays_ms + batch.delays_ms
        packed = schema.pack_scans(delays_ms, [])
        database.execute("UPDATE scans SET packed = ? WHERE id = ?", (packed, quiet.number))
        return _QuietRow(quiet.number, delays_ms)
    number = _insert_scans(database, segment, batch.delays_ms, batch.entries)
    return _QuietRow(number, batch.delays_ms) if _is_quiet(batch) else None


def _insert_scans(
    database: sqlite3.Connection, segment: int, delays_ms: list[int], entries: list[Entry]
) -> int:
    packed = schema.pack_scans(delays_ms, entries)
    inserted = database.execute("INSERT INTO scans VALUES (NULL, ?, ?)", (segment, packed))
    return inserted.lastrowid or 0


def _insert_events(database: sqlite3.Connection, events: Iterable[LoggedEvent]) -> None:
    rows = (
        (event.wall_ms, *(text[:_MAX_TEXT].encode(errors="replace").decode() for text in event[1:]))
        for event in events
    )
    database.executemany("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)", rows)


def _close_last_segment(database: sqlite3.Connection) -> _LastScan | None:
    """Pack the last segment's many batches into one row."""
    query = "SELECT id, run, first_scan, wall_ms FROM segments ORDER BY id DESC LIMIT 1"
    last = database.execute(query).fetchone()
    if not last:
        return None
    segment, run, first_scan, wall_ms = last
    try:
        delays_ms, entries = schema.read_scans(database, segment)
    except (zlib.error, TypeError):
        # A damaged minute stays as it is, for the reader to report. Recording must go on.
        return _LastScan(run, first_scan, wall_ms)
    database.execute("DELETE FROM scans WHERE segment = ?", (segment,))
    _insert_scans(database, segment, delays_ms, entries)
    return _LastScan(run, first_scan + len(delays_ms), wall_ms + sum(delays_ms))
