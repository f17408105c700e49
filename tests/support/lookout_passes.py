"""Seeded passes of one train by one gang, with noise, delay, loss, tunnels, stops and reversals."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random
from typing import NamedTuple

from fumikiri.lookout.distances import Distances
from fumikiri.lookout.limits import BRAKE_MPS2, STAND_MS
from fumikiri.lookout.territory import Territory
from fumikiri.lookout.threats import Body
from fumikiri.railway.line import Direction, Line, Stretch
from fumikiri.railway.line_loader import parse_line
from fumikiri.sim.lookout.monitor import TrueTrain
from fumikiri.sim.lookout.rig import APPROACH_M, TICK_MS, Conditions, Reading, Rig
from fumikiri.sim.results import Violation

_TRAIN, _GANG = "1M", "gang"
_WARM_UP_MS = 4000
_LENGTH_M = 12_000
_START_M = 2300.0
_END_M = 1700.0


class Pass(NamedTuple):
    """What the gang was told, what the monitor found, and what the pass included."""

    states: list[tuple[float, str]]
    violations: list[Violation]
    features: frozenset[str]


def run_pass(seed: int) -> Pass:
    """One pass, all of which follows from its seed."""
    random = Random(seed)
    gang_m = _LENGTH_M / 2 + random.uniform(-500, 500)
    line = _random_line(gang_m, random)
    length_m = random.uniform(20, 400)
    antenna_m, direction = random.uniform(0, length_m), random.choice(list(Direction))
    true_body = Body.of(length_m, antenna_m, direction)
    roster = {_TRAIN: true_body} if random.random() < 0.7 else {}
    territory = Territory(line, Distances(), approach_m=APPROACH_M)
    violations: list[Violation] = []
    rig = Rig(territory, roster, {_GANG: gang_m}, _Weather(random), violations.append)
    features = {"tunnel"} if line.tunnels else set()
    sign = 1 if direction is Direction.OUTBOUND else -1
    start_m = gang_m - sign * (_START_M + length_m)
    drive = _drive(random, line.speed_mps, start_m, sign, gang_m, features)
    for second, (at_m, velocity_mps) in enumerate(drive):
        low_m, high_m = at_m - true_body.below_m, at_m + true_body.above_m
        train = TrueTrain(_TRAIN, low_m, high_m, at_m, velocity_mps)
        rig.tick(second * TICK_MS - _WARM_UP_MS, [train])
    return Pass(rig.states[_GANG], violations, frozenset(features))


def _random_line(gang_m: float, random: Random) -> Line:
    tunnels = []
    for _ in range(random.choice((0, 0, 1, 1, 2))):
        portal_m = gang_m + random.uniform(-2200, 1200)
        tunnels.append(Stretch("tunnel", portal_m, portal_m + random.uniform(60, 1200)))
    line = _plain_line()
    stations = [
        replace(line.stations[0], name=f"S{index}", at_m=random.uniform(0, _LENGTH_M))
        for index in range(random.randrange(6))
    ]
    speed_mps = random.uniform(60, 130) / 3.6
    return replace(line, speed_mps=speed_mps, stations=tuple(stations), tunnels=tuple(tunnels))


@cache
def _plain_line() -> Line:
    extent = f"from: 0 m, to: {_LENGTH_M} m, stations: [{{name: S, at: 0 m}}]"
    return parse_line(f"{{line: Passes, tracks: single, speed: 90 km/h, {extent}}}", Path("passes"))


def _drive(
    random: Random, top_mps: float, at_m: float, sign: int, gang_m: float, features: set[str]
) -> Iterator[tuple[float, float]]:
    """The antenna's place and velocity each second, until the train is well away."""
    cruise_mps = speed_mps = top_mps * random.choice((1.0, random.uniform(0.6, 1.0)))
    accelerate_mps2, brake_mps2 = random.uniform(0.5, 1.2), random.uniform(0.6, BRAKE_MPS2)
    brakes_at_s = sorted(random.uniform(10, 130) for _ in range(random.choice((0, 0, 1, 1, 2))))
    stand_s = second = 0
    while sign * (at_m - gang_m) < _END_M:
        yield at_m, sign * speed_mps
        second, before_mps = second + 1, speed_mps
        if stand_s:
            stand_s -= 1
        elif not brakes_at_s or second < brakes_at_s[0] or speed_mps == 0:
            speed_mps = min(cruise_mps, speed_mps + accelerate_mps2)
        else:
            speed_mps = max(0.0, speed_mps - brake_mps2)
        at_m += sign * (before_mps + speed_mps) / 2
        if before_mps > speed_mps == 0:
            del brakes_at_s[0]
            stand_s = STAND_MS // 1000 + random.choice((0, random.randrange(30)))
            reverses = random.random() < 0.5
            sign = -sign if reverses else sign
            features.add("reversal" if reverses else "stop")


class _Weather(Conditions):
    """Each pass draws how bad things are, from perfect to links that lose a message in three."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._noise_m = random.uniform(0, 6)
        self._wild = random.choice((0, 0, 0.01, 0.05))
        self._loss = random.choice((0, 0.02, 0.1, 0.33))
        self._worst_delay_ms = random.choice((0, 1000, 3000))
        self._gives_speed = random.random() < 0.7
        self._outages = {
            part: _outage(random) for part in ("sky", "train", "feed", "phone", "phone's sky")
        }

    def read_train(self, train: TrueTrain, now_ms: int) -> Reading | None:
        if now_ms in self._outages["sky"]:
            return None
        random = self._random
        along_m, off_m = random.gauss(0, self._noise_m), random.gauss(0, self._noise_m)
        if random.random() < self._wild:
            along_m = random.choice((-1, 1)) * math.exp(random.uniform(4, 8))
            off_m = random.choice((off_m, random.uniform(0, 400)))
        speed_mps = abs(train.velocity_mps + random.gauss(0, 0.2)) if self._gives_speed else None
        return train.antenna_m + along_m, off_m, speed_mps

    def read_worker(self, worker: str, at_m: float, now_ms: int) -> float | None:
        lost = now_ms in self._outages["phone's sky"]
        return None if lost else at_m + self._random.gauss(0, self._noise_m)

    def train_delay_ms(self, train: str, now_ms: int) -> int | None:
        return self._delay_ms("train", now_ms)

    def feed_delay_ms(self, now_ms: int) -> int | None:
        return self._delay_ms("feed", now_ms)

    def worker_delay_ms(self, worker: str, now_ms: int) -> int | None:
        return self._delay_ms("phone", now_ms)

    def _delay_ms(self, link: str, now_ms: int) -> int | None:
        chance = self._random.random()
        if chance < self._loss or now_ms in self._outages[link]:
            return None
        return int(self._random.random() ** 3 * self._worst_delay_ms / TICK_MS + 0.5) * TICK_MS


def _outage(random: Random) -> range:
    from_ms = random.randrange(150_000)
    return range(from_ms, from_ms + random.randrange(2000, 40_000) * (random.random() < 0.15))
