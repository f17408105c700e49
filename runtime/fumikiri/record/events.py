"""What happened, in order: the recorded events, and each change of an input or an output."""

import heapq
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

from fumikiri.controller.values import show_value
from fumikiri.files.tables import TableWriter
from fumikiri.program.model import Section
from fumikiri.record.batch import LoggedEvent
from fumikiri.record.pins import pin_values
from fumikiri.record.recording import Recording
from fumikiri.record.segment import Period
from fumikiri.record.times import format_time


def read_events(
    path: Path,
    start_wall_ms: int | None = None,
    end_wall_ms: int | None = None,
    limit: int | None = None,
    *,
    newest_first: bool = False,
) -> list[LoggedEvent]:
    """The first `limit` events of a period, or its last. Raises `InputError`."""
    with Recording(path) as recording:
        events = recording.events(Period(start_wall_ms, end_wall_ms), newest_first=newest_first)
        return list(islice(events, limit))


def write_csv(recording: Recording, period: Period, stream: TextIO, *, pins: bool = True) -> None:
    """Write a row for each event and, with `pins`, for each change of an input or an output."""
    table = TableWriter(stream, ("time", "kind", "subject", "detail", "user"))
    changes = _pin_changes(recording, period) if pins else ()
    for event in heapq.merge(recording.events(period), changes, key=lambda event: event.wall_ms):
        table.write((format_time(event.wall_ms), *event[1:]))


def _pin_changes(recording: Recording, period: Period) -> Iterator[LoggedEvent]:
    """After a start or a gap every pin is listed, since what it was before is not known."""
    known: dict[str, str] = {}
    earlier = None
    for segment in recording.segments(period):
        if not segment.follows(earlier):
            known.clear()
        earlier = segment
        for scan, values in pin_values(segment):
            for slot, value in values.items():
                shown = show_value(slot, value)
                if known.get(slot.name) != shown and segment.wall_ms_of(scan) in period:
                    kind = "output" if slot.section is Section.OUTPUT else "input"
                    yield LoggedEvent(segment.wall_ms_of(scan), kind, slot.name, shown)
                known[slot.name] = shown
