"""The HTML report of a campaign."""

from fumikiri.campaign.analysis_file import Event, Neighbour, Stage
from fumikiri.campaign.cases import Group
from fumikiri.campaign.evidence import Check, Evidence, Run
from fumikiri.campaign.outcomes import Verdict
from fumikiri.campaign.reports import summary
from fumikiri.engine.compiler import logic_hash
from fumikiri.files.charts import Scale
from fumikiri.files.pages import render
from fumikiri.record.wording import counted

MAX_CASES_SHOWN = 500


def format_page(evidence: Evidence, command: str) -> str:
    """The whole report. `command` is how this campaign is called, to show how to save a case."""
    line, program = evidence.checklist.line, evidence.program
    closures = [
        (check.title, (check.tally.closed_s, check.tally.conventional_closed_s))
        for check in evidence.checks
        if check.group is not Group.HANDLING
    ]
    return render(
        "campaign/reports/page.html",
        summary=summary,
        counted=counted,
        leaf=_leaf,
        evidence=evidence,
        command=command,
        most_cases=MAX_CASES_SHOWN,
        setting=f"{counted(len(line.crossings), 'crossing')} on {line.tracks} track, "
        f"{line.rules.name} rules, logic {program.name} ({logic_hash(program)})",
        notes=[summary.slimming(evidence.checklist), *summary.notes(evidence)],
        violations=_violations(evidence),
        risks={risk[0].upper() + risk[1:]: runs for risk, runs in evidence.risks.items()},
        checklist=_checklist(evidence),
        closures=closures,
        percent=Scale(0, max([1.0, *(max(times_s) for _, times_s in closures)]), 0, 100),
        missed=[
            (each.unit.name, each.rung.name, "always powered" if each.powered else "never powered")
            for each in evidence.coverage
            if not each.is_covered
        ],
    )


def _violations(evidence: Evidence) -> dict[str, list[Run]]:
    others = [run for run in evidence.runs if not run.failed]
    return {
        "Failed": evidence.failures,
        "Less safe than conventional, and not failed": [r for r in others if r.outcome.less_safe],
        "Left to a procedure": [r for r in others if r.outcome.verdict is Verdict.VIOLATION],
        "Behaviour changed": evidence.changed,
    }


def _leaf(event: Event) -> str:
    places = "" if event.at == [Neighbour.HERE] else f" ({', '.join(event.at)})"
    return ", ".join(event.modes) + places.replace("_", " ")


def _checklist(evidence: Evidence) -> dict[str, list[Check]]:
    parts = {
        summary.GROUP_TITLES[group]: [check for check in evidence.checks if check.group is group]
        for group in (Group.NO_FAULT, Group.SINGLE, Group.PAIR)
    }
    for stage in Stage:
        parts[f"Handling errors in {stage}"] = [c for c in evidence.checks if c.stage is stage]
    return parts
