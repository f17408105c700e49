import math
import random

import pytest

from fumikiri.railway.line import Direction
from fumikiri.railway.speeds import SpeedSection
from fumikiri.utcs.frames import Frame, FrameCodec
from fumikiri.utcs.messages import Command, PathEnd, TimedRoad
from fumikiri.utcs.onboard import OnBoard
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.ports import Identity, derived_key
from fumikiri.utcs.schedule import Schedule
from tests.support.sim import make_line
from tests.support.utcs import line

PLAN = plan_central(make_line(line("gradients: [{from: 2000 m, to: 2600 m, gradient: -25 ‰}]")))
IDENTITY = Identity(PLAN.layout, lambda peer: derived_key(b"fleet", peer), 1)
RUN = 7


def unit(direction=Direction.OUTBOUND):
    schedule = Schedule("a", direction, 0, 25.0, 100, 0.7, 0.8, run=RUN)
    return OnBoard(schedule, PLAN.graph.ways[direction], IDENTITY)


def frame(count, limit_m, *more, boot_id=1, to="train:a"):
    payload = Command((boot_id << 32) + count, limit_m, PathEnd.TRAIN_AHEAD, *more).pack()
    return FrameCodec(to, IDENTITY).seal(Frame(RUN, boot_id, boot_id, payload))


def test_the_pattern_is_one_curve_down_to_each_restriction_and_to_the_limit():
    on_board = unit()
    on_board.hear_rails(frame(1, 1900, (SpeedSection(800, 900, 10),)), 0)
    speed_mps = on_board.supervise(0, 0, 0).speed_mps
    assert [speed_mps(at_m) for at_m in (0, 800, 999, 1001, 1900)] == [25, 10, 10, 25, 0]
    assert speed_mps(700) == pytest.approx(math.sqrt(10**2 + 2 * 0.8 * 100))
    assert speed_mps(1800) == pytest.approx(math.sqrt(2 * 0.8 * 100))


def test_only_a_falling_gradient_lengthens_the_braking():
    falling, rising = unit().brakes, unit(Direction.INBOUND).brakes
    assert falling.stopping_m(2000, 20) - 2000 == pytest.approx(400 / 2 / (0.8 - 0.025 * 9.81))
    assert rising.stopping_m(1400, 20) - 1400 == pytest.approx(400 / 2 / 0.8)


@pytest.mark.parametrize("seed", range(20))
def test_a_train_that_brakes_on_reaching_the_pattern_stops_within_its_limit(seed):
    chance = random.Random(seed)
    limit_m = chance.uniform(2000, 3200)
    head_m = limit_m - chance.uniform(10, 380)
    speed_mps = unit().brakes.pattern(0, limit_m, []).speed_mps(head_m)
    while speed_mps > 0:
        share_on_the_fall = max(0, min(head_m, 2600) - max(head_m - 100, 2000)) / 100
        speed_mps -= (0.8 - 9.81 * 0.025 * share_on_the_fall) * 0.01
        head_m += max(0, speed_mps) * 0.01
    assert limit_m - 40 < head_m <= limit_m


def test_a_limit_that_comes_too_late_gives_full_braking_and_is_not_acknowledged():
    on_board = unit()
    on_board.hear_rails(frame(1, 1900), 0)
    on_board.supervise(500, 20, 0)
    on_board.hear_rails(frame(2, 600), 0)
    assert on_board.supervise(500, 20, 0).speed_mps(500) == pytest.approx(20)
    assert on_board.limit_m == pytest.approx(750)


def test_a_timed_road_slows_a_slow_train_and_holds_a_fast_one():
    on_board = unit()
    on_board.hear_rails(frame(1, 1900, (), (TimedRoad(970, 1000, 10_000),)), 5000)
    assert on_board.supervise(898, 5, 5000).speed_mps(950) == pytest.approx(10)
    assert on_board.supervise(858, 14.1, 5000).speed_mps(990) == 0
    assert on_board.supervise(898, 5, 15_000).speed_mps(950) == 25


def test_only_a_later_command_for_this_train_from_a_centre_that_still_runs_is_taken():
    on_board = unit()
    assert on_board.hear_rails(frame(5, 500), 0)
    for other in (frame(4, 900), frame(6, 900, to="train:b"), frame(6, 900)[:-1] + b"?", b""):
        assert not on_board.hear_rails(other, 0)
    assert on_board.hear_rails(frame(1, 600, boot_id=9), 0)
    assert not on_board.hear_rails(frame(6, 900), 0)
    assert on_board.command.limit_m == 600
