"""What the scan process hands to the recorder. It is plain data, cheap to make and to pickle."""

from enum import IntEnum
from typing import NamedTuple

from fumikiri.program.datatypes import Value

SEGMENT_MS = 60_000
"""A checkpoint is taken this often, so any minute can be replayed, or dropped, on its own."""

CLOCK_STEP_MS = 1000
"""A jump in the time of day of more than this begins a new segment."""

SCAN_DOWN = "scan_down"
STOPPED = "stopped"
"""The kinds of event which say that the newest recorded scan has no successor."""


class Side(IntEnum):
    """Where a recorded value belongs."""

    PUT = 0
    """The logic was given it: an input, a telegram's field, a write or a command."""
    OUTPUT = 1
    """The logic's own output changed to it. The number of a loop that stops it counts as one."""
    OVERRIDE = 2
    """A force, the guard or a stop gave it to a pin. None ends that."""
    QUALITY = 3
    """False: from now on the input shows only its safe value, as its module is lost."""


class Entry(NamedTuple):
    """One change. `scan` counts from its segment's start, and `offset` is its slot's."""

    scan: int
    side: int
    offset: int
    value: Value | None


class LoggedEvent(NamedTuple):
    """An event with its time of day, in milliseconds since 1970 in UTC."""

    wall_ms: int
    kind: str
    subject: str
    detail: str = ""
    user: str = ""


class Checkpoint(NamedTuple):
    """The start of a segment: the logic, and its whole state as its first scan begins."""

    controller: str
    archive: bytes
    after_change: bool
    clock_ms: int
    wall_ms: int
    image: bytes
    version: int = 1
    """The oldest version of the recording's format that can hold this logic."""


class Batch(NamedTuple):
    """A fraction of a second of scans.

    `run` tells one start of a controller from another, and `first_scan` counts from that start.
    `delays_ms` holds each scan's time after the scan before it, or after the checkpoint.
    """

    run: int
    first_scan: int
    checkpoint: Checkpoint | None
    delays_ms: list[int]
    entries: list[Entry]
    events: list[LoggedEvent]

    def follows(self, earlier: "Batch") -> bool:
        """Whether no scan, and no restart, lies between another batch and this one."""
        next_scan = earlier.first_scan + len(earlier.delays_ms)
        return (self.run, self.first_scan) == (earlier.run, next_scan)
