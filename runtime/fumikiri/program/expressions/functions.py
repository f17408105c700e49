"""The standard functions and the conversions."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from fumikiri.files.diagnostics import did_you_mean
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    DINT,
    INT,
    LINT,
    LREAL,
    STRING,
    TIME,
    TOD,
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    Family,
    StringType,
    StructType,
)
from fumikiri.program.expressions.formals import in_declared_order
from fumikiri.program.expressions.operands import Operand, Report, Untyped, conversion_hint, fit
from fumikiri.program.expressions.operations import operate
from fumikiri.program.expressions.strings import string_function
from fumikiri.program.expressions.widening import WHOLE, converted, family_of
from fumikiri.program.model import Argument as Given
from fumikiri.program.model import Expression, FunctionCall, Operator, Reference, Unit
from fumikiri.program.names import fold
from fumikiri.program.scope import Scope
from fumikiri.program.syntax.nodes import Call, Span
from fumikiri.program.walking import parts_of

_Result = Expression | Untyped | None
_Apply = Callable[[Sequence[Operand], Span, Report], _Result]


@dataclass(frozen=True)
class _Function:
    """`parameters` are the standard's names. With "..." at the end, the last one counts on."""

    parameters: tuple[str, ...]
    apply: _Apply


def _chained(operator: Operator, operands: Sequence[Operand], at: Span, report: Report) -> _Result:
    total = operands[0]
    for operand in operands[1:]:
        total = Operand(operate(operator, (total, operand), at, report), at)
    return total.value


def _ordered(operator: Operator, operands: Sequence[Operand], at: Span, report: Report) -> _Result:
    """GT(a, b, c) is a > b AND b > c."""
    for middle in operands[1:-1]:
        parts = () if isinstance(middle.value, Untyped | None) else parts_of(middle.value)
        if any(isinstance(part, FunctionCall) and not part.function.is_standard for part in parts):
            message = "a function here would be called once for each of its two comparisons"
            report(Code.NOT_SUPPORTED, message, middle.span, "keep its value in a variable first")
            return None
    tests = [Operand(operate(operator, pair, at, report), at) for pair in pairwise(operands)]
    return _chained(Operator.AND, tests, at, report)


def _textual(operator: Operator, operands: Sequence[Operand], _: Span, report: Report) -> _Result:
    return string_function(operator, operands, report)


def _truncated(
    whole: Elementary | None, operands: Sequence[Operand], span: Span, report: Report
) -> _Result:
    real = Operand(operate(Operator.TRUNC, operands, span, report), span).alone()
    if real is None or whole:
        return real and converted(real, whole or DINT)

    def settle(wanted: DataType) -> Expression:
        if isinstance(wanted, Elementary) and wanted.family in WHOLE:
            return converted(real, wanted)
        return converted(real, LINT if real.type is LREAL else DINT)

    return Untyped(DINT, settle)


def _table() -> dict[str, _Function]:
    table = {
        "MOVE": _Function(("IN",), lambda operands, *_: operands[0].value),
        "TIME": _Function((), lambda *_: Reference(SYSTEM, ("Now",), TIME)),
        "TRUNC": _Function(("IN",), partial(_truncated, None)),
        "TRUNC_INT": _Function(("IN",), partial(_truncated, INT)),
    }

    def add(names: str, parameters: str, way: Callable[..., _Result], spelled: str = "") -> None:
        for name in names.split():
            applied = partial(way, Operator(spelled or name))
            table[name] = _Function(tuple(parameters.split()), applied)

    add("ABS NOT SQRT LN LOG EXP SIN COS TAN ASIN ACOS ATAN", "IN", operate)
    add("ATAN2", "Y X", operate)
    add("MIN MAX AND OR XOR", "IN1 IN2 ...", operate)
    add("LIMIT", "MN IN MX", operate)
    add("SEL", "G IN0 IN1", operate)
    add("MUX", "K IN0 IN1 ...", operate)
    add("SHL SHR ROL ROR", "IN N", operate)
    add("MOD", "IN1 IN2", operate)
    add("EXPT", "IN1 IN2", operate, "**")
    add("ADD", "IN1 IN2 ...", _chained, "+")
    add("MUL", "IN1 IN2 ...", _chained, "*")
    add("ADD_TIME ADD_TOD_TIME ADD_DT_TIME CONCAT_DATE_TOD", "IN1 IN2", operate, "+")
    add("SUB SUB_TIME SUB_DATE_DATE SUB_TOD_TIME SUB_TOD_TOD", "IN1 IN2", operate, "-")
    add("SUB_DT_TIME SUB_DT_DT", "IN1 IN2", operate, "-")
    add("MUL_TIME MULTIME", "IN1 IN2", operate, "*")
    add("DIV DIV_TIME DIVTIME", "IN1 IN2", operate, "/")
    add("NE", "IN1 IN2", operate, "<>")
    for name, spelled in {"GT": ">", "GE": ">=", "EQ": "=", "LE": "<=", "LT": "<"}.items():
        add(name, "IN1 IN2 ...", _ordered, spelled)
    add("LEN", "IN", _textual)
    add("LEFT RIGHT", "IN L", _textual)
    add("MID DELETE", "IN L P", _textual)
    add("CONCAT", "IN1 IN2 ...", _textual)
    add("FIND", "IN1 IN2", _textual)
    add("INSERT", "IN1 IN2 P", _textual)
    add("REPLACE", "IN1 IN2 L P", _textual)
    return table


_FUNCTIONS = _table()
FUNCTION_NAMES = frozenset(_FUNCTIONS)
_CONVERSION = re.compile(r"(?:(?P<source>.+)_)?to_(?P<target>.+)")
_TRUNCATION = re.compile(r"(?:(?P<source>l?real)_)?trunc_(?P<target>.+)")
_FROM_BCD = re.compile(r"(?:(?P<source>[a-z]+)_)?bcd_to_(?P<target>[a-z]+)")
_TO_BCD = re.compile(r"(?:(?P<source>[a-z]+)_)?to_bcd(?:_(?P<target>[a-z]+))?")


def call_function(call: Call, operands: Sequence[Operand], scope: Scope, report: Report) -> _Result:
    """Apply `MIN(a, b)`, `INT_TO_REAL(x)` and their like."""
    name = call.function.text
    function = _FUNCTIONS.get(name.upper()) or _conversion_named(fold(name), scope)
    if function:
        ordered = in_declared_order(call, function.parameters, operands, report)
        return None if ordered is None else function.apply(ordered, call, report)
    source = _CONVERSION.fullmatch(fold(name))
    if not scope.explains_missing_type(source["source"] or name if source else name):
        message = f"no function named '{name}'"
        report(Code.UNKNOWN_FUNCTION, message, call.function, _unknown_hint(name, scope))
    return None


def _conversion_named(name: str, scope: Scope) -> _Function | None:
    def type_of(part: str | None) -> DataType | Unit | None:
        declared = scope.type_named(part) if part else None
        return declared.type if declared else None

    for pattern in (_CONVERSION, _TRUNCATION, _FROM_BCD, _TO_BCD):
        # CODESYS also spells TO_INT as ANY_TO_INT.
        found = pattern.fullmatch(name if type_of("any") else name.removeprefix("any_"))
        if found is None:
            continue
        source, target = type_of(found["source"]), type_of(found["target"] or "dword")
        if isinstance(source, Elementary | EnumType) or not (source or found["source"]):
            assert not isinstance(source, StructType | ArrayType | Unit)
            if isinstance(target, Elementary):
                return _Function(("IN",), partial(_convert, pattern, scope, source, target))
    return None


def _convert(
    pattern: re.Pattern[str],
    scope: Scope,
    source: Elementary | EnumType | None,
    target: Elementary,
    operands: Sequence[Operand],
    span: Span,
    report: Report,
) -> _Result:
    value = operands[0].alone() if source is None or source is STRING else None
    if source and not (value and isinstance(value.type, StringType)):
        value = fit(operands[0], source, report)
    if value is None:
        return None
    if pattern is _TRUNCATION:
        return _truncated(target, [Operand(value, span)], span, report)
    if not _is_convertible(value.type, target, is_bcd=pattern is not _CONVERSION):
        message = f"{value.type.name} cannot be converted to {target.name}"
        hint = conversion_hint(value.type, target) if family_of(value.type) is None else ""
        report(Code.TYPE_MISMATCH, message, operands[0].span, hint or "convert it in two steps")
        return None
    if pattern is not _CONVERSION:
        function = scope.library_function("_from_bcd" if pattern is _FROM_BCD else "_to_bcd")
        assert function is not None
        scope.functions_called[function] = None
        given = Given(function.variables[0], converted(value, LINT))
        value = FunctionCall(function, (given,), (), LINT)
    is_text = isinstance(value.type, StringType) and target is STRING
    return value if is_text else converted(value, target)


def _is_convertible(source: DataType, target: Elementary, *, is_bcd: bool) -> bool:
    if is_bcd:
        return family_of(source) in WHOLE and target.family in WHOLE
    if isinstance(source, StructType | ArrayType) or {source, target} == {DATE, TOD}:
        return False
    return not (target is BOOL and family_of(source) is Family.DATE)


def _unknown_hint(name: str, scope: Scope) -> str:
    if fold(name) in ("adr", "ref", "sizeof", "__new", "__isvalidref"):
        return "there are no pointers or references; pass the variable as VAR_IN_OUT"
    if scope.variable_named(name):
        called = f"{name}(Pin := value);" if scope.is_lenient else f"'{name}: {{Pin: value}}'"
        return f"an index is written {name}[i], and a block is called by itself, as {called}"
    if (declared := scope.type_named(name)) and isinstance(declared.type, Unit):
        return f"{name} is a block: declare an instance of it, and call that"
    if "to_" in fold(name):
        return "a conversion names its two types, as in INT_TO_REAL; nothing converts to an enum"
    names = [*_FUNCTIONS, *(each.name for each in scope.functions.values())]
    return did_you_mean(name, names) or "declare the function, or add its file to 'use'"
