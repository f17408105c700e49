"""The report for a terminal, and the phrases that the page shares with it."""

from collections import Counter

from fumikiri.campaign.search.evidence import Evidence, Example
from fumikiri.campaign.search.outcomes import Category, Kind
from fumikiri.campaign.search.tally import EXAMPLES_OF_EACH_KIND, MOST_FAILING_SHRUNK, Tally
from fumikiri.files.columns import align_columns
from fumikiri.files.diagnostics import printable
from fumikiri.files.quantities import format_duration
from fumikiri.record.wording import counted
from fumikiri.sim.scenario import Fault

_FAULT_TITLES = ("No fault", "One fault", "Two faults")
_KIND_TITLES = {
    Category.CRASH: "Crashed with {}",
    Category.VIOLATION: "Violation with no residual risk: {}",
    Category.UNREPORTED: "Missed by the monitor: {}",
    Category.LESS_SAFE: "Less safe than conventional",
    Category.CLOSED_NEEDLESSLY: "Closed needlessly",
    Category.LESS_SAFE_PAIR: "Less safe than conventional, with two faults",
    Category.RESIDUAL_RISK: "Residual risk: {}",
}


def format_summary(evidence: Evidence) -> str:
    """What was run, and what it found."""
    tally = evidence.tally
    titles = column_titles(tally)
    rows = [("", *titles), ("Runs", *cells(tally.runs, tally))]
    rows += [(f"Broke {rule}", *cells(n, tally)) for rule, n in sorted(tally.rules.items())]
    rows += [(title(kind), *cells(tally.kinds[kind], tally)) for kind in kinds(tally)]
    rows += [("Failed", *cells(tally.failed, tally))]
    lines = [
        f"{subject(evidence)}: {setting(evidence)}",
        "",
        *align_columns(rows, numeric=range(1, len(titles) + 1)),
        "",
        *notes(evidence),
    ]
    for kind in kinds(tally):
        if examples := examples_of(evidence, kind):
            lines += ["", title(kind) + (" (fails)" if tally.fails(kind) else "")]
            lines += [f"  {each.path or f'run {each.number}'}  {story(each)}" for each in examples]
    return "\n".join(map(printable, [*lines, "", verdict(tally)]))


def subject(evidence: Evidence) -> str:
    """What was searched."""
    search = evidence.search
    if search.line:
        return search.line.name
    return "Random lines" if len(search.tracks) > 1 else f"Random {search.tracks[0]}-track lines"


def setting(evidence: Evidence) -> str:
    """How it was searched."""
    search = evidence.search
    control = "central" if search.is_central else "local"
    logic = f"logic {evidence.logic}" if evidence.logic else "the shipped logic"
    return f"{evidence.tally.drawn:,} drawn from seed {search.seed}, {control} control, {logic}"


def column_titles(tally: Tally) -> list[str]:
    """One for each number of faults that some run had."""
    return [_FAULT_TITLES[faults] for faults in sorted(tally.runs)]


def cells(counts: Counter[int], tally: Tally) -> list[str]:
    """Counts of runs, in the order of `column_titles`."""
    return [f"{counts[faults]:,}" for faults in sorted(tally.runs)]


def kinds(tally: Tally) -> list[Kind]:
    """The kinds that were found, worst first."""
    return sorted(tally.kinds, key=lambda kind: kind.rank)


def title(kind: Kind) -> str:
    """A kind of finding, in words."""
    return _KIND_TITLES[kind.category].format(kind.subject)


def examples_of(evidence: Evidence, kind: Kind) -> list[Example]:
    """The written findings of one kind."""
    return [each for each in evidence.examples if each.finding.kind == kind]


def story(example: Example) -> str:
    """What happened, and under which faults."""
    if example.run is None:
        return example.finding.detail
    faults = " and ".join(map(_fault, example.run.scenario.faults))
    return f"{example.finding.detail} ({faults or 'no fault'})"


def notes(evidence: Evidence) -> list[str]:
    """Refused lines, roads left closed, and how many findings were shrunk."""
    tally, lines = evidence.tally, []
    if not evidence.search.line:
        codes = ", ".join(f"{code}: {count:,}" for code, count in sorted(tally.refusals.items()))
        lines.append(
            f"Refused by plan, and not run: {counted(tally.refused, 'line')}, or "
            f"{tally.refused / tally.drawn:.1%}{codes and f' ({codes})'}."
        )
    if closed := tally.kinds.get(Kind(Category.CLOSED_NEEDLESSLY)):
        lines.append(
            f"A road stayed closed needlessly in {counted(closed.total(), 'run')}. Plan warns of "
            f"that road in {tally.closed_and_warned:,} of them."
        )
    if evidence.examples:
        failing = sum(tally.fails(each.finding.kind) for each in evidence.examples)
        lines.append(
            f"Shrunk: {failing:,} of {counted(tally.failed.total(), 'failed run')} (at most "
            f"{MOST_FAILING_SHRUNK}), and up to {EXAMPLES_OF_EACH_KIND} runs for each other kind "
            "of finding and number of faults."
        )
    return lines


def verdict(tally: Tally) -> str:
    """Whether the search found anything that fails it."""
    failed = tally.failed.total()
    return f"{counted(failed, 'run')} failed." if failed else "No run failed."


def _fault(fault: Fault) -> str:
    return f"{fault} for {format_duration(fault.for_ms)}" if fault.for_ms else f"{fault}, lasting"
