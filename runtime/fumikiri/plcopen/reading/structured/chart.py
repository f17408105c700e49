"""A sequential function chart as steps and the transitions between them, with no branches left."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from fumikiri.files.diagnostics import Position
from fumikiri.files.xml import Element, local_name
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.declarations import is_true, text_of
from fumikiri.plcopen.reading.structured.workspace import Workspace
from fumikiri.program.names import fold

MAX_STEPS = 1000
TIMED = ("L", "D", "SD", "DS", "SL")

_QUALIFIERS = ("N", "R", "S", "P", "P0", "P1", *TIMED)
_BRANCHES = tuple(
    f"{a}{b}" for a in ("selection", "simultaneous") for b in ("Divergence", "Convergence")
)
_PARTS = ("step", "transition", "jumpStep", "actionBlock", "comment", *_BRANCHES)
# CODESYS keeps a step's own actions in attributes, each known by a GUID that starts like this.
_STEP_ACTIONS = {"a6b08bd8": "entry", "700a583f": "active", "a2621e18": "exit"}
_COMMENT = "7d894980"
_BOOKKEEPING = ("38391c6d", "01580b27", "bc882c11", "6844a48e", "62e1754b", _COMMENT)


@dataclass(eq=False)
class Association:
    """An action on a step. It names an action or a variable, or has its own in `bodies`."""

    qualifier: str
    name: str
    duration: str
    bodies: list[Element]
    position: Position


@dataclass(eq=False)
class Step:
    """`own_actions` are CODESYS's, by when they run: `entry`, `active` or `exit`."""

    name: str
    position: Position
    is_initial: bool
    doc: str = ""
    associations: list[Association] = field(default_factory=list)
    own_actions: dict[str, str] = field(default_factory=dict)
    leaving: list[Transition] = field(default_factory=list)


@dataclass(eq=False)
class Transition:
    """It fires if all its `sources` are active and its condition holds."""

    element: Element
    position: Position
    priority: int | None
    sources: list[Step] = field(default_factory=list)
    targets: list[Step] = field(default_factory=list)

    @property
    def name(self) -> str:
        """A name that says where it leads."""
        return f"{self.sources[0].name}_to_{self.targets[0].name}"

    def __str__(self) -> str:
        return f"transition (localId {self.element.get('localId', '')})"


@dataclass
class Chart:
    """Steps and transitions are in the file's order. `drawn` are the elements in other languages.

    Each step's `leaving` and each transition's `targets` are in the order that Beremiz finds them.
    """

    position: Position
    steps: list[Step]
    transitions: list[Transition]
    drawn: list[Element]
    comments: list[str]


def read_chart(body: Element, work: Workspace) -> Chart | None:
    """None if it has a fault, which is then reported."""
    errors_before = work.problems.error_count
    chart = _Reader(body, work).read()
    return chart if work.problems.error_count == errors_before else None


class _Reader:
    def __init__(self, body: Element, work: Workspace) -> None:
        self._body, self._work = body, work
        self._parts = [each for each in body if local_name(each) in _PARTS]
        self._by_id = {each.get("localId", ""): each for each in self._parts}
        self._steps = {each: self._step(each) for each in body.iterfind("{*}step")}
        self._transitions = {e: self._transition(e) for e in body.iterfind("{*}transition")}
        self._named = {fold(step.name): step for step in self._steps.values()}
        self._visited: set[Element] = set()

    def read(self) -> Chart | None:
        where = self._work.at(self._body)
        if len(self._steps) > MAX_STEPS:
            self._work.refuse(f"the chart has more than {MAX_STEPS:,} steps", where, "split it")
            return None
        for element in self._parts:
            if self._by_id[element.get("localId", "")] is not element:
                self._bad_wiring(element, "has the localId of another element")
            if is_true(element, "negated"):
                words = f"the negation of {local_name(element)} (localId {element.get('localId')})"
                self._work.warn(f"{words} is left out", self._work.at(element))
            self._visit(element)
        for element, step in self._steps.items():
            if self._named[fold(step.name)] is not step:
                self._bad_wiring(element, "has the name of another step")
        for element, transition in self._transitions.items():
            if not transition.sources:
                words = f"{transition} follows no step, and is left out"
                self._work.warn(words, transition.position, code=PlcOpenCode.LEFT_OUT)
            elif not transition.targets:
                self._bad_wiring(element, "leads to no step")
        if not any(step.is_initial for step in self._steps.values()):
            self._work.refuse("the chart has no initial step", where, code=PlcOpenCode.BAD_WIRING)
        drawn = [each for each in self._body if local_name(each) not in _PARTS]
        comments = [text_of(each) for each in self._body.iterfind("{*}comment/{*}content")]
        transitions = [each for each in self._transitions.values() if each.sources]
        return Chart(
            where, list(self._steps.values()), transitions, drawn, list(filter(None, comments))
        )

    def _step(self, element: Element) -> Step:
        name = element.get("name", "").strip()
        step = Step(name, self._work.at(element), is_true(element, "initialStep"))
        step.doc = text_of(element.find("{*}documentation"))
        if not name.isidentifier():
            self._bad_wiring(element, "needs a name of letters, digits and _")
        for attribute in element.iterfind("{*}addData//{*}attribute"):
            guid, value = attribute.get("guid", "")[:8].lower(), (attribute.text or "").strip()
            if value and guid in _STEP_ACTIONS:
                step.own_actions[_STEP_ACTIONS[guid]] = value
            elif guid == _COMMENT:
                step.doc = value
            elif guid not in _BOOKKEEPING and value.upper() not in ("", "FALSE", "0"):
                words = f"step '{name}' has the setting '{value[:60]}', which is left out"
                self._work.warn(words, step.position, "a least or greatest time is not kept")
        return step

    def _transition(self, element: Element) -> Transition:
        written = element.get("priority", "").strip()
        priority = int(written) if re.fullmatch("[0-9]{1,9}", written) else None
        return Transition(element, self._work.at(element), priority)

    def _visit(self, element: Element) -> None:
        """Each element is joined up after those before it, as Beremiz does it."""
        if element in self._visited:
            return
        self._visited.add(element)
        kind = local_name(element)
        if kind == "transition":
            for before in self._before(element, "step"):
                self._visit(before)
                self._transitions[element].sources.append(self._steps[before])
                self._steps[before].leaving.append(self._transitions[element])
        elif kind == "actionBlock":
            self._associate(element)
        elif kind in ("step", "jumpStep"):
            target = self._steps.get(element) or self._named.get(
                fold(element.get("targetName", "").strip())
            )
            if target is None:
                self._bad_wiring(element, "leads to no step of that name")
            for before in self._before(element, "transition") if target else ():
                self._visit(before)
                self._transitions[before].targets += [target] if target else []

    def _associate(self, block: Element) -> None:
        owners = list(self._before(block, "step"))
        if not owners:
            words = f"actionBlock (localId {block.get('localId')}) is on no step, and is left out"
            self._work.warn(words, self._work.at(block), code=PlcOpenCode.LEFT_OUT)
        for owner in owners:
            self._visit(owner)
            self._steps[owner].associations += map(self._association, block.iterfind("{*}action"))

    def _association(self, action: Element) -> Association:
        where = self._work.at(action)
        qualifier, _, rest = action.get("qualifier", "").strip().partition(" ")
        qualifier = qualifier.upper() or "N"
        duration = self._work.expression(action.get("duration", "").strip() or rest, where)
        reference, bodies = action.find("{*}reference"), action.findall("{*}inline")
        name = "" if reference is None else self._work.expression(reference.get("name", ""), where)
        if qualifier not in _QUALIFIERS:
            self._work.refuse(f"the action qualifier '{qualifier[:60]}' has no equivalent", where)
        elif qualifier in TIMED and not duration:
            self._work.refuse(f"an action with the qualifier {qualifier} needs a duration", where)
        if not (name or bodies):
            self._work.refuse("an action has neither a name nor a body", where)
        if indicator := action.get("indicator", "").strip():
            words = f"the indicator '{indicator[:60]}' is left out, as its own runtime ignores it"
            self._work.warn(words, where, code=PlcOpenCode.LEFT_OUT)
        return Association(qualifier, name, duration, bodies, where)

    def _before(self, element: Element, wanted: str) -> Iterator[Element]:
        """The steps or transitions that lead to an element, through any branches."""
        pending, seen = [element], {element}
        for each in pending:
            for connection in each.iterfind("{*}connectionPointIn/{*}connection"):
                before = self._by_id.get(connection.get("refLocalId", ""))
                if before is not None and local_name(before) == "jumpStep":
                    continue  # CODESYS joins even a branch that ends in a jump to the others.
                if before is None or local_name(before) not in (wanted, *_BRANCHES):
                    number = connection.get("refLocalId")
                    self._bad_wiring(each, f"is wired to localId {number}, which is no {wanted}")
                elif before not in seen:
                    seen.add(before)
                    if local_name(before) == wanted:
                        yield before
                    else:
                        pending.append(before)

    def _bad_wiring(self, element: Element, words: str) -> None:
        name = (element.get("name") or element.get("targetName") or "")[:60]
        what = f"{local_name(element)} '{name}' (localId {element.get('localId')})".replace(
            " ''", ""
        )
        self._work.refuse(f"{what} {words}", self._work.at(element), code=PlcOpenCode.BAD_WIRING)
