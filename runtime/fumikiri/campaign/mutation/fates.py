"""What became of a mutant."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple


class Fate(StrEnum):
    """What noticed a mutant, or why nothing did."""

    VIOLATION = "violation"
    PROPERTY = "property"
    CHANGED_CASE = "changed_case"
    EQUIVALENT = "equivalent"
    SURVIVED = "survived"


class Finding(NamedTuple):
    """A fate, with the case, the property or the reason behind it."""

    fate: Fate
    why: str


UNSAFE = frozenset({Fate.VIOLATION, Fate.PROPERTY})
"""The monitor or a proof finds these wrong, with no original to compare them with."""
NOTICED = UNSAFE | {Fate.CHANGED_CASE}


def share_caught(findings: Iterable[Finding], by: frozenset[Fate] = NOTICED) -> float:
    """Of the mutants that are not proved equivalent, the share that met one of those fates."""
    fates = Counter(finding.fate for finding in findings)
    changing = fates.total() - fates[Fate.EQUIVALENT]
    return sum(fates[fate] for fate in by) / changing if changing else 1.0
