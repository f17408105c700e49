"""A variable's history stays true through wrong clocks, online changes and odd values."""

import math
from contextlib import closing

import pytest

from fumikiri.controller.settings import RecorderSettings
from fumikiri.controller.step import Controller
from fumikiri.record.batch import SCAN_DOWN, LoggedEvent
from fumikiri.record.events import read_events
from fumikiri.record.history import NO_MEMBER, History
from fumikiri.record.writer import RecordingWriter
from tests.support.recordings import MORNING_MS, Run
from tests.support.steps import ROAD, edited, logic_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.db"


@pytest.mark.parametrize("wrong_by_ms", [31 * 86_400_000, -86_400_000, 1500])
def test_changes_come_in_order_of_time_after_a_start_with_a_wrong_clock(path, wrong_by_ms):
    expected = []
    for start, wall_ms in enumerate((MORNING_MS, MORNING_MS + wrong_by_ms, MORNING_MS + 60_000)):
        with Run(path, wall_ms=wall_ms) as run:
            for second in range(4):
                run.scan_for(1, Level=10.0 * start + second)
                expected.append((wall_ms + 1000 * second, 10.0 * start + second, True))
    expected.sort()
    found = History(path).values("Level", None, None, 99)
    assert found == sorted(found, key=lambda sample: sample.wall_ms)
    assert [sample for sample in found if sample.wall_ms % 500 == 0] == expected
    assert History(path).values("Level", None, None, 99, newest_first=True) == found[::-1]


def changes(path, name, start_ms=None):
    start = None if start_ms is None else MORNING_MS + start_ms
    found = History(path).values(name, start, None, 99)
    assert History(path).values(name, start, None, 99, newest_first=True) == found[::-1]
    return [(sample.wall_ms - MORNING_MS, sample.value) for sample in found]


@pytest.mark.parametrize(("name", "value"), [("Start", False), ("Limit", 100)])
def test_an_outage_is_a_gap_though_the_value_is_the_same_on_both_sides(path, name, value):
    for start_ms in (0, 3_600_000):
        with Run(path, wall_ms=MORNING_MS + start_ms) as run:
            run.scan_for(70)
    assert changes(path, name) == [(0, value), (69_901, None), (3_600_000, value)]
    for within_ms in (70_000, 1_000_000):
        assert changes(path, name, within_ms) == [(within_ms, None), (3_600_000, value)]
    outage = [event for event in read_events(path) if event.kind == "outage"]
    assert outage == [(MORNING_MS + 69_901, "outage", "C", "no scan is recorded for 3530.1 s", "")]


@pytest.mark.parametrize("stall_s", [5, 100])
def test_a_stall_is_a_gap_within_a_minute_or_across_its_end(path, stall_s):
    with Run(path) as run:
        run.scan_for(2)
        run.now_ms += stall_s * 1000
        run.scan_for(2)
    assert changes(path, "Limit") == [(0, 100), (1901, None), (2000 + stall_s * 1000, 100)]
    outages = [(e.wall_ms - MORNING_MS, e.detail) for e in read_events(path) if e.kind == "outage"]
    assert outages == [(1901, f"no scan is recorded for {stall_s}.1 s")]


def test_neither_a_slow_scan_nor_an_online_change_is_a_gap(path):
    with Run(path, scan_ms=10_000) as run:
        run.scan_for(130)
        run.change_to(logic_of(edited(ROAD, ("[Normal, Faulty]", "[Normal, Faulty, New]"))))
        run.scan_for(30)
    assert changes(path, "Limit") == [(0, 100)]
    assert "outage" not in {event.kind for event in read_events(path)}


def test_scans_that_were_not_recorded_are_a_gap(path):
    with Run(path) as run:
        for is_dropping in (False, True, False):
            run.dropping = is_dropping
            run.scan_for(3)
    assert [value for _, value in changes(path, "Limit")] == [100, None, 100]


def test_the_newest_scan_holds_only_until_the_scan_is_known_to_be_down(path):
    with Run(path) as run:
        run.scan_for(2)
    assert changes(path, "Limit") == [(0, 100)]
    with closing(RecordingWriter(path, RecorderSettings())) as writer:
        writer.log(LoggedEvent(MORNING_MS + 2500, SCAN_DOWN, "scan"))
    assert changes(path, "Limit") == [(0, 100), (1901, None)]


@pytest.mark.parametrize("name", ["Level", "Copy"])
def test_a_value_that_stays_not_a_number_is_one_change(path, name):
    text = edited(ROAD, ("  Resets: DINT", "  Resets: DINT\n  Copy: REAL"))
    logic = logic_of(text + "  - {name: Copy, then: [Copy := Level]}\n")
    with Run(path, Controller(logic), scan_ms=1000) as run:
        run.scan_for(1)
        run.scan_for(130, Level=math.nan)
    assert [str(each.value) for each in History(path).values(name, None, None, 9)] == ["0.0", "nan"]


def test_an_enums_past_keeps_its_meaning_when_its_members_move(path):
    with Run(path) as run:
        run.scan_for(1)
        run.controller.write("Limit", -1, "ann")
        run.scan_for(1)
        run.change_to(logic_of(edited(ROAD, ("[Normal, Faulty]", "[New, Other, Faulty]"))))
        run.scan_for(1)
    assert [each.value for each in History(path).values("State", None, None, 9)] == [NO_MEMBER, 2]
