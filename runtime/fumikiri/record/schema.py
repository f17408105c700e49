"""The recording's file: its tables, and how a run of scans is packed into one of them."""

import json
import sqlite3
import struct
import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fumikiri.files.formats import DataFormat
from fumikiri.record.batch import Entry

APPLICATION_ID = int.from_bytes(b"Fumi")
RECORDING_FORMAT = DataFormat("recording", 2)
VERSION = RECORDING_FORMAT.version
"""The newest. A file starts at 1, and moves up only when it is given logic that needs it."""

MAX_INFLATED_BYTES = 256 * 2**20

TABLES = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = 1;
CREATE TABLE logic (digest BLOB PRIMARY KEY, archive BLOB NOT NULL);
CREATE TABLE segments (
    id INTEGER PRIMARY KEY,
    controller TEXT NOT NULL,
    run INTEGER NOT NULL,
    first_scan INTEGER NOT NULL,
    logic BLOB NOT NULL,
    after_change INTEGER NOT NULL,
    clock_ms INTEGER NOT NULL,
    wall_ms INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    image BLOB NOT NULL
);
CREATE INDEX segments_by_time ON segments (wall_ms);
CREATE INDEX segments_by_logic ON segments (logic);
CREATE TABLE scans (id INTEGER PRIMARY KEY, segment INTEGER NOT NULL, packed BLOB NOT NULL);
CREATE INDEX scans_by_segment ON scans (segment);
CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    wall_ms INTEGER NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    detail TEXT NOT NULL,
    user TEXT NOT NULL
);
CREATE INDEX events_by_time ON events (wall_ms);
COMMIT;
"""


def pragma(database: sqlite3.Connection, name: str) -> int:
    """One of SQLite's own numbers."""
    return int(database.execute(f"PRAGMA {name}").fetchone()[0])


class Heading(NamedTuple):
    """The columns of a segment that say what it is. `logic` is its archive's digest."""

    controller: str
    run: int
    first_scan: int
    logic: bytes
    after_change: int
    clock_ms: int
    wall_ms: int

    @property
    def checksum(self) -> int:
        """SQLite keeps none, and a damaged time would otherwise pass for a difference."""
        return zlib.crc32(json.dumps(self, default=bytes.hex).encode())


def inflate(packed: bytes) -> bytes:
    """Undo `zlib.compress`, within a bound. Raises `zlib.error`."""
    inflater = zlib.decompressobj()
    data = inflater.decompress(packed, MAX_INFLATED_BYTES)
    if not inflater.eof:
        raise zlib.error("a part of it is cut short, or too large")
    return data


def pack_scans(delays_ms: Sequence[int], entries: Iterable[Entry]) -> bytes:
    """A line of JSON for the entries, then two bytes for each scan. zlib adds a checksum."""
    line = json.dumps(list(entries), separators=(",", ":")).encode()
    return zlib.compress(line + b"\n" + struct.pack(f"<{len(delays_ms)}H", *delays_ms))


def read_scans(database: sqlite3.Connection, segment: int) -> tuple[list[int], list[Entry]]:
    """The delays and entries of one segment, from however many rows hold them."""
    delays_ms: list[int] = []
    entries: list[Entry] = []
    query = "SELECT packed FROM scans WHERE segment = ? ORDER BY id"
    for (packed,) in database.execute(query, (segment,)).fetchall():
        line, _, delays = inflate(packed).partition(b"\n")
        entries += map(Entry._make, json.loads(line))
        delays_ms += struct.unpack(f"<{len(delays) // 2}H", delays)
    return delays_ms, entries
