"""What only running on past a scenario's end can settle: stranded trains, and roads left closed.

A train is stranded if it stands at the end, and still has not moved once every event of the
scenario is over and no train has stirred for `PATIENCE_S`. If it would not stand there without the
scenario's lasting faults, they hold it, and it is not stranded.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.railway.quantities import format_metres
from fumikiri.sim.closure_monitor import GRACE_S
from fumikiri.sim.results import Rule, Violation
from fumikiri.sim.scenario import Action, ActionKind, Fault, Scenario, TimedRestriction
from fumikiri.sim.scenario_run import ScenarioRun, install
from fumikiri.sim.world.traffic import Standstill

PATIENCE_S = 600.0
"""Twice the longest that a train is expected to wait for a timer in the logic."""

_LOOK_EVERY_MS = 10_000
_SAME_PLACE_M = 0.01


def late_violations(ended: ScenarioRun, spare: Callable[[], ScenarioRun]) -> list[Violation]:
    """Judge a run at its end. If in doubt, it asks for a `spare` of the same run to go on with."""
    if closed := ended.roads_in_grace:
        return _left_closed(spare(), closed)
    waiting = ended.world.traffic.standstills()
    if waiting and (mended := _without_lasting_faults(ended)):
        waiting = _never_moving(mended, waiting)
    if not waiting:
        return []
    violations = {each: _stranded(ended, each) for each in waiting}
    return [violations[each] for each in _never_moving(spare(), waiting)]


def _without_lasting_faults(run: ScenarioRun) -> ScenarioRun | None:
    """A fresh run without them, if there are any. Swapped wires and an endless force are such."""
    scenario = run.scenario
    mended = replace(
        scenario,
        faults=tuple(each for each in scenario.faults if each.for_ms is not None),
        actions=tuple(a for a in scenario.actions if a.kind is not ActionKind.FORCE or a.for_ms),
        overrides=tuple(replace(each, swaps=()) for each in scenario.overrides),
    )
    is_rewired = any(each.swaps for each in scenario.overrides)
    if not is_rewired and (mended.faults, mended.actions) == (scenario.faults, scenario.actions):
        return None
    installed = install(mended, Diagnostics()) if is_rewired else run.installed
    return ScenarioRun(replace(mended, workers=()), installed, keep_history=False)


def _left_closed(run: ScenarioRun, roads: list[str]) -> list[Violation]:
    end_ms = run.scenario.duration_ms
    run.run_to(end_ms + math.ceil(GRACE_S * 1000) + 1)
    return [
        replace(each, at_s=end_ms / 1000)
        for each in run.violations
        if each.rule is Rule.CLOSED_NEEDLESSLY
        and each.crossing in roads
        and each.at_s > end_ms / 1000
    ]


def _never_moving(run: ScenarioRun, waiting: list[Standstill]) -> list[Standstill]:
    """Those that stand at the same place in this run, from its end on for ever."""
    scenario, traffic = run.scenario, run.world.traffic
    run.run_to(scenario.duration_ms)
    stirred_ms = max(scenario.duration_ms, _last_event_ms(scenario))
    while True:
        places_m = {each.train: each.head_m for each in traffic.standstills()}
        waiting = [
            each
            for each in waiting
            if each.train in places_m
            and math.isclose(places_m[each.train], each.head_m, abs_tol=_SAME_PLACE_M)
        ]
        # A timetable may run on without end, so only the trains that were due keep hope alive.
        for mover in traffic.on_line:
            if mover.train.enter_ms <= scenario.duration_ms:
                stirred_ms = max(stirred_ms, min(run.now_ms, mover.waits_from_s * 1000))
        if not waiting or run.now_ms >= stirred_ms + PATIENCE_S * 1000:
            return waiting
        run.run_to(run.now_ms + _LOOK_EVERY_MS)


def _last_event_ms(scenario: Scenario) -> float:
    timed: list[Fault | Action | TimedRestriction]
    timed = [*scenario.faults, *scenario.actions, *scenario.restrictions]
    moments_ms = [each.at_ms + (each.for_ms or 0) for each in timed]
    moments_ms += [each.at_ms for each in scenario.reroutes]
    return max(moments_ms, default=0)


def _stranded(run: ScenarioRun, standstill: Standstill) -> Violation:
    train, head_m, since_s = standstill
    crossing = run.world.crossing_holding(train.direction, head_m)
    if math.isinf(head_m):
        detail = "it can never enter the line"
    else:
        place = format_metres(round(run.scenario.line.at_m(train.direction, head_m)))
        where = f"at a signal at {place}" if crossing else f"at {place}"
        detail = f"it stands {where}, and can never move again"
    return Violation(since_s, Rule.STRANDED, crossing, train.id, detail)
