"""The PID controller, alone and in a loop with a simulated oven."""

import math
from functools import partial

import pytest

from tests.support.everyday import DAY_MS, NOT_FINITE, Bench

pid = partial(Bench, "pid.st", "Pid", scan_ms=100)
TUNED = {"Gain": 2, "IntegralTime": 20_000, "DerivativeTime": 2000}


class Oven:
    """A heater that lags by 3 s warms a chamber that lags by 20 s. Full power gives 150 degrees."""

    def __init__(self, loop, gain=1.5):
        self.loop, self.gain, self.heater, self.degrees = loop, gain, 0.0, 0.0

    def run(self, seconds, loss=0, **pins):
        step_s, history = self.loop.scan_ms / 1000, []
        for _ in range(round(seconds / step_s)):
            power = self.loop.scan(Measured=self.degrees, **pins).Out
            self.heater += (power - self.heater) * -math.expm1(-step_s / 3)
            reached = self.gain * self.heater - loss
            self.degrees += (reached - self.degrees) * -math.expm1(-step_s / 20)
            history.append(self.degrees)
        return history


def test_the_three_terms_follow_the_formula():
    loop = pid(Gain=2, IntegralTime=10_000, DerivativeTime=3000, OutLow=-100, Setpoint=20)
    for tenths in range(51):
        loop.scan(Measured=tenths / 10)
    error, integral, slope = 15, (20 + 15) / 2 * 5, 1
    assert loop.Out == pytest.approx(2 * (error + integral / 10 - 3 * slope), abs=0.06)


@pytest.mark.parametrize("sign", [1, -1])
def test_it_settles_at_the_setpoint_and_rejects_a_load(sign):
    oven = Oven(pid(**TUNED | {"Gain": 2 * sign}), gain=1.5 * sign)
    assert oven.run(150, Setpoint=60 * sign)[-1] == pytest.approx(60 * sign, abs=0.05)
    assert oven.run(150, loss=30 * sign)[-1] == pytest.approx(60 * sign, abs=0.05)


def test_the_response_does_not_depend_on_the_scan_period():
    fast, slow = (Oven(pid(scan_ms=each, **TUNED)).run(40, Setpoint=30) for each in (20, 200))
    assert fast[9::10] == pytest.approx(slow, abs=0.3)


def test_an_hour_at_a_limit_leaves_no_more_to_unwind_than_five_minutes():
    def recovery(stuck_s):
        oven = Oven(pid(scan_ms=500, **TUNED))
        oven.run(stuck_s, Setpoint=170)
        assert (oven.loop.Out, oven.loop.AtLimit) == (100, True)
        oven.run(0.5, Setpoint=149)
        assert oven.loop.Out < 100
        return oven.run(100, Setpoint=100)

    long, short = recovery(3600), recovery(300)
    assert long == pytest.approx(short, abs=0.01)
    assert long[-1] == pytest.approx(100, abs=0.5)


def test_a_start_at_full_power_hardly_overshoots():
    assert 129 < max(Oven(pid(**TUNED)).run(150, Setpoint=130)) < 131


@pytest.mark.parametrize("sign", [1, -1])
def test_a_limit_that_moves_in_takes_the_integral_with_it(sign):
    loop = pid(IntegralTime=1000, OutLow=-100, Setpoint=sign).scan().wait(200_000)
    assert loop.scan(OutLow=-40, OutHigh=40).Out == 40 * sign
    assert abs(loop.scan(Setpoint=-sign).Out) < 40


def test_changes_of_mode_and_gain_make_no_bump():
    oven = Oven(pid(**TUNED))
    oven.run(10, Auto=False, ManualOut=30, Setpoint=70)
    assert oven.loop.Out == 30
    oven.run(0.1, Auto=True, Setpoint=90)
    assert oven.loop.Out == 30
    oven.run(5)
    before = oven.loop.Out
    oven.run(5, Auto=False)
    assert oven.loop.Out == before > 30
    loop = pid(IntegralTime=DAY_MS, Setpoint=10).scan()
    assert loop.scan(Gain=5).Out == pytest.approx(10, abs=0.001)


def test_a_setpoint_gives_no_kick_and_a_measurement_a_filtered_one():
    loop = pid(scan_ms=1, DerivativeTime=1000, OutLow=-5000).scan(Measured=50, Setpoint=50)
    assert loop.Out == 0
    assert loop.scan(Setpoint=60).Out == 10
    assert loop.scan(Measured=51).Out == pytest.approx(9 - 10, abs=0.1)
    assert loop.wait(2000).scan(Measured=52, FilterTime=500).Out == pytest.approx(8 - 2, abs=0.1)


@pytest.mark.parametrize(
    "pins",
    [
        {"OutLow": 101},
        *({e: bad} for e in ("Measured", "Setpoint", "Gain", "OutHigh") for bad in NOT_FINITE),
    ],
    ids=str,
)
def test_it_holds_on_a_bad_input_and_then_goes_on(pins):
    good = TUNED | {"Measured": 5, "Setpoint": 10, "OutLow": 0, "OutHigh": 100}
    loop = pid(**good).scan().wait(2000)
    assert (loop.scan(**pins).wait(9000).Out, loop.Valid) == (11, False)
    assert (loop.scan(**good).Out, loop.Valid) == (pytest.approx(11.05), True)


def test_manual_works_without_a_measurement_and_within_the_limits():
    loop = pid(Auto=False, Measured=math.nan, **TUNED)
    assert (loop.scan(ManualOut=130).Out, loop.Valid) == (100, True)
    assert (loop.scan(ManualOut=math.nan, OutHigh=60).Out, loop.Valid) == (60, False)
    assert loop.scan(Auto=True).scan(Measured=3).Out == 60


def test_one_wild_measurement_leaves_the_integral_alone():
    loop = pid(**TUNED).scan(Setpoint=10).wait(20_000).scan(Measured=10)
    before = loop.wait(5000).Out
    assert loop.scan(Measured=3e38).scan(Measured=10).wait(60_000).Out == pytest.approx(before)


def test_a_small_error_is_still_integrated_beside_a_large_output():
    loop = pid(scan_ms=1, IntegralTime=3_600_000).scan(Auto=False, ManualOut=90)
    assert loop.scan(Auto=True, Setpoint=1).wait(3600).Out == pytest.approx(90.001, abs=1e-5)


def test_a_retained_controller_goes_on_after_a_restart():
    loop = pid(section="VAR RETAIN", **TUNED).scan(Setpoint=10).wait(20_000)
    assert loop.Out == loop.restart(900 * DAY_MS).scan(Setpoint=10, **TUNED).Out == 40
