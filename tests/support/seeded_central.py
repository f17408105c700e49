"""Seeded scenarios for central control: single track with loops, and things going wrong on it."""

import random
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from fumikiri.railway.line import CircuitSection, Direction, Equipment, Line, Span
from fumikiri.railway.line_loader import parse_line
from fumikiri.sim.scenario import Fault, FaultKind, Scenario, Stop, TimedRestriction, Train
from fumikiri.sim.simulation import Simulation
from fumikiri.utcs.ports import NETWORKS
from fumikiri.utcs.schedule import Restriction

DURATION_MS = 60 * 60_000

_LINE = """
line: Seeded
from: 0 m
to: 5200 m
tracks: single
speed: 90 km/h
speeds: [{from: 2300 m, to: 2500 m, speed: 70 km/h}]
gradients: [{from: 2900 m, to: 3500 m, gradient: -12 ‰}]
stations:
  - {name: East, at: 1500 m, loop: 400 m}
  - {name: West, at: 3800 m, loop: 300 m}
crossings:
  - {name: Gate, at: 900 m}
  - {name: Ford, at: 2700 m}
"""
_ENTRIES_WITHIN_MS = 4 * 60_000
_FAULTS_WITHIN_MS = 6 * 60_000
_MENDED_MS = 20 * 60_000
_LASTING_SHARE = 0.1


class Outcome(NamedTuple):
    """What came of one seed. `barred` trains were still waiting behind a lasting fault."""

    faults: list[FaultKind]
    arrived: int
    barred: int
    unavoidable: int
    problems: list[str]


def run_seed(seed: int) -> Outcome:
    """Run a seed. A lasting fault is mended in the end, to show that it alone barred its trains."""
    scenario = seeded_scenario(seed)
    mended = tuple(replace(f, for_ms=f.for_ms or _MENDED_MS - f.at_ms) for f in scenario.faults)
    simulation = Simulation(replace(scenario, faults=mended))
    simulation.run_until(_MENDED_MS - 1)
    is_lasting = any(fault.for_ms is None for fault in scenario.faults)
    waiting = len(simulation.result().trains_running) if is_lasting else 0
    simulation.run_until(DURATION_MS)
    result = simulation.result()
    problems = [f"{v.rule} at {v.at_s:.0f} s: {v.train}: {v.detail}" for v in result.violations]
    return Outcome(
        [fault.kind for fault in scenario.faults],
        result.trains_finished - waiting,
        waiting,
        len(result.unavoidable),
        problems + [f"{train} never arrived" for train in result.trains_running],
    )


def seeded_scenario(seed: int) -> Scenario:
    """Three to five trains, on radio, track circuits or a mixture, with one to three faults."""
    chance = random.Random(seed)
    line = chance.choice(_lines())
    count = chance.randint(3, 5)
    entries_ms = sorted(chance.randrange(0, _ENTRIES_WITHIN_MS, 100) for _ in range(count))
    trains = [_train(chance, line, f"T{n}", enter_ms) for n, enter_ms in enumerate(entries_ms, 1)]
    faults = tuple(_fault(chance, line, trains) for _ in range(chance.randint(1, 3)))
    from_m = chance.randrange(0, 4800)
    slow = Restriction(from_m, from_m + 300, chance.choice((25, 45)) / 3.6)
    timed = TimedRestriction(slow, chance.randrange(_FAULTS_WITHIN_MS), 120_000)
    return Scenario(
        f"Seed {seed}",
        line,
        DURATION_MS,
        trains,
        faults,
        is_central=True,
        restrictions=(timed,) if chance.random() < 0.3 else (),
    )


@cache
def _lines() -> tuple[Line, ...]:
    radio = parse_line(_LINE, Path("seeded.yaml"))
    both = replace(radio, track_circuits=(CircuitSection(0, 5200, 500),))
    half = replace(radio, track_circuits=(CircuitSection(0, 2400, 500),), radio=(Span(2400, 5200),))
    quiet = replace(
        radio,
        radio=(Span(0, 1900), Span(3300, 4300)),
        crossings=tuple(replace(c, autonomous=c.name == "Ford") for c in radio.crossings),
    )
    return radio, radio, both, half, quiet


def _train(chance: random.Random, line: Line, name: str, enter_ms: int) -> Train:
    direction = chance.choice(list(Direction))
    is_freight = chance.random() < 0.2
    stations = line.stations[:: 1 if direction is Direction.OUTBOUND else -1]
    stops = tuple(
        Stop(station.at_m, chance.choice((10_000, 30_000)), on_loop=chance.random() < 0.4)
        for station in stations
        if not is_freight and chance.random() < 0.4
    )
    fully_fitted = line.track_circuits and line.radio is None
    train = Train(
        name,
        direction,
        enter_ms,
        speed_mps=chance.choice((60, 75, 90)) / 3.6,
        length_m=chance.choice((40, 80, 160, 280)),
        stops=stops,
        equipment=chance.choice(list(Equipment)) if fully_fitted else Equipment.BOTH,
    )
    # A freight is too long to wait at West, and the longest at East too.
    length_m = chance.choice((350, 450))
    freight = replace(train, speed_mps=60 / 3.6, length_m=length_m, accelerate_mps2=0.3)
    return replace(freight, brake_mps2=0.45) if is_freight else train


def _fault(chance: random.Random, line: Line, trains: list[Train]) -> Fault:
    subjects = {
        FaultKind.RADIO_LOST: [train.id for train in trains],
        FaultKind.POINTS_FAILED: [station.name for station in line.stations],
        FaultKind.OBSTACLE: [each.name for each in line.crossings if not each.autonomous],
        FaultKind.CENTRE_LOST: [""],
        FaultKind.NETWORK_LOST: list(NETWORKS),
    }
    if all(train.equipment.has_radio for train in trains) and not line.track_circuits:
        subjects[FaultKind.MEMORY_LOST] = [""]
    kind = chance.choice(list(subjects))
    for_ms = None if chance.random() < _LASTING_SHARE else chance.randrange(1000, 90_000, 100)
    at_ms = chance.randrange(0, _FAULTS_WITHIN_MS, 100)
    return Fault(kind, chance.choice(subjects[kind]), None, at_ms, for_ms)
