"""A rung writes only its own unit's outputs and locals.

Passes:  then: [Motor]
Fails:   then: [Start, RunOn := T#1s, Cooling.Q]     an input, a parameter, a block's output
"""

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.program.codes import Code
from fumikiri.program.model import Action, Coil, Section, Unit, Variable
from fumikiri.program.walking import actions_in

_REASONS = {
    Section.INPUT: ("an input", "copy it to a local, and write that"),
    Section.PARAM: ("a parameter", "declare it under locals if the logic must change it"),
    Section.SYSTEM: ("kept by the controller", "a program only reads _System"),
}


def check(unit: Unit, problems: Diagnostics) -> None:
    """Refuse each write to something that the unit does not own."""
    for action in actions_in(unit):
        if reason := _reason(action.target.variable):
            text = action.text if isinstance(action, Coil) else action.target_text
            message = f"'{text}' is {reason[0]}, and cannot be written"
            problems.error(Code.READ_ONLY, message, _position_of(text, action), reason[1])


def _reason(variable: Variable) -> tuple[str, str] | None:
    if isinstance(variable.type, Unit):
        return f"a pin of {variable.type.name}", "a block sets its outputs, and its call its inputs"
    return _REASONS.get(variable.section)


def _position_of(target_text: str, action: Action) -> Position:
    whole = action.position
    written = whole.source_line[whole.column - 1 :][: whole.length]
    offset = written.rfind(target_text) if isinstance(action, Coil) else written.find(target_text)
    return whole if offset < 0 else whole.shifted(offset, len(target_text))
