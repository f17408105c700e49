"""Where a crossing's special signal stands.

A train that waits with its head between a road and that road's end point looks like an obstacle
there, and lights that road's special signal. Two roads could so hold each other's trains for ever,
and no logic can tell such a train from a lorry. So no special signal stands on such a spot.
"""

from fumikiri.railway.line import Crossing, Direction, Line

USUAL_DISTANCE_M = 30.0
_CLEAR_OF_ROAD_M = 5.0
_PAST_END_POINT_M = 2.0


def special_signal_m(line: Line, crossing: Crossing, direction: Direction) -> float:
    """The signal's place along a direction: the nearest to the usual one where a train may wait."""
    road_m = line.along_m(direction, crossing.at_m)
    no_waiting_m = [
        (other_m - _CLEAR_OF_ROAD_M, other_m + other.end_m[direction] + _PAST_END_POINT_M)
        for other in line.crossings
        if (other_m := line.along_m(direction, other.at_m)) < road_m
    ]
    usual_m = road_m - USUAL_DISTANCE_M
    places_m = (usual_m, *(edge_m for span_m in no_waiting_m for edge_m in span_m))
    return next(
        place_m
        for place_m in sorted(places_m, key=lambda place_m: abs(place_m - usual_m))
        if place_m <= road_m - _CLEAR_OF_ROAD_M
        and not any(from_m < place_m < to_m for from_m, to_m in no_waiting_m)
    )
