"""IEC 61131-3's standard functions, as expressions."""

import re
from collections.abc import Callable
from itertools import pairwise

from fumikiri.plcopen.reading.circuits import grouped
from fumikiri.program.datatypes import ELEMENTARY_TYPES, Family

_INFIX = {
    **dict.fromkeys(("ADD", "ADD_TIME"), "+"),
    **dict.fromkeys(("SUB", "SUB_TIME"), "-"),
    **dict.fromkeys(("MUL", "MULTIME", "MUL_TIME"), "*"),
    **dict.fromkeys(("DIV", "DIVTIME", "DIV_TIME"), "/"),
    **{word: word for word in ("MOD", "AND", "OR", "XOR")},
}
_COMPARISONS = {"GT": ">", "GE": ">=", "LT": "<", "LE": "<=", "EQ": "=", "NE": "<>"}
_CALLED = ("MIN", "MAX", "LIMIT", "SEL", "ABS", "SHL", "SHR")
_PIN_ORDER = {
    pin: place
    for place, pin in enumerate(["G", "K", "MN", "IN", *(f"IN{n}" for n in range(100)), "N", "MX"])
}
_CONVERSION = re.compile(r"(?:([A-Z]+)_)?TO_([A-Z]+)")


def is_standard(name: str) -> bool:
    """Whether ladder files can say what a function of this name gives."""
    known = (*_INFIX, *_COMPARISONS, *_CALLED, "MUX", "MOVE", "NOT")
    return name.upper() in known or fixed_type(name) is not None


def function_expression(
    name: str, operands: list[str], group: Callable[[str], str] = grouped
) -> str | None:
    """What a function gives for some operands, or None if ladder files have no such function."""
    name, parts = name.upper(), list(map(group, operands))
    if name in _INFIX:
        return f" {_INFIX[name]} ".join(parts)
    if name in _COMPARISONS:
        return " AND ".join(f"{a} {_COMPARISONS[name]} {b}" for a, b in pairwise(parts))
    if name == "MUX" and len(operands) > 1:
        chosen = operands[-1]
        for number, operand in reversed(list(enumerate(operands[1:-1]))):
            chosen = f"SEL({parts[0]} = {number}, {chosen}, {operand})"
        return chosen
    if name in ("MOVE", "NOT") and len(operands) == 1:
        return operands[0] if name == "MOVE" else f"NOT {parts[0]}"
    return f"{name}({', '.join(operands)})" if name in _CALLED or fixed_type(name) else None


def fixed_type(name: str) -> str | None:
    """The type of a function's result, where that does not depend on its operands."""
    if name.upper() in _COMPARISONS:
        return "BOOL"
    found = _CONVERSION.fullmatch(name.upper())
    is_known = found and all(each in ELEMENTARY_TYPES for each in found.groups() if each)
    return found[2] if found and is_known else None


def converts_from(name: str) -> str | None:
    """The type that a conversion such as WORD_TO_INT takes."""
    found = _CONVERSION.fullmatch(name.upper())
    return found[1] if found else None


def wraps_through(target: str) -> str | None:
    """The wide type that matiec rounds a real to, before it cuts that down to `target`."""
    whole = ELEMENTARY_TYPES.get(target.upper())
    if whole and whole.family in (Family.SIGNED, Family.UNSIGNED, Family.BITS) and whole.bits < 64:
        return "LINT" if whole.is_signed else "ULINT"
    return None


def typed_operands(name: str) -> slice:
    """Which operands have the result's type."""
    if name.upper() in ("SHL", "SHR"):
        return slice(1)
    return slice(1 if name.upper() in ("SEL", "MUX") else 0, None)


def scales(name: str) -> bool:
    """Whether it multiplies or divides, so that the operand beside a TIME is a number."""
    return _INFIX.get(name.upper()) in ("*", "/")


def is_symmetric(name: str) -> bool:
    """Whether an operand may be left out, with no change to what the others mean."""
    return name.upper() in ("ADD", "MUL", "AND", "OR", "XOR", "MIN", "MAX")


def in_order(pins: list[str]) -> list[str]:
    """A function's pins in the standard's order, if their names tell it."""
    if all(pin.upper() in _PIN_ORDER for pin in pins):
        return sorted(pins, key=lambda pin: _PIN_ORDER[pin.upper()])
    return pins


def with_bit(word: str, type_name: str | None, bit: int) -> tuple[str, str]:
    """A whole number with one of its bits cleared, and with that bit set."""
    mask = f"16#{1 << bit:X}"
    if type_name in ("BYTE", "WORD", "DWORD"):
        return f"{word} AND NOT {type_name}#{mask}", f"{word} OR {mask}"
    if type_name in ("SINT", "INT", "DINT", "USINT", "UINT", "UDINT"):
        cleared, raised = with_bit(f"TO_DWORD({word})", "DWORD", bit)
        return f"TO_{type_name}({cleared})", f"TO_{type_name}({raised})"
    # Left as it was written, for `check` to name.
    return f"{word}.{bit}", f"{word}.{bit}"
