"""Warns of an output that no rung writes.

Passes:  outputs: {Motor: BOOL}   with   then: [Motor]
Warns:   outputs: {Motor: BOOL}   with no coil or assignment on it
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Section, Unit, Variable
from fumikiri.program.walking import actions_in


def check(unit: Unit, suspects: list[Variable], problems: Diagnostics) -> None:
    """Warn of each output among `suspects` that keeps its initial value for ever."""
    written = {action.target.variable for action in actions_in(unit)}
    for variable in suspects:
        if variable.section is Section.OUTPUT and variable not in written and variable.position:
            message = f"the output '{variable.name}' is never written"
            hint = "add a rung that writes it, or remove it"
            problems.warn(Code.OUTPUT_NEVER_WRITTEN, message, variable.position, hint)
