"""The plain logic has no special signal, so every train here reaches the obstacle."""

import pytest

from fumikiri.sim.reports.data import result_as_json
from fumikiri.sim.reports.page import format_page
from fumikiri.sim.reports.summary import format_summary
from fumikiri.sim.reports.traces import Traces
from fumikiri.sim.simulation import simulate
from tests.support.released import hazard, with_released_logic
from tests.support.sim import line_text, make_scenario, with_plain_logic
from tests.support.utcs import central_scenario, line, train

LINE = line_text("crossings: [{name: C, at: 2300 m}]")
# At 25 m/s it passes the signal at 150.8 s, and must brake by 135.175 s to stop there.
FAST = train("t", "60 s")
SLOW = train("t", "60 s", speed="36 km/h")
# It covers the road or its end point from 118 s to 122 s, and the release time is 1 s.
OTHER = train("other", "10 s", "inbound")


def calling_at(at_m):
    return train("t", "60 s", more=f"stops: [{{at: {at_m} m, for: 60 s}}]")


def blocked(when, *trains):
    text = f"duration: 8 min\ntrains: [{', '.join(trains)}]\n"
    text += f"faults: [{{{when}, crossing: C, kind: obstacle}}]"
    return with_plain_logic(make_scenario(LINE, text))


def fate(result, name="t"):
    struck = [each.train for each in result.violations if each.rule == "obstacle_struck"]
    unavoidable = [each.train for each in result.unavoidable]
    return ["struck"] * struck.count(name) + ["unavoidable"] * unavoidable.count(name)


@pytest.mark.parametrize(
    ("when", "trains", "expected"),
    [
        ("at: 0", [FAST], ["struck"]),
        ("at: 129.1 s", [FAST], ["struck"]),
        ("at: 129.3 s", [FAST], ["unavoidable"]),
        ("at: 151 s", [FAST], ["unavoidable"]),
        ("at: 0, for: 151 s", [FAST], []),
        ("at: 153 s", [FAST], []),
        ("at: 274 s", [SLOW], ["struck"]),
        ("at: 275 s", [SLOW], ["unavoidable"]),
        ("at: 150 s", [calling_at(2260)], ["struck"]),
        ("at: 200 s", [calling_at(2270)], ["struck"]),
        ("at: 200 s", [calling_at(2280)], ["unavoidable"]),
        ("at: 117 s", [train("t", "53 s")], ["struck"]),
        ("at: 117 s", [train("t", "53 s"), OTHER], ["struck"]),
    ],
)
def test_a_strike_is_a_violation_only_if_the_train_could_have_been_stopped(when, trains, expected):
    assert fate(simulate(blocked(when, *trains))) == expected


def test_the_released_logic_lets_a_fast_train_strike_an_old_obstacle():
    assert fate(simulate(with_released_logic(hazard("obstacle-ignored"))), "T1") == ["struck"]


@pytest.mark.parametrize(("at", "expected"), [("0", "struck"), ("85 s", "unavoidable")])
def test_an_autonomous_crossing_under_central_control_is_judged_alike(at, expected):
    autonomous = line("crossings: [{name: C, at: 2000 m, autonomous: true}]")
    faults = f"faults: [{{at: {at}, crossing: C, kind: obstacle}}]"
    scenario = with_plain_logic(central_scenario(autonomous, [train("t")], faults))
    assert fate(simulate(scenario)) == [expected]


def test_every_report_lists_an_unavoidable_obstacle_under_local_control():
    scenario = blocked("at: 151 s", FAST)
    result = simulate(scenario)
    met = {"at": 152, "crossing": "C", "train": "t", "speed_mps": 25}
    assert result_as_json(result)["unavoidable"] == [met]
    words = "t met an obstacle on C at 90 km/h"
    assert words in format_summary(scenario, result)
    assert words in format_page(scenario, result, Traces(scenario.duration_ms))
