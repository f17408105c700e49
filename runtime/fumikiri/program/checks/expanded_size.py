"""A unit stays within the limits once every instance is counted in full.

Passes:  a block of 100 rungs, used 100 times
Fails:   ten blocks, each holding ten instances of the one before
"""

from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.program import limits
from fumikiri.program.codes import Code
from fumikiri.program.model import Unit
from fumikiri.program.sizes import Size, Sizes


def check(unit: Unit, sizes: Sizes, problems: Diagnostics) -> None:
    """Refuse the innermost unit that is too large, pointing at its largest variable."""
    excess = _excess(sizes.of(unit))
    blocks = (each.type for each in unit.variables if isinstance(each.type, Unit))
    if excess is None or any(_excess(sizes.of(inner)) for inner in (*blocks, *unit.functions)):
        return
    largest = max(unit.variables, key=sizes.values_of, default=None)
    position = largest.position if largest else None
    message = f"with all that it holds and calls, '{unit.name}' has more than the limit of {excess}"
    hint = "use fewer or smaller instances and arrays"
    problems.error(Code.PAST_LIMIT, message, position or Position(unit.path or Path()), hint)


def _excess(size: Size) -> str | None:
    for count, limit, what in (
        (size.depth, limits.MAX_BLOCK_DEPTH, "levels of blocks"),
        (size.nesting, limits.MAX_NESTING, "levels of branches and calls"),
        (size.calls, limits.MAX_CALL_DEPTH, "levels of calls"),
        (size.values, limits.MAX_TOTAL_VALUES, "values"),
        (size.rungs, limits.MAX_TOTAL_RUNGS, "rungs"),
        (size.operations, limits.MAX_TOTAL_OPERATIONS, "elements and operations"),
        (size.work, limits.MAX_WORK, "operations on the longest way through a scan"),
    ):
        if count > limit:
            return f"{limit:,} {what}"
    return None
