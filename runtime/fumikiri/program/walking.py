"""Ways through a typed unit that the checks share."""

from collections.abc import Iterator

from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import (
    Action,
    Assignment,
    Call,
    Contact,
    Conversion,
    Expression,
    Operation,
    Parallel,
    Reference,
    Section,
    Series,
    Unit,
    Variable,
    conditions_in,
    elements_of,
)


def first_bool(block: Unit, section: Section) -> Variable | None:
    """The input by which power enters a block, or the output by which it leaves."""
    return next(
        (pin for pin in block.variables if pin.section is section and pin.type is BOOL), None
    )


def actions_in(unit: Unit) -> Iterator[Action]:
    """Every coil and assignment."""
    return (action for rung in unit.rungs for action in rung.then)


def calls_in(unit: Unit) -> Iterator[Call]:
    """Every call, in reading order."""
    conditions = (each for rung in unit.rungs for each in conditions_in(rung.when))
    return (each for each in conditions if isinstance(each, Call))


def calls_off_the_rail(series: Series, on_rail: bool = True) -> Iterator[Call]:
    """The calls that power reaches through another element, not straight from a rail."""
    for place, element in enumerate(series):
        is_first = on_rail and place == 0
        if isinstance(element, Parallel):
            for branch in element.branches:
                yield from calls_off_the_rail(branch, is_first)
        elif isinstance(element, Call):
            if not is_first:
                yield element
            for pin in element.pins:
                if isinstance(pin.value, tuple):
                    yield from calls_off_the_rail(pin.value)


def expressions_in(unit: Unit) -> Iterator[Expression]:
    """Every whole expression that a unit reads, the indexes of what it writes included."""
    for rung in unit.rungs:
        for element in elements_of(rung):
            if isinstance(element, Contact):
                yield element.condition
            elif isinstance(element, Call):
                yield from (pin.value for pin in element.pins if not isinstance(pin.value, tuple))
            elif not isinstance(element, Parallel):
                yield from _indexes(element.target)
                if isinstance(element, Assignment):
                    yield element.value
    yield from (each.holds for each in unit.always)


def parts_of(root: Expression) -> Iterator[Expression]:
    """An expression and every expression inside it."""
    pending = [root]
    while pending:
        part = pending.pop()
        yield part
        if isinstance(part, Operation):
            pending += part.operands
        elif isinstance(part, Conversion):
            pending.append(part.operand)
        elif isinstance(part, Reference) and part.steps:
            pending += _indexes(part)


def _indexes(reference: Reference) -> list[Expression]:
    return [step for step in reference.steps if not isinstance(step, str)]
