"""From trips to trains: when each must enter the line, and how long it waits to keep its times."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.railway.line import Direction, Line
from fumikiri.railway.speeds import SpeedSection
from fumikiri.sim.codes import SimCode
from fumikiri.sim.gtfs.entry import GtfsEntry
from fumikiri.sim.gtfs.feed import DAY_MS, Feed, Record, parse_clock_ms
from fumikiri.sim.gtfs.omissions import Omissions
from fumikiri.sim.gtfs.service_days import Calendar, Day
from fumikiri.sim.gtfs.trips import MAX_TRIPS, Call, Trip, TripReader
from fumikiri.sim.scenario import Stop, Train
from fumikiri.sim.world.motion import highest_speeds, plan_run

MAX_DAYS = 366
_DAYS_BEFORE = 7
"""How long before the scenario's date a trip may have set out."""


class _Run(NamedTuple):
    """A train as it runs on any day of its trip's service, and how long it is on the line."""

    train: Train
    takes_ms: int
    trip: Record


def feed_trains(
    path: Path,
    given: GtfsEntry,
    line: Line,
    duration_ms: int,
    at: Callable[..., Position],
    problems: Diagnostics,
) -> list[Train]:
    """The trains that enter the line while the scenario runs. Raises `InputError`."""
    feed, date, start_ms = Feed(path), Day.parse(given.date), parse_clock_ms(given.start)
    calendar, omissions = Calendar(feed), Omissions()
    # A day's first train may enter the line before midnight, so one more day is read.
    days = (start_ms + duration_ms) // DAY_MS + 2
    offsets = range(-_DAYS_BEFORE, min(days, MAX_DAYS + 1))
    services = {offset: calendar.services_on(date.plus(offset)) for offset in offsets}
    reader = TripReader(feed, given, at, problems, omissions)
    trips = reader.trips(line.stations, calendar.services, set().union(*services.values()))
    runs = [run for trip in trips for run in _runs_of(trip, given, line, omissions)]
    due: list[Train] = []
    for offset, running in services.items():
        if offset == MAX_DAYS or (offset > 0 and len(due) >= MAX_TRIPS):
            limit = f"the limit of {MAX_DAYS} days or {MAX_TRIPS:,} trains"
            message = f"the feed's trains from {date.plus(offset)} on are past {limit}"
            problems.warn(SimCode.TRIP_NOT_AS_PUBLISHED, message, at("date"), "they are left out")
            break
        suffix = f"@{date.plus(offset)}" if offset else ""
        for train, takes_ms, trip in (run for run in runs if run.trip["service_id"] in running):
            name, enter_ms = train.id + suffix, train.enter_ms + offset * DAY_MS - start_ms
            if 0 <= enter_ms < duration_ms:
                due.append(replace(train, id=name, enter_ms=enter_ms))
            elif -takes_ms < enter_ms < 0:
                omissions.note(
                    "a train that is already on the line at `start` is left out", trip, name
                )
    omissions.report(problems)
    if not services[0]:
        message = f"the feed has no service on {date.weekday.capitalize()} {date}"
        if not due:
            raise problems.fatal(SimCode.NO_SERVICE, message, at("date"), calendar.span)
        problems.warn(SimCode.NO_SERVICE, message, at("date"), "only other days' trains run")
    if not due:
        todays = [run.train for run in runs if run.trip["service_id"] in services[0]]
        _explain_no_trains(todays, date, at, problems)
    return due


def _explain_no_trains(
    todays: list[Train], date: Day, at: Callable[..., Position], problems: Diagnostics
) -> None:
    if not todays:
        message = f"no trip on {date} calls at two of this line's stations"
        hint = "the line's stations must have the names or ids of the feed's stops"
        raise problems.fatal(SimCode.NO_SERVICE, message, at("date"), hint)
    first, last = (_clock(end(train.enter_ms for train in todays)) for end in (min, max))
    message = "none of the feed's trains enters the line while the scenario runs"
    hint = f"they enter from {first} to {last}; set `start`, or a longer `duration`"
    problems.warn(SimCode.NO_EFFECT, message, at("start"), hint)


def _runs_of(trip: Trip, given: GtfsEntry, line: Line, omissions: Omissions) -> Iterator[_Run]:
    ways = list(_one_way_runs(line, trip.calls))
    if not ways:
        omissions.note("a trip that calls at only one of the line's stations is left out", trip.row)
    for number, (direction, calls) in enumerate(ways, 1):
        if all(call.leave_ms is None for call in calls):
            omissions.note("a trip with no times to go by on this line is left out", trip.row)
            continue
        speed_mps = given.speed or line.speeds(direction).highest_mps
        stock = speed_mps, given.length, given.accelerate, given.brake
        train, takes_ms = _timed(Train("", direction, 0, *stock), line, calls)
        for name, shift_ms in trip.shifts_ms.items():
            full_name = name if len(ways) == 1 else f"{name}/{number}"
            yield _Run(
                replace(train, id=full_name, enter_ms=train.enter_ms + shift_ms), takes_ms, trip.row
            )


def _one_way_runs(line: Line, calls: list[Call]) -> Iterator[tuple[Direction, list[Call]]]:
    """A trip that turns back is one run for each way."""

    def way(pair: tuple[Call, Call]) -> Direction:
        here_m, next_m = (line.along_m(Direction.OUTBOUND, call.station.at_m) for call in pair)
        return Direction.OUTBOUND if next_m > here_m else Direction.INBOUND

    distinct = [_as_one(list(same)) for _, same in groupby(calls, key=lambda call: call.station)]
    for direction, grouped in groupby(pairwise(distinct), key=way):
        pairs = list(grouped)
        yield direction, [pairs[0][0], *(later for _, later in pairs)]


def _as_one(calls: list[Call]) -> Call:
    """Calls in a row at one station, such as at two of its platforms."""
    timed = [call for call in calls if call.leave_ms is not None] or calls
    return timed[-1]._replace(stops=any(call.stops for call in calls))


def _timed(train: Train, line: Line, calls: list[Call]) -> tuple[Train, int]:
    """The train leaves its first timed call on time, and each later one as soon after as it can.

    With it comes how long it takes from one end of the line to the other.
    """
    stops: list[Stop] = []
    enter_ms: int | None = None
    from_m, left_ms = None, 0
    for call in calls:
        along_m = line.along_m(train.direction, call.station.at_m)
        arrive_ms = left_ms + _running_ms(train, line, from_m, along_m, stops=call.stops)
        dwell_ms = 0
        if call.stops:
            booked_ms = (call.leave_ms or 0) - (call.arrive_ms or 0)
            dwell_ms = booked_ms if booked_ms > 0 else call.station.dwell_ms
        if enter_ms is None and call.leave_ms is not None:
            enter_ms = call.leave_ms - dwell_ms - arrive_ms
        if call.stops:
            if enter_ms is not None and call.leave_ms is not None:
                dwell_ms = max(dwell_ms, call.leave_ms - enter_ms - arrive_ms)
            stops.append(Stop(call.station.at_m, dwell_ms))
            from_m, left_ms = along_m, arrive_ms + dwell_ms
    takes_ms = left_ms + _running_ms(train, line, from_m, line.length_m, stops=False)
    return replace(train, enter_ms=enter_ms or 0, stops=tuple(stops)), takes_ms


def _running_ms(train: Train, line: Line, from_m: float | None, to_m: float, *, stops: bool) -> int:
    """The time from a standstill, or with `from_m` None from the line's end at speed."""
    sections = [
        SpeedSection(section.from_m, section.to_m, min(section.speed_mps, train.speed_mps))
        for section in line.speeds(train.direction).sections(
            from_m or 0.0, to_m if stops else to_m + line.length_m
        )
    ]
    speed_mps = highest_speeds(train, sections)[0] if from_m is None else 0.0
    run = plan_run(train, 0.0, speed_mps, sections)
    return round(1000 * (run.stop_s if stops else run.passing_s(to_m)))


def _clock(time_ms: int) -> str:
    hours, minutes = divmod(max(0, time_ms) // 60_000, 60)
    return f"{hours:02}:{minutes:02}"
