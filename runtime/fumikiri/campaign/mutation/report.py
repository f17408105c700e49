"""What a mutation run found, as text and as JSON."""

from collections import Counter
from collections.abc import Mapping

from fumikiri.campaign.mutation.fates import UNSAFE, Fate, Finding, share_caught
from fumikiri.campaign.mutation.mutants import Mutant
from fumikiri.files.columns import align_columns
from fumikiri.files.diagnostics import printable
from fumikiri.files.formats import DataFormat

JSON_FORMAT = DataFormat("mutate", 1)

_TITLES = {
    Fate.VIOLATION: "Caught: a case breaks a safety rule",
    Fate.PROPERTY: "Caught: an `always` breaks",
    Fate.CHANGED_CASE: "Caught only by outputs that differ from the original's",
    Fate.EQUIVALENT: "Proved equivalent",
    Fate.SURVIVED: "Survived",
}


def format_findings(findings: Mapping[Mutant, Finding]) -> str:
    """Each survivor with its reason, and then the counts."""
    survivors = [
        f"{mutant.position}: {mutant.description} in '{mutant.rung}': {finding.why}"
        for mutant, finding in findings.items()
        if finding.fate is Fate.SURVIVED
    ]
    fates = Counter(finding.fate for finding in findings.values())
    rows = [(title, f"{fates[fate]:,}") for fate, title in _TITLES.items()]
    share, unsafe = share_caught(findings.values()), share_caught(findings.values(), UNSAFE)
    lines = [
        *survivors,
        *[""] * bool(survivors),
        *align_columns([("Mutants", f"{len(findings):,}"), *rows], numeric=(1,)),
        "",
        f"{share:.1%} of those that are not proved equivalent were caught.",
        f"{unsafe:.1%} were caught by the monitor or a proof, which need no original.",
    ]
    return "\n".join(map(printable, lines))


def findings_as_json(findings: Mapping[Mutant, Finding]) -> dict[str, object]:
    """The counts, and every mutant."""
    fates = Counter(finding.fate for finding in findings.values())
    return {
        "version": JSON_FORMAT.version,
        "format": "fumikiri mutation report 1",
        "caught": round(share_caught(findings.values()), 4),
        "caught_by_monitor_or_proof": round(share_caught(findings.values(), UNSAFE), 4),
        "fates": {fate: fates[fate] for fate in Fate},
        "mutants": [
            {
                "at": str(mutant.position),
                "unit": mutant.unit,
                "rung": mutant.rung,
                "change": mutant.change,
                "description": mutant.description,
                "fate": finding.fate,
                "why": finding.why,
            }
            for mutant, finding in findings.items()
        ],
    }
