from dataclasses import replace

import pytest

from fumikiri.campaign.search.judging import Judge
from fumikiri.campaign.search.outcomes import Category, Kind
from fumikiri.campaign.search.runs import Run, Search
from fumikiri.campaign.search.shrinking import shrink
from fumikiri.campaign.search.sketch import LineSketch, RoadSketch, StationSketch
from fumikiri.ladder.loader import load_program
from fumikiri.railway.line import Tracks
from fumikiri.sim.results import Rule
from fumikiri.sim.simulation import Simulation
from tests.support.campaigns import logic_deaf_to_inbound_trains
from tests.support.sim import make_scenario

ONE_ROAD = LineSketch(4000, Tracks.SINGLE, 72, "japan", (RoadSketch("A", 2000),))
TRAIN = "id: T1, enter: 10 s, speed: 72 km/h, length: 60 m"
LATE_LEAVER = f"trains: [{{{TRAIN}, direction: outbound, stops: [{{at: 2300 m, for: 5 min}}]}}]"
SHORT_WARNING = Kind(Category.VIOLATION, Rule.SHORT_WARNING)


def run_of(text, sketch=ONE_ROAD, duration="20 min"):
    return Run(make_scenario(sketch.line, f"duration: {duration}\n{text}"), sketch)


def categories(outcome):
    return {each.kind.category for each in outcome.findings}


@pytest.fixture(scope="module")
def deaf(tmp_path_factory):
    return Judge(load_program(logic_deaf_to_inbound_trains(tmp_path_factory.mktemp("deaf"))))


@pytest.mark.slow
def test_a_seeded_sample_of_the_shipped_logic_has_no_failing_finding():
    search, judge = Search(seed=1), Judge()
    failing = {
        number: finding
        for number in range(1, 61)
        for finding in judge.draw_and_judge(search, number)[1].findings
        if finding.kind.category.fails(is_own_line=False)
    }
    assert not failing, "see them with: fumikiri campaign --random 60 --seed 1"


def test_a_drawn_line_that_plan_refuses_is_not_run_but_a_users_is():
    looped = replace(ONE_ROAD, stations=(StationSketch("S", 1986, loop_m=300),))
    run = run_of(f"trains: [{{{TRAIN}, direction: outbound}}]", looped)
    assert Judge().judge(run)[1].refusals == ("R108",)
    assert Judge().judge(replace(run, sketch=None))[1].refusals == ()


def test_a_run_is_lengthened_until_its_trains_have_left():
    run, outcome = Judge().judge(
        run_of(f"trains: [{{{TRAIN}, direction: inbound}}]", duration="1 min")
    )
    assert (run.scenario.duration_ms, outcome.findings) == (240_000, ())


def test_a_road_left_closed_is_found_even_if_the_monitor_misses_it(monkeypatch):
    outcome = Judge().judge(run_of(LATE_LEAVER))[1]
    assert (categories(outcome), outcome.is_warned) == ({Category.CLOSED_NEEDLESSLY}, True)

    finish = Simulation.finish
    monkeypatch.setattr(Simulation, "finish", lambda self: replace(finish(self), violations=[]))
    assert (
        Judge().judge(run_of(LATE_LEAVER))[1].find(Kind(Category.UNREPORTED, "closed_needlessly"))
    )


def test_a_train_that_never_left_is_found_even_if_the_monitor_misses_it():
    outcome = Judge().judge(run_of(LATE_LEAVER.replace("5 min", "3 h")))[1]
    assert [each.kind for each in outcome.findings] == [Kind(Category.UNREPORTED, "stranded")]


@pytest.mark.slow
def test_less_safe_fails_with_one_fault_and_not_with_two(deaf):
    def judged(count):
        faults = ", ".join(["{at: 1 s, for: 1 s, crossing: A, kind: link_lost}"] * count)
        text = f"trains: [{{{TRAIN}, direction: inbound}}]\nfaults: [{faults}]"
        return categories(deaf.judge(run_of(text, replace(ONE_ROAD, tracks=Tracks.DOUBLE)))[1])

    assert judged(1) == {Category.VIOLATION, Category.LESS_SAFE}
    assert judged(2) == {Category.VIOLATION, Category.LESS_SAFE_PAIR}


def test_a_named_risk_is_a_finding_of_its_own_kind():
    fault = "{at: 1 s, crossing: A, detector: outbound.start, kind: stuck_clear}"
    text = f"trains: [{{{TRAIN}, direction: outbound}}]\nfaults: [{fault}]"
    outcome = Judge().judge(run_of(text, replace(ONE_ROAD, tracks=Tracks.DOUBLE)))[1]
    assert categories(outcome) == {Category.RESIDUAL_RISK}
    assert "short_warning" in outcome.rules


def test_an_error_in_a_run_is_a_crash(monkeypatch):
    monkeypatch.setattr(Simulation, "finish", lambda _: 1 / 0)
    outcome = Judge().judge(run_of(""))[1]
    assert [each.kind for each in outcome.findings] == [Kind(Category.CRASH, "ZeroDivisionError")]


@pytest.mark.slow
def test_a_planted_fault_is_found_and_shrunk_to_one_train_at_one_road(deaf):
    search = Search(faults=1, tracks=(Tracks.DOUBLE,))

    def is_large_finding(number):
        drawn = search.draw(number)
        is_large = len(drawn.scenario.trains) > 2 and len(drawn.sketch.roads) > 2
        return is_large and deaf.judge(drawn)[1].find(SHORT_WARNING)

    shrunk = shrink(search, next(filter(is_large_finding, range(1, 50))), SHORT_WARNING, deaf)
    scenario, sketch = shrunk.run.scenario, shrunk.run.sketch
    assert [(each.direction, each.stops) for each in scenario.trains] == [("inbound", ())]
    assert (len(sketch.roads), sketch.stations, sketch.speeds, scenario.faults) == (1, (), (), ())
    assert scenario.duration_ms / 1000 < shrunk.finding.at_s + 90
