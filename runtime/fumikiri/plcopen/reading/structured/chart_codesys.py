"""A chart as ST that runs in the order that the manuals of CODESYS and TwinCAT give.

In each scan the exit, entry and step actions run, then the qualified actions by name, and last
the transitions. A step that a transition leads to is active from the next scan.
"""

from collections import defaultdict

from fumikiri.files.xml import Element, local_name
from fumikiri.plcopen.reading.declarations import is_true
from fumikiri.plcopen.reading.structured.chart import TIMED, Chart, Step, Transition
from fumikiri.plcopen.reading.structured.chart_parts import (
    Action,
    Translator,
    actions_of,
    declare_steps,
    test_of,
)
from fumikiri.plcopen.reading.structured.listing import Listing, heading, indented, lines, when
from fumikiri.program.names import fold

_FLAGS = ("Init", "Reset", "Pause")
_PINS = {"S": "S0", "R": "R0"}


class CodesysCharts:
    """The charts of one POU. Those of its actions share each action's memory with the others."""

    def __init__(self, translator: Translator) -> None:
        self._translator, self._work = translator, translator.work
        self._controls: dict[str, tuple[str, Chart]] = {}

    def written(self, chart: Chart, holder: Element) -> Listing:
        """The statements of a chart. `holder` is the body that it is in."""
        work, where = self._work, chart.position
        declare_steps(chart.steps, "(_X := TRUE)", work)
        flags = self._flags(holder.getparent())
        clock = work.declare("Clock", "SFC_CLOCK", where)
        running = [
            *self._step_actions(chart.steps, clock),
            *self._actions(chart, clock),
            *self._transitions(chart),
        ]
        restarts = " OR ".join(flags[each] for each in ("Init", "Reset") if each in flags)
        holds = " AND ".join(f"NOT {flags[each]}" for each in ("Init", "Pause") if each in flags)
        listing = lines(where, f"{clock}();")
        if restarts:
            listing += when(restarts, self._restart(chart), where)
        return listing + when(holds, running, where)

    def _flags(self, owner: Element) -> dict[str, str]:
        """The variables, such as SFCInit, through which the program steers the chart."""
        work, found = self._work, {}
        listed = owner.findall("{*}addData/{*}data/{*}SFCSettings/{*}Flags/*")
        used = {local_name(each): work.at(each) for each in listed if is_true(each, "Use")}
        for flag in _FLAGS:
            name = f"SFC{flag}"
            if flag in used or (not listed and work.is_taken(name)):
                found[flag] = (
                    name if work.is_taken(name) else work.declare(name, "BOOL", used[flag])
                )
        for flag in (each for each in used if each not in _FLAGS):
            work.warn(f"the chart's flag '{flag}' is neither obeyed nor written", used[flag])
        return found

    def _restart(self, chart: Chart) -> Listing:
        listing: Listing = []
        for step in chart.steps:
            name, is_next = step.name, str(step.is_initial).upper()
            listing += lines(
                step.position, f"{name}.X := FALSE; {name}._X := {is_next}; {name}.T := T#0s;"
            )
        names = {fold(each.name) for step in chart.steps for each in step.associations}
        controls = (self._controls[name][0] for name in sorted(names) if name in self._controls)
        return listing + lines(chart.position, *(f"{each}(R0 := TRUE);" for each in controls))

    def _step_actions(self, steps: list[Step], clock: str) -> Listing:
        exits, entries, actives = [], [], []
        for step in steps:
            name, where = step.name, step.position
            exits += when(f"{name}.X AND NOT {name}._X", self._own(step, "exit"), where)
            timing = f"IF {name}.X THEN {name}.T := {name}.T + {clock}.Elapsed; END_IF;"
            start = [*lines(where, f"{name}.T := T#0s;"), *self._own(step, "entry")]
            entries += [*lines(where, timing), *when(f"{name}._X AND NOT {name}.X", start, where)]
            entries += lines(where, f"{name}.X := {name}._X;")
            actives += when(f"{name}.X", self._own(step, "active"), where)
        parts = {
            "Leave steps": exits,
            "Time the steps, and enter the next": entries,
            "Run the active steps": actives,
        }
        where = steps[0].position
        return [
            line
            for title, part in parts.items()
            if part
            for line in (*heading(title, where), *part)
        ]

    def _own(self, step: Step, moment: str) -> Listing:
        if not (written := step.own_actions.get(moment)):
            return []
        name = self._work.expression(written, step.position)
        listing = self._translator.action(name, step.position)
        if listing is None:
            self._work.refuse(
                f"step '{step.name}' runs '{name[:60]}', which is no action", step.position
            )
        return listing or []

    def _actions(self, chart: Chart, clock: str) -> Listing:
        """An action runs once more after it has turned off, ahead of those that are on."""
        deciding: Listing = []
        bodies: dict[str, Listing] = {}
        for action in sorted(actions_of(chart.steps, self._translator), key=lambda a: fold(a.name)):
            control = self._control(action, chart)
            deciding += self._decision(action, control, clock)
            if action.body is None:
                deciding += lines(action.position, f"{action.name} := {control}.X;")
            elif action.body:
                bodies[control] = action.body
        where = chart.position
        listing = [*heading("Decide which actions are on", where), *deciding] if deciding else []
        if not bodies:
            return listing
        listing += heading("Run the actions that have just ended, then those that are on", where)
        if len(bodies) == 1:
            [(control, body)] = bodies.items()
            return listing + when(f"{control}.Ended OR {control}.X", body, where)
        turn = self._work.declare("Pass", "INT", where)
        runs = (
            when(f"SEL({turn} = 2, {c}.Ended, {c}.X)", body, where) for c, body in bodies.items()
        )
        inside = indented(line for each in runs for line in each)
        return [
            *listing,
            *lines(where, f"FOR {turn} := 1 TO 2 DO"),
            *inside,
            *lines(where, "END_FOR;"),
        ]

    def _control(self, action: Action, chart: Chart) -> str:
        key = fold(action.name)
        if key not in self._controls:
            name = self._work.declare(f"_{action.name}", "SFC_ACTION_CODESYS", action.position)
            self._controls[key] = name, chart
        name, first = self._controls[key]
        if first is not chart and not action.qualifiers <= {"S", "R"}:
            words = (
                f"'{action.name}' is an action of several charts, and the last to run decides it"
            )
            self._work.warn(words, action.position, "see that only one runs at a time")
        return name

    def _decision(self, action: Action, control: str, clock: str) -> Listing:
        steps: dict[str, list[str]] = defaultdict(list)
        timing: Listing = []
        for step, use in action.uses:
            steps[_PINS.get(use.qualifier, use.qualifier)].append(f"{step.name}.X")
            if use.qualifier in TIMED:
                given = lines(use.position, f"{control}.Duration := {use.duration};")
                timing += when(f"{step.name}.X", given, use.position)
        pins = [f"{pin} := {' OR '.join(active)}" for pin, active in steps.items()]
        pins += [f"Elapsed := {clock}.Elapsed"] * bool(timing)
        return timing + lines(action.position, f"{control}({', '.join(pins)});")

    def _transitions(self, chart: Chart) -> Listing:
        """Of those that leave one step, only the first from the left fires."""
        work = self._work
        needed, conditions = self._translator.conditions(chart)
        tests, entering = [], []
        ordered = sorted(chart.transitions, key=lambda each: (each.priority or 0, _left_edge(each)))
        for each in ordered:
            flag, where = work.declare(each.name, "BOOL", each.position), each.position
            is_ready = " AND ".join(f"{step.name}._X" for step in each.sources)
            tests += test_of(flag, is_ready, conditions.get(each, "FALSE"), where)
            tests += when(
                flag, lines(where, *(f"{s.name}._X := FALSE;" for s in each.sources)), where
            )
            entering += when(
                flag, lines(where, *(f"{s.name}._X := TRUE;" for s in each.targets)), where
            )
            for step in (
                s for s in each.targets if s in each.sources and s.own_actions.keys() - {"active"}
            ):
                words = (
                    f"{each} leads back to '{step.name}', which is then neither left nor entered"
                )
                work.warn(words, where, "see whether its exit and entry actions ran in your editor")
        title = heading(
            "Test the transitions, and choose the steps of the next scan", chart.position
        )
        return [*title, *needed, *tests, *entering]


def _left_edge(transition: Transition) -> float:
    place = transition.element.find("{*}position")
    written = "" if place is None else place.get("x", "")
    return float(written) if written.isascii() and written.isdigit() else 0.0
