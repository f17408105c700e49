from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import pytest

from fumikiri.campaign.search.rehearsal import rehearse
from fumikiri.campaign.search.runs import Search
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.railway.line import Detector, Fallback, Tracks
from fumikiri.railway.planning.planner import plan_line
from fumikiri.railway.planning.review import review_plan
from fumikiri.sim.scenario import CENTRAL_FAULTS, FaultKind, TrainClass
from fumikiri.sim.scenario_writer import format_scenario
from tests.support.sim import line_text, make_line, parse_scenario


def drawn(search, count):
    return [search.draw(number).scenario for number in range(1, count + 1)]


@pytest.fixture(scope="module")
def sound():
    return drawn(Search(faults=0), 200)


@pytest.fixture(scope="module")
def faulty():
    return drawn(Search(faults=2), 60)


def test_a_run_depends_on_its_seed_and_its_number_alone():
    run = Search(seed=3).draw(7)
    assert run == Search(seed=3).draw(7)
    assert run.sketch not in (Search(seed=4).draw(7).sketch, Search(seed=3).draw(8).sketch)


@pytest.mark.slow
def test_faults_are_added_to_the_same_line_and_trains(sound, faulty):
    assert [(each.line, each.trains) for each in faulty] == [
        (each.line, each.trains) for each in sound[: len(faulty)]
    ]
    assert {len(each.faults) for each in faulty} == {2}
    assert {len(each.faults) for each in drawn(Search(), 8)} == {0, 1}


def test_lines_are_of_every_sort(sound):
    lines = [each.line for each in sound]
    roads = [road for line in lines for road in line.crossings]
    gaps_m = [b.at_m - a.at_m for line in lines for a, b in pairwise(line.crossings)]
    speeds_kmh = [round(line.speed_mps * 3.6) for line in lines]
    assert {(line.tracks, line.rules.name.lower()) for line in lines} == set(
        product(Tracks, ("japan", "us"))
    )
    assert (min(speeds_kmh), max(speeds_kmh)) == (40, 160)
    assert {len(line.crossings) for line in lines} == {1, 2, 3, 4, 5}
    assert {len(line.stations) for line in lines} == {0, 1, 2}
    assert {len(line.speed_sections) for line in lines} == {0, 1, 2}
    assert 30 <= min(gaps_m) < 35
    assert max(gaps_m) > 2000
    assert {road.guard for road in roads} == {None, True, False}
    assert len({road.release_ms for road in roads}) > 3
    assert {(each.fallback, each.constant_warning) for each in sound} == set(
        product(Fallback, (True, False))
    )


@pytest.mark.slow
def test_plan_refuses_some_lines_and_accepts_most(sound):
    def is_refused(line):
        review_plan(plan_line(line), problems := Diagnostics())
        return problems.error_count > 0

    assert 0.04 < sum(is_refused(each.line) for each in sound) / len(sound) < 0.2


def test_trains_are_of_every_sort_and_keep_to_the_line_speed(sound):
    trains = [(each.line, train) for each in sound for train in each.trains]
    lengths_m = [train.length_m for _, train in trains]
    assert (min(lengths_m), max(lengths_m)) == (12, 400)
    assert {train.told_class for _, train in trains} == {None, *TrainClass}
    assert {stop.on_loop for _, train in trains for stop in train.stops} == {True, False}
    assert all(train.speed_mps <= line.speed_mps for line, train in trains)
    stopped_on = {
        name
        for line, train in trains
        for stop, road in product(train.stops, line.crossings)
        for name, at_m in [
            ("road", road.at_m),
            *((d, line.detector_at_m(road, d)) for d in Detector),
        ]
        if 0 <= line.along_m(train.direction, stop.at_m) - line.along_m(train.direction, at_m) < 10
    }
    assert stopped_on == {"road", *Detector}


@pytest.mark.slow
def test_two_trains_are_often_in_one_approach_together(sound):
    def has_two_together(scenario):
        line, road = scenario.line, scenario.line.crossings[0]
        passages = rehearse(line, scenario.trains, [road]).passages
        return any(
            passages[second.id, line.detector_at_m(road, Detector.start(second.direction))][0]
            < passages[first.id, road.at_m][0]
            for first, second in pairwise(scenario.trains)
            if first.direction is second.direction
        )

    assert sum(map(has_two_together, sound[:30])) >= 3


@pytest.mark.slow
def test_faults_are_of_every_kind_and_length(faulty):
    faults = [fault for each in faulty for fault in each.faults]
    central = [f for each in drawn(Search(faults=2, is_central=True), 50) for f in each.faults]
    lengths_ms = [each.for_ms for each in faults if each.for_ms]
    only_central = {*CENTRAL_FAULTS, FaultKind.RADIO_LOST}
    assert not {each.kind for each in faults} & only_central
    assert {each.kind for each in faults + central} == set(FaultKind) - {FaultKind.GNSS_LOST}
    assert {each.detector for each in faults} == {None, *Detector}
    assert min(lengths_ms) < 500
    assert max(lengths_ms) > 120_000
    assert len(lengths_ms) < len(faults)


@pytest.mark.slow
@pytest.mark.parametrize("is_central", [False, True])
def test_a_drawn_scenario_reads_back_from_its_file(is_central):
    for scenario in drawn(Search(seed=1, faults=1, is_central=is_central), 12):
        text = format_scenario(scenario, scenario.line, "line.yaml")
        read = parse_scenario(text, Path("run.yaml"), line=scenario.line)
        assert replace(read, trains=tuple(read.trains)) == scenario


def test_a_long_line_is_run_a_stretch_at_a_time_around_the_chosen_crossing():
    roads = ", ".join(f"{{name: X{n}, at: {2 * n} km}}" for n in range(1, 100))
    line = make_line(line_text(f"crossings: [{roads}]", length="200 km"))
    for scenario in drawn(Search(faults=1, line=line, crossings=("X50",)), 4):
        assert [each.name for each in scenario.line.crossings] == [f"X{n}" for n in range(46, 55)]
        assert scenario.faults[0].subject in [f"X{n}" for n in range(48, 53)]
