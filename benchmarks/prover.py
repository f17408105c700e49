"""Generated properties that a run of the engine breaks, put to the prover among true ones."""

import tempfile
import time
from collections import Counter
from itertools import count
from pathlib import Path

from benchmarks.reporting import Report, quick_run
from fumikiri.prove.claims import Result
from tests.support.generated_claims import Mistake, Outcome, outcomes_of, write_case

CLAIMS = 24
LIMIT_S = 0.3


def measure(wanted: int, folder: Path) -> tuple[int, list[tuple[int, Outcome]]]:
    """How many programs it took to have `wanted` false properties, and each seed's outcomes."""
    found: list[tuple[int, Outcome]] = []
    for seed in count():
        case = write_case(folder, seed, CLAIMS)
        found += [(seed, outcome) for outcome in outcomes_of(case, folder, LIMIT_S)]
        if sum(outcome.is_false for _, outcome in found) >= wanted:
            break
    return seed + 1, found


def results_of(outcomes: list[Outcome]) -> str:
    """How many had each result."""
    counts = Counter(outcome.verdict.result for outcome in outcomes)
    return ", ".join(f"{counts[result]:,} {result}" for result in Result)


def main() -> None:
    """Measure, list whatever went wrong with its seed, and compare with the targets."""
    wanted = 200 if quick_run(__doc__) else 5000
    report, started_s = Report("The prover's soundness"), time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        programs, found = measure(wanted, Path(folder))
    outcomes = [outcome for _, outcome in found]
    false = [each for each in outcomes if each.is_false]
    others = [each for each in outcomes if not each.is_false]
    report.baseline(
        "time",
        f"{time.monotonic() - started_s:.0f} s, {time.process_time():.0f} s of them on a core",
    )
    report.baseline("programs", f"{programs:,}")
    report.baseline(f"{len(false):,} false properties, {LIMIT_S} s for each", results_of(false))
    report.baseline(f"{len(others):,} that no seeded run broke", results_of(others))
    methods = Counter(each.verdict.how for each in others if each.verdict.result is Result.PROVED)
    report.baseline("proofs", ", ".join(f"{n:,} {how}" for how, n in methods.most_common()))
    for mistake in Mistake:
        wrong = [(seed, outcome.verdict) for seed, outcome in found if outcome.mistake is mistake]
        for seed, verdict in wrong:
            report.baseline(f"seed {seed}, {verdict.invariant.name}", verdict.how)
        report.target(mistake, str(len(wrong)), "0", not wrong)
    report.finish()


if __name__ == "__main__":
    main()
