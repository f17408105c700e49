"""Calls of a user's function that lend it a variable, or take one of its outputs.

matiec compiles such a call only if it stands in no other call, and only on the POU's own variables.
C would also skip it on the right of an AND. So it becomes a statement of its own, with a temporary
for each global, each item of an array, and each output that needs converting.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from fumikiri.plcopen.writing.access import clamped, indexes_of, is_row, safe_read
from fumikiri.plcopen.writing.building import whole
from fumikiri.plcopen.writing.helpers import PREFIX
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.program.datatypes import ArrayType, DataType, StructType
from fumikiri.program.model import (
    Argument,
    Conversion,
    Expression,
    FunctionCall,
    InstanceReference,
    Operation,
    Reference,
    Result,
    Section,
    Unit,
    UnitKind,
    Variable,
)
from fumikiri.program.walking import parts_of

Copy = tuple[Reference, Expression]


class PlainCall(NamedTuple):
    """A call that matiec takes, with the assignments that go before and after it."""

    before: list[Copy]
    call: FunctionCall
    after: list[Copy]


def plain_call(call: FunctionCall, scope: Scope) -> PlainCall:
    """The globals that the function needs are among its arguments."""
    if isinstance(call.type, ArrayType | StructType) and scope.project.lends(call):
        hint = "give the result through a VAR_IN_OUT"
        scope.warn(
            "matiec cannot compile a call that lends a variable and gives several values", hint
        )
    before: list[Copy] = []
    after: list[Copy] = []
    arguments = scope.project.arguments_of(call)

    def temporary(kind: DataType) -> Reference:
        return whole(scope.fresh(f"{PREFIX}Passed", kind, "Passes a value to or from a function"))

    for place, (pin, value) in enumerate((each.variable, each.value) for each in arguments):
        is_written = scope.project.writes(call.function, pin)
        if not scope.project.is_lent(call.function, pin) or isinstance(value, InstanceReference):
            continue
        if not (isinstance(value, Reference) and _can_be_lent(value, scope)):
            held = temporary(value.type)
            before.append((held, value))
            after += [(value, held)] if is_written and isinstance(value, Reference) else []
            arguments[place] = Argument(pin, held)
    results = list(call.results)
    for place, result in enumerate(results):
        if not (is_direct(result, scope) and _can_be_lent(result.target, scope)):
            output = whole(output_of(result))
            held = temporary(output.type)
            results[place] = Result(held, output)
            after.append((result.target, with_output(result.value, held)))
    return PlainCall(
        before, replace(call, arguments=tuple(arguments), results=tuple(results)), after
    )


def warn_if_overtaking(call: FunctionCall, read: Iterable[Variable], scope: Scope) -> None:
    """A call that is made ahead of its statement also runs ahead of what was `read` to its left."""
    project, arguments = scope.project, scope.project.arguments_of(call)
    lent = (each.value for each in arguments if project.writes(call.function, each.variable))
    changed = (*lent, *(each.target for each in call.results))
    written = {project.stored(each.variable) for each in changed if isinstance(each, Reference)}
    if variable := next((each for each in read if project.stored(each) in written), None):
        words = f"there {call.function.name} changes '{variable.name}' before this reads it"
        scope.warn(words, "call it in a statement of its own")


def lending_conditions(arguments: Iterable[Argument], scope: Scope) -> list[Expression]:
    """A call is made only if the indexes of what it lends are in range."""
    lent = (each.value for each in arguments if each.variable.section is Section.IN_OUT)
    return [
        test for each in lent if isinstance(each, Reference) for test in clamped(each, scope)[0]
    ]


def is_direct(result: Result, scope: Scope) -> bool:
    """Whether `Output => target` needs no conversion and no guard."""
    is_plain = isinstance(result.value, Reference) and not is_row(result.target)
    return is_plain and safe_read(result.target, scope) is result.target


def output_of(result: Result) -> Variable:
    """The callee's variable that a result takes."""
    return next(each.variable for each in parts_of(result.value) if isinstance(each, Reference))


def with_output(value: Expression, output: Reference) -> Expression:
    """A result's value, reading this in place of the callee's own variable."""
    match value:
        case Reference():
            return output
        case Conversion():
            return replace(value, operand=with_output(value.operand, output))
        case Operation():
            return replace(value, operands=tuple(with_output(e, output) for e in value.operands))
    return value


def _can_be_lent(value: Reference, scope: Scope) -> bool:
    variable = value.variable
    is_own = not variable.is_shared or scope.unit.kind is UnitKind.FUNCTION
    is_plain = not any(indexes_of(value)) and safe_read(value, scope) is value
    return is_own and is_plain and not isinstance(variable.type, Unit)
