"""One POU's statements as ST, and what they read and write."""

from dataclasses import dataclass

from fumikiri.plcopen.reading.census import report_unread
from fumikiri.plcopen.reading.project import Pou, Project
from fumikiri.plcopen.reading.structured.bodies import Bodies
from fumikiri.plcopen.reading.structured.code import Code, names_of
from fumikiri.plcopen.reading.structured.dialects import action_pin, adapted
from fumikiri.plcopen.reading.structured.listing import (
    Listing,
    lines,
    text_in,
    when,
    with_text,
)
from fumikiri.plcopen.reading.structured.shared import Globals
from fumikiri.plcopen.reading.structured.workspace import Workspace
from fumikiri.program.names import fold

_GIVEN = ("inputVars", "inOutVars")


@dataclass(frozen=True)
class Translated:
    """Names are folded. `own_names` are its variables; `words` are all names in its statements."""

    work: Workspace
    body: Listing
    own_names: set[str]
    words: set[str]
    read: set[str]
    written: set[str]

    @property
    def foreign_names(self) -> set[str]:
        """The words that may be globals, types or other POUs."""
        return self.words - self.own_names


def translated(pou: Pou, project: Project, shared: Globals) -> Translated:
    """A POU's body, and any actions that other POUs may call."""
    work = Workspace(pou, project)
    for key, each in shared.named.items():
        work.scope.declarations.setdefault(key, each)
    bodies = Bodies(work)
    if pou.opening:
        listing = [*lines(pou.position, *pou.opening), *bodies.typed(pou.element)]
    else:
        report_unread(pou.element, pou.name, pou.position, work.problems)
        listing = bodies.statements(pou.element.findall("{*}body"), pou.position)
        listing[:0] = [*_own_enabling(work), *_actions_for_others(bodies, shared.members)]
        bodies.name_what_is_unused()
    own_names = {fold(each.name) for each in (*shared.own_variables(pou), *work.helpers)}
    listing = adapted(with_text(listing, shared.respelled(text_in(listing), own_names, pou)), work)
    code = Code(text_in(listing))
    assigned = names_of(root for root in code.roots if code.is_assigned(root))
    read = names_of(root for root in code.roots if not code.is_assigned(root))
    written = assigned | _lent(code, work)
    return Translated(work, listing, own_names, names_of(code.words), read, written)


def _own_enabling(work: Workspace) -> Listing:
    """In matiec an input called EN switches its POU, even where the POU declares it itself."""
    groups = {fold(each.name): each.group for each in work.pou.declarations}
    if not work.is_matiec or groups.get("en") != "inputVars":
        return []
    statements = ["ENO := EN;"] * ("eno" in groups) + ["IF NOT EN THEN RETURN; END_IF;"]
    return lines(work.pou.position, *statements)


def _actions_for_others(bodies: Bodies, members: set[str]) -> Listing:
    """`Motor.Stop()` becomes a call of the block, with an input that chooses the action."""
    work, listing = bodies.work, []
    for key, action in work.pou.parts("action").items():
        if key in members and not work.is_matiec:
            name, where = action.get("name"), work.at(action)
            pin = action_pin(name)
            work.add_input(pin, where, f"Run the action {name}, and not the body")
            body = bodies.action(name, where) or []
            listing += when(
                pin, [*lines(where, f"{pin} := FALSE;"), *body, *lines(where, "RETURN;")], where
            )
    return listing


def _lent(code: Code, work: Workspace) -> set[str]:
    """The variables that are given to a VAR_IN_OUT."""
    names = set()
    for root in code.roots:
        if not (call := code.call_of(root)):
            continue
        callee = work.project.pous.get(fold(work.type_of(code.mask[root.start() : call.bracket])))
        pins = [each for each in callee.declarations if each.group in _GIVEN] if callee else []
        lent = {fold(each.name) for each in pins if each.group == "inOutVars"}
        places = {place for place, each in enumerate(pins) if fold(each.name) in lent}
        for place, argument in enumerate(call.arguments):
            if fold(argument.formal[1]) in lent if argument.formal else place in places:
                names |= names_of(Code(code.written_as(argument)).roots[:1])
    return names
