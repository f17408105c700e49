"""A variable has at most one plain or inverted coil, since a second would hide the first.

Passes:  then: [Motor]   and later   then: [reset Motor]
Fails:   then: [Motor]   and later   then: [not Motor]
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Coil, Drive, Literal, Section, Unit
from fumikiri.program.walking import actions_in


def check(unit: Unit, problems: Diagnostics) -> None:
    """Refuse each coil after the first on one variable, field or fixed array item."""
    first_coils: dict[tuple[object, ...], Coil] = {}
    for coil in actions_in(unit):
        if not isinstance(coil, Coil) or coil.drive in (Drive.SET, Drive.RESET):
            continue
        place = _fixed_place(coil)
        if place and (first := first_coils.setdefault(place, coil)) is not coil:
            message = f"'{coil.text}' already has a coil, on line {first.position.line}"
            hint = "join the two rungs with 'any', or use set and reset"
            problems.error(Code.DOUBLE_COIL, message, coil.position, hint)


def _fixed_place(coil: Coil) -> tuple[object, ...] | None:
    """What a coil writes; None if a scan decides that, or if it cannot be written at all."""
    variable, steps = coil.target.variable, coil.target.steps
    if variable.section not in (Section.OUTPUT, Section.LOCAL) or isinstance(variable.type, Unit):
        return None
    if not all(isinstance(step, str | Literal) for step in steps):
        return None
    path = (step.value if isinstance(step, Literal) else step for step in steps)
    return (variable, coil.target.bit, *path)
