"""Warns of contacts that change nothing, before a block with a BOOL output but no BOOL input.

Passes:  when: [TooHot: {Degrees: Reading}, Armed]
Warns:   when: [Armed, TooHot: {Degrees: Reading}]
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Section, Unit
from fumikiri.program.walking import calls_off_the_rail, first_bool


def check(unit: Unit, problems: Diagnostics) -> None:
    """Warn of each call that neither takes nor passes on the power that reaches it."""
    for rung in unit.rungs:
        for call in calls_off_the_rail(rung.when):
            if call.power_out and first_bool(call.block, Section.INPUT) is None:
                message = (
                    f"{call.block.name} has no BOOL input, so it ignores what stands before it"
                )
                problems.warn(Code.POWER_IGNORED, message, call.position, "put the call first")
