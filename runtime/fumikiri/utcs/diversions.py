"""A train's route as it really stands: the tracks that it holds, and beyond those, its orders.

On single track, a train whose track at a loop is held by an opposing one is given the other.
"""

from collections.abc import Iterator
from typing import NamedTuple

from fumikiri.utcs.claims import Claims
from fumikiri.utcs.track import BERTH_CLEARANCE_M, Stretch
from fumikiri.utcs.trains import Tracked


class Diversion(NamedTuple):
    """A station at which a train holds the track that it was not routed over."""

    station: str
    loop: bool
    """Whether the track that it holds is the loop."""


def diversions_of(train: Tracked) -> list[Diversion]:
    """Where its route is overridden, until it has passed there."""
    stretches = train.way.stretches
    held = (
        Diversion(stretch.station, claim.track is stretch.side)
        for claim in train.claims
        if (stretch := stretches[claim.stretch]).side
    )
    return [each for each in held if each.loop != (each.station in train.wished_loops)]


def loops_ahead(train: Tracked) -> list[str]:
    """The stations whose loops it is in or has yet to take, in running order."""
    loops = train.wished_loops ^ {each.station for each in diversions_of(train)}
    return (
        [each.station for each in _stations_ahead(train) if each.station in loops] if loops else []
    )


def unchangeable_at(train: Tracked, claims: Claims) -> list[str]:
    """The stations at which the other track is too short for it, or is held for another train."""
    loops, needed_m = loops_ahead(train), train.schedule.length_m + BERTH_CLEARANCE_M
    barred = {
        each.station
        for each in _stations_ahead(train)
        if each.end_m - each.start_m < needed_m and each.station not in loops
    }
    for claim in train.claims:
        _, _, main, side, station = train.way.stretches[claim.stretch]
        if side and claims.swap_objection(claim, main if claim.track is side else side):
            barred.add(station)
    return sorted(barred)


def _stations_ahead(train: Tracked) -> Iterator[Stretch]:
    return (each for each in train.way.stretches if each.side and train.tail_m < each.end_m)
