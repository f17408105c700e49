"""What a chart's ST has in common, whichever runtime's order it follows."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Protocol

from fumikiri.files.diagnostics import Position
from fumikiri.files.xml import Element
from fumikiri.plcopen.reading.structured.chart import Association, Chart, Step, Transition
from fumikiri.plcopen.reading.structured.code import grouped
from fumikiri.plcopen.reading.structured.listing import Listing, lines, when
from fumikiri.plcopen.reading.structured.workspace import Workspace
from fumikiri.program.names import fold

_MAY_FAULT = re.compile(r"(?i)[\[/]|\bMOD\b|(?<!\bNOT)(?<!\bAND)(?<!OR)(?<=\w)\(")


class Translator(Protocol):
    """Gives the ST for what a chart refers to. `Bodies` explains each method."""

    work: Workspace

    def inline_action(self, holders: list[Element], position: Position) -> Listing:
        """An action that has its body on its step."""

    def action(self, name: str, position: Position) -> Listing | None:
        """A named action."""

    def conditions(self, chart: Chart) -> tuple[Listing, dict[Transition, str]]:
        """Each transition's condition."""


@dataclass(eq=False)
class Action:
    """What associations control: statements, or with no `body`, the BOOL variable `name`."""

    name: str
    body: Listing | None
    position: Position
    uses: list[tuple[Step, Association]] = field(default_factory=list)

    @property
    def qualifiers(self) -> set[str]:
        """Those that it has on any step."""
        return {association.qualifier for _, association in self.uses}


def actions_of(steps: Iterable[Step], translator: Translator) -> list[Action]:
    """The actions on some steps, as they first appear."""
    actions: dict[object, Action] = {}
    for step in steps:
        for number, each in enumerate(step.associations, 1):
            key = fold(each.name) or each
            if key not in actions:
                if each.name:
                    body = translator.action(each.name, each.position)
                else:
                    body = translator.inline_action(each.bodies, each.position)
                actions[key] = Action(each.name or f"{step.name}_{number}", body, each.position)
            actions[key].uses.append((step, each))
    return list(actions.values())


def declare_steps(steps: Iterable[Step], initial: str, work: Workspace) -> None:
    """Give each step a variable of its name. `initial` is how an initial step's starts."""
    for step in steps:
        name = work.declare(
            step.name, "SFC_STEP", step.position, initial * step.is_initial, step.doc
        )
        if name != step.name:
            words = f"step '{step.name}' has the name of something else, and is called {name} here"
            work.warn(words, step.position, f"write {name}.X or {name}.T where the step is meant")
            step.name = name


def test_of(flag: str, is_ready: str, condition: str, position: Position) -> Listing:
    """Work out whether a transition fires. A condition that could fault waits for its steps."""
    if condition.upper() == "TRUE":
        return lines(position, f"{flag} := {is_ready};")
    if not _MAY_FAULT.search(condition):
        return lines(position, f"{flag} := {is_ready} AND {grouped(condition)};")
    tested = lines(position, f"{flag} := {condition};")
    return when(is_ready, tested, position, lines(position, f"{flag} := FALSE;"))
