"""What a plan cannot do: the layouts that are refused, and those that earn a warning."""

import math
from collections.abc import Iterator
from dataclasses import replace

from fumikiri.files.diagnostics import Diagnostic, Diagnostics, Severity
from fumikiri.files.quantities import format_duration
from fumikiri.railway.line import Fallback
from fumikiri.railway.planning.closures import closure_findings
from fumikiri.railway.planning.codes import PlanningCode
from fumikiri.railway.planning.explanation import explain_direction
from fumikiri.railway.planning.layout import LEAST_RELEASE_MS
from fumikiri.railway.planning.plans import CrossingPlan, LinePlan
from fumikiri.railway.planning.stopping import special_signal_findings
from fumikiri.railway.quantities import format_metres

# A train may reach a detector little more than this after the one ahead has left it.
_LONGEST_RELEASE_MS = 6000


def review_plan(plan: LinePlan, problems: Diagnostics) -> None:
    """Note an error for a layout that can be unsafe with no fault, and a warning for the rest."""
    problems.extend(_findings(plan))


def layout_warnings(plan: LinePlan, problems: Diagnostics) -> None:
    """Note it all as warnings, for a simulation: that is how to see what a refusal is about."""
    problems.extend(map(_as_warning, _findings(plan)))


def _as_warning(finding: Diagnostic) -> Diagnostic:
    if finding.severity is Severity.WARNING:
        return finding
    message = f"{finding.message}, so `plan` refuses this layout"
    return replace(finding, message=message, severity=Severity.WARNING)


def _findings(plan: LinePlan) -> Iterator[Diagnostic]:
    for crossing in plan.crossings:
        yield from _release(crossing)
        yield from closure_findings(crossing)
        if not crossing.obeys_centre:
            yield from _long_release(crossing)
            yield from _tight_starts(crossing)
            yield from _guards(crossing)
            yield from special_signal_findings(crossing)


def _release(plan: CrossingPlan) -> Iterator[Diagnostic]:
    if (release_ms := plan.crossing.release_ms) < LEAST_RELEASE_MS:
        yield plan.warning(
            PlanningCode.RELEASE_TOO_SHORT,
            f"with a release of {format_duration(release_ms)}, a flickering detector "
            f"at '{plan.name}' would count one train twice",
            f"{format_duration(LEAST_RELEASE_MS)} is used instead",
        )


def _long_release(plan: CrossingPlan) -> Iterator[Diagnostic]:
    if (release_ms := plan.crossing.release_ms) > _LONGEST_RELEASE_MS:
        yield plan.refusal(
            PlanningCode.RELEASE_TOO_LONG,
            f"with a release of {format_duration(release_ms)}, '{plan.name}' can count two close "
            "trains as one, and leave the second unwarned, with no fault",
            f"make `release` {format_duration(_LONGEST_RELEASE_MS)} or less",
        )


def _tight_starts(plan: CrossingPlan) -> Iterator[Diagnostic]:
    for here in (each.approach for each in plan.directions.values()):
        least_s = here.line.rules.least_approach_ms / 1000
        least_m = round(here.line.speeds(here.direction).distance_before_m(here.road_m, least_s), 6)
        if plan.crossing.start_m[here.direction] < least_m:
            yield plan.refusal(
                PlanningCode.NO_TIME_TO_REACT,
                f"the {here.direction} start point of '{plan.name}' leaves the controller no time "
                "to react: a train at line speed gets too short a warning, with no fault",
                f"make `start` at least {format_metres(math.ceil(least_m))}",
            )


def _guards(plan: CrossingPlan) -> Iterator[Diagnostic]:
    unguarded = {way: each for way, each in plan.directions.items() if not each.guards}
    linked = all(each.fallback is not Fallback.NONE for each in unguarded.values())
    if plan.crossing.guard and linked and len(unguarded) == len(plan.directions):
        yield plan.warning(
            PlanningCode.NO_GUARD_WITNESS,
            f"'{plan.name}' asks for a guard, and has no witness upstream in either direction",
            "a start point that sticks clear would go unnoticed until the train arrives",
        )
    elif unguarded:
        reasons = {way: explain_direction(each)["guard"] for way, each in unguarded.items()}
        why = "; ".join(f"{way} {reason}" for way, reason in reasons.items())
        yield plan.warning(
            PlanningCode.NO_GUARD,
            f"'{plan.name}' has no guard for {' or '.join(unguarded)} trains: "
            "if the start point sticks clear, a train gets no warning",
            next(iter(reasons.values())) if len({*reasons.values()}) == 1 else why,
        )
