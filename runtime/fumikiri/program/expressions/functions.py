"""The standard functions and the conversions."""

from collections.abc import Sequence

from fumikiri.files.diagnostics import did_you_mean
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import ArrayType, Elementary, EnumType, StructType
from fumikiri.program.expressions.operands import Operand, Report, Untyped, conversion_hint, fit
from fumikiri.program.expressions.operations import operate
from fumikiri.program.expressions.widening import converted
from fumikiri.program.model import Expression, Operator
from fumikiri.program.names import fold
from fumikiri.program.scope import Scope
from fumikiri.program.syntax.nodes import Call

_MORE = "..."
_PARAMETERS = {
    "MIN": ("a", "b", _MORE),
    "MAX": ("a", "b", _MORE),
    "LIMIT": ("low", "value", "high"),
    "SEL": ("condition", "if_false", "if_true"),
    "ABS": ("value",),
    "SHL": ("value", "count"),
    "SHR": ("value", "count"),
}


def call_function(
    call: Call, arguments: Sequence[Operand], scope: Scope, report: Report
) -> Expression | Untyped | None:
    """Apply `MIN(a, b)`, `INT_TO_REAL(x)` and their like."""
    name = call.function.text.upper()
    if name in _PARAMETERS:
        if not _has_arguments(call, _PARAMETERS[name], report):
            return None
        return operate(Operator(name), arguments, call, report)
    source_name, _, target_name = f"_{fold(name)}".rpartition("_to_")
    source, target = scope.types.get(source_name[1:]), scope.types.get(target_name)
    if isinstance(target, Elementary) and name.startswith("TO_") and not source_name:
        return _convert(call, arguments, None, target, report)
    if isinstance(target, Elementary) and isinstance(source, Elementary | EnumType):
        return _convert(call, arguments, source, target, report)
    if not (source_name and source is None and scope.explains_missing_type(source_name[1:])):
        message = f"no function named '{call.function.text}'"
        report(Code.UNKNOWN_FUNCTION, message, call.function, _unknown_hint(call, scope))
    return None


def _convert(
    call: Call,
    arguments: Sequence[Operand],
    source: Elementary | EnumType | None,
    target: Elementary,
    report: Report,
) -> Expression | None:
    if not _has_arguments(call, ("value",), report):
        return None
    value = fit(arguments[0], source, report) if source else arguments[0].alone()
    if value is not None and isinstance(value.type, StructType | ArrayType):
        message = f"{value.type.name} cannot be converted"
        report(Code.TYPE_MISMATCH, message, arguments[0].span, conversion_hint(value.type, target))
        return None
    return value and converted(value, target)


def _has_arguments(call: Call, parameters: tuple[str, ...], report: Report) -> bool:
    given = len(call.arguments)
    if given == len(parameters) or (_MORE in parameters and given >= parameters.index(_MORE)):
        return True
    name = call.function.text.upper()
    message = f"{name} is given {given} argument{'' if given == 1 else 's'}"
    report(Code.WRONG_ARGUMENT_COUNT, message, call, f"write {name}({', '.join(parameters)})")
    return False


def _unknown_hint(call: Call, scope: Scope) -> str:
    name = call.function.text
    if "to_" in fold(name):
        return "a conversion names its two types, as in INT_TO_REAL; nothing converts to an enum"
    if fold(name) in scope.variables:
        return f"an index is written {name}[i], and a block is called as '{name}: {{Pin: value}}'"
    return (
        did_you_mean(name, _PARAMETERS) or f"the functions are {', '.join(_PARAMETERS)} and x_TO_y"
    )
