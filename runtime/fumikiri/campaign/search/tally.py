"""The counts of a search. They take the same memory however many runs there are."""

from bisect import insort
from collections import Counter, defaultdict
from itertools import zip_longest
from typing import NamedTuple

from fumikiri.campaign.search.outcomes import Category, Finding, Kind, Outcome

MOST_FAILING_SHRUNK = 40
EXAMPLES_OF_EACH_KIND = 2


class Sighting(NamedTuple):
    """A finding, with the number of its run and how many faults that had."""

    number: int
    faults: int
    finding: Finding


class Tally:
    """Each count is of runs. The order in which outcomes come makes no difference."""

    def __init__(self, *, is_own_line: bool) -> None:
        self._is_own_line = is_own_line
        self.drawn = self.refused = self.closed_and_warned = 0
        self.refusals: Counter[str] = Counter()
        self.runs: Counter[int] = Counter()
        """By number of faults, as `failed` is, and the inner counters below."""
        self.failed: Counter[int] = Counter()
        self.rules: defaultdict[str, Counter[int]] = defaultdict(Counter)
        self.kinds: defaultdict[Kind, Counter[int]] = defaultdict(Counter)
        self._first: defaultdict[tuple[Kind, int], list[Sighting]] = defaultdict(list)

    def add(self, number: int, outcome: Outcome) -> None:
        """Count one run."""
        self.drawn += 1
        if outcome.refusals:
            self.refused += 1
            self.refusals.update(outcome.refusals)
            return
        faults = outcome.faults
        self.runs[faults] += 1
        for rule in outcome.rules:
            self.rules[rule][faults] += 1
        for finding in outcome.findings:
            self.kinds[finding.kind][faults] += 1
            first = self._first[finding.kind, faults]
            insort(first, Sighting(number, faults, finding), key=lambda each: each.number)
            del first[MOST_FAILING_SHRUNK:]
        self.failed[faults] += any(self.fails(each.kind) for each in outcome.findings)
        if outcome.is_warned and outcome.find(Kind(Category.CLOSED_NEEDLESSLY)):
            self.closed_and_warned += 1

    def fails(self, kind: Kind) -> bool:
        """Whether a finding of this kind fails the search."""
        return kind.category.fails(is_own_line=self._is_own_line)

    def of(self, category: Category) -> dict[str, Counter[int]]:
        """The counts in one category, by subject."""
        kinds = sorted(self.kinds.items())
        return {kind.subject: counts for kind, counts in kinds if kind.category is category}

    def to_shrink(self) -> list[Sighting]:
        """The failing runs up to a bound, in which the kinds take turns; then a few of the rest."""
        keys = sorted(self._first, key=lambda key: (key[0].rank, key[1]))
        failing: dict[int, Sighting] = {}
        for turn in zip_longest(*(self._first[key] for key in keys if self.fails(key[0]))):
            for each in filter(None, turn):
                failing.setdefault(each.number, each)
        chosen = list(failing.values())[:MOST_FAILING_SHRUNK]
        for key in keys:
            chosen += [] if self.fails(key[0]) else self._first[key][:EXAMPLES_OF_EACH_KIND]
        return sorted(chosen, key=lambda each: (each.finding.kind.rank, each.faults, each.number))
