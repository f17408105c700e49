"""What the conventional and the networked programs share."""

import pytest

from fumikiri.controller.values import show_value
from fumikiri.engine.compiler import compile_program
from fumikiri.engine.machine import Machine
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from tests.support.crossings import (
    ALONE,
    FIVE,
    STATION,
    THREE,
    fault,
    is_open_at_the_end,
    line_with,
    modes,
    passages,
    recover,
    story,
    tag,
    train,
    warns_throughout,
)
from tests.support.sim import run, start

BRIEFLY_FAILED = fault(10, "C", "failed", "outbound.end", for_s=5)


@pytest.fixture(params=["none", "timed"], ids=["conventional", "networked"])
def crossing(request):
    return lambda *events: start(THREE, story(900, *events, fallback=request.param))


def test_a_train_works_the_counter_the_lamps_the_gates_and_its_own_arrow(crossing):
    simulation = crossing(train(60))
    names = ("OutboundTrains", "LampsOff", "GatesHeldUp", "OutboundArrow", "InboundArrow")
    seen = [[tag(simulation, "C", name, at_s) for name in names] for at_s in (121, 125.9, 126.1)]
    assert seen == [[0, 1, 1, 0, 0], [1, 0, 1, 1, 0], [1, 0, 0, 1, 0]]
    assert tag(simulation, "C", "WarningReason") == "Train"
    assert [tag(simulation, "C", name, 158.1) for name in names] == seen[0]


def test_the_road_stays_closed_for_a_train_on_the_other_track(crossing):
    simulation = crossing(train(60), train(70, direction="inbound"))
    simulation.run_until(300_000)
    assert simulation.result().crossings["C"].warning == [pytest.approx((122, 184), abs=0.05)]


def test_a_fault_stays_latched_through_a_restart_until_a_recovery(crossing):
    simulation = crossing(BRIEFLY_FAILED, fault(30, "C", "power_lost", for_s=5), recover(100, "C"))
    assert tag(simulation, "C", "OutboundEndFault", at_s=99) == "Unhealthy"
    assert tag(simulation, "C", "OutboundEndFault", at_s=105) == "None"
    assert tag(simulation, "C", "Mode") in ("Local", "Network")
    assert tag(simulation, "C", "FaultLampOff")
    assert not tag(simulation, "C", "Warning")


@pytest.mark.parametrize(
    ("cause", "at_s", "refusal"),
    [
        (fault(20, "C", "failed", "inbound.start"), 50, "DetectorUnhealthy"),
        (fault(20, "C", "stuck_occupied", "inbound.start"), 50, "DetectorCovered"),
        (fault(20, "C", "obstacle"), 50, "RoadOccupied"),
        (fault(20, "C", "io_lost", for_s=29.8), 50, "SelfTestNotPassed"),
        (train(60), 140, "TrainInArea"),
    ],
)
def test_a_refused_recovery_says_why_and_clears_nothing(crossing, cause, at_s, refusal):
    simulation = crossing(BRIEFLY_FAILED, cause, recover(at_s, "C"))
    assert tag(simulation, "C", "RecoverRefusal", at_s=at_s + 1) == refusal
    assert tag(simulation, "C", "OutboundEndFault") == "Unhealthy"


@pytest.mark.parametrize("at_s", [112, 165, 1000])
def test_a_recovery_is_refused_with_a_train_anywhere_in_the_fallback_area(at_s):
    stops = [(2500, 1800)] if at_s == 1000 else []
    result = run(THREE, story(1100, train(60, stops=stops), BRIEFLY_FAILED, recover(at_s, "C")))
    assert [each.reason for each in result.refusals] == ["TrainInArea"]


@pytest.mark.parametrize(
    ("request_ms", "refusal"), [(None, "NotRequested"), (0, "NotRequested"), (20_000, "None")]
)
def test_the_second_step_counts_only_within_half_a_minute_of_the_first(request_ms, refusal):
    machine = Machine(compile_program(load_program(shipped("logic/blocks/recovery.yaml"))))
    for name in ("SelfTested", "Healthy", "RoadClear"):
        machine.write(name, True)
    for now_ms in range(0, 40_001, 1000):
        machine.write("Request", now_ms == request_ms)
        machine.write("Confirm", now_ms == 40_000)
        machine.scan(now_ms)
    assert show_value(machine.layout["Refused"], machine.read("Refused")) == refusal
    assert machine.read("Accepted") == (refusal == "None")


def test_after_a_power_cut_time_alone_never_opens_a_lone_crossing():
    simulation = start(
        ALONE, story(9000, fault(10, "C", "power_lost", for_s=1), recover(8000, "C"))
    )
    assert tag(simulation, "C", "WarningReason", at_s=12) == "SelfTest"
    assert tag(simulation, "C", "WarningReason", at_s=7999) == "SectionUnknown"
    assert tag(simulation, "C", "Mode", at_s=8001) == "Local"
    assert not tag(simulation, "C", "Warning")


@pytest.mark.parametrize("kind", ["power_lost", "io_lost", "frozen"])
def test_neighbours_on_both_sides_bring_a_restarted_crossing_back_through_local(kind):
    result = run(FIVE, story(400, train(200), fault(10, "C", kind, for_s=20)))
    assert modes(result, "C")[-3:] == ["Failure", "Local", "Network"]
    assert result.violations == []
    assert is_open_at_the_end(result)


def test_a_controller_that_thaws_leaves_the_gates_down(crossing):
    simulation = crossing(train(60), fault(100, "C", "frozen", for_s=45))
    simulation.run_until(200_000)
    assert simulation.result().violations == []


@pytest.mark.parametrize(
    ("cause", "alarm"),
    [("obstacle", "Obstacle"), ("gate_stuck", "GateFault"), ("lamp_failed", "LampFault")],
)
def test_trouble_at_the_road_is_shown_and_stops_trains(crossing, cause, alarm):
    simulation = crossing(train(60), fault(121, "C", cause))
    assert tag(simulation, "C", alarm, at_s=135)
    assert tag(simulation, "C", "SpecialSignal")


@pytest.mark.parametrize(("cause", "alarm"), [("gate_stuck", "Gate"), ("lamp_failed", "Lamp")])
def test_a_train_that_a_fault_stopped_goes_on_after_a_full_warning(crossing, cause, alarm):
    simulation = crossing(train(60), train(400), fault(121, "C", cause, for_s=120))
    assert tag(simulation, "C", "SpecialSignal", at_s=399)
    assert tag(simulation, "C", f"{alarm}Fault")
    result = simulation.finish()
    assert [each for each in result.violations if each.train] == []
    assert result.trains_finished == 2


@pytest.mark.parametrize(("for_s", "stops_trains"), [(3, False), (30, True)])
def test_traffic_that_stays_on_the_open_road_stops_trains_and_raises_no_alarm(
    crossing, for_s, stops_trains
):
    simulation = crossing(fault(10, "C", "obstacle", for_s=for_s))
    assert tag(simulation, "C", "SpecialSignal", at_s=14.5) == stops_trains
    assert not tag(simulation, "C", "Obstacle")
    assert not tag(simulation, "C", "SpecialSignal", at_s=41)


def test_a_train_too_near_to_stop_does_not_put_the_special_signal_out_for_the_next(crossing):
    slow = train(10, direction="inbound", kmh=40)
    simulation = crossing(slow, train(60, length_m=400), fault(145, "C", "obstacle"))
    assert tag(simulation, "C", "SpecialSignal", at_s=160)
    assert [each.train for each in passages(simulation.finish(), "C")] == ["outbound-60"]


@pytest.mark.parametrize("control", ["local", "utcs"])
@pytest.mark.parametrize("tracks", ["double", "single"])
@pytest.mark.parametrize(("rules", "longer_s"), [("us", 6), ("japan", 0)])
def test_under_us_rules_the_lights_stay_on_until_the_gates_are_up(control, tracks, rules, longer_s):
    line = line_with(2300, extra=f"rules: {rules}", tracks=tracks)
    road = run(line, story(300, train(60), control=control)).crossings["A"]
    assert road.warning[0][1] - road.gates_down[0][1] == pytest.approx(longer_s, abs=0.05)


@pytest.mark.parametrize("length_m", [12, 80, 400])
@pytest.mark.parametrize(("gap_m", "end_m"), [(30, 20), (45, 20), (30, 50), (60, 80)])
def test_close_roads_never_hold_each_others_trains(gap_m, end_m, length_m):
    line = line_with((2500, f"end: {end_m} m"), (2500 + gap_m, f"end: {end_m} m"))
    pauses = train(10, length_m=length_m, stops=[(2510, 60)])
    opposing = train(40, direction="inbound", length_m=length_m, stops=[(2490 + gap_m, 5)])
    result = run(line, story(900, pauses, opposing))
    assert result.violations == []
    assert result.trains_finished == 2


@pytest.mark.parametrize("kind", ["power_lost", "io_lost"])
def test_a_restart_keeps_a_slow_train_against_a_recovery_until_it_has_left(kind):
    events = train(0, kmh=20), fault(300, "C", kind, for_s=2), recover(405, "C"), recover(450, "C")
    result = run(ALONE, story(1000, *events))
    assert [(each.at_s, each.reason) for each in result.refusals] == [(405, "TrainInArea")]
    assert result.violations == []
    assert is_open_at_the_end(result)


def test_a_restart_keeps_a_train_that_only_the_guard_had_counted():
    missed = fault(1, "B", "stuck_clear", "outbound.start")
    held = train(10, stops=[(2250, 120)])
    events = held, missed, fault(130, "B", "power_lost", for_s=2), recover(160, "B")
    result = run(line_with(2000, 2300), story(600, *events))
    assert [each.reason for each in result.refusals] == ["TrainInArea"]


def test_a_conventional_crossing_warns_from_a_fault_on():
    result = run(THREE, story(600, train(60), BRIEFLY_FAILED, fallback="none"))
    assert modes(result, "C") == ["Local", "Failure"]
    assert warns_throughout(result, "C", 10.1, 599)


def test_a_recovery_is_refused_for_a_queued_train_while_the_one_ahead_has_lately_left():
    queue = train(10, stops=[(2200, 100)]), train(40, stops=[(2200, 200)])
    simulation = start(ALONE, story(600, *queue, recover(320, "C")))
    assert tag(simulation, "C", "RecoverRefusal", at_s=322) == "TrainInArea"
    assert tag(simulation, "C", "Warning")


def test_a_recovery_is_refused_for_a_train_that_has_called_at_a_station_in_the_approach():
    mended = fault(0, "Shrine", "failed", "outbound.end", for_s=2)
    calling = train(30, stops=[("Toro", 30)])
    result = run(STATION, story(400, mended, calling, recover(181, "Shrine")))
    assert result.violations == []
    assert warns_throughout(result, "Shrine", 150, 190)
