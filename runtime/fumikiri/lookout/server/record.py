"""The record: every state given to every worker, and every change in a device's health."""

import queue
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

import structlog

from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.lookout.codes import LookoutCode

APPLICATION_ID = int.from_bytes(b"Fumw")
RECORD_FORMAT = DataFormat("lookout-record", 1)
FILE_NAME = "record.sqlite"
MAX_WAITING = 200_000

_FLUSH_S = 0.25
_CLOSE_S = 1.5
_LONGEST_PAUSE_MS = 86_400_000
_TABLES = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {RECORD_FORMAT.version};
CREATE TABLE entries (
    id INTEGER PRIMARY KEY,
    wall_ms INTEGER NOT NULL,
    device TEXT NOT NULL,
    event TEXT NOT NULL,
    state TEXT NOT NULL,
    at_m REAL,
    detail TEXT NOT NULL
);
CREATE INDEX entries_by_time ON entries (wall_ms);
COMMIT;
"""
_COLUMNS = "wall_ms, device, event, state, at_m, detail"

log = structlog.get_logger(__name__)


class Event(StrEnum):
    """What an entry is about."""

    STARTED = "started"
    STOPPED = "stopped"
    GIVEN = "given"
    SHOWN = "shown"
    HEALTH = "health"
    REFUSED = "refused"
    DISMISSED = "dismissed"
    REVOKED = "revoked"
    SIGNED_OFF = "signed_off"


class Entry(NamedTuple):
    """One line of the record. `at_m` is the worker's kilometrage."""

    wall_ms: int
    device: str
    event: str
    state: str = ""
    at_m: float | None = None
    detail: str = ""


class Recorder:
    """Writes from a thread, so that a slow or full disk never delays an alarm.

    A file that cannot be used is left as it is, and entries wait until it is mended or moved.
    """

    def __init__(self, state_dir: Path, keep_ms: int) -> None:
        self.fault = ""
        self._keep_ms = keep_ms
        self._waiting: queue.Queue[Entry] = queue.Queue(MAX_WAITING)
        self._dropped = 0
        self._stopping = threading.Event()
        self._path = state_dir / FILE_NAME
        self._database: sqlite3.Connection | None = None
        self._flush([])
        self._writer = threading.Thread(target=self._write, name="record", daemon=True)
        self._writer.start()

    def add(self, entry: Entry) -> None:
        """Queue an entry, or count it as lost."""
        try:
            self._waiting.put_nowait(entry)
        except queue.Full:
            self._dropped += 1

    def close(self) -> None:
        """Write what is waiting, if the disk allows that soon."""
        self._stopping.set()
        self._writer.join(_CLOSE_S)

    def _write(self) -> None:
        batch: list[Entry] = []
        stopping = False
        while not stopping:
            stopping = self._stopping.wait(_FLUSH_S)
            while len(batch) < MAX_WAITING and not self._waiting.empty():
                batch.append(self._waiting.get())
            self._flush(batch)
        self._disconnect()

    def _flush(self, batch: list[Entry]) -> None:
        try:
            self._store(self._connected(), batch)
        except (InputError, OSError, sqlite3.Error) as error:
            self._disconnect()
            fault = _in_one_line(error)
            if fault != self.fault:
                log.error("the record cannot be written", cause=fault)
            self.fault = fault
        else:
            batch.clear()
            self.fault = f"{self._dropped:,} entries were lost" if self._dropped else ""

    def _connected(self) -> sqlite3.Connection:
        if self._database is None or not self._path.exists():
            self._disconnect()
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._database = _open(self._path, writable=True)
        return self._database

    def _disconnect(self) -> None:
        if self._database:
            self._database.close()
        self._database = None

    def _store(self, database: sqlite3.Connection, batch: list[Entry]) -> None:
        if not batch:
            return
        with database:
            database.executemany(f"INSERT INTO entries ({_COLUMNS}) VALUES (?,?,?,?,?,?)", batch)
            # Only a few go at a time, so that no write takes long.
            old = "SELECT id FROM entries WHERE wall_ms < ? ORDER BY wall_ms LIMIT ?"
            limits = _kept_from_ms(database, batch[-1].wall_ms, self._keep_ms), 2 * len(batch)
            database.execute(f"DELETE FROM entries WHERE id IN ({old})", limits)


def read_entries(state_dir: Path, device: str | None = None, since_ms: int = 0) -> Iterator[Entry]:
    """The record in order, also while the server writes it. Raises `InputError`."""
    path = state_dir / FILE_NAME
    where = "wall_ms >= ?1 AND (?2 IS NULL OR device = ?2)"
    with closing(_open(path, writable=False)) as database, _explained(path):
        query = f"SELECT {_COLUMNS} FROM entries WHERE {where} ORDER BY id"
        yield from map(Entry._make, database.execute(query, (since_ms, device)))


def _kept_from_ms(database: sqlite3.Connection, newest_ms: int, keep_ms: int) -> int:
    """Go back over that much of the record. A long pause may be a wrong clock, so it is free."""
    at_ms, left_ms = newest_ms, keep_ms
    within_reach = "SELECT min(wall_ms) FROM entries WHERE wall_ms >= ?1 - ?2 AND wall_ms < ?1"
    before_pause = "SELECT max(wall_ms) FROM entries WHERE wall_ms < ?"
    while left_ms > 0:
        (earlier_ms,) = database.execute(within_reach, (at_ms, _LONGEST_PAUSE_MS)).fetchone()
        if earlier_ms is not None:
            left_ms -= at_ms - earlier_ms
        elif (earlier_ms := database.execute(before_pause, (at_ms,)).fetchone()[0]) is None:
            break
        at_ms = earlier_ms
    return at_ms - min(left_ms, 0)


def _in_one_line(error: Exception) -> str:
    if not isinstance(error, InputError):
        return str(error)
    problem = error.diagnostics[0]
    return f"{problem.code}: {problem.message}; {problem.hint}"


def _open(path: Path, *, writable: bool) -> sqlite3.Connection:
    with _explained(path):
        uri = f"{path.absolute().as_uri()}?mode={'rwc' if writable else 'ro'}"
        database = sqlite3.connect(uri, uri=True, check_same_thread=False)
        try:
            if writable and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.executescript(f"PRAGMA journal_mode = WAL; {_TABLES}")
            marks = "SELECT * FROM pragma_application_id, pragma_user_version"
            application, version = database.execute(marks).fetchone()
            if application != APPLICATION_ID or version < 1:
                raise sqlite3.DatabaseError("it is not a lookout's")
            RECORD_FORMAT.check(version)
        except (sqlite3.Error, NewerFormatError):
            database.close()
            raise
        return database


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, NewerFormatError) as error:
        hint = "move it aside to start a new one" if path.exists() else "has the server run yet?"
        message = f"cannot use the record: {error}"
        raise InputError.of(LookoutCode.BAD_STATE, message, Position(path), hint) from None
