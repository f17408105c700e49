"""A train that enters at 60 s passes the start points of A, B and C at 98, 110 and 122 s, and is
counted out by C, D and E at 158, 170 and 182 s."""

from itertools import product

import pytest

from tests.support.crossings import (
    ALONE,
    DETECTORS,
    FIVE,
    SILENT_KINDS,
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
    warns_at,
)
from tests.support.sim import run, start

# Before the train, at each detector that it passes, and between them.
MOMENTS_S = (10, 111, 122.5, 125.5, 140, 153, 157, 165)
PERIOD_S = 480


def peak(count=3):
    more = f"every: {PERIOD_S} s, count: {count}"
    return train(60, more=more), train(300, direction="inbound", more=more)


def is_open_between_trains(result, crossing):
    return not any(warns_at(result, crossing, 2 * PERIOD_S + at_s) for at_s in (60, 300))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["failed", *SILENT_KINDS])
@pytest.mark.parametrize("detector", DETECTORS)
def test_any_one_lasting_fault_is_safe_is_found_and_lets_the_road_reopen(detector, kind):
    # An inbound train is at each of C's detectors 256 s after the outbound one.
    later_s = 256 if detector.startswith("inbound") else 0
    latch = detector.title().replace(".", "") + "Fault"
    # Both directions run the same block, so a few moments will do for the second.
    for at_s in MOMENTS_S[:: 3 if later_s else 1]:
        text = story(3 * PERIOD_S, *peak(), fault(at_s + later_s, "C", kind, detector))
        simulation = start(FIVE, text)
        whole_passage_ahead = at_s < (122 if detector.endswith("start") else 152)
        second_has_left_s = 183 + later_s + PERIOD_S * (1 if whole_passage_ahead else 2)
        assert tag(simulation, "C", latch, at_s=second_has_left_s) != "None", at_s
        simulation.run_until(3000 * PERIOD_S)
        result = simulation.result()
        assert result.violations == [], at_s
        assert modes(result, "C")[-1] == "Fallback", at_s
        assert not warns_at(result, "C", 2 * PERIOD_S + 300), at_s
        assert is_open_at_the_end(result), at_s


@pytest.mark.slow
@pytest.mark.parametrize("pair", ["BC", "CD"])
@pytest.mark.parametrize("fallback", ["timed", "paper"])
def test_two_adjacent_crossings_with_announced_failures_both_reopen(pair, fallback):
    for detectors, moments_s in product(product(DETECTORS[:2], repeat=2), [(10, 115), (160, 124)]):
        faults = map(fault, moments_s, pair, ["failed"] * 2, detectors)
        result = run(FIVE, story(3 * PERIOD_S, *peak(), *faults, fallback=fallback))
        assert result.violations == [], (detectors, moments_s)
        for name in pair:
            assert modes(result, name)[-1] == "Fallback", (detectors, moments_s)
            assert is_open_between_trains(result, name), (detectors, moments_s)


@pytest.mark.parametrize(
    ("fallback", "detector", "warning_s"),
    [
        ("paper", "outbound.end", (110, 170)),
        ("timed", "outbound.end", (120.5, 170)),
        ("timed", "outbound.start", (120.5, 158)),
    ],
)
def test_each_kind_of_fallback_warns_between_its_own_two_points(fallback, detector, warning_s):
    text = story(300, train(60), fault(10, "C", "failed", detector), fallback=fallback)
    [warning] = run(THREE, text).crossings["C"].warning
    assert warning == pytest.approx(warning_s, abs=0.1)


def test_a_fault_with_no_stand_in_at_the_end_of_the_line_is_failure():
    result = run(THREE, story(60, fault(10, "B", "failed", "outbound.start")))
    assert modes(result, "B") == ["Network", "Failure"]
    assert not is_open_at_the_end(result, "B")


@pytest.mark.parametrize("kind", ["stuck_clear", "stuck_occupied"])
def test_a_silent_start_point_at_the_last_crossing_falls_back_on_its_sound_end_point(kind):
    result = run(THREE, story(3 * PERIOD_S, *peak(), fault(10, "D", kind, "outbound.start")))
    assert result.violations == []
    assert modes(result, "D")[-1] == "Fallback"
    assert is_open_between_trains(result, "D")


def test_a_false_exit_at_the_first_crossing_falls_back_on_its_sound_start_point():
    stuck = fault(10, "B", "stuck_occupied", "outbound.end")
    result = run(THREE, story(3 * PERIOD_S, *peak(), stuck))
    assert result.violations == []
    assert modes(result, "B") == ["Network", "Fallback"]
    assert is_open_between_trains(result, "B")


def test_an_opposing_train_on_the_road_does_not_pass_for_one_that_the_start_point_missed():
    """The outbound train waits between C's start point and D's, as the inbound one crosses D."""
    trains = train(60, stops=[(1700, 300)]), train(150, direction="inbound")
    false_exit = fault(247, "D", "stuck_occupied", "outbound.end", for_s=1)
    simulation = start(THREE, story(700, *trains, false_exit))
    assert not tag(simulation, "D", "RoadClear", at_s=247)
    assert tag(simulation, "D", "OutboundEndFault", at_s=700) == "ExitWithoutEntry"
    assert simulation.result().violations == []


def test_a_recovery_in_fallback_is_refused_however_long_a_counted_train_is_held():
    failed = fault(10, "D", "failed", "outbound.start", for_s=5)
    text = story(900, train(60, stops=[(2450, 600)]), failed, recover(600, "D"))
    result = run(THREE, text)
    assert [each.reason for each in result.refusals] == ["TrainInArea"]
    assert result.violations == []


def test_each_direction_has_its_own_mode_and_the_crossing_shows_the_worse():
    simulation = start(THREE, story(60, fault(10, "C", "failed", "inbound.end")))
    shown = [tag(simulation, "C", name, 20) for name in ("OutboundMode", "InboundMode", "Mode")]
    assert shown == ["Network", "Fallback", "Fallback"]
    assert not tag(simulation, "C", "FaultLampOff")


@pytest.mark.parametrize("kind", ["link_lost", "link_delayed", "link_repeated", "link_corrupted"])
def test_a_sound_crossing_without_its_link_is_local_and_works_as_usual(kind):
    result = run(THREE, story(300, train(60), fault(100, "C", kind, for_s=40)))
    assert modes(result, "C") == ["Network", "Local", "Network"]
    assert result.crossings["C"].warning == [pytest.approx((122, 158), abs=0.05)]


def test_fallback_resumes_when_the_link_returns():
    faults = fault(10, "C", "failed", "outbound.start"), fault(100, "C", "link_lost", for_s=30)
    result = run(THREE, story(300, train(60), *faults))
    assert modes(result, "C") == ["Network", "Fallback", "Failure", "Fallback"]
    assert result.violations == []
    assert is_open_at_the_end(result)


def test_a_second_witness_takes_over_from_a_neighbour_that_restarts():
    faults = fault(10, "C", "failed", "outbound.start"), fault(105, "B", "power_lost", for_s=10)
    result = run(FIVE, story(300, train(60), *faults))
    assert modes(result, "C") == ["Network", "Fallback"]
    assert result.violations == []


def test_the_guard_never_lengthens_the_warning_for_a_train_at_line_speed():
    [passage] = passages(run(THREE, story(300, train(60))), "C")
    assert passage.warned_s == pytest.approx(30, abs=0.02)


@pytest.mark.parametrize(
    ("places", "guarded"),
    [
        ((2000, 2300), True),
        ((2000, (2300, "guard: false")), False),
        ((1000, 2300), False),
        ((1000, (2300, "guard: true")), True),
    ],
)
def test_a_silent_start_point_is_a_named_risk_only_where_there_is_no_guard(places, guarded):
    text = story(300, train(60), fault(10, "B", "stuck_clear", "outbound.start"))
    risks = {each.residual_risk.name for each in run(line_with(*places), text).violations}
    assert risks == (set() if guarded else {"SILENT_START_GUARD_OFF"})


def test_a_crossing_with_no_neighbour_is_local():
    assert modes(run(ALONE, story(300, train(60))), "C") == ["Local"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "places",
    [
        (900, 2500, 4100),
        (2000, 2060, 2120),
        ((1900, "start: {outbound: 1100 m, inbound: 750 m}"), (2300, "end: 60 m"), 4000),
    ],
    ids=["gaps", "crowded", "lopsided"],
)
@pytest.mark.parametrize("detector", DETECTORS)
def test_fallback_works_in_any_placement(places, detector):
    trains = train(30, kmh=60), train(75, length_m=200), train(40, direction="inbound")
    result = run(line_with(*places), story(600, *trains, fault(5, "B", "failed", detector)))
    assert result.violations == []
    assert modes(result, "B") == ["Network", "Fallback"]
    assert is_open_at_the_end(result)
