"""All that a finished search has to report."""

from collections.abc import Sequence
from dataclasses import dataclass

from fumikiri.campaign.search.outcomes import Finding
from fumikiri.campaign.search.runs import Run, Search
from fumikiri.campaign.search.tally import Tally


@dataclass(frozen=True)
class Example:
    """A finding as it was written to `path`. A run that could not even be drawn has no file."""

    number: int
    finding: Finding
    run: Run | None = None
    path: str | None = None


@dataclass(frozen=True)
class Evidence:
    """`logic` names the program under test, unless that is the shipped logic."""

    search: Search
    logic: str | None
    tally: Tally
    examples: Sequence[Example]
