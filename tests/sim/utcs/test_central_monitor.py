"""Each rule fires on a centre that is broken on purpose, and not on a sound one."""

import math
from itertools import count

import pytest

from fumikiri.sim.reports.page import format_page
from fumikiri.sim.reports.summary import format_summary
from fumikiri.sim.reports.traces import Traces
from fumikiri.sim.results import Rule
from fumikiri.sim.simulation import simulate
from fumikiri.sim.utcs.point_machine import PointMachine
from fumikiri.sim.world.agenda import Agenda
from fumikiri.utcs import commands, search
from fumikiri.utcs.claims import Claims
from fumikiri.utcs.lineside import CrossingControl, PointsControl
from fumikiri.utcs.messages import PathEnd
from fumikiri.utcs.orders import points_order
from fumikiri.utcs.search import PathSearch
from tests.support.utcs import LOOP, ROAD, central_scenario, line, train

SOUND_SEARCH = PathSearch.search


def forgets_the_train_ahead(patch):
    patch(search, "_nearest_leader", lambda train: (None, math.inf))


def grants_track_to_both_directions(patch):
    forgets_the_train_ahead(patch)
    patch(Claims, "_choose", lambda self, train, stretch: stretch.main)


def cuts_a_path_short_for_no_reason(patch):
    def cut(self, train, now_ms):
        SOUND_SEARCH(self, train, now_ms)
        if train.head_m > 1000:
            train.limit_m, train.end = 1100, PathEnd.TRAIN_AHEAD

    patch(PathSearch, "search", cut)


def sends_no_restriction(patch):
    patch(commands, "_restrictions", lambda train, temporary: ())


def throws_points_under_a_path(patch):
    calls = count(2)
    patch(PointsControl, "hindrance", lambda self, train, place: None)
    patch(
        PointsControl,
        "order",
        lambda self: points_order(next(calls) // 6 % 2 == 1, 7 + next(calls)),
    )


def never_asks_a_crossing(patch):
    patch(CrossingControl, "ask", lambda self, train, place: None)
    patch(CrossingControl, "hindrance", lambda self, train, place: None)


def reserves_no_berth(patch):
    patch(Claims, "_next_leg", lambda self, train: range(train.claimed, train.claimed + 1))


def forgets_the_inbound_track(patch):
    def outbound_only(self, train, now_ms):
        if train.way.direction == "outbound":
            SOUND_SEARCH(self, train, now_ms)

    patch(PathSearch, "search", outbound_only)


BUSY_OUTBOUND = [train("up", more="every: 2 min"), train("down", direction="inbound")]
SLOW_SECTION = "speeds: [{from: 2000 m, to: 2200 m, speed: 40 km/h}]"
TEMPORARY = "restrictions: [{from: 3000 m, to: 3200 m, speed: 40 km/h}]"
TWO_EACH_WAY = [
    train("up", more="every: 40 s, count: 2"),
    train("down", direction="inbound", more="every: 40 s, count: 2"),
]
CATCHING_UP = [train("a", speed="36 km/h"), train("b", "1 min")]
SINGLE_WITH_LOOP = line(LOOP, "single")
HEAD_ON = [train("up", length="10 m"), train("down", "10.5 s", "inbound", length="10 m")]
CASES = [
    (forgets_the_train_ahead, Rule.COLLISION, line(), CATCHING_UP, ""),
    (grants_track_to_both_directions, Rule.COLLISION, line(tracks="single"), HEAD_ON, ""),
    (cuts_a_path_short_for_no_reason, Rule.PAST_LIMIT, line(), [train("a")], ""),
    (sends_no_restriction, Rule.OVERSPEED, line(SLOW_SECTION), [train("a")], ""),
    (sends_no_restriction, Rule.OVERSPEED, line(ROAD), [train("a")], TEMPORARY),
    (throws_points_under_a_path, Rule.POINTS_MOVED_UNDER_TRAIN, SINGLE_WITH_LOOP, [train("a")], ""),
    (never_asks_a_crossing, Rule.ENTERED_UNPROTECTED_CROSSING, line(ROAD), [train("a")], ""),
    (reserves_no_berth, Rule.DEADLOCK, SINGLE_WITH_LOOP, TWO_EACH_WAY, ""),
    (forgets_the_inbound_track, Rule.DEADLOCK, line(), BUSY_OUTBOUND, ""),
]  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize(("damage", "rule", "on_line", "trains", "extra"), CASES)
def test_a_rule_fires_only_once_the_centre_is_broken(
    monkeypatch, damage, rule, on_line, trains, extra
):
    scenario = central_scenario(on_line, trains, extra)
    assert simulate(scenario).violations == []
    damage(monkeypatch.setattr)
    assert rule in {each.rule for each in simulate(scenario).violations}


def test_meeting_an_obstacle_that_was_there_in_good_time_is_a_violation():
    extra = (
        "faults: [{at: 0, crossing: C, kind: obstacle}]\n"
        "actions: [{at: 0, crossing: C, action: force, variable: RoadClear, value: 'TRUE'}]"
    )
    result = simulate(central_scenario(line(ROAD), [train("a")], extra))
    assert [each.rule for each in result.violations] == [Rule.OBSTACLE_STRUCK]
    assert result.unavoidable == []


def test_a_point_machine_tells_the_monitor_when_it_starts_under_a_train():
    moved_under = []
    machine = PointMachine(Agenda(), moved_under.append)
    machine.cover("a", covered=True)
    machine.drive({"DriveNormal": True})
    assert (moved_under, machine.reverse) == ([], False)
    machine.drive({"DriveNormal": False, "DriveReverse": True})
    assert (moved_under, machine.reverse) == (["a"], None)


def test_the_reports_show_a_violation_that_is_at_no_crossing(monkeypatch):
    forgets_the_train_ahead(monkeypatch.setattr)
    scenario = central_scenario(line(ROAD), CATCHING_UP)
    result = simulate(scenario)
    assert "it met b at" in format_summary(scenario, result)
    assert "it met b at" in format_page(scenario, result, Traces(scenario.duration_ms))
