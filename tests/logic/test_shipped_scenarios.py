"""On the shipped lines, a train that enters at 60 s is at C's start point at 122 s, and at its road
at 152 s."""

import pytest

from fumikiri.files.paths import shipped
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.sim.simulation import Simulation, simulate
from tests.support.crossings import is_open_at_the_end, modes, passages, tag, warns_throughout
from tests.support.sim import run_case

SCENARIOS = shipped("config/scenarios")


def event(name):
    return Simulation(load_scenario(SCENARIOS / "events" / f"{name}.yaml"))


def safely_finished(simulation):
    simulation.run_until(simulation.scenario.duration_ms)
    result = simulation.result()
    assert result.violations == []
    assert result.trains_running == ()
    return result


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("normal", 8.15, 8.65),
        ("conventional", 59.75, 60),
        ("paper", 10.95, 11.45),
        ("timed_end", 8.4, 10.1),
        ("timed_start", 8.4, 8.7),
    ],
)
def test_table_2_gives_its_minutes_of_warning_an_hour(name, least, most):
    result = simulate(load_scenario(SCENARIOS / "table2" / f"{name}.yaml"))
    assert result.violations == []
    assert least <= result.crossings["C"].warning_min_per_hour <= most
    assert result.crossings == run_case(f"table2/{name}.yaml").crossings


def test_a_follower_is_not_masked_with_its_leader():
    result = safely_finished(event("esashi"))
    assert [round(each.warned_s) for each in passages(result, "C")] == [30, 30, 30]
    assert is_open_at_the_end(result)


def test_a_missed_exit_is_settled_by_two_witnesses_before_the_next_train():
    simulation = event("sendai")
    assert tag(simulation, "C", "Warning", at_s=181)
    assert not tag(simulation, "C", "Warning", at_s=184)
    assert tag(simulation, "C", "OutboundEndFault") == "MissedTrain"
    assert is_open_at_the_end(safely_finished(simulation))


def test_a_train_that_runs_through_its_stop_is_held_for_a_full_warning():
    [passage] = safely_finished(event("keio")).passages
    assert passage.warned_s >= 25


def test_the_guard_warns_for_a_train_that_the_start_point_misses():
    simulation = event("jr_west")
    assert tag(simulation, "C", "WarningReason", at_s=130) == "Guard"
    result = safely_finished(simulation)
    assert modes(result, "C") == ["Network", "Fallback"]
    assert is_open_at_the_end(result)


def test_a_false_exit_does_not_end_the_warning():
    simulation = event("nankai")
    assert warns_throughout(safely_finished(simulation), "C", 122.1, 156)
    assert tag(simulation, "C", "OutboundEndFault") == "ExitTooSoon"


def test_a_flickering_railcar_does_not_release_its_follower():
    result = safely_finished(event("etsumi_hoku"))
    railcar, follower = passages(result, "C")
    assert warns_throughout(result, "C", railcar.arrive_s, follower.clear_s)
    assert is_open_at_the_end(result)


def test_staff_at_a_failed_crossing_are_shown_what_the_neighbours_know():
    simulation = event("iiyama")
    assert tag(simulation, "C", "OutboundNeighbours", at_s=90) == "NoTrainSeen"
    assert tag(simulation, "C", "OutboundNeighbours", at_s=144) == "TrainNear"
    assert tag(simulation, "C", "Mode") == "Failure"
    simulation.run_until(146_000)
    assert [each.reason for each in simulation.result().refusals] == ["TrainInArea"]


def test_a_frozen_controller_closes_the_road_and_is_no_longer_believed():
    simulation = event("kisei")
    assert not tag(simulation, "D", "Before1.Usable", at_s=102)
    assert warns_throughout(safely_finished(simulation), "C", 101.1, 899)


def test_a_train_that_is_lost_in_the_approach_stays_counted():
    assert warns_throughout(safely_finished(event("norwich_road")), "C", 122.1, 156)


def test_a_train_across_the_road_keeps_it_closed_and_is_no_obstacle():
    simulation = event("stainforth_road")
    assert not tag(simulation, "C", "Obstacle", at_s=400)
    result = safely_finished(simulation)
    [passage] = passages(result, "C")
    assert passage.clear_s - passage.arrive_s > 360
    assert is_open_at_the_end(result)


def test_staff_cannot_raise_the_gates_before_a_train():
    result = safely_finished(event("moreton_on_lugg"))
    assert [each.reason for each in result.refusals] == ["TrainInArea"]


def test_a_crossing_whose_power_returns_warns_until_the_area_is_proved_clear():
    result = safely_finished(event("butterswood"))
    assert warns_throughout(result, "C", 115.1, 169)
    assert modes(result, "C")[-1] == "Network"
    assert is_open_at_the_end(result)


def test_a_long_warning_raises_an_alarm_and_goes_on():
    simulation = event("motts_lane")
    assert not tag(simulation, "C", "LongWarning", at_s=420)
    assert tag(simulation, "C", "LongWarning", at_s=425)
    assert is_open_at_the_end(safely_finished(simulation))


def test_a_forgotten_force_is_met_by_the_guard_and_expires():
    simulation = event("mclean_werribee")
    assert tag(simulation, "C", "OutboundStartClear", at_s=123)
    assert not tag(simulation, "C", "OutboundStartClear", at_s=543)
    safely_finished(simulation)
