"""Ways through a typed unit that the checks share."""

from collections.abc import Iterable, Iterator

from fumikiri.program import statements
from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import (
    Action,
    Argument,
    Assignment,
    Call,
    Contact,
    Conversion,
    Expression,
    FunctionCall,
    InstanceReference,
    Operation,
    Parallel,
    Pin,
    Reference,
    Result,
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


def units_under(*roots: Unit) -> list[Unit]:
    """Some units, and once each every block and function that they need, directly or not."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for unit in found:
        types = (each.type for each in (*unit.variables, *unit.globals))
        for needed in (*types, *unit.functions):
            if isinstance(needed, Unit) and needed not in seen:
                seen.add(needed)
                found.append(needed)
    return found


def actions_in(unit: Unit) -> Iterator[Action]:
    """Every coil and assignment of the rungs."""
    return (action for rung in unit.rungs for action in rung.then)


def calls_in(unit: Unit) -> Iterator[Call]:
    """Every call of the rungs, in reading order."""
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


def written_in(unit: Unit) -> set[Variable]:
    """Every variable that a unit may write, and every instance that it calls or lends."""
    if unit.is_text:
        return {each.reference.variable for each in unit.mentions if each.is_written}
    written = {action.target.variable for action in actions_in(unit)}
    for call in calls_in(unit):
        written |= {call.instance, *(each.variable for each in changed_by(call.pins))}
    for root in expressions_in(unit) if unit.functions else ():
        for part in parts_of(root):
            if isinstance(part, FunctionCall):
                written |= {each.variable for each in changed_by(part.arguments, part.results)}
    return written


def written_by(body: statements.Body) -> set[Variable]:
    """Every variable that some statements assign, count with, or lend."""
    written: set[Variable] = set()
    for statement in statements.statements_in(body):
        parts = (part for root in expressions_of(statement) for part in parts_of(root))
        for each in (statement, *parts):
            if isinstance(each, Assignment):
                written.add(each.target.variable)
            elif isinstance(each, statements.For):
                written.add(each.counter.variable)
            elif isinstance(each, FunctionCall | statements.Invocation):
                written |= {e.variable for e in changed_by(each.arguments, each.results)}
    return written


def changed_by(
    arguments: Iterable[Argument | Pin], results: Iterable[Result] = ()
) -> list[Reference | InstanceReference]:
    """What a call lends, and where it puts its outputs."""
    lent = (each.value for each in arguments if each.variable.section is Section.IN_OUT)
    changed = (*lent, *(result.target for result in results))
    return [each for each in changed if isinstance(each, Reference | InstanceReference)]


def expressions_in(unit: Unit) -> Iterator[Expression]:
    """Every whole expression that a unit reads, the indexes of what it writes included."""
    for rung in unit.rungs:
        for element in elements_of(rung):
            if isinstance(element, Contact):
                yield element.condition
            elif isinstance(element, Call):
                yield from element.indexes
                yield from (pin.value for pin in element.pins if not isinstance(pin.value, tuple))
            elif not isinstance(element, Parallel):
                yield from _indexes(element.target)
                if isinstance(element, Assignment):
                    yield element.value
    for statement in statements.statements_in(unit.statements):
        yield from expressions_of(statement)
    yield from (each.holds for each in unit.always)


def expressions_of(statement: statements.Statement) -> list[Expression]:
    """The whole expressions that a statement reads, without those of statements inside it."""
    found: list[Expression] = []
    match statement:
        case Assignment():
            found = [*_indexes(statement.target), statement.value]
        case statements.Invocation():
            found = _indexes(statement.instance) + _passed(statement.arguments, statement.results)
        case statements.Evaluation():
            found = [statement.call]
        case statements.If():
            found = [branch.condition for branch in statement.branches]
        case statements.Case():
            found = [statement.selector]
        case statements.For():
            found = [statement.counter, statement.first, statement.last, statement.step]
        case statements.While():
            found = [statement.condition]
        case statements.Repeat():
            found = [statement.until.condition]
    return found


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
        elif isinstance(part, FunctionCall):
            pending += _passed(part.arguments, part.results)


def _passed(arguments: Iterable[Argument], results: Iterable[Result]) -> list[Expression]:
    found: list[Expression] = []
    for value in (argument.value for argument in arguments):
        found += _indexes(value) if isinstance(value, InstanceReference) else [value]
    return found + [index for result in results for index in _indexes(result.target)]


def _indexes(reference: Reference | InstanceReference) -> list[Expression]:
    return [step for step in reference.steps if not isinstance(step, str)]
