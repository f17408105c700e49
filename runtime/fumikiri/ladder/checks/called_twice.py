"""An instance is called in one place, since two calls would fight over its state.

Passes:  when: [A, Delay: {PT: T#1s}]   and later   when: [Delay.Q]
Fails:   when: [A, Delay: {PT: T#1s}]   and later   when: [B, Delay: {PT: T#2s}]
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Call, Unit, Variable
from fumikiri.program.walking import calls_in


def check(unit: Unit, problems: Diagnostics) -> None:
    """Refuse each call of an instance after its first."""
    first_calls: dict[Variable, Call] = {}
    for call in calls_in(unit):
        first = first_calls.setdefault(call.instance, call)
        if first is not call:
            message = f"'{call.instance.name}' is already called, on line {first.position.line}"
            hint = f"read its outputs here, or declare a second {call.block.name}"
            problems.error(Code.CALLED_TWICE, message, call.position, hint)
