"""Layouts in which start and end points cannot tell one train from another.

The logic then keeps the road closed, which is a warning here. Where even that cannot be relied on,
the layout is refused.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from fumikiri.files.diagnostics import Diagnostic, Severity
from fumikiri.files.quantities import format_duration
from fumikiri.railway.line import Direction, Station, Tracks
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
        if direction.departure and not direction.witnesses_past_far_start:
            yield from _departure_in_doubt(plan, direction, direction.departure)


def _refusal(plan: CrossingPlan, here: Approach, station: Station) -> Diagnostic:
    centre_m, reach_m = here.along_m(station.at_m), (station.loop_m or 0) / 2
    overlap_m = min(here.end_m - (centre_m - reach_m), centre_m + reach_m - here.near_end_m)
    finding = plan.warning(
        PlanningCode.LOOP_AT_THE_ROAD,
        f"the loop at '{station.name}' reaches the end points of '{plan.name}', where one train "
        "can count out another and leave a third unwarned, with no fault",
        f"keep the loop clear of both end points, by moving it or the road "
        f"{format_metres(math.floor(overlap_m) + 1)}; or use `--control utcs`",
    )
    return replace(finding, severity=Severity.ERROR)


def _end_point_in_loop(plan: CrossingPlan, here: Approach) -> Iterator[Diagnostic]:
    if station := here.loop(here.end_m, here.end_m):
        yield plan.warning(
            PlanningCode.DETECTOR_IN_LOOP,
            f"detector {here.direction}.end of '{plan.name}' lies within the loop "
            f"at '{station.name}', where one train can hide another",
            "keep the loop clear of the road, or two trains there will leave the road closed",
        )


def _departure_in_doubt(
    plan: CrossingPlan, leaving: DirectionPlan, departure: Departure
) -> Iterator[Diagnostic]:
    here = leaving.approach
    is_signalled = plan.directions[here.direction.opposite].station_start is not None
    if departure.station and not is_signalled:
        yield plan.warning(
            PlanningCode.DEPARTURE_NOT_CLEARED,
            f"an {here.direction} train leaving '{plan.name}' cannot be told from an opposing "
            f"one, because of '{departure.station.name}', and will leave the road closed",
            f"put the station inside the {here.direction.opposite} approach and use constant "
            "warning time, or keep it and its loop outside",
        )
    elif not is_signalled:
        yield plan.warning(
            PlanningCode.LATE_DEPARTURE,
            f"'{plan.name}' can stay closed with sound equipment: an {here.direction} train "
            f"{_what_delays(here, departure)} cannot be told from an opposing one",
            "it takes a recovery or the next train to reopen it; a crossing beyond that start "
            "point would settle it",
        )


def _what_delays(here: Approach, departure: Departure) -> str:
    far_start = f"the start point at {format_metres(here.at_m(here.far_start_m))}"
    reach_m = here.far_start_m + _LONGEST_TRAIN_M
    stations = here.stations(here.far_start_m, reach_m)
    if station := next(iter(stations), None) or here.loop(here.far_start_m, reach_m):
        return f"that waits at '{station.name}' with its tail on {far_start}"
    longest_s = max(departure.return_ms, departure.latest_ms) // 1000
    return f"that takes over {format_duration(1000 * longest_s)} from the road to clear {far_start}"
