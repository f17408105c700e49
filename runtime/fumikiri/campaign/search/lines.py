"""Draws a line. Awkward layouts come often, among ordinary ones."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from random import Random

from fumikiri.campaign.search.sketch import (
    USUAL_RULES,
    LineSketch,
    RoadSketch,
    SpeedSketch,
    StationSketch,
)
from fumikiri.railway.line import Tracks

_SPEEDS_KMH = (40, 50, 60, 72, 80, 90, 100, 110, 130, 160)
_GAPS_M = ((30, 60), (60, 300), (60, 300), (300, 900), (300, 900), (900, 3000))
_LOOPS_M = (60, 150, 200, 300, 400, 700)
# No shipped rules ask for more, so a start point this far out is never too close.
_DESIGN_WARNING_S = 30
_BETWEEN_LOOPS_M = 100
_RUN_UP_M = 300


def draw_line(chance: Random, tracks: Sequence[Tracks] = tuple(Tracks)) -> LineSketch:
    """A line with one to five roads, on one of those kinds of track."""
    speed_kmh = chance.choice(_SPEEDS_KMH)
    approach_m = math.ceil(speed_kmh / 3.6 * _DESIGN_WARNING_S)
    gaps_m = [chance.randint(*chance.choice(_GAPS_M)) for _ in range(chance.randint(0, 4))]
    places_m = list(accumulate(gaps_m, initial=0))
    roads = [_road(chance, *each, approach_m) for each in zip("ABCDE", places_m, strict=False)]
    stations = _stations(chance, places_m, approach_m)
    # Plain line beyond the last detector or loop only makes a run slower.
    reaches_m = [(each.at_m, max(each.start_m or (approach_m,))) for each in roads]
    reaches_m += [(each.at_m, (each.loop_m or 0) // 2) for each in stations]
    shift_m = round(_RUN_UP_M - min(at_m - reach_m for at_m, reach_m in reaches_m), -2)
    length_m = round(shift_m + _RUN_UP_M + max(at_m + reach_m for at_m, reach_m in reaches_m), -2)
    return LineSketch(
        length_m=length_m,
        tracks=chance.choice(tracks),
        speed_kmh=speed_kmh,
        rules=chance.choice((USUAL_RULES, USUAL_RULES, "us")),
        roads=tuple(replace(each, at_m=each.at_m + shift_m) for each in roads),
        stations=tuple(replace(each, at_m=each.at_m + shift_m) for each in stations),
        speeds=tuple(
            _speed_section(chance, chance.choice(places_m) + shift_m, approach_m, speed_kmh)
            for _ in range(chance.choice((0, 0, 0, 1, 1, 2)))
        ),
    )


def _road(chance: Random, name: str, at_m: int, approach_m: int) -> RoadSketch:
    if chance.random() < 0.5:
        return RoadSketch(name, at_m)

    def start_m() -> int:
        return approach_m + chance.choice((0, chance.randint(0, approach_m // 2)))

    def end_m() -> int:
        return chance.choice((5, 10, 20, 30, 50, 80))

    return RoadSketch(
        name,
        at_m,
        start_m=chance.choice((None, (start_m(), start_m()))),
        end_m=chance.choice((None, (end_m(),) * 2, (end_m(), end_m()))),
        release_ms=chance.choice((None, None, 500, 1000, 3000, 6000)),
        guard=chance.choice((None, None, None, True, False)),
    )


def _stations(chance: Random, roads_m: list[int], approach_m: int) -> tuple[StationSketch, ...]:
    stations: list[StationSketch] = []
    for name in ("S1", "S2")[: chance.choice((0, 0, 1, 1, 1, 1, 2))]:
        loop_m = chance.choice(_LOOPS_M) if chance.random() < 0.6 else None
        reach_m = (loop_m or 0) // 2
        distances_m = (
            (0, 60),  # at the road
            (0, reach_m + 25),  # with its loop across the road
            (reach_m + 25, reach_m + 150),  # just clear of the road
            (reach_m + 25, reach_m + approach_m),  # in the approach
            (max(0, approach_m - 100), approach_m + 100),  # about the start point
            (approach_m + reach_m, 2 * approach_m + reach_m),  # beyond the approach
        )
        distance_m = chance.randint(*chance.choice(distances_m))
        at_m = chance.choice(roads_m) + chance.choice((-1, 1)) * distance_m
        if all(
            abs(at_m - other.at_m) > reach_m + (other.loop_m or 0) // 2 + _BETWEEN_LOOPS_M
            for other in stations
        ):
            dwell_ms = chance.choice((None, None, 15_000, 60_000))
            stations.append(StationSketch(name, at_m, dwell_ms, loop_m))
    return tuple(stations)


def _speed_section(chance: Random, road_m: int, approach_m: int, line_kmh: int) -> SpeedSketch:
    from_m = max(0, road_m + chance.randint(-2 * approach_m, approach_m))
    speed_kmh = chance.choice([each for each in (25, *_SPEEDS_KMH) if each < line_kmh])
    return SpeedSketch(from_m, from_m + chance.randint(100, 1200), speed_kmh)
