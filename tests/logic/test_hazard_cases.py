"""The cases in tests/cases/hazards/, which release 1df05f2 got wrong or could not judge."""

from dataclasses import replace

import pytest

from fumikiri.sim.results import ResidualRisk, Rule
from fumikiri.sim.scenario import Override
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.sim.simulation import Simulation, simulate
from tests.support.crossings import (
    ALONE,
    FIVE,
    THREE,
    fault,
    is_open_at_the_end,
    line_with,
    modes,
    story,
    tag,
    train,
)
from tests.support.sim import run, start
from tests.support.tools import CASES, ROOT


def case(name):
    return load_scenario(CASES / "hazards" / name / "scenario.yaml")


def unsafe(result, crossing=None):
    return [
        each
        for each in result.violations
        if each.rule is not Rule.CLOSED_NEEDLESSLY and crossing in (None, each.crossing)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "crossing"),
    [
        ("no-fault-short", "A"),
        ("obstacle-ignored", "A"),
        ("end-dropout", "C"),
        ("false-exit-next-train", "A"),
        ("guard-vetoed", "C"),
        ("pair-two-witnesses", "C"),
        ("recover-in-front", "A"),
        ("stranded-fault", None),
        ("special-signal-deadlock", None),
    ],
)
def test_a_case_is_safe_that_the_released_logic_fails(name, crossing):
    scenario = case(name)
    released = ROOT / "tests" / "released" / "logic" / f"{scenario.line.tracks}_track.yaml"
    assert unsafe(simulate(replace(scenario, overrides=(Override(logic=released),))), crossing)
    assert unsafe(simulate(scenario), crossing) == []


@pytest.mark.parametrize(
    "name", ["end-dropout", "special-signal-deadlock", "utcs-closed-no-fault", "gate-pump"]
)
def test_every_train_leaves_and_every_road_reopens(name):
    result = simulate(case(name))
    assert (result.violations, result.trains_running) == ([], ())
    assert is_open_at_the_end(result)


@pytest.mark.parametrize(
    ("name", "passing"), [("lamps-dead", []), ("gates-stuck", ["T-1"]), ("obstacle-ignored", [])]
)
def test_the_special_signal_stops_every_train_that_can_stop(name, passing):
    assert [each.train for each in simulate(case(name)).passages] == passing


@pytest.mark.parametrize(
    ("name", "crossing", "risk"),
    [
        ("obstacle-power", "A", ResidualRisk.DARK_SPECIAL_SIGNAL),
        ("start-miss-two", "A", ResidualRisk.SILENT_START),
        ("start-stuck-occupied", "A", ResidualRisk.SILENT_START),
        ("guard-off-label", "C", ResidualRisk.SILENT_START_GUARD_OFF),
        ("pair-less-safe", "C", ResidualRisk.SILENT_WITNESS),
        ("stale-label", "C", None),
    ],
)
def test_what_no_logic_can_see_has_its_true_name(name, crossing, risk):
    assert {each.residual_risk for each in unsafe(simulate(case(name)), crossing)} == {risk}


@pytest.mark.parametrize("name", ["start-miss-two", "start-stuck-occupied"])
def test_a_witness_upstream_makes_a_hidden_train_safe(name):
    alone = case(name)
    [road] = alone.line.crossings
    line = replace(alone.line, crossings=(replace(road, name="W", at_m=road.at_m - 300), road))
    assert simulate(replace(alone, line=line)).violations == []


@pytest.mark.parametrize(
    "name", ["loop-at-road", "single-station-default", "single-unplanned-stop"]
)
def test_a_road_that_a_doubt_keeps_closed_is_reported(name):
    assert [each.rule for each in simulate(case(name)).violations] == [Rule.CLOSED_NEEDLESSLY]


def test_a_false_exit_latches_the_end_point_alone():
    simulation = Simulation(case("false-exit-next-train"))
    assert tag(simulation, "A", "OutboundEndFault", at_s=206) == "ExitTooSoon"
    assert tag(simulation, "A", "OutboundStartFault") == "None"


def test_a_recovery_in_front_of_a_train_is_refused_after_a_restart():
    assert [each.reason for each in simulate(case("recover-in-front")).refusals] == ["TrainInArea"]


def test_after_a_common_power_dip_no_crossing_can_vouch_for_another():
    result = simulate(case("power-dip"))
    assert [modes(result, name)[-1] for name in "BCD"] == ["Failure"] * 3
    assert result.violations == []


@pytest.mark.parametrize("fallback", ["timed", "none"])
@pytest.mark.parametrize("tracks", ["double", "single"])
@pytest.mark.parametrize(("length_m", "end_m"), [(12, 20), (12, 80), (20, 50), (400, 5)])
def test_a_train_that_stops_between_the_road_and_the_end_point_is_still_counted_out(
    length_m, end_m, tracks, fallback
):
    line = line_with((2300, f"end: {end_m} m"), tracks=tracks)
    short_of_it = train(10, length_m=length_m, stops=[(2300 + end_m - 1, 45)])
    result = run(line, story(600, short_of_it, train(40, length_m=length_m), fallback=fallback))
    assert unsafe(result) == []
    assert set(modes(result, "A")) == {"Local"}
    assert is_open_at_the_end(result)


def test_a_train_on_the_other_track_does_not_prove_a_later_false_exit():
    held, opposing = train(10, stops=[(2000, 300)]), train(60, direction="inbound")
    false_exit = fault(200, "C", "stuck_occupied", "outbound.end", for_s=1)
    simulation = start(ALONE, story(600, held, opposing, false_exit))
    assert tag(simulation, "C", "OutboundEndFault", at_s=210) == "ExitTooSoon"
    assert simulation.finish().violations == []


def test_trains_are_counted_out_past_one_that_stands_across_the_other_track():
    standing = train(10, direction="inbound", stops=[(2260, 400)])
    result = run(THREE, story(900, standing, train(120), train(200)))
    assert result.violations == []
    assert is_open_at_the_end(result)


def test_an_obstacle_that_comes_under_a_train_is_no_fault_of_the_end_point():
    result = run(FIVE, story(400, train(60), fault(153, "C", "obstacle", for_s=90)))
    assert modes(result, "C") == ["Network"]
    assert is_open_at_the_end(result)


def test_the_published_fallback_believes_its_own_start_point_over_a_silent_witness():
    faults = fault(1, "C", "failed", "outbound.end"), fault(9, "B", "stuck_clear", "outbound.start")
    assert unsafe(run(THREE, story(400, train(60), *faults, fallback="paper")), "C") == []


def test_a_railcar_that_the_start_point_missed_behind_another_train_gets_its_signal():
    line = line_with(3000, extra="stations: [{name: S, at: 2900 m}]")
    first, railcar = train(10, stops=[(2990, 100)]), train(60, length_m=20, stops=[("S", 200)])
    missed = fault(140, "A", "stuck_clear", "outbound.start", for_s=40)
    result = run(line, story(900, first, railcar, missed))
    assert result.violations == []
    assert result.trains_finished == 2


def test_an_end_point_that_splits_a_train_under_an_opposing_one_is_a_named_risk():
    slow = [train(at_s, kmh=40, length_m=200) for at_s in (10, 55)]
    across = train(112, direction="inbound", length_m=200)
    dropout = fault(223, "C", "stuck_clear", "outbound.end", for_s=3)
    result = run(ALONE, story(900, *slow, across, dropout))
    assert {each.residual_risk for each in result.violations} == {ResidualRisk.DOUBLE_EXIT}


@pytest.mark.parametrize(
    ("stands_s", "risks"), [(60, set()), (200, {ResidualRisk.HIDDEN_OBSTACLE})]
)
def test_an_obstacle_under_a_train_stops_others_unless_that_train_stands_there(stands_s, risks):
    too_near, opposing = (
        train(10, stops=[(2280, 30), (2350, stands_s)]),
        train(100, direction="inbound"),
    )
    result = run(ALONE, story(900, too_near, opposing, fault(130, "C", "obstacle")))
    assert {each.residual_risk for each in result.violations} == risks


@pytest.mark.slow
@pytest.mark.parametrize("control", ["local", "utcs"])
def test_a_train_that_waits_on_an_end_point_clear_of_the_road_hides_no_obstacle(control):
    waiting, opposing = train(10, stops=[(2390, 300)]), train(200, direction="inbound")
    result = run(ALONE, story(900, waiting, opposing, fault(170, "C", "obstacle"), control=control))
    assert ([each.train for each in result.passages], result.violations) == (["outbound-10"], [])


def test_a_train_that_ran_over_an_obstacle_hides_it_while_it_waits_on_the_end_point():
    too_near, opposing = train(10, stops=[(2280, 30), (2390, 200)]), train(100, direction="inbound")
    result = run(ALONE, story(900, too_near, opposing, fault(130, "C", "obstacle")))
    assert {each.residual_risk for each in result.violations} == {ResidualRisk.HIDDEN_OBSTACLE}


def test_a_train_at_a_platform_close_to_the_road_is_not_started_into_an_obstacle():
    line = line_with(2300, extra="stations: [{name: S, at: 2275 m}]")
    result = run(line, story(900, train(10, stops=[("S", 180)]), fault(150, "A", "obstacle")))
    assert result.passages == []


def test_a_follower_that_is_taken_for_a_departure_still_gets_its_signal():
    short_loop = "stations: [{name: S, at: 1930 m, loop: 60 m}]"
    waiting = train(88, length_m=20)
    leader = train(150, direction="inbound")
    follower = train(165, direction="inbound", length_m=40, stops=[("S", 30)])
    line = line_with(1450, extra=short_loop, tracks="single", length="2900 m")
    result = run(line, story(900, waiting, leader, follower))
    assert (result.trains_finished, unsafe(result)) == (3, [])


def test_an_end_point_that_sticks_under_an_opposing_train_counts_out_no_waiting_one():
    loop = "stations: [{name: S, at: 734 m, loop: 400 m}]\nrules: us"
    line = line_with(1033, extra=loop, tracks="single", length="2066 m", speed="40 km/h")
    trains = (
        train(10, direction="inbound", kmh=40, length_m=400, stops=[("S", 30)]),
        train(22, kmh=20, length_m=12),
        train(93, direction="inbound", kmh=20, length_m=20),
    )
    stuck = fault(91, "A", "stuck_occupied", "outbound.end", for_s=120)
    result = run(line, story(900, *trains, stuck))
    assert (result.trains_finished, result.violations) == (3, [])


def test_a_false_exit_just_ahead_of_a_train_does_not_make_two_departures_of_it():
    line = line_with(1100, tracks="single", length="2200 m", speed="100 km/h")
    leaving = train(10, kmh=100, length_m=200, stops=[(433, 120)], more="accelerate: 1 m/s2")
    opposing = train(20, direction="inbound", kmh=100, length_m=120)
    false_exit = fault(200, "A", "stuck_occupied", "outbound.end", for_s=13)
    result = run(line, story(600, leaving, opposing, false_exit))
    assert (result.trains_finished, result.violations) == (2, [])


def test_a_train_that_is_taken_for_two_departures_still_gets_its_signal():
    road = (1600, "end: {outbound: 5 m, inbound: 50 m}")
    short_loop = "stations: [{name: S, at: 1643 m, loop: 60 m}]"
    line = line_with(road, extra=short_loop, tracks="single", length="7300 m", speed="160 km/h")
    trains = (
        train(10, direction="inbound", kmh=110),
        train(20, direction="inbound", kmh=160, length_m=40, stops=[(5194, 300)]),
        train(140, kmh=110, length_m=20),
        train(340, kmh=160),
    )
    result = run(line, story(1200, *trains))
    assert (result.trains_finished, unsafe(result)) == (4, [])


def test_a_train_that_stands_over_a_faulty_end_point_holds_the_other_track_only_for_a_while():
    standing, opposing = train(60, stops=[(2350, 600)]), train(180, direction="inbound")
    latched = fault(20, "C", "stuck_occupied", "outbound.end", for_s=5)
    result = run(ALONE, story(600, standing, opposing, latched))
    assert [each.train for each in result.passages] == ["outbound-60", "inbound-180"]


def test_a_missed_train_that_waits_on_the_near_end_point_keeps_its_warning():
    station = "stations: [{name: S, at: 5479 m}]"
    options = {"tracks": "single", "length": "6100 m", "speed": "160 km/h"}
    line = line_with((4060, "end: 30 m"), 4250, extra=station, **options)
    missed = train(10, direction="inbound", kmh=40, length_m=20, stops=[("S", 30), (4086, 30)])
    result = run(line, story(900, missed, fault(104, "A", "stuck_clear", "inbound.start")))
    assert (result.trains_finished, result.violations) == (1, [])


def _on_the_loop(keys):
    section, text = keys
    return section, text.replace(" s}]", " s, track: loop}]")


@pytest.mark.parametrize(
    ("road_m", "trains"),
    [
        pytest.param(
            2714,
            [
                _on_the_loop(train(10, stops=[("S", 120)], length_m=12)),
                _on_the_loop(train(30, direction="inbound", stops=[("S", 10)])),
            ],
            id="at the loop's points",
        ),
        pytest.param(
            2186,
            [
                _on_the_loop(train(10, direction="inbound", stops=[("S", 300)], length_m=200)),
                _on_the_loop(train(120, length_m=60, stops=[("S", 30)])),
                train(170, length_m=200),
            ],
            id="in a queue for the loop",
        ),
        pytest.param(
            2640,
            [
                train(10, length_m=280, stops=[(2651, 300)]),
                _on_the_loop(train(80, stops=[("S", 30)])),
            ],
            id="for the line beyond the loop",
        ),
    ],
)
def test_no_train_waits_on_a_road_for_one_that_the_road_would_then_hold(road_m, trains):
    line = line_with(road_m, extra="stations: [{name: S, at: 2500 m, loop: 400 m}]")
    assert run(line, story(1500, *trains)).trains_finished == len(trains)
