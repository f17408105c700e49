"""The ten numbered hazards of docs/explanation/safety.md. Times are as in test_fallback.py."""

import shutil
from dataclasses import replace

import pytest

from fumikiri.controller.change import prepare_change
from fumikiri.engine.compiler import compile_program
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.railway.planning.documents import guarded_outputs
from tests.support.crossings import (
    FIVE,
    THREE,
    fault,
    is_open_at_the_end,
    line_with,
    modes,
    passages,
    story,
    tag,
    train,
    warns_throughout,
)
from tests.support.sim import start

START_FAILED = fault(5, "C", "failed", "outbound.start")
END_FAILED = fault(5, "C", "failed", "outbound.end")


def safe_end(simulation):
    simulation.run_until(simulation.scenario.duration_ms)
    assert simulation.result().violations == []
    return simulation.result()


def test_hazard_1_a_train_in_the_gap_between_the_neighbours_sections_stays_counted():
    text = story(400, train(60), START_FAILED, fallback="paper")
    simulation = start(line_with(800, 900, 2500, 4200), text)
    assert [tag(simulation, name, "OutboundTrains", at_s=150) for name in "BD"] == [0, 0]
    assert tag(simulation, "C", "OutboundApproaching") == 1
    assert is_open_at_the_end(safe_end(simulation))


def test_hazard_2_an_entry_and_an_exit_between_two_telegrams_are_both_counted():
    # The second train enters B's section, and the first leaves it, while nothing is heard.
    unheard = fault(135, "C", "link_lost", for_s=15)
    simulation = start(THREE, story(400, train(60), train(92), START_FAILED, unheard))
    assert tag(simulation, "B", "OutboundTrains", at_s=134) == 1
    assert tag(simulation, "B", "OutboundTrains", at_s=153) == 1
    assert tag(simulation, "C", "OutboundApproaching") == 2
    assert is_open_at_the_end(safe_end(simulation))


@pytest.mark.parametrize("neighbour", "BD")
def test_hazard_3_a_witness_that_restarts_with_a_train_in_the_area_is_not_believed(neighbour):
    restart = fault(115, neighbour, "power_lost", for_s=1)
    text = story(400, train(60), END_FAILED, restart, fallback="paper")
    simulation = start(THREE, text)
    assert not tag(simulation, "C", "OutboundApproachingKnown", at_s=140)
    assert warns_throughout(safe_end(simulation), "C", 110.1, 399)


@pytest.mark.parametrize(
    "error",
    [
        fault(170, "D", "stuck_occupied", "outbound.end", for_s=1),
        fault(100, "B", "stuck_clear", "outbound.start", for_s=20),
    ],
    ids=["false exit at D", "missed entry at B"],
)
def test_hazard_4_one_neighbours_error_does_not_overrule_a_sound_crossing(error):
    simulation = start(FIVE, story(600, train(60, stops=[(2200, 120)]), error))
    simulation.run_until(600_000)
    result = simulation.result()
    # The neighbour's own road may suffer, as a residual risk.
    assert all(each.crossing != "C" and each.residual_risk for each in result.violations)
    [passage] = passages(result, "C")
    assert warns_throughout(result, "C", 122.1, passage.clear_s)
    assert not tag(simulation, "C", "DetectorFault")


def test_hazard_5_an_exit_without_an_entry_latches():
    simulation = start(THREE, story(99, fault(10, "C", "stuck_occupied", "outbound.end", for_s=1)))
    assert tag(simulation, "C", "OutboundEndFault", at_s=99) == "ExitWithoutEntry"


@pytest.mark.parametrize("at_s", [123, 135, 148])
@pytest.mark.parametrize("fallback", ["timed", "none"])
def test_hazard_6_an_exit_sooner_than_a_train_can_run_is_false(at_s, fallback):
    false_exit = fault(at_s, "C", "stuck_occupied", "outbound.end", for_s=0.5)
    simulation = start(THREE, story(300, train(60), false_exit, fallback=fallback))
    assert warns_throughout(safe_end(simulation), "C", 122.1, 156)
    assert tag(simulation, "C", "OutboundEndFault") == "ExitTooSoon"


def test_hazard_6_an_exit_while_the_train_still_covers_the_start_point_is_not_believed():
    false_exit = fault(214.5, "C", "stuck_occupied", "outbound.end", for_s=1)
    simulation = start(FIVE, story(500, train(60, kmh=45, length_m=500), false_exit))
    assert is_open_at_the_end(safe_end(simulation))
    assert tag(simulation, "C", "OutboundEndFault") == "ExitTooSoon"


@pytest.mark.parametrize("detector", ["outbound.start", "outbound.end"])
@pytest.mark.parametrize("fallback", ["timed", "none"])
def test_hazard_7_a_flickering_detector_counts_each_train_once(detector, fallback):
    trains = train(60, length_m=200), train(95)
    text = story(300, *trains, fault(5, "C", "flicker", detector), fallback=fallback)
    simulation = start(THREE, text)
    assert tag(simulation, "C", "OutboundTrains", at_s=180) == 1
    assert is_open_at_the_end(safe_end(simulation))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["link_lost", "power_lost", "io_lost", "frozen"])
@pytest.mark.parametrize("faults", [(), (fault(125, "C", "failed", "outbound.start"),)])
@pytest.mark.parametrize("for_s", [0.5, 12])
def test_hazard_8_no_change_of_mode_or_restart_releases_a_warning(kind, faults, for_s):
    text = story(300, train(60), *faults, fault(130, "C", kind, for_s=for_s))
    assert warns_throughout(safe_end(start(FIVE, text)), "C", 122.1, 156)


@pytest.fixture(scope="module")
def forgetful_program(tmp_path_factory):
    """The shipped program with a slip: it forgets a train that has left the start point."""
    logic = shutil.copytree(shipped("logic"), tmp_path_factory.mktemp("change") / "logic")
    block = logic / "blocks" / "networked_direction.yaml"
    block.write_text(block.read_text().replace("any: [Failed, Due.Any, ", "any: [Failed, "))
    return compile_program(load_program(logic / "double_track.yaml"), track_idle=True)


@pytest.mark.slow
@pytest.mark.parametrize("guarded", [True, False])
def test_hazard_8_an_online_change_does_not_release_a_warning(forgetful_program, guarded):
    simulation = start(THREE, story(200, train(60)))
    simulation.run_until(123_000)
    controller = simulation.controller("C")
    guard = guarded_outputs(simulation.plan.crossings[1]) if guarded else []
    controller.logic = replace(controller.logic, guard=tuple(guard))
    forgetful = replace(controller.logic, compiled=forgetful_program)
    controller.apply(prepare_change(controller.logic, forgetful, controller.link), "tester")
    simulation.run_until(200_000)
    assert warns_throughout(simulation.result(), "C", 122.1, 157.9) == guarded
    assert is_open_at_the_end(simulation.result())


def test_hazard_9_two_faulty_neighbours_do_not_vouch_for_each_other():
    also = fault(6, "B", "failed", "outbound.start")
    result = safe_end(start(THREE, story(300, train(60), START_FAILED, also)))
    assert [modes(result, name)[-1] for name in "BC"] == ["Failure", "Failure"]


@pytest.mark.parametrize("stop_m", [1600, 2250, 2310, 2390])
@pytest.mark.parametrize("faults", [(), (START_FAILED,), (END_FAILED,)])
def test_hazard_10_a_train_held_for_an_hour_keeps_the_road_closed(stop_m, faults):
    simulation = start(FIVE, story(4000, train(60, stops=[(stop_m, 3600)]), *faults))
    assert tag(simulation, "C", "Warning", at_s=3600)
    result = safe_end(simulation)
    assert len(result.crossings["C"].warning) == 1
    assert is_open_at_the_end(result)
