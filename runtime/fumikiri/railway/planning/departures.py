"""Single track: when a departing train may pass the far start point without a warning."""

import math
from dataclasses import dataclass

from fumikiri.railway.line import Station
from fumikiri.railway.planning.layout import Approach

# Detectors are sampled, and may flicker, so two of them can disagree about a time by this much.
TIMING_TOLERANCE_MS = 1000
# However far off the next loop is, a train may have been turned back somewhere by this time.
_LONGEST_RETURN_MS = 300_000


@dataclass(frozen=True)
class Departure:
    """The run from the road to the far start point. A `station` on it forbids the mask.

    No opposing train can be at the far start point sooner than `return_ms` after a departure, or
    `round_trip_ms` after a departing train was seen short of that point.
    """

    earliest_ms: int
    latest_ms: int
    return_ms: int
    round_trip_ms: int
    station: Station | None
    may_cross: bool


def plan_departure(here: Approach) -> Departure:
    """The mask's window, timed from the train's head at whichever end point sees it first."""
    loop = here.loop(here.near_end_m, here.far_start_m)
    stops = here.stations(here.near_end_m, here.far_start_m)
    return Departure(
        earliest_ms=max(0, here.running_ms(here.end_m, here.far_start_m) - TIMING_TOLERANCE_MS),
        latest_ms=2 * here.running_ms(here.near_end_m, here.far_start_m) + TIMING_TOLERANCE_MS,
        return_ms=0 if loop else _return_ms(here, here.end_m),
        round_trip_ms=0 if loop else _return_ms(here, here.far_start_m),
        station=loop or next(iter(stops), None),
        may_cross=loop is not None,
    )


def _return_ms(here: Approach, from_m: float) -> int:
    """To the next loop or the line's end, where trains can pass, and back to the far start."""
    entries_m = (
        here.along_m(station.at_m) - station.loop_m / 2
        for station in here.stations(here.far_start_m, math.inf)
        if station.loop_m
    )
    passing_m = max(here.far_start_m, next(entries_m, here.line.length_m))
    run_ms = here.running_ms(from_m, passing_m) + here.running_ms(here.far_start_m, passing_m)
    return max(0, min(run_ms - TIMING_TOLERANCE_MS, _LONGEST_RETURN_MS))
