"""The report for programs to read."""

from collections import Counter
from collections.abc import Mapping

from fumikiri.campaign.search.evidence import Evidence, Example
from fumikiri.campaign.search.outcomes import Category
from fumikiri.campaign.search.tally import Tally
from fumikiri.files.formats import DataFormat

JSON_FORMAT = DataFormat("campaign-search", 1)


def evidence_as_json(evidence: Evidence) -> dict[str, object]:
    """Every count is of runs, and most are given for each number of faults."""
    search, tally = evidence.search, evidence.tally

    def by_faults(*counters: Counter[int]) -> dict[str, int]:
        return {str(n): sum(each[n] for each in counters) for n in sorted(tally.runs)}

    def by_name(counts: Mapping[str, Counter[int]]) -> dict[str, dict[str, int]]:
        return {name: by_faults(each) for name, each in sorted(counts.items())}

    less_safe = [
        *tally.of(Category.LESS_SAFE).values(),
        *tally.of(Category.LESS_SAFE_PAIR).values(),
    ]
    return {
        "version": JSON_FORMAT.version,
        "line": search.line.name if search.line else None,
        "logic": evidence.logic,
        "control": "utcs" if search.is_central else "local",
        "seed": search.seed,
        "drawn": tally.drawn,
        "refused": tally.refused,
        "refusals": dict(sorted(tally.refusals.items())),
        "runs": by_faults(tally.runs),
        "failed": by_faults(tally.failed),
        "crashed": by_faults(*tally.of(Category.CRASH).values()),
        "violations": by_name(tally.rules),
        "unlabelled": by_name(tally.of(Category.VIOLATION)),
        "residual_risks": by_name(tally.of(Category.RESIDUAL_RISK)),
        "unreported": by_name(tally.of(Category.UNREPORTED)),
        "less_safe": by_faults(*less_safe),
        "closed_needlessly": {
            "runs": sum(each.total() for each in tally.of(Category.CLOSED_NEEDLESSLY).values()),
            "warned": tally.closed_and_warned,
        },
        "findings": [_example(each, tally) for each in evidence.examples],
    }


def _example(example: Example, tally: Tally) -> dict[str, object]:
    kind, detail, _ = example.finding
    return {
        "run": example.number,
        "kind": kind.category,
        "subject": kind.subject or None,
        "fails": tally.fails(kind),
        "detail": detail,
        "faults": [str(each) for each in example.run.scenario.faults] if example.run else [],
        "scenario": example.path,
    }
