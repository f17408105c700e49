"""A trip's time at each of its stops, with the times that the feed leaves out filled in."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import NamedTuple

from fumikiri.railway.line import Station
from fumikiri.sim.gtfs.feed import DAY_MS, Record
from fumikiri.sim.gtfs.omissions import Omissions


class Times(NamedTuple):
    """When a trip arrives and leaves, from the start of its service day."""

    arrive_ms: int
    leave_ms: int


class Places(NamedTuple):
    """What is known of where stops are, by their ids."""

    stops: Mapping[str, Record]
    stations: Mapping[str, Station]


def times_of(rows: Sequence[Record], places: Places, omissions: Omissions) -> list[Times | None]:
    """A stop with no time gets one in proportion to its distance between two that have one."""
    times = _published(rows, omissions)
    timed = [(index, each) for index, each in enumerate(times) if each]
    for (first, start), (last, end) in pairwise(timed):
        if last - first > 1:
            along = _distances(rows[first : last + 1], places)
            for index in range(first + 1, last):
                share = along[index - first] / along[-1]
                time_ms = start.leave_ms + round(share * (end.arrive_ms - start.leave_ms))
                times[index] = Times(time_ms, time_ms)
    return times


def _published(rows: Sequence[Record], omissions: Omissions) -> list[Times | None]:
    times: list[Times | None] = []
    latest_ms = 0
    for row in rows:
        given = []
        for column in ("arrival_time", "departure_time"):
            if (time_ms := row.time_ms(column)) is None:
                continue
            if latest_ms - time_ms > DAY_MS // 2:
                omissions.note("a time falls back at midnight, and is read as the next day's", row)
                time_ms += round((latest_ms - time_ms) / DAY_MS) * DAY_MS
            elif time_ms < latest_ms:
                omissions.note("a time is before the one before it, and cannot be kept", row)
            given.append(latest_ms := time_ms)
        times.append(Times(given[0], given[-1]) if given else None)
    return times


def _distances(rows: Sequence[Record], places: Places) -> list[float]:
    """From the first stop to each, by the best measure that all of them have."""
    for measure in (_along_the_shape, _along_the_line, _over_the_map):
        with suppress(KeyError, ValueError):
            steps = [measure(here, there, places) for here, there in pairwise(rows)]
            if min(steps) >= 0 and 0 < sum(steps) < math.inf:
                return list(accumulate(steps, initial=0.0))
    return [float(number) for number in range(len(rows))]


def _along_the_shape(here: Record, there: Record, places: Places) -> float:
    return float(there["shape_dist_traveled"]) - float(here["shape_dist_traveled"])


def _along_the_line(here: Record, there: Record, places: Places) -> float:
    return abs(places.stations[there["stop_id"]].at_m - places.stations[here["stop_id"]].at_m)


def _over_the_map(here: Record, there: Record, places: Places) -> float:
    """In degrees, as only proportions count."""
    start, end = (places.stops[row["stop_id"]] for row in (here, there))
    north, east = (float(end[axis]) - float(start[axis]) for axis in ("stop_lat", "stop_lon"))
    return math.hypot(north, east * math.cos(math.radians(float(start["stop_lat"]))))
