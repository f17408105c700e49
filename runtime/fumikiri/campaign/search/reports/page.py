"""The HTML report of a search."""

from collections import Counter
from html import escape

from fumikiri.campaign.reports import shell
from fumikiri.campaign.search.evidence import Evidence, Example
from fumikiri.campaign.search.outcomes import Kind
from fumikiri.campaign.search.reports import summary
from fumikiri.campaign.search.tally import Tally
from fumikiri.sim.reports.wording import counted


def format_page(evidence: Evidence) -> str:
    """The whole report."""
    tally = evidence.tally
    has_failed = tally.failed.total() > 0
    sections = (
        shell.verdict(summary.verdict(tally), summary.notes(evidence), has_failed=has_failed),
        _results(tally),
        _rules(tally),
        _findings(evidence),
    )
    title, setting = summary.subject(evidence), summary.setting(evidence)
    return shell.page("random search", title, setting, sections)


def _results(tally: Tally) -> str:
    rows = [_row("Runs", tally.runs, tally), _row("Failed", tally.failed, tally, "bad")]
    rows += [
        _row(summary.title(kind), tally.kinds[kind], tally, "bad" if tally.fails(kind) else "risk")
        for kind in summary.kinds(tally)
    ]
    note = "Each figure counts runs. A run may have findings of several kinds."
    return shell.section("Results", note, shell.table([""], rows, summary.column_titles(tally)))


def _rules(tally: Tally) -> str:
    if not tally.rules:
        return shell.section("Rules broken", "None.", "")
    rows = (_row(rule, counts, tally) for rule, counts in sorted(tally.rules.items()))
    note = "The runs that broke each of the monitor's rules, with or without a residual risk."
    table = shell.table(["Rule"], rows, summary.column_titles(tally))
    return shell.section("Rules broken", note, table)


def _findings(evidence: Evidence) -> str:
    body = "".join(_examples(evidence, kind) for kind in summary.kinds(evidence.tally))
    note = "Each is shrunk to a small scenario. To rerun one: <code>fumikiri sim FILE</code>"
    return shell.section("Findings", note if body else "None.", body)


def _examples(evidence: Evidence, kind: Kind) -> str:
    if not (examples := summary.examples_of(evidence, kind)):
        return ""
    runs = counted(evidence.tally.kinds[kind].total(), "run")
    heading = escape(f"{summary.title(kind)}: {len(examples):,} of {runs}")
    table = shell.table(["Run", "What happened", "Shrunk to"], map(_example, examples))
    is_open = evidence.tally.fails(kind)
    return f"<details{' open' * is_open}><summary>{heading}</summary>{table}</details>"


def _example(example: Example) -> str:
    file = f"<small><code>{escape(example.path or '')}</code></small>"
    story = f"<td>{escape(summary.story(example))}{file}</td>"
    return shell.cell(str(example.number)) + story + shell.cell(_size(example))


def _size(example: Example) -> str:
    if example.run is None:
        return "not shrunk"
    line, trains = example.run.scenario.line, list(example.run.scenario.trains)
    roads = counted(len(line.crossings), "road")
    return f"{counted(len(trains), 'train')}, {roads}, {line.tracks} track"


def _row(title: str, counts: Counter[int], tally: Tally, tone: str = "") -> str:
    numbers = (shell.number(each, tone) for each in summary.cells(counts, tally))
    return shell.cell(title) + "".join(numbers)
