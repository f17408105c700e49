"""The HTML report: one file, with no script and nothing fetched."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from fumikiri.files.quantities import format_duration
from fumikiri.sim.reports import wording
from fumikiri.sim.reports.diagram import Diagram
from fumikiri.sim.reports.traces import MAX_TRAINS, Traces
from fumikiri.sim.reports.wording import clock
from fumikiri.sim.results import Result
from fumikiri.sim.scenario import Scenario

MAX_PASSAGES_SHOWN = 2000

_LEGEND = (
    ('<path class="outbound" d="M0 2l22 10"/>', "outbound train"),
    ('<path class="inbound" d="M0 12l22-10"/>', "inbound train"),
    ('<rect class="warning" width="22" height="14"/>', "warning"),
    ('<rect class="gates" y="7" width="22" height="7"/>', "gates down"),
    ('<path class="arrival" d="M11 11l-4-8h8z"/>', "train at the road"),
    ('<rect class="fault" y="6" width="22" height="3"/>', "fault"),
    ('<path class="action" d="M11 2l5 5-5 5-5-5z"/>', "action"),
    ('<path class="violation" d="M6 2l10 10m0-10l-10 10"/>', "violation"),
)


def format_page(scenario: Scenario, result: Result, traces: Traces) -> str:
    """The whole report."""
    style = files("fumikiri.sim.reports").joinpath("page.css").read_text(encoding="utf-8")
    crossings = [wording.crossing_row(*named) for named in result.crossings.items()]
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{escape(scenario.name)} · Fumikiri</title>
<style>{style}</style>
</head>
<body>
<header>
<p class="product">Fumikiri simulation</p>
<h1>{escape(scenario.name)}</h1>
<p>{escape(wording.setting(scenario))}</p>
</header>
<main>
{_verdict(result)}
{_drawing(scenario, result, traces)}
{_section("Crossings", wording.CROSSING_COLUMNS, crossings, numeric=(1, 2, 3, 4))}
{_violations(result)}
{_workers(result)}
{_disturbances(scenario)}
{_passages(result)}
</main>
<footer>Judged from true train positions and what the road saw. Fumikiri has no safety
certification.</footer>
</body>
</html>
"""


def _verdict(result: Result) -> str:
    style, sign = ("unsafe", "✕") if result.violations else ("safe", "✓")
    notes = [
        *wording.residual_risks(result),
        *wording.refusals(result),
        *wording.unavoidable(result),
        wording.traffic(result),
    ]
    return (
        f'<div class="verdict {style}"><strong>{sign} {escape(wording.verdict(result))}</strong>'
        f"{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
    )


def _drawing(scenario: Scenario, result: Result, traces: Traces) -> str:
    diagram = Diagram(scenario, result, traces)
    legend = "".join(
        f'<li><svg width="22" height="14" aria-hidden="true">{shape}</svg>{name}</li>'
        for shape, name in _LEGEND
    )
    note = "" if traces.is_complete else f"<p>Only the first {MAX_TRAINS:,} trains are drawn.</p>"
    return (
        f'<section><h2>Trains and crossings</h2><ul class="legend">{legend}</ul>'
        f'<div class="drawing">{diagram.labels()}'
        f'<div class="scroll" tabindex="0">{diagram.plot()}</div></div>{note}</section>'
    )


def _violations(result: Result) -> str:
    rows = [
        (clock(v.at_s), v.rule, v.crossing, v.train or "-", v.detail, v.residual_risk or "-")
        for v in result.violations
    ]
    columns = ("At", "Rule", "Crossing", "Train", "Detail", "Residual risk")
    return _section("Violations", columns, rows, numeric=(0,))


def _workers(result: Result) -> str:
    rows = [wording.worker_row(*named) for named in result.workers.items()]
    return _section("Track workers", wording.WORKER_COLUMNS, rows, numeric=(1, 2))


def _disturbances(scenario: Scenario) -> str:
    events = [
        (fault.at_ms, str(fault), format_duration(fault.for_ms) if fault.for_ms else "to the end")
        for fault in scenario.faults
    ]
    for action in scenario.actions:
        what = f"{action.crossing} {action.kind} {action.variable} {action.value}".strip()
        events.append(
            (action.at_ms, what, format_duration(action.for_ms) if action.for_ms else "-")
        )
    rows = [(clock(at_ms / 1000), what, lasts) for at_ms, what, lasts in sorted(events)]
    return _section("Faults and actions", ("At", "What", "For"), rows, numeric=(0,))


def _passages(result: Result) -> str:
    rows = [
        (
            each.train,
            each.crossing,
            clock(each.arrive_s),
            "-" if each.clear_s is None else clock(each.clear_s),
            f"{each.warned_s:,.1f} s",
        )
        for each in result.passages[:MAX_PASSAGES_SHOWN]
    ]
    if not rows:
        return ""
    title = wording.counted(len(result.passages), "passage")
    title += f", of which the first {len(rows):,}" if len(rows) < len(result.passages) else ""
    table = _table(("Train", "Crossing", "Arrives", "Clears", "Warned"), rows, numeric=(2, 3, 4))
    return f"<section><details><summary>{title}</summary>{table}</details></section>"


def _section(
    title: str, columns: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[int]
) -> str:
    return f"<section><h2>{title}</h2>{_table(columns, rows, numeric)}</section>" if rows else ""


def _table(columns: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[int]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        styles = (' class="number"' if index in numeric else "" for index in range(len(cells)))
        filled = (
            f"<{tag}{s}>{escape(cell)}</{tag}>" for s, cell in zip(styles, cells, strict=True)
        )
        return f"<tr>{''.join(filled)}</tr>"

    body = "\n".join(row("td", cells) for cells in rows)
    return f"<table><thead>{row('th', columns)}</thead><tbody>{body}</tbody></table>"
