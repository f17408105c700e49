from collections import Counter
from functools import cache

import pytest

from fumikiri.campaign.analysis import load_analysis
from fumikiri.campaign.bench import Bench, shipped_program
from fumikiri.campaign.cases import Group
from fumikiri.campaign.checklist import make_checklist
from fumikiri.campaign.slimming import symmetric_sets
from fumikiri.campaign.spots import spots_of
from fumikiri.railway.line_loader import load_line
from fumikiri.sim.scenario_writer import format_scenario
from tests.support.campaigns import (
    CAMPAIGN,
    FMEA,
    LINES,
    STANDARD,
    SUBURBAN,
    shipped_bench,
    small_analysis,
)
from tests.support.sim import line_text, make_line, parse_scenario


@cache
def small(slim):
    return make_checklist(load_line(SUBURBAN), small_analysis(), slim=slim)


@cache
def standard(name):
    """The standard cases of a shipped line's middle crossing."""
    line = load_line(LINES / f"{name}.yaml")
    return make_checklist(line, load_analysis(STANDARD), [line.crossings[len(line.crossings) // 2]])


def evenly_spaced(count, extra=""):
    crossings = ", ".join(f"{{name: X{n}, at: {n + 3} km}}" for n in range(count))
    return make_line(line_text(f"crossings: [{crossings}]\n{extra}", length=f"{count + 5} km"))


def alike(line):
    sets = symmetric_sets(spots_of(line, line.crossings))
    return [{f"{spot.crossing.name} {spot.direction}" for spot in spots} for spots in sets]


def test_each_row_is_tried_at_each_crossing_direction_and_moment():
    cases = small(slim=False).cases
    # Six spots, three moments; four spots have a neighbour upstream, for two moments in two orders.
    expected = {"no-fault": 6, "silent": 18, "failed": 18, "dark": 18, "mistimed": 6, "both": 16}
    assert Counter(case.check for case in cases) == expected
    assert len({case.id for case in cases}) == len(cases)


def test_a_moment_is_when_the_first_train_is_at_that_place():
    name = "C inbound, two: failed, in the approach"
    [case] = [case for case in small(slim=False).cases if case.name == name]
    [fault], line, train = case.trouble.faults, case.setting.line, case.setting.trains[0]
    run_m = (fault.at_ms - train.enter_ms) / 1000 * train.speed_mps
    assert line.at_m(train.direction, run_m) == pytest.approx(2300 + 750 / 2, abs=0.1)
    assert (fault.subject, fault.detector) == ("C", "inbound.start")


@pytest.mark.slow
def test_slimming_loses_no_finding():
    mirrored = {"B inbound": "D outbound", "C inbound": "C outbound", "D inbound": "B outbound"}

    def findings(checklist):
        found = set()
        for case in checklist.cases:
            outcome, setting = shipped_bench().run(case), case.setting
            spot = f"{setting.crossing} {setting.direction}"
            met = [each.name for each in setting.line.crossings_met(setting.direction)]
            broken = tuple(
                (round(v.at_s, 2), v.rule, met.index(v.crossing), v.train, v.residual_risk)
                for v in outcome.violations
            )
            verdict = outcome.verdict, outcome.less_safe, outcome.closed_s
            found.add((mirrored.get(spot, spot), case.check, verdict, broken))
        return found

    whole, slim = small(slim=False), small(slim=True)
    assert len(whole.cases) == slim.derived > slim.after_symmetry > slim.after_tails
    found = findings(whole)
    assert findings(slim) == found
    assert {verdict[0] for _, _, verdict, _ in found} == {"passed", "residual_risk", "violation"}


def test_spots_are_alike_when_mirrored_or_moved_along_but_not_beside_a_station():
    sets = alike(evenly_spaced(14))
    assert {"X0 outbound", "X13 inbound"} in sets
    assert any({"X5 outbound", "X6 outbound", "X7 inbound"} <= spots for spots in sets)
    with_station = evenly_spaced(14, "stations: [{name: Toro, at: 3400 m, dwell: 30 s}]")
    assert {"X0 outbound"} in alike(with_station)


def test_a_case_on_a_long_line_runs_only_the_crossings_that_can_matter():
    line = evenly_spaced(30)
    case = make_checklist(line, small_analysis(), [line.crossings[15]]).cases[0]
    assert [each.name for each in case.setting.line.crossings] == [f"X{n}" for n in range(11, 20)]


def test_a_crossing_at_the_very_end_of_the_line_has_its_cases():
    line = make_line(line_text("crossings: [{name: X, at: 0 m}]"))
    cases = make_checklist(line, small_analysis()).cases
    assert {case.setting.direction for case in cases} == {"outbound", "inbound"}


def test_a_sample_is_repeatable_and_leaves_out_no_check():
    checklist = small(slim=False)
    sample = checklist.sample(6, seed=1).cases
    assert sample == checklist.sample(6, seed=1).cases != checklist.sample(6, seed=2).cases
    assert {case.check for case in sample} == {case.check for case in checklist.cases}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["five_crossings", "station_approach", "valley"])
def test_a_seeded_sample_of_single_faults_shows_only_residual_risks(name):
    bench = shipped_bench(LINES / f"{name}.yaml")
    for case in standard(name).sample(60, seed=1).cases:
        if case.group in (Group.NO_FAULT, Group.SINGLE):
            outcome = bench.run(case)
            assert outcome.verdict in ("passed", "residual_risk"), (case.name, outcome)
            assert not outcome.less_safe, case.name


@pytest.mark.slow
def test_a_fault_of_the_centre_runs_under_central_control_and_is_saved_so():
    campaign = "control: utcs\n" + CAMPAIGN.replace(", {after: 100 s}", "")
    fmea = FMEA.replace("{fault: lamp_failed}", "{fault: centre_lost, on: centre}")
    line = evenly_spaced(1)
    cases = make_checklist(line, small_analysis(campaign=campaign, fmea=fmea)).cases
    case = next(case for case in cases if case.check == "dark")
    assert Bench(shipped_program(line, is_central=True)).run(case).verdict == "passed"
    read = parse_scenario(format_scenario(case.scenario, line, "line.yaml"), SUBURBAN, line=line)
    assert (read.is_central, read.faults) == (True, case.trouble.faults)


@pytest.mark.parametrize("name", ["five_crossings", "station_approach"])
def test_a_saved_case_reads_back_as_the_same_scenario(name):
    checklist = standard(name)
    for case in checklist.sample(60, seed=2).cases:
        scenario = case.scenario
        text = format_scenario(scenario, checklist.line, f"{name}.yaml")
        read = parse_scenario(text, LINES / "case.yaml", line=checklist.line)
        assert tuple(read.trains) == scenario.trains
        for part in ("line", "duration_ms", "fallback", "faults", "actions", "overrides"):
            assert getattr(read, part) == getattr(scenario, part)
