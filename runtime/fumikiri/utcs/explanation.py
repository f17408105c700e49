"""A plan for central control in words."""

from collections.abc import Iterator

from fumikiri.files.diagnostics import printable
from fumikiri.railway.line import Direction
from fumikiri.railway.planning.explanation import explain_direction
from fumikiri.railway.quantities import format_metres
from fumikiri.utcs.planning import CentralPlan
from fumikiri.utcs.track import BERTH_CLEARANCE_M


def explain_central(plan: CentralPlan) -> str:
    """The whole plan, as the terminal shows it."""
    line = plan.line
    title = f"{line.name}: {line.tracks} track, {line.rules.name} rules, central control"
    lines = [f"{title}, layout {plan.layout}", *_tracking(plan), *_loops(plan), *_crossings(plan)]
    return "\n".join(map(printable, lines))


def _tracking(plan: CentralPlan) -> Iterator[str]:
    way = plan.graph.ways[Direction.OUTBOUND]
    gaps = [" to ".join(format_metres(way.at_m(end_m)) for end_m in gap) for gap in way.dark]
    yield f"radio: everywhere{' but ' if gaps else ''}{', '.join(gaps)}"
    terminals = plan.circuits.terminals
    count = sum(map(len, terminals.values()))
    yield "track circuits: " + (f"{count}, on {len(terminals)} terminals" if count else "none")


def _loops(plan: CentralPlan) -> Iterator[str]:
    for station in plan.line.stations:
        if station.loop_m:
            longest = format_metres(max(0.0, station.loop_m - BERTH_CLEARANCE_M))
            yield from ("", f"{station.name}: a loop for trains of up to {longest}")
            for each in plan.graph.points:
                if each.station == station.name:
                    where = f"{format_metres(each.at_m)} on the {each.plain.name} track"
                    yield f"  {plan.controllers[each.name]} at {where}"


def _crossings(plan: CentralPlan) -> Iterator[str]:
    for each in plan.crossings.crossings:
        how = "autonomous" if each.crossing.autonomous else "closed and locked by the centre"
        yield from ("", f"{each.name} at {format_metres(each.crossing.at_m)}, {how}")
        for direction, planned in each.directions.items():
            topics = explain_direction(planned)
            yield f"  {direction}: {topics['detectors']}, {topics['signal']}"
