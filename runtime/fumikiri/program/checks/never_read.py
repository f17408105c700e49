"""Warns of a parameter, an input or a local that nothing reads.

Passes:  inputs: {Stop: BOOL}   with   when: [not Stop]
Warns:   inputs: {Stop: BOOL}   with no rung or property that mentions it
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Reference, Section, Unit, Variable
from fumikiri.program.walking import expressions_in, parts_of

_SEEN_OUTSIDE = (Section.OUTPUT, Section.IN_OUT)


def check(unit: Unit, suspects: list[Variable], problems: Diagnostics) -> None:
    """Warn of each variable among `suspects` whose value changes nothing."""
    parts = (part for root in expressions_in(unit) for part in parts_of(root))
    read = {part.variable for part in parts if isinstance(part, Reference)}
    for variable in suspects:
        is_exempt = variable.section in _SEEN_OUTSIDE or isinstance(variable.type, Unit)
        if not is_exempt and variable not in read and variable.position:
            outputs = "in VAR_OUTPUT" if unit.is_text else "under outputs"
            hint = f"use it or remove it; a value that is only for display belongs {outputs}"
            problems.warn(
                Code.NEVER_READ, f"'{variable.name}' is never read", variable.position, hint
            )
