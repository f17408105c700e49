"""Layouts in which start and end points cannot tell one train from another.

The logic then keeps the road closed, which is a warning here. Where even that cannot be relied on,
the layout is refused.
"""

import math
from collections.abc import Iterator

from fumikiri.files.diagnostics import Diagnostic
from fumikiri.files.quantities import format_duration
from fumikiri.railway.line import Direction, Station, Tracks
from fumikiri.railway.placing import DEFAULT_END_M
from fumikiri.railway.planning.codes import PlanningCode
from fumikiri.railway.planning.departures import Departure
from fumikiri.railway.planning.layout import Approach
from fumikiri.railway.planning.plans import CrossingPlan, DirectionPlan
from fumikiri.railway.quantities import format_metres

_LONGEST_TRAIN_M = 400.0


def closure_findings(plan: CrossingPlan) -> Iterator[Diagnostic]:
    """The refusal of this crossing, or else each way for it to stay closed with no fault."""
    here = plan.directions[Direction.OUTBOUND].approach
    counts_alone = here.line.tracks is Tracks.SINGLE and not plan.obeys_centre
    if counts_alone and (station := here.loop(here.near_end_m, here.end_m)):
        yield _refusal(plan, here, station)
        return
    for direction in plan.directions.values():
        yield from _end_point_in_loop(plan, direction.approach)
        yield from _end_point_far(plan, direction.approach)
        if direction.departure:
            yield from _departure_in_doubt(plan, direction, direction.departure)


def _refusal(plan: CrossingPlan, here: Approach, station: Station) -> Diagnostic:
    centre_m, reach_m = here.along_m(station.at_m), (station.loop_m or 0) / 2
    overlap_m = min(here.end_m - (centre_m - reach_m), centre_m + reach_m - here.near_end_m)
    return plan.refusal(
        PlanningCode.LOOP_AT_THE_ROAD,
        f"the loop at '{station.name}' reaches the end points of '{plan.name}', where one train "
        "can count out another and leave a third unwarned, with no fault",
        f"keep the loop clear of both end points, by moving it or the road "
        f"{format_metres(math.floor(overlap_m) + 1)}; or use `--control utcs`",
    )


def _end_point_in_loop(plan: CrossingPlan, here: Approach) -> Iterator[Diagnostic]:
    if station := here.loop(here.end_m, here.end_m):
        yield plan.warning(
            PlanningCode.DETECTOR_IN_LOOP,
            f"detector {here.direction}.end of '{plan.name}' lies within the loop "
            f"at '{station.name}', where one train can hide another",
            "keep the loop clear of the road, or two trains there will leave the road closed",
        )


def _end_point_far(plan: CrossingPlan, here: Approach) -> Iterator[Diagnostic]:
    distance_m = here.crossing.end_m[here.direction]
    if here.line.tracks is Tracks.SINGLE:
        return
    for station in here.stations(here.road_m, here.end_m):
        yield plan.warning(
            PlanningCode.END_POINT_FAR,
            f"'{plan.name}' can stay closed with sound equipment: an {here.direction} train at "
            f"'{station.name}' stands on the road short of its end point, and hides other trains",
            "keep the place where trains stop off the road, or beyond the end point",
        )
    if distance_m > DEFAULT_END_M:
        yield plan.warning(
            PlanningCode.END_POINT_FAR,
            f"'{plan.name}' can stay closed with sound equipment: an {here.direction} train "
            f"shorter than {format_metres(distance_m)} can cross the road hidden by another",
            "its exit then looks false; keep `end` shorter than every train",
        )


def _departure_in_doubt(
    plan: CrossingPlan, leaving: DirectionPlan, departure: Departure
) -> Iterator[Diagnostic]:
    here = leaving.approach
    if start := plan.directions[here.direction.opposite].station_start:
        later_start = f"the later start point at {format_metres(start.later_start_at_m)}"
        yield _late_departure(plan, here, f"that waits on {later_start}")
    elif leaving.witnesses_past_far_start:
        return
    elif departure.station:
        yield plan.warning(
            PlanningCode.DEPARTURE_NOT_CLEARED,
            f"an {here.direction} train leaving '{plan.name}' cannot be told from an opposing "
            f"one, because of '{departure.station.name}', and will leave the road closed",
            f"put the station inside the {here.direction.opposite} approach and use constant "
            "warning time, or keep it and its loop outside",
        )
    else:
        yield _late_departure(plan, here, _what_delays(here, departure))


def _late_departure(plan: CrossingPlan, here: Approach, delay: str) -> Diagnostic:
    return plan.warning(
        PlanningCode.LATE_DEPARTURE,
        f"'{plan.name}' can stay closed with sound equipment: an {here.direction} train "
        f"{delay} cannot be told from an opposing one",
        "the road then waits for a recovery, or for another train",
    )


def _what_delays(here: Approach, departure: Departure) -> str:
    far_start = f"the start point at {format_metres(here.at_m(here.far_start_m))}"
    reach_m = here.far_start_m + _LONGEST_TRAIN_M
    stations = here.stations(here.far_start_m, reach_m)
    if station := next(iter(stations), None) or here.loop(here.far_start_m, reach_m):
        return f"that waits at '{station.name}' with its tail on {far_start}"
    longest_s = max(departure.return_ms, departure.latest_ms) // 1000
    return f"that takes over {format_duration(1000 * longest_s)} from the road to clear {far_start}"
