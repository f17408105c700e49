"""Keeps a recording within its age and size. Whole segments go, so what remains still replays."""

import sqlite3

from fumikiri.record.batch import SEGMENT_MS
from fumikiri.record.schema import pragma

# The rest of the allowance is for the write-ahead log.
_LOG_BYTES = 500_000
# A lowered bound is reached over several writes, so that none of them takes long.
_ROUNDS_AT_ONCE = 200
_EVENTS_A_ROUND = 100


def drop_by_age(database: sqlite3.Connection, max_age_ms: int) -> None:
    """Drop the segments after which that much more has been recorded.

    The time of day has no say: one start with the clock a month ahead would empty the file.
    """
    segments = database.execute("SELECT count(*) FROM segments").fetchone()[0]
    if segments * SEGMENT_MS <= max_age_ms:
        return
    spans = "SELECT max(clock_ms) - min(clock_ms) AS span FROM segments GROUP BY run"
    recorded_ms = database.execute(f"SELECT sum(span) FROM ({spans})").fetchone()[0]
    for _ in range(min(_ROUNDS_AT_ONCE, (recorded_ms - max_age_ms) // SEGMENT_MS)):
        _drop_oldest_segment(database)


def drop_by_size(database: sqlite3.Connection, max_bytes: int) -> None:
    """Drop the oldest segments until the file fits; with one left, drop the oldest events."""
    most_pages = (max_bytes - _LOG_BYTES) // pragma(database, "page_size")
    for _ in range(_ROUNDS_AT_ONCE):
        if pragma(database, "page_count") - pragma(database, "freelist_count") <= most_pages:
            return
        if not _drop_oldest_segment(database):
            oldest = f"SELECT id FROM events ORDER BY id LIMIT {_EVENTS_A_ROUND}"
            if not database.execute(f"DELETE FROM events WHERE id IN ({oldest})").rowcount:
                return


def _drop_oldest_segment(database: sqlite3.Connection) -> bool:
    """Drop the oldest segment with its events, unless it is the only one."""
    query = "SELECT id, logic FROM segments ORDER BY id LIMIT 2"
    oldest = database.execute(query).fetchall()
    if len(oldest) < 2:
        return False
    segment, digest = oldest[0]
    database.execute("DELETE FROM scans WHERE segment = ?", (segment,))
    database.execute("DELETE FROM segments WHERE id = ?", (segment,))
    database.execute("DELETE FROM events WHERE wall_ms < (SELECT min(wall_ms) FROM segments)")
    if not database.execute("SELECT 1 FROM segments WHERE logic = ?", (digest,)).fetchone():
        database.execute("DELETE FROM logic WHERE digest = ?", (digest,))
    return True
