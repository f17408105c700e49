import pytest

from tests.support.crossings import (
    DETECTORS,
    VALLEY,
    fault,
    is_open_at_the_end,
    line_with,
    modes,
    recover,
    story,
    tag,
    train,
)
from tests.support.sim import run, start

OPPOSING = train(1200, direction="inbound", kmh=72, length_m=40)


def valley(*places_m, stations=""):
    extra = f"stations: [{stations}]\n"
    return line_with(*places_m, extra=extra, tracks="single", length="6 km", speed="72 km/h")


@pytest.mark.slow
@pytest.mark.parametrize(("leader_kmh", "follower_kmh"), [(72, 72), (54, 72), (40, 40), (72, 30)])
def test_a_follower_at_any_headway_and_then_an_opposing_train(leader_kmh, follower_kmh):
    """The mask matters most at line speed, so that has every second."""
    for headway_s in range(30, 181, 1 if leader_kmh == follower_kmh == 72 else 7):
        leader = train(30, kmh=leader_kmh, length_m=40)
        follower = train(30 + headway_s, kmh=follower_kmh, length_m=40)
        result = run(VALLEY, story(1600, leader, follower, OPPOSING))
        assert result.violations == [], headway_s
        assert result.trains_finished == 3, headway_s
        assert is_open_at_the_end(result), headway_s


@pytest.mark.parametrize("length_m", [20, 40, 300])
def test_a_departing_train_does_not_restart_the_warning(length_m):
    result = run(VALLEY, story(1600, train(30, kmh=72, length_m=length_m), OPPOSING))
    assert [len(each.warning) for each in result.crossings.values()] == [2, 2, 2]


def test_a_departure_later_than_its_window_warns_while_it_covers_the_far_start_point():
    result = run(valley(3000), story(900, train(30, kmh=30, length_m=40)))
    assert len(result.crossings["A"].warning) == 2
    assert is_open_at_the_end(result)


def test_an_unused_mask_does_not_hide_an_opposing_train():
    missed = fault(200, "A", "stuck_clear", "inbound.start", for_s=30)
    result = run(valley(3000), story(1600, train(30, kmh=72), missed, OPPOSING))
    assert result.violations == []
    assert is_open_at_the_end(result)


def test_a_far_start_point_that_sticks_under_a_departure_does_not_hide_an_opposing_train():
    stuck = fault(211, "A", "stuck_occupied", "inbound.start", for_s=1115)
    assert run(valley(3000), story(1600, train(30, kmh=72), stuck, OPPOSING)).violations == []


def test_a_train_that_dwells_with_its_tail_on_the_far_start_point_leaves_the_road_open():
    line = valley(3000, stations="{name: S, at: 3650 m}")
    result = run(line, story(900, train(30, kmh=72, stops=[("S", 60)])))
    assert is_open_at_the_end(result)


@pytest.mark.parametrize("detector", DETECTORS)
def test_single_track_falls_back_on_its_neighbours(detector):
    trains = train(30, kmh=72), train(100, kmh=60), OPPOSING
    result = run(VALLEY, story(1600, *trains, fault(5, "C", "failed", detector)))
    assert result.violations == []
    assert modes(result, "C") == ["Network", "Fallback"]
    assert is_open_at_the_end(result)


def test_a_recovery_is_refused_while_a_fresh_doubt_may_be_a_train():
    line = valley(3000, stations="{name: S, at: 3300 m, loop: 300 m}")
    simulation = start(line, story(600, train(30, kmh=72), recover(260, "A")))
    assert tag(simulation, "A", "RecoverRefusal", at_s=261) == "TrainInArea"


def test_an_opposing_train_that_was_taken_for_a_departure_still_gets_its_signal():
    """Its tail fouls the line beyond the loop, so the departing train cannot leave before it."""
    line = valley(3000, stations="{name: S, at: 3300 m, loop: 300 m}")
    waits = train(30, kmh=72, stops=[("S", 200)])
    opposing = train(150, direction="inbound", kmh=72, length_m=200)
    result = run(line, story(1200, waits, opposing))
    assert result.violations == []
    assert result.trains_finished == 2


def test_a_long_dwell_inside_the_far_approach_leaves_no_doubt_behind():
    line = valley(2400, 3000, stations="{name: S, at: 3300 m}")
    result = run(line, story(1200, train(30, kmh=72, stops=[("S", 600)])))
    assert [modes(result, name)[-1] for name in "AB"] == ["Network", "Network"]
    assert is_open_at_the_end(result)


@pytest.mark.parametrize("for_s", [200, None])
def test_a_missed_departure_from_a_station_neither_hides_nor_strands_an_opposing_train(for_s):
    line = valley(3000, stations="{name: S, at: 3300 m}")
    missed = fault(200, "A", "stuck_clear", "inbound.start", for_s=for_s)
    result = run(line, story(1600, train(30, kmh=72, stops=[("S", 30)]), missed, OPPOSING))
    assert result.violations == []
    assert result.trains_finished == 2


@pytest.mark.parametrize("station_m", [3300, 3500, 3600, 3700])
@pytest.mark.parametrize("opposing_s", [30, 60, 90, 120])
def test_trains_that_cross_in_a_loop_by_the_start_point_raise_no_fault(station_m, opposing_s):
    line = valley(3000, stations=f"{{name: S, at: {station_m} m, loop: 300 m}}")
    waits = train(30, kmh=72, stops=[("S", 30)])
    opposing = train(opposing_s, direction="inbound", kmh=72, stops=[("S", 30)])
    result = run(line, story(900, waits, opposing))
    assert result.violations == []
    assert result.trains_finished == 2
    assert modes(result, "A") == ["Local"]
    assert is_open_at_the_end(result)


def test_a_train_that_waits_in_a_loop_across_the_road_is_no_obstacle_to_the_one_it_waits_for():
    line = valley(3000, stations="{name: S, at: 2765 m, loop: 500 m}")
    result = run(line, story(900, train(30, kmh=72), train(100, direction="inbound", kmh=72)))
    assert {each.rule for each in result.violations} <= {"closed_needlessly"}
    assert result.trains_finished == 2


def test_a_train_that_a_false_exit_released_is_warned_for_from_the_first_end_point_it_reaches():
    unproved = "[{params: {ProveExits: false}}]"
    held = train(20, direction="inbound", kmh=72, stops=[("2700 m", 360)])
    false_exit = fault(502.5, "B", "stuck_occupied", "inbound.end", for_s=1)
    result = run(VALLEY, story(700, held, false_exit, overrides=unproved))
    assert {each.rule for each in result.violations} == {"short_warning", "late_gates"}
    assert all(each.residual_risk for each in result.violations)


def test_an_opposing_train_is_counted_while_the_departing_one_is_still_at_the_station():
    line = valley(3000, stations="{name: S, at: 3300 m, loop: 300 m}")
    waits = train(30, kmh=72, stops=[("S", 200)])
    simulation = start(line, story(900, waits, train(150, direction="inbound", kmh=72)))
    assert tag(simulation, "A", "InboundTrains", at_s=275) == 1
    simulation.run_until(900_000)
    assert simulation.result().violations == []
    assert is_open_at_the_end(simulation.result())


def test_a_doubted_train_that_follows_another_past_the_signal_is_warned_for():
    line = valley(3000, stations="{name: S, at: 3500 m, loop: 300 m}")
    waits = train(30, kmh=72, stops=[("S", 200)])
    opposing = [train(at_s, direction="inbound", kmh=50, length_m=20) for at_s in (110, 150)]
    result = run(line, story(1300, waits, *opposing))
    assert result.violations == []
    assert result.trains_finished == 3
    assert is_open_at_the_end(result)


def test_an_old_doubt_is_held_by_the_signal_again_soon_after_a_later_train():
    line = valley(3000, stations="{name: S, at: 3300 m, loop: 300 m}")
    result = run(line, story(1600, train(30, kmh=72), OPPOSING))
    # The release is 2 s, and the signal is relied on once it has shown stop for 20 s.
    assert result.crossings["A"].warning[-1][1] < result.passages[-1].clear_s + 25


@pytest.mark.parametrize("road_m", [5370, 5400, 5800])
def test_a_start_point_at_the_lines_end_tells_a_waiting_train_from_the_departing_one(road_m):
    waiting = train(60, direction="inbound", kmh=72)
    result = run(valley(road_m), story(1200, train(30, kmh=72), waiting))
    assert result.violations == []
    assert result.trains_finished == 2


@pytest.mark.parametrize("gap_m", [1, 3, 17])
def test_a_start_point_just_short_of_a_loop_tells_the_two_trains_that_cross_there_apart(gap_m):
    line = valley(
        (3000, "release: 4 s"), stations=f"{{name: S, at: {3750 + gap_m} m, loop: 300 m}}"
    )
    result = run(line, story(700, train(30, kmh=72), train(31, direction="inbound", kmh=72)))
    assert result.violations == []
    assert result.trains_finished == 2


def test_a_close_follower_does_not_count_out_the_opposing_train_that_waits_in_the_loop():
    line = valley((3000, "end: 50 m"), stations="{name: S, at: 3460 m, loop: 700 m}")
    leader, follower = train(10, kmh=72, length_m=60, stops=[(3080, 60)]), train(40, kmh=72)
    opposing = train(60, direction="inbound", kmh=72, length_m=200)
    simulation = start(line, story(1200, leader, follower, opposing))
    assert tag(simulation, "A", "OutboundPassage.Between", at_s=232) == 2
    result = simulation.finish()
    assert {each.rule for each in result.violations} <= {"closed_needlessly"}
    assert modes(result, "A") == ["Local"]
