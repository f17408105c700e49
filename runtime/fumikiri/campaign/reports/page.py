"""The HTML report: one file, with no script and nothing fetched."""

from collections import Counter
from html import escape

from fumikiri.campaign.analysis_file import Event, Neighbour, Stage
from fumikiri.campaign.cases import Group
from fumikiri.campaign.evidence import Check, Evidence, Run, Tally
from fumikiri.campaign.outcomes import Verdict
from fumikiri.campaign.reports import shell, summary
from fumikiri.campaign.reports.shell import cell, number, section, table
from fumikiri.campaign.reports.summary import GROUP_TITLES, TALLY_COLUMNS
from fumikiri.engine.compiler import logic_hash
from fumikiri.sim.reports.wording import counted

MAX_CASES_SHOWN = 500

_TONES = ("", "", "risk", "bad", "bad", "bad", "good")


def format_page(evidence: Evidence, command: str) -> str:
    """The whole report. `command` is how this campaign is called, to show how to save a case."""
    line, program = evidence.checklist.line, evidence.program
    setting = (
        f"{counted(len(line.crossings), 'crossing')} on {line.tracks} track, {line.rules.name} "
        f"rules, logic {program.name} ({logic_hash(program)})"
    )
    sections = (
        _verdict(evidence),
        _groups(evidence),
        _violations(evidence, command),
        _risks(evidence),
        _fault_tree(evidence),
        _checklist(evidence),
        _closure(evidence),
        _coverage(evidence),
    )
    return shell.page("fault campaign", line.name, setting, sections)


def _verdict(evidence: Evidence) -> str:
    notes = [summary.slimming(evidence.checklist), *summary.notes(evidence)]
    return shell.verdict(summary.verdict(evidence), notes, has_failed=bool(evidence.failures))


def _groups(evidence: Evidence) -> str:
    rows = (cell(GROUP_TITLES[group]) + _counts(each) for group, each in evidence.groups.items())
    note = (
        "Each case ran on this logic and on conventional logic. <em>Less safe</em>: only this "
        "logic broke a rule for a train, or its short warning was the shorter. <em>Safer</em>: "
        "only the conventional logic broke a rule."
    )
    return section("Results", note, table([""], rows, TALLY_COLUMNS))


def _violations(evidence: Evidence, command: str) -> str:
    others = [run for run in evidence.runs if not run.failed]
    lists = {
        "Failed": evidence.failures,
        "Less safe than conventional, and not failed": [r for r in others if r.outcome.less_safe],
        "Left to a procedure": [r for r in others if r.outcome.verdict is Verdict.VIOLATION],
        "Behaviour changed": evidence.changed,
    }
    body = "".join(
        _cases(title, runs, is_open=runs is evidence.failures) for title, runs in lists.items()
    )
    note = f"To rerun a case, save it as a scenario: <code>{escape(command)} --save ID</code>"
    return section("Violations", note if body else "None, besides any residual risks.", body)


def _risks(evidence: Evidence) -> str:
    def row(risk: str, runs: list[Run]) -> str:
        groups = Counter(run.case.group for run in runs)
        return cell(risk) + "".join(number(f"{groups[group]:,}", "risk") for group in Group)

    risks = {risk[0].upper() + risk[1:]: runs for risk, runs in evidence.risks.items()}
    table_html = table(["Risk"], (row(*each) for each in risks.items()), [*GROUP_TITLES.values()])
    lists = "".join(_cases(*each) for each in risks.items())
    note = "No logic can see these faults in time. Their cases broke the rules all the same."
    return section("Residual risks", note, table_html + lists)


def _fault_tree(evidence: Evidence) -> str:
    def leaf(event: Event) -> str:
        places = "" if event.at == [Neighbour.HERE] else f" ({', '.join(event.at)})"
        return f"<small>{escape(', '.join(event.modes) + places.replace('_', ' '))}</small>"

    def node(event: Event) -> str:
        if event.modes:
            below = leaf(event)
        elif event.any:
            below = f"<ul>{''.join(map(node, event.any))}</ul>"
        else:
            leaves = (f"<li>{escape(each.event)}{leaf(each)}</li>" for each in event.all)
            below = f"<ul>{''.join(leaves)}</ul>"
        gate = "" if event.modes else f'<b class="gate">{"OR" if event.any else "AND"}</b>'
        return f"<li>{_badges(evidence.under(event))}{escape(event.event)}{gate}{below}</li>"

    tree = evidence.checklist.analysis.tree
    top = f'<strong>{escape(tree.fault_tree)}</strong><b class="gate">OR</b>'
    body = f'<div class="tree">{top}<ul>{"".join(map(node, tree.any))}</ul></div>'
    return section("Fault tree", "Leaves name rows of the checklist.", body)


def _badges(tally: Tally) -> str:
    counts = (
        ("good", tally.passed, "passed"),
        ("risk", tally.residual_risk, "residual risk"),
        ("bad", tally.violation, "violation"),
        ("bad", tally.crashed, "crashed"),
    )
    badges = "".join(f'<i class="{tone}">{n:,} {word}</i>' for tone, n, word in counts if n)
    return f'<span class="badges">{badges or "<i>no case on this line</i>"}</span>'


def _checklist(evidence: Evidence) -> str:
    def row(check: Check) -> str:
        details = {"Effect": check.effect, "Defence": check.defence, "Procedure": check.procedure}
        small = "".join(
            f"<small>{k}: {escape(text)}</small>" for k, text in details.items() if text
        )
        title = f"{escape(check.title)} <code>{escape(check.id)}</code>"
        return f"<td>{title}{small}</td>{_counts(check.tally)}"

    parts: dict[str, list[Check]] = {
        GROUP_TITLES[group]: [check for check in evidence.checks if check.group is group]
        for group in (Group.NO_FAULT, Group.SINGLE, Group.PAIR)
    }
    for stage in Stage:
        parts[f"Handling errors in {stage}"] = [c for c in evidence.checks if c.stage is stage]
    tables = (
        table([title], map(row, part), TALLY_COLUMNS) for title, part in parts.items() if part
    )
    note = "Handling errors are grouped by the phases of IEC 62278's life cycle."
    return section("Checklist", note, f'<div class="checklist">{"".join(tables)}</div>')


def _closure(evidence: Evidence) -> str:
    checks = [check for check in evidence.checks if check.group is not Group.HANDLING]
    times_s = [(check.tally.closed_s, check.tally.conventional_closed_s) for check in checks]
    longest_s = max([1.0, *map(max, times_s)])

    def row(check: Check, pair_s: tuple[float, float]) -> str:
        bars = "".join(
            f'<div class="bar {kind}" style="width:{100 * time_s / longest_s:.1f}%"></div>'
            for kind, time_s in zip(("ours", "theirs"), pair_s, strict=True)
        )
        numbers = "".join(number(f"{time_s:,.0f} s") for time_s in pair_s)
        return f'{cell(check.title)}<td class="bars">{bars}</td>{numbers}'

    note = (
        'The mean warning in a case at the crossing under test: <span class="key ours"></span> '
        'this logic, <span class="key theirs"></span> conventional. Rows differ in their traffic, '
        "so compare within a row."
    )
    table_html = table(["Check", ""], map(row, checks, times_s), ["This logic", "Conventional"])
    return section("Road closure", note, table_html)


def _coverage(evidence: Evidence) -> str:
    missed = [each for each in evidence.coverage if not each.is_covered]
    rows = [
        cell(each.unit.name)
        + cell(each.rung.name)
        + cell("always powered" if each.powered else "never powered")
        for each in missed
    ]
    total = len(evidence.coverage)
    note = (
        f"{total - len(missed)} of {total} rungs were seen with power at their end and, if "
        "anything can cut it, without."
    )
    return section("Rung coverage", note, table(["Block", "Rung", "Seen"], rows) if rows else "")


def _cases(title: str, runs: list[Run], *, is_open: bool = False) -> str:
    if not runs:
        return ""
    rows = (
        f"<td><code>{run.case.id}</code></td>{cell(run.case.name)}{cell(summary.finding(run))}"
        for run in runs[:MAX_CASES_SHOWN]
    )
    heading = f"{title}: {counted(len(runs), 'case')}"
    heading += f", of which the first {MAX_CASES_SHOWN}" * (len(runs) > MAX_CASES_SHOWN)
    table_html = table(["ID", "Case", "What happened"], rows)
    return f"<details{' open' * is_open}><summary>{escape(heading)}</summary>{table_html}</details>"


def _counts(tally: Tally) -> str:
    return "".join(map(number, summary.tally_cells(tally), _TONES))
