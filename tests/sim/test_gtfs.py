import csv
import io
import zipfile

import pytest

from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.railway.line import Direction
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.sim.simulation import Simulation, simulate
from tests.support.tools import shared_data

LINE = """
line: Test
from: 0 m
to: 9 km
tracks: double
speed: 90 km/h
stations: [{name: Ash, at: 2 km}, {name: Birch, at: 4 km}, {name: Cedar, at: 7 km}]
crossings: [{name: X, at: 5500 m}]
"""
WEEK = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
EVERY = "trip_id,start_time,end_time,headway_secs\n"
DATES = "service_id,date,exception_type\n"
TABLES = {
    "stops.txt": "stop_id,stop_name,parent_station\na,Ash,\na1,Platform 1,a\nb,BIRCH,\nc,Cedar,\n",
    "routes.txt": "route_id,route_type\nrail,2\nbus,3\n",
    "calendar.txt": f"service_id,{WEEK},start_date,end_date\nweek,1,1,1,1,1,0,0,20240101,20241231",
    "trips.txt": "route_id,service_id,trip_id\nrail,week,down\nrail,week,up\nbus,week,coach\n",
    "stop_times.txt": f"""{TIMES}
down,7:14:00,7:15:00,b,10
down,7:10:00,7:10:00,a1,9
down,7:20:00,7:20:00,c,11
up,24:30:00,24:30:00,c,1
up,24:40:00,24:40:00,a,2
coach,8:00:00,8:00:00,a,1
coach,8:30:00,8:30:00,b,2
""",
}


@pytest.fixture
def load(tmp_path):
    def load_with(keys="date: 2024-03-01", problems=None, encoding="utf-8", more="", **changed):
        with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
            for name, text in (TABLES | {f"{k}.txt": v for k, v in changed.items()}).items():
                if text is not None:
                    archive.writestr(f"zipped folder/{name}", text.encode(encoding))
        (tmp_path / "line.yaml").write_text(LINE)
        (tmp_path / "s.yaml").write_text(
            "scenario: s\nline: line.yaml\nduration: 26 h\n"
            f"gtfs: {{feed: feed.zip, length: 80 m, {keys}}}\n{more}"
        )
        return load_scenario(tmp_path / "s.yaml", problems)

    return load_with


def refusal(load, *arguments, **changed):
    with pytest.raises(InputError) as caught:
        load(*arguments, **changed)
    return str(caught.value)


def ids(scenario):
    return [train.id for train in scenario.trains]


def test_a_day_s_rail_trips_become_trains_that_call_where_they_should(load):
    _, down, up = load().trains
    assert (down.direction, [s.at_m for s in down.stops]) == (
        Direction.OUTBOUND,
        [2000, 4000, 7000],
    )
    assert (up.direction, [s.at_m for s in up.stops]) == (Direction.INBOUND, [7000, 2000])
    assert 24 * 3600 < up.enter_ms / 1000 < 24.5 * 3600


def test_central_control_runs_the_published_trains_too(load):
    assert ids(load(more="control: utcs")) == ids(load())


def test_a_train_leaves_each_station_at_its_published_time(load):
    simulation = Simulation(load("date: 2024-03-01, start: '07:00'"))
    for minute, station_m in ((10, 2000), (15, 4000), (20, 7000)):
        for offset_ms, is_standing in ((-500, True), (500, False)):
            simulation.run_until(minute * 60_000 + offset_ms)
            [train] = simulation.world.traffic.positions()
            assert train.head_m == pytest.approx(station_m, abs=1)
            assert (train.speed_mps == 0) == is_standing


def test_exceptions_add_and_remove_a_day(load):
    dates = "service_id,date,exception_type\nweek,20240302,1\nweek,20240301,2\n"
    assert ids(load("date: 20240302", calendar_dates=dates, calendar=None)) == ["down", "up"]
    assert ids(load(calendar_dates=dates)) == ["up@2024-02-29"]
    assert "no service on Friday 2024-03-01" in refusal(load, calendar_dates=dates, calendar=None)


def test_a_pattern_with_an_interval_gives_a_train_for_each_run(load):
    every = "trip_id,start_time,end_time,headway_secs\ndown,09:00:00,10:00:00,1800\n"
    _, first, second, _ = load(frequencies=every).trains
    assert (first.id, second.id, second.enter_ms - first.enter_ms) == (
        "down-1",
        "down-2",
        1_800_000,
    )
    assert first.enter_ms - list(load().trains)[1].enter_ms == 110 * 60_000


def test_a_trip_that_turns_back_is_two_trains_and_an_unserved_call_is_no_stop(load):
    times = f"""{TIMES},pickup_type,drop_off_type
down,7:00:00,7:00:00,a,1,0,0
down,,,b,2,1,1
down,7:10:00,7:10:00,c,3,0,0
down,7:20:00,7:20:00,b,4,0,0
"""
    trains = load(stop_times=times).trains
    assert [(t.id, [s.at_m for s in t.stops]) for t in trains] == [
        ("down/1", [2000, 7000]),
        ("down/2", [7000, 4000]),
    ]


def test_routes_and_stop_names_can_be_chosen(load):
    problems = Diagnostics()
    stops = TABLES["stops.txt"].replace("BIRCH", "白樺")
    assert ids(load("date: 2024-03-01, routes: [bus], stops: {birch: 白樺}", stops=stops)) == [
        "coach"
    ]
    assert ids(load(problems=problems, stops=stops, encoding="cp932"))[1:] == ["down", "up"]
    assert ["'Birch'" in each.message for each in problems] == [True]


@pytest.mark.parametrize(
    ("keys", "changed", "named"),
    [
        ("date: 2024-03-03", {}, "s.yaml:4:44: error S031: the feed has no service on Sunday"),
        ("date: 2024-03-01", {"frequencies": f"{EVERY}down,,9:00,60"}, "start_time is ''"),
        ("date: 2024-03-01", {"frequencies": f"{EVERY}down,8:00,9:00,0"}, "not 1 or more"),
        (
            "date: 2024-03-01",
            {"calendar_dates": f"{DATES}week,20240301,3"},
            "exception_type is '3'",
        ),
        ("date: 2031-01-01", {}, "from 2024-01-01 to 2024-12-31"),
        ("date: 2024-02-30", {}, "'2024-02-30' is not a date"),
        ("date: 2024-03-01, routes: [rial]", {}, "no route 'rial'"),
        ("date: 2024-03-01", {"trips": None}, "the feed has no trips.txt"),
        ("date: 2024-03-01", {"trips": "route_id,trip_id\nrail,down"}, "no column 'service_id'"),
        ("date: 2024-03-01", {"stop_times": f"{TIMES}\ndown,7h,7h,a,1"}, "stop_times.txt:2:6"),
        ("date: 2024-03-01", {"stop_times": TIMES}, "calls at two of this line's stations"),
    ],
)
def test_what_is_wrong_with_a_feed_is_named(load, keys, changed, named):
    assert named in refusal(load, keys, **changed)


def warnings_of(load, *arguments, **changed):
    problems = Diagnostics()
    load(*arguments, problems=problems, **changed)
    return "\n".join(map(str, problems))


def test_yesterday_s_trips_past_midnight_and_tomorrow_s_run_too(load):
    last_night, _, tonight = load().trains
    assert (last_night.id, tonight.enter_ms - last_night.enter_ms) == ("up@2024-02-29", 86_400_000)
    assert ids(load("date: 2024-03-04")) == ["down", "up"]
    assert ids(load("date: 2024-03-02")) == ["up@2024-03-01"]
    assert "warning S031: the feed has no service on Saturday" in warnings_of(
        load, "date: 2024-03-02"
    )
    assert ids(load("date: 2024-02-29, start: '20:00'")) == ["up", "down@2024-03-01"]


@pytest.mark.parametrize(
    ("shape", "places", "minutes"),
    [
        (("0", "1", "5", "10"), ("", "", "", ""), (4, 20)),
        (("", "", "", ""), ("35.0", "35.1", "35.3", "35.4"), (10, 30)),
        (("", "", "", ""), ("", "", "", ""), (40 / 3, 80 / 3)),
    ],
    ids=["along the shape", "over the map", "evenly"],
)
def test_times_that_are_left_out_are_interpolated(load, shape, places, minutes):
    names, clocks = ("West", "Ash", "Birch", "East"), ("7:00:00", "", "", "7:40:00")
    stops = "stop_id,stop_name,stop_lat,stop_lon\n"
    stops += "".join(f"{name},{name},{at},139\n" for name, at in zip(names, places, strict=True))
    times = f"{TIMES},shape_dist_traveled\n"
    times += "".join(f"down,{clocks[n]},{clocks[n]},{names[n]},{n},{shape[n]}\n" for n in range(4))
    simulation = Simulation(load("date: 2024-03-01, start: '07:00'", stops=stops, stop_times=times))
    for minute in minutes:
        for offset_ms, is_standing in ((-500, True), (500, False)):
            simulation.run_until(round(minute * 60_000) + offset_ms)
            [train] = simulation.world.traffic.positions()
            assert (train.speed_mps == 0) == is_standing


@pytest.mark.parametrize(
    ("table", "rows", "words"),
    [
        ("stop_times", "x,,,a,1\nx,,,b,2", "no times to go by on this line is left out: 'x'"),
        ("stop_times", "x,9:00,9:00,a,1", "only one of the line's stations is left out: 'x'"),
        ("stop_times", "down,7:30,7:30,z,12", "a stop that stops.txt lacks is left out: 'down'"),
        (
            "stop_times",
            "y,9:00,9:00,a,1",
            "stop_times.txt:9:1: warning S033: a trip that trips.txt lacks",
        ),
        ("stop_times", "x,23:55,23:55,a,1\nx,0:05,0:05,c,2", "read as the next day's: 'x'"),
        ("stop_times", "x,9:00,9:00,a,1\nx,8:00,8:00,c,2", "before the one before it"),
        (
            "stop_times",
            "x,23:59,23:59,a,1\nx,24:09,24:09,c,2",
            "`start` is left out: 'x@2024-02-29'",
        ),
        ("stop_times", "", "no stop times is left out: 'x'"),
        ("trips", "tram,week,y", "a route that routes.txt lacks is left out: 'y'"),
        ("trips", "rail,feast,y", "a service that no calendar has is left out: 'y'"),
        ("frequencies", f"{EVERY}down,9:00,8:00,60", "has no runs: 'down'"),
    ],
)
def test_a_trip_that_does_not_run_as_published_is_named(load, table, rows, words):
    tables = {"trips": TABLES["trips.txt"] + "rail,week,x\n"}
    tables[table] = tables.get(table, TABLES.get(f"{table}.txt", "")) + rows
    assert words in warnings_of(load, **tables)


def test_an_old_copy_deeper_in_the_zip_file_is_not_read(load):
    assert ids(load(**{"old/stop_times": TIMES})) == ids(load())


KAIGAN = """
# The Kaigan line's stations, at rounded distances. It is a subway: the crossings are invented.
line: Kaigan, with invented crossings
from: -1 km
to: 9 km
tracks: double
speed: 70 km/h
stations:
  - {name: 新長田, at: 0 km, dwell: 15 s}
  - {name: 駒ヶ林, at: 0.9 km, dwell: 15 s}
  - {name: 苅藻, at: 1.8 km, dwell: 15 s}
  - {name: 御崎公園, at: 2.6 km, dwell: 15 s}
  - {name: 和田岬, at: 3.6 km, dwell: 15 s}
  - {name: 中央市場前, at: 4.6 km, dwell: 15 s}
  - {name: ハーバーランド, at: 6.0 km, dwell: 15 s}
  - {name: みなと元町, at: 7.0 km, dwell: 15 s}
  - {name: 旧居留地・大丸前, at: 7.5 km, dwell: 15 s}
  - {name: 三宮・花時計前, at: 8.0 km, dwell: 15 s}
crossings:
  - {name: Invented1, at: 2900 m}
  - {name: Invented2, at: 5300 m}
"""


@pytest.mark.slow
def test_a_real_feed_s_weekday_runs_whole_over_invented_crossings(tmp_path):
    feed = shared_data("gtfs/kobe_subway_gtfs.zip")
    with zipfile.ZipFile(feed) as archive:
        trips = list(csv.DictReader(io.StringIO(archive.read("trips.txt").decode())))
    booked = {t["trip_id"] for t in trips if (t["route_id"], t["service_id"]) == ("kaigan", "w")}
    (tmp_path / "line.yaml").write_text(KAIGAN, encoding="utf-8")
    (tmp_path / "s.yaml").write_text(
        "scenario: A Friday\nline: line.yaml\nduration: 26 h\n"
        f"gtfs: {{feed: {feed}, date: 2017-09-01, length: 64 m}}"
    )
    scenario = load_scenario(tmp_path / "s.yaml")
    assert set(ids(scenario)) == booked
    result = simulate(scenario)
    assert (result.trains_finished, result.violations) == (len(booked), [])
