"""Matches the arguments of a standard function, named or not, with its parameters."""

import re
from collections.abc import Sequence

from fumikiri.program.codes import Code
from fumikiri.program.expressions.operands import Operand, Report
from fumikiri.program.syntax.nodes import Call

EN_HINT = "a call with EN or ENO stands by itself, or alone on the right of :="
_MORE = "..."


def in_declared_order(
    call: Call, parameters: tuple[str, ...], operands: Sequence[Operand], report: Report
) -> list[Operand] | None:
    """One operand for each parameter, or None after an error."""
    function = call.function.text.upper()
    usage = f"write {function}({', '.join(parameters)})"
    names = _counted_on(parameters, len(operands))
    if len(operands) != len(names):
        message = f"{function} is given {len(operands)} argument{'s' * (len(operands) != 1)}"
        has_en = any(each and each.name.text.upper() in ("EN", "ENO") for each in call.formals)
        report(Code.WRONG_ARGUMENT_COUNT, message, call, EN_HINT if has_en else usage)
        return None
    given: dict[str, Operand] = {}
    for place, (operand, formal) in enumerate(zip(operands, call.formals, strict=True)):
        name = formal.name.text.upper() if formal else names[place]
        if name not in names or (formal and formal.is_output):
            message = f"{function} has no {'output' if name in names else 'pin'} '{name}'"
            hint = EN_HINT if name in ("EN", "ENO") else usage
            report(Code.UNKNOWN_PIN, message, formal or operand.span, hint)
            return None
        if given.setdefault(name, operand) is not operand:
            report(Code.REPEATED_KEY, f"'{name}' is given twice", formal or operand.span, usage)
            return None
    return [given[name] for name in names]


def _counted_on(parameters: tuple[str, ...], count: int) -> list[str]:
    names = [name for name in parameters if name != _MORE]
    while _MORE in parameters and len(names) < count:
        names.append(re.sub(r"\d+", lambda number: str(int(number[0]) + 1), names[-1]))
    return names
