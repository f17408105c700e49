"""A call that sets its first BOOL input stands first, since the power before it would be lost.

Passes:  when: [Delay: {IN: Start, PT: T#1s}, Ready]
Fails:   when: [Ready, Delay: {IN: Start, PT: T#1s}]
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Section, Unit
from fumikiri.program.walking import calls_off_the_rail, first_bool


def check(unit: Unit, problems: Diagnostics) -> None:
    """Refuse each call that is given both power and a value for the pin that power feeds."""
    for rung in unit.rungs:
        for call in calls_off_the_rail(rung.when):
            if call.power_in is None and (pin := first_bool(call.block, Section.INPUT)):
                message = (
                    f"'{call.instance.name}' sets {pin.name}, so it must stand first in its rung"
                )
                hint = f"leave {pin.name} out, and the power that reaches the call feeds it"
                problems.error(Code.POWER_PIN_SET, message, call.position, hint)
