"""A plan in words: what stands in for each detector, or why nothing does."""

from collections.abc import Iterator

from fumikiri.files.diagnostics import printable
from fumikiri.railway.line import Fallback
from fumikiri.railway.planning.plans import DirectionPlan, LinePlan
from fumikiri.railway.planning.witnesses import (
    GUARD_REACH_M,
    Side,
    fallback_wait_ms,
    guard_wait_ms,
)
from fumikiri.railway.quantities import format_metres


def explain_plan(plan: LinePlan) -> str:
    """The whole plan, as the terminal shows it."""
    line = plan.line
    lines = [f"{line.name}: {line.tracks} track, {line.rules.name} rules, layout {plan.layout}"]
    for crossing in plan.crossings:
        peers = ", ".join(peer.name for peer in crossing.peers) or "no other crossing"
        at = format_metres(crossing.crossing.at_m)
        lines += ["", f"{crossing.name} at {at}, linked to {peers}"]
        for direction, each in crossing.directions.items():
            lines.append(f"  {direction}")
            lines += [
                f"    {topic + ':':<13}{text}" for topic, text in explain_direction(each).items()
            ]
    return "\n".join(map(printable, lines))


def explain_direction(plan: DirectionPlan) -> dict[str, str]:
    """A sentence on each topic that concerns this direction."""
    return dict(_topics(plan))


def _topics(plan: DirectionPlan) -> Iterator[tuple[str, str]]:
    here = plan.approach
    yield (
        "detectors",
        f"start at {format_metres(here.at_m(here.start_m))} "
        f"({_seconds(here.running_ms(here.start_m, here.road_m))} of warning at line speed), "
        f"end at {format_metres(here.at_m(here.end_m))}",
    )
    yield "signal", f"special signal at {format_metres(here.at_m(here.special_signal_m))}"
    yield "start fails", _stand_in(plan, plan.upstream, "start")
    yield "end fails", _stand_in(plan, plan.downstream, "end")
    if len(plan.downstream.witnesses) == 1:
        yield "end sticks", "the road stays closed: it takes two witnesses to prove a missed exit"
    yield "guard", _guard(plan)
    if start := plan.station_start:
        yield (
            "station",
            f"if a train stops at {start.station.name}, warns {_seconds(start.delay_ms)} "
            f"after the later start point at {format_metres(start.later_start_at_m)}; "
            f"the signal clears {_seconds(start.lead_ms)} into the warning",
        )
    if departure := plan.departure:
        window = f"{_seconds(departure.earliest_ms)} to {_seconds(departure.latest_ms)}"
        yield (
            "departure",
            f"never masked at the far start point: trains can stop at {departure.station.name}"
            if departure.station
            else f"masked at the far start point from {window} after the road",
        )


def _stand_in(plan: DirectionPlan, side: Side, kind: str) -> str:
    if plan.fallback is Fallback.NONE:
        return "no fallback: a conventional crossing"
    needed = (side, plan.upstream, plan.downstream) if plan.fallback is Fallback.PAPER else (side,)
    if lacking := next((each for each in needed if not each.witnesses), None):
        return f"no fallback ({lacking.hindrance}): {lacking.detail}"
    here, (nearest, *others) = plan.approach, side.witnesses
    text = f"{plan.fallback} fallback on {nearest.crossing.name}'s {kind} point"
    if kind == "end":
        text += f", {format_metres(nearest.along_m - here.road_m)} beyond the road"
    elif plan.fallback is Fallback.TIMED:
        text += f", after {_seconds(fallback_wait_ms(here, nearest))}"
    return text + "".join(f"; then on {other.crossing.name}'s" for other in others)


def _guard(plan: DirectionPlan) -> str:
    if plan.guards:
        witness = plan.guards[0]
        wait = _seconds(guard_wait_ms(plan.approach, witness))
        return f"warns {wait} after a train passes {witness.crossing.name}'s start point"
    if plan.fallback is Fallback.NONE:
        return "none: a conventional crossing"
    if not plan.upstream.witnesses:
        return "none: no witness upstream"
    if plan.approach.crossing.guard is False:
        return "off, as the line file asks"
    return (
        f"off: the witness is more than {format_metres(GUARD_REACH_M)} away, or a station lies "
        "between; `guard: true` turns it on"
    )


def _seconds(duration_ms: int) -> str:
    return f"{round(duration_ms / 1000, 1):g} s"
