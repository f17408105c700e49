"""A scenario in virtual time: the world, the real controllers, and the monitors that watch them."""

import math
from collections.abc import Callable, Collection
from copy import copy, deepcopy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fumikiri.controller.events import Event, EventKind
from fumikiri.controller.step import Controller
from fumikiri.engine.machine import NEVER
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.link.channel import DEFAULT_HEARTBEAT_MS
from fumikiri.railway.planning.planner import plan_line
from fumikiri.railway.planning.plans import LinePlan
from fumikiri.railway.planning.tags import PROVE_EXITS
from fumikiri.railway.special_signals import with_usual_signals
from fumikiri.sim.cabinet import Cabinet
from fumikiri.sim.closure_monitor import ClosureMonitor
from fumikiri.sim.link_clock import LinkClock
from fumikiri.sim.lookout.workers import Workers
from fumikiri.sim.monitor import Monitor
from fumikiri.sim.results import Passage, Result, Rule, Unavoidable, Violation
from fumikiri.sim.road_log import RoadLog
from fumikiri.sim.scan_loop import ScanLoop
from fumikiri.sim.scenario import LINK_FAULTS, Action, ActionKind, Fault, FaultKind, Scenario
from fumikiri.sim.setups import Setup, set_up
from fumikiri.sim.staff import Staff
from fumikiri.sim.utcs.control import CentralControl, central_link_clock
from fumikiri.sim.utcs.terminals import linked_to_centre
from fumikiri.sim.world.world import World
from fumikiri.utcs.planning import CentralPlan, plan_central

_SELF_TEST_MS = 3000
_SETTLE_MS = 5000
_SILENCE_A_LINK = (*LINK_FAULTS, FaultKind.POWER_LOST, FaultKind.FROZEN)


class Installed(NamedTuple):
    """The plans and the compiled controllers, which runs that differ only in their faults share."""

    plan: LinePlan
    central_plan: CentralPlan | None
    setups: dict[str, Setup]


def install(scenario: Scenario, problems: Diagnostics) -> Installed:
    """Plan a scenario's line and compile its logic. Raises `InputError`."""
    plan, central_plan = _plans(scenario)
    setups = set_up(scenario, plan, problems)
    # Logic without this parameter is from before `plan` placed special signals, and so is its site.
    older = [n for n, each in setups.items() if not each.logic.compiled.layout.find(PROVE_EXITS)]
    if older:
        line = with_usual_signals(scenario.line, older)
        plan, central_plan = _plans(replace(scenario, line=line))
    linked = linked_to_centre(setups, central_plan) if central_plan else setups
    return Installed(plan, central_plan, linked)


class ScenarioRun:
    """It knows what the monitors have seen so far. `Simulation` has the options, and the verdict.

    `on_world` is given the world before any train enters, to watch places in it.
    """

    def __init__(
        self,
        scenario: Scenario,
        installed: Installed,
        *,
        keep_history: bool = True,
        on_passage: Callable[[Passage], None] | None = None,
        every_scan: bool = False,
        on_boot: Callable[[Controller], None] | None = None,
        on_world: Callable[[World], None] | None = None,
    ) -> None:
        self.scenario, self.installed = scenario, installed
        self.plan, central_plan, setups = installed
        setups = {name: replace(setup, on_boot=on_boot) for name, setup in setups.items()}
        recover_ms, power_up_ms = _before_time_zero_ms(self.plan)
        self.violations: list[Violation] = []
        self.unavoidable: list[Unavoidable] = []
        self.central: CentralControl | None = None
        if central_plan:
            self.central = CentralControl(
                scenario, central_plan, power_up_ms / 1000, self.violations
            )
        self.world = self.central.world if self.central else World(self.plan, power_up_ms / 1000)
        self._keep_history, self._on_passage = keep_history, on_passage
        self._passages: list[Passage] = []
        self._logs = {name: RoadLog(keep_history) for name in setups}
        # A loop can silence a link at a moment that nobody can foresee.
        has_loops = any(setup.logic.compiled.notes.overruns for setup in setups.values())
        link_clock = (
            LinkClock([(0, NEVER)])
            if every_scan or has_loops
            else _link_clock(scenario, power_up_ms)
        )
        self._loop = ScanLoop(self.world, setups, link_clock, self._scanned, every_scan=every_scan)
        self._staff = Staff(self.world.agenda)
        self._closures: dict[str, ClosureMonitor] = {}
        self._watch_roads()
        if on_world:
            on_world(self.world)
        self._arrange(recover_ms)
        if self.central:
            self.central.start(self._loop, link_clock)
        self._workers = (
            Workers(scenario, self.world, self.violations.append) if scenario.workers else None
        )
        self.now_ms = 0
        self._loop.run_until(0)

    def run_to(self, time_ms: int) -> None:
        """Run on to a moment, which may be past the scenario's end."""
        self.now_ms = max(self.now_ms, time_ms)
        self._loop.run_until(self.now_ms)

    def without(
        self, faults: Collection[Fault], on_passage: Callable[[Passage], None] | None = None
    ) -> "ScenarioRun":
        """The same railway at time 0, with some faults taken out. It keeps no history."""
        kept = tuple(each for each in self.scenario.faults if each not in faults)
        scenario = replace(self.scenario, faults=kept, workers=())
        return ScenarioRun(scenario, self.installed, keep_history=False, on_passage=on_passage)

    @property
    def roads_in_grace(self) -> list[str]:
        """The roads that are closed on an empty line, though not yet for too long."""
        return [name for name, monitor in self._closures.items() if monitor.is_in_grace]

    def controller(self, crossing: str) -> Controller:
        """A crossing's controller, from which to read variables."""
        return self._loop.cabinets[crossing].controller

    def findings(self) -> Result:
        """What has been seen so far, with no run made to settle a doubt or to name a risk."""
        now_s, traffic = self.now_ms / 1000, self.world.traffic
        return Result(
            duration_s=now_s,
            crossings={name: log.result(now_s) for name, log in self._logs.items()},
            passages=[copy(each) if each.clear_s is None else each for each in self._passages],
            violations=list(self.violations),
            refusals=[refusal for refusal in self._staff.refusals if refusal.at_s >= 0]
            + (self.central.refusals if self.central else []),
            central=deepcopy(self.central.result) if self.central else None,
            trains_finished=traffic.finished,
            trains_running=tuple(train.id for train in traffic.unfinished),
            workers=deepcopy(self._workers.states) if self._workers else {},
            unavoidable=list(self.unavoidable),
        )

    def _watch_roads(self) -> None:
        rules, sound_until_s = self.scenario.line.rules, _first_trouble_ms(self.scenario) / 1000
        for name, site in self.world.sites.items():
            monitor = Monitor(name, rules, self._passed, self._found)
            closure = ClosureMonitor(name, self.world.traffic, sound_until_s, self._found)
            self._closures[name] = closure
            site.watchers += [monitor, closure, self._logs[name]]
        if any(fault.kind is FaultKind.OBSTACLE for fault in self.scenario.faults):
            self.world.watch_obstacles(self._found)

    def _found(self, finding: Violation | Unavoidable) -> None:
        if isinstance(finding, Unavoidable):
            self.unavoidable.append(finding)
        else:
            self.violations.append(replace(finding, at_s=max(0.0, finding.at_s)))

    def _arrange(self, recover_ms: int) -> None:
        world, cabinets = self.world, self._loop.cabinets
        for fault in self.scenario.faults:
            world.agenda.at(fault.at_ms / 1000, partial(self._change, world.inject, fault))
            world.agenda.at(fault.until_ms / 1000, partial(self._change, world.clear, fault))
        recoveries = [Action(ActionKind.RECOVER, name, recover_ms) for name in cabinets]
        for action in (*recoveries, *self.scenario.actions):
            self._staff.arrange(action, cabinets[action.crossing])
        world.traffic.run_timetable(self.scenario.trains)

    def _change(self, change: Callable[[Fault], None], fault: Fault) -> None:
        change(fault)
        if cabinet := self._loop.cabinets.get(fault.subject):
            cabinet.faults_changed()

    def _scanned(self, cabinet: Cabinet, events: tuple[Event, ...]) -> None:
        now_s = self.world.agenda.now_s
        self._logs[cabinet.name].note_mode(now_s, cabinet.mode)
        for event in events:
            if event.kind is EventKind.PROPERTY_BROKEN:
                broken = Violation(max(0.0, now_s), Rule.ALWAYS, cabinet.name, None, event.subject)
                self.violations.append(broken)
            elif event.kind is EventKind.LOGIC_STOPPED:
                detail = f"the loop at {event.subject} did not end"
                stop = Violation(max(0.0, now_s), Rule.LOGIC_STOPPED, cabinet.name, None, detail)
                self.violations.append(stop)

    def _passed(self, passage: Passage) -> None:
        if self._keep_history:
            self._passages.append(passage)
        if self._on_passage:
            self._on_passage(passage)


def _plans(scenario: Scenario) -> tuple[LinePlan, CentralPlan | None]:
    line, fallback, constant_warning = scenario.line, scenario.fallback, scenario.constant_warning
    if scenario.is_central:
        central = plan_central(line, fallback=fallback, constant_warning=constant_warning)
        return central.crossings, central
    return plan_line(line, fallback=fallback, constant_warning=constant_warning), None


def _first_trouble_ms(scenario: Scenario) -> float:
    """When the first fault is injected. A force is one, and so are swapped wires."""
    if any(override.swaps for override in scenario.overrides):
        return -math.inf
    forces_ms = [each.at_ms for each in scenario.actions if each.kind is ActionKind.FORCE]
    return min((*forces_ms, *(fault.at_ms for fault in scenario.faults)), default=math.inf)


def _before_time_zero_ms(plan: LinePlan) -> tuple[int, int]:
    """When to recover the crossings, and before that to power them up, to be normal at time 0."""
    rules = plan.line.rules
    signals_ms = [
        direction.station_start.settle_ms
        for crossing in plan.crossings
        for direction in crossing.directions.values()
        if direction.station_start
    ]
    recover_ms = -(max([rules.gate_travel_ms, *signals_ms]) + _SETTLE_MS)
    power_up_ms = recover_ms - (rules.gate_delay_ms + rules.gate_travel_ms + _SELF_TEST_MS)
    return recover_ms, power_up_ms - power_up_ms % DEFAULT_HEARTBEAT_MS


def _link_clock(scenario: Scenario, power_up_ms: int) -> LinkClock:
    if scenario.is_central:
        return central_link_clock(scenario, power_up_ms)
    faults = [fault for fault in scenario.faults if fault.kind in _SILENCE_A_LINK]
    moments_ms = [fault.at_ms for fault in faults]
    moments_ms += [fault.at_ms + fault.for_ms for fault in faults if fault.for_ms]
    return LinkClock.around(moment_ms - power_up_ms for moment_ms in moments_ms)
