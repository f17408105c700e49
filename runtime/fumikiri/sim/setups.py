"""What each simulated controller runs: the plan's logic and link, and the scenario's overrides."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fumikiri.controller.exchange import LinkSetup, Peer
from fumikiri.controller.forces import MAX_FORCE_MS, check_force
from fumikiri.controller.logic import Logic
from fumikiri.controller.programs import warn_of_other_interval
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.step import Controller
from fumikiri.controller.values import parse_value
from fumikiri.engine.compiler import CompiledProgram, compile_program
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Diagnostics, Position, did_you_mean
from fumikiri.ladder.loader import load_program
from fumikiri.program.datatypes import BOOL, Value
from fumikiri.program.model import Section
from fumikiri.railway.planning import tags
from fumikiri.railway.planning.plans import CrossingPlan, LinePlan
from fumikiri.railway.planning.wiring import Contact, Drive
from fumikiri.sim.codes import SimCode
from fumikiri.sim.scenario import Action, ActionKind, Override, Scenario

SCAN_MS = 10
_ESSENTIAL = (Drive.LIGHT_LAMPS, Drive.LOWER_GATES)


@dataclass(frozen=True)
class Setup:
    """One controller. `inputs` and `outputs` are the wires that its program has a variable for."""

    logic: Logic
    link: LinkSetup | None
    inputs: dict[str, Slot]
    outputs: dict[str, Slot]
    on_boot: Callable[[Controller], None] | None = None


def set_up(scenario: Scenario, plan: LinePlan, problems: Diagnostics) -> dict[str, Setup]:
    """Compile each crossing's logic. Raises `InputError` if an override or a force does not fit."""
    paths = {each.logic for each in scenario.overrides if isinstance(each.logic, Path)}
    compiled = {path: _compile(path, problems) for path in paths}
    setups = {}
    for crossing in plan.crossings:
        overrides = [each for each in scenario.overrides if each.crossing in (None, crossing.name)]
        chosen = next((each for each in reversed(overrides) if each.logic), Override())
        program = compiled[chosen.logic] if isinstance(chosen.logic, Path) else chosen.logic
        program = program or shipped_program(crossing.program_path)
        layout = program.layout
        warn_of_other_interval(program.program, SCAN_MS, chosen.position, problems)
        setups[crossing.name] = Setup(
            Logic(program, _params(crossing, overrides, layout, problems)),
            _link(crossing, plan.layout, layout),
            *_wired_slots(crossing, layout, chosen.position, problems),
        )
        for override in overrides:
            _swap_wires(setups[crossing.name], override, problems)
    for action in scenario.actions:
        if action.kind is not ActionKind.RECOVER:
            _check_force(action, setups[action.crossing].logic.compiled.layout, problems)
    problems.raise_errors()
    return setups


def _compile(path: Path, problems: Diagnostics | None = None) -> CompiledProgram:
    return compile_program(load_program(path, problems), track_idle=True)


@cache
def shipped_program(path: Path) -> CompiledProgram:
    """A program that no scenario changes, compiled once."""
    return _compile(path)


def _params(
    crossing: CrossingPlan, overrides: list[Override], layout: Layout, problems: Diagnostics
) -> dict[str, Value]:
    params: dict[str, Value] = dict(crossing.params)
    if any(override.logic for override in overrides):
        params = {name: value for name, value in params.items() if _fits(layout.find(name), value)}
    for override in overrides:
        for name, text in override.params.items():
            slot = layout.find(name)
            try:
                if slot is None or slot.section is not Section.PARAM:
                    known = [each.name for each in layout.slots if each.section is Section.PARAM]
                    raise ValueError(
                        f"the logic has no such parameter; {did_you_mean(name, known)}"
                    )
                params[slot.name] = parse_value(slot, text)
            except ValueError as error:
                message, _, hint = str(error).partition("; ")
                problems.error(
                    SimCode.BAD_OVERRIDE, f"'{name}': {message}", override.position, hint
                )
    return params


def _fits(slot: Slot | None, value: Value) -> bool:
    if slot is None or slot.section is not Section.PARAM:
        return False
    try:
        slot.pack(value)
    except ValueError:
        return False
    return True


def _link(crossing: CrossingPlan, layout_hash: str, layout: Layout) -> LinkSetup | None:
    peers = tuple(
        Peer(peer.name, _key(crossing.name, peer.name), tags.TELEGRAM, peer.into)
        for peer in crossing.peers
        if layout.find(f"{peer.into}.Usable")
    )
    return LinkSetup(crossing.name, layout_hash, peers) if peers else None


def _key(one: str, other: str) -> bytes:
    """A pair's key. It never leaves the simulation, so it need only be repeatable."""
    return hashlib.sha256(repr(sorted((one, other))).encode()).digest()


def _wired_slots(
    crossing: CrossingPlan, layout: Layout, where: Position, problems: Diagnostics
) -> tuple[dict[str, Slot], dict[str, Slot]]:
    """The inputs and outputs by wire. Other logic may leave out all but the lamps and the gates."""
    slots: dict[Section, dict[str, Slot]] = {Section.INPUT: {}, Section.OUTPUT: {}}
    for wire in crossing.wires:
        section = Section.INPUT if isinstance(wire.device, Contact) else Section.OUTPUT
        slot = layout.find(wire.variable)
        if slot and slot.section is section and slot.type is BOOL:
            slots[section][wire.variable] = slot
        elif slot or wire.device in _ESSENTIAL:
            message = f"the logic needs '{wire.variable}' as a BOOL among its {section.value}"
            problems.error(SimCode.BAD_OVERRIDE, message, where)
    return slots[Section.INPUT], slots[Section.OUTPUT]


def _swap_wires(setup: Setup, override: Override, problems: Diagnostics) -> None:
    wires = {variable.casefold(): variable for variable in (*setup.inputs, *setup.outputs)}
    for pair in override.swaps:
        one, other = (wires.get(name.casefold(), name) for name in pair)
        for slots in (setup.inputs, setup.outputs):
            if one in slots and other in slots:
                slots[one], slots[other] = slots[other], slots[one]
                break
        else:
            message = f"'{one}' and '{other}' are not two wired inputs, or two wired outputs"
            unknown = [name for name in pair if name.casefold() not in wires]
            hint = did_you_mean(unknown[0], wires.values()) if unknown else ""
            problems.error(SimCode.BAD_OVERRIDE, message, override.position, hint)


def _check_force(action: Action, layout: Layout, problems: Diagnostics) -> None:
    try:
        slot = layout.find(action.variable)
        value = parse_value(slot, action.value) if slot and action.value else False
        check_force(layout, action.variable, value, action.for_ms or MAX_FORCE_MS)
    except (RefusedError, ValueError) as error:
        message, _, hint = str(error).partition("; ")
        problems.error(SimCode.BAD_ACTION, message, action.position, hint)
