"""A rung writes only its own unit's outputs and locals.

Passes:  then: [Motor]
Fails:   then: [Start, RunOn := T#1s, Cooling.Q]     an input, a parameter, a block's output
"""

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.program.codes import Code
from fumikiri.program.expressions.access import objection_to_writing
from fumikiri.program.model import Action, Coil, Unit
from fumikiri.program.walking import actions_in


def check(unit: Unit, problems: Diagnostics) -> None:
    """Refuse each write to something that the unit does not own."""
    for action in actions_in(unit):
        if reason := objection_to_writing(action.target):
            text = action.text if isinstance(action, Coil) else action.target_text
            message = f"'{text}' is {reason[0]}, and cannot be written"
            problems.error(Code.READ_ONLY, message, _position_of(text, action), reason[1])


def _position_of(target_text: str, action: Action) -> Position:
    whole = action.position
    written = whole.source_line[whole.column - 1 :][: whole.length]
    offset = written.rfind(target_text) if isinstance(action, Coil) else written.find(target_text)
    return whole if offset < 0 else whole.shifted(offset, len(target_text))
