"""Two ways to leave out a case that would only repeat another.

Symmetry: a train meets the very same line at two spots, mirrored or moved along. Common tails: a
silent fault changes nothing until its device is next used, so the cases that differ only in when it
began while the device was at rest are one run from then on.
"""

import math
from collections.abc import Hashable, Iterable

from fumikiri.campaign.cases import Case
from fumikiri.campaign.rehearsal import Busy, next_busy_ms
from fumikiri.campaign.spots import Spot
from fumikiri.railway.line import Fallback
from fumikiri.sim.scenario import Fault, FaultKind

_UNSEEN_AT_REST = (
    FaultKind.STUCK_CLEAR,
    FaultKind.FLICKER,
    FaultKind.LAMP_FAILED,
    FaultKind.GATE_STUCK,
)


def symmetric_sets(spots: Iterable[Spot]) -> list[list[Spot]]:
    """The spots, with those that look alike to a train together."""
    sets: dict[Hashable, list[Spot]] = {}
    for spot in spots:
        sets.setdefault(_as_a_train_sees(spot), []).append(spot)
    return list(sets.values())


def without_common_tails(cases: Iterable[Case], busy: Busy) -> list[Case]:
    """Of the cases of one setting, the first with each tail. Every check keeps its own."""
    kept: dict[Hashable, Case] = {}
    for case in cases:
        kept.setdefault((case.check, _tail(case, busy)), case)
    return list(kept.values())


def _as_a_train_sees(spot: Spot) -> Hashable:
    line, way = spot.line, spot.direction

    def along(at_m: float) -> float:
        return round(line.along_m(way, at_m), 3)

    crossings = tuple(
        (
            along(each.at_m),
            *(
                places.get(side)
                for places in (each.start_m, each.end_m, each.special_signal_m)
                for side in (way, way.opposite)
            ),
            each.release_ms,
            each.guard,
        )
        for each in line.crossings_met(way)
    )
    return (
        along(spot.crossing.at_m),
        round(line.length_m, 3),
        crossings,
        tuple(line.speeds(way).sections()),
        frozenset((along(each.at_m), each.dwell_ms, each.loop_m) for each in line.stations),
        frozenset(frozenset((along(each.from_m), along(each.to_m))) for each in line.tunnels),
    )


def _tail(case: Case, busy: Busy) -> Hashable:
    """What a case does from the moment at which it first departs from the rehearsal."""
    trouble = case.trouble
    if trouble.overrides or case.fallback is not Fallback.TIMED:
        return case.what
    effects_ms = [_first_effect_ms(fault, busy) for fault in trouble.faults]
    departs_ms = min([*effects_ms, *(action.at_ms for action in trouble.actions), math.inf])
    faults = frozenset(
        (fault.kind, fault.subject, fault.detector, max(fault.at_ms, departs_ms), fault.until_ms)
        for fault in trouble.faults
        if fault.until_ms > departs_ms
    )
    return faults, trouble.actions


def _first_effect_ms(fault: Fault, busy: Busy) -> float:
    if fault.kind not in _UNSEEN_AT_REST:
        return fault.at_ms
    effect_ms = next_busy_ms(busy[fault.subject, fault.detector], fault.at_ms)
    return effect_ms if effect_ms < fault.until_ms else math.inf
