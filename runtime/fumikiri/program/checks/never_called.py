"""Warns of an instance that nothing calls, whose outputs therefore never change.

Passes:  locals: {Delay: TON}   with   when: [Start, Delay: {PT: T#1s}]
Warns:   locals: {Delay: TON}   with only   when: [Delay.Q]
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Unit, Variable
from fumikiri.program.walking import written_in


def check(unit: Unit, suspects: list[Variable], problems: Diagnostics) -> None:
    """Warn of each instance among `suspects` that never runs."""
    called = written_in(unit)
    for variable in suspects:
        if isinstance(variable.type, Unit) and variable not in called and variable.position:
            message = f"the instance '{variable.name}' is never called"
            hint = f"call it in a rung's 'when' as '{variable.name}: {{}}', or remove it"
            hint = f"call it as {variable.name}(); or remove it" if unit.is_text else hint
            problems.warn(Code.NEVER_CALLED, message, variable.position, hint)
