"""The summary that `fumikiri sim` prints."""

from fumikiri.files.columns import align_columns
from fumikiri.sim.reports import wording
from fumikiri.sim.results import Result, Violation
from fumikiri.sim.scenario import Scenario

MAX_VIOLATIONS_SHOWN = 50


def format_summary(scenario: Scenario, result: Result) -> str:
    """Each crossing's figures, then the violations, then the verdict."""
    parts = [[scenario.name, wording.setting(scenario)]]
    if result.crossings:
        rows = [wording.crossing_row(*named) for named in result.crossings.items()]
        parts.append(align_columns([wording.CROSSING_COLUMNS, *rows], numeric=(1, 2, 3, 4)))
    if result.workers:
        rows = [wording.worker_row(*named) for named in result.workers.items()]
        parts.append(align_columns([wording.WORKER_COLUMNS, *rows], numeric=(1, 2)))
    if result.violations:
        shown = [_violation_row(each) for each in result.violations[:MAX_VIOLATIONS_SHOWN]]
        parts.append(
            align_columns([("At", "Rule", "Crossing", "Train", "Detail"), *shown], numeric=(0,))
        )
        if more := len(result.violations) - len(shown):
            parts[-1].append(f"... and {more:,} more, which --json lists")
    notes = [*wording.refusals(result), *wording.unavoidable(result), wording.traffic(result)]
    parts.append([*notes, wording.verdict(result), *wording.residual_risks(result)])
    return "\n\n".join("\n".join(lines) for lines in parts)


def _violation_row(violation: Violation) -> tuple[str, ...]:
    detail = violation.detail + (" (residual risk)" if violation.residual_risk else "")
    at = wording.clock(violation.at_s)
    return at, violation.rule, violation.crossing, violation.train or "-", detail
