"""What a unit can touch beyond its own pins, which limits what a proof of it alone is worth."""

from collections.abc import Iterable

from fumikiri.program.model import Expression, FunctionCall, Section, Unit, Variable
from fumikiri.program.statements import Loop, statements_in
from fumikiri.program.walking import parts_of, units_under


def globals_under(unit: Unit) -> list[Variable]:
    """The global variables that a unit names, or that anything it calls does."""
    named = (variable for each in units_under(unit) for variable in each.globals)
    return [variable for variable in named if variable.section is not Section.CONSTANT]


def runs_alone(unit: Unit) -> bool:
    """Whether it stores every global that it needs, as only a loaded program does."""
    stored = {each.global_key for each in unit.variables if each.is_shared}
    return all(each.global_key in stored for each in globals_under(unit))


def has_loops(unit: Unit) -> bool:
    """Whether running it can make loop passes."""
    bodies = (each.statements for each in units_under(unit))
    return any(isinstance(each, Loop) for body in bodies for each in statements_in(body))


def may_write(expression: Expression) -> bool:
    """Whether it calls a function that could change a variable."""
    return any(
        part.results or part.function.section(Section.IN_OUT) or globals_under(part.function)
        for part in parts_of(expression)
        if isinstance(part, FunctionCall)
    )


def is_called_freely(block: Unit, programs: Iterable[Unit]) -> bool:
    """Whether an instance may be left uncalled in a scan, or have its locals read from outside."""
    return any(
        any(inside.name == block.name for inside in units_under(each.type))
        for unit in units_under(*programs)
        for each in unit.variables
        if isinstance(each.type, Unit) and (unit.is_text or each.is_global or each.dimensions)
    )


def why_incomparable(unit: Unit) -> str:
    """Why two copies of a unit cannot run side by side; "" if they can."""
    if unit.is_text:
        return f"{unit.name} is Structured Text"
    has_globals = globals_under(unit) or any(each.is_global for each in unit.variables)
    return f"{unit.name} uses globals" if has_globals else ""
