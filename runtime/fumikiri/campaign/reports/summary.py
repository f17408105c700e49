"""The report for a terminal, and the phrases that the page shares with it."""

from fumikiri.campaign.cases import Group
from fumikiri.campaign.checklist import Checklist
from fumikiri.campaign.evidence import Evidence, Run, Tally
from fumikiri.files.columns import align_columns
from fumikiri.files.diagnostics import printable
from fumikiri.record.wording import counted

GROUP_TITLES = {
    Group.NO_FAULT: "No fault",
    Group.SINGLE: "Single faults",
    Group.PAIR: "Pairs of faults",
    Group.HANDLING: "Handling errors",
}
TALLY_COLUMNS = ("Cases", "Passed", "Residual risk", "Violation", "Crashed", "Less safe", "Safer")

_MAX_LISTED = 10


def format_summary(evidence: Evidence) -> str:
    """What was run, and what it found."""
    rows = [(GROUP_TITLES[group], *tally_cells(each)) for group, each in evidence.groups.items()]
    lines = [
        f"{evidence.checklist.line.name}: {slimming(evidence.checklist)}",
        "",
        *align_columns([("", *TALLY_COLUMNS), *rows], numeric=range(1, len(TALLY_COLUMNS) + 1)),
        "",
        *(
            f"Residual risk in {counted(len(runs), 'case')}: {risk}."
            for risk, runs in evidence.risks.items()
            if runs
        ),
        *notes(evidence),
        *_listed(evidence.changed),
        "",
        verdict(evidence),
        *_listed(evidence.failures),
    ]
    return "\n".join(map(printable, lines))


def slimming(checklist: Checklist) -> str:
    """The counts before and after."""
    text = (
        f"{counted(checklist.derived, 'case')} derived, {checklist.after_symmetry:,} after "
        f"symmetry, {checklist.after_tails:,} after common tails"
    )
    is_sample = len(checklist.cases) < checklist.after_tails
    return f"{text}; a sample of {len(checklist.cases):,}." if is_sample else f"{text}."


def tally_cells(tally: Tally) -> list[str]:
    """The counts, in the order of `TALLY_COLUMNS`."""
    verdicts = (tally.passed, tally.residual_risk, tally.violation, tally.crashed)
    return [f"{count:,}" for count in (tally.cases, *verdicts, tally.less_safe, tally.safer)]


def verdict(evidence: Evidence) -> str:
    """Whether the campaign found anything against the logic."""
    if evidence.failures:
        return f"{counted(len(evidence.failures), 'case')} failed."
    return "No case failed."


def notes(evidence: Evidence) -> list[str]:
    """Road closure, coverage, what is left to procedures, and any comparison."""
    single = evidence.groups[Group.SINGLE]
    covered = sum(rung.is_covered for rung in evidence.coverage)
    excused = sum(check.tally.violation for check in evidence.checks if check.procedure)
    lines = [f"Rungs covered: {covered} of {len(evidence.coverage)}."]
    if evidence.texts:
        lines.append(f"Coverage leaves out the Structured Text of {', '.join(evidence.texts)}.")
    if single.cases:
        lines.append(
            f"With a single fault the road is warned for {single.closed_s:.0f} s a case, "
            f"against {single.conventional_closed_s:.0f} s with conventional logic."
        )
    if excused:
        lines.append(f"Only a procedure prevents the violations in {counted(excused, 'case')}.")
    if evidence.earlier is not None:
        lines.append(
            f"Behaviour has changed in {len(evidence.changed):,} of the "
            f"{counted(len(evidence.compared), 'case')} that the earlier report has too."
        )
    return lines


def finding(run: Run) -> str:
    """The worst that happened in a case."""
    outcome = run.outcome
    if outcome.crash or not outcome.violations:
        return outcome.crash and f"crashed: {outcome.crash}"
    worst = min(outcome.violations, key=lambda each: each.residual_risk is not None)
    text = f"{worst.rule}{worst.crossing and f' at {worst.crossing}'}: {worst.detail}"
    return f"{text}; less safe than conventional" if outcome.less_safe else text


def _listed(runs: list[Run]) -> list[str]:
    lines = [
        f"  {run.case.id}  {run.case.name}" + (f" ({finding(run)})" if finding(run) else "")
        for run in runs[:_MAX_LISTED]
    ]
    return lines + [f"  and {len(runs) - _MAX_LISTED:,} more"] * (len(runs) > _MAX_LISTED)
