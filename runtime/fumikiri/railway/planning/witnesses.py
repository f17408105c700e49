"""Which neighbours' detectors can stand in for a crossing's own, and why the others cannot.

Such a detector is a witness. Crossings compare counts of trains, so a witness must see exactly the
trains that this crossing sees, and always in the same order of events. It is therefore ruled out by
a loop, where trains can join or leave, and by lying so close that the link's delay could swap two
events or cut the warning short.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from fumikiri.link.channel import DEFAULT_MAX_AGE_MS as LINK_AGE_MS
from fumikiri.railway.line import Crossing
from fumikiri.railway.planning.layout import Approach
from fumikiri.railway.quantities import format_metres
from fumikiri.railway.rules import SCAN_ALLOWANCE_MS

NEIGHBOURS_EACH_SIDE = 2
GUARD_REACH_M = 1000
# Polls and scans at both ends of the link, which its age does not include.
# A flickering detector may see a train this much late, or lose it this much early.
_FLICKER_MS = 500


class Hindrance(StrEnum):
    """Why a neighbour's detector is no witness."""

    LINE_END = "line end"
    TOO_CLOSE = "witness too close"
    LOOP = "trains can join, leave or reverse"


@dataclass(frozen=True)
class Witness:
    """A neighbour's start point upstream, or its end point downstream.

    `rank` is 1 for the next crossing and 2 for the one after. `adjoins` means that its section
    overlaps this crossing's, so that no train can be between them unseen.
    """

    crossing: Crossing
    rank: int
    along_m: float
    adjoins: bool


@dataclass(frozen=True)
class Side:
    """The witnesses on one side, nearest first; if there is none, what is in the way."""

    witnesses: tuple[Witness, ...]
    hindrance: Hindrance | None = None
    detail: str = ""


def upstream_side(here: Approach, neighbours: Sequence[Approach]) -> Side:
    """The start points that see a train before this crossing's does, nearest first."""
    needed_ms = here.line.rules.required_warning_ms + LINK_AGE_MS + SCAN_ALLOWANCE_MS
    needed_m = here.line.speeds(here.direction).distance_before_m(here.road_m, needed_ms / 1000)
    side = _Side("before")
    limit_m = min(here.start_m, here.road_m - needed_m)
    for rank, other in enumerate(neighbours, 1):
        if side.blocked_by_loop(other, here, other):
            break
        if other.start_m > limit_m:
            actual, needed = (format_metres(here.road_m - m) for m in (other.start_m, limit_m))
            side.too_close(
                f"{other.crossing.name}'s start point is {actual} before the road, "
                f"and {needed} would do"
            )
            continue
        side.witnesses.append(Witness(other.crossing, rank, other.start_m, _adjoin(other, here)))
        limit_m = other.start_m
    return side.finished()


def downstream_side(here: Approach, neighbours: Sequence[Approach]) -> Side:
    """The end points that count a train out after this crossing's does."""
    side = _Side("after")
    before = here
    for rank, other in enumerate(neighbours, 1):
        if side.blocked_by_loop(here, other, other):
            break
        later_ms = here.running_ms(before.end_m, other.end_m) + other.release_ms - before.release_ms
        if other.end_m < before.end_m or later_ms < _FLICKER_MS + SCAN_ALLOWANCE_MS:
            side.too_close(
                f"{other.crossing.name}'s end point could count a train out "
                f"before {before.crossing.name}'s does"
            )
            continue
        side.witnesses.append(Witness(other.crossing, rank, other.end_m, _adjoin(here, other)))
        before = other
    return side.finished()


def fallback_wait_ms(here: Approach, witness: Witness) -> int:
    """How long after hearing of a train the warning may start, to be no later than usual."""
    return min(
        max(0, here.running_ms(witness.along_m, here.start_m) - LINK_AGE_MS),
        guard_wait_ms(here, witness),
    )


def guard_wait_ms(here: Approach, witness: Witness) -> int:
    """How long after hearing of a train the warning must start, to meet the rules at line speed."""
    spare_ms = here.running_ms(witness.along_m, here.road_m) - here.line.rules.required_warning_ms
    return max(0, spare_ms - LINK_AGE_MS - SCAN_ALLOWANCE_MS)


def guards_by_default(here: Approach, witness: Witness) -> bool:
    """Far off, or with a stop between, a slow train would close the road much too early."""
    near = here.start_m - witness.along_m <= GUARD_REACH_M
    return near and not here.stations(witness.along_m, here.start_m)


def _adjoin(first: Approach, second: Approach) -> bool:
    """The second must have told of a train before the first can count it out."""
    return first.running_ms(second.start_m, first.end_m) >= LINK_AGE_MS


class _Side:
    """A side, while its neighbours are looked at one by one."""

    def __init__(self, word: str) -> None:
        self.witnesses: list[Witness] = []
        self._why = Hindrance.LINE_END, f"there is no crossing {word} this one"

    def blocked_by_loop(self, first: Approach, second: Approach, other: Approach) -> bool:
        # The whole span counts, so that both crossings of a pair come to the same answer.
        span_m = min(first.start_m, second.start_m), max(first.end_m, second.end_m)
        if station := first.loop(*span_m):
            detail = f"the loop at {station.name} is in the area shared with {other.crossing.name}"
            self._why = Hindrance.LOOP, detail
        return station is not None

    def too_close(self, detail: str) -> None:
        self._why = Hindrance.TOO_CLOSE, detail

    def finished(self) -> Side:
        return Side(tuple(self.witnesses)) if self.witnesses else Side((), *self._why)
