"""Blink, Debounce and Hysteresis."""

from functools import partial

import pytest

from tests.support.everyday import DAY_MS, NOT_FINITE, Bench

blink = partial(Bench, "blink.yaml", "Blink")
debounce = partial(Bench, "debounce.yaml", "Debounce")
hysteresis = partial(Bench, "hysteresis.yaml", "Hysteresis")


def followed(bench, values):
    return "".join("#" if bench.scan(In=value).Q else "." for value in values)


@pytest.mark.parametrize("scan_ms", [1, 7, 130, 400 * DAY_MS + 77])
def test_a_blink_keeps_its_rhythm_at_any_scan_period(scan_ms):
    lamp = blink(scan_ms=scan_ms, now_ms=12_345, OnTime=200, OffTime=300)
    assert [lamp.scan().Q for _ in range(600)] == [n * scan_ms % 500 < 200 for n in range(600)]


def test_a_blink_starts_a_whole_cycle_each_time_it_is_enabled():
    lamp = blink(scan_ms=100, OnTime=200, OffTime=100)
    seen = [lamp.scan(Enable=each == "#").Q for each in "##..####"]
    assert seen == [each == "#" for each in "##..##.#"]


@pytest.mark.parametrize(
    ("on_ms", "off_ms", "is_on"), [(0, 0, False), (0, 30, False), (30, 0, True), (30, -90, True)]
)
def test_a_blink_with_no_time_for_one_half_is_steady(on_ms, off_ms, is_on):
    lamp = blink(OnTime=on_ms, OffTime=off_ms)
    assert {lamp.scan().Q for _ in range(20)} == {is_on}


@pytest.mark.parametrize(
    ("delays", "steady"),
    [((20, 30), ".....########.."), ((0, 0), "##.####.##....."), ((-5, 10), "###########....")],
)
def test_a_contact_counts_once_it_has_been_steady(delays, steady):
    contact = debounce(OnDelay=delays[0], OffDelay=delays[1])
    assert followed(contact, [each == "#" for each in "##.####.##....."]) == steady


@pytest.mark.parametrize(
    ("on_at", "off_at", "switched"), [(8, 2, "..##...#"), (2, 8, "....###."), (5, 5, "####.#.#")]
)
def test_a_hysteresis_switches_in_the_direction_of_its_levels(on_at, off_at, switched):
    assert followed(hysteresis(OnAt=on_at, OffAt=off_at), [5, 7, 8, 5, 2, 7, 1, 9]) == switched


@pytest.mark.parametrize("pins", [{pin: e} for pin in ("In", "OnAt", "OffAt") for e in NOT_FINITE])
def test_a_hysteresis_is_off_on_a_bad_number(pins):
    switch = hysteresis(OnAt=8, OffAt=2)
    assert (switch.scan(In=9).Q, switch.Valid) == (True, True)
    assert (switch.scan(**pins).Q, switch.Valid) == (False, False)


def test_a_hysteresis_is_off_without_power():
    assert not hysteresis(OnAt=8, OffAt=2).scan(In=9).scan(Enable=False).Q
