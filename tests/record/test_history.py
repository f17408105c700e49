"""A variable's history stays true through wrong clocks, online changes and odd values."""

import math

import pytest

from fumikiri.controller.step import Controller
from fumikiri.record.history import NO_MEMBER, History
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
    assert History(path).values("Level", None, None, 99) == expected
    assert History(path).values("Level", None, None, 99, newest_first=True) == expected[::-1]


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
