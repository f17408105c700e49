"""One position fix."""

from enum import StrEnum
from typing import NamedTuple


class Quality(StrEnum):
    """How the receiver came by a fix."""

    MEASURED = "measured"
    EXTRAPOLATED = "extrapolated"
    NONE = "none"


class Fix(NamedTuple):
    """WGS 84 degrees at a moment, in milliseconds since 1970 or since the log's first day began.

    `stamp` is the time as the log wrote it, and `line` is where.
    """

    time_ms: int
    latitude: float
    longitude: float
    quality: Quality = Quality.MEASURED
    speed_mps: float | None = None
    error_m: float | None = None
    stamp: str = ""
    line: int = 1
