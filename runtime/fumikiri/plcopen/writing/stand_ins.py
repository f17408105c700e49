"""Which instances of standard blocks can stay as they are under matiec.

Its timers take a scan more if PT is 0, its counters stop at PV and at 0, and its F_TRIG fires on
its first call. An instance in which that could show gets a helper as its type.
"""

from collections.abc import Iterator

from fumikiri.program.datatypes import TIME
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.model import (
    Argument,
    Assignment,
    InstanceReference,
    Pin,
    Section,
    Unit,
    UnitKind,
    Variable,
)
from fumikiri.program.statements import Invocation, statements_in
from fumikiri.program.walking import calls_in

_ALIKE = ("R_TRIG", "SR", "RS")


def differing_in(unit: Unit) -> set[Variable]:
    """The instances of a POU that need a stand-in. A timer whose PT is fixed above 0 does not."""
    uses = list(_uses(unit))
    fixed = {each for each, is_fixed in uses if is_fixed and not each.is_global}
    fixed -= {each for each, is_fixed in uses if not is_fixed}
    return {
        each
        for each in unit.variables
        if isinstance(each.type, Unit) and each.type.kind is UnitKind.STANDARD
        if each.type.name not in _ALIKE and each not in fixed and each.section is Section.LOCAL
    }


def _uses(unit: Unit) -> Iterator[tuple[Variable, bool]]:
    """Each call of an instance or write to it, and whether that gives it a fixed PT above 0."""
    for call in calls_in(unit):
        yield call.instance, any(map(_fixes_preset, call.pins))
    for statement in statements_in(unit.statements):
        if isinstance(statement, Assignment):
            yield statement.target.variable, False
        elif isinstance(statement, Invocation):
            yield statement.instance.variable, any(map(_fixes_preset, statement.arguments))


def _fixes_preset(given: Pin | Argument) -> bool:
    if given.variable.name != "PT" or isinstance(given.value, tuple | InstanceReference):
        return False
    return given.value.type is TIME and int(constant_value(given.value) or 0) > 0
