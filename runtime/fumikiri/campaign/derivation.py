"""Every case that the FMEA and the fault tree give for one spot and one pattern of traffic."""

from collections.abc import Iterator
from itertools import permutations, product

from fumikiri.campaign.analysis import Analysis
from fumikiri.campaign.analysis_file import Event, HandlingError, Mode, Neighbour, Pattern
from fumikiri.campaign.cases import NO_FAULT, Case, Group, Setting, Trouble
from fumikiri.campaign.rehearsal import Rehearsal
from fumikiri.campaign.spots import Spot
from fumikiri.campaign.troubles import START_MS, follows_moment, trouble_of
from fumikiri.files.quantities import format_duration
from fumikiri.railway.planning.plans import CrossingPlan


def derive(analysis: Analysis, spot: Spot, pattern: Pattern, rehearsal: Rehearsal) -> list[Case]:
    """The case with no fault, then those of each row, then the pairs."""
    setting = Setting(
        spot.line,
        spot.crossing.name,
        spot.direction,
        pattern.name,
        rehearsal.trains,
        rehearsal.duration_ms,
        spot.is_central,
    )
    cases = [Case(setting, Group.NO_FAULT, NO_FAULT, "no fault", Trouble())]
    for mode, plan in _placed(list(analysis.modes.values()), [Neighbour.HERE], spot):
        if _is_chosen(pattern.name, mode.traffic):
            group = Group.HANDLING if isinstance(mode, HandlingError) else Group.SINGLE
            cases += (
                Case(setting, group, mode.id, mode.id + when, trouble, mode.fallback)
                for when, trouble in _swept(mode, spot, plan, rehearsal.moments_ms)
            )
    pairs = analysis.campaign.pairs
    if _is_chosen(pattern.name, pairs.traffic):
        moments = {n: at for n, at in rehearsal.moments_ms.items() if _is_chosen(n, pairs.moments)}
        for name, gate in analysis.gates.items():
            cases += _pairs(name, gate, analysis.modes, setting, spot, moments)
    return cases


def _pairs(
    name: str,
    gate: Event,
    modes: dict[str, Mode],
    setting: Setting,
    spot: Spot,
    moments_ms: dict[str, int],
) -> Iterator[Case]:
    sides = [_placed([modes[each] for each in leaf.modes], leaf.at, spot) for leaf in gate.all]
    for pair in product(*sides):
        for (first, first_plan), (second, second_plan) in permutations(pair):
            if standing := trouble_of(first, spot, first_plan, START_MS, first.lengths_ms[0]):
                both = f"{first.id} at {first_plan.name}, then {second.id} at {second_plan.name}"
                for when, coming in _swept(second, spot, second_plan, moments_ms):
                    trouble = standing + coming
                    yield Case(setting, Group.PAIR, name, both + when, trouble, first.fallback)


def _placed(
    modes: list[Mode], places: list[Neighbour], spot: Spot
) -> list[tuple[Mode, CrossingPlan]]:
    plans = [plan for place in places if (plan := spot.neighbour(place))]
    return [(mode, plan) for mode in modes if spot.meets(mode.needs) for plan in plans]


def _swept(
    mode: Mode, spot: Spot, plan: CrossingPlan, moments_ms: dict[str, int]
) -> Iterator[tuple[str, Trouble]]:
    """A row at each of its lengths and each moment, with the words for those."""
    moments = moments_ms.items() if follows_moment(mode) else [("", START_MS)]
    for length_ms, (moment, at_ms) in product(dict.fromkeys(mode.lengths_ms), moments):
        if trouble := trouble_of(mode, spot, plan, at_ms, length_ms):
            length = f" for {format_duration(length_ms)}" if length_ms else ""
            yield length + (moment and f", {moment}"), trouble


def _is_chosen(name: str, chosen: list[str]) -> bool:
    return not chosen or name in chosen
