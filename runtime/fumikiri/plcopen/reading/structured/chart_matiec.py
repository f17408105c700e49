"""A chart as ST that runs in the order of Beremiz and matiec.

In each scan the transitions fire first, and then the actions of the steps that are now active run.
Steps, actions and transitions each take their turn as a walk from the initial step meets them.
"""

from collections.abc import Iterator

from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.structured.chart import Association, Chart, Step, Transition
from fumikiri.plcopen.reading.structured.chart_parts import (
    Action,
    Translator,
    actions_of,
    declare_steps,
    test_of,
)
from fumikiri.plcopen.reading.structured.code import grouped
from fumikiri.plcopen.reading.structured.listing import Listing, heading, lines, when
from fumikiri.plcopen.reading.structured.workspace import Workspace

_STORING = {"S", "R", "SD", "DS", "SL"}
_ACTIVE, _ENTERED, _LEFT = "{0}.X", "{0}.X AND NOT {0}.Was", "{0}.Was AND NOT {0}.X"
_WHILE = {"N": _ACTIVE, "P": _ENTERED, "P1": _ENTERED, "P0": _LEFT}
_RULES = {
    "N": ["IF {X} THEN {on} := TRUE; ELSIF {Was} THEN {on} := FALSE; END_IF;"],
    "L": ["IF {X} OR {Was} THEN {on} := {X} AND {T} < {time}; END_IF;"],
    "D": ["IF {X} AND {T} >= {time} THEN {on} := TRUE; ELSIF {left} THEN {on} := FALSE; END_IF;"],
    "P": ["{on} := {entered};"],
    "P1": ["{on} := {entered};"],
    "P0": ["{on} := {left};"],
    "S": ["IF {X} THEN {control}.Set := TRUE; END_IF;"],
    "R": ["IF {X} THEN {control}.Reset := TRUE; END_IF;"],
    "SL": ["IF {entered} THEN {control}.Set := TRUE; {control}.ResetAfter := {time}; END_IF;"],
    "SD": ["IF {entered} THEN {control}.SetAfter := {time}; END_IF;"],
    "DS": [
        "IF {entered} THEN {control}.SetAfter := {time}; END_IF;",
        "IF {left} THEN {control}.SetAfter := T#0s; END_IF;",
    ],
}


def matiec_chart(chart: Chart, translator: Translator) -> Listing:
    """The statements of a chart."""
    work, where = translator.work, chart.position
    declare_steps(chart.steps, "(X := TRUE)", work)
    steps, transitions = _as_walked(chart)
    for step in (each for each in chart.steps if each not in steps):
        words = f"nothing leads to step '{step.name}', so what it does is left out"
        work.warn(words, step.position, code=PlcOpenCode.LEFT_OUT)
    blocks, conditions = translator.conditions(chart)
    actions = actions_of(steps, translator)
    if blocks:
        # Beremiz runs the blocks that feed transitions as an action that the initial step sets.
        stored = Association("S", "", "", [], where)
        place = sum(action.uses[0][0] is steps[0] for action in actions)
        actions.insert(place, Action("TransitionBlocks", blocks, where, [(steps[0], stored)]))
    clock = work.declare("Clock", "SFC_CLOCK", where)
    listing = [*heading("Time the active steps", where), *lines(where, f"{clock}();")][1:]
    for step in steps:
        name = step.name
        listing += lines(step.position, f"{name}.Was := {name}.X;")
        timing = lines(step.position, f"{name}.T := {name}.T + {clock}.Elapsed;")
        listing += when(f"{name}.X", timing, step.position)
    listing += _transitions(transitions, conditions, work)
    return listing + _actions(actions, steps, clock, work)


def _as_walked(chart: Chart) -> tuple[list[Step], list[Transition]]:
    met: dict[Step | Transition, None] = {}
    pending: list[Step | Transition] = [step for step in reversed(chart.steps) if step.is_initial]
    while pending:
        if (each := pending.pop()) not in met:
            met[each] = None
            pending += reversed(each.leaving if isinstance(each, Step) else each.targets)
    return [e for e in met if isinstance(e, Step)], [e for e in met if isinstance(e, Transition)]


def _transitions(
    transitions: list[Transition], conditions: dict[Transition, str], work: Workspace
) -> Listing:
    """Only one with a priority keeps the others that leave its step from firing with it."""
    if not transitions:
        return []
    flags = {each: work.declare(each.name, "BOOL", each.position) for each in transitions}
    tests: Listing = []
    leaving: Listing = []
    entering: Listing = []
    for each in _by_priority(transitions):
        flag, where = flags[each], each.position
        is_ready = " AND ".join(f"{step.name}.X" for step in each.sources)
        tests += test_of(flag, is_ready, conditions.get(each, "FALSE"), where)
        left = when(flag, lines(where, *(f"{s.name}.X := FALSE;" for s in each.sources)), where)
        (leaving if each.priority is None else tests).extend(left)
        entered = (f"{step.name}.X := TRUE; {step.name}.T := T#0s;" for step in each.targets)
        entering += when(flag, lines(where, *entered), where)
    where = transitions[0].position
    return [
        *heading("Test the transitions", where),
        *tests,
        *heading("Leave steps, and then enter the next", where),
        *leaving,
        *entering,
    ]


def _by_priority(transitions: list[Transition]) -> list[Transition]:
    ordered: list[Transition] = []
    for each in transitions:
        later = (
            n for n, other in enumerate(ordered) if (other.priority or 0) > (each.priority or 0)
        )
        ordered.insert(len(ordered) if each.priority is None else next(later, len(ordered)), each)
    return ordered


def _actions(actions: list[Action], steps: list[Step], clock: str, work: Workspace) -> Listing:
    if not actions:
        return []
    controls = {
        each: work.declare(f"{each.name}_Control", "SFC_ACTION_MATIEC", each.position)
        for each in actions
        if each.qualifiers & _STORING or (each.body is not None and not _plain_condition(each))
    }
    turn = {step: number for number, step in enumerate(steps)}
    uses = [(step, use, action) for action in actions for step, use in action.uses]
    deciding: Listing = []
    for step, use, action in sorted(uses, key=lambda each: turn[each[0]]):
        if action.body is None or action in controls:
            on = action.name if action.body is None else f"{controls[action]}.Run"
            deciding += lines(use.position, *_rule(step, use, on, controls.get(action, "")))
    running: Listing = []
    for action, control in controls.items():
        where, name = action.position, action.name
        deciding += lines(where, f"{control}(Elapsed := {clock}.Elapsed);")
        if action.body is None:
            given = lines(where, f"{name} := NOT {control}.WasReset;")
            deciding += when(f"{control}.WasSet OR {control}.WasReset", given, where)
    for action in actions:
        condition = f"{controls[action]}.Q" if action in controls else _plain_condition(action)
        running += when(condition, action.body or [], action.position)
    where = actions[0].position
    return [
        *(heading("Decide which actions are on", where) if deciding else ()),
        *deciding,
        *(heading("Run the actions", where) if running else ()),
        *running,
    ]


def _plain_condition(action: Action) -> str:
    """When an action runs, if it is on one step and needs no clock and no memory."""
    (step, use), *others = action.uses
    return "" if others else _WHILE.get(use.qualifier, "").format(step.name)


def _rule(step: Step, use: Association, on: str, control: str) -> Iterator[str]:
    name = step.name
    for rule in _RULES[use.qualifier]:
        yield rule.format(
            **{member: f"{name}.{member}" for member in ("X", "T", "Was")},
            entered=_ENTERED.format(name),
            left=_LEFT.format(name),
            on=on,
            control=control,
            time=grouped(use.duration),
        )
