"""Planning a line."""

from collections.abc import Mapping

from fumikiri.files.digest_text import labelled, short_digest
from fumikiri.railway.line import Detector, Direction, Fallback, Line, Tracks
from fumikiri.railway.planning.departures import plan_departure
from fumikiri.railway.planning.layout import Approach
from fumikiri.railway.planning.parameters import parameters
from fumikiri.railway.planning.plans import CrossingPlan, DirectionPlan, LinePlan, Peer
from fumikiri.railway.planning.stations import plan_station_start
from fumikiri.railway.planning.wiring import Wire, crossing_wires, station_wires
from fumikiri.railway.planning.witnesses import (
    NEIGHBOURS_EACH_SIDE,
    Side,
    Witness,
    downstream_side,
    guards_by_default,
    upstream_side,
)

CONVENTIONAL = "builtin:logic/conventional.yaml"
DOUBLE_TRACK = "builtin:logic/double_track.yaml"
SINGLE_TRACK = "builtin:logic/single_track.yaml"

_Directions = Mapping[Direction, DirectionPlan]


def plan_line(
    line: Line, *, fallback: Fallback = Fallback.TIMED, constant_warning: bool = True
) -> LinePlan:
    """Decide each crossing's program, parameters, peers and wiring. It reads and writes no file."""
    directions = [
        {each: _plan_direction(line, index, each, fallback, constant_warning) for each in Direction}
        for index in range(len(line.crossings))
    ]
    crossings = tuple(
        CrossingPlan(
            crossing=crossing,
            program=_program(line, fallback, directions[index]),
            params=parameters(directions[index]),
            peers=_peers(line, index, directions),
            wires=tuple(crossing_wires(line, crossing) + _station_wires(directions[index])),
            directions=directions[index],
        )
        for index, crossing in enumerate(line.crossings)
    )
    return LinePlan(line, _layout(line), crossings)


def _neighbours(line: Line, index: int, step: int) -> list[int]:
    """The indexes of the nearest crossings on one side, nearest first."""
    reach = (index + step * rank for rank in range(1, NEIGHBOURS_EACH_SIDE + 1))
    return [other for other in reach if 0 <= other < len(line.crossings)]


def _plan_direction(
    line: Line, index: int, direction: Direction, fallback: Fallback, constant_warning: bool
) -> DirectionPlan:
    def approaches(step: int) -> list[Approach]:
        return [
            Approach(line, line.crossings[i], direction) for i in _neighbours(line, index, step)
        ]

    here = Approach(line, line.crossings[index], direction)
    onward = 1 if direction is Direction.OUTBOUND else -1
    linked = fallback is not Fallback.NONE
    upstream = upstream_side(here, approaches(-onward)) if linked else Side(())

    def guards(witness: Witness) -> bool:
        wanted = here.crossing.guard
        return guards_by_default(here, witness) if wanted is None else wanted

    return DirectionPlan(
        approach=here,
        fallback=fallback,
        upstream=upstream,
        downstream=downstream_side(here, approaches(onward)) if linked else Side(()),
        guards=tuple(filter(guards, upstream.witnesses)),
        station_start=plan_station_start(here) if constant_warning else None,
        departure=plan_departure(here) if line.tracks is Tracks.SINGLE else None,
    )


def _program(line: Line, fallback: Fallback, directions: _Directions) -> str:
    if line.tracks is Tracks.SINGLE:
        return SINGLE_TRACK
    has_station = any(plan.station_start for plan in directions.values())
    return CONVENTIONAL if fallback is Fallback.NONE and not has_station else DOUBLE_TRACK


def _peers(
    line: Line, index: int, directions: list[dict[Direction, DirectionPlan]]
) -> tuple[Peer, ...]:
    """A link has two ends, so it is there if either crossing listens to the other."""

    def listens(one: int, other: int) -> bool:
        return any(
            witness.crossing is line.crossings[other]
            for plan in directions[one].values()
            for witness in plan.upstream.witnesses + plan.downstream.witnesses
        )

    return tuple(
        Peer(line.crossings[other].name, f"{side}{rank}")
        for side, step in (("Before", -1), ("After", 1))
        for rank, other in enumerate(_neighbours(line, index, step), 1)
        if listens(index, other) or listens(other, index)
    )


def _station_wires(directions: _Directions) -> list[Wire]:
    return [
        wire
        for direction, plan in directions.items()
        if (start := plan.station_start)
        for wire in station_wires(
            direction,
            plan.approach.at_m(plan.approach.start_m),
            start.later_start_at_m,
            start.station.at_m,
        )
    ]


def _layout(line: Line) -> str:
    """A digest of everything that one crossing assumes about another."""
    crossings = [
        (each.name, each.release_ms, [line.detector_at_m(each, detector) for detector in Detector])
        for each in line.crossings
    ]
    stations = [(each.at_m, each.loop_m) for each in line.stations]
    speeds = tuple(
        labelled("SpeedSection", from_m=each.from_m, to_m=each.to_m, speed_mps=each.speed_mps)
        for each in line.speed_sections
    )
    track = (line.from_m, line.to_m, line.tracks.value, line.speed_mps, speeds)
    return short_digest((track, crossings, stations))
