from dataclasses import replace

import pytest

from fumikiri.sim.simulation import simulate
from fumikiri.utcs.centre import Phase
from fumikiri.utcs.overview import why_path_ends
from tests.support.seeded_central import run_seed
from tests.support.utcs import LOOP, ROAD, Run, central_scenario, line, train

CIRCUITS = "track_circuits: [{from: 0, to: 4 km}]\n"
TWO_ROADS = "crossings: [{name: C, at: 1500 m}, {name: D, at: 3000 m}]\n"


def faults(*entries):
    return f"faults: [{', '.join(f'{{{each}}}' for each in entries)}]"


@pytest.mark.slow
@pytest.mark.parametrize("network", ["A", "B"])
def test_losing_one_network_changes_nothing_but_an_alarm(network):
    on_line = line(LOOP + CIRCUITS + "crossings: [{name: C, at: 1000 m}]", "single")
    trains = [train("a"), train("b", direction="inbound", more="equipment: track_circuits")]
    lost = faults(f"at: 20 s, for: 100 s, network: {network}, kind: network_lost")
    sound, degraded = (simulate(central_scenario(on_line, trains, each)) for each in ("", lost))
    assert replace(degraded, central=None) == replace(sound, central=None)
    ((at_s, text, cleared_s),) = degraded.central.alarms
    assert text == f"Network {network} is lost"
    assert 20 < at_s < 25
    assert 120 <= cleared_s < 125


@pytest.mark.parametrize("equipment", ["radio", "track_circuits"])
def test_losing_both_networks_names_both(equipment):
    lost = faults(*(f"at: 20 s, for: 20 s, network: {name}, kind: network_lost" for name in "AB"))
    trains = [train("a", more=f"equipment: {equipment}")]
    alarms = simulate(central_scenario(line(CIRCUITS), trains, lost)).central.alarms
    assert {"Network A is lost", "Network B is lost"} <= {each.text for each in alarms}
    assert all(each.cleared_s < 50 for each in alarms)


@pytest.mark.parametrize(
    "lost",
    [
        ["at: 60 s, kind: centre_lost"],
        [f"at: 60 s, network: {name}, kind: network_lost" for name in "AB"],
    ],
)
def test_with_the_centre_lost_a_train_stops_within_its_path_and_each_road_is_protected(lost):
    run = Run(line(TWO_ROADS), [train("a")], faults(*lost)).until(65)
    assert run.now("a").limit_m == 2970
    assert run.read("C", "CentreLost")
    assert run.read("C", "OutboundLocked")
    result = run.until(600).simulation.result()
    assert (run.now("a").head_m, run.now("a").speed_mps) == (pytest.approx(2970), 0)
    assert result.violations == []
    assert result.crossings["C"].warning[0][1] == pytest.approx(76, abs=0.1)
    assert result.crossings["D"].warning == [(pytest.approx(100, abs=0.1), 600)]


def test_a_crossing_warns_for_a_held_train_as_soon_as_it_finds_the_centre_lost():
    stopping = train("a", more="stops: [{at: 1800 m, for: 5 min}]")
    run = Run(line(ROAD), [stopping], faults("at: 150 s, kind: centre_lost")).until(150)
    assert not run.read("C", "Warning")
    assert run.until(153).read("C", "Warning")


def test_a_crossing_warns_three_seconds_after_a_train_that_the_centre_does_not_hold():
    ghost = faults(
        "at: 10 s, for: 1 s, crossing: C, detector: outbound.start, kind: stuck_occupied"
    )
    result = simulate(central_scenario(line(ROAD), [], ghost))
    assert result.crossings["C"].warning == [(pytest.approx(13), 1200)]


@pytest.mark.parametrize(
    ("kind", "equipment"),
    [("centre_lost", "radio"), ("centre_lost", "track_circuits"), ("memory_lost", "radio")],
)
def test_a_restarted_centre_takes_over_trains_that_are_about_to_cross(kind, equipment):
    fitted = f"equipment: {equipment}"
    trains = [train("up", more=fitted), train("down", "15 s", "inbound", more=fitted)]
    on_line = line(LOOP + CIRCUITS, "single")
    run = Run(on_line, trains, faults(f"at: 72 s, for: 20 s, kind: {kind}")).until(71)
    limits_m = {name: run.now(name).limit_m for name in ("up", "down")}
    assert run.until(94).centre.phase is Phase.ROLL_CALL
    assert {name: run.now(name).limit_m for name in limits_m} == limits_m
    run.to_the_end()


def test_a_centre_without_its_memory_grants_nothing_until_every_train_has_reported():
    lost = faults(
        "at: 30 s, for: 5 s, kind: memory_lost", "at: 30 s, for: 4 min, train: b, kind: radio_lost"
    )
    run = Run(line(ROAD), [train("a"), train("b", direction="inbound")], lost).until(260)
    assert (run.centre.awaited, run.now("a").limit_m) == (["b"], 1970)
    texts = [each.text for each in run.to_the_end().central.alarms]
    assert "The centre waits to hear from b" in texts


def test_a_silent_train_occupies_all_from_its_last_tail_to_the_end_of_its_path():
    silent = faults("at: 50 s, for: 4 min, train: a, kind: radio_lost")
    run = Run(line(ROAD), [train("a"), train("b", "60 s")], silent).until(280)
    assert run.now("a").head_m == pytest.approx(1970)
    assert run.now("b").limit_m < 1000 - 80 - 50
    run.to_the_end()


def test_a_train_that_loses_its_radio_goes_on_by_the_rails():
    run = Run(line(ROAD + CIRCUITS), [train("a")], faults("at: 20 s, train: a, kind: radio_lost"))
    assert run.to_the_end().passages[0].arrive_s == pytest.approx(90)


def test_failed_points_end_the_path_and_waiting_behind_them_is_no_deadlock():
    failed = faults("at: 0, for: 10 min, station: Toro, kind: points_failed")
    run = Run(line(LOOP, "single"), [train("a")], failed).until(590)
    assert run.now("a").head_m == pytest.approx(1795)
    assert why_path_ends(run.centre.trains["a"]).startswith("Toro points 1 are not locked")
    run.to_the_end()


def test_an_obstacle_shrinks_a_path_and_the_lock_waits_for_the_train_to_acknowledge():
    slow = train("a", speed="36 km/h")
    lost = faults(
        "at: 195.5 s, for: 2 min, crossing: C, kind: obstacle",
        "at: 195.8 s, for: 3 s, train: a, kind: radio_lost",
    )
    run = Run(line(ROAD), [slow], lost).until(196)
    tracked = run.centre.trains["a"]
    assert tracked.limit_m == 1970
    assert tracked.furthest_m > 4000
    run.until(230)
    assert (tracked.furthest_m, run.now("a").head_m) == (1970, pytest.approx(1970))
    assert why_path_ends(tracked) == "an obstacle is on C"
    assert run.to_the_end().unavoidable == []


def test_an_obstacle_inside_the_braking_distance_is_reported_with_the_speed_at_the_road():
    run = Run(line(ROAD), [train("a")], faults("at: 81 s, for: 1 min, crossing: C, kind: obstacle"))
    (met,) = run.to_the_end().unavoidable
    assert (met.crossing, met.train) == ("C", "a")
    assert 15 < met.speed_mps < 19
    assert all(each.head_m <= each.limit_m + 1e-6 for each in run.seen["a"].values())


def test_a_road_opens_again_once_its_train_is_proved_stopped_short():
    close = "crossings: [{name: C, at: 2000 m}, {name: D, at: 2100 m}]"
    blocked = faults("at: 64 s, for: 5 min, crossing: C, kind: obstacle")
    run = Run(line(close), [train("a")], blocked).until(200)
    assert (run.read("C", "OutboundLocked"), run.read("D", "Warning")) == (True, False)
    assert len(run.to_the_end().crossings["D"].warning) == 2


def test_a_train_that_stands_on_a_road_is_no_obstacle_to_one_on_the_other_track():
    standing = train("a", more="stops: [{at: 2010 m, for: 4 min}]")
    result = Run(line(ROAD), [standing, train("b", "2 min", "inbound")]).to_the_end()
    assert result.passages[1].arrive_s == pytest.approx(200)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", ["link_lost", "link_delayed", "link_corrupted", "link_repeated", "frozen", "io_lost"]
)
def test_no_train_is_let_onto_a_crossing_that_cannot_be_heard_or_cannot_see(kind):
    run = Run(line(ROAD), [train("a")], faults(f"at: 30 s, for: 3 min, crossing: C, kind: {kind}"))
    assert run.to_the_end().passages[0].arrive_s > 210


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_a_seeded_timetable_breaks_no_rule_and_strands_no_train(seed):
    outcome = run_seed(seed)
    assert outcome.problems == []
    assert outcome.arrived + outcome.barred >= 3


def test_a_train_out_of_reach_gets_back_the_path_that_an_emergency_took():
    dark = LOOP + "radio: [{from: 0, to: 500 m}, {from: 3000 m, to: 4 km}]"
    failed = faults("at: 40 s, for: 10 s, station: Toro, kind: points_failed")
    run = Run(line(dark), [train("a")], failed)
    run.to_the_end()
    assert {each.speed_mps for each in run.seen["a"].values()} == {25}


def test_on_single_track_a_silent_train_is_not_counted_in_as_it_departs():
    dark = ROAD + "radio: [{from: 0, to: 500 m}, {from: 3500 m, to: 4 km}]"
    result = Run(line(dark, "single"), [train("a")]).to_the_end()
    assert result.crossings["C"].warning[-1][1] < 160


def test_a_train_that_another_hides_on_a_start_point_in_a_loop_is_counted_on_the_centres_word():
    on_line = line(LOOP + "crossings: [{name: C, at: 1300 m}]", "single")
    covering = train("up", length="200 m", more="stops: [{at: 2150 m, for: 3 min}]")
    result = Run(on_line, [covering, train("down", "2 min", "inbound")]).to_the_end()
    assert result.crossings["C"].modes == [(0, "Network")]
    assert result.crossings["C"].warning[-1][1] < 400
