"""Where a crossing's special signal stands.

A train that waits with its head between a road and that road's end point looks like an obstacle
there, and lights that road's special signal. Two roads could so hold each other's trains for ever,
and no logic can tell such a train from a lorry. So no special signal is placed on such a spot.
A signal cannot hold a train that has passed it, so it stands at a platform that is nearer the road.
"""

from collections.abc import Collection
from dataclasses import replace

from fumikiri.railway.line import Crossing, Direction, Line, Tracks

USUAL_DISTANCE_M = 30.0
_CLEAR_OF_ROAD_M = 5.0
_PAST_END_POINT_M = 2.0


def special_signal_m(line: Line, crossing: Crossing, direction: Direction) -> float:
    """Its place along a direction: as given, or the nearest to the usual where a train may wait."""
    road_m = line.along_m(direction, crossing.at_m)
    if given_m := crossing.special_signal_m.get(direction):
        return road_m - given_m
    no_waiting_m = [
        (other_m - _CLEAR_OF_ROAD_M, other_m + other.end_m[direction] + _PAST_END_POINT_M)
        for other in line.crossings
        if (other_m := line.along_m(direction, other.at_m)) < road_m
    ]
    usual_m = road_m - min(USUAL_DISTANCE_M, crossing.start_m[direction] / 2)

    def may_wait(place_m: float) -> bool:
        return not any(from_m < place_m < to_m for from_m, to_m in no_waiting_m)

    free_m = (
        place_m
        for place_m in (usual_m, *(edge_m for span_m in no_waiting_m for edge_m in span_m))
        if _CLEAR_OF_ROAD_M <= road_m - place_m < crossing.start_m[direction] and may_wait(place_m)
    )
    signal_m = min(free_m, key=lambda place_m: abs(place_m - usual_m), default=usual_m)
    # On single track, a train that waits on the near end point would hide the obstacle.
    is_single = line.tracks is Tracks.SINGLE
    last_m = road_m - (crossing.end_m[direction.opposite] if is_single else 0)
    platforms_m = (line.along_m(direction, each.at_m) for each in line.stations)
    return max([signal_m, *(each for each in platforms_m if each < last_m and may_wait(each))])


def road_fouled_at(line: Line, direction: Direction, head_m: float) -> Crossing | None:
    """The crossing, if any, that takes a train waiting there for an obstacle."""
    for each in line.crossings:
        if 0 < head_m - line.along_m(direction, each.at_m) <= each.end_m[direction]:
            return each
    return None


def with_usual_signals(line: Line, names: Collection[str]) -> Line:
    """The line with those crossings' special signals at the usual distance, unless it gives one."""
    usual_m = dict.fromkeys(Direction, USUAL_DISTANCE_M)
    crossings = (
        replace(each, special_signal_m={**usual_m, **each.special_signal_m})
        if each.name in names
        else each
        for each in line.crossings
    )
    return replace(line, crossings=tuple(crossings))
