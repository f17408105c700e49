"""The HTML report of a simulation."""

from fumikiri.files.pages import render
from fumikiri.files.quantities import format_duration
from fumikiri.sim.reports import wording
from fumikiri.sim.reports.diagram import Diagram, legend
from fumikiri.sim.reports.traces import Traces
from fumikiri.sim.reports.wording import clock
from fumikiri.sim.results import Passage, Result
from fumikiri.sim.scenario import Scenario

MAX_PASSAGES_SHOWN = 2000


def format_page(scenario: Scenario, result: Result, traces: Traces) -> str:
    """The whole report."""
    return render(
        "sim/reports/page.html",
        wording=wording,
        scenario=scenario,
        result=result,
        traces=traces,
        notes=[
            *wording.residual_risks(result),
            *wording.refusals(result),
            *wording.unavoidable(result),
            wording.traffic(result),
        ],
        legend=legend(),
        diagram=Diagram(scenario, result, traces),
        crossings=[wording.crossing_row(*named) for named in result.crossings.items()],
        violations=[
            (clock(v.at_s), v.rule, v.crossing, v.train or "-", v.detail, v.residual_risk or "-")
            for v in result.violations
        ],
        workers=[wording.worker_row(*named) for named in result.workers.items()],
        disturbances=_disturbances(scenario),
        passages=[_passage(each) for each in result.passages[:MAX_PASSAGES_SHOWN]],
    )


def _disturbances(scenario: Scenario) -> list[tuple[str, ...]]:
    events = [
        (fault.at_ms, str(fault), format_duration(fault.for_ms) if fault.for_ms else "to the end")
        for fault in scenario.faults
    ]
    for action in scenario.actions:
        what = f"{action.crossing} {action.kind} {action.variable} {action.value}".strip()
        events.append(
            (action.at_ms, what, format_duration(action.for_ms) if action.for_ms else "-")
        )
    return [(clock(at_ms / 1000), what, lasts) for at_ms, what, lasts in sorted(events)]


def _passage(each: Passage) -> tuple[str, ...]:
    clears = "-" if each.clear_s is None else clock(each.clear_s)
    return each.train, each.crossing, clock(each.arrive_s), clears, f"{each.warned_s:,.1f} s"
