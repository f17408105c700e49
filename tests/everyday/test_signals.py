"""Scale, Filter, Ramp and RunHours."""

import math
from functools import partial

import pytest

from fumikiri.controller.retain import encode_retained
from tests.support.everyday import DAY_MS, NOT_FINITE, Bench

scale = partial(Bench, "scale.st", "Scale", InLow=4, InHigh=20, OutLow=-50, OutHigh=150)
smooth = partial(Bench, "filter.st", "Filter")
ramp = partial(Bench, "ramp.st", "Ramp")
hours = partial(Bench, "run_hours.st", "RunHours")
SCANS_MS = [1, 25, 500]


@pytest.mark.parametrize(
    ("pins", "out", "is_outside"),
    [
        ({"In": 4}, -50, False),
        ({"In": 8}, 0, False),
        ({"In": 20}, 150, False),
        ({"In": 0}, -50, True),
        ({"In": 24, "Clamp": False}, 200, True),
        ({"In": 8, "InLow": 20, "InHigh": 4}, 100, False),
        ({"In": 24, "OutLow": 10, "OutHigh": 0}, 0, True),
        ({"In": 0, "InLow": -3e38, "InHigh": 3e38}, 50, False),
    ],
)
def test_a_scale_maps_either_way_round(pins, out, is_outside):
    mapped = scale().scan(**pins)
    assert (mapped.Out, mapped.Valid, mapped.OutOfRange) == (out, True, is_outside)


@pytest.mark.parametrize(
    "pins",
    [
        {"InHigh": 4},
        {"Enable": False, "In": 8},
        {"In": 3e38, "Clamp": False},
        *({pin: e} for pin in ("In", "InLow", "InHigh", "OutLow", "OutHigh") for e in NOT_FINITE),
    ],
    ids=str,
)
def test_a_scale_that_has_no_answer_keeps_its_last(pins):
    mapped = scale().scan(In=20).scan(**pins)
    assert (mapped.Out, mapped.Valid) == (150, False)


@pytest.mark.parametrize("scan_ms", SCANS_MS)
def test_a_filter_starts_at_its_input_and_decays_by_the_clock(scan_ms):
    level = smooth(scan_ms=scan_ms, now_ms=DAY_MS, TimeConstant=2000)
    assert level.scan(In=100).Out == 100
    assert level.scan(In=0).wait(2000 - scan_ms).Out == pytest.approx(100 / math.e)


@pytest.mark.parametrize("pins", [{"TimeConstant": 0}, {"TimeConstant": -1}, {"Enable": False}])
def test_a_filter_that_is_off_passes_its_input(pins):
    assert smooth().scan(In=1).scan(In=7, **pins).Out == 7


@pytest.mark.parametrize("bad", NOT_FINITE)
def test_a_filter_skips_bad_numbers(bad):
    level = smooth()
    assert (level.scan(In=bad).Out, level.Valid) == (0, False)
    assert (level.scan(In=5).Out, level.Valid) == (5, True)
    assert level.scan(In=bad).wait(1000).Out == 5
    assert level.scan(In=6).Out == pytest.approx(6 - math.exp(-0.01))


def test_steps_too_small_for_a_real_still_add_up():
    level = smooth(scan_ms=1, TimeConstant=DAY_MS).scan(In=1000).scan(In=2000).wait(4999)
    assert level.Out == pytest.approx(2000 - 1000 * math.exp(-5000 / DAY_MS), rel=1e-7)
    slow = ramp(scan_ms=1, StartAt=1000, Target=2000, RiseRate=0.01).scan().wait(5000)
    assert slow.Out == pytest.approx(1000.05, rel=1e-7)


@pytest.mark.parametrize("scan_ms", SCANS_MS)
def test_a_ramp_moves_at_its_rates_and_stops_at_its_target(scan_ms):
    speed = ramp(scan_ms=scan_ms, now_ms=DAY_MS, StartAt=10, RiseRate=4, FallRate=20)
    assert speed.scan(Target=17).Out == 10
    assert (speed.wait(1000).Out, speed.AtTarget) == (14, False)
    assert (speed.wait(1000).Out, speed.AtTarget) == (17, True)
    assert speed.scan(Target=-50).wait(1000 - scan_ms).Out == -3
    assert (speed.scan(Enable=False, Target=10).Out, speed.AtTarget) == (10, False)
    assert speed.wait(1000).scan(Enable=True, Target=20).Out == 10


@pytest.mark.parametrize(
    "pins",
    [
        {"RiseRate": -1},
        {"FallRate": -9},
        *({pin: bad} for pin in ("Target", "RiseRate", "FallRate") for bad in NOT_FINITE),
    ],
    ids=str,
)
def test_a_ramp_stands_still_on_a_bad_setting(pins):
    speed = ramp(Target=9).scan().wait(1000)
    assert (speed.scan(**pins).wait(1000).Out, speed.Valid) == (1, False)
    assert speed.scan(Target=9, RiseRate=1, FallRate=1).Out == pytest.approx(1.01)


def test_a_ramp_waits_for_a_valid_start_and_a_rate():
    speed = ramp(Target=9, StartAt=math.nan, RiseRate=0).scan().wait(100)
    assert (speed.Out, speed.Valid) == (0, False)
    assert (speed.scan(StartAt=3).wait(100).Out, speed.Valid) == (3, True)


@pytest.mark.parametrize("new_clock_ms", [0, 900 * DAY_MS])
def test_a_retained_ramp_goes_on_whatever_the_new_clock(new_clock_ms):
    speed = ramp(section="VAR RETAIN", now_ms=DAY_MS, Target=9).scan().wait(2000)
    assert speed.restart(new_clock_ms).scan(Target=9).wait(1000).Out == 3


@pytest.mark.parametrize("scan_ms", [1, 50, 150])
def test_short_runs_add_up(scan_ms):
    pump = hours(scan_ms=scan_ms)
    for _ in range(10):
        pump.scan(Running=True).wait(300 - scan_ms).scan(Running=False).wait(150)
    assert (pump.Total, pump.Starts) == (3000, 10)


@pytest.mark.parametrize("section", ["VAR", "VAR RETAIN"])
@pytest.mark.parametrize("new_clock_ms", [0, 900 * DAY_MS])
def test_hours_outlast_a_restart_whatever_the_new_clock(section, new_clock_ms):
    pump = hours(scan_ms=60_000, now_ms=DAY_MS, section=section).scan(Running=True).wait(3_600_000)
    assert pump.restart(new_clock_ms).scan(Running=True).wait(1_800_000).Hours == 1.5


def test_a_second_still_counts_after_thirty_years():
    years_ms = 30 * 365 * DAY_MS
    pump = hours(scan_ms=1).scan(Running=True, Reset=True, Preset=years_ms).scan(Reset=False)
    assert (pump.wait(999).Total, pump.Starts) == (years_ms + 1000, 0)


def test_what_is_retained_changes_only_once_a_second():
    pump = hours().scan(Running=True)
    layout, image = pump.machine.layout, pump.machine.image
    assert len({pump.scan() and encode_retained(layout, image) for _ in range(250)}) == 3
