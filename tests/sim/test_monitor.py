import subprocess
import sys

import pytest

from fumikiri.sim.monitor import Monitor
from fumikiri.sim.simulation import simulate
from fumikiri.sim.world.road import GateState, RoadView
from tests.support.sim import line_text, make_line, make_scenario, with_plain_logic

LINE = line_text("crossings: [{name: C, at: 2300 m}]")
ONE_TRAIN = """
duration: 5 min
trains: [{id: t, direction: outbound, enter: 60 s, speed: 90 km/h, length: 80 m}]
"""


def run_plain(line=LINE, **params):
    return simulate(with_plain_logic(make_scenario(line, ONE_TRAIN), **params))


def broken(result):
    return [(round(each.at_s, 3), each.rule, each.train) for each in result.violations]


def test_sound_logic_breaks_no_rule_and_its_passage_is_timed_from_the_road():
    result = run_plain()
    [passage] = result.passages
    assert (passage.arrive_s, passage.clear_s, passage.warned_s) == (152, 155.2, 30)
    assert result.crossings["C"].warning == [(122, 156)]
    assert result.crossings["C"].gates_down == [(132, 156)]
    assert result.violations == []


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({"Wait": "5 s"}, []),
        ({"Wait": "5010 ms"}, [(152, "late_gates", "t")]),
        ({"Wait": "10 s"}, [(152, "late_gates", "t")]),
        ({"Wait": "10010 ms"}, [(152, "short_warning", "t"), (152, "late_gates", "t")]),
        ({"GateWait": "28 s"}, [(152, "late_gates", "t")]),
        ({"Longest": "32 s"}, [(154, "open_under_train", "t")]),
        ({"Longest": "33200 ms"}, []),
        ({"LampTime": "33 s"}, [(155, "always", None)]),
    ],
)
def test_each_rule_fires_on_logic_broken_on_purpose_and_only_past_its_limit(params, expected):
    assert broken(run_plain(**params)) == expected


def test_logic_that_never_warns_breaks_every_rule_that_concerns_the_train():
    rules = [rule for _, rule, _ in broken(run_plain(Wait="1 h"))]
    assert rules == ["short_warning", "late_gates", "open_under_train"]


def test_logic_that_lets_the_gates_fall_in_the_dark_is_caught():
    assert (127, "gates_before_lights", None) in broken(run_plain(LampTime="5 s"))


def test_gates_that_do_not_wait_for_the_lights_are_caught():
    found = []
    monitor = Monitor("C", make_line(LINE).rules, found.append, found.append)
    monitor.sees(10, RoadView(True, GateState.UP))
    monitor.sees(13.9, RoadView(True, GateState.FALLING))
    assert [each.rule for each in found] == ["gates_before_lights"]


def test_the_lines_own_rules_are_the_ones_applied():
    assert broken(run_plain(LINE + "\nrules: us", GateWait="14 s")) == []
    assert broken(run_plain(LINE + "\nrules: us", GateWait="15 s")) == [(152, "late_gates", "t")]


def test_a_broken_always_is_named():
    assert run_plain(LampTime="33 s").violations[0].detail == "A warning has its lamps"


def test_the_monitor_loads_no_code_of_the_logic_the_plan_or_the_controller():
    script = "import sys, fumikiri.sim.monitor; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    theirs = ("ladder", "engine", "controller", "link", "railway.planning")
    assert [name for name in loaded if name.removeprefix("fumikiri.").startswith(theirs)] == []
