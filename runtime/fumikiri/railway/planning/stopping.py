"""Special signals that light too late to stop a train, or that could hold one for ever."""

import math
from collections.abc import Iterator

from fumikiri.files.diagnostics import Diagnostic
from fumikiri.railway.line import Tracks
from fumikiri.railway.planning.codes import PlanningCode
from fumikiri.railway.planning.layout import USUAL_BRAKE_MPS2, Approach
from fumikiri.railway.planning.plans import CrossingPlan
from fumikiri.railway.quantities import format_metres
from fumikiri.railway.special_signals import road_fouled_at

# As in logic/blocks/roadside.yaml: how much longer than their time the gates may take.
_GATE_GRACE_MS = 2000


def special_signal_findings(plan: CrossingPlan) -> Iterator[Diagnostic]:
    """What is wrong with the special signals of a crossing that works on its own."""
    yield from _too_late(plan)
    for here in (each.approach for each in plan.directions.values()):
        if here.line.tracks is Tracks.DOUBLE:
            yield from _signal_on_a_road(plan, here)


def _too_late(plan: CrossingPlan) -> Iterator[Diagnostic]:
    overruns_m = {way: _overrun_m(each.approach) for way, each in plan.directions.items()}
    if late := {way: math.ceil(metres) for way, metres in overruns_m.items() if metres > 0}:
        yield plan.warning(
            PlanningCode.SPECIAL_SIGNAL_LATE,
            f"if the gates of '{plan.name}' stick, its special signal lights too late: the first "
            f"{' or '.join(late)} train at line speed cannot stop in time",
            f"at {USUAL_BRAKE_MPS2:g} m/s2 it needs {format_metres(max(late.values()))} more; "
            "move the start point out, or lower the speed",
        )


def _overrun_m(here: Approach) -> float:
    """How far past the special signal a train stops, if it brakes when the gates are found late."""
    rules, speeds = here.line.rules, here.line.speeds(here.direction)
    left_s = (rules.gate_delay_ms + rules.gate_travel_ms + _GATE_GRACE_MS) / 1000
    for part in speeds.sections(here.start_m):
        braking_from_m = part.from_m + left_s * part.speed_mps
        if braking_from_m <= part.to_m:
            break
        left_s -= (part.to_m - part.from_m) / part.speed_mps
    return braking_from_m + part.speed_mps**2 / (2 * USUAL_BRAKE_MPS2) - here.special_signal_m


def _signal_on_a_road(plan: CrossingPlan, here: Approach) -> Iterator[Diagnostic]:
    if other := road_fouled_at(here.line, here.direction, here.special_signal_m):
        yield plan.warning(
            PlanningCode.SIGNAL_ON_A_ROAD,
            f"an {here.direction} train at the special signal of '{plan.name}' looks like an "
            f"obstacle on '{other.name}', so the two roads can hold each other's trains for ever",
            f"put that signal before '{other.name}', or beyond its end point",
        )
