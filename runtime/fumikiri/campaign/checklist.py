"""The list of cases for a line: derived, slimmed, and perhaps sampled."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from fumikiri.campaign.analysis import Analysis
from fumikiri.campaign.cases import Case
from fumikiri.campaign.derivation import derive
from fumikiri.campaign.rehearsal import rehearse
from fumikiri.campaign.slimming import symmetric_sets, without_common_tails
from fumikiri.campaign.spots import spots_of
from fumikiri.railway.line import Crossing, Line


@dataclass(frozen=True)
class Checklist:
    """The cases to run, and how many there were at each step on the way to them."""

    line: Line
    analysis: Analysis
    cases: list[Case]
    derived: int
    after_symmetry: int
    after_tails: int

    def sample(self, size: int, seed: int) -> "Checklist":
        """A seeded choice of cases, in which the checks take turns so that none is left out."""
        chance = random.Random(seed)
        by_check: dict[str, list[Case]] = {}
        for case in chance.sample(self.cases, len(self.cases)):
            by_check.setdefault(case.check, []).append(case)
        turns = {case: turn for cases in by_check.values() for turn, case in enumerate(cases)}
        chosen = set(sorted(turns, key=turns.__getitem__)[:size])
        return replace(self, cases=[case for case in self.cases if case in chosen])


def make_checklist(
    line: Line,
    analysis: Analysis,
    crossings: Sequence[Crossing] = (),
    *,
    slim: bool = True,
    on_progress: Callable[[float], None] = lambda done: None,
) -> Checklist:
    """The cases for some crossings, or for all."""
    spots = list(spots_of(line, crossings or line.crossings, is_central=analysis.is_central))
    # Radio cover, track circuits and gradients make no two spots alike to a centre.
    sets = symmetric_sets(spots) if slim and not analysis.is_central else [[spot] for spot in spots]
    cases: list[Case] = []
    derived = after_symmetry = 0
    for number, alike in enumerate(sets):
        patterns = [each for each in analysis.campaign.traffic if alike[0].meets(each.needs)]
        for turn, pattern in enumerate(patterns):
            # Spots that are alike take turns, so that a slip in one direction's rungs still shows.
            spot = alike[turn % len(alike)]
            rehearsal = rehearse(spot, pattern, analysis.campaign.moments)
            found = derive(analysis, spot, pattern, rehearsal)
            derived += len(found) * len(alike)
            after_symmetry += len(found)
            cases += without_common_tails(found, rehearsal.busy) if slim else found
        on_progress((number + 1) / len(sets))
    return Checklist(line, analysis, cases, derived, after_symmetry, len(cases))
