"""An instance is called in one place, since two calls would fight over its state.

Passes:  when: [A, Delay: {PT: T#1s}]   and later   when: [Delay.Q]
Fails:   when: [A, Delay: {PT: T#1s}]   and later   when: [B, Delay: {PT: T#2s}]
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Call, Literal, Unit, Variable
from fumikiri.program.walking import calls_in


def check(unit: Unit, problems: Diagnostics) -> None:
    """Refuse each call of an instance after its first."""
    first_calls: dict[tuple[Variable, tuple[object, ...]], Call] = {}
    for call in calls_in(unit):
        picked = tuple(each.value if isinstance(each, Literal) else each for each in call.indexes)
        first = first_calls.setdefault((call.instance, picked), call)
        if first is not call:
            message = f"'{call.text}' is already called, on line {first.position.line}"
            hint = f"read its outputs here, or declare a second {call.block.name}"
            problems.error(Code.CALLED_TWICE, message, call.position, hint)
