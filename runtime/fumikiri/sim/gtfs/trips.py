"""A feed's trips, as far as they call at a line's stations."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence, Set
from typing import NamedTuple

from fumikiri.files.diagnostics import Diagnostics, Position, did_you_mean
from fumikiri.files.quantities import tidy
from fumikiri.railway.line import Station
from fumikiri.sim.codes import SimCode
from fumikiri.sim.gtfs.entry import GtfsEntry
from fumikiri.sim.gtfs.feed import Feed, Record
from fumikiri.sim.gtfs.omissions import Omissions
from fumikiri.sim.gtfs.stop_times import Places, Times, times_of

MAX_TRIPS = 100_000

# Tram, metro, rail, cable tram, funicular and monorail, and their ranges among the extended types.
_ON_RAILS = {0, 1, 2, 5, 7, 12, *range(100, 200), *range(300, 700), *range(900, 1000), 1400}
_BOARDING = ("pickup_type", "drop_off_type")
_NOT_SERVED = "1"
_ROUTE_LABELS = ("route_id", "route_short_name", "route_long_name")


class Call(NamedTuple):
    """A trip at a station. It has no times if the feed gives none before it, or none after it."""

    station: Station
    arrive_ms: int | None
    leave_ms: int | None
    stops: bool


class Trip(NamedTuple):
    """`row` is its row of trips.txt. It runs once for each name in `shifts_ms`, that much later."""

    row: Record
    calls: list[Call]
    shifts_ms: dict[str, int]


class TripReader:
    """`at` gives the place of a key of the `gtfs:` section."""

    def __init__(
        self,
        feed: Feed,
        given: GtfsEntry,
        at: Callable[..., Position],
        problems: Diagnostics,
        omissions: Omissions,
    ) -> None:
        self._feed, self._given, self._at = feed, given, at
        self._problems, self._omissions = problems, omissions

    def trips(
        self, stations: Sequence[Station], known: Set[str], running: Set[str]
    ) -> Iterator[Trip]:
        """The trips of the `running` services, among all that are `known`. Raises `InputError`."""
        optional = ("stop_code", "parent_station", "stop_lat", "stop_lon")
        stops = list(self._feed.records("stops.txt", ("stop_id", "stop_name"), optional))
        station_of = self._stations_by_stop(stations, stops)
        places = Places({stop["stop_id"]: stop for stop in stops}, station_of)
        listed = list(self._feed.records("trips.txt", ("route_id", "service_id", "trip_id")))
        chosen = self._chosen(listed, known, running)
        stop_times = self._stop_times({trip["trip_id"] for trip in listed}, chosen, places)
        starts_ms = self._repeated_starts_ms(chosen)
        for name in (each for each in chosen if each not in stop_times):
            self._omissions.note("a trip with no stop times is left out", chosen[name])
        for name, rows in stop_times.items():
            if not any(row["stop_id"] in station_of for row in rows):
                continue
            rows.sort(key=lambda row: row.number("stop_sequence"))
            times = times_of(rows, places, self._omissions)
            visits = zip(rows, times, strict=True)
            calls = [
                _call(r, t, station_of[r["stop_id"]])
                for r, t in visits
                if r["stop_id"] in station_of
            ]
            shifts_ms = {name: 0}
            if name in starts_ms:
                pattern_ms = next((each.leave_ms for each in times if each), 0)
                starts = enumerate(starts_ms[name], 1)
                shifts_ms = {f"{name}-{number}": ms - pattern_ms for number, ms in starts}
            yield Trip(chosen[name], calls, shifts_ms)

    def _stop_times(
        self, listed: Set[str], chosen: Collection[str], places: Places
    ) -> dict[str, list[Record]]:
        rows: dict[str, list[Record]] = defaultdict(list)
        required = ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence")
        for row in self._feed.records(
            "stop_times.txt", required, (*_BOARDING, "shape_dist_traveled")
        ):
            if row["trip_id"] in chosen:
                rows[row["trip_id"]].append(row)
                if row["stop_id"] not in places.stops:
                    self._omissions.note("a call at a stop that stops.txt lacks is left out", row)
            elif row["trip_id"] not in listed:
                self._omissions.note("a trip that trips.txt lacks is left out", row)
        return rows

    def _stations_by_stop(
        self, stations: Sequence[Station], stops: list[Record]
    ) -> dict[str, Station]:
        by_label: dict[str, list[str]] = defaultdict(list)
        platforms: dict[str, list[str]] = defaultdict(list)
        for stop in stops:
            platforms[stop["parent_station"]].append(stop["stop_id"])
            for column in ("stop_id", "stop_name", "stop_code"):
                by_label[tidy(stop[column])].append(stop["stop_id"])
        labels = self._labels(stations)
        station_of: dict[str, Station] = {}
        for station in stations:
            label = labels.get(tidy(station.name), station.name)
            for stop_id in by_label.get(tidy(label), ()):
                station_of |= dict.fromkeys((stop_id, *platforms[stop_id]), station)
            if tidy(label) not in by_label:
                hint = did_you_mean(label, (stop["stop_name"] for stop in stops))
                self._problems.warn(
                    SimCode.STATION_NOT_IN_FEED,
                    f"the feed has no stop '{label}', so none of its trains calls there",
                    self._at("feed"),
                    hint or "give the stop's name or id under `stops`",
                )
        return station_of

    def _labels(self, stations: Sequence[Station]) -> dict[str, str]:
        names = [station.name for station in stations]
        for written in self._given.stops:
            if tidy(written) not in map(tidy, names):
                message, where = f"no station named '{written}'", self._at("stops", written)
                hint = did_you_mean(written, names)
                raise self._problems.fatal(SimCode.UNKNOWN_NAME, message, where, hint)
        return {tidy(written): label for written, label in self._given.stops.items()}

    def _chosen(self, trips: list[Record], known: Set[str], running: Set[str]) -> dict[str, Record]:
        routes = list(self._feed.records("routes.txt", ("route_id", "route_type"), _ROUTE_LABELS))
        listed, wanted = {route["route_id"] for route in routes}, self._routes(routes)
        chosen: dict[str, Record] = {}
        for trip in trips:
            if trip["route_id"] not in listed:
                self._omissions.note("a trip of a route that routes.txt lacks is left out", trip)
            elif trip["route_id"] not in wanted:
                continue
            elif trip["service_id"] not in known:
                self._omissions.note("a trip of a service that no calendar has is left out", trip)
            elif trip["service_id"] in running:
                first = chosen.setdefault(trip["trip_id"], trip)
                if first["service_id"] != trip["service_id"]:
                    self._omissions.note("a second trip with the same id is left out", trip)
        return chosen

    def _routes(self, routes: list[Record]) -> set[str]:
        if not self._given.routes:
            return {each["route_id"] for each in routes if each.number("route_type") in _ON_RAILS}
        chosen = set()
        for index, written in enumerate(self._given.routes):
            named = {
                r["route_id"]
                for r in routes
                if tidy(written) in (tidy(r[c]) for c in _ROUTE_LABELS)
            }
            if not named:
                known = [route["route_id"] for route in routes]
                hint = did_you_mean(written, known) or f"it has {', '.join(known[:10])}"
                message, where = f"the feed has no route '{written}'", self._at("routes", index)
                raise self._problems.fatal(SimCode.UNKNOWN_NAME, message, where, hint)
            chosen |= named
        return chosen

    def _repeated_starts_ms(self, chosen: Collection[str]) -> dict[str, list[int]]:
        """When each run starts, for the trips that the feed gives as a pattern and an interval."""
        starts_ms: dict[str, list[int]] = defaultdict(list)
        columns, total = ("trip_id", "start_time", "end_time", "headway_secs"), 0
        rows = (
            self._feed.records("frequencies.txt", columns)
            if self._feed.has("frequencies.txt")
            else ()
        )
        for row in (each for each in rows if each["trip_id"] in chosen):
            first_ms, end_ms = (row.time_ms(column) for column in columns[1:3])
            if first_ms is None or end_ms is None:
                raise row.refusal(columns[1 if first_ms is None else 2], "a time such as 07:30:00")
            if not (headway_s := row.number("headway_secs")):
                raise row.refusal("headway_secs", "1 or more")
            if not (runs := range(first_ms, end_ms, 1000 * headway_s)):
                self._omissions.note(
                    "an interval that does not end after it starts has no runs", row
                )
            if (total := total + len(runs)) > MAX_TRIPS:
                raise row.refusal("headway_secs", f"long enough for {MAX_TRIPS:,} trips")
            starts_ms[row["trip_id"]] += runs
        return starts_ms


def _call(record: Record, times: Times | None, station: Station) -> Call:
    passes = all(record[column] == _NOT_SERVED for column in _BOARDING)
    arrive_ms, leave_ms = times or (None, None)
    return Call(station, arrive_ms, leave_ms, stops=not passes)
