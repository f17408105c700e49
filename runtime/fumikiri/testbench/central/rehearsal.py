"""A scenario played in real time against a centre and terminals that someone else has started."""

import asyncio
from collections.abc import Callable
from contextlib import AsyncExitStack
from functools import partial
from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics, Position, printable
from fumikiri.live.process.tasks import stop_event, until_one_ends
from fumikiri.sim.results import Violation
from fumikiri.sim.scenario import DETECTOR_FAULTS, ROADSIDE_FAULTS, FaultKind, Scenario
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.testbench.central.railway import CentralRailway
from fumikiri.utcs.onboard import OnBoard
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.server.codes import CentreCode
from fumikiri.utcs.server.config import CentreConfig

_PLAYABLE = (*DETECTOR_FAULTS, *ROADSIDE_FAULTS, FaultKind.RADIO_LOST, FaultKind.POINTS_FAILED)


def load_rehearsal(path: Path, config: CentreConfig, problems: Diagnostics) -> Scenario:
    """Read a scenario, and warn of what only the real parts can do. Raises `InputError`."""
    scenario, settings = load_scenario(path, problems), config.settings
    plan = plan_central(
        scenario.line, fallback=settings.fallback, constant_warning=settings.constant_warning
    )
    if plan.layout != config.plan.layout or not scenario.is_central:
        message = "this scenario is not for the centre's line under central control"
        hint = f"give it `control: utcs`, and the line '{settings.line}'"
        raise problems.fatal(CentreCode.OTHER_SCENARIO, message, Position(path), hint)
    left_out = {f"'{each.kind}'" for each in scenario.faults if each.kind not in _PLAYABLE}
    keys = ("actions", "overrides", "reroutes", "restrictions", "workers")
    left_out |= {f"'{key}'" for key in keys if getattr(scenario, key)}
    if left_out:
        message = f"a railway alone cannot play {', '.join(sorted(left_out))}"
        hint = "do these to the real centre and controllers"
        problems.warn(CentreCode.NOT_PLAYED, message, Position(path), hint)
    return scenario


async def rehearse(config: CentreConfig, scenario: Scenario, say: Callable[[str], None]) -> int:
    """Run for the scenario's duration, or until a signal. Gives the number of violations."""
    stop, violations = stop_event(), []
    running: set[str] = set()
    refusals: set[str] = set()

    def note(text: str) -> None:
        say(printable(f"{world.agenda.now_s:7.1f} s  {text}"))

    def violated(violation: Violation) -> None:
        violations.append(violation)
        note(f"Safety violation, {violation.rule}: {violation.detail}")

    def note_trains() -> None:
        nonlocal running
        before, running = running, {each.train.id for each in world.traffic.positions()}
        for train in sorted(running ^ before):
            note(f"{train} has {'entered' if train in running else 'left'} the line.")

    def note_refusals() -> None:
        for runner in world.traffic.runners.values():
            if (text := _refusal_of(runner.train.id, runner.unit)) and text not in refusals:
                refusals.add(text)
                note(text)

    def after_round() -> None:
        note_trains()
        note_refusals()

    railway = CentralRailway(config, violated)
    world = railway.world
    world.traffic.run_timetable(scenario.trains)
    for fault in (each for each in scenario.faults if each.kind in _PLAYABLE):
        world.agenda.at(fault.at_ms / 1000, partial(world.inject, fault))
        world.agenda.at(fault.until_ms / 1000, partial(world.clear, fault))
    async with AsyncExitStack() as held:
        await railway.open(held)
        note("The railway is running.")
        ending = asyncio.sleep(scenario.duration_ms / 1000)
        await until_one_ends(stop.wait(), ending, railway.run(after_round))
    note(f"Trains through: {world.traffic.finished}. Violations: {len(violations)}.")
    return len(violations)


def _refusal_of(train: str, unit: OnBoard) -> str:
    if unit.refusal:
        return f"{train} refuses the centre's command: {unit.refusal}."
    unnumbered = f"{train} refuses frames that name no run: upgrade the centre."
    return unnumbered if unit.unnumbered_frames else ""
