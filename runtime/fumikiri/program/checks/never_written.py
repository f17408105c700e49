"""Warns of an output that nothing writes.

Passes:  outputs: {Motor: BOOL}   with   then: [Motor]
Warns:   outputs: {Motor: BOOL}   with no coil or assignment on it
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Section, Unit, Variable
from fumikiri.program.walking import written_in


def check(unit: Unit, suspects: list[Variable], problems: Diagnostics) -> None:
    """Warn of each output among `suspects` that keeps its initial value for ever."""
    written = written_in(unit)
    for variable in suspects:
        if variable.section is Section.OUTPUT and variable not in written and variable.position:
            role = "result" if variable is unit.result else "output"
            message = f"the {role} '{variable.name}' is never written"
            hint = f"add a {'statement' if unit.is_text else 'rung'} that writes it, or remove it"
            problems.warn(Code.OUTPUT_NEVER_WRITTEN, message, variable.position, hint)
