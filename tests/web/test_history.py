from urllib.parse import quote

import pytest

from fumikiri.opcua.contract import Event, Sample
from fumikiri.testbench.ports import free_port
from fumikiri.web import history
from tests.support.browser import serving_hmi
from tests.support.hmi import Visitor
from tests.support.opcua import NOON, after_noon
from tests.support.tools import wait_until

NOON_MS = int(NOON.timestamp()) * 1000
PERIOD = f"minutes=1&until_ms={NOON_MS + 60_000}"


@pytest.fixture(autouse=True)
def _recording(served):
    served.plant.samples = [Sample(after_noon(s), n) for s, n in ((-5, 0), (1, 1), (2, 2))]
    served.plant.logged = [
        Event(after_noon(1), "alarm_raised", "Jam: 詰まり"),
        Event(after_noon(2), "force_set", "=1+1", "anna"),
        Event(after_noon(90), "alarm_cleared", "Jam"),
    ]


def test_a_trend_holds_the_value_at_its_start_and_then_the_changes(served, visitor):
    answer = visitor.request(f"{served.path}/trends?name=Wanted&{PERIOD}").json
    held, changes = [NOON_MS, "Idle"], [[NOON_MS + 1000, "Running"], [NOON_MS + 2000, "Jammed"]]
    assert answer["series"] == {"Wanted": [held, *changes]}
    assert answer["cut"] == []


def test_a_gap_is_exported_as_unknown_and_a_lost_module_as_empty(served, visitor):
    served.plant.samples += [Sample(after_noon(3), None, False), Sample(after_noon(4), 0, False)]
    rows = visitor.request(f"{served.path}/trends?name=Limit&{PERIOD}&format=csv").content.split()
    assert [row.rpartition(b",")[2] for row in rows[-3:]] == [b"2", b"unknown", b""]


def test_a_crowded_trend_keeps_the_latest_and_is_not_exported_in_part(served, visitor, monkeypatch):
    monkeypatch.setattr(history, "MAX_SAMPLES", 1)
    monkeypatch.setattr(history, "MAX_EXPORTED_SAMPLES", 1)
    path = f"{served.path}/trends?name=Limit&{PERIOD}"
    answer = visitor.request(path).json
    assert (answer["series"]["Limit"], answer["cut"]) == ([[NOON_MS + 2000, 2]], ["Limit"])
    assert visitor.request(f"{path}&format=csv").refusal == (400, "too_much")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "kinds"),
    [
        ("", ["force_set", "alarm_raised"]),
        ("kind=alarms", ["alarm_raised"]),
        ("text=ANNA+force", ["force_set"]),
        ("kind=logins", []),
        ("text=詰マリ", ["alarm_raised"]),
        ("text=強制+ａｎｎａ&shown=event.force_set+強制", ["force_set"]),
        ("text=搬送&shown=alarm.Jam+搬送&shown=event.login+搬送", ["alarm_raised"]),
        ("text=21:00:02&utc_offset_min=540", ["force_set"]),
    ],
)
def test_events_are_filtered_and_come_newest_first(visitor, query, kinds):
    events = visitor.request(f"/api/events?{PERIOD}&{quote(query, safe='=&+')}").json["events"]
    assert [event[2] for event in events] == kinds


def test_exported_events_open_in_a_spreadsheet_as_text(visitor):
    assert visitor.request(f"/api/events?{PERIOD}&format=csv").content.decode().splitlines() == [
        "\ufefftime,controller,kind,detail,user",
        "2026-01-01T12:00:01.000Z,C,alarm_raised,Jam: 詰まり,",
        "2026-01-01T12:00:02.000Z,C,force_set,'=1+1,anna",
    ]


def test_a_dead_controller_is_named_beside_the_others_events_and_stops_an_export(served):
    dead = f"127.0.0.1:{free_port()}"
    with serving_hmi(served.id, dead) as hmi:
        wait_until(lambda: hmi.site.controller(served.id).online, timeout=60)
        visitor = Visitor(hmi.url)
        answer = visitor.request(f"/api/events?{PERIOD}").json
        assert (len(answer["events"]), list(answer["missing"])) == (2, [dead])
        assert visitor.request(f"/api/events?{PERIOD}&format=csv").status == 502


@pytest.mark.slow
@pytest.mark.parametrize("query", ["", "minutes=0", "minutes=1&until_ms=1e99", "minutes=1&kind=x"])
def test_a_senseless_query_is_refused(visitor, query):
    assert visitor.request(f"/api/events?{query}").refusal == (400, "bad_request")
