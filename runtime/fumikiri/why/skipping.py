"""Code that does not run, as a reason for all that it could have written."""

from collections.abc import Container, Sequence

from fumikiri.program.datatypes import EnumType
from fumikiri.program.model import (
    Conversion,
    Expression,
    FunctionCall,
    Operation,
    Operator,
    Reference,
    Section,
    Variable,
)
from fumikiri.program.walking import parts_of
from fumikiri.why.effects import Effect
from fumikiri.why.expressions import Expressions
from fumikiri.why.facts import Kind, Signal, together
from fumikiri.why.locations import Location
from fumikiri.why.memory import Idle

_CANNOT_FAULT = (Operator.ADD, Operator.SUBTRACT, Operator.MULTIPLY, Operator.NEGATE)


class Skipped:
    """Some code that is left out here and now, because of `why`.

    It is noted only after the code that runs in its place, which has that same reason already.
    """

    def __init__(
        self, values: Expressions, effects: Sequence[Effect], kind: Kind, why: Signal
    ) -> None:
        run = self._run = values.run
        self._found: list[tuple[Location, Idle]] = []
        changing = {effect.target.variable for effect in effects}
        for element, target, only in effects:
            site = run.site(element)
            indexes = [step for step in target.steps if not isinstance(step, str)]
            # In a loop, the pass that could have written an item tells more than the last pass.
            is_known = site.in_loop and all(_is_steady(each, changing) for each in indexes)
            location = values.aim(target, site if is_known else None)
            if is_known and location.name:
                if location.could_be_elsewhere:
                    elsewhere = run.idle(Kind.ELSEWHERE, location.indexes, site, only)
                    self._found.append((location, elsewhere))
                location = location.only_here()
            because = together(False, (why, location.indexes))
            self._found.append((location, run.idle(kind, because, site, only)))

    def note(self) -> None:
        """Make it a cause of whatever has not been written since."""
        for location, idle in self._found:
            self._run.pass_over(location, idle)


def _is_steady(index: Expression, changing: Container[Variable]) -> bool:
    """Whether an index can be worked out ahead of its code, with no effect and the same result."""
    for part in parts_of(index):
        match part:
            case Reference(variable=variable):
                is_shared = variable.is_global or variable.section is Section.IN_OUT
                if is_shared or part.steps or variable in changing:
                    return False
            case Operation(operator=operator) if operator not in _CANNOT_FAULT:
                return False
            case FunctionCall() | Conversion(type=EnumType()):
                return False
    return True
