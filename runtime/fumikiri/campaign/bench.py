"""Runs a case on the logic under test, and on the conventional logic beside it."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from fumikiri.campaign.cases import Case, Group, with_logic
from fumikiri.campaign.outcomes import Outcome, is_less_safe
from fumikiri.campaign.spots import plan_of
from fumikiri.controller.events import Event
from fumikiri.controller.step import Controller
from fumikiri.engine.compiler import CompiledProgram, compile_program
from fumikiri.engine.coverage import Rungs
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.ladder.loader import load_program
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Unit
from fumikiri.railway.line import Fallback, Line
from fumikiri.railway.planning.planner import plan_line
from fumikiri.sim.results import Result, Rule, Violation
from fumikiri.sim.scenario import CENTRAL_FAULTS, Scenario
from fumikiri.sim.setups import set_up
from fumikiri.sim.simulation import Simulation


class Probe:
    """Watches one controller from its boot: when its outputs changed, and where power flowed."""

    def __init__(self, controller: Controller) -> None:
        self.machine = controller.machine
        self.flows: set[bytes] = set()
        self.digest = hashlib.blake2b(digest_size=8)
        self._now_ms = 0
        self.outputs = b""

    def before_scan(self, now_ms: int, puts: dict[Slot, Value]) -> None:
        """Note the time."""
        self._now_ms = now_ms

    def scanned(self) -> None:
        """Note what the logic did."""
        self.flows.add(self.machine.flow())
        if (outputs := self.machine.outputs()) != self.outputs:
            self.outputs = outputs
            self.digest.update(self._now_ms.to_bytes(8) + outputs)

    def after_step(self, overrides: dict[Slot, Value], events: tuple[Event, ...]) -> None:
        """Forces are no part of what the logic did."""


AnyProbe = TypeVar("AnyProbe", bound=Probe)


class Bench:
    """The logic under test, compiled once for any number of cases."""

    def __init__(self, program: Unit) -> None:
        self.compiled = compile_program(program, watch_flow=True, track_idle=True)
        self._rungs = Rungs(self.compiled.layout)

    def run(self, case: Case) -> Outcome:
        """Run and judge a case. Whatever goes wrong in it, it has crashed and not passed."""
        try:
            simulation, probes = run_networked(case, self.compiled, Probe)
            networked = simulation.result()
            conventional = _conventional_findings(case)
            flows = (each.flows for each in probes if each.machine.compiled is self.compiled)
            return Outcome(
                violations=_counted(networked, case),
                conventional_violations=len(_counted(conventional, case)),
                less_safe=is_less_safe(networked, conventional),
                closed_s=_closed_s(networked, case),
                conventional_closed_s=_closed_s(conventional, case),
                behaviour=behaviour_of(probes),
                rungs=self._rungs.seen_in(set().union(*flows)),
            )
        except Exception as error:
            return Outcome(crash=f"{type(error).__name__}: {error}")


def shipped_program(line: Line, *, is_central: bool = False) -> Unit:
    """The logic that planning gives networked crossings, or those that a centre controls."""
    plans = plan_of(line, is_central=is_central).crossings
    return load_program(min(plans, key=lambda plan: plan.crossing.autonomous).program_path)


def check_fits(path: Path, case: Case) -> None:
    """Raise `InputError` unless a program can be wired to the crossings of a case."""
    scenario = with_logic(replace(case.scenario, actions=(), overrides=()), path)
    overrides = tuple(replace(each, position=Position(path)) for each in scenario.overrides)
    plan = plan_of(scenario.line, is_central=scenario.is_central)
    set_up(replace(scenario, overrides=overrides), plan, Diagnostics())


def run_networked(
    case: Case, logic: CompiledProgram, new_probe: Callable[[Controller], AnyProbe]
) -> tuple[Simulation, list[AnyProbe]]:
    """A case with that logic at every crossing, and a probe for each boot of each controller."""
    probes: list[AnyProbe] = []

    def attach(controller: Controller) -> None:
        probes.append(new_probe(controller))
        controller.observer = probes[-1]

    scenario = with_logic(case.scenario, logic)
    simulation = Simulation(scenario, on_boot=attach)
    simulation.run_until(scenario.duration_ms)
    return simulation, probes


def behaviour_of(probes: Sequence[Probe]) -> str:
    """A digest that changes if any output of any controller changes at another time."""
    digests = b"".join(probe.digest.digest() for probe in probes)
    return hashlib.blake2b(digests, digest_size=8).hexdigest()


def conventional_scenario(case: Case) -> Scenario:
    """A case with no link and no centre, less the faults and parameters that only those have."""
    faults = tuple(each for each in case.trouble.faults if each.kind not in CENTRAL_FAULTS)
    scenario = replace(case.scenario, fallback=Fallback.NONE, is_central=False, faults=faults)
    if not scenario.overrides:
        return scenario
    planned = plan_line(scenario.line, fallback=Fallback.NONE).crossings
    known = {name for crossing in planned for name in crossing.params}
    overrides = tuple(each for each in scenario.overrides if known.issuperset(each.params))
    return replace(scenario, overrides=overrides)


def _conventional_findings(case: Case) -> Result:
    simulation = Simulation(conventional_scenario(case))
    simulation.run_until(case.setting.duration_ms)
    return simulation.findings()


def _counted(result: Result, case: Case) -> tuple[Violation, ...]:
    """The monitor takes a wrong parameter for the logic under test. Here it is the trouble."""
    excused = () if case.group is Group.NO_FAULT else (Rule.CLOSED_NEEDLESSLY,)
    return tuple(each for each in result.violations if each.rule not in excused)


def _closed_s(result: Result, case: Case) -> float:
    warnings = result.crossings[case.setting.crossing].warning
    return round(sum(to_s - from_s for from_s, to_s in warnings), 2)
