"""A property only looks. It is checked after the scan, when nothing is lent any more.

Passes:  {always 'Sorted': Smallest(Values) <= Largest(Values)}
Fails:   {always 'Counted': Bump(Count := Total)}     where Count is a VAR_IN_OUT
"""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.codes import Code
from fumikiri.program.model import Expression, FunctionCall, Reference, Section, Unit
from fumikiri.program.walking import parts_of, units_under, written_in


def check(unit: Unit, problems: Diagnostics) -> None:
    """Refuse each property that could write, or that reads a VAR_IN_OUT."""
    for entry in unit.always:
        if objection := next(filter(None, map(_objection, parts_of(entry.holds))), None):
            hint = "work the value out in the body, keep it in a variable, and test that"
            message = f"a property cannot {objection}"
            problems.error(Code.MISPLACED_ELEMENT, message, entry.position, hint)


def _objection(part: Expression) -> str | None:
    if isinstance(part, Reference) and part.variable.section is Section.IN_OUT:
        return f"read the VAR_IN_OUT '{part.variable.name}'"
    if not isinstance(part, FunctionCall):
        return None
    written = written_in(part.function)
    writes = part.results or any(each.section is Section.IN_OUT for each in written)
    inner = (each for unit in units_under(part.function) for each in written_in(unit))
    if writes or any(each.is_global for each in inner):
        return f"call {part.function.name} like this, since the call changes a variable"
    return None
